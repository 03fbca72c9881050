"""Goals, the one kind of tactic, and the search that tries a strategy at ever greater depth."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.goals import constants
from ivverify.checker.proofs.logic import SIGNS, subject
from ivverify.checker.proofs.polynomials import PolyMatrix
from ivverify.checker.statement import Statement
from ivverify.checker.terms import FormulaNode, Natural, parts
from ivverify.language.claims import Hint
from ivverify.search.prover.context import Context
from ivverify.search.prover.lemmas import Index
from ivverify.search.prover.steps import Exhausted, Step, Stuck

DEPTHS = (1, 2, 3, 4)

# A step whose formula is the goal's. To fail, a tactic returns None or raises `Stuck`.
Tactic = Callable[["Goal"], Step | None]


@dataclass(frozen=True)
class Move:
    """A tactic's place in a strategy. It is tried from `depth` on, and given `cost` less.

    Where a "final" move is stuck, so is the goal. Where a "direct" one is, others are tried, and
    its failure is the one shown. Where a "guess" is stuck says nothing about the user's claim.
    """

    tactic: Tactic
    depth: int = 0
    cost: int = 0
    kind: Literal["final", "direct", "guess"] = "guess"


@dataclass
class Search:
    """What all the goals of one claim share."""

    strategy: Sequence[Move]
    lemmas: Index
    horizon: Natural | None  # the last step of a finite run
    statement: Statement
    reached: set[int] = field(default_factory=set)  # the hints that were followed, by identity
    failed: set[Hashable] = field(default_factory=set)  # attempts that greater depth cannot mend

    @cached_property
    def constants(self) -> frozenset[str]:
        """The variables that are the same in all runs."""
        return constants(self.statement)


@dataclass(frozen=True)
class Goal:
    search: Search
    context: Context
    formula: FormulaNode
    depth: int
    hints: tuple[Hint, ...] = ()
    path: tuple[Hashable, ...] = ()  # the indirect attempts that it is part of
    hinted: bool = False  # its hints have been followed as far as they can be here

    @cached_property
    def core(self) -> FormulaNode:
        """The formula with `and`, `implies`, a quantifier, false or an atom at its top."""
        return self.context.core(self.formula)

    @property
    def sign(self) -> str | None:
        """What a comparison or definiteness test says of `matrix`."""
        return SIGNS.get(self.core[0])

    @cached_property
    def matrix(self) -> PolyMatrix:
        return subject(self.context.reader, self.core)

    def solve(self) -> Step:
        """Try each move that the depth allows, in order. Raises `Stuck` if all fail."""
        failure = None
        for move in (move for move in self.search.strategy if move.depth <= self.depth):
            try:
                if step := move.tactic(self.at(self.depth - move.cost)):
                    return step
            except Stuck as stuck:
                if move.kind == "final":
                    raise
                failure = failure or (stuck if move.kind == "direct" else None)
            except Rejected:  # a term that the normal form cannot take, as a guess may be
                if move.kind == "final":
                    raise
        raise failure or self.context.stuck(self.formula)

    def prove(self, formula: FormulaNode, context: Context | None = None, **changes: Any) -> Step:
        """Solve a subgoal, which keeps this goal's depth, hints and path unless they are given."""
        context = context or self.context
        context.ring.tick(500)
        if formula not in context.proved:
            subgoal = replace(self, formula=formula, context=context, hinted=False, **changes)
            context.proved[formula] = subgoal.solve()
        return context.proved[formula]

    def attempt(
        self, formula: FormulaNode, context: Context | None = None, **changes: Any
    ) -> Step | None:
        """As `prove`, for a guess: it has no hints, and its failure is None."""
        try:
            return self.prove(formula, context, **{"hints": (), **changes})
        except Stuck:
            return None

    def at(self, depth: int) -> Goal:
        return self if depth == self.depth else replace(self, depth=max(depth, 0))

    def via(self, token: Hashable) -> Goal | None:
        """The goal within an attempt of this name, or None if it is within one already."""
        return None if token in self.path else replace(self, path=(*self.path, token))

    def conclude(self, *steps: Step) -> Step:
        """The goal, from steps that say it in other words."""
        return self.context.add("collect", self.formula, steps)


def first(steps: Iterable[Step | None]) -> Step | None:
    return next(filter(None, steps), None)


def deepen(goal: Goal, stated: FormulaNode) -> Step:
    """Iterative deepening. What one round proves outside all blocks, the next one knows."""
    failure = goal.context.stuck(stated)
    for depth in DEPTHS:
        try:
            return goal.at(depth).solve()
        except Stuck as stuck:
            failure = stuck
        except Exhausted:
            if failure.goal in goal.context.proved:  # this round got past it
                left = (part for part in parts(stated) if part not in goal.context.proved)
                failure = goal.context.stuck(next(left, stated))
            failure.out_of_time = goal.context.ring.budget.expired()
            break
    raise failure
