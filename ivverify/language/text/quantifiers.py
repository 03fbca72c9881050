"""`for all` and `for some`."""

from ivverify.checker.terms import (
    SCALAR_SORT,
    STEP,
    FormulaNode,
    Sort,
    TermNode,
    free_names,
    plus,
    subnodes,
)
from ivverify.language import counts
from ivverify.language.context import ClaimError, scope
from ivverify.language.expressions import Term
from ivverify.language.text import arithmetic, declarations, references, relations
from ivverify.language.text.binders import Binder, Range
from ivverify.language.text.declarations import Item
from ivverify.language.text.reader import Reader
from ivverify.language.text.syntax import Syntax
from ivverify.language.text.values import Entry, Set, Variable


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
        binder = Binder(reader, item, later, self.body)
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

    def _declared(self, binder: Binder, later: list[Item]) -> tuple[FormulaNode, bool]:
        variable = self.reader.rebound(binder.token)
        if variable is None:
            examples = f"{binder.token} [n], {binder.token} in 1..N or {binder.token} >= 1"
            raise self.reader.error(binder.token, f"say what it ranges over, as in {examples}")
        with self.reader.within(
            bound={n: v for n, v in self.reader.context.bound.items() if n != binder.token}
        ):
            return self._closed(variable.name, variable.sort, [], later)

    def _in_set(self, binder: Binder, later: list[Item]) -> tuple[FormulaNode, bool]:
        node = binder.item.limit.children[1]  # type: ignore[union-attr]
        members = self.reader.value(node)
        if not isinstance(members, Set) or binder.item.use.indices or binder.item.use.brackets:
            raise self.reader.error(node, "a set or a range such as 1..N must follow in")
        sort: Sort = ("matrix", plus(*scope().set_size(members.node)), 1, "full")
        with binder.bound(sort):
            guard = relations.compare("in", Term(("var", binder.name)), members, self.reader.names)
            return self._closed(binder.name, sort, [guard], later)

    def _real(self, binder: Binder, later: list[Item]) -> tuple[FormulaNode, bool]:
        first, last, strict = binder.ends()
        time: TermNode = ("var", binder.name)
        guards: list[FormulaNode] = [("gt" if strict else "ge", time, first.node)]
        guards += [] if last is None else [("le", time, last.node)]
        with binder.bound(SCALAR_SORT, None, *binder.real_facts(first, last)):
            return self._closed(binder.name, SCALAR_SORT, guards, later)

    def _shaped(self, binder: Binder, later: list[Item]) -> tuple[FormulaNode, bool]:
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

    def _whole(self, binder: Binder, span: Range, later: list[Item]) -> tuple[FormulaNode, bool]:
        reader, used = self.reader, binder.used
        if not binder.is_now and binder.item.shape is None:
            if modes := span.modes(used):
                reader.quantified.setdefault(binder.token, Variable(binder.name, ("mode", modes)))
                with binder.bound(("mode", modes)):
                    return self._closed(binder.name, ("mode", modes), [], later)
            if not used.roles & {"time", "whole", "member", "entry"}:
                may_be_real = binder.is_unit_interval or reader.time_sort != STEP
                if span.last is None or (may_be_real and used.roles == {"value"}):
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


def _require_one_meaning(binder: Binder, sort: Sort, formula: FormulaNode) -> None:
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
