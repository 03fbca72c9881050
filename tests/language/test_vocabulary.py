"""Defined words against NumPy and against brute force."""

from fractions import Fraction
from itertools import product
from math import inf
from random import Random

import numpy as np
import pytest
from scipy.linalg import block_diag

from ivverify.checker.numbers.evaluate import Evaluator
from ivverify.checker.numbers.intervals import center
from ivverify.checker.scope import Scope
from ivverify.checker.statement import Statement
from ivverify.checker.terms import STEP, from_json, to_json
from ivverify.language.vocabulary import DEFINITIONS, WORDS, WordError, entries, sets, sums

SCOPE = Scope()


def const(array):
    return ("const", tuple(tuple(map(Fraction, row)) for row in np.atleast_2d(array).tolist()))


def evaluator(node):
    return Evaluator(Statement((), (), ("and",)), {})


def value(node):
    reader = evaluator(node)
    return np.array([[float(center(x)) for x in row] for row in reader.matrix(node, reader.top)])


def truth(node):
    reader = evaluator(node)
    return reader.truth(node, reader.top).status


def vector_or_matrix(of_vector, of_matrix):
    return lambda a: of_vector(a.ravel()) if 1 in a.shape else of_matrix(a)


def norm(kind):
    of_vector = 2 if kind == "fro" else kind
    return vector_or_matrix(
        lambda v: np.linalg.norm(v, of_vector), lambda a: np.linalg.norm(a, kind)
    )


@pytest.mark.parametrize(
    ("name", "options", "reference"),
    [
        *(("norm", [kind], norm(kind)) for kind in (1, inf, "fro")),
        ("max", [], vector_or_matrix(np.max, lambda a: a.max(axis=0))),
        ("min", [], vector_or_matrix(np.min, lambda a: a.min(axis=0))),
        ("sum", [], vector_or_matrix(np.sum, lambda a: a.sum(axis=0))),
        ("sum", [1], lambda a: a.sum(axis=0, keepdims=True)),
        ("sum", [2], lambda a: a.sum(axis=1, keepdims=True)),
        ("blkdiag", [const([[1, 2]])], lambda a: block_diag(a, [[1, 2]])),
        ("max", [("number", Fraction(1))], lambda a: np.maximum(a, 1)),
        ("min", [("number", Fraction(0))], lambda a: np.minimum(a, 0)),
        ("exp", [], np.exp),
        ("tanh", [], np.tanh),
    ],
)
def test_a_word_has_matlabs_value(name, options, reference):
    rng = np.random.default_rng(0)
    for shape in product((1, 2, 3), repeat=2):
        a = rng.integers(-4, 5, shape)
        found = value(WORDS[name].build(SCOPE, const(a), *options))
        np.testing.assert_allclose(found, np.atleast_2d(reference(a)), atol=1e-12)


def test_words_on_square_matrices_and_entrywise_signs():
    rng = np.random.default_rng(1)
    for n in (1, 2, 3, 4):
        a, b = rng.integers(-1, 5, (n, n)), rng.integers(1, 5, (n, n))
        assert value(WORDS["det"].build(SCOPE, const(a))) == pytest.approx(np.linalg.det(a))
        metzler = (a - np.diag(np.diag(a)) >= 0).all()
        assert truth(WORDS["metzler"].build(SCOPE, const(a))) == str(metzler).lower()
        np.testing.assert_allclose(value(entries.times(SCOPE, const(a), const(b))), a * b)
        np.testing.assert_allclose(value(entries.divide(SCOPE, const(a), const(b))), a / b)
        for exponent in (0, 3, -2, Fraction(3, 2), Fraction(-1, 2)):
            found = value(entries.power(SCOPE, const(b), exponent))
            np.testing.assert_allclose(found, b ** float(exponent))


@pytest.mark.parametrize(("first", "stop"), [(0, 0), (0, 4), (2, 5), (5, 2)])
def test_sums_and_products_over_steps(first, stop):
    j = ("count", ("var", "j"))
    term = ("lambda", (("j", STEP),), ("block", ("row", j, const(1)), ("row", const(1), const(0))))
    factors = [np.array([[k, 1], [1, 0]]) for k in range(first, stop)]
    expected = np.linalg.multi_dot([np.eye(2), np.eye(2), *factors[::-1]])
    assert (value(sums.over_steps(SCOPE, term, first, stop)) == sum(factors)).all()
    assert (value(sums.product_over_steps(SCOPE, term, first, stop)) == expected).all()


def test_a_sum_over_modes():
    table = ("table", ("var", "i"), *map(const, (2, 30, 500)))
    assert value(sums.over_modes(SCOPE, ("lambda", (("i", ("mode", 3)),), table))) == 532


def test_membership_of_boxes_and_ellipsoids():
    rng, P = Random(0), np.array([[4, 1], [1, 2]])
    box = WORDS["box"].build(SCOPE, const([[-1], [0]]), const([[1], [2]]))
    ellipsoid = WORDS["ellipsoid"].build(SCOPE, const([[1], [0]]), const(P))
    both = sets.shift(SCOPE, const([[0], [1]]), WORDS["intersect"].build(SCOPE, box, ellipsoid))
    seen = set()
    for _ in range(200):
        x = np.array([rng.randint(-8, 12) / 4 + 0.0625 for _ in range(2)])
        d = x - [1, 1]
        inside = abs(x[0]) <= 1 and 1 <= x[1] <= 3 and d @ np.linalg.solve(P, d) <= 1
        seen.add(inside)
        assert truth(sets.member(SCOPE, const(x[:, None]), both)) == str(inside).lower()
    assert seen == {True, False}


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("norm", [const(1), 3], "the norms are"),
        ("det", [const(1), const(1)], r"write det\(A\)"),
        ("hull", [const(1)], "must be a set"),
        ("abs", [("and",)], "must be a matrix"),
    ],
)
def test_a_wrong_argument_is_named(name, arguments, message):
    with pytest.raises(WordError, match=message):
        WORDS[name].build(SCOPE, *arguments)


def test_each_definition_is_read_back_from_json():
    assert all(from_json(to_json(own)) == own for own in DEFINITIONS.values())
