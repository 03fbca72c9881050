"""The guards on definitions, sets, flows and `iss`. Each proof stands beside a faulty twin."""

# ruff: noqa: E501

import pytest
from checker.guards import SCALARS, Guards
from checker.writing import certificate, statement, twins

from ivverify.checker.certificate import check
from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.goals import goal

GUARDS = Guards()
guard = GUARDS.add

TWICE = "twice(x=scalar)(x + x)"
REAL = "given T=scalar, w=family(scalar, time), f=family(scalar, scalar), g=family(scalar, scalar)"
SETS = "given n=dim, c=(n, 1), x=(n, 1), S=compact(n), U=any(n)"
RUN = "given a=scalar, z=scalar, w=family(scalar, step) // state x z, w[t]"
ISS = "iss(function(k=step)(w[k]), function(k=step)(w[k]), z)"
BOUND = """0 <= r and r < 1 and forall(k=step, d=scalar)(implies(
    forall(j=step)(implies(count(j) <= count(k), w[j] @ w[j] <= d)),
    w[k] @ w[k] <= c @ (fold(j=step, Z=scalar)(r @ Z, eye(1), k) @ z @ z + d)))""".replace("\n", "")


def rate(path, slope, end="T"):
    return f"rate(function(s=scalar)({path}), function(s=scalar)({slope}), {end})"


def integrable(term, end="T"):
    integral = f"function(r=scalar)(integral(s=scalar)({term}, 0, r))"
    return f"rate({integral}, function(s=scalar)({term}), {end})"


# fmt: off
# Definitions.
guard("a call is its body", SCALARS, "does not expand", f"""
    show call({TWICE}, a) == «2|3» * a // by combine _; combination term(0)""")
guard("an argument is not captured", SCALARS, "^step 1: needs", """
    assume holds(below(x=scalar)(exists(b=scalar)(b > x)), b)
    show exists(z=scalar)(z > «b|z») // by collect _; from 0""")
guard("a definition hides no division", SCALARS, "^needs", """
    show call(ratio(x=scalar)(«x|x / x»), a) == call(ratio(x=scalar)(«x|x / x»), a)
    by combine _; combination term(0)""")
guard("nor does a defined formula", SCALARS, "^needs", """
    show holds(same(x=scalar)(x == x), «a|inv(a)») // by combine «a == a|inv(a) == inv(a)»; combination term(0)""")

# Sets.
guard("a member of one set", SETS, "^step 1: needs", """
    assume x in S // show x in «S|U» // by collect _; from 0""")
guard("one member of a set", SETS, "^step 1: needs", """
    assume x in S // show «2 * x - x|c» in S // by collect _; from 0""")
guard("only a compact variable is compact", SETS, "not known to be compact", """
    show True // by theorem True; name compact; values n, «S|U», c""")
guard("a set by comprehension is not", SETS, "not known to be compact", """
    show True // by theorem True; name compact; values n, «S|setof(y=(n, 1))(y > 0)», c""")
guard("a lemma's state is no set", SETS, "cannot be a set", """
    lemma other
        given u=scalar, S=any(1) // state X «u|S», X[t] // show True // by collect _
    show True // by collect _""")

# Functions and signals.
guard("a function at another point", REAL, "does not expand", """
    show f[T] == f[term(«2 * T - T|2 * T»)] // by combine _; combination term(0)""")
for name, bad in [
    ("an unknown function", "f[s]"), ("a reciprocal", "inv(w[s])"), ("a sign", "sign(s - 1)"),
    ("a signal in reversed time", "w[term(-s)]"), ("a function of a signal", "f[w[s]]"),
]:
    guard(f"{name} is no signal", REAL, "not a signal by its form", f"""
    assume forall(v=family(scalar, time))(v[T] > 0)
    show True // by instance True; from 0; values function(s=scalar)(«abs(w[s]) * exp(s)|{bad}»)""")

# Integrals.
for name, bad in [("a function with no rate", "g[s]"), ("a quotient", "1 / f[s]"), ("a later value", "f[term(s + 1)]")]:
    guard(f"{name} is not integrable", REAL, "not piecewise continuous", f"""
    assume {rate("f[s]", "g[s]")}
    show True // by integrate {integrable(f"«f[s] * f[s] * w[s]|{bad}»")}; from 0 // by collect _""")
guard("a rate up to an earlier time", REAL, "^step 1: needs", f"""
    assume {rate("f[s]", "g[s]")}
    show True // by integrate {integrable("f[s]", "«T|T + 1»")}; from 0 // by collect _""")
guard("the rate of a variable itself", REAL, "not the rate of a variable", f"""
    assume {rate("«f[s]|0 * f[s]»", "g[s]")}
    show True // by integrate {integrable("f[s]")}; from 0 // by collect _""")
guard("integrating shows a rate", REAL, "only a rate", f"""
    show True // by integrate «{integrable("w[s]")}|T > 0» // by collect _""")
guard("an integral must exist", REAL, "^needs", f"""
    assume 0 <= T // show integral(s=scalar)(«w|f»[s], 0, T) == integral(s=scalar)(«w|f»[s], 0, T)
    by integrate {integrable("w[s]")}
    by combine _; combination term(0)
    by collect 0 <= T and {integrable("w[s]")} and integral(s=scalar)(«w|f»[s], 0, T) == integral(s=scalar)(«w|f»[s], 0, T); from 0 1 2""")

