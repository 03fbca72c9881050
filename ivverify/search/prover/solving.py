"""Witnesses that are worked out: solutions of linear equations, and points of a box."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, cast

from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.logic import SIGNS, core, subject
from ivverify.checker.proofs.polynomials import Monomial, PolyMatrix, Polynomial, Word, collect
from ivverify.checker.terms import (
    FormulaNode,
    TermNode,
    fresh_name,
    plus,
    subnodes,
    substitute,
    unfolded,
)
from ivverify.language.rewriting import rewrite
from ivverify.search.prover.algebra import (
    Reader,
    cells,
    divide,
    is_cell,
    is_scalar,
    letters_of,
    places,
)
from ivverify.search.prover.columns import vector
from ivverify.search.prover.context import Context
from ivverify.search.prover.forward import explain
from ivverify.search.prover.goals import Goal
from ivverify.search.prover.matching import Matcher, Values
from ivverify.search.prover.spelling import spell, spell_word
from ivverify.search.prover.weights import find_weights

Place = tuple[str, int, int]  # a cell of an unknown matrix
_HALF = ("number", Fraction(1, 2))


class _Unknowns:
    """Unknown matrices as new letters, beside the names in scope."""

    def __init__(
        self, context: Context, matcher: Matcher, formulas: Sequence[FormulaNode], values: Values
    ) -> None:
        names = set[str]().union(*(matcher.unknowns(formula, values) for formula in formulas))
        taken = {*context.names, *matcher.sorts}
        self.holes = {name: fresh_name(f"{name}_unknown", taken) for name in sorted(names)}
        sorts = {name: substitute(matcher.sorts[name], values) for name in self.holes}
        if any(
            s[0] != "matrix" or matcher.unknowns(matcher.sorts[n], values) for n, s in sorts.items()
        ):
            raise Rejected("only matrices of known sizes are solved for")
        declared = [(hole, sorts[name]) for name, hole in self.holes.items()]
        self.reader = cast(Reader, context.reader.declare(declared))
        self.values = {**values, **{name: ("var", hole) for name, hole in self.holes.items()}}
        self.formulas = [substitute(formula, self.values) for formula in formulas]
        self.matrices = {name: self.reader.matrix(("var", own)) for name, own in self.holes.items()}
        self.places: dict[int, Place] = {
            x: (name, i, j)
            for name, matrix in self.matrices.items()
            for i, j in places(matrix)
            for x in context.ring.letters([matrix.cells[i][j]])
        }

    def terms(self, entries: dict[Place, Polynomial]) -> Values:
        """Each unknown with these cells, and otherwise zeros."""
        found = {}
        for name, m in self.matrices.items():
            columns = range(len(m.cols))
            grid = [[entries.get((name, i, j), {}) for j in columns] for i in range(len(m.rows))]
            found[name] = spell(self.reader, PolyMatrix(m.rows, m.cols, grid))
        return found


def solutions(
    goal: Goal, matcher: Matcher, equations: list[FormulaNode], values: Values
) -> Iterator[Values]:
    """Solve equations that are linear in the unknowns."""
    try:
        unknowns = _Unknowns(goal.context, matcher, equations, values)
        if not unknowns.places:
            return
        if (entries := _solve(goal, unknowns, unknowns.formulas)) is None:
            entries = _through_boxes(goal, unknowns)
    except Rejected:
        return
    if entries is not None:
        yield {**values, **unknowns.terms(entries)}


def _solve(
    goal: Goal, unknowns: _Unknowns, equations: Sequence[FormulaNode]
) -> dict[Place, Polynomial] | None:
    """Each cell is a sum of quotients of known monomials, with weights from a linear programme."""
    context, reader = goal.context, unknowns.reader
    matrices = (subject(reader, equation) for equation in equations)
    polynomials = [{**p, **context.rewriter().reduce(p)} for m in matrices for p in cells(m)]
    own = [m for p in polynomials for m in p if unknowns.places.keys() & set(letters_of(m))]
    known = [m for p in polynomials for m in p if m not in own]

    def residual(entries: dict[Place, Polynomial]) -> dict[Any, Fraction]:
        put = {unknowns.holes[name]: term for name, term in unknowns.terms(entries).items()}
        matrices = (subject(reader, substitute(equation, put)) for equation in equations)
        found: list[dict[Any, Fraction]] = [vector(context.rewriter(), m) for m in matrices]
        return {(n, *row): w for n, own in enumerate(found) for row, w in own.items()}

    for _ in range(2):  # a quotient may bring monomials that others must cancel
        candidates = list(dict.fromkeys(_quotients(context, unknowns, own, known)))
        letters = context.ring.letters({monomial: Fraction(1)} for _, monomial in candidates)
        explain(context, goal.search.lemmas, letters, 0)
        constant, columns, costs = residual({}), [], []
        for place, monomial in candidates:
            at = residual({place: {monomial: Fraction(1)}})
            change = {
                row: Fraction(at.get(row, 0) - constant.get(row, 0)) for row in (*at, *constant)
            }
            columns += [{row: s * w for row, w in change.items() if w} for s in (1, -1)]
            costs += [1.0 + len(list(letters_of(monomial)))] * 2
        weights = find_weights(columns, {row: -w for row, w in constant.items()}, costs)
        if weights is not None:
            break
        known = list(dict.fromkeys([*known, *(row[-1] for column in columns for row in column)]))
    else:
        return None
    entries: dict[Place, Polynomial] = {}
    for n, weight in weights.items():
        place, monomial = candidates[n // 2]
        term = (monomial, -weight if n % 2 else weight)
        entries[place] = collect([*entries.get(place, {}).items(), term])
    return entries


def _quotients(
    context: Context, unknowns: _Unknowns, own: list[Monomial], known: list[Monomial]
) -> Iterator[tuple[Place, Monomial]]:
    """What an unknown would have to be for a monomial that holds it to cancel a known one."""
    ring = context.ring
    targets = [way for monomial in known for way in _readings(context, monomial)]
    for scalars, word in (way for monomial in own for way in _readings(context, monomial)):
        at = next((n for n, x in enumerate(word) if x in unknowns.places), None)
        if at is None:
            continue
        for others, whole in targets:
            before, after, ends = word[:at], word[at + 1 :], ring.ends(word[at])
            middle = whole[at : len(whole) - len(after)]
            size = (ring.ends(middle[0])[0], ring.ends(middle[-1])[1]) if middle else ends[::-1]
            if (*before, *middle, *after) != whole or size != ends:
                continue
            rest = list(others)
            for stretch in scalars:
                if stretch in rest:
                    rest.remove(stretch)
                elif unknowns.places.keys() & {x & ~1 for x in stretch}:
                    break
                else:
                    inverse = context.matrix(("inv", spell_word(context.reader, stretch)))
                    rest += next(iter(inverse.cells[0][0]))[0]
            else:
                yield unknowns.places[word[at]], ring.monomial(rest, middle)


def _readings(context: Context, monomial: Monomial) -> Iterator[tuple[tuple[Word, ...], Word]]:
    """The monomial, also with each scalar factor in turn as the end of its word."""
    scalars, word = monomial
    yield monomial
    for n, stretch in enumerate(scalars):
        for way in dict.fromkeys((stretch, context.ring.reversed(stretch))):
            if not word or context.ring.ends(word[-1])[1] == 1:
                yield scalars[:n] + scalars[n + 1 :], word + way


def _through_boxes(goal: Goal, unknowns: _Unknowns) -> dict[Place, Polynomial] | None:
    """Solve for y = diag(p) z. If |y| <= p, then some z in the unit cube gives y."""
    context, reader, ring = goal.context, unknowns.reader, goal.context.ring
    equations = [unfolded(equation, set(reader.scope.sorts)) for equation in unknowns.formulas]
    words = [m[1] for e in equations for p in cells(subject(reader, e)) for m in p]
    radii: dict[Place, TermNode] = {}
    for node in dict.fromkeys(n for e in equations for n in subnodes(e) if n[0] == "diag"):
        if is_cell(matrix := reader.matrix(node)):
            own = {x for m in matrix.cells[0][0] for x in m[1]}
            last = (w[-1] for w in words if len(w) > 1 and w[-2] in own)
            radii |= {unknowns.places[x]: node[1] for x in last if x in unknowns.places}
    eyes = {("diag", p): ("eye", plus(*reader.matrix(p).rows)) for p in radii.values()}
    entries = _solve(goal, unknowns, [rewrite(e, eyes.get) for e in equations]) if radii else None
    if entries is None:
        return None
    for place, p in radii.items():
        y = context.term(entries.get(place, {}), *reader.matrix(p).rows, 1)
        if not (within := goal.attempt(("le", ("abs", y), p))):
            return None
        step, name = context.cite("box-point", within, x=y, p=p), fresh_name("z", context.names)
        context.obtain(step, step.formula, [name])
        explain(context, goal.search.lemmas, ring.letters([entries.get(place, {})]), 0)
        unknowns.reader, entries[place] = context.reader, context.matrix(("var", name)).cells[0][0]
    return entries


def within_bounds(
    context: Context,
    matcher: Matcher,
    name: str,
    conditions: list[FormulaNode],
    values: Values,
    tight: bool = False,
) -> Iterator[TermNode]:
    """Points of the box that the conditions give one unknown: corners first, then the centre.

    Where a linear function g'x is also asked for, the corner is the one that sign(g) points to.
    With `tight` only those are given, and only if g'x is to equal something.
    """
    atoms = [
        c for c in map(core, conditions) if c[0] in SIGNS and name in matcher.unknowns(c, values)
    ]
    try:
        unknowns = _Unknowns(context, matcher, atoms, values)
    except Rejected:
        return
    if name not in unknowns.matrices or not is_cell(own := unknowns.matrices[name]):
        return
    ring, shape = context.ring, (*own.rows, *own.cols)
    (monomial,) = own.cells[0][0]
    lower, upper, slopes = list[Any](), list[Any](), list[TermNode]()
    for atom in (side for formula in unknowns.formulas for side in _both_sides(formula)):
        matrix = subject(unknowns.reader, atom)
        if not is_cell(matrix):
            continue
        left, rest = divide(ring, matrix, own) if matrix.cols == own.cols else ({}, {})
        if not left or ring.letters([left]) & unknowns.places.keys():
            continue
        if left.keys() == {((), ())} and not ring.letters([rest]) & unknowns.places.keys():
            weight = matrix.cells[0][0][monomial]
            bound = context.term({m: -w / weight for m, w in rest.items()}, *shape)
            (lower if weight > 0 else upper).append(bound)
        elif is_scalar(matrix) and own.rows != (1,) and (atom[0] == "eq" or not tight):
            slopes.append(context.term(ring.transposed(left), *shape))
    largest = [reduce(lambda a, b: ("add", a, ("pos", ("sub", b, a))), lower)] if lower else []
    least = [reduce(lambda a, b: ("sub", a, ("pos", ("sub", a, b))), upper)] if upper else []
    if lower and upper:
        centre: TermNode = ("scale", _HALF, ("add", *least, *largest))
        radius = context.spell(context.matrix(("scale", _HALF, ("sub", *least, *largest))))
        for slope in slopes:
            push = ("mul", ("diag", radius), ("sign", slope))
            yield from (context.spell(context.matrix((op, centre, push))) for op in ("add", "sub"))
        yield from () if tight else (*largest, centre, *least)
    elif not tight:
        yield from (*largest, *least)
        for bound in (*largest, *least):
            yield ("add" if largest else "sub", bound, ("ones", *shape))


def _both_sides(atom: FormulaNode) -> list[FormulaNode]:
    """|a| <= b is two bounds on a."""
    match atom:
        case ("le", ("abs", a), b) | ("ge", b, ("abs", a)):
            return [("le", a, b), ("le", ("minus", a), b)]
    return [atom]
