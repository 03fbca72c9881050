"""Evaluation of a statement at one instance, or over one box of printed numbers at once.

Truth is Kleene's: a conjunction is false if one part is false, whatever the others are. Over a
box, a status other than "unknown" holds at each of its points. Where evaluation would need a
search (a witness, a dual certificate, a bound on a spectral radius), it reads the next item of
the certificate's advice and checks it.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product
from typing import Any, Literal

from ivverify.checker import linalg
from ivverify.checker.errors import MAX_SIZE, MAX_STEPS, require
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers import spectral
from ivverify.checker.numbers.duality import Relaxation
from ivverify.checker.numbers.enclosures import IN_BALLS, Arithmetic
from ivverify.checker.numbers.interpreter import Frame, Interpreter, Value
from ivverify.checker.numbers.intervals import Unsure, bounds, confirm, is_exact, weight
from ivverify.checker.operators import ENTRYWISE
from ivverify.checker.statement import Statement, has_structure
from ivverify.checker.terms import COMPARISONS, Node, free_names

__all__ = ["ASYMMETRIC", "Evaluator", "Truth", "Undefined", "Unsure", "conjuncts"]

Status = Literal["true", "false", "undefined", "unknown"]
ASYMMETRIC = "is not symmetric"


@dataclass(frozen=True)
class Truth:
    """A truth value with the place that decides it: the node, its frame, and the entry."""

    status: Status
    node: Node = None
    frame: Frame | None = field(default=None, repr=False)
    entry: tuple[int, int] | None = None
    reason: str = ""


class Undefined(ArithmeticError):
    """`node` certainly has no value here."""

    def __init__(self, node: Node, reason: str) -> None:
        super().__init__(node, reason)
        self.node, self.reason = node, reason


class Evaluator(Interpreter[Truth]):
    def __init__(
        self, statement: Statement, values: Mapping[str, Value], advice: Iterable[Any] = ()
    ) -> None:
        super().__init__(statement, values)
        self.arithmetic, tape = Arithmetic(self.spend, self.advice), list(advice)
        self.arithmetic.in_balls = tape[:1] == [IN_BALLS]
        self.tape = iter(tape[self.arithmetic.in_balls :])

    def advice(self, kind: str, *question: Any) -> Any:
        """The next item of advice. A search overrides this to answer the question itself."""
        return next(self.tape, None)

    def judge(self) -> tuple[list[Truth], Truth]:
        """Each hypothesis, then the conclusion. Advice is read in this order."""
        hypotheses = [self.truth(h, self.top) for h in self.statement.hypotheses]
        return hypotheses, self.truth(self.statement.conclusion, self.top)

    def read(self, declarations: Node, data: Any, frame: Frame) -> Frame:
        """Bind declared variables to values from a certificate, each checked against its sort."""
        names = [name for name, _ in declarations]
        require(
            isinstance(data, dict) and set(data) == set(names), f"values are needed for {names}"
        )
        frame = frame.bind((), ())
        for name, sort in declarations:
            frame = frame.bind([(name, sort)], [self._read_value(name, sort, data[name], frame)])
        return frame

    def _read_value(self, name: str, sort: Node, data: Any, frame: Frame) -> Value:
        if sort[0] == "family":
            _, member, index, *rest = sort
            require(index[0] in ("step", "mode"), f"no value can be given for {name}")
            require(isinstance(data, list), f"{name} needs a list")
            complete = index[0] == "step" or len(data) == len(self.modes(index, frame))
            require(complete, f"{name} needs one value for each mode")
            inner = ("family", member, *rest) if rest else member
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

    def _operation(self, node: Node, a: Matrix, b: Any = None) -> Matrix:
        self.arithmetic.charge(a, b or [[0]], len(b[0]) if node[0] == "mul" else 1)
        return super()._operation(node, a, b)

    def _charcoef(self, a: Matrix, index: int) -> Any:
        self.arithmetic.charge(a, a, len(a) * min(index, len(a) + 1) ** 2)
        return super()._charcoef(a, index)

    def entry_function(self, op: str, x: Any, node: Node) -> Any:
        return self.entrywise(op, x, node)

    def entrywise(self, op: str, entry: Any, node: Node) -> Any:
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

    def inverse(self, matrix: Matrix, node: Node) -> Matrix:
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

    def atom(self, node: Node, frame: Frame) -> Truth:
        try:
            return self._decide(node, frame)
        except Undefined as error:
            return Truth("undefined", error.node, frame, reason=error.reason)
        except Unsure as error:
            return Truth("unknown", node, frame, reason=str(error))

    def unknown(self, node: Node, frame: Frame) -> Truth:
        return Truth("unknown", node, frame, reason="no evaluation can confirm it")

    def bounds(self, x: Any) -> Any:
        """Two numbers whose signs are the least and the greatest that x may have."""
        return bounds(x)

    def _decide(self, node: Node, frame: Frame) -> Truth:
        op = node[0]
        if op in COMPARISONS:
            result = Truth("true", node, frame)
            for i, row in enumerate(self.difference(node, frame)):
                for j, (low, high) in enumerate(map(self.bounds, row)):
                    strict = op in ("lt", "gt")
                    if high < 0 or (strict and high == 0) or (op == "eq" and low > 0):
                        return Truth("false", node, frame, (i, j))
                    if low < 0 or (strict and low == 0) or (op == "eq" and high > 0):
                        result = Truth("unknown", node, frame, (i, j))
            return result
        a = self.matrix(node[1], frame)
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

    def exists(self, declarations: Node, body: Node, frame: Frame) -> Truth:
        # A mode, or a vector that the body requires to be a unit, has finitely many values.
        for position, (name, sort) in enumerate(declarations):
            if free_names(sort) & set(dict(declarations)):
                continue
            if sort[0] == "mode":
                values: Iterable[Value] = self.modes(sort, frame)
            elif ("unit", ("var", name)) in conjuncts(body) and sort[3] == "full":
                self.spend(self.size(sort[1], frame) ** 2)
                values = ([[x] for x in row] for row in linalg.identity(self.size(sort[1], frame)))
            else:
                continue
            rest = declarations[:position] + declarations[position + 1 :]
            inner = ("exists", rest, body) if rest else body
            cases = (self.truth(inner, frame.bind([(name, sort)], [value])) for value in values)
            return self.negation(self.conjunction(map(self.negation, cases)))
        return self.follow(
            declarations, body, frame, self.advice("exists", declarations, body, frame)
        )

    def follow(self, declarations: Node, body: Node, frame: Frame, advice: Any) -> Truth:
        """What this advice shows about an existence."""
        node, relaxation = ("exists", declarations, body), Relaxation(self, self.arithmetic)
        try:
            match advice:
                case {"none": refutation}:
                    relaxation.refute(relaxation.system(declarations, body, frame), refutation)
                    return Truth("false", node, frame)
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

    def _near(self, declarations: Node, parts: list[Node], frames: list[Frame]) -> Truth:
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
        equations = [self.arithmetic.by_unknown(x) for x in dict.fromkeys(entries) if x]
        confirm(all(e.keys() <= set(columns) for e in equations), "an equality is not affine")
        steps = self.arithmetic.root([[e[c] for c in columns] for e in equations], len(unknowns))
        truth = self.truth(("and", *(p for p in parts if p[0] != "eq")), moved(steps))
        confirm(truth.status == "true", f"the body is {truth.status} near the witness")
        return truth


def conjuncts(formula: Node) -> Iterator[Node]:
    """Formulas whose conjunction is this one."""
    match formula:
        case ("and", *parts):
            pass
        case ("not", ("not", inner)):
            parts = [inner]
        case ("not", ("or", *options)):
            parts = [("not", option) for option in options]
        case ("not", ("implies", premise, result)):
            parts = [premise, ("not", result)]
        case _:
            yield formula
            return
    for part in parts:
        yield from conjuncts(part)
