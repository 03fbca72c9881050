"""Finding a Lyapunov function for an error, and proving the estimate that the lemmas on decay take.

One large constant c serves throughout. With eps = 1 / c, the rate is a = eps^2 / 2.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

from ivverify.checker.terms import ZERO, plus, subnodes
from ivverify.search.prover.analysis import hinted_functions
from ivverify.search.prover.analysis.clocks import Clock
from ivverify.search.prover.analysis.decay import estimate
from ivverify.search.prover.analysis.derivatives import differentiate
from ivverify.search.prover.analysis.dynamics import (
    Error,
    active_modes,
    in_all_modes,
    own_states,
    rows_of,
    scalar_constants,
    weights,
)
from ivverify.search.prover.analysis.estimates import MEASURES
from ivverify.search.prover.analysis.forms import (
    NOW,
    Nonlinear,
    at,
    coefficient,
    replaced,
    sizes,
    varies,
)
from ivverify.search.prover.analysis.script import Script
from ivverify.search.prover.analysis.thresholds import (
    Wish,
    at_modes,
    choose_constant,
    margins,
)

# Names the constants V, F, u, a, h, g and alpha, and returns what proves the estimate at one time.
Candidate = Callable[[Script], Callable[..., None]]


def candidates(p: Script, clock: Clock, error: Error) -> Iterator[Candidate]:
    yield from hinted_functions.candidates(p, clock, error)
    scope = clock.probe(p).reader.scope
    size, heights = (
        sizes(scope, error.column)[0],
        [sizes(scope, g)[0] for g in rows_of(error.column)],
    )
    forms = [
        (M, sort[1])
        for M, sort in weights(p)
        if _is_form(p, M, sort) and not (clock.is_real and varies(M))
    ]
    known = [M for M, own in forms if own == size]
    if len(heights) == 2:
        pairs = product(*([M for M, own in forms if own == height] for height in heights))
        known += [p.read("blkdiag(A, B)", A=A, B=B) for A, B in pairs if not varies(("row", A, B))]
    operators = p.goal.search.statement.operators()
    spectral = error.matrix and not varies(error.matrix)
    converse = [partial(_quadratic, clock, error, None)] if spectral else []
    yield from converse if operators & {"rho", "abscissa"} and not known else []
    yield from (partial(_quadratic, clock, error, P) for P in known)
    yield from (partial(_quadratic, clock, error, ("inv", P)) for P in known if p.goal.depth > 1)
    for M, sort in weights(p):
        if sort[1:3] == (size, 1) and size != 1 and not (clock.is_real and varies(M)):
            yield partial(_linear, clock, error, "weighted", M)
    if not clock.is_real and operators & {"sqrt", "largest"}:
        yield partial(_linear, clock, error, "length", None)
        if "largest" in operators:
            yield partial(_linear, clock, error, "peak", None)
            yield partial(_linear, clock, error, "total", None)
    yield partial(_quadratic, clock, error, ("eye", size))
    yield from converse if known or not operators & {"rho", "abscissa"} else []


def _is_form(p: Script, M: Any, sort: Any) -> bool:
    """Symmetric by its declaration or its size, or known to be definite."""
    if sort[3] != "full" or sort[1:3] == (1, 1):
        return True
    return sort[1] == sort[2] and not varies(M) and bool(p.context.recall(("posdef", M)))


def establish(p: Script, clock: Clock, at_one_time: Callable[[Script], None]) -> None:
    """The estimate at all times, for the constants that the script has named."""
    with p.sub(estimate(clock), quiet=True) as q:
        clock.fix(q)
        at_one_time(q)
    p.have("c >= 0")


def _name(p: Script, clock: Clock, V: Any, u: Any) -> Callable[[Script], None]:
    """Returns what proves the rate of V, in real time."""
    p.let(a="eps @ eps / 2", h="2 * c @ c", V=clock.function(V), u=clock.function(u))
    p.use("small-rate", quiet=True)
    if not clock.is_real:
        return lambda q: None
    found = differentiate(p, V)
    p.let(F=clock.function(found.slope))

    def prove(q: Script) -> None:
        q.names["T"] = q.names[NOW[1]]
        found.prove(q)

    return prove


def _wish(p: Script, X: Any, Y: Any, form: bool, small: bool = False) -> Wish:
    """In all modes."""
    if not (found := in_all_modes(p, ("row", X, Y))):
        raise p.stuck()
    return Wish(found[1][1], found[1][2], form, small, found[0], quiet=True)


def _active(p: Script, term: Any) -> list[Any]:
    """The modes that a term reads, at the script's time."""
    return [p.read(mode) for mode in active_modes(p, term)]


