"""Refuting a Lyapunov inequality by its form and an eigenvalue, without writing out its entries."""

from fractions import Fraction
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.errors import confirm, require
from ivverify.checker.numbers import spectral
from ivverify.checker.numbers.enclosures import Arithmetic
from ivverify.checker.numbers.expansion import Expansion
from ivverify.checker.numbers.interpreter import Frame, Interpreter
from ivverify.checker.numbers.intervals import bounds
from ivverify.checker.numbers.optimum import degree
from ivverify.checker.rationals import parse_rational
from ivverify.checker.scope import Scope
from ivverify.checker.statement import fields
from ivverify.checker.terms import DEFINITENESS, Declarations, FormulaNode, from_json, substitute


def refute(
    reader: Interpreter[Any],
    arithmetic: Arithmetic,
    unknowns: Declarations,
    parts: list[FormulaNode],
    frame: Frame,
    advice: Any,
) -> None:
    """Two parts give P >= 0 and rate P - A' P A >= 0, or rate P - A' P - P A >= 0, one of them
    strictly. Along an eigenvector, |s|^2 or 2 Re s is then at most the rate; but here it is more.
    """
    term, text, continuous, (first, second) = fields(
        advice, "matrix", "rate", "continuous", "parts"
    )
    ((name, sort),), a, rate = unknowns, from_json(term), parse_rational(text)
    require(sort[0] == "matrix" and sort[3] == "symmetric", "the unknown is not symmetric")
    Scope(dict(frame.sorts)).check_value(a, (*sort[:3], "full"))
    p, zeros = ("var", name), ("zeros", *sort[1:3])
    left = ("mul", ("transpose", a), p)
    change = ("add", left, ("transpose", left)) if continuous else ("mul", left, a)
    decrease = ("sub", ("scale", ("number", rate), p), change)
    expansion = Expansion(reader, frame.bind(unknowns, [reader.matrix(zeros, frame)]))

    def implies(part: Any, wanted: Any) -> bool:
        """That `wanted` is semidefinite. Is it definite?"""
        confirm(part[0] in DEFINITENESS and degree(part[1], {name}) == 1, "that is no LMI")
        signed = part[1] if part[0] in ("psd", "posdef") else ("minus", part[1])
        constant = substitute(signed, {name: zeros})
        confirm(expansion.equal(("sub", signed, constant), wanted), "it has another form")
        slack = linalg.scale(Fraction(-1), reader.matrix(constant, frame.bind((), ())))
        confirm(arithmetic.is_definite(slack, False), "its constant has the wrong sign")
        return "def" in part[0] or arithmetic.is_definite(slack, True)

    strict = [implies(parts[first], p), implies(parts[second], decrease)]
    confirm(any(strict), "neither Lyapunov inequality is strict")
    low = bounds(spectral.radius(arithmetic, [reader.matrix(a, frame)], bool(continuous)))[0]
    confirm((2 * low if continuous else low * low) > rate, "the matrix is not unstable")
