"""Limits and bounds as time grows, by epsilon and N. Each takes its term as a lambda of time.

Time is a step or a scalar. None of these says that a solution goes on for ever: `endless` does.
"""

from typing import Any

from ivverify.checker.scope import Scope
from ivverify.checker.terms import (
    SCALAR_SORT,
    STEP,
    ZERO,
    FormulaNode,
    Lambda,
    TermNode,
    alive,
    free_names,
    fresh_name,
    plus,
    renamed_apart,
)
from ivverify.language.vocabulary.entries import alike
from ivverify.language.vocabulary.registry import WordError, define, use

# fmt: off
for _end, _k, _time in (("", "k", "step"), ("_t", "t", "scalar")):
    _from_0 = "{}" if _time == "step" else "implies(t >= 0, {})"
    _E, _LATE = f"e=family((n, m), {_time})", f"eventually({_k}={_time})"
    _EVERY, _MARGIN = "forall(epsilon=scalar)(implies(epsilon > 0, {}))", "epsilon * ones(n, m)"
    _TWO = f"a=family(scalar, {_time}), b=family(scalar, {_time})"
    _ALL = f"forall({_k}={_time})({_from_0})"
    _SOME = f"exists(s={_time})({{}})" if _time == "step" else "exists(s=scalar)(s >= 0 and {})"
    define(f"limit{_end}", f"{_E}, b=(n, m)",
           _EVERY.format(f"{_LATE}(abs(e[{_k}] - b) <= {_MARGIN})"))
    define(f"limsup_le{_end}", f"{_E}, b=(n, m)",
           _EVERY.format(f"{_LATE}(e[{_k}] <= b + {_MARGIN})"))
    define(f"limsup_lt{_end}", f"{_E}, b=(n, m)",
           f"exists(epsilon=scalar)(epsilon > 0 and {_LATE}(e[{_k}] <= b - {_MARGIN}))")
    define(f"limsup_ge{_end}", f"{_E}, b=(n, m)",
           f"""forall(u=(n, 1), v=(m, 1))(implies(unit(u) and unit(v),
               not limsup_lt{_end}(fn(s={_time})(u.T @ e[s] @ v), u.T @ b @ v)))""")
    define(f"limsup_gt{_end}", f"{_E}, b=(n, m)",
           f"exists(c=(n, m))(c > b and limsup_ge{_end}(fn(r={_time})(e[r]), c))")
    define(f"bounded{_end}", _E,
           f"exists(c=scalar)({_ALL.format(f'abs(e[{_k}]) <= c * ones(n, m)')})")
    define(f"sup_le{_end}", _TWO,
           _EVERY.format(_ALL.format(_SOME.format(f"a[{_k}] <= b[s] + epsilon"))))
    define(f"sup_lt{_end}", _TWO,
           "exists(epsilon=scalar)(epsilon > 0 and "
           f"{_SOME.format(_ALL.format(f'a[{_k}] + epsilon <= b[s]'))})")
# fmt: on

_MIRRORED = {"le": "ge", "lt": "gt", "eq": "eq", "gt": "lt", "ge": "le"}


def _in_time(scope: Scope, name: str, function: Lambda, *rest: Any) -> Any:
    ending = "" if function[1][0][1] == STEP else "_t"
    return use(scope, name + ending, function, *rest)


def _level(scope: Scope, function: Lambda, level: TermNode) -> TermNode:
    """What the long run is compared with, in the shape of the term."""
    inner = scope.declare(function[1])
    term, level = alike(inner, function[2], level)
    if term != function[2]:
        raise WordError("a scalar that varies with time cannot be compared with a matrix")
    return level


def limit(scope: Scope, function: Lambda, relation: str, level: TermNode) -> Any:
    """The limit exists, and stands in this relation (one of COMPARISONS) to the level."""
    level = _level(scope, function, level)
    if relation == "eq":
        return _in_time(scope, "limit", function, level)
    name = fresh_name("L", {*scope.sorts, *free_names(function)})
    bound = ((name, ("matrix", *(plus(*size) for size in scope.shape(level)), "full")),)
    function = renamed_apart(function, {*scope.sorts, name})
    tends = _in_time(scope.declare(bound), "limit", function, ("var", name))
    return renamed_apart(
        ("exists", bound, ("and", tends, (relation, ("var", name), level))), scope.sorts
    )


def limsup(scope: Scope, function: Lambda, relation: str, level: TermNode) -> Any:
    """Entry by entry. An upper limit may be infinite."""
    level = _level(scope, function, level)
    if relation == "eq":
        return ("and", *(limsup(scope, function, half, level) for half in ("le", "ge")))
    return _in_time(scope, f"limsup_{relation}", function, level)


def liminf(scope: Scope, function: Lambda, relation: str, level: TermNode) -> Any:
    negated: Lambda = ("lambda", function[1], ("minus", function[2]))
    return limsup(scope, negated, _MIRRORED[relation], ("minus", _level(scope, function, level)))


def bounded(scope: Scope, function: Lambda) -> Any:
    return _in_time(scope, "bounded", function)


def eventually(scope: Scope, formula: Lambda) -> FormulaNode:
    return ("eventually", formula[1], formula[2])


def iss(scope: Scope, state: Lambda, disturbance: Lambda, start: TermNode) -> FormulaNode:
    return ("iss", state, disturbance, start)


def sup_le(scope: Scope, a: Lambda, b: Lambda) -> Any:
    """The supremum of a over time is at most that of b. Either may be infinite."""
    return _in_time(scope, "sup_le", a, b)


def sup_lt(scope: Scope, a: Lambda, b: Lambda) -> Any:
    return _in_time(scope, "sup_lt", a, b)


def endless(scope: Scope) -> FormulaNode:
    """The solution of the flows exists at all times."""
    name = fresh_name("t", set(scope.sorts))
    body = ("implies", ("ge", ("var", name), ZERO), alive(("var", name)))
    return ("forall", ((name, SCALAR_SORT),), body)
