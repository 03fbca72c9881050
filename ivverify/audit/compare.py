"""`ivverify compare`: a user's estimators and the library's, side by side on one system."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ivverify.audit.output import publish, require_free, reserved
from ivverify.audit.user_estimators import Estimators, describe_error, library_name, named
from ivverify.estimators import (
    Bounds,
    Box,
    Hull,
    NotApplicable,
    System,
    Trajectory,
    design,
    random_trajectory,
    simulate,
)
from ivverify.estimators.inputs import count
from ivverify.estimators.registry import ESTIMATORS, LEAST_POSSIBLE, MOST_DESIGNED_STATES, Entry
from ivverify.estimators.trajectory import exact_seconds
from ivverify.estimators.worksheet import Experiment, read_experiment
from ivverify.formats import InputError
from ivverify.numerics.arrays import floats, zeros
from ivverify.report.comparison import Comparison, Contender
from ivverify.testing import bounds_of, reference
from ivverify.testing.candidates import Candidate, UsageError
from ivverify.testing.octave import clock

__all__ = ["compare"]

_SIMULATED_STEPS = 200
_MOST_EXACT_STEPS = 1000
_OUTGROWN = 1e6
"""A state this many times the size of its bounds leaves too few digits for their width."""


def compare(
    path: str | Path | System,
    out: str | Path,
    *,
    exact: bool = False,
    estimators: Estimators = (),
    modes: Sequence[int] | None = None,
    steps: int | None = None,
    title: str | None = None,
) -> Comparison:
    """Compare estimators on a `System`, or a worksheet's `[system]`, and write the report to `out`.

    `estimators` are your own, as `ivverify.testing` takes them or as the command names them: a
    list, or a dict by name. `modes`, from 0, are repeated over the `steps`. Raises `InputError` if
    the input cannot be used or the folder cannot be written.
    """
    experiment = Experiment.of(path) if isinstance(path, System) else read_experiment(Path(path))
    place = "" if isinstance(path, System) else f"{path}: [system]: "
    experiment, out = experiment.changed(title, modes, steps), Path(out)
    if exact and len(experiment.modes) - 1 > _MOST_EXACT_STEPS:
        raise InputError(
            f"{place}exact numbers grow with each step, so steps can be at most "
            f"{_MOST_EXACT_STEPS:,}; lower it, or leave out --exact"
        )
    own = named(estimators)
    with reserved(out, owner="compare"):
        require_free(out, ["radii.csv", "report.md", "report.html"], owner="compare")
        system, gain, certificate = _with_gain(experiment)
        try:
            trial = _Trial(system, experiment.modes, exact)
            contenders, skipped = _contenders(trial, own)
        except _Unusable as error:
            raise InputError(f"{place}{error}") from None
        result = Comparison(
            experiment.title,
            exact,
            gain,
            certificate,
            contenders,
            skipped,
            trial.shown,
            trial.at_rest,
            out,
        )
        return replace(result, notes=tuple(publish(out, result.files(), owner="compare")))


class _Unusable(Exception):
    """No comparison can be made on this system."""


def _contenders(
    trial: _Trial, own: dict[str, Candidate]
) -> tuple[dict[str, Contender], dict[str, str]]:
    found, skipped = {}, {}
    for name, entry in ESTIMATORS.items():
        try:
            found[library_name(name, own)] = trial.of_library(
                entry, is_least=name == LEAST_POSSIBLE
            )
        except ValueError as error:  # an assumption fails, or a number is beyond floating point
            skipped[library_name(name, own)] = str(error)
    for name, candidate in own.items():
        try:
            found[name] = trial.of_user(candidate)
        except NotApplicable as error:
            skipped[name] = str(error)
        except UsageError as error:
            raise InputError(f"the estimator {name}: {error}") from None
        except (Exception, SystemExit) as error:
            raise InputError(f"the estimator {name} raised {describe_error(error)}") from error
    if not found:
        raise _Unusable(f"no estimator applies; for the hull, {next(iter(skipped.values()))}")
    return found, skipped


@dataclass(frozen=True)
class _Trial:
    """The runs on which every estimator is tried."""

    system: System
    modes: tuple[int, ...]
    exact: bool

    @cached_property
    def _random(self) -> Trajectory:
        shape = len(self.modes), self.system.inputs + self.system.unknown_inputs
        u, d = np.hsplit(
            np.random.default_rng(0).integers(-10, 11, shape) / 10, [self.system.inputs]
        )
        exact = self.exact or exact_seconds(self.system, len(self.modes)) < 1
        with warnings.catch_warnings(action="ignore"):  # exactness was asked for
            return random_trajectory(self.system, self.modes, u=u, d=d, exact=exact)

    @cached_property
    def shown(self) -> Trajectory:
        return self._random.first(_SIMULATED_STEPS + 1)

    @cached_property
    def _resting(self) -> Trajectory:
        """The run that stays at 0, once the sets are moved there."""
        sets = {name: getattr(self.system, name) for name in ("x0", "w", "v")}
        system = self.system.replace(
            **{n: s + Box(-s.center, 0 * s.center) for n, s in sets.items()}
        )
        signals = {name: zeros(len(self.modes), sets[name].dimension) for name in "wv"}
        return simulate(system, self.modes, x0=zeros(system.states), exact=self.exact, **signals)

    @cached_property
    def at_rest(self) -> bool:
        """Whether widths must be measured on the run at rest, since the state grows too large."""
        sizes = np.abs(floats(self._random.x)).max(axis=1)
        try:
            widths = bounds_of(reference(Hull, exact=False), self._resting).width.max(axis=1)
        except NotApplicable:
            widths = sizes[: self.system.states + 2].max()
        except ValueError as error:
            raise _Unusable(error) from None
        return not (sizes <= _OUTGROWN * widths).all()

    def of_library(self, entry: Entry, *, is_least: bool) -> Contender:
        states, steps = self.system.states, len(self.modes) - 1
        if states > entry.most_states:
            raise NotApplicable(f"a comparison runs it on at most {entry.most_states:g} states")
        if states * steps > entry.most_work:
            most = count(int(entry.most_work // states), "step")
            raise NotApplicable(
                f"it is slow, so a comparison of this size runs it for at most {most}"
            )
        found = self._timed(reference(entry.build, exact=False), entry.method)
        if not (entry.shares_gain and self.system.estimates_state):
            return replace(found, is_least=is_least)
        # These radii depend on no centre or measurement. Around 0, none suffers their rounding.
        candidate = reference(entry.build, exact=self.exact)
        if self.exact or not self.at_rest:
            found = replace(found, radii=bounds_of(candidate, self._resting).radius)
        shown = bounds_of(candidate, self.shown) if self.exact else found.shown
        return replace(found, shown=shown, shares_gain=True)

    def of_user(self, candidate: Candidate) -> Contender:
        if isinstance(candidate, type) and hasattr(candidate, "longest_exact_run"):
            candidate = reference(candidate, exact=False)
        return replace(self._timed(candidate, "yours"), is_users=True)

    @np.errstate(all="ignore")
    def _timed(self, candidate: Candidate, method: str) -> Contender:
        run = self._resting if self.at_rest else self._random
        rounded = run if run.system.period is not None else run.in_floats()
        bounds_of(candidate, run.first(2))  # designs a gain or starts Octave, outside the timing
        began = clock()
        measured = Bounds(*map(floats, bounds_of(candidate, rounded)))
        seconds = clock() - began
        shown = Bounds(*(side[: len(self.shown.modes)] for side in measured))
        if self.at_rest:
            shown = bounds_of(candidate, self.shown)
        return Contender(method, measured, measured.radius, shown, seconds)


def _with_gain(experiment: Experiment) -> tuple[System, str, dict[str, Any] | None]:
    """The system with its gain, a sentence on where that came from, and its certificate."""
    system = experiment.system
    if experiment.has_gain:
        return system, "The observers that take a gain all use the given L.", None
    if not system.outputs:
        return system, "There is no output, so all estimators run in open loop.", None
    without = "L is left out and {}, so the observers that take it run in open loop."
    if system.states > MOST_DESIGNED_STATES:
        limit = f"a gain is designed only for up to {MOST_DESIGNED_STATES} states"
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
        sentence = f"The gain L comes from the LMI {purpose}; gain.json certifies it."
        return system.replace(L=found.gains), sentence, found.certificate
    return system, without.format(reason), None
