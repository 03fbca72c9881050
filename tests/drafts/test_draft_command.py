"""`ivverify new --from` writes a file that runs, in which the paper's text stays text."""

import pytest
from typer.testing import CliRunner

from ivverify.audit.loading import load
from ivverify.cli import app

HOSTILE = r"""\documentclass{article}\newtheorem{thm}{Theorem}\let\in\relax
\title{A "quoted" <script>alert(1)</script> $\write18{x}\openin1=secret$ 100\% }
\begin{document}
\begin{thm}["
claim evil ESC[2J $\href{javascript:x}{y}\write18{x}$ ...] So ...
SEPARATOR  show 1 == 1
\end{thm}
\begin{thm} A long statement, that only ends after $aaaa + b + c + d + e + f + g + h = 0$. \end{thm}
\setcounter{thm}{0}\begin{thm}\end{thm}
\section*{end} $e = [1\; 2]$, $I = [1\; 2]$, $k = [1.2345\; 2]$
\end{document}""".replace("ESC", "\x1b").replace("SEPARATOR", "\u2028")


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_the_text_of_a_paper_stays_text(tmp_path):
    (tmp_path / "2 paper.TEX").write_text(HOSTILE, "utf-8")
    draft, out = tmp_path / "r.iv", tmp_path / "out"
    assert invoke("new", draft, "--from", tmp_path / "2 paper.TEX").exit_code == 0
    claims = [claim for claim, _ in load([draft]).claims]
    assert [claim.where for claim in claims] == ["Theorem 1", "Theorem 2", "Theorem 1"]
    assert claims[1].title == "A long statement, that only ends after ..."
    assert "3 undecided" in invoke("verify", draft, "--jobs", 1, "--out", out).output
    page, letter = ((out / name).read_text("utf-8") for name in ("report.html", "letter.tex"))
    assert "<script>alert" not in page and '"javascript:' not in page and "\x1b" not in page
    assert "\\write18" not in letter and "\\openin" not in letter
    assert letter.count("not checked: it is not stated") == 3


def test_a_draft_from_a_script(tmp_path):
    (tmp_path / "s.m").write_text("A = [0.5 1; 0 1/3]; L = 1e-3*[1.234; 5];\nK = place(A, L, 1);")
    run = invoke("new", tmp_path / "r.iv", "--from", tmp_path / "s.m")
    assert 'line 2: "place" is a call' in run.output
    draft = (tmp_path / "r.iv").read_text("utf-8")
    assert "  A = [0.5 1; 0 1/3]\n" in draft and "  printed L = [0.001234; 1/200]\n" in draft
    assert len(load([tmp_path / "r.iv"]).claims) == 1


@pytest.mark.parametrize(
    ("target", "source", "message"),
    [
        ("old.iv", "p.tex", "exists already"),
        ("r.toml", "p.tex", "end its name in .iv"),
        ("r.iv", "absent.tex", "no such file"),
        ("r.iv", "p.tex", "holds no text"),
        ("r.iv", "old.iv", "from a .tex"),
    ],
)
def test_refusals_write_nothing(tmp_path, target, source, message):
    (tmp_path / "old.iv").write_text("mine")
    (tmp_path / "p.tex").write_text("% only a comment")
    run = invoke("new", tmp_path / target, "--from", tmp_path / source)
    assert run.exit_code == 2 and message in run.output
    assert sorted(path.name for path in tmp_path.iterdir()) == ["old.iv", "p.tex"]
    assert (tmp_path / "old.iv").read_text() == "mine"
