"""Tactics for the long run: limits, ultimate bounds, boundedness and input-to-state stability."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from ivverify.checker.long_run import exponential_iss
from ivverify.checker.proofs.logic import SIGNS, core
from ivverify.checker.terms import (
    DIM,
    SCALAR_SORT,
    SPAN,
    ZERO,
    applied,
    free_names,
    parts,
    subnodes,
    substitute,
)
from ivverify.search.prover.analysis import dwell, lyapunov, metzler  # noqa: F401 (it registers lemmas)
from ivverify.search.prover.analysis.bounds import DELTA, Bound, Bounding, within
from ivverify.search.prover.analysis.clocks import Clock, clock_of
from ivverify.search.prover.analysis.decay import GAIN, SHRINKS
from ivverify.search.prover.analysis.dynamics import (
    error_of,
    errors_in,
    in_all_modes,
    own_states,
    rows_of,
    states,
    weights,
)
from ivverify.search.prover.analysis.forms import (
    NOW,
    at,
    leaves,
    number,
    replaced,
    sizes,
    varies,
)
from ivverify.search.prover.analysis.script import Script, tried
from ivverify.search.prover.analysis.thresholds import (
    Wish,
    choose_constant,
    constant_signs,
    margins,
    signed_term,
)
from ivverify.search.prover.goals import Goal, first
from ivverify.search.prover.steps import Step, Stuck

Way = Callable[[Script], Any]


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


def _word(p: Script, clock: Clock, name: str, term: Any, *levels: Any) -> Any:
    values = {"f": clock.function(term), **dict(zip("b", levels, strict=False))}
    return p.read(f"{name}{'_t' * clock.is_real}({', '.join(values)})", **values)


def _shown(p: Script, formula: Any) -> Step:
    return p.keep(p.prove(formula, guess=True), quiet=True)


def _known(p: Script, clock: Clock, name: str) -> Iterator[tuple[Any, ...]]:
    """The formula, the term and the level of each use of a word that is known to hold."""
    for step in p.context.known():
        for part in parts(step.formula):
            if part[0] == "holds" and part[1].name == name + "_t" * clock.is_real:
                yield part, replaced(applied(part[4], NOW), {}), *part[5:]


def _zeros(p: Script, clock: Clock, term: Any) -> Any:
    return ("zeros", *sizes(clock.probe(p).reader.scope, term))


def _by_lyapunov(p: Script, clock: Clock, column: Any, conclude: Way) -> Iterator[Way]:
    """A way for each candidate. `conclude` is called once the estimate is known."""

    def way(candidate: lyapunov.Candidate, q: Script) -> None:
        at_one_time = candidate(q)
        q.let(e=clock.function(column))
        lyapunov.establish(q, clock, at_one_time)
        conclude(q)

    with suppress(Stuck):
        error = error_of(p, clock, column)
        yield from (partial(way, found) for found in lyapunov.candidates(p, clock, error))


def _input_is(p: Script, clock: Clock, column: Any, word: str) -> bool:
    """Whether the input of the column's dynamics tends to 0, or is bounded."""
    with suppress(Stuck):
        forced = error_of(p, clock, column).input
        levels = [_zeros(p, clock, forced)] * (word == "limit")
        return bool(_shown(p, _word(p, clock, word, forced, *levels)))
    return False


# Limits


def _limit(p: Script, clock: Clock, term: Any, level: Any) -> Iterator[Way]:
    yield partial(_by_continuity, clock=clock, term=term, level=level)
    if not any(leaf in states(p) for leaf in leaves(term)):
        return
    zeros, column = _zeros(p, clock, term), term
    if not p.context.matrix(level).is_zero():
        column = ("sub", term, level)

    def vanishes(q: Script) -> None:
        u = replaced(applied(q.names["u"], NOW), {})
        _shown(q, _word(q, clock, "limit", u, _zeros(q, clock, u)))
        q.use(f"vanishes{clock.suffix}", quiet=True)

    if zeros[2] == 1 and _input_is(p, clock, column, "limit"):
        yield from dwell.limit_ways(p, clock, column)
        yield from _by_lyapunov(p, clock, column, vanishes)

    def by_parts(errors: list[Any], q: Script) -> None:
        for error in errors:
            _shown(q, _word(q, clock, "limit", error, _zeros(q, clock, error)))
        _by_continuity(q, clock, term, level)

    errors = [error for error in errors_in(p, clock, term) if error != column]
    own = [error for error in errors if error[0] == "var"]
    yield from (partial(by_parts, [error]) for error in errors)
    yield from [partial(by_parts, own)] * (len(own) > 1)

    def by_size(q: Script) -> None:
        size = _shown(q, _word(q, clock, "limsup_le", ("abs", column), zeros))
        q.keep(q.part(size, q.target), quiet=True)

    yield by_size


