"""Polytopes, which need not be symmetric: as constrained zonotopes, or by their vertices."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ivverify.estimators.cube import exact_maximisers
from ivverify.estimators.inputs import matrix, vector
from ivverify.estimators.sets.convex import Box, ConvexSet, Zonotope, describe
from ivverify.estimators.sets.ellipsoid import Ellipsoid
from ivverify.numerics.arrays import Array, echelon, eye, null_space, product, solve, zeros


class ConstrainedZonotope(ConvexSet):
    """The points offset + generators @ t with every |t_j| <= 1 and A @ t = b.

    These are the bounded polytopes (Scott, Raimondo, Marseglia and Braatz 2016).

    >>> ConstrainedZonotope([0, 0], [[1, 0, 0], [0, 1, 0]], [1, 1, 1], [-2]).hull()
    Box([-1/2, -1/2], [1/2, 1/2])
    """

    def __init__(self, offset: Any, generators: Any, A: Any, b: Any) -> None:
        self.offset, self.b = vector(offset, "the offset"), vector(b, "b")
        self.generators = matrix(generators, "the generator matrix", rows=len(self.offset))
        self.A = matrix(A, "A", len(self.b), self.generators.shape[1])
        axes = np.vstack([self.generators, -self.generators, zeros(1, self.A.shape[1])])
        weights = exact_maximisers(axes, self.A, self.b)
        if weights is None:
            raise ValueError("the set is empty: no t with |t| <= 1 has A t = b")
        self.center = self.offset + self.generators @ (sum(weights) / Fraction(len(weights)))

    def __repr__(self) -> str:
        parts = self.offset, self.generators, self.A, self.b
        return f"ConstrainedZonotope({', '.join(map(describe, parts))})"

    def image(self, M: Any) -> ConstrainedZonotope:
        M = matrix(M, "the map", columns=self.dimension)
        return ConstrainedZonotope(M @ self.offset, product(M, self.generators), self.A, self.b)

    def __add__(self, other: ConvexSet) -> ConvexSet:
        if not isinstance(other, Zonotope | ConstrainedZonotope):
            return other + self if isinstance(other, ConvexSet) else NotImplemented
        self._match(other)
        n, lifted = self.dimension, other.lifted()
        G, A = lifted.generators[:n], lifted.generators[n:]
        both = np.block(
            [[self.A, zeros(len(self.A), A.shape[1])], [zeros(len(A), self.A.shape[1]), A]]
        )
        return ConstrainedZonotope(
            self.offset + lifted.center[:n],
            np.hstack([self.generators, G]),
            both,
            np.append(self.b, -lifted.center[n:]),
        )

    def support(self, direction: Any) -> Fraction:
        return Fraction(self._vector(direction, "the direction").dot(self.extreme_point(direction)))

    def extreme_point(self, direction: Any) -> Array:
        gain = self._vector(direction, "the direction") @ self.generators
        (weights,) = exact_maximisers(gain[None], self.A, self.b) or []
        return np.asarray(self.offset + self.generators @ weights)

    def contains(self, point: Any) -> bool:
        return np.append(self._vector(point, "the point"), zeros(len(self.b))) in self.lifted()

    def as_zonotope(self) -> Zonotope:
        return self._box

    @cached_property
    def _box(self) -> Box:
        return self.hull()

    def lifted(self) -> Zonotope:
        return Zonotope(np.append(self.offset, -self.b), np.vstack([self.generators, self.A]))

    def _point_outside(self, inner: ConvexSet) -> Array | None:
        if not isinstance(inner, Ellipsoid):
            return next((point for point in inner._vertices() if point not in self), None)
        sides = (side for normal in self._normals() for side in (normal, -normal))
        points = (inner._point_beyond(side, self.support(side)) for side in sides)
        return next((point for point in points if point is not None), None)

    def _normals(self) -> Iterator[Array]:
        """Directions, up to sign, among which are the normals of all facets."""
        vertices = np.array(list(self._vertices()))
        across = null_space(vertices - vertices[0])
        yield from across
        if rank := self.dimension - len(across):
            for first, *others in itertools.combinations(vertices, rank):
                normals = null_space(np.vstack([across, *(other - first for other in others)]))
                if len(normals) == 1:
                    yield normals[0]

    def _vertices(self) -> Iterator[Array]:
        """The images of the basic solutions of A t = b."""
        width, rank, seen = self.A.shape[1], len(echelon(self.A)[1]), set()
        for chosen in itertools.combinations(range(width), rank):
            basic = np.isin(np.arange(width), chosen)
            for corner in itertools.product((1, -1), repeat=width - rank):
                t = zeros(width)
                t[~basic] += np.array(corner, dtype=object)
                rest = solve(self.A[:, basic], (self.b - self.A @ t)[:, None])
                if rest is not None and (abs(rest) <= 1).all():
                    t[basic] = rest[:, 0]
                    if tuple(point := self.offset + self.generators @ t) not in seen:
                        seen.add(tuple(point))
                        yield point


class Polytope(ConstrainedZonotope):
    """The convex hull of some points, one in each row of `vertices`.

    >>> triangle = Polytope([[0, 0], [1, 0], [0, 1]])
    >>> [0.5, 0.5] in triangle, [0.6, 0.5] in triangle
    (True, False)
    """

    def __init__(self, vertices: Any) -> None:
        self.vertices = matrix(vertices, "the vertices")
        number = len(self.vertices)
        if not number:
            raise ValueError("a polytope needs at least one vertex")
        # The weight of vertex j is (1 + t_j) / 2, and the weights sum to 1.
        self.generators = self.vertices.T / 2
        self.offset, self.center = self.generators.sum(axis=1), self.vertices.sum(axis=0) / number
        self.A, self.b = zeros(1, number) + 1, zeros(1) + 2 - number

    @classmethod
    def simplex(cls, size: int) -> Polytope:
        """The nonnegative vectors whose entries sum to 1."""
        return cls(eye(size))

    def __repr__(self) -> str:
        return f"Polytope({describe(self.vertices)})"

    def image(self, M: Any) -> Polytope:
        return Polytope(product(self.vertices, matrix(M, "the map", columns=self.dimension).T))

    def extreme_point(self, direction: Any) -> Array:
        heights = self.vertices @ self._vector(direction, "the direction")
        return np.asarray(self.vertices[np.argmax(heights)])

    def _vertices(self) -> Iterator[Array]:
        return iter(self.vertices)
