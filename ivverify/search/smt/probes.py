"""Queries that can find a counterexample, but whose failure to do so shows nothing."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice, product
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.statement import Statement
from ivverify.search.engine import Budget, Finding
from ivverify.search.ground.algebraic import AlgebraicGrounding, under_every_signal
from ivverify.search.ground.circuit import TooLarge
from ivverify.search.ground.courses import Course
from ivverify.search.ground.exact import Prompted, fault, fault_finding
from ivverify.search.ground.formulas import FALSE, parts
from ivverify.search.ground.goals import false_conclusion
from ivverify.search.ground.grounding import Grounding
from ivverify.search.ground.sizes import Extent
from ivverify.search.ground.unknowns import Slot
from ivverify.search.smt.smtlib import Inexpressible, Script
from ivverify.search.smt.solver import Solver

_DEPTHS = (6, 12, 24, 48)
_SYSTEMS = 3


def short_endless_runs(statement: Statement, budget: Budget) -> Finding | None:
    """Each form of run, with one state and then two, and every value left open."""
    extent, solver = Extent(statement), Solver(replace(budget, effort=budget.effort / 4))
    for (dimension, modes), turn in product(((1, 1), (1, 2), (2, 1)), range(4)):
        sizes = extent.uniform(dimension, modes, 1) | extent.course(turn, 1 + turn // dimension)
        with suppress(TooLarge):
            for grounding in islice(under_every_signal(statement, sizes), 8):
                if found := _refutation(grounding, solver):
                    return found
    return None


def long_runs(statement: Statement, budget: Budget) -> Finding | None:
    """With the matrices and the switching fixed, a claim about a linear system is linear in the
    disturbances and the initial state, however long the run.
    """
    extent, solver = Extent(statement), Solver(budget)
    if extent.timing.long_run or not (statement.states and (extent.steps or extent.timing.endless)):
        return None
    for turn, (sizes, known) in enumerate(_systems(statement, extent, budget)):
        for depth in _DEPTHS:

            def mode_of(slot: Slot, dwell: int = 1 + turn) -> int:
                return sum(slot.indices) // dwell % slot.modes + 1

            steps = dict.fromkeys(extent.steps, depth)
            steps |= Course(depth).sizes() if extent.timing.endless else {}
            try:
                grounding = AlgebraicGrounding(statement, sizes | steps, mode_of, False, known)
            except (TooLarge, Rejected):
                break
            if found := _refutation(grounding, solver, linear=True):
                return found
            if not solver.all_linear or solver.steps_left <= 0:
                return None
    return None


def _systems(
    statement: Statement, extent: Extent, budget: Budget
) -> Iterator[tuple[dict[str, int], Mapping[str, Any]]]:
    """Sizes and constant matrices at which the hypotheses have been met. Columns stay open."""
    from ivverify.search.sampling import find_instance

    def exact(value: Any) -> Any:
        return tuple(map(exact, value)) if isinstance(value, list) else Fraction(value)

    starts = {state.initial for state in statement.states}
    names = []
    for name, sort in statement.variables:
        by_mode = sort[0] == "family" and [index[0] for index in sort[2:]] == ["mode"]
        member = sort[1] if by_mode else sort
        if (
            member[0] == "matrix"
            and ("var", name) not in starts
            and (member[2] != 1 or member[1] == 1)
        ):
            names.append(name)
    for turn in range(_SYSTEMS):
        if (case := find_instance(statement, replace(budget, seed=budget.seed + turn))) is None:
            return
        yield extent.of_case(case), {name: exact(case["values"][name]) for name in names}


def _refutation(grounding: Grounding, solver: Solver, linear: bool = False) -> Finding | None:
    if (goal := false_conclusion(grounding)) == FALSE:
        return None
    with suppress(Inexpressible, Rejected):
        script = Script(grounding.circuit, goal)
        if linear and not script.linear:
            solver.all_linear = False
        elif (point := solver.ask(script, rational_model=True).point) is not None:
            witnessed = [part[1] for part in parts(goal) if part[0] == "exists"]
            judgement = Prompted(grounding, point, witnessed, solver.budget).judgement()
            if fault(judgement):
                return fault_finding(
                    judgement, {"sizes": Extent(grounding.statement).of_case(judgement.case)}
                )
    return None
