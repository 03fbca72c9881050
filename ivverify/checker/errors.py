"""How the checker says no, and the limits past which it does so at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

MAX_FILE_BYTES = 200_000_000
MAX_NESTING = 200
MAX_SIZE = 2_000  # rows, columns or modes
MAX_STEPS = 100_000
MAX_DIGITS = 100_000  # of one numerator or denominator in a file
MAX_WORK = 50_000_000  # products of numbers, for one certificate
MAX_MONOMIALS = 20_000_000  # letters and cells written while one proof is expanded
MAX_VISITS = 5_000_000  # nodes walked or rewritten, for one certificate

# What `ivverify check` allows a file unless it is patient: work of all kinds, by the file's size.
BRISK_BYTES, BRISK_WORK, WORK_PER_BYTE = 8_000_000, 750_000, 3

_allowance: ContextVar[list[int] | None] = ContextVar("allowance", default=None)
_visits: ContextVar[list[int] | None] = ContextVar("visits", default=None)


class Rejected(Exception):
    """The certificate does not establish its verdict."""


class ShapeError(Rejected):
    """The operands of `node` do not fit; no smaller subterm is at fault.

    It is not `certain` where sizes that are written differently might still be equal.
    """

    def __init__(self, node: Any, reason: str, certain: bool = True) -> None:
        super().__init__(node, reason, certain)
        self.node, self.reason, self.certain = node, reason, certain

    def __str__(self) -> str:
        return self.reason


class NoValue(ArithmeticError):
    """A matrix function certainly has no value at its operands. The message says why."""


class Infinite(NoValue):
    """A system's norm is infinite. It can still be compared with a number."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


class Unsure(ArithmeticError):
    """What is known is too coarse to give a value."""


def confirm(condition: object, reason: str) -> None:
    """Advice that does not show what it should leaves the question open."""
    if not condition:
        raise Unsure(reason)


@contextmanager
def metered() -> Iterator[None]:
    """Within this block `visit` counts. Engines share the checker's code, but not its limit."""
    token = _visits.set([0])
    try:
        yield
    finally:
        _visits.reset(token)


@contextmanager
def allowing(work: int) -> Iterator[None]:
    """Within this block `pay` counts, and refuses past this much."""
    token = _allowance.set([work])
    try:
        yield
    finally:
        _allowance.reset(token)


def pay(work: int) -> None:
    if (left := _allowance.get()) is not None:
        left[0] -= work
        if left[0] < 0:
            raise Rejected("too much work for a file of its size; --patient allows more")


def visit(items: int = 0) -> bool:
    """Pay for one node and for items that are only copied or compared. False if not metered."""
    pay(1 + items // 16)
    if (spent := _visits.get()) is None:
        return False
    spent[0] += 1 + items // 16
    if spent[0] > MAX_VISITS:
        raise Rejected(f"checking visits more than {MAX_VISITS} nodes")
    return True
