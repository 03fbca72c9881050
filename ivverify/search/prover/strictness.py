"""From a sum of congruences to definiteness, which also needs a left inverse."""

from fractions import Fraction
from functools import reduce

from ivverify.checker.proofs.cones import Cone
from ivverify.checker.proofs.polynomials import UNIT, PolyMatrix, Polynomial, scaled
from ivverify.checker.terms import FormulaNode, TermNode, plus
from ivverify.search.prover.algebra import ONE, cell_of, monic
from ivverify.search.prover.columns import (
    Column,
    Solution,
    combination,
    grid,
    is_strict,
    multiplied,
)
from ivverify.search.prover.context import Context
from ivverify.search.prover.knowledge import Form
from ivverify.search.prover.spelling import zeros
from ivverify.search.prover.steps import Combination, Step


def definite(context: Context, goal: PolyMatrix, solution: Solution) -> Combination | None:
    """A definite combination that equals the goal."""
    strict = [term for term in solution if is_strict(context.ring, term[1], True)]
    if any(column.by is None for _, column in strict):
        return combination(context, goal, solution)
    for term in strict[::-1]:
        fewer = [other for other in strict if other is not term]
        strict = fewer if fewer and left_inverse(context, stacked(context, fewer)) else strict
    by = stacked(context, strict)
    if (left := left_inverse(context, by)) is None:
        return None
    ring, block_diagonal = context.ring, together(context, strict)
    values = {"P": block_diagonal.formula[1], "S": context.spell(by), "L": context.spell(left)}
    identity: TermNode = ("eye", plus(*goal.rows))
    error = ring.add(ring.multiply(left, by), context.matrix(identity), -1)
    inverts: FormulaNode = ("eq", ("mul", values["L"], values["S"]), identity)
    premise = context.combine(inverts, combination(context, error, []))
    step = context.cite("definite-congruence", block_diagonal, premise, **values)
    matrix = context.matrix(step.formula[1])
    column = Column(matrix, form=Form(matrix, ("known", step), strict=True))
    rest = [term for term in solution if term not in strict]
    return combination(context, goal, [(Fraction(1), column), *rest])


def stacked(context: Context, terms: Solution) -> PolyMatrix:
    return context.ring.join([[column.by] for _, column in terms if column.by])


def together(context: Context, terms: Solution) -> Step:
    """The weighted definite matrices of these congruences, as one block diagonal matrix."""
    forms = [(weight, column, column.form) for weight, column in terms if column.form]
    sizes = [plus(*form.matrix.rows) for _, _, form in forms]
    parts = grid(
        [
            [
                multiplied(context, weight, column.scalars, form.combination)
                if i == j
                else ("term", zeros(sizes[i], size))
                for j, size in enumerate(sizes)
            ]
            for i, (weight, column, form) in enumerate(forms)
        ]
    )
    value = Cone(context.reader, lambda step: step.formula).value(parts)
    return context.combine(("posdef", context.spell(value.matrix)), parts)


def left_inverse(context: Context, s: PolyMatrix) -> PolyMatrix | None:
    """Gauss-Jordan elimination on the rows of [S, I], with pivots known to be invertible."""
    ring, reduced = context.ring, context.rewriter().reduce_block
    both = reduced(ring.join([[s, context.matrix(("eye", plus(*s.rows)))]]))
    rows = [
        PolyMatrix((part,), both.cols, [line])
        for part, line in zip(s.rows, both.cells, strict=True)
    ]
    pivots: dict[int, int] = {}
    while len(pivots) < len(s.cols):
        options = (
            (i, j, _inverse(context, row.cells[0][j]))
            for j in range(len(s.cols))
            for i, row in enumerate(rows)
            if j not in pivots and i not in pivots.values() and row.rows[0] == s.cols[j]
        )
        found = next(((i, j, inverse) for i, j, inverse in options if inverse), None)
        if found is None:
            return None
        i, j, inverse = found
        pivots[j] = i
        rows[i] = reduced(
            ring.multiply(PolyMatrix(rows[i].rows, rows[i].rows, [[inverse]]), rows[i])
        )
        for n, row in enumerate(rows):
            if n != i:
                rows[n] = reduced(ring.add(row, ring.multiply(cell_of(row, 0, j), rows[i]), -1))
    lines = [rows[pivots[j]].cells[0][len(s.cols) :] for j in range(len(s.cols))]
    left = PolyMatrix(s.cols, s.rows, lines)
    identity = context.matrix(("eye", plus(*s.cols)))
    return left if reduced(ring.add(ring.multiply(left, s), identity, -1)).is_zero() else None


def _inverse(context: Context, p: Polynomial) -> Polynomial | None:
    """The inverse of a known invertible cell, or of a product of invertible letters."""
    if not p:
        return None
    ring, (key, lead) = context.ring, monic(p)
    if p.keys() == {UNIT}:
        return {UNIT: 1 / lead}
    for a, b in (pair for pair in context.inverses if len(pair[0].rows) == 1):
        for own, inverse in ((a, b), (ring.transpose(a), ring.transpose(b))):
            if own.cells[0][0] and (known := monic(own.cells[0][0]))[0] == key:
                return scaled(known[1] / lead, inverse.cells[0][0])
    scalars, word = key[0][0]
    factors = [*scalars, *((letter,) for letter in reversed(word))]
    if len(p) > 1 or len(factors) < 2:
        return None
    inverses = [_inverse(context, ring.of_word(factor)) for factor in factors]
    known_all = [inverse for inverse in inverses if inverse]
    whole = len(known_all) == len(factors)
    return scaled(1 / lead, reduce(ring.times, known_all, ONE)) if whole else None
