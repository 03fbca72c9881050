"""Values that round to the printed ones, at which a statement is true, or is false.

The box is small, so the first-order model is nearly right: one conic solve meets all the
inequalities with room to spare. Equalities must hold exactly, so enough variables are then
frozen to make them affine in the others.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice, permutations, repeat
from random import Random
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.cases import Box, load_case, root_problem, rounding_box
from ivverify.checker.numbers.duality import Condition, System
from ivverify.checker.numbers.evaluate import conjuncts
from ivverify.checker.numbers.interpreter import Value
from ivverify.checker.statement import Statement
from ivverify.checker.terms import FormulaNode, TermNode, free_names
from ivverify.numerics.control import FUNCTIONS
from ivverify.numerics.exact import fraction, rational
from ivverify.numerics.rounding import significant
from ivverify.search.advice import Advisor
from ivverify.search.engine import Budget
from ivverify.search.exact import written
from ivverify.search.numeric.points import Evaluation, evaluate, fits_polynomials, printed_values
from ivverify.search.numeric.tangent import Place, Tangent, matrices
from ivverify.search.roots.linear import formulas
from ivverify.search.roots.newton import Equations
from ivverify.search.sdp.cone import Allowance
from ivverify.search.sdp.programme import Programme
from ivverify.search.sdp.systems import Solved, Solver, as_point, put

Point = dict[Place, Fraction]
FEW_SIDES, MAX_SIDES = 30, 120  # of a box in which a first-order model is solved exactly


def find_rounding(statement: Statement, status: str, budget: Budget) -> Evaluation | None:
    """An evaluation at which the hypotheses hold and the conclusion is "true" or "false"."""
    goal = statement.conclusion if status == "true" else ("not", statement.conclusion)
    formula: Any = ("and", *statement.hypotheses, goal)
    large = not fits_polynomials(statement)
    for values, moves in _proposals(statement, formula, status, budget):
        modes = (
            [False, True] if "defined" in moves and not large else [large and "root" not in moves]
        )
        for in_balls in [True] if "equation" in moves.get("root", ()) else modes:
            if budget.expired():
                return None
            with suppress(Rejected, ArithmeticError):
                found = evaluate(statement, values, budget, moves, in_balls=in_balls)
                if found.status == status:
                    load_case(statement, found.case)  # a value may have left the box
                    return found
    return None


def _proposals(
    statement: Statement, formula: FormulaNode, status: str, budget: Budget
) -> Iterator[tuple[dict[str, Value], dict[str, Any]]]:
    """Values for the printed variables, and how the checker is to move them."""
    printed, box = printed_values(statement), rounding_box(statement)
    sides = sum(low < high for low, high in box.values())
    is_small = sides <= MAX_SIDES and fits_polynomials(statement)
    if not is_small or any(node[0] in FUNCTIONS for node in statement.nodes()):
        yield from ((printed, {"defined": d}) for d in _definitions(statement, formula))
    rooted = _roots(statement, budget) if status == "true" else iter(())
    corners = zip(
        _corners(box, Random(budget.seed), 3 if is_small else 1),
        repeat(dict[str, Any]()),
        strict=False,
    )
    if sides > FEW_SIDES:  # the exact first-order model is slow, so it comes last
        yield from rooted if status == "true" else islice(corners, 2)
    for point, defined in _candidates(statement, formula, budget) if is_small else ():
        yield matrices(point), {"defined": defined} if defined else {}
    yield from rooted
    yield from corners


def _corners(box: Box, random: Random, pairs: int) -> Iterator[dict[str, Value]]:
    for _ in range(pairs):
        sides = {place: random.randrange(2) for place in box}
        yield matrices({place: box[place][side] for place, side in sides.items()})
        yield matrices({place: box[place][1 - side] for place, side in sides.items()})


def _roots(
    statement: Statement, budget: Budget
) -> Iterator[tuple[dict[str, Value], dict[str, Any]]]:
    """Where the equalities hold only at irrational values."""
    unknowns, outer, inner = root_problem(statement)
    equalities, printed = [p for p in outer + inner if p[0] == "eq"], printed_values(statement)
    if not equalities or statement.states or any(sort[0] != "matrix" for _, sort in unknowns):
        return
    for name, rows in printed.items() if not (unknowns or fits_polynomials(statement)) else ():
        for root in formulas(equalities, name, len(rows), len(rows[0])):
            yield printed, {"root": root}
    advisor = Advisor(statement, printed, budget, thorough=True)
    equations = Equations(advisor, outer + inner, advisor.top, unknowns, rounding_box(statement))
    for x in equations.solutions(attempts=8):
        for values, root in equations.advice(x):
            witness = {"witness": written({name: values[name] for name, _ in unknowns})}
            moves = {"root": root | witness} if root else {}
            yield {name: values[name] for name in printed}, moves


def _candidates(
    statement: Statement, formula: FormulaNode, budget: Budget
) -> Iterator[tuple[Point, Any]]:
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
    formula: FormulaNode,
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


def _definitions(
    statement: Statement, formula: FormulaNode
) -> Iterator[list[tuple[str, TermNode]]]:
    """Equalities `name == term` for printed variables, in orders that may let each one hold."""
    printed = {("var", p.name) for p in statement.printed}
    found: dict[str, TermNode] = {}
    for part in conjuncts(formula):
        sides = (part[1:], part[:0:-1]) if part[0] == "eq" else ()
        for name, term in ((a[1], b) for a, b in sides if a in printed and b[0] != "number"):
            if name not in free_names(term):
                found.setdefault(name, term)
                break
    if found:
        yield from map(list, islice(permutations(found.items()), 6))
