"""Steps: the current one, the next one, and all those of a run."""

from copy import copy
from typing import Any, TypeVar

from ivverify.checker.terms import (
    SCALAR_SORT,
    STEP,
    ZERO,
    FormulaNode,
    Natural,
    plus,
    subnodes,
    substitute,
)
from ivverify.language import counts
from ivverify.language.context import HORIZON, NOW, ClaimError, clock
from ivverify.language.expressions import (
    Count,
    Expression,
    Formula,
    Operand,
    Term,
    as_term,
    conjunction,
    natural,
)
from ivverify.language.logic import body_of
from ivverify.language.readings import is_run, require_no_inner_run
from ivverify.language.rewriting import is_timed, lookahead
from ivverify.language.runs import provided

Timed = TypeVar("Timed", bound=Expression)

step = Count(NOW)
"""The current step. `per=step` gives a variable a new value at each step."""

horizon = Count(HORIZON)
"""The last step of the run. Without `c.time`, a claim is about runs of every finite length."""


def at(value: Timed, when: Operand) -> Timed:
    """The value at another time. An update may read `iv.step - 1`, and -1 is before the run."""
    if not isinstance(value, Expression):
        raise ClaimError(f"{value!r} is no term, formula or mode, so it has no steps")
    require_no_inner_run(value.node, "iv.at, iv.next, iv.initial or iv.final")
    if not is_timed(value.node) and any(part[0] == "always" for part in subnodes(value.node)):
        raise ClaimError(
            f"`{value}` has its own range, which does not move: give iv.always a start="
        )
    moved = copy(value)
    moved.node = substitute(value.node, {NOW[1]: instant(when)})
    # A term's shape may change with the step, and only the current value takes an update.
    return Term(moved.node) if isinstance(value, Term) else moved  # type: ignore[return-value]


def instant(when: Operand) -> Any:
    """A step, or in continuous time a scalar."""
    term = as_term(when)
    if not clock().is_continuous:
        return natural(term if isinstance(when, int) and when < 0 else when)
    if not term.is_scalar or min(counts.linear(term.node).values(), default=0) < 0:
        raise ClaimError(f"`{term}` is no time: it must be a scalar with nothing subtracted")
    return term.node


def next(value: Timed) -> Timed:
    """The value one step later."""
    clock().require_steps("iv.next")
    return at(value, step + 1)


def initial(value: Timed) -> Timed:
    """The value at step 0."""
    return at(value, 0)


def final(value: Timed) -> Timed:
    """The value at the last step of the run."""
    return at(value, horizon)


def always(*formulas: Formula, until: Operand = horizon, start: Operand = 0) -> Formula:
    """Each formula holds at every time from `start` to `until`, or for as long as the run lasts.

    One that reads the next step stops a step before `until`.
    """
    whole = body_of("always", formulas)
    parts = whole[1:] if whole[0] == "and" else (whole,)
    for part in (part for part in parts if not is_run(part)):
        require_no_inner_run(part, "another iv.always")
    if clock().is_continuous or (clock().name and until is horizon):
        return Formula(conjunction(_at_all_times(part, start, until) for part in parts))
    if not isinstance(start, int) or start < 0:
        raise ClaimError(f"in a finite run, start is a whole number, and not `{start}`")
    by_gap, (last, short) = dict[int, list[Formula]](), _less(until)
    for part in parts:
        shifted = substitute(part, {NOW[1]: plus(NOW, start)})
        by_gap.setdefault(lookahead(part) + start + short, []).append(Formula(shifted))
    if isinstance(last, int) and last < max(by_gap):
        raise ClaimError(
            f"with until={last}, `{by_gap[max(by_gap)][0]}` is said of no step,"
            f" since it reads {max(by_gap)} ahead"
        )
    return Formula(
        conjunction(
            Formula(("always", ((NOW[1], STEP),), conjunction(parts), gap, last))
            for gap, parts in by_gap.items()
        )
    )


def _at_all_times(formula: FormulaNode, start: Operand, until: Operand) -> Formula:
    first = instant(start)
    if is_timed(first) or (until is not horizon and is_timed(instant(until))):
        raise ClaimError("this range cannot end at the current time: quantify over another one")
    if not clock().is_continuous:
        return Formula(
            ("forall", ((NOW[1], STEP),), substitute(formula, {NOW[1]: plus(NOW, first)}))
        )
    guards: list[Any] = [("ge", NOW, first), *[("ge", NOW, ZERO)] * (first[0] != "number")]
    guards += [] if until is horizon else [("le", NOW, instant(until))]
    return Formula(("forall", ((NOW[1], SCALAR_SORT),), provided(guards, formula)))


def _less(value: Operand) -> tuple[Natural, int]:
    """A count, and the whole number that is taken from it, as in `iv.horizon - 1`."""
    match getattr(value, "node", None):
        case ("sub", ("count", count), ("number", less)) if less > 0 and less.denominator == 1:
            return count, int(less)
    return natural(value), 0
