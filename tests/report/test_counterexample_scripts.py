import ast
import random
import re
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from report.report_samples import RADIUS, everything, failing, hostile, radius, searched, write

import ivverify as iv
from ivverify.formats import parse_matrix
from ivverify.language.declare import build
from ivverify.report import render
from ivverify.report.results import Results
from ivverify.report.scripts import helpers

AWKWARD = ("lambda", "Matrix", "all", "x²", "γ", "check", "end", "inv")


def script(result, ending=".py"):
    (text,) = (t for path, t in render(Results((result,))).items() if path.endswith(ending))
    return text


def run(source):
    """Isolated, and with no site packages."""
    command = [sys.executable, "-I", "-S", "-"]
    return subprocess.run(command, input=source, capture_output=True, text=True, timeout=60)


def every_operator(c):
    A, x, q = c.matrix("A", 2, 2), c.vector("x", 2), c.integer("q")
    M = iv.block([[A**q, iv.diag(x)], [iv.pos(A) - iv.neg(A).T, iv.sign(A) / 3]])
    c.assume(iv.rank(A) == 2, iv.charcoef(A, 2) == -2, iv.trace(A) == 5, iv.diag(A) > 0)
    c.assume(iv.sqrt(x) <= 2, iv.log(x[1, 0]) > 1.386, iv.sin(x[0, 0]) > 0.909, iv.cos(x) < 0)
    c.assume(iv.rho(A) > 5.37, iv.rho(A) < 5.38, iv.invertible(A), iv.nsd(-A.T @ A))
    c.show(M[0:2, 0:2] <= 21)


def awkward_names(c):
    terms = [c.scalar(name) for name in AWKWARD]
    c.show(iv.inv(sum(terms[1:], terms[0])) < 0)


def guarded(c):
    a = c.scalar("a")
    c.assume((1 / a > 0) | (a == 0))
    c.show(iv.iff(a >= 0, a > 0))


def asymmetric(c):
    c.show(iv.psd(c.matrix("A", 2, 2)))


def for_all(c):
    A, x = c.matrix("A", 2, 2), c.vector("x", 2)
    c.show(iv.forall(x, iv.implies(x >= 0, A @ x >= 0)))


def in_a_box_at_each_step(c):
    x, z = c.scalar("x", per=iv.step), c.scalar("z")
    c.assume(iv.always(iv.exists(z, abs(z) <= 1, x == 2 * z)))
    c.show(iv.always(iv.total(x) <= 2))


def attained(c):
    p, u, z = c.vector("p", 2), c.vector("u", 2), c.vector("z", 2)
    c.show(iv.forall(u, iv.implies(iv.unit(u), iv.exists(z, abs(z) <= 1, u.T @ z == u.T @ p))))


def ball(c):
    x, z = c.vector("x", 2), c.vector("z", 2)
    c.show(iv.exists(z, z.T @ z <= 1, x == 2 * z))


def switched(c):
    A = c.matrix("A", 2, 2, per=c.switching("sigma"))
    c.assume(iv.rho(A) < 1, iv.jsr(A) < 3)
    c.show(iv.jsr(A) < 1)


def long_run(c):
    x = c.state("x", c.scalar("x0"))
    x.next = x + 1
    c.show(iv.final(x < 1500))


def barely_unstable(c):
    c.show(iv.rho(c.matrix("A", 2, 2)) <= 1)


def printed_lmi(c):
    A, p = c.printed("A", "[1.25 0.50; 0.50 2.00]", symmetric=True), c.scalar("p")
    c.show(iv.exists(p, iv.psd(A - p * iv.eye(2)), iv.trace(A) * p >= 7))


COUNTEREXAMPLES = [
    (every_operator, "refuted", {"A": "1 2; 3 4", "x": "2; 4", "q": 2}),
    (awkward_names, "refuted", dict.fromkeys(AWKWARD, "1")),
    (guarded, "refuted", {"a": "0"}),
    (asymmetric, "ill-formed", {"A": "1 2; 3 4"}),
    (for_all, "refuted", {"A": "1 -1; 0 1"}),
    (in_a_box_at_each_step, "refuted", {"K": 2, "x": ["2", "1", "0"]}),
    (attained, "refuted", {"p": "1; 2"}),
    (ball, "refuted", {"x": "3/2; 3/2"}),
    (switched, "refuted", {"N": 2, "A": ["0 2; 0 0", "0 0; 1 0"]}),
    (barely_unstable, "refuted", {"A": "1.000000000001 1; 0 0"}),
    (long_run, "refuted", {"x0": "0", "K": 1500}),
]


@pytest.mark.parametrize(("claim", "verdict", "values"), COUNTEREXAMPLES)
def test_a_script_confirms_its_finding_unaided(claim, verdict, values):
    done = run(script(failing(build("x", claim), verdict, **values)))
    fault = "the conclusion is false" if verdict == "refuted" else "a term has no value"
    assert done.stdout.endswith(f"Confirmed: {fault}.\n"), done.stdout + done.stderr
    assert done.returncode == 0


@pytest.mark.parametrize("id", ["radius", "inverse", "zonotope", "fast"])
def test_the_samples_are_confirmed_with_the_standard_library(id):
    source = script(everything()[id])
    imports = [n for n in ast.walk(ast.parse(source)) if isinstance(n, ast.Import | ast.ImportFrom)]
    modules = {getattr(node, "module", None) or node.names[0].name for node in imports}
    assert {module.split(".")[0] for module in modules} <= sys.stdlib_module_names
    assert "Confirmed: " in run(source).stdout


