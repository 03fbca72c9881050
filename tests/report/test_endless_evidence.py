"""Definitions, sets, functions and endless runs: stated, told, drawn and replayed."""

import runpy
import subprocess
import sys
from fractions import Fraction

import pytest
from report.report_samples import needs_pdflatex, pdflatex, searched, write

from ivverify.checker.operators import ENTRYWISE
from ivverify.language import paper
from ivverify.language.latex import definition_latex
from ivverify.language.layout import flat
from ivverify.language.renderings import RENDERINGS
from ivverify.language.vocabulary.registry import DEFINITIONS
from ivverify.report import render
from ivverify.report.mathml import mathml
from ivverify.report.scripts import pruning
from ivverify.report.text import explain
from ivverify.results import Results
from ivverify.search import sampling

PAPER = """
claim limit
  time k
  given a [scalar]
  signal w [scalar]
  state x [scalar]
  x(k+1) = a*x(k) + w(k)
  assume abs(a) < 1, abs(w(k)) <= 1
  show limit(x(k)) == 0

claim flow
  time t continuous
  signal u [scalar]
  state x [scalar]
  dot(x) = -x(t) + u(t)
  assume x(0) == 0, 0 <= u(t) <= 1
  show x(t) <= 0.5

claim function
  given a [2]
  function f [2 -> 2]
  assume f(zeros(2, 1)) == 0
  show norm(f(a)) <= norm(a)

claim sets
  given c, x [2], H [2 x 2]
  assume x in hull(zono(c, H))
  show x in zono(c, H)

example numbers
  claim metzler
    show metzler([1 -2; 3 4])
  claim unstable
    show norm(ss(1, 1, 1, 0), Inf) < 5
  claim exponential
    show expm([0 1; -1 0]) <= 0.8
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    path = tmp_path_factory.mktemp("paper") / "paper.iv"
    path.write_text(PAPER)
    claims = paper.load(path)
    found = (searched(c) if "/" in c.id else searched(c, sampling) for c in claims)
    return Results(tuple(found))


@pytest.fixture(scope="module")
def files(results):
    return render(results)


@pytest.mark.parametrize(
    ("id", "latex", "told"),
    [
        ("limit", r"\lim_{k \to \infty} x(k) = 0", "On this run that is false."),
        ("flow", r"\dot{x}(t) = -x(t) + u(t)", "A solution"),
        ("function", r"f {:}\; \mathbb{R}^{2} \to \mathbb{R}^{2}", "misses by"),
        ("sets", r"x \in \langle c, H \rangle", "No such values exist"),
        ("numbers/metzler", r"\text{ is Metzler}", "Entry (1, 2) misses by 2."),
        ("numbers/unstable", r"_{H_{\infty}}", "norm is infinite"),
        ("numbers/exponential", r"\mathrm{expm}", "Entry (1, 2) misses by at least 0.0414"),
    ],
)
def test_each_kind_is_stated_told_and_confirmed(results, files, id, latex, told, tmp_path, capsys):
    result = results[id]
    assert result.verdict == "refuted"
    assert latex in " ".join(result.claim.latex().split())
    assert told in explain(result)
    runpy.run_path(write(files, tmp_path) / f"counterexamples/{id}.py")
    assert "Confirmed" in capsys.readouterr().out


def test_runs_and_sets_are_drawn(files):
    for id in ("limit", "flow", "sets"):
        article = files["report.html"].split(f'id="claim/{id}"')[1].split("</article>")[0]
        assert 'class="plot"' in article, id


def test_a_script_checks_the_first_steps_of_an_endless_hypothesis(results, tmp_path):
    claim = results["limit"].claim
    source = render(Results((results["limit"],)))[f"counterexamples/{claim.id}.py"]
    (tmp_path / "s.py").write_text(
        source.replace("w = repeating([", 'w = repeating([Matrix("2"), ')
    )
    with pytest.raises(SystemExit, match="no counterexample"):
        runpy.run_path(tmp_path / "s.py")


@needs_pdflatex
def test_the_letter_and_every_definition_compile(files, tmp_path):
    docs = list(map(definition_latex, DEFINITIONS.values()))
    assert [flat(doc) for doc in docs if "\\" in mathml(doc)] == []
    assert "Overfull" not in pdflatex(write(files, tmp_path))
    body = "".join(f"\\[{flat(doc)}\\]" for doc in docs) + r"\end{document}"
    pdflatex(write({"letter.tex": files["letter.tex"].replace(r"\end{document}", body)}, tmp_path))


@pytest.mark.parametrize("op", sorted(RENDERINGS))
def test_a_script_computes_each_entrywise_function_within_the_checkers_enclosure(op):
    space = {}
    needed = pruning.reached(pruning.helpers(), frozenset({op, "Matrix", ".__abs__"}))
    imports = "import math\nfrom decimal import *\nfrom fractions import Fraction\n"
    exec(imports + "\n\n".join(pruning.helper_source(needed)), space)
    x = Fraction(7, 5)
    (value,) = eval(f"{op}(Matrix('7/5'))", space).entries
    low, high = ENTRYWISE[op].enclose(x, x)
    assert low - Fraction(1, 10**45) <= value <= high + Fraction(1, 10**45)


def test_a_limit_in_continuous_time_is_told_in_t(tmp_path):
    file = tmp_path / "growth.iv"
    file.write_text(
        "time t continuous\nstate x [1]\ndot(x) = x(t)\n"
        'claim decays "It decays"\n  show limit(x(t)) == 0\n'
    )
    command = [sys.executable, "-m", "ivverify", "verify", file.name, "--jobs", "1"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert "The claim needs limit(x(t)) == 0" in run.stdout
