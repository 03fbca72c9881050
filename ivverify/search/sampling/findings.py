"""The three searches that sampling offers, with their allowances and their reports."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ivverify.checker.display import show
from ivverify.checker.errors import Rejected
from ivverify.checker.statement import Statement
from ivverify.search.engine import Budget, Finding
from ivverify.search.ground.circuit import TooLarge
from ivverify.search.ground.exact import Prompted, fault, fault_finding
from ivverify.search.ground.goals import asymmetry
from ivverify.search.sampling.explorer import Explorer
from ivverify.search.sampling.faults import Fault
from ivverify.search.sampling.instances import conflicting, search_instance
from ivverify.search.sampling.shrinking import shrink
from ivverify.search.sampling.starts import draw_modes, draw_point
from ivverify.search.sampling.work import Exhausted

_SEARCH_WORK = 8_000_000
_INSTANCE_WORK = 5_000_000
_ASYMMETRY_WORK = 300_000
_PARTS_OF_THE_BOX = 15
_MOST_UNSETTLED = 0.25  # of the cases. Those that cannot be evaluated are often the false ones


@np.errstate(all="ignore")
def find_instance(statement: Statement, budget: Budget) -> dict[str, Any] | None:
    return search_instance(statement, budget, _INSTANCE_WORK * max(1.0, budget.effort))


@np.errstate(all="ignore")
def find_asymmetry(statement: Statement, budget: Budget) -> Finding | None:
    explorer = Explorer(statement, budget, _ASYMMETRY_WORK)
    with suppress(Exhausted, TooLarge, Rejected):
        sizes = explorer.extent.uniform(2, 2, 1)
        first = explorer.ground(sizes)
        for _ in range(8 if first.asymmetries else 0):
            grounding = explorer.ground(sizes, draw_modes(list(first.chosen), explorer.pick))
            start = draw_point(grounding.circuit, explorer.pick)
            candidate = explorer.reach(grounding, asymmetry(grounding), start)
            judged = candidate and explorer.judge(candidate)
            if candidate and judged and fault(judged) == "ill-formed":
                return _reported(explorer, Fault(candidate, judged))
    return None


@np.errstate(all="ignore")
def search(statement: Statement, budget: Budget) -> Finding:
    from ivverify.search.sampling.survey import Survey

    # A quick search is made of every claim, true or not, so it gets less than its share.
    allowed = _SEARCH_WORK * budget.effort * min(1.0, 0.4 + 0.6 * budget.effort)
    explorer = Explorer(statement, budget, allowed)
    survey = Survey(explorer)
    if found := survey.run():
        return _reported(explorer, found)
    cases = survey.passed.total()
    ranges = zip(explorer.extent.names, zip(*survey.passed, strict=True), strict=False)
    sizes = {name: [min(values), max(values)] for name, values in ranges}
    details: dict[str, Any] = {
        "seed": budget.seed,
        "drawn": survey.drawn,
        "cases": cases,
        "unsettled": survey.unsettled,
        "descents": survey.aimed,
        "sizes": sizes,
    }
    if survey.doubts:
        reason = "The conclusion fails in floating point, but no exact case could be certified."
        return Finding("undecided", None, reason, details | {"doubt": True})
    stepless = [name for name in explorer.extent.steps if cases and not sizes[name][1]]
    if stepless and statement.states:
        reason = f"The hypotheses were met only with {stepless[0]} = 0, on runs of no steps."
        return Finding("undecided", None, reason, details | {"unevaluated": True})
    if cases and survey.unsettled > _MOST_UNSETTLED * (cases + survey.unsettled):
        reason = (
            f"The conclusion could not be evaluated in {survey.unsettled} of the"
            f" {cases + survey.unsettled} cases that met the hypotheses, and may fail there."
        )
        return Finding("undecided", None, reason, details | {"unevaluated": True})
    if cases:
        spans = [f"{n} = {a}" if a == b else f"{n} = {a} to {b}" for n, (a, b) in sizes.items()]
        reason = (
            f"No counterexample among {cases} exact case{'s' * (cases > 1)} that met the"
            f" hypotheses ({', '.join([*spans, f'seed {budget.seed}'])})."
        )
        details["covered"] = ", ".join(spans)
        if statement.printed:
            reason += " Printed numbers were taken as printed."
        if survey.unsettled:
            reason += f" In {survey.unsettled} more, the conclusion could not be evaluated."
        return Finding("tested", None, reason, details)
    if survey.unsettled:
        reason = "The hypotheses were met, but the conclusion could not be evaluated exactly."
    elif budget.expired():
        reason = "Time ran out before an instance of the hypotheses was found."
    elif not (survey.drawn and statement.hypotheses):
        reason = "The statement is too large to sample within the work allowed."
    else:
        unmet = list(map(show, conflicting(statement, budget, allowed / 2)))
        details["unmet"] = unmet
        which = "These were never met together" if unmet[1:] else "This one was never met"
        reason = f"No instance of the hypotheses was found. {which}: {'; '.join(unmet)}."
    return Finding("undecided", None, reason, details)


def _reported(explorer: Explorer, found: Fault) -> Finding:
    small = shrink(explorer, found)
    if explorer.statement.printed:
        return _under_every_rounding(explorer, small, found)
    return fault_finding(small.judgement, _origin(explorer, small))


def _origin(explorer: Explorer, found: Fault) -> dict[str, Any]:
    return {"seed": explorer.budget.seed, "sizes": explorer.extent.of_case(found.judgement.case)}


def _on_the_whole_box(explorer: Explorer, found: Fault) -> Any:
    """The case again, with its solution or its invariant boxes made to hold for each rounding."""
    candidate = found.candidate
    advisor = Prompted(candidate.grounding, candidate.point, (), explorer.budget)
    with suppress(Rejected):
        advisor.open_the_box()
        if fault(judgement := advisor.judgement()) == found.verdict:
            return judgement.case
    return None


def _under_every_rounding(explorer: Explorer, *faults: Fault) -> Finding:
    """A shrunk case may fail too narrowly for that, so the one first found is tried too."""
    from ivverify.search.numeric.cover import cover

    for found in faults:
        values = found.candidate.grounding.values(found.candidate.point)
        status = found.judgement.conclusion.status
        if explorer.extent.timing.endless:
            cases = _on_the_whole_box(explorer, found)
        else:
            cases = cover(explorer.statement, values, status, explorer.budget, _PARTS_OF_THE_BOX)
        if cases:
            details = _origin(explorer, found) | {"case": found.judgement.case}
            return fault_finding(replace(found.judgement, case=cases), details)
    reason = "It fails at the printed values, but was not shown to fail under every rounding."
    return Finding("undecided", None, reason, {"doubt": True})
