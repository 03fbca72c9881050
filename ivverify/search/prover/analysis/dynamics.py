"""What a claim's states suggest: errors between them, their dynamics, and storage functions."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from ivverify.checker.terms import STEP, TIME, free_names, plus, subnodes, substitute
from ivverify.search.prover.analysis.clocks import Clock
from ivverify.search.prover.analysis.forms import (
    NOW,
    Nonlinear,
    coefficient,
    leaves,
    number,
    replaced,
    sizes,
    stacked,
    varies,
)
from ivverify.search.prover.analysis.script import Script


def states(p: Script) -> list[Any]:
    """The states that are columns, each at NOW."""
    statement = p.goal.search.statement
    names = [s.name for s in statement.states if not s.grows] + [f.name for f in statement.flows]
    members = {name: p.scope.sorts[name][1] for name in names}
    return [("var", name, NOW) for name, sort in members.items() if sort[::2] == ("matrix", 1)]


def constants(p: Script) -> Iterator[tuple[str, Any]]:
    names = p.goal.search.constants
    return ((name, sort) for name, sort in p.scope.sorts.items() if name in names)


def scalar_constants(p: Script) -> list[Any]:
    return [("var", name) for name, sort in constants(p) if sort[:3] == ("matrix", 1, 1)]


def weights(p: Script) -> Iterator[tuple[Any, Any]]:
    """Each constant matrix, with its sort; one for each mode is taken at each switching signal."""
    sorts = p.scope.sorts
    for name, sort in constants(p):
        if sort[0] == "matrix":
            yield ("var", name), sort
        elif sort[0] == "family" and sort[1][0] == "matrix" and len(sort) == 3:
            for signal, own in sorts.items():
                if own in (("family", sort[2], STEP), ("family", sort[2], TIME)):
                    yield ("var", name, ("var", signal, NOW)), sort[1]


def rows_of(column: Any) -> list[Any]:
    is_stack = column[0] == "block" and all(len(row) == 2 for row in column[1:])
    return [row[1] for row in column[1:]] if is_stack else [column]


def own_states(
    p: Script, clock: Clock, group: list[Any], others: list[Any], among: list[Any] | None = None
) -> list[tuple[Any, Any]]:
    """For each column a state that it holds once, and with which sign. No other column of the
    group may hold that state, and as few of the `others` as possible do.
    """
    probe, found = clock.probe(p), []
    for column in group:
        options = []
        for state in states(p) if among is None else among:
            if any(state in subnodes(other) for other in group if other is not column):
                continue
            with suppress(Nonlinear):
                if M := coefficient(probe.reader.scope, column, state):
                    identity = ("eye", sizes(probe.reader.scope, state)[0])
                    for sign in map(number, (1, -1)):
                        if probe.matrix(M) == probe.matrix(("scale", sign, identity)):
                            options.append((state, sign))
        if not options:
            raise p.stuck()
        found.append(min(options, key=lambda o: sum(o[0] in subnodes(other) for other in others)))
    return found


@dataclass(frozen=True)
class Error:
    """A column whose successor is `drift + input`, where the drift is 0 if the column is.

    `matrix` times the column is the drift, if that is linear.
    """

    column: Any
    successor: Any
    drift: Any
    input: Any
    matrix: Any


def error_of(p: Script, clock: Clock, column: Any) -> Error:
    column, probe = replaced(column, {}), clock.probe(p)
    group, scope = rows_of(column), probe.reader.scope
    own = own_states(p, clock, group, [])
    successor, reduced = clock.successor(p, column), probe.rewriter().reduce_block
    rest = {x: ("sub", x, ("scale", sign, g)) for (x, sign), g in zip(own, group, strict=True)}
    forced = replaced(probe.spell(reduced(probe.matrix(replaced(successor, rest)))), {})
    with suppress(Nonlinear):
        blocks, height = [], sizes(scope, column)[0]
        for state, sign in own:
            M = coefficient(scope, successor, state) or ("zeros", height, sizes(scope, state)[0])
            blocks.append(("scale", sign, M))
        matrix = replaced(probe.spell(probe.matrix(("block", ("row", *blocks)))), {})
        drift = ("mul", matrix, column)
        if reduced(probe.matrix(("sub", successor, ("add", drift, forced)))).is_zero():
            return Error(column, successor, drift, forced, matrix)
    return Error(column, successor, ("sub", successor, forced), forced, None)


def errors_in(p: Script, clock: Clock, term: Any) -> list[Any]:
    """Columns on which the term may depend in the long run: its states, their differences, and
    each state with all that it is driven by.
    """
    scope, every = clock.probe(p).reader.scope, states(p)
    present = [state for state in leaves(replaced(term, {})) if state in every]
    alike = (pair for pair in combinations(present, 2) if len({sizes(scope, x) for x in pair}) == 1)
    found = [*(("sub", *pair) for pair in alike), *present]
    driving = list(present)
    for state in driving:  # it grows meanwhile
        driving += [x for x in leaves(clock.successor(p, state)) if x in every and x not in driving]
    return [*found, stacked(sorted(driving, key=every.index))] if driving[1:] else found


def storages(p: Script, clock: Clock) -> Iterator[Any]:
    """Those that hints name; then quadratic and linear forms, with the constants of the claim."""
    step = p.context.step
    yield from (replaced(substitute(V, {step: NOW}), {}) for V in p.context.storages)
    scope, every = clock.probe(p).reader.scope, states(p)
    alike = (pair for pair in combinations(every, 2) if len({sizes(scope, x) for x in pair}) == 1)
    for column in [*every, *(("sub", *pair) for pair in alike)]:
        size, turned = sizes(scope, column)[0], ("transpose", column)
        fixed = [(M, sort) for M, sort in weights(p) if not varies(M)]
        for M, sort in fixed:
            if sort[1:3] == (size, size) and (sort[3] != "full" or size == 1):
                yield ("mul", turned, ("mul", M, column))
        yield from (("mul", turned, M) for M, sort in fixed if sort[1:3] == (size, 1))
        yield ("mul", turned, column)


def active_modes(p: Script, term: Any) -> list[Any]:
    """The switching signals that a term reads at NOW, or a step later."""
    families = {name: sort for name, sort in p.scope.sorts.items() if sort[0] == "family"}
    return [
        node
        for node in dict.fromkeys(subnodes(term))
        if node[0] == "var" and node[1] in families and families[node[1]][1][0] == "mode"
        if node[2:] in [(NOW,), (plus(NOW, 1),)]
    ]


def in_all_modes(p: Script, term: Any) -> tuple[Any, Any] | None:
    """Mode variables, and the term with them for the active modes, if nothing else in it varies."""
    active = active_modes(p, term)
    declared = [(p.fresh(f"i_{n}"), p.scope.sorts[mode[1]][1]) for n, mode in enumerate(active)]
    variables = {mode: ("var", name) for mode, (name, _) in zip(active, declared, strict=True)}
    general = replaced(term, variables)
    constant = free_names(general) <= {*p.goal.search.constants, *dict(declared), *dict(p.obtained)}
    return (tuple(declared), general) if constant else None
