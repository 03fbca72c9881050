"""A statement evaluated at one choice of the printed numbers, with figures for the report."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite
from typing import Any

import numpy as np

from ivverify.checker.display import show
from ivverify.checker.numbers.cases import define, take_root
from ivverify.checker.numbers.enclosures import IN_BALLS
from ivverify.checker.numbers.evaluate import ASYMMETRIC, Truth
from ivverify.checker.numbers.interpreter import Frame, Value
from ivverify.checker.numbers.intervals import bounds
from ivverify.checker.statement import Statement
from ivverify.checker.terms import (
    COMPARISONS,
    DEFINITENESS,
    FormulaNode,
    to_json,
)
from ivverify.numerics.formatting import digits_text
from ivverify.search.advice import Advisor, Hints
from ivverify.search.engine import Budget
from ivverify.search.exact import approximate
from ivverify.search.rehearsal import Obstacles

BEYOND_FLOATS = "The numbers are too large or too small for the floating-point search."
POLYNOMIAL_ROWS = 12


def printed_values(statement: Statement) -> dict[str, Value]:
    return {p.name: list(map(list, p.center)) for p in statement.printed}


def too_large(cause: str) -> str:
    return f"The problem is too large for the memory that is allowed: {cause}."


def widest_matrix(statement: Statement) -> int:
    """The largest n such that the statement holds a matrix of at least n rows and n columns."""
    tables = [node[1] for node in statement.nodes() if node[0] == "const"]
    tables += [printed.center for printed in statement.printed]
    return max((min(len(rows), len(rows[0])) for rows in tables), default=1)


def fits_polynomials(statement: Statement) -> bool:
    """Whether products of its matrices are short enough, as polynomials in their roundings."""
    return widest_matrix(statement) <= POLYNOMIAL_ROWS


def outcome(hypotheses: list[Truth], conclusion: Truth) -> str:
    """The conclusion's status if the hypotheses are met; else "unmet", or "unknown"."""
    statuses = {truth.status for truth in hypotheses if truth.reason != ASYMMETRIC}
    if statuses - {"true"}:
        return "unmet" if "false" in statuses else "unknown"
    return "undefined" if any(t.reason == ASYMMETRIC for t in hypotheses) else conclusion.status


@dataclass(frozen=True)
class Evaluation:
    status: str  # as `outcome` gives it
    place: Truth  # the first hypothesis that is not true, or else the conclusion
    case: dict[str, Any]
    margin: float | None
    obstacles: Obstacles

    def witnesses(self) -> list[Any]:
        return [a for a in self.case["advice"] if isinstance(a, dict) and list(a) == ["witness"]]

    def details(self) -> dict[str, Any]:
        advice = [item for item in self.case["advice"] if isinstance(item, dict)]
        given = (item for item in advice if "equation" not in item.get("root", ()))
        witnesses = [item["witness"] for item in given if "witness" in item]
        found = {
            "margin": self.margin,
            "witness": witnesses[0] if witnesses else None,
            "radii": [[item["lower"], item["upper"]] for item in advice if "above" in item] or None,
            "norms": [[item["lower"], item["upper"]] for item in advice if "input" in item] or None,
        }
        return {key: value for key, value in found.items() if value is not None}


