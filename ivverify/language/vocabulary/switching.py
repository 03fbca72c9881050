"""Words on switching signals. Each takes the signal as a lambda of time."""

from typing import Any

from ivverify.checker.scope import Scope
from ivverify.checker.terms import STEP, Lambda, Natural, TermNode
from ivverify.language.vocabulary.registry import define, use

_STEPS, _TIMES = "s=family(mode(N), step)", "s=family(mode(N), scalar)"
_JUMP = "differs(s[first + j], s[first + j + 1])"

# fmt: off
define("mode_number", "i=mode(N)",
       "fold(j=step, Z=scalar)(Z + count(j + 1) * (1 - differs(i, nth(j, N))), zeros(1, 1), N)")
define("switches_over", f"{_STEPS}, first=step, length=step",
       f"fold(j=step, Z=scalar)(Z + {_JUMP}, zeros(1, 1), length)")
# mu to the number of switches is a polynomial, where exp and log would not be.
define("switch_factor", f"mu=scalar, {_STEPS}, first=step, length=step",
       f"fold(j=step, Z=scalar)((1 + (mu - 1) * {_JUMP}) @ Z, eye(1), length)")
define("dwell", f"{_STEPS}, tau=scalar",
       """forall(k=step, d=step)(
           tau * (switches_over(fn(r=step)(s[r]), k, index(d + 1)) - 1) <= count(d))""")
define("average_dwell", f"{_STEPS}, tau=scalar, N0=scalar",
       """tau > 0 and forall(k=step, d=step)(
           tau * (switches_over(fn(r=step)(s[r]), k, d) - N0) <= count(d))""")
define("dwell_t", f"{_TIMES}, tau=scalar",
       """forall(a=scalar, b=scalar, c=scalar)(implies(
           0 <= a and a < b and b < c and differs(s[a], s[b]) == 1 and differs(s[b], s[c]) == 1,
           c - a > tau))""")
# An interval holds m switches if it holds m + 1 times at which the mode differs from the last.
define("average_dwell_t", f"{_TIMES}, tau=scalar, N0=scalar",
       """tau > 0 and forall(m=step, T=family(scalar, step))(implies(
           T[0] >= 0 and forall(j=step)(implies(count(j) < count(m),
               T[j] < T[j + 1] and differs(s[T[j]], s[T[j + 1]]) == 1)),
           tau * (count(m) - N0) <= T[m] - T[0]))""")
# fmt: on


def switches(scope: Scope, signal: Lambda, first: Natural, length: Natural) -> Any:
    """How often the mode changes from step `first` to step `first + length`."""
    return use(scope, "switches_over", signal, first, length)


def dwell(scope: Scope, signal: Lambda, tau: TermNode) -> Any:
    """Any two switches are at least tau apart."""
    return use(scope, _in_time("dwell", signal), signal, tau)


def average_dwell(scope: Scope, signal: Lambda, tau: TermNode, chatter: TermNode) -> Any:
    """Each window of length d holds at most chatter + d/tau switches (Hespanha and Morse, 1999)."""
    return use(scope, _in_time("average_dwell", signal), signal, tau, chatter)


def power(scope: Scope, base: TermNode, exponent: TermNode) -> Any:
    """`base^exponent` if the exponent is a number of switches, and otherwise None."""
    while exponent[0] == "named":
        exponent = exponent[2]
    if exponent[0] == "call" and exponent[1].name == "switches_over":
        return use(scope, "switch_factor", base, *exponent[3:])
    return None


def _in_time(name: str, signal: Lambda) -> str:
    return name if signal[1][0][1] == STEP else f"{name}_t"
