"""Unmeasured parameters, continuous time, and long runs."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ivverify import testing as kit
from ivverify.estimators import (
    Box,
    ContinuousSystem,
    Hull,
    MetzlerObserver,
    NotApplicable,
    OneStep,
    ParameterInterval,
    System,
    design,
    random_trajectory,
    simulate,
)

SETS = {"C": [1, 0], "L": [0.3, 0.1], "x0": Box(0, 1), "w": Box(0, 0.1), "v": Box(0, 0.1)}
A0, A1 = np.array([[0.5, 0.2], [0.1, 0.4]]), np.array([[0.2, -0.1], [0, 0.3]])
EFFORTS = [15, pytest.param(300, marks=pytest.mark.campaign)]


def test_a_parameter_moves_the_state():
    run = simulate(
        System(0.5, dA=[[[0.25]], [[1]]], x0=Box(1, 0)), [0] * 3, a=[[1, 0], [-1, 1], [0, 0]]
    )
    assert run.x[:, 0].tolist() == [1, 0.75, 0.9375]


def test_the_observer_for_a_parameter_follows_its_formula_in_both_forms():
    affine = System(A0, dA=[A1], **SETS)
    polytopic = System.polytopic([(A0 - A1).round(1), (A0 + A1).round(1)], **SETS)
    run, L = random_trajectory(affine, [0] * 6), np.array([0.3, 0.1])
    c, r, F, expected = np.zeros(2), np.ones(2), A0 - np.outer(L, [1, 0]), []
    for y in run.y[:, 0].astype(float):
        expected.append((c - r, c + r))
        c, r = F @ c + L * y, abs(F) @ r + abs(A1) @ (abs(c) + r) + 0.1 + 0.1 * L
    for system in (affine, polytopic):
        found = np.array(ParameterInterval(system).run(run.y))
        assert found == pytest.approx(np.swapaxes(expected, 0, 1))


@pytest.mark.parametrize("cases", EFFORTS)
@pytest.mark.parametrize("exact", [True, False])
def test_it_encloses_the_state_and_without_a_parameter_is_one_step(exact, cases):
    observer = kit.reference(ParameterInterval, exact=exact)
    kit.assert_encloses(observer, over=kit.parameter_systems(), cases=cases, strict=True)
    kit.assert_within(observer, OneStep, cases=cases)


@pytest.mark.parametrize("build", [Hull, design.l_infinity])
def test_what_needs_a_known_discrete_system_declines_the_others(build):
    with pytest.raises(NotApplicable, match="unmeasured parameter"):
        build(System(A0, dA=[A1], **SETS))
    with pytest.raises(NotApplicable, match="continuous"):
        build(ContinuousSystem(A0, **SETS))


def test_bad_systems_are_refused():
    with pytest.raises(ValueError, match="a has 2 entries, but dA has 1 term"):
        System(A0, dA=[A1], a=Box(0, [1, 1]), x0=Box(0, 1))
    with pytest.raises(ValueError, match="no dA"):
        System(A0, a=Box(0, 1), x0=Box(0, 1))
    with pytest.raises(ValueError, match="period must be positive"):
        ContinuousSystem(A0, period=0, x0=Box(0, 1))


def test_the_flow_is_right_to_forty_digits():
    system = ContinuousSystem(-1, B=1, x0=Box(0, 0), period=1)
    e = Fraction("2.718281828459045235360287471352662497757247093699959")
    assert abs(simulate(system, [0, 0], u=[1, 0]).x[1, 0] - (1 - 1 / e)) < 1e-45


def test_the_metzler_observer_matches_an_integrator_and_its_bound_is_attained():
    system = ContinuousSystem([[-1, 0.5], [0.4, -2]], B=[1, 0], period=0.5, **SETS)
    run, observer = random_trajectory(system, [0] * 4, u=[1, -1, 2, 0]), MetzlerObserver(system)
    p, state, found = kit.Problem(run), np.array([-1, -1, 1, 1.0]), observer.along(run)
    for k in range(3):

        def rates(t, z, k=k):
            return np.ravel(observer.derivative(z, p.output(t, k), u=p.u[k]))

        state = solve_ivp(rates, p.t[k : k + 2], state, rtol=1e-10, atol=1e-12).y[:, -1]
        assert np.ravel([found.lower[k + 1], found.upper[k + 1]]) == pytest.approx(state)
    worst = run.replace(x0=[1, 1], w=[[0.1, 0.1]] * 4, v=[-0.1] * 4)
    assert observer.cooperative
    assert observer.along(worst).upper == pytest.approx(worst.x.astype(float), abs=1e-14)


@pytest.mark.parametrize("cases", EFFORTS)
def test_it_encloses_the_state_even_where_the_matrix_is_not_metzler(cases):
    over = kit.continuous_systems()
    for systems in (over, over.map(lambda system: system.replace(L=None))):
        kit.assert_encloses(MetzlerObserver, over=systems, cases=cases, strict=True)


@pytest.mark.parametrize("A", [[[0.3, -0.2], [0.2, 0.1]], [[0, 1], [0, 0]], [[1.1, 1], [0, -0.9]]])
def test_a_long_run_of_the_hull_at_once_encloses_the_exact_one_and_can_go_on(A):
    system = System(A, B=[1, 2], **SETS | {"x0": Box(1, 1), "w": Box(0.1, 0.1)})
    run, rounded = random_trajectory(system, [0] * 130, u=[0.7] * 130), Hull(system)
    parts = [rounded.run(run.y[rows], u=run.u[rows]) for rows in np.split(np.arange(130), [90, 95])]
    lower, upper = np.vectorize(Fraction)(np.concatenate(parts, axis=1).astype(object))
    exact = Hull(system, exact=True).run(run.y, u=run.u)
    assert (lower <= exact.lower).all()
    assert (exact.upper <= upper).all()
    assert (upper - lower - exact.width).max() < 1e-11 * max(abs(exact.upper).max(), 1)


@pytest.mark.parametrize(
    "A", [[[0.35, -0.2], [Fraction(1, 3), 0.1]], [[0, 0.1], [0, 0]], np.diag([0.5, 0.07])]
)
def test_a_long_exact_run_is_in_lowest_terms_and_follows_the_recursion(A):
    system = System([A, np.eye(2)], B=[1, 0], **SETS)
    run = random_trajectory(system, [0, 0, 1] * 30, u=[Fraction(k, 7) for k in range(90)])
    x = run.x[0]
    for k, mode in enumerate(run.modes):
        assert run.x[k].tolist() == x.tolist()  # fractions are equal only in the same terms
        assert run.y[k, 0] == x[0] + run.v[k, 0]
        x = system.A[mode] @ x + system.B[mode] @ run.u[k] + run.w[k]


@pytest.mark.filterwarnings("error")
def test_a_run_that_would_be_slow_warns_before_it_starts():
    with pytest.raises(UserWarning, match="pass exact=False"):
        random_trajectory(System(A0, x0=Box(0, 1)), [0] * 100_000)
