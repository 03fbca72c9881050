"""What an arithmetic provides: a zonotope that can be mapped, reduced and bounded."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from ivverify.estimators.sets import Zonotope
from ivverify.numerics.arrays import Array, floats, zeros

LARGEST = 1e100
"""The largest datum that floating point accepts. It keeps underflow below the smallest radius."""


class Bounds(NamedTuple):
    """Lower and upper bounds: vectors for one step, or a row for each step of a run."""

    lower: Array
    upper: Array

    @property
    def width(self) -> Array:
        return np.asarray(self.upper - self.lower)

    @property
    def radius(self) -> Array:
        return self.width / 2

    @property
    def center(self) -> Array:
        return np.asarray((self.upper + self.lower) / 2)

    def widened(self, radius: Array) -> Bounds:
        return Bounds(-add_up(-self.lower, radius), add_up(self.upper, radius))


def add_up(a: Array, b: Array) -> Array:
    """The sum, or with floats an upper bound on it."""
    total = np.asarray(a + b)
    return total if total.dtype == object else np.nextafter(total, np.inf)


class Scaled(NamedTuple):
    """Integers over one common denominator, which spares a gcd for each entry and operation."""

    integers: Array
    denominator: int

    @classmethod
    def of(cls, values: Array) -> Scaled:
        common = math.lcm(*(entry.denominator for entry in values.flat))
        integers = [entry.numerator * (common // entry.denominator) for entry in values.flat]
        return cls(np.array(integers, dtype=object).reshape(values.shape), common)

    def over(self, denominator: int) -> Array:
        """The numerators over a multiple of the denominator."""
        factor = denominator // self.denominator
        return self.integers if factor == 1 else self.integers * factor

    def aligned(self, other: Scaled) -> tuple[Array, Array, int]:
        """The numerators of both over one denominator, and that denominator."""
        common = math.lcm(self.denominator, other.denominator)
        return self.over(common), other.over(common), common

    def plus(self, other: Scaled) -> Scaled:
        first, second, common = self.aligned(other)
        return Scaled(first + second, common)

    def __matmul__(self, other: Scaled) -> Scaled:
        return Scaled(self.integers @ other.integers, self.denominator * other.denominator)

    def floats(self) -> Array:
        try:
            return np.asarray(self.integers / self.denominator, dtype=float)
        except OverflowError:
            return floats(self.fractions())

    def fractions(self) -> Array:
        entries = [Fraction(entry, self.denominator) for entry in self.integers.flat]
        return np.array(entries, dtype=object).reshape(self.integers.shape)


class Operand:
    """A rational array, converted once for whichever arithmetic uses it."""

    def __init__(self, exact: Array) -> None:
        self.exact = exact

    @classmethod
    def computed(cls, nearest: Array, magnitude: Array) -> Operand:
        """An array known only in floats, for the floating-point arithmetic."""
        operand = cls(nearest)
        operand.nearest, operand.magnitude = nearest, magnitude + 2.0**-1000
        return operand

    @cached_property
    def scaled(self) -> Scaled:
        return Scaled.of(self.exact)

    @cached_property
    def is_zero(self) -> bool:
        return not self.exact.any()

    @cached_property
    def nearest(self) -> Array:
        values = floats(self.exact)
        if np.any(np.abs(values) > LARGEST):
            raise ValueError(f"an entry exceeds {LARGEST:g}: rescale it, or use exact arithmetic")
        return values

    @cached_property
    def magnitude(self) -> Array:
        """At least |nearest|, and 2^53 times its rounding error, underflow included."""
        return np.where(self.exact != 0, np.maximum(np.abs(self.nearest), 2.0**-1000), 0.0)

    @cached_property
    def row_magnitude(self) -> Array:
        return np.asarray(self.magnitude.sum(axis=1))


@dataclass(frozen=True)
class Affine:
    """The map from z to F z + K known + offset + generators b, for every b in the unit cube."""

    F: Operand
    K: Operand
    offset: Operand
    generators: Operand

    @classmethod
    def of(cls, F: Array, K: Array | None = None, noise: Zonotope | None = None) -> Affine:
        rows = len(F)
        K = zeros(rows, 0) if K is None else K
        quiet = cls(Operand(F), Operand(K), Operand(zeros(rows)), Operand(zeros(rows, 0)))
        return quiet if noise is None else quiet.with_noise(noise)

    def with_noise(self, noise: Zonotope) -> Affine:
        return Affine(self.F, self.K, Operand(noise.center), Operand(noise.generators))


class Enclosure(ABC):
    """An immutable set that holds every point that exact arithmetic would reach."""

    @classmethod
    @abstractmethod
    def of(cls, region: Zonotope) -> Self: ...

    @staticmethod
    @abstractmethod
    def numbers(values: Any, name: str) -> Array:
        """Measured values in this arithmetic. They must be finite."""

    @staticmethod
    @abstractmethod
    def correction(gain: Array, output: Affine) -> Affine:
        """The map x -> x + K (y - output(x)), for a K that is `gain` or all but.

        It takes y as its known vector. It moves no x that explains y, so any gain is sound.
        """

    @abstractmethod
    def apply(self, step: Affine, *known: Array) -> Self:
        """The image under `step`, where `known` are the parts of the vector that K multiplies."""

    @abstractmethod
    def reduced(self, generators: int) -> Self:
        """An outer set with at most that many generators, as `Zonotope.reduced` gives."""

    @abstractmethod
    def boxed(self) -> Self:
        """The box around the set."""

    @abstractmethod
    def widened(self, radius: Array) -> Self:
        """The set plus a box around the origin."""

    @abstractmethod
    def bounds(self) -> Bounds: ...

    @abstractmethod
    def nearest(self) -> tuple[Array, Array]:
        """The centre and the generators in floats, with no guarantee."""

    def spread(self) -> Array:
        """Float generators to choose a gain by. They include rounding errors that have grown."""
        return self.nearest()[1]

    def compacted(self) -> Self:
        """The same set up to rounding, in a form that is cheaper to carry on with."""
        return self
