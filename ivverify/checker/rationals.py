"""Rationals as text. `Decimal` carries the digits, as `int` refuses more than 4,300."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from ivverify.checker.errors import MAX_DIGITS, Rejected, pay, require

_RATIONAL = re.compile(r"(-?[0-9]+)(?:/(0*[1-9][0-9]*))?")
_SHORT = 10**600


def parse_rational(text: object) -> Fraction:
    """
    >>> parse_rational("-3/6")
    Fraction(-1, 2)
    """
    is_short = isinstance(text, str) and len(text) < 60
    return _remembered(text) if is_short else _parsed(text)


def _parsed(text: object) -> Fraction:
    found = _RATIONAL.fullmatch(text) if isinstance(text, str) else None
    if found is None:
        raise Rejected(f'a rational is text such as "-3/4", not {repr(text)[:40]}')
    numerator, denominator = found[1], found[2] or "1"
    longest = max(len(numerator), len(denominator))
    require(longest <= MAX_DIGITS, f"a number has more than {MAX_DIGITS} digits")
    pay(1 + (longest // 60) ** 2)
    return Fraction(int(Decimal(numerator)), int(Decimal(denominator)))


_remembered = lru_cache(2**16)(_parsed)  # a statement repeats its matrices, and their zeros


def rational_text(value: Fraction | int) -> str:
    if abs(value.numerator) + value.denominator < _SHORT:
        return str(Fraction(value) if isinstance(value, bool) else value)
    pay(((abs(value.numerator) + value.denominator).bit_length() // 200) ** 2)
    numerator = str(Decimal(value.numerator))
    return numerator if value.denominator == 1 else f"{numerator}/{Decimal(value.denominator)}"


def decimal_text(value: Fraction) -> str:
    """A decimal where that is exact and short, and otherwise a fraction.

    >>> decimal_text(Fraction(-1, 8)), decimal_text(Fraction(1, 3))
    ('-0.125', '1/3')
    """
    for places in range(1, 13):
        if value.denominator > 1 and 10**places % value.denominator == 0:
            digits = rational_text(abs(value) * 10**places).rjust(places + 1, "0")
            return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:]}"
    return rational_text(value)
