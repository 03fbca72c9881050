"""CSV, text and TOML files, as spreadsheets and editors save them."""

import os
from fractions import Fraction as F

import numpy as np
import pytest

from ivverify.formats import (
    InputError,
    limits,
    matrix_from_toml,
    parse_matrix,
    read_matrix,
    read_toml,
)

CLEAN = parse_matrix("[0.50 -1.25; 3 1200.5]")
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@pytest.fixture
def table(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "m.csv").write_bytes(text.encode(encoding))
        return read_matrix(tmp_path / "m.csv")

    return read


@pytest.fixture
def toml(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "w.toml").write_bytes(text.encode(encoding))
        return read_toml(tmp_path / "w.toml")

    return read


@pytest.mark.parametrize(
    "text",
    [
        "0.50,-1.25\n3,1200.5",
        " 0.50 , −1.25 ,\n\n,,\n3, 1200.5,\n\x1a",
        "0,50;-1,25\n3;1200,5\n",
        "0.50;-1.25\n3;1200.5\n",
        '"0,50","-1,25"\n"3","1200,5"\n',
        "0,50\t-1,25\n3\t1200,5\n",
        "  0.50   -1.25\n  3   1200.5\n",
        "0,50 -1,25\n3 1200,5\n",
        "sep=;\n0,50;-1,25\n3;1200,5\n",
        "Table 2: gains, as printed; final\n\nk1,k2\n0.50,-1.25\n3,1200.5\n",
        "2 observer gains;;\nk1;k2\n(m);(m/s)\n0,50;-1,25\n3;1200,5\n",
        '# saved by a script, "v2\n0.50 -1.25\n3 1200.5\n# end\n',
        "state,x1,x2\npos,0.50,-1.25\nvel,3,1200.5\n",
        "x1,x2,note\n0.50,-1.25,checked\n3,1200.5,new\n",
        ",0,1\n0,0.50,-1.25\n1,3,1200.5\n",
        '"","V1","V2"\n"1",0.50,-1.25\n"2",3,1200.5\n',
        ",,,\n,0.50,-1.25\n,3,1200.5\n",
        "```csv\n0.50,-1.25\n3,1200.5\n```\n",
        "% from the paper\nA = [0.50 -1.25\n3 1200.5];\n",
        "A =\n\n 0.50 -1.25\n 3 1200.5\n",
        "\\begin{bmatrix}0.50&-1.25\\\\3&1200.5\\end{bmatrix}",
    ],
)
def test_a_table_reads_as_the_clean_form(table, text):
    assert table(text) == CLEAN


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", [*ENCODINGS, "cp1252"])
def test_encodings_and_line_ends_of_a_table(table, encoding, ending):
    assert table("Größe;µ\n0,50;-1,25\n3;1200,5\n".replace("\n", ending), encoding) == CLEAN


def test_a_minus_sign_in_a_code_page_is_not_lost(table):
    with pytest.raises(InputError, match="line 1, column 1"):
        table("–1.5\n2.5\n", "cp1252")


def test_what_numpy_saves(tmp_path):
    np.savetxt(tmp_path / "m.txt", [[0.5, -2], [0, 0.125]], header="a b")
    assert read_matrix(tmp_path / "m.txt").values == ((F(1, 2), -2), (0, F(1, 8)))


def test_a_declared_separator_settles_a_doubt(table):
    assert table("sep=;\n0,25\n1,5\n").values == ((F(1, 4),), (F(3, 2),))
    assert table("sep=,\n0,25\n1,5\n").values == ((0, 25), (1, 5))
    assert table("1,0\n0,1\n").values == ((1, 0), (0, 1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no numbers"),
        ("a,b\n", "no numbers"),
        ("a,b\n\n1,2\n3\n", "line 4 has 1 entry, but line 3 has 2"),
        ("1,,3\n4,5,6\n", "line 1, column 2: the entry is empty"),
        ("NaN,NaN\n1,2\n", "line 1, column 1: .*NaN"),
        ("inf,1\ninf,2\n", "line 1, column 1: .*infinite"),
        ("#DIV/0!,1\n1,2\n", "line 1, column 1"),
        ("1,2\n#N/A,1\n", "line 2, column 1"),
        ("O.5,1\n1,2\n", "line 1, column 1"),
        ("1+2i,3i\n1,2\n", "line 1, column 1: .*complex"),
        ("r1,1,x\nr2,1,2\n", "line 1, column 3"),
        ("1,2\nsecond matrix\n3,4\n", "line 2, column 1"),
        ("0,25\n1,5\n", "decimal comma or two"),
        ('"1,200.5",2\n', "thousands"),
        ("1,000.5,2\n", "thousands"),
        ('"1,200","3,400"\n', "thousands"),
        ("1.200;3.400\n", "thousands"),
        ("1.200,5;2\n", "thousands"),
        ("1 200,5;2\n", "thousands"),
        ("(0.25),1\n", "negative"),
        ("50%,1\n", "percentage"),
        ("0,1,2\n0.5,0.1,0.2\n", "column numbers"),
        ("a,1,2\nb,3,4\nTotal,4,6\n", "line 3 looks like a summary"),
        ("a,b,c\n1,2,\n3,4,\n", '"c" has no numbers'),
        ('1,"2\n', "not valid CSV"),
        ('1\t2\n"3"4\t5\n', r"line 2: not valid CSV: '\\t' expected"),
        ("1,2\0,3,4,5,6", "not a text file"),
    ],
)
def test_a_doubtful_table_is_refused(table, text, message):
    with pytest.raises(InputError, match=r"m\.csv: .*" + message):
        table(text)


