"""What a paper file declares, before any of it is translated."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from lark import Token

from ivverify.formats import InputError, PrintedMatrix
from ivverify.formats.numerals import parse_number
from ivverify.language.paper.lines import Line
from ivverify.language.text.declarations import Item
from ivverify.language.text.source import Source
from ivverify.language.text.syntax import Parsed, Reference, position

NO_TIME = ("", False)
Role = Literal["size", "given", "unknown", "signal", "state"]


class Place(NamedTuple):
    """A point of the file. A name can be used from the place of its declaration on."""

    block: "Block"
    order: int

    def lookup(self, name: str) -> "Entity | None":
        found = (block.names.get(name) for block in self.block.chain())
        return next(
            (entity for entity in found if entity and entity.place.order < self.order), None
        )

    def names(self) -> set[str]:
        return {name for block in self.block.chain() for name in block.names if self.lookup(name)}


@dataclass(eq=False)
class Entity:
    name: Token
    source: Source
    place: Place

    def error(self, cause: str) -> InputError:
        return self.source.error(position(self.name), cause)

    @property
    def where(self) -> str:
        return f"line {self.source.line}" + (
            f" of {self.source.place}" if self.source.place else ""
        )


@dataclass(eq=False)
class Declared(Entity):
    role: Role
    item: Item

    @property
    def is_timed(self) -> bool:
        return self.role in ("signal", "state") or bool(self.item.use.brackets)


@dataclass(eq=False)
class Equation(Entity):
    """A line with an equals sign: a definition, or what a declared name is set to.

    `F{i}(k) = ...` has the index `i` and is timed; `g(a, b) = ...` has two arguments.
    """

    left: Reference
    right: Parsed | PrintedMatrix
    indices: tuple[Token, ...] = ()
    arguments: tuple[Token, ...] = ()
    is_timed: bool = False
    has_margin: bool = False  # its radii are given by +-, and not by its digits
    reads_now: bool = False  # though it takes arguments, and no time
    radii: tuple[PrintedMatrix, ...] = ()  # if it is printed: its real part, and any imaginary one

    def numbers(self) -> Any:
        """The rows, if the right side is plain numbers."""
        if isinstance(self.right, PrintedMatrix):
            return None if self.radii[1:] else self.right.values
        with suppress(InputError):
            return ((parse_number("".join(self.right.tree.scan_values(bool))).value,),)
        return None


@dataclass(eq=False)
class Assumption(Entity):
    formulas: Parsed


# Which value of a declared name a line sets: ("value", *modes), ("update",) or ("at", time).
Key = tuple[Any, ...]


@dataclass(eq=False)
class Block:
    """The file, an example or a claim."""

    parent: "Block | None"
    kind: Literal["file", "example", "claim"]
    id: str
    path: Path
    line: Line | None = None
    names: dict[str, Entity] = field(default_factory=dict)
    settings: dict[Declared, dict[Key, Equation]] = field(default_factory=dict)
    repeats: list[tuple[Declared, Declared]] = field(
        default_factory=list
    )  # the file's, and its own
    time: tuple[str, bool] | None = None  # its name, and whether it is continuous
    about: dict[str, Any] = field(default_factory=dict)  # arguments of Claim
    parts: dict[str, list[tuple[Parsed, Place]]] = field(default_factory=dict)  # by first word
    hints: list[tuple[Line, Place]] = field(default_factory=list)
    end: int = 0

    def chain(self) -> Iterator["Block"]:
        block: Block | None = self
        while block is not None:
            yield block
            block = block.parent

    def clock(self) -> tuple[str, bool] | None:
        time = next((block.time for block in self.chain() if block.time), NO_TIME)
        return None if time == NO_TIME else time

    def set_for(self, entity: Declared) -> dict[Key, Equation]:
        return {k: v for block in self.chain() for k, v in block.settings.get(entity, {}).items()}


@dataclass(eq=False)
class Application:
    """`apply ID` in an example, with what the report says about each of its two claims."""

    line: Line
    path: Path
    example: Block
    theorem: Block
    about: dict[str, dict[str, Any]]


@dataclass
class Document:
    root: Block
    prefix: str = ""
    title: str = ""
    blocks: list[Block] = field(default_factory=list)
    claims: list[Block | Application] = field(default_factory=list)
    spellings: set[str] = field(default_factory=set)  # of every name, in any block
