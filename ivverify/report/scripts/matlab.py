"""A counterexample's data as MATLAB text."""

import textwrap
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ivverify.checker.numbers.interpreter import Value
from ivverify.checker.numbers.intervals import center
from ivverify.checker.numbers.signals import Piecewise, Sequence
from ivverify.checker.rationals import decimal_text
from ivverify.checker.terms import (
    STEP,
    Sort,
    TermNode,
)
from ivverify.numerics.formatting import digits_text
from ivverify.report.endless import is_endless
from ivverify.report.replay import Replay
from ivverify.report.scripts.terms import Names
from ivverify.report.signals import is_periodic, pieces
from ivverify.report.values import members
from ivverify.results import Result

_KEYWORDS = (
    "break case catch classdef continue else elseif end for function global if otherwise parfor"
    " persistent return spmd switch try while"
)
_SIGNS = {"add": "+", "sub": "-", "mul": "*", "scale": "*", "times": ".*"}
_LONGEST_NAME = 56  # MATLAB allows 63, and a clash adds underscores


def matlab_data(result: Result, again: Replay) -> str:
    names = Names((), _KEYWORDS.split())
    frame = again.fault.deciding.frame
    variables = [(name, sort, frame.values[name]) for name, sort in frame.sorts.items()]
    for name, run in again.evaluator.runs.items():
        defined = next((k for k, x in enumerate(run) if not isinstance(x, list)), len(run))
        variables.append((name, ("family", ("matrix",), STEP), run[:defined]))
    title = textwrap.wrap(f"{result.id}: {result.claim.title}".removesuffix(": "), 90)
    lines = [f"% | {ascii(line)[1:-1]}" for line in title]
    lines.append("% A counterexample. X{i} is the value in mode i, and x{k + 1} that at step k.")
    lines.append("% MATLAB rounds; the Python script beside this file is exact.")
    variables += [(name, ("family",), flow) for name, flow in again.evaluator.solution.items()]
    for name, sort, found in variables:
        own = names.fresh(name[:_LONGEST_NAME])
        if not is_endless(sort, found):
            lines += _assignments(own, sort, found)
            continue
        for modes, member in members(sort, found):
            lines += _endless(own + "".join(f"{{{mode}}}" for mode in modes), member, again)
    return "\n".join(lines) + "\n"


def _endless(name: str, member: Any, again: Replay) -> Iterator[str]:
    """A set's points, a sequence's first steps, or a formula."""
    if isinstance(member, list):
        yield f"{name} = [{', '.join(map(_value, member))}];  % the points of a set, as columns"
    elif isinstance(member, Sequence):
        count = max(
            member.start + 2 * len(member.cycle), *map(len, again.evaluator.runs.values()), 0
        )
        listed = ", ".join(_value(member.at(again.evaluator.forms, k)) for k in range(count))
        how = f"repeats from step {member.start}, with period {len(member.cycle)}"
        yield f"{name} = {{{listed}}};  % and so on" + (
            f": it {how}" if is_periodic(member) else ""
        )
    elif isinstance(member, Piecewise):
        summands = [
            f"(t >= {_number(piece.start)}"
            + ("" if piece.end is None else f" && t < {_number(piece.end)}")
            + f") * ({_formula(piece.term, {'t': 't'})})"
            for piece in pieces(member, "t")
        ]
        yield f"{name} = @(t) " + " ...\n    + ".join(summands) + ";"
    else:
        arguments = {bound: f"a{position}" for position, (bound, _) in enumerate(member[1], 1)}
        yield f"{name} = @({', '.join(arguments.values())}) {_formula(member[2], arguments)};"


def _formula(node: TermNode | int, names: dict[str, str]) -> str:
    """A closed form, or the formula of a function: all that a certificate may hold there."""

    def inner(operand: TermNode) -> str:
        text = _formula(operand, names)
        return f"({text})" if operand[0] in (*_SIGNS, "minus") or text[0] == "-" else text

    match node:
        case int():
            return str(node)
        case ("var", name):
            return names[name]
        case ("number", value):
            return _number(value)
        case ("const", rows):
            return _value(rows)
        case ("block", *rows):
            return f"[{'; '.join(', '.join(map(inner, row[1:])) for row in rows)}]"
        case ("slice", a, top, bottom, left, right):
            return f"feval(@(m) m({top + 1}:{bottom}, {left + 1}:{right}), {inner(a)})"
        case ("fold", _, (_, base, _), _, degree):
            return f"{inner(base)}^{degree}"
        case (op, a, b):
            return f"{inner(a)} {_SIGNS[op]} {inner(b)}"
    forms = {"minus": "-{}", "transpose": "{}'", "pos": "max({}, 0)", "neg": "max(-{}, 0)"}
    return forms.get(node[0], node[0] + "({})").format(inner(node[1]))


def _assignments(name: str, sort: Sort, found: Value) -> Iterator[str]:
    if sort[0] != "family":
        yield f"{name} = {_value(found)};"
        return
    if not sort[3:]:
        yield f"{name} = {{{', '.join(map(_value, found))}}};"
        return
    yield f"{name} = {{}};"
    for indices, member in members(sort, found):
        shifted = (str(at + (kind == STEP)) for at, kind in zip(indices, sort[2:], strict=True))
        yield f"{name}{{{', '.join(shifted)}}} = {_value(member)};"


def _value(found: Value) -> str:
    if isinstance(found, int):
        return str(found)
    text = "; ".join(", ".join(map(_number, row)) for row in found)
    return text if len(found) == len(found[0]) == 1 else f"[{text}]"


def _number(x: Any) -> str:
    value = Fraction(center(x))
    if len(exact := decimal_text(value)) <= 20:
        return exact
    return digits_text(value, 17)
