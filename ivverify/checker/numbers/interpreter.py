"""The meaning of terms and formulas at given sizes, over any kind of number and of truth.

The checker's `Evaluator` fills in exact numbers. The engines fill in floats, solver terms or
polynomials, so that no second reading of a statement exists.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from itertools import product
from typing import Any, Generic, TypeVar

from ivverify.checker import linalg
from ivverify.checker.errors import (
    MAX_SIZE,
    MAX_STEPS,
    MAX_WORK,
    Unsure,
    confirm,
    pay,
    require,
    visit,
)
from ivverify.checker.linalg import Matrix
from ivverify.checker.long_run import from_some_time, iss_consequences
from ivverify.checker.operators import ENTRYWISE, OPERATORS
from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    ATOMS,
    SPAN,
    Declarations,
    FormulaNode,
    Sort,
    TermNode,
    free_names,
    fresh_name,
    renamed_apart,
    substitute,
    unfold,
)

T = TypeVar("T")

# An int for a size, a step or a mode (from 1), a Matrix, or for a family a list of values:
# position k holds step k, and position i - 1 holds mode i. A function, or a signal of real time,
# is a lambda with no free names. A set is a list of its points.
Value = Any


@dataclass(frozen=True)
class Frame:
    """The sorts and values of the variables in scope."""

    sorts: Mapping[str, Any]
    values: Mapping[str, Value]
    labelled: dict[Hashable, tuple[Any, Matrix]] = field(default_factory=dict)  # worked out

    def bind(self, declarations: Any, values: Iterable[Value]) -> "Frame":
        bound = {name: value for (name, _), value in zip(declarations, values, strict=True)}
        return Frame({**self.sorts, **dict(declarations)}, {**self.values, **bound})


class Interpreter(ABC, Generic[T]):
    """Reads a well-formed statement. Numbers need `+`, `-` and `*`; the rest is abstract."""

    def __init__(self, statement: Statement, values: Mapping[str, Value]) -> None:
        self.statement = statement
        self.top = Frame(dict(statement.variables), values)
        sets = statement.set_states()
        self.states = {state.name: state for state in statement.states if state.name not in sets}
        self.set_states = {state.name: state for state in statement.states if state.name in sets}
        self.flows = {flow.name: flow for flow in statement.flows}
        self.runs: dict[str, list[Matrix | Exception]] = {name: [] for name in self.states}
        self.work = 0

    @abstractmethod
    def number(self, value: Fraction) -> Any: ...

    @abstractmethod
    def entrywise(self, op: str, entry: Any, node: Any) -> Any:
        """`op` is a key of ENTRYWISE."""

    @abstractmethod
    def inverse(self, matrix: Matrix, node: TermNode) -> Matrix: ...

    @abstractmethod
    def rank(self, matrix: Matrix) -> Any: ...

    @abstractmethod
    def spectral_radius(self, matrices: list[Matrix]) -> Any:
        """The joint spectral radius, which for one matrix is its spectral radius."""

    @abstractmethod
    def atom(self, node: FormulaNode, frame: Frame) -> T:
        """A comparison (see `difference`), a definiteness test, `invertible` or `unit`."""

    @abstractmethod
    def conjunction(self, truths: Iterable[T]) -> T: ...

    @abstractmethod
    def negation(self, truth: T) -> T: ...

    @abstractmethod
    def exists(self, declarations: Declarations, body: Any, frame: Frame) -> T:
        """Existence over an infinite range; quantifiers over modes are expanded."""

    def unknown(self, node: Any, frame: Frame) -> T:
        """The truth of a formula that no evaluation can confirm."""
        raise Unsure(f"`{node[0]}` cannot be evaluated")

    def eventually(self, node: Any, frame: Frame) -> T:
        return self.truth(from_some_time(node, self.names(frame)), frame)

    def alive(self, node: Any, frame: Frame) -> T:
        """Whether the solution of the flows exists at the time `node[1]`."""
        return self.unknown(node, frame)

    def flow(self, name: str, time: Any) -> Matrix:
        raise Unsure(f"the solution {name} is not known")

    def integral(self, node: Any, frame: Frame) -> Matrix:
        raise Unsure("the integral is not known")

    def names(self, frame: Frame) -> set[str]:
        """All that are in scope."""
        return {*frame.sorts, *self.states, *self.set_states, *self.flows}

    def member(self, node: Any, frame: Frame) -> T:
        _, point, members = node
        match members:
            case ("var", name) if name == SPAN:
                return self.alive(node, frame)
            case ("var", name, index) if state := self.set_states.get(name):
                step = self.natural(index, frame)
                opened = substitute(state.update, {state.step: step - 1}) if step else state.initial
            case ("var", *_):
                name = fresh_name("point", self.names(frame))
                points, other = self.lookup(members, frame), ("not", ("eq", point, ("var", name)))
                bound = [(name, ("matrix", len(points[0]), 1, "full"))]
                others = (self.truth(other, frame.bind(bound, [column])) for column in points)
                return self.negation(self.conjunction(others))
            case ("named", _, opened, *_):
                pass
            case ("call", *_):
                opened = unfold(members, self.names(frame))
            case _:
                _, ((name, _),), formula = members
                # A set state is read in this frame, so no binder may hide a name of it.
                condition = renamed_apart(substitute(formula, {name: point}), self.names(frame))
                return self.truth(condition, frame)
        return self.truth(("in", point, opened), frame)

    def truth(self, node: Any, frame: Frame) -> T:
        visit()
        match node:
            case ("holds", *_):
                return self.truth(unfold(node, self.names(frame)), frame)
            case ("in", _, _):
                return self.member(node, frame)
            case ("eventually", _, _):
                return self.eventually(node, frame)
            case ("iss", *_):
                necessary = self.truth(iss_consequences(node, self.names(frame)), frame)
                return self.conjunction([necessary, self.unknown(node, frame)])
            case ("rate", *_):
                return self.unknown(node, frame)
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
        require(node[0] in ATOMS, f"{node[0]} is not a formula")
        self.spend(1)
        return self.atom(node, frame)

    def case_by_case(self, declarations: Declarations, body: Any, frame: Frame) -> T | None:
        """An existence over a mode, or over a vector that the body requires to be a unit, which
        have finitely many values. None for any other.
        """
        for position, (name, sort) in enumerate(declarations):
            if free_names(sort) & set(dict(declarations)):
                continue
            if sort[0] == "mode":
                values: Iterable[Value] = self.modes(sort, frame)
            elif ("unit", ("var", name)) in conjuncts(body) and sort[3] == "full":
                values = ([[x] for x in row] for row in self.matrix(("eye", sort[1]), frame))
            else:
                continue
            rest = declarations[:position] + declarations[position + 1 :]
            inner = ("exists", rest, body) if rest else body
            cases = (self.truth(inner, frame.bind([(name, sort)], [value])) for value in values)
            return self.negation(self.conjunction(map(self.negation, cases)))
        return None

    def difference(self, comparison: FormulaNode, frame: Frame) -> Matrix:
        """The larger side minus the smaller, with a plain number spread over every entry."""
        op, left, right = comparison
        a, b = self.matrix(left, frame), self.matrix(right, frame)
        if left[0] == "number":
            a = [[a[0][0]] * len(row) for row in b]
        elif right[0] == "number":
            b = [[b[0][0]] * len(row) for row in a]
        self.spend(len(a) * len(a[0]) - 1)
        return linalg.subtract(b, a) if op in ("le", "lt") else linalg.subtract(a, b)

    def modes(self, sort: Sort, frame: Frame) -> range:
        return range(1, self.natural(sort[1], frame) + 1)

    def natural(self, node: Any, frame: Frame) -> int:
        """The value of a size, a step or a mode."""
        match node:
            case int():
                return node
            case ("plus", *summands):
                return sum(self.natural(summand, frame) for summand in summands)
            case ("monus", a, b):
                return max(self.natural(a, frame) - self.natural(b, frame), 0)
            case ("nth", step, count):
                return self.natural(step, frame) % self.natural(count, frame) + 1
            case ("cols", name, index):
                return len(self.state(name, self.natural(index, frame))[0])
        return int(self.lookup(node, frame))

    def size(self, node: Any, frame: Frame) -> int:
        size = self.natural(node, frame)
        require(size <= MAX_SIZE, f"a size is above the limit of {MAX_SIZE}")
        return size

    def lookup(self, node: Any, frame: Frame) -> Value:
        _, name, *indices = node
        if name in self.states:
            return self.state(name, self.natural(indices[0], frame))
        if name in self.flows:
            return self.flow(name, self.matrix(indices[0], frame)[0][0])
        value = frame.values[name]
        for index, sort in zip(indices, frame.sorts[name][2:], strict=False):
            value = self.select(name, value, index, sort, frame)
        return value

    def select(self, name: str, family: Value, index: Any, sort: Sort, frame: Frame) -> Value:
        """The member of a family at one index."""
        if sort[0] in ("matrix", "time"):
            return self.apply(family, self.matrix(index, frame))
        confirm(isinstance(family, list | dict), f"{name} has no list of values")
        position = self.natural(index, frame) - (sort[0] == "mode")
        require(position < len(family), f"no value is given for {name} at step {position}")
        return family[position]

    def apply(self, function: Value, argument: Matrix) -> Value:
        confirm(isinstance(function, tuple) and function[0] == "lambda", "a function is left open")
        return self.matrix(function[2], self.top.bind(function[1], [argument]))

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
        pay(work)
        self.work += work
        require(self.work <= MAX_WORK, f"evaluation takes more than {MAX_WORK} operations")

    def matrix(self, node: Any, frame: Frame) -> Matrix:
        match node:
            case ("var", *_):
                return list(self.lookup(node, frame))
            case ("named" | "call" as op, label, *rest):
                key = (label, *rest[1:]) if op == "named" else id(node)
                if key not in frame.labelled or frame.labelled[key][0] != node:
                    term = rest[0] if op == "named" else unfold(node, self.names(frame))
                    frame.labelled[key] = node, self.matrix(term, frame)
                return frame.labelled[key][1]
            case ("integral", *_):
                return self.integral(node, frame)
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
                return self.diagonal([self.number(Fraction(1))] * self.size(n, frame))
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

    def _operation(self, node: TermNode, a: Matrix, *others: Matrix) -> Matrix:
        self.spend(max(len(m) * len(m[0]) for m in (a, *others)))
        return OPERATORS[node[0]].value(self, node, a, *others)

    def matrix_function(self, node: Any, *operands: Matrix) -> Matrix:
        """`expm`, `care` and the like, whose entries are no polynomials in the operands'."""
        raise Unsure(f"`{node[0]}` cannot be evaluated")

    def entry_function(self, op: str, x: Any, node: TermNode) -> Any:
        """A function with a kink at 0 is made from the absolute value."""
        slopes = ENTRYWISE[op].slopes
        if slopes is None or op == "abs":
            return self.entrywise(op, x, node)
        size = self.entrywise("abs", x, node)
        return self.number(Fraction(1, 2)) * (size + x if sum(slopes) > 0 else size - x)

    def multiply(self, a: Matrix, b: Matrix) -> Matrix:
        self.spend(len(a) * len(b) * len(b[0]))
        return linalg.multiply(a, b)

    def largest(self, entries: list[Any], node: Any) -> Any:
        return reduce(lambda x, y: x + self.entry_function("pos", y - x, node), entries)

    def _charcoef(self, a: Matrix, index: int) -> Any:
        """The coefficient of s^(n - index) in det(s I - A), by Faddeev and LeVerrier."""
        coefficient, horner = self.number(Fraction(1)), self._filled(0, len(a), len(a))
        for k in range(1, min(index, len(a) + 1) + 1):
            self.spend(len(a) ** 3)
            horner = linalg.multiply(a, linalg.add(horner, self.diagonal([coefficient] * len(a))))
            coefficient = self.number(Fraction(-1, k)) * linalg.trace(horner)
        return coefficient

    def _filled(self, value: int, rows: int = 1, cols: int = 1) -> Matrix:
        self.spend(rows * cols)
        return [[self.number(Fraction(value))] * cols for _ in range(rows)]

    def diagonal(self, entries: list[Any]) -> Matrix:
        self.spend(len(entries) ** 2)
        return linalg.diagonal_matrix(entries, self.number(Fraction(0)))


def conjuncts(formula: Any) -> Iterator[Any]:
    """Formulas whose conjunction is this one."""
    match formula:
        case ("and", *parts):
            pass
        case ("not", ("not", inner)):
            parts = [inner]
        case ("not", ("or", *options)):
            parts = [("not", option) for option in options]
        case ("not", ("implies", premise, result)):
            parts = [premise, ("not", result)]
        case _:
            yield formula
            return
    for part in parts:
        yield from conjuncts(part)
