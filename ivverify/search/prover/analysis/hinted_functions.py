"""Hints in claims about the long run and real time, and the function that `lyapunov` names.

For one large constant c, and eps = 1 / c, three things are shown of the error x and the input u:
eps x'x <= V, V <= c x'x, and that V changes by at most -eps x'x + c u'u. The claim's other hints
are followed on the way, at the time in question.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from ivverify.checker.terms import free_names, subnodes, substitute
from ivverify.language.claims import Hint
from ivverify.search.prover.analysis.bounds import DELTA, Bound, Bounding, within
from ivverify.search.prover.analysis.clocks import Clock, timed
from ivverify.search.prover.analysis.derivatives import differentiate
from ivverify.search.prover.analysis.dynamics import (
    Error,
    rows_of,
    scalar_constants,
    states,
    weights,
)
from ivverify.search.prover.analysis.forms import (
    NOW,
    leaves,
    number,
    replaced,
    sizes,
    stacked,
    varies,
)
from ivverify.search.prover.analysis.script import Script, lemma
from ivverify.search.prover.analysis.thresholds import Wish, choose_constant, margins
from ivverify.search.prover.goals import Goal
from ivverify.search.prover.hinted import follow_hints
from ivverify.search.prover.steps import Step, Stuck

_BASICS = ("c >= 2", "eps > 0", "eps <= 1 / 2", "eps @ c == 1")


def hints_first(goal: Goal) -> Step | None:
    """Before a goal about the long run or all real times, the hints that name no current time."""
    formula = goal.formula
    long_run = formula[0] in ("eventually", "iss") or (
        formula[0] == "holds" and formula[1].name.startswith(("limit", "limsup", "bounded", "sup_"))
    )
    return follow_hints(goal) if long_run or timed(goal.context, formula) else None


def prove_at_moved_states(p: Script, moves: Mapping[Any, Any]) -> None:
    """Try the target with the hints about the current time, read at other values of the states."""

    def moved(node: Any) -> Any:
        if not isinstance(node, tuple):
            return node
        now = replaced(substitute(node, {p.context.step: NOW}), moves)
        return substitute(now, {NOW[1]: p.names[NOW[1]]})

    def moved_hint(hint: Hint) -> Hint:
        values = tuple((name, moved(value)) for name, value in hint.values)
        inner = tuple(map(moved_hint, hint.inner))
        return replace(hint, node=moved(hint.node), values=values, inner=inner)

    if hints := tuple(map(moved_hint, p.goal.hints)):
        p.context.renaming = dict(p.goal.context.renaming)
        with suppress(Stuck):
            p.keep(p.goal.prove(p.read(p.target), p.context, hints=hints))


def candidates(
    p: Script, clock: Clock, error: Error
) -> Iterator[Callable[[Script], Callable[..., None]]]:
    """Each function that reads the error's states, with a supply in the input or in its signals."""
    context, every = p.context, set(states(p))
    signals = [leaf for leaf in leaves(error.input) if _is_column(p, leaf) and leaf not in every]
    supplies = [error.input, *([stacked(signals)] if signals else [])]
    for hinted in dict.fromkeys(context.storages):
        V = replaced(substitute(hinted, {context.step: NOW}), {})
        if every & set(leaves(V)) == every & set(leaves(error.column)):
            yield from (
                partial(_hinted, clock, error.column, V, u) for u in dict.fromkeys(supplies)
            )


def _is_column(p: Script, leaf: Any) -> bool:
    return bool(p.scope.sorts[leaf[1]][1][::2] == ("matrix", 1) and not leaf[3:])


def _hinted(clock: Clock, x: Any, V: Any, u: Any, p: Script) -> Callable[..., None]:
    """Choose the constants, and return what proves the estimate at one time."""
    probe, renaming, hints = clock.probe(p), dict(p.goal.context.renaming), p.goal.hints
    if sizes(probe.reader.scope, V) != (1, 1):
        raise p.stuck()
    ceiling = _ceiling(p, clock, x, V)
    wishes = [*margins(p), *_supply_weights(p, sizes(probe.reader.scope, u)[0])]
    level = ceiling and substitute(ceiling.level, {DELTA[1]: number(1)})
    choose_constant(p, [*wishes, *([Wish(number(1), level, False, quiet=True)] if level else [])])
    p.let(a="eps @ eps / 2", h="2 * c @ c", g="c", alpha="c", beta="c")
    p.let(V=clock.function(V), u=clock.function(u))
    p.use("small-rate", quiet=True)
    rate = differentiate(p, V) if clock.is_real else None
    change = rate.slope if rate else ("sub", clock.successor(p, V), V)
    if rate:
        p.let(F=clock.function(change))

    def with_hints(q: Script, text: str) -> None:
        q.context.renaming = {**renaming, q.context.step: q.names[NOW[1]]}
        q.keep(replace(q.goal, hints=hints).prove(q.read(text), q.context), quiet=True)

    def at_one_time(q: Script, only_bounds: bool = False) -> None:
        q.let(x=x, w=u, W=V, change=change)
        with q.sub("W <= c @ x.T @ x", quiet=True) as r:
            r.open()
            if ceiling:
                r.names[DELTA[1]] = r.read("norm(x)")
                r.use("entries-below-length", quiet=True)
                ceiling.prove(r)
                r.use("below-square", b=level, quiet=True)
            else:
                with_hints(r, "W <= c @ x.T @ x")
        if only_bounds:
            return
        falls = "eps @ x.T @ x <= W and change <= -eps @ x.T @ x + c @ w.T @ w"
        with q.sub(falls, quiet=True) as r:
            r.open()
            _drop_signs(r, change, V)
            for basic in _BASICS[:3]:
                r.have(basic)
            halves = dict.fromkeys(node for node in subnodes(V) if node[0] in ("pos", "neg"))
            r.context.congruences += [r.context.matrix(r.read(z)) for z in (x, u, *halves)]
            with_hints(r, falls)
        q.use("hinted-estimate", size="x.T @ x", supply="c @ w.T @ w", quiet=True)
        if rate:
            q.names["T"] = q.names[NOW[1]]
            rate.prove(q)

    return at_one_time


