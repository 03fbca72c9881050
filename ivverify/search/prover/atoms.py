"""Tactics for one comparison or definiteness test: it is a combination of known signs."""

from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from ivverify.checker.proofs.normal import number, scalar
from ivverify.checker.proofs.polynomials import PolyMatrix
from ivverify.checker.terms import ATOMS, FormulaNode, FormulaTag, parts, plus
from ivverify.search.prover import absolute
from ivverify.search.prover.algebra import (
    cell_of,
    cells,
    divide,
    is_cell,
    is_scalar,
    letters_of,
    single,
)
from ivverify.search.prover.columns import Column, Solution, combination, grid
from ivverify.search.prover.congruences import REACHES, Congruences, Reach
from ivverify.search.prover.context import Context
from ivverify.search.prover.forward import explain
from ivverify.search.prover.goals import Goal
from ivverify.search.prover.instances import instantiate
from ivverify.search.prover.knowledge import Form, Piece
from ivverify.search.prover.matching import summands
from ivverify.search.prover.models import has_countermodel
from ivverify.search.prover.products import Products
from ivverify.search.prover.quick import by_products, contradiction, finish, invertible, quick
from ivverify.search.prover.spelling import ZERO, zeros_like
from ivverify.search.prover.steps import Combination, Step

_OPERATORS: dict[str, FormulaTag] = {
    "nonnegative": "ge",
    "positive": "gt",
    "semidefinite": "psd",
    "definite": "posdef",
}
_OF_SCALARS = {"definite": "positive", "semidefinite": "nonnegative"}
_COLUMNS = 500  # of a linear programme, at depth 0


def has_sign(context: Context, matrix: PolyMatrix, sign: str) -> FormulaNode:
    term = context.spell(matrix)
    return (_OPERATORS[sign], term) if "definite" in sign else (_OPERATORS[sign], term, ZERO)


def prepare(goal: Goal, widely: bool = False) -> None:
    learn_about(goal, goal.context, [goal.matrix] if goal.core[0] in ATOMS else [], widely)


def learn_about(
    goal: Goal, context: Context, matrices: list[PolyMatrix], widely: bool = False
) -> None:
    """Learn what may matter for these: instances of what is known, and lemmas on their symbols."""
    letters = context.ring.letters(p for matrix in matrices for p in cells(matrix))
    instantiate(context, matrices, widely)
    explain(context, goal.search.lemmas, letters, goal.depth, naming=goal.core[0] == "exists")
    instantiate(context, matrices, widely)


def at_a_glance(goal: Goal) -> Step | None:
    """With what is known as it stands; and failing that, learn more, for the moves that follow."""
    if goal.core[0] not in ATOMS:
        return None
    if step := quick(goal.context, goal.core, routine=False):
        return step
    prepare(goal)
    vanishes = goal.sign and goal.context.rewriter().reduce_block(goal.matrix).is_zero()
    if vanishes or goal.core[0] == "invertible":
        return quick(goal.context, goal.core)
    return goal.context.recall(goal.formula)


def more_widely(goal: Goal) -> Step | None:
    """With the instances that fit less well, which may also show that the case is absurd."""
    context, known = goal.context, goal.context.news
    if goal.core[0] not in (*ATOMS, "or") or not (wider := goal.via(("widely", goal.formula))):
        return None
    prepare(goal, widely=True)
    if step := contradiction(context, goal.formula, hard=goal.core[0] == "or"):
        return step
    return wider.prove(goal.formula) if context.news > known and goal.sign else None


def both_ways(goal: Goal) -> Step | None:
    """An equation is two inequalities."""
    if goal.sign != "zero":
        return None
    context = goal.context
    term, zero = context.spell(goal.matrix), zeros_like(goal.matrix)
    bounds = [goal.prove(("le", a, b), hints=()) for a, b in ((term, zero), (zero, term))]
    return goal.conclude(context.cite("antisymmetry", *bounds, A=term, B=zero))


def cell_by_cell(goal: Goal) -> Step | None:
    """An entrywise goal about a block matrix is one goal for each block."""
    if goal.sign not in ("nonnegative", "positive") or is_cell(matrix := goal.matrix):
        return None
    context, columns = goal.context, range(len(matrix.cols))
    found = [
        [
            ("known", goal.prove(has_sign(context, cell_of(matrix, i, j), goal.sign), hints=()))
            for j in columns
        ]
        for i in range(len(matrix.rows))
    ]
    return context.combine(goal.core, grid(found))


def definite_inverse(goal: Goal) -> Step | None:
    """A matrix is invertible if it or its symmetric part is definite, of either sign."""
    if goal.core[0] != "invertible":
        return None
    term = goal.core[1]
    symmetric = goal.context.ring.structure(goal.matrix) != "full"
    whole = term if symmetric else ("add", term, ("transpose", term))
    for signed in (whole, ("minus", whole)):
        if step := goal.attempt(("posdef", signed)):
            goal.context.learn(step)
            return invertible(goal.context, term)
    return None


