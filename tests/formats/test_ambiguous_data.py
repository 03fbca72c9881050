"""Data with two readings is noted, settled by the user, and never made a finding."""

import numpy as np
import pytest
from typer.testing import CliRunner

from ivverify.audit.loading import load
from ivverify.cli import app
from ivverify.formats import AmbiguousInput, InputError, parse_matrix, read_matrix

pytestmark = pytest.mark.filterwarnings("error::ivverify.formats.AmbiguousInput")
M = "[0.5 -0.2; 0.1 0.7]"


@pytest.fixture
def table(tmp_path):
    def read(text, *name, **stated):
        (tmp_path / "m.csv").write_text(text, "utf-8")
        return read_matrix(str(tmp_path / "m.csv"), *name, **stated)

    return read


@pytest.mark.parametrize(
    ("text", "released", "other", "stated"),
    [
        ("0,5\n0,1\n", "[0 5; 0 1]", "[0.5; 0.1]", {"decimal": ","}),
        ("1,25\n-2,125\n0,5\n", "[1 25; -2 125; 0 5]", "[1.25; -2.125; 0.5]", {"decimal": ","}),
        ("1,2;\n3,4;\n", "[1.2; 3.4]", "[1 2; 3 4]", {"shape": "2x2"}),
        ("0\n0.5\n0.1\n", "[0; 0.5; 0.1]", "[0.5; 0.1]", {"header": True}),
        ("0,1\n-2,-3\n", "[0 1; -2 -3]", "[-2 -3]", {"header": 1}),
        ("0,0.5,-0.2\n1,0.1,0.7\n", "[0 0.5 -0.2; 1 0.1 0.7]", M, {"shape": (2, 2)}),
    ],
)
def test_two_readings(table, text, released, other, stated):
    released, other = parse_matrix(released), parse_matrix(other)
    with pytest.warns(AmbiguousInput, match=f"m.csv: .*{released.size}.* {other.size} if"):
        assert table(text) == released
    assert table(text, **stated) == table(text, shape=other.size) == other
    assert table(text, shape=released.size) == released
    with pytest.raises(InputError, match="stated as 7x7, but"):
        table(text, shape="7x7")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("a,b\n0.5,-0.2\n0.1,0.7\n", 'line 1, "a b", is left out'),
        ("a,0.5,-0.2\nb,0.1,0.7\n", "left out, as labels"),
        ("0.5,-0.2\n\n0.1,0.7\n", "line 3 is joined"),
        ("% times 1e-3\n0.5,-0.2\n0.1,0.7\n", "no factor is taken"),
    ],
)
def test_what_is_left_out_or_joined_is_noted(table, text, note):
    with pytest.warns(AmbiguousInput, match=note):
        assert table(text) == parse_matrix(M)


@pytest.mark.parametrize(
    ("text", "message", "stated", "matrix"),
    [
        ("pi/4,sqrt(2)\n0.5,-0.2\n0.1,0.7\n", "row of formulas", {"header": True}, M),
        ("-a,b\n0.5,-0.2\n0.1,0.7\n", "row of formulas", {"header": True}, M),
        ("x 1e-3\n0.5,-0.2\n0.1,0.7\n", "may be a factor", {"header": True}, M),
        ("% A\n0.5 -0.2\n% C\n0.1 0.7\n", '"% C" may start a second', {"shape": "2x2"}, M),
        ("5\n6\n\n7\n8\n", "line 4 may start a second", {"shape": "4x1"}, "[5;6;7;8]"),
        ("0,25\n1\n", "decimal comma or two", {"decimal": ","}, "[0.25; 1]"),
        ("0,25\n3,5\n", "decimal comma or two", {"decimal": "."}, "[0 25; 3 5]"),
        ("1.200;3.400\n", "thousands", {"decimal": "."}, "[1.200 3.400]"),
        ("0,1,2\n0.5,0.1,0.2\n", "column numbers", {"header": False}, "[0 1 2; 0.5 0.1 0.2]"),
    ],
)
def test_a_refusal_is_lifted_by_what_the_user_states(table, text, message, stated, matrix):
    with pytest.raises(InputError, match=message):
        table(text)
    assert table(text, **stated) == parse_matrix(matrix)


def test_the_row_names_of_r_are_left_out(table):
    assert table('"V1" "V2"\n"1" 0.5 -0.2\n"2" 0.1 0.7\n') == parse_matrix(M)
    assert table("Gain\n1 3\n2 5\n") == parse_matrix("[1 3; 2 5]")


