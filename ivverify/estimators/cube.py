"""Linear programmes over the unit cube: the largest g . b with |b| <= 1 and A b = target.

HiGHS solves them, and nothing rests on its answers. In floating point its multipliers give a bound
that holds whatever they are (Neumaier and Shcherbina 2004). In exact arithmetic its basis is solved
again and checked, and the exact simplex method takes over if that fails.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import highspy
import numpy as np
from flint import fmpq

from ivverify.numerics.arrays import Array, floats, product, solve, to_flint, zeros
from ivverify.numerics.exact import fraction
from ivverify.numerics.simplex import simplex

_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
    "simplex_iteration_limit": 100_000,
}
_UNDERFLOW = 1e-300


class CubeProgramme:
    """The points b of the unit cube with |A b - target| <= error, in floats.

    Rows and columns can be added, and each solution starts from the last.
    """

    def __init__(self) -> None:
        self._solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._solver.setOptionValue(name, value)
        self.width = 0
        self._rows, self._columns = np.zeros((2, 0), dtype=np.int32)
        self._entries, self._target, self._error, self._scale = np.zeros((4, 0))

    def constrain(self, A: Array, target: Array, error: Array, first: int = 0) -> None:
        """Add these rows, whose columns count from `first`, and any columns that they need.

        A row that has overflowed is left out, which only enlarges the set.
        """
        if (new := first + A.shape[1] - self.width) > 0:
            self._solver.addVars(new, -np.ones(new), np.ones(new))
            self.width += new
        size = np.abs(A).sum(axis=1) + np.abs(target) + error
        usable = np.isfinite(size)
        # Scaling by a power of two is exact, but for underflow.
        scale = np.ldexp(1.0, -np.frexp(np.maximum(size[usable], _UNDERFLOW))[1])
        A, target = A[usable] * scale[:, None], target[usable] * scale
        error = error[usable] * scale + _UNDERFLOW
        rows, columns = np.nonzero(A)
        entries, columns = A[rows, columns], (columns + first).astype(np.int32)
        starts = np.searchsorted(rows, np.arange(len(A))).astype(np.int32)
        # The error is far below the solver's tolerance, or else too large for it to ignore.
        room = np.where(error > 1e-11, error, 0)
        self._solver.addRows(
            len(A), target - room, target + room, len(entries), starts, columns, entries
        )
        self._rows = np.append(self._rows, rows + len(self._target))
        self._columns = np.append(self._columns, columns)
        self._entries, self._scale = (
            np.append(self._entries, entries),
            np.append(self._scale, scale),
        )
        self._target, self._error = np.append(self._target, target), np.append(self._error, error)

    def maximum(self, gain: Array, first: int = 0) -> float:
        """An upper bound on gain . b[first:], or -inf if the set is proved empty."""
        size = float(np.abs(gain).sum())
        if not size < np.inf:
            return np.inf
        scale = np.ldexp(1.0, int(np.frexp(max(size, _UNDERFLOW))[1]))
        padded = np.zeros(self.width)
        padded[first : first + len(gain)] = gain / scale
        bound = self._bound(padded, np.zeros(len(self._target)))
        if self.solve(padded):
            bound = min(bound, self._bound(padded, -np.array(self._solver.getSolution().row_dual)))
        elif self.width and self._is_empty():
            return -np.inf
        return float(np.nextafter(bound * scale, np.inf))

    def solve(self, gain: Array) -> bool:
        """Whether the solver reached an optimum, which `point` and `basis` then describe."""
        self._solver.changeColsCost(self.width, np.arange(self.width, dtype=np.int32), -gain)
        self._solver.run()
        return bool(self._solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def point(self) -> Array:
        return np.asarray(np.clip(self._solver.getSolution().col_value, -1, 1))

    def multipliers(self) -> Array:
        """The y for which gain - A' y is 0 wherever the point is inside the cube."""
        return np.asarray(-self._scale * self._solver.getSolution().row_dual)

    def basis(self) -> tuple[Array, Array]:
        """Which columns are basic, and which rows are active."""
        found, basic = self._solver.getBasis(), highspy.HighsBasisStatus.kBasic
        columns = np.array([status == basic for status in found.col_status], dtype=bool)
        return columns, np.array([status != basic for status in found.row_status], dtype=bool)

    def _is_empty(self) -> bool:
        _, found, ray = self._solver.getDualRay()
        nothing = np.zeros(self.width)
        return bool(found) and any(self._bound(nothing, y) < 0 for y in (ray, -ray))

    def _bound(self, gain: Array, y: Array) -> float:
        """gain . b = y . A b + (gain - A' y) . b, where every row has a size of at most 1."""
        moved = np.bincount(self._columns, self._entries * y[self._rows], minlength=self.width)
        value = y @ self._target + np.abs(y) @ self._error + np.abs(gain - moved).sum()
        terms = len(self._target) + self.width + 8
        rounding = terms * 2.0**-52 * (np.abs(y).sum() + np.abs(gain).sum()) + _UNDERFLOW
        return float(value + rounding) if np.isfinite(value) else np.inf


