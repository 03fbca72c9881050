"""SymPy on identities: every entry is a symbol, at one fixed size after another."""

from ivverify.checker.terms import FormulaNode
from ivverify.language.claims import Claim
from ivverify.search.engine import Budget, Finding
from ivverify.search.ground.algebraic import is_algebraic

__all__ = ["search", "suits"]


def suits(claim: Claim) -> bool:
    """Whether the conclusion consists of equalities."""
    statement = claim.statement
    return bool(statement.variables) and is_algebraic(statement) and _equates(statement.conclusion)


def search(claim: Claim, budget: Budget) -> Finding:
    from ivverify.search.symbolic.identities import expand

    return expand(claim.statement, budget)


def _equates(formula: FormulaNode) -> bool:
    if formula[0] == "and":
        return all(map(_equates, formula[1:]))
    return _equates(formula[2]) if formula[0] in ("always", "forall") else formula[0] == "eq"
