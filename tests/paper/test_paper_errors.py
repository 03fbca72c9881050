"""An error gives the line, the column, the cause and a remedy. Text with two readings is one."""

import pytest

from ivverify.checker.certificate import check, make_certificate
from ivverify.language.text import limits

HEAD = """time k
sizes n, p, N
given A [n x n], C [p x n], L [n x p], P [symmetric n x n], B{N} [n x n], g [scalar], S [set n]
signal w [n]
switching sigma in 1..N
function f [n -> n]
state x [n]
x(k+1) = A*x + w
M = A'*P*A - P
"""
FLOW = "claim c\n time t continuous\n signal u [scalar]\n state z [scalar]\n"


def test_a_whole_message(refusal, tmp_path):
    assert refusal(HEAD + "F = A - LC") == (
        f"{tmp_path / 'paper.iv'}: line 10, column 9: LC is not defined; did you mean L*C?\n"
        "    F = A - LC\n"
        "            ^"
    )


def assert_refused(refusal, text, cause):
    """The place is marked by § in the text."""
    before = text[: text.index("§")]
    line, column = before.count("\n") + 1, len(before) - before.rfind("\n")
    message = refusal(text.replace("§", "").encode())
    assert f"line {line}, column {column}: " in message
    assert cause in message


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("P §> 0", "write posdef(P) or P ≻ 0 for definiteness, or entrywise(P > 0)"),
        ("0 §> M", "negdef(M)"),
        ("(A - L*C)'*P + P*A - P*L*C §<= -g*I", "two readings"),
        ("[P, A'; A, P] §>= 0", "two readings"),
        ("He(P*A) §< 0", "two readings"),
        ("sum(i in 1..N: B{i}'*B{i}) §>= P^2", "two readings"),
        ("inv(P) §<= g", "two readings"),
        ("P §≻ g", "write g*I"),
        ("psd(§[P, 0; 0, I])", "nothing fixes the size of the I in row 2, column 2"),
        ("§[A, 0]*[x; w] == 0", "nothing fixes the size of the 0 in row 1, column 2"),
        ("§kron(I, A) == 0", "nothing fixes the size of I"),
        ("§[[1, 2], [3, 4]] == g", "one row in MATLAB and several in NumPy"),
        ("x(k§-1) >= 0", "for all k >= 1"),
        ("for all k >= 1: x(k§-2) >= 0", "may be negative"),
        ("A^(k§-1) >= 0", "may be negative"),
        ("x(k§/2) >= 0", "not a whole number"),
        ("§x(1, 2) >= 0", "an entry is x(k)(1, 2)"),
        ("§x(k)(1) >= 0", "no fixed numbers"),
        ("sum(j in 0..k: w(j) + §x) >= 0", "write x(j) or x(k)"),
        ("§for some c [scalar]: norm(x) <= c", "the order of the two would be a guess"),
        ("for all §c >= 1: c*g >= g", "c [scalar] >= 1, or c [integer] >= 1"),
        ("for some §P [symmetric n x n]: negdef(M)", "leave out the shape"),
        ("for all §i: B{i} >= 0", "say what it ranges over"),
        ("for all i §= 1: B{i} >= 0", "i in 1..N"),
        ("for all i in 1:N§: B{i} >= 0", "for all i in 1..N"),
        ("for all i in 1..N: B{i§+1} >= 0", "may be outside 1..N"),
        ("B{§2} >= 0", "may be outside 1..N"),
        ("§B(1) >= 0", "pick a member"),
        ("§A{1} >= 0", "not a family"),
        ("g > 0 implies g > 1 §implies g > 2", "needs brackets"),
        ("x in S §- S", "Pontryagin"),
        ("x §in [0, 1]", "box(lo, hi)"),
        ("§f(x, w) == 0", "f([x; u])"),
        ("norm(§limit(x)) == 0", "can only be compared"),
        ("§sum(j >= 0: w(j)'*A*x(j)) <= 1", "cannot be negative"),
        ("§dot(x) == 0", "needs continuous time"),
        ("§jsr(B{sigma}) < 1", "over all modes"),
        ("g <= 5§%", "a space before a comment"),
        ("g §= 1", "write =="),
        ("§(g > 1", "never closed"),
        ("A^§g >= 0", "whole number"),
    ],
)
def test_a_bad_formula(refusal, formula, cause):
    assert_refused(refusal, f"{HEAD}claim c\n  show {formula}\n", cause)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("§theorem one", 'write claim ID "Title"'),
        ("§shwo g > 0", "did you mean show?"),
        ("claim §one two", "no space"),
        ('claim c §"Title\n  show g > 0', "never closed"),
        ("claim c\nclaim §c", "taken on line 10"),
        ("claim c\n§show g > 0", "belongs in a claim"),
        ("claim c\n  §claim d", "inside the claim c"),
        ("claim c\n  expect §false", "one of proved"),
        ("§claim c\n  repairs d", "no such claim"),
        ("claim c\n  show g > 0\n    §& g > 1", "cannot start with"),
        ("F = A\n  §G = A", "in no claim or example"),
        ("given §A [n]", "already declared on line 3"),
        ("given §k [n]", "name of time"),
        ("a = 1; b = §c", "c is not defined"),
        ("given §b", "needs a shape"),
        ("given §b(n)", "needs a shape"),
        ("given b [§nxp]", "did you mean n x p?"),
        ("given b [n §- 1]", "a size must be"),
        ("given b §[symmetric n x p]", "is square"),
        ("given b [§Z]\ngiven Z [scalar]", "Z is not defined"),
        ("§x(k+1) = x", "has an update already, on line 8"),
        ("§x(k+2) = x", "write x(k+1) = ..."),
        ("§y(k+1) = x", "state y [n]"),
        ("§dot(x) = x", "time is discrete"),
        ("state §y [n]\nclaim c\n  show y >= 0", "has no equation"),
        ("state y, z [n]\n§y(k+1) = z(k+1)\nz(k+1) = y(k+1)", "circular"),
        ("state y [n]\ny(k+1) = y(k§+2)", "a fixed delay"),
        ("state y [n]\ny(k+1) = y(k§-101)", "limit of 100"),
        ("state y [n]\ny(0) = §x", "needs its time"),
        ("F = A - C*A§*C", "in C*A*C: C*A is p x n and C is p x n"),
        ("example e\n  §B2 = [1 2]", "not declared"),
        ("example e\n  A = [1 2; 3 4]\n  §C = [1; 0]", "did you mean its transpose?"),
        ("example e\n  A = [1 2; 3 4]\n  §C = [1 0 0]", "with n = 2 by line 11"),
        ("example e\n  §P = [1 2; 3 4]", "not symmetric"),
        ("example e\n  A = 1\n  §A = 2", "already"),
        ("example e\n  N = 2\n  §B{1} = 1\n  claim c\n    show jsr(B) < 1", "B{2} is given no"),
        ("example e\n  printed A = §[1 2; 3]", "row 2 has 1 entry"),
        ('example e\n  A = §load("none.csv")', "no such file"),
        ("example e\n  apply §c", "no claim"),
        ("example e\n  given §A [2 x 3]", "its shape differs"),
        ("claim c\n  given §A [n x n]\n  show nsd(M)", "which this one hides"),
        ("claim c\n  show g > 0\n§g = 1", "would change the claims above"),
        ("unknown §Y [n]\nclaim c\n  assume Y >= 0\n  show g > 0", "Y is unknown"),
        ("§claim c\n  assume nsd(M)\n  show for some P: psd(P)", "also used outside"),
        ("claim c\n  show g > 0\n  have A §+ C >= 0", "A is n x n and C is p x n"),
        ("claim c\n  show g > 0\n  use §d\nclaim d", "not above this claim"),
        ('include §"none.iv"', "no such file"),
        ('include §"paper.iv"', "part of this paper already"),
        ("claim c\n  show g §\u202e> 0", "U+202E"),
        ("example e\n    claim c\n\t§show g > 0", "width of a tab"),
        (FLOW + " dot(z) = z(t§-1)", "no delays"),
        (FLOW + " dot(z) = u\n show u(t§-1) >= 0", "for all t >= 1"),
        (FLOW + " dot(z) = u\n show §dot(u) >= 0", "not a state"),
        (FLOW + " dot(z) = u\n show for all §s in 0..t: s >= 0", "a real or a whole number"),
    ],
)
def test_a_bad_line(refusal, lines, cause):
    assert_refused(refusal, HEAD + lines, cause)


