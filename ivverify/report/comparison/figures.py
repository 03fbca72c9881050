"""The plots of a comparison. Each frame fits the estimators that stay bounded."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ivverify.estimators import Bounds
from ivverify.numerics.arrays import Array, floats
from ivverify.report.comparison.standings import Standings
from ivverify.report.plots import Line, Plot, Point, Sheet

_MOST_POINTS = 250
_MOST_COLOURS = 6
_MOST_WITH_BACKGROUND = 12
_LARGEST = 1e100
_SMALLEST = 1e-80
"""Widths below this are the floor that rounding leaves under 0."""
_ZOOM = 4.0
"""Bounds that reach this many times beyond the first estimator's leave the frame."""


def between_bounds(truth: Array, bounds: Mapping[str, Bounds], labels: Sequence[str]) -> Sheet:
    """One plot for each label: that column of `truth`, and of each estimator's bounds."""
    plots, truth = [], floats(truth)
    pairs = [floats(np.array(pair)) for pair in bounds.values()]
    for entry, label in enumerate(labels):
        sides = [pair[:, :, entry] for pair in pairs]
        lines = [_line(truth[:, entry])]
        lines += [_line(side, style) for style, both in enumerate(sides, 1) for side in both]
        wanted, every = _finite(np.append(sides[:1], truth[:, entry])), _finite(np.array(sides))
        room = np.ptp(wanted) * (_ZOOM - 1) / 2
        low = max(wanted.min() - room, min(wanted.min(), every.min()))
        high = min(wanted.max() + room, max(wanted.max(), every.max()))
        plots.append(Plot(lines, f"{label} between its bounds", "step", label, y_range=(low, high)))
    return Sheet(
        plots, [(name, _line((), style)) for style, name in enumerate(["true value", *bounds])]
    )


def bounds_sheet(found: Standings) -> Sheet:
    names = [name for name in _featured(found) if name not in found.diverging][:4] or found.ranking[
        :1
    ]
    return between_bounds(found.run.target, {n: found.bounds[n] for n in names}, found.labels)


def widths_sheet(found: Standings) -> Sheet:
    """One plot for each state. The main estimators have colours, and the others are grey."""
    featured, plots = _featured(found), []
    others = [c[0] for c in found.classes if not set(c) & set(featured)]
    others *= len(found.labels) <= _MOST_WITH_BACKGROUND
    for entry, label in enumerate(found.labels):
        curves = {name: found.widths[name][:, entry] for name in found.ranking}
        lines = [_line(curves[name], faint=True) for name in others]
        lines += [_line(curves[name], style) for style, name in enumerate(featured, 1)]
        leaving = [name for name, entries in found.diverging.items() if entry in entries]
        title = f"{label}: {_few(leaving)}" if leaving else label
        plots.append(_widths(lines, curves, leaving, title, f"the widths of {label}"))
    legend = [(name, _line((), style)) for style, name in enumerate(featured, 1)]
    return Sheet(plots, legend + [("the others", _line((), faint=True))] * bool(others))


def totals_sheet(found: Standings) -> Sheet:
    """One plot for each estimator, so that none hides another."""
    with np.errstate(over="ignore", invalid="ignore"):
        curves = {group[0]: found.widths[group[0]].sum(axis=1) for group in found.classes}
    background, plots = [_line(curve, faint=True) for curve in curves.values()], []
    for name, *same in found.classes:
        title = (
            name + f" (+{len(same)} alike)" * bool(same) + " diverges" * (name in found.diverging)
        )
        lines = [*background, _line(curves[name], 0)]
        plots.append(
            _widths(lines, curves, list(found.diverging), title, f"the total width of {name}")
        )
    return Sheet(plots, columns=3)


def cost_sheet(found: Standings) -> Sheet | None:
    """The mean width against the time for one step."""
    lines = []
    for name in found.ranking:
        contender, width = found.contenders[name], found.mean_width[name]
        if name not in found.diverging and _SMALLEST < width < _LARGEST:
            point = max(1e6 * contender.seconds / (found.steps + 1), 1e-3), width
            label = name + " (wrong)" * (name in found.faults)
            lines.append(
                Line([point], 4 if contender.is_users else int(not contender.is_least), label=label)
            )
    if not lines:
        return None
    labels = "mean width against time taken", "microseconds for one step", "mean width"
    return Sheet([Plot(lines, *labels, whole_x=False, log_x=True, log_y=True, size=(760, 400))])


def _featured(found: Standings) -> list[str]:
    """The user's, the tightest, the least possible and the hull, then those that diverge."""
    own = [name for name in found.ranking if found.contenders[name].is_users]
    wanted = [found.least, found.tightest, *own, "hull", *found.diverging, "one-step"]
    groups = (next((c for c in found.classes if name in c), None) for name in wanted)
    return list(dict.fromkeys(group[0] for group in groups if group))[:_MOST_COLOURS]


def _widths(
    lines: list[Line], curves: Mapping[str, Array], leaving: list[str], title: str, description: str
) -> Plot:
    bounded = [curve for name, curve in curves.items() if name not in leaving]
    values = _finite(np.array(bounded or list(curves.values())))
    positive = values[values > _SMALLEST]
    log = bool(len(positive) and positive.max() > 30 * positive.min())
    high = values.max() * (1.5 if leaving and bounded else 1)
    frame = (
        (max(positive.min(), high * 1e-20), high) if log else (0, high * (high > _SMALLEST) or 1)
    )
    return Plot(lines, description, "step", log_y=log, y_range=frame, title=title)


def _line(values: Array | tuple[()], style: int = 0, *, faint: bool = False) -> Line:
    """A long curve keeps the least and the largest value of each stretch."""
    curve = np.nan_to_num(np.asarray(values, dtype=float), nan=_LARGEST).clip(-_LARGEST, _LARGEST)
    steps = np.arange(len(curve))
    if len(curve) > _MOST_POINTS:
        stretches = np.array_split(steps, _MOST_POINTS // 2)
        steps = np.unique([s[pick(curve[s])] for s in stretches for pick in (np.argmin, np.argmax)])
    points: list[Point] = list(zip(steps.tolist(), curve[steps].tolist(), strict=True))
    return Line(points, style, faint=faint, marked=False)


def _finite(values: Array) -> Array:
    kept = values[np.abs(values) < _LARGEST]
    return kept if len(kept) else np.zeros(1)


def _few(names: list[str]) -> str:
    if len(names) == 1:
        return f"{names[0]} diverges"
    return f"{names[0]} and {names[1] if len(names) == 2 else f'{len(names) - 1} more'} diverge"
