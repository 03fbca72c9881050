"""Grounding of runs that never end, and of variables that are functions or sets.

"For all times" is read at a few of them, so these formulas only guide a search. The exact
evaluation decides whether a run meets its hypotheses for ever.
"""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import product
from operator import mul
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.interpreter import Frame, Value
from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    COMPARISONS,
    SCALAR_SORT,
    STEP,
    TIME,
    ZERO,
    Declarations,
    FormulaNode,
    Sort,
    TermNode,
    free_names,
    subnodes,
    unfolded,
)
from ivverify.search.ground.circuit import TooLarge, Wire
from ivverify.search.ground.courses import KEYS, Course, Kind, timing
from ivverify.search.ground.formulas import FALSE, TRUE, Formula, Outcomes, all_of, any_of, parts
from ivverify.search.ground.grounding import Grounding, Sizes
from ivverify.search.ground.unknowns import Function, Points, Signal, Slot, Unknown
from ivverify.search.ground.vertices import at_vertices

UNKNOWN = Outcomes(TRUE, FALSE)  # nothing here speaks against it


class RunGrounding(Grounding):
    """`known` fixes the values of some variables."""

    aims_at_vertices = True  # an inclusion is taken to hold if it does at the vertices

    def __init__(
        self,
        statement: Statement,
        sizes: Sizes,
        mode_of: Callable[[Slot], int],
        merge: bool = True,
        known: Mapping[str, Value] = {},
    ) -> None:
        self.known, self.timing, self.course = known, timing(statement), Course.of(sizes)
        self.closed = self.timing.closed if self.course.kind >= Kind.PERIODIC else set()
        self.horizon = max(
            [self.course.length, *(sizes[n] for n, s in statement.variables if s == STEP)]
        )
        self._ratio: Wire | None = None
        self.sightings: list[tuple[Fraction, Formula]] = []  # when "for all t" is false, at each t
        super().__init__(statement, {n: sizes[n] for n in sizes if n not in KEYS}, mode_of, merge)
        self.sizes = dict(sizes)
        if self.timing.long_run:
            self._read_first_step()
        if self.closed:
            self.assumed = all_of([self.assumed, *self._closure()])
            fails = self.conclusion.fails
            if any(part[0] == "forall" for part in parts(fails)):
                self.conclusion = self.conclusion._replace(fails=all_of([fails, self._astir()]))

    # Values

    @property
    def prefix(self) -> int:
        """The steps before the signals repeat."""
        if self.course.kind == Kind.TRANSIENT:
            return max(0, self.horizon + 1 - self.course.period)
        return 1 if self.course.kind == Kind.FORCED else self.horizon

    @property
    def times(self) -> list[Fraction]:
        """In real time, the instants that are read."""
        return []

    def _unknown(self, name: str, sort: Sort, frame: Frame) -> Unknown:
        member, indices = (sort[1], sort[2:]) if sort[0] == "family" else (sort, ())
        is_set = member[0] == "set"
        column = ("matrix", member[1], 1, "full") if is_set else member
        unknown = super()._unknown(name, ("family", column, *indices), frame)
        shape, structure, ranges = unknown.shape, unknown.structure, unknown.ranges
        if indices and indices[-1][0] == "matrix":
            if indices[-1][2] != 1 or shape[1:] != (1,):
                raise TooLarge
            inputs, kinked = self.size(indices[-1][1], frame), self.course.kinked
            width = inputs * (1 + kinked) + 1
            return Function(name, (shape[0], width), "full", ranges[:-1], inputs=inputs)
        if self.timing.endless and (TIME if self.timing.continuous else STEP) in indices:
            ramps = self.course.kind == Kind.RAMP and name in self.timing.unassumed and shape[1:]
            unknown = self._signal(Signal(name, shape, structure, ranges, ramps=bool(ramps)))
            idle = self.course.kind == Kind.RAY and name in self.timing.added
            unknown.vanishes = (idle or self.course.kind == Kind.VANISHING) and bool(shape[1:])
        elif self.course.kind == Kind.FORCED and None in ranges:
            unknown = self._signal(Signal(name, shape, structure, ranges, last=0))
        if is_set:
            return Points(name, shape, structure, (*ranges, 2 + self.course.kinked))
        if name in self.known and name not in self.variables:
            value = self.known[name]
            members = {(i,): m for i, m in enumerate(value, 1)} if ranges else {(): value}
            unknown.members = {i: self.matrix(("const", m), frame) for i, m in members.items()}
        return unknown

    def _signal(self, signal: Signal) -> Signal:
        signal.prefix, signal.period = self.prefix, self.course.period
        return signal

    def lookup(self, node: TermNode, frame: Frame) -> Value:
        function = frame.values.get(node[1])
        if not isinstance(function, Function):
            return super().lookup(node, frame)
        indices = tuple(self.natural(index, frame) for index in node[2:-1])
        column = self.matrix(node[-1], frame)
        sizes = [[self.entrywise("abs", x, node)] for (x,) in column] if self.course.kinked else []
        weights = function.at(indices, self.circuit, self._choose)
        return linalg.multiply(weights, [*column, *sizes, [self.circuit.one]])

    # Orbits

    @property
    def ratio(self) -> Wire:
        """By what each period multiplies the last move of the states."""
        if self._ratio is None:
            usual = {
                Kind.GROWING: Fraction(2),
                Kind.RAY: Fraction(2),
                Kind.DECAYING: Fraction(1, 2),
            }
            kind = Kind(self.course.kind)
            self._ratio = self.number(usual.get(kind, Fraction(kind == Kind.RAMP)))
            if kind in usual:
                self._ratio += self.circuit.auxiliary()
        return self._ratio

    def _closure(self) -> Iterator[Formula]:
        ends: dict[Kind, Any] = {
            Kind.GROWING: (Fraction(101, 100), 100),
            Kind.DECAYING: (0, Fraction(9, 10)),
        }
        ends[Kind.RAY] = ends[Kind.GROWING]
        if self.course.kind in ends:
            low, high = (self.number(Fraction(end)) for end in ends[Kind(self.course.kind)])
            yield from (self.compare("ge", self.ratio - low), self.compare("ge", high - self.ratio))
        for name in sorted(self.closed):
            yield from (self.compare("eq", x) for row in self._gap(name) for x in row)

    def _read_first_step(self) -> None:
        """So that the values which no formula here reads are drawn, and not left at 0."""
        for name in self.states:
            self.state(name, 1)

    def anchors(self) -> list[int]:
        """The inputs from which the states on the orbit start."""
        starts = (self.states.get(name) or self.flows[name] for name in sorted(self.closed))
        entries = (
            x for start in starts for row in self.matrix(start.initial, self.top) for x in row
        )
        return [x.gate for x in entries if x.gate in self.circuit.inputs]

    def _astir(self) -> Formula:
        """The orbit is not the origin: all that can be aimed at under a universal quantifier."""
        starts = (self.states.get(name) or self.flows[name] for name in sorted(self.closed))
        values = (
            self.state(s.name, self.prefix)
            if s.name in self.states
            else self.matrix(s.initial, self.top)
            for s in starts
        )
        return any_of(self.compare("ne", x) for matrix in values for row in matrix for x in row)

    def _gap(self, name: str) -> Matrix:
        """What must vanish for a state to follow the orbit."""
        start, period, unrolled = self.prefix, self.course.period, super().state
        if self.states[name].grows:
            return []
        move = linalg.subtract(unrolled(name, start + period), unrolled(name, start))
        if self.course.kind == Kind.PERIODIC:
            return move
        if self.course.kind == Kind.RAY:
            return linalg.subtract(
                move, linalg.scale(self.ratio - self.circuit.one, unrolled(name, start))
            )
        following = linalg.subtract(
            unrolled(name, start + 2 * period), unrolled(name, start + period)
        )
        return linalg.subtract(following, linalg.scale(self.ratio, move))

    def state(self, name: str, step: int) -> Matrix:
        cycles, position = divmod(step - self.prefix, self.course.period)
        periodic = self.course.kind == Kind.PERIODIC
        unrolled = 1 if periodic or self.course.kind == Kind.RAY else 3
        if name not in self.closed or cycles < unrolled or self.states[name].grows:
            return super().state(name, step)
        first = super().state(name, self.prefix + position)
        if periodic:
            return first
        if self.course.kind == Kind.RAY:
            return linalg.scale(reduce(mul, [self.ratio] * cycles), first)
        second = super().state(name, self.prefix + position + self.course.period)
        total = self.circuit.one
        for _ in range(cycles - 1):
            total = total * self.ratio + self.circuit.one
        if self.course.kind == Kind.DECAYING and cycles >= self.far_cycles:
            total = self.circuit.apply("recip", self.circuit.one - self.ratio)
        return linalg.add(first, linalg.scale(total, linalg.subtract(second, first)))

    # Quantifiers

    @property
    def far_cycles(self) -> int:
        return {Kind.GROWING: 3, Kind.RAY: 2}.get(Kind(self.course.kind), 6)

    def near(self, body: FormulaNode, known: bool) -> list[Value]:
        """The first times. If the body's whole future is `known`, they cover one period."""
        last = self.prefix + self.course.period
        return list(range(last + 1 if self.closed else max(self.horizon, last) + 1))

    def far(self, cycles: int | None = None) -> list[Value]:
        """One period that stands for the long run."""
        start = self.prefix + self.course.period * (self.far_cycles if cycles is None else cycles)
        return list(range(start, start + self.course.period))

    def _is_known(self, node: FormulaNode) -> bool:
        """Whether each state that is read at this quantifier's time follows the orbit."""
        return self.timing.states_under(_timed_terms(node[1][0][0], node[2])) <= self.closed

    def _at(self, bound: Declarations, body: Any, frame: Frame, times: Any) -> Iterator[Outcomes]:
        return (self.truth(body, frame.bind(bound, [time])) for time in times)

    def truth(self, node: FormulaNode, frame: Frame) -> Outcomes:
        if not (found := self.aims_at_vertices and at_vertices(self, node, frame)):
            return super().truth(node, frame)
        inside: Outcomes = found[0]
        return inside if found[1] else super().truth(node, frame)._replace(holds=inside.holds)

    def unknown(self, node: FormulaNode, frame: Frame) -> Outcomes:
        return UNKNOWN

    def eventually(self, node: FormulaNode, frame: Frame) -> Outcomes:
        if not self._is_known(node):
            return UNKNOWN
        return self.conjunction(self._at(node[1], node[2], frame, self.far()))

    def exists(self, declarations: Declarations, body: FormulaNode, frame: Frame) -> Outcomes:
        if (outcomes := self.case_by_case(declarations, body, frame)) is not None:
            return outcomes
        first, rest = declarations[:1], declarations[1:]
        inner: FormulaNode = ("exists", rest, body) if rest else body
        node: FormulaNode = ("exists", first, inner)
        if self.timing.endless and self.timing.is_time(node):
            known = self._is_known(node)
            moving = self.course.kind > Kind.PERIODIC or _counts(inner)
            times = self.near(inner, known) + (self.far() if known and moving else [])
            found = list(self._at(first, inner, frame, times))
            if known and self.timing.counts_switches and inner[0] == "not" and _counts(inner):
                found.append(self._losing(first, inner[1], frame))
            if self.timing.continuous:
                self.sightings += [
                    (t[0][0].constant, x.holds) for t, x in zip(times, found, strict=True)
                ]
            return self.disjunction(found)
        if self.timing.endless and first[0][1] == SCALAR_SORT:
            name, opened = first[0][0], unfolded(inner, self.names(frame) | {first[0][0]})
            at_zero = frame.bind(first, [[[self.circuit.zero]]])
            match opened:
                case ("not", ("implies", ("gt", ("var", small), zero), close)) if (
                    small == name and zero == ZERO and self.timing.speaks_of_all_times(close)
                ):
                    return self.negation(self.truth(close, at_zero))  # the limit, as it shrinks
                case ("forall", _, _) if self.timing.is_time(opened) and _is_bound(name, opened):
                    return self._bounded(opened, at_zero)
        outcomes = super().exists(declarations, body, frame)
        if self.timing.functions & free_names(body) and all(
            s[0] == "matrix" for _, s in declarations
        ):
            tried = (self.truth(body, at).fails for at in self._probes(declarations, frame))
            return outcomes._replace(fails=all_of([outcomes.fails, *tried]))
        return outcomes

    def _losing(self, bound: Declarations, body: FormulaNode, frame: Frame) -> Outcomes:
        """A count of switches that gains on its bound in each period will pass it in the end."""
        if body[0] not in ("le", "ge"):
            return Outcomes(FALSE, TRUE)
        early, late = (self.difference(body, frame.bind(bound, self.far(n)[:1])) for n in (1, 2))
        gains = (x for row in linalg.subtract(late, early) for x in row)
        return Outcomes(FALSE, all_of(self.compare("ge", x) for x in gains))

    def _bounded(self, node: FormulaNode, frame: Frame) -> Outcomes:
        """On a ray, a quantity is bounded if it does not move."""
        if not self._is_known(node) or self.course.kind not in (Kind.GROWING, Kind.RAMP, Kind.RAY):
            return UNKNOWN
        moves = []
        for times in zip(self.far(1), self.far(), strict=True):
            early, late = (frame.bind(node[1], [time]) for time in times)
            for atom in _conclusions(node[2]):
                moves += linalg.subtract(self.difference(atom, late), self.difference(atom, early))
        steady = self.every(self.compare("eq", x) for row in moves for x in row)
        worse = self.every(self.compare("ge", x) for row in moves for x in row)
        return Outcomes(steady.holds, worse.fails)

    def _probes(self, declarations: Declarations, frame: Frame) -> Iterator[Frame]:
        """Simple arguments at which to try what is assumed of a function."""
        shapes = [(self.size(s[1], frame), self.size(s[2], frame)) for _, s in declarations]
        signs = (1, -1) if self.course.kinked or len(shapes) == 1 else (1,)
        for row, sign, size in product(range(shapes[0][0]), signs, (0, 1, 10)[: 4 - len(shapes)]):
            values = [[[self.circuit.zero] * cols for _ in range(rows)] for rows, cols in shapes]
            values[0][row][0] = self.number(Fraction(sign * size))
            yield frame.bind(declarations, values)


