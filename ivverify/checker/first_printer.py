"""The printer of the first release. It must never change.

An entry of `results.json` without a `digest` is tied to its certificate by this text alone.
No verdict rests on it.
"""

import re
from typing import Any

from ivverify.checker.rationals import decimal_text
from ivverify.checker.statement import Statement
from ivverify.checker.terms import free_names, plus

# How tightly a form binds; an operand is bracketed when it binds less tightly than its place needs.
QUANTIFIER, IMPLICATION, CONNECTIVE, RELATION, SUM, PRODUCT, SUFFIX, ATOM = range(8)

_INFIX = {
    "add": (" + ", SUM, SUM, PRODUCT),
    "sub": (" - ", SUM, SUM, PRODUCT),
    "mul": (" ", PRODUCT, PRODUCT, PRODUCT),
    "scale": (" ", PRODUCT, PRODUCT, PRODUCT),
    "div": (" / ", SUM, PRODUCT, SUFFIX),
    "le": (" <= ", RELATION, SUM, SUM),
    "lt": (" < ", RELATION, SUM, SUM),
    "eq": (" == ", RELATION, SUM, SUM),
    "gt": (" > ", RELATION, SUM, SUM),
    "ge": (" >= ", RELATION, SUM, SUM),
    "implies": (" implies ", IMPLICATION, CONNECTIVE, CONNECTIVE),
    "iff": (" if and only if ", IMPLICATION, CONNECTIVE, CONNECTIVE),
}

# A name must not pass for another, for a connective, or with its indices for a function.
_LOOKALIKE = re.compile(r"[^\x00-\x7fΓΔΘΛΞΠΣΦΨΩα-ξπ-ωϑϕϵ]")
_KEYWORDS = ("and", "or", "implies", "for", "true", "false")
_FUNCTIONS = (
    "le", "lt", "eq", "gt", "ge", "psd", "posdef", "nsd", "negdef", "invertible", "unit", "abs",
    "pos", "neg", "sign", "sqrt", "log", "sin", "cos", "not", "eye", "zeros", "ones", "inv", "diag",
    "diagonal", "trace", "rank", "rho", "table", "differs", "charcoef",
)  # fmt: skip


def show(node: Any, place: int = QUANTIFIER) -> str:
    text, binding = _form(node)
    return text if binding >= place else f"({text})"


def familiar_fold(node: Any) -> tuple[str, Any]:
    """("power", X), ("product", X(j)) or ("sum", X(j)) if the fold is one, else ("fold", None)."""
    _, ((step, _), (name, _)), update, initial, _ = node
    match update, initial[0]:
        case ("mul", factor, ("var", last)), "eye" if last == name not in free_names(factor):
            return "product" if step in free_names(factor) else "power", factor
        case ("add", ("var", last), summand), "zeros" if last == name not in free_names(summand):
            return "sum", summand
    return "fold", None


def _spelled(name: str, indexed: bool = False) -> str:
    if name in _KEYWORDS or (indexed and name in _FUNCTIONS):
        return f"`{name}`"
    return _LOOKALIKE.sub(lambda letter: ascii(letter[0])[1:-1], name)


def sort_text(name: str, sort: Any) -> str:
    name = _spelled(name, sort[0] == "family")
    match sort:
        case ("dim",):
            return f"{name} >= 1"
        case ("step",):
            return f"{name} = 0, 1, ..."
        case ("mode", count):
            return f"{name} in 1..{show(count, ATOM)}"
        case ("family", member, *indices):
            kinds = ("step" if i[0] == "step" else f"1..{show(i[1], ATOM)}" for i in indices)
            return sort_text(f"{name}({', '.join(kinds)})", member)
    _, rows, cols, structure = sort
    size = "scalar" if (rows, cols) == (1, 1) else f"{show(rows, ATOM)} x {show(cols, ATOM)}"
    return f"{name} [{size if structure == 'full' else f'{structure} {size}'}]"


