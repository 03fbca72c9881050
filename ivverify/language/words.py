"""The vocabulary of paper files, for Python: `iv.norm`, `iv.zono`, `iv.limit` and the rest.

A word of the registry needs nothing here. Those that bind a variable have Python forms below.
None is in `ivverify.__all__`, since `sum`, `max` and `min` would hide Python's own.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from ivverify.checker.scope import ONE
from ivverify.checker.terms import (
    SCALAR_SORT,
    STEP,
    FormulaNode,
    Lambda,
    Sort,
    TermNode,
    free_names,
    plus,
    substitute,
)
from ivverify.language import counts
from ivverify.language.bound_names import BoundNames
from ivverify.language.context import NOW, ClaimError, bound_name, clock, scope
from ivverify.language.expressions import (
    Count,
    Expression,
    Formula,
    Mode,
    Operand,
    Term,
    as_term,
    fold,
    is_zero,
)
from ivverify.language.functions import block, zeros
from ivverify.language.logic import body_of
from ivverify.language.other_times import delays
from ivverify.language.readings import require_no_inner_run
from ivverify.language.rewriting import active_modes, is_timed, replace_nodes
from ivverify.language.runs import System
from ivverify.language.special import Quantity, Set, operand, result
from ivverify.language.temporal import at, instant
from ivverify.language.text import arithmetic, relations, values
from ivverify.language.vocabulary import WORDS, entries, long_run, sums, switching

_OF_ALL_ENTRIES = ("max_entry", "min_entry")


def names() -> set[str]:
    return {name for name, word in WORDS.items() if word.meaning} | {*_FORMS, *_OF_ALL_ENTRIES}


@cache
def function(name: str) -> Callable[..., Any]:
    if name in _FORMS:
        return _FORMS[name]
    call = partial(_word, name)
    call.__doc__ = f"{WORDS[name].usage}: {WORDS[name].meaning}."
    return call


def _word(name: str, *arguments: Any) -> Any:
    from ivverify.language.text.calls import word  # which loads the parser

    def is_option(value: Any) -> bool:
        return isinstance(value, str) or (isinstance(value, float) and value == math.inf)

    given = [a if is_option(a) else operand(a) for a in arguments]
    if name in ("sum", "max", "min") and len(given) == 1 and _is_matrix(given[0]):
        raise ClaimError(
            f"iv.{name} of a matrix is over all entries in NumPy, and over each column in MATLAB:"
            " write iv.max_entry(X), iv.min_entry(X), or products with iv.ones for sums"
        )
    if name in ("detectable", "stabilizable") and len(given) == 2 and clock().name:
        given.append(as_term(int(not clock().is_continuous)))
    return result(word(name, given))


def _is_matrix(value: Any) -> bool:
    return isinstance(value, Term) and ONE not in value.parts


def member(point: Operand, members: Set) -> Formula:
    """The point lies in the set."""
    return Formula(relations.compare("in", operand(point), operand(members), BoundNames()))


def times(a: Operand, b: Operand) -> Term:
    """The product entry by entry, which MATLAB writes `.*`."""
    return Term(entries.times(scope(), as_term(a).node, as_term(b).node))


# Sums and integrals.


def total(term: Operand, *, over: Any = None, start: Operand = 0, stop: Any = None) -> Any:
    """The sum of a vector's entries; or with `over`, a sum over modes or steps.

    `over` is a mode, a `c.integer` or the current step. A step runs from `start` up to, but not
    including, `stop`, which is the current step unless given, and may be `math.inf`.
    """
    if not isinstance(over, Count) and (stop is not None or not is_zero(start)):
        raise ClaimError("start and stop go with over=j, for a step j")
    if over is None:
        return _word("sum", term)
    if not isinstance(over, Mode | Count) or isinstance(over.node, int) or over.node[0] != "var":
        raise ClaimError("write iv.sum(term, over=i), for a mode, a c.integer or the current step")
    term = as_term(term)
    if isinstance(over, Mode):
        name = bound_name("mode")
        body = replace_nodes(term.node, {over.node: ("var", name)})
        if body == term.node and active_modes(body, scope()):
            raise ClaimError(f"`{term}` does not depend on {over}: write A[{over}], or over=sigma")
        return Term(sums.over_modes(scope(), ("lambda", ((name, ("mode", over.count)),), body)))
    if scope().sorts[over.node[1]] != STEP:
        raise ClaimError(f"{over} is no step, so a sum cannot run over it")
    _require_running(term, over.node[1])
    index, value, first = bound_name("range"), bound_name("value"), instant(start)
    summand = substitute(term.node, {over.node[1]: plus(("var", index), first)})

    def partial_sum(length: Any) -> Term:
        update: TermNode = ("add", ("var", value), summand)
        return fold(index, value, update, zeros(term.rows, term.cols), Count(length))

    if isinstance(stop, float) and stop == math.inf:
        return _series(term, over.node[1], STEP, partial_sum)
    end = counts.linear(as_term(Count(NOW) if stop is None else stop).node)
    length = counts.combined(end, counts.linear(as_term(start).node), -1)
    if not counts.is_whole(length):
        raise ClaimError(f"a sum stops at a whole number, and `{stop}` need not be one")
    return partial_sum(counts.clipped(length))


def integral(term: Operand, *, over: Any = None, start: Operand = 0, stop: Any = None) -> Any:
    """The integral over time, or over the scalar `over`, from `start` to the current time.

    `stop` gives another end, and may be `math.inf`.
    """
    clock().require("iv.integral", continuous=True)
    term = as_term(term)
    variable: Any = NOW if over is None else getattr(over, "node", ())
    if len(variable) != 2 or variable[0] != "var" or scope().sorts[variable[1]] != SCALAR_SORT:
        raise ClaimError(f"an integral runs over a scalar variable, and `{over}` is none")
    _require_running(term, variable[1])
    name, first = bound_name("index"), instant(start)
    integrand = substitute(term.node, {variable[1]: ("var", name)})

    def up_to(end: TermNode) -> Term:
        return Term(("integral", ((name, SCALAR_SORT),), integrand, first, end), term.parts)

    if isinstance(stop, float) and stop == math.inf:
        return _series(
            term,
            variable[1],
            SCALAR_SORT,
            lambda t: up_to(t if is_zero(start) else ("add", first, t)),
        )
    return up_to(NOW if stop is None else instant(stop))


def _require_running(term: Term, name: str) -> None:
    if is_timed(term.node) and name not in free_names(term.node):
        raise ClaimError(
            f"`{term}` is at the current time, not at {name}: write iv.at(..., {name})"
        )


def _series(term: Term, variable: str, sort: Sort, part: Callable[[Any], Term]) -> Quantity:
    clock().require("an infinite sum")
    provisos = arithmetic.nonnegative(term.node)
    if any(variable in free_names(proviso) for proviso in provisos):
        raise ClaimError(
            "an infinite sum needs terms that cannot be negative, such as w.T @ w, x.T @ Q @ x or"
            " abs(u); otherwise take iv.limit of a finite sum"
        )
    end = f"_index_end_{sort[0]}"  # one name, so that two sums can be added
    scope().sorts[end] = sort
    return Quantity(values.Series((end, sort), part(("var", end)), (*provisos, *_endless(term))))


# The long run.


def _of_time(word: str, value: Expression) -> Lambda:
    clock().require(f"iv.{word}")
    require_no_inner_run(value.node, f"iv.{word}")
    name = bound_name("time")
    return (
        "lambda",
        ((name, scope().sorts[NOW[1]]),),
        substitute(value.node, {NOW[1]: ("var", name)}),
    )


def _system() -> System:
    flows = set(clock().equations if clock().is_continuous else ())
    return System(scope().sorts, (NOW[1], scope().sorts[NOW[1]]), set(), flows=flows)


def _endless(*values: Expression) -> tuple[FormulaNode, ...]:
    """What is said of a flow in the long run is false if the solution ends."""
    if not any(_system().reads_flow(value.node) for value in values):
        return ()
    _, ((name, sort),), body = long_run.endless(scope())
    time = bound_name("time")
    return (("forall", ((time, sort),), substitute(body, {name: ("var", time)})),)


def _limit(word: str, term: Operand) -> Quantity:
    term = as_term(term)
    return Quantity(values.LongRun(word, _of_time(word, term), term.parts, _endless(term)))


def bounded(term: Operand) -> Formula:
    """One number bounds every entry at all times."""
    term = as_term(term)
    return Formula(
        relations.both(*_endless(term), long_run.bounded(scope(), _of_time("bounded", term)))
    )


def eventually(*formulas: Formula) -> Formula:
    """The formulas hold from some time on."""
    body = Formula(body_of("eventually", formulas))
    return Formula(
        relations.both(*_endless(body), ("eventually", *_of_time("eventually", body)[1:]))
    )


def iss(state: Operand, disturbance: Operand) -> Formula:
    """Input-to-state stability. The start is the first value, with those that delays read."""
    x, w = as_term(state), as_term(disturbance)
    functions = _of_time("iss", x), _of_time("iss", w)
    if None in clock().equations.values():
        raise ClaimError("iv.iss comes after the update of every state")
    lags = delays(filter(None, clock().equations.values()))
    read = free_names(("and", x.node, w.node))
    own = [name for name in lags if name in read and _system().can_be_stored(name)]
    past = [at(Term(("var", name, NOW)), -lag) for name in own for lag in range(1, lags[name] + 1)]
    start = block([[part] for part in (at(x, 0), *past)]) if past else at(x, 0)
    return Formula(relations.both(*_endless(x), relations.checked(("iss", *functions, start.node))))


def _signal(word: str, sigma: Mode) -> Lambda:
    if not isinstance(sigma, Mode) or sigma.node != ("var", sigma.signal, NOW):
        raise ClaimError(f"iv.{word} takes a switching signal, and `{sigma}` is none")
    return _of_time(word, sigma)


def dwell(sigma: Mode, tau: Operand) -> Formula:
    """Any two switches are at least tau apart."""
    return Formula(
        relations.checked(switching.dwell(scope(), _signal("dwell", sigma), as_term(tau).node))
    )


def average_dwell(sigma: Mode, tau: Operand, chatter: Operand) -> Formula:
    """Each window of length d holds at most chatter + d / tau switches."""
    signal, bounds = _signal("average_dwell", sigma), (as_term(x).node for x in (tau, chatter))
    return Formula(relations.checked(switching.average_dwell(scope(), signal, *bounds)))


def switches(sigma: Mode, first: Operand, last: Operand) -> Term:
    """How often the mode changes between two steps."""
    clock().require_steps("iv.switches")
    start, end = instant(first), instant(last)
    length = sums.difference(scope(), end, start)
    return Term(switching.switches(scope(), _signal("switches", sigma), start, length))


_FORMS: dict[str, Callable[..., Any]] = {
    **{word: partial(_limit, word) for word in ("limit", "limsup", "liminf")},
    **{f.__name__: f for f in (member, times, integral, bounded, eventually, iss)},
    **{f.__name__: f for f in (dwell, average_dwell, switches)},
    "sum": total,
}
