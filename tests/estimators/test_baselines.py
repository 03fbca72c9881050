"""The field's baselines: against plain implementations, the true state, and each other."""

from fractions import Fraction

import numpy as np
import pytest
from estimators import plain_baselines as plain

from ivverify import testing as kit
from ivverify.estimators import (
    Box,
    ConsistentSet,
    ConstrainedZonotope,
    ConstrainedZonotopic,
    Ellipsoid,
    Ellipsoidal,
    EllipsoidalFilter,
    HInfinityInterval,
    Hull,
    Inconsistent,
    NotApplicable,
    Polytope,
    PRadius,
    SegmentStrips,
    System,
    VolumeStrips,
    Zonotope,
    ZonotopicKalman,
    design,
    random_trajectory,
    simulate,
)
from ivverify.estimators.cube import exact_maximisers
from ivverify.estimators.inputs import rationals
from ivverify.numerics.arrays import floats

ONLINE = [ZonotopicKalman, SegmentStrips, VolumeStrips, EllipsoidalFilter, ConstrainedZonotopic]
DESIGNED = [PRadius, HInfinityInterval]
binary = np.vectorize(Fraction, otypes=[object])


def seeds(usual, more):
    return [*usual, *(pytest.param(seed, marks=pytest.mark.campaign) for seed in more)]


def generic_run(seed, steps=10):
    """A run inside its sets and with no ties, so that two implementations choose alike."""
    rng = np.random.default_rng(seed)
    n, outputs, modes = 2 + seed % 2, 1 + seed % 2, 1 + seed // 2 % 2

    def draw(*shape, size=1.0):
        return (size * rng.normal(size=shape)).round(3)

    system = System(
        draw(modes, n, n, size=0.4),
        B=draw(n, 1),
        C=draw(modes, outputs, n),
        E=draw(modes, n, 2),
        x0=Zonotope(draw(n), draw(n, n)),
        w=Zonotope(draw(2), draw(2, 2, size=0.3)),
        v=Box(draw(outputs), abs(draw(outputs, size=0.4)) + 0.125),
    )
    run = random_trajectory(system, rng.integers(modes, size=steps), u=draw(steps, 1), seed=seed)
    signals = {"x0": run.x[0], "w": run.w, "v": run.v}
    return run.replace(**{n: (9 * s + getattr(system, n).center) / 10 for n, s in signals.items()})


@pytest.mark.parametrize("seed", seeds([2], [0, 1, *range(3, 20)]))
@pytest.mark.parametrize(
    ("build", "options", "expected"),
    [
        (ZonotopicKalman, {"generators": 6}, lambda p, _: plain.kalman(p, 6)),
        (SegmentStrips, {"generators": 6}, lambda p, _: plain.strips(p, 6, plain.by_segments)),
        (VolumeStrips, {"generators": 6}, lambda p, _: plain.strips(p, 6, plain.by_volume)),
        (
            PRadius,
            {"generators": 6},
            lambda p, e: plain.fixed_correction(p, 6, np.float64(e.gains)),
        ),
        (HInfinityInterval, {}, lambda p, e: plain.two_step(p, np.float64(e.gains))),
        (EllipsoidalFilter, {}, lambda p, _: plain.ellipsoid_filter(p)),
        (ConstrainedZonotopic, {"generators": 6}, lambda p, _: plain.constrained(p, 6, 3)),
        (ConsistentSet, {}, lambda p, _: plain.constrained(p)),
    ],
    ids=lambda value: getattr(value, "__name__", "").strip("<>").removeprefix("lambda"),
)
def test_a_baseline_matches_its_plain_implementation(build, options, expected, seed):
    run = generic_run(seed)
    try:
        estimators = [build(run.system, exact=exact, **options) for exact in (False, True)]
    except NotApplicable:
        assert build in DESIGNED
        assert run.system.modes > 1
        pytest.skip("the modes share no Lyapunov function")
    wanted = np.swapaxes(list(expected(kit.Problem(run), estimators[0])), 0, 1)
    least = ConsistentSet(run.system).run(run.y, run.modes, run.u)
    for estimator in estimators:
        found = floats(np.array(estimator.run(run.y, run.modes, run.u)))
        assert (found[0] <= least.lower + 1e-9).all()
        assert (least.upper <= found[1] + 1e-9).all()
        assert found == pytest.approx(wanted, abs=1e-4 if build is EllipsoidalFilter else 1e-5)


