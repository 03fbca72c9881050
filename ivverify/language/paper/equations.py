"""Definitions, and the values that lines give to declared names."""

from itertools import count
from typing import Any

from ivverify.checker.scope import same_shape, shape_text
from ivverify.checker.statement import Printed, has_structure
from ivverify.checker.terms import (
    DIM,
    SCALAR_SORT,
    STEP,
    Natural,
    Sort,
    TermNode,
)
from ivverify.formats import PrintedMatrix
from ivverify.language import counts
from ivverify.language.context import ClaimError, scope
from ivverify.language.expressions import Term, as_term
from ivverify.language.paper.entities import EntityReader
from ivverify.language.paper.model import Declared, Entity, Equation
from ivverify.language.paper.setting import Setting
from ivverify.language.symmetry import is_symmetric
from ivverify.language.text import arithmetic, references
from ivverify.language.text.declarations import spelled
from ivverify.language.text.references import Brackets
from ivverify.language.text.syntax import Parsed, Reference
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


class EquationReader(EntityReader):
    """Reads the right side of an equation again at each index and time that it is used at."""

    def __init__(self, setting: Setting, taken: set[str]) -> None:
        super().__init__(setting, taken)
        self._values: dict[Any, tuple[Value, bool]] = {}  # with whether each may bear its label
        self._open: list[Entity] = []
        self._expansions = count(1)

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
        anywhere = (equation, *places)
        here = (*anywhere, self.stage, *(frozenset(fact.items()) for fact in self.context.facts))
        key = anywhere if timeless and anywhere in self._values else here
        if key not in self._values or given:
            before, relied = self.resolved, self.relied
            value = self._right_side(equation, indices, time, given, target, member)
            plain = self.resolved == before and not given
            if plain and isinstance(value, Term | Set) and not equation.radii:
                value = self._labelled(value, target or equation, member, indices, time)
            # A^(q-1), read where q >= 1, must be read again where that is not known.
            key = anywhere if timeless and self.relied == relied else here
            self._values[key] = value, plain
        self.relied += timeless and key is here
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
