"""Solutions and refutations that hold under every rounding, not only at the printed values."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq_mat

from ivverify.checker import linalg
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.duality import Condition, System, scalar
from ivverify.checker.numbers.intervals import Monomial, center, magnitude, round_up, terms_of
from ivverify.numerics.exact import (
    Exact,
    echelon,
    exact,
    floats,
    fraction,
    fractions,
    is_definite,
    rational,
    select,
)
from ivverify.numerics.rounding import rounded, significant
from ivverify.search.exact import written
from ivverify.search.sdp.cone import Allowance
from ivverify.search.sdp.programme import Dual, Programme
from ivverify.search.sdp.systems import Point, as_point, monomials, put

Directions = dict[Monomial, dict[int, Exact]]  # for each unknown, a move of the weights


def robust_refutations(system: System, allowance: Allowance) -> Iterator[dict[str, Any]]:
    """Weights that answer for the constants' rounding, and are adjusted for the coefficients'."""
    programme = Programme(system, spread=True)
    conditions: System = [item for item in system if isinstance(item, Condition)]
    moving = any(m and m[0] < 0 < m[-1] for m in monomials(conditions))
    for interior in (False, True) if programme.is_linear else (True,):
        dual = programme.decide(allowance, interior)
        if not (isinstance(dual, Dual) and dual.refutes):
            return
        yield {"weights": written(list(dual.weights.items())), "adjust": []}
        weights = {i: fmpq_mat(1, 1) for i in programme.equalities} | dual.weights
        if moving and (directions := _directions(system, weights)):
            adjust = [list(direction.items()) for direction in directions.values()]
            yield written({"weights": list(weights.items()), "adjust": adjust})
            following = _first_order(system, weights, directions)
            yield written({"weights": list(following.items()), "adjust": adjust})


def _first_order(
    system: System, weights: dict[int, Exact], directions: Directions
) -> dict[int, Matrix]:
    """Weights that move with the rounding, so that only second-order terms are left to adjust."""
    moved = {i: fractions(y) for i, y in weights.items()}
    conditions = {i: c for i, c in enumerate(system) if isinstance(c, Condition)}
    parts = [linalg.trace(linalg.multiply(y, conditions[i].matrix)) for i, y in moved.items()]
    total = linalg.total(parts)
    for monomial, c in terms_of(total).items():
        if len(monomial) == 2 and monomial[0] < 0 < monomial[1]:
            step = total.symbols.number({monomial[1:]: -fraction(significant(rational(c), 8))})
            for i, move in directions.get(monomial[:1], {}).items():
                moved[i] = linalg.add(moved[i], linalg.scale(step, fractions(move)))
    return moved


def _directions(system: System, weights: dict[int, Exact]) -> Directions | None:
    """For each unknown, the move that changes its coefficient alone, by 1.

    A move Y H Y is the shortest in Y's own measure, and keeps to the face that Y lies on.
    """
    programme = Programme(system)
    blocks = {
        i: programme.block(c)
        for i, c in enumerate(system)
        if i in weights and isinstance(c, Condition)
    }
    large = 100 * max(abs(floats(y)).max() for y in weights.values())
    metrics = {i: exact([[large]]) if blocks[i].relation == "=" else y for i, y in weights.items()}
    seen = {i: blocks[i].restricted(y).slopes for i, y in metrics.items()}
    gram = sum(np.einsum("jab,kab->jk", seen[i], blocks[i].slopes) for i in weights)
    used = [j for j in range(programme.width - 1) if any(seen[i][j].any() for i in weights)]
    used.sort(key=programme.monomials.__getitem__)
    try:
        mixtures = np.linalg.inv(np.asarray(gram)[np.ix_(used, used)])
    except np.linalg.LinAlgError:
        return None
    whole = {i for i, y in metrics.items() if is_definite(y, True)}
    directions: Directions = {}
    for j, mixture in zip(used, mixtures, strict=True):
        direction = directions[programme.monomials[j]] = {}
        for i, y in metrics.items():
            h = np.tensordot(mixture, blocks[i].slopes[used], 1)
            move = y * rounded(exact((h + h.T) / 2), 15) * y
            direction[i] = rounded(move, 12) if i in whole else move
    return directions


def robust_points(system: System, point: Point, allowance: Allowance) -> Iterator[Point]:
    """The point; then one far from the boundary; then ones that leave room for the rounding."""
    conditions = [item for item in system if isinstance(item, Condition)]
    tightened = conditions
    yield _following(conditions, point)
    for attempt in range(3):
        found = Programme(list(tightened)).decide(allowance, interior=True)
        if not isinstance(found, dict):
            return
        point = _following(conditions, as_point(found))
        yield point
        tightened = [_tightened(c, point, 1 + Fraction(4**attempt, 32)) for c in conditions]


def _following(conditions: list[Condition], point: Point) -> Point:
    """The point, moved with the rounded numbers by the least that keeps the equalities."""
    equalities: System = [c for c in conditions if c.relation == "="]
    misses = [put(c.matrix[0][0], point) for c in conditions if c.relation == "="]
    if not any(misses):
        return point
    symbols, rows, inverse = _right_inverse(equalities)
    if not rows:
        return point
    moves = linalg.multiply(inverse, [[misses[i]] for i in rows])
    return point | {s: point.get(s, 0) - move for s, (move,) in zip(symbols, moves, strict=True)}


def _right_inverse(equalities: System) -> tuple[list[int], list[int], Matrix]:
    """The unknowns, some independent equalities, and the least move that raises each by 1."""
    programme = Programme(equalities)
    columns = [j for j, monomial in enumerate(programme.monomials) if len(monomial) == 1]
    rows = echelon(select(programme.equations, range(len(equalities)), columns).transpose())[1]
    slopes = select(programme.equations, rows, columns)
    inverse = fractions(slopes.transpose() * (slopes * slopes.transpose()).inv()) if rows else []
    return [programme.monomials[j][0] for j in columns], rows, inverse


def equality_directions(system: System) -> list[Point]:
    """For equalities whose coefficients are rounded, so that the checker must solve them."""
    entries = (c.matrix[0][0] for c in system if isinstance(c, Condition) and c.relation == "=")
    equalities: System = [scalar("=", x) for x in dict.fromkeys(entries) if x]
    if not any(m and m[0] < 0 < m[-1] for m in monomials(equalities)):
        return []
    symbols, rows, inverse = _right_inverse(equalities)
    if len(rows) < len(equalities):
        return []
    columns = fractions(rounded(exact(inverse), 10).transpose())
    return [dict(zip(symbols, column, strict=True)) for column in columns]


def _tightened(condition: Condition, point: Point, factor: Fraction) -> Condition:
    if condition.relation == "=":
        return condition
    value = [[put(x, point) for x in row] for row in condition.matrix]
    sizes = [Fraction(abs(float(center(row[i]))) ** 0.5 or 1) for i, row in enumerate(value)]
    room = [
        round_up(
            factor * u * sum(magnitude(x - center(x)) / v for x, v in zip(row, sizes, strict=True))
        )
        for row, u in zip(value, sizes, strict=True)
    ]
    matrix = linalg.subtract(condition.matrix, linalg.diagonal_matrix(room))
    return Condition(condition.relation, matrix)
