"""Words on matrices and their entries, with MATLAB's meaning. The declared shape decides."""

from fractions import Fraction
from functools import partial, reduce
from math import inf
from typing import Any

from ivverify.checker.scope import ONE, SCALAR, Scope
from ivverify.checker.terms import TermNode, plus
from ivverify.language.renderings import RENDERINGS
from ivverify.language.vocabulary.registry import (
    WORDS,
    Word,
    WordError,
    define,
    shape_of,
    use,
    word,
)

_M, _AB, _SQUARE = "M=(n, m)", "A=(n, m), B=(n, m)", "A=(n, n)"
_MOST_FACTORS = 64


def _primitive(op: str, scope: Scope, term: TermNode) -> Any:
    shape_of(scope, term, f"the argument of {op}")
    return (op, term)


for _name, _meaning in {
    **{op: f"{row.meaning} of each entry" for op, row in RENDERINGS.items()},
    "inv": "the inverse",
    "trace": "the sum of the diagonal",
    "rank": "the rank",
    "rho": "the spectral radius",
}.items():
    WORDS[_name] = Word(_name, partial(_primitive, _name), f"{_name}(X)", _meaning)

# fmt: off
define("He", _SQUARE, "A + A.T", "A + A'")
define("det", _SQUARE, "charcoef(-A, index(n))", "the determinant", r"\det({0})")
define("metzler", _SQUARE, "A - diag(diagonal(A)) >= 0", "no entry off the diagonal is negative",
       r"{0} \text{{ is Metzler}}")
define("schur", _SQUARE, "rho(A) < 1", "rho(A) < 1", r"{0} \text{{ is Schur}}")
define("jacobian", "f=family((p, 1), (n, 1)), lower=(p, n), upper=(p, n)",
       """forall(a=(n, 1), b=(n, 1))(exists(J=(p, n))(
           lower <= J and J <= upper and f[a] - f[b] == J @ (a - b)))""",
       "for all a and b, f(a) - f(b) == J*(a - b) for some J between the two")
define("blkdiag", "A=(n, m), B=(p, q)", "[[A, zeros(n, q)], [zeros(p, m), B]]")
define("max", _AB, "A + pos(B - A)", latex=r"\max({0}, {1})")
define("min", _AB, "A - pos(A - B)", latex=r"\min({0}, {1})")
define("max_entry", _M, "largest(M)", latex=r"\max({0})")
define("min_entry", _M, "-largest(-M)", latex=r"\min({0})")
define("sum", "v=(n, 1)", "ones(1, n) @ v")
define("norm", "v=(n, 1)", "sqrt(trace(v.T @ v))", latex=r"\lVert {0} \rVert")
define("norm_2", _M, "sqrt(rho(M.T @ M))", latex=r"\lVert {0} \rVert_{{2}}")
define("norm_fro", _M, "sqrt(trace(M.T @ M))", latex=r"\lVert {0} \rVert_{{F}}")
define("norm_1", _M, "largest(ones(1, n) @ abs(M))", latex=r"\lVert {0} \rVert_{{1}}")
define("norm_inf", _M, "largest(abs(M) @ ones(m, 1))", latex=r"\lVert {0} \rVert_{{\infty}}")
# fmt: on


def option(value: Any) -> Any:
    """A number that is given as an option, whether or not it was read as a term."""
    if isinstance(value, str):
        return inf if value.lower() == "inf" else value
    return value[1] if isinstance(value, tuple) and value[0] == "number" else value


def alike(scope: Scope, a: TermNode, b: TermNode) -> tuple[TermNode, TermNode]:
    """Two operands of one shape: a scalar is spread over the other's entries."""
    shapes = [shape_of(scope, term, "each operand") for term in (a, b)]

    def spread(scalar: TermNode, rows: Any, cols: Any) -> TermNode:
        if scalar == ("number", 0):
            return ("zeros", plus(*rows), plus(*cols))
        return ("scale", scalar, ("ones", plus(*rows), plus(*cols)))

    if shapes[0] == SCALAR != shapes[1]:
        a = spread(a, *shapes[1])
    elif shapes[1] == SCALAR != shapes[0]:
        b = spread(b, *shapes[0])
    scope.shape(("sub", a, b))
    return a, b


