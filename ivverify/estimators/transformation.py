"""The interval observer in other coordinates (method 1 of Zhang et al. 2022)."""

from __future__ import annotations

from typing import Any

import numpy as np

from ivverify.estimators.arithmetic import Affine, Bounds
from ivverify.estimators.base import Sample
from ivverify.estimators.inputs import matrix
from ivverify.estimators.luenberger import Luenberger
from ivverify.estimators.system import System, per_mode
from ivverify.numerics.arrays import Array, eye, floats, inverse, product
from ivverify.numerics.rounding import decimals

_DIGITS = 12
_WORST_CONDITION = 1e4
_NUDGE = 1e-7


class Transformed(Luenberger):
    """A box around z = R x, where R depends on the mode. R is found if it is left out.

    From mode i to mode j the box moves under R_j F_i R_i^-1, so the coordinates change with the
    mode. The radius moves under that matrix's magnitude, so any invertible R gives true bounds.
    `cooperative` says whether every R_i F_i R_i^-1 is nonnegative, as the paper assumes.
    """

    def __init__(self, system: System, R: Any = None, *, exact: bool = False) -> None:
        super().__init__(system, exact=exact)
        n = system.states
        R = [find_transformation(F) for F in system.F] if R is None else R
        self.R = per_mode(R, "R", system.modes, n, n)
        self._inverses = [inverse(change, "R") for change in self.R]
        self._outputs = [Affine.of(product(system.Phi, back)) for back in self._inverses]
        self.cooperative = all((self._between(i, i) >= 0).all() for i in range(system.modes))

    def _between(self, i: int, j: int) -> Array:
        return product(self.R[j], self.system.F[i], self._inverses[i])

    def _start(self, now: Sample) -> None:
        self._set = self._enclose(self.system.x0.image(self.R[now.mode])).boxed()

    def _advance(self, before: Sample, now: Sample) -> None:
        system, i, j = self.system, before.mode, now.mode
        step = self._map(
            (i, j),
            (before.w, before.v),
            lambda: (self._between(i, j), self.R[j] @ np.hstack([system.B[i], system.L[i]])),
            lambda: [(self.R[j] @ G, region) for G, region in self._noise(before)],
        )
        self._set = self._set.apply(step, before.u, before.y).boxed()

    def _bounds(self, now: Sample) -> Bounds:
        return self._set.apply(self._outputs[now.mode]).bounds()


def find_transformation(F: Any) -> Array:
    """An invertible rational R that makes the spectral radius of |R F R^-1| small.

    R F R^-1 is exactly nonnegative if F is, or if its eigenvalues are positive and well apart.
    Otherwise it is close to the real modal form, or for a nearly defective F the real Schur form.

    >>> F = matrix([[0.5, -0.2], [-0.1, 0.4]], "F")
    >>> R = find_transformation(F)
    >>> bool((R @ F @ inverse(R, "R") >= 0).all())
    True
    """
    from scipy.linalg import cdf2rdf, schur

    F = matrix(F, "F")
    F = matrix(F, "F", len(F), len(F))
    if (F >= 0).all():
        return eye(len(F))
    values, vectors = np.linalg.eig(floats(F))
    if np.linalg.cond(vectors) > _WORST_CONDITION:
        return np.asarray(decimals(schur(floats(F))[1].T, _DIGITS))
    R = np.linalg.inv(cdf2rdf(values, vectors)[1])
    gaps = (values[None, :] - values[:, None]).real + np.diag(np.full(len(F), np.inf))
    if not values.imag.any() and (values.real > 0).all() and np.abs(gaps).min() > 1e3 * _NUDGE:
        # Rounding would leave the diagonal form with tiny entries of either sign. This change of
        # basis adds _NUDGE to each entry off the diagonal, to first order.
        R = R + _NUDGE / gaps @ R
    return np.asarray(decimals(R, _DIGITS))
