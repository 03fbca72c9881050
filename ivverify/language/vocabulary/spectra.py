"""Eigenvalues. There are no complex terms, so `eig(A)` can only be reduced or compared."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ivverify.checker.scope import ONE, SCALAR, Scope, same_size
from ivverify.checker.statement import has_structure
from ivverify.checker.terms import ZERO, FormulaNode, TermNode, subnodes
from ivverify.language.symmetry import is_symmetric
from ivverify.language.vocabulary.matrices import primitive, sized, whole
from ivverify.language.vocabulary.registry import WordError, shape_of, word

MOST_LISTED = 30  # eigenvalues in a list


@dataclass(frozen=True)
class Spectrum:
    """The eigenvalues of a matrix, or with a `part` their "real" parts or their "abs"."""

    matrix: TermNode
    part: str = ""

    def apply(self, scope: Scope, name: str, *others: Any) -> Any:
        if name in ("real", "abs") and not (self.part or others):
            return replace(self, part=name)
        if name in ("max", "min") and not others:
            return self._extreme(scope, name)
        raise WordError(
            "eigenvalues can stand in max(real(eig(A))), max(abs(eig(A))), min(eig(P)) and"
            " max(eig(P)), or be compared with a number or a list"
        )

    def _extreme(self, scope: Scope, name: str) -> TermNode:
        if self.part == "abs" and name == "min":
            raise WordError("for the least modulus of an eigenvalue, write 1/rho(inv(A))")
        if self.part == "abs":
            return ("rho", self.matrix)
        if not self.part and not _is_symmetric(self.matrix, scope):
            raise WordError(
                "this matrix is not symmetric by its form, so its eigenvalues may be complex;"
                " write real(eig(A)) or abs(eig(A)), or declare it symmetric"
            )
        if name == "max":
            return ("abscissa", self.matrix)
        return ("minus", ("abscissa", ("minus", self.matrix)))

    def compare(self, scope: Scope, op: str, other: Any) -> Any:
        """An inequality holds for each eigenvalue. An equality with a list is in any order."""
        if op != "eq":
            if not isinstance(other, tuple) or scope.shape(other) != SCALAR:
                raise WordError("eigenvalues have no order, so only one number can bound them")
            return (op, self._extreme(scope, "max" if op in ("le", "lt") else "min"), other)
        if self.part or getattr(other, "part", ""):
            raise WordError("only eig(A) itself can equal a list; or take max or min of its parts")
        n = whole(scope, self.matrix, "the argument of eig")[0]
        if n is None or n > MOST_LISTED:
            raise WordError(
                f"a list of eigenvalues needs a size that is a number up to {MOST_LISTED}"
            )
        if isinstance(other, Spectrum):
            return ("eq", poly(scope, self.matrix), poly(scope, other.matrix))
        if hasattr(other, "imaginary"):
            real, imaginary = (_column(scope, x, n) for x in (other.real, other.imaginary))
            if other.shown:
                return self._in_pairs(scope, real, imaginary, other.shown)
            return self._by_power_sums(scope, real, imaginary, n)
        listed: TermNode = ("diag", _column(scope, other, n))
        return ("eq", poly(scope, self.matrix), poly(scope, listed))

    def _in_pairs(self, scope: Scope, real: Any, imaginary: Any, shown: Any) -> Any:
        """Printed numbers tell which are conjugates, so no equality here repeats another."""
        n, conditions = len(shown), list[FormulaNode]()
        re, im = ([("slice", x, k, k + 1, 0, 1) for k in range(n)] for x in (real, imaginary))
        cells: list[list[Any]] = [[re[i] if i == j else ZERO for j in range(n)] for i in range(n)]
        below = [k for k in range(n) if shown[k][1] < 0]
        single = set(range(n))
        for k in (k for k in range(n) if shown[k][1] > 0 and below):
            gaps = {
                j: abs(shown[j][0] - shown[k][0]) + abs(shown[j][1] + shown[k][1]) for j in below
            }
            below.remove(j := min(gaps, key=gaps.__getitem__))
            single -= {j, k}
            cells[k][j], cells[j][k] = im[k], im[j]
            conditions += [("eq", re[k], re[j]), ("eq", im[k], ("minus", im[j]))]
        conditions += [("eq", im[k], ZERO) for k in sorted(single)]
        listed: TermNode = ("block", *(("row", *row) for row in cells))
        return ("and", ("eq", poly(scope, self.matrix), poly(scope, listed)), *conditions)

    def _by_power_sums(self, scope: Scope, real: Any, imaginary: Any, n: int) -> FormulaNode:
        """By Newton's identities, the first n power sums fix n numbers."""
        turn = "[[diag(re), -diag(im)], [diag(im), diag(re)]]"
        start = f"[[ones({n}, 1)], [zeros({n}, 1)]]"
        total = f"[[ones(1, {n}), zeros(1, {n})], [zeros(1, {n}), ones(1, {n})]]"
        sums = (
            f"{total} @ fold(j=step, z=({2 * n}, 1))({turn} @ z, {start}, {k})"
            f" == [[trace(power(A, {n}, {k}))], [0]]"
            for k in range(1, n + 1)
        )
        parameters = f"A=({n}, {n}), re=({n}, 1), im=({n}, 1)"
        latex = r"\mathrm{{eig}}({0}) = {1} + i \, {2}"
        found: FormulaNode = sized(
            scope, f"eig_{n}", parameters, " and ".join(sums), latex, self.matrix, real, imaginary
        )
        return found


