"""A basis in which a symmetric matrix with rounded entries is nearly diagonal."""

from typing import Any

import numpy as np

from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.intervals import Monomial, terms_of
from ivverify.numerics.exact import echelon, exact, floats, identity, kernel, select, stack
from ivverify.numerics.rounding import rounded
from ivverify.search.exact import centers, written


def diagonalizing_basis(a: Matrix) -> Any:
    """The eigenvectors at the center; and exactly, any null vectors that all roundings share."""
    n, middle = len(a), centers(a)
    if not any(any(row[:i]) for i, row in enumerate(a)):
        return None
    rows: dict[tuple[int, Monomial], list[Any]] = {}
    if middle.rank() < n:
        for i, j in np.ndindex(n, n):
            for monomial, c in terms_of(a[i][j]).items():
                rows.setdefault((i, monomial), [0] * n)[j] = c
    spanned = exact(list(rows.values())) if rows else identity(n)
    kept = echelon(spanned)[1]
    part = floats(select(middle, kept, kept))
    sizes = np.sqrt(np.where(part.diagonal(), abs(part.diagonal()), 1))
    vectors = np.linalg.eigh(part / sizes / sizes[:, None])[1].round(14) / sizes[:, None]
    basis = select(identity(n), range(n), kept) * rounded(exact(vectors), 12)
    return written(stack([basis.transpose(), kernel(spanned).transpose()], n).transpose())
