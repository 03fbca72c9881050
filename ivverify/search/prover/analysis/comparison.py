"""Tactics for what is said of all real times: the comparison principle, and how to meet it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from ivverify.checker.proofs.logic import SIGNS, core, subject
from ivverify.checker.proofs.regularity import SIGNAL, Grading
from ivverify.checker.terms import (
    COMPARISONS,
    SCALAR_SORT,
    SPAN,
    ZERO,
    alive,
    free_names,
    parts,
    subnodes,
    substitute,
)
from ivverify.search.prover.analysis.bounds import DELTA, Bound, Bounding, lipschitz, within
from ivverify.search.prover.analysis.clocks import REAL, about_all_times, enter, reach, timed
from ivverify.search.prover.analysis.derivatives import Derivative, differentiate, fields_of
from ivverify.search.prover.analysis.dynamics import (
    own_states,
    scalar_constants,
    states,
    storages,
    weights,
)
from ivverify.search.prover.analysis.forms import (
    NOW,
    Nonlinear,
    at,
    coefficient,
    number,
    replaced,
    sizes,
    stacked,
    total,
    varies,
)
from ivverify.search.prover.analysis.hinted_functions import prove_at_moved_states
from ivverify.search.prover.analysis.script import Script, tried
from ivverify.search.prover.analysis.thresholds import Wish, choose_constant
from ivverify.search.prover.goals import Goal, first
from ivverify.search.prover.steps import Step, Stuck

_WINDOW = "forall(s=scalar)(implies(0 <= s and s < T, {}))"


def by_rules(goal: Goal) -> Step | None:
    """A rate, by differentiating."""
    if goal.core[0] != "rate":
        return None
    _, (_, ((name, _),), body), _, end = goal.core
    p = Script(goal, {"T": end})
    differentiate(p, substitute(body, {name: NOW})).prove(p)
    return goal.context.recall(goal.formula)


def for_all_times(goal: Goal) -> Step | None:
    """At any one time, or by comparison; and failing that, after invariants that may help."""
    if not (found := timed(goal.context, goal.formula)):
        return None
    if found[2] == alive(("var", found[0])):
        return _exists_for_ever(goal)
    if step := tried(goal, _throughout):
        return step
    for invariant in _invariants(goal, substitute(found[2], {found[0]: NOW})):
        name = goal.context.step if goal.context.step not in goal.context.names else "t_"
        body = ("implies", alive(("var", name)), at(invariant, ("var", name)))
        p = Script(goal)
        formula = p.read(("forall", ((name, SCALAR_SORT),), body))
        if goal.context.recall(formula) or goal.context.keys(formula) == goal.context.keys(
            goal.formula
        ):
            continue
        if step := tried(replace(goal, formula=formula), _throughout):
            p.keep(step, quiet=True)
            if step := tried(goal, _throughout):
                return step
    # Without the conditions for its terms, which come first.
    listed = parts(found[2])
    shown = listed[-1] if any(part[0] == "rate" for part in listed) else found[2]
    failure = goal.context.stuck((goal.formula[0], goal.formula[1], ("implies", found[1], shown)))
    failure.advice = "lyapunov"
    raise failure


def _exists_for_ever(goal: Goal) -> Step:
    p = Script(goal)
    for step in goal.context.known():
        formula = step.formula
        if formula[0] == "implies" and goal.context.keys(formula[2]) == goal.context.keys(
            goal.formula
        ):
            for premise in parts(formula[1]):
                if premise[0] == "exists":
                    names = free_names(premise) & {
                        n for n, s in p.scope.sorts.items() if s[0] == "family"
                    }
                    lipschitz(p, min(names))
                else:
                    p.keep(p.prove(premise, guess=True), quiet=True)
            return goal.conclude(p.at(step, quiet=True))
    raise goal.context.stuck(
        goal.formula, "the solution may escape in finite time: its field is not plainly Lipschitz"
    )


def _invariants(goal: Goal, body: Any) -> Iterator[Any]:
    """What is assumed at time 0, at all times; then that a storage function decays."""
    flows = fields_of(goal)
    moved = {("var", name, ZERO): ("var", name, NOW) for name in flows}
    atoms = [
        replaced(part, moved)
        for hypothesis in goal.search.statement.hypotheses
        for part in parts(hypothesis)
        if part[0] in COMPARISONS
    ]
    suggested = [atom for atom in atoms if varies(atom)]
    yield from [("and", *suggested)] if suggested else []
    yield from suggested if suggested[1:] else []
    p = Script(goal)
    if any(own.name == "metzler" for own in goal.search.statement.definitions()):
        for state in states(p):
            size = p.scope.sorts[state[1]][1][1]
            yield ("ge", state, ZERO)
            columns = (v for v, sort in weights(p) if sort[1:3] == (size, 1) and not varies(v))
            yield from (("le", ("abs", state), v) for v in columns)
    for storage in storages(p, REAL) if goal.depth > 1 else ():
        for growth in (*(node for node in subnodes(body) if node[0] == "exp"), number(1)):
            if sizes(REAL.probe(p).reader.scope, growth) == (1, 1):
                yield ("le", storage, ("mul", growth, at(storage, ZERO)))


def _throughout(p: Script) -> None:
    p.fix("T")
    end = p.names["T"]
    enter(p, end)
    _convolutions(p)
    if p.goal.hints:
        with suppress(Stuck):  # what the hints bring is kept
            p.keep(p.goal.prove(p.target, p.context))
    columns = []
    for part in parts(p.target):
        if p.attempt(part, min(p.goal.depth, 1)):
            continue
        if core(part)[0] not in COMPARISONS or (
            SPAN not in p.context.names and not _integrates(part)
        ):
            p.keep(p.prove(part, guess=True))
        else:
            columns += _columns(p, substitute(core(part), {end[1]: NOW}))
    left = [column for column in columns if not _alone(p, column, columns)]
    if left[1:]:
        _by_shifting(p, left, columns)
    elif left:
        p.have(("ge", at(left[0], end), ZERO), guess=True)


def _integrates(formula: Any) -> bool:
    return any(node[0] in ("integral", "exp", "expm") for node in subnodes(formula))


def _columns(p: Script, atom: Any) -> list[Any]:
    """Columns that are nonnegative just where the comparison holds, but for its strictness."""
    op, low, high = replaced(atom, {})
    scope = REAL.probe(p).reader.scope
    low, high = (high, low) if op in ("ge", "gt") else (low, high)
    shape = sizes(scope, high if low[0] == "number" else low)
    low, high = (
        ("scale", side, ("ones", *shape)) if side[0] == "number" else side for side in (low, high)
    )
    if shape[1] != 1:
        raise p.stuck()
    if op == "eq":
        return [("sub", high, low), ("sub", low, high)]
    return (
        [("sub", high, low[1]), ("add", high, low[1])] if low[0] == "abs" else [("sub", high, low)]
    )


def _convolutions(p: Script) -> None:
    """Variation of constants: K(s) x(s) may be an antiderivative, for an exponential K."""
    end, scope = p.names["T"], p.scope
    for node in dict.fromkeys(n for n in subnodes(p.target) if n[0] == "integral"):
        integrand = substitute(node[2], {node[1][0][0]: NOW})
        kernels = [n for n in subnodes(integrand) if n[0] in ("expm", "exp") and varies(n)]
        if node[3:] != (ZERO, end) or end[1] not in free_names(integrand):
            continue
        for kernel, name in ((k, name) for k in kernels for name in fields_of(p.goal)):
            probe, flow = REAL.probe(p), ("var", name, NOW)
            if sizes(probe.reader.scope, kernel)[1] not in (1, scope.sorts[name][1][1]):
                continue
            op = "scale" if sizes(probe.reader.scope, kernel) == (1, 1) else "mul"
            found = differentiate(p, (op, kernel, flow))
            if probe.matrix(found.slope) == probe.matrix(integrand):
                found.prove(p)
                p.use("integral", X=REAL.function(found.term), F=REAL.function(integrand), S="0")
                _at_origin(p, kernel)


def _alone(p: Script, column: Any, columns: list[Any]) -> bool:
    """Show that one column is nonnegative at T, without the others."""
    scalar = sizes(REAL.probe(p).reader.scope, column)[0] == 1
    ways = [partial(_by_shifting, group=[column], columns=columns)]
    if scalar:
        ways += [partial(_at_its_zero, column=column)]
        ways += [
            partial(_by_rate, column=g, a=a) for g in _stronger(p, column) for a in _rates(p, g)
        ]
    goal = replace(
        p.goal, context=p.context, formula=p.read(("ge", at(column, p.names["T"]), ZERO))
    )

    def attempt(way: Any) -> Step | None:
        return tried(goal, lambda q: (q.names.update(T=p.names["T"]), way(q)))

    step = first(map(attempt, ways))
    return bool(step and p.keep(step))


def _stronger(p: Script, column: Any) -> Iterator[Any]:
    """The scalar, less a hypothesis or a storage function: its sign is then no harder to keep."""
    yield column
    try:
        differentiate(p, column)
    except Stuck:
        probe = REAL.probe(p)
        for _, formula in about_all_times(p.context):
            name, _, body = timed(p.context, formula) or ("", None, ("and",))
            for atom in parts(substitute(body, {name: NOW})):
                if SIGNS.get(atom[0]) == "nonnegative" and subject(probe.reader, atom).rows == (1,):
                    with suppress(Stuck):
                        difference = probe.matrix(("sub", column, _columns(p, atom)[0]))
                        yield probe.spell(difference)
        return
    if any(node[0] == "integral" for node in subnodes(column)):
        for storage in storages(p, REAL):
            yield ("sub", column, storage)
            yield ("add", ("sub", column, storage), at(storage, ZERO))
        for storage, factor in product(storages(p, REAL), scalar_constants(p)):
            yield from [("sub", column, ("mul", factor, storage))] * (p.goal.depth > 1)


def _rates(p: Script, column: Any) -> Iterator[Any]:
    """The rates of the exponentials in it; or else 0, and the constants of the claim."""
    found = []
    for node in dict.fromkeys(n for n in subnodes(column) if n[0] == "exp" and varies(n)):
        with suppress(Stuck):
            slope = p.context.spell(REAL.probe(p).matrix(differentiate(p, node[1]).slope))
            found += [] if varies(slope) else [slope]
    yield from [*found, ZERO]
    if not found and not any(node[0] == "integral" for node in subnodes(column)):
        constants = scalar_constants(p) if p.goal.depth > 1 else []
        yield from (("scale", number(k), a) for a in constants for k in (-1, -2, 1))


def _at_origin(p: Script, term: Any) -> None:
    """Learn the values at time 0 of the exponentials and integrals in a term."""
    scope = REAL.probe(p).reader.scope
    for node in dict.fromkeys(n for n in subnodes(term) if n[0] in ("exp", "expm", "integral")):
        if node[0] == "exp":
            p.use("exp-zero", a="0")
        elif node[0] == "expm" and free_names(node) <= scope.sorts.keys():
            p.use("expm-zero", A=("eye", sizes(scope, node)[0]))
        elif node[3:] == (ZERO, NOW):
            with p.sub(("eq", at(node, ZERO), ZERO)) as q:
                q.open()
                q.names["T"] = ZERO
                enter(q, ZERO)
                found = differentiate(q, node)
                found.prove(q)
                q.use("integral", X=REAL.function(node), F=REAL.function(found.slope), S="0")


def _started(p: Script, column: Any) -> Derivative:
    """Differentiate the column, and show that it starts nonnegative."""
    found = differentiate(p, column)
    with p.sub(("ge", at(column, ZERO), ZERO), quiet=True) as q:
        q.open()
        _at_origin(q, column)
        if not q.attempt(q.target, 0):
            enter(q, ZERO)
            q.have(q.target, guess=True)
    found.prove(p)
    p.let(X=REAL.function(column), F=REAL.function(found.slope), S="0")
    return found


def _inside(q: Script) -> None:
    q.fix("s")
    q.names[NOW[1]] = q.names["s"]
    reach(q, q.names["s"], q.names["T"])


def _by_rate(p: Script, column: Any, a: Any) -> None:
    """A scalar g with g' >= a g wherever g <= 0."""
    _started(p, column)
    p.let(a=a)
    with p.sub(_WINDOW.format("implies(X[s] <= 0, F[s] >= a @ X[s])"), quiet=True) as q:
        _inside(q)
        q.have(q.target, guess=True)
    p.use("scalar-comparison", V="X")


