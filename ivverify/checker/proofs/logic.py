"""The normal form of a formula: two formulas with the same one are true together."""

from collections.abc import Hashable
from typing import Any

from ivverify.checker.errors import Rejected, visit
from ivverify.checker.long_run import from_some_time
from ivverify.checker.proofs.normal import Normaliser, number
from ivverify.checker.proofs.polynomials import PolyMatrix
from ivverify.checker.terms import (
    ATOMS,
    COMPARISONS,
    FormulaNode,
    free_names,
    fresh_name,
    plus,
    substitute,
    unfold,
)

FALSE: FormulaNode = ("or",)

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


def core(formula: FormulaNode) -> FormulaNode:
    """The formula with `and`, `implies`, `forall`, `exists`, FALSE or an atom at its top.

    Binders that this brings in may have names that are in scope: see `terms.renamed_apart`.
    """
    visit(len(formula))
    match formula:
        case ("holds", *_):
            return core(unfold(formula))
        case ("in", point, ("call", *_) as members):
            return core(("in", point, unfold(members)))
        case ("in", point, ("named", _, members, *_)):
            return core(("in", point, members))
        case ("in", point, ("setof", ((name, _),), condition)):
            return core(substitute(condition, {name: point}))
        case ("eventually", _, _):
            return from_some_time(formula)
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


def subject(normaliser: Normaliser, atom: FormulaNode) -> PolyMatrix:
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


def conjuncts(normaliser: Normaliser, formula: Any) -> frozenset[Hashable]:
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
        case ("in", point, members):
            if value := normaliser.recursion(members):
                return conjuncts(normaliser, ("in", point, value))
            return frozenset([("in", normaliser.key(point), normaliser.reference(members))])
        case ("rate" | "iss" as op, *operands):
            return frozenset([(op, *map(normaliser.key, operands))])
        case atom if atom[0] in ATOMS:
            matrix = subject(normaliser, atom)
            opposite = normaliser.ring.scale(number(-1), matrix) if atom[0] == "eq" else matrix
            either = frozenset((matrix.key(), opposite.key()))
            return frozenset([(SIGNS.get(atom[0], atom[0]), either)])
    raise Rejected(f"{formula[0]} is not a formula")
