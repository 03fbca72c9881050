"""Input that has two readings: what the user may state about it, and how a doubt is told."""

import re
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from ivverify.formats.errors import InputError
from ivverify.formats.printed import Doubt, PrintedMatrix

Shape = str | Sequence[int]


class AmbiguousInput(UserWarning):
    """A matrix was read in one way, and could have been read in another."""


@dataclass(frozen=True)
class Stated:
    """What the user has said about a matrix. Each item that is not None settles a doubt."""

    shape: tuple[int, int] | None = None
    decimal: str | None = None
    header: int | None = None  # how many lines above the numbers are left out


NOTHING_STATED = Stated()
_collected: ContextVar[list[PrintedMatrix] | None] = ContextVar("collected", default=None)
_preferred: ContextVar[Collection[str]] = ContextVar("preferred", default=())


def stated(shape: object, decimal: object, header: object) -> Stated:
    if isinstance(shape, str) and (sides := re.fullmatch(r"(\d{1,9}) ?[x×] ?(\d{1,9})", shape)):
        shape = int(sides[1]), int(sides[2])
    match shape:
        case None:
            size = None
        case [int(rows), int(columns)]:
            size = rows, columns
        case _:
            raise InputError('write the shape as in shape = "2x1"')
    if not isinstance(decimal, str | None) or decimal not in (None, ".", ","):
        raise InputError('decimal is "." or ","')
    if not isinstance(header, int | None) or (header or 0) < 0:
        raise InputError("header is true, false, or the number of lines above the numbers")
    return Stated(size, decimal, None if header is None else int(header))


def settle(matrix: PrintedMatrix, shape: tuple[int, int] | None, place: str = "") -> PrintedMatrix:
    """The reading that has the stated shape. Doubts that remain are collected, or warned of."""
    if shape is not None:
        matrix = _with_shape(matrix, shape)
    doubts = tuple(replace(doubt, note=place + doubt.note) for doubt in matrix.doubts)
    for doubt in doubts:
        if doubt.other and doubt.note in _preferred.get():
            return doubt.other
    matrix = replace(matrix, doubts=doubts)
    if (collected := _collected.get()) is None:
        for doubt in doubts:
            if not doubt.quiet:
                warnings.warn(doubt.note, AmbiguousInput, stacklevel=3)
    elif doubts:
        collected.append(matrix)
    return matrix


def _with_shape(matrix: PrintedMatrix, shape: tuple[int, int]) -> PrintedMatrix:
    lasting = tuple(doubt for doubt in matrix.doubts if doubt.lasting)
    readings = [matrix, *(doubt.other for doubt in matrix.doubts if doubt.other)]
    fitting = {reading.values: reading for reading in readings if reading.shape == shape}
    if len(fitting) == 1:
        return replace(fitting.popitem()[1], doubts=lasting)
    wanted = f"{shape[0]}x{shape[1]}"
    if fitting:
        raise InputError(f"two readings are {wanted}; state decimal or header as well")
    found = " or ".join(dict.fromkeys(reading.size for reading in readings))
    raise InputError(f"the shape is stated as {wanted}, but the matrix reads as {found}")


def either(matrix: PrintedMatrix, other: PrintedMatrix, cause: str, remedy: str = "") -> Doubt:
    """The doubt that `matrix` is `other`, if `cause` holds."""
    return Doubt(
        f"read as a {matrix.size} matrix, but it is {other.size} if {cause}. To settle it, state "
        f'shape = "{matrix.size}" or "{other.size}"{remedy and ", or " + remedy}.',
        other,
    )


@contextmanager
def collecting(prefer: Collection[str] = ()) -> Iterator[list[PrintedMatrix]]:
    """The doubtful matrices that are read meanwhile, in place of warnings.

    A doubt whose note is in `prefer` gets its other reading.
    """
    matrices: list[PrintedMatrix] = []
    tokens = _collected.set(matrices), _preferred.set(prefer)
    try:
        yield matrices
    finally:
        _collected.reset(tokens[0])
        _preferred.reset(tokens[1])
