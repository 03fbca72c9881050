"""What `term[...]` picks: the value at given modes, or entries. No subscript is passed over."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, Protocol

from ivverify.checker.scope import ONE, Parts, Shape, same_size
from ivverify.checker.terms import Natural, TermNode, free_names, plus
from ivverify.language.context import NOW, ClaimError, scope
from ivverify.language.rewriting import active_modes, is_timed, replace_nodes


class Subscripted(Protocol):
    node: TermNode

    @property
    def parts(self) -> Shape: ...


class ModeKey(Protocol):
    node: Natural
    signal: str
    count: Natural


class NoSuchEntry(ClaimError, IndexError):
    """An index lies outside its matrix."""


def at_modes(term: Subscripted, modes: Sequence[ModeKey]) -> TermNode:
    """A signal's first subscript stands for its active mode, and its second for the next one."""
    chosen = {}
    for position, mode in enumerate(modes):
        ahead = sum(earlier.signal == mode.signal for earlier in modes[:position])
        chosen["var", mode.signal, plus(NOW, ahead)] = mode
    node: TermNode = replace_nodes(term.node, {read: mode.node for read, mode in chosen.items()})
    active = active_modes(term.node, scope())
    for mode in (mode for read, mode in chosen.items() if read not in active):
        if any(same_size(scope().parts(mode.count), size) for size in term.parts):
            raise ClaimError(
                f"`{term}` has no value for each mode, so the subscript {mode} would change"
                f" nothing. A mode does not pick an entry: declare it with per={mode.signal}"
            )
        if is_timed(node) or mode.signal in free_names(node):
            raise ClaimError(
                f"in `{term}` the subscript {mode} has no mode to stand for. The first subscript"
                f" from {mode.signal} is its active mode and the second its next: write P[j] for"
                " iv.next(P)[j], and T[i, j] for T[i][j]"
            )
    return node


def single_index(term: Subscripted, key: Any) -> tuple[Any, Any]:
    """One index picks rows, as in NumPy, unless it might as well mean something else."""
    rows, cols = term.parts
    if rows == ONE != cols:
        raise ClaimError(
            f"`{term}` is a row, so one index might pick from its rows or from its entries:"
            " write [0, :] for the row, and [0, j] for an entry"
        )
    changes = term.node[0] in ("var", "named", "table") and is_timed(term.node)
    if changes and isinstance(key, Integral) and (rows == ONE or cols != ONE):
        raise ClaimError(
            f"[{key}] on `{term}` might be a row, a mode or a step: write [{key}, :] for a row,"
            " [sigma.mode(...)] for a mode, or iv.at(..., step)"
        )
    return key, slice(None)


def entries(term: Subscripted, keys: Sequence[Any]) -> TermNode:
    """The rows and columns that two indices pick, counted from 0."""
    if len(keys) != 2:
        raise ClaimError(f"`{term}` is a matrix, so it takes one or two indices, not {len(keys)}")
    rows, cols = (_range(term, key, size) for key, size in zip(keys, term.parts, strict=True))
    return ("slice", term.node, rows.start, rows.stop, cols.start, cols.stop)


def _range(term: Subscripted, key: Any, size: Parts) -> range:
    given = (key.start, key.stop, key.step) if isinstance(key, slice) else (key,)
    if key is None or any(
        isinstance(end, bool) or not isinstance(end, Integral | None) for end in given
    ):
        raise ClaimError(
            f"`{term}` cannot take the index {key}. Entries have whole numbers; modes go in"
            " brackets of their own, as in P[i][0, 1]; and a step is iv.at(..., step)"
        )
    if set(size) != {1}:
        raise ClaimError(f"`{term}` has no fixed size, so its entries have no numbers")
    if not isinstance(key, slice):
        if not -len(size) <= key < len(size):
            raise NoSuchEntry(f"`{term}` has no index {key}: they run from 0 to {len(size) - 1}")
        return range(key % len(size), key % len(size) + 1)
    if key.step not in (None, 1):
        raise ClaimError("a slice takes neighbouring rows or columns")
    if not (chosen := range(len(size))[key]):
        raise ClaimError(f"this slice of `{term}` is empty: indices run from 0 to {len(size) - 1}")
    return chosen
