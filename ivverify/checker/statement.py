"""A statement: for all values of its variables that meet the hypotheses, the conclusion holds."""

from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ivverify.checker.display import show
from ivverify.checker.errors import Rejected, require
from ivverify.checker.listing import Listing
from ivverify.checker.scope import Growth, Scope, is_set, same_size, shape_text
from ivverify.checker.terms import (
    BINDERS,
    SCALAR_SORT,
    SPAN,
    STEP,
    Declaration,
    Definition,
    TermNode,
    from_json,
    plus,
    subnodes,
    substitute,
    to_json,
)

Rows = tuple[tuple[Fraction, ...], ...]


@dataclass(frozen=True)
class Printed:
    """The matrix variable `name` is known only to lie within `radius` of `center`."""

    name: str
    center: Rows
    radius: Rows


@dataclass(frozen=True)
class State:
    """`name(0) = initial` and `name(step + 1) = update`: two matrices, or two sets.

    Only a matrix that `grows` may widen.
    """

    name: str
    initial: Any
    step: str
    update: Any
    grows: bool = False


@dataclass(frozen=True)
class Flow:
    """`name(0) = initial`, and the derivative of `name` at `time` is `field` almost everywhere.

    Together, the flows of a statement are any absolutely continuous solution that cannot be
    extended. The set `SPAN` holds the times at which it exists; at others their values are any.
    """

    name: str
    initial: Any
    time: str
    field: Any


@dataclass(frozen=True)
class Statement:
    variables: tuple[Declaration, ...]
    hypotheses: tuple[Any, ...]
    conclusion: Any
    states: tuple[State, ...] = ()
    printed: tuple[Printed, ...] = ()
    flows: tuple[Flow, ...] = ()

    def nodes(self) -> Iterator[Any]:
        """Every node, but for those inside definitions."""
        recursions = [term for state in self.states for term in (state.initial, state.update)]
        equations = [term for flow in self.flows for term in (flow.initial, flow.field)]
        for root in (*recursions, *equations, *self.hypotheses, self.conclusion):
            yield from subnodes(root)

    def definitions(self) -> list[Definition]:
        """Each definition that is used, after those that it uses."""
        found: dict[Definition, None] = {}

        def gather(nodes: Iterable[Any]) -> None:
            for node in nodes:
                if node[0] in ("call", "holds") and node[1] not in found:
                    gather(subnodes(node[1].body))
                    found[node[1]] = None

        gather(self.nodes())
        return list(found)

    def operators(self) -> set[str]:
        """The tags of all nodes, those inside definitions included."""
        inner = (node for definition in self.definitions() for node in subnodes(definition.body))
        return {node[0] for node in (*self.nodes(), *inner)}

    def set_states(self) -> set[str]:
        return {state.name for state in self.states if is_set(state.initial, dict(self.variables))}

    def scope(self) -> Scope:
        """The names that the statement brings into scope. Raises unless it is well formed."""
        variables = Scope().declare(self.variables)
        scope = self._declare_flows(variables, self._declare_states(variables))
        for formula in (*self.hypotheses, self.conclusion):
            scope.check_formula(formula)
        self._check_printed(scope)
        self._check_labels(scope)
        return scope

    def _check_labels(self, scope: Scope) -> None:
        """A label or a definition is read in place of its term, so it must have one meaning."""
        nodes, defined = list(self.nodes()), [definition.name for definition in self.definitions()]
        require(len(set(defined)) == len(defined), "two definitions have one name")
        bound = {state.step for state in self.states} | {flow.time for flow in self.flows}
        bound |= {name for node in nodes if node[0] in BINDERS for name, _ in node[1]}
        letters = {("var", name) for name in bound}
        meanings: dict[str, TermNode] = {}
        patterns: dict[tuple[str, int], Any] = {}
        for node in (node for node in nodes if node[0] == "named"):
            unique = meanings.setdefault(show(node), node)[2] == node[2]
            taken = node[1] in bound or node[1] in scope.sorts
            require(unique and not taken, f"the name {node[1]} has two meanings")
            if len(letters.intersection(node[3:])) == len(node[3:]):
                patterns.setdefault((node[1], len(node)), node)
        for node in meanings.values():  # V(k + 1) must be V(k) with k + 1 for k
            pattern = patterns.get((node[1], len(node)), node)
            if pattern is not node and not any(p[0] in BINDERS for p in subnodes(pattern)):
                values = {i[1]: index for i, index in zip(pattern[3:], node[3:], strict=True)}
                same = _flat(substitute(pattern[2], values)) == _flat(node[2])
                require(same, f"the name {node[1]} has two meanings")

    def _declare_states(self, variables: Scope) -> Scope:
        sets = self.set_states()
        sorts: list[Any] = [
            ("set", plus(*variables.set_size(state.initial)), "any")
            if state.name in sets
            else _full(variables, state.initial)
            for state in self.states
        ]
        members = zip(self.states, sorts, strict=True)
        scope = variables.declare((state.name, ("family", sort, STEP)) for state, sort in members)
        # Until its update has been read, a growing state is only ever met at the current step.
        unread = {state.name: Growth(None, "", None) for state in self.states if state.grows}
        growing, names = {}, {state.name for state in self.states}
        for state, sort in zip(self.states, sorts, strict=True):
            _require_current(state.name, state.update, names, state.step)
            inner = Scope(scope.sorts, unread).declare([(state.step, STEP)])
            if state.name in sets:
                require(not state.grows, "only a matrix can grow")
                inner.check_value(state.update, sort)
                continue
            found, (rows, cols) = inner.shape(state.update), map(scope.size, sort[1:3])
            if not (same_size(found[0], rows) and (state.grows or same_size(found[1], cols))):
                sizes = f"{shape_text(found)}, but {state.name} is {shape_text((rows, cols))}"
                reason = f"the update {show(state.update)} is {sizes}"
                raise inner.misfit(state.update, reason, [found])
            if state.grows:
                growing[state.name] = Growth(plus(*cols), state.step, plus(*found[1]))
        return Scope(scope.sorts, growing)

    def _declare_flows(self, variables: Scope, scope: Scope) -> Scope:
        if not self.flows:
            return scope
        sorts = {flow.name: _full(variables, flow.initial) for flow in self.flows}
        scope = scope.declare((f.name, ("family", sorts[f.name], SCALAR_SORT)) for f in self.flows)
        for flow in self.flows:
            _require_current(flow.name, flow.field, sorts, flow.time)
            scope.declare([(flow.time, SCALAR_SORT)]).check_value(flow.field, sorts[flow.name])
        return Scope({**scope.sorts, SPAN: ("set", 1, "any")}, scope.growing)

    def _check_printed(self, scope: Scope) -> None:
        sorts = dict(self.variables)
        require(len({p.name for p in self.printed}) == len(self.printed), "printed twice")
        for printed in self.printed:
            sort = sorts.get(printed.name, (None,))
            require(sort[0] == "matrix", f"the printed {printed.name} is not a matrix variable")
            for rows in (printed.center, printed.radius):
                fits = scope.shape(("const", rows)) == scope.shape(("var", printed.name))
                require(fits and has_structure(rows, sort[3]), f"{printed.name} is misprinted")
            require(min(map(min, printed.radius)) >= 0, f"{printed.name} has a negative radius")

    def to_json(self) -> dict[str, Any]:
        return {
            "variables": to_json(self.variables),
            "printed": [to_json(vars(printed)) for printed in self.printed],
            "states": [to_json(vars(state)) for state in self.states],
            **({"flows": [to_json(vars(flow)) for flow in self.flows]} if self.flows else {}),
            "hypotheses": to_json(self.hypotheses),
            "conclusion": to_json(self.conclusion),
        }

    @staticmethod
    def from_json(data: Any) -> "Statement":
        keys = ("variables", "printed", "states", "hypotheses", "flows", "conclusion")
        require(isinstance(data, dict), f"expected {', '.join(keys)}")
        *lists, conclusion = fields({"flows": [], **data}, *keys)
        require(all(isinstance(part, list) for part in lists), f"{', '.join(keys[:-1])} are lists")
        variables, printed, states, hypotheses, flows = lists
        parts = ("name", "initial", "time", "field")
        return Statement(
            from_json(variables),
            from_json(hypotheses),
            from_json(conclusion),
            tuple(map(_read_state, states)),
            tuple(map(_read_printed, printed)),
            tuple(Flow(*map(from_json, fields(flow, *parts))) for flow in flows),
        )

    def text(self) -> str:
        """The statement as a paper file."""
        return "\n".join(Listing(self, self._outline()).lines())

    def _outline(self) -> Scope:
        """Its names with their sorts, even where an update or a formula has a misfit."""
        scope = Scope(dict(self.variables))
        with suppress(Rejected):
            return self._declare_flows(scope, self._declare_states(scope))
        moving: list[State | Flow] = [*self.states, *self.flows]
        for s in moving:
            with suppress(Rejected):
                scope.sorts[s.name] = ("family", _full(scope, s.initial), STEP)
        return scope


