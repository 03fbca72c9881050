"""The `p` of `with c.proof() as p`: it records hints, as a paper's proof would give them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ivverify.language.claims import Claim, Hint
from ivverify.language.context import ClaimError, Sealed, scope
from ivverify.language.expressions import (
    Expression,
    Formula,
    Operand,
    as_term,
    conjunction,
)
from ivverify.language.logic import variable_name
from ivverify.language.rewriting import Naming, for_all_modes


class Subproof:
    """In `with p.have(...):`, the hints inside serve that step alone."""

    def __init__(self, stack: list[list[Hint]]) -> None:
        self._stack = stack

    def __enter__(self) -> None:
        self._stack.append([])

    def __exit__(self, *error: object) -> None:
        inner = tuple(self._stack.pop())
        self._stack[-1][-1] = replace(self._stack[-1][-1], inner=inner)


class Proof(Sealed):
    _assignable = ("_stack",)
    _advice = "A hint is a call, such as p.have(...)"

    def __init__(self, hints: list[Hint]) -> None:
        self._stack = [hints]

    def have(self, *formulas: Formula) -> Subproof:
        """An intermediate step: it is proved first, and then known."""
        node = conjunction(formulas)
        return self._add(Hint("have", node if self._stack[1:] else for_all_modes(node, scope())))

    def invariant(self, *formulas: Formula) -> Subproof:
        """Formulas that hold at every step, to be proved together by induction."""
        return self._add(Hint("invariant", conjunction(formulas)))

    def use(
        self, lemma: Claim | str, /, *, obtain: Sequence[Expression] = (), **values: Any
    ) -> Subproof:
        """An instance of another claim, or of a fact or library lemma by name.

        `values` gives its variables; sizes follow from their shapes. Where it concludes that
        something exists, `obtain` lists the variables that name it from here on.
        """
        if not isinstance(lemma, Claim | str):
            raise ClaimError(f"use takes a claim or the name of a fact, not {lemma!r}")
        given = tuple((name, _value(value)) for name, value in values.items())
        return self._add(Hint("use", None, given, lemma, tuple(map(variable_name, obtain))))

    def witness(self, variable: Expression, value: Any) -> None:
        """The value to give a variable that is claimed to exist."""
        self._add(Hint("witness", None, ((variable_name(variable), _value(value)),)))

    def instantiate(self, variable: Expression, value: Any) -> None:
        """A value at which to use what is known for all values of the variable."""
        self._add(Hint("instantiate", None, ((variable_name(variable), _value(value)),)))

    def congruence(self, S: Operand) -> None:
        """A matrix S for which `S.T @ X @ S` matters, with X known to be semidefinite."""
        self._add(Hint("congruence", as_term(S).node))

    def cases(self, formula: Formula) -> None:
        """Prove the goal once where the formula holds, and once where it does not."""
        self._add(Hint("cases", conjunction([formula])))

    def _add(self, hint: Hint) -> Subproof:
        self._stack[-1].append(hint)
        return Subproof(self._stack)


def _value(value: Any) -> Any:
    """A whole number stays one, since it may be meant as a size or a step."""
    if isinstance(value, Expression) and not isinstance(value, Formula):
        return value.node
    return value if isinstance(value, int) and value >= 0 else as_term(value).node


def named(hint: Hint, naming: Naming) -> Hint:
    return replace(
        hint,
        node=naming.node(hint.node),
        values=tuple((name, naming.node(value)) for name, value in hint.values),
        inner=tuple(named(inner, naming) for inner in hint.inner),
    )
