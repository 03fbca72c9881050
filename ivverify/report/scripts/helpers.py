"""What a counterexample's script may need. Each script gets a copy of the parts that it uses.

Within `Matrix`, an operator acts on entries alone: `pruning` relies on that.
None of this is shared with the checker, so that a script is a second opinion.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Context, Decimal, setcontext
from fractions import Fraction
from functools import reduce
from operator import mul
from typing import Any


class Matrix:
    """Exact entries, from rows or from text such as "1 1/2; 0 3". Comparisons are entrywise."""

    def __init__(self, rows: Any) -> None:
        if isinstance(rows, str):
            rows = [map(Fraction, row.split()) for row in rows.split(";")]
        self.rows: list[list[Any]] = [list(row) for row in rows]
        self.entries = [x for row in self.rows for x in row]

    def __repr__(self) -> str:
        rows = ([x if x.denominator < 10**6 else float(x) for x in row] for row in self.rows)
        return "[" + "; ".join(" ".join(map(str, row)) for row in rows) + "]"

    @property
    def T(self) -> Matrix:
        return Matrix(zip(*self.rows, strict=True))

    def map(self, f: Callable[[Any], Any]) -> Matrix:
        return Matrix(map(f, row) for row in self.rows)

    def __add__(self, other: Matrix) -> Matrix:
        pairs = zip(self.rows, other.rows, strict=True)
        return Matrix([x + y for x, y in zip(r, s, strict=True)] for r, s in pairs)

    def __neg__(self) -> Matrix:
        return self.map(lambda x: -x)

    def __sub__(self, other: Matrix) -> Matrix:
        return self.__add__(other.map(lambda x: -x))

    def __abs__(self) -> Matrix:
        return self.map(abs)

    def __mul__(self, other: Matrix) -> Matrix:
        (scalar,) = self.entries
        return other.map(lambda x: scalar * x)

    def __matmul__(self, other: Matrix) -> Matrix:
        cols = other.T.rows
        return Matrix([sum(map(mul, row, col)) for col in cols] for row in self.rows)

    def gaps(self, other: Matrix) -> list[Any]:
        """The entries of other - self, where a scalar meets every entry."""
        a, b = self.entries, other.entries
        a, b = a * (len(b) // len(a) or 1), b * (len(a) // len(b) or 1)
        return [y - x for x, y in zip(a, b, strict=True)]

    def __le__(self, other: Matrix) -> bool:
        return all(gap >= 0 for gap in self.gaps(other))

    def __lt__(self, other: Matrix) -> bool:
        return all(gap > 0 for gap in self.gaps(other))

    def __eq__(self, other: Any) -> bool:
        return not any(self.gaps(other))


def check(text: str, holds: bool, wanted: bool) -> None:
    print("holds:" if holds else "FAILS:", text)
    if bool(holds) is not wanted:
        raise SystemExit("This is no counterexample.")


def check_undefined(text: str, formula: Callable[[], bool]) -> None:
    try:
        formula()
    except ArithmeticError as error:
        print(f"HAS NO VALUE ({error}):", text)
    else:
        raise SystemExit("Every term has a value.")


def unless_undefined(formula: Callable[[], bool], otherwise: bool) -> bool:
    try:
        return formula()
    except ArithmeticError:
        return otherwise


def unchecked(text: str, truth: bool) -> bool:
    print(f"Taken from the certificate, which check.pyz checks: {text} is {truth}")
    return truth


def scalar(x: Any) -> Matrix:
    return Matrix([[Fraction(x)]])


def filled(x: int, rows: int, cols: int) -> Matrix:
    return Matrix([[Fraction(x)] * cols] * rows)


def diag(v: Matrix) -> Matrix:
    return Matrix([x * (i == j) for j in range(len(v.rows))] for i, x in enumerate(v.entries))


def eye(n: int) -> Matrix:
    return Matrix([Fraction(i == j) for j in range(n)] for i in range(n))


def units(n: int) -> list[Matrix]:
    return [Matrix([row]).T for row in eye(n).rows]


def diagonal(a: Matrix) -> Matrix:
    return Matrix([row[i]] for i, row in enumerate(a.rows))


def trace(a: Matrix) -> Matrix:
    return Matrix([[sum(row[i] for i, row in enumerate(a.rows))]])


def block(*rows: list[Matrix]) -> Matrix:
    lines = (line for row in rows for line in zip(*(a.rows for a in row), strict=True))
    return Matrix([x for piece in line for x in piece] for line in lines)


def part(a: Matrix, top: int, bottom: int, left: int, right: int) -> Matrix:
    return Matrix(row[left:right] for row in a.rows[top:bottom])


def fold(update: Callable[[Matrix, int], Matrix], start: Matrix, steps: int) -> Matrix:
    return reduce(update, range(steps), start)


def power(a: Matrix, exponent: int) -> Matrix:
    return reduce(Matrix.__matmul__, [a] * exponent, eye(len(a.rows)))


def root(x: Fraction) -> Fraction:
    """Exact where the square root is rational, and otherwise to 60 digits."""
    return Fraction(math.isqrt(x.numerator * x.denominator * 10**120), x.denominator * 10**60)


def digits(x: Fraction) -> Decimal:
    """The number to 60 digits, which is then the precision of its logarithm and exponential."""
    setcontext(Context(prec=60))
    return Decimal(x.numerator) / x.denominator


def within(holds: bool, function: str) -> None:
    if not holds:
        raise ArithmeticError(f"the {function} of a number outside its domain")


def times(a: Matrix, b: Matrix) -> Matrix:
    return Matrix(map(mul, r, s) for r, s in zip(a.rows, b.rows, strict=True))


def largest(a: Matrix) -> Matrix:
    return Matrix([[max(a.entries)]])


def repeating(first: list[Any], cycle: list[Any]) -> Callable[[int], Any]:
    """A sequence with these first values. A function in the cycle takes the number of cycles."""

    def at(k: int) -> Any:
        cycles, place = divmod(k - len(first), len(cycle))
        member = first[k] if k < len(first) else cycle[place]
        return member(cycles) if callable(member) else member

    return at


def piecewise(*pieces: tuple[str, Callable[[Matrix], Any]]) -> Callable[[Matrix], Any]:
    """A signal, from the time at which each piece begins and the piece."""

    def at(t: Matrix) -> Any:
        begun = [piece for start, piece in pieces if Fraction(start) <= t.entries[0]]
        return (begun or [pieces[0][1]])[-1](t)

    return at


def taylor(x: Fraction, first: int) -> Fraction:
    """The sine (from the power 1) or the cosine (from 0), to 50 digits."""
    powers = range(first, 100 + 6 * math.ceil(abs(x)), 2)
    terms = (round((-1) ** (k // 2) * x**k * 10**60 / math.factorial(k)) for k in powers)
    return Fraction(sum(terms), 10**60)


def expm(a: Matrix) -> Matrix:
    """By scaling, Taylor's series and squaring, to about 50 digits."""

    def rounded(m: Matrix) -> Matrix:
        return m.map(lambda x: Fraction(round(x * 10**80), 10**80))

    halvings = math.ceil(sum(abs(a).entries)).bit_length()
    total = term = eye(len(a.rows))
    for k in range(1, 60):
        term = rounded(scalar(Fraction(1, k << halvings)) * term @ a)
        total += term
    for _ in range(halvings):
        total = rounded(total @ total)
    return total


