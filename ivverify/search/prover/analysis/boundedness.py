"""Ways to show that a term is bounded for all time."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from ivverify.checker.proofs.logic import SIGNS
from ivverify.checker.terms import (
    applied,
    free_names,
    subnodes,
)
from ivverify.search.prover.analysis.bounds import Bound, Bounding, within
from ivverify.search.prover.analysis.clocks import Clock
from ivverify.search.prover.analysis.dynamics import (
    errors_in,
    in_all_modes,
    rows_of,
    states,
    weights,
)
from ivverify.search.prover.analysis.forms import (
    NOW,
    leaves,
    number,
    replaced,
    sizes,
    varies,
)
from ivverify.search.prover.analysis.script import Script
from ivverify.search.prover.analysis.thresholds import (
    Wish,
    choose_constant,
)
from ivverify.search.prover.analysis.ways import (
    Way,
    by_lyapunov,
    input_is,
    known_uses,
    shown,
    use_of,
    zeros_like,
)


def bounded_ways(p: Script, clock: Clock, term: Any) -> Iterator[Way]:
    yield from (partial(_by_hypothesis, clock, term, way) for way in _levels(p, clock, term))
    if term[0] != "var":
        yield partial(_by_parts, clock, term)

    def stays_bounded(q: Script) -> None:
        shown(q, use_of(q, clock, "bounded", replaced(applied(q.names["u"], NOW), {})))
        q.use(f"stays-bounded{clock.suffix}", quiet=True)

    if not any(leaf in states(p) for leaf in leaves(term)):
        return
    if zeros_like(p, clock, term)[2] == 1 and input_is(p, clock, term, "bounded"):
        yield from by_lyapunov(p, clock, term, stays_bounded)

    for weight, sort in weights(p) if zeros_like(p, clock, term)[2] == 1 else ():
        fits = sort[1:3] == (zeros_like(p, clock, term)[1],) * 2
        if fits and sort[3] != "full" and not varies(weight):
            yield partial(_by_level_set, clock, term, weight)

    def through(error: Any, q: Script) -> None:
        shown(q, use_of(q, clock, "bounded", error))
        _by_parts(clock, term, q)

    yield from (
        partial(through, e) for e in errors_in(p, clock, term) if e[0] != "var" and e != term
    )


def _by_level_set(clock: Clock, column: Any, P: Any, p: Script) -> None:
    """A definite form of the column never rises above its start."""
    p.let(P=P, e=clock.function(column))
    p.keep(p.prove("posdef(P)", guess=True), quiet=True)
    p.let(first=f"e[{clock.origin}].T @ P @ e[{clock.origin}]")
    every = shown(p, p.read(clock.always("e[k].T @ P @ e[k] <= first")))
    choose_constant(p, [Wish(P, ("eye", zeros_like(p, clock, column)[1]), True, quiet=True)])
    p.witness("1 + c @ first")
    clock.fix(p)
    p.at(every, NOW, quiet=True)
    p.use("bound-by-form", x="e[k]", b="first", quiet=True)


def _by_parts(clock: Clock, term: Any, p: Script) -> None:
    scope = clock.probe(p).reader.scope

    def known(part: Any) -> Bound | None:
        return bounded_part(p, clock, part, search=part != term)

    found = Bounding(p, scope, known, {}).size(term)
    p.witness(found.level)
    clock.fix(p)
    found.prove(p)


def bounded_part(p: Script, clock: Clock, term: Any, search: bool = True) -> Bound | None:
    """What depends on the active modes alone, or is known to be bounded; or else a variable."""
    if found := bounded_by_modes(p, clock, term):
        return found
    probe, formula = clock.probe(p), None
    for known, other in known_uses(p, clock, "bounded"):
        if any(probe.matrix(row) == probe.matrix(term) for row in (other, *rows_of(other))):
            formula = known
    if formula is None and (term[0] != "var" or not search):
        return None
    each = p.obtain(shown(p, formula or use_of(p, clock, "bounded", term)), "bound", quiet=True)
    level = p.names["bound"]

    def prove(q: Script) -> None:
        q.at(each, NOW)
        q.keep(q.prove(within(probe.reader.scope, term, level)), quiet=True)

    return Bound(term, level, prove)


def bounded_by_modes(p: Script, clock: Clock, term: Any) -> Bound | None:
    if not (found := in_all_modes(p, term)):
        return None
    scope = clock.probe(p).reader.scope
    wish = Wish(("ones", *sizes(scope, term)), ("abs", found[1]), False, modes=found[0])
    choose_constant(p, [wish], "bound", "reciprocal")
    level = p.names["bound"]
    return Bound(term, level, lambda q: q.keep(q.prove(within(scope, term, level)), quiet=True))


def _levels(p: Script, clock: Clock, term: Any) -> Iterator[Any]:
    """Constants that hypotheses compare the term with, where it is a variable."""
    if term[0] != "var":
        return
    sides = [
        side
        for hypothesis in p.goal.search.statement.hypotheses
        for atom in subnodes(replaced(hypothesis, {}))
        if (atom[0] in SIGNS or atom[0] == "in") and term[1] in free_names(atom)
        for side in (atom[2][2:] if atom[0] == "in" else atom[1:])
        if isinstance(side, tuple) and free_names(side) <= p.goal.search.constants
    ]
    sizes_ = [
        side
        for side in dict.fromkeys(sides)
        if side[0] != "var" or p.scope.sorts[side[1]][0] == "matrix"
    ]
    if sizes_:
        yield sizes_


def _by_hypothesis(clock: Clock, term: Any, sides: list[Any], p: Script) -> None:
    """One more than the entries of all constants that the term is compared with."""
    level = number(1)
    for side in sides:
        p.use("bound-constant", X=side)
        p.use("bound-nonnegative", X=side, a=("largest", ("abs", side)))
        level = ("add", level, ("largest", ("abs", side)))
    p.witness(level)
    clock.fix(p)
    p.let(w=term, b=level)
    if zeros_like(p, clock, term)[2] == 1 and not p.attempt(p.target, 1):
        p.use("entries-below-length", x="w")
        if not p.attempt(p.target, 1):
            p.have("w.T @ w <= b", guess=True)
            p.have("b >= 1", "b <= b @ b")
            p.use("bound-by-square", v="w", a="b")
