"""A linear or semidefinite `cvxpy.Problem` as a claim with an objective.

The expressions are read as the user wrote them, not as cvxpy canonicalises them, which would round
their products and symmetrise their matrices. A float means the decimal that it prints as.
"""

import re
from fractions import Fraction
from functools import reduce
from typing import Any

import cvxpy
import numpy as np
from scipy import sparse

from ivverify.checker.scope import Scope, is_name
from ivverify.checker.statement import Statement
from ivverify.checker.terms import ZERO, FormulaNode, TermNode, fresh_name
from ivverify.formats.errors import InputError
from ivverify.language.claims import Claim
from ivverify.language.vocabulary import WORDS, entries

_SIGNS = {"nonneg": "ge", "nonpos": "le", "pos": "gt", "neg": "lt"}
_READ = {*_SIGNS, "symmetric", "diag", "PSD", "NSD", "bounds"}
_NORMS = {"norm1": 1, "norm_inf": np.inf, "Pnorm": 2, "PnormApprox": 2}
MOST_COEFFICIENTS = 4_000_000  # of an atom that is read as one table


def claim_of(problem: Any, id: str) -> Claim:
    """The constraints can be met, at a cost to minimise: for a maximum, minus the objective."""
    if not isinstance(problem, cvxpy.Problem):
        raise InputError(f"certify takes a cvxpy.Problem, not a {type(problem).__name__}")
    if not problem.variables():
        raise InputError("the problem has no variables")
    reader = _Reader(problem.variables())
    conditions = [part for variable in problem.variables() for part in reader.attributes(variable)]
    conditions += map(reader.constraint, problem.constraints)
    cost = None if problem.objective.expr.is_constant() else reader.term(problem.objective.expr)
    if cost and isinstance(problem.objective, cvxpy.Maximize):
        cost = ("minus", cost)
    statement = Statement((), (), ("exists", reader.unknowns, ("and", *conditions)))
    return Claim(id, statement, "The problem is feasible.", objective=cost)


def _shape(expression: Any) -> tuple[int, int]:
    """A vector is a column."""
    if len(expression.shape) > 2 or 0 in expression.shape or expression.is_complex():
        raise InputError(f"{_text(expression)} is not a real scalar, vector or matrix")
    rows, cols = (*expression.shape, 1, 1)[:2]
    return int(rows), int(cols)


def _text(expression: Any) -> str:
    return f"`{' '.join(str(expression).split())[:80]}`"


def _constant(value: Any) -> TermNode:
    array = np.asarray(value.toarray() if sparse.issparse(value) else value)
    if not np.isfinite(array.astype(float)).all():
        raise InputError("the problem holds a number that is not finite")
    table = array.reshape((*array.shape, 1, 1)[:2]).tolist()
    rows = tuple(tuple(Fraction(str(x) if isinstance(x, float) else x) for x in r) for r in table)
    return ("number", rows[0][0]) if array.size == 1 else ("const", rows)


