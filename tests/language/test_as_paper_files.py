"""A claim in Python states what the same claim states in a paper file."""

import math
import re

import pytest

import ivverify as iv
from ivverify.checker.errors import ShapeError
from ivverify.checker.proofs.logic import conjuncts
from ivverify.checker.proofs.normal import Normaliser
from ivverify.checker.proofs.polynomials import Ring
from ivverify.checker.terms import substitute
from ivverify.language import paper
from ivverify.language.vocabulary import WORDS

GIVEN = """
sizes n, N
given A, B [n x n], v [n], g, tau [scalar], q [integer], S, T [set n], F{N} [n x n]
function f [n -> n]
signal w [n]
switching sigma in 1..N
state x [n]
"""


def python_claim(continuous, equation, source):
    def write(c):
        k = t = c.time("t" if continuous else "k", continuous=continuous)
        n, N = c.dims("n N")
        sigma = c.switching("sigma", modes=N)
        names = {
            **{name: c.matrix(name, n, n) for name in "AB"},
            **{name: c.scalar(name) for name in ("g", "tau", "s")},
            **{name: c.integer(name) for name in "qj"},
            **{name: c.set(name, n) for name in "ST"},
            "v": c.vector("v", n),
            "w": c.vector("w", n, per=t),
            "f": c.function("f", n, n),
            "F": c.matrix("F", n, n, per=sigma),
            "x": c.state("x", c.vector("x0", n)),
            "c": c,
            "iv": iv,
            "k": k,
            "t": t,
            "n": n,
            "sigma": sigma,
            "inf": math.inf,
        }
        exec(equation, names)
        exec(source if "c.show" in source else f"c.show({source})", names)

    return iv.claim("python")(write)


def meaning(statement, ring):
    """The normal forms of the parts, which do not depend on the names of bound variables."""
    normaliser = Normaliser(ring, statement.scope(), {})

    def form(formula):
        return conjuncts(normaliser, formula)

    def equation(name, initial, time, right):
        sort = normaliser.scope.sorts[name][-1]
        read = ("var", name, ("var", "now"))
        right = substitute(right, {time: ("var", "now")})
        return name, initial, form(("forall", (("now", sort),), ("eq", read, right)))

    states = {equation(s.name, s.initial, s.step, s.update) for s in statement.states}
    flows = {equation(f.name, f.initial, f.time, f.field) for f in statement.flows}
    return (
        set(statement.variables),
        states,
        flows,
        form(("and", *statement.hypotheses)),
        form(statement.conclusion),
    )


def assert_same(tmp_path, time, equations, written):
    (python_equation, text_equation), (python, text) = equations, written
    lines = text if "show" in text else f"show {text}"
    path = tmp_path / "same.iv"
    path.write_text(f"time {time}{GIVEN}{text_equation}\nclaim same\n  {lines}\n")
    ours, ring = python_claim("continuous" in time, python_equation, python), Ring()
    (theirs,) = paper.load(path)
    assert meaning(ours.statement, ring) == meaning(theirs.statement, ring), f"{ours}\n\n{theirs}"


STEPS = "x.next = A @ x + w", "x(k+1) = A*x(k) + w(k)"
FLOW = "x.dot = A @ x + w", "dot(x) = A*x(t) + w(t)"


