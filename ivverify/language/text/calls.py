"""Calls: the words of the vocabulary, and the few forms whose arguments are not matrices."""

import math
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import count, islice, product
from typing import Any

from ivverify.checker.errors import Rejected, ShapeError
from ivverify.checker.operators import OPERATORS
from ivverify.checker.scope import SCALAR, same_size
from ivverify.checker.terms import SCALAR_SORT, ZERO, Natural, plus
from ivverify.language import counts
from ivverify.language.context import ClaimError, doubts, scope
from ivverify.language.expressions import Formula, Term, apply, as_term, predicate
from ivverify.language.text import arithmetic, references
from ivverify.language.text.reader import Reader
from ivverify.language.text.syntax import Reference, Syntax, plain_name, typed
from ivverify.language.text.values import (
    Complex,
    Elastic,
    Entry,
    Family,
    LongRun,
    Mode,
    Series,
    Set,
    Value,
    Variable,
    wrapped,
)
from ivverify.language.vocabulary import WORDS, WordError

Form = Callable[[Any, list[Syntax]], Value]

_TRIALS = 2_000


def words(reader: Reader | type[Reader]) -> set[str]:
    return {*WORDS, *FORMS, *reader.forms}


def listed(names: Collection[str]) -> list[str]:
    """Those of the words that the manual lists."""
    shown = (n for n in names if "_" not in n or (n in WORDS and WORDS[n].meaning))
    return sorted(shown, key=str.lower)


def is_call(reader: Reader, use: Reference) -> bool:
    """A name of the file outranks a word, unless it is a scalar constant."""
    name = use.name
    if (
        not use.brackets
        or use.indices
        or not (name in WORDS or name in FORMS or name in reader.forms)
    ):
        return False
    if name in reader.context.bound:
        bound = reader.context.bound[name]
        return (
            bound.sort == SCALAR_SORT
            if isinstance(bound, Variable)
            else arithmetic.is_scalar(bound)
        )
    return not reader.outranks_word(use)


def call(reader: Reader, use: Reference) -> Value:
    name, nodes = use.name, use.brackets[0]
    if form := reader.forms.get(name) or FORMS.get(name):
        return (
            form(reader, nodes)
            if name not in _ARITIES
            else form(reader, arguments(name, nodes, *_ARITIES[name]))
        )
    values = [_argument(reader, name, place, node) for place, node in enumerate(nodes)]
    if name == "max" and (clipped := _clipped_count(values)) is not None:
        return clipped
    if name == "box" and all(isinstance(v, Term) and v.node[0] == "number" for v in values):
        doubts().sizes.append(
            "a box between two numbers, which may mean box(-ones(n, 1), ones(n, 1))"
        )
    if name in ("exp", "sqrt") and len(values) == 1 and not reader.context.entrywise:
        _check_entrywise(reader, name, nodes[0], values[0])
    return word(name, reader.word_arguments(use, values))


def _check_entrywise(reader: Reader, name: str, node: Syntax, value: Value) -> None:
    """As in MATLAB these act on entries, where a paper means the function of the matrix."""
    if not isinstance(value, Term) or value.is_scalar or not same_size(*value.parts):
        return
    text = typed(node, reader.context.source)
    factor = value.node[1] if value.node[0] == "scale" else ZERO
    if name == "exp" and reader.is_timed(factor):
        raise ClaimError(
            f"exp acts on each entry; write expm({text}) for the matrix exponential,"
            " or put entrywise(...) round the condition"
        )
    reader.readings.append(f"{name}({text}) is taken entry by entry, as in MATLAB.")


def arguments(name: str, nodes: list[Syntax], *allowed: int) -> list[Syntax]:
    if len(nodes) not in allowed:
        numbers = " or ".join(("one", "two", "three")[n - 1] for n in allowed)
        remedy = "; write diag([a b]) or blkdiag(A, B)" if name == "diag" else ""
        plural = "s" * (allowed != (1,))
        raise ClaimError(f"{name} takes {numbers} argument{plural}, not {len(nodes)}{remedy}")
    return nodes


def _argument(reader: Reader, name: str, place: int, node: Syntax) -> Any:
    if node.data == "option":
        option = node.children[0].strip("'\"")
        return math.inf if option == "inf" else option
    if place and plain_name(node) in ("Inf", "inf"):
        return math.inf
    if name == "norm" and place and node.data == "number" and node.children[0] in ("1", "2"):
        return int(node.children[0])
    value = reader.operand(node)
    if isinstance(value, LongRun | Series | Entry):
        return reader.term(node)  # which says why not
    if isinstance(value, Mode):
        return value.node if name == "mode_number" else arithmetic.matrix(value)
    return value


