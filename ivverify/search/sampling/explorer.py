"""The steps that every search is made of: ground, move a point into a formula, judge it exactly."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.interpreter import Value
from ivverify.checker.statement import Statement
from ivverify.checker.terms import STEP, TIME, Sort
from ivverify.numerics.control import FUNCTIONS
from ivverify.search.advice import Judgement
from ivverify.search.engine import Budget
from ivverify.search.ground.circuit import TooLarge
from ivverify.search.ground.exact import Prompted
from ivverify.search.ground.flows import FlowGrounding
from ivverify.search.ground.formulas import FALSE, Formula, gates_of, parts
from ivverify.search.ground.grounding import MOST_OPERATIONS, Grounding, Sizes
from ivverify.search.ground.runs import RunGrounding
from ivverify.search.ground.sizes import Extent
from ivverify.search.ground.unknowns import Point, Slot
from ivverify.search.sampling.branches import Branch, choose_branch, within, without_abs
from ivverify.search.sampling.farkas import dualised
from ivverify.search.sampling.floats import Array, Program
from ivverify.search.sampling.rounding import as_array
from ivverify.search.sampling.starts import NUMBERS
from ivverify.search.sampling.steering import Steering
from ivverify.search.sampling.work import Work

_CROWD = 96
_STIFF, _STIFFEST = 8, 100
_NUMBERS = np.array([float(number) for number in NUMBERS])


@dataclass(frozen=True)
class Candidate:
    """A rational point that meets a branch, as far as floating point can tell."""

    grounding: Grounding
    branch: Branch
    point: Point


class Explorer:
    def __init__(
        self, statement: Statement, budget: Budget, allowed: float, known: Mapping[str, Value] = {}
    ) -> None:
        """`known` fixes the values of some variables."""
        self.statement, self.budget, self.known = statement, budget, known
        self.extent = Extent(statement)
        self.work = Work(budget, allowed)
        self.rng = np.random.default_rng(budget.seed % 2**64)
        self._groundings: dict[object, Grounding] = {}
        self._programs: dict[object, Program] = {}
        self._duals: dict[Formula, tuple[Formula, ...]] = {}

    def pick(self, bits: int) -> int:
        return int(self.rng.random() * 2**bits)

    def ground(self, sizes: Sizes, modes: Mapping[Slot, int] | None = None) -> Grounding:
        """The statement at these sizes. A signal that is not given takes the modes in turn."""

        def mode_of(slot: Slot) -> int:
            return (modes or {}).get(slot, sum(slot.indices) % slot.modes + 1)

        first = self._groundings.get(tuple(sizes.items()))
        key = (*sizes.items(), *(map(mode_of, first.chosen) if first else ()))
        if key not in self._groundings:
            try:
                kind = FlowGrounding if self.extent.timing.continuous else RunGrounding
                grounding = kind(self.statement, sizes, mode_of, known=self.known)
            except TooLarge:
                self.work.charge(3 * MOST_OPERATIONS)
                raise
            self.work.charge(500 + 6 * grounding.work + 5 * len(grounding.circuit.gates))
            self._groundings.setdefault(tuple(sizes.items()), grounding)
            self._groundings[(*sizes.items(), *grounding.chosen.values())] = grounding
            return grounding
        return self._groundings[key]

    def reach(
        self, grounding: Grounding, goal: Formula, start: Point, *, corners: bool = False
    ) -> Candidate | None:
        """Try once to get from `start` to a point that meets the goal."""
        if goal == FALSE:
            return None
        branch = without_abs(self._branch(grounding, goal, start), grounding.circuit)
        if corners:
            branch = self._cornered(branch)
        guided = self.guided(grounding, branch)
        anchors = grounding.anchors() if isinstance(grounding, RunGrounding) else []
        # Under a universal quantifier, a point that is not guided may be right all the same.
        sure = guided == branch or self.extent.timing.functions
        for attempt in (guided,) if sure else (guided, branch):
            if self.statement.flows:  # Runge-Kutta steps go wrong on a stiff system
                attempt = within(attempt, grounding.circuit, _STIFF)
            point = Steering(grounding.circuit, attempt, self.work, self.rng, anchors).steer(start)
            if point is not None:
                stated = {g: x for g, x in point.items() if g in grounding.circuit.inputs}
                return Candidate(grounding, branch, stated)
        return None

    def meeting(self, grounding: Grounding, goal: Formula, point: Point) -> Candidate | None:
        """The point as a candidate, if it meets the goal as it is."""
        if goal == FALSE or self._margin(Candidate(grounding, Branch(), point), goal)[0] < 0:
            return None
        return Candidate(grounding, self._branch(grounding, goal, point, wander=0), point)

    def stumble(self, grounding: Grounding, goal: Formula, near: Point) -> Candidate | None:
        """Look for the goal in a crowd of simple points, which needs no slope to follow."""
        if goal == FALSE or (self.extent.timing.functions and _has_universal(goal)):
            return None
        program = self._program(grounding, goal)
        shape = (len(program.inputs), _CROWD)
        fresh = _NUMBERS[self.rng.integers(len(_NUMBERS), size=shape)]
        fresh *= self.rng.random(shape) > self.rng.random(_CROWD) ** 2
        changed = self.rng.random(shape) < np.linspace(0, 1.2, _CROWD) ** 2
        crowd = np.where(changed, fresh, as_array(near, program.inputs)[:, None])
        hits = np.flatnonzero(program.margin(goal, program.run(crowd)) >= 0)
        if not len(hits):
            return None
        hit = self.rng.choice(hits)
        simple = {float(number): number for number in NUMBERS}
        moved = zip(program.inputs, crowd[:, hit].tolist(), changed[:, hit], strict=True)
        point = {**near, **{gate: simple[value] for gate, value, new in moved if new}}
        return Candidate(grounding, self._branch(grounding, goal, point, wander=0), point)

    def at_rest(self, met: Candidate) -> Iterator[Candidate]:
        """Cases near one that meets the hypotheses, with as much at zero as they allow: first the
        signals and columns, and then the scalars too. Strict claims often fail only there.
        """
        grounding, point = met.grounding, met.point
        program = self._program(grounding, grounding.assumed)
        groups: dict[str, list[int]] = {}
        for gate, entry in grounding.circuit.inputs.items():
            groups.setdefault(entry.name, []).append(gate)
        sorts = dict(self.statement.variables)
        for wanted in (_is_data, _is_scalar):
            names = [name for name in groups if name in sorts and wanted(sorts[name])]
            before = point
            for chosen in (names, *([name] for name in names * 2)):
                trial = {**point, **{g: Fraction(0) for name in chosen for g in groups[name]}}
                values = program.run(as_array(trial, program.inputs)[:, None])
                if program.margin(grounding.assumed, values)[0] >= 0:
                    point = trial
            if point != before:
                yield replace(met, point=point)

    def judge(self, candidate: Candidate) -> Judgement | None:
        """The exact evaluation, unless that is beyond the checker's limits."""
        grounding = candidate.grounding
        self.work.spend(300 + 5 * grounding.work)
        advisor = Prompted(grounding, candidate.point, candidate.branch.witnessed, self.budget)
        if self.statement.flows:  # a solution is costly to enclose, the more so if it is stiff
            if max(map(abs, candidate.point.values()), default=0) > _STIFFEST:
                return None
            advisor.times = self._worth_solving_for(candidate, advisor.times)
        try:
            return advisor.judgement()
        except Rejected:
            return None
        finally:
            self.work.charge(advisor.cost)

    def _worth_solving_for(self, candidate: Candidate, times: list[Fraction]) -> list[Fraction]:
        """The times up to the first at which floats see a fault, or else the first instants."""
        grounding = candidate.grounding
        if self._margin(candidate, grounding.conclusion.fails)[0] < 0:
            return [Fraction(0), self.extent.timing.time_scale / 8]
        sightings = grounding.sightings if isinstance(grounding, RunGrounding) else []
        seen = (time for time, fault in sightings if self._margin(candidate, fault)[0] > 1e-3)
        first = min(seen, default=times[-1])
        return [time for time in times if time <= first]

    def _margin(self, candidate: Candidate, formula: Formula) -> tuple[float, float]:
        """How well floats say that the formula is met, and the largest number on the way."""
        program = self._program(candidate.grounding, formula)
        values = program.run(as_array(candidate.point, program.inputs)[:, None])
        return program.margin(formula, values)[0], np.abs(values).max(initial=0)

    def clearly_fails(self, candidate: Candidate) -> bool:
        """Whether floats leave no doubt that the conclusion is false, as far as they can know."""
        fails = candidate.grounding.conclusion.fails
        estimated = self.statement.operators() & {"jsr", "rank", "sign", *FUNCTIONS} - {"abscissa"}
        if estimated or self.extent.timing.endless or _has_universal(fails):
            return False
        margin, largest = self._margin(candidate, fails)
        return bool(margin > 1e-4 * (1 + largest))

    def guided(self, grounding: Grounding, branch: Branch) -> Branch:
        """The branch, with literals that stand for those of its universals that are affine."""
        for universal in branch.universals:
            if universal not in self._duals:
                self._duals[universal] = dualised(grounding.circuit, universal)
        duals = (self._duals[universal] for universal in branch.universals)
        return replace(branch, literals=sum(duals, branch.literals))

    def _program(self, grounding: Grounding, goal: Formula) -> Program:
        if (grounding, goal) not in self._programs:
            self._programs[grounding, goal] = Program(grounding.circuit, gates_of(goal), self.work)
        return self._programs[grounding, goal]

    def _branch(
        self, grounding: Grounding, goal: Formula, start: Point, wander: float = 0.1
    ) -> Branch:
        values: Array | None = None
        wandering = self.rng.random() < wander

        def choose(options: Sequence[Formula]) -> Formula:
            nonlocal values
            program = self._program(grounding, goal)
            if values is None:
                values = program.run(as_array(start, program.inputs)[:, None])
            margins = np.array([program.margin(option, values)[0] for option in options])
            met = np.flatnonzero(margins >= 0)
            if len(met) and not wandering:
                return options[int(self.rng.choice(met))]
            # Later parts are later steps, where more can go wrong.
            return options[int(len(options) * self.rng.random() ** 0.6)]

        return choose_branch(goal, choose)

    def _cornered(self, branch: Branch) -> Branch:
        """The branch with some of its weak inequalities made equalities."""
        share = self.rng.random()
        literals = tuple(
            ("eq", *gates) if op == "ge" and self.rng.random() < share else (op, *gates)
            for op, *gates in branch.literals
        )
        return Branch(literals, branch.witnessed, branch.universals)


def _has_universal(formula: Formula) -> bool:
    return any(part[0] == "forall" for part in parts(formula))


def _is_scalar(sort: Sort) -> bool:
    return sort[:3] == ("matrix", 1, 1)


def _is_data(sort: Sort) -> bool:
    """A signal or a column, such as a disturbance or an initial state."""
    if sort[0] == "family":
        return STEP in sort[2:] or TIME in sort[2:]
    return sort[0] == "matrix" and sort[2] == 1 and not _is_scalar(sort)
