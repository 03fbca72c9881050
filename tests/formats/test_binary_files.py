"""NumPy and MATLAB files. SciPy, NumPy and h5py write them; the readers must agree."""

import importlib.util
import io
import pickle
import struct
import sys
import zipfile
import zlib
from fractions import Fraction as F

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.lib import format as npy

from ivverify.formats import InputError, hdf5, isolated, limits, parse_matrix, read_matrix
from ivverify.formats.arrays import read_npy

A = np.array([[0.1, 0, -2.5e-7], [0, 3, 606.1640460210929]])
CLEAN = parse_matrix("[0.1 0 -2.5e-7; 0 3 606.1640460210929]")


@pytest.mark.parametrize("array", [A, np.asfortranarray(A), A.astype(">f8"), A.astype(complex)])
def test_npy(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    assert read_matrix(tmp_path / "a.npy") == CLEAN


@pytest.mark.parametrize(
    ("array", "text"),
    [
        (np.float32([0.1, 1e-5]), "[0.1 1e-5]"),
        (np.float16(0.1), "0.1"),
        (np.uint64([2**64 - 1]), str(2**64 - 1)),
        (np.array([[True], [False]]), "[1; 0]"),
        (np.array([1e23]), "10^23"),
    ],
)
def test_a_number_means_the_decimal_it_prints_as(tmp_path, array, text):
    np.save(tmp_path / "a.npy", array)
    assert read_matrix(tmp_path / "a.npy") == parse_matrix(text)


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz(tmp_path, save):
    path = tmp_path / "a.npz"
    save(path, A=A, modes=np.stack([2 * A, A]))
    assert read_matrix(path, "A") == read_matrix(path, "modes[1]") == CLEAN
    for name, message in [
        (None, 'give a name; it holds "A", "modes"'),
        ("B", 'there is no "B"'),
        ("modes", "2x2x3; pick one"),
        ("modes[2]", "indices run from 0 to 1"),
    ]:
        with pytest.raises(InputError, match=message):
            read_matrix(path, name)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        ([[1, 2], [np.nan, 4]], "row 2, column 1: .*NaN"),
        ([[1, -np.inf]], "row 1, column 2: .*infinite"),
        ([[1, 2j]], "row 1, column 2: .*complex"),
        (np.zeros((0, 3)), "empty"),
        (["a"], "not numbers"),
    ],
)
def test_bad_entries_are_refused_by_position(tmp_path, array, message):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(InputError, match=message):
        read_matrix(tmp_path / "a.npy")


class Touch:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_pickles_are_never_loaded(tmp_path):
    objects = np.array([Touch(tmp_path / "ran")], dtype=object)
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "a.npz", A=objects)
    (tmp_path / "b.npy").write_bytes(pickle.dumps(objects))
    for name in ("a.npy", "a.npz", "b.npy"):
        with pytest.raises(InputError, match="never loaded"):
            read_matrix(tmp_path / name)
    assert not (tmp_path / "ran").exists()