def _clipped_count(values: list[Any]) -> Term | None:
    """max(k - 1, 0) is a count."""
    if len(values) != 2 or not (arithmetic.is_scalar(values[0]) and arithmetic.is_zero(values[1])):
        return None
    form = counts.linear(values[0].node)
    if not counts.is_whole(form) or counts.constant(form) is not None:
        return None
    return Term(("count", counts.clipped(form)))


def word(name: str, values: list[Any]) -> Value:
    """Build a word. Each I, and each 0 that does not fit as a scalar, takes the size that fits."""

    def built(given: Any) -> Value:
        nodes = (v.node if isinstance(v, Term | Set | Family | Formula) else v for v in given)
        return wrapped(WORDS[name].build(scope(), *nodes))

    elastic = any(isinstance(value, Elastic) for value in values)
    fault: Exception = ClaimError(f"nothing fixes the size of I in {name}(...); write eye(n)")
    if not elastic:
        try:
            return built(values)
        except (ShapeError, WordError) as error:
            if not any(map(arithmetic.is_zero, values)):
                raise
            fault = error
    sizes = list(dict.fromkeys([*_sizes(values), 1]))
    sizes += islice((n for n in count(2) if n not in sizes), 2)  # if both fit, nothing fixes it
    for with_zeros in (False, True) if elastic else (True,):  # a word may size a 0 by itself
        choices = product(*(_choices(value, sizes, with_zeros) for value in values))
        fitting: dict[int, list[Value]] = {}
        for given in islice(choices, _TRIALS):
            with suppress(Rejected, WordError):
                value = built(given)
                fitting.setdefault(sum(map(arithmetic.is_scalar, given)), []).append(value)
        if fitting:  # a scalar fits many places, but the matrix that fits is what is meant
            best, *others = fitting[min(fitting)]
            if not others:
                return best
            if not elastic:
                fault = ClaimError(f"nothing fixes the size of 0 in {name}(...); write zeros(n, m)")
            break
    raise fault


def _sizes(values: list[Any]) -> Iterator[Natural]:
    for value in values:
        if isinstance(value, Term):
            yield from (plus(*parts) for parts in value.parts)
        elif isinstance(value, Set):
            yield plus(*scope().set_size(value.node))
        elif isinstance(value, Family):
            yield from (sort[1] for _, sort in value.node[1] if sort[0] == "matrix")
            shape = scope().declare(value.node[1]).shape(value.node[2])
            yield from (plus(*parts) for parts in shape)


def _choices(value: Any, sizes: list[Natural], with_zeros: bool) -> list[Any]:
    if isinstance(value, Elastic):
        return [value.sized(size) for size in sizes]
    if with_zeros and arithmetic.is_zero(value):
        return [arithmetic.zeros(height, width) for height in sizes for width in sizes]
    return [value]


def real_power(reader: Reader, node: Syntax, base: Term, exponent: Term) -> Term:
    """A scalar to a power that need not be whole."""
    left, _, right = node.children
    if not base.is_scalar:
        remedy = "use sqrt or log for other powers, entry by entry"
        raise reader.error(right, f"the exponent of a matrix must be a whole number; {remedy}")
    if (counted := reader.counted_power(base, exponent)) is not None:
        return counted
    value = counts.constant(counts.linear(exponent.node))
    if value is not None and value.denominator == 2 and abs(value) <= 100:
        root = apply("sqrt", base) if value > 0 else apply("inv", apply("sqrt", base))
        return (
            root
            if abs(value) == Fraction(1, 2)
            else reader.repeated(node, root, abs(value.numerator))
        )
    number = counts.constant(counts.linear(base.node))
    if number is not None and number <= 0:
        raise reader.error(right, "the exponent of a number that is not positive must be whole")
    if number is None:
        a, b = (typed(part, reader.context.source) for part in (left, right))
        reader.readings.append(f"{a}^{b} is read as exp({b}*log({a})), which needs {a} > 0.")
    return apply("exp", apply("scale", exponent, apply("log", base)))


def _constant(op: str) -> Form:
    def form(reader: Reader, nodes: list[Syntax]) -> Term:
        sizes = [reader.size(node) for node in nodes]
        return Term(("eye", *sizes) if op == "eye" else (op, sizes[0], sizes[-1]))

    return form


def _test(op: str) -> Form:
    return lambda reader, nodes: predicate(op, reader.term(nodes[0]))


