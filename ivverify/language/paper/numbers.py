"""The right side of an equals sign, where it is a matrix of numbers or names a file."""

import re
from pathlib import Path
from typing import Any

from ivverify.checker.errors import MAX_SIZE
from ivverify.formats import InputError, PrintedMatrix, parse_matrix, read_matrix
from ivverify.language.paper.lines import Line
from ivverify.language.text import limits
from ivverify.language.text.complex_lists import complex_list, is_complex

_TEXT = r"""(?:"[^"]*"|'[^']*')"""
_LOAD = re.compile(
    rf"load\s*\(\s*({_TEXT})\s*(?:,\s*({_TEXT})\s*)?((?:,\s*\w+\s*=\s*(?:{_TEXT}|\w+)\s*)*)\)"
)
_OPTION = re.compile(rf"(\w+)\s*=\s*({_TEXT}|\w+)")
_FOREIGN = re.compile(r"\\begin|\\left|\$|(?:np\.|numpy\.)?(?:array|matrix)\s*\(")
_NAME = re.compile(r"(?<![0-9.])[^\W\d]")
MARGIN = re.compile(r"(?<=[\]0-9])\s+\+-\s+|±")


class Numbers:
    """Reads the matrices of one paper, and keeps them within the limits."""

    def __init__(self) -> None:
        self.files = self.entries = 0

    def exact(self, line: Line, begin: int, folder: Path) -> PrintedMatrix | None:
        """The matrix, unless the text is a formula."""
        text = line.source.text[begin:].strip()
        if re.match(r"load\s*\(", text) or _FOREIGN.search(text):
            return self._matrix(line, begin, text, folder)
        if (
            "[" not in text
            or _NAME.search(text)
            or not re.fullmatch(r"[^\]]*\]|\[\s*\[.*\]\s*\]", text, re.S)
        ):
            return None
        try:
            matrix = parse_matrix(text)
        except InputError:
            return None
        return self._counted(line, begin, matrix)

    def printed(self, line: Line, begin: int, folder: Path) -> tuple[PrintedMatrix, ...]:
        """One matrix, or the real and the imaginary part of one."""
        text, *margins = MARGIN.split(line.source.text[begin:].strip(), maxsplit=1)
        if is_complex(text) and "load" not in text:
            return complex_list(line.parse("formula", begin))
        matrix = self._matrix(line, begin, text, folder)
        if matrix.computed and not margins:
            cause = "its script computes this from rounded decimals, so its digits say nothing"
            raise line.error(f"{cause} of its error; leave out printed, or give +- a margin", begin)
        if margins:
            radii = self._matrix(line, begin, margins[0], folder).values
            if len(radii) == len(radii[0]) == 1:
                radii = tuple((radii[0][0],) * len(row) for row in matrix.values)
            if (len(radii), len(radii[0])) != matrix.shape or min(map(min, radii)) < 0:
                cause = "after +- comes one margin, or one for each entry, and none is negative"
                raise line.error(cause, begin)
            matrix = PrintedMatrix(matrix.values, radii)
        return (matrix,)

    def _matrix(self, line: Line, begin: int, text: str, folder: Path) -> PrintedMatrix:
        try:
            matrix = (
                self._load(text, folder) if re.match(r"load\s*\(", text) else parse_matrix(text)
            )
        except InputError as error:
            raise line.error(str(error), begin) from None
        return self._counted(line, begin, matrix)

    def _load(self, text: str, folder: Path) -> PrintedMatrix:
        found = _LOAD.fullmatch(text)
        if found is None:
            raise InputError('write load("model.mat", "A") or load("A.csv"), and nothing after it')
        self.files += 1
        if self.files > limits.FILES:
            raise InputError(f"the paper is past the limit of {limits.FILES} files")
        options: dict[str, Any] = {
            key: value.strip("'\"") for key, value in _OPTION.findall(found[3])
        }
        if not options.keys() <= {"shape", "decimal", "header"}:
            raise InputError('the options of load are shape="2x1", decimal="," and header=true')
        if "header" in options:
            if options["header"].lower() not in ("true", "false"):
                raise InputError("header is true or false")
            options["header"] = options["header"].lower() == "true"
        path = folder / found[1][1:-1].replace("\\", "/")
        return read_matrix(path, found[2] and found[2][1:-1], **options)

    def _counted(self, line: Line, begin: int, matrix: PrintedMatrix) -> PrintedMatrix:
        self.entries += matrix.shape[0] * matrix.shape[1]
        if max(matrix.shape) > MAX_SIZE or self.entries > limits.ENTRIES:
            raise line.error(
                f"past the limit of {MAX_SIZE:,} rows or columns in a matrix,"
                f" or of {limits.ENTRIES:,} entries in a paper",
                begin,
            )
        return matrix
