"""Settling a conclusion made of equalities, by expanding both sides."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import count

from ivverify.checker.errors import Rejected
from ivverify.checker.statement import Statement
from ivverify.search.engine import Budget, Finding
from ivverify.search.ground.algebraic import under_every_signal
from ivverify.search.ground.circuit import TooLarge
from ivverify.search.ground.exact import Prompted, fault, fault_finding
from ivverify.search.ground.formulas import FALSE, Formula, gates_of
from ivverify.search.ground.grounding import Grounding, Sizes
from ivverify.search.ground.sizes import Extent, largest_text, sizes_text
from ivverify.search.ground.unknowns import Point
from ivverify.search.sampling.instances import has_instance_at
from ivverify.search.symbolic.polynomials import Expansion, Polynomial

# Dimensions, modes and steps.
_RUNGS = ((1, 1, 1), (2, 1, 1), (2, 2, 2), (3, 2, 2), (3, 2, 3), (4, 2, 3))
_OPERATIONS = 200_000


class _Open(Exception):
    """An equality does not expand to 0; at `point`, if there is one, it fails."""

    def __init__(self, grounding: Grounding, point: Point) -> None:
        self.grounding, self.point = grounding, point


def expand(statement: Statement, budget: Budget) -> Finding:
    settled: list[Sizes] = []
    allowed, extent = _OPERATIONS * budget.effort, Extent(statement)
    for sizes in extent.ladder(_RUNGS):
        try:
            for grounding in under_every_signal(statement, sizes):
                if budget.expired():
                    raise TooLarge
                allowed = _settle(grounding, allowed)
        except (TooLarge, Rejected):
            break
        except _Open as gap:
            with suppress(Rejected):
                if fault(judgement := Prompted(gap.grounding, gap.point, [], budget).judgement()):
                    return fault_finding(judgement, {"sizes": sizes})
            reason = f"Expanding both sides does not settle the claim at {sizes_text(sizes)}."
            return Finding("undecided", reason=reason)
        if has_instance_at(statement, sizes, budget):
            settled.append(sizes)
    if not settled:
        return Finding("undecided", reason="No size with an instance was small enough to expand.")
    listed = "; ".join(map(sizes_text, settled))
    reason = f"SymPy, which is trusted here, found an identity in symbolic entries at {listed}."
    reach = {"covered": largest_text(settled), "narrow": extent.is_narrow(settled)}
    return Finding("bounded", None, reason, {"sizes": settled, **reach})


def _settle(grounding: Grounding, allowed: float) -> float:
    """Raises `_Open` unless the conclusion follows by algebra. Returns the work that is left."""
    if grounding.assumed == FALSE:
        return allowed
    given = [part for part in _conjuncts(grounding.assumed) if part[0] in ("eq", "ne", "gt")]
    wanted = list(_conjuncts(grounding.conclusion.holds, universal=True))
    expansion = Expansion(grounding.circuit, gates_of(("and", *given, *wanted)), allowed)
    zeros = [p for op, gate in given if op == "eq" and (p := expansion.numerator(gate))]
    for op, *operands in wanted:
        if op == "eq":
            difference = expansion.numerator(operands[0])
            if expansion.remainder(difference, zeros):
                raise _Open(grounding, _where_nonzero(expansion, difference))
        elif op == "ne":  # a divisor, which a hypothesis must keep from 0
            divisor = expansion.numerator(operands[0])
            nonzero = (expansion.numerator(gate) for kind, gate in given if kind != "eq")
            if not divisor or all(expansion.remainder(p, [divisor]) for p in nonzero):
                raise _Open(grounding, {})
        else:
            raise _Open(grounding, {})
    return expansion.allowed


def _conjuncts(formula: Formula, universal: bool = False) -> Iterator[Formula]:
    if formula[0] == "and":
        for part in formula[1:]:
            yield from _conjuncts(part, universal)
    elif formula[0] == "forall" and universal:
        yield from _conjuncts(formula[2], universal)
    else:
        yield formula


def _where_nonzero(expansion: Expansion, polynomial: Polynomial) -> Point:
    """Small integers, chosen one by one so that what is left of the polynomial is not 0."""
    point = {}
    for gate, symbol in zip(expansion.symbols, expansion.ring.gens, strict=False):
        value = next(value for value in count() if polynomial.subs(symbol, value))
        point[gate], polynomial = Fraction(value), polynomial.subs(symbol, value)
    return point
