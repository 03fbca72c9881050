"""Finding the products of known signs that may matter, by working back from the goal.

A monomial that the goal needs is cut into stretches, each a monomial of something known.
The product of those becomes a column, and its other monomials must in turn be balanced.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction

from ivverify.checker.proofs.polynomials import UNIT, Monomial, PolyMatrix, Polynomial, Word
from ivverify.checker.scope import SCALAR
from ivverify.checker.terms import Natural
from ivverify.search.prover.algebra import cells, letters_of, places, single, without
from ivverify.search.prover.columns import (
    Chain,
    Column,
    Solution,
    chain_value,
    chained,
    identity_form,
    product_column,
    solve,
    square_column,
    vector,
)
from ivverify.search.prover.context import Context
from ivverify.search.prover.knowledge import Form, Piece

Scalars = tuple[Word, ...]
Need = tuple[int, int, Monomial, bool]  # a cell, a monomial, and whether its weight is positive
Trigger = tuple[Monomial, bool, Piece]

ROUNDS = 8


class Products:
    """Columns for one goal: a single cell, or with `sign` "(semi)definite", a square matrix."""

    def __init__(self, context: Context, goal: PolyMatrix, sign: str, routine: bool = True) -> None:
        self.context, self.ring, self.goal, self.sign = context, context.ring, goal, sign
        self.rewriter = context.rewriter()
        self.ring.tick(100 + 20 * len(context.pieces))
        self.quadratic = "definite" in sign and (goal.rows, goal.cols) != SCALAR
        self.columns: list[Column] = []
        self.vectors: list[dict[Hashable, Fraction]] = []
        self.needs: dict[Need, int] = {}  # with the most pieces that its covers were allowed
        self._made: set[Hashable] = set()
        self._by_letter: dict[int, list[Trigger]] = {}
        self._by_scalar: dict[Word, list[Trigger]] = {}
        self._identities: list[Trigger] = []
        self._squared: set[Word] = set()
        self._forms = list(context.forms)
        self._own, self._letters = False, set[Piece]()
        for piece in _strictest(piece for piece in context.pieces if routine or not piece.routine):
            self._index(piece)
            if (flipped := self.ring.transposed(piece.polynomial)) != piece.polynomial:
                turned = ("transpose", piece.combination)
                self._index(Piece(flipped, piece.cols, piece.rows, turned, piece.strict))
        self._want(goal, True)
        self._seed()

    def search(self, most_pieces: int, most_columns: int) -> Solution | None:
        """Add products of at most so many pieces, round by round, until weights exist."""
        for _ in range(ROUNDS):
            count = len(self.columns)
            fresh = [need for need, allowed in self.needs.items() if allowed < most_pieces]
            for need in fresh:
                if len(self.columns) < most_columns:
                    self.needs[need] = most_pieces
                    (self._add_squares if self.quadratic else self._add_products)(need, most_pieces)
            if len(self.columns) > count or (most_pieces == 1 and not fresh):
                found = solve(self.context, self.goal, self.columns, self.sign, self.vectors)
                if found is not None:
                    return found
            if len(self.columns) == count or len(self.columns) >= most_columns:
                break
        return None

    def _seed(self) -> None:
        """Hinted congruences; and for a strict goal, columns that no monomial would call for."""
        ring, goal = self.ring, self.goal
        for by in self.context.congruences:
            identities = [identity_form(*by.rows)] if len(by.rows) == 1 else []
            for form in (*self.context.forms, *identities):
                if form.matrix.rows != by.rows or form.partial:
                    continue
                column = square_column(ring, (), form, by)
                part = ("congruence", self.context.spell(by), form.combination)
                if by.cols == (1,):
                    self._index(Piece(column.matrix.cells[0][0], 1, 1, part))
                elif self.quadratic:
                    self._forms.append(Form(column.matrix, part))
                if by.cols == goal.cols and "definite" in self.sign:
                    self.add(column)
        if self.sign == "positive":
            ones = self.context.reader.ones
            for piece in (piece for piece in self.context.pieces if piece.strict):
                chain: Chain = (piece,)
                if (piece.rows, piece.cols) != (*goal.rows, *goal.cols):
                    before = (*_word(ones(goal.rows, (1,))), *_word(ones((1,), (piece.rows,))))
                    after = (*_word(ones((piece.cols,), (1,))), *_word(ones((1,), goal.cols)))
                    chain = (*before, piece, *after)
                self.add(product_column(ring, goal, (), chain))
            self.add(product_column(ring, goal, (), _word(ones(goal.rows, goal.cols))))

    def follow_equations(self) -> None:
        """A product that an equation rewrites shows as other monomials, so it is made a piece."""
        for rule in self.rewriter.rules:
            for chain, rest, _, _ in list(self._cover(rule.lead[1], rule.lead[0], 1)):
                if len(chain) > 1 and not rest and not any(getattr(f, "routine", 0) for f in chain):
                    value, part = chain_value(self.ring, chain), chained(self.context, chain)
                    self._index(Piece(value, rule.zero.rows, rule.zero.cols, part))
                    self.needs = dict.fromkeys(self.needs, 0)

    def quadratic_constraints(self) -> Iterator[Column]:
        """For the S-procedure: each known quadratic inequality, times each scalar of known sign."""
        ring, near = self.ring, self.ring.letters(cells(self.goal))
        scalars = [
            p for p in _strictest(self.context.pieces) if p.rows == p.cols == 1 and not p.routine
        ]
        forms = [p for p in scalars if any(len(s) > 1 for m in p.polynomial for s in m[0])]
        factors = [p for p in scalars if p not in forms and ring.letters([p.polynomial]) & near]
        for piece in forms if (self.goal.rows, self.goal.cols) == SCALAR else ():
            if ring.letters([piece.polynomial]) & near:
                for chains in ((), *(((factor,),) for factor in factors[:6])):
                    yield product_column(ring, self.goal, (*chains, (piece,)), ())

    def add_strict_pairs(self) -> None:
        """The newest strict inequality between scalars, times each other one and each size."""
        strict: list[Chain] = [
            (p,) for p in self.context.pieces if p.strict and p.rows == p.cols == 1
        ]
        sizes = [x for x in sorted(self.context.letters) if self.ring.operator(x) == "ones"]
        for newest in strict[-1:]:
            for other in (*strict, *((x + 1, x) for x in sizes)):
                self.add(product_column(self.ring, self.goal, (newest, other), ()))

    def add(self, column: Column) -> None:
        self.ring.tick(20 + 15 * sum(map(len, cells(column.matrix))))
        self.columns.append(column)
        self.vectors.append(vector(self.rewriter, column.matrix))
        self._want(column.matrix, False)

    def _want(self, matrix: PolyMatrix, same_sign: bool) -> None:
        for i, j in places(matrix):
            for monomial, weight in self._terms(matrix.cells[i][j]):
                self.needs.setdefault((i, j, monomial, (weight.numerator > 0) == same_sign), 0)

    def _terms(self, p: Polynomial) -> Iterator[tuple[Monomial, Fraction]]:
        """As written, and as the equations leave them: a product may show in either."""
        yield from p.items()
        if (reduced := self.rewriter.reduce(p)) is not p:
            yield from ((m, w) for m, w in reduced.items() if m not in p or p[m] * w < 0)

    def _index(self, piece: Piece) -> None:
        if [len(list(letters_of(monomial))) for monomial in piece.polynomial] == [1]:
            self._letters.add(piece)
        for monomial, weight in self._terms(piece.polynomial):
            (scalars, word), trigger = monomial, (monomial, weight > 0, piece)
            if word:
                self._by_letter.setdefault(word[0], []).append(trigger)
            elif piece.rows != 1 or not scalars:
                self._identities.append(trigger)
            else:
                self._by_scalar.setdefault(scalars[0], []).append(trigger)

    # Entrywise goals

    def _add_products(self, need: Need, most: int) -> None:
        _, _, (scalars, word), positive = need
        self._own = (scalars, word) in self.goal.cells[0][0]
        covers = [
            c for order in self.ring.orderings(word) for c in self._cover(order, scalars, most)
        ]
        if not word:
            for (needed, _), sign, piece in self._identities:
                rest = without(scalars, needed)
                # A constant term matches any monomial, so it is followed only where that is all.
                fits = piece.rows != 1 or (
                    not scalars and self.sign == "nonnegative" and not positive
                )
                if (piece.rows,) == self.goal.rows and rest is not None and fits:
                    covers.append(((piece,), rest, sign, most - 1))
        for chain, rest, sign, left in covers:
            for factors, own in self.cover_scalars(rest, left):
                key = (tuple(sorted(factors, key=_identity)), chain)
                if (sign == own) == positive and key not in self._made:
                    self._made.add(key)
                    self.add(product_column(self.ring, self.goal, factors, chain))

    def _cost(self, piece: Piece) -> int:
        """Any number of letters of known sign may make up a monomial of the goal."""
        return int(not (self._own and piece in self._letters))

    def _cover(
        self, word: Word, scalars: Scalars, most: int
    ) -> Iterator[tuple[Chain, Scalars, bool, int]]:
        """Chains that have the word, with the scalars left, its sign, and the pieces left."""
        self.ring.tick()
        if not word:
            yield (), scalars, True, most
            return
        if self.ring.atom(word[0]).nonnegative:
            for chain, left, own, spare in self._cover(word[1:], scalars, most):
                yield (word[0], *chain), left, own, spare
        for (needed, start), sign, piece in self._by_letter.get(word[0], ()):
            fits = most >= self._cost(piece) and word[: len(start)] == start
            if fits and (rest := without(scalars, needed)) is not None:
                after = self._cover(word[len(start) :], rest, most - self._cost(piece))
                for chain, left, own, spare in after:
                    yield (piece, *chain), left, sign == own, spare

    def cover_scalars(
        self, scalars: Scalars, most: int
    ) -> Iterator[tuple[tuple[Chain, ...], bool]]:
        if not scalars:
            yield (), True
            return
        first = scalars[0]
        for stretch in scalars:
            self._index_squares(stretch)
        covers = list(self._cover(first, scalars[1:], most))
        for (needed, _), sign, piece in self._by_scalar.get(first, ()):
            if most >= self._cost(piece) and (rest := without(scalars, needed)) is not None:
                covers.append(((piece,), rest, sign, most - self._cost(piece)))
        for chain, rest, sign, left in covers:
            for others, own in self.cover_scalars(rest, left):
                yield (chain, *others), sign == own

    def _index_squares(self, stretch: Word) -> None:
        """A scalar has a square, and may itself be a term of some w' X w."""
        if stretch in self._squared:
            return
        self._squared.add(stretch)
        squares = [(identity_form(1), single(self.ring.of_word(stretch), 1, 1))]
        for form, by in (*squares, *self._palindromes(stretch, 1)):
            value = self.ring.congruence(by, form.matrix).cells[0][0]
            if not self.ring.evident(value):
                part = ("congruence", self.context.spell(by), form.combination)
                self._index(Piece(value, 1, 1, part))

    def _palindromes(self, word: Word, size: Natural) -> Iterator[tuple[Form, PolyMatrix]]:
        """Each X and w for which the word is a monomial of w' X w."""
        for n in range(len(word) // 2 + 1):
            outer, middle = word[len(word) - n :], word[n : len(word) - n]
            if self.ring.reversed(outer) != word[:n]:
                return
            inner = self.ring.ends(outer[0])[0] if outer else size
            by = single(self.ring.of_word(outer), inner, size)
            if not middle:
                yield identity_form(inner), by
            for form in self._forms:
                fits = form.matrix.rows == (inner,)
                if fits and any(m[1] == middle for m, _ in self._terms(form.matrix.cells[0][0])):
                    yield form, by

    # Semidefinite goals

    def _add_squares(self, need: Need, most: int) -> None:
        i, j, monomial, positive = need
        ring, parts = self.ring, self.goal.rows
        found: list[tuple[Form, PolyMatrix | None]] = [
            (form, None) for form in self._forms if form.matrix.rows == parts and len(parts) > 1
        ]
        for form, by in self._palindromes(monomial[1], parts[i]) if i == j else ():
            row = [by.cells[0][0] if n == i else {} for n in range(len(parts))]
            found.append((form, None if row == [{UNIT: 1}] else PolyMatrix(by.rows, parts, [row])))
        for form, s in found:
            cell = (ring.congruence(s, form.matrix) if s else form.matrix).cells[i][j]
            for (needed, word), weight in self._terms(cell):
                rest = without(monomial[0], needed) if word == monomial[1] else None
                for factors, own in self.cover_scalars(rest, most) if rest is not None else ():
                    key = (factors, form.combination, s and s.key())
                    if ((weight > 0) == own) == positive and key not in self._made:
                        self._made.add(key)
                        self.add(square_column(ring, factors, form, s))


def _strictest(pieces: Iterable[Piece]) -> Iterable[Piece]:
    """Of pieces that say the same of one monomial, only one."""
    kept: dict[Hashable, Piece] = {}
    for piece in pieces:
        (monomial, weight), *others = piece.polynomial.items() or [(UNIT, 0)]
        key = piece if others else (monomial, weight > 0, piece.rows, piece.cols)
        if key not in kept or piece.strict > kept[key].strict:
            kept[key] = piece
    return kept.values()


def _word(ones: PolyMatrix) -> Word:
    return next(iter(ones.cells[0][0]))[1]


def _identity(chain: Chain) -> list[int]:
    return [id(factor) if isinstance(factor, Piece) else factor for factor in chain]
