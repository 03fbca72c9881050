"""The line search over an LMI's rate, and the way from its solution to a certificate."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Generic, TypeVar

import numpy as np

import ivverify as iv
from ivverify.checker.certificate import check, make_certificate
from ivverify.estimators.base import NotApplicable
from ivverify.estimators.design.programme import Programme
from ivverify.estimators.inputs import fraction, rationals
from ivverify.language.declare import build
from ivverify.numerics.arrays import Array
from ivverify.numerics.rounding import decimals
from ivverify.search.engine import Budget

G = TypeVar("G")
H = TypeVar("H")
Conditions = Callable[[Programme], None]

_RATES = tuple(map(Fraction, ("0.1", "0.3", "0.5", "0.7", "0.85", "0.95", "0.99", "0.999")))
_REFINEMENTS = 3
_SMALLEST_GAMMA = 1e-6
_ALLOWANCES = ((1.02, 4), (1.1, 7), (2.0, 12))
"""How far gamma may exceed its least value, to leave room for gains of that many digits."""


@dataclass(frozen=True, eq=False)
class Design(Generic[G]):
    """Gains, and an accepted certificate that their LMI holds at this `rate` and `gamma`."""

    gains: G
    rate: Fraction
    gamma: Fraction
    certificate: dict[str, Any] = field(repr=False)

    def _with_gains(self, gains: H) -> Design[H]:
        return Design(gains, self.rate, self.gamma, self.certificate)


def tune(name: str, conditions: Conditions, rate: Any) -> Design[dict[str, Array]]:
    """The gains of least gamma, by their names in the conditions."""
    if rate is not None and not 0 < fraction(rate) < 1:
        raise ValueError(f"rate must lie strictly between 0 and 1, but it is {rate}")
    return least_gamma(name, conditions, None if rate is None else fraction(rate))


def least_gamma(
    name: str, conditions: Conditions, rate: Fraction | None
) -> Design[dict[str, Array]]:
    """As `tune`, at any rate."""
    from ivverify.search.numeric.optimum import estimate_minimum

    levels: dict[Fraction, float] = {}

    def level(rate: Fraction) -> float:
        if rate not in levels:
            least = estimate_minimum(_claim(name, conditions, rate)[0], Budget())
            levels[rate] = math.inf if least is None else max(least, _SMALLEST_GAMMA)
        return levels[rate]

    if rate is None:
        _line_search(level)
    else:
        level(rate)
    # Near the edge of feasibility a solver's optimum can be wrong, so the runners-up get a turn.
    for best in sorted(levels, key=level)[:3]:
        for allowance, digits in _ALLOWANCES if level(best) < math.inf else ():
            gamma = decimals(np.array([level(best) * allowance]), 4)[0]
            if found := _certified(name, conditions, best, gamma, digits):
                return found
    raise NotApplicable("no gain was found that satisfies the LMI")


def _line_search(level: Callable[[Fraction], float]) -> None:
    """A coarse grid, since only some rates are feasible, and then halving around the best."""
    best = min(_RATES, key=level)
    grid = (Fraction(0), *_RATES, Fraction(1))
    low, high = grid[grid.index(best) - 1], grid[grid.index(best) + 1]
    for _ in range(_REFINEMENTS if level(best) < math.inf else 0):
        points = (low, (low + best) / 2, best, (best + high) / 2, high)
        place = min((2, 1, 3), key=lambda i: level(points[i]))
        low, best, high = points[place - 1 : place + 2]


def _certified(
    name: str, conditions: Conditions, rate: Fraction, gamma: Fraction, digits: int
) -> Design[dict[str, Array]] | None:
    from ivverify.search import numeric
    from ivverify.search.numeric.optimum import central_values

    sought, programme = _claim(name, conditions, rate, gamma)
    values = central_values(sought, Budget())
    if values is None:
        return None
    gains = {
        key: family.member(rationals(values[family.P]), rationals(values[key]), digits)
        if len(family.free)
        else family.particular
        for key, family in programme.families.items()
    }
    claim = _claim(name, conditions, rate, gamma, gains)[0]
    finding = numeric.search(claim, Budget())
    if finding.verdict != "proved":
        return None
    certificate = make_certificate(claim.id, "proved", claim.statement, finding.evidence)
    certificate = json.loads(json.dumps(certificate))
    check(certificate)
    return Design(gains, rate, gamma, certificate)


def _claim(
    name: str,
    conditions: Conditions,
    rate: Fraction,
    gamma: Fraction | None = None,
    gains: Mapping[str, Array] | None = None,
) -> tuple[iv.Claim, Programme]:
    """That the conditions can be met. Without a gamma, the claim asks for the least."""
    written = []

    def write(c: iv.Builder) -> None:
        written.append(programme := Programme(c, rate, gamma, gains))
        conditions(programme)
        c.show(iv.exists(list(programme.unknowns.values()), *programme.conditions))

    claim = build(f"design/{name}", write)
    objective = written[0].gamma.node if gamma is None else None
    return replace(claim, objective=objective), written[0]
