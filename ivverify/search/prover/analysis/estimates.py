"""Lemmas that turn the fall of a quadratic form or a norm into the estimate that `decay` takes.

One large constant c serves throughout. With eps = 1 / c, the rate is eps^2 / 2.
"""

from functools import partial

from ivverify.search.prover.analysis.script import Script, lemma
from ivverify.search.prover.steps import Step

_BASICS = ("c >= 2", "eps > 0", "eps <= 1 / 2", "eps @ c == 1")
_CONSTANTS, _A, _H = "c=scalar, eps=scalar", "(eps @ eps / 2)", "(2 * c @ c)"
_FALLS = f"{_CONSTANTS}, W=scalar, free=scalar"
MEASURES = {
    "weighted": "v.T @ abs(z)",
    "length": "norm(z)",
    "peak": "norm_inf(z)",
    "total": "norm_1(z)",
}


@lemma(
    "small-rate",
    _CONSTANTS,
    _BASICS,
    f"""{_A} > 0 and {_A} <= 1 and {_A} @ {_H} == 1
    and c >= 0 and {_H} >= 1 and {_H} >= 0 and 2 * {_H} @ c >= 0""",
)
def _(p: Script, *given: Step) -> None:
    """The signs of the constants that come from c."""
    p.have("eps @ eps <= eps", "c @ c >= c")


@lemma(
    "falls-by-rate",
    _FALLS,
    [*_BASICS, "W >= 0", "free <= -eps @ W"],
    "free <= -eps @ eps @ W",
)
def _(p: Script, *given: Step) -> None:
    """A smaller rate holds too."""
    p.have("eps @ W >= 0", "eps @ eps @ W <= eps @ W")


@lemma(
    "falls-by-size",
    f"{_FALLS}, size=scalar",
    [*_BASICS, "W <= c @ size", "free <= -eps @ size"],
    "free <= -eps @ eps @ W",
)
def _(p: Script, *given: Step) -> None:
    """A loss in proportion to a size that bounds V is one in proportion to V."""
    p.have("eps @ W <= size", "eps @ eps @ W <= eps @ size")


_FORM = "x.T @ P @ x"


@lemma(
    "form-between",
    "P=(n, n), x=(n, 1), c=scalar",
    ["c >= 2", "psd(c * P - eye(n))", "psd(c * eye(n) - P)"],
    f"psd(P) and {_FORM} >= 0 and {_FORM} <= c @ x.T @ x and x.T @ x <= c @ {_FORM}",
)
def _(p: Script, *given: Step) -> None:
    """A form between two multiples of the identity."""
    p.have("invertible(c)", "inv(c) > 0", "psd(c * P)", "psd(inv(c) * (c * P))", "psd(P)")


@lemma(
    "input-by-young",
    "P=(n, n), y=(n, 1), u=(n, 1), c=scalar, a=scalar, h=scalar",
    ["psd(P)", "psd(c * eye(n) - P)", "h >= 1", "a @ h == 1"],
    "2 * y.T @ P @ u + u.T @ P @ u <= a @ y.T @ P @ y + 2 * h @ c @ u.T @ u and u.T @ P @ u >= 0",
)
def _(p: Script, *given: Step) -> None:
    """Young's inequality, in a bounded form."""
    p.have("(a * y - u).T @ P @ (a * y - u) >= 0", "u.T @ P @ u <= c @ u.T @ u", "u.T @ P @ u >= 0")
    p.have("h @ (a * y - u).T @ P @ (a * y - u) >= 0", "h @ u.T @ P @ u <= h @ c @ u.T @ u")
    p.have("u.T @ P @ u <= h @ u.T @ P @ u")


@lemma(
    "quadratic-estimate",
    f"{_CONSTANTS}, Q=(n, n), y=(n, 1), w=(n, 1), W=scalar",
    [*_BASICS, "psd(Q)", "psd(c * eye(n) - Q)", "W >= 0", "y.T @ Q @ y - W <= -eps @ eps @ W"],
    f"(y + w).T @ Q @ (y + w) - W <= -{_A} @ W + 2 * {_H} @ c @ w.T @ w",
)
def _(p: Script, *given: Step) -> None:
    """A form that falls without input falls half as fast with it, but for a supply."""
    p.use("small-rate", quiet=True)
    p.use("input-by-young", P="Q", u="w", a=_A, h=_H)
    p.have(f"{_A} > 0", f"{_A} @ W >= 0", f"{_A} @ y.T @ Q @ y <= {_A} @ W")


