"""An estimate of the least cost of a programme, with what helps to certify it."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from ivverify.checker.numbers.duality import System
from ivverify.checker.numbers.intervals import terms_of
from ivverify.numerics import conic
from ivverify.numerics.exact import Floats, column, exact, floats, fraction, stack
from ivverify.numerics.simplex import simplex
from ivverify.search.engine import Budget
from ivverify.search.sdp.blocks import View, equilibrated, power
from ivverify.search.sdp.programme import Programme, Values


@dataclass(frozen=True)
class Estimate:
    """The optimum with strict conditions relaxed. Without matrices, it is exact."""

    status: str  # as a `conic.Guess` has it
    value: Fraction = Fraction(0)
    point: Values | None = None
    slacks: list[Floats] | None = None  # one for each inequality, in order
    duals: list[Floats] | None = None
    gap: float = 0.0

    @property
    def has_point(self) -> bool:
        return self.status in ("solved", "inexact")


def estimate(
    system: System, cost: Any, budget: Budget, solver: str = "CLARABEL"
) -> Estimate | None:
    programme = Programme(system, cost=cost)
    if not any(programme.reduced[-1].data.entries()):
        return Estimate("infeasible")
    row = programme.rows([terms_of(cost)]) * programme.basis
    if programme.is_linear:
        return _by_simplex(programme, row.entries())
    try:
        with np.errstate(all="raise", under="ignore"):
            return _by_solver(programme, floats(row)[0], solver, budget)
    except (ArithmeticError, np.linalg.LinAlgError):
        return None


def _by_simplex(programme: Programme, cost: list[Any]) -> Estimate:
    """Through the dual, whose prices are the point."""
    data = stack([block.data for block in programme.reduced], len(cost))
    *slopes, constants = data.transpose().tolist()
    found = simplex(slopes, cost[:-1], constants)
    if found.status != "optimal":
        return Estimate("unbounded" if found.status == "infeasible" else "infeasible")
    w = [*(-x for x in found.prices), fmpq(1)]
    value = sum(c * x for c, x in zip(cost, w, strict=True))
    return Estimate("solved", fraction(value), programme.values(column(w)))


def _by_solver(programme: Programme, cost: Floats, solver: str, budget: Budget) -> Estimate | None:
    blocks = programme.reduced[:-1]
    sizes, scales = [block.size for block in blocks], equilibrated(blocks)
    pairs = zip(scales, blocks, strict=True)
    packed = np.hstack([conic.pack(t @ block.slopes @ t) for t, block in pairs]).T
    # Clarabel is most accurate in the problem's own units, and can itself bridge 10^4 either way.
    norms = _excess(np.linalg.norm(packed[:, :-1], axis=0))
    slope = cost[:-1] / norms
    unit = float(_excess(np.linalg.norm(slope)))
    guess = conic.minimize(
        slope / unit, packed[:, -1], packed[:, :-1] / norms, sizes, solver, budget.remaining()
    )
    if guess is None or not guess.has_point:
        return Estimate(guess.status) if guess else None
    w = np.append(guess.point / norms, 1)
    slacks = zip(map(np.linalg.inv, scales), conic.unpack(guess.slack, sizes), strict=True)
    duals = zip(scales, conic.unpack(guess.dual * unit, sizes), strict=True)
    return Estimate(
        guess.status,
        Fraction(float(cost @ w)),
        programme.values(column(w.tolist())),
        [t @ s @ t for t, s in slacks],
        [t @ y @ t for t, y in duals],
        abs(float(guess.slack @ guess.dual * unit)),
    )


def _excess(sizes: Floats) -> Floats:
    sizes = np.where(sizes, sizes, 1)
    return np.where(abs(np.log10(sizes)) > 4, sizes, 1)


def refine(system: System, cost: Any, guess: Estimate, budget: Budget) -> Estimate | None:
    """Solve again, in the coordinates in which the first answer's slack is the identity."""
    if guess.slacks is None:
        return None
    programme = Programme(system, cost=cost)
    row = programme.rows([terms_of(cost - guess.value)]) * programme.basis
    try:
        with np.errstate(all="raise", under="ignore"):
            scales = [power(s, -0.5, None) for s in (*guess.slacks, np.eye(1))]
            view = View(programme.reduced, list(map(exact, scales)))
            constant = view.data[-1]
            start, others = constant / (constant @ constant), np.linalg.svd([constant])[2][1:].T
            slope, data = floats(row * view.basis)[0], view.data[:-1]
            unit = np.linalg.norm(slope @ others)
            found = conic.minimize(
                slope @ others / unit,
                data @ start,
                data @ others,
                view.sizes[:-1],
                "CLARABEL",
                budget.remaining(),
            )
            if found is None or not found.has_point:
                return None
            u, sizes = start + others @ found.point, view.sizes[:-1]
            slacks = zip(map(np.linalg.inv, scales), conic.unpack(found.slack, sizes), strict=False)
            duals = zip(scales, conic.unpack(found.dual * unit, sizes), strict=False)
            return Estimate(
                "solved",
                guess.value + Fraction(float(slope @ u)),
                programme.values(view.basis * column(u.tolist())),
                [t.T @ s @ t for t, s in slacks],
                [t @ y @ t.T for t, y in duals],
                abs(float(found.slack @ found.dual * unit)),
            )
    except (ArithmeticError, ValueError):  # NumPy's LinAlgError is one
        return None
