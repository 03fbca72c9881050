"""Faults that the default search passes, the forms of estimator, and what a pass says."""

import shutil
from functools import partial

import numpy as np
import pytest

from ivverify import testing as kit
from ivverify.estimators import Box, ContinuousSystem, OneStep, System, random_trajectory

A0, A1 = np.array([[0.5, 0.2], [0.1, 0.4]]), np.array([[0.2, -0.1], [0, 0.3]])
SETS = {"C": [1, 0], "L": [0.3, 0.1], "x0": Box(0, 1), "w": Box(0, 0.1), "v": Box(0, 0.1)}
VARYING = System(A0, dA=[A1], **SETS)
GRID = System([(A0 - A1).round(1), (A0 + A1).round(1)], **SETS)


def kalman(p, fault=None, order=20):
    c, G, V, n = p.x0.center, p.x0.generators, p.v.generators, len(p.x0.center)
    W = abs(p.w.generators) if fault == "abs of w" else p.w.generators
    for y, i, u in zip(p.y, p.modes, p.u, strict=True):
        yield c - abs(G).sum(axis=1), c + abs(G).sum(axis=1)
        if G.shape[1] > order * n:
            G, kept = G[:, np.argsort(-(G**2).sum(axis=0))], (order - 1) * n
            rest = G[:, kept + (fault == "dropped generator") :]
            G = np.hstack([G[:, :kept], np.diag(abs(rest).sum(axis=1))])
        A, C, P = p.A[i], p.C[i], G @ G.T
        K = A @ P @ C.T @ np.linalg.inv(C @ P @ C.T + V @ V.T + 1e-9 * np.eye(len(C)))
        known = 0 if fault == "no input" else p.B[i] @ u
        c = A @ c + known + p.E[i] @ p.w.center + K @ (y - C @ c - p.v.center)
        G = np.hstack([(A - K @ C) @ G, p.E[i] @ W, -K @ V])


def varying(p, fault=None):
    c, r, L = p.x0.center, p.x0.radius, p.L[0]
    F = A0 - L @ p.C[0]
    for y in p.y:
        yield c - r, c + r
        size = r if fault else abs(c) + r
        c, r = F @ c + L @ y, abs(F) @ r + abs(A1) @ size + p.w.radius + abs(L) @ p.v.radius


FAULTS = [
    (kalman, "no input", None),
    (kalman, "abs of w", None),
    (kalman, "dropped generator", None),
    (varying, "no centre", VARYING),
    (varying, "no centre", GRID),
]
EFFORTS = [(30, 0), *(pytest.param(200, seed, marks=pytest.mark.campaign) for seed in range(5))]


@pytest.mark.parametrize(("cases", "seed"), EFFORTS)
@pytest.mark.parametrize(("estimator", "fault", "over"), FAULTS)
def test_a_hidden_fault_is_caught_with_a_plain_gap(estimator, fault, over, cases, seed, tmp_path):
    faulty, file = partial(estimator, fault=fault), tmp_path / "case.json"
    with pytest.raises(kit.Counterexample, match="more than rounding") as caught:
        kit.assert_encloses(faulty, over=over, thorough=True, cases=cases, seed=seed, save=file)
    failure, run = caught.value, caught.value.trajectory
    lower, upper = np.array(kit.bounds_of(faulty, run))[:, failure.step, failure.entry]
    assert not lower - 1e-5 <= run.x[failure.step, failure.entry] <= upper + 1e-5
    assert run.x[0] in run.system.x0
    assert all(w in run.system.w for w in run.w)
    assert all(v in run.system.v for v in run.v)
    assert kit.replay(file, estimator).cases == 1
    with pytest.raises(kit.Counterexample):
        kit.replay(file, faulty)


@pytest.mark.parametrize(("cases", "seed"), EFFORTS)
@pytest.mark.parametrize(("estimator", "over"), [(kalman, None), (varying, VARYING)])
def test_a_right_estimator_passes_and_the_pass_says_what_was_tried(estimator, over, cases, seed):
    passed = kit.assert_encloses(estimator, over=over, thorough=True, cases=cases, seed=seed)
    assert passed.exercised["long runs"]
    assert ("inputs" in passed.not_exercised) == (over is not None)
    assert ("unmeasured parameters" in passed.not_exercised) == (over is None)


def test_a_default_pass_names_its_blind_spots():
    passed = kit.assert_encloses(partial(kalman, fault="no input"), cases=10)
    assert "Not exercised: inputs, sets that are not boxes, long runs" in str(passed)
    assert passed == kit.Passed(10, 0, passed.rounding)


def test_a_state_that_only_the_same_measurements_reveal_is_found():
    def clipped(p):
        """Cuts by each measurement, but a little too deep when it is near the middle."""
        for (y,) in p.y:
            room = 0.1 if abs(y) > 0.5 else 0.0999
            yield [y - room], [y + room]

    system = System(0, C=1, x0=Box(0, 1), w=Box(0, 1), v=Box(0, 0.1))
    inside = kit.trajectories(system).filter(lambda run: not run.v.any())
    kit.assert_encloses(clipped, over=inside, cases=3)
    with pytest.raises(kit.Counterexample) as caught:
        kit.assert_encloses(clipped, over=inside, cases=3, thorough=True)
    assert caught.value.gap == pytest.approx(1e-4)


