"""A whole statement as a paper file, which reads back to the same statement."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import groupby
from typing import Any

from ivverify.checker.display import ATOM, FUNCTIONS, Form, Printer
from ivverify.checker.errors import Rejected
from ivverify.checker.operators import ENTRYWISE
from ivverify.checker.rationals import rational_text
from ivverify.checker.scope import ONE, Scope, same_size
from ivverify.checker.terms import (
    BINDERS,
    DIM,
    SCALAR_SORT,
    STEP,
    TIME,
    Definition,
    Lambda,
    Sort,
    TermNode,
    free_names,
    fresh_name,
    is_leaf,
    operands,
    plus,
    subnodes,
    substitute,
)

_MOST_PLACES = 40


def initial_name(state: str) -> str:
    """What the free initial value of a state is called."""
    return f"{state}_0" if state[-1].isdigit() or "_" in state else f"{state}0"


class Listing(Printer):
    """`scope` holds the statement's variables, states and flows, as far as they are well formed."""

    def __init__(self, statement: Any, scope: Scope) -> None:
        self.statement, self.growing = statement, scope.growing
        self.nodes = list(statement.nodes())
        labels = {node[1] for node in self.nodes if node[0] == "named"}
        self.has_time, name, clock = _clock(statement, self.nodes)
        super().__init__(scope.sorts, fresh_name(name, {*scope.sorts, *labels}), clock)
        called = {node[1].name if node[0] in ("call", "holds") else node[0] for node in self.nodes}
        self.quoted |= {
            n for n in called & {*scope.sorts, *labels} if scope.sorts.get(n) != SCALAR_SORT
        }
        self.quoted |= {n for n in FUNCTIONS if n in labels and n not in ("rho", "rate")}
        self.unknowns: dict[str, Sort] = {}
        self.labels: dict[str, tuple[list[Any], int, TermNode]] = {}
        self._find_labels()

    def lines(self) -> Iterator[str]:
        statement = self.statement
        if self.has_time:
            yield f"time     {self.time}{' continuous' * (self.clock != STEP)}"
        uses = Counter(node[1] for node in self.nodes if node[0] == "var")
        free = {
            s.initial[1]: s.name
            for s in (*statement.states, *statement.flows)
            if s.initial == ("var", initial_name(s.name)) and uses[s.initial[1]] == 1
            if self.sorts[s.initial[1]][-1] in ("full", "compact")
            if s.initial[1] not in [printed.name for printed in statement.printed]
        }
        yield from self._declarations(free)
        yield from map(self._printed, statement.printed)
        for label, (indices, modes, term) in self.labels.items():
            bound = [
                (i[1], ("mode", 1) if n < modes else self.clock) for n, i in enumerate(indices)
            ]
            yield f"{self.indexed(label, indices, modes)} = {self.under(bound).show(term)}"
        now, later = ("var", self.time), self.under([(self.time, self.clock)])
        for s in (*statement.states, *statement.flows):
            name = self.name(s.name, True)
            if s.name not in free.values():
                yield f"{name}(0) = {self.show(s.initial)}"
            if s in statement.flows:
                yield f"dot({name}) = {later.show(substitute(s.field, {s.time: now}))}"
            else:
                yield f"{name}({self.time}+1) = {later.show(substitute(s.update, {s.step: now}))}"
        yield from (f"assume   {self.show(hypothesis)}" for hypothesis in statement.hypotheses)
        parts = statement.conclusion[1:] if statement.conclusion[0] == "and" else ()
        yield from (f"show     {self.show(part)}" for part in parts or [statement.conclusion])
        yield from map(self._meaning, statement.definitions())

    def _declarations(self, free: dict[str, str]) -> Iterator[str]:
        statement = self.statement
        states = [s.name for s in (*statement.states, *statement.flows)]
        lines = [
            (_keyword(sort), name, sort) for name, sort in statement.variables if name not in free
        ]
        lines += [("state", name, self.sorts.get(name, SCALAR_SORT)) for name in states]
        lines += [("unknown", name, sort) for name, sort in self.unknowns.items()]
        for word, run in groupby(lines, key=lambda line: line[0]):
            declared = [(name, sort) for _, name, sort in run]
            if word == "sizes":
                text = ", ".join(self.name(name) for name, _ in declared)
            elif word == "state":
                text = self._states(declared)
            else:
                text = self.declared(declared, timed=word == "unknown")
            yield f"{word:8} {text}"

    def _states(self, declared: list[Any]) -> str:
        texts = []
        for grows, run in groupby(declared, key=lambda state: state[0] in self.growing):
            text = self.declared(((name, (*sort[:2], STEP)) for name, sort in run), timed=False)
            text = text.replace("[scalar]", "[1]").replace("[", "[growing ") if grows else text
            texts.append(text.replace("[subset ", "[set "))
        return ", ".join(texts)

    def _printed(self, printed: Any) -> str:
        cells = [
            list(map(_digits, *pair)) for pair in zip(printed.center, printed.radius, strict=True)
        ]
        mirrored = len(cells) > 1 and printed.center == tuple(zip(*printed.center, strict=True))
        if all(map(all, cells)) and not (mirrored and self.sorts[printed.name][-1] == "full"):
            text = "; ".join(map(" ".join, cells))
            text = f"[{text}]" if " " in text else text
        else:
            text = " +- ".join(self.show(("const", r)) for r in (printed.center, printed.radius))
        return f"printed  {self.name(printed.name)} = {text}"

    def _meaning(self, definition: Definition) -> str:
        sorts = dict(definition.parameters)
        printer = Printer(sorts, fresh_name(self.time, set(sorts)), self.clock)
        values: list[Any] = []
        for name, sort in definition.parameters:
            indices = sort[2:] if sort[0] == "family" else ()
            taken = {*sorts, printer.time}
            bound = tuple((fresh_name("i" * n, taken), i) for n, i in enumerate(indices, 1))
            member = ("var", name, *(("var", index) for index, _ in bound))
            values.append(("lambda", bound, member) if bound else member)
        meaning = printer.show(_without_labels(definition.body))
        return f"% {printer.show(('call', definition, *values))} means {meaning}"

    # A label is listed once, for any mode and time. One that cannot be is written out instead.

    def _find_labels(self) -> None:
        sorts, uses = dict(self.sorts), dict[str, list[Any]]()
        sorts |= {s.step: STEP for s in self.statement.states}
        bound = {d for node in self.nodes if node[0] in BINDERS for d in node[1]}
        once = Counter(name for name, _ in bound)
        matrices = {d for node in self.nodes if node[0] in ("forall", "exists") for d in node[1]}
        unknowns = {
            name: sort
            for name, sort in sorted(matrices, key=repr)
            if once[name] == 1
            and name != self.time
            and (sort[1] if sort[0] == "family" else sort)[0] == "matrix"
            if free_names(sort) <= dict(self.statement.variables).keys()
        }
        inner = Printer(dict(sorted(bound, key=repr)) | sorts)
        for node in (node for node in self.nodes if node[0] == "named"):
            uses.setdefault(node[1], []).append(node)
        for label, nodes in uses.items():
            nodes = sorted({id(n): n for n in nodes}.values(), key=lambda n: not _is_general(n))
            if found := self._general(nodes, inner, {*self.sorts, *unknowns}):
                self.labels[label] = found
                self.unknowns |= {n: s for n, s in unknowns.items() if n in free_names(found[2])}

    def _general(self, uses: list[Any], inner: Printer, known: set[str]) -> Any:
        _, _, term, *indices = uses[0]
        names = [f"_{n}" for n in range(len(indices))]
        last = indices[-1] if indices else None
        moded = inner.is_mode(last) or (
            isinstance(last, int) and last and _picks(term, last, inner)
        )
        modes = len(indices) - (bool(indices) and not moded)
        for n, (name, index) in enumerate(zip(names, indices, strict=True)):
            term = _abstracted(term, index, ("var", name), n < modes, inner)
        for use in uses:
            values = dict(zip(names, use[3:], strict=False))
            if len(use) != len(uses[0]) or substitute(term, {"": 0, **values}) != substitute(
                use[2], {"": 0}
            ):
                return None
        if not free_names(term) <= {*known, *names} or (modes < len(indices) and not self.has_time):
            return None
        taken = {*known, self.time, *(n[1] for n in subnodes(term) if n[0] == "named")}
        letters = [fresh_name("ijl"[n % 3] * (1 + n // 3), taken) for n in range(modes)]
        variables = [("var", letter) for letter in (*letters, self.time)][: len(indices)]
        return variables, modes, substitute(term, dict(zip(names, variables, strict=True)))

    def form(self, node: Any) -> Form:
        if isinstance(node, tuple) and node[0] == "named":
            if node[1] not in self.labels:
                return self.form(node[2])
            return self.indexed(node[1], list(node[3:]), self.labels[node[1]][1]), ATOM
        return super().form(node)

    def in_time(self, function: Lambda) -> str:
        """Steps must not pass for real time, nor real time for steps."""
        return super().in_time(function) if function[1][0][1] == self.clock else self.show(function)

    def comparison(self, op: str, a: TermNode, b: TermNode) -> Form:
        """Between symmetric matrices, a paper would mean definiteness by the same sign."""
        text, binding = super().comparison(op, a, b)
        if op != "eq" and not any(map(self._is_lopsided, (a, b))):
            with suppress(Rejected):
                shapes = list(map(Scope(dict(self.sorts), self.growing).shape, (a, b)))
                if all(same_size(*shape) for shape in shapes) and shapes != [(ONE, ONE)] * 2:
                    return f"entrywise({text})", ATOM
        return text, binding

    def _is_lopsided(self, term: TermNode) -> bool:
        """Whether the term plainly need not be symmetric."""
        if any(node[0] in ("transpose", "call") for node in subnodes(term)):
            return False
        match term:
            case ("var", name, *_):
                sort = self.sorts.get(name, SCALAR_SORT)
                member = sort[1] if sort[0] == "family" else sort
                return member[-1] == "full" and member != SCALAR_SORT
            case ("const", rows):
                return bool(rows != tuple(zip(*rows, strict=True)))
            case ("named", _, inner, *_) | ("scale", _, inner) | ("div", inner, _):
                return self._is_lopsided(inner)
            case ("table", _, *parts) | ("add" | "sub" | "mul" | "minus" | "inv", *parts):
                return any(map(self._is_lopsided, parts))
        return term[0] in ENTRYWISE and self._is_lopsided(term[1])


def _without_labels(node: Any) -> Any:
    if is_leaf(node):
        return node
    if node[0] == "named":
        return _without_labels(node[2])
    kept = 2 if node[0] in BINDERS else 1
    return (*node[:kept], *map(_without_labels, node[kept:]))


def _clock(statement: Any, nodes: list[Any]) -> tuple[bool, str, Sort]:
    """Whether the statement has a time, its name and its sort."""
    times = [(s.step, STEP) for s in statement.states]
    times += [(flow.time, SCALAR_SORT) for flow in statement.flows]
    families = [sort for _, sort in statement.variables]
    for node in nodes:
        families += [sort for _, sort in node[1]] if node[0] in BINDERS else []
        timed = node[0] in ("iss", "rate") or (node[0] == "holds" and node[1].name != "jacobian")
        functions = [f for f in node[1:] if timed and isinstance(f, tuple) and f[0] == "lambda"]
        times += [binder[1][0] for binder in [node] * (node[0] == "eventually") + functions]
    signals = [sort[-1] for sort in families if sort[0] == "family" and sort[-1] in (STEP, TIME)]
    for node in nodes:  # a signal's time goes by the name that it is first read at
        if signals and node[0] in ("forall", "always"):
            clock = STEP if signals[0] == STEP else SCALAR_SORT
            times += [d for d in node[1] if d[1] == clock and d[0] in ("k", "t")]
    times += [("k", STEP) if signal == STEP else ("t", SCALAR_SORT) for signal in signals]
    times.sort(key=lambda time: time[0][-1].isdigit())  # k1 is a second time, bound inside k
    return (True, *times[0]) if times else (False, "_", STEP)


def _keyword(sort: Sort) -> str:
    if sort[0] != "family" or sort[-1][0] == "mode":
        return "sizes" if sort == DIM else "given"
    return (
        "function" if sort[-1][0] == "matrix" else "switching" if sort[1][0] == "mode" else "signal"
    )


def _digits(center: Fraction, radius: Fraction) -> str:
    """The number with as many decimals as its radius stands for, or "" if there are none such."""
    if not radius:
        return rational_text(center)
    for places in range(1, _MOST_PLACES):
        if radius == Fraction(1, 2 * 10**places) and (center * 10**places).denominator == 1:
            digits = rational_text(abs(center) * 10**places).rjust(places + 1, "0")
            return (
                f"{'-' * (center < 0)}{digits[:-places]}.{digits[-places:]}"
                if center
                else f"0.{digits[1:]}"
            )
    return ""


def _is_general(use: TermNode) -> bool:
    return all(
        isinstance(index, tuple) and index[0] == "var" and len(index) == 2 for index in use[3:]
    )


def _picks(term: TermNode, mode: int, printer: Printer) -> bool:
    return bool(_abstracted(term, mode, ("var", "_"), True, printer) != term)


def _abstracted(node: Any, index: Any, name: TermNode, is_mode: bool, printer: Printer) -> Any:
    """The node with `name` in place of `index`. A number is replaced only where it is an index."""
    if not is_leaf(index) and node == index:
        return name
    if is_leaf(node):
        return node
    if node[0] in BINDERS:
        return (*node[:2], *(_abstracted(o, index, name, is_mode, printer) for o in node[2:]))
    parts = [_abstracted(operand, index, name, is_mode, printer) for operand in operands(node)]
    first = {"var": 1, "named": 2}.get(node[0], len(parts))
    modes = printer.modes_among(node, parts[first:]) if node[0] == "var" else is_mode * len(parts)
    for n in range(first, len(parts)):
        parts[n] = name if parts[n] == index and (n - first < modes) == is_mode else parts[n]
    return plus(*parts) if node[0] == "plus" else (node[0], *parts)
