"""Grounding for the engines that decide a size outright: in polynomials, for every signal."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import prod

from ivverify.checker import linalg
from ivverify.checker.linalg import Matrix
from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    Sort,
    subnodes,
)
from ivverify.language.renderings import TRANSCENDENTAL
from ivverify.search.ground.circuit import TooLarge, Wire
from ivverify.search.ground.courses import timing
from ivverify.search.ground.formulas import Outcomes
from ivverify.search.ground.grounding import Sizes
from ivverify.search.ground.runs import RunGrounding

MOST_SIGNALS = 32
_OF_MATRICES = ["expm", "abscissa", "pinv", "sylvester", "stein", "care", "dare"]
_OF_MATRICES += ["hinf_norm", "dhinf_norm", "h2_norm", "dh2_norm"]
_ANALYTIC = {"rho", "jsr", "eventually", "iss", "integral", *TRANSCENDENTAL, *_OF_MATRICES}


class AlgebraicGrounding(RunGrounding):
    """Definiteness and rank are spelled out as signs of polynomials."""

    aims_at_vertices = False

    def positive(self, a: Matrix, strict: bool) -> Outcomes:
        if strict:
            corners = ([row[:k] for row in a[:k]] for k in range(1, len(a) + 1))
            return self.every(self.compare("gt", self.adjugate(corner)[1]) for corner in corners)
        return self.every(self.compare("ge", total) for total in self._sums_of_minors(a))

    def rank(self, matrix: Matrix) -> Wire:
        wide = matrix if len(matrix) <= len(matrix[0]) else linalg.transpose(matrix)
        sums = self._sums_of_minors(linalg.multiply(wide, linalg.transpose(wide)))
        count: Wire = linalg.total([self.entrywise("sign", total, None) for total in sums])
        return count

    def _sums_of_minors(self, a: Matrix) -> list[Wire]:
        """The elementary symmetric functions of the eigenvalues."""
        negated = linalg.scale(self.number(Fraction(-1)), a)
        return [self._charcoef(negated, k) for k in range(1, len(a) + 1)]


def is_algebraic(statement: Statement) -> bool:
    """Whether fixing the free sizes and modes leaves a formula about real polynomials."""

    def is_finite(sort: Sort) -> bool:
        if sort[0] == "family":
            return bool(sort[1][0] == "matrix" and sort[-1][0] != "matrix")
        return sort[0] in ("matrix", "mode")

    inner = (node for definition in statement.definitions() for node in subnodes(definition.body))
    nodes = [*statement.nodes(), *inner]
    bound = (sort for node in nodes if node[0] in ("forall", "exists") for _, sort in node[1])
    analytic = any(node[0] in _ANALYTIC for node in nodes)
    facts = timing(statement)
    infinite = facts.endless or facts.functions or facts.has_sets
    return not (analytic or infinite or statement.printed) and all(map(is_finite, bound))


def is_polynomial(statement: Statement) -> bool:
    """Whether it is about real polynomials once its runs, functions and sets have a fixed form."""
    analytic = statement.operators() & _ANALYTIC - {"eventually", "iss"}
    return not (analytic or statement.printed or timing(statement).continuous)


def under_every_signal(statement: Statement, sizes: Sizes) -> Iterator[AlgebraicGrounding]:
    first = AlgebraicGrounding(statement, sizes, lambda slot: 1, merge=False)
    slots = list(first.chosen)
    if prod(slot.modes for slot in slots) > MOST_SIGNALS:
        raise TooLarge
    yield first
    for modes in list(product(*(range(1, slot.modes + 1) for slot in slots)))[1:]:
        chosen = dict(zip(slots, modes, strict=True))
        try:
            yield AlgebraicGrounding(statement, sizes, chosen.__getitem__, merge=False)
        except KeyError:  # which modes are read depends on the modes, so the list is not all
            raise TooLarge from None
