"""The values that a file of several variables holds, and the walk from a name to a matrix."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ivverify.formats import limits
from ivverify.formats.errors import InputError, located, quote
from ivverify.formats.names import Step, choose, matlab_range, numpy_index, split_name

Array = NDArray[Any]


@dataclass(frozen=True)
class Collected:
    """A cell array, or an array of structs. Its items are values."""

    items: Array
    is_cell: bool = True


@dataclass(frozen=True)
class Sparse:
    """A SciPy matrix, which is filled in only after a part of it has been taken."""

    matrix: Any


@dataclass(frozen=True)
class Unreadable:
    """A value that is refused only if it is asked for."""

    reason: str


# A dict is a struct, and a function reads its value when it is needed.
Value: TypeAlias = (
    "Array | Sparse | Collected | Unreadable | dict[str, Value] | Callable[[], Value]"
)


def not_numeric(kind: str) -> Unreadable:
    return Unreadable(
        f"this is not a numeric matrix but of class {quote(kind)}; "
        "save an object's matrices as variables of their own"
    )


def size_text(shape: Collection[int]) -> str:
    return "x".join(map(str, shape))


def check_size(shape: Collection[int], most: int = limits.SLICED_ENTRIES) -> None:
    if any(side < 0 for side in shape):
        raise InputError("the file is damaged: an array has a negative size")
    if 0 in shape:
        raise InputError("the matrix is empty")
    if math.prod(shape) > most:
        advice = '; take a part of it, as in "x(1:1000,:)"' if most < limits.SLICED_ENTRIES else ""
        raise InputError(f"the array is {size_text(shape)}; the limit is {most:,} entries{advice}")


def look_up(variables: Mapping[str, Value], name: str | None) -> Array:
    """The matrix that `name` picks. The variable may be left out where there is only one."""
    first, steps = (name, []) if name in variables else split_name(name)
    place = choose(first, variables)
    value = variables[place]
    for step in steps:
        with located(quote(place)):
            value = _inside(_read(value), step)
        place += step.text
    with located(quote(place)):
        return _matrix(_read(value), place)


def take_part(array: Array, name: str | None) -> Array:
    """For a file that holds one array, whose variable has no name."""
    value: Value = array
    for step in split_name(name)[1]:
        value = _inside(value, step)
    return _matrix(value, "")


def _read(value: Value) -> Value:
    while callable(value):
        value = value()
    if isinstance(value, Unreadable):
        raise InputError(value.reason)
    return value


def _matrix(value: Value, place: str) -> Array:
    if isinstance(value, np.ndarray):
        return value
    if isinstance(value, Sparse):
        check_size(value.matrix.shape, limits.MATRIX_ENTRIES)
        return np.asarray(value.matrix.toarray())
    if isinstance(value, dict):
        example = quote(f"{place}.{next(iter(value), 'A')}")
        raise InputError(f"this is a struct; name one field, as in {example}")
    if isinstance(value, Collected) and value.is_cell:
        raise InputError(f"this is a cell array; name one cell, as in {quote(place + '{1}')}")
    raise InputError(f"this is an array of structs; name one, as in {quote(place + '(1).A')}")


def _inside(value: Value, step: Step) -> Value:
    match value, step.bracket:
        case dict() as fields, ".":
            field: Value = fields[choose(step.parts[0], fields)]
            return field
        case dict(), "(" if set(step.parts) <= {"1", "end"}:
            return value
        case Collected(items, is_cell), "{" | "(" if is_cell == (step.bracket == "{"):
            chosen = _subscripted(items, step.parts)
            if chosen.size != 1:
                raise InputError(f"{quote(step.text)} names {chosen.size} values; name one")
            item: Value = chosen.flat[0]
            return item
        case Collected(_, False), ".":
            raise InputError(f"this is an array of structs; name one, as in (1){step.text}")
        case Sparse(matrix), "(" if len(step.parts) == 2:
            rows, columns = map(matlab_range, step.parts, matrix.shape)
            return Sparse(matrix[:, _as_slice(columns)][_as_slice(rows), :])
        case np.ndarray() as array, "(":
            return _subscripted(array, step.parts)
        case np.ndarray() as array, "[" if len(step.parts) <= array.ndim:
            return np.asarray(array[tuple(map(numpy_index, step.parts, array.shape))])
    kinds = {dict: "a struct", Collected: "a cell or struct array"}
    raise InputError(f"{kinds.get(type(value), 'a matrix')} has no {quote(step.text)}")


def _subscripted(array: Array, subscripts: tuple[str, ...]) -> Array:
    """MATLAB's indexing. One subscript counts down the columns."""
    array = np.atleast_2d(array)
    if len(subscripts) == 1:
        taken = array.ravel("F")[_as_slice(matlab_range(subscripts[0], array.size))]
        is_column = subscripts[0] == ":" or array.shape[1:] == (1,)
        return taken.reshape((-1, 1) if is_column else (1, -1))
    if len(subscripts) < array.ndim or len(subscripts) > 32:
        raise InputError(f"the array is {size_text(array.shape)}; give {array.ndim} subscripts")
    array = array.reshape(array.shape + (1,) * (len(subscripts) - array.ndim))
    return trimmed(array[tuple(map(_as_slice, map(matlab_range, subscripts, array.shape)))])


def trimmed(array: Array) -> Array:
    """Without the trailing sides of length 1, as MATLAB keeps it."""
    while array.ndim > 2 and array.shape[-1] == 1:
        array = array[..., 0]
    return array


def _as_slice(positions: range) -> slice:
    return slice(positions.start, positions.stop if positions.stop >= 0 else None, positions.step)


def holding(values: Collection[Value], shape: Collection[int]) -> Array:
    """An array of values, filled by columns. NumPy would merge arrays that it is given."""
    items = np.empty(len(values), object)
    for index, value in enumerate(values):
        items[index] = value
    return items.reshape(tuple(shape), order="F")
