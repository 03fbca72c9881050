"""Every solver gives the same answers, and names the same endings."""

import numpy as np
import pytest

from ivverify.numerics import conic

each_solver = pytest.mark.parametrize("solver", [*conic.SOLVERS, "SCHUR"])
M = np.array([[2.0, -1, 0.5], [-1, 3, 1], [0.5, 1, -1]])


def largest_eigenvalue(solver, **settings):
    """Minimise t with t = s, t I - M semidefinite and s >= -5."""
    offset = np.concatenate([[0], conic.pack(-M), [5]])
    data = np.vstack([[1, -1], np.outer(conic.pack(np.eye(3)), [1, 0]), [0, 1]])
    return conic.minimize(np.eye(2)[0], offset, data, [3, 1], solver, equalities=1, **settings)


@each_solver
def test_the_point_and_the_dual_are_the_leading_eigenpair(solver):
    guess, (values, vectors) = largest_eigenvalue(solver), np.linalg.eigh(M)
    assert guess.status == "solved"
    assert guess.point == pytest.approx([values[-1]] * 2, abs=1e-6)
    dual = conic.unpack(guess.dual[1:], [3])[0]
    assert dual == pytest.approx(np.outer(vectors[:, -1], vectors[:, -1]), abs=1e-4)


@each_solver
def test_a_solver_that_is_stopped_early_has_not_solved_the_problem(solver):
    assert largest_eigenvalue(solver, iterations=1).status == "inexact"


@pytest.mark.parametrize("solver", conic.SOLVERS)
def test_infeasible_and_unbounded_come_with_their_rays(solver):
    apart = conic.minimize(np.ones(1), -np.ones(2), np.array([[1.0], [-1]]), [1, 1], solver)
    assert apart.status == "infeasible"
    assert apart.dual[0] == pytest.approx(apart.dual[1], rel=1e-4) and apart.dual[0] > 0
    falling = conic.minimize(-np.ones(1), np.zeros(1), np.ones((1, 1)), [1], solver)
    assert falling.status == "unbounded" and falling.point[0] > 0


def test_the_sparse_unpacking_inverts_packing():
    assert conic.unpacking(3) @ conic.pack(M) == pytest.approx(M.ravel())
