"""Reads the notation in which `facts` is written: Python's syntax, parsed and never run."""

import ast
from fractions import Fraction

from ivverify.checker.terms import DIM, STEP, Node, free_names

_OPERATORS: dict[type, str] = {
    ast.Add: "add", ast.Sub: "sub", ast.MatMult: "mul", ast.Mult: "scale",
    ast.LtE: "le", ast.Lt: "lt", ast.Eq: "eq", ast.Gt: "gt", ast.GtE: "ge",
    ast.And: "and", ast.Or: "or", ast.Not: "not", ast.USub: "minus",
}  # fmt: skip


def read_fact(variables: str, premise: str, conclusion: str) -> Node:
    """The closed formula. Each size that the variables mention is a dimension.

    >>> from ivverify.checker.display import show
    >>> show(read_fact("x=(n, 1)", "x >= 0", "abs(x) == x"))
    'for all n >= 1, x [n x 1]: x >= 0 implies |x| == x'
    """
    body = f"implies({premise}, {conclusion})" if premise else conclusion
    _, declared, formula = _read(ast.parse(f"forall({variables})({body})", mode="eval").body)
    sizes = sorted(free_names(("forall", declared, formula)))
    return ("forall", (*((name, DIM) for name in sizes), *declared), formula)


def _read(tree: ast.expr, whole: bool = False) -> Node:
    """With `whole`, a literal is a size or a step and not a scalar."""
    match tree:
        case ast.Constant(int(value)):
            return value if whole else ("number", Fraction(value))
        case ast.Name(name):
            return ("var", name)
        case ast.Subscript(ast.Name(name), index):
            return ("var", name, _read(index, True))
        case ast.Attribute(term, "T"):
            return ("transpose", _read(term))
        case ast.List(rows):
            return ("block", *(("row", *map(_read, row.elts)) for row in rows))  # type: ignore[attr-defined]
        case ast.BinOp(a, ast.Add(), b) if whole:
            return ("plus", _read(a, True), _read(b, True))
        case ast.BinOp(a, op, b) | ast.Compare(a, [op], [b]):
            return (_OPERATORS[type(op)], _read(a), _read(b))
        case ast.UnaryOp(unary, a):
            return (_OPERATORS[type(unary)], _read(a))
        case ast.BoolOp(connective, parts):
            return (_OPERATORS[type(connective)], *map(_read, parts))
        case ast.Call(ast.Call(ast.Name(binder), _, keywords), [body, *rest]):
            declared = tuple((keyword.arg, _sort(keyword.value)) for keyword in keywords)
            return (binder, declared, _read(body), *(_read(r, n == 1) for n, r in enumerate(rest)))
        case ast.Call(ast.Name("power"), [base, size, exponent]):
            n = _read(size, True)
            bound = (("j", STEP), ("Z", ("matrix", n, n, "full")))
            update = ("mul", _read(base), ("var", "Z"))
            return ("fold", bound, update, ("eye", n), _read(exponent, True))
        case ast.Call(ast.Name("index"), [natural]):
            return _read(natural, True)
        case ast.Call(ast.Name(function), arguments):
            whole = function in ("eye", "zeros", "ones", "count")
            return (function, *(_read(argument, whole) for argument in arguments))
    raise SyntaxError(ast.unparse(tree))


def _sort(tree: ast.expr) -> Node:
    match tree:
        case ast.Tuple([rows, cols]):
            return ("matrix", _read(rows, True), _read(cols, True), "full")
        case ast.Name("scalar"):
            return ("matrix", 1, 1, "full")
        case ast.Name(kind):
            return (kind,)
        case ast.Call(ast.Name("family"), parts):
            return ("family", *map(_sort, parts))
        case ast.Call(ast.Name("mode"), [count]):
            return ("mode", _read(count, True))
        case ast.Call(ast.Name(structure), [size]):
            return ("matrix", _read(size, True), _read(size, True), structure)
    raise SyntaxError(ast.unparse(tree))
