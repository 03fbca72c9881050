"""From a point of a circuit back to the statement, which is then evaluated exactly."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.cases import enter_box, open_variables, rounding_box
from ivverify.checker.numbers.evaluate import ASYMMETRIC, Truth
from ivverify.checker.numbers.interpreter import Frame
from ivverify.checker.terms import STEP, Declarations, FormulaNode, to_json
from ivverify.search.advice import Advisor, Judgement
from ivverify.search.engine import Budget, Finding
from ivverify.search.ground.courses import timing
from ivverify.search.ground.grounding import Grounding
from ivverify.search.ground.runs import RunGrounding
from ivverify.search.ground.unknowns import Point, Quantifier, values_at
from ivverify.search.ground.vertices import at_vertices

ZERO = Fraction(0)
SEEN_TO_FAIL = "a vertex lies outside, but no certificate for that was found"
_MOST_WORK = 1_500_000
_ROUTINE = ("period", "tails", "fold")  # questions that need no solver


class Prompted(Advisor):
    """An advisor at a point that holds the witnesses for some quantifiers. It finds the rest."""

    def __init__(
        self, grounding: Grounding, point: Point, witnessed: Sequence[Quantifier], budget: Budget
    ) -> None:
        super().__init__(grounding.statement, grounding.values(point), budget)
        self.point, self.witnessed, self.timing = point, witnessed, timing(self.statement)
        self.questions = self.spent = 0
        self.written = to_json(self.top.values)
        if self.timing.endless or self.timing.functions:
            self.top = self.read(self.statement.variables, self.written, Frame({}, {}))
        if isinstance(grounding, RunGrounding):
            self.horizon, self.times = grounding.horizon + grounding.course.period, grounding.times
        self._so_far, self._allowed = False, _MOST_WORK * max(1.0, budget.effort)

    def open_the_box(self) -> None:
        """Let the printed numbers range over all that rounds to them."""
        variables = open_variables(self.statement)
        self.written = {name: self.written[name] for name, _ in variables}
        enter_box(self, rounding_box(self.statement))
        self.top = self.read(variables, self.written, self.top)

    def spend(self, work: int) -> None:
        self.spent += work  # with what rehearsals take
        super().spend(work)

    @property
    def _is_costly(self) -> bool:
        return self.timing.endless or self.timing.inclusions

    @property
    def cost(self) -> int:
        """Of the questions and rehearsals so far, in the units of a search's work."""
        return 4000 * self.questions + (3 if self.flows else 8) * self.spent * self._is_costly

    def _is_about_time(self, *question: Any) -> bool:
        asked = len(question) == 3 and isinstance(question[2], Frame) and question[0]
        return bool(asked) and self.timing.speaks_of_all_times(("exists", *question[:2]))

    def advice(self, kind: str, *question: Any) -> Any:
        if kind == "exists" and not self.prepared:
            declarations, body, frame = question
            for quantifier in self.witnessed:
                if declarations and quantifier.is_at(body, frame):
                    bound = {name: quantifier.bound[name] for name, _ in declarations}
                    advice = {"witness": to_json(values_at(bound, self.point))}
                    sure = not (self._is_costly or self.timing.functions)
                    if sure or self.settles(
                        partial(self.follow, declarations, body, frame, advice)
                    ):
                        self.given.append(advice)
                        return advice
        self.questions += not (self.prepared or kind in _ROUTINE or self._is_about_time(*question))
        if self._is_costly and self.cost > self._allowed:
            raise Rejected("this case takes too long to judge")
        return super().advice(kind, *question)

    def exists(self, declarations: Declarations, body: FormulaNode, frame: Frame) -> Truth:
        finite = self._so_far and not self.timing.long_run
        if not (finite and self.timing.is_time(("exists", declarations, body))):
            return super().exists(declarations, body, frame)
        inner: Any = ("exists", declarations[1:], body) if declarations[1:] else body
        steps = declarations[0][1] == STEP
        times: Any = range(self.horizon + 1) if steps else ([[t]] for t in self.times)
        truths = (self.truth(inner, frame.bind(declarations[:1], [time])) for time in times)
        return self.negation(self.conjunction(map(self.negation, truths)))

    def unknown(self, node: FormulaNode, frame: Frame) -> Truth:
        return Truth("true") if self._so_far and node[0] == "iss" else super().unknown(node, frame)

    def truth(self, node: FormulaNode, frame: Frame) -> Truth:
        found = at_vertices(self, node, frame) if self._so_far else None
        inside: Truth = found[0] if found else super().truth(node, frame)
        return inside

    def judge(self) -> tuple[list[Truth], Truth]:
        """On a run that never ends, a conclusion that a finite part could show false counts as
        true if it holds at the first times and no closed form says otherwise. So does `iss`, if
        this run has what follows from it, and an inclusion, if it holds at the vertices.
        """
        if not self._is_costly:
            return super().judge()
        hypotheses, self.concluding = [], False
        for hypothesis in self.statement.hypotheses:
            hypotheses.append(self.truth(hypothesis, self.top))
            if hypotheses[-1].status in ("false", "unknown"):
                return hypotheses, Truth("unknown")
        so_far, self.concluding = Truth("unknown"), True
        if not self.timing.long_run or "iss" in self.statement.operators():
            with self.rehearsal():
                self._so_far = True
                so_far = self.truth(self.statement.conclusion, self.top)
                self._so_far = False
            if so_far.status == "true" and not self._has_closed_form():
                return hypotheses, so_far
        conclusion = self.truth(self.statement.conclusion, self.top)
        if conclusion.status != "unknown":
            return hypotheses, conclusion
        if so_far.status == "false" and self.timing.inclusions:
            return hypotheses, Truth("unknown", reason=SEEN_TO_FAIL)
        return hypotheses, so_far if so_far.status == "true" else conclusion

    def _has_closed_form(self) -> bool:
        from ivverify.search.runs.recursions import tails

        if self.flows:
            return all(len(flow.pieces) > len(flow.until) for flow in self.solution.values())
        return not self.timing.inclusions and (not self.states or bool(tails(self)))

    def judgement(self) -> Judgement:
        """Of the solutions that the flows may have, one that shows a fault is preferred."""
        from ivverify.search.runs.solutions import solutions

        case = {"values": self.written}
        if not self.flows:
            return Judgement(*self.judge(), case | {"advice": to_json(self.given)})
        judged = Judgement([Truth("unknown")], Truth("unknown"), case)
        needed = self.statement.conclusion != ("and",) and not self.timing.only_long_run
        for solution in solutions(self, max(self.times, default=ZERO) if needed else ZERO):
            with self.rehearsal():
                self.solve(solution)
                truths = self.judge()
                found = Judgement(
                    *truths, case | {"advice": to_json(self.given), "solution": solution}
                )
            if fault(found) or not meets_hypotheses(judged):
                judged = found
            if fault(judged):
                break
        return judged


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
