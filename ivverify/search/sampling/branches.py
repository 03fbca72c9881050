"""One way to make a formula true: a choice at each `or`, which leaves a list of literals."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from ivverify.search.ground.circuit import Circuit
from ivverify.search.ground.formulas import Formula, gates_of
from ivverify.search.ground.unknowns import Quantifier


@dataclass(frozen=True)
class Branch:
    literals: tuple[Formula, ...] = ()
    witnessed: tuple[Quantifier, ...] = field(default=(), compare=False)
    universals: tuple[Formula, ...] = ()

    @property
    def formula(self) -> Formula:
        return ("and", *self.literals)

    def gates(self) -> list[int]:
        return gates_of(self.formula)


def without_abs(branch: Branch, circuit: Circuit) -> Branch:
    """The same branch, with each b - |a| >= 0 written as two inequalities, which are smooth."""

    def split(literal: Formula) -> list[Formula]:
        op, *operands = circuit.gates[literal[1]]
        if literal[0] not in ("ge", "gt") or op != "sub" or circuit.gates[operands[1]][0] != "abs":
            return [literal]
        b, a = circuit.wire(operands[0]), circuit.wire(circuit.gates[operands[1]][1])
        return [(literal[0], (b - a).gate), (literal[0], (b + a).gate)]

    return replace(branch, literals=tuple(part for l in branch.literals for part in split(l)))


def within(branch: Branch, circuit: Circuit, size: int) -> Branch:
    """The same branch, with no entry of a matrix that it reads larger than this."""
    read = (g for g in circuit.cone(branch.gates()) if g in circuit.inputs)
    entries = [circuit.wire(g) for g in read if circuit.inputs[g].shape[1] > 1]
    bound = circuit.number(Fraction(size))
    limits = (("ge", x.gate) for entry in entries for x in (bound - entry, bound + entry))
    return replace(branch, literals=(*branch.literals, *limits))


def in_proportion(branch: Branch, circuit: Circuit) -> Branch:
    """The same branch, with each a - b < 0 measured as a share of the length of (a, b).

    Where a < b is out of reach, a descent would otherwise settle for a = b = 0.
    """

    def scaled(literal: Formula) -> Formula:
        op, *operands = circuit.gates[literal[1]]
        if literal[0] not in ("lt", "le") or op != "sub" or circuit.constants.keys() & operands:
            return literal
        a, b = (circuit.wire(operand) for operand in operands)
        total = circuit.apply("sqrt", a * a + b * b + circuit.number(Fraction(1, 10**12)))
        return literal[0], (circuit.wire(literal[1]) * circuit.apply("recip", total)).gate

    return replace(branch, literals=tuple(map(scaled, branch.literals)))


def choose_branch(formula: Formula, choose: Callable[[Sequence[Formula]], Formula]) -> Branch:
    """`formula` must not be FALSE, so that every `or` has a part to choose."""
    witnessed, universals = [], []

    def literals(part: Formula) -> Iterator[Formula]:
        if part[0] == "and":
            for inner in part[1:]:
                yield from literals(inner)
        elif part[0] == "or":
            yield from literals(choose(part[1:]))
        elif part[0] == "exists":
            witnessed.append(part[1])
            yield from literals(part[2])
        elif part[0] == "forall":
            universals.append(part)
        else:
            yield part

    found = tuple(dict.fromkeys(literals(formula)))
    return Branch(found, tuple(witnessed), tuple(universals))
