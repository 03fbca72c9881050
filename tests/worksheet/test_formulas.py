"""A formula has the value that MATLAB gives it."""

import json
import random
from fractions import Fraction

import numpy as np
import pytest

from ivverify.checker.numbers.evaluate import Evaluator
from ivverify.checker.numbers.interpreter import Interpreter
from ivverify.formats import parse_matrix

DATA = """
[exact]
A = "[1 2; 3 4]"
B = "[0 1; -1 2]"
x = "[1; 2]"
a = 2
b = 3
rho = 0.5
"""


class Floats(Evaluator):
    """Evaluates in floating point what has no rational value."""

    def entrywise(self, op, entry, node):
        if not hasattr(np, op):
            return super().entrywise(op, entry, node)
        return Fraction(getattr(np, op)(float(entry)))

    def spectral_radius(self, matrices):
        return Fraction(max(abs(np.linalg.eigvals(np.array(matrices[0], dtype=float)))))


def value(sheet, formula, evaluator=Evaluator):
    statement = sheet(f"{DATA}[let]\nX = {json.dumps(formula)}\n[check]\nc = 'X == 0'")[
        "c"
    ].statement
    statement.scope()
    reader = evaluator(statement, {})
    return Interpreter.matrix(reader, statement.conclusion[1], reader.top)


def rows(text):
    return [list(row) for row in parse_matrix(text).values]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-a^2", "-4"),
        ("-2^2", "-4"),
        ("(-2)^2", "4"),
        ("2^3^2", "64"),
        ("a^-1", "1/2"),
        ("2^-a*b", "3/4"),
        ("a - b - 1", "-2"),
        ("12/a/b", "2"),
        ("12/a*b", "18"),
        ("1/2*a", "1"),
        ("a*-b", "-6"),
        ("a - -b", "5"),
        ("a\\b", "3/2"),
        ("0.1 + 0.2", "3/10"),
        ("2.5e-1 + .5 + 1.", "7/4"),
        ("2.5*10^-3", "1/400"),
        ("0^0", "1"),
        ("A*B'", "[2 3; 4 5]"),
        ("(A*B)'", "[-2 -4; 5 11]"),
        ("A'^2", "[7 15; 10 22]"),
        ("A^2'", "[7 15; 10 22]"),
        ("A.''", "[1 2; 3 4]"),
        ("A^-1", "[-2 1; 3/2 -1/2]"),
        ("A^(a - 2)", "[1 0; 0 1]"),
        ("A\\x", "[0; 1/2]"),
        ("x'/A", "[1 0]"),
        ("x'*x*A", "[5 10; 15 20]"),
        ("2.*A./4", "[1/2 1; 3/2 2]"),
        ("0 - A + 0", "[-1 -2; -3 -4]"),
        ("A′ − 2·B", "[1 1; 4 0]"),
        ("Aᵀ×x", "[7; 10]"),
        ("[a -b]", "[2 -3]"),
        ("[a - b]", "-1"),
        ("[a-b]", "-1"),
        ("[a, - b]", "[2 -3]"),
        ("[a -b + 1 +a]", "[2 -2 2]"),
        ("[a (b)]", "[2 3]"),
        ("[(a -b) abs(a -b)]", "[-1 1]"),
        ("[x' x']", "[1 2 1 2]"),
        ("[a * b a *b]", "[6 6]"),
        ("[[1 2] [3]; [4; 7] [5 6; 8 9]]", "[1 2 3; 4 5 6; 7 8 9]"),
        ("[\n a b % one row\n\n 1 ...\n 2;\n]", "[2 3; 1 2]"),
        ("[1, 2,; 3, 4,]", "[1 2; 3 4]"),
        ("[A x; * b]", "[1 2 1; 3 4 2; 1 2 3]"),
        ("[A x; * -b]", "[1 2 1; 3 4 2; 1 2 -3]"),
        ("[A *\n x' b]", "[1 2 1; 3 4 2; 1 2 3]"),
        ("[1 * *; 2 3 *; 4 5 6]", "[1 2 4; 2 3 5; 4 5 6]"),
        ("[1 2 4; * 3 5; * * 6]", "[1 2 4; 2 3 5; 4 5 6]"),
        ("[A, 0; ⋆, a]", "[1 2 0; 3 4 0; 0 0 2]"),
        ("blkdiag(x, a)", "[1 0; 2 0; 0 2]"),
        ("zeros(2) + ones(a) + eye(b - 1)", "[2 1; 1 2]"),
        ("ones(1, 3)", "[1 1 1]"),
        ("diag([a b])", "[2 0; 0 3]"),
        ("diag(A)", "[1; 4]"),
        ("trace(A) + rank(x*x')", "6"),
        ("[pos(B), neg(B), sign(B)]", "[0 1 0 0 0 1; 0 2 1 0 -1 1]"),
        ("A(2, 1)", "3"),
        ("A(:, end)", "[2; 4]"),
        ("A(end - 1, 1:a)", "[1 2]"),
        ("x(2) + x(end)", "4"),
        ("x(:)'", "[1 2]"),
        ("(A*B)(2, 1)", "-4"),
        ("A - a*I", "[-1 2; 3 2]"),
        ("[I, x; *, 0]", "[1 0 1; 0 1 2; 1 2 0]"),
        ("A² + A⁻¹", "[5 11; 33/2 43/2]"),
        ("A^2.*B", "[0 10; -15 44]"),
        ("1./x", "[1; 1/2]"),
        ("A.^2", "[1 4; 9 16]"),
        ("sum(i in 1..2: i*x(i))", "5"),
    ],
)
def test_value(sheet, formula, expected):
    assert value(sheet, formula) == rows(expected)


