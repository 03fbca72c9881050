"""Design conditions for observer gains.

Each says that a quadratic form of the error shrinks at some rate, up to gamma times the squared
noise. The rate is the scalar of the line search; give `rate` to fix it. Where the system has
measurement noise, which three of the papers lack, it counts as part of the disturbance.
"""

from __future__ import annotations

import itertools
import math
from fractions import Fraction
from typing import Any

import numpy as np

import ivverify as iv
from ivverify.estimators.base import (
    NotApplicable,
    require_bounded_inputs,
    require_known_discrete,
    require_one_mode,
)
from ivverify.estimators.design.programme import Gain, Programme
from ivverify.estimators.design.tuning import Design, least_gamma, tune
from ivverify.estimators.functional import functional_dynamics
from ivverify.estimators.system import System
from ivverify.estimators.unknown_input import TNL, Descriptor, Pair
from ivverify.numerics.arrays import Array, echelon, eye, zeros

_LONGEST_DWELL = 50
_LARGEST_JUMP = 1000

Gains = tuple[Array, ...]


def one_step(system: System, *, rate: Any = None) -> Design[Gains]:
    """A gain L for each mode that keeps `OneStep` bounded under any switching.

    This is Lemma 5 and the repaired Theorem 6 of Bako and Andrieu, with a diagonal G_i that keeps
    one gain for each mode linear in the unknowns. In the limit, the squared norm of the radius is
    at most gamma times that of the radii of w and v.
    """
    _require_luenberger(system)

    def write(p: Programme) -> None:
        n, modes = system.states, range(system.modes)
        P = [p.unknown(f"P_{i + 1}", n, n, diagonal=True) for i in modes]
        for i in modes:
            G = p.unknown(f"G_{i + 1}", n, n, diagonal=True)
            GM = p.times_magnitude(f"G_{i + 1}", _luenberger(p, system, i))
            p.require(iv.posdef(P[i] - iv.eye(n)))
            for P_next in P:
                gamma = (1 - p.rate) * p.gamma
                p.require(_dissipates(p.rate * P[i], gamma, GM, 2 * G - P_next, _noises(system)))

    return _per_mode(system, tune("one-step", write, rate))


def h_infinity(system: System, *, rate: Any = None) -> Design[Gains]:
    """A gain L for each mode, stable at the system's dwell time: (4) of Zhang et al. 2022.

    The rate is the paper's beta, and its alpha is as large as the dwell time allows.
    """
    _require_luenberger(system)

    def write(p: Programme) -> None:
        n, modes = system.states, range(system.modes)
        P = [p.unknown(f"P_{i + 1}", n, n, symmetric=True) for i in modes]
        for i in modes:
            PM = p.times(f"P_{i + 1}", _luenberger(p, system, i))
            p.require(_dissipates(p.rate * P[i] - iv.eye(n), p.gamma, PM, P[i], _noises(system)))
        _bound_jumps(p, P, system.dwell)

    return _per_mode(system, tune("h-infinity", write, rate))


def l_infinity(system: System, *, rate: Any = None) -> Design[Gains]:
    """A gain L for each mode, stable under any switching: (14) and (15) of Dkhil et al. 2021.

    The rate is 1 - lambda. In the limit, the error's norm is at most gamma times the noise's peak.
    """
    _require_luenberger(system)

    def write(p: Programme) -> None:
        n = system.states
        P, sigma = p.unknown("P", n, n, symmetric=True), p.unknown("sigma", 1, 1)
        for i in range(system.modes):
            PM = p.times("P", _luenberger(p, system, i))
            p.require(_dissipates(p.rate * P, sigma, PM, P, _noises(system)))
        output = iv.block([[(1 - p.rate) * P, "*"], [iv.eye(n), p.gamma * iv.eye(n)]])
        p.require(iv.posdef(output), sigma < p.gamma)

    return _per_mode(system, tune("l-infinity", write, rate))


