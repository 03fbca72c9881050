"""Sparse linear matrix inequalities in floats, solved so that the answer survives rounding."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ivverify.numerics import conic
from ivverify.numerics.exact import Floats


@dataclass(frozen=True)
class Pair:
    """A point w, and a dual for each equality and each block, in the problem's own units."""

    status: conic.Status
    value: float
    w: Floats
    prices: Floats
    duals: list[Floats]


@dataclass(frozen=True)
class Inequalities:
    """The first `equalities` rows of `data` w are zero, and the rest are packed blocks G(w)."""

    data: Any
    sizes: list[int]
    equalities: int = 0

    @cached_property
    def identity(self) -> Floats:
        blocks = (conic.pack(np.eye(n)) for n in self.sizes)
        return np.concatenate([np.zeros(self.equalities), *blocks])

    @cached_property
    def _scales(self) -> tuple[Floats, Floats]:
        """Ruiz's equilibration, in powers of two. Rows are scaled by diagonal congruences."""
        first, second = [np.arange(self.equalities)], [np.arange(self.equalities)]
        start = self.equalities
        for n in self.sizes:
            rows, cols = np.tril_indices(n)
            first.append(start + rows)
            second.append(start + cols)
            start += n
        entries = sparse.coo_array(self.data)
        i, j = np.concatenate(first), np.concatenate(second)
        sides, columns = np.ones(start), np.ones(self.data.shape[1])

        def largest(count: int, *places: Floats) -> Floats:
            sizes = abs(entries.data) * (sides[i] * sides[j])[entries.row] * columns[entries.col]
            found = np.zeros(count)
            for place in places:
                np.maximum.at(found, place, sizes)
            return np.where(found, found, 1)

        for _ in range(8):
            columns /= np.sqrt(largest(len(columns), entries.col))
            sides /= np.sqrt(np.sqrt(largest(start, i[entries.row], j[entries.row])))
        sides, columns = (np.exp2(np.round(np.log2(x))) for x in (sides, columns))
        return sides[i] * sides[j], columns

    def _scaled(self) -> Any:
        rows, columns = self._scales
        return sparse.csc_array(sparse.diags_array(rows) @ self.data @ sparse.diags_array(columns))

    def _pair(self, status: conic.Status, value: float, w: Floats, dual: Floats) -> Pair:
        rows, columns = self._scales
        prices, blocks = np.split(dual * rows, [self.equalities])
        return Pair(status, value, w * columns, prices, conic.unpack(blocks, self.sizes))

    def widest(self, seconds: float, tolerance: float) -> Pair | None:
        """Maximise the margin t in G(w) >= t I, where G(w) has the trace of I.

        If t > 0, w is well inside. If t < 0, the duals are definite, and cancel G(w) for all w.
        """
        data, total = self._scaled(), float(sum(self.sizes))
        rows = sparse.block_array(
            [
                [sparse.csr_array([self.identity @ data]) / total, None],
                [data, sparse.csc_array(-self.identity[:, None])],
            ]
        )
        cost, offset = np.zeros(rows.shape[1]), np.zeros(rows.shape[0])
        cost[-1] = offset[0] = -1
        guess = self._minimize(cost, offset, rows, 1, seconds, tolerance)
        if guess is None or guess.status == "unbounded":
            return None
        dual = guess.dual[1:] + guess.dual[0] / total * self.identity
        margin = float(guess.point[-1]) if guess.has_point else -1.0
        return self._pair(guess.status, margin, guess.point[:-1], dual)

    def cheapest(self, cost: Floats, room: float, tolerance: float, seconds: float) -> Pair | None:
        """Minimise cost' w where the last entry of w is 1, keeping off both boundaries.

        The blocks are required to exceed `room` I, and the cost is changed so that the duals do
        too. So one solve gives a strictly feasible point and strictly feasible duals. With no
        room that is left to `interior`, whose iterates are feasible before they are optimal.
        """
        data, columns = self._scaled(), self._scales[1]
        slopes, offset = data[:, :-1], data[:, [-1]].toarray().ravel()
        slope = cost[:-1] * columns[:-1] / columns[-1]
        unit = float(abs(slope).max(initial=0)) or 1.0
        guess = self._minimize(
            slope / unit - room * (self.identity @ slopes),
            offset - room * self.identity,
            slopes,
            0,
            seconds,
            tolerance,
            "" if room or len(slope) > conic.MAX_SCHUR_ROWS else "SCHUR",
        )
        if guess is None:
            return None
        w = np.append(guess.point, guess.has_point) / columns[-1]
        dual = (guess.dual + room * self.identity) * unit * columns[-1]
        return self._pair(guess.status, float(cost @ (w * columns)), w, dual)

    def _minimize(
        self,
        cost: Floats,
        offset: Floats,
        data: Any,
        more: int,
        seconds: float,
        tolerance: float,
        solver: str = "",
    ) -> conic.Guess | None:
        return conic.minimize(
            cost,
            offset,
            data,
            self.sizes,
            solver or conic.solver_for(self.sizes, len(cost), data.nnz),
            seconds,
            equalities=self.equalities + more,
            tolerance=tolerance,
        )
