"""Pictures of a failure: the two sides over time, or a point outside a set."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from math import cos, hypot, pi, sin

from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.evaluate import conjuncts
from ivverify.checker.numbers.interpreter import Frame
from ivverify.checker.numbers.intervals import center
from ivverify.checker.terms import (
    COMPARISONS,
    STEP,
    Declaration,
    FormulaNode,
    Sort,
    TermNode,
    TermOrFormula,
    applied,
    free_names,
    operands,
    subnodes,
)
from ivverify.language.words_latex import arguments, long_run
from ivverify.report import values
from ivverify.report.atoms import Atoms, as_float, failing_entries, sides
from ivverify.report.blocks import Block, Display, Figure, Inline, Key, Paragraph, series
from ivverify.report.plots import Line, Plot, Point
from ivverify.report.replay import Part, Seen

MOST_STEPS = 400
LONG_RUN = 20  # steps
SAMPLES = 60  # of real time
_DIRECTIONS = [(cos(2 * pi * (n + 0.5) / 120), sin(2 * pi * (n + 0.5) / 120)) for n in range(120)]


def figures(atoms: Atoms, fault: Part, seen: Seen) -> list[Block]:
    word = fault.word
    if fault.truth.status != "false" or not (word or seen.truth.status == "false"):
        return []
    try:
        if word and (drawn := _in_the_long_run(word.node)):
            figure = _long_run(atoms, word, *drawn)
        elif seen.node[0] == "exists":
            figure = _image(atoms, seen)
        elif seen.node[0] in COMPARISONS and seen.truth.status == "false" and sides(seen):
            figure = _over_time(atoms, fault, seen) or _box(atoms, fault, seen)
        else:
            figure = None
    except (ArithmeticError, Rejected):  # the certificate needs no value there, and gives none
        return []
    return [figure] if figure and figure.plot.is_drawable() else []


def _evaluate(atoms: Atoms, term: TermNode, frame: Frame) -> list[list[float]]:
    return [list(map(as_float, row)) for row in atoms.replay.evaluator.matrix(term, frame)]


def _chain(fault: Part, atom: FormulaNode) -> list[TermNode]:
    """The terms to draw, what is bounded first: `low <= x` and `x <= high` give x, low, high."""
    op, a, b = atom
    for node in subnodes(fault.formula):
        for other in node[1:] if node[0] == "and" and atom in node else ():
            if other[0] in COMPARISONS and len(shared := {a, b} & {*other[1:]}) == 1:
                terms = dict.fromkeys((*shared, a, b, *other[1:]))
                if next(iter(terms))[0] != "number":
                    return list(terms)
    bounded, bound = (b, a) if op in ("ge", "gt") and a[0] != "abs" and b[0] != "number" else (a, b)
    if bounded[0] == "abs" and op != "eq" and (bounded is a) == (op in ("le", "lt")):
        return [bounded[1], bound, ("minus", bound)]
    return [bounded, bound]


def _caption(atoms: Atoms, terms: Sequence[TermNode], closed: bool = False) -> list[Inline]:
    mirrored = terms[2:] == [("minus", terms[1])]
    parts: list[Inline] = []
    for style, term in enumerate(terms[:2] if mirrored else terms):
        parts += [", " if style else "", Key(style, closed and style > 0), atoms.term(term)]
    return [*parts, " and its negative"] if mirrored else parts


def _over_time(atoms: Atoms, fault: Part, seen: Seen) -> Figure | None:
    used, outer = free_names(seen.node), dict(atoms.replay.statement.variables)
    bound = [
        (name, sort)
        for name, sort in seen.frame.sorts.items()
        if name in used and (sort == STEP or (name in atoms.times and name not in outer))
    ]
    if not bound or not (failing := failing_entries(seen)):
        return None
    (name, sort), terms, entry = bound[-1], _chain(fault, seen.node), failing[0]
    found = seen.frame.values[name]
    now = found if sort == STEP else Fraction(center(found[0][0]))
    if not 0 < now <= MOST_STEPS:
        return None
    instants = _steps(atoms, fault, seen, name) if sort == STEP else _times(now * 3 / 2, now)
    curves = _curves(atoms, terms, seen.frame, bound[-1], instants, entry)
    ringed = next((point for point in curves[0] if point[0] == float(now)), None)
    mirrored = terms[2:] == [("minus", terms[1])]
    lines = [Line(curve, min(n, 1) if mirrored else n) for n, curve in enumerate(curves)]
    named = values.entry_name(entry, sides(seen)[0])
    description = f"The sides of the comparison against {name}. It fails at {name} = {now}."
    return ringed and Figure(
        Plot(lines, description, name, ringed=ringed, whole_x=sort == STEP),
        [
            f"{named.capitalize()} of " if named else "",
            *_caption(atoms, terms),
            ". The ring marks the failure at ",
            values.equation(atoms.term(("var", name)), found),
            ".",
        ],
    )


def _steps(atoms: Atoms, fault: Part, seen: Seen, step: str) -> range:
    """A finite run to its end, and an endless one a little beyond the failure."""
    last = seen.frame.values[step]
    for node in subnodes(fault.formula):
        if node[0] == "always" and node[1][0][0] == step and seen.node in subnodes(node):
            last = atoms.replay.evaluator.natural(node[4], seen.frame) - node[3]
        elif node[0] == "forall" and (step, STEP) in node[1]:
            last = seen.frame.values[step] + 3
    return range(min(last, MOST_STEPS) + 1)


def _times(end: Fraction, *marked: Fraction) -> list[Fraction]:
    return sorted({*(end * n / SAMPLES for n in range(SAMPLES + 1)), *marked})


def _at(frame: Frame, variable: Declaration, instant: int | Fraction) -> Frame:
    return frame.bind([variable], [instant if variable[1] == STEP else [[Fraction(instant)]]])


def _curves(
    atoms: Atoms,
    terms: Sequence[TermNode],
    frame: Frame,
    variable: Declaration,
    instants: Iterable[int | Fraction],
    entry: values.Entry,
) -> list[list[Point]]:
    """One entry of each term, for as long as the certificate gives them all a value."""
    curves: list[list[Point]] = [[] for _ in terms]
    with suppress(ArithmeticError, Rejected):
        for instant in instants:
            found = [_evaluate(atoms, term, _at(frame, variable, instant)) for term in terms]
            for curve, a in zip(curves, found, strict=True):
                i, j = (0, 0) if len(a) == len(a[0]) == 1 else entry
                curve.append((float(instant), a[i][j]))
    return curves


def _in_the_long_run(node: TermOrFormula) -> tuple[Declaration, list[TermNode]] | None:
    """The time of a formula about the long run, what varies with it, and what that must meet."""
    if node[0] == "eventually":
        atom = next((part for part in conjuncts(node[2]) if part[0] in COMPARISONS), None)
        return (node[1][0], list(operands(atom))) if atom else None
    if node[0] != "iss" and not long_run(node):
        return None
    first, *rest = [node[1]] if node[0] == "iss" else arguments(node)
    time = first[1][0]
    others = [applied(each, ("var", time[0])) if each[0] == "lambda" else each for each in rest]
    terms = [first[2], *others]
    return time, [term[1] for term in terms] if all(t[0] == "minus" for t in terms) else terms


def _horizon(atoms: Atoms, sort: Sort) -> Sequence[int | Fraction]:
    evaluator = atoms.replay.evaluator
    if sort == STEP:
        cycles = (tail.start + 3 * len(tail.cycle) for tail in evaluator.tails.values())
        return range(min(max([LONG_RUN, *cycles]), MOST_STEPS) + 1)
    return _times(evaluator.over or max([Fraction(5), *(2 * jump for jump in evaluator.jumps)]))


def long_run_values(atoms: Atoms, word: Seen) -> list[Block]:
    """What varies, at two late instants, and what it must meet."""
    if not (drawn := _in_the_long_run(word.node)):
        return []
    (time, terms), shown = drawn, []
    evaluator, instants = atoms.replay.evaluator, _horizon(atoms, drawn[0][1])
    for term in (term for term in terms if term[0] not in ("number", "zeros", "const")):
        varies = time[0] in free_names(term)
        for instant in (instants[-2 if time[1] == STEP else SAMPLES // 2], instants[-1])[
            : 1 + varies
        ]:
            with suppress(ArithmeticError, Rejected):
                found = evaluator.matrix(term, _at(word.frame, time, instant))
                told = values.equation(atoms.term(term), found)
                at = values.equation(atoms.term(("var", time[0])), [[Fraction(instant)]])
                shown.append(values.qualified(told, "at", at) if varies else told)
    return [Paragraph(["Along the way,"]), Display(shown)] if shown else []


def _long_run(atoms: Atoms, word: Seen, time: Declaration, terms: list[TermNode]) -> Figure | None:
    """The entry that ends furthest from what it must meet."""
    instants = _horizon(atoms, time[1])
    shape = _evaluate(atoms, terms[0], _at(word.frame, time, 0))
    late, upward = instants[len(instants) // 2 :: max(len(instants) // 8, 1)], long_run(word.node)

    def distance(entry: values.Entry) -> float:
        first, *rest = _curves(atoms, terms, word.frame, time, late, entry)
        gaps = [y - (rest[0][n][1] if rest else 0) for n, (_, y) in enumerate(first)]
        signed = upward and upward[1] != "eq" and terms[0] == arguments(word.node)[0][2]
        sign = -1 if upward and upward[1] in ("ge", "gt") else 1
        return max((sign * gap if signed else abs(gap) for gap in gaps), default=0)

    entry = max(values.entries(shape), key=distance)
    curves = _curves(atoms, terms, word.frame, time, instants, entry)
    lines = [Line(curve, n) for n, curve in enumerate(curves)]
    named = values.entry_name(entry, shape)
    plot = Plot(lines, f"The run against {time[0]}.", time[0], whole_x=time[1] == STEP)
    caption = [f"{named.capitalize()} of " if named else "", *_caption(atoms, terms), "."]
    return Figure(plot, caption) if curves[0][1:] else None


def _box(atoms: Atoms, fault: Part, seen: Seen) -> Figure | None:
    """A point of the plane between two bounds."""
    terms = _chain(fault, seen.node)
    found = [_evaluate(atoms, term, seen.frame) for term in terms]
    if len(terms) != 3 or any((len(a), len(a[0])) != (2, 1) for a in found):
        return None
    point, (x0, y0), (x1, y1) = ((a[0][0], a[1][0]) for a in found)
    box = Line([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], 1, closed=True)
    corners = series([atoms.term(term) for term in terms[1:]])
    return _set_figure(atoms, box, point, terms[0], ["the box with corners ", *corners])


def _set_figure(
    atoms: Atoms, shape: Line, point: Point, name: TermOrFormula, told: list[Inline]
) -> Figure:
    lines = [Line([point]), shape]
    plot = Plot(lines, "A point outside a set.", "entry 1", "entry 2", point, whole_x=False)
    caption = ["The ringed point ", atoms.term(name), " lies outside ", Key(1, True), *told, "."]
    return Figure(plot, caption)


def _image(atoms: Atoms, seen: Seen) -> Figure | None:
    """`x == c + H z` for no z in a box or a ball: a zonotope or an ellipse that misses x."""
    _, declarations, body = seen.node
    if len(declarations) != 1 or (sort := declarations[0][1])[0] != "matrix" or sort[2] != 1:
        return None
    z, parts = values.variable(declarations[0][0]), list(conjuncts(body))
    equations = [part for part in parts if part[0] == "eq"]
    if len(equations) != 1:
        return None
    point, image = sorted(equations[0][1:], key=lambda side: z[1] in free_names(side))
    if z[1] in free_names(point) or not _is_affine(image, z[1]):
        return None
    size = atoms.replay.evaluator.size(sort[1], seen.frame)

    def at(unit: int) -> Point:
        column = [[Fraction(row == unit)] for row in range(size)]
        (x,), (y,) = _evaluate(atoms, image, seen.frame.bind(declarations, [column]))
        return x, y

    target = _evaluate(atoms, point, seen.frame)
    domain = _domain(atoms, z, size, [part for part in parts if part[0] != "eq"], seen.frame)
    if (len(target), len(target[0])) != (2, 1) or domain is None:
        return None
    origin = at(-1)
    generators = [(x - origin[0], y - origin[1]) for x, y in map(at, range(size))]
    outline = list(dict.fromkeys(_outline(origin, generators, domain)))
    told: list[Inline] = ["the set of all ", atoms.term(image)]
    return _set_figure(atoms, Line(outline, 1, True), (target[0][0], target[1][0]), point, told)


def _is_affine(term: TermNode, name: str) -> bool:
    if name not in free_names(term) or term == ("var", name):
        return True
    if term[0] in ("mul", "scale"):
        varying = [factor for factor in term[1:] if name in free_names(factor)]
        return len(varying) == 1 and _is_affine(varying[0], name)
    inner = [term[2]] if term[0] == "named" else operands(term)
    return term[0] in ("add", "sub", "minus", "named") and all(_is_affine(t, name) for t in inner)


def _domain(
    atoms: Atoms, z: TermNode, size: int, conditions: list[FormulaNode], frame: Frame
) -> list[Point] | None:
    """The interval of each entry of z; an empty list for the unit ball; None for anything else."""

    def column(term: TermNode) -> list[float]:
        found = [row[0] for row in _evaluate(atoms, term, frame)]
        return found * (size // len(found))

    match conditions:
        case [("le", ("mul", ("transpose", a), b), ("number", 1))] if a == b == z:
            return []
        case [("le", ("abs", a), radius)] if a == z and z[1] not in free_names(radius):
            ends = [(-r, r) for r in column(radius)]
        case [("le", low, a), ("le", b, high)] if a == b == z and z[1] not in free_names(
            low
        ) | free_names(high):
            ends = list(zip(column(low), column(high), strict=True))
        case _:
            return None
    return ends if all(low <= high for low, high in ends) else None


def _outline(origin: Point, generators: list[Point], domain: list[Point]) -> Iterator[Point]:
    """The points of the set that lie furthest in each direction."""
    for dx, dy in _DIRECTIONS:
        gains = [dx * x + dy * y for x, y in generators]
        if domain:
            best = [ends[gain > 0] for ends, gain in zip(domain, gains, strict=True)]
        else:
            best = [gain / (hypot(*gains) or 1) for gain in gains]
        x, y = (sum(t * g[n] for t, g in zip(best, generators, strict=True)) for n in (0, 1))
        yield origin[0] + x, origin[1] + y
