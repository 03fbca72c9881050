"""The hull of a time-invariant system in constant memory (Bako and Andrieu, section 3)."""

from __future__ import annotations

import numpy as np

from ivverify.estimators.arithmetic import Affine, Bounds
from ivverify.estimators.arithmetic.base import add_up
from ivverify.estimators.base import NotApplicable, Sample, noise_zonotope, require_one_mode
from ivverify.estimators.hankel import realise_magnitudes
from ivverify.estimators.luenberger import CenterAndRadius
from ivverify.estimators.sets import Box
from ivverify.estimators.sets.convex import centered, point
from ivverify.estimators.system import System
from ivverify.numerics.arrays import zeros


class ConstantRadius(CenterAndRadius):
    """The realisation (23): the hull itself while w and v keep the size that the system gives them.

    The sets given for a single step may be smaller or lie elsewhere. Their centres are used, with
    the system's radii.
    """

    def __init__(self, system: System, *, exact: bool = False) -> None:
        super().__init__(system, exact=exact)
        require_one_mode(system)
        self._power = Affine.of(system.F[0])
        noise = noise_zonotope([(system.E[0], system.w), (system.L[0], system.v)])
        self._initial = self._enclose(centered(system.x0))
        self._impulse = self._enclose(centered(noise))
        self._total = self._arithmetic.numbers(zeros(len(system.Phi)), "the radius")

    def _admit(self, now: Sample) -> None:
        for name, given, usual in (("w", now.w, self.system.w), ("v", now.v, self.system.v)):
            if given is not usual and not centered(given).within(centered(usual)):
                raise NotApplicable(f"this step's set for {name} is wider than the system's")

    def _advance(self, before: Sample, now: Sample) -> None:
        super()._advance(before, now)
        self._total = add_up(self._total, self._projected(self._impulse).upper)
        self._initial = self._initial.apply(self._power)
        self._impulse = self._impulse.apply(self._power)

    def _bounds(self, now: Sample) -> Bounds:
        radius = add_up(self._total, self._projected(self._initial).upper)
        return super()._bounds(now).widened(radius)


class Hankel(CenterAndRadius):
    """The hull's radius as the output of a linear system, for radii that vary (Theorem 2).

    The paper's rank test has infinitely many conditions. This estimator applies only where they are
    all proved to hold. `realisation` has the matrices, and `realisation.order` the least dimension.
    """

    def __init__(self, system: System, *, exact: bool = False) -> None:
        super().__init__(system, exact=exact)
        require_one_mode(system)
        inputs = np.hstack([system.E[0], system.L[0]])
        initial = system.x0.as_zonotope().generators
        self.realisation = found = realise_magnitudes(system.Phi, system.F[0], inputs, initial)
        self._dynamics, self._readout = Affine.of(found.A, found.B), Affine.of(found.C)
        self._radius = self._enclose(point(found.initial))

    def _advance(self, before: Sample, now: Sample) -> None:
        super()._advance(before, now)
        boxes: list[Box] = [before.w.hull(), before.v.hull()]
        radii = [self._arithmetic.numbers(box.radius, "a radius") for box in boxes]
        self._radius = self._radius.apply(self._dynamics, *radii)

    def _bounds(self, now: Sample) -> Bounds:
        return super()._bounds(now).widened(self._radius.apply(self._readout).bounds().upper)
