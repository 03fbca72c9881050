"""Evaluation at a point, over a box and with unknowns, against a second evaluator."""

from collections import Counter
from fractions import Fraction
from math import prod
from random import Random

import pytest
from checker.oracle import Oracle, fraction, fractions, matrix, random_oracle, rational, values_json
from checker.random_terms import STATEMENT, Terms
from checker.writing import declare, read, statement
from flint import arb, ctx, fmpq

from ivverify.checker import elementary, linalg
from ivverify.checker.display import show
from ivverify.checker.numbers.cases import enter_box, rounding_box
from ivverify.checker.numbers.duality import Choice, Relaxation
from ivverify.checker.numbers.evaluate import Evaluator
from ivverify.checker.numbers.interpreter import Frame, Interpreter
from ivverify.checker.numbers.intervals import Unsure, bounds, terms_of

STATUS = {True: "true", False: "false", None: "undefined"}


class Plain(Evaluator):
    """With pos and neg as the engines get them."""

    entry_function = Interpreter.entry_function


@pytest.mark.parametrize("seed", range(10))
def test_random_terms_have_the_oracles_value(seed):
    rng = Random(seed)
    terms = Terms(rng, functions=("abs", "pos", "neg", "sign"), spectral=False)
    oracle = random_oracle(rng, STATEMENT.variables, STATEMENT.states, total=False)
    values = {
        n: fractions([*v, *v[4:] * 3] if isinstance(v, list) else v)
        for n, v in oracle.values.items()
    }
    evaluator = (Plain if seed % 2 else Evaluator)(STATEMENT, values)
    for _ in range(30):
        rows = terms.size()
        term = terms.term(rows, rng.choice([rows, terms.size()]), rng.randint(1, 2))
        defined = oracle.truth(("eq", term, term))
        assert evaluator.truth(("eq", term, term), evaluator.top).status == STATUS[defined]
        if defined:
            assert evaluator.matrix(term, evaluator.top) == fractions(oracle.term(term)), show(term)


def precisely(op):
    def function(x):
        with ctx.workprec(300):
            return getattr(arb(x), op)().mid().fmpq()

    return function


class Real(Oracle):
    functions = {op: precisely(op) for op in Oracle.functions}  # noqa: RUF012


BOX = statement("""
given x=scalar, y=scalar, z=scalar, G=(2, 2), S=symmetric(2)
printed x const([[2]]), const([[1]]) // printed y const([[0.5]]), const([[1.5]])
printed z const([[1]]), const([[1]])
printed G const([[2, 1], [-1, 1]]), const([[0.1, 0], [0.1, 0.2]])
printed S const([[2, 1], [1, 2]]), const([[0.5, 0.5], [0.5, 0.5]])
""")  # x is in [1, 3], y in [-1, 2] and z in [0, 2]


def points():
    rng = Random(0)
    for n in range(24):
        values = {}
        for p in BOX.printed:
            rows = [
                [
                    c + rng.choice([-1, 1, 1, -1, Fraction(-1, 3)]) * r
                    for c, r in zip(*row, strict=True)
                ]
                for row in zip(p.center, p.radius, strict=True)
            ]
            rows[-1][0] = rows[0][-1] if p.name == "S" else rows[-1][0]
            values[p.name] = matrix(p.center if n == 0 else rows)
        yield Real(BOX.variables, values, total=False)


POINTS = list(points())


def over_the_box(*advice):
    evaluator = Evaluator(BOX, {}, advice)
    enter_box(evaluator, rounding_box(BOX))
    return evaluator