def _by_continuity(p: Script, clock: Clock, term: Any, level: Any) -> None:
    """The term is Lipschitz in what is known to have a limit, and equals the level there."""
    shifts, sources = {}, []
    present = list(leaves(term))
    for formula, other, value in _known(p, clock, "limit"):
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
            return _bounded_part(p, clock, part)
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
    for step in _from_the_latest(p, clock, [p.at(p.prove(known), "eta") for known in sources]):
        p.at(step, NOW)
    if gap:
        gap.prove(p)
        p.use("bound-weaker", X=gap.term, a=gap.level, b="epsilon")
    elif probe.matrix(("sub", term, level)).is_zero():
        p.use("bound-zero", X=("sub", term, level), a="epsilon", quiet=True)


def _from_the_latest(p: Script, clock: Clock, eventually: list[Step]) -> list[Step]:
    """Fix a time beyond all of these, for a target that is itself said from some time on."""
    beyond, latest = [], clock.zero
    for step in eventually:
        beyond.append(p.obtain(step, "N", quiet=True))
        start = p.names["N"]
        latest = ("add", latest, ("abs", start)) if clock.is_real else ("plus", latest, start)
    p.witness(latest)
    clock.fix(p)
    return beyond


# Bounds


def _bounded(p: Script, clock: Clock, term: Any) -> Iterator[Way]:
    yield from (partial(_by_hypothesis, clock, term, way) for way in _levels(p, clock, term))
    if term[0] != "var":
        yield partial(_by_parts, clock, term)

    def stays_bounded(q: Script) -> None:
        _shown(q, _word(q, clock, "bounded", replaced(applied(q.names["u"], NOW), {})))
        q.use(f"stays-bounded{clock.suffix}", quiet=True)

    if not any(leaf in states(p) for leaf in leaves(term)):
        return
    if _zeros(p, clock, term)[2] == 1 and _input_is(p, clock, term, "bounded"):
        yield from _by_lyapunov(p, clock, term, stays_bounded)

    for weight, sort in weights(p) if _zeros(p, clock, term)[2] == 1 else ():
        fits = sort[1:3] == (_zeros(p, clock, term)[1],) * 2
        if fits and sort[3] != "full" and not varies(weight):
            yield partial(_by_level_set, clock, term, weight)

    def through(error: Any, q: Script) -> None:
        _shown(q, _word(q, clock, "bounded", error))
        _by_parts(clock, term, q)

    yield from (
        partial(through, e) for e in errors_in(p, clock, term) if e[0] != "var" and e != term
    )


def _by_level_set(clock: Clock, column: Any, P: Any, p: Script) -> None:
    """A definite form of the column never rises above its start."""
    p.let(P=P, e=clock.function(column))
    p.keep(p.prove("posdef(P)", guess=True), quiet=True)
    p.let(first=f"e[{clock.origin}].T @ P @ e[{clock.origin}]")
    every = _shown(p, p.read(clock.always("e[k].T @ P @ e[k] <= first")))
    choose_constant(p, [Wish(P, ("eye", _zeros(p, clock, column)[1]), True, quiet=True)])
    p.witness("1 + c @ first")
    clock.fix(p)
    p.at(every, NOW, quiet=True)
    p.use("bound-by-form", x="e[k]", b="first", quiet=True)


def _by_parts(clock: Clock, term: Any, p: Script) -> None:
    scope = clock.probe(p).reader.scope

    def known(part: Any) -> Bound | None:
        return _bounded_part(p, clock, part, search=part != term)

    found = Bounding(p, scope, known, {}).size(term)
    p.witness(found.level)
    clock.fix(p)
    found.prove(p)


def _bounded_part(p: Script, clock: Clock, term: Any, search: bool = True) -> Bound | None:
    """What depends on the active modes alone, or is known to be bounded; or else a variable."""
    if found := _bounded_by_modes(p, clock, term):
        return found
    probe, formula = clock.probe(p), None
    for known, other in _known(p, clock, "bounded"):
        if any(probe.matrix(row) == probe.matrix(term) for row in (other, *rows_of(other))):
            formula = known
    if formula is None and (term[0] != "var" or not search):
        return None
    each = p.obtain(_shown(p, formula or _word(p, clock, "bounded", term)), "bound", quiet=True)
    level = p.names["bound"]

    def prove(q: Script) -> None:
        q.at(each, NOW)
        q.keep(q.prove(within(probe.reader.scope, term, level)), quiet=True)

    return Bound(term, level, prove)


def _bounded_by_modes(p: Script, clock: Clock, term: Any) -> Bound | None:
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
    if _zeros(p, clock, term)[2] == 1 and not p.attempt(p.target, 1):
        p.use("entries-below-length", x="w")
        if not p.attempt(p.target, 1):
            p.have("w.T @ w <= b", guess=True)
            p.have("b >= 1", "b <= b @ b")
            p.use("bound-by-square", v="w", a="b")


