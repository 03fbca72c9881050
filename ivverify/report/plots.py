"""Small plots as SVG. Lines differ in dash and marker, so that none depends on its colour.

They are written directly: a plotting library would take most of a report's time and size.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import ceil, floor, isfinite, log10
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Point = tuple[float, float]

LEFT = 52
_STYLES = (  # colour, dashes, marker
    ("#1b1b1b", "none", "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0"),
    ("#1c5a96", "6 3", "m-2.7-2.7h5.4v5.4h-5.4z"),
    ("#8a5a00", "2 3", "m0-3.6l3.4 6h-6.8z"),
    ("#3d7a4a", "8 3 2 3", "m0-3.8l3.8 3.8l-3.8 3.8l-3.8-3.8z"),
    ("#b3412b", "4 2", "m0 3.6l3.4-6h-6.8z"),
    ("#7a3f9d", "10 3", "m-3.5-1.5h7v3h-7z"),
    ("#00808a", "1 2 5 2", "m-1.5-3.5h3v7h-3z"),
)
_MOST_MARKERS = 30
_FAINT = "#c4bfb4"
_LETTER = 6.4
"""The width of a letter, for keeping labels apart."""


@dataclass(frozen=True)
class Line:
    """Points joined in order. A `closed` line is the outline of a set, which is shaded.

    A `faint` one is grey, as a background to the others. A `label` stands by the last point.
    """

    points: Sequence[Point]
    style: int = 0
    closed: bool = False
    faint: bool = False
    marked: bool = True
    label: str = ""


@dataclass(frozen=True)
class Plot:
    lines: Sequence[Line]
    description: str  # for a reader who cannot see it
    x_label: str = ""
    y_label: str = ""
    ringed: Point | None = None  # the point to look at
    whole_x: bool = True  # the horizontal axis counts steps
    log_x: bool = False
    log_y: bool = False
    y_range: Point | None = None  # lines leave the frame beyond it
    title: str = ""
    size: tuple[int, int] = (360, 220)

    def is_drawable(self) -> bool:
        numbers = [x for line in self.lines for point in line.points for x in point]
        return bool(numbers) and all(isfinite(x) and abs(x) < 1e100 for x in numbers)

    def svg(self) -> Markup:
        opening = Markup('<svg class="plot" viewBox="0 0 {} {}" role="img" aria-label="{}">')
        return opening.format(*self.size, self.description) + Markup(self.drawing() + "</svg>")

    def drawing(self) -> str:
        """The elements of the SVG."""
        points = [point for line in self.lines for point in line.points]
        top, right, bottom = 12 + 12 * bool(self.title), self.size[0] - 14, self.size[1] - 36
        across = _Axis([x for x, _ in points], LEFT, right, self.whole_x, self.log_x)
        up = _Axis(self.y_range or [y for _, y in points], bottom, top, log=self.log_y)
        lines = sorted(self.lines, key=lambda line: (not line.faint, -line.style))
        placed = [[(across.at(x), up.at(y)) for x, y in line.points] for line in lines]
        curves = "".join(map(_draw, placed, lines))
        if self.y_range:
            box = LEFT, top, right - LEFT, bottom - top
            window = '<svg x="{0}" y="{1}" width="{2}" height="{3}" viewBox="{0} {1} {2} {3}">'
            curves = f"{window.format(*box)}{curves}</svg>"
        parts = [*self._frame(across, up), curves]
        labelled = [
            (p[-1], line.label) for p, line in zip(placed, lines, strict=True) if line.label
        ]
        parts += _labels_apart(labelled, (LEFT, top, right, bottom))
        if self.ringed:
            parts.append(_ring(across.at(self.ringed[0]), up.at(self.ringed[1])))
        return "".join(parts)

    def _frame(self, across: "_Axis", up: "_Axis") -> Iterable[str]:
        top, right, bottom = up.end, across.end, up.start
        for value in up.ticks:
            y = up.at(value)
            shade = "#e4e1da" if value else "#b5b0a5"
            yield f'<path d="M{LEFT} {y:.1f}H{right}" stroke="{shade}"/>'
            yield label(LEFT - 6, y + 4, up.text(value), "end")
        for value in across.ticks:
            yield f'<path d="M{across.at(value):.1f} {bottom}v4" stroke="#777"/>'
            yield label(across.at(value), bottom + 16, across.text(value))
        yield f'<path d="M{LEFT} {top}V{bottom}H{right}" fill="none" stroke="#777"/>'
        yield label((LEFT + right) / 2, self.size[1] - 4, self.x_label)
        if self.y_label:
            turned = label(-(top + bottom) / 2, 11, self.y_label)
            yield f'<g transform="rotate(-90)">{turned}</g>'
        if self.title:
            yield f'<g font-weight="600">{label(LEFT, 14, self.title, "start")}</g>'


@dataclass(frozen=True)
class Sheet:
    """Plots of one size that share a legend, which pairs each name with a line like its own."""

    plots: Sequence[Plot]
    legend: Sequence[tuple[str, Line]] = ()
    columns: int = 2

    def svg(self) -> str:
        """A file of its own. The same data gives the same bytes."""
        width, height = self.plots[0].size
        columns = min(self.columns, len(self.plots))
        parts, top = [], 8 + 16 * len(self.legend)
        for row, (name, line) in enumerate(self.legend):
            y = 14 + 16 * row
            parts += [
                _draw([(LEFT, y - 4), (LEFT + 30, y - 4)], line),
                label(LEFT + 38, y, name, "start"),
            ]
        for number, plot in enumerate(self.plots):
            x, y = number % columns * width, top + number // columns * height
            parts.append(f'<g transform="translate({x} {y})">{plot.drawing()}</g>')
        return document(
            "".join(parts), columns * width, top + ceil(len(self.plots) / columns) * height
        )

    def figure(self) -> "Figure":
        """The same lines in Matplotlib, for a user to restyle."""
        from matplotlib.figure import Figure

        figure = Figure(figsize=(8, 1.2 + 2 * len(self.plots)), layout="constrained")
        panels = figure.subplots(len(self.plots), squeeze=False)[:, 0]

        def draw(panel: Any, line: Line) -> Any:
            colour, dashes, _ = _STYLES[line.style % len(_STYLES)]
            pattern = "-" if dashes == "none" else (0, tuple(map(int, dashes.split())))
            x, y = [x for x, _ in line.points], [y for _, y in line.points]
            return panel.plot(x, y, color=_FAINT if line.faint else colour, linestyle=pattern)[0]

        for panel, plot in zip(panels, self.plots, strict=True):
            for line in plot.lines:
                draw(panel, line)
            panel.set(xlabel=plot.x_label, ylabel=plot.y_label, title=plot.title, ylim=plot.y_range)
        handles = [draw(panels[0], line) for _, line in self.legend]
        names = [name for name, _ in self.legend]
        figure.legend(handles, names, loc="outside lower center", ncols=3, frameon=False)
        return figure


def document(drawing: str, width: float, height: float) -> str:
    """An SVG file around these elements."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="sans-serif" font-size="11.5" fill="#333">'
        f'<rect width="100%" height="100%" fill="#fff"/>{drawing}</svg>\n'
    )


