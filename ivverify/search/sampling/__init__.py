"""Sampling: exact cases that meet the hypotheses, and a descent from each towards a fault."""

from typing import Any

from ivverify.checker.statement import Statement
from ivverify.language.claims import Claim
from ivverify.search.engine import Budget, Finding
from ivverify.search.ground.courses import timing

__all__ = ["find_instance", "search", "suits"]


def suits(claim: Claim) -> bool:
    """Whether the claim leaves anything open to draw. Printed numbers are taken as printed."""
    statement = claim.statement
    is_open = len(statement.variables) > len(statement.printed) or timing(statement).endless
    return is_open and claim.objective is None


def search(claim: Claim, budget: Budget) -> Finding:
    """`refuted` or `ill-formed` with a shrunk case, `tested` with counts, or `undecided`."""
    from ivverify.search.sampling import findings

    return findings.search(claim.statement, budget)


def find_instance(statement: Statement, budget: Budget) -> dict[str, Any] | None:
    """A case that `checker.cases.check_instance` accepts, with few zero matrices."""
    from ivverify.search.sampling import findings

    return findings.find_instance(statement, budget)
