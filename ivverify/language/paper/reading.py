"""The translator of one claim. A name is read when it is first met, so the rest is left out."""

import math
from fractions import Fraction
from typing import Any

from lark import Token

from ivverify.checker.scope import Growth, same_size, shape_text
from ivverify.checker.terms import (
    STEP,
    Sort,
    TermNode,
    subnodes,
    substitute,
    unfold,
)
from ivverify.language.context import ClaimError, scope
from ivverify.language.expressions import Formula, Term, as_term
from ivverify.language.paper.equations import EquationReader
from ivverify.language.paper.model import Assumption, Declared, Entity, Equation, Key
from ivverify.language.paper.setting import Setting
from ivverify.language.paper.timeline import LONGEST_DELAY
from ivverify.language.rewriting import rewrite
from ivverify.language.text import arithmetic, references, relations
from ivverify.language.text.references import Brackets
from ivverify.language.text.roles import usage
from ivverify.language.text.syntax import Parsed, Reference, Syntax
from ivverify.language.text.values import (
    Mode,
    Value,
    Variable,
)

_SIGNS = {"negdef": "≺", "nsd": "⪯", "psd": "⪰", "posdef": "≻"}
_BY_KIND_OF_TIME = ("norm", "isstable", "dcgain", "lqr", "detectable", "stabilizable")


