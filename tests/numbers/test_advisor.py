"""The advisor as the sampler uses it: at one instance, quickly, with advice that replays."""

import json
from fractions import Fraction
from random import Random

import pytest

import ivverify as iv
from ivverify.checker.numbers.cases import load_case
from ivverify.language.declare import build
from ivverify.search.advice import judge, solve
from ivverify.search.engine import Budget


def status(statement, **values):
    values = {
        name: [list(map(Fraction, row)) for row in x] if isinstance(x, list) else x
        for name, x in values.items()
    }
    found = judge(statement, values, Budget())
    replayed = load_case(statement, json.loads(json.dumps(found.case))).judge()[1]
    assert replayed.status == found.conclusion.status
    return replayed.status


def box(c, tight):
    n, m = c.dims("n m")
    H, r, z, u = c.matrix("H", n, m), c.vector("r", n), c.vector("z", m), c.vector("u", n)
    if tight:
        attained = iv.exists(z, abs(z) <= 1, u.T @ H @ z >= u.T @ r)
        c.show(iv.forall(u, iv.implies(iv.unit(u), attained)))
    else:
        c.show(iv.forall(z, iv.implies(abs(z) <= 1, abs(H @ z) <= r)))


def test_a_zonotope_and_its_box_against_row_sums():
    inside, tight = (build("box", lambda c, t=t: box(c, t)).statement for t in (False, True))
    random = Random(6)
    for _ in range(30):
        n, m = random.randint(1, 3), random.randint(1, 4)
        H = [[random.randint(-3, 3) for _ in range(m)] for _ in range(n)]
        slack = [random.choice((0, 0, 0, Fraction(1, 10**12), Fraction(-1, 10**12))) for _ in H]
        r = [[sum(map(abs, row)) + s] for row, s in zip(H, slack, strict=True)]
        assert status(inside, n=n, m=m, H=H, r=r) == ("true" if min(slack) >= 0 else "false")
        assert status(tight, n=n, m=m, H=H, r=r) == ("true" if max(slack) <= 0 else "false")


@pytest.mark.parametrize(("gain", "expected"), [(1, "true"), (Fraction(1, 2), "false")])
def test_inputs_for_each_step_and_matrices_for_each_mode(gain, expected):
    def write(c):
        sigma = c.switching("sigma", modes=2)
        w, p, a = c.scalar("w", per=iv.step), c.scalar("p", per=sigma), c.scalar("a")
        reach = iv.exists(w, iv.always(abs(w) <= a, until=3), iv.at(iv.total(w), 3) == 3)
        c.show(reach, iv.exists(p, p[sigma.mode(1)] + p[sigma.mode(2)] == a))

    assert status(build("claim", write).statement, a=[[gain]]) == expected


def test_a_whole_number_is_found_by_trial():
    def write(c):
        q, A = c.integer("q"), c.matrix("A", 2, 2)
        c.show(iv.exists(q, abs(A**q) <= 0.3))

    statement = build("claim", write).statement
    assert status(statement, A=[["1/2", 2], [0, "1/2"]]) == "true"
    assert status(statement, A=[[1, 0], [0, 1]]) == "false"
    assert status(statement, A=[[1, 1], [1, 0]]) == "unknown"  # its eigenvalues are irrational


def test_solve_gives_varied_exact_solutions():
    def write(c):
        A, P, x = c.matrix("A", 2, 2), c.matrix("P", 2, 2, symmetric=True), c.vector("x", 2)
        c.assume(iv.posdef(P), iv.negdef(A.T @ P @ A - P), abs(x) <= 1, iv.trace(P) == x[0, 0])
        c.show(x == x)

    statement, random = build("claim", write).statement, Random(7)
    given = {"A": [[Fraction(1, 2), Fraction(1)], [Fraction(0), Fraction(1, 3)]]}
    found = [solve(statement, given, statement.hypotheses, Budget(), random) for _ in range(5)]
    for values in found:
        assert {t.status for t in judge(statement, given | values, Budget()).hypotheses} == {"true"}
    assert len(set(map(str, found))) > 2
    unstable = {"A": [[Fraction(2), Fraction(0)], [Fraction(0), Fraction(0)]]}
    assert solve(statement, unstable, statement.hypotheses, Budget()) is None
