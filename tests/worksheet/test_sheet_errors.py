"""An error gives the key, the position and the cause; so does a sheet past a limit."""

import json
from fractions import Fraction

import pytest

from ivverify.checker.statement import Statement
from ivverify.formats import InputError
from ivverify.language.text import limits
from ivverify.language.worksheet import load

DATA = """[exact]
A = "[1 2; 3 4]"
Gain = "[1; 2]"
a = 2
[unknown]
P = "symmetric 2"
[check]
"""


def refusal(sheet, text):
    with pytest.raises(InputError) as caught:
        sheet(text)
    return str(caught.value)


def test_a_whole_message(sheet, tmp_path):
    assert refusal(sheet, DATA + 'lmi = ["psd(P)", "nsd(A\'*P + PA)"]') == (
        f"{tmp_path / 'sheet.toml'}: line 8, [check] lmi, item 2, column 12:"
        " PA is not defined; did you mean P*A?\n"
        "    nsd(A'*P + PA)\n"
        "               ^"
    )


@pytest.mark.parametrize(
    ("formula", "column", "cause"),
    [
        ("", 1, "the formula is empty"),
        ("gain > 0", 1, "did you mean Gain?"),
        ("Z > 0", 1, "add it to [exact]"),
        ("A^T > 0", 3, "write X' for a transpose"),
        ("posdeff(P)", 1, "did you mean posdef?"),
        ("system(1) > 0", 1, "the functions are abs,"),
        ("__import__('os')", 1, 'cannot read "_"'),
        ("trace > 0", 1, "trace is a function"),
        ("end > 0", 1, "end has no meaning here"),
        ("A = 0", 3, "write =="),
        ("A^{-1} > 0", 3, "round brackets"),
        ("A.T > 0", 2, "write X'"),
        ("A**2 > 0", 3, "write ^ for a power"),
        ("|A| > 0", 1, "abs(X)"),
        ("2A > 0", 2, "write * for a product"),
        ("A'P > 0", 3, "write * for a product"),
        ("a(A + A) > 0", 5, "write * for a product"),
        ("a(1 + 1) > 0", 1, "a is a scalar"),
        ("A > 0 and P > 0", 7, "write &"),
        ("A > 0, P > 0", 6, "as a list"),
        ("rho(A < 1", 4, '"(" is never closed'),
        ("[A, (A] > 0", 5, '"(" is never closed'),
        ("A) > 0", 2, "closes no bracket"),
        ("A >", 4, "the formula ends"),
        ("A + * A > 0", 5, 'a value must follow "+"'),
        ("[] > 0", 2, "the matrix is empty"),
        ("[A, *] > 0", 5, "as many blocks"),
        ("[*, A; A, A] > 0", 1, "no block opposite"),
        ("rho(A)", 1, "a condition is needed"),
        ("~a > 1", 2, "a condition is needed"),
        ("(a > 1) + 1 > 0", 4, "a number or a matrix is needed"),
        ("A^0.5 > 0", 3, "use sqrt"),
        ("a^-1^2 > 0", 5, "add brackets"),
        ("inv(I) > 0", 1, "write eye(n)"),
        ("a <= 5%", 7, "5/100"),
        ("limit(a) == 0", 1, "write a paper file"),
        ("A(0, 1) > 0", 3, "an index must be"),
        ("A(2:1, 1) > 0", 3, "empty"),
        ("A(1) > 0", 1, "A(row, column)"),
        ("abs(1:2) > 0", 5, "a range"),
        ("eye(2, 3) > 0", 1, "eye takes one argument, not 2"),
        ("diag(1, 2) > 0", 1, "diag([a b])"),
        ("norm(A, 3) > 0", 1, "the norms are"),
        ("norm(a, 3) > 0", 1, "the norms are"),
        ("\\frac{1}{2} > 0", 1, "not LaTeX"),
        ("eye(2001) > 0", 5, "from 1 to 2,000"),
        ("[ones(2000, 1); 1] > 0", 1, "from 1 to 2000"),
        ("A^10001 > 0", 3, "to 10,000"),
        ("1e10001 > 0", 1, "limit of 10,000"),
        pytest.param("1" * 20_001 + " > 0", 1, "the limit is 20,000", id="digits"),
    ],
)
def test_a_bad_formula(sheet, formula, column, cause):
    message = refusal(sheet, f"{DATA}c = '''{formula}'''")
    assert f"line 8, [check] c, column {column}: " in message
    assert cause in message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[checks]", 'unknown key "checks"; did you mean check?'),
        ("check = 1", "start it as a table"),
        ("title = 1", "title: expected text"),
        ("[exact]\nA = '[1 2; 3]'", "line 2, [exact] A: row 2 has 1 entry"),
        ("[exact]\nA = { file = 'none.csv' }", "none.csv: no such file"),
        ("[exact]\nA-1 = 1", "a name is a letter"),
        ("[exact]\nA = 1\n[let]\nA = '2'", "line 4, [let] A: A is already defined in [exact]"),
        ("[printed]\nA = { value = '[1 2; 3 4]', symmetric = true }", "not symmetric"),
        ("[unknown]\nP = 'symmetric'", '[unknown] P: expected a shape such as "scalar"'),
        ("[unknown]\nP = 'symmetric 2x3'", "expected a shape"),
        ("[unknown]\nP = '0x1'", "a size must be from 1"),
        ("[unknown]\nP = 'diagonal 2001'", "limit of 2,000"),
        ("[let]\nA = 'B'\nB = '2*A'", "this is circular: A needs B needs A"),
        ("[let]\nA = 'A'", "A needs A"),
        ("[let]\nA = 'B'", "[let] A, column 1: B is not defined"),
        ("[let]\nA = '[1 2]*[1 2]'", "[let] A, column 6: in [1 2]*[1 2]"),
        ("[let]\nA = '''1 +\n  2 3'''", "line 2, [let] A, line 2 of its text, column 5"),
        ('[check]\nc = "A\\b > 0"', "in double quotes"),
        ('[check]\nc = "A\\f > 0"', "in double quotes"),
        ("[check]\nc = 1", "[check] c: expected a formula in quotes"),
        ("[check]\nc = []", "the list of conditions is empty"),
        ("[check]\n'' = '1 > 0'", "a key cannot be blank"),
        ("[check]\neq.5 = '1 > 0'", "an id with a dot in it needs quotes"),
        ("[check]\nc = { infeasible = '1 > 0' }", "nothing from [unknown]"),
        (DATA + "c = { minimise = 'a' }", "did you mean minimize?"),
        (DATA + "c = { minimize = 'a' }", "minimize with subject_to"),
        (DATA + "c = { minimize = 'P', subject_to = 'P > 0' }", "c.minimize, column 1: this must"),
        (DATA + "c = { minimize = 'a', subject_to = 'P > 0', equals = 1, at_most = 2 }", "either"),
        (DATA + "c = { minimize = 'a', subject_to = 'P > 0', equals = [1, 2] }", "one number"),
        (DATA + "c = { minimize = 'a', subject_to = 'P > 0', at_most = 'P(1,1)' }", "an unknown"),
        (DATA + "fast = 'a > 0'\n[expect]\nfsat = 'proved'", "no such key; did you mean fast?"),
        (DATA + "c = 'a > 0'\n[expect]\nc = 'false'", "expected one of proved, refuted"),
        (DATA + "c = 'a > 0'\n[about.c]\nweight = 'big'", "line 9, [about] c: weight: expected"),
        ("[about.c]\ntitle = 'Lost'", "[check] has no such key"),
    ],
)
def test_a_bad_table(sheet, text, message):
    assert message in refusal(sheet, text)


