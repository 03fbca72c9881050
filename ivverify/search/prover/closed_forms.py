"""Closed forms of sums, as invariants: geometric ones by division, scalar ones by SymPy."""

from collections.abc import Iterator

from ivverify.checker.display import familiar_fold
from ivverify.checker.proofs.polynomials import PolyMatrix
from ivverify.checker.terms import (
    FormulaNode,
    TermNode,
    free_names,
    plus,
    subnodes,
    substitute,
    unfolded,
)
from ivverify.search.prover.algebra import divide, is_cell, is_scalar
from ivverify.search.prover.context import Context
from ivverify.search.prover.scalars import Commutative


def closed_forms(context: Context, formula: FormulaNode, name: str) -> Iterator[FormulaNode]:
    """An equation for each sum up to the step of this name, which must be in scope."""
    now = ("var", name)
    for fold in dict.fromkeys(
        n for n in subnodes(unfolded(formula, context.names)) if n[0] == "fold"
    ):
        kind, summand = familiar_fold(fold)
        if kind != "sum" or name not in free_names(fold[4]) or name in free_names((*fold[:4], 0)):
            continue
        if not free_names(fold) <= context.names:
            continue
        total: TermNode = ("fold", fold[1], fold[2], fold[3], now)
        start, term, following = (
            substitute(summand, {fold[1][0][0]: k}) for k in (0, now, plus(now, 1))
        )
        own = context.matrix(term)
        if not is_cell(own) or own.is_zero():
            continue
        ratio, rest = divide(context.ring, context.matrix(following), own)
        F = context.term(ratio, *own.rows, *own.rows)
        if not rest and name not in free_names(F):
            yield ("eq", ("sub", total, ("mul", F, total)), ("sub", start, term))
        elif is_scalar(own):
            yield from _by_sympy(context, total, own, name)


def _by_sympy(
    context: Context, total: TermNode, summand: PolyMatrix, name: str
) -> Iterator[FormulaNode]:
    """Gosper's algorithm, on each polynomial in the step times powers."""
    import sympy
    from sympy.concrete.gosper import gosper_sum

    algebra = Commutative(context)
    k, j = sympy.Dummy(integer=True), sympy.Dummy(integer=True)
    expression, powers = algebra.expression(summand), {}
    step = algebra.expression(context.matrix(("count", ("var", name))))
    for symbol, term in list(algebra.terms.items()):
        if term[0] == "fold" and term[4] == ("var", name) and familiar_fold(term)[0] == "power":
            powers[symbol] = algebra.expression(context.matrix(familiar_fold(term)[1]))
        elif name in free_names(term) and symbol != step:
            return
    closed = 0
    for exponents, factor in sympy.Poly(expression, *powers or [sympy.Dummy()]).terms():
        base = sympy.prod(b**e for b, e in zip(powers.values(), exponents, strict=False))
        power = sympy.prod(s**e for s, e in zip(powers, exponents, strict=False))
        ratio, stand_in = sympy.Dummy() if base != 1 else sympy.Integer(1), sympy.Dummy()
        found = gosper_sum(factor.subs(step, j) * ratio**j, (j, 0, k - 1))
        if found is None:
            return
        found = sympy.expand(found).subs(ratio**k, stand_in) if base != 1 else found
        closed += found.subs({stand_in: power, k: step}).subs(ratio, base)
    numerator, denominator = sympy.fraction(sympy.cancel(closed))
    if numerator.is_polynomial() and denominator.is_polynomial():
        yield ("eq", ("mul", algebra.term(denominator), total), algebra.term(numerator))
