"""One printed number: its exact value, and how far rounding may have moved it."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ivverify.formats import limits
from ivverify.formats.errors import InputError, quote


class Printed(NamedTuple):
    """Stands for every real number within `radius` of `value`."""

    value: Fraction
    radius: Fraction = Fraction(0)


_MANTISSA = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)"
_DECIMAL = re.compile(rf"({_MANTISSA})(?:([eEdD]|\*10\^)([+-]?[0-9]++))?")
_POWER = re.compile(r"10\^([+-]?[0-9]++)")
_FRACTION = re.compile(r"([0-9]++)/([+-]?)([0-9]++)")
_COMPLEX = re.compile(r"[-+(0-9.eE ]*+\*?(?:[ij]|im)\)?")


def parse_number(text: str) -> Printed:
    """Read an integer, a fraction, a power of ten or a decimal, with an optional sign.

    Only a decimal has a radius: half a unit of its last digit.

    >>> print(*parse_number("-2.50e-1"))
    -1/4 1/2000
    """
    sign = -1 if text.startswith("-") else 1
    body = text[1:] if text.startswith(("+", "-")) else text
    if match := _DECIMAL.fullmatch(body):
        value, radius = _decimal(*match.groups())
        return Printed(sign * value, radius)
    if match := _POWER.fullmatch(body):
        return Printed(sign * _power_of_ten(match[1]))
    if match := _FRACTION.fullmatch(body):
        denominator = _integer(match[3])
        if denominator == 0:
            raise InputError(f"{quote(text)} divides by zero")
        return Printed(
            Fraction(sign * _integer(match[1]), -denominator if match[2] == "-" else denominator)
        )
    raise InputError(_why_not_a_number(text))


def _decimal(mantissa: str, marker: str | None, exponent: str | None) -> Printed:
    whole, _, decimals = mantissa.partition(".")
    digits = _integer(whole + decimals)
    if exponent is None and not decimals:
        return Printed(Fraction(digits))
    scale = _power_of_ten(exponent or "0")
    if digits == 0 and marker in ("e", "E") and scale == 1:
        return Printed(Fraction(0))  # in scientific notation nothing but zero prints as 0.00e+00
    unit = scale / 10 ** len(decimals)
    return Printed(digits * unit, unit / 2)


def _integer(digits: str) -> int:
    if len(digits) > limits.NUMBER_DIGITS:
        raise InputError(
            f"a number has {len(digits):,} digits; the limit is {limits.NUMBER_DIGITS:,}"
        )
    # int(text) stops at a limit that belongs to the whole process. Decimal has none.
    return int(digits) if len(digits) < 600 else int(Decimal(digits))


def _power_of_ten(exponent: str) -> Fraction:
    digits = exponent.lstrip("+-").lstrip("0") or "0"
    if len(digits) > 9 or int(digits) > limits.EXPONENT:
        raise InputError(f"the exponent {quote(exponent)} is past the limit of {limits.EXPONENT:,}")
    power = 10 ** int(digits)
    return Fraction(1, power) if exponent.startswith("-") else Fraction(power)


def _why_not_a_number(text: str) -> str:
    word, shown = text.lower().lstrip("+-"), quote(text)
    if not text:
        return "the entry is empty; write 0 for a zero"
    if text == "-":
        return "a dash is no number; write 0 for a zero, or state header = 2 for a row of units"
    if word in ("nan", "na", "n/a", "#n/a"):
        return f"{shown} (NaN) is not a number; every entry must be a finite real number"
    if word in ("inf", "infinity", "∞", "\\infty"):
        return f"{shown} is infinite; every entry must be a finite real number"
    if _COMPLEX.fullmatch(text):
        return f"{shown} is complex; every entry must be a finite real number"
    if any(dots in text for dots in ("...", "…", "⋯", "⋮", "⋱", "dots")):
        return f"{shown} stands for entries that were left out; print the whole matrix"
    if "%" in text:
        return f"{shown} is a percentage; write it as a decimal"
    if re.fullmatch(r"\([0-9.,]++\)|[0-9.,]++-", text):
        return f"{shown} may be a negative number; write it with a leading minus sign"
    if re.fullmatch(r"[-+]?[0-9]{1,3}(?>(?:[ \u2009'][0-9]{3})+)(?:[.,][0-9]++)?", text):
        return f"{shown} has a thousands separator; remove it"
    if re.search(r"\*10[0-9]*$", text):
        return f"{shown} has lost its superscript; write the power as in 2.5*10^3 or 2.5e3"
    if re.fullmatch(rf"[+-]?{_MANTISSA}[+-]{_MANTISSA}", text):
        return (
            f"{shown} is ambiguous; put a space before the sign if it is two entries, "
            "or write a power as in 10^-3"
        )
    return f"{shown} is not a number (an integer, a decimal, or a fraction of integers)"


class DigitBudget:
    """Stops many short numbers such as 1e9999 from filling the memory between them."""

    def __init__(self) -> None:
        self._bits = 0

    def spend(self, number: Printed) -> Printed:
        for part in number:
            self._bits += part.numerator.bit_length() + part.denominator.bit_length()
        if self._bits * 3 > limits.TOTAL_DIGITS * 10:
            raise InputError(
                f"written out, the numbers pass the limit of {limits.TOTAL_DIGITS:,} digits in all"
            )
        return number
