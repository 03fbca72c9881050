"""Between the checker's numbers, FLINT's matrices and a certificate's text."""

from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.intervals import Form, center
from ivverify.checker.rationals import rational_text
from ivverify.numerics.exact import Exact, Floats, exact, fraction


def centers(rows: Matrix) -> Exact:
    return exact([list(map(center, row)) for row in rows])


def approximate(rows: Matrix) -> Floats:
    """The centers, in floats."""
    return np.array([[float(center(x)) for x in row] for row in rows])


def written(data: Any) -> Any:
    """Advice as a certificate holds it: rationals as text, and polynomials as lists of terms."""
    if isinstance(data, fmpq_mat):
        return [[rational_text(fraction(x)) for x in row] for row in data.tolist()]
    if isinstance(data, Form):
        return [[rational_text(c), *monomial] for monomial, c in data.terms.items()]
    if isinstance(data, list | tuple):
        return list(map(written, data))
    if isinstance(data, dict):
        return {key: written(item) for key, item in data.items()}
    if isinstance(data, fmpq):
        return rational_text(fraction(data))
    return rational_text(data) if isinstance(data, Fraction) else data
