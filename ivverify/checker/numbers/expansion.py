"""Terms as sums of products of whole matrices, to see that two are equal by their form alone.

Enclosures forget that entry (i, j) of A' P A is entry (j, i). This does not, and its cost does
not grow with the size of the matrices.
"""

from fractions import Fraction
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.numbers.interpreter import Frame, Interpreter
from ivverify.checker.terms import TermNode, unfold

Word = tuple[tuple[int, ...], tuple[int, ...]]  # sorted scalars, then matrices, by their numbers
Sum = dict[Word, Fraction]


class Expansion:
    def __init__(self, reader: Interpreter[Any], frame: Frame) -> None:
        self.reader, self.frame = reader, frame
        self.letters: dict[Any, int] = {}

    def equal(self, a: TermNode, b: TermNode) -> bool:
        """True only if they have the same value wherever both have one."""
        return not self.words(("sub", a, b), False)

    def is_symmetric(self, node: TermNode) -> bool:
        """For a square term, true only if it is symmetric wherever it has a value."""
        match self._opened(node):
            case ("block", *rows) if all(len(row) == len(rows) + 1 for row in rows):
                grid = [row[1:] for row in rows]
                pairs = ((grid[i][j], grid[j][i]) for i in range(len(grid)) for j in range(i))
                values = [[self.reader.matrix(term, self.frame) for term in row] for row in grid]
                heights = [len(row[0]) for row in values]
                aligned = all([len(part[0]) for part in row] == heights for row in values)
                diagonal = aligned and all(self.is_symmetric(row[i]) for i, row in enumerate(grid))
                return diagonal and all(self.equal(a, ("transpose", b)) for a, b in pairs)
            case ("add" | "sub", a, b) if self.is_symmetric(a) and self.is_symmetric(b):
                return True
            case ("minus", a) | ("scale", _, a) | ("div", a, _):
                return self.is_symmetric(a)
        return self.equal(node, ("transpose", node))

    def _opened(self, node: TermNode) -> TermNode:
        while node[0] == "call" or (node[0] == "named" and node[2][0] != "const"):
            node = node[2] if node[0] == "named" else unfold(node, self.reader.names(self.frame))
        return node

    def words(self, node: TermNode, transposed: bool) -> Sum:
        self.reader.spend(1)
        match node := self._opened(node):
            case ("transpose", a):
                return self.words(a, not transposed)
            case ("number", value):
                return {((), ()): value} if value else {}
            case ("zeros", *_):
                return {}
            case ("eye", _):
                return {((), ()): Fraction(1)}
            case ("minus", a):
                return {word: -c for word, c in self.words(a, transposed).items()}
            case ("add" | "sub" as op, a, b):
                second = self.words(b if op == "add" else ("minus", b), transposed)
                return _collected([*self.words(a, transposed).items(), *second.items()])
            case ("mul", a, b):
                left, right = (b, a) if transposed else (a, b)
                return self._product(self.words(left, transposed), self.words(right, transposed))
            case ("scale", s, a):
                return self._product(self._scalar(s), self.words(a, transposed))
            case ("div", a, s):
                return self._product(self._scalar(("inv", s)), self.words(a, transposed))
            case ("inv", a):
                letter: Any = "inv", frozenset(self.words(a, transposed).items())
            case ("var" | "named" | "const", *_):
                value = self.reader.matrix(node, self.frame)
                letter = node, transposed and value != linalg.transpose(value)
            case _:
                letter = node, transposed and node[0] not in ("diag", "care", "dare")
        return {((), (self._number(letter),)): Fraction(1)}

    def _number(self, letter: Any) -> int:
        return self.letters.setdefault(letter, len(self.letters))

    def _scalar(self, node: TermNode) -> Sum:
        if node[0] == "number":
            return self.words(node, False)
        return {((self._number(node),), ()): Fraction(1)}

    def _product(self, left: Sum, right: Sum) -> Sum:
        longest = max((len(s) + len(a) for s, a in (*left, *right)), default=0)
        self.reader.spend(len(left) * len(right) * (20 + longest))
        return _collected(
            [
                ((tuple(sorted(s + t)), a + b), c * d)
                for (s, a), c in left.items()
                for (t, b), d in right.items()
            ]
        )


def _collected(terms: list[tuple[Word, Fraction]]) -> Sum:
    total: Sum = {}
    for word, c in terms:
        total[word] = total.get(word, 0) + c
    return {word: c for word, c in total.items() if c}