def test_a_missing_worksheet(tmp_path):
    with pytest.raises(InputError, match=r"none\.toml: no such file"):
        load(tmp_path / "none.toml")


def chain(start, step, length):
    lets = "\n".join(f'X{n + 1} = "{step.replace("X", f"X{n}")}"' for n in range(length))
    return f"[let]\nX0 = '{start}'\n{lets}\n[check]\nc = 'X{length} > 0'"


PAST_A_LIMIT = {
    "brackets": (DATA + f"c = '{'(' * 5000}a{')' * 5000} > 0'", "levels of nesting"),
    "signs": (DATA + f"c = '{'-' * 5000}a > 0'", "levels of nesting"),
    "sum": (DATA + f"c = '{'a + ' * 5000}a > 0'", "levels of nesting"),
    "aliases": (chain("1", "X", 1500), "levels of nesting"),
    "doubling": (chain("1", "X*X", 40), "operations"),
    "mirrors": (chain("1", "trace([0, X; *, 0])", 25), "operations"),
    "norms": (chain("[1 2]", "[norm(X) norm(X)]", 12), "operations"),
    "blocks": (DATA + f"c = 'blkdiag({'a, ' * 1000}a) > 0'", "operations"),
    "digits": (chain("1e9999", "X + X", 14), "digits"),
    "powers of ten": (chain("10^9999", "X + X", 14), "digits"),
    "text": (DATA + f"c = '{' ' * limits.FORMULA_CHARACTERS}a > 0'", "characters"),
    "keys": (DATA + "\n".join(f"c{n} = 'a > 0'" for n in range(limits.KEYS + 1)), "keys"),
    "side": (f"[exact]\nx = '[{'1 ' * 2001}]'", "rows or columns"),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_past_a_limit(sheet, name):
    text, unit = PAST_A_LIMIT[name]
    message = refusal(sheet, text)
    assert "limit" in message
    assert unit in message
    assert len(message) < 500


@pytest.mark.parametrize(
    "step",
    ["-X", "X + 1", "abs(X)", "X^2", "[X 1]*[1; 1]", "jsr(X)", "X(1)", "blkdiag(X)", "1\\\\X"],
)
def test_the_deepest_formula_that_loads_can_be_printed_and_certified(sheet, step):
    low, high = 1, limits.DEPTH
    while high - low > 1:
        middle = (low + high) // 2
        try:
            sheet(chain("[1 2]*[3; 4]", step, middle))
            low = middle
        except InputError:
            high = middle
    claim = sheet(chain("[1 2]*[3; 4]", step, low))["c"]
    assert low >= 20
    assert f"X{low} > 0" in str(claim)
    stored = json.loads(json.dumps(claim.statement.to_json()))
    assert Statement.from_json(stored) == claim.statement


def test_long_numbers_are_exact(sheet):
    digits = "1" + "0" * 9_999
    claim = sheet(f"[check]\nc = '{digits}.5 > 0'")["c"]
    assert claim.statement.conclusion[1] == ("number", 10**9_999 + Fraction(1, 2))
    assert f"{digits}.5 > 0" in str(claim)