# Input-to-state stability.
for name, good, bad in [("an initial value", "a", "z"), ("a signal", "a", "w[0]"), ("a state", "a", "x[1]")]:
    guard(f"a gain does not depend on {name}", RUN, "may depend on the run", f"""
    assume exists(c=scalar, r=scalar)(c > «{good}|{bad}»)
    assume forall(c=scalar, r=scalar)(implies(c > «{good}|{bad}», {BOUND}))
    show {ISS} // by uniform _; from 0 1""")
guard("the bound holds for every such gain", RUN, "^step 2: needs", f"""
    assume exists(c=scalar, r=scalar)(c > a)
    assume forall(c=scalar, r=scalar)(implies(c > «a|z», {BOUND}))
    show {ISS} // by uniform _; from 0 1""")
guard("iss is not shown as one of two cases", RUN, "^needs", f"""
    assume exists(c=scalar, r=scalar)(c > a), forall(c=scalar, r=scalar)(implies(c > a, {BOUND}))
    show «{ISS}|implies(z > 0, {ISS})»
    by assume implies(z > 0, {ISS}); hypotheses z > 0
        by uniform {ISS}; from 0 1
    by uniform {ISS}; from 0 1
    by collect _; from «3|2»""")
guard("a lemma does not show iss", RUN, "cannot show iss", f"""
    lemma other
        given a=scalar, z=scalar, w=family(scalar, step)
        assume exists(c=scalar, r=scalar)(c > a), forall(c=scalar, r=scalar)(implies(c > a, {BOUND}))
        show «True|{ISS}» // by uniform {ISS}; from 0 1 // by collect _; from 2
    show True // by collect _""")
# fmt: on


@pytest.mark.parametrize("name", GUARDS)
def test_a_proof_is_accepted_and_its_faulty_twin_rejected(name):
    GUARDS.verify(name)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (f"show call({TWICE}, a«|, a») > 0", "takes 1 arguments"),
        ("show call(f(x=scalar)(«x|a»), a) > 0", "not in scope"),
        ("show call(f(x=«(2, 2)|symmetric(2)»)(x), eye(2)) > 0", "has a structure"),
        ("show holds(f(x=family(scalar, «scalar|time»))(True), function(s=scalar)(s))", "structure"),
        (f"show call({TWICE}, a) > call(«thrice|twice»(x=scalar)(3 * x), a)", "one name"),
        ("show «call|holds»(f(x=scalar)(x), a) «> 0|»", "not a formula"),
        ("show call(f(x=scalar)(x), «a|eye(2)») > 0", "may be equal"),
        ("given «b|_span»=scalar", "reserved"),
        ("flow x a, x[«t|term(t - 1)»]", "another step"),
        ("given S=any(1) // «state|growing» X S, X[t]", "only a matrix can grow"),
        ("given S=family(«scalar|any(1)», time)", "cannot be a signal"),
        ("given f=family(scalar, «(2, 2)|symmetric(2)»)", "last full matrix"),
        ("given k=step, n=dim, M=(«n|monus(n, 1)», 1)", "cannot be a size"),
        ("show always(k=step)(named(V, «count(k + 1)|0», k + 1) > named(V, count(k), k), 0, 5)", "two meanings"),
        ("show eventually(k=«step|dim»)(True)", "not a formula"),
        (f"show {rate('a', '«a|eye(2)»', 'a')}", "does not fit"),
    ],
)  # fmt: skip
def test_a_statement_that_means_nothing_has_no_verdict(text, reason):
    good, bad = twins(f"given a=scalar // {text.replace('monus(n, 1)', 'whole(monus(n, n))')}")
    statement(good).scope()
    with pytest.raises(Rejected, match=reason.replace("cannot be a size", "size|count")):
        check(certificate(bad, "ill-formed", {"kind": "shape"}))


def test_a_width_that_never_grows_is_no_certain_misfit():
    text = "given a=scalar, k=step // growing H a, «[[H[t], a]]|2 * H[t]» // show H[k] == a"
    grows, steady = (certificate(each, "ill-formed", {"kind": "shape"}) for each in twins(text))
    assert check(grows).verdict == "ill-formed"
    with pytest.raises(Rejected, match="may be equal"):
        check(steady)


@pytest.mark.parametrize(
    ("field", "for_ever"),
    [
        ("a * x[t] + w[t]", True),
        ("abs(x[t]) * w[t] + sin(x[t]) * exp(t)", True),
        ("x[t] * x[t]", False),
        ("exp(x[t])", False),
        ("sqrt(abs(x[t]))", False),
        ("-sign(x[t])", False),
        ("x[t] / (1 - t)", False),
        ("x[t] / w[t]", False),
        ("f[t] * x[t] * x[t]", False),
        ("fold(j=step, Z=scalar)(x[t] * Z, 1, 2)", False),
        ("call(square(y=scalar)(y * y), x[t])", False),
    ],
)
def test_only_a_lipschitz_field_is_said_to_have_solutions_for_ever(field, for_ever):
    given = "given a=scalar, w=family(scalar, time), f=family(scalar, scalar)"
    known, _ = goal(statement(f"{given} // flow x a, {field}"))
    assert (known[-1][:2] == ("implies", ("and",))) == for_ever


@pytest.mark.parametrize("field", ["f[x[t]]", "f[t] * x[t]", "x[t] / a", "sqrt(w[t])"])
def test_solutions_for_ever_need_lipschitz_functions_and_a_defined_field(field):
    given = "given a=scalar, w=family(scalar, time), f=family(scalar, scalar)"
    known, _ = goal(statement(f"{given} // flow x a, {field}"))
    assert known[-1][0] == "implies" and len(known[-1][1]) == 2