@pytest.mark.parametrize("seed", seeds([0], range(1, 10)))
def test_the_designs_reach_the_optimum_of_their_lmis_as_cvxpy_finds_it(seed):
    import cvxpy as cp

    p = kit.Problem(generic_run(4 * seed))
    A, C, F, V, I = p.A[0], p.C[0], p.E[0] @ p.w.generators, p.v.generators, np.eye(2)
    P, Y, level = cp.Variable((2, 2), symmetric=True), cp.Variable((2, 1)), cp.Variable()

    def dissipates(first, second, third, moved):
        supply = cp.bmat([[first, 0 * I, 0 * C.T], [0 * I, second, 0 * C.T], [0 * C, 0 * C, third]])
        return cp.bmat([[supply, cp.hstack(moved).T], [cp.hstack(moved), P]]) >> 0

    bounded = dissipates(P - I, level * I, level * np.eye(1), [P @ A - Y @ C, P @ F, -Y @ V])
    least = cp.Problem(cp.Minimize(level), [bounded]).solve("CLARABEL")
    assert least <= design.bounded_real(p.system).gamma <= 1.03 * least

    corrected = P - Y @ C
    contracts = dissipates(0.7 * P, F.T @ F, V.T @ V, [corrected @ A, corrected @ F, Y @ V])
    tau = cp.Problem(cp.Maximize(level), [contracts, 0.3 * P >> level * I]).solve("CLARABEL")
    assert 1 / tau <= design.p_radius(p.system, rate="0.7").gamma <= 1.03 / tau


@pytest.mark.parametrize("cases", seeds([8], [150]))
@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("build", ONLINE)
def test_a_baseline_holds_every_state_that_fits_the_measurements(build, exact, cases):
    """The consistent set is exact here, so this holds the true state too, with no tolerance."""
    kit.assert_within(
        ConsistentSet, kit.reference(build, exact=exact), cases=cases, steps=(1, 6), strict=True
    )


@pytest.mark.parametrize("cases", seeds([], [30]))
@pytest.mark.parametrize("build", DESIGNED)
def test_so_does_a_baseline_with_a_designed_gain(build, cases):
    assert kit.assert_within(ConsistentSet, build, cases=cases, strict=True).cases > cases / 2


@pytest.mark.parametrize("cases", seeds([10], [200]))
def test_the_consistent_set_holds_the_state_and_floats_hold_the_exact_set(cases):
    kit.assert_encloses(ConsistentSet, cases=cases, strict=True)
    rounded = kit.reference(ConsistentSet, exact=False)
    kit.assert_within(ConsistentSet, rounded, cases=cases, strict=True)
    kit.assert_within(rounded, ConsistentSet, cases=cases)


@pytest.mark.campaign
@pytest.mark.parametrize("build", [*ONLINE, ConsistentSet])
def test_a_baseline_passes_the_thorough_test(build):
    kit.assert_encloses(kit.reference(build, exact=False), thorough=True, strict=True, cases=60)


@pytest.mark.parametrize("scale", [Fraction(1, 10**320), Fraction(1, 10**12), 10**40])
@pytest.mark.parametrize("radius", [0, Fraction(1, 7)])
@pytest.mark.parametrize("build", [*ONLINE, ConsistentSet])
def test_floats_enclose_the_state_at_any_scale_even_with_no_noise(build, radius, scale):
    sets = {"x0": Box([scale / Fraction(3), -scale], radius * scale)}
    sets |= dict.fromkeys("wv", Box(scale / Fraction(10), radius * scale))
    system = System([[1.1, 0.1], [-0.3, 0.2]], C=[[1, 0.3], [2, 0.6]], Phi=[1, -1], **sets)
    run = random_trajectory(system, [0] * 8)
    found = build(system).run(run.y)
    assert (binary(found.lower) <= run.target).all()
    assert (run.target <= binary(found.upper)).all()
    assert found.width.max() <= scale * (20 * radius + 1e-6) + 1e-80


