"""Finding congruences S' X S by a semidefinite programme.

S is a combination of basis words taken from the goal, so that a sum of congruences of X is
linear in one Gram matrix. The programme only proposes S; the weights are then found exactly.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations, combinations_with_replacement
from typing import Any

from ivverify.checker.proofs.polynomials import (
    UNIT,
    Monomial,
    PolyMatrix,
    Polynomial,
    collect,
    scaled,
)
from ivverify.checker.terms import Natural
from ivverify.search.prover.algebra import ONE, Key, cells, is_cell, letters_of, places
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
from ivverify.search.prover.matching import summands

Entry = tuple[int, int, Key]  # a row of S, a column of S, and a polynomial that may stand there
Element = tuple[Natural, int, Key]  # the same, with a number of rows in place of the row

MOST_BASIS = 70


@dataclass(frozen=True)
class Reach:
    """How widely one attempt looks."""

    all_instances: bool = False
    multipliers: int = 0  # how many scalars of known sign may multiply a congruence
    all_scalars: bool = False  # also those that the goal lacks, but only on forms of one block
    scaled_words: bool = False
    words_of_forms: bool = False
    compound: bool = False  # the basis is the sums that the claim writes, such as A x + w, whole


# By the depth of search at which each is first tried, from 1.
REACHES = (
    (
        Reach(compound=True),
        Reach(),
        Reach(compound=True, multipliers=1, all_scalars=True, scaled_words=True),
        Reach(multipliers=1, all_scalars=True),
        Reach(multipliers=1),
        Reach(scaled_words=True),
    ),
    (
        Reach(all_instances=True, words_of_forms=True),
        Reach(compound=True, multipliers=2, all_scalars=True, all_instances=True),
        Reach(multipliers=1, scaled_words=True),
        Reach(multipliers=1, all_scalars=True, scaled_words=True, words_of_forms=True),
        Reach(multipliers=2),
    ),
    (Reach(multipliers=2, all_scalars=True),),
)


@dataclass
class _Family:
    form: Form
    scalars: tuple[Chain, ...]
    basis: list[Entry]
    gram: Gram = field(default_factory=dict)


class Congruences:
    def __init__(
        self,
        context: Context,
        goal: PolyMatrix,
        sign: str,
        columns: Sequence[Column],
        template: Sequence[Column] = (),
    ) -> None:
        self.context, self.ring, self.goal, self.sign = context, context.ring, goal, sign
        self.rewriter, self.columns = context.rewriter(), list(columns)
        own = [goal, *(column.matrix for column in template)]
        self.written = [*own, *map(self.rewriter.reduce_block, own)]
        self.letters = self.ring.letters(p for block in self.written for p in cells(block))
        self._attempts: set[Hashable] = set()

    def search(self, reach: Reach, most_unknowns: int) -> Iterator[Solution]:
        forms = self._forms(reach)
        if reach.compound:
            words = self._compounds(reach, forms)
        else:
            words = [(rows, j, ((m, Fraction(1)),)) for rows, j, m in self._words(reach, forms)]
        if not words:
            return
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
        if attempt in self._attempts or unknowns > most_unknowns:
            return
        self._attempts.add(attempt)
        for family in families:
            self._fill(family)
        self.ring.tick(2_000 + 20 * unknowns)
        plain = [self._upper(vector(self.rewriter, column.matrix)) for column in self.columns]
        target = self._upper(vector(self.rewriter, self.goal))
        for proposal in propose(
            [family.gram for family in families], plain, target, self.ring.budget.remaining()
        ):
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
        if reach.all_scalars:  # and their reciprocals
            inverses = (x for x in self.context.explained if self.ring.operator(x) == "inv")
            letters |= {x for x in inverses if self.ring.inside(x) <= letters}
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

    def _words(self, reach: Reach, forms: list[Form]) -> list[tuple[Any, int, Monomial]]:
        """What may stand in each column of S, with its number of rows: the ends of words."""
        ring, found = self.ring, dict[tuple[Any, int, Monomial], None]()
        sources = [(j, b.cells[i][j]) for b in self.written for i, j in places(b)]
        for form in forms if reach.words_of_forms else ():
            for i, j in places(form.matrix):
                same = [n for n, part in enumerate(self.goal.cols) if part == form.matrix.cols[j]]
                sources += [(n, form.matrix.cells[i][j]) for n in same]
        for j, part in enumerate(self.goal.cols):
            found[part, j, UNIT] = None
        shared = {s for _, p in sources for m in p for s in m[0]} if reach.all_scalars else set()
        for j, p in sources:
            for scalars, word in p:
                stretches = [word]
                if self.goal.cols[j] == 1:
                    stretches += [way for s in scalars for way in (s, ring.reversed(s))]
                    halves = range(1, len(scalars) // 2 + 1 + bool(word))
                    for chosen in (c for n in halves for c in combinations(scalars, n)):
                        found[1, j, (chosen, ())] = None
                near = sorted({*scalars, *shared}) if reach.scaled_words else []
                factors = [(s,) for s in near if len(s) == 1]
                for stretch in stretches:
                    for n in range(min(len(stretch), len(stretch) // 2 + 2) + 1):
                        end = stretch[len(stretch) - n :]
                        rows = ring.ends(end[0])[0] if end else self.goal.cols[j]
                        for factor in [(), *factors] if rows != 1 or self.goal.cols[j] != 1 else ():
                            for monomial in self.rewriter.reduce(ring.of_word(end, factor)):
                                found[rows, j, monomial] = None
        return sorted(found, key=lambda word: len(list(letters_of(word[2]))))

    def _compounds(self, reach: Reach, forms: list[Form]) -> list[Element]:
        """Sums that stand transposed in some formula, and the letters that none of them ends in."""
        ring, reduce = self.ring, self.rewriter.reduce
        near = self.letters.union(*map(self._letters, forms))
        seen = self.context.reader.seen
        sums = [seen[t[1]] for t in seen if t[0] == "transpose" and is_cell(seen[t])]
        written = [m for m in sums if len(m.cells[0][0]) > 1 and ring.letters(cells(m)) <= near]
        for whole in list(written):
            first = next((t for t in seen if t[0] in ("add", "sub") and seen[t] == whole), None)
            written += [seen[term] for _, term in summands(first) if term in seen] if first else []
        ways = [way for m in written for way in (m, ring.transpose(m))]
        found = [
            (way.rows[0], j, reduce(way.cells[0][0]))
            for way in sorted(ways, key=lambda way: len(way.cells[0][0]))
            for j, part in enumerate(self.goal.cols)
            if way.cols == (part,)
            and len(way.cells[0][0]) + len(list(letters_of(min(way.cells[0][0], default=UNIT)))) > 2
        ]
        if not found:
            return []
        ends = {m[1][-1:] for _, _, p in found for m in p if len(m[1]) == 1 and len(p) == 2}
        short = [(r, j, {m: Fraction(1)}) for r, j, m in self._words(Reach(), []) if len(m[1]) <= 1]
        found += [e for e in short if not any(m[0] or (m[1] and m[1] in ends) for m in e[2])]
        scalars = [x for x in sorted(near) if ring.ends(x) == (1, 1) and ring.operator(x) == "var"]
        for x in scalars[:3] if reach.scaled_words else ():
            plain = (e for e in list(found) if any(m[1] for m in e[2]))
            own = [e for e in plain if not ring.letters([e[2]]) & set(scalars[:3])]
            found += [(r, j, reduce(ring.times(ring.of_word((x,)), p))) for r, j, p in own]
        return [(r, j, tuple(sorted(p.items()))) for r, j, p in _independent(found)]

    def _basis(self, form: Form, words: list[Element]) -> list[Entry]:
        parts = list(enumerate(form.matrix.rows))
        return [(i, j, m) for rows, j, m in words for i, part in parts if part == rows][:MOST_BASIS]

    def _fill(self, family: _Family) -> None:
        """What each entry of the Gram matrix adds to the upper triangle of the goal."""
        ring, matrix = self.ring, family.form.matrix
        factor = scalars_value(ring, family.scalars)
        for a, (i, j, left) in enumerate(family.basis):
            turned = ring.transposed(dict(left))
            turned = turned if factor == ONE else ring.times(factor, turned)
            halves = [ring.times(turned, cell) for cell in matrix.cells[i]]
            for b, (r, c, right) in enumerate(family.basis[a:], a):
                value = ring.times(halves[r], dict(right))
                both = [(j, c, value)] + ([(c, j, ring.transposed(value))] if a != b else [])
                adds: dict[Hashable, Fraction] = {}
                for x, y, p in (cell for cell in both if cell[0] <= cell[1]):
                    for monomial, weight in self.rewriter.reduce(p).items():
                        adds[x, y, monomial] = adds.get((x, y, monomial), 0) + weight
                family.gram[a, b] = {key: weight for key, weight in adds.items() if weight}

    def _upper(self, entries: dict[Any, Fraction]) -> dict[Hashable, Fraction]:
        return {key: weight for key, weight in entries.items() if key[0] <= key[1]}

    def _column(self, family: _Family, weights: dict[int, Fraction]) -> Column:
        rows, cols = family.form.matrix.rows, self.goal.cols
        grid: list[list[Polynomial]] = [[{} for _ in cols] for _ in rows]
        for a, weight in weights.items():
            i, j, p = family.basis[a]
            grid[i][j] = collect([*grid[i][j].items(), *scaled(weight, dict(p)).items()])
        return square_column(self.ring, family.scalars, family.form, PolyMatrix(rows, cols, grid))


def _independent(
    elements: list[tuple[Natural, int, Polynomial]],
) -> list[tuple[Natural, int, Polynomial]]:
    """Those that are no combination of earlier ones."""
    from ivverify.numerics.exact import echelon, exact

    rows = dict.fromkeys((r, j, m) for r, j, p in elements for m in p)
    grid = [[p.get(m, 0) if (r, j) == (a, b) else 0 for a, b, p in elements] for r, j, m in rows]
    return [elements[n] for n in echelon(exact(grid))[1]] if rows else []


def _siblings(a: Form, b: Form) -> bool:
    return a.family == b.family and a.matrix.rows == b.matrix.rows