class _Measuring(Advisor):
    def __init__(
        self,
        statement: Statement,
        values: Mapping[str, Value],
        budget: Budget,
        hints: Hints,
        mode: str,
    ) -> None:
        super().__init__(statement, values, budget, True, mode, hints)
        self.atoms: list[Truth] = []

    def atom(self, node: FormulaNode, frame: Frame) -> Truth:
        truth = super().atom(node, frame)
        if not self.rehearsing:
            self.atoms.append(truth)
        return truth

    def distance(self, truth: Truth) -> float | None:
        """How far an atom is from the opposite truth value, in its own units."""
        node, frame = truth.node, truth.frame
        if frame is None or truth.status not in ("true", "false"):
            return None
        if node[0] == "eq" and truth.status == "true":
            return None
        with self.rehearsal(), suppress(ArithmeticError):
            if node[0] in COMPARISONS:
                ends = [bounds(x) for row in self.difference(node, frame) for x in row]
                if node[0] == "eq":
                    return float(max(max(low, -high, Fraction(0)) for low, high in ends)) or None
                return abs(float(min(end[truth.status == "false"] for end in ends)))
            if node[0] in DEFINITENESS:
                values = np.linalg.eigvalsh(approximate(self.matrix(node[1], frame)))
                return abs(float(values[0 if node[0] in ("psd", "posdef") else -1]))
        return None

    def margin(self, conclusion: Truth) -> float | None:
        """The least slack if the conclusion is true, or minus the violation if it is false."""
        if any(isinstance(item, dict) and "witness" in item for item in self.given):
            return None  # the slack at one witness says nothing about the best
        holds = conclusion.status == "true"
        distances = (self.distance(atom) for atom in (self.atoms if holds else [conclusion]))
        least = min((d for d in distances if d is not None and isfinite(d)), default=None)
        return least and float(f"{least if holds else -least:.3g}")


def evaluate(
    statement: Statement,
    values: Mapping[str, Value],
    budget: Budget,
    moves: Mapping[str, Any] = {},
    hints: Hints = (),
    in_balls: bool | None = None,
) -> Evaluation:
    """`moves` holds the case's "defined" and "root". By default only large matrices are balls."""
    in_balls = not fits_polynomials(statement) if in_balls is None else in_balls
    advisor = _Measuring(statement, values, budget, hints, IN_BALLS if in_balls else "")
    for name, term in moves.get("defined", ()):
        define(advisor, name, term)
    if "root" in moves:
        take_root(advisor, moves["root"])
    hypotheses = [advisor.truth(h, advisor.top) for h in statement.hypotheses]
    advisor.atoms.clear()
    conclusion = advisor.truth(statement.conclusion, advisor.top)
    status = outcome(hypotheses, conclusion)
    margin = advisor.margin(conclusion) if status in ("true", "false") else None
    case = {"values": dict(values), "advice": advisor.given, **moves}
    place = next((truth for truth in hypotheses if truth.status != "true"), conclusion)
    return Evaluation(status, place, to_json(case), margin, advisor.obstacles)


def why_open(evaluation: Evaluation) -> str:
    """A sentence on why a statement was not decided at this point."""
    if evaluation.obstacles.beyond_floats:
        return BEYOND_FLOATS
    if evaluation.obstacles.too_large:
        return too_large(evaluation.obstacles.too_large)
    for group in evaluation.obstacles.multiplied:
        a, b = group[0], group[-1]
        if a == b:
            return (
                f"The unknown {a} is multiplied by itself, so this is not an LMI."
                " A Schur complement may make it one."
            )
        return (
            f"The unknowns {a} and {b} are multiplied together, so this is not an LMI."
            " The usual remedy is a new unknown for their product (for a gain, W = P*L, and then"
            f" L = inv(P)*W); or give {a} or {b} a value."
        )
    for node, reason in evaluation.obstacles.omitted:
        return (
            f"`{show(node)[:120]}` is not an LMI in the unknowns ({reason}),"
            " and no values that were tried meet it."
        )
    place = evaluation.place
    text = f"`{show(place.node)[:120]}`" if place.node else "A condition"
    if evaluation.status == "unmet" or place.status == "undefined":
        return f"The hypotheses are not met: {text} decides it."
    if place.node and place.node[0] == "exists":
        return "Neither values for the unknowns nor a dual certificate could be made exact."
    radii = [
        f"{digits_text(Fraction(a), 10, 'down')} to {digits_text(Fraction(b), 10, 'up')}"
        for a, b in evaluation.details().get("radii", [])
    ]
    known = f" The radius is from {radii[-1]}." if radii else ""
    return f"{text} is too close to call with the bounds that could be certified.{known}"
