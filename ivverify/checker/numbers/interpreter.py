"""The meaning of terms and formulas at given sizes, over any kind of number and of truth.

The checker's `Evaluator` fills in exact numbers. The engines fill in floats, solver terms or
polynomials, so that no second reading of a statement exists.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from typing import Any, Generic, TypeVar

from ivverify.checker import linalg
from ivverify.checker.errors import MAX_SIZE, MAX_STEPS, MAX_WORK, Rejected, require, visit
from ivverify.checker.linalg import Matrix
from ivverify.checker.statement import Statement
from ivverify.checker.terms import ENTRYWISE, Node

T = TypeVar("T")

# An int for a size, a step or a mode (from 1), a Matrix, or for a family a list of values:
# position k holds step k, and position i - 1 holds mode i.
Value = Any


@dataclass(frozen=True)
class Frame:
    """The sorts and values of the variables in scope."""

    sorts: Mapping[str, Node]
    values: Mapping[str, Value]
    labelled: dict[Node, Matrix] = field(default_factory=dict)

    def bind(self, declarations: Node, values: Iterable[Value]) -> "Frame":
        bound = {name: value for (name, _), value in zip(declarations, values, strict=True)}
        return Frame({**self.sorts, **dict(declarations)}, {**self.values, **bound})


class Interpreter(ABC, Generic[T]):
    """Reads a well-formed statement. Numbers need `+`, `-` and `*`; the rest is abstract."""

    def __init__(self, statement: Statement, values: Mapping[str, Value]) -> None:
        self.statement = statement
        self.top = Frame(dict(statement.variables), values)
        self.states = {state.name: state for state in statement.states}
        self.runs: dict[str, list[Matrix | Exception]] = {name: [] for name in self.states}
        self.work = 0

    @abstractmethod
    def number(self, value: Fraction) -> Any: ...

    @abstractmethod
    def entrywise(self, op: str, entry: Any, node: Node) -> Any:
        """`op` is abs, sign, sqrt, log, sin or cos."""

    @abstractmethod
    def inverse(self, matrix: Matrix, node: Node) -> Matrix: ...

    @abstractmethod
    def rank(self, matrix: Matrix) -> Any: ...

    @abstractmethod
    def spectral_radius(self, matrices: list[Matrix]) -> Any:
        """The joint spectral radius, which for one matrix is its spectral radius."""

    @abstractmethod
    def atom(self, node: Node, frame: Frame) -> T:
        """A comparison (see `difference`), a definiteness test, `invertible` or `unit`."""

    @abstractmethod
    def conjunction(self, truths: Iterable[T]) -> T: ...

    @abstractmethod
    def negation(self, truth: T) -> T: ...

    @abstractmethod
    def exists(self, declarations: Node, body: Node, frame: Frame) -> T:
        """Existence over an infinite range; quantifiers over modes are expanded."""

    def truth(self, node: Node, frame: Frame) -> T:
        visit()
        match node:
            case ("and", *formulas):
                return self.conjunction(self.truth(formula, frame) for formula in formulas)
            case ("not", formula):
                return self.negation(self.truth(formula, frame))
            case ("or", *formulas):
                return self.truth(("not", ("and", *(("not", f) for f in formulas))), frame)
            case ("implies", premise, result):
                return self.truth(("or", ("not", premise), result), frame)
            case ("iff", a, b):
                return self.truth(("and", ("implies", a, b), ("implies", b, a)), frame)
            case ("always", bound, body, gap, last):
                steps = range(self.natural(last, frame) - gap + 1)
                return self.conjunction(self.truth(body, frame.bind(bound, [k])) for k in steps)
            case ("forall", bound, body) if all(sort[0] == "mode" for _, sort in bound):
                cases = product(*(self.modes(sort, frame) for _, sort in bound))
                return self.conjunction(self.truth(body, frame.bind(bound, c)) for c in cases)
            case ("exists", bound, body) if any(sort[0] != "mode" for _, sort in bound):
                return self.exists(bound, body, frame)
            case ("forall" | "exists" as op, bound, body):
                dual = "exists" if op == "forall" else "forall"
                return self.truth(("not", (dual, bound, ("not", body))), frame)
        self.spend(1)
        return self.atom(node, frame)

    def difference(self, comparison: Node, frame: Frame) -> Matrix:
        """The larger side minus the smaller, with a plain number spread over every entry."""
        op, left, right = comparison
        a, b = self.matrix(left, frame), self.matrix(right, frame)
        if left[0] == "number":
            a = [[a[0][0]] * len(row) for row in b]
        elif right[0] == "number":
            b = [[b[0][0]] * len(row) for row in a]
        self.spend(len(a) * len(a[0]) - 1)
        return linalg.subtract(b, a) if op in ("le", "lt") else linalg.subtract(a, b)

    def modes(self, sort: Node, frame: Frame) -> range:
        return range(1, self.natural(sort[1], frame) + 1)

    def natural(self, node: Node, frame: Frame) -> int:
        """The value of a size, a step or a mode."""
        match node:
            case int():
                return node
            case ("plus", *summands):
                return sum(self.natural(summand, frame) for summand in summands)
            case ("cols", name, index):
                return len(self.state(name, self.natural(index, frame))[0])
        return int(self.lookup(node, frame))

    def size(self, node: Node, frame: Frame) -> int:
        size = self.natural(node, frame)
        require(size <= MAX_SIZE, f"a size is above the limit of {MAX_SIZE}")
        return size

    def lookup(self, node: Node, frame: Frame) -> Value:
        _, name, *indices = node
        if name in self.states:
            return self.state(name, self.natural(indices[0], frame))
        value = frame.values[name]
        for index, sort in zip(indices, frame.sorts[name][2:], strict=False):
            position = self.natural(index, frame) - (sort[0] == "mode")
            require(position < len(value), f"no value is given for {name} at step {position}")
            value = value[position]
        return value

    def state(self, name: str, step: int) -> Matrix:
        """All states advance together, so that the depth of a run costs no recursion."""
        require(step <= MAX_STEPS, f"a run is longer than the limit of {MAX_STEPS} steps")
        while len(self.runs[name]) <= step:
            k = len(self.runs[name])
            for state in self.states.values():
                frame = self.top.bind([(state.step, ("step",))], [k - 1])
                try:
                    self.runs[state.name].append(
                        self.matrix(state.update if k else state.initial, frame)
                    )
                except ArithmeticError as error:  # it matters only if this state is read
                    self.runs[state.name].append(error)
        value = self.runs[name][step]
        if isinstance(value, Exception):
            raise value
        return value

    def spend(self, work: int) -> None:
        self.work += work
        require(self.work <= MAX_WORK, f"evaluation takes more than {MAX_WORK} operations")

    def matrix(self, node: Node, frame: Frame) -> Matrix:
        match node:
            case ("var", *_):
                return list(self.lookup(node, frame))
            case ("named", label, term, *indices):
                key = (label, *indices)
                if key not in frame.labelled:
                    frame.labelled[key] = self.matrix(term, frame)
                return frame.labelled[key]
            case ("number", value):
                return [[self.number(value)]]
            case ("const", rows):
                self.spend(len(rows) * len(rows[0]) // 16)
                return [[self.number(value) for value in row] for row in rows]
            case ("count", natural):
                return self._filled(self.natural(natural, frame))
            case ("differs", a, b):
                return self._filled(int(self.natural(a, frame) != self.natural(b, frame)))
            case ("zeros" | "ones" as op, r, c):
                return self._filled(int(op == "ones"), self.size(r, frame), self.size(c, frame))
            case ("eye", n):
                return self._diagonal([self.number(Fraction(1))] * self.size(n, frame))
            case ("block", *rows):
                blocks = [[self.matrix(term, frame) for term in row[1:]] for row in rows]
                lines = [line for row in blocks for line in zip(*row, strict=True)]
                self.spend(len(lines) * sum(map(len, lines[0])))
                return [[x for piece in line for x in piece] for line in lines]
            case ("slice", term, r0, r1, c0, c1):
                return [row[c0:c1] for row in self.matrix(term, frame)[r0:r1]]
            case ("table", mode, *terms):
                return self.matrix(terms[self.natural(mode, frame) - 1], frame)
            case ("charcoef", term, index):
                return [[self._charcoef(self.matrix(term, frame), self.natural(index, frame))]]
            case ("jsr", bound, term):
                modes = self.modes(bound[0][1], frame)
                self.spend(len(modes))
                members = [self.matrix(term, frame.bind(bound, [i])) for i in modes]
                return [[self.spectral_radius(members)]]
            case ("fold", bound, update, initial, count):
                result = self.matrix(initial, frame)
                for step in range(self.natural(count, frame)):
                    self.spend(1)
                    result = self.matrix(update, frame.bind(bound, [step, result]))
                return result
        return self._operation(node, *(self.matrix(term, frame) for term in node[1:]))

    def _operation(self, node: Node, a: Matrix, b: Any = None) -> Matrix:
        self.spend(len(a) * len(a[0]) * (len(b[0]) if b else 1))
        match node[0]:
            case "add":
                return linalg.add(a, b)
            case "sub":
                return linalg.subtract(a, b)
            case "mul":
                return linalg.multiply(a, b)
            case "scale":
                return linalg.scale(a[0][0], b)
            case "div":
                return linalg.scale(self.inverse(b, node)[0][0], a)
            case "minus":
                return linalg.scale(self.number(Fraction(-1)), a)
            case "transpose":
                return linalg.transpose(a)
            case "inv":
                return self.inverse(a, node)
            case "diag":
                return self._diagonal([row[0] for row in a])
            case "diagonal":
                return [[row[i]] for i, row in enumerate(a)]
            case "trace":
                return [[linalg.trace(a)]]
            case "rank":
                return [[self.rank(a)]]
            case "rho":
                return [[self.spectral_radius([a])]]
            case op if op in ENTRYWISE:
                return [[self.entry_function(op, x, node) for x in row] for row in a]
        raise Rejected(f"{node[0]} is not an operation")

    def entry_function(self, op: str, x: Any, node: Node) -> Any:
        if op not in ("pos", "neg"):
            return self.entrywise(op, x, node)
        size = self.entrywise("abs", x, node)
        return self.number(Fraction(1, 2)) * (size + x if op == "pos" else size - x)

    def _charcoef(self, a: Matrix, index: int) -> Any:
        """The coefficient of s^(n - index) in det(s I - A), by Faddeev and LeVerrier."""
        coefficient, horner = self.number(Fraction(1)), self._filled(0, len(a), len(a))
        for k in range(1, min(index, len(a) + 1) + 1):
            self.spend(len(a) ** 3)
            horner = linalg.multiply(a, linalg.add(horner, self._diagonal([coefficient] * len(a))))
            coefficient = self.number(Fraction(-1, k)) * linalg.trace(horner)
        return coefficient

    def _filled(self, value: int, rows: int = 1, cols: int = 1) -> Matrix:
        self.spend(rows * cols)
        return [[self.number(Fraction(value))] * cols for _ in range(rows)]

    def _diagonal(self, entries: list[Any]) -> Matrix:
        self.spend(len(entries) ** 2)
        return linalg.diagonal_matrix(entries, self.number(Fraction(0)))
