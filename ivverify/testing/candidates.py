"""The forms that an estimator under test can take, and how its answer is read."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ivverify.estimators import Bounds, Estimator, MetzlerObserver, Outline, Trajectory
from ivverify.estimators.inputs import shape_text
from ivverify.numerics.arrays import Array, floats
from ivverify.testing.problem import Problem

Candidate: TypeAlias = Callable[..., Any]
"""A function or class that takes a `Problem`, or one of the reference estimators."""

SOLVER_ACCURACY = 1e-7
"""The relative error that is allowed to bounds from an integrator or a linear programme."""
_GAIN_ACCURACY = 1e-11


@dataclass(frozen=True)
class Estimate:
    """An estimator's answer on one run. `outlines` are its sets, if it gave more than bounds.

    `accuracy` is the share by which they may stray from the method's, beyond plain rounding.
    """

    name: str
    bounds: Bounds
    outlines: list[Outline] | None = None
    accuracy: float = 0.0

    def outline(self, step: int) -> Outline:
        if self.outlines:
            return self.outlines[step]
        box = Bounds(floats(self.bounds.lower[step]), floats(self.bounds.upper[step]))
        return Outline(box.center, np.diag(box.radius))

    @property
    def kind(self) -> str:
        if not self.outlines:
            return "box"
        return "ellipsoid" if self.outlines[0].is_ellipsoid else "zonotope"


@dataclass(frozen=True)
class Reference:
    """One of this package's estimators, with its options."""

    build: Callable[..., Any]
    options: dict[str, Any]

    def __call__(self, run: Trajectory) -> Bounds:
        return self.estimate(run, outlines=False).bounds

    def estimate(self, run: Trajectory, *, outlines: bool) -> Estimate:
        longest = getattr(self.build, "longest_exact_run", math.inf)
        exact = run.x.dtype == object and len(run.modes) - 1 <= longest
        estimator = self.build(run.system, **{"exact": exact} | self.options)
        if isinstance(estimator, MetzlerObserver):
            return Estimate(name_of(self), estimator.along(run))
        accuracy = SOLVER_ACCURACY * (longest < math.inf and not estimator.exact)
        accuracy = accuracy or _GAIN_ACCURACY * getattr(estimator, "rounds_gains", False)
        if not outlines:
            return Estimate(name_of(self), estimator.run(run.y, run.modes, run.u), None, accuracy)
        samples = zip(run.y, run.modes, run.u, strict=True)
        bounds, sets = zip(
            *((estimator.step(*s), estimator.outline()) for s in samples), strict=True
        )
        stacked = Bounds(*np.swapaxes(bounds, 0, 1))
        return Estimate(name_of(self), stacked, None if sets[0] is None else list(sets), accuracy)


@dataclass(frozen=True)
class Ode:
    """A continuous-time observer, for the kit to integrate along the exact output.

    `initial` is its state, by default the pair (lower, upper). `derivative(state, y, mode, u)`
    gives that state's rate of change, and may leave off trailing arguments. `bounds(state)`
    gives (lower, upper) from a state of any other form.
    """

    initial: Any
    derivative: Callable[..., Any]
    bounds: Callable[[Array], Any] = np.asarray


def reference(build: Callable[..., Any], **options: Any) -> Reference:
    """An estimator of `ivverify.estimators` with options, as in `reference(Truncated, q=3)`.

    It runs in exact arithmetic unless `exact=False` is among them. `build` may also be a function
    of a `System` and `exact` that returns an estimator.
    """
    return Reference(build, options)


class UsageError(TypeError):
    """The estimator does not follow the protocol, which no smaller case would explain better."""


def name_of(candidate: Candidate) -> str:
    if isinstance(candidate, Reference):
        options = ", ".join(f"{key}={value!r}" for key, value in candidate.options.items())
        return name_of(candidate.build) + (f"({options})" if options else "")
    if isinstance(candidate, partial):
        return name_of(reference(candidate.func, **candidate.keywords))
    return str(getattr(candidate, "__name__", type(candidate).__name__))


def bounds_of(estimator: Candidate, run: Trajectory) -> Bounds:
    """Run any estimator on one trajectory. Its bounds have a row for each step."""
    return estimate(estimator, run).bounds


