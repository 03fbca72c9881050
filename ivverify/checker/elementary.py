"""Rational bounds on elementary functions, over an interval inside the function's domain."""

from collections.abc import Callable
from fractions import Fraction
from math import isqrt

from ivverify.checker.errors import confirm

Bounds = tuple[Fraction, Fraction]

BITS = 128
# Each series below adds under 100 terms, each off by under 100 units of 2^-BITS with its tail.
SERIES_ERROR = Fraction(2**14, 2**BITS)
LARGEST_EXPONENT = 2**13


def increasing(at: Callable[[Fraction], Bounds]) -> Callable[[Fraction, Fraction], Bounds]:
    """
    >>> increasing(sqrt)(Fraction(4, 9), Fraction(9))
    (Fraction(2, 3), Fraction(3, 1))
    """
    return lambda low, high: at(low) if low == high else (at(low)[0], at(high)[1])


def sign(x: Fraction) -> Bounds:
    value = Fraction((x > 0) - (x < 0))
    return value, value


def wave(low: Fraction, high: Fraction, cosine: bool) -> Bounds:
    """The sine or the cosine, by Taylor's theorem about the middle."""
    at_sine, at_cosine, error = _sin_cos(Fraction(low + high, 2))
    value, slope = (at_cosine, at_sine) if cosine else (at_sine, at_cosine)
    radius = Fraction(high - low, 2)
    error += (abs(slope) + error) * radius + radius**2 / 2
    return max(value - error, Fraction(-1)), min(value + error, Fraction(1))


def exp(x: Fraction) -> Bounds:
    """Taylor's series at x / 2^s, squared s times. All roundings are outwards."""
    if x < -LARGEST_EXPONENT:
        return Fraction(0), exp(Fraction(-LARGEST_EXPONENT))[1]
    confirm(x <= LARGEST_EXPONENT, "an exponential is too large to bound")
    if x < 0:
        low, high = exp(-x)
        return 1 / high, 1 / low
    halvings, unit = int(2 * x).bit_length(), 2**BITS
    small, term, below = int(x * unit) >> halvings, unit, 0  # small is under half a unit
    for k in range(1, 64):
        below += term
        term = (term * small >> BITS) // k
    above = below + (int(SERIES_ERROR * unit) if x else 0)
    for _ in range(halvings):
        below, above = below * below >> BITS, -(-above * above >> BITS)
    return Fraction(below, unit), Fraction(above, unit)


def tanh(x: Fraction) -> Bounds:
    if x > 0:
        low, high = tanh(-x)
        return -high, -low
    low, high = exp(2 * x)
    return (low - 1) / (low + 1), (high - 1) / (high + 1)


def sqrt(x: Fraction) -> Bounds:
    square, unit = x.numerator * x.denominator << 2 * BITS, x.denominator << BITS
    root = isqrt(square)
    return Fraction(root, unit), Fraction(root + (root * root != square), unit)


def _odd_series(z: Fraction, sign: int) -> Fraction:
    """atanh(z) for sign 1, and atan(z) for sign -1, where |z| <= 1/3."""
    power, square, result = int(z * 2**BITS), int(z * z * 2**BITS), 0
    for k in range(1, BITS, 2):
        result += power // k
        power = sign * power * square >> BITS
    return Fraction(result, 2**BITS)


_LOG_2 = 2 * _odd_series(Fraction(1, 3), 1)
_TWO_PI = 32 * _odd_series(Fraction(1, 5), -1) - 8 * _odd_series(Fraction(1, 239), -1)  # Machin


def log(x: Fraction) -> Bounds:
    exponent = x.numerator.bit_length() - x.denominator.bit_length()
    mantissa = x / Fraction(2) ** exponent  # between 1/2 and 2
    value = exponent * _LOG_2 + 2 * _odd_series((mantissa - 1) / (mantissa + 1), 1)
    error = 0 if x == 1 else 2 * (abs(exponent) + 1) * SERIES_ERROR
    return value - error, value + error


def _sin_cos(x: Fraction) -> tuple[Fraction, Fraction, Fraction]:
    """Both values, and a bound on the error of each."""
    turns = round(x / _TWO_PI)
    angle, term, sums = int((x - turns * _TWO_PI) * 2**BITS), 2**BITS, [0, 0, 0, 0]
    for k in range(64):
        sums[k % 4] += term
        term = (term * angle >> BITS) // (k + 1)
    error = (40 * abs(turns) + 1) * SERIES_ERROR if x else Fraction(0)
    return Fraction(sums[1] - sums[3], 2**BITS), Fraction(sums[0] - sums[2], 2**BITS), error
