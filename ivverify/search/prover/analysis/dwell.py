"""Dwell time: a Lyapunov function for each mode, which may jump by a factor at each switch.

If V decays at the rate a between switches, jumps by at most exp(l), and there are at most
N0 + t / tau switches up to t, then V(t) <= exp(l N0 - (a - l / tau) t) V(0).
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

from ivverify.checker.proofs.facts import SWITCHES
from ivverify.checker.proofs.logic import core
from ivverify.checker.terms import parts, substitute
from ivverify.search.prover.analysis.clocks import CLOCKS, Clock
from ivverify.search.prover.analysis.derivatives import differentiate
from ivverify.search.prover.analysis.dynamics import scalar_constants, weights
from ivverify.search.prover.analysis.forms import at, number, sizes
from ivverify.search.prover.analysis.script import Script, lemma
from ivverify.search.prover.analysis.thresholds import Wish, at_modes, choose_constant
from ivverify.search.prover.steps import Step

_ENVELOPE = "exp(l @ N0) @ V[sigma[{origin}], {origin}] @ exp(-(a - l @ h) @ {time})"
_SIGMA = "fn(r={0})(sigma[r])"
_JUMPS = "forall(i=mode(N), j=mode(N), s={0})(V[i, s] >= 0 and V[i, s] <= exp(l) @ V[j, s])"
_COUNTED = f"forall(m=step, t=family(scalar, step))(implies({SWITCHES}, count(m) <= N0 + h @ T))"
_STEPS = f"forall(k=step)(switches_over({_SIGMA.format('step')}, index(0), k) <= N0 + h @ count(k))"
_RATES = "forall(i=mode(N))(rate(fn(s=scalar)(V[i, s]), fn(s=scalar)(F[i, s]), {0}))"
_FALLS = "F[sigma[{0}], {0}] <= -a @ V[sigma[{0}], {0}]"
_SHRINKS = "V[sigma[k], k + 1] <= exp(-a) @ V[sigma[k], k]"


def limit_ways(p: Script, clock: Clock, column: Any) -> Iterator[Callable[[Script], None]]:
    """For each hypothesis on dwell time, and each family of forms that follows its signal."""
    size = sizes(clock.probe(p).reader.scope, column)[0]
    for known in (part for formula in p.context.hypotheses for part in parts(formula)):
        if known[0] == "holds" and known[1].name.removesuffix("_t").endswith("dwell"):
            for P, sort in weights(p):
                if (
                    P[2:]
                    and sort[3] != "full"
                    and P[2][1] == known[3][2][1]
                    and sort[1:3] == (size, size)
                ):
                    yield partial(_vanishes, clock, column, known, P)


def _vanishes(clock: Clock, column: Any, known: Any, P: Any, p: Script) -> None:
    mode, i = (("i_", ("mode", known[2])),), ("var", "i_")
    form = ("mul", ("transpose", column), ("mul", (*P[:2], i), column))
    p.names |= {"N": known[2], "n": sizes(clock.probe(p).reader.scope, column)[0]}
    p.let(sigma=known[3], tau=known[4], N0=known[5] if known[5:] else number(1))
    p.let(P=("lambda", mode, (*P[:2], i)), e=clock.function(column))
    p.let(V=_of_mode_and_time(clock, mode, form))
    p.have("forall(i=mode(N))(posdef(P[i]))", guess=True)
    _find_jump(p, clock)
    _find_rate(p, clock, mode, form)
    p.have("l >= 0")
    if not p.attempt("l < a @ tau"):
        p.let(b="a" if clock.is_real else "log(rate)")
        p.have(
            "invertible(b)",
            "l @ inv(b) < tau" if clock.is_real else "-l @ inv(b) < tau",
            guess=True,
        )
        p.have("a @ (tau - l @ inv(b)) > 0" if clock.is_real else "a @ (tau + l @ inv(b)) > 0")
        p.have("l < a @ tau")
    p.let(h="inv(tau)")
    p.use("dwell-rate", quiet=True)
    wish = Wish((*P[:2], i), ("eye", p.names["n"]), True, modes=mode, quiet=True)
    choose_constant(p, [wish])
    envelope = _ENVELOPE.format(origin=clock.origin, time=clock.instant("k"))
    p.let(U=f"fn(k={clock.time})(c @ {envelope})")
    if clock.is_real:
        with p.sub(clock.always(_RATES.format("k")), quiet=True) as q:
            clock.fix(q, "T")
            q.fix("i")
            differentiate(q, substitute(form, {"i_": q.names["i"]})).prove(q)
    else:
        p.use("steps-by-average" if known[5:] else "steps-by-dwell", quiet=True)
    with p.sub(clock.always("e[k].T @ e[k] <= U[k]"), quiet=True) as q:
        clock.fix(q)
        q.names["T"] = q.names["k"]
        if clock.is_real:
            q.use("count-by-average" if known[5:] else "count-by-dwell", quiet=True)
        q.use(f"switched-decay{clock.suffix}", quiet=True)
        at_modes(q, wish, [q.read("sigma[k]")])
        q.use("square-below", P="P[sigma[k]]", x="e[k]", b=envelope, quiet=True)
    start = f"c @ exp(l @ N0) @ V[sigma[{clock.origin}], {clock.origin}]"
    name = "exponential-vanishes" if clock.is_real else "exponential-steps-vanish"
    p.use(name, a="a - l @ h", c=start, quiet=True)
    p.use(f"limit-by-squares{clock.suffix}", quiet=True)


def _of_mode_and_time(clock: Clock, mode: Any, term: Any) -> Any:
    return ("lambda", (*mode, ("s_", clock.sort)), at(term, ("var", "s_")))


def _find_jump(p: Script, clock: Clock) -> None:
    """Name l, the logarithm of a constant by which any form bounds any other."""
    for mu in scalar_constants(p):
        p.let(mu=mu)
        if p.attempt("mu >= 1", 0) and p.attempt(
            "forall(i=mode(N), j=mode(N))(psd(mu * P[j] - P[i]))"
        ):
            p.let(l="log(mu)")
            p.use("exp-log", quiet=True)
            p.use(f"jumps-bounded{clock.suffix}", quiet=True)
            return
    raise p.stuck()


def _find_rate(p: Script, clock: Clock, mode: Any, form: Any) -> None:
    """Name a, the rate at which the form of the active mode decays."""
    if clock.is_real:
        inner = Script(p.goal)
        inner.context = p.context.open(mode, ())[0]
        p.let(F=_of_mode_and_time(clock, mode, differentiate(inner, form).slope))
    texts = ("z", "2 * z") if clock.is_real else ("z", "1 - z", "z @ z")
    for text, constant in product(texts, scalar_constants(p)):
        p.let(z=constant)
        p.let(rate=text)
        falls = _FALLS.format("k") if clock.is_real else _SHRINKS.replace("exp(-a)", "rate")
        p.let(a="rate" if clock.is_real else "-log(rate)")
        if not p.attempt("rate > 0", 0) or not (clock.is_real or p.attempt("rate < 1", 0)):
            continue
        if p.attempt(clock.always(falls), 1):
            if not clock.is_real:
                p.use("exp-log", mu="rate", quiet=True)
                p.use("shrinks-by-log", quiet=True)
                p.have("a > 0")
            return
    raise p.stuck()


@lemma("exp-log", "mu=scalar", ["mu > 0"], "exp(log(mu)) == mu")
def _(p: Script, *given: Step) -> None:
    """The exponential undoes the logarithm."""
    p.have(p.part(p.use("exp", a="log(mu)", b="0", quiet=True), 3).formula)
    p.use("exp-positive", a="log(mu)")
    for a, b in (("mu", "exp(log(mu))"), ("exp(log(mu))", "mu")):
        p.use("log-increasing", a=a, b=b, quiet=True)
        with p.sub(f"not {a} < {b}") as q:
            q.fix()
            q.at(q.prove(f"implies({a} < {b}, log({a}) < log({b}))"))
    p.have("exp(log(mu)) <= mu", "mu <= exp(log(mu))")


@lemma(
    "dwell-rate",
    "a=scalar, l=scalar, tau=scalar",
    ["a > 0", "l >= 0", "l < a @ tau"],
    "tau > 0 and inv(tau) @ tau == 1 and inv(tau) >= 0 and a - l @ inv(tau) > 0",
)
def _(p: Script, *given: Step) -> None:
    """A long enough dwell time leaves a positive rate."""
    p.have("tau > 0", "invertible(tau)", "inv(tau) > 0", "(a @ tau - l) @ inv(tau) > 0")


@lemma(
    "square-below",
    "P=(n, n), x=(n, 1), c=scalar, b=scalar",
    ["c >= 2", "psd(c * P - eye(n))", "x.T @ P @ x <= b"],
    "x.T @ x <= c @ b",
)
def _(p: Script, *given: Step) -> None:
    """A bound on a definite form bounds the sum of squares."""
    p.have("x.T @ x <= c @ x.T @ P @ x")


@lemma(
    "exp-step",
    "x=scalar, y=scalar, z=scalar, a=scalar, b=scalar",
    ["x <= exp(a) @ y", "y <= exp(b) @ z"],
    "x <= exp(a + b) @ z",
)
def _(p: Script, *given: Step) -> None:
    """Exponential factors multiply."""
    p.have("exp(a) @ y <= exp(a) @ exp(b) @ z")
    p.use("exp", quiet=True)
    p.rewrite(p.prove("exp(a) @ exp(b) == exp(a + b)"), "X=scalar", "x <= X @ z")


@lemma(
    "exp-larger",
    "x=scalar, z=scalar, a=scalar, b=scalar, c=scalar",
    ["x <= exp(a) @ z", "z >= 0", "a <= b + c"],
    "x <= exp(b) @ z @ exp(c)",
)
def _(p: Script, *given: Step) -> None:
    """A larger exponent gives a larger bound."""
    p.let(rest="b + c - a")
    p.use("exp-positive", a="rest")
    p.have("exp(rest) >= 1", "exp(a) @ z >= 0")
    p.have("exp(a) @ z <= exp(rest) @ exp(a) @ z")
    p.use("exp-step", x="exp(a) @ z", a="rest", y="exp(a) @ z", b="a", quiet=True)
    p.keep(p.prove("x <= exp(b + c) @ z"), quiet=True)
    p.use("exp", a="b", b="c", quiet=True)
    p.rewrite(p.prove("exp(b + c) == exp(b) @ exp(c)"), "X=scalar", "x <= X @ z")


def _jumps_bounded(clock: Clock, p: Script, *given: Step) -> None:
    """Forms that bound each other by mu do so along a run."""
    with p.sub(p.target, quiet=True) as q:
        q.fix("i", "j", "s")
        q.at(given[0], "i")
        q.at(given[1], "i", "j")
        q.have("e[s].T @ P[i] @ e[s] >= 0", "e[s].T @ P[i] @ e[s] <= mu @ e[s].T @ P[j] @ e[s]")
        q.rewrite(
            q.prove("mu == exp(l)"),
            "X=scalar",
            "e[s].T @ P[i] @ e[s] <= X @ e[s].T @ P[j] @ e[s]",
        )


def _limit_by_squares(clock: Clock, p: Script, small: Step, below: Step) -> None:
    """What has its squares below a vanishing function tends to 0."""
    p.fix("epsilon")
    p.have("epsilon @ epsilon > 0")
    late = p.obtain(p.at(small, "epsilon @ epsilon"), "S")
    p.witness("abs(S)" if clock.is_real else "S")
    p.fix("k")
    p.at(late, "k")
    p.at(below, "k")
    p.use("bound-by-square", v="e[k]", a="epsilon")


for _clock in CLOCKS:
    _end, _t = "_t" * _clock.is_real, _clock.time
    _V = "e[s].T @ P[{0}] @ e[s]"
    lemma(
        f"jumps-bounded{_clock.suffix}",
        f"P=family((n, n), mode(N)), e=family((n, 1), {_t}), mu=scalar, l=scalar",
        [
            "forall(i=mode(N))(posdef(P[i]))",
            "forall(i=mode(N), j=mode(N))(psd(mu * P[j] - P[i]))",
            "exp(l) == mu",
        ],
        f"""forall(i=mode(N), j=mode(N), s={_t})(
        {_V.format("i")} >= 0 and {_V.format("i")} <= exp(l) @ {_V.format("j")})""",
    )(partial(_jumps_bounded, _clock))
    lemma(
        f"limit-by-squares{_clock.suffix}",
        f"U=family(scalar, {_t}), e=family((n, 1), {_t})",
        [f"limsup_le{_end}(fn(s={_t})(U[s]), 0)", _clock.always("e[k].T @ e[k] <= U[k]")],
        f"limit{_end}(fn(s={_t})(e[s]), zeros(n, 1))",
    )(partial(_limit_by_squares, _clock))


# Over steps

_OVER_STEPS = "V=family(scalar, mode(N), step), sigma=family(mode(N), step)"
_COUNTS = "N0=scalar, h=scalar, tau=scalar"
_INVERSE = ("h @ tau == 1", "h >= 0")


@lemma(
    "shrinks-by-log",
    f"{_OVER_STEPS}, rate=scalar, a=scalar",
    ["exp(-a) == rate", f"forall(k=step)({_SHRINKS.replace('exp(-a)', 'rate')})"],
    f"forall(k=step)({_SHRINKS})",
)
def _(p: Script, positive: Step, each: Step) -> None:
    """A factor is the exponential of its logarithm."""
    p.fix("k")
    p.at(each, "k", quiet=True)
    p.rewrite(p.prove("rate == exp(-a)"), "X=scalar", _SHRINKS.replace("exp(-a)", "X"))


@lemma(
    "steps-by-average",
    f"sigma=family(mode(N), step), {_COUNTS}",
    [f"average_dwell({_SIGMA.format('step')}, tau, N0)", *_INVERSE],
    _STEPS,
)
def _(p: Script, known: Step, *given: Step) -> None:
    """The switches up to a step, under an average dwell time."""
    p.fix("k")
    found = p.at(p.part(known, core(known.formula)[-1]), "0", "k")
    p.have(("le", *(("mul", p.names["h"], side) for side in found.formula[1:])))


@lemma(
    "steps-by-dwell",
    f"sigma=family(mode(N), step), {_COUNTS}",
    [f"dwell({_SIGMA.format('step')}, tau)", *_INVERSE, "N0 == 1"],
    _STEPS,
)
def _(p: Script, known: Step, *given: Step) -> None:
    """The switches up to a step, under a dwell time."""
    p.fix("k")
    found = p.at(known, "0", "k")
    p.have(("le", *(("mul", p.names["h"], side) for side in found.formula[1:])))


@lemma(
    "switched-decay",
    f"{_OVER_STEPS}, a=scalar, l=scalar, N0=scalar, h=scalar, T=step",
    ["l >= 0", _JUMPS.format("step"), f"forall(k=step)({_SHRINKS})", _STEPS],
    f"V[sigma[T], T] <= {_ENVELOPE.format(origin=0, time='count(T)')}",
)
def _(p: Script, sign: Step, jumps: Step, shrinks: Step, counted: Step) -> None:
    """Each step shrinks V, and each switch raises it by a bounded factor."""
    exponent = f"l @ switches_over({_SIGMA.format('step')}, index(0), {{0}}) - a @ count({{0}})"
    jump = "differs(sigma[m], sigma[m + 1])"
    lifted = "V[sigma[m + 1], m + 1] <= exp(l @ {0}) @ V[sigma[m], m + 1]"

    def same(r: Script) -> None:
        r.use("exp-zero", a="0")
        r.have("V[sigma[m], m + 1] <= exp(l @ 0) @ V[sigma[m], m + 1]")
        r.rewrite(
            r.prove(f"{jump} == 0"), "i=mode(N)", "V[i, m + 1] <= exp(l @ 0) @ V[sigma[m], m + 1]"
        )
        r.rewrite(r.prove(f"0 == {jump}"), "X=scalar", lifted.format("X"))

    def other(r: Script) -> None:
        both = r.use("differs", i="sigma[m]", j="sigma[m + 1]", quiet=True)
        r.at(r.part(both, f"implies(not {jump} == 0, {jump} == 1)"), quiet=True)
        r.at(jumps, "sigma[m + 1]", "sigma[m]", "m + 1", quiet=True)
        r.rewrite(r.prove(f"1 == {jump}"), "X=scalar", lifted.format("X"))

    def one_more(q: Script, earlier: Step) -> None:
        with q.sub(lifted.format(jump), quiet=True) as r:
            r.by_cases(f"{jump} == 0", same, other)
        q.at(shrinks, "m", quiet=True)
        q.let(z="V[sigma[0], 0]", x="V[sigma[m], m + 1]", b=exponent.format("m"))
        q.use("exp-step", a="-a", y="V[sigma[m], m]", quiet=True)
        q.use("exp-step", x="V[sigma[m + 1], m + 1]", y="x", a=f"l @ {jump}", b="b - a", quiet=True)

    p.use("exp-zero", a="0")
    every = p.induct(f"V[sigma[m], m] <= exp({exponent.format('m')}) @ V[sigma[0], 0]", one_more)
    p.at(every, "T", quiet=True)
    p.at(counted, "T")
    p.at(jumps, "sigma[0]", "sigma[0]", "0", quiet=True)
    p.let(x="V[sigma[T], T]", z="V[sigma[0], 0]")
    p.use("exp-larger", a=exponent.format("T"), b="l @ N0", c="-(a - l @ h) @ count(T)")


@lemma(
    "exponential-steps-vanish",
    "a=scalar, c=scalar",
    ["a > 0"],
    "limsup_le(fn(s=step)(c @ exp(-a @ count(s))), 0)",
)
def _(p: Script, *given: Step) -> None:
    """A decaying exponential ends below any positive number."""
    p.let(V="fn(s=step)(c @ exp(-a @ count(s)))", loss="1 - exp(-a)")
    p.use("exp-zero")
    p.use("exp-positive", a="-a")
    p.have(p.part(p.use("exp", b="-a", quiet=True), 0).formula)
    p.use("exp-positive")
    p.have("exp(-a) @ (1 + a) <= exp(a) @ exp(-a)", "exp(-a) @ a > 0", "loss > 0")
    with p.sub("eventually(k=step)(V[k + 1] - V[k] <= -loss @ V[k] + 0)", quiet=True) as q:
        q.witness("0")
        q.fix("k")
        q.have(q.part(q.use("exp", a="-a @ count(k)", b="-a", quiet=True), 0).formula)
    p.use("settles", a="loss")


# In real time

_IN_TIME = "sigma=family(mode(N), time), T=scalar"


@lemma(
    "count-by-average",
    f"{_IN_TIME}, {_COUNTS}",
    [f"average_dwell_t({_SIGMA.format('scalar')}, tau, N0)", *_INVERSE],
    _COUNTED,
)
def _(p: Script, known: Step, *given: Step) -> None:
    """The switches up to a time, under an average dwell time."""
    _, _, each, _ = p.fix("m", "t")
    p.have("t[0] >= 0")
    apart = "t[j] < t[j + 1] and differs(sigma[t[j]], sigma[t[j + 1]]) == 1"
    with p.sub(f"forall(j=step)(implies(count(j) < count(m), {apart}))", quiet=True) as q:
        q.fix("j")
        q.at(each, "j", quiet=True)
    p.at(p.part(known, core(known.formula)[-1]), "m", "t")
    p.have("h @ tau @ (count(m) - N0) <= h @ T")


@lemma(
    "count-by-dwell",
    f"{_IN_TIME}, {_COUNTS}",
    [f"dwell_t({_SIGMA.format('scalar')}, tau)", *_INVERSE, "N0 == 1", "tau > 0", "T >= 0"],
    _COUNTED,
)
def _(p: Script, known: Step, *given: Step) -> None:
    """The switches up to a time, under a dwell time."""
    _, _, each, _ = p.fix("M", "t")

    def apart(r: Script, before: Step, time: str) -> None:
        r.let(s=time)
        r.at(r.part(before, 2), "s", quiet=True)
        r.rewrite(
            r.prove("differs(sigma[t[m]], sigma[s]) == 0"),
            "i=mode(N)",
            "differs(i, sigma[t[m + 1]]) == 1",
        )
        r.at(known, "s", "t[m + 1]", "t[m + 2]")
        r.absurd()

    def one_more(q: Script, earlier: Step, *rest: Step) -> None:
        q.at(earlier)
        before = q.at(each, "m")
        q.at(each, "m + 1")

        def close(r: Script) -> None:
            r.by_cases(
                "t[m] <= t[m + 2] - tau",
                lambda s: apart(s, before, "t[m + 2] - tau"),
                lambda s: apart(s, before, "t[m]"),
            )

        with q.sub("t[m + 1] + tau <= t[m + 2]") as r:
            r.by_cases("t[m + 1] + tau <= t[m + 2]", lambda s: None, close)

    def first(q: Script) -> None:
        q.fix()
        q.at(each, "0")

    claim = "implies(count({0}) < count(M), 0 <= t[{0}] and tau @ count({0}) <= t[{0} + 1])"
    with p.sub(claim.format(0), quiet=True) as base:
        first(base)
    every = p.induct(claim.format("m"), one_more)

    def some(q: Script) -> None:
        equal = q.obtain(q.use("later-step", a="1", b="M"), "d")
        q.at(every, "d")
        q.have("tau @ (count(1 + d) - 1) <= t[1 + d]")
        q.rewrite(equal, "r=step", "tau @ (count(r) - 1) <= t[r]")
        q.have("h @ tau @ (count(M) - 1) <= h @ T")

    p.by_cases("count(1) <= count(M)", some, lambda q: q.have("h @ T >= 0"))


@lemma(
    "switched-decay-in-time",
    f"""V=family(scalar, mode(N), scalar), F=family(scalar, mode(N), scalar), {_IN_TIME},
    a=scalar, l=scalar, N0=scalar, h=scalar""",
    [
        *("l >= 0", "T >= 0", _JUMPS.format("scalar")),
        CLOCKS[1].always(_RATES.format("k")),
        CLOCKS[1].always(_FALLS.format("k")),
        _COUNTED,
    ],
    f"V[sigma[T], T] <= {_ENVELOPE.format(origin='at(0)', time='T')}",
)
def _(p: Script, *given: Step) -> None:
    """V decays between the switches, and each switch raises it by a bounded factor."""
    jumps, rates, falls, counted = given[2:]
    listed = p.obtain(p.use("switching", quiet=True), "M", "t", quiet=True)
    p.have("t[0] == 0", "t[M] <= T")
    p.let(z="V[sigma[at(0)], at(0)]")

    def decays(q: Script, start: str, end: str, steady: Step) -> None:
        """From the bound at a switch to that at a later time, in the same mode."""
        q.let(S=f"t[{start}]", E=end)
        q.names["i"] = q.read("sigma[S]")
        q.at(q.at(rates, "E", quiet=True), "i", quiet=True)
        with q.sub(
            "forall(s=scalar)(implies(S <= s and s < E, F[i, s] <= -a @ V[i, s]))", quiet=True
        ) as r:
            r.fix("s")
            r.at(falls, "s", quiet=True)
            r.rewrite(r.at(steady, "s", quiet=True), "o=mode(N)", "F[o, s] <= -a @ V[o, s]")
        q.use(
            "decay-in-time", V="fn(s=scalar)(V[i, s])", F="fn(s=scalar)(F[i, s])", T="E", quiet=True
        )
        q.let(b=f"l @ count({start}) - a @ S")
        q.use("exp-step", x="V[i, E]", y="V[i, S]", a="-a @ (E - S)", quiet=True)

    def one_more(q: Script, earlier: Step, *rest: Step) -> None:
        q.have(q.part(q.at(earlier, quiet=True), 0).formula)
        switch = q.at(q.part(listed, 2), "m", quiet=True)
        q.have("t[m] < t[m + 1]", "0 <= t[m + 1]")
        decays(q, "m", "t[m + 1]", q.part(switch, 2))
        q.at(jumps, "sigma[E]", "i", "E", quiet=True)
        q.use(
            "exp-step", x="V[sigma[E], E]", y="V[i, E]", a="l", b="l @ count(m) - a @ E", quiet=True
        )

    bound = "V[sigma[{1}], {1}] <= exp(l @ count({0}) - a @ {1}) @ z"
    p.use("exp-zero", a="0")
    p.have(bound.format(0, "at(0)"), "0 <= t[0]")
    p.rewrite(p.prove("0 == t[0]"), "X=scalar", bound.format(0, "X"))
    claim = f"implies(count(m) <= count(M), 0 <= t[m] and {bound.format('m', 't[m]')})"
    p.have(p.part(p.at(p.induct(claim, one_more), "M", quiet=True), 0).formula)
    decays(p, "M", "T", p.part(listed, 3))
    same = p.part(p.at(p.part(listed, 3), "T", quiet=True), "differs(i, sigma[T]) == 0")
    p.rewrite(same, "o=mode(N)", "V[o, T] <= exp(l @ count(M) - a @ T) @ z")
    p.at(counted, "M", "t")
    p.at(jumps, "sigma[at(0)]", "sigma[at(0)]", "0", quiet=True)
    p.use(
        "exp-larger", x="V[sigma[T], T]", a="l @ count(M) - a @ T", b="l @ N0", c="-(a - l @ h) @ T"
    )
