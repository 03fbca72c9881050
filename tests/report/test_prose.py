"""Mathematics in a user's sentences is typeset, and can never break a page or the letter."""

import random

import pytest
from report.report_samples import needs_pdflatex, pdflatex

from ivverify.report import prose as module
from ivverify.report.blocks import Math
from ivverify.report.mathml import mathml
from ivverify.report.prose import prose
from ivverify.report.tex import inline


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        (r"So $M_v(i+1) = A'^2$.", r"So $M_{v} ( i + 1 ) = A^{\prime 2}$."),
        (r"\(\frac12 \le x^10\)", r"$\frac{1}{2} \le x^{1} 0$"),
        (r"$γ ≤ \mathrm{tr}\,P \text{ if so}$", r"$\gamma \le \mathrm{tr} \, P \text{ if so}$"),
        (
            r"$\begin{pmatrix}1&2\\\end{pmatrix}$",
            r"$\left(\begin{array}{cc} 1 & 2 \end{array}\right)$",
        ),
    ],
)
def test_mathematics_is_typeset(text, latex):
    assert inline(prose(text)) == latex


@pytest.mark.parametrize(
    "text",
    [
        "$5 and $6",
        r"$\mymacro$",
        r"$\input{x}$",
        "$x^a^b$",
        "$x_$",
        "${x$",
        r"$\left(x$",
        "$a & b$",
    ],
)
def test_anything_else_stays_text(text):
    assert prose(text) == [text]


@needs_pdflatex
def test_whatever_is_taken_for_mathematics_compiles(tmp_path):
    words = sorted({*module._PLAIN, *module._RELATIONS, *module._DELIMITERS})
    common = [*"x{}{}^_'[*2", r"\left(", r"\right|", r"\big(", r"\text{a}", r"\operatorname{b}"]
    common += [r"\begin{bmatrix}", r"\end{bmatrix}", "&", r"\\", *sorted(module._ARITY)]
    rng = random.Random(0)
    texts = [f"$a {word} b$" for word in words]
    for _ in range(4000):
        pieces = (rng.choice(rng.choice([words, common, common])) for _ in range(rng.randint(1, 6)))
        texts.append(f"${' '.join(pieces)}$")
    formulas = [part for text in texts for part in prose(text) if isinstance(part, Math)]
    assert len(formulas) > len(words) + 300
    assert [f.text for f in formulas if "\\" in mathml(f.doc)] == []
    body = "\n\n".join(inline([formula]) for formula in formulas)
    opening = r"\documentclass{article}\usepackage{amsmath,amssymb}\begin{document}"
    (tmp_path / "letter.tex").write_text(f"{opening}\n{body}\n\\end{{document}}")
    pdflatex(tmp_path)
