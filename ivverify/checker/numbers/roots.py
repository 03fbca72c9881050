"""Showing that equalities have a solution near a guess, and enclosing it."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.errors import confirm, require
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers import balls
from ivverify.checker.numbers.enclosures import Arithmetic
from ivverify.checker.numbers.expansion import Expansion
from ivverify.checker.numbers.interpreter import Frame, Interpreter
from ivverify.checker.numbers.intervals import center, is_bounded, spread, terms_of
from ivverify.checker.operators import JUMPING
from ivverify.checker.scope import Scope
from ivverify.checker.statement import fields, has_structure
from ivverify.checker.terms import FormulaNode, TermNode, free_names, from_json, subnodes, unfolded

Reader = Interpreter[Any]


def solved(
    reader: Reader, arithmetic: Arithmetic, equalities: list[FormulaNode], frame: Frame, advice: Any
) -> Frame:
    """A frame with some matrix variables moved to where the equalities hold."""
    if "equation" in advice:
        return _by_formula(reader, equalities, frame, *fields(advice, "unknown", "equation"))
    radii, inverse = fields(advice, "radii", "inverse")
    moved, symbols = widened(arithmetic, frame, radii)
    constants, slopes, rests = linearised(reader, arithmetic, equalities, moved, symbols)
    confirm(len(constants) == len(symbols) > 0, "each equation needs one entry that moves")
    y = arithmetic.read_exact("the inverse", inverse, slopes)
    # Krawczyk's test. By Brouwer's theorem s - Y f(s) has a fixed point in the box; and as it maps
    # the box into its interior, no row combination of Y vanishes. So f is 0 there.
    drift = linalg.subtract(linalg.identity(len(y)), arithmetic.multiply(y, slopes))
    shifts = balls.product(arithmetic.spend, balls.around(y), balls.Ball(constants, rests)).sizes()
    inside = (sum(map(abs, row)) + shift < 1 for row, (shift,) in zip(drift, shifts, strict=True))
    confirm(all(inside), "Krawczyk's test fails")
    return moved


def widened(arithmetic: Arithmetic, frame: Frame, radii: Any) -> tuple[Frame, list[int]]:
    """The named variables range over a box, with a new symbol for each side that has a length."""
    first = arithmetic.bounded + 1
    for name in sorted(radii):
        sort = frame.sorts[name]
        require(sort[0] == "matrix", "only matrices can be moved")
        radius = arithmetic.read_exact("a radius", radii[name], frame.values[name])
        require(has_structure(radius, sort[3]), f"the radius of {name} is not {sort[3]}")
        moves = [
            [
                arithmetic.around(Fraction(0), r * (sort[3] == "full" or i <= j))
                for j, r in enumerate(row)
            ]
            for i, row in enumerate(radius)
        ]
        moves = moves if sort[3] == "full" else linalg.mirrored(moves)
        frame = frame.bind([(name, sort)], [linalg.add(frame.values[name], moves)])
    return frame, list(range(first, arithmetic.bounded + 1))


def _residuals(reader: Reader, equalities: list[FormulaNode], frame: Frame) -> Iterator[Any]:
    """Continuous functions of the matrix variables, which are all 0 only if the equalities hold."""
    seen: set[Any] = {0}
    for equality in equalities:
        for node in subnodes(unfolded(equality, reader.names(frame))):
            indexed = node[0] == "var" and not all(type(index) is int for index in node[2:])
            confirm(
                not indexed and node[0] not in (*JUMPING, "integral"), "it may not be continuous"
            )
        gap = reader.difference(equality, frame)
        sides = [side for side in equality[1:] if side[0] != "number"]
        whole: TermNode = ("sub", *sides) if sides[1:] else (sides or [equality[1]])[0]
        if len(gap) == len(gap[0]) > 1 and Expansion(reader, frame).is_symmetric(whole):
            gap = linalg.mirrored(gap)
        for x in (x for row in gap for x in row):
            if x not in seen:
                seen |= {x, -x}
                yield x


def linearised(
    reader: Reader,
    arithmetic: Arithmetic,
    equalities: list[FormulaNode],
    frame: Frame,
    symbols: list[int],
) -> tuple[Matrix, Matrix, Matrix]:
    """Each residual as a constant, its slopes in these symbols, and a bound on the rest."""
    before, arithmetic.is_affine = arithmetic.is_affine, True
    try:
        functions = list(_residuals(reader, equalities, frame))
    finally:
        arithmetic.is_affine = before
    confirm(is_bounded([functions]), "an equality depends on another unknown")
    slopes = [[terms_of(x).get((s,), Fraction(0)) for s in symbols] for x in functions]
    rests = [[spread(x) - sum(map(abs, row))] for x, row in zip(functions, slopes, strict=True)]
    return [[center(x)] for x in functions], slopes, rests


def _by_formula(
    reader: Reader, equalities: list[FormulaNode], frame: Frame, name: Any, data: Any
) -> Frame:
    """The one equality is, by its form, the equation whose solution a term stands for."""
    term, sort, x = from_json(data), frame.sorts[name], ("var", name)
    op, a, b, c = term
    require(op in ("sylvester", "stein") and sort[0] == "matrix", "that solves no equation")
    scope = Scope(dict(frame.sorts))
    require(scope.shape(term) == scope.shape(x) and name not in free_names(term), "it does not fit")
    image = ("sub", x, ("mul", ("mul", a, x), b))
    wanted: Any = ("sub", image if op == "stein" else ("add", ("mul", a, x), ("mul", x, b)), c)
    value = reader.matrix(term, frame)
    moved = frame.bind([(name, sort)], [value])
    expansion = Expansion(reader, moved)
    if (
        sort[3] == "symmetric"
        and expansion.equal(b, ("transpose", a))
        and expansion.is_symmetric(c)
    ):
        moved = frame.bind([(name, sort)], [linalg.mirrored(value)])
    confirm(has_structure(moved.values[name], sort[3]), f"the solution may not be {sort[3]}")
    for _, left, right in equalities:
        spreads = any(side[0] == "number" and side[1] for side in (left, right))
        gaps: tuple[TermNode, TermNode] = (("sub", left, right), ("sub", right, left))
        same = any(Expansion(reader, moved).equal(gap, wanted) for gap in gaps)
        confirm(same and not spreads, "that is not the equation")
        reader.difference(("eq", left, right), moved)  # both sides must have a value
    return moved
