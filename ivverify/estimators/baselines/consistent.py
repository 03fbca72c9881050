"""The states that fit the measurements, by linear programming."""

from __future__ import annotations

from typing import cast

import numpy as np

from ivverify.estimators.arithmetic import Bounds, ExactEnclosure, FloatEnclosure
from ivverify.estimators.arithmetic.base import add_up
from ivverify.estimators.arithmetic.floating import UNIT, shape_radius
from ivverify.estimators.base import Inconsistent, Sample
from ivverify.estimators.baselines.lifted import LiftedFilter, extent
from ivverify.estimators.cube import CubeProgramme, exact_maximisers
from ivverify.numerics.arrays import product


class ConsistentSet(LiftedFilter):
    """The least bounds on the states that some run with these y(0), ..., y(k) reaches.

    No estimator can be tighter. It keeps every measurement, so each step costs more than the last.
    An ellipsoid in the system stands for its box.

    >>> from ivverify.estimators import Box, System
    >>> system = System(1, C=1, x0=Box(0, 1), v=Box(0, 0.5))
    >>> [str(end[-1, 0]) for end in ConsistentSet(system, exact=True).run([0.25, -0.25])]
    ['-1/4', '1/4']
    """

    longest_exact_run = 10

    def _start(self, now: Sample) -> None:
        self._programme, self._first = CubeProgramme(), 0
        self._set = self._measured(self._arithmetic.of(self.system.x0.lifted()), now)

    def _advance(self, before: Sample, now: Sample) -> None:
        self._set = self._measured(self._predicted(self._set, before), now)

    def _bounds(self, now: Sample) -> Bounds:
        return self._exact_bounds() if self.exact else self._float_bounds()

    def _exact_bounds(self) -> Bounds:
        lifted, Phi = cast(ExactEnclosure, self._set).zonotope(), self.system.Phi
        n = self.system.states
        G = product(Phi, lifted.generators[:n])
        weights = exact_maximisers(np.vstack([-G, G]), lifted.generators[n:], -lifted.center[n:])
        if weights is None:
            raise Inconsistent
        ends = np.array([g @ b for g, b in zip([*G, *G], weights, strict=True)], dtype=object)
        return Bounds(*(Phi @ lifted.center[:n] + ends.reshape(2, -1)))

    @np.errstate(all="ignore")
    def _float_bounds(self) -> Bounds:
        """Each state gets unknowns of its own, which span its box. So the programme stays sparse
        and well scaled, however unstable the system is."""
        programme, first, region = self._programme, self._first, cast(FloatEnclosure, self._set)
        self._constrain(programme, region, first)
        state = self._state(region)
        bounds = box = extent(programme, state, first)
        if self._readout is not None:
            bounds = extent(programme, state.apply(self._readout), first)
        center = box.center
        radius = np.maximum(add_up(box.upper, -center), add_up(center, -box.lower))
        shift = center - state.center
        error = add_up(shape_radius(state.drift), 2 * UNIT * np.abs(shift))
        programme.constrain(np.hstack([state.rows.T, -np.diag(radius)]), shift, error, first)
        self._set, self._first = FloatEnclosure.of_box(center, radius), first + len(state.rows)
        return bounds
