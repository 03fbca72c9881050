"""Advice and cases, written out: each that is accepted beside a twin that must be rejected."""

# ruff: noqa: E501  (a table, with one case on each line)

from fractions import Fraction

import pytest
from checker.writing import certificate, read, statement, twins

from ivverify.checker.certificate import check
from ivverify.checker.errors import Rejected
from ivverify.checker.numbers import spectral
from ivverify.checker.numbers.enclosures import Arithmetic
from ivverify.checker.numbers.intervals import Unsure
from ivverify.checker.numbers.optimum import bracket, ray
from ivverify.checker.statement import Statement
from ivverify.checker.terms import to_json


def m(text):
    return [row.split() for row in text.split(";")] if isinstance(text, str) else text


def case(*advice, **values):
    return {
        "values": {name: m(value) for name, value in values.items()},
        "advice": list(advice),
    }


def w(*given):
    return [[index, m(y)] for index, y in enumerate(given) if y]


def weights(*given, adjust=()):
    return {"weights": w(*given), "adjust": [w(*direction) for direction in adjust]}


def none(proof, *more):
    return case({"none": proof}, *more)


def radius(upper, above, lower="0", word=(0,), form="1", vector="1"):
    below = {"word": list(word), "form": m(form), "vector": m(vector)}
    return {"lower": lower, "below": below, "upper": upper, "above": above}


def vector(text):
    return {"vector": m(text)}


def lyapunov(a, rate="1", e="1", k="0", weight="1", s="1", extra="0"):
    parts = [m(k), [[0, weight, m(s)]]], [m(extra), [[1, "1", m("1")]]]
    return {"lyapunov": list(parts), "pencil": [m(e), m(a)], "rate": rate}


def cut(at, below, above, place=("x", 0, 0)):
    return {"cut": list(place), "at": at, "below": below, "above": above}


X = "given x=scalar // printed x const([[2]]), const([[1]]) // "  # from 1 to 3
S = "given S=symmetric(2) // printed S const([[2, 2], [2, 3]]), const([[0.1, 0.1], [0.1, 0.1]]) // "
G, GH, P = "show exists(g=scalar)", "show exists(g=scalar, h=scalar)", "show exists(p=scalar)"
ONE, ONES, TWO = vector("1"), vector("1; 1"), radius("2", vector("1"), "2")
PAIR = "jsr(i=mode(2))(table(i, const([[0, 4], [0, 0]]), const([[0, 0], [1, 0]])))"
SHIFTED = [[[str(n)], ["1", 1]] for n in range(3)]  # x - 2, x - 1 and x, in the symbol of x
BY_STEPS = {"steps": 2, "then": ONES}
RUN = "given w=family(scalar, step), K=step // "

