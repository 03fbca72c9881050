"""Guessing invariants, for a goal that is not its own."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations, product

from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.logic import SIGNS, core, subject
from ivverify.checker.terms import STEP, Node, fresh_name, plus, subnodes, substitute
from ivverify.language.rewriting import rewrite, unshadow
from ivverify.search.prover.attempts import Prove, parts
from ivverify.search.prover.context import Context
from ivverify.search.prover.induction import induct
from ivverify.search.prover.instances import unpack
from ivverify.search.prover.spelling import ZERO, spell_word
from ivverify.search.prover.steps import Stuck

MOST_GUESSES = 12


def learn_invariants(prove: Prove, context: Context, goal: Node) -> bool:
    """For an `always` goal, learn the largest inductive set of guesses, if there is one."""
    name = fresh_name(context.step, context.names)
    now, bound = ("var", name), ((name, STEP),)
    shown = parts(substitute(goal[2], {goal[1][0][0]: now}))
    guesses = [*_lifted(context, now), *_orders(context, now), *_images(context, bound, shown)]
    guesses = [g for g in dict.fromkeys(guesses) if _is_well_formed(context, ("forall", bound, g))]
    guesses = [g for g in guesses[: 3 * MOST_GUESSES] if _holds(prove, context, g, name, 0)]
    guesses, within = guesses[:MOST_GUESSES], ("le", ("count", plus(now, 1)), ("count", goal[4]))
    while guesses:
        inner, _ = context.open(bound, [*guesses, within])
        unpack(inner)
        kept = [g for g in guesses if _holds(prove, inner, g, name, plus(now, 1))]
        if kept == guesses:
            for group in [*([guess] for guess in guesses), guesses]:
                invariant = ("always", bound, ("and", *group), 0, goal[4])
                with suppress(Stuck):  # one at a time where that works, so that few are cited
                    context.learn(context.recall(invariant) or induct(prove, context, invariant))
            return True
        guesses = kept
    return False


def _holds(prove: Prove, context: Context, guess: Node, name: str, step: Node) -> bool:
    inner, _ = context.open((), [])
    inner.hurried = True
    try:
        prove(inner, substitute(guess, {name: step}), ())
    except Stuck:
        return False
    return True


def _is_well_formed(context: Context, formula: Node) -> bool:
    try:
        context.reader.scope.check_formula(unshadow(formula, context.names))
    except Rejected:
        return False
    return True


def _lifted(context: Context, now: Node) -> Iterator[Node]:
    """What is assumed of the initial values, said of the states."""
    starts: dict[Node, list[Node]] = {}
    for state in context.reader.states.values():
        for start in (state.initial, ("var", state.name, 0)):
            starts.setdefault(start, []).append(("var", state.name, now))
    for formula in (part for h in context.hypotheses for part in parts(h) if part[0] in SIGNS):
        found = [node for node in dict.fromkeys(subnodes(formula)) if node in starts]
        for chosen in product(*(starts[node] for node in found)) if found else ():
            yield rewrite(formula, dict(zip(found, chosen, strict=True)).get)


def _orders(context: Context, now: Node) -> Iterator[Node]:
    states = [("var", name, now) for name in context.reader.states]
    yield from (("ge", state, ZERO) for state in states)
    yield from (("le", a, b) for a, b in permutations(states, 2))


def _images(context: Context, bound: Node, shown: list[Node]) -> Iterator[Node]:
    """A bound by the row sums of a growing state, said of every linear image."""
    inner, _ = context.open(bound, [])
    name, ring = fresh_name("M", inner.names), context.ring
    for atom in map(core, shown):
        grows = any(node[0] == "cols" for node in subnodes(atom))
        if SIGNS.get(atom[0]) != "nonnegative" or not grows:
            continue
        matrix = subject(inner.reader, atom)
        if len(matrix.rows) > 1 or matrix.cols != (1,) or matrix.rows == (1,):
            continue
        (n,), M = matrix.rows, ("var", name)
        total: Node = ("zeros", n, 1)
        for (scalars, word), weight in matrix.cells[0][0].items():
            head = spell_word(inner.reader, word[:1])
            head = ("abs", ("mul", M, head[1])) if head[0] == "abs" else ("mul", M, head)
            rest = {ring.monomial(scalars, word[1:]): weight}
            total = ("add", total, ("mul", head, inner.term(rest, ring.ends(word[0])[1], 1)))
        yield ("forall", ((name, ("matrix", n, n, "full")),), ("ge", total, ZERO))
