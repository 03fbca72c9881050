"""Constrained zonotopes as slices of zonotopes.

The set is the x for which (x, 0) lies in an enclosure of points (x, s). A measurement adds the
entries s = C x + v - y, so prediction and measurement are affine maps, and lose nothing.
"""

from __future__ import annotations

from typing import TypeVar

import numpy as np

from ivverify.estimators.arithmetic import Bounds, Enclosure, FloatEnclosure
from ivverify.estimators.arithmetic.base import add_up
from ivverify.estimators.arithmetic.floating import shape_radius
from ivverify.estimators.base import Inconsistent, Sample
from ivverify.estimators.baselines.filtering import Filter
from ivverify.estimators.cube import CubeProgramme
from ivverify.estimators.sets import ConvexSet
from ivverify.numerics.arrays import Array, eye, zeros

Region = TypeVar("Region", bound=Enclosure)


class LiftedFilter(Filter):
    def _predicted(self, region: Region, before: Sample) -> Region:
        system, i, n = self.system, before.mode, self.system.states
        F, G = _stacked(len(region.nearest()[0]), 0, before.w)
        F[:n, :n], G[:n, : before.w.dimension] = system.A[i], system.E[i]
        step = self._map(
            ("predict", i, F.shape),
            (before.w,),
            lambda: (F, np.vstack([system.B[i], zeros(len(F) - n, system.inputs)])),
            lambda: [(G, before.w.lifted())],
        )
        return region.apply(step, before.u)

    def _measured(self, region: Region, now: Sample) -> Region:
        system, size = self.system, len(region.nearest()[0])
        F, G = _stacked(size, system.outputs, now.v)
        new = slice(size, size + system.outputs)
        F[new, : system.states], G[new, : system.outputs] = system.C[now.mode], eye(system.outputs)
        step = self._map(
            ("measure", now.mode, F.shape),
            (now.v,),
            lambda: (F, -G[:, : system.outputs]),
            lambda: [(G, now.v.lifted())],
        )
        return region.apply(step, now.y)

    def _state(self, region: FloatEnclosure) -> FloatEnclosure:
        """The first entries alone. The generators keep their places."""
        n = self.system.states
        parts = region.center[:n], region.rows[:, :n], region.reach[:n], region.drift[:n, :n]
        return FloatEnclosure(*parts, region.error[:n], region.scale[:n])

    def _constrain(self, programme: CubeProgramme, region: FloatEnclosure, first: int = 0) -> None:
        """Add s = 0 to a programme whose unknowns, from `first` on, weigh the generators."""
        n = self.system.states
        error = shape_radius(region.drift)
        programme.constrain(region.rows.T[n:], -region.center[n:], error[n:], first)


def _stacked(size: int, outputs: int, noise: ConvexSet) -> tuple[Array, Array]:
    """Matrices F and G that keep `size` entries, and append rows for a set's own constraints."""
    extra = noise.lifted().dimension - noise.dimension
    F = np.eye(size + outputs + extra, size, dtype=int).astype(object)
    G = np.zeros((len(F), noise.dimension + extra), dtype=int).astype(object)
    G[size + outputs :, noise.dimension :] = eye(extra)
    return F, G


@np.errstate(all="ignore")
def extent(programme: CubeProgramme, region: FloatEnclosure, first: int = 0) -> Bounds:
    """The bounds of the enclosure's points whose weights meet the programme's constraints."""
    G, error = region.rows.T, shape_radius(region.drift)
    reach = np.array([[programme.maximum(side * row, first) for row in G] for side in (-1, 1)])
    if (reach.sum(axis=0) < 0).any() or (reach == -np.inf).any():
        raise Inconsistent
    below, above = np.fmin(add_up(add_up(reach, error), np.outer([-1, 1], region.center)), np.inf)
    return Bounds(-below, above)
