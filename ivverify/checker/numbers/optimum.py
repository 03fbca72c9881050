"""What a checked statement says about the least cost of a problem.

The problem is `exists U: conditions`. A *bracket* is its conjunction with any of
    exists U: conditions and cost <= upper
    not exists U: conditions and cost < lower
    exists U: the conditions' linear parts and the cost's linear part < 0      (a ray)
"""

from collections.abc import Container
from typing import Any

from ivverify.checker.operators import OPERATORS
from ivverify.checker.rationals import rational_text
from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    BINDERS,
    COMPARISONS,
    DEFINITENESS,
    ZERO,
    FormulaNode,
    TermNode,
    is_leaf,
    operands,
    substitute,
)

_ARRANGING = ("block", "row", "slice", "named", "table")


def bracket(statement: Statement, verdict: str = "proved") -> dict[str, str | None]:
    """`lower` and `upper` as text, and `infeasible` as "primal" or "dual"; None where not shown."""
    found: dict[str, str | None] = {"lower": None, "upper": None, "infeasible": None}
    problem, *parts = _parts(statement.conclusion) or [("and",)]
    left_open = statement.hypotheses or len(statement.variables) > len(statement.printed)
    if problem[0] != "exists" or left_open:
        return found
    if verdict == "refuted" and not parts:
        return found | {"infeasible": "primal"}
    unknowns, conditions, costs = problem[1], _parts(problem[2]), set()
    for part in parts if verdict == "proved" else ():
        denied = part[0] == "not"
        match part[1] if denied else part:
            case ("exists", bound, ("and", *rest, (op, cost, ("number", value)))) if (
                bound == unknowns
            ):
                if rest == conditions and op == ("lt" if denied else "le"):
                    costs.add(cost)
                    found["lower" if denied else "upper"] = rational_text(value)
                elif cost[0] == "sub" and part == ray(problem, cost[1]):
                    costs.add(cost[1])
                    found["infeasible"] = "dual"
    return found if len(costs) < 2 else dict.fromkeys(found)


def ray(problem: FormulaNode, cost: TermNode) -> Any:
    """A direction in which the problem stays feasible while its cost falls; None unless affine."""
    _, unknowns, body = problem
    origin = {name: ("zeros", *sort[1:3]) for name, sort in unknowns if sort[0] == "matrix"}

    def linear(term: TermNode) -> Any:
        return ZERO if term[0] == "number" else ("sub", term, substitute(_unlabelled(term), origin))

    parts = [*_parts(body), ("le", cost)]
    for op, *terms in parts:
        if op not in (*COMPARISONS, *DEFINITENESS) or max(degree(t, origin) for t in terms) > 1:
            return None
    closed = {"lt": "le", "gt": "ge", "posdef": "psd", "negdef": "nsd"}
    conditions = [(closed.get(op, op), *map(linear, terms)) for op, *terms in parts[:-1]]
    found = ("exists", unknowns, ("and", *conditions, ("lt", linear(cost), ZERO)))
    return found if len(origin) == len(unknowns) else None


def degree(node: Any, unknowns: Container[str]) -> int:
    """In the unknowns, where anything that is not a polynomial counts as 2."""
    if is_leaf(node):
        return 0
    if node[0] == "var":
        return 2 if any(degree(i, unknowns) for i in node[2:]) else int(node[1] in unknowns)
    degrees = [degree(operand, unknowns) for operand in operands(node)] or [0]
    growth = OPERATORS[node[0]].growth if node[0] in OPERATORS else None
    if growth == "product":
        return sum(degrees)
    if growth == "quotient":
        return degrees[0] + 2 * degrees[1]
    return max(degrees) * (1 if growth == "linear" or node[0] in _ARRANGING else 2)


def _unlabelled(node: Any) -> Any:
    if is_leaf(node) or node[0] in BINDERS:
        return node
    return _unlabelled(node[2]) if node[0] == "named" else tuple(map(_unlabelled, node))


def _parts(formula: FormulaNode) -> list[FormulaNode]:
    return list(formula[1:]) if formula[0] == "and" else [formula]
