"""What goes on for ever in a certificate, as terms: closed forms, cycles and pieces."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

from ivverify.checker.numbers.intervals import center, is_exact
from ivverify.checker.numbers.signals import Curve, Piecewise, Sequence
from ivverify.checker.terms import SCALAR_SORT, STEP, Natural, TermNode


@dataclass(frozen=True)
class Piece:
    """A signal is within `error` of `term` from `start` up to, but not at, `end`."""

    term: TermNode | int
    start: Fraction
    end: Fraction | None
    error: Fraction
    exact: bool


def pieces(signal: Piecewise, time: str) -> Iterator[Piece]:
    ends: list[Fraction | None] = [*signal.until, None]
    for start, end, member in zip([Fraction(0), *signal.until], ends, signal.pieces, strict=False):
        since: TermNode = ("sub", ("var", time), ("number", start)) if start else ("var", time)
        yield Piece(term_of(member, since), start, end, error_of(member), is_exactly(member))


def term_of(member: Any, at: TermNode, whole: bool = False) -> TermNode | int:
    """A mode, a matrix or the middle of a curve. If `whole`, `at` is a step and not a time."""
    if isinstance(member, int):
        return member
    if not isinstance(member, Curve):
        return _constant(member)
    keys = sorted({key for row in member.entries for terms in row for key in terms})
    summands = [_summand(member, key, at, whole) for key in keys]
    zero = _constant([[0] * len(row) for row in member.entries])
    return reduce(_sum, summands) if summands else zero


def _sum(a: TermNode, b: TermNode) -> TermNode:
    return ("sub", a, b[1]) if b[0] == "minus" else ("add", a, b)


def _summand(curve: Curve, key: tuple[int, Fraction], at: TermNode, whole: bool) -> TermNode:
    degree, rate = key
    rows = [[terms.get(key, 0) for terms in row] for row in curve.entries]
    variable: TermNode = ("count", at) if whole else at
    factors = [_power(variable, degree) if degree > 1 else variable] * bool(degree)
    if whole and rate != 1:
        factors.append(_power(("number", rate), at))  # type: ignore[arg-type]
    elif not whole and rate:
        exponent: TermNode = at if abs(rate) == 1 else ("scale", ("number", abs(rate)), at)
        factors.append(("exp", exponent if rate > 0 else ("minus", exponent)))
    if len(rows) == len(rows[0]) == 1:
        size = abs(Fraction(center(rows[0][0])))
        factors = factors if size == 1 and factors else [("number", size), *factors]
        product = reduce(_scaled, factors)
        return product if center(rows[0][0]) > 0 else ("minus", product)
    return reduce(_scaled, [*factors, _constant(rows)])


def _scaled(a: TermNode, b: TermNode) -> TermNode:
    return ("scale", a, b)


def _power(base: TermNode, exponent: Natural) -> TermNode:
    bound = (("_j", STEP), ("_Z", SCALAR_SORT))
    return ("fold", bound, ("mul", base, ("var", "_Z")), ("eye", 1), exponent)


def _constant(rows: Any) -> TermNode:
    exact = tuple(tuple(Fraction(center(x)) for x in row) for row in rows)
    return ("number", exact[0][0]) if len(exact) == len(exact[0]) == 1 else ("const", exact)


def error_of(member: Any) -> Fraction:
    return Fraction(max(map(max, member.error)) if isinstance(member, Curve) else 0)


def is_exactly(member: Any) -> bool:
    """Whether `term_of` gives the member itself."""
    if isinstance(member, Curve):
        numbers = [c for row in member.entries for terms in row for c in terms.values()]
        return not error_of(member) and is_exact([numbers])
    return isinstance(member, int) or is_exact(member)


def is_periodic(sequence: Sequence) -> bool:
    return not any(isinstance(member, Curve) for member in sequence.cycle)
