"""LMIs and linear constraints with unknowns: solutions, refutations and optimal values."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest
from numbers_support import decide, sheet, text, verdict
from scipy.optimize import linprog

from ivverify.checker.numbers.optimum import bracket
from ivverify.numerics import conic
from ivverify.search.engine import Budget
from ivverify.search.numeric.optimum import central_values, estimate_minimum


def flow(a, test="negdef"):
    return ["posdef(P)", f"{test}({a}'*P + P*{a})"]


def step(a, p="P"):
    return [f"posdef({p})", f"negdef({a}'*{p}*{a} - {p})"]


SADDLE = "[1.1 0.3; 0.2 0.1]"  # one eigenvalue on each side, and both irrational
WIDE = "[0.75 -0.05 1 1 0.25 0.05 0; 0.5 0.95 2.5 1 -0.5 0.05 -1.5]"
FLAT = "[1 1 0; 0 1 1; 0 0 0]"
SINGULAR = "[2 1 0; 1 2 0; 0 0 0]"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (flow("[0 1; -1 0]"), "refuted"),
        (flow("[0 1; -1 0]", "nsd"), "proved"),
        (flow("[0 1; -578.09782526 -67.43751973]"), "proved"),
        (["posdef(P)", "negdef(P*[-1 1; 0 -1])"], "ill-formed"),
        ("psd([1 1; 0 1])", "ill-formed"),
        ("psd(X)", "ill-formed"),
        (f"{SINGULAR}*X3 + X3*{SINGULAR}' + eye(3) == 0", "refuted"),
        (["abs(z7) <= 1", f"{WIDE}*z7 == [3; 3]"], "proved"),
        (["abs(z3) <= 1", f"{FLAT}*z3 == [2; 2; 0]"], "proved"),
        (["abs(z3) <= 1", f"{FLAT}*z3 == [2; -2; 0]"], "refuted"),
    ],
)
def test_cases_that_other_tools_got_wrong(formula, expected):
    assert verdict(formula) == expected


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (step("[1.000001 0; 0 0.5]"), "refuted"),
        (step("[0.999999999999 1; 0 0.5]"), "proved"),
        (step("[1 1; 0 0.5]"), "refuted"),
        (step(SADDLE), "refuted"),
        (flow("[0.1 0.3; 0.2 -1]"), "refuted"),
        (["psd(P - eye(2))", f"nsd([-P, {SADDLE}'*P; *, -P])"], "refuted"),
        (["posdef(P)", f"posdef([P, {SADDLE}*P; *, P])"], "refuted"),
        (["posdef(P)", "g > 0", f"nsd({SADDLE}'*P*{SADDLE} - P + g*eye(2))"], "refuted"),
        (["posdef(P)", f"negdef({SADDLE}'*P*{SADDLE} - 1.4*P)"], "proved"),
        (["posdef(P)", f"negdef({SADDLE}'*P*{SADDLE} - 1.3*P)"], "refuted"),
        (flow("[1e8 3e12; 2e-4 -5e7]"), "refuted"),
        (flow("[-1e8 3e12; 2e-4 -2.5e8]"), "proved"),
        (
            ["psd(P - eye(2))", "nsd([-1e-9 2e-9; 0 -3e-9]'*P + P*[-1e-9 2e-9; 0 -3e-9] + eye(2))"],
            "proved",
        ),
        ("psd([g, 1; 1, 0])", "refuted"),
        (["psd([g, 1; 1, h])", "h <= 0"], "refuted"),
        (["psd([g, 1; 1, h])", "g + h <= 2"], "proved"),
        (["posdef([g, 1; 1, h])", "g + h <= 2"], "refuted"),
        (["psd([g, 1; 1, h])", "g + h <= 1.999999999"], "refuted"),
        (["abs(g) >= 1", "abs(g - 0.5) <= 0.4"], "refuted"),
        (["abs(g) >= 1", "abs(g + 0.7) <= 0.4"], "proved"),
        (["g > 1 | h > 1", "g + h <= 1", "g >= 0", "h >= 0"], "refuted"),
        (["g^2 + h^2 <= 1", "3*g + 4*h > 5"], "refuted"),
        (["g^2 + h^2 <= 1", "3*g + 4*h > 4.9"], "proved"),
        (["abs(g) <= 1", "g^2 > 1"], "refuted"),
    ],
)
def test_thin_badly_scaled_and_boundary_problems(formula, expected):
    assert verdict(formula) == expected


def test_a_product_of_unknowns_is_named_with_its_remedy():
    a, c = "[1.2 0.3 0; 0.1 0.4 0.2; 0 0.3 0.5]", "[0 0 1]"
    found = decide(sheet(["posdef(P3)", f"negdef([-P3, ({a} - z3*{c})'*P3; *, -P3])"]))
    assert found.verdict == "undecided"
    assert "P3 and z3 are multiplied" in found.reason
    assert "W = P*L" in found.reason
    assert verdict(["posdef(P3)", f"negdef([-P3, (P3*{a} - z3*{c})'; *, -P3])"]) == "proved"


def test_numbers_beyond_floats_are_left_open_with_the_cause():
    found = decide(sheet(flow("[1e400 1; 0 1]")))
    assert (found.verdict, "too large" in found.reason) == ("undecided", True)


def test_the_second_solver_takes_over(monkeypatch):
    monkeypatch.setattr(conic, "_clarabel", lambda *arguments: None)
    used, scs = [], conic._scs
    monkeypatch.setattr(conic, "_scs", lambda *a: used.append(a) or scs(*a))
    assert verdict(["psd([g, 1; 1, h])", "g + 4*h <= 4.1", "g <= 1.7"]) == "proved"
    assert used


def test_linear_systems_agree_with_highs():
    random, seen = Random(1), set()
    for _ in range(60):
        a = [[random.randint(-3, 3) for _ in range(3)] for _ in range(6)]
        b = [random.randint(-3, 2) for _ in range(6)]
        row = [random.randint(-2, 2) for _ in range(3)]
        formula = [f"{text(a)}*z3 <= {text([x] for x in b)}", f"{text([row])}*z3 == 1"]
        status = linprog([0] * 3, a, b, [row], [1], bounds=(None, None)).status
        seen.add(status)
        assert verdict(formula) == {0: "proved", 2: "refuted"}[status]
    assert seen == {0, 2}


def test_lmis_with_a_planted_face_are_decided():
    """F(z) is semidefinite only at one point, where it is singular; with `>` there is none."""
    random = np.random.default_rng(2)
    for _ in range(8):
        basis = np.tril(random.integers(-2, 3, (3, 3)), -1) + np.eye(3, dtype=int)
        slopes = [np.diag([1, -1, 0]), np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]])]
        f0, f1, f2 = (text((basis.T @ m @ basis).tolist()) for m in (np.diag([0, 0, 1]), *slopes))
        matrix = f"{f0} + (g - 1/3)*{f1} + (h + 2/7)*{f2}"
        found = decide(sheet(f"psd({matrix})"))
        assert found.details["witness"] == {"g": [["1/3"]], "h": [["-2/7"]]}
        assert verdict(f"posdef({matrix})") == "refuted"


def least(cost, *conditions, **printed):
    found = decide(sheet({"minimize": cost, "subject_to": list(conditions)}, **printed))
    shown = bracket(found.statement, found.verdict)
    return [x and Fraction(x) for x in (shown["lower"], shown["upper"])], shown["infeasible"]


def test_an_optimum_that_is_a_simple_fraction_is_exact():
    assert least("g", "psd(g*[4 1; 1 4] - [1 1; 1 1])") == ([Fraction(2, 5)] * 2, None)
    assert least("abs(g - 1) + abs(h)", "g + h <= 0") == ([1, 1], None)


def test_an_irrational_optimum_is_bracketed():
    (lower, upper), _ = least("g", "psd([g, 1; 1, g/2])")
    assert lower**2 < 2 < upper**2
    assert upper - lower < 1e-6


def test_an_infimum_that_is_not_attained():
    (lower, upper), _ = least("g + h", "g + 2*h >= 1", "3*g + h > 1")
    assert lower == Fraction(3, 5) < upper < 0.6 + 1e-6


def test_infeasible_and_unbounded_problems():
    assert least("g", "psd([g, 1; 1, -g])") == ([None, None], "primal")
    assert least("g", "psd([h - g, 1; 1, h])", "h <= 3") == ([None, None], "dual")


def bounded_real(a):
    return [
        "posdef(P)",
        f"negdef([{a}'*P*{a} - P + [1 0; 0 0], {a}'*P*[2; 1]; *, [2 1]*P*[2; 1] - g])",
    ]


def peak_gain(a):
    points = np.exp(1j * np.linspace(0, np.pi, 2001))[:, None, None]
    return abs(np.linalg.solve(points * np.eye(2) - a, np.array([[2], [1]]))[:, 0, 0]).max() ** 2


def test_the_least_gamma_is_the_peak_of_the_frequency_response():
    a = np.array([[0.5, 0.2], [0.1, 0.7]])
    (lower, upper), _ = least("g", *bounded_real("[0.5 0.2; 0.1 0.7]"))
    assert lower <= peak_gain(a) <= upper <= lower * (1 + 1e-6)
    (lower, upper), _ = least("g", *bounded_real("A"), A="[0.5000 0.2000; 0.1000 0.7000]")
    assert lower <= peak_gain(a - 5e-5) < peak_gain(a + 5e-5) <= upper <= lower * 1.02


@pytest.mark.parametrize(
    ("value", "expected"), [(37.87, "proved"), (37.86, "refuted"), (37.88, "refuted")]
)
def test_a_printed_optimum_is_checked_to_its_last_digit(value, expected):
    check = {"minimize": "g", "subject_to": bounded_real("[0.5 0.2; 0.1 0.7]"), "equals": value}
    assert verdict(check) == expected


def test_gain_design_gets_a_float_optimum_and_central_values():
    claim = sheet({"minimize": "g", "subject_to": ["psd([g, 1; 1, g/2])", "g <= 9"]})
    assert estimate_minimum(claim, Budget()) == pytest.approx(2**0.5)
    assert 2 < central_values(claim, Budget())["g"][0][0] < 8.5
    assert central_values(sheet("psd([g, 1; 1, -g])"), Budget()) is None
