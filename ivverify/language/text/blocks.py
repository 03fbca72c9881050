"""Block matrices, in which `0` and `I` take the size of their row and column."""

from collections.abc import Sequence

from ivverify.checker.terms import Natural, TermNode
from ivverify.language.context import ClaimError
from ivverify.language.expressions import Term
from ivverify.language.text import arithmetic
from ivverify.language.text.values import Complex, Elastic, Value

STAR = object()  # the transpose of the block opposite


def block(grid: Sequence[Sequence[Value]]) -> tuple[Value, list[tuple[int, int, bool]]]:
    """The matrix, and each 0 that was given a side of 1 because nothing fixes that side.

    Such a 0 is listed by row and column, with whether it is 1 x 1, as MATLAB would read it.
    """
    cells = [[_mirrored(grid, i, j) for j in range(len(row))] for i, row in enumerate(grid)]
    if len(cells) == len(cells[0]) == 1:
        return cells[0][0], []
    if any(isinstance(cell, Complex) for row in cells for cell in row):
        parts = [[arithmetic.complex_parts(cell) for cell in row] for row in cells]
        halves = (block([[pair[n] for pair in row] for row in parts])[0].node for n in (0, 1))
        return Complex(*halves), []
    cells = [[c if isinstance(c, Elastic) else arithmetic.matrix(c) for c in row] for row in cells]
    even = all(len(row) == len(cells[0]) for row in cells)
    if even and all(isinstance(c, Term) and c.node[0] == "number" for row in cells for c in row):
        return Term(("const", tuple(tuple(cell.node[1] for cell in row) for row in cells))), []
    layout = _Layout(cells)
    lines = [("row", *(layout.node(i, j) for j in range(len(row)))) for i, row in enumerate(cells)]
    scalars = all(arithmetic.is_scalar(cell) for row in cells for cell in row)
    return Term(("block", *lines)), [] if scalars else layout.guesses


def _mirrored(grid: Sequence[Sequence[Value]], i: int, j: int) -> Value:
    if grid[i][j] is not STAR:
        return grid[i][j]
    if (opposite := grid[j][i]) is STAR:
        raise ClaimError(f"the * in row {i + 1}, column {j + 1} has no block opposite it")
    return opposite if arithmetic.is_zero(opposite) else arithmetic.transpose(opposite, True)


class _Layout:
    def __init__(self, cells: list[list[Value]]) -> None:
        self.cells = cells
        self.guesses: list[tuple[int, int, bool]] = []
        # A column is known by its place among the rows that have as many blocks.
        self.heights: dict[int, Natural] = {}
        self.widths: dict[tuple[int, int], Natural] = {}
        squares = []
        for i, row in enumerate(cells):
            for j, cell in enumerate(row):
                if isinstance(cell, Elastic):
                    squares.append((i, (len(row), j)))
                elif not arithmetic.is_zero(cell):
                    self.heights.setdefault(i, arithmetic.rows(cell))
                    self.widths.setdefault((len(row), j), arithmetic.cols(cell))
        self._spread(squares)
        if all(len(row) == len(cells) for row in cells):  # then so are the blocks on its diagonal
            self._spread(squares + [(i, (len(cells), i)) for i in range(len(cells))])

    def _spread(self, squares: list[tuple[int, tuple[int, int]]]) -> None:
        known = -1
        while known < (known := len(self.heights) + len(self.widths)):
            for row, column in squares:
                if side := self.heights.get(row) or self.widths.get(column):
                    self.heights.setdefault(row, side)
                    self.widths.setdefault(column, side)

    def node(self, i: int, j: int) -> TermNode:
        cell: Term | Elastic = self.cells[i][j]
        height, width = self.heights.get(i), self.widths.get((len(self.cells[i]), j))
        if isinstance(cell, Elastic):
            if height is None:
                place = f"row {i + 1}, column {j + 1}"
                raise ClaimError(f"nothing fixes the size of the I in {place}; write eye(n)")
            cell = cell.sized(height)
        elif arithmetic.is_zero(cell):
            cell = arithmetic.zeros(height or 1, width or 1)
            if not (height and width):
                self.guesses.append((i + 1, j + 1, cell.is_scalar))
        node: TermNode = cell.node
        return node
