"""The matrix functions of control theory in floats, under the checker's names for them."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
from scipy import linalg

from ivverify.numerics.exact import Floats


@contextmanager
def quietly() -> Iterator[None]:
    """Ill-conditioning needs no warning here: it shows when the answer is checked."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


def balancing(a: Floats) -> Floats:
    """Powers of two t for which the matrix A t / t' has rows and columns of like size."""
    return linalg.matrix_balance(a, permute=False, separate=True)[1][0]


def growth(a: Floats, continuous: bool) -> float:
    """The spectral abscissa, or the spectral radius less 1: negative if A is stable."""
    roots = np.linalg.eigvals(a)
    return float(roots.real.max() if continuous else abs(roots).max() - 1)


def lyapunov_form(a: Floats, rate: float, continuous: bool, right: Floats | None = None) -> Floats:
    """X with A' X A - rate^2 X, or A' X + X A - 2 rate X, equal to minus `right`: by default, I."""
    right = np.eye(len(a)) if right is None else right
    if continuous:
        return linalg.solve_continuous_lyapunov(a.T - rate * np.eye(len(a)), -right)
    return linalg.solve_discrete_lyapunov(a.T / rate, right / rate**2)


def stein(a: Floats, b: Floats, c: Floats) -> Floats:
    """X with X - A X B = C, column by column in B's Schur basis."""
    t, u = linalg.schur(b, output="complex")
    x, right = np.zeros(c.shape, complex), c @ u
    for j in range(len(b)):
        x[:, j] = np.linalg.solve(np.eye(len(a)) - t[j, j] * a, right[:, j] + a @ x @ t[:, j])
    return (x @ u.conj().T).real


def riccati(a: Floats, b: Floats, q: Floats, r: Floats, continuous: bool) -> Floats:
    q, r = (q + q.T) / 2, (r + r.T) / 2
    if not b.any():
        return lyapunov_form(a, float(not continuous), continuous, q)
    return (linalg.solve_continuous_are if continuous else linalg.solve_discrete_are)(a, b, q, r)


def h2_norm(a: Floats, b: Floats, c: Floats, d: Floats, continuous: bool) -> float:
    gramian = lyapunov_form(a, float(not continuous), continuous, c.T @ c)
    return float(abs(np.trace(b.T @ gramian @ b) + np.sum(d * d)) ** 0.5)


def response(a: Floats, b: Floats, c: Floats, d: Floats, point: complex | None) -> Floats:
    """The transfer matrix at a point; None is infinity."""
    return d if point is None else c @ np.linalg.solve(point * np.eye(len(a)) - a, b) + d


def peak_gain(
    a: Floats, b: Floats, c: Floats, d: Floats, continuous: bool
) -> tuple[float, complex | None]:
    """The H-infinity norm of a stable system, and a point at which it is reached.

    This is Bruinsma and Steinbuch's method: the frequencies at which a singular value crosses a
    level are eigenvalues of a Hamiltonian, and the gain is higher between them.
    """
    from scipy.optimize import minimize_scalar

    given = a, b, c, d

    def point(w: float) -> complex | None:
        if np.isinf(w):
            return None if continuous else -1 + 0j
        return 1j * w if continuous else (1 + 1j * w) / (1 - 1j * w)

    def gain(w: float) -> float:
        return float(np.linalg.norm(response(*given, point(w)), 2))

    if not continuous:  # the bilinear transform
        lift = np.linalg.inv(np.eye(len(a)) + a)
        a, b, c, d = lift @ (a - np.eye(len(a))), 2 * lift @ b, c @ lift, d - c @ lift @ b
    poles = np.linalg.eigvals(a)
    best = max([0.0, np.inf, *np.unique([*abs(poles), *abs(poles.imag)])], key=gain)
    for _ in range(20 if gain(best) else 0):
        level = gain(best) * (1 + 1e-9)
        inverse = np.linalg.inv(level**2 * np.eye(b.shape[1]) - d.T @ d)
        closed = a + b @ inverse @ d.T @ c
        weight = c.T @ (np.eye(len(c)) + d @ inverse @ d.T) @ c
        roots = np.linalg.eigvals(np.block([[closed, b @ inverse @ b.T], [-weight, -closed.T]]))
        crossings = np.unique([0, *abs(roots.imag[abs(roots.real) < 1e-4 * abs(roots)])])
        middles = (crossings[1:] + crossings[:-1]) / 2
        if not len(middles) or gain(higher := max(middles, key=gain)) <= level:
            break
        best = higher
    if 0 < best < np.inf:
        ends = best * (1 - 1e-3), best * (1 + 1e-3)
        near = minimize_scalar(lambda w: -gain(w), bounds=ends, options={"xatol": best * 1e-10})
        best = max(best, near.x, key=gain)
    return gain(best), point(best)


def _norm(function: Callable[..., float], continuous: bool, a: Floats, *others: Floats) -> float:
    return function(a, *others, continuous) if growth(a, continuous) < 0 else np.inf


def _peak(*system: Floats) -> float:
    return peak_gain(*system)[0]


# Each gives a matrix or a number, and raises ValueError where it finds none.
FUNCTIONS: dict[str, Callable[..., Floats]] = {
    "expm": linalg.expm,
    "abscissa": partial(growth, continuous=True),
    "pinv": np.linalg.pinv,
    "sylvester": linalg.solve_sylvester,
    "stein": stein,
    "care": partial(riccati, continuous=True),
    "dare": partial(riccati, continuous=False),
    "hinf_norm": partial(_norm, _peak, True),
    "dhinf_norm": partial(_norm, _peak, False),
    "h2_norm": partial(_norm, h2_norm, True),
    "dh2_norm": partial(_norm, h2_norm, False),
}
