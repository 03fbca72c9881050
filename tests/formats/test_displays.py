"""What consoles, editors and spreadsheets show or save reads as the clean form."""

import shutil
import subprocess

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

from ivverify.formats import InputError, parse_matrix, read_matrix

pytestmark = pytest.mark.filterwarnings("error::ivverify.formats.AmbiguousInput")
M = parse_matrix("[0.5 -0.2; 0.1 0.7]")
MODEL = """>> sys

sys =

  A =
         x1
   x1   0.5
   x2   0.1

         x2
   x1  -0.2
   x2   0.7

  C =
       x1  x2
   y1   1   0

Sample time: 0.1 seconds
Discrete-time state-space model.
>> """


@pytest.mark.parametrize(
    "text",
    [
        ">> A\n\nA =\n\n    0.5   -0.2\n    0.1    0.7\n\n>> ",
        "A = 2×2\n    0.5   -0.2\n    0.1    0.7\n",
        "A = 2×2\n10^-1 ×\n    5e0   -2e0\n    1e0    7e0\n",
        "  A = \n      x1    x2\n x1   0.5  -0.2\n x2   0.1   0.7\n",
        "2×2 Matrix{Float64}:\n 0.5  -0.2\n 0.1   0.7",
        "     [,1] [,2]\n[1,]  0.5 -0.2\n[2,]  0.1  0.7",
        "{{0.5, -0.2}, {0.1, 0.7}}",
        "[■(0.5&-0.2@0.1&0.7)]",
        "0,5\t-0,2\n0,1\t0,7\n",
        "| x1 | x2 |\n|:--|--:|\n| 0.5 | $-0.2$ |\n| **0.1** | 0.7 |\n",
        "A = [0.5 −0.2; 0.1 0.7], (12)",
        "[0.5 0.1; -0.2 0.7]^T (3.2a)",
        r"\left[ {\begin{array}{*{20}{c}} {0.5}&{ - 0.2}\\ {0.1}&{0.7} \end{array}} \right]",
        r"{\left[ {\begin{array}{*{20}{c}}{0.5}&{0.1}\\{ - 2 \times {{10}^{ - 1}}}&{0.7}"
        r"\end{array}} \right]^{\rm{T}}}",
        r"A &= \begin{bmatrix}0,5&-0,2\\0,1&0,7\end{bmatrix}, \tag{4} \\",
        r"$$\left[\matrix{0.5&-0.2\cr 0.1&0.7}\right] \eqno (7)$$",
    ],
)
def test_a_display(text):
    assert parse_matrix(text) == M


@pytest.mark.parametrize(
    ("text", "clean"),
    [
        ("1.0 *\n0.5 1.0", "[1.0 0.5; 0.5 1.0]"),
        ("⎡2 ∗⎤\n⎣0.5 1⎦", "[2 0.5; 0.5 1]"),
        ("2 ×\n0.5 1", "2*[0.5 1]"),
        ("1.0e+03 *\n0.5 1", "1e3*[0.5 1]"),
        (r"\begin{bmatrix}2&\bullet\\0.5&1\end{bmatrix}", "[2 0.5; 0.5 1]"),
        (r"\begin{bmatrix}2&(\star)\\0.5&1\end{bmatrix}", "[2 0.5; 0.5 1]"),
        ("array([0.1, 0.2,\n       0.4, 0.5])", "[0.1 0.2 0.4 0.5]"),
        ("diag([0.5 0.7])", "[0.5 0; 0 0.7]"),
        (r"Q = \mathrm{diag}\{0.5, 2\}", "[0.5 0; 0 2]"),
    ],
)
def test_stars_factors_and_wrapped_rows(text, clean):
    assert parse_matrix(text) == parse_matrix(clean)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MODEL, 'give a name; it holds "A", "C"'),
        ("A = 3×2\n1 2\n3 4", "only 2x2 entries"),
        ("0. 5 −0. 2", "split one number"),
        ("0.123 45 0.678 90\n0.111 11 0.222 22", "group digits"),
        ("10^3 *\n0.5 1", "factor or a row"),
        ("[1 2](2)", "after the matrix"),
        ("a b\n1 2", "not a number"),
        (r"\begin{bmatrix}1,000&2\end{bmatrix}", "not a number"),
        (r"\begin{bmatrix}1,0\end{bmatrix}", "may separate entries"),
        ("> 1 2\n3 4", "not a number"),
    ],
)
def test_a_doubtful_display_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_matrix(text)


def test_a_name_picks_from_a_displayed_model(tmp_path):
    (tmp_path / "diary.txt").write_text(MODEL)
    assert parse_matrix(MODEL, "A") == read_matrix(tmp_path / "diary.txt", "A") == M
    assert parse_matrix(MODEL, "C") == parse_matrix("[1 0]")


def test_matrix_market(tmp_path):
    text = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 0.5\n2 2 0.7\n"
    (tmp_path / "a.mtx").write_text(text)
    assert read_matrix(tmp_path / "a.mtx") == parse_matrix("[0 0.5; 0.5 0.7]")


def test_an_octave_text_file(tmp_path):
    (tmp_path / "a.mat").write_text(
        "# Created by Octave\n# name: A\n# type: matrix\n# rows: 2\n# columns: 2\n"
        " 0.5 -0.20000000000000001\n 0.10000000000000001 0.69999999999999996\n\n"
        "# name: D\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n0.5\n3\n"
    )
    assert read_matrix(tmp_path / "a.mat", "A") == M
    assert read_matrix(tmp_path / "a.mat", "D") == parse_matrix("[0.5 0; 0 3]")


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_what_octave_saves(tmp_path):
    script = (
        "A=[0.5 -0.2; 0.1 0.7]; S=sparse(A); c={1,'x';A',{A}}; s.A=A; s.t='a';"
        "m(2).A=A; f=single(A);"
        "P=cat(3,2*A,A); save t.mat; save -v7 b.mat"
    )
    subprocess.run(
        ["octave", "-q", "--eval", script], cwd=tmp_path, capture_output=True, check=True
    )
    for name in ("A", "S", "c{2,2}{1}", "s.A", "m(2).A", "f", "P(:,:,2)"):
        assert read_matrix(tmp_path / "t.mat", name) == read_matrix(tmp_path / "b.mat", name) == M


def test_a_workbook(tmp_path):
    path, book = tmp_path / "model.xlsx", openpyxl.Workbook()
    book.active.title = "Plant A"
    for row in (["State matrix"], [], [None, "x1", "x2"], ["x1", 0.5, -0.2], ["x2", 0.1, 0.7]):
        book.active.append(row)
    book.save(path)
    assert read_matrix(path) == read_matrix(path, "B4:C5") == M

    gains = book.create_sheet("Gains")
    gains.append([0.25, 2, "=A1*2", None, 1])
    gains["A1"].number_format = "0.0000"
    book.defined_names["A"] = DefinedName("A", attr_text="'Plant A'!$B$4:$C$5")
    book.save(path)
    for name in ("A", "Plant A", "Plant A!B4:C5", "'Plant A'!b4:c5"):
        assert read_matrix(path, name) == M
    assert read_matrix(path, "Gains!A1:B1") == parse_matrix("[0.2500 2]")
    for name, message in [
        (None, 'give a name.*"Plant A", "Gains", "A"'),
        ("B4:C5", "no single"),
        ("Gains", "C1 holds a formula with no saved result"),
        ("Gains!D1:E1", "line 1, column 4: the entry is empty"),
        ("Plant A!B4:C9", "ends before row 9|is empty"),
    ]:
        with pytest.raises(InputError, match=message):
            read_matrix(path, name)
