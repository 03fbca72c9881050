"""Hypothesis strategies for systems, switching signals and runs.

Every number is a short decimal, so a failure can be read and typed in again. Stability holds by
construction, and nothing is filtered out. A size is an integer or a pair (least, most).
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from contextvars import ContextVar
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from hypothesis import strategies as st
from hypothesis.strategies import DrawFn, SearchStrategy

from ivverify.estimators import (
    Box,
    ContinuousSystem,
    ConvexSet,
    System,
    Trajectory,
    Zonotope,
    simulate,
    worst_case,
)
from ivverify.numerics.arrays import Array, floats

Size: TypeAlias = int | tuple[int, int]

_CONTRACTION = 0.97
_PRODUCT_LENGTH = 4
_LONGEST_DWELL = 4
_GROWTH = 1e4

VARIED: ContextVar[bool] = ContextVar("varied", default=False)
"""While this is set, systems also get inputs, and all but positive ones get zonotopic sets."""


def stable_systems(states: Size = (1, 3)) -> SearchStrategy[System]:
    """One mode with a Schur A, in open loop: the gain is zero."""
    return _systems(_sizes(states, "states"), st.just(1), gain=False)


def detectable_systems(states: Size = (1, 3)) -> SearchStrategy[System]:
    """One mode, whose A may be unstable, with a gain that makes A - L C Schur."""
    return _systems(_sizes(states, "states"), st.just(1))


def switched_systems(states: Size = (1, 3), modes: Size = (2, 3)) -> SearchStrategy[System]:
    """Several modes, with gains that make the error stable under arbitrary switching."""
    return _systems(_sizes(states, "states"), _sizes(modes, "modes"))


def positive_systems(states: Size = (1, 3), modes: Size = (1, 2)) -> SearchStrategy[System]:
    """Every matrix is nonnegative, A - L C included, and so are x0, w and v."""
    return _systems(_sizes(states, "states"), _sizes(modes, "modes"), positive=True)


def dwell_time_systems(states: Size = (1, 3), modes: Size = (2, 3)) -> SearchStrategy[System]:
    """The error is stable if each mode lasts `system.dwell` steps, and perhaps not otherwise."""
    return _systems(_sizes(states, "states"), _sizes(modes, "modes"), dwell=True)


def degenerate_systems(states: Size = (1, 3), modes: Size = (1, 2)) -> SearchStrategy[System]:
    """A - L C is nilpotent or singular, rows of C and E vanish, and many radii are zero."""
    return _systems(_sizes(states, "states"), _sizes(modes, "modes"), degenerate=True)


def systems(states: Size = (1, 3)) -> SearchStrategy[System]:
    """All of the kinds above."""
    kinds: list[Callable[[Size], SearchStrategy[System]]] = [
        detectable_systems,
        switched_systems,
        stable_systems,
        positive_systems,
        dwell_time_systems,
        degenerate_systems,
    ]
    return st.one_of([kind(states) for kind in kinds])


@st.composite
def slow_systems(draw: DrawFn, states: Size = (1, 3), modes: Size = (1, 2)) -> System:
    """A is nearly a rotation, and the measurements are poor. So old errors matter for long."""
    n, count = draw(_sizes(states, "states")), draw(_sizes(modes, "modes"))
    turn = np.linalg.qr(_integers(draw, (count, n, n), -10, 10))[0]
    A = np.trunc(turn * (99 - n)).astype(int).astype(object) * Fraction(1, 100)
    C, E = (_tenths(_nonzero(draw, shape, 5)) for shape in ((count, 1, n), (count, n, 1)))
    sets = {"x0": (n, 10), "w": (1, 1), "v": (1, 10)}
    x0, w, v = (
        Box(_tenths(_integers(draw, (size,), -5, 5)), Fraction(r, 10)) for size, r in sets.values()
    )
    L = A @ C.transpose(0, 2, 1) / (10 * n)
    return _varied(draw, System(A, C=C, E=E, L=L, x0=x0, w=w, v=v))


@st.composite
def parameter_systems(draw: DrawFn, states: Size = (1, 3)) -> System:
    """A has one or two unmeasured parameters, or lies in a polytope. |A - L C| is always Schur."""
    n, terms, polytopic = (
        draw(_sizes(states, "states")),
        draw(st.integers(1, 2)),
        draw(st.booleans()),
    )
    F, dA = _integers(draw, (n, n), -10, 10), _integers(draw, (terms, n, n), -3, 3)
    while stable_switching((abs(F) + abs(dA).sum(axis=0))[None] / 10) is None:
        F, dA = (
            (np.trunc(F * 0.9).astype(int), dA) if F.any() else (F, np.trunc(dA * 0.9).astype(int))
        )
    others = _observed(draw, 1, n)
    A = _tenths(F) + others["L"][0] @ others["C"][0]
    if polytopic:
        return _varied(draw, System.polytopic([A, *(A + _tenths(dA))], **others))
    return _varied(draw, System(A, dA=_tenths(dA), **others))


@st.composite
def continuous_systems(draw: DrawFn, states: Size = (1, 3), modes: Size = (1, 2)) -> System:
    """Continuous time, with a gain that makes A - L C Metzler, and stable under any switching."""
    n, count = draw(_sizes(states, "states")), draw(_sizes(modes, "modes"))
    F = _integers(draw, (count, n, n), 0, 10)
    F[:, range(n), range(n)] = -1 - F.sum(axis=2)
    others = _observed(draw, count, n)
    A = _tenths(F) + others["L"] @ others["C"]
    return _varied(
        draw, ContinuousSystem(A, period=draw(st.sampled_from(["0.1", "0.5"])), **others)
    )


def switching_signals(
    modes: int, steps: Size = (1, 8), dwell: int = 1
) -> SearchStrategy[tuple[int, ...]]:
    """The modes, from 0, at k = 0, ..., steps. Each but the last lasts at least `dwell` steps."""
    _sizes(modes, "modes")
    _sizes(dwell, "dwell")

    wish = st.integers(0, modes - 1)
    lengths = _sizes(steps, "steps")
    wishes = lengths.flatmap(lambda k: st.lists(wish, min_size=k + 1, max_size=k + 1))
    return wishes.map(lambda signal: held(signal, dwell))


def held(wishes: list[int], dwell: int) -> tuple[int, ...]:
    """The signal that follows the wishes whenever its mode has lasted `dwell` steps."""
    signal, age = wishes[:1], 1
    for wish in wishes[1:]:
        switch = age >= dwell and wish != signal[-1]
        signal.append(wish if switch else signal[-1])
        age = 1 if switch else age + 1
    return tuple(signal)


@st.composite
def trajectories(draw: DrawFn, system: System, steps: Size = (1, 8)) -> Trajectory:
    """Runs whose x0, w, v and a lie at the centres, faces and corners of their sets."""
    modes, inputs = _schedule(draw, system, steps)

    def points(region: ConvexSet, number: int) -> list[Array]:
        return [region.extreme_point(d) for d in _integers(draw, (number, region.dimension), -1, 1)]

    x0, w, v = points(system.x0, 1)[0], points(system.w, len(modes)), points(system.v, len(modes))
    a = points(system.a, len(modes)) if system.parameters else None
    return simulate(system, modes, x0=x0, w=w, v=v, a=a, **inputs)


@st.composite
def worst_case_trajectories(draw: DrawFn, system: System, steps: Size = (1, 8)) -> Trajectory:
    """Runs in which one entry ends on a bound of the hull, as `estimators.worst_case` builds."""
    modes, inputs = _schedule(draw, system, steps)
    entry, sign = draw(st.integers(0, len(system.Phi) - 1)), draw(st.sampled_from([1, -1]))
    return worst_case(system, modes, len(modes) - 1, entry, sign, **inputs)


def steps_before_growth(run: Trajectory) -> int:
    """How many samples come before the state is so large that rounding would hide a fault."""
    sizes = np.abs(floats(run.x)).max(axis=1)
    grown = ~(sizes <= _GROWTH * sizes[: run.system.states + 2].max())
    return int(np.argmax(grown)) if grown.any() else len(sizes)


def _schedule(draw: DrawFn, system: System, steps: Size) -> tuple[tuple[int, ...], dict[str, Any]]:
    modes = draw(switching_signals(system.modes, steps, system.dwell))
    sizes = {"u": system.inputs, "d": system.unknown_inputs}
    return modes, {name: _integers(draw, (len(modes), n), -3, 3) for name, n in sizes.items()}


def _sizes(size: Size, name: str) -> SearchStrategy[int]:
    least, most = size if isinstance(size, tuple) else (size, size)
    if not (isinstance(least, int) and isinstance(most, int) and 1 <= least <= most):
        raise ValueError(f"{name} must be a positive integer or a pair (least, most), not {size!r}")
    # Unlike st.integers, this does not favour the smallest size, where most faults hide.
    return st.sampled_from(range(least, most + 1))


def _integers(draw: DrawFn, shape: tuple[int, ...], low: int, high: int) -> Array:
    entry = st.integers(low, high)
    return np.array([draw(entry) for _ in range(math.prod(shape))], dtype=int).reshape(shape)


def _tenths(integers: Array) -> Array:
    return np.asarray(integers.astype(object) * Fraction(1, 10))


@st.composite
def _systems(
    draw: DrawFn,
    states: SearchStrategy[int],
    mode_counts: SearchStrategy[int],
    *,
    gain: bool = True,
    positive: bool = False,
    dwell: bool = False,
    degenerate: bool = False,
) -> System:
    n, modes = draw(states), draw(mode_counts)
    outputs, disturbances = draw(st.integers(1, 2)), draw(st.integers(1, 2))

    def matrices(rows: int, columns: int) -> Array:
        values = _integers(draw, (modes, rows, columns), 0 if positive else -10, 10)
        return values * _integers(draw, (modes, rows, 1), 0, 1) if degenerate else values

    def box(size: int) -> Box:
        radius = _integers(draw, (size,), 0, 10)
        if degenerate:
            radius *= _integers(draw, (size,), 0, 1)
        center = _integers(draw, (size,), 0 if positive else -10, 10)
        return Box(_tenths(center + radius if positive else center), _tenths(radius))

    F = matrices(n, n)
    if degenerate:
        F[:, :, 0] = 0
        F = np.triu(F, 1) if draw(st.booleans()) else F
    while (hold := _dwell_time(F / 10) if dwell else stable_switching(F / 10)) is None:
        F = np.trunc(F * 0.9).astype(int)
    C, E = _tenths(matrices(outputs, n)), _tenths(matrices(n, disturbances))
    L = _tenths(matrices(n, outputs) if gain else np.zeros((modes, n, outputs), dtype=int))
    x0, w, v = box(n), box(disturbances), box(outputs)
    system = System(_tenths(F) + L @ C, C=C, E=E, L=L, x0=x0, w=w, v=v, dwell=hold)
    return _varied(draw, system, positive=positive)


def _observed(draw: DrawFn, modes: int, n: int) -> dict[str, Any]:
    """All of a system but its A."""
    outputs, disturbances = draw(st.integers(1, 2)), draw(st.integers(1, 2))
    shapes = {"C": (outputs, n), "E": (n, disturbances), "L": (n, outputs)}
    parts: dict[str, Any] = {
        k: _tenths(_integers(draw, (modes, *s), -10, 10)) for k, s in shapes.items()
    }
    for name, size in (("x0", n), ("w", disturbances), ("v", outputs)):
        center, radius = (_tenths(_integers(draw, (size,), low, 10)) for low in (-10, 0))
        parts[name] = Box(center, radius)
    return parts


def _nonzero(draw: DrawFn, shape: tuple[int, ...], most: int) -> Array:
    values = _integers(draw, shape, 1 - most, most)
    return np.asarray(values - (values <= 0))


def _varied(draw: DrawFn, system: System, *, positive: bool = False) -> System:
    if not VARIED.get():
        return system
    B = _tenths(_nonzero(draw, (system.modes, system.states, draw(st.integers(1, 2))), 10))
    sets = {}
    for name in () if positive else ("x0", "w", "v"):
        box = getattr(system, name)
        if draw(st.integers(0, 2)) < 2:
            weights = _tenths(_nonzero(draw, (box.dimension, draw(st.sampled_from([2, 3, 1]))), 10))
            sets[name] = Zonotope(box.center, weights * box.radius[:, None])
    return system.replace(B=abs(B) if positive else B, **sets)


def _largest_norm(products: Array) -> float:
    return float(np.linalg.norm(products, 2, axis=(-2, -1)).max())


def stable_switching(F: Array) -> int | None:
    """1 if all long enough products of these matrices contract, which proves stability."""
    if len(F) == 1:
        return 1 if np.abs(np.linalg.eigvals(F[0])).max() < _CONTRACTION else None
    products = F
    for _ in range(_PRODUCT_LENGTH - 1):
        products = (products[:, None] @ F).reshape(-1, *F.shape[1:])
    return 1 if _largest_norm(products) < _CONTRACTION else None


def _dwell_time(F: Array) -> int | None:
    """The least d for which the powers d, ..., 2d - 1 of each matrix contract, and so all later."""
    powers = itertools.accumulate([F] * (2 * _LONGEST_DWELL - 1), np.matmul)
    norms = [_largest_norm(power) for power in powers]
    holds = range(2, _LONGEST_DWELL + 1)
    return next((d for d in holds if max(norms[d - 1 : 2 * d - 1]) < _CONTRACTION), None)
