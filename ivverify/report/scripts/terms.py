"""Terms and values as Python source, over the names in `helpers`."""

import builtins
import keyword
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from ivverify.checker.display import familiar_fold
from ivverify.checker.numbers.interpreter import Value
from ivverify.checker.numbers.intervals import center
from ivverify.checker.numbers.signals import Curve, Piecewise, Sequence
from ivverify.checker.rationals import decimal_text
from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    BINDERS,
    Definition,
    Natural,
    Sort,
    TermNode,
    TermOrFormula,
    Tree,
    free_names,
    operands,
    renamed_apart,
    subnodes,
    substitute,
)
from ivverify.language.renderings import RENDERINGS
from ivverify.language.rewriting import replace_nodes
from ivverify.report import signals
from ivverify.report.scripts import helpers
from ivverify.report.values import after_first_index

SUM, PRODUCT, SIGNED, ATOM = range(4)
_INFIX = {"add": ("+", SUM), "sub": ("-", SUM), "mul": ("@", PRODUCT), "scale": ("*", PRODUCT)}
_RESERVED = {*keyword.kwlist, *dir(builtins), *dir(helpers), *RENDERINGS, "cache", "sys"}
_KNOWN = {*dir(helpers), *RENDERINGS}


class BeyondScript(Exception):
    """The script leaves this step to the checker, and says so."""


class Names:
    """Identifiers for a statement's names, kept apart from each other and from reserved words."""

    def __init__(self, names: Iterable[str], reserved: Collection[str]) -> None:
        self.given: dict[str, str] = {}
        self.taken = set(reserved)
        for name in sorted(
            set(names), key=lambda name: (name in reserved or not name.isascii(), name)
        ):
            self.given[name] = self.fresh(name)

    def __getitem__(self, name: str) -> str:
        if name not in self.given:  # it is bound inside a definition
            self.given[name] = self.fresh(name)
        return self.given[name]

    def fresh(self, wanted: str) -> str:
        name = re.sub(r"[^A-Za-z0-9_]", lambda found: f"u{ord(found[0]):x}", wanted)
        name = name if name[0].isalpha() else f"x{name}"
        while name in self.taken:
            name += "_"
        self.taken.add(name)
        return name


def names_in(statement: Statement) -> list[str]:
    nodes = list(statement.nodes())
    return [
        *(name for name, _ in statement.variables),
        *(name for state in statement.states for name in (state.name, state.step)),
        *(name for flow in statement.flows for name in (flow.name, flow.time)),
        *(node[1] for node in nodes if node[0] == "named"),
        *(name for node in nodes if node[0] in BINDERS for name, _ in node[1]),
    ]


def matrix_text(rows: Any) -> str:
    """Rows as MATLAB writes them. A number known within bounds gives their middle."""
    return "; ".join(" ".join(decimal_text(Fraction(center(x))) for x in row) for row in rows)


def literal(sort: Sort, value: Value) -> str:
    """A family is a list by step, or a dictionary by mode."""
    if sort[0] == "family" and sort[2:]:
        members = [literal(after_first_index(sort), member) for member in value]
        if sort[2][0] == "step":
            return f"[{', '.join(members)}]"
        return f"{{{', '.join(f'{i}: {member}' for i, member in enumerate(members, 1))}}}"
    if (sort[1] if sort[0] == "family" else sort)[0] == "set":
        return f"[{', '.join(literal(('matrix',), point) for point in value)}]"
    return str(value) if isinstance(value, int) else f'Matrix("{matrix_text(value)}")'