def _holds(p: Script, formula: Any) -> bool:
    """Whether it is shown in every mode."""
    if not (found := in_all_modes(p, formula)):
        return False
    return bool(p.attempt(("forall", *found) if found[0] else found[1]))


def _quadratic(clock: Clock, error: Error, P: Any, p: Script) -> Callable[..., None]:
    """V = e' P e. With no P, one is obtained from the converse theorem."""
    e, F = error.column, error.matrix
    if P is None:
        p.let(A=F)
        p.have("abscissa(A) < 0" if clock.is_real else "rho(A) < 1", guess=True)
        p.obtain(p.use(f"lyapunov-converse{clock.suffix}", a="0"), "P")
        P = p.names["P"]
    elif not _holds(p, ("posdef", P[1] if P[0] == "inv" else P)) or not _holds(p, ("posdef", P)):
        raise p.stuck()
    following = P if clock.is_real else at(P, plus(NOW, 1))
    identity = ("eye", sizes(clock.probe(p).reader.scope, e)[0])
    scales = [_wish(p, P, identity, True), _wish(p, identity, P, True)]
    wishes = list(scales)
    margin = None
    loss = F and _loss(clock, P, following, F)
    if loss and _holds(p, ("posdef", loss)):
        wishes.append(margin := _wish(p, loss, identity, True, small=True))
    elif loss and in_all_modes(p, loss) and p.goal.depth < 2:
        raise p.stuck()
    else:
        wishes += margins(p)
    choose_constant(p, wishes)
    V = ("mul", ("transpose", e), ("mul", P, e))
    rate = _name(p, clock, V, error.input)
    p.let(g="2 * h @ c", alpha="c", beta="c")

    def at_one_time(q: Script, only_bounds: bool = False) -> None:
        q.let(x=e, y=error.drift, w=error.input, P=P, Q=following, W=V)
        q.let(size="x.T @ x", free="2 * x.T @ P @ y" if clock.is_real else "y.T @ Q @ y - W")
        for weight, column in ((P, "x"), (following, "y")):
            for wish in scales:
                at_modes(q, wish, _active(q, weight))
            q.use("form-between", P=weight, x=column, quiet=True)
        if only_bounds:
            return
        if margin:
            known = ("known", at_modes(q, margin, _active(q, loss)))
            falls = q.context.combine(
                q.read("free <= -eps @ size"), ("congruence", q.names["x"], known)
            )
            q.keep(falls, quiet=True)
        _falls(q)
        found = q.use(f"quadratic-estimate{clock.suffix}", quiet=True)
        q.let(z=error.successor)
        if q.context.matrix(q.read("y + w")) != q.context.matrix(q.read("z")):  # but by equations
            change = "2 * x.T @ P @ X" if clock.is_real else "X.T @ Q @ X - W"
            q.names |= {"n": identity[1], "most": found.formula[2]}
            q.rewrite(q.prove("y + w == z"), "X=(n, 1)", f"{change} <= most")
        rate(q)

    return at_one_time


def _falls(p: Script) -> None:
    """Without input, V falls by a small multiple of the error's size, or of itself."""
    with p.sub("free <= -eps @ eps @ W", quiet=True) as q:
        q.open()
        if q.context.recall(q.read("free <= -eps @ size")) or q.attempt("free <= -eps @ size"):
            q.use("falls-by-size", quiet=True)
        else:
            q.have("free <= -eps @ W", guess=True)
            q.use("falls-by-rate", quiet=True)