# The verdict, the statement and the evidence. The text or else the evidence comes as twins.
# fmt: off
TWINS = {
    "a strict sum": ("refuted", G + "(g «>|>=» 0 and g <= 0)", none(weights("1", "1"))),
    "a small strict weight": ("refuted", G + "(g «>|>=» 0 and g <= 0)", none(weights("1/2", "1/2"))),
    "a strict condition with no weight": ("refuted", GH + "(g > 0 and h >= 0 and h <= 0 and g <= 0)", (none(weights("1", "0", "0", "1")), none(weights("0", "1", "1")))),
    "a strict sum above zero": ("refuted", G + "(g > 0 and g <= «0|0.5»)", none(weights("1", "1"))),
    "a sum just below zero": ("refuted", G + "(g >= «0.5|0» and g <= 0)", none(weights("1", "1"))),
    "an equation takes any weight": ("refuted", G + "(g >= 1 and g «==|>=» 0)", none(weights("1", "-1"))),
    "the largest value of a sum": ("refuted", X + G + "(g >= «3.5|2» and g <= x)", none(weights("1", "1"))),
    "a matrix weight": ("refuted", G + "(psd([[g, 1], [1, g]]) and g <= «0.5|1»)", none(weights("1 -1; -1 1", "2"))),
    "the last option": ("refuted", G + "(g == 0 and (g > 1 or g < «-1|1»))", none({"choice": 1, "each": [weights("-1", "", "1"), weights("1", "", "1")]})),
    "a square": ("refuted", G + "(g * g «<|<=» 0)", none({"square": [[[["1", -1]]]], "then": weights("1", "1")})),
    "a square of two": ("refuted", G + "(g * g - 2 * g + «2|1» <= 0)", none({"square": [[[["1", -1]]], ["1"]], "then": weights("1", "1 -1; -1 1")})),
    "a product": ("refuted", GH + "(g >= 0 and h >= 0 and g * h «<|<=» 0)", none({"products": [[0, 1]], "then": weights("", "", "1", "1")})),
    "a product with an equation": ("refuted", GH + "(g >= 0 and h «==|>=» 0 and g * h > 0)", none({"products": [[0, 1]], "then": weights("", "", "1", "-1")})),
    "a product of scalars": ("refuted", GH + "(g >= 0 and psd(«h|h * eye(2)») and g * h < 0)", none({"products": [[0, 1]], "then": weights("", "", "1", "1")})),
    "a face": ("refuted", G + "(psd([[«0|1», g], [g, 1]]) and g >= 1)", none({"face": w("1 0; 0 0"), "then": weights("", "1", "", "", "-1")})),
    "what follows from a face": ("refuted", G + "(psd([[0, g], [g, 1]]) and g >= «1|0»)", none({"face": w("1 0; 0 0"), "then": weights("", "1", "", "", "-1")})),
    "a strict weight that may vanish": ("refuted", X + G + "(g > 0 and (x - «0|1») * g <= 0)", (none({"weights": [[0, [[[["2"], ["1", 1]]]]], [1, m("1")]], "adjust": []}), none({"weights": [[0, [[[["1"], ["1", 1]]]]], [1, m("1")]], "adjust": []}))),
    "a diagonal unknown": ("refuted", "show exists(D=«diagonal|symmetric»(2))(slice(D, 1, 2, 0, 1) > 0)", none(weights("1"))),
    "a family with three indices": ("refuted", "show exists(F=family(scalar, step, step, step))(F[0, 1, 2] > F[0, 1, «2|3»])", none(weights("1"))),
    "a cosine is at most 1": ("refuted", G + "(cos(g) «>|>=» 1)", none(weights("1", "", "", "", "1"))),
    "an absolute value is at least each sign": ("refuted", G + "(abs(g) <= 1 and g «<|<=» -1)", none(weights("1", "1", "", "1"))),
    "an absolute value is at least itself": ("refuted", G + "(abs(g) <= 1 and g «>|>=» 1)", none(weights("1", "1", "1"))),
    "an absolute value is one of two": ("refuted", G + "(abs(g) «>|>=» 0 and g == 0)", none({"choice": 4, "each": [weights("1", "-1", "", "", "", "-1"), weights("1", "1", "", "", "", "-1")]})),
    "a sine": ("refuted", G + "(sin(g) «>|>=» 1)", none(weights("1", "", "1"))),
    "a cosine": ("refuted", G + "(cos(g) «<|<=» -1)", none(weights("1", "", "", "1"))),
    "a circle": ("refuted", G + "(sin(g) * sin(g) + cos(g) * cos(g) «<|<=» 1)", none(weights("1", "", "", "", "", "1"))),
    "a step is not negative": ("refuted", "show exists(k=step)(count(k) «<|<=» 0)", none(weights("1", "1"))),
    "an inner existence": ("refuted", G + "(«exists|forall»(h=scalar)(h > 0 and h < 0))", none(weights("1", "1"))),
    "an open run may be empty": ("refuted", "show exists(K=step)(«not always(k=step)(True, 1, K)|always(k=step)(False, 1, K)»)", none({"choice": 0, "each": []})),
    "a root of a known number": ("refuted", G + "(g >= sqrt(«5|3») and g <= 2 and abs(-1) > 0)", none(weights("1", "1"))),
    "a rank of a known matrix": ("refuted", G + "(g >= rank(«eye(2)|ones(2, 2)») and g <= 1)", none(weights("1", "1"))),
    "a definite matrix over the box": ("refuted", X + G + "(not psd([[x, 0], [0, x«| - 2»]]))", none({"choice": 0, "each": []})),
    "adjusted weights": ("refuted", X + G + "((x + 8) * g >= «11.1|10.9» and g <= 1)", none(weights("1", "10", adjust=[("", "-1")]))),
    "an adjusted weight keeps its sign": ("refuted", X + G + "((x - «0.5|1.5») * g >= 9 and g <= 1)", none(weights("1", "3/2", adjust=[("", "-1")]))),
    "a direction within the weights": ("refuted", X + G + "((x + 8) * g >= 12 and g <= 1 and g <= 2)", (none(weights("1", "10", "0", adjust=[("", "-1", "0")])), none(weights("1", "10", adjust=[("", "-1", "0")])))),
    "a strict Lyapunov matrix": ("refuted", P + "(p «>|>=» 0 and p - 4 * p >= 0)", none(lyapunov("2"), TWO)),
    "a strict decrease": ("refuted", P + "(p >= 0 and p - 4 * p «>|>=» 0)", none(lyapunov("2"), TWO)),
    "a Lyapunov matrix above a constant": ("refuted", P + "(p >= 1 and p - 4 * p >= 0)", (none(lyapunov("2", k="1"), TWO), none(lyapunov("2", k="0"), TWO))),
    "a weak Lyapunov matrix": ("refuted", P + "(p >= 0 and p - 4 * p >= 1)", (none(lyapunov("2", extra="1"), TWO), none(lyapunov("2"), TWO))),
    "a scaled Lyapunov matrix": ("refuted", P + "(«2|-2» * p > 0 and p - 4 * p >= 0)", (none(lyapunov("2", weight="1/2"), TWO), none(lyapunov("2", weight="-1/2"), TWO))),
    "a weight of zero": ("refuted", P + "(p > 0 and «p - 4 * p|0 * p» >= 0)", (none(lyapunov("2"), TWO), none(lyapunov("2", weight="0"), TWO))),
    "a weight that may vanish": ("refuted", X + P + "(p > 0 and (x - «0|1») * (p - 4 * p) >= 0)", (none(lyapunov("2", weight=SHIFTED[2]), TWO), none(lyapunov("2", weight=SHIFTED[1]), TWO))),
    "a congruence that may be singular": ("refuted", X + P + "(p > 0 and (x - «0|2») * (x - «0|2») * (p - 4 * p) >= 0)", (none(lyapunov("2", s=[[SHIFTED[2]]]), TWO), none(lyapunov("2", s=[[SHIFTED[0]]]), TWO))),
    "the rate is exceeded": ("refuted", P + "(p > 0 and «3|4» * p - 4 * p >= 0)", (none(lyapunov("2", "3"), TWO), none(lyapunov("2", "4"), TWO))),
    "the least radius": ("refuted", P + "(p > 0 and 8 * p - 9 * p >= 0)", (none(lyapunov("3", "8"), radius("9", ONE, "3")), none(lyapunov("3", "8"), radius("9", ONE, "2")))),
    "the largest rate": ("refuted", X + P + "(p > 0 and x * p - «4|2.25» * p >= 0)", (none(lyapunov("2", [["2"], ["1", 1]]), TWO), none(lyapunov("3/2", [["2"], ["1", 1]]), radius("2", ONE, "3/2")))),
    "a pencil": ("refuted", P + "(p > 0 and «0.25|16» * p - p >= 0)", (none(lyapunov("1", e="1/2"), TWO), none(lyapunov("1", e="4"), TWO))),
    "a witness": ("proved", G + "(g «>=|>» 1)", case({"witness": {"g": m("1")}})),
    "a witness for each rounding": ("proved", X + G + "(g == «x|-x»)", case({"witness": {"g": [[[["2"], ["1", 1]]]]}})),
    "a symbol is not 0": ("proved", X + G + "(g * g >= 0)", (case({"witness": {"g": [[[["1", 1]]]]}}), case({"witness": {"g": [[[["1", 0]]]]}}))),
    "a symbol is whole": ("proved", X + G + "(g * g >= 0)", (case({"witness": {"g": [[[["1", 1]]]]}}), case({"witness": {"g": [[[["1", 1, 0.5]]]]}}))),
    "a witness names no unknown": ("proved", X + G + "(g == g)", (case({"witness": {"g": [[[["1", 1]]]]}}), case({"witness": {"g": [[[["1", -1]]]]}}))),
    "a late witness": ("proved", G + "(g == cos(1e60))", (case({"witness": {"g": [[[["1", 1]]]]}, "late": True}), case({"witness": {"g": [[[["1", 1]]]]}}))),
    "a witness of a denial": ("refuted", "show forall(g=scalar)(g «<|<=» 1)", case({"witness": {"g": m("1")}})),
    "a solution near a witness": ("proved", X + G + "((x + 8) * g == 10 and g > «0.88|0.91» and g < 1.12)", case({"witness": {"g": m("1")}, "adjust": [{"g": m("1/10")}]})),
    "a solution on either side": ("proved", X + G + "((x + 8) * g == 10 and g < «1.12|1.11»)", case({"witness": {"g": m("1")}, "adjust": [{"g": m("1/10")}]})),
    "every equation near a witness": ("proved", X + G + "(g == x and «0|1» == 0)", case({"witness": {"g": m("2")}, "adjust": [{"g": m("1")}]})),
    "two equations near a witness": ("proved", X + GH + "(g == x and h + «0|g * h» == 2 * x)", case({"witness": {"g": m("2"), "h": m("4")}, "adjust": [{"g": m("1"), "h": m("0")}, {"g": m("0"), "h": m("1")}]})),
    "the last equation is affine": ("proved", X + GH + "(g == x and h + «0|0.01» * g * g == 2 * x)", case({"witness": {"g": m("2"), "h": m("4")}, "adjust": [{"g": m("1"), "h": m("0")}, {"g": m("0"), "h": m("1")}]})),
    "a mode needs no witness": ("proved", "show exists(i=mode(1), g=scalar)(g «>=|>» 1)", case({"witness": {"g": m("1")}})),
    "a form's entries off the diagonal": ("proved", "show rho(const([[«0.5, 0.5], [0.5, 0.5|0.7, 0.7], [0.7, 0.7»]])) <= 1", case(radius("1", {"form": m("1 0; 0 1")}))),
    "a form that may vanish": ("proved", X + "show rho(3) >= 2", (case(radius("3", ONE, "2", form=[[SHIFTED[2]]])), case(radius("3", ONE, "2", form=[[SHIFTED[1]]])))),
    "a basis": ("proved", S + "show posdef(S - «0.2|0.3» * eye(2))", case(m("1 -11/10; 0 1"))),
    "a basis that shows a negative": ("refuted", S + "show psd(S - «0.8|0.5» * eye(2))", case(m("4 0; -3 1"))),
    "a bound by a vector": ("proved", "show rho(const([[0, 4], [«-1|-1.1», 0]])) <= 2", case(radius("2", vector("1/2; 1/4")))),
    "a vector is exact": ("proved", X + "show rho(1) <= 1", (case(radius("1", ONE)), case(radius("1", {"vector": [[[["1", 1]]]]})))),
    "a bound by a form": ("proved", "show rho(const([[«3|3.1», 0], [0, 0]])) <= 3", case(radius("3", {"form": m("1 0; 0 1")}))),
    "a bound by the transpose": ("proved", "show rho(const([[1, 1], [0, «0|0.1»]])) <= 1", case(radius("1", {"transposed": ONES}))),
    "a bound by products": ("proved", f"show {PAIR} <= 2", (case(radius("2", BY_STEPS)), case(radius("19/10", BY_STEPS)))),
    "a bound by one step": ("proved", "show rho(«2|2.1») <= 2", case(radius("2", {"steps": 1, "then": ONE}))),
    "a bound by a basis": ("proved", "show rho(const([[1, 1], [1, «-1|-1.5»]])) <= 1.5", case(radius("3/2", {"vertices": m("5 -2; 2 5"), "weights": [m("1 0; 0 -1")], "then": ONES}))),
    "a bound by a polytope": ("proved", "show rho(«1|1.1») <= 1", case(radius("1", {"vertices": m("1 1"), "weights": [m("0 1; 1 0")], "then": ONES}))),
    "a bound by blocks": ("proved", "show rho(const([[1, 9, 9], [0, 0, 1], [«0|1», 1, 0]])) <= 1", case(radius("1", {"split": 1, "first": ONE, "second": ONES}))),
    "the last column below the blocks": ("proved", "show rho(const([[0, 1, 9], [1, 0, 9], [0, «0|1», 1]])) <= 1", case(radius("1", {"split": 2, "first": ONES, "second": ONE}))),
    "a lower bound": ("proved", "show rho(«3|2.9») >= 3", case(radius("3", ONE, "3", form="1/2"))),
    "a lower bound below 1": ("proved", "show rho(«0.5|0.4») >= 0.5", case(radius("1", ONE, "1/2"))),
    "a lower bound by a product": ("proved", f"show {PAIR} >= 2", (case(radius("2", BY_STEPS, "2", (0, 1), "1 0; 0 0", "1; 0")), case(radius("3", BY_STEPS, "21/10", (0, 1), "1 0; 0 0", "1; 0")))),
    "the last letter of a word": ("proved", "show rho(2) >= 2", (case(radius("2", ONE, "2", (0, 0, 0))), case(radius("2", ONE, "2", (0, 0, -1))))),
    "a lower bound is not negative": ("proved", "show rho(0) <= 0", (case(radius("0", ONE)), case(radius("0", ONE, "-1")))),
    "both sides of a cut": ("proved", X + "show x >= 2 or x <= «2|1.9»", cut("2", case(), case())),
    "a cut in the last entry": ("proved", S + "show slice(S, 1, 2, 1, 2) >= 3 or slice(S, 1, 2, 1, 2) <= 3", (cut("3", case(), case(), ("S", 1, 1)), cut("31/10", case(), case(), ("S", 1, 1)))),
    "a hypothesis rules a part out": ("proved", X + "assume True, x «>|>=» 1.5 // show x >= 1.5 and «True|x > 1.5»", cut("3/2", case(), case())),
    "no counterexample": ("proved", "given a=scalar // assume a >= 1 // show a «>=|>» 1", {"none": weights("1", "1"), "advice": []}),
    "the parts never hold together": ("refuted", X + "show x «>|>=» 2 and x <= 2", case({"none": weights("1", "1")})),
    "a witness is no joint refutation": ("refuted", X + "show x > «3|2» and True", case({"witness": {}})),
    "the last hypothesis": ("refuted", "given a=scalar // assume a > 0, a «<|>» 2 // show False", case(a="1")),
    "a hypothesis is true under every rounding": ("refuted", X + "assume x > «0|2» // show False", case()),
    "the last part of the box": ("refuted", X + "show x > «3|2.5»", cut("2", case(), case())),
    "no value is not false": ("refuted", "given a=scalar // show 1 / a > 1", (case(a="1"), case(a="0"))),
    "false is not undefined": ("ill-formed", "given a=scalar // show 1 / a > 1", (case(a="0"), case(a="1"))),
    "true hypotheses are not undefined": ("ill-formed", "given a=scalar // assume a >= 0 // show 1 / a > 1", (case(a="0"), case(a="1"))),
    "an instance meets the last hypothesis": ("proved", X + "assume True, x «>=|>» 2 // show True", case()),
    "an open variable needs more than one case": ("proved", "«|given a=scalar // »show True", case()),
    "an undefined conclusion needs its hypotheses": ("ill-formed", "given a=scalar // assume True, a «>=|>» 0 // show 1 / a > 1", case(a="0")),
    "an undefined hypothesis is only not met": ("ill-formed", "given a=scalar // assume «psd([[a, 1], [a, a]])|1 / a > 0» // show True", case(a="0")),
    "an asymmetric hypothesis needs the others": ("ill-formed", "given a=scalar // assume psd([[a, 1], [a, a]]), a «==|>» 0 // show True", case(a="0")),
    "an undefined body is no undefined existence": ("ill-formed", G + "(«psd([[g, 1], [g, g]])|1 / g > 0»)", case({"witness": {"g": m("0")}})),
    "a consistent hypothesis": ("consistent", X + "assume x «>=|>» 1 // show x < 2", case(x="1")),
    "the bottom of a box": ("consistent", X + "show x < 2", (case(x="1"), case(x="99/100"))),
    "the top of a box": ("consistent", X + "show x > 2", (case(x="3"), case(x="301/100"))),
    "a defined value": ("consistent", X + "state y x, y[t] // show y[1] == sqrt(«2|10»)", "defined"),
    "the width of a row": ("refuted", "growing H 1, [[H[t], 1]] // show count(cols(H, 2)) «<|<=» 3", case()),
    "a size": ("refuted", "given n=dim // show count(n) > 5", (case(n=1), case(n=0))),
    "the largest size": ("refuted", "given n=dim // show ones(1, n) < 0", (case(n=2000), case(n=2001))),
    "the largest step": ("refuted", "given k=step // show False", (case(k=100_000), case(k=100_001))),
    "a family of families": ("refuted", "given F=family(scalar, mode(2), step) // show F[2, 1] > 0", (case(F=[[], [m("1"), m("0")]]), case(F=[[], [m("0"), m("1")]]))),
    "the last row of a value": ("refuted", "given A=(2, 2) // show A > 0", (case(A="0 0; 0 0"), case(A="0 0; 0"))),
    "the rows of a value": ("refuted", "given A=(2, 2) // show A > 0", (case(A="0 0; 0 0"), case(A="0 0"))),
    "a row is a list": ("refuted", "given A=(2, 1) // show A > 0", (case(A="0; 0"), case(A=[["0"], "0"]))),
    "a value is not empty": ("refuted", "given A=(1, 1) // show not A == A", (case(A="0"), case(A=[[]]))),
    "a value is not empty text": ("refuted", "given A=(1, 1) // show not A == A", (case(A="0"), case(A=[""]))),
    "a value is not text": ("refuted", "given A=(2, 2) // show A > 0", (case(A="0 0; 0 0"), case(A=["0"]))),
    "a diagonal value": ("refuted", "given D=diagonal(2) // show D > 0", (case(D="1 0; 0 1"), case(D="1 1; 1 1"))),
}
# fmt: on


