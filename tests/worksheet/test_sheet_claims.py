"""A worksheet gives the statements that the same claims have in Python."""

import codecs
from fractions import Fraction
from importlib.resources import files

import pytest

import ivverify as iv
from ivverify.checker.certificate import check, make_certificate
from ivverify.checker.terms import subnodes
from ivverify.language.declare import build

TEMPLATE = files("ivverify.language.worksheet").joinpath("template.toml").read_text("utf-8")
DATA = """
[exact]
A = "[0.5 0.2; 0.1 0.7]"
C = "[1 0]"
R = "[1 2]"
[unknown]
P = "symmetric 2"
g = "scalar"
"""


def statements(claims):
    return {id: claim.statement for id, claim in claims.items()}


def test_the_template_states_what_python_states(sheet):
    def in_python(conclusion):
        def write(c):
            A, C = c.let("A", "[0.5 0.2; 0.1 0.7]"), c.let("C", "[1 0]")
            L, P = c.printed("L", "[0.3127; 0.1000]"), c.matrix("P", 2, 2, symmetric=True)
            c.show(conclusion(c.let("F", A - L @ C), P))

        return build("id", write).statement

    def lyapunov(F, P):
        return iv.exists(P, iv.posdef(P), iv.negdef(iv.block([[-P, F.T @ P], ["*", -P]])))

    claims = sheet(TEMPLATE)
    assert statements(claims) == {
        "stable": in_python(lambda F, P: iv.rho(F) < 1),
        "nonnegative": in_python(lambda F, P: F >= 0),
        "lyapunov": in_python(lyapunov),
        "fast": in_python(lambda F, P: iv.rho(F) < 0.5),
    }
    assert [claim.expect for claim in claims.values()] == [None, None, None, "refuted"]
    line = int(claims["fast"].source.rpartition(":")[2])
    assert TEMPLATE.splitlines()[line - 1].startswith('fast = "rho')


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + TEMPLATE.encode(),
        TEMPLATE.encode("utf-16"),
        TEMPLATE.replace("\n", "\r\n"),
        TEMPLATE.replace("\n", "\r"),
        f"```toml\n{TEMPLATE}```\n",
        TEMPLATE.replace('"refuted"', '"Refuted"'),
        TEMPLATE.replace('"[0.3127; 0.1000]"', "[[0.3127], [0.1000]]"),
        TEMPLATE.replace("[0.3127; 0.1000]", r"\begin{bmatrix} 0.3127 \\ 0.1000 \end{bmatrix}"),
        TEMPLATE + '[system]\nA = ["no matrix"]\nx0 = { center = 1 }',
    ],
    ids=range(9),
)
def test_other_spellings_give_the_same_claims(sheet, saved):
    claims = sheet(saved)
    assert statements(claims) == statements(sheet(TEMPLATE))
    assert claims["fast"].expect == "refuted"


def test_a_file_is_found_from_the_worksheet(sheet, tmp_path):
    (tmp_path / "gain.csv").write_text("0.3127\n0.1000\n")
    claims = sheet(TEMPLATE.replace('"[0.3127; 0.1000]"', '{ file = "gain.csv" }'))
    assert statements(claims) == statements(sheet(TEMPLATE))


def test_a_sheet_without_checks_has_no_claims(sheet):
    assert sheet('[system]\nA = "[1]"') == {}


def test_lets_come_in_any_order_and_may_be_conditions(sheet):
    claims = sheet(
        DATA
        + """[let]
        lmi = "negdef(G)"
        G = "A'*P*A - P"
        [check]
        named = "lmi"
        spelled = "negdef(G)"
        """
    )
    assert claims["named"].statement == claims["spelled"].statement
    assert claims["named"].statement.conclusion[:2] == (
        "exists",
        (("P", ("matrix", 2, 2, "symmetric")),),
    )


@pytest.mark.parametrize(
    ("entry", "structure"),
    [
        ('"[1.5 0.2; 0.2 3]"', "symmetric"),
        ('"[1.5 0.2; * 3]"', "symmetric"),
        ('"[1.5 0.2; 0.3 3]"', "full"),
        ('{ value = "[1.5 0.2; 0.2 3]", symmetric = false }', "full"),
    ],
)
def test_symmetry_of_printed_matrices(sheet, entry, structure):
    statement = sheet(f"[printed]\nQ = {entry}\n[check]\nc = 'posdef(Q)'")["c"].statement
    assert statement.variables == (("Q", ("matrix", 2, 2, structure)),)
    assert statement.printed[0].radius == ((Fraction(1, 20),) * 2, (Fraction(1, 20), 0))


