"""Linear systems: their realisations, norms and samplings, observability and its kin."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from math import inf
from typing import Any

from ivverify.checker.scope import SCALAR, Scope
from ivverify.checker.terms import ZERO, TermNode
from ivverify.language.vocabulary.entries import option
from ivverify.language.vocabulary.matrices import primitive, riccati, rows_of, sized, whole
from ivverify.language.vocabulary.registry import (
    WORDS,
    Word,
    WordError,
    define,
    shape_of,
    use,
    word,
)
from ivverify.language.vocabulary.spectra import Spectrum, coefficients, companion

MOST_STATES = 300  # in obsv and ctrb
_ONE: TermNode = ("number", Fraction(1))


@dataclass(frozen=True)
class System:
    """In continuous time it has no `period`. Unless it is `realised`, its state is arbitrary."""

    a: TermNode
    b: TermNode
    c: TermNode
    d: TermNode
    period: TermNode | None
    realised: bool = True
    by_default: bool = False  # it is continuous only because no sampling time was given

    @property
    def matrices(self) -> tuple[TermNode, ...]:
        return self.a, self.b, self.c, self.d

    def apply(self, scope: Scope, name: str, *others: Any) -> Any:
        kind = {2: "h2", inf: "hinf"}.get(option(others[0]) if others else 2)
        if name != "norm" or kind is None or others[1:]:
            raise WordError("the norms of a system are norm(sys, 2) and norm(sys, Inf)")
        return (f"{'d' if self.period else ''}{kind}_norm", *self.matrices)

    def compare(self, scope: Scope, op: str, other: Any) -> Any:
        """Two realisations are equal in their matrices; anything else in its transfer function."""
        if op != "eq" or not isinstance(other, System):
            raise WordError("a system can only equal another; for its size, write norm(sys, Inf)")
        if (self.period is None) != (other.period is None):
            raise WordError("one system is in continuous time and the other in discrete time")
        periods = [p for p in (self.period, other.period) if p and _number(p) != -1]
        timing = [("eq", *periods)] if periods[1:] and periods[0] != periods[1] else []
        if self.realised and other.realised:
            pairs = zip(self.matrices, other.matrices, strict=True)
            return ("and", *(("eq", x, y) for x, y in pairs), *timing)
        orders = [whole(scope, system.a, "A")[0] for system in (self, other)]
        if not (orders[0] and orders[1]):
            raise WordError(
                "transfer functions can be compared only where their orders are numbers"
            )
        count = orders[0] + orders[1]
        return ("and", ("eq", self.markov(scope, count), other.markov(scope, count)), *timing)

    def markov(self, scope: Scope, count: int) -> Any:
        """The first terms of the transfer function's series in 1/s, which fix it."""
        terms = (f"C @ fold(j=step, Z=(n, m))(A @ Z, B, {k})" for k in range(count))
        parameters, body = "A=(n, n), B=(n, m), C=(p, n), D=(p, m)", f"[[D, {', '.join(terms)}]]"
        return sized(scope, f"markov_{count}", parameters, body, "", *self.matrices)


def _markov(scope: Scope, a: TermNode, b: TermNode, c: TermNode, d: TermNode, count: Any) -> Any:
    """As a statement that compares two transfer functions is printed."""
    terms = _number(count)
    if terms is None or terms not in range(1, 2 * MOST_STATES + 1):
        raise WordError("write markov(A, B, C, D, count)")
    return ss(scope, a, b, c, d).markov(scope, int(terms))


WORDS["markov"] = Word("markov", _markov)


def _number(term: Any) -> Fraction | None:
    """The value of a scalar that is a number, under any name."""
    match term:
        case ("number", value) | ("const", ((value,),)):
            return Fraction(value)
        case ("named", _, inner):
            return _number(inner)
        case ("zeros", 1, 1):
            return Fraction(0)
        case ("minus", inner):
            return None if (value := _number(inner)) is None else -value
    return None


def _period(scope: Scope, period: Any) -> Any:
    if period is None or _number(period) == 0:
        return None
    value = _number(period)
    if shape_of(scope, period, "the sampling time") != SCALAR or (value and -1 != value < 0):
        raise WordError(
            "the sampling time is a positive scalar, 0 for none, or -1 if it is unknown"
        )
    return period


def _system(value: Any, name: str) -> System:
    if not isinstance(value, System):
        raise WordError(f"{name} takes a system, such as ss(A, B, C, D) or tf(num, den)")
    return value


@word("ss(A, B, C, D), ss(A, B, C, D, Ts)", "a system; with a sampling time, a discrete one")
def ss(
    scope: Scope, a: TermNode, b: TermNode, c: TermNode, d: TermNode, period: Any = None
) -> System:
    if _number(d) == 0:
        d = ("zeros", rows_of(scope, c), rows_of(scope, primitive("transpose", scope, b)))
    scope.shape(primitive("hinf_norm", scope, a, b, c, d))
    return System(a, b, c, d, _period(scope, period), by_default=period is None)


