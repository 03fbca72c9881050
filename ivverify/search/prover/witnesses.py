"""Values for what a goal says exists, or for what a lemma's conclusion leaves open."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, product
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.logic import core, subject
from ivverify.checker.terms import (
    Declarations,
    FormulaNode,
    Sort,
    TermNode,
    free_names,
    fresh_name,
    subnodes,
    substitute,
)
from ivverify.language.rewriting import unshadow
from ivverify.search.prover.atoms import prepare
from ivverify.search.prover.context import Context
from ivverify.search.prover.forward import matches
from ivverify.search.prover.goals import Goal
from ivverify.search.prover.instances import is_called, variables_of_sort
from ivverify.search.prover.matching import Matcher, Values, as_value
from ivverify.search.prover.solving import solutions, within_bounds
from ivverify.search.prover.steps import Step, Stuck
from ivverify.search.prover.values import fits, resolve


def by_witness(goal: Goal) -> Step | None:
    if goal.core[0] != "exists":
        return None
    context, formula = goal.context, goal.core
    prepare(goal)
    if step := context.recall(goal.formula):
        return step
    hinted, failure, tried = list(_hinted(context, formula[1], {})), None, []
    forms = dict.fromkeys(_prenex(goal, inward) for inward in (False, True))
    for given, guess, (variables, conditions) in product(hinted, (False, True), forms):
        names = dict(zip(dict(formula[1]), dict(variables), strict=False))
        options = choices(
            goal, variables, conditions, {names[n]: v for n, v in given.items()}, guess
        )
        for found in islice(options, 4 << goal.depth):
            values = [found[name] for name in names.values()]
            if values in tried or not fits(context, formula[1], values):
                continue
            tried.append(values)
            body = substitute(formula[2], dict(zip(names, values, strict=True)))
            # The first guess is most often right; the others are worth less effort.
            depth = goal.depth if given or len(tried) == 1 else max(goal.depth - 1, 0)
            try:
                shown = goal.prove(body, depth=depth)
            except Stuck as stuck:
                failure = failure or (stuck if len(given) == len(names) else None)
                continue
            return context.add("witness", formula, [shown], values=values)
    if failure is None:
        failure = context.stuck(goal.formula)
        failure.advice = "witness"
    raise failure


def _hinted(context: Context, variables: Declarations, values: Values) -> Iterator[Values]:
    if not variables:
        yield values
        return
    name, sort = variables[0][0], substitute(variables[0][1], values)
    given = (resolve(context, v, sort) for key, v in context.witnesses if is_called(name, key))
    options = [v for v in dict.fromkeys(given) if v is not None]
    fitting = [{**values, name: v} for v in options if fits(context, ((name, sort),), [v])]
    for found in fitting or [values]:
        yield from _hinted(context, variables[1:], found)


def _prenex(goal: Goal, inward: bool) -> tuple[Declarations, tuple[FormulaNode, ...]]:
    """The variables of this `exists` and of those within it, named apart, and their conditions.

    With `inward`, a point of a set is looked for in a known subset of it.
    """
    variables: list[tuple[str, Sort]] = []
    context, conditions, waiting = goal.context, [], [goal.core]
    for written in waiting:
        part = context.core(written)
        if part[0] == "and":
            waiting += part[1:]
        elif part[0] == "exists":
            renaming: Values = {}
            for name, sort in part[1]:
                fresh = fresh_name(name, {*context.names, *dict(variables)})
                variables.append((fresh, substitute(sort, renaming)))
                renaming[name] = ("var", fresh)
            waiting.append(substitute(part[2], renaming))
        elif (
            inward and written[0] == "in" and (smaller := next(_subsets(goal, written, part), None))
        ):
            waiting.append(smaller)
        else:
            conditions.append(part)
    return tuple(variables), tuple(conditions)


def _subsets(goal: Goal, member: FormulaNode, unfolded: FormulaNode) -> Iterator[FormulaNode]:
    """Membership of a smaller set, by a known inclusion or by a lemma that is one."""
    context = goal.context
    for lemma in goal.search.lemmas.backward:
        match lemma.premises, lemma.shown, member[2]:
            case [("in", x, inner)], ("in", y, ("call", word, *own)), ("call", other, *values):
                if (x, word) == (y, other) and inner in own:
                    yield ("in", member[1], values[own.index(inner)])
    for _, formula in reversed(context.general):
        match formula:
            case ("forall", ((x, _),), ("implies", given, ("in", ("var", y), whole))) if x == y:
                if context.core(given)[0] != "in" and whole == member[2] and unfolded[0] == "in":
                    yield substitute(given, {x: member[1]})


def choices(
    goal: Goal,
    variables: Declarations,
    conditions: Sequence[FormulaNode],
    values: Values,
    guess: bool = True,
) -> Iterator[Values]:
    """Values for all the variables that may meet the conditions, the likeliest first.

    They come from what is known and from equations; with `guess`, also from what is in scope.
    """
    context = goal.context
    matcher = Matcher(context.reader, dict(variables))
    values = {**context.sizes(variables, values), **values}
    if not (unknown := [name for name, _ in variables if name not in values]):
        yield values
        return
    waiting, seen = [c for c in conditions if matcher.unknowns(c, values)], []
    if definition := _definition(matcher, waiting, values):
        name, term = definition
        others = tuple(variable for variable in variables if variable[0] != name)
        rest = [substitute(c, {name: term}) for c in waiting if {*c[1:]} != {("var", name), term}]
        for found in choices(goal, others, rest, values, guess):
            yield {**found, name: substitute(term, found)}
        return
    for found in _extensions(goal, matcher, waiting, values, unknown, guess):
        if len(found) > len(values) and found not in seen:
            seen.append(found)
            yield from choices(goal, variables, waiting, found, guess)


def _definition(
    matcher: Matcher, conditions: list[FormulaNode], values: Values
) -> tuple[str, TermNode] | None:
    """An unknown that an equation gives in terms of the others, whose sizes must be known."""
    for _, *pair in (condition for condition in conditions if condition[0] == "eq"):
        for side, other in (pair, reversed(pair)):
            bare = side[0] == "var" and not side[2:] and matcher.unknowns(side, values)
            usable = bare and other[0] != "number" and side[1] not in free_names(other)
            if usable and not matcher.unknowns(matcher.sorts[side[1]], values):
                return side[1], other
    return None


def _extensions(
    goal: Goal,
    matcher: Matcher,
    waiting: list[FormulaNode],
    values: Values,
    unknown: list[str],
    guess: bool,
) -> Iterator[Values]:
    context = goal.context
    by_size = sorted(waiting, key=lambda condition: -len(list(subnodes(condition))))
    equations = [c for c in map(core, waiting) if c[0] == "eq"]
    for name in unknown if goal.core[0] == "exists" and equations else ():
        if points := list(within_bounds(context, matcher, name, waiting, values, tight=True)):
            yield from ({**values, name: point} for point in points)
            return
    for condition in by_size:
        for found in matches(context, matcher, condition, values):
            if all(_may_hold(context, matcher, equation, found) for equation in equations):
                yield found
    yield from solutions(goal, matcher, equations, values)
    ready = [name for name in unknown if not matcher.unknowns(matcher.sorts[name], values)]
    for name in sorted(ready, key=lambda name: matcher.sorts[name][0] == "dim")[: int(guess)]:
        sort = substitute(matcher.sorts[name], values)
        guesses = [
            *(
                within_bounds(context, matcher, name, waiting, values)
                if goal.core[0] == "exists"
                else ()
            ),
            *(
                value
                for value in _guesses(context, name, sort, gains=goal.core[0] == "exists")
                if all(_may_hold(context, matcher, e, {**values, name: value}) for e in equations)
            ),
        ]
        yield from ({**values, name: v} for v in guesses if fits(context, ((name, sort),), [v]))


def _may_hold(context: Context, matcher: Matcher, equation: FormulaNode, values: Values) -> bool:
    if matcher.unknowns(equation, values):
        return True
    try:
        stated = substitute(equation, values)
        context.reader.scope.check_formula(unshadow(stated, context.names))
        difference = subject(context.reader, stated)
    except Rejected:
        return False
    return context.rewriter().reduce_block(difference).is_zero()


def _guesses(context: Context, name: str, sort: Sort, gains: bool = False) -> list[Any]:
    """What is in scope and fits, then inverses of the symmetric ones, then plain constants."""
    sorts = context.reader.scope.sorts
    alike = sorted(
        (own for own in reversed(sorts) if sorts[own] == sort),
        key=lambda own: not is_called(own, name),
    )
    if sort[0] == "family":
        indexed = (own for own in sorts if sorts[own][0] == "family" and sorts[own][2:] == sort[2:])
        found = [as_value(context.reader, own) for own in dict.fromkeys([*alike, *indexed])]
        symmetric = [f for f in found if sorts[f[2][1]][1][-1] in ("symmetric", "diagonal")]
        bound = tuple((fresh_name(f"i_{n}", context.names), s) for n, s in enumerate(sort[2:]))
        if sort[1] == sort[2] and len(bound) == 1:  # a map of modes may be the identity
            found.append(("lambda", bound, ("var", bound[0][0])))
        constant = [("lambda", bound, value) for value in _guesses(context, name, sort[1])]
        return [*symmetric, *((*f[:2], ("inv", f[2])) for f in symmetric), *found, *constant]
    if sort[0] != "matrix":
        return [*(("var", own) for own in alike), 0 if sort[0] == "step" else 1]
    _, rows, cols, _ = sort
    variables: list[TermNode] = variables_of_sort(context, name, sort)
    symmetric = [v for v in variables if sorts[v[1]][3] != "full"]
    unit = ("number", Fraction(1)) if rows == cols == 1 else ("ones", rows, cols)
    unit = ("eye", rows) if rows == cols != 1 else unit
    found = [*symmetric, *(("inv", v) for v in symmetric), *variables]
    # A change of variables in an LMI multiplies a gain by the Lyapunov matrix or by its inverse.
    weights = [
        ("var", own) for own, s in reversed(sorts.items()) if s[0] == "matrix" and s[3] != "full"
    ]
    plain = [v for v in variables if v not in symmetric and sort[3] == "full" and cols != 1]
    for P, gain in product(weights, plain if gains else []):
        for weight in (P, ("inv", P)):
            found += [("mul", weight, gain)] if sorts[P[1]][1] == rows else []
            found += [("mul", gain, weight)] if sorts[P[1]][1] == cols else []
    return [*found, unit, ("zeros", rows, cols)]
