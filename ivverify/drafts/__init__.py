"""Draft a paper file from what a referee has: LaTeX source, a PDF or a MATLAB script."""

from pathlib import Path

from ivverify.drafts.outline import Outline
from ivverify.formats import InputError
from ivverify.formats.errors import located


def read_outline(source: Path) -> Outline:
    """Nothing in the source is run. Each reader is imported only when it is needed."""
    with located(source):
        match source.suffix.lower():
            case ".tex" | ".ltx":
                from ivverify.drafts.latex import read_latex

                return read_latex(source)
            case ".pdf":
                from ivverify.drafts.pdf import read_pdf

                return read_pdf(source)
            case ".m":
                from ivverify.drafts.script import read_matlab

                return read_matlab(source)
        raise InputError("a draft is made from a .tex, a .pdf or a .m file")
