"""Differentiating a term along the flows, with a proof by the sum, product and chain rules."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.definedness import antiderivative
from ivverify.checker.proofs.regularity import CONTINUOUS, Grading
from ivverify.checker.scope import Scope
from ivverify.checker.terms import SCALAR_SORT, ZERO, FormulaNode, substitute
from ivverify.search.prover.analysis.forms import (
    NOW,
    function_of_time,
    leaves,
    number,
    plainer,
    sizes,
    varies,
)
from ivverify.search.prover.analysis.script import Script, lemma
from ivverify.search.prover.goals import Goal
from ivverify.search.prover.steps import Step

_SLOPES = {"abs": "sign", "exp": "exp", "sin": "cos", "cos": "sin"}


class NotDifferentiable(Exception):
    """By its form."""


@dataclass(frozen=True)
class Derivative:
    """`prove` establishes the rate on [0, T], for the T that the script calls `T`."""

    term: Any
    slope: Any
    prove: Callable[[Script], Any]


def _path(term: Any) -> Any:
    return function_of_time(term, SCALAR_SORT)


def rate(term: Any, slope: Any, end: Any) -> FormulaNode:
    return ("rate", _path(term), _path(slope), end)


def derivative(scope: Scope, fields: dict[str, Any], term: Any) -> Derivative:
    """`scope` declares NOW, and `fields` has the right side of each flow at that time."""

    def of(inner: Any) -> Derivative:
        return derivative(scope, fields, inner)

    def by(name: str, slope: Any, *inner: Derivative, **values: Any) -> Derivative:
        def prove(p: Script) -> None:
            for part in inner:
                part.prove(p)
            for part, names in zip(inner, ("XF", "YG"), strict=False):
                values.update(zip(names, map(_path, (part.term, part.slope)), strict=True))
            p.use(name, quiet=True, **values)

        return Derivative(term, slope, prove)

    zeros = ("zeros", *sizes(scope, term))
    if not varies(term):
        return by("rate-affine", zeros, A=term, B=zeros)
    match term:
        case ("var", _):
            return by("rate-affine", number(1), A=ZERO, B=number(1))
        case ("var", name, time) if name in fields and time == NOW:
            return Derivative(term, fields[name], lambda p: None)
        case ("add", a, b):
            first, second = of(a), of(b)
            return by("rate-sum", _plus(first.slope, second.slope), first, second)
        case ("transpose", a):
            inner = of(a)
            return by("rate-transpose", ("transpose", inner.slope), inner)
        case ("mul" | "scale" as op, a, b):
            first, second = of(a), of(b)
            terms = [(op, first.slope, b)] * varies(a) + [(op, a, second.slope)] * varies(b)
            return by(f"rate-{op}", _plus(*terms), first, second)
        case (op, a) if op in _SLOPES and sizes(scope, a)[1] == 1:
            inner = of(a)
            slope = ("mul", ("diag", (_SLOPES[op], a)), inner.slope)
            return by("rate-chain", ("minus", slope) if op == "cos" else slope, inner)
        case ("expm", a):
            return _exponential(scope, term, of)
        case ("integral", ((name, _),), body, lower, upper) if (lower, upper) == (ZERO, NOW):
            if not varies(body):
                return _integral(scope, fields, term, substitute(body, {name: NOW}))
    if simpler := plainer(scope, term):
        return of(simpler)
    raise NotDifferentiable


def _plus(first: Any, second: Any = None) -> Any:
    if second is None or second[0] == "zeros":
        return first
    return second if first[0] == "zeros" else ("add", first, second)


def _integral(scope: Scope, fields: dict[str, Any], term: Any, integrand: Any) -> Derivative:
    grading = Grading(scope.sorts, NOW[1], frozenset(fields))
    if grading.grade(integrand) > CONTINUOUS or grading.functions:
        raise NotDifferentiable

    def prove(p: Script) -> None:
        flows = [leaf for leaf in leaves(integrand) if leaf[1] in fields]
        premises = [p.prove(rate(leaf, fields[leaf[1]], p.names["T"])) for leaf in flows]
        stated = [p.part(step, step.formula) for step in premises]
        formula = p.read(antiderivative(_path(integrand), p.names["T"]))
        p.keep(p.context.add("integrate", formula, stated), quiet=True)

    return Derivative(term, integrand, prove)


def _exponential(scope: Scope, term: Any, of: Callable[[Any], Derivative]) -> Derivative:
    """Of expm(a A), where only the scalar a varies."""
    scalar, matrix, sign = None, term[1], 1
    while matrix[0] in ("minus", "named"):
        matrix, sign = (matrix[1], -sign) if matrix[0] == "minus" else (matrix[2], sign)
    if matrix[0] in ("mul", "scale"):
        scalar, matrix = matrix[1:] if varies(matrix[1]) else matrix[:0:-1]
    try:
        if scalar is None or varies(matrix) or sizes(scope, scalar) != (1, 1):
            raise NotDifferentiable
    except Rejected:
        raise NotDifferentiable from None
    inner, matrix = of(scalar), ("scale", number(sign), matrix)

    def prove(p: Script) -> None:
        inner.prove(p)
        p.use("rate-expm", a=_path(inner.term), b=_path(inner.slope), A=matrix, quiet=True)

    return Derivative(term, ("scale", inner.slope, ("mul", term, matrix)), prove)


def fields_of(goal: Goal) -> dict[str, Any]:
    return {f.name: substitute(f.field, {f.time: NOW}) for f in goal.search.statement.flows}


def differentiate(p: Script, term: Any) -> Derivative:
    try:
        return derivative(p.scope.declare([(NOW[1], SCALAR_SORT)]), fields_of(p.goal), term)
    except NotDifferentiable:
        raise p.stuck() from None


def _rate(path: str, slope: str) -> str:
    return f"rate(fn(s=scalar)({path}), fn(s=scalar)({slope}), T)"


def _paths(names: str, shape: str) -> str:
    return ", ".join(f"{name}=family({shape}, scalar)" for name in names)


_X, _Y, _ZEROS = _rate("X[s]", "F[s]"), _rate("Y[s]", "G[s]"), "fn(s=scalar)(zeros({0}))"


@lemma("rate-affine", "A=(n, m), B=(n, m), T=scalar", [], _rate("A + s * B", "B"))
def _(p: Script) -> None:
    """The rate of an affine function."""
    still, turned = _ZEROS.format("n, m"), _ZEROS.format("m, n")
    p.at(p.part(p.use("rate-linear", X=still, F=still, Y=turned, G=turned), 0), "A", "B")


@lemma("rate-transpose", f"{_paths('XF', '(n, m)')}, T=scalar", [_X], _rate("X[s].T", "F[s].T"))
def _(p: Script, *given: Step) -> None:
    """The rate of a transpose."""
    p.use("rate-affine", A="zeros(m, n)", B="zeros(m, n)")
    still = _ZEROS.format("m, n")
    rules = p.use("rate-linear", X=still, F=still, Y="fn(s=scalar)(X[s])", G="fn(s=scalar)(F[s])")
    p.at(p.part(rules, 1))


@lemma(
    "rate-sum",
    f"{_paths('XFYG', '(n, m)')}, T=scalar",
    [_X, _Y],
    _rate("X[s] + Y[s]", "F[s] + G[s]"),
)
def _(p: Script, *given: Step) -> None:
    """The rate of a sum."""
    p.use("rate-transpose", X="Y", F="G")
    p.at(p.part(p.use("rate-linear", Y="fn(s=scalar)(Y[s].T)", G="fn(s=scalar)(G[s].T)"), 1))


@lemma(
    "rate-mul",
    f"{_paths('XF', '(n, m)')}, {_paths('YG', '(m, p)')}, T=scalar",
    [_X, _Y],
    _rate("X[s] @ Y[s]", "F[s] @ Y[s] + X[s] @ G[s]"),
)
def _(p: Script, *given: Step) -> None:
    """The rate of a product."""
    p.use("rate-affine", A="1", B="0")
    p.use("rate-product", a="fn(s=scalar)(1)", b="fn(s=scalar)(0)")


@lemma(
    "rate-scale",
    f"{_paths('XF', 'scalar')}, {_paths('YG', '(n, m)')}, T=scalar",
    [_X, _Y],
    _rate("X[s] * Y[s]", "F[s] * Y[s] + X[s] * G[s]"),
)
def _(p: Script, *given: Step) -> None:
    """The rate of a multiple."""
    p.use("rate-affine", A="eye(n)", B="zeros(n, n)")
    p.use("rate-product", a="X", b="F", X="fn(s=scalar)(eye(n))", F=_ZEROS.format("n, n"))
