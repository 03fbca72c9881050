"""Nonnegative weights that make columns add up to a goal: found in floats, made exact."""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction

Vector = Mapping[Hashable, Fraction]
NEGLIGIBLE = 1e-9


def usable(columns: Sequence[Vector], goal: Vector) -> list[int] | None:
    """The columns of which every term can be balanced, or None if the goal's cannot."""
    numbers: dict[Hashable, int] = {}

    def signed(vector: Vector) -> set[int]:
        """Each row as a number, whose last bit is the sign of its weight."""
        return {
            2 * numbers.setdefault(r, len(numbers)) + (w.numerator < 0) for r, w in vector.items()
        }

    wanted, terms = signed(goal), list(map(signed, columns))
    alive = list(range(len(columns)))
    while True:
        offered = set[int]().union(*(terms[n] for n in alive))
        if not wanted <= offered:
            return None
        balanced = wanted | {term ^ 1 for term in offered}
        kept = [n for n in alive if terms[n] <= balanced]
        if len(kept) == len(alive):
            return kept
        alive = kept


def find_weights(
    columns: Sequence[Vector],
    goal: Vector,
    costs: Sequence[float],
    wanted: Sequence[Sequence[int]] = (),
) -> dict[int, Fraction] | None:
    """Exact weights by column. As many of the `wanted` groups as possible get some weight."""
    import numpy as np
    from scipy.optimize import linprog
    from scipy.sparse import coo_array, eye_array, hstack

    alive = usable(columns, goal)
    if not alive:
        return None if alive is None else {}
    place = {n: j for j, n in enumerate(alive)}
    groups = [found for group in wanted if (found := [place[n] for n in group if n in place])]
    rows: dict[Hashable, int] = {}
    entries = [
        (rows.setdefault(row, len(rows)), j, float(weight))
        for j, n in enumerate(alive)
        for row, weight in columns[n].items()
    ] or [(0, 0, 0.0)]
    i, j, values = zip(*entries, strict=True)
    width = len(alive) + len(groups)
    right = np.zeros(max(len(rows), 1))
    for row, weight in goal.items():
        right[rows[row]] = weight
    rewards = {}
    if groups:
        at = [(g, member) for g, group in enumerate(groups) for member in group]
        members = coo_array(
            (-np.ones(len(at)), tuple(zip(*at, strict=True))), (len(groups), len(alive))
        )
        rewards = {"A_ub": hstack([members, eye_array(len(groups))]), "b_ub": np.zeros(len(groups))}
    share = 1 if len(groups) == 1 else 1 / 16
    result = linprog(
        [costs[n] for n in alive] + [-1e4] * len(groups),
        A_eq=coo_array((values, (i, j)), (len(right), width)),
        b_eq=right,
        bounds=[(0, None)] * len(alive) + [(0, share)] * len(groups),
        method="highs-ds",
        options={"maxiter": 50_000},  # not a time, so that one claim has one proof
        **rewards,
    )
    if result.status != 0:
        return None
    support = {n: x for n, x in zip(alive, result.x, strict=False) if x > NEGLIGIBLE}
    return _exact(columns, goal, support)


def _exact(
    columns: Sequence[Vector], goal: Vector, support: dict[int, float]
) -> dict[int, Fraction] | None:
    """Solve on the support; a weight that the equations leave free keeps its rounded value."""
    from ivverify.numerics.exact import echelon, exact, fractions

    order = sorted(support, key=lambda n: -support[n])
    vectors = [*(columns[n] for n in order), goal]
    rows = {row: None for vector in vectors for row in vector}
    reduced, pivots = echelon(exact([[vector.get(row, 0) for vector in vectors] for row in rows]))
    lines = fractions(reduced)[: len(pivots)]
    if len(order) in pivots:
        return None
    free = {
        j: Fraction(support[n]).limit_denominator(10**6)
        for j, n in enumerate(order)
        if j not in pivots
    }
    solved = {
        pivot: line[-1] - sum(line[j] * x for j, x in free.items())
        for pivot, line in zip(pivots, lines, strict=True)
    }
    weights = {order[j]: Fraction(x) for j, x in sorted((free | solved).items()) if x}
    return dict(sorted(weights.items())) if min(weights.values(), default=0) >= 0 else None
