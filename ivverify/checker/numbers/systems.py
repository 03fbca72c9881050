"""Enclosures of Riccati solutions and system norms, from dissipation inequalities.

For dynamics [A B] and a symmetric weight W on (x, u), the *Popov matrix* of X is W plus the
change of x' X x: its derivative, or in discrete time its difference. See Willems, "Least squares
stationary optimal control and the algebraic Riccati equation" (1971), and Lancaster and Rodman,
"Algebraic Riccati Equations" (1995), chapters 9 and 13.
"""

from fractions import Fraction
from typing import Any, NamedTuple

from ivverify.checker import elementary, linalg
from ivverify.checker.errors import Infinite, NoValue, confirm, require
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers import spectral
from ivverify.checker.numbers.enclosures import Arithmetic
from ivverify.checker.numbers.intervals import bounds, is_exact, round_up
from ivverify.checker.rationals import parse_rational
from ivverify.checker.statement import fields


class Plant(NamedTuple):
    arithmetic: Arithmetic
    a: Matrix
    b: Matrix
    continuous: bool

    def excess(self, a: Matrix) -> tuple[Fraction, Fraction]:
        """Bounds on a number that is negative exactly if this matrix is stable."""
        value = spectral.radius(self.arithmetic, [a], self.continuous)
        return bounds(value if self.continuous else value - 1)

    def change(self, x: Matrix, now: Matrix, following: Matrix) -> Matrix:
        """Of the form X, if the state is `now` z and its derivative or next value `following` z."""
        if self.continuous:
            half = self.arithmetic.multiply(linalg.transpose(now), x, following)
            return linalg.add(half, linalg.transpose(half))
        return linalg.subtract(*(self.arithmetic.congruence(x, m) for m in (following, now)))

    def popov(self, x: Matrix, weight: Matrix) -> Matrix:
        now = linalg.join([[linalg.identity(len(x)), linalg.scale(Fraction(0), self.b)]])
        change = self.change(x, now, linalg.join([[self.a, self.b]]))
        return linalg.mirrored(linalg.add(weight, change))

    def read_symmetric(self, what: str, data: Any) -> Matrix:
        x = self.arithmetic.read_exact(what, data, self.a)
        require(x == linalg.transpose(x), f"{what} is not symmetric")
        return x


def riccati(plant: Plant, q: Matrix, r: Matrix) -> Matrix:
    """The stabilising solution, with these weights on the state and the input."""
    confirm(q == linalg.transpose(q) and r == linalg.transpose(r), "a weight may not be symmetric")
    advice = plant.arithmetic.advice("riccati", plant, q, r)
    confirm(advice is not None, "no solution of a Riccati equation is given")
    if "hidden" in advice:
        confirm_no_solution(plant, q, *fields(advice, "hidden", "basis"))
        raise NoValue("has no value: its Riccati equation has no stabilising solution")
    return riccati_from(plant, q, r, advice)


def riccati_from(plant: Plant, q: Matrix, r: Matrix, advice: Any) -> Matrix:
    """From a guess X, a stabilising gain K and a slack H.

    If the Popov matrix of X - H is definite, the solution exists and is at least X - H. If that of
    X + H is at most 0 along u = -K x, the solution is at most X + H. With H = 0, X is the solution.
    """
    arithmetic, a, b, _ = plant
    solution, slack, gain = fields(advice, "solution", "slack", "gain")
    x, h = plant.read_symmetric("the solution", solution), plant.read_symmetric("the slack", slack)
    k, n = arithmetic.read_exact("the gain", gain, linalg.transpose(b)), len(a)
    closed = plant._replace(a=linalg.subtract(a, arithmetic.multiply(b, k)))
    confirm(plant.excess(closed.a)[1] < 0, "the gain is not stabilising")
    cross = linalg.scale(-1, arithmetic.multiply(r, k))  # the weight in x and v, where u = v - K x
    weight = linalg.join(
        [[linalg.add(q, arithmetic.congruence(r, k)), linalg.transpose(cross)], [cross, r]]
    )
    lower = closed.popov(linalg.subtract(x, h), weight)
    if not any(map(any, h)):
        solved = not any(map(any, lower[:n])) and arithmetic.inverse([row[n:] for row in lower[n:]])
        confirm(solved, "the Riccati equation is not solved exactly")
        return x
    confirm(arithmetic.is_definite(lower, True), "the lower bound is no subsolution")
    decay = [[-entry for entry in row[:n]] for row in closed.popov(linalg.add(x, h), weight)[:n]]
    confirm(arithmetic.is_definite(decay, False), "the upper bound is no supersolution")
    roots = [round_up(elementary.sqrt(abs(row[i]))[1]) for i, row in enumerate(h)]
    return linalg.mirrored(
        [
            [arithmetic.around(c, s * t) for c, t in zip(row, roots, strict=True)]
            for row, s in zip(x, roots, strict=True)
        ]
    )


