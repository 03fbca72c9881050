"""The built-in lemmas are proved from the facts, each time that a certificate uses one."""

import pytest
from checker.writing import prove

from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.derived import SCRIPTS
from ivverify.checker.proofs.facts import FACTS
from ivverify.checker.proofs.rules import facts_behind

USES_TRACE = """
    given n=dim, P=(n, n) // assume posdef(P) // show trace(P) > 0
    by theorem _; from 0; name trace-definite; values n, P"""


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_lemma_rests_on_facts_and_adds_no_citation(name):
    """A certificate from when the lemma was a fact lists no citation for it."""
    facts = facts_behind([name])
    assert facts
    assert not any(FACTS[fact].source for fact in facts)


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("trace-definite", "traced + small * count(n)", "traced"),
        ("trace", "same + trace", "trace"),  # which the first one uses
        ("trace", "= square_root(n, P)[h0]", "= trace(n, P)[h0]"),
        ("trace", "= square_root(n, P)[h0]", "= trace_definite(n, P)[h0]"),
    ],
)
def test_a_wrong_or_circular_proof_rejects_the_certificate(monkeypatch, name, right, wrong):
    assert prove(USES_TRACE) == []
    assert right in SCRIPTS[name]
    monkeypatch.setitem(SCRIPTS, name, SCRIPTS[name].replace(right, wrong))
    with pytest.raises(Rejected, match=f"lemma {name}, step"):
        prove(USES_TRACE)


def test_a_lemma_may_hide_a_fact_and_is_then_no_citation():
    text = """
        lemma neumann
            show 1 > 0 // by combine _; combination term(1)
        show 1 > 0 // by theorem _; name neumann"""
    assert prove(text) == []


def test_a_fact_is_cited_though_a_later_lemma_hides_it():
    text = """
        lemma neumann
            given n=dim, A=(n, n) // assume A >= 0, rho(A) < 1 // show invertible(eye(n) - A)
            by theorem _; from 0 1; name neumann; values n, A
        show True // by collect _"""
    assert prove(text) == ["neumann"]
