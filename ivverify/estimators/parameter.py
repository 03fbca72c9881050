"""The interval observer for a system with an unmeasured parameter."""

from __future__ import annotations

import numpy as np

from ivverify.estimators.arithmetic import Affine
from ivverify.estimators.base import Sample
from ivverify.estimators.luenberger import Luenberger
from ivverify.estimators.sets.convex import point
from ivverify.estimators.system import System
from ivverify.numerics.arrays import Array, zeros


class ParameterInterval(Luenberger):
    """`OneStep` for an A that lies in an interval matrix M +- D, which it takes from dA and a.

    The centre c moves under F = M - L C, and the radius by
    r+ = |F| r + D (|c| + r) + |E| r_w + |L| r_v. It is the usual LPV interval observer (Efimov,
    Raïssi, Perruquetti and Zolghadri 2013), with dA x bounded in centres and radii.
    """

    _allows_parameter = True

    def __init__(self, system: System, *, exact: bool = False) -> None:
        super().__init__(system, exact=exact)
        n = system.states
        self._middle, spread = zeros(2, n, n)
        if system.parameters:
            entries = system.a.image(np.reshape(system.dA, (-1, n * n)).T)
            box = entries.hull()
            self._middle, spread = box.center.reshape(n, n), box.radius.reshape(n, n)
        self._origin, self._spread = self._enclose(point(zeros(n))), Affine.of(zeros(n, n), spread)

    def _advance(self, before: Sample, now: Sample) -> None:
        largest = np.abs(self._set.bounds()).max(axis=0)
        radius = self._origin.apply(self._spread, largest).bounds().upper
        self._set = self._moved(self._set.boxed(), before).widened(radius)

    def _closed(self, mode: int) -> Array:
        return np.asarray(self.system.F[mode] + self._middle)
