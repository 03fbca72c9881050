"""What a bound name ranges over, and how the text inside its binder is read."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ivverify.checker.errors import MAX_SIZE
from ivverify.checker.scope import same_size
from ivverify.checker.terms import (
    DIM,
    STEP,
    ZERO,
    Natural,
    Sort,
)
from ivverify.language import counts
from ivverify.language.context import scope
from ivverify.language.counts import Linear
from ivverify.language.expressions import Term
from ivverify.language.text import arithmetic, declarations, limits, references
from ivverify.language.text.declarations import Item
from ivverify.language.text.reader import Reader
from ivverify.language.text.roles import Usage, usage
from ivverify.language.text.syntax import Syntax, plain_name, typed
from ivverify.language.text.values import Value, Variable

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


class Binder:
    """One name of a quantifier or a sum, and the text in which it is bound."""

    def __init__(self, reader: Reader, item: Item, later: list[Item], body: Syntax) -> None:
        self.reader, self.item, self.token = reader, item, item.use.name
        if fault := declarations.name_fault(self.token):
            raise reader.error(self.token, fault)
        if any(other.use.name == self.token for other in later):
            raise reader.error(self.token, f"{self.token} is bound twice")
        ranges = [other.limit for other in later if other.limit]
        self.used = usage(self.token, [body, *ranges], reader)
        self.copies = 1
        self.is_now = self.token == reader.time_name
        self.is_time = self.is_now or "time" in self.used.roles
        self.name = reader.private(declarations.spelled(self.token), self.token)

    @property
    def is_real(self) -> bool:
        return self.item.shape is None and self.is_time and self.reader.time_sort != STEP

    @property
    def is_unit_interval(self) -> bool:
        """Whether the range is typed as 0..1 or -1..1, as for the weight of a convex sum."""
        ends = self.item.limit.children[1:] if self.item.limit else []
        return [typed(end, self.reader.context.source) for end in ends] in (["0", "1"], ["-1", "1"])

    @contextmanager
    def standing_for(self, value: Value, *facts: Linear) -> Iterator[None]:
        context = self.reader.context
        changes: dict[str, Any] = {"facts": (*facts, *context.facts)}
        changes["copies"] = context.copies * self.copies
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
        members = [] if self.item.shape else span.members(self.used)
        copies = self.reader.context.copies * len(members)
        if copies > limits.OPERATIONS // 4:
            cause = f"these ranges are past the limit of {limits.OPERATIONS:,} operations"
            raise self.reader.error(self.token, cause)
        self.copies = max(len(members), 1)
        return members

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
        start = reader.scalar(first, "the start of a range")
        if end is not None:
            self._check_range(first, last[0], counts.linear(start.node), counts.linear(end.node))
        return start, end, sign == ">"

    def _check_range(self, first: Syntax, last: Syntax, start: Linear, end: Linear) -> None:
        """Refuse a range that counts down, and note one that may number the entries of a state."""
        reader, low, high = self.reader, counts.constant(start), counts.constant(end)
        if low is None:
            grows = all(c > 0 for part, c in start.items() if part != 1)
            falls = grows and high in (0, 1) and (counts.is_whole(start) or high == 0)
        else:
            falls = first.data == "number" and high is not None and low > high
        if falls and last.data == "number":
            a, b = (typed(side, reader.context.source) for side in (first, last))
            raise reader.error(
                first,
                f"a range counts up, so {a}..{b} may be empty; write {b}..{a}"
                " (a product has its later factors on the left)",
            )
        size = Range(start, end).size() if counts.is_whole(end) and high is None else None
        if size and not (self.is_now or self.item.shape):
            reader.over_sizes[self.name] = size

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
