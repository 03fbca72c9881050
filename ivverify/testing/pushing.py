"""Searches, in floating point, for the run that leaves an estimator least room.

They only propose runs, which are then simulated and judged exactly.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from ivverify.estimators import ConvexSet, Trajectory, Zonotope
from ivverify.estimators.cube import CubeProgramme
from ivverify.estimators.inputs import rationals
from ivverify.estimators.trajectory import Simulator
from ivverify.numerics.arrays import Array, floats
from ivverify.testing.problem import Problem
from ivverify.testing.properties import Property, Raised, scale_by_step
from ivverify.testing.strategies import held

_MOST_CORNERS = 64
_SHORT = 12


@lru_cache(maxsize=8)
def corners(region: ConvexSet) -> tuple[Array, Array]:
    """Extreme points, one in each row, exactly and in floats. For a small zonotope, all of them."""
    rng = np.random.default_rng(0)
    if isinstance(region, Zonotope) and 2 ** region.generators.shape[1] <= _MOST_CORNERS:
        signs = itertools.product((1, -1), repeat=region.generators.shape[1])
        points = [region.center + region.generators @ np.array(s, dtype=object) for s in signs]
    else:
        directions = rng.integers(
            -9, 10, size=(max(_MOST_CORNERS, 2 * region.dimension), region.dimension)
        )
        points = [region.extreme_point(direction) for direction in directions]
    distinct = list(dict.fromkeys(map(tuple, points)))
    exact = np.array(distinct, dtype=object).reshape(len(distinct), region.dimension)
    return exact, floats(exact)


@dataclass(frozen=True)
class _Trial:
    """`choices` has a corner for x0, then those of w, v and a, and the mode, at every step."""

    choices: Array
    slack: Array
    least: float


class Push:
    """Drives the slack of a property down, over the corners of the sets and over the modes.

    It changes one choice at a time, and takes the slack to be linear in each choice and additive
    over them. For an observer that is linear in y this is exact, and gives the worst run for every
    bound at every step at once. For other estimators it is one step of an ascent, and is repeated.
    """

    def __init__(self, claim: Property, run: Trajectory, rng: np.random.Generator) -> None:
        self.claim, self.run, self.rng = claim, run, rng
        system, samples = run.system, len(run.modes)
        self._simulator, self._inputs = (
            Simulator(system, exact=False),
            (floats(run.u), floats(run.d)),
        )
        self._sets = [corners(region) for region in (system.x0, system.w, system.v, system.a)]
        points = [rounded for _, rounded in self._sets]
        self._options = [
            points[0],
            *(p for p in (*points[1:], np.eye(system.modes)) for _ in run.modes),
        ]
        self._free = len(self._options) - (samples if samples > _SHORT else 0)
        self._scale = scale_by_step(run)[:, None] + 1e-300
        choices = np.array([rng.integers(len(options)) for options in self._options])
        choices[-samples:] = run.modes
        self._best = _Trial(choices, np.zeros(0), np.inf)

    @property
    def trials_per_round(self) -> int:
        return sum(min(len(o) - 1, o.shape[1]) for o in self._options[: self._free])

    def start(self) -> None:
        self._start = self._try(self._best.choices)

    def descend(self, rounds: int) -> None:
        current = self._start
        for _ in range(rounds):
            expected, plans = self._linearised(current)
            # Bounds that are exactly tight all have slack 0, so the latest step gets a turn too.
            late = expected.size - expected.shape[1] + int(np.argmin(expected[-1]))
            targets = dict.fromkeys([int(np.argmin(expected)), late])
            current = [self._try(plans[:, target]) for target in targets][-1]
            if not abs(current.slack.flat[late] - expected.flat[late]) > 1e-9:
                return

    def worst(self) -> Trajectory:
        x0, w, v, a, modes = self._signals(self._best.choices, exact=True)
        return self.run.replace(modes=modes, x0=x0, w=w, v=v, a=a)

    def _linearised(self, base: _Trial) -> tuple[Array, Array]:
        """The least slack that the model expects at each place, and the choices that give it."""
        expected = base.slack.copy()
        plans = np.repeat(base.choices[:, None], expected.size, axis=1)
        for slot, options in enumerate(self._options[: self._free]):
            probes, weights = _spanning(options.tobytes(), options.shape, int(base.choices[slot]))
            if probes:
                changed = np.tile(base.choices, (len(probes), 1))
                changed[:, slot] = probes
                effects = weights @ [(self._try(c).slack - base.slack).ravel() for c in changed]
                plans[slot] = np.where(effects.min(axis=0) < 0, effects.argmin(axis=0), plans[slot])
                expected += effects.min(axis=0).reshape(expected.shape)
        return expected, plans

    def _try(self, choices: Array) -> _Trial:
        x0, w, v, a, modes = self._signals(choices, exact=False)
        try:
            slack = self.claim.slack(self._simulator(modes, x0, *self._inputs, w, v, a))
        except Raised:
            self._best = _Trial(choices, np.zeros(0), -np.inf)
            raise
        slack = np.nan_to_num(slack / self._scale, nan=-1e9).clip(-1e9, 1e9)
        trial = _Trial(choices, slack, float(slack.min(initial=np.inf)))
        self._best = min(self._best, trial, key=lambda each: each.least)
        return trial

    def _signals(
        self, choices: Array, *, exact: bool
    ) -> tuple[Array, Array, Array, Array, tuple[int, ...]]:
        *indices, wishes = choices[1:].reshape(4, -1)
        x0, w, v, a = (
            s[not exact][i] for s, i in zip(self._sets, (choices[0], *indices), strict=True)
        )
        return x0, w, v, a, held(wishes.tolist(), self.run.system.dwell)


@lru_cache(maxsize=256)
def _spanning(data: bytes, shape: tuple[int, int], current: int) -> tuple[list[int], Array]:
    """Few points whose differences from the current one span all others', and with what weights."""
    from scipy.linalg import qr

    points = np.frombuffer(data).reshape(shape)
    moves = points - points[current]
    if not moves.any():
        return [], moves
    moves = moves / (np.abs(moves).max(axis=0) + 1e-300)
    probes = qr(moves.T, pivoting=True)[2][: np.linalg.matrix_rank(moves)]
    return probes.tolist(), moves @ np.linalg.pinv(moves[probes])