@lemma(
    "quadratic-estimate-in-time",
    f"{_CONSTANTS}, P=(n, n), x=(n, 1), y=(n, 1), w=(n, 1)",
    [*_BASICS, "psd(P)", "psd(c * eye(n) - P)", f"2 * x.T @ P @ y <= -eps @ eps @ {_FORM}"],
    f"2 * x.T @ P @ (y + w) <= -{_A} @ {_FORM} + 2 * {_H} @ c @ w.T @ w",
)
def _(p: Script, *given: Step) -> None:
    """A form that falls without input falls half as fast with it, but for a supply."""
    p.use("small-rate", quiet=True)
    p.use("input-by-young", y="x", u="w", a=_A, h=_H)


@lemma(
    "norm-estimate",
    f"{_FALLS}, next=scalar, d=scalar",
    [*_BASICS, "W >= 0", "next >= 0", "free <= -eps @ eps @ W", "next <= free + W + d"],
    f"next @ next - W @ W <= -{_A} @ W @ W + {_H} @ d @ d",
)
def _(p: Script, *given: Step) -> None:
    """The square of a contracting sequence contracts."""
    p.use("small-rate", quiet=True)
    p.have(f"{_A} @ W >= 0")
    p.use("square-of-step", V="W", W="next", a=_A, h=_H)


@lemma(
    "square-of-step",
    "V=scalar, W=scalar, d=scalar, a=scalar, h=scalar",
    ["W >= 0", "W <= (1 - a) @ V + d", "a <= 1", "h >= 0", "a @ h == 1"],
    "W @ W - V @ V <= -a @ V @ V + h @ d @ d",
)
def _(p: Script, *given: Step) -> None:
    """By the convexity of the square."""
    p.let(most="(1 - a) @ V + d", gap="a @ V - d")
    p.have("most - W >= 0", "most + W >= 0", "W @ W <= most @ most")
    p.have("gap @ gap >= 0", "h @ gap @ gap >= 0", "(1 - a) @ h @ gap @ gap >= 0")


@lemma(
    "square-of-rate",
    "V=scalar, W=scalar, d=scalar, a=scalar, h=scalar",
    ["V >= 0", "W <= -a @ V + d", "h >= 0", "a @ h == 1"],
    "2 * V @ W <= -a @ V @ V + h @ d @ d",
)
def _(p: Script, *given: Step) -> None:
    """The square of a decaying function decays."""
    p.let(gap="a @ V - d")
    p.have("V @ W <= V @ (-a @ V + d)", "gap @ gap >= 0", "h @ gap @ gap >= 0")


_WEIGHED = "(v.T @ abs(x))"


@lemma(
    "copositive-estimate",
    f"{_CONSTANTS}, M=(n, n), v=(n, 1), x=(n, 1), w=(n, 1)",
    [*_BASICS, "metzler(M)", "v >= 0", f"v.T @ M @ abs(x) <= -eps @ eps @ {_WEIGHED}"],
    f"""2 * {_WEIGHED} @ v.T @ diag(sign(x)) @ (M @ x + w)
    <= -{_A} @ {_WEIGHED} @ {_WEIGHED} + {_H} @ v.T @ abs(w) @ v.T @ abs(w)""",
)
def _(p: Script, *given: Step) -> None:
    """The square of a weighted sum of absolute values decays under a Metzler matrix."""
    p.use("small-rate", quiet=True)
    p.use("metzler-sign", v="x")
    p.use("sign-below", v="x")
    p.let(change="v.T @ diag(sign(x)) @ (M @ x + w)", d="v.T @ abs(w)")
    p.have(f"{_WEIGHED} >= 0", f"{_A} @ {_WEIGHED} >= 0", "change <= v.T @ M @ abs(x) + d")
    p.use("square-of-rate", V=_WEIGHED, W="change", a=_A, h=_H)


