"""Reads the notation in which `facts` is written: Python's syntax, parsed and never run."""

import ast
from fractions import Fraction
from typing import Any

from ivverify.checker.terms import (
    DIM,
    STEP,
    FormulaNode,
    free_names,
)

_OPERATORS: dict[type, str] = {
    ast.Add: "add", ast.Sub: "sub", ast.MatMult: "mul", ast.Mult: "scale",
    ast.LtE: "le", ast.Lt: "lt", ast.Eq: "eq", ast.Gt: "gt", ast.GtE: "ge",
    ast.And: "and", ast.Or: "or", ast.Not: "not", ast.USub: "minus",
    ast.Div: "div", ast.In: "in",
}  # fmt: skip


def read_fact(variables: str, premise: str, conclusion: str) -> FormulaNode:
    """The closed formula. Each size that the variables mention is a dimension.

    >>> from ivverify.checker.display import show
    >>> show(read_fact("x=(n, 1)", "x >= 0", "abs(x) == x"))
    'for all n [size], x [n]: x >= 0 implies abs(x) == x'
    """
    body = f"implies({premise}, {conclusion})" if premise else conclusion
    _, declared, formula = read_node(ast.parse(f"forall({variables})({body})", mode="eval").body)
    sizes = sorted(free_names(("forall", declared, formula)))
    return ("forall", (*((name, DIM) for name in sizes), *declared), formula)


def read_node(tree: ast.expr, whole: bool = False) -> Any:
    """With `whole`, a literal is a size or a step and not a scalar."""
    match tree:
        case ast.Constant(int(value)):
            return value if whole else ("number", Fraction(value))
        case ast.Name(name):
            return ("or",) if name == "false" else ("var", name)
        case ast.Subscript(ast.Name(name), index):
            return ("var", name, *(read_node(i, True) for i in getattr(index, "elts", [index])))
        case ast.Attribute(term, "T"):
            return ("transpose", read_node(term))
        case ast.List(rows):
            return ("block", *(("row", *map(read_node, row.elts)) for row in rows))  # type: ignore[attr-defined]
        case ast.BinOp(a, ast.Add(), b) if whole:
            return ("plus", read_node(a, True), read_node(b, True))
        case ast.BinOp(a, op, b) | ast.Compare(a, [op], [b]):
            return (_OPERATORS[type(op)], read_node(a), read_node(b))
        case ast.UnaryOp(unary, a):
            return (_OPERATORS[type(unary)], read_node(a))
        case ast.BoolOp(connective, parts):
            return (_OPERATORS[type(connective)], *map(read_node, parts))
        case ast.Call(ast.Call(ast.Name(binder), _, keywords), [body, *rest]):
            declared = tuple((keyword.arg, read_sort(keyword.value)) for keyword in keywords)
            outer = (read_node(r, binder == "fold" and n == 1) for n, r in enumerate(rest))
            return ("lambda" if binder == "fn" else binder, declared, read_node(body), *outer)
        case ast.Call(ast.Name("power"), [base, size, exponent]):
            n = read_node(size, True)
            bound = (("j", STEP), ("Z", ("matrix", n, n, "full")))
            update = ("mul", read_node(base), ("var", "Z"))
            return ("fold", bound, update, ("eye", n), read_node(exponent, True))
        case ast.Call(ast.Name("index" | "at" as kind), [inner]):  # a natural, or a term
            return read_node(inner, kind == "index")
        case ast.Call(ast.Name(function), arguments):
            whole = function in ("eye", "zeros", "ones", "count", "monus", "nth")
            return (function, *(read_node(argument, whole) for argument in arguments))
    raise SyntaxError(ast.unparse(tree))


def read_sort(tree: ast.expr) -> Any:
    match tree:
        case ast.Tuple([rows, cols]):
            return ("matrix", read_node(rows, True), read_node(cols, True), "full")
        case ast.Name("scalar"):
            return ("matrix", 1, 1, "full")
        case ast.Name(kind):
            return (kind,)
        case ast.Call(ast.Name("family"), parts):
            return ("family", *map(read_sort, parts))
        case ast.Call(ast.Name("mode"), [count]):
            return ("mode", read_node(count, True))
        case ast.Call(ast.Name("any" | "compact" as kind), [size]):
            return ("set", read_node(size, True), kind)
        case ast.Call(ast.Name(structure), [size]):
            return ("matrix", read_node(size, True), read_node(size, True), structure)
    raise SyntaxError(ast.unparse(tree))
