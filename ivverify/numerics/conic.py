"""Linear and semidefinite programmes in floating point. An answer is only a guess, to be rounded.

The solvers are called directly: on a small problem cvxpy takes many times longer than they do.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from math import inf
from typing import Any, Literal

import numpy as np

from ivverify.numerics.exact import Floats

SOLVERS = ("CLARABEL", "SCS")
Status = Literal["solved", "inexact", "infeasible", "unbounded"]

# To stay within 2 GB. Clarabel stores the square of each packed block, `interior` a row and a
# column for each unknown, and SCS only the data.
MAX_SQUARED_ENTRIES, MAX_SCHUR_ROWS, MAX_NONZEROS = 20_000_000, 4_000, 10_000_000

# Any other ending (out of time or iterations, no progress) leaves only the last iterate.
_CLARABEL: dict[str, Status] = {
    "Solved": "solved",
    "AlmostSolved": "solved",
    "PrimalInfeasible": "infeasible",
    "AlmostPrimalInfeasible": "infeasible",
    "DualInfeasible": "unbounded",
    "AlmostDualInfeasible": "unbounded",
}
_SCS: dict[int, Status] = {1: "solved", -2: "infeasible", -1: "unbounded"}


class TooLarge(MemoryError):
    """A problem that is refused by its size, before anything is allocated. It says which size."""


@dataclass(frozen=True)
class Guess:
    """A point with its packed slack and dual matrices.

    If the status is "infeasible", `dual` is a ray that shows it; if "unbounded", `point` is one.
    """

    status: Status
    point: Floats
    slack: Floats
    dual: Floats

    @property
    def has_point(self) -> bool:
        return self.status in ("solved", "inexact")


@cache
def _triangle(n: int) -> tuple[Floats, Floats, Floats]:
    rows, cols = np.tril_indices(n)
    return rows, cols, np.where(rows == cols, 1.0, np.sqrt(2))


def pack(matrices: Floats) -> Floats:
    """Symmetric matrices, along the last two axes, as vectors with the same inner products."""
    rows, cols, weights = _triangle(matrices.shape[-1])
    return matrices[..., rows, cols] * weights


def unpack(vector: Floats, sizes: Sequence[int]) -> list[Floats]:
    """The symmetric matrices of these sizes that are packed one after another."""
    matrices, start = [], 0
    for n in sizes:
        rows, cols, weights = _triangle(n)
        matrix = np.empty((*vector.shape[:-1], n, n))
        entries = vector[..., start : start + len(rows)] / weights
        matrix[..., rows, cols] = matrix[..., cols, rows] = entries
        matrices.append(matrix)
        start += len(rows)
    return matrices


def unpacking(n: int) -> Any:
    """The sparse map from a packed matrix to all its entries, row by row. Its transpose packs."""
    from scipy.sparse import csr_array

    rows, cols, weights = _triangle(n)
    places = np.concatenate([rows * n + cols, cols * n + rows]), np.tile(np.arange(len(rows)), 2)
    return csr_array((np.tile(weights / 2, 2), places), (n * n, len(rows)))


def solver_for(sizes: Sequence[int], unknowns: int, nonzeros: int) -> str:
    """The quicker interior-point solver, if either can hold the problem; or else SCS."""
    if nonzeros > MAX_NONZEROS:
        raise TooLarge(f"its LMIs have {nonzeros:,} coefficients; the limit is {MAX_NONZEROS:,}")
    squares = [(n * (n + 1) // 2) ** 2 for n in sizes]
    if max(sizes, default=0) >= 16 and unknowns <= min(MAX_SCHUR_ROWS, 4 * sum(squares) ** 0.5):
        return "SCHUR"
    return "CLARABEL" if sum(squares) + nonzeros <= MAX_SQUARED_ENTRIES else "SCS"


def minimize(
    cost: Floats,
    offset: Floats,
    data: Any,
    sizes: Sequence[int],
    solver: str = "CLARABEL",
    seconds: float = inf,
    *,
    equalities: int = 0,
    tolerance: float = 1e-9,
    iterations: int | None = None,
) -> Guess | None:
    """Minimise cost' x subject to conditions on offset + data x. None if the solver breaks down.

    The first `equalities` rows must be zero. The rest are packed matrices of these sizes, which
    must be semidefinite; so a size of 1 is a linear inequality. `data` may be sparse.

    >>> guess = minimize(np.ones(1), np.array([-2.0]), np.ones((1, 1)), [1])
    >>> guess.status, guess.point.round(6)
    ('solved', array([2.]))
    """
    from scipy.sparse import csc_matrix

    if seconds <= 0:
        return None
    problem = _Problem(
        cost, offset, csc_matrix(data), sizes, equalities, seconds, tolerance, iterations
    )
    guess = {"CLARABEL": _clarabel, "SCHUR": _schur, "SCS": _scs}[solver](problem)
    if guess is None:
        return None
    needed = {"infeasible": [guess.dual], "unbounded": [guess.point]}
    parts = needed.get(guess.status, [guess.point, guess.slack, guess.dual])
    return guess if all(np.isfinite(part).all() for part in parts) else None


@dataclass(frozen=True)
class _Problem:
    cost: Floats
    offset: Floats
    data: Any
    sizes: Sequence[int]
    equalities: int
    seconds: float
    tolerance: float
    iterations: int | None


def _clarabel(problem: _Problem) -> Guess | None:
    import clarabel
    from scipy.sparse import csc_matrix

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, problem.seconds, 1
    settings.chordal_decomposition_enable = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = problem.tolerance
    settings.max_iter = problem.iterations or settings.max_iter
    cones = [clarabel.ZeroConeT(problem.equalities)] if problem.equalities else []
    for n, run in groupby(problem.sizes):
        count = len(list(run))
        cones += [clarabel.PSDTriangleConeT(n)] * count if n > 1 else []
        cones += [clarabel.NonnegativeConeT(count)] if n == 1 else []
    quadratic = csc_matrix((len(problem.cost),) * 2)
    try:
        found = clarabel.DefaultSolver(
            quadratic, problem.cost, -problem.data, problem.offset, cones, settings
        ).solve()
    except BaseException as error:  # a panic in Rust is no Exception
        if type(error).__name__ != "PanicException":
            raise
        return None
    status = _CLARABEL.get(str(found.status), "inexact")
    return Guess(status, np.array(found.x), np.array(found.s), np.array(found.z))


def _schur(problem: _Problem) -> Guess:
    from ivverify.numerics.interior import Problem

    data, offset, count = problem.data.tocsr(), problem.offset, problem.equalities
    ends = count + np.cumsum([0, *(n * (n + 1) // 2 for n in problem.sizes)])
    parts = [(n, np.arange(*ends[k : k + 2])) for k, n in enumerate(problem.sizes)]
    scalars = np.array([rows[0] for n, rows in parts if n == 1], dtype=int)
    blocks = [(n, rows) for n, rows in parts if n > 1]
    matrices = [(n, unpacking(n) @ offset[rows], unpacking(n) @ data[rows]) for n, rows in blocks]
    found, solved = Problem(
        problem.cost, (offset[:count], data[:count]), (offset[scalars], data[scalars]), matrices
    ).solve(problem.tolerance, problem.iterations or 80, problem.seconds)
    slack, dual = np.zeros(len(offset)), np.zeros(len(offset))
    for packed, values in ((slack, found.slacks), (dual, found.duals)):
        for rows, value in zip([*(rows for _, rows in blocks), scalars], values, strict=False):
            packed[rows] = pack(value) if value.ndim > 1 else value
    dual[:count] = found.prices
    return Guess("solved" if solved else "inexact", found.x, slack, dual)


def _scs(problem: _Problem) -> Guess | None:
    """SCS wants the linear rows first, and each triangle by columns."""
    import scs

    linear, triangles, start = list(range(problem.equalities)), list[int](), problem.equalities
    for n in problem.sizes:
        rows, cols, _ = _triangle(n)
        (linear if n == 1 else triangles).extend(start + np.lexsort((rows, cols)))
        start += len(rows)
    order: Floats = np.array(linear + triangles, dtype=np.intp)
    cones = {
        "z": problem.equalities,
        "l": len(linear) - problem.equalities,
        "s": [n for n in problem.sizes if n > 1],
    }
    try:
        found = scs.solve(
            {"A": -problem.data[order], "b": problem.offset[order], "c": problem.cost},
            cones,
            verbose=False,
            eps_abs=problem.tolerance,
            eps_rel=problem.tolerance,
            max_iters=problem.iterations or 5_000,
            time_limit_secs=min(problem.seconds + 1e-3, 1e6),
        )
    except ValueError:  # its factorisation failed
        return None
    back, status = np.argsort(order), _SCS.get(found["info"]["status_val"], "inexact")
    return Guess(status, found["x"], found["s"][back], found["y"][back])
