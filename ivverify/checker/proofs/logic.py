"""The normal form of a formula: two formulas with the same one are true together."""

from collections.abc import Hashable

from ivverify.checker.errors import visit
from ivverify.checker.proofs.normal import Normaliser, number
from ivverify.checker.proofs.polynomials import PolyMatrix
from ivverify.checker.terms import COMPARISONS, Node, free_names, fresh_name, plus, substitute

FALSE = ("or",)

# What an atom says of its matrix, which for a comparison is the larger side minus the smaller.
SIGNS = {
    "eq": "zero",
    "le": "nonnegative",
    "ge": "nonnegative",
    "lt": "positive",
    "gt": "positive",
    "psd": "semidefinite",
    "nsd": "semidefinite",
    "posdef": "definite",
    "negdef": "definite",
}


def core(formula: Node) -> Node:
    """The formula with `and`, `implies`, `forall`, `exists`, FALSE or an atom at its top."""
    visit(len(formula))
    match formula:
        case ("not", denied):
            return ("implies", denied, FALSE)
        case ("or", only):
            return core(only)
        case ("or", first, *rest):
            return ("implies", ("not", first), ("or", *rest))
        case ("iff", a, b):
            return ("and", ("implies", a, b), ("implies", b, a))
        case ("always", ((name, sort),), body, gap, last):
            step = fresh_name(name, free_names(formula))
            within = ("le", ("count", plus(("var", step), gap)), ("count", last))
            body = substitute(body, {name: ("var", step)})
            return ("forall", ((step, sort),), ("implies", within, body))
    return formula


def subject(normaliser: Normaliser, atom: Node) -> PolyMatrix:
    """The matrix that an atom speaks of. A plain number is spread over every entry."""
    ring, op, sides = normaliser.ring, atom[0], list(map(normaliser.matrix, atom[1:]))
    if op not in COMPARISONS:
        return ring.scale(number(-1 if op in ("nsd", "negdef") else 1), sides[0])
    for n, other in enumerate(sides[::-1]):
        if atom[n + 1][0] == "number":
            sides[n] = ring.scale(sides[n], normaliser.ones(other.rows, other.cols))
            break
    larger, smaller = sides[::-1] if op in ("le", "lt") else sides
    return ring.add(larger, smaller, -1)


def conjuncts(normaliser: Normaliser, formula: Node) -> frozenset[Hashable]:
    """The normal form: the set of what the formula asserts, each part as a key."""
    match core(formula):
        case ("and", *parts):
            return frozenset().union(*(conjuncts(normaliser, part) for part in parts))
        case ("or",):
            return frozenset([FALSE])
        case ("implies", premise, result):
            premises = conjuncts(normaliser, premise)
            while (result := core(result))[0] == "implies":
                premises, result = premises | conjuncts(normaliser, result[1]), result[2]
            results = conjuncts(normaliser, result)
            return frozenset([("implies", premises, results)]) if premises else results
        case ("forall" | "exists", (), body):
            return conjuncts(normaliser, body)
        case ("forall", ((name, ("mode", int(count))), *rest), body):
            remainder = ("forall", tuple(rest), body)
            cases = (substitute(remainder, {name: mode + 1}) for mode in range(count))
            return conjuncts(normaliser, ("and", *cases))
        case ("forall" | "exists" as op, (first, *rest), body):
            inner, binder, remainder = normaliser.enter(first, (op, tuple(rest), body))
            return frozenset([(op, binder, conjuncts(inner, remainder))])
        case atom:
            matrix = subject(normaliser, atom)
            opposite = normaliser.ring.scale(number(-1), matrix) if atom[0] == "eq" else matrix
            either = frozenset((matrix.key(), opposite.key()))
            return frozenset([(SIGNS.get(atom[0], atom[0]), either)])
