"""Finite descriptions of what goes on for ever: sequences, and signals of real time."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ivverify.checker.errors import MAX_STEPS, Unsure, confirm, require
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.closed_forms import ClosedForms, Terms
from ivverify.checker.numbers.intervals import center, is_exact
from ivverify.checker.rationals import parse_rational
from ivverify.checker.statement import fields

MAX_DEGREE = 40


@dataclass(frozen=True)
class Curve:
    """A matrix that lies within `error` of an exponential polynomial, entry by entry."""

    entries: list[list[Terms]]
    error: Matrix

    @staticmethod
    def read(data: Any, matrix: Callable[[Any], Matrix], whole: bool, exact: bool) -> "Curve":
        """From `{"terms": [[degree, rate, matrix], ...], "error": matrix}`."""
        listed, error = fields({"error": None, **data}, "terms", "error")
        terms = {(degree, parse_rational(rate)): matrix(rows) for degree, rate, rows in listed}
        require(0 < len(terms) == len(listed), "a closed form needs distinct terms")
        for degree, rate in terms:
            require(type(degree) is int and 0 <= degree <= MAX_DEGREE, "a degree is out of range")
            require(rate > 0 or not whole, "the ratio of a sequence is not positive")
        require(error is None or not exact, "a signal cannot have an error")
        zero = [[Fraction(0)] * len(row) for row in next(iter(terms.values()))]
        radii = zero if error is None else matrix(error)
        require(is_exact(radii) and min(map(min, radii)) >= 0, "an error is not a number from 0")
        entries = [
            [{key: c[i][j] for key, c in terms.items() if c[i][j]} for j in range(len(row))]
            for i, row in enumerate(zero)
        ]
        return Curve(entries, radii)

    def middle(self, forms: ClosedForms, x: Any, whole: bool) -> Matrix:
        keys = dict.fromkeys(key for row in self.entries for terms in row for key in terms)
        basis = {key: forms.value({key: Fraction(1)}, x, whole) for key in keys}
        return [
            [sum((c * basis[key] for key, c in terms.items()), Fraction(0)) for terms in row]
            for row in self.entries
        ]

    def at(self, forms: ClosedForms, x: Any, whole: bool) -> Matrix:
        """The middle, with a new bounded symbol for each entry's error."""
        rows = zip(self.middle(forms, x, whole), self.error, strict=True)
        between = forms.arithmetic.between
        return [[c + between(-r, r) if r else c for c, r in zip(*row, strict=True)] for row in rows]


@dataclass(frozen=True)
class Sequence:
    """Step `start + m * len(cycle) + r` has the value `cycle[r]`, at m if that is a curve."""

    start: int
    cycle: list[Any]
    first: list[Any]  # the values before the start, where they are given

    def __post_init__(self) -> None:
        require(type(self.start) is int and 0 <= self.start <= MAX_STEPS, "a start is out of range")
        require(0 < len(self.cycle) <= MAX_STEPS, "a cycle needs a value")

    def locate(self, forms: ClosedForms, step: Any) -> tuple[Any, Any]:
        """The member of the cycle that holds at a step, and the number of whole cycles before."""
        confirm(forms.signs(step - self.start)[0] >= 0, "a step may lie before the cycle")
        position = (forms.steps(step, True).get(None, 0) - self.start) % len(self.cycle)
        cycles = (step - self.start - position) * Fraction(1, len(self.cycle))
        forms.steps(cycles, True)
        return self.cycle[int(position)], cycles

    def at(self, forms: ClosedForms, step: Any) -> Any:
        if isinstance(step, int) and step < len(self.first):
            return self.first[step]
        member, cycles = self.locate(forms, step)
        return member.at(forms, cycles, True) if isinstance(member, Curve) else member


@dataclass(frozen=True)
class Piecewise:
    """Piece i holds up to, but not at, `until[i]`. A piece beyond those holds for ever. A curve
    takes the time since its piece began.
    """

    until: list[Fraction]
    pieces: list[Any]

    def __post_init__(self) -> None:
        rising = all(a < b for a, b in zip([Fraction(0), *self.until], self.until, strict=False))
        require(rising, "the ends of the pieces do not rise from 0")
        fits = self.pieces and len(self.pieces) - len(self.until) in (0, 1)
        require(fits, "each piece but the last needs an end")

    def locate(self, forms: ClosedForms, time: Any) -> int:
        """The piece that holds at a time. The first also serves before 0."""
        for i in (bisect_right(self.until, center(time)), len(self.until)):
            begun = i == 0 or forms.signs(time - self.until[i - 1])[0] >= 0
            lasts = i == len(self.until) or forms.signs(time - self.until[i])[1] < 0
            if begun and lasts and i < len(self.pieces):
                return i
        raise Unsure("a time is not within one piece")

    def at(self, forms: ClosedForms, time: Any) -> Any:
        piece = self.pieces[i := self.locate(forms, time)]
        since = time - [0, *self.until][i]
        return piece.at(forms, since, False) if isinstance(piece, Curve) else piece
