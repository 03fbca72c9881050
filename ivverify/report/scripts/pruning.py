"""Cutting a script down to the definitions that its checks can reach."""

import ast
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from ivverify.checker.operators import ENTRYWISE
from ivverify.language.renderings import RENDERINGS

# The methods that an operator may call. Python turns a > b into b < a, and != into ==.
_METHODS = {
    ast.Add: "__add__",
    ast.Sub: "__sub__",
    ast.Mult: "__mul__",
    ast.MatMult: "__matmul__",
    ast.USub: "__neg__",
    ast.Lt: "__lt__",
    ast.Gt: "__lt__",
    ast.LtE: "__le__",
    ast.GtE: "__le__",
    ast.Eq: "__eq__",
    ast.NotEq: "__eq__",
    ast.In: "__eq__",
}
_DOMAINS = {"ge": ">=", "gt": ">", "ne": "!="}
_ALWAYS = ("__init__", "__repr__")


@dataclass(frozen=True)
class Piece:
    """An assignment, a function, a class or a method of `Matrix`, whose name starts with a dot."""

    name: str
    text: str
    reads: frozenset[str]


def piece(text: str) -> Piece:
    (node,) = ast.parse(text).body
    name = ast.unparse(node.targets[0]) if isinstance(node, ast.Assign) else node.name  # type: ignore[attr-defined]
    return Piece(name, text, reads(node))


def reads(tree: ast.AST, operators: bool = True) -> frozenset[str]:
    """The names and the methods that some code may use."""
    found = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            found |= {node.id, ".__abs__"} if operators and node.id == "abs" else {node.id}
        elif isinstance(node, ast.Attribute):
            found.add(f".{node.attr}")
        elif operators and type(node) in _METHODS:
            found.add(f".{_METHODS[type(node)]}")
    return frozenset(found)


def reached(pieces: Sequence[Piece], names: frozenset[str]) -> set[str]:
    """The names that `names` lead to, through the pieces."""
    needed, waiting = set[str](), set(names)
    while waiting := waiting - needed:
        needed |= waiting
        waiting = {name for each in pieces if each.name in waiting for name in each.reads}
    return needed


def helper_source(needed: set[str]) -> list[str]:
    """The needed classes and functions of `helpers`."""
    kept = [each for each in helpers() if each.name in needed]
    matrix = [each.text for each in kept if each.name == "Matrix" or each.name[0] == "."]
    return ["\n\n".join(matrix), *(each.text for each in kept if each.text not in matrix)]


@cache
def helpers() -> list[Piece]:
    source = _without_annotations((files(__package__) / "helpers.py").read_text(encoding="utf-8"))
    return [
        *_pieces(ast.parse(source), source.split("\n")),
        *map(_entrywise, (op for op in RENDERINGS if op != "abs")),
    ]


def _entrywise(op: str) -> Piece:
    """A function of each entry, from its row in the table of renderings."""
    domain = ENTRYWISE[op].domain
    guard = (
        f'    within(all(x {_DOMAINS[domain]} 0 for x in a.entries), "{op}")\n' if domain else ""
    )
    text = f"def {op}(a):\n{guard}    return a.map(lambda x: {RENDERINGS[op].script.format('x')})"
    return Piece(op, text, reads(ast.parse(text), operators=False))


def _pieces(module: ast.Module, lines: list[str]) -> Iterator[Piece]:
    def text(node: ast.stmt, end: int | None = None) -> str:
        first = min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
        return re.sub("  # noqa.*", "", "\n".join(lines[first - 1 : end or node.end_lineno]))

    for node in module.body:
        if isinstance(node, ast.ClassDef) and node.name == "Matrix":
            docstring, *methods = node.body
            always = frozenset(f".{name}" for name in _ALWAYS)
            yield Piece(node.name, text(node, docstring.end_lineno), always)
            for method in (each for each in methods if isinstance(each, ast.FunctionDef)):
                # Within Matrix, operators act on entries alone.
                yield Piece(f".{method.name}", text(method), reads(method, operators=False))
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield Piece(node.name, text(node), reads(node))


def _without_annotations(source: str) -> str:
    """They are for the type checker, and only in the way of a script's reader."""
    lines, spans = source.split("\n"), []
    for node in ast.walk(ast.parse(source)):
        note = getattr(node, "annotation", None) or getattr(node, "returns", None)
        if note is not None:
            spans.append((note.lineno - 1, note.col_offset, note.end_col_offset))
    for row, start, end in sorted(spans, reverse=True):
        lines[row] = re.sub("(: | -> )$", "", lines[row][:start]) + lines[row][end:]
    return "\n".join(lines)