def _loss(clock: Clock, P: Any, following: Any, F: Any) -> Any:
    turned = ("transpose", F)
    if clock.is_real:
        return ("minus", ("add", ("mul", turned, P), ("mul", P, F)))
    return ("sub", P, ("mul", turned, ("mul", following, F)))


def _linear(clock: Clock, error: Error, measure: str, v: Any, p: Script) -> Callable[..., None]:
    """V is the square of a norm of e, such as v' |e| for a positive v."""
    e, planner = error.column, Script(p.goal)
    planner.context = clock.probe(p)
    ones = ("ones", sizes(planner.scope, e)[0], 1)
    if (v and not _holds(p, ("gt", v, ZERO))) or (clock.is_real and not error.matrix):
        raise p.stuck()
    scales = [_wish(p, v, ones, False), _wish(p, ones, v, False)] if v else []
    choose_constant(p, [*scales, *margins(p, forms=False)])
    later = v if clock.is_real or not v else at(v, plus(NOW, 1))

    def norm(column: Any, weight: Any) -> Any:
        return planner.read(MEASURES[measure], z=column, v=weight or ones)

    linear = None if error.matrix else _linear_part(p, clock, error)
    W, supply = norm(e, v), norm(error.input, later)
    rate = _name(p, clock, ("mul", W, W), supply)
    p.names["n"] = ones[1]
    p.let(g="h", alpha="count(n) @ c @ c", beta="count(n) @ count(n) @ c @ c")

    def between(q: Script, column: Any, weight: Any) -> None:
        for wish in scales:
            at_modes(q, wish, _active(q, weight))
        q.use(f"{measure}-between", x=column, v=weight or ones, quiet=True)

    def at_one_time(q: Script, only_bounds: bool = False) -> None:
        q.let(x=e, y=error.drift, w=error.input, W=W, d=supply, v=later or ones)
        between(q, e, v)
        if only_bounds:
            return
        q.let(size="ones(1, n) @ abs(x)" if v else "W")
        if clock.is_real:
            q.let(M=error.matrix)
            q.let(free="v.T @ M @ abs(x)")
            q.have("metzler(M)", guess=True)
            _falls(q)
            q.use("copositive-estimate", quiet=True)
        else:
            q.let(free=("sub", norm(error.drift, later), W), next=norm(error.successor, later))
            if measure == "length" and linear:
                _by_small_gain(q, linear)
            _falls(q)
            between(q, error.successor, later)
            q.use(f"{measure}-of-sum", z=error.successor, quiet=True)
            q.use("norm-estimate", quiet=True)
        rate(q)

    return at_one_time


def _by_small_gain(p: Script, linear: Any) -> None:
    """The norm of the linear part and the gain of the rest add up to less than 1."""
    p.let(M=linear, r=("sub", p.names["y"], ("mul", linear, p.names["x"])))
    for gain in scalar_constants(p):
        p.let(b=gain)
        if p.attempt("norm_2(M) + b <= 1 - eps", 0) and p.attempt("norm(r) <= b @ norm(x)", 0):
            p.use("small-gain", quiet=True)
            return


def _linear_part(p: Script, clock: Clock, error: Error) -> Any:
    """The matrix of the drift without its unknown functions, if that is linear and not 0."""
    probe, sorts = clock.probe(p), p.scope.sorts
    calls = [
        node
        for node in subnodes(error.successor)
        if node[0] == "var" and node[2:] and sorts.get(node[1], ((),))[-1][:1] == ("matrix",)
    ]
    plain = replaced(error.successor, {f: ("zeros", *sizes(probe.reader.scope, f)) for f in calls})
    with suppress(Nonlinear, ValueError):
        ((state, sign),) = own_states(p, clock, rows_of(error.column), [])
        if M := coefficient(probe.reader.scope, plain, state):
            matrix = probe.matrix(("scale", sign, M))
            return None if matrix.is_zero() else replaced(probe.spell(matrix), {})
    return None
