"""From the lines of a paper file to its blocks and declarations."""

import re
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

from lark import Token

from ivverify.formats import InputError, PrintedMatrix
from ivverify.formats.errors import quote
from ivverify.formats.files import decode, read_bytes
from ivverify.formats.limits import WORKSHEET_BYTES
from ivverify.language.paper import about
from ivverify.language.paper.lines import Line, read_lines
from ivverify.language.paper.model import (
    NO_TIME,
    Application,
    Assumption,
    Block,
    Declared,
    Document,
    Entity,
    Equation,
    Key,
    Place,
    Role,
)
from ivverify.language.paper.numbers import MARGIN, Numbers
from ivverify.language.paper.spelling import check_commas, check_names, mentions_now
from ivverify.language.paper.targets import target_of
from ivverify.language.text import declarations, limits
from ivverify.language.text.advice import suggestion
from ivverify.language.text.declarations import Item
from ivverify.language.text.syntax import Parsed, reference

HINTS = (
    "have", "invariant", "use", "witness", "instantiate", "congruence", "cases", "lyapunov",
    "forward", "backward",
)  # fmt: skip
_ROLES: dict[str, Role] = {
    "sizes": "size", "given": "given", "function": "given", "unknown": "unknown",
    "signal": "signal", "switching": "signal", "state": "state",
}  # fmt: skip
_PARTS = ("assume", "show", "minimize", "subject", "at", "equals")
_INSTEAD = {
    **dict.fromkeys(("theorem", "lemma", "proposition", "corollary"), 'claim ID "Title"'),
    **dict.fromkeys(("let", "define"), "a definition as F = A - L*C"),
    **dict.fromkeys(("prove", "check", "then"), "show"),
    **dict.fromkeys(("suppose", "if"), "assume"),
    **dict.fromkeys(("input", "disturbance"), "signal"),
    "maximize": "minimize, with the opposite sign",
    "proof": "each hint as a line of the claim, such as invariant f",
    "end": "nothing: a body ends with its indentation",
}
_EQUALS = re.compile(r"(?<![<>=~!])(:?=)(?!=)")
_LEFT_SIDE = re.compile(r"\s*(`[^`]*`|\w+)(\{[^=]*\})?(\([^=]*\))?\s*:?=(?!=)")


def read_document(path: Path) -> Document:
    return _Reader(path).read()


