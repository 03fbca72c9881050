"""A report's blocks as plain LaTeX, set to the width of the letter."""

from collections.abc import Iterator, Sequence

from ivverify.language.latex import LINE_WIDTH as ROW_WIDTH
from ivverify.language.latex import Row, aligned
from ivverify.language.layout import flat, in_columns, lines, row_start, width
from ivverify.language.symbols import text
from ivverify.report import blocks
from ivverify.report.blocks import Block, Inline

LINE_WIDTH = 78  # in digits
_LABEL_WIDTH = 12
_WIDEST = 88  # of a matrix, in small type


def write(items: Sequence[Block]) -> Iterator[str]:
    """Plots and folded detail are left to the HTML report."""
    for block in items:
        match block:
            case blocks.Paragraph():
                yield (block.lead and rf"\emph{{{text(block.lead)}}} ") + inline(block.parts)
            case blocks.Display():
                shown = lines(in_columns(blocks.side_by_side(block.items), _WIDEST), LINE_WIDTH)
                body = " \\\\\n".join(map(row_start, shown))
                yield _display("gather*", body, max(map(width, shown)))
            case blocks.Table():
                table = blocks.table_latex(block)
                yield _display("gather*", table, width(table))
            case blocks.Rows():
                for row in block.rows:
                    yield rf"\par\quad {inline([row.label, ' ', *row.parts, ' ', *row.remark])}\par"


def rows(labelled: Sequence[Row]) -> str:
    """The lines of a statement, which may run over the end of a page."""
    labelled = [(label, in_columns(doc, _WIDEST)) for label, doc in labelled]
    body = aligned(labelled).removeprefix("\\begin{aligned}\n").removesuffix("\n\\end{aligned}")
    widest = max(width(line) for _, doc in labelled for line in lines(doc, ROW_WIDTH))
    return _display("align*", body, widest + _LABEL_WIDTH)


def _display(environment: str, body: str, widest: float) -> str:
    """In the type size at which a formula that cannot break still fits."""
    sizes = ((1.15, ""), (1.35, r"\footnotesize"), (1.55, r"\scriptsize"))
    size = next((size for ratio, size in sizes if widest <= ratio * LINE_WIDTH), r"\tiny")
    shown = f"\\begin{{{environment}}}\n{body}\n\\end{{{environment}}}"
    return f"\\par{{{size}\\vspace{{-\\baselineskip}}\n{shown}}}%" if size else shown


def inline(parts: Sequence[Inline]) -> str:
    def write(part: Inline) -> str:
        match part:
            case blocks.Math():
                cut = in_columns(part.doc, LINE_WIDTH)
                pieces = [flat(cut)] if flat(cut) == flat(part.doc) else lines(cut, LINE_WIDTH)
                return r"\newline ".join(f"${piece or '{}'}$" for piece in pieces)
            case blocks.Link():
                return text(part.label)
            case blocks.Code():
                return text(part.text)
            case blocks.Key():
                return ""
        return text(part)

    return "".join(map(write, parts))
