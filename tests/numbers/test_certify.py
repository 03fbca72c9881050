"""cvxpy's problems are read as cvxpy reads them, and its solvers' answers are put to the test."""

from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
from numbers_support import accept, decide

import ivverify as iv
from ivverify.checker.numbers.evaluate import Evaluator
from ivverify.checker.numbers.intervals import center
from ivverify.language.from_cvxpy import claim_of
from ivverify.search.advice import Advisor
from ivverify.search.engine import Budget

random = np.random.default_rng(0)
X, S = cp.Variable((3, 2), name="X"), cp.Variable((3, 3), symmetric=True, name="S")
v, t = cp.Variable(3, name="v"), cp.Variable(name="t")
A, b = random.standard_normal((3, 3)), random.standard_normal(3)
VALUES = {X: random.standard_normal((3, 2)), S: A + A.T, v: random.standard_normal(3), t: 0.7}

EXPRESSIONS = [
    A.T @ S @ A - S,
    v @ A + b,
    A @ v * 2 - t,
    b @ v,
    X.T @ b / 3,
    X + np.array([1.0, 2.0]),
    X + b[:, None],
    cp.multiply(A, S) / (1 + A * A),
    t * A,
    X[1],
    X[:, 1],
    X[1:, :1],
    X[-1, 0],
    X[::-1, :],
    v[1:],
    v[[2, 0]],
    cp.bmat([[S, X], [X.T, t * np.eye(2)]]),
    cp.hstack([v, t, b]),
    cp.vstack([v, b]),
    cp.trace(A @ S),
    cp.sum(X),
    cp.sum(X, axis=0),
    cp.diag(v),
    cp.diag(S),
    cp.reshape(X, (2, 3), order="F"),
    cp.reshape(X, (2, 3), order="C"),
    cp.kron(A[:2, :2], X),
    cp.cumsum(v),
    cp.norm(v - b),
    cp.norm(v, 1) + cp.norm(v, "inf"),
    cp.norm(X, 2) + cp.norm(X, "fro"),
    cp.max(cp.abs(X)) - cp.min(v),
    cp.lambda_max(S) - cp.lambda_min(S),
]


@pytest.mark.parametrize("expression", EXPRESSIONS, ids=range(len(EXPRESSIONS)))
def test_an_expression_has_the_value_that_cvxpy_gives_it(expression):
    claim = claim_of(cp.Problem(cp.Minimize(0), [cp.NonNeg(expression)]), "problem")
    _, unknowns, (_, (_, term, _)) = claim.statement.conclusion
    for variable, value in VALUES.items():
        variable.value = value

    def rows(value):
        return np.reshape(value, (*np.shape(value), 1, 1)[:2])

    named = {x.name(): [list(map(Fraction, row)) for row in rows(x.value)] for x in VALUES}
    evaluator: Evaluator = Advisor(claim.statement, {}, Budget())
    frame = evaluator.top.bind(unknowns, [named[name] for name, _ in unknowns])
    found = [[float(center(x)) for x in row] for row in evaluator.matrix(term, frame)]
    assert np.array(found) == pytest.approx(rows(expression.value))


def test_a_solver_that_calls_an_infeasible_lmi_optimal_is_shown_wrong():
    a, p = np.array([[0, 1], [-1, 0]]), cp.Variable((2, 2), symmetric=True)
    problem = cp.Problem(cp.Minimize(0), [p >> np.eye(2), a.T @ p + p @ a << -1e-10 * np.eye(2)])
    problem.solve(solver="SCS")
    result = iv.certify(problem)
    assert (problem.status, result.verdict) == ("optimal", "refuted")
    assert result.details["solver_agrees"] is False and "is wrong" in result.reason
    accept(result.statement, "refuted", result.certificate["evidence"])


def test_the_bounds_of_a_maximum_are_about_the_objective():
    x = cp.Variable((3, 3), PSD=True)
    problem = cp.Problem(cp.Maximize(cp.trace((A + A.T) @ x)), [cp.trace(x) == 1])
    problem.solve()
    result, true = iv.certify(problem), np.linalg.eigvalsh(A + A.T)[-1]
    lower, upper = (Fraction(result.bounds[side]) for side in ("lower", "upper"))
    assert true - 1e-6 < lower <= true <= upper < true + 1e-6
    assert result.details["solver_agrees"] is True


def test_attributes_are_conditions():
    x, y = cp.Variable(2, nonneg=True), cp.Variable(2, bounds=[np.array([-np.inf, 1]), 3])
    found = decide(claim_of(cp.Problem(cp.Minimize(cp.sum(x) + y[1] - y[0])), "problem"))
    assert found.details["lower"] == found.details["upper"] == "-2"


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (cp.Problem(cp.Minimize(cp.Variable(integer=True))), "is integer"),
        (cp.Problem(cp.Minimize(cp.exp(t))), "is not linear"),
        (cp.Problem(cp.Minimize(cp.Parameter(name="p") * t)), "`p` has no value"),
        (cp.Problem(cp.Minimize(t), [t <= np.inf]), "not finite"),
        ("minimize t", "not a str"),
    ],
)
def test_what_is_no_lp_or_sdp_is_refused_by_name(problem, message):
    with pytest.raises(iv.InputError, match=message):
        iv.certify(problem)
