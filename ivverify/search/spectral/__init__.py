"""Two-sided bounds on a spectral radius, a joint one or an abscissa, with the checker's proofs."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial, reduce
from itertools import pairwise
from operator import mul
from typing import Any

import numpy as np

from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers import balls, spectral
from ivverify.numerics.exact import column, exact, fraction, identity, rational, select
from ivverify.numerics.rounding import shortened, significant, simple
from ivverify.search.exact import approximate, written
from ivverify.search.rehearsal import Rehearser
from ivverify.search.spectral import joint, single
from ivverify.search.spectral.forms import Family, Proof

__all__ = ["radius_advice"]

CLOSEST = Fraction(1, 10**9)  # the relative gap to aim for, unless a target is nearer still
SMALL = 12  # states, up to which eigenvalues and Lyapunov equations are solved exactly
SMALL_JOINT = 4  # states, up to which a joint radius is bracketed closely, and by polytopes
Proposals = Iterator[tuple[Fraction, Proof | None]]


def radius_advice(
    advisor: Rehearser, matrices: list[Matrix], continuous: bool = False, compared: bool = False
) -> Any:
    """If it is only `compared` with the advisor's targets, a costly bound need only clear those."""
    return written(_Bracket(advisor, matrices, continuous, compared).advice())


