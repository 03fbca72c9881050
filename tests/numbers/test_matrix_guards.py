"""Forged advice for matrix functions, roots and ball arithmetic: one piece for each guard."""

from fractions import Fraction

import numpy as np
import pytest
from numbers_support import accept, decide, sheet

from ivverify.checker import linalg
from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.evaluate import Evaluator
from ivverify.checker.numbers.expansion import Expansion
from ivverify.checker.terms import to_json


def m(matrix):
    return [row.split() for row in matrix.split(";")]


def rejected(formula, verdict, advice, reason, **printed):
    statement = sheet(formula, **printed).statement
    cases = {"values": {}, "advice": advice}
    instance = {"values": to_json({p.name: p.center for p in statement.printed}), "advice": []}
    evidence = {
        "proved": {"kind": "evaluation", "cases": cases, "instance": instance},
        "refuted": {"kind": "counterexample", "cases": cases},
        "ill-formed": {"kind": "undefined", "cases": cases},
    }
    with pytest.raises(Rejected, match=reason):
        accept(statement, verdict, evidence[verdict])


def exactly(x):
    """The advice for the abscissa or the radius of a scalar."""
    below = {"word": [0], "form": m("1"), "vector": m("1")}
    return {"lower": x, "below": below, "upper": x, "above": {"vector": m("1")}}


def riccati(solution, slack, gain):
    return {"solution": m(solution), "slack": m(slack), "gain": m(gain)}


def hinf(lower, upper, form="1", point=("0", "0"), vector="1; 0"):
    return {
        "lower": lower,
        "point": list(point),
        "input": m(vector),
        "upper": upper,
        "form": m(form),
    }


def spectrum(value, vectors="1", inverse="1"):
    return {"vectors": m(vectors), "inverse": m(inverse), "values": m(value)}


def sylvester(left, right):
    return {"solution": m("0"), "left": left, "right": right}


CARE, LAG = "care(0, 1, 1, 1)", "norm(ss(-1, 1, 1, 0), Inf)"  # both are 1
NILPOTENT = "[0 1; 0 0]"
BELOW = {"word": [0], "form": m("1"), "vector": m("1")}


@pytest.mark.parametrize(
    ("formula", "advice", "reason"),
    [
        ("abscissa(1) < 0", [exactly("-1")], "vector grows"),
        ("abscissa(-2) > -1", [exactly("1")], "does not grow"),
        ("abscissa(-2) > 0", [exactly("2") | {"below": BELOW | {"word": [0, 0]}}], "the word"),
        (
            f"abscissa({NILPOTENT} + eye(2)) < 2",
            [{"lower": "1", "below": None, "upper": "1", "above": {"steps": 2, "then": {}}}],
            "no proof",
        ),
        (f"{CARE} == -1", [riccati("-1", "0", "-1"), exactly("1")], "not stabilising"),
        (f"{CARE} == 2", [riccati("2", "0", "2"), exactly("-2")], "not solved exactly"),
        (f"{CARE} > 1", [riccati("2", "1/2", "2"), exactly("-2")], "no subsolution"),
        (f"{CARE} < 1", [riccati("1/2", "1/4", "1"), exactly("-1")], "no supersolution"),
        ("care(-1, 0, 0, 0) == 0", [riccati("0", "0", "0"), exactly("-1")], "not solved exactly"),
        (f"care(-eye(2), [0; 0], {NILPOTENT}, 1) == 0", [], "may not be symmetric"),
        ("care(-eye(2), [0; 0], eye(2), 1) == 0", [riccati("0 1; 0 0", "0", "0")], "not symmetric"),
        (f"{LAG} < 1", [exactly("-1"), hinf("0", "1/2")], "does not dissipate"),
        (f"{LAG} > 1", [exactly("-1"), hinf("2", "2")], "gain is less"),
        (f"{LAG} > 1", [exactly("-1"), hinf("2", "2", vector="0; 0")], "gain is less"),
        (f"{LAG} > 1", [exactly("-1"), hinf("2", "2", point=("-1/2", "0"))], "a stable one"),
        (f"{LAG} > 1", [exactly("-1"), hinf("3", "2")], "out of order"),
        (f"{LAG} > 9", [exactly("-1") | {"upper": "1"}], "may not be stable"),
        (
            "norm(ss(0, 1, 1, 0, 1), Inf) > 1",
            [exactly("0"), hinf("2", "2", point=("1/2", "0"))],
            "a stable one",
        ),
        (
            "sylvester(1, -1, 0) == 0",
            [sylvester(spectrum("1 0"), spectrum("-1 0"))],
            "more than one",
        ),
        (
            "sylvester(1, -1, 0) == 0",
            [sylvester(spectrum("2 0"), spectrum("-1 0"))],
            "more than one",
        ),
        ("dlyap(2, 1/2, 0) == 0", [sylvester(spectrum("2 0"), spectrum("1 0"))], "more than one"),
        ("sylvester(1, 1, 1) == 0", [sylvester(spectrum("1 0"), spectrum("1 0"))], "unknown"),
        ("sylvester(1, -1, 0) == 0", [sylvester(spectrum("1 1"), spectrum("-1 0"))], "do not fit"),
        (
            "sylvester(1, -1, 0) == 0",
            [sylvester(spectrum("2 0", "0"), spectrum("-1 0"))],
            "singular",
        ),
        ("sylvester(-1, 1, 0) == 0", ["stable"], "no Lyapunov equation"),
        ("lyap(1, 2) == 0", ["stable", exactly("1")], "may not be stable"),
        ("inv([1 1; 1 1]) >= 0", ["balls", m("1 0; 0 1")], "may be singular"),
        ("~psd([1 0; 0 1])", ["balls", m("1; 0")], "false"),
        ("~psd([1 1; 1 1])", ["balls", m("1; -1")], "may or may not"),
    ],
)
def test_a_forged_enclosure(formula, advice, reason):
    rejected(formula, "proved", advice, reason)


