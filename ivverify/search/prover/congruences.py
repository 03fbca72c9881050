"""Finding congruences S' X S by a semidefinite programme.

S is a combination of basis words taken from the goal, so that a sum of congruences of X is
linear in one Gram matrix. The programme only proposes S; the weights are then found exactly.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations, combinations_with_replacement

from ivverify.checker.proofs.polynomials import UNIT, Monomial, PolyMatrix, Polynomial
from ivverify.checker.terms import Node
from ivverify.search.prover.algebra import ONE, cells, letters_of, places
from ivverify.search.prover.columns import (
    Chain,
    Column,
    Solution,
    chain_value,
    identity_form,
    scalars_value,
    solve,
    square_column,
    vector,
)
from ivverify.search.prover.context import Context
from ivverify.search.prover.gram import Gram, propose
from ivverify.search.prover.knowledge import Form

Entry = tuple[int, int, Monomial]  # a row of S, a column of S, and a word that may stand there

MOST_BASIS = 70
MOST_UNKNOWNS = 9_000


@dataclass(frozen=True)
class Reach:
    """How widely one attempt looks."""

    all_instances: bool = False
    multipliers: int = 0  # how many scalars of known sign may multiply a congruence
    all_scalars: bool = False  # also those that the goal lacks, but only on forms of one block
    scaled_words: bool = False
    words_of_forms: bool = False


REACHES = (
    Reach(),
    Reach(multipliers=1, all_scalars=True),
    Reach(multipliers=1),
    Reach(all_instances=True, words_of_forms=True),
    Reach(multipliers=1, scaled_words=True),
    Reach(multipliers=2),
)


@dataclass
class _Family:
    form: Form
    scalars: tuple[Chain, ...]
    basis: list[Entry]
    gram: Gram = field(default_factory=dict)


class Congruences:
    def __init__(
        self, context: Context, goal: PolyMatrix, sign: str, columns: Sequence[Column]
    ) -> None:
        self.context, self.ring, self.goal, self.sign = context, context.ring, goal, sign
        self.rewriter, self.columns = context.rewriter(), list(columns)
        self.written = [goal, self.rewriter.reduce_block(goal)]
        self.letters = self.ring.letters(p for block in self.written for p in cells(block))
        self._attempts: set[Hashable] = set()

    def search(self, reach: Reach) -> Iterator[Solution]:
        forms = self._forms(reach)
        words = self._words(reach, forms)
        sizes = dict.fromkeys(rows for rows, _, _ in words)
        multipliers = self._multipliers(reach, forms)
        families = [
            _Family(form, scalars, self._basis(form, words))
            for form in (*forms, *map(identity_form, sizes))
            for scalars in multipliers
            if not (scalars and reach.all_scalars and len(form.matrix.rows) > 1)
        ]
        families = [family for family in families if family.basis]
        attempt = tuple((f.form.combination, f.scalars, tuple(f.basis)) for f in families)
        unknowns = sum(len(family.basis) ** 2 // 2 for family in families)
        if attempt in self._attempts or unknowns > MOST_UNKNOWNS:
            return
        self._attempts.add(attempt)
        for family in families:
            self._fill(family)
        self.ring.tick(4 * unknowns)
        plain = [self._upper(vector(self.rewriter, column.matrix)) for column in self.columns]
        target = self._upper(vector(self.rewriter, self.goal))
        for proposal in propose([family.gram for family in families], plain, target):
            found = [self._column(families[n], weights) for n, weights in proposal]
            solution = solve(self.context, self.goal, [*self.columns, *found], self.sign)
            if solution is not None:
                yield solution

    def _forms(self, reach: Reach) -> list[Form]:
        """Those that share letters with the goal; of a hypothesis's instances, the closest."""
        whole = [form for form in self.context.forms if not form.partial]
        own = {form: self._letters(form) for form in whole}
        near = self.letters.union(*(own[f] for f in whole if own[f] & self.letters))
        fit = {f: (len(own[f] & self.letters), -len(own[f] - self.letters)) for f in whole}
        return [
            form
            for form in whole
            if own[form] & near
            and (
                reach.all_instances
                or form.family is None
                or own[form] <= self.letters
                or fit[form] == max(fit[f] for f in whole if _siblings(f, form))
            )
        ]

    def _letters(self, form: Form) -> set[int]:
        return self.ring.letters(
            [*cells(form.matrix), *cells(self.rewriter.reduce_block(form.matrix))]
        )

    def _multipliers(self, reach: Reach, forms: list[Form]) -> list[tuple[Chain, ...]]:
        letters = self.letters.union(*map(self._letters, forms))
        plain = [x for x in sorted(self.letters) if self.ring.ends(x) == (1, 1)]
        factors: list[Chain] = [(x,) for x in plain if self.ring.atom(x).nonnegative]
        seen = []
        for piece in self.context.pieces:
            simple = all(not word and all(len(s) == 1 for s in ss) for ss, word in piece.polynomial)
            own = self.ring.letters([piece.polynomial])
            relevant = own and own <= letters and piece.polynomial not in seen
            if piece.rows == piece.cols == 1 and simple and relevant:
                seen.append(piece.polynomial)
                factors.append((piece,))
        if not reach.all_scalars:
            factors = [
                f for f in factors if self.ring.letters([chain_value(self.ring, f)]) & self.letters
            ]
        counts = range(reach.multipliers + 1)
        return [chosen for n in counts for chosen in combinations_with_replacement(factors, n)]

    def _words(self, reach: Reach, forms: list[Form]) -> list[tuple[Node, int, Monomial]]:
        """What may stand in each column of S, with its number of rows: the ends of words."""
        ring, found = self.ring, dict[tuple[Node, int, Monomial], None]()
        sources = [(j, b.cells[i][j]) for b in self.written for i, j in places(b)]
        for form in forms if reach.words_of_forms else ():
            for i, j in places(form.matrix):
                same = [n for n, part in enumerate(self.goal.cols) if part == form.matrix.cols[j]]
                sources += [(n, form.matrix.cells[i][j]) for n in same]
        for j, part in enumerate(self.goal.cols):
            found[part, j, UNIT] = None
        for j, p in sources:
            for scalars, word in p:
                stretches = [word]
                if self.goal.cols[j] == 1:
                    stretches += [way for s in scalars for way in (s, ring.reversed(s))]
                    halves = range(1, len(scalars) // 2 + 1 + bool(word))
                    for chosen in (c for n in halves for c in combinations(scalars, n)):
                        found[1, j, (chosen, ())] = None
                factors = [(s,) for s in scalars if len(s) == 1] if reach.scaled_words else []
                for stretch in stretches:
                    for n in range(min(len(stretch), len(stretch) // 2 + 2) + 1):
                        end = stretch[len(stretch) - n :]
                        rows = ring.ends(end[0])[0] if end else self.goal.cols[j]
                        for factor in [(), *factors] if rows != 1 or self.goal.cols[j] != 1 else ():
                            for monomial in self.rewriter.reduce(ring.of_word(end, factor)):
                                found[rows, j, monomial] = None
        return sorted(found, key=lambda word: len(list(letters_of(word[2]))))

    def _basis(self, form: Form, words: list[tuple[Node, int, Monomial]]) -> list[Entry]:
        parts = list(enumerate(form.matrix.rows))
        return [(i, j, m) for rows, j, m in words for i, part in parts if part == rows][:MOST_BASIS]

    def _fill(self, family: _Family) -> None:
        """What each entry of the Gram matrix adds to the upper triangle of the goal."""
        ring, matrix = self.ring, family.form.matrix
        factor = scalars_value(ring, family.scalars)
        for a, (i, j, left) in enumerate(family.basis):
            turned = ring.transposed({left: Fraction(1)})
            turned = turned if factor == ONE else ring.times(factor, turned)
            halves = [ring.times(turned, cell) for cell in matrix.cells[i]]
            for b, (r, c, right) in enumerate(family.basis[a:], a):
                value = ring.times(halves[r], {right: Fraction(1)})
                both = [(j, c, value)] + ([(c, j, ring.transposed(value))] if a != b else [])
                adds: dict[Hashable, Fraction] = {}
                for x, y, p in (cell for cell in both if cell[0] <= cell[1]):
                    for monomial, weight in self.rewriter.reduce(p).items():
                        adds[x, y, monomial] = adds.get((x, y, monomial), 0) + weight
                family.gram[a, b] = {key: weight for key, weight in adds.items() if weight}

    def _upper(self, entries: dict[Node, Fraction]) -> dict[Hashable, Fraction]:
        return {key: weight for key, weight in entries.items() if key[0] <= key[1]}

    def _column(self, family: _Family, weights: dict[int, Fraction]) -> Column:
        rows, cols = family.form.matrix.rows, self.goal.cols
        grid: list[list[Polynomial]] = [[{} for _ in cols] for _ in rows]
        for a, weight in weights.items():
            i, j, monomial = family.basis[a]
            grid[i][j][monomial] = weight
        return square_column(self.ring, family.scalars, family.form, PolyMatrix(rows, cols, grid))


def _siblings(a: Form, b: Form) -> bool:
    return a.family == b.family and a.matrix.rows == b.matrix.rows