def test_a_title_names_one_of_several_matrices(table):
    for text in ("% A\n0.5 -0.2\n0.1 0.7\n% C\n1 0\n", "C\n1,0\n\nA\n0.5,-0.2\n0.1,0.7\n"):
        assert table(text, "A") == parse_matrix(M)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("0,5\n0,1", "decimal marks"),
        ("1 2\n3 4\n\n5 6", "across an empty line"),
        ("K/10 = [1 2]", "is not applied"),
        (r"$10^3 P = \begin{bmatrix} 2 \end{bmatrix}$", "is not applied"),
        ("L^T = [1 2]", "is not applied"),
        (r"P^{-1} = \begin{bmatrix} 2 \end{bmatrix}", "is not applied"),
        ("0.123 45\n0.678 90", "group digits"),
        ("0.5\n0.1\n(12)", "number of an equation"),
    ],
)
def test_pasted_text_is_noted_too(text, note):
    with pytest.warns(AmbiguousInput, match=note):
        parse_matrix(text)


@pytest.fixture
def worksheet(tmp_path):
    (tmp_path / "gain.csv").write_text("0,5\n0,1\n")
    np.save(tmp_path / "flat.npy", [1.5, 2.5])

    def write(data, checks, table="exact"):
        (tmp_path / "w.toml").write_text(f"[{table}]\n{data}\n[check]\n{checks}\n")
        return tmp_path / "w.toml"

    return write


def test_the_note_is_on_the_console_and_in_the_report(worksheet, tmp_path):
    path = worksheet('L = { file = "gain.csv" }\na = 2', 'uses = "L >= 0"\nother = "a > 1"')
    assert [len(claim.doubts) for claim, _ in load([path]).claims] == [1, 0]
    run = CliRunner().invoke(
        app, ["verify", str(path), "--jobs", "1", "--out", str(tmp_path / "o")]
    )
    for text in (run.output, (tmp_path / "o/report.html").read_text("utf-8")):
        assert "gain.csv: read as a 2x2 matrix, but it is 2x1" in text


@pytest.mark.parametrize("kind", ["exact", "printed"])
@pytest.mark.parametrize("data", ['{ file = "gain.csv" }', '{ file = "flat.npy" }', '"0,5\\n0,1"'])
def test_a_misfit_that_the_other_reading_cures_is_an_input_error(worksheet, kind, data):
    with pytest.raises(InputError, match=r"(?s)the shapes of c do not fit.*shape = "):
        load([worksheet(f"L = {data}", 'c = "L*[1 0] >= 0"', kind)])
    assert load([worksheet(f"L = {data}", 'c = "L*eye(3) >= 0"', kind)]).claims  # a true misfit


def test_a_worksheet_states_the_reading(worksheet):
    data = 'L = { file = "gain.csv", decimal = "," }\nK = { value = "0,5\\n0,1", shape = "2x1" }'
    ((claim, _),) = load([worksheet(data, 'c = "L == K"')]).claims
    assert not claim.doubts and str(claim).count("[0.5; 0.1]") == 2


def test_a_python_claim_gets_the_note(worksheet, tmp_path):
    (tmp_path / "c.py").write_text(
        "import ivverify as iv\n@iv.claim('c')\ndef c(c):\n    c.show(iv.const('0,5\\n0,1') >= 0)\n"
    )
    ((claim, _),) = load([tmp_path / "c.py"]).claims
    assert "decimal marks" in claim.doubts[0]


def test_rounding_does_not_accuse_a_correct_paper(worksheet, tmp_path):
    data = 'F = "[0.5 0.2; 0.2 0.7]"\nz = "-0.0000"\ne = "1.00e-3"\na = "0.5"\nb = "0.6"\n'
    data += 'P = """\n1.0   *\n0.5  1.0\n"""'
    checks = {
        "F == [0.5 0.21; 0.19 0.7]": "consistent",
        "F(1,2) == F(2,1)": "consistent",
        "posdef(P)": "proved",
        "norm(P) < 1.2": "refuted",
        **dict.fromkeys(
            ["z > 0", "e == 0.000996", "a == b", "a <= 0.46", "a >= 0.54"], "consistent"
        ),
    }
    lines = [f'c{n} = "{check}"' for n, check in enumerate(checks)]
    lines += ["[expect]", *(f'c{n} = "{verdict}"' for n, verdict in enumerate(checks.values()))]
    path = worksheet(data, "\n".join(lines), "printed")
    run = CliRunner().invoke(
        app, ["verify", str(path), "--jobs", "1", "--out", str(tmp_path / "o")]
    )
    assert run.exit_code == 0, run.output
    report = (tmp_path / "o/report.html").read_text("utf-8")
    assert "picks its own values" in run.output and "Ties count" in report
    assert "Taken to be symmetric, as printed: P." in report
