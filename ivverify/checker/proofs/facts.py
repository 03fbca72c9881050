"""What a proof may use without proving it. A certificate cannot add to this list.

Most facts only define a symbol, or hold entry by entry. Those with a source are textbook
results, and a proof that rests on one must say so. `make facts` proves each in Coq, from this
table, unless it is marked as not machine-checked; then its source gives the theorem's number.
"""

from dataclasses import dataclass
from typing import Any

from ivverify.checker.proofs.notation import read_fact


@dataclass(frozen=True)
class Fact:
    formula: Any
    meaning: str
    source: str
    machine_checked: bool = True

    @property
    def citation(self) -> str:
        return f"{self.source}; {'' if self.machine_checked else 'not '}machine-checked"


FACTS: dict[str, Fact] = {}


def _cited(name: str, meaning: str, variables: str, given: str, then: str, source: str) -> None:
    """A fact that has no proof in Coq."""
    FACTS[name] = Fact(read_fact(variables, given, then), meaning, source, machine_checked=False)


def _fact(name: str, meaning: str, variables: str, given: str, then: str, source: str = "") -> None:
    FACTS[name] = Fact(read_fact(variables, given, then), meaning, source)


_M, _AB, _SQUARE, _V = "M=(n, m)", "A=(n, m), B=(n, m)", "M=(n, n)", "v=(n, 1)"
_SCALARS, _P = "a=scalar, b=scalar", "P=(n, n)"
_MODES = "F=family((n, n), mode(N))"
_JSR = "jsr(i=mode(N))(F[i])"
_DECAY = """forall(sigma=family(mode(N), step), k=step)(
    abs(fold(j=step, Z=(n, n))(F[sigma[j]] @ Z, eye(n), k)) <= c * power(r, 1, k) * ones(n, n))"""
_HORN = "Horn and Johnson, Matrix Analysis"
_BOYD = "Boyd, Linear Quadratic Lyapunov Theory, Stanford EE363, lecture 13"
_RANTZER = "Rantzer, Scalable Control of Positive Systems, European Journal of Control, 2015"
_BERMAN = "Berman and Plemmons, Nonnegative Matrices in the Mathematical Sciences"
_JUNGERS = "Jungers, The Joint Spectral Radius: Theory and Applications"
_HALL = "Hall, Lie Groups, Lie Algebras, and Representations, second edition"
_KHALIL = "Khalil, Nonlinear Systems, third edition, Theorem 4.6"
_FOLLAND = "Folland, Real Analysis, Theorem 3.35"
_SLOPES = (("abs", "sign"), ("exp", "exp"), ("sin", "cos"), ("cos", "-sin"))


def _rate(path: str, slope: str) -> str:
    return f"rate(fn(s=scalar)({path}), fn(s=scalar)({slope}), T)"


_REAL, _RATE = "family(scalar, scalar)", _rate("X[s]", "F[s]")
_BOUNDED = """exists(c=scalar)(forall(s=scalar)(
    implies(0 <= s and s <= T, abs(X[s]) <= c * ones(n, m))))"""
# The times t[1] to t[m] are those at which sigma switches, up to T.
SWITCHES = """t[0] == 0 and t[m] <= T and forall(j=step)(implies(count(j) < count(m),
    t[j] < t[j + 1] and differs(sigma[t[j]], sigma[t[j + 1]]) == 1 and forall(s=scalar)(
        implies(t[j] <= s and s < t[j + 1], differs(sigma[s], sigma[t[j]]) == 0))))
    and forall(s=scalar)(implies(t[m] <= s and s <= T, differs(sigma[s], sigma[t[m]]) == 0))"""
_XF = "X=family((n, m), scalar), F=family((n, m), scalar)"

# fmt: off
# Order, and whole numbers.
_fact("antisymmetry", "bounded on both sides", _AB, "A <= B and B <= A", "A == B")
_fact("not-below", "the reals are ordered", _SCALARS, "not a < b", "b <= a")
_fact("next-step", "steps are whole numbers", "a=step, b=step",
      "count(a) < count(b)", "count(a + 1) <= count(b)")
_fact("later-step", "steps are whole numbers", "a=step, b=step",
      "count(a) <= count(b)", "exists(d=step)(count(a + d) == count(b))")
_fact("monus", "the definition of monus", "a=step, b=step",
      "", "count(monus(a, b)) == pos(count(a) - count(b))")
