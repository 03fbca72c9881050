"""What a proof of a statement may assume, and what it must show."""

from typing import Any

from ivverify.checker.errors import require
from ivverify.checker.operators import SYSTEM_NORMS
from ivverify.checker.proofs.definedness import classical, conditions
from ivverify.checker.proofs.regularity import LIPSCHITZ, Grading
from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    SCALAR_SORT,
    STEP,
    TIME,
    ZERO,
    FormulaNode,
    alive,
    fresh_name,
    plus,
    subnodes,
)


def goal(statement: Statement) -> tuple[list[Any], Any]:
    """The hypotheses, then the bounds on printed numbers, then what is known of the flows."""
    known = [_usable(classical(statement, h, True, False)) for h in statement.hypotheses]
    for p in statement.printed:
        center, radius = ("const", p.center), ("const", p.radius)
        known.append(("le", ("sub", center, radius), ("var", p.name)))
        known.append(("le", ("var", p.name), ("add", center, radius)))
    return known + (_solution(statement) if statement.flows else []), _shown(statement)


def _usable(hypothesis: Any) -> Any:
    """Without the parts that a proof would misread. There a norm is a number, though it may be
    infinite, and `iss` is a bound on one run.
    """
    if hypothesis[0] == "and":
        return ("and", *map(_usable, hypothesis[1:]))
    misread = {"iss", *SYSTEM_NORMS} & Statement((), (), hypothesis).operators()
    return ("and",) if misread else hypothesis


def _shown(statement: Statement, formula: Any = None) -> Any:
    """`iss` speaks of all runs, so it can be shown only as a plain part of the conclusion."""
    match formula := formula or statement.conclusion:
        case ("and", *parts):
            return ("and", *(_shown(statement, part) for part in parts))
        case ("iss", *operands):
            needs = [c for operand in operands for c in conditions(statement, operand, True)]
            return ("and", *needs, formula) if needs else formula
    return classical(statement, formula, True, True)


def constants(statement: Statement) -> frozenset[str]:
    """The variables that are the same in all runs: neither signals nor initial values."""
    initial = [s.initial for s in statement.states] + [f.initial for f in statement.flows]
    return frozenset(
        name
        for name, sort in statement.variables
        if ("var", name) not in initial and STEP not in sort[2:] and TIME not in sort[2:]
    )


def _solution(statement: Statement) -> list[Any]:
    """Each flow's start, that 0 is in the span, and that the equations hold up to any time in it.

    Last, where the fields are Lipschitz by their form, that the span is all time: this is
    Caratheodory's theorem (Hale, Ordinary Differential Equations, Theorems I.5.2 and I.5.3).
    """
    flows, sorts = statement.flows, statement.scope().sorts
    taken = {*sorts, *(flow.time for flow in flows)}
    end, time, a, b, c = (fresh_name(name, taken) for name in ("T", "s", "a", "b", "c"))
    last, now = ("var", end), ("var", time)
    rates, premises, functions, worst = [], list[Any](), set[str](), 0
    for flow in flows:
        clock = ((flow.time, SCALAR_SORT),)
        path = ("lambda", clock, ("var", flow.name, ("var", flow.time)))
        rates.append(("rate", path, ("lambda", clock, flow.field), last))
        grading = Grading(sorts, flow.time, frozenset(f.name for f in flows), functions)
        worst = max(worst, grading.grade(flow.field))
        premises += conditions(statement, flow.initial, True)
        for condition in conditions(statement, flow.field, True, False):
            guarded = ("implies", ("ge", ("var", flow.time), ZERO), condition)
            premises.append(("forall", clock, guarded))
    between = ("and", ("le", ZERO, now), ("le", now, last))
    earlier = ("forall", ((time, SCALAR_SORT),), ("implies", between, alive(("var", time))))
    solved = ("and", ("ge", last, ZERO), earlier, *rates)
    known: list[Any] = [("eq", ("var", flow.name, ZERO), flow.initial) for flow in flows]
    known += [
        alive(ZERO),
        ("forall", ((end, SCALAR_SORT),), ("implies", alive(("var", end)), solved)),
    ]
    if worst <= LIPSCHITZ and not statement.states:
        for name in sorted(functions):
            moved = ("sub", ("var", name, ("var", a)), ("var", name, ("var", b)))
            gap = ("sub", ("var", a), ("var", b))
            bound = ("le", _square(moved), ("mul", ("var", c), _square(gap)))
            everywhere = ("forall", ((a, sorts[name][2]), (b, sorts[name][2])), bound)
            premises.append(("exists", ((c, SCALAR_SORT),), everywhere))
        endless = ("implies", ("ge", last, ZERO), alive(("var", end)))
        known.append(("implies", ("and", *premises), ("forall", ((end, SCALAR_SORT),), endless)))
    return known


def _square(term: Any) -> Any:
    return ("trace", ("mul", ("transpose", term), term))


def closure(statement: Statement) -> FormulaNode:
    """The statement as one formula, in which a state is any sequence that meets its recursion."""
    require(not any(state.grows for state in statement.states), "a lemma's state cannot grow")
    require(not statement.set_states(), "a lemma's state cannot be a set")
    recursions: list[Any] = []
    for s in statement.states:
        following = ("var", s.name, plus(("var", s.step), 1))
        recursions.append(("eq", ("var", s.name, 0), s.initial))
        recursions.append(("forall", ((s.step, STEP),), ("eq", following, s.update)))
    hypotheses, conclusion = goal(statement)
    body = ("implies", ("and", *recursions, *hypotheses), conclusion)
    require(all(node[0] != "iss" for node in subnodes(body)), "a lemma cannot show iss")
    return ("forall", tuple(statement.scope().sorts.items()), body)
