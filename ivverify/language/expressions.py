"""The objects that a claim is written with: counts, modes, terms and formulas."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from functools import wraps
from numbers import Integral
from numbers import Number as AnyNumber
from typing import Any, NoReturn, TypeAlias, TypeGuard, TypeVar, cast

from ivverify.checker.display import show
from ivverify.checker.scope import ONE, SCALAR, Shape, same_size
from ivverify.checker.terms import STEP, FormulaNode, Natural, TermNode, plus, substitute
from ivverify.language import counts
from ivverify.language.context import NOW, ClaimError, Sealed, bound_name, clock, scope
from ivverify.language.derivatives import derivative
from ivverify.language.literals import exact, is_rounded
from ivverify.language.rewriting import Naming, active_modes, summands
from ivverify.language.subscripts import at_modes, entries, single_index
from ivverify.language.vocabulary import switching

Number: TypeAlias = int | float | Fraction | Decimal
Size: TypeAlias = "Count | int"
Operand: TypeAlias = "Term | Count | Number"


def _refused(advice: str) -> Callable[..., NoReturn]:
    def refuse(self: Expression, *_: object) -> NoReturn:
        raise ClaimError(f"at `{self}`: {advice}")

    return refuse


class Special(Sealed):
    """What is no matrix, such as a set or a limit. It has its own arithmetic with terms."""

    __array_ufunc__ = None


_Method = TypeVar("_Method", bound=Callable[..., Any])


def _unless_special(method: _Method) -> _Method:
    @wraps(method)
    def deferring(self: Any, other: Any) -> Any:
        return NotImplemented if isinstance(other, Special) else method(self, other)

    return cast(_Method, deferring)


class Expression(Sealed):
    """A node of the tree, which prints as text and, in a notebook, as mathematics."""

    _assignable: tuple[str, ...] = ("node",)
    _advice = (
        "A state starts at the value in c.state(name, initial) and moves by x.next = ... or"
        " x.dot = ...; anything else that is known goes in c.assume(...)"
    )

    __array_ufunc__ = None  # so that `array @ term` comes here and not to NumPy
    __array_function__ = _refused("NumPy's functions do not apply; use those of ivverify")
    __setitem__ = _refused("an entry cannot be assigned; build the matrix with iv.block")
    __xor__ = __rxor__ = _refused("a power is written `**`, not `^`")
    __lshift__ = __rshift__ = __rlshift__ = __rrshift__ = _refused(
        "write iv.posdef(A - B) for definiteness, or iv.implies(a, b)"
    )

    def __init__(self, node: Any) -> None:
        self.node = node

    def __repr__(self) -> str:
        return show(self._readable())

    def latex(self) -> str:
        from ivverify.language.latex import latex

        return latex(self._readable())

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def _readable(self) -> Any:
        return Naming(set(scope().sorts)).node(self.node)


class _Comparable(Expression):
    """What stands for numbers, and so gives a formula when it is compared."""

    __and__ = __rand__ = __or__ = __ror__ = __invert__ = _refused(
        "`&`, `|` and `~` bind more tightly than a comparison, so write `(a <= b) & (c <= d)`"
    )

    @_unless_special
    def __le__(self, other: Operand) -> Formula:
        return _compare("le", self, other)

    @_unless_special
    def __lt__(self, other: Operand) -> Formula:
        return _compare("lt", self, other)

    @_unless_special
    def __ge__(self, other: Operand) -> Formula:
        return _compare("ge", self, other)

    @_unless_special
    def __gt__(self, other: Operand) -> Formula:
        return _compare("gt", self, other)

    @_unless_special
    def __eq__(self, other: Operand) -> Formula:  # type: ignore[override]
        return _compare("eq", self, other)

    @_unless_special
    def __ne__(self, other: Operand) -> Formula:  # type: ignore[override]
        return Formula(("not", _compare("eq", self, other).node))


class Count(_Comparable):
    """A size or a number of steps. Arithmetic that may leave the whole numbers gives a scalar."""

    __hash__ = object.__hash__

    def __add__(self, other: Operand) -> Any:
        if _is_count(other):
            return Count(plus(self.node, natural(other)))
        return self - -other if _is_integer(other) else as_term(self) + other

    def __radd__(self, other: Operand) -> Any:
        return Count(plus(natural(other), self.node)) if _is_count(other) else self + other

    def __sub__(self, other: Operand) -> Any:
        if _is_count(other):
            form = counts.combined(counts.of_count(self.node), counts.of_count(natural(other)), -1)
            more, less = counts.sides(form)
            return as_term(self) - other if less else Count(more)
        return self + -other if _is_integer(other) else as_term(self) - other

    def __rsub__(self, other: Operand) -> Term:
        return other - as_term(self)

    def __eq__(self, other: object) -> Formula:  # type: ignore[override]
        numeric = isinstance(other, _Comparable | AnyNumber)
        return _compare("eq", self, other) if numeric else NotImplemented

    def __ne__(self, other: object) -> Formula:  # type: ignore[override]
        return ~(self == other) if isinstance(other, Count | AnyNumber) else NotImplemented

    def __mul__(self, times: Operand) -> Any:
        if _is_integer(times) and _is_count(times):
            return Count(plus(*[self.node] * natural(times)))
        return as_term(self) * times

    def __rmul__(self, times: Operand) -> Any:
        return self * times if _is_integer(times) else as_term(times) * self

    def __truediv__(self, other: Operand) -> Term:
        return as_term(self) / other

    def __rtruediv__(self, other: Operand) -> Term:
        return other / as_term(self)

    def __neg__(self) -> Term:
        return -as_term(self)

    def __pow__(self, exponent: Size) -> Term:
        return as_term(self) ** exponent

    def __rpow__(self, base: Operand) -> Term:
        return as_term(self).__rpow__(base)

    def __iter__(self) -> Iterator[Count]:
        """So that `(n,) = c.dims("n")` works as well as `n = c.dims("n")`."""
        yield self


class Mode(Expression):
    """A mode of the switching signal named `signal`: the active one, a variable or a fixed one."""

    _assignable = ("node", "signal", "count")
    _advice = "A switching signal is free; restrict it with c.assume(iv.always(...))"
    __hash__ = object.__hash__

    def __init__(self, node: Any, signal: str, count: Natural) -> None:
        super().__init__(node)
        self.signal, self.count = signal, count

    def mode(self, number: int) -> Mode:
        """A fixed mode, counted from 1: `A[sigma.mode(2)]`."""
        if not _is_integer(number) or number < 1:
            raise ClaimError(f"modes are counted from 1, so there is no mode {number!r}")
        if not (isinstance(self.count, int) and number <= self.count):
            raise ClaimError(f"mode {number} needs c.switching({self.signal!r}, modes=...)")
        return Mode(int(number), self.signal, self.count)

    def __eq__(self, other: object) -> Any:
        return self._differs(other, 0)

    def __ne__(self, other: object) -> Any:
        return self._differs(other, 1)

    def _differs(self, other: object, value: int) -> Any:
        mode = self.mode(other) if _is_integer(other) else other
        return differs(self, mode) == value if isinstance(mode, Mode) else NotImplemented


class Formula(Expression):
    def __and__(self, other: Formula) -> Formula:
        return Formula(conjunction([self, other]))

    def __or__(self, other: Formula) -> Formula:
        return Formula(("or", self.node, formula_node(other)))

    def __invert__(self) -> Formula:
        # `a != b` is one comparison, for every mode. `~(a == b)` is kept apart from it.
        apart = self.node[0] == "eq" and active_modes(self.node, scope())
        return Formula(("not", ("and", self.node) if apart else self.node))

    def __bool__(self) -> NoReturn:
        raise ClaimError(
            f"`{self}` has no Python truth value. Write `a <= b <= c` as `a <= b, b <= c`,"
            " and `and`, `or`, `not` as `&`, `|`, `~`. Python's `if`, `max` and `min` cannot"
            " take a term."
        )


class Term(_Comparable):
    """A matrix of known, possibly symbolic, shape. A 1x1 matrix is a scalar."""

    _assignable = ("node", "parts", "next", "dot", "_on_next")

    def __init__(
        self, node: Any, shape: Shape | None = None, on_next: Callable[[Term], None] | None = None
    ) -> None:
        super().__init__(node)
        self.parts = shape or scope().shape(node)
        self._on_next = on_next

    @property
    def next(self) -> Term:
        """The value one step later. Assigning it gives a state its update."""
        clock().require_steps(".next")
        return Term(substitute(self.node, {NOW[1]: plus(NOW, 1)}))

    @next.setter
    def next(self, update: Operand) -> None:
        clock().require_steps(".next")
        self._set_equation(update)

    @property
    def dot(self) -> Term:
        """The derivative along the run. Assigning it gives a state its differential equation."""
        clock().require(".dot", continuous=True)
        return Term(derivative(self.node, NOW[1], scope(), _field_at))

    @dot.setter
    def dot(self, field: Operand) -> None:
        clock().require(".dot", continuous=True)
        self._set_equation(field)

    def _set_equation(self, right: Operand) -> None:
        if self._on_next is None:
            raise ClaimError(f"`{self}` is not a state: make one with c.state(name, initial)")
        spread = is_zero(right) and not self.is_scalar
        self._on_next(Term(("zeros", self.rows.node, self.cols.node)) if spread else as_term(right))

    @property
    def rows(self) -> Count:
        return Count(plus(*self.parts[0]))

    @property
    def cols(self) -> Count:
        return Count(plus(*self.parts[1]))

    @property
    def is_scalar(self) -> bool:
        return self.parts == SCALAR

    @property
    def T(self) -> Term:
        return apply("transpose", self)

    @_unless_special
    def __add__(self, other: Operand) -> Term:
        return self if is_zero(other) else apply("add", self, other)

    def __radd__(self, other: Operand) -> Term:
        return self if is_zero(other) else apply("add", other, self)

    @_unless_special
    def __sub__(self, other: Operand) -> Term:
        return self if is_zero(other) else apply("sub", self, other)

    def __rsub__(self, other: Operand) -> Term:
        return -self if is_zero(other) else apply("sub", other, self)

    def __neg__(self) -> Term:
        return apply("minus", self)

    def __pos__(self) -> Term:
        return self

    def __abs__(self) -> Term:
        return apply("abs", self)

    @_unless_special
    def __matmul__(self, other: Operand) -> Term:
        other = as_term(other)
        if not same_size(self.parts[1], other.parts[0]) and (self.is_scalar or other.is_scalar):
            return self * other
        return apply("mul", self, other)

    def __rmatmul__(self, other: Operand) -> Term:
        left, items = as_term(other), cast(Any, other)
        flat = left.parts[1] == ONE and not left.is_scalar and not hasattr(items[0], "__len__")
        if flat and self.parts[0] != ONE:
            raise ClaimError(
                f"a flat list is a column, so `{left}` cannot multiply `{self}`: write [[...]]"
            )
        return left @ self

    @_unless_special
    def __mul__(self, other: Operand) -> Term:
        other = as_term(other)
        if not (self.is_scalar or other.is_scalar):
            raise ClaimError(
                f"`*` needs a scalar, but has `{self}` and `{other}`: did you mean `@`?"
            )
        return apply("scale", *((self, other) if self.is_scalar else (other, self)))

    def __rmul__(self, other: Operand) -> Term:
        return as_term(other) * self

    def __truediv__(self, other: Operand) -> Term:
        if not as_term(other).is_scalar:
            raise ClaimError(
                f"`/` needs a scalar below it, but has `{other}`: write `@ iv.inv(...)` for an"
                " inverse, or `iv.inv(iv.diag(y)) @ x` to divide two vectors entry by entry"
            )
        return apply("div", self, other)

    def __rtruediv__(self, other: Operand) -> Term:
        return as_term(other) / self

    def __pow__(self, exponent: Count | Term | int) -> Term:
        if _is_integer(exponent) and exponent < 0:
            return apply("inv", self) if exponent == -1 else apply("inv", self) ** -exponent
        if isinstance(exponent, Term) and (
            power := switching.power(scope(), self.node, exponent.node)
        ):
            return Term(power)
        if ONE in self.parts and not self.is_scalar:
            raise ClaimError(
                f"`**` is the power of a square matrix, and `{self}` is a vector: write x.T @ x,"
                " or iv.times(x, x) for the square of each entry"
            )
        apply("mul", self, self)
        value = bound_name("value")
        update: TermNode = ("mul", self.node, ("var", value))
        return fold(bound_name("index"), value, update, Term(("eye", self.rows.node)), exponent)

    def __rpow__(self, base: Operand) -> Term:
        if is_rounded(base):  # Python turns a Fraction into a float before it asks us
            raise ClaimError(f"{base} is rounded: write iv.const(Fraction(...)) ** {self}")
        return as_term(base) ** self

    def __getitem__(self, key: Mode | tuple[Mode, ...] | int | slice | tuple[Any, Any]) -> Term:
        """`P[i]` and `T[i, j]` fix the active and the next mode; `A[0, 1:3]` takes entries."""
        keys: tuple[Any, ...] = key if isinstance(key, tuple) else (key,)
        if keys and all(isinstance(mode, Mode) for mode in keys):
            return Term(at_modes(self, keys), self.parts)
        if len(keys) == 1:
            keys = (0, keys[0]) if isinstance(self, _Row) else single_index(self, keys[0])
        node = entries(self, keys)
        return _Row(node) if _is_integer(keys[0]) and isinstance(keys[1], slice) else Term(node)

    def __iter__(self) -> Iterator[Term]:
        count = len(self.parts[isinstance(self, _Row)])
        return iter([self[position] for position in range(count)])

    def __bool__(self) -> NoReturn:
        raise ClaimError(f"`{self}` is a term, and has no Python truth value")


class _Row(Term):
    """A row picked by its number. As in NumPy, one further index picks from its entries."""


def _field_at(read: TermNode) -> TermNode:
    field = clock().equations.get(read[1])
    if field is None:
        raise ClaimError(f"{read[1]} has no derivative here: it is no state, or has no .dot yet")
    moved: TermNode = substitute(field, {NOW[1]: read[-1]})
    return moved


def constant(rows: Any) -> Term:
    """A matrix of numbers from nested lists or an array. A flat list is a column."""
    if any(isinstance(row, Mapping | Set) for row in rows):
        raise ClaimError("the rows of a matrix are lists, not sets or dictionaries")
    lines = [list(row) if hasattr(row, "__len__") else [row] for row in rows]
    if not lines or not lines[0] or any(len(line) != len(lines[0]) for line in lines):
        raise ClaimError(f"the rows of a matrix need equal lengths, not {list(map(len, lines))}")
    values = tuple(tuple(map(exact, line)) for line in lines)
    return Term(
        ("number", values[0][0]) if len(values) == len(values[0]) == 1 else ("const", values)
    )


def as_term(value: Any) -> Term:
    if isinstance(value, Term):
        return value
    if isinstance(value, Count):
        if NOW in summands(value.node)[0]:
            clock().require_steps("iv.step")
        return Term(("count", value.node))
    if isinstance(value, Expression | Special | str):
        raise ClaimError(f"`{value}` is used as a matrix, but it is a {type(value).__name__}")
    is_array = isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0
    return constant(value) if is_array else Term(("number", exact(value)), SCALAR)


def natural(value: Any) -> Any:
    if isinstance(value, Count):
        return value.node
    if isinstance(value, Term):  # a difference: `differences` sees to it that it is not negative
        if not (value.is_scalar and counts.is_whole(form := counts.linear(value.node))):
            raise ClaimError(
                f"`{value}` need not be a whole number, so it is no size, step or exponent."
                " For a real power, write iv.exp(b * iv.log(a))"
            )
        more, less = counts.sides(form)
        return ("monus", more, less) if less else more
    if not hasattr(value, "__index__") or isinstance(value, bool) or value < 0:
        raise ClaimError(f"{value!r} is not a dimension, a whole number or a sum of them")
    return int(value)


def formula_node(value: Any) -> Any:
    if not isinstance(value, Formula):
        raise ClaimError(f"expected a formula such as `x <= y`, but got {value!r}")
    return value.node


def conjunction(formulas: Any) -> FormulaNode:
    nodes = [formula_node(formula) for formula in formulas]
    flat = [part for node in nodes for part in (node[1:] if node[0] == "and" else [node])]
    return flat[0] if len(flat) == 1 else ("and", *flat)


def apply(op: str, *operands: Any) -> Term:
    terms = [as_term(operand) for operand in operands]
    node = (op, *(term.node for term in terms))
    return Term(node, scope().operation_shape(node, [term.parts for term in terms]))


def predicate(op: str, *operands: Any) -> Formula:
    node = (op, *(as_term(operand).node for operand in operands))
    scope().check_formula(node)
    return Formula(node)


def fold(
    index: str, value: str, update: TermNode, initial: Term, count: Count | Term | int
) -> Term:
    sort = ("matrix", initial.rows.node, initial.cols.node, "full")
    node = ("fold", ((index, STEP), (value, sort)), update, initial.node, natural(count))
    return Term(node, initial.parts)


def differs(i: Mode, j: Mode) -> Term:
    """1 if the modes differ, else 0. `total(differs(sigma, next(sigma)))` counts switches."""
    if not (isinstance(i, Mode) and isinstance(j, Mode)):
        raise ClaimError(f"differs compares two modes, not `{i}` and `{j}`")
    if i.count != j.count:
        raise ClaimError(f"`{i}` and `{j}` are modes of different signals")
    if isinstance(i.node, int):
        return as_term(int(i.node != j.node)) if isinstance(j.node, int) else differs(j, i)
    return Term(("differs", i.node, j.node))


def is_zero(value: Any) -> bool:
    """A plain 0, which stands for a zero matrix of the size needed."""
    return isinstance(value, AnyNumber) and exact(value) == 0


def _is_integer(value: Any) -> TypeGuard[int]:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _is_count(value: Any) -> bool:
    return isinstance(value, Count) or (_is_integer(value) and value >= 0)


def _compare(op: str, left: Any, right: Any) -> Formula:
    sides = [as_term(left), as_term(right)]
    for n, (side, opposite) in enumerate([sides, sides[::-1]]):
        if side.is_scalar and not opposite.is_scalar and side.node[0] != "number":
            sides[n] = side * Term(("ones", opposite.rows.node, opposite.cols.node))
    return predicate(op, *sides)
