"""Assertions that search for a run on which an estimator fails."""

from __future__ import annotations

from pathlib import Path
from random import Random
from typing import Any

import hypothesis
import numpy as np
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample
from hypothesis.strategies import SearchStrategy

from ivverify.estimators import Box, System, Trajectory
from ivverify.estimators.system import is_state_space, positive_integer
from ivverify.testing import strategies
from ivverify.testing.candidates import Candidate
from ivverify.testing.coverage import Passed
from ivverify.testing.failures import Counterexample, Violation, load
from ivverify.testing.judge import PLAIN, Judge
from ivverify.testing.properties import ESTIMATORS_TAKEN, ROUNDING, Property
from ivverify.testing.strategies import Size
from ivverify.testing.thorough import search_thoroughly

_CASES = 200
_STEPS = (1, 8)
_LONG_RUN = 192


def assert_encloses(
    estimator: Candidate,
    *,
    over: Any = None,
    cases: int = _CASES,
    steps: Size = _STEPS,
    seed: int = 0,
    strict: bool = False,
    save: str | Path | None = None,
    thorough: bool = False,
    tolerance: float = ROUNDING,
) -> Passed:
    """Raise a `Counterexample` unless the estimator's bounds hold the true state on every run.

    `over` is a `System`, a `StateSpace`, a `Trajectory`, or a strategy for any of them; by default
    `systems()`. `thorough` adds inputs, zonotopic sets, long runs, and a search for the noise that
    leaves this estimator least room. A gap below `tolerance` times the numbers involved is of
    rounding size, and fails only if `strict`. `save` is a file for `replay`.
    """
    __tracebackhide__ = True
    claim = Property("encloses", (estimator,), tolerance=tolerance)
    return _assert(claim, over, cases, steps, seed, strict, save, thorough)


def assert_within(
    inner: Candidate,
    outer: Candidate,
    *,
    over: Any = None,
    cases: int = _CASES,
    steps: Size = _STEPS,
    seed: int = 0,
    strict: bool = False,
    save: str | Path | None = None,
    thorough: bool = False,
    tolerance: float = ROUNDING,
) -> Passed:
    """Raise a `Counterexample` unless the bounds of `inner` always lie inside those of `outer`."""
    __tracebackhide__ = True
    claim = Property("within", (inner, outer), tolerance=tolerance)
    return _assert(claim, over, cases, steps, seed, strict, save, thorough)


def assert_tighter(
    first: Candidate,
    second: Candidate,
    *,
    by: str = "width",
    long_run: bool = False,
    over: Any = None,
    cases: int = _CASES,
    steps: Size = _STEPS,
    seed: int = 0,
    strict: bool = False,
    save: str | Path | None = None,
    thorough: bool = False,
    tolerance: float = ROUNDING,
) -> Passed:
    """Raise a `Counterexample` if `first` is ever larger than `second`, whatever their centres.

    `by` is "width" (of each entry), "total width", "F-radius", "volume" or "inclusion". The last
    three are about an estimator's zonotope or ellipsoid, or its box if it gives only bounds.
    With `long_run`, the noise and the switching repeat, and an excess that dies away is allowed.
    """
    __tracebackhide__ = True
    claim = Property("tighter", (first, second), by, long_run, tolerance=tolerance)
    return _assert(claim, over, cases, steps, seed, strict, save, thorough)


def assert_tightest(
    estimator: Candidate,
    *,
    over: Any = None,
    cases: int = _CASES,
    steps: Size = _STEPS,
    seed: int = 0,
    strict: bool = False,
    save: str | Path | None = None,
    thorough: bool = False,
    tolerance: float = ROUNDING,
) -> Passed:
    """Raise a `Counterexample` unless the bounds are the hull's for the system's gain."""
    __tracebackhide__ = True
    claim = Property("tightest", (estimator,), tolerance=tolerance)
    return _assert(claim, over, cases, steps, seed, strict, save, thorough)


def replay(path: str | Path, *estimators: Candidate, strict: bool = False) -> Passed:
    """Make a saved assertion again, on its one run. It passes once the estimator is mended."""
    __tracebackhide__ = True
    assertion, options, run = load(path)
    if assertion not in ESTIMATORS_TAKEN or set(options) - {"by", "long_run", "tolerance"}:
        raise ValueError(f"{path} is not a saved counterexample: no assertion {assertion!r}")
    if len(estimators) != (needed := ESTIMATORS_TAKEN[assertion]):
        raise TypeError(f"{path} is from assert_{assertion}, which takes {needed} estimator(s)")
    return _assert(
        Property(assertion, estimators, **options), run, 1, _STEPS, 0, strict, None, False
    )