def test_shrinking_keeps_a_gap_plain():
    def thin(p):
        for lower, upper in kalman(p):
            yield lower + (upper - lower) ** 9, upper

    with pytest.raises(kit.Counterexample) as caught:
        kit.assert_encloses(thin, over=kit.stable_systems(states=1))
    assert caught.value.gap > 1e-4


def test_a_state_must_lie_in_a_zonotope_and_not_only_in_its_box():
    def zonotopes(p, flip=1):
        G = p.x0.generators
        for i in p.modes:
            yield kit.Outline([0, 0], G * [[1], [flip]])
            G = p.A[i] @ G

    system = System([[0.5, 0.4], [0.4, 0.5]], x0=Box(0, 1))
    kit.assert_encloses(zonotopes, over=system, cases=10)
    with pytest.raises(kit.Counterexample, match="outside the zonotope of zonotopes"):
        kit.assert_encloses(partial(zonotopes, flip=-1), over=system)


def metzler(p, fault=None):
    def derivative(bounds, y, i, u):
        center = p.B[i] @ u + p.E[i] @ p.w.center + p.L[i] @ (y - p.v.center)
        radius = abs(p.E[i]) @ p.w.radius + (0 if fault else abs(p.L[i]) @ p.v.radius)
        return bounds @ p.F[i].T + [center - radius, center + radius]

    return kit.Ode((p.x0.lower, p.x0.upper), derivative)


def test_a_continuous_observer_is_integrated_with_no_false_alarm(tmp_path):
    kit.assert_encloses(metzler, over=kit.continuous_systems(), cases=15)
    system = ContinuousSystem(-1, C=1, L=2, x0=Box(0, 1), v=Box(0, 0.1), period=0.5)
    with pytest.raises(kit.Counterexample, match=r"period = 0\.5"):
        kit.assert_encloses(partial(metzler, fault=True), over=system, save=tmp_path / "case.json")
    assert kit.replay(tmp_path / "case.json", metzler).cases == 1
    with pytest.raises(TypeError, match="over=continuous_systems"):
        kit.assert_encloses(metzler)


OBSERVER = """function [lower, upper] = observer(p, fault)
  if strcmp(fault, 'declines') error('ivverify:NotApplicable', 'not for me'); end
  if strcmp(fault, 'raises') error('no luck'); end
  if strcmp(fault, 'quits') exit(3); end
  while strcmp(fault, 'hangs') pause(1); end
  c = p.x0c; r = p.x0r
  for k = 1:p.steps + 1
    i = p.modes(k) + 1;
    lower(k, :) = c - r; upper(k, :) = c + r;
    c = p.F{i}*c + p.B{i}*p.u(k, :)' + p.E{i}*p.wc + p.L{i}*(p.y(k, :)' - p.vc);
    r = abs(p.F{i})*r + abs(p.E{i})*p.wr + ~strcmp(fault, 'no v')*abs(p.L{i})*p.vr;
  end
  if strcmp(fault, 'transposed') lower = lower'; end
end
"""
needs_octave = pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")


@pytest.fixture
def observer(tmp_path):
    (tmp_path / "it's here").mkdir()
    (file := tmp_path / "it's here" / "observer.m").write_text(OBSERVER)
    return partial(kit.matlab, file)


@needs_octave
def test_a_matlab_file_is_an_estimator(observer):
    right = observer("none")
    kit.assert_within(right, OneStep, cases=10)
    kit.assert_encloses(
        right, over=kit.systems().map(lambda s: s.replace(B=[1] * s.states)), cases=10
    )
    kit.assert_encloses(right, over=System(0.5, x0=Box(0, 1)), cases=2)
    with pytest.raises(kit.Counterexample, match=r"bound .* of observer"):
        kit.assert_encloses(observer("no v"), over=GRID)


@needs_octave
@pytest.mark.parametrize(
    ("fault", "error", "message"),
    [
        ("declines", AssertionError, "skipped .not for me"),
        ("raises", kit.Counterexample, "raised OctaveError: no luck"),
        ("quits", kit.Counterexample, "Octave stopped"),
        ("hangs", TypeError, "no answer in 0.5 s"),
        ("transposed", TypeError, "must return 3x2 matrices.* lower is 2x3"),
    ],
)
def test_what_goes_wrong_in_octave_is_told(observer, fault, error, message):
    estimator = observer(fault, timeout=0.5 if fault == "hangs" else 600)
    with pytest.raises(error, match=message):
        kit.assert_encloses(estimator, over=random_trajectory(GRID, [0, 1, 0]))


@needs_octave
def test_a_file_that_does_not_parse_is_no_counterexample(tmp_path):
    (tmp_path / "broken.m").write_text("function [a, b] = broken(p)\n a = (;\nend\n")
    with pytest.raises(TypeError, match=r"broken\.m cannot be used: parse error"):
        kit.assert_encloses(kit.matlab(tmp_path / "broken.m"))


def test_without_octave_the_message_says_what_to_install(observer, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(TypeError, match="needs GNU Octave"):
        observer("none")
