"""What a Python claim reads at other times than the current one, once the whole claim is known.

A step such as `k - 1` may be negative: in an update it is a delay, and elsewhere the claim must
rule that out. In continuous time, a formula speaks of a solution only for as long as it exists.
"""

from collections.abc import Iterable, Sequence
from typing import Any, cast

from ivverify.checker.display import familiar_fold, show
from ivverify.checker.terms import (
    BINDERS,
    SCALAR_SORT,
    STEP,
    TIME,
    FormulaNode,
    Natural,
    TermNode,
    Tree,
    is_leaf,
    subnodes,
)
from ivverify.language import counts
from ivverify.language.context import NOW, ClaimError, scope
from ivverify.language.counts import Linear
from ivverify.language.rewriting import Naming
from ivverify.language.runs import System, provided
from ivverify.language.text.relations import both

LONGEST_DELAY = 100


def signed(natural: Natural) -> Linear:
    """The count that was written, before any difference in it was cut off at 0."""
    match natural:
        case ("monus", more, less):
            return counts.combined(signed(more), signed(less), -1)
        case ("plus", first, *rest):
            return counts.combined(signed(first), signed(("plus", *rest)) if rest else {})
    return counts.of_count(natural)


def _lag(step: Natural) -> int:
    """d for the step k - d, and otherwise 0."""
    return max(counts.whole_number(counts.combined(signed(NOW), signed(step), -1)) or 0, 0)


def _is_read(node: Any) -> bool:
    return bool(node[0] == "var" and node[2:] and scope().sorts[node[1]][-1] == STEP)


def delays(updates: Iterable[TermNode]) -> dict[str, int]:
    """The longest delay at which the updates read each name."""
    longest: dict[str, int] = {}
    for read in (node for update in updates for node in subnodes(update) if _is_read(node)):
        if lag := _lag(read[-1]):
            longest[read[1]] = max(lag, longest.get(read[1], 0))
    return longest


def _facts(formula: FormulaNode) -> list[Linear]:
    """The linear forms of counts that the formula says are at least 0."""
    match formula:
        case ("and", *parts):
            return [fact for part in parts for fact in _facts(part)]
        case ("ge" | "gt" as op, a, b):
            return _facts(("le" if op == "ge" else "lt", b, a))
        case ("le" | "lt" as op, a, b):
            gap = counts.combined(counts.linear(b), counts.linear(a), -1)
            return [counts.shifted(gap, -(op == "lt"))] if counts.is_whole(gap) else []
    return []


class _Past:
    def __init__(self, system: System, in_update: bool = False) -> None:
        self.system, self.in_update = system, in_update

    def resolved(self, node: Any, facts: Sequence[Linear]) -> Any:
        """The node with no difference that may be negative. `facts` are known to be at least 0."""
        if is_leaf(node):
            return node
        if node[0] == "monus" or (node[0] == "plus" and "monus" in (p[0] for p in subnodes(node))):
            if not counts.is_nonnegative(signed(node), facts, scope()):
                raise _may_be_negative(node)
            return counts.clipped(signed(node))
        if _is_read(node) and (earlier := self._earlier(node, facts)):
            return earlier
        if node[0] in BINDERS:
            return self._under_binder(node, facts)
        if node[0] == "named":
            try:
                return (*node[:2], *(self.resolved(part, facts) for part in node[2:]))
            except ClaimError:  # its index is a delay, so it is shown by its term
                return self.resolved(node[2], facts)
        if node[0] == "implies":
            return (
                node[0],
                self.resolved(node[1], facts),
                self.resolved(node[2], [*_facts(node[1]), *facts]),
            )
        known = [*_facts(node), *facts] if node[0] == "and" else facts
        return (node[0], *(self.resolved(part, known) for part in node[1:]))

    def _under_binder(self, node: Any, facts: Sequence[Linear]) -> Any:
        kind, bound, body, *outer = node
        own: list[Natural] = [("var", name) for name, _ in bound]
        inner = [fact for fact in facts if not any(name in fact for name in own)]
        if kind in ("fold", "always") and own[0] not in signed(outer[1]):
            room = counts.combined(signed(outer[1]), signed(own[0]), -1)
            inner.append(counts.shifted(room, -(outer[0] if kind == "always" else 1)))
        # The range of a sum may be empty, but an exponent may not be negative.
        kept = kind == "fold" and familiar_fold(node)[0] != "power"
        ends = [x if kept and n else self.resolved(x, facts) for n, x in enumerate(outer)]
        return (kind, bound, self.resolved(body, inner), *ends)

    def _earlier(self, read: TermNode, facts: Sequence[Linear]) -> TermNode | None:
        """A read before step 0 is a free value, and one at a delay is a further state."""
        _, name, *modes, step = read
        before = -min(counts.whole_number(signed(step)) or 0, 0)
        lag = _lag(step) if self.in_update else 0
        if not (before or lag):
            return None
        if before + lag > LONGEST_DELAY:
            raise ClaimError(f"{name} is read past the limit of {LONGEST_DELAY} steps of delay")
        system = self.system
        if before and system.can_be_stored(name):
            return system.before(name, before)
        stored = system.delayed(name, before + lag, lambda steps: system.before(name, steps))
        indices: list[Any] = [*(self.resolved(mode, facts) for mode in modes), NOW if lag else 0]
        return cast(TermNode, ("var", stored, *indices))


