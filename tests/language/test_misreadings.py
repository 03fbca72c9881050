"""Ordinary Python that could be taken for another statement is read as meant, or refused."""

import re
from fractions import Fraction

import numpy as np
import pytest

import ivverify as iv
from ivverify.search import prover, sampling
from ivverify.search.engine import Budget


def setting(c):
    sigma, tau = c.switching("sigma", modes=2), c.switching("tau", modes=2)
    i, j = c.modes("i j", sigma)
    w = c.scalar("w", per=iv.step)
    x = c.state("x", c.scalar("x0"))
    x.next = x + w
    return {
        "c": c,
        "iv": iv,
        "np": np,
        "Fraction": Fraction,
        "sigma": sigma,
        "tau": tau,
        "i": i,
        "j": j,
        "w": w,
        "x": x,
        "n": c.dims("n"),
        "q": c.integer("q"),
        **{name: c.scalar(name) for name in ("a", "mu")},
        "A": c.matrix("A", 2, 2),
        "C": c.matrix("C", 1, 3),
        "v": c.vector("v", 4),
        "p": c.scalar("p", per=sigma),
        "F": c.matrix("F", 3, 3, per=sigma),
        "T": c.scalar("T", per=(sigma, tau)),
        "U": c.scalar("U", per=(sigma, iv.next(sigma))),
        "switch": iv.differs(sigma, iv.next(sigma)) == 1,
    }


def claim_of(source):
    """A formula is shown; anything else is run as it stands."""
    whole = source if re.search(r"c\.show| = ", source) else f"c.show({source})"
    return iv.claim("example")(lambda c: exec(whole, setting(c)))


VERDICTS = [
    ("c.show(iv.implies(switch, iv.next(p) < p))", "refuted"),
    ("iv.table(sigma, [0, 1]) != 0", "refuted"),
    ("c.assume(p != 0); c.show(p * (1 / p) == 1)", "proved"),
    (
        "c.assume(p > 0, mu >= 1, iv.implies(switch, iv.next(p) <= mu * p));"
        " c.show(iv.next(p) <= mu * p)",
        "proved",
    ),
    ("iv.always(iv.const(2) ** (iv.step + 1) <= 8, until=3)", "refuted"),
    ("iv.always(a >= iv.step + 10, until=5)", "refuted"),
    (
        "c.assume(T[sigma.mode(1), tau.mode(1)] >= 0); c.show(T[sigma.mode(1), tau.mode(2)] >= 0)",
        "refuted",
    ),
    ("iv.always(iv.sum(abs(w) * 0 + 1, over=iv.step, stop=iv.step + 1) <= 3, until=3)", "refuted"),
    ("c.assume(iv.always(abs(w) <= 1 / (iv.step + 1))); c.show(iv.always(abs(w) <= 1))", "proved"),
    (
        "c.assume(iv.forall(q, iv.at(abs(w) <= 1, q))); c.show(iv.forall(q, iv.at(w <= 1, q)))",
        "proved",
    ),
    ("c.assume(A[1][0] == 0); c.show(A[1, 1] == 0)", "refuted"),
    ("3 * ((1 / 3) * a) == a", "proved"),
]


