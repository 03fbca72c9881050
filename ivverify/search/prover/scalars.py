"""Scalar goals: z3 says which cases and hypotheses matter, and SymPy factorises.

Each scalar factor, such as x' P x, is read as one real unknown. Neither tool is trusted: what they
suggest is proved by the other tactics.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import reduce
from itertools import combinations
from typing import Any

from ivverify.checker.proofs.polynomials import PolyMatrix, Polynomial, Word
from ivverify.checker.terms import FormulaNode, TermNode
from ivverify.search.prover.algebra import is_scalar
from ivverify.search.prover.context import Context
from ivverify.search.prover.goals import Goal
from ivverify.search.prover.models import facts_needed
from ivverify.search.prover.quick import quick
from ivverify.search.prover.spelling import ZERO, spell_word
from ivverify.search.prover.steps import Step


class Commutative:
    """Scalar normal forms as SymPy polynomials, and back."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.terms: dict[Any, TermNode] = {}

    def expression(self, matrix: PolyMatrix) -> Any:
        import sympy

        def symbol(stretch: Word) -> Any:
            found = sympy.Symbol("s" + "_".join(map(str, stretch)))
            self.terms[found] = spell_word(self.context.reader, stretch)
            return found

        terms = matrix.cells[0][0].items()
        return sum(
            (sympy.Rational(w) * sympy.prod(map(symbol, m[0])) for m, w in terms), sympy.S.Zero
        )

    def term(self, polynomial: Any) -> TermNode:
        total: TermNode = ZERO
        for monomial, weight in polynomial.expand().as_coefficients_dict().items():
            powers = monomial.as_powers_dict().items() if monomial != 1 else ()
            factors = [self.terms[symbol] for symbol, power in powers for _ in range(power)]
            start: TermNode = ("number", Fraction(int(weight.p), int(weight.q)))
            total = ("add", total, reduce(lambda a, b: ("mul", a, b), factors, start))
        return self.context.spell(self.context.matrix(total))


def _is_comparison(goal: Goal) -> bool:
    return goal.sign is not None and is_scalar(goal.matrix)


def by_factors(goal: Goal) -> Step | None:
    """Learn the sign of each factor of the goal's polynomial, and multiply them."""
    if not _is_comparison(goal) or goal.sign == "zero" or not (within := goal.via("factors")):
        return None
    context, p = goal.context, goal.matrix.cells[0][0]
    if not 1 < len(p) <= 40 or max(len(scalars) for scalars, _ in p) < 2:
        return None
    algebra = Commutative(context)
    content, factors = algebra.expression(goal.matrix).as_poly().factor_list()
    if sum(power for _, power in factors) < 2:
        return None
    strict = goal.sign in ("positive", "definite")
    product: list[Any] = []
    for factor, power in factors:
        term = algebra.term(factor.as_expr())
        if not strict:
            product += [("congruence", term, ("term", ("eye", 1)))] * (power // 2)
            power %= 2
        for sign in (1, -1) if power else ():
            signed = term if sign > 0 else ("minus", term)
            if step := within.attempt(("gt" if strict else "ge", signed, ZERO)):
                product += [("known", step)] * power
                content *= sign**power
                break
        else:
            if power:
                return None
    weight = ("term", ("number", Fraction(int(content.p), int(content.q))))
    return context.combine(goal.core, ("mul", weight, *product)) if content > 0 else None


def by_guided_cases(goal: Goal) -> Step | None:
    """If z3 finds that the goal follows from the scalar facts, split on a sign that it needs."""
    if not goal.sign or not is_scalar(goal.matrix):
        return None
    context, ring = goal.context, goal.context.ring
    near = ring.letters([context.rewriter().reduce(goal.matrix.cells[0][0])]) | context.stated
    if goal.depth < 2 and not any(
        ring.operator(x) == "abs" and ring.ends(x) == (1, 1) for x in near
    ):
        return None
    needed = facts_needed(context, goal.matrix, goal.sign)
    for on, cost in _splits(goal, needed) if needed is not None else ():
        if goal.depth > cost and (within := goal.via(on)):
            both = [("implies", case, goal.formula) for case in (on, ("not", on))]
            if step := within.attempt(("and", *both), depth=goal.depth - cost):
                return context.add("cases", goal.formula, [step], on=on)
    return None


def _splits(goal: Goal, needed: Iterable[Polynomial]) -> Iterator[tuple[FormulaNode, int]]:
    """Signs, with their cost: of what stands in an absolute value; then of factors."""
    context, ring = goal.context, goal.context.ring
    polynomials = [context.rewriter().reduce(p) for p in (goal.matrix.cells[0][0], *needed)]
    for letter in sorted(ring.letters(polynomials)):
        operand = ring.operand(letter)
        if operand and ring.operator(letter) == "abs" and is_scalar(operand):
            term = context.spell(operand)
            if not any(quick(context, (op, term, ZERO), routine=False) for op in ("ge", "le")):
                yield ("ge", term, ZERO), 0
                return
    stretches = dict.fromkeys(s for p in polynomials for m in p if m[0][1:] for s in m[0])
    terms = [spell_word(context.reader, stretch) for stretch in stretches]
    for term in [*terms, *(("sub", a, b) for a, b in combinations(terms[:3], 2))]:
        signs = [op for op in ("gt", "lt", "ge", "le") if quick(context, (op, term, ZERO), False)]
        if signs in ([], ["ge"], ["le"]):
            yield ("lt" if signs == ["le"] else "gt" if signs else "ge", term, ZERO), 1
