"""The hint lines of a claim. They are read after its statement, so they cannot change it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Protocol

from ivverify.checker.errors import ShapeError
from ivverify.checker.terms import Sort, Tree, free_names
from ivverify.language import counts
from ivverify.language.claims import Claim, Hint
from ivverify.language.context import scope
from ivverify.language.expressions import Formula, Term
from ivverify.language.paper.about import ID
from ivverify.language.paper.document import HINTS
from ivverify.language.paper.lines import Line
from ivverify.language.paper.model import Declared, Place
from ivverify.language.paper.reading import ClaimReader
from ivverify.language.text import declarations, references, relations
from ivverify.language.text.declarations import Item, spelled
from ivverify.language.text.roles import usage
from ivverify.language.text.syntax import Parsed, plain_name
from ivverify.language.text.values import Family, Mode, Set, Variable

_USE = re.compile(rf'(?:"([^"]+)"\s+)?({ID})(?:\s+with\b(.*?))?(?:\s+obtain\b(.*))?', re.S)


class Lemmas(Protocol):
    def __call__(self, line: Line, file: str | None, id: str) -> Claim | str: ...


def read_hints(reader: ClaimReader, lemmas: Lemmas, taken: set[str]) -> tuple[Hint, ...]:
    """A hint may speak of what the statement quantifies over, and of the current time."""
    known = {name: v for name, v in reader.quantified.items() if name != reader.time_name}
    scope().sorts.update((variable.name, variable.sort) for variable in known.values())
    hints = []
    for line, place in reader.setting.block.hints:
        try:
            with reader.at(place, line.source, "formula", bound=known):
                hints += _Hints(reader, lemmas, place).read(line)
        except ShapeError:
            raise reader.misfit_error from None
    roots = [(node, free_names(node) & reader.names.wanted.keys()) for node in _nodes(hints)]
    reader.names.choose(roots, {*taken, *reader.owners})
    return tuple(_renamed(hint, reader) for hint in hints)


class _Hints:
    def __init__(self, reader: ClaimReader, lemmas: Lemmas, place: Place) -> None:
        self.reader, self.lemmas, self.place = reader, lemmas, place

    def read(self, line: Line) -> list[Hint]:
        word: Any = line.word
        if word not in HINTS:
            raise line.error(f"only a hint can stand under a hint: {', '.join(HINTS)}")
        if line.body and word not in ("have", "invariant", "use"):
            raise line.body[0].error(f"nothing stands under {word}")
        inner = tuple(hint for below in line.body for hint in self.read(below))
        with self.reader.within(source=line.source):
            if word in ("have", "invariant", "cases"):
                formulas = [formula.node for formula in self._each(line, Formula)]
                return [Hint(word, relations.both(*formulas), inner=inner)]
            if word in ("congruence", "lyapunov"):
                return [Hint(word, term.node) for term in self._each(line, Term)]
            if word in ("witness", "instantiate"):
                return [
                    Hint(word, None, (self._assigned(item, own=True),))
                    for item in self._items(line)
                ]
            return [
                replace(self._use(line), inner=inner) if word == "use" else self._as_lemma(line)
            ]

    def _each(self, line: Line, kind: Any, begin: int | None = None) -> list[Any]:
        trees = line.parse("formulas", begin).tree.children
        return [self.reader.read(Parsed(line.source, tree), kind) for tree in trees]

    def _items(self, line: Line, begin: int | None = None, end: int | None = None) -> list[Item]:
        binders = line.parse("binders", begin, end).tree
        for binder in binders.children:
            if [part.data for part in binder.children[1:]] != ["start"]:
                raise self.reader.error(binder, "write NAME = value")
        return declarations.items(binders)

    def _use(self, line: Line) -> Hint:
        found = _USE.fullmatch(line.text)
        if found is None:
            form = 'use ID with A = F, B = G obtain z, or use "other.iv" ID'
            raise line.error(f"write {form}; with and obtain are optional", line.rest)
        span = (line.rest + found.start(3), line.rest + found.end(3))
        values = [self._assigned(item) for item in self._items(line, *span)] if found[3] else []
        obtained = [name.strip() for name in found[4].split(",")] if found[4] is not None else []
        for name in obtained:
            if not (
                isinstance(self.place.lookup(name), Declared) or name in self.reader.context.bound
            ):
                cause = (
                    f"obtain takes declared names; add a line such as given {name or 'z'} [n] above"
                )
                raise line.error(cause, line.rest + found.start(4))
        lemma = self.lemmas(line, found[1], found[2])
        return Hint("use", None, tuple(values), lemma, tuple(map(self._name, obtained)))

    def _as_lemma(self, line: Line) -> Hint:
        found = re.match(r"([0-9]{1,2}\b)?\s*(?:$|(on)\b)", line.text)
        if found is None:
            raise line.error(
                f"write {line.word}, {line.word} 2 or {line.word} on abs(A)", line.rest
            )
        terms = self._each(line, None, line.rest + found.end()) if found[2] else []
        values = tuple(("on", term.node) for term in terms)
        return Hint(line.word, values=values, depth=int(found[1] or 1))  # type: ignore[arg-type]

    def _name(self, name: str) -> str:
        bound = self.reader.context.bound.get(name)
        return bound.name if isinstance(bound, Variable) else spelled(name)

    def _assigned(self, item: Item, own: bool = False) -> tuple[str, Any]:
        """`F{i} = ...`, `x(k) = ...` and `f(a) = ...` give a whole family, signal or function."""
        reader, (name, indices, brackets) = self.reader, item.use
        right = item.limit.children[1]  # type: ignore[union-attr]
        parameters = []
        for place, node in enumerate([*indices, *(n for bracket in brackets for n in bracket)]):
            if (token := plain_name(node)) is None:
                raise reader.error(node, "the left side takes plain names, as in F{i} or x(k)")
            in_braces = place < len(indices)
            parameters.append(
                (
                    token,
                    reader.private(token, token),
                    self._sort(item, token, place if in_braces else None),
                )
            )
        bound = tuple((private, sort) for _, private, sort in parameters)
        scope().sorts.update(bound)
        values = {str(token): Variable(private, sort) for token, private, sort in parameters}
        now = values.get(reader.time_name)
        changes: dict[str, Any] = {"bound": {**reader.context.bound, **values}}
        if now:
            instant = references.member(("var", now.name), now.sort)
            changes |= {
                "now": instant,
                "facts": (counts.linear(instant.node), *reader.context.facts),
            }
        with reader.within(**changes):
            value = reader.read(Parsed(reader.context.source, right))
            value = value if isinstance(value, Family | Mode | Set) else reader.term(right)
        for private, _ in bound:
            del scope().sorts[private]
        given = ("lambda", bound, value.node) if bound else _as_count(value)
        return self._name(name) if own else spelled(name), given

    def _sort(self, item: Item, parameter: str, place: int | None) -> Sort:
        reader, name = self.reader, item.use.name
        if place is None and parameter == reader.time_name:
            return reader.time_sort
        if place is not None:
            found = usage(parameter, item.limit.children[1:], reader).counts  # type: ignore[union-attr]
            if last := next(filter(None, [*found, *reader.counts(name)[place : place + 1]]), None):
                return ("mode", last)
        elif isinstance(entity := self.place.lookup(name), Declared) and entity.item.is_function:
            return reader.argument_sort(entity)
        elif isinstance(bound := reader.context.bound.get(name), Variable) and bound.bracket:
            return bound.bracket
        raise reader.error(name, f"nothing says what {parameter} ranges over")


def _as_count(value: Any) -> Any:
    """A whole number stays one, since it may be meant as a size or a step."""
    if isinstance(value, Term) and value.node[0] == "count":
        return value.node[1]
    if isinstance(value, Term) and value.node[0] == "number":
        number = value.node[1]
        return int(number) if number.denominator == 1 and number >= 0 else value.node
    return value.node


def _nodes(hints: Any) -> Iterator[Tree]:
    for hint in hints:
        yield from (node for node in (hint.node, *(v for _, v in hint.values)) if node is not None)
        yield from _nodes(hint.inner)


def _renamed(hint: Hint, reader: ClaimReader) -> Hint:
    names = reader.names
    return replace(
        hint,
        node=names.renamed(hint.node),
        values=tuple((names.chosen.get(n, n), names.renamed(value)) for n, value in hint.values),
        obtain=tuple(names.chosen.get(name, name) for name in hint.obtain),
        inner=tuple(_renamed(inner, reader) for inner in hint.inner),
    )
