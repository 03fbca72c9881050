"""What a Python claim can speak of besides matrices: sets, functions, limits and infinite sums.

Their arithmetic and their comparisons are those of paper files.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NoReturn

from ivverify.checker.scope import Shape
from ivverify.checker.terms import TermNode, plus, substitute
from ivverify.language.bound_names import BoundNames
from ivverify.language.context import NOW, ClaimError, bound_name, scope
from ivverify.language.expressions import Count, Expression, Formula, Mode, Special, Term, as_term
from ivverify.language.subscripts import at_modes
from ivverify.language.text import arithmetic, relations, values


def operand(value: Any) -> values.Value:
    """A Python value as the formulas of paper files take it."""
    if isinstance(value, _Delegating):
        return value.value
    if isinstance(value, Function):
        name, argument = bound_name("index"), scope().sorts[value.node[1]][2]
        return values.Family(("lambda", ((name, argument),), (*value.node, ("var", name))))
    listed = value.tolist() if hasattr(value, "dtype") else value
    if isinstance(listed, list | tuple) and any(isinstance(x, complex) for x in listed):  # poles
        parts = [x.real for x in listed], [x.imag for x in listed]
        return values.Complex(as_term(parts[0]).node, as_term(parts[1]).node)
    return value if isinstance(value, Formula) else as_term(value)


def result(value: values.Value) -> Any:
    if isinstance(value, values.Set):
        return Set(value.node)
    return value if isinstance(value, Term | Formula) else Quantity(value)


def _arithmetic(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Any:
    def method(self: _Delegating, other: Any) -> Any:
        operands = [self.value, operand(other)]
        return result(operation(*(operands[::-1] if reflected else operands)))

    return method


def _scaling(self: _Delegating, other: Any) -> Any:
    if not arithmetic.is_scalar(operand(other)):
        raise ClaimError(f"`*` needs a scalar, but has `{other}`: did you mean `@`?")
    return result(arithmetic.multiply(operand(other), self.value))


def _comparison(op: str) -> Any:
    def method(self: _Delegating, other: Any) -> Formula:
        names, sides = BoundNames(), (self.value, operand(other))
        names.wanted |= {side.time[0]: "" for side in sides if isinstance(side, values.Series)}
        if op != "eq" and op != "ne" and isinstance(self, Set):
            raise ClaimError("sets are compared by iv.member(x, S), iv.subset(S, T) and S == T")
        return Formula(relations.compare(op, *sides, names))

    return method


class _Delegating(Special):
    _advice = "What is known goes in c.assume(...)"
    value: values.Value

    __add__, __radd__ = _arithmetic(arithmetic.add), _arithmetic(arithmetic.add, True)
    __sub__, __rsub__ = _arithmetic(arithmetic.subtract), _arithmetic(arithmetic.subtract, True)
    __rmatmul__, __truediv__ = (
        _arithmetic(arithmetic.multiply, True),
        _arithmetic(arithmetic.divide),
    )
    __mul__ = __rmul__ = _scaling
    __le__, __lt__, __ge__, __gt__ = map(_comparison, ("le", "lt", "ge", "gt"))
    __eq__, __ne__ = map(_comparison, ("eq", "ne"))

    def __neg__(self) -> Any:
        return result(arithmetic.negate(self.value))

    def __bool__(self) -> NoReturn:
        raise ClaimError(f"`{self}` has no Python truth value")


class Quantity(_Delegating):
    """A limit, an infinite sum or the like. It may have no value, so it is only compared."""

    _assignable = ("value",)

    def __init__(self, value: values.Value) -> None:
        self.value = value

    def __repr__(self) -> str:
        return values.described(self.value)

    def __abs__(self) -> Any:
        from ivverify.language.text.calls import word

        return result(word("abs", [self.value]))


class Set(_Delegating, Expression):
    """A set of columns. `A @ S` is its image, `S + T` a Minkowski sum, and `v + S` a shift."""

    _assignable = ("node", "next", "_on_next")

    def __init__(self, node: Any, on_next: Callable[[Set], None] | None = None) -> None:
        super().__init__(node)
        self._on_next = on_next

    def __copy__(self) -> Set:
        return Set(self.node)

    @property
    def value(self) -> values.Set:
        return values.Set(self.node)

    @property
    def rows(self) -> Count:
        """The size of its members."""
        return Count(plus(*self.parts[0]))

    @property
    def parts(self) -> Shape:
        return scope().set_size(self.node), (1,)

    @property
    def next(self) -> Set:
        """The set one step later. Assigning it gives a state its update."""
        return Set(substitute(self.node, {NOW[1]: plus(NOW, 1)}))

    @next.setter
    def next(self, update: Set) -> None:
        if self._on_next is None or not isinstance(update, Set):
            raise ClaimError(f"`{self}.next` needs a state made by c.state(name, a set), and a set")
        self._on_next(update)

    def __getitem__(self, key: Mode | tuple[Mode, ...]) -> Set:
        modes = key if isinstance(key, tuple) else (key,)
        if not all(isinstance(mode, Mode) for mode in modes):
            raise ClaimError(f"`{self}` is a set, so only a mode can be its subscript")
        return Set(at_modes(self, modes))

    def __contains__(self, point: object) -> NoReturn:
        raise ClaimError("Python's `in` cannot give a formula: write iv.member(x, S)")


class Function(Expression):
    """An unknown function from columns to columns."""

    def __call__(self, *arguments: Any) -> Term:
        if len(arguments) != 1:
            raise ClaimError(f"{self} takes one column: stack several with iv.block([[x], [u]])")
        _, _, (_, rows, _, _) = scope().sorts[self.node[1]]
        point = as_term(arguments[0])
        node: TermNode = (
            *self.node,
            (arithmetic.zeros(rows, 1) if arithmetic.is_zero(point) else point).node,
        )
        with relations.blaming(node):
            return Term(node)
