"""The syntax tree. A node is a tuple `(operator, *operands)`, and in JSON the same as a list.

sort     ("dim",)  ("step",)  ("mode", natural)  ("matrix", natural, natural, structure)
         ("set", natural, "compact" | "any")    structure: "full", "symmetric" or "diagonal"
         ("family", sort, *index sorts)         an index is a step, a mode, a full matrix or TIME
natural  an int  ("var", name)  ("plus", *naturals)  ("cols", growing state, natural)
         ("monus", a, b), which is max(a - b, 0)
mode     an int from 1  ("var", name, *indices)  ("nth", j, N), which is (j mod N) + 1
term     ("var", name, *indices)  ("named", label, term, *indices)  ("number", q)
         ("const", rows)  ("count", natural)  ("eye", n)  ("zeros", r, c)  ("ones", r, c)
         (a key of operators.OPERATORS, *terms)  ("call", definition, *values)
         ("block", ("row", *terms), ...)  ("slice", a, r0, r1, c0, c1)
         ("table", mode, *terms)  ("differs", mode, mode)  ("charcoef", a, natural)
         ("jsr", [mode], term)  ("fold", [step, matrix], update, initial, natural)
         ("integral", [scalar], term, lower, upper)
set      a "var", "named" or "call"  ("setof", [column], formula)
formula  (one of COMPARISONS, a, b)  (one of DEFINITENESS | "invertible" | "unit", a)
         ("in", column, set)  ("holds", definition, *values)
         ("and" | "or", *formulas)  ("not", f)  ("implies" | "iff", f, g)
         ("forall" | "exists", [declarations], f)  ("always", [step], f, gap, natural)
         ("eventually", [step or scalar], f)  ("iss", state, input, start)  ("rate", X, F, T)

A declaration is `(name, sort)`. It binds in the later declarations and in the operand that
follows the list, and nowhere else. A value of a family is `("lambda", [indices], body)`.

A family indexed by TIME is a signal: it takes a scalar, is continuous from the right, has limits
from the left, and jumps finitely often in finite time. A compact set is not empty. "rate" says
that X is absolutely continuous on [0, T], with derivative F almost everywhere. "iss" is described
in `long_run`. In both, the functions of time are lambdas.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from ivverify.checker.errors import MAX_NESTING, Rejected, pay, require, visit
from ivverify.checker.rationals import parse_rational, rational_text

# The tag tells the kinds of node apart. Operands are read by matching on it.
TermTag = Literal[
    "var", "named", "number", "const", "count", "eye", "zeros", "ones", "add", "sub", "mul",
    "scale", "div", "minus", "transpose", "inv", "diag", "diagonal", "trace", "rank", "rho", "abs",
    "pos", "neg", "sign", "sqrt", "log", "sin", "cos", "exp", "tanh", "recip", "times", "largest",
    "block", "slice", "table", "differs", "charcoef", "jsr", "fold", "integral", "call", "setof",
    "expm", "abscissa", "pinv", "sylvester", "stein", "care", "dare", "hinf_norm", "dhinf_norm",
    "h2_norm", "dh2_norm",
]  # fmt: skip
FormulaTag = Literal[
    "le", "lt", "eq", "gt", "ge", "psd", "posdef", "nsd", "negdef", "invertible", "unit", "and",
    "or", "not", "implies", "iff", "forall", "exists", "always", "holds", "in", "eventually",
    "iss", "rate",
]  # fmt: skip
TermNode = tuple[TermTag, *tuple[Any, ...]]
FormulaNode = tuple[FormulaTag, *tuple[Any, ...]]
TermOrFormula = TermNode | FormulaNode
Sort = tuple[Literal["dim", "step", "mode", "matrix", "set", "family", "time"], *tuple[Any, ...]]
Natural = int | tuple[Literal["var", "plus", "cols", "monus", "nth"], *tuple[Any, ...]]  # or a mode
Lambda = tuple[Literal["lambda"], "Declarations", Any]
Tree = TermNode | FormulaNode | Sort | Natural | Lambda  # for walks that treat all kinds alike
Declaration = tuple[str, Any]
Declarations = tuple[Declaration, ...]

DIM: Sort = ("dim",)
STEP: Sort = ("step",)
TIME: Sort = ("time",)
SCALAR_SORT: Sort = ("matrix", 1, 1, "full")
ZERO: TermNode = ("number", Fraction(0))
SPAN = "_span"  # the set of times at which the solution of a statement's flows exists
STRUCTURES = ("full", "symmetric", "diagonal")
COMPARISONS = ("le", "lt", "eq", "gt", "ge")
DEFINITENESS = ("psd", "posdef", "nsd", "negdef")
ATOMS = (*COMPARISONS, *DEFINITENESS, "invertible", "unit")
BINDERS = ("forall", "exists", "always", "eventually", "jsr", "fold", "integral", "setof", "lambda")
WORD = re.compile(r"[^\W\d]\w{0,63}")


@dataclass(frozen=True)
class Definition:
    """A name for a term, a set or a formula that mentions nothing but its parameters.

    It is a leaf of the tree, and is only an abbreviation: see `unfold`.
    """

    name: str
    parameters: Declarations
    body: TermNode | FormulaNode

    @cached_property
    def _hash(self) -> int:
        return hash((self.name, self.parameters, self.body))

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[Any, ...]:  # the hash differs from process to process
        return Definition, (self.name, self.parameters, self.body)


def alive(time: TermNode) -> FormulaNode:
    """The solution of the statement's flows exists at this time, which is then at least 0."""
    return ("in", time, ("var", SPAN))


