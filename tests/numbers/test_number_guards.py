"""Forged evidence, one piece for each guard in evaluation. Nearly all are for false verdicts."""

from dataclasses import replace
from fractions import Fraction

import pytest
from numbers_support import accept, decide, sheet

import ivverify as iv
from ivverify.checker.errors import Rejected
from ivverify.checker.numbers import interpreter
from ivverify.checker.numbers.cases import load_case
from ivverify.checker.numbers.intervals import Symbols, Unsure, bounds, spread
from ivverify.checker.numbers.optimum import bracket, ray
from ivverify.checker.terms import to_json
from ivverify.language.declare import build

PRINTED = {"x": "0.5", "y": "0.0", "S": "[1.0 1.0; 1.0 1.0]", "G": "[1.0 0.2; 0.3 1.0]"}


def m(matrix):
    return [row.split() for row in matrix.split(";")]


def case(*advice, **values):
    return {"values": values, "advice": list(advice)}


def submit(statement, verdict, cases):
    if verdict == "proved":
        values = {name: 1 if sort[0] != "matrix" else [["0"]] for name, sort in statement.variables}
        instance = case(**values | {p.name: p.center for p in statement.printed})
        return accept(
            statement, verdict, {"kind": "evaluation", "cases": cases, "instance": instance}
        )
    if verdict == "consistent":
        return accept(statement, verdict, {"kind": "rounding", "case": cases})
    kind = "counterexample" if verdict == "refuted" else "undefined"
    return accept(statement, verdict, {"kind": kind, "cases": cases})


def rejected(formula, verdict, cases, reason):
    with pytest.raises(Rejected, match=reason):
        submit(sheet(formula, **PRINTED).statement, verdict, cases)


def weights(*given, adjust=()):
    def listed(items):
        return [[i, m(y)] for i, y in enumerate(items) if y]

    return {"weights": listed(given), "adjust": list(map(listed, adjust))}


FALSE = weights("1")
STABLE = ["posdef(P)", "negdef([0.5 0; 0 0]'*P*[0.5 0; 0 0] - P)"]
GROWING = ["psd(P)", "nsd([2 0; 0 0]'*P*[2 0; 0 0] - P)"]


def lyapunov(a, *, rate="1", e="1 0; 0 1", constant="0 0; 0 0", weight="1", s="1 0; 0 1"):
    positive, decrease = (
        [m(constant), [[0, weight, m(s)]]],
        [m("0 0; 0 0"), [[1, "1", m("1 0; 0 1")]]],
    )
    return {"lyapunov": [positive, decrease], "pencil": [m(e), m(a)], "rate": rate}


