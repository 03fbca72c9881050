"""The names declared by the claim that is being built."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import count
from typing import Final

from ivverify.checker.scope import Scope
from ivverify.checker.terms import STEP, TermNode

# Names that start with "_" are ours. `naming` replaces them by letters that the claim leaves free.
NOW: Final = ("var", "_now")
HORIZON: Final = ("var", "_horizon")


class ClaimError(ValueError):
    """The claim language was misused. (Shapes that do not fit give a verdict instead.)"""


class Sealed:
    """Refuses an assignment to any attribute but its own, which Python would store and ignore."""

    _assignable: tuple[str, ...] = ()
    _advice = ""

    def __setattr__(self, name: str, value: object) -> None:
        if name not in self._assignable:
            raise ClaimError(f"an assignment to .{name} means nothing in a claim. {self._advice}")
        super().__setattr__(name, value)


def _empty_scope() -> Scope:
    return Scope({NOW[1]: STEP, HORIZON[1]: STEP})


@dataclass
class Doubts:
    """What was settled by convention while a claim was written."""

    sizes: list[str] = field(default_factory=list)  # each plain 0 whose size nothing fixed
    floats: list[str] = field(default_factory=list)  # each float that looks rounded


@dataclass
class Clock:
    """The time of a Python claim. Until `c.time` names it, it counts the steps of finite runs."""

    name: str = ""
    is_continuous: bool = False
    equations: dict[str, TermNode | None] = field(default_factory=dict)  # by state

    def require(self, word: str, continuous: bool = False) -> None:
        if continuous and not self.is_continuous:
            raise ClaimError(
                f'{word} needs continuous time: begin with t = c.time("t", continuous=True)'
            )
        if not self.name:
            raise ClaimError(
                f'{word} is about runs that never end: begin the claim with k = c.time("k")'
            )

    def require_steps(self, word: str) -> None:
        if self.is_continuous:
            raise ClaimError(f"{word} counts steps, but this claim's time is continuous")


_active: ContextVar[tuple[Scope, Doubts, Clock] | None] = ContextVar("scope", default=None)
_serial = count()


def scope() -> Scope:
    return active[0] if (active := _active.get()) else _empty_scope()


def doubts() -> Doubts:
    return active[1] if (active := _active.get()) else Doubts()


def clock() -> Clock:
    return active[2] if (active := _active.get()) else Clock()


@contextmanager
def new_scope() -> Iterator[Scope]:
    token = _active.set((_empty_scope(), Doubts(), Clock()))
    try:
        yield scope()
    finally:
        _active.reset(token)


def bound_name(kind: str) -> str:
    """A name for a variable that the language binds itself."""
    return f"_{kind}_{next(_serial)}"
