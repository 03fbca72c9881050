"""Exact arithmetic, on integers over common denominators."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ivverify.estimators.arithmetic.base import Affine, Bounds, Enclosure, Operand, Scaled
from ivverify.estimators.inputs import rationals
from ivverify.estimators.sets.convex import Box, Zonotope
from ivverify.estimators.sets.generators import box_shortest, generators_kept
from ivverify.numerics.arrays import Array, eye, product
from ivverify.numerics.rounding import decimals

_GAIN_DIGITS = 14


@dataclass(frozen=True)
class ExactEnclosure(Enclosure):
    """A zonotope with rational data.

    The common denominator grows with each step, and a new generator would carry all of it as a
    factor. So the columns come in batches, from `starts` on, that each leave out their `factor`.
    """

    center: Scaled
    generators: Scaled
    starts: tuple[int, ...] = (0,)
    factors: tuple[int, ...] = (1,)

    @classmethod
    def of(cls, region: Zonotope) -> Self:
        return cls(Scaled.of(region.center), Scaled.of(region.generators))

    @staticmethod
    def numbers(values: Any, name: str) -> Array:
        return rationals(values, name)

    @staticmethod
    def correction(gain: Array, output: Affine) -> Affine:
        K = np.array([decimals(row, _GAIN_DIGITS) for row in gain]).reshape(gain.shape)
        F, noise = eye(len(K)) - product(K, output.F.exact), product(-K, output.generators.exact)
        return Affine(*map(Operand, (F, K, -K @ output.offset.exact, noise)))

    def apply(self, step: Affine, *known: Array) -> Self:
        F = step.F.scaled
        center = F @ self.center
        if not step.offset.is_zero:
            center = center.plus(step.offset.scaled)
        if not step.K.is_zero:
            center = center.plus(step.K.scaled @ Scaled.of(np.concatenate(known)))
        noise, denominator = step.generators.scaled
        in_last_batch = Scaled(noise, denominator * self.factors[-1])
        old, fresh, shared = (F @ self.generators).aligned(in_last_batch)
        generators = Scaled(np.concatenate([old, fresh], axis=1), shared)
        return type(self)(center, generators, self.starts, self.factors)

    def compacted(self) -> Self:
        integers, denominator = self.generators
        if integers.shape[1] == self.starts[-1]:
            return self
        starts, factors = (*self.starts, integers.shape[1]), (*self.factors, denominator)
        return replace(self, starts=starts, factors=factors)

    def reduced(self, generators: int) -> Self:
        dimension, present = self.generators.integers.shape
        kept = generators_kept(generators, dimension)
        return self if present <= generators else self._keeping(kept)

    def boxed(self) -> Self:
        return self._keeping(0)

    def widened(self, radius: Array) -> Self:
        return self.apply(Affine.of(eye(len(radius)), noise=Box(0, radius)))

    def nearest(self) -> tuple[Array, Array]:
        return self.center.floats(), self._expanded().floats()

    def zonotope(self) -> Zonotope:
        return Zonotope(self.center.fractions(), self._expanded().fractions())

    def _keeping(self, kept: int) -> Self:
        integers, denominator = self._expanded()
        return type(self)(self.center, Scaled(box_shortest(integers, kept), denominator))

    def _expanded(self) -> Scaled:
        integers = self.generators.integers
        if len(self.starts) > 1:
            sizes = np.diff([*self.starts, integers.shape[1]])
            integers = integers * np.repeat(np.array(self.factors, dtype=object), sizes)
        return self.generators._replace(integers=integers)

    def _reach(self) -> Array:
        magnitudes = np.abs(self.generators.integers)
        if len(self.starts) == 1:
            return np.asarray(magnitudes.sum(axis=1))
        filled = len(self.starts) - (self.starts[-1] == magnitudes.shape[1])
        sums = np.add.reduceat(magnitudes, self.starts[:filled], axis=1)
        return np.asarray(sums @ np.array(self.factors[:filled], dtype=object))

    def bounds(self) -> Bounds:
        reach = Scaled(self._reach(), self.generators.denominator)
        if not any(self.center.integers):  # spares half of the costly cancellations
            upper = reach.fractions()
            return Bounds(-upper, upper)
        center, radius, common = self.center.aligned(reach)
        return Bounds(
            Scaled(center - radius, common).fractions(), Scaled(center + radius, common).fractions()
        )