def key(style: int, closed: bool = False, *, marked: bool = True, faint: bool = False) -> Markup:
    """A sample of a line, for a caption."""
    points = [(2, 2), (26, 2), (26, 10), (2, 10)] if closed else [(1, 6), (14, 6), (27, 6)]
    drawn = _draw(points, Line((), style, closed, faint, marked), slice(1, 2))
    return Markup(f'<svg class="key" viewBox="0 0 28 12" aria-hidden="true">{drawn}</svg>')


class _Axis:
    def __init__(
        self, values: Sequence[float], start: int, end: int, whole: bool = False, log: bool = False
    ) -> None:
        self.log = log
        low, high = self._scaled(min(values)), self._scaled(max(values))
        spread = max(high - low, 1e-9 * abs(high), 1e-300) if high > low else max(abs(high), 1.0)
        margin = max(spread * (0.06 if high > low else 0.5), log * (0.25 - spread / 2))
        self.low, self.high, self.start, self.end = low - margin, high + margin, start, end
        rough = (self.high - self.low) / 6
        steps = (m * 10.0 ** floor(log10(rough)) for m in (1, 2, 5, 10, 20))
        self.step = max(next(step for step in steps if step >= rough), float(whole or log))
        first, last = ceil(self.low / self.step), floor(self.high / self.step)
        self.ticks = [n * self.step for n in range(first, last + 1)]
        if log:
            decades = self.high - self.low
            digits = (1, 1.5, 2, 3, 5, 7) if decades < 1 else (1, 2, 5) if decades < 2.5 else (1,)
            powers = self.ticks if len(digits) == 1 else range(first - 1, last + 1)
            ticks = (digit * 10.0**power for power in powers for digit in digits)
            self.ticks = [tick for tick in ticks if self.low <= log10(tick) <= self.high]

    def _scaled(self, value: float) -> float:
        return log10(max(value, 1e-300)) if self.log else value

    def at(self, value: float) -> float:
        share = (self._scaled(value) - self.low) / (self.high - self.low)
        return self.start + min(max(share, -100), 100) * (self.end - self.start)

    def text(self, value: float) -> str:
        digits = floor(log10(max(abs(self.low), abs(self.high)))) - floor(log10(self.step)) + 1
        text = f"{value:.{4 if self.log else max(digits, 5)}g}"
        return re.sub(r"e\+?(-?)0*", r"e\1", text).replace("-", "−")


