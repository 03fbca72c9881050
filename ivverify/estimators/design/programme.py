"""One LMI, written once in the claim language: to find gains, and then to certify them.

An LMI is linear in P K, where K is a gain. While K is sought, that product is an unknown of its
own. Once K is chosen, the same conditions name it, and claim only that a P exists.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

import ivverify as iv
from ivverify.estimators.base import NotApplicable
from ivverify.language.expressions import Size
from ivverify.numerics.arrays import Array, eye, floats, null_space, solve_left, zeros
from ivverify.numerics.rounding import decimals

_SMALL_GAIN = 1e-3  # rounding as if a gain were at least this large turns solver noise into 0


@dataclass(frozen=True)
class Gain:
    """A gain K that gives the matrix M = fixed + K moved, and has K solves[0] = solves[1]."""

    name: str
    fixed: iv.Term
    moved: iv.Term
    shape: tuple[int, int]
    solves: tuple[Array, Array] | None = None


@dataclass(frozen=True)
class Family:
    """The gains K = particular + Z free. The unknown that is named after K stands for P Z."""

    P: str
    particular: Array
    free: Array

    @classmethod
    def of(cls, P: str, gain: Gain) -> Family:
        if gain.solves is None:
            return cls(P, zeros(*gain.shape), eye(gain.shape[1]))
        particular = solve_left(*gain.solves)
        if particular is None:
            raise NotApplicable(f"the equation for {gain.name} has no solution")
        return cls(P, particular, null_space(gain.solves[0].T))

    def member(self, P: Array, PZ: Array, digits: int) -> Array:
        Z = decimals(np.linalg.solve(floats(P), floats(PZ)), digits, _SMALL_GAIN)
        return np.asarray(self.particular + Z @ self.free)


class Programme:
    """Collects unknowns and conditions. `gamma` is an unknown too, unless it is given."""

    def __init__(
        self,
        c: iv.Builder,
        rate: Fraction,
        gamma: Fraction | None,
        gains: Mapping[str, Array] | None,
    ) -> None:
        self.c, self.gains = c, gains
        self.rate, self.rate_value = c.let("rate", rate), rate
        self.unknowns: dict[str, iv.Term] = {}
        self._named: dict[str, iv.Term] = {}
        self.conditions: list[iv.Formula] = []
        self.families: dict[str, Family] = {}
        self.gamma = self.unknown("gamma", 1, 1) if gamma is None else c.let("gamma", gamma)

    def require(self, *conditions: iv.Formula) -> None:
        self.conditions += conditions

    def data(self, name: str, value: Array | Fraction) -> iv.Term:
        return self.c.let(name, value)

    def unknown(
        self, name: str, rows: Size, cols: Size, *, symmetric: bool = False, diagonal: bool = False
    ) -> iv.Term:
        term = self.c.matrix(name, rows, cols, symmetric=symmetric, diagonal=diagonal)
        self.unknowns[name] = term
        return term

    def times(self, P: str, gain: Gain) -> iv.Term:
        """P M, for the unknown of that name and the matrix M that the gain gives."""
        if self.gains is not None:
            return self.unknowns[P] @ self._given(gain, self.gains[gain.name])
        self.families[gain.name] = family = Family.of(P, gain)
        product = self.unknowns[P] @ (gain.fixed + iv.const(family.particular) @ gain.moved)
        if len(family.free):
            if gain.name not in self.unknowns:
                self.unknown(gain.name, gain.shape[0], len(family.free))
            PZ = self.unknowns[gain.name]
            product += PZ @ (iv.const(family.free) @ gain.moved)
        return product

    def times_magnitude(self, P: str, gain: Gain) -> iv.Term:
        """P |M| for a diagonal P, or while the gain is sought, a bound on it."""
        if self.gains is not None:
            return self.unknowns[P] @ abs(self._given(gain, self.gains[gain.name]))
        product = self.times(P, gain)
        X = self.unknown(f"X_{gain.name}", product.rows, product.cols)
        self.require(-X <= product, product <= X)
        return X

    def _given(self, gain: Gain, value: Array) -> iv.Term:
        if gain.name not in self._named:
            self._named[gain.name] = self.data(gain.name, value)
        K = self._named[gain.name]
        if gain.solves is not None:
            self.require(K @ iv.const(gain.solves[0]) == iv.const(gain.solves[1]))
        return gain.fixed + K @ gain.moved
