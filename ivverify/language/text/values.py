"""What a piece of a formula can stand for, besides a `Term` or a `Formula`."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, get_args

from ivverify.checker.scope import Shape
from ivverify.checker.terms import (
    Declaration,
    FormulaNode,
    FormulaTag,
    Lambda,
    Natural,
    Sort,
    TermNode,
)
from ivverify.language.context import scope
from ivverify.language.expressions import Formula, Term

Value = Any  # one of the classes here, a term, a formula, or what a word such as `ss` gives


@dataclass(frozen=True)
class Set:
    node: Any


@dataclass(frozen=True)
class Mode:
    node: Natural
    count: Natural


@dataclass(frozen=True)
class Entry:
    """The `i` of `x(i)` where the size of x is open: a column of the identity."""

    unit: Term


@dataclass(frozen=True)
class Variable:
    """A name of the statement, before its indices, its time or its argument are given."""

    name: str
    sort: Sort

    @property
    def member(self) -> Sort:
        return self.sort[1] if self.sort[0] == "family" else self.sort

    @property
    def bracket(self) -> Sort | None:
        """The sort of what follows it in round brackets: a time, or a function's argument."""
        return self._indices[-1] if self._indices and self._indices[-1][0] != "mode" else None

    @property
    def braces(self) -> tuple[Sort, ...]:
        return self._indices[:-1] if self.bracket else self._indices

    @property
    def _indices(self) -> tuple[Any, ...]:
        return self.sort[2:] if self.sort[0] == "family" else ()


@dataclass(frozen=True)
class Family:
    """A family or a function as a whole, as in `jsr(A)` and `jacobian(f, lo, hi)`."""

    node: Lambda


@dataclass(frozen=True)
class Elastic:
    """A multiple of `I`, which takes the size that fits."""

    sized: Callable[[Natural], Term]


@dataclass(frozen=True)
class Complex:
    """A matrix of complex numbers, such as a printed list of poles."""

    real: TermNode
    imaginary: TermNode
    shown: tuple[tuple[Fraction, Fraction], ...] = ()  # if it is a printed list, its entries


@dataclass(frozen=True)
class LongRun:
    """`limit(e)`, `limsup(e)` or `liminf(e)`. It may not exist, so it can only be compared."""

    word: str
    function: Lambda
    shape: Shape
    provisos: tuple[FormulaNode, ...] = ()  # without which every comparison is false


@dataclass(frozen=True)
class Series:
    """A sum or an integral over all time, as its part up to the variable `time`.

    That part does not decrease where the `provisos` hold, so the whole is its supremum.
    """

    time: Declaration
    partial: Term
    provisos: tuple[FormulaNode, ...] = ()


_KINDS = {
    Term: "a value",
    Formula: "a condition",
    Set: "a set",
    Mode: "a mode",
    Entry: "the number of an entry",
    Family: "a whole family or function",
    Elastic: "a multiple of I",
    Complex: "complex",
    LongRun: "a limit, which can only be compared",
    Series: "an infinite sum, which can only be scaled, added to and compared",
}


def described(value: Value) -> str:
    return _KINDS.get(type(value), f"a {type(value).__name__.lower()}")


def wrapped(node: Any) -> Value:
    """The value of what a word has built."""
    if not isinstance(node, tuple):
        return node
    if node[0] in get_args(FormulaTag):
        return Formula(node)
    return Set(node) if scope().is_set(node) else Term(node)
