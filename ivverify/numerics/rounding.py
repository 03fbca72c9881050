"""Short rationals near a float or a long rational."""

import math
from fractions import Fraction
from math import log10
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from ivverify.numerics.exact import Exact, Floats, fraction, rational


def significant(x: Any, digits: int) -> Any:
    """An fmpq rounded to about this many decimal digits."""
    if not x:
        return x
    unit = fmpq(10) ** (int(log10(abs(int(x.p))) - log10(int(x.q)) + 10**4) - 10**4 + 1 - digits)
    return (x / unit + fmpq(1, 2)).floor() * unit


def shortened(x: Fraction, error: Fraction) -> Fraction:
    """A short decimal within this error of x."""
    return fraction(significant(rational(x), len(str(int(abs(x) / error))) + 1))


def rounded(a: Exact, digits: int) -> Exact:
    """Each entry rounded to about this many decimal digits of its own."""
    return fmpq_mat(a.nrows(), a.ncols(), [significant(x, digits) for x in a.entries()])


def decimals(values: Floats, digits: int, floor: float = 0.0) -> Any:
    """Floats as decimals, with `digits` significant digits in the largest entry or in `floor`."""
    largest = float(np.max(np.abs(values), initial=floor))
    unit = (
        Fraction(10) ** (math.floor(math.log10(largest)) + 1 - digits) if largest else Fraction(1)
    )
    entries = [round(Fraction(float(entry)) / unit) * unit for entry in values.flat]
    return np.array(entries, dtype=object).reshape(values.shape)


def simple(x: Fraction, closeness: float) -> Fraction | None:
    """A fraction p/q within `closeness` / q^2 of x, which is too close for chance.

    >>> simple(Fraction(0.4000000001), 1e-6), simple(Fraction(2**0.5), 1e-3)
    (Fraction(2, 5), None)
    """
    (p, q), (r, s), rest = (1, 0), (0, 1), x
    while q < 1 / closeness:
        whole = rest.numerator // rest.denominator
        (p, q), (r, s) = (whole * p + r, whole * q + s), (p, q)
        if abs(x - Fraction(p, q)) * q * q <= closeness:
            return Fraction(p, q)
        rest = 1 / (rest - whole)
    return None


def simplest(x: float | Fraction, tolerances: tuple[tuple[int, float], ...], most: int) -> Fraction:
    """The first fraction that meets a (largest denominator, error); else the best up to `most`.

    >>> simplest(0.334, ((4, 1e-2),), 1000), simplest(0.36, ((4, 1e-2),), 1000)
    (Fraction(1, 3), Fraction(9, 25))
    """
    for largest, error in tolerances:
        if abs((near := Fraction(x).limit_denominator(largest)) - Fraction(x)) < error:
            return near
    return Fraction(x).limit_denominator(most)


def sqrt_above(value: Fraction, bits: int = 64) -> Fraction:
    """The square root if it is rational, or else a rational above it by under 2^-bits of it."""
    top, bottom = math.isqrt(value.numerator), math.isqrt(value.denominator)
    if top * top == value.numerator and bottom * bottom == value.denominator:
        return Fraction(top, bottom)
    scale = Fraction(2) ** (bits + 2 + bottom.bit_length() - top.bit_length())
    return (math.isqrt(math.floor(value * scale * scale)) + 1) / scale
