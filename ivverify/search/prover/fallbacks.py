"""Indirect ways to a goal, for when the direct one fails."""

from collections.abc import Iterator
from functools import partial

from ivverify.checker.proofs.logic import FALSE, conjuncts, subject
from ivverify.checker.scope import SCALAR
from ivverify.checker.terms import ATOMS, STEP, Node, free_names, fresh_name, substitute
from ivverify.language.claims import Hint
from ivverify.search.prover.attempts import Attempt, Hints, Prove, pursuing
from ivverify.search.prover.context import Context
from ivverify.search.prover.induction import STEP_HOLE, recurs, up_to
from ivverify.search.prover.instances import fixed_modes
from ivverify.search.prover.quick import contradiction
from ivverify.search.prover.spelling import ZERO
from ivverify.search.prover.steps import Step, Stuck

DEEPEST = 2


def fallbacks(prove: Prove, context: Context, goal: Node, hints: Hints) -> Iterator[Attempt]:
    for token, attempt in _ways(prove, context, goal, hints) if not context.hurried else ():
        if token not in context.pursued:
            yield pursuing(context, token, attempt)


def _ways(
    prove: Prove, context: Context, goal: Node, hints: Hints
) -> Iterator[tuple[object, Attempt]]:
    wanted = conjuncts(context.reader, goal)
    for step, formula in list(context.general) if len(context.pursued) < DEEPEST else ():
        if formula[0] != "implies" or step in context.done:
            continue
        if formula[2] == FALSE or wanted <= conjuncts(context.reader, formula[2]):
            yield step, partial(_backward, prove, context, goal, step, formula)
        elif formula[1][0] == "not":
            yield step, partial(by_cases, prove, context, goal, formula[1][1], hints)
    if goal[0] not in ATOMS:
        return
    matrix = subject(context.reader, goal)
    if goal[0] in ("le", "lt", "ge", "gt") and (matrix.rows, matrix.cols) == SCALAR:
        yield "denial", partial(_by_denial, context, goal)
    for test in list(_stability_tests(context, goal)):
        yield "stability", partial(_by_test, prove, context, goal, test)
    open_modes = [pair for pair in fixed_modes(context, goal) if pair[0] not in context.pursued]
    for mode, count in open_modes[:1]:
        yield mode, partial(_each_mode, prove, context, goal, mode, count)
    for name in sorted(free_names(goal)):
        free = context.reader.scope.sorts[name] == STEP and ("var", name) not in context.locals
        if free and recurs(context, goal, name):
            general = substitute(goal, {name: STEP_HOLE})
            yield name, partial(up_to, prove, context, general, ("var", name), hints)


def by_cases(prove: Prove, context: Context, goal: Node, on: Node, hints: Hints) -> Step:
    both = [prove(context, ("implies", case, goal), hints) for case in (on, ("not", on))]
    return context.add("cases", goal, both, on=on)


def _backward(prove: Prove, context: Context, goal: Node, step: Step, implication: Node) -> Step:
    _, premise, result = implication
    found = context.add("instance", result, [step, prove(context, premise, ())], values=())
    return context.add("absurd" if result == FALSE else "collect", goal, [found])


def _by_denial(context: Context, goal: Node) -> Step:
    """A comparison of scalars holds if its opposite is absurd."""
    op, fact = ("lt", "not-below") if goal[0] in ("le", "ge") else ("le", "not-at-most")
    b, a = goal[1:] if goal[0] in ("le", "lt") else goal[:0:-1]
    inner, _ = context.open((), [(op, a, b)])
    if (absurdity := contradiction(inner, FALSE, hard=True)) is None:
        raise context.stuck(goal)
    return context.cite(fact, context.close(inner, absurdity, ("not", (op, a, b))), a=a, b=b)


def _each_mode(prove: Prove, context: Context, goal: Node, mode: Node, count: int) -> Step:
    def case(value: Node) -> Node:
        return ("implies", ("eq", ("differs", mode, value), ZERO), goal)

    name = fresh_name("i", context.names)
    cases = [prove(context, case(n + 1), ()) for n in range(count)]
    general = ("forall", ((name, ("mode", count)),), case(("var", name)))
    same = context.combine(case(mode)[1], ("term", ZERO))
    return context.add(
        "instance", goal, [context.add("collect", general, cases), same], values=[mode]
    )


def _stability_tests(context: Context, goal: Node) -> Iterator[Hint]:
    """For a bound on a spectral radius: each variable that could be a Lyapunov function."""
    match goal:
        case ("lt" | "le", ("jsr", bound, F), rate):
            pass
        case ("lt" | "le", ("rho", F), rate):
            bound = ((fresh_name("i", context.names), ("mode", 1)),)
        case _:
            return
    family = ("F", ("lambda", bound, F))
    rows = context.matrix(substitute(F, {bound[0][0]: 1})).rows
    for name, sort in context.reader.scope.sorts.items():
        per_mode = sort[0] == "family" and sort[2:] == (bound[0][1],)
        member = sort[1] if per_mode else sort
        if member[0] != "matrix" or context.reader.scope.size(member[1]) != rows:
            continue
        P = ("var", name, ("var", bound[0][0])) if per_mode else ("var", name)
        for weight in (P, ("inv", P)) if member[3] != "full" else ():
            yield Hint("use", values=(family, ("P", ("lambda", bound, weight))), lemma="lyapunov")
        if member[2] == 1 and not per_mode and goal[0] == "le":
            yield Hint("use", values=(family, ("v", P), ("r", rate)), lemma="jsr-by-vector")
        elif member[2] == 1 and not per_mode and goal[1][0] == "rho":
            yield Hint("use", values=(("A", F), ("v", P)), lemma="contraction")


def _by_test(prove: Prove, context: Context, goal: Node, test: Hint) -> Step:
    try:
        return prove(context, goal, [test])
    except Stuck:
        raise context.stuck(goal) from None  # the user gave no such hint, so it is not to blame
