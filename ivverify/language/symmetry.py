"""Whether a matrix is symmetric by its form, whatever the values of its variables.

Transposes are pushed down to the names and products are multiplied out. A term is symmetric by
its form if it and its transpose then come out the same.
"""

from collections import Counter
from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import Any

from ivverify.checker.operators import ENTRYWISE
from ivverify.checker.scope import SCALAR, Scope, same_size
from ivverify.checker.terms import DEFINITENESS, TermNode, free_names, substitute, unfold

# A monomial is a pair: its scalar factors, in no order, and its matrix factors, in theirs.
_Monomial = tuple[frozenset[Any], tuple[Any, ...]]
_Expansion = dict[_Monomial, Fraction]

_MOST_MONOMIALS = 2_000  # a longer product is left as it stands
_COMMUTE_WITH_TRANSPOSE = (*ENTRYWISE, "inv", "pinv", "expm", "times")


def is_symmetric(node: TermNode, scope: Scope, also: Collection[str] = ()) -> bool:
    """`also` names variables that are symmetric although their sorts do not say so."""
    return same_size(*scope.shape(node)) and _Forms(scope, also).is_symmetric(node)


def needing_symmetry(nodes: Iterable[Any]) -> set[str]:
    """The names under a test of definiteness, or in a weight of a Riccati equation."""
    names: set[str] = set()
    for node in nodes:
        word = node[1].name if node[0] == "call" else node[0]
        if node[0] in DEFINITENESS:
            names |= free_names(node)
        elif word.removesuffix("_cross") in ("care", "dare", "lqr", "dlqr"):
            weights = node[-3:-1] if word.endswith("_cross") else node[-2:]
            names = names.union(*map(free_names, weights))
    return names


class _Forms:
    def __init__(self, scope: Scope, also: Collection[str]) -> None:
        self.scope, self.also = scope, also

    def is_symmetric(self, node: TermNode) -> bool:
        return self.expand(node, False) == self.expand(node, True)

    def frozen(self, node: TermNode, flipped: bool) -> frozenset[Any]:
        return frozenset(self.expand(node, flipped).items())

    def expand(self, node: TermNode, flipped: bool) -> _Expansion:
        match node:
            case ("number", value):
                return {(frozenset(), ()): value} if value else {}
            case ("zeros", *_):
                return {}
            case ("eye", _):
                return {(frozenset(), ()): Fraction(1)}
            case ("named", label, term, *_):
                if label in self.also or term[0] == "const":
                    return _matrix((label, node[3:], flipped and label not in self.also))
                return self.expand(term, flipped)
            case ("transpose", term):
                return self.expand(term, not flipped)
            case ("minus", term):
                return _sum({}, self.expand(term, flipped), -1)
            case ("add" | "sub" as op, a, b):
                return _sum(self.expand(a, flipped), self.expand(b, flipped), 1 - 2 * (op == "sub"))
            case ("scale", scalar, term):
                return self.product(self.scalar(scalar), self.expand(term, flipped))
            case ("div", term, scalar):
                return self.product(self.scalar(("inv", scalar)), self.expand(term, flipped))
            case ("mul", a, b):
                first, second = (b, a) if flipped else (a, b)
                return self.product(self.expand(first, flipped), self.expand(second, flipped))
            case ("call", definition, *_) if not definition.name.endswith(("are", "lyap")):
                return self.expand(unfold(node, set(self.scope.sorts)), flipped)
        if self.scope.shape(node) == SCALAR:
            return self.scalar(node)
        return _matrix(self.factor(node, flipped))

    def scalar(self, node: TermNode) -> _Expansion:
        if node[0] == "number":
            return self.expand(node, False)
        return {(frozenset({(node, 1)}), ()): Fraction(1)}

    def factor(self, node: TermNode, flipped: bool) -> Any:
        match node:
            case ("var", name, *_):
                symmetric = name in self.also or self.scope.member_sort(node)[3] != "full"
            case ("const", rows):
                return tuple(zip(*rows, strict=True)) if flipped else rows
            case ("ones", rows, cols):
                return ("ones", cols, rows) if flipped else node
            case ("diag" | "care" | "dare", *_):
                symmetric = True
            case ("call", definition, *_, weight):
                symmetric = definition.name.endswith("are") or self.is_symmetric(weight)
            case (op, *terms) if op in _COMMUTE_WITH_TRANSPOSE:
                return op, *(self.frozen(term, flipped) for term in terms)
            case ("table", mode, *terms):
                return mode, *(self.frozen(term, flipped) for term in terms)
            case ("block", *rows) if len({len(row) for row in rows}) == 1:
                cells = [[self.frozen(term, flipped) for term in row[1:]] for row in rows]
                return tuple(zip(*cells, strict=True)) if flipped else tuple(map(tuple, cells))
            case ("fold", (step, (name, _)), update, initial, _):
                inner = _Forms(self.scope.declare([step]), self.also)
                first = substitute(update, {name: initial})
                symmetric = self.is_symmetric(initial) and inner.is_symmetric(first)
                if symmetric and update[0] == "mul":  # a power is, but no product of different ones
                    symmetric = substitute(first, {step[0]: 0}) == first
            case _:
                symmetric = False
        return node, flipped and not symmetric

    def product(self, a: _Expansion, b: _Expansion) -> _Expansion:
        if len(a) * len(b) > _MOST_MONOMIALS:
            a, b = _matrix(frozenset(a.items())), _matrix(frozenset(b.items()))
        total: _Expansion = {}
        for (scalars, matrices), value in a.items():
            for (more, following), factor in b.items():
                powers = Counter(dict(scalars)) + Counter(dict(more))
                key = frozenset(powers.items()), matrices + following
                total[key] = total.get(key, Fraction(0)) + value * factor
        return _sum({}, total, 1)


def _matrix(factor: Any) -> _Expansion:
    return {(frozenset(), (factor,)): Fraction(1)}


def _sum(a: _Expansion, b: _Expansion, sign: int) -> _Expansion:
    total = {key: a.get(key, Fraction(0)) + sign * b.get(key, 0) for key in (*a, *b)}
    return {key: value for key, value in total.items() if value}
