"""Induction over the steps."""

from contextlib import suppress

from ivverify.checker.proofs.logic import core, subject
from ivverify.checker.terms import STEP, Node, free_names, fresh_name, plus, subnodes, substitute
from ivverify.search.prover.atoms import prepare
from ivverify.search.prover.attempts import Hints, Prove, parts, pursuing
from ivverify.search.prover.context import Context
from ivverify.search.prover.instances import unpack
from ivverify.search.prover.quick import quick
from ivverify.search.prover.spelling import ZERO, spell_whole
from ivverify.search.prover.steps import Step, Stuck

STEP_HOLE = ("var", "_step")


def induct(prove: Prove, context: Context, goal: Node, hints: Hints = ()) -> Step:
    """A formula about all steps, as its own invariant."""
    _, bound, body = core(goal)
    name = bound[0][0]
    base = prove(context, substitute(body, {name: 0}), hints)
    following = core(substitute(body, {name: plus(("var", name), 1)}))
    premises, result = [], following
    if following[0] == "implies":
        premises, result = parts(following[1]), following[2]
    inner, renaming = context.open(bound, [body, *premises])
    unpack(inner)
    last = prove(inner, substitute(result, renaming), hints)
    step = context.close(inner, last, ("forall", bound, ("implies", body, following)))
    return context.add("induction", goal, [base, step])


def up_to(prove: Prove, context: Context, goal: Node, last: Node, hints: Hints = ()) -> Step:
    """The goal with `last` for STEP_HOLE, by induction on the steps up to that one."""
    name = fresh_name(context.step, context.names)
    always = ("always", ((name, STEP),), substitute(goal, {STEP_HOLE[1]: ("var", name)}), 0, last)
    every = induct(prove, context, always, hints)
    reached = context.combine(("le", ("count", last), ("count", last)), ("term", ZERO))
    formula = substitute(goal, {STEP_HOLE[1]: last})
    return context.add("instance", formula, [every, reached], values=[last])


def recurs(context: Context, formula: Node, name: str) -> bool:
    """Whether the formula reads a state, a power or a sum at the step of this name."""
    return any(
        name in free_names(node[-1])
        for node in subnodes(formula)
        if node[0] == "fold" or (node[0] in ("var", "cols") and node[1] in context.reader.states)
    )


def learn_signs_of_folds(context: Context, letters: set[int]) -> None:
    """Powers and sums of nonnegative matrices are nonnegative, by a small induction."""
    for letter in sorted(x for x in letters if context.ring.operator(x) == "fold"):
        fold = spell_whole(context.reader, letter)
        if fold[:4] in context.pursued or not context.first_try(("signs", letter)):
            continue
        for op in ("gt", "ge") if context.ring.ends(letter) == (1, 1) else ("ge",):

            def attempt(op: str = op, fold: Node = fold) -> Step:
                known = quick(context, (op, fold, ZERO), routine=False)
                return known or up_to(cheaply, context, (op, (*fold[:4], STEP_HOLE), ZERO), fold[4])

            with suppress(Stuck):
                context.learn(pursuing(context, fold[:4], attempt)(), news=False)
                context.done.add(("signs", letter))
                break


def cheaply(context: Context, goal: Node, hints: Hints = ()) -> Step:
    """An atom, perhaps under a premise, by the attempts that serve for side conditions."""
    if goal[0] == "implies":
        inner, _ = context.open((), [goal[1]])
        return context.close(inner, cheaply(inner, goal[2]), goal)
    if not (step := quick(context, goal, routine=False)) and context.locals:
        prepare(context, [subject(context.reader, goal)])
        step = quick(context, goal)
    if step is None:
        raise context.stuck(goal)
    return step