@pytest.mark.parametrize(
    "written",
    [
        ("iv.always(x >= 0)", "x(k) >= 0"),
        ("iv.always(iv.next(x) >= x)", "x(k+1) >= x(k)"),
        ("iv.always(x >= iv.at(x, k - 1), start=1)", "for all k >= 1: x(k) >= x(k-1)"),
        ("iv.always(x >= 0, until=q)", "for all k in 0..q: x(k) >= 0"),
        ("iv.limit(x) == 0", "limit(x(k)) == 0"),
        ("v >= iv.limsup(abs(x))", "limsup(abs(x(k))) <= v"),
        ("iv.liminf(iv.norm(x)) > g", "liminf(norm(x(k))) > g"),
        ("iv.limit(x) <= iv.limit(w)", "limit(x(k)) <= limit(w(k))"),
        ("iv.bounded(x)", "bounded(x(k))"),
        ("iv.max(iv.real(iv.eig(A))) < 0", "max(real(eig(A))) < 0"),
        ("iv.max(abs(iv.eig(A))) < 1", "max(abs(eig(A))) < 1"),
        ("iv.real(iv.eig(A)) < -g", "real(eig(A)) < -g"),
        ("iv.norm(iv.ss(A, B, A, 0), inf) < g", "norm(ss(A, B, A, 0, 0), Inf) < g"),
        ("iv.norm(iv.ss(A, B, A, 0, 1), 2) < g", "norm(ss(A, B, A, 0, 1), 2) < g"),
        ("iv.hurwitz(A - B @ iv.lqr(A, B, A, B))", "hurwitz(A - B*lqr(A, B, A, B))"),
        ("iv.detectable(A, B)", "detectable(A, B)"),
        ("iv.eventually(iv.member(x, S))", "eventually(x(k) in S)"),
        ("iv.iss(x, w)", "iss(x, w)"),
        ("iv.always(iv.member(x, iv.hull(A @ S + T) + v))", "x(k) in hull(A*S + T) + v"),
        ("iv.always(iv.subset(2 * S, iv.zono(x, A)))", "subset(2*S, zono(x(k), A))"),
        ("iv.always(iv.box(0, x) == iv.intersect(S, -T))", "box(0, x(k)) == intersect(S, -T)"),
        ("iv.always(iv.norm(f(x), inf) <= iv.det(A))", "norm(f(x(k)), Inf) <= det(A)"),
        ("iv.always(iv.max(x, 0) >= iv.times(iv.tanh(x), v))", "max(x(k), 0) >= tanh(x(k)).*v"),
        (
            "c.assume(iv.jacobian(f, A, B), iv.metzler(A)); c.show(iv.bounded(x))",
            "assume jacobian(f, A, B), metzler(A)\n  show bounded(x(k))",
        ),
        ("iv.always(iv.sum(F, over=sigma) @ x >= 0)", "sum(i in 1..N: F{i})*x(k) >= 0"),
        (
            "iv.always(x == iv.sum(A ** (k - 1 - j) @ iv.at(w, j), over=j))",
            "x(k) == sum(j in 0..k-1: A^(k-1-j)*w(j))",
        ),
        (
            "iv.always(iv.sum(x, over=k, start=2, stop=k + 1) >= 0)",
            "sum(j in 2..k: x(j)) >= 0",
        ),
        (
            "iv.sum(x.T @ x, over=k, stop=inf) <= g**2 * iv.sum(w.T @ w, over=k, stop=inf) + 1",
            "sum(k >= 0: x(k)'*x(k)) <= g^2*sum(k >= 0: w(k)'*w(k)) + 1",
        ),
        (
            "c.assume(iv.dwell(sigma, 3), iv.average_dwell(sigma, tau, 1));"
            " c.show(iv.always(x <= g ** iv.switches(sigma, 0, k)))",
            "assume dwell(sigma, 3), average_dwell(sigma, tau, 1)\n"
            "  show x(k) <= g^switches(sigma, 0, k)",
        ),
    ],
    ids=lambda written: written[0],
)
def test_endless_steps(tmp_path, written):
    assert_same(tmp_path, "k", STEPS, written)


@pytest.mark.parametrize(
    "written",
    [
        (
            "c.assume(iv.at(x, -1) >= 0, iv.always(w >= 0)); c.show(iv.always(x >= 0))",
            "assume x(-1) >= 0, w(k) >= 0\n  show x(k) >= 0",
        ),
        ("iv.iss(x, w)", "iss(x, w)"),
    ],
    ids=lambda written: written[0],
)
def test_delays(tmp_path, written):
    python = "x.next = A @ iv.at(x, k - 2) + iv.at(w, k - 1)"
    assert_same(tmp_path, "k", (python, "x(k+1) = A*x(k-2) + w(k-1)"), written)