def confirm_no_solution(plant: Plant, q: Matrix, hidden: Any, basis: Any) -> None:
    """A mode is unstable and hidden from the input, or on the boundary and hidden from the cost."""
    require(hidden in ("input", "cost"), "a mode is hidden from the input or from the cost")
    arithmetic = plant.arithmetic
    a, blind = (plant.a, q) if hidden == "cost" else map(linalg.transpose, (plant.a, plant.b))
    v = arithmetic.read("the basis", basis, len(a))
    units = linalg.identity(len(v[0]))
    require(is_exact(v) and all(unit in v for unit in units), "the basis is not in echelon form")
    image = arithmetic.multiply(a, v)
    part = [image[v.index(unit)] for unit in units]
    unseen = image == arithmetic.multiply(v, part) and not any(
        map(any, arithmetic.multiply(blind, v))
    )
    confirm(unseen, "the basis spans no hidden modes")
    low, high = plant.excess(part)
    confirm(low >= 0 and (hidden == "input" or high == 0), "the hidden modes do no harm")


def _require_stable(plant: Plant) -> None:
    low, high = plant.excess(plant.a)
    if low >= 0:
        raise Infinite("is infinite: the system is not stable")
    confirm(high < 0, "the system may not be stable")


def h2_norm(plant: Plant, c: Matrix, d: Matrix) -> Any:
    """From the observability Gramian, which solves the Riccati equation with no input."""
    arithmetic = plant.arithmetic
    if plant.continuous and any(low > 0 or high < 0 for row in d for low, high in map(bounds, row)):
        raise Infinite("is infinite: the system has a direct feedthrough")
    confirm(not (plant.continuous and any(map(any, d))), "the feedthrough may not be zero")
    _require_stable(plant)
    weight = linalg.mirrored(arithmetic.multiply(linalg.transpose(c), c))
    gramian = riccati(plant._replace(b=[[Fraction(0)]] * len(weight)), weight, linalg.identity(1))
    parts = arithmetic.congruence(gramian, plant.b), arithmetic.multiply(linalg.transpose(d), d)
    low, high = bounds(linalg.trace(linalg.add(*parts)))
    return arithmetic.between(elementary.sqrt(max(low, Fraction(0)))[0], elementary.sqrt(high)[1])


def hinf_norm(plant: Plant, c: Matrix, d: Matrix) -> Any:
    """At most `upper` by the bounded-real lemma. At least `lower` by the gain at one point that is
    not a stable one, which by the maximum principle need not lie on the boundary.
    """
    arithmetic = plant.arithmetic
    _require_stable(plant)
    advice = arithmetic.advice("hinf", plant, c, d)
    confirm(advice is not None, "no bounds on a system's norm are given")
    lower, point, vector, upper, form = fields(advice, "lower", "point", "input", "upper", "form")
    low, high = parse_rational(lower), parse_rational(upper)
    require(0 <= low <= high, "the bounds on a system's norm are out of order")
    confirm_gain(plant, c, d, low, point, vector)
    confirm_dissipation(plant, c, d, high, form)
    return arithmetic.between(low, high)


def dissipation(plant: Plant, c: Matrix, d: Matrix, gain: Fraction, form: Matrix) -> Matrix:
    """gain^2 |u|^2 - |y|^2, less the change of the form."""
    output = linalg.join([[c, d]])
    supply = linalg.diagonal_matrix([Fraction(0)] * len(c[0]) + [gain * gain] * len(d[0]))
    weight = linalg.subtract(plant.arithmetic.multiply(linalg.transpose(output), output), supply)
    return linalg.scale(-1, plant.popov(form, weight))


def confirm_dissipation(plant: Plant, c: Matrix, d: Matrix, gain: Fraction, form: Any) -> None:
    slack = dissipation(plant, c, d, gain, plant.read_symmetric("the form", form))
    confirm(plant.arithmetic.is_definite(slack, False), "the form does not dissipate")


def confirm_gain(
    plant: Plant, c: Matrix, d: Matrix, gain: Fraction, point: Any, vector: Any
) -> None:
    """Complex vectors are their real parts over their imaginary ones. No point means infinity."""
    arithmetic, a, b, continuous = plant

    def twice(m: Matrix) -> Matrix:
        zeros = linalg.scale(Fraction(0), m)
        return linalg.join([[m, zeros], [zeros, m]])

    u = arithmetic.read_exact("the input", vector, [[0]] * 2 * len(d[0]))
    y = arithmetic.multiply(twice(d), u)
    if point is not None:
        ((p, q),) = arithmetic.read_exact("the point", [point], [[0, 0]])
        require(p >= 0 if continuous else p * p + q * q >= 1, "the point is a stable one")
        real, turn = (linalg.diagonal_matrix([x] * len(a)) for x in (p, q))
        shift = linalg.join([[real, linalg.scale(-1, turn)], [turn, real]])
        resolvent = arithmetic.inverse(linalg.subtract(shift, twice(a)))
        confirm(resolvent is not None, "the point is a pole")
        driven = arithmetic.multiply(twice(b), u)
        y = linalg.add(y, arithmetic.multiply(twice(c), resolvent or [], driven))
    reached = sum(max(low, -high, Fraction(0)) ** 2 for (low, high) in (bounds(x) for (x,) in y))
    confirm(
        0 < (size := sum(x * x for (x,) in u)) and reached >= gain**2 * size, "the gain is less"
    )
