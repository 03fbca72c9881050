"""Terms and formulas as a paper file has them, so that the checker can say what it checked."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from copy import copy
from itertools import groupby, takewhile
from typing import Any, Self, cast

from ivverify.checker.operators import OPERATORS, SYSTEM_NORMS
from ivverify.checker.rationals import decimal_text
from ivverify.checker.terms import (
    ATOMS,
    DIM,
    SCALAR_SORT,
    SPAN,
    STEP,
    TIME,
    ZERO,
    Declaration,
    Lambda,
    Natural,
    Sort,
    TermNode,
    applied,
    free_names,
    plus,
)

# How tightly a form binds; an operand is bracketed when it binds less tightly than its place needs.
QUANTIFIER, IMPLICATION, CONNECTIVE, RELATION, SUM, PRODUCT, PREFIX, SUFFIX, ATOM = range(9)
Form = tuple[str, int]

_RELATIONS = {"le": "<=", "lt": "<", "eq": "==", "gt": ">", "ge": ">="}
_MIRRORED = {"le": "ge", "lt": "gt", "gt": "lt", "ge": "le"}
_INFIX = {
    **dict.fromkeys(("add", "minkowski", "shift"), (" + ", SUM, SUM, PRODUCT)),
    **dict.fromkeys(("mul", "scale", "image"), ("*", PRODUCT, PRODUCT, PREFIX)),
    "sub": (" - ", SUM, SUM, PRODUCT),
    "div": ("/", PRODUCT, PRODUCT, PREFIX),
    "times": (" .* ", PRODUCT, PRODUCT, PREFIX),
    "in": (" in ", RELATION, SUM, SUM),
    "same_set": (" == ", RELATION, SUM, SUM),
    "implies": (" implies ", IMPLICATION, CONNECTIVE, CONNECTIVE),
    "iff": (" iff ", IMPLICATION, CONNECTIVE, CONNECTIVE),
}
_ON_SETS = ("image", "minkowski", "shift", "same_set")

# A name must not pass for another, for a keyword, or with its brackets for a function.
_LOOKALIKE = re.compile(r"[^\x00-\x7fΓΔΘΛΞΠΣΦΨΩα-ξπ-ωϑϕϵ]")
_KEYWORDS = (
    "in", "implies", "iff", "for", "true", "false", "endless", "end", "Inf", "inf", "scalar",
    "integer", "size", "symmetric", "diagonal", "set", "subset", "growing",
)  # fmt: skip
_PRIMITIVES = (
    *ATOMS, *OPERATORS, "eye", "zeros", "ones", "table", "differs", "charcoef", "nth", "jsr",
    "entrywise", "alive", "rate", "eventually", "iss", "size",
)  # fmt: skip
FUNCTIONS = (
    *_PRIMITIVES, "max", "sum", "product", "fold", "integral", "function", "setof", "dot", "limit",
    "limsup", "liminf", "bounded", "dwell", "switches", "norm", "ss", "eig", "complex",
)  # fmt: skip


def show(node: Any, place: int = QUANTIFIER, sorts: Mapping[str, Sort] | None = None) -> str:
    """Without the `sorts` of its free names, a mode stands in round brackets, as a time does.

    >>> show(("abs", ("mul", ("sub", ("var", "A"), ("eye", 2)), ("var", "x", ("var", "k")))))
    'abs((A - eye(2))*x(k))'
    """
    return Printer(sorts or {}).show(node, place)


def sort_text(name: str, sort: Sort) -> str:
    return Printer({}).declared([(name, sort)])


def familiar_fold(node: TermNode) -> tuple[str, Any]:
    """("power", X), ("product", X(j)) or ("sum", X(j)) if the fold is one, else ("fold", None)."""
    _, ((step, _), (name, _)), update, initial, _ = node
    match update, initial[0]:
        case ("mul", factor, ("var", last)), "eye" if last == name not in free_names(factor):
            return "product" if step in free_names(factor) else "power", factor
        case ("add", ("var", last), summand), "zeros" if last == name not in free_names(summand):
            return "sum", summand
    return "fold", None


class Printer:
    """Knows the sorts of the names in scope, and how far each bound step goes."""

    def __init__(self, sorts: Mapping[str, Sort], time: str = "k", clock: Sort = STEP) -> None:
        self.sorts, self.time, self.clock = sorts, time, clock
        self.lasts: dict[Any, Counter[Any]] = {}
        self.quoted: set[str] = set(_KEYWORDS)

    def under(
        self, bound: Iterable[Declaration], stop: Natural | None = None, gap: int = 1
    ) -> Self:
        """The printer for the body of a binder, whose first name goes up to `stop - gap`."""
        inner, bound = copy(self), list(bound)
        inner.sorts = {**self.sorts, **dict(bound)}
        if stop is not None:
            sides = (
                stop[1:] if isinstance(stop, tuple) and stop[0] == "monus" and gap else (stop, 0)
            )
            inner.lasts = {**self.lasts, ("var", bound[0][0]): _less(sides[0], plus(sides[1], gap))}
        return inner

    def show(self, node: Any, place: int = QUANTIFIER) -> str:
        text, binding = self.form(node)
        return text if binding >= place else f"({text})"

    def name(self, name: str, bracketed: bool = False) -> str:
        """
        >>> print(*map(Printer({}).name, ("\\N{CYRILLIC CAPITAL LETTER A}", "γ", "true")))
        `\\u0410` γ `true`
        """
        plain = _LOOKALIKE.sub(lambda letter: ascii(letter[0])[1:-1], name)
        odd = plain != name or name in self.quoted or (bracketed and name in FUNCTIONS)
        return f"`{plain}`" if odd else name

    def declared(self, declarations: Iterable[Declaration], timed: bool = True) -> str:
        """Names and their sorts. Without `timed`, the line says that they change with time."""
        parts = [self._declared(name, sort, timed) for name, sort in declarations]
        runs = groupby(parts, key=lambda part: part[1])
        return ", ".join(f"{', '.join(name for name, _ in run)} {shape}" for shape, run in runs)

    def _declared(self, name: str, sort: Sort, timed: bool) -> tuple[str, str]:
        member, *indices = sort[1:] if sort[0] == "family" else (sort,)
        last = indices.pop() if indices and indices[-1][0] != "mode" else None
        counts = ", ".join(self.show(i[1]) if i[0] == "mode" else "integer" for i in indices)
        head = self.name(name, last is not None) + (counts and f"{{{counts}}}")
        if last in (STEP, TIME):
            return head + f"({self.time})" * timed, self._shape(member)
        if last is not None:
            sizes = (self._shape(end).strip("[]").replace("scalar", "1") for end in (last, member))
            return head, "[{} -> {}]".format(*sizes)
        return head, self._shape(member)

    def _shape(self, sort: Sort) -> str:
        match sort:
            case ("mode", count):
                return f"in 1..{self.show(count)}"
            case ("set", rows, kind):
                return f"[{'set' if kind == 'compact' else 'subset'} {self.show(rows)}]"
            case ("matrix", rows, 1, "full"):
                return "[scalar]" if rows == 1 else f"[{self.show(rows)}]"
            case ("matrix", rows, cols, structure):
                return f"[{structure} {self.show(rows)} x {self.show(cols)}]".replace("[full ", "[")
        return "[size]" if sort == DIM else "[integer]"

    def form(self, node: Any) -> Form:
        match node:
            case int():
                return str(node), ATOM
            case str():
                return self.name(node), ATOM
            case ("var", name, *indices) | ("named", name, _, *indices):
                return self.indexed(name, indices, self.modes_among(node, indices)), ATOM
            case ("number", value):
                text = decimal_text(value)
                return text, PRODUCT if "/" in text else PREFIX if value < 0 else ATOM
            case ("const", rows):
                return f"[{'; '.join(' '.join(map(decimal_text, row)) for row in rows)}]", ATOM
            case ("block", ("row", *cells)):  # [[1 2], [3 4]] would be two rows in NumPy
                texts = [self.show(cell) for cell in cells]
                lists = all(text[0] == "[" for text in texts)
                return f"[{', '.join(f'({text})' if lists else text for text in texts)}]", ATOM
            case ("block", *rows):
                return f"[{'; '.join(', '.join(map(self.show, row[1:])) for row in rows)}]", ATOM
            case ("in", time, ("var", name)) if name == SPAN:
                return f"alive({self.show(time)})", ATOM
            case (op, a, b) if op in _INFIX and op not in _ON_SETS:
                return self._infix(op, a, b)
            case (op, *matrices) if op in SYSTEM_NORMS:
                system, _ = self._call("ss", *matrices, *[1] * (op[0] == "d"))
                return f"norm({system}, {'2' if '2' in op else 'Inf'})", ATOM
            case ("minus", a):
                return f"-{self.show(a, SUFFIX)}", PREFIX
            case ("transpose", a):
                return f"{self.show(a, ATOM)}'", SUFFIX
            case ("slice", a, r0, r1, c0, c1):
                ends = ((r0 + 1, r1), (c0 + 1, c1))
                spans = ", ".join(str(i) if i == j else f"{i}:{j}" for i, j in ends)
                text = self.show(a)
                named = a[0] in ("var", "named") and re.fullmatch(
                    r"\w+(\{[^{}]*\})?(\([^()]*\))?", text
                )
                return (
                    f"{text if named and text not in FUNCTIONS else f'({text})'}({spans})",
                    SUFFIX,
                )
            case ("call" | "holds", definition, *values):
                pairs = zip(definition.parameters, values, strict=True)
                told = {size for _, sort in definition.parameters for size in _sizes(sort)}
                shown = [v for (n, sort), v in pairs if sort != DIM or ("var", n) not in told]
                if (
                    definition.name in _ON_SETS
                    and definition.parameters[-1][1][0] == "set"
                    and len(shown) == 2
                ):
                    return self._infix(definition.name, *shown)
                return self._word(definition.name, shown)
        return self._count(node) or self._logic(node) or self._binder(node) or self._call(*node)

    def _call(self, name: str, *operands: Any) -> Form:
        return f"{_LOOKALIKE.sub('?', name)}({', '.join(map(self.show, operands))})", ATOM

    def _infix(self, op: str, a: Any, b: Any) -> Form:
        symbol, binding, left, right = _INFIX[op]
        second = self.show(b, right)
        second = f"({second})" if second[0] == "-" and binding >= SUM else second
        return f"{self.show(a, left)}{symbol}{second}", binding

    def indexed(self, name: str, indices: list[Any], modes: int) -> str:
        """The first `modes` indices stand in braces, and a time or an argument in brackets."""
        braces, brackets = (
            ", ".join(map(self.show, p)) for p in (indices[:modes], indices[modes:])
        )
        return (
            self.name(name, bool(brackets))
            + (braces and f"{{{braces}}}")
            + (brackets and f"({brackets})")
        )

    def modes_among(self, node: TermNode, indices: list[Any]) -> int:
        if node[0] == "var" and node[1] in self.sorts and indices:
            return len(indices) - (self.sorts[node[1]][-1][0] != "mode")
        return len(list(takewhile(self.is_mode, indices)))

    def is_mode(self, index: Any) -> bool:
        if not isinstance(index, tuple) or index[0] != "var":
            return isinstance(index, tuple) and index[0] == "nth"
        sort = self.sorts.get(index[1], STEP)
        return bool((sort[1] if sort[0] == "family" else sort)[0] == "mode")

    def _count(self, node: Any) -> Form | None:
        match node:
            case ("count", natural):
                return self.form(natural)
            case ("plus", *summands):
                return " + ".join(map(self.show, summands)), SUM
            case ("monus", a, b):
                less = b[1:] if isinstance(b, tuple) and b[0] == "plus" else (b,)
                text = " - ".join([self.show(a), *(self.show(part, PRODUCT) for part in less)])
                return (text, SUM) if self._at_least(a, b) else (f"max({text}, 0)", ATOM)
            case ("nth", step, count) if self._at_least(count, plus(step, 1)):
                return self.form(plus(step, 1))
            case ("cols", name, step):
                return f"size({self.show(('var', name, step))}, 2)", ATOM
        return None

    def _at_least(self, a: Natural, b: Natural) -> bool:
        """Whether a >= b even where each bound step in b is at the end of its range."""
        gap = _less(a, b)
        for step, last in reversed(self.lasts.items()):
            if (times := gap[step]) < 0:
                gap.update({part: times * value for part, value in last.items()} | {step: -times})
        sizes = sum(n for part, n in gap.items() if part != 1 and self.sorts.get(part[1]) == DIM)
        return all(n >= 0 for part, n in gap.items() if part != 1) and gap[1] + sizes >= 0

    def comparison(self, op: str, a: TermNode, b: TermNode) -> Form:
        return f"{self.show(a, SUM)} {_RELATIONS[op]} {self.show(b, SUM)}", RELATION

    def _logic(self, node: Any) -> Form | None:
        match node:
            case ("eq", ("differs", a, b), zero) if zero == ZERO and "nth" not in repr((a, b)):
                return f"{self.show(a)} == {self.show(b)}", RELATION
            case (op, a, b) if op in _RELATIONS:
                return self.comparison(op, a, b)
            case ("not", ("eq", ("differs", a, b), zero)) if zero == ZERO and "nth" not in repr(
                (a, b)
            ):
                return f"{self.show(a)} ~= {self.show(b)}", RELATION
            case ("not", ("eq", a, b)):
                return f"{self.show(a, SUM)} ~= {self.show(b, SUM)}", RELATION
            case ("not", formula):
                return f"~{self.show(formula, ATOM)}", PREFIX
            case ("or", *formulas):
                return " | ".join(self.show(f, RELATION) for f in formulas) or "false", CONNECTIVE
            case ("and", *formulas):
                return self._conjunction(formulas)
        return None

    def _conjunction(self, formulas: list[Any]) -> Form:
        """a <= b and b <= c are shown as a <= b <= c."""
        texts: list[str] = []
        middle = None
        for formula in formulas:
            text, binding = self.form(formula)
            plain = formula[0] in _MIRRORED and binding == RELATION
            if plain and middle == (formula[0][0], formula[1]):
                texts[-1] += text.removeprefix(self.show(formula[1], SUM))
            else:
                texts.append(text if binding >= RELATION else f"({text})")
            middle = (formula[0][0], formula[2]) if plain else None
        return " & ".join(texts) or "true", RELATION if len(texts) == 1 else CONNECTIVE

    def _range(self, step: str, stop: Natural, gap: int) -> str:
        *parts, last = stop[1:] if isinstance(stop, tuple) and stop[0] == "plus" else (stop,)
        if isinstance(last, int) and last >= gap:
            stop, gap = plus(*parts, last - gap), 0
        kind = " [integer]" * isinstance(stop, int)  # or a reader would write the range out
        return f"{self.name(step)}{kind} in 0..{self.show(stop, SUM)}{f' - {gap}' * bool(gap)}"

    def in_time(self, function: Lambda) -> str:
        """The body of a function of time, for a word that binds time."""
        ((name, sort),), body = function[1:]
        time = self.time if sort == self.clock else name
        if name != time and time in free_names(body):
            return self.show(function)
        return self.under(((time, sort),)).show(applied(function, ("var", time)))

    def _binder(self, node: Any) -> Form | None:
        match node:
            case ("forall", ((t, sort),), ("implies", ("ge", ("var", s), zero), body)) if (
                s,
                sort,
                zero,
            ) == (t, SCALAR_SORT, ZERO):
                if body == ("in", ("var", t), ("var", SPAN)):
                    return "endless", ATOM
                kind = "" if (t, sort) == (self.time, self.clock) else " [scalar]"
                return (
                    f"for all {self.name(t)}{kind} >= 0: {self.under(node[1]).show(body)}",
                    QUANTIFIER,
                )
            case ("forall" | "exists" as op, bound, body):
                inner = self.under(bound)
                names = (
                    self.time
                    if bound == ((self.time, STEP),) and self.clock == STEP
                    else inner.declared(bound)
                )
                return (
                    f"for {'all' if op == 'forall' else 'some'} {names}: {inner.show(body)}",
                    QUANTIFIER,
                )
            case ("always", bound, body, gap, last):
                inner = self.under(bound, last, gap)
                return (
                    f"for all {self._range(bound[0][0], last, gap)}: {inner.show(body)}",
                    QUANTIFIER,
                )
            case ("eventually", bound, body):
                return f"eventually({self.in_time(('lambda', bound, body))})", ATOM
            case ("iss", state, disturbance, start):
                usual = applied(state, 0 if state[1][0][1] == STEP else ZERO) == start
                more = "" if usual else f", {self.show(start)}"
                return f"iss({self.in_time(state)}, {self.in_time(disturbance)}{more})", ATOM
            case ("rate", path, slope, end):
                return f"rate({self.in_time(path)}, {self.in_time(slope)}, {self.show(end)})", ATOM
            case ("integral", bound, body, lower, upper):
                span = f"{self.name(bound[0][0])} in {self.show(lower)}..{self.show(upper)}"
                return f"integral({span}: {self.under(bound).show(body)})", ATOM
            case ("jsr", ((name, _),), ("table", mode, *terms)) if mode == (
                "var",
                name,
            ) and not any(name in free_names(term) for term in terms):
                return self._call("jsr", *terms)
            case ("lambda", ((name, ("matrix", *_)),), ("var", function, argument)) if (
                argument == ("var", name) and self.sorts.get(function, STEP)[-1] == node[1][0][1]
            ):
                return self.name(function), ATOM
            case ("jsr" | "setof" | "lambda" as op, bound, body):
                return self._ranging("function" if op == "lambda" else op, bound, body)
            case ("fold", *_):
                return self._fold(node)
        return None

    def _ranging(self, word: str, bound: Any, body: Any) -> Form:
        inner = self.under(bound)
        return f"{word}({inner.declared(bound)}: {inner.show(body)})", ATOM

    def _fold(self, node: TermNode) -> Form:
        (_, bound, update, initial, count), (kind, term) = node, familiar_fold(node)
        if kind == "power":
            return f"{self.show(term, ATOM)}^{self.show(count, ATOM)}", SUFFIX
        inner, span = self.under(bound, count), self._range(bound[0][0], count, 1)
        if kind == "fold":
            span, term = f"{span}, {self.name(bound[1][0])} = {self.show(initial)}", update
        return f"{kind}({span}: {inner.show(term)})", ATOM

    def _word(self, name: str, values: list[Any]) -> Form:
        """A statement's listing shows each definition in this same spelling, beside its meaning."""
        word, _, relation = name.removesuffix("_t").partition("_")
        match word, relation, *values:
            case "sum", "modes", ("lambda", bound, body):
                return self._ranging("sum", bound, body)
            case "bounded", "", ("lambda", (_,), _) as function:
                return f"bounded({self.in_time(function)})", ATOM
            case "limsup", _, ("lambda", (_,) as bound, ("minus", e)), ("minus", level) if (
                relation in _MIRRORED
            ):
                return self._limit("liminf", ("lambda", bound, e), _MIRRORED[relation], level)
            case ("limit", "", ("lambda", (_,), _) as function, level) | (
                "limsup",
                "le" | "lt" | "gt" | "ge",
                ("lambda", (_,), _) as function,
                level,
            ):
                return self._limit(word, function, relation or "eq", cast(TermNode, level))
            case ("dwell", "", function, *rest) | ("average", "dwell", function, *rest) if (
                signal := _signal(function)
            ):
                return self._call(name.removesuffix("_t"), signal, *rest)
            case "switches", "over", function, first, length if signal := _signal(function):
                return self._call("switches", signal, first, plus(first, length))
            case "switch", "factor", base, function, first, length if signal := _signal(function):
                count, _ = self._call("switches", signal, first, plus(first, length))
                return f"{self.show(base, ATOM)}^{count}", SUFFIX
            case "eig", _, a, real, imaginary if relation.isdecimal():
                return (
                    f"eig({self.show(a)}) == {self._call('complex', real, imaginary)[0]}",
                    RELATION,
                )
            case "markov", _, *_ if relation.isdecimal():
                return self._call(word, *values, int(relation))
            case "detectable" | "stabilizable", _, _, _ if re.fullmatch("[kt][0-9]+", relation):
                return self._call(word, *values, int(relation[0] == "k"))
        name = re.sub(r"(?<=^kron|^obsv|^ctrb|^poly)_[0-9x]+$", "", name)  # one for each size
        return self._call(f"`{name}`" if name in _PRIMITIVES else name, *values)

    def _limit(self, word: str, function: Lambda, relation: str, level: TermNode) -> Form:
        spread = level[0] == "scale" and level[1][0] == "number" and level[2][0] == "ones"
        bound = "0" if level[0] == "zeros" else self.show(level[1] if spread else level, SUM)
        return f"{word}({self.in_time(function)}) {_RELATIONS[relation]} {bound}", RELATION


def _sizes(sort: Sort) -> list[Any]:
    """Those that a value of this sort gives away."""
    return [n for part in sort[1:] for n in _sizes(part)] if sort[0] == "family" else [*sort[1:]]


def _signal(function: Any) -> str | None:
    match function:
        case ("lambda", ((time, _),), ("var", str(name), index)) if index == ("var", time):
            return name
    return None


def _less(a: Natural, b: Natural) -> Counter[Any]:
    """How often each summand stands in a - b. Numbers are counted in ones."""
    gap = Counter[Any]()
    for natural, sign in ((a, 1), (b, -1)):
        for part in (
            natural[1:] if isinstance(natural, tuple) and natural[0] == "plus" else [natural]
        ):
            gap[1 if isinstance(part, int) else part] += sign * (
                part if isinstance(part, int) else 1
            )
    return gap
