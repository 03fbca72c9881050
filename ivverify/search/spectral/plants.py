"""The advice for Riccati solutions and H-infinity norms: see `checker.numbers.systems`."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from flint import fmpq_mat
from scipy import linalg

from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers import balls, systems
from ivverify.checker.numbers.duality import Condition
from ivverify.checker.numbers.intervals import is_exact
from ivverify.checker.numbers.systems import Plant
from ivverify.numerics import control
from ivverify.numerics.exact import Exact, Floats, exact, floats, fractions, kernel, stack
from ivverify.numerics.rounding import shortened, simple
from ivverify.search.exact import approximate, centers, written
from ivverify.search.rehearsal import Rehearser
from ivverify.search.sdp.cone import Allowance
from ivverify.search.sdp.reading import Reading
from ivverify.search.sdp.systems import Solved, Solver, put
from ivverify.search.spectral import single

EXACT_STATES = 10  # up to which a rational answer is looked for


def riccati_advice(advisor: Rehearser, plant: Plant, q: Matrix, r: Matrix) -> Any:
    def accepted(advice: Any) -> bool:
        return advisor.succeeds(partial(systems.riccati_from, plant, q, r, advice))

    with suppress(ValueError), control.quietly():  # NumPy's LinAlgError is one
        if advice := next(filter(accepted, map(written, _solutions(plant, q, r))), None):
            return advice
    for advice in map(written, _hidden_modes(plant, q)):
        if advisor.succeeds(partial(systems.confirm_no_solution, plant, q, *advice.values())):
            return advice
    return None


def _solutions(plant: Plant, q: Matrix, r: Matrix) -> Iterator[dict[str, Exact]]:
    """An exact solution if there seems to be one; then SciPy's, refined, with ever more slack."""
    data, continuous, n = (plant.a, plant.b, q, r), plant.continuous, len(q)
    a, b, weight, cost = map(centers, data)
    x = exact(control.FUNCTIONS["care" if continuous else "dare"](*map(approximate, data)))
    x, units = (x + x.transpose()) / 2, control.balancing(approximate(plant.a))

    def gain(x: Exact) -> Exact:
        left = b.transpose() * x
        try:
            return cost.solve(left) if continuous else (cost + left * b).solve(left * a)
        except ZeroDivisionError:
            raise ValueError("the weight of the input is singular") from None

    def lyapunov(closed: Floats, right: Floats) -> Exact:
        squares, balanced = units * units[:, None], closed * units / units[:, None]
        found = control.lyapunov_form(balanced, float(not continuous), continuous, right * squares)
        return exact((found + found.T) / 2 / squares)

    for _ in range(3):  # Newton's method, with exact residuals
        k = exact(floats(gain(x)))
        closed = a - b * k
        rest = weight + k.transpose() * cost * k
        rest -= single.decay(closed, x, Fraction(not continuous), continuous)
        x += lyapunov(floats(closed), floats(rest))
    if n <= EXACT_STATES and all(map(is_exact, data)):
        short = _rational(x) if any(b.entries()) else single.solution(a, weight, continuous)
        if short is not None:
            yield {"solution": short, "slack": 0 * x, "gain": gain(short)}
    shape, near = np.diag(units**-2.0), abs(floats(x))
    slack = lyapunov(floats(closed), shape)
    blur = [approximate(balls.around(m).radius) for m in data]
    lever = near if continuous else abs(floats(closed.transpose() * x))
    drive = lever @ (blur[0] + blur[1] @ abs(floats(k)))
    drive = drive + drive.T + blur[2] + abs(floats(k)).T @ blur[3] @ abs(floats(k))
    least = np.linalg.norm((drive / 2 + 1e-20 * near) * units * units[:, None], 2) or 1e-20
    for factor in (1.1, 2.2, 4, 8, 30, 1e3) if drive.any() else (1, 1e4, 1e8, 1e12):
        yield {"solution": x, "slack": exact(floats(slack) * least * factor), "gain": k}


def _rational(x: Exact) -> Exact | None:
    rows = [[simple(entry, 1e-12) for entry in row] for row in fractions(x)]
    return None if any(None in row for row in rows) else exact(rows)


def _hidden_modes(plant: Plant, q: Matrix) -> Iterator[dict[str, Any]]:
    """The unreachable subspace; and the parts of the one that the cost does not see."""
    a, n = centers(plant.a), len(q)

    def unseen(a: Exact, c: Exact) -> Exact:
        return stack([c * a**k for k in range(n)], n)

    if (basis := kernel(unseen(a.transpose(), centers(plant.b).transpose()))).ncols():
        yield {"hidden": "input", "basis": basis}
    for factor, _ in a.charpoly().factor()[1]:
        value = sum((a**k * c for k, c in enumerate(factor.coeffs())), fmpq_mat(n, n))
        if (basis := kernel(stack([unseen(a, centers(q)), value], n))).ncols():
            yield {"hidden": "cost", "basis": basis}


