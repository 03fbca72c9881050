"""Taking a goal apart: conjunctions, quantifiers and implications, down to atoms."""

from collections.abc import Iterator
from functools import partial

from ivverify.checker.proofs.logic import core, subject
from ivverify.checker.terms import STEP, Node, substitute
from ivverify.search.prover.algebra import cells
from ivverify.search.prover.atoms import prepare, prove_atom
from ivverify.search.prover.attempts import Attempt, Hints, first, parts, pursuing
from ivverify.search.prover.context import Context
from ivverify.search.prover.existence import witnesses
from ivverify.search.prover.fallbacks import by_cases, fallbacks
from ivverify.search.prover.hinted import Hinter
from ivverify.search.prover.induction import induct, learn_signs_of_folds, recurs
from ivverify.search.prover.instances import unpack
from ivverify.search.prover.invariants import learn_invariants
from ivverify.search.prover.quick import contradiction, quick
from ivverify.search.prover.steps import Step, Stuck
from ivverify.search.prover.values import resolve


class Tactics:
    def __init__(self, hinter: Hinter) -> None:
        self.hinter = hinter

    def prove(self, context: Context, goal: Node, hints: Hints = ()) -> Step:
        """A step with the goal as its formula. Raises `Stuck` if none is found."""
        if step := context.recall(goal):
            return step
        formula = core(goal)
        stepwise = formula[0] == "forall" and any(sort == STEP for _, sort in formula[1])
        if formula[0] in ("forall", "implies") and not stepwise:
            return self._introduce(context, goal, hints)
        hints, failure = self.hinter.apply(context, hints, self.prove)
        try:
            return context.recall(goal) or self._decompose(context, goal, hints)
        except Stuck as stuck:
            raise (failure if failure and not stuck.remark else stuck) from None

    def _decompose(self, context: Context, goal: Node, hints: Hints) -> Step:
        for n, hint in enumerate(hints):
            if hint.kind == "cases" and (on := resolve(context, hint.node)):
                return by_cases(self.prove, context, goal, on, [*hints[:n], *hints[n + 1 :]])
        op = core(goal)[0]
        if op == "forall":
            return self._for_all_steps(context, goal, hints)
        if op == "and":
            each = partial(self._each, context, goal, hints)
            return first([each], self._jointly(context, goal, hints))
        direct = {"exists": self._exhibit, "or": self._refute}.get(op, self._atom)
        others = fallbacks(self.prove, context, goal, hints)
        return first([partial(direct, context, goal, hints)], others)

    def _each(self, context: Context, goal: Node, hints: Hints) -> Step:
        steps = []
        for part in core(goal)[1:]:
            steps.append(self.prove(context, part, hints))
            context.learn(steps[-1], part)
        return context.add("collect", goal, steps)

    def _jointly(self, context: Context, goal: Node, hints: Hints) -> Iterator[Attempt]:
        """Parts about the same steps may each need the others as their invariant."""
        left = [p for p in core(goal)[1:] if p[0] == "always" and not context.recall(p)]
        alike = [p for p in left if (p[1], *p[3:]) == (left[0][1], *left[0][3:])]

        def together() -> Step:
            joint = ("always", alike[0][1], ("and", *(part[2] for part in alike)), *alike[0][3:])
            context.learn(induct(self.prove, context, joint, hints), joint)
            context.invariants = True
            return self._each(context, goal, hints)

        yield from [together] if len(alike) > 1 else []

    def _introduce(self, context: Context, goal: Node, hints: Hints) -> Step:
        body, declarations = core(goal), ()
        if body[0] == "forall":
            declarations, body = body[1], body[2]
        premises: list[Node] = []
        while core(body)[0] == "implies":
            premises += parts(core(body)[1])
            body = core(body)[2]
        inner, renaming = context.open(declarations, premises)
        unpack(inner)
        return context.close(inner, self.prove(inner, substitute(body, renaming), hints), goal)

    def _for_all_steps(self, context: Context, goal: Node, hints: Hints) -> Step:
        _, bound, body = core(goal)
        direct = partial(self._introduce, context, goal, hints)
        steps = [
            n
            for n, (name, sort) in enumerate(bound)
            if sort == STEP and recurs(context, body, name)
        ]
        if not steps:
            return direct()
        if len(bound) > 1:
            split = steps[0] or 1
            nested = ("forall", bound[:split], ("forall", bound[split:], body))
            return context.add("collect", goal, [self.prove(context, nested, hints)])
        attempts = [partial(induct, self.prove, context, goal, hints), direct]
        if context.invariants or (goal[0] == "always" and goal[3] > 0):
            attempts.reverse()

        def with_guesses() -> Step:
            if not learn_invariants(self.prove, context, goal):
                raise context.stuck(goal)
            return first([direct, partial(induct, self.prove, context, goal, hints)])

        guessing = goal[0] == "always" and context.reader.states and not (hints or context.pursued)
        return first(attempts, [pursuing(context, "guesses", with_guesses)] if guessing else [])

    def _exhibit(self, context: Context, goal: Node, hints: Hints) -> Step:
        formula = core(goal)

        def at(values: list[Node]) -> Step:
            _, body = context.at(formula, dict(zip(dict(formula[1]), values, strict=True)))
            shown = self.prove(context, body, hints)
            return context.add("witness", formula, [shown], values=values)

        if not (attempts := [partial(at, values) for values in witnesses(context, formula)]):
            raise context.stuck(goal)
        return first(attempts)

    def _refute(self, context: Context, goal: Node, hints: Hints) -> Step:
        prepare(context, [], widely=True)
        if step := contradiction(context, goal, hard=True):
            return step
        raise context.stuck(goal)

    def _atom(self, context: Context, goal: Node, hints: Hints) -> Step:
        atom = core(goal)
        if step := quick(context, atom, routine=False):
            return step
        matrix = subject(context.reader, atom)
        prepare(context, [matrix])
        learn_signs_of_folds(context, context.ring.letters(cells(matrix)) | context.letters)
        context.left = None
        if step := context.recall(goal) or prove_atom(context, atom):
            return step
        left, known = context.left, context.news
        if not context.hurried:
            prepare(context, [matrix], widely=True)
            if step := contradiction(context, goal):
                return step
            if context.news > known and (step := prove_atom(context, atom)):
                return step
        raise Stuck(goal, context.assumed, left=left)
