"""Ways to show input-to-state stability."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from ivverify.checker.long_run import exponential_iss
from ivverify.checker.terms import (
    SCALAR_SORT,
    ZERO,
    applied,
    free_names,
    parts,
    substitute,
)
from ivverify.search.prover.analysis import lyapunov
from ivverify.search.prover.analysis.boundedness import bounded_by_modes
from ivverify.search.prover.analysis.bounds import DELTA, Bounding
from ivverify.search.prover.analysis.clocks import Clock
from ivverify.search.prover.analysis.decay import GAIN
from ivverify.search.prover.analysis.dynamics import (
    error_of,
    errors_in,
    states,
)
from ivverify.search.prover.analysis.forms import (
    NOW,
    at,
    leaves,
    number,
    replaced,
)
from ivverify.search.prover.analysis.script import Script
from ivverify.search.prover.analysis.ways import Way, zeros_like
from ivverify.search.prover.steps import Stuck


def iss_ways(p: Script, clock: Clock, state: Any, disturbance: Any, start: Any) -> Iterator[Way]:
    w = replaced(applied(disturbance, NOW), {})
    stacks = [error for error in errors_in(p, clock, state) if error[0] == "block"]
    for column in [state, *stacks]:
        with suppress(Stuck):
            error = error_of(p, clock, column)
            if not any(leaf in states(p) for leaf in leaves(error.input)):
                for candidate in lyapunov.candidates(p, clock, error):
                    yield partial(_uniformly, clock, candidate, (state, column, w, start))


def _uniformly(clock: Clock, candidate: lyapunov.Candidate, terms: Any, p: Script) -> None:
    """Choose all constants before the run is looked at, and then prove the exponential bound."""
    state, column, w, start = terms
    outer, stated = p.goal.context, p.target
    at_one_time = candidate(p)
    u, probe = replaced(applied(p.names["u"], NOW), {}), clock.probe(p)
    shifts = {leaf: zeros_like(p, clock, leaf) for leaf in leaves(w) if leaf not in states(p)}
    if not probe.rewriter().reduce_block(probe.matrix(replaced(u, shifts))).is_zero():
        raise p.stuck()
    gap = Bounding(p, probe.reader.scope, partial(bounded_by_modes, p, clock), shifts).gap(u)
    p.names["m"] = zeros_like(p, clock, u)[1]
    p.let(kappa=substitute(gap.level, {DELTA[1]: number(1)}) if gap else ZERO)
    gain, rate = p.read(GAIN), p.read("a" if clock.is_real else "1 - a")
    bound = tuple((p.fresh(name), SCALAR_SORT) for name in ("gain", "rate"))
    fixed = {*p.goal.search.constants, *dict(p.obtained)}
    kept = [
        f for f in p.established if free_names(f) <= fixed and free_names(f) & set(dict(p.obtained))
    ]
    named: list[Any] = [("var", name) for name, _ in bound]
    condition = ("and", *dict.fromkeys(kept), ("eq", named[0], gain), ("eq", named[1], rate))
    declared = (*bound, *p.obtained)
    exists = p.restart(
        ("exists", declared, condition), gain, rate, *(("var", n) for n, _ in p.obtained)
    )
    general = ("forall", declared, ("implies", condition, exponential_iss(stated, *named)))
    p.reduce_to(p.read(general), lambda step: outer.add("uniform", stated, [exists, step]))
    p.fix(*(f"own{n}" for n in range(len(declared))))
    p.let(e=clock.function(state), w=clock.function(w), start=start)
    lyapunov.establish(p, clock, at_one_time)
    with p.sub(clock.always("abs(u[k]) <= (kappa @ norm(w[k])) * ones(m, 1)"), quiet=True) as q:
        clock.fix(q)
        q.names[DELTA[1]] = q.read("norm(w[k])")
        q.use("entries-below-length", x="w[k]")
        gap.prove(q) if gap else None
    p.let(first=at(column, clock.zero))
    with p.sub(f"V[{clock.origin}] <= beta @ first.T @ first", quiet=True) as q:
        q.open()
        q.names[NOW[1]] = clock.zero
        at_one_time(q, True)
    p.have("first.T @ first <= start.T @ start", guess=True)
    p.use(
        "larger-multiple",
        x=f"V[{clock.origin}]",
        y="first.T @ first",
        z="start.T @ start",
        quiet=True,
    )
    p.use(f"exponential-bound{clock.suffix}", quiet=True)
    for value, variable in zip((gain, rate), named, strict=True):
        hole = ("var", p.fresh("z"))
        pair: list[Any] = [hole, rate] if value is gain else [named[0], hole]
        pattern = parts(exponential_iss(stated, pair[0], pair[1]))[-1]
        p.rewrite(p.prove(("eq", value, variable)), ((hole[1], SCALAR_SORT),), pattern)
