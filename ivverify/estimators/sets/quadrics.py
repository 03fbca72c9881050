"""Decide exactly whether one ellipsoid leaves another."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ivverify.estimators.inputs import rationals
from ivverify.numerics.arrays import Array, floats, is_semidefinite, zeros

_Z3_MILLISECONDS = 60_000


def point_between(inner: Array, outer: Array) -> Array | None:
    """A rational t with t' inner t <= 1 and [t; 1]' outer [t; 1] > 1, or None if there is none.

    `inner` is positive definite. Floating point proposes a point, or a multiplier for the S-lemma,
    and exact arithmetic checks it. z3 settles the cases that are too close for either.
    """
    size = len(inner)
    inside = zeros(size + 1, size + 1)
    inside[:size, :size], inside[size, size] = inner, Fraction(-1)
    outside = outer.copy()
    outside[size, size] -= 1

    def separates(t: Array) -> bool:
        lifted = np.append(t, 1)
        return bool(lifted @ inside @ lifted <= 0 < lifted @ outside @ lifted)

    try:
        for multiplier in _multipliers(floats(inside), floats(outside)):
            if is_semidefinite(inside * multiplier - outside):
                return None
        for t in _far_points(floats(inner), floats(outer)):
            if separates(t):
                return t
    except np.linalg.LinAlgError:
        pass  # too badly scaled for floats
    return next(filter(separates, _z3_points(inside, outside)), None)


def _multipliers(inside: Array, outside: Array) -> Iterator[Fraction]:
    from scipy.optimize import minimize_scalar

    best = minimize_scalar(
        lambda weight: -np.linalg.eigvalsh(weight * inside - outside)[0],
        bounds=(0, 1),
        method="bounded",
        options={"xatol": 1e-12},
    )
    for largest_denominator in (10**3, 10**12):
        yield Fraction(best.x).limit_denominator(largest_denominator)


def _far_points(inner: Array, outer: Array) -> Iterator[Array]:
    """Local maxima of the outer form on the inner boundary, pulled just inside."""
    to_t = np.linalg.inv(np.linalg.cholesky(inner)).T
    quadratic, linear = to_t.T @ outer[:-1, :-1] @ to_t, to_t.T @ outer[:-1, -1]
    longest = np.linalg.eigh(quadratic)[1][:, -1]
    for unit in (longest, -longest):
        for _ in range(200):
            slope = quadratic @ unit + linear
            unit = slope / np.linalg.norm(slope) if slope.any() else unit
        yield rationals(to_t @ unit * (1 - 1e-12))


def _z3_points(inside: Array, outside: Array) -> Iterator[Array]:
    """Nothing if the inclusion holds; otherwise ever finer roundings of a point of an open set."""
    import z3

    context = z3.Context()
    t = [z3.Real(f"t{i}", context) for i in range(len(inside) - 1)]
    lifted = [*t, 1]

    def form(M: Array) -> object:
        return sum(
            z3.RealVal(str(entry), context) * lifted[i] * lifted[j]
            for (i, j), entry in np.ndenumerate(M)
        )

    solver = z3.SolverFor("QF_NRA", ctx=context)
    solver.set(timeout=_Z3_MILLISECONDS)
    zero = z3.RealVal(0, context)
    solver.add(zero > form(inside), zero < form(outside))
    answer = solver.check()
    if answer == z3.unknown:
        raise ArithmeticError("the ellipsoids all but touch, and z3 did not decide the inclusion")
    digits = 10
    while answer == z3.sat:
        values = [solver.model().eval(entry, model_completion=True) for entry in t]
        near = [v.approx(digits) if z3.is_algebraic_value(v) else v for v in values]
        yield rationals([value.as_fraction() for value in near])
        digits *= 2
