"""A draft from LaTeX has the results and the matrices that the printed page has."""

import pytest

from ivverify.drafts import limits, read_outline
from ivverify.drafts.formulas import Habits, Unclear, tokens_of, translate
from ivverify.drafts.outline import Formula, Result
from ivverify.drafts.writing import paper_file
from ivverify.formats import InputError, parse_matrix

THEOREMS = r"\newtheorem{thm}{Theorem}\newtheorem{lem}{Lemma}"
THM, LEM = r"\begin{thm}T\end{thm}", r"\begin{lem}L\end{lem}"


@pytest.fixture
def outline(tmp_path):
    def read(body, preamble=THEOREMS, kind="{article}", **files):
        folder = tmp_path / "paper"
        folder.mkdir(exist_ok=True)
        for name, text in files.items():
            (folder / name.replace("_", ".")).write_text(text)
        source = (
            f"\\documentclass{kind}\n{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}"
        )
        (folder / "main.tex").write_text(source, "utf-8")
        return read_outline(folder / "main.tex")

    return read


def names(outline):
    return ", ".join(part.name for part in outline.parts if isinstance(part, Result))


@pytest.mark.parametrize(
    ("kind", "preamble", "body", "printed"),
    [
        ("{article}", THEOREMS, THM + LEM + THM, "Theorem 1, Lemma 1, Theorem 2"),
        (
            "{article}",
            r"\newtheorem{thm}{Theorem}[section]\newtheorem{lem}[thm]{Lemma}"
            r"\newtheorem{defn}[thm]{Definition}",
            rf"\section{{A}}\section*{{B}}\begin{{defn}}D\end{{defn}}{LEM}\section{{C}}{THM}"
            rf"\appendix\section{{D}}{LEM}",
            "Lemma 1.2, Theorem 2.1, Lemma A.1",
        ),
        (
            "{IEEEtran}",
            r"\newtheorem{thm}{Theorem}[section]",
            r"\section{A}" * 4 + THM,
            "Theorem IV.1",
        ),
        ("{autart}", "", THM + r"\begin{rem}R\end{rem}" + LEM, "Theorem 1, Remark 2, Lemma 3"),
        (
            "{book}",
            r"\declaretheorem[name=Theorem,numberwithin=chapter]{thm}"
            r"\declaretheorem[sibling=thm]{lemma}",
            rf"\setcounter{{chapter}}{{2}}\chapter{{A}}{THM}\begin{{lemma}}L\end{{lemma}}",
            "Theorem 3.1, Lemma 3.2",
        ),
        (
            "{article}",
            r"\newtheorem{inner}{\name}\newenvironment{thm}{\begin{inner}}{\end{inner}}"
            r"\providecommand{\name}{Theorem}\def\bt{\begin{thm}}\def\et{\end{thm}}",
            r"\bt A\et{\renewcommand{\theinner}{1$'$}\bt B\et}\addtocounter{inner}{-1}\bt C\et",
            "Theorem 1, Theorem 1$'$, Theorem 2",
        ),
        (
            "{article}",
            THEOREMS + r"\newif\iflong\longtrue\newcommand{\hide}[1]{}\excludecomment{old}",
            f"% {THM}\n\\iffalse {THM} \\iftrue {THM} \\fi \\else {LEM} \\fi \\if0 {THM}\\fi"
            f"\\iflong {LEM} \\else {THM} \\fi \\hide{{{THM}}} $a \\iff b$ 5\\% {THM}\n"
            f"\\begin{{comment}}\n{THM}\n\\end{{comment}}\n\\begin{{old}}{THM}\\end{{old}}"
            f"\\verb|{THM}|",
            "Lemma 1, Lemma 2, Theorem 1",
        ),
        (
            "{article}",
            "",
            "A\n\n\\noindent\\textbf{Theorem 3.} It is so.\n\nTheorem 4.",
            "Theorem 3",
        ),
    ],
    ids=range(8),
)
def test_printed_names(outline, kind, preamble, body, printed):
    assert names(outline(body, preamble, kind)) == printed


def test_a_class_at_hand_declares_theorems_but_not_sections(outline):
    own = r"\newcounter{section}\def\section{\@x}\newtheorem{thm}{Theorem}[section]\relax"
    assert names(outline(r"\section{A}" + THM, "", "{ieeeown}", ieeeown_cls=own)) == "Theorem I.1"


def test_text_titles_references_and_files(outline):
    found = outline(
        "\\input part\n\\begin{thm}[Main]\\label{t} By Lemma~\\ref{l} and \\eqref{e}, $\\mx{A}$ is"
        " \\emph{stable}.\\footnote{So.}\\end{thm}",
        THEOREMS + r"\usepackage{own}\title{\bf Caf\'e \\ control\thanks{Paid.}}",
        part_tex="\\begin{align}a&=b\\nonumber\\\\c&=d\\\\e&=f\\label{e}\\end{align}\n"
        r"\begin{lem}\label{l}L\end{lem}\endinput" + THM,
        own_sty=r"\newcommand{\mx}[2][1]{\mathbf{#2}_{#1}}",
    )
    assert found.title == "Café control"
    assert found.parts[-1] == Result(
        "Theorem 1", "main.tex:5", "Main", r"By Lemma 1 and (2), $\mathbf{A}_{1}$ is stable."
    )


