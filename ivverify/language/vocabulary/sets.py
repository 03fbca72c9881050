"""Sets of columns. Each is defined by what it means to be a member."""

from typing import Any

from ivverify.checker.scope import SCALAR, Scope
from ivverify.checker.terms import FormulaNode, TermNode, plus
from ivverify.language.vocabulary.registry import WordError, define, shape_of, use, word

_ST = "S=any(n), T=any(n)"

# fmt: off
define("zono", "c=(n, 1), H=(n, m)",
       "setof(x=(n, 1))(exists(z=(m, 1))(abs(z) <= 1 and x == c + H @ z))",
       latex=r"\langle {0}, {1} \rangle")
define("box", "lower=(n, 1), upper=(n, 1)", "setof(x=(n, 1))(lower <= x and x <= upper)",
       latex=r"[{0}, {1}]")
define("ellipsoid", "c=(n, 1), P=(n, n)", "setof(x=(n, 1))(psd([[1, (x - c).T], [x - c, P]]))",
       latex=r"\mathcal{{E}}({0}, {1})")
define("image", "A=(p, n), S=any(n)", "setof(x=(p, 1))(exists(a=(n, 1))(a in S and x == A @ a))")
define("minkowski", _ST, "setof(x=(n, 1))(exists(a=(n, 1))(a in S and x - a in T))",
       latex=r"{0} \oplus {1}")
define("shift", "v=(n, 1), S=any(n)", "setof(x=(n, 1))(x - v in S)", latex=r"{0} + {1}")
define("intersect", _ST, "setof(x=(n, 1))(x in S and x in T)", "the points of both sets",
       r"({0} \cap {1})")
define("hull", "S=any(n)",
       """setof(x=(n, 1))(forall(u=(n, 1))(implies(unit(u),
           exists(a=(n, 1))(a in S and u.T @ a <= u.T @ x)
           and exists(b=(n, 1))(b in S and u.T @ x <= u.T @ b))))""",
       "the smallest box that holds the set")
define("subset", _ST, "forall(x=(n, 1))(implies(x in S, x in T))", "each point of S is in T",
       r"{0} \subseteq {1}")
define("same_set", _ST, "subset(S, T) and subset(T, S)", latex="{0} = {1}")
# fmt: on


def _column(value: TermNode, rows: Any) -> TermNode:
    """A plain number stands for a column of them."""
    if value[0] != "number" or rows == 1:
        return value
    return ("scale", value, ("ones", rows, 1)) if value[1] else ("zeros", rows, 1)


def _rows(scope: Scope, term: TermNode, role: str) -> Any:
    return plus(*shape_of(scope, term, role)[0])


@word("zono(c, H)", "the zonotope of all c + H*z with abs(z) <= 1")
def zono(scope: Scope, center: TermNode, generators: TermNode) -> Any:
    rows = _rows(scope, generators, "in zono(c, H), H")
    return use(scope, "zono", _column(center, rows), generators)


@word("ellipsoid(c, P)", "all c + P^(1/2)*z with norm(z) <= 1. It is empty unless psd(P)")
def ellipsoid(scope: Scope, center: TermNode, shape: TermNode) -> Any:
    rows = _rows(scope, shape, "in ellipsoid(c, P), P")
    return use(scope, "ellipsoid", _column(center, rows), shape)


@word("box(lo, hi)", "the points between two corners")
def box(scope: Scope, lower: TermNode, upper: TermNode) -> Any:
    low, high = (_rows(scope, corner, "each corner of a box") for corner in (lower, upper))
    return use(scope, "box", _column(lower, high), _column(upper, low))


def image(scope: Scope, factor: TermNode, members: TermNode) -> Any:
    """`A*S`, for a matrix or a scalar."""
    if shape_of(scope, factor, "what multiplies a set") == SCALAR:
        factor = ("scale", factor, ("eye", plus(*scope.set_size(members))))
    return use(scope, "image", factor, members)


def minkowski(scope: Scope, a: TermNode, b: TermNode) -> Any:
    """`S + T`, where one of the two may be a column."""
    if scope.is_set(a) and scope.is_set(b):
        return use(scope, "minkowski", a, b)
    return shift(scope, b, a) if scope.is_set(a) else shift(scope, a, b)


def shift(scope: Scope, column: TermNode, members: TermNode) -> Any:
    return use(scope, "shift", _column(column, plus(*scope.set_size(members))), members)


def member(scope: Scope, point: TermNode, members: TermNode) -> FormulaNode:
    if not scope.is_set(members) or scope.is_set(point):
        raise WordError("write `x in S` for a column and a set, and subset(S, T) for two sets")
    return ("in", _column(point, plus(*scope.set_size(members))), members)


def equal(scope: Scope, a: TermNode, b: TermNode) -> Any:
    return use(scope, "same_set", a, b)
