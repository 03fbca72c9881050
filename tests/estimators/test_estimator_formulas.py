"""Each estimator against an independent answer: brute force, or its paper's formula written out."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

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
    System,
    Transformed,
    Truncated,
    UnknownInput,
    Zonotope,
    ZonotopeFunctional,
    decoupling_gains,
    find_transformation,
    random_trajectory,
    simulate,
    worst_case,
)
from ivverify.estimators.inputs import rationals
from ivverify.numerics.arrays import inverse

MODES = [0, 1, 1, 0, 1, 0, 0, 1]
BAKO = {
    "A": [[0.10, 0.60, 0.05], [0.20, 0.35, -0.50], [-0.55, -0.15, 0.40]],
    "E": [-0.5, 0.7, 1],
    "x0": Box([0.5, -1, -2], [3, 2, 4]),
    "w": Box(0, 0.3),
}


def random_system(seed, modes=2, **changes):
    rng = np.random.default_rng(seed)
    A, B, C, E, L = (
        rng.integers(-9, 10, (modes, *shape)) / 10
        for shape in ((2, 2), (2, 1), (1, 2), (2, 1), (2, 1))
    )
    sets = {"x0": Box([1, -2], [0.5, 2]), "w": Box(0.3, 0.2), "v": Box(-0.1, 0.4)}
    return System(A, B=B, C=C, E=E, L=L, **sets).replace(**changes)


def run_of(system, modes=MODES):
    d = np.arange(len(modes) * system.unknown_inputs).reshape(len(modes), -1) * 7
    return random_trajectory(system, modes, u=np.arange(len(modes)) - 3, d=d)


def bounds(build, run, *arguments, **options):
    return build(run.system, *arguments, exact=True, **options).run(run.y, run.modes, run.u)


def assert_holds(found, run):
    assert (found.lower <= run.target).all()
    assert (run.target <= found.upper).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_hull_is_the_extreme_over_all_corners(seed):
    system, modes = random_system(seed), MODES[:4]
    run, reached = run_of(system, modes), []
    ends = [(box.lower, box.upper) for box in (system.w, system.v)] * 3
    starts = itertools.product(*zip(system.x0.lower, system.x0.upper, strict=True))
    for x, noise in itertools.product(starts, list(itertools.product(*ends))):
        for k, i in enumerate(modes[:-1]):
            innovation = run.y[k] - system.C[i] @ x - noise[2 * k + 1]
            x = system.A[i] @ x + system.B[i] @ run.u[k] + system.E[i] @ noise[2 * k]
            x = x + system.L[i] @ innovation
        reached.append(x)
    hull = bounds(Hull, run)
    assert hull.lower[-1].tolist() == np.min(reached, axis=0).tolist()
    assert hull.upper[-1].tolist() == np.max(reached, axis=0).tolist()


@pytest.mark.parametrize(("entry", "sign"), [(0, 1), (0, -1), (1, 1), (1, -1)])
def test_a_real_run_attains_each_bound_of_the_hull(entry, sign):
    system = random_system(4, x0=Zonotope([1, 0], [[1, 2, 0], [1, -1, 3]]), Phi=[[1, -2], [0, 1]])
    run = worst_case(system, MODES, 6, entry, sign)
    assert bounds(Hull, run)[sign > 0][6, entry] == run.target[6, entry]


@pytest.mark.parametrize("q", [1, 2, 3, 9])
def test_the_truncation_is_bako_46(q):
    system = random_system(5)
    radii = [system.x0.radius]
    for t in range(1, len(MODES)):
        start, carry, radius = max(t - q, 0), np.eye(2, dtype=int), 0
        for i in reversed(MODES[start:t]):
            radius += abs(carry @ system.E[i]) @ system.w.radius
            radius += abs(carry @ system.L[i]) @ system.v.radius
            carry = carry @ system.F[i]
        radii.append(radius + abs(carry) @ radii[start])
    assert (bounds(Truncated, run_of(system), q).radius == radii).all()
    assert q > 1 or (bounds(OneStep, run_of(system)).radius == radii).all()


def test_the_reduced_zonotope_is_che_70():
    system = random_system(6)
    M, radii = np.diag(system.x0.radius), []
    for i in MODES:
        radii.append(abs(M).sum(axis=1))
        if M.shape[1] > 4:
            M = np.array(sorted(M.T, key=lambda g: -(g @ g))).T
            M = np.hstack([M[:, :2], np.diag(abs(M[:, 2:]).sum(axis=1))])
        noise = [system.E[i] * system.w.radius, system.L[i] * system.v.radius]
        M = np.hstack([system.F[i] @ M, *noise])
    assert (bounds(ReducedZonotope, run_of(system), 4).radius == radii).all()


def test_the_ellipsoid_is_dkhil_28_and_29():
    W, X = np.array([[0.23, 0.022], [0.022, 0.23]]), 10 * np.eye(2)
    system = random_system(7, E=None, v=None, x0=Ellipsoid([1, 1], X), w=Ellipsoid([0, 0], W))
    run, radii = run_of(system), []
    for i in MODES:
        radii.append(np.sqrt(X.diagonal()))
        moved = system.F[i].astype(float) @ X @ system.F[i].astype(float).T
        delta = np.sqrt(moved.trace() / W.trace())
        X = (1 + 1 / delta) * moved + (1 + delta) * W
    assert bounds(Ellipsoidal, run).radius.astype(float) == pytest.approx(np.array(radii))
    assert_holds(bounds(Ellipsoidal, run), run)


def test_the_realisations_give_the_hull_of_bako_example_6_1():
    system, modes = System(**BAKO), [0] * 40
    varying = [Box(Fraction(k, 9), Fraction(k % 4, 10)) for k in range(40)]
    hankel = Hankel(system, exact=True)
    assert hankel.realisation.order == 6  # as the paper finds
    assert np.array_equal(hankel.run(w=varying), Hull(system, exact=True).run(w=varying))
    constant = ConstantRadius(system, exact=True).run(modes=modes)
    assert np.array_equal(constant, Hull(system, exact=True).run(modes=modes))
    with pytest.raises(NotApplicable, match="wider than the system's"):
        ConstantRadius(system).step(w=Box(0, 0.31))


def test_no_realisation_is_claimed_for_signs_that_change_late_or_never_repeat():
    rotation = System([[0.3, -0.4], [0.4, 0.3]], x0=Box(0, 1))
    # One entry of A^t E is 0.9^t 1000 - 0.901^t, which turns negative after some 6,000 steps.
    late = System([[0.9, 0], [0, 0.901]], E=[1000, -1], Phi=[1, 1], x0=Box(0, 0), w=Box(0, 1))
    for system, reason in ((rotation, "do not settle"), (late, "could not be proved")):
        with pytest.raises(NotApplicable, match=reason):
            Hankel(system)


def test_the_transformed_box_changes_its_coordinates_with_the_mode():
    system, R = random_system(8), rationals([[[1, 2], [0, 1]], [[1, -1], [3, 1]]])
    run, back = run_of(system), [inverse(change, "R") for change in R]
    z, radii = abs(R[0]) @ system.x0.radius, []
    for i, j in itertools.pairwise([*MODES, 0]):
        radii.append(abs(back[i]) @ z)
        z = abs(R[j] @ system.F[i] @ back[i]) @ z + abs(R[j] @ system.E[i]) @ system.w.radius
        z = z + abs(R[j] @ system.L[i]) @ system.v.radius
    assert (bounds(Transformed, run, R).radius == radii).all()
    assert (bounds(Transformed, run, R).center == bounds(Hull, run).center).all()


@pytest.mark.parametrize(
    ("F", "reached"),
    [
        ([[1.3, -0.9], [0.8, -0.4]], 0.5),  # eigenvalues 0.5 and 0.4
        ([[1.5, -1], [1, -0.5]], 0.5),  # defective
        ([[1.3, -1], [1.16, -0.7]], 0.7),  # 0.3 +- 0.4i
    ],
)
def test_a_transformation_is_found_that_makes_the_box_stable(F, reached):
    R = find_transformation(F)
    moved = abs(R @ rationals(F) @ inverse(R, "R")).astype(float)
    assert max(abs(np.linalg.eigvals(np.abs(F)))) > 1
    assert max(abs(np.linalg.eigvals(moved))) == pytest.approx(reached, abs=1e-4)


def test_the_tnl_observer_bounds_any_unknown_input_across_switches():
    system = random_system(9, C=[[[1, 0]], [[1, 2]]], D=[[[1], [0.5]], [[2], [1]]], L=None)
    rough = {pair: (np.eye(3) / 3, [1, 0, 2], [0.1, -0.2, 0]) for pair in np.ndindex(2, 2)}
    run = run_of(system)
    for gains in (None, decoupling_gains(system, near=rough)):
        assert_holds(bounds(UnknownInput, run, gains), run)
    with pytest.raises(ValueError, match=r"T E \+ N C = I fails"):
        UnknownInput(system, rough)
    with pytest.raises(NotApplicable, match="does not reveal"):
        UnknownInput(system.replace(D=[0, 1]))
    with pytest.raises(NotApplicable, match="unknown input"):
        Hull(system)


def test_without_noise_the_tnl_observer_recovers_the_unknown_input_exactly():
    system = System(0.5, C=2, D=3, x0=Box(1, 0))
    run = simulate(system, [0] * 3, d=[5, -7, 0])
    assert np.array(bounds(UnknownInput, run))[:, :, 1].tolist() == [[0, 5, -7]] * 2


def test_the_monotone_observer_finds_the_gains_of_che_example_4_1():
    A = [[0.3276, 0, 0], [0, 0.026, -0.1582], [-0.0916, -0.0437, 0.5017]]
    Phi = [[0.0031, 0.0011, 0.1], [0.1, 0.168, 0.1]]
    system = System(A, B=[0, 0, 1], C=[1, 0.5, 1], Phi=Phi, x0=Box(0, 1), w=Box(0, 0.2))
    observer = MonotoneFunctional(system, np.diag([0.8, 0.7]), [-0.01, 0.0336], exact=True)
    printed = [[0.0152, 0.0047, 0.0310], [-0.0514, -0.0147, -0.1577]]
    assert observer.Pi.astype(float) == pytest.approx(np.array(printed), abs=5e-5)
    run = run_of(system, [0] * 8)
    assert_holds(observer.run(run.y, u=run.u), run)
    with pytest.raises(ValueError, match="must hold Pi x"):  # the gap in the paper's Theorem 1
        MonotoneFunctional(system, observer.Gamma, observer.Sigma, initial=Box(0, 0.01))
    with pytest.raises(NotApplicable, match="negative entry"):
        MonotoneFunctional(system, -observer.Gamma, observer.Sigma)


def test_the_zonotope_observer_of_one_function_is_a_geometric_series():
    system = System([[0.5, 3], [0, 2]], C=[0, 1], Phi=[1, 0], x0=Box(0, 1), w=Box(0, 0.25))
    run = random_trajectory(system, [0] * 6)
    found = bounds(ZonotopeFunctional, run)
    assert found.radius[:, 0].tolist() == [(1 + Fraction(1, 2**k)) / 2 for k in range(6)]
    assert_holds(found, run)
    with pytest.raises(ValueError, match="does not hold exactly"):
        ZonotopeFunctional(system, 0.5, 2.9999)
    with pytest.raises(NotApplicable, match="no solution"):
        ZonotopeFunctional(system.replace(C=[1, 0]))


@pytest.mark.parametrize("quiet", [range(0), range(10, 50), range(70)])
def test_a_long_exact_hull_is_the_sum_of_its_generators(quiet):
    system = random_system(10, B=None, L=None, Phi=[[1, 0], [Fraction(1, 3), -1]])
    modes, w = (MODES * 9)[:70], [Box(0, Fraction(k not in quiet, k + 1)) for k in range(70)]
    region, radii = system.x0, []
    for mode, box in zip(modes, w, strict=True):
        radii.append((system.Phi @ region).hull().radius)
        region = system.A[mode] @ region + system.E[mode] @ box
    assert (Hull(system, exact=True).run(modes=modes, w=w).radius == radii).all()
