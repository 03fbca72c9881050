"""The outline of a paper, from its PDF: the numbered results, and the matrices that can be seen."""

import importlib.util
import json
import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

from ivverify.drafts import limits
from ivverify.drafts.brackets import matrices_of
from ivverify.drafts.outline import RESULT_KINDS, Numbers, Outline, Result
from ivverify.drafts.pages import Line, Page, is_bold, lines_of, main_font, page_from_json
from ivverify.formats import InputError
from ivverify.formats.extras import missing_extra
from ivverify.formats.files import read_bytes
from ivverify.formats.isolated import run_isolated

_NUMBER = r"(?:(?:[A-Z]|[IVX]++)[.-]?)?[0-9]++(?>(?:\.[0-9]++)*)[a-z]?(?![a-z])"
_HEADING = re.compile(
    rf"(?P<kind>{RESULT_KINDS.pattern}|example|definition|problem) ?(?P<number>(?-i:{_NUMBER}))"
    r" ?(?:(?P<mark>[.:—–])|\((?P<title>[^()]*+)\)?|(?P<cited>\[))?",
    re.I,
)
_SECTION = re.compile(r"([IVX]++|[0-9]{1,2}(?:\.[0-9]{1,2})?)\.? ([A-Z][A-Za-z ,:'-]{3,80})")
_MOST_LINES = 25  # of a result, as quoted
_CAUTION = (
    "The text and the matrices were recovered from the positions of glyphs in a PDF. Compare each"
    " with its page. Formulas are not translated, and a matrix that holds symbols is left out."
)


def read_pdf(path: Path) -> Outline:
    if importlib.util.find_spec("pypdfium2") is None:
        raise InputError(missing_extra("pdf", "reading a PDF"))
    reply = run_isolated("ivverify.drafts.glyphs:read_glyphs", read_bytes(path))
    pages = [page_from_json(number, *page) for number, page in enumerate(json.loads(reply), 1)]
    lines = [line for page in pages for line in lines_of(page)]
    blank = [page.number for page in pages if len(page.glyphs) < 20]
    words = sum(len(re.findall(r"[a-z]*[aeiou][a-z]+", line.text)) for line in lines[:2_000])
    if len(blank) > len(pages) / 2 or words < 3 + len(lines[:2_000]) / 20:
        raise InputError(
            "its pages hold no readable text, so it is probably a scan. Ask for the LaTeX source "
            "or the original PDF, or start from `ivverify new review.iv`"
        )
    outline = Outline(_title(lines), caution=_CAUTION)
    if blank:
        outline.left_out.append(f"pages with no text, perhaps scanned: {str(blank)[1:-1]}")
    usual = main_font([glyph for page in pages for glyph in page.glyphs])
    headings = _headings(lines, usual)
    if len(headings) > limits.RESULTS:
        raise InputError(f"the paper is past the limit of {limits.RESULTS:,} theorems and the like")
    for name, (index, title) in headings.items():
        if RESULT_KINDS.fullmatch(name.split()[0]):
            text = _statement(lines[index : index + _MOST_LINES], usual)
            outline.parts.append(Result(name, f"page {lines[index].page}", title, text))
    outline.left_out += _gaps(list(headings))
    examples = [(index, name) for name, (index, _) in headings.items() if name.startswith("Ex")]
    _add_numbers(outline, pages, lines, sorted([*examples, *_sections(lines)]))
    return outline


