"""Attempts to have a false statement accepted, or to have one statement read as another."""

# ruff: noqa: E501

from fractions import Fraction

import pytest
from checker.guards import SCALARS, Guards
from checker.test_closed_forms import new_forms
from checker.test_endless_runs import at, case, curve, escape, function, m, refute, solved, steps
from checker.test_time_and_set_guards import BOUND, ISS
from checker.writing import read, statement, twins

from ivverify.checker.errors import Rejected, Unsure
from ivverify.checker.numbers.closed_forms import Reciprocal, Variable
from ivverify.checker.numbers.optimum import degree
from ivverify.checker.proofs.goals import goal
from ivverify.checker.terms import SPAN, free_names, parts, to_json

GUARDS = Guards()
guard = GUARDS.add

# fmt: off
for term in ("sylvester(a, b, c)", "stein(a, b, c)", "care(a, b, c, c)", "dare(a, b, c, c)", "hinf_norm(a, b, c, c)", "dh2_norm(a, b, c, c)"):
    guard(f"a hypothesis on {term} is no contradiction", SCALARS, "^step 2: needs", f"""
    assume {term} < 1, «False|True» // show False // by collect _; from 0 1""")
for name, hypothesis in [("", "{}"), (" in a definition", "holds(above(a=scalar)({}), a)")]:
    guard(f"an infinite norm{name} is no number", SCALARS, "is not about all values", f"""
    assume {hypothesis.format("forall(g=scalar)(«trace(a)|hinf_norm(a, a, a, a)» > g)")} // show False
    by instance «trace(a) > trace(a)|hinf_norm(a, a, a, a) > hinf_norm(a, a, a, a)»; from 0; values «trace(a)|hinf_norm(a, a, a, a)»
    by absurd _; from 1""")
guard("the other parts of such a hypothesis are kept", SCALARS, "^step 1: needs", """
    assume hinf_norm(a, b, c, c) < 1 and a > 0 // show «a|b» > 0 // by collect _; from 0""")
guard("the index of a label is not read", SCALARS, "^step 1: needs", """
    assume named(V, «inv(a)|b», term(inv(a))) > 0 // show invertible(a) // by collect _; from 0""")
DENIED = f"holds(denied(z=scalar, w=family(scalar, step))(not {ISS}), z, function(j=step)(w[j]))"
guard("a definition does not carry iss into a hypothesis", "given a=scalar, z=scalar, w=family(scalar, step)", "^step 4: needs", f"""
    assume exists(c=scalar, r=scalar)(c > a), forall(c=scalar, r=scalar)(implies(c > a, {BOUND})), {DENIED}
    show «{ISS}|False» // by uniform {ISS}; from 0 1
    by collect «True|not {ISS}»; from 2 // by instance _; from «3|4 3»""")
# fmt: on


@pytest.mark.parametrize("name", GUARDS)
def test_a_proof_is_accepted_and_its_faulty_twin_rejected(name):
    GUARDS.verify(name)


@pytest.mark.parametrize(
    "conclusion",
    [
        "holds(each(X=family(scalar, step))(exists(c=scalar)(X[2] > c)), function(k=step)(x[k]))",
        "not iss(function(k=step)(x[k]), function(k=step)(1), 1)",
    ],
)
def test_no_binder_captures_what_a_state_divides_by(conclusion):
    shown = goal(statement(f"given c=scalar // state x 1, x[t] / c // show {conclusion}"))[1]
    assert "c" in free_names(shown)


@pytest.mark.parametrize("jump", ["sign(y)", "sign(sin(y))", "f[y]"])
def test_an_equation_with_a_jump_is_not_solved_as_an_affine_one(jump):
    """y + sign(y) leaps from 0 to 1, and never is 1/2."""
    text = f"given f=family(scalar, scalar) // assume exists(y=scalar)(y + «1|{jump}» == 0.5) // show False"
    cases = case(at(y="0") | {"adjust": [{"y": m(1)}]}, f=function("sign(a)"))
    solvable, leaping = twins(text)
    assert refute(solvable, cases)
    with pytest.raises(Rejected, match="unknown"):
        refute(leaping, cases)


