"""Lemmas on a scalar V that decays, in both kinds of time, and on what it bounds.

In real time F is the rate of V. Over steps, V[k + 1] - V[k] takes its place.
"""

from functools import partial

from ivverify.search.prover.analysis.clocks import CLOCKS, Clock
from ivverify.search.prover.analysis.script import Script, lemma
from ivverify.search.prover.steps import Step

_PATHS = "V=family(scalar, scalar), F=family(scalar, scalar)"


def _rate(path: str, slope: str, end: str) -> str:
    return f"rate(fn(s=scalar)({path}), fn(s=scalar)({slope}), {end})"


def _between(text: str) -> str:
    return f"forall(s=scalar)(implies(S <= s and s < T, {text}))"


@lemma("exp-zero", "a=scalar", [], "exp(0) == 1")
def _(p: Script) -> None:
    """The exponential starts at 1."""
    p.use("exp", b="a", quiet=True)


@lemma("exp-tail", "a=scalar", [], "exp(-a) @ a <= 1")
def _(p: Script) -> None:
    """A decaying exponential is below the reciprocal."""
    facts = p.use("exp", b="-a", quiet=True)
    p.have(*(p.part(facts, n).formula for n in range(3)))
    p.have("exp(-a) @ (1 + a) <= exp(-a) @ exp(a)")


@lemma(
    "scalar-comparison",
    f"{_PATHS}, a=scalar, S=scalar, T=scalar",
    [
        *(_rate("V[s]", "F[s]", "T"), "0 <= S", "S <= T", "V[S] >= 0"),
        _between("implies(V[s] <= 0, F[s] >= a @ V[s])"),
    ],
    "V[T] >= 0",
)
def _(p: Script, *given: Step) -> None:
    """A function stays nonnegative if, where it is not positive, it falls at most at a set rate."""
    condition = "exists(b=scalar)(F[s] + b * pos(V[s]) + a * ones(1, 1) @ neg(V[s]) >= 0)"

    def low(r: Script) -> None:
        r.at(r.at(given[-1], "s"))
        r.use("abs-nonnegative", M="-V[s]")
        r.witness("0")

    def high(r: Script) -> None:
        r.use("not-at-most", a="V[s]", b="0")
        r.use("abs-nonnegative", M="V[s]")
        r.have("invertible(V[s])")
        r.witness("-F[s] @ inv(V[s])")

    with p.sub(_between(condition), quiet=True) as q:
        q.fix("s")
        q.by_cases("V[s] <= 0", low, high)
    p.use("comparison", X="V", c="a")


@lemma(
    "decay-in-time",
    f"{_PATHS}, a=scalar, S=scalar, T=scalar",
    [_rate("V[s]", "F[s]", "T"), "0 <= S", "S <= T", _between("F[s] <= -a @ V[s]")],
    "V[T] <= exp(-a @ (T - S)) @ V[S]",
)
def _(p: Script, *given: Step) -> None:
    """Gronwall's inequality."""
    p.let(E="fn(s=scalar)(exp(-a @ (s - S)))", start="fn(s=scalar)(V[S])", none="fn(s=scalar)(0)")
    p.let(D="fn(s=scalar)(-a @ E[s])")
    p.use("rate-affine", A="a @ S", B="-a")
    p.use("rate-chain", X="fn(s=scalar)(-a @ (s - S))", F="fn(s=scalar)(-a)")
    p.use("rate-affine", A="V[S]", B="0")
    p.use("rate-mul", X="E", F="D", Y="start", G="none")
    p.use("rate-affine", A="-1", B="0")
    p.use("rate-mul", X="fn(s=scalar)(-1)", F="none", Y="V", G="F")
    p.let(X="fn(s=scalar)(E[s] @ V[S])", Y="fn(s=scalar)(-V[s])")
    p.let(H="fn(s=scalar)(D[s] @ V[S])", G="fn(s=scalar)(-F[s])")
    p.use("rate-sum", F="H")
    p.use("exp-zero")
    p.let(W="fn(s=scalar)(X[s] + Y[s])", K="fn(s=scalar)(H[s] + G[s])")
    with p.sub(_between("implies(W[s] <= 0, K[s] >= -a @ W[s])"), quiet=True) as q:
        q.fix("s")
        q.at(given[-1], "s")
    p.use("scalar-comparison", V="W", F="K", a="-a")