def test_input_stays_inside_the_folder_and_runs_nothing(outline, tmp_path):
    (tmp_path / "outside.tex").write_text(THM)
    (tmp_path / "paper").mkdir()
    (tmp_path / "paper/link.tex").symlink_to(tmp_path / "outside.tex")
    found = outline(
        rf"Text \input{{../outside}}\input{{{tmp_path}/outside}}\input{{link}}"
        r"\import{..}{outside}"
        rf'\input{{|"touch {tmp_path}/ran"}}\immediate\write18{{touch {tmp_path}/ran}}'
    )
    assert not names(found) and not (tmp_path / "ran").exists()
    assert ["outside the paper" in cause for cause in found.left_out] == [True] * 4 + [False]


@pytest.mark.parametrize(
    "body",
    [
        r"\def\a{\a}\a",
        r"\def\a#1{\a{#1#1}}\a x",
        r"\def\a{\csname\a\endcsname}\a",
        r"\def\a{x}" + r"\edef\a{\a\a}" * 40,
        r"\input{main}",
        pytest.param(r"\begin{a}" * 201, id="environments"),
        r"\renewcommand{\thethm}{\thethm'}" + THM,
    ],
)
def test_endless_sources_are_refused(outline, monkeypatch, body):
    monkeypatch.setattr(limits, "EXPANDED_TOKENS", 50_000)
    with pytest.raises(InputError, match=r"main\.tex:[0-9]: .*limit"):
        outline(body)


def test_a_source_that_takes_too_long_is_refused(outline, monkeypatch):
    monkeypatch.setattr(limits, "SECONDS", -1)
    with pytest.raises(InputError, match="takes more than the limit"):
        outline(THM)


def bmatrix(cells):
    return rf"\begin{{bmatrix}}{cells}\end{{bmatrix}}"


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (
            rf"A &= {bmatrix('1&2')}, & B_{{1}} &= {bmatrix('3&4')}^\top",
            {"A": "[1 2]", "B_1": "[3;4]"},
        ),
        (
            rf"A={bmatrix('1&2')}\quad\text{{and}}\quad C={bmatrix('0&1')}.",
            {"A": "[1 2]", "C": "[0 1]"},
        ),
        (
            r"P=10^{-3}\times\begin{bmatrix}1.5&2\\\star&3.0\end{bmatrix}",
            {"P": "1e-3*[1.5 2;2 3.0]"},
        ),
        (
            r"\mathbf{Q}_1 = Q_2 = \mathrm{diag}(1, 0.5)",
            dict.fromkeys(["Q_1", "Q_2"], "[1 0;0 0.5]"),
        ),
        (
            r"R=\operatorname{diag}\{2,3\},\ \hat x(0)=[1,\ -1]^T",
            {"R": "[2 0;0 3]", "x_hat_0": "[1;-1]"},
        ),
        (
            r"L^T = \left[ {\begin{array}{*{20}{c}}{0.5}&{ - 1}\end{array}} \right]",
            {"L": "[0.5;-1]"},
        ),
        (
            r"\Delta A = -\frac{1}{2}\left(\begin{matrix}1&2\end{matrix}\right)",
            {"Delta_A": "[-1/2 -1]"},
        ),
        (
            r"\underline{w} = [-1 \quad 2]^{\mathrm{T}}, K=[1~~2~~3]",
            {"w_lo": "[-1;2]", "K": "[1 2 3]"},
        ),
        (r"P^{-1} = \begin{pmatrix}1&2\end{pmatrix}\times 10^{3}", {"P_inv": "10^3*[1 2]"}),
        (rf"C = {bmatrix('1, 0')}, D = {bmatrix('1,0')}", {"C": "[1 0]"}),
        # A matrix that is only a part of its formula must not get the name.
        (rf"y = {bmatrix('1&0')} x", {"": "[1 0]"}),
        (rf"A - L C = {bmatrix('1&0')}", {"": "[1 0]"}),
        (rf"T\,B = {bmatrix('1&0')}", {"": "[1 0]"}),
        (rf"M = {bmatrix('1&0')}^{{-1}}", {"": "[1 0]"}),
        (rf"M = {bmatrix('1&0')} + E", {"": "[1 0]"}),
        (rf"M = {bmatrix('1&0')} \\ & + E", {"": "[1 0]"}),
        (rf"M &= {bmatrix('1&0')} \nonumber \\ & \quad \times E", {"": "[1 0]"}),
        (rf"M = \alpha {bmatrix('1&0')}", {"": "[1 0]"}),
        (rf"M \geq {bmatrix('1&0')}", {"": "[1 0]"}),
        (rf"M \not= {bmatrix('1&0')}", {"": "[1 0]"}),
        (rf"M = {bmatrix('a&0')}, I = [0, 1]", {}),
    ],
    ids=lambda value: str(value)[:20],
)
def test_matrices(outline, latex, expected):
    found = outline(rf"\begin{{align}}{latex}\end{{align}}")
    matrices = {each.name: each.matrix for each in found.numbers}
    assert matrices == {name: parse_matrix(text) for name, text in expected.items()}


