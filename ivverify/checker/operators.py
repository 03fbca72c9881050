"""The primitive operators on matrices. All that the checker knows of one is in its row here.

A row of `ENTRYWISE` is all that a new function of one entry needs, as its row of `OPERATORS` is
made from it. What holds of an operator beyond its normal form is among the facts.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any, Literal

from ivverify.checker import elementary, linalg
from ivverify.checker.elementary import Bounds, increasing
from ivverify.checker.linalg import Matrix
from ivverify.checker.sizes import ONE, SCALAR, Shape, same_shape, same_size
from ivverify.checker.terms import ZERO, FormulaNode, TermNode

# How a value depends on the operands. "product" is linear in each; "quotient" is so in the first.
Growth = Literal["linear", "product", "quotient", "lipschitz", "continuous", "discontinuous"]


@dataclass(frozen=True)
class Entrywise:
    """A function of one number. `enclose` bounds it over an interval inside its domain."""

    enclose: Callable[[Fraction, Fraction], Bounds]
    growth: Growth
    domain: Literal["ge", "gt", "ne", None] = None  # how its argument must compare with 0
    keeps_zero: bool = False  # its value at 0 is 0
    nonnegative: bool = False
    slopes: tuple[int, int] | None = None  # if it is linear to the left of 0, and to the right
    cost: int = 100  # of one enclosure


def _kink(left: int, right: int) -> Entrywise:
    def enclose(low: Fraction, high: Fraction) -> Bounds:
        ends = [x * (right if x > 0 else left) for x in (low, high)]
        return Fraction(0) if low < 0 < high else min(ends), max(ends)

    return Entrywise(enclose, "lipschitz", None, True, True, (left, right), cost=0)


# fmt: off
ENTRYWISE: dict[str, Entrywise] = {
    "abs": _kink(-1, 1),
    "pos": _kink(0, 1),
    "neg": _kink(-1, 0),
    "sign": Entrywise(increasing(elementary.sign), "discontinuous", keeps_zero=True, cost=0),
    "sqrt": Entrywise(increasing(elementary.sqrt), "continuous", "ge", True, True),
    "log": Entrywise(increasing(elementary.log), "discontinuous", "gt"),
    "sin": Entrywise(partial(elementary.wave, cosine=False), "lipschitz", keeps_zero=True),
    "cos": Entrywise(partial(elementary.wave, cosine=True), "lipschitz"),
    "exp": Entrywise(increasing(elementary.exp), "continuous", nonnegative=True),
    "tanh": Entrywise(increasing(elementary.tanh), "lipschitz", keeps_zero=True),
    "recip": Entrywise(lambda low, high: (1 / high, 1 / low), "discontinuous", "ne", cost=1),
}
# fmt: on


@dataclass(frozen=True)
class Operator:
    """`shape` gives the result's shape, or None where the operands fail to meet `need`.

    `value` takes an `Interpreter`, the node and the operands' values. `normal` takes a
    `Normaliser`, the node and the operands' normal forms; without one, only equal operands are
    known to give equal values. `domain` says where the operator has a value.
    """

    arity: int
    shape: Callable[..., Shape | None]
    need: str
    growth: Growth
    value: Callable[..., Matrix]
    normal: Callable[..., Any] | None = None
    domain: Callable[..., list[FormulaNode]] = lambda *operands: []
    nonnegative: bool = False


def _alike(a: Shape, b: Shape) -> Shape | None:
    return a if same_shape(a, b) else None


def _square(result: Callable[[Shape], Shape]) -> Callable[[Shape], Shape | None]:
    return lambda a: result(a) if same_size(*a) else None


def _divisor(term: TermNode) -> list[FormulaNode]:
    return [("invertible", term)] if term[0] != "number" or term == ZERO else []


def _within(domain: str | None, argument: TermNode) -> list[FormulaNode]:
    if domain in (None, "ge"):
        return [("ge", argument, ZERO)] if domain else []
    return [("gt", ("abs", argument) if domain == "ne" else argument, ZERO)]


def _entrywise(name: str, row: Entrywise) -> Operator:
    def value(reader: Any, node: TermNode, a: Matrix) -> Matrix:
        return [[reader.entry_function(name, x, node) for x in line] for line in a]

    def normal(normaliser: Any, node: TermNode, a: Any) -> Any:
        return normaliser.entrywise(node, a)

    domain = partial(_within, row.domain)
    return Operator(1, lambda a: a, "", row.growth, value, normal, domain, row.nonnegative)


def _enclosed(
    arity: int, shape: Callable[..., Shape | None], need: str, total: bool = False
) -> Operator:
    """An operator that only `Interpreter.matrix_function` can evaluate. Unless it is continuous and
    has a value everywhere, no proof can show that it has one.
    """
    return Operator(
        arity,
        shape,
        need,
        "continuous" if total else "discontinuous",
        lambda reader, node, *operands: reader.matrix_function(node, *operands),
        domain=lambda *operands: [] if total else [("or",)],
    )


def _linear_equation(a: Shape, b: Shape, c: Shape) -> Shape | None:
    return c if same_size(*a) and same_size(*b) and same_shape(c, (a[0], b[0])) else None


def _riccati(a: Shape, b: Shape, q: Shape, r: Shape) -> Shape | None:
    fits = all(same_shape(m, (b[0], b[0])) for m in (a, q)) and same_shape(r, (b[1], b[1]))
    return a if fits else None


def _system(a: Shape, b: Shape, c: Shape, d: Shape) -> Shape | None:
    fits = same_size(*a) and same_shape(a, (b[0], c[1])) and same_shape(d, (c[0], b[1]))
    return SCALAR if fits else None


_EQUATION = 3, _linear_equation, "be n x n, m x m and n x m"
_RICCATI = 4, _riccati, "be n x n, n x m, n x n and m x m"
_SYSTEM = 4, _system, "be n x n, n x m, p x n and p x m"
_SAME, _SQUARE, _SCALED = "have the same shape", "be square", "include a scalar"

# fmt: off
OPERATORS: dict[str, Operator] = {
    "add": Operator(
        2, _alike, _SAME, "linear",
        lambda r, node, a, b: linalg.add(a, b),
        lambda n, node, a, b: n.ring.add(a, b)),
    "sub": Operator(
        2, _alike, _SAME, "linear",
        lambda r, node, a, b: linalg.subtract(a, b),
        lambda n, node, a, b: n.ring.add(a, b, -1)),
    "mul": Operator(
        2, lambda a, b: (a[0], b[1]) if same_size(a[1], b[0]) else None,
        "have equal inner sizes", "product",
        lambda r, node, a, b: r.multiply(a, b),
        lambda n, node, a, b: n.ring.multiply(a, b)),
    "scale": Operator(
        2, lambda s, a: a if s == SCALAR else None, _SCALED, "product",
        lambda r, node, s, a: linalg.scale(s[0][0], a),
        lambda n, node, s, a: n.ring.scale(s, a)),
    "div": Operator(
        2, lambda a, s: a if s == SCALAR else None, _SCALED, "quotient",
        lambda r, node, a, s: linalg.scale(r.inverse(s, node)[0][0], a),
        lambda n, node, a, s: n.ring.scale(n.matrix(("inv", node[2])), a),
        lambda a, s: _divisor(s)),
    "times": Operator(
        2, _alike, _SAME, "product",
        lambda r, node, a, b: linalg.entrywise_product(a, b),
        lambda n, node, a, b: n.entrywise_product(node, a, b)),
    "minus": Operator(
        1, lambda a: a, "", "linear",
        lambda r, node, a: linalg.scale(r.number(Fraction(-1)), a),
        lambda n, node, a: n.matrix(("scale", ("number", Fraction(-1)), node[1]))),
    "transpose": Operator(
        1, lambda a: (a[1], a[0]), "", "linear",
        lambda r, node, a: linalg.transpose(a),
        lambda n, node, a: n.ring.transpose(a)),
    "inv": Operator(
        1, _square(lambda a: (a[1], a[0])), _SQUARE, "discontinuous",
        lambda r, node, a: r.inverse(a, node),
        lambda n, node, a: n.inverse(a),
        _divisor),
    "diag": Operator(
        1, lambda a: (a[0], a[0]) if a[1] == ONE else None, "be a column", "linear",
        lambda r, node, a: r.diagonal([row[0] for row in a]),
        lambda n, node, a: n.diag(a)),
    "diagonal": Operator(
        1, _square(lambda a: (a[0], ONE)), _SQUARE, "linear",
        lambda r, node, a: [[row[i]] for i, row in enumerate(a)],
        lambda n, node, a: n.diagonal(a)),
    "trace": Operator(
        1, _square(lambda a: SCALAR), _SQUARE, "linear",
        lambda r, node, a: [[linalg.trace(a)]],
        lambda n, node, a: n.trace(a)),
    "rank": Operator(
        1, lambda a: SCALAR, "", "discontinuous",
        lambda r, node, a: [[r.rank(a)]],
        lambda n, node, a: n.either_way(node, a), nonnegative=True),
    "largest": Operator(
        1, lambda a: SCALAR, "", "lipschitz",
        lambda r, node, a: [[r.largest([x for row in a for x in row], node)]],
        lambda n, node, a: a if a.rows == a.cols == ONE else n.either_way(node, a)),
    "rho": Operator(
        1, _square(lambda a: SCALAR), _SQUARE, "continuous",
        lambda r, node, a: [[r.spectral_radius([a])]],
        lambda n, node, a: n.radius(node, ("#", ("mode", 1))), nonnegative=True),
    **{name: _entrywise(name, row) for name, row in ENTRYWISE.items()},
    "expm": _enclosed(1, _square(lambda a: a), _SQUARE, total=True),
    "abscissa": _enclosed(1, _square(lambda a: SCALAR), _SQUARE, total=True),
    "pinv": replace(_enclosed(1, lambda a: (a[1], a[0]), ""), domain=lambda a: []),
    "sylvester": _enclosed(*_EQUATION),  # the only X with A X + X B = C
    "stein": _enclosed(*_EQUATION),  # the only X with X - A X B = C
    "care": _enclosed(*_RICCATI),  # the stabilising solution for A, B, Q and R
    "dare": _enclosed(*_RICCATI),
    "hinf_norm": _enclosed(*_SYSTEM),  # of A, B, C and D
    "dhinf_norm": _enclosed(*_SYSTEM),
    "h2_norm": _enclosed(*_SYSTEM),
    "dh2_norm": _enclosed(*_SYSTEM),
}
# fmt: on

SYSTEM_NORMS = ("hinf_norm", "dhinf_norm", "h2_norm", "dh2_norm")  # these may be infinite

# The operators that may jump even between points where they have a value.
JUMPING = {op for op, row in OPERATORS.items() if row.growth == "discontinuous"}
JUMPING -= {"inv", "log", "recip"}
