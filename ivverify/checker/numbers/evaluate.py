"""Evaluation of a statement at one instance, or over one box of printed numbers at once.

Truth is Kleene's: a conjunction is false if one part is false, whatever the others are. Over a
box, a status other than "unknown" holds at each of its points. Where evaluation would need a
search (a witness, a dual certificate, a bound on a spectral radius), it reads the next item of
the certificate's advice and checks it.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, Literal

from ivverify.checker import linalg
from ivverify.checker.errors import MAX_SIZE, MAX_STEPS, Infinite, NoValue, require
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers import instability, matrix_functions, roots, spectral, systems
from ivverify.checker.numbers.duality import Relaxation
from ivverify.checker.numbers.enclosures import AFFINE, IN_BALLS, Arithmetic
from ivverify.checker.numbers.expansion import Expansion
from ivverify.checker.numbers.interpreter import Frame, Interpreter, Value, conjuncts
from ivverify.checker.numbers.intervals import Unsure, bounds, confirm, is_bounded, is_exact, weight
from ivverify.checker.operators import ENTRYWISE
from ivverify.checker.statement import Statement, has_structure
from ivverify.checker.terms import COMPARISONS, Declarations, FormulaNode, Sort, TermNode

__all__ = ["ASYMMETRIC", "Evaluator", "Truth", "Undefined", "Unsure", "conjuncts"]

Status = Literal["true", "false", "undefined", "unknown"]
ASYMMETRIC = "is not symmetric"
MAX_FACTORS = 5  # that are multiplied at once, in balls


@dataclass(frozen=True)
class Truth:
    """A truth value with the place that decides it: the node, its frame, and the entry."""

    status: Status
    node: Any = None
    frame: Frame | None = field(default=None, repr=False)
    entry: tuple[int, int] | None = None
    reason: str = ""


class Undefined(ArithmeticError):
    """`node` certainly has no value here."""

    def __init__(self, node: Any, reason: str, infinite: bool = False) -> None:
        super().__init__(node, reason)
        self.node, self.reason, self.infinite = node, reason, infinite


def _of_plant(function: Callable[..., Any], continuous: bool) -> Callable[..., Matrix]:
    def value(arithmetic: Arithmetic, a: Matrix, b: Matrix, *others: Matrix) -> Matrix:
        found = function(systems.Plant(arithmetic, a, b, continuous), *others)
        return found if isinstance(found, list) else [[found]]

    return value


_FUNCTIONS: dict[str, Callable[..., Matrix]] = {
    "expm": matrix_functions.expm,
    "abscissa": lambda arithmetic, a: [[spectral.radius(arithmetic, [a], continuous=True)]],
    "pinv": matrix_functions.pinv,
    "sylvester": partial(matrix_functions.sylvester, stein=False),
    "stein": partial(matrix_functions.sylvester, stein=True),
    "care": _of_plant(systems.riccati, continuous=True),
    "dare": _of_plant(systems.riccati, continuous=False),
    "hinf_norm": _of_plant(systems.hinf_norm, continuous=True),
    "dhinf_norm": _of_plant(systems.hinf_norm, continuous=False),
    "h2_norm": _of_plant(systems.h2_norm, continuous=True),
    "dh2_norm": _of_plant(systems.h2_norm, continuous=False),
}


class Evaluator(Interpreter[Truth]):
    def __init__(
        self, statement: Statement, values: Mapping[str, Value], advice: Iterable[Any] = ()
    ) -> None:
        super().__init__(statement, values)
        self.arithmetic, tape = Arithmetic(self.spend, self.advice), list(advice)
        self.arithmetic.in_balls = tape[:1] == [IN_BALLS]
        self.arithmetic.is_affine = tape[:1] == [AFFINE]
        self.is_solving = False  # then no enclosure may depend on an unknown: it could hide a jump
        self.tape = iter(tape[self.arithmetic.in_balls or self.arithmetic.is_affine :])

    def advice(self, kind: str, *question: Any) -> Any:
        """The next item of advice. A search overrides this to answer the question itself."""
        return next(self.tape, None)

    def judge(self) -> tuple[list[Truth], Truth]:
        """Each hypothesis, then the conclusion. Advice is read in this order."""
        hypotheses = [self.truth(h, self.top) for h in self.statement.hypotheses]
        return hypotheses, self.truth(self.statement.conclusion, self.top)

    def read(self, declarations: Declarations, data: Any, frame: Frame) -> Frame:
        """Bind declared variables to values from a certificate, each checked against its sort."""
        names = [name for name, _ in declarations]
        require(
            isinstance(data, dict) and set(data) == set(names), f"values are needed for {names}"
        )
        frame = frame.bind((), ())
        for name, sort in declarations:
            frame = frame.bind([(name, sort)], [self._read_value(name, sort, data[name], frame)])
        return frame

    def _read_value(self, name: str, sort: Sort, data: Any, frame: Frame) -> Value:
        if sort[0] == "family":
            _, member, index, *rest = sort
            require(index[0] in ("step", "mode"), f"no value can be given for {name}")
            require(isinstance(data, list), f"{name} needs a list")
            complete = index[0] == "step" or len(data) == len(self.modes(index, frame))
            require(complete, f"{name} needs one value for each mode")
            inner: Any = ("family", member, *rest) if rest else member
            return [self._read_value(name, inner, item, frame) for item in data]
        if sort[0] == "matrix":
            shape = self.size(sort[1], frame), self.size(sort[2], frame)
            rows = self.arithmetic.read(f"the value of {name}", data, *shape)
            require(has_structure(rows, sort[3]), f"the value of {name} is not {sort[3]}")
            return rows
        if sort[0] == "set":
            require(isinstance(data, list) and data, f"{name} needs a list of points")
            return [self._read_value(name, ("matrix", sort[1], 1, "full"), p, frame) for p in data]
        ranges = {"dim": range(1, MAX_SIZE + 1), "step": range(MAX_STEPS + 1)}
        allowed = ranges.get(sort[0]) or self.modes(sort, frame)
        require(type(data) is int and data in allowed, f"the value of {name} is out of range")
        return data

    def number(self, value: Fraction) -> Fraction:
        return value

    def matrix(self, node: TermNode, frame: Frame) -> Matrix:
        """In balls, a product of several factors is enclosed at once, which is much sharper."""
        if node[0] != "mul" or not self.arithmetic.in_balls:
            return super().matrix(node, frame)
        factors, rest = list[Any](), node
        while rest[0] == "mul" and len(factors) < MAX_FACTORS - 1:
            factors, rest = [rest[2], *factors], rest[1]
        result = self.arithmetic.multiply(*(self.matrix(term, frame) for term in (rest, *factors)))
        return self._symmetrised(node, frame, result)

    def _symmetrised(self, node: TermNode, frame: Frame, a: Matrix) -> Matrix:
        """Where products are enclosed, entries that are equal by form get the same enclosure."""
        coarse = self.arithmetic.in_balls or self.arithmetic.is_affine
        doubtful = coarse and len(a) == len(a[0]) > 1 and not is_exact(a)
        return linalg.mirrored(a) if doubtful and Expansion(self, frame).is_symmetric(node) else a

    def _operation(self, node: TermNode, a: Matrix, *others: Matrix) -> Matrix:
        self.arithmetic.charge(a, others[0] if others else [[0]], 1)
        return super()._operation(node, a, *others)

    def multiply(self, a: Matrix, b: Matrix) -> Matrix:
        return self.arithmetic.multiply(a, b)

    def matrix_function(self, node: TermNode, *operands: Matrix) -> Matrix:
        confirm(all(map(is_bounded, operands)), f"takes the {node[0]} of an unknown")
        key = "function", node[0], *(tuple(map(tuple, a)) for a in operands)
        try:
            return list(
                self.arithmetic.once(key, lambda: _FUNCTIONS[node[0]](self.arithmetic, *operands))
            )
        except NoValue as error:
            raise Undefined(node, str(error), isinstance(error, Infinite)) from None

    def _charcoef(self, a: Matrix, index: int) -> Any:
        self.arithmetic.charge(a, a, len(a) * min(index, len(a) + 1) ** 2)
        return super()._charcoef(a, index)

    def entry_function(self, op: str, x: Any, node: TermNode) -> Any:
        return self.entrywise(op, x, node)

    def entrywise(self, op: str, entry: Any, node: TermNode) -> Any:
        (low, high), function = bounds(entry), ENTRYWISE[op]
        if function.slopes and (low >= 0 or high <= 0):
            return entry * function.slopes[low >= 0]
        if function.domain:
            inside, outside = {
                "ge": (low >= 0, high < 0),
                "gt": (low > 0, high <= 0),
                "ne": (low > 0 or high < 0, low == high == 0),
            }[function.domain]
            if outside:
                raise Undefined(node, f"takes the {op} of a number outside its domain")
            confirm(inside, f"the {op} may be undefined")
        self.spend(function.cost + function.cost // 10 * weight(entry) ** 2)
        ends = function.enclose(Fraction(low), Fraction(high))
        if ends[0] == ends[1]:
            return ends[0]
        return self.arithmetic.once((op, entry), lambda: self.arithmetic.between(*ends))

    def inverse(self, matrix: Matrix, node: TermNode) -> Matrix:
        result = self.arithmetic.inverse(matrix)
        if result is None:
            raise Undefined(
                node, "divides by zero" if node[0] == "div" else "inverts a singular matrix"
            )
        return result

    def rank(self, matrix: Matrix) -> Any:
        return self.arithmetic.rank(matrix)

    def spectral_radius(self, matrices: list[Matrix]) -> Any:
        return spectral.radius(self.arithmetic, matrices)

    def atom(self, node: FormulaNode, frame: Frame) -> Truth:
        if self._is_solved(node, frame):
            return Truth("true", node, frame)
        try:
            return self._decide(node, frame)
        except Undefined as error:
            return Truth("undefined", error.node, frame, reason=error.reason)
        except Unsure as error:
            return Truth("unknown", node, frame, reason=str(error))

    def unknown(self, node: FormulaNode, frame: Frame) -> Truth:
        return Truth("unknown", node, frame, reason="no evaluation can confirm it")

    def bounds(self, x: Any) -> Any:
        """Two numbers whose signs are the least and the greatest that x may have."""
        return bounds(x)

    def _is_solved(self, node: FormulaNode, frame: Frame) -> bool:
        return any(frame is place and node == part for part, place in self.arithmetic.solved)

    def _gaps(self, comparison: FormulaNode, frame: Frame) -> Matrix:
        """As `difference`; but where one side is an infinite norm, a number of the right sign."""
        try:
            return self.difference(comparison, frame)
        except Undefined as error:
            sides = [_unlabelled(side) for side in comparison[1:]]
            if not error.infinite or error.node not in sides:
                raise
            is_left = sides[0] == error.node
            self.matrix(
                comparison[2] if is_left else comparison[1], frame
            )  # the other must have a value
            return [[Fraction(1 if is_left == (comparison[0] in ("gt", "ge")) else -1)]]

    def _decide(self, node: FormulaNode, frame: Frame) -> Truth:
        op = node[0]
        if op in COMPARISONS:
            result = Truth("true", node, frame)
            for i, row in enumerate(self._gaps(node, frame)):
                for j, (low, high) in enumerate(map(self.bounds, row)):
                    strict = op in ("lt", "gt")
                    if high < 0 or (strict and high == 0) or (op == "eq" and low > 0):
                        return Truth("false", node, frame, (i, j))
                    if low < 0 or (strict and low == 0) or (op == "eq" and high > 0):
                        result = Truth("unknown", node, frame, (i, j))
            return result
        a = self._symmetrised(node[1], frame, self.matrix(node[1], frame))
        if op == "invertible":
            holds = self.arithmetic.inverse(a) is not None
        elif op == "unit":
            confirm(is_exact(a), "the vector is not known exactly")
            holds = sorted(row[0] for row in a) == [0] * (len(a) - 1) + [1]
        elif a != linalg.transpose(a):
            gaps = (bounds(x) for row in linalg.subtract(a, linalg.transpose(a)) for x in row)
            confirm(any(low > 0 or high < 0 for low, high in gaps), "it may not be symmetric")
            raise Undefined(node[1], ASYMMETRIC)
        else:
            signed = a if op in ("psd", "posdef") else linalg.scale(-1, a)
            holds = self.arithmetic.is_definite(signed, strict=op in ("posdef", "negdef"))
        return Truth("true" if holds else "false", node, frame)

    def conjunction(self, truths: Iterable[Truth]) -> Truth:
        # An unknown part might be false, so it outranks an undefined one.
        order = ("true", "undefined", "unknown")
        result = Truth("true")
        for truth in truths:
            if truth.status == "false":
                return truth
            if order.index(truth.status) > order.index(result.status) or result.status == "true":
                result = truth
        return result

    def negation(self, truth: Truth) -> Truth:
        opposite: dict[Status, Status] = {"true": "false", "false": "true"}
        return replace(truth, status=opposite.get(truth.status, truth.status))

    def exists(self, declarations: Declarations, body: FormulaNode, frame: Frame) -> Truth:
        if self._is_solved(("exists", declarations, body), frame):
            return Truth("true", ("exists", declarations, body), frame)
        if (truth := self.case_by_case(declarations, body, frame)) is not None:
            return truth
        return self.follow(
            declarations, body, frame, self.advice("exists", declarations, body, frame)
        )

    def follow(
        self, declarations: Declarations, body: FormulaNode, frame: Frame, advice: Any
    ) -> Truth:
        """What this advice shows about an existence."""
        convex = isinstance(advice, dict) and advice.get("convex") is True
        node, relaxation = ("exists", declarations, body), Relaxation(self, self.arithmetic, convex)
        try:
            match advice:
                case {"none": refutation}:
                    relaxation.refute(relaxation.system(declarations, body, frame), refutation)
                    return Truth("false", node, frame)
                case {"unstable": reason}:
                    parts = list(conjuncts(body))
                    instability.refute(self, self.arithmetic, declarations, parts, frame, reason)
                    return Truth("false", node, frame)
                case {"witness": witness, "root": root}:
                    parts, start = list(conjuncts(body)), self.read(declarations, witness, frame)
                    moved = self.root(parts, start, root, declarations)
                    return self.meet([part for part in parts if part[0] != "eq"], moved)
                case {"witness": witness, "adjust": list(directions)}:
                    frames = [self.read(declarations, w, frame) for w in (witness, *directions)]
                    return self._near(declarations, list(conjuncts(body)), frames)
                case {"witness": witness, **options}:
                    if options.get("late"):  # the witness is written in the body's own symbols
                        relaxation.system(declarations, body, frame)
                    truth = self.truth(body, self.read(declarations, witness, frame))
                    if truth.status == "true" or truth.reason == ASYMMETRIC:
                        return truth
                    raise Unsure(f"the body is {truth.status} at the witness")
            raise Unsure("no witness and no refutation is given")
        except (Unsure, Undefined) as error:
            return Truth("unknown", node, frame, reason=f"it is not shown: {error.args[-1]}")

    def _near(
        self, declarations: Declarations, parts: list[FormulaNode], frames: list[Frame]
    ) -> Truth:
        """The equalities have a solution along some directions from a witness, and the other
        parts hold wherever it may lie.
        """
        require(all(sort[0] == "matrix" for _, sort in declarations), "only matrices can be moved")

        def moved(steps: list[Any]) -> Frame:
            values = {name: frames[0].values[name] for name, _ in declarations}
            for (t, direction), name in product(zip(steps, frames[1:], strict=True), values):
                values[name] = linalg.add(values[name], linalg.scale(t, direction.values[name]))
            return frames[0].bind(declarations, values.values())

        unknowns = [self.arithmetic.unknown() for _ in frames[1:]]
        free, columns = moved(unknowns), [*(min(t.terms) for t in unknowns), ()]
        entries = (
            x for p in parts if p[0] == "eq" for row in self.difference(p, free) for x in row
        )
        self.is_solving = True
        try:
            equations = [self.arithmetic.by_unknown(x) for x in dict.fromkeys(entries) if x]
        finally:
            self.is_solving = False
        confirm(all(e.keys() <= set(columns) for e in equations), "an equality is not affine")
        steps = self.arithmetic.root([[e[c] for c in columns] for e in equations], len(unknowns))
        return self.meet([part for part in parts if part[0] != "eq"], moved(steps))

    def root(self, parts: list[FormulaNode], frame: Frame, advice: Any, movable: Any) -> Frame:
        """A frame in which the equalities among the parts hold, with only `movable` changed."""
        names = advice["radii"] if "radii" in advice else [advice["unknown"]]
        require(set(names) <= set(dict(movable)), "that variable cannot be moved")
        equalities = [part for part in parts if part[0] == "eq"]
        return roots.solved(self, self.arithmetic, equalities, frame, advice)

    def meet(self, parts: list[FormulaNode], frame: Frame) -> Truth:
        truth = self.truth(("and", *parts), frame)
        confirm(truth.status == "true", f"the body is {truth.status} near the witness")
        return truth


def _unlabelled(term: TermNode) -> TermNode:
    return _unlabelled(term[2]) if term[0] == "named" else term
