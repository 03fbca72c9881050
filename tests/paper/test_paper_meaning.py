"""A line means what plain Python computes from the same words."""

import random
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from ivverify.checker.display import show
from ivverify.checker.numbers.evaluate import Evaluator
from ivverify.checker.scope import Scope
from ivverify.checker.statement import Statement
from ivverify.checker.terms import STEP, substitute, unfold
from ivverify.language.vocabulary import switching

RUN = """
time k
sizes n, N
given A{N} [n x n], P [symmetric n x n], mu [scalar]
signal w [n]
switching sigma in 1..N
function f [n -> n]
state x, z [n]
F{i} = A{i} - P
y(k) = x(k) - z(k)
change(k) = x(k) - x(k-1)
clip(a, top) = min(a, top)
x(k+1) = A{2}*x(k-2) + f(x) + w(k-1)
z(k+1) = F{1}*z + x(k+1) - x(0) + change
example run
  A{1} = [1 2; 0 -1]
  A{2} = [0 1; 3 1]
  P = [2 1; 1 0]
  mu = 3
  w(k) = [k; 1]
  sigma(k) = 2
  f(a) = abs(a)
  x(0) = [1; -2]
  x(-1) = [0; 5]
  x(-2) = 0
  z(0) = 2*x(0)
  claim c
    show FORMULA
"""
A = {1: np.array([[1, 2], [0, -1]]), 2: np.array([[0, 1], [3, 1]])}
P, power = np.array([[2, 1], [1, 0]]), np.linalg.matrix_power


def w(k):
    return np.array([[k], [1]])


@cache
def x(k):
    if k <= 0:
        return np.array([[[1], [-2]], [[0], [5]], [[0], [0]]][-k])
    return A[2] @ x(k - 3) + abs(x(k - 1)) + w(k - 2)


def z(k):
    return (A[1] - P) @ z(k - 1) + x(k) - x(0) + x(k - 1) - x(k - 2) if k else 2 * x(0)


def truth(paper, formula):
    statement = paper(RUN.replace("FORMULA", formula))["run/c"].statement
    assert not statement.variables
    return Evaluator(statement, {}).judge()[1].status


def written(value):
    return f"[{'; '.join(' '.join(map(str, row)) for row in np.atleast_2d(value))}]"


@pytest.mark.parametrize(
    ("term", "value"),
    [
        ("x(6)", x(6)),
        ("y(4)", x(4) - z(4)),
        ("change(0)", x(0) - x(-1)),
        ("x(3)(2)", x(3)[1]),
        ("F{sigma(4)}(2, :)", (A[2] - P)[1]),
        ("clip(x(2), clip(w(0), 7))", np.minimum(x(2), w(0))),
        ("sum(i in 1..N: A{i})", A[1] + A[2]),
        ("sum(i, j in 1..N: i*A{i}*F{j})", sum(i * A[i] @ (A[j] - P) for i in A for j in A)),
        ("sum(j in 3..1+1: x(j - 7)) + w(1)", w(1)),
        ("sum(j in -1..1: x(j))", x(-1) + x(0) + x(1)),
        ("sum(j in 2..40: w(j - 2))", sum(map(w, range(39)))),
        (
            "sum(j [integer] in 1..4: P^(4-j)*x(j))",
            sum(power(P, 4 - j) @ x(j) for j in range(1, 5)),
        ),
        ("product(i in 1..N: A{i})", A[2] @ A[1]),
        ("product(j [integer] in 0..2: P + j*A{1})", (P + 2 * A[1]) @ (P + A[1]) @ P),
        ("max(j [integer] in 1..3: -x(j))", np.max([-x(j) for j in (1, 2, 3)], axis=0)),
        ("mu^N + mu^-1 + 4^0.5", [Fraction(34, 3)]),
        ("[P - mu*I, 0; *, 2*I - P]", np.kron(np.diag([1, -1]), P) - np.diag([3, 3, -2, -2])),
        ("sum(i in 1..n: i*x(2)(i))", x(2)[0] + 2 * x(2)[1]),
    ],
)
def test_value(paper, term, value):
    assert truth(paper, f"{term} == {written(value)}") == "true"
    assert truth(paper, f"entrywise({term} < {written(value)})") == "false"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("for all i in 1..N: trace(A{i}) >= 0", True),
        ("for all i in 1..N: trace(A{i}) > 0", False),
        ("for some i in 1..N: trace(A{i}) > 0 & i == 2", True),
        ("for all i, j in 1..N: i ~= j implies A{i} ~= A{j}", True),
        ("for all i, j in 1..N: i < j implies trace(A{i}) < trace(A{j})", True),
        ("for all j in 2..50: w(j)(1) >= 2", True),
        ("for all j in 1..50: w(j)(1) >= 2", False),
        ("for all j in 2..50: w(j)(1) < 50", False),
        ("for some j in 2..50: w(j)(1) == 50", True),
        ("for some j in 2..50: w(j)(1) == 51", False),
        ("for all j in 5..5-1: false", True),
        ("mu > 4 implies mu > 5 & mu > 6", True),
        ("mu > 4 & mu > 1 iff mu > 5 | mu > 6", True),
        ("mu > 1 | for all i in 1..N: mu > 9 & mu > 8", True),
        ("P ≺ mu*I", True),
        ("2*I ⪰ P", False),
        ("entrywise(P >= 0) & ~(P ⪰ 0) & ~(0 ≻ P)", True),
    ],
)
def test_truth(paper, formula, expected):
    assert truth(paper, formula) == str(expected).lower()


