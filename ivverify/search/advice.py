"""Evaluating a statement while finding the advice that the checker will need."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from random import Random
from typing import Any

from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.enclosures import AFFINE, IN_BALLS
from ivverify.checker.numbers.evaluate import Truth
from ivverify.checker.numbers.interpreter import Frame, Value
from ivverify.checker.numbers.intervals import bounds, is_exact
from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    COMPARISONS,
    FormulaNode,
    TermNode,
    subnodes,
    to_json,
)
from ivverify.search.engine import Budget
from ivverify.search.rehearsal import Rehearser

__all__ = ["Advisor", "Judgement", "judge", "solve"]

_SPECTRAL = ("rho", "jsr", "abscissa")
Hints = Sequence[Any]  # advice that has served some `exists` before, and is tried first


class Advisor(Rehearser):
    """An evaluator that answers its own questions, and keeps the answers.

    Its `mode` of arithmetic is IN_BALLS, AFFINE, or by default exact polynomials.
    """

    def __init__(
        self,
        statement: Statement,
        values: Mapping[str, Value],
        budget: Budget,
        thorough: bool = False,
        mode: str = "",
        hints: Hints = (),
    ) -> None:
        super().__init__(statement, values, budget, thorough)
        self.hints = list(hints)
        self._comparison: tuple[Any, Frame] | None = None  # the one being evaluated
        self._radii: dict[Any, Any] = {}  # a rehearsal asks the same question twice
        self.arithmetic.in_balls, self.arithmetic.is_affine = mode == IN_BALLS, mode == AFFINE
        self.given += [mode] if mode else []

    def advice(self, kind: str, *question: Any) -> Any:
        from numpy import errstate
        from numpy.linalg import LinAlgError

        from ivverify.numerics.conic import TooLarge
        from ivverify.search.runs import instances, quantifiers, recursions
        from ivverify.search.spectral.approximations import APPROXIMATIONS
        from ivverify.search.spectral.plants import hinf_advice, riccati_advice

        if self.prepared:
            self.given.append(self.prepared.popleft())
            return self.given[-1]
        answerers: dict[str, Callable[..., Any]] = {
            "exists": partial(quantifiers.quantifier, self),
            "instances": partial(instances.instances, self),
            "period": partial(quantifiers.period, self),
            "tails": partial(recursions.tails, self),
            "fold": partial(recursions.fold, self),
            "radius": partial(self._radius, False),
            "abscissa": partial(self._radius, True),
            "riccati": partial(riccati_advice, self),
            "hinf": partial(hinf_advice, self),
            **APPROXIMATIONS,
        }
        try:
            with errstate(all="raise", under="ignore"):
                answer = answerers[kind](*question)
        except (OverflowError, FloatingPointError, LinAlgError):
            answer, self.obstacles.beyond_floats = None, True
        except TooLarge as error:
            answer, self.obstacles.too_large = None, str(error)
        self.given.append(answer)
        return answer

    def atom(self, node: FormulaNode, frame: Frame) -> Truth:
        self._comparison = (node, frame) if node[0] in COMPARISONS else None
        return super().atom(node, frame)

    def _radius(self, continuous: bool, matrices: list[Matrix]) -> Any:
        from ivverify.search.spectral import radius_advice

        direct = self._comparison is not None and bool(_opposite_a_radius(self._comparison[0]))
        self.targets |= self._thresholds()
        compared = direct and self._only_compared
        if not all(map(is_exact, matrices)) or len(matrices[0]) > 12:
            return radius_advice(self, matrices, continuous, compared)
        key = (continuous, frozenset(self.targets), *(tuple(map(tuple, a)) for a in matrices))
        if key not in self._radii:
            self._radii[key] = radius_advice(self, matrices, continuous, compared)
        return self._radii[key]

    @cached_property
    def _nodes(self) -> list[Any]:
        return list(self.statement.nodes())

    @cached_property
    def _only_compared(self) -> bool:
        """Whether each radius is one side of an inequality, with a number on the other side or
        no further radius in the statement. Then the targets are all that it has to clear.
        """
        sides = [
            side for node in self._nodes if node[0] != "eq" for side in _opposite_a_radius(node)
        ]
        radii = sum(node[0] in _SPECTRAL for node in self._nodes)
        return len(sides) == radii and (radii < 2 or all(side[0] == "number" for side in sides))

    def _thresholds(self) -> set[Fraction]:
        """The constants that any radius is compared with, and what this one is compared with."""
        found: set[Fraction] = set()
        for node in self._nodes if not self.targets else ():
            for side in _opposite_a_radius(node):
                found |= {side[1]} if side[0] == "number" else set()
        if self._comparison:
            (node, frame), self._comparison = self._comparison, None
            for side in _opposite_a_radius(node):
                with self.rehearsal(), suppress(ArithmeticError):
                    found.update(bounds(self.matrix(side, frame.bind((), ()))[0][0]))
        return found


def _opposite_a_radius(node: FormulaNode) -> list[TermNode]:
    def is_radius(term: TermNode) -> bool:
        return is_radius(term[2]) if term[0] == "named" else term[0] in _SPECTRAL

    sides = ((node[1], node[2]), (node[2], node[1])) if node[0] in COMPARISONS else ()
    return [b for a, b in sides if is_radius(a) and not any(n[0] in _SPECTRAL for n in subnodes(b))]


@dataclass(frozen=True)
class Judgement:
    hypotheses: list[Truth]
    conclusion: Truth
    case: dict[str, Any]  # the values and the advice, as a certificate holds them


def judge(statement: Statement, values: Mapping[str, Value], budget: Budget) -> Judgement:
    """Evaluate a statement exactly at values for all of its variables."""
    advisor = Advisor(statement, values, budget)
    hypotheses, conclusion = advisor.judge()
    return Judgement(
        hypotheses, conclusion, to_json({"values": dict(values), "advice": advisor.given})
    )


def solve(
    statement: Statement,
    values: Mapping[str, Value],
    formulas: tuple[FormulaNode, ...],
    budget: Budget,
    random: Random | None = None,
    steps: int = 0,
) -> dict[str, Value] | None:
    """Exact values for the statement's other variables, all matrices, that meet the formulas.

    With `random` they lie towards the optimum of a random cost, often on the boundary. Only what
    is affine in them (with `abs`, and LMIs) is sure to hold. A family gets at least `steps` values.
    """
    from ivverify.search.sdp.existence import Search
    from ivverify.search.sdp.systems import Solved

    declarations = tuple(d for d in statement.variables if d[0] not in values)
    seeded = replace(budget, seed=random.getrandbits(32)) if random else budget
    advisor = Advisor(statement, values, seeded)
    search = Search(advisor)
    reading = search.reading
    frame = reading.top = reading.declare(declarations, advisor.top)
    outcome = search.plain().settle(reading.system((), ("and", *formulas), frame))
    if not isinstance(outcome, Solved):
        return None
    point = (
        search.scattered(outcome.system, outcome.point, Fraction(2)) if random else outcome.point
    )
    return reading.witness(declarations, frame, point, steps)
