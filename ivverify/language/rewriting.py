"""Rewriting trees: the current step, the active mode, and readable names."""

from collections.abc import Callable, Iterator, Mapping
from itertools import count
from typing import Any, NamedTuple

from ivverify.checker.scope import Scope
from ivverify.checker.terms import (
    BINDERS,
    SPAN,
    FormulaNode,
    Tree,
    free_names,
    fresh_name,
    is_leaf,
    operands,
    plus,
    substitute,
)
from ivverify.language.context import NOW, clock

_LETTERS = {
    "now": ("k", "t", "step"),
    "horizon": ("K", "T", "last"),
    "modes": ("N", "S", "modes"),
    "mode": ("i", "j", "l", "r"),
    "index": ("j", "s", "t", "l"),
    "range": ("j", "s", "t", "l"),
    "value": ("Z", "Y", "X"),
}


def rewrite(node: Any, change: Callable[[Any], Any | None], keep: str = "") -> Any:
    """Replace each outermost node that `change` answers for, except where `keep` is bound."""
    if is_leaf(node):
        return node
    if (changed := change(node)) is not None:
        return changed
    if node[0] not in BINDERS:
        return (node[0], *(rewrite(operand, change, keep) for operand in node[1:]))
    declarations = tuple((name, rewrite(sort, change, keep)) for name, sort in node[1])
    body = node[2] if keep in dict(node[1]) else rewrite(node[2], change, keep)
    return (node[0], declarations, body, *(rewrite(o, change, keep) for o in node[3:]))


def replace_nodes(node: Any, replacements: Mapping[Any, Any], keep: str = NOW[1]) -> Any:
    return rewrite(node, lambda part: replacements.get(part) if part[0] == "var" else None, keep)


def current_nodes(node: Any) -> Iterator[Any]:
    """The nodes in which the current step is not bound, outermost first."""
    if not is_leaf(node):
        yield node
        rebinds = node[0] in BINDERS and NOW[1] in dict(node[1])
        for operand in node[3:] if rebinds else operands(node):
            yield from current_nodes(operand)


def is_timed(node: Tree) -> bool:
    return NOW[1] in free_names(node)


class Read(NamedTuple):
    """The variable `name` is read with `symbols + offset` as its index at `position`."""

    name: str
    position: int
    symbols: tuple[Any, ...]
    offset: int


def summands(natural: Any) -> tuple[tuple[Any, ...], int]:
    """The symbols of a count, and its constant part. A symbol that is subtracted is left out."""
    match natural:
        case int():
            return (), natural
        case ("plus", *parts):
            pairs = list(map(summands, parts))
            return tuple(s for symbols, _ in pairs for s in symbols), sum(n for _, n in pairs)
        case ("monus", more, less):
            return summands(more)[0], summands(more)[1] - summands(less)[1]
    return (natural,), 0


def reads(node: Any) -> Iterator[Read]:
    """Each index of a variable or state. One that runs over a range stands for the range's end."""
    if is_leaf(node):
        return
    if node[0] in ("var", "cols"):
        yield from (Read(node[1], n, *summands(index)) for n, index in enumerate(node[2:]))
    if node[0] not in ("fold", "always"):
        for operand in operands(node):
            yield from reads(operand)
        return
    running, (end, offset) = ("var", node[1][0][0]), summands(node[4])
    short = node[3] if node[0] == "always" else 1
    for read in reads(node[2]):
        if running in read.symbols:
            symbols = tuple(s for old in read.symbols for s in (end if old == running else [old]))
            # `next(total(w))` counts as a step ahead; a range that the user wrote is as written.
            ahead = read.offset - short
            ahead = ahead if running[1].startswith("_range") else max(ahead, 0)
            read = read._replace(symbols=symbols, offset=offset + ahead)
        yield read
    yield from reads(node[3])


def lookahead(node: Tree) -> int:
    """How many steps past the current one the node reads a variable or a state.

    A step that serves as a number or an exponent reads nothing.
    """
    return max([0, *(read.offset for read in reads(node) if NOW in read.symbols)])


def active_modes(node: Tree, scope: Scope) -> list[Any]:
    """The values of switching signals that the node reads, such as sigma(k) and sigma(k + 1)."""
    reads = [
        part
        for part in current_nodes(node)
        if part[0] == "var" and len(part) == 3 and part[2] == plus(NOW, lookahead(part))
    ]
    signals = {part for part in reads if scope.member_sort(part)[0] == "mode"}
    return sorted(signals, key=lambda part: (part[1], lookahead(part)))


def for_all_modes(formula: FormulaNode, scope: Scope) -> FormulaNode:
    """The formula for every value of the active modes, if nothing else in it needs the step."""
    modes = active_modes(formula, scope)
    names = [f"_mode_all{n}" for n in range(len(modes))]
    body = replace_nodes(formula, {m: ("var", name) for m, name in zip(modes, names, strict=True)})
    if not modes or is_timed(body):
        return formula
    return ("forall", tuple(zip(names, map(scope.member_sort, modes), strict=True)), body)


class Naming:
    """Gives our own variables letters that the claim leaves free, the same one every time."""

    def __init__(self, taken: set[str]) -> None:
        self.taken = set(taken)
        self.letters = {NOW[1]: clock().name} if clock().name else {}

    def name(self, name: str) -> str:
        if not name.startswith("_") or name == SPAN:
            return name
        if name.startswith("_time_"):  # a word such as `limit` has bound the current time
            return self.name(NOW[1])
        if name not in self.letters:
            letters = _LETTERS[name.split("_")[1]]
            numbered = (f"{letters[0]}_{n}" for n in count(1))
            free = (c for source in (letters, numbered) for c in source if c not in self.taken)
            self.letters[name] = next(free)
            self.taken.add(self.letters[name])
        return self.letters[name]

    def node(self, node: Any) -> Any:
        def change(part: Any) -> Any | None:
            if part[0] == "var":
                return ("var", self.name(part[1]), *map(self.node, part[2:]))
            if part[0] in BINDERS:
                declarations = tuple((self.name(name), self.node(sort)) for name, sort in part[1])
                return (part[0], declarations, *map(self.node, part[2:]))
            return None

        return rewrite(node, change)


def unshadow(node: Any, outer: set[str]) -> Any:
    """Rename each binder whose name is already in scope, which the checker does not allow."""

    def change(part: Any) -> Any | None:
        if part[0] not in BINDERS:
            return None
        inner, renaming, declarations = set(outer), dict[str, Any](), []
        for name, sort in part[1]:
            clear = fresh_name(name, inner | free_names(part[2])) if name in inner else name
            declarations.append((clear, substitute(sort, renaming)))
            inner.add(clear)
            if clear != name:
                renaming[name] = ("var", clear)
        body = unshadow(substitute(part[2], renaming), inner)
        return (part[0], tuple(declarations), body, *(unshadow(o, outer) for o in part[3:]))

    return rewrite(node, change)
