"""Whatever the worksheet, it is refused with an InputError or gives statements that can be read."""

import json
import random
import re

import pytest

from ivverify.checker.errors import ShapeError
from ivverify.checker.statement import Statement
from ivverify.formats import InputError
from ivverify.language.worksheet.names import FIRST_WORDS as FUNCTIONS

SAMPLE = """title = "T"
prefix = "p/"
[exact]
A = "[0.5 0.2; 0.1 0.7]"
n = 2
[printed]
L = [[0.31], [0.10]]
Q = { value = "[1.5 0; * 2]", symmetric = true }
[unknown]
P = "symmetric 2"
g = "scalar"
[let]
F = "A - L*L'"
ok = "posdef(P)"
[check]
a = ["ok", "negdef([-P, F'*P; *, -P])"]
b = { minimize = "g", subject_to = "psd(g*eye(n) - Q^2)", equals = 4.0 }
c = { infeasible = "0 < g <= -norm(A(:, end), 1)" }
[expect]
a = "proved"
[about.a]
repairs = ["b"]
"""
LEAVES = ["A", "n", "L", "Q", "P", "g", "F", "ok", "0", "1", "2", "0.5", "1e9", "end", "Inf"]
FORMS = [
    *(f"_ {op} _" for op in ("+", "-", "*", "/", "\\", "^", ".*", "<", "==", "~=", "&", "|")),
    *(f"{name}(_)" for name in sorted(FUNCTIONS)),
    *(f"{name}(_, _)" for name in ("jsr", "blkdiag", "norm", "zeros", "A", "L", "ok")),
    *("-_", "~_", "_'", "(_)", "_^-_", "[_ _]", "[_; _]", "[_, _; *, _]", "[_ *; _ _]", "[*]"),
    *("L(_)", "L(:)", "A(:, _)", "A(_:_, _)", "norm(_, 'fro')", "[_\n_ _]", "_ < _ <= _"),
]
PIECES = [
    *"[]{}(),;:=*'\"^-.%\\\n 0²ᵀ−\x1b",
    *("...", "[]", "{}", "true", "1979-05-27", "nan", "1e999", "[let]", "missing", "file"),
    *LEAVES,
]


def formula(rng, depth):
    if depth == 0:
        return rng.choice(LEAVES)
    return re.sub("_", lambda _: formula(rng, rng.randrange(depth)), rng.choice(FORMS))


def with_a_random_formula(rng):
    check = rng.choice(["{} >= 0", "psd({})", "{}"]).format(formula(rng, 3))
    return SAMPLE.replace("[check]", f"[check]\nz = {json.dumps(check)}")


def damaged(rng):
    tokens = re.findall(rng.choice([r'"[^"]*"|\w+|\W', r"\w+|\W"]), SAMPLE)
    for _ in range(rng.randint(1, 2)):
        start = rng.randrange(len(tokens))
        tokens[start : start + rng.randrange(3)] = rng.choices(PIECES, k=rng.randrange(3))
    return "".join(tokens)


@pytest.mark.parametrize("examples", [250, pytest.param(10_000, marks=pytest.mark.campaign)])
@pytest.mark.parametrize("make", [with_a_random_formula, damaged])
def test_any_worksheet(sheet, make, examples):
    rng, loaded = random.Random(0), 0
    for _ in range(examples):
        text = make(rng)
        try:
            claims = sheet(text)
        except InputError as error:
            assert all(line.isprintable() for line in str(error).split("\n")), text
            continue
        loaded += 1
        for claim in claims.values():
            statement = Statement.from_json(json.loads(json.dumps(claim.statement.to_json())))
            assert statement == claim.statement, text
            try:
                statement.scope()
            except ShapeError:
                assert "column" in claim.note, text
            else:
                assert "column" not in claim.note, text
    assert examples / 20 < loaded < examples
