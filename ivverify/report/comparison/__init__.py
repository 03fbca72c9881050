"""The result of `ivverify compare`, and the files that tell it."""

from __future__ import annotations

import csv
import io
import json
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import flint

from ivverify.report.comparison import page
from ivverify.report.comparison.figures import bounds_sheet
from ivverify.report.comparison.standings import Contender, Standings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Comparison", "Contender"]


@dataclass(frozen=True, eq=False)
class Comparison(Standings):
    """Estimators on one system: see `tightest`, `ranking`, `within`, `witness` and `radii`."""

    notes: tuple[str, ...] = ()

    def plot(self) -> Figure:
        """The simulated state between the bounds of the main estimators, for Matplotlib."""
        return bounds_sheet(self).figure()

    def summary(self) -> str:
        return "\n".join([page.summary(self), *self.notes])

    def files(self) -> dict[str, str]:
        """The content of the output folder."""
        files = page.files(self) | {"radii.csv": self._csv()}
        if self.certificate is not None:
            files["gain.json"] = json.dumps(self.certificate) + "\n"
        return files

    def _csv(self) -> str:
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["step", "estimator", "state", "radius"])
        for step in range(self.steps + 1):
            for name, contender in self.contenders.items():
                row = contender.radii[step]
                radii = map(_exact_text, row) if row.dtype == object else row.tolist()
                writer.writerows((step, name, state, r) for state, r in enumerate(radii, 1))
        return text.getvalue()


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
