"""The values of a counterexample: constants side by side, and the run as a table."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import islice

from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.interpreter import Value
from ivverify.checker.numbers.signals import Sequence
from ivverify.checker.terms import (
    STEP,
    TermNode,
    TermOrFormula,
    free_names,
    operands,
)
from ivverify.language.layout import width
from ivverify.language.notation import Notation
from ivverify.report import endless, values
from ivverify.report.blocks import Block, Display, Math, Paragraph, Table
from ivverify.report.replay import Replay, Seen

TABLE_WIDTH = 88  # in digits
MOST_TABLES = 4
FIRST_STEPS, MOST_STEPS = 4, 40  # of a run that never ends
_GAP = Math(r"\cdots", "...")
_BLANK = Math("", "")

Run = dict[TermOrFormula, dict[int, Value]]


def instance(again: Replay, notation: Notation, brief: bool = False) -> list[Block]:
    """If `brief`, of the values that follow from the data only those that the failure names."""
    deciding = again.fault.deciding
    named = _shown_names((again.fault.word or deciding).node) | _shown_names(again.fault.truth.node)
    statement, top = again.statement, again.evaluator.top
    printed = {p.name for p in statement.printed}
    step = values.variable(statement.states[0].step if statement.states else _step_name(again))
    constants, run, others = [], _endless_run(again, step), list[Math]()
    for name, sort in statement.variables:
        if endless.is_endless(sort, top.values[name]):
            time = endless.time_name(again)
            others += endless.described(name, sort, top.values[name], notation, time)
        elif sort[0] == "family" and sort[2:] == (STEP,):
            run["var", name, step] = dict(enumerate(top.values[name]))
        elif name not in printed:
            constants.append((name, sort))
    for name, states in again.evaluator.runs.items():
        if brief and name not in named and not any(part.endless for part in again.parts):
            continue
        run["var", name, step] = {k: x for k, x in enumerate(states) if isinstance(x, list)}
    derived, known = [], {*top.values, *again.evaluator.runs}
    for (label, indices), (node, found) in again.evaluator.labelled.items():
        bound = free_names(node[2]) - known - set[str]().union(*map(free_names, node[3:]))
        if bound or not free_names(node[2]):  # it depends on a quantifier, or is in the statement
            continue
        if brief and label not in named:
            continue
        kinds = notation.index_kinds(node)
        if kinds == ["step"]:
            run.setdefault(("named", label, ("eye", 1), step), {})[indices[0]] = found
        elif constants:
            name = notation.indexed(label, zip(kinds, map(str, indices), strict=True))
            plain = label + (f"({', '.join(map(str, indices))})" if indices else "")
            derived.append((Math(name, plain), found))
    told: list[Block] = []
    if constants or others:
        told.append(Display([*values.equations(constants, top, notation), *others]))
    if derived:
        told += [Paragraph(["so that"]), Display(values.chained(sorted(derived, key=_name)))]
    if run := {row: cells for row, cells in run.items() if cells}:
        told += [Paragraph(["and the run"])] if told else []
        told += _tables(run, step, notation, _failing_step(again, deciding))
    return [
        *told,
        *endless.continuation(again, notation, step[1]),
        *endless.solution(again, notation),
    ]


def _endless_run(again: Replay, step: TermNode) -> Run:
    """The first steps of each endless sequence, through one whole cycle. The states follow them."""
    evaluator = again.evaluator
    sequences = {
        values.variable(name, *indices, step): member
        for name, sort in again.statement.variables
        for indices, member in values.members(sort, evaluator.top.values[name])
        if isinstance(member, Sequence)
    }
    if not (sequences or evaluator.tails or any(part.endless for part in again.parts)):
        return {}
    cycles = (each.start + len(each.cycle) for each in sequences.values())
    reached = (len(run) - 1 for run in evaluator.runs.values())
    last = max(min(max([FIRST_STEPS, *cycles]), MOST_STEPS), *reached, 0)
    for name in evaluator.runs:
        with suppress(ArithmeticError, Rejected):
            evaluator.state(name, last)
    steps = range(last + 1)
    return {
        node: {k: each.at(evaluator.forms, k) for k in steps} for node, each in sequences.items()
    }


def _shown_names(node: TermOrFormula) -> set[str]:
    if isinstance(node, tuple) and node[0] in ("var", "named"):
        return {node[1]}
    return set[str]().union(*map(_shown_names, operands(node)))


def _name(named: tuple[Math, Value]) -> str:
    return named[0].text


def _step_name(again: Replay) -> str:
    binders = (
        node for node in again.statement.nodes() if node[0] in ("always", "forall", "lambda")
    )
    bound = (name for node in binders for name, sort in node[1] if sort == STEP)
    return str(next(bound, "k"))


def _failing_step(again: Replay, seen: Seen) -> int | None:
    outer = dict(again.statement.variables)
    steps = (n for n, sort in seen.frame.sorts.items() if sort == STEP and n not in outer)
    return next((seen.frame.values[name] for name in steps), None)


def _merged(run: Run, notation: Notation) -> tuple[list[Math], list[dict[int, Value]]]:
    """The headings and the rows of the table, up to three equal sequences to a row."""
    groups: list[tuple[list[Math], dict[int, Value]]] = []
    for node, cells in run.items():
        group = next((g for g in groups if g[1] == cells and len(g[0]) < 3), None)
        if group is None:
            groups.append(group := ([], cells))
        group[0].append(values.term(node, notation))
    return [values.joined(names, ",") for names, _ in groups], [cells for _, cells in groups]


def _tables(run: Run, step: TermNode, notation: Notation, failing: int | None) -> list[Table]:
    """Every step, in as many tables as that takes. Of a long run, the first steps and those that
    lead up to the failure."""
    last = max(max(cells) for cells in run.values())
    names, rows = _merged(run, notation)
    room = TABLE_WIDTH - max(width(name.doc) for name in names)

    @cache
    def column(k: int) -> list[Math]:
        return [
            Math(str(k), str(k)),
            *(values.cell(row[k]) if k in row else _BLANK for row in rows),
        ]

    def groups(steps: Iterable[int]) -> Iterator[list[int]]:
        group: list[int] = []
        for k in steps:
            needed = sum(max(width(cell.doc) for cell in column(n)) + 3 for n in (*group, k))
            if needed > room and group:
                yield sorted(group)
                group = []
            group.append(k)
        yield sorted(group)

    shown = list(islice(groups(range(last + 1)), MOST_TABLES))
    if shown[-1][-1] < last:
        focus = last if failing is None else min(failing, last)
        if focus > shown[-1][-1]:
            shown = [shown[0], next(groups(range(focus, shown[0][-1], -1)))]
    heading, gap = [values.term(step, notation), *names], [_GAP] * (len(names) + 1)
    starts = [group[0] for group in shown[1:]]
    return [
        Table(list(zip(heading, *map(column, group), *[gap] * (group[-1] + 1 < end), strict=True)))
        for group, end in zip(shown, [*starts, last + 1], strict=True)
    ]
