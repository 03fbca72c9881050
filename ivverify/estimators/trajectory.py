"""Runs of a system: chosen, random and worst-case."""

from __future__ import annotations

import math
import random
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ivverify.estimators.arithmetic.base import Scaled
from ivverify.estimators.inputs import count, matrix, vector
from ivverify.estimators.long_runs import long_exact_run
from ivverify.estimators.sets import ConvexSet
from ivverify.estimators.system import System
from ivverify.numerics.arrays import Array, floats, zeros

_SLOW_SECONDS = 5
_LONG_RUN = 64


@dataclass(frozen=True, eq=False)
class Trajectory:
    """One run. Every array has a row for each step k = 0, 1, ..., and so has `modes`."""

    system: System
    modes: tuple[int, ...]
    x: Array
    y: Array
    u: Array
    d: Array
    w: Array
    v: Array
    a: Array | None = None
    """The unmeasured parameter, if the system has one."""

    @property
    def target(self) -> Array:
        """What an estimator bounds: Phi x(k), followed by d(k - 1) if there is an unknown input."""
        Phi = self.system.Phi if self.x.dtype == object else floats(self.system.Phi)
        return np.hstack([self.x @ Phi.T, np.vstack([self.d[:1] * 0, self.d[:-1]])])

    def first(self, samples: int) -> Trajectory:
        """The run up to that many samples."""
        rows = (self.x, self.y, self.u, self.d, self.w, self.v)
        a = None if self.a is None else self.a[:samples]
        x, y, u, d, w, v = (signal[:samples] for signal in rows)
        return Trajectory(self.system, self.modes[:samples], x, y, u, d, w, v, a)

    def in_floats(self) -> Trajectory:
        rows = (self.x, self.y, self.u, self.d, self.w, self.v)
        a = None if self.a is None else floats(self.a)
        x, y, u, d, w, v = map(floats, rows)
        return Trajectory(self.system, self.modes, x, y, u, d, w, v, a)

    def replace(self, **changes: Any) -> Trajectory:
        """The exact run with some of the arguments of `simulate` changed."""
        given = {name: getattr(self, name) for name in ("system", "modes", *"udwva")}
        return simulate(**given | {"x0": self.x[0]} | changes)


def simulate(
    system: System,
    modes: Sequence[int],
    *,
    x0: Any = None,
    u: Any = None,
    d: Any = None,
    w: Any = None,
    v: Any = None,
    a: Any = None,
    exact: bool = True,
) -> Trajectory:
    """The run with one sample for each entry of `modes`.

    u and d default to zero, and x0, w, v and a to the centres of their sets. Values outside those
    sets are simulated as given.
    """
    modes = tuple(map(system.mode_index, modes))
    if not modes:
        raise ValueError("modes is empty, but a run has at least one sample")

    def signal(values: Any, name: str, default: Array) -> Array:
        if values is None:
            return np.tile(default, (len(modes), 1))
        return matrix(values, name, len(modes), len(default))

    u, d = signal(u, "u", zeros(system.inputs)), signal(d, "d", zeros(system.unknown_inputs))
    w, v = signal(w, "w", system.w.center), signal(v, "v", system.v.center)
    a = signal(a, "a", system.a.center)
    x0 = system.x0.center if x0 is None else vector(x0, "x0", system.states)
    signals = (x0, u, d, w, v, a)
    return Simulator(system, exact)(modes, *(signals if exact else map(floats, signals)))


