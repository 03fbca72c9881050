"""`letter.tex`: a referee's comments, with the data that each needs, and what was checked."""

from collections.abc import Iterator, Mapping, Sequence

from ivverify.checker.terms import Definition
from ivverify.language.claims import Claim
from ivverify.language.latex import definition_latex
from ivverify.language.symbols import text
from ivverify.language.words_latex import is_built_in, long_run, template_of
from ivverify.report import tex, wording
from ivverify.report.blocks import Inline, series
from ivverify.report.entries import Entry, Repair
from ivverify.report.evidence import caveat
from ivverify.report.findings import Finding, findings, quoted
from ivverify.report.proofs import cited_results
from ivverify.report.prose import prose
from ivverify.results import Paper, Result, Results

PREAMBLE = r"""% A referee's letter, drafted by ivverify. Once you edit it, no run overwrites it.
% Each \paragraph stands alone, and needs only amsmath and amssymb.
\documentclass{article}
\usepackage[margin=2.5cm]{geometry}
\usepackage{amsmath,amssymb,array,longtable}
\allowdisplaybreaks
\emergencystretch=3em
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6ex}
\begin{document}"""

METHOD = """The results in the table at the end were stated formally and checked by computer. Each
comment gives the statement as it was read, so that the authors can correct a misreading, and its
evidence was confirmed in exact arithmetic. The signs $\\le$, $<$ and $\\lvert\\cdot\\rvert$ apply
entry by entry, $\\succ$ and $\\succeq$ mean definiteness, and a box marks an entry that fails. The
name in brackets is that of the certificate, which can be checked independently."""

SECTIONS = {
    "Major comments": ("main-result", "hypothesis", "example"),
    "Minor comments": ("slip",),
    "Other comments": (None,),
    "Questions": ("extraction", "question"),
}
_COLUMNS = "".join(
    rf">{{\raggedright\arraybackslash}}p{{{w}\linewidth}}" for w in (0.19, 0.45, 0.28)
)
_SETS_TO_DEFINE = ("zono", "ellipsoid")
_FAMILIAR = ("image", "sum_modes", "blkdiag")
_OUTCOMES = {
    "refuted": "false as stated",
    "ill-formed": "not well defined",
    "question": "not claimed",
    "cited": "cited, and not proved again",
    "consistent": "agrees with the printed digits",
    "bounded": "not proved; a solver finds no counterexample",
    "tested": "not proved; no counterexample among those tried",
    "undecided": "not settled",
}


def letter(results: Results, entries: Mapping[str, Entry]) -> str:
    parts = [PREAMBLE]
    if not results.complete:
        parts.append(text(wording.INCOMPLETE))
    for position, paper in enumerate(results.by_paper()):
        parts += [r"\clearpage"] * bool(position)
        parts += _Section(results, entries, paper).write()
    if not results:
        parts.append("There are no claims.")
    return "\n\n".join([*parts, "\\end{document}\n"])


