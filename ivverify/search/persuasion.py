"""Further counterexamples to a refuted claim, beside the smallest."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ivverify.language.claims import Claim
from ivverify.search import sampling
from ivverify.search.engine import Budget


def suits(claim: Claim) -> bool:
    return sampling.suits(claim) and not claim.statement.printed


def further(claim: Claim, smallest: Any, budget: Budget) -> Iterator[tuple[str, Any]]:
    """A "generic" case and one on a "paper-example", as far as they are found."""
    from ivverify.search.sampling.persuasion import generic, on_numbers

    if claim.fault or claim.weight == "question":  # seldom the case that a letter shows
        budget = replace(budget, effort=budget.effort / 4)
    if case := generic(claim.statement, smallest, budget):
        yield "generic", case
    for example in claim.examples:
        if case := on_numbers(claim.statement, example, budget):
            yield "paper-example", case
            return