# A term, and the least and greatest value that the checker finds for its last entry.
RANGES = {
    "x - y": (-1, 4), "x - x": (0, 0), "2 - x": (-1, 1), "x * 0": (0, 0), "x * x": (0, 9),
    "abs(x)": (1, 3), "abs(-x)": (1, 3), "abs(y)": (0, 2), "abs(-y)": (0, 2), "abs(z) - z": (0, 0),
    "abs(-z) - z": (0, 0), "abs(y) - abs(y)": (0, 0), "abs(y) - abs(y - 1)": (-2, 2),
    "abs(y / 4)": (0, 0.5), "pos(y)": (0, 2), "neg(y)": (0, 1), "pos(-y)": (0, 1),
    "pos(-x) + neg(x)": (0, 0), "pos(y) - neg(y)": (-1, 2), "sign(x)": (1, 1), "sign(-x)": (-1, -1),
    "sign(y)": (-1, 1), "sign(z)": (0, 1), "sign(-z)": (-1, 0), "sign(y / 4)": (-1, 1),
    "sqrt(2 * z)": (0, 2), "sqrt(z / 8)": (0, 0.5), "log(x / 4)": (-1.39, -0.29),
    "sin(y)": (-1, 1), "cos(x / 10)": (0.96, 1), "sin(x / 10)": (0.1, 0.3),
    "charcoef(G, 3)": (0, 0), "sin(-x / 10)": (-0.3, -0.1), "sin(1e60 + 3 * x)": (-1, 1),
    "1 / x": (0, 1), "inv(G)": (0.52, 0.82), "inv(S + eye(2))": (0.125, 0.625),
    "rank(G)": (2, 2), "rank([[y, 0], [0, 1]])": (None, None), "rank([[x, 0], [0, z - 1]])": (1, 2),
    "rank([[0, x, z], [0, 0, 0]])": (1, 1), "rank([[0, 0], [x, 0], [z, 0]])": (1, 1),
    "rank(z - 1)": (0, 1), "rank([[x, x], [1, 1]])": (1, 2), "charcoef(G, 2)": (2.38, 3.62),
    "1 / y": (None, None), "1 / z": (None, None), "1 / (z - 1)": (None, None),
    "sqrt(y)": (None, None), "sqrt(-z)": (None, None), "log(z)": (None, None),
    "log(z / 4)": (None, None), "sqrt(y / 4)": (None, None),
    "fold(j=step, Z=scalar)(Z * (x / 3), 1, 9)": (-0.83, 1),
}  # fmt: skip


@pytest.mark.parametrize("text", RANGES)
def test_an_enclosure_holds_every_value_and_is_no_wider_than_it_was_meant_to_be(text):
    evaluator, term = over_the_box(), read(text)
    if RANGES[text][0] is None:
        with pytest.raises(Unsure):
            evaluator.matrix(term, evaluator.top)
        return
    ranges = [bounds(x) for row in evaluator.matrix(term, evaluator.top) for x in row]
    assert list(map(float, ranges[-1])) == pytest.approx(RANGES[text], abs=0.006)
    for point in POINTS:
        for (low, high), x in zip(ranges, point.term(term).entries(), strict=True):
            assert low <= fraction(x) <= high


# fmt: off
FORMULAS = {
    "true": [
        "z >= 0", "x > 0", "0 <= z", "z < 3", "x - x == 0", "G > -2", "4 > G", "True",
        "psd(S)", "negdef(-S - eye(2))", "psd(z)", "nsd(-z)", "posdef(x)", "psd(0 * S)",
        "invertible(G)", "unit([[0], [1], [0]])", "unit(1)", "y > 0 or x > 0", "not x < 0",
        "implies(x < 0, 1 / 0 > 0)", "iff(x < 0, z < 0)", "sqrt(0) == 0",
        "exists(i=mode(2))(table(i, 0, x) > 0)", "forall(i=mode(2), j=mode(1))(table(i, 1, x) > 0)",
        "always(k=step)(count(k) < 2, 1, 2)", "always(k=step)(False, 3, 2)",
    ],
    "false": [
        "z < 0", "0 > z", "x <= 0", "x == 0", "x / 4 == 0", "0 == x / 4", "G > 0", "0 >= G",
        "False",
        "[[y, -1]] > 0", "[[1], [0]] > 0", "0 < [[1], [0]]", "[[1, 0]] > 0", "0 < [[1, 0]]",
        "nsd(S)", "posdef(-z)", "psd(-x / 4)", "posdef([[x, 0], [0, -z]])", "posdef(0 * S)",
        "invertible(ones(2, 2))", "unit([[1], [1]])", "unit([[0], [0]])", "unit([[2], [-1]])",
        "y > 0 and x < 0", "1 / 0 > 0 and x < 0", "iff(x > 0, z < 0)", "iff(z < 0, x > 0)",
        "exists(i=mode(2))(table(i, 0, -x) > 0)", "forall(i=mode(2))(table(i, x, 0) > 0)",
        "forall(i=mode(2))(table(i, 0, x) > 0)", "always(k=step)(count(k) < 2, 0, 2)",
        "always(k=step)(count(k) > 0, 0, 2)",
    ],
    "undefined": [
        "1 / (x - x) > 0", "sqrt(-x / 4) > 0", "log(-z) > 0", "log(0) > 0", "psd(G)",
        "psd(G.T / 9)",
        "x > 0 and 1 / 0 > 0", "1 / 0 > 0 and x > 0", "not 1 / 0 > 0", "x < 0 or 1 / 0 > 0",
    ],
    "unknown": [
        "z > 0", "0 < z", "z <= 0", "z == 0", "0 == z", "z / 4 == 0", "y >= 0", "y / 4 >= 0",
        "[[y, 1]] > 0", "posdef(z)", "psd(-z)", "psd(y / 4)", "posdef(S)", "psd([[1, z], [z, 1]])",
        "psd([[1, z], [0, 1]])", "psd([[1, 0], [z / 4, 1]])", "invertible(y)", "unit([[z], [0]])",
        "y > 0 and 1 / 0 > 0", "1 / 0 > 0 and y > 0", "y > 0 and x > 0", "not y > 0",
        "psd([[1, 0, 0], [0, 1, z], [0, z, 1]])", "psd([[1, z, z], [z, 5, -4], [z, -4, 5]])",
    ],
}
# fmt: on


