"""Ellipsoids: linear images of a ball."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from ivverify.estimators.inputs import matrix, vector
from ivverify.estimators.sets.convex import Box, ConvexSet, Zonotope, describe
from ivverify.estimators.sets.quadrics import point_between
from ivverify.numerics.arrays import (
    Array,
    echelon,
    inverse,
    is_semidefinite,
    null_space,
    product,
    solve,
    zeros,
)
from ivverify.numerics.rounding import sqrt_above

_WEIGHT_BITS = 32


class Ellipsoid(ConvexSet):
    """The points center + shape^(1/2) b with ||b|| <= 1. A singular shape gives a flat ellipsoid.

    >>> Ellipsoid([0, 0], [[4, 0], [0, 0]]).hull()
    Box([0, 0], [2, 0])
    """

    def __init__(self, center: Any, shape: Any) -> None:
        self.center = vector(center, "the centre")
        self.shape = matrix(shape, "the shape matrix", self.dimension, self.dimension)
        if np.any(self.shape != self.shape.T):
            raise ValueError("the shape matrix is not symmetric")
        if not is_semidefinite(self.shape):
            raise ValueError("the shape matrix has a negative eigenvalue")

    @classmethod
    def around(cls, region: ConvexSet) -> Ellipsoid:
        """An outer ellipsoid: the sum of the generators' segments by the trace criterion."""
        if isinstance(region, Ellipsoid):
            return region
        outer = region.as_zonotope()
        segments = [g for g in outer.generators.T if g.any()]
        lengths = [sqrt_above(g @ g, _WEIGHT_BITS) for g in segments]
        shape = zeros(region.dimension, region.dimension)
        for g, length in zip(segments, lengths, strict=True):
            shape += np.outer(g, g * (sum(lengths) / length))
        return cls(outer.center, shape)

    def __repr__(self) -> str:
        return f"Ellipsoid({describe(self.center)}, {describe(self.shape)})"

    def image(self, M: Any) -> Ellipsoid:
        M = matrix(M, "the map", columns=self.dimension)
        return Ellipsoid(M @ self.center, product(M, self.shape, M.T))

    def __add__(self, other: ConvexSet) -> Ellipsoid:
        if not isinstance(other, ConvexSet):
            return NotImplemented
        self._match(other)
        shape = shape_of_sum(self.shape, Ellipsoid.around(other).shape)
        return Ellipsoid(self.center + other.center, shape)

    def support(self, direction: Any) -> Fraction:
        direction = self._vector(direction, "the direction")
        return Fraction(direction @ self.center + sqrt_above(direction @ self.shape @ direction))

    def extreme_point(self, direction: Any) -> Array:
        return self._toward(self._vector(direction, "the direction"), bits=64)

    def contains(self, point: Any) -> bool:
        offset = self._vector(point, "the point") - self.center
        preimage = solve(self.shape, offset[:, None])
        return preimage is not None and bool(offset @ preimage[:, 0] <= 1)

    def hull(self) -> Box:
        return Box(self.center, [sqrt_above(square) for square in self.shape.diagonal()])

    def as_zonotope(self) -> Zonotope:
        return self.hull()

    def _toward(self, direction: Array, bits: int) -> Array:
        length = sqrt_above(direction @ self.shape @ direction, bits)
        return np.asarray(self.center + self.shape @ direction / length) if length else self.center

    def _point_beyond(self, normal: Array, offset: Fraction) -> Array | None:
        room = offset - normal @ self.center
        if room >= 0 and normal @ self.shape @ normal <= room * room:
            return None
        bits = 16
        while normal @ (point := self._toward(normal, bits)) <= offset:
            bits *= 2
        return point

    def _vertices(self) -> Iterator[Array]:
        raise TypeError("an ellipsoid has no vertices")

    def _point_outside(self, inner: ConvexSet) -> Array | None:
        if not isinstance(inner, Ellipsoid):
            return next((point for point in inner._vertices() if point not in self), None)
        for normal in null_space(self.shape):
            for side in (normal, -normal):
                if (point := inner._point_beyond(side, side @ self.center)) is not None:
                    return point
        if inner.center not in self:
            return inner.center
        # Now inner = {center + axes t : t' gram t <= 1} lies in the span of this ellipsoid,
        # where the coordinates `own` determine a point.
        own, spanning = echelon(self.shape)[1], echelon(inner.shape)[1]
        axes, gram = inner.shape[:, spanning], inner.shape[np.ix_(spanning, spanning)]
        lift = np.column_stack([axes, inner.center - self.center])[own]
        metric = inverse(self.shape[np.ix_(own, own)], "the shape matrix")
        t = point_between(gram, product(lift.T, metric, lift)) if spanning else None
        return None if t is None else inner.center + axes @ t


def shape_of_sum(first: Array, second: Array) -> Array:
    """(1 + 1/delta) first + (1 + delta) second, with the delta of least trace.

    This is (28) and (29) of Dkhil et al. 2021. Every delta > 0 gives an outer bound, so a rational
    stands in for the square root. Where (29) is 0 or undefined, one set is a point and the sum is
    exact.
    """
    a, b = first.trace(), second.trace()
    if a == 0 or b == 0:
        return np.asarray(first + second)
    delta = sqrt_above(Fraction(a) / b, _WEIGHT_BITS)
    return np.asarray(first * (1 + 1 / delta) + second * (1 + delta))