def conclusion(paper, text):
    (claim,) = paper(text).values()
    return [line.removeprefix("show").strip() for line in str(claim).split("\n") if "show " in line]


DISCRETE = "time k\nsizes n\ngiven a [scalar]\nsignal u, w [n]\nshow "
CONTINUOUS = "time t continuous\nsignal w [scalar]\nstate x [scalar]\ndot(x) = w(t)\nV = x^2\nshow "


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (DISCRETE + "u >= 0 implies w >= 0", ["for all k: u(k) >= 0 implies w(k) >= 0"]),
        (DISCRETE + "u >= 0, w(0) >= a", ["for all k: u(k) >= 0", "w(0) >= a*ones(n, 1)"]),
        (DISCRETE + "for all k > 1: w <= w(k-2)", ["for all k: w(k + 2) <= w(k)"]),
        (DISCRETE + "eventually(w >= 0)", ["eventually(w(k) >= 0)"]),
        (DISCRETE + "0 <= liminf(w)", ["liminf(w(k)) >= 0"]),
        ("given q [integer]\nassume q > 0\nshow 2^(q-1) >= 1", ["2^max(q - 1, 0) >= 1"]),
        ("claim c\n given k [scalar]\n show k^2 >= 0\ntime k", ["k^2 >= 0"]),
        (DISCRETE + "limit(w - w(k-2)) == 0", ["limit(w(k + 2) - w(k)) == 0"]),
        ("a = [1; 2]; b = [3\n4]; c = a'*b;\nshow c > 0", ["c > 0"]),
        (CONTINUOUS + "w >= 0", ["for all t >= 0: w(t) >= 0"]),
        (CONTINUOUS + "x(0) >= 0, x(2) >= 0", ["x(0) >= 0", "alive(2) implies x(2) >= 0"]),
        (CONTINUOUS + "dot(x) >= 0", ["for all t [scalar]: alive(t) implies w(t) >= 0"]),
        (CONTINUOUS + "bounded(x)", ["endless", "bounded(x(t))"]),
        (CONTINUOUS + "bounded(w)", ["bounded(w(t))"]),
        (
            CONTINUOUS + "for all s in 0..t: x(s) <= t",
            [
                "for all t [scalar]: alive(t) implies"
                " (for all s [scalar]: s <= t & alive(s) implies x(s) <= t)"
            ],
        ),
        (
            CONTINUOUS + "for some t >= 1: x < 0",
            ["for some t [scalar]: t >= 1 & alive(t) & x(t) < 0"],
        ),
    ],
)
def test_time_is_closed_round_the_whole_formula(paper, text, shown):
    assert conclusion(paper, text) == shown


def test_dot_follows_the_product_rule(paper):
    text = """time t continuous
state x [2]
dot(x) = [0 1; -3 -2]*x
V = x'*[2 1; 1 1]*x + x(t)(1)^3/2 + t*x(t)(2)
show dot(V) == 0
"""
    (claim,) = paper(text).values()
    slope = claim.statement.conclusion[2][2][1]
    point, time = np.array([[2], [-5]]), 7
    rate = np.array([[0, 1], [-3, -2]]) @ point
    expected = 2 * point.T @ [[2, 1], [1, 1]] @ rate + 6 * rate[0] + point[1] + time * rate[1]

    at_point = show(slope).replace("x(t)(", "(x(t))(").replace("x(t)", written(point))
    (numbers,) = paper(f"t = {time}\nshow {at_point} == {expected.item()}").values()
    assert Evaluator(numbers.statement, {}).judge()[1].status == "true"


def test_a_claim_is_about_what_it_depends_on_and_no_more(paper):
    claims = paper("""
        time t continuous
        state x, y, z [scalar]
        dot(x) = y
        dot(y) = -y
        dot(z) = z^2
        assumption unused: z(0) > 0
        claim c
          show bounded(x)
        """)
    statement = claims["c"].statement
    assert [flow.name for flow in statement.flows] == ["x", "y"]
    assert statement.hypotheses == ()


def test_switches_and_dwell_times_agree_with_counting():

    rng, sort = random.Random(0), ("family", ("mode", 2), STEP)
    scope, signal = Scope({"s": sort}), ("lambda", (("q", STEP),), ("var", "s", ("var", "q")))

    def on_every_window(formula, modes):
        *_, window = body = unfold(formula)
        _, ((k, _), (d, _)), test = body if body[0] == "forall" else window
        spans = [(a, b) for a in range(len(modes)) for b in range(len(modes) - a - 1)]
        parts = (substitute(test, {k: a, d: b}) for a, b in spans)
        statement = Statement((("s", sort),), (), ("and", *parts))
        return Evaluator(statement, {"s": modes}).judge()[1].status == "true"

    outcomes = set()
    for _ in range(25):
        modes = [mode for n in range(4) for mode in [1 + n % 2] * rng.randint(1, 3)]
        modes += modes[-1:]
        jumps = [k for k in range(1, len(modes)) if modes[k] != modes[k - 1]]
        tau, one = rng.randint(1, 3), ("number", Fraction(1))
        gaps = {(j - i, b - a) for i, a in enumerate(jumps) for j, b in enumerate(jumps) if i <= j}
        dwells = all(gap >= tau for count, gap in gaps if count == 1)
        average = all(tau * count <= gap + 1 for count, gap in gaps)
        number = ("number", Fraction(tau))
        assert on_every_window(switching.dwell(scope, signal, number), modes) == dwells
        assert (
            on_every_window(switching.average_dwell(scope, signal, number, one), modes) == average
        )
        outcomes.add((dwells, average))
    assert len(outcomes) == 3
