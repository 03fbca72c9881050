"""Evaluating a circuit in floating point, at many points at once. It only guides the search."""

import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import groupby, product
from math import isqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ivverify.language.renderings import RENDERINGS
from ivverify.numerics.control import FUNCTIONS
from ivverify.search.ground.circuit import Call, Circuit
from ivverify.search.ground.formulas import SIGNS, Formula
from ivverify.search.sampling.work import Work

Array = NDArray[Any]

TOLERANCE = 1e-9
_HUGE = Fraction(10**100)
_MOST_PRODUCTS = 12

# Outside its domain a function takes any finite value: a guard is false there.
_FUNCTIONS: dict[str, Any] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    **{op: row.numpy for op, row in RENDERINGS.items()},
}


class Program:
    """The gates that some outputs need, grouped so that each group is one array operation."""

    def __init__(
        self, circuit: Circuit, outputs: Iterable[int], work: Work, periods: Mapping[int, int] = {}
    ) -> None:
        """`periods` has some joint spectral radii follow one periodic signal, by its number."""

        def group(gate: int) -> tuple[int, str, int]:
            return circuit.depths[gate], circuit.gates[gate][0], gate * (gate in circuit.widths)

        order = sorted(circuit.cone(outputs), key=group)
        work.spend(100 + 3 * len(order))
        self.work = work
        self.row = {gate: row for row, gate in enumerate(order)}
        self.inputs = [gate for gate in order if circuit.gates[gate][0] == "input"]
        known = [circuit.constants[gate] for gate in order if gate in circuit.constants]
        self._constants = np.array([float(max(-_HUGE, min(x, _HUGE))) for x in known])
        self._steps = []
        for (depth, op, _), members in groupby(order, group):
            gates = list(members)
            if depth:
                operands = np.array([[self.row[g] for g in circuit.gates[m][1:]] for m in gates])
                rows = slice(self.row[gates[0]], self.row[gates[-1]] + 1)
                function, width = _FUNCTIONS.get(op), circuit.widths.get(gates[0])
                if call := Call.named(op):
                    function = partial(_call, call)
                if op == "radius":
                    function = partial(_radius, width, periods.get(gates[0]))
                self._steps.append((function or partial(_rank, width), rows, list(operands.T)))
        self._spectral = sum(len(circuit.gates[g]) for g in order if g in circuit.widths)
        calls = (Call.named(circuit.gates[g][0]) for g in order if g in circuit.widths)
        self._spectral += sum(300 for call in calls if call and call.function != "abscissa")

    def run(self, points: Array) -> Array:
        """The value of each gate (a row) at each point (a column, with a row for each input)."""
        count = points.shape[1]
        cost = 0.004 * len(self.row) + self._spectral
        self.work.spend(20 + 6 * len(self._steps) + 10 * self._spectral + count * cost)
        values = np.empty((len(self.row), count))
        first = len(self._constants)
        values[:first] = self._constants[:, None]
        values[first : first + len(self.inputs)] = points
        for function, rows, operands in self._steps:
            values[rows] = function(*[values.take(o, axis=0) for o in operands])
        return values

    def margin(self, formula: Formula, values: Array) -> Array:
        """How well the formula is met at each point: it is, where this is at least 0.

        A universal quantifier counts as met, since only the exact evaluation can tell.
        """
        op = formula[0]
        if op in ("and", "or"):
            start = np.full(values.shape[1], np.inf if op == "and" else -np.inf)
            margins = (self.margin(part, values) for part in formula[1:])
            return reduce(np.minimum if op == "and" else np.maximum, margins, start)
        if op in ("exists", "forall"):
            return self.margin(formula[2] if op == "exists" else ("and",), values)
        self.work.spend(6)
        if op in SIGNS:
            x = values[self.row[formula[1]]]
        else:
            self.work.spend(values.shape[1] * len(formula) / 5)
            x = least_eigenvalues(values[[self.row[gate] for gate in formula[1:]]])
        if op in ("eq", "ne"):
            x = np.abs(x)
        sign, strict = orientation(op)
        result: Array = sign * x + (-TOLERANCE if strict else TOLERANCE)
        return result


