"""Solutions of nonlinear equalities, found in floats, with the advice for Krawczyk's test."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import linalg, optimize

from ivverify.checker.errors import Rejected
from ivverify.checker.numbers import roots
from ivverify.checker.numbers.interpreter import Frame
from ivverify.checker.numbers.intervals import Bounds, center
from ivverify.checker.terms import Declarations, FormulaNode, free_names
from ivverify.numerics.control import quietly
from ivverify.numerics.exact import Floats, exact
from ivverify.numerics.rounding import simple
from ivverify.search.exact import approximate, written
from ivverify.search.rehearsal import Rehearser
from ivverify.search.roots.floating import Floating

Place = tuple[str, int, int]
MAX_ENTRIES = 500  # that move


class Equations:
    """The equalities among some formulas, as functions of the entries of some matrices.

    Those are the `unknowns`, which are free, and the sides of the `box`, which stay inside it.
    """

    def __init__(
        self,
        advisor: Rehearser,
        parts: list[FormulaNode],
        frame: Frame,
        unknowns: Declarations,
        box: Mapping[Place, Bounds],
    ) -> None:
        self.advisor, self.unknowns, self.frame = advisor, unknowns, frame
        self.equalities = [part for part in parts if part[0] == "eq"]
        self.others = ("and", *(part for part in parts if part[0] != "eq"))
        self.sorts = {**frame.sorts, **dict(unknowns)}
        self.fixed = {name: _floats(value) for name, value in frame.values.items()}
        for name, sort in unknowns:
            self.fixed[name] = np.zeros([advisor.size(n, frame) for n in sort[1:3]]).tolist()
        free = [
            (name, i, j)
            for name, sort in unknowns
            for i, j in np.ndindex(*np.shape(self.fixed[name]))
            if sort[3] == "full" or i == j or (sort[3] == "symmetric" and i < j)
        ]
        used = free_names(("and", *parts))
        sides = {
            place: ends for place, ends in box.items() if ends[0] < ends[1] and place[0] in used
        }
        self.places, self.free = [*free, *sides], len(free)
        self.middles = np.array([0.0] * len(free) + [float(a + b) / 2 for a, b in sides.values()])
        self.radii = np.array([np.inf] * len(free) + [float(b - a) / 2 for a, b in sides.values()])
        self.reader = Floating(advisor.statement, self.fixed)

    def _at(self, x: Floats, values: Mapping[str, Any]) -> dict[str, Any]:
        moved = {name: list(map(list, values[name])) for name in {p[0] for p in self.places}}
        for (name, i, j), entry in zip(self.places, x, strict=True):
            moved[name][i][j] = entry
            if self.sorts[name][3] == "symmetric":
                moved[name][j][i] = entry
        return {**values, **moved}

    def _values(self, x: Floats) -> tuple[Floats, Floats]:
        """The residuals of the equalities, and the margins of the rest."""
        frame = Frame(self.sorts, self._at(x.tolist(), self.fixed))
        gaps: list[Floats] = [np.ravel(self.reader.difference(e, frame)) for e in self.equalities]
        return np.concatenate(gaps), np.array(self.reader.truth(self.others, frame))

    def _sizes(self, x: Floats) -> Floats:
        """How far each entry can be expected to move."""
        typical = abs(x[: self.free]).max(initial=0) or 1
        return np.where(np.isinf(self.radii), abs(x) + typical / 100, self.radii)

    def _slopes(self, x: Floats) -> tuple[Floats, Floats]:
        """By central differences, for each entry moved by its size."""
        sizes = self._sizes(x)
        shares = np.minimum(1e-5 * np.maximum(abs(x), sizes) / sizes, 1)
        columns = [
            [
                (a - b) / (2 * share)
                for a, b in zip(self._values(x + h), self._values(x - h), strict=True)
            ]
            for h, share in zip(np.diag(sizes * shares), shares, strict=True)
        ]
        return np.array([c[0] for c in columns]).T, np.array([c[1] for c in columns]).T

    def solutions(self, attempts: int) -> Iterator[Floats]:
        """Points that seem to meet the formulas."""
        if not self.equalities or not 0 < len(self.places) <= MAX_ENTRIES:
            return
        random = np.random.default_rng(self.advisor.budget.seed)
        unit = np.array([float(i == j) for _, i, j in self.places[: self.free]])
        for attempt in range(attempts if self.free else 1):
            scale = (1, 1, 1, 30, -1, 1e3)[attempt % 6]
            start = scale * (unit + (attempt > 2) * random.standard_normal(self.free) / 2)
            x = np.concatenate([start, self.middles[self.free :]])
            found = None
            with suppress(ArithmeticError, ValueError), quietly():
                x = self._flowed(x, (-1) ** attempt) if attempt in (1, 2) else self._fitted(x)
                found = self._polished(x)
            if found is not None:
                yield found
            if self.advisor.budget.expired():
                return

    def _fitted(self, x: Floats) -> Floats:
        """Least squares in the unknowns alone, with a penalty on what else is violated."""

        def misses(free: Floats) -> Floats:
            gaps, margins = self._values(np.concatenate([free, x[self.free :]]))
            return np.concatenate([gaps, 10 * np.minimum(margins - 1e-6, 0)])

        if self.free:
            x[: self.free] = optimize.least_squares(misses, x[: self.free], max_nfev=60).x
        return x

    def _flowed(self, x: Floats, sign: int) -> Floats:
        """Follow X' = +-residual by implicit steps that lengthen. For a Riccati equation, this
        leads to the stabilising solution among very many.
        """
        name, step = self.places[0][0], 0.0
        columns = len(self.fixed[name][0])
        rows = [i * columns + j for _, i, j in self.places[: self.free]]
        if len(self.unknowns) != 1 or len(self._values(x)[0]) < np.size(self.fixed[name]):
            raise ValueError("the equation does not have the shape of the unknown")
        for _ in range(40):
            slopes = sign * (self._slopes(x)[0] / self._sizes(x))[rows, : self.free]
            gaps, growth = sign * self._values(x)[0][rows], np.linalg.eigvals(slopes).real.max()
            step = min(step * 4 or 1 / abs(slopes).max(), 0.8 / growth if growth > 0 else 1e12)
            move = np.linalg.solve(np.eye(self.free) / step - slopes, gaps)
            x[: self.free] += move
            if abs(move).max() < 1e-6 * abs(x).max() or self.advisor.budget.expired():
                break
        return x

    def _polished(self, x: Floats) -> Floats | None:
        """Newton's method. Its first steps also centre the point in the box."""
        for step in range(8):
            (gaps, margins), (slopes, rises), sizes = (
                self._values(x),
                self._slopes(x),
                self._sizes(x),
            )
            norms = np.maximum(abs(slopes).max(axis=1), 1e-9 * abs(slopes).max() or 1)
            gaps, slopes = gaps / norms, slopes / norms[:, None]
            if step < 2 and self.places[self.free :]:
                move = self._central_step(x, gaps, slopes, margins, rises)
            else:
                move = -np.linalg.lstsq(slopes, gaps, rcond=1e-9)[0]
            x = x + move * sizes
            if step > 1 and abs(move).max() < 1e-9:
                break
        gaps, margins = self._values(x)
        met = abs(gaps / norms).max() < 1e-6 and margins.min(initial=0) > -1e-9
        return x if met and (abs(x - self.middles) <= self.radii).all() else None

    def _central_step(
        self, x: Floats, gaps: Floats, slopes: Floats, margins: Floats, rises: Floats
    ) -> Floats:
        """To first order, the solution that leaves most room in the box and in the inequalities."""
        count, offsets = len(x), ((x - self.middles) / self.radii)[self.free :]
        left, values, right = np.linalg.svd(slopes, full_matrices=False)
        rank = int((values > 1e-9 * values[0]).sum())
        sides, reach = np.eye(count)[self.free :], abs(rises).sum(axis=1)
        moving = reach > 0
        rows = np.vstack([sides, -sides, -rises[moving] / reach[moving, None]])
        limits = np.concatenate([1 - offsets, 1 + offsets, margins[moving] / reach[moving]])
        shares = np.where(np.arange(len(rows)) < 2 * len(sides), 1, 0.01)
        found = optimize.linprog(
            -np.eye(count + 1)[-1],
            np.column_stack([rows, shares]),
            limits,
            np.column_stack([right[:rank], np.zeros(rank)]),
            -(left[:, :rank].T @ gaps) / values[:rank],
            bounds=(None, None),
        )
        if found.x is None or found.x[-1] < -0.5:
            raise ValueError("no point of the box meets the equalities")
        return found.x[:-1]

    def advice(self, x: Floats) -> Iterator[tuple[dict[str, Any], Any]]:
        """Values near x, and how to move them onto the root: None if they may be on it already."""
        given = {**self.frame.values}
        given |= {
            name: [[Fraction(0)] * len(row) for row in self.fixed[name]]
            for name, _ in self.unknowns
        }
        sizes = self._sizes(x)
        near = [simple(Fraction(entry), 1e-8) for entry in x]
        if None not in near:
            yield self._at(near, given), None
        digits = [Fraction(f"{entry:.15g}") for entry in x]
        pairs = zip(near, digits, sizes, strict=True)
        values = self._at(
            [b if a is None or abs(a - b) > 1e-13 * s else a for a, b, s in pairs], given
        )
        root = None
        with suppress(ArithmeticError, ValueError, Rejected), quietly():
            root = self._krawczyk(Frame(self.sorts, values), self._pivots(x), sizes)
        if root:
            yield values, root

    def _pivots(self, x: Floats) -> list[int]:
        """One entry for each independent equation: unknowns first, then those with most room."""
        room = np.where(np.isinf(self.radii), 1e3, 1 - abs(x - self.middles) / self.radii)
        slopes = self._slopes(x)[0]
        slopes = slopes / np.maximum(abs(slopes).max(axis=1), 1e-9 * abs(slopes).max())[:, None]
        rank = np.linalg.matrix_rank(slopes, 1e-9)
        order = linalg.qr(slopes * room, mode="r", pivoting=True)[1][:rank]
        return sorted(order, key=lambda k: self.places[k])

    def _krawczyk(self, frame: Frame, pivots: list[int], sizes: Floats) -> Any:
        """The box is widened until it holds what the rounding and the second order add."""
        zeros = {
            name: [[Fraction(0)] * len(row) for row in frame.values[name]]
            for name, _, _ in self.places
        }
        lengths = np.zeros(len(self.places))
        lengths[pivots] = 1e-13 * np.maximum(sizes, abs(self.middles))[pivots]
        for _ in range(8):
            short = [Fraction(f"{length:.2e}") for length in lengths]
            radii = written({k: v for k, v in self._at(short, zeros).items() if any(map(any, v))})
            with self.advisor.rehearsal():
                moved, symbols = roots.widened(self.advisor.arithmetic, frame, radii)
                parts = roots.linearised(
                    self.advisor, self.advisor.arithmetic, self.equalities, moved, symbols
                )
                constants, slopes, rests = map(approximate, parts)
            inverse = np.linalg.inv(slopes)
            excess = (abs(inverse @ constants) + abs(inverse) @ rests)[:, 0]
            if excess.max() < 0.99:
                return {"radii": radii, "inverse": written(exact(inverse))}
            lengths[pivots] *= np.maximum(1.3 * excess, 1)
        return None


def _floats(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_floats, value))
    return value if isinstance(value, int | tuple) else float(center(value))
