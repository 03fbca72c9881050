"""The power of sampling on the five papers, under five seeds."""

import pytest
from search.confirming import confirmed

from ivverify.audit.loading import load
from ivverify.checker.numbers.cases import check_instance
from ivverify.search import sampling
from ivverify.search.engine import Budget

pytestmark = [pytest.mark.campaign, pytest.mark.parametrize("seed", range(5))]


@pytest.fixture(scope="module")
def claims(request):
    loaded = (claim for claim, _ in load([request.config.rootpath / "theorems"]).claims)
    return [c for c in loaded if sampling.suits(c) and not (c.statement.printed or c.missing)]


def test_every_wrong_claim_is_found(claims, seed):
    wrong = [claim for claim in claims if claim.expect in ("refuted", "ill-formed")]
    assert len(wrong) >= 24
    for claim in wrong:
        assert confirmed(claim, sampling.search(claim, Budget(seed))) == claim.expect, claim.id


def test_every_true_claim_has_an_instance(claims, seed):
    true = [claim for claim in claims if claim.expect == "proved"]
    assert len(true) >= 50
    for claim in true:
        case = sampling.find_instance(claim.statement, Budget(seed))
        assert case, claim.id
        check_instance(claim.statement, case)