class _Bracket:
    def __init__(
        self, advisor: Rehearser, matrices: list[Matrix], continuous: bool, compared: bool
    ) -> None:
        self.advisor, self.matrices, self.continuous = advisor, matrices, continuous
        self.is_single, self.n = all(a == matrices[0] for a in matrices), len(matrices[0])
        self.balls = list(map(balls.around, matrices[:1] if self.is_single else matrices))
        self.approximate = [approximate(ball.center) for ball in self.balls]
        radii = [approximate(ball.radius) for ball in self.balls]
        self.family = Family(self.approximate, radii, continuous)
        self.blur = Fraction(max(r.max() for r in radii))
        self.is_small = self.n <= (SMALL if self.is_single else SMALL_JOINT)
        self.hurried = compared and (not self.is_small or (self.blur > 0 and self.n > 3))
        length, beam = (24, 400) if advisor.thorough and not self.hurried else (6, 8)
        self.word = [0] if self.is_single else joint.best_word(self.approximate, length, beam)
        if self.n <= SMALL:
            self.value = _root(single.radius(self._product(), continuous), len(self.word))
        else:
            roots = np.linalg.eigvals(reduce(np.matmul, (self.approximate[i] for i in self.word)))
            largest = roots.real.max() if continuous else abs(roots).max() ** (1 / len(self.word))
            self.value = Fraction(largest)
        self.size = Fraction(max(abs(a).max() for a in self.approximate)) or Fraction(1)
        self.error = abs(self.value) * single.PRECISION if self.n <= SMALL else self.size / 10**13
        guesses = [*sorted(advisor.targets), simple(self.value, 1e-12) or Fraction(0)]
        self.attained = next((t for t in guesses if abs(t - self.value) <= self.error), None)

    def _members(self) -> list[Any]:
        return [exact(ball.center) for ball in self.balls]

    def _product(self) -> Any:
        members = self._members()
        return reduce(mul, (members[i] for i in self.word))

    def advice(self) -> dict[str, Any]:
        evident = spectral.evident_lower_bound(self.matrices, self.continuous)
        lower, below = self._first(self._lower_bounds(evident), spectral.at_least) or (
            evident,
            None,
        )
        upper, above = self._first(self._upper_bounds(), spectral.at_most) or self._by_row_sums()
        return {"lower": lower, "below": below, "upper": upper, "above": above}

    def _first(self, proposals: Proposals, check: Callable[..., None]) -> Any:
        """A large form that grows clearly in floats is not tried out, as that would take long."""
        for bound, proof in proposals:
            trial = partial(check, self.advisor.arithmetic, self.matrices, bound)
            if proof and (
                (proof.pop("clear", False) and self.n > SMALL)
                or self.advisor.succeeds(partial(trial, written(proof), self.continuous))
            ):
                return bound, proof
            if self.advisor.budget.expired():
                break
        return None

    def _ladder(self, sign: int, closest: Fraction, ratio: int) -> list[Fraction]:
        """Bounds ever further from the estimate, with one just short of each target."""
        unit = abs(self.value) or self.size
        gaps = [max(closest * unit, self.blur / 4, 100 * self.error)]
        while gaps[-1] < (max(unit, self.size) if self.continuous else unit):
            gaps.append(gaps[-1] * (2 if self.blur and len(gaps) < 12 else ratio))
        targets = {*self.advisor.targets, Fraction(not self.continuous)}
        rooms = sorted(room for t in targets if (room := sign * (t - self.value)) > self.error)
        gaps += [room * Fraction(63, 64) for room in rooms]
        if self.hurried and rooms:  # a bound that shows most of the room, then any that will do
            first = [rooms[0] / 64] * self.is_single
            gaps = first + [gap for gap in gaps if gap >= rooms[0] * Fraction(63, 64)]
            if sign < 0:  # a lower bound must keep clear of the other eigenvalues
                shares = (rooms[0] * Fraction(k, 64) for k in (16, 63))
                gaps = [*first, *self._between_eigenvalues(rooms[0]), *shares]
        rungs = (shortened(self.value + sign * gap, gap / 256) for gap in sorted(gaps))
        return [rung for rung in rungs if rung > 0 or self.continuous]

    def _between_eigenvalues(self, room: Fraction) -> list[Fraction]:
        """Distances below the estimate, within `room`, at which the spectrum is most open."""
        roots = np.linalg.eigvals(self.approximate[0])
        depths = np.unique(float(self.value) - (roots.real if self.continuous else abs(roots)))
        inside = [(b - a, (a + b) / 2) for a, b in pairwise(depths) if 0 < a + b < 2 * room]
        return [Fraction(middle) for _, middle in sorted(inside)[-2:]]

    def _lower_bounds(self, evident: Fraction) -> Proposals:
        def exactly(bound: Fraction, attained: bool) -> Proof | None:
            rate = bound ** len(self.word)
            return single.lower_proof(self._product(), rate, attained, self.continuous)

        def proofs(bound: Fraction) -> Iterator[Proof | None]:
            if self.is_single and (self.blur or self.n > SMALL):
                found = self.family.growing(float(bound), self.advisor.budget)
                yield from (proof | {"clear": True} for proof in found)
            elif self.n > SMALL:
                product = [reduce(np.matmul, (self.approximate[i] for i in self.word))]
                rate, family = bound ** len(self.word), Family(product, [0 * product[0]], False)
                yield from family.growing(float(rate), self.advisor.budget)
            if self._merits_exact_forms():
                yield exactly(bound, False)

        needed = any(evident <= t <= self.value + self.error for t in self.advisor.targets)
        if self.value <= evident or (self.hurried and not needed):
            return
        if self.attained is not None and (proof := exactly(self.attained, True)):
            yield self.attained, {"word": self.word, **proof}
        for bound in self._ladder(-1, CLOSEST, 30):
            if bound > evident:
                yield from ((bound, {"word": self.word, **p}) for p in proofs(bound) if p)

    def _merits_exact_forms(self) -> bool:
        """With rounded entries they are checked in polynomials, which is sharp but slow."""
        return self.n <= 3 if self.blur and self.is_single else self.n <= 4 * SMALL

    def _upper_bounds(self) -> Proposals:
        if self.attained is not None:
            yield self.attained, _triangular(self.matrices)
            yield self.attained, self._attained_upper(self.attained)
        sizes = [approximate(spectral.majorant(a, self.continuous)) for a in self.matrices]
        norm, weighted = min(joint.weighted_norms(sizes), key=lambda pair: pair[0])
        if self.attained is not None and norm <= self.attained + self.size * CLOSEST:
            yield self.attained, weighted
        above = [t for t in self.advisor.targets if t > self.value]
        if self.is_single:
            ladder = self._ladder(1, CLOSEST, 30) if above or not self.hurried else []
        elif self.advisor.thorough and not (self.blur or self.hurried):
            ladder = self._ladder(1, Fraction(1, 10**4), 5)
        else:  # only as close as it takes to decide a comparison
            ladder = [t - (t - self.value) / 64 for t in sorted(above)]
            if not self.advisor.targets:
                ladder.append(self.value * Fraction(51, 50))
            ladder = [shortened(bound, bound / 10**12) for bound in ladder if bound]
        if gap := abs(Fraction(norm)) * CLOSEST:
            ladder.append(shortened(Fraction(norm) + gap, gap / 4))
        for bound in sorted(set(ladder)):
            if bound >= norm:
                yield bound, weighted
            elif bound > self.value:
                yield from ((bound, proof) for proof in self._norms(bound))

    def _attained_upper(self, bound: Fraction) -> Proof | None:
        if self.blur or self.n > 2 * SMALL:
            return None
        if self.is_single:
            return single.attained_upper_proof(self._members()[0], bound, self.continuous)
        if not bound:
            return {"steps": self.n, "then": self._by_row_sums()[1]}
        limit = 40 if self.advisor.thorough else 14
        return joint.polytope(self._members(), bound, self.word, limit, self.advisor.budget)

    def _norms(self, bound: Fraction) -> Iterator[Proof | None]:
        budget, thorough = self.advisor.budget, self.advisor.thorough
        if self.blur or not self.is_small:
            yield from (p | {"clear": True} for p in self.family.decaying(float(bound), budget))
        inner = (
            shortened((bound + self.value) / 2, (bound - self.value) / 64) if self.blur else bound
        )
        if self.is_single and self._merits_exact_forms():
            yield single.upper_proof(self._members()[0], inner, self.continuous)
        if self.is_single:
            return
        if self.is_small:
            yield joint.quadratic(self._members(), inner, 1, budget)
        if self.n <= 2 * SMALL_JOINT:
            limit = 120 if thorough and self.is_small else 24
            yield joint.polytope(self._members(), inner, self.word, limit, budget)
        for steps in (2, 4) if thorough else (2,):
            if self.is_small:
                yield joint.quadratic(self._members(), inner, steps, budget)
            elif products := joint.products(self.approximate, steps):
                family = Family(products, [0 * a for a in products], False)
                for proof in family.decaying(float(inner) ** steps, budget):
                    yield {"steps": steps, "then": proof}

    def _by_row_sums(self) -> tuple[Fraction, Proof]:
        rows = (row for a in self.matrices for row in spectral.majorant(a, self.continuous))
        return max(sum(row, Fraction(0)) for row in rows), {"vector": column([1] * self.n)}


def _triangular(matrices: list[Matrix]) -> Proof | None:
    """For matrices that one reordering makes triangular."""
    n, order = len(matrices[0]), []
    for _ in range(n):
        rest = [i for i in range(n) if i not in order]
        free = (j for j in rest if not any(a[i][j] for a in matrices for i in rest if i != j))
        if (j := next(free, None)) is None:
            return None
        order.append(j)
    proof: Proof = {"vector": identity(1)}
    for _ in range(n - 1):
        proof = {"split": 1, "first": {"vector": identity(1)}, "second": proof}
    if order == sorted(order):
        return proof
    basis = select(identity(n), range(n), order)
    return {"vertices": basis, "weights": [basis * 0] * len(matrices), "then": proof}


def _root(x: Fraction, k: int) -> Fraction:
    if k == 1 or not x:
        return x
    root = Fraction(float(x) ** (1 / k))
    for _ in range(2):  # Newton
        root = fraction(significant(rational(((k - 1) * root + x / root ** (k - 1)) / k), 40))
    return root
