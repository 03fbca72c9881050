"""Dual weights in the number field of an eigenvalue.

An unstable mode that no gain can move refutes a design LMI, but all weights then lie along its
eigenvector, which is seldom rational. So the range of the solver's weights is written in terms
of a real eigenvalue of a known matrix, and the weights are made to cancel over that field.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np
from flint import ctx, fmpq_mat, fmpq_poly
from scipy.linalg import qr

from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.duality import Condition, System
from ivverify.checker.numbers.intervals import Monomial, Symbols, is_exact, terms_of
from ivverify.numerics.exact import Floats, column, exact, fraction, identity, rational, solve_any
from ivverify.search.engine import Budget
from ivverify.search.exact import written
from ivverify.search.sdp.direct import Direct
from ivverify.search.sdp.reading import Reading

MAX_DEGREE = 6
Element = Any  # an fmpq_poly in the eigenvalue, of lower degree than its minimal polynomial


@dataclass(frozen=True)
class Field:
    minimal: Element
    root: Fraction  # to about 35 digits
    numbers: list[Element]  # the ratios of an eigenvector's entries, also times the eigenvalue

    def value(self, x: Element) -> float:
        return float(x(rational(self.root)))

    def recognise(self, x: float) -> Element | None:
        """A simple multiple of one of the field's `numbers` that is very near x."""
        if abs(x) < 3e-4:  # a solver finds a face only to the root of its tolerance
            return fmpq_poly([])
        for largest, error in ((1, 1e-3), (4, 3e-4), (20, 3e-5)):
            for number in self.numbers:
                ratio = x / self.value(number)
                near = Fraction(ratio).limit_denominator(largest)
                if abs(near - ratio) < error * abs(ratio) and abs(near.numerator) <= largest:
                    return number * rational(near)
        return None


def algebraic_refutations(reading: Reading, system: System, budget: Budget) -> Iterator[Any]:
    fields = [f for a in reading.factors[:4] if is_exact(a) and len(a) <= 12 for f in _fields(a)]
    direct = Direct(system)
    found = direct.widest(budget, 1e-10) if fields else None
    if found is None:
        return
    duals = dict(zip(direct.inequalities, found.duals, strict=False))
    floor = 1e-4 * max(abs(y).max() for y in found.duals)
    for field in fields:
        faces = {i: _face(y, floor, field) for i, y in duals.items() if abs(y).max() > floor}
        if None not in faces.values():
            prices = zip(direct.equalities, found.prices, strict=True)
            faces |= {i: ([[fmpq_poly([1])]], np.array([[y]])) for i, y in prices}
            if proof := _refutation(reading.arithmetic, system, faces, field):
                yield proof


def _fields(a: Matrix) -> Iterator[Field]:
    """For each real irrational eigenvalue, with its right and its left eigenvector."""
    n, characteristic = len(a), exact(a).charpoly()
    for minimal, _ in characteristic.factor()[1]:
        if not 1 < minimal.degree() <= MAX_DEGREE:
            continue
        terms, lift = [identity(n)], fmpq_poly([0, 1])  # of the adjugate of s I - A, by Horner
        for c in reversed(characteristic.coeffs()[1:-1]):
            terms.append(exact(a) * terms[-1] + identity(n) * c)
        adjugate = [
            [fmpq_poly([t[i, j] for t in reversed(terms)]) % minimal for j in range(n)]
            for i in range(n)
        ]
        with ctx.workprec(160):
            roots = [r.real for r, _ in minimal.numer().complex_roots() if r.imag.is_zero()]
            middles = [
                int(m) * Fraction(2) ** int(e) for m, e in (r.mid().man_exp() for r in roots)
            ]
        for lines in (adjugate, list(zip(*adjugate, strict=True))):
            vector = next((v for line in lines if (v := [x for x in line if x.degree() >= 0])), [])
            ratios = [x * y.xgcd(minimal)[1] % minimal for x, y in product(vector, repeat=2)]
            powers = (1, lift, lift.xgcd(minimal)[1])
            numbers = [ratio * power % minimal for power in powers for ratio in ratios]
            yield from (Field(minimal, root, numbers) for root in middles if numbers)