def test_files_that_cannot_be_read(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_matrix(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="not an ordinary file"):
        read_matrix(tmp_path)
    (tmp_path / "book.ods").write_bytes(b"PK")
    with pytest.raises(InputError, match="save the sheet as CSV"):
        read_matrix(tmp_path / "book.ods")
    (tmp_path / "big.csv").touch()
    os.truncate(tmp_path / "big.csv", limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 64 MB"):
        read_matrix(tmp_path / "big.csv")


@pytest.mark.parametrize("unit", ["1,", "1\n"])
def test_a_table_past_the_limits(table, unit):
    with pytest.raises(InputError, match="limit"):
        table(unit * 4 * limits.MATRIX_SIDE)


@pytest.mark.parametrize(
    "value",
    [
        '"[0.50 -1.25; 3 1200.5]"',
        "[[0.50, -1.25], [3, 1_200.5]]",
        '[[5.0e-1, "−1.25"], ["3/1", +1200.5]]',
        r"'\begin{bmatrix}0.50 & -1.25 \\ \frac{6}{2} & 1.2005\times10^3\end{bmatrix}'",
        r'"\begin{bmatrix}0.50 & -1.25 \\ \frac{6}{2} & 1.2005\times10^3\end{bmatrix}"',
        r'"\\begin{bmatrix}0.50 & -1.25 \\\\ \\frac{6}{2} & 1200.5\\end{bmatrix}"',
        '"""\n\\begin{bmatrix}\n0.50 & -1.25 \\\\\n3 & 1200.5\n\\end{bmatrix}"""',
        r'"[0.50 -1.25; \frac{6}{2} 1.2005\times10^3]"',
        r'"0.50\t\u22121.25\n3\t1200.5"',
        '\u00a0"[0.50 -1.25; 3 1200.5]" # it\'s "\\begin',
        '{ file = "data/m.csv" }',
        r'{ file = "data\m.csv" }',
    ],
)
def test_a_toml_value_reads_as_the_clean_form(toml, tmp_path, value):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/m.csv").write_text("0.50,-1.25\n3,1200.5\n")
    assert matrix_from_toml(toml(f"A = {value}\n")["A"], tmp_path) == CLEAN


def test_toml_numbers(toml, tmp_path):
    tables = toml(f"a = 0.1000\nb = [1, 2.0]\nc = {'9' * 5000}\n")
    assert matrix_from_toml(tables["a"], tmp_path).radii == ((F(1, 20000),),)
    assert matrix_from_toml(tables["b"], tmp_path) == parse_matrix("[1 2.0]")
    assert matrix_from_toml(tables["c"], tmp_path).values == ((10**5000 - 1,),)


def test_latex_in_a_title_survives(toml):
    assert toml(r'title = "Is $\rho(A) < \theta$?"')["title"] == r"Is $\rho(A) < \theta$?"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encodings_and_line_ends_of_a_worksheet(toml, encoding, ending):
    text = 'title = "Größe"\n[exact]\nA = """1\n2"""\n'.replace("\n", ending)
    assert toml(text, encoding) == {"title": "Größe", "exact": {"A": "1\n2"}}


def test_a_worksheet_in_a_code_page_is_refused(toml):
    with pytest.raises(InputError, match=r"line 2: .* save the file as UTF-8"):
        toml('\ntitle = "Größe"', "cp1252")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A = [[1, nan]]", "row 1, column 2: .*NaN"),
        ("A = -inf", "infinite"),
        ("A = 1e999999999", "limit"),
        ("A = [[1, 2], [3]]", "row 2 has 1 entry"),
        ("A = [1, [2]]", "column 2: expected a number, but found an array"),
        ("A = []", "empty"),
        ("A = true", "found true"),
        ("A = 2024-01-02", "date"),
        ('A = { path = "m.csv" }', 'unknown key "path"'),
        ("A = { file = 3 }", "write a file as"),
        ('A = { file = "data\\new.csv" }', "control character"),
        ("\nA = [1 2; 3 4]", "line 2, column 8: .*goes in quotes"),
        ("A = “[1]”", "curly"),
        ('A = "[1 2\n3 4]"', "three quotes"),
        ("A = 1\nA = 2\n", "given twice"),
        ("A = " + "[" * 5000, "nesting"),
        ("A." * 5000 + "b = 1", "nesting"),
        ("A . " * 5000 + "b = 1", "nesting"),
        ('"A".' * 5000 + "b = 1", "nesting"),
        ("A = 0x" + "f" * 50_000, "limit"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_toml_is_refused(toml, tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        matrix_from_toml(toml(text)["A"], tmp_path)
