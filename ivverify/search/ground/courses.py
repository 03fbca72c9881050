"""The forms in which a run that never ends is searched for, and which of them a statement needs."""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from ivverify.checker.numbers.evaluate import conjuncts
from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    SCALAR_SORT,
    SPAN,
    STEP,
    TIME,
    FormulaNode,
    Tree,
    free_names,
    subnodes,
    unfolded,
)


class Kind(IntEnum):
    """From PERIODIC on, the states that matter for ever must close up into an orbit."""

    TRANSIENT = 0  # the signals are free up to the length, and then repeat
    FORCED = 1  # they repeat from step 1, so a long run has few unknowns
    VANISHING = 2  # they are 0 beyond the length, so their energy is finite
    PERIODIC = 3  # the states repeat too: an equilibrium, if the period is 1
    GROWING = 4  # each period moves the states by a fixed multiple of the last move
    RAMP = 5  # they move by equal amounts, as may any signal that no hypothesis mentions
    DECAYING = 6
    RAY = 7  # each period multiplies the states themselves, as in an unstable linear system


class Course(NamedTuple):
    """It travels with the sizes, under keys that no variable can have."""

    length: int = 2  # steps, or pieces of real time
    period: int = 1  # in real time, it picks the length of a piece instead
    kind: int = Kind.TRANSIENT
    kinked: int = 0  # 1 if functions may have a kink, and sets a third point

    @staticmethod
    def of(sizes: Mapping[str, int]) -> "Course":
        return Course(*(sizes.get(key, usual) for key, usual in zip(KEYS, Course(), strict=True)))

    def sizes(self) -> dict[str, int]:
        return dict(zip(KEYS, map(int, self), strict=True))


LENGTH, PERIOD, KIND, KINKED = KEYS = ("run length", "run period", "run kind", "kinked values")


class Timing:
    """What a statement asks of time. `closed` holds the states whose whole future matters."""

    def __init__(self, statement: Statement) -> None:
        families = {name: sort[2:] for name, sort in statement.variables if sort[0] == "family"}
        self.signals = {name for name, indices in families.items() if {STEP, TIME} & set(indices)}
        self.continuous = bool(statement.flows) or any(TIME in i for i in families.values())
        self.functions = {name for name, indices in families.items() if indices[-1][0] == "matrix"}
        self.has_sets = any(
            n[0] == "set" for _, sort in statement.variables for n in subnodes(sort)
        )
        self.inclusions = any(word.name == "subset" for word in statement.definitions())
        self.counts_switches = not self.continuous and "differs" in statement.operators()
        self.time_scale = _time_scale(statement)
        self._inputs = {s.name: free_names(s.update) for s in statement.states}
        self._inputs |= {f.name: free_names(f.field) for f in statement.flows}
        taken = {name for name, _ in statement.variables} | set(self._inputs)
        assumed = [unfolded(h, taken) for h in statement.hypotheses]
        shown = list(conjuncts(unfolded(statement.conclusion, taken)))
        lasting = [h for h in assumed if self.speaks_of_all_times(h)]
        late = [part for part in shown if self._is_about_the_long_run(part)]
        self.endless = self.continuous or any(map(self.speaks_of_all_times, assumed + shown))
        self.assumes_states = bool(self.states_under(lasting))
        self.long_run = bool(late)
        self.only_long_run = late == shown and not any(map(self._says_sometime, late))
        self.closed = self.states_under(lasting + late) - statement.set_states()
        whole: Any = ("and", *assumed, *shown)
        scalars = (name for name, sort in statement.variables if sort == SCALAR_SORT)
        self.instants = {
            n for n in scalars if self.continuous and _is_read_as_time(n, whole, self._timed)
        }
        # Columns are taken for inputs, and scalars and matrices for parameters that vary.
        members = {name: sort[1] for name, sort in statement.variables if name in self.signals}
        self.added = {n for n, s in members.items() if s[0] == "matrix" and s[2] == 1 and s[1] != 1}
        self.unassumed = self.signals.difference(*map(free_names, assumed))

    def states_under(self, nodes: Iterable[Tree]) -> set[str]:
        """The states that the nodes read, with those that these depend on."""
        found = set[str]().union(*map(free_names, nodes)) & self._inputs.keys()
        while (
            more := {n for name in found for n in self._inputs[name] & self._inputs.keys()} - found
        ):
            found |= more
        return found

    def is_time(self, node: Tree) -> bool:
        """Whether this is a quantifier whose first variable is a step or a time of the run."""
        if not isinstance(node, tuple) or node[0] not in ("forall", "exists", "eventually"):
            return False
        name, sort = node[1][0]
        if node[0] == "eventually" or sort == STEP:
            reads = not self.continuous and free_names(node) & self._timed
            return node[0] == "eventually" or bool(reads)
        return (
            self.continuous and sort == SCALAR_SORT and _is_read_as_time(name, node[2], self._timed)
        )

    @property
    def _timed(self) -> frozenset[str]:
        return frozenset({*self.signals, *self._inputs, SPAN})

    def speaks_of_all_times(self, formula: FormulaNode) -> bool:
        return any(node[0] == "iss" or self._binds_time(node) for node in subnodes(formula))

    def _binds_time(self, node: Any) -> bool:
        binder = isinstance(node, tuple) and node[0] in ("forall", "exists", "eventually")
        return binder and any(self.is_time((node[0], (d,), node[2])) for d in node[1])

    def _says_sometime(self, formula: FormulaNode) -> bool:
        return any(node[0] == "exists" and self._binds_time(node) for node in subnodes(formula))

    def _is_about_the_long_run(self, formula: FormulaNode) -> bool:
        """No finite part of a run can show it false."""
        return any(
            node[0] in ("iss", "eventually")
            or (node[0] == "exists" and self.speaks_of_all_times(node))
            for node in subnodes(formula)
        )


def _time_scale(statement: Statement) -> Fraction:
    """A power of 2 in which the numbers that the fields name can move a state by about its size."""
    nodes = [node for flow in statement.flows for node in subnodes(flow.field)]
    read = [p.center for p in statement.printed if ("var", p.name) in nodes]
    factors = [node[1] for node in nodes if node[0] in ("mul", "scale")]
    for node in (part for factor in factors for part in subnodes(factor)):
        read += [node[1]] if node[0] == "const" else [((node[1],),)] if node[0] == "number" else []
    largest = max((abs(x) for rows in read for row in rows for x in row), default=0)
    return Fraction(1, 2 ** min(10, int(largest // 4).bit_length()))


@lru_cache(maxsize=1024)
def _is_read_as_time(name: str, body: FormulaNode, timed: frozenset[str]) -> bool:
    def times(node: Tree) -> tuple[Tree, ...]:
        match node:
            case ("var", read, *indices) if read in timed:
                return tuple(indices)
            case ("in", time, ("var", read)) if read == SPAN:
                return (time,)
            case ("integral", _, _, lower, upper):
                return lower, upper
        return ()

    opened = unfolded(body, free_names(body))
    return any(name in free_names(time) for node in subnodes(opened) for time in times(node))


@lru_cache(maxsize=16)
def timing(statement: Statement) -> Timing:
    return Timing(statement)
