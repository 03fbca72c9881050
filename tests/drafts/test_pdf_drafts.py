"""A draft from a PDF has the numbered results, and the matrices that its glyphs spell."""

import importlib.util
import shutil
import subprocess

import pytest

from ivverify.drafts import read_outline
from ivverify.drafts.writing import paper_file
from ivverify.formats import InputError, parse_matrix

pytest.importorskip("pypdfium2")
FONTS = {"R": "Times-Roman", "B": "Times-Bold", "I": "Times-Italic"}


def write_pdf(path, *pages):
    """A page is a list of (x, y, font, size, text), or PDF's own drawing commands."""
    fonts = "".join(f"/{k}<</Type/Font/Subtype/Type1/BaseFont/{v}>>" for k, v in FONTS.items())
    kids = " ".join(f"{3 + 2 * n} 0 R" for n in range(len(pages)))
    objects = ["<</Type/Catalog/Pages 2 0 R>>", f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>"]
    for page in pages:
        content = page if isinstance(page, str) else "\n".join(
            f"BT /{font} {size} Tf {x} {y} Td <{text.encode().hex()}> Tj ET"
            for x, y, font, size, text in page
        )  # fmt: skip
        objects += [
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]/Resources<</Font<<{fonts}>>>>"
            f"/Contents {len(objects) + 2} 0 R>>",
            f"<</Length {len(content)}>>\nstream\n{content}\nendstream",
        ]
    body = "".join(f"{n} 0 obj\n{text}\nendobj\n" for n, text in enumerate(objects, 1))
    path.write_text(f"%PDF-1.4\n{body}trailer\n<</Root 1 0 R>>\n%%EOF")
    return path


def test_two_columns_that_are_drawn_row_by_row(tmp_path):
    left = [
        [("R", "We study a linear system with bounded noise.")],
        [("B", "Lemma 1."), ("I", "Every trajectory is bounded.")],
        [("R", "The next result is stronger. It is a consequence of")],
        [("R", "Theorem 7. The reader may consult that book for it.")],
    ]
    right = [
        [("B", "Theorem 1."), ("I", "The error of the observer vanishes.")],
        [("R", "Proof. The argument is standard and we omit it.")],
        [("R", "Lemma 1 shows that nothing more can be said here.")],
        [("B", "Theorem 3."), ("I", "The same holds for the dual system.")],
    ]
    page = [(150, 750, "R", 20, "A short note on observers")]
    for row, lines in enumerate(zip(left, right, strict=True)):
        for x, line in zip((50, 320), lines, strict=True):
            page += [(x + 55 * n, 700 - 12 * row, f, 10, text) for n, (f, text) in enumerate(line)]
    page += [(50, 600, "I", 10, "A"), (60, 600, "R", 10, "="), (70, 595, "R", 28, "[")]
    page += [(82, 606, "R", 10, "0.50"), (110, 606, "R", 10, "-1"), (82, 594, "R", 10, "2")]
    page += [(110, 594, "R", 10, "3.125"), (135, 595, "R", 28, "]")]
    outline = read_outline(write_pdf(tmp_path / "p.pdf", page))
    assert outline.title == "A short note on observers"
    assert [part.name for part in outline.parts] == ["Lemma 1", "Theorem 1", "Theorem 3"]
    assert outline.parts[1].text == "Theorem 1. The error of the observer vanishes."
    assert outline.left_out == ["Theorem 3 was found, but nothing numbered 2 before it"]
    draft = paper_file(outline, "p.pdf")
    assert "% page 1, needs a look\n  given A [2 x 2]\n  printed A = [0.50 -1; 2 3.125]" in draft


def test_what_is_no_readable_pdf(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="probably a scan"):
        read_outline(write_pdf(tmp_path / "p.pdf", "0.5 g 10 10 500 700 re f"))
    (tmp_path / "p.pdf").write_text("no")
    with pytest.raises(InputError, match="damaged"):
        read_outline(tmp_path / "p.pdf")
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="needs the pdf extra"):
        read_outline(tmp_path / "p.pdf")


PAPER = r"""\documentclass[twocolumn]{article}\usepackage{amsmath,amsthm}%s
\newtheorem{thm}{Theorem}[section]\theoremstyle{remark}\newtheorem{rem}[thm]{Remark}
\begin{document}\section{Results} We consider a linear system and design an observer for it.
\begin{thm}[Main] The error vanishes, as is shown in the proof of\linebreak Theorem 9.9. \end{thm}
\begin{rem} The converse is false in general, and the following numbers show that. \end{rem}
\begin{gather*} A_1 = \begin{bmatrix} 0.5 & -0.25 \\ -1 & 12.75 \end{bmatrix},\quad
B = \begin{pmatrix} 1 \\ -2 \\ 0 \\ 4 \end{pmatrix}, \\
P = 10^{-3} \times \begin{bmatrix} 1.234 & \ast \\ 0.5 & 2\times10^{2} \end{bmatrix},\quad
\Gamma = \begin{bmatrix} \frac{1}{2} & -\frac{1}{3} \end{bmatrix}, \\
\hat{x}_0 = \begin{bmatrix} 1 & -2 \end{bmatrix}^\top, \quad \underline{w} = [-1\;\; 2]^T, \\
y = \begin{bmatrix} 7 & 0 \\ 0 & 7 \end{bmatrix} x, \quad
d = \begin{vmatrix} 1 & 2 \\ 3 & 4 \end{vmatrix}, \\
M = \begin{bmatrix} 8 & 0 \\ 0 & 8 \end{bmatrix}^{-1}, \quad
N = \begin{bmatrix} \sqrt{2} & 1 \\ 0 & 1 \end{bmatrix}, \\
A - LC = \begin{bmatrix} 9 & 0 \\ 0 & 9 \end{bmatrix}, \quad
W = \left[\begin{array}{c|c} 1 & 2 \\ \hline 3 & 4 \end{array}\right].\end{gather*}
\end{document}"""
OTHER_FONTS = (r"\usepackage{mathptmx}", r"\usepackage{mathpazo}", r"\usepackage{txfonts}")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.parametrize(
    "font", ["", *(pytest.param(p, marks=pytest.mark.campaign) for p in OTHER_FONTS)]
)
def test_a_typeset_paper_reads_as_its_source(tmp_path, font):
    (tmp_path / "p.tex").write_text(PAPER % font)
    command = ["pdflatex", "-interaction=batchmode", "-no-shell-escape", "p.tex"]
    if subprocess.run(command, cwd=tmp_path, capture_output=True).returncode:
        pytest.skip("this font is not installed")
    expected = {
        "A_1": "[0.5 -0.25; -1 12.75]",
        "B": "[1; -2; 0; 4]",
        "P": "10^-3*[1.234 0.5; 0.5 2e2]",
        "Gamma": "[1/2 -1/3]",
        "x_hat_0": "[1; -2]",
        "w_lo": "[-1; 2]",
        "W": "[1 2; 3 4]",
    }
    for suffix in (".tex", ".pdf"):
        outline = read_outline(tmp_path / f"p{suffix}")
        results = [(part.name, part.title) for part in outline.parts if hasattr(part, "name")]
        assert results == [("Theorem 1.1", "Main"), ("Remark 1.2", "")]
        named = {each.name: each.matrix for each in outline.numbers if each.name}
        assert named == {name: parse_matrix(text) for name, text in expected.items()}
