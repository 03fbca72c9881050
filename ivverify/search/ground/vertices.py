"""Points of a set that span it: what a search tries where a claim says "each point"."""

from fractions import Fraction
from itertools import islice, product
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.interpreter import Frame, Interpreter
from ivverify.checker.terms import TermNode, fresh_name, substitute


def vertices(
    reader: Interpreter[Any], members: TermNode, frame: Frame, most: int = 16
) -> list[Matrix]:
    """Some points of the set, among them its vertices if it has few. None for a curved set."""

    def of(part: TermNode) -> list[Matrix]:
        return vertices(reader, part, frame, most)

    def value(term: TermNode) -> Matrix:
        return reader.matrix(term, frame)

    found: Any = ()
    match members:
        case ("named", _, inner, *_):
            found = of(inner)
        case ("var", name, index) if state := reader.set_states.get(name):
            step = reader.natural(index, frame)
            found = of(substitute(state.update, {state.step: step - 1}) if step else state.initial)
        case ("var", *_):
            found = reader.lookup(members, frame)
        case ("call", word, *_, inner) if word.name == "hull":
            rows = zip(*of(inner), strict=True)
            found = map(
                list, product(*(_ends(reader, [x for (x,) in row], members) for row in rows))
            )
            found = (corner for corner in found if corner)
        case ("call", word, *_, a, b) if word.name == "zono":
            c, h = value(a), value(b)
            signs = product(([reader.number(Fraction(s))] for s in (1, -1)), repeat=len(h[0]))
            found = (linalg.add(c, linalg.multiply(h, list(z))) for z in signs)
        case ("call", word, *_, a, b) if word.name == "box":
            found = map(list, product(*zip(value(a), value(b), strict=True)))
        case ("call", word, *_, a, b) if word.name == "image":
            found = (linalg.multiply(value(a), point) for point in of(b))
        case ("call", word, *_, a, b) if word.name in ("shift", "minkowski"):
            pairs = product([value(a)] if word.name == "shift" else of(a), of(b))
            found = (linalg.add(x, y) for x, y in pairs)
    distinct = {repr(point): point for point in islice(found, 4 * most)}
    return list(distinct.values())[:most]


def _ends(reader: Interpreter[Any], entries: list[Any], node: TermNode) -> Matrix:
    zero = reader.number(Fraction(0))
    return [
        [zero - reader.largest([zero - x for x in entries], node)],
        [reader.largest(entries, node)],
    ]


def hull_corners(reader: Interpreter[Any], members: Any, frame: Frame) -> list[Matrix]:
    """The least and the greatest corner of `hull(S)`. None for any other set."""
    while members[0] == "named":
        members = members[2]
    is_hull = members[0] == "call" and members[1].name == "hull"
    points = vertices(reader, members[-1], frame, 128) if is_hull else []
    rows = [_ends(reader, [x for (x,) in row], members) for row in zip(*points, strict=True)]
    return [list(corner) for corner in zip(*rows, strict=True)]


def at_vertices(reader: Interpreter[Any], node: Any, frame: Frame) -> tuple[Any, bool] | None:
    """For `subset(S, T)`, whether T holds the vertices of S, and whether T is a hull, which takes
    no quantifier to decide. None for another formula.
    """
    if node[0] != "holds" or node[1].name != "subset":
        return None
    if not (points := vertices(reader, node[-2], frame)):
        return None
    names = [fresh_name(name, reader.names(frame)) for name in ("vertex", "least", "greatest")]
    x, low, high = (("var", name) for name in names)
    corners = hull_corners(reader, node[-1], frame)
    bound = tuple(
        (name, ("matrix", len(points[0]), 1, "full")) for name in names[: 1 + len(corners)]
    )
    inside = ("and", ("le", low, x), ("le", x, high)) if corners else ("in", x, node[-1])
    truths = (reader.truth(inside, frame.bind(bound, [point, *corners])) for point in points)
    return reader.conjunction(truths), bool(corners)
