"""Sizes, steps and times as linear forms: when is `k - 1 - j` a count?

The checker's counts have no sign. A difference is one only where the ranges of its variables
show that it is not negative, which Fourier-Motzkin elimination decides here.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ivverify.checker.errors import MAX_STEPS
from ivverify.checker.scope import Scope
from ivverify.checker.terms import DIM, ZERO, Natural, TermNode, plus

# The coefficient of each part, in the order of writing. A part is 1, a count, or ("real", term).
Linear = dict[Any, Fraction]

_BITS = 64  # a larger coefficient is no size, index or exponent
_ELIMINATIONS = 4


def linear(node: TermNode) -> Linear:
    """A scalar term as a linear form. What is not linear in it becomes one real part."""
    form: Linear | None = None
    match node:
        case ("number", value):
            form = combined({}, {1: value})
        case ("count", natural):
            form = of_count(natural)
        case ("named", _, term, *_):
            form = linear(term)
        case ("minus", term):
            form = combined({}, linear(term), -1)
        case ("add" | "sub" as op, a, b):
            form = combined(linear(a), linear(b), 1 if op == "add" else -1)
        case ("scale", a, b):
            left, right = linear(a), linear(b)
            if (factor := constant(left)) is not None:
                form = combined({}, right, factor)
            elif (factor := constant(right)) is not None:
                form = combined({}, left, factor)
    if form is None or any(max(abs(c.numerator), c.denominator) >> _BITS for c in form.values()):
        return {("real", node): Fraction(1)}
    return form


def of_count(natural: Natural) -> Linear:
    form: Linear = {}
    for part in natural[1:] if isinstance(natural, tuple) and natural[0] == "plus" else [natural]:
        form = combined(form, {1: Fraction(part)} if isinstance(part, int) else {part: Fraction(1)})
    return form


def combined(a: Linear, b: Linear, factor: Fraction | int = 1) -> Linear:
    """a + factor * b."""
    total = {part: a.get(part, Fraction(0)) + factor * b.get(part, 0) for part in (*a, *b)}
    return {part: value for part, value in total.items() if value}


def shifted(form: Linear, by: int) -> Linear:
    return combined(form, {1: Fraction(by)})


def constant(form: Linear) -> Fraction | None:
    return form.get(1, Fraction(0)) if form.keys() <= {1} else None


def whole_number(form: Linear) -> int | None:
    value = constant(form)
    return int(value) if value is not None and value.denominator == 1 else None


def is_whole(form: Linear) -> bool:
    return all(c.denominator == 1 and not _is_real(part) for part, c in form.items())


def _is_real(part: Any) -> bool:
    return bool(part != 1 and part[0] == "real")


def sides(form: Linear) -> tuple[Natural, Natural]:
    """Two counts whose difference is this whole form."""

    def side(sign: int) -> Natural:
        parts: list[Natural] = []
        for part, value in form.items():
            times = min(max(int(sign * value), 0), MAX_STEPS + 1)
            parts += [times] if part == 1 else [part] * times
        total: Natural = plus(*parts)
        return total

    return side(1), side(-1)


def clipped(form: Linear) -> Natural:
    """max(form, 0), for a whole form."""
    more, less = sides(form)
    return more if less == 0 or more == 0 else ("monus", more, less)


def as_scalar(form: Linear) -> TermNode:
    """A whole form as a term, which may be negative."""
    if (value := constant(form)) is not None:
        return ("number", value)
    terms: list[TermNode] = [
        ("number", Fraction(n)) if isinstance(n, int) else ("count", n) for n in sides(form)
    ]
    more, less = terms
    return more if less == ZERO else ("sub", more, less)


def is_nonnegative(
    form: Linear, facts: Sequence[Linear], scope: Scope, effort: int = _ELIMINATIONS
) -> bool:
    """Whether the form is at least 0 wherever all the facts are. It errs towards False."""
    doubtful = [p for p, c in form.items() if p != 1 and (c < 0 or _is_real(p))]
    if not doubtful:
        least = (c for p, c in form.items() if p == 1 or scope.sorts.get(p[1]) == DIM)
        if sum(least) >= 0:
            return True
    part = doubtful[0] if doubtful else 1
    for index, fact in enumerate(facts if effort else ()):
        if fact.get(part, 0) * form[part] > 0:
            rest = combined(form, fact, -form[part] / fact[part])
            if is_nonnegative(rest, [*facts[:index], *facts[index + 1 :]], scope, effort - 1):
                return True
    return False
