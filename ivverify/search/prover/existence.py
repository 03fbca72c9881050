"""Candidates for what a goal says exists."""

from collections.abc import Iterator
from itertools import islice

from ivverify.checker.proofs.logic import core, subject
from ivverify.checker.proofs.polynomials import scaled
from ivverify.checker.terms import Node, free_names, fresh_name, substitute
from ivverify.search.prover.algebra import single
from ivverify.search.prover.context import Context
from ivverify.search.prover.instances import is_called, variables_of_sort
from ivverify.search.prover.values import as_value, fits, resolve

MOST_GUESSES = 8


def witnesses(context: Context, formula: Node) -> Iterator[list[Node]]:
    return islice(_choose(context, formula), MOST_GUESSES)


def _choose(context: Context, formula: Node) -> Iterator[list[Node]]:
    if not formula[1]:
        yield []
        return
    (name, sort), *rest = formula[1]
    hinted = [
        resolve(context, value, sort) for key, value in context.witnesses if is_called(name, key)
    ]
    options = [value for value in hinted if value is not None] or _guesses(context, formula)
    for value in dict.fromkeys(options):
        if fits(context, ((name, sort),), [value]):
            remainder = substitute(("exists", tuple(rest), formula[2]), {name: value})
            yield from ([value, *others] for others in _choose(context, remainder))


def _guesses(context: Context, formula: Node) -> list[Node]:
    name, sort = formula[1][0]
    sorts = context.reader.scope.sorts
    alike = sorted(
        (own for own in reversed(sorts) if sorts[own] == sort),
        key=lambda own: not is_called(own, name),
    )
    if sort[0] == "family":
        return [as_value(context, own) for own in alike]
    if sort[0] != "matrix":
        return [*(("var", own) for own in alike), 0 if sort[0] == "step" else 1]
    solved = list(_solved(context, formula))
    return solved or [*variables_of_sort(context, name, sort), ("zeros", sort[1], sort[2])]


def _solved(context: Context, formula: Node) -> Iterator[Node]:
    """The value that an equation of the body gives the first variable outright."""
    (name, sort), body = formula[1][0], core(formula[2])
    hole = fresh_name(name, context.names)
    reader = context.reader.declare([(hole, sort)])
    variable = reader.matrix(("var", hole))
    others = {other for other, _ in formula[1][1:]}
    for part in body[1:] if body[0] == "and" else [body]:
        if part[0] != "eq" or free_names(part) & others:
            continue
        stated = substitute(part, {name: ("var", hole)})
        for a, b in (stated[1:], stated[:0:-1]):
            if a == ("var", hole) and hole not in free_names(b):
                yield b
        difference = subject(reader, stated)
        if len(variable.rows) == len(variable.cols) == 1 and difference.cols == variable.cols:
            rest, (monomial,) = dict(difference.cells[0][0]), variable.cells[0][0]
            weight = rest.pop(monomial, None)
            alone = not context.ring.letters([rest]) & context.ring.letters(variable.cells[0])
            if weight and alone and difference.rows == variable.rows:
                yield context.spell(
                    single(scaled(-1 / weight, rest), *variable.rows, *variable.cols)
                )
