"""How a term varies with real time and with the flows, as far as its form shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ivverify.checker.errors import visit
from ivverify.checker.operators import OPERATORS
from ivverify.checker.terms import (
    TIME,
    free_names,
    unfold,
)

# Each grade includes those before it. All are continuous from the right in time, with limits from
# the left and finitely many jumps in finite time.
STEPWISE = 0  # reads no flow, and is constant between jumps
SIGNAL = 1  # reads no flow
LIPSCHITZ = 2  # in the flows, with one constant for each bounded interval of time
CONTINUOUS = 3  # in the flows
UNKNOWN = 4


@dataclass
class Grading:
    """`functions` collects the unknown functions met. A grade holds if all are Lipschitz."""

    sorts: Mapping[str, Any]
    time: str
    flows: frozenset[str] = frozenset()
    functions: set[str] = field(default_factory=set)

    def grade(self, node: Any, varying: Mapping[str, int] = {}) -> int:
        """`varying` grades the running values of the folds round the node."""
        visit()
        if not free_names(node) & {self.time, *varying}:
            return STEPWISE
        match node:
            case ("var", name):
                return varying.get(name, SIGNAL)
            case ("var", name, *modes, last):
                stepwise = all(self.grade(mode, varying) == STEPWISE for mode in modes)
                return self._member(name, last, varying) if stepwise else UNKNOWN
            case ("named", _, term, *_) | ("slice", term, *_):
                return self.grade(term, varying)
            case ("call", *_):
                return self.grade(unfold(node, {*self.sorts, self.time, *varying}), varying)
            case ("block" | "row" | "table" | "differs", *parts):
                return max(self.grade(part, varying) for part in parts)
            case ("fold", (_, (name, _)), update, initial, _):
                grade = self.grade(initial, varying)
                while (following := self.grade(update, {**varying, name: grade})) > grade:
                    grade = following
                return grade
            case (op, *operands) if op in OPERATORS:
                return _combined(op, [self.grade(operand, varying) for operand in operands])
        return UNKNOWN

    def _member(self, name: str, last: Any, varying: Mapping[str, int]) -> int:
        sort = self.sorts.get(name)
        if sort is None:
            return UNKNOWN
        if name in self.flows or sort[-1] == TIME:
            own = LIPSCHITZ if name in self.flows else STEPWISE if sort[1][0] == "mode" else SIGNAL
            if last == ("var", self.time):
                return own
        grade = self.grade(last, varying)
        if grade == STEPWISE and name not in self.flows:
            return grade
        if name in self.flows or sort[-1] == TIME or len(sort) > 3 or sort[1][0] != "matrix":
            return UNKNOWN
        self.functions.add(name)
        return grade


def _combined(op: str, grades: list[int]) -> int:
    growth, worst = OPERATORS[op].growth, max(grades)
    if worst == STEPWISE or growth in ("linear", "lipschitz"):
        return worst
    if growth == "product":
        return max(worst, CONTINUOUS) if min(grades) >= LIPSCHITZ else worst
    if growth == "quotient":
        return worst if grades[1] == STEPWISE else UNKNOWN
    if growth == "continuous":
        return max(worst, CONTINUOUS) if worst >= LIPSCHITZ else worst
    return UNKNOWN
