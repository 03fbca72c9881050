"""Find the numeric matrices in expanded LaTeX, and the symbols that they are set equal to."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ivverify.drafts import limits
from ivverify.drafts.formulas import Unclear, symbol_name, tokens_of
from ivverify.formats import InputError, PrintedMatrix
from ivverify.formats.text import parse_text

_GAP = r"(?>(?:\s|\\[,;:! ]|~)*)"
_SIZE = r"(?:\\(?:left|right|[bB]igg?[lr]?) ?)?"
_ENVIRONMENT = (
    r"\\begin\{(?P<environment>[bp]?(?:small)?matrix\*?|array)\}"
    rf"(?>(?:[^\\]++|\\(?!begin|end).){{0,{limits.MATRIX_CHARACTERS // 10}}})"
    r"\\end\{(?P=environment)\}"
)
_ROW = r"(?>(?:[-+0-9.,;\s~^{}/eE]|\\[,;:! ]|\\q?quad|\\times|\\cdot(?!s)|\\[dt]?frac){3,2000})"
_MATRIX = re.compile(
    rf"(?P<open>{_SIZE}(?:[\[(]|\\lbrack){_GAP}\{{?{_GAP})?{_ENVIRONMENT}"
    rf"(?(open)(?:{_GAP}\}}?{_GAP}{_SIZE}(?:[\])]|\\rbrack))?)"
    rf"|(?P<inline>(?<!\\){_SIZE}\[{_ROW}{_SIZE}\]|{_SIZE}\({_ROW}{_SIZE}\)(?=\^))"
    rf"|(?P<diagonal>(?:\\[a-z]++ ?\{{|\{{\\rm |\\)?diag\}}*{_GAP}{_SIZE}(?:\(|\\\{{)\[?{_ROW}\]?"
    rf"{_SIZE}(?:\)|\\\}}))"
)
_TIMES = r"(?:\\times|\\cdot|\*)"
_POWER = r"\{?10\}?\^(?:\{[-+ 0-9]++\}|[0-9])"
_FACTOR = re.compile(
    rf"(?:=|\\approx|\\simeq|\\triangleq|\\coloneqq)(?>(?:[&\s]|\\[,;:! ]|~|\\\\)*)"
    rf"(?P<factor>-?{_GAP}"
    rf"(?:(?:{_POWER}|[0-9.]++(?:e[-+]?[0-9]++)?|\\[dt]?frac\{{[0-9]++\}}\{{[0-9]++\}})"
    rf"{_GAP}{_TIMES}?{_GAP})?)"
    r"(?P<braces>(?>(?:\{|\s|\\(?:small|footnotesize|scriptsize|tiny))*))$"
)
_BEHIND = re.compile(
    rf"(?P<closed>\}}*){_GAP}(?P<transpose>'|\^ ?"
    r"(?:\{ ?(?:\\[a-z]++ ?)?\{?(?:T|\\top|\\intercal|\\prime)"
    rf"\}}? ?\}}|(?:\\[a-z]++ ?)?\{{T\}}|T|\\top|\\intercal|\\prime))?"
    rf"(?P<factor>{_GAP}{_TIMES}{_GAP}{_POWER})?"
)
_SPACE = r"(?>(?:\s*+(?:\\[,;: ]|~))+)"
# After a matrix that is a whole side: no operator follows, on this row or at the start of the next.
_ENDS = re.compile(
    r"(?!(?:\\tag\{[^{}]*+\}|\\\\(?:\[[^]]*+\])?|\\q?quad|\\[,;: ]|[&\s])*"
    r"(?:[+*]|\\times|\\cdot|-(?![^=\\]{0,40}=)))"
    rf"(?:(?>(?:\}}|{_GAP})*)(?:[,.;$&]|$|\\(?:\\|\]|\)|end|tag|q?quad|text|mbox|hspace|in\b|par"
    rf"|right\.|succ|prec|mathrm\{{ ?and))|{_SPACE}[^=+-]{{1,40}}=)"
)
# Before a symbol that is a whole side. A small space counts only where an equation has just ended.
_BOUNDARY = re.compile(
    r"\$|(?<!\\)[,;](?![^{(]{0,8}[})])|\\\\(?:\[[^]]*+\])?|\\[\[(]|\\q?quad|\\par(?![a-z])"
    r"|\\begin\{[^{}]*+\}(?:\{[lcr0-9|]*+\})?"
    r"|\\(?:text|textrm|mbox|hspace\*?) ?\{[^{}]*+\}(?=\s*+[^\s&=_^}])"
    r"|(?:\\end\{[^{}]*+\}(?:\s*+\\right[])])?|\]|= ?-?[0-9.]++)(?:\^\{?(?:T|\\top)\}?)?"
    rf"(?:{_SPACE}|\s*+&)"
)
_SCALAR = re.compile(
    r"= ?(-?[0-9]*+\.[0-9]++(?: ?\\times ?10\^\{?-?[0-9]++\}?)?)(?= ?(?:[,;$]|\.\s|\\q?quad))"
)


class Equation(NamedTuple):
    """A matrix of numbers. If it has no names, `remark` says why."""

    offset: int
    names: list[tuple[str, PrintedMatrix]]
    matrix: PrintedMatrix | None
    remark: str


def numeric_matrices(text: str, clock: limits.Clock) -> Iterator[Equation]:
    for found in _MATRIX.finditer(text):
        clock.check()
        source = re.sub(r"^.*?diag\}*", "diag", found[0]) if found["diagonal"] else found[0]
        body = re.sub(r"\\(?:begin|end)\{\w++\*?\}(?:\{[^&]*?[lcr|]\}++)?|\\[a-zA-Z]++", "", source)
        if not re.search("[0-9]", body) or (
            re.search("[a-df-zA-Z]", body) and not found["diagonal"]
        ):
            continue
        before = text[max(found.start() - 300, 0) : found.start()]
        equals, behind = _FACTOR.search(before), _BEHIND.match(text, found.end())
        assert behind  # all its parts are optional
        if not found["environment"] and (not equals or _may_be_interval(found, behind)):
            continue
        if not found["open"] and found["environment"] in ("array", "matrix") and not equals:
            continue  # a table, or a layout
        is_whole = bool(equals and _ENDS.match(text, behind.end()))
        factors = (equals["factor"], behind["factor"] or "") if equals and is_whole else ("", "")
        try:
            matrix = _read(factors[0], source, bool(behind["transpose"]), factors[1])
        except InputError as error:
            if is_whole and not re.search(
                r"\\(?!frac|times|cdot\b|phantom|[lcvd]?dots)[a-z]", _cells(source)
            ):
                yield Equation(found.start(), [], None, str(error))
            continue
        names = list(_names(before[: equals.start()], matrix)) if equals and is_whole else []
        if matrix.shape != (1, 1):
            remark = "" if names else "it is part of a formula, or has no plain name"
            yield Equation(found.start(), names, matrix, remark)


def decimal_scalars(text: str, clock: limits.Clock) -> Iterator[Equation]:
    for found in _SCALAR.finditer(text):
        clock.check()
        with suppress(InputError):
            number = parse_text(found[1])
            if names := list(_names(text[max(found.start() - 100, 0) : found.start()], number)):
                yield Equation(found.start(), names, number, "")


def _cells(source: str) -> str:
    return re.sub(r"\\(?:begin|end|left|right|hline)|\\\\", " ", source)


def _may_be_interval(found: re.Match[str], behind: re.Match[str]) -> bool:
    """[0, 1] with no transpose is as likely an interval as a row."""
    pair = re.sub(r"\\.", "", found["inline"] or "").count(",") == 1 and ";" not in found[0]
    ends = re.findall(r"-?[0-9]*\.?[0-9]++", found[0])
    return pair and not behind["transpose"] and len(ends) == 2 and float(ends[0]) < float(ends[1])


def _read(factor: str, source: str, transposed: bool, behind: str) -> PrintedMatrix:
    if "\\begin" in source and "&" not in source:  # entries typed with commas and spaces
        source = re.sub(r"(?<=[0-9]),(?:\s|\\[,; ]|~|(?=-))+", "&", source)
    if "\\begin" not in source and not source.startswith("diag"):
        source = "$" + re.sub(r"(?<=[0-9])\\[,!](?![0-9]{3}(?![0-9.]))", r"\\;", source) + "$"
    matrix = parse_text(re.sub(r"\\[,;:! ]|[{}](?=\^)|^\{", "", factor) + source + behind)
    if matrix.doubts:
        raise InputError(matrix.doubts[0].note)
    return matrix.transposed() if transposed else matrix


def _names(before: str, matrix: PrintedMatrix) -> Iterator[tuple[str, PrintedMatrix]]:
    """The symbols in a chain such as A_1 = A_2 =, where it starts after a clear boundary."""
    before = re.sub(r"(?:[&:\s]|(?<!\\)\\[,;:! ]|~){1,40}$", "", before)
    starts = [boundary.end() for boundary in _BOUNDARY.finditer(before)]
    if not starts:
        return
    for side in re.split(r":?=|\\approx", before[starts[-1] :].replace("&", " ")):
        side = side.strip()
        side = side[1:] if side.startswith("{") and side.count("{") > side.count("}") else side
        with suppress(Unclear):
            name, transposed = symbol_name(tokens_of(side))
            yield name, matrix.transposed() if transposed else matrix