def test_infeasibility_and_optimal_values(sheet):
    claims = sheet(
        DATA
        + """[check]
        none = { infeasible = ["g > 1", "g < 0"] }
        open = { minimize = "g", subject_to = "g >= 1" }
        above = { minimize = "g", subject_to = "g >= 1", at_least = "1/3" }
        below = { minimize = "g", subject_to = "g >= 1", at_most = 2 }
        rounded = { minimize = "g", subject_to = "g >= 1", equals = 1.00 }
        """
    )

    def in_python(conclusions):
        def write(c):
            g = c.scalar("g")
            c.show(*conclusions(g, lambda *more: iv.exists(g, g >= 1, *more)))

        return build("id", write).statement

    assert statements(claims) == {
        "none": in_python(lambda g, _: [~iv.exists(g, g > 1, g < 0)]),
        "open": in_python(lambda g, some: [some()]),
        "above": in_python(lambda g, some: [some(), ~some(g < Fraction(1, 3))]),
        "below": in_python(lambda g, some: [some(), some(g <= 2)]),
        "rounded": in_python(lambda g, some: [some(), some(g <= 1.005), ~some(g < 0.995)]),
    }
    assert [claim.objective for claim in claims.values()] == [None, *[("var", "g")] * 4]


def test_an_objective_shares_its_labels_with_the_statement(sheet):
    text = "[let]\nG = 'A^2'\n[check]\nc = { minimize = 'trace(G*P)', subject_to = 'P >= G' }"
    claim = sheet(DATA + text)["c"]
    assert claim.objective[1][1] in list(subnodes(claim.statement.conclusion))


def test_what_the_report_says(sheet):
    claims = sheet(
        """title = "Example \\u001b 2"
        prefix = "che/"
        [check]
        wrong = "1 > 2"
        right = "1 < 2"
        [about.right]
        title = "The mended claim"
        repairs = ["wrong", "zhang/other"]
        [about.wrong]
        where = "Eq. (3)"
        weight = "slip"
        extraction = true
        [about.figure]
        missing = "B"
        [expect]
        figure = "undecided"
        """
    )
    wrong, right, figure = (claims[f"che/{key}"] for key in ("wrong", "right", "figure"))
    assert (wrong.title, wrong.where, wrong.weight) == ("Example 2: 1 > 2", "Eq. (3)", "slip")
    assert wrong.extraction
    assert (right.title, right.repairs) == ("The mended claim", ("che/wrong", "zhang/other"))
    assert (figure.missing, figure.expect) == (("B",), "undecided")


def test_a_comparison_that_looks_like_an_lmi_says_how_it_was_read(sheet):
    claims = sheet(DATA + "[check]\nlmi = 'P > 0'\nplain = ['A > 0', 'trace(P) > 0', 'P == A']")
    assert "P > 0 is read entry by entry" in claims["lmi"].reading
    assert claims["plain"].reading == ""


@pytest.mark.parametrize(
    ("formula", "note"),
    [
        ("F >= 0", "[let] F, column 6: in R*C: R is 1 x 2 and C is 1 x 2"),
        ("F >= 0", "did you mean R'?"),
        ("R*C >= 0", "did you mean C' or R'?"),
        ("R*A*R + R*R' > 0", "did you mean R' at line 13, [check] bad, column 5?"),
        ("A + 1 > 0", "column 3: in A + 1: A is 2 x 2 and 1 is 1 x 1"),
        ("A == C", "they must have the same shape."),
        ("posdef([P, C; *, g])", "column 8: in [P, C; C', g]"),
        ("psd(C)", "it must be square"),
        ("C^2 > 0", "C is 1 x 2"),
        ("jsr(A, C) < 1", "they must be alike"),
        ("jsr(C) < 1", "it must be square"),
        ("A(3, 1) > 0", "A is 2 x 2"),
        ("1/A > 0", "equal inner sizes"),
        ("[1 2; 3] > 0", "equal widths"),
    ],
)
def test_a_misfit_makes_its_own_check_ill_formed(sheet, formula, note):
    claims = sheet(
        f'{DATA}[let]\nF = "A - R*C"\n[check]\nuser = "F > 0"\nbad = "{formula}"\ngood = "A > 0"'
    )
    assert note in claims["bad"].note
    certificate = make_certificate("bad", "ill-formed", claims["bad"].statement, {"kind": "shape"})
    assert check(certificate).verdict == "ill-formed"
    claims["good"].statement.scope()
