"""The checker's algebra, with memory, a budget, and a view into letters."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import chain, groupby, islice, permutations, product
from typing import Any

from ivverify.checker.proofs.logic import subject
from ivverify.checker.proofs.normal import Normaliser, number
from ivverify.checker.proofs.polynomials import (
    UNIT,
    Monomial,
    PolyMatrix,
    Polynomial,
    Ring,
    Word,
    collect,
    scaled,
)
from ivverify.checker.terms import FormulaNode, Natural
from ivverify.search.engine import Budget
from ivverify.search.prover.steps import Exhausted

WORK = 6_000_000  # for one claim at effort 1, in units of about one product of monomials
_ONE = Fraction(1)
ONE: Polynomial = {UNIT: _ONE}

Key = tuple[tuple[Monomial, Fraction], ...]


class Algebra(Ring):
    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self.budget, self.left = budget, int(WORK * max(budget.effort, 1))
        self._monomials: dict[tuple[tuple[Word, ...], Word], Monomial] = {}
        self._reversed: dict[Word, Word] = {}
        self._inside: dict[int, frozenset[int]] = {}
        # Terms that were met, by their polynomial, so that proofs keep the user's wording.
        self.wordings: dict[tuple[Key, Any, Any], list[tuple[Any, Fraction]]] = {}
        self.spellings: dict[int, Any] = {}

    def spend(self, work: int) -> None:
        """The checker's limit is for one finished proof; the search has its own, in `tick`."""

    def tick(self, work: int = 1) -> None:
        before, self.left = self.left, self.left - work
        if self.left < 0 or (before >> 10 != self.left >> 10 and self.budget.expired()):
            raise Exhausted

    def monomial(self, scalars: Iterable[Word], word: Word) -> Monomial:
        self.tick()
        key = (tuple(scalars), word)
        if (found := self._monomials.get(key)) is None:
            found = self._monomials[key] = super().monomial(*key)
        return found

    def times(self, p: Polynomial, q: Polynomial) -> Polynomial:
        """Most weights are 1, and multiplying fractions is slow."""
        return collect(
            (self.monomial(s + t, v + w), b if a is _ONE else a if b is _ONE else a * b)
            for (s, v), a in p.items()
            for (t, w), b in q.items()
        )

    def reversed(self, word: Word) -> Word:
        if (found := self._reversed.get(word)) is None:
            found = self._reversed[word] = super().reversed(word)
        return found

    def orderings(self, word: Word) -> list[Word]:
        """The word, with its runs of diagonal letters in each order."""
        if sum(map(self.is_diagonal, word)) < 2:
            return [word]
        runs = [(diagonal, tuple(run)) for diagonal, run in groupby(word, self.is_diagonal)]
        choices = [islice(permutations(run), 6) if diagonal else [run] for diagonal, run in runs]
        return list(dict.fromkeys(tuple(chain(*choice)) for choice in product(*choices)))

    def key(self, letter: int) -> Any:
        return self.atom(letter).key

    def operator(self, letter: int) -> str:
        """What the letter stands for: "var", "abs", "inv", "fold" and so on."""
        head = self.key(letter)[0]
        return str(head if isinstance(head, str) else head[0])

    def operand(self, letter: int) -> PolyMatrix | None:
        """The matrix inside an `abs`, `inv`, `diag` or the like."""
        atom = self.atom(letter)
        if self.operator(letter) == "diag":
            return PolyMatrix((atom.rows,), (1,), [[self.of_word(self.key(letter)[1])]])
        return atom.origin if isinstance(atom.origin, PolyMatrix) else None

    def inside(self, letter: int) -> frozenset[int]:
        """The letters that stand inside this one, at any depth."""
        if letter not in self._inside:
            operand = self.operand(letter)
            self._inside[letter] = frozenset(self.letters(cells(operand)) if operand else ())
        return self._inside[letter]

    def letters(self, polynomials: Iterable[Polynomial]) -> set[int]:
        """All letters, untransposed, with those inside them."""
        outer = {x for p in polynomials for monomial in p for x in letters_of(monomial)}
        return outer.union(*map(self.inside, outer))

    def of_word(self, word: Word, scalars: Iterable[Word] = ()) -> Polynomial:
        return {self.monomial(scalars, word): _ONE}

    def negated(self, a: PolyMatrix) -> PolyMatrix:
        return self.scale(number(-1), a)

    def congruence(self, s: PolyMatrix, x: PolyMatrix) -> PolyMatrix:
        return self.multiply(self.transpose(s), self.multiply(x, s))