def echelon(a: Matrix) -> Matrix:
    """The rows of the reduced echelon form that are not zero, by Gauss and Jordan."""
    done: list[list[Any]] = []
    rest = a.rows
    for j in range(len(a.rows[0])):
        if pivot := next(([x / row[j] for x in row] for row in rest if row[j]), None):
            done, rest = (
                [[x - r[j] * p for x, p in zip(r, pivot, strict=True)] for r in rows]
                for rows in (done, rest)
            )
            done.append(pivot)
    return Matrix(done)


def rank(a: Matrix) -> Matrix:
    return scalar(len(echelon(a).rows))


def invertible(a: Matrix) -> bool:
    return len(echelon(a).rows) == len(a.rows)


def inv(a: Matrix) -> Matrix:
    if not invertible(a):
        raise ArithmeticError(f"{a} has no inverse")
    return Matrix(row[len(a.rows) :] for row in echelon(block([a, eye(len(a.rows))])).rows)


def unit(u: Matrix) -> bool:
    return u in units(len(u.rows))


def charpoly(a: Matrix) -> list[Fraction]:
    """The coefficients of det(s I - A), from the highest power, by Newton's identities."""
    coefficients, traces, product = [Fraction(1)], list[Fraction](), a
    for k in range(1, len(a.rows) + 1):
        traces, product = trace(product).entries + traces, product @ a
        coefficients.append(
            -sum(c * t for c, t in zip(coefficients, traces, strict=True)) / Fraction(k)
        )
    return coefficients


