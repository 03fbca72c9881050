"""Follow a script's assignments from top to bottom, and keep those that have one clear value."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ivverify.formats import limits
from ivverify.formats.arrays import from_array
from ivverify.formats.errors import InputError, quote
from ivverify.formats.mfile.arithmetic import Numbers
from ivverify.formats.mfile.evaluation import EMPTY, Evaluator, Exhausted, Held, Inherited, Place
from ivverify.formats.mfile.statements import (
    BLOCKS,
    ENDS,
    KEYWORDS,
    LOOPS,
    Statement,
    parse,
    statements,
)
from ivverify.formats.names import split_name
from ivverify.formats.numerals import Printed
from ivverify.formats.printed import Doubt, PrintedMatrix
from ivverify.formats.variables import Collected, Unreadable, Value, holding, look_up

_DECLARING = (
    "syms",
    "global",
    "persistent",
    "sdpvar",
    "variable",
    "variables",
    "expression",
    "dual",
)
_OPAQUE = ("load", "eval", "evalc", "evalin", "assignin", "run", "source", "uiopen", "uiimport")
_HARMLESS = re.compile(
    r"cl[acf]|clear\w*+|close|figure|hold|grid|box|legend|colorbar|drawnow|shg|tic|toc|pause|format"
    r"|warning|beep|whos?|echo|diary|cvx_\w++|lmi\w++|axis|more|rng|pwd|keyboard|nargin|ans|zoom"
)
_PREALLOCATING = ("zeros", "ones", "eye", "cell", "struct")


@dataclass
class Script:
    """The variables of a script. One that has no clear value holds the reason."""

    variables: dict[str, Held] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)  # of the first assignment
    exposed: dict[str, tuple[int, str]] = field(default_factory=dict)  # to a load or another script

    def matrix(self, name: str | None) -> PrintedMatrix:
        values = {key: partial(_shared, held) for key, held in self.variables.items()}
        array = look_up(values, name)
        matrix = replace(from_array(array), computed=any(type(n) is _Computed for n in array.flat))
        key = split_name(name)[0] or next(iter(values))
        if key not in self.exposed:
            return matrix
        line, word = self.exposed[key]
        note = f"{key} is read as the script assigns it, but {quote(word)} on line {line} is not"
        return matrix.doubted(Doubt(f"{note} followed, and may change it.", lasting=True))


class _Computed(Printed):
    """A number that the script works out from rounded decimals."""


def _shared(held: Held) -> Value:
    """The value in the form that all files of variables share."""
    if isinstance(held, Numbers):
        entries = [
            _Computed(Fraction(value)) if radius is None else Printed(value, radius)
            for value, radius in zip(held.values.ravel("F"), held.radii.ravel("F"), strict=True)
        ]
        return np.fromiter(entries, object, len(entries)).reshape(held.shape, order="F")
    if isinstance(held, dict):
        return {key: partial(_shared, inner) for key, inner in held.items()}
    if isinstance(held, Collected):
        items = [partial(_shared, item) for item in held.items.ravel("F")]
        return replace(held, items=holding(items, held.items.shape))
    return held


@lru_cache(maxsize=2)  # a worksheet takes several matrices from one script
def read_script(text: str) -> Script:
    if len(text) > limits.SCRIPT_BYTES:
        raise InputError(f"a script is limited to {limits.SCRIPT_BYTES // limits.MEGABYTE} MB")
    main, *others = _bodies(list(statements(text)))
    functions = {_function_name(body.heading): body for body in others}
    reader = _Reader(main, functions, 0)
    script = reader.read()
    for name, body in functions.items():
        reader = _Reader(body, functions, reader.evaluator.work)
        inner = reader.read()
        if inner.variables and name not in script.variables:  # named like a struct: dynamics.A
            script.variables[name], script.lines[name] = dict(inner.variables), body.line
            if inner.exposed:
                script.exposed[name] = min(inner.exposed.values())
    return script


@dataclass
class _Body:
    """The statements of a script or of one function, with those of the functions nested in it."""

    heading: list[str]
    line: int
    statements: list[Statement] = field(default_factory=list)


class _Reader:
    def __init__(self, body: _Body, functions: dict[str, _Body], work: int) -> None:
        self.body, self.script = body, Script()
        self.evaluator = Evaluator(self.script.variables, work + len(functions))
        for name, function in functions.items():  # each hides one of MATLAB's own
            reason = f"line {function.line}: {quote(name)} is a function, which is not run"
            self.script.variables[name] = Unreadable(reason)
        for name in body.heading[body.heading.index("(") :] if "(" in body.heading else ():
            self.script.variables[name] = Unreadable(f"line {body.line}: {name} is an argument")
        self.opaque: tuple[int, str] | None = None  # the last statement that may assign anything
        self.blocks: list[str] = []
        self.set_on: dict[Place, int] = {}  # the line on which each place was assigned
        self.set_within: dict[Place, int] = {}  # the same, for what holds those places
        self.twice: dict[Place, Unreadable] = {}
        self.returned = False

    def read(self) -> Script:
        given = set(self.script.variables)
        for statement in self.body.statements:
            try:
                self._statement(statement)
            except Exhausted:
                raise InputError(
                    f"line {statement.line}: the script passes the limit of "
                    f"{limits.SCRIPT_WORK:,} operations"
                ) from None
        for place, refusal in self.twice.items():
            name = str(place[0])
            self.script.variables[name] = _spoiled(self.script.variables[name], place[1:], refusal)
        for name in given - self.script.lines.keys():
            del self.script.variables[name]
        return self.script

    def _statement(self, statement: Statement) -> None:
        line, (word, *rest), is_command = statement
        equals = _assignment_sign(statement.tokens) if not is_command else None
        if word in KEYWORDS and rest[:1] != ["="]:
            self._keyword(word, rest, line)
        elif equals is not None:
            self._assignment(statement.tokens[:equals], statement.tokens[equals:], line)
        elif word in _DECLARING:
            for name in re.findall(r"(?<![(,\w])[A-Za-z]\w*+", " ".join(rest)):
                self._refuse(name, line, f"is declared by {word}", counts=word != "global")
                self.script.exposed |= {name: (line, word)} if word == "global" else {}
        elif rest in (["+", "+"], ["-", "-"]) or statement.tokens[:2] in (["+", "+"], ["-", "-"]):
            self._refuse(word if word[0].isalpha() else rest[-1], line, "is changed in place")
        elif word in _OPAQUE or (not rest and self._may_be_script(word)):
            self.opaque, script = (line, word), self.script
            self.evaluator.spend(len(script.lines))
            script.exposed = dict.fromkeys(script.lines, self.opaque) | script.exposed

    def _may_be_script(self, word: str) -> bool:
        return word[0].isalpha() and not (
            word in self.script.variables or _HARMLESS.fullmatch(word)
        )

    def _keyword(self, word: str, rest: list[str], line: int) -> None:
        if word in BLOCKS:
            self.blocks.append(word)
        elif word in ENDS:
            del self.blocks[-1:]
        self.returned |= word == "return" and not self.blocks
        names = [token for token in rest if token[0].isalpha()]
        if word in ("for", "parfor") and names:
            self._refuse(names[0], line, "is assigned in a loop")

    def _assignment(self, left: list[str], right: list[str], line: int) -> None:
        names = _targets(left)
        guard = next((block for block in self.blocks if block in LOOPS), None)
        if self.blocks or self.returned or right[0] != "=":
            cause = "in a loop" if guard else f"inside `{self.blocks[0]}`" if self.blocks else ""
            if self.blocks[:1] == ["function"]:
                cause = f'in a nested function; name it as in "FUNCTION.{"".join(names[:1])}"'
            cause = cause or ("after `return`" if self.returned else f"with {right[0]}")
            for name in names:
                self._refuse(name, line, f"is assigned {cause}", _fields(left))
        elif left[:1] == ["["] and len(left) > 3:
            self._several(left, right[1:], line)
        elif names:
            left = left[1:-1] if left[0] == "[" else left
            self._assign(
                left, self._value(names[0], right[1:], line), line, _preallocates(right[1:])
            )
        for source in set(right) & self.script.exposed.keys():
            for name in names:
                self.script.exposed.setdefault(name, self.script.exposed[source])

    def _several(self, left: list[str], right: list[str], line: int) -> None:
        """Of the calls with several results, only [n, m] = size(A) is understood."""
        names = left[1:-1:2]
        plain = right[:2] == ["size", "("] and left[2:-1:2] == [","]
        size = self._value(names[0], right, line) if plain else None
        if isinstance(size, Numbers) and size.shape == (1, 2):
            for name, column in zip(names, (slice(0, 1), slice(1, 2)), strict=True):
                if name != "~":
                    self._assign([name], Numbers(*(x[:, column] for x in size)), line, False)
            return
        for name in _targets(left):
            self._refuse(name, line, "is assigned by a call that is not understood")

    def _value(self, name: str, tokens: list[str], line: int) -> Held:
        self.evaluator.end = None
        self.evaluator.spend(5 * len(tokens))
        try:
            return self.evaluator.value(parse(tokens))
        except InputError as error:
            return _refusal(name, line, error)
        except RecursionError:
            return Unreadable(f"line {line}: the formula for {name} is too long")

    def _assign(self, left: list[str], value: Held, line: int, preallocates: bool) -> None:
        name, variables = left[0], self.script.variables
        if left[1:] and self.opaque and name not in variables:  # its other parts may be loaded
            self.script.exposed[name] = self.opaque
        if isinstance(value, Unreadable) and not value.reason.startswith("line "):
            value = Unreadable(f"line {line}: {value.reason}")
        try:
            steps: list[Any] = parse(left).children[1:] if left[1:] else []
            variables[name], places = self.evaluator.assigned(
                variables.get(name, EMPTY), steps, value, (name,)
            )
        except (InputError, RecursionError, AttributeError) as error:
            refusal = value if isinstance(value, Unreadable) else _refusal(name, line, error)
            self._spoil((name, *_fields(left)), line, refusal)
            return
        self.script.lines.setdefault(name, line)
        for place in places:
            self._record(place, line, is_entry=left[-1] == ")", is_open=preallocates)

    def _record(self, place: Place, line: int, is_entry: bool, is_open: bool) -> None:
        """Filling in what zeros(...) has laid out is one assignment; anything else is a second."""
        holders = [place[:n] for n in range(1, len(place))]
        earlier = [self.set_on.get(p) for p in (*holders, place)] + [self.set_within.get(place)]
        if first := next(filter(None, earlier), None):
            cause = f"line {line}: {place[0]} is assigned again, after line {first}"
            refusal = Unreadable(f"{cause}; keep the assignment that is meant")
            self.twice.setdefault(place[:-1] if is_entry else place, refusal)
        (self.set_within if is_open and not is_entry else self.set_on).setdefault(place, line)
        for holder in holders:
            self.set_within.setdefault(holder, line)

    def _refuse(
        self, name: str, line: int, cause: str, fields: Place = (), counts: bool = True
    ) -> None:
        if counts or name not in self.script.variables:
            self._spoil((name, *fields), line, Unreadable(f"line {line}: {name} {cause}"), counts)

    def _spoil(self, place: Place, line: int, refusal: Unreadable, counts: bool = True) -> None:
        name, variables = str(place[0]), self.script.variables
        if not isinstance(variables.get(name), Unreadable):
            variables[name] = _spoiled(variables.get(name, {}), place[1:], refusal)
        self.script.lines.setdefault(name, line)
        if counts:
            self.set_on.setdefault(place, line)


def _refusal(name: str, line: int, error: Exception) -> Unreadable:
    if isinstance(error, Inherited):
        first = str(error).split("; see ")[-1]
        return Unreadable(f"line {line}: {name} needs a value that is not read; see {first}")
    cause = error if isinstance(error, InputError) else "this assignment is not understood"
    return Unreadable(f"line {line}: {cause}")


def _spoiled(held: Held, place: Place, refusal: Unreadable) -> Held:
    """`held`, with the refusal in the place, or in as much as is sure to hold the place."""
    if place and isinstance(held, dict) and isinstance(key := place[0], str):
        return {**held, key: _spoiled(held.get(key, {}), place[1:], refusal)}
    if place and isinstance(held, Collected) and isinstance(position := place[0], tuple):
        items = held.items.copy()
        if len(position) == items.ndim and all(map(int.__lt__, position, items.shape)):
            items[position] = _spoiled(items[position], place[1:], refusal)
            return replace(held, items=items)
    return refusal


def _bodies(found: list[Statement]) -> list[_Body]:
    """The script, or in a file of functions the first of them, and then the other functions."""
    words = [statement.tokens[0] if _is_keyword(statement) else "" for statement in found]
    functions_end = sum(word in BLOCKS for word in words) == sum(word in ENDS for word in words)
    bodies = [_Body([], 0)]
    within: list[_Body | None] = []  # the open blocks; those that are functions have a body
    for word, statement in zip(words, found, strict=True):
        if word == "function" and not functions_end:  # with no `end`, each runs up to the next
            within.clear()
        closed = within.pop() if word in ENDS and within else None
        owners = [body for body in within if body]
        if not owners and not closed and word != "function":
            owners = bodies[:1]
        for owner in owners:
            owner.statements.append(statement)
        if word == "function":
            bodies.append(_Body(statement.tokens, statement.line))
        if word in BLOCKS:
            within.append(bodies[-1] if word == "function" else None)
            if len(within) > limits.NESTING:
                raise InputError(
                    f"line {statement.line}: blocks nest past the limit of {limits.NESTING}"
                )
    return bodies[words[:1] == ["function"] :]


def _is_keyword(statement: Statement) -> bool:
    return statement.tokens[0] in KEYWORDS and statement.tokens[1:2] != ["="]


def _function_name(tokens: list[str]) -> str:
    rest = tokens[(_assignment_sign(tokens) or 0) + 1 :]
    return rest[0] if rest else "function"


def _depths(tokens: list[str]) -> Iterator[tuple[int, str]]:
    depth = 0
    for token in tokens:
        depth -= token in (")", "]", "}")
        yield depth, token
        depth += token in ("(", "[", "{")


def _assignment_sign(tokens: list[str]) -> int | None:
    signs = ("=", "+=", "-=", "*=", "/=", "^=", "|=", "&=")
    return next(
        (i for i, (d, token) in enumerate(_depths(tokens)) if not d and token in signs), None
    )


def _targets(left: list[str]) -> list[str]:
    if left[:1] != ["["]:
        return [name for name in left[:1] if name[0].isalpha()]
    return [
        token
        for before, (depth, token) in zip(["", *left], _depths(left), strict=False)
        if depth == 1 and before in ("[", ",") and token[0].isalpha()
    ]


def _fields(left: list[str]) -> Place:
    """The fields with which a target such as sys.A(k) starts."""
    path = re.match(r"\w++(?>(?:\.\w++)*)", "".join(left))
    return tuple(path[0].split(".")[1:]) if path else ()


def _preallocates(tokens: list[str]) -> bool:
    outer = [token for depth, token in _depths(tokens) if not depth]
    if tokens in (["[", "]"], ["{", "}"]):
        return True
    return bool(outer) and outer[0] in _PREALLOCATING and outer[1:] in ([], ["(", ")"])
