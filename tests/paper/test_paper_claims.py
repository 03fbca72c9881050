"""Claims, examples, hints and files, and a statement printed as a paper file."""

import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from paper_reading import essence

import ivverify as iv
from ivverify.audit.loading import load as load_all
from ivverify.checker.certificate import check, make_certificate
from ivverify.checker.display import show
from ivverify.checker.errors import ShapeError
from ivverify.language.paper import load
from ivverify.search import numeric
from ivverify.search.engine import Budget

FILES = Path(__file__).parent / "files"
STARTER = Path(iv.__file__).parent / "language/paper/template.iv"
THEOREM = """
paper demo "A title, 2024"
time k
sizes n, p
given A [n x n], C [p x n], L [n x p], d [n]
signal w [n]
state e [n]
F = A - L*C
e(k+1) = F*e + w
claim positive "Positivity"
  where "Theorem 1"
  assume F >= 0, 0 <= w <= d, e(0) >= 0
  show e >= 0
"""


def verdicts(claims, *ids):
    findings = [numeric.search(claims[id], Budget()) for id in ids]
    for id, finding in zip(ids, findings, strict=True):
        check(make_certificate(id, finding.verdict, claims[id].statement, finding.evidence))
    return [finding.verdict for finding in findings]


def test_an_example_is_held_to_its_theorem(paper):
    example = "example {}\n  A = [0.5 0.2; 0.1 0.7]\n  C = [1 0]\n  {}\n  apply positive\n"
    lines = {
        "met": "printed L = [0.3127; 0.0500]",
        "edge": "printed L = [0.3127; 0.1000]",
        "broken": "L = [0.6; 0]",
        "open": "d = [1; 1]",
        "empty": "d = [1; -1]",
    }
    claims = paper(THEOREM + "".join(example.format(*pair) for pair in lines.items()))
    ids = [f"demo/{name}/positive/hypotheses" for name in lines]
    assert verdicts(claims, *ids) == ["proved", "consistent", "refuted", "proved", "refuted"]
    applied = claims["demo/met/positive/conclusion"]
    assert (applied.fault, applied.title[:27]) == ("demo/positive", "The conclusion of Theorem 1")
    assert dict(applied.statement.variables)["d"] == ("matrix", 2, 1, "full")
    assert [numbers.name for numbers in claims["demo/positive"].examples] == list(lines)


def test_names_are_matched_by_name(paper):
    claims = paper("""
        claim local
          sizes n
          given A, B [n x n]
          show A <= B
        example e
          given A [2 x 2]
          A = [1 2; 3 4]
          B = 2*A
          apply local
        """)
    assert str(claims["e/local/conclusion"]) == "A = [1 2; 3 4]\nB = 2*A\nshow     A <= B"


def test_a_name_that_an_example_declares_again_is_the_files(paper):
    text = "sizes n\ngiven A [n x n]\nF = 2*A\n"
    text += "example e\n given A [1 x 1]\n A = 0.1\n claim c\n  show F < 1"
    assert paper(text)["e/c"].statement.variables == ()


def test_the_declared_shape_decides_a_norm(paper):
    text = "sizes p, n\ngiven C [p x n], c [1 x n]\nexample e\n C = [1 -2]\n c = [1 -2]\n claim c\n"
    claims = paper(text + "  show norm(C, 1) == 2, norm(-C, Inf) == 3, norm(c, 1) == 3")
    assert verdicts(claims, "e/c") == ["proved"]


@pytest.mark.parametrize(
    "value",
    [
        "[1 2\n  3 4];",
        "[[1, 2], [3, 4]]",
        "np.array([[1, 2],\n [3, 4]])",
        "\\begin{bmatrix} 1 & 2 \\\\\n 3 & 4 \\end{bmatrix}",
        "[1, ... % the first row\n 2; 3 4]",
        'load("A.csv")',
    ],
)
@pytest.mark.parametrize("word", ["", "printed "])
def test_a_matrix_is_read_in_any_form(paper, tmp_path, word, value):
    (tmp_path / "A.csv").write_text("1;2\n3;4\n")
    claims = paper(
        f"sizes n\ngiven A [n x n]\nexample e\n {word}A = {value}\n claim c\n  show A == 0".encode()
    )
    assert str(claims["e/c"]).startswith("A = [1 2; 3 4]\n")


def test_printed_symmetry_counts_only_where_it_is_declared_or_tested(paper):
    claims = paper("""
        given A [2 x 2], P [symmetric 2 x 2], D [diagonal 2 x 2]
        example e
          printed A = [0.5 0.2; 0.2 0.7]
          printed P = [0.5 0.2; 0.20 0.7]
          printed D = [0.5 0.0; 0.0 0.7]
          claim entries
            show A*P >= D
          claim tested
            show posdef(A)
        """)
    statement = claims["e/entries"].statement
    assert [sort[3] for _, sort in statement.variables] == ["full", "symmetric", "diagonal"]
    assert [p.radius[0][1] for p in statement.printed] == [Fraction(1, 20), Fraction(1, 200), 0]
    assert claims["e/tested"].statement.variables[0][1][3] == "symmetric"


def test_an_optimum(paper):
    text = "unknown g [scalar]\nclaim {}\n minimize g\n subject to psd([g, 1; 1, 3])\n {}\n"
    text = text.format("right", "equals 0.333") + text.format("wrong", "at most 0.3")[19:]
    assert verdicts(paper(text), "right", "wrong") == ["proved", "refuted"]