def _ceiling(p: Script, clock: Clock, x: Any, V: Any) -> Bound | None:
    """A bound on V that is a constant times DELTA squared, if no entry of x exceeds DELTA."""
    probe = clock.probe(p)
    scope, rows = probe.reader.scope, [probe.matrix(row) for row in (x, *rows_of(x))]

    def known(term: Any) -> Bound | None:
        if probe.matrix(term) not in rows:
            return None
        return Bound(term, DELTA, lambda q: q.keep(q.prove(within(scope, term, DELTA)), quiet=True))

    try:
        found = Bounding(p, scope, known, {}).size(V)
    except Stuck:
        return None
    inner = probe.open(((DELTA[1], ("matrix", 1, 1, "full")),), ())[0]
    square: Any = ("mul", substitute(found.level, {DELTA[1]: number(1)}), ("mul", DELTA, DELTA))
    return found if inner.matrix(found.level) == inner.matrix(square) else None


def _supply_weights(p: Script, size: Any) -> Iterator[Wish]:
    """That c is above each constant that may weigh the input: a definite one, or a scalar."""
    for M, sort in weights(p):
        if (
            sort[1:3] == (size, size) != (1, 1)
            and not varies(M)
            and p.context.recall(("posdef", M))
        ):
            yield Wish(("eye", size), M, True)
    for g in scalar_constants(p):
        yield from (Wish(number(1), level, False) for level in (g, ("mul", g, g)))


def _drop_signs(p: Script, change: Any, V: Any) -> None:
    """The rate of abs(v) holds diag(sign(v)), which a factor v turns into abs(v)."""
    diagonals = [M for M, sort in weights(p) if sort[3] == "diagonal" and M[1] in free_names(V)]
    for v in dict.fromkeys(p.read(node[1]) for node in subnodes(change) if node[0] == "sign"):
        p.use("sign-times", v=v)
        for D in diagonals:
            if sizes(p.scope, D)[0] == sizes(p.scope, v)[0]:
                p.use("weighted-sign-times", v=v, D=D)


@lemma("weighted-sign-times", "v=(n, 1), D=diagonal(n)", [], "D @ diag(sign(v)) @ v == D @ abs(v)")
def _(p: Script) -> None:
    """An entry times its sign is its absolute value, on either side of a weight."""
    known = ("known", p.use("sign-times"))
    p.keep(p.context.combine(p.read(p.target), ("mul", ("term", p.names["D"]), known)))


@lemma(
    "below-square",
    "W=scalar, x=(n, 1), b=scalar, c=scalar",
    ["abs(W) <= b @ norm(x) @ norm(x)", "b <= c"],
    "W <= c @ x.T @ x",
)
def _(p: Script, *given: Step) -> None:
    """A bound by the square of the norm is one by the sum of squares."""
    p.have("x.T @ x >= 0")
    p.use("sqrt", a="x.T @ x")
    p.have("W <= b @ x.T @ x", "b @ x.T @ x <= c @ x.T @ x")


@lemma(
    "hinted-estimate",
    "c=scalar, eps=scalar, W=scalar, size=scalar, change=scalar, supply=scalar",
    [*_BASICS, "size >= 0", "eps @ size <= W", "W <= c @ size", "change <= -eps @ size + supply"],
    "change <= -(eps @ eps / 2) @ W + supply and size <= c @ W",
)
def _(p: Script, *given: Step) -> None:
    """A function between two multiples of a size, which falls by that size, decays."""
    p.use("falls-by-size", free="change - supply")
    p.have("eps @ size >= 0", "W >= 0", "eps @ eps @ W >= 0", "c @ eps @ size <= c @ W")
