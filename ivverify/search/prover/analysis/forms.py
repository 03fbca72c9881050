"""Terms in plainer words, for the tactics that follow a term's structure."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

from ivverify.checker.scope import ONE, SCALAR, Parts, Scope
from ivverify.checker.terms import (
    BINDERS,
    STEP,
    TermNode,
    free_names,
    fresh_name,
    is_leaf,
    plus,
    renamed_apart,
    subnodes,
    substitute,
    unfold,
)

NOW: TermNode = ("var", "_t")  # the time, in a term that is planned with before a time is fixed
HALF: TermNode = ("number", Fraction(1, 2))
_MOST_UNROLLED = 8


def number(value: int) -> TermNode:
    return ("number", Fraction(value))


def varies(term: Any) -> bool:
    return NOW[1] in free_names(term)


def at(term: Any, time: Any) -> Any:
    return substitute(term, {NOW[1]: time})


def function_of_time(term: Any, sort: Any) -> Any:
    name = fresh_name("k" if sort == STEP else "s", free_names(term))
    return ("lambda", ((name, sort),), at(term, ("var", name)))


def sizes(scope: Scope, term: Any) -> tuple[Any, Any]:
    rows, cols = scope.shape(renamed_apart(term, scope.sorts))
    return plus(*rows), plus(*cols)


def total(terms: list[Any]) -> Any:
    return reduce(lambda a, b: ("add", a, b), terms)


def stacked(columns: list[Any]) -> Any:
    return ("block", *(("row", column) for column in columns)) if columns[1:] else columns[0]


def replaced(node: Any, replacements: Mapping[Any, Any]) -> Any:
    """With whole subterms replaced, and labels dropped, since their meaning may change."""
    if is_leaf(node):
        return node
    if node in replacements:
        return replacements[node]
    if node[0] == "named":
        return replaced(node[2], replacements)
    kept = 2 if node[0] in BINDERS else 1
    return (*node[:kept], *(replaced(part, replacements) for part in node[kept:]))


def leaves(term: Any) -> Iterator[Any]:
    """The variables that are read at the time itself."""
    found = (n for n in subnodes(term) if n[0] == "var" and n[2:] and n[-1] == NOW)
    return iter(dict.fromkeys(found))


def plainer(scope: Scope, term: Any) -> Any:
    """An equal term with a plainer operator at its top, or None."""
    term = renamed_apart(term, scope.sorts) if term[0] in ("block", "slice", "trace") else term
    match term:
        case ("named", _, inner, *_):
            return inner
        case ("call", *_):
            return unfold(term, scope.sorts)
        case ("div", a, b):
            return ("scale", ("inv", b), a)
        case ("minus", a):
            return ("scale", number(-1), a)
        case ("sub", a, b):
            return ("add", a, ("scale", number(-1), b))
        case ("pos" | "neg" as op, a):
            return ("scale", HALF, ("add" if op == "pos" else "sub", ("abs", a), a))
        case ("trace", a) if scope.shape(a) == SCALAR:
            return a
        case ("fold", (step, value), update, initial, int(count)) if count <= _MOST_UNROLLED:
            for j in range(count):
                initial = substitute(update, {step[0]: j, value[0]: initial})
            return initial
        case ("slice", a, r0, r1, c0, c1):
            rows, cols = scope.shape(a)
            left = _selector([rows[:r0], rows[r0:r1], rows[r1:]], 1)
            right = _selector([cols[:c0], cols[c0:c1], cols[c1:]], 1)
            return ("mul", ("mul", ("transpose", left), a), right)
        case ("block", *rows):
            heights = [scope.shape(row[1])[0] for row in rows]
            placed = []
            for i, row in enumerate(rows):
                widths = [scope.shape(cell)[1] for cell in row[1:]]
                for j, cell in enumerate(row[1:]):
                    cell = ("mul", _selector(heights, i), cell) if rows[1:] else cell
                    right = ("transpose", _selector(widths, j))
                    placed.append(("mul", cell, right) if row[2:] else cell)
            return total(placed)
    return None


def _selector(blocks: list[Parts], chosen: int) -> Any:
    """The columns of the identity that belong to one block."""
    n = plus(*blocks[chosen])
    cells = (
        ("eye", n) if i == chosen else ("zeros", plus(*b), n) for i, b in enumerate(blocks) if b
    )
    return ("block", *(("row", cell) for cell in cells))


class Nonlinear(Exception):
    """The term is not affine, by its form, in the variable asked about."""


def coefficient(scope: Scope, term: Any, column: TermNode) -> Any:
    """M, where the term is M times the column plus what does not hold it. None stands for 0."""
    if term == column:
        return ("eye", sizes(scope, column)[0])
    if column not in subnodes(term):
        return None
    match term:
        case ("add", a, b):
            found = [M for part in (a, b) if (M := coefficient(scope, part, column))]
            return total(found) if found else None
        case ("mul" | "scale" as op, a, b) if column not in subnodes(a):
            inner = coefficient(scope, b, column)
            return inner and (op, a, inner)
        case ("mul" | "scale" as op, a, b) if column not in subnodes(b):
            scalar = scope.shape(renamed_apart(a, scope.sorts)) == SCALAR
            inner = coefficient(scope, a, column)
            return inner and (("mul", b, inner) if scalar else ("scale", b, inner))
        case ("transpose", a) if scope.shape(renamed_apart(a, scope.sorts)) == (ONE, ONE):
            return coefficient(scope, a, column)
    if (simpler := plainer(scope, term)) and sizes(scope, term)[1] == 1:
        return coefficient(scope, simpler, column)
    raise Nonlinear
