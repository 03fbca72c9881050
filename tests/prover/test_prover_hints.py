"""Hints, and what the prover says when it stops."""

import json
import time

import pytest
from prover import unhinted_claims
from prover.proving import checked_proof

import ivverify as iv
from ivverify.checker.certificate import check, make_certificate
from ivverify.language.outline import as_text, outline
from ivverify.search import prover
from ivverify.search.engine import Budget


def certificate_of(claim):
    finding = prover.search(claim, Budget())
    assert finding.verdict == "proved", finding.reason
    made = make_certificate(claim.id, "proved", claim.statement, finding.evidence)
    return json.loads(json.dumps(made))


def reason_for(write):
    finding = prover.search(iv.claim("example")(write), Budget())
    assert finding.verdict == "undecided"
    return finding.reason


def superposed(c):
    n = c.dims("n")
    A, X0, Z0 = (c.matrix(name, n, n) for name in ("A", "X0", "Z0"))
    X, Y, Z = c.state("X", X0), c.state("Y", X0 + Z0), c.state("Z", Z0)
    for state in (X, Y, Z):
        state.next = A @ state
    c.show(iv.always(iv.rank(Y) <= iv.rank(X + Z)))
    return X, Y, Z


def test_an_invariant_closes_a_goal_that_is_not_inductive():
    reason = reason_for(superposed)
    assert "Y(k + 1)" in reason
    assert "`invariant` hint" in reason

    @iv.claim("superposed")
    def hinted(c):
        X, Y, Z = superposed(c)
        with c.proof() as p:
            p.invariant(Y == X + Z)

    assert hinted.statement == iv.claim("superposed")(superposed).statement
    assert check(certificate_of(hinted)).verdict == "proved"


def test_a_false_hint_is_not_believed():
    def write(c):
        x, y = c.scalar("x"), c.scalar("y")
        c.assume(x <= y + 1)
        c.show(x <= y)
        with c.proof() as p:
            p.have(x + 1 <= y)

    assert "have(x + 1 <= y)" in reason_for(write)


def test_the_goal_left_is_in_the_users_symbols():
    def write(c):
        n = c.dims("n")
        gain, error, radius = c.matrix("gain", n, n), c.vector("error", n), c.vector("radius", n)
        c.assume(abs(error) <= radius)
        c.show(abs(gain @ error) <= gain @ radius)

    assert "abs(gain*error) <= gain*radius" in reason_for(write)


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("no-such-thing", {}, "no fact or lemma named 'no-such-thing'"),
        ("abs-sum", {"Q": 1}, "has no variable Q"),
        ("abs-sum", {"A": 1}, "needs a value for B"),
    ],
)
def test_a_misused_lemma_is_named(name, values, message):
    def write(c):
        c.show(c.scalar("x") >= 0)
        with c.proof() as p:
            p.use(name, **values)

    assert message in reason_for(write)


def test_contradictory_hypotheses_are_no_proof():
    def write(c):
        x = c.scalar("x")
        c.assume(x > 1, x < 0)
        c.show(x == 7)

    assert "contradict" in reason_for(write)


def test_a_lemma_travels_in_the_certificate_with_its_citations():
    @iv.claim("schur")
    def schur(c):
        n = c.dims("n")
        A = c.matrix("A", n, n)
        c.assume(iv.posdef(iv.eye(n) - A.T @ A))
        c.show(iv.rho(A) < 1)
        with c.proof() as p:
            p.use("lyapunov", F=A, P=iv.eye(n))

    @iv.claim("half")
    def half(c):
        n = c.dims("n")
        Q = c.matrix("Q", n, n)
        c.assume(Q.T @ Q == iv.eye(n))
        c.show(iv.rho(Q / 2) < 1)
        with c.proof() as p:
            p.use(schur, A=Q / 2)

    certificate = certificate_of(half)
    assert [lemma["id"] for lemma in certificate["evidence"]["lemmas"]] == ["schur"]
    assert check(certificate).cites == ("lyapunov",)
    assert "lemma schur" in as_text(outline(certificate))


def test_a_deadline_stops_the_prover():
    finding = prover.search(unhinted_claims.four_bounded_factors, Budget(deadline=time.monotonic()))
    assert finding.verdict == "undecided"
    assert "budget" in finding.reason


@pytest.mark.parametrize("name", ["radius_with_abs", "schur_complement", "two_modes"])
def test_an_outline_refers_only_to_earlier_lines(name):
    claim = getattr(unhinted_claims, name)
    lines = outline({"statement": claim.statement.to_json(), "evidence": checked_proof(claim)})
    numbered = [line for line in lines if line.number]
    assert [int(line.number) for line in numbered] == list(range(1, len(numbered) + 1))
    for line in (line for line in numbered if line.kind == "step"):
        words = line.reason.replace(",", " ").split()
        cited = [int(w[1:-1]) for w in words if w[0] == "(" and w[-1] == ")" and w[1:-1].isdigit()]
        assert line.reason
        assert all(number < int(line.number) for number in cited)