def functional(system: System, *, rate: Any = None) -> Design[tuple[Array, Array]]:
    """Gamma and Sigma for `ZonotopeFunctional`: (33) and (34) of Che et al. 2020.

    The rate is the paper's xi. From zero, the error's energy is below gamma times the noise's.
    """
    require_one_mode(system)
    _require_luenberger(system)
    functional_dynamics(system)
    Phi, size, outputs = system.Phi, len(system.Phi), system.outputs

    def write(p: Programme) -> None:
        P, noises = p.unknown("P", size, size, symmetric=True), _noises(system)
        through_v = noises - system.w.dimension
        fixed, moved = zeros(size, size + noises), zeros(size + outputs, size + noises)
        fixed[:, size : size + system.w.dimension] = Phi @ system.E[0]
        moved[:size, :size] = eye(size)
        moved[size:, size + system.w.dimension :] = -eye(outputs)[:, :through_v]
        # K = [Gamma Sigma], and the error moves under [Gamma, Phi E, -Sigma].
        solves = np.vstack([Phi, system.C[0]]), Phi @ system.A[0]
        gain = Gain("K", iv.const(fixed), iv.const(moved), (size, size + outputs), solves)
        p.require(_dissipates(p.rate * P - iv.eye(size), p.gamma, p.times("P", gain), P, noises))

    found = tune("functional", write, rate)
    return found._with_gains((found.gains["K"][:, :size], found.gains["K"][:, size:]))


def unknown_input(system: System, *, rate: Any = None) -> Design[dict[Pair, TNL]]:
    """T, N and L for `UnknownInput`, stable at the system's dwell time.

    This is (16) and (25) to (28) of Marouani et al. 2021 for each pair of modes, with 1 - alpha as
    the rate. It is about the magnitudes under which the radius moves, so it admits the nonnegative
    T A - L C of (25) without demanding it.
    """
    _require_output(system)
    model = Descriptor(system)
    size, outputs, disturbances = model.size, system.outputs, system.w.dimension
    for pair in model.pairs:
        model.general_solution(*pair)

    def gain(i: int, j: int) -> Gain:
        """K = [T N L], and the error moves under [T A - L C, T W, N, L]."""
        moves = zeros(size + 2 * outputs, size + disturbances + 2 * outputs)
        moves[:size, : size + disturbances] = np.hstack([model.A[i], model.W[i]])
        moves[size:, size + disturbances :] = eye(2 * outputs)
        moves[size + outputs :, :size] = -model.C[i]
        theta = np.vstack([model.E[i], model.C[j], zeros(outputs, size)])
        nothing, shape = iv.zeros(size, moves.shape[1]), (size, len(moves))
        return Gain(f"K_{i + 1}_{j + 1}", nothing, iv.const(moves), shape, (theta, eye(size)))

    def write(p: Programme) -> None:
        P = [p.unknown(f"P_{i + 1}", size, size, diagonal=True) for i in range(system.modes)]
        p.require(*(iv.posdef(P_i - iv.eye(size)) for P_i in P))
        for i, j in model.pairs:
            PM, gamma = p.times_magnitude(f"P_{i + 1}", gain(i, j)), (1 - p.rate) * p.gamma
            p.require(_dissipates(p.rate * P[i], gamma, PM, P[i], disturbances + 2 * outputs))
        _bound_jumps(p, P, system.dwell)

    found = tune("unknown-input", write, rate)
    stacked = {(i, j): found.gains[f"K_{i + 1}_{j + 1}"] for i, j in model.pairs}
    cuts = [size, size + outputs]
    return found._with_gains({pair: TNL(*np.hsplit(K, cuts)) for pair, K in stacked.items()})


def bounded_real(system: System) -> Design[Gains]:
    """A gain L for each mode, of least H-infinity norm from the noise to the error (Tang et al.).

    The noise is the weights of the generators of w and v, and gamma is the norm's square. The modes
    share one Lyapunov function, so the gains hold under any switching.
    """
    _require_luenberger(system)
    n, outputs = system.states, system.outputs
    W, V = (region.as_zonotope().generators for region in (system.w, system.v))

    def write(p: Programme) -> None:
        P = p.unknown("P", n, n, symmetric=True)
        for i in range(system.modes):
            # The last column is a noise that does nothing, so that there is always one.
            fixed = np.hstack([system.A[i], system.E[i] @ W, zeros(n, V.shape[1] + 1)])
            moved = -np.hstack([system.C[i], zeros(outputs, W.shape[1]), V, zeros(outputs, 1)])
            gain = Gain(f"L_{i + 1}", iv.const(fixed), iv.const(moved), (n, outputs))
            p.require(
                _dissipates(P - iv.eye(n), p.gamma, p.times("P", gain), P, fixed.shape[1] - n)
            )

    return _per_mode(system, least_gamma("bounded-real", write, Fraction(1)))


