"""Proofs of bounds on the spectral radius of one exact matrix, from Stein's equation."""

import warnings
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from flint import ctx, fmpq_mat

from ivverify.numerics.exact import (
    Exact,
    column,
    echelon,
    exact,
    floats,
    identity,
    is_definite,
    kernel,
    rational,
    select,
    stack,
)
from ivverify.numerics.rounding import rounded

EXACT_SIZE = 10  # above it, Stein's equation is solved in floats and refined
PRECISION = Fraction(1, 2**110)  # of `radius`, relative
Proof = dict[str, Any]


def radius(a: Exact) -> Fraction:
    """From the roots of the characteristic polynomial, which Arb finds even where they coincide."""
    with ctx.workprec(128):
        roots = a.charpoly().numer().complex_roots()
        parts = (abs(root).mid().man_exp() for root, _ in roots)
        return max(int(mantissa) * Fraction(2) ** int(exponent) for mantissa, exponent in parts)


def _stein_operator(a: Exact, bound: Fraction) -> tuple[Exact, list[tuple[int, int]]]:
    """X -> bound^2 X - A' X A, on the upper triangle."""
    n, rows, square = a.nrows(), a.tolist(), rational(bound * bound)
    places = [(i, j) for i in range(n) for j in range(i, n)]
    entries = [
        (square if (i, j) == (k, l) else 0)
        - rows[k][i] * rows[l][j]
        - (rows[l][i] * rows[k][j] if k != l else 0)
        for i, j in places
        for k, l in places
    ]
    return fmpq_mat(len(places), len(places), entries), places


def _symmetric(entries: list[Any], places: list[tuple[int, int]]) -> Exact:
    x = fmpq_mat(places[-1][0] + 1, places[-1][0] + 1)
    for (i, j), value in zip(places, entries, strict=True):
        x[i, j] = x[j, i] = value
    return x


def stein_forms(a: Exact, bound: Fraction) -> Iterator[Exact]:
    """Ever finer roundings of X with bound^2 X - A' X A = I, where that stays definite."""
    n, square = a.nrows(), rational(bound * bound)

    def decay(x: Exact) -> Exact:
        return x * square - a.transpose() * x * a

    if n <= EXACT_SIZE:
        operator, places = _stein_operator(a, bound)
        try:
            x = _symmetric(operator.solve(column(i == j for i, j in places)).entries(), places)
        except ZeroDivisionError:
            return
    else:
        from scipy.linalg import solve_discrete_lyapunov

        x, scaled = fmpq_mat(n, n), floats(a / rational(bound)).T
        for _ in range(4):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # ill-conditioning, which refinement repairs
                step = solve_discrete_lyapunov(scaled, floats((identity(n) - decay(x)) / square))
            x += exact(step + step.T) / 2
    largest = max(map(abs, x.entries())) * (square + sum(e * e for e in a.entries()))
    short = rounded(x, 4 + len(str(largest.ceil() * n)))
    if is_definite(decay(short), True):
        yield short


def upper_proof(a: Exact, bound: Fraction) -> Proof | None:
    """For a bound above the radius."""
    return next(({"form": x} for x in stein_forms(a, bound) if is_definite(x, True)), None)


def lower_proof(a: Exact, bound: Fraction, attained: bool) -> Proof | None:
    """A form that grows by bound^2. If the bound is `attained`, it grows by just that."""
    if attained:
        operator, places = _stein_operator(a, bound)
        forms = [_symmetric(x, places) for x in kernel(operator).transpose().tolist()[:1]]
        forms += [-x for x in forms]
    else:
        forms = [-x for x in stein_forms(a, bound)]
    for x in forms:
        v = rounded(exact(np.linalg.eigh(floats(x / max(map(abs, x.entries()))))[1][:, -1:]), 6)
        if (v.transpose() * x * v)[0, 0] > 0:
            return {"form": x, "vector": v}
    return None


def attained_upper_proof(a: Exact, bound: Fraction) -> Proof | None:
    """For a bound equal to the radius, where a Jordan block would leave no Lyapunov function.

    The matrix is split along invariant subspaces until its polynomial is irreducible. Then its
    eigenvalues are distinct, and are all on the circle or all inside it.
    """
    n = a.nrows()
    if n == 1:
        return {"vector": identity(1)}
    factor = a.charpoly().factor()[1][0][0]
    k = factor.degree()
    if k == n:
        return _invariant_form(a, bound) or upper_proof(a, bound)
    value = fmpq_mat(n, n)
    for c in reversed(factor.coeffs()):
        value = value * a + identity(n) * c
    orbit = [select(kernel(value), range(n), [0])]
    for _ in range(k - 1):
        orbit.append(a * orbit[-1])
    spanning = stack([*(v.transpose() for v in orbit), identity(n)], n).transpose()
    basis = select(spanning, range(n), echelon(spanning)[1])
    moved = basis.inv() * a * basis
    first, second = (
        attained_upper_proof(select(moved, part, part), bound) for part in (range(k), range(k, n))
    )
    then = {"split": k, "first": first, "second": second}
    return {"vertices": basis, "weights": [moved], "then": then} if first and second else None


def _invariant_form(a: Exact, bound: Fraction) -> Proof | None:
    operator, places = _stein_operator(a, bound)
    forms = kernel(operator)
    if not forms.ncols():
        return None
    vectors = np.linalg.inv(np.linalg.eig(floats(a))[1])
    wanted = (vectors.conj().T @ vectors).real
    mixture = np.linalg.lstsq(floats(forms), np.array([wanted[place] for place in places]))[0]
    x = _symmetric((forms * rounded(column(mixture.tolist()), 12)).entries(), places)
    return {"form": x} if is_definite(x, True) else None
