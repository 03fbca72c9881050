"""Evaluation along one solution of a statement's differential equations.

The solution is given in pieces, each a closed form with an error. It is checked against the
equations, never integrated. docs/internals/certificates.md gives the argument.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import partial
from itertools import chain, islice, product
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.errors import Rejected, Unsure, confirm, require
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.closed_forms import Variable
from ivverify.checker.numbers.evaluate import Truth
from ivverify.checker.numbers.interpreter import Frame, Value
from ivverify.checker.numbers.intervals import is_exact
from ivverify.checker.numbers.runs import RunEvaluator, tentatively
from ivverify.checker.numbers.signals import Curve, Piecewise
from ivverify.checker.operators import JUMPING
from ivverify.checker.rationals import parse_rational
from ivverify.checker.statement import Statement, fields
from ivverify.checker.terms import SCALAR_SORT, FormulaNode, TermNode


class FlowEvaluator(RunEvaluator):
    """Until `solve` is called, nothing is known of the flows."""

    def __init__(
        self, statement: Statement, values: Mapping[str, Value], advice: Iterable[Any] = ()
    ) -> None:
        super().__init__(statement, values, advice)
        self.solution: dict[str, Piecewise] = {}
        self.over: Fraction | None = None  # a time at which no solution exists
        self.needs_continuity = False

    def solve(self, data: Any) -> None:
        """Accept a description of a solution. Some maximal solution then fits it."""
        require(bool(self.flows) == (data is not None), "a solution goes with flows, and only so")
        if data is None:
            return
        until, pieces, escape = fields({"escape": None, **data}, "until", "pieces", "escape")
        try:
            with tentatively():
                starts = {name: self.matrix(f.initial, self.top) for name, f in self.flows.items()}
                if escape is not None:
                    self.over = self.escape(starts, escape)
                self._follow(
                    starts, until, dict(zip(self.flows, fields(pieces, *self.flows), strict=True))
                )
        except Unsure as error:
            raise Rejected(f"the solution is not confirmed: {error}") from error

    def _follow(self, ends: dict[str, Matrix], until: Any, pieces: dict[str, Any]) -> None:
        """On each piece, the jump at its start and the integral of its defect fit in its error.

        A piece with no end has no defect, or a bounded one that points inwards.
        """
        (count,) = {len(listed) for listed in pieces.values()}
        for name, like in ends.items():
            matrix = partial(self.arithmetic.read, name, rows=len(like), cols=len(like[0]))
            curves = [Curve.read(item, matrix, False, exact=False) for item in pieces[name]]
            self.solution[name] = self.piecewise(until, curves)
        errors = (curve.error for flow in self.solution.values() for curve in flow.pieces)
        self.needs_continuity = any(any(row) for error in errors for row in error)
        cuts = [Fraction(0), *map(parse_rational, until)]
        for i, (start, s, length) in enumerate(islice(self.intervals(cuts), count)):
            for name, flow in self.solution.items():
                curve = flow.pieces[i]
                jumps = linalg.subtract(ends[name], curve.middle(self.forms, Fraction(0), False))
                defects = self.defect(name, curve, start, s)
                for jump, defect, error in zip(
                    *(chain(*m) for m in (jumps, defects, curve.error)), strict=True
                ):
                    drift = self.drift(jump, defect, length)
                    confirm(drift <= error, f"{name} leaves its closed form after t = {start}")
                if length is not None:
                    ends[name] = curve.at(self.forms, length, False)
                elif self.needs_continuity:
                    confirm(not self.leaks(name, curve, start), f"{name} may leave its last errors")
        self.needs_continuity = False

    def field(self, name: str, time: Any) -> Matrix:
        flow = self.flows[name]
        return self.matrix(flow.field, self.top.bind([(flow.time, SCALAR_SORT)], [[[time]]]))

    def defect(self, name: str, curve: Curve, start: Fraction, s: Any) -> Matrix:
        """The field anywhere within the errors, less the derivative of the closed form."""
        forms = self.forms
        slope = [[forms.value(forms.slope(x, False), s, False) for x in r] for r in curve.entries]
        return linalg.subtract(self.field(name, start + s), slope)

    def drift(self, jump: Any, defect: Any, length: Fraction | None) -> Fraction:
        total = max(map(abs, self.forms.range(jump)))
        if not defect or (not self.needs_continuity and self.forms.signs(defect) == (0, 0)):
            return total
        confirm(length or self.needs_continuity, "the last piece does not solve its equation")
        return total + (length or 0) * max(map(abs, self.forms.range(defect)))

    def leaks(self, name: str, curve: Curve, start: Fraction) -> list[tuple[int, int]]:
        """The entries that may move outwards at an end of their errors, on the last piece."""
        found = []
        for i, j, side in product(range(len(curve.error)), range(len(curve.error[0])), (1, -1)):
            s = self.forms.new(Variable(False))
            face = self.arithmetic.known["flow", name, start + s] = curve.at(self.forms, s, False)
            face[i][j] = curve.middle(self.forms, s, False)[i][j] + side * curve.error[i][j]
            if self.forms.signs(self.defect(name, curve, start, s)[i][j] * side)[1] > 0:
                found.append((i, j))
        return found

    def _operation(self, node: TermNode, a: Matrix, *others: Matrix) -> Matrix:
        if self.needs_continuity and node[0] in JUMPING:
            continuous = all(map(is_exact, (a, *others)))
            confirm(continuous, f"a field with {node[0]} may have no solution")
        return super()._operation(node, a, *others)

    def escape(self, starts: dict[str, Matrix], data: Any) -> Fraction:
        """If g(0) > a > 0, and g' >= c g^2 wherever g > a, then g ends before 1 / (a c). Here g is
        one entry of a state, or its negative if `above` is negative.
        """
        name, (i, j), *numbers = fields(data, "state", "entry", "above", "rate")
        above, rate = map(parse_rational, numbers)
        require(above and rate > 0, "an escape needs a level other than 0 and a positive rate")
        sign = 1 if above > 0 else -1
        beyond = self.forms.signs((starts[name][i][j] - above) * sign)[0] > 0
        confirm(beyond, f"{name} does not start beyond the level")
        free = {n: [[self.arithmetic.unknown() for _ in r] for r in m] for n, m in starts.items()}
        g = free[name][i][j] = above + self.forms.new(Variable(False)) * sign
        self.solution = {n: Piecewise([], [matrix]) for n, matrix in free.items()}
        for start, s, _ in self.intervals(sorted({Fraction(0), *self.jumps})):
            surplus = self.field(name, start + s)[i][j] * sign - g * g * rate
            confirm(self.forms.signs(surplus)[0] >= 0, f"{name} may not grow fast enough")
        return 1 / (abs(above) * rate)

    def flow(self, name: str, time: Any) -> Matrix:
        confirm(self.solution and self.forms.signs(time)[0] >= 0, f"{name} is not known there")
        if time == 0:
            return self.matrix(self.flows[name].initial, self.top)
        signal = self.solution[name]
        return list(self.arithmetic.once(("flow", name, time), lambda: signal.at(self.forms, time)))

    def alive(self, node: FormulaNode, frame: Frame) -> Truth:
        try:
            with tentatively():
                ((time,),) = self.matrix(node[1], frame)
            over = self.over is not None and self.forms.signs(time - self.over)[0] >= 0
            if over or self.forms.signs(time)[1] < 0:
                return Truth("false", node, frame)
            self.flow(next(iter(self.flows)), time)
        except Unsure as error:
            return Truth("unknown", node, frame, reason=str(error))
        return Truth("true", node, frame)

    def integral(self, node: TermNode, frame: Frame) -> Matrix:
        lower, upper = self.matrix(node[3], frame)[0][0], self.matrix(node[4], frame)[0][0]
        ordered = self.forms.signs(lower)[0] >= 0 and self.forms.signs(upper - lower)[0] >= 0
        confirm(ordered, "the ends of an integral may be out of order")
        with tentatively():
            total = self._from_zero(node, frame, upper)
            return linalg.subtract(total, self._from_zero(node, frame, lower)) if lower else total

    def _from_zero(self, node: TermNode, frame: Frame, upper: Any) -> Matrix:
        forms, cuts = self.forms, sorted({Fraction(0), *self.jumps})
        total = linalg.scale(0, self.matrix(node[2], frame.bind(node[1], [[[Fraction(0)]]])))
        for start, end in zip(cuts, [*cuts[1:], None], strict=True):
            if forms.signs(upper - start)[1] <= 0:
                break
            whole = end is not None and forms.signs(upper - end)[0] >= 0
            inside = whole or end is None or forms.signs(upper - end)[1] <= 0
            confirm(inside and forms.signs(upper - start)[0] >= 0, "a time is not within one piece")
            reach = (end if end and whole else upper) - start
            s = forms.new(Variable(False, reach if is_exact([[reach]]) else end and end - start))
            integrand = self.matrix(node[2], frame.bind(node[1], [[[start + s]]]))
            total = linalg.add(total, [[forms.integral(x, s, reach) for x in r] for r in integrand])
        return total