class Terms:
    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self.names = Names(names_in(statement), _RESERVED)
        self.states = {s.name for s in statement.states} | {f.name for f in statement.flows}
        self._outer = {*dict(statement.variables), *self.states}
        self.called: dict[str, int] = {}  # for a family that is a function: how many modes precede
        self._words: dict[Definition, tuple[str, str]] = {}  # its name here, and its source
        self._functions: dict[str, tuple[tuple[str, ...], TermOrFormula]] = {}
        labelled = dict.fromkeys(node for node in statement.nodes() if node[0] == "named")
        for node in sorted(labelled, key=_particularity):
            self._define(node)

    def _define(self, named: TermNode) -> None:
        """Make a label a function of its indices, unless it depends on more."""
        _, label, term, *indices = named
        # A parameter takes its index's name, or else one that nothing else has.
        plain = all(_is_variable(i) and not i[2:] and i[1] not in self._outer for i in indices)
        if plain and len(set(indices)) == len(indices):
            parameters = tuple(index[1] for index in indices)
        else:
            parameters = tuple(f"mode {position}" for position in range(len(indices)))
        pairs = {index: ("var", name) for index, name in zip(indices, parameters, strict=True)}
        body = replace_nodes(term, pairs)
        if free_names(body) <= {*self._outer, *parameters} and label not in self._functions:
            self._functions[label] = parameters, body
            for name in parameters:
                if name not in self.names.given:
                    self.names.given[name] = self.names.fresh(name.replace(" ", "_"))

    def _call(self, named: TermNode) -> str:
        _, label, term, *indices = named
        parameters, body = self._functions.get(label, ((), None))
        given = dict(zip(parameters, indices, strict=False))
        if len(parameters) == len(indices) and substitute(body, given) == term:
            return f"{self.names[label]}({', '.join(map(self.code, indices))})"
        return ""

    def definitions(self) -> list[str]:
        """Each label and each state as a function, so that none is evaluated unless it is read."""
        lines = []
        for label, (parameters, body) in self._functions.items():
            listed = ", ".join(self.names[parameter] for parameter in parameters)
            with suppress(BeyondScript):  # then so is each use of it
                lines.append(f"def {self.names[label]}({listed}):\n    return {self.code(body)}")
        sets = self.statement.set_states()
        for state in (state for state in self.statement.states if state.name not in sets):
            step = self.names[state.step]
            lines.append(
                f"@cache\ndef {self.names[state.name]}({step}):\n"
                f"    if {step} == 0:\n        return {self.code(state.initial)}\n"
                f"    {step} -= 1\n    return {self.code(state.update)}"
            )
        return [*(source for _, source in self._words.values()), *lines]

    def value(self, name: str, sort: Sort, value: Value, depth: int = 0) -> str:
        """As `literal`, but what has no end becomes a function."""
        if isinstance(value, list) and sort[0] == "family" and sort[2:3] and sort[2][0] == "mode":
            inner = after_first_index(sort)
            members = (self.value(name, inner, member, depth + 1) for member in value)
            return f"{{{', '.join(f'{i}: {member}' for i, member in enumerate(members, 1))}}}"
        if not isinstance(value, Sequence | Piecewise | tuple):
            return literal(sort, value)
        self.called[name] = depth
        if isinstance(value, tuple):
            return self.code(value)
        if isinstance(value, Piecewise):
            listed = (
                f'("{piece.start}", lambda {self.names["_t"]}: {self.code(piece.term)})'
                for piece in signals.pieces(value, "_t")
            )
            return f"piecewise({', '.join(listed)})"
        first, cycle = (
            ", ".join(self._member(sort[1], each) for each in part)
            for part in (value.first, value.cycle)
        )
        return f"repeating([{first}], [{cycle}])"

    def _member(self, sort: Sort, member: Any) -> str:
        if not isinstance(member, Curve):
            return literal(sort, member)
        return (
            f"lambda {self.names['_m']}: {self.code(signals.term_of(member, ('var', '_m'), True))}"
        )

    def _word(self, definition: Definition) -> str:
        """A definition as a function, whose parameters hide none of the statement's names."""
        if definition not in self._words:
            whole = ("lambda", definition.parameters, definition.body)
            _, parameters, body = renamed_apart(whole, {*self.names.given})
            self.called |= {name: 0 for name, sort in parameters if sort[0] == "family"}
            listed = ", ".join(self.names[name] for name, _ in parameters)
            code, name = self.code(body), self.names.fresh(definition.name)
            self._words[definition] = name, f"def {name}({listed}):\n    return {code}"
        return self._words[definition][0]

    def code(self, node: Tree, place: int = SUM) -> str:
        text, binding = self._form(node)
        return text if binding >= place else f"({text})"

    def members(self, jsr: TermNode) -> str:
        _, ((name, sort),), term = jsr
        return f"[{self.code(term)} for {self.names[name]} in {self.modes(sort)}]"

    def modes(self, sort: Sort) -> str:
        return f"range(1, {self.code(sort[1])} + 1)"

    def _form(self, node: Any) -> tuple[str, int]:
        match node:
            case int():
                return str(node), ATOM
            case ("var", name, index) if name in self.states:
                return f"{self.names[name]}({self.code(index)})", ATOM
            case ("var", name, *indices) if name in self.called and indices:
                modes, rest = indices[: self.called[name]], indices[self.called[name] :]
                chosen = self.names[name] + "".join(f"[{self.code(i)}]" for i in modes)
                return f"{chosen}({', '.join(map(self.code, rest))})", ATOM
            case ("lambda", bound, body):
                return (
                    f"lambda {', '.join(self.names[n] for n, _ in bound)}: {self.code(body)}",
                    SUM,
                )
            case ("nth", step, count):
                return f"{self.code(step, ATOM)} % {self.code(count, ATOM)} + 1", SUM
            case ("var", name, *indices):
                return self.names[name] + "".join(f"[{self.code(i)}]" for i in indices), ATOM
            case ("named", _, term, *_):
                whole = self._form(term)  # which raises, if the label has no function
                return (call, ATOM) if (call := self._call(node)) else whole
            case ("plus", *summands):
                return " + ".join(map(self.code, summands)), SUM
            case (op, a, b) if op in _INFIX:
                sign, binding = _INFIX[op]
                return f"{self.code(a, binding)} {sign} {self.code(b, binding + 1)}", binding
            case ("div", a, b):
                return self._form(("scale", ("inv", b), a))
            case ("minus", a):
                return f"-{self.code(a, ATOM)}", SIGNED
        return self._applied(node), ATOM

    def _applied(self, node: TermOrFormula) -> str:
        match node:
            case ("number", value):
                return literal(("matrix",), [[value]])
            case ("const", rows):
                return literal(("matrix",), rows)
            case ("call", definition, *given):
                return f"{self._word(definition)}({', '.join(map(self.code, given))})"
            case ("monus", a, b):
                return f"max({self.code(a)} - {self.code(b, PRODUCT)}, 0)"
            case ("count", natural):
                return f"scalar({self.code(natural)})"
            case ("differs", a, b):
                return f"scalar({self.code(a)} != {self.code(b)})"
            case ("cols", name, index):
                return f"len({self.code(('var', name, index))}.T.rows)"
            case ("transpose", a):
                return f"{self.code(a, ATOM)}.T"
            case ("zeros" | "ones" as op, rows, cols):
                return f"filled({int(op == 'ones')}, {self.code(rows)}, {self.code(cols)})"
            case ("block", *rows):
                return f"block({', '.join(self._list(row[1:]) for row in rows)})"
            case ("table", mode, *terms):
                return f"{self._list(terms)}[{self.code(mode)} - 1]"
            case ("jsr", _, _):  # met here only with one mode
                return f"rho(*{self.members(node)})"
            case ("fold", ((step, _), (name, _)), update, initial, count):
                if (familiar := familiar_fold(node))[0] == "power":
                    return f"power({self.code(familiar[1])}, {self.code(count)})"
                function = f"lambda {self.names[name]}, {self.names[step]}: {self.code(update)}"
                return f"fold({function}, {self.code(initial)}, {self.code(count)})"
        name = "part" if node[0] == "slice" else node[0]
        if name not in _KNOWN:
            raise BeyondScript
        return f"{name}({', '.join(map(self.code, node[1:]))})"

    def _list(self, terms: Iterable[TermNode]) -> str:
        return f"[{', '.join(map(self.code, terms))}]"


def _is_variable(index: Natural) -> bool:
    return isinstance(index, tuple) and index[0] == "var"


def _particularity(named: TermNode) -> tuple[int, int]:
    return sum(not _is_variable(index) for index in operands(named)[2:]), len(repr(named[3:]))


def holds_any(node: TermOrFormula, *operators: str) -> bool:
    return any(part[0] in operators for part in subnodes(node))
