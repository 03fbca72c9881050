"""Proofs about the long run and about real time, each accepted by the checker."""

from dataclasses import replace
from pathlib import Path

import pytest

from ivverify.checker.errors import metered
from ivverify.checker.proofs.rules import check_proof
from ivverify.language.paper import load
from ivverify.search.engine import Budget
from ivverify.search.prover.analysis.script import SCRIPTED
from ivverify.search.prover.proofs import Proofs

CLAIMS = {claim.id: claim for claim in load(Path(__file__).with_name("long_run.iv"))}
QUICK = ("switched-iss", "width-settles", "coupled-framer", "steady-state", "logistic")


def checked(claim):
    # A scripted lemma is known by its identity, so it must not be copied.
    evidence = Proofs(Budget()).evidence(replace(claim, earlier=()) if claim.earlier else claim)
    with metered():
        cites = check_proof(claim.statement, evidence["lemmas"], evidence["steps"])
    assert cites == evidence["cites"]
    return cites


def marked(names, quick):
    return [pytest.param(n, marks=[] if n in quick else [pytest.mark.campaign]) for n in names]


@pytest.mark.parametrize("name", marked(CLAIMS, QUICK))
def test_a_true_claim_is_proved_with_no_hints(name):
    assert not CLAIMS[name].hints
    checked(CLAIMS[name])


@pytest.mark.parametrize("name", marked(SCRIPTED, ("switched-decay-in-time", "metzler-sign")))
def test_a_scripted_lemma_is_proved(name):
    checked(SCRIPTED[name].claim)


def test_a_proof_in_real_time_cites_the_comparison_principle():
    assert "comparison" in checked(CLAIMS["positive-system"])
