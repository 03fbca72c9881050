"""TOML as worksheets need it: floats keep their digits, and LaTeX survives double quotes."""

import json
import re
import tomllib
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from ivverify.formats import limits
from ivverify.formats.errors import InputError, located, quote
from ivverify.formats.files import decode, read_bytes
from ivverify.formats.matrix_files import parse_matrix, read_matrix
from ivverify.formats.numerals import Printed, parse_number
from ivverify.formats.printed import PrintedMatrix, assemble


@dataclass(frozen=True)
class TomlFloat:
    """A TOML float as it was written, since 0.10 says more than 0.1."""

    text: str

    def __repr__(self) -> str:
        return self.text


# Groups repeat as (?>(?:...)*), since (?:...)*+ matches too much before Python 3.11.5.
_TOKEN = re.compile(
    r"""
      \#[^\n]*+
    | '''(?>(?:[^']++|'(?!''))*)(?:'{3,5}|\Z)
    | '[^'\n]*+'?
    | \"\"\"(?P<long>(?>(?:[^"\\]++|\\.|"(?!"")|"(?=\"\"\"))*))(?:\"\"\"|(?P<open>\\?\Z))
    | "(?P<short>(?>(?:[^"\\\n]++|\\[^\n])*))(?P<closed>")?
    | (?P<bare>[-+\w.]++)
    | (?P<bracket>[][{}])
    | (?P<separator>[,=\n])
    | (?P<space>[\u00a0\u2000-\u200a\u202f\u3000])
    """,
    re.VERBOSE | re.DOTALL,
)
# A backslash that TOML would reject, or one that starts a LaTeX command and that TOML would
# silently turn into a control character, as it turns \times into a tab and "imes".
_BACKSLASH = re.compile(
    r"""\\(?:
      (?P<latex>begin|bar|beta|big|bm|bold|bottomrule|frac|forall|nabla|neq|nicefrac|nonumber
        |nu(?![a-z])|num\{|rbrack|rho|right|tau|text|tfrac|theta|tilde|times|top)
    | [btnfr"\\] | u[0-9a-fA-F]{4} | U[0-9a-fA-F]{8} | [ \t]*+\n
    | (?P<invalid>.)
    )""",
    re.VERBOSE,
)
_STATED = ("shape", "decimal", "header")
_KEY = r"""(?P<key>[\w-]++|"[^"]*+"|'[^']*+')"""
_HEADER = re.compile(rf"\s*+\[ *+(?P<table>[a-z]++)(?:\.{_KEY})? *+\]\s*+(?:#|$)")
_ASSIGNMENT = re.compile(rf"\s*+{_KEY}\s*+[=.]")


def read_toml(path: Path | str) -> dict[str, Any]:
    """Read a worksheet's tables. A float comes back as a `TomlFloat`."""
    with located(path):
        return parse_toml(decode(read_bytes(Path(path), limits.WORKSHEET_BYTES)))


def parse_toml(text: str) -> dict[str, Any]:
    if text.lstrip().startswith("```"):  # copied from a page of Markdown, fences and all
        text = re.sub(r"^```(?:toml)? *+$", "", text, flags=re.MULTILINE)
    try:
        return tomllib.loads(_prepare(text), parse_float=lambda f: TomlFloat(f.replace("_", "")))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text)) from None


def key_lines(text: str) -> dict[tuple[str, str], int]:
    """The line of each (table, key) that is written in the usual way, to help a reader find it."""
    table, lines = "", dict[tuple[str, str], int]()
    for number, line in enumerate(text.split("\n"), 1):
        if found := _HEADER.match(line):
            table = "" if found["key"] else found["table"]
            lines.setdefault((found["table"], (found["key"] or "").strip("\"'")), number)
        elif found := _ASSIGNMENT.match(line):
            lines.setdefault((table, found["key"].strip("\"'")), number)
    return lines


