"""Enclosures of the matrix exponential, the pseudoinverse and solutions of linear equations.

Each takes an `Arithmetic` and matrices of bounded numbers, and holds for all their values.
"""

from fractions import Fraction
from itertools import product
from math import ceil
from typing import Any

from ivverify.checker import elementary, linalg
from ivverify.checker.errors import NoValue, confirm, require
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers import balls, systems
from ivverify.checker.numbers.balls import Ball, around
from ivverify.checker.numbers.enclosures import Arithmetic
from ivverify.checker.numbers.intervals import center, is_exact, round_up
from ivverify.checker.statement import fields

TAYLOR_TERMS = 20  # with a norm of 1/16, the next is below 10^-42


def expm(arithmetic: Arithmetic, a: Matrix) -> Matrix:
    """By scaling and squaring. The series' tail is its next term times a matrix of norm below 2,
    which is zero wherever every power of A is. So a nilpotent A has an exact exponential.
    """
    spend, n, ball = arithmetic.spend, len(a), around(a)
    halvings = ceil(16 * max(map(sum, ball.sizes()))).bit_length()
    small, term = balls.scale(Fraction(1, 2**halvings), ball), around(linalg.identity(n))
    result = term
    for k in range(1, TAYLOR_TERMS + 1):
        term = balls.scale(Fraction(1, k), balls.product(spend, term, small))
        result = balls.add(result, term) if k < TAYLOR_TERMS else result
    reach = [{i, *(j for j, x in enumerate(row) if x)} for i, row in enumerate(a)]
    for k, i in product(range(n), repeat=2):  # Warshall's closure
        reach[i] |= reach[k] if k in reach[i] else set()
    factor = [[Fraction(2 * (j in row)) for j in range(n)] for row in reach]
    result = Ball(
        result.center, linalg.add(result.radius, balls.bound(spend, term.sizes(), factor))
    )
    for _ in range(halvings):
        result = balls.product(spend, result, result)
    return _like(a, result.entries(arithmetic))


def _like(a: Matrix, result: Matrix) -> Matrix:
    """For a function that commutes with transposition."""
    return linalg.mirrored(result) if a == linalg.transpose(a) else result


def pinv(arithmetic: Arithmetic, a: Matrix) -> Matrix:
    """F' inv(C' A F') C', where the columns of C and the rows of F are bases of those of A."""
    rank = arithmetic.rank(a)
    confirm(is_exact([[rank]]), "the rank of a pseudoinverse's argument is not known")
    if not rank:
        return linalg.transpose(a)

    def basis(rows: Matrix) -> Matrix:
        if rank == len(rows[0]):
            return linalg.identity(len(rows[0]))
        middle = [list(map(center, column)) for column in linalg.transpose(rows)]
        return [rows[i] for i in linalg.row_reduce(middle)[1]]

    left, right = basis(linalg.transpose(a)), linalg.transpose(basis(a))
    inverse = arithmetic.inverse(arithmetic.multiply(left, a, right))
    confirm(inverse is not None, "the rank of a pseudoinverse's argument is not known")
    return _like(a, arithmetic.multiply(right, inverse or [], left))


def sylvester(arithmetic: Arithmetic, a: Matrix, b: Matrix, c: Matrix, stein: bool) -> Matrix:
    """The only X with A X + X B = C; or with `stein`, X - A X B = C.

    Without advice it comes from the inverse of the Kronecker form. Lyapunov's equation for a
    "stable" matrix is a Riccati equation with no input.
    """
    advice = arithmetic.advice("sylvester", a, b, c, stein)
    if advice is None:
        x = _by_kronecker(arithmetic, a, b, c, stein)
    elif advice == "stable":
        require(b == linalg.transpose(a), "that is no Lyapunov equation")
        plant = systems.Plant(arithmetic, b, [[Fraction(0)]] * len(b), not stein)
        confirm(plant.excess(b)[1] < 0, "the matrix may not be stable")
        x = systems.riccati(plant, c if stein else linalg.scale(-1, c), linalg.identity(1))
    else:
        x = _by_eigenvalues(arithmetic, (a, b, c), stein, advice).entries(arithmetic)
    return _like(c, x) if b == linalg.transpose(a) else x


