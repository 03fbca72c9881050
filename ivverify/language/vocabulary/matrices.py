"""Matrix functions and the solutions of matrix equations, with MATLAB's conventions."""

from fractions import Fraction
from functools import partial
from typing import Any

from ivverify.checker.scope import Scope
from ivverify.checker.terms import Natural, TermNode, plus
from ivverify.language.vocabulary.registry import (
    DEFINITIONS,
    WORDS,
    Word,
    WordError,
    define,
    shape_of,
    use,
    word,
)

MOST_BLOCKS = 2_500  # of a Kronecker product


def primitive(op: str, scope: Scope, *operands: TermNode) -> Any:
    for operand in operands:
        shape_of(scope, operand, f"each argument of {op}")
    return (op, *operands)


def whole(scope: Scope, term: TermNode, role: str) -> tuple[int | None, int | None]:
    """The numbers of rows and of columns, where they are numbers."""
    rows, cols = (plus(*parts) for parts in shape_of(scope, term, role))
    return rows if isinstance(rows, int) else None, cols if isinstance(cols, int) else None


def rows_of(scope: Scope, term: TermNode) -> Natural:
    rows: Natural = plus(*shape_of(scope, term, "each argument")[0])
    return rows


def sized(scope: Scope, name: str, parameters: str, body: str, latex: str, *values: Any) -> Any:
    """A use of a definition that is written out for given sizes, when they are first met."""
    if name not in DEFINITIONS:
        define(name, parameters, body, latex=latex)
    return use(scope, name, *values)


@word("expm(A)", "the matrix exponential")
def expm(scope: Scope, a: TermNode) -> Any:
    return primitive("expm", scope, a)


@word("pinv(A)", "the Moore-Penrose pseudoinverse, for the exact rank")
def pinv(scope: Scope, a: TermNode) -> Any:
    return primitive("pinv", scope, a)


@word("abscissa(A)", "the largest real part of an eigenvalue")
def abscissa(scope: Scope, a: TermNode) -> Any:
    return primitive("abscissa", scope, a)


@word("sylvester(A, B, C)", "the only X with A*X + X*B == C")
def sylvester(scope: Scope, a: TermNode, b: TermNode, c: TermNode) -> Any:
    return primitive("sylvester", scope, a, b, c)


for _name in ("stein", "h2_norm", "dh2_norm", "hinf_norm", "dhinf_norm"):
    WORDS[_name] = Word(_name, partial(primitive, _name))

_PLANT = "A=(n, n), B=(n, m), Q=(n, n), R=(m, m)"
_SHIFTED = "A - B @ inv(R) @ N.T, B, Q - N @ inv(R) @ N.T, R"
# fmt: off
define("hurwitz", "A=(n, n)", "abscissa(A) < 0", "every eigenvalue has a negative real part",
       r"{0} \text{{ is Hurwitz}}")
define("lyap", "A=(n, n), Q=(n, n)", "sylvester(A, A.T, -Q)")
define("dlyap", "A=(n, n), Q=(n, n)", "stein(A, A.T, Q)")
define("lqr", _PLANT, "inv(R) @ B.T @ care(A, B, Q, R)")
define("dlqr", _PLANT, "inv(R + B.T @ dare(A, B, Q, R) @ B) @ (B.T @ dare(A, B, Q, R) @ A)")
define("care_cross", f"{_PLANT}, N=(n, m)", f"care({_SHIFTED})")
define("dare_cross", f"{_PLANT}, N=(n, m)", f"dare({_SHIFTED})")
define("lqr_cross", f"{_PLANT}, N=(n, m)", f"lqr({_SHIFTED}) + inv(R) @ N.T")
define("dlqr_cross", f"{_PLANT}, N=(n, m)", f"dlqr({_SHIFTED}) + inv(R) @ N.T")
# fmt: on


@word("lyap(A, Q), lyap(A, B, C)", "the only X with A*X + X*A' + Q == 0, or A*X + X*B + C == 0")
def lyap(scope: Scope, a: TermNode, b: TermNode, c: TermNode | None = None) -> Any:
    if c is None:
        return use(scope, "lyap", a, b)
    return primitive("sylvester", scope, a, b, primitive("minus", scope, c))


@word("dlyap(A, Q), dlyap(A, B, C)", "the only X with A*X*A' - X + Q == 0, or A*X*B - X + C == 0")
def dlyap(scope: Scope, a: TermNode, b: TermNode, c: TermNode | None = None) -> Any:
    return use(scope, "dlyap", a, b) if c is None else primitive("stein", scope, a, b, c)


def riccati(name: str, scope: Scope, a: Any, b: Any, q: Any, r: Any = None, n: Any = None) -> Any:
    if r is None:
        if name.endswith("lqr"):
            raise WordError(f"write {name}(A, B, Q, R)")
        r = ("eye", rows_of(scope, primitive("transpose", scope, b)))
    if n is not None and n != ("number", Fraction(0)):
        return use(scope, f"{name}_cross", a, b, q, r, n)
    if name.endswith("lqr"):
        return use(scope, name, a, b, q, r)
    return primitive(name, scope, a, b, q, r)


for _name, _meaning in {
    "care": "the stabilising X with A'*X + X*A - X*B*inv(R)*B'*X + Q == 0",
    "dare": "the stabilising X with A'*X*A - X - A'*X*B*inv(R + B'*X*B)*B'*X*A + Q == 0",
    "dlqr": "the optimal gain K of u = -K*x in discrete time, inv(R + B'*X*B)*B'*X*A",
}.items():
    word(f"{_name}(A, B, Q, R), {_name}(A, B, Q, R, N)", _meaning)(partial(riccati, _name))


@word("kron(A, B)", "the Kronecker product, where the sizes of A are numbers")
def kron(scope: Scope, a: TermNode, b: TermNode) -> Any:
    rows, cols = whole(scope, a, "the first argument of kron")
    if not (rows and cols):
        raise WordError("in kron(A, B), the sizes of A must be numbers")
    if rows * cols > MOST_BLOCKS:
        raise WordError(f"in kron(A, B), A may have at most {MOST_BLOCKS} entries")

    def block(i: int, j: int) -> str:
        return f"slice(A, {', '.join(f'index({k})' for k in (i, i + 1, j, j + 1))}) * B"

    lines = (f"[{', '.join(block(i, j) for j in range(cols))}]" for i in range(rows))
    parameters, body = f"A=({rows}, {cols}), B=(p, q)", f"[{', '.join(lines)}]"
    return sized(scope, f"kron_{rows}x{cols}", parameters, body, r"{0} \otimes {1}", a, b)
