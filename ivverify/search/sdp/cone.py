"""The theorem of the alternative, made exact.

For blocks G(w) that are linear in w, either some w makes them all definite, or some semidefinite
weights Y, not all zero, have <Y, G(w)> = 0 for every w. A solver maximises the margin. If that
is too small to round, the weights' range is tried as a face, and then the view is rescaled.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from ivverify.numerics import conic
from ivverify.numerics.exact import (
    Exact,
    Floats,
    column,
    echelon,
    exact,
    floats,
    fraction,
    fractions,
    identity,
    is_definite,
    kernel,
    select,
    stack,
)
from ivverify.numerics.rounding import rounded, significant, simple
from ivverify.search.engine import Budget
from ivverify.search.sdp.blocks import Block, View, equilibrated

ROUNDS = 7  # each widens the thinnest direction by up to 10^5
DIGITS = ((3, 6, 10), (14,), (20,), (28,), (40,), (60,))
CLEAR = 1e-6  # a margin that survives rounding, in a view


@dataclass(frozen=True)
class Point:
    """w meets every block."""

    w: Exact


@dataclass(frozen=True)
class Weights:
    """Semidefinite weights for some blocks, by position, whose weighted sum is zero for all w."""

    of: dict[int, Exact]


@dataclass
class Allowance:
    """How many more times a solver may be called, and which."""

    budget: Budget
    calls: int
    solvers: tuple[str, ...] = ("CLARABEL",)
    widest: bool = False  # solve for the margin, even where a projection finds some point

    def take(self) -> bool:
        self.calls -= 1
        return self.calls >= 0 and not self.budget.expired()


def alternative(
    blocks: list[Block], allowance: Allowance, start: list[Floats] | None = None, depth: int = 0
) -> Point | Weights | None:
    """`start` is a congruence for each block, under which a solution is near the identity."""
    width = blocks[0].data.ncols()
    kept: dict[int, Exact] = {}
    for index, block in enumerate(blocks):
        rows = fmpq_mat(block.size, block.size * width, block.data.entries())
        gram = rows * rows.transpose()
        if block.relation == ">" and (unmoved := kernel(gram)).ncols():
            return Weights({index: unmoved * unmoved.transpose()})
        if pivots := echelon(gram)[1]:
            kept[index] = select(identity(block.size), range(block.size), pivots)
    if not kept:
        return Point(fmpq_mat(width, 1))
    gram = sum((b.data.transpose() * b.data for b in blocks), fmpq_mat(width, width))
    basis = select(identity(width), range(width), echelon(gram)[1])
    inner = [
        blocks[i] if v.ncols() == blocks[i].size else blocks[i].restricted(v)
        for i, v in kept.items()
    ]
    if start and list(map(len, start)) != [block.size for block in inner]:
        start = None
    if basis.ncols() < width:
        inner = [block.substituted(basis) for block in inner]
    for solver in allowance.solvers[: None if depth == 0 else 1]:
        try:
            with np.errstate(all="raise", under="ignore"):
                found = _rounds(inner, allowance, solver, start, depth)
        except (ArithmeticError, np.linalg.LinAlgError):  # the data is beyond floats
            return None
        if isinstance(found, Point):
            return Point(basis * found.w)
        if found:
            return _lifted(found, kept)
    return None


def _lifted(found: Weights, faces: dict[int, Exact]) -> Weights:
    pairs = enumerate(faces.items())
    return Weights({i: v * found.of[k] * v.transpose() for k, (i, v) in pairs if k in found.of})


def _rounds(
    blocks: list[Block], allowance: Allowance, solver: str, start: list[Floats] | None, depth: int
) -> Point | Weights | None:
    view = View(blocks, list(map(exact, start or equilibrated(blocks))))
    tried: list[object] = []
    for level in range(ROUNDS if depth == 0 else 2):
        if not allowance.widest and (found := _round(view, view.identity, view.identity)):
            return found
        if not allowance.take():
            return None
        guess = _widest(view, solver, allowance.budget)
        if guess is None:
            return None
        slack, dual = guess
        if found := _round(view, slack, dual):
            return found
        closeness = 10.0 ** (-3 - level)
        if depth == 0 and (found := _simple_point(view, slack, closeness)):
            return found
        for faces in (_faces(view, dual, closeness, floor) for floor in (1e-3, 1e-6)):
            if not faces or faces in tried:
                continue
            tried.append(faces)
            smaller = [blocks[index].restricted(v) for index, v in faces.items()]
            # Strict, so that a direction that nothing moves is reported as weights.
            strict = [Block(">", block.size, block.data) for block in smaller]
            if isinstance(found := alternative(strict, allowance, None, depth + 1), Weights):
                return _lifted(found, faces)
        view = view.rescaled(slack)
    return None


def _widest(view: View, solver: str, budget: Budget) -> tuple[Floats, Floats] | None:
    """Maximise t with G(u) >= t I, at a fixed trace. Returns G(u) and the weights, packed."""
    traces, total = view.identity @ view.data, sum(view.sizes)
    others = np.linalg.svd(traces[None, :])[2][1:].T
    offset = view.data @ traces * (total / (traces @ traces))
    data = np.column_stack([view.data @ others, -view.identity])
    cost = -np.eye(data.shape[1])[-1]
    guess = conic.minimize(cost, offset, data, view.sizes, solver, budget.remaining())
    if guess is None or not guess.has_point:
        return None
    margin = guess.point[-1]
    return offset + data[:, :-1] @ guess.point[:-1], guess.dual * total - margin * view.identity


def _round(view: View, slack: Floats, dual: Floats) -> Point | Weights | None:
    """Project each on its own subspace, and round whichever stays clearly definite."""
    u = slack @ view.data
    if view.least(view.data @ u) > CLEAR:
        for w in _coarse_to_fine(view.basis * column(u.tolist())):
            if _may_hold(view.blocks, w) and all(block.holds(w) for block in view.blocks):
                return Point(w)
    dual = dual - view.data @ (dual @ view.data)
    return _exact_weights(view, dual) if view.least(dual) > CLEAR else None


def _normalized(w: Exact) -> Exact:
    """The last entry is the constant's, which is best left as 1."""
    last = w[w.nrows() - 1, 0]
    return w / abs(last) if last else w


