"""The translator of one claim. A name is read when it is first met, so the rest is left out."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import count
from typing import Any

from lark import Token

from ivverify.checker.errors import Rejected
from ivverify.checker.scope import Growth, same_shape, shape_text
from ivverify.checker.statement import Printed, has_structure
from ivverify.checker.terms import (
    DIM,
    SCALAR_SORT,
    STEP,
    FormulaNode,
    Natural,
    Sort,
    TermNode,
    unfold,
)
from ivverify.formats import PrintedMatrix
from ivverify.language import counts
from ivverify.language.context import ClaimError, scope
from ivverify.language.expressions import Formula, Term, as_term
from ivverify.language.paper import spelling, temporal
from ivverify.language.paper.model import Assumption, Declared, Entity, Equation, Key, Place
from ivverify.language.paper.setting import Setting
from ivverify.language.paper.timeline import LONGEST_DELAY, Stage, TimedReader
from ivverify.language.symmetry import is_symmetric
from ivverify.language.text import arithmetic, declarations, references, relations
from ivverify.language.text.declarations import spelled
from ivverify.language.text.limits import Meter
from ivverify.language.text.references import Brackets
from ivverify.language.text.roles import Kind, usage
from ivverify.language.text.source import Source
from ivverify.language.text.syntax import Parsed, Reference, Syntax
from ivverify.language.text.values import (
    Complex,
    Elastic,
    Family,
    Mode,
    Set,
    Value,
    Variable,
    described,
)

_SIGNS = {"negdef": "≺", "nsd": "⪯", "psd": "⪰", "posdef": "≻"}


class ClaimReader(TimedReader):
    """Use it inside `new_scope()`."""

    forms = temporal.FORMS

    def __init__(self, setting: Setting, taken: set[str]) -> None:
        super().__init__(setting.block.clock(), set(taken), Meter())
        self.setting = setting
        self.place = Place(setting.block, setting.block.end)
        self.owners: dict[str, Entity] = {}  # of the names in the statement
        self.reached: set[Entity] = set()
        self._sorts: dict[Declared, Sort] = {}
        self._counts: dict[Entity, list[Natural | None]] = {}
        self._values: dict[Any, tuple[Value, bool]] = {}
        self.members: dict[str, Any] = {}  # the family behind a label such as A_1
        self._open: list[Entity] = []
        self._waiting: list[str] = []  # states whose updates are not read yet
        self._expansions = count(1)
        self.lenient = False  # a state may lack its update, which a claim can still give it

    @contextmanager
    def at(
        self, place: Place, source: Source, stage: Stage | None = None, **changes: Any
    ) -> Iterator[None]:
        """Read at another point of the file. With a `stage`, read a line from its start."""
        outer = self.place, self.stage
        self.place, self.stage = place, stage or self.stage
        start = {"bound": {}, "other_time": "", "entrywise": False}
        if stage:
            now = None if stage == "start" else self.now
            start |= {"now": now, "facts": self.known, "expansion": 0}
        try:
            with self.within(source=source, **(start | changes)):
                yield
        finally:
            self.place, self.stage = outer

    def closed(self, parsed: Parsed, place: Place) -> FormulaNode:
        with self.at(place, parsed.source, "formula"):
            formula = self.read(parsed, Formula).node
        return formula if not self.time_name else self.system.closed(formula, self.names.wanted)

    # Names.

    def _find(self, name: str) -> Entity | None:
        entity = self.place.lookup(name)
        return entity and self.setting.resolve(entity)

    def undefined(self, use: Reference) -> str:
        if use.name == self.time_name:
            return f"an initial value or a constant cannot depend on {use.name}"
        return spelling.undefined(use, self.place)

    def outranks_word(self, use: Reference) -> bool:
        entity = self._find(use.name)
        if isinstance(entity, Declared):
            return self.sort(entity) not in (SCALAR_SORT, STEP, DIM) or any(
                self._is_open(entity, side) for side in (0, 1)
            )
        if isinstance(entity, Equation) and not (
            entity.indices or entity.arguments or entity.is_timed
        ):
            return not arithmetic.is_scalar(self._expand(entity, [], None, []))
        return entity is not None

    def declared_kind(self, name: str) -> Kind:
        entity = self._find(name)
        if isinstance(entity, Declared | Equation) and entity.is_timed:
            return "timed"
        if entity is None:
            return "unknown"
        takes = (
            entity.item.is_function
            if isinstance(entity, Declared)
            else getattr(entity, "arguments", ())
        )
        return "function" if takes else "matrix"

    def declared_counts(self, name: str) -> list[Natural | None]:
        entity = self._find(name)
        if isinstance(entity, Declared):
            braces = Variable("", self.sort(entity)).braces
            return [index[1] if index[0] == "mode" else None for index in braces]
        return self.ranges(entity) if isinstance(entity, Equation) else []

    def ranges(self, equation: Equation) -> list[Natural | None]:
        """How far each index of a definition goes, by the families that it picks from."""
        if equation not in self._counts:
            trees = [equation.right.tree] if isinstance(equation.right, Parsed) else []
            with self.at(equation.place, equation.source):
                uses = [usage(index, trees, self) for index in equation.indices]
            self._counts[equation] = [next(iter(used.counts), None) for used in uses]
        return self._counts[equation]

    def sort(self, entity: Declared) -> Sort:
        if entity not in self._sorts:
            self._require_same_time(entity)
            with self.at(entity.place, entity.source, "start"):
                try:
                    sort = (
                        DIM
                        if entity.role == "size"
                        else declarations.sort_of(self, entity.item, entity.is_timed)
                    )
                    scope().check_sort(sort)
                except (Rejected, ClaimError) as error:
                    raise entity.error(str(error)) from None
            self._sorts[entity] = sort
        return self._sorts[entity]

    def argument_sort(self, function: Declared) -> Sort:
        return Variable("", self.sort(function)).bracket or SCALAR_SORT

    def _require_same_time(self, entity: Declared | Equation) -> None:
        own, needed = self.setting.block.clock(), entity.place.block.clock()
        if entity.is_timed and own != needed:
            raise entity.error(f"{entity.name} is in another time than {self.setting.block.id} is")

    def _own(self, entity: Entity) -> str:
        name = spelled(entity.name)
        if (first := self.owners.setdefault(name, entity)) is not entity:
            raise entity.error(
                f"{self.setting.block.id} depends both on this {name} and on the one of"
                f" {first.where}; give one of them another name"
            )
        self.reached.add(entity)
        return name

    def rebound(self, name: Token) -> Variable | None:
        entity = self._find(name)
        if not isinstance(entity, Declared):
            return None
        if entity.role in ("state", "size") or self.setting.equations(entity):
            raise self.error(name, f"{name} has its value already, so it cannot be quantified")
        return self.variable(entity)

    def is_unknown(self, name: str, sort: Sort) -> bool:
        entity = self._find(name)
        return (
            isinstance(entity, Declared) and entity.role == "unknown" and self.sort(entity) == sort
        )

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
            return self.assumed(entity), use.brackets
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

    def assumed(self, entity: Assumption) -> Formula:
        self.reached.add(entity)
        if entity not in self._values:
            parts = (Parsed(entity.source, tree) for tree in entity.formulas.tree.children)
            whole = relations.both(*(self.closed(part, entity.place) for part in parts))
            self._values[entity] = Formula(whole), False
        formula: Formula = self._values[entity][0]
        return formula

    # Definitions, and the values of declared names.

    def _defined(
        self, equation: Equation, use: Reference, target: Declared | None = None
    ) -> tuple[Value, Brackets]:
        self._require_same_time(equation)
        if not use.brackets and (equation.arguments or (equation.indices and not use.indices)):
            return self._whole(equation, use, target), []
        references.require_indices(use, len(equation.indices))
        indices = [self.operand(node) for node in use.indices]
        time, given, brackets = None, [], use.brackets
        if equation.is_timed or (target and target.is_timed):
            time, brackets = references.time_of(self, use)[0], brackets[1:]
        elif target and equation.arguments:
            given, brackets = (
                [references.argument(self, use, self.argument_sort(target))],
                brackets[1:],
            )
        elif equation.arguments:
            given, brackets = [self.operand(node) for node in brackets[0]], brackets[1:]
            if len(given) != len(equation.arguments):
                raise ClaimError(f"write {use.name}({', '.join(equation.arguments)})")
        return self._expand(equation, indices, time, given, target), brackets

    def _whole(self, equation: Equation, use: Reference, target: Declared | None) -> Family:
        """A defined family or function with no index, as in `jsr(F)`."""
        ranges = self.declared_counts(use.name)
        sorts: list[Sort] = [("mode", last) for last in ranges if last is not None]
        if target and equation.arguments and not equation.indices:
            sorts = [self.argument_sort(target)]
        elif equation.arguments or equation.is_timed or len(sorts) < len(ranges):
            references.require_indices(use, len(equation.indices))
            raise ClaimError(f"write {use.name}({', '.join(equation.arguments)})")
        bound = tuple(
            (self.private("a" if s[0] == "matrix" else "i", use.name, str(n)), s)
            for n, s in enumerate(sorts)
        )
        scope().sorts.update(bound)
        values = [references.member(("var", name), sort) for name, sort in bound]
        indices, given = ([], values) if equation.arguments else (values, [])
        body = arithmetic.matrix(self._expand(equation, indices, None, given, target))
        for name, _ in bound:
            del scope().sorts[name]
        return Family(("lambda", bound, body.node))

    def _member(self, entity: Declared, use: Reference) -> tuple[Value, Brackets]:
        """A member of a family whose members are given one by one."""
        sort, equations = self.sort(entity), self.setting.equations(entity)
        lasts = [index[1] for index in Variable("", sort).braces]
        if not all(isinstance(last, int) for last in lasts):
            raise ClaimError(f"nothing fixes how many members {entity.name} has")
        time = references.time_of(self, use)[0] if entity.is_timed else None
        if not use.indices and not use.brackets and not entity.is_timed:
            bound = tuple(
                (self.private("i", use.name, str(n)), ("mode", last))
                for n, last in enumerate(lasts)
            )
            modes: list[Natural] = [("var", name) for name, _ in bound]
        else:
            references.require_indices(use, len(lasts))
            bound, modes = (
                (),
                [
                    references.mode(self, n, last)
                    for n, last in zip(use.indices, lasts, strict=True)
                ],
            )
        if entity.item.is_function:
            raise entity.error(
                "a family of functions is given a value by one line, as in f{i}(a) = ..."
            )

        def pick(chosen: tuple[int, ...]) -> Any:
            if len(chosen) == len(modes):
                if ("value", *chosen) not in equations:
                    member = f"{entity.name}{{{', '.join(map(str, chosen))}}}"
                    raise next(iter(equations.values())).error(f"{member} is given no value")
                return self._expand(equations["value", *chosen], [], time, [], entity, chosen).node
            mode = modes[len(chosen)]
            if isinstance(mode, int):
                return pick((*chosen, mode))
            return ("table", mode, *(pick((*chosen, n + 1)) for n in range(lasts[len(chosen)])))

        node, member = pick(()), sort[1]
        if node[0] == "table" and member[0] != "matrix":
            raise ClaimError(f"only matrices are picked by a mode; write {entity.name}{{1}}")
        if node[0] == "table" and time is None:
            node = ("named", self._own(entity), node, *modes)
        if bound:
            return Family(("lambda", bound, node)), []
        return references.member(node, member), use.brackets[entity.is_timed :]

    def _expand(
        self,
        equation: Equation,
        indices: list[Value],
        time: Term | None,
        given: list[Value],
        target: Declared | None = None,
        member: tuple[int, ...] = (),
    ) -> Value:
        """The right side of an equation at these indices and this time, under its label."""
        timeless = time is None and not given
        places = [
            getattr(value, "node", id(value))
            for value in (*indices, time, *given)
            if value is not None
        ]
        key = (
            equation,
            *places,
            *(
                ()
                if timeless
                else (self.stage, *(frozenset(fact.items()) for fact in self.context.facts))
            ),
        )
        if key not in self._values or given:
            before = self.resolved
            value = self._right_side(equation, indices, time, given, target, member)
            plain = self.resolved == before and not given
            if plain and isinstance(value, Term | Set) and not equation.radii:
                value = self._labelled(value, target or equation, member, indices, time)
            self._values[key] = value, plain
        value, plain = self._values[key]
        self.resolved += not plain
        return value

    def _right_side(
        self,
        equation: Equation,
        indices: list[Value],
        time: Term | None,
        given: list[Value],
        target: Declared | None,
        member: tuple[int, ...],
    ) -> Value:
        self.reached.add(equation)
        if equation in self._open:
            path = [str(entity.name) for entity in self._open[self._open.index(equation) :]]
            raise equation.error(f"this is circular: {' needs '.join([*path[:8], equation.name])}")
        changes: dict[str, Any] = {
            "bound": dict(
                zip((*equation.indices, *equation.arguments), (*indices, *given), strict=True)
            )
        }
        if given:
            changes |= {"other_time": self.context.other_time, "expansion": next(self._expansions)}
        else:
            changes |= {"now": time, "expansion": 0}
        self._open.append(equation)
        try:
            with self.at(equation.place, equation.source, **changes):
                if isinstance(equation.right, Parsed):
                    value = self.value(equation.right.tree)
                else:
                    value = self._numbers(equation, target, member)
                return value if target is None else self._fitted(value, target, equation)
        finally:
            self._open.pop()

    def _label(self, entity: Entity, member: tuple[int, ...]) -> str:
        if not member:
            return self._own(entity)
        self.reached.add(entity)
        if (entity, member) not in self._values:
            name = "_".join([spelled(entity.name), *(str(n).replace("-", "m") for n in member)])
            self._values[entity, member] = self.system.fresh(name), True
            self.members[self._values[entity, member][0]] = entity
        label: str = self._values[entity, member][0]
        return label

    def _labelled(
        self,
        value: Term | Set,
        entity: Entity,
        member: tuple[int, ...],
        indices: list[Value],
        time: Term | None,
    ) -> Value:
        places: list[Any] = []
        for index in indices:
            number = (
                counts.whole_number(counts.linear(index.node))
                if arithmetic.is_scalar(index)
                else None
            )
            places.append(
                index.node if isinstance(index, Mode) else number if number and number > 0 else None
            )
        if time is not None:
            form = counts.linear(time.node)
            usable = counts.is_whole(form) and self.shows(form)
            places.append(
                time.node if self.time_sort != STEP else self.count(time, form) if usable else None
            )
        if None in places or (isinstance(entity, Declared) and self.sort(entity) == STEP):
            return value
        label = self._label(entity, member)
        if isinstance(entity, Declared) and Variable("", self.sort(entity)).member[-1] in (
            "symmetric",
            "diagonal",
        ):
            self.symmetric.add(label)
        elif value.node[0] == "const" and _is_mirrored(value.node[1]):
            (self.mirrored if isinstance(entity, Declared) else self.symmetric).add(label)
        node = ("named", label, value.node, *places)
        return Set(node) if isinstance(value, Set) else Term(node, value.parts)

    def _numbers(
        self, equation: Equation, target: Declared | None, member: tuple[int, ...]
    ) -> Value:
        if target is None or not equation.radii:
            return _literal(equation.right)  # type: ignore[arg-type]
        structure = Variable("", self.sort(target)).member[-1]
        label = self._label(target, member)
        if len(equation.radii) == 2:
            parts = zip(("re", "im"), equation.radii, strict=True)
            real, imaginary = (
                self._rounded(self.system.fresh(f"{label}_{s}"), m, "full").node for s, m in parts
            )
            entries = ([x for row in m.values for x in row] for m in equation.radii)
            return Complex(real, imaginary, tuple(zip(*entries, strict=True)))
        self._fitted(_literal(equation.radii[0]), target, equation)
        if (
            structure == "full"
            and _is_mirrored(equation.radii[0].values)
            and not equation.has_margin
        ):
            self.mirrored.add(label)
        elif structure != "full":
            self.symmetric.add(label)
        return self._rounded(label, equation.radii[0], structure)

    def _rounded(self, name: str, matrix: PrintedMatrix, structure: str) -> Term:
        radii = structured_radii(matrix.radii, structure)
        if not any(map(any, radii)):
            return Term(("named", name, _literal(matrix).node))
        if name not in scope().sorts:
            self.system.variable(name, ("matrix", *matrix.shape, structure))
            self.system.printed.append(Printed(name, matrix.values, radii))
        return Term(("var", name))

    def _fitted(self, value: Value, target: Declared, equation: Equation) -> Value:
        """The value, if it is of the kind and the shape that `target` is declared with."""
        sort = Variable("", self.sort(target)).member
        declared = f"{target.name} is declared on {target.where}"
        if sort[0] == "mode" and isinstance(equation.right, Parsed):
            return Mode(references.as_mode(self, value, sort[1], equation.right.tree), sort[1])
        if sort[0] in ("dim", "step"):
            form = counts.linear(value.node) if arithmetic.is_scalar(value) else None
            if form is None or not (counts.is_whole(form) and self.shows(form)):
                raise equation.error(f"{declared} as a whole number, and this is none")
            return value
        if isinstance(value, Complex) and sort[0] == "matrix":
            self._fitted(Term(value.real), target, equation)
            return value
        if isinstance(value, Set) != (sort[0] == "set") or not isinstance(
            value, Set | Term | Elastic
        ):
            kind = {"set": "set", "mode": "mode"}.get(sort[0], "matrix")
            raise equation.error(f"{declared} as a {kind}, but this is {described(value)}")
        if isinstance(value, Set):
            found, wanted = (scope().set_size(value.node), (1,)), (scope().size(sort[1]), (1,))
        else:
            if isinstance(value, Elastic):
                value = value.sized(sort[1])
            value = arithmetic.zeros(sort[1], sort[2]) if arithmetic.is_zero(value) else value
            found, wanted = value.parts, (scope().size(sort[1]), scope().size(sort[2]))
            wanted = (
                (wanted[0], found[1])
                if target.item.kind == "growing" and equation.is_timed
                else wanted
            )
        if not same_shape(found, wanted):
            cause = f"{target.name} is {shape_text(wanted)}, but this is {shape_text(found)}"
            if target.role != "state" or not equation.is_timed or isinstance(value, Set):
                raise equation.error(
                    cause + "; did you mean its transpose?" * same_shape(found[::-1], wanted)
                )
            state = ("var", spelled(target.name), ("var", self.free_time))
            self.note_misfit(
                equation.name,
                f"{target.name} is {shape_text(wanted)}, but its update is {shape_text(found)}",
            )
            raise scope().misfit(("sub", state, value.node), cause, [found])
        if sort[-1] in ("symmetric", "diagonal") and not self._has_structure(value.node, sort[-1]):
            raise equation.error(
                f"{declared} as {sort[-1]}, but this is not {sort[-1]} by its form"
            )
        return value

    def _has_structure(self, node: TermNode, structure: str) -> bool:
        if structure == "symmetric":
            return is_symmetric(node, scope(), self.symmetric | self.mirrored)
        match node:
            case ("const", rows):
                return has_structure(rows, structure)
            case ("named", _, inner, *_) | ("scale", _, inner) | ("div", inner, _):
                return self._has_structure(inner, structure)
            case ("add" | "sub" | "mul" | "minus" | "inv" | "transpose" | "abs", *parts):
                return all(self._has_structure(part, structure) for part in parts)
            case ("var", *_) if scope().member_sort(node)[-1] == structure:
                return True
        return node[0] in ("diag", "eye", "zeros") or Term(node).is_scalar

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
        is_row = isinstance(first, Term) and first.parts[0] == (1,) != first.parts[1]
        if not (is_row and self.setting.sizes and self._was_open(first.node, 0)):
            return arguments
        if use.name == "norm" and arguments[1:] in ([1], [math.inf]):
            return [first, math.inf if arguments[1] == 1 else 1]
        if use.name in ("sum", "min", "max") and len(arguments) == 1:
            raise ClaimError(f"{use.name} takes a vector, and this is declared as a matrix")
        return arguments

    def _is_open(self, entity: Declared, side: int) -> bool:
        sizes = entity.item.sizes[-1:] if entity.item.is_function else entity.item.sizes
        sizes = sizes * 2 if entity.item.kind in ("symmetric", "diagonal") else sizes
        return side < len(sizes) and sizes[side].data != "number"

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


def _literal(matrix: PrintedMatrix) -> Term:
    if matrix.shape == (1, 1):
        return as_term(matrix.values[0][0])
    return Term(("const", matrix.values), ((1,) * matrix.shape[0], (1,) * matrix.shape[1]))


def _is_mirrored(rows: Any) -> bool:
    return len(rows) == len(rows[0]) > 1 and has_structure(rows, "symmetric")


def structured_radii(radii: Any, structure: str) -> Any:
    """Mirrored entries are one number, and the zeros of a diagonal matrix are exact."""
    if structure == "full":
        return radii
    span = range(len(radii))
    return tuple(
        tuple(min(radii[i][j], radii[j][i]) * (i == j or structure == "symmetric") for j in span)
        for i in span
    )