@lemma(
    "decay",
    "V=family(scalar, step), a=scalar, S=step, K=step",
    ["a <= 1", "forall(j=step)(implies(count(j) < count(K), V[S + j + 1] <= (1 - a) @ V[S + j]))"],
    "V[S + K] <= power(1 - a, 1, K) @ V[S]",
)
def _(p: Script, small: Step, each: Step) -> None:
    """A sequence that contracts is below a geometric one."""

    def one_more(q: Script, earlier: Step, *rest: Step) -> None:
        q.at(earlier)
        q.at(each, "m")
        q.have("(1 - a) @ V[S + m] <= (1 - a) @ power(1 - a, 1, m) @ V[S]")

    claim = "implies(count(m) <= count(K), V[S + m] <= power(1 - a, 1, m) @ V[S])"
    p.at(p.induct(claim, one_more), "K")


def falls(clock: Clock, supply: str, k: str = "k") -> str:
    change = f"F[{k}]" if clock.is_real else f"V[{k} + 1] - V[{k}]"
    return f"{change} <= -a @ V[{k}] + {supply}"


def estimate(clock: Clock) -> str:
    """V decays at the rate a but for a supply from u, and bounds e."""
    each = [falls(clock, "g @ u[k].T @ u[k]"), "e[k].T @ e[k] <= alpha @ V[k]"]
    return clock.always(" and ".join([_rate("V[s]", "F[s]", "k")] * clock.is_real + each))


def _variables(clock: Clock) -> str:
    return f"{_PATHS if clock.is_real else 'V=family(scalar, step)'}, a=scalar"


def _lowered(clock: Clock, p: Script, level: str) -> None:
    """Call V minus a constant W. In real time, its rate up to T is then known."""
    p.let(W=f"fn(s={clock.time})(V[s] - {level})")
    if clock.is_real:
        p.use("rate-affine", A=f"-{level}", B="0")
        p.use("rate-sum", X="V", Y=f"fn(s=scalar)(-{level})", G="fn(s=scalar)(0)")


def _settles_over_steps(p: Script, positive: Step, small: Step, late: Step) -> None:
    """What contracts from some step on ends below any positive number."""
    p.fix("epsilon")
    beyond = p.obtain(late, "S")
    p.obtain(p.use("small-enough", factor="abs(V[S])", bound="epsilon"), "eta")
    p.obtain(p.use("powers-vanish", a="1 - a", b="eta"), "K")
    steps = "forall(j=step)(implies(count(j) < count(K), V[S + j + 1] <= (1 - a) @ V[S + j]))"
    with p.sub(steps, quiet=True) as q:
        q.fix("j")
        q.at(beyond, "S + j")
    p.use("decay")
    p.let(z="power(1 - a, 1, K)")
    p.have("z >= 0", "z @ V[S] <= z @ abs(V[S])", "z @ abs(V[S]) <= eta @ abs(V[S])")

    def one_more(q: Script, earlier: Step) -> None:
        q.at(beyond, "S + K + m")
        q.have("(1 - a) @ V[S + K + m] <= (1 - a) @ epsilon")

    every = p.induct("V[S + K + m] <= epsilon", one_more)
    p.witness("S + K")
    p.fix("k")
    equal = p.obtain(p.use("later-step", a="S + K", b="k"), "d", quiet=True)
    p.at(every, "d", quiet=True)
    p.rewrite(equal, "l=step", "V[l] <= epsilon")


def _settles_in_time(p: Script, positive: Step, late: Step) -> None:
    """What decays from some time on ends below any positive number."""
    p.fix("epsilon")
    beyond = p.obtain(late, "first")
    p.let(S="abs(first)")
    p.have("a @ epsilon > 0")
    wait = p.obtain(p.use("large-entries", X="a @ epsilon", Y="abs(V[S])"), "wait")
    p.witness("S + abs(wait)")
    p.fix("T")
    p.have("T - S >= 0")
    p.at(wait, "T - S")
    p.at(beyond, "T", quiet=True)
    with p.sub(_between("F[s] <= -a @ V[s]"), quiet=True) as q:
        q.fix("s")
        q.at(beyond, "s")
    p.use("decay-in-time")
    p.let(x="a @ (T - S)")
    p.let(z="exp(-x)")
    p.use("exp-tail", a="x")
    p.have("z @ V[S] <= z @ abs(V[S])")
    p.have("z @ abs(V[S]) <= z @ x @ epsilon", "z @ x @ epsilon <= epsilon")


