"""Smaller systems that a system implies, for when its own dual cannot be made exact."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

import numpy as np

from ivverify.checker import linalg
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.duality import Condition, System
from ivverify.checker.numbers.intervals import terms_of
from ivverify.search.engine import Budget
from ivverify.search.sdp.direct import Direct

Congruences = list[tuple[int, Matrix]]  # a condition F by its place, and V: so V' F V
MAX_BLOCKS = 12  # principal blocks of one condition


def restrictions(system: System, budget: Budget) -> Iterator[Congruences]:
    """The principal blocks with exact coefficients; then rank-one parts of the solver's weights."""
    conditions = {i: item for i, item in enumerate(system) if isinstance(item, Condition)}
    blocks = [(i, rows) for i, c in conditions.items() for rows in _exact_blocks(c.matrix)]
    whole = [(i, tuple(range(len(c.matrix)))) for i, c in conditions.items()]
    if blocks and blocks != whole:
        yield [(i, _picker(len(conditions[i].matrix), rows)) for i, rows in blocks]
    direct = Direct(system)
    if max(direct.sizes, default=1) == 1 or (found := direct.widest(budget)) is None:
        return
    chosen = [(i, v) for i, rows in whole for v in (_picker(len(rows), (k,)) for k in rows)]
    for index, y in zip(direct.inequalities, found.duals, strict=False):
        values, vectors = np.linalg.eigh(y)
        for v in vectors[:, values > 1e-3 * values[-1]].T if len(y) > 1 else ():
            leading = v / v[abs(v).argmax()]
            for largest in (10, 10**4):
                chosen.append((index, [[Fraction(x).limit_denominator(largest)] for x in leading]))
    yield chosen


def _exact_blocks(f: Matrix) -> list[tuple[int, ...]]:
    """Maximal sets of rows among which no unknown has an inexact coefficient, found greedily."""

    def is_exact(i: int, j: int) -> bool:
        return not any(m and m[0] < 0 < m[-1] for m in terms_of(f[i][j]))

    rows = [i for i in range(len(f)) if is_exact(i, i)]
    clashes = {pair for pair in combinations(rows, 2) if not is_exact(*pair)}
    found: dict[tuple[int, ...], None] = {}
    for start in range(len(rows)):
        block: list[int] = []
        for i in rows[start:] + rows[:start]:
            if not any((min(i, j), max(i, j)) in clashes for j in block):
                block.append(i)
        found[tuple(sorted(block))] = None
    return list(found)[:MAX_BLOCKS]


def _picker(size: int, rows: tuple[int, ...]) -> Matrix:
    return [[line[i] for i in rows] for line in linalg.identity(size)]
