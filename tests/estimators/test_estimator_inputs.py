"""Systems and measurements as users give them."""

import numpy as np
import pytest
from scipy import signal

from ivverify.estimators import Box, ConstantRadius, Hull, NotApplicable, System, Truncated

A, X0 = [[0.5, 0.2], [0.1, 0.7]], Box(0, 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"A": [[1, 2, 3], [4, 5, 6]]}, "A must be square"),
        ({"A": [[1, 2], [3]]}, "A must be a rectangular array"),
        ({"A": [[1j, 0], [0, 1]]}, "finite real numbers"),
        ({"A": [A, np.eye(3)]}, r"A \(matrix 2 of 2\) is 3x3"),
        ({"A": [A, A], "C": [[[1, 0]]] * 3}, "A has 2 matrices, but there are 3 modes"),
        ({"C": [1, 0], "L": [[0.3, 0.1]]}, "L is 1x2.*did you mean its transpose"),
        ({"L": [0.3, 0.1]}, "needs an output matrix C"),
        ({"x0": Box(0, [1, 1, 1])}, "x0 has 3 entries, but A has 2 rows"),
        ({"w": 0.1}, "w must be a Box"),
        ({"dwell": 0}, "dwell must be a positive integer"),
    ],
)
def test_a_bad_system_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        System(**{"A": A, "x0": X0} | arguments)


@pytest.mark.parametrize("exact", [False, True])
def test_refused_data_leaves_the_estimator_as_it_was(exact):
    system = System([A, np.eye(2)], C=[1, 0], L=[0.3, 0.1], x0=X0)
    estimator, buffer = Truncated(system, exact=exact), np.array([1.0])
    estimator.step(buffer, 0)
    buffer[0] = 99
    for sample, message in [
        ((1,), "say which is active"),
        ((1, 2), "there is no mode 2"),
        ((None, 0), "y is missing"),
        (([1, 2], 0), "y must have 1 entry"),
        ((np.array([np.nan]), 0), "finite real numbers"),
    ]:
        with pytest.raises(ValueError, match=message):
            estimator.step(*sample)
    expected = Truncated(system, exact=exact).run([1, 2], [0, 1])
    assert np.array_equal(estimator.step(2, 1), np.array(expected)[:, 1])
    with pytest.raises(ValueError, match="y has 2, mode has 1"):
        estimator.run([1, 2], [0])
    with pytest.raises(NotApplicable, match="time-invariant"):
        ConstantRadius(system)


def test_python_control_models():
    control = pytest.importorskip("control")
    continuous = control.ss([[-1, 0], [1, -2]], [[1], [0]], [[0, 1]], 0)
    model = continuous.sample(0.1)
    u = np.sin(np.arange(10))
    expected = control.forced_response(model, inputs=u, initial_state=[1, 2]).states.T
    found = Hull(System(model, x0=Box([1, 2], 0))).run(u=u)
    assert found.center == pytest.approx(expected)
    assert System([model, model, control.ss(model.A, model.B, model.C, 0, True)], x0=X0).modes == 3
    for bad, message in [
        (continuous, r"continuous-time.*model\.sample"),
        (control.tf([1], [1, 2], 0.1), "convert it with control.ss"),
        (control.ss(0.5, 1, 1, 1, True), "feedthrough"),
        ([model, continuous.sample(2)], r"different sampling times \(0.1, 2\)"),
        (signal.StateSpace(-1, 1, 1, 0), r"continuous-time.*model\.to_discrete"),
    ]:
        with pytest.raises(ValueError, match=message):
            System(bad, x0=X0)