def _bounded_up_to(p: Script, term: Any) -> Bound | None:
    """Signals and flows are bounded on [0, T]."""
    scope, fields = REAL.probe(p).reader.scope, fields_of(p.goal)
    grading = Grading(scope.sorts, NOW[1], frozenset(fields))
    signal = grading.grade(term) <= SIGNAL and not grading.functions
    if not signal and (term[0] != "var" or term[1] not in fields):
        return None
    rows, cols = sizes(scope, term)
    both = p.use("bounded-in-time", n=rows, m=cols, quiet=True)
    values = [term] if signal else [term, fields[term[1]]]
    bounded = p.at(p.part(both, int(not signal)), *map(REAL.function, values), quiet=True)
    each = p.obtain(bounded, "bound", quiet=True)
    return Bound(term, p.names["bound"], lambda q: q.at(each, NOW, quiet=True))


def _slack(p: Script, slope: Any, shifts: dict[Any, Any]) -> Bound:
    """How far the slope moves with the states. The script's `c` is then the level for DELTA = 1."""
    bounding = Bounding(p, REAL.probe(p).reader.scope, partial(_bounded_up_to, p), shifts)
    nothing = ("zeros", *sizes(bounding.scope, slope))
    gap = bounding.gap(slope) or Bound(
        nothing, ZERO, lambda q: q.have(within(q.scope, nothing, ZERO))
    )
    p.let(c=substitute(gap.level, {DELTA[1]: number(1)}))
    return gap


