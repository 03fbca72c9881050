"""The simplex method over the rationals.

The programmes here are tiny and nearly always degenerate (a bound that is attained, a point on
a face), so a floating-point solver's answer would have to be solved for again exactly.
"""

from dataclasses import dataclass
from itertools import count
from typing import Any, Literal

from flint import fmpq

Row = list[Any]


@dataclass(frozen=True)
class Solution:
    """If optimal, A' prices <= cost. If infeasible, A' prices <= 0 and b' prices > 0."""

    status: Literal["optimal", "infeasible", "unbounded"]
    values: Row
    prices: Row


def simplex(a: list[Row], b: Row, cost: Row) -> Solution:
    """Minimise cost' y subject to A y = b and y >= 0.

    >>> simplex([[fmpq(2), fmpq(3)]], [fmpq(1)], [fmpq(1), fmpq(1)]).values
    [0, 1/3]
    """
    height, width, zero, one = len(a), len(cost), fmpq(0), fmpq(1)
    signs = [-1 if x < 0 else 1 for x in b]
    rows = [
        [*(row if sign > 0 else (-x for x in row)), *[zero] * height, sign * right]
        for row, right, sign in zip(a, b, signs, strict=True)
    ]
    excess = [-sum(entries, zero) for entries in zip(*rows, strict=True)] or [zero] * (width + 1)
    for i, row in enumerate(rows):
        row[width + i] = one
    rows += [[*cost, *[zero] * (height + 1)], excess]
    basis = list(range(width, width + height))

    _descend(rows, basis, width, until_zero=True)
    if rows[-1][-1]:
        prices = [s * (1 - x) for s, x in zip(signs, rows[-1][width:], strict=False)]
        return Solution("infeasible", [], prices)
    rows.pop()
    if any(cost):
        for i in range(height):
            entering = next((j for j in range(width) if rows[i][j]), None)
            if basis[i] >= width and entering is not None:
                _pivot(rows, basis, i, entering)
        if not _descend(rows, basis, width, until_zero=False):
            return Solution("unbounded", [], [])
    values = dict(zip(basis, (row[-1] for row in rows), strict=False))
    prices = [-s * x for s, x in zip(signs, rows[-1][width:], strict=False)]
    return Solution("optimal", [values.get(j, zero) for j in range(width)], prices)


def _descend(rows: list[Row], basis: list[int], width: int, until_zero: bool) -> bool:
    """Pivot until the last row has no negative entry. False if it falls without end."""
    for step in count():
        falling = [j for j in range(width) if rows[-1][j] < 0]
        if not falling or (until_zero and not rows[-1][-1]):
            break
        # The steepest column is quick but can cycle; Bland's first one cannot.
        entering = min(falling, key=rows[-1].__getitem__) if step < 8 * len(rows) else falling[0]
        ratios = [
            (rows[i][-1] / rows[i][entering], variable < width, variable, i)
            for i, variable in enumerate(basis)
            if rows[i][entering] > 0
        ]
        if not ratios:
            return False
        _pivot(rows, basis, min(ratios)[-1], entering)
    return True


def _pivot(rows: list[Row], basis: list[int], leaving: int, entering: int) -> None:
    lead = rows[leaving][entering]
    rows[leaving] = [x / lead if x else x for x in rows[leaving]]
    support = [(j, x) for j, x in enumerate(rows[leaving]) if x]
    for i, row in enumerate(rows):
        if i != leaving and (factor := row[entering]):
            for j, x in support:
                row[j] -= factor * x
    basis[leaving] = entering
