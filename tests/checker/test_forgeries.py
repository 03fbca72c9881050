"""Attempts to have a false statement accepted, or to have one statement read as another."""

# ruff: noqa: E501

import pytest
from checker.guards import SCALARS, Guards
from checker.test_endless_runs import at, case, function, m, refute
from checker.test_time_and_set_guards import BOUND, ISS
from checker.writing import statement, twins

from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.optimum import degree
from ivverify.checker.proofs.goals import goal
from ivverify.checker.terms import SPAN, free_names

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
