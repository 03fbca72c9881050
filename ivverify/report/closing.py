"""The end of a report: its notation, how to check it, and what it was made from."""

from collections.abc import Iterable, Sequence

from ivverify.language.latex import definition_latex
from ivverify.language.words_latex import is_built_in
from ivverify.report.blocks import Block, Code, Fold, Inline, Math, Paragraph, Row, Rows
from ivverify.report.proofs import has_steps
from ivverify.results import Result, Results

# LaTeX, its meaning, and the operators that call for the explanation.
_NOTATION = (
    (r"A \le B", "holds in every entry; a plain number is compared with every entry", ("le", "ge")),
    (r"P \succ 0", "P is symmetric and positive definite", ("posdef", "negdef", "psd", "nsd")),
    (r"\lvert A\rvert ", "the absolute value of each entry", ("abs",)),
    (r"A^{+},\; A^{-}", "max(A, 0) and max(−A, 0), in each entry", ("pos", "neg")),
    (r"\mathbf{1}", "a column of ones, so that |H| 1 sums each row of |H|", ("ones",)),
    (r"A_{\sigma(k)}", "the matrix of the mode that is active at step k", ("always",)),
    (r"\ast", "in a block matrix, the transpose of the block opposite", ("block",)),
    (r"\rho(A)", "the spectral radius", ("rho",)),
    (r"\mathrm{jsr}", "the joint spectral radius", ("jsr",)),
    (r"\mathrm{coef}_{j}(A)", "the coefficient of s^(n − j) in det(sI − A)", ("charcoef",)),
    (r"[i \ne j]", "1 if the modes differ, and otherwise 0", ("differs",)),
    (
        r"A \odot B,\; A \oslash B",
        "the product and the quotient of each pair of entries",
        ("times",),
    ),
    (r"\max\mathrm{Re}\,\lambda(A)", "the largest real part of an eigenvalue", ("abscissa",)),
    (r"A^{\dagger}", "the Moore-Penrose inverse", ("pinv",)),
    (r"\mathrm{sylvester}(A, B, C)", "the only X with AX + XB = C", ("sylvester",)),
    (r"\mathrm{stein}(A, B, C)", "the only X with X − AXB = C", ("stein",)),
    (
        r"\mathrm{care},\; \mathrm{dare}",
        "the stabilising solution of a Riccati equation",
        ("care", "dare"),
    ),
    (r"\prod_{j=k-1}^{0} A(j)", "A(k − 1) … A(1) A(0), which is I for k = 0", ("fold",)),
)
_PROOFS = (
    "A step is followed by its reason. Where that says what “right minus left” or “the matrix” is,"
    " the two are equal once multiplied out, and the sign follows from the steps named: it is a sum"
    " or a product of things whose signs they give. Indented steps hold under the assumptions that"
    " open their block."
)


def notation(results: Results) -> list[Block]:
    used = set[str]().union(*(result.statement.operators() for result in results))
    entries = [(tex, meaning) for tex, meaning, operators in _NOTATION if used & {*operators}]
    if any(result.statement.printed for result in results):
        entries.append((r"L \approx 0.31", "L is any number that rounds to 0.31"))
    entries.append((r"0.6666{\ldots}", "the leading digits of a number; the certificate has all"))
    told: list[Block] = [Paragraph(_clauses(entries), "Notation.")]
    if defined := definitions(results):
        told.append(Fold("What the words in the statements stand for", [defined]))
    return [*told, Paragraph([_PROOFS], "Proofs.")] if any(map(has_steps, results)) else told


def definitions(claims: Iterable[Result]) -> Rows | None:
    """The built-in definitions that some statements use. A statement shows its own."""
    used = dict.fromkeys(each for result in claims for each in result.statement.definitions())
    rows = [Row("", [Math(definition_latex(each), "")]) for each in used if is_built_in(each)]
    return Rows(rows) if rows else None


def _clauses(entries: Iterable[tuple[str, str]]) -> Sequence[Inline]:
    return [part for tex, meaning in entries for part in (Math(tex, tex), f": {meaning}. ")]


def checking(results: Results) -> list[Block]:
    run = f"Seed {results.seed}, and at most {results.budget:g} s for each claim."
    if results.hunt:
        run += f" Claims with no certificate were searched again with {results.hunt} further seeds."
    versions = ", ".join(f"{name} {version}" for name, version in results.versions.items())
    hashes = [Row("", [Code(f"{digest} {path}")]) for path, digest in results.inputs.items()]
    inputs: list[Block] = [Paragraph([], "SHA-256 of each input."), Rows(hashes)]
    return [
        Paragraph(
            [
                "In this report's folder, run ",
                Code("python check.pyz ."),
                " with Python 3.11 or later and nothing else installed. It checks every"
                " certificate again in exact arithmetic, prints the statement that it checked, and"
                " fails if a certificate is missing or ",
                Code("results.json"),
                " gives another verdict. The file is a zip archive of the checker's source.",
            ]
        ),
        Paragraph(
            [
                "Each counterexample also has a short Python script under "
                if not results.scripts
                else "This folder keeps a sample of the counterexamples' Python scripts under ",
                Code("counterexamples/"),
                ". A script shares no code with the checker, and comes with MATLAB data. ",
                Code("letter.tex"),
                " is the draft of a letter to the authors.",
            ]
        ),
        Paragraph([run, f" Versions: {versions}." if versions else ""], "This run."),
        *(inputs if hashes else []),
    ]
