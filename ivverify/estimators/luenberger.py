"""Estimators around the Luenberger observer.

For any gain L the state obeys x+ = F x + B u + L y + E w - L v with F = A - L C. These estimators
share the centre that this gives, and differ in how they bound the error around it.
"""

from __future__ import annotations

from collections import deque
from typing import Any, cast

import numpy as np

from ivverify.estimators.arithmetic import Affine, Bounds, Enclosure, FloatEnclosure
from ivverify.estimators.arithmetic.repetition import repeated
from ivverify.estimators.base import Estimator, Noise, Sample, require_bounded_inputs
from ivverify.estimators.outline import Outline
from ivverify.estimators.sets.convex import point
from ivverify.estimators.sets.generators import generators_kept
from ivverify.estimators.system import System, positive_integer
from ivverify.numerics.arrays import Array, floats

_COMPACT_EVERY = 16
_LONG_RUN = 32


class Luenberger(Estimator):
    """Carries one enclosure of the state along, which subclasses simplify before each step."""

    def __init__(self, system: System, *, exact: bool = False) -> None:
        super().__init__(system, exact=exact)
        require_bounded_inputs(system)
        self._output = None if system.estimates_state else Affine.of(system.Phi)
        self._closed_loop = any(gain.any() for gain in system.L)

    def _needs_output(self) -> bool:
        return self._closed_loop

    def _start(self, now: Sample) -> None:
        self._set = self._enclose(self.system.x0)

    def _advance(self, before: Sample, now: Sample) -> None:
        self._set = self._moved(self._simplified(self._set), before)

    def _bounds(self, now: Sample) -> Bounds:
        return self._projected(self._set)

    def _simplified(self, region: Enclosure) -> Enclosure:
        return region

    def _noise(self, sample: Sample) -> Noise:
        return [(self.system.E[sample.mode], sample.w), (-self.system.L[sample.mode], sample.v)]

    def _moved(self, region: Enclosure, sample: Sample) -> Enclosure:
        return region.apply(self._step(sample), sample.u, sample.y)

    def _step(self, sample: Sample) -> Affine:
        system, i = self.system, sample.mode
        return self._map(
            i,
            (sample.w, sample.v),
            lambda: (self._closed(i), np.hstack([system.B[i], system.L[i]])),
            lambda: self._noise(sample),
        )

    def _closed(self, mode: int) -> Array:
        return self.system.F[mode]

    def _projected(self, region: Enclosure) -> Bounds:
        return (region if self._output is None else region.apply(self._output)).bounds()


class Hull(Luenberger):
    """The tightest bounds for the system's gain: each is attained by some run.

    This is (14), (15), (37) and (38) of Bako and Andrieu, and (9) of Zhang et al. 2022 without its
    inverse. With no gain it is the open-loop hull. A set that is no zonotope stands for its box.

    >>> from ivverify.estimators import Box, System
    >>> system = System(-0.5, x0=Box(0, 1), w=Box(0, 0.25))
    >>> [str(r) for r in Hull(system, exact=True).run(modes=[0, 0, 0]).radius.flat]
    ['1', '3/4', '5/8']
    """

    _age = 0

    def _simplified(self, region: Enclosure) -> Enclosure:
        self._age += 1
        return region if self._age % _COMPACT_EVERY else region.compacted()

    def outline(self) -> Outline | None:
        return Outline(*self._set.nearest()).image(floats(self.system.Phi))

    def _run_at_once(self, y: Any, modes: Any, u: Any, steps: int) -> Bounds | None:
        if self.exact or self.system.modes > 1 or self._output is not None or steps < _LONG_RUN:
            return None
        signals = ([None] * steps if signal is None else signal for signal in (y, modes, u))
        samples = [self._sample(a, i, b, None, None) for a, i, b in zip(*signals, strict=True)]
        first = self.step(samples[0].y, 0, samples[0].u)
        known = np.hstack([[s.u for s in samples[:-1]], [s.y for s in samples[:-1]]])
        rest, self._set = repeated(cast(FloatEnclosure, self._set), self._step(samples[0]), known)
        self._previous = samples[-1]
        return Bounds(np.vstack([first.lower, rest.lower]), np.vstack([first.upper, rest.upper]))


class OneStep(Luenberger):
    """The classical interval observer, with the radius r+ = |F| r + |E| r_w + |L| r_v.

    This is (22), (31), (39) and (41) of Bako and Andrieu, and method 2 of Zhang et al. 2022.
    """

    def _simplified(self, region: Enclosure) -> Enclosure:
        return region.boxed()


class Truncated(Luenberger):
    """The hull over the last q steps, started from this estimator's own box of q steps ago.

    This is (20), (30) and (46) of Bako and Andrieu. A larger q is not always tighter.
    """

    def __init__(self, system: System, q: int = 2, *, exact: bool = False) -> None:
        super().__init__(system, exact=exact)
        self.q = positive_integer(q, "q")
        self._restarts: deque[Enclosure] = deque()

    def _advance(self, before: Sample, now: Sample) -> None:
        # The box of every step starts a hull of its own, which is due q steps later.
        self._restarts.append(self._set.boxed() if self._restarts or self.q == 1 else self._set)
        self._restarts = deque(self._moved(region, before) for region in self._restarts)
        self._set = self._restarts.popleft() if len(self._restarts) == self.q else self._restarts[0]


class ReducedZonotope(Luenberger):
    """A zonotope that is reduced to `generators` columns before each step, by default 5 per state.

    The reduction is Lemma 9 of Che et al. 2020. It is never wider than `OneStep`.
    """

    def __init__(
        self, system: System, generators: int | None = None, *, exact: bool = False
    ) -> None:
        super().__init__(system, exact=exact)
        self.generators = generator_budget(generators, system.states)

    def _simplified(self, region: Enclosure) -> Enclosure:
        return region.reduced(self.generators)

    def outline(self) -> Outline:
        return Outline(*self._set.nearest()).image(floats(self.system.Phi))


def generator_budget(generators: int | None, dimension: int) -> int:
    budget = 5 * dimension if generators is None else positive_integer(generators, "generators")
    generators_kept(budget, dimension)
    return budget


class CenterAndRadius(Luenberger):
    """Carries only the observer's centre, for estimators with their own account of the radius."""

    def _start(self, now: Sample) -> None:
        self._set = self._enclose(point(self.system.x0.as_zonotope().center))

    def _noise(self, sample: Sample) -> Noise:
        return [(G, point(region.as_zonotope().center)) for G, region in super()._noise(sample)]