def _is_symmetric(matrix: TermNode, scope: Scope) -> bool:
    def is_mirrored(node: TermNode) -> bool:
        square = node[0] == "const" and len(node[1]) == len(node[1][0])
        return square and has_structure(node[1], "symmetric")

    also = [node[1] for node in subnodes(matrix) if node[0] == "named" and is_mirrored(node[2])]
    return is_mirrored(matrix) or is_symmetric(matrix, scope, also)


def _column(scope: Scope, values: Any, n: int) -> Any:
    rows, cols = whole(scope, values, "a list of eigenvalues")
    if (rows, cols) == (1, 1) and n > 1:
        return ("scale", values, ("ones", n, 1))
    if (rows, cols) not in ((n, 1), (1, n)):
        raise WordError(f"the matrix has {n} eigenvalues, but the list is {rows} x {cols}")
    return values if cols == 1 else ("transpose", values)


@word("eig(A)", "the eigenvalues: in max or min, with real or abs, or compared with a list")
def eig(scope: Scope, a: TermNode) -> Spectrum:
    scope.shape(primitive("rho", scope, a))
    return Spectrum(a)


@word("real(eig(A))", "the real parts of the eigenvalues")
def real(scope: Scope, value: Any) -> Any:
    if isinstance(value, Spectrum):
        return value.apply(scope, "real")
    if hasattr(value, "imaginary"):
        return value.real
    shape_of(scope, value, "the argument of real")
    return value


@word("poly(A)", "the row of coefficients of det(s*I - A), highest power first")
def poly(scope: Scope, a: TermNode) -> Any:
    rows, cols = shape_of(scope, a, "the argument of poly")
    n = whole(scope, a, "the argument of poly")[0]
    if not same_size(rows, cols) or n is None:
        raise WordError(
            "poly takes a square matrix whose size is a number; for roots, poly(diag(r))"
        )
    body = f"[[1, {', '.join(f'charcoef(A, index({k}))' for k in range(1, n + 1))}]]"
    return sized(scope, f"poly_{n}", f"A=({n}, {n})", body, r"\mathrm{{poly}}({0})", a)


def coefficients(scope: Scope, term: TermNode, role: str) -> list[TermNode]:
    """The entries of a row or a column, without leading zeros that are written as such."""
    rows, cols = whole(scope, term, role)
    if not (rows and cols) or ONE not in scope.shape(term):
        raise WordError(f"{role} must be a row of coefficients, highest power first")
    bare = term
    while bare[0] == "named":
        bare = bare[2]
    places = [(i, j) for i in range(rows) for j in range(cols)]
    if bare[0] == "const":
        entries: list[TermNode] = [("number", bare[1][i][j]) for i, j in places]
    elif bare[0] == "block" and len(bare) == 2 and len(bare[1]) == cols + 1:
        entries = list(bare[1][1:])
    else:
        entries = [("slice", term, i, i + 1, j, j + 1) for i, j in places] if places[1:] else [term]
    while entries[1:] and entries[0] == ZERO:
        del entries[0]
    return entries


def companion(leading: TermNode, rest: list[TermNode]) -> TermNode:
    n, one = len(rest), ("number", Fraction(1))
    top: Any = ("minus", ("block", ("row", *rest)))
    top = top if leading == one else ("div", top, leading)
    shift = ("row", ("eye", n - 1), ("zeros", n - 1, 1))
    return ("block", ("row", top), shift) if n > 1 else top


@word("roots(p)", "the roots of a polynomial, used like eig(A)")
def roots(scope: Scope, p: TermNode) -> Spectrum:
    leading, *rest = coefficients(scope, p, "the argument of roots")
    if not rest:
        raise WordError("a constant has no roots")
    return Spectrum(companion(leading, rest))
