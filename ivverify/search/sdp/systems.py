"""Solving or refuting a system: its choices, its faces, its products and its rounded numbers."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, islice
from math import prod
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.numbers.duality import Choice, Condition, Relaxation, System, scalar
from ivverify.checker.numbers.intervals import Form, Monomial, Symbols, center, is_bounded, terms_of
from ivverify.numerics.exact import Floats, fractions
from ivverify.search.exact import written
from ivverify.search.sdp.cone import Allowance
from ivverify.search.sdp.direct import Direct
from ivverify.search.sdp.line import Line, line_of
from ivverify.search.sdp.programme import Dual, Programme, Values, dense_entries

MAX_SQUARE = 12  # unknowns in one Shor relaxation
SMALL = 20_000  # dense entries, up to which the exact search comes first
MAX_HALVINGS = 6  # of the range of a scalar that multiplies the unknowns
MAX_FACTORS = 8  # linear conditions that are multiplied in pairs
Point = dict[int, Any]  # a value for each unknown's symbol; one that is missing is 0


@dataclass(frozen=True)
class Solved:
    """`point` meets `system`, the conditions along one branch, where bounded symbols are 0.

    Where unknowns are multiplied it meets only a relaxation.
    """

    point: Point
    system: System


@dataclass(frozen=True)
class Refuted:
    proof: dict[str, Any]


def monomials(system: System) -> Iterator[Monomial]:
    for item in system:
        if isinstance(item, Choice):
            yield from (monomial for option in item.options for monomial in monomials(option))
        else:
            yield from (m for row in item.matrix for x in row for m in terms_of(x))


def products(system: System) -> set[Monomial]:
    """The monomials that multiply unknowns together, without their bounded symbols."""
    return {tuple(s for s in m if s < 0) for m in monomials(system) if len(m) > 1 and m[1] < 0}


def is_rounded(system: System) -> bool:
    return any(m and m[-1] > 0 for m in monomials(system))


def put(x: Any, point: Mapping[int, Any], keep: bool = False) -> Any:
    """x with values for its unknowns. With `keep`, an unknown without one stays."""
    if not isinstance(x, Form):
        return x
    terms: dict[Monomial, Fraction] = {}
    for monomial, c in x.terms.items():
        rest = tuple(s for s in monomial if s > 0 or (keep and s not in point))
        factor = prod(point.get(s, 0) for s in monomial if s not in rest)
        for inner, d in terms_of(factor * c).items():
            key = tuple(sorted(rest + inner)) if inner else rest
            terms[key] = terms.get(key, 0) + d
    return x.symbols.number(terms)


def mapped(system: System, change: Callable[[Any], Any]) -> System:
    return [
        Choice([mapped(option, change) for option in item.options])
        if isinstance(item, Choice)
        else Condition(item.relation, [list(map(change, row)) for row in item.matrix])
        for item in system
    ]


def holds(item: Condition | Choice, point: Point) -> bool:
    if isinstance(item, Choice):
        return any(all(holds(inner, point) for inner in option) for option in item.options)
    value = [[center(put(x, point)) for x in row] for row in item.matrix]
    if item.relation == "=":
        return not value[0][0]
    return linalg.is_definite(value, item.relation == ">")


def symbol(symbols: Symbols, number: int) -> Any:
    return symbols.number({(number,): Fraction(1)})


def as_point(values: Values) -> Point:
    return {monomial[0]: x for monomial, x in values.items() if len(monomial) == 1}


class Solver:
    """Branches on a choice only when the solution at hand breaks it.

    A subclass may offer a `shortcut` and a `last_resort`, and make a `refutation` hold under
    every rounding.
    """

    def __init__(self, relaxation: Relaxation, allowance: Allowance, branches: int) -> None:
        self.relaxation, self.allowance, self.branches = relaxation, allowance, branches
        self.halvings = MAX_HALVINGS

    def refutation(self, system: System, dual: Dual) -> Solved | Refuted | None:
        return Refuted({"weights": written(list(dual.weights.items())), "adjust": []})

    def shortcut(self, system: System) -> Refuted | None:
        return None

    def last_resort(self, system: System) -> Refuted | None:
        return None

    def scalars(self) -> set[int]:
        """The unknowns that are whole variables."""
        return set()

    def settle(
        self, system: System, squared: bool = False, start: list[Floats] | None = None
    ) -> Solved | Refuted | None:
        self.branches -= 1
        if self.branches < 0 or self.allowance.budget.expired():
            return None
        for index, item in enumerate(system):
            if item == Choice([]):
                return Refuted({"choice": index, "each": []})
        found = self._decide(system, start)
        if isinstance(found, Refuted):
            return found
        if found is None:
            return self.last_resort(system)
        if isinstance(found, Dual) and found.refutes:
            return self.refutation(system, found)
        if isinstance(found, Dual):
            weights = {index: fractions(y) for index, y in found.weights.items()}
            step = {"face": written(list(weights.items()))}
            return _after(
                step, self.settle(system + self.relaxation.face(system, weights), squared)
            )
        point = self.completed(as_point(found))
        multiplied = {s for m in found if len(m) > 1 for s in m}
        line = None if squared else line_of(system, products(system), self.scalars())
        if line and not all(holds(item, point) for item in system):
            outcome = self._beside(system, line, 0) or self._along(system, line)
            if outcome := outcome or self._beside(system, line, self.halvings):
                return outcome
        lifted = 0 < len(multiplied) <= MAX_SQUARE and not squared
        if lifted and not all(holds(item, point) for item in system):
            return self._lift(system, multiplied) or Solved(point, system)
        return self._branch(system, point, as_point(found), squared)

    def _decide(self, system: System, start: list[Floats] | None) -> Any:
        """One solve settles most systems, and the shortcut most of the rest."""
        allowance, found = self.allowance, None
        is_large = dense_entries(system, self.relaxation.arithmetic.unknowns) > SMALL
        if is_large and start is None and allowance.take():
            found = Direct(system).decide(allowance.budget)
            if isinstance(found, dict) or (found and not is_rounded(system)):
                return found
            if refuted := self.shortcut(system):
                return refuted
            return found or Programme(system).decide(allowance)
        programme, later = Programme(system), max(allowance.calls - 1, 0)
        allowance.calls -= later
        found = programme.decide(allowance, start=start)
        allowance.calls = max(allowance.calls, 0) + later
        if isinstance(found, dict) or (found and not is_rounded(system)):
            return found
        if refuted := self.shortcut(system):
            return refuted
        return found or (programme.decide(allowance, start=start) if later else None)

    def _along(self, system: System, line: Line) -> Solved | None:
        """A solution, by a line search on the scalar."""
        budget = self.allowance.budget

        def fixed(value: Fraction) -> System:
            return mapped(system, lambda x: put(x, {line.symbol: value}, keep=True))

        def margin(value: Fraction) -> float:
            conditions = [item for item in fixed(value) if isinstance(item, Condition)]
            varying: System = [c for c in conditions if not is_bounded(c.matrix)]
            if not all(holds(c, {}) for c in conditions if is_bounded(c.matrix)):
                return -10.0
            found = Direct(varying).widest(budget) if varying else None
            return found.value if found else -10.0 * bool(varying)

        for value in islice(line.promising(margin), 4):
            outcome = Solver(self.relaxation, Allowance(budget, 4), 50).settle(fixed(value))
            if isinstance(outcome, Solved):
                return Solved(outcome.point | {line.symbol: value}, outcome.system)
        return None

    def _beside(self, system: System, line: Line, halvings: int) -> Refuted | None:
        """A refutation, from the scalar's bounds times the linear conditions, on ever smaller
        ranges. If the scalar only ever helps, one bound is enough.
        """
        linear = {
            index: len(item.matrix)
            for index, item in enumerate(system)
            if isinstance(item, Condition) and not products([item])
        }
        ends = [end[0] for end in (line.below, line.above) if end]
        pairs = [(i, j) for i in ends for j in linear if system[i][0] != "=" or linear[j] == 1]
        larger = system + [self.relaxation.product(system, i, j) for i, j in pairs]
        outcome = self.settle(larger, True) if pairs else None
        if isinstance(outcome, Refuted):
            return Refuted({"products": written(pairs), "then": outcome.proof})
        if not (line.below and line.above and halvings) or line.below[1] == line.above[1]:
            return None
        middle = len(system), (line.below[1] + line.above[1]) / 2
        x, proofs = symbol(self.relaxation.arithmetic, line.symbol) - middle[1], []
        for side, half in (
            (scalar(">=", x), replace(line, below=middle)),
            (scalar(">", -x), replace(line, above=middle)),
        ):
            if not (refuted := self._beside([*system, side], half, halvings - 1)):
                return None
            proofs.append(refuted.proof)
        return Refuted({"sign": written(x), "each": proofs})

    def _lift(self, system: System, multiplied: set[int]) -> Solved | Refuted | None:
        """Shor's relaxation, with the products of the linear conditions if they are few."""
        scalars = (i for i, c in enumerate(system) if isinstance(c, Condition) and not c.matrix[1:])
        linear = [i for i in scalars if not products([system[i]])]
        linear = linear if len(linear) <= MAX_FACTORS else []
        pairs = list(combinations(linear, 2))
        larger = system + [self.relaxation.product(system, i, j) for i, j in pairs]
        symbols = sorted(multiplied.union(*products(larger)))
        if len(symbols) > MAX_SQUARE:
            pairs, larger, symbols = [], system, sorted(multiplied)
        v = [[Fraction(1)], *([symbol(self.relaxation.arithmetic, s)] for s in symbols)]
        square = Condition(">=", linalg.multiply(v, linalg.transpose(v)))
        outcome = _after({"square": written(v)}, self.settle([*larger, square], True))
        if isinstance(outcome, Solved):
            added = {id(square), *map(id, larger[len(system) :])}
            return Solved(outcome.point, [item for item in outcome.system if id(item) not in added])
        return _after({"products": written(pairs)}, outcome) if pairs else outcome

    def completed(self, point: Point) -> Point:
        """With each unknown that stands for an absolute value set to that value."""
        point = dict(point)
        for (op, inner), unknown in self.relaxation.defined.items():
            if op == "abs":
                point[next(iter(unknown.terms))[0]] = abs(center(put(inner, point)))
        return point

    def _branch(
        self, system: System, point: Point, found: Point, squared: bool
    ) -> Solved | Refuted | None:
        choices = {i: item for i, item in enumerate(system) if isinstance(item, Choice)}
        taken = set(map(id, system))
        choices = {
            index: choice
            for index, choice in choices.items()
            if not any(all(id(item) in taken for item in option) for option in choice.options)
        }
        conditions = (item for item in system if isinstance(item, Condition))
        if point != found and not all(holds(item, point) for item in conditions):
            point = found  # an absolute value is used from below, so its sign has to be chosen
        index = next((i for i, choice in choices.items() if not holds(choice, point)), None)
        if index is None:
            return Solved(point, system)
        proofs = []
        for option in choices[index].options:
            outcome = self.settle(system + option, squared)
            if isinstance(outcome, Solved):
                return outcome
            proofs.append(outcome.proof if outcome else None)
        return Refuted({"choice": index, "each": proofs}) if all(proofs) else None


def _after(step: dict[str, Any], outcome: Solved | Refuted | None) -> Solved | Refuted | None:
    return Refuted({**step, "then": outcome.proof}) if isinstance(outcome, Refuted) else outcome
