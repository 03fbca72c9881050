"""The result of `ivverify compare`, and the files that tell it."""

from __future__ import annotations

import base64
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import flint
import numpy as np
from markupsafe import Markup

from ivverify.estimators import Bounds, Trajectory
from ivverify.estimators.inputs import count
from ivverify.numerics.arrays import Array, floats
from ivverify.report.blocks import printable
from ivverify.report.bounds_plot import plot_bounds, plot_widths, svg

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TIE = 1e-9
"""In floating point, radii count as equal within this share of the largest so far."""
_PLOTTED_STATES = 6

Table = Sequence[Sequence[str]]


@dataclass(frozen=True, eq=False)
class Comparison:
    """Estimators that share one gain, and so one centre: their radii decide which lies in which.

    `radii` has a row for each step and a column for each state. `bounds` are those on the
    simulated `run`, which may be shorter. `skipped` says why the other estimators do not apply.
    """

    title: str
    exact: bool
    gain: str  # where the gain came from, in a sentence
    certificate: dict[str, Any] | None
    radii: Mapping[str, Array]
    skipped: Mapping[str, str]
    run: Trajectory
    bounds: Mapping[str, Bounds]
    folder: Path

    @cached_property
    def escaped(self) -> list[str]:
        """The estimators whose bounds the simulated state left. Each would be a fault of ours."""
        x = self.run.x if self.exact else floats(self.run.x)
        return [name for name, (low, high) in self.bounds.items() if ((x < low) | (x > high)).any()]

    @property
    def ok(self) -> bool:
        return not self.escaped

    def within(self, inner: str, outer: str) -> bool:
        """Whether the first estimator lay within the second, in every state at every step."""
        return self._within[inner, outer]

    @cached_property
    def _within(self) -> dict[tuple[str, str], bool]:
        found: dict[tuple[str, str], bool] = {}
        for outer, limit in self.radii.items():
            if not self.exact:
                finite = np.where(np.isfinite(limit), limit, 0)
                limit = limit + _TIE * np.maximum.accumulate(finite.max(axis=1))[:, None] + 1e-90
            found |= {(inner, outer): bool((r <= limit).all()) for inner, r in self.radii.items()}
        return found

    def plot(self) -> Figure:
        """The simulated state between its bounds. Estimators that coincide share a line."""
        bounds = {_legend(names): self.bounds[names[0]] for names in self._classes()}
        return plot_bounds(self.run.x, bounds, self._labels())

    def summary(self) -> str:
        rows = self._widths()
        sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = ["  ".join(map(str.ljust, row, sizes)).rstrip() for row in rows]
        parts = [
            [printable(self.title), *self._setting()],
            table,
            self._orderings(),
            [f"{name} does not apply: {reason}" for name, reason in self.skipped.items()],
            [self._enclosure(), f"Wrote {self.folder / 'report.html'} and radii.csv."],
        ]
        return "\n\n".join("\n".join(part) for part in parts if part)

    def files(self) -> dict[str, str]:
        """The content of the output folder."""
        from ivverify.report.page import standalone

        widths = {_legend(names): 2 * self.radii[names[0]] for names in self._classes()}
        sections = list(self._sections())
        plots = {
            "bounds.svg": svg(self.plot()),
            "widths.svg": svg(plot_widths(widths, self._labels())),
        }
        body = "\n".join(_html(section, plots) for section in sections)
        files = plots | {
            "radii.csv": "".join(f"{line}\n" for line in self._csv()),
            "report.md": "\n\n".join(map(_markdown, sections)) + "\n",
            "report.html": standalone(self.title, body),
        }
        if self.certificate is not None:
            files["gain.json"] = json.dumps(self.certificate) + "\n"
        return files

    def _labels(self) -> list[str]:
        return [f"x{i + 1}" for i in range(min(self.run.system.states, _PLOTTED_STATES))]

    def _classes(self) -> list[list[str]]:
        """The estimators, in groups that gave the same bounds."""
        classes: list[list[str]] = []
        for name in self.radii:
            same = (c for c in classes if self.within(name, c[0]) and self.within(c[0], name))
            if (found := next(same, None)) is None:
                classes.append([name])
            else:
                found.append(name)
        return classes

    def _orderings(self) -> list[str]:
        classes = self._classes()
        lines = [" = ".join(names) for names in classes if len(names) > 1]
        for inner, *_ in classes:
            outers = [c[0] for c in classes if c[0] != inner and self.within(inner, c[0])]
            lines += [f"{inner} lay within {', '.join(outers)}"] * bool(outers)
        return lines

    def _setting(self) -> list[str]:
        system, steps = self.run.system, len(self.radii["hull"]) - 1
        sizes = ((system.states, "state"), (system.modes, "mode"), (steps, "step"))
        arithmetic = "exact arithmetic" if self.exact else "floating point that is rounded outwards"
        return [f"{', '.join(count(*size) for size in sizes)}, in {arithmetic}.", self.gain]

    def _widths(self) -> Table:
        """The last widths, and the sum of all widths as a multiple of the hull's."""
        labels = self._labels()
        rows = [["estimator", *(f"last width of {label}" for label in labels), "total / hull"]]
        with np.errstate(all="ignore"):
            least = floats(self.radii["hull"]).sum()
            for name, radii in self.radii.items():
                last, ratio = 2 * floats(radii[-1]), floats(radii).sum() / least
                share = f"{ratio:.4g}" if 1e-90 < least < np.inf else "-"
                rows.append([name, *(f"{width:.6g}" for width in last[: len(labels)]), share])
        return rows

    def _enclosure(self) -> str:
        run = f"A simulated run of {count(len(self.run.modes) - 1, 'step')}"
        if self.ok:
            return f"{run} stayed within every estimator's bounds."
        return f"{run} LEFT the bounds of {', '.join(self.escaped)}. This is a fault in ivverify."

    def _sections(self) -> Iterator[tuple[str, Any]]:
        system, names = self.run.system, list(self.radii)
        yield "h1", self.title
        yield "p", " ".join(self._setting())
        if any(L.any() for L in system.L):
            gains = [[str(i), _matrix_text(L)] for i, L in enumerate(system.L, 1)]
            yield "table", [["mode", "L"], *gains]
        yield "h2", "Widths"
        yield (
            "p",
            "A width is twice a radius. radii.csv has the radius of every state at every step.",
        )
        yield "table", self._widths()
        yield "img", ("widths.svg", "The width of each estimator's bounds at each step")
        yield "h2", "The state between its bounds"
        yield "p", self._enclosure()
        yield "img", ("bounds.svg", "A simulated state, and each estimator's bounds on it")
        yield "h2", "Which lay within which"
        ties = "" if self.exact else f" Radii that agree to {_TIE:g} of their size count as equal."
        yield (
            "p",
            (
                "A row says whether its estimator lay within each other one, in every state at "
                "every step. This holds for any measurements, but only for this system and "
                f"switching signal.{ties}"
            ),
        )
        marks = [[a, *("yes" if self.within(a, b) else "no" for b in names)] for a in names]
        yield "table", [["within", *names], *marks]
        if self.skipped:
            yield "h2", "Estimators that do not apply"
            yield "table", [["estimator", "reason"], *map(list, self.skipped.items())]

    def _csv(self) -> Iterator[str]:
        yield "step,estimator,state,radius"
        for step in range(len(self.radii["hull"])):
            for name, radii in self.radii.items():
                for state, radius in enumerate(radii[step].tolist(), 1):
                    yield f"{step},{name},{state},{_exact_text(radius) if self.exact else radius}"