def test_a_header_cannot_claim_the_memory(tmp_path):
    with (tmp_path / "a.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        npy.write_array_header_1_0(file, header)
    with pytest.raises(InputError, match="limit"):
        read_matrix(tmp_path / "a.npy")


def test_compressed_files_unpack_only_to_the_limit(tmp_path):
    padding = bytes(limits.FILE_BYTES + 8)
    with zipfile.ZipFile(tmp_path / "a.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("A.npy", padding)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_matrix(tmp_path / "a.npz")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits the child's memory")
def test_a_mat_file_cannot_claim_the_memory(tmp_path):
    head = struct.pack("<IIII IIii HH4s II", 6, 8, 6, 0, 5, 8, 2**14, 2**14, 1, 1, b"A", 9, 2**31)
    packed = zlib.compress(struct.pack("<II", 14, len(head) + 2**31) + head + bytes(1000))
    start = mat5({})[:128] + struct.pack("<II", 15, len(packed))
    (tmp_path / "a.mat").write_bytes(start + packed)
    with pytest.raises(InputError, match="limit of 1024 MB of memory"):
        read_matrix(tmp_path / "a.mat")


def test_a_crash_of_the_reader_is_a_refusal_and_the_next_file_reads(tmp_path, monkeypatch):
    (tmp_path / "a.mat").write_bytes(mat5({"A": A}))
    with monkeypatch.context() as patch, pytest.raises(InputError, match="the reader crashed"):
        patch.setattr(isolated, "_send", lambda pipe, message: pipe.close())
        read_matrix(tmp_path / "a.mat")
    assert read_matrix(str(tmp_path / "a.mat"), "A") == CLEAN


def mat5(variables, **options):
    stream = io.BytesIO()
    scipy.io.savemat(stream, variables, **options)
    return stream.getvalue()


@pytest.mark.parametrize("compressed", [False, True])
def test_mat5(tmp_path, compressed):
    cells = np.empty(2, dtype=object)
    cells[:] = [2 * A, A]
    variables = {
        "A": A,
        "S": scipy.sparse.csc_matrix(A),
        "sys": {"Ts": 1, "A": A, "modes": cells},
        "pages": np.dstack([2 * A, A]),
        "C": np.uint8([[1, 200]]),
        "single": np.float32([[0.1]]),
        "mask": scipy.sparse.csc_matrix(A != 0),
        "Z": np.array([[1, 1j]]),
        "text": "hello",
        "empty": np.zeros((0, 0)),
        "huge": scipy.sparse.csc_matrix((10**6, 1000)),
    }
    path = tmp_path / "model.mat"
    path.write_bytes(mat5(variables, do_compression=compressed))
    for name in ("A", "S", "sys.A", "sys.modes{2}", "pages(:,:,2)"):
        assert read_matrix(path, name) == CLEAN
    assert -read_matrix(path, "C").values[0][1] == -200
    assert read_matrix(path, "single").values == ((F(1, 10),),)
    assert read_matrix(path, "mask") == parse_matrix("[1 0 1; 0 1 1]")
    for name, message in [
        ("Z", "row 1, column 2: .*complex"),
        ("text", 'class "char"'),
        ("empty", "empty"),
        ("huge", "limit"),
        ("sys", 'as in "sys.Ts"'),
        ("sys.B", 'there is no "B"'),
        ("sys.modes", "cell array"),
        ("sys.modes{3}", "from 1 to 2"),
        ("A.B", 'has no ".B"'),
    ]:
        with pytest.raises(InputError, match=message):
            read_matrix(path, name)


def test_mat4(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"A": A}, format="4")
    assert read_matrix(tmp_path / "a.mat") == CLEAN


def test_names_reach_into_cells_and_arrays_of_structs(tmp_path):
    cells, structs = np.zeros((2, 2), object), np.zeros((1, 2), [("A", object)])
    cells[0, 1], structs[0, 0]["A"], structs[0, 1]["A"] = A, 2 * A, A
    path = tmp_path / "a.mat"
    path.write_bytes(mat5({"c": cells, "sys": structs}))
    for name in ("c{1,2}", "c{3}", "c{1, end}", "sys(2).A", "sys(1,2).A(:,1:3)"):
        assert read_matrix(path, name) == CLEAN
    for name, message in [("sys.A", "array of structs"), ("c{:}", "4 values"), ("c{1", "name")]:
        with pytest.raises(InputError, match=message):
            read_matrix(path, name)


def test_a_long_run_is_sliced_as_it_is_read(tmp_path):
    run = np.arange(60_000.0).reshape(-1, 2)
    np.save(tmp_path / "x.npy", run)
    np.savetxt(tmp_path / "x.csv", run, "%d", ",", header="a1,a2", comments="")
    (tmp_path / "x.mat").write_bytes(mat5({"x": run, "S": scipy.sparse.csc_matrix(run)}))
    expected = tuple(map(tuple, run[10::10_000, 1:]))
    for file, name in [
        ("x.npy", "x[10::10000, 1:]"),
        ("x.csv", "(11:10000:end, 2)"),
        ("x.mat", "x(11:10000:end, 2)"),
        ("x.mat", "S(11:10000:end, end)"),
    ]:
        assert read_matrix(tmp_path / file, name).values == expected
    for name, message in [(None, "take a part"), ("x[:30001]", "to 29999"), ("x(0,:)", "from 1")]:
        with pytest.raises(InputError, match=message):
            read_matrix(tmp_path / "x.npy", name)


