"""Steps: the current one, the next one, and all those of a run."""

from copy import copy
from typing import TypeVar

from ivverify.checker.terms import STEP, Natural, substitute
from ivverify.language.context import HORIZON, NOW, ClaimError
from ivverify.language.expressions import (
    Count,
    Expression,
    Formula,
    Mode,
    Size,
    Term,
    conjunction,
    natural,
)
from ivverify.language.logic import body_of
from ivverify.language.readings import require_no_inner_run
from ivverify.language.rewriting import lookahead

Timed = TypeVar("Timed", Term, Formula, Mode)

step = Count(NOW)
"""The current step. `per=step` gives a variable a new value at each step."""

horizon = Count(HORIZON)
"""The last step of the run. A claim is about runs of every finite length."""


def at(value: Timed, when: Size) -> Timed:
    """The value at another step."""
    if not isinstance(value, Expression):
        raise ClaimError(f"{value!r} is no term, formula or mode, so it has no steps")
    require_no_inner_run(value.node, "iv.at, iv.next, iv.initial or iv.final")
    moved = copy(value)
    moved.node = substitute(value.node, {NOW[1]: natural(when)})
    # A term's shape may change with the step, and only the current value takes an update.
    return Term(moved.node) if isinstance(value, Term) else moved  # type: ignore[return-value]


def next(value: Timed) -> Timed:
    """The value one step later."""
    return at(value, step + 1)


def initial(value: Timed) -> Timed:
    """The value at step 0."""
    return at(value, 0)


def final(value: Timed) -> Timed:
    """The value at the last step of the run."""
    return at(value, horizon)


def always(*formulas: Formula, until: Count | Term | int = horizon) -> Formula:
    """Each formula holds at every step up to `until`. One that reads the next step stops before."""
    whole, (last, short) = body_of("always", formulas), _less(until)
    by_gap: dict[int, list[Formula]] = {}
    for part in whole[1:] if whole[0] == "and" else [whole]:
        if part[0] != "always":
            require_no_inner_run(part, "another iv.always")
        by_gap.setdefault(lookahead(part) + short, []).append(Formula(part))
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


def _less(value: Count | Term | int) -> tuple[Natural, int]:
    """A count, and the whole number that is taken from it, as in `iv.horizon - 1`."""
    match getattr(value, "node", None):
        case ("sub", ("count", count), ("number", less)) if less > 0 and less.denominator == 1:
            return count, int(less)
    return natural(value), 0
