"""One comparison or test at the values of a certificate: where, by how much, and which entry."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.evaluate import ASYMMETRIC, Truth
from ivverify.checker.numbers.interpreter import Frame
from ivverify.checker.numbers.intervals import bounds, center, is_exact, magnitude
from ivverify.checker.terms import (
    ATOMS,
    COMPARISONS,
    DEFINITENESS,
    TIME,
    TermOrFormula,
    free_names,
    subnodes,
)
from ivverify.language.layout import width
from ivverify.language.notation import RELATIONS, Notation
from ivverify.numerics.formatting import significant
from ivverify.report import values
from ivverify.report.blocks import Block, Display, Inline, Math, Paragraph, series
from ivverify.report.replay import Replay, Seen

_PREDICATES = {
    "psd": "positive semidefinite",
    "posdef": "positive definite",
    "nsd": "negative semidefinite",
    "negdef": "negative definite",
    "invertible": "invertible",
    "unit": "a column of the identity",
}
_MOST_MARKS = 3  # where more entries fail, only the worst is marked
_WIDEST_INLINE = 60  # digits; wider values of a hypothesis give way to its margin


@dataclass(frozen=True)
class Atoms:
    replay: Replay
    notation: Notation

    def term(self, node: TermOrFormula) -> Math:
        return values.term(node, self.notation)

    @cached_property
    def times(self) -> set[str]:
        """The variables at which a signal or a flow is read."""
        statement = self.replay.statement
        timed = {name for name, sort in statement.variables if TIME in sort}
        timed |= {flow.name for flow in statement.flows}
        reads = (node for node in statement.nodes() if node[0] == "var" and node[1] in timed)
        ends = (node for node in statement.nodes() if node[0] == "integral")
        return set[str]().union(*(free_names(node[-1]) for node in (*reads, *ends)))

    def place(self, node: TermOrFormula, frame: Frame) -> list[Inline]:
        """The steps and modes at which a formula under a quantifier was evaluated."""
        outer, used = dict(self.replay.statement.variables), free_names(node)
        return series(
            [
                values.equation(self.term(("var", name)), found)
                for name, found in frame.values.items()
                if name in used and name not in outer
                if isinstance(found, int) or name in self.times
            ],
            ", ",
        )

    def quantified(self, node: TermOrFormula, frame: Frame) -> list[Math]:
        """The values that a certificate gives to the quantified matrices in a formula."""
        outer, used = dict(self.replay.statement.variables), free_names(node)
        bound = [
            (name, sort)
            for name, sort in frame.sorts.items()
            if name in used and name not in outer and not isinstance(frame.values[name], int)
            if name not in self.times
        ]
        return values.equations(bound, frame, self.notation)

    def witness(self, seen: Seen) -> list[Math]:
        return values.equations(seen.node[1], seen.witness, self.notation) if seen.witness else []

    def evaluated(self, seen: Seen) -> list[Inline]:
        """An atom in numbers, if that is short, and otherwise its margin."""
        op, found = seen.node[0], sides(seen)
        if not found:
            return [f"it is {seen.truth.status}"]
        if (
            op in COMPARISONS
            and all(map(values.shows_exactly, found))
            and seen.truth.status == "true"
        ):
            left, right = (values.value(seen.values[id(side)]) for side in seen.node[1:])
            shown = values.relation(left, RELATIONS[op], right)
            if width(shown.doc) <= _WIDEST_INLINE and len(found[0]) <= 4:
                return [shown]
        return self.margin(seen)

    def margin(self, seen: Seen) -> list[Inline]:
        """How far an atom is from changing its truth."""
        op, found, holds = seen.node[0], sides(seen), seen.truth.status == "true"
        if not found or seen.truth.status not in ("true", "false"):
            return ["not decided here, and not needed"]
        if op in DEFINITENESS:
            return _eigenvalue(found[0], op)
        if op not in COMPARISONS:
            return [f"it is {'' if holds else 'not '}{_PREDICATES[op]}"]
        if op == "eq" and holds:
            return ["the two sides are exactly equal"]
        gaps = slack(seen)
        entry = min(values.entries(gaps), key=lambda at: bounds(gaps[at[0]][at[1]])[0])
        i, j = entry = entry if holds else failing_entries(seen)[0]
        gap, name = gaps[i][j], values.entry_name(entry, gaps)
        gap = gap if holds else -gap
        if op == "eq" and bounds(gap)[1] < 0:
            gap = -gap
        if gap == 0:
            strict = "" if holds else ", and the inequality is strict"
            return [f"the two sides are equal{name and f' in {name}'}{strict}"]
        size: list[Inline] = [values.number(gap)]
        if not is_exact([[gap]]):
            size = ["at least ", values.decimal(bounds(gap)[0], 3, "down")]
        if holds:
            return ["the margin is ", *size, name and f", in {name}"]
        return [f"{name or 'it'} misses by ", *size]

    def failure(self, seen: Seen, given: list[Math], subject: str = "") -> list[Block]:
        """An atom that has the wrong truth, with its two sides and the entries at fault."""
        holds, op = seen.truth.status == "true", seen.node[0]
        needs = "rules out " if holds else "needs "
        if not sides(seen):  # a decided comparison lacks a side only if that is infinite
            told = [*self._opening(seen.node, seen.frame), needs, self.term(seen.node)]
            return [Paragraph([*told, ", but the system's norm is infinite."])]
        failing = [] if holds else failing_entries(seen)
        marked = failing if len(failing) <= _MOST_MARKS else failing[:1]
        digits = _telling_digits(seen, marked)
        shown = [
            values.equation(self.term(side), seen.values[id(side)], marked, digits)
            for side in seen.node[1:]
            if side[0] not in ("number", "eye", "zeros", "ones")
        ]
        opening = [subject] if subject else self._opening(seen.node, seen.frame)
        sentence = [*opening, needs, self.term(seen.node)]
        if not shown:
            return [Paragraph([*sentence, "."])]
        margin = self.margin(seen)
        if op in COMPARISONS and marked != failing:
            margin = [f"{len(failing)} entries fail, and ", *margin]
        if op in DEFINITENESS:
            margin = [f"it is {'' if holds else 'not '}{_PREDICATES[op]}: ", *margin]
        return [
            Paragraph([*sentence, ", but"]),
            Display(
                [*(m for m in self.quantified(seen.node, seen.frame) if m not in given), *shown]
            ),
            Paragraph([*capitalized(margin), ".", *_ratio(seen, failing)]),
        ]

    def undefined(self, truth: Truth, seen: Seen) -> list[Block]:
        """A term with no value, or a matrix that is not symmetric, and the operand at fault."""
        opening = [*self._opening(seen.node, seen.frame), "reads ", self.term(seen.node)]
        if truth.reason == ASYMMETRIC:
            a = seen.values[id(truth.node)]
            unequal = [(i, j) for i, j in values.entries(a) if a[i][j] != a[j][i]]
            return [
                Paragraph([*opening, ", but this matrix is not symmetric:"]),
                Display([values.equation(self.term(truth.node), a, unequal)]),
            ]
        operand = truth.node[-1]
        fault: list[Inline] = [self.term(truth.node), f" {truth.reason}"]
        if id(operand) in seen.values:
            shown = [values.equation(self.term(operand), seen.values[id(operand)])]
            return [Paragraph([*opening, ", but ", *fault, ":"]), Display(shown)]
        inside = "" if truth.node in subnodes(seen.node) else "in a state's recursion "
        return [Paragraph([*opening, f", but {inside}", *fault, "."])]

    def _opening(self, node: TermOrFormula, frame: Frame) -> list[Inline]:
        place = self.place(node, frame)
        return ["At ", *place, " the claim "] if place else ["The claim "]


def _ratio(seen: Seen, failing: list[values.Entry]) -> list[Inline]:
    """By what factor the worst entry exceeds a positive bound, if that says more than the gap."""
    if seen.node[0] not in ("le", "lt", "ge", "gt") or not failing:
        return []
    i, j = failing[0]
    smaller, larger = sorted(center(side[i][j]) for side in sides(seen))
    plain = smaller.denominator == larger.denominator == 1
    if plain or not 0 < smaller * Fraction(101, 100) <= larger:
        return []
    factor = values.decimal(Fraction(larger) / smaller, 3, "down")
    return [" The side that should be the smaller is ", factor, " times the other."]


def capitalized(parts: list[Inline]) -> list[Inline]:
    first = parts[0]
    return [first[:1].upper() + first[1:], *parts[1:]] if isinstance(first, str) else parts


def sides(seen: Seen) -> list[Matrix]:
    """The operands of an atom, a plain number spread over every entry; none if one is undefined."""
    operands = seen.node[1:]
    if seen.node[0] not in ATOMS or not all(id(operand) in seen.values for operand in operands):
        return []
    found = [seen.values[id(operand)] for operand in operands]
    shape = max(found, key=lambda a: len(a) * len(a[0]))
    return [
        a
        if len(a) == len(shape) and len(a[0]) == len(shape[0])
        else [a[0] * len(row) for row in shape]
        for a in found
    ]


def slack(seen: Seen) -> Matrix:
    """The side of a comparison that should be larger, minus the other."""
    left, right = sides(seen)
    return linalg.subtract(*((right, left) if seen.node[0] in ("le", "lt") else (left, right)))


def closeness(seen: Seen) -> float:
    """A key that puts first the atom that comes nearest to failing."""
    op = seen.node[0]
    if op in DEFINITENESS and sides(seen):
        return _extreme_eigenvalue(sides(seen)[0], op)[0] * (1 if op in ("psd", "posdef") else -1)
    if op in COMPARISONS and op != "eq" and sides(seen):
        return as_float(min(bounds(x)[0] for row in slack(seen) for x in row))
    return float("inf")


def failing_entries(seen: Seen) -> list[values.Entry]:
    """The entries that fail under every rounding, the worst first."""
    op = seen.node[0]
    if op in DEFINITENESS:
        a, sign = sides(seen)[0], 1 if op in ("psd", "posdef") else -1
        return [(i, i) for i, row in enumerate(a) if bounds(sign * row[i])[1] < 0]
    if op not in COMPARISONS:
        return []
    gaps = slack(seen)
    misses = {}
    for i, j in values.entries(gaps):
        low, high = bounds(gaps[i][j])
        miss = max(-high, low) if op == "eq" else -high
        if miss > 0 or (miss == 0 and op in ("lt", "gt")):
            misses[i, j] = miss
    return sorted(misses, key=lambda entry: -misses[entry])


def _telling_digits(seen: Seen, marked: list[values.Entry]) -> int:
    """Enough digits to see that the two sides of the worst entry differ."""
    if seen.node[0] not in COMPARISONS or not marked:
        return 6
    a, b = (center(side[marked[0][0]][marked[0][1]]) for side in sides(seen))
    apart = (d for d in range(6, 30) if significant(a, d - 2) != significant(b, d - 2))
    return next(apart, 6)


def as_float(x: Any) -> float:
    limit = Fraction(10) ** 300
    return float(max(-limit, min(limit, center(x))))


def _extreme_eigenvalue(a: Matrix, op: str) -> tuple[float, float]:
    """The eigenvalue that decides a test, in floating point, and the largest in size."""
    import numpy as np

    spectrum = np.linalg.eigvalsh([[as_float(x) for x in row] for row in a])
    return float(spectrum[0 if op in ("psd", "posdef") else -1]), float(np.abs(spectrum).max())


def _eigenvalue(a: Matrix, op: str) -> list[Inline]:
    if len(a) == 1 and is_exact(a):
        return ["its value is ", values.number(a[0][0])]
    name = f"the {'least' if op in ('psd', 'posdef') else 'greatest'} eigenvalue"
    eigenvalue, largest = _extreme_eigenvalue(a, op)
    if not abs(eigenvalue) > 1e-10 * largest:
        return [f"{name} is zero, or too near it for floating point; the test itself is exact"]
    told: list[Inline] = [f"{name} is about ", values.decimal(Fraction(eigenvalue))]
    drift = max(sum(magnitude(x - center(x)) for x in row) for row in a)
    if drift > Fraction(largest) / 10**12:  # by Weyl's inequality, in the norm of row sums
        told += [
            ", which rounding moves by at most ",
            values.decimal(Fraction(drift), 2, "up"),
        ]
    return told
