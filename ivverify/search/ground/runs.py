"""Grounding with some values known."""

from collections.abc import Callable, Mapping

from ivverify.checker.numbers.interpreter import Frame, Value
from ivverify.checker.statement import Statement
from ivverify.checker.terms import Sort
from ivverify.search.ground.grounding import Grounding, Sizes
from ivverify.search.ground.unknowns import Slot, Unknown


class RunGrounding(Grounding):
    def __init__(
        self,
        statement: Statement,
        sizes: Sizes,
        mode_of: Callable[[Slot], int],
        merge: bool = True,
        known: Mapping[str, Value] = {},
    ) -> None:
        self.known = known
        super().__init__(statement, sizes, mode_of, merge)

    def _unknown(self, name: str, sort: Sort, frame: Frame) -> Unknown:
        unknown = super()._unknown(name, sort, frame)
        if name in self.known and name not in self.variables:
            value = self.known[name]
            members = {(i,): m for i, m in enumerate(value, 1)} if unknown.ranges else {(): value}
            unknown.members = {i: self.matrix(("const", m), frame) for i, m in members.items()}
        return unknown