@word("norm(X), norm(X, 1), norm(X, Inf), norm(X, 'fro')", "the norms of a vector or a matrix")
def norm(scope: Scope, term: TermNode, kind: Any = 2) -> Any:
    rows, cols = shape_of(scope, term, "the argument of norm")
    name = {2: "norm_2", 1: "norm_1", inf: "norm_inf", "fro": "norm_fro"}.get(option(kind))
    if name is None:
        raise WordError("the norms are norm(X), norm(X, 1), norm(X, Inf) and norm(X, 'fro')")
    if (rows, cols) == SCALAR:
        return ("abs", term)
    if ONE in (rows, cols) and name in ("norm_2", "norm_fro"):
        name = "norm"
    return use(scope, name, ("transpose", term) if rows == ONE else term)


def _extreme(name: str, scope: Scope, a: TermNode, b: TermNode | None = None) -> Any:
    if b is not None:
        return use(scope, name, *alike(scope, a, b))
    rows, cols = shape_of(scope, a, f"the argument of {name}")
    if ONE in (rows, cols):
        return a if rows == cols else use(scope, f"{name}_entry", a)
    if {*rows, *cols} != {1}:
        raise WordError(
            f"{name} of a matrix is a row with the {name} of each column, which needs sizes that"
            f" are numbers. For the {name} of all entries, write {name}_entry(X)"
        )
    columns = (("slice", a, 0, len(rows), j, j + 1) for j in range(len(cols)))
    return ("block", ("row", *(use(scope, f"{name}_entry", column) for column in columns)))


for _name, _meaning in (("max", "larger"), ("min", "smaller")):
    word(f"{_name}(A, B), {_name}(v)", f"the {_meaning} of each pair of entries, or of a vector's")(
        partial(_extreme, _name)
    )


@word("sum(v), sum(X, 1), sum(X, 2)", "the sum of a vector, of each column, or of each row")
def total(scope: Scope, term: TermNode, along: Any = None) -> Any:
    rows, cols = shape_of(scope, term, "the argument of sum")
    along = option(along) if along is not None else 2 if rows == ONE else 1
    if along not in (1, 2):
        raise WordError("write sum(v), sum(X, 1) or sum(X, 2)")
    if (cols if along == 1 else rows) == ONE:
        return use(scope, "sum", term if along == 1 else ("transpose", term))
    if along == 1:
        return ("mul", ("ones", 1, plus(*rows)), term)
    return ("mul", term, ("ones", plus(*cols), 1))


@word("blkdiag(A, B, ...)", "the block diagonal matrix")
def blkdiag(scope: Scope, first: TermNode, *rest: TermNode) -> Any:
    shape_of(scope, first, "each block")
    return reduce(lambda a, b: use(scope, "blkdiag", a, b), rest, first)


def times(scope: Scope, a: TermNode, b: TermNode) -> TermNode:
    """`a .* b`"""
    for scalar, other in ((a, b), (b, a)):
        if shape_of(scope, scalar, "each factor of .*") == SCALAR:
            return ("mul" if scope.shape(other) == SCALAR else "scale", scalar, other)
    return ("times", *alike(scope, a, b))


def divide(scope: Scope, a: TermNode, b: TermNode) -> TermNode:
    """`a ./ b`"""
    if shape_of(scope, b, "the divisor of ./") == SCALAR:
        return ("div", a, b)
    return times(scope, a, ("recip", b))


def power(scope: Scope, base: TermNode, exponent: Any) -> TermNode:
    """`base .^ exponent`, for a whole number or a half of one."""
    rows, cols = shape_of(scope, base, "the base of .^")
    exponent = option(exponent)
    if not isinstance(exponent, int | Fraction) or Fraction(2 * exponent).denominator != 1:
        raise WordError("the exponent of .^ must be a whole number or a half, such as 2 or -0.5")
    if abs(Fraction(exponent)) > _MOST_FACTORS:
        raise WordError(f"the exponent of .^ must be at most {_MOST_FACTORS}")
    if exponent < 0:
        return divide(scope, ("number", Fraction(1)), power(scope, base, -exponent))
    factors = [base] * int(exponent)
    if exponent % 1:
        factors.append(("sqrt", base))
    if not factors:
        return ("ones", plus(*rows), plus(*cols))
    return reduce(partial(times, scope), factors)