@pytest.mark.parametrize(("source", "verdict"), VERDICTS)
def test_the_verdict_is_on_what_was_meant(source, verdict):
    engine = prover if verdict == "proved" else sampling
    assert engine.search(claim_of(source), Budget()).verdict == verdict


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        ("q >= 1", "q >= 1"),
        ("n == q", "n == q"),
        ("1 / n <= n - 1", "1/n <= n - 1"),
        ("0.5 * n * q + 2**q > -n", "0.5*n*q + 2^q > -n"),
        ("iv.ones(n + 2 - 1) > 0", "ones(n + 1, 1) > 0"),
        ("iv.always(abs(w) <= 1 / (iv.step + 1))", "for all k in 0..K: abs(w(k)) <= 1/(k + 1)"),
        ("iv.always(iv.step - 1 <= w)", "for all k in 0..K: k - 1 <= w(k)"),
        ("iv.always(w > 0, until=iv.horizon - 1)", "for all k in 0..K - 1: w(k) > 0"),
        ("iv.always(iv.next(iv.total(w)) > 0)", "for all k in 0..K - 1: sum(s in 0..k: w(s)) > 0"),
        ("iv.always(sigma != 2)", "for all k in 0..K: differs(sigma(k), 2) == 1"),
        ("iv.forall([i, j], (i == j) | (p[i] < p[j]))", "i == j | p{i} < p{j}"),
        ("iv.implies(a > 0, p > 0)", "a > 0 implies (for all l in 1..2: p{l} > 0)"),
        ("~iv.exists(a, p < a)", "~(for some a [scalar]: for all l in 1..2: p{l} < a)"),
        ("sum(A[0]) > 0", "(A(1, 1:2))(1, 1) + (A(1, 1:2))(1, 2) > 0"),
        ("iv.block([[A, Fraction(0)], [np.int64(0), A]]) >= 0", "zeros(2, 2), A] >= 0)"),
        ("iv.block([[A, 0]]) @ iv.ones(3) >= 0", "[A, zeros(2, 1)]*ones(3, 1) >= 0"),
        ("y = c.state('y', v); y.next = 0; c.show(iv.at(y, 1) == 0)", "y(1) == 0"),
        (
            "c.assume(iv.always(w >= 0), iv.horizon >= 3); c.show(iv.at(x, 3) >= iv.initial(x))",
            "x(3) >= x(0)",
        ),
        ("c.assume(iv.always(w >= 0)); c.show(iv.at(x, 1) >= iv.initial(x))", "x(1) >= x(0)"),
    ],
)
def test_the_reading(source, shown):
    claim = claim_of(source)
    claim.statement.scope()
    assert str(claim).endswith(shown)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        # For every mode: round the comparison, or round the formula?
        ("(p >= 0) | (p < 0)", "has two readings"),
        ("~(p == 0)", "has two readings"),
        ("iv.implies(p > 0, a > 0)", "has two readings"),
        ("iv.iff(p > 0, a > 0)", "has two readings"),
        ("iv.implies(iv.forall(a, p * a * a >= 0), p >= 0)", "has two readings"),
        ("iv.implies(switch, iv.exists(a, p < a))", "has two readings"),
        ("iv.exists(sigma, p > 0)", "chooses a whole switching signal"),
        ("c.assume(p[i] > 0); c.show(p > 0)", "every mode or some mode"),
        ("iv.jsr(F, iv.zeros(3, 3)) < 1", "in jsr, `F(sigma(k))` changes"),
        ("iv.always(iv.jsr(w) < 1)", "in jsr, `w(k)` changes"),
        ("iv.exists(i, p > 0)", "reads the active mode, and not i"),
        # Steps.
        ("iv.at(iv.always(x > 0, until=3), 2)", "does not move"),
        ("iv.always(iv.sum(w, over=q) > 0)", "not at q"),
        (
            "y = c.state('y', a); y.next = iv.at(w, iv.step + 2);"
            " c.assume(iv.always(w >= 0), a >= 0); c.show(iv.always(y >= 0))",
            "reads w at step K + 1",
        ),
        ("iv.always(iv.next(x) > x, until=0)", "is said of no step"),
        ("iv.always(iv.implies(x > 0, iv.always(x > 0)))", "might start at step 0"),
        ("iv.at(iv.always(x > 0), 3)", "might start at step 0"),
        ("c.assume(iv.always(w >= 0), iv.initial(x) >= 0); c.show(iv.at(x, 3) >= 0)", "step 3"),
        ("c.assume(iv.always(w >= 0)); c.show(iv.forall(q, iv.at(w, q) >= 0))", "step q"),
        ("c.assume(iv.always(w >= 0)); c.show(iv.always(w >= 0, until=5))", "step 5"),
        ("c.assume(iv.always(w >= 0)); c.show(iv.final(iv.next(w)) >= 0)", "step K + 1"),
        ("A ** (q - 1) >= 0", "may be negative"),
        # Subscripts.
        ("iv.next(p)[sigma.mode(1)] >= 0", "no mode to stand for"),
        ("U[i][j] >= 0", "no mode to stand for"),
        ("p[tau.mode(1)] >= 0", "no mode to stand for"),
        ("iv.always(x[i] >= 0)", "no mode to stand for"),
        ("iv.at(p, 2)[i] > 0", "no mode to stand for"),
        ("A[i, j] >= 0", "does not pick an entry"),
        ("F[i, 0] >= 0", "cannot take the index"),
        ("F[1] >= 0", "a row, a mode or a step"),
        ("iv.always(x[0] >= 0)", "a row, a mode or a step"),
        ("iv.always(x[iv.step] >= 0)", "a step is iv.at"),
        ("C[0] >= 0", "is a row"),
        ("A[2, 0] >= 0", "has no index 2"),
        ("v[2:2] >= 0", "is empty"),
        ("p[sigma.mode(0)] >= 0", "counted from 1"),
        # What Python would drop.
        ("x.initial = 0", "assignment to .initial"),
        ("x.nxet = x", "assignment to .nxet"),
        ("sigma.next = sigma", "assignment to .next"),
        ("c.horizon = 5", "assignment to .horizon"),
        ("n.value = 5", "assignment to .value"),
        ("A[0, 0] = 1", "cannot be assigned"),
        ("iv.implies(a > 0)", "no formula"),
        ("iv.always()", "no formula"),
        ("iv.exists(a)", "no formula"),
        ("iv.exists(x, iv.always(x > 0))", "x is a state"),
        ("L = c.printed('L', '0.5'); c.show(iv.exists(L, L > 1))", "given by its digits"),
        ("iv.forall([i, j], iv.exists(p[i], p[i] > p[j]))", "would bind p at every index"),
        ("iv.table(sigma, {1: A, 2: A}) >= 0", "a table is a list"),
        ("iv.block([[A], A]) >= 0", "each row of a block matrix is a list"),
        ("np.real(A) >= 0", "NumPy's functions"),
        ("Fraction(100003, 300007) ** q < 1", "is rounded"),
        # Slips of the keyboard, which are no fault of the paper.
        ("iv.block([[A, 0]]) @ v >= 0", "Nothing fixes the size of the 0 in row 1, column 2"),
        ("y = c.state('y', 0); y.next = y + v; c.show(iv.always(y > 0))", "at which y starts"),
        ("v / v == 1", "entry by entry"),
        (
            "H = c.state('H', A, grows=True); H.next = iv.diag(abs(H) @ iv.ones(H.cols));"
            " c.show(iv.always(abs(H) @ iv.ones(2) >= 0))",
            "leave out grows=True",
        ),
        ("v**2 >= 0", "is a vector"),
        ("np.array([1, 2]) @ A >= 0", "a flat list is a column"),
        ("A ^ 2 >= 0", "not `^`"),
        ("a >= 0 & mu >= 0", "bind more tightly"),
        ("A >> 0", "iv.posdef"),
        ("c.printed('L', [[0.5]]) > 0", "give the digits as text"),
    ],
)
def test_the_refusal(source, cause):
    with pytest.raises(iv.ClaimError, match=re.escape(cause)):
        claim_of(source)


def test_both_readings_are_spelled_out():
    with pytest.raises(iv.ClaimError) as refusal:
        claim_of("(p >= 0) | (p < 0)")
    assert [line.strip() for line in str(refusal.value).splitlines()[1:3]] == [
        "for all l in 1..2: p{l} >= 0 | p{l} < 0",
        "(for all l in 1..2: p{l} >= 0) | (for all l in 1..2: p{l} < 0)",
    ]


def test_a_returned_formula_is_not_dropped():
    def write(c):
        a = c.scalar("a")
        c.show(a <= abs(a))
        return a > 0

    with pytest.raises(iv.ClaimError, match="is returned"):
        iv.claim("example")(write)


def test_a_rounded_float_is_noted():
    assert "0.30000000000000004 looks rounded" in claim_of("a < 0.1 + 0.2").reading
    assert not claim_of("a < 0.3 + 2 / 7 * a").reading
