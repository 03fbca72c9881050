"""A counterexample's data as MATLAB text."""

import textwrap
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ivverify.checker.numbers.interpreter import Value
from ivverify.checker.numbers.intervals import center
from ivverify.checker.rationals import decimal_text
from ivverify.checker.terms import STEP, Node
from ivverify.numerics.formatting import digits_text
from ivverify.report.replay import Replay
from ivverify.report.scripts.terms import Names
from ivverify.report.values import members
from ivverify.results import Result

_KEYWORDS = (
    "break case catch classdef continue else elseif end for function global if otherwise parfor"
    " persistent return spmd switch try while"
)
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
    for name, sort, found in variables:
        lines += _assignments(names.fresh(name[:_LONGEST_NAME]), sort, found)
    return "\n".join(lines) + "\n"


def _assignments(name: str, sort: Node, found: Value) -> Iterator[str]:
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