def charcoef(a: Matrix, j: int) -> Matrix:
    return scalar(sum(charpoly(a)[j : j + 1]))


def psd(a: Matrix, strictly: bool = False) -> bool:
    """By symmetric elimination: no pivot is negative, and a pivot of zero has a row of zeros."""
    if a.rows != a.T.rows:
        raise ArithmeticError(f"{a} is not symmetric")
    rows = a.rows
    while rows:
        (pivot, *top), *rest = rows
        if pivot < 0 or (not pivot and (strictly or any(top))):
            return False
        pivot = Fraction(pivot or 1)
        rows = [[x - r[0] * t / pivot for x, t in zip(r[1:], top, strict=True)] for r in rest]
    return True


def posdef(a: Matrix) -> bool:
    return psd(a, strictly=True)


def rho(a: Matrix) -> Matrix:
    """The spectral radius, by bisection with Schur and Cohn's test: exact if it is a simple
    fraction, and otherwise to about 20 places.
    """

    def roots_within(radius: Fraction) -> bool:
        p = [c / radius**k for k, c in enumerate(coefficients)]
        while len(p) > 1 and abs(p[-1]) < abs(p[0]):
            p = [x - y * p[-1] / p[0] for x, y in zip(p[:-1], p[:0:-1], strict=True)]
        return len(p) == 1

    coefficients = charpoly(a)
    low, high = Fraction(0), Fraction(math.ceil(sum(abs(a).entries)) + 1)
    while high - low > Fraction(1, 10**22):
        middle = (low + high) / 2
        low, high = (low, middle) if roots_within(middle) else (middle, high)
    simple = low.limit_denominator(10**9)
    return scalar(simple if low <= simple < high else low)


def jsr_from_below(members: list[Matrix], word: list[int], bound: Matrix) -> Matrix:
    """A lower bound on a joint spectral radius: one product of the members grows that fast."""
    product = reduce(Matrix.__matmul__, [members[i] for i in word])
    slack = scalar(Fraction(1, 10**22))  # rho is rounded
    check(f"jsr >= {bound}", power(bound, len(word)) <= rho(product) + slack, True)
    return bound


def jsr_from_above(members: list[Matrix], norm: Matrix, bound: Matrix) -> Matrix:
    """An upper bound on a joint spectral radius, from a positive vector or a quadratic form."""
    if len(norm.T.rows) == 1:
        holds = norm > scalar(0) and all(abs(a) @ norm <= bound * norm for a in members)
    else:
        holds = posdef(norm) and all(psd(bound * bound * norm - a.T @ norm @ a) for a in members)
    check(f"jsr <= {bound}", holds, True)
    return bound