def orientation(op: str) -> tuple[int, bool]:
    """Whether a literal wants its number (or least eigenvalue) up or down, and strictly."""
    return (
        1 if op in ("ge", "gt", "ne", "psd", "posdef") else -1,
        op in ("gt", "lt", "ne", "posdef", "not psd"),
    )


def is_denial(op: str) -> bool:
    """Whether a literal denies an inequality of the statement, as a counterexample must."""
    return op != "eq" and orientation(op)[0] < 0


def finite(values: Array) -> Array:
    return (
        values if np.isfinite(values).all() else np.nan_to_num(values, False, 1e100, 1e100, -1e100)
    )


def least_eigenvalues(entries: Array) -> Array:
    n = isqrt(len(entries))
    return np.linalg.eigvalsh(finite(entries.T.reshape(-1, n, n)))[:, 0]


def _rank(width: Any, *entries: Array) -> Array:
    flat = finite(np.concatenate(entries).T)
    singular = np.linalg.svd(flat.reshape(len(flat), -1, width), compute_uv=False)
    ranks: Array = (singular > 1e-12 * np.maximum(1, singular[:, :1])).sum(axis=1)
    return ranks


def _call(call: Call, *entries: Array) -> Array:
    """Where the function has no value, or an infinite one, a large number stands for it."""
    flat = finite(np.concatenate(entries).T)
    ends = np.cumsum([rows * cols for rows, cols in call.shapes])[:-1]
    parts = zip(np.split(flat, ends, axis=1), call.shapes, strict=True)
    stacks = [part.reshape(len(flat), *shape) for part, shape in parts]
    if call.function == "abscissa":
        return np.asarray(np.linalg.eigvals(stacks[0]).real.max(axis=-1))

    def one(*operands: Array) -> float:
        with suppress(ValueError, ArithmeticError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return float(np.atleast_2d(FUNCTIONS[call.function](*operands))[call.row, call.column])
        return np.inf

    values: Array = np.nan_to_num(np.array(list(map(one, *stacks))), False, 1e6, 1e6, -1e6)
    return values


def _radius(n: Any, period: int | None, *entries: Array) -> Array:
    """The fastest growth under a periodic switching signal of short period."""
    flat = finite(np.concatenate(entries).T)
    matrices = flat.reshape(len(flat), -1, n, n)
    words = _periods(matrices.shape[1])
    if period is not None:
        switching = words[matrices.shape[1] :] + words[: matrices.shape[1]]
        words = [switching[period % len(words)]]
    products = [reduce(np.matmul, (matrices[:, i] for i in word)) for word in words]
    stack = finite(np.stack(products))
    if n == 2:
        middle = (stack[..., 0, 0] + stack[..., 1, 1]) / 2
        determinant = stack[..., 0, 0] * stack[..., 1, 1] - stack[..., 0, 1] * stack[..., 1, 0]
        spread = middle * middle - determinant
        real = np.abs(middle) + np.sqrt(np.abs(spread))
        radii = np.where(spread >= 0, real, np.sqrt(np.abs(determinant)))
    else:
        radii = np.abs(np.linalg.eigvals(stack)).max(axis=-1)
    growth: Array = (radii ** np.array([[1 / len(word)] for word in words])).max(axis=0)
    return growth


@cache
def _periods(modes: int) -> list[tuple[int, ...]]:
    """The shortest periodic signals, one for each set of rotations."""
    found: list[tuple[int, ...]] = []
    for length in range(1, 5):
        words = product(range(modes), repeat=length)
        found += [w for w in words if all(w < w[k:] + w[:k] for k in range(1, length))]
        if len(found) >= _MOST_PRODUCTS:
            break
    return found