def _prepare(text: str) -> str:
    """Rewrite what tomllib would misread or choke on. Every line keeps its number."""
    depth = dots = 0

    def rewrite(token: re.Match[str]) -> str:
        nonlocal depth, dots
        bare = token["bare"] or ""
        if token["bracket"]:
            depth += 1 if token[0] in "[{" else -1
        dots = 0 if token["separator"] else dots + bare.count(".")  # a.b.c nests tables too
        if max(depth, dots) > limits.NESTING or len(bare) > limits.NUMBER_DIGITS:
            line = text.count("\n", 0, token.start()) + 1
            raise InputError(
                f"line {line}: past the limit of {limits.NESTING} levels of nesting, or of "
                f"{limits.NUMBER_DIGITS:,} digits"
            )
        if token["space"]:
            return " "
        if len(bare) > 600 and re.fullmatch(r"[-+]?[0-9_]++", bare):
            return f'"{bare.replace("_", "")}"'  # may be too long for int()
        if token["closed"] and _is_raw(token["short"]):
            return json.dumps(token["short"].replace('\\"', '"'), ensure_ascii=False)
        if token["long"] and token["open"] is None and _is_raw(token["long"]):
            return '"""' + token["long"].replace("\\", "\\\\").replace('"', '\\"') + '"""'
        return token[0]

    return _TOKEN.sub(rewrite, text)


def _is_raw(string: str) -> bool:
    return any(match.lastgroup for match in _BACKSLASH.finditer(string))


def _explain(message: str, text: str) -> str:
    match = re.fullmatch(r"(.*) \(at line ([0-9]+), column ([0-9]+)\)", message, re.DOTALL)
    if match is None:
        return f"not valid TOML: {message}; is a quote or a bracket left open?"
    cause, line = match[1], text.split("\n")[int(match[2]) - 1].strip()
    if re.search("[“”„]|= *[‘’]", line):
        cause = 'these quotes are curly; use straight ones (")'
    elif cause.startswith("Cannot overwrite"):
        cause = "this key is given twice"
    elif cause.startswith("Illegal character '\\n'"):
        cause = 'the text is not closed; one that spans lines needs three quotes (""")'
    elif re.match(r"[\w-]+ *= *[^\s\"'{]", line):
        cause += '; a formula or a MATLAB matrix goes in quotes, as in A = "[1 2; 3 4]"'
    return f"line {match[2]}, column {match[3]}: not valid TOML in {quote(line, 60)}: {cause}"


def matrix_from_toml(value: object, folder: Path) -> PrintedMatrix:
    """Read text, a number, an array of rows, or a table with `file` or `value`.

    A flat array is one row, as in MATLAB. A file is looked for from `folder`, the worksheet's.
    """
    if isinstance(value, str):
        return parse_matrix(value)
    if isinstance(value, dict):
        return _from_table(value, folder)
    if not isinstance(value, list):
        number = _entry(value)
        return PrintedMatrix(((number.value,),), ((number.radius,),))
    nested = bool(value) and all(isinstance(row, list) for row in value)
    return assemble(value if nested else [value], _entry)


def _entry(value: object) -> Printed:
    if isinstance(value, TomlFloat):
        return parse_number(value.text)
    if isinstance(value, int) and not isinstance(value, bool):
        return Printed(Fraction(value))
    if isinstance(value, str):
        matrix = parse_matrix(value)
        if matrix.shape == (1, 1):
            return Printed(matrix.values[0][0], matrix.radii[0][0])
    raise InputError(f"expected a number, but found {describe(value)}")


def describe(value: object) -> str:
    """A TOML value, for a message."""
    if isinstance(value, str):
        return f"the text {quote(value)}"
    if isinstance(value, bool):
        return str(value).lower()
    kinds = {list: "an array", dict: "a table", int: "a number", TomlFloat: "a number"}
    return kinds.get(type(value), "a date or time")


def _from_table(table: dict[str, Any], folder: Path) -> PrintedMatrix:
    if extra := sorted(table.keys() - {"file", "value", "name", *_STATED}):
        raise InputError(
            f'unknown key {quote(extra[0])}; write {{ file = "...", name = "..." }}, and add '
            "shape, decimal or header where they are needed"
        )
    file, name = table.get("file"), table.get("name")
    options = {key: table[key] for key in _STATED if key in table}
    if "value" in table and file is None:
        if isinstance(table["value"], str) and isinstance(name, str | None):
            return parse_matrix(table["value"], name, **options)
        if len(table) == 1 and not isinstance(table["value"], dict):
            return matrix_from_toml(table["value"], folder)
        raise InputError('write pasted text as { value = "0,5", decimal = "," }')
    if not isinstance(file, str) or not isinstance(name, str | None) or "value" in table:
        raise InputError('write a file as { file = "model.mat", name = "A" }')
    if not (file + (name or "")).isprintable():
        raise InputError(f"{quote(file)} or its name holds a control character; write / for \\")
    return read_matrix(folder / file.replace("\\", "/"), name, **options)
