"""Values that round to the printed ones, at which a statement is true, or is false.

The box is small, so the first-order model is nearly right: one conic solve meets all the
inequalities with room to spare. Equalities must hold exactly, so enough variables are then
frozen to make them affine in the others.
"""

from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import islice, permutations
from random import Random
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.cases import Box, load_case, rounding_box
from ivverify.checker.numbers.duality import Condition, System
from ivverify.checker.numbers.evaluate import conjuncts
from ivverify.checker.statement import Statement
from ivverify.checker.terms import Node, free_names
from ivverify.numerics.exact import fraction, rational
from ivverify.numerics.rounding import significant
from ivverify.search.advice import Advisor
from ivverify.search.engine import Budget
from ivverify.search.numeric.points import Evaluation, evaluate
from ivverify.search.numeric.tangent import Place, Tangent, matrices
from ivverify.search.sdp.cone import Allowance
from ivverify.search.sdp.programme import Programme
from ivverify.search.sdp.systems import Solved, Solver, as_point, put

Point = dict[Place, Fraction]


def find_rounding(statement: Statement, status: str, budget: Budget) -> Evaluation | None:
    """An evaluation at which the hypotheses hold and the conclusion is "true" or "false"."""
    goal = statement.conclusion if status == "true" else ("not", statement.conclusion)
    formula = ("and", *statement.hypotheses, goal)
    for point, defined in _candidates(statement, formula, budget):
        if budget.expired():
            break
        try:
            found = evaluate(statement, matrices(point), budget, defined)
            if found.status == status:
                load_case(statement, found.case)  # a defined value may have left the box
                return found
        except (Rejected, ArithmeticError):
            continue
    return None


def _candidates(statement: Statement, formula: Node, budget: Budget) -> Iterator[tuple[Point, Any]]:
    whole = rounding_box(statement)
    point = {place: (low + high) / 2 for place, (low, high) in whole.items()}
    for reach in (Fraction(1), Fraction(1, 4), Fraction(1, 32), Fraction(1, 1024)):
        box = _around(point, whole, reach)
        moved, tangled = _step(statement, formula, box, point, (), budget)
        if moved is None:
            break
        yield moved, ()
        point = _tidied(moved, whole)
        for frozen in islice(_freezings(tangled), 6):
            exact = _step(
                statement, formula, _around(point, whole, reach / 2), point, frozen, budget
            )[0]
            if exact:
                yield exact, ()
        yield from ((point, defined) for defined in _definitions(statement, formula))
    random = Random(budget.seed)  # what has no tangent is tried at corners
    for _ in range(3):
        sides = {place: random.randrange(2) for place in whole}
        yield {place: whole[place][side] for place, side in sides.items()}, ()
        yield {place: whole[place][1 - side] for place, side in sides.items()}, ()


def _around(point: Point, whole: Box, reach: Fraction) -> Box:
    return {
        place: (
            max(low, point[place] - reach * (high - low)),
            min(high, point[place] + reach * (high - low)),
        )
        for place, (low, high) in whole.items()
    }


def _tidied(point: Point, whole: Box) -> Point:
    short = {place: fraction(significant(rational(x), 16)) for place, x in point.items()}
    return {place: min(max(x, whole[place][0]), whole[place][1]) for place, x in short.items()}


def _step(
    statement: Statement,
    formula: Node,
    box: Box,
    point: Point,
    frozen: Collection[str],
    budget: Budget,
) -> tuple[Point | None, set[tuple[str, str]]]:
    """A solution of the first-order model at this point, well inside it if that is possible."""
    tangent = Tangent(Advisor(statement, {}, budget), box, point, frozen)
    allowance = Allowance(budget, 30)
    solved = Solver(tangent, allowance, 300).settle(tangent.system((), formula, tangent.top))
    if not isinstance(solved, Solved):
        return None, tangent.tangled
    conditions: System = [item for item in solved.system if isinstance(item, Condition)]
    programme = Programme(conditions)
    inside = programme.decide(allowance, interior=True) if programme.is_linear else None
    steps = as_point(inside) if isinstance(inside, dict) else solved.point
    return {place: put(x, steps) for place, x in tangent.entries.items()}, tangent.tangled


def _freezings(tangled: set[tuple[str, str]]) -> Iterator[frozenset[str]]:
    """Least sets of variables that include one of each tangled pair."""
    names, seen = sorted({name for pair in tangled for name in pair}), set[frozenset[str]]()
    for first in range(len(names)):
        free: set[str] = set()
        for name in names[first:] + names[:first]:
            if not any({a, b} <= {name, *free} for a, b in tangled):
                free.add(name)
        if (frozen := frozenset(names) - free) not in seen:
            seen.add(frozen)
            yield frozen


def _definitions(statement: Statement, formula: Node) -> Iterator[list[tuple[str, Node]]]:
    """Equalities `name == term` for printed variables, in orders that may let each one hold."""
    printed = {("var", p.name) for p in statement.printed}
    found: dict[str, Node] = {}
    for part in conjuncts(formula):
        sides = (part[1:], part[:0:-1]) if part[0] == "eq" else ()
        for name, term in ((a[1], b) for a, b in sides if a in printed and b[0] != "number"):
            if name not in free_names(term):
                found.setdefault(name, term)
                break
    if found:
        yield from map(list, islice(permutations(found.items()), 6))
