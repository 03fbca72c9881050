"""From the text of a paper file to its statements, nested by their indentation."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ivverify.formats import InputError
from ivverify.formats.typography import MINUS_SIGNS
from ivverify.language.text import limits
from ivverify.language.text.source import Source
from ivverify.language.text.syntax import Parsed, parse, position

# One character for one, so that columns stay as they were typed.
_PLAIN: dict[int, Any] = {
    **dict.fromkeys(map(ord, "\u200b\u200c\u200d\u2060\u2061\u2062\u2063\ufeff\f\v\u00ad"), " "),
    **dict.fromkeys(map(ord, "\u00a0\u202f\u205f\u3000"), " "),
    **dict.fromkeys(range(0x2000, 0x200B), " "),
    **dict.fromkeys(map(ord, "“”„"), '"'),
    **{code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)},  # full-width forms
    **str.maketrans("µ\u2126ℎ∆₀₁₂₃₄₅₆₇₈₉", "μΩhΔ0123456789"),
}
_MATH_ITALIC = re.compile("[\U0001d434-\U0001d467\U0001d6e2-\U0001d71b]")
# What a reader of the file cannot see must not decide what it says.
_HIDDEN = re.compile("[\0-\x08\x0e-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_PIECE = re.compile(r'"[^"]*"?|%[^\n]*|\\begin\b|\\end\b|[(\[{)\]}\n]|\.\.\.[ \t]*(?=%|\n)')
PROSE = ("where", "reading", "note", "summary", "cited", "partial", "missing")
_DASHES = dict.fromkeys(map(ord, MINUS_SIGNS), "-")
_PROSE = re.compile(rf'[ \t]*(?:{"|".join(PROSE)})[ \t]+[^"=\s][^\n]*')
_HEAD = re.compile(r"\s*([^\W\d]\w*)?\s*")
_OPENERS = ("(", "[", "{", r"\begin")
_ASSIGNS = re.compile(r"[ \t]*(printed +)?[\w{}(),+-]{1,99} *=(?!=)")
_LONGEST_LINE = 10_000  # that holds several statements
_TAB_WIDTHS = (2, 4, 8)


@dataclass
class Line:
    """One statement: its first word, where the rest begins, and the lines indented below it."""

    source: Source
    word: str
    start: int
    rest: int
    body: list["Line"] = field(default_factory=list)

    @property
    def text(self) -> str:
        """After the first word. Outside prose, any dash is a hyphen."""
        text = self.source.text[self.rest :].rstrip()
        plain, mark, quoted = text.partition('"')
        return text if self.word in PROSE else plain.translate(_DASHES) + mark + quoted

    def parse(self, rule: str, begin: int | None = None, end: int | None = None) -> Parsed:
        parsed = parse(self.source, rule, self.rest if begin is None else begin, end)
        depths: dict[int, int] = {}
        for node in parsed.tree.parts():  # without recursion, unlike all that follows
            depths[id(node)] = 1 + max((depths.get(id(c), 0) for c in node.children), default=0)
            if depths[id(node)] > limits.DEPTH:
                raise self.error(limits.Meter.too_deep, position(node))
        return parsed

    def error(self, cause: str, at: int | None = None) -> InputError:
        return self.source.error(self.start if at is None else at, cause)


def read_lines(text: str, place: str = "") -> list[Line]:
    """The statements at the left margin, each with its body. Comments become spaces."""
    text = _MATH_ITALIC.sub(lambda c: unicodedata.normalize("NFKC", c[0]), text.translate(_PLAIN))
    if hidden := _HIDDEN.search(text):
        cause = f"the control character U+{ord(hidden[0]):04X} cannot stand in a paper file"
        raise Source(place, text, 1).error(hidden.start(), cause)
    top: list[Line] = []
    above: list[Line] = []
    for count, source in enumerate(_statements(text + "\n", place)):
        line, *others = map(_line, _split(source))
        if count >= limits.STATEMENTS:
            raise line.error(f"the file is past the limit of {limits.STATEMENTS:,} statements")
        while above and not _is_deeper(line, above[-1]):
            above.pop()
        if above and above[-1].word not in _WITH_BODY and above[1:]:
            above.pop()  # a body need not be indented evenly
        if len(above) >= limits.INDENTATION:
            raise line.error(
                f"this is past the limit of {limits.INDENTATION} levels of indentation"
            )
        (above[-1].body if above else top).extend([line, *others])
        above.append(line)
    return top


_WITH_BODY = ("claim", "example", "have", "invariant", "use", "apply", "hypotheses", "conclusion")


def _line(source: Source) -> Line:
    indent, head = len(source.text) - len(source.text.lstrip()), _HEAD.match(source.text)
    return Line(source, head[1] or "", indent, head.end()) if head else Line(source, "", 0, 0)


def _split(source: Source) -> Iterator[Source]:
    """`A = ...; B = ...` is two statements, as in MATLAB. Each keeps its columns."""
    depth, begin, text = 0, 0, source.text
    pieces = re.finditer(rf"{_PIECE.pattern}|;", text) if _ASSIGNS.match(text) else ()
    for piece in pieces:
        depth += (piece[0] in _OPENERS) - (piece[0] in (")", "]", "}", r"\end"))
        if (
            piece[0] == ";"
            and not depth
            and begin < _LONGEST_LINE
            and _ASSIGNS.match(text, piece.end())
        ):
            yield _part(source, begin, piece.start())
            begin = piece.end()
    yield _part(source, begin, len(text))


def _part(source: Source, begin: int, end: int) -> Source:
    indent = " " * (begin - source.text.rfind("\n", 0, begin) - 1)
    line = source.line + source.text.count("\n", 0, begin)
    return Source(source.place, indent + source.text[begin:end], line)


def _is_deeper(line: Line, other: Line) -> bool:
    mine, theirs = (each.source.text[: each.start] for each in (line, other))
    deeper = {len(mine.expandtabs(n)) > len(theirs.expandtabs(n)) for n in _TAB_WIDTHS}
    if len(deeper) > 1 and other.word in _WITH_BODY:
        raise line.error(
            f"whether this belongs to the {other.word} on line {other.source.line} depends on the"
            " width of a tab; indent both lines with spaces, or both with tabs"
        )
    return all(deeper)


def _statements(text: str, place: str) -> Iterator[Source]:
    begin, number = 0, 1
    while begin < len(text):
        if prose := _PROSE.match(text, begin):  # its brackets and quotes need not pair
            end, statement = prose.end() + 1, re.split(r"\s%", prose[0], maxsplit=1)[0]
        else:
            end, statement = _statement(text, begin, Source(place, text, 1))
        if statement.strip():
            yield Source(place, statement.rstrip().removesuffix(";"), number)
        number += text.count("\n", begin, end)
        begin = end


def _statement(text: str, begin: int, file: Source) -> tuple[int, str]:
    """Where the statement that starts at `begin` ends, and its text."""
    kept: list[str] = []
    opened: list[re.Match[str]] = []
    done, continued = begin, False
    for piece in _PIECE.finditer(text, begin):
        found, at = piece[0], piece.start()
        if found == "\n":
            if not (opened or continued):
                return piece.end(), "".join([*kept, text[done:at]])
            continued = False
        elif found[0] == "%":
            if re.search(r"(?<![\w.])(?<!\w-)[0-9][0-9.]*\Z", text[max(begin, at - 40) : at]):
                cause = (
                    "% starts a comment; write 5/100 for 5 per cent, or a space before a comment"
                )
                raise file.error(at, cause)
            kept.append(text[done:at] + " " * len(found))
            done = piece.end()
        elif found[0] == '"':
            if found == '"' or found[-1] != '"' or re.search(r"\n\s*\n|\n\S", found):
                raise file.error(at, "this quotation mark is never closed")
        elif found[0] == ".":
            continued = True
        elif found in _OPENERS:
            opened.append(piece)
        elif opened:
            opened.pop()
    if opened:
        raise file.error(opened[0].start(), f'this "{opened[0][0]}" is never closed')
    raise file.error(len(text.rstrip()) - 1, "the file ends where a line should go on")