@pytest.mark.parametrize("build", [*ONLINE, ConsistentSet])
def test_overflow_gives_the_whole_line_and_never_nan(build):
    system = System([[1e60, 0], [0, 0.5]], C=[0, 1], x0=Box(0, 1), w=Box(0, 1), v=Box(0, 1))
    found = np.array(build(system).run([0.0] * 9))
    assert found[:, -1, 0].tolist() == [-np.inf, np.inf]
    assert not np.isnan(found).any()


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("build", [ConsistentSet, ConstrainedZonotopic, EllipsoidalFilter])
def test_measurements_that_no_state_fits_are_refused(build, exact):
    estimator = build(System(1, C=1, x0=Box(0, 1), v=Box(0, 0.1)), exact=exact)
    estimator.step(0.5)
    with pytest.raises(Inconsistent, match="no state fits"):
        estimator.step(0.8)


def test_a_volume_that_would_take_too_long_is_declined():
    with pytest.raises(NotApplicable, match="takes too long"):
        VolumeStrips(System(np.eye(9), C=[1] * 9, x0=Box(0, 1)))


TRIANGLE = Polytope([[0, 0], [1, 0], [0, 1]])
LOPSIDED = System(
    [[0.5, 0.5], [0, 0.5]], C=[1, 0], x0=TRIANGLE, w=0.1 * np.eye(2) @ TRIANGLE, v=Polytope([0, 2])
)


@pytest.mark.parametrize("build", [*ONLINE, ConsistentSet, Hull, Ellipsoidal])
def test_sets_need_not_be_symmetric(build):
    kit.assert_encloses(kit.reference(build, exact=False), over=LOPSIDED, cases=6, strict=True)


@pytest.mark.parametrize("build", [ConsistentSet, ConstrainedZonotopic])
def test_a_polytope_is_used_whole_and_not_by_its_box(build):
    run = simulate(LOPSIDED.replace(v=Box(0, 9)), [0, 0])
    assert float(kit.bounds_of(build, run).upper[1, 0]) == pytest.approx(0.6)
    assert kit.bounds_of(Hull, run).upper[1, 0] == Fraction("1.1")


def test_polytopes_in_both_forms():
    same = ConstrainedZonotope([0.5, 0.5], [[0.5, 0, 0], [0, 0.5, 0]], [1, 1, 1], [-1])
    assert same.within(TRIANGLE)
    assert TRIANGLE.within(same)
    assert same.center in TRIANGLE
    assert (same.support([1, 1]), same.support([-1, -1])) == (1, 0)
    assert (same + Box(0, [1, 0]) + TRIANGLE).support([1, 1]) == 3
    assert Ellipsoid([0.25, 0.25], np.eye(2) / 16).within(TRIANGLE)
    for inner in (Box([0.5, 0.5], 0.5), Ellipsoid([0.3, 0.3], np.eye(2) * 0.09)):
        point = inner.within(same).point
        assert point in inner
        assert point not in same
    with pytest.raises(ValueError, match="empty"):
        ConstrainedZonotope([0], [1], [1], [2])


def test_an_exact_programme_is_not_misled_by_what_floats_cannot_see():
    tiny = Fraction(1, 10**30)
    A, gain = rationals([[1, 1]]), rationals([[1, 1 + tiny], [1 + tiny, 1]])
    assert np.array(exact_maximisers(gain, A, rationals([0]))).tolist() == [[-1, 1], [1, -1]]
    assert exact_maximisers(gain, A, rationals([2 + tiny])) is None
