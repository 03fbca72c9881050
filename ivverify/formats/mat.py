"""MAT-files of versions 4 to 7 and Matrix Market files, read by SciPy in the child process."""

import io
from functools import partial
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from ivverify.formats import limits
from ivverify.formats.arrays import to_npy
from ivverify.formats.errors import InputError
from ivverify.formats.names import choose, split_name
from ivverify.formats.variables import (
    Collected,
    Sparse,
    Value,
    check_size,
    holding,
    look_up,
    not_numeric,
    take_part,
)


def read_mat(data: bytes, name: str | None) -> bytes:
    first = split_name(name)[0]
    found = scipy.io.loadmat(io.BytesIO(data), variable_names=[first] if first else None)
    if first not in found and first is not None:
        found = scipy.io.loadmat(io.BytesIO(data))
    variables: dict[str, Value] = {}
    for key, value in found.items():
        if isinstance(value, scipy.io.matlab.MatlabOpaque):
            variables[_object_name(value, key)] = not_numeric("object")
        elif not key.startswith("__"):
            variables[key] = partial(_value, value)
    choose(first, variables)
    return to_npy(look_up(variables, name))


def _object_name(value: Any, key: str) -> str:
    """SciPy lists an object such as an `ss` model under "None", and keeps its name inside."""
    return str(value["s0"][0].decode("latin-1")) if "s0" in value.dtype.names else key


def _value(value: Any) -> Value:
    if scipy.sparse.issparse(value):
        return checked_sparse(value.tocsc())
    if type(value) is not np.ndarray:
        return not_numeric(getattr(value, "classname", "object"))
    if value.dtype.names:
        structs: list[Value] = [
            {field: partial(_value, struct[field]) for field in value.dtype.names}
            for struct in value.ravel("F")
        ]
        return structs[0] if value.size == 1 else Collected(holding(structs, value.shape), False)
    if value.dtype.hasobject:
        return Collected(holding([partial(_value, cell) for cell in value.ravel("F")], value.shape))
    return value if value.dtype.kind in "biufc" else not_numeric("char")


def checked_sparse(matrix: Any) -> Sparse:
    """SciPy trusts the indices of a sparse matrix, and adds up an entry that is given twice."""
    try:
        matrix.check_format(full_check=True)
        if not matrix.sorted_indices().has_canonical_format:
            raise ValueError
    except ValueError:
        raise InputError(
            "the file is damaged: a sparse entry is repeated or out of range"
        ) from None
    return Sparse(matrix)


def read_matrix_market(data: bytes, name: str | None) -> bytes:
    check_size(scipy.io.mminfo(io.BytesIO(data))[:2], limits.SLICED_ENTRIES)
    matrix = scipy.io.mmread(io.BytesIO(data))
    return to_npy(take_part(matrix.toarray() if scipy.sparse.issparse(matrix) else matrix, name))
