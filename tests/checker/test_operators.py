"""Every column of the two tables of primitives, against Arb, FLINT, z3 and each other."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest
import z3
from checker.oracle import Oracle, fractions, random_value
from flint import arb, ctx, fmpq

from ivverify.checker.numbers.evaluate import Evaluator, Undefined
from ivverify.checker.numbers.intervals import bounds
from ivverify.checker.operators import ENTRYWISE, OPERATORS
from ivverify.checker.scope import Scope
from ivverify.checker.statement import Statement
from ivverify.language.renderings import RENDERINGS
from ivverify.language.vocabulary import WORDS

# What Arb does not have by the same name.
REFERENCE = {
    "abs": abs,
    "pos": lambda x: x.max(0),
    "neg": lambda x: (-x).max(0),
    "sign": arb.sgn,
    "recip": lambda x: 1 / x,
}
POINTS = [Fraction(n, d) for n in (-4000, -7, -1, 0, 1, 2, 9, 300) for d in (1, 3, 1024)]


def ball(x):
    return arb(fmpq(x.numerator, x.denominator))


def true_value(op, x):
    return (REFERENCE.get(op) or getattr(arb, op))(ball(x))


def evaluated(op, x):
    evaluator = Evaluator(Statement((), (), ("and",)), {})
    return bounds(evaluator.matrix((op, ("number", x)), evaluator.top)[0][0])


@pytest.fixture(autouse=True)
def precise():
    with ctx.workprec(400):
        yield


def test_each_function_has_a_row_in_both_tables_and_is_a_word():
    assert list(RENDERINGS) == list(ENTRYWISE)
    assert ENTRYWISE.keys() <= OPERATORS.keys() & WORDS.keys()


@pytest.mark.parametrize("op", ENTRYWISE)
def test_the_columns_of_a_function(op):
    row, rendering = ENTRYWISE[op], RENDERINGS[op]
    domain = [x for x in POINTS if true_value(op, x).is_finite()]
    for x in set(POINTS) - set(domain):
        with pytest.raises(Undefined):
            evaluated(op, x)
    assert bool(OPERATORS[op].domain(("var", "x"))) == (domain != POINTS)
    for x in domain:
        true, (low, high) = true_value(op, x), evaluated(op, x)
        assert not (true < ball(low) or true > ball(high))
        assert high - low <= max(1, abs(high)) * Fraction(1, 2**80)
        assert not (row.nonnegative and true < 0)
        assert not row.slopes or low == x * row.slopes[x > 0]
        if abs(x) < 100:
            assert rendering.numpy(np.float64(x)) == pytest.approx(float(true), abs=1e-9)
        if rendering.derivative and 0 < abs(x) < 100:
            step = Fraction(1, 10**30)
            slope = (true_value(op, x + step) - true) / ball(step)
            assert rendering.derivative(float(x)) == pytest.approx(float(slope), abs=1e-9)
        if rendering.smtlib:
            term = rendering.smtlib.format(z3.RealVal(x).sexpr())
            (equation,) = z3.parse_smt2_string(f"(assert (= {term} {z3.RealVal(low).sexpr()}))")
            assert z3.is_true(z3.simplify(equation))
    assert not row.keeps_zero or evaluated(op, Fraction(0)) == (0, 0)


@pytest.mark.parametrize("op", ENTRYWISE)
def test_an_enclosure_holds_the_whole_interval_and_the_growth_is_right(op):
    row, rng = ENTRYWISE[op], Random(op)
    for _ in range(60):
        low = Fraction(rng.randint(1 if row.domain else -40, 40), 8)
        high = low + Fraction(rng.randint(0, 40), 16)
        least, most = map(ball, row.enclose(low, high))
        values = [true_value(op, low + (high - low) * k / 8) for k in range(9)]
        assert not any(value < least or value > most for value in values)
        assert row.growth != "lipschitz" or not abs(values[-1] - values[0]) > ball(high - low)
    tiny = Fraction(1, 10**20)
    near = [true_value(op, x) for x in (-tiny, tiny)]
    near = [value if value.is_finite() else arb(0) for value in near]  # as in a normal form
    assert row.growth == "discontinuous" or abs(near[0] - near[1]) < 1e-9


# The others have only enclosures, which tests/numbers compares with SciPy.
EXACT = "add sub mul scale div times minus transpose inv diag diagonal trace rank largest"


@pytest.mark.parametrize("op", EXACT.split())
def test_the_shape_value_and_sign_of_an_operator(op):
    operator, rng, oracle, met = OPERATORS[op], Random(op), Oracle({}, {}, total=False), 0
    for _ in range(150):
        sorts = [("matrix", rng.randint(1, 2), rng.randint(1, 2), "full") for _ in "ab"]
        declared = tuple(zip("ab"[: operator.arity], sorts, strict=False))
        node, scope = (op, *(("var", name) for name, _ in declared)), Scope().declare(declared)
        if (shape := operator.shape(*map(scope.shape, node[1:]))) is None:
            continue
        oracle.sorts = dict(declared)
        oracle.values = {name: random_value(rng, sort, oracle) for name, sort in declared}
        values = {name: fractions(value) for name, value in oracle.values.items()}
        evaluator = Evaluator(Statement(declared, (), ("and",)), values)
        if not all(map(oracle.truth, operator.domain(*node[1:]))):
            with pytest.raises(Undefined):
                evaluator.matrix(node, evaluator.top)
            continue
        found, met = evaluator.matrix(node, evaluator.top), met + 1
        assert found == fractions(oracle.term(node))
        assert (len(found), len(found[0])) == tuple(map(len, shape))
        assert not operator.nonnegative or min(map(min, found)) >= 0
    assert met > 10
