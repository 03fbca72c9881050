"""Readers for matrices as people bring them. Every number is read exactly."""

from ivverify.formats.doubts import AmbiguousInput
from ivverify.formats.errors import InputError
from ivverify.formats.matrix_files import parse_matrix, read_matrix
from ivverify.formats.printed import PrintedMatrix
from ivverify.formats.toml import TomlFloat, matrix_from_toml, read_toml

__all__ = [
    "AmbiguousInput",
    "InputError",
    "PrintedMatrix",
    "TomlFloat",
    "matrix_from_toml",
    "parse_matrix",
    "read_matrix",
    "read_toml",
]
