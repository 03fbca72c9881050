"""The page and the letter count faults, and say no more of a claim than was shown."""

import json
import re
from dataclasses import replace

import pytest
from report.report_samples import (
    ONE,
    RADIUS,
    REPAIRED,
    certified,
    everything,
    failing,
    needs_pdflatex,
    pdflatex,
    radius,
    searched,
    write,
)

import ivverify as iv
from ivverify import results
from ivverify.language.declare import build
from ivverify.language.outline import outline
from ivverify.report import evidence, render
from ivverify.report.text import explain, proof
from ivverify.results import Attempt, Example, Results
from ivverify.search import prover


def with_claim(result, **details):
    return replace(result, claim=replace(result.claim, **details), paper=ONE)


@pytest.fixture(scope="module")
def paper():
    main = with_claim(radius(), summary=r"The radius needs $\lvert F\rvert$, not $F$.")
    return Results(
        (
            radius(replace(RADIUS, id="corollary", where="Corollary 1", fault="radius")),
            main,
            radius(replace(RADIUS, id="stable", where="Remark 2", weight="question")),
            radius(replace(RADIUS, id="sign", where="(7)", weight="slip")),
            with_claim(everything()["radius-repaired"], partial="The limit."),
            with_claim(everything()["table"], missing=(), cited="Horn, Theorem 5"),
            replace(
                with_claim(everything()["small"]),
                attempts=(Attempt("smt", "bounded", details={"covered": "n <= 3"}),),
            ),
        )
    )


@pytest.fixture(scope="module")
def files(paper):
    return render(paper)


def test_a_fault_is_told_once_and_a_question_is_not_counted(paper, files):
    assert json.loads(json.dumps(paper.to_json()))["faults"][0] == {
        "id": "radius",
        "paper": "first",
        "weight": "main-result",
        "claims": ["radius", "corollary"],
    }
    for name in ("report.html", "report.md", "letter.tex"):
        assert "2 faults were found, 1 of them in a main result." in files[name]
        assert "Not counted: 1 question." in files[name]
    letter = files["letter.tex"]
    assert re.findall(r"\\(?:subsection\*|paragraph)\{(.*)\}", letter) == [
        "Major comments",
        "1. Theorem 1.",
        "Minor comments",
        "2. (7).",
        "Questions",
        "3. Remark 2.",
        "What was and was not checked",
    ]
    assert "The same point affects Corollary 1." in letter
    assert "false as stated" not in letter.split("{Questions}")[1].split("What was")[0]
    assert 'id="claim/stable" data-verdict="question"' in files["report.html"]


@pytest.mark.parametrize("name", ["report.html", "report.md", "letter.tex"])
def test_a_weaker_result_is_marked_wherever_it_appears(files, name):
    text = files[name]
    assert not re.search(r"[Rr]epair(,| has been| is)? proved(?! in part)", text)
    assert "The limit." in text and "Horn, Theorem 5" in text
    assert re.search(r"at n (<|&lt;|\$<\$)= 3", text)


@needs_pdflatex
def test_mathematics_in_a_summary_is_typeset(files, tmp_path):
    assert r"The radius needs $\lvert F \rvert$, not $F$." in files["letter.tex"]
    assert "lvert" not in files["report.html"]
    assert "Overfull" not in pdflatex(write(files, tmp_path))


def test_the_letter_says_what_was_left_out():
    letter = render(Results((with_claim(everything()["stable"]),), left_out=((RADIUS, ONE),)))[
        "letter.tex"
    ]
    assert "No fault was found" not in letter and "1 of 2 claims was checked" in letter
    assert "encloses the error. & not checked: left out of this run" in letter


def test_a_comment_holds_the_matrices_that_it_is_about():
    def infeasible(c):
        A, P = c.let("A", iv.const("[1.375 0; 0 0.5]")), c.matrix("P", 2, 2, symmetric=True)
        c.show(~iv.exists(P, iv.posdef(P), iv.posdef(A.T @ P + P @ A)))

    assert "1.375" in render(Results((searched(build("none", infeasible)),)))["letter.tex"]


