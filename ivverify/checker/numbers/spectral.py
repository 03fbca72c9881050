"""Bounds on the spectral radius of a matrix, the joint one of several, or the spectral abscissa.

The abscissa is the largest real part of an eigenvalue. It is asked for by `continuous`, and has
the same proofs, with a form's derivative A' X + X A in place of its next value A' X A.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.errors import Rejected, require
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers import balls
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


def radius(arithmetic: Arithmetic, matrices: list[Matrix], continuous: bool = False) -> Any:
    """An enclosure, from the advice `{"lower", "below", "upper", "above"}`: bounds and proofs."""
    kind = "abscissa" if continuous else "radius"

    def enclosure() -> Any:
        confirm(all(map(is_bounded, matrices)), f"a spectral {kind} depends on an unknown")
        advice = arithmetic.advice(kind, matrices)
        confirm(advice is not None, f"no bounds on a spectral {kind} are given")
        lower, below, upper, above = fields(advice, "lower", "below", "upper", "above")
        low, high = parse_rational(lower), parse_rational(upper)
        in_order = low <= high and (continuous or low >= 0)
        require(in_order, f"the bounds on a spectral {kind} are out of order")
        if low > evident_lower_bound(matrices, continuous):
            at_least(arithmetic, matrices, low, below, continuous)
        at_most(arithmetic, matrices, high, above, continuous)
        return arithmetic.between(low, high)

    return arithmetic.once((kind, *(tuple(map(tuple, a)) for a in matrices)), enclosure)


def evident_lower_bound(matrices: list[Matrix], continuous: bool) -> Fraction:
    """No radius is negative, and no abscissa is below the mean of the eigenvalues."""
    return bounds(linalg.trace(matrices[0]))[0] / len(matrices[0]) if continuous else Fraction(0)


def at_least(
    arithmetic: Arithmetic,
    matrices: list[Matrix],
    bound: Fraction,
    proof: Any,
    continuous: bool = False,
) -> None:
    """A product A of k members has A' X A >= bound^2k X, and v' X v > 0: so A^j v grows so fast."""
    keys = ("word", "form", "vector", "multipliers")
    word, form, vector, multipliers = fields({"multipliers": None, **proof}, *keys)
    members = all(type(i) is int and 0 <= i < len(matrices) for i in word)
    longest = 1 if continuous else MAX_WORD
    require(members and 0 < len(word) <= longest, "the word does not name a product")
    a, n = _product(arithmetic, [matrices[i] for i in word]), len(matrices[0])
    x, v = arithmetic.read("the form", form, n, n), arithmetic.read("the vector", vector, n, 1)
    require(x == linalg.transpose(x), "the form is not symmetric")
    confirm(bounds(arithmetic.congruence(x, v)[0][0])[0] > 0, "the form is not positive at v")
    rate = _power(arithmetic, bound, len(word))
    grows = _grows(arithmetic, a, x, rate, continuous, multipliers)
    confirm(grows, "the product does not grow at the lower bound")


def at_most(
    arithmetic: Arithmetic,
    matrices: list[Matrix],
    bound: Fraction,
    proof: Any,
    continuous: bool = False,
) -> None:
    n = len(matrices[0])
    match proof:
        case {"vector": vector}:  # |A| v <= bound v for a positive v
            v = arithmetic.read("the vector", vector, n, 1)
            require(is_exact(v) and min(v)[0] > 0, "the vector is not positive")
            for a in matrices:
                image = arithmetic.multiply(majorant(a, continuous), v)
                slack = linalg.subtract(linalg.scale(bound, v), image)
                confirm(min(slack)[0] >= 0, "the vector grows faster than the upper bound")
        case {"form": form, **options}:  # A' P A <= bound^2 P for a positive definite P
            p = arithmetic.read("the form", form, n, n)
            confirm(arithmetic.is_definite(p, True), "the form is not positive definite")
            negative, multipliers = linalg.scale(-1, p), options.get("multipliers")
            for a in matrices:
                decays = _grows(arithmetic, a, negative, bound, continuous, multipliers)
                confirm(decays, "the form grows too fast")
        case {"transposed": then}:
            at_most(arithmetic, list(map(linalg.transpose, matrices)), bound, then, continuous)
        case {"steps": int(k), "then": then} if 0 < k <= MAX_WORD and not continuous:
            arithmetic.spend(len(matrices) ** k * k * n**3)  # all products of k members
            products = [_product(arithmetic, word) for word in product(matrices, repeat=k)]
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
            at_most(arithmetic, lifted, bound, then, continuous)
        case {"split": int(k), "first": first, "second": second} if 0 < k < n:
            # Block triangular matrices have the larger of the radii of their diagonal blocks.
            triangular = not any(any(row[:k]) for a in matrices for row in a[k:])
            confirm(triangular, "a matrix is not block triangular")
            arithmetic.spend(len(matrices) * n * n)
            for part, inner in ((slice(k), first), (slice(k, n), second)):
                blocks = [[row[part] for row in a[part]] for a in matrices]
                at_most(arithmetic, blocks, bound, inner, continuous)
        case _:
            raise Rejected("that is no proof of an upper bound on a spectral radius")


def _power(arithmetic: Arithmetic, base: Fraction, exponent: int) -> Fraction:
    bits = base.numerator.bit_length() + base.denominator.bit_length()
    arithmetic.spend((bits * exponent // 1024) ** 2)
    return base**exponent


def _product(arithmetic: Arithmetic, factors: Sequence[Matrix]) -> Matrix:
    return arithmetic.multiply(*factors) if factors[1:] else factors[0]


def majorant(a: Matrix, continuous: bool) -> Matrix:
    """The largest size of each entry; but in continuous time the diagonal keeps its sign."""
    return [
        [bounds(x)[1] if continuous and i == j else magnitude(x) for j, x in enumerate(row)]
        for i, row in enumerate(a)
    ]


def _grows(
    arithmetic: Arithmetic, a: Matrix, x: Matrix, rate: Fraction, continuous: bool, multipliers: Any
) -> bool:
    """Whether A' X A - rate^2 X, or A' X + X A - 2 rate X, is semidefinite, for a symmetric X.

    With multipliers m this is the S-procedure. Let A be within R of C, and w = (A - C) z. By
    Cauchy and Schwarz, the sum of the m(i) w(i)^2 is at most that of the d(j) z(j)^2, where
    d = R' (m .* the row sums of R). That slack is taken from the growth, as a form in (z, w).
    """
    n, (middle, sizes) = len(a), balls.around(a) if multipliers else (a, [])
    arithmetic.charge(x, [[rate * rate]], 1)
    cross = arithmetic.multiply(linalg.transpose(middle), x)
    if continuous:
        gain, loss = linalg.add(cross, linalg.transpose(cross)), 2 * rate
    else:
        gain, loss = arithmetic.multiply(cross, middle), rate * rate
    growth = linalg.subtract(gain, linalg.scale(loss, x))
    if multipliers:
        m = [size for (size,) in arithmetic.read_exact("m", multipliers, [[0]] * n)]
        require(min(m) >= 0, "a multiplier is negative")
        shares = [[share * sum(row) for share, row in zip(m, sizes, strict=True)]]
        d = arithmetic.multiply(shares, sizes)[0]
        corner, slack = linalg.diagonal_matrix(m), linalg.diagonal_matrix(d)
        cross, corner = (x, corner) if continuous else (cross, linalg.add(corner, x))
        growth = linalg.join(
            [[linalg.subtract(growth, slack), cross], [linalg.transpose(cross), corner]]
        )
    return arithmetic.is_definite(linalg.mirrored(growth), False)  # one triangle encloses both