def test_a_renamed_binder_does_not_capture_a_constant_of_a_set_state():
    """X(1) is X(0), whose one point is z_1 = 0. The binder z once became z_1."""
    text = """given z_1=scalar
state X setof(y=scalar)(y == z_1), setof(y=scalar)(exists(z=scalar)(z in X[t] and z == y))
show not exists(z=scalar)(z in X[1] and z > z_1)"""
    for name in ("z", "z_1", "z_1_1"):
        with pytest.raises(Rejected):
            refute(text, case(at(z="1"), at(**{name: "1"}), z_1="0"))
    assert refute(text.replace("z > z_1", "z >= z_1"), case(at(z="0"), at(z_1_1="0"), z_1="0"))


@pytest.mark.parametrize(
    "formula",
    ["forall({0}=any(1))(1 in {0})", "holds(has({0}=any(1))(1 in {0}), setof(y=scalar)(y > 0))"],
)
def test_only_the_flows_have_a_span(formula):
    statement(f"show {formula.format('S')}").scope()
    with pytest.raises(Rejected, match="reserved"):
        statement(f"show {formula.format(SPAN)}").scope()


def test_a_function_of_an_unknown_is_no_constant():
    assert degree(("var", "f", ("var", "P")), {"P"}) == 2
    assert degree(("var", "f", ("var", "Q")), {"P"}) == 0


@pytest.mark.parametrize(
    "text",
    [
        "given a=scalar // show call(same(v=scalar)(«v|named(v, 0)»), a) == 0",
        "show call(entries(n=dim)(count(n)), whole(«2|3»)) == 2",
        "given w=family(scalar, time) // flow x 0, w[t] // show «eventually(s=scalar)(sin(s) > 0)|eventually(s=step)(sin(count(s)) > 0)»",
    ],
)
def test_two_statements_do_not_print_alike(text):
    first, second = map(statement, twins(text))
    assert first.scope() and second.scope() and first.text() != second.text()


def for_all_steps(formula):
    return f"assume forall(k=step)({formula}) // show False"


def exactly(x):
    below = {"word": [0], "form": m(1), "vector": m(1)}
    return {"lower": x, "below": below, "upper": x, "above": {"vector": m(1)}}


def rotations(left, right):
    """Advice that 0 solves a Stein equation, from these eigenvalues of its two sides."""
    unit = {"vectors": m("1 0; 0 1"), "inverse": m("1 0; 0 1")}
    return {"solution": m("0 0; 0 0"), "left": unit | {"values": m(left)}, "right": unit | {"values": m(right)}}  # fmt: skip


def gain(lower):
    return {"lower": lower, "point": ["0", "0"], "input": m("1; 0"), "upper": "1", "form": m(1)}


STEIN = "assume stein(const({}), const({}), zeros(2, 2)) == 0 // show False"
TURN = "[[0.6, 0.8], [-0.8, 0.6]]"
KRAWCZYK = at(y="0") | {"root": {"radii": {"y": m(10)}, "inverse": m("1/10")}}
GROWS = solved(["1/100"], escape("1/2", "1"), x=[curve((0, 0, 1), error="1/10")])
ASKEW = to_json(read("function(a=scalar)([[a, a], [0, a]])"))