_CONDITION = "exists(a=scalar)(F[s] + a * pos(X[s]) + c * ones(n, n) @ neg(X[s]) >= 0)"


def _at_its_zero(p: Script, column: Any) -> None:
    """A scalar whose rate is Lipschitz in it, and not negative where it is 0."""
    ((state, sign),) = own_states(p, REAL, [column], [column])
    slope = replaced(_started(p, column).slope, {})
    shifts = {state: ("sub", state, ("scale", sign, column))}
    gap = _slack(p, slope, shifts)
    p.names["n"] = 1
    with p.sub(_WINDOW.format(_CONDITION), quiet=True) as q:
        _inside(q)
        q.have(("ge", replaced(slope, shifts), ZERO), guess=True)
        q.names[DELTA[1]] = q.read(("abs", column))
        gap.prove(q)
        q.use("bound-below", X=slope, Y=replaced(slope, shifts), Z="0", a=gap.level, quiet=True)
        q.witness("c")
    p.use("comparison")


def _by_shifting(p: Script, group: list[Any], columns: list[Any]) -> None:
    """Kamke's condition, for columns g that each have a state of their own.

    With those states moved until g is pos(g), the rate plus a large multiple of g is nonnegative.
    The move changes the rate by a bounded multiple of neg(g), which the principle allows.
    """
    scope = REAL.probe(p).reader.scope
    own, column = own_states(p, REAL, group, columns), stacked(group)
    slope = replaced(_started(p, column).slope, {})
    rows = [sizes(scope, g)[0] for g in group]

    def moved(targets: list[Any]) -> dict[Any, Any]:
        steps = zip(own, targets, group, strict=True)
        return {x: ("add", x, ("scale", sign, ("sub", to, g))) for (x, sign), to, g in steps}

    shifts = moved([("pos", g) for g in group])
    gap = _slack(p, slope, shifts)
    p.names["n"] = sizes(scope, column)[0]
    with p.sub(_WINDOW.format(_CONDITION), quiet=True) as q:
        _inside(q)
        choose_constant(q, wishes := _metzler_wishes(q, group, own), "a", "epsilon")
        if not wishes:  # any wish would say all that is needed of a
            q.have("a >= 2")
        bound = tuple((q.fresh(f"g_{i}"), ("matrix", n, 1, "full")) for i, n in enumerate(rows))
        free = [("var", name) for name, _ in bound]
        inward = ("add", replaced(slope, moved(free)), ("scale", q.names["a"], stacked(free)))
        signs = ("and", *(("ge", g, ZERO) for g in free))
        with q.sub(("forall", bound, ("implies", signs, ("ge", inward, ZERO))), quiet=True) as r:
            r.fix(*dict(bound))
            prove_at_moved_states(r, moved([r.names[name] for name, _ in bound]))
            r.have(r.target, guess=True)
        q.at(r.step, *(("pos", g) for g in group), quiet=True)
        lacks = [("mul", ("ones", 1, n), ("neg", g)) for n, g in zip(rows, group, strict=True)]
        q.names[DELTA[1]] = q.read(total(lacks))
        for g in group:
            q.use("bound-by-lack", v=g)
        gap.prove(q)
        lift = ("scale", q.names["a"], ("pos", column))
        q.use("bound-below", X=slope, Y=replaced(slope, shifts), Z=lift, a=gap.level, quiet=True)
        q.witness("a")
    p.use("comparison")


