"""A user's numbers, vectors and matrices as rationals, or an error that names the fault."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from ivverify.numerics.arrays import Array


def fraction(value: Any) -> Fraction:
    """One number as a rational. A float means the decimal that it prints as.

    >>> fraction(0.1)
    Fraction(1, 10)
    """
    if isinstance(value, Fraction):
        return value
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, float | np.floating | Decimal | str):
        return Fraction(str(value))
    raise ValueError(f"{value!r} is not a real number")


def rationals(values: Any, name: str = "the array") -> Array:
    """A read-only array of rationals with the shape of `values`."""
    try:
        given = np.asarray(values, dtype=None if isinstance(values, np.ndarray) else object)
        entries = [fraction(entry) for entry in given.flat]
    except (ValueError, ZeroDivisionError) as error:
        raise ValueError(
            f"{name} must be a rectangular array of finite real numbers: {error}"
        ) from None
    result = np.array(entries, dtype=object).reshape(given.shape)
    result.flags.writeable = False
    return result


def vector(values: Any, name: str, size: int | None = None) -> Array:
    """A flat vector from a number, a list, a row or a column."""
    given = rationals(values, name)
    if sum(length != 1 for length in given.shape) > 1:
        raise ValueError(f"{name} must be a vector, but it is {shape_text(given)}")
    if size is not None and given.size != size:
        raise ValueError(f"{name} must have {count(size, 'entry')}, but it has {given.size}")
    return given.reshape(-1)


def matrix(values: Any, name: str, rows: int | None = None, columns: int | None = None) -> Array:
    """A matrix. A flat list is a row where `columns` is its length, and a column otherwise."""
    given = rationals(values, name)
    if given.ndim < 2:
        is_row = rows == 1 or (rows is None and given.size == columns)
        given = given.reshape((1, given.size) if is_row else (given.size, 1))
    if given.ndim > 2:
        raise ValueError(f"{name} must be a matrix, but it is {shape_text(given)}")

    def fits(shape: tuple[int, ...]) -> bool:
        return rows in (None, shape[0]) and columns in (None, shape[1])

    if not fits(given.shape):
        sizes = ((rows, "row"), (columns, "column"))
        wanted = " and ".join(count(size, noun) for size, noun in sizes if size is not None)
        hint = ": did you mean its transpose?" if fits(given.shape[::-1]) else ""
        raise ValueError(f"{name} is {shape_text(given)}, but it must have {wanted}{hint}")
    return given


def shape_text(array: Array) -> str:
    return "x".join(map(str, array.shape))


def count(number: int, noun: str) -> str:
    """`1 entry`, `2 entries`."""
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{number} {noun if number == 1 else plural}"