def lines_of(path: Path, place: str = "") -> list[Line]:
    return read_lines(decode(read_bytes(path, WORKSHEET_BYTES)), place)


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.document = Document(Block(None, "file", "", path))
        self.numbers = Numbers()
        self.orders = count(1)
        self.included = {path.resolve()}
        self.ids: dict[str, Line] = {}
        self.characters = 0
        self.readers: dict[str, Callable[[Line, Block], None]] = {
            **dict.fromkeys(_ROLES, self._declaration),
            **dict.fromkeys(_PARTS, self._part),
            **dict.fromkeys(HINTS, self._hint),
            **dict.fromkeys(about.WORDS, self._about),
            **dict.fromkeys(("claim", "example"), self._block),
            "paper": self._paper,
            "time": self._time,
            "assumption": self._assumption,
            "printed": self._equation,
            "apply": self._apply,
            "include": self._include,
        }

    def read(self) -> Document:
        document, root = self.document, self.document.root
        document.blocks.append(root)
        self._body(lines_of(self.path), root)
        root.end = next(self.orders)
        if root.line is not None:  # the file is one claim, as a printed statement is
            if len(document.blocks) > 1:
                raise root.line.error(f"{root.line.word} belongs in a claim; indent it under one")
            root.id = re.sub(r"[^\w.-]", "-", self.path.stem)
            document.claims.append(root)
        return document

    def _here(self, block: Block) -> Place:
        return Place(block, next(self.orders))

    def _body(self, lines: list[Line], block: Block) -> None:
        for line in lines:
            reader = self.readers.get(line.word)
            if _LEFT_SIDE.match(line.source.text) or (
                not reader and _EQUALS.search(line.source.text)
            ):
                reader = self._equation
            if reader is None or (line.word not in self.readers and re.match(r"\w", line.text)):
                raise line.error(self._unknown_word(line.word))
            if line.body and reader not in (self._block, self._apply, self._hint):
                cause = "this line is indented, but is in no claim or example"
                raise line.body[0].error(f"{cause}; to go on with a line, end it in ...")
            reader(line, block)

    def _unknown_word(self, word: str) -> str:
        remedy = (
            (word.lower() in _INSTEAD and f"write {_INSTEAD[word.lower()]}")
            or suggestion(word, self.readers)
            or "a condition goes after assume or show, and a line goes on after ..."
        )
        return f"a line cannot start with {quote(word) if word else 'this'}; {remedy}"

    def _parsed(
        self, line: Line, rule: str, begin: int | None = None, end: int | None = None
    ) -> Parsed:
        self.characters += len(line.source.text[begin:end])
        if self.characters > limits.FORMULA_CHARACTERS:
            most = f"{limits.FORMULA_CHARACTERS:,} characters"
            raise line.error(f"the formulas are past the limit of {most} in all")
        return line.parse(rule, begin, end)

    def _paper(self, line: Line, block: Block) -> None:
        id, title = about.heading(line)
        document = self.document
        if document.prefix == f"{id}/" and line.source.place:
            return
        if block.parent or document.prefix or document.claims:
            raise line.error("a paper has one paper line, which comes before its claims")
        document.prefix, document.title = f"{id}/", title

    def _include(self, line: Line, block: Block) -> None:
        found = re.fullmatch(r'"([^"]+\.iv)"', line.text, re.I)
        if found is None or block.kind == "claim":
            raise line.error('write include "part.iv", outside any claim')
        path = self.path.parent / found[1].replace("\\", "/")
        if len(self.included) > limits.INCLUDES:
            raise line.error(f"the paper is past the limit of {limits.INCLUDES} included files")
        try:
            data = decode(read_bytes(path, WORKSHEET_BYTES))
        except (InputError, ValueError) as error:
            raise line.error(f"{found[1]}: {error}", line.rest) from None
        if path.resolve() in self.included:
            raise line.error(f"{found[1]} is part of this paper already", line.rest)
        self.included.add(path.resolve())
        outer, self.path = self.path, path
        self._body(read_lines(data, found[1]), block)
        self.path = outer

    def _time(self, line: Line, block: Block) -> None:
        found = re.fullmatch(r"(\w+)(?:\s+(continuous|discrete))?", line.text)
        if found is None or declarations.name_fault(found[1]):
            raise line.error("write time k, or time t continuous", line.rest)
        if block.time or self._here(block).lookup(found[1]):
            raise line.error("time is declared already" if block.time else f"{found[1]} is taken")
        block.time = found[1], found[2] == "continuous"
        self.document.spellings.add(found[1])

    def _block(self, line: Line, outer: Block) -> None:
        if outer.kind in ("claim", line.word):
            raise line.error(
                f"this {line.word} is inside the {outer.kind} {outer.id}; indent it less"
            )
        id, title = about.heading(line)
        whole = id.removeprefix(self.document.prefix)
        id = f"{outer.id}/{id}" if outer.id and whole == id else whole
        self._take_id(id, line)
        block = Block(outer, "claim" if line.word == "claim" else "example", id, self.path, line)
        block.about = {"title": title} if title else {}
        self.document.blocks.append(block)
        self._body(line.body, block)
        block.end = next(self.orders)
        block.time = block.clock() or NO_TIME  # a time that is declared further down is not its own
        if block.kind == "claim":
            self.document.claims.append(block)

    def _take_id(self, id: str, line: Line) -> None:
        first = self.ids.setdefault(id, line)
        if len(self.ids) > limits.BLOCKS:
            raise line.error(f"this is past the limit of {limits.BLOCKS:,} claims and examples")
        if first is not line:
            raise line.error(f"the id {id} is taken on line {first.source.line}", line.rest)

    def _apply(self, line: Line, block: Block) -> None:
        if block.kind != "example":
            raise line.error("apply belongs in an example")
        claims = {c.id: c for c in self.document.claims if isinstance(c, Block)}
        id = line.text.removeprefix(self.document.prefix)
        theorem = claims.get(id)
        if theorem is None:
            hint = suggestion(id, claims) or "a claim comes before the example that applies it"
            raise line.error(f"there is no claim {quote(line.text)}; {hint}", line.rest)
        if theorem.parent is not self.document.root:
            raise line.error(f"{id} is about its own example, so it cannot be applied", line.rest)
        self._take_id(f"{block.id}/{id}/conclusion", line)
        details: dict[str, dict[str, Any]] = {"hypotheses": {}, "conclusion": {}}
        for part in line.body:
            if part.word not in details or part.text:
                cause = "under apply, write hypotheses or conclusion, and under that a line such as"
                raise part.error(f"{cause} expect refuted")
            for detail in part.body:
                if detail.word not in about.WORDS:
                    raise detail.error(f"a line here starts with {', '.join(about.WORDS)}")
                about.read_about(detail, details[part.word])
        self.document.claims.append(Application(line, self.path, block, theorem, details))

    def _about(self, line: Line, block: Block) -> None:
        if block.kind != "example" or line.word != "where":
            self._in_claim(line, block)
        about.read_about(line, block.about)

    def _in_claim(self, line: Line, block: Block) -> None:
        if block.kind == "example":
            raise line.error(f"{line.word} belongs in a claim; start one with claim ID")
        block.line = block.line or line

    def _hint(self, line: Line, block: Block) -> None:
        self._in_claim(line, block)
        block.hints.append((line, self._here(block)))

    def _part(self, line: Line, block: Block) -> None:
        self._in_claim(line, block)
        word, begin, place = line.word, line.rest, self._here(block)
        if word in ("subject", "at"):
            second = re.match(r"to\b" if word == "subject" else r"(least|most)\b", line.text)
            if second is None:
                raise line.error("write subject to, at least or at most")
            word, begin = f"{word} {second[0]}", begin + second.end()
        several = word in ("assume", "show", "subject to")
        if word in block.parts and not several:
            raise line.error(f"{word} is given twice")
        parsed = self._parsed(line, "formulas" if several else "formula", begin)
        check_names(parsed, place)
        if several:
            check_commas(parsed)
        trees = parsed.tree.children if several else [parsed.tree]
        block.parts.setdefault(word, []).extend((Parsed(line.source, t), place) for t in trees)

    def _add(self, entity: Entity, block: Block) -> None:
        name, clock = entity.name, block.clock()
        if fault := declarations.name_fault(name):
            raise entity.error(fault)
        if name in block.names:
            raise entity.error(f"{name} is already declared on {block.names[name].where}")
        if clock and name == clock[0]:
            raise entity.error(f"{name} is the name of time")
        if len(self.document.spellings) >= limits.NAMES:
            raise entity.error(f"this is past the limit of {limits.NAMES:,} names")
        block.names[name] = entity
        self.document.spellings.add(declarations.spelled(name))

    def _assumption(self, line: Line, block: Block) -> None:
        found = re.match(r"(\w+)\s*:", line.text)
        if found is None:
            raise line.error(
                "write assumption NAME: formula, as in assumption A1: w(k) >= 0", line.rest
            )
        parsed, place = self._parsed(line, "formulas", line.rest + found.end()), self._here(block)
        check_names(parsed, place)
        check_commas(parsed)
        self._add(Assumption(Token("NAME", found[1], line.rest), line.source, place, parsed), block)

    def _declaration(self, line: Line, block: Block) -> None:
        if not line.text:
            raise line.error(f"names must follow {line.word}")
        for item in declarations.items(self._parsed(line, "binders").tree):
            entity = Declared(
                item.use.name, line.source, self._here(block), _ROLES[line.word], item
            )
            if fault := _fault_in(line.word, item):
                raise entity.error(fault)
            if entity.is_timed and block.clock() is None:
                raise entity.error("declare time first: time k, or time t continuous")
            for part in (*item.use.indices, item.shape, item.limit):
                if part is not None:
                    check_names(Parsed(line.source, part), entity.place, ("integer",))
            if not self._repeats(entity, block):
                self._add(entity, block)

    def _repeats(self, entity: Declared, block: Block) -> bool:
        """A size, or in an example a constant, that the file has declared is the file's own."""
        first = None if entity.name in block.names else entity.place.lookup(entity.name)
        if not isinstance(first, Declared) or first.role != entity.role:
            return False
        if entity.role == "given" and block.kind == "example":
            block.repeats.append((first, entity))
            return True
        return entity.role == "size"

    def _equation(self, line: Line, block: Block) -> None:
        text, folder = line.source.text, self.path.parent
        rounded = line.word == "printed" and not _LEFT_SIDE.match(text)
        sign = _EQUALS.search(text)
        if sign is None:
            raise line.error("write printed NAME = [...]")
        tree = self._parsed(
            line, "formula", line.rest if rounded else line.start, sign.start()
        ).tree
        if tree.data != "reference":
            cause = (
                "the left side is one name, as in F = ..., F{i} = ..., x(k+1) = ... or dot(x) = ..."
            )
            raise line.error(f"{cause}; a condition goes after assume or show, with ==")
        begin = len(text) - len(text[sign.end() :].lstrip())
        radii = self.numbers.printed(line, begin, folder) if rounded else ()
        right = radii[0] if radii else self.numbers.exact(line, begin, folder)
        left, place = reference(tree), self._here(block)
        equation = Equation(
            left.name, line.source, place, left, right or self._parsed(line, "formula", begin)
        )
        equation.radii, equation.has_margin = radii, rounded and bool(MARGIN.search(text))
        target, key = target_of(equation, block)
        if isinstance(equation.right, Parsed):
            check_names(equation.right, place, (*equation.indices, *equation.arguments))
        if target is None:
            self._define(equation, block)
        else:
            self._set(target, key, equation, block)

    def _define(self, equation: Equation, block: Block) -> None:
        name, right = equation.name, equation.right
        uses = [] if isinstance(right, PrintedMatrix) else [use.name for use in right.references()]
        known = (*equation.indices, *equation.arguments, (block.clock() or ("",))[0])
        numbers_only = not any(use in known or equation.place.lookup(use) for use in uses)
        if equation.radii or (numbers_only and block.kind == "example"):
            declared = [
                n for n in equation.place.names() if isinstance(equation.place.lookup(n), Declared)
            ]
            remedy = suggestion(name, declared) or f"declare it first, as in given {name} [2 x 2]"
            raise equation.error(f"{name} is not declared, so it cannot be given numbers; {remedy}")
        if isinstance(right, Parsed) and not equation.arguments:
            equation.is_timed |= mentions_now(right.tree, equation.place, equation.indices)
        elif isinstance(right, Parsed):
            equation.reads_now = mentions_now(right.tree, equation.place, known[:-1])
        self._add(equation, block)

    def _set(self, target: Declared, key: Key, equation: Equation, block: Block) -> None:
        if earlier := block.set_for(target).get(key):
            what = "an update" if key == ("update",) else "this value"
            raise equation.error(f"{target.name} has {what} already, on {earlier.where}")
        seen = any(other.end > target.place.order for other in self.document.blocks[1:])
        if block.parent is None and key != ("update",) and seen:
            cause = "this would change the claims above it"
            raise equation.error(f"{cause}; move it up, or indent it under an example")
        if equation.radii and (
            key[0] == "update" or equation.is_timed or equation.indices or equation.arguments
        ):
            raise equation.error("only a constant or an initial value can be printed")
        block.settings.setdefault(target, {})[key] = equation


def _fault_in(word: str, item: Item) -> str:
    name, indices, brackets = item.use
    if word == "sizes":
        return "write sizes n, p" if item.shape or item.limit or indices or brackets else ""
    if item.limit and (item.shape or item.limit.data != "interval"):
        remedy = f"put a value on a line {name} = ..., and a bound after assume"
        return f"a declaration gives only a shape; {remedy}"
    if word == "switching":
        return "" if item.limit else f"write switching {name} in 1..N"
    if word == "function":
        return "" if item.is_function else f"write function {name} [n -> p]"
    if item.shape is None and (item.limit is None or word == "state"):
        return f"{name} needs a shape: {declarations.SHAPES}"
    if word == "state" and (indices or item.is_function or item.kind in ("integer", "size")):
        return "a state is one matrix or one set; for a family, declare each member or stack them"
    return "only a state can grow" if item.kind == "growing" and word != "state" else ""
