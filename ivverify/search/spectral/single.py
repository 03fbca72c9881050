"""Exact proofs of bounds on the spectral radius of one matrix, from Stein's equation; or with
`continuous`, on its spectral abscissa, from Lyapunov's.
"""

from fractions import Fraction
from typing import Any

import numpy as np
from flint import ctx, fmpq_mat

from ivverify.numerics.control import lyapunov_form, quietly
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
from ivverify.search.spectral.forms import Proof

EXACT_SIZE = 10  # above it, Stein's equation is solved in floats and refined
PRECISION = Fraction(1, 2**110)  # of `radius`, relative


def radius(a: Exact, continuous: bool) -> Fraction:
    """From the roots of the characteristic polynomial, which Arb finds even where they coincide."""
    with ctx.workprec(128):
        roots = [root for root, _ in a.charpoly().numer().complex_roots()]
        parts = [root.real if continuous else abs(root) for root in roots]
        pairs = ((0, 0) if part.contains(0) else part.mid().man_exp() for part in parts)
        return max(int(mantissa) * Fraction(2) ** int(exponent) for mantissa, exponent in pairs)


def decay(a: Exact, x: Exact, bound: Fraction, continuous: bool) -> Exact:
    if continuous:
        return x * rational(2 * bound) - a.transpose() * x - x * a
    return x * rational(bound * bound) - a.transpose() * x * a


def _operator(a: Exact, bound: Fraction, continuous: bool) -> tuple[Exact, list[tuple[int, int]]]:
    """X -> its decay, on the upper triangle."""
    n = a.nrows()
    places = [(i, j) for i in range(n) for j in range(i, n)]
    columns = []
    for i, j in places:
        x = fmpq_mat(n, n)
        x[i, j] = x[j, i] = 1
        image = decay(a, x, bound, continuous)
        columns.append([image[place] for place in places])
    return fmpq_mat(columns).transpose(), places


def _symmetric(entries: list[Any], places: list[tuple[int, int]]) -> Exact:
    x = fmpq_mat(places[-1][0] + 1, places[-1][0] + 1)
    for (i, j), value in zip(places, entries, strict=True):
        x[i, j] = x[j, i] = value
    return x


def solution(
    a: Exact, right: Exact, continuous: bool, bound: Fraction | None = None
) -> Exact | None:
    """The only symmetric X with this decay. By default the bound is the edge of stability."""
    operator, places = _operator(
        a, Fraction(not continuous) if bound is None else bound, continuous
    )
    try:
        return _symmetric(operator.solve(column(right[p] for p in places)).entries(), places)
    except ZeroDivisionError:
        return None


def _decaying_form(a: Exact, bound: Fraction, continuous: bool) -> Exact | None:
    """A rounding of the X whose decay is I, if that stays definite."""
    n = a.nrows()
    if n <= EXACT_SIZE:
        if (x := solution(a, identity(n), continuous, bound)) is None:
            return None
    else:
        x, near = fmpq_mat(n, n), floats(a)
        for _ in range(4):
            rest = floats(identity(n) - decay(a, x, bound, continuous))
            with quietly():
                step = lyapunov_form(near, float(bound), continuous, rest)
            x += exact(step + step.T) / 2
    gain = rational(bound * bound) + sum(e * e for e in a.entries()) + int(continuous)
    short = rounded(x, 4 + len(str((max(map(abs, x.entries())) * gain).ceil() * n)))
    return short if is_definite(decay(a, short, bound, continuous), True) else None


def upper_proof(a: Exact, bound: Fraction, continuous: bool) -> Proof | None:
    """For a bound above the radius."""
    x = _decaying_form(a, bound, continuous)
    return {"form": x} if x is not None and is_definite(x, True) else None


def lower_proof(a: Exact, bound: Fraction, attained: bool, continuous: bool) -> Proof | None:
    """A form that grows at the bound. If the bound is `attained`, it grows at just that rate."""
    if not attained:
        forms = [-x for x in [_decaying_form(a, bound, continuous)] if x is not None]
    elif (left := kernel(a.transpose() - identity(a.nrows()) * rational(bound))).ncols():
        forms = [left * left.transpose()]
    elif a.nrows() <= 2 * EXACT_SIZE:
        operator, places = _operator(a, bound, continuous)
        forms = [_symmetric(x, places) for x in kernel(operator).transpose().tolist()[:1]]
        forms += [-x for x in forms]
    else:
        return None
    for x in forms:
        v = rounded(exact(np.linalg.eigh(floats(x / max(map(abs, x.entries()))))[1][:, -1:]), 6)
        if (v.transpose() * x * v)[0, 0] > 0:
            return {"form": x, "vector": v}
    return None


def attained_upper_proof(a: Exact, bound: Fraction, continuous: bool) -> Proof | None:
    """For a bound equal to the radius, where a Jordan block would leave no Lyapunov function.

    The matrix is split along invariant subspaces until its polynomial is irreducible. Then its
    eigenvalues are distinct, and are all on the boundary or all inside it.
    """
    n = a.nrows()
    if n == 1:
        return {"vector": identity(1)}
    factor = a.charpoly().factor()[1][0][0]
    k = factor.degree()
    if k == n:
        return _invariant_form(a, bound, continuous) or upper_proof(a, bound, continuous)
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
        attained_upper_proof(select(moved, part, part), bound, continuous)
        for part in (range(k), range(k, n))
    )
    then = {"split": k, "first": first, "second": second}
    return {"vertices": basis, "weights": [moved], "then": then} if first and second else None


def _invariant_form(a: Exact, bound: Fraction, continuous: bool) -> Proof | None:
    operator, places = _operator(a, bound, continuous)
    forms = kernel(operator)
    if not forms.ncols():
        return None
    vectors = np.linalg.inv(np.linalg.eig(floats(a))[1])
    wanted = (vectors.conj().T @ vectors).real
    mixture = np.linalg.lstsq(floats(forms), np.array([wanted[place] for place in places]))[0]
    x = _symmetric((forms * rounded(column(mixture.tolist()), 12)).entries(), places)
    return {"form": x} if is_definite(x, True) else None
