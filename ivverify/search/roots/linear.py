"""Recognising Sylvester's and Stein's equations, whose solutions the checker can enclose."""

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from typing import Any

from ivverify.checker.terms import FormulaNode, free_names, to_json, unfolded

Factor = Any  # a term, or None
# c L X R, where None stands for the identity; or with no X, c L
Term = tuple[Fraction, Factor, bool, Factor]


def formulas(equalities: list[FormulaNode], name: str, rows: int, cols: int) -> Iterator[Any]:
    """Advice for a root, if there is one equality and it is such an equation in this variable."""
    if len(equalities) != 1:
        return
    try:
        terms = _terms(unfolded(("sub", *equalities[0][1:])), name)
    except ValueError:
        return
    known = [(-c, left) for c, left, has_x, _ in terms if not has_x]
    lefts = [(c, left or ("eye", rows)) for c, left, has_x, right in terms if has_x and not right]
    rights = [(c, right) for c, left, has_x, right in terms if has_x and right and not left]
    both = [(c, left, right) for c, left, _, right in terms if left and right]
    plain = sum(c for c, left, has_x, right in terms if has_x and not left and not right)
    zeros = "zeros", rows, cols
    if not both and rows == cols:  # a shift is shared, so that a Lyapunov equation stays symmetric
        lefts.append((-Fraction(plain) / 2, ("eye", rows)))
        rights.append((Fraction(plain) / 2, ("eye", rows)))
    if not both:
        a, b = _sum(lefts, ("zeros", rows, rows)), _sum(rights, ("zeros", cols, cols))
        term = "sylvester", a, b, _sum(known, zeros)
    elif len(both) == 1 and plain in (1, -1):
        c, a, b = both[0]
        term = (
            "stein",
            _sum([(-c * plain, a)], a),
            b,
            _sum([(d * plain, t) for d, t in known], zeros),
        )
    else:
        return
    yield {"unknown": name, "equation": to_json(term)}


def _sum(terms: list[tuple[Fraction, Factor]], empty: Factor) -> Factor:
    scaled = [
        term if c == 1 else ("scale", ("number", Fraction(c)), term) for c, term in terms if c
    ]
    return reduce(lambda a, b: ("add", a, b), scaled) if scaled else empty


def _terms(node: Any, name: str) -> list[Term]:
    """Raises ValueError unless the node is such a sum."""
    if node == ("number", 0):
        return []
    if name not in free_names(node):
        return [(Fraction(1), node, False, None)]
    match node:
        case ("var", _):
            return [(Fraction(1), None, True, None)]
        case ("named", _, inner):
            return _terms(inner, name)
        case ("add" | "sub" as op, a, b):
            return _terms(a, name) + _terms(
                b if op == "add" or b == ("number", 0) else ("minus", b), name
            )
        case ("minus", a):
            return _terms(("scale", ("number", Fraction(-1)), a), name)
        case ("scale", ("number", factor), a):
            return [(factor * term[0], *term[1:]) for term in _terms(a, name)]
        case ("mul", a, b) if name not in free_names(a):
            return [(c, _times(a, left), x, right) for c, left, x, right in _terms(b, name)]
        case ("mul", a, b) if name not in free_names(b):
            return [
                (c, left, x, _times(right, b)) if x else (c, _times(left, b), x, None)
                for c, left, x, right in _terms(a, name)
            ]
    raise ValueError("it is not linear")


def _times(a: Factor, b: Factor) -> Factor:
    return ("mul", a, b) if a and b else a or b
