"""Quantifiers, sums, products and integrals: what their variables range over."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

from ivverify.checker.errors import MAX_SIZE
from ivverify.checker.scope import same_size
from ivverify.checker.terms import (
    DIM,
    SCALAR_SORT,
    STEP,
    ZERO,
    FormulaNode,
    Natural,
    Sort,
    TermNode,
    free_names,
    plus,
    subnodes,
)
from ivverify.language import counts
from ivverify.language.context import ClaimError, scope
from ivverify.language.counts import Linear
from ivverify.language.expressions import Term, apply
from ivverify.language.text import arithmetic, declarations, references, relations
from ivverify.language.text.declarations import Item
from ivverify.language.text.reader import Reader
from ivverify.language.text.roles import Usage, usage
from ivverify.language.text.syntax import Syntax, plain_name, typed
from ivverify.language.text.values import Entry, Family, Mode, Series, Set, Value, Variable
from ivverify.language.vocabulary import WORDS, sums

_WRITTEN_OUT = 32  # a range of fixed length up to this is read once for each of its members


@dataclass(frozen=True)
class Range:
    """Whole numbers from `first` to `last`, or without end."""

    first: Linear
    last: Linear | None

    @property
    def length(self) -> Linear:
        return counts.shifted(counts.combined(self.last or {}, self.first, -1), 1)

    def members(self, used: Usage) -> list[Term]:
        """All of them if they are few, or if only numbers can serve; and otherwise none."""
        length = self.last is not None and counts.whole_number(self.length)
        if not length or length > (MAX_SIZE if "entry" in used.roles else _WRITTEN_OUT):
            return []
        return [Term(counts.as_scalar(counts.shifted(self.first, n))) for n in range(length)]

    def size(self) -> Natural | None:
        """N, if the range is 1..N for a size N."""
        if self.first != {1: 1} or not self.last or min(self.last.values()) < 0:
            return None
        sized = all(part == 1 or scope().sorts.get(part[1]) == DIM for part in self.last)
        return counts.clipped(self.last) if sized and sum(self.last.values()) <= MAX_SIZE else None

    def modes(self, used: Usage) -> Natural | None:
        size = self.size()
        if size is None or not used.roles <= {"member", "compared"}:
            return None
        fits = all(same_size(scope().size(size), scope().size(count)) for count in used.counts)
        return size if fits else None


class _Binder:
    """One name of a quantifier or a sum, and the text in which it is bound."""

    def __init__(self, reader: Reader, item: Item, later: list[Item], body: Syntax) -> None:
        self.reader, self.item, self.token = reader, item, item.use.name
        if fault := declarations.name_fault(self.token):
            raise reader.error(self.token, fault)
        if any(other.use.name == self.token for other in later):
            raise reader.error(self.token, f"{self.token} is bound twice")
        ranges = [other.limit for other in later if other.limit]
        self.used = usage(self.token, [body, *ranges], reader)
        self.is_now = self.token == reader.time_name
        self.is_time = self.is_now or "time" in self.used.roles
        self.name = reader.private(declarations.spelled(self.token), self.token)

    @property
    def is_real(self) -> bool:
        return self.item.shape is None and self.is_time and self.reader.time_sort != STEP

    @contextmanager
    def standing_for(self, value: Value, *facts: Linear) -> Iterator[None]:
        context = self.reader.context
        changes: dict[str, Any] = {"facts": (*facts, *context.facts)}
        changes["bound"] = {**context.bound, self.token: value}
        if self.is_now:
            changes["now"] = self._term(value)
        elif self.is_time:
            changes["other_time"] = self.token
        with self.reader.within(**changes):
            yield

    def _term(self, value: Value) -> Term:
        if isinstance(value, Variable):
            value = references.member(("var", value.name), value.member)
        return arithmetic.matrix(value)

    @contextmanager
    def bound(self, sort: Sort, value: Value = None, *facts: Linear) -> Iterator[None]:
        with self.reader.declaring(self.name, sort):
            value = Variable(self.name, sort) if value is None else value()
            with self.standing_for(value, *facts):
                yield

    def members(self, span: Range) -> list[Term]:
        """A variable that is declared an integer stays one, however short its range."""
        return [] if self.item.shape else span.members(self.used)

    def stepping(self, span: Range) -> Any:
        """Bind a step j, where the name stands for the first member plus j."""
        form = counts.combined({("var", self.name): Fraction(1)}, span.first)
        facts = [] if span.last is None else [counts.combined(span.last, form, -1)]
        return self.bound(STEP, lambda: Term(counts.as_scalar(form)), *facts)

    def ends(self) -> tuple[Term, Term | None, bool]:
        """The first and the last value, and whether the first is left out."""
        reader, limit = self.reader, self.item.limit
        if limit is None and self.is_now:
            return Term(ZERO), None, False
        if limit is None or limit.data not in ("interval", "bound"):
            raise reader.error(
                self.token, f"{self.token} needs a range, as in {self.token} in 1..N"
            )
        sign, first, *last = limit.children
        if limit.data == "bound" and sign not in (">=", "≥", ">"):
            remedy = f"write {self.token} in 0..N, or give it a shape, as in {self.token} [scalar]"
            raise reader.error(sign, f"a range starts with >= or >; {remedy}")
        endless = not last or plain_name(last[0]) in ("Inf", "inf")
        end = None if endless else reader.scalar(last[0], "the end of a range")
        return reader.scalar(first, "the start of a range"), end, sign == ">"

    def whole_range(self) -> Range | None:
        first, last, strict = self.ends()
        forms = [counts.linear(end.node) for end in (first, last) if end is not None]
        if not all(map(counts.is_whole, forms)):
            return None
        return Range(counts.shifted(forms[0], strict), None if last is None else forms[1])

    def real_facts(self, first: Term, last: Term | None) -> list[Linear]:
        own = counts.linear(("var", self.name))
        above = counts.combined(own, counts.linear(first.node), -1)
        return [
            above,
            *([] if last is None else [counts.combined(counts.linear(last.node), own, -1)]),
        ]

    def unclear(self) -> Exception:
        limit = self.item.limit
        text = typed(limit, self.reader.context.source) if limit else ""
        return self.reader.error(
            self.token,
            f"{self.token} may be a real or a whole number;"
            f" write {self.token} [scalar] {text}, or {self.token} [integer] {text}",
        )


def quantified(reader: Reader, node: Syntax) -> FormulaNode:
    word, binders, body = node.children
    op = "forall" if word in ("for all", "∀") else "exists"
    formula = _Quantifier(reader, op, body).over(declarations.items(binders))[0]
    now = reader.context.now
    if op == "exists" and now is not None and reader.free_time in free_names(formula):
        time = reader.time_name
        raise ClaimError(
            f"{time} is free under for some, so the order of the two would be a guess; write"
            f" for all {time}: for some ...: ..., or for some ...: for all {time}: ..."
        )
    return formula


class _Quantifier:
    def __init__(self, reader: Reader, op: str, body: Syntax) -> None:
        self.reader, self.op, self.body = reader, op, body

    def over(self, items: list[Item]) -> tuple[FormulaNode, bool]:
        """The formula, and whether it is a plain quantifier that one more name can join."""
        reader = self.reader
        if not items:
            return reader.formula(self.body), False
        item, later = items[0], items[1:]
        binder = _Binder(reader, item, later, self.body)
        is_family = bool(item.use.indices or item.use.brackets)
        if item.limit and item.limit.data == "start":
            raise reader.error(item.limit, f"write {binder.token} in 1..N for a range")
        if item.limit and item.limit.data == "member":
            return self._in_set(binder, later)
        if item.shape is None and item.limit is None and not binder.is_now:
            return self._declared(binder, later)
        if binder.is_real and not is_family:
            return self._real(binder, later)
        if is_family or (item.shape and (item.kind != "integer" or item.limit is None)):
            return self._shaped(binder, later)
        if span := binder.whole_range():
            return self._whole(binder, span, later)
        if item.shape is None:
            raise binder.unclear()
        return self._shaped(binder, later)

    def _closed(
        self, name: str, sort: Sort, guards: list[FormulaNode], later: list[Item]
    ) -> tuple[FormulaNode, bool]:
        body, joins = self.over(later)
        guards = self.reader.guarded(name, guards, body)
        bound = ((name, sort),)
        if guards and self.op == "forall":
            body = ("implies", relations.both(*guards), body)
        elif guards:
            body = relations.both(*guards, body)
        elif joins:
            bound, body = bound + body[1], body[2]
        return (self.op, bound, body), True  # type: ignore[return-value]

    def _declared(self, binder: _Binder, later: list[Item]) -> tuple[FormulaNode, bool]:
        variable = self.reader.rebound(binder.token)
        if variable is None:
            examples = f"{binder.token} [n], {binder.token} in 1..N or {binder.token} >= 1"
            raise self.reader.error(binder.token, f"say what it ranges over, as in {examples}")
        with self.reader.within(
            bound={n: v for n, v in self.reader.context.bound.items() if n != binder.token}
        ):
            return self._closed(variable.name, variable.sort, [], later)

    def _in_set(self, binder: _Binder, later: list[Item]) -> tuple[FormulaNode, bool]:
        node = binder.item.limit.children[1]  # type: ignore[union-attr]
        members = self.reader.value(node)
        if not isinstance(members, Set) or binder.item.use.indices or binder.item.use.brackets:
            raise self.reader.error(node, "a set or a range such as 1..N must follow in")
        sort: Sort = ("matrix", plus(*scope().set_size(members.node)), 1, "full")
        with binder.bound(sort):
            guard = relations.compare("in", Term(("var", binder.name)), members, self.reader.names)
            return self._closed(binder.name, sort, [guard], later)

    def _real(self, binder: _Binder, later: list[Item]) -> tuple[FormulaNode, bool]:
        first, last, strict = binder.ends()
        time: TermNode = ("var", binder.name)
        guards: list[FormulaNode] = [("gt" if strict else "ge", time, first.node)]
        guards += [] if last is None else [("le", time, last.node)]
        with binder.bound(SCALAR_SORT, None, *binder.real_facts(first, last)):
            return self._closed(binder.name, SCALAR_SORT, guards, later)

    def _shaped(self, binder: _Binder, later: list[Item]) -> tuple[FormulaNode, bool]:
        reader, item = self.reader, binder.item
        sort, limit = declarations.sort_of(reader, item), item.limit if item.shape else None
        if limit is None and reader.is_unknown(binder.token, sort):
            return self._declared(binder, later)
        if limit and sort[0] in ("family", "set"):
            raise reader.error(limit, "a bound on a family or a set goes after the colon")
        signs = (
            []
            if not limit
            else ["ge", "le"]
            if limit.data == "interval"
            else [relations.OPERATORS[limit.children[0]]]
        )
        ends = [reader.operand(end) for end in limit.children[1:]] if limit else []
        facts = []
        for sign, end in zip(signs, ends, strict=True):
            if sort == SCALAR_SORT and arithmetic.is_scalar(end) and sign in relations.ORDERS:
                gap = counts.combined(
                    counts.linear(("var", binder.name)), counts.linear(end.node), -1
                )
                facts.append(counts.combined({}, gap, 1 if sign[0] == "g" else -1))
        reader.quantified.setdefault(binder.token, Variable(binder.name, sort))
        with binder.bound(sort, None, *facts):
            guards = []
            for sign, end in zip(signs, ends, strict=True):
                value = references.member(("var", binder.name), sort)
                guards.append(relations.compare(sign, value, end, reader.names))
                if sign in relations.ORDERS and sort[-1] in ("symmetric", "diagonal"):
                    raise reader.error(
                        binder.token, "write ≻ or ⪰ here, or entrywise(...) after the colon"
                    )
            formula = self._closed(binder.name, sort, guards, later)
        _require_one_meaning(binder, sort, formula[0])
        return formula

    def _whole(self, binder: _Binder, span: Range, later: list[Item]) -> tuple[FormulaNode, bool]:
        reader, used = self.reader, binder.used
        if not binder.is_now and binder.item.shape is None:
            if modes := span.modes(used):
                reader.quantified.setdefault(binder.token, Variable(binder.name, ("mode", modes)))
                with binder.bound(("mode", modes)):
                    return self._closed(binder.name, ("mode", modes), [], later)
            if not used.roles & {"time", "whole", "member", "entry"}:
                if span.last is None:
                    raise binder.unclear()
                reader.readings.append(f"{binder.token} ranges over whole numbers.")
        if members := binder.members(span):
            parts = []
            for member in members:
                with binder.standing_for(member):
                    parts.append(self.over(later)[0])
            if self.op == "forall" or len(parts) == 1:
                return relations.both(*parts), False
            return ("or", *parts), False
        if "entry" in used.roles and used.roles <= {"entry", "compared"} and (size := span.size()):
            sort: Sort = ("matrix", size, 1, "full")
            with binder.bound(sort, lambda: Entry(Term(("var", binder.name)))):
                return self._closed(binder.name, sort, [("unit", ("var", binder.name))], later)
        reader.quantified.setdefault(binder.token, Variable(binder.name, STEP))
        with binder.stepping(span):
            if span.last is None:
                return self._closed(binder.name, STEP, [], later)
            body = self.over(later)[0]
        last, gap = counts.sides(counts.shifted(span.length, -1))
        if not isinstance(gap, int):
            last, gap = counts.clipped(span.length), 1
        if self.op == "forall":
            return ("always", ((binder.name, STEP),), body, gap, last), False
        return ("not", ("always", ((binder.name, STEP),), ("not", body), gap, last)), False


def _require_one_meaning(binder: _Binder, sort: Sort, formula: FormulaNode) -> None:
    """A definition in the body goes on meaning the file's own P, which is rarely the intent."""
    name = binder.token
    outer = scope().sorts.get(name) if name in free_names(formula) else None
    for node in subnodes(formula):
        if node[:2] == ("named", name) and not (node[3:] or scope().is_set(node)):
            outer = ("matrix", *(plus(*parts) for parts in scope().shape(node)))
    if outer and outer[0] in ("matrix", "family") and outer[:3] == sort[:3]:
        raise binder.reader.error(
            name,
            f"this {name} is new, but a definition in the body uses the {name} declared above;"
            f" leave out the shape to quantify over that one, or give this one another name",
        )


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
        binder = _Binder(reader, rest[0], rest[1:], body)
        return _RANGING[word](binder, lambda: part(over(rest[1:])))

    def part(value: Value) -> Value:
        return value if word == "sum" and isinstance(value, Set) else arithmetic.matrix(value)

    return over(items)


