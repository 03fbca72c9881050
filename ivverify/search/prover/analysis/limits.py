"""Ways to show a limit: by continuity, by a Lyapunov function, or by an envelope."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from ivverify.checker.terms import (
    ZERO,
    applied,
    substitute,
)
from ivverify.search.prover.analysis import dwell
from ivverify.search.prover.analysis.boundedness import bounded_part
from ivverify.search.prover.analysis.bounds import DELTA, Bound, Bounding, within
from ivverify.search.prover.analysis.clocks import Clock
from ivverify.search.prover.analysis.dynamics import (
    errors_in,
    own_states,
    rows_of,
    states,
)
from ivverify.search.prover.analysis.forms import (
    NOW,
    leaves,
    number,
    replaced,
    varies,
)
from ivverify.search.prover.analysis.script import Script
from ivverify.search.prover.analysis.ways import (
    Way,
    by_lyapunov,
    from_the_latest,
    input_is,
    known_uses,
    shown,
    use_of,
    zeros_like,
)
from ivverify.search.prover.steps import Stuck


def limit_ways(p: Script, clock: Clock, term: Any, level: Any) -> Iterator[Way]:
    yield partial(_by_continuity, clock=clock, term=term, level=level)
    if not any(leaf in states(p) for leaf in leaves(term)):
        return
    zeros, column = zeros_like(p, clock, term), term
    if not p.context.matrix(level).is_zero():
        column = ("sub", term, level)

    def vanishes(q: Script) -> None:
        u = replaced(applied(q.names["u"], NOW), {})
        shown(q, use_of(q, clock, "limit", u, zeros_like(q, clock, u)))
        q.use(f"vanishes{clock.suffix}", quiet=True)

    if zeros[2] == 1 and input_is(p, clock, column, "limit"):
        yield from dwell.limit_ways(p, clock, column)
        yield from by_lyapunov(p, clock, column, vanishes)

    def by_parts(errors: list[Any], q: Script) -> None:
        for error in errors:
            shown(q, use_of(q, clock, "limit", error, zeros_like(q, clock, error)))
        _by_continuity(q, clock, term, level)

    errors = [error for error in errors_in(p, clock, term) if error != column]
    own = [error for error in errors if error[0] == "var"]
    yield from (partial(by_parts, [error]) for error in errors)
    yield from [partial(by_parts, own)] * (len(own) > 1)

    def by_size(q: Script) -> None:
        size = shown(q, use_of(q, clock, "limsup_le", ("abs", column), zeros))
        q.keep(q.part(size, q.target), quiet=True)

    yield by_size


def _by_continuity(p: Script, clock: Clock, term: Any, level: Any) -> None:
    """The term is Lipschitz in what is known to have a limit, and equals the level there."""
    shifts, sources = {}, []
    present = list(leaves(term))
    for formula, other, value in known_uses(p, clock, "limit"):
        group = rows_of(other) if p.context.matrix(value).is_zero() else [("sub", other, value)]
        with suppress(Stuck):
            among = [leaf for leaf in present if leaf not in shifts]
            if other in present and other not in shifts:
                shifts[other] = value
            else:
                useful = [g for g in group if any(leaf in among for leaf in leaves(g))]
                own = own_states(p, clock, useful or group, [], among)
                moves = zip(own, useful, strict=True)
                shifts |= {x: ("sub", x, ("scale", sign, g)) for (x, sign), g in moves}
            sources.append(formula)
    probe = clock.probe(p)
    rest = probe.matrix(("sub", replaced(term, shifts), level))
    if not probe.rewriter().reduce_block(rest).is_zero():
        raise p.stuck()

    def near(part: Any) -> Bound | None:
        there = part in shifts and probe.spell(probe.matrix(shifts[part]))
        if not there or varies(there):
            return bounded_part(p, clock, part)
        inner = bounding.size(there)
        most = ("add", number(1), inner.level)

        def prove(q: Script) -> None:
            inner.prove(q)
            q.keep(q.prove(within(bounding.scope, ("sub", part, there), number(1))), quiet=True)
            q.use("bound-sum", X=("sub", part, there), Y=there, a="1", b=inner.level, quiet=True)

        return Bound(part, most, prove)

    bounding = Bounding(p, probe.reader.scope, near, shifts)
    gap = bounding.gap(term)
    p.fix("epsilon")
    factor = substitute(gap.level, {DELTA[1]: number(1)}) if gap else ZERO
    p.obtain(p.use("small-enough", factor=factor, bound="epsilon"), "eta")
    p.names[DELTA[1]] = p.names["eta"]
    for step in from_the_latest(p, clock, [p.at(p.prove(known), "eta") for known in sources]):
        p.at(step, NOW)
    if gap:
        gap.prove(p)
        p.use("bound-weaker", X=gap.term, a=gap.level, b="epsilon")
    elif probe.matrix(("sub", term, level)).is_zero():
        p.use("bound-zero", X=("sub", term, level), a="epsilon", quiet=True)
