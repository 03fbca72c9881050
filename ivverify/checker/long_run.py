"""What `eventually` and `iss` mean, in terms of plainer formulas.

`("iss", x, w, start)` speaks of all runs at once. It says that for these values of the constants,
one bound beta(|start|, time) + gamma(largest |w| so far) on |x|, of classes KL and K, serves every
run that meets the hypotheses. A run is a choice of the signals and of the initial values.
"""

from collections.abc import Collection
from fractions import Fraction

from ivverify.checker.terms import (
    SCALAR_SORT,
    STEP,
    ZERO,
    FormulaNode,
    Lambda,
    Sort,
    TermNode,
    applied,
    free_names,
    fresh_name,
)

_ONE: TermNode = ("number", Fraction(1))


def _instant(name: str, time: Sort) -> TermNode:
    return ("count", ("var", name)) if time == STEP else ("var", name)


def _square(column: TermNode) -> TermNode:
    return ("mul", ("transpose", column), column)


def _throughout(name: str, time: Sort, body: FormulaNode) -> FormulaNode:
    guarded = body if time == STEP else ("implies", ("ge", ("var", name), ZERO), body)
    return ("forall", ((name, time),), guarded)


def from_some_time(eventually: FormulaNode, in_scope: Collection[str] = ()) -> FormulaNode:
    _, ((name, time),), body = eventually
    first = fresh_name("N" if time == STEP else "T", {*free_names(body), name, *in_scope})
    later = ("le", _instant(first, time), _instant(name, time))
    return ("exists", ((first, time),), ("forall", ((name, time),), ("implies", later, body)))


def iss_consequences(iss: FormulaNode, in_scope: Collection[str]) -> FormulaNode:
    """On any one run: x is bounded if w is, and x tends to 0 if w is always 0."""
    _, x, w, _ = iss
    time, taken = x[1][0][1], {*free_names(iss), *in_scope}
    k, c = fresh_name("k" if time == STEP else "t", taken), fresh_name("c", taken)

    def at_most(function: Lambda, bound: TermNode) -> FormulaNode:
        return ("le", _square(applied(function, ("var", k))), bound)

    def bounded(function: Lambda) -> FormulaNode:
        return ("exists", ((c, SCALAR_SORT),), _throughout(k, time, at_most(function, ("var", c))))

    small = ("eventually", ((k, time),), at_most(x, ("var", c)))
    vanishes = ("forall", ((c, SCALAR_SORT),), ("implies", ("gt", ("var", c), ZERO), small))
    undisturbed = _throughout(k, time, at_most(w, ZERO))
    return ("and", ("implies", bounded(w), bounded(x)), ("implies", undisturbed, vanishes))


def exponential_iss(iss: FormulaNode, gain: TermNode, rate: TermNode) -> FormulaNode:
    """On one run, |x|^2 <= gain (decay |start|^2 + the largest |w|^2 so far), where the decay is
    rate^k with 0 <= rate < 1, or exp(-rate t) with rate > 0.
    """
    _, x, w, start = iss
    time, taken = x[1][0][1], free_names(("and", iss, gain, rate))
    k, j, d, z = (fresh_name(name, taken) for name in ("k", "j", "d", "Z"))
    decays: FormulaNode
    decay: TermNode
    if time == STEP:
        decays = ("and", ("ge", rate, ZERO), ("lt", rate, _ONE))
        power = ("mul", rate, ("var", z))
        decay = ("fold", ((j, STEP), (z, SCALAR_SORT)), power, ("eye", 1), ("var", k))
    else:
        decays, decay = ("gt", rate, ZERO), ("exp", ("minus", ("mul", rate, ("var", k))))
    earlier = ("le", _instant(j, time), _instant(k, time))
    peak: FormulaNode = ("implies", earlier, ("le", _square(applied(w, ("var", j))), ("var", d)))
    bound = ("mul", gain, ("add", ("mul", decay, _square(start)), ("var", d)))
    within = ("implies", _throughout(j, time, peak), ("le", _square(applied(x, ("var", k))), bound))
    return ("and", decays, _throughout(k, time, ("forall", ((d, SCALAR_SORT),), within)))