class _Reader:
    def __init__(self, variables: list[Any]) -> None:
        self.names: dict[int, str] = {}
        for number, variable in enumerate(variables, 1):
            given = variable.name()
            wanted = (
                given if is_name(given) and not re.fullmatch(r"var\d+", given) else f"x{number}"
            )
            self.names[variable.id] = fresh_name(wanted, set(self.names.values()))
        self.unknowns = tuple((self.names[v.id], self._sort(v)) for v in variables)
        self.scope = Scope().declare(self.unknowns)

    def _sort(self, variable: Any) -> Any:
        has = {key for key, value in variable.attributes.items() if value not in (False, None)}
        if unread := sorted(has - _READ):
            raise InputError(f"{_text(variable)} is {unread[0]}, so the problem is no LP or SDP")
        symmetric = has & {"symmetric", "PSD", "NSD"}
        structure = "diagonal" if "diag" in has else "symmetric" if symmetric else "full"
        return ("matrix", *_shape(variable), structure)

    def attributes(self, variable: Any) -> list[FormulaNode]:
        x, given = self.term(variable), variable.attributes
        found: list[Any] = [(op, x, ZERO) for key, op in _SIGNS.items() if given.get(key)]
        found += [(key.lower(), x) for key in ("PSD", "NSD") if given[key]]
        for op, bound in zip(("ge", "le"), given.get("bounds") or (), strict=False):
            value = np.asarray(getattr(bound, "value", bound), dtype=float)
            ends = np.broadcast_to(value, variable.shape).reshape(_shape(variable))
            places = np.argwhere(np.isfinite(ends)).tolist()
            found += [(op, _entry(x, i, j), _constant(ends[i, j])) for i, j in places]
        return found

    def constraint(self, constraint: Any) -> Any:
        kind, sides = type(constraint).__name__, constraint.args
        if kind == "PSD":
            return ("psd", self.term(sides[0]))
        if kind in ("Equality", "Inequality"):
            return ("eq" if kind == "Equality" else "le", *self._alike(sides))
        if kind in ("Zero", "NonNeg", "NonPos"):
            return ({"Zero": "eq", "NonNeg": "ge", "NonPos": "le"}[kind], self.term(sides[0]), ZERO)
        if kind == "SOC" and sides[0].size == 1 and sides[1].ndim == 1:
            return ("le", entries.norm(self.scope, self.term(sides[1])), self.term(sides[0]))
        raise InputError(f"{_text(constraint)} is a constraint of kind {kind}, which is not read")

    def _alike(self, operands: list[Any]) -> list[TermNode]:
        """Broadcast as in NumPy, where a vector beside a matrix is a row."""
        shape = np.broadcast_shapes(*(operand.shape for operand in operands))
        rows, cols = (*map(int, shape), 1, 1)[:2]
        spread = []
        for operand in operands:
            term: Any = self.term(operand)
            if operand.ndim == 1 and len(shape) == 2:
                term = ("transpose", term)
            height, width = map(len, self.scope.shape(term))
            if (height, width) == (1, 1) != (rows, cols):
                term = (
                    ("zeros", rows, cols) if term == ZERO else ("scale", term, ("ones", rows, cols))
                )
            else:
                term = ("mul", ("ones", rows, 1), term) if height < rows else term
                term = ("mul", term, ("ones", 1, cols)) if width < cols else term
            spread.append(term)
        return spread

    def term(self, expression: Any) -> Any:
        _shape(expression)
        if isinstance(expression, cvxpy.Variable):
            return ("var", self.names[expression.id])
        if isinstance(expression, cvxpy.Constant | cvxpy.Parameter):
            if expression.value is None:
                raise InputError(f"the parameter {_text(expression)} has no value")
            return _constant(expression.value)
        kind, operands = type(expression).__name__, expression.args
        found = self._arithmetic(kind, expression, operands) or self._convex(kind, expression)
        if found:
            return found
        if expression.is_atom_affine() and sum(not x.is_constant() for x in operands) <= 1:
            return self._linear(expression)
        raise InputError(
            f"{_text(expression)} is not linear, and is none of the norms that are read"
        )

    def _arithmetic(self, kind: str, expression: Any, operands: list[Any]) -> Any:
        first = operands[0]
        match kind:
            case "AddExpression":
                return _balanced(self._alike(operands))
            case "NegExpression":
                return ("minus", self.term(first))
            case "Promote":
                return ("scale", self.term(first), ("ones", *_shape(expression)))
            case "multiply" | "DivExpression":
                bare = [x.args[0] if type(x).__name__ == "Promote" else x for x in operands]
                scalar = any(x.size == 1 for x in bare) and any(
                    x.shape == expression.shape for x in bare
                )
                pair = list(map(self.term, bare)) if scalar else self._alike(operands)
                return (entries.times if kind == "multiply" else entries.divide)(self.scope, *pair)
            case "MulExpression":
                a, b = map(self.term, operands)
                product = ("mul", ("transpose", a) if first.ndim == 1 else a, b)
                return ("transpose", product) if first.ndim == 1 < operands[1].ndim else product
            case "transpose" if expression.axes is None:
                return ("transpose", self.term(first)) if first.ndim == 2 else self.term(first)
            case "Trace" | "trace":
                return ("trace", self.term(first))
            case "Hstack" if expression.ndim == 2:
                return ("block", ("row", *map(self.term, operands)))
            case "Hstack":
                return ("block", *(("row", self.term(x)) for x in operands))
            case "Vstack":
                terms = (
                    ("transpose", self.term(x)) if x.ndim == 1 else self.term(x) for x in operands
                )
                return ("block", *(("row", term) for term in terms))
            case "reshape" if _shape(first) == _shape(expression):
                return self.term(first)
            case "index" if all(key.step in (None, 1) for key in expression.key):
                keys = [*expression.key, slice(0, 1)][:2]
                ends = (
                    int(end)
                    for key, n in zip(keys, _shape(first), strict=True)
                    for end in key.indices(n)[:2]
                )
                part = ("slice", self.term(first), *ends)
                fits = tuple(map(len, self.scope.shape(part))) == _shape(expression)
                return part if fits else ("transpose", part)
        return None

    def _convex(self, kind: str, expression: Any) -> Any:
        operand = expression.args[0]
        if getattr(expression, "axis", None) is not None:
            return None
        if kind in _NORMS and getattr(expression, "p", 2) == 2 and 1 in _shape(operand):
            return entries.norm(self.scope, self.term(operand), _NORMS[kind])
        if kind in ("abs", "sigma_max", "max", "min"):
            name = {"abs": "abs", "sigma_max": "norm"}.get(kind, f"{kind}_entry")
            return WORDS[name].build(self.scope, self.term(operand))
        if kind == "lambda_max" and operand.is_symmetric():
            return ("abscissa", self.term(operand))
        return None

    def _linear(self, expression: Any) -> Any:
        """Any other linear atom, as a table that is read off its values at the unit vectors."""
        operands = expression.args
        place = next((k for k, x in enumerate(operands) if not x.is_constant()), 0)
        operand, (rows, cols) = operands[place], _shape(expression)
        others = [x for k, x in enumerate(operands) if k != place]
        if operand.size * expression.size > MOST_COEFFICIENTS or any(x.args for x in others):
            raise InputError(f"{_text(expression)} cannot be read exactly; write it with @ and +")

        def image(entries: Any) -> Any:
            values = [x.value for x in operands]
            values[place] = entries.reshape(operand.shape, order="F")
            value = expression.numeric(values)
            return np.ravel(value.toarray() if sparse.issparse(value) else value, order="F")

        if image(np.zeros(operand.size)).any():
            raise InputError(f"{_text(expression)} cannot be read exactly; write it with @ and +")
        table = np.array([image(unit) for unit in np.eye(operand.size)]).T
        inner, (height, width) = self.term(operand), _shape(operand)
        columns = (("row", ("slice", inner, 0, height, j, j + 1)) for j in range(width))
        stacked = ("block", *columns) if width > 1 else inner
        parts = [("mul", _constant(table[j * rows : (j + 1) * rows]), stacked) for j in range(cols)]
        return ("block", ("row", *parts)) if cols > 1 else parts[0]


def _entry(term: TermNode, i: int, j: int) -> TermNode:
    return ("slice", term, i, i + 1, j, j + 1)


def _balanced(terms: list[TermNode]) -> Any:
    """A sum as a balanced tree, since the checker limits how deep terms are nested."""
    if len(terms) < 8:
        return reduce(lambda a, b: ("sub", a, b[1]) if b[0] == "minus" else ("add", a, b), terms)
    half = len(terms) // 2
    return ("add", _balanced(terms[:half]), _balanced(terms[half:]))
