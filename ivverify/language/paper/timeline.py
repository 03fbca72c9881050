"""Reading states and signals at a time: now, later, earlier, or before the run began."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

from lark import Token

from ivverify.checker.scope import same_size
from ivverify.checker.terms import (
    SCALAR_SORT,
    STEP,
    ZERO,
    Declaration,
    FormulaNode,
    Lambda,
    Natural,
    TermNode,
    applied,
    free_names,
    substitute,
)
from ivverify.language import counts
from ivverify.language.context import ClaimError, scope
from ivverify.language.expressions import Term, as_term
from ivverify.language.runs import System
from ivverify.language.text import arithmetic, references
from ivverify.language.text.limits import Meter
from ivverify.language.text.syntax import Syntax, plain_name, typed
from ivverify.language.text.translate import Translator
from ivverify.language.text.values import Value
from ivverify.language.vocabulary import long_run, switching

Stage = Literal["formula", "update", "start"]

LONGEST_DELAY = 100


class TimedReader(Translator):
    """A translator with a time. A subclass gives each state its equations."""

    def __init__(self, clock: tuple[str, bool] | None, taken: set[str], meter: Meter) -> None:
        super().__init__(meter)
        self.time_name, continuous = clock or ("", False)
        self.time_sort = SCALAR_SORT if continuous else STEP
        self.free_time = self.names.private(self.time_name or "k")
        scope().sorts[self.free_time] = self.time_sort
        self.system = System(scope().sorts, (self.free_time, self.time_sort), taken)
        self.stage: Stage = "formula"
        self.resolved = 0  # how many reads were answered by something other than the name itself
        self.now = self._instant(self.free_time) if clock else None
        self.known: tuple[counts.Linear, ...] = (
            (counts.linear(("var", self.free_time)),) if continuous else ()
        )

    # What a subclass provides.

    def update_of(self, state: str) -> TermNode:
        raise NotImplementedError

    def value_at(self, name: str, steps: int) -> TermNode:
        """The value of a state or a signal at time `-steps`."""
        raise NotImplementedError

    def complete(self) -> None:
        """Read the updates of all the states met so far."""
        raise NotImplementedError

    # Time.

    def _instant(self, name: str) -> Term:
        return Term(("count", ("var", name)) if self.time_sort == STEP else ("var", name))

    @contextmanager
    def at_any_time(self, node: Syntax, late: bool = False) -> Iterator[Declaration]:
        """Bind time, as a word such as `limit` does.

        If only `late` times matter, time starts late enough for a delay such as `x(k-1)`.
        """
        if not self.time_name:
            raise ClaimError("this is about time, so declare it: time k, or time t continuous")
        name = self.private(self.time_name, node, "time")
        bound = {key: value for key, value in self.context.bound.items() if key != self.time_name}
        with self.declaring(name, self.time_sort):
            now = self._instant(name)
            facts = (counts.linear(now.node), *self.context.facts)
            now = arithmetic.add(now, as_term(self._longest_delay(node) if late else 0))
            with self.within(now=now, other_time="", bound=bound, facts=facts):
                yield name, self.time_sort

    def _longest_delay(self, node: Syntax) -> int:
        differences = (part.children for part in node.parts() if part.data == "binary")
        delays = [
            str(right.children[0])
            for left, sign, right in differences
            if sign == "-" and plain_name(left) == self.time_name and right.data == "number"
        ]
        return max((int(d) for d in delays if d.isdecimal() and len(d) < 4), default=0)

    def at_now(self, term: TermNode, time: str, node: Syntax, flows: set[str]) -> TermNode:
        """A derivative along these flows, moved from `time` to the current time."""
        now = self.current(Token("NAME", "dot(...)", next(node.scan_values(bool)).start_pos))
        moved: TermNode = substitute(term, {time: now.node})
        self.system.derived += [(moved, ("var", name, now.node)) for name in flows]
        return moved

    def at_time(self, name: str, indices: list[Natural], time: Term, node: Syntax | Token) -> Value:
        form, is_state = counts.linear(time.node), name in self.system.initials
        member, moment = scope().sorts[name][1], counts.whole_number(form)
        lag = counts.whole_number(
            counts.combined(counts.linear(self._instant(self.free_time).node), form, -1)
        )
        text = str(node) if isinstance(node, Token) else typed(node, self.context.source)
        if self.time_sort == STEP and not counts.is_whole(form):
            raise self.error(node, f"time is discrete, and {text} is not a whole number")
        self._require_time_meant(name, time, text, node)
        if is_state and self.stage != "formula" and (lag != 0 or self.stage == "start"):
            read = self._in_equation(name, moment, lag, node)
        elif self.time_sort != STEP:
            read = references.read(name, *indices, self._real_time(time, text, node))
        elif self.shows(form):
            read = references.read(name, *indices, self.count(time, form))
        elif moment is not None:
            read = self._before(name, indices, -moment, node)
        elif lag is not None and self.stage == "update":
            read = self._delayed(name, indices, lag, node)
        else:
            raise self.error(node, self.may_be_negative(node, "a time"))  # type: ignore[arg-type]
        return references.member(read, member)

    def _require_time_meant(self, name: str, time: Term, text: str, node: Syntax | Token) -> None:
        """In `for all i in 1..n: x(i) >= 0`, where x has n entries, i may number those."""
        member, k = scope().sorts[name][1], self.time_name
        if member[0] != "matrix" or not isinstance(node, Syntax) or plain_name(node) in (None, k):
            return
        sizes = (self.over_sizes[n] for n in free_names(time.node) if n in self.over_sizes)
        if any(same_size(scope().size(size), scope().size(member[1])) for size in sizes):
            raise self.error(
                node,
                f"{name}({text}) is {name} at time {text}, but {text} runs over its entries; write"
                f" {name}({k})({text}) for an entry, or let {k} itself run over this range",
            )

    def _real_time(self, time: Term, text: str, node: Syntax | Token) -> TermNode:
        form = counts.linear(time.node)
        if not self.shows(form):
            if self.stage != "formula":
                raise self.error(node, "in continuous time, an equation has no delays")
            if min(form.values()) < 0:
                raise self.error(node, self.may_be_negative(node, "a time"))  # type: ignore[arg-type]
            self.system.early.add(time.node)
        moment: TermNode = time.node
        return moment

    def _in_equation(
        self, name: str, moment: int | None, lag: int | None, node: Syntax | Token
    ) -> TermNode:
        """An equation reads states at the current time alone, so any other read is resolved."""
        self.resolved += 1
        discrete = self.time_sort == STEP
        if moment == 0:
            return self.value_at(name, 0)
        if discrete and moment is not None and moment < 0:
            return self._before(name, [], -moment, node)
        if discrete and lag is not None and self.stage == "update" and lag >= -1:
            return self._delayed(name, [], lag, node) if lag > 0 else self.update_of(name)
        if self.stage == "start":
            raise self.error(node, f"an initial value can read {name} only at time 0")
        if not discrete:
            raise self.error(node, "in continuous time, an equation has no delays")
        k = self.time_name
        raise self.error(
            node, f"an update reads a state at {k}, {k}+1, 0, or a fixed delay as in {k}-2"
        )

    def _before(
        self, name: str, indices: list[Natural], steps: int, node: Syntax | Token
    ) -> TermNode:
        self._within_reach(steps, node)
        if self.system.can_be_stored(name):
            return self.value_at(name, steps)
        return references.read(self._shifted(name, steps), *indices, 0)

    def _delayed(
        self, name: str, indices: list[Natural], steps: int, node: Syntax | Token
    ) -> TermNode:
        self._within_reach(steps, node)
        return references.read(self._shifted(name, steps), *indices, ("var", self.free_time))

    def _shifted(self, name: str, steps: int) -> str:
        return self.system.delayed(name, steps, lambda step: self.value_at(name, step))

    def _within_reach(self, steps: int, node: Syntax | Token) -> None:
        self.resolved += 1
        if steps > LONGEST_DELAY:
            raise self.error(node, f"this is past the limit of {LONGEST_DELAY} steps of delay")

    def field_at(self, read: TermNode) -> TermNode:
        """The derivative of a state, at the time of this read."""
        if read[1] not in self.system.flows:
            raise ClaimError(f"{read[1]} is not a state, so it has no derivative here")
        field: TermNode = substitute(self.update_of(read[1]), {self.free_time: read[-1]})
        self.system.derived.append((field, read))
        return field

    def start_of(self, state: Lambda, disturbance: Lambda) -> TermNode:
        """What `iss` measures the start by: the first value, above those that delays read."""
        self.complete()
        own, inputs = free_names(state), free_names(disturbance)
        stored = (key for key in self.system.delays if self.system.can_be_stored(key[0]))
        earlier = [self.value_at(name, steps) for name, steps in stored if name in own | inputs]
        first: TermNode = applied(state, 0 if self.time_sort == STEP else ZERO)
        return ("block", *(("row", part) for part in (first, *earlier))) if earlier else first

    def guarded(self, name: str, guards: list[FormulaNode], body: FormulaNode) -> list[FormulaNode]:
        if self.time_sort == STEP:
            return guards
        if self.names.wanted.get(name) == self.time_name:
            self.system.instants.add(name)
        return self.system.guards(name, guards, body)

    def provisos_of_long_run(self, *nodes: Any) -> tuple[FormulaNode, ...]:
        return (self.endless(),) if any(map(self.system.reads_flow, nodes)) else ()

    def endless(self) -> FormulaNode:
        _, ((time, sort),), body = long_run.endless(scope())
        name = self.names.private(self.time_name, "endless")
        return ("forall", ((name, sort),), substitute(body, {time: ("var", name)}))

    def counted_power(self, base: Term, exponent: Term) -> Term | None:
        power = switching.power(scope(), base.node, exponent.node)
        return None if power is None else Term(power)
