"""Matrices in LaTeX: find the environment, and rewrite each cell as plain text."""

import re

from ivverify.formats.errors import InputError, quote
from ivverify.formats.printed import check_shape
from ivverify.formats.typography import join_powers, plain

_BEGIN = re.compile(r"\\begin ?\{((?:[bBpvV]?(?:small)?matrix\*?)|array|tabular)\}")
_COLUMN_SPEC = re.compile(r"\s?(?:\[[a-z]\])?\s?\{(?>(?:[^{}]|\{(?>(?:[^{}]|\{[^{}]*+\})*)\})*)\}")
_PLAIN_TEX = re.compile(r"\\(p?)matrix ?\{((?>(?:[^{}]++|\{(?>(?:[^{}]++|\{[^{}]*+\})*)\})*))\}")
_STAR = re.compile(r"\(?(?:\*|\\bullet|•)\)?(?:\^\{?(?:T|\\top)\}?)?")
_DISPLAY = re.compile(
    r"\\(?:begin|end)\{(?:equation|align|aligned|gather|displaymath|eqnarray)\*?\}"
    r"|\\(?:label|tag\*?)\{[^{}]*+\}|\\nonumber|\\notag|\\\\|\\[][()]|[$&]"
    r"|(?:\\eqno|\\q?quad|\\hfill) ?\{?\([0-9.]++[a-z]?\)\}?(?=[\s$]*+(?:\\\]|\\end|$))"
)
_SIZED = re.compile(r"\\(?:left|right|[bB]igg?[lr]?)(?![a-zA-Z]) ?")
_SPACING = re.compile(
    r"\\[hv]?phantom ?(?:\{[^{}]*+\}|-)|\\hspace\*?\{[^{}]*+\}|\\cline\{[^{}]*+\}"
    r"|\\(?:q?quad|hline|hdashline|(?:top|mid|bottom)rule|(?:display|text|script)style)"
    r"|\\[,;:! ]|[~$\s]"
)
_FONT = re.compile(r"\\(?:math(?:rm|bf|sf|it)|text(?:rm|bf)?|bm|boldsymbol|num|mbox)\{([^{}]*+)\}")
_FRACTION = re.compile(
    r"(?<![0-9}])\\(?:[dtcs]|nice)?frac(?:\{([^{}]*+)\}|([0-9]))(?:\{([^{}]*+)\}|([0-9]))"
    r"(?![0-9.])"
)


def split_environment(text: str) -> tuple[str, list[list[str]], str] | None:
    """What precedes the matrix, its cells and what follows it; None if there is no environment."""
    text = _PLAIN_TEX.sub(r"\\begin{\1matrix}\2\\end{\1matrix}", text)
    begin = _BEGIN.search(text)
    if begin is None:
        return None
    name = begin[1]
    body, found, after = text[begin.end() :].partition(f"\\end{{{name}}}")
    if not found:
        raise InputError(f"\\begin{{{name}}} has no \\end{{{name}}}")
    if name[0] in "vV":
        raise InputError(f"{name} denotes a determinant or a norm; use bmatrix for the matrix")
    if "\\begin" in body or _BEGIN.search(after):
        raise InputError("the text holds more than one matrix; give each its own name")
    if name in ("array", "tabular") and (spec := _COLUMN_SPEC.match(body)):
        body = body[spec.end() :]
    elif name.endswith("*"):
        body = re.sub(r"^\s?\[[lcr]\]", "", body)
    lines = re.split(r"\\\\(?: ?\[[-0-9. ]++[a-z]{2}\])?|\\cr(?![a-zA-Z])", body)
    check_shape(len(lines), max(line.count("&") for line in lines) + 1)
    rows = [[_cell(cell, "&" in body) for cell in line.split("&")] for line in lines]
    before, after = (
        _surroundings(re.split(r"=|\\approx", text[: begin.start()])[-1]),
        _surroundings(after),
    )
    while before[-1:] + after[:1] in ("[]", "()", "{}"):
        before, after = before[:-1], after[1:]
    if before.count("{") > before.count("}") and "}" in after:  # MathType: {\left[ ... \right]^T}
        before, after = before.replace("{", "", 1), "".join(after.rsplit("}", 1))
    return before, [row for row in rows if row != [""]], after


