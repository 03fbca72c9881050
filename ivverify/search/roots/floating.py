"""Terms at given sizes, evaluated in floats. It only guides Newton's method."""

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from ivverify.checker.errors import Unsure
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.interpreter import Frame, Interpreter
from ivverify.checker.terms import (
    COMPARISONS,
    DEFINITENESS,
    Declarations,
    FormulaNode,
    TermNode,
)
from ivverify.language.renderings import RENDERINGS
from ivverify.numerics import control
from ivverify.search.spectral.joint import best_word


class Floating(Interpreter[list[float]]):
    """A formula's truth is a list of margins, which are all positive where it holds.

    An equality has none, and neither has a quantifier: the caller and the checker see to those.
    """

    def spend(self, work: int) -> None:
        pass

    def number(self, value: Fraction) -> float:
        return value.numerator / value.denominator

    def entrywise(self, op: str, entry: Any, node: TermNode) -> float:
        return float(RENDERINGS[op].numpy(entry))

    def multiply(self, a: Matrix, b: Matrix) -> Matrix:
        return list((np.array(a) @ np.array(b)).tolist())

    def inverse(self, matrix: Matrix, node: TermNode) -> Matrix:
        return list(np.linalg.inv(np.array(matrix)).tolist())

    def rank(self, matrix: Matrix) -> float:
        return float(np.linalg.matrix_rank(np.array(matrix)))

    def spectral_radius(self, matrices: list[Matrix]) -> float:
        members: list[Any] = [np.array(a) for a in matrices]
        word = best_word(members, 8, 16) if members[1:] else [0]
        product = reduce(np.matmul, (members[i] for i in word))
        return float(abs(np.linalg.eigvals(product)).max() ** (1 / len(word)))

    def matrix_function(self, node: TermNode, *operands: Matrix) -> Matrix:
        return list(np.atleast_2d(control.FUNCTIONS[node[0]](*map(np.array, operands))).tolist())

    def atom(self, node: FormulaNode, frame: Frame) -> list[float]:
        if node[0] in COMPARISONS and node[0] != "eq":
            return [x for row in self.difference(node, frame) for x in row]
        if node[0] in DEFINITENESS:
            a: Any = np.array(self.matrix(node[1], frame))
            a = a if node[0] in ("psd", "posdef") else -a
            return list(np.linalg.eigvalsh((a + a.T) / 2).tolist())
        return []

    def conjunction(self, truths: Iterable[list[float]]) -> list[float]:
        return [margin for truth in truths for margin in truth]

    def negation(self, truth: list[float]) -> list[float]:
        return [-min(truth)] if truth else []

    def exists(self, declarations: Declarations, body: FormulaNode, frame: Frame) -> list[float]:
        return []

    def unknown(self, node: FormulaNode, frame: Frame) -> list[float]:
        raise Unsure(f"`{node[0]}` cannot be evaluated")
