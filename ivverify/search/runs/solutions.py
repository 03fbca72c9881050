"""A solution of a statement's flows, described as the checker needs it.

A closed form is guessed from Taylor coefficients. Failing that, Taylor polynomials on short pieces
get errors just large enough for the checker to confirm them.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import product
from math import factorial
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.errors import Rejected
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.closed_forms import Variable
from ivverify.checker.numbers.intervals import center, is_exact, round_up, terms_of
from ivverify.checker.numbers.signals import Curve, Piecewise
from ivverify.search.exact import written
from ivverify.search.ground.courses import timing
from ivverify.search.rehearsal import Rehearser
from ivverify.search.runs.fitting import curve, rates

States = dict[str, Matrix]
Series = dict[str, list[Matrix]]  # the coefficients of 1, s, s^2, ...

ZERO = Fraction(0)
_ORDER = 6
_MOST_PIECES = 60
_AN_INSTANT = Fraction(1, 10**9)


def solutions(advisor: Rehearser, reach: Fraction) -> Iterator[Any]:
    """Descriptions that the checker accepts. One that has no closed form goes beyond `reach` if it
    can. A further one is given where the equations do not fix the solution.
    """
    try:
        with advisor.rehearsal():
            starts = {n: advisor.matrix(f.initial, advisor.top) for n, f in advisor.flows.items()}
            found = _exact(advisor, starts)
            others = list(_departures(advisor, starts))
        if advisor.statement.printed and timing(advisor.statement).closed and not advisor.jumps:
            with advisor.rehearsal():
                found = _near_rest(advisor, starts) or found
        if not (found and _accepts(advisor, found)):
            with advisor.rehearsal():
                found = _enclosed(advisor, starts, reach)
            for escape in _escapes(advisor, starts) if found else ():
                if advisor.succeeds(partial(advisor.escape, starts, escape)):
                    found["escape"] = escape
                    break
    except (ArithmeticError, Rejected):
        return
    yield from [found] if found else []
    yield from (other for other in others if _accepts(advisor, other))


def _accepts(advisor: Rehearser, solution: Any) -> bool:
    return advisor.succeeds(partial(advisor.solve, solution))


def _polynomials(series: Series, errors: States | None = None) -> dict[str, Curve]:
    def entries(coefficients: list[Matrix]) -> Any:
        rows = (zip(*row, strict=True) for row in zip(*coefficients, strict=True))
        return [[{(d, ZERO): c for d, c in enumerate(x) if c} for x in row] for row in rows]

    return {
        name: Curve(entries(listed), errors[name] if errors else linalg.scale(0, listed[0]))
        for name, listed in series.items()
    }


def _install(advisor: Rehearser, curves: dict[str, Curve], start: Fraction) -> None:
    until = [start] if start else []
    advisor.solution = {n: Piecewise(until, [c] * (len(until) + 1)) for n, c in curves.items()}


def _taylor(advisor: Rehearser, starts: States, start: Fraction, order: int, tidy: bool) -> Series:
    """Picard's iteration: each round gives one more coefficient."""
    series: Series = {name: [matrix] for name, matrix in starts.items()}
    for degree in range(order):
        _install(advisor, _polynomials(series), start)
        s = advisor.forms.new(Variable(False, _AN_INSTANT))
        fields = {name: advisor.field(name, start + s) for name in series}
        for name, field in fields.items():
            row_of = [
                [_coefficient(advisor, x, s, degree) / (degree + 1) for x in r] for r in field
            ]
            series[name].append(_short(row_of) if tidy else row_of)
    return series


def _coefficient(advisor: Rehearser, x: Any, s: Any, degree: int) -> Fraction:
    ((variable,),) = terms_of(s)
    terms = advisor.forms.split(
        advisor.forms.enclosed(x) if advisor.forms.derived(x) else x, variable
    )
    parts = (
        center(c) * rate ** (degree - d) / factorial(degree - d)
        for (d, rate), c in terms.items()
        if d <= degree
    )
    return sum(parts, ZERO)


