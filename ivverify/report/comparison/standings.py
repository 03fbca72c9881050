"""What a comparison found: who is tightest, who lies within whom, and who goes wrong."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ivverify.estimators import Bounds, Ellipsoid, Trajectory
from ivverify.numerics.arrays import Array, floats

TIE = 1e-9
"""In floating point, bounds agree if they differ by less than this share of their own radius."""
_ROUNDING = 1e-12
"""Or by less than this share of the numbers that they were computed from."""
_SOLVER = 1e-6


@dataclass(frozen=True, eq=False)
class Contender:
    """One estimator's bounds at every step, their `radii`, and its bounds on the run `shown`."""

    method: str
    measured: Bounds
    radii: Array
    shown: Bounds
    seconds: float
    shares_gain: bool = False
    is_users: bool = False
    is_least: bool = False
    """Whether this is the set of all states that fit the measurements."""


@dataclass(frozen=True)
class Witness:
    """Where one estimator reaches farthest beyond another. Steps and entries count from 0."""

    step: int
    entry: int
    side: str  # "lower bound", "upper bound", or "radius" between estimators with one centre
    inner: float
    outer: float


@dataclass(frozen=True, eq=False)
class Standings:
    """`skipped` says why estimators do not apply. `run` is the simulated run that is drawn.

    Widths and inclusions are those of the same run, continued to the last step. If `at_rest`, the
    state grew too large for that, and they are those of the run that stays at 0.
    """

    title: str
    exact: bool
    gain: str  # where the gain came from, in a sentence
    certificate: dict[str, Any] | None
    contenders: Mapping[str, Contender]
    skipped: Mapping[str, str]
    run: Trajectory
    at_rest: bool
    folder: Path

    @property
    def radii(self) -> dict[str, Array]:
        """For each estimator, a row for each step and a column for each state."""
        return {name: contender.radii for name, contender in self.contenders.items()}

    @property
    def bounds(self) -> dict[str, Bounds]:
        return {name: contender.shown for name, contender in self.contenders.items()}

    @cached_property
    def widths(self) -> dict[str, Array]:
        """In floats. A width that is not a number counts as infinite."""
        with np.errstate(over="ignore"):
            return {name: np.fmin(2 * floats(r), np.inf) for name, r in self.radii.items()}

    @cached_property
    def steps(self) -> int:
        return len(next(iter(self.radii.values()))) - 1

    @cached_property
    def labels(self) -> list[str]:
        system = self.run.system
        own = [f"{'x' if system.estimates_state else 'z'}{i + 1}" for i in range(len(system.Phi))]
        return own + [f"d{i + 1}" for i in range(system.unknown_inputs)]

    @cached_property
    def least(self) -> str | None:
        return next((name for name, each in self.contenders.items() if each.is_least), None)

    @cached_property
    def mean_width(self) -> dict[str, float]:
        """The sum of the states' widths, averaged over the second half of the steps."""
        with np.errstate(over="ignore", invalid="ignore"):
            return {
                n: float(w[self.steps // 2 :].sum(axis=1).mean()) for n, w in self.widths.items()
            }

    @cached_property
    def negligible(self) -> float:
        """A mean width below this is rounding around an exactly known state."""
        tightest = self.contenders[min(self.mean_width, key=self.mean_width.__getitem__)]
        size = np.abs(tightest.measured)[:, self.steps // 2 :].sum(axis=2).mean()
        return float(1e-11 * np.nan_to_num(size, posinf=0)) + 1e-80

    @cached_property
    def ranking(self) -> list[str]:
        """By `mean_width`, with the wrong ones last. Between equals, the whole run decides."""

        def key(name: str) -> tuple[bool, bool, float, float]:
            with np.errstate(over="ignore", invalid="ignore"):
                sums = self.mean_width[name], self.widths[name].sum()
            return (
                name in self.faults,
                name != self.least,
                float(f"{sums[0]:.8g}"),
                float(f"{sums[1]:.8g}"),
            )

        return sorted(self.contenders, key=key)

    @property
    def tightest(self) -> str | None:
        """The first in the ranking that is right. The set of all fitting states is no estimator."""
        return next((n for n in self.ranking if n != self.least and n not in self.faults), None)

    @cached_property
    def faults(self) -> dict[str, Witness]:
        """For each estimator that is wrong, a state that its bounds miss, as `inner`."""
        found = {}
        x, system = self.run.target, self.run.system
        size = np.maximum.accumulate(np.abs(floats(x)).max(axis=1, keepdims=True))
        fitting = (
            None
            if any(isinstance(s, Ellipsoid) for s in (system.x0, system.w, system.v))
            else self.least
        )
        for name, contender in self.contenders.items():
            shown = contender.shown
            if shown.lower.dtype == x.dtype == object:
                missed = _farthest(Bounds(x, x), shown, 0)
            else:
                safe = not contender.is_users and x.dtype == object
                slack = 0 if safe else size * (_SOLVER if system.period else TIE)
                missed = _farthest(Bounds(floats(x), floats(x)), Bounds(*map(floats, shown)), slack)
            if missed is None and fitting and contender.is_users:
                missed = self.witness(fitting, name)
            if missed is not None:
                found[name] = missed
        return found

    @property
    def escaped(self) -> list[str]:
        """The estimators whose bounds miss a state that fits the measurements."""
        return list(self.faults)

    @property
    def ok(self) -> bool:
        return not self.faults

    @cached_property
    def diverging(self) -> dict[str, list[int]]:
        """The entries whose width still grows at the end, and far exceeds the best or its start."""
        if self.steps < 4:
            return {}
        quarters = {
            n: [q.max(axis=0) for q in np.array_split(w, 4)] for n, w in self.widths.items()
        }
        best = np.min(
            [q[3] for n, q in quarters.items() if n not in self.faults] or [np.inf], axis=0
        )
        found = {}
        for name, (first, _, third, last) in quarters.items():
            far = ((last / 100 > best) & (last > first)) | (last / 1000 > first)
            grows = np.isinf(last) | ((last / 1.05 > third) & far & (last > 1e6 * self.negligible))
            if grows.any():
                found[name] = np.flatnonzero(grows).tolist()
        return found

    def within(self, inner: str, outer: str) -> bool:
        """Whether the first estimator's bounds lay within the second's, at every step."""
        return self.witness(inner, outer) is None

    def witness(self, inner: str, outer: str) -> Witness | None:
        """Where the first estimator did not lie within the second, if anywhere."""
        if (inner, outer) not in self._witnesses:
            self._witnesses[inner, outer] = self._witness(
                self.contenders[inner], self.contenders[outer]
            )
        return self._witnesses[inner, outer]

    @cached_property
    def classes(self) -> list[list[str]]:
        """The ranking, in groups that gave the same bounds. Users' estimators lead their groups."""
        classes: list[list[str]] = []
        for name in self.ranking:
            same = (
                c for c in classes if all(self.within(name, m) and self.within(m, name) for m in c)
            )
            if (found := next(same, None)) is None:
                classes.append([name])
            else:
                found.append(name)
        return [sorted(c, key=lambda name: not self.contenders[name].is_users) for c in classes]

    @cached_property
    def _witnesses(self) -> dict[tuple[str, str], Witness | None]:
        return {}

    @np.errstate(all="ignore")
    def _witness(self, inner: Contender, outer: Contender) -> Witness | None:
        one_centre = inner.shares_gain and outer.shares_gain
        a, b = (Bounds(-c.radii, c.radii) if one_centre else c.measured for c in (inner, outer))
        slack: Array | int = 0
        if a.lower.dtype != object:
            sizes = np.fmin(np.abs(a).max(axis=0), np.abs(b).max(axis=0))
            share = (
                _SOLVER if inner.is_least or (self.run.system.period and not one_centre) else TIE
            )
            slack = share * np.fmin(a.radius, b.radius) + _ROUNDING * self._sources(sizes) + 1e-90
            slack = np.nan_to_num(slack, nan=0, posinf=0)
        found = _farthest(a, b, slack)
        if found is None or not one_centre:
            return found
        return Witness(found.step, found.entry, "radius", abs(found.inner), abs(found.outer))

    def _sources(self, sizes: Array) -> Array:
        """For each entry, the size of the numbers that it was computed from in the last steps."""
        system, sizes = self.run.system, np.nan_to_num(sizes, posinf=0)
        if not system.estimates_state or system.unknown_inputs:
            sizes = np.broadcast_to(sizes.max(axis=1, keepdims=True), sizes.shape)
        else:
            sizes = sizes + sizes @ self._coupling.T
        recent = sizes.copy()
        for lag in range(1, min(system.states, 4) + 2):
            recent[lag:] = np.maximum(recent[lag:], sizes[:-lag])
        return recent

    @cached_property
    def _coupling(self) -> Array:
        system = self.run.system
        A, L, C = (np.abs(floats(np.array(M))) for M in (system.A, system.L, system.C))
        return np.asarray((A + L @ C).max(axis=0))


@np.errstate(all="ignore")
def _farthest(inner: Bounds, outer: Bounds, slack: Any) -> Witness | None:
    """Where `inner` leaves `outer` by more than the slack, and by most relative to their widths."""
    beyond = ~np.array([inner.lower >= outer.lower - slack, inner.upper <= outer.upper + slack])
    if not beyond.any():
        return None
    a, b = floats(np.array(inner)), floats(np.array(outer))
    shares = np.abs(a - b) / (np.abs(a[1] - a[0]) + np.abs(b[1] - b[0]) + 1e-300)
    # Past a quarter of the widths a gap is plain, and then the earliest is the easiest to check.
    shares = np.where(beyond, np.fmin(shares, 0.25), -1).transpose(1, 2, 0)
    step, entry, side = map(int, np.unravel_index(np.argmax(shares), shares.shape))
    name = ("lower bound", "upper bound")[side]
    return Witness(step, entry, name, float(a[side, step, entry]), float(b[side, step, entry]))
