"""What the claim language states, and how it answers misuse."""

from fractions import Fraction

import numpy as np
import pytest

import ivverify as iv
from ivverify.checker.errors import ShapeError
from ivverify.checker.numbers.evaluate import Evaluator
from ivverify.checker.statement import Statement


def stated(write):
    return iv.claim("example")(write).statement


def holds(write, **values):
    exact = {
        name: value if isinstance(value, int) else np.vectorize(Fraction)(value).tolist()
        for name, value in values.items()
    }
    return Evaluator(stated(write), exact).judge()[1].status


def run(c):
    n, sigma = c.dims("n"), c.switching("sigma")
    F, w = c.matrix("F", n, n, per=sigma), c.vector("w", n, per=iv.step)
    x = c.state("x", c.vector("x0", n))
    x.next = F @ x + w
    return sigma, F, w, x


def test_a_statement_prints_as_it_is_meant():
    def write(c):
        _, F, w, x = run(c)
        c.assume(F @ iv.next(F) >= 0, iv.always(w >= 0))
        c.show(iv.always(iv.next(x) >= x))

    assert stated(write).text().splitlines()[-5:] == [
        "state    x [n]",
        "x(k+1) = F{sigma(k)}*x(k) + w(k)",
        "assume   for all i, j in 1..N: F{i}*F{j} >= 0",
        "assume   for all k in 0..K: w(k) >= 0",
        "show     for all k in 0..K - 1: x(k + 1) >= x(k)",
    ]


def test_a_statement_survives_json():
    def write(c):
        _, F, _, x = run(c)
        z = c.vector("z", x.rows)
        c.show(iv.always(iv.exists(z, iv.product(F) @ z == iv.total(x) / 3)), iv.jsr(F) < 0.5)

    assert Statement.from_json(stated(write).to_json()) == stated(write)


def test_a_float_means_its_decimal():
    assert holds(lambda c: c.show(iv.const(0.1) + 0.2 == 0.3)) == "true"
    assert holds(lambda c: c.show(3 * iv.const(np.array([[0.1]])) == Fraction(3, 10))) == "true"


def test_terms_agree_with_numpy():
    A, B = np.array([[1, -2], [3, 5]]), np.array([[0, 4], [-1, 2]])

    def write(c):
        n = c.dims("n")
        X, Y = c.matrix("X", n, n), c.matrix("Y", n, n)
        whole = iv.block([[X**3 - 2 * Y.T, "*"], [iv.pos(X) @ iv.neg(Y), 0]])
        c.show(whole == c.matrix("expected", n + n, n + n))

    corner = np.maximum(A, 0) @ np.maximum(-B, 0)
    expected = np.block([[A @ A @ A - 2 * B.T, corner.T], [corner, 0 * A]]).astype(object)
    values = {"n": 2, "X": A.astype(object), "Y": B.astype(object)}
    assert holds(write, **values, expected=expected) == "true"
    assert holds(write, **values, expected=expected.T + 1) == "false"


def test_products_run_from_the_latest_mode():
    def write(c):
        sigma = c.switching("sigma", modes=2)
        F = iv.table(sigma, ["[1 1; 0 1]", "[1 0; 1 1]"])
        c.show(iv.at(iv.product(F), 2) == iv.const("[1 1; 1 2]"))

    assert Evaluator(stated(write), {"sigma": [1, 2]}).judge()[1].status == "true"
    assert Evaluator(stated(write), {"sigma": [2, 1]}).judge()[1].status == "false"


def test_shapes_that_do_not_fit_blame_the_smallest_term():
    def write(c):
        n, q = c.dims("n q")
        A, L, C = c.matrix("A", n, n), c.matrix("L", q, n), c.matrix("C", q, n)
        c.show(abs(A - L @ C) >= 0)

    with pytest.raises(ShapeError, match=r"in L\*C: L is q x n and C is q x n"):
        stated(write).scope()


def chained(c):
    x = c.scalar("x")
    c.show(0 <= x <= 1)


def untimed(c):
    c.show(run(c)[3] >= 0)


def no_update(c):
    c.show(iv.always(c.state("x", 0) >= 0))


def twice(c):
    c.scalar("x"), c.scalar("x")


def star(c):
    A = c.matrix("A", 2, 2)
    c.show(A * A >= 0)


def late_hypothesis(c):
    x = c.scalar("x")
    c.show(x >= 0)
    with c.proof():
        c.assume(x >= 0)


def bound_and_free(c):
    x = c.scalar("x")
    c.assume(x >= 0)
    c.show(iv.exists(x, x < 0))


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (chained, "no Python truth value"),
        (untimed, "changes from step to step"),
        (no_update, "has no update"),
        (twice, "used twice"),
        (star, "did you mean `@`"),
        (late_hypothesis, "must come before c.proof"),
        (bound_and_free, "bound by a quantifier"),
        (lambda c: c.scalar("x"), "shows nothing"),
        (lambda c: c.show(True), "expected a formula"),
        (lambda c: c.show(c.scalar("x") <= float("nan")), "not a finite real number"),
        (lambda c: c.vector("x", 1.5), "not a dimension"),
        (lambda c: c.scalar("x y"), "cannot be a name"),
    ],
)
def test_misuse_is_named(write, message):
    with pytest.raises(iv.ClaimError, match=message):
        stated(write)


def test_one_dimension_can_be_unpacked_or_not():
    def unpacked(c):
        (n,) = c.dims("n")
        c.show(c.vector("x", n) >= 0)

    assert stated(unpacked) == stated(lambda c: c.show(c.vector("x", c.dims("n")) >= 0))
