"""Invariants for a goal that is not its own: guesses sifted by induction, and templates."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice, permutations, product
from typing import Any, cast

from ivverify.checker.display import familiar_fold
from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.logic import SIGNS, core, subject
from ivverify.checker.proofs.normal import number
from ivverify.checker.proofs.polynomials import PolyMatrix
from ivverify.checker.terms import (
    STEP,
    FormulaNode,
    TermNode,
    free_names,
    fresh_name,
    parts,
    plus,
    subnodes,
    substitute,
    unfolded,
)
from ivverify.language.rewriting import rewrite, unshadow
from ivverify.search.prover.algebra import Reader, cells, is_cell, is_scalar, letters_of, single
from ivverify.search.prover.atoms import learn_about, weighted_columns
from ivverify.search.prover.closed_forms import closed_forms
from ivverify.search.prover.columns import Column
from ivverify.search.prover.context import Context
from ivverify.search.prover.goals import Goal
from ivverify.search.prover.induction import induct, learn_invariant, of_one_step, over_the_run
from ivverify.search.prover.instances import unpack
from ivverify.search.prover.matching import sides
from ivverify.search.prover.spelling import ZERO, spell_cell, spell_letter
from ivverify.search.prover.steps import Step, Stuck
from ivverify.search.prover.values import resolve


def by_guesses(goal: Goal) -> Step | None:
    """Learn the largest inductive set among some guesses, and try the goal again."""
    if not (found := of_one_step(goal, goal.formula)) or not (within := goal.via("invariants")):
        return None
    context, (name, body) = goal.context, found
    now, shown = ("var", name), parts(body)
    inner, _ = context.open(((name, STEP),), [])
    pools = [
        [*closed_forms(inner, body, name), *_lifted(context, now), *_orders(context, now)],
        [*_in_coordinates(context, body, now)],
        [*_images(inner, shown)],
    ]
    context.wanted.update(["sum-shift"] if pools[-1] else [])
    pools = [[g for g in dict.fromkeys(pool) if _is_well_formed(inner, g)] for pool in pools]
    learnt = [_learn_inductive(within, name, pool) for pool in pools]
    return within.attempt(goal.formula, depth=goal.depth + 1) if any(learnt) else None


def _learn_inductive(goal: Goal, name: str, guesses: list[FormulaNode]) -> bool:
    """Houdini: drop each guess that the others do not carry over a step, until none is dropped."""
    context, following = goal.context, plus(("var", name), 1)

    def holding(where: Context, step: Any, formulas: list[FormulaNode]) -> list[FormulaNode]:
        blocks = ((where.open((), [])[0], formula) for formula in formulas)
        return [f for inner, f in blocks if goal.attempt(substitute(f, {name: step}), inner)]

    def invariant(*formulas: FormulaNode) -> FormulaNode:
        return over_the_run(goal.formula, name, ("and", *formulas))

    guesses = [guess for guess in guesses if not context.recall(invariant(guess))]
    guesses = holding(context, 0, guesses[:36])[:12]
    while guesses:
        inner, _ = context.open(((name, STEP),), [*guesses, *_guard(goal, following)])
        unpack(inner)
        if (kept := holding(inner, following, guesses)) == guesses:
            for group in [*([guess] for guess in guesses), guesses]:
                if not all(context.recall(invariant(guess)) for guess in group):
                    with suppress(Stuck):  # one at a time where that works, so that few are cited
                        learn_invariant(goal, induct(goal, invariant(*group)))
            return True
        guesses = kept
    return False


def _guard(goal: Goal, step: Any) -> list[FormulaNode]:
    """That the step is within the run, if that is finite."""
    finite = goal.formula[0] == "always"
    return [("le", ("count", step), ("count", goal.formula[4]))] if finite else []


def _is_well_formed(context: Context, formula: FormulaNode) -> bool:
    try:
        context.reader.scope.check_formula(unshadow(formula, context.names))
        context.keys(formula)
    except Rejected:
        return False
    return True


def _states(context: Context, now: Any) -> list[TermNode]:
    states: list[TermNode] = [("var", name, now) for name in context.reader.states]
    return [state for state in states if context.reader.scope.sorts[state[1]][1][0] == "matrix"]


def _lifted(context: Context, now: Any) -> Iterator[FormulaNode]:
    """What is assumed of the initial values, said of the states."""
    starts: dict[TermNode, list[TermNode]] = {}
    for state in context.reader.states.values():
        for start in (state.initial, ("var", state.name, 0)):
            starts.setdefault(start, []).append(("var", state.name, now))
    for formula in (part for h in context.hypotheses for part in parts(h) if part[0] != "always"):
        found = [node for node in dict.fromkeys(subnodes(formula)) if node in starts]
        for chosen in product(*(starts[node] for node in found)) if found else ():
            yield rewrite(formula, dict(zip(found, chosen, strict=True)).get)


def _orders(context: Context, now: Any) -> Iterator[FormulaNode]:
    yield from (("ge", state, ZERO) for state in _states(context, now))
    yield from (("le", a, b) for a, b in permutations(_states(context, now), 2))


def _in_coordinates(context: Context, body: FormulaNode, now: Any) -> Iterator[FormulaNode]:
    """Bounds on T x by other states, for each T that is inverted or that an equation mentions."""
    ring, states = context.ring, _states(context, now)
    maps = [node[1] for node in subnodes(unfolded(body, context.names)) if node[0] == "inv"]
    letters = sorted(ring.letters(piece.polynomial for piece in context.equations))
    maps += [spell_letter(context.reader, x) for x in letters if 1 not in ring.ends(x)]
    for T in dict.fromkeys(maps):
        for x, z in permutations(states, 2):
            yield from (("le", z, ("mul", T, x)), ("le", ("mul", T, x), z))
        for x, z, r in permutations(states, 3):
            yield ("le", ("abs", ("sub", ("mul", T, x), z)), r)


def _images(context: Context, shown: list[FormulaNode]) -> Iterator[FormulaNode]:
    """A bound by row sums that pile up over the run, said of every linear image."""
    name = fresh_name("M", context.names)
    for atom in map(core, shown):
        heads = {node[0] for node in subnodes(atom)}
        if (
            SIGNS.get(atom[0]) != "nonnegative"
            or "abs" not in heads
            or not heads & {"cols", "fold"}
        ):
            continue
        matrix = subject(context.reader, atom)
        if is_cell(matrix) and matrix.cols == (1,) != matrix.rows:
            bound = ((name, ("matrix", *matrix.rows, *matrix.rows, "full")),)
            reader = cast(Reader, context.reader.declare(bound))
            for plain in (("var", name), ("abs", ("var", name))):
                yield ("forall", bound, ("ge", _image(reader, matrix, ("var", name), plain), ZERO))


def _image(reader: Reader, column: PolyMatrix, M: TermNode, plain: TermNode) -> TermNode:
    """Each |X| y becomes |M X| y, also within sums, and each other y becomes `plain` times y."""
    total: TermNode = ("zeros", column.rows[0], 1)
    for (scalars, word), weight in column.cells[0][0].items():
        head = spell_letter(reader, word[0])
        if head[0] == "abs":
            head = ("abs", ("mul", M, head[1]))
        elif head[0] == "fold" and familiar_fold(head)[0] == "sum" and not word[1:]:
            _, bound, _, initial, count = head = unshadow(head, set(reader.scope.sorts))
            inner = cast(Reader, reader.declare(bound))
            summand = _image(inner, inner.matrix(familiar_fold(head)[1]), M, plain)
            head = ("fold", bound, ("add", ("var", bound[1][0]), summand), initial, count)
        else:
            head = ("mul", plain, head)
        rest = {reader.ring.monomial(scalars, word[1:]): weight}
        total = (
            "add",
            total,
            ("mul", head, spell_cell(reader, rest, reader.ring.ends(word[0])[1], 1)),
        )
    return total


# Templates


def by_storage(goal: Goal) -> Step | None:
    """For a scalar bound G(k) >= 0, find c such that G(k) - c V(k) >= 0 is inductive.

    V is a storage function. The unknown c comes from a linear or semidefinite programme: either
    G - c V never falls, or c V bounds the part of G that depends on the states, and replaces it.
    """
    if not (found := of_one_step(goal, goal.formula)) or not (within := goal.via("storage")):
        return None
    context, (name, body) = goal.context, found
    following, learnt = plus(("var", name), 1), False
    inner, _ = context.open(((name, STEP),), _guard(goal, following))
    unpack(inner)
    for atom in (core(part) for part in parts(body) if core(part)[0] in ("le", "lt", "ge", "gt")):
        smaller, larger = (unfolded(side, inner.names) for side in sides(atom))
        if smaller[0] == "sqrt":
            smaller, larger = smaller[1], ("mul", larger, larger)
        if not is_scalar(gap := subject(inner.reader, ("le", smaller, larger))):
            continue
        # A sum that takes in the current step is balanced by the storage at the next one.
        counts = (
            n[4]
            for n in subnodes(("sub", larger, smaller))
            if n[0] == "fold" and familiar_fold(n)[0] == "sum"
        )
        ahead = any(
            name in free_names(n) and inner.reader.scope.split(n)[1]
            for n in counts
            if free_names(n) <= inner.names
        )
        for V in islice(storage_functions(inner, body, ("var", name)), 2 << goal.depth):
            V = substitute(V, {name: following}) if ahead else V
            options = _templates(within, inner.open((), [])[0], name, gap, V)
            for invariant in (over_the_run(goal.formula, name, option) for option in options):
                with suppress(Stuck):
                    learn_invariant(goal, context.recall(invariant) or induct(within, invariant))
                    learnt = True
                    if step := within.attempt(goal.formula):
                        return step
            if learnt:
                break
    return None


def _templates(
    goal: Goal, context: Context, name: str, gap: PolyMatrix, V: TermNode
) -> Iterator[FormulaNode]:
    ring, G = context.ring, context.spell(gap)
    following = {name: plus(("var", name), 1)}

    def mentions(letter: int, names: Any) -> bool:
        return any(
            n[0] == "var" and n[1] in names for n in subnodes(spell_letter(context.reader, letter))
        )

    def multiple(target: PolyMatrix, column: TermNode) -> TermNode | None:
        """c, where target - c * column is nonnegative."""
        value = context.matrix(column)
        scalars = [
            x for x in sorted(ring.letters(cells(gap)) | context.letters) if ring.ends(x) == (1, 1)
        ]
        terms = [spell_letter(context.reader, x) for x in scalars if not mentions(x, [name])]
        inverses: list[TermNode] = [("inv", term) for term in terms if term[0] == "var"]
        factors = [number(1), *(context.matrix(term) for term in (*terms, *inverses))]
        columns = {Column(ring.scale(factor, value)): factor for factor in factors}
        learn_about(goal, context, [target, *(column.matrix for column in columns)], widely=True)
        total = number(0)
        for weight, own in weighted_columns(goal, context, target, list(columns)):
            total = ring.add(total, ring.scale(number(weight), columns[own]))
        return None if total.is_zero() else context.spell(total)

    p, states = gap.cells[0][0], context.reader.states
    folds = {x for m in p for x in letters_of(m) if ring.operator(x) == "fold"}
    moving = {x for m in p for x in letters_of(m) if mentions(x, states) and mentions(x, [name])}
    if any(familiar_fold(spell_letter(context.reader, x))[0] == "sum" for x in folds):
        rise = context.matrix(("sub", substitute(G, following), G))
        if c := multiple(rise, ("sub", substitute(V, following), V)):
            yield ("le", ("scale", c, V), G)
    own = {m: w for m, w in p.items() if (moving - folds) & set(letters_of(m))}
    if own and (c := multiple(single(own, 1, 1), ("minus", V))):
        rest = context.term({m: w for m, w in p.items() if m not in own}, 1, 1)
        if context.matrix(("scale", c, V)) != ring.scale(number(Fraction(-1)), single(own, 1, 1)):
            yield ("le", ("scale", c, V), rest)


def storage_functions(context: Context, about: Any, now: Any) -> Iterator[TermNode]:
    """Scalars that may fall along the run: the hinted ones, e' P e, and v' |e| or v' e.

    e is a column of `about` that depends on the states, or a state. `now` is the current time.
    """
    scope, states = context.reader.scope, _states(context, now)
    for hinted in context.storages:
        if term := resolve(context, substitute(hinted, {context.step: now})):
            yield term
    about, columns = unfolded(about, context.names), []
    for node in subnodes(about):
        if node[0] in ("transpose", "abs") and any(state in subnodes(node) for state in states):
            columns.append(node[1])
    for fold in (node for node in subnodes(about) if node[0] == "fold"):
        with suppress(Rejected):  # what is summed, at the current step
            summed = substitute(fold[2], {fold[1][0][0]: now})
            found = (node[1] for node in subnodes(summed) if node[0] in ("transpose", "abs"))
            columns += [e for e in found if any(state in subnodes(e) for state in states)]
    constants = _constants(context, now)
    seen: list[PolyMatrix] = []
    for e in (e for e in (*columns, *states) if free_names(e) <= context.names):
        matrix = context.matrix(e)
        if matrix.cols != (1,) or matrix in seen:
            continue
        seen.append(matrix)
        fitting = [(t, s) for t, s in constants if scope.size(s[1]) == matrix.rows]
        inverted = {ring_term[1] for ring_term in context.reader.seen if ring_term[0] == "inv"}
        for P in (t for t, s in fitting if s[3] != "full" or _is_form(context, t)):
            for weight in (P, ("inv", P)) if P in inverted else (P,):
                yield ("mul", ("mul", ("transpose", e), weight), e)
        for v in (t for t, s in fitting if s[2] == 1 != s[1] and context.recall(("gt", t, ZERO))):
            yield from (("mul", ("transpose", v), own) for own in (e, ("abs", e)))
        yield ("mul", ("transpose", e), e)


def _is_form(context: Context, term: TermNode) -> bool:
    return any(form.matrix == context.matrix(term) for form in context.forms)


def _constants(context: Context, now: Any) -> list[tuple[TermNode, Any]]:
    """The matrices in scope that do not change with time but through the mode, with their sorts."""
    sorts, found = context.reader.scope.sorts, list[tuple[Any, Any]]()
    signals = {
        n: s[1] for n, s in sorts.items() if s[0] == "family" and s[1][0] == "mode" and not s[3:]
    }
    for name, sort in sorts.items():
        if sort[0] == "matrix":
            found.append((("var", name), sort))
        elif sort[0] == "family" and sort[1][0] == "matrix":
            active = (own for own, modes in signals.items() if sort[2:] == (modes,))
            terms = (
                ("var", name, ("var", own, now)) for own in active if sorts[own][2][0] != "mode"
            )
            found += [(term, sort[1]) for term in terms]
    return found
