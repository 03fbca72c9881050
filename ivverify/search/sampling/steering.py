"""From a starting point to a rational point that meets one branch.

Each attempt chooses its tactics at random, since each has its own way of getting stuck.
"""

from collections.abc import Sequence

import numpy as np

from ivverify.search.ground.circuit import Circuit
from ivverify.search.ground.unknowns import Point
from ivverify.search.sampling.ascent import MOST_ENTRIES, ascend
from ivverify.search.sampling.branches import Branch, in_proportion
from ivverify.search.sampling.descent import EASING, Descent, Room
from ivverify.search.sampling.floats import Array, is_denial, orientation
from ivverify.search.sampling.rounding import as_array, rationalise
from ivverify.search.sampling.snapping import snap
from ivverify.search.sampling.work import Work

_AWAY = (Room(0.02, 0.05, 0.5, 0.5), Room(0, 0.01, 0.2, 0.2))
_MARGINAL = 1e-5
_MOST_ENTRIES_TO_SNAP = 24


class Steering:
    def __init__(
        self,
        circuit: Circuit,
        branch: Branch,
        work: Work,
        rng: np.random.Generator,
        anchors: Sequence[int] = (),
    ) -> None:
        """`anchors` are the entries of an orbit's start. One is held, to keep it off the origin."""
        self.circuit, self.rng, self.anchors = circuit, rng, anchors
        self.descent = Descent(circuit, branch, work)
        self.denials = [literal for literal in branch.literals if is_denial(literal[0])]

    def steer(self, start: Point) -> Point | None:
        x = as_array(start, self.descent.program.inputs)
        if self.descent.meets(x[:, None])[0]:
            return start
        if not len(x):
            return None
        free, guide = self._free(x), self._guide()
        x = x + 0.03 * free * self.rng.standard_normal(len(x))  # off kinks and saddles
        anchors = np.flatnonzero(np.isin(self.descent.program.inputs, self.anchors))
        if self.denials and len(anchors) and self.rng.random() < 0.8:
            x = np.clip(x, -3, 3)
            x[held := self.rng.choice(anchors)], free = 1, np.ones(len(x), dtype=bool)
            free[held] = False
            point = self._rounded(self.descent.solve(x, free, _AWAY, patience=60))
        elif self.denials and free.sum() <= MOST_ENTRIES and self.rng.random() < 0.85:
            point = self._ascend(guide, x, free)
        else:
            point = self._rounded(guide.solve(x, free))
        return None if point is None else {**start, **point}

    def _rounded(self, x: Array | None) -> Point | None:
        return None if x is None else rationalise(self.circuit, self.descent, x, self.rng)

    def _free(self, x: Array) -> Array:
        """The entries that may move. Holding zeros keeps a structure; holding scalars, a scale."""
        free = np.ones(len(x), dtype=bool)
        stated = np.isin(self.descent.program.inputs, list(self.circuit.inputs))
        if self.rng.random() < min(0.7, 2 * np.mean(stated & (x == 0)) - 0.3):
            free &= (x != 0) | ~stated
        if self.denials and self.rng.random() < 0.1:
            scalars = [g for g, entry in self.circuit.inputs.items() if entry.shape == (1, 1)]
            free &= ~np.isin(self.descent.program.inputs, scalars)
        return free if free.any() else ~free

    def _guide(self) -> Descent:
        """A descent to the same literals or stronger ones, with fewer places to get stuck in."""
        circuit, branch, rng = self.circuit, self.descent.branch, self.rng
        if rng.random() < 0.6:
            branch = in_proportion(branch, circuit)
        denied = circuit.cone(literal[1] for literal in self.denials) if circuit.widths else []
        radii = [gate for gate in denied if circuit.gates[gate][0] == "radius"]
        periods = {gate: int(rng.geometric(0.6)) - 1 for gate in radii if rng.random() < 0.8}
        if branch == self.descent.branch and not periods:
            return self.descent
        return Descent(circuit, branch, self.descent.work, periods)

    def _ascend(self, guide: Descent, x: Array, free: Array) -> Point | None:
        # Many claims are only just true where a strict hypothesis is only just met: keep away.
        room = Room(0, self.rng.choice([0.1, 0.02]), 0, 0)
        x, violation = ascend(guide, x, free, room)
        if violation > _MARGINAL:
            inside = guide.solve(x, free, tuple(r for r in EASING if r.weak < violation))
            return self._rounded(x if inside is None else inside)
        if violation < -_MARGINAL or any(orientation(op)[1] for op, *_ in self.denials):
            return None

        def refit(trial: Array, free: Array) -> Array | None:
            moved, reached = ascend(guide, trial, free, room, patience=20, enough=0)
            return moved if reached > -_MARGINAL else None

        # The claim fails only on a boundary, where a rational point has to be hit exactly.
        point = self._rounded(x)
        if point is None and np.count_nonzero(x) <= _MOST_ENTRIES_TO_SNAP:
            order = np.argsort(np.abs(x), kind="stable")
            return self._rounded(snap(guide, x, order, refit, misses=3))
        return point
