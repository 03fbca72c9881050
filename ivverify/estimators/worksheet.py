"""The `[system]` table of a worksheet."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ivverify.estimators.arithmetic.base import LARGEST
from ivverify.estimators.continuous import ContinuousSystem
from ivverify.estimators.inputs import count, vector
from ivverify.estimators.sets import Box, ConvexSet, Polytope, Zonotope
from ivverify.estimators.system import System
from ivverify.formats import InputError, matrix_from_toml, read_toml
from ivverify.formats.errors import located, quote
from ivverify.formats.toml import describe
from ivverify.numerics.arrays import Array

_MATRICES = ("A", "C", "E", "L", "dA")
_SETS = ("x0", "w", "v", "a")
_KEYS = (*_MATRICES, *_SETS, "period", "modes", "steps")
_DEFAULT_STEPS = 50
_MOST_STEPS = 10_000
_MOST_STATES = 200


@dataclass(frozen=True)
class Experiment:
    """A system, and a pattern of modes (from 0) that repeats over the steps."""

    title: str
    system: System
    pattern: tuple[int, ...]
    steps: int
    has_gain: bool

    @classmethod
    def of(cls, system: System) -> Experiment:
        """Each mode lasts the system's dwell time, in turn. A gain of zero counts as left out."""
        pattern = tuple(np.repeat(range(system.modes), system.dwell).tolist())
        return cls(
            "Estimators compared", system, pattern, _DEFAULT_STEPS, any(L.any() for L in system.L)
        )

    def changed(
        self, title: str | None, modes: Sequence[int] | None, steps: int | None
    ) -> Experiment:
        """With each of these that is given. Long `modes` with no `steps` are used whole."""
        try:
            pattern = self.pattern if modes is None else tuple(map(self.system.mode_index, modes))
        except ValueError as error:
            raise InputError(str(error)) from None
        if not pattern:
            raise InputError("modes is empty")
        usual = self.steps if modes is None else max(self.steps, len(pattern) - 1)
        steps = _steps(usual if steps is None else steps)
        return replace(self, title=title or self.title, pattern=pattern, steps=steps)

    @property
    def modes(self) -> tuple[int, ...]:
        return tuple(itertools.islice(itertools.cycle(self.pattern), self.steps + 1))

    @property
    def dwell(self) -> int:
        """The fewest steps that a mode lasts, leaving aside the last, which the run cuts short."""
        holds = [len(list(group)) for _, group in itertools.groupby(self.modes)]
        return min(holds[:-1], default=len(self.modes))


def read_experiment(path: Path) -> Experiment:
    """Every number is taken as written. Raises `InputError` with the file and the key."""
    sheet = read_toml(path)
    with located(path):
        table, title = sheet.get("system"), sheet.get("title", path.stem)
        if not isinstance(table, dict):
            raise InputError("there is no [system] table, which describes what to compare")
        if not isinstance(title, str):
            raise InputError(f"title must be text, but it is {describe(title)}")
        with located("[system]"):
            system = _Reader(sheet, path.parent).system(table)
            steps = _steps(table.get("steps", _DEFAULT_STEPS))
            return Experiment(title, system, _pattern(table, system.modes), steps, "L" in table)


