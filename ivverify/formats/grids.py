"""From a grid of cells to a matrix: titles, headers and labels go, and nothing else unnoticed."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from ivverify.formats.doubts import Stated, either
from ivverify.formats.errors import InputError, quote
from ivverify.formats.names import Step, choose, matlab_range, split_name
from ivverify.formats.numerals import Printed, parse_number
from ivverify.formats.printed import Doubt, PrintedMatrix, assemble
from ivverify.formats.typography import plain


class Line(NamedTuple):
    number: int
    cells: list[str]
    comment: str = ""
    quoted: bool = False  # its first cell stood in quotes, and its last did not


FAILED_NUMBER = re.compile(
    r"[-+]?(?:nan|na|n/a|inf|infinity|∞|true|false|null|none|#[A-Z/0]++[!?]?|###++|err:[0-9]++|-)",
    re.I,
)
_STARTS_AS_NUMBER = re.compile(r"[-+(=$€£' ]*+[.,]?[0-9]")
_EXPRESSION = re.compile(
    r"[-+=][^\W\d](?<![iInN]).*+|[-+][in]\w?|\\?(?:pi|π|eps)(?:[*/^].*+)?|(?:sqrt|exp|sin|cos|tan|log|ln)\([-0-9.p].*+|√.*+"
    r"|\\(?:d?frac|sqrt).*+|[a-zA-Z]\w{0,2}(?:[*/^+][0-9.]++|[*+]\w{1,3})"
)
_SCALE = re.compile(
    r"(?<![\w.])1(?:\.0++)?[eE][-+]?[0-9]|10\^[-+{(]*+[0-9]|(?:\bx|\*) ?10(?:-[0-9]|0++\b)"
)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def read_grid(
    lines: list[Line], said: Stated, name: str | None = None, delimiter: str = "\t"
) -> PrintedMatrix:
    """`name` picks one of several titled matrices, or a part such as (1:100,:), or both."""
    title, steps = split_name(name)
    lines = [line._replace(cells=_tidied(line.cells)) for line in lines]
    if title is not None and any(line.cells for line in lines):
        lines = _titled(lines, title)
    headings, rows = _split_headings([line for line in lines if line.cells], said)
    doubts = list(_joins(lines, rows, said))
    if said.header is None:
        doubts += _dropped(headings, [n for n in lines if n.comment and n.number < rows[0].number])
    header = headings[-1].cells if headings else []
    rows, first_column, labels = _without_labels(header, rows)
    if labels and all(map(_may_be_symbol, labels)):
        doubts.append(Doubt(f"the column that holds {quote(labels[0])} is left out, as labels."))
    if steps:
        return _numbers(_sliced(rows, steps), said, delimiter, first_column).doubted(*doubts)
    matrix = _numbers(rows, said, delimiter, first_column)
    if said.header is None and not headings:
        doubts += _numbered_columns(rows, matrix, said)
    if not labels and len(header) != matrix.shape[1]:
        doubts += _numbered_rows(rows, matrix)
    return matrix.doubted(*doubts)


def read_range(lines: list[Line], said: Stated, first_column: int) -> PrintedMatrix:
    """Cells that the user has marked out, of which none is left out."""
    rows = [line._replace(cells=list(map(_tidy, line.cells))) for line in lines[said.header :]]
    return _numbers(rows, said, "\t", first_column)


def _tidied(cells: list[str]) -> list[str]:
    cells = list(map(_tidy, cells))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _tidy(cell: str) -> str:
    cell = cell.strip() if cell.isascii() and "^" not in cell else plain(cell)
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")


def _is_word(cell: str) -> bool:
    """Whether a cell is clearly a label. A mistyped number is not, or its row would be lost."""
    return (
        any(c.isalpha() or c == "\ufffd" for c in cell)
        and not _STARTS_AS_NUMBER.match(cell.lstrip("\ufffd"))
        and not FAILED_NUMBER.fullmatch(cell)
        and not _EXPRESSION.fullmatch(cell)
    )


def _may_be_symbol(cell: str) -> bool:
    return re.fullmatch(r"[^\W\d_](?:_?[0-9]{2})?", cell) is not None


def _is_heading(cells: list[str]) -> bool:
    if cells[0] == "" and len(cells) > 1 and cells[1:] == _counting(len(cells) - 1):
        return True  # what pandas writes for unnamed columns
    if len(cells) == 1 and len(re.findall(r"[^\W\d_]{3,}", cells[0])) > 1:
        return True  # a title such as "2 observer gains"
    if cells[0] == "" and set(cells) == {"", "-"}:
        return True  # a row of units, where there are none
    units = r"[(\[][^0-9]*+[)\]]|[%°$€£]"
    return all(_is_word(cell) or re.fullmatch(units, cell) for cell in cells if cell)


def _counting(count: int, origin: int = 0) -> list[str]:
    return [str(origin + i) for i in range(count)]


def _counts(cells: list[str]) -> bool:
    return cells in (_counting(len(cells)), _counting(len(cells), 1))


def _titled(lines: list[Line], title: str) -> list[Line]:
    """The lines under a title or a comment such as "A" or "% A =", up to the next of its kind."""
    titles: dict[str, list[int]] = {}
    for index, line in enumerate(lines):
        text = line.comment.lstrip("#% ") or " ".join(line.cells[:3])
        if found := re.fullmatch(r"([^\W\d]\w*+) ?[=:]?", text):
            titles.setdefault(found[1], []).append(index)
    if not titles:
        raise InputError("the file holds one matrix, which has no title; leave out the name")
    start, *again = titles[choose(title, titles)]
    if again:
        raise InputError(f"the title {quote(title)} stands {1 + len(again)} times; keep one")
    later = [index for found in titles.values() for index in found if index > start]
    return lines[start + 1 : min(later, default=None)]


def _split_headings(lines: list[Line], said: Stated) -> tuple[list[Line], list[Line]]:
    start = said.header or 0
    while said.header != 0 and start < len(lines) and _is_heading(lines[start].cells):
        start += 1
    if start >= len(lines):
        raise InputError("the file holds no numbers")
    cells = lines[start].cells
    wordy = all(_is_word(cell) or _EXPRESSION.fullmatch(cell) for cell in cells)
    if said.header is None and wordy and any(map(_EXPRESSION.fullmatch, cells)):
        row = quote(", ".join(cells))
        raise InputError(
            f"line {lines[start].number}: {row} looks like a row of formulas, and an entry must be "
            "a number; if it is a header, state header = true"
        )
    return lines[:start], lines[start:]


def _dropped(headings: list[Line], comments: list[Line]) -> Iterator[Doubt]:
    """What stands above the numbers, and may have been meant to count."""
    for line in headings:
        text = " ".join(line.cells)
        if _SCALE.search(text):
            raise InputError(
                f"line {line.number}: {quote(text)} may be a factor of the numbers below; to read "
                "them without it, state header = true"
            )
        if len(line.cells) > 1 and all(map(_may_be_symbol, line.cells)):
            note = f"line {line.number}, {quote(text)}, is left out; state header = true if so."
            yield Doubt(note)
    for line in comments:
        if _SCALE.search(plain(line.comment)):
            note = f"no factor is taken from the comment {quote(line.comment)}"
            yield Doubt(f"{note}; state header = false if there is none.", lasting=True)


def _joins(lines: list[Line], rows: list[Line], said: Stated) -> Iterator[Doubt]:
    """A comment or an empty line among the rows may be where a second matrix starts."""
    gaps = [i for i, (a, b) in enumerate(pairwise(rows), 1) if b.number > a.number + 1]
    if not gaps or said.shape:
        return
    comments = [n for n in lines if n.comment and rows[0].number < n.number < rows[-1].number]
    advice = "state the shape if this is one matrix; otherwise give each a file, or a title to name"
    if comments:
        place = f"line {comments[0].number}: {quote(comments[0].comment)}"
        raise InputError(f"{place} may start a second matrix; {advice}")
    heights = [b - a for a, b in pairwise([0, *gaps, len(rows)])]
    if min(heights) > 1:
        raise InputError(f"line {rows[gaps[0]].number} may start a second matrix; {advice}")
    if max(heights) > 1 or len(rows) == 2:  # otherwise the file is double spaced
        yield Doubt(f"line {rows[gaps[0]].number} is joined to the rows above the gap; {advice}.")


def _without_labels(header: list[str], rows: list[Line]) -> tuple[list[Line], int, list[str]]:
    """The rows of numbers, the file's column of their first entry, and the labels left out."""
    skip, labels = 0, []
    while all(len(row.cells) > skip + 1 and not row.cells[skip] for row in rows):
        skip += 1
    first, width = [row.cells[skip] for row in rows], len(rows[0].cells)
    unnamed = len(header) > skip + 1 and not header[skip] and header[skip + 1]
    # R quotes the names of the rows, and gives their column no header.
    from_r = len(header) == width - 1 and all(row.quoted for row in rows)
    if all(map(_is_word, first)) or (_counts(first) and (unnamed or from_r)):
        if re.match(r"(?:grand )?totals?\b|sum\b|mean\b|average\b", first[-1], re.I):
            raise InputError(f"line {rows[-1].number} looks like a summary, not a row; delete it")
        skip, labels = skip + 1, first
    if len(header) > width > 1 and all(len(row.cells) == width for row in rows):
        raise InputError(f"the column {quote(header[-1])} has no numbers; fill it or delete it")
    # Under a header, a last column of words holds remarks and not symbolic entries.
    end = None
    if len(header) == width and all(len(r.cells) == width and _is_word(r.cells[-1]) for r in rows):
        end, labels = -1, labels or [row.cells[-1] for row in rows]
    return [row._replace(cells=row.cells[skip:end]) for row in rows], skip + 1, labels


