"""A failed assertion: what it says, and how it is saved."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ivverify.estimators import (
    Box,
    ConstrainedZonotope,
    ContinuousSystem,
    ConvexSet,
    Ellipsoid,
    Polytope,
    System,
    Trajectory,
    Zonotope,
    simulate,
)
from ivverify.numerics.arrays import Array, floats

_FORMATS = (1, 2)
"""Format 2 adds parameters, continuous time, polytopes and options. Other cases keep format 1."""
_MATRICES = ("A", "B", "C", "D", "E", "L")
_MOST_LISTED = 40
_SIGNALS = ("u", "d", "w", "v")
_SETS: dict[str, tuple[type[Any], tuple[str, ...]]] = {
    "box": (Box, ("center", "radius")),
    "zonotope": (Zonotope, ("center", "generators")),
    "ellipsoid": (Ellipsoid, ("center", "shape")),
    "polytope": (Polytope, ("vertices",)),
    "constrained": (ConstrainedZonotope, ("offset", "generators", "A", "b")),
}


@dataclass(frozen=True)
class Violation:
    """Where and by how much a property fails on one run."""

    run: Trajectory
    what: str
    step: int | None = None
    entry: int | None = None
    gap: float = float("nan")
    rounding_only: bool = False
    share: float = math.inf
    """The gap over the size of the numbers involved."""
    error: Exception | None = None


class Counterexample(AssertionError):
    """A run on which an assertion fails, as small as shrinking could make it.

    `step` and `entry` count from 0, `gap` is the size of the violation, and `rounding_only` says
    whether rounding errors could explain it. If the estimator raised, step and entry are None and
    its exception is the `__cause__`.
    """

    def __init__(
        self, assertion: str, violation: Violation, options: dict[str, Any] | None = None
    ) -> None:
        self.assertion, self.trajectory = assertion, violation.run
        self.options = options or {}
        self.step, self.entry = violation.step, violation.entry
        self.gap, self.rounding_only = violation.gap, violation.rounding_only
        lines = [violation.what]
        if self.step is not None:
            place = " (from 0)" if self.entry is None else f", entry {self.entry} (both from 0)"
            lines = [f"at step {self.step}{place}: {violation.what}"]
        if self.gap == self.gap:
            size = "only of rounding size" if self.rounding_only else "more than rounding"
            lines.append(f"The gap is {self.gap:.3g}, which is {size}.")
        super().__init__("\n".join([*lines, *_listing(self.trajectory)]))

    def save(self, path: str | Path) -> None:
        """Write the case as JSON, with exact numbers, for `replay`."""
        run, system = self.trajectory, self.trajectory.system
        document: dict[str, Any] = {
            "format": 1,
            "assertion": self.assertion,
            "message": str(self).splitlines()[0],
            "system": {name: _texts(np.array(getattr(system, name))) for name in _MATRICES}
            | {name: _set_document(getattr(system, name)) for name in ("x0", "w", "v")}
            | {"Phi": _texts(system.Phi), "dwell": system.dwell},
            "run": {name: _texts(getattr(run, name)) for name in _SIGNALS}
            | {"x0": _texts(run.x[0]), "modes": list(run.modes)},
        }
        if system.parameters:
            document["system"] |= {"dA": _texts(np.array(system.dA)), "a": _set_document(system.a)}
            document["run"]["a"] = _texts(np.asarray(run.a))
        if system.period is not None:
            document["system"]["period"] = str(system.period)
        polytopes = any(isinstance(s, ConstrainedZonotope) for s in (system.x0, system.w, system.v))
        if system.parameters or system.period or polytopes or self.options:
            document |= {"format": 2, "options": self.options}
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text(json.dumps(document) + "\n", encoding="utf-8")


def load(path: str | Path) -> tuple[str, dict[str, Any], Trajectory]:
    """The assertion's name, its options and the run that `Counterexample.save` wrote."""
    try:
        document = json.loads(Path(path).read_text(encoding="utf-8"))
        if document["format"] not in _FORMATS:
            raise ValueError(f"its format is {document['format']!r}, not 1 or 2")
        given = dict(document["system"])
        given |= {name: _set_from(given[name]) for name in ("x0", "w", "v", "a") if name in given}
        if not np.size(given["C"]):  # JSON cannot say how many columns an empty matrix has
            given |= {"C": None, "L": None}
        system = (ContinuousSystem if "period" in given else System)(**given)
        options = dict(document.get("options", {}))
        return str(document["assertion"]), options, simulate(system, **document["run"])
    except (KeyError, TypeError, ValueError) as error:
        reason = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(f"{path} is not a saved counterexample: {reason}") from None


def _texts(values: Array) -> Any:
    return np.array([str(entry) for entry in values.flat]).reshape(values.shape).tolist()


def _set_document(region: ConvexSet) -> dict[str, Any]:
    kind = next(name for name, (cls, _) in _SETS.items() if isinstance(region, cls))
    return {"kind": kind} | {field: _texts(getattr(region, field)) for field in _SETS[kind][1]}


def _set_from(document: dict[str, Any]) -> ConvexSet:
    cls, fields = _SETS[document["kind"]]
    region: ConvexSet = cls(*(document[field] for field in fields))
    return region


def number(value: Fraction | float) -> str:
    return repr(float(floats(np.array(value, dtype=object)))).removesuffix(".0")


def _listed(values: Array) -> str:
    return f"[{', '.join(map(number if values.ndim == 1 else _listed, values))}]"


def _system_listing(system: System) -> list[tuple[str, str]]:
    """The system's arguments as Python, without those that it does not have."""
    lines = []
    for name in _MATRICES:
        stack = np.array(getattr(system, name))
        if stack.size:
            lines.append((name, _listed(stack[0] if system.modes == 1 else stack)))
    if system.parameters:
        lines.append(("dA", _listed(np.array(system.dA))))
    if not system.estimates_state:
        lines.append(("Phi", _listed(system.Phi)))
    if system.period is not None:
        lines.append(("period", number(system.period)))
    for name in ("x0", "w", "v", "a"):
        region = getattr(system, name)
        cls, fields = _SETS[_set_document(region)["kind"]]
        data = ", ".join(_listed(getattr(region, field)) for field in fields)
        lines += [(name, f"{cls.__name__}({data})")] * bool(region.dimension)
    return lines


def _listing(run: Trajectory) -> list[str]:
    signals = {name: getattr(run, name) for name in (*_SIGNALS, "a", "x", "y")}
    shown = [("modes", str(list(run.modes)))]
    for name, values in signals.items():
        if values is not None and values.size:
            shown.append(
                (
                    name,
                    _listed(values)
                    if len(values) <= _MOST_LISTED
                    else f"[{_listed(values[0])}, ..., {_listed(values[-1])}]",
                )
            )
    parts = {"System:": _system_listing(run.system), "Run:": shown}
    return [
        line for head, part in parts.items() for line in (head, *(f"  {a} = {b}" for a, b in part))
    ]
