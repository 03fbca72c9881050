"""What is known about signs, in the pieces from which combinations are built."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ivverify.checker.proofs.polynomials import PolyMatrix, Polynomial
from ivverify.checker.scope import SCALAR
from ivverify.checker.terms import Natural
from ivverify.search.prover.algebra import Algebra, Reader, cell_of, places, single
from ivverify.search.prover.spelling import spell
from ivverify.search.prover.steps import Combination


@dataclass(eq=False)
class Piece:
    """One cell that is known to be zero or nonnegative (with `strict`, positive)."""

    polynomial: Polynomial
    rows: Natural
    cols: Natural
    combination: Combination
    strict: bool = False
    routine: bool = False  # it only says that a matrix lies within its absolute value


@dataclass(eq=False)
class Form:
    """A matrix that is known to be semidefinite (with `strict`, definite)."""

    matrix: PolyMatrix
    combination: Combination
    strict: bool = False
    family: object = None  # shared by the instances of one hypothesis
    partial: bool = False  # it is a diagonal block of another form


def cell_pieces(matrix: PolyMatrix, known: Combination, strict: bool = False) -> list[Piece]:
    return [
        Piece(
            matrix.cells[i][j], matrix.rows[i], matrix.cols[j], _cell(matrix, known, i, j), strict
        )
        for i, j in places(matrix)
    ]


def signed_pieces(
    reader: Reader, matrix: PolyMatrix, known: Combination, sign: str
) -> Iterator[Piece]:
    """The cells that a matrix of this sign has nonnegative, where that is not evident."""
    ring, pieces = reader.ring, cell_pieces(matrix, known, sign in ("positive", "definite"))
    if "definite" not in sign:
        yield from (piece for piece in pieces if piece.strict or not ring.evident(piece.polynomial))
        return
    for piece in pieces[:: len(matrix.cols) + 1]:
        cell = single(piece.polynomial, piece.rows, piece.cols)
        if piece.rows == 1:
            yield piece
        elif ring.structure(cell) == "diagonal":
            yield replace(piece, strict=False)
        if piece.rows != 1 and not any(word for _, word in piece.polynomial):
            # Of a multiple of the identity, the size times that multiple is nonnegative.
            ones = reader.ones(cell.rows, (1,))
            part = ("congruence", spell(reader, ones), piece.combination)
            yield Piece(ring.congruence(ones, cell).cells[0][0], 1, 1, part)


def signed_forms(
    ring: Algebra, matrix: PolyMatrix, known: Combination, sign: str, family: object
) -> Iterator[Form]:
    """The matrix, if it is semidefinite and no scalar, and its diagonal blocks."""
    if (matrix.rows, matrix.cols) == SCALAR or not (
        "definite" in sign or ring.structure(matrix) == "diagonal"
    ):
        return
    strict = sign == "definite"
    for i, rows in enumerate(matrix.rows):
        if rows != 1 and len(matrix.rows) > 1:
            yield Form(
                cell_of(matrix, i, i), _cell(matrix, known, i, i), strict, family, partial=True
            )
    yield Form(matrix, known, strict, family)


def _cell(matrix: PolyMatrix, known: Combination, i: int, j: int) -> Combination:
    return known if len(matrix.rows) == len(matrix.cols) == 1 else ("cell", known, i, j)
