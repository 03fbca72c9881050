"""LaTeX's counters, and the theorem environments that a paper or its class declares."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from ivverify.drafts.macros import Macro, Mouth, tokenize, written

SECTIONS = ("chapter", "section", "subsection", "subsubsection")

# Environments that classes declare themselves, and their headings.
_USUAL = {
    **dict.fromkeys(("theorem", "thm"), "Theorem"),
    **dict.fromkeys(("lemma", "lem"), "Lemma"),
    **dict.fromkeys(("proposition", "prop"), "Proposition"),
    **dict.fromkeys(("corollary", "cor"), "Corollary"),
    **dict.fromkeys(("assumption", "assum"), "Assumption"),
    **dict.fromkeys(("remark", "rem", "rmk"), "Remark"),
    **dict.fromkeys(("definition", "defn"), "Definition"),
    **dict.fromkeys(("example", "exmp"), "Example"),
    **dict.fromkeys(("conjecture", "conj"), "Conjecture"),
    "hypo": "Hypothesis",
    "claim": "Claim",
    "fact": "Fact",
    "property": "Property",
    "prob": "Problem",
    "axiom": "Axiom",
    "crit": "Criterion",
    "prin": "Principle",
}
_ELSEVIER = "thm cor lem claim axiom conj fact hypo assum prop crit defn exmp rem prob prin"
_SPRINGER = "theorem lemma proposition corollary definition example remark conjecture property"
_SIAM = "theorem lemma proposition corollary definition"
_BOOKS = re.compile(r"book|report|scrreprt|memoir|thesis|svmono|dissertation", re.I)
_ROMAN = {"c": 100, "xc": 90, "l": 50, "xl": 40, "x": 10, "ix": 9, "v": 5, "iv": 4, "i": 1}


@dataclass(frozen=True)
class Kind:
    heading: tuple[str, ...]  # expanded when it is used, since LyX defines the word later
    counter: str = ""
    titled_by_argument: bool = False


class Counters:
    def __init__(self, mouth: Mouth) -> None:
        self.mouth = mouth
        self.kinds: dict[str, Kind] = {}
        self.assumed: list[str] = []  # environments that no file at hand declares
        self._values: dict[str, int] = {}
        self._within: dict[str, str] = {}
        self._aliases: dict[str, str] = {}
        self.commands: dict[str, Callable[[], object]] = {
            "\\newcounter": lambda: self.new(self._word(), self._option()),
            "\\setcounter": partial(self._set, 0),
            "\\addtocounter": partial(self._set, 1),
            "\\stepcounter": lambda: self.step(self._word()),
            "\\newaliascnt": self._alias,
            "\\numberwithin": self._number_within,
            "\\counterwithin": self._number_within,
            "\\counterwithout": self._number_without,
            "\\@addtoreset": lambda: self._within.update([(self._word(), self._word())]),
            "\\appendix": self._appendix,
            "\\appendices": self._appendix,
        }
        self.declarations: dict[str, Callable[[], object]] = {
            "\\declaretheorem": self._declare_theorem,
            "\\newtcbtheorem": self._boxed_theorem,
            "\\spnewtheorem": partial(self._new_theorem, fonts=2),
            "\\newsiamthm": self._siam_theorem,
            "\\newsiamremark": self._siam_theorem,
        }
        for name in ("newtheorem", "renewtheorem", "newmdtheoremenv", "newremark"):
            self.declarations["\\" + name] = self._new_theorem
        self.commands |= self.declarations
        styles: dict[str, Callable[[int], str]] = {"arabic": str, "value": str, "roman": _roman}
        styles |= {"Roman": lambda n: _roman(n).upper(), "Alph": _letter}
        styles |= {"alph": lambda n: _letter(n).lower()}
        for name, style in styles.items():
            mouth.expandable["\\" + name] = partial(self._show, style)
        self.use_class("article", "")

    def use_class(self, name: str, options: str) -> None:
        is_book = _BOOKS.search(name) is not None
        self._within.clear()
        self.new("chapter")
        for outer, inner in pairwise(SECTIONS):
            self.new(inner, outer, prefixed=is_book or outer != "chapter")
        self.new("equation", "chapter", prefixed=is_book)
        self._top = "chapter" if is_book else "section"
        name = name.lower()
        if name.startswith(("ieee", "revtex")) and "compsoc" not in options:
            self.shown_as("section", r"\Roman{section}")
            self.shown_as("subsection", r"\thesection-\Alph{subsection}")
        if name in ("autart", "ifacconf", "elsart"):
            self._family(_ELSEVIER, shared=True, per_section="secthm" in options)
        elif name.startswith(("llncs", "svjour")):
            self._family(_SPRINGER, "envcountsame" in options, "envcountsect" in options)
        elif name.startswith("siam"):
            self._family(_SIAM, shared=True, per_section=True)
            self.new("equation", "section", prefixed=True)

    def _family(self, names: str, shared: bool, per_section: bool) -> None:
        for name in names.split():
            self.new(name, "section" if per_section else "", prefixed=per_section)
            self.kinds[name] = Kind(tuple(_USUAL[name]), names.split()[0] if shared else name)

    def kind(self, environment: str) -> Kind | None:
        """An undeclared environment with a usual name is given a counter of its own."""
        heading = _USUAL.get(environment.lower())
        if heading and environment not in self.kinds:
            self.new(environment)
            self.kinds[environment] = Kind(tuple(heading), environment)
            self.assumed.append(environment)
        return self.kinds.get(environment)

    def new(self, name: str, within: str = "", prefixed: bool = False) -> None:
        self._values[name], self._within[name] = 0, within
        self._aliases.pop(name, None)
        self.shown_as(name, f"\\the{within}." * prefixed + f"\\arabic{{{name}}}")

    def shown_as(self, name: str, form: str) -> None:
        self.mouth.define(f"\\the{name}", Macro(tuple(tokenize(form))), everywhere=True)

    def step(self, name: str) -> str:
        """Count one up, and give the number as it is printed."""
        counter = self._aliases.get(name, name)
        reset = {counter}
        while inner := {n for n, outer in self._within.items() if outer in reset} - reset:
            reset |= inner
        self._values |= {**dict.fromkeys(reset, 0), counter: self._values.get(counter, 0) + 1}
        return self.mouth.text([f"\\the{name}"])

    def _word(self) -> str:
        return self.mouth.text(self.mouth.argument())

    def _option(self) -> str:
        return written(self.mouth.optional() or ()).strip()

    def _show(self, style: Callable[[int], str]) -> None:
        name = self._word()
        self.mouth.push(style(self._values.get(self._aliases.get(name, name), 0)))

    def _set(self, kept: int) -> None:
        name, number = self._word(), self._word()
        name = self._aliases.get(name, name)
        if re.fullmatch(r"[-+]?[0-9]{1,6}", number):
            self._values[name] = kept * self._values.get(name, 0) + int(number)

    def _alias(self) -> None:
        name, other = self._word(), self._word()
        self._aliases[name] = other
        self.shown_as(name, f"\\the{other}")

    def _number_within(self) -> None:
        starred, name, outer = self.mouth.take("*"), self._word(), self._word()
        self._within[name] = outer
        if not starred:
            self.shown_as(name, f"\\the{outer}.\\arabic{{{name}}}")

    def _number_without(self) -> None:
        self.mouth.take("*")
        name, _ = self._word(), self._word()
        self._within[name] = ""
        self.shown_as(name, f"\\arabic{{{name}}}")

    def _appendix(self) -> None:
        self._values |= dict.fromkeys(SECTIONS, 0)
        self.shown_as(self._top, f"\\Alph{{{self._top}}}")

    def _new_theorem(self, fonts: int = 0) -> None:
        self._option()
        starred, name, shared = self.mouth.take("*"), self._word(), self._option()
        heading, within = tuple(self.mouth.argument()), self._option()
        for _ in range(fonts):
            self.mouth.argument()
        self._declare(name, heading, shared, within, not starred)

    def _declare(
        self, name: str, heading: tuple[str, ...], shared: str, within: str, numbered: bool = True
    ) -> None:
        if shared and name != shared and name not in self._aliases:
            self.shown_as(name, f"\\the{shared}")
            self._aliases[name] = self._aliases.get(shared, shared)
        elif numbered and not shared:
            self.new(name, within, prefixed=bool(within))
        self.mouth.macros.pop(f"\\{name}", None)
        self.kinds[name] = Kind(heading, name if numbered else "")

    def _siam_theorem(self) -> None:
        self._declare(self._word(), tuple(self.mouth.argument()), "theorem", "")

    def _declare_theorem(self) -> None:
        before, names, after = self._option(), self._word(), self._option()
        keys = _keys(f"{before},{after}")
        shared = keys.get("sibling") or keys.get("numberlike") or keys.get("sharenumber", "")
        within = keys.get("numberwithin") or keys.get("parent") or keys.get("within", "")
        for name in map(str.strip, names.split(",")):
            heading = keys.get("name") or keys.get("title") or name.capitalize()
            self._declare(
                name, tuple(tokenize(heading)), shared, within, keys.get("numbered") != "no"
            )

    def _boxed_theorem(self) -> None:
        keys, name, heading = _keys(self._option()), self._word(), tuple(self.mouth.argument())
        for _ in ("style", "prefix of labels"):
            self.mouth.argument()
        self._declare(
            name, heading, keys.get("use counter from", ""), keys.get("number within", "")
        )
        self.kinds[name] = Kind(heading, name, titled_by_argument=True)


def _keys(options: str) -> dict[str, str]:
    pairs = (item.partition("=") for item in options.split(","))
    return {key.strip(): value.strip(" {}") for key, _, value in pairs}


def _roman(number: int) -> str:
    text = ""
    for letters, value in _ROMAN.items():
        count, number = divmod(min(max(number, 0), 399), value)
        text += letters * count
    return text


def _letter(number: int) -> str:
    return chr(ord("A") + number - 1) if 1 <= number <= 26 else ""
