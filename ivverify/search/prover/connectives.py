"""Tactics of logic: taking a goal apart, and arguing by cases or from the contrary."""

from ivverify.checker.proofs.logic import FALSE, core
from ivverify.checker.terms import ATOMS, STEP, FormulaNode, fresh_name, parts, substitute
from ivverify.search.prover.algebra import is_scalar
from ivverify.search.prover.goals import Goal, first
from ivverify.search.prover.instances import fixed_modes, unpack
from ivverify.search.prover.matching import sides
from ivverify.search.prover.models import has_countermodel
from ivverify.search.prover.quick import contradiction
from ivverify.search.prover.spelling import ZERO
from ivverify.search.prover.steps import Step


def known(goal: Goal) -> Step | None:
    return goal.context.recall(goal.formula)


def is_stepwise(formula: FormulaNode) -> bool:
    return formula[0] == "forall" and any(sort == STEP for _, sort in formula[1])


def assume(goal: Goal) -> Step | None:
    """ "For all" and "implies". What is said of all steps is left to induction."""
    applies = goal.core[0] in ("forall", "implies") and not is_stepwise(goal.core)
    return introduce(goal) if applies else None


def introduce(goal: Goal) -> Step:
    """Prove the conclusion in a block that declares the variables and assumes the premises."""
    declarations, body = goal.core[1:] if goal.core[0] == "forall" else ((), goal.core)
    premises: list[FormulaNode] = []
    while core(body)[0] == "implies":
        premises += parts(core(body)[1])
        body = core(body)[2]
    inner, renaming = goal.context.open(declarations, premises)
    unpack(inner)
    return goal.context.close(inner, goal.prove(substitute(body, renaming), inner), goal.formula)


def each_part(goal: Goal) -> Step | None:
    """A conjunction. Each part is known when the next is proved."""
    if goal.core[0] != "and":
        return None
    steps = []
    for part in goal.core[1:]:
        steps.append(goal.prove(part))
        goal.context.learn(steps[-1], part)
    return goal.conclude(*steps)


def by_cases(goal: Goal, on: FormulaNode) -> Step:
    both = [goal.prove(("implies", case, goal.formula)) for case in (on, ("not", on))]
    return goal.context.add("cases", goal.formula, both, on=on)


def by_known_implication(goal: Goal) -> Step | None:
    """A known implication backwards, or the cases of a known disjunction."""
    if goal.core[0] in ("and", "forall", "implies"):
        return None
    context, wanted = goal.context, goal.context.keys(goal.formula)

    def using(step: Step, premise: FormulaNode, result: FormulaNode) -> Step | None:
        if step in context.done or not (within := goal.via(step)):
            return None
        if result == FALSE or wanted <= context.keys(result):
            if not (given := within.attempt(premise)):
                return None
            found = context.add("instance", result, [step, given], values=())
            return context.add("absurd" if result == FALSE else "collect", goal.formula, [found])
        if premise[0] != "not":
            return None
        both = [("implies", case, goal.formula) for case in (premise[1], premise)]
        if not (shown := within.attempt(("and", *both), hints=goal.hints)):
            return None
        return context.add("cases", goal.formula, [shown], on=premise[1])

    implications = [(step, f) for step, f in context.general if f[0] == "implies"]
    return first(using(step, formula[1], formula[2]) for step, formula in implications)


def by_denial(goal: Goal) -> Step | None:
    """A comparison of scalars holds if its opposite is absurd."""
    if goal.core[0] not in ("le", "lt", "ge", "gt") or not is_scalar(goal.matrix):
        return None
    fact = "not-below" if goal.sign == "nonnegative" else "not-at-most"
    context, (b, a) = goal.context, sides(goal.core)
    pending = any(f[0] == "implies" and step not in context.done for step, f in context.general)
    if not pending and has_countermodel(context, goal.matrix, goal.sign or ""):
        return None
    opposite: FormulaNode = ("lt", a, b) if fact == "not-below" else ("le", a, b)
    inner, _ = context.open((), [opposite])
    unpack(inner)
    if (absurdity := contradiction(inner, FALSE, hard=True)) is None:
        return None
    return context.cite(fact, context.close(inner, absurdity, ("not", opposite)), a=a, b=b)


def mode_by_mode(goal: Goal) -> Step | None:
    """A mode that has only a few values is each of them in turn."""
    if goal.core[0] not in ATOMS:
        return None
    context = goal.context
    for mode, count in fixed_modes(context, goal.core):
        if within := goal.via(mode):
            name = fresh_name("i", context.names)
            each: list[FormulaNode] = [
                ("implies", ("eq", ("differs", mode, value), ZERO), goal.formula)
                for value in (mode, ("var", name), *range(1, count + 1))
            ]
            own, general, *cases = each
            shown = [within.prove(case, hints=()) for case in cases]
            every = context.add("collect", ("forall", ((name, ("mode", count)),), general), shown)
            same = context.combine(own[1], ("term", ZERO))
            return context.add("instance", goal.formula, [every, same], values=[mode])
    return None
