"""Sums and products of matrices whose signs are known, and the sign of the result.

combination  ("known", step)  ("term", term)  ("add" | "mul", *combinations)
             ("scale", scalar combination, combination)  ("transpose", combination)
             ("congruence", S, combination), which is S' X S for the term S
             ("cell", combination, i, j)  ("block", ("row", *combinations), ...)
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

from ivverify.checker.errors import Rejected, require, visit
from ivverify.checker.proofs.logic import SIGNS, subject
from ivverify.checker.proofs.normal import Normaliser
from ivverify.checker.proofs.polynomials import PolyMatrix, Polynomial
from ivverify.checker.scope import ONE
from ivverify.checker.terms import (
    TermNode,
    plus,
)

ENTRYWISE_SIGNS = frozenset(("zero", "nonnegative", "positive"))
_STRICT = {"nonnegative": "positive", "semidefinite": "definite"}


@dataclass(frozen=True)
class Signed:
    """A matrix, and all of SIGNS that it is known to have. Definiteness includes symmetry."""

    matrix: PolyMatrix
    signs: frozenset[str]


class Cone:
    def __init__(self, normaliser: Normaliser, known: Callable[[Any], Any]) -> None:
        self.normaliser, self.ring, self.known = normaliser, normaliser.ring, known

    def value(self, combination: Any) -> Signed:
        ring = self.ring
        match combination:
            case ("known", step):
                atom = self.known(step)
                require(atom[0] in SIGNS, f"step {step} is no comparison or definiteness test")
                return self.signed(subject(self.normaliser, atom), {SIGNS[atom[0]]})
            case ("term", term):
                return self.evident(term)
            case ("add", *parts) if parts:
                return reduce(self.add, map(self.value, parts))
            case ("mul", *parts) if parts:
                return reduce(self.multiply, map(self.value, parts))
            case ("scale", factor, part):
                return self.scale(self.value(factor), self.value(part))
            case ("transpose", part):
                a = self.value(part)
                return self.signed(ring.transpose(a.matrix), set(a.signs))
            case ("congruence", term, part):
                s, x = self.evident(term).matrix, self.value(part)
                product = ring.multiply(ring.transpose(s), ring.multiply(x.matrix, s))
                return self.signed(product, {"zero", "semidefinite"} & x.signs)
            case ("cell", part, int(i), int(j)) if min(i, j) >= 0:
                a = self.value(part)
                cell = PolyMatrix(
                    (a.matrix.rows[i],), (a.matrix.cols[j],), [[a.matrix.cells[i][j]]]
                )
                principal = i == j and a.matrix.rows == a.matrix.cols
                return self.signed(cell, set(a.signs if principal else a.signs & ENTRYWISE_SIGNS))
            case ("block", *rows) if all(row[0] == "row" for row in rows):
                return self.join([list(map(self.value, row[1:])) for row in rows])
        raise Rejected(f"{repr(combination)[:60]} is not a combination")

    def signed(self, matrix: PolyMatrix, signs: set[str]) -> Signed:
        """Add what follows from the signs given."""
        if visit():
            visit(4 * matrix.size)
        if "zero" in signs or matrix.is_zero():
            signs |= {"zero", "nonnegative", *["semidefinite"] * (matrix.rows == matrix.cols)}
        signs |= {weak for weak, strict in _STRICT.items() if strict in signs}
        if signs & _STRICT.keys() and self.ring.structure(matrix) == "diagonal":
            signs |= _STRICT.keys()
        if signs & {*_STRICT.values()} and matrix.rows == matrix.cols == ONE:
            signs |= {*_STRICT.values()}
        return Signed(matrix, frozenset(signs))

    def evident(self, term: TermNode) -> Signed:
        """The signs that a term has by its form: those of abs, of ones and of the identity."""
        self.normaliser.scope.shape(term)
        matrix = self.normaliser.matrix(term)
        signs = set()
        if all(self.ring.evident(cell) for row in matrix.cells for cell in row):
            signs.add("nonnegative")
            ones = self.normaliser.ones(matrix.rows, matrix.cols)
            rows = zip(matrix.cells, ones.cells, strict=True)
            if all(self._holds(*cells) for row in rows for cells in zip(*row, strict=True)):
                signs.add("positive")
        if matrix == self.normaliser.matrix(("eye", plus(*matrix.rows))):
            signs.add("definite")
        return self.signed(matrix, signs)

    def _holds(self, cell: Polynomial, ones: Polynomial) -> bool:
        """Some monomial of the cell is a matrix of ones, times sizes."""
        letters = (([x for part in scalars for x in part], word) for scalars, word in cell)
        return any(
            ((), word) in ones and all(self.ring.atom(x).key[0][0] == "ones" for x in factors)
            for factors, word in letters
        )

    def add(self, a: Signed, b: Signed) -> Signed:
        signs = set(a.signs & b.signs)
        signs |= {_STRICT[weak] for weak in signs & _STRICT.keys()} & (a.signs | b.signs)
        return self.signed(self.ring.add(a.matrix, b.matrix), signs)

    def multiply(self, a: Signed, b: Signed) -> Signed:
        signs = ({"zero"} & (a.signs | b.signs)) | (ENTRYWISE_SIGNS & a.signs & b.signs)
        return self.signed(self.ring.multiply(a.matrix, b.matrix), signs)

    def scale(self, factor: Signed, a: Signed) -> Signed:
        signs = {"zero"} & (factor.signs | a.signs)
        signs |= _STRICT.keys() & a.signs if "nonnegative" in factor.signs else set()
        signs |= a.signs if "positive" in factor.signs else set()
        return self.signed(self.ring.scale(factor.matrix, a.matrix), signs)

    def join(self, grid: list[list[Signed]]) -> Signed:
        """A block matrix has the signs of all its blocks; a block diagonal one, of its diagonal."""
        matrix = self.ring.join([[part.matrix for part in row] for row in grid])
        signs = set(ENTRYWISE_SIGNS).intersection(*(part.signs for row in grid for part in row))
        places = [(i, j, part) for i, row in enumerate(grid) for j, part in enumerate(row)]
        aligned = all(
            len(grid[i]) == len(grid) and part.matrix.cols == grid[j][0].matrix.rows
            for i, j, part in places
        )
        if aligned and all(i == j or "zero" in part.signs for i, j, part in places):
            diagonal = (part.signs for i, j, part in places if i == j)
            signs |= {"semidefinite", "definite"}.intersection(*diagonal)
        return self.signed(matrix, signs)