@word(
    "tf(num, den), tf(num, den, Ts)", "a transfer function, from coefficients, highest power first"
)
def tf(scope: Scope, numerator: TermNode, denominator: TermNode, period: Any = None) -> System:
    """In controllable canonical form. Common factors are not cancelled."""
    top = coefficients(scope, numerator, "the numerator")
    leading, *rest = coefficients(scope, denominator, "the denominator")
    if not rest or len(top) > len(rest) + 1:
        raise WordError("the denominator must have a root, and at least the numerator's degree")
    first, *later = [ZERO] * (len(rest) + 1 - len(top)) + top

    def over_leading(term: Any) -> Any:
        return term if leading == _ONE or term == ZERO else ("div", term, leading)

    d = over_leading(first)
    c: Any = ("block", ("row", *later))
    if first != ZERO:
        c = ("sub", c, ("scale", d, ("block", ("row", *rest))))
    b: TermNode = ("const", tuple((Fraction(i == 0),) for i in range(len(rest))))
    a, sampling = companion(leading, rest), _period(scope, period)
    return System(a, b, over_leading(c), d, sampling, realised=False, by_default=period is None)


# fmt: off
define("zoh_B", "A=(n, n), B=(n, m), T=scalar",
       "[[eye(n), zeros(n, m)]] @ expm(T * [[A, B], [zeros(m, n), zeros(m, m)]])"
       " @ [[zeros(n, m)], [eye(m)]]")
define("tustin_inverse", "A=(n, n), T=scalar", "inv(eye(n) - T * A / 2)")
# fmt: on


@word(
    "c2d(sys, Ts), c2d(sys, Ts, 'tustin')",
    "the system sampled with a zero-order hold, or bilinearly",
)
def c2d(scope: Scope, system: Any, period: Any, method: Any = "zoh") -> Any:
    if not isinstance(system, System) and not isinstance(method, str):  # c2d(A, B, Ts)
        return c2d(
            scope, ss(scope, system, period, ("eye", rows_of(scope, system)), ZERO), method
        ).a
    a, b, c, d = _system(system, "c2d").matrices
    if system.period or _period(scope, period) is None or _number(period) == -1:
        raise WordError("c2d takes a system in continuous time, and a positive sampling time")
    if method == "zoh":
        sampled: TermNode = ("expm", ("scale", period, a))
        held = use(scope, "zoh_B", a, b, period)
        return replace(system, a=sampled, b=held, period=period, by_default=False)
    if method != "tustin":
        raise WordError("the methods of c2d are 'zoh' and 'tustin'")
    lift, two = use(scope, "tustin_inverse", a, period), ("number", Fraction(2))
    driven: TermNode = ("scale", period, ("mul", lift, b))
    moved: Any = ("sub", ("scale", two, lift), ("eye", rows_of(scope, a)))
    direct: Any = ("add", d, ("div", ("mul", c, driven), two))
    return System(moved, driven, ("mul", c, lift), direct, period, realised=False)


@word("pole(sys)", "the eigenvalues of a system's A, used like eig(A)")
def pole(scope: Scope, system: Any) -> Spectrum:
    return Spectrum(_system(system, "pole").a)


@word("isstable(sys)", "hurwitz(A), or in discrete time schur(A)")
def isstable(scope: Scope, system: Any) -> Any:
    return use(scope, "schur" if _system(system, "isstable").period else "hurwitz", system.a)


@word("dcgain(sys)", "the transfer function at s = 0, or at z = 1")
def dcgain(scope: Scope, system: Any) -> Any:
    a, b, c, d = _system(system, "dcgain").matrices
    shifted = ("sub", a, ("eye", rows_of(scope, a))) if system.period else a
    return ("sub", d, ("mul", ("mul", c, ("inv", shifted)), b))


@word("lqr(A, B, Q, R), lqr(A, B, Q, R, N), lqr(sys, Q, R)", "the optimal gain K of u = -K*x")
def lqr(scope: Scope, first: Any, second: Any, third: Any, *rest: Any) -> Any:
    if len(rest) > (1 if isinstance(first, System) else 2):
        raise WordError("write lqr(A, B, Q, R), lqr(A, B, Q, R, N) or lqr(sys, Q, R)")
    if not isinstance(first, System):
        return riccati("lqr", scope, first, second, third, *rest)
    a, b, *_ = _realised(first, "lqr").matrices
    return riccati("dlqr" if first.period else "lqr", scope, a, b, second, third, *rest)


def _realised(system: Any, name: str) -> System:
    if not _system(system, name).realised:
        raise WordError(f"{name} depends on the choice of state, so it takes ss(A, B, C, D)")
    return _system(system, name)


def _pair(name: str, a: Any, other: Any) -> tuple[TermNode, TermNode]:
    """A with C, or with B, from the two or from a system."""
    if other is not None:
        return a, other
    system = _realised(a, f"with one argument, {name}")
    return system.a, system.c if name in ("obsv", "observable", "detectable") else system.b


