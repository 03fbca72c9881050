"""The advice for `exists`: a witness, or a refutation."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, count, islice, product
from random import Random
from typing import Any

from ivverify.checker import elementary
from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.duality import Condition, System, scalar
from ivverify.checker.numbers.evaluate import ASYMMETRIC, Truth
from ivverify.checker.numbers.interpreter import Frame, Value
from ivverify.checker.numbers.intervals import Form, bounds, center
from ivverify.checker.terms import Declarations, FormulaNode, Sort
from ivverify.numerics.conic import SOLVERS
from ivverify.search.exact import written
from ivverify.search.rehearsal import Rehearser
from ivverify.search.sdp.algebraic import algebraic_refutations
from ivverify.search.sdp.cone import Allowance
from ivverify.search.sdp.guesses import by_formula, by_newton, guesses
from ivverify.search.sdp.lyapunov import instabilities
from ivverify.search.sdp.optimum import estimate
from ivverify.search.sdp.programme import Dual, Programme
from ivverify.search.sdp.reading import Reading
from ivverify.search.sdp.restrictions import restrictions
from ivverify.search.sdp.robust import equality_directions, robust_points, robust_refutations
from ivverify.search.sdp.systems import (
    Point,
    Refuted,
    Solved,
    Solver,
    as_point,
    holds,
    is_rounded,
    mapped,
    monomials,
    products,
    put,
    symbol,
)

MAX_JOINT = 400  # bounded symbols, in which conditions are shown never to hold together


class Search(Solver):
    """A solver whose refutations hold for every value of the bounded symbols."""

    def __init__(
        self, advisor: Rehearser, calls: int = 0, branches: int = 0, convex: bool = False
    ) -> None:
        self.advisor, self.reading = advisor, Reading(advisor, convex)
        effort, thorough = max(advisor.budget.effort, 0.5), advisor.thorough
        calls, branches = (
            calls or (80 if thorough else 24),
            branches or (2_000 if thorough else 200),
        )
        allowance = Allowance(advisor.budget, int(calls * effort), SOLVERS[: 1 + thorough])
        super().__init__(self.reading, allowance, int(branches * effort))
        self.random = Random(advisor.budget.seed)
        self.resorts = 3 if thorough else 0  # how many more systems get the last resort

    def accepted(self, system: System, proof: dict[str, Any]) -> bool:
        return self.advisor.succeeds(lambda: self.reading.refute(system, proof))

    def shortcut(self, system: System) -> Refuted | None:
        for proof in instabilities(self.reading, system):
            if (rate := bounds(proof["rate"])[1]) > 0:
                self.advisor.targets.add(elementary.sqrt(rate)[1])
            if self.accepted(system, written(proof)):
                return Refuted(written(proof))
        return None

    def refutation(self, system: System, dual: Dual) -> Solved | Refuted | None:
        plain = super().refutation(system, dual)
        if not is_rounded(system) or (
            isinstance(plain, Refuted) and self.accepted(system, plain.proof)
        ):
            return plain
        proofs = robust_refutations(system, self.allowance)
        found = next((Refuted(proof) for proof in proofs if self.accepted(system, proof)), None)
        return found or self.last_resort(system)

    def last_resort(self, system: System) -> Refuted | None:
        budget = self.allowance.budget
        if self.resorts <= 0 or budget.expired():
            return None
        self.resorts -= 1
        proofs = chain(
            self._restricted(system), algebraic_refutations(self.reading, system, budget)
        )
        return next((Refuted(proof) for proof in proofs if self.accepted(system, proof)), None)

    def _restricted(self, system: System) -> Iterator[dict[str, Any]]:
        for chosen in restrictions(system, self.allowance.budget):
            smaller: System = [self.reading.congruent(system, i, written(v)) for i, v in chosen]
            programme = Programme(smaller, spread=True)
            found = programme.decide(Allowance(self.allowance.budget, 4))
            if isinstance(found, Dual) and found.refutes:
                weights = [(len(system) + k, y) for k, y in enumerate(found.weights.values())]
                used = [chosen[k] for k in found.weights]
                yield written({"congruences": used, "then": {"weights": weights, "adjust": []}})

    def scalars(self) -> set[int]:
        matrices = (matrix for _, matrix in self.reading.unknown_matrices())
        return {min(m[0][0].terms)[0] for m in matrices if len(m) == len(m[0]) == 1}

    def central(self, solved: Solved) -> Point:
        """A solution along the same branch that is far from its boundary."""
        conditions: System = [item for item in solved.system if isinstance(item, Condition)]
        found = Programme(conditions).decide(self.allowance, interior=True)
        return as_point(found) if isinstance(found, dict) else solved.point

    def candidates(self, system: System, solved: Solved) -> Iterator[Point]:
        """Points to try. The first is a solution, unless the relaxation lost something."""
        if is_rounded(solved.system) and not products(solved.system):
            yield from robust_points(solved.system, solved.point, self.allowance)
            if not self.reading.omitted:
                return
        else:
            yield solved.point
        for attempt in range(24 if self.advisor.thorough else 6):
            if products(system):
                point = self._with_factors_fixed(system, solved.point, attempt)
            else:
                point = self.scattered(solved.system, solved.point, Fraction(2) ** (attempt % 4))
            if point is not None:
                yield point

    def _with_factors_fixed(self, system: System, point: Point, attempt: int) -> Point | None:
        """Fix whole variables until no two unknowns are multiplied, and solve for the rest."""
        owners, groups = self.reading.owners(), products(system)
        names = sorted({owners.get(s, "") for group in groups for s in group})
        self.random.shuffle(names)
        free: set[str] = set()
        for name in names:
            if all(sum(owners.get(s, "") in {name, *free} for s in m) < 2 for m in groups):
                free.add(name)
        fixed = sorted({s for group in groups for s in group if owners.get(s, "") not in free})
        if attempt > 1:  # near the solution of the linear conditions, or anywhere in them
            linear: System = [item for item in system if not products([item])]
            point = self.scattered(linear, point, Fraction(2) ** self.random.randint(-2, 2), fixed)
        values = {s: point.get(s, Fraction(0)) for s in fixed}
        outcome = self.plain().settle(mapped(system, lambda x: put(x, values, keep=True)))
        return outcome.point | values if isinstance(outcome, Solved) else None

    def plain(self) -> Solver:
        """A solver that takes each bounded symbol as 0."""
        return Solver(self.reading, self.allowance, 50)

    def scattered(self, system: System, point: Point, reach: Fraction, more: Any = ()) -> Point:
        """Another solution: part of the way to the optimum of a random cost, within `reach`."""
        conditions: System = [item for item in system if isinstance(item, Condition)]
        used = {m[0] for m in monomials(conditions) if m and m[0] < 0}
        symbols = sorted({*used, *more, *self.reading.owners()})
        unknowns = [symbol(self.reading.arithmetic, s) - point.get(s, 0) for s in symbols]
        box: System = [scalar(">=", reach + x * sign) for x in unknowns for sign in (1, -1)]
        cost = sum(x * Fraction(self.random.randint(-8, 8)) for x in unknowns)
        found = estimate(conditions + box, cost, self.advisor.budget) if symbols else None
        if found is None or found.point is None:
            return point
        far = as_point(found.point)
        for share in (Fraction(self.random.choice((4, 4, 3, 2, 1)), 4), Fraction(7, 8)):
            mixed = {s: share * far.get(s, 0) + (1 - share) * point.get(s, 0) for s in symbols}
            for tidy in ({s: x.limit_denominator(16) for s, x in mixed.items()}, mixed):
                if all(holds(item, tidy) for item in conditions):
                    return tidy
        return point


def existence(
    advisor: Rehearser, declarations: Declarations, body: FormulaNode, frame: Frame
) -> Any:
    arithmetic = advisor.arithmetic
    most = 0 if arithmetic.in_balls else MAX_JOINT // 5 if arithmetic.is_affine else MAX_JOINT
    if not declarations and arithmetic.bounded > most:
        return None
    discrete = tuple(d for d in declarations if is_discrete(d[1]))
    if not discrete:
        for advice in chain(advisor.hints, guesses(advisor, declarations, body, frame)):
            if _try(advisor, declarations, body, frame, advice).status in ("true", "false"):
                return advice
        return _among_matrices(advisor, declarations, body, frame)
    with advisor.rehearsal():
        search = Search(advisor)
        try:
            outcome = search.settle(search.reading.system(declarations, body, frame))
        except ArithmeticError:  # a size is among the unknowns
            outcome = None
        if isinstance(outcome, Refuted):
            return {"none": outcome.proof}
    matrices = tuple(d for d in declarations if d not in discrete)
    limit = 200 if advisor.thorough else 16
    for values in islice(assignments(advisor, discrete, frame), limit):
        if advisor.budget.expired():
            break
        inner = frame.bind(discrete, values.values())
        if matrices:
            found = _among_matrices(advisor, matrices, body, inner)
        else:
            empty: Any = {"witness": {}}
            found = empty if _try(advisor, (), body, inner, empty).status != "unknown" else None
        if found and list(found) == ["witness"]:
            return {"witness": values | found["witness"]}
    return None


def _among_matrices(
    advisor: Rehearser, declarations: Declarations, body: FormulaNode, frame: Frame
) -> Any:
    def first_true(proposals: Iterator[Any]) -> Any:
        tried = ((p, _try(advisor, declarations, body, frame, p)) for p in proposals)
        return next((advice for advice, truth in tried if truth.status == "true"), None)

    question = advisor, declarations, body, frame
    return (
        first_true(by_formula(*question))
        or _by_relaxation(*question)
        or (first_true(by_newton(*question)) if advisor.thorough else None)
    )


def _by_relaxation(
    advisor: Rehearser, declarations: Declarations, body: FormulaNode, frame: Frame
) -> Any:
    with advisor.rehearsal():
        search = Search(advisor, convex=True)
        reading = search.reading
        system = reading.system(declarations, body, frame)
        outcome = search.settle(system)
        if isinstance(outcome, Refuted):
            return reading.refuting(outcome.proof)
        if outcome and declarations and (advice := witness_among(search, system, outcome, body)):
            return advice
        advisor.obstacles.multiplied += reading.multiplied(system)
        advisor.obstacles.omitted += reading.omitted
    return None


def witness_among(search: Search, system: System, solved: Solved, body: FormulaNode) -> Any:
    """The first candidate for the outermost unknowns at which the body evaluates to true."""
    advisor, (declarations, bound) = search.advisor, search.reading.frames[0]

    def values(point: Point) -> Any:
        return written(search.reading.witness(declarations, bound, point, steps_in(bound)))

    directions = [] if products(system) else equality_directions(solved.system)
    # A matrix may be symmetric at one solution by luck, and the claim still be ill-formed.
    doubtful, met = any("symmetric" in reason for _, reason in search.reading.omitted), None
    for point in search.candidates(system, solved):
        advice = {"witness": values(point)}
        if directions:
            middle = values({symbol: center(x) for symbol, x in point.items()})
            advice = {"witness": middle, "adjust": list(map(values, directions))}
        elif any(isinstance(x, Form) for x in point.values()):
            advice["late"] = True
        truth = _try(advisor, declarations, body, bound, advice)
        if truth.reason == ASYMMETRIC or (truth.status == "true" and not doubtful):
            return advice
        met = met or (advice if truth.status == "true" else None)
        if advisor.budget.expired():
            break
    return met


def _try(
    advisor: Rehearser, declarations: Declarations, body: FormulaNode, frame: Frame, advice: Any
) -> Truth:
    with advisor.rehearsal():
        try:
            return advisor.follow(declarations, body, frame, advice | {"late": False})
        except (Rejected, LookupError):  # a hint may be about other unknowns
            return Truth("unknown")


def is_discrete(sort: Sort) -> bool:
    return bool((sort[1] if sort[0] == "family" else sort)[0] != "matrix")


def steps_in(frame: Frame) -> int:
    """Enough values of a family for any step that the variables in scope can name."""
    counts = (frame.values.get(name, 0) for name, sort in frame.sorts.items() if sort[0] == "step")
    return 1 + sum(counts)


def assignments(
    advisor: Rehearser, discrete: Declarations, frame: Frame
) -> Iterator[dict[str, Value]]:
    """Values for sizes, steps and modes, small ones first."""

    def options(sort: Sort, inner: Frame, top: int) -> Iterator[Value]:
        if sort[0] == "family":
            member: Any = (*sort[:2], *sort[3:]) if sort[3:] else sort[1]
            index = sort[2]
            length = steps_in(inner) if index[0] == "step" else len(advisor.modes(index, inner))
            members = list(islice(options(member, inner, top), 16))
            return map(list, islice(product(members, repeat=length), 64))
        return iter(
            advisor.modes(sort, inner) if sort[0] == "mode" else range(sort[0] == "dim", top + 1)
        )

    def extend(rest: Any, inner: Frame, top: int) -> Iterator[dict[str, Value]]:
        if not rest:
            yield {name: inner.values[name] for name, _ in discrete}
            return
        for value in options(rest[0][1], inner, top):
            yield from extend(rest[1:], inner.bind(rest[:1], [value]), top)

    counts = [name for name, sort in discrete if sort[0] in ("dim", "step")]
    for top in count() if counts else (0,):
        for values in extend(discrete, frame, top):
            if max((values[name] for name in counts), default=0) == top:
                yield values