def _below_level(clock: Clock, p: Script, *given: Step) -> None:
    """While the supply is at most a b, V - b is below its decayed start."""
    known, supply = given[-2:]
    if clock.is_real:
        p.at(known, "T", quiet=True)
    _lowered(clock, p, "b")
    p.let(S="0") if clock.is_real else None
    steps = "forall(s=step)(implies(count(s) < count(T), W[0 + s + 1] <= (1 - a) @ W[0 + s]))"
    with p.sub(_between("F[s] <= -a @ W[s]") if clock.is_real else steps, quiet=True) as q:
        q.fix("s")
        q.at(known, "s")
        q.at(q.at(supply, "s")) if clock.is_real else q.at(supply, "s")
    p.use("decay-in-time", V="W") if clock.is_real else p.use("decay", V="W", S="0", K="T")


def _vanishes(clock: Clock, p: Script, *given: Step) -> None:
    """If the input tends to 0, so does what V bounds."""
    known, small = given[-2:]
    p.fix("epsilon")
    p.have("epsilon @ epsilon > 0")
    p.obtain(p.use("small-enough", factor="2 * alpha", bound="epsilon @ epsilon"), "theta")
    p.have("a @ theta > 0")
    p.obtain(p.use("small-enough", factor="g @ count(m)", bound="a @ theta"), "eta")
    quiet = p.obtain(p.at(small, "eta"), "S")
    p.let(W=f"fn(s={clock.time})(V[s] - theta)")
    with p.sub(p.read(_contracts(clock), V=p.names["W"]), quiet=True) as q:
        q.witness("abs(S)" if clock.is_real else "S")
        q.fix("k")
        q.at(known, "k")
        q.at(quiet, "k", quiet=True)
        q.use("square-of-bound", v="u[k]", a="eta")
        q.have("eta @ eta <= eta", "u[k].T @ u[k] <= count(m) @ eta")
        q.have("g @ u[k].T @ u[k] <= g @ count(m) @ eta")
        q.let(T="k") if clock.is_real else None
        _lowered(clock, q, "theta")
    low = p.obtain(p.at(p.use(f"settles{clock.suffix}", V="W"), "theta"), "S")
    p.witness("abs(S)" if clock.is_real else "S")
    p.fix("k")
    p.at(known, "k")
    p.at(low, "k")
    p.have("alpha @ V[k] <= 2 * alpha @ theta")
    p.use("bound-by-square", v="e[k]", a="epsilon")


def _stays_bounded(clock: Clock, p: Script, *given: Step) -> None:
    """If the input is bounded, so is what V bounds."""
    known, bounded = given[-2:]
    each = p.obtain(bounded, "r")
    beyond = p.obtain(p.use("large-entries", X="a", Y="g @ count(m) @ r @ r"), "least")
    p.let(start=f"V[{clock.origin}]")
    p.let(b="abs(least) + abs(start)")
    p.at(beyond, "b")
    p.witness("1 + alpha @ b")
    p.fix("T")
    with p.sub(_supply(clock), quiet=True) as q:
        q.fix("j")
        q.at(each, "j", quiet=True)
        q.use("square-of-bound", v="u[j]", a="r")
        q.have("g @ u[j].T @ u[j] <= g @ count(m) @ r @ r")
    p.use(f"below-level{clock.suffix}")
    p.at(known, "T")
    p.let(z=_decay(clock, "T"))
    p.have("z >= 0", "b - start >= 0", "z @ (b - start) >= 0", "V[T] <= b")
    p.have("alpha @ V[T] <= alpha @ b", "alpha @ b >= 0", "alpha @ b @ alpha @ b >= 0")
    p.use("bound-by-square", v="e[T]", a="1 + alpha @ b")


