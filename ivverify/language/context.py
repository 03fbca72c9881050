"""The names declared by the claim that is being built."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import count

from ivverify.checker.scope import Scope
from ivverify.checker.terms import STEP

# Names that start with "_" are ours. `naming` replaces them by letters that the claim leaves free.
NOW = ("var", "_now")
HORIZON = ("var", "_horizon")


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


_active: ContextVar[tuple[Scope, Doubts] | None] = ContextVar("scope", default=None)
_serial = count()


def scope() -> Scope:
    return active[0] if (active := _active.get()) else _empty_scope()


def doubts() -> Doubts:
    return active[1] if (active := _active.get()) else Doubts()


@contextmanager
def new_scope() -> Iterator[Scope]:
    token = _active.set((_empty_scope(), Doubts()))
    try:
        yield scope()
    finally:
        _active.reset(token)


def bound_name(kind: str) -> str:
    """A name for a variable that the language binds itself."""
    return f"_{kind}_{next(_serial)}"
