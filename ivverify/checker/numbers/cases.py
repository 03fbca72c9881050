"""Evidence by evaluation: instances, counterexamples, undefined terms and rounding.

A *case* is `{"values": ..., "advice": [...]}`, with a `"solution"` if there are flows. *Cases*
 cover the box of all roundings: they are
one case, whose values leave out the printed variables, or a cut of the box in two,
`{"cut": [name, row, column], "at": rational, "below": cases, "above": cases}`.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from ivverify.checker.display import show
from ivverify.checker.errors import Rejected, require
from ivverify.checker.numbers.duality import Relaxation
from ivverify.checker.numbers.evaluate import ASYMMETRIC, Evaluator, Truth, conjuncts
from ivverify.checker.numbers.flows import FlowEvaluator
from ivverify.checker.numbers.interpreter import Frame
from ivverify.checker.numbers.intervals import Bounds, Unsure, bounds
from ivverify.checker.rationals import parse_rational
from ivverify.checker.statement import Statement, fields, has_structure
from ivverify.checker.terms import (
    TermNode,
    from_json,
)

Box = Mapping[tuple[str, int, int], Bounds]  # of a symmetric matrix, the upper triangle


def rounding_box(statement: Statement) -> Box:
    sorts = dict(statement.variables)
    return {
        (p.name, i, j): (c - p.radius[i][j], c + p.radius[i][j])
        for p in statement.printed
        for i, row in enumerate(p.center)
        for j, c in enumerate(row)
        if i <= j or sorts[p.name][3] == "full"
    }


def open_variables(statement: Statement) -> Any:
    printed = {p.name for p in statement.printed}
    return tuple(variable for variable in statement.variables if variable[0] not in printed)


def enter_box(evaluator: Evaluator, box: Box) -> None:
    """Let the printed variables range over the box, with one symbol for each of its sides."""
    statement = evaluator.statement
    evaluator.spend(10 + len(box) + len(statement.variables) + len(statement.states))
    entries = {place: evaluator.arithmetic.between(*ends) for place, ends in box.items()}
    values = {
        p.name: [
            [
                entries[(p.name, i, j) if (p.name, i, j) in box else (p.name, j, i)]
                for j in range(len(row))
            ]
            for i, row in enumerate(p.center)
        ]
        for p in statement.printed
    }
    evaluator.top = Frame(dict(statement.variables), values)


def load_case(statement: Statement, case: Any) -> FlowEvaluator:
    """An evaluator at a case that gives every variable a value.

    A printed number may be irrational: `"defined": [[name, term], ...]` replaces its value, and
    `"root"` moves it to where the statement's equalities hold (see `take_root`).
    """
    keys = ("values", "advice")
    optional: dict[str, Any] = {"defined": [], "root": None, "solution": None}
    values, advice, defined, root, solution = fields(optional | case, *keys, *optional)
    evaluator = FlowEvaluator(statement, {}, advice)
    evaluator.top = evaluator.read(statement.variables, values, Frame({}, {}))
    for name, term in defined:
        require(name in {p.name for p in statement.printed}, "only a printed value can be defined")
        define(evaluator, name, from_json(term))
    if root is not None:
        take_root(evaluator, root)
    for printed in statement.printed:
        for rows in zip(
            evaluator.top.values[printed.name], printed.center, printed.radius, strict=True
        ):
            for (low, high), c, r in zip(map(bounds, rows[0]), *rows[1:], strict=True):
                inside = c - r <= low and high <= c + r
                require(inside, f"the value of {printed.name} does not round to the printed one")
    evaluator.solve(solution)
    return evaluator


def define(evaluator: Evaluator, name: str, term: TermNode) -> None:
    """Give a variable the value of one of the statement's terms, and forget what depended on it."""
    sort = evaluator.top.sorts[name]
    require(
        term in evaluator.statement.nodes(), f"{name} is not defined by a term of the statement"
    )
    evaluator.statement.scope().check_value(term, sort)
    value = evaluator.matrix(term, evaluator.top)
    require(has_structure(value, sort[3]), f"the value of {name} is not {sort[3]}")
    evaluator.top = evaluator.top.bind([(name, sort)], [value])
    evaluator.runs = {state: [] for state in evaluator.runs}


def root_problem(statement: Statement) -> tuple[Any, list[Any], list[Any]]:
    """If the conclusion is an existence, its unknowns; the parts outside it; and those inside."""
    outer, conclusion = ("and", *statement.hypotheses), statement.conclusion
    if conclusion[0] == "exists":
        return conclusion[1], list(conjuncts(outer)), list(conjuncts(conclusion[2]))
    return (), list(conjuncts((*outer, conclusion))), []


def take_root(evaluator: Evaluator, root: Any) -> None:
    """Move printed variables, and the conclusion's unknowns from their `"witness"`, to a solution
    of the equalities. Those are then known to hold, as no evaluation could show.
    """
    statement, advice = evaluator.statement, dict(root)
    require(not open_variables(statement), "a variable is left open")
    require(not (statement.states or statement.flows), "a root cannot move a run")
    unknowns, outer, inner = root_problem(statement)
    start = evaluator.read(unknowns, advice.pop("witness", {}), evaluator.top)
    moved = evaluator.root(outer + inner, start, advice, (*statement.variables, *unknowns))
    values = [moved.values[name] for name, _ in statement.variables]
    evaluator.top = evaluator.top.bind(statement.variables, values)
    evaluator.meet([part for part in inner if part[0] != "eq"], moved)
    solved = [part for part in outer if part[0] == "eq"] + [statement.conclusion] * bool(unknowns)
    evaluator.arithmetic.solved += [(part, evaluator.top) for part in solved]