def _form(node: Any) -> tuple[str, int]:
    match node:
        case int():
            return str(node), ATOM
        case str():
            return _spelled(node), ATOM
        case ("var", name, *indices) | ("named", name, _, *indices):
            name = _spelled(name, bool(indices))
            return (f"{name}({', '.join(map(show, indices))})" if indices else name), ATOM
        case ("number", value):
            text = decimal_text(value)
            return text, SUM if value < 0 or "/" in text else ATOM
        case ("const", rows):
            return f"[{'; '.join(' '.join(map(decimal_text, row)) for row in rows)}]", ATOM
        case ("block", *rows):
            return f"[{'; '.join(', '.join(map(show, row[1:])) for row in rows)}]", ATOM
        case ("count", natural):
            return _form(natural)
        case ("plus", *summands):
            return " + ".join(map(show, summands)), SUM
        case ("add" | "sub" as op, a, ("div", *_) as b):
            return f"{show(a, SUM)}{_INFIX[op][0]}{show(b)}", SUM
        case (op, a, b) if op in _INFIX:
            symbol, binding, left, right = _INFIX[op]
            second = show(b, right)
            symbol = " * " if symbol == " " and second[0].isdigit() else symbol
            return f"{show(a, left)}{symbol}{second}", binding
        case ("minus", a):
            return f"-{show(a, PRODUCT)}", SUM
        case ("transpose", a):
            return f"{show(a, ATOM)}'", SUFFIX
        case ("abs", a):
            text = show(a)
            return (f"abs({text})" if "|" in text else f"|{text}|"), ATOM
        case ("slice", a, r0, r1, c0, c1):
            spans = (
                str(end) if end == at + 1 else f"{at + 1}:{end}" for at, end in ((r0, r1), (c0, c1))
            )
            return f"{show(a, ATOM)}{{{', '.join(spans)}}}", SUFFIX
        case ("fold", ((step, _), (name, _)), update, initial, count):
            (kind, term), step, name = familiar_fold(node), show(step), show(name)
            if kind == "power":
                return f"{show(term, ATOM)}^{show(count, ATOM)}", SUFFIX
            if kind != "fold":
                return f"{kind}({step} < {show(count)}: {show(term)})", ATOM
            recursion = f"{name} = {show(initial)}, then {name} = {show(update)}"
            return f"({recursion} for each {step} < {show(count)})", ATOM
        case ("and" | "or" as op, *formulas):
            text = f" {op} ".join(show(formula, RELATION) for formula in formulas)
            return text or ("true" if op == "and" else "false"), CONNECTIVE
        case ("always", ((step, _),), body, gap, last):
            end = f"{show(last)} - {gap}" if gap else show(last)
            return f"for {show(step)} = 0..{end}: {show(body)}", QUANTIFIER
        case ("forall" | "exists" | "lambda" | "jsr" as op, declarations, body):
            text = f"{', '.join(sort_text(*declared) for declared in declarations)}: {show(body)}"
            if op == "jsr":
                return f"jsr({text})", ATOM
            return f"{'for some' if op == 'exists' else 'for all'} {text}", QUANTIFIER
    return f"{node[0]}({', '.join(map(show, node[1:]))})", ATOM


def first_text(statement: Statement) -> str:
    rounded = {printed.name for printed in statement.printed}
    free = [sort_text(name, sort) for name, sort in statement.variables if name not in rounded]
    lines = [f"for all  {', '.join(free)}"] if free else []
    for p in statement.printed:
        box = f"{show(('const', p.center))} +- {show(('const', p.radius))}"
        lines.append(f"printed  {sort_text(p.name, dict(statement.variables)[p.name])} = {box}")
    labelled = dict.fromkeys(node for node in statement.nodes() if node[0] == "named")
    lines += [f"where    {show(node)} = {show(node[2])}" for node in labelled]
    for s in statement.states:
        first, following = (show(("var", s.name, k)) for k in (0, plus(("var", s.step), 1)))
        lines.append(f"state    {first} = {show(s.initial)},  {following} = {show(s.update)}")
    lines += [f"assume   {show(hypothesis)}" for hypothesis in statement.hypotheses]
    shown = statement.conclusion[1:] if statement.conclusion[0] == "and" else ()
    return "\n".join(lines + [f"show     {show(part)}" for part in shown or [statement.conclusion]])
