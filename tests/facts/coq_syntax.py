"""The checker's formulas in Coq's syntax, with the symbols that Meaning.v defines.

A 1 x 1 term becomes a real number. An operator with no translation raises, and is never skipped.
"""

from ivverify.checker.scope import SCALAR, Scope
from ivverify.checker.terms import plus

OF_A_NUMBER = {
    **{name: name for name in ("sqrt", "sin", "cos", "exp", "tanh")},
    "abs": "absolute",
    "sign": "Num.sg",
    "log": "ln",
    "recip": "GRing.inv",
    "pos": "positive_part",
    "neg": "negative_part",
}
OF_A_MATRIX = {
    **{name: name for name in ("diag", "diagonal", "rank", "rho", "largest", "abscissa", "expm")},
    "trace": "mxtrace",
    "inv": "inverse",
    "transpose": "trmx",
}
TO_A_NUMBER = ("trace", "rank", "rho", "largest", "abscissa")
ORDER = {"le": ("<=", "all_le"), "lt": ("<", "all_lt"), "eq": ("=", "eq")}
TESTS = {"psd": "psd", "posdef": "posdef", "invertible": "invertible", "unit": "unit_vector"}
CONNECTIVES = {"and": ("/\\", "True"), "or": ("\\/", "False"), "implies": ("->",), "iff": ("<->",)}


def natural(node):
    match node:
        case int():
            return str(node)
        case ("var", name):
            return name
        case ("plus", *summands):
            return f"({' + '.join(map(natural, summands))})"
        case ("monus", a, b):
            return f"({natural(a)} - {natural(b)})"
    raise NotImplementedError(node)


def sort_type(sort):
    match sort:
        case ("dim",) | ("step",):
            return "nat"
        case ("mode", count):
            return f"'I_{natural(count)}"
        case ("matrix", 1, 1, _) | ("time",):
            return "R"
        case ("matrix", rows, cols, _):
            return f"'M[R]_({natural(rows)}, {natural(cols)})"
        case ("set", size, _):
            return f"('cV[R]_{natural(size)} -> Prop)"
        case ("family", member, *indices):
            return " -> ".join(map(sort_type, (*indices, member)))
    raise NotImplementedError(sort)


def conditions(name, sort):
    """What the sort says beyond its type."""
    match sort:
        case ("dim",):
            return [f"(0 < {name})%N"]
        case ("matrix", rows, _, "symmetric" | "diagonal" as structure) if rows != 1:
            return [f"is_{structure} {name}"]
        case ("set", _, "compact"):
            return [f"is_compact {name}"]
        case ("family", ("mode", _), ("time",)):
            return [f"is_switching {name}"]
        case ("family", ("matrix", rows, cols, "full"), ("time",)):
            return [
                f"is_signal {name if (rows, cols) != (1, 1) else f'(fun t => boxed ({name} t))'}"
            ]
        case ("family", member, *indices) if conditions(name, member) or ("time",) in indices:
            raise NotImplementedError(sort)
    return []


