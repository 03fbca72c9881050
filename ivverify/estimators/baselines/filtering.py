"""The two steps of a zonotopic filter: prediction, and correction by a gain.

For any K, a state with y = C x + v equals x + K (y - C x - v). So a gain can be chosen in plain
floating point, by any criterion, and only the step that applies it has to account for rounding.
"""

from __future__ import annotations

import numpy as np

from ivverify.estimators.arithmetic import Affine, Bounds, Enclosure
from ivverify.estimators.base import Estimator, Sample, require_bounded_inputs
from ivverify.estimators.luenberger import generator_budget
from ivverify.estimators.outline import Outline
from ivverify.estimators.system import System
from ivverify.numerics.arrays import Array, eye, floats, zeros

_LEAST_NOISE = 1e-12
"""Gains assume this much noise, relative to the set, so that none amplifies a rounding error."""


class Filter(Estimator):
    """Has the system's maps at hand."""

    def __init__(self, system: System, *, exact: bool = False) -> None:
        super().__init__(system, exact=exact)
        require_bounded_inputs(system)
        self._readout = None if system.estimates_state else Affine.of(system.Phi)

    def _motion(self, sample: Sample) -> Affine:
        """x -> A x + B u + E w."""
        system, i = self.system, sample.mode
        return self._map(
            ("motion", i),
            (sample.w,),
            lambda: (system.A[i], system.B[i]),
            lambda: [(system.E[i], sample.w)],
        )

    def _output(self, sample: Sample) -> Affine:
        """x -> C x + v."""
        C = self.system.C[sample.mode]
        return self._map(
            ("output", sample.mode),
            (sample.v,),
            lambda: (C, zeros(len(C), 0)),
            lambda: [(eye(len(C)), sample.v)],
        )

    def _strip(self, sample: Sample, row: int) -> Affine:
        """One row of C x + v, with v in its box."""
        C = self.system.C[sample.mode]
        return self._map(
            ("strip", sample.mode, row),
            (sample.v,),
            lambda: (C[[row]], zeros(1, 0)),
            lambda: [(eye(len(C))[[row]], sample.v.hull())],
        )

    def _projected(self, region: Enclosure) -> Enclosure:
        return region if self._readout is None else region.apply(self._readout)


class ZonotopicFilter(Filter):
    """Carries a zonotope that is reduced to `generators` columns, by default 5 for each state."""

    rounds_gains = True

    def __init__(
        self, system: System, generators: int | None = None, *, exact: bool = False
    ) -> None:
        super().__init__(system, exact=exact)
        self.generators = generator_budget(generators, system.states)

    def outline(self) -> Outline:
        return Outline(*self._set.nearest()).image(floats(self.system.Phi))

    def _start(self, now: Sample) -> None:
        self._set = self._enclose(self.system.x0)

    def _bounds(self, now: Sample) -> Bounds:
        return self._projected(self._set).bounds()

    def _corrected(self, region: Enclosure, gain: Array, output: Affine, y: Array) -> Enclosure:
        if not gain.any():
            return region
        return region.apply(self._arithmetic.correction(gain, output), y)


@np.errstate(all="ignore")
def kalman_gain(region: Enclosure, output: Affine) -> Array:
    """The K of least Frobenius norm of [(I - K C) G, K V], by least squares."""
    C, center, generators = output.F.nearest, region.nearest()[0], region.spread()
    floor = _LEAST_NOISE * np.abs(C) @ (np.abs(generators).sum(axis=1) + 1e-3 * np.abs(center))
    seen = np.hstack([C @ generators, output.generators.nearest, np.diag(floor)])
    units = np.abs(seen).max(axis=1, initial=0, keepdims=True)
    nothing = np.zeros((len(generators), len(C)))
    if not (len(C) and np.isfinite(seen).all()):
        return nothing
    units[units == 0] = 1
    gain = generators @ np.linalg.pinv(seen / units)[: generators.shape[1]] / units.T
    return np.asarray(gain) if np.isfinite(gain).all() else nothing