def is_leaf(node: Any) -> bool:
    return not isinstance(node, tuple) or node[0] in ("number", "const")


def operands(node: Any) -> tuple[Any, ...]:
    if is_leaf(node):
        return ()
    if node[0] in BINDERS:
        return (*(sort for _, sort in node[1]), *node[2:])
    return tuple(node[1:])


def subnodes(node: Any) -> Iterator[Any]:
    """Every node of the tree, operands first."""
    if isinstance(node, tuple):
        for operand in operands(node):
            yield from subnodes(operand)
        yield node


def plus(*naturals: Any) -> Any:
    """A flat sum. The order is kept, because in a size it is the order of the blocks."""
    parts: list[Any] = []
    for natural in naturals:
        nested = isinstance(natural, tuple) and natural[0] == "plus"
        for part in natural[1:] if nested else (natural,):
            if isinstance(part, int) and parts and isinstance(parts[-1], int):
                parts[-1] += part
            elif part != 0:
                parts.append(part)
    return ("plus", *parts) if len(parts) > 1 else parts[0] if parts else 0


def free_names(node: Any) -> set[str]:
    visit()
    if is_leaf(node):
        return set()
    if node[0] in BINDERS:
        names = free_names(node[2])
        for name, sort in reversed(node[1]):
            names.discard(name)
            names |= free_names(sort)
        return names.union(*map(free_names, node[3:]))
    own = {node[1]} if node[0] in ("var", "cols") else set()
    return own.union(*map(free_names, node[1:]))


def substitute(node: Any, values: Mapping[str, Any]) -> Any:
    """Replace free variables, all at once, renaming any binder that would capture one."""
    visit()
    if is_leaf(node) or not values:
        return node
    if node[0] in BINDERS:
        return _substitute_under_binder(node, values)
    rest = tuple(substitute(operand, values) for operand in node[1:])
    if node[0] == "var" and node[1] in values:
        value, indices = values[node[1]], rest[1:]
        if not indices:
            if visit():  # a value is shared, not copied, but each later walk meets it in full
                free_names(value)
            return value
        if value[0] == "lambda":
            return applied(value, *indices)
        return (*value, *indices)
    return plus(*rest) if node[0] == "plus" else (node[0], *rest)


def _substitute_under_binder(node: Any, values: Mapping[str, Any]) -> Any:
    visit(len(values))
    free = free_names(node)
    inner = {name: value for name, value in values.items() if name in free}
    if not inner:
        return node
    incoming = set[str]().union(*map(free_names, inner.values()))
    taken = incoming | free | {name for name, _ in node[1]}
    declarations = []
    for name, sort in node[1]:
        renamed = fresh_name(name, taken) if name in incoming else name
        declarations.append((renamed, substitute(sort, inner)))
        inner[name] = ("var", renamed)
    outer = (substitute(operand, values) for operand in node[3:])
    return (node[0], tuple(declarations), substitute(node[2], inner), *outer)


