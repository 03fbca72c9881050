"""The outline of a paper, from its LaTeX source."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path

from ivverify.drafts import limits
from ivverify.drafts.document import DISPLAYS, Document, Span, read_document
from ivverify.drafts.equations import decimal_scalars, numeric_matrices
from ivverify.drafts.formulas import Habits, Unclear, split_display, tokens_of, translate
from ivverify.drafts.macros import written
from ivverify.drafts.outline import RESULT_KINDS, Formula, Numbers, Outline, Result
from ivverify.drafts.symbols import prose
from ivverify.formats import InputError

_DISPLAY = re.compile(
    rf"\\begin\{{(?P<name>(?:{'|'.join(DISPLAYS)})\*?)\}}|(?<!\\)\\\[|(?<![\\$])\$\$"
)
# Free time means all times in a paper file, so this needs no translation.
_EVERY_TIME = re.compile(r"(?:\\forall)?[kt](?:\\geq?(?:slant)?0)?")
# A heading that is typed out, as in \textbf{Theorem 1.}
_TYPED = re.compile(
    r"\\par(?>(?:\s|\{|\\(?:textbf|textit|emph|bf|it|em|sc|textsc|paragraph|underline|indent)\b)*)"
    r"(?<!\\par)(?<!\\par )(?P<kind>[A-Z][a-z]++)[ ~]"
    r"(?P<number>[0-9]++(?>(?:\.[0-9]++)*))[.:]? ?[}(]"
)


def read_latex(path: Path) -> Outline:
    clock, document = limits.Clock(), read_document(path)
    text, labels = document.text, document.labels
    if not text.replace("\\par", "").strip():
        raise InputError("it holds no text; give the file that has \\begin{document}")
    outline = Outline(prose(document.title[: limits.TEXT_CHARACTERS], labels))
    outline.left_out += document.left_out
    spans = sorted([*document.theorems, *_typed_theorems(text)], key=lambda span: span.start)
    habits = Habits.of(text)
    if len(spans) > limits.RESULTS:
        raise InputError(f"the paper is past the limit of {limits.RESULTS:,} theorems and the like")
    formulas = list(_formulas(document, habits, clock))
    parts: list[tuple[int, Result | Formula]] = []
    for span in spans:
        clock.check()
        name = _name(span, labels)
        if any(map(RESULT_KINDS.fullmatch, name.split())):
            body = text[span.start : span.end]
            shown = prose(body[: limits.TEXT_CHARACTERS], labels)
            shown += " ..." * (len(body) > limits.TEXT_CHARACTERS)
            inside = tuple(formula for at, formula in formulas if span.start <= at < span.end)
            if lines := tuple(dict.fromkeys(_inline(body[: limits.TEXT_CHARACTERS], habits))):
                inside = (Formula("some formulas of its text", lines=lines), *inside)
            formulas = [pair for pair in formulas if not span.start <= pair[0] < span.end]
            title = prose(span.title[: limits.TEXT_CHARACTERS], labels)
            parts.append(
                (span.start, Result(name, document.place(span.start), title, shown, inside))
            )
    outline.parts = [part for _, part in sorted([*parts, *formulas], key=lambda pair: pair[0])]
    _add_numbers(outline, document, [s for s in spans if s.heading.lower().startswith("ex")], clock)
    return outline


def _name(span: Span, labels: dict[str, str]) -> str:
    return prose(f"{span.heading[:200]} {span.number[:200]}", labels).strip(" .:")


def _typed_theorems(text: str) -> Iterator[Span]:
    for found in _TYPED.finditer(text):
        end = text.find("\\par", found.end())
        end = len(text) if end < 0 else end
        yield Span(found["kind"], found["number"], "", found.end() - found[0].endswith("("), end)


def _inline(text: str, habits: Habits) -> Iterator[str]:
    """Conditions in the running text of a result. Those that are unclear are not listed."""
    for found in re.finditer(r"(?<![\\$])\$([^$]++)\$(?!\$)", text):
        tokens = tokens_of(found[1])
        with suppress(Unclear):
            if not _EVERY_TIME.fullmatch("".join(tokens)):
                yield translate(tokens, habits)


def _formulas(
    document: Document, habits: Habits, clock: limits.Clock
) -> Iterator[tuple[int, Formula]]:
    """The displays outside proofs. Those that only give numbers are in the examples."""
    text, at = document.text, 0
    while found := _DISPLAY.search(text, at):
        closing = f"\\end{{{found['name']}}}" if found["name"] else found[0].replace("[", "]")
        end = text.find(closing, found.end(), found.end() + limits.MATRIX_CHARACTERS)
        at, place = found.end() if end < 0 else end + len(closing), document.place(found.end())
        clock.check()
        begun = bisect_right(document.proofs, found.start(), key=lambda proof: proof.start)
        nearest = document.proofs[max(begun - limits.NESTING, 0) : begun]
        if end < 0 or any(found.start() < proof.end for proof in nearest):
            continue
        body = text[found.end() : end]
        if found["name"] and re.match("alignat|IEEE", found["name"]):
            body = re.sub(r"^\s*+\{[^{}]*+\}", "", body)
        if len(body) > limits.FORMULA_CHARACTERS:
            yield found.start(), Formula(place, left_out=("the display is too long",))
            continue
        for number, pieces in groupby(split_display(body), lambda piece: piece[0]):
            lines, left_out = [], []
            for _, tokens in pieces:
                if _EVERY_TIME.fullmatch("".join(tokens)):
                    continue
                try:
                    lines.append(translate(tokens, habits))
                except Unclear as cause:
                    left_out.append(f"{_short(written(tokens))}  ({cause})")
            lines = [
                line for line in lines if not re.fullmatch(r"\w++ = \[[-0-9.,; /]++\]'?", line)
            ]
            if lines or left_out:
                yield found.start(), Formula(place, number, tuple(lines), tuple(left_out))


def _short(text: str) -> str:
    return text if len(text) <= 70 else text[:67] + "..."


def _add_numbers(
    outline: Outline, document: Document, examples: list[Span], clock: limits.Clock
) -> None:
    def group(offset: int) -> str:
        clock.check()
        inside = [span for span in examples if span.start <= offset < span.end]
        before = [span for span in document.sections if span.start <= offset]
        span = (inside or before or [Span("Paper", "", "", 0)])[-1]
        if not inside and not span.number and span.title:
            return prose(span.title[:200], document.labels)
        return _name(span, document.labels)

    equations = list(numeric_matrices(document.text, clock))
    groups = {group(equation.offset) for equation in equations if equation.names}
    equations += [
        each for each in decimal_scalars(document.text, clock) if group(each.offset) in groups
    ]
    for offset, names, matrix, remark in sorted(equations, key=lambda each: each.offset):
        place = document.place(offset)
        if matrix is None:
            outline.left_out.append(f"{place}: a matrix that is not read: {remark}")
            continue
        for name, value in names or [("", matrix)]:
            outline.numbers.append(Numbers(name, value, group(offset), place, remark))
