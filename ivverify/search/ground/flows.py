"""Grounding in real time: signals are piecewise constant, and flows take Runge-Kutta steps.

The steps only guide the search. A counterexample rests on `search.runs.solutions`.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import ceil, floor
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.interpreter import Frame, Value
from ivverify.checker.terms import SCALAR_SORT, FormulaNode, Sort, TermNode, subnodes
from ivverify.search.ground.circuit import TooLarge, Wire
from ivverify.search.ground.courses import Kind
from ivverify.search.ground.formulas import Outcomes
from ivverify.search.ground.runs import UNKNOWN, RunGrounding
from ivverify.search.ground.unknowns import Signal, Unknown

States = dict[str, Matrix]

_LONGEST_STEP = Fraction(1, 4)
_INSTANT = Fraction(1, 2**20)  # just before a jump, a signal has its old value
_LATEST, _MOST_STEPS = 50, 100
_PIECES = (Fraction(1, 8), Fraction(1, 2), Fraction(1))


class _OpenTime(TooLarge):
    """Something is read at a time that is itself unknown."""


class FlowGrounding(RunGrounding):
    _stage: States | None = None  # the values at which the fields are being read

    @property
    def prefix(self) -> int:
        return self.course.length if self.course.kind < Kind.PERIODIC else 0

    @property
    def piece(self) -> Fraction:
        return _PIECES[(self.course.period - 1) % len(_PIECES)] * self.timing.time_scale

    @property
    def times(self) -> list[Fraction]:
        pieces = 1 if self.closed else self.course.length + 1
        return [self.piece * i for i in range(pieces + 1)]

    def _unknown(self, name: str, sort: Sort, frame: Frame) -> Unknown:
        unknown = super()._unknown(name, sort, frame)
        if name in self.timing.instants and not unknown.members:
            unknown.members[()] = [[self.number(self.times[-1])]]
        return unknown

    def atom(self, node: FormulaNode, frame: Frame) -> Outcomes:
        try:
            return super().atom(node, frame)
        except _OpenTime:
            return UNKNOWN

    def _signal(self, signal: Signal) -> Signal:
        signal.prefix, signal.piece = self.prefix, self.piece
        return signal

    def _time(self, time: Wire) -> Fraction:
        if time.constant is None:
            raise _OpenTime
        if time.constant > _LATEST:
            raise TooLarge
        return max(time.constant, Fraction(0))

    def lookup(self, node: TermNode, frame: Frame) -> Value:
        signal = frame.values.get(node[1])
        if not isinstance(signal, Signal) or not signal.piece:
            return super().lookup(node, frame)
        modes = [self.natural(index, frame) for index in node[2:-1]]
        time: Any = self._time(self.matrix(node[-1], frame)[0][0])
        return signal.at((*modes, time), self.circuit, self._choose)

    def _fields(self, states: States, time: Fraction) -> States:
        self._stage, found = states, {}
        for name, flow in self.flows.items():
            frame = self.top.bind([(flow.time, SCALAR_SORT)], [[[self.number(time)]]])
            found[name] = self.matrix(flow.field, frame)
        self._stage = None
        return found

    def _moved(self, states: States, by: Wire, slopes: States) -> States:
        return {n: linalg.add(x, linalg.scale(by, slopes[n])) for n, x in states.items()}

    @cached_property
    def _path(self) -> dict[Fraction, States]:
        starts = {name: self.matrix(flow.initial, self.top) for name, flow in self.flows.items()}
        return {Fraction(0): starts}

    @cached_property
    def _velocity(self) -> States:
        return self._fields(self._path[Fraction(0)], Fraction(0))

    def _read_first_step(self) -> None:
        self._fields(self._path[Fraction(0)], Fraction(0))

    def _integrated(self, time: Fraction) -> States:
        step = min(_LONGEST_STEP * self.timing.time_scale, self.piece)
        if time > _MOST_STEPS * step:
            raise TooLarge
        for end in (min(time, step * i) for i in range(1, ceil(time / step) + 1)):
            if end not in self._path:
                start = step * (ceil(end / step) - 1)
                self._path[end] = self._runge_kutta(self._path[start], start, end - start)
        return self._path[time]

    def _runge_kutta(self, states: States, start: Fraction, h: Fraction) -> States:
        slopes, result = self._fields(states, start), states
        for weight, reach in ((6, h / 2), (3, h / 2), (3, h), (6, None)):
            result = self._moved(result, self.number(h / weight), slopes)
            if reach:
                trial = self._moved(states, self.number(reach), slopes)
                slopes = self._fields(trial, start + min(reach, h - _INSTANT))
        return result

    def flow(self, name: str, time: Wire) -> Matrix:
        if self._stage is not None:
            return self._stage[name]
        t = Fraction(round(self._time(time) * 2**14), 2**14)
        if name not in self.closed:
            return self._integrated(t)[name]
        start = self._path[Fraction(0)][name]
        if self.course.kind == Kind.PERIODIC or not t:
            return start
        return linalg.add(start, linalg.scale(self._progress(t), self._velocity[name]))

    def _progress(self, t: Fraction) -> Wire:
        """(exp(r t) - 1) / r, for the rate r of the ray."""
        rate, one = self.ratio - self.circuit.one, self.circuit.one
        if self.course.kind == Kind.RAMP:
            return self.number(t)
        grown = self.circuit.apply("exp", rate * self.number(t))
        return (grown - one) * self.circuit.apply("recip", rate)

    def _gap(self, name: str) -> Matrix:
        if name not in self.flows:
            return super()._gap(name)
        if self.course.kind == Kind.PERIODIC:
            return self._velocity[name]
        if self.course.kind == Kind.RAY:
            along = linalg.scale(self.ratio - self.circuit.one, self._path[Fraction(0)][name])
            return linalg.subtract(self._velocity[name], along)
        ahead = self._moved(self._path[Fraction(0)], self.circuit.one, self._velocity)
        slope = self._fields(ahead, Fraction(1))[name]
        return linalg.subtract(slope, linalg.scale(self.ratio, self._velocity[name]))

    def alive(self, node: FormulaNode, frame: Frame) -> Outcomes:
        return self.every([self.compare("ge", self.matrix(node[1], frame)[0][0])])

    def integral(self, node: TermNode, frame: Frame) -> Matrix:
        """By Simpson's rule on each piece."""
        lower, upper = (self._time(self.matrix(end, frame)[0][0]) for end in node[3:])
        width = (
            min(self.piece, 2 * _LONGEST_STEP * self.timing.time_scale)
            if upper < 8
            else Fraction(4)
        )
        inner = (width * i for i in range(floor(lower / width) + 1, ceil(upper / width)))
        cuts, parts = [lower, *inner, upper], []
        for a, b in pairwise(cuts):
            for time, weight in ((a, 1), ((a + b) / 2, 4), (max(a, b - _INSTANT), 1)):
                value = self.matrix(node[2], frame.bind(node[1], [[[self.number(time)]]]))
                parts.append(linalg.scale(self.number((b - a) * weight / 6), value))
        total = parts[0]
        for part in parts[1:]:
            total = linalg.add(total, part)
        return total

    def _instants(self, times: Iterator[Fraction] | list[Fraction]) -> list[Value]:
        return [[[self.number(time)]] for time in times]

    def near(self, body: FormulaNode, known: bool) -> list[Value]:
        times = self.times
        if known and any(node[0] in ("integral", "exp", "differs") for node in subnodes(body)):
            times = times + [time - _INSTANT for time in times[1 : self.prefix + 1]]
        return self._instants(times)

    def far(self, cycles: int | None = None) -> list[Value]:
        late = {Kind.GROWING: 2, Kind.RAY: 2, Kind.DECAYING: 40}.get(Kind(self.course.kind), 6)
        return self._instants([self.piece * self.prefix + (cycles or late)])
