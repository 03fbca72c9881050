"""What every set can do, and the two kinds that every set can be enclosed in."""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ivverify.estimators.cube import exact_maximisers
from ivverify.estimators.inputs import matrix, vector
from ivverify.estimators.sets.generators import (
    box_shortest,
    corners,
    facet_normals,
    generators_kept,
)
from ivverify.numerics.arrays import Array, diagonal, eye, null_space, product, signs, zeros


@dataclass(frozen=True, eq=False)
class Inclusion:
    """The answer to `inner.within(outer)`. When false, `point` is in `inner` but not `outer`."""

    point: Array | None = None

    def __bool__(self) -> bool:
        return self.point is None


class ConvexSet(ABC):
    """A compact convex set that is not empty.

    `center` is one of its points: the centre of symmetry, where the set has one.
    """

    center: Array

    # Makes NumPy hand `M @ set` to __rmatmul__.
    __array_ufunc__ = None

    @property
    def dimension(self) -> int:
        return len(self.center)

    @abstractmethod
    def image(self, M: Any) -> ConvexSet:
        """The set of all M x; also written `M @ set`. Exact."""

    @abstractmethod
    def __add__(self, other: ConvexSet) -> ConvexSet:
        """The set of all sums. Outer if one is an ellipsoid, and otherwise exact."""

    @abstractmethod
    def support(self, direction: Any) -> Fraction:
        """The largest value of direction . x. Exact if rational, otherwise rounded up."""

    @abstractmethod
    def extreme_point(self, direction: Any) -> Array:
        """A point of the set that attains the support, or all but attains an irrational one."""

    @abstractmethod
    def contains(self, point: Any) -> bool:
        """Whether the point is in the set; also written `point in set`. Exact."""

    @abstractmethod
    def as_zonotope(self) -> Zonotope:
        """The set as a zonotope. Exact for boxes and zonotopes, outer for the others."""

    def lifted(self) -> Zonotope:
        """A zonotope of points (x, s) whose slice s = 0 is the set, or an ellipsoid's box."""
        return self.as_zonotope()

    @abstractmethod
    def _point_outside(self, inner: ConvexSet) -> Array | None:
        """A point of `inner` that this set does not hold."""

    @abstractmethod
    def _vertices(self) -> Iterator[Array]:
        """Finitely many points whose convex hull is the set."""

    def _point_beyond(self, normal: Array, offset: Fraction) -> Array | None:
        """A point of this set with normal . x > offset."""
        point = self.extreme_point(normal)
        return point if normal @ point > offset else None

    def hull(self) -> Box:
        """The smallest box around the set, with irrational radii rounded up."""
        axes = eye(self.dimension)
        return Box.between([-self.support(-e) for e in axes], [self.support(e) for e in axes])

    def within(self, other: ConvexSet) -> Inclusion:
        """Whether `other` holds every point of this set, and if not, a point that it misses. Exact.

        >>> from ivverify.estimators import Box, Zonotope
        >>> Box([0, 0], [1, 1]).within(Zonotope([0, 0], [[1, 1], [1, -1]])).point is None
        True
        """
        self._match(other)
        return Inclusion(other._point_outside(self))

    def _match(self, other: ConvexSet) -> None:
        if self.dimension != other.dimension:
            raise ValueError(f"the sets have dimensions {self.dimension} and {other.dimension}")

    def _vector(self, values: Any, name: str) -> Array:
        return vector(values, name, self.dimension)

    def __rmatmul__(self, M: Any) -> ConvexSet:
        return self.image(M)

    def __contains__(self, point: Any) -> bool:
        return self.contains(point)