def _abstraction(reader: Reader, word: str, items: list[Item], body: Syntax) -> Value:
    """`function(a [n]: ...)`, or `setof(x [n]: ...)` for the points that meet a condition."""
    bound = []
    with ExitStack() as stack:
        for place, item in enumerate(items):
            binder = _Binder(reader, item, items[place + 1 :], body)
            bound.append((binder.name, declarations.member_sort(reader, item)))
            stack.enter_context(binder.bound(bound[-1][1]))
        value = reader.formula(body) if word == "setof" else reader.operand(body)
    if word == "setof":
        scope().set_size(("setof", tuple(bound), value))
        return Set(("setof", tuple(bound), value))
    node = value.node if isinstance(value, Mode | Set) else arithmetic.matrix(value).node
    return Family(("lambda", tuple(bound), node))


def _span(binder: _Binder) -> Range:
    if span := binder.whole_range():
        return span
    raise binder.reader.error(binder.token, "this range must be of whole numbers")


def _finite(binder: _Binder) -> Range:
    span = _span(binder)
    if span.last is None:
        raise binder.reader.error(binder.token, "this range needs an end")
    return span


def _each(binder: _Binder, members: list[Term], body: Callable[[], Term]) -> Iterator[Term]:
    for member in members:
        with binder.standing_for(member):
            term = body()
        yield term


