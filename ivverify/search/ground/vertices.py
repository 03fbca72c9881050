"""Points of a set that span it: what a search tries where a claim says "each point"."""

from fractions import Fraction
from itertools import islice, product
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers.interpreter import Frame, Interpreter
from ivverify.checker.terms import TermNode, fresh_name, substitute

_MOST = 16


def vertices(reader: Interpreter[Any], members: TermNode, frame: Frame) -> list[Matrix]:
    """Some points of the set, among them its vertices if it has few. None for a curved set."""

    def of(part: TermNode) -> list[Matrix]:
        return vertices(reader, part, frame)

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
    distinct = {repr(point): point for point in islice(found, 4 * _MOST)}
    return list(distinct.values())[:_MOST]


def _ends(reader: Interpreter[Any], entries: list[Any], node: TermNode) -> Matrix:
    zero = reader.number(Fraction(0))
    return [
        [zero - reader.largest([zero - x for x in entries], node)],
        [reader.largest(entries, node)],
    ]


def at_vertices(reader: Interpreter[Any], node: Any, frame: Frame) -> Any:
    """For `subset(S, T)`, whether T holds the vertices of S. None for another formula."""
    if node[0] != "holds" or node[1].name != "subset":
        return None
    name, points = fresh_name("vertex", reader.names(frame)), vertices(reader, node[-2], frame)
    if not points:
        return None
    bound = ((name, ("matrix", len(points[0]), 1, "full")),)
    inside = ("in", ("var", name), node[-1])
    return reader.conjunction(reader.truth(inside, frame.bind(bound, [x])) for x in points)
