"""`ivverify compare`, from the worksheet to the files."""

import csv
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from typer.testing import CliRunner

from ivverify.audit.compare import compare
from ivverify.checker.certificate import check
from ivverify.cli import app
from ivverify.estimators import Bounds, Box, ContinuousSystem, OneStep, System
from ivverify.estimators.registry import ESTIMATORS
from ivverify.formats import InputError

TABLE = {
    "A": '["[0.5 0.2; 0.1 0.7]", "[0.6 -0.3; 0.4 0.2]"]',
    "C": '"[1 0]"',
    "E": '"[1; 0.5]"',
    "L": '"[0.3; 0.1]"',
    "x0": '{ center = "[0; 0]", radius = "[1; 1]" }',
    "w": '{ radius = "0.1" }',
    "v": '{ radius = "0" }',
    "modes": "[1, 1, 2]",
    "steps": "12",
}


@pytest.fixture
def few(monkeypatch):
    """Leaves out the estimators that solve programmes, which take most of the time."""
    for name in ("p-radius", "h-infinity", "strips-volume", "constrained-zonotope", "hankel"):
        monkeypatch.delitem(ESTIMATORS, name)


@pytest.fixture
def run(tmp_path):
    def run(head="", exact=False, **changes):
        lines = [f"{key} = {value}" for key, value in (TABLE | changes).items() if value]
        (tmp_path / "s.toml").write_text("\n".join([head, "[system]", *lines]))
        return compare(tmp_path / "s.toml", tmp_path / "out", exact=exact)

    return run


def radii(result):
    with (result.folder / "radii.csv").open() as file:
        header, *rows = csv.reader(file)
    assert header == ["step", "estimator", "state", "radius"]
    return {(name, int(k), int(i)): Fraction(radius) for k, name, i, radius in rows}


def test_the_radii_are_right_in_both_arithmetics(run):
    exact = radii(run(exact=True))
    # F = [0.2 0.2; 0 0.7] twice, so x1 has 0.04 + 0.18 from x(0), and 0.03 + 0.1 from w.
    assert exact["hull", 2, 1] == Fraction("0.35")
    shared = [name for name, entry in ESTIMATORS.items() if entry.shares_gain]
    assert all(exact["hull", k, i] <= r for (name, k, i), r in exact.items() if name in shared)
    result = run(head='title = "<b>Mine</b>"')
    rounded = radii(result)
    assert rounded.keys() == exact.keys()
    assert all(exact["hull", k, i] <= r for (name, k, i), r in rounded.items() if name in shared)
    assert list(rounded.values()) == pytest.approx(list(exact.values()))
    assert max(k for _, k, _ in rounded) == 12
    assert result.ok
    assert result.within("hull", "one-step")
    assert not result.within("one-step", "hull")
    assert "it needs a time-invariant system" in result.skipped["hankel"]
    page = (result.folder / "report.html").read_text()
    assert "<b>" not in page
    assert page.count("<img") == page.count('<img src="data:') == 1  # its policy allows no other
    for picture in result.folder.glob("*.svg"):
        assert ElementTree.parse(picture).getroot().tag.endswith("svg")
    assert len(result.plot().axes) == 2


def test_a_missing_gain_is_designed_and_certified(run, monkeypatch):
    for name in ("p-radius", "strips-volume", "constrained-zonotope", "consistent-set"):
        monkeypatch.delitem(ESTIMATORS, name)
    result = run(A='"[1.2 0.2; 0.1 0.7]"', L=None, modes=None, steps="300")
    assert check(json.loads((result.folder / "gain.json").read_text())).verdict == "proved"
    assert result.ok
    assert radii(result)["one-step", 300, 1] < 1  # though the state has grown past 1e20
    assert result.within("hankel", "hull")


