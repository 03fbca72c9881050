"""Applying lemmas backwards: where a conclusion matches the goal, its premises become the goals."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from itertools import islice, product

from ivverify.checker.errors import Rejected
from ivverify.checker.terms import FormulaNode, subnodes, substitute
from ivverify.search.prover.algebra import cells
from ivverify.search.prover.atoms import is_hopeless
from ivverify.search.prover.forward import instance
from ivverify.search.prover.goals import Goal, first
from ivverify.search.prover.lemmas import Lemma
from ivverify.search.prover.matching import Matcher, Values, as_value, summands
from ivverify.search.prover.spelling import weighted
from ivverify.search.prover.steps import Step
from ivverify.search.prover.witnesses import choices


def by_definition(goal: Goal) -> Step | None:
    """Lemmas of depth 0 only take a goal apart, so they cost nothing, and one match is enough."""
    if not goal.sign or is_hopeless(goal):
        return None
    lemmas = (lemma for lemma in goal.search.lemmas.backward if lemma.depth == 0)
    return first(islice(_attempts(goal, lemmas), 1))


def by_lemma(goal: Goal) -> Step | None:
    lemmas = [lemma for lemma in goal.search.lemmas.backward if 0 < lemma.depth <= goal.depth + 1]
    return first(_attempts(goal, lemmas))


def existence_by_lemma(goal: Goal) -> Step | None:
    """A lemma that says that the thing exists is cheaper to try than guesses at it."""
    return by_lemma(goal) if goal.core[0] == "exists" else None


def with_earlier_claims(goal: Goal) -> Step | None:
    """Learn what the paper has already said of the very same symbols, and try again."""
    context, sorts = goal.context, goal.context.reader.scope.sorts
    if goal.path or context.assumed or goal.core[0] == "and":
        return None
    within, known = replace(goal, path=("earlier claims",)), context.news
    for lemma in goal.search.lemmas.earlier:
        if all(sorts.get(name) == sort for name, sort in lemma.variables) and context.first_try(
            lemma
        ):
            values = {name: as_value(context.reader, name) for name, _ in lemma.variables}
            if apply(within.at(0), lemma, values):
                context.done.add(lemma)
                context.invariants |= bool(context.reader.states)
    return within.attempt(goal.formula) if context.news > known else None


def by_known_rule(goal: Goal) -> Step | None:
    """What is known for all matrices that meet some premises is a lemma like any other."""
    rules = [
        Lemma(f"known {n}", formula, step=step)
        for n, (step, formula) in enumerate(goal.context.general)
        if formula[0] == "forall" and formula[2][0] == "implies"
        if all(sort[0] == "matrix" for _, sort in formula[1])
        and (goal.core[0] == "in" or goal.depth)
    ]
    return first(_attempts(goal, rules)) if rules else None


def row_by_row(goal: Goal) -> Step | None:
    """A column entry by entry, where something is known of all unit vectors or of diagonals."""
    if goal.sign != "nonnegative" or not goal.matrix.cols == (1,) != goal.matrix.rows:
        return None
    context = goal.context
    units = any(node[0] == "unit" for _, formula in context.general for node in subnodes(formula))
    diagonals = any(
        context.ring.operator(x) in ("diag", "diagonal")
        for x in context.ring.letters(cells(goal.matrix))
    )
    if not (units or (diagonals and goal.depth > 1)) or not (within := goal.via("row by row")):
        return None
    if "row-by-row" not in goal.search.lemmas.claims:
        return None
    shown = apply(within, goal.search.lemmas.named("row-by-row"), {"x": context.spell(goal.matrix)})
    return context.recall(goal.formula) if shown else None


def _attempts(goal: Goal, lemmas: Iterable[Lemma]) -> Iterator[Step | None]:
    """First with the values that what is known suggests, for every lemma; then with guesses."""
    context, tried = goal.context, set[Hashable]()
    _regroup_traces(goal)
    found = [
        (lemma, given, matched)
        for lemma in lemmas
        for head, given in lemma.heads
        for matched in islice(
            Matcher(context.reader, dict(lemma.variables)).formula(head, goal.formula, {}), 4
        )
    ]
    for guess, (lemma, given, matched) in product((False, True), found):
        options = choices(goal, lemma.variables, [*lemma.premises, *given], matched, guess)
        for values in islice(options, 4 + 2 * goal.depth):
            if (key := (lemma.name, *sorted(values.items()))) not in tried:
                tried.add(key)
                if (within := goal.via(key)) and apply(within, lemma, values, given):
                    yield context.recall(goal.formula) or within.attempt(goal.formula, depth=0)
                else:
                    yield None


def _regroup_traces(goal: Goal) -> None:
    """Read a sum of traces as one trace too, so that a lemma on one may match it."""
    terms = summands(goal.core) if goal.sign else []
    if terms[1:] and all(term[0] == "trace" for _, term in terms):
        with suppress(Rejected):
            inner = (weighted(weight, term[1]) for weight, term in terms)
            goal.context.matrix(("trace", reduce(lambda a, b: ("add", a, b), inner)))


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
    if lemma.step:
        general = context.add("collect", lemma.formula, [lemma.step])
        step = context.add("instance", result, [general, *steps[: len(premises)]], values=listed)
    else:
        step = context.add(
            "theorem", result, steps[: len(premises)], name=lemma.name, values=listed
        )
    context.learn(step, result)
    return True