class Coq:
    def __init__(self, scope=None):
        self.scope = scope or Scope()

    def under(self, declarations):
        binders = " ".join(f"({name} : {sort_type(sort)})" for name, sort in declarations)
        return Coq(self.scope.declare(declarations)), binders

    def formula(self, node):
        match node:
            case ("forall" | "exists" as op, declarations, body):
                inner, binders = self.under(declarations)
                parts = [c for declared in declarations for c in conditions(*declared)]
                joined = (" -> " if op == "forall" else " /\\ ").join([*parts, inner.formula(body)])
                return f"({op} {binders}, {joined})"
            case ("not", denied):
                return f"(~ {self.formula(denied)})"
            case (op, *parts) if op in CONNECTIVES:
                sign, *empty = CONNECTIVES[op]
                return f"({f' {sign} '.join(map(self.formula, parts))})" if parts else empty[0]
            case ("ge" | "gt" as op, a, b):
                return self.formula((op.replace("g", "l"), b, a))
            case (op, a, b) if op in ORDER:
                shape = self.scope.shape(b if a[0] == "number" else a)
                if shape == SCALAR:
                    sort = " :> R" if op == "eq" else ""
                    return f"({self.number(a)} {ORDER[op][0]} {self.number(b)}{sort})"
                return f"({ORDER[op][1]} {self.spread(a, shape)} {self.spread(b, shape)})"
            case ("nsd" | "negdef" as op, a):
                return self.formula(({"nsd": "psd", "negdef": "posdef"}[op], ("minus", a)))
            case ("in", point, ("var", *_) as members):
                return f"({self.variable(members)} {self.matrix(point)})"
            case ("rate", *lambdas, end):
                path, slope = (self.function(*function[1:]) for function in lambdas)
                return f"(rate {path} {slope} {self.number(end)})"
            case (op, a) if op in TESTS:
                return f"({TESTS[op]} {self.matrix(a)})"
        raise NotImplementedError(node)

    def function(self, declarations, body):
        inner, binders = self.under(declarations)
        return f"(fun {binders} => {inner.matrix(body)})"

    def mode_number(self, node):
        """Counted from 0."""
        if isinstance(node, int):
            return str(node - 1)
        return (
            f"({natural(node[1])} %% {natural(node[2])})"
            if node[0] == "nth"
            else self.variable(node)
        )

    def spread(self, node, shape):
        """A plain number is compared with every entry."""
        if node[0] != "number":
            return self.matrix(node)
        sizes = " ".join(natural(plus(*size)) for size in shape)
        return f"(zeros {sizes})" if node[1] == 0 else f"(filled {sizes} {self.number(node)})"

    def term(self, node):
        return self.number(node) if self.scope.shape(node) == SCALAR else self.matrix(node)

    def index(self, node, sort):
        if sort[0] == "mode":
            if isinstance(node, int) or node[0] != "var":
                raise NotImplementedError(node)
            return self.variable(node)
        return f"{natural(node)}%N" if sort[0] == "step" else self.term(node)

    def variable(self, node):
        _, name, *indices = node
        given = map(self.index, indices, self.scope.sorts[name][2:])
        return f"({name} {' '.join(given)})" if indices else name

    def number(self, node):
        scalars = (self.scope.shape(operand) == SCALAR for operand in node[1:])
        match node:
            case ("number", value):
                whole = {0: "0", 1: "1"}.get(abs(value.numerator), f"{abs(value.numerator)}%:R")
                below = f" / {value.denominator}%:R" * (value.denominator > 1)
                return f"({'- ' * (value < 0)}{whole}{below})" if below or value < 0 else whole
            case ("count", count):
                return f"(whole {natural(count)})"
            case ("eye" | "ones" | "zeros" as op, *_):
                return str(int(op != "zeros"))
            case ("differs", i, j):
                return f"(differs {self.mode_number(i)} {self.mode_number(j)})"
            case ("charcoef", a, index):
                return f"(charcoef {self.matrix(a)} {natural(index)})"
            case ("jsr", bound, member):
                return f"(jsr {self.function(bound, member)})"
            case (op, a) if op in TO_A_NUMBER:
                return f"({OF_A_MATRIX[op]} {self.matrix(a)})"
            case (op, a) if op in OF_A_NUMBER:
                return f"({OF_A_NUMBER[op]} {self.number(a)})"
            case ("inv", a):
                return f"{self.number(a)}^-1"
            case ("transpose", a):
                return self.number(a)
            case ("mul" | "scale" | "times" | "div" as op, a, b) if all(scalars):
                return f"({self.number(a)} {'/' if op == 'div' else '*'} {self.number(b)})"
        return self.alike(node) or f"(entry {self.proper(node)})"

    def matrix(self, node):
        if self.scope.shape(node) == SCALAR:
            return f"(boxed {self.number(node)})"
        return self.alike(node) or self.proper(node)

    def alike(self, node):
        """What is written alike for numbers and for matrices."""
        match node:
            case ("var", *_):
                return self.variable(node)
            case ("add" | "sub" as op, a, b):
                return f"({self.term(a)} {'+' if op == 'add' else '-'} {self.term(b)})"
            case ("minus", a):
                return f"(- {self.term(a)})"
            case ("table", mode, first, *rest):
                members = "; ".join(map(self.term, (first, *rest)))
                return f"(nth 0 [:: {members}] {self.mode_number(mode)})"
            case ("fold", bound, update, initial, count):
                inner, binders = self.under(bound)
                step = f"(fun {binders} => {inner.term(update)})"
                return f"(iteri {natural(count)} {step} {self.term(initial)})"
        return None

    def proper(self, node):
        match node:
            case ("eye" | "zeros" | "ones" as op, *sizes):
                return f"({op} {' '.join(map(natural, sizes))})"
            case ("mul", a, b):
                return f"({self.matrix(a)} *m {self.matrix(b)})"
            case ("scale", a, b):
                return f"({self.number(a)} *: {self.matrix(b)})"
            case ("div", a, b):
                return f"({self.number(b)}^-1 *: {self.matrix(a)})"
            case ("times", a, b):
                return f"(times {self.matrix(a)} {self.matrix(b)})"
            case ("integral", bound, body, *ends):
                return f"(integral {self.function(bound, body)} {' '.join(map(self.number, ends))})"
            case ("block", *rows):
                lines = (nested("row_mx", [*map(self.matrix, row[1:])]) for row in rows)
                return nested("col_mx", list(lines))
            case (op, a) if op in OF_A_NUMBER:
                return f"(map_mx {OF_A_NUMBER[op]} {self.matrix(a)})"
            case (op, a) if op in OF_A_MATRIX:
                return f"({OF_A_MATRIX[op]} {self.matrix(a)})"
        raise NotImplementedError(node)


def nested(join, parts):
    return parts[0] if len(parts) == 1 else f"({join} {nested(join, parts[:-1])} {parts[-1]})"