def submit(verdict, text, cases):
    stated = statement(text)
    values = {name: m("2") for name, _ in stated.variables}
    instance = {
        "values": values | {p.name: to_json(p.center) for p in stated.printed},
        "advice": [],
    }
    if cases == "defined":
        cases = case(x="2") | {"defined": [["x", to_json(stated.conclusion[2])]]}
    evidence = {
        "proved": {"kind": "evaluation", "cases": cases, "instance": instance},
        "refuted": {"kind": "counterexample", "cases": cases},
        "ill-formed": {"kind": "undefined", "cases": cases},
        "consistent": {"kind": "rounding", "case": cases},
    }
    return check(certificate(text, verdict, evidence[verdict]))


@pytest.mark.parametrize("name", TWINS)
def test_evidence_is_accepted_and_its_faulty_twin_rejected(name):
    verdict, text, cases = TWINS[name]
    good, bad = zip(twins(text), cases if isinstance(cases, tuple) else [cases] * 2, strict=True)
    assert submit(verdict, *good).verdict == verdict
    with pytest.raises(Rejected) as raised:
        submit(verdict, *bad)
    assert "malformed" not in str(raised.value)


def test_an_instance_has_a_run_that_is_long_enough_for_each_hypothesis():
    text = RUN + "assume always(k=step)(w[k + 1] > w[k], 1, K) // show always(k=step)(True, 2, 2)"
    cases = {"none": {"choice": 0, "each": []}, "advice": []}

    def with_run(last):
        instance = case(K=last, w=[m("0"), m("1")])
        evidence = {"kind": "evaluation", "cases": cases, "instance": instance}
        return check(certificate(text, "proved", evidence))

    assert with_run(1).verdict == "proved"
    with pytest.raises(Rejected, match="too short"):
        with_run(0)


