"""From a point of a circuit back to the statement, which is then evaluated exactly."""

from collections.abc import Sequence
from typing import Any

from ivverify.checker.numbers.evaluate import ASYMMETRIC
from ivverify.checker.terms import to_json
from ivverify.search.advice import Advisor, Judgement
from ivverify.search.engine import Budget, Finding
from ivverify.search.ground.grounding import Grounding
from ivverify.search.ground.unknowns import Point, Quantifier, values_at


class Prompted(Advisor):
    """An advisor at a point that holds the witnesses for some quantifiers. It finds the rest."""

    def __init__(
        self, grounding: Grounding, point: Point, witnessed: Sequence[Quantifier], budget: Budget
    ) -> None:
        super().__init__(grounding.statement, grounding.values(point), budget)
        self.point, self.witnessed = point, witnessed
        self.questions = 0

    def advice(self, kind: str, *question: Any) -> Any:
        if kind == "exists":
            declarations, body, frame = question
            for quantifier in self.witnessed:
                if declarations and quantifier.is_at(body, frame):
                    bound = {name: quantifier.bound[name] for name, _ in declarations}
                    self.given.append({"witness": to_json(values_at(bound, self.point))})
                    return self.given[-1]
        self.questions += 1
        return super().advice(kind, *question)

    def judgement(self) -> Judgement:
        hypotheses, conclusion = self.judge()
        case = {"values": dict(self.top.values), "advice": self.given}
        return Judgement(hypotheses, conclusion, to_json(case))


def meets_hypotheses(judgement: Judgement) -> bool:
    return all(truth.status == "true" for truth in judgement.hypotheses)


def fault(judgement: Judgement) -> str | None:
    """The verdict that this case shows, if it shows the claim to be wrong."""
    unmet = [truth for truth in judgement.hypotheses if truth.status != "true"]
    if unmet:
        return "ill-formed" if all(truth.reason == ASYMMETRIC for truth in unmet) else None
    return {"false": "refuted", "undefined": "ill-formed"}.get(judgement.conclusion.status)


def fault_finding(judgement: Judgement, details: dict[str, Any]) -> Finding:
    if fault(judgement) == "refuted":
        evidence = {"kind": "counterexample", "cases": judgement.case}
        return Finding("refuted", evidence, "An exact counterexample was found.", details)
    evidence = {"kind": "undefined", "cases": judgement.case}
    reason = "A term has no value on an instance that meets the hypotheses."
    return Finding("ill-formed", evidence, reason, details)
