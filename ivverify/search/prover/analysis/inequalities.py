"""Lemmas that bound all the entries of a matrix by one number."""

from ivverify.search.prover.analysis.script import Script, lemma
from ivverify.search.prover.steps import Step

_X, _Y = "abs(X) <= a * ones(n, m)", "abs(Y) <= b * ones({0})"
_NEAR = "abs(X - Y) <= a * ones(n, {0})"
LIPSCHITZ = """forall(x=(n, 1), y=(n, 1))(
    trace((f[x] - f[y]).T @ (f[x] - f[y])) <= c @ trace((x - y).T @ (x - y)))"""


@lemma("bound-constant", "X=(n, m)", [], "abs(X) <= largest(abs(X)) * ones(n, m)")
def _(p: Script) -> None:
    """The largest absolute value bounds all entries."""
    p.use("largest", M="abs(X)", quiet=True)


@lemma("bound-nonnegative", "X=(n, m), a=scalar", [_X], "a >= 0")
def _(p: Script, *given: Step) -> None:
    """A bound on absolute values is not negative."""
    p.obtain(p.part(p.use("largest", M="X", quiet=True), 1), "u", "v")
    p.have("(a * ones(n, m) - abs(X)) @ v >= 0", "u.T @ (a * ones(n, m) - abs(X)) @ v >= 0")
    p.have("u.T @ abs(X) @ v >= 0")


@lemma(
    "bound-sum",
    "X=(n, m), Y=(n, m), a=scalar, b=scalar",
    [_X, _Y.format("n, m")],
    "abs(X + Y) <= (a + b) * ones(n, m)",
)
def _(p: Script, *given: Step) -> None:
    """Bounds add."""
    p.use("abs-sum", A="X", B="Y")


@lemma(
    "bound-product",
    "X=(n, m), Y=(m, p), a=scalar, b=scalar",
    [_X, _Y.format("m, p")],
    "abs(X @ Y) <= (count(m) @ a @ b) * ones(n, p)",
)
def _(p: Script, *given: Step) -> None:
    """Bounds multiply, with the inner size."""
    p.use("bound-nonnegative", X="Y", a="b")
    p.use("abs-product", A="X", B="Y")
    p.have("abs(X) @ abs(Y) <= b * abs(X) @ ones(m, p)")
    p.have("b * abs(X) @ ones(m, p) <= (count(m) @ a @ b) * ones(n, p)")


@lemma(
    "bound-scale",
    "X=scalar, Y=(n, m), a=scalar, b=scalar",
    ["abs(X) <= a", _Y.format("n, m")],
    "abs(X * Y) <= (a @ b) * ones(n, m)",
)
def _(p: Script, *given: Step) -> None:
    """Bounds multiply."""
    p.use("abs-scale", a="X", M="Y")
    p.have("a >= 0", "abs(X) * abs(Y) <= a * abs(Y)")


@lemma(
    "bound-abs",
    "X=(n, m), Y=(n, m), a=scalar",
    [_NEAR.format("m")],
    "abs(abs(X) - abs(Y)) <= a * ones(n, m)",
)
def _(p: Script, *given: Step) -> None:
    """The reverse triangle inequality."""
    p.use("abs-sum", A="X - Y", B="Y")
    p.use("abs-sum", A="Y - X", B="X")
    p.use("abs-least", A="abs(X) - abs(Y)", B="a * ones(n, m)")


@lemma(
    "bound-largest",
    "X=(n, m), Y=(n, m), a=scalar",
    [_NEAR.format("m")],
    "abs(largest(X) - largest(Y)) <= a",
)
def _(p: Script, *given: Step) -> None:
    """The largest entry moves no more than the entries do."""
    steps = [p.use("largest", M=name) for name in "XY"]
    for step, (one, other) in zip(steps, (("X", "Y"), ("Y", "X")), strict=True):
        with p.sub(f"largest({one}) <= largest({other}) + a") as q:
            q.open()
            q.have(f"{one} <= (largest({other}) + a) * ones(n, m)")
            q.obtain(q.part(step, 1), "u", "v")
            q.have(f"u.T @ ((largest({other}) + a) * ones(n, m) - {one}) @ v >= 0")


@lemma(
    "square-of-bound",
    "v=(n, 1), a=scalar",
    ["abs(v) <= a * ones(n, 1)"],
    "v.T @ v <= count(n) @ a @ a",
)
def _(p: Script, *given: Step) -> None:
    """A bound on the entries bounds the sum of their squares."""
    p.have("a * ones(n, 1) - v >= 0", "a * ones(n, 1) + v >= 0")