def _coarse_to_fine(w: Exact) -> Iterator[Exact]:
    w = _normalized(w)
    for places in (1, 3):  # first to a fixed place, which turns the solver's noise into zeros
        yield column(fmpq((x * 10**places).round(), 10**places) for x in w.entries())
    yield from (rounded(w, digits) for group in DIGITS for digits in group)
    yield w


def _may_hold(blocks: list[Block], w: Exact) -> bool:
    return all(_not_clearly_indefinite(block.at(w)) for block in blocks)


def _not_clearly_indefinite(matrix: Exact) -> bool:
    """A quick test in floats, to spare the exact one on large matrices."""
    if matrix.nrows() < 8:
        return True
    values = np.linalg.eigvalsh(floats(matrix))
    return bool(values[0] >= -1e-13 * abs(values[-1]))


def _simple_point(view: View, slack: Floats, closeness: float) -> Point | None:
    """A solution on the boundary is often made of simple fractions."""
    w = _normalized(view.basis * column((slack @ view.data).tolist()))
    entries = [simple(fraction(x), closeness) for x in w.entries()]
    pairs = zip(entries, w.entries(), strict=True)
    w = column(significant(x, 6) if guess is None else guess for guess, x in pairs)
    return Point(w) if all(block.holds(w) for block in view.blocks) else None


def _exact_weights(view: View, dual: Floats) -> Weights | None:
    """Round the weights, then solve exactly for as many of their entries as there are equations.

    Those are taken from the sparsest rows, which keeps the denominators small.
    """
    blocks, width = view.blocks, view.basis.ncols()
    places = [(k, i, j) for k, n in enumerate(view.sizes) for i in range(n) for j in range(i + 1)]
    counts = [np.count_nonzero(block.slopes, axis=0) for block in blocks]
    places = [place for place in places if counts[place[0]][place[1:]]]
    places.sort(key=lambda place: (counts[place[0]][place[1:]], place[1] != place[2]))
    rows = [
        select(blocks[k].data, [i * view.sizes[k] + j], range(width)) * (1 if i == j else 2)
        for k, i, j in places
    ]
    equations = stack(rows, width).transpose()
    pivots = echelon(equations)[1]
    square = select(equations, range(width), pivots)

    def residual(weights: list[Exact]) -> Exact:
        parts = (block.weighted(y) for block, y in zip(blocks, weights, strict=True))
        return sum(parts, fmpq_mat(1, width))

    weights = view.weights(dual)
    for group in DIGITS:
        error = floats(residual(weights) * view.basis)[0]
        weights = [y - e for y, e in zip(weights, view.weights(view.data @ error), strict=True)]
        for digits in group:
            short = [rounded(y, digits) for y in weights]
            changes = square.solve(residual(short).transpose())
            for row, pivot in enumerate(pivots):
                k, i, j = places[pivot]
                short[k][i, j] = short[k][j, i] = short[k][i, j] - changes[row, 0]
            if all(map(_not_clearly_indefinite, short)) and all(
                is_definite(y, True) for y in short
            ):
                return Weights(dict(enumerate(short)))
    return None


def _faces(view: View, dual: Floats, closeness: float, floor: float) -> dict[int, Exact] | None:
    """For each block with a weight, rational columns that span its range, if they stand out."""
    from scipy.linalg import qr

    spectra = [np.linalg.eigh(y) for y in conic.unpack(dual, view.sizes)]
    floor *= max(values[-1] for values, _ in spectra)
    faces: dict[int, Exact] = {}
    for index, (values, vectors) in enumerate(spectra):
        if rank := int((values > floor).sum()):
            span = view.congruences[index] * exact(vectors[:, -rank:])
            pivots = sorted(qr(floats(span).T, mode="r", pivoting=True)[1][:rank].tolist())
            span *= select(span, pivots, range(rank)).inv()
            rows: list[list[Fraction | None]] = [
                [simple(x, closeness) for x in row] for row in fractions(span)
            ]
            if any(None in row for row in rows):
                return None
            faces[index] = exact(rows)
    return faces if sum(v.ncols() for v in faces.values()) < sum(view.sizes) else None
