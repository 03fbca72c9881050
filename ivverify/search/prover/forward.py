"""Applying lemmas forwards: to the symbols in play, where their premises are plain to see."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.logic import SIGNS
from ivverify.checker.terms import FormulaNode, TermNode, parts, subnodes
from ivverify.language.rewriting import unshadow
from ivverify.search.prover import absolute, symbols
from ivverify.search.prover.algebra import cells, monic
from ivverify.search.prover.context import Context
from ivverify.search.prover.lemmas import Index, Lemma
from ivverify.search.prover.matching import Matcher, Values, kind_of, operator, operators
from ivverify.search.prover.quick import quick
from ivverify.search.prover.steps import Step
from ivverify.search.prover.values import check_values


def explain(
    context: Context, index: Index, letters: set[int], depth: int, naming: bool = False
) -> None:
    """Learn about these letters and those of all that is known, inner ones first.

    A lemma with no trigger that says that something exists is applied only when `naming`.
    """
    ring, seen = context.ring, set[int]()
    lemmas = [
        lemma for lemma in index.forward if lemma.depth <= depth or lemma.name in context.wanted
    ]
    triggered: dict[str, list[Lemma]] = {}
    for lemma in (lemma for lemma in lemmas if lemma.triggers):
        triggered.setdefault(operator(lemma.triggers[0]), []).append(lemma)
    stated = letters | context.stated

    def trigger(letter: int, several: bool) -> None:
        """The deeper lemmas would feed on their own results, so each needs a stated letter."""
        derived = context.roots - letters
        for lemma in triggered.get(ring.operator(letter), ()):
            free = not lemma.triggers[2:] and (lemma.depth < 2 or letter in stated)
            if (lemma.triggers[2:] and letter not in stated) or (several and letter in derived):
                continue
            if lemma.depth == 0 and depth < 2 and letter in derived:
                continue
            if bool(lemma.triggers[1:]) == several and (free or several):
                _at_letter(context, lemma, letter, sorted(seen if free else seen & stated))

    symbols.inverse_pairs(context)
    for _ in range(3):
        known = ring.letters(piece.polynomial for piece in context.equations)
        fresh = sorted((letters | context.letters | known) - seen)
        if not fresh and seen:
            return
        seen.update(fresh)
        context.explained.update(fresh)
        for letter in fresh:
            ring.tick(30)
            symbols.identify(context, letter)
            if (operand := ring.operand(letter)) and ring.operator(letter) == "abs":
                absolute.describe(context, letter, operand)
            trigger(letter, several=False)
        for letter in sorted(seen):
            trigger(letter, several=True)
        present = set(map(ring.operator, seen))
        for lemma in lemmas:
            wanted = naming or parts(lemma.conclusion)[-1][0] != "exists"
            if wanted and not lemma.triggers and _operators(lemma) <= present:
                _from_premises(context, lemma, seen)
        for letter in fresh if context.equations else ():
            symbols.congruence(context, letter)


def _at_letter(context: Context, lemma: Lemma, letter: int, letters: list[int]) -> None:
    """The first trigger is this letter, and each other one is any letter in play."""
    ring, matcher = context.ring, Matcher(context.reader, dict(lemma.variables))
    others = [
        [x for x in letters if x != letter and ring.operator(x) == operator(t)]
        for t in lemma.triggers[1:]
    ]
    if not context.first_try(key := (lemma, letter, *map(len, others))):
        return
    options = list(_triggered(matcher, lemma.triggers[0], [letter], {}))
    if ring.operator(letter) == "sqrt":  # a norm has the same square with either sign
        options = list({_up_to_sign(context, own): own for own in reversed(options)}.values())
    for trigger, candidates in zip(lemma.triggers[1:], others, strict=True):
        options = [v for own in options for v in _triggered(matcher, trigger, candidates, own)]
    complete = (v for own in options for v in from_known(context, matcher, lemma.premises, own))
    applied = [_learn(context, lemma, values) for values in islice(complete, 64)]
    if all(applied) and (applied or not options):
        context.done.add(key)


def _up_to_sign(context: Context, values: Values) -> Hashable:
    terms = [value for value in values.values() if kind_of(context.reader, value) == "term"]
    return tuple(monic(p)[0] for term in terms for p in cells(context.matrix(term)) if p)


def _triggered(
    matcher: Matcher, trigger: TermNode, letters: list[int], values: Values
) -> Iterator[Values]:
    if trigger[0] in ("pos", "neg"):  # these are no letters, but are written with one
        seen, ring = matcher.reader.seen, matcher.reader.ring
        for term in [
            t for t in seen if t[0] in ("pos", "neg") and ring.letters(cells(seen[t])) & {*letters}
        ]:
            yield from matcher.term(trigger[1], matcher.reader.matrix(term[1]), values)
        return
    for letter in letters:
        found = list(matcher.letter(trigger, letter, values))
        if not found and matcher.reader.ring.atom(letter).structure == "full":
            found = list(matcher.letter(trigger, letter + 1, values))
        yield from found


def _from_premises(context: Context, lemma: Lemma, letters: set[int]) -> None:
    """With no trigger: where the premises are known, and the conclusion brings no new symbol."""
    if not context.first_try((lemma, len(letters))):
        return
    matcher = Matcher(context.reader, dict(lemma.variables))
    for values in list(islice(from_known(context, matcher, lemma.premises, {}), 24)):
        if (found := instance(context, lemma, values)) is not None:
            atoms = (part for part in parts(found[2]) if part[0] in SIGNS)
            matrices = (context.reader.subject(atom) for atom in atoms)
            own = context.ring.letters(p for matrix in matrices for p in cells(matrix))
            if own <= letters and _operators(lemma) <= set(map(context.ring.operator, own)):
                _learn(context, lemma, values)


def from_known(
    context: Context, matcher: Matcher, premises: Sequence[FormulaNode], values: Values
) -> Iterator[Values]:
    """Values for the variables of the premises, by matching with what is known."""
    waiting = [premise for premise in premises if matcher.unknowns(premise, values)]
    if not waiting:
        yield values
        return
    # The premise with the most structure has the fewest matches.
    premise = max(waiting, key=lambda p: (p[0] not in SIGNS, len(list(subnodes(p)))))
    others, seen = [other for other in waiting if other is not premise], []
    for found in matches(context, matcher, premise, values):
        if found not in seen:
            seen.append(found)
            yield from from_known(context, matcher, others, found)


def matches(
    context: Context, matcher: Matcher, pattern: FormulaNode, values: Values
) -> Iterator[Values]:
    """Against each known formula; and of an equation, one side against the other."""
    for formula in [*(step.formula for step in context.atoms), *(f for _, f in context.general)]:
        yield from matcher.formula(pattern, formula, values, known=True)
    yield from matcher.solving(pattern, values)


def instance(
    context: Context, lemma: Lemma, values: Values
) -> tuple[list[Any], list[FormulaNode], FormulaNode] | None:
    """The values in order, the premises and the conclusion, if the checker would take them."""
    context.ring.tick(300)
    try:
        listed, body = context.at(lemma.formula, values)
        check_values(context, lemma.variables, listed)
        premises, result = (parts(body[1]), body[2]) if body[0] == "implies" else ([], body)
        context.keys(unshadow(body, context.names))
    except (KeyError, Rejected):
        return None
    return listed, premises, result


def _learn(context: Context, lemma: Lemma, values: Values) -> bool:
    """Learn an instance. False if its premises are not plain yet."""
    context.ring.tick(100)
    key = (lemma.name, frozenset(values.items()))
    if key in context.done:
        return True
    if not context.first_try(key) or (found := instance(context, lemma, values)) is None:
        return False
    listed, premises, result = found
    steps: list[Step] = []
    for premise in premises:
        if (step := quick(context, premise, routine=False)) is None:
            return False
        steps.append(step)
        if premise[0] == "invertible":
            context.learn(step, news=False)
    context.done.add(key)
    step = context.add("theorem", result, steps, name=lemma.name, values=listed)
    before, count = context.letters | context.explained, len(context.atoms)
    context.learn(step, result, news=lemma.depth > 0)
    if parts(result)[-1][0] != "exists":
        del context.atoms[count:]  # or a lemma would match its own conclusions without end
    context.roots |= {x for x in context.letters - before if context.ring.operator(x) == "sqrt"}
    for atom in (part for part in parts(result) if part[0] in SIGNS):
        context.letters |= context.ring.letters(cells(context.reader.subject(atom)))
    return True


@cache
def _operators(lemma: Lemma) -> frozenset[str]:
    """What must be in play for a lemma with no trigger to say something of interest."""
    traces = (node[0] for node in subnodes(lemma.conclusion) if node[0] in ("trace", "diagonal"))
    return operators(lemma.conclusion).union(traces)