@needs_pdflatex
def test_a_wide_matrix_is_whole_and_fits_the_letter(tmp_path):
    entries = [f"{n}.123456789012" for n in range(1000, 1012)]
    claim = build("wide", lambda c: c.show(iv.const(f"[{' '.join(entries)}]") <= 0))
    made = render(Results((searched(claim),)))
    assert all(entry in made["letter.tex"] for entry in entries)
    assert "Overfull" not in pdflatex(write(made, tmp_path))


def test_a_misfit_is_not_shown_as_a_statement_that_nobody_wrote():
    claim = build("power", lambda c: c.show(c.matrix("A", 2, 3) ** 4 >= 0))
    made = render(Results((certified(claim, "ill-formed", {"kind": "shape"}),)))
    assert "takes a power of $A$, which is 2 x 3, and so is not square" in made["letter.tex"]
    assert "is defined" not in made["report.md"]


def test_a_further_counterexample_comes_first_and_has_its_own_files():
    claim = build("square", lambda c: c.show((x := c.scalar("x")) @ x <= x))
    small, generic = failing(claim, x="2"), failing(claim, x="1.42")
    result = replace(small, examples=(Example("generic", generic.certificate, generic.checked),))
    made = render(Results((result,)))
    assert re.search("(?s)no degenerate matrix.*1.42.*The smallest", made["report.md"])
    assert "is $1.42$ times the other" in made["letter.tex"]
    assert '"1.42"' in made["counterexamples/square~generic.py"]
    assert "x = 2" in explain(result) and "x = 1.42" in explain(result)


def test_a_proof_that_only_quotes_a_result_is_shown_as_cited():
    def quoted(c):
        n = c.dims("n")
        A = c.matrix("A", n, n)
        c.assume(A >= 0, iv.rho(A) < 1)
        c.show(iv.invertible(iv.eye(n) - A))
        with c.proof() as p:
            p.use("neumann", A=A)

    result = searched(build("rank", quoted), prover)
    made = render(Results((result,)))
    assert "† cited" in made["report.md"] and "Every claim is proved" not in made["report.md"]
    assert "take these results on trust" in made["letter.tex"]
    assert "Cited, not proved" in proof(result)


def test_a_step_is_cited_only_for_what_it_says():
    """To the checker all identities are 0 = 0, so one may stand for another."""
    x, zero = ["var", "x"], ["number", "0"]
    first, second = ["eq", x, x], ["eq", ["sub", x, x], zero]
    steps = [
        {"rule": "combine", "formula": first, "from": [], "combination": ["term", zero]},
        {"rule": "collect", "formula": second, "from": [0]},
        {"rule": "collect", "formula": ["and", first, second], "from": [0, 1]},
    ]
    statement = build("x", lambda c: c.show(c.scalar("x") >= 0)).statement.to_json()
    lines = outline({"statement": statement, "evidence": {"lemmas": [], "steps": steps}})
    assert [line.reason for line in lines] == ["by expanding", "by expanding", "by (1) and (2)"]


def test_a_long_proof_leads_with_its_induction(files):
    main = re.search("(?s)The main steps(.*)Every step", files["report.html"])[1]
    assert "by induction" in main and main.count("<dt>") <= 5


def test_a_claim_that_cannot_be_drawn_costs_only_its_own_evidence(monkeypatch):
    def account(result):
        while result.id == "slow":
            pass
        raise KeyError

    monkeypatch.delenv("IVVERIFY_DEBUG")
    monkeypatch.setattr(evidence, "account", account)
    monkeypatch.setattr(results, "LEAST_ALLOWANCE", 0.3)
    slow = replace(radius(replace(RADIUS, id="slow")), budget=0.1)
    shown = render(Results((slow, radius(), replace(slow, claim=REPAIRED))))["report.md"]
    assert "longer than the budget allows" in shown and "cannot draw it (KeyError)" in shown
    assert "certificates/slow.json" in shown
