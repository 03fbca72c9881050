"""How a formula uses a bound name, which decides what the name ranges over."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, Protocol

from ivverify.checker.terms import Natural
from ivverify.language.text.syntax import Syntax, plain_name, reference

# A "member" is all that a pair of braces holds, as in A{i}; a "whole" is part of an exponent, of
# a range or of an index; and "compared" is one side of == or ~=.
Role = Literal["member", "entry", "time", "whole", "compared", "value"]
Kind = Literal["timed", "function", "word", "matrix", "unknown"]

_TAKE_TIMES = ("switches", "alive")
_TAKE_COUNTS = ("eye", "zeros", "ones", "charcoef", "nth")
_TAKE_MODES = ("differs", "table", "mode_number")


class Names(Protocol):
    def kind(self, use: Syntax) -> Kind: ...

    def counts(self, name: str) -> list[Natural | None]:
        """How far each index in braces goes, where that is known."""


@dataclass
class Usage:
    roles: set[Role] = field(default_factory=set)
    counts: list[Natural] = field(default_factory=list)  # of the families that it picks from


def usage(name: str, bodies: Iterable[Syntax], names: Names) -> Usage:
    found = Usage()
    pending: list[tuple[Syntax, Role]] = [(body, "value") for body in bodies]
    while pending:
        node, role = pending.pop()
        if plain_name(node) == name:
            found.roles.add(role)
        elif node.data == "reference":
            use = reference(node)
            places = [n for n, index in enumerate(use.indices) if plain_name(index) == name]
            counts = names.counts(use.name) if places else []
            found.counts += [c for n, c in enumerate(counts) if n in places and c is not None]
            pending += _arguments(node, names)
        elif node.data in ("quantified", "ranging"):
            pending += _under_binders(name, node, names)
        else:
            pending += _operands(node, role)
    return found


def _bare(node: Syntax, role: Role, otherwise: Role) -> tuple[Syntax, Role]:
    return node, role if plain_name(node) else otherwise


def _arguments(node: Syntax, names: Names) -> Iterator[tuple[Syntax, Role]]:
    name, indices, brackets = reference(node)
    yield from (_bare(index, "member", "whole") for index in indices)
    kind = names.kind(node) if brackets else "unknown"
    for place, bracket in enumerate(brackets):
        for argument in bracket:
            if place or kind == "matrix":
                yield _bare(argument, "entry", "whole")
            elif kind == "timed" or (kind == "word" and name in _TAKE_TIMES):
                yield argument, "time"
            elif kind == "word" and name in _TAKE_MODES:
                yield _bare(argument, "compared", "value")
            else:
                yield argument, "whole" if kind == "word" and name in _TAKE_COUNTS else "value"


def _under_binders(name: str, node: Syntax, names: Names) -> Iterator[tuple[Syntax, Role]]:
    word, binders, body = node.children
    bound = [binder.children[0].children[0] for binder in binders.children]
    ranges = [part for binder in binders.children for part in binder.children[1:]]
    for part in ranges:
        if any(token == name for token in part.scan_values(lambda _: True)):
            # The end of a range is a time where the range's own variable is one.
            timed = word == "integral" or any(
                "time" in usage(n, [body], names).roles for n in bound
            )
            yield part, "time" if timed else "whole" if part.data != "bound" else "value"
    if name not in bound:
        yield body, "value"


def _operands(node: Syntax, role: Role) -> Iterator[tuple[Syntax, Role]]:
    parts = [child for child in node.children if isinstance(child, Syntax)]
    if node.data == "power":
        yield from zip(parts, ("value", "whole"), strict=True)
    elif node.data == "comparison" and node.children[1::2] in (["=="], ["~="], ["!="], ["≠"]):
        yield from (_bare(part, "compared", "value") for part in parts)
    else:
        yield from ((part, role) for part in parts)
