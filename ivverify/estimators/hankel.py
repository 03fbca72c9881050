"""A minimal linear system whose impulse response is |Phi F^t G| for every t.

If the signs of Phi F^t G repeat with period p from step T on, every entry of |Phi F^t G| obeys one
linear recurrence of order T + p n, so a Hankel matrix of that many blocks already has the final
rank. The signs are read from the first steps, and proved to go on in ball arithmetic.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import flint
import numpy as np

from ivverify.estimators.arithmetic.base import Scaled
from ivverify.estimators.base import NotApplicable
from ivverify.numerics.arrays import Array, echelon, signs, zeros

_MOST_STATES = 12
_LONGEST_RECURRENCE = 48
_WINDOW = 4 * _LONGEST_RECURRENCE
_PRECISION = 512


@dataclass(frozen=True, eq=False)
class Realisation:
    """phi+ = A phi + B p from `initial`. The radius is C phi, and p stacks those of w and v."""

    A: Array
    B: Array
    C: Array
    initial: Array

    @property
    def order(self) -> int:
        return len(self.A)


def realise_magnitudes(Phi: Array, F: Array, inputs: Array, initial: Array) -> Realisation:
    """Realise the response [|Phi F^t inputs|, |Phi F^t initial| 1] by Ho and Kalman's method."""
    if len(F) > _MOST_STATES:
        raise NotApplicable(f"its exact rank test is limited to {_MOST_STATES} states")
    columns = np.hstack([inputs, initial])
    step, readout, state = Scaled.of(F), Scaled.of(Phi), Scaled.of(columns)
    response = []
    for _ in range(_WINDOW):
        response.append(readout @ state)
        state = step @ state

    one_signed = np.all((columns >= 0).all(axis=0) | (columns <= 0).all(axis=0))
    if one_signed and (F >= 0).all() and (Phi >= 0).all():
        blocks = len(F)
    else:
        # Dropping the denominators scales step t by a constant to the power t, which keeps signs.
        blocks = _recurrence_order(np.array([term.integers for term in response]), len(F))

    width = inputs.shape[1]
    markov = [
        np.column_stack([term[:, :width], zeros(len(Phi)) + term[:, width:].sum(axis=1)])
        for term in (abs(term.fractions()) for term in response[: 2 * blocks])
    ]
    hankel = np.block([[markov[i + j] for j in range(blocks + 1)] for i in range(blocks)])
    # A state is a combination of the pivot columns, and one step shifts a column by one block.
    coordinates, pivots = echelon(hankel)
    shifted = coordinates[:, [pivot + width + 1 for pivot in pivots]]
    return Realisation(
        shifted, coordinates[:, :width], hankel[: len(Phi), pivots], coordinates[:, width]
    )


def _recurrence_order(response: Array, states: int) -> int:
    """T + p n for a period p and a start T from which the signs are proved to repeat."""
    pattern = signs(response).astype(int)
    seen = False
    for period in range(1, _LONGEST_RECURRENCE // states + 1):
        changes = np.flatnonzero((pattern[period:] != pattern[:-period]).any(axis=(1, 2)))
        start = int(changes[-1]) + 1 if len(changes) else 0
        if start + period * states > _LONGEST_RECURRENCE:
            continue
        seen = True
        entries = response.reshape(len(response), -1).T
        tails = (entry[start + shift :: period] for entry in entries for shift in range(period))
        if all(_keeps_sign(list(tail), states) for tail in tails):
            return start + period * states
    problem = (
        "could not be proved to repeat for ever" if seen else "do not settle into a short cycle"
    )
    raise NotApplicable(f"no finite realisation was found: the signs of (A - LC)^t {problem}")


def _keeps_sign(terms: list[int], order: int) -> bool:
    """Whether a sequence with a recurrence of at most this order keeps its last term's sign.

    The sequence is a sum of terms c t^j x^t over the roots x of its minimal polynomial. It is
    enough that one term with x > 0 outweighs all others at the last step, and gains on each later.
    """
    terms = terms[order:]  # past the part that the root 0 contributes

    def window(size: int, shift: int = 0) -> list[list[int]]:
        return [terms[i + shift : i + shift + size] for i in range(size)]

    degree = flint.fmpz_mat(window(order)).rank()
    if degree == 0:
        return True
    following = flint.fmpq_mat(degree, 1, terms[degree : 2 * degree])
    recurrence = flint.fmpq_mat(window(degree)).solve(following)
    minimal = flint.fmpq_poly([*(-entry for entry in recurrence.entries()), 1])
    with flint.ctx.workprec(_PRECISION):
        return _dominated(minimal.complex_roots(), terms[:degree], len(terms) - 1)


def _dominated(roots: list[tuple[Any, int]], first_terms: list[int], last: int) -> bool:
    """Comparisons of balls are true only when they hold for every point of them."""
    basis = [(root, power) for root, multiplicity in roots for power in range(multiplicity)]
    basis.sort(key=lambda term: (abs(term[0]).mid(), term[1]), reverse=True)
    (top, top_power), others = basis[0], basis[1:]
    if not (top.imag.is_zero() and top.real > 0):
        return False
    values = [[t**power * (root / top) ** t for root, power in basis] for t in range(len(basis))]
    targets = [[term / top**t] for t, term in enumerate(first_terms)]
    try:
        weights = flint.acb_mat(values).solve(flint.acb_mat(targets)).entries()
    except ZeroDivisionError:
        return False
    rest = flint.arb(0)
    for (root, power), weight in zip(others, weights[1:], strict=True):
        ratio = flint.arb(1) if root is top else abs(root / top)
        growth = flint.arb(flint.fmpq(last + 1, last)) ** max(power - top_power, 0)
        if root is not top and not ratio * growth < 1:
            return False
        rest += abs(weight) * flint.arb(last) ** (power - top_power) * ratio**last
    return bool(abs(weights[0]) > rest)
