"""Each estimator runs the recursion that a claim under theorems/ is about.

The checker's evaluator computes the claim's own states, and they must equal the exact bounds.
"""

from fractions import Fraction

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from ivverify.theorems.bako import s3_open_loop as open_loop
from ivverify.theorems.bako import s5_switched as switched
from ivverify.theorems.che import s2_monotone as monotone
from ivverify.theorems.che import s3_zonotopes as zonotopes
from ivverify.theorems.dkhil import s5_bounds as dkhil
from ivverify.theorems.marouani import s3a_framer as framer
from ivverify.theorems.zhang import s3_hull as hull
from ivverify.theorems.zhang import s4a_method_1 as method_1
from ivverify.theorems.zhang import s4b_method_2 as method_2

from ivverify import testing as kit
from ivverify.checker.numbers.evaluate import Evaluator
from ivverify.estimators import (
    Box,
    ConstantRadius,
    Ellipsoid,
    Ellipsoidal,
    Hankel,
    Hull,
    MonotoneFunctional,
    NotApplicable,
    OneStep,
    ReducedZonotope,
    Transformed,
    Truncated,
    UnknownInput,
    Zonotope,
    ZonotopeFunctional,
    decoupling_gains,
    random_trajectory,
)
from ivverify.estimators.inputs import rationals
from ivverify.numerics.arrays import eye, inverse, product, zeros
from ivverify.numerics.rounding import sqrt_above

often = settings(max_examples=10, derandomize=True, deadline=None, database=None)
STEPS = (3, 6)
RUNS = kit.systems().flatmap(lambda system: kit.trajectories(system, STEPS))


def stated(claim, steps, **given):
    """The claim's states as a function of their names. Variables that are left out are zero."""
    values = {}
    evaluator = Evaluator(claim.statement, values)

    def value(sort, data):
        if sort[0] == "family":
            _, member, index, *rest = sort
            length = steps if index[0] == "step" else len(evaluator.modes(index, evaluator.top))
            inner = ("family", member, *rest) if rest else member
            return [value(inner, None if data is None else data[i]) for i in range(length)]
        if sort[0] == "matrix":
            shape = [evaluator.size(size, evaluator.top) for size in sort[1:3]]
            return (zeros(*shape) if data is None else rationals(data).reshape(shape)).tolist()
        return data + 1 if sort[0] == "mode" else data

    for name, sort in claim.statement.variables:
        values[name] = steps - 1 if sort == ("step",) else value(sort, given.pop(name, None))
    assert not given, "the claim has no such variables"
    return lambda name: [np.array(evaluator.state(name, k), dtype=object) for k in range(steps)]


def columns(states):
    return np.array(states)[:, :, 0]


def row_sums(generators):
    return np.array([abs(H).sum(axis=1) for H in generators])


def exactly(build, run, *arguments):
    return build(run.system, *arguments, exact=True).run(run.y, run.modes, run.u)


def bako(claim, run, **more):
    S, steps = run.system, len(run.modes)
    sizes = {"s": S.modes, "n": S.states, "n_w": S.w.dimension, "n_y": S.outputs}
    data = {"sigma": run.modes, "As": S.A, "Bs": S.E, "Cs": S.C, "Ls": S.L}
    data |= {"w": run.w, "v": run.v, "xs0": run.x[0], "c_x0": S.x0.center, "p_x0": S.x0.radius}
    for name, box in (("w", S.w), ("v", S.v)):
        data |= {f"c_{name}": [box.center] * steps, f"p_{name}": [box.radius] * steps}
    return stated(claim, steps, **sizes, **data, **more)


def zhang(claim, run, **more):
    S = run.system
    sizes = {"N": S.modes, "n": S.states, "q": S.outputs, "h": S.states, "s": S.w.dimension}
    data = {"p": run.modes, "A": S.A, "C": S.C, "L": S.L, "E": S.E}
    data |= {"H0": np.diag(S.x0.radius), "v_bar": S.w.radius}
    return stated(claim, len(run.modes), **sizes, **data, **more)


def rerun(run, **changes):
    """A run with the same modes, of the system with a known input and these changes."""
    system = run.system.replace(B=range(1, run.system.states + 1), **changes)
    d = np.arange(len(run.modes))[:, None][:, : system.unknown_inputs] * 5
    return random_trajectory(system, run.modes, u=np.arange(len(run.modes)) - 2, d=d)


