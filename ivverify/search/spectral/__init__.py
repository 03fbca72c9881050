"""Two-sided bounds on a spectral radius or a joint one, with the proofs that the checker reads."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import reduce
from operator import mul
from typing import Any

from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers import spectral
from ivverify.checker.numbers.intervals import center, magnitude
from ivverify.numerics.exact import Exact, column, floats, fraction, identity, rational, select
from ivverify.numerics.rounding import shortened, significant, simple
from ivverify.search.exact import centers, written
from ivverify.search.rehearsal import Rehearser
from ivverify.search.spectral import joint, single
from ivverify.search.spectral.single import Proof

__all__ = ["radius_advice"]

CLOSEST = Fraction(1, 10**9)  # the relative gap to aim for, unless a target is nearer still


def radius_advice(advisor: Rehearser, matrices: list[Matrix]) -> Any:
    return written(_Bracket(advisor, matrices).advice())


class _Bracket:
    def __init__(self, advisor: Rehearser, matrices: list[Matrix]) -> None:
        self.advisor, self.matrices = advisor, matrices
        self.members = list(map(centers, matrices))
        self.approximate = list(map(floats, self.members))
        self.blur = max(magnitude(x - center(x)) for a in matrices for row in a for x in row)
        self.is_single = all(a == self.members[0] for a in self.members)
        length, beam = (24, 400) if advisor.thorough else (6, 8)
        self.word = [0] if self.is_single else joint.best_word(self.approximate, length, beam)
        self.product: Exact = reduce(mul, (self.members[i] for i in self.word))
        self.value = _root(single.radius(self.product), len(self.word))
        guesses = [*sorted(advisor.targets), simple(self.value, 1e-12) or Fraction(0)]
        near = (t for t in guesses if abs(t - self.value) <= self.value * single.PRECISION)
        self.attained = next(near, None)

    def advice(self) -> dict[str, Any]:
        lower, below = self._first(self._lower_bounds(), spectral.at_least) or (Fraction(0), None)
        upper, above = self._first(self._upper_bounds(), spectral.at_most) or self._by_row_sums()
        return {"lower": lower, "below": below, "upper": upper, "above": above}

    def _first(
        self, proposals: Iterator[tuple[Fraction, Proof | None]], check: Callable[..., None]
    ) -> tuple[Fraction, Proof] | None:
        arithmetic = self.advisor.arithmetic
        for bound, proof in proposals:
            if proof and self.advisor.succeeds(
                lambda b=bound, p=proof: check(arithmetic, self.matrices, b, written(p))  # type: ignore[misc]
            ):
                return bound, proof
            if self.advisor.budget.expired():
                break
        return None

    def _ladder(self, sign: int, closest: Fraction, ratio: int) -> list[Fraction]:
        """Bounds ever further from the estimate, with one just short of each target."""
        value = self.value
        unit = value or Fraction(max(abs(a).max() for a in self.approximate)) or Fraction(1)
        gaps = [max(closest * unit, self.blur / 4)]
        while gaps[-1] < unit:
            gaps.append(gaps[-1] * (2 if self.blur and len(gaps) < 8 else ratio))
        for target in {*self.advisor.targets, Fraction(1)}:
            if (room := sign * (target - value)) > value * single.PRECISION:
                gaps.append(room * Fraction(63, 64))
        rungs = (shortened(value + sign * gap, gap / 256) for gap in sorted(gaps))
        return [rung for rung in rungs if rung > 0]

    def _lower_bounds(self) -> Iterator[tuple[Fraction, Proof | None]]:
        def proposal(bound: Fraction, attained: bool) -> tuple[Fraction, Proof | None]:
            proof = single.lower_proof(self.product, bound ** len(self.word), attained)
            return bound, proof and {"word": self.word, **proof}

        if self.attained:
            yield proposal(self.attained, True)
        if self.value:
            yield from (proposal(bound, False) for bound in self._ladder(-1, CLOSEST, 30))

    def _upper_bounds(self) -> Iterator[tuple[Fraction, Proof | None]]:
        if self.attained is not None:
            yield self.attained, _triangular(self.matrices)
            yield self.attained, self._attained_upper(self.attained)
        norm, weighted = min(joint.weighted_norms(self.approximate), key=lambda pair: pair[0])
        above = [t for t in self.advisor.targets if t > self.value]
        if self.is_single:
            ladder = self._ladder(1, CLOSEST, 30)
        elif self.advisor.thorough and not self.blur:
            ladder = self._ladder(1, Fraction(1, 10**4), 5)
        else:  # only as close as it takes to decide a comparison
            ladder = [t - (t - self.value) / 64 for t in sorted(above)]
            if not self.advisor.targets:
                ladder.append(self.value * Fraction(51, 50))
            ladder = [shortened(bound, bound / 10**12) for bound in ladder if bound]
        cheap = (
            shortened(Fraction(norm) * (1 + CLOSEST), Fraction(norm) * CLOSEST / 4) if norm else 0
        )
        for bound in sorted({*ladder, Fraction(cheap)} - {0}):
            if bound >= norm:
                yield bound, weighted
            if bound < norm or self.blur:
                yield from ((bound, proof) for proof in self._norms(bound))

    def _attained_upper(self, bound: Fraction) -> Proof | None:
        if self.blur:
            return None
        if self.is_single:
            return single.attained_upper_proof(self.members[0], bound)
        if not bound:
            return {"steps": len(self.matrices[0]), "then": self._by_row_sums()[1]}
        limit = 40 if self.advisor.thorough else 14
        return joint.polytope(self.members, bound, self.word, limit, self.advisor.budget)

    def _norms(self, bound: Fraction) -> Iterator[Proof | None]:
        inner = (
            shortened((bound + self.value) / 2, (bound - self.value) / 64) if self.blur else bound
        )
        if self.is_single:
            yield single.upper_proof(self.members[0], inner)
            return
        budget, thorough = self.advisor.budget, self.advisor.thorough
        yield joint.quadratic(self.members, inner, 1, budget)
        yield joint.polytope(self.members, inner, self.word, 120 if thorough else 24, budget)
        for steps in (2, 4) if thorough else (2,):
            yield joint.quadratic(self.members, inner, steps, budget)

    def _by_row_sums(self) -> tuple[Fraction, Proof]:
        most = max(sum(map(magnitude, row), Fraction(0)) for a in self.matrices for row in a)
        return most, {"vector": column([1] * len(self.matrices[0]))}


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
