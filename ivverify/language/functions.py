"""Functions on terms."""

from collections.abc import Mapping, Sequence, Set
from typing import Any

from ivverify.checker.terms import Natural, TermNode, substitute
from ivverify.formats import parse_matrix
from ivverify.language.context import NOW, ClaimError, bound_name, clock, doubts, scope
from ivverify.language.expressions import (
    Mode,
    Operand,
    Size,
    Term,
    apply,
    as_term,
    constant,
    fold,
    is_zero,
    natural,
)
from ivverify.language.rewriting import active_modes, is_timed, replace_nodes
from ivverify.language.temporal import step


def const(matrix: Any) -> Term:
    """An exact matrix, from MATLAB or LaTeX text, nested lists or an array.

    >>> const("[1 0.5; 0 2]") @ const([1, 3])
    [1 0.5; 0 2]*[1; 3]
    """
    return constant(parse_matrix(matrix).values) if isinstance(matrix, str) else as_term(matrix)


def eye(n: Size) -> Term:
    return Term(("eye", natural(n)))


def zeros(rows: Size, cols: Size = 1) -> Term:
    return Term(("zeros", natural(rows), natural(cols)))


def ones(rows: Size, cols: Size = 1) -> Term:
    """A column of ones, or a matrix of them: `abs(H) @ ones(H.cols)` sums each row."""
    return Term(("ones", natural(rows), natural(cols)))


def pos(M: Operand) -> Term:
    """max(M, 0) in each entry, so that M = pos(M) - neg(M)."""
    return apply("pos", M)


def neg(M: Operand) -> Term:
    """max(-M, 0) in each entry."""
    return apply("neg", M)


def sign(M: Operand) -> Term:
    """-1, 0 or 1 in each entry."""
    return apply("sign", M)


def sqrt(M: Operand) -> Term:
    """The square root of each entry."""
    return apply("sqrt", M)


def log(M: Operand) -> Term:
    """The natural logarithm of each entry."""
    return apply("log", M)


def sin(M: Operand) -> Term:
    return apply("sin", M)


def cos(M: Operand) -> Term:
    return apply("cos", M)


def inv(M: Operand) -> Term:
    """The inverse. A conclusion that inverts a singular matrix makes its claim ill-formed."""
    return apply("inv", M)


def diag(M: Operand) -> Term:
    """As in MATLAB: the diagonal matrix of a vector, or the diagonal of a matrix as a column."""
    M = as_term(M)
    if M.parts[1] == (1,):
        return apply("diag", M)
    return apply("diag", M.T) if M.parts[0] == (1,) else apply("diagonal", M)


def trace(M: Operand) -> Term:
    return apply("trace", M)


def rank(M: Operand) -> Term:
    return apply("rank", M)


def rho(M: Operand) -> Term:
    """The spectral radius."""
    return apply("rho", M)


def jsr(*matrices: Operand) -> Term:
    """The joint spectral radius of the matrices given, or of one matrix over all its modes."""
    terms = [as_term(matrix) for matrix in matrices]
    if not terms:
        raise ClaimError("jsr needs at least one matrix")
    name = bound_name("mode")
    modes = active_modes(terms[0].node, scope()) if len(terms) == 1 else []
    for term in [] if modes else [term for term in terms if is_timed(term.node)]:
        raise ClaimError(
            f"in jsr, `{term}` changes with the mode or the step. Give one matrix for each mode,"
            " as in jsr(F), or list fixed ones, as in jsr(F[sigma.mode(1)], F[sigma.mode(2)], G)"
        )
    # Shapes are tried first, since a misfit is stated alone, outside the mode's binder.
    rho(terms[0] if modes else Term(("table", 1, *(term.node for term in terms))))
    if not modes:
        table = ("table", ("var", name), *(term.node for term in terms))
        return Term(("jsr", ((name, ("mode", len(terms))),), table))
    body = replace_nodes(terms[0].node, {modes[0]: ("var", name)})
    if is_timed(body):
        raise ClaimError(f"jsr needs one matrix for each mode, but `{terms[0]}` depends on more")
    return Term(("jsr", ((name, scope().member_sort(modes[0])),), body))


