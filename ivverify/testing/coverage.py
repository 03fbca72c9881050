"""What a passed assertion did and did not try."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ivverify.estimators import Trajectory
from ivverify.estimators.inputs import count
from ivverify.numerics.arrays import floats

_LONG = 20
_SEARCH = "a search for the worst noise"


def _has_input(run: Trajectory) -> bool:
    return any((run.system.B[i] @ u).any() for i, u in zip(run.modes[:-1], run.u, strict=False))


def _has_tilted_set(run: Trajectory) -> bool:
    sets = run.system.x0, run.system.w, run.system.v
    return any(
        s.as_zonotope() is not s or ((s.as_zonotope().generators != 0).sum(axis=0) > 1).any()
        for s in sets
    )


def _is_unstable(run: Trajectory) -> bool:
    values = np.linalg.eigvals(floats(np.array(run.system.A)).clip(-1e100, 1e100))
    return bool((np.abs(values) > 1 if run.system.period is None else values.real > 0).any())


_FEATURES: dict[str, Callable[[Trajectory], object]] = {
    "inputs": _has_input,
    "sets that are not boxes": _has_tilted_set,
    "long runs": lambda run: len(run.modes) > _LONG,
    "switching": lambda run: len(set(run.modes)) > 1,
    "an unstable A": _is_unstable,
    "several outputs": lambda run: run.system.outputs > 1,
    "measurement noise": lambda run: run.v.any(),
    "noise that is off centre": lambda run: run.system.w.center.any() or run.system.v.center.any(),
    "unknown inputs": lambda run: run.d.any(),
    "unmeasured parameters": lambda run: run.system.parameters,
    "a Phi other than I": lambda run: not run.system.estimates_state,
    "discrete time": lambda run: run.system.period is None,
    "continuous time": lambda run: run.system.period is not None,
}


@dataclass(repr=False)
class Passed:
    """How many runs were checked, were skipped as `NotApplicable`, and failed only by rounding.

    `exercised` counts the checked runs that had each feature, and `not_exercised` lists the others.
    Printed, it says all this in words.
    """

    cases: int = 0
    skipped: int = 0
    rounding: int = 0
    exercised: Counter[str] = field(default_factory=Counter, compare=False)
    reason: str = field(default="", compare=False)
    """Why the last skipped run was skipped."""
    unsearched: int = field(default=0, compare=False)
    """The runs of a thorough test on which the estimator was too slow for the whole search."""
    thorough: bool = field(default=False, compare=False)
    _steps: set[int] = field(default_factory=set, compare=False)
    _states: set[int] = field(default_factory=set, compare=False)

    @property
    def not_exercised(self) -> list[str]:
        return [name for name in (*_FEATURES, _SEARCH) if not self.exercised[name]]

    def _record(self, run: Trajectory) -> None:
        self.cases += 1
        self._steps.add(len(run.modes) - 1)
        self._states.add(run.system.states)
        self.exercised.update(name for name, test in _FEATURES.items() if test(run))

    def _record_search(self) -> None:
        self.exercised[_SEARCH] += 1

    def __repr__(self) -> str:
        used = [f"{name} ({n})" for name in (*_FEATURES, _SEARCH) if (n := self.exercised[name])]
        sizes = f"{_range(self._steps, 'step')} and {_range(self._states, 'state')}"
        lines = [
            f"Passed: no counterexample in {count(self.cases, 'run')}, with {sizes}.",
            f"Exercised: {', '.join(used)}.",
            f"Not exercised: {', '.join(self.not_exercised) or 'nothing on the list'}.",
        ]
        if not self.thorough:
            lines.append("thorough=True adds inputs, zonotopic sets, long runs and the search.")
        if self.unsearched:
            lines.append(
                f"To save time, the search was cut short on {count(self.unsearched, 'run')}."
            )
        if self.skipped:
            lines.append(f"Skipped {count(self.skipped, 'run')}: {self.reason}.")
        if self.rounding:
            lines.append(
                f"In {count(self.rounding, 'run')} a bound was met exactly, and missed by rounding "
                "alone. That is usual in floating point; strict=True fails on it."
            )
        return "\n".join(lines)


def _range(values: set[int], noun: str) -> str:
    least, most = min(values, default=0), max(values, default=0)
    return count(most, noun) if least == most else f"{least} to {count(most, noun)}"
