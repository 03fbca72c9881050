"""Matrices as lists of rows. The first part works over any ring, the second over the rationals."""

from fractions import Fraction
from math import isqrt, lcm
from operator import mul
from typing import Any

Matrix = list[list[Any]]

CHOLESKY_BITS = 96
PRIME = 2**61 - 1


def transpose(a: Matrix) -> Matrix:
    return [list(column) for column in zip(*a, strict=True)]


def _is_zero(x: Any) -> bool:
    """Skipping these makes sparse matrices quick. Other rings may attach more to their zeros."""
    return type(x) is Fraction and not x


def add(a: Matrix, b: Matrix) -> Matrix:
    return [
        [x if _is_zero(y) else y if _is_zero(x) else x + y for x, y in zip(r, s, strict=True)]
        for r, s in zip(a, b, strict=True)
    ]


def subtract(a: Matrix, b: Matrix) -> Matrix:
    return [[x - y for x, y in zip(r, s, strict=True)] for r, s in zip(a, b, strict=True)]


def entrywise_product(a: Matrix, b: Matrix) -> Matrix:
    return [[x * y for x, y in zip(r, s, strict=True)] for r, s in zip(a, b, strict=True)]


def scale(factor: Any, a: Matrix) -> Matrix:
    return [[x if _is_zero(x) else factor * x for x in row] for row in a]


def total(values: list[Any]) -> Any:
    return sum(values[1:], values[0])


def multiply(a: Matrix, b: Matrix) -> Matrix:
    columns = transpose(b)
    if len(a[0]) == len(b) > 2 and all(type(x) is Fraction for row in (*a, *b) for x in row):
        left, right = list(map(_whole, a)), list(map(_whole, columns))
        return [[Fraction(sum(map(mul, r, c)), p * q) for c, q in right] for r, p in left]
    return [[total([x * y for x, y in zip(r, c, strict=True)]) for c in columns] for r in a]


def _whole(line: list[Fraction]) -> tuple[list[int], int]:
    """The numerators over a common denominator, and that denominator."""
    common = lcm(*{x.denominator for x in line})
    return [x.numerator * (common // x.denominator) for x in line], common


def join(blocks: list[list[Matrix]]) -> Matrix:
    lines = (line for row in blocks for line in zip(*row, strict=True))
    return [[x for piece in line for x in piece] for line in lines]


def mirrored(a: Matrix) -> Matrix:
    """The symmetric matrix with this upper triangle."""
    return [[a[min(i, j)][max(i, j)] for j in range(len(a))] for i in range(len(a))]


def diagonal_matrix(entries: list[Any], zero: Any = Fraction(0)) -> Matrix:
    return [[x if i == j else zero for j in range(len(entries))] for i, x in enumerate(entries)]


def identity(n: int) -> Matrix:
    return diagonal_matrix([Fraction(1)] * n)


def trace(a: Matrix) -> Any:
    return total([row[i] for i, row in enumerate(a)])


def row_reduce(a: Matrix) -> tuple[Matrix, list[int]]:
    """The reduced row echelon form and its pivot columns."""
    rows = [list(row) for row in a]
    pivots: list[int] = []
    for column in range(len(rows[0])):
        top = len(pivots)
        found = next((i for i in range(top, len(rows)) if rows[i][column] != 0), None)
        if found is None:
            continue
        lead = Fraction(rows[found][column])
        rows[found], rows[top] = rows[top], [x / lead for x in rows[found]]
        for i, row in enumerate(rows):
            if i != top and row[column] != 0:
                rows[i] = [x - row[column] * y for x, y in zip(row, rows[top], strict=True)]
        pivots.append(column)
    return rows, pivots


def rank(a: Matrix) -> int:
    return len(row_reduce(a)[1])


def has_full_rank(a: Matrix) -> bool:
    """True only if it has: a minor that is not 0 modulo a prime is not 0."""
    rows, rank = [[x % PRIME for x in _whole(row)[0]] for row in a], 0
    while rows and rows[0]:
        lead = next((row for row in rows if row[0]), [0])
        rank, others = rank + bool(lead[0]), [row for row in rows if row is not lead]
        rows = [
            [(lead[0] * x - row[0] * y) % PRIME for x, y in zip(row[1:], lead[1:], strict=True)]
            if row[0]
            else row[1:]
            for row in others
        ]
    return rank == min(len(a), len(a[0]))


def inverse(a: Matrix) -> Matrix | None:
    n = len(a)
    rows, pivots = row_reduce([[*row, *unit] for row, unit in zip(a, identity(n), strict=True)])
    return [row[n:] for row in rows] if pivots == list(range(n)) else None


def is_definite(a: Matrix, strict: bool) -> bool:
    """Whether a symmetric matrix is positive definite (`strict`) or semidefinite.

    It is so exactly when its corner is positive and its Schur complement is so; or, in the
    semidefinite case, when its first row is zero and the rest is so.
    """
    common = lcm(*{x.denominator for row in a for x in row})
    upper = [[x.numerator * (common // x.denominator) for x in row[i:]] for i, row in enumerate(a)]
    previous = 1  # Bareiss: each complement is kept whole, and the last corner divides it
    while upper:
        (corner, *edge), *upper = upper
        if corner < 0 or (corner == 0 and (strict or any(edge))):
            return False
        if corner:
            upper = [
                [(corner * x - edge[i] * y) // previous for x, y in zip(row, edge[i:], strict=True)]
                for i, row in enumerate(upper)
            ]
            previous = corner
    return True


def is_clearly_definite(a: Matrix, radius: Matrix | None = None) -> bool:
    """True only if every symmetric matrix within `radius` of A is positive definite.

    A is scaled on both sides, by powers of two, to a diagonal near 4^CHOLESKY_BITS. Cholesky's
    method in whole numbers then writes it as G G' + D + E, where D is diagonal. An entry of E is
    made of the radius, one floor and one remainder of a division, and D outweighs their row sums.
    """
    n, diagonal = len(a), [row[i] for i, row in enumerate(a)]
    if min(diagonal) <= 0:
        return False
    shifts = [
        CHOLESKY_BITS - (x.numerator.bit_length() - x.denominator.bit_length()) // 2
        for x in diagonal
    ]

    def scaled(x: Fraction, i: int, j: int) -> int:
        shift = shifts[i] + shifts[j]
        return (x.numerator << max(shift, 0)) // (x.denominator << max(-shift, 0))

    divisor = isqrt(max(scaled(x, i, i) for i, x in enumerate(diagonal)))  # none is larger
    factor: list[list[int]] = []
    for i, row in enumerate(a):
        line: list[int] = []
        for j, above in enumerate(factor):
            line.append((scaled(row[j], i, j) - sum(map(mul, line, above))) // above[j])
            if abs(line[j]) > divisor:
                return False
        blur = sum(scaled(r, i, j) + 1 for j, r in enumerate(radius[i])) if radius else 0
        pivot = scaled(row[i], i, i) - sum(map(mul, line, line)) - n * (divisor + 1) - blur
        if pivot <= 0:
            return False
        factor.append([*line, isqrt(pivot)])
    return True
