"""Proving one comparison or definiteness test, by ever more costly attempts."""

from fractions import Fraction

from ivverify.checker.proofs.logic import FALSE, SIGNS, subject
from ivverify.checker.proofs.normal import scalar
from ivverify.checker.proofs.polynomials import PolyMatrix, scaled
from ivverify.checker.scope import SCALAR
from ivverify.checker.terms import Node
from ivverify.search.prover import absolute
from ivverify.search.prover.algebra import cells, letters_of
from ivverify.search.prover.columns import Column, combination, is_strict
from ivverify.search.prover.congruences import REACHES, Congruences
from ivverify.search.prover.context import Context
from ivverify.search.prover.instances import instantiate, unpack
from ivverify.search.prover.knowledge import Form, Piece
from ivverify.search.prover.products import Products
from ivverify.search.prover.quick import (
    by_products,
    cell_by_cell,
    contradiction,
    finish,
    invertible,
    quick,
)
from ivverify.search.prover.spelling import ZERO, zeros_like
from ivverify.search.prover.steps import Step
from ivverify.search.prover.strictness import stacked, together
from ivverify.search.prover.symbols import explain

MOST_COLUMNS = 2_500
_OPERATORS = {"nonnegative": "ge", "positive": "gt", "semidefinite": "psd", "definite": "posdef"}


def prepare(context: Context, goals: list[PolyMatrix], widely: bool = False) -> None:
    """Learn what may matter for these goals."""
    letters = context.ring.letters(p for goal in goals for p in cells(goal))
    instantiate(context, goals, widely)
    explain(context, letters)
    instantiate(context, goals, widely)


def prove_atom(context: Context, atom: Node) -> Step | None:
    matrix = subject(context.reader, atom)
    if atom[0] == "invertible":
        return invertible(context, atom[1]) or _invertible_if_definite(context, atom[1])
    if atom[0] not in SIGNS:
        return context.recall(atom)
    if atom[0] == "eq":
        return quick(context, atom) or _bounded_both_ways(context, atom, matrix)
    found = _combination(context, matrix, SIGNS[atom[0]])
    return found and context.combine(atom, found)


def _invertible_if_definite(context: Context, term: Node) -> Step | None:
    matrix = context.matrix(term)
    symmetric = context.ring.structure(matrix) != "full"
    whole = term if symmetric else ("add", term, ("transpose", term))
    for signed in (whole, ("minus", whole)):
        if step := prove_atom(context, ("posdef", signed)):
            context.learn(step)
            return invertible(context, term)
    return None


def _bounded_both_ways(context: Context, atom: Node, difference: PolyMatrix) -> Step | None:
    term, zero = context.spell(difference), zeros_like(difference)
    below = prove_atom(context, ("le", term, zero))
    above = below and prove_atom(context, ("le", zero, term))
    if not (below and above):
        context.left = ("eq", context.spell(context.rewriter().reduce_block(difference)), ZERO)
        return None
    return context.add(
        "collect", atom, [context.cite("antisymmetry", below, above, A=term, B=zero)]
    )


def _combination(context: Context, matrix: PolyMatrix, sign: str) -> Node | None:
    def search(goal: PolyMatrix, own_sign: str) -> Node | None:
        if (part := _search(context, goal, own_sign)) is None:
            rest = context.spell(context.rewriter().reduce_block(goal))
            context.left = (_OPERATORS[sign], rest, ZERO)[: 2 if "definite" in sign else 3]
        return part

    return cell_by_cell(matrix, sign, search)