class Polynomial(dict[tuple[int, ...], Fraction]):
    """Coefficients by monomial, in numbered unknowns. Each new |x| is a further unknown."""

    absolutes: list[Polynomial] = []  # noqa: RUF012

    @staticmethod
    def of(x: Any) -> Polynomial:
        return x if isinstance(x, Polynomial) else Polynomial({(): x})

    @staticmethod
    def total(terms: Any) -> Any:
        found: dict[tuple[int, ...], Any] = {}
        for monomial, c in terms:
            found[monomial] = found.get(monomial, 0) + c
        kept = Polynomial({monomial: c for monomial, c in found.items() if c})
        return kept if any(kept) else kept.get((), Fraction(0))

    def __add__(self, other: Any) -> Any:
        return self.total([*self.items(), *self.of(other).items()])

    def __mul__(self, other: Any) -> Any:
        pairs = ((a, b) for a in self.items() for b in self.of(other).items())
        return self.total((tuple(sorted(m + n)), c * d) for (m, c), (n, d) in pairs)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __abs__(self) -> Any:
        if self not in self.absolutes:
            self.absolutes.append(self)
        return unknown(-1 - self.absolutes.index(self))


def unknown(number: int) -> Polynomial:
    return Polynomial({(number,): Fraction(1)})


def each(smaller: Matrix, relation: str, larger: Matrix) -> list[Any]:
    """One condition for each entry: the gap is "=", ">=" or ">" zero."""
    return [(relation, Matrix([[gap]])) for gap in smaller.gaps(larger)]


def impossible(conditions: Callable[[], list[Any]], proof: dict[str, Any]) -> bool:
    """Whether the proof shows that no values of the unknowns meet the conditions."""
    Polynomial.absolutes.clear()
    system = conditions()
    for x in Polynomial.absolutes:
        gaps = [Matrix([[abs(x) - x]]), Matrix([[abs(x) + x]])]
        system += [(">=", gap) for gap in gaps] + [("or", [("=", gap) for gap in gaps])]
    return contradicts(system, proof)


def contradicts(system: list[Any], proof: dict[str, Any]) -> bool:
    """With semidefinite weights Y, the sum of trace(Y F) over conditions F >= 0 is not negative."""

    def total(weights: dict[int, Matrix]) -> Polynomial:
        return Polynomial.of(sum(trace(y @ system[i][1]).entries[0] for i, y in weights.items()))

    if "each" in proof:
        cases = zip(system[proof["choice"]][1], proof["each"], strict=True)
        return all(contradicts([*system, case], inner) for case, inner in cases)
    if "products" in proof:  # of scalar conditions
        pairs = [(system[i], system[j]) for i, j in proof["products"]]
        products = [("=" if "=" in (r, s) else ">=", x * y) for (r, x), (s, y) in pairs]
        return contradicts(system + products, proof["then"])
    if "square" in proof:
        return contradicts([*system, (">=", proof["square"] @ proof["square"].T)], proof["then"])
    weights = dict(proof["weights"])
    if moves := proof.get("adjust"):  # move the weights so that the unknowns cancel exactly
        sums = [*map(total, moves), total(weights)]
        rows = [[s.get(m, Fraction(0)) for s in sums] for m in set().union(*sums) if m]
        for move, row in zip(moves, echelon(Matrix(rows)).rows, strict=False):
            weights |= {i: weights[i] - scalar(row[-1]) * y for i, y in move.items()}
    signed = all(system[i][0] == "=" or psd(y) for i, y in weights.items())
    if not signed or any(found := total(weights)):
        return False
    if "then" in proof:  # a sum of 0 makes each F Y zero
        zeros = [x for i, y in weights.items() for x in (system[i][1] @ y).entries]
        return not found[()] and contradicts(
            system + [("=", Matrix([[x]])) for x in zeros], proof["then"]
        )
    strict = any(system[i][0] == ">" and any(y.entries) for i, y in weights.items())
    print("The conditions, weighted, add up to", Matrix([[found[()]]]), "> 0" if strict else ">= 0")
    return found[()] < 0 or (strict and found[()] == 0)
