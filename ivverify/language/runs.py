"""Runs that never end: closing free time, delays as further states, and what a claim depends on.

These are functions of nodes, so they serve any way of writing a claim.
"""

from collections.abc import Callable, Collection, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.listing import initial_name
from ivverify.checker.statement import Flow, Printed, State, Statement
from ivverify.checker.terms import (
    BINDERS,
    DIM,
    SPAN,
    STEP,
    ZERO,
    Declaration,
    FormulaNode,
    Sort,
    TermNode,
    Tree,
    alive,
    free_names,
    fresh_name,
    is_leaf,
    operands,
    plus,
    subnodes,
)
from ivverify.language.context import ClaimError
from ivverify.language.rewriting import rewrite


@dataclass
class System:
    """The variables, states and flows met so far. `sorts` is that of the scope in use."""

    sorts: dict[str, Sort]
    now: Declaration  # the variable for time where nothing binds it, and in updates
    taken: set[str]  # names that a new variable must avoid
    variables: list[str] = field(default_factory=list)
    initials: dict[str, TermNode] = field(default_factory=dict)
    updates: dict[str, TermNode] = field(default_factory=dict)  # in continuous time, derivatives
    flows: set[str] = field(default_factory=set)
    growing: set[str] = field(default_factory=set)
    printed: list[Printed] = field(default_factory=list)
    early: set[TermNode] = field(default_factory=set)  # times of signals that may be negative
    derived: list[tuple[TermNode, TermNode]] = field(default_factory=list)  # dot(x(t)), and x(t)
    instants: set[str] = field(default_factory=set)  # the variables that stand for "now"
    links: dict[str, FormulaNode] = field(default_factory=dict)  # what ties a delayed signal
    delays: dict[tuple[str, int], str] = field(default_factory=dict)
    history: dict[tuple[str, int], TermNode] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.instants.add(self.now[0])

    def fresh(self, name: str) -> str:
        name = fresh_name(name[:56], {*self.taken, *self.sorts})
        self.taken.add(name)
        return name

    def variable(self, name: str, sort: Sort) -> TermNode:
        self.sorts[name] = sort
        self.variables.append(name)
        return ("var", name)

    def before(self, name: str, steps: int, sort: Sort | None = None) -> TermNode:
        """The free value of a state or a signal at time `-steps`."""
        if (name, steps) not in self.history:
            member = sort or self.sorts[name][1]
            member = (*member[:2], "compact") if member[0] == "set" else member
            label = f"{name}_m{steps}" if steps else initial_name(name)
            self.history[name, steps] = self.variable(self.fresh(label), member)
        return self.history[name, steps]

    def can_be_stored(self, name: str) -> bool:
        """Whether a state can hold the earlier values of this one."""
        return len(self.sorts[name]) == 3 and self.sorts[name][1][0] != "mode"

    def delayed(self, name: str, steps: int, before: Callable[[int], TermNode]) -> str:
        """The name of what has, at each step, the value that `name` had `steps` earlier.

        It is a state where it can be. For modes it is a signal, tied to `name` by a hypothesis.
        """
        latest = name
        for step in range(1, steps + 1):
            if (name, step) not in self.delays:
                own = self.delays[name, step] = self.fresh(f"{name}_prev{step if step > 1 else ''}")
                sort = self.sorts[name]
                if self.can_be_stored(name):
                    member = sort[1]
                    member = (*member[:2], "any") if member[0] == "set" else (*member[:3], "full")
                    self.sorts[own] = ("family", member, STEP)
                    self.initials[own] = before(step)
                    self.updates[own] = ("var", latest, ("var", self.now[0]))
                else:
                    self.variable(own, sort)
                    self.links[own] = self._follows(own, latest)
            latest = self.delays[name, step]
        return latest

    def _follows(self, later: str, earlier: str) -> FormulaNode:
        _, member, *indices, _ = self.sorts[earlier]
        bound = tuple((self.fresh("i"), sort) for sort in indices)
        modes, now = [("var", name) for name, _ in bound], ("var", self.now[0])
        a, b = ("var", later, *modes, plus(now, 1)), ("var", earlier, *modes, now)
        same = ("eq", ("differs", a, b), ZERO) if member[0] == "mode" else ("eq", a, b)
        return ("forall", (self.now, *bound), same)

    def guards(
        self,
        name: str | None,
        guards: list[FormulaNode],
        body: FormulaNode,
        outer: Container[str] = (),
    ) -> list[FormulaNode]:
        """`guards`, and that the run has reached each time that `body` reads in terms of `name`.

        With no name, the times are those that mention none of the bound variables in `outer`.
        """
        stated = body[1] if body[0] == "implies" else body
        known = {*guards, *(stated[1:] if stated[0] == "and" else [stated])}
        found: list[FormulaNode] = []
        for time, is_flow in self._times(body, frozenset()):
            names = free_names(time)
            if time != ZERO and (name in names if name else not any(n in outer for n in names)):
                found.append(alive(time) if is_flow else ("ge", time, ZERO))
        if name in self.instants and self._reads_run(body) and alive(("var", name)) not in known:
            found.insert(0, alive(("var", name)))  # also where it only ends a range of times
        wanted = dict.fromkeys([*guards, *(guard for guard in found if guard not in known)])
        reached = known | wanted.keys()
        return [g for g in wanted if not (g[::2] == ("ge", ZERO) and alive(g[1]) in reached)]

    def _times(self, node: Any, inner: frozenset[str]) -> Iterator[tuple[TermNode, bool]]:
        if is_leaf(node):
            return
        for read in (read for slope, read in self.derived if slope is node):
            yield from self._times(read, inner)
        time, is_flow = None, True
        if node[0] == "integral" and self.reads_flow(node[2]):
            time = node[4]
        elif node[0] == "var" and node[2:] and (node[1] in self.flows or node[-1] in self.early):
            time, is_flow = node[-1], node[1] in self.flows
        if time is not None and not free_names(time) & inner:
            yield time, is_flow
        if node[0] in BINDERS:
            yield from self._times(node[2], inner.union(name for name, _ in node[1]))
        for operand in node[3:] if node[0] in BINDERS else operands(node):
            yield from self._times(operand, inner)

    def _reads_run(self, node: Any) -> bool:
        """Whether a flow is read after time 0, and outside the words of the long run."""
        if is_leaf(node) or node[0] in ("lambda", "eventually"):
            return False
        if node[0] == "var" and node[1] in self.flows and node[-1] != ZERO:
            return True
        return any(map(self._reads_run, operands(node)))

    def reads_flow(self, node: Tree) -> bool:
        reads = (part for part in subnodes(node) if part[0] == "var" and part[1] in self.flows)
        return bool(self.flows) and any(read[-1] != ZERO for read in reads)

    def closed(self, formula: FormulaNode, outer: Collection[str] = ()) -> FormulaNode:
        """A formula in which time is free holds at all times, for as long as the run lasts."""
        name, sort = self.now
        if formula[0] == "and" and len(set(map(self._other_times, formula[1:]))) > 1:
            # That the run ends before t + 1 excuses nothing that is said of t.
            return ("and", *(self.closed(part, outer) for part in formula[1:]))
        if name in free_names(formula):
            start: list[FormulaNode] = [] if sort == STEP else [("ge", ("var", name), ZERO)]
            formula = ("forall", (self.now,), provided(self.guards(name, start, formula), formula))
        return provided(self.guards(None, [], formula, {name, *outer}), formula)

    def _other_times(self, formula: FormulaNode) -> frozenset[TermNode]:
        """The times at which a flow is read, other than 0 and now."""
        times = (time for time, is_flow in self._times(formula, frozenset()) if is_flow)
        return frozenset(times if self.flows else ()) - {ZERO, ("var", self.now[0])}

    def needs(self, roots: Iterable[Tree]) -> set[str]:
        """The names in the roots, and all that those depend on."""
        names, waiting = set[str](), list(roots)
        while waiting:
            for name in free_names(waiting.pop()) - names:
                names.add(name)
                parts = (self.initials, self.updates, self.links, self.sorts)
                waiting += [table[name] for table in parts if name in table]
        return names

    def statement(self, hypotheses: Sequence[FormulaNode], conclusion: FormulaNode) -> Statement:
        """The claim, about the variables that it mentions or depends on and no others."""
        derived: list[Tree] = [("var", read[1]) for _, read in self.derived]
        used = self.needs([*hypotheses, conclusion, *derived])
        if SPAN in used and not used & self.flows:
            raise ClaimError("alive(...) is about the states of the claim, but it mentions none")
        for node in (n for root in (*hypotheses, conclusion) for n in subnodes(root)):
            bound = {name for name, _ in node[1]} if node[0] in ("forall", "exists") else set()
            for name in sorted(bound & used & set(self.variables)):
                raise ClaimError(
                    f"{name} is quantified, but is also used outside its quantifier or in an"
                    " update; declare a second name for one of the two"
                )
        # Sizes come first, so that each sort names only what precedes it.
        names = sorted((n for n in self.variables if n in used), key=lambda n: self.sorts[n] != DIM)
        recursions = [
            (name, self.initials[name], self.now[0], self.updates[name])
            for name in self.initials
            if name in used
        ]
        return Statement(
            tuple((name, self.sorts[name]) for name in names),
            (*(link for name, link in self.links.items() if name in used), *hypotheses),
            conclusion,
            tuple(State(*r, r[0] in self.growing) for r in recursions if r[0] not in self.flows),
            tuple(printed for printed in self.printed if printed.name in used),
            tuple(Flow(*r) for r in recursions if r[0] in self.flows),
        )