@pytest.mark.parametrize(
    "formula",
    ["A >= 0", "A'*P >= 0", "P >= A", "x'*P*x > 0", "C*P*A' >= 0", "[P, A; A, P] >= 0", "P == 0"],
)
def test_what_is_not_symmetric_by_its_form_compares_entries(paper, formula):
    (claim,) = paper(f"{HEAD}claim c\n  show {formula}").values()
    assert "psd" not in str(claim)


@pytest.mark.parametrize(
    ("lines", "note"),
    [
        (
            "  show (A - C * L)*x >= 0",
            "line 11, column 11: in A - C * L: A is n x n and C * L is p x p",
        ),
        ("  show for all i in 1..N: B{i}*C >= 0", "in B{i}*C: B{i} is n x n and C is p x n"),
        ("  show f(C*x) == 0", "C*x(k) is p x 1, not n x 1"),
        ("  show C*x in S", "is p x 1, not n x 1"),
        ("  state y [p]\n  y(k+1) = A*x\n  show y >= 0", "y is p x 1, but its update is n x 1"),
    ],
)
def test_a_misfit_is_a_verdict_on_its_own_claim(paper, lines, note):
    claims = paper(f"{HEAD}claim bad\n{lines}\nclaim good\n  show g^2 >= 0")
    assert note in claims["bad"].note
    certificate = make_certificate("bad", "ill-formed", claims["bad"].statement, {"kind": "shape"})
    assert check(certificate).verdict == "ill-formed"
    assert "show" in str(claims["bad"])
    claims["good"].statement.scope()


