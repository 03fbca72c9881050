"""Bounds on all entries of a term, and on how far it moves when some of its variables do.

A bound is planned first, which gives its level as a term in constants. It is proved later, at a
time that is fixed after the level has been used to choose a constant.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ivverify.checker.scope import Scope
from ivverify.checker.terms import FormulaNode, TermNode, subnodes
from ivverify.search.prover.analysis.forms import number, plainer, replaced, sizes, varies
from ivverify.search.prover.analysis.inequalities import LIPSCHITZ
from ivverify.search.prover.analysis.script import Script
from ivverify.search.prover.steps import Step

DELTA: TermNode = ("var", "_delta")  # by how much a variable moves, at most
_ONE = number(1)


@dataclass(frozen=True)
class Bound:
    """`prove` establishes that no entry of `term` exceeds `level` in absolute value."""

    term: Any
    level: Any
    prove: Callable[[Script], Any]


def within(scope: Scope, term: Any, level: Any) -> FormulaNode:
    return ("le", ("abs", term), ("scale", level, ("ones", *sizes(scope, term))))


@dataclass
class Bounding:
    """`known` bounds a term that varies, or gives None. Each key of `shifts` is within DELTA of
    its value; the level of a gap is a constant times DELTA.
    """

    script: Script
    scope: Scope
    known: Callable[[Any], Bound | None]
    shifts: Mapping[Any, Any]

    def size(self, term: Any) -> Bound:
        if not varies(term):
            level = ("largest", ("abs", term))
            return Bound(term, level, lambda p: p.use("bound-constant", X=term, quiet=True))
        if found := self.known(term):
            return found
        match term:
            case ("add" | "mul" | "scale" as op, a, b):
                return self._combined(op, self.size(a), self.size(b))
            case ("transpose" | "abs", a):
                return self._restated(self.size(a), term)
            case ("call", definition, _, a) if definition.name == "norm":
                return self._norm(self.size(a), a, ("zeros", *sizes(self.scope, a)))
        if simpler := plainer(self.scope, term):
            return self.size(simpler)
        raise self.script.stuck()

    def gap(self, term: Any) -> Bound | None:
        """Of the term minus the term with its variables moved. None if it has none that moves."""
        if term in self.shifts:
            moved = ("sub", term, self.shifts[term])
            return Bound(moved, DELTA, lambda p: self._have(p, moved, DELTA))
        if not any(node in self.shifts for node in subnodes(term)):
            return None
        after = replaced(term, self.shifts)
        match term:
            case ("add", a, b):
                return self._sum(self.gap(a), self.gap(b))
            case ("mul" | "scale" as op, a, b):
                first, second = self.gap(a), self.gap(b)
                return self._sum(
                    first and self._combined(op, first, self.size(b)),
                    second and self._combined(op, self.size(replaced(a, self.shifts)), second),
                )
            case ("transpose", a) if inner := self.gap(a):
                return self._restated(inner, ("sub", term, after))
            case ("abs" | "largest" as op, a) if inner := self.gap(a):
                return self._by(f"bound-{op}", inner, a, after[1], term, after, inner.level)
            case ("call", definition, _, a) if definition.name == "norm" and (inner := self.gap(a)):
                return self._norm(inner, a, after[3])
            case ("var", name, a) if inner := self.gap(a):
                return self._function(name, inner, term, after)
        if simpler := plainer(self.scope, term):
            return self.gap(simpler)
        raise self.script.stuck()

    def _have(self, p: Script, term: Any, level: Any) -> Step:
        return p.keep(p.prove(within(self.scope, term, level)), quiet=True)

    def _restated(self, inner: Bound, term: Any) -> Bound:
        def prove(p: Script) -> None:
            inner.prove(p)
            known = ("known", self._have(p, inner.term, inner.level))
            turned = term[0] == "transpose" or term[1][0] == "transpose"
            formula = p.read(within(self.scope, term, inner.level))
            p.keep(
                p.context.combine(formula, ("transpose", known) if turned else known), quiet=True
            )

        return Bound(term, inner.level, prove)

    def _sum(self, a: Bound | None, b: Bound | None) -> Bound | None:
        return self._combined("add", a, b) if a and b else a or b

    def _combined(self, op: str, a: Bound, b: Bound) -> Bound:
        name = {"add": "bound-sum", "mul": "bound-product", "scale": "bound-scale"}[op]
        level = ("add" if op == "add" else "mul", a.level, b.level)
        if op == "mul":
            level = ("mul", ("count", sizes(self.scope, a.term)[1]), level)

        def prove(p: Script) -> None:
            a.prove(p)
            b.prove(p)
            p.use(name, X=a.term, Y=b.term, a=a.level, b=b.level, quiet=True)

        return Bound((op, a.term, b.term), level, prove)

    def _by(self, name: str, inner: Bound, *nodes: Any, **more: Any) -> Bound:
        X, Y, before, after, level = nodes

        def prove(p: Script) -> None:
            inner.prove(p)
            p.use(name, X=X, Y=Y, a=inner.level, quiet=True, **more)

        return Bound(("sub", before, after), level, prove)

    def _norm(self, inner: Bound, X: Any, Y: Any) -> Bound:
        before, after = (("sqrt", ("mul", ("transpose", v), v)) for v in (X, Y))
        level = ("mul", ("count", sizes(self.scope, X)[0]), inner.level)
        return self._by("bound-norm", inner, X, Y, before, after, level)

    def _function(self, name: str, inner: Bound, term: Any, after: Any) -> Bound:
        p = self.script
        p.obtain(lipschitz(p, name), "lipschitz", quiet=True)
        c, size = p.names["lipschitz"], ("count", sizes(self.scope, term[2])[0])
        level = ("mul", ("add", _ONE, ("mul", ("abs", c), size)), inner.level)
        f = as_function(p, name)
        return self._by("bound-function", inner, term[2], after[2], term, after, level, f=f, c=c)


def as_function(p: Script, name: str) -> Any:
    return ("lambda", (("z_", p.scope.sorts[name][2]),), ("var", name, ("var", "z_")))


def lipschitz(p: Script, name: str) -> Step:
    """That a function is Lipschitz: by bounds on its Jacobian, or with a constant of the claim."""
    f, (_, member, index) = as_function(p, name), p.scope.sorts[name]
    formula = p.read(f"exists(c=scalar)({LIPSCHITZ})", f=f, n=index[1], p=member[1])
    if step := p.context.recall(formula):
        return step
    for node in (node for known in p.context.hypotheses for node in subnodes(known)):
        about = node[0] == "holds" and node[1].name == "jacobian" and node[4][2][:2] == f[2][:2]
        if about and p.context.recall(p.read(node)):
            return p.use("lipschitz-by-jacobian", f=f, lower=node[5], upper=node[6], quiet=True)
    scalars = [own for own in p.goal.search.constants if p.scope.sorts[own][:3] == ("matrix", 1, 1)]
    squares = [("mul", ("var", own), ("var", own)) for own in sorted(scalars)]
    for c in (*squares, *(square[1] for square in squares), _ONE):
        body = p.read(LIPSCHITZ, f=f, c=c, n=index[1])
        if step := p.goal.attempt(body, p.context, depth=max(p.goal.depth, 1)):
            return p.keep(p.context.add("witness", formula, [step], values=[c]), quiet=True)
    raise p.stuck()
