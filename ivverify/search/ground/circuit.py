"""Scalar arithmetic, recorded as a list of gates. A gate is `(operation, *operand gates)`."""

from __future__ import annotations

import json
from collections.abc import Iterable
from fractions import Fraction
from random import Random
from typing import Any, NamedTuple

Gate = tuple[Any, ...]
Guard = tuple[str, int]  # a literal that must hold for a value to be defined

MAX_GATES = 60_000
_PRIME = 2**127 - 1
_NO_GUARDS: frozenset[Guard] = frozenset()


class TooLarge(Exception):
    """The statement at these sizes has more gates than a search can work with."""


class Call(NamedTuple):
    """One entry of a function of matrices, such as `care`, as the operation of a gate."""

    function: str
    shapes: list[tuple[int, int]]
    row: int
    column: int

    @property
    def name(self) -> str:
        return json.dumps(self)

    @staticmethod
    def named(name: str) -> Call | None:
        return Call(*json.loads(name)) if name[0] == "[" else None


class Wire:
    """A number in a circuit: a `constant`, or else the output of a gate."""

    __slots__ = ("_gate", "circuit", "constant", "guards")

    def __init__(
        self,
        circuit: Circuit,
        gate: int | None,
        constant: Fraction | None = None,
        guards: frozenset[Guard] = _NO_GUARDS,
    ) -> None:
        self.circuit, self._gate, self.constant, self.guards = circuit, gate, constant, guards

    @property
    def gate(self) -> int:
        if self._gate is None:
            self._gate = self.circuit.constant_gate(self.constant or Fraction(0))
        return self._gate

    def guarded(self, guards: frozenset[Guard]) -> Wire:
        if not guards:
            return self
        return Wire(self.circuit, self._gate, self.constant, self.guards | guards)

    def __add__(self, other: Wire) -> Wire:
        a, b = self.constant, other.constant
        if a is not None:
            if b is not None:
                return self._folded(a + b, other)
            if not a:
                return other.guarded(self.guards)
        elif b is not None and not b:
            return self.guarded(other.guards)
        return self.circuit.apply("add", self, other)

    def __sub__(self, other: Wire) -> Wire:
        a, b = self.constant, other.constant
        if b is not None:
            if a is not None:
                return self._folded(a - b, other)
            if not b:
                return self.guarded(other.guards)
        return self.circuit.apply("sub", self, other)

    def __mul__(self, other: Wire) -> Wire:
        a, b = self.constant, other.constant
        if a is not None and b is not None:
            return self._folded(a * b, other)
        if a is not None and (not a or a == 1):
            return other.guarded(self.guards) if a else self.guarded(other.guards)
        if b is not None and (not b or b == 1):
            return self.guarded(other.guards) if b else other.guarded(self.guards)
        return self.circuit.apply("mul", self, other)

    def _folded(self, value: Fraction, other: Wire) -> Wire:
        return Wire(self.circuit, None, value, self.guards).guarded(other.guards)


class Circuit:
    """Gates in the order of evaluation. Each is made once.

    Besides add, sub, mul and the entrywise functions there are `recip`, and `rank` and `radius`
    of a flattened matrix or list of matrices, whose row length is in `widths`.

    With `merge`, gates that agree at a random point modulo a large prime are taken to be equal,
    so that a polynomial identity collapses to 0. That suits a search, but no verdict rests on it.
    """

    def __init__(self, merge: bool) -> None:
        self.gates: list[Gate] = []
        self.depths: list[int] = []
        self.constants: dict[int, Fraction] = {}
        self.widths: dict[int, int] = {}
        self.inputs: dict[int, Any] = {}  # each input's label
        self._merge = merge
        self._known: dict[Any, int] = {}
        self._residues: list[int] = []
        self._random = Random(0)
        self.zero, self.one = self.number(Fraction(0)), self.number(Fraction(1))
        for value in (0, 1, -1):
            self.constant_gate(Fraction(value))

    def number(self, value: Fraction) -> Wire:
        return Wire(self, None, value)

    def constant_gate(self, value: Fraction) -> int:
        key = ("const", value.numerator, value.denominator)
        if key not in self._known:
            residue = value.numerator * pow(value.denominator, -1, _PRIME) % _PRIME
            self.constants[self._add(key, ("const",), residue)] = value
        return self._known[key]

    def wire(self, gate: int) -> Wire:
        return Wire(self, gate, self.constants.get(gate))

    def input(self, label: Any) -> Wire:
        wire = self.auxiliary()
        self.inputs[wire.gate] = label
        return wire

    def auxiliary(self) -> Wire:
        """An input that stands for no variable of the statement."""
        return Wire(self, self._add(("input", len(self.gates)), ("input",), None))

    def apply(self, op: str, *operands: Wire, width: int = 0) -> Wire:
        gates = [operand.gate for operand in operands]
        guards = operands[0].guards
        for operand in operands[1:]:
            if operand.guards:
                guards = guards | operand.guards
        if op in ("add", "mul"):
            gates.sort()
        key = (op, width, *gates)
        gate = self._known.get(key)
        if gate is None:
            residue = self._residue(op, gates) if self._merge else None
            gate = self._known.get(residue)
            if gate is None:
                gate = self._add(key, (op, *gates), residue)
                if width:
                    self.widths[gate] = width
        return Wire(self, gate, self.constants.get(gate), guards)

    def _residue(self, op: str, gates: list[int]) -> int | None:
        a, b = self._residues[gates[0]], self._residues[gates[-1]]
        if op == "mul":
            return a * b % _PRIME
        if op == "add":
            return (a + b) % _PRIME
        if op == "sub":
            return (a - b) % _PRIME
        return pow(a, -1, _PRIME) if op == "recip" and a else None

    def _add(self, key: Any, gate: Gate, residue: int | None) -> int:
        index = len(self.gates)
        if index >= MAX_GATES:
            raise TooLarge
        self.gates.append(gate)
        self.depths.append(1 + max([self.depths[g] for g in gate[1:]], default=-1))
        self._known[key] = index
        if self._merge:
            self._residues.append(self._random.randrange(_PRIME) if residue is None else residue)
            self._known[self._residues[-1]] = index
        return index

    def cone(self, outputs: Iterable[int]) -> list[int]:
        """The gates that the outputs depend on, in the order of evaluation."""
        seen, pending = set(), list(outputs)
        while pending:
            gate = pending.pop()
            if gate not in seen:
                seen.add(gate)
                pending += self.gates[gate][1:]
        return sorted(seen)
