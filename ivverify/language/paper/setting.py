"""Which numbers and equations hold in one claim: its own, its example's and the file's."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ivverify.language.paper.model import Block, Declared, Entity, Equation, Key, Place


@dataclass
class Setting:
    """With an `example`, `block` is a claim applied to it, and names are matched by name."""

    block: Block
    example: Block | None = None
    sizes: dict[Entity, int] = field(default_factory=dict)

    def _own(self, name: str) -> Entity | None:
        return Place(self.block, self.block.end).lookup(name)

    def resolve(self, entity: Entity) -> Entity:
        """The claim's own name, in place of the example's name of that spelling."""
        if self.example is None or entity.place.block is self.block:
            return entity
        own = self._own(entity.name)
        from_example = Place(self.example, self.example.end).lookup(entity.name) is entity
        takes_over = own is not None and (
            own.place.block is self.block or entity.place.block is self.example
        )
        return own if from_example and takes_over and isinstance(own, Declared) else entity

    def hider(self, entity: Entity) -> Entity | None:
        """What the claim itself means by this name, if that is something else.

        `apply` matches declared names only, so an example's own definition would be ignored.
        """
        if self.example and entity.place.block.parent is None and not isinstance(entity, Declared):
            other = self.example.names.get(entity.name)
            if other is not None:
                return other
        own = self._own(entity.name)
        return own if own is not entity and entity.place.block in self.block.chain() else None

    def equations(self, entity: Declared) -> dict[Key, Equation]:
        own = self.block.set_for(entity)
        if self.example is None:
            return own
        other = Place(self.example, self.example.end).lookup(entity.name)
        if other is None or self.resolve(other) is not entity:
            return own | self.example.settings.get(entity, {})
        added = self._offered(other, entity)
        for key in own.keys() & added.keys():
            if own[key] is not added[key]:
                cause = f"{self.block.id} has its own line for this, on {own[key].where}"
                raise added[key].error(cause)
        return own | added

    def _offered(self, other: Entity, entity: Declared) -> dict[Key, Equation]:
        if isinstance(other, Equation) and other.place.block is self.example:
            offered = {("value",): other}
            fits = (entity.role == "given" and not other.is_timed) or entity.role == "signal"
            fits &= len(other.indices) == len(entity.item.use.indices)
            fits &= len(other.arguments) == entity.item.is_function
        elif isinstance(other, Declared) and self.example:
            offered = self.example.settings.get(other, {})
            fits = (other.role, len(other.item.use.indices), other.item.is_function) == (
                entity.role,
                len(entity.item.use.indices),
                entity.item.is_function,
            )
        else:
            return {}
        if offered and not fits:
            raise other.error(
                f"in {self.block.id}, {other.name} is of another kind ({entity.where})"
            )
        return offered

    def check_matches(self) -> None:
        """A name that the claim defines would ignore the example's numbers for it."""
        for entity, equations in self.example.settings.items() if self.example else ():
            own = self._own(entity.name)
            if own is not None and not isinstance(own, Declared):
                cause = (
                    f"{self.block.id} defines {entity.name} on {own.where}, so it takes no numbers"
                )
                raise next(iter(equations.values())).error(f"{cause}; give this one another name")

    def given(self) -> Iterator[tuple[Declared, Key, Equation]]:
        """Each line that gives a value, in the order of the file."""
        blocks = [*self.block.chain(), *([self.example] if self.example else [])]
        entities = {self.resolve(entity): None for block in blocks for entity in block.settings}
        if self.example:
            entities |= {self.resolve(entity): None for entity in self.example.names.values()}
        lines = [
            (entity, key, equation)
            for entity in entities
            if isinstance(entity, Declared)
            if not entity.is_timed or entity.place.block.clock() == self.block.clock()
            for key, equation in self.equations(entity).items()
            if key != ("update",)
        ]
        return iter(sorted(lines, key=lambda line: line[2].place.order))
