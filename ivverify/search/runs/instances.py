"""Values at which to read an existence that is denied, as in "x is not in this zonotope"."""

from contextlib import suppress
from fractions import Fraction
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.errors import Rejected
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.duality import Relaxation
from ivverify.checker.numbers.evaluate import conjuncts
from ivverify.checker.numbers.interpreter import Frame
from ivverify.checker.numbers.intervals import is_exact, terms_of
from ivverify.checker.terms import Declarations, FormulaNode, free_names
from ivverify.search.exact import written
from ivverify.search.ground.vertices import vertices
from ivverify.search.rehearsal import Rehearser
from ivverify.search.sdp.existence import existence


def instances(
    advisor: Rehearser, declarations: Declarations, body: FormulaNode, frame: Frame
) -> Any:
    """A witness, if nothing is unknown; else the least solution of the equalities, as a formula in
    the unknowns; else the vertices of a set in which the variable must lie.
    """
    if any(sort[0] != "matrix" or sort[3] != "full" for _, sort in declarations):
        return None
    read = (frame.values.get(name) for name in free_names(("exists", declarations, body)))
    known = all(is_exact(x) for x in read if isinstance(x, list) and x and isinstance(x[0], list))
    with advisor.rehearsal(), suppress(ArithmeticError, Rejected, LookupError):
        if known:
            found = existence(advisor, declarations, body, frame) or {}
            return [found["witness"]] if list(found) == ["witness"] else None
        name = declarations[0][0]
        sets = [p[2] for p in conjuncts(body) if p[:2] == ("in", ("var", name))]
        points = vertices(advisor, sets[0], frame) if sets and not declarations[1:] else []
        solved = _least_solution(advisor, declarations, body, frame)
        return written([{name: point} for point in points] + ([solved] if solved else []))
    return None


def _least_solution(
    advisor: Rehearser, declarations: Declarations, body: FormulaNode, frame: Frame
) -> dict[str, Matrix] | None:
    outer, reader = -advisor.arithmetic.unknowns, Relaxation(advisor, advisor.arithmetic)
    inner = reader.declare(declarations, frame)
    own = [x for name, _ in declarations for row in inner.values[name] for x in row]
    equalities = (part for part in conjuncts(body) if part[0] == "eq")
    entries = [x for part in equalities for row in reader.difference(part, inner) for x in row]
    if not entries:
        return None
    slopes = [[Fraction(terms_of(x).get(min(z.terms), 0)) for z in own] for x in entries]
    rest = linalg.subtract(linalg.multiply(slopes, [[z] for z in own]), [[x] for x in entries])
    if any(s < outer for (x,) in rest for monomial in terms_of(x) for s in monomial):
        return None
    values = [Fraction(0)] * len(own)
    if rows := linalg.row_reduce(linalg.transpose(slopes))[1]:  # independent equations
        a = [slopes[i] for i in rows]
        gram = linalg.inverse(linalg.multiply(a, linalg.transpose(a))) or []
        weights = linalg.multiply(gram, [rest[i] for i in rows])
        values = [x for (x,) in linalg.multiply(linalg.transpose(a), weights)]
    solution = iter(values)
    return {n: [[next(solution) for _ in row] for row in inner.values[n]] for n, _ in declarations}
