"""An estimator's set at one step, in floats, and the measures of its size."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ivverify.numerics.arrays import Array, floats

MOST_MINORS = 20_000
"""The most determinants that one zonotope's volume or facets may take."""


@dataclass(frozen=True, init=False, eq=False)
class Outline:
    """A zonotope `Outline(center, generators)`, or an ellipsoid `Outline(center, shape=P)`.

    >>> square = Outline([0, 0], [[1, 1], [1, -1]])
    >>> square.radius.tolist(), square.f_radius, square.volume
    ([2.0, 2.0], 2.0, 8.0)
    """

    center: Array
    matrix: Array
    is_ellipsoid: bool

    def __init__(self, center: Any, generators: Any = None, *, shape: Any = None) -> None:
        if (generators is None) == (shape is None):
            raise TypeError("an Outline takes either generators or a shape")
        center = np.array(floats(np.asarray(center))).reshape(-1)
        matrix = np.array(floats(np.asarray(generators if shape is None else shape)), ndmin=2)
        if (
            matrix.ndim > 2
            or len(matrix) != len(center)
            or (shape is not None and matrix.shape[1] != len(center))
        ):
            raise ValueError(
                f"the centre has {len(center)} entries, but the matrix has shape {matrix.shape}"
            )
        vars(self).update(center=center, matrix=matrix, is_ellipsoid=shape is not None)

    def image(self, M: Array) -> Outline:
        if self.is_ellipsoid:
            return Outline(M @ self.center, shape=M @ self.matrix @ M.T)
        return Outline(M @ self.center, M @ self.matrix)

    def reach(self, directions: Array) -> Array:
        """How far the set reaches from its centre along each row of `directions`."""
        moved = directions @ self.matrix
        if not self.is_ellipsoid:
            return np.asarray(np.abs(moved).sum(axis=1))
        # Across a flat ellipsoid, the square root would magnify the rounding of the shape.
        rounding = 1e-15 * np.square(np.abs(directions) @ np.sqrt(np.abs(self.matrix.diagonal())))
        squares = (moved * directions).sum(axis=1)
        return np.asarray(np.sqrt(np.where(squares < 1e6 * rounding, squares + rounding, squares)))

    def extreme_points(self, directions: Array) -> Array:
        """The farthest point along each row of `directions`."""
        moved = directions @ self.matrix
        if not self.is_ellipsoid:
            return np.asarray(self.center + np.sign(moved) @ self.matrix.T)
        return np.asarray(self.center + moved / (self.reach(directions)[:, None] + 1e-300))

    @property
    def radius(self) -> Array:
        return self.reach(np.eye(len(self.center)))

    @property
    def f_radius(self) -> float:
        """The Frobenius norm of the generators, or of the square root of the shape."""
        return math.sqrt(self.matrix.trace() if self.is_ellipsoid else np.square(self.matrix).sum())

    @property
    def volume(self) -> float:
        """For a zonotope, 2^n times the sum of |det| over all choices of n generators."""
        n = len(self.center)
        if self.is_ellipsoid:
            ball = math.pi ** (n / 2) / math.gamma(n / 2 + 1)
            return float(ball * math.sqrt(max(np.linalg.det(self.matrix), 0)))
        normals = cofactors(self.matrix)
        if normals is None:
            raise OverflowError(f"the volume of {self.matrix.shape[1]} generators takes too long")
        return float(2**n * np.abs(normals @ self.matrix).sum() / n)

    def normals(self, towards: Array) -> Array:
        """Directions, up to sign, in which a point of `towards` could leave the set.

        For a zonotope they are its facets' normals, unless there are too many.
        """
        if not np.isfinite(self.matrix).all():
            return np.eye(len(self.center))
        axes, lengths, _ = np.linalg.svd(self.matrix)
        found = [np.eye(len(axes)), axes.T]
        rank = int((lengths > 1e-13 * lengths.max(initial=0)).sum())
        span = axes[:, :rank]
        facets = (
            None if self.is_ellipsoid or not rank else cofactors(span.T @ self.matrix / lengths[0])
        )
        if facets is None:
            weights = lengths[:rank] ** (1 if self.is_ellipsoid else 2)
            facets = (towards - self.center) @ span / weights
        directions = np.vstack([*found, facets @ span.T])
        sizes = np.linalg.norm(directions, axis=1)
        return np.asarray(directions[sizes > 0] / sizes[sizes > 0, None])


def cofactors(generators: Array) -> Array | None:
    """For each choice B of n - 1 columns, the v with v . g = +-det [B g]. None if too many."""
    n, number = generators.shape
    if math.comb(number, n - 1) > MOST_MINORS:
        return None
    chosen = np.array(list(itertools.combinations(range(number), n - 1)), dtype=int)
    blocks = generators.T[chosen.reshape(math.comb(number, n - 1), n - 1)]
    minors = [(-1) ** i * np.linalg.det(np.delete(blocks, i, axis=2)) for i in range(n)]
    return np.stack(minors, axis=1)
