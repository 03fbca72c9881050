"""What each formula depends on, and how large it is once its names are written out."""

from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from lark import Token

from ivverify.formats import InputError
from ivverify.language.text import advice, calls, limits
from ivverify.language.text.reader import Reader
from ivverify.language.text.syntax import Parsed, Reference, Syntax, position, reference
from ivverify.language.worksheet.sheet import Data, Sheet, Unknown

# A scalar of a sheet never hid one of these, so `sqrt(1)` goes on being a call. It does hide
# later words in `det(1)`, which has always been its own one entry.
FIRST_WORDS = (
    "abs", "blkdiag", "cos", "diag", "eye", "inv", "invertible", "jsr", "log", "neg", "negdef",
    "norm", "nsd", "ones", "pos", "posdef", "psd", "rank", "rho", "sign", "sin", "sqrt", "trace",
    "zeros",
)  # fmt: skip
_OF_TIME = {"limit", "limsup", "liminf", "bounded", "eventually", "iss", "dwell", "average_dwell"}

# The levels of a statement's tree that one piece of syntax can become, where that is not one.
_LEVELS = {
    "arguments": 0,
    "power": 3,
    "norm": 7,
    "jsr": 3,
    "blkdiag": 2,
    "diag": 2,
    "comparison": 3,
}


class Size(NamedTuple):
    depth: int = 1
    operations: int = 1
    digits: int = 0


class Names:
    """Refuses a name that is not defined or is defined by itself, and a sheet past the limits."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._words = sheet, calls.words(Reader) - _OF_TIME
        lets = {name: f for name, f in sheet.names.items() if isinstance(f, Parsed)}
        self._reads = {name: self._read_by(formula) for name, formula in lets.items()}
        try:
            ordered = [n for n in TopologicalSorter(self._reads).static_order() if n in lets]
        except CycleError as error:
            cycle = error.args[1][::-1]
            path = " needs ".join(cycle[:8])
            raise InputError(f"{lets[cycle[0]].source.place}: this is circular: {path}") from None
        self._order = [*(name for name in sheet.names if name not in lets), *ordered]
        self._sizes: dict[str, Size] = {}
        for name in self._order:
            value = sheet.names[name]
            size = self._measure(value) if isinstance(value, Parsed) else _leaf_size(value)
            self._sizes[name] = size._replace(depth=size.depth + 1, operations=size.operations + 1)
        self._spent = Size()

    def needed(self, formulas: Iterable[Parsed]) -> list[str]:
        """The names that the formulas depend on, each after those that it reads."""
        found = {name for formula in formulas for name in self._read_by(formula)}
        for name in reversed(self._order):
            if name in found:
                found.update(self._reads.get(name, ()))
        return [name for name in self._order if name in found]

    def spend(self, formula: Parsed) -> int:
        """Count a formula towards the worksheet's limits, and give the work of building it."""
        size, spent = self._measure(formula), self._spent
        self._spent = Size(1, spent.operations + size.operations, spent.digits + size.digits)
        _check_size(self._spent, formula, formula.tree)
        return size.operations + size.digits // 20

    def may_pick_entries(self, use: Reference) -> bool:
        """Whether `name(...)` could be entries of the sheet's own name, rather than a call."""
        own = self._sheet.names.get(use.name)
        if own is None or not use.brackets or use.name not in self._words:
            return own is not None
        if isinstance(own, Parsed) and any(use.name is other.name for other in own.references()):
            return False  # rho = "rho(F)"
        if use.name not in FIRST_WORDS and not _is_scalar(own):
            return True
        if use.name in FIRST_WORDS and _is_scalar(own):
            return False
        parts = [part for argument in use.brackets[0] for part in argument.parts()]
        names = [self._sheet.names.get(p.children[0]) for p in parts if p.data == "reference"]
        scalars = all(
            n is None or isinstance(n, Parsed) or (_is_scalar(n) and isinstance(n, Data))
            for n in names
        )
        calls_nothing = all(len(p.children) == 1 for p in parts if p.data == "reference")
        return (
            scalars and calls_nothing and not any(p.data in ("matrix", "transpose") for p in parts)
        )

    def _read_by(self, formula: Parsed) -> list[str]:
        names = []
        for use in formula.references():
            called = bool(use.brackets)
            if self.may_pick_entries(use):
                names.append(str(use.name))
            elif use.name not in (self._words if called else advice.BUILT_IN):
                remedy = "add it to [exact], [printed], [unknown] or [let]"
                cause = advice.undefined(use.name, called, self._sheet.names, self._words, remedy)
                if called and use.name in _OF_TIME:
                    cause = f"{use.name} is about time, which a worksheet lacks; write a paper file"
                raise formula.source.error(position(use.name), cause)
        return names

    def _measure(self, formula: Parsed) -> Size:
        """An upper bound. It is found without recursion, since the depth is not yet known."""
        sizes: dict[int, Size] = {}
        for node in formula.tree.parts():
            parts = [sizes[id(child)] for child in node.children if isinstance(child, Syntax)]
            kind, first = str(node.data), node.children[0]
            word = first if isinstance(first, Token) else ""
            if kind == "reference" and not self.may_pick_entries(reference(node)):
                kind = str(word)
            elif kind == "reference":
                parts.append(self._sizes.get(word, Size()))
            elif kind == "number":
                parts.append(Size(0, 0, _literal_digits(word)))
            elif kind == "power" and first.children == ["10"]:  # it becomes one number
                parts.append(Size(0, 0, _power_digits(node.children[2])))
            # A mirrored block, a norm and the middle of a chain each repeat their operands.
            repeats = kind == "norm" or (kind == "comparison" and len(parts) > 2)
            repeats |= kind == "matrix" and any(
                cell.data == "star" for row in node.children[1:] for cell in row.children
            )
            own = len(parts) ** 2 if kind == "arguments" and len(parts) > 10 else 1
            sizes[id(node)] = Size(
                _LEVELS.get(kind, 1) + max((part.depth for part in parts), default=0),
                own + (1 + repeats) * sum(part.operations for part in parts),
                (1 + repeats) * sum(part.digits for part in parts),
            )
            _check_size(sizes[id(node)], formula, node)
        return sizes[id(formula.tree)]


def _is_scalar(value: Data | Unknown | Parsed) -> bool:
    if isinstance(value, Unknown):
        return value.rows == value.cols == 1
    return isinstance(value, Data) and value.matrix.shape == (1, 1)


def _literal_digits(number: str) -> int:
    exponent = number.lower().partition("e")[2].lstrip("+-0")
    return len(number) + int(exponent[:5] or 0)


def _power_digits(exponent: Syntax) -> int:
    text = "".join(exponent.scan_values(lambda _: True)).lstrip("+-")
    return int(text) if text.isdecimal() and len(text) < 5 else limits.EXPONENT


def _leaf_size(value: Data | Unknown) -> Size:
    if isinstance(value, Unknown):
        return Size()
    numbers = (x for row in value.matrix.values for x in row)
    bits = (x.numerator.bit_length() + x.denominator.bit_length() for x in numbers)
    return Size(digits=sum(1 + 3 * n // 10 for n in bits))


def _check_size(size: Size, formula: Parsed, node: Syntax) -> None:
    for found, most, unit in (
        (size.depth, limits.DEPTH, "levels of nesting"),
        (size.operations, limits.OPERATIONS, "operations in a worksheet"),
        (size.digits, limits.DIGITS, "digits in a worksheet"),
    ):
        if found > most:
            cause = f"with its names written out, this is past the limit of {most:,} {unit}"
            raise formula.source.error(position(node), cause)
