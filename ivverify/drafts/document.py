"""TeX's stomach: one pass over a paper gives its expanded text and what is numbered in it."""

import re
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ivverify.drafts import limits
from ivverify.drafts.counters import SECTIONS, Counters, Kind
from ivverify.drafts.definitions import PRELUDE, Definitions
from ivverify.drafts.macros import Macro, Mouth, Place, Tokens, is_word, tokenize, written
from ivverify.drafts.sources import Sources
from ivverify.formats.errors import quote

ROWS = ("align", "alignat", "flalign", "eqnarray", "gather", "IEEEeqnarray")  # a number for each
DISPLAYS = (*ROWS, "equation", "multline", "dmath", "displaymath")
_PICTURES = ("tikzpicture", "pspicture", "picture", "circuitikz", "thebibliography")
_END_OF_FILE = "\\end of file"  # no paper can spell this token
_BUILT_IN = re.compile(r"\\(?:end)?(?:[bBpvV]?(?:small)?matrix|array|" + "|".join(DISPLAYS) + ")")


@dataclass
class Span:
    """An environment or a section, by its offsets in the text."""

    heading: str
    number: str
    title: str
    start: int
    end: int = 0


@dataclass
class Document:
    title: str = ""
    text: str = ""  # a numbered equation ends in \tag{number}
    theorems: list[Span] = field(default_factory=list)
    proofs: list[Span] = field(default_factory=list)
    sections: list[Span] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    places: list[tuple[int, str]] = field(default_factory=list)

    def place(self, offset: int) -> str:
        return self.places[max(bisect_right(self.places, offset, key=lambda p: p[0]) - 1, 0)][1]


@dataclass
class _Open:
    """An environment that has begun. For a display, the rest describes its current row."""

    name: str
    span: Span | None = None
    numbered: bool = True
    tag: str = ""
    labels: list[str] = field(default_factory=list)
    braces: int = 0


def read_document(path: Path) -> Document:
    return _Reader(path).read()


