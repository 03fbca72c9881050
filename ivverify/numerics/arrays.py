"""`numerics.exact` for NumPy arrays of fractions."""

import math
from fractions import Fraction
from functools import reduce
from operator import mul
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ivverify.numerics import exact

Array: TypeAlias = NDArray[Any]
"""An array of `Fraction` objects or of floats."""

to_flint = exact.exact


def from_flint(values: exact.Exact) -> Array:
    entries = list(map(exact.fraction, values.entries()))
    return np.array(entries, dtype=object).reshape(values.nrows(), values.ncols())


def floats(values: Array) -> Array:
    """The nearest floats, infinite where an entry is beyond their range."""
    try:
        return np.asarray(values, dtype=float)
    except OverflowError:
        limit = np.finfo(float).max
        entries = [
            float(entry) if abs(entry) <= limit else math.inf if entry > 0 else -math.inf
            for entry in values.flat
        ]
        return np.array(entries).reshape(values.shape)


def zeros(*shape: int) -> Array:
    return np.full(shape, Fraction(0), dtype=object)


def diagonal(entries: Array) -> Array:
    result = zeros(len(entries), len(entries))
    np.fill_diagonal(result, entries)
    return result


def eye(size: int) -> Array:
    return diagonal(zeros(size) + 1)


def signs(array: Array) -> Array:
    return np.array([(entry > 0) - (entry < 0) for entry in array.flat], dtype=object).reshape(
        array.shape
    )


def product(first: Array, *others: Array) -> Array:
    """The product of rational matrices; far faster than `@` once they have many entries."""
    return from_flint(reduce(mul, map(to_flint, (first, *others))))


def echelon(array: Array) -> tuple[Array, list[int]]:
    """The nonzero rows of the reduced row echelon form, and their pivot columns."""
    reduced, pivots = exact.echelon(to_flint(array))
    return from_flint(reduced)[: len(pivots)], pivots


def solve(A: Array, B: Array) -> Array | None:
    """One solution of A X = B, or None if there is none."""
    solution = exact.solve_any(to_flint(A), to_flint(B))
    return None if solution is None else from_flint(solution)


def solve_left(A: Array, B: Array) -> Array | None:
    """One solution of X A = B, or None if there is none."""
    solution = solve(A.T, B.T)
    return None if solution is None else solution.T


def solve_sylvester(A: Array, B: Array, C: Array) -> Array | None:
    """One solution of A X + X B = C: the only one if A and -B share no eigenvalue."""
    operator = np.kron(A, eye(len(B))) + np.kron(eye(len(A)), B.T)
    solution = solve(operator, C.reshape(-1, 1))
    return None if solution is None else solution.reshape(C.shape)


def inverse(A: Array, name: str) -> Array:
    result = solve(A, eye(len(A)))
    if result is None:
        raise ValueError(f"{name} is singular")
    return result


def null_space(A: Array) -> Array:
    """A basis of the solutions of A x = 0, one in each row."""
    return from_flint(exact.kernel(to_flint(A)).transpose())


def is_semidefinite(A: Array) -> bool:
    """Whether a symmetric matrix has no negative eigenvalue."""
    return exact.is_definite(to_flint(A), strict=False)
