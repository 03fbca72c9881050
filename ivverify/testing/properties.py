"""The three properties, each checked on one run."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from ivverify.estimators import Bounds, Ellipsoid, Hull, NotApplicable, Trajectory, worst_case
from ivverify.numerics.arrays import Array, floats
from ivverify.testing.failures import Violation, number
from ivverify.testing.problem import Candidate, UsageError, as_rationals, bounds_of, name_of

ROUNDING = 1e-10
"""A gap is of rounding size if it is below this share of the largest number involved so far."""

Property: TypeAlias = Callable[..., Iterator[Violation]]


class _Raised(Exception):
    def __init__(self, violation: Violation) -> None:
        self.violation = violation


def violations(check: Property, run: Trajectory, *candidates: Candidate) -> Iterator[Violation]:
    """Every way in which the property fails on the run. An estimator that raises is one."""
    try:
        yield from check(run, *candidates)
    except _Raised as raised:
        yield raised.violation


def encloses(run: Trajectory, candidate: Candidate) -> Iterator[Violation]:
    """The bounds hold the state, on this run and on the worst case where they look too tight."""
    bounds = _bounds(candidate, run)
    yield from _escapes(run, bounds, name_of(candidate))
    if run.system.unknown_inputs:
        return
    # Rounding errors hardly ever make a user's bound look too tight by as much as a fault does.
    hull = bounds_of(Hull, run)
    shortfall = floats(np.array([hull.upper - bounds.upper, bounds.lower - hull.lower]))
    side, step, entry = map(int, np.unravel_index(np.argmax(shortfall), shortfall.shape))
    if shortfall[side, step, entry] > 0:
        worst = worst_case(run.system, run.modes, step, entry, -1 if side else 1, u=run.u)
        yield from _escapes(worst, _bounds(candidate, worst), name_of(candidate))


def within(run: Trajectory, inner: Candidate, outer: Candidate) -> Iterator[Violation]:
    """The first estimator's bounds lie inside the second's."""
    return _ordered(run, _bounds(inner, run), name_of(inner), _bounds(outer, run), name_of(outer))


def tightest(run: Trajectory, candidate: Candidate) -> Iterator[Violation]:
    """The bounds are those of the hull: no wider, and no narrower."""
    if any(isinstance(region, Ellipsoid) for region in (run.system.x0, run.system.w, run.system.v)):
        raise NotApplicable("the hull is exact only where x0, w and v are boxes or zonotopes")
    bounds, hull, name = _bounds(candidate, run), bounds_of(Hull, run), name_of(candidate)
    yield from _ordered(run, bounds, name, hull, "the exact hull")
    yield from _ordered(run, hull, "the exact hull", bounds, name)


PROPERTIES: dict[str, Property] = {"encloses": encloses, "within": within, "tightest": tightest}


def _bounds(candidate: Candidate, run: Trajectory) -> Bounds:
    try:
        return bounds_of(candidate, run)
    except (NotApplicable, UsageError):
        raise
    except Exception as error:
        what = f"{name_of(candidate)} raised {type(error).__name__}: {error}"
        raise _Raised(Violation(run, what, error=error)) from None


def _escapes(run: Trajectory, bounds: Bounds, name: str) -> Iterator[Violation]:
    target = run.target
    return _ordered(run, Bounds(target, target), None, bounds, name)


def _ordered(
    run: Trajectory, inner: Bounds, inner_name: str | None, outer: Bounds, outer_name: str
) -> Iterator[Violation]:
    """Where `inner` leaves `outer`, earliest step first. An unnamed `inner` is the true value."""
    exact = inner.lower.dtype == outer.lower.dtype == object
    inside, outside = as_rationals(np.array(inner)), as_rationals(np.array(outer))
    with np.errstate(invalid="ignore"):
        holds = np.array([inside[0] >= outside[0], inside[1] <= outside[1]])
    for step, entry, side in np.argwhere(~holds.transpose(1, 2, 0)).tolist():
        a, b = inside[side, step, entry], outside[side, step, entry]
        bound, relation = (("lower", "below"), ("upper", "above"))[side]
        subject = f"the {bound} bound of {inner_name}" if inner_name else "the true value"
        gap = float(floats(np.array(abs(a - b), dtype=object)))
        relation = "not comparable with" if math.isnan(gap) else relation
        what = f"{subject} is {number(a)}, {relation} the {bound} bound {number(b)} of {outer_name}"
        small = not exact and math.isfinite(gap) and gap <= ROUNDING * _scale(run, step, a)
        yield Violation(run, what, step, entry, gap, small)


def _scale(run: Trajectory, step: int, value: object) -> float:
    system = run.system
    boxes = [region.hull() for region in (system.x0, system.w, system.v)]
    parts: list[Array] = [run.x[: step + 1], run.y[: step + 1], np.array([value])]
    parts += [abs(box.center) + box.radius for box in boxes]
    return max(float(np.abs(floats(part)).max(initial=0)) for part in parts)