def test_an_asymmetric_hypothesis_is_the_place_that_is_blamed():
    checked = submit("ill-formed", "assume psd([[0, 1], [0, 0]]) // show True", case())
    assert checked.place.node == read("[[0, 1], [0, 0]]")


def test_a_radius_is_not_taken_of_unknowns():
    arithmetic = Arithmetic(lambda work: None, lambda *question: TWO)
    with pytest.raises(Unsure, match="depends on an unknown"):
        spectral.radius(arithmetic, [[[Fraction(2)]], [[arithmetic.unknown()]]])


def test_a_ray_and_a_bound_are_about_one_cost():
    plain = read(problem())
    for cost, shown in (("g", "dual"), ("-g", None)):
        parts = plain, ray(plain, read("g")), read(problem(f"{cost} <= 3"))
        assert bracket(Statement((), (), ("and", *parts)))["infeasible"] == shown
    assert set(bracket(statement("show True")).values()) == {None}


def problem(*conditions):
    return f"exists(g=scalar)({' and '.join(('g >= 1', 'psd(g)', *conditions))})"


@pytest.mark.parametrize(
    ("verdict", "parts", "shown"),
    [
        ("proved", [problem("g <= 3"), f"not {problem('g < 2')}"], {"lower": "2", "upper": "3"}),
        ("proved", [problem("g <= 3"), f"not {problem('-g < 2')}"], {}),
        ("proved", [problem("g < 3")], {}),
        ("proved", [f"not {problem('g <= 2')}"], {}),
        ("proved", [problem("g > 0", "g <= 3")], {}),
        ("proved", [problem("g <= 3").replace("scalar", "(2, 2)")], {}),
        ("proved", [], {}),
        ("refuted", [], {"infeasible": "primal"}),
        ("refuted", [problem("g <= 3")], {}),
        ("consistent", [problem("g <= 3")], {}),
    ],
)
def test_bounds_on_an_optimum_are_read_from_the_statement_alone(verdict, parts, shown):
    text = f"show {' and '.join([problem(), *parts])}"
    nothing = dict.fromkeys(("lower", "upper", "infeasible"))
    assert bracket(statement(text), verdict) == nothing | shown
    for other in (f"assume 1 > 0 // {text}", text.replace("exists", "forall", 1)):
        assert bracket(statement(other), verdict) == nothing


