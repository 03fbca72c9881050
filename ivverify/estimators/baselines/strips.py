"""Zonotopes cut by strips (Alamo, Bravo and Camacho, Automatica 41, 2005)."""

from __future__ import annotations

import math

import numpy as np

from ivverify.estimators.arithmetic import Affine, Enclosure
from ivverify.estimators.base import NotApplicable, Sample
from ivverify.estimators.baselines.filtering import ZonotopicFilter, kalman_gain
from ivverify.estimators.cube import CubeProgramme
from ivverify.estimators.outline import MOST_MINORS, cofactors
from ivverify.estimators.system import System
from ivverify.numerics.arrays import Array

_FLAT = 1e-8


class SegmentStrips(ZonotopicFilter):
    """Predicts, then cuts by the strip |y_i - c' x| <= sigma of each output in turn.

    The cut turns the generators H into [(I - l c') H, sigma l], with the l that makes the sum of
    their squared lengths least. Step k uses y up to k.
    """

    def _start(self, now: Sample) -> None:
        self._set = self._cut(self._enclose(self.system.x0), now)

    def _advance(self, before: Sample, now: Sample) -> None:
        predicted = self._set.reduced(self.generators).apply(self._motion(before), before.u)
        self._set = self._cut(predicted, now)

    def _cut(self, region: Enclosure, now: Sample) -> Enclosure:
        for row in range(self.system.outputs):
            strip = self._strip(now, row)
            region = self._corrected(region, self._gain(region, strip), strip, now.y[[row]])
        return region

    def _gain(self, region: Enclosure, strip: Affine) -> Array:
        return kalman_gain(region, strip)


class VolumeStrips(SegmentStrips):
    """As `SegmentStrips`, with the l of least volume. A flat zonotope is cut by segments.

    The volume is |1 - c' l| vol(H) plus sigma times a norm of l. So the best l is 0, or else has
    c' l = 1 and solves a linear programme, with an unknown for each choice of n - 1 generators.
    """

    def __init__(
        self, system: System, generators: int | None = None, *, exact: bool = False
    ) -> None:
        super().__init__(system, generators, exact=exact)
        most = self.generators + system.w.as_zonotope().generators.shape[1] + system.outputs
        if math.comb(most, system.states - 1) > MOST_MINORS:
            raise NotApplicable(
                f"the volume of {most} generators in {system.states} dimensions takes too long"
            )

    @np.errstate(all="ignore")
    def _gain(self, region: Enclosure, strip: Affine) -> Array:
        H, n = region.nearest()[1], self.system.states
        c, sigma = strip.F.nearest[0], np.abs(strip.generators.nearest).sum()
        if H.shape[1] < n or not (c.any() and np.isfinite(H).all()):
            return super()._gain(region, strip)
        # Ratios of volumes are the same in coordinates where H has orthonormal rows.
        axes, lengths, H = np.linalg.svd(H, full_matrices=False)
        if lengths[-1] <= _FLAT * lengths[0] or (normals := cofactors(H)) is None:
            return super()._gain(region, strip)
        gain = _least_norm(normals, c @ axes * lengths)
        if gain is None:
            return super()._gain(region, strip)
        shrinks = sigma * np.abs(normals @ gain).sum() < (1 - 1e-9) * np.abs(normals @ H).sum() / n
        return np.asarray((axes * lengths @ gain)[:, None] * shrinks)


def _least_norm(normals: Array, c: Array) -> Array | None:
    """The l with c' l = 1 of least sum |normals l|, from the multipliers of the dual programme."""
    size = np.linalg.norm(c)
    unit, across = c / size, np.linalg.svd(c[None])[2][1:]
    programme = CubeProgramme()
    programme.constrain(across @ normals.T, np.zeros(len(across)), np.zeros(len(across)))
    if not programme.solve(normals @ unit):
        return None
    gain = (unit - programme.multipliers() @ across) / size
    return np.asarray(gain) if np.isfinite(gain).all() else None
