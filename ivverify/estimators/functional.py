"""The two functional observers of Che et al. 2020, which bound Phi x without bounding x.

Both follow g = Pi x. Where Pi A = Gamma Pi + Sigma C, it obeys
g+ = Gamma g + Pi B u + Sigma y + Pi E w - Sigma v.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from ivverify.estimators.arithmetic import Bounds, Enclosure
from ivverify.estimators.base import (
    Estimator,
    NotApplicable,
    Sample,
    require_bounded_inputs,
    require_one_mode,
)
from ivverify.estimators.inputs import matrix
from ivverify.estimators.luenberger import generator_budget
from ivverify.estimators.outline import Outline
from ivverify.estimators.sets import Box, ConvexSet
from ivverify.estimators.sets.convex import describe
from ivverify.estimators.system import System, sized
from ivverify.numerics.arrays import (
    Array,
    diagonal,
    echelon,
    eye,
    solve,
    solve_left,
    solve_sylvester,
    zeros,
)


class _Functional(Estimator):
    Gamma: Array
    Sigma: Array
    Pi: Array

    def __init__(self, system: System, *, exact: bool) -> None:
        super().__init__(system, exact=exact)
        require_one_mode(system)
        require_bounded_inputs(system)

    def _require_sylvester(self, name: str, remedy: str) -> None:
        A, C = self.system.A[0], self.system.C[0]
        if np.any(self.Pi @ A != self.Gamma @ self.Pi + self.Sigma @ C):
            raise ValueError(f"{name} A = Gamma {name} + Sigma C does not hold exactly: {remedy}")

    def _initial_set(self, initial: ConvexSet | None) -> Enclosure:
        needed = self.system.x0.image(self.Pi)
        if initial is None:
            return self._enclose(needed)
        initial = sized(initial, "the initial set", len(self.Pi), "Gamma has {}", "row")
        missed = needed.within(initial).point
        if missed is not None:
            raise ValueError(
                f"the initial set must hold Pi x for every x in x0, but misses {describe(missed)}"
            )
        return self._enclose(initial)

    def _start(self, now: Sample) -> None:
        """The constructor has done it."""

    def _moved(self, region: Enclosure, sample: Sample) -> Enclosure:
        system = self.system
        step = self._map(
            "step",
            (sample.w, sample.v),
            lambda: (self.Gamma, np.hstack([self.Pi @ system.B[0], self.Sigma])),
            lambda: [(self.Pi @ system.E[0], sample.w), (-self.Sigma, sample.v)],
        )
        return region.apply(step, sample.u, sample.y)


class MonotoneFunctional(_Functional):
    """The observer (12): a box around g = Pi x, read out through Phi = Psi Pi + L C.

    Gamma must be nonnegative. By default it is diagonal, with the fewest rows that reach Phi, and
    Sigma has entries 0 and 1. The box starts around Pi x0, or as `initial`, which must hold that.
    """

    def __init__(
        self,
        system: System,
        Gamma: Any = None,
        Sigma: Any = None,
        *,
        Pi: Any = None,
        initial: Box | None = None,
        exact: bool = False,
    ) -> None:
        super().__init__(system, exact=exact)
        if Gamma is None and Sigma is None:
            Gamma, Sigma = _default_filter(system)
        self.Gamma, self.Sigma = _filter_matrices(Gamma, Sigma, None, system)
        if (self.Gamma < 0).any():
            raise NotApplicable("Gamma has a negative entry")
        if Pi is None:
            Pi = solve_sylvester(-self.Gamma, system.A[0], self.Sigma @ system.C[0])
        if Pi is None:
            raise NotApplicable(
                "Pi A - Gamma Pi = Sigma C has no solution: Gamma shares an eigenvalue with A"
            )
        self.Pi = matrix(Pi, "Pi", len(self.Gamma), system.states)
        self._require_sylvester("Pi", "leave out Pi to have it solved for")
        readout = solve_left(np.vstack([self.Pi, system.C[0]]), system.Phi)
        if readout is None:
            raise NotApplicable("Phi = Psi Pi + L C has no solution: give Gamma more rows")
        self.Psi, self.L = readout[:, : len(self.Pi)], readout[:, len(self.Pi) :]
        self._set = self._initial_set(initial).boxed()

    def _advance(self, before: Sample, now: Sample) -> None:
        self._set = self._moved(self._set, before).boxed()

    def _bounds(self, now: Sample) -> Bounds:
        readout = self._map(
            "readout", (now.v,), lambda: (self.Psi, self.L), lambda: [(-self.L, now.v)]
        )
        return self._set.apply(readout, now.y).bounds()


class ZonotopeFunctional(_Functional):
    """The observer (30) with the zonotope (70) around Phi x, reduced to `generators` columns.

    It needs Phi A = Gamma Phi + Sigma C exactly. Left out, Gamma and Sigma come from the system's
    gain if Phi is the identity, and otherwise from solving that equation.
    """

    def __init__(
        self,
        system: System,
        Gamma: Any = None,
        Sigma: Any = None,
        *,
        generators: int | None = None,
        initial: ConvexSet | None = None,
        exact: bool = False,
    ) -> None:
        super().__init__(system, exact=exact)
        self.Pi = Phi = system.Phi
        if Gamma is None and Sigma is None:
            known = system.estimates_state
            Gamma, Sigma = (system.F[0], system.L[0]) if known else functional_dynamics(system)
        self.Gamma, self.Sigma = _filter_matrices(Gamma, Sigma, len(Phi), system)
        self._require_sylvester("Phi", "leave out Gamma and Sigma to have them solved for")
        self.generators = generator_budget(generators, len(Phi))
        self._set = self._initial_set(initial)

    def _advance(self, before: Sample, now: Sample) -> None:
        self._set = self._moved(self._set.reduced(self.generators), before)

    def _bounds(self, now: Sample) -> Bounds:
        return self._set.bounds()

    def outline(self) -> Outline:
        return Outline(*self._set.nearest())


def functional_dynamics(system: System) -> tuple[Array, Array]:
    """One solution (Gamma, Sigma) of Phi A = Gamma Phi + Sigma C."""
    Phi = system.Phi
    both = solve_left(np.vstack([Phi, system.C[0]]), Phi @ system.A[0])
    if both is None:
        raise NotApplicable("Phi A = Gamma Phi + Sigma C has no solution")
    return both[:, : len(Phi)], both[:, len(Phi) :]


def _filter_matrices(
    Gamma: Any, Sigma: Any, size: int | None, system: System
) -> tuple[Array, Array]:
    if Gamma is None or Sigma is None:
        raise ValueError("give both Gamma and Sigma, or neither")
    size = len(matrix(Gamma, "Gamma")) if size is None else size
    return matrix(Gamma, "Gamma", size, size), matrix(Sigma, "Sigma", size, system.outputs)


def _default_filter(system: System) -> tuple[Array, Array]:
    """Add first-order filters of single outputs, each a new row of Pi, until Phi is reached."""
    A, C, n = system.A[0], system.C[0], system.states
    poles: list[Fraction] = []
    sources: list[int] = []
    spanned = C
    for numerator in range(1, 2 * n + 1):  # at least n of these are not eigenvalues of A
        pole = Fraction(numerator, 2 * n + 1)
        resolvent = solve(A - eye(n) * pole, eye(n))
        for source, row in enumerate([] if resolvent is None else C @ resolvent):
            if poles and solve_left(spanned, system.Phi) is not None:
                break
            larger = np.vstack([spanned, row])
            if not poles or len(echelon(larger)[1]) > len(echelon(spanned)[1]):
                spanned = larger
                poles.append(pole)
                sources.append(source)
    if not poles or solve_left(spanned, system.Phi) is None:
        raise NotApplicable("Phi x is not observable from the output")
    return diagonal(zeros(len(poles)) + poles), eye(system.outputs)[sources]
