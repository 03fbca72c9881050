"""Long exact runs, whose numbers have thousands of digits.

Nearly all the cost of `Fraction` there is its greatest common divisors. But every prime of a
denominator divides that of some datum, so a small number finds the common factors in linear time.
"""

from __future__ import annotations

import math
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple, cast

import numpy as np
from flint import fmpz, fmpz_mat

from ivverify.estimators.arithmetic.base import Scaled
from ivverify.estimators.system import System
from ivverify.numerics.arrays import Array, eye


@Rational.register
class _LowestTerms(NamedTuple):
    """`Fraction` takes any `Rational` to be in lowest terms already."""

    numerator: int
    denominator: int


class _Map:
    """(x, z) -> M [x; z], where x is integers over a long denominator and z is short."""

    def __init__(self, M: Array) -> None:
        integers, self.denominator = Scaled.of(M)
        self.integers = fmpz_mat(*M.shape, integers.ravel().tolist())

    def __call__(self, x: list[Any], denominator: Any, z: Array) -> tuple[list[Any], Any]:
        short = Scaled.of(z)
        factor = short.denominator // denominator.gcd(short.denominator)
        common = denominator * factor
        rest = common // short.denominator
        column = [
            *(x if factor == 1 else (e * factor for e in x)),
            *(rest * e for e in short.integers),
        ]
        return (
            self.integers * fmpz_mat(len(column), 1, column)
        ).entries(), common * self.denominator


def long_exact_run(
    system: System, modes: tuple[int, ...], x0: Array, driving: Array, v: Array
) -> tuple[Array, Array]:
    """x and y at every step, where a row of `driving` is [u; d; w]."""
    moves = [_Map(system.transition(i)) for i in range(system.modes)]
    readings = [_Map(np.hstack([C, eye(len(C))])) for C in system.C]
    data = {entry.denominator for signal in (x0, driving, v) for entry in signal.flat}
    primes = math.lcm(*data, *(each.denominator for each in (*moves, *readings)))
    start = Scaled.of(x0)
    x, denominator = [fmpz(entry) for entry in start.integers], fmpz(start.denominator)
    states, outputs = (np.empty((len(modes), n), dtype=object) for n in (len(x0), v.shape[1]))
    for k, mode in enumerate(modes):
        states[k] = _fractions(x, denominator, primes)
        outputs[k] = _fractions(*readings[mode](x, denominator, v[k]), primes)
        x, denominator = moves[mode](x, denominator, driving[k])
    return states, outputs


def _fractions(numerators: list[Any], denominator: Any, primes: int) -> list[Fraction]:
    """Every prime factor of the denominator divides `primes`."""
    likely = denominator.gcd(fmpz(primes) ** 4)
    bottoms: dict[Any, tuple[int, Any]] = {}
    found = []
    for top in numerators:
        common = top.gcd(likely)
        if common not in bottoms:
            bottom = denominator // common
            bottoms[common] = int(bottom), bottom.gcd(primes)
        reduced, (bottom, left) = top // common, bottoms[common]
        if reduced.gcd(left) != 1:  # more is shared than is likely
            common = top.gcd(denominator)
            reduced, bottom = top // common, int(denominator // common)
        found.append(Fraction(cast(Rational, _LowestTerms(int(reduced), bottom))))
    return found
