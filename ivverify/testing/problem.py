"""What a user's estimator is given."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ivverify.estimators import ConvexSet, System, Trajectory
from ivverify.numerics.arrays import Array, floats


class Limits(NamedTuple):
    """A set in floats: the box around it, and its generators as a zonotope."""

    center: Array
    radius: Array
    lower: Array
    upper: Array
    generators: Array

    @classmethod
    def of(cls, region: ConvexSet) -> Limits:
        box = region.hull()
        parts = box.center, box.radius, box.lower, box.upper, region.as_zonotope().generators
        return cls(*map(floats, parts))


class Problem:
    """The system and its measurements as float arrays, without the state.

    A, B, C, D, E, L and F = A - L C are indexed by the mode, as in `A[mode]`, and dA by the entry
    of the parameter a. `x0`, `w`, `v` and `a` have `center`, `radius`, `lower`, `upper` and
    `generators`. `modes`, `y`, `u` and the times `t` have a row for each k = 0, ..., steps.
    `system` is the exact `System`.
    """

    def __init__(self, run: Trajectory) -> None:
        self.system, self._run = run.system, run
        matrices, sets = _in_floats(run.system)
        # An estimator may write to its arrays, so each gets copies.
        self.A, self.B, self.C, self.D, self.E, self.L, self.F, self.dA, self.Phi = (
            M.copy() for M in matrices
        )
        self.x0, self.w, self.v, self.a = (Limits(*(part.copy() for part in s)) for s in sets)
        self.modes, self.y, self.u = run.modes, floats(run.y).copy(), floats(run.u).copy()
        self.steps = len(run.modes) - 1
        self.t = np.arange(self.steps + 1) * float(run.system.period or 1)

    def output(self, t: float, k: int | None = None) -> Array:
        """In continuous time, y(t). It jumps at the samples: give k to stay on the k-th piece."""
        from scipy.linalg import expm

        run, n = self._run, self.system.states
        if self.system.period is None:
            raise TypeError("a discrete-time system has no output between its samples: use p.y")
        if k is None:
            k = int(np.clip(np.searchsorted(self.t, t, side="right") - 1, 0, self.steps))
        A, B, C, _, E = (M[self.modes[k]] for M in _in_floats(self.system)[0][:5])
        flow = np.zeros((n + 1, n + 1))
        flow[:n, :n], flow[:n, n] = A, B @ floats(run.u[k]) + E @ floats(run.w[k])
        x = expm(flow * (t - self.t[k]))[:n] @ np.append(floats(run.x[k]), 1)
        return np.asarray(C @ x + floats(run.v[k]))


@lru_cache(maxsize=4)
def _in_floats(system: System) -> tuple[list[Array], list[Limits]]:
    per_mode = system.A, system.B, system.C, system.D, system.E, system.L, system.F
    dA = np.reshape(system.dA, (-1, system.states, system.states))
    matrices = [floats(np.array(M)) for M in (*per_mode, dA, system.Phi)]
    return matrices, [Limits.of(region) for region in (system.x0, system.w, system.v, system.a)]