def _krylov(name: str, scope: Scope, first: Any, second: Any = None) -> Any:
    a, other = _pair(name, first, second)
    n = whole(scope, a, f"in {name}, A")[0]
    if n is None or n > MOST_STATES:
        raise WordError(f"in {name}, the size of A must be a number up to {MOST_STATES}")
    if name == "obsv":
        blocks = (f"[fold(j=step, Z=(p, {n}))(Z @ A, C, {k})]" for k in range(n))
        parameters, body = f"A=({n}, {n}), C=(p, {n})", f"[{', '.join(blocks)}]"
    else:
        blocks = (f"fold(j=step, Z=({n}, m))(A @ Z, B, {k})" for k in range(n))
        parameters, body = f"A=({n}, {n}), B=({n}, m)", f"[[{', '.join(blocks)}]]"
    latex = rf"\mathrm{{{{{name}}}}}({{0}}, {{1}})"
    return sized(scope, f"{name}_{n}", parameters, body, latex, a, other)


word("obsv(A, C)", "[C; C*A; ...], where the size of A is a number")(partial(_krylov, "obsv"))
word("ctrb(A, B)", "[B, A*B, ...], where the size of A is a number")(partial(_krylov, "ctrb"))

# fmt: off
define("observable", "A=(n, n), C=(p, n)",
       "posdef(fold(j=step, W=(n, n))(C.T @ C + A.T @ W @ A, zeros(n, n), n))",
       latex=r"({0}, {1}) \text{{ is observable}}")
define("controllable", "A=(n, n), B=(n, m)", "observable(A.T, B.T)",
       latex=r"({0}, {1}) \text{{ is controllable}}")
define("detectable_t", "A=(n, n), C=(p, n)", "exists(L=(n, p))(hurwitz(A - L @ C))")
define("detectable_k", "A=(n, n), C=(p, n)", "exists(L=(n, p))(schur(A - L @ C))")
define("stabilizable_t", "A=(n, n), B=(n, m)", "exists(K=(m, n))(hurwitz(A - B @ K))")
define("stabilizable_k", "A=(n, n), B=(n, m)", "exists(K=(m, n))(schur(A - B @ K))")
# fmt: on


def _full_rank(name: str, scope: Scope, first: Any, second: Any = None) -> Any:
    """Kalman's test; at open sizes, that the Gramian over n steps is definite."""
    a, other = _pair(name, first, second)
    n = whole(scope, a, f"in {name}, A")[0]
    if n is None:
        return use(scope, name, a, other)
    krylov = _krylov("obsv" if name == "observable" else "ctrb", scope, a, other)
    return ("eq", ("rank", krylov), ("number", Fraction(n)))


word("observable(A, C)", "obsv(A, C) has full rank")(partial(_full_rank, "observable"))
word("controllable(A, B)", "ctrb(A, B) has full rank")(partial(_full_rank, "controllable"))


def _hidden_stable(
    name: str, scope: Scope, first: Any, second: Any = None, period: Any = None
) -> Any:
    """At open sizes, some gain stabilises. Otherwise A is stable on the hidden subspace."""
    a, other = _pair(name, first, second)
    letter = "C" if name == "detectable" else "B"
    if second is not None and period is None:
        raise WordError(
            f"{name} depends on the kind of time, and none is declared; write"
            f" {name}(A, {letter}, 0) for continuous time, or {name}(A, {letter}, 1) for discrete"
        )
    suffix = "k" if (first.period if second is None else _period(scope, period)) else "t"
    n = whole(scope, a, f"in {name}, A")[0]
    if n is None:
        return use(scope, f"{name}_{suffix}", a, other)
    example = _krylov("obsv" if letter == "C" else "ctrb", scope, a, other)
    krylov, dynamics = f"{example[1].name}(A, {letter})", "A" if letter == "C" else "A.T"
    seen = krylov if letter == "C" else f"{krylov}.T"
    hidden = f"(eye({n}) - pinv({seen}) @ {seen})"  # the projection on its kernel, which A keeps
    inside = f"{hidden} @ {dynamics} @ {hidden}"
    stable = f"schur({inside})" if suffix == "k" else f"hurwitz({inside} - pinv({seen}) @ {seen})"
    parameters = f"A=({n}, {n}), " + (f"C=(p, {n})" if letter == "C" else f"B=({n}, m)")
    time = "discrete" if suffix == "k" else "continuous"
    latex = rf"({{0}}, {{1}}) \text{{{{ is {name} in {time} time}}}}"
    body = f"rank({krylov}) == {n} or {stable}"
    return sized(scope, f"{name}_{suffix}{n}", parameters, body, latex, a, other)


for _name, _letter, _rest in (
    ("detectable", "C", "observable"),
    ("stabilizable", "B", "controllable"),
):
    word(
        f"{_name}(A, {_letter}), {_name}(A, {_letter}, Ts)",
        f"each mode is stable or {_rest}; Ts is 0 in continuous time, and 1 in discrete time",
    )(partial(_hidden_stable, _name))
