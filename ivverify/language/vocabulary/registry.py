"""The table of words, and how a definition is made and used."""

import ast
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, get_args

from ivverify.checker.proofs.notation import read_node, read_sort
from ivverify.checker.scope import Scope
from ivverify.checker.terms import (
    BINDERS,
    DIM,
    Declarations,
    Definition,
    FormulaTag,
    Sort,
    free_names,
    is_leaf,
    plus,
)

Builder = TypeVar("Builder", bound=Callable[..., Any])
_FORMULAS = get_args(FormulaTag)
_OVERLOADED = ("abs", "max", "min", "norm")  # a system or a spectrum gives these its own meaning


class WordError(Exception):
    """A word is used with arguments that it does not take. The message says what it takes."""


@dataclass(frozen=True)
class Word:
    """`make` takes a scope and the arguments: nodes, or options such as `math.inf` and "fro".

    `usage` and `meaning` are its row in the manual. A word without them only spells out one case
    of another, so that what ivverify prints can be read back.
    """

    name: str
    make: Callable[..., Any]
    usage: str = ""
    meaning: str = ""

    @property
    def python(self) -> str:
        return self.name

    def build(self, scope: Scope, *arguments: Any) -> Any:
        """The node for a call, checked to be well formed; or else a system or a spectrum."""
        try:
            inspect.signature(self.make).bind(scope, *arguments)
        except TypeError:
            raise WordError(f"write {self.usage or self.name + '(...)'}") from None
        if self.name in _OVERLOADED and hasattr(arguments[0], "apply"):
            node = arguments[0].apply(scope, self.name, *arguments[1:])
        else:
            node = self.make(scope, *arguments)
        if not isinstance(node, tuple):
            return node
        if node[0] in _FORMULAS:
            scope.check_formula(node)
        elif scope.is_set(node):
            scope.set_size(node)
        else:
            scope.shape(node)
        return node


WORDS: dict[str, Word] = {}
DEFINITIONS: dict[str, Definition] = {}
LATEX: dict[str, str] = {}  # by a definition's name: a template in its arguments but the sizes


def word(usage: str, meaning: str) -> Callable[[Builder], Builder]:
    """Register a function as the word that `usage` begins with."""

    def register(make: Builder) -> Builder:
        name = usage.partition("(")[0]
        WORDS[name] = Word(name, make, usage, meaning)
        return make

    return register


def define(name: str, parameters: str, body: str, meaning: str = "", latex: str = "") -> Definition:
    """Define a word in the notation of the checker's facts. The body may use earlier definitions.

    Sizes need no declaration, and are read from the arguments of each use.
    """
    call = ast.parse(f"f({parameters})", mode="eval").body
    declared = tuple((str(k.arg), read_sort(k.value)) for k in getattr(call, "keywords", ()))
    sizes = sorted(free_names(("forall", declared, ("and",))))
    declarations = (*((size, DIM) for size in sizes), *declared)
    written = read_node(ast.parse(f"({body})", mode="eval").body)
    definition = Definition(name, declarations, resolved(Scope().declare(declarations), written))
    DEFINITIONS[name] = definition
    usage = f"{name}({', '.join(dict(declared))})"
    WORDS[name] = Word(name, lambda scope, *values: use(scope, name, *values), usage, meaning)
    if latex:
        LATEX[name] = latex
    return definition


def resolved(scope: Scope, node: Any) -> Any:
    """With each use of a definition, written as `(name, *values)`, made a node."""
    if is_leaf(node):
        return node
    if node[0] in BINDERS:
        outer = (resolved(scope, operand) for operand in node[3:])
        return (*node[:2], resolved(scope.declare(node[1]), node[2]), *outer)
    operands = [resolved(scope, operand) for operand in node[1:]]
    return use(scope, node[0], *operands) if node[0] in DEFINITIONS else (node[0], *operands)


def use(scope: Scope, name: str, *values: Any) -> Any:
    """A use of a definition. Raises `WordError` unless the values fit its parameters."""
    definition = DEFINITIONS[name]
    declared = [declaration for declaration in definition.parameters if declaration[1] != DIM]
    usage = f"{name}({', '.join(dict(declared))})"
    if len(values) != len(declared) or not all(isinstance(v, tuple | int) for v in values):
        raise WordError(f"write {usage}")
    sizes: dict[str, Any] = {}
    for (parameter, sort), value in zip(declared, values, strict=True):
        _read_sizes(scope, f"in {usage}, {parameter}", sort, value, sizes)
    given = [sizes[size] for size, sort in definition.parameters if sort == DIM]
    return ("holds" if definition.body[0] in _FORMULAS else "call", definition, *given, *values)


def sizes_of(scope: Scope, declarations: Declarations, values: dict[str, Any]) -> dict[str, Any]:
    """The sizes in some declarations, as the values of their variables fix them."""
    sizes: dict[str, Any] = {}
    for name, sort in declarations:
        if name in values:
            _read_sizes(scope, name, sort, values[name], sizes)
    return sizes


def _read_sizes(scope: Scope, role: str, sort: Sort, value: Any, sizes: dict[str, Any]) -> None:
    """The first argument that has a size fixes it. The checker compares the others with it."""
    pairs: list[tuple[Any, Any]] = []
    if sort[0] == "family":
        if isinstance(value, int) or value[0] != "lambda":
            raise WordError(f"{role} must be a function")
        for (_, own), index in zip(value[1], sort[2:], strict=False):
            pairs += zip(index[1:3], own[1:3], strict=False)
        _read_sizes(scope.declare(value[1]), role, sort[1], value[2], sizes)
    elif sort[0] == "mode" and isinstance(value, tuple):
        pairs = [(sort[1], plus(*scope.modes(value)))]
    elif sort[0] == "set":
        if not scope.is_set(value):
            raise WordError(f"{role} must be a set")
        pairs = [(sort[1], plus(*scope.set_size(value)))]
    elif sort[0] == "mode":
        if isinstance(value, int):
            raise WordError(f"{role} must be a mode")
        pairs = [(sort[1], plus(*scope.modes(value)))]
    elif sort[0] == "matrix":
        shape = shape_of(scope, value, role)
        pairs = [(sort[1], plus(*shape[0])), (sort[2], plus(*shape[1]))]
    for symbol, size in pairs:
        if isinstance(symbol, tuple) and symbol[0] == "var":
            sizes.setdefault(symbol[1], size)


def shape_of(scope: Scope, value: Any, role: str) -> tuple[Any, Any]:
    """The shape of an argument that must be a matrix."""
    if not isinstance(value, tuple) or value[0] in (*_FORMULAS, "lambda") or scope.is_set(value):
        raise WordError(f"{role} must be a matrix")
    return scope.shape(value)
