"""From a statement, whose terms may be undefined, to a goal in two-valued logic.

A hypothesis gives only conditions that are necessary for its terms to be defined, and the
conclusion asks for conditions that are sufficient.
"""

from collections.abc import Iterator
from fractions import Fraction

from ivverify.checker.errors import require, visit
from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    ATOMS,
    BINDERS,
    DEFINITENESS,
    STEP,
    Node,
    free_names,
    fresh_name,
    is_leaf,
    operands,
    plus,
    substitute,
)

_ZERO = ("number", Fraction(0))


def goal(statement: Statement) -> tuple[list[Node], Node]:
    """What a proof may assume, and what it must show."""
    boxes: list[Node] = []
    for p in statement.printed:
        center, radius = ("const", p.center), ("const", p.radius)
        boxes.append(("le", ("sub", center, radius), ("var", p.name)))
        boxes.append(("le", ("var", p.name), ("add", center, radius)))
    hypotheses = [_classical(statement, h, True, False) for h in statement.hypotheses]
    return [*hypotheses, *boxes], _classical(statement, statement.conclusion, True, True)


def closure(statement: Statement) -> Node:
    """The statement as one formula, in which a state is any sequence that meets its recursion."""
    require(not any(state.grows for state in statement.states), "a lemma's state cannot grow")
    recursions: list[Node] = []
    for s in statement.states:
        following = ("var", s.name, plus(("var", s.step), 1))
        recursions.append(("eq", ("var", s.name, 0), s.initial))
        recursions.append(("forall", ((s.step, STEP),), ("eq", following, s.update)))
    hypotheses, conclusion = goal(statement)
    body = ("implies", ("and", *recursions, *hypotheses), conclusion)
    return ("forall", tuple(statement.scope().sorts.items()), body)


def _classical(statement: Statement, formula: Node, true: bool, shown: bool) -> Node:
    """That the formula is true, or with `true` unset, that it is not false."""
    visit()
    if formula[0] in ATOMS:
        needs = [c for t in formula[1:] for c in _conditions(statement, t, true == shown)]
        if formula[0] in DEFINITENESS and not true:
            needs.append(("eq", formula[1], ("transpose", formula[1])))
        needs = list(dict.fromkeys(needs))
        if not needs:
            return formula
        return ("and", *needs, formula) if true else ("implies", ("and", *needs), formula)
    match formula:
        case ("iff", a, b):
            both = ("and", ("implies", a, b), ("implies", b, a))
            return _classical(statement, both, true, shown)
        case ("not" | "implies" as op, denied, *rest):
            kept = (_classical(statement, part, true, shown) for part in rest)
            return (op, _classical(statement, denied, not true, not shown), *kept)
        case (op, bound, body, *outer) if op in BINDERS:
            return (op, bound, _classical(statement, body, true, shown), *outer)
    return (formula[0], *(_classical(statement, part, true, shown) for part in formula[1:]))


def _conditions(
    statement: Statement, term: Node, enough: bool, states: bool = True
) -> Iterator[Node]:
    """Conditions for the term to be defined: sufficient ones if `enough`, else necessary ones."""
    visit()
    if is_leaf(term) or (term[0] in (*BINDERS, "table") and not enough):
        return
    if term[0] == "jsr":
        yield from _conditions(statement, term[1][0][1], enough, states)
        inner = _conditions(statement, term[2], enough, states)
        yield from (("forall", term[1], condition) for condition in inner)
    elif term[0] == "fold":
        _, ((step, _), (value, _)), update, _, count = term
        for condition in _conditions(statement, update, enough, states):
            yield _before(count, step, condition, {value: term})
    for operand in term[3:] if term[0] in BINDERS else operands(term):
        yield from _conditions(statement, operand, enough, states)
    match term:
        case ("inv", divisor) | ("div", _, divisor) if divisor[0] != "number" or divisor == _ZERO:
            yield ("invertible", divisor)
        case ("sqrt" | "log" as op, argument):
            yield ("ge" if op == "sqrt" else "gt", argument, _ZERO)
        case ("var" | "cols", name, last) if enough and states:
            # A state is defined if all states are, at the start and at each earlier step.
            visit(len(statement.states))
            read = any(state.name == name for state in statement.states)
            for state in statement.states if read else ():
                yield from _conditions(statement, state.initial, True, False)
                for condition in _conditions(statement, state.update, True, False):
                    yield _before(last, state.step, condition, {})


def _before(last: Node, step: str, condition: Node, folds: dict[str, Node]) -> Node:
    """The condition at each step before `last`, where a fold's variable is its value so far."""
    name = fresh_name(step, free_names(condition).union(*map(free_names, [last, *folds.values()])))
    values = {value: (*fold[:4], ("var", name)) for value, fold in folds.items()}
    return (
        "always",
        ((name, STEP),),
        substitute(condition, {step: ("var", name), **values}),
        1,
        last,
    )