class Reader(Normaliser):
    """A normaliser that remembers how each polynomial was written."""

    ring: Algebra

    @cached_property
    def _subjects(self) -> dict[FormulaNode, PolyMatrix]:
        return {}

    def subject(self, atom: FormulaNode) -> PolyMatrix:
        if (found := self._subjects.get(atom)) is None:
            found = self._subjects[atom] = subject(self, atom)
        return found

    def _matrix(self, node: Any) -> PolyMatrix:
        self.ring.tick(15)
        block = super()._matrix(node)
        if len(block.rows) == len(block.cols) == 1 and len(p := block.cells[0][0]) > 1:
            key, lead = monic(p)
            known = self.ring.wordings.setdefault((key, *block.rows, *block.cols), [])
            if (node, lead) not in known:
                known.append((node, lead))
        return block


def monic(p: Polynomial) -> tuple[Key, Fraction]:
    """The polynomial up to a factor, and that factor."""
    lead = p[min(p)]
    return tuple(sorted(scaled(1 / lead, p).items())), lead


def cells(block: PolyMatrix) -> Iterator[Polynomial]:
    return (cell for row in block.cells for cell in row)


def places(block: PolyMatrix) -> Iterator[tuple[int, int]]:
    return product(range(len(block.rows)), range(len(block.cols)))


def single(p: Polynomial, *shape: Natural) -> PolyMatrix:
    rows, cols = shape
    return PolyMatrix((rows,), (cols,), [[p]])


def cell_of(block: PolyMatrix, i: int, j: int) -> PolyMatrix:
    return single(block.cells[i][j], block.rows[i], block.cols[j])


def letters_of(monomial: Monomial) -> Iterator[int]:
    return (x & ~1 for word in (*monomial[0], monomial[1]) for x in word)


def without(scalars: tuple[Word, ...], removed: tuple[Word, ...]) -> tuple[Word, ...] | None:
    """The quotient of two products of scalars, if there is one."""
    rest = list(scalars)
    for word in removed:
        if word not in rest:
            return None
        rest.remove(word)
    return tuple(rest)


def divide(ring: Algebra, whole: PolyMatrix, divisor: PolyMatrix) -> tuple[Polynomial, Polynomial]:
    """`left` and `rest` with whole = left * divisor + rest, no term of which cancels another."""
    rest, left = dict(whole.cells[0][0]), {}
    q = divisor.cells[0][0]
    lead = max(q, key=lambda m: (len(m[1]), m))
    for monomial in sorted(rest):
        for multiplier in cofactors(ring, monomial, lead, whole) if monomial in rest else ():
            weight = rest[monomial] / q[lead]
            product = ring.times({multiplier: weight}, q)
            if product and all(rest.get(m) == w for m, w in product.items()):
                left[multiplier] = weight
                rest = {m: w for m, w in rest.items() if m not in product}
                break
    return left, rest


def cofactors(
    ring: Algebra, monomial: Monomial, end: Monomial, shape: PolyMatrix
) -> Iterator[Monomial]:
    """Each monomial m with m * end == monomial, where the monomial has this shape."""
    if (scalars := without(monomial[0], end[0])) is None:
        return
    options = [(scalars, order) for order in ring.orderings(monomial[1])]
    if shape.cols == (1,) and end[1]:  # the end may close a scalar factor
        ways = ((n, way) for n, s in enumerate(scalars) for way in (s, ring.reversed(s)))
        options += [(scalars[:n] + scalars[n + 1 :], monomial[1] + way) for n, way in ways]
    for others, word in options:
        if len(word) >= len(end[1]) and word[len(word) - len(end[1]) :] == end[1]:
            yield ring.monomial(others, word[: len(word) - len(end[1])])


def is_cell(block: PolyMatrix) -> bool:
    return len(block.rows) == len(block.cols) == 1


def is_scalar(block: PolyMatrix) -> bool:
    return block.rows == block.cols == (1,)