def _assert(
    claim: Property,
    over: Any,
    cases: int,
    steps: Size,
    seed: int,
    strict: bool,
    save: str | Path | None,
    thorough: bool,
) -> Passed:
    __tracebackhide__ = True
    judge, cases = Judge(claim), positive_integer(cases, "cases")
    runs = _runs(over, steps, claim.long_run)
    # Shrinking would make a gap as small as it can, so each search sets a floor under it.
    found = _smallest(judge, runs, cases, seed, PLAIN)
    if found is None and thorough:
        lengths = None if steps is _STEPS else steps
        found = search_thoroughly(judge, runs, cases, seed, lengths, own_systems=over is None)
    if found is None and (faint := judge.faint) is not None:
        found = _smallest(judge, runs, cases, seed, faint.share / 2) or faint
    if found is None and strict and judge.rounding is not None:
        found = _smallest(judge, runs, cases, seed, None) or judge.rounding
    if found is not None:
        failure = Counterexample(claim.assertion, found, claim.options)
        if save is not None:
            failure.save(save)
            failure.add_note(f"Saved to {save}, for ivverify.testing.replay.")
        raise failure from found.error
    tally = judge.tally
    if not tally.cases:
        raise AssertionError(
            f"nothing was tested: all {tally.skipped} cases were skipped ({tally.reason})"
        )
    return tally


def _runs(over: Any, steps: Size, long_run: bool) -> Trajectory | SearchStrategy[Trajectory]:
    def expand(given: Any) -> SearchStrategy[Trajectory]:
        if isinstance(given, Trajectory):
            return st.just(_exact(given))
        runs = strategies.trajectories(_as_system(given), steps)
        return runs.map(_repeated) if long_run else runs

    if isinstance(over, Trajectory):
        return _exact(over)
    source = strategies.systems() if over is None else over
    return source.flatmap(expand) if isinstance(source, SearchStrategy) else expand(source)


def _exact(run: Trajectory) -> Trajectory:
    if run.x.dtype != object:
        raise ValueError("a Trajectory must be simulated with exact=True to serve as the truth")
    return run


def _repeated(run: Trajectory) -> Trajectory:
    """The run's signals over and over, so that each quarter has a whole number of periods.

    A state that would outgrow floating point is left at rest, if the sets allow that.
    """
    system, last = run.system, len(run.modes) - 1
    period = [*range(last), *[last] * system.dwell]
    rows = period * (4 * -(-_LONG_RUN // (4 * len(period))))
    signals = {name: s[rows] for name in "udwva" if (s := getattr(run, name)) is not None}
    long = run.replace(modes=[run.modes[k] for k in rows], **signals)
    sets = system.x0, system.w, system.v
    if strategies.steps_before_growth(long) < len(rows) and all(
        np.zeros(s.dimension) in s for s in sets
    ):
        return long.replace(x0=0 * run.x[0], **{name: 0 * signals[name] for name in "udwv"})
    return long


def _as_system(given: Any) -> System:
    if is_state_space(given):
        return System(given, x0=Box(0, 1), w=Box(0, "0.1"), v=Box(0, "0.1"))
    if not isinstance(given, System):
        hint = ": call it, as in over=systems()" if callable(given) else ""
        raise TypeError(
            "over must be a System, a StateSpace, a Trajectory or a strategy for them, "
            f"not a {type(given).__name__}{hint}"
        )
    return given


def _smallest(
    judge: Judge,
    runs: Trajectory | SearchStrategy[Trajectory],
    cases: int,
    seed: int,
    least: float | None,
) -> Violation | None:
    """The simplest run with a gap of at least that share, or with any gap if `least` is None."""
    if isinstance(runs, Trajectory):
        return judge.violation(runs, least)
    settings = hypothesis.settings(
        max_examples=cases,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        verbosity=hypothesis.Verbosity.quiet,
    )
    latest: list[Violation] = []

    def fails(run: Trajectory) -> bool:
        found = judge.violation(run, least)
        latest[:] = [found] if found else latest
        return found is not None

    try:
        hypothesis.find(runs, fails, settings=settings, random=Random(seed))
    except NoSuchExample:
        return None
    return latest[0]  # Hypothesis runs the smallest case last
