"""Refuting a Lyapunov inequality by an eigenvalue.

If A has stable and unstable eigenvalues, every dual certificate for P > 0, A' P A < P lies in
the unstable eigenspace, which is seldom rational and moves with a rounding. So the inequality
is recognised, in any form P a + (A' P + P A) b + A' P A c, and the eigenvalue is bounded.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, product
from typing import Any

import numpy as np
from flint import fmpq_mat

from ivverify.checker import linalg
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.duality import Condition, System
from ivverify.checker.numbers.intervals import Form, center, terms_of
from ivverify.numerics.exact import floats, fractions, rational, solve_any
from ivverify.search.exact import centers
from ivverify.search.sdp.reading import Reading
from ivverify.search.sdp.systems import put

MAX_FACTORS = 16  # matrices that are tried as A


def instabilities(reading: Reading, system: System) -> Iterator[dict[str, Any]]:
    """Refutations that may hold: each names a matrix whose eigenvalues look unstable."""
    inequalities = {
        i: c.matrix for i, c in enumerate(system) if isinstance(c, Condition) and c.relation != "="
    }
    lmis = {i: f for i, f in inequalities.items() if len(f) > 1}
    present = {i: _unknowns(f) for i, f in inequalities.items()}
    for _, p in reading.unknown_matrices() if lmis and reading.factors else ():
        n = len(p)
        if n == 1 or p != linalg.transpose(p):
            continue
        factors = [a for a in reading.factors if len(a) == n]
        factors += [t for t in map(linalg.transpose, factors) if t not in factors]
        copies = {index: dict(_copies(f, p)) for index, f in lmis.items()}
        positives = list(_positives(lmis, copies, n))
        for a in factors[:MAX_FACTORS] if positives else ():
            reach = _unknowns(linalg.multiply(p, a))
            for index, f in lmis.items():
                if not reach <= present[index]:
                    continue
                slacks = {
                    i: g
                    for i, g in inequalities.items()
                    if i != index and len(g) in (1, n) and present[i] <= present[index]
                }
                for s in _congruences(f, p, a, copies[index]):
                    if found := _decrease((index, f, s), slacks, p, a):
                        decrease, pencil, rate = found
                        for positive in positives:
                            yield {"lyapunov": [positive, decrease], "pencil": pencil, "rate": rate}


def _positives(
    lmis: dict[int, Matrix], copies: dict[int, dict[int, Fraction]], n: int
) -> Iterator[list[Any]]:
    """P as a constant plus a diagonal block of some condition."""
    for index, f in lmis.items():
        for at, weight in copies[index].items():
            if weight > 0:
                constant = linalg.scale(-1 / weight, _constant(_part(f, at, at, n)))
                yield [constant, [[index, 1 / weight, _picker(len(f), at, n)]]]


def _unknowns(f: Matrix) -> set[int]:
    return {m[0] for row in f for x in row for m in terms_of(x) if m and m[0] < 0}


def _part(f: Matrix, row: int, col: int, n: int) -> Matrix:
    return [line[col : col + n] for line in f[row : row + n]]


def _constant(f: Matrix) -> Matrix:
    return [[put(x, {}) for x in row] for row in f]


def _picker(size: int, at: int, n: int) -> Matrix:
    return [[Fraction(i == at + j) for j in range(n)] for i in range(size)]


def _fit(f: Matrix, parts: list[Matrix]) -> list[Fraction] | None:
    """Rational weights with which the parts add up to F, apart from its constant."""
    targets = [*parts, linalg.subtract(f, _constant(f))]
    tables = [
        {
            (i, j, m): c
            for i, row in enumerate(t)
            for j, x in enumerate(row[: i + 1])
            for m, c in terms_of(x).items()
            if c
        }
        for t in targets
    ]
    keys = sorted(set().union(*tables[:-1]))
    if not keys or not tables[-1].keys() <= set(keys):
        return None
    columns = [[rational(table.get(key, 0)) for key in keys] for table in tables]
    found = solve_any(fmpq_mat(columns[:-1]).transpose(), fmpq_mat(columns[-1:]).transpose())
    return None if found is None else [row[0] for row in fractions(found)]


def _copies(f: Matrix, p: Matrix) -> Iterator[tuple[int, Fraction]]:
    """Where a diagonal block of F is a multiple of P plus a constant, and which multiple."""
    for at in range(len(f) - len(p) + 1):
        if (weights := _fit(_part(f, at, at, len(p)), [p])) and weights[0]:
            yield at, weights[0]


def _congruences(f: Matrix, p: Matrix, a: Matrix, copies: dict[int, Fraction]) -> Iterator[Matrix]:
    """Each diagonal block, and each Schur complement of one copy of P in another."""
    n = len(p)
    yield from (_picker(len(f), at, n) for at in range(len(f) - n + 1) if at not in copies)
    for kept, removed in product(range(len(f) - n + 1), copies):
        if abs(kept - removed) < n:
            continue
        if weights := _fit(_part(f, removed, kept, n), [linalg.multiply(p, a)]):
            below = linalg.scale(-weights[0] / copies[removed], a)
            moved = linalg.multiply(_picker(len(f), removed, n), below)
            yield linalg.add(_picker(len(f), kept, n), moved)


def _decrease(
    term: tuple[int, Matrix, Matrix], slacks: dict[int, Matrix], p: Matrix, a: Matrix
) -> tuple[Any, list[Matrix], Any] | None:
    """S' F S, plus any other conditions that it subtracts, as rate E' P E - B' P B.

    Returns that sum, the pencil (E, B) and the rate, if B inv(E) seems to exceed the rate.
    """
    (index, f, s), n, unit = term, len(p), linalg.identity(len(p))
    m, pa = linalg.multiply(linalg.transpose(s), linalg.multiply(f, s)), linalg.multiply(p, a)
    shapes = [linalg.add(pa, linalg.transpose(pa)), linalg.multiply(linalg.transpose(a), pa)]
    rates = [Fraction(1), *_roundings(m[0][0], p[0][0])]  # a decay rate may itself be printed
    others = {i: g if len(g) > 1 else linalg.scale(g[0][0], unit) for i, g in slacks.items()}
    varying = [linalg.subtract(g, _constant(g)) for g in others.values()]
    weights = _fit(m, [*shapes, *(linalg.scale(rate, p) for rate in rates), *varying])
    if not weights or weights[1] > 0 or not any(weights[:2]):
        return None
    cross, square, shares = weights[0], weights[1], weights[2 + len(rates) :]
    plain = sum(w * rate for w, rate in zip(weights[2:], rates, strict=False))
    roots = np.linalg.eigvals(floats(centers(a)))
    margins = float(center(plain)) + 2 * float(cross) * roots.real + float(square) * abs(roots) ** 2
    if margins.min() > 1e-6 * float(sum(map(abs, weights))) or any(w > 0 for w in shares):
        return None
    if square:
        weight = -1 / square
        pencil = [unit, linalg.subtract(a, linalg.scale(weight * cross, unit))]
        rate = weight * plain + (weight * cross) ** 2
    else:  # continuous time, by Cayley's transform
        flow = linalg.add(linalg.scale(-cross, a), linalg.scale(plain * Fraction(-1, 2), unit))
        step = 1 + int(max(sum(abs(center(x)) for x in row) for row in flow))
        shift = linalg.scale(2 * step, unit)
        pencil = [linalg.subtract(shift, flow), linalg.add(shift, flow)]
        weight, rate = Fraction(4 * step), Fraction(1)
    terms = [[index, weight, s]]
    for (i, g), share in zip(others.items(), shares, strict=True):
        if share:
            m = linalg.subtract(m, linalg.scale(share, g))
            pickers = [unit] if len(slacks[i]) == n else [[row] for row in unit]
            terms += [[i, -share * weight, picker] for picker in pickers]
    return [linalg.scale(-weight, _constant(m)), terms], pencil, rate


def _roundings(x: Any, unknown: Form) -> list[Any]:
    """The products of bounded symbols by which this unknown is multiplied in x."""
    rests = (m[1:] for m in terms_of(x) if m[:1] in unknown.terms and m[1:] and m[1] > 0)
    return [unknown.symbols.number({rest: Fraction(1)}) for rest in islice(rests, 8)]
