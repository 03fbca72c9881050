"""z3 at growing sizes and run lengths: a counterexample, or `bounded` with the queries."""

from ivverify.language.claims import Claim
from ivverify.search.engine import Budget, Finding
from ivverify.search.ground.algebraic import is_algebraic, is_polynomial
from ivverify.search.ground.courses import timing

__all__ = ["search", "suits"]


def suits(claim: Claim) -> bool:
    """Whether the claim, at fixed sizes, is about real polynomials and square roots."""
    statement, facts = claim.statement, timing(claim.statement)
    if facts.endless or facts.functions or facts.has_sets:
        return is_polynomial(statement) and not (facts.endless and facts.inclusions)
    return bool(statement.variables) and claim.objective is None and is_algebraic(statement)


def search(claim: Claim, budget: Budget) -> Finding:
    from ivverify.search.smt.ladder import climb
    from ivverify.search.smt.probes import long_runs, short_endless_runs

    if is_algebraic(statement := claim.statement):
        finding = climb(statement, budget)
    else:
        nothing = Finding("undecided", reason="z3 found no counterexample of a simple form.")
        finding = short_endless_runs(statement, budget) or nothing
    return finding if finding.evidence else long_runs(statement, budget) or finding