def _sign(goal: Goal) -> str | None:
    """The sign to be found by a single combination, if the goal is of that kind."""
    if goal.sign in (None, "zero"):
        return None
    if is_scalar(goal.matrix):
        return _OF_SCALARS.get(goal.sign, goal.sign)
    if goal.sign not in _OF_SCALARS:
        return goal.sign if is_cell(goal.matrix) else None
    reduced = goal.context.rewriter().reduce_block
    symmetric = reduced(goal.matrix) == reduced(goal.context.ring.transpose(goal.matrix))
    return goal.sign if symmetric else None


def is_hopeless(goal: Goal) -> bool:
    """Whether a guess fails with numbers for its letters. The user's own goals are seldom false."""
    sign = _sign(goal) if goal.path or goal.depth > 1 else None
    return sign is not None and has_countermodel(goal.context, goal.matrix, sign)


class _Rungs:
    """Searches for a combination. A greater depth meets the same goals, and skips what failed."""

    def __init__(self, goal: Goal, context: Context, matrix: PolyMatrix, sign: str) -> None:
        self.failed, self.context, self.matrix, self.sign = (
            goal.search.failed,
            context,
            matrix,
            sign,
        )
        self.key = (matrix.key(), sign, frozenset(context.index), len(context.congruences))
        self.hinted = bool(goal.search.reached)  # then most goals are true, and worth more
        self.template: Sequence[Column] = ()

    @cached_property
    def products(self) -> Products:
        products = Products(self.context, self.matrix, self.sign)
        products.follow_equations()
        for column in self.template:
            products.add(column)
        return products

    @cached_property
    def congruences(self) -> Congruences:
        self.products.search(2, _COLUMNS)
        columns = [*self.products.columns, *self.products.quadratic_constraints()]
        return Congruences(self.context, self.matrix, self.sign, columns, self.template[:1])

    def is_new(self, rung: Hashable) -> bool:
        return bool(self.template) or (self.key, rung) not in self.failed

    def few(self, sizes: tuple[int, ...], columns: int) -> Combination | None:
        if not self.is_new(sizes):
            return None
        found = by_products(Products(self.context, self.matrix, self.sign), sizes, columns)
        self.failed.update([] if found else [(self.key, sizes)])
        return found

    def solutions(self, depth: int) -> Iterator[Solution]:
        """Products of so many pieces, and congruences within a reach, the cheapest first."""
        reaches = [reach for level in REACHES[:depth] for reach in level]
        cheap = len(REACHES[0])
        if depth == 0 and (self.context.forms or "definite" in self.sign):
            reaches = list(REACHES[0][:2])
        rungs: list[int | Reach] = [
            2,
            *reaches[:cheap],
            *((3, 4) if depth else ()),
            *reaches[cheap:],
        ]
        squares = "definite" in self.sign or is_scalar(self.matrix)
        columns, unknowns = (5 * _COLUMNS, 9_000) if depth + self.hinted > 1 else (_COLUMNS, 2_000)
        for n, rung in enumerate(rungs):
            if not self.is_new((rung, columns, depth > 0)):
                continue
            if (
                n > 2
                and not self.template
                and has_countermodel(self.context, self.matrix, self.sign)
            ):
                return
            if isinstance(rung, int):
                found = self.products.search(rung, columns)
                yield from [] if found is None else [found]
            elif squares:
                yield from self.congruences.search(
                    rung,
                    unknowns
                    if rung.multipliers or not (depth or "definite" in self.sign)
                    else 9_000,
                )
            self.failed.update([] if self.template else [(self.key, (rung, columns, depth > 0))])


