"""A matrix as it was printed, and the checks that every reader shares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeVar

from ivverify.formats import limits
from ivverify.formats.errors import InputError
from ivverify.formats.numerals import DigitBudget, Printed

Cell = TypeVar("Cell")


@dataclass(frozen=True)
class Doubt:
    """A way in which the input may mean something else than what was read."""

    note: str
    other: "PrintedMatrix | None" = None  # the other reading, where it is a matrix
    quiet: bool = False  # the reading is a convention, told only when shapes do not fit
    lasting: bool = False  # it is not about the layout, so a stated shape does not settle it


@dataclass(frozen=True)
class PrintedMatrix:
    """The entries as written, and for each the most that rounding can have changed it.

    A radius is half a unit of a decimal's last digit, and 0 for an integer or a fraction.
    If a script `computed` the entries from decimals, the radii say nothing of their rounding.
    """

    values: tuple[tuple[Fraction, ...], ...]
    radii: tuple[tuple[Fraction, ...], ...]
    doubts: tuple[Doubt, ...] = field(default=(), compare=False, repr=False)
    computed: bool = field(default=False, compare=False, repr=False)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.values), len(self.values[0])

    @property
    def size(self) -> str:
        return "{}x{}".format(*self.shape)

    def transposed(self) -> "PrintedMatrix":
        values, radii = (tuple(zip(*rows, strict=True)) for rows in (self.values, self.radii))
        return PrintedMatrix(values, radii, computed=self.computed)

    def doubted(self, *doubts: Doubt) -> "PrintedMatrix":
        return replace(self, doubts=(*self.doubts, *doubts))


def check_shape(rows: int, columns: int) -> None:
    """Refuse a shape before any memory is spent on it."""
    if rows <= 0 or columns <= 0:
        raise InputError("the matrix is empty")
    if max(rows, columns) > limits.MATRIX_SIDE or rows * columns > limits.MATRIX_ENTRIES:
        raise too_large()


def too_large() -> InputError:
    return InputError(
        f"the matrix passes the limit of {limits.MATRIX_SIDE:,} rows or columns, or of "
        f"{limits.MATRIX_ENTRIES:,} entries; take a part of it, with a name such as "
        '"x(1:1000,:)"'
    )


def assemble(
    rows: Sequence[Sequence[Cell]],
    read: Callable[[Cell], Printed],
    row_name: Callable[[int], str] = lambda index: f"row {index + 1}",
    first_column: int = 1,
) -> PrintedMatrix:
    """Read each cell of a grid. A bad cell or a ragged row is refused by its position."""
    check_shape(len(rows), max(map(len, rows), default=0))
    budget = DigitBudget()
    values, radii = [], []
    for i, row in enumerate(rows):
        entries: list[Printed] = []
        try:
            for cell in row:
                entries.append(budget.spend(read(cell)))
        except InputError as error:
            column = first_column + len(entries)
            raise InputError(f"{row_name(i)}, column {column}: {error}") from None
        if len(row) != len(rows[0]):
            count = "1 entry" if len(row) == 1 else f"{len(row)} entries"
            raise InputError(f"{row_name(i)} has {count}, but {row_name(0)} has {len(rows[0])}")
        values.append(tuple(entry.value for entry in entries))
        radii.append(tuple(entry.radius for entry in entries))
    return PrintedMatrix(tuple(values), tuple(radii))
