"""By how much a counterexample misses its conclusion."""

from contextlib import suppress
from itertools import product
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.interpreter import Frame
from ivverify.checker.numbers.intervals import center
from ivverify.checker.statement import Statement
from ivverify.checker.terms import COMPARISONS, STEP, FormulaNode
from ivverify.search.advice import Advisor
from ivverify.search.engine import Budget

_STEPS = 12  # of a run that never ends
_SMALL = 0.1  # a side that is 0 says nothing of scale, so the gap is compared with this


def shortfall(statement: Statement, case: Any, budget: Budget) -> float:
    """The largest gap of a failing comparison, as a share of its larger side. It is 1 where the
    conclusion has no such measure.
    """
    advisor = Advisor(statement, {}, budget)
    with suppress(Rejected, ArithmeticError):
        advisor.top = advisor.read(statement.variables, case["values"], Frame({}, {}))
        if (gap := _gap(advisor, statement.conclusion, advisor.top)) > 0:
            return gap
    return 1.0


def _gap(advisor: Advisor, node: FormulaNode, frame: Frame) -> float:
    inner: list[tuple[FormulaNode, Frame]] = []
    match node:
        case ("and", *parts):
            inner = [(part, frame) for part in parts]
        case ("implies", premise, result) if advisor.truth(premise, frame).status == "true":
            inner = [(result, frame)]
        case ("always", bound, body, gap, last):
            steps = range(advisor.natural(last, frame) - gap + 1)
            inner = [(body, frame.bind(bound, [k])) for k in steps]
        case ("forall", bound, body) if all(sort[0] in ("mode", "step") for _, sort in bound):
            ranges = (range(_STEPS) if s == STEP else advisor.modes(s, frame) for _, s in bound)
            inner = [(body, frame.bind(bound, values)) for values in product(*ranges)]
        case (op, left, right) if op in COMPARISONS:
            side = advisor.matrix(right if left[0] == "number" else left, frame)
            sign = (-1 if op in ("le", "lt") else 1) * (-1 if left[0] == "number" else 1)
            rows = zip(side, advisor.difference(node, frame), strict=True)
            pairs = (
                map(float, map(center, pair)) for row in rows for pair in zip(*row, strict=True)
            )
            return max(_share(op, a, a - sign * slack, slack) for a, slack in pairs)
    return max((_gap(advisor, *part) for part in inner), default=0.0)


def _share(op: str, a: float, b: float, slack: float) -> float:
    gap = abs(slack) if op == "eq" else -slack
    return gap / (max(abs(a), abs(b)) if a and b else max(abs(gap), _SMALL))
