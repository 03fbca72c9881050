"""Each fact holds on random exact instances. What it says exists is computed by another method."""

from fractions import Fraction
from functools import reduce
from itertools import product
from random import Random

import numpy as np
import pytest
from checker.oracle import (
    Oracle,
    built,
    eye,
    is_diagonal,
    mapped,
    matrix,
    random_value,
    shape,
    values_json,
)
from checker.writing import declare, read
from flint import fmpq, fmpq_mat

from ivverify.checker.proofs.derived import BUILT_IN
from ivverify.checker.proofs.notation import read_fact
from ivverify.checker.scope import Scope


def spectral_radius(a):
    """Exact where it is a rational with a small denominator, as it is for the instances below."""
    roots = a.charpoly().complex_roots()
    nearest = Fraction(max(float(abs(root).mid()) for root, _ in roots)).limit_denominator(10**6)
    return fmpq(nearest.numerator, nearest.denominator)


def exact_root(x):
    return fmpq(x.p.isqrt(), x.q.isqrt())


class Exact(Oracle):
    """Roots are of squares, logarithms of powers of 2, and angles are 2 atan(x)."""

    functions = {  # noqa: RUF012
        "sqrt": exact_root,
        "log": lambda x: x.p.bit_length() - x.q.bit_length(),
        "sin": lambda x: 2 * x / (1 + x * x),
        "cos": lambda x: (1 - x * x) / (1 + x * x),
    }
    steps = (0, 1, 2, 3, 4, 24)

    def radius(self, matrices):
        """The joint radius of matrices that are triangular in one basis; else a lower bound."""
        return max(map(spectral_radius, matrices))

    def range(self, name, sort, op="forall"):
        if op == "exists":
            return [self.witness(Named(self.values))]
        if sort[0] == "family":
            modes = range(1, self.whole(sort[1][1]) + 1)
            return [list(pair) * 13 for pair in product(modes, repeat=2)]
        if sort[0] != "matrix":
            return super().range(name, sort)
        units = [matrix([[x] for x in row]) for row in eye(self.whole(sort[1])).tolist()]
        return [*units, worst_direction(self.values["P"]) if name == "x" else -units[0]]

    def term(self, node):
        if node[0] == "fold" and node[2][1][0] == "var":  # a long product, without new scopes
            factors = (
                self.where(*node[1][0], j).term(node[2][1]) for j in range(self.whole(node[4]))
            )
            assert node[2][::2] == ("mul", ("var", node[1][1][0]))
            return reduce(lambda z, f: f * z, factors, self.term(node[3]))
        return super().term(node)


class Named:
    def __init__(self, values):
        vars(self).update(values)


def worst_direction(p):
    vectors = np.linalg.eigh(np.array(p.tolist(), dtype=object).astype(float))[1]
    return matrix([[Fraction(x).limit_denominator(10**6)] for x in vectors[:, 0]])


def scalar(x):
    return matrix([[x]])


def largest(a):
    return max(map(abs, a.entries()))


def draw(rng, rows, cols, entries=(-2, -1, 0, 1, 2)):
    return built(rows, cols, lambda i, j: rng.choice(entries))


def gram(rng, n, definite=True):
    root = draw(rng, n, rng.randint(1, n))
    return root * root.transpose() + int(definite) * eye(n)


def unimodular(rng, n):
    lower, upper = (
        built(n, n, lambda i, j: rng.randint(-1, 1) if j < i else int(i == j)) for _ in range(2)
    )
    return lower * upper.transpose()


def unit(rng, n):
    at = rng.randrange(n)
    return built(n, 1, lambda i, _: int(i == at))


def right_inverse(a):
    """A generalised inverse, by the factorisation that the echelon form gives."""
    echelon, rank = a.rref()
    if rank == 0:
        return fmpq_mat(a.ncols(), a.nrows())
    r = fmpq_mat(echelon.tolist()[:rank])
    r_inverse = r.transpose() * (r * r.transpose()).inv()
    c = a * r_inverse
    return r_inverse * (c.transpose() * c).inv() * c.transpose()


