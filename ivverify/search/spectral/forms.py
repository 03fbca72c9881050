"""Quadratic forms that grow or decay along a matrix, found in floats. They serve at any size.

X *grows* at a rate b if A' X A - b^2 X is definite, or in continuous time A' X + X A - 2 b X.
For a rounded A, multipliers must make that hold throughout: see `checker.numbers.spectral`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse

from ivverify.numerics import conic
from ivverify.numerics.control import balancing, lyapunov_form, quietly
from ivverify.numerics.exact import Floats
from ivverify.numerics.lmi import Inequalities
from ivverify.search.engine import Budget

Proof = dict[str, Any]
NOISE = 1e-13  # of an eigenvalue in floats, relative to the terms that were added
MAX_LMI_STATES = 60


@dataclass(frozen=True)
class Family:
    """Matrices, each with the radius of each entry."""

    centers: list[Floats]
    radii: list[Floats]
    continuous: bool

    @cached_property
    def _units(self) -> Floats:
        """The powers of two that balance the matrices."""
        return balancing(sum(map(abs, self.centers)))

    @cached_property
    def _balanced(self) -> list[Floats]:
        return [a * self._units / self._units[:, None] for a in self.centers]

    def decaying(self, rate: float, budget: Budget) -> Iterator[Proof]:
        """Positive forms that every member shrinks at this rate, the cheapest first."""
        for x in self._forms(rate, budget):
            if _least(x) > NOISE * abs(x).max() and (proof := self._proof(-x, rate, -1)):
                yield proof

    def growing(self, rate: float, budget: Budget) -> Iterator[Proof]:
        """For one member, forms that grow at this rate, each with a vector where it is positive."""
        for x in self._forms(rate, budget):
            values, vectors = np.linalg.eigh(-x)
            if values[-1] > 0 and (proof := self._proof(-x, rate, 1)):
                yield proof | {"vector": _text(vectors[:, -1:] * self._units[:, None])}

    def _forms(self, rate: float, budget: Budget) -> Iterator[Floats]:
        """In balanced coordinates, solutions of equations; then of an LMI."""
        members = self._balanced
        attempts: list[Callable[[float], Floats | None]] = [self._lyapunov]
        if members[1:]:
            attempts = [lambda rate: self._averaged(), lambda rate: self._common(rate, budget)]
        elif self.radii[0].any():
            attempts.append(self._riccati)
        for attempt in attempts:
            try:
                with quietly():
                    x = attempt(rate)
            except ValueError:  # NumPy's LinAlgError is one
                continue
            if x is not None and np.isfinite(x).all():
                yield (x + x.T) / 2

    def _lyapunov(self, rate: float) -> Floats:
        return lyapunov_form(self._balanced[0], rate, self.continuous)

    def _riccati(self, rate: float) -> Floats:
        """The bounded-real equation, which has a solution if any form serves these multipliers."""
        (a,), unit = self._balanced, np.eye(len(self._units))
        m, d = self._multipliers(self.radii[0])
        q, r = np.diag(1.05 * d + 0.01 * d.mean()), -np.diag(m)
        if self.continuous:
            return linalg.solve_continuous_are(a - rate * unit, unit, q, r)
        return linalg.solve_discrete_are(a / rate, unit / rate, q / rate**2, r / rate**2)

    def _averaged(self) -> Floats:
        """The leading eigenvector of X -> the sum of the A' X A, kept definite."""
        x = unit = np.eye(len(self._units))
        for _ in range(60):
            image = sum(a.T @ x @ a for a in self._balanced)
            x = image / (np.trace(image) or 1) + unit / len(unit) / 100
        return x

    def _common(self, rate: float, budget: Budget) -> Floats | None:
        if (n := len(self._units)) > MAX_LMI_STATES:
            return None
        unpack, unit = conic.unpacking(n), sparse.eye_array(n * (n + 1) // 2)
        images = (unpack.T @ np.kron(a.T, a.T) @ unpack / rate**2 for a in self._balanced)
        data = sparse.vstack([unit, *(unit - sparse.csr_array(image) for image in images)])
        found = Inequalities(data, [n] * (len(self.centers) + 1)).widest(budget.remaining(), 1e-5)
        return conic.unpack(found.w, [n])[0] if found and found.value > 0 else None

    def _multipliers(self, radius: Floats) -> tuple[Floats, Floats]:
        """Up to a common factor, m and d in balanced coordinates. An exact row costs nothing."""
        sums, squares = radius.sum(axis=1), self._units**2
        m = 1 / np.maximum(sums, 1e-9 * sums.max()) / squares
        return m * squares, (m * sums) @ radius * squares

    def _proof(self, x: Floats, rate: float, sign: int) -> Proof | None:
        """If X clearly grows: the form sign X in the original coordinates, and any multipliers."""
        squares, proof = self._units * self._units[:, None], {}
        crosses = [x if self.continuous else a.T @ x for a in self._balanced]
        growths = [
            a.T @ x + x @ a - 2 * rate * x if self.continuous else a.T @ x @ a - rate**2 * x
            for a in self._balanced
        ]
        size = max(np.linalg.norm(a) for a in self._balanced) + abs(rate)
        noise = NOISE * np.linalg.norm(x) * (size if self.continuous else size**2) / len(x) ** 0.5
        if min(map(_least, growths)) < noise:
            return None
        if (radius := np.max(self.radii, axis=0)).any():
            m, d = self._multipliers(radius)
            factor = _best_factor(growths, crosses, 0 * x if self.continuous else x, m, d, noise)
            if factor is None:
                return None
            proof["multipliers"] = _text((factor * m / self._units**2)[:, None])
        return proof | {"form": _text(sign * x / squares)}


def _best_factor(
    growths: list[Floats], crosses: list[Floats], corner: Floats, m: Floats, d: Floats, noise: float
) -> float | None:
    """f with each [growth - f d, cross; cross', corner + f m] definite. The least eigenvalue of
    the Schur complement is concave in f, so a line search finds one if there is any.
    """
    from scipy.optimize import minimize_scalar

    values, vectors = np.linalg.eigh(corner / np.sqrt(m * m[:, None]))
    turned = [cross / np.sqrt(m) @ vectors for cross in crosses]
    low = max(-values[0], 0)
    high = min(float((g.diagonal() / np.maximum(d, 1e-30 * d.max())).min()) for g in growths)

    def shortfall(exponent: float) -> float:
        f = low + (high - low) * 10**exponent
        pairs = zip(growths, turned, strict=True)
        return -min(_least(g - f * np.diag(d) - c / (values + f) @ c.T) for g, c in pairs)

    if high <= low:
        return None
    best = minimize_scalar(shortfall, bounds=(-12, 0), method="bounded", options={"xatol": 0.02})
    return float(low + (high - low) * 10**best.x) if -best.fun > noise else None


def _least(symmetric: Floats) -> float:
    return float(np.linalg.eigvalsh(symmetric)[0])


def _text(values: Floats) -> list[list[str]]:
    return [[str(Fraction(x)) for x in row] for row in values.tolist()]