class _Reader:
    def __init__(self, path: Path) -> None:
        self.document, self.mouth, self.sources = Document(), Mouth(), Sources(path)
        self.counters = Counters(self.mouth)
        self.parts: list[str] = []
        self.length = 0
        self.open = [_Open("")]
        self.files: list[str] = []  # for each open file, the folder that \import has given it
        self.in_preamble = self.ended = False
        self.number = ""  # what a \label refers to
        mouth = self.mouth
        self.commands: dict[str, Callable[[], object]] = {
            **self.counters.commands,
            **{f"\\{name}": partial(self._section, name) for name in SECTIONS},
            **dict.fromkeys(
                ("\\input", "\\include", "\\subfile", "\\InputIfFileExists"), self._input
            ),
            **dict.fromkeys(("\\import", "\\subimport", "\\inputfrom"), self._import),
            **dict.fromkeys(("\\usepackage", "\\RequirePackage"), self._packages),
            **dict.fromkeys(("\\nonumber", "\\notag", "\\IEEEnonumber"), self._no_number),
            "\\documentclass": self._class,
            "\\title": self._title,
            "\\begin": self._begin,
            "\\end": self._end,
            "\\end environment": lambda: self._close(written(mouth.argument())),
            "\\label": self._label,
            "\\tag": self._tag,
            "\\\\": self._new_row,
            "\\refstepcounter": lambda: setattr(self, "number", self.counters.step(self._word())),
            "\\excludecomment": lambda: self.unread.add(self._word()),
            "\\begingroup": mouth.open_group,
            "\\endgroup": mouth.close_group,
            "\\endinput": self._end_input,
            _END_OF_FILE: lambda: self.files and self.files.pop(),
        }
        self.unread = set(_PICTURES)
        self.definitions = Definitions(mouth, self)
        self.commands |= self.definitions.commands
        self._open_file(path.absolute(), "")
        mouth.push(tokenize(PRELUDE))

    def __contains__(self, name: object) -> bool:
        """Whether a command keeps its meaning here, whatever the paper makes of its looks."""
        return name in self.commands or bool(_BUILT_IN.fullmatch(str(name)))

    def read(self) -> Document:
        while not self.ended and (token := self.mouth.next()):
            if command := self.commands.get(token):
                command()
            elif token[0] == "\\" and token[1:] in self.counters.kinds:
                self.open[-1].span = self._theorem(self.counters.kinds[token[1:]])
            elif token.startswith("\\@") and not self.in_preamble:
                continue
            else:
                if token in "{}":
                    (self.mouth.open_group if token == "{" else self.mouth.close_group)()
                    self.open[-1].braces += 1 if token == "{" else -1
                self._write(token)
        document = self.document
        document.text = "".join(self.parts)
        for span in (*document.theorems, *document.proofs):
            span.end = span.end or min(self.length, span.start + limits.TEXT_CHARACTERS)
        document.left_out += self.mouth.skipped
        document.left_out += [
            f"no file here declares the environment {name}; check the numbers given to it"
            for name in self.counters.assumed
        ]
        return document

    def _write(self, text: str) -> None:
        if self.in_preamble:
            return
        places = self.document.places
        if not places or places[-1][1] is not self.mouth.place:
            places.append((self.length, self.mouth.place))
        if text[0].isalpha() and self.parts and is_word(self.parts[-1]):
            text = " " + text
        self.parts.append(text)
        self.length += len(text)

    def _word(self) -> str:
        return self.mouth.text(self.mouth.argument())

    def _class(self) -> None:
        options, name = written(self.mouth.optional() or ()), self._word()
        if len(self.files) == 1:
            self.in_preamble = True
            self.counters.use_class(name.rpartition("/")[2], options)
            if not self.counters.kinds:
                self._take_definitions(name, ".cls")

    def _packages(self) -> None:
        self.mouth.optional()
        for name in reversed(self._word().split(",")):
            self._take_definitions(name, ".sty")

    def _take_definitions(self, name: str, suffix: str) -> None:
        """A class or a package in the paper's folder is not followed, as most of it is layout.

        The declarations of theorems count, and of a package also its plain macros.
        """
        path = self.sources.find(name, suffix)
        if isinstance(path, str) or path.suffix != suffix:
            return
        wanted = set(self.counters.declarations)
        if suffix == ".sty":
            wanted |= {"\\newcounter", "\\newaliascnt", "\\numberwithin", "\\counterwithin"}
            wanted |= self.definitions.commands.keys() - {"\\let", "\\edef", "\\xdef", "\\global"}
        self.mouth.push(_plain_statements(tokenize(self.sources.read(path), path.name), wanted))

    def _input(self, within: str | None = None) -> None:
        mouth = self.mouth
        name = mouth.text(mouth.argument() if mouth.peek() == "{" else mouth.until(" "))
        within = (self.files or [""])[-1] if within is None else within
        if name.endswith((".pgf", ".tikz", ".pdf_tex", ".eps_tex", ".bbl")):  # no mathematics
            return
        found = self.sources.find(name, ".tex", within)
        if isinstance(found, str):
            self.document.left_out.append(f"{mouth.place}: the input {quote(name, 80)}: {found}")
        else:
            self._open_file(found, within)

    def _end_input(self) -> None:
        self.mouth.discard_until(_END_OF_FILE)
        del self.files[-1:]

    def _import(self) -> None:
        self.mouth.take("*")
        self._input(str(Path((self.files or [""])[-1], self._word())))

    def _open_file(self, path: Path, within: str) -> None:
        if len(self.files) >= limits.NESTING:
            raise self.mouth.error(f"files include each other past the limit of {limits.NESTING}")
        self.files.append(within)
        self.mouth.push([*tokenize(self.sources.read(path), self.sources.name(path)), _END_OF_FILE])

    def _title(self) -> None:
        self.mouth.optional()
        title = self._word()
        self.document.title = self.document.title or title

    def _section(self, level: str) -> None:
        starred, _, title = self.mouth.take("*"), self.mouth.optional(), self.mouth.argument()
        if self.in_preamble or not title:
            return
        self.number = "" if starred else self.counters.step(level)
        heading = "Chapter" if level == "chapter" else "Section"
        if level != "subsubsection":
            self.document.sections.append(
                Span(heading, self.number, self.mouth.text(title), self.length)
            )
        self.mouth.push(["\\par", *title, "\\par"])

    def _begin(self) -> None:
        mouth, name = self.mouth, self._word()
        if name == "document":
            self.in_preamble = False
        elif name in self.unread:
            self._skip_to_end(name)
        else:
            if len(self.open) > limits.OPEN_ENVIRONMENTS:
                raise mouth.error(f"environments nest past the limit of {limits.OPEN_ENVIRONMENTS}")
            mouth.open_group()
            self.open.append(_Open(name))
            self._enter(name)

    def _enter(self, name: str) -> None:
        mouth, current = self.mouth, self.open[-1]
        if name == "restatable":
            title, name, _ = mouth.optional(), self._word(), mouth.argument()
            mouth.push(["[", *title, "]"] if title else [])
        if name == "empheq":
            _, current.name = mouth.optional(), self._word()
            name = current.name
        if re.search("proof|^pf", name, re.I):
            current.span = Span("Proof", "", "", self.length)
            self.document.proofs.append(current.span)
        if f"\\end{name}" in mouth.macros and f"\\{name}" in mouth.macros:
            mouth.push([f"\\{name}"])
        elif kind := self.counters.kind(name):
            current.span = self._theorem(kind)
        elif name == "subequations":
            self.number = self.counters.step("equation")
            self.counters.new("subequation")
            mouth.define(
                "\\thesubequation", Macro((*self.number, *tokenize(r"\alph{subequation}")))
            )
        elif name in ("appendix", "appendices"):
            self.commands["\\appendix"]()
        else:
            self._write(f"\\begin{{{name}}}")

    def _theorem(self, kind: Kind) -> Span:
        mouth = self.mouth
        title = mouth.optional() or []
        if kind.titled_by_argument:
            title, _ = mouth.argument(), mouth.argument()
        self.number = self.counters.step(kind.counter) if kind.counter else ""
        self._write("\\par")
        span = Span(mouth.text(kind.heading), self.number, mouth.text(title), self.length)
        self.document.theorems += [] if self.in_preamble else [span]
        return span

    def _skip_to_end(self, name: str) -> None:
        depth = 1
        while depth and (token := self.mouth.pop()):
            if token in ("\\begin", "\\end") and written(self.mouth.argument()) == name:
                depth += 1 if token == "\\begin" else -1
            elif token == _END_OF_FILE:
                self.mouth.push([token])
                return

    def _end(self) -> None:
        name = self._word()
        if name == "document":
            self.ended = len(self.files) <= 1  # a subfile has a document of its own
        else:
            own = [f"\\end{name}"] * (f"\\end{name}" in self.mouth.macros)
            self.mouth.push([*own, "\\end environment", "{", name, "}"])

    def _close(self, name: str) -> None:
        name = self.open[-1].name if name == "empheq" else name
        if all(each.name != name for each in self.open[1:]):
            return
        is_own = f"\\end{name}" in self.mouth.macros
        while True:
            self._end_row()
            closed = self.open.pop()
            self.mouth.close_group()
            if closed.span:
                closed.span.end = self.length
            if closed.name == name:
                break
        if closed.span:
            self._write("\\par")
        elif not is_own and name != "subequations":
            self._write(f"\\end{{{name}}}")

    def _display(self) -> _Open | None:
        return next((e for e in reversed(self.open) if e.name.rstrip("*") in DISPLAYS), None)

    def _label(self) -> None:
        name = self._word()
        self.document.labels[name] = self.number
        if display := self._display():
            display.labels.append(name)

    def _tag(self) -> None:
        self.mouth.take("*")
        tag = self._word()
        if display := self._display():
            display.tag = tag

    def _no_number(self) -> None:
        if display := self._display():
            display.numbered = False

    def _new_row(self) -> None:
        if self.open[-1].name.rstrip("*") in ROWS and not self.open[-1].braces:
            self._end_row()
        self._write("\\\\")

    def _end_row(self) -> None:
        row = self.open[-1]
        if row.name.rstrip("*") not in DISPLAYS:
            return
        if not row.tag and row.numbered and row.name in DISPLAYS[:-1]:
            is_sub = any(each.name == "subequations" for each in self.open)
            row.tag = self.counters.step("subequation" if is_sub else "equation")
        if row.tag:
            self._write(f"\\tag{{{row.tag}}}")
            self.document.labels |= dict.fromkeys(row.labels, row.tag)
            row.labels = []
        row.tag, row.numbered = "", True


def _plain_statements(tokens: Tokens, wanted: set[str]) -> Tokens:
    """The uses of the wanted commands, outside all braces, that need no private macro."""
    kept: Tokens = []
    statement: Tokens = []
    depth = 0
    for token in [*tokens, "\\par"]:
        if type(token) is Place:
            continue
        is_name = statement and statement[1:] in ([], ["*"])
        in_option = statement.count("[") > statement.count("]") if not depth else False
        if not depth and is_word(token) and not is_name and not in_option:
            if "}" in statement and not any("@" in part for part in statement):
                kept += statement
            statement = [token] if token in wanted else []
        elif statement and len(statement) < limits.FORMULA_CHARACTERS:
            statement.append(token)
        else:
            statement = []
        depth = max(depth + (token == "{") - (token == "}"), 0)
    return kept
