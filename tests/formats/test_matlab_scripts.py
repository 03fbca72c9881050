"""A script gives the values that MATLAB would give, or a refusal with the line."""

import random
import shutil
import subprocess

import numpy as np
import pytest

from ivverify.formats import AmbiguousInput, InputError, parse_matrix, read_matrix
from ivverify.formats.mfile import read_script
from ivverify.language.worksheet import load

pytestmark = pytest.mark.filterwarnings("error::ivverify.formats.AmbiguousInput")


@pytest.mark.parametrize(
    ("script", "name", "matrix"),
    [
        ("clear; clc, close all\nA = [0.5 -2;\n 1 3]; C = [1 0]", "A", "[0.5 -2; 1 3]"),
        ("m=1; M=10; g=10; A=[0 -m*g/M 0; 0, -1/(M*3) 1];", "A", "[0 -1 0; 0 -1/30 1]"),
        ("a=5; A=[a -1, a - 1, a-1 +1, a' (2)];", "A", "[5 -1 4 4 1 5 2]"),
        ("A = [1, ... one\n 2 % it's\n % [9 9]\n 3 4];", None, "[1 2; 3 4]"),
        ("%{\nA = 1;\n%}\nt = 'A = 2; %'; disp(['x' t']); A = 3;", "A", "3"),
        ("A = [-2^2 2^-1*4 2^3^2 1./[2 4] 8/2*4];", "A", "[-4 2 64 1/2 1/4 16]"),
        ("A = zeros(2,2,2); A(:,:,1) = eye(2); A(:,:,2) = [1 2; 3 4]';", "A(:,:,2)", "[1 3; 2 4]"),
        ("A(:,:,1) = [1 2]; A(:,:,2) = 2*A(:,:,1);", "A(:,:,2)", "[2 4]"),
        ("A = cell(1,2); A{1} = 1; A{2} = [A{1} 2];", "A{2}", "[1 2]"),
        ("A = {[1 2], 'x'; 3, [4; 5]};", "A{2,2}", "[4; 5]"),
        ("s(2).A = [1 2]; s(1).A = foo(3);", "s(2).A", "[1 2]"),
        ("s.A = 1; s.B = 2; s.B = 3; for i=1:2, s.C(i) = i; end", "s.A", "1"),
        ("B=[1;2]; [n,m]=size(B); A=[eye(n) B; zeros(m,n+1)];", "A", "[1 0 1; 0 1 2; 0 0 0]"),
        ("A = blkdiag(1, diag([2 3])); B = A(end, 2:end);", "B", "[0 3]"),
        ("a = 1; A = [a 0]; a = 2;", "A", "[1 0]"),
        ("sys = ss([1 2; 3 4], [0; 1], eye(2), 0);", "sys.D", "[0; 0]"),
        ("function main(x)\nA = 1;\nfunction y = f\nA = 2;", "A", "1"),
        ("A = 1;\nfunction f\n if 1, A = 2; end\nend\nB = 2;", "B", "2"),
        ("function main\nx = 1;\nfunction f(t)\nA = [1 cos(0)];\nend\nend", "f.A", "[1 1]"),
        ("A = max([1 -2], 0);", "A", "[1 0]"),
        ("# Octave\nif 1\n x = 1;\nendif\nA = 4;", "A", "4"),
    ],
)
def test_values(script, name, matrix):
    assert read_script(script).matrix(name).values == parse_matrix(matrix).values


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("A = 1;\nA = 2;", "line 2: A is assigned again, after line 1"),
        ("A = [1 2];\nA(2) = 5;", "line 2: A is assigned again"),
        ("A = zeros(2);\nA(1,1) = 1;\nA(1) = 2;", "line 3: A is assigned again"),
        ("A = zeros(1,2);\nfor i = 1:2\n A(i) = i;\nend", "line 3: A is assigned in a loop"),
        ("A = 1;\nif x A = 2; end", "line 2: A is assigned inside `if`"),
        ("if x, y = 1; else A = 2; end", "line 1: A is assigned inside `if`"),
        ("\nA = place(1, 2, 3);", 'line 2: "place" is a call that is not understood'),
        ("K = foo(1);\nA = 2*K;", "line 2: A needs a value that is not read; see line 1"),
        ("A = 1;\n[x, A] = eig(2);", "line 2: A is assigned by a call"),
        ("A = 1;\nA += 1;", "line 2"),
        ("A = 1;\nsyms A", "line 2: A is declared by syms"),
        ("return\nA = 1;", "line 2: A is assigned after `return`"),
        ("function f(A)\nA(1,1) = 2;", "line 1: A is an argument"),
        ("function f\nA = 1;\nfunction g\nA = 2;\nend\nend", "line 4: .* nested function"),
        ("A = [1 pi];", "pi gives no exact number"),
        ("A = sqrt(2);", "not a rational number"),
        ("A = [1 2i];", "complex"),
        ("A = [1 2; 3];", "do not fit"),
        ("A = eye(2);\nfunction x = eye(n)\nx = 0;\nend", '"eye" is a function'),
        ("A = [1 2", "never closed"),
        ("A = zeros(1e5);", "limit"),
        ("A = 9^9^9^9^9;", "limit"),
        ("A = ones(300);\nB = A*A;", "line 2: the script passes the limit"),
        ("A = " + "(" * 500 + "1" + ")" * 500, "limit"),
        ("A = " + "1+" * 5000 + "1", "too long"),
    ],
    ids=lambda text: text[:24],
)
def test_refusals(script, message):
    with pytest.raises(InputError, match=message):
        read_script(script).matrix("A")