def test_examples_and_printed_numbers(outline):
    text = paper_file(
        outline(
            r"\section{A}\begin{example} $A = [0.5\; 0.25]$, $L = [0.3127\; 0.0500]^T$, $g = 0.9$."
            r" Now $A = [1\; 2]$.\end{example} $A = 2.31 [3\; 4]$, $B = 10^3 [1.234\; 2]$",
            r"\newtheorem{example}{Example}",
        ),
        "main.tex",
    )
    lines = [line for line in text.split("\n") if line and not line.strip().startswith("% ")]
    assert lines[2:] == [
        "example example-1",
        *("  given A [1 x 2]", "  A = [0.5 0.25]"),
        *("  given L [2]", "  printed L = [0.3127; 0.0500]"),
        *("  %> given g [scalar]", "  %> g = 0.9"),
        "example example-1-part2",
        *("  given A [1 x 2]", "  A = [1 2]"),
        "example section-1",
        *("  given B [1 x 2]", "  printed B = [1.234e+3 2000]"),
    ]
    assert 'common factor "2.31"' in text


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"x_{k+1} = A_{\sigma(k)} x_k + B u_k", "x(k+1) = A{sigma(k)}*x(k) + B*u(k)"),
        (r"\dot{\hat x} = A\hat x + L(y - C\hat{x})", "dot(x_hat) = A*x_hat + L*(y - C*x_hat)"),
        (r"\underline{x}(k) \le x(k) \leq \overline x(k)", "x_lo(k) <= x(k) <= x_hi(k)"),
        (r"A_i^T P_j A_i - P_i \prec 0", "A{i}'*P{j}*A{i} - P{i} ≺ 0"),
        (r"V(x) := x^\top P^{-1} x", "V(x) = x'*inv(P)*x"),
        (r"\|f(a) - f(b)\|_2 \le \gamma^2 \|a\|", "norm(f(a) - f(b)) <= gamma^2*norm(a)"),
        (r"TA + NC = I_n", "T*A + N*C == I"),
        (r"A = \sum_{i=1}^{N} \mu_i A_i + E", "A = sum(i in 1..N: mu{i}*A{i}) + E"),
        (r"\lambda_{\max}(P) < \frac{a+1}{2b}", "max(eig(P)) < (a + 1)/(2*b)"),
        (
            r"\left[\begin{array}{cc} -P & A^TP + C \\ * & -P \end{array}\right] < 0",
            "[-P, A'*P + C; (A'*P + C)', -P] ≺ 0",
        ),
    ],
)
def test_formulas_with_one_reading(latex, text):
    assert translate(tokens_of(latex), Habits.of(latex + "x_{k+1}")) == text


@pytest.mark.parametrize(
    "latex",
    [
        r"y = a/bc",
        r"|x| \le 1",
        r"y = g(a + b)",
        r"y = x^i",
        r"y = 2\frac{1}{2}",
        r"y = a \times b",
        r"y = M \Delta N",
        r"y = e^{At}",
        r"\|w\|_\infty \le 1",
        r"x \in X",
        r"y = x \text{ if } a",
        r"y = A^T x'",
        r"y = \frac{dx}{dt}",
        r"y = [a\ b]",
        r"y = \sum_{i=1}^N a_i + b_i",
        "y = " + "(" * 200 + "x" + ")" * 200,
    ],
    ids=lambda text: text[:20],
)
def test_formulas_with_two_readings_or_none(latex):
    with pytest.raises(Unclear):
        translate(tokens_of(latex), Habits.of(latex))


def test_displays_are_split_and_what_is_left_out_is_said(outline):
    found = outline(
        r"\begin{equation}\left\{\begin{array}{l} x(k+1) = A x(k) \\ \quad + B u(k), \\"
        r" y(k) = C x(k), \quad u \in U, \quad k \ge 0 \end{array}\right.\end{equation}"
        r"\begin{proof}\[ a = b \]\end{proof}"
    )
    lines = [line for part in found.parts for line in part.lines]
    assert lines == ["x(k+1) = A*x(k) + B*u(k)", "y(k) = C*x(k)"]
    assert all(isinstance(part, Formula) and part.number == "1" for part in found.parts)
    assert found.parts[-1].left_out == (r"u\in U  (\in is not understood)",)
