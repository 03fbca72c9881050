"""Conditions that are linear in a vector w, and a view of them in well-scaled coordinates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq_mat

from ivverify.numerics.conic import pack, unpack
from ivverify.numerics.exact import Exact, Floats, exact, floats, is_definite


@dataclass(frozen=True, eq=False)
class Block:
    """G(w) is zero ("="), semidefinite (">=") or definite (">"). `data` w lists its entries."""

    relation: str
    size: int
    data: Exact

    def at(self, w: Exact) -> Exact:
        return fmpq_mat(self.size, self.size, (self.data * w).entries())

    def holds(self, w: Exact) -> bool:
        if self.relation == "=":
            return not (self.data * w)[0, 0]
        return is_definite(self.at(w), self.relation == ">")

    def weighted(self, y: Exact) -> Exact:
        """The row that gives <Y, G(w)>."""
        return fmpq_mat(1, self.size**2, y.entries()) * self.data

    def substituted(self, basis: Exact) -> "Block":
        return Block(self.relation, self.size, self.data * basis)

    def restricted(self, v: Exact) -> "Block":
        """V' G(w) V."""
        n, k, left = self.size, v.ncols(), v.transpose()
        slopes = (left * fmpq_mat(n, n, g) * v for g in self.data.transpose().tolist())
        entries = [x for slope in slopes for x in slope.entries()]
        return Block(self.relation, k, fmpq_mat(self.data.ncols(), k * k, entries).transpose())

    @cached_property
    def slopes(self) -> Floats:
        """In floats, the matrix that multiplies each entry of w."""
        return floats(self.data).T.reshape(-1, self.size, self.size)


class View:
    """The blocks T' G(B u) T, packed as `data` u, with B such that `data` is orthonormal.

    T and B are exact, so however thin the solution set, the view can be rescaled to show it.
    """

    def __init__(self, blocks: list[Block], congruences: list[Exact]) -> None:
        self.blocks, self.congruences = blocks, congruences
        self.sizes = [block.size for block in blocks]
        self.identity = np.concatenate([pack(np.eye(n)) for n in self.sizes])
        pairs = [(floats(t), block.slopes) for t, block in zip(congruences, blocks, strict=True)]
        data = np.hstack([pack(t.T @ g @ t) for t, g in pairs]).T
        sizes = np.hstack([pack(abs(t.T) @ abs(g) @ abs(t)) for t, g in pairs]).T
        change = _orthonormalizer(data)
        self.basis, self.data = exact(change), data @ change
        if (sizes @ abs(change)).max() > 1e9:  # too much has cancelled for floats
            scaled = [block.restricted(t) for t, block in zip(congruences, blocks, strict=True)]
            for _ in range(4):
                data = np.hstack([pack(b.substituted(self.basis).slopes) for b in scaled]).T
                change = _orthonormalizer(data)
                self.basis, self.data = self.basis * exact(change), data @ change
                if abs(change).max() < 1e4:
                    break

    def rescaled(self, slack: Floats) -> "View":
        """A view in which the directions where this packed matrix is nearly singular are wide."""
        steps = [power(s, -0.5, 1e-5) for s in unpack(slack, self.sizes)]
        return View(
            self.blocks, [t * exact(s) for t, s in zip(self.congruences, steps, strict=True)]
        )

    def least(self, packed: Floats) -> float:
        return min(float(np.linalg.eigvalsh(m)[0]) for m in unpack(packed, self.sizes))

    def weights(self, packed: Floats) -> list[Exact]:
        """Dual matrices in the original coordinates."""
        pairs = zip(self.congruences, unpack(packed, self.sizes), strict=True)
        return [t * exact(y) * t.transpose() for t, y in pairs]


def power(matrix: Floats, exponent: float, floor: float | None) -> Floats:
    """A factor T with T T' the matrix to twice this power, its eigenvalues raised to `floor`.

    Without a floor, the rows may be of any sizes, and the exponent is 1/2 or -1/2.
    """
    sizes = np.sqrt(np.maximum(matrix.diagonal(), 1e-30)) if floor is None else np.ones(len(matrix))
    values, vectors = np.linalg.eigh(matrix / sizes / sizes[:, None])
    return (
        sizes[:, None] ** (2 * exponent) * vectors * np.maximum(values, floor or 1e-14) ** exponent
    )


def equilibrated(blocks: list[Block]) -> list[Floats]:
    """Diagonal congruences, in powers of two, under which all rows are of like size."""
    scales = [np.ones(block.size) for block in blocks]
    for _ in range(6):
        scaled = [abs(b.slopes) * s * s[:, None] for b, s in zip(blocks, scales, strict=True)]
        columns = np.max([g.max(axis=(1, 2)) for g in scaled], axis=0)
        for scale, g in zip(scales, scaled, strict=True):
            rows = (g / np.where(columns, columns, 1)[:, None, None]).max(axis=(0, 2))
            scale /= np.sqrt(np.where(rows, rows, 1))
    return [np.diag(np.exp2(np.round(np.log2(scale)))) for scale in scales]


def _orthonormalizer(data: Floats) -> Floats:
    norms = abs(data).max(axis=0)
    norms = np.where(norms, norms, 1)
    _, values, right = np.linalg.svd(np.linalg.qr(data / norms, mode="r"))
    return right.T / np.maximum(values, 1e-15) / norms[:, None]