def stein(a):
    """P - A' P A = I, as a linear system in the entries of P."""
    n = a.nrows()
    kronecker = built(n * n, n * n, lambda r, c: a[c // n, r // n] * a[c % n, r % n])
    return fmpq_mat(
        n, n, (eye(n * n) - kronecker).solve(fmpq_mat(n * n, 1, eye(n).entries())).entries()
    )


def diagonal_weights(a):
    """With A x < x and A' y < y, the weights y / x."""
    n, ones = a.nrows(), built(a.nrows(), 1, lambda i, j: 1)
    x, y = ((eye(n) - m).solve(ones) for m in (a, a.transpose()))
    return built(n, n, lambda i, j: y[i, 0] / x[i, 0] if i == j else 0)


def triangular_family(rng, v):
    halves = [fmpq(k, 2) for k in (-2, -1, 0, 1, 2)]
    uppers = [built(v.n, v.n, lambda i, j: rng.choice(halves) * int(i <= j)) for _ in range(v.N)]
    basis = unimodular(rng, v.n)
    rate = scalar(rng.choice([0, fmpq(1, 4), fmpq(3, 4), 2]))
    return {"F": [basis * u * basis.inv() for u in uppers], "r": rate, "T": basis, "U": uppers}


def decay_constant(v):
    """With W the largest |U(i)|, each product is at most |T| W^k |inv(T)|, and W^k / r^k is a
    term of the series of inv(I - W / r).
    """
    w = built(v.n, v.n, lambda i, j: max(abs(u[i, j]) for u in v.U))
    series = (eye(v.n) - w / v.r[0, 0]).inv()
    return scalar(largest(mapped(abs, v.T) * series * mapped(abs, v.T.inv())))


def contracting(rng, v):
    scale = rng.choice([2, 4, 8])
    return {
        "F": [draw(rng, v.n, v.n) / scale for _ in range(v.N)],
        "P": [gram(rng, v.n) for _ in range(v.N)],
    }


def nonnegative_with_radius(rng, v):
    """Similar to a matrix whose rows all have the same sum, which is its radius."""
    rows, weights = draw(rng, v.n, v.n, (0, 1, 2)) + eye(v.n), draw(rng, v.n, 1, (1, 2, 7))
    radius, sums = rng.choice([0, fmpq(1, 2), fmpq(99, 100), 1]), list(map(sum, rows.tolist()))
    return {
        "A": built(
            v.n, v.n, lambda i, j: radius * rows[i, j] / sums[i] * weights[i, 0] / weights[j, 0]
        )
    }


def horner(rng, v):
    coefficients, sequence = [*v.A.charpoly().coeffs()[-2::-1], 0], [eye(v.n)]
    for coefficient in coefficients:
        sequence.append(sequence[-1] * v.A + coefficient * eye(v.n))
    return {"X": sequence}


def left_inverse_pair(rng, v):
    s = draw(rng, v.n, v.m)
    return {"P": gram(rng, v.n), "S": s, "L": right_inverse(s)}


def with_root(rng, v):
    root = gram(rng, v.n, definite=False)
    return {"P": rng.choice([1, 1, -1]) * root * root, "root": root}


def powers_of_two(rng, v):
    return {name: scalar(rng.choice([0, -1, fmpq(1, 4), 1, 2, 8])) for name in "ab"}


def squares(rng, v):
    values = (-1, 0, 1, 4, fmpq(9, 4))
    return {"a": scalar(rng.choice(values)), "v": draw(rng, getattr(v, "n", 1), 1, values)}


def positive(rng, rows, cols):
    return draw(rng, rows, cols, (fmpq(1, 3), 1, 2))


def definite(rng, v):
    return {"P": gram(rng, v.n)}


def semidefinite(rng, v):
    return {"P": gram(rng, v.n, definite=False)}


PLAIN = None
# For each fact: values that tend to meet its premise, and then what it says exists.
# fmt: off
INSTANCES = {
    "antisymmetry": [lambda rng, v: {"B": v.A}],
    "not-below": [], "not-at-most": [], "next-step": [], "differs": [],
    "later-step": [PLAIN, lambda v: abs(v.b - v.a)],
    "dominate": [lambda rng, v: {"B": positive(rng, v.n, v.m)},
                 lambda v: scalar(1 + largest(v.A) / min(v.B.entries()))],
    "abs-bounds": [], "abs-sum": [], "abs-product": [], "abs-scale": [], "abs-diagonal": [],
    "abs-least": [lambda rng, v: {"B": mapped(abs, v.A) + draw(rng, v.n, v.m, (0, 1))}],
    "abs-nonnegative": [lambda rng, v: {"M": mapped(abs, v.M)}],
    "abs-square": [], "diag": [], "diag-swap": [], "diag-nonnegative": [], "diag-positive": [],
    "diagonal-positive": [lambda rng, v: {"D": mapped(abs, v.D), "v": positive(rng, v.n, 1)}],
    "sign-bounds": [], "sign": [],
    "box-point": [lambda rng, v: {"p": mapped(abs, v.x) + draw(rng, v.n, 1, (0, 1))},
                  lambda v: built(v.n, 1, lambda i, _: v.p[i, 0] and v.x[i, 0] / v.p[i, 0])],
    "unit": [lambda rng, v: {"u": unit(rng, v.n)}],
    "unit-abs": [lambda rng, v: {"u": unit(rng, v.m)}],
    "unit-entry": [lambda rng, v: {"u": rng.choice([unit(rng, v.n), v.u]), **squares(rng, v)}],
    "entries": [lambda rng, v: {"M": draw(rng, v.n, v.m, (-1, 0, 0, 1, 1, 2, 2, 3))}],
    "sqrt": [squares], "sqrt-positive": [squares],
    "log-product": [powers_of_two], "log-increasing": [powers_of_two],
    "powers-vanish": [lambda rng, v: {"a": scalar(fmpq(rng.randint(0, 4), 4))},
                      lambda v: int((1 / ((1 - v.a[0, 0]) * v.b[0, 0])).ceil()) + 1],  # Bernoulli
    "circle": [], "inverse": [], "nonzero": [], "rank-product": [],
    "left-inverse": [lambda rng, v: {"L": right_inverse(v.M)}],
    "full-rank": [PLAIN, lambda v: right_inverse(v.M)],
    "row-space": [lambda rng, v: {"B": draw(rng, v.p, v.n) * v.A},
                  lambda v: v.B * right_inverse(v.A)],
    "symmetric": [semidefinite], "trace": [semidefinite], "trace-definite": [definite],
    "trace-nonnegative": [lambda rng, v: {"M": mapped(abs, v.M)}],
    "quadratic-form": [lambda rng, v: {"P": gram(rng, v.n, False) - eye(v.n) / 9 * (v.n % 2)}],
    "definite-form": [lambda rng, v: {**definite(rng, v), "M": rng.randint(0, 1) * v.M}],
    "definite-congruence": [left_inverse_pair],
    "definite-inverse": [definite],
    "definite-part": [lambda rng, v: {"M": gram(rng, v.n) + v.M - v.M.transpose()}],
    "margin": [lambda rng, v: {**definite(rng, v), "Q": v.Q + v.Q.transpose()},
               lambda v: scalar(1 / (1 + v.n**2 * largest(v.Q) * largest(v.P.inv())))],
    "square-root": [with_root, lambda v: v.root],
    "cayley-hamilton": [horner],
    "gelfand-decay": [triangular_family, decay_constant],
    "gelfand-growth": [lambda rng, v: {**triangular_family(rng, v), "c": 20 * v.c}],
    "lyapunov": [contracting],
    "lyapunov-converse": [lambda rng, v: {"A": v.A / 3}, lambda v: stein(v.A)],
    "diagonal-lyapunov": [nonnegative_with_radius, lambda v: diagonal_weights(v.A)],
    "neumann": [nonnegative_with_radius],
    "monus": [], "nth": [PLAIN, lambda v: v.i - 1], "recip": [],
}
# fmt: on
# These are exact only at the values that they are given, or need what comes with them.
ALWAYS_STEERED = ("sqrt", "log", "unit-entry", "square-root", "gelfand")


def instances(name, seed, count):
    """The truth of the fact's premise and of its conclusion, on each instance."""
    rng, (_, declarations, body) = Random(seed), BUILT_IN[name].formula
    premise, conclusion = body[1:] if body[0] == "implies" else (("and",), body)
    steer, witness = [*INSTANCES[name], None, None][:2]
    for _ in range(count):
        oracle = Exact(declarations, {})
        oracle.witness = witness
        for variable, sort in declarations:
            oracle.values[variable] = random_value(rng, sort, oracle)
        steered = name.startswith(ALWAYS_STEERED) or rng.random() < 0.6
        if steer and steered:
            oracle.values |= steer(rng, Named(oracle.values))
        yield oracle, oracle.truth(premise), conclusion


def holds(oracle, conclusion):
    if conclusion[0] == "exists":
        (_, sort), witness = conclusion[1][0], oracle.witness(Named(oracle.values))
        if sort[0] == "matrix":
            assert shape(witness) == (oracle.whole(sort[1]), oracle.whole(sort[2]))
            assert sort[3] == "full" or witness == witness.transpose()
            assert sort[3] != "diagonal" or is_diagonal(witness)
    return oracle.truth(conclusion)


def try_fact(name, seed, count):
    met = 0
    for oracle, premise, conclusion in instances(name, seed, count):
        if premise:
            assert holds(oracle, conclusion), values_json(oracle.values)
            met += 1
    assert met >= count // 10


def test_every_fact_has_instances_or_a_proof_in_coq():
    """Those on real time and on irrational functions have no exact instances."""
    assert all(BUILT_IN[name].machine_checked for name in BUILT_IN.keys() - INSTANCES.keys())


@pytest.mark.parametrize("name", INSTANCES)
def test_a_fact_holds_on_instances_of_its_premise(name):
    try_fact(name, 0, 30 if name.startswith("gelfand") else 80)


@pytest.mark.campaign
@pytest.mark.parametrize("name", INSTANCES)
def test_a_fact_holds_on_many_instances(name):
    try_fact(name, 1, 1500)


@pytest.mark.parametrize("name", [n for n in INSTANCES if BUILT_IN[n].formula[2][0] == "implies"])
def test_the_instances_would_show_that_a_fact_is_false_without_its_premise(name):
    def fails(oracle, conclusion):
        try:
            return not holds(oracle, conclusion)
        except ZeroDivisionError:  # there is no witness to compute
            return True

    assert any(not met and fails(oracle, shown) for oracle, met, shown in instances(name, 0, 200))


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_fact_is_closed_and_well_formed(name):
    Scope().check_formula(BUILT_IN[name].formula)


def test_the_notation_of_facts_reads_as_the_tests_own_does():
    variables = "A=(n, 1), S=symmetric(n), a=scalar, k=step, F=family((n, n), mode(N), step)"
    premise = "not -a * A.T @ A < 2 or psd(S) and [[A, A], [a, a]] >= zeros(n + 1, 2) + 0 * a"
    body = "exists(j=step)(fold(l=step, Z=(n, n))(S - Z, eye(n), 2) == {0} and count(j + 1) > {1})"
    fact = read_fact(variables, premise, body.format("power(S, n, 3)", "charcoef(S, index(2))"))
    power = "fold(j=step, Z=(n, n))(S @ Z, eye(n), 3)"
    expected = read(f"implies({premise}, {body.format(power, 'charcoef(S, 2)')})")
    assert fact == ("forall", declare(f"N=dim, n=dim, {variables}"), expected)
    sized = "A=(1 + n, 2), B=(2, 2), S=symmetric(2), i=mode(2)"
    fact = read_fact(sized, "", "power(B, 2, 2) > 0")
    assert fact[1:] == (
        declare(f"n=dim, {sized}"),
        read("fold(j=step, Z=(2, 2))(B @ Z, eye(2), 2) > 0"),
    )
    assert read_fact("x=family(scalar, step)", "", "x[1] <= 1")[2] == read("x[1] <= 1")


@pytest.mark.parametrize(("variables", "formula"), [("a=scalar", "0 < a < 1"), ("a=[1]", "a > 0")])
def test_the_notation_of_facts_refuses_what_it_does_not_know(variables, formula):
    with pytest.raises(SyntaxError):
        read_fact(variables, "", formula)
