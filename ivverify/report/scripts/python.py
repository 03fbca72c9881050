"""A counterexample as a Python script that needs the standard library alone."""

import ast
import re
import textwrap
from collections.abc import Iterator
from contextlib import suppress

from ivverify.checker.display import show
from ivverify.checker.terms import (
    ATOMS,
    FormulaNode,
    free_names,
)
from ivverify.report.atoms import sides
from ivverify.report.replay import Replay
from ivverify.report.scripts.formulas import Formulas
from ivverify.report.scripts.pruning import helper_source, helpers, piece, reached, reads
from ivverify.report.scripts.terms import BeyondScript, Terms, holds_any, literal
from ivverify.results import Result

_DEEPEST = 40  # steps of a run that may be left to recursion
_IMPORTS = {
    "math": "import math",
    "sys": "import sys",
    "Context": "from decimal import Context, Decimal, setcontext",
    "Fraction": "from fractions import Fraction",
    "cache": "from functools import cache",
    "reduce": "from functools import reduce",
    "mul": "from operator import mul",
}
_DOCSTRING = '''"""A counterexample, recomputed exactly with the standard library alone.

Run it with Python 3.10 or later. It exits with 0 only if it confirms the finding. The data and
the claim are at the end, after the arithmetic that they need.
"""'''


def python_script(result: Result, again: Replay) -> str:
    terms = Terms(again.statement)
    formulas = Formulas(again, terms)
    top = again.evaluator.top
    given = [(name, sort, top.values[name]) for name, sort in again.statement.variables]
    solved = [(name, ("family",), flow) for name, flow in again.evaluator.solution.items()]
    data = [
        f"{terms.names[n]} = {terms.value(n, sort, value)}" for n, sort, value in given + solved
    ]
    checks = list(_checks(again, formulas))
    if solved:
        formulas.complete = False
        checks.insert(0, 'unchecked("that these formulas solve the differential equations", True)')
    last = [*_warm_up(again, terms), *checks, f"print({_last_word(result, formulas)!a})"]
    assigned, defined = (
        list(map(piece, [*data, *formulas.data])),
        list(map(piece, terms.definitions())),
    )
    needed = reached([*assigned, *defined, *helpers()], reads(ast.parse("\n".join(last))))
    title = textwrap.wrap(f"{result.id}: {result.claim.title}".removesuffix(": "), 90)
    opening = [f"# {ascii(line)[1:-1]}" for line in title]
    if again.statement.printed:
        opening.append("# One rounding of the printed numbers. The certificate covers them all.")
    sections = [
        "\n".join([*opening, *(each.text for each in assigned if each.name in needed)]),
        *(each.text for each in defined if each.name in needed),
        "\n".join(last),
    ]
    claim = "\n\n".join(sections)
    if re.search("[0-9]{4000}", claim):
        claim, needed = f"sys.set_int_max_str_digits(0)\n{claim}", {*needed, "sys"}
    imports = "\n".join(line for name, line in _IMPORTS.items() if name in needed)
    return "\n\n".join(filter(None, [_DOCSTRING, imports, *helper_source(needed), claim])) + "\n"


def _last_word(result: Result, formulas: Formulas) -> str:
    fault = "the conclusion is false" if result.verdict == "refuted" else "a term has no value"
    rest = "" if formulas.complete else ", but for what was taken from the certificate"
    return f"Confirmed{rest}: {fault}."


def _warm_up(again: Replay, terms: Terms) -> Iterator[str]:
    """A long run is computed in order, so that no recursion is deep."""
    runs = again.evaluator.runs
    defined = [name for name, run in runs.items() if all(isinstance(x, list) for x in run)]
    if (steps := max(map(len, runs.values()), default=0)) > _DEEPEST and defined:
        step = terms.names[again.statement.states[0].step]
        yield f"for {step} in range({steps}):"
        yield "    " + ", ".join(f"{terms.names[name]}({step})" for name in defined)


def _checks(again: Replay, formulas: Formulas) -> Iterator[str]:
    fault = again.fault
    for part in again.hypotheses:
        if part.truth.status == "true":
            yield _call("check", part.formula, formulas.line(part, True), "True")
    if fault.truth.status == "undefined":
        wanted = any(part is fault for part in again.hypotheses)
        code = formulas.line(fault, wanted, raises=True)
        yield _call("check_undefined", fault.formula, f"lambda: {code}")
        return
    deciding = fault.deciding
    if deciding.node[:2] == ("exists", ()) and holds_any(fault.formula, "exists", "forall", "jsr"):
        code = formulas.unchecked(fault.formula, False)
    else:
        code = formulas.line(fault, False)
    yield _call("check", fault.formula, code, "False")
    if deciding.node[0] not in ATOMS or not sides(deciding):
        return
    outer, frame = dict(again.statement.variables), deciding.frame
    for name in sorted(free_names(deciding.node) & frame.sorts.keys() - outer.keys()):
        variable = formulas.names[name]
        yield f"{variable} = {literal(frame.sorts[name], frame.values[name])}"
        yield f"print({f'  at {name} ='!a}, {variable})"
    for side in deciding.node[1:]:
        with suppress(BeyondScript):
            if side[0] != "number":
                yield f"print({f'  {show(side)[:200]} ='!a}, {formulas.side(side)})"


def _call(function: str, formula: FormulaNode, *arguments: str) -> str:
    text = show(formula)
    listed = [ascii(text if len(text) < 400 else f"{text[:400]} ..."), *arguments]
    if len(line := f"{function}({', '.join(listed)})") <= 100:
        return line
    return "\n".join([f"{function}(", *(f"    {argument}," for argument in listed), ")"])