@pytest.mark.parametrize(
    ("formula", "hidden", "basis", "rest", "reason"),
    [
        ("care(1, 1, 1, 1)", "input", "1", [], "no hidden modes"),
        ("care(1, 1, 1, 1)", "input", "0", [], "echelon"),
        ("care(-1, 0, 1, 1)", "input", "1", [exactly("-1")], "no harm"),
        ("care(1, 1, 0, 1)", "cost", "1", [exactly("1")], "no harm"),
        (f"care({NILPOTENT}, [0; 1], eye(2), 1)", "input", "1; 0", [], "no hidden modes"),
        ("care(1, 1, 0, 1)", "output", "1", [], "from the input or"),
    ],
)
def test_a_forged_lack_of_a_riccati_solution(formula, hidden, basis, rest, reason):
    rejected(f"{formula} > 0", "ill-formed", [{"hidden": hidden, "basis": m(basis)}, *rest], reason)


@pytest.mark.parametrize(("multiplier", "reason"), [("-1", "negative"), ("9", "too fast")])
def test_multipliers_must_cover_the_rounding(multiplier, reason):
    above = {"form": m("1"), "multipliers": m(multiplier)}
    advice = {"lower": "0", "below": None, "upper": "13/25", "above": above}
    rejected("rho(x) < 0.53", "proved", [advice], reason, x="0.5")


def test_a_rank_that_the_rounding_may_change_has_no_pseudoinverse():
    rejected("pinv(G) > -9", "proved", [], "rank", G="[1.0 1.0; 1.0 1.0]")


def root(witness, radius, inverse, name="g"):
    return {
        "witness": {name: m(witness)},
        "root": {"radii": {name: m(radius)}, "inverse": m(inverse)},
    }


def formula_for(name, *term):
    zeros = {name: m("0 0; 0 0")}
    return {"witness": zeros, "root": {"unknown": name, "equation": list(term)}}


EYE, SHEAR = ["eye", 2], ["const", m("1 1; 0 1")]


@pytest.mark.parametrize(
    ("formula", "advice", "reason"),
    [
        ("g^2 == -1/100", root("0", "1", "1"), "Krawczyk"),
        ("g^2 == 2", root("1", "1/10", "5"), "Krawczyk"),
        ("g^2 == 2", root("1", "1", "0"), "Krawczyk"),
        ("g + sign(g)/9 == 1/99", root("0", "1", "1"), "continuous"),
        (["g == 0", "g == 1/9"], root("0", "1", "1"), "one entry that moves"),
        (["g^2 == 2", "g > 1.415"], root("707/500", "1/100", "35"), "near the witness"),
        ("P*P == [2 1; 0 2]", root("1 0; 0 1", "1 1; 0 1", "1", "P"), "not symmetric"),
        ("X - X == eye(2)", formula_for("X", "sylvester", EYE, EYE, EYE), "not the equation"),
        ("2*X == 1", formula_for("X", "sylvester", EYE, EYE, EYE), "not the equation"),
        ("2*X == X'", formula_for("X", "sylvester", EYE, EYE, ["transpose", ["var", "X"]]), "fit"),
        ("2*P == [1 1; 0 1]", formula_for("P", "sylvester", EYE, EYE, SHEAR), "may not be symm"),
        ("2*X == eye(2)", formula_for("X", "care", EYE, EYE, EYE), "no equation"),
    ],
)
def test_a_forged_root(formula, advice, reason):
    rejected(formula, "proved", [advice], reason)


def test_a_root_moves_no_printed_number_from_inside_an_existence():
    advice = {"witness": {"g": m("0")}, "root": {"radii": {"x": m("1")}, "inverse": m("1")}}
    rejected("x + 0*g == 0.5", "proved", [advice], "cannot be moved", x="0.5")


def test_a_root_must_round_to_the_printed_number():
    evidence = decide(sheet("x^2 == 2", x="1.414")).evidence
    evidence["case"]["values"]["x"] = m("14142135623731/10000000000000")
    with pytest.raises(Rejected, match="does not round"):
        accept(sheet("x^2 == 2", x="1.415").statement, "consistent", evidence)


