"""Side conditions: cheap attempts that use only what is already known."""

from collections.abc import Callable
from typing import Any

from ivverify.checker.proofs.logic import FALSE, SIGNS, core, subject
from ivverify.checker.proofs.polynomials import PolyMatrix
from ivverify.checker.scope import SCALAR
from ivverify.checker.terms import FormulaNode, TermNode, plus
from ivverify.search.prover.algebra import cell_of, cells, places
from ivverify.search.prover.columns import Solution, combination, grid
from ivverify.search.prover.context import Context
from ivverify.search.prover.products import Products
from ivverify.search.prover.spelling import ZERO
from ivverify.search.prover.steps import Combination, Step
from ivverify.search.prover.strictness import definite, left_inverse

MOST_COLUMNS = 150
_SCALAR_SIGNS = {"definite": "positive", "semidefinite": "nonnegative"}


def quick(context: Context, formula: FormulaNode, routine: bool = True) -> Step | None:
    """A known formula, or a conjunction of atoms that take a product of two pieces at most."""
    if step := context.recall(formula):
        return step
    match core(formula):
        case ("and", *parts):
            steps = []
            for part in parts:
                if (step := quick(context, part, routine)) is None:
                    return None
                steps.append(step)
            return context.add("collect", formula, steps)
        case ("invertible", term):
            return invertible(context, term)
        case ("implies", ("eq", a, b), ("or",)):
            return _unequal(context, formula, a, b)
        case ("implies", premise, result) if step := context.recall(result):
            inner, _ = context.open((), [premise])
            return context.close(inner, step, formula)
        case (op, *_) as atom if op in SIGNS:
            found = _combination(context, subject(context.reader, atom), SIGNS[op], routine)
            return context.combine(atom, found) if found else None
    return None


def _combination(
    context: Context, matrix: PolyMatrix, sign: str, routine: bool
) -> Combination | None:
    if sign not in ("positive", "definite") and context.rewriter().reduce_block(matrix).is_zero():
        return combination(context, matrix, [])
    if sign == "zero":
        return None
    if sign == "nonnegative" and all(map(context.ring.evident, cells(matrix))):
        return ("term", context.spell(matrix))
    if sign == "nonnegative" and context.rewriter().reduce_block(matrix).is_zero():
        return combination(context, matrix, [])

    def search(goal: PolyMatrix, sign: str) -> Combination | None:
        return by_products(Products(context, goal, sign, routine), (1, 2), MOST_COLUMNS)

    return cell_by_cell(matrix, sign, search)


def cell_by_cell(
    matrix: PolyMatrix, sign: str, search: Callable[[PolyMatrix, str], Combination | None]
) -> Combination | None:
    """An entrywise goal is one goal for each cell. A definite scalar is a positive one."""
    if (matrix.rows, matrix.cols) == SCALAR:
        return search(matrix, _SCALAR_SIGNS.get(sign, sign))
    if "definite" in sign:
        return search(matrix, sign)
    found: list[list[Any]] = [[] for _ in matrix.rows]
    for i, j in places(matrix):
        if (part := search(cell_of(matrix, i, j), sign)) is None:
            return None
        found[i].append(part)
    return grid(found)


def by_products(
    products: Products, sizes: tuple[int, ...], most_columns: int
) -> Combination | None:
    for size in sizes:
        solution = products.search(size, most_columns)
        if solution is not None:
            return finish(products.context, products.goal, products.sign, solution)
    return None


def finish(context: Context, goal: PolyMatrix, sign: str, solution: Solution) -> Combination | None:
    return (definite if sign == "definite" else combination)(context, goal, solution)


def invertible(context: Context, term: TermNode) -> Step | None:
    formula: FormulaNode = ("invertible", term)
    matrix = context.matrix(term)
    if step := context.recall(formula):
        return step
    for signed in (term, ("minus", term)):
        if step := quick(context, ("posdef", signed), routine=False):
            context.learn(context.cite("definite-inverse", step, P=signed), news=False)
            if step := context.recall(formula):
                return step
    identity = ("eye", plus(*matrix.rows))
    for flipped in (False, True):
        own = context.ring.transpose(matrix) if flipped else matrix
        for left in _inverse_candidates(context, own):
            other = context.spell(context.ring.transpose(left) if flipped else left)
            L, M = (term, other) if flipped else (other, term)
            if step := quick(context, ("eq", ("mul", L, M), identity)):
                return context.add(
                    "collect", formula, [context.cite("left-inverse", step, M=M, L=L)]
                )
    if (matrix.rows, matrix.cols) == SCALAR:
        step = context.recall(("not", ("eq", term, ZERO)))
        return step and context.cite("nonzero", step, a=term)
    if matrix.rows == matrix.cols and context.ring.structure(matrix) == "full":
        step = quick(context, ("posdef", ("add", term, ("transpose", term))), routine=False)
        return step and context.cite("definite-part", step, M=term)
    return None


def _inverse_candidates(context: Context, matrix: PolyMatrix) -> list[PolyMatrix]:
    if matrix.rows != matrix.cols:
        return []
    found = [left] if (left := left_inverse(context, matrix)) else []
    letters = sorted(context.ring.letters(piece.polynomial for piece in context.equations))
    square = [x for x in letters if context.ring.ends(x) == (*matrix.rows, *matrix.cols)]
    both = (context.ring.of_word(w) for x in square for w in ((x,), context.ring.reversed((x,))))
    return found + [PolyMatrix(matrix.rows, matrix.cols, [[p]]) for p in both]


def _unequal(context: Context, formula: FormulaNode, a: Any, b: Any) -> Step | None:
    difference = subject(context.reader, ("eq", a, b))
    if (difference.rows, difference.cols) != SCALAR:
        return None
    if not (quick(context, ("lt", a, b), False) or quick(context, ("gt", a, b), False)):
        return None
    inner, _ = context.open((), [("eq", a, b)])
    step = contradiction(inner, FALSE)
    return step and context.close(inner, step, formula)


def contradiction(context: Context, goal: FormulaNode, hard: bool = False) -> Step | None:
    """The goal, from false or from 0 < 0. With `hard`, products of strict inequalities count."""
    absurd: FormulaNode = ("lt", ZERO, ZERO)
    step = context.recall(FALSE) or quick(context, absurd, routine=hard)
    if hard and not step:
        nothing = context.matrix(ZERO)
        products = Products(context, nothing, "positive")
        products.add_strict_pairs()
        if solution := products.search(2, 4 * MOST_COLUMNS) or products.search(3, 8 * MOST_COLUMNS):
            step = context.combine(absurd, combination(context, nothing, solution))
    return step and context.add("absurd", goal, [step])