@pytest.mark.parametrize(
    "written",
    [
        (
            "c.assume(iv.always(w >= 0), iv.initial(x) >= 0); c.show(iv.always(x >= 0))",
            "assume w(t) >= 0, x(0) >= 0\n  show x(t) >= 0",
        ),
        ("iv.always(w >= 0)", "w(t) >= 0"),
        ("iv.at(x, 5) >= 0", "x(5) >= 0"),
        ("iv.always(x >= 0, start=1, until=2)", "for all t in 1..2: x(t) >= 0"),
        ("iv.exists(s, iv.at(x, s) >= 0)", "for some s [scalar]: x(s) >= 0"),
        ("iv.forall(s, iv.at(w, s) >= 0)", "for all s [scalar]: w(s) >= 0"),
        ("iv.always(x <= iv.exp(-g * t) * v)", "x(t) <= exp(-g*t)*v"),
        ("iv.always((x.T @ B @ x).dot <= 0)", "dot(x(t)'*B*x(t)) <= 0"),
        ("iv.always(F @ x >= 0)", "F{sigma(t)}*x(t) >= 0"),
        ("iv.limit(x) == 0", "limit(x(t)) == 0"),
        ("iv.bounded(w)", "bounded(w(t))"),
        ("iv.stabilizable(A, B)", "stabilizable(A, B)"),
        ("iv.iss(x, w)", "iss(x, w)"),
        ("iv.always(iv.integral(x) >= 0)", "integral(s in 0..t: x(s)) >= 0"),
        ("iv.integral(x.T @ x, stop=inf) <= g", "integral(s >= 0: x(s)'*x(s)) <= g"),
        ("iv.dwell(sigma, tau)", "dwell(sigma, tau)"),
    ],
    ids=lambda written: written[0],
)
def test_continuous_time(tmp_path, written):
    assert_same(tmp_path, "t continuous", FLOW, written)


def test_a_set_can_be_a_state(tmp_path):
    update = (
        "X = c.state('X', S); X.next = A @ X + T; c.show(iv.always(iv.member(x, c.let('Y', X))))"
    )
    statement = python_claim(False, STEPS[0], update).statement
    assert statement.set_states() == {"X"}
    assert statement.states[1].update[1].name == "minkowski"


def test_every_word_of_the_manual_is_there():
    assert all(callable(getattr(iv, name)) for name, word in WORDS.items() if word.meaning)
    assert not {"sum", "max", "min"} & set(iv.__all__)


@pytest.mark.parametrize(
    ("continuous", "source", "cause"),
    [
        (False, "iv.always(x >= iv.at(x, k - 1))", "k - 1 may be negative"),
        (False, "A ** (q - 1) >= 0", "q - 1 may be negative"),
        (False, "iv.always(iv.sum(A ** (k - 2 - j), over=j) >= 0)", "may be negative"),
        (False, "iv.final(x) >= 0", "no last step"),
        (False, "iv.always(x.dot >= 0)", "needs continuous time"),
        (False, "iv.eventually(iv.always(x >= 0))", "might start at step 0"),
        (False, "iv.limit(x) >= x", "changes from step to step"),
        (False, "v in S", "iv.member"),
        (False, "S <= T", "iv.subset"),
        (False, "A * S == T", "did you mean `@`"),
        (False, "iv.member(v, S - T)", "Pontryagin"),
        (False, "iv.member(v, abs(A) + iv.pos(S))", "is used as a matrix"),
        (False, "iv.sum(x, over=k, stop=inf) <= 1", "cannot be negative"),
        (False, "iv.sum(v, stop=3) <= 1", "go with over"),
        (False, "iv.max(A) <= 1", "over all entries in NumPy"),
        (False, "iv.norm(A, 3) <= 1", "the norms are"),
        (False, "iv.subset(S, iv.zono(iv.ones(2), iv.eye(2)))", "are 2 x 1, not n x 1"),
        (False, "c.time('u'); c.show(g > 0)", "c.time comes once"),
        (True, "iv.always(iv.next(x) >= 0)", "time is continuous"),
        (True, "iv.always(iv.step * x >= 0)", "time is continuous"),
        (True, "iv.always(iv.total(x) >= 0)", "time is continuous"),
        (True, "iv.always(iv.at(x, t - 1) >= 0)", "nothing subtracted"),
        (True, "iv.always(w.dot >= 0)", "w has no derivative"),
        (
            True,
            "y = c.state('y', v); y.dot = iv.at(y, 1); c.show(iv.always(y > 0))",
            "not known yet",
        ),
    ],
)
def test_the_refusal(continuous, source, cause):
    with pytest.raises(iv.ClaimError, match=re.escape(cause)):
        python_claim(continuous, (FLOW if continuous else STEPS)[0], source)


@pytest.mark.parametrize("source", ["x.dot = -x", "c.show(iv.limit(x) == 0)"])
def test_a_claim_without_a_time_keeps_its_finite_runs(source):
    def write(c):
        exec(source, {"c": c, "iv": iv, "x": c.state("x", c.scalar("x0"))})

    with pytest.raises(iv.ClaimError, match=r"c\.time\("):
        iv.claim("finite")(write)


def test_a_function_of_the_wrong_size_is_a_misfit_and_no_tautology():
    claim = python_claim(False, STEPS[0], "f(iv.ones(2)) == v")
    with pytest.raises(ShapeError):
        claim.statement.scope()