_fact("nth", "every mode has a place", "i=mode(N)",
      "", "exists(j=step)(count(j) < count(N) and differs(i, nth(j, N)) == 0)")
_fact("differs", "differs is 0 or 1", "i=mode(N), j=mode(N)",
      "", "differs(i, j) <= 1 and (differs(i, j) == 0 or differs(i, j) == 1)")
_fact("dominate", "a positive matrix has a multiple above any other", _AB,
      "B > 0", "exists(c=scalar)(c > 0 and A <= c * B)")

# Entries.
_fact("abs-bounds", "an entry lies within its absolute value", _M,
      "", "-abs(M) <= M and M <= abs(M)")
_fact("abs-least", "the absolute value is the least bound on both signs", _AB,
      "-B <= A and A <= B", "abs(A) <= B")
_fact("abs-diagonal", "a diagonal factor leaves the absolute value", f"{_M}, D=diagonal(m)",
      "", "abs(M @ D) == abs(M) @ abs(D)")
_fact("abs-square", "an entry has the square of its absolute value", f"{_M}, D=diagonal(n)",
      "", "trace(abs(M).T @ D @ abs(M)) == trace(M.T @ D @ M)")
_fact("diag", "the definition of diag", _V,
      "", "diag(v) @ ones(n, 1) == v and abs(diag(v)) == diag(abs(v))")
_fact("diag-swap", "the entrywise product commutes", f"{_V}, w=(n, 1)",
      "", "diag(v) @ w == diag(w) @ v")
_fact("sign-bounds", "a sign is -1, 0 or 1", _M, "", "abs(sign(M)) <= 1")
_fact("sign", "an entry times its sign is its absolute value", f"{_V}, w=(n, 1)",
      "", "v.T @ diag(w) @ sign(v) == w.T @ abs(v)")
_fact("largest", "the largest entry is above all, and is one of them", _M, "",
      """M <= largest(M) * ones(n, m)
      and exists(u=(n, 1), v=(m, 1))(unit(u) and unit(v) and u.T @ M @ v == largest(M))""")
_fact("recip", "the definition of recip", _V, "abs(v) > 0", "diag(v) @ recip(v) == ones(n, 1)")
_fact("box-point", "a box is the image of the unit cube", "x=(n, 1), p=(n, 1)",
      "abs(x) <= p", "exists(z=(n, 1))(abs(z) <= 1 and x == diag(p) @ z)")
_fact("unit", "a unit vector has one 1, and otherwise zeros", "u=(n, 1)",
      "unit(u)", "u >= 0 and u <= 1 and ones(1, n) @ u == 1 and u.T @ u == 1")
_fact("unit-abs", "a unit vector picks a column", f"{_M}, u=(m, 1)",
      "unit(u)", "abs(M @ u) == abs(M) @ u")
_fact("unit-entry", "a unit vector picks an entry", f"{_SQUARE}, {_V}, u=(n, 1)",
      "unit(u)", "u.T @ diagonal(M) == u.T @ M @ u and u.T @ sqrt(v) == sqrt(u.T @ v)")
_fact("entries", "unit vectors pick every column", _M,
      "forall(u=(m, 1))(implies(unit(u), M @ u >= 0))", "M >= 0")

# Functions of a scalar.
_fact("sqrt", "the definition of sqrt", "a=scalar", "a >= 0", "sqrt(a) * sqrt(a) == a")
_fact("log-product", "the logarithm of a product", _SCALARS,
      "a > 0 and b > 0", "log(a * b) == log(a) + log(b)")
_fact("log-increasing", "the logarithm increases", _SCALARS,
      "a > 0 and b > 0", "iff(a < b, log(a) < log(b)) and log(1) == 0")
_fact("exp", "the exponential turns sums into products, and lies above its tangent", _SCALARS,
      "", "exp(a + b) == exp(a) * exp(b) and exp(a) >= 1 + a and exp(0) == 1 and log(exp(a)) == a")
_fact("tanh", "the definition of tanh", "a=scalar",
      "", "tanh(a) * (exp(2 * a) + 1) == exp(2 * a) - 1")
_fact("powers-vanish", "the powers of a number below 1 tend to 0", _SCALARS,
      "0 <= a and a < 1 and b > 0", "exists(q=step)(power(a, 1, q) < b)")
