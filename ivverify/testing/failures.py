"""A failed assertion: what it says, and how it is saved."""

from __future__ import annotations

import json
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ivverify.estimators import Box, ConvexSet, Ellipsoid, System, Trajectory, Zonotope, simulate
from ivverify.numerics.arrays import Array, floats

_FORMAT = 1
_MATRICES = ("A", "B", "C", "D", "E", "L")
_SIGNALS = ("u", "d", "w", "v")
_SETS: dict[str, tuple[type[Any], str]] = {
    "box": (Box, "radius"),
    "zonotope": (Zonotope, "generators"),
    "ellipsoid": (Ellipsoid, "shape"),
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
    error: Exception | None = None


class Counterexample(AssertionError):
    """A run on which an assertion fails, as small as Hypothesis could make it.

    `step` and `entry` count from 0, `gap` is the size of the violation, and `rounding_only` says
    whether rounding errors could explain it. If the estimator raised, step and entry are None and
    its exception is the `__cause__`.
    """

    def __init__(self, assertion: str, violation: Violation) -> None:
        self.assertion, self.trajectory = assertion, violation.run
        self.step, self.entry = violation.step, violation.entry
        self.gap, self.rounding_only = violation.gap, violation.rounding_only
        lines = [violation.what]
        if self.step is not None:
            lines = [f"at step {self.step}, entry {self.entry} (both from 0): {violation.what}"]
        if self.gap == self.gap:
            size = "only of rounding size" if self.rounding_only else "more than rounding"
            lines.append(f"The gap is {self.gap:.3g}, which is {size}.")
        super().__init__("\n".join([*lines, *_listing(self.trajectory)]))

    def save(self, path: str | Path) -> None:
        """Write the case as JSON, with exact numbers, for `replay`."""
        run, system = self.trajectory, self.trajectory.system
        document = {
            "format": _FORMAT,
            "assertion": self.assertion,
            "message": str(self).splitlines()[0],
            "system": {name: _texts(np.array(getattr(system, name))) for name in _MATRICES}
            | {name: _set_document(getattr(system, name)) for name in ("x0", "w", "v")}
            | {"Phi": _texts(system.Phi), "dwell": system.dwell},
            "run": {name: _texts(getattr(run, name)) for name in _SIGNALS}
            | {"x0": _texts(run.x[0]), "modes": list(run.modes)},
        }
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text(json.dumps(document) + "\n", encoding="utf-8")


def load(path: str | Path) -> tuple[str, Trajectory]:
    """The assertion's name and the run that `Counterexample.save` wrote."""
    try:
        document = json.loads(Path(path).read_text(encoding="utf-8"))
        if document["format"] != _FORMAT:
            raise ValueError(f"its format is {document['format']!r}, not {_FORMAT}")
        given = dict(document["system"])
        given |= {name: _set_from(given[name]) for name in ("x0", "w", "v")}
        if not np.size(given["C"]):  # JSON cannot say how many columns an empty matrix has
            given |= {"C": None, "L": None}
        return str(document["assertion"]), simulate(System(**given), **document["run"])
    except (KeyError, TypeError, ValueError) as error:
        reason = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(f"{path} is not a saved counterexample: {reason}") from None


def _texts(values: Array) -> Any:
    return np.array([str(entry) for entry in values.flat]).reshape(values.shape).tolist()


def _set_document(region: ConvexSet) -> dict[str, Any]:
    kind = next(name for name, (cls, _) in _SETS.items() if isinstance(region, cls))
    field = _SETS[kind][1]
    return {"kind": kind, "center": _texts(region.center), field: _texts(getattr(region, field))}


def _set_from(document: dict[str, Any]) -> ConvexSet:
    cls, field = _SETS[document["kind"]]
    region: ConvexSet = cls(document["center"], document[field])
    return region


def number(value: Fraction | float) -> str:
    return repr(float(floats(np.array(value, dtype=object)))).removesuffix(".0")


def _listed(values: Array) -> str:
    return f"[{', '.join(map(number if values.ndim == 1 else _listed, values))}]"


def _listing(run: Trajectory) -> list[str]:
    """The case as lines of Python, without the parts that the system does not have."""
    system = run.system
    lines = []
    for name in _MATRICES:
        stack = np.array(getattr(system, name))
        if stack.size:
            lines.append(f"{name} = {_listed(stack[0] if system.modes == 1 else stack)}")
    if not system.estimates_state:
        lines.append(f"Phi = {_listed(system.Phi)}")
    for name in ("x0", "w", "v"):
        region = getattr(system, name)
        cls, field = _SETS[_set_document(region)["kind"]]
        data = f"{_listed(region.center)}, {_listed(getattr(region, field))}"
        lines += [f"{name} = {cls.__name__}({data})"] * bool(region.dimension)
    signals = {name: getattr(run, name) for name in (*_SIGNALS, "x", "y")}
    shown = [f"{name} = {_listed(values)}" for name, values in signals.items() if values.size]
    shown = [f"modes = {list(run.modes)}", *shown]
    return ["System:", *(f"  {line}" for line in lines), "Run:", *(f"  {line}" for line in shown)]