@pytest.mark.parametrize(
    ("formula", "proof", "reason"),
    [
        (["g >= 0", "g <= 0"], weights("1", "1"), "sum is not negative"),
        (["g >= 0", "g <= 0", "h > 0"], weights("1", "1", "0"), "sum is not negative"),
        (["g >= 1", "g >= 0"], weights("1", "-1"), "condition 1 is not semidefinite"),
        ("g >= 1", weights("1"), "still depends on an unknown"),
        (["g >= 1", "h <= 0"], weights("1", "1"), "still depends on an unknown"),
        ("psd([g, 1; 1, g])", weights("0 -1; -1 0"), "not semidefinite"),
        ("psd([g, 1; 1, g])", weights("0 0; -1 0"), "may not be symmetric"),
        ("psd([g, 1; 1, g])", weights("1"), "wrong shape"),
        ("g >= 1", weights("", "1"), "item 1 of the system is not a condition"),
        ("g >= 1", {"weights": [[-1, m("1")]], "adjust": []}, "not a condition"),
        ("g >= 1", {"trust": "me"}, "no refutation"),
        ("g >= 1", {"choice": 0, "each": []}, "not a choice"),
        (
            ["g >= 0", "g < 0 | g > 0"],
            {"choice": 1, "each": [weights("1", "", "1")]},
            "each option",
        ),
        (
            ["g >= 0", "g < 0 | g > 0"],
            {"choice": 1, "each": [weights("1", "", "1")] * 2},
            "depends",
        ),
        (["g >= 0", "g < 0 | sqrt(g) > 1"], weights("1", "1"), "not a condition"),
        (["g >= 0", "g < 0 | 1/g > 1"], weights("1", "1"), "not a condition"),
        (["g >= 0", "g < 0 | rho(g) > 1"], weights("1", "1"), "not a condition"),
        (["g >= 0", "g < 0 | rank(g) > 0"], {"choice": 1, "each": [FALSE] * 2}, "not a choice"),
        (["g > 0", "~psd([g, 2; 2, 1])"], {"choice": 1, "each": []}, "not a choice"),
        ("psd([g, 1; 0, -1])", weights("0 0; 0 1"), "not a condition"),
        ("g >= 1", {"face": [[0, m("1")]], "then": FALSE}, "do not cancel"),
        (
            ["g >= 0", "g >= 0", "g >= 1"],
            {"face": [[0, m("1")], [1, m("-1")]], "then": weights("", "", "1", "-1")},
            "not semidefinite",
        ),
        ("psd([g, 0; 0, g])", {"products": [[0, 0]], "then": FALSE}, "only a scalar"),
        (
            ["g >= 0", "g <= 1", "g^2 < g"],
            {"products": [[0, 1]], "then": weights("", "", "1", "-1")},
            "not semidefinite",
        ),
        ("g >= 1", {"square": [[[["1", -2]]]], "then": FALSE}, "no value yet"),
        ("g >= 1", {"square": [[[["1", 1]]]], "then": FALSE}, "no value yet"),
        (
            "g >= x",
            {"square": [[[["1", 1, 1, 1, 1]]], [[["1", 1, 1, 1]]]], "then": FALSE},
            "not exact",
        ),
        (["g >= 0.52", "g <= x"], weights("1", "1"), "sum is not negative"),
        (["x*g >= 1", "g <= 1.9"], weights("1", "1/2"), "still depends"),
        (["x*g >= 1", "g <= 1.9"], weights("1", "1/2", adjust=[("", "-1")]), "sum is not negative"),
        (["x*g >= 1", "g <= 1.9"], weights("1", "1/2", adjust=[("", "1")]), "may be singular"),
        (["y*g >= 1", "g <= 0"], weights("1", "0", adjust=[("", "-1")]), "may not be definite"),
        (["y*g >= 1", "g <= 0"], weights("1", "", adjust=[("", "-1")]), "not given"),
        (["x*g + y*h >= 1", "g <= 1"], weights("1", "1/2", adjust=[("", "-1")]), "one direction"),
        (STABLE, lyapunov("2 0; 0 0"), "not P's decrease"),
        (STABLE, lyapunov("1/2 0; 0 0"), "not unstable"),
        (STABLE, lyapunov("1/2 0; 0 0", weight="-1"), "is not positive"),
        (STABLE, lyapunov("1/2 0; 0 0", constant="-1 0; 0 0"), "constant is not semidefinite"),
        (GROWING, lyapunov("2 0; 0 0"), "neither Lyapunov inequality is strict"),
        (["posdef(P)", GROWING[1]], lyapunov("2 0; 0 0", s="1 0; 0 0"), "neither"),
        (["posdef(P)", "psd(0*P)"], lyapunov("1 0; 0 0", e="1 0; 0 0"), "pencil is singular"),
    ],
)
def test_a_forged_refutation(formula, proof, reason):
    radius = {"lower": "0", "below": None, "upper": "9", "above": {"vector": m("1; 1")}}
    rejected(formula, "refuted", case({"none": proof}, radius), reason)


def test_the_honest_forms_of_those_refutations_pass():
    for formula, proof in (
        (["g > 0", "g <= 0"], weights("1", "1")),
        (["x*g >= 1", "g <= 1.8", "g >= 0"], weights("1", "11/20", "1/20", adjust=[("", "", "1")])),
    ):
        statement = sheet(formula, **PRINTED).statement
        assert submit(statement, "refuted", case({"none": proof})).verdict == "refuted"


def near(start, *directions):
    return {"witness": {"g": m(start)}, "adjust": [{"g": m(d)} for d in directions]}


