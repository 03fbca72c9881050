"""The tactic for the words of the long run."""

from collections.abc import Callable, Iterator
from typing import Any

from ivverify.checker.terms import (
    DIM,
    SPAN,
    applied,
)
from ivverify.search.prover.analysis import (
    metzler,  # noqa: F401 (it registers lemmas)
)
from ivverify.search.prover.analysis.boundedness import bounded_ways
from ivverify.search.prover.analysis.clocks import clock_of
from ivverify.search.prover.analysis.envelopes import (
    eventually_ways,
    limsup_ways,
    strict_limsup_ways,
    supremum_ways,
)
from ivverify.search.prover.analysis.forms import (
    NOW,
    replaced,
)
from ivverify.search.prover.analysis.input_to_state import iss_ways
from ivverify.search.prover.analysis.limits import limit_ways
from ivverify.search.prover.analysis.script import Script, tried
from ivverify.search.prover.analysis.ways import (
    Way,
)
from ivverify.search.prover.goals import Goal, first
from ivverify.search.prover.steps import Step

_WAYS: dict[str, Callable[..., Iterator[Way]]] = {
    "limit": limit_ways,
    "bounded": bounded_ways,
    "limsup_le": limsup_ways,
    "limsup_lt": strict_limsup_ways,
    "sup_le": supremum_ways,
    "eventually": eventually_ways,
    "iss": iss_ways,
}


def in_the_long_run(goal: Goal) -> Step | None:
    """Each word has its ways, which are tried in turn, each in a block of its own."""
    formula: Any = goal.formula
    if formula[0] == "holds" and (word := formula[1].name.removesuffix("_t")) in _WAYS:
        pairs = zip(formula[1].parameters, formula[2:], strict=True)
        function, *levels = (value for (_, sort), value in pairs if sort != DIM)
    elif formula[0] in ("eventually", "iss"):
        word, levels = formula[0], list(formula[2:])
        function = formula[1] if word == "iss" else ("lambda", *formula[1:])
    else:
        return None
    within_it = goal.via((word, goal.context.keys(formula)))
    if within_it:
        clock, term = clock_of(function), replaced(applied(function, NOW), {})
        p = Script(within_it)
        if clock.is_real and SPAN in p.context.names:
            p.keep(p.prove(p.read(clock.always("k in span"), span=("var", SPAN))), quiet=True)
        ways = _WAYS[word](p, clock, term, *levels)
        if step := first(tried(within_it, way) for way in ways):
            return step
    failure = goal.context.stuck(formula)
    failure.advice = "lyapunov"
    raise failure
