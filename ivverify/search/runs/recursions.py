"""Closed forms for states, sums and powers, once the signals have begun to repeat."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from math import lcm
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.errors import Rejected
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.closed_forms import Variable
from ivverify.checker.numbers.interpreter import Frame, Value
from ivverify.checker.numbers.intervals import center, is_exact, round_up, weight
from ivverify.checker.numbers.signals import Curve, Sequence
from ivverify.checker.terms import DIM, STEP, TermNode, free_names
from ivverify.search.exact import written
from ivverify.search.ground.courses import timing
from ivverify.search.rehearsal import Rehearser
from ivverify.search.runs.fitting import curve, rates

_MOST_ROOTS = 8
_NONE: Any = {"cycles": {}}


def rhythm(values: Mapping[str, Value]) -> tuple[int, int]:
    """The step from which all the signals repeat, and their common period."""

    def sequences(value: Value) -> Iterator[Sequence]:
        if isinstance(value, Sequence):
            yield value
        elif isinstance(value, list) and value and isinstance(value[0], Sequence | list):
            for member in value:
                yield from sequences(member)

    found = [sequence for value in values.values() for sequence in sequences(value)]
    return max((s.start for s in found), default=0), lcm(*(len(s.cycle) for s in found))


def _fitted(
    at: Callable[[int], Matrix], start: int, period: int, most: int
) -> tuple[int, int] | None:
    """A start and a period from which `at` has a closed form on each residue class."""
    for count in (5, 2 * most + 2):
        roots = [rates([at(start + r + period * m) for m in range(count)]) for r in range(period)]
        if None not in roots:
            lost = max(found[0] for found in roots if found is not None)  # type: ignore[index]
            alternates = any(rate < 0 for found in roots for rate in found or ())
            return start + lost * period, period * (1 + alternates)
    return None


def _cycle(at: Callable[[int], Matrix], start: int, period: int, most: int) -> list[Any] | None:
    cycle = []
    for first in range(start, start + period):
        for count in (5, 2 * most + 2):
            matrices = [at(first + period * m) for m in range(count)]
            if (roots := rates(matrices)) is not None:
                break
        if roots is None or any(rate <= 0 for rate in roots):
            return None
        cycle.append(curve(matrices, roots, True))
    return cycle


def tails(advisor: Rehearser) -> Any:
    """Closed forms for all the states that have one. They are found once for each advisor."""
    if "tails" not in advisor.found:
        advisor.found["tails"] = None
        with suppress(ArithmeticError, Rejected), advisor.rehearsal():
            advisor.found["tails"] = _tails(advisor)
        facts = timing(advisor.statement)
        is_needed = (
            facts.closed and not facts.closed <= (advisor.found["tails"] or _NONE)["cycles"].keys()
        )
        # At open sizes another case is drawn more cheaply than a box is found.
        if is_needed and all(sort != DIM for _, sort in advisor.statement.variables):
            with suppress(ArithmeticError, Rejected), advisor.rehearsal():
                advisor.found["tails"] = (
                    _boxes(advisor, sorted(facts.closed)) or advisor.found["tails"]
                )
    return advisor.found["tails"]


def _tails(advisor: Rehearser) -> Any:
    start, period = rhythm(advisor.top.values)
    reads = {
        name: free_names(s.update) & advisor.states.keys() for name, s in advisor.states.items()
    }
    entries = {name: sum(map(len, advisor.state(name, 0))) for name in reads}
    most, rhythms = min(_MOST_ROOTS, sum(entries.values()) + 2), {}
    for name, state in advisor.states.items():
        with suppress(ArithmeticError):
            exact = not state.grows and is_exact(advisor.state(name, start + period))
            if exact and (found := _fitted(_reader(advisor, name), start, period, most)):
                rhythms[name] = found
    while lacking := [name for name in rhythms if not reads[name] <= rhythms.keys()]:
        del rhythms[lacking[0]]
    if not rhythms:
        return None
    start, period = max(s for s, _ in rhythms.values()), lcm(*(p for _, p in rhythms.values()))
    cycles = {name: _cycle(_reader(advisor, name), start, period, most) for name in rhythms}
    return {"from": start, "cycles": cycles} if all(cycles.values()) else None


def _boxes(advisor: Rehearser, names: list[str]) -> Any:
    """Boxes round a periodic run that each update maps into the next, by iterating their sizes."""
    start, period = rhythm(advisor.top.values)
    for first in (start, start + 12 * period):
        middles = {n: [_tidy(advisor.state(n, first + r)) for r in range(period)] for n in names}
        errors = {n: [linalg.scale(0, m) for m in middles[n]] for n in names}
        for _ in range(40):
            for name in names:
                state = advisor.states[name]
                reached = [(0, advisor.state(name, first))]
                advisor.arithmetic.known["tails"] = {
                    n: Sequence(
                        first, [_box(*pair) for pair in zip(middles[n], errors[n], strict=True)], []
                    )
                    for n in names
                }
                for r in range(period):
                    k = advisor.forms.new(Variable(True)) * period + first + r
                    frame = advisor.top.bind([(state.step, STEP)], [k])
                    reached.append(((r + 1) % period, advisor.matrix(state.update, frame)))
                for r, matrix in reached:
                    for row, gaps in zip(
                        errors[name][r], linalg.subtract(matrix, middles[name][r]), strict=True
                    ):
                        sizes = (max(map(abs, advisor.forms.range(gap))) for gap in gaps)
                        row[:] = [
                            e if x <= e else round_up(x * Fraction(11, 10), 8)
                            for e, x in zip(row, sizes, strict=True)
                        ]
            cycles = {
                n: [
                    written({"terms": [[0, Fraction(1), m]], "error": e})
                    for m, e in zip(middles[n], errors[n], strict=True)
                ]
                for n in names
            }
            if advisor.succeeds(partial(advisor.assume_tails, first, cycles)):
                return {"from": first, "cycles": cycles}
    return None


def _tidy(matrix: Matrix) -> Matrix:
    return [[Fraction(center(x)).limit_denominator(10**6) for x in row] for row in matrix]


def _box(middle: Matrix, error: Matrix) -> Curve:
    return Curve([[{(0, Fraction(1)): x} for x in row] for row in middle], error)


def _reader(advisor: Rehearser, name: str) -> Callable[[int], Matrix]:
    def at(step: int) -> Matrix:
        matrix = advisor.state(name, step)
        if not is_exact(matrix) or any(weight(x) > 4 for row in matrix for x in row):
            raise ArithmeticError("the recursion is not linear with rational coefficients")
        return matrix

    return at


def fold(advisor: Rehearser, node: TermNode, frame: Frame) -> Any:
    """A closed form for a sum or a product over steps. One without symbols is kept."""
    own = sorted(free_names((*node[:4], 0)) & frame.values.keys() - advisor.top.values.keys())
    key = node[:4], repr(written([frame.values[name] for name in own]))
    return advisor.found[key] if key in advisor.found else _fold(advisor, node, frame, key)


def _fold(advisor: Rehearser, node: TermNode, frame: Frame, key: Any) -> Any:
    _, bound, update, initial, _ = node

    @cache
    def at(step: int) -> Matrix:
        if not step:
            return advisor.matrix(initial, frame)
        return advisor.matrix(update, frame.bind(bound, [step - 1, at(step - 1)]))

    start, period = rhythm(frame.values)
    if free_names(update) & advisor.states.keys() and (known := tails(advisor)):
        start, period = max(start, known["from"]), lcm(period, *map(len, known["cycles"].values()))
    with suppress(ArithmeticError, Rejected), advisor.rehearsal():
        most = min(_MOST_ROOTS, len(at(0)) + 3)
        # With symbols, one period is unrolled first, so that the checker has met each of them.
        plain = is_exact(at(start + period + 1))
        found = _fitted(at, start + period * (not plain), period, most)
        cycle = found and _cycle(at, *found, most)
        advice = {"from": found[0], "cycle": cycle} if found and cycle else None
        if plain:
            advisor.found[key] = advice
        return advice
    return None