def _short(matrix: Matrix) -> Matrix:
    return [[Fraction(round(center(x) * 10**12), 10**12) for x in row] for row in matrix]


def _exact(advisor: Rehearser, starts: States) -> Any:
    """Closed forms between the jumps of the signals, as long as the states stay rational."""
    cuts, pieces = sorted({ZERO, *advisor.jumps}), {name: list[Any]() for name in starts}
    entries = sum(len(row) for matrix in starts.values() for row in matrix)
    for start, end in zip(cuts, [*cuts[1:], None], strict=True):
        if not all(map(is_exact, starts.values())):
            return None
        for order in (3, 2 * min(entries + 2, 6)):
            series = _taylor(advisor, starts, start, order, tidy=False)
            slopes = {
                n: [linalg.scale(factorial(d), c) for d, c in enumerate(listed)]
                for n, listed in series.items()
            }
            roots = {name: rates(listed) for name, listed in slopes.items()}
            if None not in roots.values():
                break
        else:
            return None
        for name, found in roots.items():
            pieces[name].append(curve(slopes[name], found, False))  # type: ignore[arg-type]
        if end is not None:
            read = {
                n: Curve.read(
                    listed[-1], lambda rows: advisor.arithmetic.read("", rows), False, True
                )
                for n, listed in pieces.items()
            }
            starts = {n: c.middle(advisor.forms, end - start, False) for n, c in read.items()}
    return {"until": written(cuts[1:]), "pieces": pieces}


def _enclosed(advisor: Rehearser, ends: States, reach: Fraction) -> Any:
    until: list[Fraction] = []
    pieces = {name: list[Any]() for name in ends}
    longest = timing(advisor.statement).time_scale / 4
    start, length, shortest = ZERO, longest, longest / 32
    while start <= reach and len(until) < _MOST_PIECES and not advisor.budget.expired():
        series = _taylor(advisor, {n: _short(m) for n, m in ends.items()}, start, _ORDER, tidy=True)
        room = min([jump - start for jump in advisor.jumps if jump > start] or [length])
        length = min(length, room) if start < reach else min(length, shortest, room)
        errors = partial(_errors, advisor, series, ends, start)
        while not (found := errors(length, length <= shortest)) and length > shortest:
            length /= 2
        if not found:
            break
        curves = _polynomials(series, found)
        for name, listed in series.items():
            terms = [[d, ZERO, c] for d, c in enumerate(listed) if not d or any(map(any, c))]
            pieces[name].append(written({"terms": terms, "error": found[name]}))
        ends = {name: c.at(advisor.forms, length, False) for name, c in curves.items()}
        start += length
        until.append(start)
        if start % (2 * length) == 0 and len(until) % 4 == 0:
            length = min(2 * length, longest)
    return {"until": written(until), "pieces": pieces} if until else None


def _errors(
    advisor: Rehearser,
    series: Series,
    ends: States,
    start: Fraction,
    length: Fraction,
    coarse: bool,
) -> States | None:
    """Errors that hold their own drift, by iteration; None if the piece is too long for that, or
    for errors that grow slowly, unless `coarse` ones will do.
    """
    jumps = {name: linalg.subtract(ends[name], series[name][0]) for name in series}
    errors = {name: linalg.scale(0, matrix) for name, matrix in _first(series).items()}
    inherited = max(
        abs(end) for m in jumps.values() for r in m for x in r for end in advisor.forms.range(x)
    )
    scale = 1 + max(abs(x) for m in _first(series).values() for row in m for x in row)
    tolerance = length / 100 if advisor.statement.printed else Fraction(1, 10**5)
    advisor.needs_continuity = True
    try:
        for _ in range(8):
            curves, s = _polynomials(series, errors), advisor.forms.new(Variable(False, length))
            _install(advisor, curves, start)
            needed = {
                name: [
                    [advisor.drift(*pair, length) for pair in zip(*rows, strict=True)]
                    for rows in zip(jumps[name], advisor.defect(name, c, start, s), strict=True)
                ]
                for name, c in curves.items()
            }
            gaps = [x for n in errors for r in linalg.subtract(errors[n], needed[n]) for x in r]
            if min(gaps) >= 0:
                return errors
            largest = max(x for matrix in needed.values() for row in matrix for x in row)
            if largest > Fraction(3, 2) * inherited + scale * tolerance and not coarse:
                return None
            floor = largest / 20
            errors = {n: [[_above(x + floor) for x in row] for row in m] for n, m in needed.items()}
    except ArithmeticError:
        return None
    finally:
        advisor.needs_continuity = False
    return None