@often
@given(RUNS)
def test_the_hull_and_the_one_step_observer_are_bako_38_and_41(run):
    state, found = bako(switched.eq_38, run), exactly(Hull, run)
    assert np.array_equal(columns(state("xs")), run.x)
    assert np.array_equal(columns(state("c_sls")), found.center)
    assert np.array_equal(row_sums(state("Hs")), found.radius)
    state, found = bako(switched.eq_40_repaired, run), exactly(OneStep, run)
    assert np.array_equal(columns(state("c_sls")), found.center)
    assert np.array_equal(columns(state("p_sls")), found.radius)


@often
@given(RUNS, st.integers(2, 3))
def test_the_truncation_is_bako_remark_5(run, q):
    found, last = exactly(Truncated, run, q), len(run.modes) - 1
    state = bako(switched.remark_5, run, b=[int((last - k) % q == 0) for k in range(last + 1)])
    assert np.array_equal(columns(state("c_sls")), found.center)
    assert np.array_equal(row_sums(state("H"))[last], found.radius[last])


@often
@given(kit.stable_systems())
def test_the_realisations_are_bako_proposition_2_and_theorem_1(S):
    data = {"n": S.states, "n_w": S.w.dimension, "A": S.A[0], "B": S.E[0], "p_x0": S.x0.radius}
    state = stated(open_loop.proposition_2, 8, **data, r_o=S.w.radius)
    radii = abs(np.array(state("M"))) @ S.x0.radius + columns(state("r"))
    assert np.array_equal(radii, ConstantRadius(S, exact=True).run(modes=[0] * 8).radius)
    try:
        hankel = Hankel(S, exact=True)
    except NotApplicable:
        assume(False)
    boxes = [Box(0, S.w.radius * (k % 3)) for k in range(30)]
    state = stated(open_loop.theorem_1, 30, **data, p_w=[box.radius for box in boxes])
    assert np.array_equal(row_sums(state("H")), hankel.run(w=boxes).radius)


@often
@given(RUNS)
def test_the_hull_and_the_one_step_observer_are_zhang_9_and_39(run):
    run = rerun(run, v=None)
    generators = zhang(hull.theorem_1_repaired, run)("G")
    assert np.array_equal(row_sums(generators), exactly(Hull, run).radius)
    generators = zhang(method_2.proposition_3, run, m=1)("H")
    assert np.array_equal(row_sums(generators), exactly(OneStep, run).radius)


@often
@given(kit.positive_systems().flatmap(lambda system: kit.trajectories(system, STEPS)))
def test_the_transformed_box_is_zhang_16_repaired(run):
    S = run.system
    R = eye(S.states) + np.tri(S.states, k=-1, dtype=int) * 2
    back = inverse(R, "R")
    A = [back @ F @ R + L @ C for F, L, C in zip(S.F, S.L, S.C, strict=True)]
    run = rerun(run, A=A, v=None, w=Box(0, S.w.radius))
    found = exactly(Transformed, run, R)

    more = {"m": 1, "B": run.system.B, "u": run.u, "R": [R] * S.modes, "c0": S.x0.center}
    more |= {"x0": run.x[0], "v": run.w}
    state = zhang(method_1.proposition_2_repaired, run, **more)
    high, low = columns(state("zr_bar")), columns(state("zr_under"))
    assert np.array_equal((high + low) / 2 @ back.T, found.center)
    assert np.array_equal((high - low) / 2 @ abs(back).T, found.radius)


@often
@given(RUNS)
def test_the_ellipsoid_is_dkhil_28_with_the_delta_of_29(run):
    n = run.system.states
    X0, W = eye(n) * 3 + 1, eye(n) + Fraction(1, 4)
    run = rerun(run, E=None, v=None, x0=Ellipsoid(zeros(n), X0), w=Ellipsoid(zeros(n), W))
    S, shapes, deltas = run.system, [], []
    estimator = Ellipsoidal(S, exact=True)
    for y, mode, u in zip(run.y, run.modes, run.u, strict=True):
        estimator.step(y, mode, u)
        shapes.append(estimator.shape)
        ratio = product(S.F[mode], estimator.shape, S.F[mode].T).trace() / W.trace()
        deltas.append(sqrt_above(ratio, 32))
    assume(all(deltas))
    data = {"q": run.modes, "A": S.A, "C": S.C, "L": S.L, "F": S.E, "W": W, "X0": X0}
    sizes = {"n": n, "m": 1, "p": S.outputs, "N": S.modes}
    state = stated(dkhil.theorem_3, len(shapes), **sizes, **data, delta=deltas)
    assert np.array_equal(state("X"), shapes)


