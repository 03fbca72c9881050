"""What can be known about `make facts` without Coq: it is current, and it would notice a fault."""

import re
from dataclasses import replace

import pytest
from facts import prove, statements

from ivverify.checker.proofs import cones, normal
from ivverify.checker.proofs.facts import FACTS
from ivverify.checker.proofs.notation import read_fact

SOURCES = {path.stem: path.read_text() for path in prove.HERE.glob("*.v")}


def test_the_statements_are_those_of_the_checker_and_each_has_a_theorem():
    prove.require_current(SOURCES["Statements"])
    assert "Algebra.fact_margin : Statements" in prove.audit(statements.theorems(), SOURCES)
    with pytest.raises(prove.Unproved, match="no Theorem for fact_new"):
        prove.audit(["fact_new"], SOURCES)


def test_an_altered_fact_is_noticed(monkeypatch):
    wrong = read_fact("M=(n, n)", "psd(M + M.T)", "invertible(M)")
    monkeypatch.setitem(FACTS, "definite-part", replace(FACTS["definite-part"], formula=wrong))
    with pytest.raises(prove.Unproved, match="differs"):
        prove.require_current(SOURCES["Statements"])


def test_an_altered_sign_is_noticed(monkeypatch):
    monkeypatch.setattr(cones, "ENTRYWISE_SIGNS", cones.ENTRYWISE_SIGNS | {"semidefinite"})
    with pytest.raises(prove.Unproved, match="differs"):
        prove.require_current(SOURCES["Statements"])


def test_an_altered_identity_is_noticed(monkeypatch):
    monkeypatch.setattr(normal.Ring, "is_diagonal", lambda ring, letter: False)
    with pytest.raises(prove.Unproved, match="differs"):
        prove.require_current(SOURCES["Statements"])


@pytest.mark.parametrize(
    "assumed",
    ["Algebra.fact_margin : Statements.fact_margin_stated", "Tools.f is assumed to be guarded."],
)
def test_only_the_axioms_of_the_library_are_allowed(assumed):
    printed = "Axioms:\nClassical_Prop.classic\n  : forall P : Prop, P \\/ ~ P\n"
    prove.require_library_axioms(printed)
    with pytest.raises(prove.Unproved, match=assumed.split()[0]):
        prove.require_library_axioms(printed + assumed)


def test_few_facts_are_only_cited_and_each_gives_its_number():
    cited = [fact for fact in FACTS.values() if not fact.machine_checked]
    assert len(cited) <= 12
    assert all(re.search(r"(Theorem|Lemma|Proposition|Corollary) \d", f.source) for f in cited)
