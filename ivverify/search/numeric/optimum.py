"""Certified bounds on the least cost: a point that attains the upper, weights for the lower."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import asinh, sinh
from typing import Any

import numpy as np

from ivverify.checker.numbers.cases import enter_box, rounding_box
from ivverify.checker.numbers.duality import Condition, System, scalar
from ivverify.checker.numbers.interpreter import Value
from ivverify.checker.numbers.intervals import center, magnitude
from ivverify.checker.statement import Statement
from ivverify.checker.terms import FormulaNode, TermNode
from ivverify.language.claims import Claim
from ivverify.numerics.conic import SOLVERS, TooLarge
from ivverify.numerics.exact import Floats
from ivverify.numerics.rounding import shortened, simple
from ivverify.search.advice import Advisor
from ivverify.search.engine import Budget
from ivverify.search.exact import approximate, written
from ivverify.search.numeric.points import printed_values
from ivverify.search.sdp.blocks import power
from ivverify.search.sdp.direct import Direct
from ivverify.search.sdp.existence import Search, is_discrete, witness_among
from ivverify.search.sdp.optimum import Estimate, estimate, refine
from ivverify.search.sdp.programme import Programme
from ivverify.search.sdp.systems import (
    MAX_HALVINGS,
    Refuted,
    Solved,
    as_point,
    is_rounded,
    products,
    put,
)

__all__ = ["central_values", "estimate_minimum"]

CLOSEST = Fraction(2, 10**8)  # of each bound to the solver's optimum, relative
EXACT_ROWS = 12  # of all conditions together, up to which an exact optimum is looked for
WIDER = (1, 10, 300, 10**4, 10**5, 10**6, 10**7, 10**8)


def problem_of(statement: Statement) -> Any:
    """The `exists` whose unknowns the objective is minimised over: the conclusion's first part."""
    conclusion = statement.conclusion
    problem = conclusion[1] if conclusion[0] == "and" and conclusion[1:] else conclusion
    usable = problem[0] == "exists" and not any(is_discrete(sort) for _, sort in problem[1])
    return problem if usable else None


@dataclass(frozen=True)
class Bound:
    value: Fraction
    advice: dict[str, Any]