@often
@given(RUNS)
def test_the_tnl_observer_is_marouani_14_repaired(run):
    n, modes = run.system.states, range(run.system.modes)
    # With every state measured, some L makes T A - L C nonnegative, as the theorem assumes.
    C, D = [eye(n) * (i + 1) for i in modes], [eye(n)[:, :1] + i for i in modes]
    w, v = Box(0, run.system.x0.radius), Box(0, "0.2")
    run = rerun(run, C=C, D=D, E=None, L=None, w=w, v=v)
    S, gains = run.system, decoupling_gains(run.system)
    for (i, j), (T, N, _) in gains.items():
        gains[i, j] = T, N, (T[:, :n] @ S.A[i] - Fraction(1, 3 + j)) / (i + 1)
    names = enumerate(("Tr", "Nr", "Lr"))
    data = {name: [[gains[i, j][g] for j in modes] for i in modes] for g, name in names}
    data |= {"sigma": run.modes, "A": S.A, "B": S.B, "C": S.C, "D": S.D, "x0": run.x[0]}
    data |= {"omega_bar": S.w.radius, "v_bar": S.v.radius, "omega": run.w, "v": run.v}
    data |= {"u": run.u, "d": run.d, "x0_under": S.x0.lower, "x0_bar": S.x0.upper}
    sizes = {"M": S.modes, "n": n, "m": 1, "p": n, "l": 1}
    state = stated(framer.theorem_1_repaired, len(run.modes), **sizes, **data)
    found = exactly(UnknownInput, run, gains)
    assert np.array_equal(columns(state("xr_under")), found.lower)
    assert np.array_equal(columns(state("xr_bar")), found.upper)


def che(claim, run, observer, **more):
    S = run.system
    sizes = {"n": S.states, "q": S.outputs, "mu": S.states, "p": S.w.dimension, "m": 1}
    data = {"A": S.A[0], "B": S.B[0], "C": S.C[0], "D": S.E[0], "Phi": S.Phi, "x0": run.x[0]}
    data |= {"Gamma": observer.Gamma, "Sigma": observer.Sigma, "Xi": observer.Pi @ S.B[0]}
    return stated(claim, len(run.modes), **sizes, **data, u=run.u, **more)


ONE_MODE = kit.detectable_systems().flatmap(lambda system: kit.trajectories(system, STEPS))


@often
@given(ONE_MODE)
def test_the_monotone_observer_is_che_12(run):
    run, n, steps = rerun(run, v=None), run.system.states, len(run.modes)
    S, Gamma = run.system, np.tri(n, dtype=int) * Fraction(1, 7)
    try:
        observer = MonotoneFunctional(S, Gamma, np.ones((n, S.outputs)), exact=True)
    except NotApplicable:
        assume(False)
    start = (observer.Pi @ S.x0).hull()
    more = {name: getattr(observer, name) for name in ("Pi", "Psi", "L")}
    more |= {"f": run.w, "f_minus": [S.w.lower] * steps, "f_plus": [S.w.upper] * steps}
    more |= {"g_minus_0": start.lower, "g_plus_0": start.upper}
    state = che(monotone.theorem_1_repaired, run, observer, **more)
    high, low, found = (
        columns(state("g_plus")),
        columns(state("g_minus")),
        observer.run(run.y, u=run.u),
    )
    assert np.array_equal((high + low) / 2 @ observer.Psi.T + run.y @ observer.L.T, found.center)
    assert np.array_equal((high - low) / 2 @ abs(observer.Psi).T, found.radius)


@often
@given(ONE_MODE)
def test_the_reduced_zonotopes_are_che_70(run):
    n, kept, s = run.system.states, 2, run.system.w.dimension
    order, rng = kept + n + s, np.random.default_rng(0)
    x0 = Zonotope(zeros(n), rng.integers(1, 99, (n, order)) * rng.choice([-1, 1], (n, order)))
    run = rerun(run, v=None, x0=x0, w=Box(0, 1))
    assume(run.system.E[0].any(axis=0).all())  # a zero generator would not be kept, or counted
    observer = ZonotopeFunctional(run.system, generators=kept + n, exact=True)
    more = {"r": kept, "s": s, "W": eye(s), "f": run.w, "M0": x0.generators}
    choices = [zeros(order, kept)] * len(run.modes)
    for k in range(len(choices)):
        state = che(zonotopes.theorem_3, run, observer, **more, J=choices)
        lengths = (state("M")[k] ** 2).sum(axis=0)
        choices[k] = eye(order)[:, np.argsort(-lengths, kind="stable")[:kept]]
    for found in (observer.run(run.y, u=run.u), exactly(ReducedZonotope, run, kept + n)):
        assert np.array_equal(columns(state("g_hat")), found.center)
        assert np.array_equal(row_sums(state("M")), found.radius)
