"""Block matrices of non-commutative polynomials over the rationals.

A letter is an unknown matrix, numbered by its `Ring`; `letter ^ 1` is its transpose. A word is
a product of letters. A monomial is `(scalars, word)`: the 1x1 stretches of a product commute
with everything, so they are taken out and sorted. The empty word is an identity matrix.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import Any

from ivverify.checker.errors import MAX_MONOMIALS, pay, require, visit
from ivverify.checker.sizes import Parts

Word = tuple[int, ...]
Monomial = tuple[tuple[Word, ...], Word]
Polynomial = dict[Monomial, Fraction]
UNIT: Monomial = ((), ())


@dataclass(frozen=True)
class Atom:
    """What a letter stands for. Equal atoms have equal values wherever both are in scope."""

    key: Any
    rows: Any
    cols: Any
    structure: str = "full"
    nonnegative: bool = False
    origin: Any = field(default=None, compare=False)  # a term and a cell of it, for provers


@dataclass(frozen=True)
class PolyMatrix:
    """`cells[i][j]` has `rows[i]` rows and `cols[j]` columns."""

    rows: Parts
    cols: Parts
    cells: list[list[Polynomial]]

    def key(self) -> tuple[Any, Parts, Parts]:
        cells = tuple(tuple(tuple(sorted(cell.items())) for cell in row) for row in self.cells)
        return cells, self.rows, self.cols

    @cached_property
    def size(self) -> int:
        """The work of one pass over the matrix."""
        terms = (term for row in self.cells for cell in row for term in cell.items())
        symbols = sum(len(scalars) + len(word) + _length(w) ** 2 for (scalars, word), w in terms)
        return len(self.rows) * len(self.cols) + symbols

    def is_zero(self) -> bool:
        return not any(map(any, self.cells))


def _length(weight: Fraction) -> int:
    return 1 + (weight.numerator.bit_length() + weight.denominator.bit_length()) // 1024


def collect(terms: Iterable[tuple[Monomial, Fraction]]) -> Polynomial:
    total: Polynomial = {}
    for monomial, weight in terms:
        total[monomial] = total[monomial] + weight if monomial in total else weight
    return {monomial: weight for monomial, weight in total.items() if weight}


def scaled(weight: Fraction | int, p: Polynomial) -> Polynomial:
    return collect((monomial, weight * own) for monomial, own in p.items())


class Ring:
    def __init__(self) -> None:
        self.atoms: list[Atom] = []
        self.numbers: dict[Atom, int] = {}
        self.work = 0

    def letter(self, atom: Atom) -> Polynomial:
        if atom not in self.numbers:
            self.numbers[atom] = len(self.atoms)
            self.atoms.append(atom)
        return {self.monomial((), (2 * self.numbers[atom],)): Fraction(1)}

    def atom(self, letter: int) -> Atom:
        return self.atoms[letter // 2]

    def ends(self, letter: int) -> tuple[Any, Any]:
        atom = self.atom(letter)
        return (atom.cols, atom.rows) if letter % 2 else (atom.rows, atom.cols)

    def is_diagonal(self, letter: int) -> bool:
        return self.atom(letter).structure == "diagonal"

    def ordered(self, word: Iterable[int]) -> Word:
        """Diagonal matrices commute with their diagonal neighbours."""
        runs = groupby(word, self.is_diagonal)
        return tuple(x for diagonal, run in runs for x in (sorted(run) if diagonal else run))

    def reversed(self, word: Word) -> Word:
        """The transpose of a word."""
        return self.ordered(x ^ (self.atom(x).structure == "full") for x in word[::-1])

    def monomial(self, scalars: Iterable[Word], word: Word) -> Monomial:
        self.spend(1 + len(word))
        found, start = list(scalars), None
        kept: list[int] = []
        for letter in word:
            rows, cols = self.ends(letter)
            start = len(kept) if rows == 1 else start
            kept.append(letter)
            if cols == 1 and start is not None:
                stretch = self.ordered(kept[start:])
                found.append(min(stretch, self.reversed(stretch)))
                kept, start = kept[:start], None
        self.spend(len(found))
        return tuple(sorted(found)), self.ordered(kept)

    def spend(self, work: int) -> None:
        pay(work)
        self.work += work
        require(self.work <= MAX_MONOMIALS, f"the proof expands to over {MAX_MONOMIALS} symbols")

    def times(self, p: Polynomial, q: Polynomial) -> Polynomial:
        if visit():
            visit(16 * sum(map(_length, p.values())) * sum(map(_length, q.values())))
        return collect(
            (self.monomial(s + t, v + w), a * b)
            for (s, v), a in p.items()
            for (t, w), b in q.items()
        )

    def transposed(self, p: Polynomial) -> Polynomial:
        return {(scalars, self.reversed(word)): weight for (scalars, word), weight in p.items()}

    def evident(self, p: Polynomial) -> bool:
        """Nonnegative in every entry, since every weight and every letter is."""
        letters = (x for scalars, word in p for part in (*scalars, word) for x in part)
        return min(p.values(), default=0) >= 0 and all(self.atom(x).nonnegative for x in letters)

    def add(self, a: PolyMatrix, b: PolyMatrix, sign: int = 1) -> PolyMatrix:
        require((a.rows, a.cols) == (b.rows, b.cols), "the blocks of a sum do not line up")
        self.spend(sum(1 + len(cell) for block in (a, b) for row in block.cells for cell in row))
        cells = [
            [collect([*p.items(), *scaled(sign, q).items()]) for p, q in zip(*rows, strict=True)]
            for rows in zip(a.cells, b.cells, strict=True)
        ]
        return PolyMatrix(a.rows, a.cols, cells)

    def multiply(self, a: PolyMatrix, b: PolyMatrix) -> PolyMatrix:
        require(a.cols == b.rows, "the blocks of a product do not line up")
        self.spend(len(a.rows) * len(a.cols) * len(b.cols))
        cells = [
            [
                collect(t for p, q in zip(row, col, strict=True) for t in self.times(p, q).items())
                for col in zip(*b.cells, strict=True)
            ]
            for row in a.cells
        ]
        return PolyMatrix(a.rows, b.cols, cells)

    def scale(self, scalar: PolyMatrix, a: PolyMatrix) -> PolyMatrix:
        require(scalar.rows == scalar.cols == (1,), "only a scalar can scale a matrix")
        cells = [[self.times(scalar.cells[0][0], cell) for cell in row] for row in a.cells]
        return PolyMatrix(a.rows, a.cols, cells)

    def transpose(self, a: PolyMatrix) -> PolyMatrix:
        cells = [list(map(self.transposed, col)) for col in zip(*a.cells, strict=True)]
        return PolyMatrix(a.cols, a.rows, cells)

    def join(self, grid: list[list[PolyMatrix]]) -> PolyMatrix:
        """The block matrix with these rows of blocks."""
        widths = [tuple(part for block in row for part in block.cols) for row in grid]
        level = all(block.rows == row[0].rows for row in grid for block in row)
        require(level and len(set(widths)) == 1, "the blocks of a block matrix do not line up")
        lines = [line for row in grid for line in zip(*(b.cells for b in row), strict=True)]
        self.spend(len(lines) * len(widths[0]))
        heights = tuple(part for row in grid for part in row[0].rows)
        return PolyMatrix(
            heights, widths[0], [[c for piece in line for c in piece] for line in lines]
        )

    def diagonal(self, parts: Parts, entries: list[Polynomial]) -> PolyMatrix:
        self.spend(len(parts) ** 2)
        places = range(len(parts))
        return PolyMatrix(
            parts, parts, [[entries[i] if i == j else {} for j in places] for i in places]
        )

    def structure(self, a: PolyMatrix) -> str:
        """The most special structure that the matrix has, whatever the values of its letters."""
        if a != self.transpose(a):
            return "full"
        diagonal = all(
            i == j and all(map(self.is_diagonal, word))
            for i, row in enumerate(a.cells)
            for j, cell in enumerate(row)
            for _, word in cell
        )
        return "diagonal" if diagonal else "symmetric"
