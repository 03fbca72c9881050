"""The ellipsoidal estimator of Dkhil et al. 2021."""

from __future__ import annotations

import numpy as np

from ivverify.estimators.arithmetic import Bounds, Operand, floating
from ivverify.estimators.base import Sample
from ivverify.estimators.luenberger import CenterAndRadius
from ivverify.estimators.outline import Outline
from ivverify.estimators.sets import ConvexSet, Ellipsoid
from ivverify.estimators.sets.ellipsoid import shape_of_sum
from ivverify.estimators.system import System
from ivverify.numerics.arrays import Array, floats, product
from ivverify.numerics.rounding import sqrt_above


class Ellipsoidal(CenterAndRadius):
    """An ellipsoid around the error, of least trace at each step: (28), (29) and (41).

    Boxes and zonotopes in the system are first replaced by `Ellipsoid.around`. `shape` is the
    current shape matrix.
    """

    def __init__(self, system: System, *, exact: bool = False) -> None:
        super().__init__(system, exact=exact)
        self._F, self._Phi = [Operand(F) for F in system.F], Operand(system.Phi)
        self._noise_shapes: dict[int, tuple[Array, tuple[ConvexSet, ...]]] = {}
        self._sum = shape_of_sum if exact else floating.summed_shape
        self.shape: Array = self._around(system.x0)

    def outline(self) -> Outline:
        center = self._projected(self._set).center
        return Outline(floats(center), shape=floats(self._output_shape()))

    @np.errstate(all="ignore")
    def _advance(self, before: Sample, now: Sample) -> None:
        super()._advance(before, now)
        moved = self._image(self._F[before.mode], self.shape)
        self.shape = self._sum(moved, self._noise_shape(before))

    @np.errstate(all="ignore")
    def _bounds(self, now: Sample) -> Bounds:
        shape = self._output_shape()
        if self.exact:
            radius = np.array([sqrt_above(square) for square in shape.diagonal()])
        else:
            radius = floating.shape_radius(shape)
        return super()._bounds(now).widened(radius)

    def _output_shape(self) -> Array:
        return self.shape if self._output is None else self._image(self._Phi, self.shape)

    def _around(self, region: ConvexSet) -> Array:
        return Ellipsoid.around(region).shape if self.exact else floating.shape_around(region)

    def _image(self, M: Operand, shape: Array) -> Array:
        return product(M.exact, shape, M.exact.T) if self.exact else floating.moved_shape(M, shape)

    def _noise_shape(self, sample: Sample) -> Array:
        i, sets = sample.mode, (sample.w, sample.v)
        if i not in self._noise_shapes or self._noise_shapes[i][1] != sets:
            w = self._image(Operand(self.system.E[i]), self._around(sample.w))
            v = self._image(Operand(self.system.L[i]), self._around(sample.v))
            self._noise_shapes[i] = self._sum(w, v), sets
        return self._noise_shapes[i][0]
