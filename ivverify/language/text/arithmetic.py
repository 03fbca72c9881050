"""The operators of a formula, on matrices, sets, multiples of I and infinite sums."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import cast

from ivverify.checker.operators import OPERATORS
from ivverify.checker.scope import SCALAR
from ivverify.checker.terms import ZERO, FormulaNode, Natural, TermNode, plus
from ivverify.language.context import ClaimError, scope
from ivverify.language.expressions import Term, apply, as_term
from ivverify.language.text.values import Complex, Elastic, Mode, Series, Set, Value, described
from ivverify.language.vocabulary import entries, sets, use

_FOLDED_BITS = 40_000  # a larger number stays a formula, for the engines to work out in their time


def rows(term: Term) -> Natural:
    return cast(Natural, plus(*term.parts[0]))


def cols(term: Term) -> Natural:
    return cast(Natural, plus(*term.parts[1]))


def is_zero(value: Value) -> bool:
    """A plain 0, which has any shape."""
    return isinstance(value, Term) and value.node == ZERO


def is_scalar(value: Value) -> bool:
    return isinstance(value, Term) and value.is_scalar


def zeros(height: Natural, width: Natural) -> Term:
    return Term(ZERO if height == width == 1 else ("zeros", height, width))


def matrix(value: Value) -> Term:
    """The value as a number or a matrix."""
    if isinstance(value, Term):
        return value
    if isinstance(value, Mode):
        return _mode_number(value)
    if isinstance(value, Elastic):
        raise ClaimError("nothing fixes the size of I here; write eye(n)")
    raise ClaimError(f"this is {described(value)}, where a number or a matrix is needed")


def _mode_number(mode: Mode) -> Term:
    if isinstance(mode.node, int):
        return as_term(mode.node)
    return Term(use(scope(), "mode_number", mode.node))


def add(a: Value, b: Value) -> Value:
    if is_zero(a) or is_zero(b):
        return a if is_zero(b) else b
    match a, b:
        case Set(), Set():
            return Set(sets.minkowski(scope(), a.node, b.node))
        case (Set() as members, offset) | (offset, Set() as members):
            return Set(sets.shift(scope(), matrix(offset).node, members.node))
        case Series(), Series():
            return Series(a.time, add(a.partial, b.partial), a.provisos + b.provisos)
        case (Series() as series, other) | (other, Series() as series):
            return replace(series, partial=add(series.partial, matrix(other)))
    if (total := _sum_of_counts(a, b)) is not None:
        return total
    return _alike("add", a, b)


def subtract(a: Value, b: Value) -> Value:
    if is_zero(b):
        return a
    if isinstance(a, Set) and isinstance(b, Set):
        raise ClaimError(
            "S - T may be the Minkowski or the Pontryagin difference; write S + (-T) for the first"
        )
    if is_zero(a) or isinstance(a, Set | Series) or isinstance(b, Set):
        return add(a, negate(b))
    return _alike("sub", a, b)


def _sum_of_counts(a: Value, b: Value) -> Term | None:
    nodes = [value.node for value in (a, b) if isinstance(value, Term)]
    counts = [node[1] for node in nodes if node[0] == "count"]
    small = [node for node in nodes if node[0] == "number" and node[1] in range(1, 1000)]
    if not counts or len(counts) + len(small) < 2:
        return None
    return Term(("count", plus(*(n[1] if n[0] == "count" else int(n[1]) for n in nodes))))


def _alike(op: str, a: Value, b: Value) -> Value:
    if isinstance(a, Complex) or isinstance(b, Complex):
        real, imaginary = (
            (add if op == "add" else subtract)(x, y).node
            for x, y in zip(complex_parts(a), complex_parts(b), strict=True)
        )
        return Complex(real, imaginary)
    if isinstance(a, Elastic) and isinstance(b, Elastic):
        return Elastic(lambda n: apply(op, a.sized(n), b.sized(n)))
    return apply(op, *alike(a, b))


def alike(a: Value, b: Value) -> tuple[Term, Term]:
    """Two matrices, where a multiple of I has the height of the other."""
    if isinstance(a, Elastic):
        return a.sized(rows(matrix(b))), matrix(b)
    return matrix(a), b.sized(rows(matrix(a))) if isinstance(b, Elastic) else matrix(b)


def complex_parts(value: Value) -> tuple[Term, Term]:
    if isinstance(value, Complex):
        return Term(value.real), Term(value.imaginary)
    term = matrix(value)
    return term, zeros(rows(term), cols(term))


def _each(value: Value, change: Callable[[Term], Term]) -> Value:
    """Apply a linear change to a matrix of any kind."""
    if isinstance(value, Elastic):
        return Elastic(lambda n: change(value.sized(n)))
    if isinstance(value, Complex):
        real, imaginary = (p if is_zero(p) else change(p) for p in complex_parts(value))
        return Complex(real.node, imaginary.node)
    return change(matrix(value))


def negate(value: Value) -> Value:
    if isinstance(value, Set):
        return multiply(as_term(-1), value)
    return _each(
        value, lambda t: as_term(-t.node[1]) if t.node[0] == "number" else apply("minus", t)
    )


def transpose(value: Value, conjugate: bool) -> Value:
    flipped = _each(value, lambda term: apply("transpose", term))
    if conjugate and isinstance(flipped, Complex):
        shown = tuple((real, -imaginary) for real, imaginary in value.shown)
        return Complex(flipped.real, negate(Term(flipped.imaginary)).node, shown)
    return replace(flipped, shown=value.shown) if isinstance(flipped, Complex) else flipped


def inverse(value: Value) -> Value:
    if isinstance(value, Elastic):
        return _each(value, inverse)
    return apply("inv", matrix(value))


def multiply(a: Value, b: Value) -> Value:
    a, b = (matrix(value) if isinstance(value, Mode) else value for value in (a, b))
    if is_scalar(b) and not isinstance(a, Term):
        a, b = b, a
    if isinstance(b, Set):
        size = plus(*scope().set_size(b.node))
        factor = a.sized(size) if isinstance(a, Elastic) else matrix(a)
        if size == 1:  # a scalar is then a matrix of the right size
            return Set(use(scope(), "image", factor.node, b.node))
        return Set(sets.image(scope(), factor.node, b.node))
    if isinstance(b, Series) and is_scalar(a):
        return Series(b.time, apply("scale", a, b.partial), b.provisos + nonnegative(a.node))
    if is_scalar(a):
        return _each(b, lambda term: apply("scale", a, term))
    if is_scalar(b):
        return apply("mul", a, b) if a.parts[1] == (1,) else apply("scale", b, a)
    if isinstance(a, Elastic):
        if isinstance(b, Elastic):
            return Elastic(lambda n: apply("mul", a.sized(n), b.sized(n)))
        a = a.sized(rows(matrix(b)))
    return apply(
        "mul", matrix(a), b.sized(cols(matrix(a))) if isinstance(b, Elastic) else matrix(b)
    )


def divide(a: Value, b: Value) -> Value:
    """a / b. A fraction of two numbers is one number."""
    if isinstance(a, Term) and isinstance(b, Term) and not b.is_scalar:
        return apply("mul", a, inverse(b))  # as in MATLAB, 1/A does not fit
    if isinstance(a, Set | Series) or not is_scalar(b):
        return multiply(a, inverse(b))
    if isinstance(a, Term) and a.node[0] == b.node[0] == "number" and not is_zero(b):
        value: Fraction = a.node[1] / b.node[1]
        if value.numerator.bit_length() + value.denominator.bit_length() <= _FOLDED_BITS:
            return as_term(value)
    return _each(a, lambda term: apply("div", term, b))


def divide_left(a: Value, b: Value) -> Value:
    if is_scalar(a):
        return divide(b, a)
    return apply("mul", inverse(a), b) if is_scalar(b) else multiply(inverse(a), b)


def multiply_entries(a: Value, b: Value) -> Value:
    if is_scalar(a) or is_scalar(b):
        return multiply(a, b)
    return Term(entries.times(scope(), *(term.node for term in alike(a, b))))


def divide_entries(a: Value, b: Value) -> Value:
    if is_scalar(b):
        return divide(a, b)
    return Term(entries.divide(scope(), *(term.node for term in alike(a, b))))


BINARY: dict[str, Callable[[Value, Value], Value]] = {
    "+": add,
    "-": subtract,
    "*": multiply,
    "/": divide,
    "\\": divide_left,
    ".*": multiply_entries,
    "./": divide_entries,
}


def nonnegative(node: TermNode) -> tuple[FormulaNode, ...]:
    """Conditions under which a term is at least 0: none, if its form shows that."""
    match node:
        case ("named", _, inner, *_):
            return nonnegative(inner)
        case ("number", value) if value >= 0:
            return ()
        case ("count", _):
            return ()
        case ("fold", _, ("mul", base, ("var", _)), ("eye", 1), times):
            return () if isinstance(times, int) and times % 2 == 0 else nonnegative(base)
        case ("mul", ("transpose", x), y) if x == y and scope().shape(node) == SCALAR:
            return ()
        case ("scale", ("transpose", x), y) | ("scale", x, y) if x == y:
            return ()
        case ("mul", ("mul", ("transpose", x), weight), y) if (
            x == y and scope().shape(node) == SCALAR
        ):
            return (("psd", weight),)
        case ("add" | "mul" | "scale" | "div" | "times" | "transpose", *parts):
            return tuple(proviso for part in parts for proviso in nonnegative(part))
        case ("call", definition, *_) if "norm" in definition.name:
            return ()
        case (op, *_) if op in OPERATORS and OPERATORS[op].nonnegative:
            return ()
    return (("ge", node, ZERO),)