def charcoef(A: Operand, index: Size) -> Term:
    """The coefficient of s^(n - index) in det(s I - A): 1 for index 0, and 0 past n."""
    return Term(("charcoef", as_term(A).node, natural(index)))


def table(sigma: Mode, matrices: Sequence[Any]) -> Term:
    """The matrix of the active mode, from a list with one for each mode."""
    if isinstance(matrices, Mapping | Set | str):
        raise ClaimError("a table is a list of matrices, in the order of the modes")
    if sigma.count != len(matrices):
        raise ClaimError(f"this table needs c.switching({sigma.signal!r}, modes={len(matrices)})")
    return Term(("table", sigma.node, *(const(matrix).node for matrix in matrices)))


def total(term: Operand) -> Term:
    """The sum of the term over the steps before the current one."""
    term = as_term(term)
    index, value, earlier = _earlier(term)
    return fold(index, value, ("add", ("var", value), earlier), zeros(term.rows, term.cols), step)


def product(term: Operand) -> Term:
    """The transition matrix F(k - 1) ... F(1) F(0) of the term F, at the current step k."""
    term = as_term(term)
    apply("mul", term, term)
    index, value, earlier = _earlier(term)
    return fold(index, value, ("mul", earlier, ("var", value)), eye(term.rows), step)


def _earlier(term: Term) -> tuple[str, str, TermNode]:
    clock().require_steps("iv.total or iv.product")
    index = bound_name("index")
    return index, bound_name("value"), substitute(term.node, {NOW[1]: ("var", index)})


def block(rows: Sequence[Any]) -> Term:
    """A block matrix. `0` is a zero block of the size needed, and `"*"` mirrors the block opposite.

    >>> block([[const("[1 2; 2 1]"), "*"], [const("[3 4]"), 0]])
    [[1 2; 2 1], [3 4]'; [3 4], 0]
    """
    if not rows:
        raise ClaimError("a block matrix needs at least one block")
    nested = isinstance(rows[0], list | tuple)
    if any(isinstance(row, list | tuple) != nested for row in rows):
        raise ClaimError("each row of a block matrix is a list, as in block([[A, B], [C]])")
    grid = [list(row) for row in rows] if nested else [list(rows)]
    cells = [[_cell(grid, i, j) for j in range(len(row))] for i, row in enumerate(grid)]
    filled = [
        ("row", *(_zero_block(cells, i, j) if c is None else c.node for j, c in enumerate(row)))
        for i, row in enumerate(cells)
    ]
    return Term(("block", *filled))


def _cell(grid: list[list[Any]], i: int, j: int, mirrored: bool = False) -> Term | None:
    value = grid[i][j]
    if isinstance(value, str) and value == "*":
        if mirrored or j >= len(grid) or i >= len(grid[j]):
            raise ClaimError(f"the * in row {i + 1}, column {j + 1} has no block opposite it")
        opposite = _cell(grid, j, i, mirrored=True)
        return None if opposite is None else opposite.T
    return None if is_zero(value) else as_term(value)


def _zero_block(cells: list[list[Term | None]], i: int, j: int) -> TermNode:
    def height(n: int) -> Natural | None:
        return next((c.rows.node for c in cells[n] if c is not None), None)

    def width(n: int) -> Natural | None:
        column = (row[n] for row in cells if len(row) == len(cells[i]))
        return next((c.cols.node for c in column if c is not None), None)

    # Where its row or column is all zeros, a square layout still fixes the size.
    square = all(len(row) == len(cells) for row in cells)
    rows = height(i) or (square and width(i)) or 1
    cols = width(j) or (square and height(j)) or 1
    numbers = all(c is None or c.is_scalar for row in cells for c in row)
    if not (numbers or (height(i) and width(j))):
        doubts().sizes.append(f"the 0 in row {i + 1}, column {j + 1} of a block matrix")
    return ("number", as_term(0).node[1]) if rows == cols == 1 else ("zeros", rows, cols)
