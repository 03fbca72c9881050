"""`ivverify compare`: every estimator that applies to a worksheet's system, side by side."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ivverify import estimators
from ivverify.audit.output import publish, require_free
from ivverify.estimators import Box, Estimator, NotApplicable, System, design
from ivverify.estimators.base import require_one_mode
from ivverify.estimators.inputs import count
from ivverify.estimators.worksheet import Experiment, read_experiment
from ivverify.formats import InputError
from ivverify.numerics.arrays import eye, zeros
from ivverify.report.comparison import Comparison

__all__ = ["compare"]

_SIMULATED_STEPS = 200
_MOST_EXACT_STEPS = 1000
_MOST_DESIGNED_STATES = 12


def _unknown_input(system: System, *, exact: bool) -> Estimator:
    raise NotApplicable("the system has no unknown input; with T = I and N = 0 it is one-step")


def _monotone(system: System, *, exact: bool) -> Estimator:
    require_one_mode(system)
    if (system.F[0] < 0).any():
        raise NotApplicable("it needs a nonnegative A - LC, but this has a negative entry")
    Gamma, Sigma, Pi = system.F[0], system.L[0], eye(system.states)
    return estimators.MonotoneFunctional(system, Gamma, Sigma, Pi=Pi, exact=exact)


# All of them get the system's gain: a comparison under different gains would say little.
_ESTIMATORS: dict[str, Callable[..., Estimator]] = {
    "hull": estimators.Hull,
    "constant-radius": estimators.ConstantRadius,
    "hankel": estimators.Hankel,
    "zonotope": estimators.ReducedZonotope,
    "truncated-4": partial(estimators.Truncated, q=4),
    "truncated-2": partial(estimators.Truncated, q=2),
    "one-step": estimators.OneStep,
    "transformed": estimators.Transformed,
    "ellipsoid": estimators.Ellipsoidal,
    "zonotope-functional": estimators.ZonotopeFunctional,
    "monotone-functional": _monotone,
    "unknown-input": _unknown_input,
}


def compare(path: str | Path, out: str | Path, *, exact: bool = False) -> Comparison:
    """Compare the estimators on the `[system]` of a worksheet, and write the report to `out`.

    Raises `InputError` if the worksheet cannot be used or the folder cannot be written.
    """
    experiment, out = read_experiment(Path(path)), Path(out)
    if exact and len(experiment.modes) - 1 > _MOST_EXACT_STEPS:
        raise InputError(
            f"{path}: [system]: exact numbers grow with each step, so steps can be at most "
            f"{_MOST_EXACT_STEPS:,}; lower it, or leave out --exact"
        )
    require_free(out, ["radii.csv", "report.md", "report.html"], owner="compare")
    system, gain, certificate = _with_gain(experiment)
    run = estimators.random_trajectory(system, experiment.modes[: _SIMULATED_STEPS + 1])

    # No radius depends on a centre or a measurement. Around zero, none suffers their rounding.
    sets = {name: Box(0, getattr(system, name).radius) for name in ("x0", "w", "v")}
    centered, silence = system.replace(**sets), zeros(len(experiment.modes), system.outputs)
    radii, bounds, skipped = {}, {}, {}
    for name, build in _ESTIMATORS.items():
        try:
            found = build(centered, exact=exact).run(silence, experiment.modes).upper
            bounds[name], radii[name] = build(system, exact=exact).run(run.y, run.modes), found
        except ValueError as error:  # an assumption fails, or a number is beyond floating point
            if name == "hull":
                raise InputError(f"{path}: [system]: {error}") from None
            skipped[name] = str(error)
    result = Comparison(
        experiment.title, exact, gain, certificate, radii, skipped, run, bounds, out
    )
    publish(out, result.files(), owner="compare")
    return result


def _with_gain(experiment: Experiment) -> tuple[System, str, dict[str, Any] | None]:
    """The system with its gain, a sentence on where that came from, and its certificate."""
    system = experiment.system
    if experiment.has_gain:
        return system, "All estimators use the worksheet's gain L.", None
    if not system.outputs:
        return system, "There is no output, so all estimators run in open loop.", None
    without = "L is left out and {}, so all estimators run in open loop."
    if system.states > _MOST_DESIGNED_STATES:
        limit = f"a gain is designed only for up to {_MOST_DESIGNED_STATES} states"
        return system, without.format(limit), None
    dwell = experiment.dwell
    methods = [
        (design.one_step, "that keeps even the one-step observer stable (Bako and Andrieu)"),
        (design.l_infinity, "for L-infinity performance (Dkhil et al.)"),
    ]
    if system.modes > 1 and dwell > 1:
        purpose = f"for a dwell time of {count(dwell, 'step')} (Zhang et al.)"
        methods.append((design.h_infinity, purpose))
    for method, purpose in methods:
        try:
            found = method(system.replace(dwell=dwell))
        except NotApplicable as error:
            reason = error
            continue
        sentence = f"All estimators use a gain from the LMI {purpose}; gain.json certifies it."
        return system.replace(L=found.gains), sentence, found.certificate
    return system, without.format(reason), None