@pytest.mark.parametrize(
    ("cost", "affine"),
    [
        *((cost, True) for cost in ("2 * g", "g / 2", "abs(2) * g", "named(c, -g) + a * g")),
        *(
            (cost, False)
            for cost in ("g * g", "1 / g", "g / g", "g * g / 2", "abs(g)", "g + g @ g")
        ),
    ],
)
def test_a_ray_shows_an_affine_problem_to_be_unbounded(cost, affine):
    stated, found = statement(f"show {problem()}"), ray(read(problem()), read(cost))
    assert (found is not None) == affine
    if affine:
        origin = read(cost.replace("named(c, -g)", "-g").replace("g", "zeros(1, 1)"))
        falls = ("lt", ("sub", read(cost), origin), read("0"))
        assert found[2] == (*read("g - zeros(1, 1) >= 0 and psd(g - zeros(1, 1))"), falls)
        for part, shown in (
            (found, "dual"),
            (("not", found), None),
            ((*found[:2], ("and", falls)), None),
        ):
            both = Statement((), (), ("and", stated.conclusion, part))
            assert bracket(both)["infeasible"] == shown


@pytest.mark.parametrize(
    "text",
    [
        "exists(g=scalar)(g > 0 and unit(g))",
        "exists(g=scalar)(1 > g * g)",
        "exists(g=scalar, k=step)(g > 0)",
    ],
)
def test_a_problem_that_is_not_affine_has_no_ray(text):
    assert ray(read(text), read("g")) is None