def _face(y: Floats, floor: float, field: Field) -> Any:
    """V over the field and Z in floats with Y = V Z V', or None."""
    values, vectors = np.linalg.eigh(y)
    span = vectors[:, values > floor]
    pivots = sorted(qr(span.T, mode="r", pivoting=True)[1][: span.shape[1]])
    v = [list(map(field.recognise, row)) for row in span @ np.linalg.inv(span[pivots])]
    return None if any(x is None for row in v for x in row) else (v, y[np.ix_(pivots, pivots)])


def _refutation(symbols: Symbols, system: System, faces: dict[int, Any], field: Field) -> Any:
    places = [(k, a, b) for k, (_, z) in faces.items() for a in range(len(z)) for b in range(a + 1)]
    slopes = [_entry(system[k], faces[k][0], a, b) for k, a, b in places]
    unknowns = sorted(set[Monomial]().union(*slopes) - {()})
    if not unknowns or any(len(m) > 1 or m[0] > 0 for m in unknowns):
        return None
    equations = [[slope.get(m, fmpq_poly([])) for slope in slopes] for m in unknowns]
    start = [Fraction(f"{faces[k][1][a, b]:.7e}") for k, a, b in places]
    weights = _cancelling(equations, start, field)
    if weights is None:
        return None
    gap = abs(field.root) / 10**30
    root = symbols.number({(): field.root, (symbols.bounded + 1,): gap})

    def form(x: Element) -> Any:
        """In the checker's symbol for the root, without the truncation of long products."""
        shifted = x(fmpq_poly([rational(field.root), rational(gap)])).coeffs()
        symbol = max(root.terms)
        return symbols.number({symbol * k: fraction(c) for k, c in enumerate(shifted)})

    z = {k: [[Fraction(0)] * len(face[1]) for _ in face[1]] for k, face in faces.items()}
    for (k, a, b), weight in zip(places, weights, strict=True):
        z[k][a][b] = z[k][b][a] = form(weight)
    first = len(system) + symbols.unknowns  # the checker adds p x = 0 for each unknown x
    given = [[first + position, z[k]] for position, k in enumerate(faces)]
    for (unknown,), row in zip(unknowns, equations, strict=True):
        total = sum((c * w for c, w in zip(row, weights, strict=True)), fmpq_poly([]))
        given.append([len(system) - unknown - 1, [[form(-(total // field.minimal))]]])
    congruences = [[k, [list(map(form, row)) for row in v]] for k, (v, _) in faces.items()]
    then = {"congruences": congruences, "then": {"weights": given, "adjust": []}}
    ends = [field.root - gap, field.root + gap]
    return written({"root": field.minimal.coeffs(), "between": ends, "then": then})


def _entry(condition: Any, v: list[list[Element]], a: int, b: int) -> dict[Monomial, Element]:
    """What multiplies entry (a, b) of a symmetric Z in <Z, V' F V>, for each unknown."""
    found: dict[Monomial, Element] = {}
    matrix = Condition(*condition).matrix
    for i, j in product(range(len(v)), repeat=2):
        for monomial, c in terms_of(matrix[i][j]).items():
            term = v[i][a] * v[j][b] * rational(c) * (1 if a == b else 2)
            found[monomial] = found.get(monomial, 0) + term
    return found


def _cancelling(
    equations: list[list[Element]], start: list[Fraction], field: Field
) -> list[Element] | None:
    """Weights near `start` that solve the equations. The field is taken as a rational space."""
    degree, lift = field.minimal.degree(), fmpq_poly([0, 1])
    near = np.array([[field.value(c % field.minimal) for c in row] for row in equations])
    triangle, order = qr(near * np.abs(np.array(start, dtype=float)), mode="r", pivoting=True)
    pivots = order[: int((abs(triangle.diagonal()) > 1e-11 * abs(triangle[0, 0])).sum())]

    def coordinates(elements: list[Element]) -> list[Any]:
        return [(x % field.minimal)[k] for x in elements for k in range(degree)]

    weights = [fmpq_poly([rational(x)]) for x in start]
    misses = [
        sum((c * w for c, w in zip(r, weights, strict=True)), fmpq_poly([])) for r in equations
    ]
    moves = [
        coordinates([r[j] * lift**k for r in equations]) for j in pivots for k in range(degree)
    ]
    steps = solve_any(fmpq_mat(moves).transpose(), column(coordinates(misses))) if moves else None
    if steps is None:
        return None
    for position, j in enumerate(pivots):
        weights[j] -= fmpq_poly(steps.entries()[position * degree : (position + 1) * degree])
    return weights