def test_a_fault_in_an_estimator_is_reported(run, few, monkeypatch):
    right = OneStep._bounds
    monkeypatch.setattr(OneStep, "_bounds", lambda *args: Bounds(*right(*args)[::-1]))
    result = run(steps="2")
    assert result.escaped == ["one-step"]
    assert "LEFT the bounds of one-step" in result.summary()


def test_other_ways_to_write_the_table(run, few):
    head = '[exact]\nM = [[0.5, 0], [0, 0.25]]\n[printed]\nN = "[1 0; 0 2.0]"'
    changes = {"A": '["M", "N"]', "L": "0", "x0": "{ lower = [-1, 0], upper = 3 }", "w": None}
    found = radii(run(head, exact=True, modes=None, steps="2", **changes))
    assert [found["hull", 2, 1], found["hull", 2, 2]] == [1, Fraction(3, 4)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"A": None}, "A is missing"),
        ({"B": '"[1; 0]"'}, 'unknown key "B"'),
        ({"A": '["[1 0; 0 1]", "[1 2; 3]"]'}, "A: mode 2: .*row 2"),
        ({"A": '"1e200"'}, "rescale"),
        ({"L": '"[0.3 0.1]"'}, "L is 1x2.*transpose"),
        ({"C": None}, "no output matrix C"),
        ({"w": '"0.1"'}, "w: write .* not the text"),
        ({"w": '{ centre = "0", radius = "1" }'}, 'not the keys "centre"'),
        ({"w": '{ radius = "-1" }'}, "w: a radius cannot be negative"),
        ({"x0": '{ radius = "[1 1 1]" }'}, "x0 has 3 entries"),
        ({"modes": "[0, 1]"}, "numbered from 1"),
        ({"modes": "[]"}, "list of whole numbers"),
        ({"steps": "1.5"}, "whole number"),
        ({"steps": "2000", "exact": True}, "leave out --exact"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(run, tmp_path, changes, message):
    with pytest.raises(InputError, match=rf"s\.toml: \[system\]: .*{message}"):
        run(**changes)
    assert not (tmp_path / "out").exists()


def test_a_file_of_the_user_is_never_replaced(run, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "report.md").write_text("mine")
    with pytest.raises(InputError, match="left alone"):
        run()
    assert (tmp_path / "out" / "report.md").read_text() == "mine"


MINE = """
def observer(p, shrink=1):
    c, r = p.x0.center, p.x0.radius
    for y, i, u in zip(p.y, p.modes, p.u):
        yield c - shrink * r, c + shrink * r
        c = p.F[i] @ c + p.B[i] @ u + p.L[i] @ y
        r = abs(p.F[i]) @ r + abs(p.E[i]) @ p.w.radius + abs(p.L[i]) @ p.v.radius

def made(shrink=2):
    return lambda p: observer(p, shrink)

def hull(p):
    return 1 / 0
"""


@pytest.fixture
def command(run, few, tmp_path, monkeypatch):
    run(steps="4")
    (tmp_path / "mine.py").write_text(MINE)
    monkeypatch.chdir(tmp_path)

    def command(*names):
        flags = [word for name in names for word in ("--estimator", name)]
        return CliRunner().invoke(app, ["compare", "s.toml", "--out", "out", *flags])

    return command


def test_a_users_estimators_join_under_their_names(command, tmp_path):
    names = ["observer", "made", "made(shrink=1.5)", "observer(shrink=3)"]
    done = command(*(f"mine.py:{name}" for name in names))
    assert done.exit_code == 0
    assert " is the tightest" in done.output.splitlines()[1]
    assert "observer and one-step agree up to rounding" in done.output
    with (tmp_path / "out" / "radii.csv").open() as file:
        first = {row[1]: float(row[3]) for row in csv.reader(file) if row[0] == "0"}
    assert [first[name] for name in names] == [1, 2, 1.5, 3]


def test_a_wrong_estimator_is_never_the_tightest(command):
    done = command("mine.py:made(0.001)")
    assert done.exit_code == 1
    assert "LEFT the bounds of made(0.001): at step" in done.output
    assert "made(0.001) is the tightest" not in done.output


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("mine.py", "write FILE.py:NAME"),
        ("other.py:f", "there is no file other.py"),
        ("mine.py:zkf", "has no function zkf; it has observer, made, hull"),
        ("mine.py:made(open('x'))", "each argument is a number"),
        ("mine.py:made(size=2)", "does not take these arguments"),
        ("mine.py:hull", "raised ZeroDivisionError: division by zero (mine.py, line 13)"),
    ],
)
def test_a_bad_estimator_is_refused(command, name, message):
    done = command(name)
    assert done.exit_code == 2
    assert message in done.output


