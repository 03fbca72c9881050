"""How a use of a definition is set: by the template that its word has, or else as a call."""

import re
from collections.abc import Sequence
from string import Formatter
from typing import Any

from ivverify.checker.terms import DIM, Definition, TermOrFormula, Tree
from ivverify.language.layout import Doc, flat, wrap
from ivverify.language.vocabulary.registry import DEFINITIONS, LATEX

_OPENS = re.compile(r"([(\[{,]|\\langle|\\lVert|\\lvert)\s*$")
_CLOSES = re.compile(r"\s*([)\]},]|\\rangle|\\rVert|\\rvert)")
_LONG_RUN = re.compile(r"(limit|limsup|sup|bounded)(?:_(le|lt|ge|gt))?(?:_t)?")


def is_built_in(definition: Definition) -> bool:
    """A user's definition may have a word's name, and must then not pass for that word."""
    return DEFINITIONS.get(definition.name) == definition


def template_of(definition: Definition) -> str:
    return LATEX.get(definition.name, "") if is_built_in(definition) else ""


def long_run(node: Tree) -> tuple[str, str] | None:
    """For a formula about the long run: its word, and the comparison in it."""
    if isinstance(node, tuple) and node[0] == "holds" and is_built_in(node[1]):
        found = _LONG_RUN.fullmatch(node[1].name)
        return (found[1], found[2] or "eq") if found else None
    return None


def arguments(use: TermOrFormula) -> list[Any]:
    """Those that a reader writes: the sizes are left out."""
    pairs = zip(use[1].parameters, use[2:], strict=True)
    return [value for (_, sort), value in pairs if sort != DIM]


def slots(template: str) -> list[tuple[int, str]]:
    """Each argument's number, and whether it stands "enclosed", "raised" or beside a "sign"."""
    parsed = list(Formatter().parse(template))
    found, before = [], ""
    for position, (text, number, _, _) in enumerate(parsed):
        before += text
        if number is not None:
            after = "".join(each[0] for each in parsed[position + 1 :])
            enclosed = _OPENS.search(before) and _CLOSES.match(after)
            kind = "enclosed" if enclosed else "raised" if after[:1] in ("^", "_") else "sign"
            found.append((int(number), kind))
            before = "x"
    return found


def filled(template: str, docs: Sequence[Doc]) -> Doc:
    """The template with one formula for each slot. It may break before each but the first."""
    parts: list[Doc] = []
    waiting, depth, given = "", 0, iter(docs)
    for text, number, _, _ in Formatter().parse(template):
        waiting, depth = waiting + text, depth + text.count("{") - text.count("}")
        if number is not None and depth:
            waiting += flat(next(given))
        elif number is not None:
            if parts and waiting.startswith(","):
                parts[-1], waiting = wrap("", parts[-1], ","), waiting[1:].lstrip()
            opening = "{}" if parts and waiting[:1] == " " else ""
            parts.append(wrap(opening + waiting, next(given)))
            waiting = ""
    if not parts:
        return waiting
    parts[-1] = wrap("", parts[-1], waiting)
    return tuple(parts) if parts[1:] else parts[0]
