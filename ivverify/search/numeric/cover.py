"""Covering the box of all roundings with parts on which a statement has one truth value."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ivverify.checker.errors import MAX_WORK, Rejected
from ivverify.checker.numbers.cases import (
    Box,
    enter_box,
    judge_jointly,
    open_variables,
    rounding_box,
)
from ivverify.checker.numbers.enclosures import AFFINE, IN_BALLS
from ivverify.checker.numbers.evaluate import Truth
from ivverify.checker.numbers.interpreter import Value
from ivverify.checker.numbers.intervals import terms_of
from ivverify.checker.rationals import rational_text
from ivverify.checker.statement import Statement
from ivverify.checker.terms import COMPARISONS
from ivverify.search.advice import Advisor, Hints
from ivverify.search.engine import Budget
from ivverify.search.exact import written
from ivverify.search.numeric.points import fits_polynomials, outcome, widest_matrix

__all__ = ["refute_throughout"]

MAX_DEPTH = 40
FEW_ROUNDINGS = 24  # printed entries, which polynomials follow quickly


@dataclass(frozen=True)
class Part:
    """What was found on one part of the box: its case, or else what blocked it."""

    case: dict[str, Any] | None = None
    hopeless: bool = False  # the opposite holds there, so cutting cannot help
    place: Truth | None = None


class _Timed(Advisor):
    """One evaluation in polynomials may outlast the budget, and must not cost a weaker verdict."""

    def spend(self, work: int) -> None:
        if (self.work + work) >> 16 != self.work >> 16 and self.budget.expired():
            raise Rejected("it ran out of time")
        super().spend(work)


def subdivide(
    statement: Statement,
    decide: Callable[[Advisor], Part],
    budget: Budget,
    parts: int,
    mode: str = "",
    hints: Hints = (),
) -> Any:
    """The cases that cover the box, from at most this many evaluations; or None."""
    whole, work = rounding_box(statement), 0

    def cases(box: Box, depth: int) -> Any:
        nonlocal parts, work
        parts -= 1
        if parts < 0 or budget.expired() or work > MAX_WORK // 2:
            return None
        advisor = _Timed(statement, {}, budget, depth == 0, mode, hints)
        enter_box(advisor, box)
        try:
            part = decide(advisor)
        except Rejected:  # over the checker's limits
            return None
        work += advisor.work
        if part.case is not None or part.hopeless or parts < 2 or depth == MAX_DEPTH:
            return part.case
        place = _side_to_cut(advisor, part.place if depth % 3 < 2 else None, box, whole)
        if place is None:
            return None
        low, high = box[place]
        at = (low + high) / 2
        below = cases({**box, place: (low, at)}, depth + 1)
        above = below and cases({**box, place: (at, high)}, depth + 1)
        return above and {
            "cut": list(place),
            "at": rational_text(at),
            "below": below,
            "above": above,
        }

    return cases(whole, 0)


def _side_to_cut(advisor: Advisor, place: Truth | None, box: Box, whole: Box) -> Any:
    """The side that moves the undecided entry most; failing that, the one cut least so far."""
    influence: Counter[int] = Counter()
    if place and place.entry and place.frame and place.node[0] in COMPARISONS:
        entry = advisor.difference(place.node, place.frame)[place.entry[0]][place.entry[1]]
        for monomial, c in terms_of(entry).items():
            influence.update(dict.fromkeys(monomial, abs(c)))
    scores = {
        side: (influence[symbol], (high - low) / (whole[side][1] - whole[side][0]))
        for symbol, (side, (low, high)) in enumerate(box.items(), 1)
        if low < high
    }
    if any(symbol > len(box) for symbol, _ in influence.most_common(1)):  # inside a function
        scores = {side: score[::-1] for side, score in scores.items()}  # type: ignore[misc]
    return max(scores, key=scores.__getitem__, default=None)


def cover(
    statement: Statement,
    values: Mapping[str, Value],
    status: str,
    budget: Budget,
    parts: int,
    hints: Hints = (),
) -> Any:
    """Cases that give the conclusion this status under every rounding, at these other values."""
    variables = open_variables(statement)
    given = written({name: values[name] for name, _ in variables})

    def decide(advisor: Advisor) -> Part:
        advisor.top = advisor.read(variables, given, advisor.top)
        hypotheses, conclusion = advisor.judge() if status == "true" else judge_jointly(advisor)
        found = outcome(hypotheses, conclusion)
        vacuous_or_true = found == "unmet" or (found, conclusion.status) == ("unknown", "true")
        if found == status or (status == "true" and vacuous_or_true):
            return Part({"values": given, "advice": advisor.given})
        open_parts = (truth for truth in (conclusion, *hypotheses) if truth.status == "unknown")
        return Part(None, found != "unknown", next(open_parts, None))

    sides = sum(low < high for low, high in rounding_box(statement).values())
    modes = [IN_BALLS] * (widest_matrix(statement) > 3)
    modes += [AFFINE] * (sides > FEW_ROUNDINGS and (fits_polynomials(statement) or sides <= 400))
    for mode in modes:  # the coarser first, as it is quicker
        if cases := subdivide(statement, decide, budget, 1, mode, hints):
            return cases
    if sides > FEW_ROUNDINGS and (parts == 1 or not fits_polynomials(statement)):
        return None
    return subdivide(statement, decide, budget, parts, "", hints)


def refute_throughout(statement: Statement, values: Mapping[str, Value], budget: Budget) -> Any:
    """The `cases` of a counterexample that holds under every rounding, or None."""
    return cover(statement, values, "false", budget, int(15 * budget.effort) or 1)
