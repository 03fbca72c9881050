"""A formula over a circuit as SMT-LIB text. The text is what z3 is given, and what is kept."""

from fractions import Fraction

from ivverify.language.renderings import RENDERINGS
from ivverify.search.ground.circuit import Circuit
from ivverify.search.ground.formulas import Formula, gates_of, parts

_RELATIONS = {"ge": ">=", "gt": ">", "le": "<=", "lt": "<", "eq": "=", "ne": "distinct"}

# SMT-LIB gives x / 0 some value. No truth depends on which: each atom that reads a division
# also says that the divisor is not 0.
_OPERATIONS = {
    "add": "(+ {0} {1})",
    "sub": "(- {0} {1})",
    "mul": "(* {0} {1})",
    **{op: row.smtlib for op, row in RENDERINGS.items() if row.smtlib},
}


class Inexpressible(Exception):
    """A square root of a quantified variable."""


def rational(value: Fraction) -> str:
    """
    >>> rational(Fraction(-1, 2)), rational(Fraction(3))
    ('(- (/ 1.0 2.0))', '3.0')
    """
    size = f"{abs(value.numerator)}.0"
    size = size if value.denominator == 1 else f"(/ {size} {value.denominator}.0)"
    return f"(- {size})" if value < 0 else size


def _is_linear(circuit: Circuit, gate: int) -> bool:
    op, *operands = circuit.gates[gate]
    if op == "mul":
        return any(operand in circuit.constants for operand in operands)
    return op not in ("recip", "sqrt")


class Script:
    def __init__(self, circuit: Circuit, formula: Formula) -> None:
        self.circuit = circuit
        self.quantified = any(part[0] == "forall" for part in parts(formula))
        gates = circuit.cone(gates_of(formula))
        self.linear = all(_is_linear(circuit, gate) for gate in gates)
        self.inputs = {gate: self._name(gate) for gate in gates if gate in circuit.inputs}
        lines = [line for gate in gates for line in self._definition(gate)]
        self.text = "\n".join([*lines, f"(assert {self._formula(formula, False)})", ""])

    def _name(self, gate: int) -> str:
        if gate in self.circuit.constants:
            return rational(self.circuit.constants[gate])
        if gate not in self.circuit.inputs:
            return f"t{gate}"
        name, indices, row, column, *_ = self.circuit.inputs[gate]
        legible = name.encode("ascii", "replace").decode()
        return f"{legible}{''.join(f'@{i}' for i in indices)}.{row + 1}.{column + 1}_{gate}"

    def _term(self, gate: int) -> str:
        op, *operands = self.circuit.gates[gate]
        if op not in _OPERATIONS:
            raise Inexpressible
        return _OPERATIONS[op].format(*map(self._name, operands))

    def _definition(self, gate: int) -> list[str]:
        (op, *operands), name = self.circuit.gates[gate], self._name(gate)
        if op == "const":
            return []
        if op == "input":
            return [f"(declare-const {name} Real)"]
        if op == "sqrt":
            x = self._name(operands[0])
            root = f"(=> (>= {x} 0.0) (and (>= {name} 0.0) (= (* {name} {name}) {x})))"
            return [f"(declare-const {name} Real)", f"(assert {root})"]
        return [f"(define-fun {name} () Real {self._term(gate)})"]

    def _formula(self, formula: Formula, inside: bool) -> str:
        op = formula[0]
        if op in ("and", "or"):
            if not formula[1:]:
                return "true" if op == "and" else "false"
            return f"({op} {' '.join(self._formula(part, inside) for part in formula[1:])})"
        if op in _RELATIONS:
            return f"({_RELATIONS[op]} {self._name(formula[1])} 0.0)"
        _, quantifier, body = formula
        # Outside every `forall`, the variables of an `exists` are constants of the query.
        if op == "exists" and not inside:
            return self._formula(body, False)
        cone = self.circuit.cone(gates_of(body))
        varying = set(quantifier.inputs()).intersection(cone)
        declared = " ".join(f"({self._name(gate)} Real)" for gate in sorted(varying))
        lets = []
        for gate in cone:
            if not varying.isdisjoint(self.circuit.gates[gate][1:]):
                varying.add(gate)
                lets.append(f"(let (({self._name(gate)} {self._term(gate)})) ")
        inner = self._formula(body, True)
        return f"({op} ({declared}) {''.join(lets)}{inner}{')' * len(lets)})" if declared else inner
