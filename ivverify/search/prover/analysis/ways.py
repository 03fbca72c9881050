"""What the tactics for the long run share. A way is a script that may prove the goal."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from ivverify.checker.terms import (
    applied,
    parts,
)
from ivverify.search.prover.analysis import lyapunov
from ivverify.search.prover.analysis.clocks import Clock
from ivverify.search.prover.analysis.dynamics import (
    error_of,
)
from ivverify.search.prover.analysis.forms import (
    NOW,
    replaced,
    sizes,
)
from ivverify.search.prover.analysis.script import Script
from ivverify.search.prover.steps import Step, Stuck

Way = Callable[[Script], Any]


def use_of(p: Script, clock: Clock, name: str, term: Any, *levels: Any) -> Any:
    values = {"f": clock.function(term), **dict(zip("b", levels, strict=False))}
    return p.read(f"{name}{'_t' * clock.is_real}({', '.join(values)})", **values)


def shown(p: Script, formula: Any) -> Step:
    return p.keep(p.prove(formula, guess=True), quiet=True)


def known_uses(p: Script, clock: Clock, name: str) -> Iterator[tuple[Any, ...]]:
    """The formula, the term and the level of each use of a word that is known to hold."""
    for step in p.context.known():
        for part in parts(step.formula):
            if part[0] == "holds" and part[1].name == name + "_t" * clock.is_real:
                yield part, replaced(applied(part[4], NOW), {}), *part[5:]


def zeros_like(p: Script, clock: Clock, term: Any) -> Any:
    return ("zeros", *sizes(clock.probe(p).reader.scope, term))


def by_lyapunov(p: Script, clock: Clock, column: Any, conclude: Way) -> Iterator[Way]:
    """A way for each candidate. `conclude` is called once the estimate is known."""

    def way(candidate: lyapunov.Candidate, q: Script) -> None:
        at_one_time = candidate(q)
        q.let(e=clock.function(column))
        lyapunov.establish(q, clock, at_one_time)
        conclude(q)

    with suppress(Stuck):
        error = error_of(p, clock, column)
        yield from (partial(way, found) for found in lyapunov.candidates(p, clock, error))


def input_is(p: Script, clock: Clock, column: Any, word: str) -> bool:
    """Whether the input of the column's dynamics tends to 0, or is bounded."""
    with suppress(Stuck):
        forced = error_of(p, clock, column).input
        levels = [zeros_like(p, clock, forced)] * (word == "limit")
        return bool(shown(p, use_of(p, clock, word, forced, *levels)))
    return False


def from_the_latest(p: Script, clock: Clock, eventually: list[Step]) -> list[Step]:
    """Fix a time beyond all of these, for a target that is itself said from some time on."""
    beyond, latest = [], clock.zero
    for step in eventually:
        beyond.append(p.obtain(step, "N", quiet=True))
        start = p.names["N"]
        latest = ("add", latest, ("abs", start)) if clock.is_real else ("plus", latest, start)
    p.witness(latest)
    clock.fix(p)
    return beyond
