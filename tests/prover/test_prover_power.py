"""What the prover must manage alone, and the lemmas that hints may rely on."""

import pytest
from prover import more_unhinted_claims, unhinted_claims
from prover.proving import checked_proof, claims_of

from ivverify.search.prover.library import library

UNHINTED = claims_of(unhinted_claims, more_unhinted_claims)


@pytest.mark.parametrize("claim", UNHINTED, ids=lambda claim: claim.id)
def test_proves_without_hints(claim):
    assert not claim.hints
    assert checked_proof(claim)["steps"]


@pytest.mark.parametrize("name", library())
def test_library_lemma_is_proved(name):
    assert checked_proof(library()[name])["steps"]


def test_one_claim_gives_one_proof():
    claim = unhinted_claims.bounded_real
    assert checked_proof(claim) == checked_proof(claim)
