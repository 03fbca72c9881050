"""Evidence as plain text, for a terminal."""

from collections.abc import Iterator, Sequence

from ivverify.language.outline import as_text, outline
from ivverify.report import blocks
from ivverify.report.allowance import Allowance
from ivverify.report.blocks import Block, Inline, beside, printable
from ivverify.report.evidence import accounts
from ivverify.report.proofs import cited_results, has_steps
from ivverify.results import Result

__all__ = ["explain", "proof"]

LINE_WIDTH = 96


def explain(result: Result) -> str:
    """Why a claim has its verdict: a counterexample, with the step and the entry that fail."""
    told = accounts(result, Allowance(result)).values()
    return "\n\n".join("\n".join(_write(account.brief)) for _, account in told)


def proof(result: Result) -> str:
    """The numbered steps of a proof, or nothing if the certificate holds none."""
    certificate = result.certificate
    if not (certificate and has_steps(result)):
        return ""
    steps = Allowance(result).attempt(lambda: as_text(outline(certificate)), str)
    return "\n".join([steps, *(f"Cited, not proved: {told}." for told in cited_results(result))])


def _write(items: Sequence[Block]) -> Iterator[str]:
    for block in items:
        match block:
            case blocks.Paragraph():
                yield f"{block.lead} {_inline(block.parts)}".strip()
            case blocks.Display():
                yield from _flow([item.text for item in block.items])
            case blocks.Rows():
                margin = max((len(row.label) for row in block.rows), default=0)
                for row in block.rows:
                    indent = "  " * row.depth
                    yield f"  {row.label:<{margin}}  {indent}{_inline(row.parts)}"
                    if row.remark:
                        yield f"  {'':<{margin}}  {indent}    {_inline(row.remark)}"
            case blocks.Table():
                yield from _table(block)
            case blocks.Fold():
                yield from _write(block.blocks)


def _inline(parts: Sequence[Inline]) -> str:
    def write(part: Inline) -> str:
        match part:
            case blocks.Math():
                return " ".join(part.text.replace("]\n", ";").replace(";[", "; ").split())
            case blocks.Code():
                return part.text
            case blocks.Link():
                return part.label
            case blocks.Key():
                return ""
        return part

    return printable("".join(map(write, parts)))


def _width(text: str) -> int:
    return max(map(len, text.split("\n")))


def _flow(texts: Sequence[str]) -> Iterator[str]:
    line = ""
    for text in texts:
        if line and _width(line) + 4 + _width(text) > LINE_WIDTH:
            yield line
            line = ""
        line = beside(line, "    ", text)
    yield line


def _table(table: blocks.Table) -> Iterator[str]:
    widths = [
        max(_width(cell.text) for cell in column) for column in zip(*table.cells, strict=True)
    ]
    for row in table.cells:
        padded = [
            beside("   ", " " * (width - _width(cell.text)), cell.text)
            for cell, width in zip(row[1:], widths[1:], strict=True)
        ]
        yield beside("    ", row[0].text.ljust(widths[0]), *padded)
