"""Switched linear systems with bounded uncertainty."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np

from ivverify.estimators.inputs import count, matrix, shape_text
from ivverify.estimators.sets import Box, ConvexSet, Polytope
from ivverify.numerics.arrays import Array, eye, product, zeros

_FIELDS = ("A", "B", "C", "D", "E", "L", "Phi", "x0", "w", "v", "dwell", "dA", "a")


class System:
    """x+ = A x + B u + D d + E w and y = C x + v, with an observer gain L.

    The input u is known, d is unknown and unbounded, and x(0), w and v lie in the sets `x0`, `w`
    and `v`. Estimators bound Phi x, by default the state itself. `dwell` is the least number of
    steps between switches.

    Each of A, B, C, D, E and L is one matrix or a list with one for each mode, and is stored as a
    tuple of rational matrices indexed by the mode, from 0. E defaults to the identity and L to
    zero, which is the open loop. A may also be a discrete-time `StateSpace`, or a list of them,
    which then supplies B and C too.

    With `dA`, a list of matrices, the state moves under A + a_1 dA_1 + a_2 dA_2 + ..., where the
    parameter a is not measured, may change at each step, and lies in the set `a`: by default
    every |a_j| <= 1.

    >>> system = System([[0.5, 1], [0, 0.5]], C=[1, 0], L=[0.5, 0], x0=Box(0, 1), w=Box(0, 0.1))
    >>> system
    <System: 2 states, 1 output, 1 mode>
    >>> system.F[0].astype(float).tolist()
    [[0.0, 1.0], [0.0, 0.5]]
    """

    period: Fraction | None = None
    """The time between samples of a `ContinuousSystem`."""

    def __init__(
        self,
        A: Any,
        *,
        x0: ConvexSet,
        B: Any = None,
        C: Any = None,
        D: Any = None,
        E: Any = None,
        L: Any = None,
        Phi: Any = None,
        w: ConvexSet | None = None,
        v: ConvexSet | None = None,
        dwell: int = 1,
        dA: Any = None,
        a: ConvexSet | None = None,
    ) -> None:
        if is_state_space(A):
            if B is not None or C is not None:
                raise ValueError("a StateSpace supplies B and C: leave them out")
            A, B, C = _state_space_matrices(A, continuous=self.period is not None)
        given = {"A": A, "B": B, "C": C, "D": D, "E": E, "L": L}
        self.modes = max(len(_split(value)) for value in given.values())
        first = matrix(_split(A)[0], "A")
        self.states = n = len(first)
        if first.shape != (n, n) or n == 0:
            raise ValueError(f"A must be square and not empty, but it is {shape_text(first)}")

        self.A = per_mode(A, "A", self.modes, n, n)
        self.B = per_mode(zeros(n, 0) if B is None else B, "B", self.modes, rows=n)
        self.C = per_mode(zeros(0, n) if C is None else C, "C", self.modes, columns=n)
        self.D = per_mode(zeros(n, 0) if D is None else D, "D", self.modes, rows=n)
        self.E = per_mode(eye(n) if E is None else E, "E", self.modes, rows=n)
        self.inputs, self.outputs = self.B[0].shape[1], len(self.C[0])
        self.unknown_inputs = self.D[0].shape[1]
        if L is not None and C is None:
            raise ValueError("a gain L needs an output matrix C")
        self.L = per_mode(
            zeros(n, self.outputs) if L is None else L, "L", self.modes, n, self.outputs
        )
        self.F = tuple(a - product(l, c) for a, l, c in zip(self.A, self.L, self.C, strict=True))
        self.Phi = eye(n) if Phi is None else matrix(Phi, "Phi", columns=n)

        self.x0 = sized(x0, "x0", n, "A has {}", "row")
        self.w = sized(w, "w", self.E[0].shape[1], "E has {}", "column")
        self.v = sized(v, "v", self.outputs, "C has {}", "row")
        self.dwell = positive_integer(dwell, "dwell")

        known = dA is None or (isinstance(dA, list | tuple) and not dA)
        self.dA = () if known else per_mode(dA, "dA", len(_split(dA)), n, n)
        self.parameters = len(self.dA)
        if known and a is not None and getattr(a, "dimension", True):
            raise ValueError("a is the set of the parameter, but there is no dA for it to multiply")
        self.a = sized(Box(0, 1) if a is None else a, "a", self.parameters, "dA has {}", "term")

    @classmethod
    def polytopic(cls, vertices: Any, **others: Any) -> Self:
        """A system whose A is an unmeasured, changing convex combination of these matrices."""
        corners = per_mode(vertices, "vertices", len(_split(vertices)))
        mean = sum(corners) / len(corners)
        dA = [corner - mean for corner in corners]
        return cls(mean, dA=dA, a=Polytope.simplex(len(corners)), **others)

    @cached_property
    def estimates_state(self) -> bool:
        """Whether Phi is the identity."""
        return np.array_equal(self.Phi, eye(self.states))

    def replace(self, **changes: Any) -> Self:
        """A copy with some of the constructor's arguments changed; `L=None` opens the loop."""
        kept = {name: getattr(self, name) for name in _FIELDS}
        if "dA" in changes and "a" not in changes:
            dA = changes["dA"]
            kept["a"] = self.a if dA is not None and len(_split(dA)) == self.parameters else None
        if self.period is not None:
            kept["period"] = self.period
        return type(self)(**kept | changes)

    def transition(self, mode: int) -> Array:
        """The matrix that takes [x; u; d; w; a_1 x; a_2 x; ...] to the next sample's x."""
        return np.hstack([self.A[mode], self.B[mode], self.D[mode], self.E[mode], *self.dA])

    def mode_index(self, mode: Any) -> int:
        if not isinstance(mode, int | np.integer) or not 0 <= mode < self.modes:
            raise ValueError(
                f"there is no mode {mode}: the system has {count(self.modes, 'mode')}, "
                "numbered from 0"
            )
        return int(mode)

    def __repr__(self) -> str:
        sizes = ((self.states, "state"), (self.outputs, "output"), (self.modes, "mode"))
        return f"<{type(self).__name__}: {', '.join(count(*size) for size in sizes)}>"