_fact("circle", "sine and cosine", "a=scalar",
      "", "sin(a) * sin(a) + cos(a) * cos(a) == 1 and abs(sin(a)) <= 1 and abs(cos(a)) <= 1")

# Inverses and rank.
_fact("inverse", "the definition of the inverse", _SQUARE,
      "invertible(M)", "M @ inv(M) == eye(n) and inv(M) @ M == eye(n)")
_fact("left-inverse", "a square matrix with a left inverse is invertible",
      f"{_SQUARE}, L=(n, n)", "L @ M == eye(n)", "invertible(M) and invertible(L)")
_fact("row-space", "rows that add no rank are combinations of the others", "A=(n, m), B=(p, m)",
      "rank([[A], [B]]) == rank(A)", "exists(X=(p, n))(X @ A == B)")
_fact("rank-product", "a product has no greater rank than a factor", "A=(n, m), B=(m, p)",
      "", "rank(A @ B) <= rank(A) and rank(A @ B) <= rank(B) and rank(eye(m)) == count(m)")

# Definiteness.
_fact("quadratic-form", "the definition of semidefinite", _P,
      "P == P.T and forall(x=(n, 1))(x.T @ P @ x >= 0)", "psd(P)")
_fact("definite-form", "a definite form vanishes only at zero", f"{_P}, {_M}",
      "posdef(P) and nsd(M.T @ P @ M)", "M == 0")
_fact("definite-part", "a matrix with a definite symmetric part is invertible", _SQUARE,
      "posdef(M + M.T)", "invertible(M)")
_fact("margin", "a definite matrix leaves a margin", f"{_P}, Q=(n, n)",
      "posdef(P) and Q == Q.T", "exists(epsilon=scalar)(epsilon > 0 and posdef(P - epsilon * Q))")
_fact("square-root", "a semidefinite matrix has a square root", _P,
      "psd(P)", "exists(S=symmetric(n))(psd(S) and S @ S == P)")

# Cited results.
_fact("cayley-hamilton", "the Cayley-Hamilton theorem, by Horner's rule",
      "A=(n, n), X=family((n, n), step)",
      """X[0] == eye(n)
      and forall(j=step)(X[j + 1] == X[j] @ A + charcoef(A, index(j + 1)) * eye(n))""",
      "X[n] == 0", _HORN)
_fact("gelfand-decay", "products decay at any rate above the joint spectral radius",
      f"{_MODES}, r=scalar", f"{_JSR} < r", f"exists(c=scalar)(c > 0 and {_DECAY})", _JUNGERS)
_fact("gelfand-growth", "the joint spectral radius is at most any rate of decay",
      f"{_MODES}, r=scalar, c=scalar", f"r >= 0 and {_DECAY}", f"{_JSR} <= r", _JUNGERS)
_fact("lyapunov", "Lyapunov's theorem, with a matrix for each mode",
      f"{_MODES}, P=family((n, n), mode(N))",
      """forall(i=mode(N), j=mode(N))(posdef(P[i]) and posdef(P[i] - F[i].T @ P[j] @ F[i]))""",
      f"{_JSR} < 1", "Daafouz, Riedinger and Iung, IEEE Trans. Automatic Control, 2002")
_fact("lyapunov-converse", "a Schur matrix has a quadratic Lyapunov function", "A=(n, n)",
      "rho(A) < 1", "exists(P=symmetric(n))(posdef(P) and P - A.T @ P @ A == eye(n))", _BOYD)
_fact("diagonal-lyapunov", "a nonnegative Schur matrix has a diagonal Lyapunov function",
      "A=(n, n)", "A >= 0 and rho(A) < 1",
      "exists(P=diagonal(n))(posdef(P) and posdef(P - A.T @ P @ A))", _RANTZER)
_fact("neumann", "the Neumann series of a nonnegative Schur matrix converges", "A=(n, n)",
      "A >= 0 and rho(A) < 1", "invertible(eye(n) - A) and inv(eye(n) - A) >= 0", _BERMAN)
_fact("compact", "a linear function has a largest value on a compact set",
      "S=compact(n), c=(n, 1)", "",
      "exists(a=(n, 1))(a in S and forall(b=(n, 1))(implies(b in S, c.T @ b <= c.T @ a)))",
      "Rudin, Principles of Mathematical Analysis, Theorem 4.16")