def estimate(candidate: Candidate, run: Trajectory, *, outlines: bool = False) -> Estimate:
    """`outlines` asks a reference estimator for its sets. A user's are kept in any case."""
    if isinstance(candidate, partial) and _is_reference_class(candidate.func):
        candidate = reference(candidate.func, **candidate.keywords)
    elif _is_reference_class(candidate):
        candidate = reference(candidate)
    if isinstance(candidate, Reference):
        return candidate.estimate(run, outlines=outlines)
    name = name_of(candidate)
    if not callable(candidate):
        raise UsageError(
            f"each case needs a fresh estimator: pass the class {name} or a function "
            "that takes a Problem, not an instance"
        )
    problem = Problem(run)
    answer = candidate(problem)
    if isinstance(answer, Ode):
        answer = _integrated(answer, run, name)
    elif hasattr(answer, "step"):
        step = _with_optional_arguments(answer.step)
        answer = (step(*s) for s in zip(problem.y, problem.modes, problem.u, strict=True))
    entries = len(run.system.Phi) + run.system.unknown_inputs
    bounds, sets = _read(answer, name, len(run.modes), entries)
    return Estimate(name, bounds, sets, SOLVER_ACCURACY * (run.system.period is not None))


def _is_reference_class(candidate: Any) -> bool:
    return isinstance(candidate, type) and issubclass(candidate, Estimator | MetzlerObserver)


def _with_optional_arguments(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, taking and ignoring the trailing arguments that it has no parameter for."""
    parameters = inspect.signature(function).parameters.values()
    takes = sum(4 if p.kind == p.VAR_POSITIONAL else p.kind < p.VAR_POSITIONAL for p in parameters)
    return lambda *arguments: function(*arguments[:takes])


def _integrated(ode: Ode, run: Trajectory, name: str) -> Iterator[Any]:
    """The bounds at the samples. The system is integrated too, from its exact state each time."""
    from scipy.integrate import solve_ivp

    if run.system.period is None:
        raise UsageError(f"{name} is for continuous time: pass over=continuous_systems()")
    p, run, n = Problem(run), run.in_floats(), run.system.states
    state, derivative = np.array(ode.initial, dtype=float), _with_optional_arguments(ode.derivative)

    def rates(_: float, joint: Array, k: int) -> Array:
        i, x = run.modes[k], joint[:n]
        own = derivative(joint[n:].reshape(state.shape).copy(), p.C[i] @ x + run.v[k], i, p.u[k])
        if np.size(own) != state.size:
            raise UsageError(f"the derivative of {name} must have the shape of its initial state")
        if not np.isfinite(own).all():
            raise ArithmeticError("the derivative is not finite")
        return np.append(p.A[i] @ x + p.B[i] @ run.u[k] + p.E[i] @ run.w[k], own)

    yield ode.bounds(state.copy())
    for k in range(p.steps):
        joint = np.append(run.x[k], state)
        size = max(np.abs(joint).max(), np.abs(run.x[k + 1]).max(), np.abs(run.v[k]).max(initial=0))
        flow = solve_ivp(
            rates, p.t[k : k + 2], joint, "DOP853", args=(k,), rtol=1e-11, atol=1e-12 * (size or 1)
        )
        if not flow.success:
            raise ArithmeticError(f"its equation could not be integrated: {flow.message}")
        state = flow.y[n:, -1].reshape(state.shape)
        yield ode.bounds(state.copy())


def _read(
    answer: Any, name: str, samples: int, entries: int
) -> tuple[Bounds, list[Outline] | None]:
    expected = (
        f"{name} must give a pair (lower, upper) of {samples}x{entries} arrays, or one pair of "
        f"vectors for each of the {samples} samples k = 0, ..., {samples - 1}"
    )
    if not isinstance(answer, Iterator | list | tuple | np.ndarray):
        raise UsageError(f"{expected}, but it gave a {type(answer).__name__}")
    # Each item is copied as it comes, since an estimator may update its arrays in place.
    items = [item if isinstance(item, Outline) else np.array(item, dtype=object) for item in answer]
    sets = [item for item in items if isinstance(item, Outline)]
    if sets and len(sets) < len(items):
        raise UsageError(f"{name} must give an Outline at every step, or at none")
    try:
        pairs = [(s.center - s.radius, s.center + s.radius) for s in sets]
        values = np.array(pairs or items, dtype=object)
        if not all(isinstance(entry, Fraction) for entry in values.flat):
            values = values.astype(float)
    except (TypeError, ValueError):
        raise UsageError(f"{expected}, but it gave something else than such numbers") from None
    layout = values.shape[:2] if values.size == 2 * samples * entries else None
    if layout == (2, samples) and not sets and (samples != 2 or isinstance(answer, tuple)):
        return Bounds(*values.reshape(2, samples, entries)), None
    if layout == (samples, 2):
        return Bounds(*values.reshape(samples, 2, entries).swapaxes(0, 1)), sets or None
    raise UsageError(f"{expected}, but it gave an array of shape {shape_text(values)}")
