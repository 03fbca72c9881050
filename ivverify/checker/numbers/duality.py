"""Showing that no values of some unknowns satisfy a formula.

The formula is relaxed to a system: conditions on polynomials in the unknowns that hold wherever
the formula is not false. What cannot be put so is left out. Advice then refutes the system.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import reduce
from itertools import product
from typing import Any, NamedTuple

from ivverify.checker import linalg
from ivverify.checker.errors import MAX_STEPS, Rejected, require
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers import spectral
from ivverify.checker.numbers.enclosures import Arithmetic
from ivverify.checker.numbers.interpreter import Frame, Interpreter, Value
from ivverify.checker.numbers.intervals import (
    EXACT_DEGREE,
    Unsure,
    bounds,
    confirm,
    is_bounded,
    is_exact,
)
from ivverify.checker.terms import (
    COMPARISONS,
    DEFINITENESS,
    Declarations,
    FormulaNode,
    Sort,
    TermNode,
    subnodes,
)


class Condition(NamedTuple):
    """A scalar is zero ("="), or a symmetric matrix is semidefinite (">=") or definite (">")."""

    relation: str
    matrix: Matrix


class Choice(NamedTuple):
    """At least one of these systems holds."""

    options: list["System"]


System = list[Condition | Choice]
Sides = tuple[System, System]  # what holds unless a formula is false, and unless it is true


def scalar(relation: str, x: Any) -> Condition:
    return Condition(relation, [[x]])


def either(options: list[System]) -> System:
    return options[0] if len(options) == 1 else [Choice(options)] if all(options) else []


class Sequence(dict[int, Value]):
    """The unknown values of a family, each made when it is first read."""

    def __init__(self, make: Callable[[], Value]) -> None:
        self.make = make

    def __missing__(self, position: int) -> Value:
        return self.setdefault(position, self.make())

    def __len__(self) -> int:
        return MAX_STEPS + 1


class Relaxation(Interpreter[Sides]):
    """Reads a formula with unknowns in it. What has none is left to the evaluator `exact`."""

    def __init__(
        self, exact: Interpreter[Any], arithmetic: Arithmetic, convex: bool = False
    ) -> None:
        """With `convex`, norms, largest eigenvalues and roots of unknowns are not left out."""
        super().__init__(exact.statement, {})
        self.convex = convex
        self.denied = False  # under an odd number of negations, where only one side is of use
        self.exact, self.arithmetic, self.top, self.runs = exact, arithmetic, exact.top, exact.runs
        self.defined: dict[tuple[str, Any], Any] = {}  # further unknowns, such as |x|
        self.facts: System = []  # what their definitions imply

    def system(self, declarations: Declarations, body: FormulaNode, frame: Frame) -> System:
        return self.truth(body, self.declare(declarations, frame))[0] + self.facts

    def declare(self, declarations: Declarations, frame: Frame) -> Frame:
        frame = frame.bind((), ())
        for name, sort in declarations:
            frame = frame.bind([(name, sort)], [self._unknown(sort, frame)])
        return frame

    def _unknown(self, sort: Sort, frame: Frame) -> Value:
        confirm(sort[0] != "set", "a set is left open")
        if sort[0] == "family":
            inner: Any = (*sort[:2], *sort[3:]) if sort[3:] else sort[1]
            return Sequence(lambda: self._unknown(inner, frame))
        if sort[0] != "matrix":  # a whole number is relaxed to a real one
            count = self.arithmetic.unknown()
            self.facts.append(scalar(">=", count))
            return count
        a = self._filled(0, self.size(sort[1], frame), self.size(sort[2], frame))
        for i, j in product(range(len(a)), range(len(a[0]))):
            if sort[3] == "full" or i == j or (sort[3] == "symmetric" and i < j):
                a[i][j] = self.arithmetic.unknown()
            elif j < i:
                a[i][j] = a[j][i]
        return a

    def spend(self, work: int) -> None:
        self.exact.spend(work)

    def number(self, value: Fraction) -> Fraction:
        return value

    def lookup(self, node: TermNode, frame: Frame) -> Value:
        try:
            return super().lookup(node, frame)
        except Unsure:  # the evaluator may know a run that never ends
            return self.exact.lookup(node, frame)

    def integral(self, node: TermNode, frame: Frame) -> Matrix:
        return self.exact.integral(node, frame)

    def matrix(self, node: TermNode, frame: Frame) -> Matrix:
        if node[0] == "count" and isinstance(node[1], tuple) and node[1][0] == "plus":
            return [[sum(self.matrix(("count", part), frame)[0][0] for part in node[1][1:])]]
        if node[0] == "count" and isinstance(node[1], tuple) and node[1][0] == "var":
            return [[self.lookup(node[1], frame) + Fraction(0)]]
        if self.convex and (norm := self._norm(node, frame)):
            return [[norm]]
        return super().matrix(node, frame)

    def _operation(self, node: TermNode, a: Matrix, *others: Matrix) -> Matrix:
        self.arithmetic.charge(a, others[0] if others else [[0]], 1)
        return super()._operation(node, a, *others)

    def multiply(self, a: Matrix, b: Matrix) -> Matrix:
        return self.arithmetic.multiply(a, b)

    def matrix_function(self, node: TermNode, *operands: Matrix) -> Matrix:
        a = operands[0]
        if self.convex and node[0] == "abscissa" and not is_bounded(a) and a == linalg.transpose(a):
            return [[self._above("abscissa", a)]]
        return self.exact.matrix_function(node, *operands)

    def _above(self, op: str, a: Matrix) -> Any:
        """An unknown for the largest eigenvalue of a symmetric matrix."""
        key = op, tuple(map(tuple, a))
        if key not in self.defined:
            t = self.defined[key] = self.arithmetic.unknown()
            self.facts.append(Condition(">=", linalg.subtract(self.diagonal([t] * len(a)), a)))
        return self.defined[key]

    def _norm(self, node: TermNode, frame: Frame) -> Any:
        """The norm of M is the largest eigenvalue of [0 M; M' 0]. None for other terms."""
        match node:
            case ("sqrt", ("rho" | "trace" as op, ("mul", ("transpose", term), same))) if (
                term == same
            ):
                m = self.matrix(term, frame)
                m = m if op == "rho" else [[x] for row in m for x in row]
                top, bottom = (self._filled(0, n, n) for n in (len(m), len(m[0])))
                if not is_bounded(m):
                    return self._above(
                        "norm", linalg.join([[top, m], [linalg.transpose(m), bottom]])
                    )
        return None

    def _charcoef(self, a: Matrix, index: int) -> Any:
        return self.exact._charcoef(a, index)

    def entry_function(self, op: str, x: Any, node: TermNode) -> Any:
        if is_bounded([[x]]):
            return self.exact.entry_function(op, x, node)
        return super().entry_function(op, x, node)

    def entrywise(self, op: str, entry: Any, node: TermNode) -> Any:
        known = ("abs", "sin", "cos", "sqrt") if self.convex else ("abs", "sin", "cos")
        confirm(op in known, f"takes the {op} of an unknown")
        if (op, entry) not in self.defined and op == "sqrt":
            t = self.defined[op, entry] = self.arithmetic.unknown()
            root: System = [scalar(">=", t), scalar("=", t * t - entry)]
            self.facts.append(Choice([root, [scalar(">", -entry)]]))
        elif (op, entry) not in self.defined and op == "abs":
            t = self.defined[op, entry] = self.arithmetic.unknown()
            self.facts += [scalar(">=", t - entry), scalar(">=", t + entry)]
            self.facts.append(Choice([[scalar("=", t - entry)], [scalar("=", t + entry)]]))
        elif (op, entry) not in self.defined:
            s = self.defined["sin", entry] = self.arithmetic.unknown()
            c = self.defined["cos", entry] = self.arithmetic.unknown()
            self.facts += [scalar(">=", 1 + x) for x in (s, -s, c, -c)]
            self.facts.append(scalar("=", s * s + c * c - 1))
        return self.defined[op, entry]

    def inverse(self, matrix: Matrix, node: TermNode) -> Matrix:
        confirm(is_bounded(matrix), "divides by an unknown")
        return self.exact.inverse(matrix, node)

    def rank(self, matrix: Matrix) -> Any:
        return self.exact.rank(matrix)

    def spectral_radius(self, matrices: list[Matrix]) -> Any:
        return self.exact.spectral_radius(matrices)

    def truth(self, node: FormulaNode, frame: Frame) -> Sides:
        negates = node[0] == "not"
        self.denied ^= negates
        try:
            if node[0] == "always" and not is_bounded(self.matrix(("count", node[4]), frame)):
                return [], self.truth(node[2], self.declare(node[1], frame))[1]
            return super().truth(node, frame)
        except ArithmeticError as error:  # undefined, or beyond polynomials
            return self.left_out(node, error)
        finally:
            self.denied ^= negates

    def left_out(self, node: FormulaNode, error: ArithmeticError) -> Sides:
        return [], []

    def atom(self, node: FormulaNode, frame: Frame) -> Sides:
        """Where it takes the root of a negative number, an atom is neither true nor false."""
        holds, fails = self._atom(node, frame)
        outside: list[System] = [[scalar(">", -x)] for op, x in self.defined if op == "sqrt"]
        if outside and any(part[0] in ("sqrt", "call") for part in subnodes(node)):
            return either([holds, *outside]), either([fails, *outside])
        return holds, fails

    def _atom(self, node: FormulaNode, frame: Frame) -> Sides:
        op = node[0]
        if op in COMPARISONS:
            entries = [x for row in self.difference(node, frame) for x in row]
            if op == "eq":
                unequal = either([[scalar(">", y)] for x in entries for y in (x, -x)])
                return [scalar("=", x) for x in entries], unequal
            holds, fails = (">", ">=") if op in ("lt", "gt") else (">=", ">")
            return [scalar(holds, x) for x in entries], either(
                [[scalar(fails, -x)] for x in entries]
            )
        a = self.matrix(node[1], frame)
        if op == "unit":
            self.spend(len(a) ** 2)
            units = linalg.identity(len(a))
            return either(
                [[scalar("=", x - e) for (x,), e in zip(a, u, strict=True)] for u in units]
            ), []
        if op not in DEFINITENESS:
            return ([Choice([])], []) if self.arithmetic.inverse(a) is None else ([], [Choice([])])
        confirm(a == linalg.transpose(a), "is not symmetric for all values")
        a, strict = a if op in ("psd", "posdef") else linalg.scale(-1, a), "def" in op
        return [Condition(">" if strict else ">=", a)], self._indefinite(a, strict)

    def _indefinite(self, a: Matrix, strict: bool) -> System:
        if len(a) == 1:
            return [scalar(">=" if strict else ">", -a[0][0])]
        try:
            return [Choice([])] if is_bounded(a) and self.arithmetic.is_definite(a, strict) else []
        except Unsure:
            return []

    def conjunction(self, truths: Iterable[Sides]) -> Sides:
        parts = list(truths)
        return [item for holds, _ in parts for item in holds], either([fails for _, fails in parts])

    def negation(self, truth: Sides) -> Sides:
        return truth[1], truth[0]

    def exists(self, declarations: Declarations, body: FormulaNode, frame: Frame) -> Sides:
        """With `convex`, an existence that is denied is denied at each value that advice names."""
        if self.convex and (sides := self.case_by_case(declarations, body, frame)):
            return sides
        if not (self.convex and self.denied):
            return self.truth(body, self.declare(declarations, frame))[0], []
        fails: System = []
        for given in self.arithmetic.advice("instances", declarations, body, frame) or ():
            values = []
            for name, sort in declarations:
                require(sort[0] == "matrix" and sort[3] == "full", f"{name} is not a full matrix")
                shape, free = (self.size(n, frame) for n in sort[1:3]), self.arithmetic.unknowns
                values.append(self.arithmetic.read(name, given[name], *shape, free=free))
            fails += self.truth(body, frame.bind(declarations, values))[1]
        return [], fails

    def refute(self, system: System, proof: Any) -> None:
        """Returns only if the system has no solution, whatever the bounded symbols stand for."""
        self.spend(len(system))
        match proof:
            case {"choice": index, "each": list(proofs)}:
                options = _item(system, index, Choice).options
                require(len(proofs) == len(options), "each option of a choice needs a refutation")
                for option, inner in zip(options, proofs, strict=True):
                    self.refute(system + option, inner)
            case {"square": column, "then": then}:  # v v' is semidefinite, for any polynomials v
                v = self.arithmetic.read("v", column, 0, 1, free=self.arithmetic.unknowns)
                square = self.arithmetic.multiply(v, linalg.transpose(v))
                confirm(square == linalg.transpose(square), "the square is not exact")
                self.refute([*system, Condition(">=", square)], then)
            case {"products": list(pairs), "then": then}:
                self.refute(system + [self.product(system, i, j) for i, j in pairs], then)
            case {"congruences": list(pairs), "then": then}:
                self.refute(system + [self.congruent(system, i, v) for i, v in pairs], then)
            case {"sign": polynomial, "each": [above, below]}:
                ((x,),) = self.arithmetic.read("x", [[polynomial]], free=self.arithmetic.unknowns)
                self.refute([*system, scalar(">=", x)], above)
                self.refute([*system, scalar(">", -x)], below)
            case {"root": list(coefficients), "between": [low, high], "then": then}:
                self.refute(system + self._algebraic(coefficients, [low, high]), then)
            case {"face": given, "then": then}:  # if the <Y, F> >= 0 add up to 0, each F Y is 0
                weights = self._weights(system, given)
                confirm(self._total(system, weights) == 0, "the face's weights do not cancel")
                self._check_signs(system, weights)
                self.refute(system + self.face(system, weights), then)
            case {"weights": given, "adjust": list(directions)}:  # the <Y, F> >= 0 add up to less
                weights = self._weights(system, given)
                if directions:
                    total = self._adjust(system, weights, directions)
                else:
                    total = self._total(system, weights)
                    confirm(is_bounded([[total]]), "the weighted sum still depends on an unknown")
                strict, most = self._check_signs(system, weights), bounds(total)[1]
                confirm(most < 0 or (strict and most == 0), "the weighted sum is not negative")
            case {"lyapunov": [positive, decrease], "pencil": [e, a], "rate": rate}:
                self._unstable(system, positive, decrease, e, a, rate)
            case _:
                raise Rejected("that is no refutation")

    def product(self, system: System, i: int, j: int) -> Condition:
        """x F >= 0 for inequalities on a scalar x and on F; and x y = 0 if one is an equality."""
        (first, x), (second, f) = _item(system, i, Condition), _item(system, j, Condition)
        is_equality = "=" in (first, second)
        require(len(x) == 1 and (len(f) == 1 or not is_equality), "only a scalar can multiply")
        self.arithmetic.charge(f, x, 1)
        scaled = linalg.mirrored(linalg.scale(x[0][0], f))
        return Condition("=" if is_equality else ">=", scaled)

    def congruent(self, system: System, index: int, columns: Any) -> Condition:
        """V' F V has the sign of F, strictly if V has rows that make up the identity."""
        relation, f = _item(system, index, Condition)
        v = self.arithmetic.read("a congruence", columns, len(f))
        require(relation != "=" or len(v[0]) == 1, "an equality must stay a scalar")
        injective = all(unit in v for unit in linalg.identity(len(v[0])))
        relation = ">=" if relation == ">" and not injective else relation
        return Condition(relation, linalg.mirrored(self.arithmetic.congruence(f, v)))

    def _algebraic(self, coefficients: list[Any], ends: list[Any]) -> System:
        """A new symbol for a root r of a polynomial p that changes sign between the ends. Then
        p(r) x = 0 for each unknown x.
        """
        (p,), ((low, high),) = (self.arithmetic.read("p", [row]) for row in (coefficients, ends))
        require(is_exact([p, [low, high]]) and len(p) <= EXACT_DEGREE + 1, "p is not admissible")

        def at(x: Any) -> Any:
            return reduce(lambda value, c: value * x + c, reversed(p))

        confirm(at(low) * at(high) <= 0, "p does not change sign")
        zero, count = at(self.arithmetic.between(low, high)), self.arithmetic.unknowns
        unknowns = (self.arithmetic.number({(-k,): Fraction(1)}) for k in range(1, count + 1))
        return [scalar("=", zero * x) for x in unknowns]

    def face(self, system: System, weights: dict[int, Matrix]) -> System:
        pairs = ((_item(system, index, Condition).matrix, y) for index, y in weights.items())
        return [scalar("=", x) for f, y in pairs for r in self.arithmetic.multiply(f, y) for x in r]

    def _weights(self, system: System, given: Any) -> dict[int, Matrix]:
        sizes = {index: len(_item(system, index, Condition).matrix) for index, _ in given}
        return {i: self.arithmetic.read("a weight", y, sizes[i], sizes[i]) for i, y in given}

    def _total(self, system: System, weights: dict[int, Matrix]) -> Any:
        left, right = [], []
        for index, y in weights.items():
            left += [x for row in y for x in row]
            right += [x for row in _item(system, index, Condition).matrix for x in row]
        return self.arithmetic.combination(left, right)

    def _check_signs(self, system: System, weights: dict[int, Matrix]) -> bool:
        """Each inequality has a semidefinite weight. Has a strict one a weight that is not 0?"""
        relations = {index: _item(system, index, Condition).relation for index in weights}
        for index, y in weights.items():
            signed = relations[index] == "=" or self.arithmetic.is_definite(y, False)
            confirm(signed, f"the weight of condition {index} is not semidefinite")
        return any(
            relations[i] == ">" and bounds(linalg.trace(y))[0] > 0 for i, y in weights.items()
        )

    def _adjust(self, system: System, weights: dict[int, Matrix], directions: list[Any]) -> Any:
        """Move the weights along the directions until the unknowns cancel, and give the sum."""
        moves = [self._weights(system, direction) for direction in directions]
        start, *sums = (
            self.arithmetic.by_unknown(self._total(system, w)) for w in (weights, *moves)
        )
        unknowns = sorted(set(start).union(*sums) - {()})
        steps = self.arithmetic.root(
            [[part[u] for part in (*sums, start)] for u in unknowns], len(moves)
        )
        for t, move in zip(steps, moves, strict=True):
            require(move.keys() <= weights.keys(), "a direction moves a weight that is not given")
            weights |= {i: linalg.add(weights[i], linalg.scale(t, y)) for i, y in move.items()}
        return start[()] + sum(t * part[()] for t, part in zip(steps, sums, strict=True))

    def _unstable(self, system: System, positive: Any, decrease: Any, *data: Any) -> None:
        """P >= 0 and Q = rate E' P E - A' P A >= 0, one of them strictly, need rho(A inv(E))^2 <=
        rate. Here the only weights would be eigenvectors, which are seldom rational.
        """
        (p, strict), (q, stricter) = (self._implied(system, *part) for part in (positive, decrease))
        e, a = (self.arithmetic.read("the pencil", m, len(p), len(p)) for m in data[:2])
        rate = self.arithmetic.read("the rate", [[data[2]]])[0][0]
        kept, image = self.arithmetic.congruence(p, e), self.arithmetic.congruence(p, a)
        confirm(strict or stricter, "neither Lyapunov inequality is strict")
        confirm(q == linalg.subtract(linalg.scale(rate, kept), image), "that is not P's decrease")
        inverse = self.arithmetic.inverse(e)
        if inverse is None:
            raise Unsure("the pencil is singular")
        radius = spectral.radius(self.arithmetic, [self.arithmetic.multiply(a, inverse)])
        confirm(bounds(radius)[0] ** 2 > bounds(rate)[1], "the matrix is not unstable")

    def _implied(self, system: System, constant: Any, terms: Any) -> tuple[Matrix, bool]:
        """K + the sum of w S' F S, with K >= 0 and w > 0; and whether it is definite."""
        total = self.arithmetic.read("the constant", constant, len(constant), len(constant))
        confirm(self.arithmetic.is_definite(total, False), "the constant is not semidefinite")
        strict = self.arithmetic.is_definite(total, True)
        for index, factor, columns in terms:
            relation, f = _item(system, index, Condition)
            w = self.arithmetic.read("a weight", [[factor]])[0][0]
            s = self.arithmetic.read("a congruence", columns, len(f), len(total))
            confirm(bounds(w)[0] > 0, "the weight of a congruence is not positive")
            total = linalg.add(total, linalg.scale(w, self.arithmetic.congruence(f, s)))
            strict |= relation == ">" and bounds(self.arithmetic.rank(s))[0] == len(total)
        return total, strict


def _item(system: System, index: Any, kind: type) -> Any:
    found = type(index) is int and 0 <= index < len(system) and isinstance(system[index], kind)
    require(found, f"item {index!r:.20} of the system is not a {kind.__name__.lower()}")
    return system[index]
