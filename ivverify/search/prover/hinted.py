"""Hints. Each is a tactic with arguments, and what it brings is proved like any other step."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ivverify.checker.display import show
from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.logic import core
from ivverify.checker.terms import (
    STEP,
    FormulaNode,
    Sort,
    free_names,
    parts,
    subnodes,
    substitute,
)
from ivverify.language.claims import Claim, Hint
from ivverify.language.context import NOW
from ivverify.language.rewriting import lookahead, unshadow
from ivverify.search.prover.connectives import by_cases, is_stepwise
from ivverify.search.prover.context import Context
from ivverify.search.prover.goals import Goal
from ivverify.search.prover.induction import induct
from ivverify.search.prover.instances import is_guard
from ivverify.search.prover.matching import as_value
from ivverify.search.prover.steps import Step, Stuck
from ivverify.search.prover.values import check_values, resolve


def follow_hints(goal: Goal) -> Step | None:
    """Follow the hints whose variables are in scope, and go on with the others waiting."""
    if goal.hinted or not goal.hints:
        return None
    context, waiting, failures = goal.context, list[Hint](), list[Stuck]()
    for n, hint in enumerate(goal.hints):
        if hint.kind == "cases" and (on := resolve(context, hint.node)):
            goal.search.reached.add(id(hint))
            others = (*waiting, *goal.hints[n + 1 :])
            return context.recall(goal.formula) or by_cases(replace(goal, hints=others), on)
        # Hints that wait for a step serve the invariants that follow them.
        earlier = [h for h in waiting if context.step in _names(h) and h.kind != "cases"]
        inner = (*(earlier if hint.kind == "invariant" else ()), *hint.inner)
        # A failed hint is tried again where more is assumed, but not within an induction.
        assumed = sum(not is_guard(formula) for formula in context.assumed)
        place = () if hint.kind == "invariant" and context.locals else (assumed,)
        key, done = (hint, goal.depth, *place), (id(hint), len(context.assumed))
        try:
            if key in context.failures:
                raise context.failures[key]
            if done not in context.done:
                if not _FOLLOW[hint.kind](replace(goal, hints=inner), hint):
                    waiting.append(hint)
                    continue
                context.done.add(done)
        except Rejected as error:
            failures.append(context.stuck(None, f"a hint does not fit: {error}"))
        except Stuck as stuck:
            stuck.remark = stuck.remark or f"it is needed for the hint {_describe(hint)}"
            context.failures[key] = context.failures[hint, goal.depth] = stuck
            failures.append(stuck)
            waiting.append(hint)
        goal.search.reached.add(id(hint))
    # What was to follow from a hint is unlikely to be found without it.
    depth = goal.depth - 1 if failures and (goal.sign or is_stepwise(goal.core)) else goal.depth
    try:
        return replace(goal.at(depth), hints=tuple(waiting), hinted=True).solve()
    except Stuck as stuck:
        raise (failures[0] if failures and not stuck.remark else stuck) from None


# Each says whether the hint could be followed here.


def _have(goal: Goal, hint: Hint) -> bool:
    context, stated = goal.context, hint.node
    if hint.kind == "invariant":
        stated = ("forall", ((context.step, STEP),), hint.node)
        if goal.search.horizon is not None:
            gap = lookahead(substitute(hint.node, {context.step: NOW}))
            stated = ("always", *stated[1:], gap, goal.search.horizon)
    if (formula := resolve(context, stated)) is None:
        return False
    context.reader.scope.check_formula(unshadow(formula, context.names))
    context.learn(
        induct(goal, formula) if hint.kind == "invariant" else goal.prove(formula), formula
    )
    context.invariants |= _about_all_steps(formula)
    return True


def _suggest(goal: Goal, hint: Hint) -> bool:
    context = goal.context
    (context.witnesses if hint.kind == "witness" else context.suggestions).extend(hint.values)
    context.news += 1
    return True


def _storage(goal: Goal, hint: Hint) -> bool:
    goal.context.storages.append(hint.node)
    return True


def _congruence(goal: Goal, hint: Hint) -> bool:
    if (term := resolve(goal.context, hint.node)) is not None:
        goal.context.congruences.append(goal.context.matrix(term))
        goal.context.notice(goal.context.matrix(term))
    return term is not None


def _use(goal: Goal, hint: Hint) -> bool:
    context, lemma = goal.context, goal.search.lemmas.named(hint.lemma or "")
    if (values := _values(context, lemma.name, lemma.formula, dict(hint.values))) is None:
        return False
    listed, body = context.at(lemma.formula, values)
    check_values(context, lemma.variables, listed)
    premises = []
    if body[0] == "implies":
        wanted = parts(body[1])
        premises = [goal.prove(body[1] if wanted[1:] else wanted[0])] if wanted else []
        body = body[2]
    if hint.obtain and (core(body)[0] != "exists" or len(core(body)[1]) != len(hint.obtain)):
        raise Rejected(f"{lemma.name} does not say that {len(hint.obtain)} things exist")
    step = context.add("theorem", body, premises, name=lemma.name, values=listed)
    context.invariants |= _about_all_steps(body)
    if hint.obtain:
        context.obtain(step, core(body), hint.obtain)
    else:
        context.learn(step, body)
    return True


_FOLLOW: dict[str, Callable[[Goal, Hint], bool]] = {
    "have": _have,
    "invariant": _have,
    "use": _use,
    "witness": _suggest,
    "instantiate": _suggest,
    "congruence": _congruence,
    "lyapunov": _storage,
    "cases": lambda goal, hint: False,  # its variables are not in scope yet
    "forward": lambda goal, hint: True,  # these two are for proofs that use the claim
    "backward": lambda goal, hint: True,
}


def _values(
    context: Context, lemma: str, formula: FormulaNode, given: dict[str, Any]
) -> dict[str, Any] | None:
    """A value for each variable: the one given, a size read off those, or its namesake here."""
    sorts = dict(formula[1])
    for name in given.keys() - sorts.keys():
        raise Rejected(f"{lemma} has no variable {name}; it has {', '.join(sorts)}")
    counts = {
        i[1][1] for sort in sorts.values() for i in _mode_sorts(sort) if isinstance(i[1], tuple)
    }
    one_mode = dict.fromkeys(counts, 1)
    values = {n: resolve(context, v, substitute(sorts[n], one_mode)) for n, v in given.items()}
    for name, sort in formula[1]:
        if name not in values and sort[0] != "dim":
            if name not in context.names:
                raise Rejected(f"{lemma} needs a value for {name}")
            values[name] = as_value(context.reader, name)
    if None in values.values():
        return None
    # A zero, or a family that is constant, says nothing about sizes.
    telling = sorted(
        (n for n in values if given.get(n) != 0), key=lambda n: _is_constant(values[n])
    )
    sizes = context.sizes(
        [
            *((n, sort) for n, sort in formula[1] if sort[0] == "dim"),
            *((n, sorts[n]) for n in telling),
        ],
        values,
    )
    for name in (name for name, sort in formula[1] if sort[0] == "dim" and name not in values):
        if name not in sizes and name not in context.names:
            raise Rejected(f"{lemma} needs a value for the size {name}")
        values[name] = sizes.get(name, ("var", name))
    dims = {name: values[name] for name, sort in formula[1] if sort[0] == "dim"}
    # A family's indices, and a zero, take their sizes from the other values.
    values |= {
        name: resolve(context, v, substitute(sorts[name], dims)) for name, v in given.items()
    }
    return None if None in values.values() else values


def _about_all_steps(formula: FormulaNode) -> bool:
    binders = (node[1] for node in subnodes(formula) if node[0] in ("always", "forall"))
    return any(sort == STEP for declarations in binders for _, sort in declarations)


def _mode_sorts(sort: Sort) -> list[Any]:
    return [part for part in (sort[1:] if sort[0] == "family" else [sort]) if part[0] == "mode"]


def _is_constant(value: Any) -> bool:
    return (
        isinstance(value, tuple)
        and value[0] == "lambda"
        and not dict(value[1]).keys() & free_names(value[2])
    )


def _names(hint: Hint) -> set[str]:
    return free_names(hint.node).union(*(free_names(value) for _, value in hint.values))


def _describe(hint: Hint) -> str:
    if hint.kind == "use":
        return f"use({hint.lemma.id if isinstance(hint.lemma, Claim) else hint.lemma})"
    return f"{hint.kind}({show(hint.node)})"