def exact_maximisers(gains: Array, A: Array, target: Array) -> list[Array] | None:
    """For each row g of `gains`, a b of largest g . b. None if no b of the cube has A b = target.

    >>> from ivverify.estimators.inputs import rationals as exact
    >>> [str(b) for b in exact_maximisers(exact([[1, 0]]), exact([[3, 1]]), exact([1]))[0]]
    ['2/3', '-1']
    """
    if not A.shape[1]:
        return None if target.any() else [zeros(0)] * len(gains)
    programme = CubeProgramme()
    rows = _normalised(np.column_stack([A, target]))
    programme.constrain(rows[:, :-1], rows[:, -1], np.zeros(len(A)))
    points = []
    for gain, rough in zip(gains, _normalised(gains), strict=True):
        point = _verified(gain, A, target, programme) if programme.solve(rough) else None
        point = next(_by_simplex(gain, A, target), None) if point is None else point
        if point is None:
            return None
        points.append(point)
    return points


def _normalised(rows: Array) -> Array:
    largest = np.abs(rows).max(axis=1, initial=0, keepdims=True)
    largest[largest == 0] = Fraction(1)
    return floats(rows / largest)


def _verified(gain: Array, A: Array, target: Array, programme: CubeProgramme) -> Array | None:
    """The point of the solver's basis, if it is feasible and its multipliers prove it optimal."""
    basic, active = programme.basis()
    square = A[active][:, basic]
    y = solve(square.T, gain[basic, None])
    if y is None:
        return None
    reduced = gain - product(y.T, A[active])[0]
    point = zeros(len(gain)) + np.where(basic, 0, np.sign(programme.point())).astype(int).tolist()
    inside = solve(square, target[active, None] - product(A[active], point[:, None]))
    if inside is None:
        return None
    point[basic] = inside[:, 0]
    feasible = (abs(point) <= 1).all() and (product(A, point[:, None])[:, 0] == target).all()
    return point if feasible and (reduced * point == abs(reduced)).all() else None


def _by_simplex(gain: Array, A: Array, target: Array) -> Iterator[Array]:
    """The optimum, if there is one. The unknowns are b + 1 and 1 - b, both nonnegative."""
    width = len(gain)
    identity = np.eye(width, dtype=int).astype(object)
    rows = np.block([[A, zeros(*A.shape)], [identity, identity]])
    right = [*to_flint((target + A.sum(axis=1))[None]).entries(), *[fmpq(2)] * width]
    cost = [*to_flint(-gain[None]).entries(), *[fmpq(0)] * width]
    found = simplex(to_flint(rows).tolist(), right, cost)
    if found.status == "optimal":
        yield np.array([fraction(value) - 1 for value in found.values[:width]], dtype=object)
