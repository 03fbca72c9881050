"""A signal between its bounds as a Matplotlib figure, for programs that restyle or save it."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ivverify.estimators import Bounds
from ivverify.numerics.arrays import Array
from ivverify.report.comparison.figures import between_bounds

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_bounds(
    truth: Array, bounds: Mapping[str, Bounds], labels: Sequence[str], title: str = ""
) -> Figure:
    """One panel for each label: that column of `truth`, and of each estimator's bounds."""
    figure = between_bounds(truth, bounds, labels).figure()
    figure.axes[0].set_title(title, parse_math=False)
    return figure


def svg(figure: Figure) -> str:
    """The figure without a date or random names, so that the same data gives the same bytes."""
    import matplotlib

    text = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": "ivverify", "svg.fonttype": "none"}):
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()
