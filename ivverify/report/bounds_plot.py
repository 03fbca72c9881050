"""Plots of a signal between its bounds, as Matplotlib figures and as SVG that never varies."""

from __future__ import annotations

import io
import itertools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ivverify.estimators import Bounds
from ivverify.numerics.arrays import Array, floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours. Lines also differ in their dashes, so that none depends on its colour.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777")
_DASHES = ("-", "--", "-.", ":")
_DRAWABLE = 1e100
_ZOOM = 4.0
"""Bounds that reach this many times beyond the first estimator's leave the frame."""


def plot_bounds(
    truth: Array, bounds: Mapping[str, Bounds], labels: Sequence[str], title: str = ""
) -> Figure:
    """One panel for each label: that column of `truth`, and of each estimator's bounds."""
    figure, panels = _figure(len(labels), title)
    for entry, (panel, label) in enumerate(zip(panels, labels, strict=True)):
        curves = {name: _drawable(np.array(pair)[:, :, entry]).T for name, pair in bounds.items()}
        signal = _drawable(truth[:, entry])
        panel.plot(signal, color="black", linewidth=1.2, label="true value", zorder=3)
        _draw(panel, curves)
        first = next(iter(curves.values()))
        panel.fill_between(range(len(first)), *first.T, color=_COLOURS[0], alpha=0.12, linewidth=0)
        _zoom(panel, np.append(first, signal))
        panel.set_ylabel(label)
    return _with_legend(figure, panels[0])


def plot_widths(widths: Mapping[str, Array], labels: Sequence[str], title: str = "") -> Figure:
    """One panel for each label, on a logarithmic scale where the widths are far apart."""
    figure, panels = _figure(len(labels), title)
    for entry, (panel, label) in enumerate(zip(panels, labels, strict=True)):
        curves = {name: _drawable(width[:, entry : entry + 1]) for name, width in widths.items()}
        _draw(panel, curves)
        values = np.concatenate(list(curves.values()))
        values = values[values > 1 / _DRAWABLE**0.5]
        if len(values) and values.max() > 30 * values.min():
            panel.set_yscale("log")
            panel.set_ylim(values.min() / 1.5, min(values.max() * 1.5, values.min() * 1e16))
        panel.set_ylabel(f"width of {label}")
    return _with_legend(figure, panels[0])


def svg(figure: Figure) -> str:
    """The figure without a date or random names, so that the same data gives the same bytes."""
    import matplotlib

    text = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": "ivverify", "svg.fonttype": "none"}):
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()


def _figure(rows: int, title: str) -> tuple[Figure, list[Axes]]:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(8, 1.2 + 2 * rows), layout="constrained")
    panels = list(figure.subplots(rows, sharex=True, squeeze=False)[:, 0])
    panels[0].set_title(title, parse_math=False)
    panels[-1].set_xlabel("step")
    for panel in panels:
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        panel.margins(x=0)
        panel.grid(color="#e4e1da", linewidth=0.6)
        panel.spines[["top", "right"]].set_visible(False)
    return figure, panels


def _draw(panel: Axes, curves: Mapping[str, Array]) -> None:
    styles = zip(itertools.cycle(_COLOURS), itertools.cycle(_DASHES))
    for (name, columns), (colour, dashes) in zip(curves.items(), styles, strict=False):
        panel.plot(columns, color=colour, linestyle=dashes, linewidth=1.1)[0].set_label(name)


def _zoom(panel: Axes, wanted: Array) -> None:
    wanted = wanted[np.isfinite(wanted)]
    if len(wanted) and (spread := np.ptp(wanted)) > 1e-12 * np.abs(wanted).max():
        low, high = panel.get_ylim()
        reach = spread * (_ZOOM - 1) / 2
        if low < wanted.min() - reach or high > wanted.max() + reach:
            panel.set_ylim(wanted.min() - reach, wanted.max() + reach)


def _with_legend(figure: Figure, panel: Axes) -> Figure:
    handles, names = panel.get_legend_handles_labels()
    figure.legend(handles, names, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _drawable(values: Array) -> Array:
    numbers = floats(values)
    return np.where(np.abs(numbers) < _DRAWABLE, numbers, np.nan)
