"""Textbook claims with no hints, as written and restated, and the use of a paper's own lemmas."""

from dataclasses import replace
from pathlib import Path

import pytest
from prover import textbook_claims
from prover.proving import checked_proof, claims_of
from prover.restating import restatements

from ivverify.audit.loading import load
from ivverify.language import paper
from ivverify.search import prover
from ivverify.search.engine import Budget
from ivverify.search.prover.steps import Stuck

TRUE = [claim for claim in claims_of(textbook_claims) if claim.expect == "proved"]
IN_TEXT = paper.load(Path(__file__).with_name("textbook.iv"))
# One for each method. The others are left to the campaign.
SAMPLE = [
    "open/lyapunov-l2-gain",
    "open/sets-zonotope-strip",
    "open/order-bound-attained",
    "open/identity-woodbury",
    "open/order-interval-product",
    "open/loewner-petersen",
    "fifth-power",
    "copositive",
    "cubes-increase",
    "weighted-series",
    "comparison-sum",
    "boxes-meet",
    "bounded-real",
]


def sampled(claims):
    marks = {claim.id: () if claim.id in SAMPLE else pytest.mark.campaign for claim in claims}
    return [pytest.param(claim, id=claim.id, marks=marks[claim.id]) for claim in claims]


@pytest.mark.parametrize("claim", sampled([*TRUE, *IN_TEXT]))
def test_a_textbook_claim_is_proved(claim):
    assert not claim.hints
    assert checked_proof(claim)["steps"]


@pytest.mark.campaign
@pytest.mark.parametrize(
    "claim", [c for own in TRUE for c in restatements(own)], ids=lambda c: c.id
)
def test_a_restated_claim_is_proved(claim):
    assert checked_proof(claim)["steps"]


PAPER = """paper demo
sizes n
given A, B [n x n], X [n x n]
claim wrong
  show rank(A) == 0
claim lemma
  show for some X: X*X == A*A + A*B + B*A + B*B
  witness X = A + B
claim theorem
  show for some X: X*X - A*A - B*B == A*B + B*A
claim rests-on-wrong
  show rank(B) == 0
"""


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    path = tmp_path_factory.mktemp("paper") / "demo.iv"
    path.write_text(PAPER, encoding="utf-8")
    return {claim.id: claim for claim, _ in load([path]).claims}


def test_a_theorem_uses_an_earlier_lemma_unasked(demo):
    evidence = checked_proof(demo["demo/theorem"])
    assert [lemma["id"] for lemma in evidence["lemmas"]] == ["demo/lemma"]
    with pytest.raises(Stuck):
        checked_proof(replace(demo["demo/theorem"], earlier=()))


def test_a_false_earlier_claim_is_not_believed(demo):
    with pytest.raises(Stuck):
        checked_proof(demo["demo/rests-on-wrong"])


def test_a_missing_witness_is_named_and_no_guess_is_shown(demo):
    reason = prover.search(replace(demo["demo/theorem"], earlier=()), Budget()).reason
    assert "No witness was found for X" in reason
    assert "More time would change nothing" in reason
    assert "zeros" not in reason
