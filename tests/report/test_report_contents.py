import os
import re
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt
from report.report_samples import (
    HOSTILE,
    REPAIRED,
    everything,
    failing,
    hostile,
    needs_pdflatex,
    pdflatex,
    radius,
    searched,
    write,
)

import ivverify as iv
from ivverify.language.declare import build
from ivverify.report import junit, render
from ivverify.report.blocks import printable
from ivverify.report.results import Results
from ivverify.report.text import explain, proof
from ivverify.search import prover


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.ids, self.links, self.text = [], [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.ids += [value for key, value in attributes if key == "id"]
        self.links += [value for key, value in attributes if key in ("href", "src")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def files():
    return render(everything())


def article(files, id):
    return re.search(f'(?s)<article id="claim/{id}".*?</article>', files["report.html"])[0]


def words(files, id):
    return " ".join(Page(article(files, id)).text.split())


def test_findings_come_first_and_by_weight(files):
    for text in (Page(files["report.html"]).text, files["report.md"]):
        order = ["4 faults were found", "A main result fails", "A slip", "Not weighed", "refuted"]
        assert re.search("(?s)" + ".*".join(order), text)


def test_a_counterexample_names_its_step_entry_and_gap():
    told = explain(radius())
    assert "At k = 2 the claim needs abs(e(k)) <= r(k), but" in told
    assert re.search(r"\[\*2\*\] +\[\*-2\*\]", told)
    assert "Entry 2 misses by 4." in told


def test_a_refutation_has_marks_hypotheses_a_plot_and_its_repair(files):
    html = article(files, "radius")
    assert html.count('class="marked"') == 2
    assert html.count("<dt>holds</dt>") == 2
    assert 'class="plot"' in html
    assert re.search(r'(?s)Repair, proved.*href="#claim/radius-repaired"', html)


def test_a_set_is_drawn_with_the_point_outside(files):
    outline = re.search(r'<path d="M([^"]*)z" fill="#1c5a96"', article(files, "zonotope"))[1]
    assert len(outline.split("L")) == 4
    assert "lies outside" in words(files, "zonotope")


@pytest.mark.parametrize(
    ("id", "phrase"),
    [
        ("inverse", "inverts a singular matrix"),
        ("misfit", "A is 2 x 3 and B is 2 x 3"),
        ("zonotope", "The fault may lie in the copy of the text"),
        ("radius-repaired", "Rests on no cited result."),
        ("stable", "Rounding does not matter."),
        ("stable", "the margin is at least"),
        ("lyapunov", "eigenvalue is about"),
        ("nonnegative", "Rounding may matter."),
        ("fast", "Rounding does not explain this."),
        ("small", "Not covered. Other sizes and numbers of modes; longer runs"),
        ("sampled", "Covered. No counterexample among 200 cases."),
        ("table", "The paper does not print the gain L."),
    ],
)
def test_each_verdict_is_explained(files, id, phrase):
    assert phrase in words(files, id)


def test_an_optimum_is_bracketed_and_its_problem_stated_once():
    def least(c):
        g = c.scalar("g")
        c.show(iv.exists(g, iv.psd(g * iv.eye(2) - iv.const("[2 1; 1 2]"))))

    claim = replace(build("least", least), objective=("var", "g"))
    shown = render(Results((searched(claim),)))["report.md"]
    low, high = re.search(r"at least \$`(.*?)`\$ and at most \$`(.*?)`", shown).groups()
    assert 2.9999 < float(low) <= 3 <= float(high) < 3.0001
    assert shown.count("the same conditions") == 2


def test_a_lemma_is_proved_once_and_a_cited_result_is_named():
    def hamilton(c, use):
        n = c.dims("n")
        A, X = c.matrix("A", n, n), c.state("X", iv.eye(n))
        X.next = X @ A + iv.charcoef(A, iv.step + 1) * iv.eye(n)
        c.show(iv.at(X, n) == 0)
        with c.proof() as p:
            p.use(use, A=A)

    def user(c):
        hamilton(c, lemma)

    lemma = build("helper", lambda c: hamilton(c, "cayley-hamilton"))
    made = render(Results(tuple(searched(build(id, user), prover) for id in ("one", "two"))))
    assert made["report.html"].count("Lemma helper, and its proof") == 1
    assert '<a href="#claim/one">helper</a>' in article(made, "two")
    assert "; machine-checked" in words(made, "two")
    assert "Horn and Johnson" in words(made, "two")


def test_a_vast_statement_is_cut():
    def vast(c):
        terms = [c.scalar(f"x{n}") * iv.const([[n + 0.123456] * 20] * 20) for n in range(80)]
        c.show(sum(terms[1:], terms[0]) >= 0)

    shown = build("vast", vast).latex()
    assert shown.endswith("\\cdots\n\\end{aligned}")
    assert len(shown) < 20_000


def test_printed_numbers_keep_their_digits(files):
    assert "0.1000" in words(files, "stable")


def test_what_is_shown_is_the_statement_in_the_certificate():
    result = radius()
    swapped = replace(result, claim=replace(result.claim, statement=REPAIRED.statement))
    assert render(Results((swapped,))) == render(Results((result,)))


def test_an_expectation_makes_no_finding():
    result = everything()["sampled"]
    claim = replace(result.claim, expect="refuted", weight="main-result", note="It is wrong.")
    made = render(Results((replace(result, claim=claim),)))
    assert "Note, not confirmed.** It is wrong." in made["report.md"]
    assert "No fault was found." in made["report.md"]
    assert "It is wrong" not in made["letter.tex"]


def test_two_close_numbers_are_told_apart():
    claim = build("x", lambda c: c.show(c.scalar("a") <= c.scalar("b")))
    told = explain(failing(claim, a="3000000000001/9000000000000", b="1/3"))
    assert "*0.3333333333334" in told


def test_the_run_is_recorded(files):
    for name in ("report.html", "report.md"):
        for fact in ("Seed 7", "ivverify 0.1.0", "ab" * 32, "python check.pyz ."):
            assert fact in files[name]


def test_every_link_leads_somewhere(files):
    known = {*files, *(result.certificate_path for result in everything()), "data:,"}
    for html in (
        files["report.html"],
        MarkdownIt("gfm-like", {"linkify": False}).render(files["report.md"]),
    ):
        page = Page(html)
        assert len(set(page.ids)) == len(page.ids)
        assert set(page.links) <= known | {f"#{id}" for id in page.ids}


def test_an_empty_or_interrupted_run_says_so():
    made = render(Results((), complete=False))
    assert all("interrupted" in text and "no claims" in text for text in made.values())


def test_the_bytes_depend_on_nothing_but_the_results(files, tmp_path):
    program = (
        "import pathlib; from report.report_samples import everything, write;"
        "from ivverify.report import render; write(render(everything()), pathlib.Path('.'))"
    )
    tests = Path(__file__).parents[1]
    environment = {**os.environ, "PYTHONHASHSEED": "5", "PYTHONPATH": str(tests), "LC_ALL": "C"}
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, env=environment, check=True)
    for path, text in files.items():
        assert (tmp_path / path).read_text(encoding="utf-8") == text
        assert str(tests.parent) not in text


def test_text_stays_text_in_html_and_markdown():
    made, plain = render(hostile()), printable(HOSTILE)
    page = Page(made["report.html"])
    assert page.tags.count("script") == 1
    assert page.text.count(plain) >= 8
    rendered = Page(MarkdownIt("gfm-like", {"linkify": False}).render(made["report.md"]))
    assert "script" not in rendered.tags
    assert "b" not in rendered.links
    assert rendered.text.count(plain) >= 8
    for path, text in made.items():
        text.encode()
        assert "\x1b" not in text
        assert re.fullmatch(r"[a-z0-9./~-]+", path)
        assert ".." not in PurePosixPath(path).parts


def test_text_cannot_steer_a_terminal():
    assert "\x1b" not in explain(hostile()[1])


@needs_pdflatex
def test_the_letter_compiles_and_fits(files, tmp_path):
    assert files["letter.tex"].count(r"\paragraph{") == 5
    assert "At $k = 2$ the claim needs $" in files["letter.tex"]
    assert "Overfull" not in pdflatex(write(files, tmp_path))


@needs_pdflatex
def test_text_stays_text_in_the_letter(tmp_path):
    assert "passwd" not in pdflatex(write(render(hostile()), tmp_path)).split("Overfull")[0]


def test_junit_counts_unexpected_verdicts_as_failures():
    root = ElementTree.fromstring(junit(everything()))
    assert root.attrib == {"name": "ivverify", "tests": "12", "failures": "5", "errors": "0"}
    assert [suite.get("skipped") for suite in root] == ["0", "1"]
    assert {key for case in root.iter("testcase") for key in case.attrib} == {"name", "classname"}
    assert [suite.get("name") for suite in root] == ["first", "second"]
    failure = root.find(".//testcase[@name='radius']/failure")
    assert failure.get("message").startswith("refuted, but expected proved")
    assert "Entry 2 misses by 4." in failure.text


def test_junit_is_well_formed_whatever_the_text():
    case = ElementTree.fromstring(junit(hostile())).find(".//testcase")
    assert case.get("name") == printable(f"../../{HOSTILE}")


def test_results_display_as_mathematics():
    shown = radius()._repr_markdown_()
    assert "$$\n\\begin{aligned}" in shown
    assert r"\boxed{-2}" in shown
    assert "| radius | Theorem 1 | ✗ refuted |" in everything()._repr_markdown_()
    assert radius()._repr_latex_().startswith(r"$$\text{refuted:}")


def test_a_proof_prints_as_steps():
    assert "by induction" in proof(everything()["radius-repaired"])
    assert proof(radius()) == ""