class ClaimReader(EquationReader):
    """Use it inside `new_scope()`."""

    def __init__(self, setting: Setting, taken: set[str]) -> None:
        super().__init__(setting, taken)
        self._waiting: list[str] = []  # states whose updates are not read yet
        self.lenient = False  # a state may lack its update, which a claim can still give it

    def rebound(self, name: Token) -> Variable | None:
        entity = self._find(name)
        if not isinstance(entity, Declared):
            return None
        if entity.role in ("state", "size") or self.setting.equations(entity):
            raise self.error(name, f"{name} has its value already, so it cannot be quantified")
        return self.variable(entity)

    def variable(self, entity: Declared) -> Variable:
        sort, name = self.sort(entity), self._own(entity)
        if name not in scope().sorts and entity.role == "state":
            self._start_state(entity, name, sort)
        elif name not in scope().sorts:
            self.system.variable(name, sort)
        return Variable(name, sort)

    def declared(self, use: Reference) -> tuple[Value, Brackets] | None:
        entity = self._find(use.name)
        if entity is None and use.name == "endless" and self.time_sort != STEP:
            return Formula(self.endless()), use.brackets
        if entity and (hider := self.setting.hider(entity)):
            raise hider.error(
                f"{self.setting.block.id} depends on the {entity.name} of {entity.where}, which"
                " this one hides; leave this one out, or give it another name"
            )
        if isinstance(entity, Assumption):
            references.require_indices(use, 0)
            return self._at_all_times(entity), use.brackets
        if isinstance(entity, Equation):
            return self._defined(entity, use)
        if not isinstance(entity, Declared):
            return None
        if entity in self.setting.sizes:
            references.require_indices(use, 0)
            return as_term(self.setting.sizes[entity]), use.brackets
        if entity.role in ("state", "size") or not (equations := self.setting.equations(entity)):
            return self.variable(entity), use.brackets
        if ("value",) in equations:
            return self._defined(equations["value",], use, entity)
        return self._member(entity, use)

    def _at_all_times(self, entity: Assumption) -> Formula:
        """An assumption keeps its own time, which `eventually(A1)` would seem to bind."""
        formula, now, k = self.assumed(entity), self.context.now, self.time_name
        is_bound = now is not None and self.now is not None and now.node != self.now.node
        if is_bound and any(
            n[:2] == ("forall", (self.system.now,)) for n in subnodes(formula.node)
        ):
            raise ClaimError(
                f"{entity.name} is about all times, whatever {k} is here; write its formula out"
                f" to say it of this {k}, or name it outside"
            )
        if not self.context.has_free_time:
            return formula
        own = self.names.private(k)

        def apart(node: Any) -> Any:
            if node[:2] != ("forall", (self.system.now,)):
                return None
            body = substitute(node[2], {self.free_time: ("var", own)})
            return ("forall", ((own, self.time_sort),), body)

        return Formula(rewrite(formula.node, apart))

    def assumed(self, entity: Assumption) -> Formula:
        self.reached.add(entity)
        if entity not in self._values:
            parts = (Parsed(entity.source, tree) for tree in entity.formulas.tree.children)
            before = len(self.stated)
            for part in parts:  # each may rest on those before it
                self.stated.append(self.closed(part, entity.place))
            whole = relations.both(*self.stated[before:])
            del self.stated[before:]
            self._values[entity] = Formula(whole), False
        formula: Formula = self._values[entity][0]
        return formula

    # States.

    def _start_state(self, entity: Declared, name: str, sort: Sort) -> None:
        member, grows = sort[1], entity.item.kind == "growing"
        if ("update",) not in self.setting.equations(entity) and not self.lenient:
            update = f"{name}({self.time_name}+1)" if self.time_sort == STEP else f"dot({name})"
            raise entity.error(
                f"the state {name} has no equation; add a line {update} = ..., or declare a signal"
            )
        if self.time_sort != STEP and (member[0] == "set" or grows):
            raise entity.error("in continuous time, a state is a matrix of fixed size")
        if member[-1] in ("symmetric", "diagonal"):
            self.symmetric.add(name)
        stored = ("set", member[1], "any") if member[0] == "set" else (*member[:3], "full")
        scope().sorts[name] = ("family", stored, self.time_sort)
        self.system.initials[name] = ("var", name)  # until it is read, which may need this state
        if self.time_sort != STEP:
            self.system.flows.add(name)
        self.system.initials[name] = self.value_at(name, 0)
        self._waiting.append(name)
        if grows:
            self.system.growing.add(name)
            scope().growing[name] = Growth(member[2], self.free_time, None)
            width = arithmetic.cols(Term(self.update_of(name)))
            scope().growing[name] = Growth(member[2], self.free_time, width)

    def value_at(self, name: str, steps: int) -> TermNode:
        entity = self.owners.get(name)
        if not isinstance(entity, Declared):
            raise ClaimError("a quantified signal has no values before time 0")
        equation = self.setting.equations(entity).get(("at", -steps))
        if equation is None:
            return self.system.before(name, steps, self.sort(entity)[1])
        if equation not in self._values:
            with self.at(equation.place, equation.source, "start"):
                self._values[equation] = (
                    self._right_side(equation, [], None, [], entity, (-steps,)),
                    True,
                )
        start: TermNode = self._values[equation][0].node
        return start

    def update_of(self, state: str) -> TermNode:
        if state not in self.system.updates:
            entity: Any = self.owners[state]
            equation = self.setting.equations(entity).get(("update",))
            if equation is None:
                return ("var", state, ("var", self.free_time))
            with self.at(equation.place, equation.source, "update"):
                value = self._right_side(equation, [], self.now, [], entity, ())
            self.system.updates[state] = value.node
        return self.system.updates[state]

    def complete(self) -> None:
        while self._waiting:
            self.update_of(self._waiting.pop(0))

    def try_out(self, entity: Entity, target: Declared | None, key: Key) -> None:
        """Read one line, at the current time and for any mode."""
        if isinstance(entity, Declared):
            self.sort(entity)
        elif isinstance(entity, Assumption):
            self.assumed(entity)
        elif target and target.role == "state":
            name = self.variable(target).name
            self.update_of(name) if key == ("update",) else self.value_at(name, -key[1])
        elif isinstance(entity, Equation) and not entity.arguments:
            lasts = self.ranges(entity)
            names = [self.names.private(index) for index in entity.indices]
            scope().sorts.update(
                (n, ("mode", last)) for n, last in zip(names, lasts, strict=True) if last
            )
            modes = [Mode(("var", n), last) for n, last in zip(names, lasts, strict=True) if last]
            # An index that is no mode, as in A{i+1}, fits only some ranges.
            plain = len(modes) == len(names) and not any(
                usage(index, [entity.right.tree], self).roles - {"member", "compared"}
                for index in entity.indices
                if isinstance(entity.right, Parsed)
            )
            with self.at(entity.place, entity.source, "update"):
                if plain and not entity.is_timed:
                    self._expand(entity, modes, None, [], target, key[1:])
                elif plain:
                    self._at_a_late_time(entity, modes, target, key)

    def _at_a_late_time(
        self, entity: Equation, modes: list[Value], target: Declared | None, key: Key
    ) -> None:
        late = arithmetic.add(self.now, as_term(LONGEST_DELAY))
        self.stage = "formula"
        self._expand(entity, modes, late, [], target, key[1:])

    # Nothing is guessed.

    def two_orders(self, sign: Token, left: str, right: str) -> None:
        if self.setting.example:  # the claim was read, with its sizes open, before it was applied
            return
        test = relations.ORDERS[relations.OPERATORS[sign]]
        difference = (
            left if right == "0" else f"{left} - ({right})" if " " in right else f"{left} - {right}"
        )
        if left == "0":
            test, difference = relations.REVERSED[test], right
        order = _SIGNS[relations.ORDERS[relations.OPERATORS[sign]]]
        raise self.error(
            sign,
            f"both sides are symmetric, so {sign} has two readings; write {test}({difference}) or"
            f" {left} {order} {right} for definiteness, or entrywise({left} {sign} {right})",
        )

    def undeclared_symmetry(self, sign: Token, left: str, right: str, names: list[str]) -> None:
        if self.setting.example:
            return
        order = _SIGNS[relations.ORDERS[relations.OPERATORS[sign]]]
        raise self.error(
            sign,
            f"both sides are symmetric if {self.names.readable(' and '.join(names))}"
            f" {'are' if names[1:] else 'is'}, so {sign} has two readings; write {left} {order}"
            f" {right} for definiteness, with [symmetric ...] in the declaration, or"
            f" entrywise({left} {sign} {right})",
        )

    def number_plus_matrix(self, number: str, matrix: Term) -> None:
        size = shape_text(matrix.parts).replace(" x ", ", ")
        other = f", or {number}*I for the diagonal" if same_size(*matrix.parts) else ""
        raise ClaimError(
            f"a number is added to a matrix; write {number}*ones({size}) for each entry{other}"
        )

    def guessed_size(self, what: str, node: Syntax, is_scalar: bool) -> None:
        if not is_scalar:
            raise ClaimError(f"nothing fixes the size of {what}; write zeros(n, m)")
        super().guessed_size(what, node, is_scalar)

    def check_nested_lists(self, cells: list[list[Syntax]]) -> None:
        lists = [
            c.children[1].children for c in cells[0] if c.data == "matrix" and len(c.children) == 2
        ]
        if len(cells) == 1 and len(lists) == len(cells[0]) > 1 and len(set(map(len, lists))) == 1:
            raise ClaimError(
                "this is one row in MATLAB and several in NumPy;"
                " write [a b; c d] for rows, or [a b c d] for one row"
            )

    def word_arguments(self, use: Reference, arguments: list[Any]) -> list[Any]:
        """The declared shape decides: a p x n matrix is no vector where p is 1. And the kind of
        time decides what is detectable.
        """
        if use.name in ("detectable", "stabilizable") and len(arguments) == 2 and self.time_name:
            return [*arguments, ("number", Fraction(self.time_sort == STEP))]
        first = arguments[0]
        is_discrete = self.time_name and self.time_sort == STEP
        if is_discrete and use.name in _BY_KIND_OF_TIME and getattr(first, "by_default", False):
            raise ClaimError(
                "time is discrete here, but a system with no sampling time is continuous; end its"
                " arguments with 1 for discrete time, as in ss(A, B, C, D, 1), or with 0"
            )
        is_row = isinstance(first, Term) and first.parts[0] == (1,) != first.parts[1]
        if not (is_row and self.setting.sizes and self._was_open(first.node, 0)):
            return arguments
        if use.name == "norm" and arguments[1:] in ([1], [math.inf]):
            return [first, math.inf if arguments[1] == 1 else 1]
        if use.name in ("sum", "min", "max") and len(arguments) == 1:
            raise ClaimError(f"{use.name} takes a vector, and this is declared as a matrix")
        return arguments

    def _was_open(self, node: TermNode, side: int) -> bool:
        """Whether the rows (0) or the columns (1) of a term come from a declared size."""
        if node[0] in ("var", "named") and isinstance(entity := self.owners.get(node[1]), Declared):
            return self._is_open(entity, side)
        if node[0] in ("var", "named") and node[1] in self.members:
            return self._is_open(self.members[node[1]], side)
        match node:
            case ("named", _, inner, *_) | ("scale", _, inner) | ("div", inner, _):
                return self._was_open(inner, side)
            case ("transpose" | "inv" | "pinv", inner):
                return self._was_open(inner, 1 - side)
            case ("mul", a, b):
                return self._was_open(b if side else a, side)
            case ("block", *rows):
                return any(self._was_open(cell, side) for row in rows for cell in row[1:])
            case ("call", *_):
                return self._was_open(unfold(node, scope().sorts), side)
            case ("table", _, *parts) | (
                "add" | "sub" | "times" | "minus" | "abs" | "pos" | "neg",
                *parts,
            ):
                return any(self._was_open(part, side) for part in parts)
        return False