def _numbered_columns(rows: list[Line], matrix: PrintedMatrix, said: Stated) -> Iterator[Doubt]:
    """pandas heads unnamed columns with 0, 1, ..., and writes a column in one kind of number."""
    first = rows[0].cells
    kinds = [{"." in row.cells[j] for row in rows[1:]} for j in range(len(first))]
    if first != _counting(len(first)) or any(len(kind) != 1 for kind in kinds):
        return
    if len(first) > 2 and all(kind == {True} for kind in kinds) and said.shape is None:
        raise InputError(
            f"line {rows[0].number} may be column numbers or a row; state header = true or false"
        )
    other = PrintedMatrix(matrix.values[1:], matrix.radii[1:])
    yield either(
        matrix, other, f"line {rows[0].number} numbers the columns", "header = true or false"
    )


def _numbered_rows(rows: list[Line], matrix: PrintedMatrix) -> Iterator[Doubt]:
    decimals = all(re.search("[.,]", cell) for row in rows for cell in row.cells[1:])
    if min(matrix.shape) > 1 and _counts([row.cells[0] for row in rows]):
        columns = matrix.transposed()
        other = PrintedMatrix(columns.values[1:], columns.radii[1:]).transposed()
        doubt = either(matrix, other, "its first column numbers the rows")
        yield Doubt(doubt.note, other, quiet=not decimals and len(rows) < 3)


