"""The sizes at which a statement is tried, smallest first."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import Any

from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    DIM,
    STEP,
    free_names,
    subnodes,
)
from ivverify.search.ground.courses import KINKED, LENGTH, PERIOD, Course, Kind, timing
from ivverify.search.ground.grounding import Sizes

# Kinds of run, with a period and a length unless any will do. Their numbers are primes, so that
# each meets every size in a rotation.
Forms = list[tuple[Kind, int, int | None]]
_TRANSIENTS: Forms = [
    *((Kind.TRANSIENT, p, None) for p in (1, 2, 1, 3, 2, 1)),
    (Kind.VANISHING, 3, None),
]
_ORBITS: Forms = [
    *((Kind.RAY, 1, 0), (Kind.RAY, 2, 0), (Kind.PERIODIC, 1, 0), (Kind.PERIODIC, 2, 0)),
    *((Kind.RAMP, 1, 0), (Kind.GROWING, 1, 0), (Kind.PERIODIC, 1, 0), (Kind.TRANSIENT, 1, 1)),
    *((Kind.RAY, 4, 0), (Kind.PERIODIC, 2, 1), (Kind.RAY, 1, 0), (Kind.DECAYING, 1, 0)),
    (Kind.PERIODIC, 3, 0),
]
_MIXED: Forms = [
    *((Kind.VANISHING, 2, None), (Kind.PERIODIC, 1, 0), (Kind.TRANSIENT, 1, None)),
    *((Kind.PERIODIC, 2, 0), (Kind.VANISHING, 1, None)),
    *((Kind.DECAYING, 1, 0), (Kind.PERIODIC, 1, None), (Kind.TRANSIENT, 2, None)),
    *((Kind.GROWING, 1, 0), (Kind.DECAYING, 1, None), (Kind.RAMP, 1, 0)),
    *((Kind.TRANSIENT, 3, None), (Kind.RAY, 2, 0)),
]


class Extent:
    """A statement's dimensions, numbers of modes and integers, and the least value of each."""

    def __init__(self, statement: Statement) -> None:
        sorts = [part for _, sort in statement.variables for part in subnodes(sort)]
        nodes = [*sorts, *statement.nodes()]
        counts = set[str]().union(*(free_names(node) for node in nodes if node[0] == "mode"))
        self.names = [name for name, sort in statement.variables if sort in (DIM, STEP)]
        self.steps = [name for name, sort in statement.variables if sort == STEP]
        self.modes = [name for name in self.names if name in counts]
        self.dimensions = [name for name in self.names if name not in (*self.steps, *self.modes)]
        self.least = {name: int(name not in self.steps) for name in self.names}
        self._gaps = {name: _longest_gap(name, nodes) for name in self.steps}
        constant = (node for node in nodes if node[0] == "always" and isinstance(node[4], int))
        self.timing = timing(statement)
        self.empty_range = next((node for node in constant if node[4] < node[3]), None)

    def uniform(self, dimension: int, modes: int, steps: int) -> dict[str, int]:
        """Every dimension alike, and runs long enough for each `always` to apply."""
        sizes = dict.fromkeys(self.dimensions, dimension) | dict.fromkeys(self.modes, modes)
        sizes |= {name: max(steps, self._gaps[name]) for name in self.steps}
        return {name: sizes[name] for name in self.names}

    def ladder(self, rungs: Iterable[tuple[int, int, int]]) -> list[dict[str, int]]:
        """The uniform sizes for these dimensions, modes and steps, each once. Before all the
        dimensions reach 2 together, each does so alone.
        """
        listed: list[dict[str, int]] = []
        for rung in rungs:
            if rung[0] == 2:
                listed += [self.uniform(1, 1, 1) | {name: 2} for name in self.dimensions]
            listed.append(self.uniform(*rung))
        return list({tuple(sizes.values()): sizes for sizes in listed}.values())

    def course(self, turn: int, steps: int) -> dict[str, int]:
        """What the sizes leave open: in turn, each form of run that can suit the statement."""
        timing = self.timing
        kinked = int(bool(timing.functions or timing.has_sets) and turn % 5 == 4)
        if not timing.endless:
            return {KINKED: kinked} if kinked else {}
        forms = _MIXED if timing.long_run or timing.assumes_states else _TRANSIENTS
        forms = _ORBITS if timing.only_long_run else forms
        kind, period, length = forms[turn % len(forms)]
        if timing.counts_switches and kind >= Kind.PERIODIC and turn % 2:
            kind, period, length = Kind.RAY, (4, 6)[turn % 6 == 5], 0
        if timing.continuous and length is None and turn % 2 == 0:
            period, length = 1, 0  # most false claims fail at the first instant
        return Course(steps if length is None else length, period, kind, kinked).sizes()

    def of_case(self, case: Any) -> dict[str, int]:
        """The sizes of a case, as a certificate holds it."""
        return {name: case["values"][name] for name in self.names}

    def applies(self, sizes: Sizes) -> bool:
        """Whether each `always` has a step to speak of."""
        return not self.empty_range and all(sizes[name] >= gap for name, gap in self._gaps.items())

    def lacking(self, sizes: Sizes) -> list[str]:
        """What keeps these sizes from telling much: one row, one mode, or a run of no steps."""
        least = {name: 1 if name in self.steps else 2 for name in self.names}
        return [f"{name} >= {size}" for name, size in least.items() if sizes[name] < size]

    def is_narrow(self, covered: Sequence[Sizes]) -> bool:
        """Whether a size was never above 1 on a run with steps, or two never differed."""
        running = [sizes for sizes in covered if all(sizes[name] for name in self.steps)]
        return not (
            all(any(sizes[name] > 1 for sizes in running) for name in self.dimensions + self.modes)
            and all(any(s[a] != s[b] for s in running) for a, b in combinations(self.dimensions, 2))
        )

    def smaller(self, sizes: Sizes) -> Iterator[dict[str, int]]:
        """The sizes with one of them less by 1, and then with two that may have to agree."""
        names = [
            n for n in (*self.steps, *self.dimensions, *self.modes) if sizes[n] > self.least[n]
        ]
        for name in (name for name in (*self.steps, LENGTH) if sizes.get(name, 0) > 8):
            yield {**sizes, name: 3 * sizes[name] // 4}
        for name in names:
            yield {**sizes, name: sizes[name] - 1}
        for name in (LENGTH, PERIOD, KINKED):
            if sizes.get(name, 0) > (name == PERIOD):
                yield {**sizes, name: sizes[name] - 1}
        for a, b in combinations([n for n in names if sizes[n] > 2], 2):
            yield {**sizes, a: sizes[a] - 1, b: sizes[b] - 1}


def sizes_text(sizes: Sizes) -> str:
    return ", ".join(f"{name} = {value}" for name, value in sizes.items()) or "its own sizes"


def largest_text(covered: Sequence[Sizes]) -> str:
    """The sizes that no other exceeds, for a table.

    >>> largest_text([{"n": 1, "K": 1}, {"n": 2, "K": 1}, {"n": 1, "K": 3}])
    'n = 2, K = 1; n = 1, K = 3'
    """
    largest = (a for a in covered if not any(a != b and _within(a, b) for b in covered))
    return "; ".join(sizes_text(sizes) for sizes in largest if sizes)


def _within(a: Sizes, b: Sizes) -> bool:
    return all(a[name] <= b[name] for name in a)


def _longest_gap(name: str, nodes: list[Any]) -> int:
    gaps = (node[3] for node in nodes if node[0] == "always" and node[4] == ("var", name))
    return max(gaps, default=0)
