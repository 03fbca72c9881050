"""Running the prover, and letting the checker judge what it writes."""

import json

from ivverify.checker.proofs.rules import check_proof
from ivverify.language.claims import Claim
from ivverify.search.engine import Budget
from ivverify.search.prover.proofs import Proofs


def claims_of(*modules):
    return [x for module in modules for x in vars(module).values() if isinstance(x, Claim)]


def checked_proof(claim, budget=None):
    """The evidence, read back from JSON. Raises Stuck, or Rejected if the checker disagrees."""
    evidence = json.loads(json.dumps(Proofs(budget or Budget()).evidence(claim)))
    cites = check_proof(claim.statement, evidence["lemmas"], evidence["steps"])
    assert cites == evidence["cites"]
    return evidence