class Simulator:
    """Runs one system many times, on arrays that are already of the right shape and kind."""

    def __init__(self, system: System, exact: bool) -> None:
        self.system, self.exact = system, exact
        self._dynamics = [_multiplier(system.transition(i), exact) for i in range(system.modes)]
        self._outputs = [_multiplier(C, exact) for C in system.C]

    @np.errstate(over="ignore", invalid="ignore")
    def __call__(
        self, modes: tuple[int, ...], x0: Array, u: Array, d: Array, w: Array, v: Array, a: Array
    ) -> Trajectory:
        x, driving = [x0], np.hstack([u, d, w])
        if self.exact and len(modes) > _LONG_RUN and not a.size:
            states, outputs = long_exact_run(self.system, modes, x0, driving, v)
            return Trajectory(self.system, modes, states, outputs, u, d, w, v)
        for k, mode in enumerate(modes[:-1]):
            varying = [share * x[k] for share in a[k]]
            x.append(self._dynamics[mode](np.concatenate([x[k], driving[k], *varying])))
        y = np.array([self._outputs[mode](x[k]) for k, mode in enumerate(modes)]) + v
        return Trajectory(self.system, modes, np.array(x), y, u, d, w, v, a if a.size else None)


def _multiplier(M: Array, exact: bool) -> Callable[[Array], Array]:
    if not exact:
        return floats(M).__matmul__
    scaled = Scaled.of(M)
    return lambda z: (scaled @ Scaled.of(z)).fractions()


def random_trajectory(
    system: System,
    modes: Sequence[int],
    *,
    seed: int = 0,
    u: Any = None,
    d: Any = None,
    exact: bool = True,
) -> Trajectory:
    """A run whose x0, w, v and a are drawn from their sets, about a third on the boundary.

    Exact numbers gain digits with each step, so a run that would be slow comes with a warning.
    """
    if exact and (seconds := exact_seconds(system, len(modes))) > _SLOW_SECONDS:
        warnings.warn(
            f"an exact run of this size takes about {seconds:.0f} s: pass exact=False for floats",
            stacklevel=2,
        )
    generator = random.Random(seed)

    def draw(region: ConvexSet) -> Array:
        edge = region.extreme_point(
            [generator.choice((-3, -2, -1, 1, 2, 3)) for _ in region.center]
        )
        share = Fraction(min(generator.randint(0, 15), 10), 10)
        return np.asarray(region.center + (edge - region.center) * share)

    x0, w, v = draw(system.x0), [draw(system.w) for _ in modes], [draw(system.v) for _ in modes]
    a = [draw(system.a) for _ in modes] if system.parameters else None
    return simulate(system, modes, x0=x0, u=u, d=d, w=w, v=v, a=a, exact=exact)


def exact_seconds(system: System, steps: int) -> float:
    """A rough cost of the digits that a run gains. It is a formula, so that runs are repeatable."""
    denominators = (
        entry.denominator for i in range(system.modes) for entry in system.transition(i).flat
    )
    words, n = steps * math.lcm(*set(denominators)).bit_length() / 30, system.states
    return steps * words * n * (3e-8 + 1e-9 * n)


def worst_case(
    system: System,
    modes: Sequence[int],
    step: int,
    entry: int,
    sign: int = 1,
    *,
    u: Any = None,
    d: Any = None,
) -> Trajectory:
    """The run that puts one entry of Phi x(step) on the hull's upper bound, or lower if sign < 0.

    The observer's error is linear in x0, w and v, so each is taken as far as its set allows in the
    direction that the later steps carry to that entry. Steps and entries count from 0.
    """
    if system.parameters or system.period is not None:
        raise ValueError("worst_case needs a discrete-time system with no unmeasured parameter")
    modes = tuple(map(system.mode_index, modes))
    if not (0 <= step < len(modes) and 0 <= entry < len(system.Phi)):
        raise ValueError(
            f"there is no entry {entry} at step {step}: the run has "
            f"{count(len(system.Phi), 'entry')} and {count(len(modes), 'sample')}, from 0"
        )
    w, v = [system.w.center] * len(modes), [system.v.center] * len(modes)
    direction = system.Phi[entry] * sign
    for k in reversed(range(step)):
        w[k] = system.w.extreme_point(direction @ system.E[modes[k]])
        v[k] = system.v.extreme_point(-direction @ system.L[modes[k]])
        direction = direction @ system.F[modes[k]]
    return simulate(system, modes, x0=system.x0.extreme_point(direction), u=u, d=d, w=w, v=v)