@lru_cache(maxsize=1024)
def _timed_terms(time: str, body: FormulaNode) -> tuple[TermNode, ...]:
    reading = ("var", "fold", "integral", "call", "holds")
    return tuple(n for n in subnodes(body) if n[0] in reading and time in free_names(n))


@lru_cache(maxsize=1024)
def _counts(body: FormulaNode) -> bool:
    """Whether it may change from one period to the next, though all that it reads repeats."""
    nodes = subnodes(unfolded(body, free_names(body)))
    return any(
        n[0] in ("count", "integral", "exp") or (n[0] == "fold" and _is_run(n)) for n in nodes
    )


def _is_run(fold: TermNode) -> bool:
    """A sum over modes reads its counter only through `nth`."""
    return not any(n[0] == "nth" for n in subnodes(fold[2]))


def _conclusions(formula: Any) -> Iterator[FormulaNode]:
    if formula[0] in COMPARISONS:
        yield formula
    elif formula[0] in ("and", "implies"):
        for part in formula[1 if formula[0] == "and" else 2 :]:
            yield from _conclusions(part)


def _is_bound(name: str, always: FormulaNode) -> bool:
    """Whether the scalar stands only on the larger side of each inequality that is said."""
    atoms = list(_conclusions(always[2]))
    sides = [a[1:] if a[0] in ("le", "lt") else a[:0:-1] for a in atoms if a[0] != "eq"]
    own = [free_names(large) - free_names(small) for small, large in sides]
    return bool(atoms) and len(own) == len(atoms) and all(name in names for names in own)
