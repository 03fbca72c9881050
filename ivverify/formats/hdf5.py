"""MAT-files of version 7.3, which are HDF5 files, read by h5py in the child process."""

import io
import math
from functools import partial
from typing import Any

import h5py
import numpy as np
import scipy.sparse

from ivverify.formats import limits
from ivverify.formats.arrays import to_npy
from ivverify.formats.errors import InputError
from ivverify.formats.mat import checked_sparse
from ivverify.formats.variables import (
    Array,
    Collected,
    Value,
    check_size,
    holding,
    look_up,
    not_numeric,
)

_SAFE_FILTERS = (h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_FLETCHER32)
_NUMERIC = (
    "double",
    "single",
    "logical",
    *(f"{u}int{8 << n}" for u in ("", "u") for n in range(4)),
)


def read_hdf5(data: bytes, name: str | None) -> bytes:
    with h5py.File(io.BytesIO(data), "r") as file:
        variables = {key: partial(_value, node) for key, node in _members(file).items()}
        return to_npy(look_up(variables, name))


def _value(node: Any) -> Value:
    kind = node.attrs.get("MATLAB_class", "unknown")
    kind = kind.decode("latin-1") if isinstance(kind, bytes) else str(kind)
    if node.attrs.get("MATLAB_empty"):
        raise InputError("the matrix is empty")
    if kind == "struct":
        return _struct(_members(node))
    if kind == "cell":
        return Collected(_referred(node))
    if kind not in _NUMERIC:
        return not_numeric(kind)
    return _sparse(node) if "MATLAB_sparse" in node.attrs else _numbers(node)


def _struct(members: dict[str, Any]) -> Value:
    """In an array of structs, each field is an array of references that has no class."""
    if not members or any("MATLAB_class" in node.attrs for node in members.values()):
        return {field: partial(_value, node) for field, node in members.items()}
    fields = {field: _referred(node) for field, node in members.items()}
    columns = zip(*(items.ravel("F") for items in fields.values()), strict=True)
    structs: list[Value] = [dict(zip(fields, values, strict=True)) for values in columns]
    return Collected(holding(structs, next(iter(fields.values())).shape), False)


def _referred(node: Any) -> Array:
    references = _contents(node)
    values = [partial(lambda to: _value(node.file[to]), each) for each in references.ravel("F")]
    return holding(values, references.shape)


def _sparse(node: Any) -> Value:
    parts = {
        name: _numbers(part).ravel()
        for name, part in _members(node).items()
        if name in ("jc", "ir", "data") and part.size
    }
    nothing = np.zeros(0, int)
    columns = parts.get("data", nothing), parts.get("ir", nothing), parts["jc"]
    shape = int(node.attrs["MATLAB_sparse"]), parts["jc"].size - 1
    return checked_sparse(scipy.sparse.csc_matrix(columns, shape))


def _members(group: Any) -> dict[str, Any]:
    """Any link but a hard one may lead to another file."""
    return {
        name: group[name]
        for name in group
        if not name.startswith("#") and isinstance(group.get(name, getlink=True), h5py.HardLink)
    }


def _contents(dataset: Any) -> Array:
    if dataset.external or dataset.is_virtual:
        raise InputError("the data is kept in another file, which is not followed")
    settings = dataset.id.get_create_plist()
    if any(settings.get_filter(i)[0] not in _SAFE_FILTERS for i in range(settings.get_nfilters())):
        raise InputError("the data is compressed in a way that MATLAB does not use")
    check_size(dataset.shape[::-1])
    if math.prod(dataset.chunks or dataset.shape) * dataset.dtype.itemsize > limits.FILE_BYTES:
        raise InputError("the data is stored in pieces past the limit on file size")
    return np.asarray(dataset[()]).T  # MATLAB stores columns first


def _numbers(dataset: Any) -> Array:
    is_complex = dataset.dtype.names == ("real", "imag")
    if not is_complex and dataset.dtype.kind not in "biuf":
        raise InputError("the data is not numeric")
    values = _contents(dataset)
    if not is_complex:
        return values
    return np.asarray(
        values["real"] + 1j * values["imag"] if values["imag"].any() else values["real"]
    )
