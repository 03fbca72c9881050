"""Whatever the input, a reader returns a matrix or raises InputError with a printable message."""

import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from ivverify.formats import InputError, matrix_from_toml, parse_matrix
from ivverify.formats.arrays import from_array, read_npy, read_npz
from ivverify.formats.files import decode
from ivverify.formats.isolated import run_isolated
from ivverify.formats.mfile import read_script
from ivverify.formats.octave import octave_variables
from ivverify.formats.sdpa import parse_sdpa
from ivverify.formats.tables import parse_table
from ivverify.formats.toml import parse_toml
from ivverify.formats.variables import look_up

pytestmark = pytest.mark.filterwarnings("ignore::ivverify.formats.AmbiguousInput")

FRAGMENTS = [
    *"0179.,;:-+*/^'\"()[]{}&$%#=\\eEx \t\n\r−×⁻³\u2009⎡",
    *(
        "10",
        "...",
        "\\\\",
        '"""',
        "'''",
        "NaN",
        "1e9999",
        "Columns 1 through 2\n",
        "sep=",
        "array(",
    ),
    *("\\begin{bmatrix}", "\\end{bmatrix}", "\\begin{array}", "\\frac", "\\times", "\\,", "{,}"),
]


def saved(save, *arguments, **options):
    stream = io.BytesIO()
    save(stream, *arguments, **options)
    return stream.getvalue()


def text_reader(parse):
    return lambda data: parse(decode(data, any_code_page=True))


def read_mat5(data, name):
    return read_npy(run_isolated("ivverify.formats.mat:read_mat", data, name))


def toml_matrices(text):
    for value in parse_toml(text).values():
        if not isinstance(value, dict):
            matrix_from_toml(value, None)


M = np.array([[0.5, 0], [-2, 3]])
MAT = {"A": M, "S": scipy.sparse.csc_matrix(M), "s": {"c": np.array([M, 1], dtype=object)}}
READERS = {
    "matlab": (text_reader(parse_matrix), b"A = 1e-3*[0.5, -2; 1/3 4e2]';"),
    "console": (text_reader(parse_matrix), b"1.0e+03 *\nColumns 1 through 2\n1.5 2\nColumn 3\n0"),
    "numpy": (text_reader(parse_matrix), repr(M).encode()),
    "latex": (
        text_reader(parse_matrix),
        rb"\left[\begin{array}{cc}1&\frac12\\*&2\end{array}\right]",
    ),
    "table": (text_reader(parse_table), b'Title\n;a;b\nx;0,5;"1"\ny;2;-3\n'),
    "toml": (text_reader(toml_matrices), b'a = [[0.10, 2]]\nb = "\\frac12" # c\nc = """1\n2"""'),
    "sdpa": (text_reader(parse_sdpa), b'"t\n2\n2\n{2, -1}\n1 2\n0 1 1 2 1.5\n2 2 1 1 -1\n'),
    "script": (
        text_reader(lambda text: read_script(text).matrix("s.c{2}")),
        b"g=2.5; A=[1 -g;0 3]'; B(:,:,2)=A/g; if g, x=1; end\ns.c={1, [A*B(:,:,2)^2; eye(1,2)]};",
    ),
    "octave": (
        text_reader(lambda text: from_array(look_up(octave_variables(text), "c{1}"))),
        b"# name: c\n# type: cell\n# rows: 1\n# columns: 1\n# name: <cell-element>\n"
        b"# type: sparse matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n1 2 0.5\n",
    ),
    "model": (text_reader(parse_matrix), b">> s\nA =\n x1 x2\nx1 0.5 1\nx2 0 2\n>>"),
    "npy": (read_npy, saved(np.save, M)),
    "npz": (lambda data: read_npz(data, "A"), saved(np.savez_compressed, A=M)),
    "mat-packed": (
        lambda data: read_mat5(data, "A"),
        saved(scipy.io.savemat, MAT, do_compression=True),
    ),
    "mat-sparse": (lambda data: read_mat5(data, "S"), saved(scipy.io.savemat, {"S": MAT["S"]})),
    "mat-nested": (
        lambda data: read_mat5(data, "s.c{1}"),
        saved(scipy.io.savemat, {"s": MAT["s"]}),
    ),
}

pieces = st.lists(st.sampled_from(FRAGMENTS), max_size=3).map(lambda each: "".join(each).encode())
insertions = st.tuples(st.integers(0, 999), st.integers(0, 4), pieces)
overwrites = st.tuples(st.integers(0, 999), st.just(1), st.binary(min_size=1, max_size=1))


@pytest.mark.parametrize("examples", [100, pytest.param(5000, marks=pytest.mark.campaign)])
@pytest.mark.parametrize("name", READERS)
def test_a_damaged_sample(name, examples):
    read, sample = READERS[name]
    read(sample)
    examples //= 5 if name.startswith("mat-") else 1  # each crash costs a new child process

    @settings(derandomize=True, database=None, deadline=None, max_examples=examples)
    @given(st.lists(insertions | overwrites, min_size=1, max_size=5))
    def damage(edits):
        data = bytearray(sample)
        for place, length, new in edits:
            start = place % (len(data) + 1)
            data[start : start + length] = new
        try:
            read(bytes(data))
        except InputError as error:
            assert str(error).isprintable()

    damage()
