"""`report.md`, for a code host, and the same Markdown for a notebook."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ivverify.language.latex import aligned
from ivverify.language.layout import flat
from ivverify.report import blocks, closing, findings, wording
from ivverify.report.blocks import Block, Inline, printable
from ivverify.report.entries import Entry
from ivverify.results import Paper, Result, Results


def text(plain: str) -> str:
    r"""Text in which no Markdown, HTML or mathematics can start.

    >>> print(text("# a *b* <i> $x$ [c](d)"))
    &#35; a &#42;b&#42; &#60;i> <span>&#36;</span>x<span>&#36;</span> &#91;c&#93;(d)
    """
    special = r"[\\`*\[\]&~#@$]|<(?![ =])|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\."
    opens_a_block = r"^ ?[-+=>|:]|^ ?\d+[.)](?= |$)"
    escaped = re.sub(f"{special}|{opens_a_block}", _entity, printable(plain))
    # Code hosts and notebooks look for dollars and backslashes after entities have been read.
    return re.sub("&#(36|92);", r"<span>\g<0></span>", escaped)


def _entity(found: re.Match[str]) -> str:
    return f"{found[0][:-1]}&#{ord(found[0][-1])};"


@dataclass(frozen=True)
class Markdown:
    """A code host fences its mathematics. A notebook takes dollar signs, and has no files."""

    notebook: bool = False

    def inline(self, parts: Sequence[Inline]) -> str:
        return "".join(map(self._part, parts))

    def _part(self, part: Inline) -> str:
        match part:
            case blocks.Math():
                latex = flat(part.doc).strip()
                return f"${latex}$" if self.notebook else f"$`{latex}`$"
            case blocks.Code():
                return f"<code>{text(part.text)}</code>"
            case blocks.Link():
                return text(part.label) if self.notebook else f"[{text(part.label)}]({part.target})"
            case blocks.Key():
                return ""
        return text(part)

    def display(self, latex: str) -> str:
        return f"$$\n{latex}\n$$" if self.notebook else f"```math\n{latex}\n```"

    def write(self, items: Sequence[Block]) -> Iterator[str]:
        """Paragraphs. Plots are left to the HTML report."""
        for block in items:
            match block:
                case blocks.Paragraph():
                    lead = f"**{text(block.lead)}** " if block.lead else ""
                    yield (lead + self.inline(block.parts)).strip()
                case blocks.Display():
                    yield self.display(aligned([("", blocks.side_by_side(block.items))], ""))
                case blocks.Rows():
                    yield "\n".join(map(self._row, block.rows))
                case blocks.Table():
                    yield self.display(blocks.table_latex(block))
                case blocks.Pair():
                    yield from self.write([*block.first, *block.second])
                case blocks.Fold():
                    yield f"<details><summary>{text(block.summary)}</summary>"
                    yield from self.write(block.blocks)
                    yield "</details>"

    def _row(self, row: blocks.Row) -> str:
        label = f"*{text(row.label)}* " if row.label else ""
        remark = f" — {self.inline(row.remark)}" if row.remark else ""
        return f"- {'&emsp;' * row.depth}{label}{self.inline(row.parts)}{remark}"

    def claim(self, result: Result, entry: Entry, results: Results) -> Iterator[str]:
        if not self.notebook:
            yield f'<a id="{wording.anchor(result)}"></a>'
        yield f"### {text(wording.heading(result))}: {_badge(result, results)}"
        title = [*findings.quoted(result.claim.title), " "] if result.claim.title else []
        yield self.inline([*title, blocks.Code(result.id)])
        yield from (
            [self.display(aligned(entry.rows))] if entry.rows else self.write(entry.statement)
        )
        yield from self.write(entry.reading)
        if self.notebook:
            yield _meaning(wording.standing(result, results))
        yield from self.write([*entry.remarks, *entry.evidence, *entry.beside])
        yield from self.write(entry.proof if self.notebook else [])
        if entry.files and not self.notebook:
            yield self.inline(entry.files)

    def summary(self, paper: Paper, results: Results) -> Iterator[str]:
        headline, more = wording.answer(results, paper)
        yield f"**{headline}** {more}".strip()
        for weight, group in findings.by_weight(results, paper).items():
            yield f"*{wording.WEIGHTS[weight].heading}:*"
            yield "\n".join(
                "- " + self.inline([findings.link(f.lead), ". ", *f.summary, *f.asides(results)])
                for f in group
            )
        claims = results.by_paper()[paper]
        yield f"Verdicts: {_counts(claims, results)}."
        rows = (
            (self.inline([findings.link(r, r.id)]), text(r.claim.where), _badge(r, results))
            for r in claims
        )
        yield _table(("claim", "where", "verdict"), rows)


def markdown(results: Results, entries: Mapping[str, Entry]) -> str:
    return "\n\n".join(_document(results, entries)) + "\n"


def _document(results: Results, entries: Mapping[str, Entry]) -> Iterator[str]:
    writer, papers = Markdown(), results.by_paper()
    yield f"# {text(wording.title(results))}"
    if not results.complete:
        yield f"**{wording.INCOMPLETE}**"
    if not papers:
        yield "There are no claims."
    if len(papers) > 1:
        rows = (
            (
                f"[{text(wording.paper_name(paper))}](#paper/{number})",
                wording.answer(results, paper)[0],
                _counts(claims, results),
            )
            for number, (paper, claims) in enumerate(papers.items(), 1)
        )
        yield _table(("paper", "answer", "verdicts"), rows)
    for number, (paper, claims) in enumerate(papers.items(), 1):
        if len(papers) > 1:
            yield f'<a id="paper/{number}"></a>'
            yield f"## {text(wording.paper_name(paper))}"
        if paper.citation:
            yield text(paper.citation)
        yield from writer.summary(paper, results)
        for result in claims:
            yield from writer.claim(result, entries[result.id], results)
    yield "## How to read and check this report"
    yield f"{wording.TRUST} Plots and the steps of proofs are in [report.html](report.html)."
    yield "\n".join(f"- {_meaning(verdict)}" for verdict in wording.STANDINGS)
    yield "A fault is counted once, however many claims it shows in. It has one of these weights."
    yield "\n".join(f"- **{w.heading}.** {w.meaning}" for w in wording.WEIGHTS.values())
    yield from writer.write([*closing.notation(results), *closing.checking(results)])


def _meaning(verdict: str) -> str:
    return f"**{verdict.capitalize()}.** {wording.STANDINGS[verdict].meaning}"


def _table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join(f"| {' | '.join(c.replace('|', '&#124;') for c in line)} |" for line in lines)


def _badge(result: Result, results: Results) -> str:
    sign = wording.STANDINGS[wording.standing(result, results)].sign
    covered = f" at {text(result.covered)}" if result.covered else ""
    return f"{sign} {wording.label(result, results)}{covered}"


def _counts(claims: Sequence[Result], results: Results) -> str:
    return ", ".join(f"{count} {word}" for word, count in wording.counts(claims, results).items())
