"""Approximate inverses, bases and solutions, round which the checker builds its enclosures."""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb_mat, ctx, fmpq

from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.intervals import Monomial, is_exact, terms_of
from ivverify.numerics.exact import Exact, echelon, exact, floats, identity, kernel, select, stack
from ivverify.numerics.rounding import rounded
from ivverify.search.exact import approximate, centers, written

EXACT_INVERSE = 24  # rows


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


def negative_direction(a: Matrix) -> Any:
    """A vector along which a symmetric matrix is clearly negative."""
    values = approximate(a)
    sizes = np.sqrt(np.where(values.diagonal(), abs(values.diagonal()), 1))
    spectrum, vectors = np.linalg.eigh(values / sizes / sizes[:, None])
    clear = spectrum[0] < -1e-10 * abs(spectrum).max()
    return written(rounded(exact(vectors[:, :1] / sizes[:, None]), 12)) if clear else None


def near_inverse(a: Exact) -> Any:
    """To about thirty digits, even if it is ill-conditioned. None if it seems singular."""
    with ctx.workprec(256):
        try:
            found = arb_mat(a).solve(arb_mat(identity(a.nrows())))
        except ZeroDivisionError:
            return None

    def short(x: Any) -> Any:
        mantissa, exponent = (0, 0) if x.contains(0) else x.mid().man_exp()
        dropped = max(int(mantissa).bit_length() - 100, 0)
        return fmpq(int(mantissa) >> dropped) * fmpq(2) ** (int(exponent) + dropped)

    return written([list(map(short, row)) for row in found.tolist()])


def _inverse(a: Matrix) -> Any:
    """A small exact matrix is better inverted exactly."""
    return None if is_exact(a) and len(a) <= EXACT_INVERSE else near_inverse(centers(a))


APPROXIMATIONS: dict[str, Callable[..., Any]] = {
    "basis": diagonalizing_basis,
    "direction": negative_direction,
    "inverse": _inverse,
}