class _Section:
    """The comments on one paper."""

    def __init__(self, results: Results, entries: Mapping[str, Entry], paper: Paper) -> None:
        self.results, self.entries, self.paper = results, entries, paper
        self.findings = findings(results, paper)
        self.numbers = {id: n for n, f in enumerate(self.findings, 1) for id in f.fault.claims}

    def write(self) -> Iterator[str]:
        paper = self.paper
        heading = f"Comments on {wording.paper_name(paper)}" if paper.name else "Comments"
        yield rf"\section*{{{text(heading)}}}"
        if paper.citation:
            yield text(paper.citation)
        yield text(" ".join(wording.answer(self.results, paper)))
        if self.findings:
            yield METHOD
        for title, weights in SECTIONS.items():
            if chosen := [finding for finding in self.findings if finding.fault.weight in weights]:
                alone = weights == (None,) and chosen[0] is self.findings[0]
                yield rf"\subsection*{{{'Comments' if alone else title}}}"
                yield from ("\n".join(filter(None, self._comment(each))) for each in chosen)
        yield r"\subsection*{What was and was not checked}"
        yield "\n".join(self._table())
        claims = self.results.by_paper()[paper]
        if cited := dict.fromkeys(told for result in claims for told in cited_results(result)):
            yield text(f"The proofs take these results on trust: {'; '.join(cited)}.")

    def _comment(self, finding: Finding) -> Iterator[str]:
        lead = finding.lead
        claim = lead.claim
        yield rf"\paragraph{{{self.numbers[lead.id]}. {text(wording.heading(lead).rstrip('.'))}.}}"
        yield tex.inline(_opening(finding))
        yield tex.inline(prose(claim.note))
        yield text(wording.EXTRACTION) if wording.may_be_extraction(lead) else ""
        yield from self._evidence(lead)
        for other in finding.support:
            title = quoted(other.claim.title) if other.claim.title else [wording.heading(other)]
            yield r"\par " + tex.inline(
                ["This is proved too: ", *title, " ", *prose(other.claim.note)]
            )
            yield from self._evidence(other)
        if finding.consequences:
            places = [wording.heading(other) for other in finding.consequences]
            elsewhere = [p for p in dict.fromkeys(places) if p != wording.heading(lead)]
            if elsewhere:
                yield r"\par " + tex.inline(["The same point affects ", *series(elsewhere), "."])
        repairs = {
            repair.result.id: repair
            for id in reversed(finding.fault.claims)
            for repair in self.entries[id].repairs
            if not wording.is_finding(repair.result)
        }
        for repair in reversed(repairs.values()):
            yield from self._repair(repair, repair in self.entries[lead.id].repairs)
        yield f"{{[}}{text(lead.id)}{{]}}"

    def _evidence(self, result: Result) -> Iterator[str]:
        entry = self.entries[result.id]
        yield r"\par"
        yield tex.inline(prose(result.claim.reading))
        if entry.statement:
            yield "The statement was read as follows."
            rows = [*entry.rows, *(("here", definition_latex(d)) for d in _unfamiliar(result))]
            yield from [tex.rows(rows)] if entry.rows else tex.write(entry.statement)
        yield from tex.write(entry.brief)

    def _repair(self, repair: Repair, with_changes: bool) -> Iterator[str]:
        result = repair.result
        word = wording.label(result, self.results)
        standing = (
            f"has been {word}" if word.startswith("proved") else "is suggested, but not proved"
        )
        told: list[Inline] = [": ", *quoted(result.claim.title)] if result.claim.title else ["."]
        left_out = [" Not covered: ", *prose(result.claim.partial)] if result.claim.partial else []
        yield r"\par " + tex.inline(
            [f"A repair {standing}", *told, " ", *repair.reading, *left_out]
        )
        if with_changes and repair.changes:
            yield "In the statement above, it"
            yield tex.rows(repair.changes)

    def _table(self) -> Iterator[str]:
        yield r"{\small\renewcommand{\arraystretch}{1.25}"
        yield rf"\begin{{longtable}}{{@{{}}{_COLUMNS}@{{}}}}"
        yield r"\hline Where & Claim & Outcome \\ \hline \endhead"
        for result in self.results.by_paper()[self.paper]:
            yield _row(result.claim, self._outcome(result))
        for claim in self.results.left_out_of(self.paper):
            yield _row(claim, ["not checked: left out of this run"])
        yield r"\hline \end{longtable}}"
        yield "Whatever the table does not list was not checked."

    def _outcome(self, result: Result) -> list[Inline]:
        claim, word = result.claim, wording.standing(result, self.results)
        if claim.unstated and word != "cited":
            return prose(f"not checked: {claim.unstated}")
        told = _OUTCOMES.get(word, word)
        if word == "cited" and claim.cited:
            told += f" ({claim.cited.rstrip('.')})"
        if result.covered:
            told += f", at {result.covered}"
        if result.id in self.numbers:
            told += f"; see comment {self.numbers[result.id]}"
        elif mended := sorted({self.numbers[id] for id in claim.repairs if id in self.numbers}):
            told += f"; a repair for comment {', '.join(map(str, mended))}"
        if claim.partial and not wording.is_finding(result):
            told += f". Not covered: {claim.partial}"
        return prose(". ".join(filter(None, [told, caveat(result)])))


def _unfamiliar(result: Result) -> list[Definition]:
    """The built-in words of a statement that have no sign which every reader knows."""
    uses = (node for node in result.statement.nodes() if node[0] in ("call", "holds"))
    used = dict.fromkeys(use[1] for use in uses if is_built_in(use[1]) and not long_run(use))
    return [
        each
        for each in used
        if each.name in _SETS_TO_DEFINE or not (template_of(each) or each.name in _FAMILIAR)
    ]


def _opening(finding: Finding) -> Sequence[Inline]:
    """One sentence on what is wrong. It accuses only where the paper makes the claim."""
    lead = finding.lead
    title = lead.claim.title.rstrip(".")
    named: list[Inline] = [" ", *quoted(title)] if title else []
    if finding.fault.weight == "question":
        asked = prose(lead.claim.summary) or ["Could the authors comment on this?"]
        return ["The paper does not claim", *(named or [" the statement below"]),
                ", but a reader might assume it, and it does not hold. ", *asked]  # fmt: skip
    if lead.claim.summary:
        return prose(lead.claim.summary)
    if lead.verdict == "proved":
        return ["The statement", *(named or [" below"]), " is proved, against the paper."]
    fails = "is false as stated" if lead.verdict == "refuted" else "is not well defined"
    return ["The claim", *named, f" {fails}."]


def _row(claim: Claim, outcome: Sequence[Inline]) -> str:
    cells = (prose(claim.where), prose(claim.title or claim.id), outcome)
    return "{}" + " & ".join(map(tex.inline, cells)) + r" \\"