def _sum(binder: _Binder, body: Callable[[], Value]) -> Value:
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


def _sum_of_sets(binder: _Binder, members: Set, index: Sort, length: Natural | None) -> Set:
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


def _accumulated(binder: _Binder, op: str, term: Term, length: Natural) -> Term:
    rows, cols = arithmetic.rows(term), arithmetic.cols(term)
    name = binder.reader.private("Z", binder.token, "total")
    bound = ((binder.name, STEP), (name, ("matrix", rows, cols, "full")))
    if op == "add":
        return Term(("fold", bound, (op, ("var", name), term.node), ("zeros", rows, cols), length))
    return Term(("fold", bound, (op, term.node, ("var", name)), ("eye", rows), length))


def _provisos(binder: _Binder, term: Term) -> tuple[FormulaNode, ...]:
    """An infinite sum has a value, which may be infinite, where no term of it is negative."""
    provisos = arithmetic.nonnegative(term.node)
    if any(binder.name in free_names(proviso) for proviso in provisos):
        raise ClaimError(
            "an infinite sum needs terms that cannot be negative, such as w'*w, x'*Q*x,"
            " norm(w)^2 or abs(u); otherwise take the limit(...) of a finite sum"
        )
    return (*provisos, *binder.reader.provisos_of_long_run(term.node))


