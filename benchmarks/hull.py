"""Time the hull beside its baselines. Needs the `bench` extra; exits 1 if a target is missed.

All contenders get the same data and return the radius at every step. Times are CPU times, the
least of several rounds that take turns, and include building the estimator.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import sys
import time
import tracemalloc

import flint
import numpy as np
import scipy.sparse
import sympy
import zonoopt

from ivverify.estimators import Box, Ellipsoidal, Hull, System, random_trajectory
from ivverify.numerics.arrays import to_flint


def best_times(rounds, *contenders):
    """The least CPU time of each contender, and its last result."""
    times, results = [[] for _ in contenders], [None] * len(contenders)
    for _ in range(rounds):
        for i, contender in enumerate(contenders):
            start = time.process_time()
            results[i] = contender()
            times[i].append(time.process_time() - start)
    return [min(taken) for taken in times], results


def stable_matrix(rng, states, radius):
    A = rng.normal(size=(states, states))
    return A * radius / np.abs(np.linalg.eigvals(A)).max()


def exact_switched():
    rng = np.random.default_rng(1)
    A = [stable_matrix(rng, 4, 0.9).round(4) for _ in range(2)]
    E = [rng.normal(size=(4, 2)).round(4) for _ in range(2)]
    modes = rng.integers(2, size=101).tolist()

    def ours():
        system = System(A, E=E, x0=Box(0, 1), w=Box(0, 0.1))
        return Hull(system, exact=True).run(modes=modes).upper.tolist()

    def with_sympy():
        def exact(M):
            return sympy.Matrix([[sympy.Rational(str(entry)) for entry in row] for row in M])

        F, G = [exact(M) for M in A], [exact(M) / 10 for M in E]
        H, radii = sympy.eye(4), [[1] * 4]
        for mode in modes[:-1]:
            H = (F[mode] * H).row_join(G[mode])
            radii.append(list(H.applyfunc(abs) * sympy.ones(H.cols, 1)))
        return radii

    (mine, theirs), (found, expected) = best_times(7, ours, with_sympy)
    if found != expected:
        sys.exit("the exact hull differs from SymPy's")
    print(f"exact switched hull, 4 states, 100 steps: {mine:.3f} s; SymPy {theirs:.3f} s")
    return [("times faster than SymPy", theirs / mine, ">=", 60)]


def true_radii(system, steps):
    """The exact radii to 60 digits or more, from the impulse response in ball arithmetic."""
    with flint.ctx.workprec(256 + 3 * steps):
        F = flint.arb_mat(to_flint(system.F[0]))
        initial = flint.arb_mat(to_flint(system.x0.generators))
        impulse = flint.arb_mat(to_flint(system.E[0] @ system.w.generators))
        total = np.zeros(system.states, dtype=object)
        for _ in range(steps + 1):
            yield total + [sum(map(abs, row)) for row in initial.tolist()]
            total = total + [sum(map(abs, row)) for row in impulse.tolist()]
            initial, impulse = F * initial, F * impulse


def working_memory(build, steps):
    """The peak of what the estimator allocates, when its output is not kept."""
    estimator = build()
    tracemalloc.start()
    for _ in range(steps + 1):
        estimator.step()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def rounding_safe(states=20, steps=1000):
    rng = np.random.default_rng(2)
    A, E = stable_matrix(rng, states, 0.95), rng.normal(size=(states, 2))
    center, G = rng.normal(size=states), E * 0.1

    def build():
        return Hull(System(A, E=E, x0=Box(center, 1), w=Box(0, 0.1)))

    def ours(count=steps):
        return build().run(modes=[0] * (count + 1))

    def with_numpy():
        c, H, radii = center, np.eye(states), [np.ones(states)]
        for _ in range(steps):
            c, H = A @ c, np.hstack([A @ H, G])
            radii.append(np.abs(H).sum(axis=1))
        return np.array(radii)

    def with_zonoopt():
        sparse = scipy.sparse.csc_matrix
        F, noise = sparse(A), zonoopt.Zono(sparse(G), np.zeros(states))
        Z, radii = zonoopt.Zono(sparse(np.eye(states)), center), [np.ones(states)]
        for _ in range(steps):
            Z = zonoopt.minkowski_sum(zonoopt.affine_map(Z, F), noise)
            box = Z.bounding_box()
            radii.append((np.asarray(box.upper()) - np.asarray(box.lower())) / 2)
        return np.array(radii)

    times, results = best_times(5, ours, with_numpy, with_zonoopt, lambda: ours(10 * steps))
    mine, bare, package, longer = times
    bounds = results[0]
    if not all(np.allclose(bounds.radius, other, rtol=1e-8) for other in results[1:3]):
        sys.exit("the contenders disagree")
    excess = [
        flint.arb(high) - flint.arb(low) - 2 * radius
        for row in zip(*bounds, true_radii(build().system, steps), strict=True)
        for low, high, radius in zip(*row, strict=True)
    ]
    if not all(gap > 0 for gap in excess):
        sys.exit("the rounding-safe hull is narrower than the exact one")
    print(
        f"rounding-safe hull, {states} states, {steps} steps: {mine:.3f} s; NumPy {bare:.3f} s; "
        f"zonoopt {package:.3f} s; {10 * steps} steps: {longer:.3f} s"
    )
    memory = working_memory(build, 10 * steps) / working_memory(build, steps)
    return [
        ("times faster than zonoopt", package / mine, ">=", 12),
        ("times the time of bare NumPy", mine / bare, "<=", 2),
        ("wider than exact, upper minus lower", max(map(float, excess)), "<=", 1e-9),
        ("times the time for 10 times the steps", longer / mine, "<=", 12),
        ("times the memory for 10 times the steps", memory, "<=", 2),
    ]


def large(states=200, steps=100):
    rng = np.random.default_rng(3)
    A, E = stable_matrix(rng, states, 0.95).round(4), rng.normal(size=(states, 2)).round(4)
    system = System(A, E=E, x0=Box(0, 1), w=Box(0, 0.1))
    runs = (lambda b=b: b(system).run(modes=[0] * (steps + 1)) for b in (Hull, Ellipsoidal))
    (hull, ellipsoid), _ = best_times(3, *runs)
    print(f"{states} states, {steps} steps: Hull {hull:.2f} s; Ellipsoidal {ellipsoid:.2f} s")
    return [("times the time of Hull", ellipsoid / hull, "<=", 10)]


def long_trajectory(states=20, steps=2000):
    A = stable_matrix(np.random.default_rng(4), states, 0.95).round(4)
    system, modes = System(A, x0=Box(0, 1), w=Box(0, 0.1)), [0] * (steps + 1)
    runs = (lambda e=e: random_trajectory(system, modes, exact=e) for e in (True, False))
    (usual, rounded), _ = best_times(2, *runs)
    print(f"random trajectory, {states} states, {steps} steps: {usual:.2f} s")
    return [("times the time with exact=False", usual / rounded, "<=", 6)]


def main():
    missed = 0
    for benchmark in (exact_switched, rounding_safe, large, long_trajectory):
        for name, value, relation, target in benchmark():
            met = value >= target if relation == ">=" else value <= target
            missed += not met
            print(f"  {value:9.3g} {name} (target {relation} {target:g}){'' if met else ' MISSED'}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
