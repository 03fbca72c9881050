"""From evaluations and covers to a verdict, with its evidence and its reason."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from numpy.linalg import LinAlgError

from ivverify.checker.display import show
from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.cases import enter_box, open_variables, rounding_box
from ivverify.checker.numbers.evaluate import conjuncts
from ivverify.checker.numbers.optimum import bracket, ray
from ivverify.checker.statement import Statement
from ivverify.language.claims import Claim
from ivverify.language.renderings import TRANSCENDENTAL
from ivverify.numerics.conic import TooLarge
from ivverify.numerics.formatting import digits_text
from ivverify.search.advice import Advisor, Hints
from ivverify.search.engine import Budget, Finding
from ivverify.search.numeric import universal
from ivverify.search.numeric.conflicts import with_conflict
from ivverify.search.numeric.cover import cover, refute_throughout
from ivverify.search.numeric.optimum import Minimizer, problem_of
from ivverify.search.numeric.points import (
    BEYOND_FLOATS,
    Evaluation,
    evaluate,
    fits_polynomials,
    outcome,
    printed_values,
    too_large,
    why_open,
)
from ivverify.search.numeric.rounding import find_rounding
from ivverify.search.sdp.systems import Refuted, products

_DUAL = "a dual certificate shows that no values of the unknowns exist"
_SEARCHED = ("exists", "forall", "rho", "jsr", "abscissa")


def decide(claim: Claim, budget: Budget) -> Finding:
    statement = claim.statement
    try:
        if open_variables(statement):
            return _with_open_variables(statement, budget)
        if claim.objective is not None and problem_of(statement) and not statement.hypotheses:
            return with_conflict(statement, _with_objective(claim, budget), budget)
        return with_conflict(statement, _closed(statement, budget), budget)
    except Rejected as error:
        return Finding("undecided", reason=f"This is beyond the checker's limits: {error}.")
    except TooLarge as error:
        return Finding("undecided", reason=too_large(str(error)))
    except (OverflowError, FloatingPointError, LinAlgError):
        return Finding("undecided", reason=BEYOND_FLOATS)


def _closed(statement: Statement, budget: Budget, hints: Hints = ()) -> Finding:
    printed = evaluate(statement, printed_values(statement), budget, hints=hints)
    if not statement.printed:
        if printed.status in ("unknown", "unmet"):
            return Finding("undecided", reason=why_open(printed), details=printed.details())
        return _counted(statement, _throughout(statement, printed, printed.case, printed), budget)
    hints = (*hints, *printed.witnesses())
    if printed.status in ("true", "false", "undefined") and (
        cases := cover(statement, {}, printed.status, budget, 1, hints)
    ):
        return _throughout(statement, printed, cases, printed)
    true, false = (
        printed if printed.status == status else find_rounding(statement, status, budget)
        for status in ("true", "false")
    )
    if (found := true or false) and not (true and false) and fits_polynomials(statement):
        slow = any(node[0] in _SEARCHED for node in statement.nodes())
        parts = int((40 if slow else 400) * budget.effort)
        cases = universal.rule_out_counterexamples(statement, budget, 1) if true else None
        if cases := cases or cover(statement, {}, found.status, budget, parts, hints):
            return _throughout(statement, found, cases, printed)
    if true:
        return _consistent(true, false, printed)
    if printed.status in ("unknown", "unmet"):
        return Finding("undecided", reason=why_open(printed), details=printed.details())
    reason = (
        f"It is {printed.status} at the printed values. No rounding was found that makes it true,"
        f" but it was not shown {printed.status} under every rounding."
    )
    return Finding(
        "undecided", None, reason, {**printed.details(), "case": printed.case, "doubt": True}
    )


def _throughout(
    statement: Statement, found: Evaluation, cases: Any, printed: Evaluation
) -> Finding:
    """`found` is at one point of the box, and the cases give its status to all the others."""
    details = printed.details()
    if statement.printed:
        details |= {"rounding_matters": False, "case": printed.case}
    extent = (
        "under every rounding of the printed numbers"
        if statement.printed
        else "in exact arithmetic"
    )
    if found.status == "true":
        evidence = {"kind": "evaluation", "cases": cases, "instance": _instance(statement, found)}
        return Finding("proved", evidence, f"True {extent}.", details)
    if found.status == "undefined":
        reason = f"`{show(found.place.node)[:120]}` {found.place.reason}, {extent}."
        return Finding("ill-formed", {"kind": "undefined", "cases": cases}, reason, details)
    infeasible = found.place.node and found.place.node[0] == "exists"
    how = f": {_DUAL}" if infeasible else ""
    return Finding(
        "refuted", {"kind": "counterexample", "cases": cases}, f"False {extent}{how}.", details
    )


def _counted(statement: Statement, finding: Finding, budget: Budget) -> Finding:
    """For linear equations that have a solution, whether it is the only one."""
    problem = statement.conclusion
    if finding.verdict != "proved" or problem != problem_of(statement):
        return finding
    if not all(part[0] == "eq" for part in conjuncts(problem[2])):
        return finding
    advice = (finding.evidence or {})["cases"]["advice"]
    by_formula = any("equation" in a.get("root", ()) for a in advice if isinstance(a, dict))
    try:
        freedom = 0 if by_formula else Minimizer(statement, None, budget, False).freedom()
    except TooLarge:
        return finding
    if freedom is None:
        return finding
    many = f"There are many solutions, with {freedom} free parameter{'s' * (freedom > 1)}."
    reason = f"{finding.reason} {many if freedom else 'The solution is unique.'}"
    return replace(finding, reason=reason, details=finding.details | {"free_parameters": freedom})


def _instance(statement: Statement, found: Evaluation) -> Any:
    """The instance has to meet only the hypotheses, so without any it needs no advice."""
    return found.case if statement.hypotheses else {**found.case, "advice": []}


def _consistent(true: Evaluation, false: Evaluation | None, printed: Evaluation) -> Finding:
    details = {**printed.details(), "case": printed.case, "values": true.case["values"]}
    if "witness" in true.details():
        details["witness"] = true.details()["witness"]
    if false:
        details |= {"rounding_matters": True, "false_at": false.case["values"]}
    if true is printed:
        rest = "false for others that round to them" if false else "not shown for every rounding"
        reason = f"True at the printed values, but {rest}."
    elif false is printed:
        reason = (
            "The printed digits agree with it: it is true for values that round to them,"
            " though not if they are taken as exact."
        )
    else:
        reason = "True for some values that round to the printed ones."
    return Finding("consistent", {"kind": "rounding", "case": true.case}, reason, details)


def _with_open_variables(statement: Statement, budget: Budget) -> Finding:
    if (cases := universal.rule_out_counterexamples(statement, budget, 7)) is not None:
        if (instance := universal.find_instance(statement, budget)) is None:
            return Finding("undecided", reason="No instance of the hypotheses was found.")
        evidence = {"kind": "evaluation", "cases": cases, "instance": instance}
        return Finding(
            "proved", evidence, "A dual certificate shows that no counterexample exists."
        )
    if statement.printed or statement.operators() & {"sqrt", *TRANSCENDENTAL}:
        return _counterexample(statement, budget)
    return Finding("undecided", reason="No dual certificate covers the open variables.")


def _counterexample(statement: Statement, budget: Budget) -> Finding:
    """For the claims that sampling cannot refute: under every rounding, or only late in a run."""
    denial: Any = ("and", *statement.hypotheses, ("not", statement.conclusion))
    attempts = 0
    for values in universal.solutions(statement, denial, budget, robust=True):
        found = evaluate(statement, values | printed_values(statement), budget)
        if found.status == "false":
            if cases := refute_throughout(statement, values, budget):
                return _throughout(statement, found, cases, found)
            if (attempts := attempts + 1) == 8:
                break
    if attempts:
        reason = "It is false at the printed values, but was not shown false under every rounding."
        return Finding("undecided", reason=reason, details={"doubt": True})
    return Finding("undecided", reason="Neither a dual certificate nor a counterexample was found.")


def _with_objective(claim: Claim, budget: Budget) -> Finding:
    statement = claim.statement
    try:
        minimizer = Minimizer(statement, claim.objective, budget, throughout=True)
    except ArithmeticError as error:
        return Finding(
            "undecided", reason=f"The cost is not affine in the unknowns: it {error.args[-1]}."
        )
    is_bare = statement.conclusion[0] == "exists"
    is_settled = minimizer.certify_directly()
    guess = None if is_settled or products(minimizer.system) else minimizer.estimate()
    falls = guess and guess.status == "unbounded" and is_bare
    if falls and (direction := ray(statement.conclusion, claim.objective)):
        unbounded = replace(statement, conclusion=("and", statement.conclusion, direction))
        if (found := _closed(unbounded, budget)).verdict == "proved":
            reason = "Feasible, and the cost has no lower bound: it falls along a ray of solutions."
            return replace(found, reason=reason, details=bracket(unbounded), bounds=unbounded)
    if guess and guess.status == "infeasible" and is_bare and minimizer.needs_no_other_advice():
        if isinstance(refuted := minimizer.search.settle(minimizer.system), Refuted):
            cases = {"values": {}, "advice": [{"none": refuted.proof}]}
            evidence = {"kind": "counterexample", "cases": cases}
            return Finding(
                "refuted", evidence, f"Infeasible: {_DUAL}.", bracket(statement, "refuted")
            )
    elif guess and guess.has_point:
        minimizer.certify(guess)
    if not minimizer.upper and not falls and (guess := minimizer.from_inside()):
        minimizer.certify(guess)
    if not (minimizer.upper and (minimizer.lower or minimizer.is_affine)):
        minimizer.bisect_cost()
    shown = _proved_bracket(minimizer, budget)
    if shown and is_bare:
        return shown
    bounds = (minimizer.upper, minimizer.lower)
    found = _closed(statement, budget, [bound.advice for bound in bounds if bound])
    if shown and found.verdict != "undecided":
        least = {"least_cost": [shown.details["lower"], shown.details["upper"]]}
        return replace(
            found, reason=f"{found.reason} {shown.reason}", details=found.details | least
        )
    if is_bare and found.verdict in ("proved", "consistent"):
        reason = (
            f"No bound on the least cost was certified, only that it is feasible. {found.reason}"
        )
        return replace(found, reason=reason)
    return found


class _Prompted(Advisor):
    """An advisor that is told the answer to each outermost `exists`."""

    answers: list[Any]

    def advice(self, kind: str, *question: Any) -> Any:
        if kind == "exists" and question[0] == problem_of(self.statement)[1] and self.answers:
            self.given.append(self.answers.pop(0))
            return self.given[-1]
        return super().advice(kind, *question)


def _proved_bracket(minimizer: Minimizer, budget: Budget) -> Finding | None:
    if (found := minimizer.bracket()) is None:
        return None
    statement, advice = found
    if not minimizer.needs_no_other_advice():
        advisor = _Prompted(statement, {}, budget, thorough=True)
        enter_box(advisor, rounding_box(statement))
        advisor.answers = advice
        if outcome(*advisor.judge()) != "true":
            return None
        advice = advisor.given
    instance = {"values": printed_values(statement), "advice": []}
    evidence = {
        "kind": "evaluation",
        "cases": {"values": {}, "advice": advice},
        "instance": instance,
    }
    details = bracket(statement)
    lower = details["lower"] and digits_text(Fraction(details["lower"]), 12, "down")
    upper = details["upper"] and digits_text(Fraction(details["upper"]), 12, "up")
    if lower is None:
        reason = f"The least cost is at most {upper}. No lower bound was certified"
    elif details["lower"] == details["upper"]:
        reason = f"The least cost is exactly {details['upper']}"
    else:
        reason = f"The least cost is between {lower} and {upper}"
    reason += ", under every rounding." if statement.printed else "."
    return Finding(
        "proved", evidence, reason, {**details, "witness": advice[0]["witness"]}, bounds=statement
    )