def p_radius(system: System, *, rate: Any = None) -> Design[Gains]:
    """A correction gain for each mode, for `PRadius` (Le et al. 2013). The rate is their beta.

    The error moves under (I - K C) A. With P >= I, its squared P-norm shrinks at the rate, up to
    (1 - rate) gamma (|E w|^2 + |v|^2): the paper's LMI, scaled so that its tau is 1 / gamma.
    """
    _require_luenberger(system)
    n, outputs = system.states, system.outputs
    V = _span(system.v.as_zonotope().generators)

    def write(p: Programme) -> None:
        P = p.unknown("P", n, n, symmetric=True)
        p.require(iv.posdef(P - iv.eye(n)), p.gamma > 0)
        for i, j in itertools.product(range(system.modes), repeat=2):
            W = _span(system.E[i] @ system.w.as_zonotope().generators)
            fixed = np.hstack([system.A[i], W, zeros(n, V.shape[1])])
            moved = -system.C[j] @ fixed - np.hstack([zeros(outputs, n + W.shape[1]), V])
            PM = p.times("P", Gain(f"L_{j + 1}", iv.const(fixed), iv.const(moved), (n, outputs)))
            supply = p.rate * P
            if noises := W.shape[1] + V.shape[1]:
                weights = zeros(noises, noises)
                weights[: W.shape[1], : W.shape[1]] = W.T @ W
                weights[W.shape[1] :, W.shape[1] :] = V.T @ V
                supply = iv.block([[supply, 0], [0, (1 - p.rate) * p.gamma * iv.const(weights)]])
            p.require(iv.posdef(iv.block([[supply, "*"], [PM, P]])))

    return _per_mode(system, tune("p-radius", write, rate))


def _span(generators: Array) -> Array:
    """A basis of the columns' span, whose entries are near 1 whatever their size."""
    return echelon(generators.T)[0].T if generators.size else generators[:, :0]


def _dissipates(
    now: iv.Term, gamma: iv.Term, PM: iv.Term, later: iv.Term, noises: int
) -> iv.Formula:
    """With later = P: e+' P e+ < e' now e + gamma n' n for e+ = M [e; n], by Schur's complement."""
    supply = iv.block([[now, 0], [0, gamma * iv.eye(noises)]])
    return iv.posdef(iv.block([[supply, "*"], [PM, later]]))


def _bound_jumps(p: Programme, P: list[iv.Term], dwell: int) -> None:
    """A switch multiplies the form by less than mu, which one dwell time more than makes up for."""
    if len(P) == 1:
        return
    dwell = min(dwell, _LONGEST_DWELL)
    room = min(1 / p.rate_value**dwell, Fraction(_LARGEST_JUMP)) - 1
    mu = p.data("mu", 1 + Fraction(math.floor(room * 990_000), 1_000_000))
    p.require(mu * p.rate**dwell < 1)
    p.require(*(iv.posdef(mu * a - b) for a in P for b in P if a is not b))


def _require_output(system: System) -> None:
    require_known_discrete(system)
    if not system.outputs:
        raise NotApplicable("the system has no output, and so no gain to design")


def _require_luenberger(system: System) -> None:
    _require_output(system)
    require_bounded_inputs(system)


def _noises(system: System) -> int:
    """The entries of w, and those of v unless it is known exactly."""
    return system.w.dimension + system.outputs * bool(system.v.hull().radius.any())


def _luenberger(p: Programme, system: System, i: int) -> Gain:
    """The error moves under [A - L C, E, -L]."""
    n, outputs, through_v = system.states, system.outputs, _noises(system) - system.w.dimension
    A, C, E = (p.data(f"{name}_{i + 1}", getattr(system, name)[i]) for name in "ACE")
    fixed, moved = [A, E], [-C, iv.zeros(outputs, system.w.dimension)]
    if through_v:
        fixed, moved = [*fixed, iv.zeros(n, outputs)], [*moved, -iv.eye(outputs)]
    return Gain(f"L_{i + 1}", iv.block(fixed), iv.block(moved), (n, outputs))


def _per_mode(system: System, found: Design[dict[str, Array]]) -> Design[Gains]:
    return found._with_gains(tuple(found.gains[f"L_{i + 1}"] for i in range(system.modes)))