# Functions of real time.
_fact("rate-linear", "the derivative is linear, and that of time is 1",
      f"{_XF}, Y=family((m, n), scalar), G=family((m, n), scalar), T=scalar", "",
      f"""forall({_AB})({_rate("A + s * B", "B")}) and implies(
      {_RATE} and {_rate("Y[s]", "G[s]")}, {_rate("X[s] + Y[s].T", "F[s] + G[s].T")})""", _FOLLAND)
_fact("rate-product", "the product rule",
      f"a={_REAL}, b={_REAL}, {_XF}, Y=family((m, p), scalar), G=family((m, p), scalar), T=scalar",
      f"{_rate('a[s]', 'b[s]')} and {_RATE} and {_rate('Y[s]', 'G[s]')}",
      _rate("a[s] * X[s] @ Y[s]", "b[s] * X[s] @ Y[s] + a[s] * (F[s] @ Y[s] + X[s] @ G[s])"),
      "Folland, Real Analysis, Theorem 3.35 and Exercise 3.35")
_fact("rate-chain", "the chain rule for abs, exp, sin and cos",
      "X=family((n, 1), scalar), F=family((n, 1), scalar), T=scalar", _RATE,
      " and ".join(_rate(f"{f}(X[s])", f"diag({slope}(X[s])) @ F[s]") for f, slope in _SLOPES),
      "Leoni, A First Course in Sobolev Spaces, first edition, Theorem 3.44")
_fact("integral", "the fundamental theorem of calculus", f"{_XF}, S=scalar, T=scalar",
      f"{_RATE} and 0 <= S and S <= T", "integral(s=scalar)(F[s], S, T) == X[T] - X[S]", _FOLLAND)
_fact("bounded-in-time", "a signal is bounded in finite time, and so is a function with a rate",
      "T=scalar", "",
      f"""forall(X=family((n, m), time))({_BOUNDED})
      and forall({_XF})(implies({_RATE}, {_BOUNDED}))""",
      "Dieudonné, Foundations of Modern Analysis, (7.6.1)")
_fact("switching", "a signal of modes has finitely many switches in finite time",
      "sigma=family(mode(N), time), T=scalar", "T >= 0",
      f"exists(m=step, t=family(scalar, step))({SWITCHES})",
      "Liberzon, Switching in Systems and Control, the definition in Section 1.1.2")
_fact("comparison", "the comparison principle",
      "X=family((n, 1), scalar), F=family((n, 1), scalar), c=scalar, S=scalar, T=scalar",
      f"""{_RATE} and 0 <= S and S <= T and X[S] >= 0 and forall(s=scalar)(
      implies(S <= s and s < T, exists(a=scalar)(
          F[s] + a * pos(X[s]) + c * ones(n, n) @ neg(X[s]) >= 0)))""", "X[T] >= 0",
      "Gronwall's inequality, in Hale, Ordinary Differential Equations, Corollary I.6.6")
_fact("expm", "the matrix exponential is a group that commutes with its generator",
      f"A=(n, n), {_SCALARS}", "",
      """expm(0 * A) == eye(n) and A @ expm(a * A) == expm(a * A) @ A
      and expm((a + b) * A) == expm(a * A) @ expm(b * A)""", f"{_HALL}, Proposition 2.3")
_fact("rate-expm", "the derivative of the matrix exponential",
      f"a={_REAL}, b={_REAL}, A=(n, n), T=scalar", _rate("a[s]", "b[s]"),
      _rate("expm(a[s] * A)", "b[s] * expm(a[s] * A) @ A"), f"{_HALL}, Proposition 2.4")

# The largest real part of an eigenvalue.
_fact("lyapunov-in-time", "Lyapunov's theorem in continuous time", f"A=(n, n), {_P}, a=scalar",
      "posdef(P) and negdef(A.T @ P + P @ A - 2 * a * P)", "abscissa(A) < a", _KHALIL)
_fact("lyapunov-converse-in-time", "a Hurwitz matrix has a quadratic Lyapunov function",
      "A=(n, n), a=scalar", "abscissa(A) < a",
      "exists(P=symmetric(n))(posdef(P) and A.T @ P + P @ A - 2 * a * P == -eye(n))", _KHALIL)
_fact("perron", "the spectral radius of a nonnegative matrix is an eigenvalue",
      "A=(n, n), c=scalar", "A + c * eye(n) >= 0", "rho(A + c * eye(n)) == abscissa(A) + c",
      f"{_HORN}, Theorem 8.3.1")
# fmt: on