@lemma(
    "bound-by-square",
    "v=(n, 1), a=scalar",
    ["v.T @ v <= a @ a", "a >= 0"],
    "abs(v) <= a * ones(n, 1)",
)
def _(p: Script, *given: Step) -> None:
    """A bound on the sum of squares bounds the entries."""
    p.let(M="(a * ones(n, 1) - abs(v)).T")
    p.use("abs-square", M="v", D="eye(n)")
    with p.sub("forall(u=(n, 1))(implies(unit(u), M @ u >= 0))", quiet=True) as q:
        q.fix("u")
        q.let(z="u.T @ abs(v)")
        q.have("(abs(v) - z * u).T @ (abs(v) - z * u) >= 0", "z @ z <= a @ a", "z <= a")
    p.use("entries")


@lemma(
    "bound-norm",
    "X=(n, 1), Y=(n, 1), a=scalar",
    [_NEAR.format(1)],
    "abs(norm(X) - norm(Y)) <= count(n) @ a",
)
def _(p: Script, *given: Step) -> None:
    """The norm is Lipschitz."""
    p.use("bound-nonnegative", X="X - Y")
    p.use("square-of-bound", v="X - Y")
    p.use("size-at-least-one", v="X")
    p.use("sqrt", a="(X - Y).T @ (X - Y)")
    p.have("a @ a >= 0", "count(n) @ a @ a <= count(n) @ count(n) @ a @ a")
    p.use("squares-decide", a="norm(X - Y)", b="count(n) @ a")
    p.use("triangle", x="X - Y", y="Y")
    p.use("triangle", x="Y - X", y="X")
    p.use("abs-least", A="norm(X) - norm(Y)", B="count(n) @ a")


@lemma("size-at-least-one", "v=(n, 1)", [], "count(n) >= 1")
def _(p: Script) -> None:
    """Sizes are whole and positive."""
    p.use("next-step", a="0", b="n")


@lemma(
    "bound-function",
    "f=family((p, 1), (n, 1)), c=scalar, X=(n, 1), Y=(n, 1), a=scalar",
    [LIPSCHITZ, _NEAR.format(1)],
    "abs(f[X] - f[Y]) <= ((1 + abs(c) @ count(n)) @ a) * ones(p, 1)",
)
def _(p: Script, lipschitz: Step, near: Step) -> None:
    """A Lipschitz function keeps near points near."""
    p.at(lipschitz, "X", "Y")
    p.use("bound-nonnegative", X="X - Y")
    p.use("square-of-bound", v="X - Y")
    p.let(z="abs(c) @ count(n)", gap="(X - Y).T @ (X - Y)")
    p.have("gap >= 0", "c @ gap <= abs(c) @ gap", "abs(c) @ gap <= z @ a @ a")
    p.have("a @ a >= 0", "z @ a @ a <= (1 + z) @ (1 + z) @ a @ a")
    p.use("bound-by-square", v="f[X] - f[Y]", a="(1 + z) @ a")


@lemma(
    "lipschitz-by-jacobian",
    "f=family((p, 1), (n, 1)), lower=(p, n), upper=(p, n)",
    ["jacobian(fn(z=(n, 1))(f[z]), lower, upper)"],
    f"exists(c=scalar)({LIPSCHITZ})",
)
def _(p: Script, jacobian: Step) -> None:
    """A function with a bounded Jacobian is Lipschitz."""
    p.let(K="abs(lower) + abs(upper)")
    p.let(z="count(n) @ largest(abs(K))")
    p.use("bound-constant", X="K")
    p.witness("count(p) @ z @ z")
    p.fix("x", "y")
    p.obtain(p.at(jacobian, "x", "y"), "J")
    p.have("abs(J) <= K")
    p.use("entries-below-length", x="x - y", quiet=True)
    p.use("bound-product", X="J", Y="x - y", a="largest(abs(K))", b="norm(x - y)", quiet=True)
    p.use("square-of-bound", v="J @ (x - y)", a="z @ norm(x - y)")
    p.use("sqrt", a="(x - y).T @ (x - y)")


@lemma(
    "small-enough",
    "factor=scalar, bound=scalar",
    ["bound > 0"],
    "exists(eta=scalar)(eta > 0 and eta <= 1 and factor @ eta <= bound)",
)
def _(p: Script, *given: Step) -> None:
    """Some positive number brings a multiple below a positive bound."""
    p.let(whole="abs(factor) + bound")
    p.have("whole > 0", "invertible(whole)", "inv(whole) > 0")
    p.witness("bound @ inv(whole)")
    p.have("abs(factor) @ inv(whole) >= 0", "bound @ inv(whole) <= 1")
    p.have("(whole - factor) @ inv(whole) >= 0", "factor @ inv(whole) <= 1")


