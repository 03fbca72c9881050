"""An evaluator that can try advice out, and then forget that it did."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.evaluate import Evaluator
from ivverify.checker.numbers.interpreter import Value
from ivverify.checker.statement import Statement
from ivverify.checker.terms import Node
from ivverify.search.engine import Budget


@dataclass
class Obstacles:
    """Why a question stayed open: unknowns multiplied together, conditions left out, overflow."""

    multiplied: list[tuple[str, ...]] = field(default_factory=list)
    omitted: list[tuple[Node, str]] = field(default_factory=list)
    beyond_floats: bool = False
    too_large: str = ""  # which size is over which limit


class Rehearser(Evaluator):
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
        self.obstacles = Obstacles()
        self.rehearsing = 0

    @contextmanager
    def rehearsal(self) -> Iterator[None]:
        """Afterwards the evaluator is as it was, so the checker will meet the same questions."""
        symbols = self.arithmetic
        counts = symbols.bounded, symbols.unknowns, self.work
        known, given = dict(symbols.known), len(self.given)
        lengths = {name: len(run) for name, run in self.runs.items()}
        self.rehearsing += 1
        try:
            yield
        finally:
            self.rehearsing -= 1
            symbols.bounded, symbols.unknowns, self.work = counts
            symbols.known = known
            del self.given[given:]
            for name, length in lengths.items():
                del self.runs[name][length:]

    def succeeds(self, check: Callable[[], object]) -> bool:
        with self.rehearsal():
            try:
                check()
            except (Rejected, ArithmeticError):
                return False
        return True
