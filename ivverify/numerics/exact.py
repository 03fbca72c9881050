"""Exact linear algebra, on FLINT's rational matrices."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from ivverify.checker import linalg
from ivverify.checker.linalg import Matrix

Exact = Any  # an fmpq_mat
Floats = Any  # an array of floats


def rational(x: Any) -> Any:
    """An fmpq, from an int, a Fraction or a float, without rounding."""
    return x if isinstance(x, fmpq) else fmpq(*x.as_integer_ratio())


def fraction(x: Any) -> Fraction:
    return Fraction(int(x.p), int(x.q))


def exact(rows: Any) -> Exact:
    """An exact copy of a list of rows or of a two-dimensional array, which may be empty."""
    if isinstance(rows, np.ndarray):
        return fmpq_mat(*rows.shape, list(map(rational, rows.ravel().tolist())))
    return fmpq_mat([[rational(x) for x in row] for row in rows])


def column(entries: Iterable[Any]) -> Exact:
    listed = list(map(rational, entries))
    return fmpq_mat(len(listed), 1, listed)


def fractions(a: Exact) -> Matrix:
    return [list(map(fraction, row)) for row in a.tolist()]


def floats(a: Exact) -> Floats:
    entries = [float(x) if x else 0.0 for x in a.entries()]
    return np.array(entries).reshape(a.nrows(), a.ncols())


def identity(n: int) -> Exact:
    return fmpq_mat(n, n, [int(i == j) for i in range(n) for j in range(n)])


def select(a: Exact, rows: Sequence[int], cols: Sequence[int]) -> Exact:
    return fmpq_mat(len(rows), len(cols), [a[i, j] for i in rows for j in cols])


def stack(parts: Sequence[Exact], cols: int) -> Exact:
    entries = [x for part in parts for x in part.entries()]
    return fmpq_mat(sum(part.nrows() for part in parts), cols, entries)


def echelon(a: Exact) -> tuple[Exact, list[int]]:
    """The reduced row echelon form and its pivot columns."""
    reduced, rank = a.rref()
    pivots: list[int] = []
    for j in range(a.ncols()):
        if len(pivots) < rank and reduced[len(pivots), j]:
            pivots.append(j)
    return reduced, pivots


def kernel(a: Exact) -> Exact:
    """Columns that span the null space. Each has a 1 in a row where the others have 0."""
    reduced, pivots = echelon(a)
    free = sorted(set(range(a.ncols())) - set(pivots))
    basis = fmpq_mat(a.ncols(), len(free))
    for k, j in enumerate(free):
        basis[j, k] = 1
        for i, pivot in enumerate(pivots):
            basis[pivot, k] = -reduced[i, j]
    return basis


def solve_any(a: Exact, b: Exact) -> Exact | None:
    """Some X with A X = B."""
    width = a.ncols()
    reduced, pivots = echelon(stack([a.transpose(), b.transpose()], a.nrows()).transpose())
    if pivots and pivots[-1] >= width:
        return None
    x = fmpq_mat(width, b.ncols())
    for i, pivot in enumerate(pivots):
        for j in range(b.ncols()):
            x[pivot, j] = reduced[i, width + j]
    return x


def is_definite(a: Exact, strict: bool) -> bool:
    whole: Matrix = [list(map(int, row)) for row in a.numer_denom()[0].tolist()]
    return (len(whole) > 4 and linalg.is_clearly_definite(whole)) or linalg.is_definite(
        whole, strict
    )
