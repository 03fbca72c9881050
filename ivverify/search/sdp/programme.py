"""The conditions of a system as a conic programme, with each monomial as one variable."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mat

from ivverify.checker.numbers.duality import Condition, System
from ivverify.checker.numbers.intervals import Monomial, terms_of
from ivverify.numerics.conic import TooLarge
from ivverify.numerics.exact import (
    Exact,
    Floats,
    column,
    exact,
    fraction,
    kernel,
    rational,
    solve_any,
    stack,
)
from ivverify.numerics.simplex import simplex
from ivverify.search.sdp.blocks import Block
from ivverify.search.sdp.cone import Allowance, Point, Weights, alternative

SIMPLEX_ENTRIES = 40_000  # a larger linear programme goes to the conic solver
DENSE_ENTRIES = 3_000_000  # of all blocks together, for about 1 GB
Values = dict[Monomial, Fraction]


@dataclass(frozen=True)
class Dual:
    """Weights for conditions, by their place in the system, that refute it or expose a face."""

    weights: dict[int, Exact]
    refutes: bool


def dense_entries(system: System, width: int) -> int:
    """The size of a dense table with a row for each entry, and of its Gram matrix."""
    rows = sum(len(item.matrix) ** 2 for item in system if isinstance(item, Condition))
    return (rows + width) * width


class Programme:
    """Bounded symbols are taken as 0; or with `spread`, where they occur alone, as variables.

    The last column is the constant's. It is a positive variable too, so blocks are linear in w.
    """

    def __init__(self, system: System, spread: bool = False, cost: Any = 0) -> None:
        conditions = {i: item for i, item in enumerate(system) if isinstance(item, Condition)}
        listed = (x for c in conditions.values() for row in c.matrix for x in row)
        met = set[Monomial]().union(terms_of(cost), *map(terms_of, listed)) - {()}
        used = [m for m in met if m[-1] < 0 or (spread and len(m) == 1)]
        self.monomials = [*sorted(used, reverse=True), ()]
        self.columns = {monomial: j for j, monomial in enumerate(self.monomials)}
        self.width = len(self.monomials)
        if (entries := dense_entries(system, self.width)) > DENSE_ENTRIES:
            raise TooLarge(
                f"one sparse solve did not settle it, and the search for thin solutions would"
                f" need {entries:,} coefficients; the limit is {DENSE_ENTRIES:,}"
            )
        blocks = {i: self.block(condition) for i, condition in conditions.items()}
        self.equalities = {i: b for i, b in blocks.items() if b.relation == "="}
        self.indices: list[int | None] = [i for i in blocks if i not in self.equalities]
        self.blocks = [block for block in blocks.values() if block.relation != "="]
        sides = [{m: sign, (): 1} for m in used if m[-1] > 0 for sign in (1, -1)]
        self.blocks += [Block(">=", 1, self.rows([side])) for side in sides]
        self.blocks.append(Block(">", 1, self.rows([{(): 1}])))
        self.indices += [None] * (len(sides) + 1)
        self.equations = stack([block.data for block in self.equalities.values()], self.width)
        self.basis = kernel(self.equations)
        self.reduced = self.blocks
        if self.equalities:
            self.reduced = [block.substituted(self.basis) for block in self.blocks]
        small = len(self.blocks) * self.basis.ncols() <= SIMPLEX_ENTRIES
        self.is_linear = small and all(block.size == 1 for block in self.blocks)

    def rows(self, polynomials: Iterable[Mapping[Monomial, Any]]) -> Exact:
        listed = list(polynomials)
        data = fmpq_mat(len(listed), self.width)
        for i, terms in enumerate(listed):
            for monomial, c in terms.items():
                if c and monomial in self.columns:
                    data[i, self.columns[monomial]] = rational(c)
        return data

    def block(self, condition: Condition) -> Block:
        entries = (terms_of(x) for row in condition.matrix for x in row)
        return Block(condition.relation, len(condition.matrix), self.rows(entries))

    def values(self, w: Exact) -> Values:
        """The solution that a point in the reduced coordinates stands for."""
        *entries, constant = (self.basis * w).entries()
        return {m: fraction(x / constant) for m, x in zip(self.monomials, entries, strict=False)}

    def decide(
        self, allowance: Allowance, interior: bool = False, start: list[Floats] | None = None
    ) -> Values | Dual | None:
        """With `interior`, the answer is far from the boundary, and so survives perturbation."""
        found: Point | Weights | None
        if not any(self.reduced[-1].data.entries()):  # the equalities alone have no solution
            found = Weights({len(self.blocks) - 1: exact([[1]])})
        elif self.is_linear and not interior:
            found = self._vertex()
        else:
            found = alternative(self.reduced, allowance, start)
        if isinstance(found, Point):
            return self.values(found.w)
        return self._completed(found) if found else None

    def _vertex(self) -> Point | Weights:
        """Motzkin's alternative: weights that cancel and touch a strict row, or else a point."""
        rows = stack([block.data for block in self.reduced], self.basis.ncols()).transpose()
        strict = [fmpq(block.relation == ">") for block in self.reduced]
        zeros = [fmpq(0)] * rows.nrows()
        found = simplex([*rows.tolist(), strict], [*zeros, fmpq(1)], [fmpq(0)] * len(strict))
        if found.status == "infeasible":
            return Point(-column(found.prices[:-1]))
        return Weights({k: column([y]) for k, y in enumerate(found.values) if y})

    def _completed(self, found: Weights) -> Dual:
        """With the weights of the equalities, which the reduced coordinates left out."""
        weights = {i: y for k, y in found.of.items() if (i := self.indices[k]) is not None}
        if self.equalities:
            parts = (self.blocks[k].weighted(y) for k, y in found.of.items())
            total = sum(parts, fmpq_mat(1, self.width))
            rest: Exact = solve_any(self.equations.transpose(), -total.transpose())
            pairs = zip(self.equalities, rest.entries(), strict=True)
            weights |= {i: column([y]) for i, y in pairs if y}
        return Dual(weights, any(self.blocks[k].relation == ">" for k in found.of))