# Ultimate bounds


def _limsup(p: Script, clock: Clock, term: Any, level: Any) -> Iterator[Way]:
    def at_all_times(q: Script) -> None:
        q.let(e=clock.function(term), b=level)
        every = _shown(q, q.read(clock.always("e[k] <= b")))
        q.fix("epsilon")
        _from_the_latest(q, clock, [])
        q.at(every, NOW)

    def from_known(known: Any, q: Script) -> None:
        q.fix("epsilon")
        for step in _from_the_latest(q, clock, [q.at(q.prove(known), "epsilon")]):
            q.at(step, NOW)

    def by_limit(q: Script) -> None:
        known = _word(q, clock, "limit", term, _zeros(q, clock, term))
        q.have(("ge", level, ZERO), guess=True)
        _shown(q, known)
        from_known(known, q)

    for name in ("limit", "limsup_le"):
        yield from (partial(from_known, known[0]) for known in list(_known(p, clock, name)))
    if any(leaf in states(p) for leaf in leaves(term)):
        shape = _zeros(p, clock, term)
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
    _shown(p, p.read(clock.always("e[k] <= b + V[k] * v")))
    p.use("exponential-vanishes", quiet=True)
    p.use("under-envelope-in-time", quiet=True)


def _strictly_below(p: Script, clock: Clock, term: Any, level: Any) -> Iterator[Way]:
    def way(q: Script) -> None:
        q.let(b=level)
        below = _below_by_a_margin(q, clock, [("sub", term, level)])
        q.witness("eps / 2")
        for step in _from_the_latest(q, clock, below):
            q.at(step, NOW)

    yield way


def _below_by_a_margin(p: Script, clock: Clock, terms: list[Any]) -> list[Step]:
    """Each term is at most -eps / 2 from some time on, for the margin of the strict hypotheses."""
    choose_constant(p, margins(p, forms=False))
    p.have("eps > 0")
    found = []
    for term in terms:
        level = ("scale", ("minus", p.names["eps"]), ("ones", *_zeros(p, clock, term)[1:]))
        if term[0] == "sub" and not varies(term[2]):
            term, level = term[1], ("add", term[2], level)
        found.append(p.at(_shown(p, _word(p, clock, "limsup_le", term, level)), "eps / 2"))
    return found


def _eventually(p: Script, clock: Clock, formula: Any, *_: Any) -> Iterator[Way]:
    def from_known(q: Script) -> None:
        steps = q.context.known()
        known = [
            q.part(s, part) for s in steps for part in parts(s.formula) if part[0] == "eventually"
        ]
        known = [step for step in known if step.formula[1][0][1] == clock.sort]
        for step in _from_the_latest(q, clock, known):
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
        for step in _from_the_latest(q, clock, _below_by_a_margin(q, clock, terms)):
            q.at(step, NOW)

    yield from [from_known] * any(
        part[0] == "eventually" for s in p.context.known() for part in parts(s.formula)
    )
    yield by_margin


def _supremum(p: Script, clock: Clock, term: Any, other: Any) -> Iterator[Way]:
    """One sum of squares is below another at every time, and so in the end."""

    def at_all_times(q: Script) -> None:
        q.let(a=clock.function(term), b=other)
        every = _shown(q, q.read(clock.always("a[k] <= b[k]")))
        q.fix("epsilon")
        q.fix("k")
        q.witness("k")
        q.at(every, "k")

    yield at_all_times


# Input-to-state stability


def _iss(p: Script, clock: Clock, state: Any, disturbance: Any, start: Any) -> Iterator[Way]:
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
    shifts = {leaf: _zeros(p, clock, leaf) for leaf in leaves(w) if leaf not in states(p)}
    if not probe.rewriter().reduce_block(probe.matrix(replaced(u, shifts))).is_zero():
        raise p.stuck()
    gap = Bounding(p, probe.reader.scope, partial(_bounded_by_modes, p, clock), shifts).gap(u)
    p.names["m"] = _zeros(p, clock, u)[1]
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
        pair = [hole, rate] if value is gain else [named[0], hole]
        pattern = parts(exponential_iss(stated, *pair))[-1]
        p.rewrite(p.prove(("eq", value, variable)), ((hole[1], SCALAR_SORT),), pattern)


_WAYS: dict[str, Callable[..., Iterator[Way]]] = {
    "limit": _limit,
    "bounded": _bounded,
    "limsup_le": _limsup,
    "limsup_lt": _strictly_below,
    "sup_le": _supremum,
    "eventually": _eventually,
    "iss": _iss,
}
