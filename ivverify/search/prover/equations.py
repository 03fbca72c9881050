"""Equations as rewrite rules: a bounded completion, and reduction that can account for itself."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

from ivverify.checker.proofs.polynomials import (
    Monomial,
    PolyMatrix,
    Polynomial,
    Word,
    collect,
    scaled,
)
from ivverify.checker.terms import FormulaNode, Natural
from ivverify.search.prover.algebra import ONE, Algebra, letters_of, without
from ivverify.search.prover.knowledge import Piece
from ivverify.search.prover.spelling import ZERO, zeros
from ivverify.search.prover.steps import Combination, Step

MOST_DERIVED_RULES = 40
MOST_OVERLAPS = 600


class Writer(Protocol):
    def term(self, p: Polynomial, rows: Natural, cols: Natural) -> Any: ...

    def combine(self, formula: FormulaNode, combination: Combination) -> Step: ...


@dataclass(eq=False)
class Rule:
    lead: Monomial
    zero: Piece
    letters: frozenset[int]  # of the lead


@dataclass(frozen=True)
class Use:
    """`left * rule * right`; where that is a scalar within a monomial, times `outer`."""

    rule: Rule
    left: Monomial
    right: Word
    outer: Monomial | None = None


class Rewriter:
    def __init__(
        self,
        ring: Algebra,
        equations: Sequence[Piece],
        writer: Writer,
        earlier: Rewriter | None = None,
    ) -> None:
        """`earlier` has the first of the equations; its rules stand if their order does."""
        self.ring, self.writer, self.count, self.derived = ring, writer, len(equations), 0
        self.rules: list[Rule] = []
        self._definitions = _definitions(ring, equations)
        self._weights: dict[int, int] = {}
        self._ranks: dict[Monomial, Any] = {}
        self._uses: dict[Monomial, tuple[Use, Polynomial] | None] = {}
        self._reduced: dict[Monomial, Polynomial] = {}
        if earlier:
            newly = self._definitions.keys() - earlier._definitions.keys()
            if not newly & ring.letters(rule.zero.polynomial for rule in earlier.rules):
                self.rules, self.derived = list(earlier.rules), earlier.derived
                equations = equations[earlier.count :]
        self._complete(equations)

    def reduce(self, p: Polynomial) -> Polynomial:
        if not (self.rules and any(map(self._use, p))):
            return p
        self.ring.tick(4 * len(p))
        return collect(
            (m, weight * own)
            for source, weight in p.items()
            for m, own in self._normal(source).items()
        )

    def reduce_block(self, a: PolyMatrix) -> PolyMatrix:
        return PolyMatrix(a.rows, a.cols, [list(map(self.reduce, row)) for row in a.cells])

    def account(self, p: Polynomial, rows: Natural, cols: Natural, writer: Writer) -> list[Any]:
        """Combinations, each known to be zero, that add up to `p - reduce(p)`."""
        cofactors: dict[tuple[Rule, Word, Monomial | None], list[tuple[Monomial, Fraction]]] = {}
        while reducible := {m: found for m in p if (found := self._use(m))}:
            top = max(reducible, key=self._rank)
            use, value = reducible[top]
            weight = p[top] / value[top]
            cofactors.setdefault((use.rule, use.right, use.outer), []).append((use.left, weight))
            p = collect([*p.items(), *scaled(-weight, value).items()])
        parts = []
        for (rule, right, outer), terms in cofactors.items():
            if not (left := collect(terms)):
                continue
            zero, (first, last) = rule.zero, (1, 1) if outer else (rows, cols)
            factors = [zero.combination]
            if left != ONE:
                factors.insert(0, ("term", writer.term(left, first, zero.rows)))
            if right:
                factors.append(("term", writer.term(self.ring.of_word(right), zero.cols, last)))
            part = ("mul", *factors) if factors[1:] else factors[0]
            if outer and (outer != ((), ()) or rows != 1):
                part = ("scale", part, ("term", writer.term({outer: Fraction(1)}, rows, cols)))
            parts.append(part)
        return parts

    # Reduction

    def _normal(self, monomial: Monomial) -> Polynomial:
        if monomial not in self._reduced:
            if found := self._use(monomial):
                rest = dict(found[1])
                self._reduced[monomial] = self.reduce(scaled(-1 / rest.pop(monomial), rest))
            else:
                self._reduced[monomial] = {monomial: Fraction(1)}
        return self._reduced[monomial]

    def _use(self, monomial: Monomial) -> tuple[Use, Polynomial] | None:
        """A multiple of a rule that has this monomial, and otherwise only lesser ones."""
        if monomial not in self._uses:
            self._uses[monomial] = None
            letters = set(letters_of(monomial))
            near = (rule for rule in self.rules if rule.letters <= letters)
            for use in (use for rule in near for use in self._matches(rule, monomial)):
                value = self._value(use)
                if value and max(value, key=self._rank) == monomial:
                    self._uses[monomial] = use, value
                    break
        return self._uses[monomial]

    def _matches(self, rule: Rule, monomial: Monomial) -> Iterator[Use]:
        (needed, lead), (scalars, word) = rule.lead, monomial
        if (rest := without(scalars, needed)) is None:
            return
        if not lead and rule.zero.rows == 1:
            yield Use(rule, ((), ()), (), (rest, word))
            return
        for before, after in self._occurrences(lead, word, rule.zero.rows):
            yield Use(rule, self.ring.monomial(rest, before), after)
        for n, stretch in enumerate(rest):
            outer = (rest[:n] + rest[n + 1 :], word)
            for way in dict.fromkeys((stretch, self.ring.reversed(stretch))):
                for before, after in self._occurrences(lead, way, rule.zero.rows):
                    yield Use(rule, self.ring.monomial((), before), after, outer)

    def _occurrences(self, lead: Word, word: Word, size: Natural) -> Iterator[tuple[Word, Word]]:
        if lead and lead[0] not in word:
            return
        for order in self.ring.orderings(word):
            for at in range(len(order) - max(len(lead), 1) + 1):
                if order[at : at + len(lead)] == lead and self.ring.ends(order[at])[0] == size:
                    yield order[:at], order[at + len(lead) :]

    def _value(self, use: Use) -> Polynomial:
        ring = self.ring
        ring.tick(10 * len(use.rule.zero.polynomial))
        value = ring.times({use.left: Fraction(1)}, use.rule.zero.polynomial)
        value = ring.times(value, ring.of_word(use.right)) if use.right else value
        return ring.times(value, {use.outer: Fraction(1)}) if use.outer else value

    def _rank(self, monomial: Monomial) -> Any:
        if monomial not in self._ranks:
            letters = sorted(letters_of(monomial), reverse=True)
            self._ranks[monomial] = (
                sum(map(self._weight, letters)),
                len(letters),
                letters,
                monomial,
            )
        return self._ranks[monomial]

    def _weight(self, letter: int) -> int:
        """A letter that an equation defines outweighs its definition, and so is eliminated."""
        if letter not in self._weights:
            self._weights[letter] = 1  # meanwhile, should a definition lead back here
            operand = self.ring.operand(letter) if self.ring.operator(letter) == "diag" else None
            lesser = self._definitions.get(letter) or (operand.cells[0][0] if operand else {})
            degrees = (sum(map(self._weight, letters_of(m))) for m in lesser)
            self._weights[letter] = 1 + max(degrees, default=0)
        return self._weights[letter]

    # Completion

    def _complete(self, equations: Sequence[Piece]) -> None:
        waiting = deque(way for piece in equations for way in self._both_ways(piece))
        pieces = [*waiting, *(rule.zero for rule in self.rules)]
        ranks = (self._rank(m) for piece in pieces for m in piece.polynomial)
        longest = max((rank[0] for rank in ranks), default=0) + 3
        pairs: deque[tuple[Rule, Rule]] = deque()
        examined = 0
        while waiting or (pairs and self.derived < MOST_DERIVED_RULES and examined < MOST_OVERLAPS):
            if waiting:
                if rule := self._add(waiting.popleft(), waiting):
                    near = [other for other in self.rules if other.letters & rule.letters]
                    pairs += [
                        *((rule, other) for other in near),
                        *((other, rule) for other in near[:-1]),
                    ]
                continue
            a, b = pairs.popleft()
            for piece in self._overlaps(a, b) if a in self.rules and b in self.rules else ():
                examined += 1
                rest = self.reduce(piece.polynomial)
                if rest and max(map(self._rank, rest))[0] <= longest:
                    self.derived += 1
                    waiting += self._both_ways(piece)

    def _both_ways(self, piece: Piece) -> list[Piece]:
        flipped = self.ring.transposed(piece.polynomial)
        if flipped == piece.polynomial:
            return [piece]
        return [piece, Piece(flipped, piece.cols, piece.rows, ("transpose", piece.combination))]

    def _add(self, piece: Piece, waiting: deque[Piece]) -> Rule | None:
        if not (rest := self.reduce(piece.polynomial)):
            return None
        if rest != piece.polynomial or piece.combination[0] == "add":
            opposite = scaled(-1, piece.polynomial)
            parts = self.account(opposite, piece.rows, piece.cols, self.writer)
            formula: FormulaNode = ("eq", self.writer.term(rest, piece.rows, piece.cols), ZERO)
            step = self.writer.combine(formula, ("add", piece.combination, *parts))
            piece = Piece(rest, piece.rows, piece.cols, ("known", step))
        lead = max(rest, key=self._rank)
        rule = Rule(lead, piece, frozenset(letters_of(lead)))
        if rule.lead == ((), ()) and piece.rows != 1:
            return None  # I == 0: the hypotheses contradict each other, and nothing is gained
        near = (old for old in self.rules if rule.letters <= old.letters)
        stale = [old for old in near if any(self._leads(rule, old.lead))]
        waiting += [old.zero for old in stale]
        self.rules = [*(old for old in self.rules if old not in stale), rule]
        self._uses, self._reduced = {}, {}
        return rule

    def _leads(self, rule: Rule, monomial: Monomial) -> Iterator[bool]:
        values = map(self._value, self._matches(rule, monomial))
        return (bool(value) and max(value, key=self._rank) == monomial for value in values)

    def _overlaps(self, a: Rule, b: Rule) -> Iterator[Piece]:
        """Where the end of one lead is the start of the other, two rewritings must agree."""
        ring, (s, v), (t, w) = self.ring, a.lead, b.lead
        only_s, only_t = (tuple((Counter(x) - Counter(y)).elements()) for x, y in ((s, t), (t, s)))
        shared = [n for n in range(1, min(len(v), len(w)) + 1) if v[-n:] == w[:n]]
        if a is not b and not v and a.zero.rows == 1 and len(only_s) < len(s):
            first = ring.times(a.zero.polynomial, ring.of_word(w, only_t))
            yield self._difference(a, first, b, only_s, (), w, only_t, scalar=True)
        for n in shared if a is not b else shared[:-1]:
            first = ring.times(a.zero.polynomial, ring.of_word(w[n:], only_t))
            yield self._difference(a, first, b, only_s, v[:-n], w[n:], only_t, scalar=False)

    def _difference(
        self,
        a: Rule,
        first: Polynomial,
        b: Rule,
        left_scalars: tuple[Word, ...],
        left_word: Word,
        right_word: Word,
        right_scalars: tuple[Word, ...],
        scalar: bool,
    ) -> Piece:
        """`a * right - left * b`, scaled so that the leads cancel."""
        ring, term = self.ring, self.writer.term
        rows, cols = b.zero.rows if scalar else a.zero.rows, b.zero.cols
        ratio = -a.zero.polynomial[a.lead] / b.zero.polynomial[b.lead]
        left = scaled(ratio, ring.of_word(left_word, left_scalars))
        right = ring.of_word(right_word, right_scalars)
        total = collect([*first.items(), *ring.times(left, b.zero.polynomial).items()])
        if not self.reduce(total):
            return Piece({}, rows, cols, ("term", zeros(rows, cols)))
        after = ("term", term(right, rows if scalar else a.zero.cols, cols))
        before = ("term", term(left, rows, b.zero.rows))
        one = ("scale" if scalar else "mul", a.zero.combination, after)
        return Piece(total, rows, cols, ("add", one, ("mul", before, b.zero.combination)))


def _definitions(ring: Algebra, equations: Sequence[Piece]) -> dict[int, Polynomial]:
    """Letters that an equation gives in terms of others, with no cycle among them."""
    found: dict[int, Polynomial] = {}

    def reach(p: Polynomial) -> set[int]:
        letters = ring.letters([p])
        return letters.union(*(reach(found[x]) for x in letters if x in found))

    for piece in equations:
        bare = [m for m in piece.polynomial if len(list(letters_of(m))) == 1]
        for monomial in sorted(bare, key=lambda m: -next(letters_of(m))):
            letter = next(letters_of(monomial))
            whole = monomial[1] or piece.rows == 1
            rest = {m: weight for m, weight in piece.polynomial.items() if m != monomial}
            free = letter not in found and ring.operator(letter) != "ones"
            if whole and free and letter not in reach(rest):
                found[letter] = rest
                break
    return found