def per_mode(
    value: Any, name: str, modes: int, rows: int | None = None, columns: int | None = None
) -> tuple[Array, ...]:
    """One matrix for each mode, all of one shape, from one matrix or a list of them."""
    given = _split(value)
    if len(given) == 1:
        return (matrix(given[0], name, rows, columns),) * modes
    if len(given) != modes:
        raise ValueError(f"{name} has {len(given)} matrices, but there are {modes} modes")
    label = f"{name} (matrix {{}} of {modes})"
    shape = matrix(given[0], label.format(1), rows, columns).shape
    return tuple(matrix(entry, label.format(i), *shape) for i, entry in enumerate(given, 1))


def sized(region: ConvexSet | None, name: str, size: int, reason: str, noun: str) -> ConvexSet:
    """The set, checked against the size that it must have. A one-entry box is repeated."""
    if region is None:
        return Box(zeros(size), zeros(size))
    if not isinstance(region, ConvexSet):
        raise ValueError(
            f"{name} must be a Box, Zonotope, Ellipsoid or Polytope, such as Box(0, 0.1)"
        )
    if isinstance(region, Box) and region.dimension == 1 != size:
        return Box(zeros(size) + region.center[0], zeros(size) + region.radius[0])
    if region.dimension != size:
        raise ValueError(
            f"{name} has {count(region.dimension, 'entry')}, but {reason.format(count(size, noun))}"
        )
    return region


def positive_integer(value: Any, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < 1:
        raise ValueError(f"{name} must be a positive integer, but it is {value!r}")
    return operator.index(value)


def _split(value: Any) -> Sequence[Any]:
    """The matrices of a list of matrices, or else the value alone."""
    is_list = isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)
    if is_list and len(value) > 0 and np.asarray(value[0], dtype=object).ndim >= 2:
        return list(value)
    return [value]


def is_state_space(value: Any) -> bool:
    """Whether this is a python-control model, or a list of them. Imports nothing."""
    first = value[0] if isinstance(value, list | tuple) and value else value
    return hasattr(first, "dt")


def _state_space_matrices(
    value: Any, *, continuous: bool
) -> tuple[list[Array], list[Array], list[Array]]:
    models = value if isinstance(value, list | tuple) else [value]
    for model in models:
        if not all(hasattr(model, name) for name in ("A", "B", "C", "D", "dt")):
            remedy = "its to_ss()" if _is_scipy(model) else "control.ss"
            raise ValueError(f"a {type(model).__name__} has no state: convert it with {remedy}")
        if continuous and model.dt:
            raise ValueError(f"the StateSpace is discrete-time (dt={model.dt}): use System")
        if not continuous and not model.dt:
            # dt=None means continuous time to SciPy, and an open time base to python-control.
            kind = (
                "is continuous-time"
                if model.dt == 0 or _is_scipy(model)
                else "has no sampling time"
            )
            method = "to_discrete" if _is_scipy(model) else "sample"
            raise ValueError(
                f"the StateSpace {kind} (dt={model.dt}), but a System is discrete-time: "
                f"discretise it first, as in model.{method}(0.1), or use ContinuousSystem"
            )
        if np.any(model.D):
            raise ValueError("the StateSpace has a feedthrough D: subtract D u from y and zero it")
    times = [model.dt for model in models if model.dt and model.dt is not True]
    if not np.allclose(times, times[:1], rtol=1e-9, atol=0):
        raise ValueError(
            f"the modes have different sampling times ({', '.join(f'{dt:g}' for dt in times)}): "
            "sample them alike, or give their matrices if a step's length depends on the mode"
        )
    return [m.A for m in models], [m.B for m in models], [m.C for m in models]


def _is_scipy(model: Any) -> bool:
    return type(model).__module__.startswith("scipy.")
