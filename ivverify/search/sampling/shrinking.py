"""Making a counterexample small: fewer steps, rows and modes, and then simpler numbers."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.search.ground.circuit import TooLarge
from ivverify.search.ground.formulas import FALSE
from ivverify.search.ground.grounding import Grounding, Sizes
from ivverify.search.ground.unknowns import Point, Slot
from ivverify.search.sampling.descent import Room
from ivverify.search.sampling.explorer import Candidate, Explorer
from ivverify.search.sampling.faults import Fault
from ivverify.search.sampling.rounding import as_array, rationalise
from ivverify.search.sampling.snapping import simple_numbers, snap
from ivverify.search.sampling.starts import draw_modes, draw_point
from ivverify.search.sampling.steering import Steering
from ivverify.search.sampling.work import Exhausted

_WORK_FOR_SIZES = 1_000_000
_WORK_FOR_NUMBERS = 500_000
_TRIES_AT_A_SIZE = 6
_ROOMS = (Room(0, 0.05, 0, 0.05),)


def shrink(explorer: Explorer, fault: Fault) -> Fault:
    for smaller, allowed in (
        (_smaller_sizes, _WORK_FOR_SIZES),
        (_steadier, _WORK_FOR_NUMBERS),
        (_simpler, _WORK_FOR_NUMBERS),
        (_simpler_exactly, _WORK_FOR_NUMBERS),
    ):
        explorer.work.extend(allowed)
        with suppress(Exhausted, TooLarge, Rejected):
            for better in smaller(explorer, fault):
                fault = better
    return fault


def _confirmed(explorer: Explorer, candidate: Candidate | None, like: Fault) -> Fault | None:
    if candidate is None or (judgement := explorer.judge(candidate)) is None:
        return None
    fault = Fault(candidate, judgement)
    return fault if fault.verdict == like.verdict else None


def _smaller_sizes(explorer: Explorer, fault: Fault) -> Iterator[Fault]:
    """Every smaller size gets one try before any gets a second, since most need only one."""
    tries: dict[tuple[int, ...], int] = {}
    while options := [
        sizes
        for sizes in explorer.extent.smaller(fault.candidate.grounding.sizes)
        if tries.get(tuple(sizes.values()), 0) < _TRIES_AT_A_SIZE
    ]:
        sizes = min(options, key=lambda option: tries.get(tuple(option.values()), 0))
        attempt = tries.get(tuple(sizes.values()), 0)
        tries[tuple(sizes.values())] = attempt + 1
        if smaller := _confirmed(explorer, _at_sizes(explorer, fault, sizes, attempt), fault):
            fault = smaller
            yield fault


def _at_sizes(explorer: Explorer, fault: Fault, sizes: Sizes, attempt: int) -> Candidate | None:
    """First from the fault itself, less its last or its first part; then from new draws."""
    slots = list(explorer.ground(sizes).chosen)
    if attempt < 2:
        old = fault.candidate.grounding
        shift = attempt * any(sizes[name] < old.sizes[name] for name in explorer.extent.steps)
        known = {slot[:2]: mode for slot, mode in old.chosen.items()}
        modes = {s: min(known.get(_later(s, shift), 1), s.modes) for s in slots}
        grounding = explorer.ground(sizes, modes)
        start = _carried(fault.candidate, grounding, attempt)
    else:
        grounding = explorer.ground(sizes, draw_modes(slots, explorer.pick))
        start = draw_point(grounding.circuit, explorer.pick)
        if fault.aim(grounding) != FALSE and (
            met := explorer.reach(grounding, grounding.assumed, start)
        ):
            start = met.point
    goal = fault.aim(grounding)
    return explorer.reach(grounding, goal, start) or explorer.stumble(grounding, goal, start)


def _later(slot: Slot, shift: int) -> tuple[str, tuple[int, ...]]:
    return slot.name, tuple(index + shift for index in slot.indices)


def _carried(candidate: Candidate, grounding: Grounding, drop_first: int) -> Point:
    inputs = candidate.grounding.circuit.inputs
    values = {entry[:4]: candidate.point.get(gate, Fraction(0)) for gate, entry in inputs.items()}
    shapes = {entry.name: entry.shape for entry in inputs.values()}
    point = {}
    for gate, (name, indices, i, j, (rows, cols), _) in grounding.circuit.inputs.items():
        height, width = shapes.get(name, (rows, cols))
        place = (i + drop_first * (height - rows), j + drop_first * (width - cols))
        point[gate] = values.get((name, indices, *place), Fraction(1))
    return point


def _steadier(explorer: Explorer, fault: Fault) -> Iterator[Fault]:
    """Fewer switches, and fewer changes of the inputs: where one is dropped, the signal is held."""
    from ivverify.search.sampling.draws import fewest

    old, point = fault.candidate.grounding, fault.candidate.point
    signals = explorer.extent.timing.signals
    steps: dict[tuple[str, tuple[int, ...]], list[Any]] = {
        s[:2]: [m] for s, m in old.chosen.items()
    }
    for gate, entry in old.circuit.inputs.items():
        steps.setdefault(entry[:2], []).append(point.get(gate, 0))

    def before(name: str, indices: tuple[int, ...]) -> tuple[str, tuple[int, ...]]:
        return name, (*indices[:-1], indices[-1] - 1)

    changes = sorted(
        s for s in steps if s[0] in signals and steps.get(before(*s), steps[s]) != steps[s]
    )
    best = {len(changes): fault}

    def suffice(kept: frozenset[Any]) -> bool:
        def source(step: Any) -> Any:
            return (
                source(before(*step))
                if step not in kept and step[0] in signals and before(*step) in steps
                else step
            )

        with suppress(Exhausted, TooLarge, Rejected):
            new = explorer.ground(old.sizes, {s: steps[source(s[:2])][0] for s in old.chosen})
            values = {e[:4]: point.get(g, Fraction(0)) for g, e in old.circuit.inputs.items()}
            held = {
                gate: values.get((*source(entry[:2]), entry.row, entry.column), Fraction(0))
                for gate, entry in new.circuit.inputs.items()
            }
            if steadier := _confirmed(explorer, explorer.meeting(new, fault.aim(new), held), fault):
                best[len(kept)] = steadier
                return True
        return False

    if len(changes) > 2:
        fewest(changes, suffice)
        yield best[min(best)]


def _simpler(explorer: Explorer, fault: Fault) -> Iterator[Fault]:
    """Fix one entry after another at the simplest number for which the rest can make up."""
    candidate = fault.candidate
    circuit = candidate.grounding.circuit
    steering = Steering(
        circuit, explorer.guided(candidate.grounding, candidate.branch), explorer.work, explorer.rng
    )
    descent, gates = steering.descent, steering.descent.program.inputs
    stated = [i for i, gate in enumerate(gates) if gate in circuit.inputs]
    needed = {gate: x for gate, x in candidate.point.items() if gate in gates}
    if unused_dropped := _confirmed(explorer, replace(candidate, point=needed), fault):
        yield (fault := unused_dropped)
    if (start := steering.steer(fault.candidate.point)) is None:  # the multipliers are missing
        return
    x = as_array(start, gates)
    for refit in (None, partial(descent.solve, rooms=_ROOMS, patience=10)):
        x = snap(descent, x, stated, refit)
        if (found := rationalise(circuit, descent, x, explorer.rng)) is not None:
            point = {**fault.candidate.point, **{gates[i]: found[gates[i]] for i in stated}}
            better = _complexity(point) < _complexity(fault.candidate.point)
            if better and (simpler := _confirmed(explorer, replace(candidate, point=point), fault)):
                yield (fault := simpler)


def _simpler_exactly(explorer: Explorer, fault: Fault) -> Iterator[Fault]:
    """The same under a universal quantifier, which only the exact evaluation can decide."""
    for gate, value in fault.candidate.point.items() if fault.candidate.branch.universals else ():
        for option in simple_numbers(value):
            if option == value:
                break
            trial = replace(fault.candidate, point={**fault.candidate.point, gate: option})
            if simpler := _confirmed(explorer, trial, fault):
                yield (fault := simpler)
                break


def _complexity(point: Point) -> int:
    return sum(
        x.numerator.bit_length() + 2 * (x.denominator - 1).bit_length() for x in point.values()
    )
