"""Greedy shrinking of a failure that Hypothesis did not find, and so cannot shrink."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ivverify.estimators import Box, Trajectory
from ivverify.numerics.arrays import eye, floats
from ivverify.testing.failures import Violation
from ivverify.testing.judge import PLAIN, Judge
from ivverify.testing.strategies import stable_switching

_MOST_STEPS = 3000
"""Shrinking stops once its trials have had this many steps in all."""
Move = Callable[[], Trajectory]


def shrunk(judge: Judge, found: Violation, *, own_system: bool) -> Violation:
    """A simpler failure whose gap is still plain, or at least half of what it was.

    A user's system may have been chosen for a reason, so only one of the kit's own is changed.
    """
    least, spent, place, since_success = min(found.share / 2, PLAIN), 0, 0, 0
    while spent < _MOST_STEPS:
        moves = list(_run_moves(found, cut=not judge.claim.long_run))
        moves += _system_moves(found.run) if own_system else []
        if since_success >= len(moves):
            break
        run = moves[place % len(moves)]()
        spent += len(run.modes) + 2
        system, simpler = run.system, None
        if system is found.run.system or stable_switching(floats(np.array(system.F))) is not None:
            simpler = judge.violation(run, least)
        # The judge may answer with a worst case of its own, which would undo a change to the run.
        stays = simpler is not None and (simpler.run is run or _size(run) != _size(found.run))
        if simpler is not None and stays and (simpler.error is None) == (found.error is None):
            place = 0 if simpler.step != found.step else place  # the first move cuts the run
            found, since_success = simpler, 0
        else:
            place, since_success = place + 1, since_success + 1
    return found


def _size(run: Trajectory) -> tuple[object, int]:
    return run.system, len(run.modes)


def _run_moves(found: Violation, *, cut: bool) -> Iterator[Move]:
    run, system = found.run, found.run.system
    if (
        cut
        and len(run.modes)
        > (samples := len(run.modes) - 1 if found.step is None else found.step + 1)
        > 0
    ):
        yield partial(run.first, samples)
    if len(set(run.modes)) > 1:
        yield from (partial(run.replace, modes=[i] * len(run.modes)) for i in set(run.modes))
    yield from (partial(run.replace, **{name: None}) for name in "ud" if getattr(run, name).any())
    for name, values in (("x0", run.x[0]), ("w", run.w), ("v", run.v)):
        if (values != getattr(system, name).center).any():
            yield partial(run.replace, **{name: None})


def _system_moves(run: Trajectory) -> Iterator[Move]:
    """Each keeps the run's x0, w and v inside their sets."""
    system, n = run.system, run.system.states
    parts = {name: np.array(getattr(system, name)) for name in "FBCEL"}
    signals = {"x0": run.x[0], "w": run.w, "v": run.v}

    def changed(matrices: dict[str, Any], sets: dict[str, Any], **arguments: Any) -> Trajectory:
        given = parts | matrices
        A = given.pop("F") + given["L"] @ given["C"]
        return run.replace(system=system.replace(A=A, D=None, **given, **sets), **arguments)

    if system.modes > 1 and len(set(run.modes)) == 1:
        alone = {name: M[[run.modes[0]]] for name, M in parts.items()}
        yield partial(changed, alone, {"dwell": 1}, modes=[0] * len(run.modes))
    if system.inputs and not run.u.any():
        yield partial(changed, {"B": None}, {}, u=None)
    # For each set, the matrices that have a row, and those that have a column, for its entries.
    for name, rows, columns in (("x0", "FBEL", "FC"), ("w", "", "E"), ("v", "C", "L")):
        region = getattr(system, name)
        for entry in range(region.dimension * (region.dimension > 1)):
            keep = np.delete(eye(region.dimension), entry, axis=0)
            smaller = parts | {key: keep @ parts[key] for key in rows}
            smaller |= {key: smaller[key] @ keep.T for key in columns}
            image = region.image(keep).hull() if isinstance(region, Box) else region.image(keep)
            sets = {name: image, "Phi": eye(n - (name == "x0"))}
            yield partial(changed, smaller, sets, **{name: signals[name] @ keep.T})
        if not isinstance(region, Box):
            yield partial(changed, {}, {name: region.hull()})
        if region.hull().radius.any():
            yield partial(changed, {}, {name: Box(region.center, 0)}, **{name: None})
        if region.center.any():
            moved = {name: region + Box(-region.center, 0)}
            yield partial(changed, {}, moved, **{name: signals[name] - region.center})
    for name, M in parts.items():
        for index in np.argwhere(M != 0):
            sparser = M.copy()
            sparser[tuple(index)] *= 0
            yield partial(changed, {name: sparser}, {})
