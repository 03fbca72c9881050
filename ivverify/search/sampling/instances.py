"""One instance of a statement's hypotheses, and the hypotheses that stand in the way of one."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.cases import check_instance
from ivverify.checker.statement import Statement
from ivverify.search.engine import Budget
from ivverify.search.ground.circuit import TooLarge
from ivverify.search.ground.courses import Course, Kind
from ivverify.search.ground.exact import meets_hypotheses
from ivverify.search.ground.sizes import Extent
from ivverify.search.sampling.explorer import Explorer
from ivverify.search.sampling.starts import draw_modes, draw_point
from ivverify.search.sampling.work import Exhausted

_TRUE = ("and",)
_WORK_AT_ONE_SIZE = 200_000
_WORK_TO_IMPROVE = 50_000
_WORK_TO_ENLARGE = 1_500_000
_FIRST_SIZES = ((2, 2, 2), (1, 2, 2), (2, 2, 1), (1, 2, 1), (1, 1, 1), (1, 1, 0))


def search_instance(statement: Statement, budget: Budget, allowed: float) -> dict[str, Any] | None:
    """An instance with two rows, two modes and some steps if one is found, and with few zero
    matrices if that comes cheaply.
    """
    extent = Extent(statement)
    if extent.empty_range:
        return None

    def flaws(case: dict[str, Any]) -> tuple[int, int]:
        return len(extent.lacking(case["values"])), _zero_variables(case)

    # The conclusion has no part in an instance, and may be costly to evaluate.
    explorer = Explorer(replace(statement, conclusion=_TRUE), budget, allowed)
    found: list[dict[str, Any]] = []
    with suppress(Exhausted):
        for attempt, sizes in enumerate(_sizes(explorer, extent)):
            if found and len(extent.lacking(sizes)) > min(map(flaws, found))[0]:
                continue
            explorer.work.spend(1000)
            case = None
            with explorer.work.attempt(), suppress(TooLarge, Rejected):
                if case := _instance(explorer, sizes, statement, attempt):
                    found.append(case)
            if case and flaws(case) == (0, 0):
                break
            if case and all(flaws(other)[0] > flaws(case)[0] for other in found[:-1]):
                explorer.work.extend(_WORK_TO_ENLARGE if flaws(case)[0] else _WORK_TO_IMPROVE)
    return min(found, key=flaws, default=None)


@np.errstate(all="ignore")
def has_instance_at(statement: Statement, sizes: dict[str, int], budget: Budget) -> bool:
    explorer = Explorer(replace(statement, conclusion=_TRUE), budget, _WORK_AT_ONE_SIZE)
    with suppress(Exhausted, TooLarge, Rejected):
        return any(_instance(explorer, sizes, statement, attempt) for attempt in range(10))
    return False


def _sizes(explorer: Explorer, extent: Extent) -> Iterator[dict[str, int]]:
    for attempt in count():
        sizes = extent.uniform(*_FIRST_SIZES[attempt % len(_FIRST_SIZES)])
        if attempt >= len(_FIRST_SIZES) and explorer.pick(1):
            most = 3 + attempt // 50
            varied = {name: 1 + int(explorer.rng.integers(most)) for name in sizes}
            sizes = varied if extent.applies(varied) else sizes
        yield sizes | _course(explorer.extent, attempt)


def _course(extent: Extent, attempt: int) -> dict[str, int]:
    """Hypotheses on the states are most easily met for ever by an orbit."""
    if not extent.timing.endless:
        return {}
    kinds = (Kind.PERIODIC, Kind.DECAYING, Kind.PERIODIC, Kind.TRANSIENT, Kind.GROWING)
    kind = kinds[attempt % len(kinds)] if extent.timing.assumes_states else Kind.TRANSIENT
    return Course(attempt // 5 % 2, 1 + (attempt % 7 < 3), kind).sizes()


def _instance(
    explorer: Explorer, sizes: dict[str, int], statement: Statement, attempt: int
) -> dict[str, Any] | None:
    grounding = explorer.ground(sizes)
    if attempt:
        grounding = explorer.ground(sizes, draw_modes(list(grounding.chosen), explorer.pick))
    start = draw_point(grounding.circuit, explorer.pick)
    for find in (explorer.reach, explorer.stumble):
        candidate = find(grounding, grounding.assumed, start)
        judged = candidate and explorer.judge(candidate)
        if judged and meets_hypotheses(judged):
            check_instance(statement, judged.case)
            return judged.case
    return None


def _zero_variables(case: dict[str, Any]) -> int:
    def entries(value: Any) -> set[Any]:
        if isinstance(value, dict):  # a signal that never ends
            return entries([part for key, part in value.items() if key != "until"])
        return set().union(*map(entries, value)) if isinstance(value, list) else {value}

    return sum(entries(value) == {"0"} for value in case["values"].values())


def conflicting(statement: Statement, budget: Budget, allowed: float) -> list[Any]:
    """A few hypotheses that were not met together, each of which is needed for that."""
    kept = list(statement.hypotheses)
    share = allowed / max(1, len(kept))
    for hypothesis in reversed(statement.hypotheses):
        rest = [other for other in kept if other is not hypothesis]
        if rest and not search_instance(replace(statement, hypotheses=tuple(rest)), budget, share):
            kept = rest
    return kept