def _search(context: Context, goal: PolyMatrix, sign: str) -> Node | None:
    if sign == "nonnegative" and context.ring.evident(goal.cells[0][0]):
        return ("term", context.spell(goal))
    products = Products(context, goal, sign)
    if found := by_products(products, (1, 2), MOST_COLUMNS // 5):
        return found
    if absolute.split(context, goal):
        products = Products(context, goal, sign)
        if found := by_products(products, (1,), MOST_COLUMNS // 2):
            return found
    if sign == "nonnegative" and (found := _by_both_signs(context, goal)):
        return found
    products.follow_equations()
    if found := by_products(products, (2,), MOST_COLUMNS // 2):
        return found
    if context.hurried:
        return None
    if sign == "nonnegative" and goal.rows != (1,) and context.ring.structure(goal) == "diagonal":
        return _search(context, goal, "semidefinite")  # for a diagonal matrix it is the same
    squares = products.quadratic or (goal.rows, goal.cols) == SCALAR
    congruences = Congruences(context, goal, sign, products.columns) if squares else None
    return (
        _by_congruences(congruences, 0, 3)
        or by_products(products, (3, 4), MOST_COLUMNS)
        or _without_denominators(context, goal, sign)
        or _by_congruences(congruences, 3, len(REACHES))
        or (_if_not_zero(context, goal) if sign == "positive" and squares else None)
    )


def _by_congruences(search: Congruences | None, first: int, last: int) -> Node | None:
    for reach in REACHES[first:last]:
        for solution in search.search(reach) if search else ():
            if search and (found := finish(search.context, search.goal, search.sign, solution)):
                return found
    return None


def _by_both_signs(context: Context, goal: PolyMatrix) -> Node | None:
    """B - |A| >= 0 is -B <= A <= B."""
    ring, p = context.ring, goal.cells[0][0]
    for monomial, weight in sorted(p.items(), reverse=True):
        word = sum(monomial[0], monomial[1])
        bare = len(word) == 1 and (monomial[1] or (goal.rows, goal.cols) == SCALAR)
        if weight > 0 or not bare or ring.operator(word[0]) != "abs":
            continue
        operand = ring.operand(word[0]) or goal
        inside = scaled(-weight, operand.cells[0][0])
        A = context.term(ring.transposed(inside) if word[0] % 2 else inside, *goal.rows, *goal.cols)
        B = context.term({m: w for m, w in p.items() if m != monomial}, *goal.rows, *goal.cols)
        upper = prove_atom(context, ("le", A, B))
        lower = upper and prove_atom(context, ("le", ("minus", B), A))
        return upper and lower and ("known", context.cite("abs-least", lower, upper, A=A, B=B))
    return None


def _without_denominators(context: Context, goal: PolyMatrix, sign: str) -> Node | None:
    """Multiply through by a positive scalar whose inverse the goal holds."""
    ring, reduced = context.ring, context.rewriter().reduce_block
    for letter in sorted({x for p in cells(reduced(goal)) for m in p for x in letters_of(m)}):
        divisor = ring.operand(letter) if ring.operator(letter) == "inv" else None
        if divisor is None or (divisor.rows, divisor.cols) != SCALAR or letter in context.cleared:
            continue
        inverse = ring.of_word((letter,))
        if not (positive := quick(context, ("gt", context.term(inverse, 1, 1), ZERO))):
            continue
        cleared = goal
        factors: list[tuple[Piece]] = []
        while len(factors) < 3 and any(
            letter in letters_of(m) for p in cells(reduced(cleared)) for m in p
        ):
            cleared = reduced(ring.scale(divisor, cleared))
            factors.append((Piece(inverse, 1, 1, ("known", positive), strict=True),))
        context.cleared.append(letter)
        part = _search(context, cleared, sign)
        context.cleared.pop()
        if part is None:
            return None
        value = cleared
        for _ in factors:
            value = ring.scale(scalar(inverse), value)
        if "definite" in sign:
            column = Column(value, tuple(factors), form=Form(cleared, part))
        else:
            column = Column(value, tuple(factors), (Piece(cleared.cells[0][0], 0, 0, part),))
        return combination(context, goal, [(Fraction(1), column)])
    return None


def _if_not_zero(context: Context, goal: PolyMatrix) -> Node | None:
    """A sum of definite forms is positive, if their vanishing contradicts what is known."""
    denials = [
        f for _, f in context.general if f[0] == "implies" and f[2] == FALSE and f[1][0] == "eq"
    ]
    if not denials:
        return None
    term = context.spell(goal)
    for reach in REACHES[:4]:
        for solution in Congruences(context, goal, "definite", []).search(reach):
            inner, _ = context.open((), [("le", term, ZERO)])
            strict = [t for t in solution if is_strict(context.ring, t[1], True)]
            P = together(inner, strict)
            values = {"P": P.formula[1], "M": inner.spell(stacked(context, strict))}
            form = ("mul", ("mul", ("transpose", values["M"]), values["P"]), values["M"])
            opposite = context.ring.negated(goal)
            given = Column(
                opposite, chain=(Piece(opposite.cells[0][0], 1, 1, ("known", inner.given[0])),)
            )
            rest = [(Fraction(1), given), *(t for t in solution if t not in strict)]
            target = context.ring.negated(inner.matrix(form))
            vanishes = inner.combine(("nsd", form), combination(inner, target, rest))
            inner.learn(inner.cite("definite-form", P, vanishes, **values))
            unpack(inner)
            if absurdity := contradiction(inner, FALSE):
                denial = context.close(inner, absurdity, ("not", ("le", term, ZERO)))
                return ("known", context.cite("not-at-most", denial, a=term, b=ZERO))
    return None
