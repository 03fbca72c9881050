"""Floating point that stays a true enclosure.

The set is a zonotope with float data plus an ellipsoid, the drift, that holds every rounding error
made so far, in the centre and in the generators. The drift moves under F itself. Interval
arithmetic would move it under |F|, and so blow up on most stable systems.

All bounds rest on one fact: a dot product of length n, summed in any order, with or without fused
multiply-add, is off by at most n u / (1 - n u) times the dot product of the magnitudes, where
u = 2^-53 (Higham, Accuracy and Stability of Numerical Algorithms, section 3.1). So they hold for
any BLAS that does not use a Strassen-like product. `slack` adds room for the rounding of the data
and of the error bound itself, and `FLOOR` covers underflow.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ivverify.estimators.arithmetic.base import Affine, Bounds, Enclosure, Operand
from ivverify.estimators.inputs import rationals
from ivverify.estimators.sets import ConvexSet, Ellipsoid, Zonotope
from ivverify.estimators.sets.generators import box_shortest, generators_kept
from ivverify.numerics.arrays import Array, floats

UNIT = 2.0**-53
FLOOR = 1e-100
_LARGEST_WEIGHT = 1e8
_NEGLIGIBLE = 4.0
"""A generator is folded into the drift once it is within this many rounding errors of zero."""


def slack(terms: int) -> float:
    """A relative bound on the error of a dot product with that many terms of rounded data."""
    return (terms + 6) * UNIT * 1.001


@dataclass(frozen=True)
class FloatEnclosure(Enclosure):
    """center + rows' b + e, with b in the unit cube and e in the ellipsoid of shape `drift`."""

    center: Array
    rows: Array
    """The generators, one in each row, so that new ones are appended in one piece."""
    reach: Array
    """An upper bound on the sum of the generators' magnitudes."""
    drift: Array
    error: Array
    """The bound on the rounding errors of the last step."""
    scale: Array
    """The largest squared error so far: the units in which each coordinate's drift is weighed."""

    @classmethod
    def of(cls, region: Zonotope) -> Self:
        size = region.dimension
        nothing = np.zeros(size)
        origin = cls(
            nothing, np.zeros((0, size)), nothing, np.zeros((size, size)), nothing, nothing
        )
        return origin.apply(Affine.of(np.zeros((size, size), dtype=object), noise=region))

    @classmethod
    def of_box(cls, center: Array, radius: Array) -> Self:
        nothing = np.zeros(len(center))
        return cls(center, np.diag(radius), radius, np.diag(nothing), nothing, nothing)

    @staticmethod
    @np.errstate(all="ignore")
    def correction(gain: Array, output: Affine) -> Affine:
        def times(M: Operand, plus: Array | float = 0.0) -> Operand:
            size = np.abs(gain) @ M.magnitude + plus
            return Operand.computed(plus - gain @ M.nearest, size * (len(M.nearest) + 4))

        F = times(output.F, np.eye(len(gain)))
        K = Operand.computed(gain, np.abs(gain))
        return Affine(F, K, times(output.offset), times(output.generators))

    @staticmethod
    def numbers(values: Any, name: str) -> Array:
        given = np.asarray(values) if isinstance(values, np.ndarray | float) else None
        if given is None or given.dtype != np.float64 or not np.isfinite(given).all():
            given = floats(rationals(values, name))
        return given

    @np.errstate(all="ignore")
    def apply(self, step: Affine, *known: Array) -> Self:
        F, old = step.F.nearest, len(self.rows)
        center = F @ self.center + step.offset.nearest
        size = step.F.magnitude @ (np.abs(self.center) + self.reach)
        size += step.offset.magnitude + step.generators.row_magnitude
        if not step.K.is_zero:
            data = np.concatenate(known)
            center += step.K.nearest @ data
            size += step.K.magnitude @ np.abs(data)
        error = size * slack(max(F.shape[1], step.K.nearest.shape[1])) + FLOOR

        fresh = step.generators.nearest.T
        rows = np.empty((old + len(fresh), len(F)))
        np.matmul(self.rows, F.T, out=rows[:old])
        rows[old:] = fresh

        squared = error * error
        scale = np.maximum(self.scale, squared) if len(F) == len(self.scale) else squared
        drift = absorb(moved_shape(step.F, self.drift), squared, scale)
        return type(self)(center, rows, _reach(rows), drift, error, scale)

    @np.errstate(all="ignore")
    def reduced(self, generators: int) -> Self:
        kept = generators_kept(generators, len(self.center))
        if len(self.rows) <= generators:
            return self
        rows = box_shortest(self.rows.T, kept).T
        rows[kept:] *= 1 + slack(len(self.rows))
        return replace(self, rows=rows, reach=_reach(rows))

    def boxed(self) -> Self:
        return replace(self, rows=np.diag(self.reach))

    @np.errstate(all="ignore")
    def widened(self, radius: Array) -> Self:
        rows = np.vstack([self.rows, np.diag(radius)])
        return replace(self, rows=rows, reach=_reach(rows))

    @np.errstate(all="ignore")
    def rewritten(self, center: Array, rows: Array, error: Array) -> Self:
        """The set with another zonotope, which holds the points that matter to within `error`."""
        squares = np.square(error + FLOOR)
        scale = np.maximum(self.scale, squares)
        drift = absorb(self.drift, squares, scale)
        return replace(self, center=center, rows=rows, reach=_reach(rows), drift=drift, scale=scale)

    def nearest(self) -> tuple[Array, Array]:
        return self.center, self.rows.T

    @np.errstate(all="ignore")
    def spread(self) -> Array:
        if not (
            np.isfinite(self.drift).all() and self.drift.trace() > 1e-12 * self.reach @ self.reach
        ):
            return self.rows.T
        values, vectors = np.linalg.eigh(self.drift)
        return np.hstack([self.rows.T, vectors * np.sqrt(np.abs(values))])

    @np.errstate(all="ignore")
    def compacted(self) -> Self:
        faded = (np.abs(self.rows) <= _NEGLIGIBLE * self.error).all(axis=1)
        if not faded.any():
            return self
        folded, rows = _reach(self.rows[faded]) + FLOOR, self.rows[~faded]
        drift = absorb(self.drift, folded * folded, self.scale)
        return replace(self, rows=rows, reach=_reach(rows), drift=drift)

    @np.errstate(all="ignore")
    def bounds(self) -> Bounds:
        return float_bounds(self.center, self.reach, self.drift.diagonal())


