"""The words of a paper file that are about time."""

from collections.abc import Callable
from typing import Any

from ivverify.checker.terms import STEP, FormulaNode, Lambda, alive, free_names
from ivverify.language import counts
from ivverify.language.context import ClaimError, scope
from ivverify.language.derivatives import derivative
from ivverify.language.expressions import Formula, Term
from ivverify.language.paper.timeline import TimedReader
from ivverify.language.text import relations
from ivverify.language.text.calls import arguments
from ivverify.language.text.syntax import Syntax, plain_name
from ivverify.language.text.values import LongRun, Mode, Value
from ivverify.language.vocabulary import long_run, switching

# How many of a word's first arguments have their time bound by it.
BIND_TIME = {
    **dict.fromkeys(("limit", "limsup", "liminf", "bounded", "eventually"), 1),
    **dict.fromkeys(("dwell", "average_dwell", "switches"), 1),
    "iss": 2,
    "rate": 2,
}


def _function(
    reader: TimedReader, node: Syntax, read: Callable[[Syntax], Any], late: bool = False
) -> tuple[Lambda, Any]:
    """The text as a function of time, and its value."""
    with reader.at_any_time(node, late) as time:
        value = read(node)
    return ("lambda", (time,), getattr(value, "node", value)), value


def _whole_run(reader: TimedReader, formula: FormulaNode, *functions: Lambda) -> Formula:
    return Formula(
        relations.both(*reader.provisos_of_long_run(*functions), relations.checked(formula))
    )


def _limit(word: str) -> Callable[[TimedReader, list[Syntax]], Value]:
    def form(reader: TimedReader, nodes: list[Syntax]) -> LongRun:
        function, term = _function(reader, arguments(word, nodes, 1)[0], reader.term, late=True)
        return LongRun(word, function, term.parts, reader.provisos_of_long_run(function))

    return form


def _bounded(reader: TimedReader, nodes: list[Syntax]) -> Formula:
    function, _ = _function(reader, arguments("bounded", nodes, 1)[0], reader.term)
    return _whole_run(reader, long_run.bounded(scope(), function), function)


def _eventually(reader: TimedReader, nodes: list[Syntax]) -> Formula:
    function, _ = _function(reader, arguments("eventually", nodes, 1)[0], reader.formula, late=True)
    return _whole_run(reader, ("eventually", *function[1:]), function)


def _iss(reader: TimedReader, nodes: list[Syntax]) -> Formula:
    """A third argument is the start, where that is not the state's own first values."""
    state, disturbance, *start = arguments("iss", nodes, 2, 3)
    x, w = (_function(reader, node, reader.term)[0] for node in (state, disturbance))
    first = reader.term(start[0]).node if start else reader.start_of(x, w)
    return _whole_run(reader, ("iss", x, w, first), x)


def _continuous(reader: TimedReader, word: str) -> None:
    if reader.time_sort == STEP:
        raise ClaimError(f"{word} needs continuous time; write time t continuous")


def _dot(reader: TimedReader, nodes: list[Syntax]) -> Term:
    _continuous(reader, "dot")
    if len(nodes) == 2:
        raise ClaimError("dot is a derivative; write a'*b for an inner product")
    node = arguments("dot", nodes, 1)[0]
    term = reader.term(node)
    if term.node[0] == "var" and term.node[1] in reader.system.flows:
        return Term(reader.field_at(term.node))
    with reader.at_any_time(node) as (time, _):
        moving = reader.term(node).node
        if moving == term.node:
            raise ClaimError(
                f"dot differentiates in {reader.time_name}, and this does not change with it"
            )
        slope = derivative(moving, time, scope(), reader.field_at)
    return Term(reader.at_now(slope, time, node, free_names(moving) & reader.system.flows))


def _alive(reader: TimedReader, nodes: list[Syntax]) -> Formula:
    _continuous(reader, "alive")
    return Formula(alive(reader.scalar(arguments("alive", nodes, 1)[0], "a time").node))


def _rate(reader: TimedReader, nodes: list[Syntax]) -> Formula:
    _continuous(reader, "rate")
    *functions, end = arguments("rate", nodes, 3)
    path, slope = (_function(reader, node, reader.term)[0] for node in functions)
    return Formula(relations.checked(("rate", path, slope, reader.scalar(end, "a time").node)))


def _signal(reader: TimedReader, node: Syntax) -> Lambda:
    function, mode = _function(reader, node, reader.operand)
    if not isinstance(mode, Mode) or plain_name(node) is None:
        raise reader.error(node, "the name of a switching signal goes here")
    return function


def _switches(reader: TimedReader, nodes: list[Syntax]) -> Term:
    signal, first, last = arguments("switches", nodes, 3)
    if reader.time_sort != STEP:
        raise ClaimError("switches are counted in discrete time; use dwell or average_dwell")
    start, end = (reader.natural(node, "a time") for node in (first, last))
    length = counts.clipped(counts.combined(counts.of_count(end), counts.of_count(start), -1))
    return Term(switching.switches(scope(), _signal(reader, signal), start, length))


def _dwell(reader: TimedReader, nodes: list[Syntax]) -> Formula:
    signal, tau = arguments("dwell", nodes, 2)
    reader.readings.append("The dwell time lies between switches: the first one may come at once.")
    return Formula(
        switching.dwell(scope(), _signal(reader, signal), reader.scalar(tau, "a dwell time").node)
    )


def _average_dwell(reader: TimedReader, nodes: list[Syntax]) -> Formula:
    signal, *bounds = arguments("average_dwell", nodes, 3)
    tau, chatter = (reader.scalar(node, "this").node for node in bounds)
    return Formula(switching.average_dwell(scope(), _signal(reader, signal), tau, chatter))


FORMS: dict[str, Callable[[Any, list[Syntax]], Value]] = {
    **{word: _limit(word) for word in ("limit", "limsup", "liminf")},
    "bounded": _bounded,
    "eventually": _eventually,
    "iss": _iss,
    "dot": _dot,
    "alive": _alive,
    "rate": _rate,
    "switches": _switches,
    "dwell": _dwell,
    "average_dwell": _average_dwell,
}