class _Reader:
    def __init__(self, sheet: dict[str, Any], folder: Path) -> None:
        self.folder = folder
        tables = [sheet.get(name) for name in ("printed", "exact")]
        self.named = {k: v for table in tables if isinstance(table, dict) for k, v in table.items()}

    def system(self, table: dict[str, Any]) -> System:
        for key in table:
            if key not in _KEYS:
                raise InputError(
                    f"unknown key {quote(key)}; the system is x+ = A x + E w, y = C x + v, "
                    f"and its keys are {', '.join(_KEYS)}"
                )
        for key, example in (("A", '"[0.5 0.2; 0.1 0.7]"'), ("x0", '{ radius = "1" }')):
            if key not in table:
                raise InputError(f"{key} is missing; write it as in {key} = {example}")
        if "v" in table and "C" not in table:
            raise InputError("v is the noise on the output, but there is no output matrix C")
        given: dict[str, Any] = {}
        for key in (*_MATRICES, *_SETS):
            if key in table:
                with located(key):
                    given[key] = (self.region if key in _SETS else self.per_mode)(table[key])
        if len(given["A"][0]) > _MOST_STATES:
            raise InputError(f"A has {len(given['A'][0])} rows, but the limit is {_MOST_STATES}")
        if [L.tolist() for L in given.get("L", [])] == [[[0]]]:
            del given["L"]  # a plain 0 asks for the open loop, whatever the sizes
        if "period" in table:
            with located("period"):
                period = self.matrix(table["period"])
                if period.size != 1:
                    raise InputError("it must be one number, the time between samples")
                given["period"] = period.item()
        try:
            return (ContinuousSystem if "period" in table else System)(**given)
        except ValueError as error:
            raise InputError(str(error)) from None

    def matrix(self, value: Any) -> Array:
        """A matrix, or the name of one in `[exact]` or `[printed]`."""
        if isinstance(value, str):
            value = self.named.get(value.strip(), value)
        values = np.array(matrix_from_toml(value, self.folder).values, dtype=object)
        if abs(values).max() > LARGEST:
            raise InputError(f"an entry exceeds {LARGEST:g}: rescale the system")
        return values

    def per_mode(self, value: Any) -> list[Array]:
        if not (isinstance(value, list) and any(map(_is_whole_matrix, value))):
            return [self.matrix(value)]
        matrices = []
        for mode, item in enumerate(value, 1):
            with located(f"mode {mode}"):
                matrices.append(self.matrix(item))
        return matrices

    def region(self, value: Any) -> ConvexSet:
        forms = (
            {"radius"},
            {"center", "radius"},
            {"lower", "upper"},
            {"generators"},
            {"center", "generators"},
            {"vertices"},
        )
        if not isinstance(value, dict) or set(value) not in forms:
            found = describe(value)
            if isinstance(value, dict):
                found = f"the keys {', '.join(map(quote, value))}" if value else "an empty table"
            raise InputError(
                'write { center = "[0; 0]", radius = "[1; 1]" }, { radius = "0.1" }, '
                '{ lower = "-1", upper = "2" }, { generators = "[1 1; 0 1]" } or '
                f'{{ vertices = "[0 0; 1 0; 0 1]" }}, not {found}'
            )
        parts = {}
        for key, item in value.items():
            with located(key):
                parts[key] = self.matrix(item)
        try:
            if "vertices" in parts:
                return Polytope(parts["vertices"])
            if "generators" in parts:
                return Zonotope(
                    parts.get("center", [0] * len(parts["generators"])), parts["generators"]
                )
            if "radius" in parts:
                return Box(parts.get("center", 0), parts["radius"])
            return Box.between(vector(parts["lower"], "lower"), vector(parts["upper"], "upper"))
        except ValueError as error:
            raise InputError(str(error)) from None


def _is_whole_matrix(item: Any) -> bool:
    """Whether an item of a list is a mode's matrix, and not a row or an entry of the only one."""
    rows = isinstance(item, list) and any(isinstance(row, list) for row in item)
    return rows or isinstance(item, str | dict)


def _steps(steps: Any) -> int:
    if type(steps) is not int or not 0 <= steps <= _MOST_STEPS:
        found = steps if type(steps) is int else describe(steps)
        raise InputError(f"steps must be a whole number from 0 to {_MOST_STEPS:,}, not {found}")
    return steps


def _pattern(table: dict[str, Any], modes: int) -> tuple[int, ...]:
    pattern = table.get("modes", list(range(1, modes + 1)))
    if not isinstance(pattern, list) or not pattern or any(type(m) is not int for m in pattern):
        raise InputError("modes must be a list of whole numbers, as in modes = [1, 1, 2]")
    for mode in pattern:
        if not 1 <= mode <= modes:
            raise InputError(
                f"modes names mode {mode}, but the matrices give {count(modes, 'mode')}, "
                "numbered from 1"
            )
    return tuple(mode - 1 for mode in pattern)
