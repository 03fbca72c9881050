"""A `lyapunov` hint gives the function for limits, boundedness and input-to-state stability."""

from dataclasses import replace
from pathlib import Path

import pytest
from prover.proving import checked_proof

from ivverify.language.paper import load
from ivverify.search.prover.analysis import hinted_functions, lyapunov
from ivverify.search.prover.steps import Stuck

CLAIMS = {claim.id: claim for claim in load(Path(__file__).with_name("hinted_functions.iv"))}


@pytest.fixture(autouse=True)
def no_other_candidates(monkeypatch):
    monkeypatch.setattr(lyapunov, "candidates", hinted_functions.candidates)


@pytest.mark.parametrize(
    "name",
    [
        "weights-by-sign",
        pytest.param("sum-of-forms", marks=pytest.mark.campaign),
        pytest.param("bounded-input", marks=pytest.mark.campaign),
    ],
)
def test_the_named_function_gives_the_proof(name):
    assert checked_proof(CLAIMS[name])["steps"]


@pytest.mark.campaign
def test_a_function_that_need_not_be_definite_proves_nothing():
    claim = CLAIMS["bounded-input"]
    statement = replace(claim.statement, hypotheses=claim.statement.hypotheses[1:])
    with pytest.raises(Stuck):
        checked_proof(replace(claim, statement=statement))
