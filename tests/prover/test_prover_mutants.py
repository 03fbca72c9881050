"""No mutant of a proved claim is both proved and refuted."""

import json
import time
from collections import Counter
from pathlib import Path

import ivverify.theorems
import pytest
from prover import more_unhinted_claims, unhinted_claims
from prover.mutants import mutants
from prover.proving import checked_proof, claims_of

from ivverify.audit.loading import load
from ivverify.checker.certificate import check, make_certificate
from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.evaluate import ASYMMETRIC
from ivverify.checker.terms import subnodes
from ivverify.search import numeric, prover, sampling
from ivverify.search.engine import Budget
from ivverify.search.prover.steps import Stuck

SMALL = ["box_image", "radius_with_abs", "monotone", "sylvester_error", "lyapunov_decrease"]


def proved_claims():
    papers = [claim for claim, _ in load([Path(ivverify.theorems.__path__[0])]).claims]
    general = [
        c for c in papers if c.expect == "proved" and prover.suits(c) and not numeric.suits(c)
    ]
    return [*general, *claims_of(unhinted_claims, more_unhinted_claims)]


def within(seconds, effort=1.0):
    return Budget(deadline=time.monotonic() + seconds, effort=effort)


def is_proved(claim, seconds):
    try:
        checked_proof(claim, within(seconds))
    except Stuck:
        return False
    return True


def is_refuted(claim, seconds):
    """Refuted or shown undefined, by a certificate that the checker accepts."""
    finding = sampling.search(claim, within(seconds, effort=0.1))
    if finding.verdict not in ("refuted", "ill-formed"):
        return False
    made = make_certificate(claim.id, finding.verdict, claim.statement, finding.evidence)
    try:
        place = check(json.loads(json.dumps(made))).place
    except Rejected:
        return False
    # A proof is about the instances that meet the hypotheses, and this one does not.
    assumed = [node for hypothesis in claim.statement.hypotheses for node in subnodes(hypothesis)]
    return not (place.reason == ASYMMETRIC and place.node in assumed)


def outcomes(claim, each, seconds):
    found = Counter()
    for kind, mutant in mutants(claim, each):
        proved, refuted = is_proved(mutant, seconds), is_refuted(mutant, seconds)
        assert not (proved and refuted), f"{kind}:\n{mutant}"
        found["proved" if proved else "refuted" if refuted else "open"] += 1
    return found


@pytest.mark.parametrize("name", SMALL)
def test_mutants_of_small_claims(name):
    assert outcomes(getattr(unhinted_claims, name), each=1, seconds=600)["refuted"] > 0


@pytest.mark.campaign
@pytest.mark.parametrize("claim", proved_claims(), ids=lambda claim: claim.id)
def test_mutants_of_every_proved_claim(claim, record_property):
    found = outcomes(claim, each=2, seconds=5)
    record_property("mutants", json.dumps(found))
    assert found.total() > 0 or not list(mutants(claim, 1))
