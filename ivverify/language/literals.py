"""The exact number that a Python number stands for."""

from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from ivverify.language.context import ClaimError, doubts

_ROUNDED_DIGITS = 15  # nobody types so many, so such a float came from arithmetic
_SMALL = 10_000  # about one float in 10^8 is, by chance, a quotient of two such integers


def exact(value: Any) -> Fraction:
    """A float means the decimal that it prints as, unless it is a quotient of small integers.

    >>> exact(0.1), exact(1 / 3)
    (Fraction(1, 10), Fraction(1, 3))
    """
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        decimal = Decimal(str(value))
        if is_rounded(value):
            doubts().floats.append(str(value))
        if decimal.is_finite():
            return _quotient(value) or Fraction(decimal)
    raise ClaimError(f"{value!r} is not a finite real number")


def is_rounded(value: Any) -> bool:
    """Whether a float has lost the number that it was computed as, like `0.1 + 0.2`."""
    return _is_long(value) and not _quotient(value)


def floats_note(floats: list[str]) -> str:
    """What a report says about the floats that look rounded."""
    first, *others = dict.fromkeys(floats)
    more = f", as are {len(others)} more" if others else ""
    return f"The float {first} looks rounded, and is read as exactly that decimal{more}."


def _is_long(value: Any) -> bool:
    if not isinstance(value, float):
        return False
    return len(Decimal(str(value)).normalize().as_tuple().digits) >= _ROUNDED_DIGITS


def _quotient(value: Any) -> Fraction | None:
    if not _is_long(value):
        return None
    nearest = Fraction(value).limit_denominator(_SMALL)
    return nearest if abs(nearest.numerator) <= _SMALL and float(nearest) == value else None
