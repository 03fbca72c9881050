"""The ellipsoidal set-membership filter (Schweppe 1968), by the trace (Fogel and Huang 1982)."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ivverify.estimators.arithmetic import Affine, Bounds, FloatEnclosure, Operand
from ivverify.estimators.arithmetic.floating import (
    FLOOR,
    UNIT,
    moved_shape,
    padded,
    shape_around,
    shape_radius,
    slack,
    summed_shape,
)
from ivverify.estimators.base import Inconsistent, Sample
from ivverify.estimators.baselines.filtering import Filter
from ivverify.estimators.outline import Outline
from ivverify.estimators.sets import ConvexSet
from ivverify.estimators.system import System
from ivverify.numerics.arrays import Array, floats, zeros


class EllipsoidalFilter(Filter):
    """Predicts, then cuts by each output's strip, each time with the ellipsoid of least trace.

    The size depends on the measurements, and step k uses y up to k. The bounds are floats that
    enclose the state in spite of rounding, whatever `exact` is. `center` and `shape` are the set.
    """

    def __init__(self, system: System, *, exact: bool = False) -> None:
        super().__init__(system, exact=False)
        self._noise = lru_cache(2 * system.modes)(self._noise_of)

    def outline(self) -> Outline:
        return Outline(self.center, shape=self.shape).image(floats(self.system.Phi))

    @np.errstate(all="ignore")
    def _start(self, now: Sample) -> None:
        center = floats(self.system.x0.as_zonotope().center)
        shape = _with_error(shape_around(self.system.x0), UNIT * np.abs(center))
        self._cut(center, shape, now)

    @np.errstate(all="ignore")
    def _advance(self, before: Sample, now: Sample) -> None:
        motion, noise = self._noise(before.mode, before.w)
        moved = _point(self.center).apply(motion, before.u)
        shape = summed_shape(moved_shape(motion.F, self.shape), noise)
        self._cut(moved.center, _with_error(shape, moved.error), now)

    @np.errstate(all="ignore")
    def _bounds(self, now: Sample) -> Bounds:
        shape = self.shape if self._readout is None else moved_shape(self._readout.F, self.shape)
        return self._projected(_point(self.center)).bounds().widened(shape_radius(shape))

    def _noise_of(self, mode: int, w: ConvexSet) -> tuple[Affine, Array]:
        """The motion of the centre, and the shape of E w around it."""
        E = self.system.E[mode]
        linear = Affine.of(self.system.A[mode], self.system.B[mode])
        offset, none = Operand(E @ w.as_zonotope().center), Operand(zeros(len(E), 0))
        return Affine(linear.F, linear.K, offset, none), moved_shape(Operand(E), shape_around(w))

    def _cut(self, center: Array, shape: Array, now: Sample) -> None:
        for row, y in enumerate(now.y):
            strip = self._strip(now, row)
            expected = _point(center).apply(strip)
            surprise = y - expected.center[0]
            width = expected.reach[0] + expected.error[0] + 2 * UNIT * (abs(y) + abs(surprise))
            center, shape = _sliced(center, shape, strip.F, surprise, width * (1 + slack(0)))
        self.center, self.shape = center, shape


def _point(center: Array) -> FloatEnclosure:
    return FloatEnclosure.of_box(center, np.zeros(len(center)))


def _with_error(shape: Array, error: Array) -> Array:
    return summed_shape(shape, np.diag(np.square(error + FLOOR) * (len(error) * (1 + slack(0)))))


def _sliced(center: Array, P: Array, row: Operand, e: float, sigma: float) -> tuple[Array, Array]:
    """An ellipsoid around the points center + d of this one with |h' d - e| <= sigma.

    With g = h' P h, every b with 0 <= b g < 1 gives one: its centre moves by b e P h, and its shape
    is (1 + b sigma^2 / (1 - b g) - b e^2) (P - b P h h' P). That factor grows with g, so an upper
    bound on g will do.
    """
    n, h, lengths = len(P), row.nearest[0], np.sqrt(P.diagonal())
    Ph, span = P @ h, row.magnitude[0] @ lengths
    g = h @ Ph + slack(2 * n) * span**2 + FLOOR**2
    if abs(e) > (sigma + math.sqrt(g)) * (1 + slack(0)):
        raise Inconsistent
    share = _least_trace(sigma**2 / g, e**2 / g, Ph @ Ph / (g * P.trace()))
    b = share / g
    factor = (1 + b * sigma**2 / (1 - share - 4 * UNIT)) * (1 + slack(4)) - b * e**2 * (
        1 - slack(4)
    )
    if not (share and factor > 0):
        return center, P
    shape = padded(P - b * np.outer(Ph, Ph), P.diagonal() * (1 + 3 * b * span**2), n) * factor
    moved = center + b * e * Ph
    error = slack(n) * (np.abs(moved) + 2 * b * abs(e) * span * lengths)
    shape = _with_error(padded(shape, shape.diagonal(), 0), error)
    return (moved, shape) if shape.trace() < P.trace() else (center, P)


def _least_trace(width: float, offset: float, along: float) -> float:
    """The t in [0, 1) of least (1 + width t / (1 - t) - offset t) (1 - along t).

    With s = 1 - t, the derivative has the sign of a cubic that has one positive root.
    """
    cubic = [-2 * offset * along, along * (width + 2 * offset - 1) - offset, 0, width * (1 - along)]
    if not sum(cubic) < 0:
        return 0.0
    low, high = 1e-8 * math.sqrt(min(width, 1)) + 1e-14, 1.0
    for _ in range(48):
        s = math.sqrt(low * high)
        low, high = (s, high) if (cubic[0] * s + cubic[1]) * s * s + cubic[3] > 0 else (low, s)
    return 1 - high
