"""What the names of a formula say before it is translated."""

import re
from collections.abc import Collection, Iterator

from lark import Token

from ivverify.language.paper.model import Declared, Equation, Place
from ivverify.language.paper.temporal import BIND_TIME, FORMS
from ivverify.language.text import advice, calls
from ivverify.language.text.reader import Reader
from ivverify.language.text.syntax import Parsed, Reference, Syntax, position, reference


def check_names(parsed: Parsed, place: Place, parameters: Collection[str] = ()) -> None:
    """Refuse the first name that is not declared, so that errors come in the order of the file."""
    words, time = {*calls.words(Reader), *FORMS}, (place.block.clock() or ("",))[0]
    for use in parsed.references():
        name = use.name
        known = name in (time, *parameters, *advice.BUILT_IN) or (use.brackets and name in words)
        if not (known or place.lookup(name)):
            raise parsed.source.error(position(name), undefined(use, place))


def undefined(use: Reference, place: Place) -> str:
    name = use.name
    if name in advice.BUILT_IN:
        return f"{name} has no meaning here"
    if name in ("k", "t") and place.block.clock() is None:
        return f"{name} is not defined; write time {name}{' continuous' * (name == 't')} above"
    words = {*calls.words(Reader), *FORMS}
    otherwise = f"declare it above, as in given {name[:64]} [n x n]"
    if len(name) == 1 and name.islower() and not use.brackets:
        otherwise = (
            f"declare it above, as in sizes {name} or given {name} [scalar],"
            f" or bind it, as in for all {name} in 1..N: ..."
        )
    return advice.undefined(name, bool(use.brackets), place.names(), words, otherwise)


def mentions_now(tree: Syntax, place: Place, bound: Collection[str] = ()) -> bool:
    """Whether the current time is free in a formula, by its name or by a missing bracket."""
    time = (place.block.clock() or ("",))[0]
    pending = [(tree, frozenset(bound))]
    while time and pending:
        node, names = pending.pop()
        if node.data in ("quantified", "ranging"):
            binders = node.children[1].children
            pending += [(part, names) for binder in binders for part in binder.children[1:]]
            names = names.union(binder.children[0].children[0] for binder in binders)
            pending += [] if time in names else [(node.children[2], names)]
            continue
        if node.data == "reference" and (use := reference(node)).name not in names:
            entity = place.lookup(use.name)
            timed = isinstance(entity, Declared | Equation) and entity.is_timed
            if use.name == time or (timed and not use.brackets):
                return True
            if use.name in BIND_TIME and entity is None:
                pending += [(n, names) for b in use.brackets[:1] for n in b[BIND_TIME[use.name] :]]
                continue
            if isinstance(entity, Equation) and entity.arguments and entity.reads_now:
                return True
        pending += [(child, names) for child in node.children if isinstance(child, Syntax)]
    return False


def check_commas(parsed: Parsed) -> None:
    """A comma ends a quantifier, so in `for some L: f, g` the L of g would be another one."""
    ended: dict[str, Token] = {}
    for item in parsed.tree.children:
        for name in _free(item, frozenset()):
            if name in ended:
                raise parsed.source.error(
                    position(name),
                    f"the comma ends the {ended[name]} {name} before it, so this is another {name};"
                    " join the conditions with &, or else put this one on a line of its own",
                )
        last = item
        while last.data in ("quantified", "connective", "implication"):
            if last.data == "quantified":
                word, binders, _ = last.children
                # After `for all k:` or `for all k >= 0:`, the two readings are the same.
                text = "".join(binders.scan_values(bool))
                if word not in ("for all", "∀") or not re.fullmatch(r"\w+((>=|≥)0)?", text):
                    ended |= dict.fromkeys(_bound(binders), word)
            last = last.children[-1]


def _bound(binders: Syntax) -> list[Token]:
    return [reference(binder.children[0]).name for binder in binders.children]


def _free(tree: Syntax, bound: frozenset[str]) -> Iterator[Token]:
    """The names that no binder in the text binds. A word of the long run is passed over."""
    pending = [(tree, bound)]
    while pending:
        node, bound = pending.pop()
        if node.data in ("quantified", "ranging"):
            bound = bound.union(_bound(node.children[1]))
        elif node.data == "reference":
            name = reference(node).name
            if name in BIND_TIME:
                continue
            if name not in bound:
                yield name
        pending += [(child, bound) for child in node.children if isinstance(child, Syntax)]
