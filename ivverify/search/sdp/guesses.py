"""Witnesses that need no semidefinite programme, for a single large unknown matrix."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from ivverify.checker.numbers.interpreter import Frame
from ivverify.checker.terms import Node, free_names, subnodes
from ivverify.numerics.exact import Floats
from ivverify.search.exact import approximate
from ivverify.search.rehearsal import Rehearser
from ivverify.search.spectral.forms import lyapunov_form

LEAST_ROWS = 8  # below it, the programme is quick and finds a wider margin
MAX_FACTORS = 2


def guesses(advisor: Rehearser, declarations: Node, body: Node, frame: Frame) -> Iterator[Any]:
    """The solutions of the Lyapunov equations of the known matrices that multiply the unknown."""
    (name, sort), *others = declarations or [("", ("",))]
    if others or sort[0] != "matrix" or sort[3] != "symmetric":
        return
    if (n := advisor.size(sort[1], frame)) < LEAST_ROWS:
        return
    factors = _factors(advisor, name, body, frame, n)
    forms = _forms(factors[0]) if 0 < len(factors) <= MAX_FACTORS else [np.eye(n)] * (not factors)
    for p in forms:
        whole = np.round((p + p.T) / 2 * 2**20)
        yield {"witness": {name: [[str(Fraction(int(x), 2**20)) for x in row] for row in whole]}}


def _factors(advisor: Rehearser, name: str, body: Node, frame: Frame, n: int) -> list[Floats]:
    """Each as it would stand to the right of the unknown."""
    found: list[Floats] = []
    for node in (node for node in subnodes(body) if node[0] == "mul"):
        for known, other, is_left in ((node[1], node[2], True), (node[2], node[1], False)):
            if name in free_names(other) and free_names(known) <= frame.sorts.keys() - {name}:
                with advisor.rehearsal(), suppress(ArithmeticError):
                    a = approximate(advisor.matrix(known, frame.bind((), ())))
                    a = a.T if is_left else a
                    if a.shape == (n, n) and not any((a == seen).all() for seen in found):
                        found.append(a)
    return found


def _forms(a: Floats) -> Iterator[Floats]:
    """In each kind of time in which A is stable: at the plain rate, then nearer to its own."""
    roots = np.linalg.eigvals(a)
    for share in (1, 0.5, 0.05):
        for continuous, own, plain in ((False, abs(roots).max(), 1), (True, roots.real.max(), 0)):
            if own < plain:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")  # ill-conditioning shows when it is tried
                    p = lyapunov_form(a, own + share * (plain - own), continuous)
                yield 2 * p / min(np.linalg.eigvalsh(p)[0], 1)  # so that P > I, as is often asked