def _title(lines: list[Line]) -> str:
    """The largest words on the first page."""
    first = [line for line in lines if line.page == lines[0].page and len(line.glyphs) > 3]
    sizes = [line.glyphs[len(line.glyphs) // 2].size for line in first]
    largest = [line for line, size in zip(first, sizes, strict=True) if size > 0.97 * max(sizes)]
    starts = [n for n, line in enumerate(largest) if len(line.text.split()) > 2]  # not the journal
    title = " ".join(line.text for line in largest[min(starts, default=0) :])
    return title.rstrip(" ?⋆*∗✩") if len(largest) <= 5 else ""


def _headings(lines: list[Line], usual: str) -> dict[str, tuple[int, str]]:
    """For each printed name, the line that looks most like its heading, and its title."""
    best: dict[str, tuple[int, int, str]] = {}
    for index, line in enumerate(lines):
        if found := _HEADING.match(re.sub(r"^([A-Z]) (?=[A-Z]{3})", r"\1", line.text)):
            name = f"{found['kind'].capitalize()} {found['number']}"
            score = _score(found, line, lines[index - 1] if index else None, usual)
            if score > best.get(name, (1,))[0]:
                best[name] = score, index, found["title"] or ""
    ordered = sorted(best.items(), key=lambda item: item[1][1])
    return {name: (index, title) for name, (_, index, title) in ordered}


def _score(found: re.Match[str], line: Line, previous: Line | None, usual: str) -> int:
    """A heading has a font of its own and starts a paragraph. A mention may only start a line."""
    font, rest = line.glyphs[0].font, found.string[found.end() :].strip()
    is_marked = bool(found["mark"] or found["cited"]) or found["title"] is not None
    if found["kind"].islower() or (not is_marked and re.match(r"[,;)]|[a-z]{2}", rest)):
        return 0
    if re.search(r"(?:\. ?){5}", rest):  # a table of contents
        return 0
    runs_on = previous is not None and re.search(r"[a-z]{2},?$|[a-z]-$", previous.text) is not None
    if runs_on and previous:
        drop = previous.glyphs[-1].baseline - line.glyphs[0].baseline
        runs_on = previous.glyphs[-1].font == font and not drop > 1.5 * line.glyphs[0].size
    has_style = font != usual or found["kind"].isupper()
    score = 2 * is_bold(font) + has_style + (is_marked and has_style) + (found["mark"] == ":")
    plain_start = (
        is_marked and not has_style and previous is not None and _starts_anew(previous, line)
    )
    return score + 2 * plain_start - 2 * runs_on


def _starts_anew(previous: Line, line: Line) -> bool:
    first, last = line.glyphs[0], previous.glyphs[0]
    is_apart = last.baseline - first.baseline > 1.5 * first.size
    is_indented = 0.6 * first.size < first.left - last.left < 3 * first.size
    return previous.text.endswith(".") and (is_apart or is_indented)


def _statement(lines: list[Line], usual: str) -> str:
    """A result runs up to its proof, the next heading, or the next paragraph of plain text."""

    def goes_on(index: int) -> bool:
        previous, line = lines[index - 1], lines[index]
        if re.match(r"(?i)proof\b", line.text):
            return False
        if (found := _HEADING.match(line.text)) and _score(found, line, previous, usual) > 1:
            return False
        is_prose = line.font == usual and len(re.findall("[a-z]{3,}", line.text)) > 3
        is_set_off = _starts_anew(previous, line) or previous.font not in (usual, "")
        return not (is_prose and is_set_off and line.text[0].isupper()) and not _is_section(line)

    count = 1 + len(list(takewhile(goes_on, range(1, len(lines)))))
    text = "\n".join(line.text for line in lines[:count])
    return re.sub(r"(?<=[a-z])-\n(?=[a-z])", "", text) + " ..." * (count == _MOST_LINES)


def _gaps(names: list[str]) -> Iterator[str]:
    """A number that is missing from a count shows a missed heading. Kinds may share a count."""
    for name in names:
        kind, number = name.split()
        if found := re.fullmatch(r"(.*?)([0-9]{1,4})", number):
            earlier = f"{found[1]}{int(found[2]) - 1}"
            before = names[: names.index(name)]
            is_there = f"{kind} {earlier}" in names or any(
                n.endswith(f" {earlier}") for n in before
            )
            if int(found[2]) > 1 and not is_there:
                yield f"{name} was found, but nothing numbered {earlier} before it"


def _is_section(line: Line) -> bool:
    found = _SECTION.fullmatch(line.text)
    return bool(found and (is_bold(line.font) or found[2].isupper()))


def _sections(lines: list[Line]) -> Iterator[tuple[int, str]]:
    for index, line in enumerate(lines):
        if _is_section(line):
            yield index, f"Section {line.text.split()[0].rstrip('.')}"


def _add_numbers(
    outline: Outline, pages: list[Page], lines: list[Line], groups: list[tuple[int, str]]
) -> None:
    clock = limits.Clock()
    line_of = {id(glyph): index for index, line in enumerate(lines) for glyph in line.glyphs}
    found = [(line_of[id(each.glyph)], each) for page in pages for each in matrices_of(page, clock)]
    for index, (_, name, matrix, remark) in sorted(found, key=lambda pair: pair[0]):
        place = f"page {lines[index].page}"
        before = bisect_right(groups, index, key=lambda group: group[0])
        if matrix is None:
            outline.left_out.append(f"{place}: the matrix {name}: {remark}")
        else:
            group = groups[before - 1][1] if before else place
            outline.numbers.append(Numbers(name, matrix, group, f"{place}, needs a look", remark))