def _product(binder: _Binder, body: Callable[[], Term]) -> Value:
    """Later factors stand on the left, as in a transition matrix."""
    span = _finite(binder)
    if members := binder.members(span):
        terms = _each(binder, members, body)
        return reduce(lambda earlier, term: arithmetic.multiply(term, earlier), terms)
    with binder.stepping(span):
        term = body()
        apply("mul", term, term)
    return _accumulated(binder, "mul", term, counts.clipped(span.length))


def _integral(binder: _Binder, body: Callable[[], Term]) -> Value:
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


def _radius(binder: _Binder, body: Callable[[], Term]) -> Value:
    modes = _finite(binder).size()
    if modes is None:
        raise ClaimError("the matrices of jsr are numbered 1..N")
    with binder.bound(("mode", modes)):
        term = body()
        Term(("rho", term.node))
    return Term(("jsr", ((binder.name, ("mode", modes)),), term.node))


def _extreme(word: str) -> Callable[[_Binder, Callable[[], Term]], Value]:
    def pair(a: Term, b: Term) -> Term:
        return Term(WORDS[word].build(scope(), a.node, b.node))

    def extreme(binder: _Binder, body: Callable[[], Term]) -> Value:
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
    step, value = (_Binder(reader, item, items[n + 1 :], body) for n, item in enumerate(items))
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
