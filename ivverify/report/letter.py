"""`letter.tex`: each finding as a paragraph for a referee's letter, in plain LaTeX."""

from collections.abc import Iterator, Mapping, Sequence

from ivverify.language.layout import flat, lines, width
from ivverify.language.symbols import text
from ivverify.report import blocks, wording
from ivverify.report.blocks import Block, Inline
from ivverify.report.entries import Entry
from ivverify.results import Result, Results

LINE_WIDTH = 78  # in digits

PREAMBLE = r"""% Text for a referee's letter, written by ivverify.
% Each \paragraph stands alone, and needs only amsmath and amssymb.
\documentclass{article}
\usepackage[margin=2.5cm]{geometry}
\usepackage{amsmath,amssymb}
\allowdisplaybreaks
\emergencystretch=3em
\begin{document}"""

OPENING = """Each point below was confirmed in exact arithmetic. The accompanying report gives,
under the name in brackets, how the text was read, the statement that was checked, and the meaning
of each symbol. Inequalities hold entry by entry, and a box marks an entry that fails."""


def letter(results: Results, entries: Mapping[str, Entry]) -> str:
    parts = [PREAMBLE]
    if not results.complete:
        parts.append(text(wording.INCOMPLETE))
    for paper, claims in results.by_paper().items():
        heading = f"Comments on {wording.paper_name(paper)}" if paper.name else "Comments"
        parts.append(rf"\section*{{{text(heading)}}}")
        if paper.citation:
            parts.append(rf"\noindent {text(paper.citation)}\par\medskip")
        groups = wording.findings_by_weight(claims)
        parts.append(rf"\noindent {OPENING if groups else 'No fault was found.'}")
        for weight, findings in groups.items():
            parts.append(rf"\subsection*{{{weight}}}")
            parts += [_finding(result, entries[result.id], results) for result in findings]
    if not results:
        parts.append("There are no claims.")
    return "\n\n".join([*parts, "\\end{document}\n"])


def _finding(result: Result, entry: Entry, results: Results) -> str:
    claim = result.claim
    subject = f"The claim “{claim.title.rstrip('.')}”" if claim.title else "The claim"
    fault = "is false as stated" if result.verdict == "refuted" else "is not well defined"
    sentences = [
        rf"\paragraph{{{text(wording.heading(result).rstrip('.'))}.}}",
        text(f"{subject} {fault}."),
        text(claim.note),
        text(wording.EXTRACTION) if wording.may_be_extraction(result) else "",
        *_write(entry.brief),
    ]
    for repair in wording.repairs_of(result, results.results):
        if wording.is_finding(repair):
            continue
        standing = (
            "has been proved" if repair.verdict == "proved" else "is suggested, but not proved"
        )
        wording_of = f": “{repair.claim.title}”" if repair.claim.title else "."
        sentences.append(text(f"A repair {standing}{wording_of}"))
    sentences.append(f"{{[}}{text(result.id)}{{]}}")
    return "\n".join(filter(None, sentences))


def _write(items: Sequence[Block]) -> Iterator[str]:
    for block in items:
        match block:
            case blocks.Paragraph():
                yield (block.lead and rf"\emph{{{text(block.lead)}}} ") + _inline(block.parts)
            case blocks.Display():
                shown = lines(blocks.side_by_side(block.items), LINE_WIDTH)
                size = _size(max(map(width, shown)))
                yield _display(" \\\\\n".join(shown), size)
            case blocks.Table():
                table = blocks.table_latex(block)
                yield _display(table, _size(width(table)))


def _size(widest: float) -> str:
    """The type size at which a formula that cannot break still fits."""
    sizes = ((1.15, ""), (1.35, r"\footnotesize"), (1.55, r"\scriptsize"))
    return next((size for ratio, size in sizes if widest <= ratio * LINE_WIDTH), r"\tiny")


def _display(body: str, size: str) -> str:
    shown = f"\\begin{{gather*}}\n{body}\n\\end{{gather*}}"
    return f"\\par{{{size}\\vspace{{-\\baselineskip}}\n{shown}}}%" if size else shown


def _inline(parts: Sequence[Inline]) -> str:
    def write(part: Inline) -> str:
        match part:
            case blocks.Math():
                return f"${flat(part.doc)}$"
            case blocks.Link():
                return text(part.label)
            case blocks.Code():
                return text(part.text)
            case blocks.Key():
                return ""
        return text(part)

    return "".join(map(write, parts))
