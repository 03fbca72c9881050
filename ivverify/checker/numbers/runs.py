"""Evaluation on runs that never end. docs/internals/certificates.md gives the argument.

A quantifier over steps or times is decided on finitely many cells. On each, its variable is a
symbol of `closed_forms`, and a status other than "unknown" holds at every point.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.errors import MAX_STEPS, Unsure, confirm, require
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.closed_forms import ClosedForms, Reciprocal, Root, Variable
from ivverify.checker.numbers.duality import Relaxation
from ivverify.checker.numbers.evaluate import Evaluator, Truth, Undefined
from ivverify.checker.numbers.interpreter import Frame, Value
from ivverify.checker.numbers.intervals import Form, is_bounded, is_exact, terms_of
from ivverify.checker.numbers.signals import Curve, Piecewise, Sequence
from ivverify.checker.operators import ENTRYWISE, OPERATORS
from ivverify.checker.rationals import parse_rational
from ivverify.checker.statement import Statement, fields
from ivverify.checker.terms import (
    SCALAR_SORT,
    STEP,
    TIME,
    Declarations,
    FormulaNode,
    Natural,
    Sort,
    TermNode,
    free_names,
    from_json,
    subnodes,
)

# All that the formula of a function may hold. None of it can lack a value.
_TOTAL = {
    *("lambda", "matrix", "var", "number", "const", "block", "row", "slice", "transpose"),
    *("add", "sub", "minus", "mul", "scale", "times", "abs", "pos", "neg", "sign", "tanh", "sin"),
}


@contextmanager
def tentatively() -> Iterator[None]:
    """For values that the statement may never read: that they are undefined shows nothing."""
    try:
        yield
    except Undefined as error:
        raise Unsure(f"a closed form {error.reason}") from error


def _always_reads(term: Any, name: str) -> bool:
    if term[0] in OPERATORS or term[0] in ("block", "row"):
        return any(_always_reads(operand, name) for operand in term[1:])
    return _always_reads(term[2], name) if term[0] == "named" else bool(term[:2] == ("var", name))


@dataclass(frozen=True)
class Unconstrained:
    """Any sequence: each step that is read gets new unknowns."""

    member: Callable[[], Matrix]


class RunEvaluator(Evaluator):
    def __init__(
        self, statement: Statement, values: Mapping[str, Value], advice: Iterable[Any] = ()
    ) -> None:
        super().__init__(statement, values, advice)
        self.jumps: set[Fraction] = set()  # the times at which some piece ends

    @property
    def forms(self) -> ClosedForms:
        return ClosedForms(self.arithmetic)

    # Values

    def _read_value(self, name: str, sort: Sort, data: Any, frame: Frame) -> Value:
        if sort[0] != "family" or sort[2][0] == "mode" or (sort[2] == STEP and type(data) is list):
            return super()._read_value(name, sort, data, frame)
        inner: Any = (*sort[:2], *sort[3:]) if sort[3:] else sort[1]
        if sort[2][0] == "matrix":
            return self._read_function(name, sort, from_json(data), frame)
        plain = partial(self._read_value, name, inner, frame=frame)

        def member(item: Any) -> Any:
            is_curve = isinstance(item, dict) and inner[0] == "matrix"
            return Curve.read(item, plain, sort[2] == STEP, exact=True) if is_curve else plain(item)

        if sort[2] == TIME:
            until, pieces = fields(data, "until", "pieces")
            require(len(pieces) == len(until) + 1, f"the last piece of {name} must last for ever")
            return self.piecewise(until, list(map(member, pieces)))
        first, cycle = fields(data, "first", "cycle")
        return Sequence(len(first), list(map(member, cycle)), list(map(plain, first)))

    def piecewise(self, until: Any, pieces: list[Any]) -> Piecewise:
        signal = Piecewise(list(map(parse_rational, until)), pieces)
        self.jumps.update(signal.until)
        return signal

    def _read_function(self, name: str, sort: Sort, formula: Any, frame: Frame) -> Value:
        total = {node[0] for node in subnodes(formula)} <= _TOTAL and not free_names(formula)
        require(total, f"the formula for {name} is not closed, or may lack a value")
        require(sort[1][0] == "matrix" and sort[1][3] == "full", f"{name} can have no formula")
        shapes = (("matrix", *(self.size(n, frame) for n in s[1:3]), "full") for s in sort[1:])
        self.statement.scope().check_value(formula, ("family", *shapes))
        return formula

    # Terms at a symbolic step or time

    def step(self, node: Natural, frame: Frame) -> Any:
        """As `natural`, but the result may be a symbol's."""
        match node:
            case ("plus", *summands):
                return sum(self.step(summand, frame) for summand in summands)
            case ("monus", a, b):
                gap = self.step(a, frame) - self.step(b, frame)
                low, high = self.forms.signs(gap)
                confirm(low >= 0 or high <= 0, "a difference of steps changes sign")
                found = gap if low >= 0 else 0
                return found if isinstance(found, Form) else int(found)
            case ("var", name):
                return frame.values[name]
        return self.natural(node, frame)

    def select(self, name: str, family: Value, index: Any, sort: Sort, frame: Frame) -> Value:
        if isinstance(family, Sequence):
            return family.at(self.forms, self.step(index, frame))
        if isinstance(family, Unconstrained):
            return self.arithmetic.once((family, self.step(index, frame)), family.member)
        if isinstance(family, Piecewise):
            return family.at(self.forms, self.matrix(index, frame)[0][0])
        return super().select(name, family, index, sort, frame)

    def lookup(self, node: TermNode, frame: Frame) -> Value:
        if node[1] in self.states and isinstance(step := self.step(node[2], frame), Form):
            self.forms.steps(step, True)
            self._require_a_value(node[1], step)
            tail = self._tails().get(node[1])
            confirm(tail, f"no closed form is known for {node[1]}")
            return self.arithmetic.once(("state", node[1], step), lambda: tail.at(self.forms, step))
        return super().lookup(node, frame)

    def _require_a_value(self, name: str, step: Any) -> None:
        """A state that has lost its value never regains it, if its update always reads it."""
        for first, value in enumerate(self.runs[name]):
            if isinstance(value, Undefined) and not value.infinite:
                later = self.forms.signs(step - first)[0] >= 0
                if later and _always_reads(self.states[name].update, name):
                    raise value

    def matrix(self, node: TermNode, frame: Frame) -> Matrix:
        if node[0] == "count":
            return [[self.step(node[1], frame) + Fraction(0)]]
        if node[0] == "fold" and isinstance(count := self.step(node[4], frame), Form):
            self.forms.steps(count, True)
            with tentatively():
                if (advice := self.advice("fold", node, frame)) is None:
                    return self._small_power(node, frame, count)
                return list(self._folded(node, frame, advice).at(self.forms, count))
        return super().matrix(node, frame)

    def bounds(self, x: Any) -> Any:
        return self.forms.signs(x)

    def entrywise(self, op: str, entry: Any, node: TermNode) -> Any:
        if is_bounded([[entry]]):
            return super().entrywise(op, entry, node)
        (low, high), slopes, forms = self.forms.signs(entry), ENTRYWISE[op].slopes, self.forms
        if slopes and (low >= 0 or high <= 0):
            return entry * slopes[low >= 0]
        if slopes:
            size = forms.named(Root(entry * entry))
            return (entry * sum(slopes) + size * (slopes[1] - slopes[0])) * Fraction(1, 2)
        confirm(not self.is_solving, "an equality is not affine")
        if op == "sqrt" and low >= 0:
            return forms.named(Root(entry))
        if op == "recip" and low == high != 0:
            return forms.named(Reciprocal(entry * low)) * low
        if op == "sign" and low == high:
            return Fraction(low)
        with suppress(Unsure):
            if op == "exp":
                return forms.power(Fraction(1), entry, False)
        with suppress(Unsure):
            if op == "exp":
                return self._small_exponential(entry)
        with suppress(Unsure), tentatively():
            return super().entrywise(op, forms.enclosed(entry), node)
        confirm(op in ("sign", "sin", "cos", "tanh"), f"the {op} is not known along the run")
        return self.arithmetic.between(Fraction(-1), Fraction(1))

    def _small_exponential(self, exponent: Any) -> Any:
        """exp(a - b t), for a large t and a positive b that need not be known."""
        time = min(s for monomial in terms_of(exponent) for s in monomial)
        confirm(isinstance(self.forms.meaning(time), Variable), "an exponent is not affine in time")
        neutral, terms = Fraction(self.forms.meaning(time).whole), self.forms.split(exponent, time)
        start, slope = (terms.pop((degree, neutral), Fraction(0)) for degree in (0, 1))
        confirm(not terms and self.forms.signs(slope)[1] < 0, "an exponent may not fall")
        return self.forms.vanishing(self.arithmetic.number({(time,): Fraction(1)}), start, slope)

    def inverse(self, matrix: Matrix, node: TermNode) -> Matrix:
        if len(matrix) == 1 and not is_bounded(matrix):
            return [[self.entrywise("recip", matrix[0][0], node)]]
        confirm(is_bounded(matrix), "the inverse is not known along the run")
        return super().inverse(matrix, node)

    def spectral_radius(self, matrices: list[Matrix]) -> Any:
        confirm(all(map(is_bounded, matrices)), "the radius is not known along the run")
        return super().spectral_radius(matrices)

    # Closed forms of recursions, by induction

    def _tails(self) -> Any:
        """Closed forms for some states. Each update reads states at its own step only, so while it
        is checked the forms may stand for them.
        """
        known = self.arithmetic.known
        if "tails" not in known:
            known["tails"] = {}
            if (advice := self.advice("tails")) is not None:
                with suppress(ArithmeticError):
                    self.assume_tails(*fields(advice, "from", "cycles"))
        return known["tails"]

    def assume_tails(self, start: Any, cycles: Any) -> None:
        firsts = {name: self.state(name, start) for name in cycles}
        tails = {name: self._sequence(start, cycles[name], firsts[name], 0) for name in cycles}
        require(len({len(tail.cycle) for tail in tails.values()}) < 2, "the periods differ")
        self.arithmetic.known["tails"] = tails
        try:
            for name, tail in tails.items():
                state = self.states[name]
                confirm(not state.grows, "a growing state has no closed form")
                self._within(firsts[name], tail, start)
                for k in self._classes(start, len(tail.cycle)):
                    frame = self.top.bind([(state.step, STEP)], [k])
                    self._within(self.matrix(state.update, frame), tail, k + 1)
        except ArithmeticError:
            self.arithmetic.known["tails"] = {}
            raise

    def _small_power(self, node: TermNode, frame: Frame, count: Any) -> Matrix:
        """q^count times the initial value, for a q in [0, 1) that need not be known."""
        _, bound, update, initial, _ = node
        z, j = self.arithmetic.unknown(), self.forms.new(Variable(True))
        confirm(bound[1][1] == SCALAR_SORT, "no closed form is given for a sum or a power")
        ((ratio,),), ((moved,),) = (
            self.matrix(update, frame.bind(bound, [j, [[x]]])) for x in (Fraction(1), z)
        )
        shrinks = self.forms.signs(ratio)[0] >= 0 and self.forms.signs(1 - ratio)[0] > 0
        confirm(moved == ratio * z and shrinks, "no closed form is given for a sum or a power")
        return linalg.scale(self.forms.vanishing(count, ratio), self.matrix(initial, frame))

    def _folded(self, node: TermNode, frame: Frame, advice: Any) -> Sequence:
        _, bound, update, initial, _ = node
        start, cycle = fields(advice, "from", "cycle")
        require(type(start) is int and 0 <= start <= MAX_STEPS, "a start is out of range")
        first = self.matrix(("fold", bound, update, initial, start), frame)
        sequence = self._sequence(start, cycle, first, self.arithmetic.unknowns)
        self._within(first, sequence, start)
        for j in self._classes(start, len(cycle)):
            inner = frame.bind(bound, [j, sequence.at(self.forms, j)])
            self._within(self.matrix(update, inner), sequence, j + 1)
        return sequence

    def _sequence(self, start: int, cycle: Any, like: Matrix, free: int) -> Sequence:
        def matrix(rows: Any) -> Matrix:
            return self.arithmetic.read("a closed form", rows, len(like), len(like[0]), free=free)

        return Sequence(start, [Curve.read(item, matrix, True, exact=False) for item in cycle], [])

    def _within(self, matrix: Matrix, sequence: Sequence, step: Any) -> None:
        curve, cycles = sequence.locate(self.forms, step)
        gaps = linalg.subtract(matrix, curve.middle(self.forms, cycles, True))
        for gap, error in zip(chain(*gaps), chain(*curve.error), strict=True):
            inside = self.forms.signs(error - gap)[0] >= 0 and self.forms.signs(error + gap)[0] >= 0
            confirm(inside, "a closed form does not follow its recursion")

    # Quantifiers

    def _classes(self, start: Any, period: Any, large: bool = False) -> Iterator[Any]:
        """Symbols that together range over all steps from `start` on."""
        for number, least in ((start, 0), (period, 1)):
            require(type(number) is int and least <= number <= MAX_STEPS, "a step is out of range")
        for residue in range(period):
            cycles = self.forms.large(True) if large else self.forms.new(Variable(True))
            yield cycles * period + start + residue

    def intervals(self, cuts: list[Fraction]) -> Iterator[tuple[Fraction, Any, Fraction | None]]:
        """From each cut to the next, and beyond the last: its start, a symbol and its length."""
        for start, end in zip(cuts, [*cuts[1:], None], strict=True):
            length = None if end is None else end - start
            yield start, self.forms.new(Variable(False, length)), length

    def _cells(self, sort: Sort, advice: Any) -> Iterator[Value]:
        """Values that together cover the sort."""
        if sort == STEP:
            start, period = advice["steps"]
            yield from chain(range(start), self._classes(start, period))
        else:
            require(sort == SCALAR_SORT, "only a step or a scalar has cells")
            cuts = sorted(set(map(parse_rational, advice["cuts"])))
            yield from ([[cut]] for cut in cuts)
            yield [[cuts[0] - self.forms.new(Variable(False))]]
            yield from ([[start + s]] for start, s, _ in self.intervals(cuts))

    def _large(self, sort: Sort, period: Any) -> Iterator[Value]:
        if sort == STEP:
            return self._classes(0, period, large=True)
        require(sort == SCALAR_SORT, "only a step or a scalar can be large")
        return iter([[[self.forms.large(False)]]])

    def _any(self, sort: Sort, frame: Frame) -> Value:
        """Unknowns for a matrix, or for a sequence of them."""
        if sort[0] == "family" and sort[2:] == (STEP,):
            require(sort[1][0] == "matrix", "only matrices can be left open")
            return Unconstrained(partial(self._any, sort[1], frame))
        require(sort[0] == "matrix", "only matrices can be left open")
        return Relaxation(self, self.arithmetic).declare((("it", sort),), frame).values["it"]

    def _each(
        self, node: FormulaNode, frame: Frame, body: FormulaNode, values: Iterable[Value]
    ) -> Iterator[Truth]:
        """The body at each value of the first variable. A symbol is no place to point at."""
        for value in values:
            self.spend(10)
            try:
                truth = self.truth(body, frame.bind(node[1][:1], [value]))
            except Unsure as error:
                truth = Truth("unknown", node, frame, reason=str(error))
            symbolic = not (isinstance(value, int) or (isinstance(value, list) and is_exact(value)))
            yield Truth(truth.status, node, frame, reason=truth.reason) if symbolic else truth

    def follow(self, declarations: Declarations, body: Any, frame: Frame, advice: Any) -> Truth:
        node: FormulaNode = ("exists", declarations, body)
        inner: FormulaNode = ("exists", declarations[1:], body) if declarations[1:] else body
        match advice:
            case {"steps": _} | {"cuts": _}:
                truths = self._each(node, frame, inner, self._cells(declarations[0][1], advice))
            case {"large": period}:
                truths = self._each(node, frame, inner, self._large(declarations[0][1], period))
                truths = chain(truths, [Truth("unknown", node, frame, reason="no value is found")])
            case {"any": True}:
                truths = self._each(node, frame, inner, [self._any(declarations[0][1], frame)])
            case _:
                return super().follow(declarations, body, frame, advice)
        return self.negation(self.conjunction(map(self.negation, truths)))

    def eventually(self, node: FormulaNode, frame: Frame) -> Truth:
        sort = node[1][0][1]
        period = (self.advice("period", node, frame) or 1) if sort == STEP else 1
        truth = self.conjunction(self._each(node, frame, node[2], self._large(sort, period)))
        return truth if truth.status != "undefined" else self.unknown(node, frame)

    def truth(self, node: FormulaNode, frame: Frame) -> Truth:
        if node[0] == "always" and isinstance(self.step(node[4], frame), Form):
            truth = self.truth(("forall", *node[1:3]), frame)  # it says more
            return truth if truth.status == "true" else self.unknown(node, frame)
        return super().truth(node, frame)