@pytest.mark.parametrize("name", ["A", "x", "x'", "-a", "[A -x]"])
@pytest.mark.parametrize(
    ("option", "order"), [("", 2), (", 2", 2), (", 1", 1), (", Inf", np.inf), (", 'fro'", "fro")]
)
def test_norms_agree_with_numpy(sheet, name, option, order):
    X = np.array(value(sheet, name), dtype=float)
    expected = np.linalg.norm(X.ravel() if 1 in X.shape and order != "fro" else X, order)
    assert value(sheet, f"norm({name}{option})", Floats) == [[pytest.approx(float(expected))]]


def test_a_name_may_also_be_a_function(sheet):
    assert value(sheet, "rho(B)*rho", Floats) == [[pytest.approx(0.5)]]


def random_formula(rng, depth):
    """Text with as few brackets as MATLAB needs, how tightly it binds, and its value."""
    if depth == 0:
        name = rng.choice("AB")
        return name, 4, np.array(rows("[1 2; 3 4]" if name == "A" else "[0 1; -1 2]"))

    def operand(tightness):
        text, binds, matrix = random_formula(rng, rng.randrange(depth))
        return (text if binds >= tightness else f"({text})"), matrix

    op = rng.choice(["+", "-", "*", "minus", "'", "^2", "/3"])
    if op in ("+", "-", "*"):
        binds = int(op == "*")
        (left, a), (right, b) = operand(binds), operand(binds + 1)
        return f"{left} {op} {right}", binds, a + b if op == "+" else a - b if op == "-" else a @ b
    text, a = operand({"minus": 2, "/3": 1}.get(op, 3))
    if op == "minus":
        return f"-{text}", 2, -a
    if op == "/3":
        return f"{text}/3", 1, a / Fraction(3)
    return text + op, 3, a.T if op == "'" else a @ a


def test_random_formulas_side_by_side_agree_with_numpy(sheet):
    rng = random.Random(0)
    for _ in range(150):
        (left, _, a), (right, _, b) = random_formula(rng, 5), random_formula(rng, 5)
        assert value(sheet, f"[{left} {right}]") == np.hstack([a, b]).tolist(), (left, right)


@pytest.mark.parametrize(
    ("condition", "truth"),
    [
        ("1 < a < b", "true"),
        ("3 > a > 1", "true"),
        ("0 <= b <= 1", "false"),
        ("A ≥ 1 & A ≤ 4", "true"),
        ("A > a", "false"),
        ("a < b | a > b & a > b", "true"),
        ("(a < b || a > b) && a > b", "false"),
        ("~posdef(-A'*A) & a > b", "false"),
        ("A ~= A'", "true"),
        ("invertible(x*x')", "false"),
        ("psd(A)", "undefined"),
        ("1/0 > 0", "undefined"),
        ("0^-1 > 0", "undefined"),
    ],
)
def test_truth(sheet, condition, truth):
    statement = sheet(f'{DATA}[check]\nc = "{condition}"')["c"].statement
    assert Evaluator(statement, {}).judge()[1].status == truth
