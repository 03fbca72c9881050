"""The terms in hints, read in the scope where they are used."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.rules import Deduction
from ivverify.checker.terms import (
    STEP,
    Declarations,
    Sort,
    free_names,
    plus,
    subnodes,
    substitute,
)
from ivverify.language.rewriting import replace_nodes, unshadow
from ivverify.search.prover.context import Context


def resolve(context: Context, value: Any, sort: Any = None) -> Any:
    """The hint's term or formula as it reads here, or None if its variables are not in scope."""
    if sort and sort[0] == "family":
        is_function = isinstance(value, tuple) and value[0] == "lambda"
        value = value if is_function else _family(context, value, sort)
    elif sort and sort[0] == "matrix" and isinstance(value, int):
        zero = ("zeros", sort[1], sort[2])
        closed = value == 0 and free_names(zero) <= context.names
        return zero if closed else ("number", Fraction(value))
    if context.step not in context.renaming and context.modes and not isinstance(value, int):
        # Where a goal is about all modes, those stand for the active one and the next.
        active = _active_modes(context, value)
        chosen = {
            m: context.modes[min(ahead, len(context.modes) - 1)] for m, ahead in active.items()
        }
        value = replace_nodes(value, chosen, context.step)
    value = substitute(value, context.renaming)
    return value if free_names(value) <= context.names else None


def _active_modes(context: Context, value: Any) -> dict[Any, int]:
    now = ("var", context.step)
    reads = {("var", signal, plus(now, n)): n for n in (0, 1) for signal in context.signals}
    found = set(subnodes(value))
    return {read: ahead for read, ahead in reads.items() if read in found}


def _family(context: Context, value: Any, sort: Sort) -> Any:
    """A term of the current step and the active modes, as a function of them."""
    if isinstance(value, int) and sort[1][0] == "matrix":
        value = resolve(context, value, sort[1])
    parameters = []
    modes = list(_active_modes(context, value))
    for n, index in enumerate(sort[2:]):
        name, own = f"{'t' if index == STEP else 'i'}_{n}_", index
        if index != STEP and modes:
            signal = modes.pop(0)
            value = replace_nodes(value, {signal: ("var", name)}, context.step)
            own = context.signals[signal[1]]
        parameters.append((name, own))
    for name, index in parameters:
        value = substitute(value, {context.step: ("var", name)}) if index == STEP else value
    return ("lambda", tuple(parameters), value)


def fits(context: Context, declarations: Declarations, values: Sequence[Any]) -> bool:
    """Whether the checker would take these values for these variables."""
    try:
        check_values(context, declarations, values)
    except Rejected:
        return False
    return True


def check_values(context: Context, declarations: Declarations, values: Sequence[Any]) -> None:
    stated = [unshadow(value, context.names) for value in values]
    Deduction(context.reader, [], {}, set()).at(("forall", declarations, ("and",)), stated)