def few_products(goal: Goal) -> Step | None:
    """Sums of products of two known signs, with the triangle inequalities that are in play."""
    if not (sign := _sign(goal)):
        return None
    context, matrix = goal.context, goal.matrix
    found = _Rungs(goal, context, matrix, sign).few((1, 2), _COLUMNS)
    if not found and not is_hopeless(goal) and absolute.split(context, matrix):
        found = _Rungs(goal, context, matrix, sign).few((1,), 5 * _COLUMNS // 2)
    return context.combine(goal.core, found) if found else None


def products_and_squares(goal: Goal) -> Step | None:
    """Longer products, and congruences of semidefinite matrices, as far as the depth allows."""
    if not (sign := _sign(goal)) or is_hopeless(goal):
        return None
    for solution in _Rungs(goal, goal.context, goal.matrix, sign).solutions(goal.depth):
        if found := finish(goal.context, goal.matrix, sign, solution):
            return goal.context.combine(goal.core, found)
    return None


def weighted_columns(
    goal: Goal, context: Context, matrix: PolyMatrix, columns: list[Column]
) -> Solution:
    """Weights for the columns of a template, such that the rest of the scalar is nonnegative."""
    rungs = _Rungs(goal, context, matrix, "nonnegative")
    rungs.template = columns
    return [term for term in next(rungs.solutions(goal.depth), []) if term[1] in columns]


def as_definiteness(goal: Goal) -> Step | None:
    """For a diagonal matrix, to be nonnegative is to be semidefinite."""
    if goal.sign != "nonnegative" or is_scalar(goal.matrix):
        return None
    if goal.context.ring.structure(goal.matrix) != "diagonal":
        return None
    step = goal.prove(has_sign(goal.context, goal.matrix, "semidefinite"), hints=())
    return goal.context.combine(goal.core, ("known", step))


def without_denominators(goal: Goal) -> Step | None:
    """Multiply through by a positive scalar whose inverse the goal holds."""
    if not (sign := _sign(goal)) or is_hopeless(goal):
        return None
    context, ring = goal.context, goal.context.ring
    reduced = context.rewriter().reduce_block

    def outer_letters(matrix: PolyMatrix) -> set[int]:
        return {x for p in cells(reduced(matrix)) for m in p for x in letters_of(m)}

    for letter in sorted(outer_letters(goal.matrix)):
        divisor = ring.operand(letter) if ring.operator(letter) == "inv" else None
        if divisor is None or not is_scalar(divisor) or not (within := goal.via(letter)):
            continue
        inverse = ring.of_word((letter,))
        if not (positive := quick(context, ("gt", context.term(inverse, 1, 1), ZERO))):
            continue
        cleared, factors = goal.matrix, list[tuple[Piece]]()
        while len(factors) < 3 and letter in outer_letters(cleared):
            cleared = reduced(ring.scale(divisor, cleared))
            factors.append((Piece(inverse, 1, 1, ("known", positive), strict=True),))
        part, value = ("known", within.prove(has_sign(context, cleared, sign), hints=())), cleared
        for _ in factors:
            value = ring.scale(scalar(inverse), value)
        if "definite" in sign:
            column = Column(value, tuple(factors), form=Form(cleared, part))
        else:
            column = Column(value, tuple(factors), (Piece(cleared.cells[0][0], 0, 0, part),))
        return context.combine(
            goal.core, combination(context, goal.matrix, [(Fraction(1), column)])
        )
    return None


def candidate_inverse(goal: Goal) -> None:
    """Where the goal says inv(M) == X, learn that M is invertible from X M == I."""
    context = goal.context
    for equation in (part for part in parts(goal.core) if part[0] == "eq" and part != goal.core):
        for weight, inverse in summands(equation):
            if inverse[0] != "inv" or context.recall(("invertible", M := inverse[1])):
                continue
            share = context.ring.scale(number(-1 / weight), context.reader.subject(equation))
            X = context.spell(context.ring.add(context.matrix(inverse), share, -1))
            identity = ("eye", plus(*context.matrix(M).rows))
            if step := goal.attempt(("eq", ("mul", X, M), identity), depth=0):
                context.learn(context.cite("left-inverse", step, M=M, L=X), news=False)


def by_monotonicity(goal: Goal) -> Step | None:
    """Where the goal holds A q with A >= 0, and q subtracts an absolute value: q >= 0 first."""
    if goal.sign != "nonnegative" or not is_cell(goal.matrix):
        return None
    context, ring = goal.context, goal.context.ring
    turned = ring.transpose(goal.matrix)
    starts = sorted({word[0] for _, word in goal.matrix.cells[0][0] if word[1:]})
    factors = [(ring.of_word((x,)), ring.ends(x)[1]) for x in starts if ring.atom(x).nonnegative]
    pieces = (p for p in context.pieces if (p.rows,) == goal.matrix.rows and not p.routine)
    for factor, inner in [*((p.polynomial, p.cols) for p in pieces), *factors]:
        q, _ = divide(ring, turned, single(ring.transposed(factor), inner, *goal.matrix.rows))
        subtracted = (m[1] for m, weight in q.items() if weight < 0 and len(m[1]) == 1)
        if len(q) > 2 and any(ring.operator(x) == "abs" for (x,) in subtracted):
            wanted = has_sign(
                context, single(ring.transposed(q), inner, *goal.matrix.cols), goal.sign
            )
            if not context.recall(wanted) and (step := goal.attempt(wanted, depth=0)):
                context.learn(step)
                return goal.attempt(goal.formula)
    return None


def times_a_gain(goal: Goal) -> Step | None:
    """Multiply by a positive scalar g, where a known LMI has the block g I on its diagonal."""
    sign = _sign(goal)
    if not sign or not ("definite" in sign or is_scalar(goal.matrix)) or is_hopeless(goal):
        return None
    context, ring = goal.context, goal.context.ring
    blocks = (form.matrix.cells[0][0] for form in context.forms if form.partial)
    gains = (m[0][0] for p in blocks if len(p) == 1 for m in p if len(m[0]) == 1 and not m[1])
    for gain in dict.fromkeys(gains):
        g = context.term(ring.of_word(gain), 1, 1)
        within = goal.via("times a gain")
        if not within or not (positive := goal.attempt(("gt", ("inv", g), ZERO), depth=0)):
            continue
        product = has_sign(context, ring.scale(context.matrix(g), goal.matrix), sign)
        if step := within.attempt(product):
            value = ring.scale(context.matrix(("inv", g)), context.matrix(product[1]))
            column = Column(
                value, form=Form(value, ("scale", ("known", positive), ("known", step)))
            )
            return context.combine(
                goal.core, combination(context, goal.matrix, [(Fraction(1), column)])
            )
    return None
