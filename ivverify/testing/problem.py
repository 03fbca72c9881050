"""What a user's estimator is given, and how its answer is read."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ivverify.estimators import Bounds, ConvexSet, Estimator, Trajectory
from ivverify.estimators.inputs import fraction, shape_text
from ivverify.numerics.arrays import Array, floats

Candidate: TypeAlias = Callable[..., Any]
"""A function or class that takes a `Problem`, or one of the reference estimators."""


class Limits(NamedTuple):
    """A set in floats: the box around it, and its generators as a zonotope."""

    center: Array
    radius: Array
    lower: Array
    upper: Array
    generators: Array

    @classmethod
    def of(cls, region: ConvexSet) -> Limits:
        box = region.hull()
        parts = box.center, box.radius, box.lower, box.upper, region.as_zonotope().generators
        return cls(*map(floats, parts))


class Problem:
    """The system and its measurements as float arrays, without the state.

    A, B, C, D, E, L and F = A - L C are indexed by the mode, as in `A[mode]`. `x0`, `w` and `v`
    have `center`, `radius`, `lower`, `upper` and `generators`. `modes`, `y` and `u` have a row for
    each k = 0, ..., steps. `system` is the exact `System`.
    """

    def __init__(self, run: Trajectory) -> None:
        self.system = system = run.system
        matrices = system.A, system.B, system.C, system.D, system.E, system.L, system.F
        self.A, self.B, self.C, self.D, self.E, self.L, self.F = (
            floats(np.array(per_mode)) for per_mode in matrices
        )
        self.Phi = floats(system.Phi)
        self.x0, self.w, self.v = map(Limits.of, (system.x0, system.w, system.v))
        self.modes, self.y, self.u = run.modes, floats(run.y).copy(), floats(run.u).copy()
        self.steps = len(run.modes) - 1


@dataclass(frozen=True)
class Reference:
    """One of this package's estimators, with its options."""

    build: Callable[..., Estimator]
    options: dict[str, Any]

    def __call__(self, run: Trajectory) -> Bounds:
        estimator = self.build(run.system, **{"exact": True} | self.options)
        return estimator.run(run.y, run.modes, run.u)


def reference(build: Callable[..., Estimator], **options: Any) -> Reference:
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


def bounds_of(candidate: Candidate, run: Trajectory) -> Bounds:
    """The estimator's bounds on the run, with a row for each step, as floats or rationals."""
    if isinstance(candidate, partial) and _is_reference_class(candidate.func):
        candidate = reference(candidate.func, **candidate.keywords)
    elif _is_reference_class(candidate):
        candidate = reference(candidate)
    if isinstance(candidate, Reference):
        return candidate(run)
    if not callable(candidate):
        raise UsageError(
            f"each case needs a fresh estimator: pass the class {name_of(candidate)} or a function "
            "that takes a Problem, not an instance"
        )
    problem = Problem(run)
    answer = candidate(problem)
    if hasattr(answer, "step"):
        answer = _stepped(answer.step, problem)
    entries = len(run.system.Phi) + run.system.unknown_inputs
    return _read(answer, name_of(candidate), len(run.modes), entries)


def _is_reference_class(candidate: Any) -> bool:
    return isinstance(candidate, type) and issubclass(candidate, Estimator)


def _stepped(step: Callable[..., Any], problem: Problem) -> Iterator[Any]:
    """Call step(y, mode, u) for each sample, leaving off the arguments that it does not take."""
    parameters = inspect.signature(step).parameters.values()
    takes = sum(3 if p.kind == p.VAR_POSITIONAL else p.kind < p.VAR_POSITIONAL for p in parameters)
    for sample in zip(problem.y, problem.modes, problem.u, strict=True):
        yield step(*sample[:takes])


def _read(answer: Any, name: str, samples: int, entries: int) -> Bounds:
    expected = (
        f"{name} must give a pair (lower, upper) of {samples}x{entries} arrays, or one pair of "
        f"vectors for each of the {samples} samples k = 0, ..., {samples - 1}"
    )
    if not isinstance(answer, Iterator | list | tuple | np.ndarray):
        raise UsageError(f"{expected}, but it gave a {type(answer).__name__}")
    # Each item is copied as it comes, since an estimator may update its arrays in place.
    items = [np.array(item, dtype=object) for item in answer]
    try:
        values = np.array(items, dtype=object)
        if not all(isinstance(entry, Fraction) for entry in values.flat):
            values = values.astype(float)
    except (TypeError, ValueError):
        raise UsageError(f"{expected}, but it gave something else than such numbers") from None
    layout = values.shape[:2] if values.size == 2 * samples * entries else None
    if layout == (2, samples) and (samples != 2 or isinstance(answer, tuple)):
        return Bounds(*values.reshape(2, samples, entries))
    if layout == (samples, 2):
        return Bounds(*values.reshape(samples, 2, entries).swapaxes(0, 1))
    raise UsageError(f"{expected}, but it gave an array of shape {shape_text(values)}")


def as_rationals(values: Array) -> Array:
    """Floats as the decimals that they print as. Infinities and NaN stay."""
    if values.dtype == object:
        return values
    entries = [fraction(entry) if np.isfinite(entry) else float(entry) for entry in values.flat]
    return np.array(entries, dtype=object).reshape(values.shape)