def _diag(reader: Reader, nodes: list[Syntax]) -> Term:
    term = reader.term(nodes[0])
    if term.parts[1] == (1,):
        return apply("diag", term)
    return (
        apply("diag", apply("transpose", term))
        if term.parts[0] == (1,)
        else apply("diagonal", term)
    )


def _size(reader: Reader, nodes: list[Syntax]) -> Term:
    if nodes[1].children not in (["1"], ["2"]):
        raise ClaimError("write size(X, 1) for the rows, or size(X, 2) for the columns")
    size = plus(*reader.term(nodes[0]).parts[nodes[1].children == ["2"]])
    return as_term(size) if isinstance(size, int) else Term(("count", size))


def _jsr(reader: Reader, nodes: list[Syntax]) -> Term:
    values = [reader.operand(node) for node in nodes]
    if isinstance(values[0], Family) and len(values) == 1:
        return Term(("jsr", *values[0].node[1:]))
    terms = [arithmetic.matrix(value).node for value in values]
    if any(reader.is_timed(term) for term in terms):
        raise ClaimError("jsr is over all modes, not the active one; write jsr(i in 1..N: A{i})")
    apply("rho", Term(("table", 1, *terms)))  # a misfit is stated alone, outside the binder
    name = reader.private("i", nodes[0], "jsr")
    return Term(("jsr", ((name, ("mode", len(terms))),), ("table", ("var", name), *terms)), SCALAR)


def _table(reader: Reader, nodes: list[Syntax]) -> Term:
    if len(nodes) < 2:
        raise ClaimError("write table(i, A1, A2, ...), with one matrix for each mode")
    mode = references.mode(reader, nodes[0], len(nodes) - 1)
    return Term(("table", mode, *(reader.term(node).node for node in nodes[1:])))


def _differs(reader: Reader, nodes: list[Syntax]) -> Term:
    pairs = [(reader.operand(node), node) for node in nodes]
    modes = [value for value, _ in pairs if isinstance(value, Mode)]
    if not modes:
        numbers = [counts.whole_number(counts.linear(arithmetic.matrix(v).node)) for v, _ in pairs]
        if None in numbers:
            raise ClaimError("differs compares two modes")
        return as_term(int(numbers[0] != numbers[1]))
    a, b = (references.as_mode(reader, value, modes[0].count, node) for value, node in pairs)
    if isinstance(a, int) and isinstance(b, int):
        return as_term(int(a != b))
    return Term(("differs", b, a) if isinstance(a, int) else ("differs", a, b))


def _charcoef(reader: Reader, nodes: list[Syntax]) -> Term:
    return Term(("charcoef", reader.term(nodes[0]).node, reader.natural(nodes[1], "an index")))


def _complex(reader: Reader, nodes: list[Syntax]) -> Complex:
    real, imaginary = map(reader.term, nodes)
    apply("add", real, imaginary)
    return Complex(real.node, imaginary.node)


def _nth(reader: Reader, nodes: list[Syntax]) -> Mode:
    modes = reader.size(nodes[1])
    return Mode(("nth", reader.natural(nodes[0], "a step"), modes), modes)


def _operator(op: str) -> Form:
    return lambda reader, nodes: apply(op, *map(reader.term, nodes))


def _entrywise(reader: Reader, nodes: list[Syntax]) -> Formula:
    with reader.within(entrywise=True):
        return Formula(reader.formula(nodes[0]))


_TESTS = ("psd", "posdef", "nsd", "negdef", "invertible", "unit")
_INFIX = ("add", "sub", "mul", "scale", "div", "times", "minus", "transpose")
_PRIMITIVES = OPERATORS.keys() - WORDS.keys() - {*_INFIX, "diag"}  # as a statement is printed
FORMS: dict[str, Form] = {
    **{op: _constant(op) for op in ("eye", "zeros", "ones")},
    **{op: _test(op) for op in _TESTS},
    **{op: _operator(op) for op in _PRIMITIVES},
    "nth": _nth,
    "complex": _complex,
    "diag": _diag,
    "size": _size,
    "jsr": _jsr,
    "table": _table,
    "differs": _differs,
    "charcoef": _charcoef,
    "entrywise": _entrywise,
}
_ARITIES = {
    **dict.fromkeys((*_TESTS, "eye", "diag", "entrywise"), (1,)),
    **dict.fromkeys(("zeros", "ones"), (1, 2)),
    **dict.fromkeys(("size", "differs", "charcoef", "nth", "complex"), (2,)),
}
