"""One size after another, for as long as z3 can decide them."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.statement import Statement
from ivverify.search.engine import Budget, Finding
from ivverify.search.ground.algebraic import under_every_signal
from ivverify.search.ground.circuit import TooLarge
from ivverify.search.ground.exact import Prompted, fault, fault_finding
from ivverify.search.ground.formulas import FALSE, parts
from ivverify.search.ground.goals import any_fault
from ivverify.search.ground.grounding import Grounding, Sizes
from ivverify.search.ground.sizes import Extent, largest_text, sizes_text
from ivverify.search.ground.unknowns import Point
from ivverify.search.smt.smtlib import Inexpressible, Script
from ivverify.search.smt.solver import Solver

# Dimensions, modes and steps.
_RUNGS = (
    *((1, 1, 0), (1, 1, 1), (1, 2, 1), (2, 1, 0), (2, 1, 1), (1, 2, 2)),
    *((2, 2, 1), (1, 2, 3), (2, 2, 2), (3, 1, 1), (2, 2, 3), (3, 2, 2)),
)
# Linear arithmetic is cheap enough to go on.
_LINEAR_RUNGS = ((5, 1, 1), (1, 2, 6), (10, 1, 1), (1, 1, 15), (20, 1, 1), (1, 1, 50))


@dataclass
class _Rung:
    """What z3 made of one size: "clear", "vacuous", "unknown" or "fault"."""

    sizes: Sizes
    status: str
    queries: list[str] = field(default_factory=list)
    finding: Finding | None = None


def climb(statement: Statement, budget: Budget) -> Finding:
    solver, extent, rungs = Solver(budget), Extent(statement), list[_Rung]()
    near = extent.ladder(_RUNGS)
    for sizes in extent.ladder((*_RUNGS, *_LINEAR_RUNGS)):
        if sizes not in near and not solver.all_linear:
            break
        hard = (rung.sizes for rung in rungs if rung.status == "unknown")
        if any(all(sizes[name] >= size for name, size in other.items()) for other in hard):
            continue
        try:
            rungs.append(_decide(statement, sizes, solver))
        except (TooLarge, Inexpressible, Rejected):
            rungs.append(_Rung(sizes, "unknown"))
        if rungs[-1].finding is not None:
            return rungs[-1].finding
    return _summary(rungs, extent)


def _decide(statement: Statement, sizes: Sizes, solver: Solver) -> _Rung:
    queries, met = [], False
    for grounding in under_every_signal(statement, sizes):
        modes = (f"{slot.name}{list(slot.indices)} = {m}" for slot, m in grounding.chosen.items())
        title = ", ".join([sizes_text(sizes), *modes])
        answer = solver.ask(Script(grounding.circuit, any_fault(grounding)), rational_model=True)
        if answer.status == "sat":
            return _Rung(sizes, "fault", finding=_confirmed(grounding, answer.point, solver.budget))
        if answer.status == "unknown":
            return _Rung(sizes, "unknown")
        queries.append(f"; No counterexample, so unsat: {title}\n{answer.query}")
        if not met and grounding.assumed != FALSE:
            answer = solver.ask(Script(grounding.circuit, grounding.assumed))
            if answer.status == "unknown":
                return _Rung(sizes, "unknown")
            if met := answer.status == "sat":
                queries.append(f"; The hypotheses can be met, so sat: {title}\n{answer.query}")
    return _Rung(sizes, "clear" if met else "vacuous", queries)


def _confirmed(grounding: Grounding, point: Point | None, budget: Budget) -> Finding:
    """z3 is trusted when it finds nothing. What it finds is evaluated exactly."""
    if point is not None:
        witnessed = [part[1] for part in parts(any_fault(grounding)) if part[0] == "exists"]
        for known in (witnessed, []) if witnessed else ([],):
            with suppress(Rejected):
                if fault(judgement := Prompted(grounding, point, known, budget).judgement()):
                    return fault_finding(judgement, {"sizes": grounding.sizes})
    obstacle = "it has irrational entries" if point is None else "the checker cannot confirm it"
    reason = f"z3 found a counterexample at {sizes_text(grounding.sizes)}, but {obstacle}."
    return Finding("undecided", None, reason, {"doubt": True, "sizes": grounding.sizes})


def _summary(rungs: list[_Rung], extent: Extent) -> Finding:
    def listed(status: str) -> list[Sizes]:
        return [rung.sizes for rung in rungs if rung.status == status]

    def text(status: str) -> str:
        return "; ".join(f"({sizes_text(sizes)})" for sizes in listed(status))

    details: dict[str, Any] = {
        "sizes": listed("clear"),
        "vacuous": listed("vacuous"),
        "unknown": listed("unknown"),
    }
    sentences = {
        "clear": "z3, which is trusted here, found no counterexample at {}.",
        "vacuous": "By z3, the hypotheses contradict each other at {}.",
        "unknown": "Nothing is known at {}, where z3 gave up.",
    }
    reason = " ".join(form.format(text(key)) for key, form in sentences.items() if listed(key))
    # Runs of no steps say nothing about a recursion.
    if not any(all(sizes.values()) for sizes in listed("clear")):
        return Finding("undecided", None, reason, details)
    details["covered"] = largest_text(listed("clear"))
    details["narrow"] = extent.is_narrow(listed("clear"))
    scripts = ("(reset)\n".join(rung.queries) for rung in rungs if rung.status == "clear")
    files = {f"size-{number}.smt2": script for number, script in enumerate(scripts, 1)}
    return Finding("bounded", None, reason, details, files)
