"""Names that reach inside a file: sys(2).A, c{1,2}, x(1:10:end,:) and NumPy's x[0, :100]."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ivverify.formats import limits
from ivverify.formats.errors import InputError, quote

_STEP = re.compile(r"\.(?P<field>\w++)|[({\[](?P<subscripts>[^(){}\[\]]*+)[)}\]]")
_POSITION = re.compile(r"(end)(-[0-9]{1,9})?|-?[0-9]{1,9}")


class Step(NamedTuple):
    """A field, with the bracket ".", or a list of subscripts."""

    bracket: str
    parts: tuple[str, ...]
    text: str


def split_name(name: str | None) -> tuple[str | None, list[Step]]:
    """The variable, if one is named, and the steps into it."""
    first = re.split(r"[.({\[]", name or "", maxsplit=1)[0]
    rest, steps = (name or "")[len(first) :].replace(" ", ""), list[Step]()
    while rest:
        step = _STEP.match(rest)
        if step is None or step[0][0] + step[0][-1] not in ("()", "{}", "[]", "." + step[0][-1]):
            raise InputError(
                f"cannot read the name {quote(name or '')}; write it as in "
                '"sys(2).A", "c{1,2}" or "x(1:100,:)"'
            )
        if len(steps) == limits.NESTING:
            raise InputError(f"the name is nested past the limit of {limits.NESTING}")
        steps.append(
            Step(rest[0], tuple((step["field"] or step["subscripts"]).split(",")), step[0])
        )
        rest = rest[step.end() :]
    return first.strip() or None, steps


def choose(name: str | None, names: Collection[str]) -> str:
    """The wanted variable of a file, or its only one."""
    if name is None and len(names) == 1:
        return next(iter(names))
    if name is not None and name in names:
        return name
    listed = ", ".join(quote(each) for each in sorted(names)[:20]) or "nothing"
    problem = "give a name" if name is None else f"there is no {quote(name)}"
    raise InputError(f"{problem}; it holds {listed}")


def matlab_range(subscript: str, length: int) -> range:
    """The positions, from 0, that a subscript such as 2, : or 1:10:end takes of `length`.

    >>> list(matlab_range("2:2:end-1", 7))
    [1, 3, 5]
    """
    if subscript == ":":
        return range(length)
    found = [_POSITION.fullmatch(part) for part in subscript.split(":")]
    numbers = [length + int(n[2] or 0) if n[1] else int(n[0]) for n in found if n]
    step = numbers[1] if len(numbers) == 3 else 1
    if len(numbers) != len(found) or len(numbers) > 3 or step == 0:
        raise InputError(f"{quote(subscript)} is not a subscript such as 2, : or 1:10:end")
    positions = range(numbers[0] - 1, numbers[-1] - 1 + (1 if step > 0 else -1), step)
    if not positions or not (0 <= positions[0] < length and 0 <= positions[-1] < length):
        raise InputError(f"there is no {quote(subscript)}; subscripts run from 1 to {length}")
    return positions


def numpy_index(subscript: str, length: int) -> int | slice:
    """NumPy would cut a slice short without a word; here one that reaches too far is refused."""
    parts = subscript.split(":")
    if len(parts) > 3 or not subscript or not re.fullmatch(r"(?:-?[0-9]{1,9}|:)+", subscript):
        raise InputError(f"{quote(subscript)} is not an index such as 0, : or 0:100:10")
    try:
        numbers = [int(part) if part else None for part in parts]
    except ValueError:
        raise InputError(f"{quote(subscript)} is not an index such as 0 or 0:100:10") from None
    last = length if len(parts) > 1 else length - 1
    if numbers[2:] == [0] or any(not -length <= n <= last for n in numbers[:2] if n is not None):
        raise InputError(f"there is no {quote(subscript)}; indices run from 0 to {length - 1}")
    return slice(*numbers) if len(parts) > 1 else int(subscript)