@pytest.mark.parametrize(
    ("formula", "advice", "reason"),
    [
        (["g > 0", "g < 0"], [], "no witness and no refutation"),
        (["g > 0", "g < 0"], [{"witness": {"g": m("0")}}], "false at the witness"),
        ("g > 0", [{"witness": {"h": m("1")}}], "values are needed"),
        ("g > 0", [{"witness": {"g": m("1 1")}}], "wrong shape"),
        ("g > 0", [{"witness": {"g": [[1]]}}], "a rational is text"),
        ("P(1,2) > P(2,1)", [{"witness": {"P": m("0 1; 0 0")}}], "not symmetric"),
        ("D(1,2) > 0", [{"witness": {"D": m("0 1; 1 0")}}], "not diagonal"),
        ("g == sign(-g - y)", [{"witness": {"g": [[[["1", 2]]]]}}], "no value yet"),
        ("y*g == 1", [near("0", "1")], "may be singular"),
        (["x*g == 1", "g >= 1.9"], [near("2", "2")], "unknown near the witness"),
        (["x*g == 1", "g == 2"], [near("2", "2")], "one direction"),
        ("g + g^2 == -x", [near("0", "1")], "not affine"),
        ("g + abs(g) == -x", [near("0", "1")], "not affine"),
        ("posdef(S)", [None], "may or may not be definite"),
        ("psd(S)", [m("1 0; 1 0")], "basis is singular"),
        ("psd(S)", [m("1 1; 1 -1")], "may or may not be definite"),
        ("psd(S)", [[[[["1", 1]], "0"], ["0", "1"]]], "basis is singular"),
        ("psd(G)", [], "may not be symmetric"),
        ("sqrt(y) >= 0", [], "may be undefined"),
        ("log(y + 0.05) < 0", [], "may be undefined"),
        ("abs(1/y) >= 0", [], "may be singular"),
        ("abs(1/(x - 0.45)) >= 0", [], "may be singular"),
        ("invertible(S + [0.01 0; 0 0])", [], "may be singular"),
        ("rank(S) == 1", [], "unknown"),
        ("sign(y) >= 0", [], "unknown"),
        ("sin(1)^2 + cos(1)^2 > 1", [], "unknown"),
        ("rho([2 0; 0 0]) < 1", [], "no bounds"),
    ],
)
def test_a_forged_proof_by_evaluation(formula, advice, reason):
    rejected(formula, "proved", case(*advice), reason)


@pytest.mark.parametrize("measure", [bounds, spread])
def test_an_unknown_has_no_bounds(measure):
    with pytest.raises(Unsure, match="an unknown is used"):
        measure(Symbols(lambda work: None).unknown())


ONE = {"vector": m("1")}
ONES = {"vector": m("1; 1")}


@pytest.mark.parametrize(
    ("members", "above", "reason"),
    [
        ("[0 0; 0 2]", ONES, "grows faster"),
        ("[0 0; 0 0], [0 0; 1 -2]", ONES, "grows faster"),
        ("[0 0; 0 2]", {"vector": m("1; 0")}, "not positive"),
        ("[0 0; 0 2]", {"form": m("1 0; 0 0")}, "not positive definite"),
        ("[0 0; 0 0], [0 0; 0 2]", {"form": m("1 0; 0 1")}, "grows too fast"),
        ("[0 0; 0 2]", {"form": m("1 9; 0 1")}, "may not be symmetric"),
        ("[0 2; 0 0], [0 0; 2 0]", {"steps": 2, "then": ONES}, "grows faster"),
        ("[0 0; 0 2]", {"steps": 0, "then": ONES}, "no proof"),
        ("[0 2; 0 0], [0 0; 2 0]", {"steps": 60, "then": ONES}, "operations"),
        ("[0 0; 0 2]", {"transposed": ONES}, "grows faster"),
        ("[0 0; 0 2]", {"vertices": m("1; 0"), "weights": [m("0")], "then": ONE}, "do not span"),
        (
            "[0 0; 0 2]",
            {"vertices": m("1 0; 0 1"), "weights": [m("0 0; 0 0")], "then": ONES},
            "faster",
        ),
        (
            "[0 0; 0 0], [0 0; 0 2]",
            {"vertices": m("1 0; 0 1"), "weights": [m("0 0; 0 0")], "then": ONES},
            "each matrix",
        ),
        ("[0 2; 2 0]", {"split": 1, "first": ONE, "second": ONE}, "not block triangular"),
        ("[0 0; 0 2]", {"split": 1, "first": ONE, "second": ONE}, "grows faster"),
        ("[2 0; 0 0]", {"split": 1, "first": ONE, "second": ONE}, "grows faster"),
        ("[0 0; 0 2]", {"split": 2, "first": ONES, "second": ONES}, "no proof"),
        ("[0 0; 0 2*x]", ONES, "grows faster"),
    ],
)
def test_a_forged_upper_bound_on_a_radius(members, above, reason):
    advice = {"lower": "0", "below": None, "upper": "1", "above": above}
    rejected(f"jsr({members}) <= 1", "proved", case(advice), reason)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({}, "does not grow"),
        ({"form": m("-1 0; 0 -1")}, "not positive at v"),
        ({"form": m("0 0; 0 0")}, "not positive at v"),
        ({"form": m("1 1; 0 0")}, "not symmetric"),
        ({"word": []}, "does not name a product"),
        ({"word": [1]}, "does not name a product"),
        ({"word": [-1]}, "does not name a product"),
        ({"word": [0] * 65}, "does not name a product"),
    ],
)
def test_a_forged_lower_bound_on_a_radius(change, reason):
    below = {"word": [0], "form": m("1 0; 0 0"), "vector": m("1; 0")} | change
    advice = {"lower": "1", "below": below, "upper": "1", "above": ONES}
    rejected("rho([0.5 0; 0 0]) >= 1", "proved", case(advice), reason)
    rejected("rho([0.5 0; 0 0]) >= 1", "proved", case(advice | {"upper": "1/2"}), "out of order")