def fresh_name(name: str, taken: set[str]) -> str:
    visit(len(taken))
    candidates = (f"{name}_{n}" if n else name for n in range(len(taken) + 1))
    return next(candidate for candidate in candidates if candidate not in taken)


def renamed_apart(node: Any, taken: Collection[str]) -> Any:
    """The same node, where no binder has a name that is taken or that a binder round it has."""
    visit()
    if is_leaf(node):
        return node
    if node[0] not in BINDERS:
        return (node[0], *(renamed_apart(operand, taken) for operand in node[1:]))
    inner, renaming, declarations = {*taken, *free_names(node)}, dict[str, Any](), []
    for name, sort in node[1]:
        clear = fresh_name(name, inner)
        declarations.append((clear, substitute(sort, renaming)))
        inner.add(clear)
        renaming[name] = ("var", clear)
    body = substitute(node[2], {old: new for old, new in renaming.items() if old != new[1]})
    outer = (renamed_apart(operand, taken) for operand in node[3:])
    return (node[0], tuple(declarations), renamed_apart(body, inner), *outer)


def unfold(node: TermNode | FormulaNode, taken: Collection[str] = ()) -> Any:
    """What a "call" or "holds" stands for. The definition's binders avoid the names taken."""
    definition: Definition = node[1]
    values, names = node[2:], [name for name, _ in definition.parameters]
    used = {*taken, *names}.union(*map(free_names, values))
    for part in (part for value in values for part in subnodes(value)):
        used.update(name for name, _ in (part[1] if part[0] in BINDERS else ()))
    return substitute(renamed_apart(definition.body, used), dict(zip(names, values, strict=True)))


def unfolded(node: Any, taken: Collection[str] = ()) -> Any:
    """The node with no definition left in it, and with its binders renamed apart."""

    def opened(part: Any) -> Any:
        if is_leaf(part):
            return part
        if part[0] in ("call", "holds"):
            return opened(unfold(part))
        kept = 2 if part[0] in BINDERS else 1
        return (*part[:kept], *map(opened, part[kept:]))

    return renamed_apart(opened(node), taken)


def applied(function: Lambda, *arguments: Any) -> Any:
    names = (name for name, _ in function[1])
    return substitute(function[2], dict(zip(names, arguments, strict=True)))


def parts(formula: FormulaNode) -> list[FormulaNode]:
    """The formulas that a conjunction joins, at any depth. Any other formula is its one part."""
    return [p for part in formula[1:] for p in parts(part)] if formula[0] == "and" else [formula]


def from_json(data: Any, depth: int = 0) -> Any:
    """Lists become tuples, and text becomes rationals where a node holds numbers."""
    require(depth <= MAX_NESTING, f"terms are nested more than {MAX_NESTING} deep")
    pay(1)
    match data:
        case ["number", text]:
            return ("number", parse_rational(text))
        case ["const", list(rows)] if all(isinstance(row, list) for row in rows):
            return ("const", tuple(tuple(map(parse_rational, row)) for row in rows))
        case {"define": str(name), "parameters": list(), "body": list()} if len(data) == 3:
            parts = (from_json(data[key], depth + 1) for key in ("parameters", "body"))
            return Definition(from_json(name), *parts)
        case list():
            return tuple(from_json(item, depth + 1) for item in data)
    if type(data) is int or (type(data) is str and WORD.fullmatch(data)):
        return data
    raise Rejected(f"a term cannot hold {repr(data)[:40]}")


def to_json(data: Any) -> Any:
    """Tuples become lists and rationals become text, in nodes, values and evidence alike."""
    if isinstance(data, tuple | list):
        return [to_json(item) for item in data]
    if isinstance(data, Definition):
        return to_json({"define": data.name, "parameters": data.parameters, "body": data.body})
    if isinstance(data, dict):
        return {key: to_json(item) for key, item in data.items()}
    return data if data is None or isinstance(data, str | int) else rational_text(data)
