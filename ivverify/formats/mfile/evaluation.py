"""The value of an expression in a script, and the effect of assigning to a part of a variable."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from lark import Token, Tree

from ivverify.formats import limits
from ivverify.formats.errors import InputError, quote
from ivverify.formats.mfile import arithmetic
from ivverify.formats.mfile.arithmetic import FUNCTIONS, Numbers, exact, filled
from ivverify.formats.numerals import parse_number
from ivverify.formats.variables import Array, Collected, Unreadable, holding, size_text, trimmed

Held: TypeAlias = "Numbers | Collected | Unreadable | dict[str, Held]"
Expression = Tree[Token]
Place = tuple[str | tuple[int, ...], ...]  # a variable, then fields and positions from 0

EMPTY = exact(filled((0, 0), 0))
_AT_ZERO = {"sin": 0, "tan": 0, "cos": 1, "exp": 1}
_IRRATIONAL = ("pi", "sin", "cos", "tan", "exp", "log", "expm", "sind", "cosd", "deg2rad")


class Inherited(InputError):
    """The value needs another, whose refusal names its own line."""


class Exhausted(Exception):
    """The script as a whole is past the limit on work."""


@dataclass
class Evaluator:
    variables: dict[str, Held]
    work: int = 0
    end: int | None = None  # what `end` stands for

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > limits.SCRIPT_WORK:
            raise Exhausted

    def numbers(self, tree: Expression) -> Numbers:
        value = self.value(tree)
        if isinstance(value, Unreadable):
            raise InputError(value.reason)
        if not isinstance(value, Numbers):
            raise InputError("a cell or a struct stands where numbers are needed")
        return value

    def value(self, tree: Expression) -> Held:
        value = self._value(tree.data, tree.children)
        self.spend(1 + value.values.size // 4 if isinstance(value, Numbers) else 1)
        return value

    def _value(self, kind: str, parts: list[Any]) -> Held:
        match kind:
            case "number":
                number = parse_number(parts[0])
                return Numbers(*(filled((1, 1), part) for part in number))
            case "text":
                return Unreadable("this is text, not numbers")
            case "unary":
                inner = self.numbers(parts[1])
                return Numbers(-inner.values, inner.radii) if parts[0] == "-" else inner
            case "transpose":
                return arithmetic.transposed(self.numbers(parts[0]))
            case "binary":
                a, b = self.numbers(parts[0]), self.numbers(parts[2])
                self.spend(arithmetic.cost(parts[1], a, b))
                return arithmetic.binary(str(parts[1]), a, b)
            case "span":
                return arithmetic.span(*map(self.numbers, parts))
            case "matrix":
                rows = ([*map(self.numbers, row.children)] for row in parts[0].children)
                return arithmetic.joined([arithmetic.joined(row, 1) for row in rows], 0)
            case "cells":
                return self._cells([row.children for row in parts[0].children if row.children])
            case "reference":
                return self._reference(str(parts[0]), parts[1:])
        raise InputError("a colon stands where a value is needed")

    def _cells(self, rows: list[list[Expression]]) -> Collected:
        items: list[Any] = [self.value(item) for row in rows for item in row]
        if len(set(map(len, rows))) > 1 or any(isinstance(item, Collected) for item in items):
            raise InputError("the cells are nested, or their rows differ in length")
        return Collected(holding(items, (len(rows[0]) if rows else 0, len(rows))).T)

    def _reference(self, name: str, steps: list[Any]) -> Held:
        if name == "end" and self.end is not None:
            return exact(Fraction(self.end))
        if name in self.variables:
            value = self.variables[name]
        else:
            called = bool(steps) and steps[0].data == "call"
            value, steps = self._call(name, steps[0].children if called else []), steps[called:]
        for step in steps:
            value = self._inside(_known(value, name), step)
        return _known(value, name)

    def _call(self, name: str, arguments: list[Expression]) -> Held:
        if name == "cell":
            cells = filled(arithmetic.sides(*map(self.numbers, arguments)), None)
            cells.fill(EMPTY)
            self.spend(cells.size)
            return Collected(cells)
        if name == "struct" and not arguments:
            return {}
        if name == "ss" and len(arguments) in (4, 5):
            a, b, c, d = map(self.numbers, arguments[:4])
            if d.values.size == 1 and d.values.flat[0] == 0:
                d = exact(filled((c.shape[0], b.shape[1]), Fraction(0)))
            return dict(zip("ABCD", (a, b, c, d), strict=True))
        if name in _AT_ZERO and len(arguments) == 1:
            argument = self.numbers(arguments[0])
            if not argument.values.any():
                return arithmetic.binary("+", argument, exact(Fraction(_AT_ZERO[name])))
        if name in _IRRATIONAL:
            raise InputError(f"{name} gives no exact number; write this in a formula instead")
        if name not in FUNCTIONS:
            kind = "a call that is not understood" if arguments else "not assigned above"
            raise InputError(f"{quote(name)} is {kind}")
        given = list(map(self.numbers, arguments))
        if name == "inv" and given:
            self.spend(arithmetic.cost("\\", given[0], given[0]))
        try:
            result: Numbers = FUNCTIONS[name](*given)
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError(f"these arguments of {name} are not understood") from None
        self.spend(result.values.size * (name in ("kron", "sqrt", "abs")))
        return result

    def _inside(self, value: Held, step: Any) -> Held:
        if isinstance(value, dict) and step.data == "field" and step.children[0] in value:
            return value[step.children[0]]
        if isinstance(value, Numbers) and step.data == "call":
            where, shape = self._positions(step.children, value.shape, grow=False)
            return value.moved(lambda array: _padded(array, len(where))[where].reshape(shape))
        if isinstance(value, Collected) and step.data == ("braces" if value.is_cell else "call"):
            where, _ = self._positions(step.children, value.items.shape, grow=False)
            if where[0].size == 1:
                item: Held = _padded(value.items, len(where))[where].flat[0]
                return item
        raise InputError("a subscript or a field does not fit its variable")

    def _positions(
        self, subscripts: list[Any], shape: tuple[int, ...], grow: bool, given: tuple[int, ...] = ()
    ) -> tuple[tuple[Array, ...], tuple[int, ...]]:
        """NumPy's index for MATLAB's subscripts, and the shape of what they select."""
        linear = len(subscripts) == 1
        if len(subscripts) < (1 if linear else len(shape)):
            raise InputError(f"a {size_text(shape)} array needs {len(shape)} subscripts")
        lengths = [int(np.prod(shape))] if linear else [*shape, *[1] * len(subscripts)]
        fresh = iter(given if 0 in shape else ())  # in a new variable, : takes the value's size
        picked, outer = [], self.end
        for subscript, self.end in zip(subscripts, lengths, strict=False):
            if subscript.data == "colon":
                picked.append(np.arange(next(fresh, self.end)).reshape(-1, 1))
                continue
            numbers = self.numbers(subscript).values
            most = limits.MATRIX_ENTRIES if grow else self.end
            if any(n.denominator != 1 or not 1 <= n <= most for n in numbers.flat):
                raise InputError("a subscript is out of range")
            picked.append(numbers.astype(int) - 1)
        self.end = outer
        if not linear:
            selected = tuple(each.size for each in picked)
            arithmetic.allow(*selected)
            return tuple(np.broadcast_arrays(*np.ix_(*(p.ravel("F") for p in picked)))), selected
        index = picked[0]
        if len(shape) == 2 and 1 in index.shape and 1 in shape != (1, 1):
            as_column = shape[1] == 1 or subscripts[0].data == "colon"
            index = index.reshape((-1, 1) if as_column else (1, -1))
        if index.size and index.max() >= lengths[0]:
            if len(shape) > 2 or min(shape) > 1:
                raise InputError("a subscript is out of range")
            shape = (index.max() + 1, 1) if shape[0] > 1 else (1, index.max() + 1)
        if not index.size:
            raise InputError("a subscript is empty")
        return tuple(np.unravel_index(index, shape, order="F")), index.shape

    def assigned(
        self, old: Held, steps: list[Any], new: Held, at: Place
    ) -> tuple[Held, list[Place]]:
        """`old` with `new` in the part that `steps` lead to, and the places that this sets."""
        if not steps:
            return new, [at]
        old = _known(old, str(at[0]))
        step, rest = steps[0], steps[1:]
        is_new = isinstance(old, Numbers) and not old.values.size
        if step.data == "field" and (is_new or isinstance(old, dict)):
            fields, key = old if isinstance(old, dict) else {}, str(step.children[0])
            self.spend(len(fields))
            inner, places = self.assigned(fields.get(key, EMPTY), rest, new, (*at, key))
            return {**fields, key: inner}, places
        if step.data == "call" and not rest and isinstance(old, Numbers):
            return self._with_entries(old, step.children, _known(new, ""), at)
        if is_new and step.data != "field":
            old = Collected(filled((0, 0), None), step.data == "braces")
        if not isinstance(old, Collected) or step.data != ("braces" if old.is_cell else "call"):
            raise InputError("a subscript or a field does not fit its variable")
        where, _ = self._positions(step.children, old.items.shape, grow=True)
        if where[0].size != 1:
            raise InputError("several cells are assigned at once")
        items, position = self._grown(old.items, where, EMPTY), tuple(int(i.flat[0]) for i in where)
        items[position], places = self.assigned(items[position], rest, new, (*at, _key(position)))
        return Collected(trimmed(items), old.is_cell), places

    def _with_entries(
        self, old: Numbers, subscripts: list[Any], new: Held, at: Place
    ) -> tuple[Held, list[Place]]:
        if not isinstance(new, Numbers) or not new.values.size:
            raise InputError("entries are deleted, or given something that is not a number")
        colons = sum(subscript.data == "colon" for subscript in subscripts)
        given = new.shape if colons == len(new.shape) else (new.values.size,)
        where, shape = self._positions(subscripts, old.shape, True, given)
        squeezed = [[side for side in each if side != 1] for each in (shape, new.shape)]
        if not where[0].size or (squeezed[1] and squeezed[0] != squeezed[1]):
            raise InputError(f"{size_text(new.shape)} entries do not fit {size_text(shape)} places")
        grown = [self._grown(array, where, Fraction(0)) for array in old]
        for target, source in zip(grown, new, strict=True):
            target[where] = source.reshape(shape) if squeezed[1] else source.flat[0]
        self.spend(where[0].size)
        positions = zip(*(index.ravel().tolist() for index in where), strict=True)
        return Numbers(*map(trimmed, grown)), [(*at, _key(each)) for each in positions]

    def _grown(self, array: Array, where: tuple[Array, ...], fill: object) -> Array:
        array = _padded(array, len(where))
        shape = tuple(
            max(side, int(i.max()) + 1) for side, i in zip(array.shape, where, strict=True)
        )
        grown = filled(shape, None)
        self.spend(grown.size // 50)
        grown.fill(fill)
        grown[tuple(map(slice, array.shape))] = array
        return grown


def _padded(array: Array, sides: int) -> Array:
    return array.reshape(array.shape + (1,) * (sides - array.ndim))


def _key(position: tuple[int, ...]) -> tuple[int, ...]:
    """One spelling for A(1,2) and A(1,2,1)."""
    while len(position) > 2 and position[-1] == 0:
        position = position[:-1]
    return position


def _known(value: Held, name: str) -> Held:
    if isinstance(value, Unreadable):
        if value.reason.startswith("line "):
            raise Inherited(value.reason)
        raise InputError(value.reason)
    return value