class Zonotope(ConvexSet):
    """The points center + generators @ b with every |b_j| <= 1.

    >>> flat = Zonotope([0, 0, 0], [[1, 1, 0], [0, 1, 1], [0, 0, 0]])
    >>> [2, 2, 0] in flat, [2, -2, 0] in flat
    (True, False)
    """

    def __init__(self, center: Any, generators: Any) -> None:
        self.center = vector(center, "the centre")
        self.generators = matrix(generators, "the generator matrix", rows=self.dimension)

    def __repr__(self) -> str:
        return f"Zonotope({describe(self.center)}, {describe(self.generators)})"

    def image(self, M: Any) -> Zonotope:
        M = matrix(M, "the map", columns=self.dimension)
        return Zonotope(M @ self.center, product(M, self.generators))

    def __add__(self, other: ConvexSet) -> ConvexSet:
        if not isinstance(other, Zonotope):
            return other + self if isinstance(other, ConvexSet) else NotImplemented
        self._match(other)
        return Zonotope(self.center + other.center, np.hstack([self.generators, other.generators]))

    def support(self, direction: Any) -> Fraction:
        direction = self._vector(direction, "the direction")
        return Fraction(direction @ self.center + sum(abs(direction @ self.generators)))

    def extreme_point(self, direction: Any) -> Array:
        weights = signs(self._vector(direction, "the direction") @ self.generators)
        return np.asarray(self.center + self.generators @ weights)

    def contains(self, point: Any) -> bool:
        offset = self._vector(point, "the point") - self.center
        nothing = zeros(1, self.generators.shape[1])
        return exact_maximisers(nothing, self.generators, offset) is not None

    def hull(self) -> Box:
        return Box(self.center, zeros(self.dimension) + abs(self.generators).sum(axis=1))

    def as_zonotope(self) -> Zonotope:
        return self

    def reduced(self, generators: int) -> Zonotope:
        """An outer zonotope with at most that many generators (Che et al. 2020, Lemma 9).

        The longest generators stay, and the others give way to the box around them.
        """
        kept = generators_kept(generators, self.dimension)
        if self.generators.shape[1] <= generators:
            return self
        return Zonotope(self.center, box_shortest(self.generators, kept))

    def _point_outside(self, inner: ConvexSet) -> Array | None:
        for normal in self._normals():
            for side in (normal, -normal):
                point = inner._point_beyond(side, self.support(side))
                if point is not None:
                    return point
        return None

    def _normals(self) -> Iterator[Array]:
        """Directions, up to sign, whose supporting half-spaces cut out the set."""
        yield from null_space(self.generators.T)
        yield from facet_normals(self.generators)

    def _vertices(self) -> Iterator[Array]:
        seen = set()
        for point in corners(self.center, self.generators):
            if tuple(point) not in seen:
                seen.add(tuple(point))
                yield point


class Box(Zonotope):
    """The points with |x - center| <= radius. One number stands for all entries of either.

    >>> Box.between([0, 1], [1, 1])
    Box([1/2, 1], [1/2, 0])
    """

    def __init__(self, center: Any, radius: Any) -> None:
        self.center, self.radius = _same_size(center, "the centre", radius, "the radius")
        for entry in self.radius:
            if entry < 0:
                raise ValueError(f"a radius cannot be negative, but one is {float(entry):g}")
        self.generators = diagonal(self.radius)[:, self.radius != 0]

    @classmethod
    def between(cls, lower: Any, upper: Any) -> Box:
        lower, upper = _same_size(lower, "the lower bound", upper, "the upper bound")
        if np.any(lower > upper):
            raise ValueError(f"the lower bound {describe(lower)} exceeds {describe(upper)}")
        return cls((lower + upper) / 2, (upper - lower) / 2)

    @property
    def lower(self) -> Array:
        return np.asarray(self.center - self.radius)

    @property
    def upper(self) -> Array:
        return np.asarray(self.center + self.radius)

    def __repr__(self) -> str:
        return f"Box({describe(self.center)}, {describe(self.radius)})"

    def __add__(self, other: ConvexSet) -> ConvexSet:
        if not isinstance(other, Box):
            return super().__add__(other)
        self._match(other)
        return Box(self.center + other.center, self.radius + other.radius)

    def contains(self, point: Any) -> bool:
        return bool(np.all(abs(self._vector(point, "the point") - self.center) <= self.radius))

    def extreme_point(self, direction: Any) -> Array:
        weights = signs(self._vector(direction, "the direction"))
        return np.asarray(self.center + self.radius * weights)

    def hull(self) -> Box:
        return self

    def _normals(self) -> Iterator[Array]:
        return iter(eye(self.dimension))

    def _vertices(self) -> Iterator[Array]:
        ends = ({low, high} for low, high in zip(self.lower, self.upper, strict=True))
        return (np.array(corner, dtype=object) for corner in itertools.product(*ends))


def _same_size(first: Any, first_name: str, second: Any, second_name: str) -> tuple[Array, Array]:
    a, b = vector(first, first_name), vector(second, second_name)
    if len(a) != len(b) and 1 not in (len(a), len(b)):
        raise ValueError(f"{first_name} has {len(a)} entries, but {second_name} has {len(b)}")
    size = len(b) if len(a) == 1 else len(a)
    return np.broadcast_to(a, size), np.broadcast_to(b, size)


def point(center: Array) -> Zonotope:
    return Zonotope(center, zeros(len(center), 0))


def centered(region: ConvexSet) -> Zonotope:
    """The set as a zonotope, moved to the origin."""
    return Zonotope(zeros(region.dimension), region.as_zonotope().generators)


def describe(array: Array) -> str:
    """Nested lists of rationals, as `[[1, 1/2], [0, 3]]`."""
    entries = map(str, array) if array.ndim == 1 else map(describe, array)
    return f"[{', '.join(entries)}]"