def _near_rest(advisor: Rehearser, starts: States) -> Any:
    """A box round the start that the solution never leaves, for a point of rest that moves with
    the rounding. A side that leaks is pushed out.
    """
    series = {name: [_short(matrix)] for name, matrix in starts.items()}
    errors = {name: [[Fraction(1, 10**6)] * len(row) for row in m] for name, m in starts.items()}
    for _ in range(40):
        _install(advisor, curves := _polynomials(series, errors), ZERO)
        leaks = [
            (name, i, j) for name, c in curves.items() for i, j in set(advisor.leaks(name, c, ZERO))
        ]
        if not leaks:
            pieces = {
                n: [{"terms": [[0, ZERO, m]], "error": errors[n]}] for n, (m,) in series.items()
            }
            return written({"until": [], "pieces": pieces})
        for name, i, j in leaks:
            errors[name][i][j] = _above(errors[name][i][j] * Fraction(3, 2))
    return None


def _first(series: Series) -> States:
    return {name: listed[0] for name, listed in series.items()}


def _above(x: Fraction) -> Fraction:
    return Fraction(f"{float(round_up(x)) * 1.01:.2e}")


def _escapes(advisor: Rehearser, starts: States) -> Iterator[Any]:
    for name, matrix in starts.items():
        for i, j in product(range(len(matrix)), range(len(matrix[0]))):
            for share, rate in (
                product(("1/2", "9/10"), ("1/4", "1/100")) if center(matrix[i][j]) else ()
            ):
                above = center(matrix[i][j]) * Fraction(share)
                yield written({"state": name, "entry": [i, j], "above": above, "rate": rate})


def _departures(advisor: Rehearser, starts: States) -> Iterator[Any]:
    """Solutions that leave a point of rest like s^2, as they can where the field has a root."""
    if "sqrt" not in advisor.statement.operators() or not all(map(is_exact, starts.values())):
        return
    for sign in (1, -1):
        pushes = {name: [[Fraction(sign)] * len(row) for row in m] for name, m in starts.items()}
        with suppress(ArithmeticError):
            for _ in range(40):  # c = F(start + c s^2) / (2 s), for a small s
                moved = {
                    n: linalg.add(m, linalg.scale(_AN_INSTANT**2, pushes[n]))
                    for n, m in starts.items()
                }
                _install(advisor, _polynomials({n: [m] for n, m in moved.items()}), ZERO)
                time = _AN_INSTANT * advisor.forms.new(Variable(False, _AN_INSTANT))
                fields = {name: advisor.field(name, time) for name in starts}
                pushes = {
                    n: _short(linalg.scale(1 / (2 * _AN_INSTANT), m)) for n, m in fields.items()
                }
            simple = {
                n: [[x.limit_denominator(1000) for x in r] for r in m] for n, m in pushes.items()
            }
            if any(x for matrix in simple.values() for row in matrix for x in row):
                terms = {
                    n: [{"terms": [[0, ZERO, m], [2, ZERO, simple[n]]]}] for n, m in starts.items()
                }
                yield written({"until": [], "pieces": terms})
