"""A formula about printed numbers, to first order in their distance from a point."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from ivverify.checker import linalg
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.cases import Box
from ivverify.checker.numbers.duality import Sides, System, scalar
from ivverify.checker.numbers.evaluate import Evaluator
from ivverify.checker.numbers.interpreter import Frame
from ivverify.checker.numbers.intervals import Form, center, is_exact, terms_of
from ivverify.checker.operators import ENTRYWISE
from ivverify.checker.terms import FormulaNode, TermNode
from ivverify.language.renderings import RENDERINGS
from ivverify.numerics import control
from ivverify.search.sdp.reading import Reading
from ivverify.search.spectral.joint import best_word

Place = tuple[str, int, int]


class Tangent(Reading):
    """Each side of the box is `point` + half its width times an unknown, unless it is frozen.

    What is affine in the moving entries stays exact. `tangled` lists the pairs of variables
    that keep an equality from being so.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        box: Box,
        point: Mapping[Place, Fraction],
        frozen: Collection[str],
    ) -> None:
        super().__init__(evaluator)
        self.entries: dict[Place, Any] = dict(point)
        self.moving: dict[int, str] = {}
        self.tangled: set[tuple[str, str]] = set()
        self._in_equality = False
        for place, (low, high) in box.items():
            if low < high and place[0] not in frozen:
                step = self.arithmetic.unknown()
                self.moving[-self.arithmetic.unknowns] = place[0]
                x = self.entries[place] = point[place] + step * ((high - low) / 2)
                self.facts += [scalar(">=", x - low), scalar(">=", high - x)]
        self.top = Frame(self.top.sorts, {**self.top.values, **matrices(self.entries)})

    def _first_order(self, x: Any) -> Any:
        if not isinstance(x, Form) or x.degree < 2:
            return x
        dropped = {m for m in x.terms if len(m) > 1 and any(s in self.moving for s in m)}
        for monomial in dropped:
            self._tangle([s for s in monomial if s in self.moving])
        return self.arithmetic.number({m: c for m, c in x.terms.items() if m not in dropped})

    def _tangle(self, symbols: list[int]) -> None:
        if self._in_equality:
            self.tangled.add((self.moving[symbols[0]], self.moving[symbols[-1]]))

    def _slopes(self, rows: Matrix) -> list[int]:
        """The moving symbols on which a nonlinear function's argument depends."""
        symbols = sorted({s for row in rows for x in row for m in terms_of(x) for s in m})
        if not self.moving.keys() >= set(symbols):
            raise ArithmeticError("a function of an unknown")
        for symbol in symbols:
            self._tangle([symbol])
        return symbols

    def atom(self, node: FormulaNode, frame: Frame) -> Sides:
        self._in_equality = node[0] == "eq"
        return super().atom(node, frame.bind((), ()) if self._in_equality else frame)

    def _operation(self, node: TermNode, a: Matrix, *others: Matrix) -> Matrix:
        return [list(map(self._first_order, row)) for row in super()._operation(node, a, *others)]

    def entry_function(self, op: str, x: Any, node: TermNode) -> Any:
        value = center(x)
        if derivative := RENDERINGS[op].derivative:
            if ENTRYWISE[op].domain and (value == 0 or (value < 0 and op != "recip")):
                return center(self.exact.entry_function(op, value, node))
            self._slopes([[x]])
            slope = Fraction(derivative(float(value)))
            return center(self.exact.entry_function(op, value, node)) + (x - value) * slope
        terms = terms_of(x - value)
        steady = all(m[0] in self.moving for m in terms if m) and 2 * sum(
            map(abs, terms.values())
        ) < abs(value)
        if steady and op != "sign":
            return x * (self.exact.entry_function(op, value, node) / value)
        return super().entry_function(op, value if op == "sign" else x, node)

    def inverse(self, matrix: Matrix, node: TermNode) -> Matrix:
        self._slopes(matrix)
        r = self.exact.inverse([list(map(center, row)) for row in matrix], node)
        change = linalg.multiply(r, linalg.multiply(matrix, r))
        return r if is_exact(matrix) else linalg.subtract(linalg.scale(2, r), change)

    def rank(self, matrix: Matrix) -> Any:
        return self.exact.rank([list(map(center, row)) for row in matrix])

    def matrix_function(self, node: TermNode, *operands: Matrix) -> Matrix:
        """The value to about twelve digits, and slopes by central differences."""
        symbols = self._slopes([row for a in operands for row in a])
        if not symbols:
            return [list(map(center, row)) for row in self.exact.matrix_function(node, *operands)]

        def value(symbol: int, step: float) -> Any:
            moved = (_part(a, ()) + step * _part(a, (symbol,)) for a in operands)
            try:
                with control.quietly():
                    return np.nan_to_num(np.atleast_2d(control.FUNCTIONS[node[0]](*moved)))
            except ValueError as error:
                raise ArithmeticError("it has no value nearby") from error

        parts = {(s,): 5 * (value(s, 0.1) - value(s, -0.1)) for s in symbols} | {(): value(0, 0)}
        rows, cols = parts[()].shape
        return [
            [
                self.arithmetic.number({m: Fraction(f"{a[i, j]:.12e}") for m, a in parts.items()})
                for j in range(cols)
            ]
            for i in range(rows)
        ]

    def spectral_radius(self, matrices: list[Matrix]) -> Any:
        def part(monomial: tuple[int, ...]) -> Any:
            return np.array([_part(a, monomial) for a in matrices])

        def radius(members: Any) -> float:
            return float(
                abs(np.linalg.eigvals(reduce(np.matmul, members[word]))).max() ** (1 / len(word))
            )

        symbols, middle = self._slopes([row for a in matrices for row in a]), part(())
        word = best_word(list(middle), 8, 16)
        terms = {
            (s,): 50 * (radius(middle + part((s,)) / 100) - radius(middle - part((s,)) / 100))
            for s in symbols
        }
        return self.arithmetic.number(
            {m: Fraction(c) for m, c in (terms | {(): radius(middle)}).items()}
        )

    def _indefinite(self, a: Matrix, strict: bool) -> System:
        """Along the eigenvector that is nearest to showing it."""
        vectors = np.linalg.eigh(np.array([[float(center(x)) for x in row] for row in a]))[1]
        v = [[Fraction(round(x * 2**20), 2**20)] for x in vectors[:, 0]]
        along = linalg.multiply(linalg.transpose(v), linalg.multiply(a, v))
        return super()._indefinite(along, strict)


def _part(a: Matrix, monomial: tuple[int, ...]) -> Any:
    return np.array([[float(terms_of(x).get(monomial, 0)) for x in row] for row in a])


def matrices(entries: Mapping[Place, Any]) -> dict[str, Matrix]:
    """The printed variables, from one value for each side of the box."""
    corners = {name: (i, j) for name, i, j in entries}
    return {
        name: [
            [entries.get((name, i, j), entries.get((name, j, i))) for j in range(cols + 1)]
            for i in range(rows + 1)
        ]
        for name, (rows, cols) in corners.items()
    }
