"""Sums over modes: a sign that each term has, or each vertex of a polytope, the sum has too."""

from functools import partial
from typing import Any

from ivverify.checker.proofs.cones import Cone
from ivverify.checker.proofs.logic import subject
from ivverify.checker.terms import DIM, ZERO, free_names, subnodes, substitute, unfolded
from ivverify.search.prover.algebra import cells
from ivverify.search.prover.analysis.forms import HALF, number, replaced
from ivverify.search.prover.analysis.script import Script, lemma, tried
from ivverify.search.prover.goals import Goal, first
from ivverify.search.prover.steps import Step

_SUM = "fold(j=step, Z=scalar)(Z + w[nth(j, N)], zeros(1, 1), {})"


def term_by_term(goal: Goal) -> Step | None:
    """By induction on the partial sums. The goal is affine in them, or concave and quadratic."""
    if goal.sign not in ("nonnegative", "semidefinite"):
        return None
    context, ring = goal.context, goal.context.ring
    if not any(ring.operator(x) == "fold" for x in ring.letters(cells(goal.matrix))):
        return None
    p = Script(goal)
    term = replaced(p.read(context.spell(goal.matrix)), {})
    sums = _sums(p, term)
    if not sums or len({fold[4] for fold in sums}) > 1 or not (within := goal.via("term by term")):
        return None
    weights = _weights(p, sums)
    ways = [(weight, convex) for weight in weights for convex in (True, False)] or [(None, False)]
    return first(tried(within, partial(_summed, term, sums, *way)) for way in ways)


def _opened(p: Script, node: Any) -> Any:
    return unfolded(node, p.context.names)


def _sums(p: Script, term: Any) -> list[Any]:
    return [
        node
        for node in dict.fromkeys(subnodes(_opened(p, term)))
        if node[0] == "fold"
        and node[2][:2] == ("add", ("var", node[1][1][0]))
        and isinstance(node[4], tuple)
        and p.scope.sorts.get(node[4][1]) == DIM
        and free_names(node) <= p.context.names
    ]


def _weights(p: Script, sums: list[Any]) -> list[Any]:
    """Scalar factors in the sums, as functions of the mode, that are known to be convex weights."""
    found = []
    for fold in sums:
        mode = ("nth", ("var", fold[1][0][0]), fold[4])
        for node in subnodes(fold[2]):
            if (
                node[0] == "var"
                and mode in node[2:]
                and p.scope.sorts[node[1]][1][:3] == ("matrix", 1, 1)
            ):
                weight = (
                    "lambda",
                    (("i_", ("mode", fold[4])),),
                    replaced(node, {mode: ("var", "i_")}),
                )
                p.names["N"] = fold[4]
                whole = p.read(f"{_SUM.format('N')} == 1", w=weight)
                if weight not in found and p.attempt(whole, 0):
                    found.append(weight)
    return found


def _summed(term: Any, sums: list[Any], weight: Any, convex: bool, p: Script) -> None:
    """With `convex`, the constant part is shared out among the terms by their weights."""
    term, sign = _opened(p, term), ("psd",) if p.goal.sign == "semidefinite" else ("ge",)

    def signed(matrix: Any) -> Any:
        return (*sign, matrix, ZERO) if sign == ("ge",) else (*sign, matrix)

    def value(change: Any) -> Any:
        return replaced(term, {fold: change(fold) for fold in sums})

    def curved(change: Any) -> Any:
        both = ("add", value(change), value(lambda fold: ("minus", change(fold))))
        return ("sub", ("scale", HALF, both), constant)

    def tangent(change: Any) -> Any:
        return ("sub", value(change), curved(lambda fold: ("sub", change(fold), fold)))

    constant = value(lambda fold: fold[3])
    p.names["N"], m = sums[0][4], p.fresh("m")
    base, step = tangent(lambda fold: fold[3]), ("var", m)
    share: Any = number(1)
    if weight:
        p.let(w=weight)
        p.have("forall(i=mode(N))(w[i] >= 0)", guess=True)
        share = p.read(_SUM.format("N"))[:4] if convex else share
    if not convex:
        p.have(signed(base), guess=True)

    def so_far(count: Any) -> Any:
        rest = ("sub", number(1), (*share, count)) if convex else share
        return ("sub", tangent(lambda fold: (*fold[:4], count)), ("scale", rest, base))

    def one_more(q: Script, earlier: Step) -> None:
        def summand(fold: Any, at: Any) -> Any:
            inner = substitute(fold[2][2], {fold[1][0][0]: q.names["m"]})
            return replaced(inner, {q.read("w[nth(m, N)]"): at}) if at else inner

        if not weight:
            q.have(signed(("sub", tangent(lambda fold: summand(fold, None)), base)), guess=True)
            return
        own = q.read("w[nth(m, N)]")
        pieces: list[Any] = [("known", earlier)]
        for end, factor in ((number(1), own), (number(0), ("sub", number(1), own))):
            vertex = tangent(lambda fold, end=end: summand(fold, end))
            vertex = vertex if convex and end[1] else ("sub", vertex, base)
            if q.context.matrix(q.read(vertex)).is_zero():
                continue
            if convex and end[1]:
                bent = curved(lambda fold: ("sub", summand(fold, number(1)), fold))
                q.have(signed(value(lambda fold: summand(fold, number(1)))), guess=True)
                q.have(signed(("minus", bent)), guess=True)
            if not end[1]:
                q.use("weight-at-most-one", i="nth(m, N)")
            formulas = map(q.read, (("ge", factor, ZERO), signed(vertex)))
            steps = [q.part(q.prove(formula, guess=True), formula) for formula in formulas]
            pieces.append(("scale", *(("known", step) for step in steps)))
        after = subject(q.context.reader, q.read(q.target))
        parts = ("add", *pieces)
        if Cone(q.context.reader, lambda step: step.formula).value(parts).matrix != after:
            raise q.stuck()
        q.keep(q.context.combine(q.read(q.target), parts), quiet=True)

    every = p.induct(("forall", ((m, ("step",)),), signed(so_far(step))), one_more)
    p.at(every, "N")


@lemma(
    "weight-at-most-one",
    "w=family(scalar, mode(N)), i=mode(N)",
    ["forall(l=mode(N))(w[l] >= 0)", f"{_SUM.format('N')} == 1"],
    "w[i] <= 1",
)
def _(p: Script, each: Step, whole: Step) -> None:
    """A term of a sum of nonnegative numbers is at most the sum."""
    place = p.obtain(p.use("nth", quiet=True), "r", quiet=True)
    p.context.learn(p.part(place, 0))
    total = _SUM.format("m")

    def one_more(q: Script, earlier: Step) -> None:
        q.at(each, "nth(m, N)")
        q.have(f"{total} >= 0")
        with q.sub(q.target[2], quiet=True) as r:
            r.fix()

            def latest(s: Script) -> None:
                s.use("next-step", a="r", b="m + 1")
                s.have(f"w[nth(m, N)] <= {total} + w[nth(m, N)]")
                s.rewrite(
                    s.prove("count(m) == count(r)"),
                    "l=step",
                    f"w[nth(l, N)] <= {total} + w[nth(m, N)]",
                )

            r.by_cases("count(r) < count(m)", lambda s: s.at(s.part(earlier, 1)), latest)

    claim = f"{total} >= 0 and implies(count(r) < count(m), w[nth(r, N)] <= {total})"
    p.at(p.part(p.at(p.induct(claim, one_more), "N"), 1))
    p.have("w[nth(r, N)] <= 1")
    p.rewrite(p.prove("differs(nth(r, N), i) == 0"), "l=mode(N)", "w[l] <= 1")
