"""Result objects, and the reports that are made from them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ivverify.report.page import Drawn
    from ivverify.results import Results

__all__ = ["junit", "render"]


def render(results: Results, drawn: Mapping[str, Drawn] | None = None) -> dict[str, str | bytes]:
    """The files of a report, by path relative to the output folder.

    They are `report.html`, `report.md`, `letter.tex`, and for each counterexample a Python script
    and MATLAB data under `counterexamples/`. The same results always give the same bytes.
    `drawn` may hold claims that other processes have drawn already.
    """
    from ivverify.report.letter import letter
    from ivverify.report.markdown import markdown
    from ivverify.report.page import draw, page

    done = dict(drawn or {})
    done |= draw(results, [result.id for result in results if result.id not in done])
    entries = {result.id: done[result.id].entry for result in results}
    return {
        "report.html": page(results, done),
        "report.md": markdown(results, entries),
        "letter.tex": letter(results, entries),
        **{path: text for entry in entries.values() for path, text in entry.written.items()},
    }


def junit(results: Results, changes: Mapping[str, str] | None = None) -> str:
    """The results as JUnit XML.

    A claim fails if its verdict is not the expected one, or if `changes` has a sentence on its id.
    """
    from ivverify.report.junit_xml import junit_xml

    return junit_xml(results, changes or {})
