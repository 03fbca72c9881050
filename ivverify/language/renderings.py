"""How each entrywise primitive is written and computed outside the checker. It is not trusted.

With its row in `checker.operators.ENTRYWISE`, a row here is all that a function needs in order to
be typed, printed, sampled, differentiated, given to z3 and replayed in a script.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from importlib import import_module
from typing import Any

from ivverify.checker.operators import ENTRYWISE

_TINY = 1e-30


class _NumPy:
    """NumPy's functions, imported when one is first called: reading a claim needs none."""

    def __getattr__(self, name: str) -> Callable[..., Any]:
        return lambda *arguments: getattr(import_module("numpy"), name)(*arguments)


np = _NumPy()


@dataclass(frozen=True)
class Rendering:
    """`numpy` guides searches, so it is finite outside the domain too. `derivative` is given for a
    smooth function. `smtlib` and `script` are templates in `{0}`: the first is None where z3 has no
    such function, and the second is Python on one `Fraction`, with the helpers of a script.
    """

    meaning: str
    latex: str
    numpy: Callable[[Any], Any]
    derivative: Callable[[float], float] | None
    smtlib: str | None
    script: str


def _exp(x: Any) -> Any:
    return np.exp(np.minimum(x, 200))


# fmt: off
RENDERINGS: dict[str, Rendering] = {
    "abs": Rendering(
        "the absolute value", r"\mathrm{abs}", np.abs, None,
        "(ite (< {0} 0.0) (- {0}) {0})", "abs({0})"),
    "pos": Rendering(
        "the positive part, max(X, 0),", r"\mathrm{pos}", lambda x: np.maximum(x, 0), None,
        "(ite (< {0} 0.0) 0.0 {0})", "(abs({0}) + {0}) / 2"),
    "neg": Rendering(
        "the negative part, max(-X, 0),", r"\mathrm{neg}", lambda x: np.maximum(-x, 0), None,
        "(ite (< {0} 0.0) (- {0}) 0.0)", "(abs({0}) - {0}) / 2"),
    "sign": Rendering(
        "the sign, -1, 0 or 1,", r"\mathrm{sign}", lambda x: np.sign(x) * (np.abs(x) > 1e-9), None,
        "(ite (< {0} 0.0) (- 1.0) (ite (> {0} 0.0) 1.0 0.0))", "Fraction(({0} > 0) - ({0} < 0))"),
    "sqrt": Rendering(
        "the square root", r"\mathrm{sqrt}", lambda x: np.sqrt(np.abs(x)), lambda x: 0.5 / x**0.5,
        None, "root({0})"),
    "log": Rendering(
        "the natural logarithm", r"\mathrm{log}", lambda x: np.log(np.abs(x) + _TINY),
        lambda x: 1 / x, None, "Fraction(digits({0}).ln())"),
    "sin": Rendering("the sine", r"\mathrm{sin}", np.sin, np.cos, None, "taylor({0}, 1)"),
    "cos": Rendering(
        "the cosine", r"\mathrm{cos}", np.cos, lambda x: -np.sin(x), None, "taylor({0}, 0)"),
    "exp": Rendering(
        "the exponential", r"\mathrm{exp}", _exp, _exp, None, "Fraction(digits({0}).exp())"),
    "tanh": Rendering(
        "the hyperbolic tangent", r"\mathrm{tanh}", np.tanh, lambda x: 1 - np.tanh(x) ** 2,
        None, "1 - 2 / (Fraction(digits(2 * {0}).exp()) + 1)"),
    "recip": Rendering(
        "the reciprocal", r"\mathrm{recip}", lambda x: x / (x * x + _TINY), lambda x: -1 / x**2,
        "(/ 1.0 {0})", "1 / {0}"),
}
# fmt: on

# What no polynomial inequality describes. z3 gets a square root as a new variable.
TRANSCENDENTAL = frozenset(op for op, row in RENDERINGS.items() if not row.smtlib) - {"sqrt"}


def exact_value(op: str, x: Fraction) -> Fraction | None:
    """The function's value, where it has one and that is known to be rational.

    >>> exact_value("sqrt", Fraction(4, 9)), exact_value("exp", Fraction(1))
    (Fraction(2, 3), None)
    """
    function = ENTRYWISE.get(op)
    if not function or not {None: True, "ge": x >= 0, "gt": x > 0, "ne": x != 0}[function.domain]:
        return None
    if op in TRANSCENDENTAL and x not in (0, 1):  # by Lindemann's theorem; it saves the series
        return None
    low, high = function.enclose(x, x)
    return low if low == high else None