def _draw(points: Sequence[Point], line: Line, marked: slice = slice(None)) -> str:
    colour, dashes, marker = _STYLES[line.style % len(_STYLES)]
    path = "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points) + "z" * line.closed
    if line.faint:
        return f'<path d="{path}" fill="none" stroke="{_FAINT}"/>'
    fill = f'fill="{colour}" fill-opacity=".1"' if line.closed else 'fill="none"'
    stroke = f'stroke="{colour}" stroke-width="1.5" stroke-dasharray="{dashes}"'
    drawn = f'<path d="{path}" {fill} {stroke}/>'
    if line.closed or len(points) > _MOST_MARKERS or not (line.marked or len(points) == 1):
        return drawn
    markers = "".join(f"M{x:.1f} {y:.1f}{marker}" for x, y in points[marked])
    return f'{drawn}<path d="{markers}" fill="{colour}"/>'


def _labels_apart(
    labelled: Sequence[tuple[Point, str]], frame: tuple[int, int, int, int]
) -> Iterable[str]:
    """Each label in the nearest free place, with a thread to its point if it is not beside it."""
    taken = [(x - 5, y - 5, x + 5, y + 5) for (x, y), _ in labelled]
    for (x, y), text in sorted(labelled):
        width = _LETTER * len(text)
        places = [
            (left, y + rise - 6, left + width, y + rise + 6)
            for rise in sorted(range(-156, 157, 13), key=abs)
            for left in (x + 8, x - 8 - width)
        ]
        free = (
            (a, b, c, d)
            for a, b, c, d in places
            if frame[0] <= a
            and c <= frame[2] + 12
            and frame[1] - 6 <= b
            and d <= frame[3]
            and not any(a < r and l < c and b < u and t < d for l, t, r, u in taken)
        )
        taken.append(box := next(free, places[0]))
        edge, level = box[0] if box[0] > x else box[2], box[1] + 6
        if abs(level - y) > 1:
            yield f'<path d="M{x:.1f} {y:.1f}L{edge:.1f} {level:.1f}" stroke="#aaa"/>'
        yield label(edge, level + 4, text, "start" if box[0] > x else "end")


def _ring(x: float, y: float) -> str:
    return (
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="8" fill="none" stroke="#a31f1f" stroke-width="2"/>'
    )


def label(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return Markup('<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>').format(
        x, y, anchor, text
    )
