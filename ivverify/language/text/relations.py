"""Comparisons: of entries, of symmetric matrices, of modes and sets, and of the long run."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, cast

from ivverify.checker.errors import ShapeError
from ivverify.checker.scope import SCALAR
from ivverify.checker.terms import ZERO, FormulaNode, Lambda, TermNode, alive, plus, substitute
from ivverify.language import counts
from ivverify.language.bound_names import BoundNames
from ivverify.language.context import ClaimError, scope
from ivverify.language.counts import Linear
from ivverify.language.expressions import Term, apply
from ivverify.language.text import arithmetic
from ivverify.language.text.arithmetic import cols, is_scalar, is_zero, matrix, rows
from ivverify.language.text.values import (
    Elastic,
    Entry,
    LongRun,
    Mode,
    Series,
    Set,
    Value,
    described,
)
from ivverify.language.vocabulary import WORDS, long_run, sets

OPERATORS = {
    "<": "lt", "<=": "le", "≤": "le", "==": "eq", ">=": "ge", "≥": "ge", ">": "gt",
    "~=": "ne", "!=": "ne", "≠": "ne", "in": "in", "∈": "in", "⊆": "subset",
    "≺": "negdef", "⪯": "nsd", "⪰": "psd", "≻": "posdef",
}  # fmt: skip
ORDERS = {"lt": "negdef", "le": "nsd", "ge": "psd", "gt": "posdef"}
_MIRRORED = {"lt": "gt", "le": "ge", "eq": "eq", "ge": "le", "gt": "lt"}
REVERSED = {"negdef": "posdef", "nsd": "psd", "psd": "nsd", "posdef": "negdef"}


def both(*formulas: FormulaNode) -> FormulaNode:
    flat = [part for node in formulas for part in (node[1:] if node[0] == "and" else [node])]
    # Each long-run word says that the solution goes on for ever. Once is enough.
    flat = [p for n, p in enumerate(flat) if not (_is_endless(p) and p in flat[:n])]
    return flat[0] if len(flat) == 1 else ("and", *flat)


def _is_endless(node: FormulaNode) -> bool:
    return node[0] == "forall" and node[2][-1] == alive(("var", node[1][0][0]))


def facts_in(premise: FormulaNode) -> tuple[Linear, ...]:
    """What a condition says of scalars, as linear forms that are at least 0."""
    match premise:
        case ("and", *parts):
            return tuple(fact for part in parts for fact in facts_in(part))
        case ("in", time, _) if premise == alive(time):
            return (counts.linear(time),)
        case (op, a, b) if op in ORDERS and scope().shape(a) == scope().shape(b) == SCALAR:
            more, less = map(counts.linear, (a, b) if op[0] == "g" else (b, a))
            gap = counts.combined(more, less, -1)
            return (counts.shifted(gap, -1) if op[1] == "t" and counts.is_whole(gap) else gap,)
    return ()


def checked(node: Any) -> FormulaNode:
    with blaming(node):
        scope().check_formula(node)
    return cast(FormulaNode, node)


@contextmanager
def blaming(node: TermNode | FormulaNode) -> Iterator[None]:
    """An argument of the wrong size is well formed by itself, so the misfit is in `node`."""
    try:
        yield
    except ShapeError as error:
        error.node = node
        raise


def compare(op: str, a: Value, b: Value, names: BoundNames) -> FormulaNode:
    if op == "ne":
        return ("not", compare("eq", a, b, names))
    if op in REVERSED:
        return _definite(op, a, b)
    if op in ("in", "subset") or isinstance(a, Set) or isinstance(b, Set):
        return _of_sets(op, a, b)
    for first, second, way in ((a, b, op), (b, a, _MIRRORED[op])):
        if hasattr(first, "compare"):  # such as the eigenvalues of a matrix
            other = second.node if isinstance(second, Term) else second
            return checked(first.compare(scope(), way, other))
        if isinstance(first, LongRun):
            return both(*first.provisos, _in_the_long_run(way, first, second, names))
    if isinstance(a, Series) or isinstance(b, Series):
        return _of_series(op, a, b, names)
    if op == "eq" and (same := _same_index(a, b) or _same_index(b, a)):
        return same
    return entrywise(op, a, b)


def entrywise(op: str, a: Value, b: Value) -> FormulaNode:
    """A scalar is compared with every entry."""
    left, right = sides(a, b)
    return checked((op, _spread(left, right).node, _spread(right, left).node))


def sides(a: Value, b: Value) -> tuple[Term, Term]:
    for side, other in ((a, b), (b, a)):
        if isinstance(side, Elastic) and is_zero(other):
            matrix(side)
    return arithmetic.alike(a, b)


def _spread(side: Term, other: Term) -> Term:
    if side.is_scalar and not other.is_scalar and side.node[0] != "number":
        return apply("scale", side, Term(("ones", rows(other), cols(other))))
    return side


def _definite(op: str, a: Value, b: Value) -> FormulaNode:
    if is_zero(a):
        return checked((REVERSED[op], matrix(b).node))
    if is_zero(b):
        return checked((op, matrix(a).node))
    left, right = arithmetic.alike(a, b)
    if left.is_scalar != right.is_scalar:
        raise ClaimError("this order is between matrices; for a scalar g, write g*I")
    return checked((op, apply("sub", left, right).node))


def _of_sets(op: str, a: Value, b: Value) -> FormulaNode:
    if op == "in" and isinstance(b, Set) and not isinstance(a, Set):
        point = arithmetic.zeros(plus(*scope().set_size(b.node)), 1) if is_zero(a) else matrix(a)
        return checked(sets.member(scope(), point.node, b.node))
    if op == "in" and not isinstance(b, Set):
        remedy = "write lo <= x <= hi or x in box(lo, hi) for an interval"
        raise ClaimError(f"a set must follow in, but this is {described(b)}; {remedy}")
    if not (isinstance(a, Set) and isinstance(b, Set) and op in ("eq", "subset")):
        raise ClaimError("sets are compared by x in S, subset(S, T) and S == T")
    build = sets.equal if op == "eq" else WORDS["subset"].build
    return checked(build(scope(), a.node, b.node))


def _same_index(a: Value, b: Value) -> FormulaNode | None:
    if isinstance(a, Entry) and isinstance(b, Entry):
        return entrywise("eq", a.unit, b.unit)
    if not isinstance(a, Mode) or isinstance(a.node, int):
        return None
    if isinstance(b, Mode) and b.count == a.count:
        return checked(("eq", ("differs", a.node, b.node), ZERO))
    modes = range(1, len(scope().size(a.count)) + 1)
    if isinstance(b, Term) and b.node[0] == "number" and b.node[1] in modes:
        return checked(("eq", ("differs", a.node, int(b.node[1])), ZERO))
    return None


def _in_the_long_run(op: str, limit: LongRun, other: Value, names: BoundNames) -> FormulaNode:
    height, width = (plus(*parts) for parts in limit.shape)
    settles = getattr(long_run, limit.word)
    if isinstance(other, LongRun) and (limit.word, other.word == "limit") in (
        ("limsup", True),
        ("liminf", True),
    ):
        return both(
            *other.provisos,
            _in_the_long_run(_MIRRORED[op], other, replace(limit, provisos=()), names),
        )
    if limit.word != "limit" or (op == "eq" and not isinstance(other, LongRun | Series)):
        if isinstance(other, LongRun | Series):
            raise ClaimError(f"{limit.word}(...) may be infinite, so compare it with a bound")
        level = other.sized(height) if isinstance(other, Elastic) else matrix(other)
        return checked(settles(scope(), limit.function, op, level.node))
    name, sort = names.private("L"), ("matrix", height, width, "full")
    scope().sorts[name] = sort
    value = Term(("var", name))
    body = both(
        settles(scope(), limit.function, "eq", value.node), compare(op, value, other, names)
    )
    del scope().sorts[name]
    return ("exists", ((name, sort),), body)


def _of_series(op: str, a: Value, b: Value, names: BoundNames) -> FormulaNode:
    if op == "eq":
        return both(_of_series("le", a, b, names), _of_series("le", b, a, names))
    if op in ("gt", "ge"):
        return _of_series(_MIRRORED[op], b, a, names)
    series = [side for side in (a, b) if isinstance(side, Series)]
    time, sort = series[0].time

    def sequence(side: Value) -> Lambda:
        term = side.partial if isinstance(side, Series) else matrix(side)
        if not is_scalar(term):
            raise ClaimError("an infinite sum is compared as a scalar")
        name = names.private(names.wanted[time])
        return ("lambda", ((name, sort),), substitute(term.node, {time: ("var", name)}))

    build = long_run.sup_le if op == "le" else long_run.sup_lt
    provisos = dict.fromkeys(proviso for side in series for proviso in side.provisos)
    return both(*provisos, checked(build(scope(), sequence(a), sequence(b))))
