"""The search itself: draw a case, make it meet the hypotheses, judge it, then aim at a fault."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, starmap

from ivverify.checker.errors import Rejected
from ivverify.search.ground.circuit import TooLarge
from ivverify.search.ground.courses import Course, Kind
from ivverify.search.ground.exact import SEEN_TO_FAIL, fault, meets_hypotheses
from ivverify.search.ground.formulas import FALSE
from ivverify.search.ground.goals import AIMS
from ivverify.search.ground.grounding import Grounding, Sizes
from ivverify.search.ground.unknowns import Point
from ivverify.search.sampling.draws import MOST_ENTRIES, examples
from ivverify.search.sampling.explorer import Candidate, Explorer
from ivverify.search.sampling.faults import Fault
from ivverify.search.sampling.starts import Pick, draw_modes, draw_point
from ivverify.search.sampling.work import Exhausted

# Dimensions, modes and steps. Two of each is where most faults first appear.
_OPENING = ((1, 2, 2), (2, 2, 2), (2, 2, 3), (1, 2, 4), (2, 1, 1), (3, 2, 2))
_SHORT, _LONG = 8, (12, 30, 12, 60)  # steps. On a long run the signals repeat
_DRAWS_AT_A_SIZE = 3
_WORK_AT_A_SIZE = 400_000
_PATIENCE = 8
_SHARE = 0.3  # of the work, where an exact case costs much more than a descent


class _Found(Exception):
    def __init__(self, found: Fault) -> None:
        self.found = found


class Survey:
    """One search, and the tally of what it has seen."""

    def __init__(self, explorer: Explorer) -> None:
        self.explorer = explorer
        self.drawn = 0
        self.passed: Counter[tuple[int, ...]] = Counter()  # exact cases, by their sizes
        self.unsettled = 0  # cases that met the hypotheses, with a conclusion left unknown
        self.aimed = 0
        self.doubts = 0  # clear failures in floating point that could not be certified
        self._sampling = 0.0  # the work spent on cases that were not aimed at a fault
        self._seen: set[str] = set()

    def run(self) -> Fault | None:
        try:
            for turn, sizes in enumerate(self._sizes()):
                with suppress(TooLarge, Rejected):
                    self._visit(sizes, turn)
                self.explorer.work.spend(2000)
        except _Found as stop:
            return stop.found
        except Exhausted:
            pass
        return None

    def _sizes(self) -> Iterator[Sizes]:
        extent = self.explorer.extent
        for turn, (sizes, steps) in enumerate(self._shapes()):
            course = extent.course(turn, steps)
            if steps > _SHORT and not (extent.timing.long_run or extent.timing.continuous):
                course = Course(steps, 1 + turn // 2 % 2, Kind.FORCED).sizes()
            yield sizes | course

    def _shapes(self) -> Iterator[tuple[dict[str, int], int]]:
        """Sizes, each with a number of steps for a run that never ends."""
        extent, rng = self.explorer.extent, self.explorer.rng

        def uniform(dimension: int, modes: int, steps: int) -> tuple[dict[str, int], int]:
            return extent.uniform(dimension, modes, steps), steps

        yield from starmap(uniform, _OPENING)
        reach = int(max(1.0, self.explorer.budget.effort)).bit_length() - 1
        timed = extent.steps or (extent.timing.endless and not extent.timing.long_run)
        for turn in count():
            yield uniform(2, 2, int(rng.integers(1, 4)))
            if timed and not extent.timing.continuous:
                yield uniform(1 + turn % 3 // 2, 2, _LONG[turn % len(_LONG)])
            yield self._varied(3 + int(rng.random() < 0.2) + reach, 3 + reach, 3), 2
            if extent.dimensions[1:]:  # one dimension above the others, as a rank may need
                larger = extent.dimensions[turn % len(extent.dimensions)]
                yield extent.uniform(1, 2, 2) | {larger: 3}, 2
            yield uniform(1, 2, int(rng.integers(1, 4)))
            longest = int(rng.choice([3, 5, 8])) + 2 * reach
            yield self._varied(2, 3 + reach, longest), min(longest, _SHORT)

    def _varied(self, largest: int, most_modes: int, longest: int) -> dict[str, int]:
        extent = self.explorer.extent

        def build(pick: Pick) -> dict[str, int]:
            sizes = {name: 1 + pick(5) % largest for name in extent.dimensions}
            sizes |= {name: (1, 2, 2, most_modes)[pick(2)] for name in extent.modes}
            sizes |= {name: pick(6) % (longest + 1) for name in extent.steps}
            return {name: sizes[name] for name in extent.names}

        return examples(build, 2, int(self.explorer.rng.integers(2**62)))[-1]

    def _visit(self, sizes: Sizes, turn: int) -> None:
        """A costly size gets fewer draws, so that it does not starve the others."""
        work = self.explorer.work
        enough = work.spent + _WORK_AT_A_SIZE
        for grounding, start in self._draws(sizes, turn):
            with work.attempt():
                self._try(grounding, start)
            if work.spent > enough:
                break

    def _draws(self, sizes: Sizes, turn: int) -> list[tuple[Grounding, Point]]:
        explorer = self.explorer
        first = explorer.ground(sizes)

        def build(pick: Pick) -> tuple[Grounding, Point]:
            grounding = explorer.ground(sizes, draw_modes(list(first.chosen), pick))
            explorer.work.charge(1000 + 100 * len(grounding.circuit.inputs))
            return grounding, draw_point(grounding.circuit, pick)

        if len(first.circuit.inputs) + len(first.chosen) > MOST_ENTRIES:
            return [build(explorer.pick)]
        drawn = examples(build, _DRAWS_AT_A_SIZE + 1, int(explorer.rng.integers(2**62)))
        # The simplest example is the same every time, so it is tried only at first.
        return drawn[1:] if turn and drawn[1:] else drawn

    def _try(self, grounding: Grounding, start: Point) -> None:
        explorer = self.explorer
        self.drawn += 1
        assumed = grounding.assumed
        met = explorer.reach(grounding, assumed, start) or explorer.stumble(
            grounding, assumed, start
        )
        costly = explorer.extent.timing.endless or explorer.extent.timing.inclusions
        if met and not costly:
            self._sample(met)
        near = start if met is None else met.point
        for aim in AIMS[: 3 if met or self.drawn % 4 == 0 else 1]:
            if (goal := aim(grounding)) != FALSE:
                self.aimed += 1
                self._examine(explorer.stumble(grounding, goal, near))
                self._examine(explorer.reach(grounding, goal, near))
        if met and costly and self._sampling <= _SHARE * (before := explorer.work.spent):
            try:
                self._sample(met)
            finally:
                self._sampling += explorer.work.spent - before

    def _sample(self, met: Candidate) -> None:
        """Judge a case that meets the hypotheses, and now and then some extreme ones near it."""
        explorer, grounding = self.explorer, met.grounding
        # A conclusion that can never be evaluated as true may still be evaluated as false.
        if not self.passed and self.unsettled >= _PATIENCE:
            return
        self._examine(met)
        if self.drawn <= _PATIENCE or self.drawn % 8 == 0:
            for still in explorer.at_rest(met):
                self._examine(still)
        if self.drawn % 3 == 0:
            self._examine(explorer.reach(grounding, grounding.assumed, met.point, corners=True))

    def _examine(self, candidate: Candidate | None) -> None:
        if candidate is None:
            return
        sizes = candidate.grounding.sizes
        key = repr((candidate.grounding.values(candidate.point), len(candidate.branch.witnessed)))
        if key in self._seen or (judgement := self.explorer.judge(candidate)) is None:
            return
        self._seen.add(key)
        if fault(judgement):
            raise _Found(Fault(candidate, judgement))
        if meets_hypotheses(judgement) and self.explorer.extent.applies(sizes):
            if judgement.conclusion.status == "true":
                self.passed[tuple(sizes[name] for name in self.explorer.extent.names)] += 1
            elif not self.explorer.extent.timing.long_run:  # which few runs have a closed form for
                self.unsettled += 1
                seen = judgement.conclusion.reason == SEEN_TO_FAIL
                self.doubts += seen or self.explorer.clearly_fails(candidate)