def _cell(text: str, has_columns: bool) -> str:
    """Where & separates the entries, a comma in one is a decimal mark, or groups thousands."""
    if not has_columns and re.search(r"[0-9],", text):
        raise InputError(
            f"the comma in {quote(text.strip())} may separate entries or be a decimal mark; write "
            "& or a point"
        )
    cell = to_plain(re.sub(r"(?<=[0-9]),(?=[0-9])", "{,}", text))
    return "*" if _STAR.fullmatch(cell) else cell


def _surroundings(text: str) -> str:
    text = _SIZED.sub("", _DISPLAY.sub("", text))
    text = text.replace("\\lbrack", "[").replace("\\rbrack", "]")
    text = re.sub(r"\{ ?\\(?:rm|sf|bf) ([^{}]*+)\}|\\(?:rm|sf) ?(?=\{?T)", r"\1", text)
    return re.sub(r"\\top|\\intercal|\\prime", "T", to_plain(text))


def to_plain(cell: str) -> str:
    r"""One cell without its markup. Spaces mean nothing in LaTeX, so they go too.

    >>> to_plain(r"-\tfrac{1}{2}"), to_plain(r"1.5 \times 10^{-3}")
    ('-1/2', '1.5*10^-3')
    """
    if not cell.strip().strip("-+.0123456789"):
        return cell.strip()
    cell = re.sub(r"\{\\rm ?\{([^{}]*+)\}\}", r"\1", cell)  # MathType
    cell = re.sub(r"frac ?([0-9]) ([0-9])", r"frac\1\2", cell)
    joined = re.sub(r"(?<=[0-9])(?:\\,|\u2009)(?=[0-9]{3}(?![0-9]))", "", cell)  # 12\,345
    joined = re.sub(r"(\.(?>(?:[0-9]{3})+))(?:\\,|\u2009)(?=[0-9]{1,2}(?![0-9.]))", r"\1", joined)
    spaced = _FONT.sub(r"\1", _SPACING.sub(" ", joined))
    if re.search(r"[0-9] ++\.?[0-9]", spaced) or re.search(r"[0-9] ?\\ -?[0-9]", cell):
        raise InputError(
            f"the cell {quote(cell.strip())} holds two numbers; separate entries with & and rows "
            "with \\\\"
        )
    cell = spaced.replace(" ", "")
    cell = re.sub(r"\\(?:times|cdot|ast|star)(?![a-zA-Z])", "*", cell)
    cell = re.sub(r"^\{(.*\{.*)\}$", r"\1", cell.replace("{10}^", "10^"))
    cell = _FRACTION.sub(_as_quotient, cell)
    # {,} is the decimal comma, except that before exactly three digits it may group thousands.
    cell = re.sub(r"(?<![0-9])0\{,\}|\{,\}(?![0-9]{3}(?![0-9]))", lambda m: m[0][:-3] + ".", cell)
    cell = re.sub(r"(?<![0-9^])\{([^{}]*+)\}(?![0-9])|\{([-+.])\}", r"\1\2", join_powers(cell))
    cell = re.sub(r"(?<=[0-9][eE])\{([+-]?[0-9]++)\}", r"\1", cell)
    return join_powers(cell)


def inline_to_plain(text: str) -> str:
    r"""A vector in running text, like $[0.1 \quad 0.2]^\top$, where spacing separates entries."""
    text = _SIZED.sub("", text.replace("$", ""))
    text = re.sub(r"\\top|\\intercal|\\prime", "T", _FONT.sub(r"\1", text))
    text = re.sub(r"\\q?quad|\\[;: ]|~", " ", text).replace("\\,", "\u2009")
    text = re.sub(r"\\(?:times|cdot)(?![a-zA-Z])", "*", text)
    return plain(_FRACTION.sub(_as_quotient, text))


def _as_quotient(fraction: re.Match[str]) -> str:
    return f"{fraction[1] or fraction[2] or ''}/{fraction[3] or fraction[4] or ''}"
