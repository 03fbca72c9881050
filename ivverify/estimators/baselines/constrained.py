"""Constrained zonotopes (Scott, Raimondo, Marseglia and Braatz, Automatica 69, 2016)."""

from __future__ import annotations

import numpy as np

from ivverify.estimators.arithmetic import Affine, Bounds, FloatEnclosure, Operand
from ivverify.estimators.arithmetic.floating import FLOOR, shape_radius, slack
from ivverify.estimators.base import Sample
from ivverify.estimators.baselines.lifted import LiftedFilter, extent
from ivverify.estimators.cube import CubeProgramme
from ivverify.estimators.luenberger import generator_budget
from ivverify.estimators.system import System
from ivverify.numerics.arrays import Array

_DEPENDENT = 1e-9
"""A row that elimination shrinks by this factor depends on the others."""
_HARMLESS = 1e-6
"""A weight that its constraints keep this near to [-1, 1] can be eliminated at no cost."""


class ConstrainedZonotopic(LiftedFilter):
    """Predicts and intersects exactly, and reduces the set before each step.

    It keeps `constraints` constraints, and `generators` generators more than those, by default 5
    for each state. Step k uses y up to k. The bounds are floats that enclose the state in spite of
    rounding, whatever `exact` is.
    """

    def __init__(
        self,
        system: System,
        generators: int | None = None,
        constraints: int = 3,
        *,
        exact: bool = False,
    ) -> None:
        super().__init__(system, exact=False)
        if isinstance(constraints, bool) or not isinstance(constraints, int) or constraints < 0:
            raise ValueError(f"constraints must be a whole number, but it is {constraints!r}")
        self.generators, self.constraints = generator_budget(generators, system.states), constraints

    def _start(self, now: Sample) -> None:
        self._set = self._measured(FloatEnclosure.of(self.system.x0.lifted()), now)

    @np.errstate(all="ignore")
    def _advance(self, before: Sample, now: Sample) -> None:
        region, n = self._set, self.system.states
        if not all(np.isfinite(part).all() for part in (region.center, region.reach, region.drift)):
            region = self._state(region).boxed()
        while len(region.center) - n > self.constraints:
            region = _preconditioned(region, n)
            if len(region.center) - n > self.constraints:
                region = _with_a_constraint_less(_rescaled(region, n), n)
        region = _with_fewer_generators(region, self.generators + len(region.center) - n)
        self._set = self._measured(self._predicted(region, before), now)

    def _bounds(self, now: Sample) -> Bounds:
        programme, state = CubeProgramme(), self._state(self._set)
        self._constrain(programme, self._set)
        return extent(programme, state if self._readout is None else state.apply(self._readout))


def _mapped(region: FloatEnclosure, M: Array) -> FloatEnclosure:
    rows = len(M)
    parts = M, np.zeros((rows, 0)), np.zeros(rows), np.zeros((rows, 0))
    return region.apply(Affine(*(Operand.computed(part, np.abs(part)) for part in parts)))


def _gauss_jordan(M: Array, noise: Array) -> tuple[Array, list[int]]:
    """T and the columns in which T M is the identity. T has a row for each independent row of M.

    Each pivot is the entry that is largest relative to its row. A row within `noise` of zero is 0.
    """
    least = _DEPENDENT * np.abs(M).sum(axis=1) + noise
    M, T, rows, columns = M.copy(), np.eye(len(M)), list[int](), list[int]()
    while True:
        sizes = np.abs(M).sum(axis=1)
        usable = sizes > least
        usable[rows] = False
        if not usable.any():
            return T[rows], columns
        shares = np.abs(M) / np.where(usable, sizes, np.inf)[:, None]
        # Rescaling makes exact ties, which rounding errors should not decide.
        i, j = map(int, np.unravel_index(np.argmax(shares.round(9)), M.shape))
        step = np.eye(len(M))
        step[:, i] = -M[:, j] / M[i, j]
        step[i, i] = 1 / M[i, j]
        M, T, rows, columns = step @ M, step @ T, [*rows, i], [*columns, j]