class Minimizer:
    """With `throughout`, the bounds hold under every rounding; otherwise at the printed values."""

    def __init__(
        self, statement: Statement, cost: TermNode | None, budget: Budget, throughout: bool
    ) -> None:
        self.advisor = Advisor(statement, printed_values(statement), budget, thorough=True)
        if throughout:
            enter_box(self.advisor, rounding_box(statement))
        _, self.unknowns, self.body = problem_of(statement)
        self.search, self.objective = Search(self.advisor, convex=True), cost
        reading = self.search.reading
        self.frame = reading.declare(self.unknowns, self.advisor.top)
        self.conditions = reading.truth(self.body, self.frame)[0]
        self.cost = reading.matrix(cost, self.frame)[0][0] if cost else Fraction(0)
        self.system = self.conditions + reading.facts
        self.is_affine = not (reading.omitted or products([*self.system, scalar("=", self.cost)]))
        self.is_plain = self.is_affine and not reading.facts
        self.is_plain &= all(isinstance(c, Condition) for c in self.system)
        self.lower: Bound | None = None
        self.upper: Bound | None = None

    def estimate(self) -> Estimate | None:
        """The first solver's answer that is not inexact; failing that, the first that is."""
        inexact = None
        for solver in SOLVERS:
            try:
                guess = estimate(self.system, self.cost, self.advisor.budget, solver)
            except TooLarge:
                break
            if guess and guess.status != "inexact":
                return guess
            inexact = inexact or guess
        return inexact

    def certify_directly(self) -> bool:
        """Whether one sparse solve, or a second that keeps further off the boundary, gives both
        bounds closely. Small problems are left to `certify`, which may find the exact optimum.
        """
        if not self.is_plain or is_rounded([*self.system, scalar("=", self.cost)]):
            return False
        sizes = [len(c[-1]) for c in self.system]
        is_linear = max(sizes, default=1) == 1 and len(sizes) <= 200
        if is_linear or sum(sizes) <= EXACT_ROWS:
            return False
        direct = Direct(self.system, self.cost)
        for room, tolerance in ((0, 1e-7), (0, 1e-6), (1e-9, 1e-11), (0, 1e-5), (1e-6, 1e-8)):
            found, values, weights = direct.bounds(room, tolerance, self.advisor.budget)
            if found is None or found.status in ("infeasible", "unbounded"):
                return False
            gap = Fraction(abs(found.value) or 1) / 10**10
            if values and not self.upper:
                point = as_point(values)
                witness = self.search.reading.witness(self.unknowns, self.frame, point, 0)
                value = shortened(put(self.cost, point) + gap, gap / 2)
                self.upper = Bound(value, {"witness": written(witness)})
            if weights and not self.lower:
                limit = len(self.conditions)  # the bound on the cost comes before the facts
                given = [(i + (i >= limit), y) for i, y in weights[0].items()]
                proof = {"weights": written([*given, (limit, [[Fraction(1)]])]), "adjust": []}
                self.lower = Bound(
                    shortened(weights[1] - gap, gap / 2), self.search.reading.refuting(proof)
                )
            if self.lower and self.upper:
                return self.upper.value - self.lower.value <= gap * 10**5
        return False

    def from_inside(self) -> Estimate | None:
        """For data so badly scaled that the solvers fail. An exact search finds some solution, and
        each solve is then posed in the coordinates in which the last one's slack is the identity.
        """
        found = self.search.settle(self.system) if self.is_plain else None
        if not isinstance(found, Solved):
            return None
        inequalities = (c[-1] for c in self.system if c[0] != "=")
        slacks = [
            approximate([[put(x, found.point) for x in row] for row in f]) for f in inequalities
        ]
        guess = Estimate("inexact", center(put(self.cost, found.point)), None, slacks)
        for _ in range(6):
            better = refine(self.system, self.cost, guess, self.advisor.budget)
            if better is None:
                break
            guess, change = better, abs(better.value - guess.value)
            if change <= abs(guess.value) / 10**6:
                break
        return guess if guess.duals else None

    def bisect_cost(self) -> None:
        """A line search on the cost, for a problem that is an LMI only at each fixed cost."""
        found = self.search.settle(self.system)
        if not isinstance(found, Solved):
            return
        high, low = center(put(self.cost, found.point)), None
        self._probe(high, +1, None, 8)
        for attempt in range(48):
            if not self.upper or self.advisor.budget.expired() or (low is None and attempt > 5):
                break
            if low is None:
                value = high - (abs(high) / 2 or 1) * 8**attempt
            elif high - low <= max(abs(high), Fraction(1, 1000)) / 10**6:
                break
            else:  # halving the number of digits between them, where those are many
                value = Fraction(sinh((asinh(low) + asinh(high)) / 2))
            value = shortened(value, min(high - value, abs(value) or Fraction(1)) / 64)
            self._probe(value, +1, None, 8)
            low, high = (low, value) if self.upper.value == value else (value, high)
        for factor in (1, 30, 10**3, 3 * 10**4):
            if low is not None and not (self.lower and self.lower.value >= low):
                gap = (high - low) * factor
                if self.lower and self.lower.value >= low - 2 * gap:
                    break
                self._probe(shortened(low - gap, gap / 4), -1, None, 8)

    def freedom(self) -> int | None:
        """The dimension of the solutions of the equalities, if they are exact and linear."""
        if not self.needs_no_other_advice():
            return None
        return self.advisor.arithmetic.unknowns - int(Programme(self.system).equations.rank())

    def certify(self, guess: Estimate) -> None:
        """Move each bound away from the estimate until it can be shown."""
        if (value := self._exact_value(guess)) is not None:
            self._probe(value, +1, None, 8)
            self._probe(value, -1, None, 8)
        if self.is_plain:  # usually the solver's own answer rounds, with no further solve
            self._widen(guess, (1,), calls=0)
        if not (self.lower and self.upper):
            guess = refine(self.system, self.cost, guess, self.advisor.budget) or guess
            self._widen(guess, WIDER, calls=7)
        self._bisect(self._step(guess))

    def _exact_value(self, guess: Estimate) -> Fraction | None:
        """The optimum of a linear programme, or a simple fraction that a small LMI may attain."""
        if guess.slacks is None:
            return guess.value
        value = simple(guess.value, 1e-5)
        size = sum(map(len, guess.slacks))
        return (
            value if value is not None and value.denominator <= 100 and size <= EXACT_ROWS else None
        )

    def _step(self, guess: Estimate) -> Fraction:
        spread = magnitude(put(self.cost, {}) - center(self.cost))
        return max(CLOSEST * abs(guess.value), 2 * Fraction(guess.gap), spread) or CLOSEST

    def _widen(self, guess: Estimate, factors: tuple[int, ...], calls: int) -> None:
        for sign in (+1, -1):
            failures = 0
            for factor in factors:
                if (self.upper if sign > 0 else self.lower) or self.advisor.budget.expired():
                    break
                gap = self._step(guess) * factor
                value = shortened(guess.value + sign * gap, gap / 8)
                failures += not self._probe(value, sign, self._start(guess, sign, gap), calls)
                hopeless = failures >= 3 and not is_rounded(self.system)  # no interior, it seems
                if sign < 0 and (hopeless or not self.upper):
                    break

    def _bisect(self, step: Fraction) -> None:
        """Where the estimate was off, or the rounding widens the bracket."""
        for _ in range(8):
            if not (self.lower and self.upper) or self.advisor.budget.expired():
                return
            gap = self.upper.value - self.lower.value
            if gap <= 25 * step:
                return
            before = self.lower, self.upper
            self._probe(shortened(self.upper.value - gap / 4, gap / 64), +1, None, 4)
            self._probe(shortened(self.lower.value + gap / 4, gap / 64), -1, None, 4)
            if (self.lower, self.upper) == before:
                return

    def _start(self, guess: Estimate, sign: int, gap: Fraction) -> list[Floats] | None:
        """Congruences under which the solver's own answer is the identity."""
        if guess.slacks is None or guess.duals is None or not self.is_plain:
            return None
        root, one = np.array([[float(gap) ** 0.5]]), np.eye(1)
        if sign > 0:
            return [*(power(s, -0.5, None) for s in guess.slacks), 1 / root, one]
        return [*(power(y, 0.5, None) for y in guess.duals), one, root]

    def _probe(self, value: Fraction, sign: int, start: list[Floats] | None, calls: int) -> bool:
        """Ask for a cost of at most this value (+1) or below it (-1); either answer is a bound."""
        limit = scalar(">=" if sign > 0 else ">", value - self.cost)
        system: System = [*self.conditions, limit, *self.search.reading.facts]
        self.search.allowance.calls = int(calls * self.advisor.budget.effort)
        self.search.allowance.solvers, self.search.branches = SOLVERS[:1], 200
        self.search.halvings, self.search.resorts = (0, 0) if sign > 0 else (MAX_HALVINGS, 1)
        found = self.search.settle(system, start=start)
        if isinstance(found, Refuted):
            system[len(self.conditions)] = scalar(">", value - self.cost)
            is_higher = self.lower is None or value > self.lower.value
            if is_higher and (sign < 0 or self.search.accepted(system, found.proof)):
                self.lower = Bound(value, self.search.reading.refuting(found.proof))
        elif isinstance(found, Solved) and (self.upper is None or value < self.upper.value):
            if self.is_plain and not is_rounded(system):
                witness = self.search.reading.witness(self.unknowns, self.frame, found.point, 0)
                self.upper = Bound(value, {"witness": written(witness)})
            elif advice := witness_among(self.search, system, found, self._part("le", value)[2]):
                self.upper = Bound(value, advice)
        return found is not None

    def _part(self, op: str, value: Fraction) -> FormulaNode:
        conditions = self.body[1:] if self.body[0] == "and" else (self.body,)
        return (
            "exists",
            self.unknowns,
            ("and", *conditions, (op, self.objective, ("number", value))),
        )

    def needs_no_other_advice(self) -> bool:
        inexact = self.advisor.given or self.advisor.statement.printed or is_rounded(self.system)
        return self.is_plain and len(self.search.reading.frames) == 1 and not inexact

    def bracket(self) -> tuple[Statement, list[Any]] | None:
        """The statement that the bounds prove, and the advice for each of its parts."""
        if self.upper is None:
            return None
        statement = self.advisor.statement
        parts = [problem_of(statement), self._part("le", self.upper.value)]
        advice = [self.upper.advice] * 2
        if self.lower:
            parts.append(("not", self._part("lt", self.lower.value)))
            advice.append(self.lower.advice)
        return replace(statement, conclusion=("and", *parts)), advice


def estimate_minimum(claim: Claim, budget: Budget) -> float | None:
    """A solver's value for the claim's objective, with no certificate. None if it finds none."""
    guess = Minimizer(claim.statement, claim.objective, budget, throughout=False).estimate()
    return float(guess.value) if guess and guess.has_point else None


def central_values(claim: Claim, budget: Budget) -> dict[str, Value] | None:
    """Exact values of the claim's unknowns that meet its LMIs with the widest margin."""
    minimizer = Minimizer(claim.statement, None, budget, throughout=False)
    search = minimizer.search
    search.allowance.widest = True
    found = search.settle(minimizer.system)
    if not (isinstance(found, Solved) and minimizer.is_affine):
        return None
    point = search.central(found) if all(len(c[-1]) == 1 for c in found.system) else found.point
    return search.reading.witness(minimizer.unknowns, minimizer.frame, point, 0)
