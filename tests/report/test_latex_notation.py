import random
import re
from fractions import Fraction

import numpy as np
import pytest

import ivverify as iv
from ivverify.checker.numbers.evaluate import Evaluator
from ivverify.checker.statement import Statement
from ivverify.language import symbols
from ivverify.language.declare import build
from ivverify.language.latex import LINE_WIDTH, latex
from ivverify.language.layout import width
from ivverify.language.paper import load

A, B, C = (("var", name) for name in "ABC")
TWO = ("number", Fraction(2))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Gamma", r"\Gamma"),
        ("Γ", r"\Gamma"),
        ("x_hat", r"\hat{x}"),
        ("v_bar", r"\overline{v}"),
        ("v_under", r"\underline{v}"),
        ("A_tilde", r"\tilde{A}"),
        ("x0", "x_{0}"),
        ("x_hat0", r"\hat{x}_{0}"),
        ("tau_a_star", r"\tau_{a}^{\star}"),
        ("lambda_", r"\lambda"),
        ("center", r"\mathit{center}"),
        ("定", r"\mathit{{U5B9A}}"),
    ],
)
def test_names(name, expected):
    assert latex(("var", name)) == expected


@pytest.mark.parametrize(
    ("node", "expected"),
    [
        (("add", A, ("sub", B, C)), "A + B - C"),
        (("sub", A, ("add", B, C)), "A - (B + C)"),
        (("add", A, ("minus", B)), "A + (-B)"),
        (("mul", A, ("mul", B, C)), "A B C"),
        (("mul", ("minus", A), B), "-A B"),
        (("mul", A, ("scale", TWO, B)), r"A \cdot 2 B"),
        (("transpose", ("mul", A, B)), r"(A B)^{\top}"),
        (("transpose", ("inv", A)), r"(A^{-1})^{\top}"),
        (("not", ("eq", A, B)), r"A \ne B"),
        (("negdef", ("sub", A, B)), r"A - B \prec 0"),
    ],
)
def test_parentheses(node, expected):
    assert latex(node) == expected


def test_two_names_never_look_alike():
    assert latex(("sub", ("var", "x0"), ("var", "x_0"))) == r"\mathtt{x0} - x_{0}"
    assert latex(("sub", ("var", "A_plus"), ("pos", A))) == r"A_{\mathrm{plus}} - A^{+}"


def test_a_sum_sign_does_not_swallow_the_next_factor():
    def write(c):
        w = c.scalar("w", per=iv.step)
        c.show(iv.always(iv.total(w) * w <= w * iv.total(w)))

    total = r"\sum_{j=0}^{k - 1} w(j)"
    assert rf"\left({total}\right) \,w(k) \le w(k) \,\sum" in build("x", write).latex()


def test_modes_are_subscripts_and_a_label_is_defined_once():
    def write(c):
        sigma = c.switching("sigma")
        F = c.let("F", c.scalar("A_d", per=sigma) - 1)
        x = c.state("x", c.scalar("x0"))
        x.next = F * x
        c.assume(F >= 0)
        c.show(iv.always(iv.next(F) * x >= 0))

    shown = build("x", write).latex()
    assert shown.count("- 1 ") + shown.count("- 1\n") == 2  # the label, and K - 1
    assert "F_{i} = A_{d,i} - 1" in shown
    assert r"x(k + 1) = F_{\sigma(k)} x(k)" in shown


def test_a_long_statement_breaks_before_a_sign():
    def write(c):
        terms = [c.matrix(f"A{n}", 2, 2) @ c.matrix(f"B{n}", 2, 2) for n in range(14)]
        c.show(sum(terms[1:], terms[0]) >= 0)

    lines = [line.split("&")[1] for line in build("x", write).latex().splitlines()[1:-1]]
    assert max(map(width, lines)) <= LINE_WIDTH + 4
    assert lines[-2].startswith(r" \qquad {}+ A_")


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (Fraction(-3, 2), "-1.5"),
        (Fraction(2, 3), r"\tfrac{2}{3}"),
        (Fraction(1, 10**12), "10^{-12}"),
        (Fraction(25, 10**9), r"2.5\times10^{-8}"),
        (Fraction(2 * 10**20 + 1, 3 * 10**20), r"0.66666666{\ldots}"),
        (Fraction(10**5000 + 1), r"1.0000000{\ldots}\times10^{5000}"),
    ],
)
def test_a_number_is_exact_or_says_that_it_is_not(value, expected):
    assert symbols.number(value) == expected


def random_term(rng, depth):
    if depth == 0:
        return rng.choice([A, B, C])
    op = rng.choice(["add", "sub", "mul", "mul", "minus", "transpose", "abs", "pos", "scale"])
    a, b = random_term(rng, depth - 1), random_term(rng, rng.randrange(depth))
    if op == "scale":
        return op, ("number", Fraction(rng.choice([2, -3]))), a
    return (op, *rng.sample([a, b], 2)) if op in ("add", "sub", "mul") else (op, a)


def read_as_a_mathematician(source, values):
    """A parser that knows only the usual conventions, and refuses what a reader would."""
    tokens = re.findall(r"\\[lr]vert|\^\{[^}]*\}|\d[\d ]*|[A-C()+-]", source)

    def total():
        sign = -1 if tokens[0] == "-" and tokens.pop(0) else 1
        result = sign * product()
        while tokens and tokens[0] in "+-":
            result = result + product() if tokens.pop(0) == "+" else result - product()
        return result

    def product():
        result = factor()
        while tokens and tokens[0] not in ("+", "-", ")", r"\rvert"):
            result = result @ factor()
        return result

    def factor():
        token = tokens.pop(0)
        if token in ("(", r"\lvert"):
            result = total()
            result = result if tokens.pop(0) == ")" else abs(result)
        else:
            result = values[token] if token in values else int(token) * np.eye(2, dtype=int)
        if tokens and tokens[0].startswith("^"):
            result = result.T if "top" in tokens.pop(0) else np.maximum(result, 0)
        return result

    result = total()
    assert not tokens
    return result


def test_what_is_typeset_has_the_value_of_the_term():
    rng = random.Random(0)
    variables = tuple((name, ("matrix", 2, 2, "full")) for name in "ABC")
    for _ in range(400):
        node = random_term(rng, 4)
        values = {n: np.array([[rng.randint(-4, 4) for _ in "ab"] for _ in "ab"]) for n in "ABC"}
        exact = {n: [[Fraction(int(x)) for x in row] for row in a] for n, a in values.items()}
        evaluator = Evaluator(Statement(variables, (), ("and",)), exact)
        expected = evaluator.matrix(node, evaluator.top)
        assert read_as_a_mathematician(latex(node), values).tolist() == expected, latex(node)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("subset(intersect(R + S, T), T)", r"((R\oplusS)\capT)"),
        ("subset(intersect(T, v + S), T)", r"(T\cap(v+S))"),
        ("subset(R + intersect(S, T), T)", r"R\oplus(S\capT)"),
        ("kron(A + B, B) >= 0", r"(A+B)\otimesB"),
        ("kron(A, A - B) >= 0", r"A\otimes(A-B)"),
    ],
)
def test_a_sum_inside_an_intersection_or_a_kronecker_product_keeps_its_brackets(
    tmp_path, formula, expected
):
    path = tmp_path / "claim.iv"
    path.write_text(f"given R, S, T [set 2], v [2], A, B [2 x 2]\nshow {formula}\n")
    (claim,) = load(path)
    assert expected in claim.latex().replace(" ", "")