def _by_kronecker(arithmetic: Arithmetic, a: Matrix, b: Matrix, c: Matrix, stein: bool) -> Matrix:
    places = list(product(range(len(a)), range(len(b))))
    arithmetic.spend(len(places) ** 3 // 4)

    def entry(i: int, j: int, k: int, l: int) -> Any:
        if stein:
            return Fraction((i, j) == (k, l)) - a[i][k] * b[l][j]
        return a[i][k] * (j == l) + b[l][j] * (i == k)

    inverse = arithmetic.inverse([[entry(*row, *col) for col in places] for row in places])
    if inverse is None:
        raise NoValue("has no value: its equation has no solution, or more than one")
    x = arithmetic.multiply(inverse, [[c[i][j]] for i, j in places])
    return [[x[i * len(b) + j][0] for j in range(len(b))] for i in range(len(a))]


def _by_eigenvalues(arithmetic: Arithmetic, data: Any, stein: bool, advice: Any) -> Ball:
    """A = V (L + E) inv(V) and B = W (M + F) inv(W), for normal L and M. Then Y = inv(V) Z W, for
    the error Z of the guess, solves the equation in L + E and M + F. In the Frobenius norm that
    operator is at least the least gap between the eigenvalues of L and M, less what E and F move.
    """
    spend, (a, b, c) = arithmetic.spend, data
    guess, left, right = fields(advice, "solution", "left", "right")
    x = around(arithmetic.read_exact("the solution", guess, c))
    (v, v_inverse, ls, e), (w, w_inverse, ms, f) = (
        _decomposed(arithmetic, *side) for side in ((a, left), (b, right))
    )
    spend(4 * len(ls) * len(ms))
    if stein:
        image = balls.add(x, balls.product(spend, around(a), x, around(b)), -1)
        gaps = [(1 - p * r + q * s, p * s + q * r) for (p, q), (r, s) in product(ls, ms)]
        sizes = [_root(max(p * p + q * q for p, q in roots)) for roots in (ls, ms)]
        moved = sizes[0] * f + e * sizes[1] + e * f
    else:
        image = balls.add(balls.product(spend, around(a), x), balls.product(spend, x, around(b)))
        gaps, moved = [(p + r, q + s) for (p, q), (r, s) in product(ls, ms)], e + f
    least = elementary.sqrt(min(p * p + q * q for p, q in gaps))[0] - moved
    confirm(least > 0, "the equation may have no solution, or more than one")
    error = (
        _norm(balls.product(spend, v_inverse, balls.add(around(c), image, -1), w).sizes()) / least
    )
    rows, cols = (
        [_norm([line]) for line in m] for m in (v.sizes(), linalg.transpose(w_inverse.sizes()))
    )
    return Ball(x.center, [[round_up(row * error * col) for col in cols] for row in rows])


def _decomposed(arithmetic: Arithmetic, a: Matrix, advice: Any) -> tuple[Ball, Ball, Any, Fraction]:
    """V, its inverse, the eigenvalues of L, and a bound on the norm of E. Each p +- q i in the
    advice gives L the diagonal block [p q; -q p], or if q is 0 the entry p.
    """
    vectors, inverse, values = fields(advice, "vectors", "inverse", "values")
    v, pairs = arithmetic.read_exact("V", vectors, a), arithmetic.read("L", values, 0, 2)
    roots = [root for p, q in pairs for root in ([(p, q), (p, -q)] if q else [(p, q)])]
    require(is_exact(pairs) and len(roots) == len(a), "the eigenvalues do not fit the matrix")
    normal, i = linalg.diagonal_matrix([p for p, _ in roots]), 0
    for _, q in pairs:
        if q:
            normal[i][i + 1], normal[i + 1][i] = q, -q
        i += 2 if q else 1
    spend, v_inverse = arithmetic.spend, arithmetic.near_inverse(v, inverse)
    image, wanted = (balls.product(spend, *map(around, pair)) for pair in ((a, v), (v, normal)))
    error = balls.product(spend, v_inverse, balls.add(image, wanted, -1))
    return around(v), v_inverse, roots, _norm(error.sizes())


def _norm(sizes: Matrix) -> Fraction:
    """At least the Frobenius norm."""
    return _root(sum((round_up(x) ** 2 for row in sizes for x in row), Fraction(0)))


def _root(x: Fraction) -> Fraction:
    return round_up(elementary.sqrt(x)[1])
