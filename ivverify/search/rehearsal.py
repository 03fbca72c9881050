"""An evaluator that can try advice out, and then forget that it did."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.evaluate import Truth
from ivverify.checker.numbers.flows import FlowEvaluator
from ivverify.checker.numbers.interpreter import Value
from ivverify.checker.statement import Statement
from ivverify.search.engine import Budget


@dataclass
class Obstacles:
    """Why a question stayed open: unknowns multiplied together, conditions left out, overflow."""

    multiplied: list[tuple[str, ...]] = field(default_factory=list)
    omitted: list[tuple[Any, str]] = field(default_factory=list)
    beyond_floats: bool = False
    too_large: str = ""  # which size is over which limit


class Rehearser(FlowEvaluator):
    """`thorough` is for a question that is asked once, and may take seconds."""

    def __init__(
        self,
        statement: Statement,
        values: Mapping[str, Value],
        budget: Budget,
        thorough: bool = False,
    ) -> None:
        super().__init__(statement, values)
        self.budget, self.thorough = budget, thorough
        self.given: list[Any] = []
        self.targets: set[Fraction] = set()  # numbers that a spectral radius is compared with
        self.hints: list[Any] = []  # advice that has served some `exists` before
        self.obstacles = Obstacles()
        self.rehearsing = 0
        self.prepared: deque[Any] = deque()  # the next answers, from the rehearsal that succeeded
        self.found: dict[Any, Any] = {}  # answers that are the same whenever they are asked for
        # Where a conclusion about all times is first looked at: up to a step, or at some times.
        self.horizon, self.times, self.concluding = 12, list[Fraction](), False

    def judge(self) -> tuple[list[Truth], Truth]:
        self.concluding = False
        hypotheses = [self.truth(h, self.top) for h in self.statement.hypotheses]
        self.concluding = True
        return hypotheses, self.truth(self.statement.conclusion, self.top)

    @contextmanager
    def rehearsal(self) -> Iterator[None]:
        """Afterwards the evaluator is as it was, so the checker will meet the same questions."""
        symbols = self.arithmetic
        counts = symbols.bounded, symbols.unknowns, self.work
        known, given = dict(symbols.known), len(self.given)
        lengths = {name: len(run) for name, run in self.runs.items()}
        labelled, solution = (
            dict(self.top.labelled),
            (dict(self.solution), self.over, set(self.jumps)),
        )
        self.rehearsing += 1
        try:
            yield
        finally:
            self.rehearsing -= 1
            symbols.bounded, symbols.unknowns, self.work = counts
            symbols.known = known
            del self.given[given:]
            self.prepared.clear()
            self.solution, self.over, self.jumps = solution
            self.needs_continuity = False
            self.top.labelled.clear()
            self.top.labelled.update(labelled)
            for name, length in lengths.items():
                del self.runs[name][length:]

    def settles(self, decide: Callable[[], Truth]) -> bool:
        """Whether it gives a truth value. If so, the advice that it took is ready to be reused."""
        first = len(self.given)
        with self.rehearsal():
            try:
                status, answers = decide().status, self.given[first:]
            except (Rejected, ArithmeticError):
                return False
        self.prepared.extend(answers if status != "unknown" else ())
        return status != "unknown"

    def succeeds(self, check: Callable[[], object]) -> bool:
        with self.rehearsal():
            try:
                check()
            except (Rejected, ArithmeticError):
                return False
        return True
