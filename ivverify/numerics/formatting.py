"""Rationals as a few decimal digits. The exact text of one is `checker.rationals.decimal_text`."""

from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Literal

Direction = Literal["nearest", "down", "up", "inward"]

_ROUNDINGS = {
    "nearest": ROUND_HALF_EVEN,
    "down": ROUND_FLOOR,
    "up": ROUND_CEILING,
    "inward": ROUND_DOWN,
}


def significant(value: Fraction | int, digits: int, direction: Direction = "nearest") -> Decimal:
    """The value to so many significant digits. A lower bound goes "down", and stays one."""
    context = Context(digits, _ROUNDINGS[direction])
    return context.divide(Decimal(value.numerator), Decimal(value.denominator))


def digits_text(value: Fraction | int, digits: int, direction: Direction = "nearest") -> str:
    """
    >>> digits_text(Fraction(2, 3), 3, "down"), digits_text(Fraction(-2, 3 * 10**9), 3, "down")
    ('0.666', '-6.67e-10')
    """
    return f"{significant(value, digits, direction):g}"
