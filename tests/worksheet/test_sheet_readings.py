"""Text that could be read in another way than MATLAB's, or than the sheet's author's."""

import random
import re
import shutil
import subprocess

import numpy as np
import pytest

from ivverify.checker.numbers.evaluate import Evaluator, Undefined
from ivverify.checker.numbers.interpreter import Interpreter
from ivverify.formats import InputError
from ivverify.search import numeric
from ivverify.search.engine import Budget


def truth(sheet, tables, formula):
    claim = sheet(f'{tables}\n[check]\nc = "{formula}"')["c"]
    return numeric.search(claim, Budget()).verdict


@pytest.mark.parametrize(
    ("tables", "formula"),
    [
        ("[exact]\nrho = '[0.5 3]'", "rho(2) == 3 & rho(end - 1) == 0.5"),
        ("[exact]\npos = '[-4; -7]'\nn = 2", "pos(1) == -4 & pos(n) == -7"),
        ("[let]\nrho = '[0.5 3]*2'", "rho(2) == 6"),
        ("[exact]\nrho = '[0.5 3]'\nF = '[0 2; 0 1]'", "rho(F) == 1 & rho(2*F) == 2"),
        ("[exact]\nF = '[0 2; 0 1]'\n[let]\nrho = 'rho(F)'", "rho == 1 & rho(2*F) == 2"),
        ("[exact]\nsqrt = 5", "sqrt(1) == 1"),
        # Each of these is a function now, and was free to be a name before.
        (
            "[exact]\nmax = '[1 9]'\ndet = 3\nbox = '[1 2; 3 4]'",
            "max(2) + det(1) + box(2, 1) == 15",
        ),
        ("[exact]\nI = 2\nin = 3\nfor = 4\nall = 5", "[for all I in] == [4 5 2 3] & I*in == 6"),
        ("[exact]\nA = '[-1 5; 0 -2]'", "max(real(eig(A))) == -1 & hurwitz(A)"),
        ("[exact]\nA = '[0 1; -2 -2]'\np = '[-1+1i; -1-1i]'", "eig(A) == p"),
    ],
)
def test_what_holds(sheet, tables, formula):
    assert truth(sheet, tables, formula) == "proved"


@pytest.mark.parametrize(("last", "verdict"), [("1.41", "consistent"), ("1.42", "refuted")])
def test_printed_poles(sheet, last, verdict):
    tables = f"[exact]\nA = '[0 1; -3 -2]'\n[printed]\np = '[-1.00+{last}i; -1.00-{last}i]'"
    assert truth(sheet, tables, "eig(A) == p") == verdict


def test_an_exact_symmetric_matrix_gets_the_note_on_entries(sheet):
    claims = sheet("[exact]\nP = '[1 2; 2 1]'\n[check]\na = 'P > 0'\nb = 'entrywise(P > 0)'")
    assert "P > 0 is read entry by entry" in claims["a"].reading
    assert not claims["b"].reading


def test_a_guessed_size_is_no_verdict(sheet):
    text = "[exact]\nx = '[1; 2; 3]'\n[check]\nc = '[eye(2) 0]*{} == [1; 2]'"
    sheet(text.format("x"))["c"].statement.scope()
    with pytest.raises(InputError, match="Nothing fixes the size of the 0 in row 1, column 2"):
        sheet(text.format("[x; 4]"))


DATA = {"A": "[1 2; 3 5]", "B": "[2 -1; 1 3]", "x": "[2; -3]", "a": "2", "b": "-3"}
# What each shape can be written as: M is 2 x 2, V a column and S a scalar. No brackets are added,
# so the two readers must agree on how the operators bind, and on what a space means in [ ].
RULES = {
    "M": "M+M;M - M;M*M;M.*M;M ./B;S*M;M/S;M*S;-M;M';M.';M^2;M.^2;A^-1;B^-1';A^-2*M;M/A;B\\M;"
    "2.*M;1./A;A^2.*M;(M);V*V';[V V];[V, -V];[V -x];[V'; V'];[S S; S -a];[a - S, 1; 2 +b];abs(M);"
    "max(M, M);min(M,S);diag(V);inv(A);blkdiag(S, S);eye(2)*M;kron(S, M);A(:, 1:end)",
    "V": "V+V;V -x;M*V;A\\V;V.*V;1./x;V.^2;V*S;-V;(V);[S; S];[S S]';A(:, 2);diag(M);sum(M, 2);"
    "sum(M)'",
    "S": "S+S;S-S;S*S;S/a;b\\S;S^2;a^-1;2^-a;-S;- -S;+S;(S);x'*V;3.;.5;1e-1;x(end);A(2, a);"
    "trace(M);det(M);sum(V);max(V);min(V);norm(V, 1);norm(M, Inf);norm(M, 1);norm(x', Inf);abs(S)",
}
LEAVES = {"M": "AB", "V": "x", "S": "ab2"}


def formula(rng, shape, depth):
    if depth == 0:
        return rng.choice(LEAVES[shape])
    rules = re.split(r";(?! )", RULES[shape])
    return re.sub("[MVS]", lambda s: formula(rng, s[0], rng.randrange(depth)), rng.choice(rules))


def in_octave(formulas, folder):
    """The value of each, or None where Octave has none."""
    lines = [f"{name} = {value};" for name, value in DATA.items()]
    for text in formulas:
        shown = "fprintf('%d %s\\n', rows(X), num2str(X(:)', 17))"
        lines.append(
            f'try, X = eval("{text.replace(chr(92), chr(92) * 2)}"); {shown}; catch, disp(0); end'
        )
    (folder / "values.m").write_text("\n".join(lines))
    command = ["octave", "--no-gui", "--quiet", "--norc", "values.m"]
    output = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False).stdout
    rows = [line.split() for line in output.splitlines()]
    return [
        np.array(r[1:], float).reshape(int(r[0]), -1, order="F") if r[1:] else None for r in rows
    ]


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
@pytest.mark.parametrize("count", [100, pytest.param(5000, marks=pytest.mark.campaign)])
def test_random_formulas_agree_with_octave(sheet, tmp_path, count):
    rng = random.Random(count)
    drawn = (formula(rng, rng.choice("MVS"), 4) for _ in range(count))
    formulas = [re.sub(r"([-+])(?=\1)", r"\1 ", text) for text in drawn]  # Octave has -- and ++
    exact = "".join(f"{name} = '{value}'\n" for name, value in DATA.items())
    compared = 0
    for text, expected in zip(formulas, in_octave(formulas, tmp_path), strict=True):
        try:
            claim = sheet(f"[exact]\n{exact}[let]\nX = ''' {text} '''\n[check]\nc = 'X == 0'")["c"]
        except InputError:
            continue
        if claim.note or (expected is not None and not np.isfinite(expected).all()):
            continue  # a misfit, such as A + 1, or a division by 0
        reader = Evaluator(claim.statement, {})
        try:
            value = Interpreter.matrix(reader, claim.statement.conclusion[1], reader.top)
        except Undefined:  # Octave divides by a singular matrix in the least-squares sense
            continue
        assert expected is not None, text
        assert np.array(value, float) == pytest.approx(expected, rel=1e-9, abs=1e-9), text
        compared += 1
    assert compared > 0.6 * count
