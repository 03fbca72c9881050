"""What a proof may use without proving it. A certificate cannot add to this list.

Most facts only define a symbol, or hold entry by entry. Those with a source are textbook
results, and a proof that rests on one must say so. `make facts` proves each in Coq, from this
table, unless it is marked as not machine-checked; then its source gives the theorem's number.
"""

from dataclasses import dataclass

from ivverify.checker.proofs.notation import read_fact
from ivverify.checker.terms import Node


@dataclass(frozen=True)
class Fact:
    formula: Node
    meaning: str
    source: str
    machine_checked: bool = True

    @property
    def citation(self) -> str:
        return f"{self.source}; {'' if self.machine_checked else 'not '}machine-checked"


FACTS: dict[str, Fact] = {}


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

# fmt: off
# Order, and whole numbers.
_fact("antisymmetry", "bounded on both sides", _AB, "A <= B and B <= A", "A == B")
_fact("not-below", "the reals are ordered", _SCALARS, "not a < b", "b <= a")
_fact("next-step", "steps are whole numbers", "a=step, b=step",
      "count(a) < count(b)", "count(a + 1) <= count(b)")
_fact("later-step", "steps are whole numbers", "a=step, b=step",
      "count(a) <= count(b)", "exists(d=step)(count(a + d) == count(b))")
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
# fmt: on