def provided(guards: Sequence[FormulaNode], formula: FormulaNode) -> FormulaNode:
    if not guards:
        return formula
    return ("implies", ("and", *guards) if guards[1:] else guards[0], formula)


def mapped(
    statement: Statement, change: Callable[[Any], Any], name: Callable[[str], str] = str
) -> Statement:
    """The statement with `change` applied to each of its trees, and `name` to its own names."""
    return replace(
        statement,
        variables=tuple((name(own), change(sort)) for own, sort in statement.variables),
        hypotheses=tuple(map(change, statement.hypotheses)),
        conclusion=change(statement.conclusion),
        states=tuple(
            replace(s, initial=change(s.initial), step=name(s.step), update=change(s.update))
            for s in statement.states
        ),
        flows=tuple(
            replace(f, initial=change(f.initial), time=name(f.time), field=change(f.field))
            for f in statement.flows
        ),
    )


def with_sound_labels(statement: Statement) -> Statement:
    """A label is dropped where the checker would find that it has two meanings.

    That happens where one use of a definition simplifies, as `A{1}` of a table does.
    """
    labels = {node[1] for node in statement.nodes() if node[0] == "named"}
    doubted: set[str] = set()
    while True:
        try:
            statement.scope()
        except Rejected as error:
            label = next((name for name in labels if f"name {name} has two" in str(error)), None)
            if label is None:
                raise
            if label in doubted:
                labels.remove(label)
            statement = mapped(statement, _unlabelling(label, everywhere=label in doubted))
            doubted.add(label)
        else:
            return statement


def _unlabelling(label: str, everywhere: bool) -> Callable[[Any], Any]:
    def change(node: Any) -> Any:
        if node[:2] != ("named", label):
            return None
        plain = all(isinstance(index, tuple) and index[0] == "var" for index in node[3:])
        return None if plain and not everywhere else rewrite(node[2], change)

    return lambda node: rewrite(node, change)
