"""From formulas whose terms may be undefined to formulas of two-valued logic.

A hypothesis gives only conditions that are necessary for its terms to be defined, and the
conclusion asks for conditions that are sufficient.
"""

from collections.abc import Iterator
from itertools import filterfalse
from typing import Any

from ivverify.checker.errors import visit
from ivverify.checker.long_run import iss_consequences
from ivverify.checker.operators import OPERATORS
from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    ATOMS,
    BINDERS,
    DEFINITENESS,
    SCALAR_SORT,
    STEP,
    ZERO,
    FormulaNode,
    Natural,
    TermNode,
    free_names,
    fresh_name,
    is_leaf,
    operands,
    substitute,
    unfold,
)


def classical(statement: Statement, formula: Any, true: bool, shown: bool) -> Any:
    """That the formula is true, or with `true` unset, that it is not false.

    The result implies this if it is to be `shown`, and otherwise follows from it.
    """
    visit()
    enough = true == shown
    if formula[0] in ATOMS:
        needs = [c for term in formula[1:] for c in conditions(statement, term, enough)]
        if formula[0] in DEFINITENESS and not true:
            needs.append(_symmetric(formula[1]))
        return _guarded(formula, needs, true)
    match formula:
        case ("holds", *_) if not enough:
            opened = unfold(formula)
            plain = classical(statement, opened, true, shown)
            return formula if plain == opened else ("and", formula, plain) if true else plain
        case ("rate", *_):  # it speaks of the terms' values in the normal form
            return formula
        case ("holds" | "in", *_):
            return _guarded(formula, list(conditions(statement, formula, enough)), true)
        case ("iss", *_):
            consequences = iss_consequences(formula, dict(statement.variables))
            return ("or",) if shown else classical(statement, consequences, true, False)
        case ("iff", a, b):
            both = ("and", ("implies", a, b), ("implies", b, a))
            return classical(statement, both, true, shown)
        case ("not" | "implies" as op, denied, *rest):
            kept = (classical(statement, part, true, shown) for part in rest)
            return (op, classical(statement, denied, not true, not shown), *kept)
        case (op, bound, body, *outer) if op in BINDERS:
            return (op, bound, classical(statement, body, true, shown), *outer)
    return (formula[0], *(classical(statement, part, true, shown) for part in formula[1:]))


def _guarded(formula: FormulaNode, needs: list[Any], true: bool) -> Any:
    if not (needs := list(dict.fromkeys(needs))):
        return formula
    return ("and", *needs, formula) if true else ("implies", ("and", *needs), formula)


def _evident(condition: Any) -> bool:
    """That a norm's square is not negative."""
    match condition:
        case ("ge", ("rho", _), ("number", 0)):
            return True
        case ("ge", ("trace", ("mul", ("transpose", a), b)), ("number", 0)):
            return bool(a == b)
    return False


def _symmetric(term: TermNode) -> Any:
    return ("eq", term, ("transpose", term))


def conditions(statement: Statement, node: Any, enough: bool, states: bool = True) -> Iterator[Any]:
    """Conditions for a term, a set or a formula to be defined: sufficient ones if `enough`, else
    necessary ones.
    """
    visit()
    if is_leaf(node) or (node[0] in (*BINDERS, "table", "in", "holds") and not enough):
        return
    if node[0] in ("call", "holds"):
        opened = unfold(node, dict(statement.variables))  # a state's conditions name these
        yield from filterfalse(_evident, conditions(statement, opened, enough, states))
        return
    if node[0] == "named":  # its indices are only shown
        yield from conditions(statement, node[2], enough, states)
        return
    if node[0] == "iss":  # nothing shows that it is meant, inside another formula
        yield ("or",)
    if node[0] in BINDERS:
        for _, sort in node[1]:
            yield from conditions(statement, sort, enough, states)
        for condition in conditions(statement, node[2], enough, states):
            yield _wherever_read(node, condition)
    for operand in node[3:] if node[0] in BINDERS else operands(node):
        yield from conditions(statement, operand, enough, states)
    match node:
        case (op, *terms) if op in OPERATORS:
            # False stands for a domain that no formula states. It suffices, but is not necessary.
            yield from (c for c in OPERATORS[op].domain(*terms) if enough or c != ("or",))
        case (op, term) if op in DEFINITENESS:
            yield _symmetric(term)
        case ("integral", _, _, lower, upper):
            yield from [("le", ZERO, lower)] * (lower != ZERO)
            yield from (("le", lower, upper), antiderivative(("lambda", *node[1:3]), upper))
        case ("var" | "cols", name, last) if enough and states:
            # A state is defined if all states are, at the start and at each earlier step.
            visit(len(statement.states))
            read = any(state.name == name for state in statement.states)
            for state in statement.states if read else ():
                yield from conditions(statement, state.initial, True, False)
                for condition in conditions(statement, state.update, True, False):
                    yield _before(last, state.step, condition, {})
            for flow in statement.flows if name in {f.name for f in statement.flows} else ():
                yield from conditions(statement, flow.initial, True, False)


def antiderivative(function: Any, end: Any) -> Any:
    """The function is integrable on [0, end]: its integral has it for a derivative."""
    _, bound, term = function
    upper = fresh_name("r", free_names(term) | {bound[0][0]})
    integral = ("integral", bound, term, ZERO, ("var", upper))
    return ("rate", ("lambda", ((upper, SCALAR_SORT),), integral), function, end)


def _wherever_read(binder: Any, condition: Any) -> Any:
    """A condition on the body of a binder, at each value that the binder may give it."""
    bound = binder[1]
    if binder[0] == "fold":
        return _before(binder[4], bound[0][0], condition, {bound[1][0]: binder})
    if binder[0] != "jsr" and not free_names(condition) & set(dict(bound)):
        return condition
    if binder[0] == "integral":
        name = fresh_name(bound[0][0], free_names(("and", binder, ("lambda", bound, condition))))
        inside = ("and", ("le", binder[3], ("var", name)), ("le", ("var", name), binder[4]))
        moved = substitute(condition, {bound[0][0]: ("var", name)})
        return ("forall", ((name, SCALAR_SORT),), ("implies", inside, moved))
    return ("forall", bound, condition)


def _before(last: Natural, step: str, condition: Any, folds: dict[str, Any]) -> Any:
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
