"""Universal quantifiers as literals that a descent can follow, by Farkas's lemma or the S-lemma.

No z meets the affine conditions g_i(z) >= 0 when some weights w_i >= 0 make the sum of the
w_i g_i a negative constant. For quadratic conditions, the sum must be a negative quadratic. The
weights join the circuit as further inputs. They only guide the search: the exact evaluation works
out its own certificate.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice, product

from ivverify.checker import linalg
from ivverify.search.ground.circuit import Circuit, Wire
from ivverify.search.ground.formulas import Formula, denial, parts
from ivverify.search.sampling.branches import Branch, without_abs

Polynomial = dict[tuple[int, ...], Wire]  # a coefficient for each product of bound inputs
Case = tuple[Formula, ...]

_MOST_CASES = 24


class _TooCurved(Exception):
    pass


def dualised(circuit: Circuit, universal: Formula) -> tuple[Formula, ...]:
    """Literals that imply the universal formula, as far as it is affine or quadratic."""
    bound = {gate for p in parts(universal) if p[0] == "forall" for gate in p[1].inputs()}
    radicands = {("lt", gate[1]) for gate in circuit.gates if gate[0] == "sqrt"}
    literals = list[Formula]()
    with suppress(_TooCurved):
        cases = (case for case in _violations(universal) if radicands.isdisjoint(case))
        for case in islice(cases, _MOST_CASES):
            with suppress(_TooCurved):
                literals += _infeasible(circuit, without_abs(Branch(case), circuit).literals, bound)
    return tuple(literals)


def _violations(formula: Formula) -> Iterator[Case]:
    """The ways for a formula to be false, each a list of literals."""
    op, *operands = formula
    if op == "forall":
        yield from _violations(operands[1])
    elif op == "and":
        for part in operands:
            yield from _violations(part)
    elif op == "or":
        for ways in product(*(islice(_violations(part), _MOST_CASES) for part in operands)):
            yield sum(ways, ())
    elif op == "eq":
        yield from ((("gt", *operands),), (("lt", *operands),))
    elif op in ("ge", "gt", "le", "lt", "ne"):
        yield (denial(formula),)
    else:
        raise _TooCurved


def _infeasible(circuit: Circuit, case: Case, bound: set[int]) -> list[Formula]:
    literals: list[Formula] = []
    combination: Polynomial = {(): circuit.zero}
    strict, squares = list[Wire](), circuit.zero
    conditions = [(op, _without_roots(circuit, gate, bound, literals)) for op, gate in case]
    curved = any(len(key) > 1 for _, polynomial in conditions for key in polynomial)
    for op, polynomial in conditions:
        is_strict = op in ("gt", "lt")
        weight = circuit.one if curved and is_strict and not strict else circuit.auxiliary()
        literals += [("ge", weight.gate)] if op != "eq" and weight.constant is None else []
        strict += [weight] if is_strict else []
        squares += weight * weight
        signed = circuit.zero - weight if op in ("le", "lt") else weight
        combination = _sum(circuit, combination, _product(circuit, {(): signed}, polynomial))
    if curved:
        combination[()] += circuit.zero if strict else circuit.number(Fraction(1, 10))
        return literals + _nowhere_positive(circuit, combination)
    constant = combination.pop(())
    literals += [("eq", coefficient.gate) for coefficient in combination.values()]
    if strict:  # then a constant of 0 is contradiction enough
        ends = [("ge", circuit.zero - constant), ("ge", linalg.total(strict) - circuit.one)]
    else:
        ends = [("lt", constant), ("ge", squares - circuit.one)]
    return literals + [(op, wire.gate) for op, wire in ends]


def _nowhere_positive(circuit: Circuit, quadratic: Polynomial) -> list[Formula]:
    """Its Gram matrix is negative semidefinite. Rows that are 0, or minus another, are left out, as
    a form in a - b would otherwise never be definite.
    """
    keys = sorted({(), *((gate,) for key in quadratic for gate in key)})

    def entry(a: tuple[int, ...], b: tuple[int, ...]) -> Wire:
        share = circuit.number(Fraction(-1, 1 if a == b else 2))
        return share * quadratic.get(tuple(sorted(a + b)), circuit.zero)

    kept: list[tuple[int, ...]] = []
    for a in keys:
        opposite = (all((entry(a, c) + entry(b, c)).constant == 0 for c in keys) for b in kept)
        if any(entry(a, c).constant != 0 for c in keys) and not any(opposite):
            kept.append(a)
    gates = [entry(a, b).gate for a in kept for b in kept]
    return [("psd" if gates[1:] else "ge", *gates)] if gates else []


def _without_roots(
    circuit: Circuit, gate: int, bound: set[int], needs: list[Formula]
) -> Polynomial:
    """The gate; or if it is a difference of norms, that of their squares. The factors outside the
    norms must then be nonnegative, which is added to `needs`.
    """

    def square(gate: int) -> Polynomial:
        op, *operands = circuit.gates[gate]
        if bound.isdisjoint(circuit.cone([gate])):
            needs.extend([("ge", gate)] if gate not in circuit.constants else [])
        elif op == "sqrt":
            return _polynomial(circuit, operands[0], bound)
        elif op == "mul":
            return _product(circuit, *map(square, operands))
        plain = _polynomial(circuit, operands[0] if op == "abs" else gate, bound)
        return _product(circuit, plain, plain)

    with suppress(_TooCurved):
        return _polynomial(circuit, gate, bound)
    op, *operands = circuit.gates[gate]
    if op != "sub":
        raise _TooCurved
    larger, smaller = map(square, operands)
    return _sum(circuit, larger, {key: circuit.zero - wire for key, wire in smaller.items()})


def _polynomial(circuit: Circuit, output: int, bound: set[int]) -> Polynomial:
    forms: dict[int, Polynomial] = {}
    for gate in circuit.cone([output]):
        op, *operands = circuit.gates[gate]
        known = [forms[operand] for operand in operands]
        if gate in bound:
            forms[gate] = {(gate,): circuit.one}
        elif all(list(part) == [()] for part in known):
            forms[gate] = {(): circuit.wire(gate)}
        elif op == "add":
            forms[gate] = _sum(circuit, *known)
        elif op == "sub":
            negated = {key: circuit.zero - wire for key, wire in known[1].items()}
            forms[gate] = _sum(circuit, known[0], negated)
        elif op == "mul":
            forms[gate] = _product(circuit, *known)
        else:
            raise _TooCurved
    return forms[output]


def _sum(circuit: Circuit, a: Polynomial, b: Polynomial) -> Polynomial:
    return {key: a.get(key, circuit.zero) + b.get(key, circuit.zero) for key in a | b}


def _product(circuit: Circuit, a: Polynomial, b: Polynomial) -> Polynomial:
    result: Polynomial = {}
    for (left, x), (right, y) in product(a.items(), b.items()):
        if len(key := tuple(sorted(left + right))) > 2:
            raise _TooCurved
        result[key] = result.get(key, circuit.zero) + x * y
    return result
