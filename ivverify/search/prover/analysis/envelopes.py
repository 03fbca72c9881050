"""Ways to show ultimate bounds, and what holds from some time on."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from ivverify.checker.proofs.logic import SIGNS, core
from ivverify.checker.terms import (
    ZERO,
    free_names,
    parts,
    subnodes,
)
from ivverify.search.prover.analysis.clocks import Clock
from ivverify.search.prover.analysis.decay import SHRINKS
from ivverify.search.prover.analysis.dynamics import (
    states,
    weights,
)
from ivverify.search.prover.analysis.forms import (
    NOW,
    leaves,
    replaced,
    sizes,
    varies,
)
from ivverify.search.prover.analysis.script import Script
from ivverify.search.prover.analysis.thresholds import (
    Wish,
    choose_constant,
    constant_signs,
    margins,
    signed_term,
)
from ivverify.search.prover.analysis.ways import (
    Way,
    from_the_latest,
    known_uses,
    shown,
    use_of,
    zeros_like,
)
from ivverify.search.prover.steps import Step


def limsup_ways(p: Script, clock: Clock, term: Any, level: Any) -> Iterator[Way]:
    def at_all_times(q: Script) -> None:
        q.let(e=clock.function(term), b=level)
        every = shown(q, q.read(clock.always("e[k] <= b")))
        q.fix("epsilon")
        from_the_latest(q, clock, [])
        q.at(every, NOW)

    def from_known(known: Any, q: Script) -> None:
        q.fix("epsilon")
        for step in from_the_latest(q, clock, [q.at(q.prove(known), "epsilon")]):
            q.at(step, NOW)

    def by_limit(q: Script) -> None:
        known = use_of(q, clock, "limit", term, zeros_like(q, clock, term))
        q.have(("ge", level, ZERO), guess=True)
        shown(q, known)
        from_known(known, q)

    for name in ("limit", "limsup_le"):
        yield from (partial(from_known, known[0]) for known in list(known_uses(p, clock, name)))
    if any(leaf in states(p) for leaf in leaves(term)):
        shape = zeros_like(p, clock, term)
        for direction in _directions(p, clock, shape[1]) if shape[2] == 1 else ():
            yield partial(_by_envelope, clock, term, level, direction)
        yield by_limit
    yield at_all_times


def _directions(p: Script, clock: Clock, size: Any) -> Iterator[Way]:
    """Each names a positive column `v` that the dynamics may shrink, and gives wishes for that."""

    def given(v: Any, q: Script) -> list[Wish]:
        q.let(v=v)
        q.have("v > 0", guess=True)
        found = []
        for modes, atom in constant_signs(q):
            if SIGNS[atom[0]] == "positive":
                term, rows, cols = signed_term(q, modes, atom)
                unit = v if (rows, cols) == (size, 1) else ("ones", rows, cols)
                found.append(Wish(term, unit, False, True, modes))
        return found

    def from_spectrum(M: Any, q: Script) -> list[Wish]:
        q.let(G=M)
        q.have("metzler(G)" if clock.is_real else "G >= 0", guess=True)
        if clock.is_real:
            shrinks = q.part(q.use("hurwitz-vector", quiet=True), -1)
        else:
            shrinks = q.use("contracted-vector", A="G")
        q.obtain(shrinks, "v", quiet=True)
        q.have("v > 0")
        return [Wish(q.read("-G @ v" if clock.is_real else "v - G @ v"), q.names["v"], False, True)]

    for modes, atom in constant_signs(p):
        for node in subnodes(replaced(atom, {})) if not modes else ():
            spectral = node[0] == ("abscissa" if clock.is_real else "rho")
            if (
                spectral
                and free_names(node) <= p.scope.sorts.keys()
                and sizes(p.scope, node[1])[0] == size
            ):
                yield partial(from_spectrum, node[1])
    columns = [M for M, sort in weights(p) if sort[1:3] == (size, 1) and not varies(M)]
    yield from (partial(given, v) for v in [("ones", size, 1), *(columns if size != 1 else ())])


def _by_envelope(clock: Clock, term: Any, level: Any, direction: Way, p: Script) -> None:
    """The term lies under the level plus a multiple of v that decays."""
    choose_constant(p, direction(p))
    p.have("eps > 0", "eps <= 1 / 2")
    p.let(e=clock.function(term), b=level, a="eps")
    if not clock.is_real:
        with p.sub(SHRINKS, quiet=True) as q:
            q.fix("k", "theta")
            q.have(q.target, guess=True)
        p.use("shrinking-envelope", quiet=True)
        return
    p.obtain(p.use("dominate", A="e[at(0)] - b", B="v"), "c")
    p.let(V="fn(s=scalar)(c @ exp(-a @ s))")
    shown(p, p.read(clock.always("e[k] <= b + V[k] * v")))
    p.use("exponential-vanishes", quiet=True)
    p.use("under-envelope-in-time", quiet=True)


def strict_limsup_ways(p: Script, clock: Clock, term: Any, level: Any) -> Iterator[Way]:
    def way(q: Script) -> None:
        q.let(b=level)
        below = _below_by_a_margin(q, clock, [("sub", term, level)])
        q.witness("eps / 2")
        for step in from_the_latest(q, clock, below):
            q.at(step, NOW)

    yield way


def _below_by_a_margin(p: Script, clock: Clock, terms: list[Any]) -> list[Step]:
    """Each term is at most -eps / 2 from some time on, for the margin of the strict hypotheses."""
    choose_constant(p, margins(p, forms=False))
    p.have("eps > 0")
    found = []
    for term in terms:
        level = ("scale", ("minus", p.names["eps"]), ("ones", *zeros_like(p, clock, term)[1:]))
        if term[0] == "sub" and not varies(term[2]):
            term, level = term[1], ("add", term[2], level)
        found.append(p.at(shown(p, use_of(p, clock, "limsup_le", term, level)), "eps / 2"))
    return found


def eventually_ways(p: Script, clock: Clock, formula: Any, *_: Any) -> Iterator[Way]:
    def from_known(q: Script) -> None:
        steps = q.context.known()
        known = [
            q.part(s, part) for s in steps for part in parts(s.formula) if part[0] == "eventually"
        ]
        known = [step for step in known if step.formula[1][0][1] == clock.sort]
        for step in from_the_latest(q, clock, known):
            q.at(step, NOW)

    def by_margin(q: Script) -> None:
        scope, terms = clock.probe(q).reader.scope, []
        for atom in map(core, parts(formula)):
            if SIGNS.get(atom[0]) in ("positive", "nonnegative"):
                low, high = atom[1:] if atom[0] in ("le", "lt") else atom[:0:-1]
                ones = ("ones", *sizes(scope, high if low[0] == "number" else low))
                terms.append(
                    ("sub", *(("scale", s, ones) if s[0] == "number" else s for s in (low, high)))
                )
        for step in from_the_latest(q, clock, _below_by_a_margin(q, clock, terms)):
            q.at(step, NOW)

    yield from [from_known] * any(
        part[0] == "eventually" for s in p.context.known() for part in parts(s.formula)
    )
    yield by_margin


def supremum_ways(p: Script, clock: Clock, term: Any, other: Any) -> Iterator[Way]:
    """One sum of squares is below another at every time, and so in the end."""

    def at_all_times(q: Script) -> None:
        q.let(a=clock.function(term), b=other)
        every = shown(q, q.read(clock.always("a[k] <= b[k]")))
        q.fix("epsilon")
        q.fix("k")
        q.witness("k")
        q.at(every, "k")

    yield at_all_times
