"""Claims of fixed size that leave some variables open, such as the step of a run."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.cases import check_instance, denial, open_variables
from ivverify.checker.numbers.interpreter import Value
from ivverify.checker.numbers.intervals import Unsure, center
from ivverify.checker.statement import Statement
from ivverify.checker.terms import Declarations, FormulaNode
from ivverify.search.advice import Advisor, judge
from ivverify.search.engine import Budget
from ivverify.search.numeric.cover import Part, subdivide
from ivverify.search.numeric.points import printed_values
from ivverify.search.sdp.existence import Search, assignments, is_discrete, steps_in
from ivverify.search.sdp.systems import Refuted, Solved

LONG_RUNS = (60, 100, 200)


def rule_out_counterexamples(statement: Statement, budget: Budget, parts: int) -> Any:
    """Cases that refute the statement's denial, with the open variables as unknowns."""

    def decide(advisor: Advisor) -> Part:
        with advisor.rehearsal():
            search = Search(advisor, calls=24, branches=300)
            found = search.settle(denial(advisor, search.reading))
        if not isinstance(found, Refuted):
            return Part(hopeless=isinstance(found, Solved))
        reading = Search(advisor).reading
        try:
            reading.refute(denial(advisor, reading), found.proof)
        except Unsure:  # a face of the printed values' problem that the rounding moves
            return Part()
        return Part({"none": found.proof, "advice": advisor.given})

    return subdivide(statement, decide, budget, parts)


def find_instance(statement: Statement, budget: Budget) -> Any:
    """A case that meets the hypotheses."""
    for values in islice(solutions(statement, ("and", *statement.hypotheses), budget, False), 24):
        try:
            case = judge(statement, values | printed_values(statement), budget).case
            check_instance(statement, case)
        except Rejected:
            continue
        return case
    return None


def solutions(
    statement: Statement, formula: FormulaNode, budget: Budget, robust: bool
) -> Iterator[dict[str, Value]]:
    """Values of the open variables that may meet the formula, with short runs first."""
    variables = open_variables(statement)
    discrete = tuple(d for d in variables if is_discrete(d[1]))
    matrices = tuple(d for d in variables if d not in discrete)
    lister = Advisor(statement, {}, budget)
    for chosen in islice(assignments(lister, discrete, lister.top), int(40 * budget.effort) + 1):
        if budget.expired():
            return
        if matrices:
            yield from _with_matrices(statement, formula, chosen, matrices, budget, robust)
        else:
            yield chosen
    if len(variables) == 1 and variables[0][1] == ("step",):
        yield from ({variables[0][0]: length} for length in LONG_RUNS)


def _with_matrices(
    statement: Statement,
    formula: FormulaNode,
    chosen: Any,
    matrices: Declarations,
    budget: Budget,
    robust: bool,
) -> Iterator[dict[str, Value]]:
    advisor = Advisor(statement, chosen | printed_values(statement), budget)
    search = Search(advisor, calls=12, branches=100)
    reading = search.reading
    frame = reading.top = reading.declare(matrices, advisor.top)
    system = reading.system((), formula, frame)
    found = search.settle(system)
    if isinstance(found, Solved):
        points = islice(search.candidates(system, found), 3)
        for point in [search.central(found)] if robust and statement.printed else points:
            point = {symbol: center(x) for symbol, x in point.items()}
            yield chosen | reading.witness(matrices, frame, point, steps_in(advisor.top))