@pytest.mark.parametrize(("status", "text"), [(s, t) for s in FORMULAS for t in FORMULAS[s]])
def test_a_status_holds_at_each_point_of_the_box(status, text):
    evaluator, formula = over_the_box(), read(text)
    assert evaluator.truth(formula, evaluator.top).status == status
    found = {STATUS[point.truth(formula)] for point in POINTS[:: 1 if status == "unknown" else 4]}
    assert status == "unknown" or found == {status}


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("exists(u=(3, 1))(unit(u) and [[0, 0, 1]] @ u > 0)", "true"),
        ("exists(u=(2, 1))(unit(u) and u > 0)", "false"),
        ("forall(u=(2, 1))(implies(unit(u), u.T @ G @ u > 0))", "true"),
        ("forall(u=(2, 1))(not unit(u) or u >= 0)", "true"),
        ("forall(i=mode(2), u=(2, 1))(implies(unit(u), table(i, u, -u) >= 0))", "false"),
        ("exists(u=(2, 1), i=mode(2))(unit(u) and table(i, u, -u) <= 0)", "true"),
        ("exists(u=(2, 1))(unit(u) or u > 5)", "unknown"),
        ("exists(u=(2, 1))(not unit(u) and u > 5)", "unknown"),
        ("exists(u=(2, 1))(unit(u / 2) and u > 5)", "unknown"),
        ("exists(n=dim, i=mode(n))(differs(i, 1) > 0)", "unknown"),
        ("forall(i=mode(2), a=scalar)(a > 0)", "unknown"),
        ("exists(a=scalar, i=mode(2))(a > 0)", "unknown"),
        ("forall(k=step)(count(k) < 5)", "unknown"),
    ],
)
def test_only_modes_and_unit_vectors_are_tried_in_turn(text, status):
    evaluator = over_the_box()
    assert evaluator.truth(read(text), evaluator.top).status == status


def test_a_failure_names_its_entry_and_an_undefined_term_its_cause():
    evaluator = over_the_box()
    truths = [
        evaluator.truth(read(text), evaluator.top)
        for text in (
            "True and G > 0",
            "x / 0 > 0 and log(0) > 0",
            "inv(0) > 0",
            "psd(G)",
            "x > 0 and z < 3",
        )
    ]
    assert [(truth.node, truth.entry, truth.reason) for truth in truths] == [
        (read("G > 0"), (1, 0), ""),
        (read("x / 0"), None, "divides by zero"),
        (read("inv(0)"), None, "inverts a singular matrix"),
        (read("G"), None, "is not symmetric"),
        (read("z < 3"), None, ""),
    ]


def test_the_series_for_the_arctangent_and_the_exact_rank():
    with ctx.workprec(300):
        error = elementary._odd_series(Fraction(1, 5), -1) - fraction(precisely("atan")(fmpq(1, 5)))
    assert abs(error) < elementary.SERIES_ERROR
    assert linalg.rank([[1, 2], [2, 4], [3, 6]]) == 1


UNKNOWNS = declare("""a=scalar, b=scalar, k=step, u=(2, 1), X=(2, 2), P=symmetric(2), D=diagonal(2),
    F=family(scalar, mode(2), step)""")
ATOM_TEXT = """a > b; a >= 0; a == b; u <= 1; u < 1; X == X.T; X > P; abs(a) <= b; pos(a - b) > 0;
    abs(a) > abs(a - 1); a * b > count(k + 1); F[1, 0] < F[2, 1]; F[1, 1] == F[1, 0]; unit(u);
    psd(P); negdef(P); nsd(D); posdef(D); psd(a); posdef(a); psd(X); posdef(eye(2)); psd(-eye(2));
    posdef(ones(2, 2)); psd(ones(2, 2)); invertible(eye(2)); invertible(0); invertible(a);
    1 / a > 0; a / 2 > 0; sin(a) > cos(a); sin(a) == 1; sign(a) > 0; rank(X) < 2; sqrt(a) > 0;
    X >= ones(1 + 1, 2) - eye(1 + 1);
    charcoef(X, 2) > 0; a > 1 / 0; F[1, k] > 0; True; False; always(j=step)(F[1, j] > 0, 0, 1);
    forall(i=mode(2))(F[i, 0] > a); exists(i=mode(2))(F[i, 1] > a)"""
