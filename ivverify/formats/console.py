"""What a console prints around a matrix: prompts, names, sizes and the labels of a model."""

import re
from collections import Counter

from ivverify.formats.errors import InputError, quote
from ivverify.formats.names import choose

_PROMPT = re.compile(
    r"^(?:K?>>|octave:?[0-9]*+>|julia>|In ?\[[0-9]++\]:).*+\n?|\A> [A-Za-z].*+\n", re.M
)
_NAMED = re.compile(r"^([A-Za-z][\w.(){}:,]{0,80}+) ?=(?!=) ?", re.M)
_REMARK = re.compile(
    r"^(?:(?:Continuous|Discrete)-time [^\n0-9]*+|Sampl(?:e|ing) time:.*+|Model Properties"
    r"|Diagonal Matrix|Static gain\.|Out ?\[[0-9]++\]: ?)\n?",
    re.M,
)
_SIZE = re.compile(r"([0-9]{1,9})[*x]([0-9]{1,9})(?: [a-zA-Z][^\n]*+)?\n|[0-9]++-element .*+\n")
_LABEL = re.compile(r"(?!(?:nan|inf|pi)$)[^\W\d][\w.]*+(?:\([0-9]++\))?|\[[0-9]*+,[0-9]*+\]", re.I)


def one_display(text: str, name: str | None) -> str:
    """The part of a console's output that shows the wanted variable."""
    text = _REMARK.sub("", _PROMPT.sub("", text)).strip()
    before, *parts = _NAMED.split(text)
    shown = [(key, body.strip()) for key, body in zip(parts[::2], parts[1::2], strict=True)]
    shown = [(key, body) for key, body in shown if body]
    if name is None and (len(shown) < 2 or "\\" in text):
        return text if before or len(parts) < 4 or len(shown) != 1 else shown[0][1]
    if not shown:
        raise InputError("the text holds one matrix, which has no name; leave out the name")
    counts = Counter(key for key, _ in shown)
    if counts[key := choose(name and name.replace(" ", ""), counts)] > 1:
        raise InputError(f"{quote(key)} is shown {counts[key]} times; keep one")
    return str(dict(shown)[key])


def without_size(text: str) -> tuple[str, tuple[int, int] | None]:
    """Take off a first line such as "2×3 double", and give the size that it declares."""
    if (size := _SIZE.match(text)) is None:
        return text, None
    return text[size.end() :], (int(size[1]), int(size[2])) if size[1] else None


def without_labels(text: str) -> str:
    """The rows of a displayed `ss` model or R matrix, whose columns may come in several runs."""
    lines = [line.split() for line in text.split("\n")]
    if len(lines) < 2 or not all(line and _LABEL.fullmatch(line[0]) for line in lines):
        return text
    runs: list[list[list[str]]] = []
    for line in lines:
        if all(map(_LABEL.fullmatch, line)):
            runs.append([line])
        elif runs and len(line) == len(runs[-1][0]) + 1:
            runs[-1].append(line)
        else:
            return text
    if len({tuple(row[0] for row in run[1:]) for run in runs}) != 1 or len(runs[0]) < 2:
        return text
    rows = zip(*(run[1:] for run in runs), strict=True)
    return "\n".join(" ".join(cell for part in row for cell in part[1:]) for row in rows)
