"""Claims are grouped into faults by their verdicts, never by their expectations."""

from collections import Counter
from random import Random

from ivverify.checker.statement import Statement
from ivverify.faults import FAILING, faults_of
from ivverify.language.claims import VERDICTS, WEIGHTS, Claim


def claim(id, **details):
    return Claim(f"p/{id}", Statement((), (), ("and",)), **details)


def found(claims, *verdicts):
    given = {c.id: verdict for c, verdict in zip(claims, verdicts, strict=True) if verdict}
    return [(f.id, f.weight, f.claims) for f in faults_of("p", claims, given)]


def test_what_follows_from_a_fault_is_no_fault_of_its_own():
    claims = [
        claim("example/run", fault="corollary", weight="main-result"),
        claim("corollary", fault="p/theorem"),
        claim("theorem", weight="slip"),
        claim("lemma", weight="hypothesis"),
    ]
    assert found(claims, *["refuted"] * 4) == [
        ("p/lemma", "hypothesis", ("p/lemma",)),
        ("p/theorem", "slip", ("p/theorem", "p/example/run", "p/corollary")),
    ]
    assert found(claims, "refuted", "proved", None, "tested") == [
        ("p/theorem", "main-result", ("p/example/run",))
    ]


def test_true_claims_show_a_fault_only_if_all_are_proved():
    claims = [claim("feasible", supports="lmi", weight="example"), claim("grows", supports="lmi")]
    assert found(claims, "proved", "proved") == [("p/lmi", "example", ("p/feasible", "p/grows"))]
    for other in ("consistent", "tested", None):
        assert found(claims, "proved", other) == []
    assert found(claims, "proved", "refuted") == [("p/grows", None, ("p/grows",))]


def test_support_does_not_make_a_fault_of_a_claim_that_holds():
    claims = [claim("theorem", expect="refuted"), claim("grows", supports="theorem")]
    assert found(claims, "tested", "proved") == []


def test_each_failing_claim_is_in_exactly_one_fault():
    random = Random(0)
    for _ in range(500):
        claims = [
            claim(
                id,
                weight=random.choice([None, *WEIGHTS]),
                **{random.choice(["fault", "supports"]): random.choice(["", "x", *"abcde"])},
            )
            for id in "abcde"
        ]
        verdicts = {c.id: random.choice([*VERDICTS, "refuted", "proved"]) for c in claims}
        faults = faults_of("p", claims, verdicts)
        listed = Counter(id for fault in faults for id in fault.claims)
        assert all(listed[id] == 1 for id in verdicts if verdicts[id] in FAILING)
        assert all(verdicts[id] in (*FAILING, "proved") for id in listed)
        assert len({fault.id for fault in faults}) == len(faults)
