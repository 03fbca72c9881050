"""The interface that all estimators share."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ivverify.estimators.arithmetic import (
    Affine,
    Bounds,
    Enclosure,
    ExactEnclosure,
    FloatEnclosure,
)
from ivverify.estimators.inputs import count
from ivverify.estimators.outline import Outline
from ivverify.estimators.sets import ConvexSet, Zonotope
from ivverify.estimators.system import System, sized
from ivverify.numerics.arrays import Array, zeros


class NotApplicable(ValueError):
    """The system does not meet the estimator's assumptions; the message says which."""


class Inconsistent(ValueError):
    """It is proved that no run of the system gives the measurements so far."""

    def __init__(self) -> None:
        super().__init__(
            "no state fits the measurements: the model is wrong, or x(0), w or v has left its set"
        )


@dataclass(frozen=True)
class Sample:
    """What is known at one step."""

    mode: int
    y: Array
    u: Array
    w: ConvexSet
    v: ConvexSet


Noise = Sequence[tuple[Array, ConvexSet]]
"""The sum of the images of some sets under some matrices."""


class Estimator(ABC):
    """Steps through measurements, and bounds Phi x at each.

    With `exact=True` the bounds are rational. Otherwise they are floats that enclose the state in
    spite of rounding.
    """

    longest_exact_run: float = math.inf
    """The number of steps beyond which exact arithmetic is too slow to be used unasked."""
    rounds_gains = False
    """Whether even its exact bounds differ from the method's by the rounding of its gains."""
    _allows_parameter = False

    def __init__(self, system: System, *, exact: bool = False) -> None:
        if not isinstance(system, System):
            raise TypeError(f"an estimator takes a System, not a {type(system).__name__}")
        require_known_discrete(system, or_parameter=self._allows_parameter)
        self.system, self.exact = system, exact
        self._arithmetic: type[Enclosure] = ExactEnclosure if exact else FloatEnclosure
        self._previous: Sample | None = None
        self._maps: dict[Hashable, tuple[Affine, tuple[ConvexSet, ...]]] = {}

    def step(
        self,
        y: Any = None,
        mode: int | None = None,
        u: Any = None,
        *,
        w: ConvexSet | None = None,
        v: ConvexSet | None = None,
    ) -> Bounds:
        """Take the data of step k, and return the bounds at step k. The first call is step 0.

        `w` and `v` replace the system's sets for this step only. Data that is refused leaves the
        estimator as it was.
        """
        sample = self._sample(y, mode, u, w, v)
        self._admit(sample)
        if self._previous is None:
            self._start(sample)
        else:
            self._advance(self._previous, sample)
        self._previous = sample
        return self._bounds(sample)

    def run(
        self,
        y: Any = None,
        modes: Any = None,
        u: Any = None,
        *,
        w: Sequence[ConvexSet] | None = None,
        v: Sequence[ConvexSet] | None = None,
    ) -> Bounds:
        """Call `step` for each row of the arguments, and stack the bounds."""
        given = {"y": y, "mode": modes, "u": u, "w": w, "v": v}
        given = {name: values for name, values in given.items() if values is not None}
        lengths = {name: len(values) for name, values in given.items()}
        if len(set(lengths.values())) != 1 or 0 in lengths.values():
            found = ", ".join(f"{name} has {length}" for name, length in lengths.items())
            raise ValueError(
                f"each signal needs one row for each step, but {found or 'none is given'}"
            )
        steps = max(lengths.values())
        if w is None and v is None and (whole := self._run_at_once(y, modes, u, steps)):
            return whole
        for k in range(steps):
            bounds = self.step(**{name: values[k] for name, values in given.items()})
            if k == 0:
                lower, upper = np.empty((2, steps, len(bounds.lower)), dtype=bounds.lower.dtype)
            lower[k], upper[k] = bounds
        return Bounds(lower, upper)

    def outline(self) -> Outline | None:
        """The zonotope or ellipsoid of the last step, in floats. None if only bounds are given."""
        return None

    def _run_at_once(self, y: Any, modes: Any, u: Any, steps: int) -> Bounds | None:
        """What `run` gives, where there is a faster way to it than step by step."""
        return None

    @abstractmethod
    def _start(self, now: Sample) -> None:
        """Set the estimator's state for step 0."""

    @abstractmethod
    def _advance(self, before: Sample, now: Sample) -> None:
        """Move the estimator's state on by one step."""

    @abstractmethod
    def _bounds(self, now: Sample) -> Bounds: ...

    def _admit(self, now: Sample) -> None:  # noqa: B027 - most estimators admit everything
        """Raise if the estimator cannot use this sample."""

    def _needs_output(self) -> bool:
        return True

    def _sample(
        self, y: Any, mode: int | None, u: Any, w: ConvexSet | None, v: ConvexSet | None
    ) -> Sample:
        system = self.system
        if mode is None and system.modes > 1:
            raise ValueError(f"the system has {system.modes} modes: say which is active")
        if y is None and system.outputs and not self._needs_output():
            y = zeros(system.outputs)
        return Sample(
            system.mode_index(0 if mode is None else mode),
            self._signal(y, "y", system.outputs),
            self._signal(u, "u", system.inputs),
            system.w if w is None else sized(w, "w", system.w.dimension, "E has {}", "column"),
            system.v if v is None else sized(v, "v", system.outputs, "C has {}", "row"),
        )

    def _signal(self, values: Any, name: str, size: int) -> Array:
        if values is None:
            if size:
                raise ValueError(f"{name} is missing: the system's has {count(size, 'entry')}")
            return np.empty(0, dtype=object if self.exact else float)
        numbers = self._arithmetic.numbers(values, name).reshape(-1)
        if len(numbers) != size:
            raise ValueError(f"{name} must have {count(size, 'entry')}, but it has {len(numbers)}")
        return numbers.copy()  # it is used one step later, and the caller may reuse its buffer

    def _enclose(self, region: ConvexSet) -> Enclosure:
        return self._arithmetic.of(region.as_zonotope())

    def _map(
        self,
        key: Hashable,
        sets: tuple[ConvexSet, ...],
        linear: Callable[[], tuple[Array, Array]],
        noise: Callable[[], Noise],
    ) -> Affine:
        """The map with these F, K and noise. It is built once for each key, and the noise again
        whenever the sets that it depends on change."""
        step, used = self._maps.get(key) or (Affine.of(*linear()), None)
        if used != sets:
            step = step.with_noise(noise_zonotope(noise()))
            self._maps[key] = step, sets
        return step


def noise_zonotope(noise: Noise) -> Zonotope:
    images = [region.as_zonotope().image(G) for G, region in noise]
    generators = np.hstack([image.generators for image in images])
    center = sum(image.center for image in images)
    return Zonotope(center, generators[:, (generators != 0).any(axis=0)])


def require_known_discrete(system: System, *, or_parameter: bool = False) -> None:
    if system.period is not None:
        raise NotApplicable("it is for discrete time, but the system is continuous")
    if system.parameters and not or_parameter:
        raise NotApplicable("it needs A to be known, but A has an unmeasured parameter")


def require_bounded_inputs(system: System) -> None:
    if system.unknown_inputs:
        raise NotApplicable("it needs bounds on every input, but the system has an unknown input d")


def require_one_mode(system: System) -> None:
    if system.modes > 1:
        raise NotApplicable(f"it needs a time-invariant system, but this has {system.modes} modes")
