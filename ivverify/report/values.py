"""Terms and their values as `Math`, with entries marked."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, cast

from ivverify.checker.display import show
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.interpreter import Frame, Value
from ivverify.checker.numbers.intervals import bounds, center, is_exact
from ivverify.checker.rationals import decimal_text
from ivverify.checker.terms import (
    Declaration,
    Sort,
    TermNode,
    TermOrFormula,
    Tree,
)
from ivverify.language import symbols
from ivverify.language.layout import listed, shortened, wrap
from ivverify.language.notation import Notation
from ivverify.numerics.formatting import Direction, digits_text, significant
from ivverify.report.blocks import Math, beside

Entry = tuple[int, int]

LONGEST_TERM = 240  # in digits
_PLAIN = {r"\approx": "~", r"\le": "<=", r"\ge": ">=", r"\ne": "!="}


def number(x: Any, digits: int = 6) -> Math:
    """An exact number, or the middle of an enclosure to a few digits."""
    if not is_exact([[x]]):
        return decimal(center(x), digits - 1)
    exact = decimal_text(Fraction(x))
    plain = exact if len(exact) <= 12 else f"{digits_text(x, digits, 'inward')}..."
    return Math(symbols.number(Fraction(x), digits, 12), plain)


def decimal(value: Fraction, digits: int = 3, direction: Direction = "nearest") -> Math:
    short = Fraction(significant(value, digits, direction))
    return Math(symbols.number(short, digits + 3, max(digits + 5, 9)), digits_text(short, digits))


def interval(x: Any) -> tuple[Math, Math]:
    """Bounds on an enclosed number, rounded outward, with enough digits to tell them apart."""
    low, high = bounds(x)
    apart = (d for d in range(3, 9) if significant(low, d - 1) != significant(high, d - 1))
    digits = next(apart, 6)
    return decimal(low, digits, "down"), decimal(high, digits, "up")


def value(shown: Value, marked: Collection[Entry] = (), digits: int = 6) -> Math:
    """A whole number or a matrix. A marked entry is boxed, or in a terminal starred."""
    if isinstance(shown, int):
        return Math(str(shown), str(shown))
    limit = symbols.LARGEST_MATRIX
    corner = symbols.corner(shown)
    if _is_crowded(corner, digits):
        cells = [[decimal(center(x), 4) for x in row] for row in corner]
    else:
        cells = [[number(x, digits) for x in row] for row in corner]
    for i, j in marked:
        if cells[i:] and cells[i][j:]:
            cells[i][j] = Math(rf"\boxed{{{cells[i][j].doc}}}", f"*{cells[i][j].text}*")
    latex = symbols.matrix([[str(each.doc) for each in row] for row in cells])
    if max(len(shown), len(shown[0])) > limit:
        return Math(latex, f"({len(shown)} x {len(shown[0])} matrix)")
    widths = [max(len(each.text) for each in column) for column in zip(*cells, strict=True)]
    rows = ["  ".join(c.text.rjust(w) for c, w in zip(row, widths, strict=True)) for row in cells]
    return Math(latex, rows[0] if len(cells) == len(widths) == 1 else "[" + "]\n[".join(rows) + "]")


def term(node: Tree, notation: Notation) -> Math:
    """A term or a formula that the statement shows in full, so that a vast one may be cut."""
    doc = notation.doc(node)
    return Math(shortened(doc, LONGEST_TERM), _cut(show(node, sorts=notation.sorts)))


def _cut(text: str) -> str:
    return text if len(text) <= 3 * LONGEST_TERM else f"{text[: 3 * LONGEST_TERM]} ..."


def sentence(node: TermOrFormula, notation: Notation) -> Math:
    return Math(notation.sentence(node), show(node, sorts=notation.sorts))


def relation(left: Math, sign: str, right: Math) -> Math:
    text = beside(left.text, f" {_PLAIN.get(sign, sign)} ", right.text)
    return Math(Notation.relation(left.doc, sign, right.doc), text)


def qualified(told: Math, word: str, condition: Math) -> Math:
    doc = (told.doc, wrap(rf"\text{{ {word} }} ", condition.doc))
    return Math(doc, beside(told.text, f" {word} ", condition.text))


def equation(left: Math, shown: Value, marked: Collection[Entry] = (), digits: int = 6) -> Math:
    sign = "=" if shows_exactly(shown, digits) else r"\approx"
    return relation(left, sign, value(shown, marked, digits))


def shows_exactly(shown: Value, digits: int = 6) -> bool:
    return isinstance(shown, int) or (is_exact(shown) and not _is_crowded(shown, digits))


def _is_crowded(a: Sequence[Sequence[Any]], digits: int) -> bool:
    """Whether a wide matrix has long numbers, and no more digits were asked for."""
    lengths = (len(decimal_text(center(x))) for row in symbols.corner(a) for x in row)
    return len(a[0]) > 3 and digits <= 6 and max(lengths) > 8


def cell(shown: Value) -> Math:
    """A value that stands alone, and so must say itself that it is rounded."""
    found = value(shown)
    if shows_exactly(shown):
        return found
    return Math(wrap(r"{\approx}\,", found.doc), beside("~", found.text))


def members(sort: Sort, family: Value) -> Iterator[tuple[tuple[int, ...], Value]]:
    """Each value of a variable, with its indices. What has no end is one value."""
    if sort[0] != "family" or not sort[2:] or not isinstance(family, list):
        yield (), family
        return
    for position, member in enumerate(family, sort[2][0] == "mode"):
        for indices, found in members(after_first_index(sort), member):
            yield (position, *indices), found


def after_first_index(family: Sort) -> Sort:
    return cast(Sort, (*family[:2], *family[3:]))


def variable(name: str, *indices: Any) -> TermNode:
    return cast(TermNode, ("var", name, *indices))


def member_sort(sort: Sort) -> Sort:
    return sort[1] if sort[0] == "family" else sort


def equations(declarations: Sequence[Declaration], frame: Frame, notation: Notation) -> list[Math]:
    return chained(
        (term(variable(name, *indices), notation), found)
        for name, sort in declarations
        for indices, found in members(sort, frame.values[name])
        if isinstance(found, int | list) and member_sort(sort)[0] != "set"
    )


def chained(named: Iterable[tuple[Math, Value]]) -> list[Math]:
    """Equations, with the names of one value in one chain: A = B = 0."""
    chains: dict[Any, tuple[list[Math], Value]] = {}
    for name, found in named:
        key = found if isinstance(found, int) else tuple(map(tuple, found))
        chains.setdefault(key, ([], found))[0].append(name)
    return [equation(joined(names, "="), found) for names, found in chains.values()]


def joined(names: Sequence[Math], sign: str) -> Math:
    if sign == ",":
        return Math(listed([name.doc for name in names]), ", ".join(name.text for name in names))
    docs = (names[0].doc, *(wrap(f"{{}}{sign} ", name.doc) for name in names[1:]))
    return Math(docs if names[1:] else docs[0], f" {sign} ".join(name.text for name in names))


def entries(a: Matrix) -> Iterator[Entry]:
    return product(range(len(a)), range(len(a[0])))


def entry_name(entry: Entry, a: Matrix) -> str:
    """How a sentence names an entry, counting from 1; nothing for a scalar."""
    i, j = entry
    if len(a) == 1 or len(a[0]) == 1:
        return f"entry {i + j + 1}" if len(a) + len(a[0]) > 2 else ""
    return f"entry ({i + 1}, {j + 1})"
