"""Advice for `exists` that comes from equations, and needs no semidefinite programme."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from ivverify.checker.numbers.evaluate import conjuncts
from ivverify.checker.numbers.interpreter import Frame
from ivverify.checker.terms import (
    DEFINITENESS,
    Declarations,
    FormulaNode,
    free_names,
    subnodes,
    to_json,
)
from ivverify.numerics.control import lyapunov_form, quietly
from ivverify.numerics.exact import Floats
from ivverify.search.exact import approximate, written
from ivverify.search.rehearsal import Rehearser
from ivverify.search.roots.linear import formulas
from ivverify.search.roots.newton import Equations

LEAST_ROWS = 8  # below it, the programme is quick and finds a wider margin
MAX_FACTORS = 2


def guesses(
    advisor: Rehearser, declarations: Declarations, body: FormulaNode, frame: Frame
) -> Iterator[Any]:
    """From the known matrices that multiply a large unknown: that they are unstable, or the
    solutions of their Lyapunov equations.
    """
    if len(declarations) != 1 or declarations[0][1][-1] != "symmetric":
        return
    ((name, sort),) = declarations
    if (n := advisor.size(sort[1], frame)) < LEAST_ROWS:
        return
    terms, factors = _factors(advisor, name, body, frame, n)
    for term, a in zip(terms[:MAX_FACTORS], factors, strict=False):
        yield from _instabilities(advisor, name, body, term, a)
    forms = _forms(factors[0]) if 0 < len(factors) <= MAX_FACTORS else [np.eye(n)] * (not factors)
    for p in forms:
        whole = np.round((p + p.T) / 2 * 2**20)
        yield {"witness": {name: [[str(Fraction(int(x), 2**20)) for x in row] for row in whole]}}


def by_formula(
    advisor: Rehearser, declarations: Declarations, body: FormulaNode, frame: Frame
) -> Iterator[Any]:
    """The solution of a large Sylvester or Stein equation, which is too long to write down."""
    if len(declarations) == 1 and (sort := declarations[0][1])[0] == "matrix":
        name, rows, cols = declarations[0][0], *(advisor.size(n, frame) for n in sort[1:3])
        equalities = [part for part in conjuncts(body) if part[0] == "eq"]
        for root in formulas(equalities, name, rows, cols) if rows * cols > LEAST_ROWS**2 else ():
            yield {"witness": {name: [["0"] * cols] * rows}, "root": root}


def by_newton(
    advisor: Rehearser, declarations: Declarations, body: FormulaNode, frame: Frame
) -> Iterator[Any]:
    """Solutions of nonlinear equalities."""
    parts = list(conjuncts(body))
    if not any(part[0] == "eq" for part in parts) or any(s[0] != "matrix" for _, s in declarations):
        return
    try:
        equations = Equations(advisor, parts, frame, declarations, {})
    except TypeError:  # a value in scope is no table of numbers
        return
    for x in equations.solutions(attempts=12):
        for values, root in equations.advice(x):
            witness = {"witness": written({name: values[name] for name, _ in declarations})}
            yield witness | {"root": root} if root else witness


def _factors(
    advisor: Rehearser, name: str, body: FormulaNode, frame: Frame, n: int
) -> tuple[list[Any], list[Floats]]:
    """Each as it would stand to the right of the unknown."""
    terms, found = list[Any](), list[Floats]()
    for node in (node for node in subnodes(body) if node[0] == "mul"):
        for known, other, is_left in ((node[1], node[2], True), (node[2], node[1], False)):
            if name in free_names(other) and free_names(known) <= frame.sorts.keys() - {name}:
                with advisor.rehearsal(), suppress(ArithmeticError):
                    a = approximate(advisor.matrix(known, frame.bind((), ())))
                    a = a.T if is_left else a
                    if a.shape == (n, n) and not any((a == seen).all() for seen in found):
                        terms.append(("transpose", known) if is_left else known)
                        found.append(a)
    return terms, found


def _instabilities(
    advisor: Rehearser, name: str, body: FormulaNode, term: Any, a: Floats
) -> Iterator[Any]:
    """For each rate that the body may ask for and that A misses, the parts that may ask for it."""
    parts, roots, p = list(conjuncts(body)), np.linalg.eigvals(a), ("var", name)
    scales = (node[1] for node in subnodes(body) if node[0] == "scale" and node[2] == p)
    numbers = [sign * x[1] for x in scales if x[0] == "number" for sign in (1, -1)]
    tests = [k for k, part in enumerate(parts) if part[0] in DEFINITENESS]
    multiplied = [k for k in tests if any(node[0] == "mul" for node in subnodes(parts[k]))]
    for continuous, own in ((False, abs(roots).max() ** 2), (True, 2 * roots.real.max())):
        for rate in dict.fromkeys([Fraction(not continuous), *numbers]):
            for pair in product(set(tests) - set(multiplied), multiplied) if own > rate else ():
                advisor.targets.add(rate / 2 if continuous else Fraction(float(abs(rate)) ** 0.5))
                reason = {"matrix": term, "rate": rate, "continuous": continuous, "parts": pair}
                yield {"unstable": to_json(reason)}


def _forms(a: Floats) -> Iterator[Floats]:
    """In each kind of time in which A is stable: at the plain rate, then nearer to its own."""
    roots = np.linalg.eigvals(a)
    for share in (1, 0.5, 0.05):
        for continuous, own, plain in ((False, abs(roots).max(), 1), (True, roots.real.max(), 0)):
            if own < plain:
                with quietly():
                    p = lyapunov_form(a, own + share * (plain - own), continuous)
                yield 2 * p / min(np.linalg.eigvalsh(p)[0], 1)  # so that P > I, as is often asked
