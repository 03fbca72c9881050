"""Lemmas on Metzler matrices, by a shift that makes them nonnegative."""

from ivverify.search.prover.analysis.script import Script, lemma
from ivverify.search.prover.analysis.thresholds import Wish, choose_constant
from ivverify.search.prover.steps import Step


def _shift(p: Script) -> None:
    """B = I + G / c is nonnegative, and its spectral radius is 1 + abscissa(G) / c."""
    choose_constant(p, [Wish(p.read("eye(n)"), p.read("-G"), form=False)])
    p.have("c >= 2", "eps > 0", "eps @ c == 1")
    p.let(B="eps * (G + c * eye(n))")
    p.use("perron", A="G")
    p.have("B >= 0")


@lemma(
    "hurwitz-vector",
    "G=(n, n)",
    ["metzler(G)", "abscissa(G) < 0"],
    "invertible(G) and inv(G) <= 0 and exists(v=(n, 1))(v > 0 and G @ v < 0)",
    backward=1,
)
def _(p: Script, *given: Step) -> None:
    """A Hurwitz Metzler matrix has a nonpositive inverse, and a positive column that it shrinks."""
    _shift(p)
    p.use("rho-scaled", A="G + c * eye(n)", s="eps", r="c")
    p.have("rho(B) < 1")
    p.use("neumann", A="B")
    p.let(L="-eps * inv(eye(n) - B)")
    p.have("inv(eye(n) - B) @ (eye(n) - B) == eye(n)", "eye(n) - B == -eps * G")
    p.have("L @ G == eye(n)")
    p.use("left-inverse", M="G")
    p.have("inv(G) == L", "inv(G) <= 0")
    p.let(v="-inv(G) @ ones(n, 1)")
    p.have("v >= 0", "B @ v >= 0", "v == B @ v + eps * ones(n, 1)", "v > 0")
    with p.sub("exists(w=(n, 1))(w > 0 and G @ w < 0)", quiet=True) as q:
        q.witness("v")


@lemma(
    "hurwitz-by-vector",
    "G=(n, n), v=(n, 1)",
    ["metzler(G)", "v > 0", "G @ v < 0"],
    "abscissa(G) < 0",
    backward=1,
)
def _(p: Script, *given: Step) -> None:
    """A Metzler matrix that shrinks a positive column is a Hurwitz matrix."""
    _shift(p)
    p.use("abs-nonnegative", M="B")
    p.have("eps * (G @ v) < 0", "abs(B) @ v < v")
    p.use("contraction", A="B")
    p.use("rho-scaled", A="B", s="c", r="1")
    p.have("c * B == G + c * eye(n)")
    p.rewrite(p.prove("c * B == G + c * eye(n)"), "X=(n, n)", "rho(X) < c")


@lemma(
    "hurwitz-by-copositive",
    "G=(n, n), v=(n, 1)",
    ["metzler(G)", "v > 0", "G.T @ v < 0"],
    "abscissa(G) < 0",
    backward=1,
)
def _(p: Script, *given: Step) -> None:
    """A Metzler matrix with a linear copositive Lyapunov function is a Hurwitz matrix."""
    p.use("hurwitz-by-vector", G="G.T")
    p.use("abscissa-transposed", A="G.T", a="0")


@lemma(
    "hurwitz-copositive",
    "G=(n, n)",
    ["metzler(G)", "abscissa(G) < 0"],
    "exists(v=(n, 1))(v > 0 and G.T @ v < 0)",
    backward=1,
)
def _(p: Script, *given: Step) -> None:
    """A Hurwitz Metzler matrix has a linear copositive Lyapunov function."""
    p.use("abscissa-transposed", A="G", a="0")
    p.use("hurwitz-vector", G="G.T")


@lemma(
    "hurwitz-diagonal",
    "G=(n, n)",
    ["metzler(G)", "abscissa(G) < 0"],
    "exists(P=diagonal(n))(posdef(P) and negdef(G.T @ P + P @ G))",
    backward=1,
)
def _(p: Script, *given: Step) -> None:
    """A Hurwitz Metzler matrix has a diagonal Lyapunov matrix."""
    _shift(p)
    p.use("rho-scaled", A="G + c * eye(n)", s="eps", r="c")
    p.have("rho(B) < 1")
    p.obtain(p.use("diagonal-lyapunov", A="B", quiet=True), "P")
    p.have("posdef(c * (P - B.T @ P @ B))", "psd(eps * (G.T @ P @ G))")
    p.have("c * (P - B.T @ P @ B) + eps * (G.T @ P @ G) == -G.T @ P - P @ G")
    p.witness("P")


@lemma(
    "hurwitz-monotone",
    "G=(n, n), H=(n, n)",
    ["G <= H", "metzler(G)", "metzler(H)", "abscissa(H) < 0"],
    "abscissa(G) < 0",
    backward=2,
)
def _(p: Script, *given: Step) -> None:
    """A Metzler matrix below a Hurwitz one is a Hurwitz matrix."""
    p.obtain(p.part(p.use("hurwitz-vector", G="H", quiet=True), -1), "v")
    p.use("hurwitz-by-vector")