def cut(at, place=("x", 0, 0)):
    return {"cut": list(place), "at": at, "below": case(), "above": case()}


@pytest.mark.parametrize(
    ("formula", "verdict", "cases", "reason"),
    [
        ("x >= 0.5", "proved", cut("1/2"), "should be true"),
        ("x <= 0.5", "proved", cut("1/2"), "should be true"),
        ("x > 0.5", "refuted", cut("1/2"), "should be false"),
        ("x < 0.5", "refuted", cut("1/2"), "should be false"),
        ("x > 0", "proved", cut("9/20"), "misses the box"),
        ("psd(S)", "proved", cut("1", ("S", 1, 0)), "misses the box"),
        ("x > 0.5", "refuted", case(x=m("1/2")), "values are needed"),
        ("x >= 0.5", "proved", case(x=m("1/2")), "does not cover"),
        ("x >= 0.5", "proved", {"none": FALSE, "advice": []}, "not ruled out"),
        ("1/y > 0", "ill-formed", case(), "should be undefined"),
        ("x > 0.55", "consistent", case(x=m("551/1000")), "does not round"),
        ("G(2,2) < 0.95", "consistent", case(G=m("1 1/5; 3/10 9/10")), "does not round"),
        ("x > 0.55", "consistent", case(x=m("11/20")), "should be true"),
        ("1 > 0", "consistent", case(), "only a claim about printed"),
    ],
)
def test_a_forged_cover_of_the_box(formula, verdict, cases, reason):
    rejected(formula, verdict, cases, reason)


def test_a_forged_definition_of_a_printed_value():
    statement = sheet(["x == sqrt(2)", "S == [1 1.01; 1 1]", "psd(S)"], **PRINTED).statement
    (_, _, root), (_, _, lopsided) = statement.conclusion[1:3]
    for name, term, reason in (
        ("x", root, "does not round"),
        ("x", ("number", Fraction(1, 2)), "not defined by a term of the statement"),
        ("x", lopsided, "is 2 x 2"),
        ("S", lopsided, "not symmetric"),
        ("g", root, "only a printed value"),
    ):
        with pytest.raises(Rejected, match=reason):
            forged = case(x=m("1/2"), S=m("1 1; 1 1")) | {"defined": [[name, term]]}
            submit(statement, "consistent", forged)


def test_one_instance_is_no_proof_and_no_rounding():
    statement = build("claim", lambda c: c.show(c.scalar("t") <= c.printed("x", "0.5"))).statement
    with pytest.raises(Rejected, match="does not cover"):
        submit(statement, "proved", case(t=m("0")))
    with pytest.raises(Rejected, match="left open"):
        submit(statement, "consistent", case(t=m("0"), x=m("1/2")))


def test_an_open_horizon_is_not_taken_for_a_short_one():
    def write(c):
        x = c.state("x", 0)
        x.next = x + 1
        c.show(iv.always(x <= 5))

    with pytest.raises(Rejected, match="not a choice"):
        submit(
            build("claim", write).statement,
            "proved",
            {"none": {"choice": 0, "each": []}, "advice": []},
        )


def test_values_are_checked_against_their_sorts():
    def write(c):
        sigma, u = c.switching("sigma", modes=2), c.vector("u", 2)
        c.assume(iv.always(c.scalar("a", per=sigma) >= 0, c.scalar("w", per=iv.step) >= 0))
        c.show(iv.unit(u))

    statement = build("claim", write).statement
    good = {"K": 0, "sigma": [1], "u": m("1; 1"), "a": [m("0")] * 2, "w": [m("0")]}
    assert submit(statement, "refuted", case(**good)).verdict == "refuted"
    for change, reason in (
        ({"sigma": [3]}, "out of range"),
        ({"sigma": [True]}, "out of range"),
        ({"K": -1}, "out of range"),
        ({"a": 1}, "needs a list"),
        ({"a": [m("0")]}, "one value for each mode"),
        ({"w": [m("-1")]}, "should be true"),
        ({"u": m("0; 1")}, "should be false"),
    ):
        with pytest.raises(Rejected, match=reason):
            submit(statement, "refuted", case(**good | change))


