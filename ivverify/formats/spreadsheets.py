"""The cells of an .xlsx sheet, read by openpyxl in the child process. No formula is computed."""

import io
import json
import re
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter, range_boundaries

from ivverify.formats import limits
from ivverify.formats.errors import InputError, quote
from ivverify.formats.printed import too_large

_RANGE = re.compile(
    r"[A-Z]{1,3}[1-9][0-9]{0,6}(?::[A-Z]{1,3}[1-9][0-9]{0,6})?"
    r"|[A-Z]{1,3}:[A-Z]{1,3}|[1-9][0-9]{0,6}:[1-9][0-9]{0,6}"
)


def read_cells(data: bytes, name: str | None) -> bytes:
    """JSON: the rows as [number, texts], the first column, and whether a range was named."""
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved, keep_links=False)
        for saved in (True, False)
    )
    title, cells = _resolve(values, name)
    left, top, right, bottom = range_boundaries(cells) if cells else (None,) * 4
    rows, total = [], 0
    for sheet in (values[title], formulas[title]):
        sheet.reset_dimensions()  # some programs write a wrong size, which would cut the sheet
    both = (book[title].iter_rows(top, bottom, left, right) for book in (values, formulas))
    for number, (row, sources) in enumerate(zip(*both, strict=True), top or 1):
        total += len(row)
        if total > 2 * limits.MATRIX_ENTRIES:
            raise too_large()
        for column, (cell, source) in enumerate(zip(row, sources, strict=True), left or 1):
            if cell.value is None and source.data_type == "f" and cell.data_type != "str":
                raise InputError(
                    f"the cell {get_column_letter(column)}{number} holds a formula with no saved "
                    "result; open the file in a spreadsheet program and save it"
                )
        rows.append((number, [_text(cell) for cell in row]))
    if top and bottom and right and len(rows) < bottom - top + 1:
        raise InputError(f"the sheet {quote(title)} ends before row {bottom}")
    return json.dumps([rows, left or 1, bool(top and right)]).encode()


def _resolve(book: Any, name: str | None) -> tuple[str, str]:
    """The sheet and the range that `name` means: a sheet, a defined name, B2:C3 or Data!B2:C3."""
    titles = [sheet.title for sheet in book.worksheets]
    owners = (book, *book.worksheets)
    defined = [owner.defined_names[name] for owner in owners if name in owner.defined_names]
    is_range = _RANGE.fullmatch(name or "") and name not in titles  # a sheet may be called A1
    if len(defined) + (name in titles) > 1:
        raise InputError(f"{quote(name or '')} has two meanings here; write it as Sheet!B2:C3")
    if defined:
        name = str(defined[0].attr_text)
    elif name in titles:
        return str(name), ""
    title, _, cells = (name or "").rpartition("!")
    title, cells = title.strip("'").replace("''", "'"), cells.replace("$", "").upper()
    if not title:
        used = [s.title for s in book.worksheets if any(map(any, s.iter_rows(values_only=True)))]
        title = (used or titles)[0] if len(used) <= 1 else ""
    if title in titles and (name is None or is_range or _RANGE.fullmatch(cells)):
        return title, cells
    known = [*titles, *(key for owner in owners for key in owner.defined_names)]
    problem = "give a name" if name is None else f"there is no single {quote(name)}"
    raise InputError(
        f"{problem}; write a sheet, a defined name or a range such as "
        f"{quote(titles[0] + '!B2:C3')}. It holds {', '.join(map(quote, known[:20]))}"
    )


def _text(cell: Any) -> str:
    """A number keeps all its digits, and the trailing zeros that its format shows."""
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    text = repr(value).removesuffix(".0")
    shown = re.fullmatch(r"0\.(0+)", cell.number_format or "")
    if shown is None or "e" in text:
        return text
    whole, _, decimals = text.partition(".")
    return f"{whole}.{decimals.ljust(len(shown[1]), '0')}"
