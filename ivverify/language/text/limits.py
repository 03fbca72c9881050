"""How much a worksheet or a paper file may hold. Each limit is far above real use."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ivverify.checker.statement import Statement
from ivverify.checker.terms import operands
from ivverify.language.context import ClaimError

KEYS = 2_000  # in one table of a worksheet
STATEMENTS = 20_000  # in one paper file
BLOCKS = 2_000  # its claims and examples
NAMES = 5_000
INDENTATION = 20
INCLUDES = 100
FILES = 200
ENTRIES = 2_000_000  # of all matrices
FORMULA_CHARACTERS = 500_000  # of all formulas
EXPONENT = 10_000

# These count with every name written out, as a certificate holds it.
DEPTH = 150
OPERATIONS = 200_000  # of all checks of a worksheet, or of one formula of a paper file
DIGITS = 50_000_000
FILE_OPERATIONS = 1_000_000  # of all claims of a paper file

T = TypeVar("T")


class Meter:
    """Refuses a formula as soon as a part of it is past a limit."""

    too_deep = f"with its names written out, this is past the limit of {DEPTH} levels of nesting"

    def __init__(self) -> None:
        self._level = self._read = 0
        self._sizes: dict[int, tuple[Any, int, int, int]] = {}  # holds the node, so its id stays

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._level += 1
        self._read += 1
        try:
            if self._level > DEPTH:
                raise ClaimError(self.too_deep)
            _require(self._read, OPERATIONS, "operations")
            yield
        finally:
            self._level -= 1

    def measured(self, value: T) -> T:
        if isinstance(node := getattr(value, "node", None), tuple):
            depth, operations, digits = self.size(node)
            _require(depth, DEPTH + 25, "", self.too_deep)  # with room for what closes a formula
            _require(operations, OPERATIONS, "operations")
            _require(digits, DIGITS, "digits")
        return value

    def spent(self, statement: Statement) -> int:
        """The operations that were read, and those that the statement holds."""
        roots = [*statement.hypotheses, statement.conclusion, *(s.update for s in statement.states)]
        sizes = map(self.size, [*roots, *(flow.field for flow in statement.flows)])
        return self._read + sum(operations + digits // 50 for _, operations, digits in sizes)

    def size(self, node: Any) -> tuple[int, int, int]:
        """Depth, operations and digits. A shared part is walked once, but counted each time."""
        if not isinstance(node, tuple):
            return 0, 0, 0
        if id(node) not in self._sizes:
            rows = {"number": (node[1:],), "const": node[-1]}.get(node[0], ())
            bits = (x.numerator.bit_length() + x.denominator.bit_length() for r in rows for x in r)
            sizes = [(0, 1, sum(1 + 3 * n // 10 for n in bits)), *map(self.size, operands(node))]
            depths, operations, digits = zip(*sizes, strict=True)
            self._sizes[id(node)] = node, 1 + max(depths), sum(operations), sum(digits)
        return self._sizes[id(node)][1:]


def _require(found: int, most: int, unit: str, message: str = "") -> None:
    if found > most:
        cause = f"with its names written out, this is past the limit of {most:,} {unit}"
        raise ClaimError(message or cause)
