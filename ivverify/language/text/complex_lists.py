"""A printed list of complex numbers, such as a paper gives for its poles."""

import re
from fractions import Fraction

from ivverify.formats import PrintedMatrix
from ivverify.formats.numerals import Printed, parse_number
from ivverify.language.text.syntax import Parsed, Syntax


def is_complex(text: str) -> bool:
    return bool(re.search(r"[0-9.][ij]\b", text))


def complex_list(parsed: Parsed) -> tuple[PrintedMatrix, ...]:
    """The real and the imaginary part, each with the rounding of its own digits."""
    tree = parsed.tree
    fault = parsed.error(
        "a printed list of complex numbers is written as [-0.5+1.2i; -0.5-1.2i; -3]"
    )

    def parts(node: Syntax, sign: int = 1, depth: int = 0) -> dict[str, Printed]:
        if node.data in ("number", "imaginary"):
            value, radius = parse_number(str(node.children[0]))
            return {str(node.data): Printed(sign * value, radius)}
        if depth < 2 and node.data in ("unary", "binary") and node.children[-2] in ("+", "-"):
            first = parts(node.children[0], sign, depth + 1) if node.data == "binary" else {}
            last = parts(node.children[-1], -sign if node.children[-2] == "-" else sign, depth + 1)
            if not first.keys() & last.keys():
                return first | last
        raise fault

    rows = [row.children for row in tree.children[1:]] if tree.data == "matrix" else [[tree]]
    if len({len(row) for row in rows}) > 1:
        raise fault
    cells = [[parts(cell) for cell in row] for row in rows]

    def table(part: str, which: int) -> tuple[tuple[Fraction, ...], ...]:
        return tuple(tuple(c.get(part, Printed(Fraction(0)))[which] for c in row) for row in cells)

    return tuple(PrintedMatrix(table(part, 0), table(part, 1)) for part in ("number", "imaginary"))
