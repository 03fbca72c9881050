"""A certificate's proof that no values exist, as data for `helpers.impossible`."""

from fractions import Fraction
from typing import Any

from ivverify.checker.numbers.duality import Relaxation, Sides
from ivverify.checker.numbers.evaluate import conjuncts
from ivverify.checker.numbers.interpreter import Value
from ivverify.checker.numbers.intervals import terms_of
from ivverify.checker.rationals import parse_rational
from ivverify.checker.terms import (
    COMPARISONS,
    DEFINITENESS,
    FormulaNode,
    Sort,
    TermOrFormula,
)
from ivverify.report.replay import Seen, Watcher
from ivverify.report.scripts.terms import BeyondScript, Terms, holds_any, literal
from ivverify.report.values import after_first_index


class _Whole(Relaxation):
    def left_out(self, node: TermOrFormula, error: ArithmeticError) -> Sides:
        raise BeyondScript


def conditions(body: FormulaNode, terms: Terms) -> str:
    """A list of the conditions in a conjunction, in the order in which the checker numbers them."""
    match body:
        case ("and", *_):
            return " + ".join(conditions(part, terms) for part in conjuncts(body)) or "[]"
        case ("always", ((step, _),), inner, gap, last):
            loops = f"for {terms.names[step]} in range({terms.code(last)} + {1 - gap})"
        case ("forall", bound, inner) if all(sort[0] == "mode" for _, sort in bound):
            loops = " ".join(f"for {terms.names[n]} in {terms.modes(sort)}" for n, sort in bound)
        case (op, a, b) if op in COMPARISONS and not holds_any(body, "jsr"):
            smaller, larger = (a, b) if op in ("le", "lt") else (b, a)
            relation = {"eq": "=", "lt": ">", "gt": ">"}.get(op, ">=")
            return f'each({terms.code(smaller)}, "{relation}", {terms.code(larger)})'
        case (op, a) if op in DEFINITENESS and not holds_any(body, "jsr"):
            signed = terms.code(a if op in ("psd", "posdef") else ("minus", a))
            return f'[("{">" if "def" in op else ">="}", {signed})]'
        case _:
            raise BeyondScript
    return f"sum(({conditions(inner, terms)} {loops}), [])"


def dual(seen: Seen, evaluator: Watcher) -> tuple[list[str], str]:
    """Each declared variable as a matrix of numbered unknowns, and the proof."""
    _, declarations, body = seen.node
    if "none" not in (seen.advice or ()) or seen.advice.get("convex"):
        raise BeyondScript
    evaluator.arithmetic.unknowns = seen.unknowns
    relaxation = _Whole(evaluator, evaluator.arithmetic)
    frame = relaxation.declare(declarations, seen.frame)
    relaxation.truth(body, frame)
    if any(op != "abs" for op, _ in relaxation.defined):
        raise BeyondScript
    # The script numbers each |x| from -1 downward, and the other unknowns upward.
    numbers = {_symbol(t): -n for n, t in enumerate(relaxation.defined.values(), 1)}
    unknowns = [_unknowns(sort, frame.values[name]) for name, sort in declarations]
    return unknowns, _proof(seen.advice["none"], numbers)


def _symbol(unknown: Any) -> int:
    ((symbol,),) = terms_of(unknown)
    return symbol


def _unknowns(sort: Sort, value: Value) -> str:
    if sort[0] == "family":
        inner, first = after_first_index(sort) if sort[3:] else sort[1], sort[2][0] == "mode"
        members = (f"{at + first}: {_unknowns(inner, member)}" for at, member in value.items())
        return f"{{{', '.join(members)}}}"
    if sort[0] != "matrix":
        raise BeyondScript
    return _rows([[f"unknown({-_symbol(x)})" if x else "Fraction(0)" for x in r] for r in value])


def _rows(cells: list[list[str]]) -> str:
    rows = (f"[{', '.join(row)}]" for row in cells)
    return f"Matrix([{', '.join(rows)}])"


def _proof(proof: Any, numbers: dict[int, int]) -> str:
    match proof:
        case {"choice": int(index), "each": proofs}:
            each = ", ".join(_proof(inner, numbers) for inner in proofs)
            return f'{{"choice": {index}, "each": [{each}]}}'
        case {"square": column, "then": then}:
            square = _rows([[_polynomial(x, numbers)] for (x,) in column])
            return f'{{"square": {square}, "then": {_proof(then, numbers)}}}'
        case {"products": pairs, "then": then}:
            listed = [(int(i), int(j)) for i, j in pairs]
            return f'{{"products": {listed}, "then": {_proof(then, numbers)}}}'
        case {"face": weights, "then": then}:
            return f'{{"weights": {_weights(weights)}, "then": {_proof(then, numbers)}}}'
        case {"weights": weights, "adjust": moves}:
            adjust = f', "adjust": [{", ".join(map(_weights, moves))}]' if moves else ""
            return f'{{"weights": {_weights(weights)}{adjust}}}'
    raise BeyondScript


def _at_center(entry: Any) -> dict[tuple[int, ...], Fraction]:
    """The terms of a certificate's entry that remain at the middle of the box."""
    listed = entry if isinstance(entry, list) else [[entry]]
    return {tuple(s): parse_rational(c) for c, *s in listed if all(symbol < 0 for symbol in s)}


def _weights(weights: Any) -> str:
    matrices = {
        int(index): [[_at_center(x).get((), Fraction(0)) for x in row] for row in y]
        for index, y in weights
    }
    return f"{{{', '.join(f'{i}: ' + literal(('matrix',), y) for i, y in matrices.items())}}}"


def _polynomial(entry: Any, numbers: dict[int, int]) -> str:
    terms = (
        " * ".join([f'Fraction("{c}")', *(f"unknown({numbers.get(s, -s)})" for s in monomial)])
        for monomial, c in _at_center(entry).items()
    )
    return " + ".join(terms) or "Fraction(0)"
