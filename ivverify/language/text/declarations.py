"""Declared names and their sorts, as in `A{N}, B{N} [n x n]` and `i, j in 1..N`."""

from typing import NamedTuple, cast

from lark import Token

from ivverify.checker.scope import is_name
from ivverify.checker.terms import DIM, SCALAR_SORT, STEP, TIME, Sort
from ivverify.language import counts
from ivverify.language.context import scope
from ivverify.language.text.reader import Reader
from ivverify.language.text.syntax import Reference, Syntax, plain_name, reference

SHAPES = "[scalar], [n], [n x m], [symmetric n x n], [diagonal n x n], [set n] or [integer]"
_PLAIN: dict[str, Sort] = {"scalar": SCALAR_SORT, "integer": STEP, "size": DIM}


class Item(NamedTuple):
    use: Reference
    shape: Syntax | None
    limit: Syntax | None  # an "interval", a "member", a "bound" or a "start"

    @property
    def kind(self) -> str:
        """The word in its bracket, such as "symmetric"."""
        tokens = self.shape.children[1:2] if self.shape else []
        return next((str(t) for t in tokens if isinstance(t, Token) and t.type == "KIND"), "")

    @property
    def sizes(self) -> list[Syntax]:
        return [c for c in self.shape.children if isinstance(c, Syntax)] if self.shape else []

    @property
    def is_function(self) -> bool:
        parts = self.shape.children if self.shape else []
        return any(isinstance(part, Token) and part.type == "ARROW" for part in parts)


def items(binders: Syntax) -> list[Item]:
    """Each name, with the bracket or range that follows it or the next name that has one."""
    found: list[Item] = []
    shape = limit = None
    for binder in reversed(binders.children):
        name, *rest = binder.children
        if rest:
            shape = next((part for part in rest if part.data == "shape"), None)
            limit = next((part for part in rest if part.data != "shape"), None)
        found.append(Item(reference(name), shape, limit))
    return found[::-1]


def spelled(token: str) -> str:
    """The name in a statement. Backquotes keep it apart from a built-in word of that spelling."""
    if not token.startswith("`"):
        return str(token)
    try:
        return token[1:-1].encode("latin-1", "backslashreplace").decode("unicode_escape")
    except UnicodeDecodeError:
        return ""


def name_fault(token: str) -> str:
    if is_name(spelled(token)) and not spelled(token).startswith("_") and token != "end":
        return ""
    return (
        "a name is a letter and up to 63 more letters, digits or _, and is not const, end or number"
    )


def sort_of(reader: Reader, item: Item, in_time: bool = False) -> Sort:
    """With `in_time`, or with a round bracket after the name, there is a value at each time."""
    name, indices, brackets = item.use
    member = member_sort(reader, item)
    sorts = [STEP if plain_name(n) == "integer" else ("mode", reader.size(n)) for n in indices]
    if brackets and [list(map(plain_name, b)) for b in brackets] != [[reader.time_name]]:
        raise reader.error(name, f"a shape goes in square brackets: {SHAPES}")
    if item.is_function:
        if in_time or brackets:
            raise reader.error(
                name, "a function does not change with time; give it time as an entry"
            )
        sorts.append(("matrix", reader.size(item.sizes[0]), 1, "full"))
    elif in_time or brackets:
        sorts.append(STEP if reader.time_sort == STEP else TIME)
    if sorts and member in (DIM, STEP):
        remedy = "declare a switching signal, or a scalar"
        raise reader.error(name, f"a whole number cannot depend on an index or on time; {remedy}")
    return cast(Sort, ("family", member, *sorts)) if sorts else member


def member_sort(reader: Reader, item: Item) -> Sort:
    if item.shape is None:
        if item.limit is None or item.limit.data != "interval":
            raise reader.error(item.use.name, f"{item.use.name} needs a shape: {SHAPES}")
        _, first, last = item.limit.children
        if counts.whole_number(counts.linear(reader.term(first).node)) != 1:
            raise reader.error(first, "modes are numbered from 1")
        return ("mode", reader.size(last))
    kind, sizes = item.kind, [reader.size(size) for size in item.sizes]
    if item.is_function and not kind:
        return ("matrix", sizes[1], 1, "full")
    match kind, *sizes:
        case [word] if word in _PLAIN:
            return _PLAIN[word]
        case "set" | "subset", size:
            return ("set", size, "compact" if kind == "set" else "any")
        case "" | "growing", height:
            return ("matrix", height, 1, "full")
        case "" | "growing", height, width:
            return ("matrix", height, width, "full")
        case ("symmetric" | "diagonal", side, *other) if not item.is_function:
            if other and scope().size(other[0]) != scope().size(side):
                raise reader.error(item.shape, f"a {kind} matrix is square")
            return ("matrix", side, side, kind)
    raise reader.error(item.shape, f"a shape is {SHAPES}")