def test_a_misfit_after_a_guessed_size_is_no_verdict(refusal):
    assert "Nothing fixes the size of the 0" in refusal(HEAD + "show [x; 0] == [x; w]")
    assert "a box between two numbers" in refusal(HEAD + "show x in box(-1, 1)")


def chain(step, length):
    lines = (f"X{n + 1} = {step.replace('X', f'X{n}')}" for n in range(length))
    return "\n".join(["given X0 [scalar]", *lines, f"show X{length} > 0"])


PAST_A_LIMIT = {
    "brackets": (f"show {'(' * 5000}1{')' * 5000} > 0", "levels of nesting"),
    "sum": (f"show {'1 + ' * 5000}1 > 0", "levels of nesting"),
    "quantifiers": (f"show {'for all a [scalar]: ' * 500}a > 0", "levels of nesting"),
    "ranges": ("show for all a, b, c, d in 1..32: 2^(a + b + c + d) > 0", "operations"),
    "aliases": (chain("X", 1000), "levels of nesting"),
    "doubling": (chain("X*X", 30), "operations"),
    "digits": (chain("X + X + 1e9999", 14), "digits"),
    "text": (f"show 1{' ' * limits.FORMULA_CHARACTERS} > 0", "characters"),
    "statements": ("a\n" * (limits.STATEMENTS + 1), "statements"),
    "claims": ("".join(f"claim c{n}\n" for n in range(limits.BLOCKS + 1)), "claims"),
    "indentation": ("".join(f"{' ' * n}have 1 > 0\n" for n in range(50)), "indentation"),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_past_a_limit(refusal, name):
    text, unit = PAST_A_LIMIT[name]
    message = refusal(text)
    assert "limit" in message
    assert unit in message
    assert len(message) < 500