def _full(scope: Scope, term: TermNode) -> Any:
    rows, cols = scope.shape(term)
    return ("matrix", plus(*rows), plus(*cols), "full")


def _require_current(name: str, term: TermNode, states: Container[str], time: str) -> None:
    for node in subnodes(term):
        if node[0] in ("var", "cols") and node[1] in states:
            current = node[2:] == (("var", time),)
            require(current, f"the update of {name} reads a state at another step")


def _flat(node: Any) -> Any:
    """With its sums of naturals flattened, as substitution leaves them."""
    return substitute(node, {"": 0})


def fields(data: Any, *keys: str) -> list[Any]:
    """The values of a JSON object that has these keys and no others."""
    require(isinstance(data, dict) and set(data) == set(keys), f"expected {', '.join(keys)}")
    return [data[key] for key in keys]


def has_structure(rows: Any, structure: str) -> bool:
    pairs = [(i, j) for i in range(len(rows)) for j in range(i)] if structure != "full" else []
    return all(
        rows[i][j] == rows[j][i] and (structure == "symmetric" or rows[i][j] == 0) for i, j in pairs
    )


def _read_state(data: Any) -> State:
    name, initial, step, update, grows = fields(data, "name", "initial", "step", "update", "grows")
    require(isinstance(grows, bool), "grows is true or false")
    return State(from_json(name), from_json(initial), from_json(step), from_json(update), grows)


def _read_printed(data: Any) -> Printed:
    name, center, radius = fields(data, "name", "center", "radius")
    return Printed(from_json(name), *(from_json(["const", rows])[1] for rows in (center, radius)))