def _between(measure: str, p: Script, *given: Step) -> None:
    """A norm bounds the sum of squares, and is bounded by it."""
    p.let(W=MEASURES[measure].replace("z", "x"), size="ones(1, n) @ abs(x)")
    p.use("size-at-least-one", v="x")
    p.use("entries-below-length")
    p.use("bound-by-total", v="abs(x)")
    if measure == "weighted":
        p.have("c * v >= 0", "invertible(c)", "inv(c) > 0", "inv(c) * (c * v) >= 0", "v >= 0")
        p.have("size <= c @ W", "W <= c @ size")
    p.have("W >= 0", "W <= c @ W", "abs(x) <= (c @ W) * ones(n, 1)")
    p.use("square-of-bound", v="x", a="c @ W")
    p.use("sqrt", a="x.T @ x")
    p.let(most="count(n) @ c @ norm(x)")
    p.have("size <= count(n) @ norm(x)", "norm(x) <= count(n) @ norm(x)")
    p.have("c @ size <= most", "count(n) @ norm(x) <= most", "W <= most", "W @ W <= most @ most")


def _of_sum(measure: str, p: Script, *given: Step) -> None:
    """The triangle inequality."""
    if measure == "length":
        p.use("triangle", x="y", y="w")
    else:
        p.use("abs-sum", A="y", B="w")
    p.have(f"{MEASURES[measure].replace('z', 'y + w')} <= {_sum_of(measure)}")
    p.rewrite(
        p.prove("y + w == z"),
        "X=(n, 1)",
        f"{MEASURES[measure].replace('z', 'X')} <= {_sum_of(measure)}",
    )


def _sum_of(measure: str) -> str:
    return " + ".join(MEASURES[measure].replace("z", part) for part in "yw")


for _measure, _text in MEASURES.items():
    _weighted, _W = _measure == "weighted", f"({_text.replace('z', 'x')})"
    _size = "v >= 0 and " + f"{_W} <= c @ ones(1, n) @ abs(x)" if _weighted else f"{_W} <= c @ {_W}"
    lemma(
        f"{_measure}-between",
        "x=(n, 1), v=(n, 1), c=scalar",
        ["c >= 2", *["c * v >= ones(n, 1)", "c * ones(n, 1) >= v"] * _weighted],
        f"""{_W} >= 0 and {_size} and x.T @ x <= count(n) @ c @ c @ {_W} @ {_W}
        and {_W} @ {_W} <= count(n) @ count(n) @ c @ c @ x.T @ x""",
    )(partial(_between, _measure))
    lemma(
        f"{_measure}-of-sum",
        "z=(n, 1), y=(n, 1), w=(n, 1), v=(n, 1)",
        ["y + w == z", *["v >= 0"] * _weighted],
        f"{_text} <= {_sum_of(_measure)}",
    )(partial(_of_sum, _measure))


@lemma(
    "larger-multiple",
    "x=scalar, y=scalar, z=scalar, beta=scalar",
    ["beta >= 0", "x <= beta @ y", "y <= z"],
    "x <= beta @ z",
)
def _(p: Script, *given: Step) -> None:
    """A bound by a multiple holds for anything larger."""


@lemma(
    "small-gain",
    "M=(n, n), x=(n, 1), r=(n, 1), b=scalar, eps=scalar",
    ["norm_2(M) + b <= 1 - eps", "norm(r) <= b @ norm(x)"],
    "norm(M @ x + r) - norm(x) <= -eps @ norm(x)",
)
def _(p: Script, *given: Step) -> None:
    """The gains of a linear part and of the rest add."""
    bounds = [
        p.use("triangle", x="M @ x", y="r", quiet=True),
        p.use("norm-product", z="x", quiet=True),
    ]
    known = [("known", p.part(step, -1)) for step in (*bounds, given[1])]
    scaled = ("mul", ("known", given[0]), ("term", p.read("norm(x)")))
    p.keep(p.context.combine(p.read(p.target), ("add", *known, scaled)), quiet=True)