def _exponential_bound(clock: Clock, p: Script, *given: Step) -> None:
    """An input that is a bounded multiple of w leaves an exponential bound with a linear gain."""
    known, each = given[-2:]
    p.fix("T")
    (peak,) = p.fix("d")
    p.at(p.at(peak, "T")) if clock.is_real else p.at(peak, "T")
    p.have("w[T].T @ w[T] >= 0", "d >= 0", "kappa @ kappa >= 0", "count(m) @ kappa @ kappa >= 0")
    p.let(gamma="g @ count(m) @ kappa @ kappa")
    p.have("gamma >= 0", "gamma @ d >= 0", "h @ gamma @ d >= 0")
    p.let(b="h @ gamma @ d")
    with p.sub(_supply(clock), quiet=True) as q:
        q.fix("j")
        q.at(q.at(peak, "j")) if clock.is_real else q.at(peak, "j")
        q.at(each, "j", quiet=True)
        q.use("square-of-bound", v="u[j]", a="kappa @ norm(w[j])")
        q.use("sqrt", a="w[j].T @ w[j]")
        q.have("g @ u[j].T @ u[j] <= gamma @ w[j].T @ w[j]", "gamma @ w[j].T @ w[j] <= gamma @ d")
    p.use(f"below-level{clock.suffix}")
    p.at(known, "T")
    p.let(z=_decay(clock, "T"), first=f"V[{clock.origin}]", size="start.T @ start")
    p.have("z >= 0", "size >= 0", "z @ b >= 0", "z @ first <= z @ beta @ size")
    p.have("V[T] <= z @ beta @ size + b", "alpha @ V[T] <= alpha @ (z @ beta @ size + b)")
    p.have("z @ size >= 0", "h @ gamma >= 0", "alpha @ h @ gamma >= 0", "alpha @ beta >= 0")
    p.have("alpha @ beta @ d >= 0", "alpha @ h @ gamma @ z @ size >= 0")


def _contracts(clock: Clock) -> str:
    rate = f"{_rate('V[s]', 'F[s]', 'k')} and " * clock.is_real
    return f"eventually(k={clock.time})({rate}{falls(clock, '0')})"


def _decay(clock: Clock, time: str) -> str:
    return f"exp(-a @ {time})" if clock.is_real else f"power(1 - a, 1, {time})"


def _supply(clock: Clock) -> str:
    earlier = f"{clock.instant('j')} <= {clock.instant('T')}"
    return clock.always(f"implies({earlier}, g @ u[j].T @ u[j] <= a @ b)", "j")


GAIN = "alpha @ (beta + h @ g @ count(m) @ kappa @ kappa)"

for _clock in CLOCKS:
    _end, _t = "_t" * _clock.is_real, _clock.time
    _rates = ["a > 0", *["a <= 1"] * (not _clock.is_real)]
    _signs = [*_rates, "g >= 0", "alpha >= 0"]
    _all = f"{_variables(_clock)}, e=family((n, 1), {_t}), u=family((m, 1), {_t})"
    _all += ", g=scalar, alpha=scalar"
    _e, _u, _origin = f"fn(s={_t})(e[s])", f"fn(s={_t})(u[s])", f"V[{_clock.origin}]"
    lemma(
        f"settles{_clock.suffix}",
        _variables(_clock),
        [*_rates, _contracts(_clock)],
        f"limsup_le{_end}(fn(s={_t})(V[s]), 0)",
    )(_settles_in_time if _clock.is_real else _settles_over_steps)
    lemma(
        f"below-level{_clock.suffix}",
        f"{_all}, b=scalar, T={_t}",
        [*_rates, *["T >= 0"] * _clock.is_real, estimate(_clock), _supply(_clock)],
        f"V[T] - b <= {_decay(_clock, 'T')} @ ({_origin} - b)",
    )(partial(_below_level, _clock))
    lemma(
        f"vanishes{_clock.suffix}",
        _all,
        [*_signs, estimate(_clock), f"limit{_end}({_u}, zeros(m, 1))"],
        f"limit{_end}({_e}, zeros(n, 1))",
    )(partial(_vanishes, _clock))
    lemma(
        f"stays-bounded{_clock.suffix}",
        _all,
        [*_signs, estimate(_clock), f"bounded{_end}({_u})"],
        f"bounded{_end}({_e})",
    )(partial(_stays_bounded, _clock))
    _peak = f"implies({_clock.instant('j')} <= {_clock.instant('k')}, w[j].T @ w[j] <= d)"
    _bound = f"e[k].T @ e[k] <= {GAIN} @ ({_decay(_clock, 'k')} @ start.T @ start + d)"
    lemma(
        f"exponential-bound{_clock.suffix}",
        f"{_all}, w=family((p, 1), {_t}), start=(q, 1), beta=scalar, h=scalar, kappa=scalar",
        [
            *(*_signs, "beta >= 0", "h >= 0", "a @ h == 1", f"{_origin} <= beta @ start.T @ start"),
            estimate(_clock),
            _clock.always("abs(u[k]) <= (kappa @ norm(w[k])) * ones(m, 1)"),
        ],
        _clock.always(f"forall(d=scalar)(implies({_clock.always(_peak, 'j')}, {_bound}))"),
    )(partial(_exponential_bound, _clock))


