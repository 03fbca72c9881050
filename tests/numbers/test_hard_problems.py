"""Irrational answers, thin duals, scalars that multiply unknowns, norms of unknowns, and size."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
from numbers_support import decide, sheet, verdict

import ivverify as iv
from ivverify.language import worksheet

A, B = "[0 1; 19.62 -8/3]", "[0; 80/3]"
RICCATI = "{a}'*{p} + {p}*{a} - {p}*{b}*{b}'*{p} + eye(2) == 0"
GRAMIAN = ["[1 -0.25; 1 0]*P*[1 -0.25; 1 0]' - P + [1 0; 0 0] == 0"]
ENERGY = "[-0.45 0.225]*P*[-0.45; 0.225] + 1"


@pytest.mark.parametrize(
    ("formula", "printed", "expected"),
    [
        ("2*k - k^2 + 1 == 0", {"k": "2.4142"}, "consistent"),
        ("2*k - k^2 + 1 == 0", {"k": "2.4143"}, "refuted"),
        ("p == p - p^2/(1 + p) + 1", {"p": "1.6180"}, "consistent"),
        (["cos(x) == x", "x < 0.7391"], {"x": "0.7391"}, "consistent"),
        (RICCATI.format(a=A, b=B, p="S"), {"S": "[1.4097 0.0741; 0.0741 0.0366]"}, "consistent"),
        (RICCATI.format(a=A, b=B, p="S"), {"S": "[1.4099 0.0741; 0.0741 0.0366]"}, "refuted"),
        (["posdef(P)", RICCATI.format(a=A, b=B, p="P")], {}, "proved"),
        (["posdef(P)", "P == P - P*inv(eye(2) + P)*P + eye(2)"], {}, "proved"),
        (["g^2 == 2", "g < 0"], {}, "proved"),
        ([*GRAMIAN, f"sqrt({ENERGY}) == x"], {"x": "1.1269"}, "consistent"),
        ([*GRAMIAN, f"sqrt({ENERGY}) == x"], {"x": "1.1271"}, "refuted"),
    ],
)
def test_equations_with_irrational_solutions(formula, printed, expected):
    assert verdict(formula, **printed) == expected


@pytest.mark.parametrize(
    "formula",
    [
        ["posdef(P)", RICCATI.format(a="F", b="[0; 1]", p="P")],
        ["posdef(P)", "F'*P + P*F + eye(2) == 0"],
        ["g^3 + F(2, 1)*g == 5"],
        ["F*X + X*F == eye(2)", "X(1, 1) < 0"],
    ],
)
def test_unknowns_that_follow_the_rounding_serve_every_rounding(formula):
    assert verdict(formula, F="[0.12 1.03; -2.41 -1.57]") == "proved"


HENON = "[-D - P, ([1 1; 0.3 0]')*Z + [1; 0]*K'; *, D + P - 2*Z]".replace("Z", "P3(1:2, 1:2)")
BLOCKS = "[-P, 0, sqrt(0.2)*[2 10; 0 2]*P; 0, -D, sqrt(0.8)*[2 10; 0 2]*P; *, *, P]"
LOWER = ["psd([g 1; 1 h])", "h >= 0"]


@pytest.mark.parametrize(
    "formula",
    [
        ["posdef([P3, (P3*[1 1 0; 1 0 0; 0 0 0.5] - z3*[0 0 1])'; *, P3])"],
        [f"nsd({HENON} + eye(4)/1000)", "K >= 0"],
        ["posdef(P)", "posdef(D)", f"negdef({BLOCKS})"],
        [*LOWER, "g < -0.00005"],
        ["norm(z3) <= 1", "sum(z3) >= 1.74"],
        ["norm(z3, Inf) <= 1", "z3(1) >= 2"],
        ["norm(X) < 1", "trace(X) >= 2"],
        ["max(eig(P)) < 1", "P(1, 2) >= 1", "P(1, 1) + P(2, 2) >= 0"],
        ["posdef(P)", "posdef(g*P - [0.5 0.4; 0.3 0.6]'*P*[0.5 0.4; 0.3 0.6])", "0 < g < 0.8"],
    ],
)
def test_infeasible_problems_with_thin_or_irrational_duals(formula):
    assert verdict(formula) == "refuted"


def test_the_conditions_that_conflict_are_named():
    found = decide(sheet(["g >= 1", "posdef(P)", "h > g", "P(1, 1) <= -h", "P(1, 2) == 3"]))
    assert found.details["conflict"] == ["g >= 1", "posdef(P)", "h > g", "P(1, 1) <= -h"]
    assert found.details["conflict_is_least"] and "`h > g`" in found.reason


def test_a_weaker_bound_than_a_certified_one_is_proved():
    for bound in (0, -1e-9, -1e-4, -1):
        assert verdict({"minimize": "g", "subject_to": LOWER, "at_least": bound}) == "proved"


@pytest.mark.parametrize(
    ("cost", "conditions", "least"),
    [
        ("g", ["psd(P - eye(2))", "psd(g*P - [0.5 0.4; 0.3 0.6]'*P*[0.5 0.4; 0.3 0.6])"], 0.81),
        ("norm(X - [0.5 0.4; 0.3 0.6])", ["X(:, 1) == 0"], 0.34**0.5),
        ("norm(X - eye(2), 'fro')", ["trace(X) == 0"], 2**0.5),
    ],
)
def test_a_decay_rate_and_norms_are_minimised(cost, conditions, least):
    details = decide(sheet({"minimize": cost, "subject_to": conditions})).details
    lower, upper = (Fraction(details[side]) for side in ("lower", "upper"))
    assert least - 1e-4 < lower <= least <= upper < least + 1e-4


def test_checks_that_need_different_roundings_say_so(tmp_path):
    path = tmp_path / "sheet.toml"
    checks = 'big = "k >= 0.52"\nsmall = "k < 0.48"\nother = "k > 0.46"'
    path.write_text(f'[printed]\nk = "0.5"\n[check]\n{checks}')
    results = iv.verify(path, jobs=1)
    assert [result.verdict for result in results] == ["consistent"] * 3
    assert "another rounding of k than `small`" in results["big"].reason
    assert "another rounding" not in results["other"].reason


def written(matrix):
    return '"[' + "; ".join(" ".join(f"{x:.4f}" for x in row) for row in matrix) + ']"'


def large(tmp_path, formula, unknown="", printed=None, **exact):
    lines = [f"[unknown]\n{unknown}\n[check]\nclaim = {formula!r}"]
    for title, table in (("exact", exact), ("printed", printed or {})):
        lines += [f"[{title}]", *(f"{name} = {written(a)}" for name, a in table.items())]
    (tmp_path / "sheet.toml").write_text("\n".join(lines))
    return decide(*worksheet.load(tmp_path / "sheet.toml"))


def stable(n, seed, radius=0.9):
    a = np.random.default_rng(seed).standard_normal((n, n))
    return (a * radius / abs(np.linalg.eigvals(a)).max()).round(4)


N, LYAPUNOV = 13, ["posdef(P)", "negdef(A'*P*A - P)"]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("rho(A) < 1", "proved"),
        ("rho(A) < 0.8", "refuted"),
        (f"hurwitz(A - eye({N}))", "proved"),
        ("hurwitz(A)", "refuted"),
        ("jsr(A/2, A'/2) < 1", "proved"),
        (LYAPUNOV, "proved"),
        (["posdef(P)", "negdef(A'*P*A - 0.7*P)"], "refuted"),
        ([f"psd(P - eye({N}))", "nsd(A*P + P*A')"], "refuted"),
        ("posdef([P, A'*P; P*A, P])", "proved"),
        pytest.param(f"A'*P*A - P + eye({N}) == 0", "proved", marks=pytest.mark.campaign),
        (f"psd(A'*A - eye({N}))", "refuted"),
        (f"abs(inv(eye({N}) - A)) < 50", "proved"),
    ],
)
def test_a_printed_matrix_too_large_for_polynomials(tmp_path, formula, expected):
    found = large(tmp_path, formula, f'P = "symmetric {N}"', {"A": stable(N, 0)})
    assert found.verdict == expected


@pytest.mark.parametrize(("error", "expected"), [(0, "consistent"), (0.01, "refuted")])
@pytest.mark.parametrize("formula", ["A*X + X*B == C", "sylvester(A, B, C) == X"])
def test_a_large_printed_solution(tmp_path, formula, error, expected):
    a, b, c = (stable(13, seed) + np.eye(13) for seed in range(3))
    x = scipy.linalg.solve_sylvester(a, b, c)
    x[-1, -1] += error
    assert large(tmp_path, formula, "", {"X": x}, A=a, B=b, C=c).verdict == expected


@pytest.mark.parametrize(("radius", "expected"), [(0.6, "proved"), (2, "refuted")])
def test_observer_lmis_by_one_sparse_solve(tmp_path, radius, expected):
    conditions = [f"posdef([P, (P*A{i} - W{i}*C)'; *, P])" for i in (0, 1)]
    unknown = 'P = "symmetric 8"\nW0 = "8x1"\nW1 = "8x1"'
    data = {f"A{i}": stable(8, i, radius) for i in (0, 1)}
    assert large(tmp_path, conditions, unknown, C=stable(8, 2)[:1], **data).verdict == expected


def test_what_will_not_fit_is_refused_by_its_size(tmp_path):
    found = large(tmp_path, ["posdef(P*P)", "trace(P) < 1"], 'P = "symmetric 170"')
    assert found.verdict == "undecided" and "too large" in found.reason and "limit" in found.reason


def test_a_large_sylvester_equation_has_one_solution_that_is_not_written_down(tmp_path):
    data = {name: stable(9, seed) for seed, name in enumerate("ABC")}
    found = large(tmp_path, "A*X + X*B == C", 'X = "9x9"', **data)
    assert found.verdict == "proved" and found.details["free_parameters"] == 0
    assert "witness" not in found.details
