"""Formulas with the places where they may break, and breaking them into lines."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

# LaTeX, or a group of parts between which a line may break. Outer groups break first.
Doc = str | tuple["Doc", ...]

_LONGEST_UNBROKEN = 40
_TALL = re.compile(r"\\(begin|sum|prod|int|frac|left)")
_ARRAY = re.compile(r"\\begin\{array\}\{[\w|]+\}((?:(?!\\begin).)*?)\\end\{array\}")
_NUMBERS = re.compile(r"(.*?)\\left\[\\begin\{array\}\{r+\}(.*?)\\end\{array\}\\right\](.*)")
_SILENT = re.compile(r"\\(math\w+|text|left|right|Big|hat|tilde|overline|underline|t?frac)\b")


def row_start(latex: str) -> str:
    """LaTeX that may follow a row's end, which would take a `[` or a `*` for its own argument."""
    return "{}" + latex if latex.lstrip().startswith(("[", "*")) else latex


def flat(doc: Doc) -> str:
    """The formula on one line. Only at the start of a line does `{}` keep a sign binary."""
    if isinstance(doc, str):
        return doc
    return " ".join([flat(doc[0]), *(flat(part).removeprefix("{}") for part in doc[1:])])


def wrap(before: str, doc: Doc, after: str = "") -> Doc:
    """Attach text to both ends of a group, adding no place to break."""
    if isinstance(doc, str):
        return before + doc + after
    if len(doc) == 1:
        return wrap(before, doc[0], after)
    return (wrap(before, doc[0]), *doc[1:-1], wrap("", doc[-1], after))


def fence(left: str, doc: Doc, right: str) -> Doc:
    """Delimiters grow around a tall formula, unless it is so long that it may have to break."""
    if is_tall(doc) and isinstance(doc, tuple) and width(doc) > _LONGEST_UNBROKEN:
        return wrap(rf"\Big{left}", doc, rf"\Big{right}")
    if is_tall(doc):
        return rf"\left{left}{flat(doc)}\right{right}"
    return wrap(left, doc, right)


def is_tall(doc: Doc) -> bool:
    return bool(_TALL.search(flat(doc)))


def listed(docs: Sequence[Doc], separator: str = r",\;") -> Doc:
    return (*(wrap("", doc, separator) for doc in docs[:-1]), *docs[-1:])


def width(doc: Doc) -> float:
    """About how many digits wide the formula is set."""
    return _width(doc) if isinstance(doc, str) else sum(map(width, doc))


@lru_cache(maxsize=8192)
def _width(source: str) -> float:
    source = re.sub(r"\\hline|\[\d+pt\]", "", source)
    while found := _ARRAY.search(source):
        rows = [[width(cell) + 2 for cell in row.split("&")] for row in found[1].split(r"\\")]
        columns = (max(r[j] for r in rows if r[j:]) for j in range(max(map(len, rows))))
        source = source[: found.start()] + "0" * round(sum(columns)) + source[found.end() :]
    source = re.sub(r"\\(le|ge|ne|in|succ|prec|succeq|preceq|dots|quad)\b|[-+=<>]", "00.", source)
    source = re.sub(r"\\[a-zA-Z]+", "0", _SILENT.sub("", source))
    source = re.sub(r"[\\{}^_ ]", "", source)
    return sum(1.5 if c.isupper() else 0.6 if c in ".,;()[]" else 1 for c in source)


def shortened(doc: Doc, limit: float) -> Doc:
    """The formula, or its beginning and an ellipsis if it is more than `limit` digits wide."""
    kept: list[str] = []
    for leaf in _leaves(doc):
        if kept and limit < width(leaf):
            return (*kept, r"\;\cdots")
        limit -= width(leaf)
        kept.append(leaf)
    return doc


def in_columns(doc: Doc, limit: float) -> Doc:
    """The formula, with each matrix of numbers that is wider than `limit` cut between columns."""
    if not isinstance(doc, str):
        return tuple(in_columns(part, limit) for part in doc)
    found = _NUMBERS.fullmatch(doc)
    if not found or width(doc) <= limit or _is_open(found[1]):
        return doc
    rows = [row.split("&") for row in found[2].split(r"\\")]
    parts: list[list[tuple[str, ...]]] = [[]]
    for column in zip(*rows, strict=True):
        taken = sum(max(map(width, each)) + 2 for each in (*parts[-1], column))
        parts += [[]] * bool(parts[-1] and taken > limit - 8)
        parts[-1].append(column)
    arrays = (
        rf"\begin{{array}}{{{'r' * len(part)}}}"
        + r"\\".join(row_start("&".join(row)) for row in zip(*part, strict=True))
        + r"\end{array}"
        for part in parts
    )
    openings = [found[1] + r"\left[", *[r"\left.\cdots"] * len(parts[1:])]
    closings = [*[r"\cdots\right."] * len(parts[1:]), r"\right]" + found[3]]
    return tuple(map("".join, zip(openings, arrays, closings, strict=True)))


def _is_open(source: str) -> bool:
    """Whether a group that no line can break begins here and ends later."""
    return source.count("{") > source.count("}") or source.count(r"\left") > source.count(r"\right")


def _leaves(doc: Doc) -> Iterator[str]:
    if isinstance(doc, str):
        yield doc
    else:
        for part in doc:
            yield from _leaves(part)


def lines(doc: Doc, limit: float) -> list[str]:
    """The formula in lines of about `limit` digits, where its groups allow."""
    found = [""]
    for starts_line, piece in _pieces(doc, limit):
        if found[-1] and (starts_line or width(f"{found[-1]} {piece}") > limit):
            found.append("")
        found[-1] = flat((found[-1], piece)) if found[-1] else piece
    return found


def _pieces(doc: Doc, limit: float) -> Iterator[tuple[bool, str]]:
    """The largest groups that fit a line. What follows a broken group starts a line of its own."""
    if isinstance(doc, str) or width(doc) <= limit:
        yield False, flat(doc)
        return
    after_broken = False
    for part in doc:
        pieces = list(_pieces(part, limit))
        yield after_broken, pieces[0][1]
        yield from pieces[1:]
        after_broken = len(pieces) > 1
