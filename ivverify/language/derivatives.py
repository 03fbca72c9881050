"""The derivative of a term along a run, for `dot(e)` and `dot(V)` in a formula."""

from collections.abc import Callable
from functools import reduce
from typing import cast

from ivverify.checker.scope import Scope
from ivverify.checker.terms import TermNode, free_names, plus, substitute, unfold
from ivverify.language.context import ClaimError

_MOST_FACTORS = 16


def derivative(
    node: TermNode, time: str, scope: Scope, field: Callable[[TermNode], TermNode]
) -> TermNode:
    """By the sum, product and chain rules. `field` gives the derivative of a state at `time`."""

    def total(*terms: TermNode | None) -> TermNode | None:
        present = [term for term in terms if term is not None]
        return reduce(lambda a, b: ("add", a, b), present) if present else None

    def or_zero(term: TermNode) -> TermNode:
        return of(term) or ("zeros", *(plus(*parts) for parts in scope.shape(term)))

    def of(term: TermNode) -> TermNode | None:
        if time not in free_names(term):
            return None
        match term:
            case ("var", _):
                return ("ones", 1, 1)
            case ("var", *_):
                return field(term)
            case ("named", _, inner, *_):
                return of(inner)
            case ("call", *_):
                return of(unfold(term, scope.sorts))
            case ("add", a, b):
                return total(of(a), of(b))
            case ("sub", a, b):
                return total(of(a), of(("minus", b)))
            case ("mul" | "scale" | "times" as op, a, b):
                da, db = of(a), of(b)
                return total(da and (op, da, b), db and (op, a, db))
            case ("div", a, b):
                return of(("scale", ("inv", b), a))
            case ("inv", a):
                return ("minus", ("mul", ("mul", term, or_zero(a)), term))
            case ("minus" | "transpose" | "trace" | "diag" | "diagonal" | "slice" as op, a, *rest):
                return cast(TermNode, (op, or_zero(a), *rest))
            case ("block", *rows):
                return ("block", *(("row", *map(or_zero, row[1:])) for row in rows))
            case ("exp" | "sin" | "cos" as op, a):
                slope = {"exp": term, "sin": ("cos", a), "cos": ("minus", ("sin", a))}[op]
                return ("times", slope, or_zero(a))
            case ("fold", ((step, _), (value, _)), update, result, int(n)) if n <= _MOST_FACTORS:
                for index in range(n):
                    result = substitute(update, {step: index, value: result})
                return of(result)
        raise ClaimError(f"dot cannot differentiate {term[0]}; write the derivative out")

    return or_zero(node)