def test_nothing_is_run_and_what_might_change_a_value_is_noted(tmp_path):
    script = f"% Größe\r\nA = 1;\r\nsystem('touch {tmp_path}/ran');\r\nload more\r\nB = 2;\r\n"
    (tmp_path / "s.m").write_bytes(script.encode("cp1252"))
    assert read_matrix(tmp_path / "s.m", "B") == parse_matrix("2")
    with pytest.warns(AmbiguousInput, match='"load" on line 4'):
        read_matrix(tmp_path / "s.m", "A")
    assert not (tmp_path / "ran").exists()


def test_printed_digits_survive_only_where_they_still_hold(tmp_path):
    (tmp_path / "s.m").write_text("P = -1e3*[1.25 2]'/4; Q = P*0.35;")
    assert read_matrix(tmp_path / "s.m", "P") == parse_matrix("-250*[1.25; 2]")
    (tmp_path / "w.toml").write_text('[printed]\nQ = {file="s.m", name="Q"}\n[check]\nc = "Q < 0"')
    with pytest.raises(ValueError, match="computed by its script"):
        load(tmp_path / "w.toml")


def random_expression(draw, depth):
    if depth == 0:
        return draw.choice(
            ["2", "3", "0.5", "1.", "a", "v", "M", "M(2,:)", "v(end)", "M(:)", "1:2"]
        )
    a, b = (random_expression(draw, draw.randrange(depth)) for _ in "ab")
    gap = draw.choice(["", " "])
    return draw.choice(
        [
            *(f"{a}{gap}{sign}{gap}{b}" for sign in ("+", "-", "*", "/", ".*", "./", "\\")),
            *(f"{a}^{power}" for power in ("2", "-1", "2'", "-1'")),
            *(f"[{a}{between}{b}]" for between in (" ", " -", " - ", ", ", "; ", "' ", " +")),
            *(f"-{a}", f"{a}'", f"({a})", f"full(diag({a}))", f"kron({a},{b})", f"{a}.^2"),
        ]
    )


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
@pytest.mark.parametrize("count", [300, pytest.param(6000, marks=pytest.mark.campaign)])
def test_random_arithmetic_agrees_with_octave(tmp_path, count):
    draw, start = random.Random(count), "a = 7; v = [1; -4]; M = [1 2; 3 5];\n"
    read = {}
    for text in (random_expression(draw, 3) for _ in range(count)):
        if "--" not in text and "++" not in text:  # Octave's own operators
            try:
                read[text] = read_script(f"{start}x = {text};").matrix("x")
            except InputError:
                continue
    shown = "".join(f"x = {text}; printf('%.17g ', size(x), x'); disp('');\n" for text in read)
    (tmp_path / "t.m").write_text(start + shown)
    lines = subprocess.run(["octave", "-q", "t.m"], cwd=tmp_path, capture_output=True, text=True)
    assert len(read) > count / 3
    for (text, matrix), line in zip(read.items(), lines.stdout.splitlines(), strict=True):
        ours = [*matrix.shape, *np.array(matrix.values, float).flat]
        assert ours == pytest.approx(list(map(float, line.split())), abs=1e-9), text
