"""Approximate inverses, bases and solutions, round which the checker builds its enclosures."""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb_mat, ctx, fmpq, fmpq_mat

from ivverify.checker.linalg import Matrix, transpose
from ivverify.checker.numbers.intervals import Monomial, is_exact, terms_of
from ivverify.numerics import control
from ivverify.numerics.exact import (
    Exact,
    Floats,
    echelon,
    exact,
    floats,
    fraction,
    fractions,
    identity,
    kernel,
    select,
    stack,
)
from ivverify.numerics.rounding import rounded, simple
from ivverify.search.exact import approximate, centers, written

EXACT_INVERSE = 24  # rows
KRONECKER = 36  # entries of a solution, up to which its equation is solved as one linear system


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


def sylvester_advice(a: Matrix, b: Matrix, c: Matrix, stein: bool) -> Any:
    """A refined solution with both matrices' eigenvectors; or a way that needs no more advice."""
    if len(a) * len(b) <= (KRONECKER if all(map(is_exact, (a, b))) else KRONECKER // 4):
        return None
    left, right = approximate(a), approximate(b)
    if b == transpose(a) and c == transpose(c) and control.growth(left, not stein) < 0:
        return "stable"
    solve, x = control.FUNCTIONS["stein" if stein else "sylvester"], fmpq_mat(len(a), len(b))
    first, second, wanted = map(centers, (a, b, c))
    try:
        for _ in range(2):
            rest = wanted - (x - first * x * second if stein else first * x + x * second)
            with control.quietly():
                x += exact(solve(left, right, floats(rest)))
    except ValueError:  # NumPy's LinAlgError is one
        return None
    sides = [_decomposition(m) for m in (left, right)]
    if None in sides:
        return None
    entries = [simple(fraction(entry), 1e-13) for entry in x.entries()[:40]]
    if None not in entries:
        x = exact([[simple(entry, 1e-13) or entry for entry in row] for row in fractions(x)])
    return {"solution": written(x), "left": sides[0], "right": sides[1]}


def _decomposition(a: Floats) -> Any:
    """Real eigenvectors; or if they are nearly dependent, those of a slightly different matrix."""
    for nudge in (0, 1e-6):
        noise = np.random.default_rng(0).standard_normal(a.shape) * nudge * abs(a).max()
        values, vectors = np.linalg.eig(a + noise)
        if np.linalg.cond(vectors) < 1e10:
            break
    kept = [(value, v) for value, v in zip(values, vectors.T, strict=True) if value.imag >= 0]
    columns = [
        part for value, v in kept for part in ((v.real, v.imag) if value.imag else (v.real,))
    ]
    v, pairs = exact(np.array(columns).T), [[value.real, value.imag] for value, _ in kept]
    inverse = near_inverse(v)
    return inverse and {"vectors": written(v), "inverse": inverse, "values": written(exact(pairs))}


APPROXIMATIONS: dict[str, Callable[..., Any]] = {
    "basis": diagonalizing_basis,
    "direction": negative_direction,
    "inverse": _inverse,
    "sylvester": sylvester_advice,
}
