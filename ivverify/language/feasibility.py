"""From a theorem about numbers to the claim that something meets its hypotheses."""

from collections.abc import Sequence
from typing import Any

from ivverify.checker.statement import Statement
from ivverify.checker.terms import STEP, TIME, ZERO, FormulaNode, Sort, free_names, plus, subnodes
from ivverify.language.rewriting import rewrite
from ivverify.language.runs import System

_CONSTANT = "A signal meets these conditions at all times exactly if a constant one does."
_BY_INSTANCE = "What is asked of a whole run stands as a hypothesis: a proof gives such a run."


def feasibility(
    system: System, hypotheses: Sequence[FormulaNode]
) -> tuple[Statement | None, list[str]]:
    """The statement, or None where there is none; and how it is to be read.

    Hypotheses that share no open variable are met apart. A group that speaks of one instant at a
    time is a question about constants, which can be both proved and refuted.
    """
    printed = {number.name for number in system.printed}
    parts = [part for h in hypotheses for part in (h[1:] if h[0] == "and" else [h])]
    parts = [rewrite(part, lambda node: _at_start(node, system)) for part in parts]
    shown: list[FormulaNode] = []
    assumed: list[FormulaNode] = []
    readings = []
    for group, names in _groups(parts, system, printed):
        signals = {name for name in names if _is_signal(system.sorts.get(name, STEP))}
        frozen = [_frozen(part, signals, system) for part in group]
        if None not in frozen and not names & (system.initials.keys() | system.links.keys()):
            readings += [_CONSTANT] if signals else []
            sorts = {name: _without_time(system.sorts[name]) for name in signals}
            shown.append(_for_some(system, names, [part for part in frozen if part], sorts))
        elif not system.needs(group) & printed:  # else the instance would serve one rounding alone
            readings.append(_BY_INSTANCE)
            assumed += group
        elif names & (system.flows | system.growing):
            return None, []
        else:
            shown.append(_for_some(system, names, [*_recursions(system, names), *group], {}))
    flat = [
        part for formula in shown for part in (formula[1:] if formula[0] == "and" else [formula])
    ]
    conclusion: FormulaNode = (
        ("and", *flat) if flat[1:] else flat[0] if flat else ("eq", ZERO, ZERO)
    )
    return system.statement(assumed, conclusion), readings


def _at_start(node: Any, system: System) -> Any:
    if node[0] == "var" and node[1] in system.initials and node[2:] in ((0,), (ZERO,)):
        return system.initials[node[1]]
    if node[0] == "named" and node[3:]:  # its meaning is about to change
        inner = rewrite(node[2], lambda part: _at_start(part, system))
        timed = any(_is_signal(system.sorts.get(name, STEP)) for name in free_names(node))
        return inner if timed or inner != node[2] else node
    return None


def _groups(
    parts: list[FormulaNode], system: System, printed: set[str]
) -> list[tuple[list[FormulaNode], set[str]]]:
    groups: list[tuple[list[FormulaNode], set[str]]] = []
    for part in parts:
        names = system.needs([part]) - printed - {system.now[0]}
        joined = [group for group in groups if group[1] & names]
        groups = [group for group in groups if not group[1] & names]
        groups.append(
            ([*(p for g in joined for p in g[0]), part], names.union(*(g[1] for g in joined)))
        )
    return groups


def _is_signal(sort: Sort) -> bool:
    return sort[0] == "family" and sort[-1] in (STEP, TIME)


def _without_time(sort: Sort) -> Any:
    return sort[:-1] if sort[3:] else sort[1]


def _frozen(formula: FormulaNode, signals: set[str], system: System) -> FormulaNode | None:
    """The formula for constant signals, if it speaks of one instant at a time."""
    if not free_names(formula) & signals:
        return formula
    if (
        formula[0] == "holds"
        and formula[1].name.startswith("bounded")
        and formula[-1][2][0] == "var"
    ):
        return ("and",)
    time = system.now[0]
    instants: list[Any] = [0, ZERO]
    if formula[:2] == ("forall", (system.now,)):
        instants, formula = [("var", time)], formula[2]
        if formula[:2] == ("implies", ("ge", ("var", time), ZERO)):
            formula = formula[2]
    if any(n[0] == "var" and n[1] in signals and n[-1] not in instants for n in subnodes(formula)):
        return None

    def change(node: Any) -> Any:
        if node[0] == "var" and node[1] in signals:
            return ("var", node[1], *(rewrite(index, change) for index in node[2:-1]))
        return None

    constant: FormulaNode = rewrite(formula, change)
    return None if time in free_names(constant) else constant


def _for_some(
    system: System, names: set[str], parts: list[FormulaNode], sorts: dict[str, Sort]
) -> FormulaNode:
    flat = [p for part in parts for p in (part[1:] if part[0] == "and" else [part])]
    if not flat:
        return ("and",)
    body: FormulaNode = ("and", *flat) if flat[1:] else flat[0]
    ordered = sorted(
        (n for n in (*system.variables, *system.initials) if n in names),
        key=lambda n: system.sorts[n] != ("dim",),
    )
    bound = tuple((name, sorts.get(name, system.sorts[name])) for name in ordered)
    return ("exists", bound, body) if bound else body


def _recursions(system: System, names: set[str]) -> list[FormulaNode]:
    """The equations of the states, as conditions on signals."""
    equations = [link for name, link in system.links.items() if name in names]
    for name in (name for name in system.initials if name in names):
        following = ("var", name, plus(("var", system.now[0]), 1))
        equations.append(("eq", ("var", name, 0), system.initials[name]))
        equations.append(("forall", (system.now,), ("eq", following, system.updates[name])))
    return equations
