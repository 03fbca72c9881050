"""Making equalities hold exactly at a rounded point, by moving some of its entries.

Each gate is written as an affine form in the inputs that are still free. Where two such forms
are multiplied, one is pinned to its present value; each equality then eliminates one input. So
T E + N C = I is solved for T and N, or for E and C, as the inputs' `rank` decides.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from ivverify.language.renderings import exact_value
from ivverify.search.ground.circuit import Circuit
from ivverify.search.ground.unknowns import Point
from ivverify.search.sampling.work import Work

Form = dict[int, Fraction]  # a coefficient for each input, and the constant under _ONE

_ONE = -1


class _Stuck(Exception):
    """What has been pinned leaves no rational solution."""


def solve_equalities(
    circuit: Circuit, zeros: Iterable[int], point: Point, rank: Mapping[int, float], work: Work
) -> Point | None:
    """A point near this one where the gates `zeros` are 0. Inputs of high rank move first."""
    elimination = _Elimination(circuit, point, rank, work)
    try:
        for gate in sorted(zeros, key=circuit.depths.__getitem__):
            elimination.equate(elimination.form(gate))
    except _Stuck:
        return None
    return {gate: elimination.value({gate: Fraction(1)}) for gate in point}


class _Elimination:
    def __init__(
        self, circuit: Circuit, point: Point, rank: Mapping[int, float], work: Work
    ) -> None:
        self.circuit, self.point, self.rank, self.work = circuit, point, rank, work
        self.solved: dict[int, Form] = {}  # always in terms of inputs that are free
        self.forms: dict[int, Form] = {}

    def reduced(self, form: Form) -> Form:
        if self.solved.keys().isdisjoint(form):
            return form
        result = {key: weight for key, weight in form.items() if key not in self.solved}
        for key, weight in form.items():
            if key in self.solved:
                result = self._combined(result, weight, self.solved[key])
        return result

    def value(self, form: Form) -> Fraction:
        terms = (w if key == _ONE else w * self.point[key] for key, w in self.reduced(form).items())
        return sum(terms, Fraction(0))

    def equate(self, form: Form) -> None:
        form = self.reduced(form)
        inputs = [key for key in form if key != _ONE]
        if not inputs:
            if form:
                raise _Stuck
            return
        # A large pivot keeps the move small, and a pivot of 1 keeps the numbers simple.
        largest = max(abs(form[key]) for key in inputs)
        fit = [key for key in inputs if 8 * abs(form[key]) >= largest]
        pivot = max(fit, key=lambda key: (self.rank[key] + (abs(form[key]) == 1), key))
        solution = {key: -w / form[pivot] for key, w in form.items() if key != pivot}
        for key, other in self.solved.items():
            if pivot in other:
                rest = {k: w for k, w in other.items() if k != pivot}
                self.solved[key] = self._combined(rest, other[pivot], solution)
        self.solved[pivot] = solution

    def pin(self, form: Form) -> Fraction:
        value = self.value(form)
        self.equate(self._combined(form, -value, {_ONE: Fraction(1)}))
        return value

    def form(self, output: int) -> Form:
        for gate in self.circuit.cone([output]):
            if gate not in self.forms:
                self.forms[gate] = self._read(gate)
        return self.forms[output]

    def _read(self, gate: int) -> Form:
        op, *operands = self.circuit.gates[gate]
        if op == "input":
            return {gate: Fraction(1)}
        if op == "const":
            return _constant(self.circuit.constants[gate])
        forms = [self.reduced(self.forms[operand]) for operand in operands]
        if op in ("add", "sub"):
            return self._combined(forms[0], Fraction(1 if op == "add" else -1), forms[1])
        if op == "mul":
            pinned, kept = sorted(forms, key=self._highest_rank)
            return self._combined({}, self.pin(pinned), kept)
        if op == "abs":
            return self._combined({}, Fraction(-1 if self.value(forms[0]) < 0 else 1), forms[0])
        if op == "sign":
            return _constant(exact_value(op, self.value(forms[0])))
        return _constant(None if forms[1:] else exact_value(op, self.pin(forms[0])))

    def _highest_rank(self, form: Form) -> float:
        return max((self.rank[key] for key in form if key != _ONE), default=-float("inf"))

    def _combined(self, a: Form, factor: Fraction, b: Form) -> Form:
        self.work.spend(6 + 4 * len(b))
        result = dict(a)
        if factor:
            for key, weight in b.items():
                if total := result.get(key, 0) + factor * weight:
                    result[key] = total
                else:
                    del result[key]
        return result


def _constant(value: Fraction | None) -> Form:
    if value is None:
        raise _Stuck
    return {_ONE: value} if value else {}