def _preconditioned(region: FloatEnclosure, n: int) -> FloatEnclosure:
    """The constraints in reduced echelon form, without the dependent ones."""
    T = _gauss_jordan(region.rows.T[n:], 10 * shape_radius(region.drift)[n:])[0]
    M = np.eye(n + len(T), len(region.center))
    M[n:, n:] = T
    return _mapped(region, M)


def _implied(region: FloatEnclosure, n: int) -> tuple[Array, Array]:
    """The interval to which the constraints confine each weight, when the others are in [-1, 1]."""
    A, center = region.rows.T[n:], region.center[n:, None]
    total = (region.reach + shape_radius(region.drift))[n:, None]
    others = total - np.abs(A) + slack(4) * (total + np.abs(center))
    middle, half = -center / A, others / np.abs(A)
    return (
        np.fmax.reduce(middle - half, axis=0, initial=-np.inf, where=np.isfinite(half + middle)),
        np.fmin.reduce(middle + half, axis=0, initial=np.inf, where=np.isfinite(half + middle)),
    )


def _rescaled(region: FloatEnclosure, n: int) -> FloatEnclosure:
    """The same set, with each weight ranging only over what the constraints leave of [-1, 1]."""
    low, high = np.clip(_implied(region, n), -1, 1)
    # A weight that is pinned keeps some range, or its constraint would drown in rounding.
    middle, half = (high + low) / 2, np.maximum((high - low) / 2, _HARMLESS)
    error = slack(len(middle)) * (region.reach + np.abs(region.center))
    return region.rewritten(
        region.center + middle @ region.rows, region.rows * half[:, None], error
    )


def _with_a_constraint_less(region: FloatEnclosure, n: int) -> FloatEnclosure:
    """Solve a constraint for the weight whose bound matters least, by the paper's estimate of the
    Hausdorff distance: the least |G d|^2 + |d|^2 with A d = 0 and d_j the excess of that weight."""
    G, A = region.rows.T[:n], region.rows.T[n:]
    excess = np.maximum(np.abs(_implied(region, n)).max(axis=0) - 1 - _HARMLESS, 0)
    free = np.linalg.svd(A)[2][len(A) :]
    compliance = np.square(free.T @ np.linalg.svd(G @ free.T)[2].T)
    stretch = np.zeros(len(free))
    stretch[: min(n, len(free))] = np.linalg.svd(G @ free.T, compute_uv=False)
    distance = np.square(excess) / (compliance @ (1 / (1 + np.square(stretch))) + 1e-300)
    shares = np.abs(A) / (np.abs(A).sum(axis=1, keepdims=True) + 1e-300)
    distance[~(shares.max(axis=0) > _DEPENDENT) | np.isnan(distance)] = np.inf
    j = int(np.argmin(distance))
    i, M = n + int(np.argmax(shares[:, j].round(12))), np.eye(len(region.center))
    if distance[j] < np.inf:
        M[:, i] -= region.rows[j] / region.rows[j, i]
    region = _mapped(region, np.delete(M, i, axis=0))
    if distance[j] == np.inf:
        return region
    return region.rewritten(
        region.center, np.delete(region.rows, j, axis=0), np.abs(region.rows[j])
    )


def _with_fewer_generators(region: FloatEnclosure, most: int) -> FloatEnclosure:
    """Write the generators as T [I R], and stretch T over the columns of R of least cost."""
    if len(region.rows) <= most:
        return region
    inverse, pivots = _gauss_jordan(region.rows.T, np.full(len(region.center), FLOOR))
    basis, rest = region.rows[pivots], np.delete(region.rows, pivots, axis=0)
    R, error = rest @ inverse.T, np.zeros(len(region.center))
    for _ in range(len(region.rows) - most):
        j = int(np.argmin(np.prod(1 + np.abs(R), axis=1) - np.abs(R).sum(axis=1)))
        stretch = 1 + np.abs(R[j])
        error += np.abs(rest[j] - R[j] @ basis)
        error += slack(len(basis)) * (np.abs(rest[j]) + 2 * stretch @ np.abs(basis))
        basis, R, rest = (
            basis * stretch[:, None],
            np.delete(R, j, 0) / stretch,
            np.delete(rest, j, 0),
        )
    error *= 1 + slack(2 * len(region.rows))
    return region.rewritten(region.center, np.vstack([basis, rest]), error)