def _leaves(statement: Statement, cases: Any) -> Iterator[tuple[FlowEvaluator, Any]]:
    """An evaluator over each part of the box, with its case. They share one limit on work."""
    waiting, work = [(rounding_box(statement), cases)], 0
    while waiting:
        box, cases = waiting.pop()
        if "cut" in cases:
            cut, text, below, above = fields(cases, "cut", "at", "below", "above")
            place, at = tuple(cut), parse_rational(text)
            require(place in box and box[place][0] < at < box[place][1], "a cut misses the box")
            waiting.append(({**box, place: (at, box[place][1])}, above))
            waiting.append(({**box, place: (box[place][0], at)}, below))
            continue
        evaluator = FlowEvaluator(statement, {}, cases["advice"])
        evaluator.work = work
        enter_box(evaluator, box)
        yield evaluator, cases
        work = evaluator.work


def _judged(statement: Statement, cases: Any) -> Iterator[tuple[list[Truth], Truth]]:
    for evaluator, case in _leaves(statement, cases):
        values, _, solution = fields({"solution": None, **case}, "values", "advice", "solution")
        evaluator.top = evaluator.read(open_variables(statement), values, evaluator.top)
        evaluator.solve(solution)
        yield judge_jointly(evaluator)


def judge_jointly(evaluator: Evaluator) -> tuple[list[Truth], Truth]:
    """As `judge`. But where no one part of the conclusion fails on the whole box, a refutation
    may still show that the parts never hold together.
    """
    hypotheses, conclusion = evaluator.judge()
    if conclusion.status == "unknown" and evaluator.statement.printed:
        jointly = evaluator.exists((), evaluator.statement.conclusion, evaluator.top)
        if jointly.status == "false":
            return hypotheses, Truth("false", evaluator.statement.conclusion, evaluator.top)
    return hypotheses, conclusion


def denial(evaluator: Evaluator, relaxation: Relaxation) -> Any:
    """The system that a counterexample would solve, with the open variables as its unknowns."""
    statement = evaluator.statement
    relaxation.top = relaxation.declare(open_variables(statement), evaluator.top)
    body: Any = ("and", *statement.hypotheses, ("not", statement.conclusion))
    return relaxation.system((), body, relaxation.top)


def check_instance(statement: Statement, case: Any) -> None:
    """The hypotheses can be met, and not merely by a run too short for them to apply."""
    evaluator = load_case(statement, case)
    for hypothesis in statement.hypotheses:
        _expect(evaluator.truth(hypothesis, evaluator.top), "true", hypothesis)
    horizons = [("var", name) for name, _ in statement.variables]
    for node in statement.nodes():
        if node[0] == "always" and (isinstance(node[4], int) or node[4] in horizons):
            require(evaluator.natural(node[4], evaluator.top) >= node[3], "the run is too short")


def check_counterexample(statement: Statement, cases: Any) -> Truth:
    """The hypotheses are true and the conclusion is false, under every rounding."""
    for hypotheses, conclusion in _judged(statement, cases):
        for truth, hypothesis in zip(hypotheses, statement.hypotheses, strict=True):
            _expect(truth, "true", hypothesis)
        _expect(conclusion, "false", statement.conclusion)
    return conclusion


def check_undefined(statement: Statement, cases: Any) -> Truth:
    """The hypotheses that can be read are true, and a term is undefined or not symmetric."""
    for hypotheses, conclusion in _judged(statement, cases):
        asymmetric = [truth for truth in hypotheses if truth.reason == ASYMMETRIC]
        for truth, hypothesis in zip(hypotheses, statement.hypotheses, strict=True):
            if truth.reason != ASYMMETRIC:
                _expect(truth, "true", hypothesis)
        if not asymmetric:
            _expect(conclusion, "undefined", statement.conclusion)
    return asymmetric[0] if asymmetric else conclusion


def check_consistent(statement: Statement, case: Any) -> Truth:
    """Everything is true at some values that round to the printed ones."""
    require(statement.printed, "only a claim about printed numbers can be consistent")
    require(not open_variables(statement), "a variable is left open")
    require(not statement.flows, "one solution does not stand for all")
    hypotheses, conclusion = load_case(statement, case).judge()
    formulas = (*statement.hypotheses, statement.conclusion)
    for truth, formula in zip((*hypotheses, conclusion), formulas, strict=True):
        _expect(truth, "true", formula)
    return conclusion


def check_throughout(statement: Statement, cases: Any) -> Truth:
    """On each part of the box a hypothesis is false or the conclusion is true; or the case is
    `{"none": refutation, "advice": [...]}`, and shows that no counterexample exists.
    """
    conclusion = Truth("true", statement.conclusion)
    for evaluator, case in _leaves(statement, cases):
        if "none" in case:
            relaxation = Relaxation(evaluator, evaluator.arithmetic)
            try:
                relaxation.refute(denial(evaluator, relaxation), fields(case, "none", "advice")[0])
            except Unsure as error:
                raise Rejected(f"a counterexample is not ruled out: {error}") from error
            continue
        covered = fields(case, "values", "advice")[0] == {} and not open_variables(statement)
        require(covered, "one instance does not cover every value")
        hypotheses, truth = evaluator.judge()
        if not any(hypothesis.status == "false" for hypothesis in hypotheses):
            _expect(conclusion := truth, "true", statement.conclusion)
    return conclusion


def _expect(truth: Truth, status: str, formula: Any) -> None:
    if truth.status != status:
        found = f"{truth.status} ({truth.reason})" if truth.reason else truth.status
        raise Rejected(f"{show(formula)[:300]} should be {status} here, but it is {found}")