def _under_envelope(clock: Clock, p: Script, settles: Step, positive: Step, below: Step) -> None:
    """What lies under a bound plus a vanishing multiple of a column ends below the bound."""
    p.fix("epsilon")
    p.use("bound-constant", X="v")
    p.obtain(p.use("small-enough", factor="largest(abs(v))", bound="epsilon"), "eta")
    low = p.obtain(p.at(settles, "eta"), "S")
    p.witness("abs(S)" if clock.is_real else "S")
    p.fix("k")
    p.at(low, "k")
    p.at(below, "k")
    p.have("V[k] * v <= eta * v", "v <= largest(abs(v)) * ones(n, 1)")
    p.have("eta * v <= (largest(abs(v)) @ eta) * ones(n, 1)")


for _clock in CLOCKS:
    _end, _t = "_t" * _clock.is_real, _clock.time
    lemma(
        f"under-envelope{_clock.suffix}",
        f"V=family(scalar, {_t}), e=family((n, 1), {_t}), b=(n, 1), v=(n, 1)",
        [
            *(f"limsup_le{_end}(fn(s={_t})(V[s]), 0)", "v >= 0"),
            _clock.always("e[k] <= b + V[k] * v"),
        ],
        f"limsup_le{_end}(fn(s={_t})(e[s]), b)",
    )(partial(_under_envelope, _clock))

SHRINKS = """forall(k=step, theta=scalar)(implies(theta >= 0 and e[k] <= b + theta * v,
    e[k + 1] <= b + ((1 - a) @ theta) * v))"""


@lemma(
    "shrinking-envelope",
    "e=family((n, 1), step), b=(n, 1), v=(n, 1), a=scalar",
    ["a > 0", "a <= 1", "v > 0", SHRINKS],
    "limsup_le(fn(s=step)(e[s]), b)",
)
def _(p: Script, *given: Step) -> None:
    """If each step shrinks an envelope over a bound, the sequence ends below the bound."""
    p.obtain(p.use("dominate", A="e[0] - b", B="v"), "c")
    p.let(V="fn(s=step)(c @ power(1 - a, 1, s))")
    every = p.induct(
        "V[m] >= 0 and e[m] <= b + V[m] * v", lambda q, earlier: q.at(given[-1], "m", "V[m]")
    )
    with p.sub("forall(k=step)(e[k] <= b + V[k] * v)", quiet=True) as q:
        q.fix("k")
        q.at(every, "k")
    with p.sub(_contracts(CLOCKS[0]), quiet=True) as q:
        q.witness("0")
        q.fix("k")
    p.use("settles")
    p.use("under-envelope")


@lemma(
    "exponential-vanishes",
    "a=scalar, c=scalar",
    ["a > 0"],
    "limsup_le_t(fn(s=scalar)(c @ exp(-a @ s)), 0)",
)
def _(p: Script, *given: Step) -> None:
    """A decaying exponential ends below any positive number."""
    p.let(E="fn(s=scalar)(exp(-a @ s))", D="fn(s=scalar)(-a @ exp(-a @ s))")
    p.let(V="fn(s=scalar)(c @ E[s])", F="fn(s=scalar)(c @ D[s])")
    with p.sub(_contracts(CLOCKS[1]), quiet=True) as q:
        q.witness("0")
        q.fix("T")
        q.use("rate-affine", A="0", B="-a")
        q.use("rate-chain", X="fn(s=scalar)(-a @ s)", F="fn(s=scalar)(-a)")
        q.use("rate-affine", A="c", B="0")
        q.use("rate-mul", X="fn(s=scalar)(c)", F="fn(s=scalar)(0)", Y="E", G="D")
    p.use("settles-in-time")


@lemma("expm-zero", "A=(n, n)", [], "expm(0 * A) == eye(n)")
def _(p: Script) -> None:
    """The matrix exponential starts at the identity."""
    p.use("expm", a="0", b="0", quiet=True)
