"""MATLAB's operators and its functions for building matrices, on exact numbers."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ivverify.checker import linalg
from ivverify.formats import limits
from ivverify.formats.errors import InputError
from ivverify.formats.variables import Array, size_text, trimmed

_LARGEST_INVERSE = 30


class Numbers(NamedTuple):
    """Fractions, and the radius of each: None where it was computed from a rounded decimal."""

    values: Array
    radii: Array

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.values.shape)

    def moved(self, move: Callable[[Array], Array]) -> "Numbers":
        """Entries that only change places keep their digits."""
        return Numbers(trimmed(move(self.values)), trimmed(move(self.radii)))


def allow(*shape: int) -> None:
    if len(shape) > 8 or math.prod(max(side, 1) for side in shape) > limits.MATRIX_ENTRIES:
        raise InputError(f"a matrix is past the limit of {limits.MATRIX_ENTRIES:,} entries")


def filled(shape: tuple[int, ...], value: object) -> Array:
    allow(*shape)
    return np.full(shape, value, object)


def exact(values: Any) -> Numbers:
    array = np.atleast_2d(np.array(values, object))
    return Numbers(array, filled(array.shape, Fraction(0)))


def _computed(values: Array, *operands: Numbers) -> Numbers:
    for value in values.flat:
        if max(value.numerator.bit_length(), value.denominator.bit_length()) > limits.SCRIPT_BITS:
            raise InputError(f"a number grows past the limit of {limits.SCRIPT_BITS:,} bits")
    is_exact = all(radius == 0 for each in operands for radius in each.radii.flat)
    return Numbers(values, filled(values.shape, Fraction(0) if is_exact else None))


def whole(number: Numbers) -> int:
    if number.values.size != 1 or number.values.flat[0].denominator != 1:
        raise InputError("a size or a power is not one whole number")
    return int(number.values.flat[0])


def cost(symbol: str, a: Numbers, b: Numbers) -> int:
    """A bound on the operations that `binary` will take, weighted by the length of the numbers."""
    sample = [*a.values.flat[:8], *b.values.flat[:8], Fraction(1)]
    words = 1 + max(v.numerator.bit_length() + v.denominator.bit_length() for v in sample) // 256
    if symbol == "*" and a.values.size > 1 < b.values.size:
        return int(a.values.size * b.shape[-1] * words**2)
    if symbol in ("/", "\\", "^") and (square := b if symbol == "/" else a).values.size > 1:
        return int(20 * len(square.values) * (a.values.size + b.values.size) * words**2)
    return int(math.prod(map(max, a.shape, b.shape)) * words**2)


def binary(symbol: str, a: Numbers, b: Numbers) -> Numbers:
    scalar_a, scalar_b = a.values.size == 1, b.values.size == 1
    if symbol in ("*", ".*") and (scalar_a or scalar_b):
        swap = not scalar_b or (scalar_a and _is_scale(a))
        return _scaled(b, a, False) if swap else _scaled(a, b, False)
    if symbol in ("/", "./") and scalar_b:
        return _scaled(a, b, True)
    if symbol in ("\\", ".\\") and scalar_a:
        return _scaled(b, a, True)
    if symbol == "*":
        return _product(a, b)
    if symbol == "/":
        return _product(a, _inverse(b))
    if symbol == "\\":
        return _product(_inverse(a), b)
    if symbol == "^" and not (scalar_a and scalar_b):
        return _matrix_power(a, whole(b))
    if len(a.shape) != len(b.shape) and not (scalar_a or scalar_b):
        raise _misfit(symbol, a, b)
    try:
        allow(*np.broadcast_shapes(a.shape, b.shape))
    except ValueError:
        raise _misfit(symbol, a, b) from None
    return _computed(np.asarray(np.frompyfunc(_ENTRYWISE[symbol], 2, 1)(a.values, b.values)), a, b)


def _misfit(symbol: str, a: Numbers, b: Numbers) -> InputError:
    return InputError(
        f"the shapes of {size_text(a.shape)} {symbol} {size_text(b.shape)} do not fit"
    )


def _is_scale(factor: Numbers) -> bool:
    """Whether a factor is taken as exact: an integer, a fraction, or a power of ten like 1e-3."""
    value, radius = abs(factor.values.flat[0]), factor.radii.flat[0]
    inverted = value.denominator if value.numerator == 1 else value.numerator
    is_power = 1 in value.as_integer_ratio() and inverted == 10 ** round(math.log10(inverted or 1))
    return bool(radius == 0 or (radius is not None and is_power and value != 1))


def _scaled(a: Numbers, by: Numbers, divide: bool) -> Numbers:
    factor = _quotient(Fraction(1), by.values.flat[0]) if divide else by.values.flat[0]
    result = _computed(a.values * factor, a, by)
    if not _is_scale(by):
        return result
    scale = np.frompyfunc(lambda radius: radius and radius * abs(factor), 1, 1)
    return Numbers(result.values, scale(a.radii))


def _quotient(a: Fraction, b: Fraction) -> Fraction:
    if b == 0:
        raise InputError("it divides by zero")
    return a / b


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    if exponent.denominator == 2:
        base, exponent = _root(base), 2 * exponent
    if exponent.denominator != 1:
        raise InputError("a power is not a rational number; write it in a formula")
    bits = base.numerator.bit_length() + base.denominator.bit_length()
    if abs(exponent) * bits > 2 * limits.SCRIPT_BITS:
        raise InputError(f"a number grows past the limit of {limits.SCRIPT_BITS:,} bits")
    return Fraction(_quotient(Fraction(1), base) if exponent < 0 else base) ** abs(int(exponent))


def _root(value: Fraction) -> Fraction:
    root = Fraction(math.isqrt(abs(value.numerator)), math.isqrt(value.denominator))
    if root * root != value:
        raise InputError("a square root is not a rational number; write it in a formula")
    return root


_ENTRYWISE: dict[str, Callable[[Fraction, Fraction], Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    ".*": operator.mul,
    "./": _quotient,
    ".\\": lambda a, b: _quotient(b, a),
    "max": max,
    "min": min,
    "^": _power,
    ".^": _power,
}


def _product(a: Numbers, b: Numbers) -> Numbers:
    if len(a.shape) + len(b.shape) != 4 or a.shape[1] != b.shape[0] or not a.shape[1]:
        raise _misfit("*", a, b)
    allow(a.shape[0], b.shape[1])
    return _computed(a.values @ b.values, a, b)


def _inverse(a: Numbers) -> Numbers:
    side = a.shape[0]
    fit = a.shape == (side, side) and 0 < side <= _LARGEST_INVERSE
    found = linalg.inverse(a.values.tolist()) if fit else None
    if found is None:
        raise InputError(
            f"it inverts a matrix that has no inverse, or over {_LARGEST_INVERSE} rows"
        )
    return _computed(np.array(found, object), a)


def _matrix_power(a: Numbers, exponent: int) -> Numbers:
    if a.shape != (a.shape[0],) * 2 or abs(exponent) > 20:
        raise InputError("a power of a matrix needs a square matrix, and an exponent up to 20")
    return reduce(_product, [_inverse(a) if exponent < 0 else a] * abs(exponent), _eye(a.shape))


def joined(parts: list[Numbers], axis: int) -> Numbers:
    parts = [part for part in parts if part.values.size]
    if len(parts) < 2:
        return parts[0] if parts else exact(filled((0, 0), 0))
    allow(sum(part.values.size for part in parts))
    sides = max(axis + 1, *(len(part.shape) for part in parts))
    padded = (
        [x.reshape(x.shape + (1,) * (sides - x.ndim)) for x in xs]
        for xs in zip(*parts, strict=True)
    )
    try:
        return Numbers(*(np.concatenate(arrays, axis) for arrays in padded))
    except ValueError:
        sizes = ", ".join(size_text(part.shape) for part in parts[:6])
        raise InputError(f"blocks of the sizes {sizes} do not fit together") from None


def span(first: Numbers, *rest: Numbers) -> Numbers:
    if any(each.values.size != 1 for each in (first, *rest)):
        raise InputError("an end of a range is not a scalar")
    start, *steps, last = (each.values.flat[0] for each in (first, *rest))
    step = steps[0] if steps else 1
    count = max((last - start) // step + 1, 0) if step else 0
    allow(count)
    return _computed(np.array([[start + n * step for n in range(count)]], object), first, *rest)


def sides(*arguments: Numbers) -> tuple[int, ...]:
    """The shape that zeros(2), zeros(2, 3) or zeros([2 3]) asks for."""
    found = [max(whole(exact(value)), 0) for each in arguments for value in each.values.flat] or [1]
    while len(found) > 2 and found[-1] == 1:
        found.pop()
    return tuple(found * 2 if len(found) == 1 else found)


def _eye(shape: tuple[int, ...]) -> Numbers:
    values = filled(shape, Fraction(0))
    if len(shape) > 2:
        raise InputError("eye has two sides")
    for n in range(min(shape)):
        values[n, n] = Fraction(1)
    return exact(values)


def _diag(a: Numbers, offset: Numbers | None = None) -> Numbers:
    k = whole(offset) if offset else 0
    if 1 not in a.shape:
        return a.moved(lambda x: np.diag(x, k).reshape(-1, 1))
    allow(a.values.size + abs(k), a.values.size + abs(k))
    return a.moved(lambda x: _FRACTIONS(np.diag(x.ravel(), k)))


_FRACTIONS = np.frompyfunc(lambda x: Fraction(x) if isinstance(x, int) else x, 1, 1)


def _blkdiag(*blocks: Numbers) -> Numbers:
    result = exact(
        filled(tuple(sum(b.shape[axis] for b in blocks) for axis in (0, 1)), Fraction(0))
    )
    row = column = 0
    for block in blocks:
        for target, source in zip(result, block, strict=True):
            target[row : row + block.shape[0], column : column + block.shape[1]] = source
        row, column = row + block.shape[0], column + block.shape[1]
    return result


def _kron(a: Numbers, b: Numbers) -> Numbers:
    allow(a.values.size, b.values.size)
    return _computed(np.kron(_flat(a.values), _flat(b.values)), a, b)


def _repmat(a: Numbers, *counts: Numbers) -> Numbers:
    times = sides(*counts)
    allow(a.values.size, *times)
    return a.moved(lambda x: np.tile(_flat(x).reshape(x.shape + (1,) * (len(times) - 2)), times))


def _flat(array: Array) -> Array:
    if array.ndim != 2:
        raise InputError("an array with pages stands where a matrix is needed")
    return array


def _size(a: Numbers, axis: Numbers | None = None) -> Numbers:
    sizes = dict(enumerate(map(Fraction, a.shape), 1))
    return exact(sizes.get(whole(axis), Fraction(1)) if axis else list(sizes.values()))


def transposed(a: Numbers) -> Numbers:
    return a.moved(lambda x: _flat(x).T)


FUNCTIONS: dict[str, Any] = {  # each takes and gives Numbers
    "zeros": lambda *size: exact(filled(sides(*size), Fraction(0))),
    "ones": lambda *size: exact(filled(sides(*size), Fraction(1))),
    "eye": lambda *size: _eye(sides(*size)),
    "true": lambda *size: exact(filled(sides(*size), Fraction(1))),
    "false": lambda *size: exact(filled(sides(*size), Fraction(0))),
    "diag": _diag,
    "blkdiag": _blkdiag,
    "kron": _kron,
    "repmat": _repmat,
    "reshape": lambda a, *size: a.moved(lambda x: x.reshape(sides(*size), order="F")),
    "cat": lambda axis, *parts: joined(list(parts), (0, 1, 2).index(whole(axis) - 1)),
    "horzcat": lambda *parts: joined(list(parts), 1),
    "vertcat": lambda *parts: joined(list(parts), 0),
    "transpose": transposed,
    "full": lambda a: a,
    "double": lambda a: a,
    "inv": _inverse,
    "abs": lambda a: Numbers(abs(a.values), a.radii),
    "sqrt": lambda a: binary(".^", a, exact(Fraction(1, 2))),
    "max": lambda a, b: binary("max", a, b),
    "min": lambda a, b: binary("min", a, b),
    "size": _size,
    "length": lambda a: exact(Fraction(max(a.shape) if a.values.size else 0)),
    "numel": lambda a: exact(Fraction(a.values.size)),
}
