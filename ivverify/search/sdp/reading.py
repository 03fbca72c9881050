"""A formula read as a system, with what a search needs to know about how it was read."""

from collections.abc import Iterable, Iterator
from typing import Any

from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.duality import Relaxation, Sequence, Sides, System
from ivverify.checker.numbers.evaluate import Evaluator
from ivverify.checker.numbers.interpreter import Frame, Value
from ivverify.checker.numbers.intervals import Form, is_bounded, terms_of
from ivverify.checker.terms import Declarations, FormulaNode, Sort, TermNode
from ivverify.numerics.conic import TooLarge
from ivverify.search.sdp.systems import Point, products, put

MAX_TERMS = 4_000_000  # of all the polynomials in one system, for about 1 GB


def _terms(line: Iterable[Any]) -> int:
    return sum(len(terms_of(x)) for x in line if x)


class Reading(Relaxation):
    """The checker's relaxation, watched."""

    def __init__(self, evaluator: Evaluator, convex: bool = False) -> None:
        super().__init__(evaluator, evaluator.arithmetic, convex)
        self.terms, self._needs_convex = 0, False
        self.omitted: list[tuple[Any, str]] = []
        self.frames: list[tuple[Any, Frame]] = []  # each quantifier's variables, with their values
        self.factors: list[Matrix] = []  # known square matrices by which unknowns are multiplied

    def declare(self, declarations: Declarations, frame: Frame) -> Frame:
        self.frames.append((declarations, super().declare(declarations, frame)))
        return self.frames[-1][1]

    def left_out(self, node: FormulaNode, error: ArithmeticError) -> Sides:
        self.omitted.append((node, str(error.args[-1])))
        return super().left_out(node, error)

    def multiply(self, a: Matrix, b: Matrix) -> Matrix:
        for known, other in ((a, b), (b, a)):
            square = 1 < len(known) == len(known[0]) and known not in self.factors
            if square and is_bounded(known) and not is_bounded(other):
                self.factors.append(known)
        if not (is_bounded(a) and is_bounded(b)):
            lines = zip(zip(*a, strict=True), b, strict=True)
            self._allow(sum(_terms(column) * _terms(row) for column, row in lines))
        return super().multiply(a, b)

    def _filled(self, value: int, rows: int = 1, cols: int = 1) -> Matrix:
        self._allow(rows * cols)
        return super()._filled(value, rows, cols)

    def _allow(self, terms: int) -> None:
        self.terms += terms
        if self.terms > MAX_TERMS:
            raise TooLarge(
                f"written out entry by entry, its conditions have at least {self.terms:,} terms;"
                f" the limit is {MAX_TERMS:,}"
            )

    def refuting(self, proof: dict[str, Any]) -> dict[str, Any]:
        """The advice that makes the checker read the same system, and refute it."""
        return {"none": proof, "convex": True} if self._needs_convex else {"none": proof}

    def matrix(self, node: TermNode, frame: Frame) -> Matrix:
        self._needs_convex |= self.convex and node[0] in ("sqrt", "abscissa")
        return super().matrix(node, frame)

    def exists(self, declarations: Declarations, body: FormulaNode, frame: Frame) -> Sides:
        self._needs_convex |= self.convex
        return super().exists(declarations, body, frame)

    def unknown_matrices(self) -> Iterator[tuple[str, Matrix]]:
        def members(value: Value) -> Iterator[Matrix]:
            if isinstance(value, Sequence):
                yield from (matrix for member in value.values() for matrix in members(member))
            elif isinstance(value, list):
                yield value

        for declarations, frame in self.frames:
            for name, _ in declarations:
                yield from ((name, matrix) for matrix in members(frame.values[name]))

    def owners(self) -> dict[int, str]:
        """The variable of which each unknown is an entry."""
        return {
            next(iter(x.terms))[0]: name
            for name, matrix in self.unknown_matrices()
            for row in matrix
            for x in row
            if isinstance(x, Form)
        }

    def multiplied(self, system: System) -> list[tuple[str, ...]]:
        """The groups of variables that the system multiplies together."""
        owners = self.owners()
        groups = ([owners[s] for s in m if s in owners] for m in products(system))
        return sorted({tuple(sorted(group)) for group in groups if len(group) > 1})

    def witness(
        self, declarations: Declarations, frame: Frame, point: Point, steps: int
    ) -> dict[str, Any]:
        """Values for matrix variables declared in this frame; a family's for at least `steps`."""

        def value(sort: Sort, unknown: Value) -> Value:
            if sort[0] != "family":
                return [[put(x, point) for x in row] for row in unknown]
            inner: Any = (*sort[:2], *sort[3:]) if sort[3:] else sort[1]
            if sort[2][0] == "mode":
                return [value(inner, unknown[i - 1]) for i in self.modes(sort[2], frame)]
            return [value(inner, unknown[k]) for k in range(max(steps - 1, -1, *unknown) + 1)]

        return {name: value(sort, frame.values[name]) for name, sort in declarations}
