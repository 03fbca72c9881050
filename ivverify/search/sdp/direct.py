"""A system's conditions as one sparse programme, solved once in floats and then rounded.

This serves wherever the solutions or the duals have an interior, and its cost grows only with the
number of coefficients. `programme` and `cone` are for the rest, and are dense.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import floor, log10
from typing import Any

import numpy as np
from flint import fmpq_mat
from scipy import linalg, sparse

from ivverify.checker.linalg import multiply
from ivverify.checker.numbers.duality import Condition, System
from ivverify.checker.numbers.intervals import Monomial, terms_of
from ivverify.numerics import conic
from ivverify.numerics.exact import Exact, Floats, column, exact, fraction, rational, solve_any
from ivverify.numerics.lmi import Inequalities, Pair
from ivverify.search.engine import Budget
from ivverify.search.sdp.programme import Dual, Values

Row = dict[int, Fraction]  # coefficients, by column
CLEAR = 1e-13  # an eigenvalue that floats can be trusted on, where the diagonal is 1
MAX_CORE = 700  # equations that have to be solved together, exactly


class Direct:
    """Bounded symbols are taken as 0. The last column is the constant's, and is positive."""

    def __init__(self, system: System, cost: Any = 0) -> None:
        conditions = {i: item for i, item in enumerate(system) if isinstance(item, Condition)}
        self.equalities = [i for i, c in conditions.items() if c.relation == "="]
        self.inequalities = [i for i, c in conditions.items() if c.relation != "="]
        self.has_strict = any(c.relation == ">" for c in conditions.values())
        self.sizes = [len(conditions[i].matrix) for i in self.inequalities]
        self.places = [  # of each row: its condition, and its entry in the lower triangle
            (index, i, j)
            for index in self.equalities + self.inequalities
            for i in range(len(conditions[index].matrix))
            for j in range(i + 1)
        ]
        entries = [*(conditions[index].matrix[i][j] for index, i, j in self.places), cost]
        met = {m for x in entries for m in terms_of(x) if m and m[-1] < 0}
        self.monomials: list[Monomial] = [*sorted(met, reverse=True), ()]
        columns = {monomial: j for j, monomial in enumerate(self.monomials)}
        *self.rows, self.cost = (
            {columns[m]: c for m, c in terms_of(x).items() if c and m in columns} for x in entries
        )
        self.weights = np.array([1.0 if i == j else 2**0.5 for _, i, j in self.places])
        self.data = sparse.diags_array(self.weights) @ _sparse(self.rows, len(columns))

    def widest(self, budget: Budget, tolerance: float = 1e-8) -> Pair | None:
        """If no condition has a constant, none is needed, and it must not take up the trace."""
        seconds, width = budget.remaining(), len(self.monomials)
        if width > 1 and self.sizes and not any(width - 1 in row for row in self.rows):
            problem = Inequalities(self.data[:, :-1], self.sizes, len(self.equalities))
            found = problem.widest(seconds, tolerance)
            return found and replace(found, w=np.append(found.w, abs(found.w).max()))
        data = sparse.vstack([self.data, _sparse([{width - 1: Fraction(1)}], width)])
        return Inequalities(data, [*self.sizes, 1], len(self.equalities)).widest(seconds, tolerance)

    def decide(self, budget: Budget) -> Values | Dual | None:
        for tolerance in (1e-3, 1e-8):  # a wide margin shows after a few iterations
            if (found := self.widest(budget, tolerance)) is None:
                return None
            if found.value > 0 and (values := self.point(found.w, (4, 7, 10, 15))):
                return values
            weights = self._weights(found, {}) if found.value < 0 else None
            if weights and (weights[1] < 0 or (weights[1] == 0 and self.has_strict)):
                return Dual(weights[0], refutes=True)
        return None

    def bounds(
        self, room: float, tolerance: float, budget: Budget
    ) -> tuple[Pair | None, Values | None, Any]:
        """The solver's answer; a point that it rounds to; and weights with the bound they show."""
        problem = Inequalities(self.data, self.sizes, len(self.equalities))
        cost = _sparse([self.cost], len(self.monomials)).toarray()[0]
        found = problem.cheapest(cost, room, tolerance, budget.remaining())
        if found is None or found.status in ("infeasible", "unbounded"):
            return found, None, None
        weights = self._weights(found, self.cost)
        constant = self.cost.get(len(self.monomials) - 1, 0)
        lower = weights and (weights[0], constant - weights[1])
        return found, self.point(found.w, (12, 16)), lower

    def point(self, w: Floats, precisions: tuple[int, ...]) -> Values | None:
        """The shortest rounding that meets the equalities, and clearly meets the inequalities."""
        if not w[-1] > 0:
            return None
        count = len(self.equalities)
        for digits in precisions:
            short = dict(enumerate(Fraction(f"{x:.{digits - 1}e}") for x in w / w[-1]))
            if not _repair(self.rows[:count], short, fixed=len(w) - 1):
                return None
            near = np.array([float(x) for x in short.values()])
            slacks = conic.unpack((self.data @ near)[count:], self.sizes)
            terms = conic.unpack((abs(self.data) @ abs(near))[count:], self.sizes)
            if all(map(_is_clear, slacks, terms)):
                return dict(zip(self.monomials[:-1], short.values(), strict=False))
        return None

    def _weights(self, found: Pair, cost: Row) -> tuple[dict[int, Exact], Fraction] | None:
        """Exact duals whose sum has the cost's slope, and the constant that is left of it."""
        duals = found.duals[: len(self.sizes)]
        if not all(y.diagonal().min() > 0 for y in duals):
            return None
        packed = np.concatenate([found.prices, *map(conic.pack, duals)])
        roots = [np.sqrt(y.diagonal()) for y in duals]
        units = np.concatenate(
            [np.maximum(abs(found.prices), 1e-6 * abs(packed).max())]
            + [conic.pack(np.outer(root, root)) for root in roots]
        )
        slope = _sparse([cost], len(self.monomials)).toarray()[0, :-1]
        packed = _projected(self.data[:, :-1].T, slope, packed, units) / self.weights
        y = {
            k: _on_grid(x, 1e-14 * unit)
            for k, (x, unit) in enumerate(zip(packed, units, strict=True))
        }
        equations: list[Row] = [{-1: -cost.get(j, Fraction(0))} for j in range(len(self.monomials))]
        for k, (row, (_, i, j)) in enumerate(zip(self.rows, self.places, strict=True)):
            for unknown, c in row.items():
                equations[unknown][k] = c if i == j else 2 * c
        y[-1] = Fraction(1)
        if not _repair(equations[:-1], y, fixed=-1, units=units):
            return None
        near = np.array([float(y[k]) for k in range(len(packed))]) * self.weights
        blocks = conic.unpack(near[len(self.equalities) :], self.sizes)
        if not all(_is_clear(block, abs(block)) for block in blocks):
            return None
        sizes = dict.fromkeys(self.equalities, 1) | dict(
            zip(self.inequalities, self.sizes, strict=True)
        )
        weights = {index: fmpq_mat(n, n) for index, n in sizes.items()}
        for k, (index, i, j) in enumerate(self.places):
            weights[index][i, j] = weights[index][j, i] = rational(y[k])
        return weights, sum((c * y[k] for k, c in equations[-1].items() if k >= 0), Fraction(0))