def hinf_advice(advisor: Rehearser, plant: Plant, c: Matrix, d: Matrix) -> Any:
    with control.quietly():
        norm = _Norm(advisor, plant, c, d)
        lower, upper = norm.lower(), norm.upper()
    return lower and upper and lower | upper


class _Norm:
    def __init__(self, advisor: Rehearser, plant: Plant, c: Matrix, d: Matrix) -> None:
        self.advisor, self.plant, self.c, self.d = advisor, plant, c, d
        a, b, c_near, d_near = map(approximate, (plant.a, plant.b, c, d))
        self.units = control.balancing(a)
        if b.any() and c_near.any():
            ratio = np.linalg.norm(b / self.units[:, None]) / np.linalg.norm(c_near * self.units)
            self.units = self.units * 2 ** np.round(np.log2(ratio) / 2)
        t = self.units
        self.system = a * t / t[:, None], b / t[:, None], c_near * t, d_near
        self.value, self.point = control.peak_gain(*self.system, plant.continuous)
        self.is_exact = all(map(is_exact, (plant.a, plant.b, c, d)))
        small = self.is_exact and len(a) <= EXACT_STATES // 2
        self.attained = simple(Fraction(self.value), 1e-11) if small else None

    def _ladder(self, sign: int) -> Iterator[Fraction]:
        value = Fraction(self.value) or Fraction(1, 1000)
        for exponent in range(-9 if self.is_exact else -6, 1):
            for step in (1,) if self.is_exact else (1, 3):
                gap = value * step * Fraction(10) ** exponent
                if not self.advisor.budget.expired():
                    yield max(shortened(Fraction(self.value) + sign * gap, gap / 8), Fraction(0))

    def lower(self) -> Any:
        for bound, point in self._gains():
            where = None if point is None else complex(*point)
            u = np.linalg.svd(control.response(*self.system, where))[2][0].conj()
            u = np.concatenate([(turned := u / u[abs(u).argmax()]).real, turned.imag])
            column = [[simple(Fraction(x), 1e-9) or Fraction(f"{x:.12f}")] for x in u]
            proof = written([point, column])
            check = partial(systems.confirm_gain, self.plant, self.c, self.d, bound, *proof)
            if self.advisor.succeeds(check):
                return {"lower": written(bound), "point": proof[0], "input": proof[1]}
        return None

    def _gains(self) -> Iterator[tuple[Fraction, Any]]:
        point = None
        if self.point is not None:
            parts = Fraction(self.point.real), Fraction(self.point.imag)
            point = [Fraction(f"{float(x) * (1 + 1e-13):.15g}") for x in parts]
        if self.attained is not None:
            yield self.attained, point and [x.limit_denominator(1000) for x in point]
        yield from ((bound, point) for bound in self._ladder(-1))

    def upper(self) -> Any:
        for bound, form in self._forms():
            check = partial(systems.confirm_dissipation, self.plant, self.c, self.d, bound, form)
            if self.advisor.succeeds(check):
                return {"upper": written(bound), "form": form}
        return None

    def _forms(self) -> Iterator[tuple[Fraction, Any]]:
        """The bounded-real equation's solution, with the state as a small further output."""
        if self.attained is not None and (form := self._attaining(self.attained)):
            yield self.attained, form
        (a, b, c, d), continuous = self.system, self.plant.continuous
        reach = control.peak_gain(a, b, np.eye(len(a)), 0 * b, continuous)[0] or 1
        solve = linalg.solve_continuous_are if continuous else linalg.solve_discrete_are
        for bound in self._ladder(1):
            room = (float(bound) ** 2 - self.value**2) / 3
            q = c.T @ c + room / reach**2 * np.eye(len(a))
            r = d.T @ d - (float(bound) ** 2 - room) * np.eye(b.shape[1])
            with suppress(ValueError):
                p = solve(a, b, (q + q.T) / 2, (r + r.T) / 2, s=c.T @ d)
                yield bound, written(exact((p + p.T) / 2 / self.units / self.units[:, None]))

    def _attaining(self, bound: Fraction) -> Any:
        """At the norm itself the LMI has no interior, so its face is found exactly."""
        n = len(self.plant.a)
        with self.advisor.rehearsal():
            reading = Reading(self.advisor)
            sort = "matrix", n, n, "symmetric"
            p = reading.declare((("P", sort),), self.advisor.top).values["P"]
            slack = systems.dissipation(self.plant, self.c, self.d, bound, p)
            solver = Solver(reading, Allowance(self.advisor.budget, 12), 12)
            found = solver.settle([Condition(">=", slack)])
            if isinstance(found, Solved):
                return written([[put(x, found.point) for x in row] for row in p])
        return None
