"""Many steps of one map in floating point, at a cost per step that does not grow.

After k steps the generators are F^k times the initial ones, and F^t times the noise's for t < k.
Each step keeps all of the latter and adds one power, so only that power is computed. These are the
very floats that `FloatEnclosure.apply` could give, so its error bounds hold unchanged.
"""

from __future__ import annotations

import numpy as np

from ivverify.estimators.arithmetic.base import Affine, Bounds
from ivverify.estimators.arithmetic.floating import (
    FLOOR,
    UNIT,
    FloatEnclosure,
    absorb,
    float_bounds,
    moved_shape,
    slack,
)
from ivverify.numerics.arrays import Array

_CHUNK = 32
_VANISHED = 1e-200
"""Entries below this become 0, since subnormal numbers are slow. `FLOOR` covers the change."""


@np.errstate(all="ignore")
def repeated(start: FloatEnclosure, step: Affine, known: Array) -> tuple[Bounds, FloatEnclosure]:
    """The bounds after each step, and the last set. `known` has a row for each step."""
    steps, size, old = len(known), len(start.center), len(start.rows)
    F, transposed = step.F, np.ascontiguousarray(step.F.nearest.T)
    forcing = known @ step.K.nearest.T + step.offset.nearest
    centers, initial, powers = np.zeros((3, steps + 1, size))
    centers[0], initial[0] = start.center, start.reach
    # The centre, the initial generators, and the next power of the noise's generators.
    moving = np.vstack([start.center, start.rows, step.generators.nearest.T])
    kept, faded = [], np.zeros(size)
    for first in range(0, steps, _CHUNK):
        length = min(_CHUNK, steps - first)
        chunk = np.empty((length + 1, *moving.shape))
        chunk[0] = moving
        for k in range(length):
            np.matmul(chunk[k], transposed, out=chunk[k + 1])
            chunk[k + 1, 0] += forcing[first + k]
        magnitudes, span = np.abs(chunk), slice(first + 1, first + length + 1)
        centers[span] = chunk[1:, 0]
        initial[span] = np.ones(old) @ magnitudes[1:, 1 : old + 1]
        powers[span] = np.ones(len(moving) - old - 1) @ magnitudes[:-1, old + 1 :]
        if (powers[span] <= UNIT * powers[1 : _CHUNK + 1].max(axis=0)).all():
            faded += powers[span].sum(axis=0)
        else:
            kept.append(chunk[:-1, old + 1 :].reshape(-1, size).copy())
        moving = np.where(magnitudes[-1] < _VANISHED, 0, chunk[-1])

    terms = len(moving) + np.arange(steps + 1)[:, None]
    reach = (initial + powers.cumsum(axis=0)) * (1 + (terms + 6) * UNIT * 1.001)
    sizes = (np.abs(centers[:-1]) + reach[:-1]) @ F.magnitude.T + np.abs(known) @ step.K.magnitude.T
    sizes += step.offset.magnitude + step.generators.row_magnitude
    errors = sizes * slack(max(size, known.shape[1])) + FLOOR
    squares = errors * errors
    scales = np.maximum(np.maximum.accumulate(squares), start.scale)
    drift, spread = start.drift, np.empty((steps, size))
    for k in range(steps):
        drift = absorb(moved_shape(F, drift), squares[k], scales[k])
        spread[k] = drift.diagonal()

    rows = np.vstack([moving[1 : old + 1], *kept])
    last = FloatEnclosure(centers[-1], rows, reach[-1], drift, errors[-1], scales[-1])
    folded = last.rewritten(last.center, rows, faded * (1 + slack(steps + len(moving))))
    return float_bounds(centers[1:], reach[1:], spread), folded
