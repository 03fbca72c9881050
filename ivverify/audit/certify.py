"""`certify`: a solver's answer to a cvxpy problem, made into a certificate or shown wrong."""

import os
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import Any

from ivverify.audit.run import verify
from ivverify.audit.stages import DEFAULT_BUDGET
from ivverify.checker.rationals import rational_text
from ivverify.report.results import Result

__all__ = ["certify"]

TOLERANCE = 1e-4  # relative, beyond which a solver's optimal value is called wrong


@dataclass(frozen=True, repr=False)
class _Maximum(Result):
    """The certificate is about minus the objective, and `bounds` are about the objective itself."""

    @property
    def bounds(self) -> dict[str, str | None]:
        found = super().bounds
        lower, upper = (
            x and rational_text(-Fraction(x)) for x in map(found.get, ("upper", "lower"))
        )
        return found and found | {"lower": lower, "upper": upper}


def certify(
    problem: Any,
    *,
    out: str | os.PathLike[str] | None = None,
    budget: float = DEFAULT_BUDGET,
    id: str = "problem",
) -> Result:
    """Decide a linear or semidefinite `cvxpy.Problem`, solved or not, which is left as it was.

    The verdict is `proved` if it is feasible, with `bounds` on its optimal value, and `refuted` if
    it is infeasible. If cvxpy has solved it, the reason says whether that answer stands, and
    `details["solver_agrees"]` is true, false, or None where the certificate does not tell.
    Raises `InputError` for what is no LP or SDP.
    """
    from ivverify.language.from_cvxpy import claim_of

    result = verify(claim_of(problem, id), out=out, budget=budget, jobs=1)[id]
    if type(problem.objective).__name__ == "Maximize" and result.bounds:
        result = _Maximum(**{field.name: getattr(result, field.name) for field in fields(result)})
        result = replace(result, reason=f"The cost is minus the objective. {result.reason}")
    if result.verdict == "ill-formed":
        remedy = "cvxpy silently takes its symmetric part; if that is meant, write (M + M.T) / 2."
        return replace(
            result, reason=f"{result.reason} {remedy * ('symmetric' in result.reason)}".strip()
        )
    if problem.status is None:
        return result
    agrees, sentence = _judged(result, problem.status, problem.value)
    attempts = tuple(
        replace(attempt, details={**attempt.details, "solver_agrees": agrees})
        for attempt in result.attempts
    )
    return replace(result, reason=f"{result.reason} {sentence}", attempts=attempts)


def _judged(result: Result, status: str, value: float) -> tuple[bool | None, str]:
    said, bounds = status.removesuffix("_inaccurate"), result.bounds
    unbounded = bounds.get("infeasible") == "dual"
    lower, upper = (float(Fraction(x)) if x else None for x in map(bounds.get, ("lower", "upper")))
    possible = {"optimal", "infeasible", "unbounded"}
    if result.verdict == "refuted":
        possible = {"infeasible"}
    elif result.verdict == "proved" and unbounded:
        possible = {"unbounded"}
    elif result.verdict == "proved":
        limited = not bounds or (upper if isinstance(result, _Maximum) else lower) is not None
        possible = {"optimal"} if limited else {"optimal", "unbounded"}
    if said not in ("optimal", "infeasible", "unbounded"):
        return None, f'The solver ended with "{status}".'
    if said not in possible:
        return False, f'The solver\'s "{status}" is wrong.'
    if said == "optimal" and bounds:
        slack = TOLERANCE * max(abs(value), 1e-2)
        if (lower is not None and value < lower - slack) or (
            upper is not None and value > upper + slack
        ):
            return False, f"The solver's optimal value {value:.9g} is wrong."
        if lower is None or upper is None or upper - lower > 10 * slack:
            return None, f"That neither confirms nor contradicts the solver's value {value:.9g}."
    if len(possible) > 1:
        return None, f'That neither confirms nor contradicts the solver\'s "{status}".'
    return True, f'The solver\'s "{status}" is confirmed.'
