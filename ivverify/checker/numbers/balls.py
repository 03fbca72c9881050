"""Midpoint-radius arithmetic on matrices, for sizes at which polynomials would be too long.

A ball holds every matrix whose entries lie within `radius` of `center`. It forgets how the
entries depend on each other, so each operation costs only a few products of exact matrices.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ivverify.checker import linalg
from ivverify.checker.elementary import BITS
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.intervals import (
    Symbols,
    center,
    confirm,
    round_up,
    spread,
    weight,
)

TINY = Fraction(1, 2**900)  # what is smaller, such as exp(-1000), is only known to be so
Spend = Callable[[int], None]


class Ball(NamedTuple):
    center: Matrix
    radius: Matrix

    def sizes(self) -> Matrix:
        """A bound on the absolute value of each entry."""
        return linalg.add(absolute(self.center), self.radius)

    def entries(self, symbols: Symbols) -> Matrix:
        """With a new symbol for each entry that is not exact."""
        rows = zip(self.center, self.radius, strict=True)
        return [list(map(symbols.around, centers, radii)) for centers, radii in rows]


def around(a: Matrix) -> Ball:
    return Ball([list(map(center, row)) for row in a], [list(map(spread, row)) for row in a])


def absolute(a: Matrix) -> Matrix:
    return [list(map(abs, row)) for row in a]


def add(a: Ball, b: Ball, sign: int = 1) -> Ball:
    combine = linalg.add if sign > 0 else linalg.subtract
    return Ball(combine(a.center, b.center), linalg.add(a.radius, b.radius))


def scale(factor: Fraction, a: Ball) -> Ball:
    return Ball(linalg.scale(factor, a.center), linalg.scale(abs(factor), a.radius))


def exact_product(spend: Spend, a: Matrix, b: Matrix) -> Matrix:
    """It is done in integers, where sixteen products cost about as much as one of fractions."""
    left, right = (max(weight(x) for row in m for x in row) for m in (a, b))
    products = len(a) * len(b) * len(b[0])
    spend(len(a) * len(b[0]) * (left + right - 1) ** 2 + products * left * right // 16)
    spend(products * (min(left, right) ** 2 - 1))
    return linalg.multiply(a, b)


def product(spend: Spend, *factors: Ball) -> Ball:
    """F1 ... Fk differs from C1 ... Ck by the sum over i of C1 ... C(i-1) (Fi - Ci) F(i+1) ... Fk.

    Absolute values are taken of whole products, so that what cancels in them is not lost.
    """
    result = factors[-1]
    heads: list[Matrix] = []  # the products of the first one, two, ... centers taken so far
    moves = [result.radius]  # for each factor taken, a bound on (Fi - Ci) F(i+1) ... Fk
    for factor in reversed(factors[:-1]):
        heads = [factor.center, *(exact_product(spend, factor.center, head) for head in heads)]
        radius = own = bound(spend, factor.radius, result.sizes())
        for head, move in zip(heads, moves, strict=True):
            radius = linalg.add(radius, bound(spend, absolute(head), move))
        moves = [own, *moves]
        result = Ball(exact_product(spend, factor.center, result.center), radius)
    return _shortened(result)


def bound(spend: Spend, a: Matrix, b: Matrix) -> Matrix:
    """At least A B, for nonnegative matrices."""
    if not (any(map(any, a)) and any(map(any, b))):
        return [[Fraction(0)] * len(b[0]) for _ in a]
    return exact_product(spend, *([list(map(round_up, row)) for row in m] for m in (a, b)))


def _shortened(a: Ball) -> Ball:
    """The same ball or a slightly larger one, in numbers of bounded length."""

    def short(x: Fraction) -> Fraction:
        return round_up(TINY if abs(x) < TINY else x, BITS) if x.denominator >> 3 * BITS else x

    centers = [list(map(short, row)) for row in a.center]
    radii = linalg.add(a.radius, linalg.subtract(centers, a.center))
    return Ball(centers, [[r and round_up(max(r, 2 * TINY)) for r in row] for row in radii])


def inverse(spend: Spend, a: Ball, guess: Matrix) -> Ball:
    """With E = I - R A for the guess R, and |E| < 1 in the row-sum norm, the inverse is
    R + E R + E E inv(A), and no column of inv(A) exceeds that of R over 1 - |E|.
    """
    unit = around(linalg.identity(len(guess)))
    e = add(unit, product(spend, around(guess), a), -1).sizes()
    sums = [round_up(sum(row, Fraction(0))) for row in e]
    confirm(max(sums) < 1, "a matrix may be singular")
    growth = round_up(max(sums) / (1 - max(sums)))
    columns = [[growth * max(map(abs, column)) for column in zip(*guess, strict=True)]]
    rest = bound(spend, [[size] for size in sums], columns)
    return Ball(guess, linalg.add(bound(spend, e, absolute(guess)), rest))
