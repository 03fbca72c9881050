"""The variables of a statement as inputs of a circuit. Each is made when it is first read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from ivverify.checker.numbers.interpreter import Frame, Value
from ivverify.checker.terms import Node
from ivverify.search.ground.circuit import Circuit, Wire

Point = Mapping[int, Fraction]  # a value for input gates; one that is left out is 0
Indices = tuple[int, ...]


class Entry(NamedTuple):
    """The label of an input: which entry of which variable it is."""

    name: str
    indices: Indices
    row: int
    column: int
    shape: tuple[int, int]
    structure: str


class Slot(NamedTuple):
    """One choice of a mode, such as a switching signal's at one step."""

    name: str
    indices: Indices
    modes: int


@dataclass(eq=False)
class Unknown:
    """A matrix, a mode, or a family of either. A range of None is that of the steps."""

    name: str
    shape: Indices  # rows and columns, or the number of modes alone
    structure: str
    ranges: tuple[int | None, ...]
    members: dict[Indices, Value] = field(default_factory=dict)

    def at(self, indices: Indices, circuit: Circuit, mode_of: Callable[[Slot], int]) -> Value:
        if indices not in self.members:
            if len(self.shape) == 1:
                self.members[indices] = mode_of(Slot(self.name, indices, self.shape[0]))
            else:
                self.members[indices] = self._inputs(indices, circuit)
        return self.members[indices]

    def _inputs(self, indices: Indices, circuit: Circuit) -> list[list[Wire]]:
        rows, cols = self.shape
        matrix = [[circuit.zero] * cols for _ in range(rows)]
        for i in range(rows):
            for j in range(cols):
                if self.structure == "full" or i == j or (self.structure == "symmetric" and i < j):
                    entry = Entry(self.name, indices, i, j, (rows, cols), self.structure)
                    matrix[i][j] = circuit.input(entry)
                elif self.structure == "symmetric":
                    matrix[i][j] = matrix[j][i]
        return matrix

    def value(self, point: Point, indices: Indices = ()) -> Value:
        """The variable's value at a point, as the checker takes it."""
        depth = len(indices)
        if depth < len(self.ranges):
            count = self.ranges[depth]
            last = max((read[depth] for read in self.members), default=0)
            positions = range(last + 1) if count is None else range(1, count + 1)
            return [self.value(point, (*indices, position)) for position in positions]
        if len(self.shape) == 1:
            return self.members.get(indices, 1)
        if indices not in self.members:
            return [[Fraction(0)] * self.shape[1] for _ in range(self.shape[0])]
        rows = self.members[indices]
        return [[x.constant or point.get(x.gate, Fraction(0)) for x in row] for row in rows]


@dataclass(eq=False)
class Quantifier:
    """The variables that one `exists` of the statement binds, at one place in the run."""

    body: Node
    place: dict[str, int]  # the steps, modes and sizes in scope there
    bound: dict[str, Unknown | int]

    def is_at(self, body: Node, frame: Frame) -> bool:
        return self.place.items() <= discrete_values(frame).items() and self.body == body

    def inputs(self) -> list[int]:
        unknowns = (u for u in self.bound.values() if isinstance(u, Unknown) and u.shape[1:])
        wires = (x for u in unknowns for m in u.members.values() for row in m for x in row)
        return sorted({x.gate for x in wires if x.constant is None})


def discrete_values(frame: Frame) -> dict[str, int]:
    return {name: value for name, value in frame.values.items() if isinstance(value, int)}


def values_at(variables: Mapping[str, Any], point: Point) -> dict[str, Value]:
    return {name: v.value(point) if isinstance(v, Unknown) else v for name, v in variables.items()}
