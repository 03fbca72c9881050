"""Sorts and shapes: what each name stands for, and whether a term or formula is well formed."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from itertools import chain, islice
from typing import Any, cast

from ivverify.checker.display import show
from ivverify.checker.errors import MAX_SIZE, MAX_STEPS, Rejected, ShapeError, require, visit
from ivverify.checker.operators import OPERATORS
from ivverify.checker.sizes import ONE, SCALAR, Parts, Shape, same_shape, same_size
from ivverify.checker.terms import (
    COMPARISONS,
    DEFINITENESS,
    DIM,
    SCALAR_SORT,
    SPAN,
    STEP,
    STRUCTURES,
    TIME,
    WORD,
    Declaration,
    Definition,
    Natural,
    Sort,
    TermNode,
    plus,
    substitute,
)

__all__ = ["ONE", "SCALAR", "Growth", "Parts", "Scope", "Shape", "same_shape", "same_size"]
__all__ += ["is_name", "is_set", "shape_text"]


def is_name(name: object) -> bool:
    """Names exclude the two tags of numbers, so that a declaration never reads as a number."""
    return isinstance(name, str) and bool(WORD.fullmatch(name)) and name not in ("number", "const")


def is_set(node: Any, sorts: Mapping[str, Any]) -> bool:
    """Whether a node is meant as a set. It is not checked to be well formed."""
    match node:
        case ("var", name, *_) if name in sorts:
            return bool((sorts[name][1] if sorts[name][0] == "family" else sorts[name])[0] == "set")
        case ("named", _, inner, *_):
            return is_set(inner, sorts)
        case ("call", Definition(_, parameters, body), *_):
            return is_set(body, dict(parameters))
    return isinstance(node, tuple) and node[:1] == ("setof",)


def shape_text(shape: Shape) -> str:
    sizes = (plus(*parts) for parts in shape)
    return " x ".join(f"({show(n)})" if " + " in show(n) else show(n) for n in sizes)


@dataclass(frozen=True)
class Growth:
    """The width of a growing state: at step 0, and at step k + 1 in terms of step k."""

    initial: Any
    step: str
    update: Any


@dataclass(frozen=True)
class Scope:
    sorts: dict[str, Any] = field(default_factory=dict)
    growing: dict[str, Growth] = field(default_factory=dict)

    def declare(self, declarations: Iterable[Declaration]) -> "Scope":
        visit(len(self.sorts))
        scope = replace(self, sorts=dict(self.sorts))
        for name, sort in declarations:
            require(is_name(name), f"{repr(name)[:40]} is not a name")
            require(name != SPAN, f"the name {SPAN} is reserved")
            require(name not in scope.sorts, f"{name} is declared while it is already in scope")
            scope.check_sort(sort)
            scope.sorts[name] = sort
        return scope

    def misfit(self, node: Any, reason: str, shapes: Iterable[Shape]) -> ShapeError:
        """The width of a growing state is a symbol, which may equal another size at every step.
        It cannot if it is the only one, and gains columns at each step.
        """
        widths = {
            p for shape in shapes for size in shape for p in size if p != 1 and p[0] == "cols"
        }
        certain = len(widths) < 2
        for _, name, _ in widths:
            growth = self.growing[name]
            gains = isinstance(growth.update, tuple) and growth.update[0] == "plus"
            certain = certain and gains and ("cols", name, ("var", growth.step)) in growth.update
        return ShapeError(node, reason, certain)

    def check_sort(self, sort: Sort) -> None:
        match sort:
            case ("dim",) | ("step",):
                pass
            case ("mode", count):
                self.size(count)
            case ("matrix", rows, cols, structure) if structure in STRUCTURES:
                square = self.size(rows) == self.size(cols)
                require(structure == "full" or square, f"a {structure} matrix must be square")
            case ("set", rows, "compact" | "any"):
                self.size(rows)
            case ("family", ("matrix" | "mode" | "set", *_) as member, *indices) if indices:
                discrete = indices[:-1] if indices[-1] == TIME else indices
                real = [i for i in discrete if i[0] not in ("step", "mode")]
                plain = real == indices[-1:] and real[0][::3] == ("matrix", "full")
                require(not real or plain, "an index is not discrete, nor a last full matrix")
                require(indices[-1] != TIME or member[0] != "set", "a set cannot be a signal")
                for part in (member, *discrete):
                    self.check_sort(part)
            case _:
                raise Rejected(f"{repr(sort)[:60]} is not a sort")

    def parts(self, natural: Natural) -> Parts:
        match natural:
            case int() if 0 <= natural <= MAX_STEPS:
                visit(natural)
                return ONE * natural
            case ("var", name) if self.sorts.get(name) in (DIM, STEP):
                return (natural,)
            case ("plus", *summands) if summands:
                parts = tuple(islice(chain.from_iterable(map(self.parts, summands)), MAX_STEPS + 1))
                visit(len(parts))
                require(len(parts) <= MAX_STEPS, f"a count is above the limit of {MAX_STEPS}")
                return parts
            case ("monus", a, b):
                more, less = Counter(self.parts(a)), Counter(self.parts(b))
                left, right = (sorted(c.elements(), key=repr) for c in (more - less, less - more))
                return (("monus", plus(*left), plus(*right)),) if left and right else tuple(left)
            case ("cols", name, index) if name in self.growing:
                growth, (base, offset) = self.growing[name], self.split(index)
                if offset:
                    before = plus(base, offset - 1)
                    return self.parts(substitute(growth.update, {growth.step: before}))
                return (("cols", name, base),) if base else self.parts(growth.initial)
        raise Rejected(f"{repr(natural)[:60]} is not a count in scope, from 0 to {MAX_STEPS}")

    def split(self, natural: Natural) -> tuple[Any, int]:
        """A count as its symbolic part, in a fixed order, and its constant part."""
        parts = self.parts(natural)
        return plus(*sorted((p for p in parts if p != 1), key=repr)), parts.count(1)

    def size(self, natural: Any) -> Parts:
        """The parts of a count that is known to be at least 1."""
        parts = self.parts(natural)
        require(0 < len(parts) <= MAX_SIZE, f"a size must be from 1 to {MAX_SIZE}")
        symbols = [part for part in parts if part != 1 and part[0] != "cols"]
        sized = all(part[0] == "var" and self.sorts[part[1]] == DIM for part in symbols)
        require(sized, "a step cannot be a size")
        return parts

    def member_sort(self, node: TermNode) -> Any:
        """The sort of a variable once its indices are applied."""
        _, name, *indices = node
        require(name in self.sorts, f"{repr(name)[:40]} is not in scope")
        sort = self.sorts[name]
        member, expected = (sort[1], sort[2:]) if sort[0] == "family" else (sort, ())
        require(len(indices) == len(expected), f"{name} takes {len(expected)} indices")
        for index, index_sort in zip(indices, expected, strict=True):
            self.check_value(index, index_sort)
        if name in self.growing:
            return ("matrix", member[1], ("cols", name, indices[0]), "full")
        return member

    def modes(self, mode: Any) -> Parts:
        """How many modes a mode variable ranges over."""
        if mode[0] == "nth" and len(mode) == 3:
            self.parts(mode[1])
            return self.size(mode[2])
        sort: Any = self.member_sort(mode) if mode[0] == "var" else (None,)
        require(sort[0] == "mode", f"{repr(mode)[:60]} is not a mode")
        return self.size(sort[1])

    def check_value(self, value: Any, sort: Any) -> None:
        """`value` can stand for a variable of this sort, apart from a matrix's structure."""
        match sort:
            case ("dim",):
                self.size(value)
            case ("step",):
                self.parts(value)
            case ("mode", count) if isinstance(value, int):
                require(1 <= value <= len(self.size(count)), f"there may be no mode {value}")
            case ("mode", count):
                require(same_size(self.modes(value), self.size(count)), "a mode of another signal")
            case ("matrix", rows, cols, _):
                found, wanted = self.shape(value), (self.size(rows), self.size(cols))
                if not same_shape(found, wanted):
                    shapes = f"{shape_text(found)}, not {shape_text(wanted)}"
                    raise self.misfit(value, f"{show(value)} is {shapes}", (found, wanted))
            case ("time",):
                self.check_value(value, SCALAR_SORT)
            case ("set", rows, _):
                found, wanted = (self.set_size(value), ONE), (self.size(rows), ONE)
                if not same_shape(found, wanted):
                    shapes = f"{shape_text(found)}, not {shape_text(wanted)}"
                    raise self.misfit(value, f"the points of {show(value)} are {shapes}", [found])
            case ("family", member, *indices):
                fits = value[0] == "lambda" and len(value) == 3 and len(value[1]) == len(indices)
                require(fits, "a family needs a lambda with one parameter for each index")
                inner = self.declare(value[1])
                for (name, own), index in zip(value[1], indices, strict=True):
                    index = SCALAR_SORT if index == TIME else index
                    alike = own[::3] == index[::3]  # in kind and in structure
                    require(alike, f"the index {name} has the wrong sort")
                    inner.check_value(("var", name), index)
                inner.check_value(value[2], member)
            case _:
                raise Rejected(f"{repr(sort)[:60]} is not a sort")

    def is_set(self, node: Any) -> bool:
        return is_set(node, self.sorts)

    def set_size(self, node: Any) -> Parts:
        """How many entries the points of a set have."""
        match node:
            case ("var", *_) if (sort := self.member_sort(node))[0] == "set":
                return self.size(sort[1])
            case ("named", label, inner, *indices) if is_name(label):
                self._check_indices(indices)
                return self.set_size(inner)
            case ("setof", ((_, ("matrix", rows, 1, "full")),) as bound, formula):
                self.declare(bound).check_formula(formula)
                return self.size(rows)
            case ("call", Definition(), *_):
                return self._use(node, "set")[0]
        raise Rejected(f"{repr(node)[:60]} is not a set")

    def _use(self, node: Any, kind: str) -> Shape:
        """Check the arguments of a definition, and give the shape of its value."""
        _, definition, *values = node
        (rows, cols), sizes = _signature(definition, kind), dict[str, Any]()
        count = len(definition.parameters)
        require(len(values) == count, f"{definition.name} takes {count} arguments")
        for (name, sort), value in zip(definition.parameters, values, strict=True):
            try:
                self.check_value(value, substitute(sort, sizes))
            except ShapeError as error:  # the fault may lie in the sizes that were passed
                certain = error.certain and error.node != value and sort[0] != "family"
                raise ShapeError(error.node, error.reason, certain) from None
            if sort == DIM:
                sizes[name] = value
        return self.size(substitute(plus(*rows), sizes)), self.size(substitute(plus(*cols), sizes))

    def _check_indices(self, indices: Iterable[Any]) -> None:
        """Those of a label: each is a mode, a natural or a term."""
        for index in indices:
            kind = "step" if isinstance(index, int) else index[0]
            kind = self.member_sort(index)[0] if kind == "var" else kind
            if kind in ("mode", "nth"):
                self.modes(index)
            elif kind in ("dim", "step", "plus", "monus", "cols"):
                self.parts(index)
            else:
                self.shape(index)

    def _function_of_time(self, function: Any) -> tuple[Any, Shape]:
        """The sort of a lambda's one index, a step or a scalar, and the shape of its value."""
        match function:
            case ("lambda", ((_, time),) as bound, body) if time in (STEP, SCALAR_SORT):
                return time, self.declare(bound).shape(body)
        raise Rejected(f"{repr(function)[:60]} is not a function of time")

    def shape(self, node: Any) -> Shape:
        match node:
            case ("var", *_) if (sort := self.member_sort(node))[0] == "matrix":
                return self.size(sort[1]), self.size(sort[2])
            case ("named", label, term, *indices) if is_name(label):
                self._check_indices(indices)
                return self.shape(term)
            case ("call", Definition(), *_):
                return self._use(node, "term")
            case ("integral", ((_, time),) as bound, term, lower, upper) if time == SCALAR_SORT:
                self.check_value(lower, time)
                self.check_value(upper, time)
                return self.declare(bound).shape(term)
            case ("number", Fraction()):
                return SCALAR
            case ("const", rows) if rows and all(len(row) == len(rows[0]) for row in rows):
                require(all(isinstance(x, Fraction) for r in rows for x in r), "not a constant")
                return self.size(len(rows)), self.size(len(rows[0]))
            case ("count", natural):
                self.parts(natural)
                return SCALAR
            case ("eye", n):
                return self.size(n), self.size(n)
            case ("zeros" | "ones", rows, cols):
                return self.size(rows), self.size(cols)
            case ("differs", a, b):
                self.check_value(b, ("mode", plus(*self.modes(a))))
                return SCALAR
            case ("block", *rows) if rows and all(r[0] == "row" and r[1:] for r in rows):
                return self._block_shape(node)
            case ("table", mode, *terms) if terms:
                self.check_value(mode, ("mode", len(terms)))
                shapes = [self.shape(term) for term in terms]
                self._fit(node, all(same_shape(s, shapes[0]) for s in shapes), terms, "be alike")
                return shapes[0]
            case ("slice", term, int(r0), int(r1), int(c0), int(c1)):
                r, c = self.shape(term)
                require({*r, *c} == {1}, "only a matrix of fixed size has numbered entries")
                inside = 0 <= r0 < r1 <= len(r) and 0 <= c0 < c1 <= len(c)
                self._fit(node, inside, [term], "hold those entries")
                return r[r0:r1], c[c0:c1]
            case ("charcoef", term, index):
                self.parts(index)
                return self.operation_shape(("trace", term), [self.shape(term)])
            case ("jsr", ((_, ("mode", _)),) as bound, term):
                inner = self.declare(bound)
                return inner.operation_shape(("rho", term), [inner.shape(term)])
            case ("fold", ((_, ("step",)), (_, ("matrix", r, c, "full") as sort)), up, start, n):
                self.parts(n)
                self.check_value(start, sort)
                self.declare(node[1]).check_value(up, sort)
                return self.size(r), self.size(c)
            case (str(op), *terms) if op in OPERATORS:
                return self.operation_shape(node, [self.shape(term) for term in terms])
        raise Rejected(f"{repr(node)[:60]} is not a term")

    def operation_shape(self, node: Any, shapes: list[Shape]) -> Shape:
        """The shape of a plain operation, given those of its operands."""
        operator = OPERATORS[node[0]]
        require(len(shapes) == operator.arity, f"{node[0]}(...) is not a term")
        result = operator.shape(*shapes)
        self._fit(node, result is not None, node[1:], operator.need)
        return cast(Shape, result)

    def _block_shape(self, node: TermNode) -> Shape:
        heights: Parts = ()
        widths = []
        for row in node[1:]:
            shapes = [self.shape(term) for term in row[1:]]
            level = all(same_size(shape[0], shapes[0][0]) for shape in shapes)
            self._fit(node, level, row[1:], "have equal heights, to stand side by side")
            heights += shapes[0][0]
            widths.append(tuple(part for shape in shapes for part in shape[1]))
        rows = [row[1] if len(row) == 2 else ("block", row) for row in node[1:]]
        self._fit(node, all(same_size(w, widths[0]) for w in widths), rows, "have equal widths")
        return self.size(plus(*heights)), self.size(plus(*widths[0]))

    def _fit(self, node: Any, fits: bool, terms: Iterable[Any], need: str) -> None:
        if not fits:
            shapes = [(term, self.shape(term)) for term in terms]
            found = " and ".join(f"{show(term)} is {shape_text(shape)}" for term, shape in shapes)
            subject = "they" if len(shapes) > 1 else "it"
            reason = f"in {show(node)}: {found}, but {subject} must {need}"
            raise self.misfit(node, reason, (shape for _, shape in shapes))

    def check_formula(self, node: Any) -> None:
        match node:
            case (op, a, b) if op in COMPARISONS:
                fits = same_shape(self.shape(a), self.shape(b)) or "number" in (a[0], b[0])
                self._fit(node, fits, (a, b), "have the same shape")
            case (op, a) if op in DEFINITENESS or op == "invertible":
                self._fit(node, same_size(*self.shape(a)), [a], "be square")
            case ("unit", a):
                self._fit(node, self.shape(a)[1] == ONE, [a], "be a column")
            case ("in", point, members):
                self.check_value(point, ("matrix", plus(*self.set_size(members)), 1, "full"))
            case ("holds", Definition(), *_):
                self._use(node, "formula")
            case ("eventually", ((_, time),) as bound, body) if time in (STEP, SCALAR_SORT):
                self.declare(bound).check_formula(body)
            case ("rate", path, slope, end):
                (time, a), (other, b) = map(self._function_of_time, (path, slope))
                require(time == other == SCALAR_SORT and a == b, "a rate does not fit its function")
                self.check_value(end, time)
            case ("iss", state, disturbance, start):
                (time, a), (other, b) = map(self._function_of_time, (state, disturbance))
                columns = a[1] == b[1] == self.shape(start)[1] == ONE
                require(time == other and columns, "iss needs columns, in one kind of time")
            case ("and" | "or", *_) | ("not", _) | ("implies" | "iff", _, _):
                for formula in node[1:]:
                    self.check_formula(formula)
            case ("forall" | "exists", declarations, body) if declarations:
                self.declare(declarations).check_formula(body)
            case ("always", ((_, ("step",)),) as declarations, body, int(gap), last):
                self.parts(last)
                self.parts(gap)
                self.declare(declarations).check_formula(body)
            case _:
                raise Rejected(f"{repr(node)[:60]} is not a formula")


@lru_cache(maxsize=1024)
def _signature(definition: Definition, kind: str) -> Shape:
    """Check a definition of a term, a set or a formula. Gives the shape in its own sizes."""
    require(is_name(definition.name), "a definition has no proper name")
    try:
        scope = Scope().declare(definition.parameters)
        for name, sort in definition.parameters:
            # An argument is checked for its shape alone, so a parameter can ask for no more.
            member = sort[1] if sort[0] == "family" else sort
            plain = member[-1] not in ("symmetric", "diagonal", "compact") and sort[-1] != TIME
            require(plain, f"the parameter {name} of {definition.name} has a structure")
        if kind == "formula":
            scope.check_formula(definition.body)
            return SCALAR
        body = definition.body
        return (scope.set_size(body), ONE) if kind == "set" else scope.shape(body)
    except ShapeError as error:
        raise Rejected(f"the definition of {definition.name} is ill-formed: {error}") from None
