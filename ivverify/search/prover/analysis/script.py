"""Proofs that are written out step by step, with only the small gaps left to the search.

Formulas are text in the notation of the checker's facts, where a name stands for its value in
`Script.names`. A name that begins with `_` is a placeholder, and is also replaced inside nodes.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from ivverify.checker.proofs.goals import closure
from ivverify.checker.proofs.logic import SIGNS, core
from ivverify.checker.proofs.notation import read_node, read_sort
from ivverify.checker.scope import Scope
from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    DIM,
    SCALAR_SORT,
    TIME,
    Declarations,
    FormulaNode,
    free_names,
    fresh_name,
    parts,
    renamed_apart,
    substitute,
)
from ivverify.language.claims import Claim, Hint
from ivverify.language.vocabulary.registry import resolved, sizes_of
from ivverify.search.prover.context import Context
from ivverify.search.prover.goals import Goal, first
from ivverify.search.prover.matching import as_value
from ivverify.search.prover.steps import Step, Stuck

_GAP_DEPTH, _GAP_WORK = 3, 600_000


@cache
def _parsed(text: str, whole: bool = False) -> Any:
    return read_node(ast.parse(f"({text})", mode="eval").body, whole)


def _declared(text: str) -> Declarations:
    call: Any = ast.parse(f"f({text})", mode="eval").body
    return tuple((keyword.arg, read_sort(keyword.value)) for keyword in call.keywords)


@dataclass(frozen=True)
class ScriptedLemma:
    name: str
    variables: str
    given: tuple[str, ...]
    shown: str
    write: Callable[..., Any]  # takes a script, and a step for each hypothesis
    hints: tuple[Hint, ...] = ()  # how the search applies it; without them, only scripts do

    @cached_property
    def claim(self) -> Claim:
        declared = _declared(self.variables)
        sizes = sorted(free_names(("forall", declared, ("and",))))
        variables = (*((size, DIM) for size in sizes), *declared)
        scope = Scope().declare(variables)
        *given, shown = (
            resolved(scope, renamed_apart(_parsed(text), scope.sorts))
            for text in (*self.given, self.shown)
        )
        statement = Statement(variables, tuple(given), shown)
        return Claim(self.name, statement, title=self.write.__doc__ or "", hints=self.hints)

    @cached_property
    def formula(self) -> FormulaNode:
        formula: FormulaNode = closure(self.claim.statement)
        return formula

    def prove(self, goal: Goal) -> Step:
        script = Script(goal, {name: ("var", name) for name, _ in self.claim.statement.variables})
        self.write(script, *goal.context.given)
        return script.finish()


SCRIPTED: dict[str, ScriptedLemma] = {}


def lemma(
    name: str, variables: str, given: Sequence[str], shown: str, backward: int = 0
) -> Callable[[Callable[..., Any]], None]:
    """Register a lemma with its proof. Like any other, it is proved in the certificate."""

    def register(write: Callable[..., Any]) -> None:
        hints = (Hint("backward", depth=backward),) if backward else ()
        SCRIPTED[name] = ScriptedLemma(name, variables, tuple(given), shown, write, hints)

    return register


class Script:
    """Works towards `target`, which changes as variables are fixed and witnesses are given."""

    def __init__(self, goal: Goal, names: Mapping[str, Any] = {}, target: Any = None) -> None:
        self.goal, self.context = goal, goal.context
        self.target = self.stated = target or goal.formula
        self.names = dict(names)
        self.obtained: list[tuple[str, Any]] = []  # in the innermost block
        self.established: list[FormulaNode] = []  # there
        self._closers: list[Callable[[Step], Step]] = []
        self.step: Step

    @property
    def scope(self) -> Scope:
        return self.context.reader.scope

    def read(self, text: Any, whole: bool = False, **more: Any) -> Any:
        """Text as a node. In a node that is given, only the placeholders are replaced."""
        if isinstance(text, str):
            text = substitute(_parsed(text, whole), {**self.names, **more})
        held = {name: value for name, value in self.names.items() if name[0] == "_"}
        node = renamed_apart(substitute(text, held), self.scope.sorts)
        return resolved(self.scope, node)

    def let(self, **values: Any) -> None:
        for name, value in values.items():
            self.names[name] = self.read(value)

    def fresh(self, name: str) -> str:
        return fresh_name(name, self.context.names)

    # What is known

    def prove(self, text: Any, guess: bool = False) -> Step:
        """A guess gets the depth of the goal. Any other gap is known to be small."""
        formula = self.read(text)
        if step := self.context.recall(formula):
            return step
        if guess:
            return replace(self.goal, hints=()).prove(formula, self.context)
        goal, ring = replace(self.goal, hints=(), path=()), self.context.ring
        left, ring.left = ring.left, max(ring.left, _GAP_WORK)
        try:
            attempts = (goal.attempt(formula, self.context, depth=d) for d in range(_GAP_DEPTH))
            return first(attempts) or goal.prove(formula, self.context, depth=_GAP_DEPTH)
        finally:
            ring.left = min(left, max(ring.left, left - _GAP_WORK // 20))  # it is not the search's

    def attempt(self, text: Any, depth: int | None = None) -> Step | None:
        depth = self.goal.depth if depth is None else depth
        step = self.goal.attempt(self.read(text), self.context, depth=depth)
        return step and self.keep(step)

    def have(self, *texts: Any, guess: bool = False) -> Step:
        return [self.keep(self.prove(text, guess)) for text in texts][-1]

    def keep(self, step: Step, quiet: bool = False) -> Step:
        """Comparisons are learnt. The rest, and all that is `quiet`, can only be recalled."""
        self.established.append(step.formula)
        for part in parts(step.formula):
            if not quiet and _is_algebraic(part):
                self.context.learn(self.part(step, part))
            else:
                for key in self.context.keys(part):
                    self.context.aside.setdefault(key, step)
        return step

    def part(self, step: Step, formula: Any) -> Step:
        """A part of a step's formula, by its position or in other words."""
        formula = parts(step.formula)[formula] if isinstance(formula, int) else self.read(formula)
        return step if formula == step.formula else self.context.add("collect", formula, [step])

    # Forwards

    def use(self, name: str, quiet: bool = False, **values: Any) -> Step:
        """An instance of a fact or a lemma. A variable that is not given has its name's value."""
        formula = (SCRIPTED.get(name) or self.goal.search.lemmas.named(name)).formula
        found: dict[str, Any] = {}
        for own, sort in formula[1]:
            if sort != DIM or own in values:
                found[own] = self._value(values.get(own, own), sort)
        found = {**sizes_of(self.scope, formula[1], found), **found}
        listed = [found[own] for own, _ in formula[1]]
        premises, result = self._detached(substitute(formula[2], found))
        step = self.context.add("theorem", result, premises, name=name, values=listed)
        return self.keep(step, quiet)

    def at(self, known: Step, *values: Any, quiet: bool = False) -> Step:
        """What is known for all values, at these; or a known implication, with no values."""
        general, listed = core(known.formula), []
        if values:
            for value, (_, sort) in zip(values, general[1], strict=True):
                listed.append(self._value(value, sort))
            general = substitute(general[2], dict(zip(dict(general[1]), listed, strict=True)))
        premises, result = self._detached(general)
        return self.keep(
            self.context.add("instance", result, [known, *premises], values=listed), quiet
        )

    def _value(self, text: Any, sort: Any) -> Any:
        value = self.read(text, sort[0] in ("dim", "step", "mode"))
        bare = sort[0] == "family" and value[0] == "var"
        if not bare:
            return value
        _, bound, body = as_value(self.context.reader, value[1])
        return ("lambda", tuple((n, SCALAR_SORT if s == TIME else s) for n, s in bound), body)

    def absurd(self) -> None:
        """The target, since what is assumed cannot be."""
        self.keep(
            self.context.add("absurd", self.target, [self.part(self.prove("0 < 0"), "0 < 0")]),
            quiet=True,
        )

    def _detached(self, body: Any) -> tuple[list[Step], Any]:
        if body[0] != "implies":
            return [], body
        return [self.prove(premise) for premise in parts(body[1]) or [("and",)]], body[2]

    def obtain(self, known: Step, *names: str, quiet: bool = False) -> Step:
        """Name what is known to exist."""
        _, bound, body = core(known.formula)
        renaming: dict[str, Any] = {}
        declared: list[tuple[str, Any]] = []
        for name, (own, sort) in zip(names, bound, strict=True):
            new = fresh_name(name, {*self.context.names, *dict(declared)})
            declared.append((new, substitute(sort, renaming)))
            self.names[name] = renaming[own] = ("var", new)
        body = renamed_apart(substitute(body, renaming), {*self.context.names, *dict(declared)})
        named = self.context.add("collect", ("exists", tuple(declared), body), [known])
        self.context.declare(tuple(declared))
        self.obtained += declared
        return self.keep(self.context.add("obtain", body, [named]), quiet)

    def rewrite(self, equation: Step, variable: Any, pattern: Any) -> Step:
        """From a == b and the pattern at a: the pattern at b. `variable` declares its hole."""
        text = isinstance(pattern, str)
        general = f"forall({variable})({pattern})" if text else ("forall", variable, pattern)
        _, (hole,), body = self.read(general)
        sides: Any = equation.formula[1:]
        if hole[1][0] != "matrix":
            sides = sides[0][1:] if hole[1][0] == "mode" else [side[1] for side in sides]
        before, after = (substitute(body, {hole[0]: side}) for side in sides)
        premises = [equation, self.prove(before)]
        return self.keep(self.context.add("rewrite", after, premises, variable=hole, pattern=body))

    def induct(self, text: Any, following: Callable[..., Any] = lambda *steps: None) -> Step:
        """A formula about all steps `m`. `following` gets a script for m + 1, and its premises."""
        formula = self.read(f"forall(m=step)({text})" if isinstance(text, str) else text)
        (name, _), body = formula[1][0], formula[2]
        base = self.prove(substitute(body, {name: 0}))
        later = substitute(body, {name: ("plus", ("var", name), 1)})
        with self.sub(("forall", formula[1], ("implies", body, later)), quiet=True) as step:
            following(step, *step.fix("m", whole=True))
        return self.keep(self.context.add("induction", formula, [base, step.step]), quiet=True)

    @contextmanager
    def sub(self, text: Any, quiet: bool = False) -> Iterator[Script]:
        """A step with a proof of its own."""
        inner = Script(replace(self.goal, context=self.context), self.names, self.read(text))
        yield inner
        self.keep(inner.finish(), quiet)

    def by_cases(self, on: str, yes: Callable[[Script], Any], no: Callable[[Script], Any]) -> Step:
        case, steps = self.read(on), []
        for supposed, write in ((case, yes), (("not", case), no)):
            with self.sub(("implies", supposed, self.target), quiet=True) as branch:
                branch.open((), [supposed], self.target)
                write(branch)
            steps.append(branch.step)
        return self.keep(self.context.add("cases", self.target, steps, on=case), quiet=True)

    # Backwards

    def open(self, declarations: Any = (), supposed: Sequence[Any] = (), body: Any = None) -> Any:
        """Go on in a block. With no arguments, it only keeps its steps from the outer proof."""
        outer, target = self.context, self.target
        inner, renaming = outer.open(declarations, ())
        stated = [renamed_apart(substitute(each, renaming), inner.names) for each in supposed]
        inner.given = [Step("given", formula) for formula in stated]
        inner.assumed += tuple(stated)
        self.context, self.target = inner, substitute(body or target, renaming)
        self.obtained, self.established = [], []
        for step in inner.given:
            self.keep(step)
        self._closers.append(lambda step: outer.close(inner, step, target))
        return renaming

    def fix(self, *names: str, whole: bool = False) -> list[Step]:
        """Take any values for the target's variables, and assume its premises, which are returned.

        With `whole`, the first premise is kept in one piece.
        """
        declared: Declarations = ()
        body, supposed = core(self.target), list[Any]()
        if names:
            _, declared, body = body
        while body[0] == "implies":
            supposed += [body[1]] if whole and not supposed else parts(body[1])
            body = body[2]
        renaming = self.open(declared, supposed, body)
        self.names |= {name: renaming[own] for name, (own, _) in zip(names, declared, strict=True)}
        return self.context.given

    def witness(self, *texts: Any) -> None:
        context, formula = self.context, renamed_apart(core(self.target), self.scope.sorts)
        pairs = zip(texts, formula[1], strict=True)
        values = [self.read(text, sort[0] in ("step", "mode")) for text, (_, sort) in pairs]
        self.target = substitute(formula[2], dict(zip(dict(formula[1]), values, strict=True)))
        self._closers.append(lambda step: context.add("witness", formula, [step], values=values))

    def restart(self, existence: FormulaNode, *values: Any) -> Step:
        """Leave the first block, with nothing from it but that these values exist."""
        inner, outer = self.context, self.goal.context
        self.target, self._closers = renamed_apart(existence, inner.names), []
        self.witness(*values)
        step = self._closers.pop()(self.prove(self.target))
        self.context = outer
        return outer.close(inner, step, renamed_apart(existence, outer.names))

    def reduce_to(self, target: FormulaNode, conclude: Callable[[Step], Step]) -> None:
        self.target = target
        self._closers.append(conclude)

    def finish(self, guess: bool = False) -> Step:
        """Prove what is left of the target, and close all blocks."""
        step = self.prove(self.target, guess)
        for close in reversed(self._closers):
            step = close(step)
        if step.formula != self.stated:
            step = self.goal.context.add("collect", self.stated, [step])
        self.step = step
        return step

    def stuck(self) -> Stuck:
        return self.context.stuck(self.stated)


def _is_algebraic(formula: Any) -> bool:
    """What the search can use well: a sign, perhaps for all modes."""
    if formula[0] == "forall":
        return all(sort[0] == "mode" for _, sort in formula[1]) and all(
            map(_is_algebraic, parts(formula[2]))
        )
    if formula[0] == "holds":
        return core(formula)[0] in SIGNS
    return formula[0] in (*SIGNS, "unit", "invertible") or (
        formula[0] == "not" and formula[1][0] in SIGNS
    )


def tried(
    goal: Goal, write: Callable[[Script], Any], context: Context | None = None
) -> Step | None:
    """The goal by a script, in a block of its own. None if the script is stuck."""
    script = Script(replace(goal, context=context or goal.context))
    script.open()
    try:
        write(script)
        return script.finish(guess=True)
    except Stuck:
        return None
