"""The variables of a statement as inputs of a circuit. Each is made when it is first read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from ivverify.checker import linalg
from ivverify.checker.numbers.interpreter import Frame, Value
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

    body: Any
    place: dict[str, int]  # the steps, modes and sizes in scope there
    bound: dict[str, Unknown | int]

    def is_at(self, body: Any, frame: Frame) -> bool:
        return self.place.items() <= discrete_values(frame).items() and self.body == body

    def inputs(self) -> list[int]:
        unknowns = (u for u in self.bound.values() if isinstance(u, Unknown) and u.shape[1:])
        wires = (x for u in unknowns for m in u.members.values() for row in m for x in row)
        return sorted({x.gate for x in wires if x.constant is None})


def discrete_values(frame: Frame) -> dict[str, int]:
    return {name: value for name, value in frame.values.items() if isinstance(value, int)}


def values_at(variables: Mapping[str, Any], point: Point) -> dict[str, Value]:
    return {name: v.value(point) if isinstance(v, Unknown) else v for name, v in variables.items()}


@dataclass(eq=False)
class Signal(Unknown):
    """A signal that repeats after a prefix. One that `ramps` also moves by a fixed amount in each
    period. In real time it is constant on pieces of equal length, and the period is 1.
    """

    prefix: int = 0
    period: int = 1
    piece: Fraction | None = None
    ramps: bool = False
    vanishes: bool = False  # it is 0 after the prefix
    last: int | None = None  # on a finite run, the last step that has been read

    def at(self, indices: Indices, circuit: Circuit, mode_of: Callable[[Slot], int]) -> Value:
        place = self.ranges.index(None)
        time: Any = indices[place]
        step = time // self.piece if self.piece else time
        cycles, position = divmod(step - self.prefix, self.period)
        self.last = None if self.last is None else max(self.last, step)

        def member(index: int) -> Value:
            return Unknown.at(
                self, (*indices[:place], index, *indices[place + 1 :]), circuit, mode_of
            )

        if cycles < 0:
            return member(step)
        if self.vanishes:
            return [[circuit.zero] * self.shape[1] for _ in range(self.shape[0])]
        if not self.ramps or place + 1 < len(indices):
            return member(self.prefix + position)
        moved = circuit.number(Fraction(time if self.piece else cycles))
        slope = member(self.prefix + self.period + position)
        return linalg.add(member(self.prefix + position), linalg.scale(moved, slope))

    def value(self, point: Point, indices: Indices = ()) -> Value:
        if self.ranges[len(indices) :][:1] != (None,):
            return super().value(point, indices)
        steps = range(self.prefix + 2 * self.period)
        values = [self.value(point, (*indices, step)) for step in steps]
        first, cycle = values[: self.prefix], values[self.prefix : self.prefix + self.period]
        if self.last is not None:
            return (first + cycle * (self.last + 1))[: self.last + 1]
        if self.ramps and len(indices) + 1 == len(self.ranges):
            rate = "0" if self.piece else "1"
            cycle = [
                {"terms": [[0, rate, c], [1, rate, d]]} if any(map(any, d)) else c
                for c, d in zip(cycle, values[-self.period :], strict=True)
            ]
        while first and first[-1] == cycle[-1] and not self.ramps:  # the cycle began earlier
            cycle = [first.pop(), *cycle[:-1]]
        if self.piece:
            return {
                "until": [self.piece * (i + 1) for i in range(len(first))],
                "pieces": first + cycle,
            }
        return {
            "first": first,
            "cycle": cycle[:1] if cycle.count(cycle[0]) == len(cycle) else cycle,
        }


@dataclass(eq=False)
class Points(Unknown):
    """A finite set. The last range counts its points."""

    def at(self, indices: Indices, circuit: Circuit, mode_of: Callable[[Slot], int]) -> Value:
        count = self.ranges[-1] or 0
        return [Unknown.at(self, (*indices, i), circuit, mode_of) for i in range(1, count + 1)]


@dataclass(eq=False)
class Function(Unknown):
    """f(a) = F a + G |a| + c, held as the matrix [F G c], or as [F c] if it has no kink."""

    inputs: int = 1

    def value(self, point: Point, indices: Indices = ()) -> Value:
        weights = super().value(point, indices)
        if len(indices) < len(self.ranges):
            return weights
        n, a = self.inputs, ("var", "_a")
        parts = [(slice(n), a), (slice(n, -1), ("abs", a)), (slice(-1, None), None)]
        terms: list[Any] = []
        for columns, factor in parts:
            block = ("const", tuple(tuple(row[columns]) for row in weights))
            if any(map(any, block[1])) or not (terms or factor):
                terms.append(("mul", block, factor) if factor else block)
        body = reduce(lambda x, y: ("add", x, y), terms)
        return ("lambda", (("_a", ("matrix", n, 1, "full")),), body)
