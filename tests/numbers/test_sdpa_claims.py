"""SDPA files from the file to the checked bracket, and the long runs of the benchmarks."""

import os
import runpy
from fractions import Fraction
from pathlib import Path

import pytest
from numbers_support import decide

from ivverify.checker.numbers.optimum import bracket
from ivverify.language import sdpa

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


def solved(path):
    [claim] = sdpa.load(path)
    assert claim.id == path.stem
    found = decide(claim)
    return bracket(found.statement, found.verdict)


@pytest.mark.parametrize("corner", ["1 2", "2 1"])
def test_either_triangle_gives_two_fifths(tmp_path, corner):
    path = tmp_path / "least.dat-s"
    entries = (f"{k} 1 1 1 {d}\n{k} 1 2 2 {d}\n{k} 1 {corner} 1\n" for k, d in ((0, 1), (1, 4)))
    path.write_text("1\n1\n2\n1\n" + "".join(entries))
    assert solved(path) == {"lower": "2/5", "upper": "2/5", "infeasible": None}


def test_the_lovasz_number_of_an_odd_cycle(tmp_path):
    """Large enough to be written entry by entry; with a diagonal block that changes nothing."""
    from math import cos, pi

    n = 15
    lines = [f"{n + 1}\n2\n{n} -2\n1" + " 0" * n, "1 2 1 1 1"]
    lines += [f"0 1 {i} {j} 1" for i in range(1, n + 1) for j in range(i, n + 1)]
    lines += [f"1 1 {i} {i} 1\n{i + 1} 1 {i} {i % n + 1} 1" for i in range(1, n + 1)]
    (path := tmp_path / "theta.dat-s").write_text("\n".join(lines))
    found = solved(path)
    lower, upper = Fraction(found["lower"]), Fraction(found["upper"])
    assert lower < n * cos(pi / n) / (1 + cos(pi / n)) < upper < lower * (1 + 1e-6)


@pytest.mark.parametrize(
    ("entries", "kind"),
    [("1 1 1 1 1\n1 1 2 2 -1\n0 1 1 2 1", "primal"), ("1 1 1 1 -1\n1 1 2 2 -1\n0 1 1 2 1", "dual")],
)
def test_infeasible_files(tmp_path, entries, kind):
    (path := tmp_path / "none.dat-s").write_text("1\n1\n2\n1\n" + entries)
    assert solved(path) == {"lower": None, "upper": None, "infeasible": kind}


def sdplib(name):
    if "IVVERIFY_OUTSIDE" not in os.environ:
        pytest.skip("set IVVERIFY_OUTSIDE to a folder that holds sdplib/")
    return solved(Path(os.environ["IVVERIFY_OUTSIDE"], "sdplib", f"{name}.dat-s"))


@pytest.mark.campaign
@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("control1", 17.78463),
        ("control2", 8.3),
        ("truss1", -8.999996),
        ("truss3", -9.109996),
        ("theta1", 23),
    ],
)
def test_well_posed_sdplib_problems(name, published):
    found = sdplib(name)
    lower, upper = Fraction(found["lower"]), Fraction(found["upper"])
    assert 0 <= upper - lower <= 1e-6 * abs(published)
    assert float(upper) == pytest.approx(published, rel=1e-6)


@pytest.mark.campaign
@pytest.mark.parametrize(
    ("name", "best"),
    [("hinf1", 2.0326), ("hinf4", 274.764), ("hinf5", 362.2144), ("hinf12", 0.07695)],
)
def test_ill_posed_sdplib_problems(name, best):
    assert Fraction(sdplib(name)["upper"]) <= 1.01 * best


@pytest.mark.campaign
@pytest.mark.parametrize(("name", "kind"), [("infp1", "primal"), ("infd1", "dual")])
def test_infeasible_sdplib_problems(name, kind):
    assert sdplib(name)["infeasible"] == kind


@pytest.mark.parametrize("count", [20, pytest.param(1000, marks=pytest.mark.campaign)])
def test_lyapunov_problems_near_the_unit_circle(count):
    run = runpy.run_path(str(BENCHMARKS / "lyapunov.py"))["run"]
    assert [outcome for _, outcome in run(count, 1)] == ["right"] * count
