"""The advice for a quantifier over time, or for one that has time or a function inside it."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from math import lcm
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.duality import Condition, System, scalar
from ivverify.checker.numbers.interpreter import Frame, conjuncts
from ivverify.checker.numbers.intervals import Form, is_bounded, is_exact, terms_of
from ivverify.checker.terms import SCALAR_SORT, STEP, ZERO, Declarations, FormulaNode, free_names
from ivverify.search.exact import written
from ivverify.search.ground.courses import timing
from ivverify.search.ground.vertices import hull_corners, vertices
from ivverify.search.rehearsal import Rehearser
from ivverify.search.runs.recursions import rhythm, tails
from ivverify.search.sdp.existence import Search, existence, witness_among
from ivverify.search.sdp.systems import Solved

_SMALL = [Fraction(1, 10**n) for n in (2, 9)]
_LARGE = [Fraction(10**n) for n in (2, 9)]


def quantifier(advisor: Rehearser, declarations: Declarations, body: Any, frame: Frame) -> Any:
    """The first of the usual ways that decides it."""
    if advisor.concluding and (corner := _at_a_vertex(advisor, declarations, body, frame)):
        return corner
    if not _needs_cells(advisor, declarations, body, frame):
        found = _remembered(advisor, declarations, body, frame)
        if (
            found
            or not 0 < len(declarations) <= 3
            or any(s != SCALAR_SORT for _, s in declarations)
        ):
            return found
        cuts = {"cuts": ["0", "1"]}  # a division, say, may be within reach piece by piece
        return (
            cuts
            if advisor.settles(partial(advisor.follow, declarations, body, frame, cuts))
            else None
        )
    for advice in _ways(advisor, declarations, body, frame):
        if advice and advisor.settles(partial(advisor.follow, declarations, body, frame, advice)):
            return advice
        if advisor.budget.expired():
            break
    return None


def _at_a_vertex(advisor: Rehearser, declarations: Declarations, body: Any, frame: Frame) -> Any:
    """A point of one set that lies outside another."""
    match declarations, list(conjuncts(body)):
        case [(name, _)], [("in", point, members), ("not", ("in", _, other))] if point == (
            "var",
            name,
        ):
            with advisor.rehearsal(), suppress(ArithmeticError):
                points = [x for x in vertices(advisor, members, frame) if is_exact(x)]
                if (box := hull_corners(advisor, other, frame)) and all(map(is_exact, box)):
                    points = [
                        p
                        for p in points
                        if any(not a <= x <= b for x, a, b in zip(p, *box, strict=True))
                    ]
                corners = [{name: x} for x in points]
                for advice in ({"witness": written(corner)} for corner in corners):
                    if advisor.settles(partial(advisor.follow, declarations, body, frame, advice)):
                        return advice
    return None


def _remembered(advisor: Rehearser, declarations: Declarations, body: Any, frame: Frame) -> Any:
    """A nested question is asked again in each rehearsal of those round it, as for a set's set."""
    own = {name: value for name, value in frame.values.items() if name not in advisor.top.values}
    if not own or advisor.arithmetic.bounded:
        return existence(advisor, declarations, body, frame)
    key = declarations, body, repr([own[name] for name in sorted(free_names(body) & own.keys())])
    if key not in advisor.found or "square" in repr(advisor.found[key]):  # which names symbols
        advisor.found[key] = existence(advisor, declarations, body, frame)
    return advisor.found[key]


def _needs_cells(advisor: Rehearser, declarations: Declarations, body: Any, frame: Frame) -> bool:
    """Whether it is beyond a plain search for a witness or a dual."""
    facts = timing(advisor.statement)
    return bool(declarations) and (
        any(sort == STEP for _, sort in declarations)
        or _is_symbolic(frame)
        or (facts.endless and facts.speaks_of_all_times(("exists", declarations, body)))
        or bool(facts.functions & free_names(body))
    )


