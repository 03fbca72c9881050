"""The first engine: a claim whose shapes do not fit is ill-formed."""

from ivverify.checker.errors import ShapeError
from ivverify.language.claims import Claim
from ivverify.search.engine import Budget, Finding


def suits(claim: Claim) -> bool:
    return bool(misfit(claim))


def search(claim: Claim, budget: Budget) -> Finding:
    return Finding("ill-formed", {"kind": "shape"}, f"The shapes do not fit: {misfit(claim)}.")


def misfit(claim: Claim) -> str:
    """Why the shapes do not fit, or "" if they do."""
    try:
        claim.statement.scope()
    except ShapeError as error:
        return error.reason
    return ""