def _sliced(rows: list[Line], steps: list[Step]) -> list[Line]:
    if len(steps) > 1 or steps[0].bracket != "(" or len(steps[0].parts) != 2:
        raise InputError('take a part of a table with a name such as "(1:100,2:3)"')
    width = len(rows[0].cells)
    kept, columns = map(matlab_range, steps[0].parts, (len(rows), width))
    for row in (rows[i] for i in kept if len(rows[i].cells) != width):
        raise InputError(f"line {row.number} does not have {width} entries, as the first row has")
    return [rows[i]._replace(cells=[rows[i].cells[j] for j in columns]) for i in kept]


def _numbers(rows: list[Line], said: Stated, delimiter: str, first_column: int) -> PrintedMatrix:
    return assemble(
        [row.cells for row in rows],
        _number_reader(rows, delimiter, said.decimal),
        lambda index: f"line {rows[index].number}",
        first_column,
    )


def _number_reader(rows: list[Line], delimiter: str, mark: str | None) -> Callable[[str], Printed]:
    """Decide once for the whole file whether its decimal mark is a point or a comma."""
    cells = [cell for row in rows for cell in row.cells]
    usual, other = ",." if mark == "," or (delimiter == ";" and not mark) else ".,"
    unusual = [cell for cell in cells if other in cell]
    mixed = mark or any(usual in cell for cell in cells)
    doubtful = mixed or all(_MAYBE_THOUSANDS.fullmatch(cell) for cell in unusual)
    advice = "remove thousands separators" if mixed else 'state decimal = "." or ","'

    def read(cell: str) -> Printed:
        if other in cell and (doubtful or cell.count(other) > 1) and not _is_word(cell):
            raise InputError(
                f'the "{other}" in {quote(cell)} may be a decimal mark or a thousands separator; '
                + advice
            )
        if delimiter in ", " and re.match(r"0[0-9]{2}(?![0-9])", cell):
            raise InputError(f"{quote(cell)} looks like a group of thousands; remove the separator")
        with suppress(InputError):
            return parse_number(cell.replace(",", "."))
        return parse_number(cell)  # fails too, and quotes the cell as it was written

    return read
