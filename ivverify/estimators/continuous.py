"""Continuous time: systems, their flow between samples, and the Metzler interval observer."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import Any

import flint
import numpy as np

from ivverify.estimators.arithmetic import Bounds
from ivverify.estimators.base import NotApplicable
from ivverify.estimators.inputs import fraction, rationals
from ivverify.estimators.system import System
from ivverify.estimators.trajectory import Trajectory
from ivverify.numerics.arrays import Array, floats, to_flint, zeros

_FLOW_BITS = 160


class ContinuousSystem(System):
    """x' = A x + B u + E w and y = C x + v, sampled every `period`, with `System`'s arguments.

    In a simulated run the mode, u, w and v are constant between samples, and the state follows the
    matrix exponential to over 40 digits. So no error of integration enters a test.

    >>> from ivverify.estimators import Box, simulate
    >>> float(simulate(ContinuousSystem(-1, x0=Box(1, 0), period=0.5), [0, 0, 0]).x[2, 0])
    0.36787944117144233
    """

    period: Fraction

    def __init__(self, A: Any, *, period: Any = "0.1", **others: Any) -> None:
        self.period = fraction(period)
        if self.period <= 0:
            raise ValueError(f"period must be positive, but it is {period}")
        super().__init__(A, **others)
        if self.unknown_inputs or self.parameters:
            raise ValueError("a ContinuousSystem can have neither an unknown input D nor a dA")

    def transition(self, mode: int) -> Array:
        return self._transitions[mode]

    @cached_property
    def _transitions(self) -> list[Array]:
        with flint.ctx.workprec(2 * _FLOW_BITS):
            flows = [_flow(System.transition(self, i), self.period) for i in range(self.modes)]
        return [np.vectorize(_midpoint, otypes=[object])(flow) for flow in flows]


def _flow(dynamics: Array, time: Fraction) -> Array:
    """Balls around the map [x; u] -> x(time), for x' = dynamics [x; u] with u constant."""
    n, width = dynamics.shape
    square = np.vstack([dynamics, zeros(width - n, width)]) * time
    return np.array(flint.arb_mat(to_flint(square)).exp().tolist(), dtype=object)[:n]


def _midpoint(ball: Any) -> Fraction:
    mantissa, exponent = map(int, ball.mid().man_exp())
    excess = max(mantissa.bit_length() - _FLOW_BITS, 0, -exponent - 4 * _FLOW_BITS)
    return (mantissa >> excess) * Fraction(2) ** (exponent + excess)


class MetzlerObserver:
    """The interval observer of Gouzé, Rapaport and Hadj-Sadok (2000), for a `ContinuousSystem`.

    With F = A - L C, the centre obeys c' = F c + B u + L y + E c_w - L c_v and the radius
    r' = M r + |E| r_w + |L| r_v. M is F with magnitudes off the diagonal, so F itself where that
    is Metzler, as the paper assumes and `cooperative` tells.
    """

    def __init__(self, system: System, *, exact: bool = False) -> None:
        if not isinstance(system, ContinuousSystem):
            raise NotApplicable("it is for continuous time, but the system is discrete")
        self.system = system
        self._x0, self._w, self._v = (region.hull() for region in (system.x0, system.w, system.v))
        self._M = [np.where(np.eye(system.states, dtype=bool), F, abs(F)) for F in system.F]
        self._growth = [
            zeros(len(E)) + abs(E) @ self._w.radius + abs(L) @ self._v.radius
            for E, L in zip(system.E, system.L, strict=True)
        ]
        self.cooperative = all((M == F).all() for M, F in zip(self._M, system.F, strict=True))

    def derivative(self, bounds: Any, y: Any, mode: int = 0, u: Any = ()) -> Bounds:
        """The rates of change of the state's (lower, upper), for an integrator of your own."""
        system, i = self.system, self.system.mode_index(mode)
        now = Bounds(*np.asarray(bounds, dtype=float).reshape(2, system.states))
        drive = np.concatenate(
            [now.center, np.ravel(u), floats(self._w.center), np.ravel(y) - floats(self._v.center)]
        )
        center = floats(np.hstack([system.F[i], system.B[i], system.E[i], system.L[i]])) @ drive
        radius = floats(self._M[i]) @ now.radius + floats(self._growth[i])
        return Bounds(center - radius, center + radius)

    def along(self, run: Trajectory) -> Bounds:
        """The bounds on Phi x at the samples of a run, rounded outwards.

        The observer sees y between the samples too, so it flows together with the system. That
        flow is taken in ball arithmetic.
        """
        system, n = self.system, self.system.states
        Phi = system.Phi
        readout = np.block([[zeros(len(Phi), n), Phi, side * abs(Phi)] for side in (-1, 1)])
        held = rationals(np.hstack([run.u, run.w, run.v, zeros(len(run.modes), 1) + 1]))
        start = np.concatenate([rationals(run.x[0]), self._x0.center, self._x0.radius])
        with flint.ctx.workprec(_FLOW_BITS + 4 * len(run.modes)):
            flows = {
                i: flint.arb_mat(_flow(self._joint(i), system.period).tolist())
                for i in set(run.modes)
            }
            out, state, ends = _balls(readout), _balls(start[:, None]), []
            for mode, signals in zip(run.modes, held, strict=True):
                ends.append((out * state).entries())
                column = state.entries() + _balls(signals[:, None]).entries()
                state = flows[mode] * flint.arb_mat(len(column), 1, column)
            lower = [[float(ball.lower()) for ball in row[: len(Phi)]] for row in ends]
            upper = [[float(ball.upper()) for ball in row[len(Phi) :]] for row in ends]
        return Bounds(np.nextafter(lower, -np.inf), np.nextafter(upper, np.inf))

    def _joint(self, i: int) -> Array:
        """The derivative of [x; c; r], from [x; c; r; u; w; v; 1]."""
        system, n = self.system, self.system.states
        A, B, C, E, L = system.A[i], system.B[i], system.C[i], system.E[i], system.L[i]
        nothing, offset = zeros(n, n), zeros(n) + E @ self._w.center - L @ self._v.center
        return np.block(
            [
                [A, nothing, nothing, B, E, 0 * L, zeros(n, 1)],
                [nothing + L @ C, system.F[i], nothing, B, 0 * E, L, offset[:, None]],
                [nothing, nothing, self._M[i], 0 * B, 0 * E, 0 * L, self._growth[i][:, None]],
            ]
        )


def _balls(values: Array) -> Any:
    return flint.arb_mat(to_flint(values))
