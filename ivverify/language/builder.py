"""The `c` that a claim's function receives: it declares variables and collects formulas."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, cast, overload

from ivverify.checker.scope import Growth, is_name
from ivverify.checker.statement import Printed, has_structure
from ivverify.checker.terms import DIM, SCALAR_SORT, STEP, TIME, FormulaNode, Sort, TermNode
from ivverify.formats import PrintedMatrix, parse_matrix
from ivverify.language.assembly import Draft
from ivverify.language.context import NOW, ClaimError, Sealed, clock, doubts, scope
from ivverify.language.expressions import (
    Count,
    Formula,
    Mode,
    Operand,
    Size,
    Term,
    as_term,
    formula_node,
    is_zero,
    natural,
)
from ivverify.language.functions import const
from ivverify.language.hints import Proof
from ivverify.language.readings import for_every_mode
from ivverify.language.rewriting import active_modes, is_timed, replace_nodes
from ivverify.language.special import Function, Set
from ivverify.language.temporal import at

Per = Mode | Count | Term | Sequence[Mode | Count | Term] | None


class Builder(Sealed):
    """Declares a claim's variables, hypotheses and conclusion. See `ivverify.claim`."""

    _assignable = ("_draft",)
    _advice = "Call c.assume(...), c.show(...) or c.let(name, value)"

    def __init__(self, draft: Draft) -> None:
        self._draft = draft

    @contextmanager
    def proof(self) -> Iterator[Proof]:
        """Hints for the prover. They come last: from here on the statement cannot change."""
        self._draft.proving = True
        yield Proof(self._draft.hints)

    def time(self, name: str, *, continuous: bool = False) -> Any:
        """Makes the claim's runs endless, and returns the current time. It comes first."""
        self._claim_name(name)
        if (
            clock().name
            or self._draft.stated
            or any(s[0] == "family" for s in scope().sorts.values())
        ):
            raise ClaimError("c.time comes once, before any signal, state or formula")
        clock().name, clock().is_continuous = name, continuous
        self._draft.labels.add(name)
        scope().sorts[NOW[1]] = SCALAR_SORT if continuous else STEP
        return self._now()

    def _now(self) -> Count | Term:
        return Term(NOW) if clock().is_continuous else Count(NOW)

    def dims(self, names: str) -> Any:
        """Dimensions, each at least 1: a tuple of them, or the one itself for one name."""
        return _one_or_all([Count(self._declare(name, DIM)) for name in _split(names)])

    def integer(self, name: str) -> Count:
        """A whole number from 0, to serve as an exponent or as a step."""
        return Count(self._declare(name, STEP))

    def scalar(self, name: str, *, per: Per = None) -> Term:
        return self.matrix(name, 1, 1, per=per)

    def vector(self, name: str, size: Size, *, per: Per = None) -> Term:
        """A column."""
        return self.matrix(name, size, 1, per=per)

    def matrix(
        self,
        name: str,
        rows: Size,
        cols: Size,
        *,
        per: Per = None,
        symmetric: bool = False,
        diagonal: bool = False,
    ) -> Term:
        """`per=sigma` gives one matrix for each mode and stands for the active one.

        `per=(sigma, iv.next(sigma))` gives one for each pair, and `per=iv.step` one for each step.
        """
        structure = "diagonal" if diagonal else "symmetric" if symmetric else "full"
        return Term(self._declare(name, ("matrix", natural(rows), natural(cols), structure), per))

    def set(self, name: str, size: Size, *, per: Per = None) -> Set:
        """A set of columns, compact and not empty."""
        return Set(self._declare(name, ("set", natural(size), "compact"), per))

    def function(self, name: str, inputs: Size, outputs: Size) -> Function:
        """Any function from columns to columns. What is known of it is assumed."""
        columns = (("matrix", natural(size), 1, "full") for size in (outputs, inputs))
        return Function(self._declare(name, ("family", *columns)))

    def switching(self, name: str, *, modes: Size | None = None) -> Mode:
        """A switching signal, with any number of modes unless `modes` fixes it."""
        count: Any = ("var", f"_modes_{name}") if modes is None else natural(modes)
        if modes is None:
            scope().sorts[f"_modes_{name}"] = DIM
        return Mode(self._declare(name, ("mode", count), self._now()), name, count)

    def modes(self, names: str, sigma: Mode, *, per: Per = None) -> Any:
        """Variables over the modes of `sigma`, for `P[i]`: a tuple, or the one for one name."""
        nodes = [self._declare(name, ("mode", sigma.count), per) for name in _split(names)]
        return _one_or_all([Mode(node, sigma.signal, sigma.count) for node in nodes])

    @overload
    def state(self, name: str, initial: Set) -> Set: ...

    @overload
    def state(self, name: str, initial: Operand, *, grows: bool = False) -> Term: ...

    def state(self, name: str, initial: Operand | Set, *, grows: bool = False) -> Term | Set:
        """What starts at `initial` and moves by `.next` or `.dot`. With `grows`, it may widen."""
        self._stating("c.state")
        if grows or isinstance(initial, Set):
            clock().require_steps("a state that grows or is a set")
        if is_zero(initial):
            doubts().sizes.append(f"the 0 at which {name} starts")
        start = at(initial if isinstance(initial, Set) else as_term(initial), 0)
        self._claim_name(name)
        self._draft.initials[name], clock().equations[name] = start.node, None
        time, read = scope().sorts[NOW[1]], ("var", name, NOW)
        if isinstance(start, Set):
            scope().sorts[name] = ("family", ("set", start.rows.node, "any"), time)
            return Set(read, on_next=lambda update: self._update(name, update))
        scope().sorts[name] = ("family", ("matrix", start.rows.node, start.cols.node, "full"), time)
        if grows:
            scope().growing[name] = Growth(start.cols.node, NOW[1], None)
        return Term(read, on_next=lambda update: self._update(name, update))

    def _update(self, name: str, update: Term | Set) -> None:
        assigned = f"{name}.{'dot' if clock().is_continuous else 'next'}"
        self._stating(assigned)
        if name in self._draft.updates:
            raise ClaimError(f"{assigned} is assigned twice")
        self._draft.updates[name] = clock().equations[name] = update.node
        if (growth := scope().growing.get(name)) and isinstance(update, Term):
            scope().growing[name] = Growth(growth.initial, NOW[1], update.cols.node)

    def printed(self, name: str, matrix: str | PrintedMatrix, *, symmetric: bool = False) -> Term:
        """Rounded numbers: a decimal stands for all that rounds to it; an integer is exact."""
        read = parse_matrix(matrix) if isinstance(matrix, str) else matrix
        if not isinstance(read, PrintedMatrix):
            raise ClaimError(
                f'{name}: give the digits as text, such as "[0.3100 2]", since numbers do not'
                " keep their trailing zeros; c.let takes exact numbers"
            )
        if read.computed:
            raise ClaimError(
                f"{name} is computed by its script from rounded decimals, so its own digits say"
                " nothing of its error; read it as exact, or write its formula here"
            )
        radii: Any = read.radii
        if symmetric:
            square = len(read.values) == len(read.values[0])
            if not (square and has_structure(read.values, "symmetric")):
                raise ClaimError(f"{name} is not printed as a symmetric matrix")
            radii = tuple(
                tuple(map(min, row, column))
                for row, column in zip(radii, zip(*radii, strict=True), strict=True)
            )
        if all(radius == Fraction(0) for row in radii for radius in row):
            return self.let(name, read.values)
        term = self.matrix(name, len(read.values), len(read.values[0]), symmetric=symmetric)
        self._draft.printed.append(Printed(name, read.values, radii))
        return term

    @overload
    def let(self, name: str, value: Set) -> Set: ...

    @overload
    def let(self, name: str, value: Any) -> Term: ...

    def let(self, name: str, value: Any) -> Term | Set:
        """A name for a term or a set, under which the statement and its proof show it."""
        term = value if isinstance(value, Set) else const(value)
        self._claim_name(name)
        self._draft.labels.add(name)
        modes = active_modes(term.node, scope())
        by_step = is_timed(replace_nodes(term.node, dict.fromkeys(modes, 1)))
        node = ("named", name, term.node, *([NOW] if by_step else modes))
        return Set(node) if isinstance(term, Set) else Term(node, term.parts)

    def assume(self, *hypotheses: Formula) -> None:
        """Outside `always`, a comparison that involves the active mode holds for every mode."""
        for node in map(self._closed, hypotheses):
            self._draft.hypotheses += node[1:] if node[0] == "and" else [node]

    def show(self, *conclusions: Formula) -> None:
        for node in map(self._closed, conclusions):
            self._draft.conclusions += node[1:] if node[0] == "and" else [node]

    def _stating(self, call: str) -> None:
        if self._draft.proving:
            raise ClaimError(f"{call} is part of the statement, so it must come before c.proof()")

    def _closed(self, formula: Formula) -> FormulaNode:
        self._stating("c.assume or c.show")
        self._draft.stated.append(formula_node(formula))
        node = for_every_mode(formula.node)
        if is_timed(node):
            raise ClaimError(
                f"`{formula}` changes from step to step: say when it holds,"
                " with iv.always(...), iv.initial(...) or iv.final(...)"
            )
        return node

    def _claim_name(self, name: str) -> None:
        if not is_name(name) or name.startswith("_"):
            raise ClaimError(f"{name!r} cannot be a name: use a letter, then letters, digits or _")
        if name in scope().sorts or name in self._draft.labels:
            raise ClaimError(f"the name {name} is used twice")

    def _declare(self, name: str, sort: Sort, per: Per = None) -> TermNode:
        self._claim_name(name)
        indices: list[Any] = [] if per is None else [*per] if isinstance(per, Sequence) else [per]
        now = type(self._now())
        if not all(isinstance(i, Mode) or (isinstance(i, now) and i.node == NOW) for i in indices):
            raise ClaimError(f"{name}: `per` takes a switching signal or the time, not {per!r}")
        time = TIME if clock().is_continuous else STEP
        sorts = [("mode", index.count) if isinstance(index, Mode) else time for index in indices]
        if TIME in sorts[:-1]:
            raise ClaimError(f"{name}: in `per`, the time comes last")
        scope().check_sort(sort)
        scope().sorts[name] = ("family", sort, *sorts) if indices else sort
        return cast(TermNode, ("var", name, *(index.node for index in indices)))


def _split(names: str) -> list[str]:
    return names.replace(",", " ").split()


def _one_or_all(items: list[Any]) -> Any:
    return items[0] if len(items) == 1 else tuple(items)