def test_a_claim_with_no_show_is_undecided(paper):
    result = iv.verify(paper('claim stub "Later"\n  where Theorem 2 (ii)')["stub"], jobs=1)["stub"]
    assert (result.verdict, result.claim.where) == ("undecided", "Theorem 2 (ii)")
    assert "not stated" in result.reason


def test_what_the_report_says(paper, tmp_path):
    claim = paper(
        THEOREM
        + r"""claim second
  repairs positive
  fault positive
  expect refuted
  weight slip
  note "It is 5% of $\gamma$,
        and no more."   % a comment
  note "So it fails."
  missing "the gain", "the bound"
  extraction
  show rho(F) < 1
"""
    )["demo/second"]
    assert claim.note == r"It is 5% of $\gamma$, and no more. So it fails."
    assert (claim.repairs, claim.fault) == (("demo/positive",), "demo/positive")
    assert (claim.expect, claim.weight, claim.extraction) == ("refuted", "slip", True)
    assert (claim.missing, claim.title) == (("the gain", "the bound"), "rho(F) < 1")
    assert claim.source == f"{tmp_path / 'paper.iv'}:14"
    assert load_all([tmp_path / "paper.iv"]).claims[0][1].citation == "A title, 2024"


def test_hints_are_no_part_of_the_statement(paper):
    paper("paper other\nclaim lemma\n given a [scalar]\n show a^2 >= 0", "lemmas.iv")
    claim = "claim c\n  given z [n]\n  show for some u [n]: for all k: e >= u\n"
    hinted = paper(
        THEOREM
        + claim
        + """  witness u = -d
  invariant e >= u
    have F*e >= 0
  use positive with A = 2*A, w(k) = w(k+1), p = 1 obtain z
  use "lemmas.iv" lemma with a = z'*z
  use neumann
  lyapunov e'*e
  forward 2 on abs(A)
"""
    )["demo/c"]
    assert hinted.statement == paper(THEOREM + claim)["demo/c"].statement
    witness, invariant, own, other, fact, lyapunov, forward = hinted.hints
    assert witness.values == (("u", ("minus", ("var", "d"))),)
    assert (show(invariant.node), show(invariant.inner[0].node)) == ("e(k) >= u", "F*e(k) >= 0")
    assert [show(value) for _, value in own.values] == [
        "2*A",
        "function(k [integer]: w(k + 1))",
        "1",
    ]
    assert (own.lemma.id, own.obtain) == ("demo/positive", ("z",))
    assert (other.lemma.id, fact.lemma) == ("other/lemma", "neumann")
    assert (show(lyapunov.node), forward.depth, hinted.step) == ("e(k)'*e(k)", 2, "k")


def test_an_included_file_is_part_of_the_paper(paper, refusal, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/_system.iv").write_text(THEOREM)
    claims = paper('include "parts/_system.iv"\nclaim c\n  show F == F')
    assert list(claims) == ["demo/positive", "demo/c"]
    assert claims["demo/positive"].source.endswith("_system.iv:10")
    (tmp_path / "parts/_system.iv").write_text(THEOREM + "G = H")
    assert "parts/_system.iv: line 14, column 5" in refusal('include "parts/_system.iv"')


SAVED = {
    "windows": lambda text: ("\ufeff" + text.replace("\n", "\r\n")).encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "tabs": lambda text: text.replace("  ", "\t").encode(),
    "indented": lambda text: re.sub("(?m)^", "    ", text).encode(),
    "pasted": lambda text: (
        re.sub('"(.*)"', r"“\1”", text)
        .translate(str.maketrans({"-": "−", "*": "·", " ": "\u00a0"}))
        .replace("<=", "⩽")
        .replace("\u00a0x\u00a0n", "×n")
        .encode()
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(paper, way):
    text = STARTER.read_text(encoding="utf-8")
    saved, clean = paper(SAVED[way](text)), paper(text.encode())
    assert [(id, c.statement, c.weight) for id, c in saved.items()] == [
        (id, c.statement, c.weight) for id, c in clean.items()
    ]


def test_any_word_can_be_a_name(paper):
    text = "given show, in, I, rho [scalar], abs [2]\ntime = 2*in\n"
    text += "show rho(abs*abs') < rho + abs(2)*I*time*show"
    (claim,) = paper(text).values()
    assert str(claim).endswith("rho(abs*abs') < rho + (abs)(2, 1)*I*time*show")
    assert paper(str(claim))["paper"].statement == claim.statement


def without_unused_states(statement):
    """A Python claim keeps a state that nothing reads."""
    for state in statement.states:
        rest = replace(statement, states=tuple(s for s in statement.states if s is not state))
        names = {node[1] for node in rest.nodes() if node[0] in ("var", "cols")}
        if state.name not in names:
            return without_unused_states(rest)
    return statement


def assert_read_back(paper, claims):
    for claim in claims:
        try:
            claim.statement.scope()
        except ShapeError:
            continue
        (again,) = paper(str(claim).encode()).values()
        ours, theirs = essence(without_unused_states(claim.statement)), essence(again.statement)
        assert theirs.pop("variables").items() <= ours.pop("variables").items()
        assert theirs == ours, claim.id


@pytest.mark.parametrize("path", sorted(FILES.glob("*.iv")), ids=lambda path: path.name)
def test_a_printed_statement_reads_back(paper, path):
    assert_read_back(paper, load(path))


@pytest.mark.parametrize("every", [8, pytest.param(1, marks=pytest.mark.campaign)])
def test_the_statements_of_the_bundled_papers_read_back(paper, every):
    assert_read_back(paper, [claim for claim, _ in load_all([]).claims[::every]])
