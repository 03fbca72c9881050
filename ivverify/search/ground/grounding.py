"""The checker's interpreter, run on wires: it turns a statement into formulas over gates."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import combinations
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.interpreter import Frame, Interpreter, Value
from ivverify.checker.operators import ENTRYWISE, OPERATORS
from ivverify.checker.sizes import ONE
from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    COMPARISONS,
    Declarations,
    FormulaNode,
    TermNode,
)
from ivverify.language.renderings import exact_value
from ivverify.search.ground.circuit import Call, Circuit, Guard, TooLarge, Wire
from ivverify.search.ground.formulas import (
    FALSE,
    TRUE,
    Formula,
    Outcomes,
    all_of,
    any_of,
    denial,
    has_sign,
    quantified,
)
from ivverify.search.ground.unknowns import (
    Point,
    Quantifier,
    Slot,
    Unknown,
    discrete_values,
    values_at,
)

Sizes = Mapping[str, int]  # a value for each dimension and each integer of a statement

LARGEST_BOUND_INTEGER = 3
LARGEST_BOUND_DIMENSION = 2
MOST_OPERATIONS = 150_000


class Grounding(Interpreter[Outcomes]):
    """A statement at given sizes and modes. Printed numbers are taken as printed.

    A quantifier over integers or dimensions is cut down to the small ones.
    """

    def __init__(
        self, statement: Statement, sizes: Sizes, mode_of: Callable[[Slot], int], merge: bool = True
    ) -> None:
        self.circuit = Circuit(merge)
        self.sizes = dict(sizes)
        self.chosen: dict[Slot, int] = {}
        self.asymmetries: list[Formula] = []
        self._mode_of = mode_of
        self.variables: dict[str, Any] = dict(sizes)
        super().__init__(statement, self.variables)
        for name, sort in statement.variables:
            if sort[0] == "mode":
                self.variables[name] = self._choose(Slot(name, (), self.size(sort[1], self.top)))
            elif name not in sizes:
                self.variables[name] = self._unknown(name, sort, self.top)
        for printed in statement.printed:
            self.variables[printed.name].members[()] = self.matrix(
                ("const", printed.center), self.top
            )
        self.hypotheses = [self.truth(h, self.top) for h in statement.hypotheses]
        self.conclusion = self.truth(statement.conclusion, self.top)
        self.assumed = all_of(hypothesis.holds for hypothesis in self.hypotheses)

    def values(self, point: Point) -> dict[str, Value]:
        """A value for each variable of the statement."""
        values = values_at(self.variables, point)
        values |= {p.name: list(map(list, p.center)) for p in self.statement.printed}
        return {name: values[name] for name, _ in self.statement.variables}

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > MOST_OPERATIONS:
            raise TooLarge

    def _choose(self, slot: Slot) -> int:
        return self.chosen.setdefault(slot, self._mode_of(slot))

    def _unknown(self, name: str, sort: Any, frame: Frame) -> Unknown:
        member, indices = (sort[1], sort[2:]) if sort[0] == "family" else (sort, ())
        ranges = tuple(self.size(i[1], frame) if i[0] == "mode" else None for i in indices)
        shape = tuple(self.size(size, frame) for size in member[1:3])
        return Unknown(name, shape, member[3] if member[0] == "matrix" else "", ranges)

    def lookup(self, node: Any, frame: Frame) -> Value:
        unknown = frame.values.get(node[1])
        if not isinstance(unknown, Unknown):
            return super().lookup(node, frame)
        indices = tuple(self.natural(index, frame) for index in node[2:])
        return unknown.at(indices, self.circuit, self._choose)

    def matrix(self, node: Any, frame: Frame) -> Matrix:
        result = super().matrix(node, frame)
        if node[0] in ("slice", "diagonal", "trace", "charcoef"):
            # A matrix with one undefined entry has no value, even if that entry is dropped.
            guards = _guards(self.matrix(node[1], frame))
            return [[x.guarded(guards) for x in row] for row in result]
        return result

    def number(self, value: Fraction) -> Wire:
        return Wire(self.circuit, None, value)

    def entrywise(self, op: str, entry: Wire, node: Any) -> Wire:
        value = None if entry.constant is None else exact_value(op, entry.constant)
        if value is not None:
            return self.number(value).guarded(entry.guards)
        domain = ENTRYWISE[op].domain
        result = self.circuit.apply(op, entry)
        return result.guarded(frozenset([(domain, entry.gate)])) if domain else result

    def inverse(self, matrix: Matrix, node: TermNode) -> Matrix:
        adjugate, determinant = self.adjugate(matrix)
        factor = self.entrywise("recip", determinant, node).guarded(_guards(matrix))
        return linalg.scale(factor, adjugate)

    def adjugate(self, a: Matrix) -> tuple[Matrix, Wire]:
        """The adjugate and the determinant, with no division, by Faddeev and LeVerrier."""
        horner, n = self.diagonal([self.circuit.one] * len(a)), len(a)
        for k in range(1, n):
            moved = linalg.multiply(a, horner)
            shift = self.number(Fraction(1, k)) * linalg.trace(moved)
            horner = linalg.subtract(self.diagonal([shift] * n), moved)
        return horner, linalg.total([a[0][j] * horner[j][0] for j in range(n)])

    def rank(self, matrix: Matrix) -> Wire:
        if (known := _constants(matrix)) is not None:
            return self.number(Fraction(linalg.rank(known))).guarded(_guards(matrix))
        return self.circuit.apply("rank", *_flat(matrix), width=len(matrix[0]))

    def spectral_radius(self, matrices: list[Matrix]) -> Wire:
        entries = [x for matrix in matrices for x in _flat(matrix)]
        if len(entries) == 1:
            return self.entrywise("abs", entries[0], None)
        return self.circuit.apply("radius", *entries, width=len(matrices[0]))

    def matrix_function(self, node: Any, *operands: Matrix) -> Matrix:
        """A gate for each entry. Its name holds the function, the shapes and the entry's place."""
        op, a = node[0], operands[0]
        if op == "abscissa" and len(a) == 1:
            return a
        if op == "expm":
            return self._exponential(a)
        shapes = [(len(m), len(m[0])) for m in operands]
        rows, cols = OPERATORS[op].shape(*((ONE * r, ONE * c) for r, c in shapes)) or ((), ())
        entries = [x for matrix in operands for x in _flat(matrix)]
        return [
            [
                self.circuit.apply(Call(op, shapes, i, j).name, *entries, width=len(a))
                for j in range(len(cols))
            ]
            for i in range(len(rows))
        ]

    def _exponential(self, a: Matrix) -> Matrix:
        """Nearly, by scaling and squaring."""
        result = identity = self.diagonal([self.circuit.one] * len(a))
        for k in range(6, 0, -1):
            step = linalg.scale(self.number(Fraction(1, 32 * k)), self.multiply(a, result))
            result = linalg.add(identity, step)
        for _ in range(5):
            result = self.multiply(result, result)
        return result

    def compare(self, op: str, x: Wire) -> Formula:
        if x.constant is not None:
            return TRUE if has_sign(op, x.constant) else FALSE
        return (op, x.gate)

    def atom(self, node: FormulaNode, frame: Frame) -> Outcomes:
        op = node[0]
        a = self.difference(node, frame) if op in COMPARISONS else self.matrix(node[1], frame)
        needs = [self._guard(guard) for guard in sorted(_guards(a))]
        if op in COMPARISONS:
            sign = {"le": "ge", "lt": "gt"}.get(op, op)
            truth = self.every(self.compare(sign, x) for x in _flat(a))
        elif op == "invertible":
            truth = self.every([self.compare("ne", self.adjugate(a)[1])])
        elif op == "unit":
            units = self.diagonal([self.circuit.one] * len(a))
            gaps = (linalg.subtract([_flat(a)], [unit])[0] for unit in units)
            truth = self.disjunction(self.every(self.compare("eq", x) for x in g) for g in gaps)
        else:
            pairs = combinations(range(len(a)), 2)
            mirrored = [self.compare("eq", a[i][j] - a[j][i]) for i, j in pairs]
            self.asymmetries += [denial(equal) for equal in mirrored if equal != TRUE]
            needs += mirrored
            truth = self._definite(op, a)
        defined, undefined, _ = self.every(needs)
        return Outcomes(all_of([defined, truth.holds]), all_of([defined, truth.fails]), undefined)

    def _guard(self, guard: Guard) -> Formula:
        op, gate = guard
        return self.compare(op, self.circuit.wire(gate))

    def _definite(self, op: str, a: Matrix) -> Outcomes:
        strict = op in ("posdef", "negdef")
        if op in ("nsd", "negdef"):
            a = linalg.scale(self.number(Fraction(-1)), a)
        if len(blocks := _diagonal_blocks(a)) > 1:
            return self.conjunction(
                self._definite("posdef" if strict else "psd", b) for b in blocks
            )
        if len(a) == 1:
            return self.every([self.compare("gt" if strict else "ge", a[0][0])])
        if (known := _constants(a)) is not None:
            return self.every([TRUE if linalg.is_definite(known, strict) else FALSE])
        return self.positive(a, strict)

    def positive(self, a: Matrix, strict: bool) -> Outcomes:
        """Whether a symmetric matrix is positive definite (`strict`) or semidefinite."""
        return self.every([("posdef" if strict else "psd", *(x.gate for x in _flat(a)))])

    def every(self, literals: Iterable[Formula]) -> Outcomes:
        listed = list(dict.fromkeys(literals))
        return Outcomes(all_of(listed), any_of(map(denial, listed)))

    def conjunction(self, truths: Iterable[Outcomes]) -> Outcomes:
        listed = list(truths)
        undefined = any_of(truth.undefined for truth in listed)
        if undefined != FALSE:
            undefined = all_of([undefined, *(any_of([t.holds, t.undefined]) for t in listed)])
        return Outcomes(all_of(t.holds for t in listed), any_of(t.fails for t in listed), undefined)

    def disjunction(self, truths: Iterable[Outcomes]) -> Outcomes:
        return self.negation(self.conjunction(map(self.negation, truths)))

    def negation(self, truth: Outcomes) -> Outcomes:
        return Outcomes(truth.fails, truth.holds, truth.undefined)

    def exists(self, declarations: Declarations, body: Any, frame: Frame) -> Outcomes:
        place, cases = discrete_values(frame), []
        for inner in self._bindings(declarations, frame):
            bound = Quantifier(body, place, {name: inner.values[name] for name, _ in declarations})
            holds, fails, undefined = self.truth(body, inner)
            somewhere = quantified("exists", bound, undefined)
            if somewhere != FALSE:
                nowhere = quantified("forall", bound, any_of([fails, undefined]))
                somewhere = all_of([somewhere, nowhere])
            cases.append(
                Outcomes(
                    quantified("exists", bound, holds),
                    quantified("forall", bound, fails),
                    somewhere,
                )
            )
        return self.disjunction(cases)

    def _bindings(self, declarations: Declarations, frame: Frame) -> Iterator[Frame]:
        if not declarations:
            yield frame
            return
        name, sort = declarations[0]
        options: Iterable[Value]
        if sort[0] == "mode":
            options = self.modes(sort, frame)
        elif sort[0] == "step":
            options = range(LARGEST_BOUND_INTEGER + 1)
        elif sort[0] == "dim":
            options = range(1, LARGEST_BOUND_DIMENSION + 1)
        else:
            options = [None]
        for option in options:
            value = self._unknown(name, sort, frame) if option is None else option
            yield from self._bindings(declarations[1:], frame.bind(declarations[:1], [value]))


def _flat(matrix: Matrix) -> list[Wire]:
    return [x for row in matrix for x in row]


def _diagonal_blocks(a: Matrix) -> list[Matrix]:
    """The blocks into which the matrix falls when its rows and columns are reordered."""
    groups = [{i} for i in range(len(a))]
    for i, j in combinations(range(len(a)), 2):
        if (a[i][j].constant, a[j][i].constant) != (0, 0):
            joined = set[int]().union(*(group for group in groups if group & {i, j}))
            groups = [group for group in groups if not group & joined] + [joined]
    return [[[a[i][j] for j in group] for i in group] for group in sorted(map(sorted, groups))]


def _guards(matrix: Matrix) -> frozenset[Guard]:
    return frozenset[Guard]().union(*(x.guards for x in _flat(matrix)))


def _constants(matrix: Matrix) -> Matrix | None:
    known = all(x.constant is not None for x in _flat(matrix))
    return [[x.constant for x in row] for row in matrix] if known else None