@lemma("sign-times", "v=(n, 1)", [], "diag(sign(v)) @ v == abs(v)")
def _(p: Script) -> None:
    """An entry times its sign is its absolute value."""
    p.let(gap="diag(sign(v)) @ v - abs(v)")
    p.use("sign", w="gap")
    p.use("diag-swap", v="gap", w="sign(v)")
    p.use("diag-swap", v="gap", w="v")
    p.have("gap.T @ gap == 0")
    p.use("definite-form", P="eye(n)", M="gap")


@lemma("sign-below", "v=(n, 1), w=(n, 1)", [], "diag(sign(v)) @ w <= abs(w)")
def _(p: Script) -> None:
    """Changing signs keeps entries within their absolute values."""
    p.use("sign-bounds", M="v")
    p.use("diag-swap", v="sign(v)")
    p.use("diag", v="w")
    p.use("diag", v="abs(w)")
    p.use("abs-product", A="diag(w)", B="sign(v)")
    p.have("abs(diag(w)) @ abs(sign(v)) <= abs(diag(w)) @ ones(n, 1)")


@lemma("metzler-sign", "M=(n, n), v=(n, 1)", ["metzler(M)"], "diag(sign(v)) @ M @ v <= M @ abs(v)")
def _(p: Script, *given: Step) -> None:
    """Under a Metzler matrix, the absolute value grows no faster than by that matrix."""
    p.let(rest="M - diag(diagonal(M))")
    p.use("sign-times")
    p.use("sign-below", w="rest @ v")
    p.have("abs(rest @ v) <= rest @ abs(v)")
    p.have("diag(diagonal(M)) @ diag(sign(v)) @ v == diag(diagonal(M)) @ abs(v)")


@lemma(
    "bound-below",
    "X=(n, m), Y=(n, m), Z=(n, m), a=scalar",
    [_NEAR.format("m"), "Y + Z >= 0"],
    "X + Z + a * ones(n, m) >= 0",
)
def _(p: Script, *given: Step) -> None:
    """What is near a nonnegative matrix is nearly nonnegative."""
    p.use("abs-bounds", M="X - Y")


@lemma("bound-by-total", "v=(n, 1)", ["v >= 0"], "v <= (ones(1, n) @ v) * ones(n, 1)")
def _(p: Script, *given: Step) -> None:
    """No entry of a nonnegative column exceeds their sum."""
    p.let(M="((ones(1, n) @ v) * ones(n, 1) - v).T")
    with p.sub("forall(u=(n, 1))(implies(unit(u), M @ u >= 0))", quiet=True) as q:
        q.fix("u")
        q.have("(ones(n, 1) - u).T @ v >= 0")
    p.use("entries")


@lemma(
    "bound-by-lack",
    "v=(n, 1)",
    [],
    "abs(neg(v)) <= (ones(1, n) @ neg(v)) * ones(n, 1) and ones(1, n) @ neg(v) >= 0",
)
def _(p: Script) -> None:
    """No entry of the negative part exceeds their sum."""
    p.use("abs-nonnegative", M="neg(v)")
    p.use("bound-by-total", v="neg(v)")


@lemma("bound-weaker", "X=(n, m), a=scalar, b=scalar", [_X, "a <= b"], "abs(X) <= b * ones(n, m)")
def _(p: Script, *given: Step) -> None:
    """A larger bound holds too."""


@lemma("bound-zero", "X=(n, m), a=scalar", ["X == 0", "a >= 0"], "abs(X) <= a * ones(n, m)")
def _(p: Script, *given: Step) -> None:
    """Zero is within any bound."""
    p.use("abs-least", A="X", B="a * ones(n, m)")


@lemma(
    "bound-by-form",
    "P=(n, n), x=(n, 1), c=scalar, b=scalar",
    ["c >= 2", "psd(c * P - eye(n))", "x.T @ P @ x <= b"],
    "abs(x) <= (1 + c @ b) * ones(n, 1)",
)
def _(p: Script, *given: Step) -> None:
    """A level set of a definite form is bounded."""
    p.have("x.T @ x <= c @ x.T @ P @ x", "x.T @ x >= 0", "x.T @ x <= c @ b", "c @ b @ c @ b >= 0")
    p.use("bound-by-square", v="x", a="1 + c @ b")
