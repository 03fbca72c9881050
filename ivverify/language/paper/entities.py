"""The names of a paper file, as one claim sees them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.terms import (
    DIM,
    SCALAR_SORT,
    FormulaNode,
    Natural,
    Sort,
)
from ivverify.language.context import ClaimError, scope
from ivverify.language.expressions import Formula
from ivverify.language.paper import spelling, temporal
from ivverify.language.paper.model import Declared, Entity, Equation, Place
from ivverify.language.paper.setting import Setting
from ivverify.language.paper.timeline import Stage, TimedReader
from ivverify.language.text import declarations, two_readings
from ivverify.language.text.declarations import spelled
from ivverify.language.text.limits import Meter
from ivverify.language.text.roles import Kind, usage
from ivverify.language.text.source import Source
from ivverify.language.text.syntax import Parsed, Reference
from ivverify.language.text.values import (
    Variable,
)


class EntityReader(TimedReader):
    """Knows where in the file it is reading, and which entity each name means there."""

    forms = temporal.FORMS

    def __init__(self, setting: Setting, taken: set[str]) -> None:
        super().__init__(setting.block.clock(), set(taken), Meter())
        self.setting = setting
        self.place = Place(setting.block, setting.block.end)
        self.owners: dict[str, Entity] = {}  # of the names in the statement
        self.reached: set[Entity] = set()
        self._sorts: dict[Declared, Sort] = {}
        self._counts: dict[Entity, list[Natural | None]] = {}
        self.members: dict[str, Any] = {}  # the family behind a label such as A_1

    @contextmanager
    def at(
        self, place: Place, source: Source, stage: Stage | None = None, **changes: Any
    ) -> Iterator[None]:
        """Read at another point of the file. With a `stage`, read a line from its start."""
        outer = self.place, self.stage
        self.place, self.stage = place, stage or self.stage
        start = {"bound": {}, "other_time": "", "entrywise": False}
        if stage:
            now = None if stage == "start" else self.now
            start |= {"now": now, "facts": self.known, "premises": (), "expansion": 0}
        try:
            with self.within(source=source, **(start | changes)):
                yield
        finally:
            self.place, self.stage = outer

    def closed(self, parsed: Parsed, place: Place) -> FormulaNode:
        has_free_time = spelling.mentions_now(parsed.tree, place)
        with self.at(place, parsed.source, "formula", has_free_time=has_free_time):
            formula = self.read(parsed, Formula).node
            try:
                if not self.setting.example:  # an example's constant signal hides the time
                    two_readings.check_free_time(self, formula)
            except ClaimError as error:
                raise self.error(parsed.tree, str(error)) from None
        return formula if not self.time_name else self.system.closed(formula, self.names.wanted)

    def _find(self, name: str) -> Entity | None:
        entity = self.place.lookup(name)
        return entity and self.setting.resolve(entity)

    def undefined(self, use: Reference) -> str:
        if use.name == self.time_name:
            return f"an initial value or a constant cannot depend on {use.name}"
        return spelling.undefined(use, self.place)

    def declared_kind(self, name: str) -> Kind:
        entity = self._find(name)
        if isinstance(entity, Declared | Equation) and entity.is_timed:
            return "timed"
        if entity is None:
            return "unknown"
        takes = (
            entity.item.is_function
            if isinstance(entity, Declared)
            else getattr(entity, "arguments", ())
        )
        return "function" if takes else "matrix"

    def declared_counts(self, name: str) -> list[Natural | None]:
        entity = self._find(name)
        if isinstance(entity, Declared):
            braces = Variable("", self.sort(entity)).braces
            return [index[1] if index[0] == "mode" else None for index in braces]
        return self.ranges(entity) if isinstance(entity, Equation) else []

    def ranges(self, equation: Equation) -> list[Natural | None]:
        """How far each index of a definition goes, by the families that it picks from."""
        if equation not in self._counts:
            trees = [equation.right.tree] if isinstance(equation.right, Parsed) else []
            with self.at(equation.place, equation.source):
                uses = [usage(index, trees, self) for index in equation.indices]
            self._counts[equation] = [next(iter(used.counts), None) for used in uses]
        return self._counts[equation]

    def sort(self, entity: Declared) -> Sort:
        if entity not in self._sorts:
            self._require_same_time(entity)
            with self.at(entity.place, entity.source, "start"):
                try:
                    sort = (
                        DIM
                        if entity.role == "size"
                        else declarations.sort_of(self, entity.item, entity.is_timed)
                    )
                    scope().check_sort(sort)
                except (Rejected, ClaimError) as error:
                    raise entity.error(str(error)) from None
            self._sorts[entity] = sort
        return self._sorts[entity]

    def argument_sort(self, function: Declared) -> Sort:
        return Variable("", self.sort(function)).bracket or SCALAR_SORT

    def _require_same_time(self, entity: Declared | Equation) -> None:
        own, needed = self.setting.block.clock(), entity.place.block.clock()
        if entity.is_timed and own != needed:
            raise entity.error(f"{entity.name} is in another time than {self.setting.block.id} is")

    def _own(self, entity: Entity) -> str:
        name = spelled(entity.name)
        if (first := self.owners.setdefault(name, entity)) is not entity:
            raise entity.error(
                f"{self.setting.block.id} depends both on this {name} and on the one of"
                f" {first.where}; give one of them another name"
            )
        self.reached.add(entity)
        return name

    def is_unknown(self, name: str, sort: Sort) -> bool:
        entity = self._find(name)
        return (
            isinstance(entity, Declared) and entity.role == "unknown" and self.sort(entity) == sort
        )

    def _is_open(self, entity: Declared, side: int) -> bool:
        sizes = entity.item.sizes[-1:] if entity.item.is_function else entity.item.sizes
        sizes = sizes * 2 if entity.item.kind in ("symmetric", "diagonal") else sizes
        return side < len(sizes) and sizes[side].data != "number"
