"""Read a matrix from text, or from a file of any supported kind, told by its content."""

import importlib.util
import json
import os
import re
from pathlib import Path

from ivverify.formats.doubts import Shape, Stated, settle, stated
from ivverify.formats.errors import InputError, located
from ivverify.formats.extras import missing_extra
from ivverify.formats.files import decode, read_bytes
from ivverify.formats.grids import Line, read_grid, read_range
from ivverify.formats.printed import PrintedMatrix
from ivverify.formats.tables import is_pasted_table, parse_table
from ivverify.formats.text import parse_text

_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")
_PICKLES = (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")
_OCTAVE = re.compile(r"^# name: .*+\n# type: ", re.M)


def parse_matrix(
    text: str,
    name: str | None = None,
    *,
    shape: Shape | None = None,
    decimal: str | None = None,
    header: bool | int | None = None,
) -> PrintedMatrix:
    r"""Read a matrix or a single number. docs/matrices.md lists the forms.

    `name` picks one of several matrices in a console's output. The other arguments settle text
    that has two readings, which otherwise gives an `AmbiguousInput` warning.

    >>> matrix = parse_matrix("[0.50 -1; 1/3 2e-3]")
    >>> [[str(value) for value in row] for row in matrix.values]
    [['1/2', '-1'], ['1/3', '1/500']]
    >>> [[str(radius) for radius in row] for row in matrix.radii]
    [['1/200', '0'], ['0', '1/2000']]
    >>> parse_matrix("0,5\n0,1", decimal=",").shape
    (2, 1)
    """
    said = stated(shape, decimal, header)
    is_table = said.header or is_pasted_table(text)
    return settle((parse_table if is_table else parse_text)(text, name, said), said.shape)


def read_matrix(
    path: str | os.PathLike[str],
    name: str | None = None,
    *,
    shape: Shape | None = None,
    decimal: str | None = None,
    header: bool | int | None = None,
) -> PrintedMatrix:
    """Read CSV, text, .xlsx, .m, .mat, .npy or .npz. Nothing in the file is run.

    `name` picks a variable, a range of cells or a slice. The other arguments settle a table that
    has two readings, which otherwise gives an `AmbiguousInput` warning.
    """
    path = Path(path)
    with located(path):
        said = stated(shape, decimal, header)
        data, suffix = read_bytes(path), path.suffix.lower()
        if suffix in (".xlsx", ".xlsm"):
            matrix = _read_sheet(data, name, said)
        elif (binary := _read_binary(data, suffix, name)) is not None:
            matrix = binary
        else:
            matrix = _read_text(decode(data, any_code_page=True), suffix, name, said)
        return settle(matrix, said.shape, f"{path.name}: ")


# Readers are imported where they are needed, because most of them load NumPy.


def _read_binary(data: bytes, suffix: str, name: str | None) -> PrintedMatrix | None:
    if suffix in _OTHER_SPREADSHEETS:
        raise InputError("this kind of spreadsheet is not read; save the sheet as CSV or .xlsx")
    if suffix in (".pkl", ".pickle") or data[:2] in _PICKLES:
        raise InputError("a pickle can run code, so it is never loaded; use numpy.save")
    if data.startswith(b"%PDF") or suffix == ".pdf":
        raise InputError("draft a paper file from it: `ivverify new review.iv --from FILE.pdf`")
    if data.startswith(b"PK"):
        from ivverify.formats.arrays import read_npz

        return read_npz(data, name)
    if data[124:128] in (b"\0\2IM", b"\2\0MI"):
        if importlib.util.find_spec("h5py") is None:
            advice = missing_extra("hdf5", "a MAT-file of version 7.3")
            raise InputError(f"{advice}, or `pip install h5py`; or save the file with -v7")
        reader = "hdf5:read_hdf5"
    elif data[124:128] in (b"\0\1IM", b"\1\0MI") or (suffix == ".mat" and b"\0\0" in data[:4]):
        reader = "mat:read_mat"
    elif data.startswith(b"%%MatrixMarket"):
        reader = "mat:read_matrix_market"
    elif data.startswith(b"\x93NUMPY"):
        from ivverify.formats.arrays import read_npy

        return read_npy(data, name)
    elif suffix in (".npy", ".npz"):
        raise InputError("this is not a NumPy file, or it is damaged")
    elif suffix == ".mat" and (b"\0" in data or data.startswith(b"MATLAB")):
        raise InputError("this is not a MAT-file, or it is damaged; save it with -v7")
    else:
        return None
    from ivverify.formats.arrays import read_npy
    from ivverify.formats.isolated import run_isolated

    return read_npy(run_isolated(f"ivverify.formats.{reader}", data, name))


def _read_sheet(data: bytes, name: str | None, said: Stated) -> PrintedMatrix:
    from ivverify.formats.isolated import run_isolated

    reply = run_isolated("ivverify.formats.spreadsheets:read_cells", data, name)
    rows, first_column, is_range = json.loads(reply)
    lines = [Line(number, cells) for number, cells in rows]
    return read_range(lines, said, first_column) if is_range else read_grid(lines, said)


def _read_text(text: str, suffix: str, name: str | None, said: Stated) -> PrintedMatrix:
    # A .m file with no assignment may hold bare rows, or the output of a console.
    if suffix == ".m" and re.search(r"^[^%#\n]*?=(?![ \t]*+\n)", text, re.M):
        from ivverify.formats.mfile import read_script

        return read_script(text).matrix(name)
    if _OCTAVE.search(text):
        from ivverify.formats.arrays import from_array
        from ivverify.formats.octave import octave_variables
        from ivverify.formats.variables import look_up

        return from_array(look_up(octave_variables(text), name))
    return parse_table(text, name, said)
