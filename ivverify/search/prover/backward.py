"""Applying lemmas backwards: where a conclusion matches the goal, its premises become the goals."""

from collections.abc import Iterator, Sequence
from itertools import islice

from ivverify.checker.terms import FormulaNode, substitute
from ivverify.search.prover.atoms import is_hopeless
from ivverify.search.prover.forward import instance
from ivverify.search.prover.goals import Goal, first
from ivverify.search.prover.lemmas import Lemma
from ivverify.search.prover.matching import Matcher, Values
from ivverify.search.prover.steps import Step
from ivverify.search.prover.witnesses import choices


def by_definition(goal: Goal) -> Step | None:
    """Lemmas of depth 0 only take a goal apart, so they cost nothing, and one match is enough."""
    if not goal.sign or is_hopeless(goal):
        return None
    lemmas = (lemma for lemma in goal.search.lemmas.backward if lemma.depth == 0)
    return first(islice((step for lemma in lemmas for step in _attempts(goal, lemma)), 1))


def by_lemma(goal: Goal) -> Step | None:
    lemmas = [lemma for lemma in goal.search.lemmas.backward if 0 < lemma.depth <= goal.depth + 1]
    return first(step for lemma in lemmas for step in _attempts(goal, lemma))


def _attempts(goal: Goal, lemma: Lemma) -> Iterator[Step | None]:
    context, tried = goal.context, []
    matcher = Matcher(context.reader, dict(lemma.variables))
    for head, given in lemma.heads:
        for matched in list(islice(matcher.formula(head, goal.formula, {}), 4)):
            options = choices(goal, lemma.variables, [*lemma.premises, *given], matched)
            for values in islice(options, 4 << goal.depth):
                if (key := _key(goal, values)) not in tried:
                    tried.append(key)
                    within = goal.via((lemma.name, key))
                    if within and apply(within, lemma, values, given):
                        yield context.recall(goal.formula) or within.attempt(goal.formula, depth=0)
                    else:
                        yield None


def _key(goal: Goal, values: Values) -> tuple[object, ...]:
    return tuple(sorted(values.items()))


def apply(goal: Goal, lemma: Lemma, values: Values, given: Sequence[FormulaNode] = ()) -> bool:
    """Prove the premises of an instance, and learn it. False if one of them is not proved."""
    context = goal.context
    if (found := instance(context, lemma, values)) is None:
        return False
    listed, premises, result = found
    values = dict(zip(dict(lemma.variables), listed, strict=True))
    steps, own = [], context.keys(goal.formula)
    for premise in [*premises, *(substitute(formula, values) for formula in given)]:
        if context.keys(premise) == own or (step := goal.attempt(premise)) is None:
            return False
        steps.append(step)
    for step in steps[len(premises) :]:
        context.learn(step)
    step = context.add("theorem", result, steps[: len(premises)], name=lemma.name, values=listed)
    context.learn(step, result)
    return True
