"""A matrix typed or pasted as text: MATLAB, NumPy, LaTeX, a console or a PDF.

Every form is cut into three parts: what stands before the matrix (a name, a common factor), a
grid of cells, and what stands after it (a factor, a transpose).
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ivverify.formats import console, latex, limits
from ivverify.formats.doubts import NOTHING_STATED, Stated, either
from ivverify.formats.errors import InputError, located, quote
from ivverify.formats.numerals import Printed, parse_number
from ivverify.formats.printed import Doubt, PrintedMatrix, assemble, check_shape, too_large
from ivverify.formats.typography import plain

Grid = list[list[str]]

COMMA_DECIMAL = r"[-+]?[0-9]++(?:,[0-9]++)?(?:[eE][-+]?[0-9]++)?"
_NAME = re.compile(r"(?![-+.0-9])[^=<>!~\[;\n]{1,80}=\s?")
# A left side that is a transpose, an inverse or a multiple of the name
_ALTERED_NAME = re.compile(
    r"(?>(?:\\begin\{(?:equation|align)\*?\}|\\\[|[$\s])*)"
    r"((?:[-0-9][^=\n\[]{0,60}?|[^=\n\[]{1,60}?(?:\^\{?(?:T|\\top|-1)\}?|'|[*/][0-9.]++))) ?&?="
)
_NUMPY_CALL = re.compile(r"(?:np\.|numpy\.)?(?:array|matrix|Matrix|tensor)\(\s?(?=\[)")
_NUMPY_OPTIONS = re.compile(r"(?>(?:,\s?(?:dtype=[\w.'\"]++|shape=\([0-9, ]++\)))*)\s?\)")
_DIAGONAL = re.compile(r"(?:np\.|\\mathrm|\\operatorname|\\text|\\)?\{?diag\}? ?(?=[(\\{])")
_EQUATION_NUMBER = r"\((?:[A-Z]\.?)?[0-9]{1,3}(?:\.[0-9]{1,2})?[a-z]?\)"
_COLUMNS = re.compile(r"^Columns? ([0-9]{1,6})(?: (?:through|and|to) ([0-9]{1,6}))?:?$", re.M)
_TRANSPOSE = re.compile(r"\.?'|\^?\{?(?:T|')\}?|\.T")
# 12 345 or 0.123 45, where the gap is a thin space
_GROUPED_DIGITS = re.compile(
    r"(?<![0-9.])[0-9]{1,3}\u2009[0-9]{3}(?![0-9])|\.[0-9]{3}\u2009[0-9]{1,3}(?![0-9.])"
)


def parse_text(text: str, name: str | None = None, said: Stated = NOTHING_STATED) -> PrintedMatrix:
    """The matrix, with its doubts."""
    if len(text) > limits.TEXT_CHARACTERS:
        raise InputError(f"the text is past the limit of {limits.TEXT_CHARACTERS:,} characters")
    raw = text
    # At the end of a line, a times sign follows a common factor, and a star is an entry.
    text = _without_comments(plain(re.sub(r"×(?=[ \t]*+[\r\n])", "·", text)))
    text = console.one_display(text, name).removesuffix("\n,").removesuffix("\n.")
    if said.decimal == ",":
        text = re.sub(r"(?<=[0-9])(?:,|\{,\})(?=[0-9])", ".", text)
    doubts = []
    if altered := _ALTERED_NAME.match(text):
        note = f"the numbers are read as they stand; {quote(altered[1])} is not applied to them."
        doubts.append(Doubt(note, lasting=True))
    if not re.search(r"[\[\\]", text) and (end := re.search(rf"\s({_EQUATION_NUMBER})$", text)):
        text = text[: end.start()].rstrip(" \n,.")
        doubts.append(Doubt(f"{quote(end[1])} is left out, as the number of an equation."))
    matrix = _read(text, said)
    return matrix.doubted(*doubts, *_doubts(raw, text, matrix, said))


def _read(text: str, said: Stated) -> PrintedMatrix:
    size = None
    if (parts := latex.split_environment(text)) is None:
        text, size = console.without_size(_skip(_NAME, text))
        if diagonal := _DIAGONAL.match(text):
            return _diagonal(text[diagonal.end() :], said)
        parts = _split_plain(console.without_labels(text), said)
    before, grid, after = parts
    factor, transposed = _decorations(before, after)

    def read(cell: str) -> Printed:
        number = parse_number(cell)
        if factor == 1:
            return number
        return Printed(number.value * factor, number.radius * abs(factor))

    matrix = assemble(_mirror_stars(grid), read)
    if size not in (None, matrix.shape):
        raise InputError(f"only {matrix.size} entries follow the size; print the whole matrix")
    return matrix.transposed() if transposed else matrix


def _diagonal(text: str, said: Stated) -> PrintedMatrix:
    text = latex.inline_to_plain(text).replace("\\{", "(").replace("\\}", ")").rstrip(";,. ")
    inside = re.fullmatch(r"[({] ?\[?([^][(){}]*+)\]? ?[)}]", text)
    if (
        inside is None
        or "diag" in text
        or 1 not in (entries := _read(f"[{inside[1]}]", said)).shape
    ):
        raise InputError("write a diagonal matrix as in diag([1 2])")
    row = entries if entries.shape[0] == 1 else entries.transposed()
    numbers, zero = list(map(Printed, row.values[0], row.radii[0])), Printed(Fraction(0))
    check_shape(len(numbers), len(numbers))
    sides = range(len(numbers))
    return assemble([[numbers[i] if i == j else zero for j in sides] for i in sides], lambda n: n)


def _doubts(raw: str, text: str, matrix: PrintedMatrix, said: Stated) -> Iterator[Doubt]:
    """The other readings of rows that were pasted with no commas, or with no brackets."""
    body = _skip(_NAME, text)
    start = quote(body.partition("\n")[0], 24) + " and what follows it: "
    bare = not re.search(r"[\[(\\]", body)
    if said.decimal is None and re.fullmatch(rf"(?>(?:{COMMA_DECIMAL}(?:\n|$))+)", body):
        column = _read(body.replace(",", "."), said)
        if column != matrix:
            doubt = either(matrix, column, "the commas are decimal marks", 'decimal = "," or "."')
            yield replace(doubt, note=start + doubt.note)
    if bare and "Column" not in body and re.search(r"[0-9][ \t\r]*+\n\s*\n[ \t]*+[-−]?[0-9]", raw):
        blocks = re.split(r"\n\s*\n", raw.strip())
        if any(len(re.findall(r"^[ \t]*+[-−+.0-9]", block, re.M)) > 1 for block in blocks):
            note = f'rows are joined across an empty line; state shape = "{matrix.size}" if so.'
            yield Doubt(start + note)
    rows = re.split(r" ?[;\n] ?", body.strip("[] ;"))
    pair = r"-?[0-9]++\.[0-9]{3} [0-9]{2}"
    if len(rows) > 1 and all(re.fullmatch(rf"{pair}(?: {pair})*", row) for row in rows):
        if matrix.shape[1] > 2 and bare and said.shape is None:
            raise InputError(
                f"the spaces in {quote(rows[0])} may group digits or separate entries; remove "
                "them, or type commas"
            )
        grouped = _read(re.sub(r"(\.[0-9]{3}) ", r"\1", body), said)
        doubt = either(matrix, grouped, "the spaces group digits")
        yield replace(doubt, note=start + doubt.note)


def _without_comments(text: str) -> str:
    # Straight after a number, % is a percentage unless words follow, and must not vanish.
    comment = r"(?<![0-9\\])(?<![0-9] )%[^\n]*+|(?<= )%(?= ?[^\W\d])[^\n]*+"
    return re.sub(r" ?\n[ \n]*", "\n", re.sub(comment, "", text)).strip()


def _split_plain(text: str, said: Stated) -> tuple[str, Grid, str]:
    if word := re.fullmatch(r"([^■]*?)[\[(]■\(([^()]*+)\)[\])](.*+)", text):  # Word's equations
        return word[1], [row.replace(" ", "").split("&") for row in word[2].split("@")], word[3]
    if re.match(r"\{\s?\{", text) and "\\" not in text:  # Mathematica
        text = text.replace("{", "[").replace("}", "]").replace("*^", "e")
    if "\\" in text or text.startswith("$"):
        if re.search(r"[\[(&]", re.sub(r"^\\[\[(]", "", text)) is None:
            return "", [[latex.to_plain(re.sub(r"\\[\])(\[]", "", text))]], ""
        text = latex.inline_to_plain(text)
    if call := _NUMPY_CALL.match(text):
        inside, bracket, after = text[call.end() :].rpartition("]")
        if "[" not in inside[1:] and ";" not in inside:  # a flat array, however it wraps
            inside = inside.replace("\n", " ")
        text = inside + bracket + _skip(_NUMPY_OPTIONS, after)
    text = re.sub(r"np\.(?:float|int)[0-9]++\(([^()]*+)\)", r"\1", text)
    if re.search(r"^\([0-9]++, ?[0-9]++\) (?:-> )?[-0-9]", text, re.M):
        raise InputError("a sparse display does not give the size; print full(A) or A.toarray()")
    if len(re.findall(r"[0-9] ?\. [0-9]++(?![0-9.])", text)) > ("[" in text):
        raise InputError(
            "a space after a decimal point may have split one number in two; remove the space, "
            "or type a comma"
        )
    text = re.sub(rf"(?<=[\])'T])[ ,.]*\s{_EQUATION_NUMBER}$", "", text)
    for opening, closing in ("[]", "()"):
        if opening in text or closing in text:
            before, _, rest = text.partition(opening)
            body, found, after = rest.rpartition(closing)
            if not found:
                raise InputError(f"the brackets {opening} and {closing} do not match")
            return before, _nested_rows(body) if "[" in body else _rows(body), after
    if re.fullmatch(r"[-+]?[0-9]++,[0-9]++", text) and said.decimal is None:
        raise InputError(f"{quote(text)} is ambiguous; use a decimal point, or brackets for a row")
    first, _, rest = text.partition("\n")
    if rest and _is_factor_line(first, rest):
        return first, _console_rows(rest), ""
    return "", _console_rows(text), ""


def _is_factor_line(first: str, rest: str) -> bool:
    """Whether "2 *" scales what follows, or is the first row of a symmetric 2 x 2 matrix."""
    if not first.endswith(("*", "·")) or " " in first[:-2]:
        return False
    if first.endswith("·") or re.fullmatch(r"1\.0++e[-+][0-9]++ ?\*", first):
        return True
    is_second_row = "\n" not in rest and len(rest.split()) == 2
    if is_second_row and first.startswith("10^"):
        raise InputError(
            f"{quote(first)} may be a common factor or a row that ends in a star; add brackets"
        )
    return not is_second_row


def _skip(prefix: re.Pattern[str], text: str) -> str:
    match = prefix.match(text)
    return text[match.end() :] if match else text


def _nested_rows(body: str) -> Grid:
    """[1, 2], [3, 4] as NumPy and Python print it. A long row may wrap."""
    parts = re.split(r"\[([^][]*+)\]", body)
    stray = next((gap for gap in parts[::2] if gap.strip(",; \n")), None)
    if stray is not None and "..." in stray:
        raise InputError('"..." stands for rows that were left out; print the whole matrix')
    if stray is not None or any(";" in row for row in parts[1::2]):
        raise InputError(
            "the brackets are not those of one matrix: write [1 2; 3 4] or [[1, 2], [3, 4]]"
        )
    return _cells([row.replace("\n", " ") for row in parts[1::2]])


def _rows(body: str) -> Grid:
    # MATLAB continues a line after "...", but on a line of its own it stands for missing rows.
    body = re.sub(r"(?<=[^\n])\.\.\.\n", " ", body)
    lines = re.split(r"[;\n][;\s]*+", body, maxsplit=limits.MATRIX_SIDE + 1)
    return _cells([line for line in lines if line.strip()])


def _console_rows(text: str) -> Grid:
    """Rows without brackets. MATLAB prints a wide matrix in runs of columns."""
    before, *runs = _COLUMNS.split(text)
    if not runs:
        return _rows(text)
    if before.strip():
        raise InputError(f"cannot read {quote(before.strip())} before the first run of columns")
    grid: Grid = []
    for first, last, body in zip(runs[::3], runs[1::3], runs[2::3], strict=True):
        with located(f"columns {first} to {last or first}"):
            rows = _rows(body)
            grid = grid or [[] for _ in rows]
            if not rows or len(rows) != len(grid):
                raise InputError(f"there are {len(rows)} rows here and {len(grid)} before")
            for number, (row, more) in enumerate(zip(grid, rows, strict=True), 1):
                if len(row) + 1 != int(first) or len(row) + len(more) != int(last or first):
                    raise InputError(f"row {number} does not have these columns; is one missing?")
                row.extend(more)
    return grid


def _cells(lines: list[str]) -> Grid:
    if len(lines) > limits.MATRIX_SIDE:
        raise too_large()
    grid: Grid = []
    entries = 0
    for number, line in enumerate(lines, 1):
        with located(f"row {number}"):
            grid.append(_split_row(re.sub("  +", " ", line).strip()))
            entries += len(grid[-1])
            if len(grid[-1]) > limits.MATRIX_SIDE or entries > limits.MATRIX_ENTRIES:
                raise too_large()
    return grid


def _split_row(line: str) -> list[str]:
    if match := _GROUPED_DIGITS.search(line):
        raise InputError(
            f"the thin space in {quote(match[0].replace(chr(0x2009), ' '))} may group digits or "
            "separate entries; remove it, or type a comma"
        )
    line = line.replace("\u2009", " ")
    if match := re.search(r"(?<![0-9.])[0-9]++,[0-9]++(?![0-9.])", line):
        spaced = re.search(r"[0-9] [-+]? ?[0-9]", line)
        if spaced or re.search(r"[0-9],0[0-9]", line):
            raise InputError(
                f"the comma in {quote(match[0])} may be part of a number or separate two; "
                "write decimals with a point and no thousands separator"
            )
    line = re.sub(r" ?/ ?", "/", line)
    line = re.sub(r" ([-+]) (?=[0-9.]++(?:[eE][-+]?[0-9]++)?(?:[ij]|im)\b)", r"\1", line)
    line = re.sub(r"(^|, ?)([-+]) ", r"\1\2", line)
    cells = re.split(r" ?, ?| ", line.removesuffix(",").rstrip(), maxsplit=limits.MATRIX_SIDE)
    for column, cell in enumerate(cells, 1):
        if cell in ("-", "+"):
            raise InputError(
                f'the "{cell}" after column {column - 1} may be a sign or an operation; '
                "remove the space after a sign"
            )
    return cells


def _mirror_stars(grid: Grid) -> Grid:
    """Papers print * for an entry that symmetry gives."""
    if any(len(row) != len(grid) for row in grid):
        return grid
    return [
        [grid[j][i] if cell == "*" else cell for j, cell in enumerate(row)]
        for i, row in enumerate(grid)
    ]


def _decorations(before: str, after: str) -> tuple[Fraction, bool]:
    """The common factor, and whether the matrix is transposed."""
    before, after = re.sub(r"\s", "", before), re.sub(r"\s", "", after).rstrip(";,.")
    factor = Fraction(1)
    if before in ("-", "+"):
        before += "1"
    if before:
        with located("before the matrix"):
            factor = _factor(re.sub(r"^10-(?=[0-9])", "10^-", before.rstrip("*·")))
    transposed = _TRANSPOSE.match(after)
    after = _skip(_TRANSPOSE, after)
    with located("after the matrix"):
        if after.startswith("/"):
            factor /= _factor(after[1:])
        elif after.startswith(("*", "·")):
            factor *= _factor(after[1:])
        elif after:
            raise InputError(f"cannot read {quote(after)}")
    return factor, transposed is not None


def _factor(text: str) -> Fraction:
    value, radius = parse_number(text)
    if value == 0:
        raise InputError("the common factor is zero")
    if re.fullmatch(r"10[0-9]", text) and value != 100:
        raise InputError(
            f"{quote(text)} may have lost a superscript; write 10^{text[2]} or {text}/1"
        )
    # A rounded factor would tie the entries' errors together, which radii cannot express.
    if radius and not re.fullmatch(r"[-+]?[0.]*+1[0.]*+(?:[eE].*)?", text):
        raise InputError(
            f"the common factor {quote(text)} is a decimal, so it may be rounded; "
            "write it as a fraction or a power of ten"
        )
    return value
