"""Guessing a closed form from the first terms of a sequence. The checker confirms the guess."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import perm
from typing import Any

from flint import fmpq, fmpq_poly

from ivverify.checker import linalg
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.intervals import terms_of
from ivverify.search.exact import written


def recurrence(values: Sequence[Fraction]) -> list[Fraction]:
    """The characteristic polynomial of the shortest linear recurrence, by Berlekamp and Massey.

    >>> [int(c) for c in recurrence([Fraction(x) for x in (1, 1, 2, 3, 5, 8)])]
    [1, -1, -1]
    """
    current, previous, order, shift, miss = [Fraction(1)], [Fraction(1)], 0, 1, Fraction(1)
    for n in range(len(values)):
        error = sum((c * values[n - i] for i, c in enumerate(current[: order + 1])), Fraction(0))
        if error:
            moved = current + [Fraction(0)] * (len(previous) + shift - len(current))
            for i, c in enumerate(previous):
                moved[i + shift] -= error / miss * c
            if 2 * order <= n:
                previous, order, shift, miss = current, n + 1 - order, 0, error
            current = moved
        shift += 1
    return (current + [Fraction(0)] * order)[: order + 1]


def rates(matrices: Sequence[Matrix]) -> Counter[Fraction] | None:
    """The characteristic roots of all entries, if they are rational and few enough to be sure."""
    found: Counter[Fraction] = Counter()
    for values in set(_sequences(matrices).values()):
        polynomial = recurrence(values)
        if 2 * (len(polynomial) - 1) >= len(values):
            return None
        roots = fmpq_poly([fmpq(c.numerator, c.denominator) for c in reversed(polynomial)]).roots()
        if sum(times for _, times in roots) < len(polynomial) - 1:
            return None
        found |= Counter({Fraction(int(r.p), int(r.q)): times for r, times in roots})
    return found


def curve(matrices: Sequence[Matrix], roots: Counter[Fraction], whole: bool) -> Any:
    """The closed form with these values at 0, 1, 2, ...; in real time, with these derivatives."""
    basis = [(d, rate) for rate in sorted(roots) for d in range(roots[rate])]
    basis = basis or [(0, Fraction(whole))]

    def at(n: int, d: int, rate: Fraction) -> Fraction:
        return n**d * rate**n if whole else perm(n, d) * rate ** max(n - d, 0)

    inverse = linalg.inverse([[at(n, *term) for term in basis] for n in range(len(basis))])
    terms: list[Any] = []
    for term, weights in zip(basis, inverse or (), strict=True):
        coefficient = linalg.scale(0, matrices[0])
        for weight, matrix in zip(weights, matrices, strict=False):
            coefficient = linalg.add(coefficient, linalg.scale(weight, matrix))
        terms.append([*term, coefficient])
    return written({"terms": [t for t in terms if any(map(any, t[2]))] or terms[:1]})


def _sequences(matrices: Sequence[Matrix]) -> dict[Any, tuple[Fraction, ...]]:
    """One sequence of rationals for each entry and each monomial in it."""
    places = {
        (i, j, monomial)
        for matrix in matrices
        for i, row in enumerate(matrix)
        for j, x in enumerate(row)
        for monomial in terms_of(x)
    }
    return {
        (i, j, monomial): tuple(Fraction(terms_of(m[i][j]).get(monomial, 0)) for m in matrices)
        for i, j, monomial in places
    }