def test_a_dual_over_printed_numbers_is_recomputed():
    assert "Confirmed: " in run(script(searched(build("x", printed_lmi)))).stdout


@pytest.mark.parametrize(
    ("id", "old", "new"),
    [
        ("radius", "0 -2", "0 2"),  # the conclusion now holds
        ("radius", 'r0 = Matrix("1; 1")', 'r0 = Matrix("1; 0")'),  # a hypothesis now fails
        ("inverse", "1 2; 2 4", "1 2; 2 5"),
        ("zonotope", 'x = Matrix("2; 2")', 'x = Matrix("1; 1")'),
        ("fast", 'Matrix("0.5")', 'Matrix("0.9")'),
    ],
)
def test_a_script_computes_and_does_not_just_say(id, old, new):
    source = script(everything()[id])
    assert old in source
    done = run(source.replace(old, new))
    assert done.returncode == 1
    assert "Confirmed" not in done.stdout
    assert "Traceback" not in done.stderr


def test_a_step_that_a_script_cannot_repeat_is_named():
    def either(c):
        a, z = c.scalar("a"), c.scalar("z")
        c.show(iv.exists(z, z == a, (z < 0) | (z > 2)))

    output = run(script(failing(build("x", either), a="1"))).stdout
    assert "Taken from the certificate" in output
    assert "Confirmed, but for what was taken from the certificate" in output


def test_the_certificate_is_quoted_only_where_it_speaks():
    def either(c):
        a, z = c.scalar("a", per=iv.step), c.scalar("z")
        c.show(iv.always(iv.exists(z, z == a, (z < 0) | (z > 2))))

    source = script(failing(build("x", either), K=1, a=["3", "1"]))
    assert "if (k,) in [(1,)]" in source
    assert run(source).stdout.count("Taken from the certificate") == 1


def test_an_irrational_witness_is_left_to_the_checker():
    def root(c):
        a, z = c.scalar("a"), c.scalar("z")
        c.show(~iv.exists(z, z == iv.sqrt(a)))

    assert "Confirmed, but for" in run(script(failing(build("x", root), a="2"))).stdout


def test_a_title_is_no_code():
    result = hostile()[0]
    assert run(script(result)).returncode == 0
    plain = script(radius(), ".m")
    commands = [re.sub("(?m)^% .*\n", "", text) for text in (script(result, ".m"), plain)]
    assert commands[0] == commands[1]


def test_a_script_does_not_shadow_a_module(tmp_path):
    write(render(Results((radius(replace(RADIUS, id="fractions")),))), tmp_path)
    (path,) = tmp_path.glob("counterexamples/*.py")
    assert subprocess.run([sys.executable, "-S", path], capture_output=True).returncode == 0


def test_matlab_text_holds_the_data():
    text = script(radius(), ".m")
    modes = re.search(r"(?m)^F = \{(\[.*\]), (\[.*\])\};$", text).groups()
    assert [parse_matrix(mode).values for mode in modes] == [((1, 0), (0, 1)), ((1, 0), (0, -2))]
    assert "sigma = {1, 2, 1};" in text
    assert "e = {[1; 1], [1; 1], [1; -2]};" in text


def test_the_helpers_agree_with_numpy():
    rng = random.Random(1)
    for _ in range(60):
        n = rng.randint(1, 4)
        a = np.array([[rng.randint(-2, 2) for _ in range(n)] for _ in range(n)])
        m = helpers.Matrix([[Fraction(int(x)) for x in row] for row in a])
        assert helpers.rank(m).entries == [np.linalg.matrix_rank(a)]
        assert np.allclose(list(map(float, helpers.charpoly(m))), np.poly(a))
        assert float(*helpers.rho(m).entries) == pytest.approx(
            max(abs(np.linalg.eigvals(a))), abs=1e-3
        )
        assert helpers.psd(m + m.T) == (min(np.linalg.eigvalsh(a + a.T)) > -1e-9)
        assert helpers.psd(m @ m.T)
        assert helpers.posdef(m @ m.T) == (np.linalg.matrix_rank(a) == n)
        if helpers.invertible(m):
            assert helpers.inv(m) @ m == helpers.eye(n)
    assert helpers.rho(helpers.Matrix("0 1/9; 1 0")) == helpers.Matrix("1/3")


def test_a_script_holds_only_what_its_checks_reach():
    def two_lines(c):
        x, X = c.scalar("x"), c.state("X", c.matrix("A", 2, 2))
        X.next = iv.inv(X)
        c.show(x <= 1, iv.always(iv.psd(X)))

    source = script(failing(build("x", two_lines), x="2", A="1 0; 0 1", K=0))
    defined = re.findall(r"def (\w+)", source)
    assert defined == ["__init__", "__repr__", "gaps", "__le__", "check"]
    assert run(source).returncode == 0 and source.count("\n") < 50


def test_a_folder_may_keep_one_script_and_link_no_other():
    files = render(replace(everything(), scripts=("radius",)))
    linked = set(re.findall(r"counterexamples/[\w.]+", files["report.html"] + files["report.md"]))
    assert linked == {"counterexamples/radius.py", "counterexamples/radius.m"}
    assert linked == {path for path in files if "/" in path}
