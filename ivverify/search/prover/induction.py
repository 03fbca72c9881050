"""Tactics for what is said of all steps: induction, with the goal as its own invariant."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

from ivverify.checker.display import familiar_fold
from ivverify.checker.proofs.logic import core
from ivverify.checker.proofs.polynomials import UNIT, Monomial, PolyMatrix
from ivverify.checker.terms import (
    ATOMS,
    STEP,
    FormulaNode,
    Natural,
    TermNode,
    free_names,
    fresh_name,
    parts,
    plus,
    subnodes,
    substitute,
)
from ivverify.language.rewriting import rewrite
from ivverify.search.prover.algebra import cells, divide, is_cell, letters_of, single
from ivverify.search.prover.atoms import prepare
from ivverify.search.prover.connectives import assume, each_part, introduce, is_stepwise
from ivverify.search.prover.context import Context
from ivverify.search.prover.goals import Goal, Move
from ivverify.search.prover.instances import unpack
from ivverify.search.prover.quick import quick
from ivverify.search.prover.spelling import ZERO, expanded, spell_whole
from ivverify.search.prover.steps import Step, Stuck

STEP_HOLE: TermNode = ("var", "_step")


def induct(goal: Goal, formula: FormulaNode) -> Step:
    """A formula about all steps, as its own invariant."""
    context, (_, bound, body) = goal.context, core(formula)
    name = bound[0][0]
    base = goal.prove(substitute(body, {name: 0}))
    following = core(substitute(body, {name: plus(("var", name), 1)}))
    premises, result = [], following
    if following[0] == "implies":
        premises, result = parts(following[1]), following[2]
    inner, renaming = context.open(bound, [body, *premises])
    unpack(inner)
    try:
        last = goal.prove(substitute(result, renaming), inner)
    except Stuck as stuck:
        stuck.advice = stuck.advice or "invariant"
        raise
    step = context.close(inner, last, ("forall", bound, ("implies", body, following)))
    return context.add("induction", formula, [base, step])


def for_all_steps(goal: Goal) -> Step | None:
    """By induction, or at any one step. Which comes first depends on what is known of the run."""
    if not is_stepwise(goal.core):
        return None
    context, (_, bound, body) = goal.context, goal.core
    steps = [n for n, (name, s) in enumerate(bound) if s == STEP and recurs(context, body, name)]
    if not steps:
        return introduce(goal)
    if len(bound) > 1:
        split = steps[0] or 1
        return goal.conclude(goal.prove(("forall", bound[:split], ("forall", bound[split:], body))))
    now = ("var", bound[0][0])
    ahead = any(
        node[0] == "var"
        and node[1] in context.reader.states
        and node[2:] not in ((), (now,))  # a bound variable may have the name of a state
        and bound[0][0] in free_names(node[2])
        for node in subnodes(body)
    )
    ways = [lambda: induct(goal, goal.formula), lambda: introduce(goal.at(goal.depth - 1))]
    if context.invariants or ahead or (goal.formula[0] == "always" and goal.formula[3] > 0):
        ways = [lambda: introduce(goal), ways[0]]
    try:
        return ways[0]()
    except Stuck as stuck:
        with suppress(Stuck):
            return ways[1]()
        raise stuck from None


def briefly_for_all_steps(goal: Goal) -> Step | None:
    """Where the goal may need another invariant, that is looked for before a deep induction."""
    return for_all_steps(goal.at(1) if _may_need_invariant(goal) else goal)


def deeply_for_all_steps(goal: Goal) -> Step | None:
    return for_all_steps(goal) if _may_need_invariant(goal) else None


def _may_need_invariant(goal: Goal) -> bool:
    fresh = goal.depth > 1 and not (goal.hints or goal.path)
    return fresh and of_one_step(goal, goal.formula) is not None


def of_one_step(goal: Goal, formula: FormulaNode) -> tuple[str, FormulaNode] | None:
    """A new name for the step and the formula at it, if it is said of all steps and recurs."""
    formula = formula if formula[0] == "always" else core(formula)
    if formula[0] not in ("always", "forall") or [sort for _, sort in formula[1]] != [STEP]:
        return None
    name = fresh_name(goal.context.step, goal.context.names)
    body = substitute(formula[2], {formula[1][0][0]: ("var", name)})
    return (name, body) if recurs(goal.context, body, name) else None


def over_the_run(like: FormulaNode, name: str, body: FormulaNode) -> FormulaNode:
    """The body at all steps of the run that `like` speaks of, which may be finite."""
    bound = ((name, STEP),)
    return ("always", bound, body, 0, like[4]) if like[0] == "always" else ("forall", bound, body)


def jointly(goal: Goal) -> Step | None:
    """Parts about the same steps may each need the others as their invariant."""
    if goal.core[0] != "and":
        return None
    left = [p for p in parts(goal.core) if of_one_step(goal, p) and not goal.context.recall(p)]
    alike = [p for p in left if p[0] == left[0][0] and p[3:] == left[0][3:]]
    if len(alike) < 2:
        return None
    steps = [found for part in alike if (found := of_one_step(goal, part))]
    body = ("and", *(body for _, body in steps))
    joint: Any = (alike[0][0], ((steps[0][0], STEP),), body, *alike[0][3:])
    learn_invariant(goal, goal.prove(joint))
    return each_part(goal)


def two_steps(goal: Goal) -> Step | None:
    """Induction on the formula at two steps in a row, as a delay needs."""
    if not (found := of_one_step(goal, goal.formula)) or not (within := goal.via("two steps")):
        return None
    name, body = found
    both = over_the_run(goal.formula, name, ("and", body, _at(body, name, plus(("var", name), 1))))
    if both[0] == "always":
        return None  # the last step of a finite run has no next one
    learn_invariant(goal, induct(within, both))
    return introduce(within)


def learn_invariant(goal: Goal, step: Step) -> None:
    goal.context.learn(step)
    goal.context.invariants = True


def on_a_free_step(goal: Goal) -> Step | None:
    """An atom about a step that the claim leaves free, by induction up to that step."""
    context = goal.context
    for name in sorted(free_names(goal.core)) if goal.core[0] in ATOMS else ():
        free = context.reader.scope.sorts[name] == STEP and ("var", name) not in context.locals
        if free and recurs(context, goal.core, name) and (within := goal.via(name)):
            with suppress(Stuck):
                return up_to(within, _at(goal.core, name, STEP_HOLE), ("var", name))
    return None


def up_to(goal: Goal, formula: FormulaNode, last: Natural) -> Step:
    """The formula with `last` for STEP_HOLE, by induction on the steps up to that one."""
    context = goal.context
    name = fresh_name(context.step, context.names)
    always: FormulaNode = (
        "always",
        ((name, STEP),),
        _at(formula, STEP_HOLE[1], ("var", name)),
        0,
        last,
    )
    every = induct(goal, always)
    reached = context.combine(("le", ("count", last), ("count", last)), ("term", ZERO))
    return context.add(
        "instance", _at(formula, STEP_HOLE[1], last), [every, reached], values=[last]
    )


def _at(formula: FormulaNode, name: str, step: Any) -> FormulaNode:
    return cast(FormulaNode, substitute(formula, {name: step}))


def recurs(context: Context, formula: Any, name: str) -> bool:
    """Whether the formula reads a state, a power or a sum at the step of this name."""
    return any(
        name in free_names(node[-1])
        for node in subnodes(formula)
        if node[0] == "fold" or (node[0] in ("var", "cols") and node[1] in context.reader.states)
    )


def signs_of_folds(goal: Goal) -> None:
    """Learn that powers and sums of nonnegative matrices are nonnegative, by small inductions."""
    if not goal.sign:
        return
    context, ring = goal.context, goal.context.ring
    for letter in sorted(ring.letters(cells(goal.matrix)) | context.letters):
        if ring.operator(letter) != "fold":
            continue
        fold = spell_whole(context.reader, letter)
        within = goal.via(fold[:4])
        if not within or not context.first_try(("signs", letter)):
            continue
        plain = replace(within, search=replace(goal.search, strategy=_PLAIN), depth=0, hints=())
        for op in ("gt", "ge") if ring.ends(letter) == (1, 1) else ("ge",):
            with suppress(Stuck):
                step = quick(context, (op, fold, ZERO), routine=False)
                step = step or up_to(plain, (op, (*fold[:4], STEP_HOLE), ZERO), fold[4])
                context.learn(step, news=False)
                context.done.add(("signs", letter))
                break


def _side_condition(goal: Goal) -> Step | None:
    if (step := quick(goal.context, goal.formula, routine=False)) or not goal.context.locals:
        return step
    prepare(goal)
    return quick(goal.context, goal.formula)


_PLAIN = (Move(assume, kind="final"), Move(_side_condition))


def term_by_term(goal: Goal) -> Step | None:
    """The sums of one length that a goal holds, taken together, by induction on that length."""
    if goal.sign not in ("zero", "nonnegative") or not is_cell(goal.matrix):
        return None
    context, ring = goal.context, goal.context.ring
    for matrix in _less_known_sums(goal):
        p = matrix.cells[0][0]
        letters = sorted({x for m in p for x in letters_of(m) if ring.operator(x) == "fold"})
        folds = {x: spell_whole(context.reader, x) for x in letters}
        sums = {x: fold for x, fold in folds.items() if familiar_fold(fold)[0] == "sum"}
        if (
            len(sums) < 2
            or len(
                lengths := {plus(*context.reader.scope.split(fold[4])) for fold in sums.values()}
            )
            > 1
        ):
            continue
        if not (within := goal.via("term by term")):
            return None
        own = {m: w for m, w in p.items() if sums.keys() & set(letters_of(m))}
        partial = {fold: (*fold[:4], STEP_HOLE) for fold in sums.values()}
        term = rewrite(expanded(context.reader, own, *matrix.rows), partial.get)
        with suppress(Stuck):
            claim: FormulaNode = ("eq" if goal.sign == "zero" else "ge", term, ZERO)
            context.learn(up_to(replace(within, hints=()), claim, *lengths))
            return within.prove(goal.formula, hints=())
    return None


def _less_known_sums(goal: Goal) -> Iterator[PolyMatrix]:
    """The goal's matrix; and with a term replaced by the sum that it equals or is bounded by."""
    context, ring, matrix = goal.context, goal.context.ring, goal.matrix

    def has_fold(monomial: Monomial) -> bool:
        return any(ring.operator(x) == "fold" for x in letters_of(monomial))

    if not any(map(has_fold, matrix.cells[0][0])):
        return
    yield matrix
    for known in (*context.equations, *(p for p in context.pieces if not p.routine)):
        plain = [m for m in known.polynomial if m != UNIT and not has_fold(m)]
        if plain and len(plain) < len(known.polynomial) and (known.cols,) == matrix.cols:
            term = single({plain[0]: known.polynomial[plain[0]]}, known.rows, known.cols)
            multiple = ring.times(divide(ring, matrix, term)[0], known.polynomial)
            if multiple:
                yield ring.add(matrix, single(multiple, *matrix.rows, *matrix.cols), -1)