def _legend(equal: list[str]) -> str:
    return equal[0] if len(equal) == 1 else f"{equal[0]} (and {len(equal) - 1} equal to it)"


def _exact_text(value: Fraction) -> str:
    """A decimal where one is exact, and a quotient otherwise. FLINT prints any number of digits.

    >>> [_exact_text(Fraction(n, d)) for n, d in ((3, 1), (-1, 80), (1, 3))]
    ['3', '-0.0125', '1/3']
    """
    places = value.denominator.bit_length()
    scaled, rest = divmod(flint.fmpz(10) ** places * abs(value.numerator), value.denominator)
    if rest:
        return str(flint.fmpq(value.numerator, value.denominator))
    digits = str(scaled).rjust(places + 1, "0")
    return "-" * (value < 0) + f"{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")


def _matrix_text(M: Array) -> str:
    return f"[{'; '.join(' '.join(map(_exact_text, row)) for row in M)}]"


def _markdown(section: tuple[str, Any]) -> str:
    def text(words: str) -> str:
        return re.sub(r"[\\`*_<>|#$&!]|\](?=\()", r"\\\g<0>", printable(words))

    match section:
        case "table", [head, *body]:
            rows = [head, ["---"] * len(head), *body]
            return "\n".join(f"| {' | '.join(map(text, row))} |" for row in rows)
        case "img", (file, description):
            return f"![{description}]({file})"
    return {"h1": "# ", "h2": "## ", "p": ""}[section[0]] + text(section[1])


def _html(section: tuple[str, Any], plots: Mapping[str, str]) -> str:
    """The plots are embedded, so that the page can be sent on alone."""

    def row(cells: Sequence[str], tag: str) -> str:
        return f"<tr>{''.join(_html((tag, cell), plots) for cell in cells)}</tr>"

    match section:
        case "table", [head, *body]:
            rows = row(head, "th") + "".join(row(cells, "td") for cells in body)
            return f'<div style="overflow-x: auto"><table>{rows}</table></div>'
        case "img", (file, description):
            source = f"data:image/svg+xml;base64,{base64.b64encode(plots[file].encode()).decode()}"
            return Markup('<img src="{}" alt="{}" style="width: 100%">').format(source, description)
    return Markup("<{0}>{1}</{0}>").format(section[0], printable(section[1]))
