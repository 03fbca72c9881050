"""Systems that become LMIs once one scalar, such as a decay rate, has a value."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ivverify.checker.numbers.duality import Condition, System
from ivverify.checker.numbers.intervals import Monomial, terms_of


@dataclass(frozen=True)
class Line:
    """The scalar's symbol, and on each side the tightest condition on it alone: place and bound."""

    symbol: int
    below: tuple[int, Fraction] | None
    above: tuple[int, Fraction] | None

    def grid(self) -> list[Fraction]:
        """Values across its range, crowding towards the ends."""
        near = [Fraction(1, 10**k) for k in (12, 9, 6, 4, 2)]
        if self.below and self.above:
            low, high = self.below[1], self.above[1]
            shares = [*near, *(Fraction(k, 8) for k in range(9)), *(1 - x for x in near)]
            return sorted({low + share * (high - low) for share in shares})
        steps = [*near, *(Fraction(3) ** k for k in range(-3, 5)), Fraction(10**3), Fraction(10**5)]
        if end := self.below or self.above:
            return sorted(
                end[1] + (step if self.below else -step) for step in (Fraction(0), *steps)
            )
        return sorted(sign * step for step in steps[3:] for sign in (1, -1))

    def promising(self, margin: Callable[[Fraction], float]) -> Iterator[Fraction]:
        """Values with a margin, or nearly one: from the grid, then by Brent's method."""
        from scipy.optimize import minimize_scalar

        grid, margins = self.grid(), {}
        for k in sorted(range(len(grid)), key=lambda k: (grid[k].denominator, abs(grid[k]))):
            margins[k] = margin(grid[k])
            if margins[k] > 1e-7:
                yield grid[k]
        best = int(np.argmax([margins[k] for k in range(len(grid))]))
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        if margins[best] > -1e-7:
            yield grid[best]

        def at(share: float) -> Fraction:
            return low + (high - low) * Fraction(f"{share:.5f}")

        found = minimize_scalar(
            lambda share: -margin(at(share)), bounds=(0, 1), options={"xatol": 1e-3, "maxiter": 12}
        )
        if found.fun < 1e-7:
            yield at(found.x)


def line_of(system: System, products: set[Monomial], scalars: set[int]) -> Line | None:
    """A scalar unknown that every product multiplies by at most one other unknown."""
    common = [s for s in scalars if all(sum(t != s for t in m) < 2 for m in products)]
    if not (products and common):
        return None
    lines = [_bounded(system, symbol) for symbol in sorted(common, reverse=True)]
    return max(lines, key=lambda line: bool(line.below) + bool(line.above))


def _bounded(system: System, symbol: int) -> Line:
    below, above = [], []
    for index, item in enumerate(system):
        if isinstance(item, Condition) and len(item.matrix) == 1:
            terms = terms_of(item.matrix[0][0])
            if {m for m in terms if m and m[0] < 0} == {(symbol,)}:
                bound = index, -terms.get((), Fraction(0)) / terms[symbol,]
                below += [bound] * (terms[symbol,] > 0 or item.relation == "=")
                above += [bound] * (terms[symbol,] < 0 or item.relation == "=")
    return Line(
        symbol,
        max(below, key=lambda bound: bound[1], default=None),
        min(above, key=lambda bound: bound[1], default=None),
    )
