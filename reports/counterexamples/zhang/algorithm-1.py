"""A counterexample, recomputed exactly with the standard library alone.

Run it with Python 3.10 or later. It exits with 0 only if it confirms the finding. The data and
the claim are at the end, after the arithmetic that they need.
"""

from fractions import Fraction
from functools import cache
from operator import mul

class Matrix:
    """Exact entries, from rows or from text such as "1 1/2; 0 3". Comparisons are entrywise."""

    def __init__(self, rows):
        if isinstance(rows, str):
            rows = [map(Fraction, row.split()) for row in rows.split(";")]
        self.rows = [list(row) for row in rows]
        self.entries = [x for row in self.rows for x in row]

    def __repr__(self):
        rows = ([x if x.denominator < 10**6 else float(x) for x in row] for row in self.rows)
        return "[" + "; ".join(" ".join(map(str, row)) for row in rows) + "]"

    @property
    def T(self):
        return Matrix(zip(*self.rows, strict=True))

    def map(self, f):
        return Matrix(map(f, row) for row in self.rows)

    def __add__(self, other):
        pairs = zip(self.rows, other.rows, strict=True)
        return Matrix([x + y for x, y in zip(r, s, strict=True)] for r, s in pairs)

    def __neg__(self):
        return self.map(lambda x: -x)

    def __sub__(self, other):
        return self.__add__(other.map(lambda x: -x))

    def __abs__(self):
        return self.map(abs)

    def __mul__(self, other):
        (scalar,) = self.entries
        return other.map(lambda x: scalar * x)

    def __matmul__(self, other):
        cols = other.T.rows
        return Matrix([sum(map(mul, row, col)) for col in cols] for row in self.rows)

    def gaps(self, other):
        """The entries of other - self, where a scalar meets every entry."""
        a, b = self.entries, other.entries
        a, b = a * (len(b) // len(a) or 1), b * (len(a) // len(b) or 1)
        return [y - x for x, y in zip(a, b, strict=True)]

    def __le__(self, other):
        return all(gap >= 0 for gap in self.gaps(other))

    def __lt__(self, other):
        return all(gap > 0 for gap in self.gaps(other))

    def __eq__(self, other):
        return not any(self.gaps(other))

def check(text, holds, wanted):
    print("holds:" if holds else "FAILS:", text)
    if bool(holds) is not wanted:
        raise SystemExit("This is no counterexample.")

def unchecked(text, truth):
    print(f"Taken from the certificate, which check.pyz checks: {text} is {truth}")
    return truth

def scalar(x):
    return Matrix([[Fraction(x)]])

def filled(x, rows, cols):
    return Matrix([[Fraction(x)] * cols] * rows)

def diag(v):
    return Matrix([x * (i == j) for j in range(len(v.rows))] for i, x in enumerate(v.entries))

def eye(n):
    return Matrix([Fraction(i == j) for j in range(n)] for i in range(n))

def repeating(first, cycle):
    """A sequence with these first values. A function in the cycle takes the number of cycles."""

    def at(k):
        cycles, place = divmod(k - len(first), len(cycle))
        member = first[k] if k < len(first) else cycle[place]
        return member(cycles) if callable(member) else member

    return at

def psd(a, strictly = False):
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

def posdef(a):
    return psd(a, strictly=True)

# zhang/algorithm-1: The bounds of Algorithm 1 enclose the error under switching.
n = 1
s = 1
h = 1
N = 2
p = repeating([1], [2])
A = {1: Matrix("0"), 2: Matrix("0")}
C = {1: Matrix("0"), 2: Matrix("0")}
E = {1: Matrix("0"), 2: Matrix("1")}
L = {1: Matrix("0"), 2: Matrix("0")}
H0 = Matrix("0")
v_bar = Matrix("1")
v = repeating([Matrix("0")], [Matrix("1")])
e0 = Matrix("0")
witnesses = [[2]]

def H_v():
    return diag(v_bar)

def F(i):
    return A[i] - L[i] @ C[i]

@cache
def e(k):
    if k == 0:
        return e0
    k -= 1
    return F(p(k)) @ e(k) + E[p(k)] @ v(k)

@cache
def M_x(k):
    if k == 0:
        return H0
    k -= 1
    return F(p(k)) @ M_x(k)

@cache
def m_v(k):
    if k == 0:
        return filled(0, n, 1)
    k -= 1
    return m_v(k) + abs(D_v(k)) @ filled(1, s, 1)

@cache
def D_v(k):
    if k == 0:
        return E[p(0)] @ H_v()
    k -= 1
    return F(p(k)) @ D_v(k)

check(
    "for all i in 1..N: posdef(eye(n) - F{i}'*F{i})",
    all(posdef(eye(n) - F(i).T @ F(i)) for i in range(1, N + 1)),
    True,
)
check('e(0) == 0', e(0) == Matrix("0"), True)
check('v_bar >= 0', v_bar >= Matrix("0"), True)
check('for all k: v(k) in W', (not unchecked('for some k: ~(v(k) in W)', False)), True)
check(
    'for all k: -(abs(M_x(k))*ones(h, 1) + m_v(k)) <= e(k) <= abs(M_x(k))*ones(h, 1) + m_v(k)',
    (not any((not (-(abs(M_x(k)) @ filled(1, h, 1) + m_v(k)) <= e(k) and e(k) <= abs(M_x(k)) @ filled(1, h, 1) + m_v(k))) for [k] in witnesses)),
    False,
)
k = 2
print('  at k =', k)
print('  e(k) =', e(k))
print('  abs(M_x(k))*ones(h, 1) + m_v(k) =', abs(M_x(k)) @ filled(1, h, 1) + m_v(k))
print('Confirmed, but for what was taken from the certificate: the conclusion is false.')