@pytest.mark.parametrize("start", ["exact", "printed"])
def test_numbers_that_double_in_length_meet_the_limit_on_work(monkeypatch, start):
    def write(c):
        x = c.state("x", c.printed("a", "0.3") if start == "printed" else 0.3)
        x.next = x * x
        c.show(iv.at(x, 200) > 1)

    monkeypatch.setattr(interpreter, "MAX_WORK", 50_000)
    with pytest.raises(Rejected, match="operations"):
        submit(build("claim", write).statement, "refuted", case())


def test_the_parts_of_a_box_share_one_limit_on_work(monkeypatch):
    def tree(low, high, depth):
        at = (low + high) / 2
        if not depth:
            return case()
        return cut(at) | {"below": tree(low, at, depth - 1), "above": tree(at, high, depth - 1)}

    monkeypatch.setattr(interpreter, "MAX_WORK", 500)
    statement, ends = sheet("x > 0", **PRINTED).statement, (Fraction(9, 20), Fraction(11, 20))
    assert submit(statement, "proved", tree(*ends, 2)).verdict == "proved"
    with pytest.raises(Rejected, match="operations"):
        submit(statement, "proved", tree(*ends, 8))


def test_a_bracket_is_read_only_from_parts_about_one_problem():
    statement = decide(sheet({"minimize": "g", "subject_to": ["g >= 2"]})).statement
    assert bracket(statement) == {"lower": "2", "upper": "2", "infeasible": None}
    assert bracket(statement, "refuted") == dict.fromkeys(("lower", "upper", "infeasible"))
    _, problem, upper, (_, (_, unknowns, (_, condition, limit))) = statement.conclusion
    other_cost = (
        "not",
        ("exists", unknowns, ("and", condition, ("lt", ("minus", limit[1]), limit[2]))),
    )
    stricter = ("not", ("exists", unknowns, ("and", condition, condition, limit)))
    undenied = ("exists", unknowns, ("and", condition, limit))
    for part in (other_cost, stricter, undenied):
        assert (
            bracket(replace(statement, conclusion=("and", problem, upper, part)))["lower"] is None
        )


@pytest.mark.parametrize(
    ("template", "true", "false"),
    [
        ("rho([0.5 1; 0.1 {}]) < 1", 0.79, 0.81),
        ("jsr([0 {}; 0 0], [0.1 0; 2 0]) < 1", 0.4, 0.6),
        ("posdef(P) & negdef([0.5 1; 0.1 {0}]'*P*[0.5 1; 0.1 {0}] - P)", 0.79, 0.81),
        ("psd([g, 1; 1, h]) & g + h <= {}", 2, 1.99),
        ("abs(K) <= 1 & G*K == [{}; 0]", 0.5, 1.5),
    ],
)
def test_evidence_does_not_carry_over_to_a_neighbour_with_the_other_answer(template, true, false):
    claims = [sheet(template.format(value), **PRINTED) for value in (true, false)]
    found = list(map(decide, claims))
    assert [f.verdict for f in found] == ["proved", "refuted"]
    for finding, other in zip(found, reversed(claims), strict=True):
        with pytest.raises(Rejected):
            accept(other.statement, finding.verdict, finding.evidence)


def test_a_case_at_the_printed_values_replays():
    found = decide(sheet("rho(G) < 1", **PRINTED))
    assert load_case(found.statement, to_json(found.details["case"])).judge()[1].status == "false"


@pytest.mark.parametrize("cost", ["g*g - g", "-abs(g)", "g + 1/g", "g^2 - g"])
def test_only_an_affine_problem_has_a_ray(cost):
    claim = sheet({"minimize": cost, "subject_to": ["g >= 0"]})
    assert ray(claim.statement.conclusion, claim.objective) is None
    claim = sheet({"minimize": "-g/2", "subject_to": [f"{cost} <= 0"]})
    assert ray(claim.statement.conclusion, claim.objective) is None


def test_one_infeasible_instance_is_no_infeasible_problem():
    def write(c):
        g = c.scalar("g")
        c.show(iv.exists(g, g >= 0, g <= c.scalar("t")))

    assert bracket(build("claim", write).statement, "refuted")["infeasible"] is None


def test_a_run_of_fixed_length_is_proved_by_evaluation():
    def write(c):
        x = c.state("x", 0)
        x.next = x + 1
        c.show(iv.always(x <= 5, until=5))

    assert decide(build("claim", write)).verdict == "proved"