ATOMS = [text.strip() for text in ATOM_TEXT.split(";")]


class Circle(Oracle):
    functions = Oracle.functions | {
        "sin": lambda x: 2 * x / (1 + x * x),
        "cos": lambda x: (1 - x * x) / (1 + x * x),
    }


def solves(system, value):
    """Whether the system holds, with `value` for each polynomial."""

    def holds(item):
        if isinstance(item, Choice):
            return any(solves(option, value) for option in item.options)
        a = matrix([list(map(value, row)) for row in item.matrix])
        op = {"=": "eq", ">=": "psd", ">": "posdef"}[item.relation]
        return Oracle((), {}).atom(op, a, 0 * a)

    return all(map(holds, system))


def valuation(relaxation, frame, point):
    """What each unknown is at the point: the variables' entries, and what is defined by them."""
    symbols = {}

    def value(x):
        return sum(rational(c) * prod(symbols[s] for s in m) for m, c in terms_of(x).items())

    def assign(unknown, given):
        if isinstance(unknown, dict):
            for position, member in unknown.items():
                assign(member, given[position])
        elif isinstance(unknown, list):
            for row, values in zip(unknown, given.tolist(), strict=True):
                for x, entry in zip(row, values, strict=True):
                    assign(x, entry)
        else:
            for symbol in (s for monomial in terms_of(unknown) for s in monomial):
                symbols.setdefault(symbol, fmpq(given))
            assert value(unknown) == given

    for name, unknown in frame.values.items():
        assign(unknown, point.values[name])
    for (op, entry), unknown in relaxation.defined.items():
        assign(unknown, (point.functions | {"abs": abs})[op](value(entry)))
    return value


def relaxed(formula):
    evaluator = Evaluator(statement(""), {})
    relaxation = Relaxation(evaluator, evaluator.arithmetic)
    frame = relaxation.declare(UNKNOWNS, Frame({}, {}))
    return relaxation, frame, relaxation.truth(formula, frame)


def small_points(count):
    rng = Random(1)
    drawn = (random_oracle(rng, UNKNOWNS, entries=(-1, 0, 0, 1, 1, 2)) for _ in range(count))
    return [Circle(point.sorts, point.values, total=False) for point in drawn]


SMALL_POINTS = small_points(16)
LEFT_OUT = "psd(X) invertible(a) 1/a>0 sign(a)>0 rank(X)<2 sqrt(a)>0 a>1/0 F[1,k]>0".split()  # noqa: SIM905
NOT_DENIED = "unit(u) psd(P) negdef(P) nsd(D) posdef(D)".split()  # noqa: SIM905


@pytest.mark.parametrize("text", ATOMS)
def test_the_system_of_an_atom_says_what_the_atom_says_or_nothing(text):
    relaxation, frame, (holds, fails) = relaxed(formula := read(text))
    left_out = text.replace(" ", "") in LEFT_OUT
    for point in SMALL_POINTS:
        value, truth = valuation(relaxation, frame, point), point.truth(formula)
        assert solves(relaxation.facts, value), values_json(point.values)
        assert solves(holds, value) == (left_out or truth)
        assert solves(fails, value) == (left_out or text in NOT_DENIED or not truth)


@pytest.mark.parametrize("seed", range(3))
def test_the_system_of_a_formula_holds_wherever_the_formula_is_not_false(seed):
    rng, seen = Random(seed), Counter()
    for _ in range(12):
        a, b, c = (f"({text})" for text in rng.sample(ATOMS, 3))
        patterns = ["{} and not ({} and {})", "{} or {} and {}", "iff({}, implies({}, {}))"]
        relaxation, frame, sides = relaxed(formula := read(rng.choice(patterns).format(a, b, c)))
        for point in rng.sample(SMALL_POINTS, 4):
            value, truth = valuation(relaxation, frame, point), point.truth(formula)
            for side, unless in zip(sides, (False, True), strict=True):
                seen[solved := solves(side, value)] += 1
                assert solved or truth is unless, show(formula)
    assert seen[False] >= 10
