"""Results as Markdown with mathematics, which Jupyter typesets."""

from ivverify.report import wording
from ivverify.report.entries import entry_of
from ivverify.report.markdown import Markdown, text
from ivverify.results import Result, Results

_WRITER = Markdown(notebook=True)
MOST_IN_FULL = 3  # claims; of more, only the summary shows, and `results[id]` gives the rest


def result_markdown(result: Result, results: Results | None = None) -> str:
    results = results or Results((result,))
    return "\n\n".join(_WRITER.claim(result, entry_of(result, results), results))


def results_markdown(results: Results) -> str:
    parts = [] if results.complete else [f"**{wording.INCOMPLETE}**"]
    if 0 < len(results) <= MOST_IN_FULL:
        return "\n\n".join([*parts, *(result_markdown(result, results) for result in results)])
    for paper in results.by_paper():
        parts += [f"### {text(wording.paper_name(paper))}"] if paper.name else []
        parts += _WRITER.summary(paper, results)
    return "\n\n".join(parts) or "There are no claims."
