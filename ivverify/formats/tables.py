"""A matrix saved as CSV or text: from its characters to a grid of cells."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress

from ivverify.formats import limits
from ivverify.formats.doubts import NOTHING_STATED, Stated, either
from ivverify.formats.errors import InputError, quote
from ivverify.formats.grids import FAILED_NUMBER, Line, read_grid
from ivverify.formats.names import split_name
from ivverify.formats.printed import Doubt, PrintedMatrix, too_large
from ivverify.formats.text import COMMA_DECIMAL, parse_text

_SAMPLE = 1_000_000  # characters that are enough to tell a file's layout
_PASTED = re.compile(
    r"\A[^\n\[]{0,80}=[ \t]*+(?:\n|\[)|\A(?:(?:np\.)?array\()?\[\s*+[-−+.0-9\[]|\\begin ?\{|[⎡⎛]"
    r"|^ *+Columns? [0-9]++ through|^ *+1\.0e[-+][0-9]++ \*$|^>> "
    r"|\A[^\n\[]{0,80}= ?[0-9]++[×x][0-9]|\A[0-9]++×[0-9]++ |\A\{\{|\A\[,1\]",
    re.M,
)
_MATLAB_ROWS = re.compile(r"(?>(?:-?[0-9]++,-?[0-9]++(?:;\s*+|\Z))+)")
_MARKDOWN_RULE = re.compile(r"^[ \t]*+\|?(?>(?: *+:?-++:? *+\|)+)(?: *+:?-++:?)? *+$", re.M)


def is_pasted_table(text: str) -> bool:
    """Whether pasted text is a Markdown table, or cells with decimal commas from a spreadsheet."""
    sample = text[:_SAMPLE]
    cells = re.search(r"[0-9],[0-9]", sample) and re.search(r"[0-9]\t[-−]?[0-9]", sample)
    return bool(_MARKDOWN_RULE.search(sample) or (cells and not re.search(r"[\[(=&;.]", sample)))


def parse_table(text: str, name: str | None = None, said: Stated = NOTHING_STATED) -> PrintedMatrix:
    """Read a grid of numbers, leaving out empty rows, titles, headers and row labels.

    >>> [str(value) for value in parse_table("Gain\\nk1;k2\\n0,5;-1,25\\n").values[0]]
    ['1/2', '-5/4']
    """
    text = re.sub(r"^```.*+", "", text, flags=re.M)
    if _PASTED.search(re.sub(r"^[%#].*+", "", text[:_SAMPLE], flags=re.M).lstrip()):
        return parse_text(text, name, said)
    if _MARKDOWN_RULE.search(text[:_SAMPLE]):
        text = _MARKDOWN_RULE.sub("", text, count=1)
        text = re.sub(r"^[ \t]*+\||\|[ \t]*+$|\*\*|[$`]", "", text, flags=re.M)
    if declared := re.match(r'"?sep=([,;\t|: ])"?[,;\t]*+(?=\n)', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _delimiter(text)
    most = limits.SLICED_ENTRIES if split_name(name)[1] else 2 * limits.MATRIX_ENTRIES

    def read(delimiter: str) -> PrintedMatrix:
        return read_grid(_split(text, delimiter, most), said, name, delimiter)

    if delimiter == ";" and not (declared or said.decimal) and _MATLAB_ROWS.fullmatch(text.strip()):
        matrix = read(";")
        with suppress(InputError):
            other = parse_text(f"[{text}]")
            return matrix.doubted(either(matrix, other, "its semicolons end rows, as in MATLAB"))
        return matrix
    if delimiter != "," or declared or said.decimal == ".":
        return read(delimiter)
    if said.decimal == ",":
        return read("," if re.search(r'"[-+]?[0-9]++,', text) else ";")
    rows = _comma_decimals(text)
    if not rows:
        return read(",")
    if said.shape:
        return read(";" if said.shape[1] == 1 else ",")
    for number, row in rows:
        if re.search(r"^-0,|^0,[0-9]{2}|,0[0-9]|,[0-9]{4}|^[^,]*$", row):
            number, row = next(line for line in [(number, row), *rows] if "," in line[1])
            raise InputError(
                f"line {number}: {quote(row)} may be one number with a decimal comma or two "
                'numbers; state decimal = "," for one, or decimal = "." for two'
            )
    matrix, remedy = read(","), 'decimal = "," or "."'
    try:
        return matrix.doubted(either(matrix, read(";"), "its commas are decimal marks", remedy))
    except InputError:  # such as 1,200, which may also be a thousand and two hundred
        return matrix.doubted(Doubt(f"its commas are read as separating columns; state {remedy}."))


def _comma_decimals(text: str) -> list[tuple[int, str]]:
    """The rows, if each could be one number with a decimal comma and no header names two."""
    rows: list[tuple[int, str]] = []
    heading = ""
    for number, line in enumerate(map(str.strip, io.StringIO(text)), 1):
        if re.fullmatch(COMMA_DECIMAL, line.replace("−", "-")):
            rows.append((number, line.replace("−", "-")))
        elif line and line[0] not in "#%":
            if rows or re.match(r'"?[-+.]?[0-9]', line):
                return []
            heading = line
    return rows if "," not in heading and any("," in row for _, row in rows) else []


def _split(text: str, delimiter: str, most: int) -> list[Line]:
    if delimiter == " ":
        text = re.sub(r"^ | $", "", re.sub(r"[^\S\n]++", " ", text), flags=re.M)
    sources = text.split("\n", most // 8)

    def uncommented() -> Iterator[str]:
        for line in sources:
            if line.count(delimiter) > most:
                raise too_large()
            yield "" if _is_comment(line, delimiter) else line + "\n"

    if len(sources) > most // 8:
        raise too_large()
    reader = csv.reader(uncommented(), delimiter=delimiter, skipinitialspace=True, strict=True)
    lines: list[Line] = []
    total = 0
    try:
        for row in reader:
            source = sources[reader.line_num - 1].strip()
            comment = source if not row and _is_comment(source, delimiter) else ""
            quoted = source.startswith('"') and not source.endswith('"')
            lines.append(Line(reader.line_num, row, comment, quoted))
            total += len(row)
            if total > most:
                raise too_large()
    except csv.Error as error:
        cause = str(error).replace("\t", "\\t")
        raise InputError(f"line {reader.line_num}: not valid CSV: {cause}") from None
    return lines


def _delimiter(text: str) -> str:
    # A title may hold any punctuation, so lines without letters decide where there are some.
    rows = [row for row in text[-_SAMPLE:].split("\n") if re.search("[0-9]", row)]
    rows = [row for row in rows if not row.lstrip().startswith(("#", "%"))] or rows
    numeric = [row for row in rows if not re.search(r"[^\W\d_eEdD]", row)]
    sample = "\n".join(row.strip() for row in numeric or rows[-1:])
    sample = re.sub(r'"[^"\n]*+"', "0", sample)
    sample = re.sub(r",\t", ",", sample)
    for delimiter in ";\t|":
        if delimiter in sample:
            return delimiter
    return " " if re.search(r"[0-9.][^\S\n\u2009\u202f]++[-−+]?[0-9.]", sample) else ","


def _is_comment(line: str, delimiter: str) -> bool:
    """A spreadsheet's #DIV/0! is no comment: skipping its line would lose a row."""
    first = line.strip().partition(delimiter)[0]
    return first.startswith(("#", "%")) and not FAILED_NUMBER.fullmatch(first)
