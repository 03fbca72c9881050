"""A worksheet's tables, read and checked one key at a time."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ivverify.checker.errors import MAX_SIZE
from ivverify.checker.rationals import rational_text
from ivverify.checker.scope import is_name
from ivverify.checker.statement import has_structure
from ivverify.formats import InputError, PrintedMatrix, TomlFloat, matrix_from_toml
from ivverify.formats.errors import located, quote
from ivverify.formats.toml import describe, key_lines, parse_toml
from ivverify.language.claims import VERDICTS, WEIGHTS
from ivverify.language.text import limits
from ivverify.language.text.advice import suggestion
from ivverify.language.text.complex_lists import complex_list, is_complex
from ivverify.language.text.source import Source
from ivverify.language.text.syntax import Parsed, parse

_NAMING = ("exact", "printed", "unknown", "let")
_TABLES = (*_NAMING, "check", "expect", "about", "system")
_ABOUT = (
    "title", "where", "reading", "note", "weight", "repairs", "extraction", "missing", "fault",
    "supports", "summary", "cited", "partial",
)  # fmt: skip
_OPTIMUM = ("minimize", "subject_to", "at_least", "at_most", "equals")
_UNKNOWN = re.compile(
    r"scalar|(?P<rows>[0-9]{1,9}) ?[x×] ?(?P<cols>[0-9]{1,9})"
    r"|(?P<structure>symmetric|diagonal) (?P<side>[0-9]{1,9})(?: ?[x×] ?(?P=side))?"
)


@dataclass(frozen=True)
class Data:
    matrix: PrintedMatrix
    rounded: bool = False
    symmetric: bool | None = False  # None: as printed, which counts only where it is needed
    imaginary: PrintedMatrix | None = None


@dataclass(frozen=True)
class Unknown:
    rows: int
    cols: int
    structure: str = "full"


@dataclass(frozen=True)
class Check:
    """Some values of the unknowns meet the conditions, or with `infeasible` none do."""

    conditions: tuple[Parsed, ...]
    infeasible: bool = False
    minimize: Parsed | None = None
    at_least: Parsed | None = None
    at_most: Parsed | None = None

    def formulas(self) -> list[Parsed]:
        optional = (self.minimize, self.at_least, self.at_most)
        return [*self.conditions, *(formula for formula in optional if formula)]


@dataclass
class Sheet:
    path: Path
    lines: dict[tuple[str, str], int]
    title: str = ""
    prefix: str = ""
    names: dict[str, Data | Unknown | Parsed] = field(default_factory=dict)
    checks: dict[str, Check] = field(default_factory=dict)
    about: dict[str, dict[str, Any]] = field(default_factory=dict)  # arguments of Claim

    def place(self, table: str, key: str) -> str:
        line = self.lines.get((table, key))
        shown = key if re.fullmatch(r"[\w/-]{1,64}", key) else quote(key)
        return f"{f'line {line}, ' if line else ''}[{table}] {shown}"


def one_line(text: str) -> str:
    """Text for a report: no line ends, terminal codes or marks that reorder what follows."""
    return " ".join(re.sub("[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", " ", text).split())


def read_sheet(text: str, path: Path) -> Sheet:
    return _Reader(text, path).read()


class _Reader:
    def __init__(self, text: str, path: Path) -> None:
        self.tables = parse_toml(text)
        self.sheet = Sheet(path, key_lines(text))
        self.characters = self.entries = self.files = 0

    def read(self) -> Sheet:
        sheet = self.sheet
        _only(self.tables, ("title", "prefix", *_TABLES))
        with located("title"):
            sheet.title = _text(self.tables.get("title", ""))
        with located("prefix"):
            sheet.prefix = _text(self.tables.get("prefix", ""))
        for table in _NAMING:
            for name, value, place in self._items(table):
                self._define(table, name, value, place)
        for key, value, place in self._items("check"):
            sheet.checks[key] = self._check(value, place)
        for key, value, place in self._items("about"):
            with located(place):
                sheet.about[key] = _about(value)
                self._known(key)
        for key, value, place in self._items("expect"):
            with located(place):
                self._known(key)
                sheet.about.setdefault(key, {})["expect"] = _one_of(value, VERDICTS)
        return sheet

    def _items(self, table: str) -> Iterator[tuple[str, Any, str]]:
        items = self.tables.get(table, {})
        if not isinstance(items, dict):
            raise InputError(f"{table} is {describe(items)}; start it as a table, with [{table}]")
        if len(items) > limits.KEYS:
            raise InputError(f"[{table}] is past the limit of {limits.KEYS:,} keys")
        for key, value in items.items():
            place = self.sheet.place(table, key)
            if not (key.strip() and key.isprintable()):
                raise InputError(f"{place}: a key cannot be blank or hold a control character")
            yield key, value, place

    def _known(self, key: str) -> None:
        if key not in self.sheet.checks and not self.sheet.about.get(key, {}).get("missing"):
            hint = suggestion(key, self.sheet.checks)
            raise InputError(f"[check] has no such key{'; ' if hint else ''}{hint}")

    def _define(self, table: str, name: str, value: Any, place: str) -> None:
        with located(place):
            if not is_name(name) or name.startswith("_") or name == "end":
                raise InputError(
                    "a name is a letter and up to 63 more letters, digits or _,"
                    " and is not const, end or number"
                )
            if name in self.sheet.names:
                first = next(t for t in _NAMING if name in self.tables.get(t, {}))
                raise InputError(f"{name} is already defined in [{first}]")
            if table == "unknown":
                self.sheet.names[name] = _unknown(value)
                return
            listed = table != "let" and isinstance(value, str) and is_complex(value)
            if not listed and (table != "let" or not isinstance(value, str)):
                self.sheet.names[name] = self._data(value, table == "printed")
                return
        formula = self._formula(value, place)
        if listed:
            real, imaginary = complex_list(formula)
            self.sheet.names[name] = Data(real, table == "printed", imaginary=imaginary)
        else:
            self.sheet.names[name] = formula

    def _data(self, value: Any, rounded: bool) -> Data:
        symmetric = None
        if rounded and isinstance(value, dict):
            value = dict(value)
            symmetric = value.pop("symmetric", None)
        self.files += isinstance(value, dict) and "file" in value
        if self.files > limits.FILES:
            raise InputError(f"the worksheet is past the limit of {limits.FILES} files")
        matrix = matrix_from_toml(value, self.sheet.path.parent)
        rows, cols = matrix.shape
        self.entries += rows * cols
        if max(rows, cols) > MAX_SIZE or self.entries > limits.ENTRIES:
            raise InputError(
                f"past the limit of {MAX_SIZE:,} rows or columns in a matrix,"
                f" or of {limits.ENTRIES:,} entries in a worksheet"
            )
        mirrored = rows == cols > 1 and has_structure(matrix.values, "symmetric")
        if symmetric is not None and _flag(symmetric) and not mirrored and rows * cols > 1:
            raise InputError("the matrix is not symmetric as printed")
        return Data(matrix, rounded, rounded and mirrored and symmetric)

    def _formula(self, value: Any, place: str) -> Parsed:
        if not isinstance(value, str):
            raise InputError(f"{place}: expected a formula in quotes, but found {describe(value)}")
        self.characters += len(value)
        if self.characters > limits.FORMULA_CHARACTERS:
            most = f"{limits.FORMULA_CHARACTERS:,} characters"
            raise InputError(f"{place}: the formulas are past the limit of {most} in all")
        return parse(Source(place, value))

    def _conditions(self, value: Any, place: str) -> tuple[Parsed, ...]:
        if not isinstance(value, list):
            return (self._formula(value, place),)
        if not value:
            raise InputError(f"{place}: the list of conditions is empty")
        return tuple(self._formula(item, f"{place}, item {n}") for n, item in enumerate(value, 1))

    def _check(self, value: Any, place: str) -> Check:
        if not isinstance(value, dict):
            return Check(self._conditions(value, place))
        with located(place):
            _only(value, ("infeasible", *_OPTIMUM), "; an id with a dot in it needs quotes")
            if set(value) != {"infeasible"} and (
                "infeasible" in value or not {"minimize", "subject_to"} <= set(value)
            ):
                raise InputError("give either infeasible alone, or minimize with subject_to")
            if "equals" in value and value.keys() & {"at_least", "at_most"}:
                raise InputError("give either equals, or at_least and at_most")
        if "infeasible" in value:
            return Check(self._conditions(value["infeasible"], place), infeasible=True)
        if "equals" in value:
            with located(f"{place}.equals"):
                value = {**value, **_rounding_interval(value["equals"], self.sheet.path.parent)}
        scalars = {
            key: self._formula(_spelled(value[key]), f"{place}.{key}")
            for key in ("minimize", "at_least", "at_most")
            if key in value
        }
        return Check(self._conditions(value["subject_to"], f"{place}.subject_to"), False, **scalars)


def _rounding_interval(value: Any, folder: Path) -> dict[str, str]:
    matrix = matrix_from_toml(value, folder)
    if matrix.shape != (1, 1):
        raise InputError("expected one number")
    center, radius = matrix.values[0][0], matrix.radii[0][0]
    return {"at_least": rational_text(center - radius), "at_most": rational_text(center + radius)}


def _spelled(value: Any) -> Any:
    if isinstance(value, TomlFloat):
        return value.text
    return rational_text(value) if type(value) is int else value


def _unknown(value: Any) -> Unknown:
    found = _UNKNOWN.fullmatch(" ".join(value.lower().split())) if isinstance(value, str) else None
    if found is None:
        forms = '"scalar", "2x1", "symmetric 2" or "diagonal 2"'
        raise InputError(f"expected a shape such as {forms}, but found {describe(value)}")
    rows, cols = (int(found[part] or found["side"] or 1) for part in ("rows", "cols"))
    if not (1 <= rows <= MAX_SIZE and 1 <= cols <= MAX_SIZE):
        raise InputError(f"a size must be from 1 to the limit of {MAX_SIZE:,}")
    return Unknown(rows, cols, found["structure"] or "full")


def _about(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"expected a table with keys such as title, but found {describe(value)}")
    _only(value, _ABOUT)
    about: dict[str, Any] = {}
    for key, item in value.items():
        with located(key):
            if key in ("repairs", "missing"):
                about[key] = tuple(map(_text, item if isinstance(item, list) else [item]))
            elif key == "weight":
                about[key] = _one_of(item, WEIGHTS)
            else:
                about[key] = _flag(item) if key == "extraction" else _text(item)
    return about


def _only(table: dict[str, Any], allowed: Collection[str], remark: str = "") -> None:
    for key in table:
        if key not in allowed:
            hint = suggestion(key, allowed) or f"the keys here are {', '.join(allowed)}{remark}"
            raise InputError(f"unknown key {quote(key)}; {hint}")


def _one_of(value: Any, allowed: Collection[str]) -> str:
    word = value.strip().lower() if isinstance(value, str) else ""
    if word not in allowed:
        raise InputError(f"expected one of {', '.join(allowed)}, but found {describe(value)}")
    return word


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"expected true or false, but found {describe(value)}")
    return value


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected text in quotes, but found {describe(value)}")
    return one_line(value)