def test_mat5_big_endian_with_doubles_stored_as_bytes(tmp_path):
    body = struct.pack(
        ">IIII IIii HH4s HH4b", 6, 8, 6, 0, 5, 8, 2, 2, 1, 1, b"A", 4, 1, 1, -2, 3, 4
    )
    data = b"MATLAB 5.0".ljust(124) + b"\1\0MI" + struct.pack(">II", 14, len(body)) + body
    (tmp_path / "a.mat").write_bytes(data)
    assert scipy.io.loadmat(tmp_path / "a.mat")["A"].tolist() == [[1, 3], [-2, 4]]
    assert read_matrix(tmp_path / "a.mat") == parse_matrix("[1 3; -2 4]")


def test_a_cut_off_mat5_is_never_misread(tmp_path):
    data = mat5({"A": A}, do_compression=True)
    for length in (100, 128, 150, len(data) - 2):
        (tmp_path / "a.mat").write_bytes(data[:length])
        with pytest.raises(InputError):
            read_matrix(tmp_path / "a.mat")


@pytest.fixture
def mat73(tmp_path):
    """A file laid out as MATLAB lays it out."""
    path = tmp_path / "model.mat"

    def tag(node, kind, **attributes):
        node.attrs.update(MATLAB_class=np.bytes_(kind), **attributes)
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        tag(file.create_dataset("A", data=A.T, compression="gzip"), "double")
        sparse = scipy.sparse.csc_matrix(A)
        group = tag(file.create_group("S"), "double", MATLAB_sparse=2)
        group.update(data=sparse.data, ir=sparse.indices, jc=sparse.indptr)
        tag(file.create_group("zero"), "double", MATLAB_sparse=2)["jc"] = [0, 0]
        group = tag(file.create_group("broken"), "double", MATLAB_sparse=2)
        group.update(data=[1.0], ir=[-1], jc=[0, 1])
        tag(file.create_group("sys"), "struct")["A"] = file["A"]
        tag(file.create_dataset("modes", data=[[file["A"].ref]], dtype=h5py.ref_dtype), "cell")
        tag(file.create_dataset("pages", data=np.dstack([2 * A, A]).T), "double")
        fields = tag(file.create_group("many"), "struct")
        fields.create_dataset("A", data=[[file["zero"].ref], [file["A"].ref]], dtype=h5py.ref_dtype)
        pair = np.array([[(1, 2)]], dtype=[("real", "f8"), ("imag", "f8")])
        tag(file.create_dataset("Z", data=pair), "double")
        tag(file.create_dataset("empty", data=[0, 3]), "double", MATLAB_empty=1)
        tag(file.create_dataset("text", data=np.uint16([[104]])), "char")
        tag(file.create_dataset("huge", (10**6, 10**6), "f8", chunks=True), "double")
        tag(file.create_dataset("raw", (1, 1), "u1", external=str(tmp_path / "x")), "uint8")
        file["link"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "/A")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.0 MAT-file".ljust(124) + b"\0\2IM")  # the text is only a comment
    return path


def test_mat73_through_the_child_process(mat73):
    assert read_matrix(mat73, "A") == CLEAN
    with pytest.raises(InputError, match='there is no "B"'):
        read_matrix(mat73, "B")
    mat73.write_bytes(mat73.read_bytes()[:700])
    with pytest.raises(InputError, match="may be damaged"):
        read_matrix(mat73, "A")


def test_mat73_values(mat73):
    def read(name):
        return read_npy(hdf5.read_hdf5(mat73.read_bytes(), name))

    for name in ("S", "sys.A", "modes{1}", "many(2).A", "pages(:,:,2)"):
        assert read(name) == CLEAN
    assert read("zero") == parse_matrix("[0; 0]")
    for name, message in [
        ("Z", "complex"),
        ("empty", "empty"),
        ("text", 'class "char"'),
        ("huge", "limit"),
        ("broken", "out of range"),
        ("raw", "another file"),
        ("link", 'there is no "link"'),
    ]:
        with pytest.raises(InputError, match=message):
            read(name)


def test_a_reader_that_takes_too_long_is_stopped(mat73, monkeypatch):
    monkeypatch.setattr(limits, "CHILD_SECONDS", 0.001)
    isolated._stop_child()  # a new child cannot start that fast
    with pytest.raises(InputError, match="took more than the limit"):
        read_matrix(mat73, "A")


def test_a_missing_extra_names_its_command(mat73, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install h5py"):
        read_matrix(mat73, "A")
