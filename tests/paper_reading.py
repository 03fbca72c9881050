"""When two statements are the same, for tests that print one and read it back."""

from fractions import Fraction
from functools import reduce

from ivverify.checker.terms import BINDERS, ZERO, is_leaf, plus, substitute

ONE = ("number", Fraction(1))


def plain(node, depth=0):
    """Without labels, the names of bound variables, or the choices that text does not record.

    Those are: a product by a scalar as `mul` or `scale`, a sum of numbers as a count or a term,
    a 1 x 1 matrix as its number, and how conjunctions are nested.
    """
    if is_leaf(node):
        return ("number", node[1][0][0]) if _is_one_by_one(node) else node
    if node[0] == "named":
        return plain(node[2], depth)
    if node[0] in BINDERS:
        names = {name: ("var", f"_{depth + n}") for n, (name, _) in enumerate(node[1])}
        bound = tuple((names[name][1], plain(substitute(sort, names))) for name, sort in node[1])
        body = plain(substitute(node[2], names), depth + len(bound))
        return (node[0], bound, body, *(plain(outer, depth) for outer in node[3:]))
    match (node[0], *(plain(operand, depth) for operand in node[1:])):
        case ("scale", a, b):
            return ("mul", a, b)
        case ("minus", ("number", value)):
            return ("number", -value)
        case ("div", ("number", a), ("number", b)) if b:
            return ("number", a / b)
        case ("count", int(value)):
            return ("number", Fraction(value))
        case ("count", ("plus", *parts)):
            return reduce(lambda a, b: ("add", a, b), (plain(("count", part)) for part in parts))
        case ("zeros", 1, 1):
            return ZERO
        case ("block", ("row", only)):
            return only
        case ("block", *rows) if all(cell[0] == "number" for row in rows for cell in row[1:]):
            return ("const", tuple(tuple(cell[1] for cell in row[1:]) for row in rows))
        case ("and", *parts):
            flat = [p for part in parts for p in (part[1:] if part[0] == "and" else [part])]
            return flat[0] if len(flat) == 1 else ("and", *flat)
        case ("plus", *parts):
            return plus(*parts)
        case other:
            return other


def _is_one_by_one(node):
    return isinstance(node, tuple) and node[0] == "const" and len(node[1]) == len(node[1][0]) == 1


def essence(statement):
    def equation(name, initial, time, right):
        return name, plain(initial), plain(substitute(right, {time: ("var", "_now")}))

    return {
        "variables": dict(statement.variables),
        "printed": {printed.name: printed for printed in statement.printed},
        "states": [
            (*equation(s.name, s.initial, s.step, s.update), s.grows) for s in statement.states
        ],
        "flows": [equation(f.name, f.initial, f.time, f.field) for f in statement.flows],
        "hypotheses": plain(("and", *statement.hypotheses)),
        "conclusion": plain(statement.conclusion),
    }