def _may_be_negative(natural: Natural) -> ClaimError:
    text = show(Naming(set(scope().sorts)).node(counts.as_scalar(signed(natural))))
    return ClaimError(
        f"{text} may be negative, so it is no step or exponent here. Give its range, as in"
        " iv.always(..., start=1), c.assume(q >= 1) or iv.implies(q >= 1, ...)"
    )


def with_past_resolved(
    system: System, hypotheses: Sequence[FormulaNode], conclusion: FormulaNode
) -> list[FormulaNode]:
    """The formulas, and in `system` the states, with delays as states and differences as counts."""
    facts = _facts(("and", *hypotheses))
    for name in list(system.initials):
        system.initials[name] = _Past(system).resolved(system.initials[name], facts)
        system.updates[name] = _Past(system, True).resolved(system.updates[name], facts)
    return [_Past(system).resolved(formula, facts) for formula in (*hypotheses, conclusion)]


def with_times_reached(
    system: System, hypotheses: Sequence[FormulaNode], conclusion: FormulaNode
) -> list[FormulaNode]:
    """Each formula, provided that the run has reached the times that it reads."""

    def signal_times(roots: Iterable[Tree]) -> set[TermNode]:
        reads = (node for root in roots for node in subnodes(root) if node[0] == "var" and node[2:])
        times = (read[-1] for read in reads if system.sorts[read[1]][-1] == TIME)
        return {time for time in times if time != NOW and time[0] != "number"}

    def guarded(node: Any) -> Any:
        match node:
            case ("forall" | "exists" as op, bound, body):
                body = guarded(body)
                for name in (name for name, sort in bound if sort == SCALAR_SORT):
                    own, body = _range(body) if name == NOW[1] else ([], body)
                    guards = system.guards(name, own, body)
                    body = provided(guards, body) if op == "forall" else both(*guards, body)
                return (op, bound, body)
            case ("eventually", bound, body):
                return ("eventually", bound, guarded(body))
            case ("and" | "or" | "not" | "implies" | "iff" as op, *parts):
                return (op, *map(guarded, parts))
        return node

    formulas = with_past_resolved(system, hypotheses, conclusion)
    system.early = signal_times(formulas)
    *given, shown = map(guarded, formulas)
    parts = shown[1:] if shown[0] == "and" else [shown]
    return [*map(system.closed, given), both(*map(system.closed, parts))]


def _range(body: Any) -> tuple[list[FormulaNode], FormulaNode]:
    """The bounds that `always` put on the time, and its formula."""
    return list(body[1][1:] if body[1][0] == "and" else body[1:2]), body[2]
