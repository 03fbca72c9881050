"""What is known while formulas are read: names, time, and the ranges of bound variables."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any

from lark import Token

from ivverify.checker.errors import MAX_SIZE
from ivverify.checker.terms import STEP, FormulaNode, Natural, Sort, TermNode, free_names
from ivverify.formats import InputError
from ivverify.language import counts
from ivverify.language.bound_names import BoundNames
from ivverify.language.context import ClaimError, doubts, scope
from ivverify.language.counts import Linear
from ivverify.language.expressions import Formula, Term, apply
from ivverify.language.text import arithmetic
from ivverify.language.text.limits import Meter
from ivverify.language.text.roles import Kind
from ivverify.language.text.source import Source
from ivverify.language.text.syntax import Parsed, Reference, Syntax, position, reference, typed
from ivverify.language.text.values import Value, Variable, described


@dataclass(frozen=True)
class Context:
    """All that depends on the place in the text."""

    source: Source
    bound: Mapping[str, Value] = field(default_factory=dict)
    facts: tuple[Linear, ...] = ()  # each is at least 0, by the range of a bound variable
    premises: tuple[FormulaNode, ...] = ()  # what stands before an implies or an & round here
    now: Term | None = None  # the current time
    other_time: str = ""  # a second time that is bound here, so that "now" would be a guess
    has_free_time: bool = False  # the whole formula has, so it will be closed over time
    entrywise: bool = False  # inside entrywise(...)
    copies: int = 1  # how often this text is read, for the ranges that are written out round it
    expansion: int = 0  # tells apart the uses of a definition that may stand inside itself


class Reader:
    """The state of a translation, for one claim. A subclass says what the file's names mean."""

    time_name = ""
    free_time = ""  # the variable that stands for time where nothing binds it
    time_sort: Sort = STEP
    forms: Mapping[str, Callable[[Any, list[Syntax]], Value]] = MappingProxyType({})  # more words

    def __init__(self, meter: Meter | None = None) -> None:
        self.context = Context(Source("", ""))
        self.meter = meter or Meter()
        self.names = BoundNames()
        self.misfit = ""  # where shapes first failed to fit, and how
        self.misfit_error = InputError("")  # the same, for where it cannot be a verdict
        self.readings: list[str] = []  # what the report should say about how the text was read
        self.symmetric: set[str] = set()  # declared so, where the statement does not record it
        self.mirrored: set[str] = set()  # symmetric only by the numbers that they were given
        self.quantified: dict[str, Variable] = {}  # for hints to speak of
        self.stated: list[FormulaNode] = []  # the hypotheses read so far
        self.over_sizes: dict[str, Natural] = {}  # the n of each bound time that runs over 1..n
        # Square matrices that stand alone in a comparison, as in P > 0: its place and its text.
        self.bounded_entries: dict[str, tuple[Source, Token, str, str]] = {}
        self.relied = 0  # how often a form was at least 0 only by the facts of its place
        self._horizons: dict[Sort, str] = {}

    # What a subclass provides.

    def value(self, node: Syntax) -> Value:
        raise NotImplementedError

    def declared(self, use: Reference) -> tuple[Value, list[list[Syntax]]] | None:
        """What a name of the file stands for, and the round brackets that are left to read."""
        raise NotImplementedError

    def outranks_word(self, use: Reference) -> bool:
        """Whether `name(...)` is about a name of the file, and not a call of the built-in word."""
        raise NotImplementedError

    def declared_kind(self, name: str) -> Kind:
        raise NotImplementedError

    def undefined(self, use: Reference) -> str:
        return f"{use.name} has no meaning here"

    def declared_counts(self, name: str) -> list[Natural | None]:
        return []

    def rebound(self, name: Token) -> Variable | None:
        """The declared variable that `for some NAME:` binds."""
        return None

    def is_unknown(self, name: str, sort: Sort) -> bool:
        """Whether the file declares an unknown of this name and sort, for a quantifier to bind."""
        return False

    def at_time(self, name: str, indices: list[Natural], time: Term, node: Syntax | Token) -> Value:
        raise self.error(node, "a worksheet has no time; write a paper file")

    def guarded(self, name: str, guards: list[FormulaNode], body: FormulaNode) -> list[FormulaNode]:
        """The guards of a quantifier, with those that keep its times inside the run."""
        return guards

    def provisos_of_long_run(self, *nodes: Any) -> tuple[FormulaNode, ...]:
        return ()

    def is_timed(self, node: TermNode) -> bool:
        return self.free_time in free_names(node)

    def counted_power(self, base: Term, exponent: Term) -> Term | None:
        """The power as a product, where the exponent counts something."""
        return None

    def two_orders(self, sign: Token, left: str, right: str) -> None:
        """Two symmetric matrices are compared by a sign that a paper uses for definiteness."""
        self.note_entrywise(sign, left, right)

    def undeclared_symmetry(self, sign: Token, left: str, right: str, names: list[str]) -> None:
        """The same, where the two would be symmetric if these names were."""
        self.note_entrywise(sign, left, right)

    def number_plus_matrix(self, number: str, matrix: Term) -> None:
        """MATLAB adds the number to each entry, and a paper may mean a multiple of I."""

    def guessed_size(self, what: str, node: Syntax, is_scalar: bool) -> None:
        doubts().sizes.append(f"{what} of the matrix at {self.context.source.at(position(node))}")

    def check_nested_lists(self, cells: list[list[Syntax]]) -> None:
        """A row of blocks may look like NumPy's list of rows."""

    def word_arguments(self, use: Reference, arguments: list[Any]) -> list[Any]:
        return arguments

    # Reading.

    def read(self, parsed: Parsed, kind: type[Term] | type[Formula] | None = None) -> Value:
        with self.within(source=parsed.source):
            try:
                if kind is Formula:
                    return Formula(self.formula(parsed.tree))
                return self.value(parsed.tree) if kind is None else self.term(parsed.tree)
            except RecursionError:
                raise self.error(parsed.tree, self.meter.too_deep) from None

    @contextmanager
    def within(self, **changes: Any) -> Iterator[None]:
        outer, self.context = self.context, replace(self.context, **changes)
        try:
            yield
        finally:
            self.context = outer

    def error(self, node: Syntax | Token, cause: str) -> InputError:
        return self.context.source.error(position(node), cause)

    def note_misfit(self, node: Syntax | Token, cause: str) -> None:
        if not self.misfit:
            self.misfit = f"{self.context.source.at(position(node))}: {cause}"
            self.misfit_error = self.error(node, cause)

    def operand(self, node: Syntax) -> Value:
        value = self.value(node)
        if isinstance(value, Formula):
            raise self.error(node, "this is a condition, where a number or a matrix is needed")
        return value

    def term(self, node: Syntax) -> Term:
        value = self.operand(node)
        try:
            return arithmetic.matrix(value)
        except ClaimError as error:
            raise self.error(node, str(error)) from None

    def scalar(self, node: Syntax, role: str) -> Term:
        term = self.term(node)
        if not term.is_scalar:
            raise self.error(node, f"{role} must be a scalar")
        return term

    def formula(self, node: Syntax) -> FormulaNode:
        value = self.value(node)
        if not isinstance(value, Formula):
            example = "compare it, as in X >= 0, or test it, as in posdef(X)"
            cause = f"this is {described(value)}, where a condition is needed"
            raise self.error(node, f"{cause}; {example}")
        formula: FormulaNode = value.node
        return formula

    def note_entrywise(self, sign: Token, left: str, right: str) -> None:
        self.readings.append(
            f"The comparison {left} {sign} {right} is read entry by entry."
            " For definiteness, write posdef, psd, negdef or nsd."
        )

    # Counts.

    def shows(self, form: Linear) -> bool:
        """Whether the ranges here show the form to be at least 0."""
        if counts.is_nonnegative(form, (), scope()):
            return True
        self.relied += 1
        return counts.is_nonnegative(form, self.context.facts, scope())

    def count(self, term: Term, form: Linear) -> Natural:
        """The count for a whole form that is not negative. A sum keeps its order."""
        if term.node[0] == "count" and counts.of_count(term.node[1]) == form:
            natural: Natural = term.node[1]
            return natural
        return counts.clipped(form)

    def natural(self, node: Syntax, role: str) -> Natural:
        term = self.scalar(node, role)
        form = counts.linear(term.node)
        if not counts.is_whole(form):
            raise self.error(node, f"{role} must be a whole number")
        if not self.shows(form):
            raise self.error(node, self.may_be_negative(node, role))
        return self.count(term, form)

    def size(self, node: Syntax) -> Natural:
        term = self.scalar(node, "a size")
        form = counts.linear(term.node)
        if counts.is_whole(form) and all(0 < c <= MAX_SIZE for c in form.values()) and form:
            natural = self.count(term, form)
            scope().size(natural)
            return natural
        wanted = f"an exact whole number from 1 to {MAX_SIZE:,}, a declared size or a sum of them"
        raise self.error(node, f"a size must be {wanted}")

    def may_be_negative(self, node: Syntax, role: str) -> str:
        text, time = typed(node, self.context.source), self.time_name or "q"
        return (
            f"{text} may be negative, so it cannot be {role} here;"
            f" start the range later, as in for all {time} >= 1: ..."
        )

    # Bound variables.

    def private(self, wanted: str, node: Syntax | Token, role: str = "") -> str:
        return self.names.private(wanted, (id(node), role, self.context.expansion))

    @contextmanager
    def declaring(self, name: str, sort: Sort) -> Iterator[None]:
        """After a misfit the name stays in scope, since the statement of the misfit needs it."""
        scope().check_sort(sort)
        scope().sorts[name] = sort
        yield
        del scope().sorts[name]

    def horizon(self, sort: Sort) -> str:
        """The variable up to which infinite sums are taken."""
        if sort not in self._horizons:
            self._horizons[sort] = self.names.private("K" if sort == STEP else "T")
            scope().sorts[self._horizons[sort]] = sort
        return self._horizons[sort]

    def repeated(self, node: Syntax, base: Term, times: Natural) -> Term:
        apply("mul", base, base)
        size, value = arithmetic.rows(base), self.private("Z", node, "value")
        bound = ((self.private("j", node), STEP), (value, ("matrix", size, size, "full")))
        power: TermNode = ("fold", bound, ("mul", base.node, ("var", value)), ("eye", size), times)
        scope().parts(times)
        return Term(power, (base.parts[0], base.parts[0]))

    def current(self, name: Token) -> Term:
        """The time at which a signal or a state with no bracket is read."""
        if self.context.other_time:
            readings = f"{name}({self.context.other_time}) or {name}({self.time_name})"
            raise self.error(name, f"{name} needs its time here: write {readings}")
        if self.context.now is None:
            raise self.error(name, f"{name} needs its time here, as in {name}(0)")
        return self.context.now

    # For `roles.usage`.

    def kind(self, use: Syntax) -> Kind:
        parts = reference(use)
        if isinstance(bound := self.context.bound.get(parts.name), Variable):
            if bound.bracket is None:
                return "matrix"
            return "function" if bound.bracket[0] == "matrix" else "timed"
        kind = self.declared_kind(parts.name)
        return kind if kind != "unknown" and self.outranks_word(parts) else "word"

    def counts(self, name: str) -> list[Natural | None]:
        if isinstance(bound := self.context.bound.get(name), Variable):
            return [index[1] if index[0] == "mode" else None for index in bound.braces]
        return self.declared_counts(name)