def same_measurements(
    claim: Property, run: Trajectory, rng: np.random.Generator
) -> Iterator[Trajectory]:
    """A run whose state is outside the bounds that some other run with the same y received.

    The estimator cannot tell the two apart, so this finds the worst case for those measurements
    whatever its method, by linear programming over the weights of the sets' generators.
    """
    system, samples = run.system, len(run.modes)
    sets = [s for s in (system.x0, system.w, system.v) if isinstance(s, Zonotope)]
    if len(sets) < 3 or system.parameters or system.unknown_inputs or system.period is not None:
        return
    first, across_w, across_v = (s.generators.shape[1] for s in sets)
    stride = across_v + across_w

    def with_weights(b: Array) -> Trajectory:
        per_step = b[first:].reshape(samples, stride)
        parts = b[None, :first], per_step[:, across_v:], per_step[:, :across_v]
        x0, w, v = (s.center + part @ s.generators.T for s, part in zip(sets, parts, strict=True))
        return run.replace(x0=x0[0], w=w, v=v)

    size = first + samples * stride
    tenths = rng.integers(-10, 11, size) if rng.random() < 0.5 else rng.choice([-9, 9], size)
    seen = with_weights(tenths.astype(object) * Fraction(1, 10))
    try:
        lower, upper = claim.slack(seen.in_floats()).reshape(samples, 2, -1).swapaxes(0, 1)
    except Raised:
        yield seen
        return
    p, programme, given = Problem(seen), CubeProgramme(), tenths / 10
    G, scales = p.x0.generators, scale_by_step(seen) + 1e-300
    deepest, weights = claim.tolerance, None
    for k, i in enumerate(run.modes):
        rows = np.hstack([p.C[i] @ G, p.v.generators])
        G = np.hstack([G, np.zeros((len(G), across_v))])
        programme.constrain(rows, rows @ given[: G.shape[1]], np.zeros(len(rows)))
        if k < _SHORT or k % 8 == (samples - 1) % 8:
            for gain, room in zip(
                [*(-p.Phi @ G), *(p.Phi @ G)], [*lower[k], *upper[k]], strict=True
            ):
                if gain.any() and programme.solve(gain / np.abs(gain).max()):
                    depth = (gain @ (programme.point() - given[: len(gain)]) - room) / scales[k]
                    if depth > deepest:
                        deepest, weights = depth, np.append(programme.point(), given[len(gain) :])
        G = np.hstack([p.A[i] @ G, p.E[i] @ p.w.generators])
    if weights is not None:
        yield from (with_weights(rationals(weights.round(digits))) for digits in (2, 14))
