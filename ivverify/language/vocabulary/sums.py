"""Sums and products over modes and over steps. Each takes its summand as a lambda."""

from typing import Any

from ivverify.checker.scope import Scope
from ivverify.checker.terms import (
    BINDERS,
    Lambda,
    Natural,
    TermNode,
    applied,
    free_names,
    fresh_name,
    plus,
    subnodes,
)
from ivverify.language.vocabulary.registry import define, use

define(
    "sum_modes",
    "F=family((n, m), mode(N))",
    "fold(j=step, Z=(n, m))(Z + F[nth(j, N)], zeros(n, m), N)",
)


def difference(scope: Scope, a: Natural, b: Natural) -> Any:
    """max(a - b, 0), with what the two have in common cancelled."""
    return plus(*scope.parts(("monus", a, b)))


def over_modes(scope: Scope, summand: Lambda) -> Any:
    return use(scope, "sum_modes", summand)


def over_steps(scope: Scope, summand: Lambda, first: Natural, stop: Natural) -> TermNode:
    """The sum over first <= j < stop."""
    return _fold(scope, summand, first, stop, product=False)


def product_over_steps(scope: Scope, factor: Lambda, first: Natural, stop: Natural) -> TermNode:
    """The product over first <= j < stop, with the latest factor on the left."""
    return _fold(scope, factor, first, stop, product=True)


def _fold(scope: Scope, part: Lambda, first: Natural, stop: Natural, product: bool) -> TermNode:
    _, bound, body = part
    rows, cols = (plus(*size) for size in scope.declare(bound).shape(body))
    term = applied(part, plus(("var", bound[0][0]), first))
    name = fresh_name("Z", {*scope.sorts, *free_names(term), *_bound_names(part)})
    update = ("mul", term, ("var", name)) if product else ("add", ("var", name), term)
    initial = ("eye", rows) if product else ("zeros", rows, cols)
    declarations = (bound[0], (name, ("matrix", rows, cols, "full")))
    return ("fold", declarations, update, initial, difference(scope, stop, first))


def _bound_names(node: Lambda) -> set[str]:
    return {name for part in subnodes(node) if part[0] in BINDERS for name, _ in part[1]}
