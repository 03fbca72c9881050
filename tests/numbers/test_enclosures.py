"""The checker's own arithmetic, against Arb, FLINT, SymPy and sampling."""

from fractions import Fraction
from math import prod
from random import Random

import pytest
import sympy
from flint import arb, ctx, fmpq

from ivverify.checker import elementary, linalg
from ivverify.checker.numbers.enclosures import Arithmetic
from ivverify.checker.numbers.intervals import Unsure, bounds, terms_of
from ivverify.checker.operators import ENTRYWISE


def enclose(op, low, high):
    return ENTRYWISE[op].enclose(low, high)


def ball(x):
    return arb(fmpq(x.numerator, x.denominator))


@pytest.mark.parametrize("op", ["sqrt", "log", "sin", "cos"])
def test_functions_against_arb(op):
    random = Random(op)
    awkward = [Fraction(355, 113), Fraction(355, 226), Fraction(10**22), 1 + Fraction(1, 10**30)]
    points = [
        Fraction(random.getrandbits(60) + 1, 3**30) * Fraction(10) ** random.randint(-30, 12)
        for _ in range(400)
    ]
    with ctx.workprec(600):
        for x in [*awkward, *points]:
            x = x * random.choice((1, -1)) if op in ("sin", "cos") else x
            low, high = enclose(op, x, x)
            true = getattr(ball(x), op)()
            assert low == high if true.is_exact() else not (true < ball(low) or true > ball(high))
            assert high - low <= max(1, abs(x)) * Fraction(1, 2**100)
            width = abs(x) * Fraction(random.randint(1, 99), 100)
            low, high = enclose(op, x, x + width)
            for k in range(9):
                true = getattr(ball(x + width * k / 8), op)()
                assert not (true < ball(low) or true > ball(high))


def test_the_series_are_far_inside_their_error_bound():
    with ctx.workprec(600):
        assert abs(ball(elementary._TWO_PI) - 2 * arb.pi()) < ball(elementary.SERIES_ERROR)
        assert abs(ball(elementary._LOG_2) - arb(2).log()) < ball(elementary.SERIES_ERROR / 32)


def test_exact_values_stay_exact():
    one, zero = Fraction(1), Fraction(0)
    assert [enclose(op, x, x) for op, x in (("log", one), ("sin", zero), ("cos", zero))] == [
        (0, 0),
        (0, 0),
        (1, 1),
    ]
    assert enclose("sin", Fraction(10**60), Fraction(10**60)) == (-1, 1)


def rounded_matrix(random, n, radius, symmetric=False):
    arithmetic = Arithmetic(lambda work: None, lambda *question: None)
    a = [[None] * n for _ in range(n)]
    for i in range(n):
        for j in range(n):
            c = Fraction(random.randint(-9, 9) + 15 * (i == j), 10)
            a[i][j] = a[j][i] if symmetric and j < i else arithmetic.between(c - radius, c + radius)
    return arithmetic, a


def at(x, signs):
    """The range of x once the symbols in `signs` are fixed."""
    terms = terms_of(x).items()
    fixed = sum(c * prod(signs[s] for s in m) for m, c in terms if all(s in signs for s in m))
    rest = sum(abs(c) for m, c in terms if not all(s in signs for s in m))
    return fixed - rest, fixed + rest


@pytest.mark.parametrize("symmetric", [False, True])
def test_inverses_and_high_powers_enclose_the_truth_at_corners(symmetric):
    random, inverted = Random(4), 0
    for _ in range(12):
        arithmetic, a = rounded_matrix(random, 3, Fraction(1, 20), symmetric)
        count = arithmetic.bounded
        try:
            inverse = arithmetic.inverse(a)
        except Unsure:
            continue
        inverted += 1
        power = arithmetic.multiply(*[[row[:2] for row in a[:2]]] * 8)
        assert (inverse == linalg.transpose(inverse)) == symmetric
        for _ in range(4):
            signs = {s: random.choice((1, -1)) for s in range(1, count + 1)}
            corner = [[at(x, signs)[0] for x in row] for row in a]
            truths = linalg.inverse(corner), arithmetic.multiply(*[[r[:2] for r in corner[:2]]] * 8)
            for enclosure, truth in zip((inverse, power), truths, strict=True):
                for row, true_row in zip(enclosure, truth, strict=True):
                    for x, true in zip(row, true_row, strict=True):
                        assert at(x, signs)[0] <= true <= at(x, signs)[1]
    assert inverted >= 6


def test_dependent_terms_cancel():
    arithmetic, [[x]] = rounded_matrix(Random(0), 1, Fraction(1))
    assert (x + 1) * (x - 1) - x * x == -1
    y = arithmetic.between(Fraction(-2), Fraction(2))
    assert bounds(y * y) == (0, 4)
    assert bounds(y * y * y) == (-8, 8)


def test_definiteness_against_sympy():
    random, seen = Random(5), set()
    for _ in range(150):
        n = random.randint(1, 4)
        b = sympy.Matrix(
            random.randint(1, n),
            n,
            lambda *_: sympy.Rational(random.randint(-2, 2), random.randint(1, 3)),
        )
        a = b.T * b
        a[-1, -1] -= random.choice((0, 0, sympy.Rational(1, 1000)))
        signs = [(-1) ** k * c for k, c in enumerate(a.charpoly().all_coeffs())]
        rows = [[Fraction(x.p, x.q) for x in row] for row in a.tolist()]
        found = linalg.is_definite(rows, False), linalg.is_definite(rows, True)
        assert found == (min(signs) >= 0, min(signs) > 0)
        seen.add(found)
    assert len(seen) == 3