def _sparse(rows: list[Row], width: int) -> Any:
    starts = np.cumsum([0, *map(len, rows)])
    values = [c.numerator / c.denominator for row in rows for c in row.values()]
    columns = np.array([j for row in rows for j in row], dtype=int)
    return sparse.csr_array((np.array(values, dtype=float), columns, starts), (len(rows), width))


def _is_clear(block: Floats, terms: Floats) -> bool:
    """Whether a matrix is definite by more than the error of adding up terms of these sizes."""
    if not block.diagonal().min() > 0:
        return False
    scale = np.outer(*[block.diagonal() ** -0.5] * 2)
    return bool(np.linalg.eigvalsh(block * scale)[0] > CLEAR * (terms * scale).max())


def _on_grid(x: float, spacing: float) -> Fraction:
    power = floor(log10(spacing))
    steps = round(x / 10.0**power)
    return Fraction(steps, 10**-power) if power < 0 else Fraction(steps * 10**power)


def _projected(equations: Any, right: Floats, y: Floats, units: Floats) -> Floats:
    """The nearest y with `equations` y = `right`, where each entry is measured in its unit."""
    from scipy.sparse.linalg import splu

    scaled = equations @ sparse.diags_array(units)
    gram = sparse.csc_array(scaled @ scaled.T)
    diagonal = gram.diagonal()
    solve = splu(gram + sparse.diags_array(np.where(diagonal, 1e-13 * diagonal, 1))).solve
    for _ in range(3):
        y = y + units * (scaled.T @ solve(right - equations @ y))
    return y


def _repair(equations: list[Row], x: Row, fixed: int, units: Floats | None = None) -> bool:
    """Change one entry of x for each equation, but never the `fixed` one, so that all give 0.

    An equation with an entry of its own is solved last, and alone. That keeps the numbers short.
    """

    def size(row: Row, j: int) -> float:
        return abs(float(row[j])) * (1 if units is None else units[j])

    def residual(row: Row) -> Fraction:
        return multiply([list(row.values())], [[x[j]] for j in row])[0][0] if row else Fraction(0)

    alone = list(_peeled(equations, fixed, size))
    solved = {index for index, _ in alone}
    core = [row for index, row in enumerate(equations) if index not in solved]
    misses = list(map(residual, core))
    if any(misses):
        columns = sorted({j for row in core for j in row} - {fixed})
        if not columns or len(core) > MAX_CORE:
            return False
        near = _sparse([{j: c for j, c in row.items() if j != fixed} for row in core], len(x))
        near = near[:, columns].toarray() * (1 if units is None else units[columns])
        near /= np.maximum(abs(near).max(axis=1, keepdims=True), 1e-300)
        pivots = [columns[k] for k in linalg.qr(near, mode="r", pivoting=True)[1][: len(core)]]
        moves = solve_any(exact([[row.get(j, 0) for j in pivots] for row in core]), column(misses))
        if moves is None:
            return False
        for j, move in zip(pivots, moves.entries(), strict=True):
            x[j] -= fraction(move)
    for index, j in reversed(alone):
        x[j] -= residual(equations[index]) / equations[index][j]
    return True


def _peeled(equations: list[Row], fixed: int, size: Any) -> Iterator[tuple[int, int]]:
    """Equations, each with an entry of fair size that no later equation has."""
    users: dict[int, set[int]] = defaultdict(set)
    for index, row in enumerate(equations):
        for j in row:
            users[j].add(index)
    users.pop(fixed, None)
    waiting = set(range(len(equations)))
    while waiting:
        row = equations[index := waiting.pop()]
        free = [j for j in row if j != fixed]
        own = max(
            (j for j in free if users[j] == {index}), key=lambda j: size(row, j), default=None
        )
        if own is not None and size(row, own) > 1e-3 * max(size(row, j) for j in free):
            yield index, own
            for j in free:
                users[j].discard(index)
                waiting |= users[j] if len(users[j]) == 1 else set()
