"""The extra search of `thorough=True`: varied systems, long runs, and the worst noise for each."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from random import Random

import hypothesis
import numpy as np
from hypothesis.errors import NoSuchExample
from hypothesis.strategies import SearchStrategy

from ivverify.estimators import NotApplicable, System, Trajectory, random_trajectory
from ivverify.numerics.arrays import floats
from ivverify.testing import strategies
from ivverify.testing.failures import Violation
from ivverify.testing.judge import PLAIN, Judge
from ivverify.testing.octave import clock
from ivverify.testing.properties import Raised
from ivverify.testing.pushing import Push, same_measurements
from ivverify.testing.shrinking import shrunk
from ivverify.testing.strategies import Size

_SHORT_STEPS = (2, 8)
_LONG_STEPS = (24, 24, 24, 24, 32, 32, 64, 120)
"""The long runs for 200 cases. A search on one costs the square of its length."""
_SECONDS = {"short": 30.0, "long": 30.0}
"""After this time on runs of one kind, the rest are checked without the costly search."""
_SPACING = 2
"""Hypothesis follows each example with close variants of it, so only some are kept."""


def search_thoroughly(
    judge: Judge,
    runs: Trajectory | SearchStrategy[Trajectory],
    cases: int,
    seed: int,
    steps: Size | None,
    *,
    own_systems: bool,
) -> Violation | None:
    """A shrunk failure, or None. With `steps`, the runs keep to those lengths."""
    judge.tally.thorough = True
    rng = np.random.default_rng(Random(seed).getrandbits(64))
    for kind, starts in _starts(judge, runs, cases, seed, steps, own_systems, rng):
        deadline = clock() + _SECONDS[kind]
        for start in starts:
            for run in _proposals(judge, start, rng, deadline):
                if found := judge.violation(run, PLAIN):
                    return shrunk(judge, found, own_system=own_systems)
    return judge.faint and shrunk(judge, judge.faint, own_system=own_systems)


def _starts(
    judge: Judge,
    runs: Trajectory | SearchStrategy[Trajectory],
    cases: int,
    seed: int,
    steps: Size | None,
    own_systems: bool,
    rng: np.random.Generator,
) -> Iterator[tuple[str, list[Trajectory]]]:
    if isinstance(runs, Trajectory):
        yield "short", [runs] * -(-cases // 50)
        return
    drawn = _examples(runs, -(-cases // 3), seed)
    if judge.claim.long_run:
        yield "long", drawn
        return
    least, most = (
        _SHORT_STEPS if steps is None else steps if isinstance(steps, tuple) else (steps, steps)
    )
    systems = [run.system for run in drawn]
    yield "short", [_run(system, int(rng.integers(least, most + 1)), rng) for system in systems]
    if steps is None:
        lengths = (_LONG_STEPS * -(-cases // 200))[: -(-cases * len(_LONG_STEPS) // 200)]
        if own_systems:
            slow = strategies.slow_systems().flatmap(strategies.trajectories)
            systems = [run.system for run in _examples(slow, 2 * len(lengths), seed)]
        else:
            systems = sorted(systems, key=_memory, reverse=True)[: 2 * len(lengths)]
        chosen = [systems[i % len(systems)] for i in rng.permutation(2 * len(lengths))]
        yield "long", [_run(s, length, rng) for s, length in zip(chosen, lengths, strict=False)]


def _examples(runs: SearchStrategy[Trajectory], number: int, seed: int) -> list[Trajectory]:
    drawn: list[Trajectory] = []
    settings = hypothesis.settings(
        max_examples=number * _SPACING,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[hypothesis.Phase.generate],
        verbosity=hypothesis.Verbosity.quiet,
    )

    def collect(run: Trajectory) -> bool:
        drawn.append(run)
        return False

    token = strategies.VARIED.set(True)
    try:
        with suppress(NoSuchExample):
            hypothesis.find(runs, collect, settings=settings, random=Random(seed + 1))
    finally:
        strategies.VARIED.reset(token)
    return drawn[::-_SPACING][::-1]


def _memory(system: System) -> float:
    """Largest for systems that neither forget nor grow quickly, where long runs show most."""
    steps = (system.transition(i)[:, : system.states] for i in range(system.modes))
    radius = max(np.abs(np.linalg.eigvals(floats(A))).max() for A in steps)
    return float(-abs(radius - 0.98))


def _run(system: System, steps: int, rng: np.random.Generator) -> Trajectory:
    """A random run, cut short if its state grows too large. A positive system stays positive."""
    modes = strategies.held(rng.integers(system.modes, size=steps + 1).tolist(), system.dwell)
    parts = [*system.A, *system.B, *system.E, system.x0.hull().lower, system.w.hull().lower]
    least = 0 if all((part >= 0).all() for part in parts) else -3
    u, d = (rng.integers(least, 4, (steps + 1, n)) for n in (system.inputs, system.unknown_inputs))
    run = random_trajectory(system, modes, seed=int(rng.integers(2**32)), u=u, d=d, exact=True)
    return run.first(max(strategies.steps_before_growth(run), min(steps, _SHORT_STEPS[1]) + 1))


def _proposals(
    judge: Judge, start: Trajectory, rng: np.random.Generator, deadline: float
) -> Iterator[Trajectory]:
    skipped = judge.tally.skipped
    yield start
    if judge.tally.skipped > skipped or judge.claim.long_run:
        return
    push, began = Push(judge.claim, start, rng), clock()
    with suppress(NotApplicable):
        with suppress(Raised):  # the run that raised is the worst, and is judged below
            push.start()
            now = clock()
            if now + (now - began) * push.trials_per_round < deadline:
                push.descend(rounds=2 if len(start.modes) <= _SHORT_STEPS[1] + 1 else 1)
                judge.tally._record_search()
            else:
                judge.tally.unsearched += 1
        yield push.worst()
        if judge.claim.assertion == "encloses":
            yield from same_measurements(judge.claim, start, rng)
