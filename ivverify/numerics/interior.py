"""A primal-dual interior-point method for LMIs with large blocks.

Clarabel factors a matrix with a row for each entry of each block, which takes n^6 operations
for a block of n rows. This solves the Schur complement, which has a row for each unknown: the
direction of Helmberg, Kojima and Monteiro, with Mehrotra's corrector and an infeasible start.
It does not detect infeasibility.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, sparse

from ivverify.numerics.exact import Floats

CHUNK = 2_000_000  # floats held at once while the Schur complement is built


class _Matrix:
    """The semidefinite block offset + data x, with its entries row by row."""

    def __init__(self, n: int, offset: Floats, data: Any) -> None:
        self.n, self.offset, self.data = n, offset.reshape(n, n), sparse.csr_array(data)
        self.used = np.unique(self.data.indices)
        slopes = sparse.csr_array(self.data[:, self.used].T)
        is_dense = slopes.nnz > slopes.shape[0] * n * n / 8
        self.slopes = slopes.toarray() if is_dense else slopes
        self.stacked = sparse.csr_array(slopes.reshape(-1, n)) if not is_dense else None
        self.unit = np.eye(n)

    multiply = staticmethod(np.matmul)

    def symmetric(self, a: Floats) -> Floats:
        return (a + a.T) / 2

    def root(self, a: Floats) -> Floats:
        """R with R A R' = I."""
        return linalg.lapack.dtrtri(np.linalg.cholesky(a), lower=1)[0]

    def reach(self, root: Floats, step: Floats) -> float:
        """The inverse of the longest step that stays in the cone."""
        return float(-np.linalg.eigvalsh(root @ step @ root.T)[0])

    def add_schur(self, total: Floats, y: Floats, inverse: Floats) -> None:
        n, count = self.n, max(CHUNK // self.n**2, 1)
        stacked = self.slopes.reshape(-1, n) if self.stacked is None else self.stacked
        for start in range(0, len(self.used), count):
            part = stacked if count >= len(self.used) else stacked[start * n : (start + count) * n]
            images = (y @ (part @ inverse).reshape(-1, n, n)).reshape(-1, n * n)
            total[np.ix_(self.used, self.used[start : start + count])] += self.slopes @ images.T


class _Scalars:
    """All the linear inequalities, as one diagonal block."""

    def __init__(self, offset: Floats, data: Any) -> None:
        self.n, self.offset, self.data = len(offset), offset, sparse.csr_array(data)
        self.unit = np.ones(self.n)

    multiply = staticmethod(np.multiply)

    def symmetric(self, a: Floats) -> Floats:
        return a

    def root(self, a: Floats) -> Floats:
        return a**-0.5

    def reach(self, root: Floats, step: Floats) -> float:
        return float(-(root * step * root).min())

    def add_schur(self, total: Floats, y: Floats, inverse: Floats) -> None:
        total += (self.data.T @ sparse.diags_array(y * inverse) @ self.data).toarray()


@dataclass(frozen=True)
class Iterate:
    x: Floats
    prices: Floats  # of the equalities
    slacks: list[Floats]
    duals: list[Floats]
    left: tuple[float, float] = (1, 1)  # of the first primal and dual infeasibility, in theory


class Problem:
    """Minimise cost' x where each block is semidefinite, and `right` + `equations` x is zero."""

    def __init__(
        self,
        cost: Floats,
        equalities: tuple[Floats, Any],
        scalars: tuple[Floats, Any],
        matrices: Sequence[tuple[int, Floats, Any]],
    ) -> None:
        self.cost, self.right, self.equations = cost, equalities[0], equalities[1].toarray()
        self.blocks: list[Any] = [_Matrix(*matrix) for matrix in matrices]
        self.blocks += [_Scalars(*scalars)] if len(scalars[0]) else []
        self.transposes = [sparse.csr_array(block.data.T) for block in self.blocks]
        self.order = sum(block.n for block in self.blocks)

    def solve(self, tolerance: float, iterations: int, seconds: float) -> tuple[Iterate, bool]:
        """The best iterate, and whether it meets the tolerance.

        Once the gap is small enough, the steps only centre. They are then whole, which leaves an
        iterate that is feasible to nearly all its digits, and so can be rounded.
        """
        deadline = time.monotonic() + seconds
        start = [10 * block.unit for block in self.blocks]
        now = Iterate(np.zeros(len(self.cost)), np.zeros(len(self.right)), start, start)
        best, least, stalled = now, np.inf, 0
        for _ in range(iterations):
            gap, infeasibility = self._errors(now)
            error = max(gap, infeasibility, tolerance) + tolerance * max(now.left) ** 0.1
            stalled = 0 if error < least else stalled + 1
            best, least = (now, error) if error < least else (best, least)
            if least <= tolerance or stalled > (3 if gap < 1e-5 else 15):
                break
            try:
                now = self._advance(now, only_centre=gap < tolerance)
            except (ValueError, FloatingPointError):  # NumPy's LinAlgError is a ValueError
                break
            if time.monotonic() > deadline:
                break
        return best, max(self._errors(best)) < tolerance

    def _values(self, x: Floats) -> list[Floats]:
        return [(block.data @ x).reshape(block.offset.shape) for block in self.blocks]

    def _adjoint(self, matrices: list[Floats]) -> Floats:
        return sum(t @ m.ravel() for t, m in zip(self.transposes, matrices, strict=True))

    def _misses(self, now: Iterate) -> list[Floats]:
        parts = zip(self.blocks, self._values(now.x), now.slacks, strict=True)
        return [block.offset + value - slack for block, value, slack in parts]

    def _errors(self, now: Iterate) -> tuple[float, float]:
        primal = [*self._misses(now), self.right + self.equations @ now.x]
        dual = self.cost - self._adjoint(now.duals) - self.equations.T @ now.prices
        gap = _inner(now.slacks, now.duals) / (1e-3 + abs(self.cost @ now.x))
        return float(gap), float(max(abs(part).max(initial=0) for part in (*primal, dual)))

    def _advance(self, now: Iterate, only_centre: bool) -> Iterate:
        blocks, misses = self.blocks, self._misses(now)
        slack_roots = [b.root(s) for b, s in zip(blocks, now.slacks, strict=True)]
        dual_roots = [b.root(y) for b, y in zip(blocks, now.duals, strict=True)]
        inverses = [b.multiply(r.T, r) for b, r in zip(blocks, slack_roots, strict=True)]
        schur = np.zeros((len(self.cost),) * 2)
        for block, y, inverse in zip(blocks, now.duals, inverses, strict=True):
            block.add_schur(schur, y, inverse)
        solve = _saddle_solver(schur, self.equations)

        def pulled(left: list[Floats], right: list[Floats]) -> list[Floats]:
            parts = zip(blocks, left, right, inverses, strict=True)
            return [
                b.symmetric(b.multiply(b.multiply(y, s), inverse)) for b, y, s, inverse in parts
            ]

        def direction(aims: list[Floats]) -> Iterate:
            """Newton's step towards duals that, before the slacks move, would be `aims`."""
            x, prices, slacks = np.zeros(len(self.cost)), now.prices, misses
            duals = _sum(aims, pulled(now.duals, slacks), -1)
            for _ in range(2):  # the second pass refines the first
                rest = self._adjoint(duals) + self.equations.T @ prices - self.cost
                move, change = solve(rest, -self.right - self.equations @ (now.x + x))
                x, prices, moved = x + move, prices + change, self._values(move)
                slacks, duals = _sum(slacks, moved), _sum(duals, pulled(now.duals, moved), -1)
            return Iterate(x, prices - now.prices, slacks, _sum(duals, now.duals, -1))

        def stepped(step: Iterate, share: float) -> Iterate:
            primal, dual = (
                share / max(share, *(b.reach(r, m) for b, r, m in zip(blocks, *pair, strict=True)))
                for pair in ((slack_roots, step.slacks), (dual_roots, step.duals))
            )
            return Iterate(
                now.x + primal * step.x,
                now.prices + dual * step.prices,
                _sum(now.slacks, step.slacks, primal),
                _sum(now.duals, step.duals, dual),
                (now.left[0] * (1 - primal), now.left[1] * (1 - dual)),
            )

        gap = _inner(now.slacks, now.duals)
        if only_centre:
            return stepped(direction([gap / self.order * inverse for inverse in inverses]), 0.93)
        affine = direction([0 * y for y in now.duals])
        predicted = stepped(affine, 1)
        centring = min(max(_inner(predicted.slacks, predicted.duals) / gap, 0.03) ** 2, 1)
        aims = [centring * gap / self.order * inverse for inverse in inverses]
        return stepped(direction(_sum(aims, pulled(affine.duals, affine.slacks), -1)), 0.93)


def _saddle_solver(schur: Floats, equations: Floats) -> Any:
    """Solves M x - E' p = f with E x = g. Adding E' E to M makes it definite where E matters."""
    weight = float(np.median(schur.diagonal())) or 1.0
    schur += weight * equations.T @ equations
    diagonal = np.where(schur.diagonal() > 0, schur.diagonal(), 1)
    for shift in (1e-15, 1e-12, 1e-9):  # for directions that no block sees
        np.fill_diagonal(schur, diagonal * (1 + shift))
        factor, failed = linalg.lapack.dpotrf(schur, lower=1)
        if not failed:
            break
    else:
        raise np.linalg.LinAlgError("the Schur complement is not definite")

    def divided(right: Floats) -> Floats:
        return linalg.lapack.dpotrs(factor, right, lower=1)[0] if right.size else right

    lifted = divided(equations.T)
    inner = np.linalg.pinv(equations @ lifted, 1e-14, hermitian=True)

    def solve(f: Floats, g: Floats) -> tuple[Floats, Floats]:
        x = divided(f + weight * equations.T @ g)
        prices = inner @ (g - equations @ x)
        return x + lifted @ prices, prices

    return solve


def _inner(left: list[Floats], right: list[Floats]) -> float:
    return float(sum(np.vdot(a, b) for a, b in zip(left, right, strict=True)))


def _sum(left: list[Floats], right: list[Floats], factor: float = 1) -> list[Floats]:
    return [a + factor * b for a, b in zip(left, right, strict=True)]
