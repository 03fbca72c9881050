"""Bounds on the joint spectral radius of matrices, which for one is its spectral radius."""

from fractions import Fraction
from itertools import product
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.errors import Rejected, require
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.enclosures import Arithmetic
from ivverify.checker.numbers.intervals import (
    Unsure,
    bounds,
    confirm,
    is_bounded,
    is_exact,
    magnitude,
)
from ivverify.checker.rationals import parse_rational
from ivverify.checker.statement import fields

MAX_WORD = 64  # factors in a product


def radius(arithmetic: Arithmetic, matrices: list[Matrix]) -> Any:
    """An enclosure, from the advice `{"lower", "below", "upper", "above"}`: bounds and proofs."""

    def enclosure() -> Any:
        confirm(all(map(is_bounded, matrices)), "a spectral radius depends on an unknown")
        advice = arithmetic.advice("radius", matrices)
        confirm(advice is not None, "no bounds on a spectral radius are given")
        lower, below, upper, above = fields(advice, "lower", "below", "upper", "above")
        low, high = parse_rational(lower), parse_rational(upper)
        require(0 <= low <= high, "the bounds on a spectral radius are out of order")
        if low:
            at_least(arithmetic, matrices, low, below)
        at_most(arithmetic, matrices, high, above)
        return arithmetic.between(low, high)

    return arithmetic.once(("radius", *(tuple(map(tuple, a)) for a in matrices)), enclosure)


def at_least(arithmetic: Arithmetic, matrices: list[Matrix], bound: Fraction, proof: Any) -> None:
    """A product A of k members has A' X A >= bound^2k X, and v' X v > 0: so A^j v grows so fast."""
    word, form, vector = fields(proof, "word", "form", "vector")
    members = all(type(i) is int and 0 <= i < len(matrices) for i in word)
    require(members and 0 < len(word) <= MAX_WORD, "the word does not name a product")
    a, n = arithmetic.multiply(*(matrices[i] for i in word)), len(matrices[0])
    x, v = arithmetic.read("the form", form, n, n), arithmetic.read("the vector", vector, n, 1)
    require(x == linalg.transpose(x), "the form is not symmetric")
    confirm(bounds(arithmetic.congruence(x, v)[0][0])[0] > 0, "the form is not positive at v")
    growth = _growth(arithmetic, a, x, _power(arithmetic, bound, 2 * len(word)))
    confirm(arithmetic.is_definite(growth, False), "the product does not grow at the lower bound")


def at_most(arithmetic: Arithmetic, matrices: list[Matrix], bound: Fraction, proof: Any) -> None:
    n = len(matrices[0])
    match proof:
        case {"vector": vector}:  # |A| v <= bound v for a positive v
            v = arithmetic.read("the vector", vector, n, 1)
            require(is_exact(v) and min(v)[0] > 0, "the vector is not positive")
            for a in matrices:
                image = arithmetic.multiply([list(map(magnitude, row)) for row in a], v)
                slack = linalg.subtract(linalg.scale(bound, v), image)
                confirm(min(slack)[0] >= 0, "the vector grows faster than the upper bound")
        case {"form": form}:  # A' P A <= bound^2 P for a positive definite P
            p = arithmetic.read("the form", form, n, n)
            confirm(arithmetic.is_definite(p, True), "the form is not positive definite")
            for a in matrices:
                decay = linalg.scale(-1, _growth(arithmetic, a, p, _power(arithmetic, bound, 2)))
                confirm(arithmetic.is_definite(decay, False), "the form grows too fast")
        case {"transposed": then}:
            at_most(arithmetic, list(map(linalg.transpose, matrices)), bound, then)
        case {"steps": int(k), "then": then} if 0 < k <= MAX_WORD:  # all products of k members
            arithmetic.spend(len(matrices) ** k * k * n**3)
            products = [arithmetic.multiply(*word) for word in product(matrices, repeat=k)]
            at_most(arithmetic, products, _power(arithmetic, bound, k), then)
        case {"vertices": vertices, "weights": list(weights), "then": then}:
            # A V = V W, where V spans the space: a polytope, or for a square V a change of basis.
            v = arithmetic.read("the vertices", vertices, n)
            require(len(weights) == len(matrices), "each matrix needs its weights")
            gram = arithmetic.inverse(arithmetic.multiply(v, linalg.transpose(v)))
            if gram is None:
                raise Unsure("the vertices do not span the space")
            right_inverse, lifted = arithmetic.multiply(linalg.transpose(v), gram), []
            for a, given in zip(matrices, weights, strict=True):
                w = arithmetic.read("the weights", given, len(v[0]), len(v[0]))
                missed = linalg.subtract(arithmetic.multiply(a, v), arithmetic.multiply(v, w))
                lifted.append(linalg.add(w, arithmetic.multiply(right_inverse, missed)))
            at_most(arithmetic, lifted, bound, then)
        case {"split": int(k), "first": first, "second": second} if 0 < k < n:
            # Block triangular matrices have the larger of the radii of their diagonal blocks.
            triangular = not any(any(row[:k]) for a in matrices for row in a[k:])
            confirm(triangular, "a matrix is not block triangular")
            arithmetic.spend(len(matrices) * n * n)
            at_most(arithmetic, [[row[:k] for row in a[:k]] for a in matrices], bound, first)
            at_most(arithmetic, [[row[k:] for row in a[k:]] for a in matrices], bound, second)
        case _:
            raise Rejected("that is no proof of an upper bound on a spectral radius")


def _power(arithmetic: Arithmetic, base: Fraction, exponent: int) -> Fraction:
    bits = base.numerator.bit_length() + base.denominator.bit_length()
    arithmetic.spend((bits * exponent // 1024) ** 2)
    return base**exponent


def _growth(arithmetic: Arithmetic, a: Matrix, x: Matrix, factor: Fraction) -> Matrix:
    """A' X A - factor X. X is symmetric, so one triangle encloses the other too."""
    arithmetic.charge(x, [[factor]], 1)
    full = linalg.subtract(arithmetic.congruence(x, a), linalg.scale(factor, x))
    return [[full[min(i, j)][max(i, j)] for j in range(len(x))] for i in range(len(x))]
