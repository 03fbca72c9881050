"""Sums, products, integrals, and the other words that range over a name."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import reduce
from typing import Any

from ivverify.checker.terms import (
    SCALAR_SORT,
    STEP,
    FormulaNode,
    Natural,
    Sort,
    free_names,
    plus,
)
from ivverify.language import counts
from ivverify.language.context import ClaimError, scope
from ivverify.language.expressions import Term, apply
from ivverify.language.text import arithmetic, declarations, two_readings
from ivverify.language.text.binders import Binder, Range
from ivverify.language.text.declarations import Item
from ivverify.language.text.reader import Reader
from ivverify.language.text.syntax import Syntax
from ivverify.language.text.values import Family, Mode, Series, Set, Value
from ivverify.language.vocabulary import WORDS, sums


def ranging(reader: Reader, node: Syntax) -> Value:
    word, binders, body = node.children
    items = declarations.items(binders)
    for item in items:
        shaped = item.shape and item.kind != "integer" and word not in ("function", "setof")
        if shaped or item.use.indices or item.use.brackets:
            raise reader.error(item.use.name, f"write {word}(i in 1..N: ...)")
    if word in ("function", "setof"):
        return _abstraction(reader, word, items, body)
    if word == "fold":
        return _fold(reader, items, body)

    def over(rest: list[Item]) -> Value:
        if not rest:
            return reader.operand(body)
        binder = Binder(reader, rest[0], rest[1:], body)
        return _RANGING[word](binder, lambda: part(over(rest[1:])))

    def part(value: Value) -> Value:
        return value if word == "sum" and isinstance(value, Set) else arithmetic.matrix(value)

    return over(items)


def _abstraction(reader: Reader, word: str, items: list[Item], body: Syntax) -> Value:
    """`function(a [n]: ...)`, or `setof(x [n]: ...)` for the points that meet a condition."""
    bound = []
    with ExitStack() as stack:
        for place, item in enumerate(items):
            binder = Binder(reader, item, items[place + 1 :], body)
            bound.append((binder.name, declarations.member_sort(reader, item)))
            stack.enter_context(binder.bound(bound[-1][1]))
        value = reader.formula(body) if word == "setof" else reader.operand(body)
    if word == "setof":
        scope().set_size(("setof", tuple(bound), value))
        return Set(("setof", tuple(bound), value))
    node = value.node if isinstance(value, Mode | Set) else arithmetic.matrix(value).node
    return Family(("lambda", tuple(bound), node))


def _span(binder: Binder) -> Range:
    if span := binder.whole_range():
        return span
    raise binder.reader.error(binder.token, "this range must be of whole numbers")


def _finite(binder: Binder) -> Range:
    span = _span(binder)
    if span.last is None:
        raise binder.reader.error(binder.token, "this range needs an end")
    return span


def _each(binder: Binder, members: list[Term], body: Callable[[], Term]) -> Iterator[Term]:
    for member in members:
        with binder.standing_for(member):
            term = body()
        yield term


def _sum(binder: Binder, body: Callable[[], Value]) -> Value:
    span, name = _span(binder), binder.name
    if not (binder.is_now or binder.item.shape) and (modes := span.modes(binder.used)):
        with binder.bound(("mode", modes)):
            term = body()
            if isinstance(term, Set):
                return _sum_of_sets(binder, term, ("mode", modes), None)
        return Term(sums.over_modes(scope(), ("lambda", ((name, ("mode", modes)),), term.node)))
    if members := binder.members(span):
        return reduce(arithmetic.add, _each(binder, members, body))
    with binder.stepping(span):
        term = body()
        if isinstance(term, Set):
            return _sum_of_sets(binder, term, STEP, counts.clipped(_finite(binder).length))
        provisos = _provisos(binder, term) if span.last is None else ()
    if span.last is not None:
        return _accumulated(binder, "add", term, counts.clipped(span.length))
    horizon = binder.reader.horizon(STEP)
    return Series((horizon, STEP), _accumulated(binder, "add", term, ("var", horizon)), provisos)


def _sum_of_sets(binder: Binder, members: Set, index: Sort, length: Natural | None) -> Set:
    """The Minkowski sum: all sums of one point from each set."""
    column: Sort = ("matrix", plus(*scope().set_size(members.node)), 1, "full")
    total, points = (binder.reader.private(name, binder.token, name) for name in ("x", "a"))
    bound, point = ((binder.name, index),), ("var", points, ("var", binder.name))
    inside = ("in", point, members.node)
    each: tuple[Any, ...]
    with binder.reader.declaring(points, ("family", column, index)):
        term = Term(point)
        del scope().sorts[binder.name]  # the sum binds it itself
        if length is None:
            each, added = (
                ("forall", bound, inside),
                sums.over_modes(scope(), ("lambda", bound, point)),
            )
        else:
            each, added = (
                ("always", bound, inside, 1, length),
                _accumulated(binder, "add", term, length).node,
            )
        scope().sorts[binder.name] = index
    chosen = ("and", each, ("eq", ("var", total), added))
    return Set(
        ("setof", ((total, column),), ("exists", ((points, ("family", column, index)),), chosen))
    )


def _accumulated(binder: Binder, op: str, term: Term, length: Natural) -> Term:
    rows, cols = arithmetic.rows(term), arithmetic.cols(term)
    name = binder.reader.private("Z", binder.token, "total")
    bound = ((binder.name, STEP), (name, ("matrix", rows, cols, "full")))
    if op == "add":
        return Term(("fold", bound, (op, ("var", name), term.node), ("zeros", rows, cols), length))
    return Term(("fold", bound, (op, term.node, ("var", name)), ("eye", rows), length))


def _provisos(binder: Binder, term: Term) -> tuple[FormulaNode, ...]:
    """An infinite sum has a value, which may be infinite, where no term of it is negative."""
    provisos = arithmetic.nonnegative(term.node)
    if any(binder.name in free_names(proviso) for proviso in provisos):
        raise ClaimError(
            "an infinite sum needs terms that cannot be negative, such as w'*w, x'*Q*x,"
            " norm(w)^2 or abs(u); otherwise take the limit(...) of a finite sum"
        )
    two_readings.check_signs(binder.reader, provisos)
    return (*provisos, *binder.reader.provisos_of_long_run(term.node))


def _product(binder: Binder, body: Callable[[], Term]) -> Value:
    """Later factors stand on the left, as in a transition matrix."""
    span = _finite(binder)
    if members := binder.members(span):
        terms = _each(binder, members, body)
        return reduce(lambda earlier, term: arithmetic.multiply(term, earlier), terms)
    with binder.stepping(span):
        term = body()
        apply("mul", term, term)
    return _accumulated(binder, "mul", term, counts.clipped(span.length))


def _integral(binder: Binder, body: Callable[[], Term]) -> Value:
    reader, (first, last, _) = binder.reader, binder.ends()
    for end in (first, last):
        form = {} if end is None else counts.linear(end.node)
        if min(form.values(), default=0) < 0 and not reader.shows(form):
            raise ClaimError(
                "an integral starts at a time that is at least 0, and this may be less"
            )
    with binder.bound(SCALAR_SORT, None, *binder.real_facts(first, last)):
        term = body()
        provisos = _provisos(binder, term) if last is None else ()
    bound = ((binder.name, SCALAR_SORT),)
    if last is not None:
        return Term(("integral", bound, term.node, first.node, last.node))
    horizon = reader.horizon(SCALAR_SORT)
    end = arithmetic.add(first, Term(("var", horizon))).node
    return Series(
        (horizon, SCALAR_SORT), Term(("integral", bound, term.node, first.node, end)), provisos
    )


def _radius(binder: Binder, body: Callable[[], Term]) -> Value:
    modes = _finite(binder).size()
    if modes is None:
        raise ClaimError("the matrices of jsr are numbered 1..N")
    with binder.bound(("mode", modes)):
        term = body()
        Term(("rho", term.node))
    return Term(("jsr", ((binder.name, ("mode", modes)),), term.node))


def _extreme(word: str) -> Callable[[Binder, Callable[[], Term]], Value]:
    def pair(a: Term, b: Term) -> Term:
        return Term(WORDS[word].build(scope(), a.node, b.node))

    def extreme(binder: Binder, body: Callable[[], Term]) -> Value:
        reader, span = binder.reader, _finite(binder)
        if members := binder.members(span):
            return reduce(pair, _each(binder, members, body))
        if not reader.shows(counts.shifted(span.length, -1)):
            raise ClaimError(f"this range may be empty, and then it has no {word}")
        best = reader.private("Z", binder.token, "best")
        with binder.stepping(span):
            term = body()
            sort: Sort = ("matrix", arithmetic.rows(term), arithmetic.cols(term), "full")
            with reader.declaring(best, sort):
                update = pair(Term(("var", best)), term).node
        (first,) = _each(binder, [Term(counts.as_scalar(span.first))], body)
        bound = ((binder.name, STEP), (best, sort))
        return Term(("fold", bound, update, first.node, counts.clipped(span.length)))

    return extreme


def _fold(reader: Reader, items: list[Item], body: Syntax) -> Term:
    """`fold(j in 0..k-1, Z = start: next)`: the last Z, where each j takes Z to `next`."""
    if len(items) != 2 or items[1].limit is None or items[1].limit.data != "start":
        raise ClaimError("write fold(j in 0..k-1, Z = start: next)")
    step, value = (Binder(reader, item, items[n + 1 :], body) for n, item in enumerate(items))
    span, start = _finite(step), reader.term(items[1].limit.children[1])
    sort: Sort = ("matrix", arithmetic.rows(start), arithmetic.cols(start), "full")
    with step.stepping(span), value.bound(sort):
        update = reader.term(body).node
    bound = ((step.name, STEP), (value.name, sort))
    return Term(("fold", bound, update, start.node, counts.clipped(span.length)))


_RANGING = {
    "sum": _sum,
    "product": _product,
    "prod": _product,
    "integral": _integral,
    "jsr": _radius,
    "min": _extreme("min"),
    "max": _extreme("max"),
}
