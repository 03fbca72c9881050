"""The parts of a counterexample that no table can hold: functions, sets, and all later times."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ivverify.checker.numbers.signals import Piecewise, Sequence
from ivverify.checker.terms import Sort, TermNode, fresh_name, operands
from ivverify.language.layout import fence, listed
from ivverify.language.notation import Notation
from ivverify.report import signals, values
from ivverify.report.blocks import Block, Display, Inline, Math, Paragraph, Table, beside, series
from ivverify.report.replay import Replay

MOST_PIECES = 4  # of an exact solution that is given by formulas
TIMES = 5  # in the table of any other


def is_endless(sort: Sort, value: Any) -> bool:
    """Whether a variable's value is told here, and not as numbers."""
    first = next(values.members(sort, value), ((), None))[1]
    return isinstance(first, Sequence | Piecewise | tuple) or values.member_sort(sort)[0] == "set"


def described(name: str, sort: Sort, value: Any, notation: Notation, time: str) -> list[Math]:
    """Equations for a function, a set or a signal of real time. A sequence has a table."""
    told: list[Math] = []
    for indices, member in values.members(sort, value):
        if isinstance(member, tuple):
            left = values.term(
                values.variable(name, *indices, *(("var", n) for n, _ in member[1])), notation
            )
            told.append(values.relation(left, "=", values.term(member[2], notation)))
        elif isinstance(member, Piecewise):
            told += _in_pieces(values.variable(name, *indices, ("var", time)), member, notation)
        elif isinstance(member, list):
            points = list(map(values.value, member))
            doc = fence(r"\{", listed([point.doc for point in points]), r"\}")
            text = beside("{", *(part for point in points for part in (point.text, " ")), "}")
            named = values.term(values.variable(name, *indices), notation)
            told.append(values.relation(named, "=", Math(doc, text)))
    return told


def _in_pieces(left: TermNode, signal: Piecewise, notation: Notation) -> Iterator[Math]:
    time = values.term(now := operands(left)[-1], notation)
    for piece in signals.pieces(signal, now[1]):
        right = values.term(piece.term, notation)
        told = values.relation(
            values.term(left, notation), "=" if piece.exact else r"\approx", right
        )
        start = values.number(piece.start)
        if piece.end is not None:
            span = values.relation(
                values.relation(start, r"\le", time), "<", values.number(piece.end)
            )
        else:
            span = values.relation(time, r"\ge", start)
        yield values.qualified(told, "for", span) if signal.until else told


def solution(again: Replay, notation: Notation) -> list[Block]:
    """The solution of the differential equations, which the checker has put into them."""
    flows, told = again.evaluator.solution, list[Block]()
    if flows:
        count = max(len(flow.pieces) for flow in flows.values())
        error = max(signals.error_of(piece) for flow in flows.values() for piece in flow.pieces)
        time = again.statement.flows[0].time
        if count <= MOST_PIECES and not error:
            shown = (_in_pieces(("var", n, ("var", time)), f, notation) for n, f in flows.items())
            told += [Paragraph(["A solution is"]), Display([e for each in shown for e in each])]
        else:
            bound = values.decimal(error, 2, "up")
            within: list[Inline] = [", to within ", bound] if error else []
            opening = Paragraph(["The certificate gives a solution", *within, ":"])
            told += [opening, _sampled(again, notation, time)]
    if again.evaluator.over is not None:
        before = values.decimal(Fraction(again.evaluator.over), 4, "up")
        told.append(Paragraph(["It escapes to infinity by the time ", before, "."]))
    return told


def _sampled(again: Replay, notation: Notation, time: str) -> Table:
    """The solution where some of its pieces begin."""
    flows = again.evaluator.solution
    first = next(iter(flows.values()))
    starts = [Fraction(0), *first.until][: len(first.pieces)]
    times = starts[:: -(-len(starts) // TIMES)]
    rows = [[values.term(("var", time), notation), *map(values.number, times)]]
    for name in flows:
        cells = (values.cell(again.evaluator.flow(name, t)) for t in times)
        rows.append([values.term(("var", name, ("var", time)), notation), *cells])
    return Table(rows)


def continuation(again: Replay, notation: Notation, step: str) -> list[Block]:
    """How the sequences go on beyond a table: by repeating, or by a closed form."""
    top = again.evaluator.top
    sequences = [
        (values.variable(name, *indices), member)
        for name, sort in again.statement.variables
        for indices, member in values.members(sort, top.values[name])
        if isinstance(member, Sequence)
    ]
    repeating: dict[tuple[int, int], list[Inline]] = {}
    forms: list[Math] = []
    for node, sequence in sequences:
        if signals.is_periodic(sequence):
            named = values.term(values.variable(*operands(node), ("var", step)), notation)
            repeating.setdefault((sequence.start, len(sequence.cycle)), []).append(named)
        else:
            forms += _closed_form(node, sequence, notation, step)
    for name, tail in again.evaluator.tails.items():
        forms += _closed_form(("var", name), tail, notation, step)
    told: list[Inline] = []
    for (start, period), names in repeating.items():
        ending = "" if names[1:] else "s"
        how = f" stay{ending} constant" if period == 1 else f" repeat{ending} with period {period}"
        told += [f"From step {start} on, ", *series(names), f"{how}. "]
    told += ["In closed form,"] if forms else []
    return [*([Paragraph(told)] if told else []), *([Display(forms)] if forms else [])]


def _closed_form(node: Any, sequence: Sequence, notation: Notation, step: str) -> Iterator[Math]:
    period = len(sequence.cycle)
    count: TermNode = ("var", step if period == 1 else fresh_name("m", notation.names))
    for offset, member in enumerate(sequence.cycle, sequence.start):
        index: Any = count if period == 1 else ("mul", ("number", Fraction(period)), count)
        index = ("add", index, ("number", Fraction(offset))) if offset else index
        right = values.term(signals.term_of(member, count, whole=True), notation)
        sign = "=" if signals.is_exactly(member) else r"\approx"
        told = values.relation(values.term((*node, index), notation), sign, right)
        if error := signals.error_of(member):
            told = values.qualified(told, "within", values.decimal(error, 2, "up"))
        yield told


def time_name(again: Replay) -> str:
    """The statement's name for real time."""
    signalled = {name for name, sort in again.statement.variables if ("time",) in sort}
    used = (
        node[-1][1]
        for node in again.statement.nodes()
        if node[0] == "var" and node[1] in signalled and node[2:] and node[-1][0] == "var"
    )
    return str(next((flow.time for flow in again.statement.flows), next(used, "t")))
