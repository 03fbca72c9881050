"""What each assertion claims of one run."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ivverify.estimators import Bounds, Hull, NotApplicable, Trajectory, Zonotope, worst_case
from ivverify.estimators.inputs import fraction
from ivverify.numerics.arrays import Array, floats
from ivverify.testing.candidates import Candidate, Estimate, UsageError, estimate, name_of
from ivverify.testing.failures import Violation, number
from ivverify.testing.measures import MEASURES, overhang, sizes
from ivverify.testing.strategies import steps_before_growth

ROUNDING = 1e-10
"""A gap is of rounding size if it is below this share of the largest number involved so far."""
ESTIMATORS_TAKEN = {"encloses": 1, "within": 2, "tighter": 2, "tightest": 1}

_TRUTH = "the true value"
_TINY = 1e-80
"""Rounding-safe bounds are never narrower than 1e-100, even around 0."""
_PATIENCE = 10
"""In the long run, an excess may last this many quarters more at the rate at which it falls."""


class Raised(Exception):
    """An estimator raised an exception, which is a violation too."""

    def __init__(self, violation: Violation) -> None:
        self.violation = violation


@dataclass(frozen=True)
class Property:
    """An assertion with its estimators and options. Each says that one thing is within another."""

    assertion: str
    candidates: tuple[Candidate, ...]
    by: str | None = None
    long_run: bool = False
    tolerance: float = ROUNDING

    def __post_init__(self) -> None:
        if self.assertion == "tighter":
            spelled = {name.lower(): name for name in MEASURES}
            by = spelled.get(str(self.by).lower().replace("_", " ").replace("f radius", "f-radius"))
            if by is None:
                raise ValueError(
                    f"by must be one of {', '.join(map(repr, MEASURES))}, not {self.by!r}"
                )
            object.__setattr__(self, "by", by)
        if not 0 <= self.tolerance < 1:
            raise ValueError(f"tolerance is a share, from 0 to below 1, not {self.tolerance!r}")

    @property
    def options(self) -> dict[str, Any]:
        """Those that differ from their defaults."""
        defaults = {"by": None, "long_run": False, "tolerance": ROUNDING}
        return {
            key: getattr(self, key)
            for key, usual in defaults.items()
            if getattr(self, key) != usual
        }

    def violations(self, run: Trajectory) -> Iterator[Violation]:
        """Every way in which the property fails on an exact run, earliest step first."""
        try:
            for inner, outer in self.pairs(run):
                yield from self._violations(run, inner, outer)
                if self.assertion == "encloses" and (worst := _worst_for_hull(run, outer.bounds)):
                    yield from self._violations(worst, *self.pairs(worst)[0])
        except Raised as raised:
            yield raised.violation

    @np.errstate(all="ignore")
    def slack(self, run: Trajectory) -> Array:
        """The room that is left, in floats, with a row for each step. Below 0 is a violation."""
        return np.hstack([self._room(inner, outer) for inner, outer in self.pairs(run)])

    def pairs(self, run: Trajectory) -> list[tuple[Estimate, Estimate]]:
        """Each (inner, outer) that the assertion is about."""
        system = run.system
        if self.assertion == "tightest" and not all(
            isinstance(region, Zonotope) for region in (system.x0, system.w, system.v)
        ):
            raise NotApplicable("the hull is exact only where x0, w and v are boxes or zonotopes")
        if self.long_run and steps_before_growth(run) < len(run.modes):
            raise NotApplicable("the state grows too large for a long run in floating point")
        first, *others = (self._estimate(candidate, run) for candidate in self.candidates)
        if self.assertion == "encloses":
            return [(Estimate(_TRUTH, Bounds(*[run.target] * 2)), first)]
        if self.assertion == "tightest":
            hull = Estimate("the exact hull", estimate(Hull, run).bounds)
            return [(first, hull), (hull, first)]
        return [(first, others[0])]

    def _estimate(self, candidate: Candidate, run: Trajectory) -> Estimate:
        try:
            outlines = self.by in ("F-radius", "volume", "inclusion")
            return estimate(candidate, run.in_floats() if self.long_run else run, outlines=outlines)
        except (NotApplicable, UsageError):
            raise
        except Exception as error:
            what = f"{name_of(candidate)} raised {type(error).__name__}: {error}"
            raise Raised(Violation(run, what, error=error)) from None

    def _room(self, inner: Estimate, outer: Estimate) -> Array:
        if self.by not in (None, "inclusion"):
            return floats(sizes(outer, self.by)) - floats(sizes(inner, self.by))
        (low, high), (below, above) = (map(floats, each.bounds) for each in (inner, outer))
        return np.hstack([low - below, above - high])

    def _violations(self, run: Trajectory, inner: Estimate, outer: Estimate) -> Iterator[Violation]:
        exact = all(e.bounds.lower.dtype == object and not e.accuracy for e in (inner, outer))
        tolerance, scales = max(self.tolerance, inner.accuracy, outer.accuracy), None
        found = self._excesses(inner, outer)
        for excess in _lasting(list(found), len(run.modes)) if self.long_run else found:
            scales = scale_by_step(run) if scales is None else scales
            scale = max(scales[excess.step], abs(excess.value), _TINY) * excess.unit
            share = (
                excess.gap / scale
                if math.isfinite(excess.gap) and 0 < scale < math.inf
                else math.inf
            )
            small = not (exact and excess.exact) and share <= tolerance
            what = f"in the long run, {excess.what}" if self.long_run else excess.what
            yield Violation(run, what, excess.step, excess.entry, excess.gap, small, share)

    def _excesses(self, inner: Estimate, outer: Estimate) -> Iterator[_Excess]:
        if self.by not in (None, "inclusion"):
            yield from _larger(inner, outer, self.by)
            return
        yield from _beyond_bounds(inner, outer)
        if outer.outlines and (self.by or inner.name == _TRUTH):
            yield from _beyond_set(inner, outer)


@dataclass(frozen=True)
class _Excess:
    """`value` is the size of the number that is too large, and `unit` turns a length into a gap."""

    what: str
    step: int
    entry: int | None
    gap: float
    value: float
    exact: bool = False
    unit: float = 1.0


def _beyond_bounds(inner: Estimate, outer: Estimate) -> Iterator[_Excess]:
    inside, outside = (_as_rationals(np.array(each.bounds)) for each in (inner, outer))
    with np.errstate(invalid="ignore"):
        holds = np.array([inside[0] >= outside[0], inside[1] <= outside[1]])
    for step, entry, side in np.argwhere(~holds.transpose(1, 2, 0)).tolist():
        a, b = inside[side, step, entry], outside[side, step, entry]
        bound, relation = (("lower", "below"), ("upper", "above"))[side]
        subject = _TRUTH if inner.name == _TRUTH else f"the {bound} bound of {inner.name}"
        gap = _float(abs(a - b))
        relation = "not comparable with" if math.isnan(gap) else relation
        what = f"{subject} is {number(a)}, {relation} the {bound} bound {number(b)} of {outer.name}"
        yield _Excess(what, step, entry, gap, _float(a), exact=True)


def _beyond_set(inner: Estimate, outer: Estimate) -> Iterator[_Excess]:
    subject = _TRUTH if inner.name == _TRUTH else f"the {inner.kind} of {inner.name}"
    for step in range(len(inner.bounds.lower)):
        gap, point = overhang(inner.outline(step), outer.outline(step))
        if gap > 0:
            place = f"[{', '.join(f'{entry:.6g}' for entry in point)}]"
            what = f"{subject} reaches {place}, outside the {outer.kind} of {outer.name}"
            size = np.abs(point).max() + outer.outline(step).radius.max()
            yield _Excess(what, step, None, gap, float(size))


def _larger(inner: Estimate, outer: Estimate, by: str) -> Iterator[_Excess]:
    first, second = sizes(inner, by), sizes(outer, by)
    with np.errstate(invalid="ignore"):
        larger = np.argwhere(~(first <= second)).tolist()
    widths = floats(inner.bounds.width).max(axis=1)
    for step, entry in larger:
        a, b = first[step, entry], second[step, entry]
        names = [e.name if "width" in by else f"the {e.kind} of {e.name}" for e in (inner, outer)]
        what = f"the {by} of {names[0]} is {number(a)}, above the {number(b)} of {names[1]}"
        unit = widths[step] ** (inner.bounds.lower.shape[1] - 1) if by == "volume" else 1.0
        place = entry if by == "width" else None
        yield _Excess(what, step, place, _float(a - b), widths[step], "width" in by, unit)


def _lasting(found: list[_Excess], samples: int) -> Iterator[_Excess]:
    """The largest excess of each entry in the last quarter, unless it is dying away."""
    quarter = max(samples // 4, 1)
    for entry in dict.fromkeys(excess.entry for excess in found):
        third, last = (
            [e for e in found if e.entry == entry and start <= e.step < start + quarter]
            for start in (samples - 2 * quarter, samples - quarter)
        )
        worst = max(last, key=lambda e: math.inf if math.isnan(e.gap) else e.gap, default=None)
        if worst and not worst.gap <= _PATIENCE * (
            max((e.gap for e in third), default=0) - worst.gap
        ):
            yield worst


def _worst_for_hull(run: Trajectory, bounds: Bounds) -> Trajectory | None:
    """The run that attains the hull where the bounds are farthest inside it."""
    system = run.system
    if system.unknown_inputs or system.parameters or system.period is not None:
        return None
    hull = estimate(Hull, run).bounds
    shortfall = floats(np.array([hull.upper - bounds.upper, bounds.lower - hull.lower]))
    side, step, entry = map(int, np.unravel_index(np.argmax(shortfall), shortfall.shape))
    if not shortfall[side, step, entry] > 0:
        return None
    return worst_case(system, run.modes, step, entry, -1 if side else 1, u=run.u)


def scale_by_step(run: Trajectory) -> Array:
    """The largest number in the sets, the state and the output, up to each step."""
    boxes = [region.hull() for region in (run.system.x0, run.system.w, run.system.v)]
    least = max(floats(abs(box.center) + box.radius).max(initial=0) for box in boxes)
    largest = np.abs(np.hstack([floats(run.x), floats(run.y)])).max(axis=1, initial=least)
    return np.asarray(np.maximum.accumulate(largest))


def _float(value: Any) -> float:
    return float(floats(np.array(value, dtype=object)))


def _as_rationals(values: Array) -> Array:
    """Floats as the decimals that they print as. Infinities and NaN stay."""
    if values.dtype == object:
        return values
    entries = [fraction(entry) if np.isfinite(entry) else float(entry) for entry in values.flat]
    return np.array(entries, dtype=object).reshape(values.shape)
