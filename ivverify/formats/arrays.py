"""NumPy arrays: .npy and .npz files, and the last step of every binary reader."""

import io
import math
import tokenize
import warnings
import zipfile
import zlib
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.lib import format as npy

from ivverify.formats import limits
from ivverify.formats.doubts import either
from ivverify.formats.errors import InputError, quote
from ivverify.formats.numerals import Printed, parse_number
from ivverify.formats.printed import PrintedMatrix, assemble, check_shape
from ivverify.formats.variables import Array, Value, check_size, look_up, size_text, take_part

_ZERO = Printed(Fraction(0))


def from_array(array: Array) -> PrintedMatrix:
    """A float means the shortest decimal that prints it, and a whole one is an integer."""
    if array.ndim > 2:
        raise InputError(
            f"the array is {size_text(array.shape)}; pick one matrix of it with a name "
            'such as "A(:,:,1)" (MATLAB) or "A[0]" (NumPy)'
        )
    rows = np.atleast_2d(array)
    check_shape(*rows.shape)
    matrix = assemble([list(row) for row in rows], _entry)
    if array.ndim != 1 or array.size == 1:
        return matrix
    return matrix.doubted(
        replace(either(matrix, matrix.transposed(), "the flat array is a column"), quiet=True)
    )


def read_npy(data: bytes, name: str | None = None) -> PrintedMatrix:
    """The file holds one array, so only the subscripts in `name` matter."""
    return from_array(take_part(load_npy(data), name))


def _entry(number: Any) -> Printed:
    if isinstance(number, Printed):
        return number
    if isinstance(number, np.complexfloating):
        if number.imag != 0:
            raise InputError(f"{number} is complex; every entry must be a finite real number")
        number = number.real
    if number == 0:
        return _ZERO
    if not isinstance(number, np.floating):
        return Printed(Fraction(int(number)))
    printed = parse_number(np.format_float_scientific(number, unique=True))
    return Printed(printed.value) if printed.value.denominator == 1 else printed


def load_npy(data: bytes) -> Array:
    """Check the header first: numpy.load would allocate whatever size it claims."""
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            old = npy.read_magic(stream) == (1, 0)
            read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            shape, by_columns, dtype = read_header(stream)
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError, tokenize.TokenError):
        raise InputError("the file is damaged: its header cannot be read") from None
    if dtype.hasobject:
        raise InputError("the array holds pickled objects, which can run code and are never loaded")
    if dtype.kind not in "biufc":
        raise InputError(f"the array holds {quote(str(dtype))}, not numbers")
    check_size(shape)
    if len(shape) > 32 or len(data) - stream.tell() < math.prod(shape) * dtype.itemsize:
        raise InputError("the file is damaged: it ends before the array does")
    array = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
    return array.reshape([int(side) for side in shape], order="F" if by_columns else "C")


def read_npz(data: bytes, name: str | None) -> PrintedMatrix:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members: dict[str, Value] = {
                member.filename[:-4]: partial(_load_member, archive, member)
                for member in archive.infolist()
                if member.filename.endswith(".npy")
            }
            if not members:
                raise InputError("this archive holds no NumPy arrays")
            if {"format", "shape", "data"} <= members.keys() and name not in members:
                raise InputError("this is a SciPy sparse matrix; save A.toarray() with numpy.save")
            return from_array(look_up(members, name))
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError):
        raise InputError("the archive is damaged or encrypted") from None


def _load_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Array:
    # Only these two can be unpacked a bounded piece at a time, and NumPy writes no other.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("the archive was not written by numpy.savez")
    with archive.open(member) as stream:
        content = stream.read(limits.FILE_BYTES + 1)
    if len(content) > limits.FILE_BYTES:
        raise InputError(
            f"the data unpacks to more than the limit of {limits.FILE_BYTES // limits.MEGABYTE} MB"
        )
    return load_npy(content)


def to_npy(array: Array) -> bytes:
    """The answer of a child process. Its size is checked first, as the matrix will be."""
    check_size(array.shape, limits.MATRIX_ENTRIES)
    stream = io.BytesIO()
    np.save(stream, array, allow_pickle=False)
    return stream.getvalue()