def _ways(advisor: Rehearser, declarations: Declarations, body: Any, frame: Frame) -> Iterator[Any]:
    facts, (name, sort), alone = timing(advisor.statement), declarations[0], not declarations[1:]
    node: FormulaNode = (
        "exists",
        declarations[:1],
        ("exists", declarations[1:], body) if declarations[1:] else body,
    )
    timed = facts.endless and facts.speaks_of_all_times(("exists", declarations, body))
    if not timed and not _is_symbolic(frame) and not facts.functions & free_names(body):
        yield existence(advisor, declarations, body, frame)
    if sort == STEP:
        if advisor.concluding and alone:
            yield from ({"witness": {name: k}} for k in range(advisor.horizon + 1))
        start, period = _rhythm(advisor, node, frame)
        for more, times in (
            (1, 1),
            (1 + period, 1),
            (2 + 2 * period, 2),
            (advisor.horizon + 12, 2),
        ):
            yield {"steps": [start + more, period * times]}
            yield {"large": period * times} if more != 1 + period else None
    elif sort == SCALAR_SORT and facts.is_time(node):
        instants = [*advisor.times, *([advisor.over] if advisor.over else [])]
        if advisor.concluding and alone:
            yield from ({"witness": {name: written([[t]])}} for t in instants)
        yield {"cuts": written(sorted({Fraction(0), *advisor.jumps}))}
        yield {"large": 1}
        yield {
            "cuts": written(
                sorted({*(Fraction(2**n, 4) for n in range(7)), *advisor.jumps, Fraction(0)})
            )
        }
    elif sort == SCALAR_SORT and timed:
        is_margin = ("gt", ("var", name), ZERO) in conjuncts(body)
        tried = [{"witness": {name: written([[x]])}} for x in (_SMALL if is_margin else _LARGE)]
        yield from tried if alone and advisor.concluding else ()
        yield {"cuts": ["0"] if alone else ["0", "1"]}
        yield from tried if alone and not advisor.concluding else ()
        yield {"cuts": ["0", "1"]} if alone else existence(advisor, declarations, body, frame)
    elif sort[0] == "family":
        yield {"any": True} if sort[1][0] == "matrix" and sort[2:] == (STEP,) else None
        yield existence(advisor, declarations, body, frame) if not _is_symbolic(frame) else None
    elif sort[0] == "matrix":
        if _is_symbolic(frame):
            yield _one_witness_for_all(advisor, declarations, body, frame)
        yield {"any": True}
        yield {"cuts": ["0", "1"]} if sort == SCALAR_SORT else None
        if timed or _is_symbolic(frame) or facts.functions & free_names(body):
            yield existence(advisor, declarations, body, frame)


def period(advisor: Rehearser, node: FormulaNode, frame: Frame) -> int:
    """For `eventually`: a period on whose classes the body can be read."""
    usual = _rhythm(advisor, node, frame)[1]
    folds = "fold" in advisor.statement.operators()
    return usual * 2 if folds and usual % 2 else usual


def _rhythm(advisor: Rehearser, node: FormulaNode, frame: Frame) -> tuple[int, int]:
    start, period = rhythm(frame.values)
    if free_names(node) & advisor.states.keys() and (known := tails(advisor)):
        return max(start, known["from"]), lcm(period, *map(len, known["cycles"].values()))
    return start, period


def _is_symbolic(frame: Frame) -> bool:
    def has_unknown(value: Any) -> bool:
        if isinstance(value, list):
            return any(map(has_unknown, value))
        return isinstance(value, Form) and not is_bounded([[value]])

    return any(map(has_unknown, frame.values.values()))


def _one_witness_for_all(
    advisor: Rehearser, declarations: Declarations, body: FormulaNode, frame: Frame
) -> Any:
    """Constant values that serve whatever the symbols in scope stand for: each equality must
    hold coefficient by coefficient.
    """
    if any(sort[0] != "matrix" for _, sort in declarations):
        return None
    outer = -advisor.arithmetic.unknowns
    with advisor.rehearsal(), suppress(ArithmeticError, Rejected):
        search = Search(advisor)
        system: System = []
        for item in search.reading.system(declarations, body, frame):
            if not isinstance(item, Condition) or item.relation != "=":
                system.append(item)
                continue
            groups: dict[Any, dict[Any, Fraction]] = {}
            for monomial, c in terms_of(item.matrix[0][0]).items():
                given = tuple(s for s in monomial if outer <= s < 0)
                groups.setdefault(given, {})[tuple(s for s in monomial if s not in given)] = c
            system += [scalar("=", advisor.arithmetic.number(terms)) for terms in groups.values()]
        if isinstance(solved := search.settle(system), Solved):
            return witness_among(search, system, solved, body)
    return None