def test_a_large_start_does_not_make_unequal_estimators_equal(few, tmp_path):
    system = System([[0.5, -0.4], [0.4, 0.5]], x0=Box(0, 1e6), w=Box(0, 1e-4))
    result = compare(system, tmp_path, steps=100)
    assert result.tightest == "hull"
    assert result.within("constant-radius", "hull")
    at = result.witness("zonotope", "hull")
    assert at.inner == result.radii["zonotope"][at.step, at.entry] > 1.05 * at.outer


def test_a_divergence_in_the_last_states_is_told_and_flattens_nothing(few, tmp_path, monkeypatch):
    monkeypatch.delitem(ESTIMATORS, "consistent-set")
    A = np.eye(8) / 2
    A[6:, 6:] = [[0.65, -0.65], [0.65, 0.65]]
    result = compare(System(A, x0=Box(0, 1), w=Box(0, 0.1)), tmp_path, steps=60)
    assert result.diverging == {"one-step": [6, 7], "transformed": [6, 7]}
    assert "diverge in x7 and x8" in result.summary()
    texts = [text.text or "" for text in ElementTree.parse(tmp_path / "widths.svg").iter()]
    assert "x8: one-step and transformed diverge" in texts
    assert not any("e" in text and text[0].isdigit() for text in texts)  # no tick like 1e6


@pytest.mark.parametrize(
    ("system", "tightest"),
    [
        (System(0.5, dA=[[[0.1]]], x0=Box(0, 1)), "parameter-interval"),
        (ContinuousSystem(-1, C=1, L=1, x0=Box(0, 1), v=Box(0, 0.1)), "metzler"),
        (System(0.5, C=1, D=1, x0=Box(0, 1), v=Box(0, 0.1)), "unknown-input"),
        (System(np.eye(2) / 2, B=[1, 0], Phi=[1, 1], x0=Box(0, 1)), "hull"),
    ],
)
def test_every_kind_of_system_can_be_compared(few, tmp_path, system, tightest):
    result = compare(system, tmp_path, steps=5)
    assert (result.tightest, result.ok) == (tightest, True)


def test_a_worksheet_can_state_a_parameter_a_polytope_and_a_period(run, few):
    sets = {"x0": '{ vertices = "[0 0; 1 0; 0 1]" }', "w": '{ generators = "[0.1 0.2]" }'}
    assert list(run(dA='"[0.1 0; 0 0]"', **sets).radii) == ["parameter-interval"]
    assert list(run(period="0.5").radii) == ["metzler"]


@pytest.mark.campaign
def test_the_papers_examples_are_reproduced_byte_for_byte(tmp_path):
    script = Path(__file__).parents[2] / "examples" / "reproduce.py"
    written = []
    for folder in (tmp_path / "first", tmp_path / "second"):
        subprocess.run([sys.executable, script, folder], check=True)
        written.append({file.name: file.read_bytes() for file in folder.iterdir()})
    assert written[0] == written[1]
    rows = [row for row in written[0]["README.md"].decode().splitlines() if row.startswith("|")]
    missed = [row.split("|")[1].strip() for row in rows if " of " in row and "| 0 of" not in row]
    assert missed == ["printed (40), (41)", "zonotope, printed", "printed (14)"]
