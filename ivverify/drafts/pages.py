"""A page of a PDF as glyphs, and the lines of text that they form."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple

_MOST_LINE_GLYPHS = 1_000


class Glyph(NamedTuple):
    """Lengths are in points, upwards. `bottom`, `top` and `ink` bound what is drawn."""

    text: str
    font: str
    left: float
    right: float
    baseline: float
    bottom: float
    top: float
    ink: float
    size: float


class Rule(NamedTuple):
    left: float
    right: float
    height: float


@dataclass(frozen=True)
class Page:
    number: int
    width: float
    glyphs: list[Glyph]
    rules: list[Rule]


@dataclass(frozen=True)
class Line:
    page: int
    glyphs: list[Glyph]

    @cached_property
    def text(self) -> str:
        gaps = (" " * (b.left - a.right > 0.15 * b.size) + b.text for a, b in pairwise(self.glyphs))
        return unicodedata.normalize("NFKC", self.glyphs[0].text + "".join(gaps))

    @property
    def font(self) -> str:
        return main_font(self.glyphs)


def page_from_json(number: int, width: float, glyphs: list[Any], rules: list[Any]) -> Page:
    found = [Glyph(text, font, *[n / 100 for n in box]) for text, font, *box in glyphs]
    # A bitmap font tells no true size, so the height of the page's tall letters stands in for it.
    heights = [g.top - g.baseline for g in found if g.text in "bdhkl0123456789"]
    usual = median(heights) / 0.69 if heights else 10.0
    sized = (g if 2 < g.size < 100 else g._replace(size=usual) for g in found)
    return Page(number, width, list(map(_by_shape, sized)), [Rule(*rule) for rule in rules])


def _by_shape(glyph: Glyph) -> Glyph:
    """Old mathematical fonts give no Unicode, or the wrong one, for the point and the minus."""
    height, size = glyph.top - glyph.bottom, glyph.size
    if glyph.text == ":" and 0 < height < 0.2 * size:
        return glyph._replace(text=".")
    if (
        0 < height < 0.11 * size < glyph.ink / 3
        and 0.15 < (glyph.bottom - glyph.baseline) / size < 0.35
    ):
        return glyph._replace(text="−" if glyph.text not in "-–—" else glyph.text)
    return glyph


def main_font(glyphs: Sequence[Glyph]) -> str:
    fonts = Counter(glyph.font for glyph in glyphs if glyph.text.isalpha())
    return max(fonts, key=fonts.__getitem__, default="")


def is_bold(font: str) -> bool:
    return (
        re.search(r"bold|bx|medi|demi|black|[-.]b(?:d|i|$)|^cmb|csc|caps|sfcc", font, re.I)
        is not None
    )


def lines_of(page: Page) -> list[Line]:
    """In reading order, which is the order of drawing unless two columns are drawn row by row."""
    runs: list[list[Glyph]] = []
    crossings, middle = 0, page.width / 2
    for glyph in page.glyphs:
        run = runs[-1] if runs else []
        size = max(glyph.size, run[0].size) if run else 0
        goes_on = run and glyph.left > run[-1].left - 2 * size and len(run) < _MOST_LINE_GLYPHS
        is_level = run and abs(glyph.baseline - run[0].baseline) < 0.7 * size
        crosses = (
            is_level and run[-1].right < middle - 0.4 * size < middle + 0.4 * size < glyph.left
        )
        crossings += bool(crosses)
        if goes_on and is_level and not crosses:
            run.append(glyph)
        else:
            runs.append([glyph])
    if crossings > len(runs) / 4:
        runs.sort(key=lambda run: run[0].left > middle)
    return [Line(page.number, run) for run in runs]