def float_bounds(center: Array, reach: Array, squares: Array) -> Bounds:
    """center -+ (reach + sqrt(squares)), rounded outwards."""
    radius = (reach + np.sqrt(squares)) * (1 + slack(0))
    # After an overflow the sums are NaN, which fmax and fmin turn into the whole line.
    lower = np.fmax(np.nextafter(center - radius, -np.inf), -np.inf)
    upper = np.fmin(np.nextafter(center + radius, np.inf), np.inf)
    return Bounds(lower, upper)


def _reach(rows: Array) -> Array:
    return np.asarray(np.full(len(rows), 1 + slack(len(rows))) @ np.abs(rows))


def moved_shape(F: Operand, shape: Array) -> Array:
    """A symmetric float matrix that is at least F shape F' in the semidefinite order."""
    moved = F.nearest @ shape @ F.nearest.T
    moved = (moved + moved.T) * 0.5
    spread = F.magnitude @ np.sqrt(shape.diagonal())
    return padded(moved, spread * spread, 2 * len(shape))


def padded(shape: Array, squares: Array, terms: int) -> Array:
    """Cover an error of at most slack s s' in each entry, which lies below n slack diag(s^2)."""
    shape.flat[:: len(shape) + 1] += squares * (len(shape) * slack(terms)) + FLOOR * FLOOR
    return shape


def _weight(first: float, second: float) -> float:
    """The trace criterion's delta. Any positive number is sound."""
    delta = math.sqrt(first / second) if 0 <= first < math.inf and second > 0 else _LARGEST_WEIGHT
    return min(max(delta, 1 / _LARGEST_WEIGHT), _LARGEST_WEIGHT)


def absorb(shape: Array, squares: Array, scale: Array) -> Array:
    """The shape of an ellipsoid around this one plus the box whose squared radii are given."""
    size, inverse_scale = len(shape), 1 / scale
    delta = _weight(float(shape.diagonal() @ inverse_scale), size * float(squares @ inverse_scale))
    total = shape * (1 + 1 / delta)
    total.flat[:: size + 1] += squares * (size * (1 + delta))
    return padded(total, total.diagonal(), 2)


def summed_shape(first: Array, second: Array) -> Array:
    """A float shape around the sum of two ellipsoids, by the trace criterion."""
    a, b = first.trace(), second.trace()
    if b == 0:
        return first
    delta = math.sqrt(a / b) if 0 < a / b < math.inf else 1.0
    total = first * (1 + 1 / delta) + second * (1 + delta)
    return padded(total, total.diagonal(), 2)


def shape_radius(shape: Array) -> Array:
    """An upper bound on the half-widths of an ellipsoid's box."""
    return np.asarray(np.fmin(np.sqrt(shape.diagonal()) * (1 + slack(0)), np.inf))


def shape_around(region: ConvexSet) -> Array:
    """A float shape that is at least that of `Ellipsoid.around(region)`, up to its weights."""
    if isinstance(region, Ellipsoid):
        given = Operand(region.shape)
        return padded(given.nearest.copy(), given.magnitude.diagonal(), 0)
    segments = Operand(region.as_zonotope().generators)
    lengths = np.linalg.norm(segments.magnitude, axis=0) + FLOOR
    return moved_shape(segments, np.diag(lengths.sum() * (1 + slack(len(lengths))) / lengths))