# A statement and its twin, the case, the twin's case if it differs, and what the rejection says.
# fmt: off
PAIRS = {
    "e is below 2.72": ("assume expm(1) > «2.71|2.72» // show False", case(), None, "false"),
    "a Stein equation": ("assume stein(2, 3, 10) == «-2|-2.5» // show False", case(None), None, "false"),
    "eigenvalues whose product is 1": (STEIN.format(TURN, f"«[[0, 0], [0, 0]]|{TURN}»"), case(rotations("3/5 4/5", "0 0; 0 0")), case(rotations("3/5 4/5", "3/5 4/5")), "unknown"),
    "a large eigenvalue magnifies the other side's error": (STEIN.format("[[0, 10], [-10, 0]]", "«[[0, 0.01], [-0.01, 0]]|[[0, 0.1], [-0.1, 0]]»"), case(rotations("0 10", "0 0; 0 0")), None, "unknown"),
    "a function may jump over a root": ("given f=family(scalar, scalar) // assume exists(y=scalar)(y + «1|f[y]» == 0.5) // show False", case(KRAWCZYK, f=function("sign(a)")), None, "continuous"),
    "a Riccati solution goes with its gain": ("assume care(0, 1, «1|4», 1) == 1 // show False", case({"solution": m(1), "slack": m(0), "gain": m(1)}, exactly("-1")), None, "not solved"),
    "a gain below 1": ("assume hinf_norm(-1, 1, 0.4, 0) >= «0.4|0.5» // show False", case(exactly("-1"), gain("2/5")), case(exactly("-1"), gain("1/2")), "gain is less"),
    "the last errors must hold the solution": ("flow x 1, «1 - |»x[t] // assume alive(5) // show False", case(solution=solved(x=[curve((0, 0, 1), error=1)])), None, "last errors"),
    "an equilibrium does not escape": ("flow x 1, x[t] * x[t]«| - 1» // show alive(9)", case(solution=GROWS), None, "fast enough"),
    "a function keeps its structure": ("given f=family(«(2, 2)|symmetric(2)», scalar) // show False", case(f=ASKEW), None, "no formula"),
    "a signal with a mode after its step": ("given w=family(scalar, step, mode(2)) // assume w[3, «2|1»] > 0 // show False", case(w={"first": [], "cycle": [[m(0), m(1)]]}), None, "false"),
    "a difference of steps that may be 0": (for_all_steps("count(monus(whole(k + 1), whole(1))) == «count(k)|0»"), case(steps(0)), None, "unknown"),
    "the size of a step that may be 0": (for_all_steps("abs(count(k)) == «|-»count(k)"), case(steps(0)), None, "unknown"),
    "the reciprocal of a step": (for_all_steps("inv(count(k + 1)) * count(k + «1|2») == 1"), case(steps(0)), None, "false"),
    "the sign of a step that may be 0": (for_all_steps("sign(count(k)) «<= 1|== 0»"), case(steps(0)), None, "unknown"),
    "a step is not left open": ("assume forall(k=«scalar|step»)(True) // show False", case({"any": True}), None, "only matrices"),
}
# fmt: on


@pytest.mark.parametrize("name", PAIRS)
def test_a_counterexample_is_accepted_and_its_twin_rejected(name):
    text, cases, forged, reason = PAIRS[name]
    good, bad = twins(text)
    assert refute(good, cases).verdict == "refuted"
    with pytest.raises(Rejected, match=reason):
        refute(bad, forged or cases)


def test_a_reciprocal_has_both_ends_of_its_range():
    forms = new_forms()
    s = forms.new(Variable(False, Fraction(1)))
    assert forms.range(forms.named(Reciprocal(s + 1))) == (Fraction(1, 2), 1)


def test_a_power_vanishes_only_at_a_pace_that_was_fixed_before():
    forms = new_forms()
    earlier, step = forms.new(Variable(False)), forms.large(True)
    assert forms.signs(forms.vanishing(step, earlier))[0] == 0
    for later in (step, forms.arithmetic.number({(-2,): Fraction(1)})):
        with pytest.raises(Unsure):
            forms.vanishing(step, later)


def test_what_iss_bounds_must_have_a_value():
    iss = "iss(function(k=step)(w[k] / a), function(k=step)(w[k]), 0)"
    stated = statement(f"given a=scalar, w=family(scalar, step) // show a >= 0 and {iss}")
    assert read("invertible(a)") in parts(goal(stated)[1])