def _metzler_wishes(p: Script, group: list[Any], own: list[tuple[Any, Any]]) -> list[Wish]:
    """For each matrix that is known to be Metzler, and each that a state's own rate has."""
    found: list[tuple[Any, Any]] = []

    def gather(modes: Any, formula: Any) -> None:
        for part in parts(formula):
            if part[0] == "forall" and all(sort[0] == "mode" for _, sort in part[1]):
                gather((*modes, *part[1]), part[2])
            elif part[0] == "holds" and part[1].name == "metzler":
                found.append((modes, part[3]))

    for step in p.context.known():
        gather((), p.read(step.formula))
    scope = REAL.probe(p).reader.scope
    for g, (state, sign) in zip(group, own, strict=True):
        with suppress(Nonlinear):
            if M := coefficient(scope, REAL.successor(p, g), state):
                M = p.context.spell(p.context.matrix(p.read(("scale", sign, M))))
                summed = any(node[0] == "fold" for node in subnodes(M))
                if not summed and p.attempt(p.read("metzler(M)", M=M)):
                    found.append(((), M))
    wishes = {}
    for modes, M in found:
        inner = p.context.open(modes, ())[0]
        identity = ("eye", sizes(inner.reader.scope, M)[0])
        wishes[modes, inner.matrix(M).key()] = Wish(identity, ("minus", M), False, modes=modes)
    return list(wishes.values())
