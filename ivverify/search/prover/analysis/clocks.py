"""The two kinds of time, and what becomes known once a time is fixed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ivverify.checker.proofs.logic import core
from ivverify.checker.terms import (
    SCALAR_SORT,
    SPAN,
    STEP,
    TIME,
    ZERO,
    Sort,
    alive,
    free_names,
    parts,
    plus,
    subnodes,
    substitute,
)
from ivverify.language.rewriting import rewrite
from ivverify.search.prover.analysis.derivatives import differentiate
from ivverify.search.prover.analysis.forms import NOW, at, function_of_time, replaced
from ivverify.search.prover.analysis.script import Script
from ivverify.search.prover.context import Context
from ivverify.search.prover.steps import Step


@dataclass(frozen=True)
class Clock:
    """`time` and `origin` are text for a script, and `suffix` ends the names of its lemmas."""

    sort: Sort
    time: str
    origin: str
    suffix: str

    @property
    def is_real(self) -> bool:
        return self.sort != STEP

    @property
    def zero(self) -> Any:
        return ZERO if self.is_real else 0

    def instant(self, name: str) -> str:
        return name if self.is_real else f"count({name})"

    def always(self, text: str, name: str = "k") -> str:
        guarded = f"implies({name} >= 0, {text})" if self.is_real else text
        return f"forall({name}={self.time})({guarded})"

    def function(self, term: Any) -> Any:
        return function_of_time(term, self.sort)

    def probe(self, p: Script) -> Context:
        """A scratch block in which NOW is declared."""
        p.context.rewriter()  # so that each probe need not complete the equations anew
        return p.context.open(((NOW[1], self.sort),), ())[0]

    def successor(self, p: Script, term: Any) -> Any:
        """The term one step later, in the states at NOW; or its derivative."""
        if self.is_real:
            return replaced(differentiate(p, term).slope, {})
        states, later = p.context.reader.states, plus(NOW, 1)

        def advanced(node: Any) -> Any:
            if node[0] == "var" and node[1] in states and node[2] == later:
                return substitute(states[node[1]].update, {states[node[1]].step: NOW})
            return None

        return replaced(rewrite(replaced(at(term, later), {}), advanced), {})

    def fix(self, p: Script, name: str = "k") -> None:
        """Take any time for the target's variable, which the placeholder NOW then stands for."""
        p.fix(name)
        p.names[NOW[1]] = p.names[name]
        if self.is_real:
            enter(p, p.names[name])


DISCRETE, REAL = Clock(STEP, "step", "0", ""), Clock(SCALAR_SORT, "scalar", "at(0)", "-in-time")
CLOCKS = (DISCRETE, REAL)


def clock_of(function: Any) -> Clock:
    return DISCRETE if function[1][0][1] == STEP else REAL


def timed(context: Context, formula: Any) -> tuple[str, Any, Any] | None:
    """The variable, guard and body of a formula about all real times."""
    match formula if formula[0] != "holds" else ():
        case ("forall", ((name, sort),), ("implies", guard, body)) if sort == SCALAR_SORT:
            time, sorts = ("var", name), context.reader.scope.sorts
            reads = any(
                node[0] in ("integral", "rate", "exp", "expm")
                or (node[0] == "var" and sorts.get(node[1], ())[-1:] == (TIME,))
                for node in subnodes(body)
            )
            if guard == alive(("var", name)):
                return name, guard, body
            if guard in (("ge", time, ZERO), ("le", ZERO, time)):
                return (name, guard, body) if reads or SPAN in sorts else None
    return None


def about_all_times(context: Context) -> Iterator[tuple[Step, Any]]:
    seen = set()
    for step in context.known():
        for part in parts(step.formula):
            if part not in seen and timed(context, part):
                seen.add(part)
                yield step, part


def enter(p: Script, time: Any) -> None:
    """Learn all that is known at this real time, which must be at least 0 or in the span."""
    context, waiting = p.context, list(about_all_times(p.context))
    context.general = [known for known in context.general if not timed(context, known[1])]
    for _ in range(3):  # the span, then the equations, then what holds along them
        for step, formula in list(waiting):
            _, ((name, _),), (_, guard, _) = core(formula)
            guard = substitute(guard, {name: time})
            if context.recall(guard) or (guard[0] != "in" and p.attempt(guard, 0)):
                waiting.remove((step, formula))
                found = p.at(p.part(step, formula), time, quiet=True)
                for part in parts(found.formula):
                    if SPAN not in free_names(part) and part[0] != "rate":
                        context.learn(p.part(found, part))


def reach(p: Script, time: Any, end: Any) -> None:
    """Enter a time between 0 and one that has been entered."""
    if SPAN in p.context.names:
        between = "forall(r=scalar)(implies(0 <= r and r <= end, r in span))"
        p.at(p.prove(p.read(between, end=end, span=("var", SPAN))), time)
    enter(p, time)
