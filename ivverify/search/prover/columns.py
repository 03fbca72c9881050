"""Columns: matrices of known sign, of which a goal is to be a nonnegative combination."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

from ivverify.checker.proofs.normal import number, scalar
from ivverify.checker.proofs.polynomials import PolyMatrix, Polynomial
from ivverify.checker.terms import Natural, plus
from ivverify.search.prover.algebra import ONE, Algebra, places, single
from ivverify.search.prover.context import Context
from ivverify.search.prover.equations import Rewriter
from ivverify.search.prover.knowledge import Form, Piece
from ivverify.search.prover.spelling import spell_word, zeros
from ivverify.search.prover.steps import Combination
from ivverify.search.prover.weights import find_weights

Factor = Piece | int  # a piece, or a letter that is evidently nonnegative
Chain = tuple[Factor, ...]  # a product of matrices


@dataclass(eq=False)
class Column:
    """`scalars` times either the `chain`, or the congruence of `form` by `by`."""

    matrix: PolyMatrix
    scalars: tuple[Chain, ...] = ()
    chain: Chain = ()
    form: Form | None = None
    by: PolyMatrix | None = None

    @property
    def cost(self) -> float:
        pieces = [f for chain in (*self.scalars, self.chain) for f in chain if isinstance(f, Piece)]
        return 1 + len(pieces) + (self.form is not None)


Solution = list[tuple[Fraction, Column]]


def chain_value(ring: Algebra, chain: Chain) -> Polynomial:
    factors = (f.polynomial if isinstance(f, Piece) else ring.of_word((f,)) for f in chain)
    return reduce(ring.times, factors, ONE)


def scalars_value(ring: Algebra, scalars: Sequence[Chain]) -> Polynomial:
    return reduce(ring.times, (chain_value(ring, chain) for chain in scalars), ONE)


def product_column(
    ring: Algebra, goal: PolyMatrix, scalars: tuple[Chain, ...], chain: Chain
) -> Column:
    value = ring.times(scalars_value(ring, scalars), chain_value(ring, chain))
    return Column(single(value, *goal.rows, *goal.cols), scalars, chain)


def square_column(
    ring: Algebra, scalars: tuple[Chain, ...], form: Form, by: PolyMatrix | None
) -> Column:
    square = ring.congruence(by, form.matrix) if by else form.matrix
    return Column(ring.scale(scalar(scalars_value(ring, scalars)), square), scalars, (), form, by)


def identity_form(size: Natural) -> Form:
    return Form(single(ONE, size, size), ("term", ("eye", size)), strict=True)


def is_positive(ring: Algebra, chains: Sequence[Chain]) -> bool:
    factors = (factor for chain in chains for factor in chain)
    return all(f.strict if isinstance(f, Piece) else ring.operator(f) == "ones" for f in factors)


def is_strict(ring: Algebra, column: Column, definite: bool) -> bool:
    """Positive in every entry; or for a `definite` goal, a congruence of a definite matrix."""
    if not is_positive(ring, [*column.scalars, column.chain]):
        return False
    if column.form:
        return definite and column.form.strict
    return bool(column.chain) or column.matrix.rows == (1,)


def vector(rewriter: Rewriter, matrix: PolyMatrix) -> dict[Hashable, Fraction]:
    return {
        (i, j, monomial): weight
        for i, j in places(matrix)
        for monomial, weight in rewriter.reduce(matrix.cells[i][j]).items()
    }


def solve(
    context: Context,
    goal: PolyMatrix,
    columns: Sequence[Column],
    sign: str,
    vectors: Sequence[dict[Hashable, Fraction]] | None = None,
) -> Solution | None:
    """Weights for the columns. A "definite" goal gets as many definite columns as can be."""
    rewriter, ring = context.rewriter(), context.ring
    vectors = vectors or [vector(rewriter, column.matrix) for column in columns]
    ring.tick(200 + sum(map(len, vectors)))
    strict = [n for n, c in enumerate(columns) if is_strict(ring, c, sign == "definite")]
    wanted = {"positive": [strict], "definite": [[n] for n in strict]}.get(sign, [])
    if wanted and not strict:
        return None
    weights = find_weights(vectors, vector(rewriter, goal), [c.cost for c in columns], wanted)
    if weights is None or (sign in ("positive", "definite") and not weights.keys() & strict):
        return None
    return [(weight, columns[n]) for n, weight in weights.items()]


def multiplied(
    context: Context, weight: Fraction, scalars: Sequence[Chain], part: Any
) -> Combination:
    for chain in reversed(scalars):
        factor = chained(context, chain)
        part = factor if part is None else ("scale", factor, part)
    if part is None:
        return ("term", ("number", weight))
    return part if weight == 1 else ("scale", ("term", ("number", weight)), part)


def summand(context: Context, weight: Fraction, column: Column) -> Combination:
    if column.form:
        part: Any = column.form.combination
        part = ("congruence", context.spell(column.by), part) if column.by else part
    elif column.chain:
        part = chained(context, column.chain)
    else:
        part = None if column.matrix.rows == (1,) else ("term", ("eye", *column.matrix.rows))
    return multiplied(context, weight, column.scalars, part)


def chained(context: Context, chain: Chain) -> Combination:
    parts = [
        f.combination if isinstance(f, Piece) else ("term", spell_word(context.reader, (f,)))
        for f in chain
    ]
    return ("mul", *parts) if parts[1:] else parts[0]


def combination(context: Context, goal: PolyMatrix, solution: Solution) -> Combination:
    """The weighted columns, and the multiples of equations that make their sum the goal."""
    ring, rest = context.ring, goal
    for weight, column in solution:
        rest = ring.add(rest, ring.scale(number(weight), column.matrix), -1)
    parts = [summand(context, weight, column) for weight, column in solution]
    if not rest.is_zero():
        account = context.rewriter().account
        zero = [
            [total(account(p, r, c, context), r, c) for p, c in zip(row, rest.cols, strict=True)]
            for row, r in zip(rest.cells, rest.rows, strict=True)
        ]
        joined = grid(zero)
        parts += joined[1:] if joined[0] == "add" else [joined]
    return total(parts, plus(*goal.rows), plus(*goal.cols))


def total(parts: Sequence[Any], rows: Natural, cols: Natural) -> Combination:
    return ("add", *parts) if parts[1:] else parts[0] if parts else ("term", zeros(rows, cols))


def grid(parts: Sequence[Sequence[Combination]]) -> Combination:
    if len(parts) == len(parts[0]) == 1:
        return parts[0][0]
    return ("block", *(("row", *row) for row in parts))