def weights(*pairs):
    return {"weights": [[index, m(y)] for index, y in pairs], "adjust": []}


@pytest.mark.parametrize(
    ("formula", "proof", "reason"),
    [
        ("g > 0", {"congruences": [[0, m("0")]], "then": weights((1, "1"))}, "not negative"),
        ("g == 0", {"congruences": [[0, m("1 1")]], "then": {}}, "stay a scalar"),
        ("g > 0", {"sign": [["-1", -1]], "each": [weights((0, "1"), (1, "1"))] * 2}, "unknown"),
        ("g > 0", {"root": ["1", "0", "1"], "between": ["-1", "1"], "then": {}}, "change sign"),
        ("g > 0", {"root": ["0"] * 9, "between": ["-1", "1"], "then": {}}, "admissible"),
        (["g == 0", "psd(P)"], {"products": [[0, 1]], "then": {}}, "only a scalar"),
    ],
)
def test_a_forged_step_of_a_refutation(formula, proof, reason):
    rejected(formula, "refuted", [{"none": proof}], reason)


def test_the_root_of_a_negative_unknown_is_not_false():
    assert decide(sheet(["sqrt(g) > 1", "sqrt(g) < 0"])).verdict == "undecided"


@pytest.mark.parametrize(
    ("term", "symmetric"),
    [
        ("G'*S*G - S", True),
        ("G*S + S*G'", True),
        ("x*G*inv(S + G'*G)*G'/3", True),
        ("[S, S*G; G'*S, He(G)] + eye(4)", True),
        ("G*S", False),
        ("S*(S + G'*G)", False),
        ("inv(G)", False),
        ("[S, G; G, S]", False),
        ("expm(G)*expm(G)", False),
        (
            "[0, zeros(1, 2), zeros(1, 2); zeros(2), S, [0; 0]*0; zeros(2, 1), zeros(2), zeros(2)]",
            False,
        ),
    ],
)
def test_symmetry_by_form(term, symmetric):
    printed = {"x": "0.5", "S": "[2.0 1.0; 1.0 3.0]", "G": "[1.0 0.2; 0.3 1.0]"}
    statement = sheet(f"psd({term})", **printed).statement
    node = statement.conclusion[1]
    evaluator = Evaluator(statement, {p.name: list(map(list, p.center)) for p in statement.printed})
    assert Expansion(evaluator, evaluator.top).is_symmetric(node) == symmetric


@pytest.mark.parametrize("seed", range(20))
def test_cholesky_says_definite_only_of_what_is_so_at_every_corner(seed):
    random, n = np.random.default_rng(seed), 2 + seed % 4
    scales = [Fraction(10) ** int(k) for k in random.integers(-30, 30, n)]
    g = random.integers(-9, 10, (n, n - 1))

    def scaled(shift, ones=0):
        rows = (g @ g.T * (not ones)).tolist()
        return [
            [(x + ones + shift * (i == j)) * scales[i] * scales[j] for j, x in enumerate(row)]
            for i, row in enumerate(rows)
        ]

    tiny = Fraction(1, 10**20)
    assert linalg.is_clearly_definite(scaled(tiny))
    assert not linalg.is_clearly_definite(scaled(0))
    assert not linalg.is_clearly_definite(scaled(-(tiny**3)))
    assert not linalg.is_clearly_definite(scaled(tiny), scaled(0, ones=tiny))


@pytest.mark.parametrize("seed", range(20))
def test_full_rank_modulo_a_prime_is_full_rank(seed):
    random = np.random.default_rng(seed)
    rows, inner, cols = random.integers(1, 7, 3)
    whole = random.integers(-2, 3, (rows, inner)) @ random.integers(-2, 3, (inner, cols))
    a = [[Fraction(int(x), j + 1) for j, x in enumerate(row)] for row in whole]
    assert linalg.has_full_rank(a) == (linalg.rank(a) == min(rows, cols))


@pytest.mark.parametrize(
    ("conditions", "factor", "reason"),
    [
        (["psd(P)", "psd(P - 4*P)"], "2", "neither"),
        (["posdef(P)", "posdef(P - P/4)"], "2", "another form"),
        (["posdef(P)", "posdef(P - 0.25*P)"], "1/2", "not unstable"),
        (["posdef(P)", "posdef(P - 4*P + eye(2))"], "2", "wrong sign"),
        (["posdef(P)", "posdef(P - 4*P + 0*inv(P - eye(2)))"], "2", "no LMI"),
        (["posdef(D)", "posdef(D - 4*D)"], "2", "not symmetric"),
    ],
)
def test_a_forged_instability(conditions, factor, reason):
    matrix = ["scale", ["number", factor], EYE]
    advice = {"unstable": {"matrix": matrix, "rate": "1", "continuous": False, "parts": [0, 1]}}
    below = {"word": [0], "form": m("1 0; 0 1"), "vector": m("1; 0")}
    radius = {"lower": factor, "below": below, "upper": factor, "above": {"vector": m("1; 1")}}
    rejected(conditions, "refuted", [advice, radius], reason)
