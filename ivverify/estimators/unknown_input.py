"""The T-N-L observer for systems with unknown inputs (Marouani et al. 2021)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ivverify.estimators.arithmetic import Affine, Bounds
from ivverify.estimators.base import Estimator, NotApplicable, Sample
from ivverify.estimators.inputs import matrix
from ivverify.estimators.system import System
from ivverify.numerics.arrays import Array, eye, product, solve, zeros

Pair = tuple[int, int]


class TNL(NamedTuple):
    """The gains for the step from one mode to the next."""

    T: Array
    N: Array
    L: Array


class Descriptor:
    """The paper's (12): E z+ = A z + B u + W w and y = C z + v, for z(k) = [x(k); d(k - 1)]."""

    def __init__(self, system: System) -> None:
        n, extra = system.states, system.unknown_inputs
        self.size, self.outputs = n + extra, system.outputs
        self.lift = lift = eye(self.size)[:, :n]
        self.E = [lift @ np.hstack([eye(n), -D]) for D in system.D]
        self.A = [product(lift, A, lift.T) for A in system.A]
        self.B = [lift @ B for B in system.B]
        self.W = [lift @ E for E in system.E]
        self.C = [C @ lift.T for C in system.C]
        self.pairs = [(i, j) for i in range(system.modes) for j in range(system.modes)]

    def general_solution(self, i: int, j: int) -> tuple[Array, Array]:
        """The paper's (32): T E_i + N C_j = I exactly when [T N] = particular + S free."""
        theta = np.vstack([self.E[i], self.C[j]])
        gram = theta.T @ theta
        if solve(gram, eye(self.size)) is None or (particular := solve(gram, theta.T)) is None:
            raise NotApplicable(
                "the output does not reveal the unknown input: C D must have full column rank "
                f"for the D of matrix {i + 1} and the C of matrix {j + 1}"
            )
        return particular, eye(len(theta)) - theta @ particular


def decoupling_gains(
    system: System, near: Mapping[Pair, tuple[Any, Any, Any]] | None = None
) -> dict[Pair, TNL]:
    """For each pair of modes, the T and N nearest to `near` with T E_i + N C_j = I exactly.

    Use it to repair rounded gains. L is taken from `near` as it is, and all three default to zero.
    """
    model = Descriptor(system)
    gains = {}
    for pair in model.pairs:
        T, N, L = _checked(model, near, pair)
        particular, free = model.general_solution(*pair)
        both = particular + np.hstack([T, N]) @ free
        gains[pair] = TNL(both[:, : model.size], both[:, model.size :], L)
    return gains


def _checked(
    model: Descriptor, gains: Mapping[Pair, tuple[Any, Any, Any]] | None, pair: Pair
) -> TNL:
    size, outputs = model.size, model.outputs
    if gains is None:
        return TNL(zeros(size, size), zeros(size, outputs), zeros(size, outputs))
    if pair not in gains:
        raise ValueError(f"there are no gains for the pair of modes {pair}")
    T, N, L = gains[pair]
    return TNL(
        matrix(T, f"T for {pair}", size, size),
        matrix(N, f"N for {pair}", size, outputs),
        matrix(L, f"L for {pair}", size, outputs),
    )


class UnknownInput(Estimator):
    """Bounds Phi x(k) and then d(k - 1), where d(-1) = 0: the framer (14).

    `gains` maps each pair (mode now, next mode) to (T, N, L), since T E + N C = I involves both
    modes. It defaults to `decoupling_gains(system)`, which need not be stable. The radius moves
    under |T A - L C|, so the bounds hold even where that matrix has negative entries.
    """

    def __init__(
        self,
        system: System,
        gains: Mapping[Pair, tuple[Any, Any, Any]] | None = None,
        *,
        exact: bool = False,
    ) -> None:
        super().__init__(system, exact=exact)
        self._model = model = Descriptor(system)
        gains = decoupling_gains(system) if gains is None else gains
        self.gains = {pair: _checked(model, gains, pair) for pair in model.pairs}
        for (i, j), (T, N, _) in self.gains.items():
            if np.any(T @ model.E[i] + N @ model.C[j] != eye(model.size)):
                raise ValueError(
                    f"T E + N C = I fails for the pair of modes {(i, j)}: "
                    "decoupling_gains(system, near=gains) gives the nearest gains that meet it"
                )
        inputs = eye(model.size)[system.states :]
        self._output = Affine.of(np.vstack([system.Phi @ model.lift.T, inputs]))

    def _start(self, now: Sample) -> None:
        self._set = self._enclose(self.system.x0.image(self._model.lift)).boxed()

    def _advance(self, before: Sample, now: Sample) -> None:
        model, i = self._model, before.mode
        T, N, L = self.gains[i, now.mode]
        step = self._map(
            (i, now.mode),
            (before.w, before.v, now.v),
            lambda: (T @ model.A[i] - L @ model.C[i], np.hstack([T @ model.B[i], L, N])),
            lambda: [(T @ model.W[i], before.w), (-L, before.v), (-N, now.v)],
        )
        self._set = self._set.apply(step, before.u, before.y, now.y).boxed()

    def _bounds(self, now: Sample) -> Bounds:
        return self._set.apply(self._output).bounds()
