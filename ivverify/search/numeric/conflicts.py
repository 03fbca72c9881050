"""Which conditions of an infeasible problem are to blame, by Chinneck's deletion filter."""

from dataclasses import replace

from ivverify.checker.display import show
from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.evaluate import conjuncts
from ivverify.checker.statement import Statement
from ivverify.checker.terms import Declarations, FormulaNode, free_names
from ivverify.search.advice import Advisor
from ivverify.search.engine import Budget, Finding
from ivverify.search.numeric.points import printed_values
from ivverify.search.sdp.existence import is_discrete

MAX_CONDITIONS, MAX_WORK = 24, 100_000  # each condition costs one more solve


def with_conflict(statement: Statement, finding: Finding, budget: Budget) -> Finding:
    """The finding, and if it says that no values of the unknowns exist, a least set of the
    conditions that has none. That is at the printed values, and the certificate does not need it.
    """
    problem = _denied(statement.conclusion, finding.verdict)
    if problem is None or statement.hypotheses or any(is_discrete(s) for _, s in problem[1]):
        return finding
    conditions = list(dict.fromkeys(conjuncts(problem[2])))
    if not 1 < len(conditions) <= MAX_CONDITIONS:
        return finding
    kept, is_least = conditions, True
    for condition in sorted(conditions, key=lambda c: -len(show(c))):
        rest = [other for other in kept if other is not condition]
        status = _status(statement, problem[1], rest, budget) if rest else "true"
        kept, is_least = rest if status == "false" else kept, is_least and status != "unknown"
        if status == "long":
            return finding
    if len(kept) == len(conditions) and not is_least:
        return finding
    texts = [show(condition) for condition in kept]
    listed = ", ".join(f"`{text if len(text) < 80 else text[:76] + ' ...'}`" for text in texts)
    if len(kept) == len(conditions):
        sentence = "Without any one of the conditions, the others can be met."
    elif len(kept) == 1:
        sentence = f"{listed} alone cannot be met."
    else:
        sentence = f"These conditions already conflict: {listed}."
    details = finding.details | {"conflict": texts, "conflict_is_least": is_least}
    return replace(finding, reason=f"{finding.reason} {sentence}", details=details)


def _denied(conclusion: FormulaNode, verdict: str) -> FormulaNode | None:
    if verdict == "proved" and conclusion[0] == "not":
        conclusion, verdict = conclusion[1], "refuted"
    return conclusion if verdict == "refuted" and conclusion[0] == "exists" else None


def _status(
    statement: Statement, unknowns: Declarations, conditions: list[FormulaNode], budget: Budget
) -> str:
    """Whether the conditions can be met; or "long" if the problem is too large to keep asking."""
    body = ("and", *conditions)
    used = tuple(unknown for unknown in unknowns if unknown[0] in free_names(body))
    part = replace(statement, conclusion=("exists", used, body) if used else body)
    advisor = Advisor(part, printed_values(part), budget, thorough=True)
    try:
        status = advisor.judge()[1].status
    except Rejected:
        return "long"
    return "long" if advisor.work > MAX_WORK or budget.expired() else status
