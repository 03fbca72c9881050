"""MATLAB's numerical words, against SciPy and python-control and at their edges."""

from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
from numbers_support import decide, sheet, verdict

import ivverify as iv
from ivverify import InputError
from ivverify.checker.errors import Unsure
from ivverify.checker.numbers.cases import enter_box, rounding_box
from ivverify.checker.numbers.intervals import bounds
from ivverify.language import paper
from ivverify.language.declare import build
from ivverify.search.advice import Advisor
from ivverify.search.engine import Budget

control = pytest.importorskip("control")


def written(matrix):
    return "[" + "; ".join(" ".join(f"{x:.3f}" for x in row) for row in np.atleast_2d(matrix)) + "]"


def data(seed, n):
    """A is stable in both kinds of time, and U is anything."""
    random = np.random.default_rng(seed)
    shapes = {"U": (n, n), "V": (n, n), "B": (n, 2), "C": (2, n), "D": (2, 2), "N": (n, 2)}
    m = {name: random.standard_normal(shape) for name, shape in shapes.items()}
    m["A"] = 0.45 * m["V"] / abs(np.linalg.eigvals(m["V"])).max() - 0.5 * np.eye(n)
    m["Q"], m["R"], m["N"] = np.eye(n) + m["C"].T @ m["C"], np.diag([1.0, 2.5]), m["N"] / 10
    return {name: value.round(3) for name, value in m.items()}


def peak(system):
    """By a sweep, as python-control's own H-infinity norm has a loose tolerance."""

    def gain(w):
        point = np.exp(1j * w) if system.dt else 1j * np.tan(w / 2)
        return np.linalg.norm(np.atleast_2d(system(point)), 2)

    grid = np.linspace(0, np.pi, 400)
    best = int(np.argmax([gain(w) for w in grid]))
    ends = grid[max(best - 1, 0)], grid[min(best + 1, 399)]
    near = scipy.optimize.minimize_scalar(lambda w: -gain(w), bounds=ends, options={"xatol": 1e-9})
    return max(-near.fun, *map(gain, ends))


REFERENCES = {
    "expm(3*U)": lambda U, **_: scipy.linalg.expm(3 * U),
    "pinv(B*C)": lambda B, C, **_: np.linalg.pinv(B @ C, 1e-10),
    "kron(D, B)": lambda D, B, **_: np.kron(D, B),
    "max(real(eig(U)))": lambda U, **_: np.linalg.eigvals(U).real.max(),
    "min(real(eig(U)))": lambda U, **_: np.linalg.eigvals(U).real.min(),
    "max(abs(eig(U)))": lambda U, **_: abs(np.linalg.eigvals(U)).max(),
    "min(eig(U + U'))": lambda U, **_: np.linalg.eigvalsh(U + U.T)[0],
    "poly(U)": lambda U, **_: np.poly(U),
    "obsv(U, C)": lambda U, C, **_: control.obsv(U, C),
    "ctrb(U, B)": lambda U, B, **_: control.ctrb(U, B),
    "lyap(A, Q)": lambda A, Q, **_: control.lyap(A, Q),
    "lyap(U, Q)": lambda U, Q, **_: control.lyap(U, Q),
    "lyap(U, D, B)": lambda U, D, B, **_: control.lyap(U, D, B),
    "dlyap(A, Q)": lambda A, Q, **_: control.dlyap(A, Q),
    "dlyap(U, Q)": lambda U, Q, **_: scipy.linalg.solve_discrete_lyapunov(U, Q),
    "sylvester(U, V, A)": lambda U, V, A, **_: scipy.linalg.solve_sylvester(U, V, A),
    "care(U, B, Q, R)": lambda U, B, Q, R, **_: control.care(U, B, Q, R)[0],
    "care(U, B, Q)": lambda U, B, Q, **_: control.care(U, B, Q)[0],
    "dare(U, B, Q, R)": lambda U, B, Q, R, **_: control.dare(U, B, Q, R)[0],
    "lqr(U, B, Q, R)": lambda U, B, Q, R, **_: control.lqr(U, B, Q, R)[0],
    "lqr(U, B, Q, R, N)": lambda U, B, Q, R, N, **_: control.lqr(U, B, Q, R, N)[0],
    "dlqr(U, B, Q, R, N)": lambda U, B, Q, R, N, **_: control.dlqr(U, B, Q, R, N)[0],
    "lqr(c2d(ss(U, B, C, 0), 0.1), Q, R)": lambda U, B, C, Q, R, **_: control.lqr(
        control.c2d(control.ss(U, B, C, 0), 0.1), Q, R
    )[0],
    "norm(ss(A, B, C, 0))": lambda A, B, C, **_: control.norm(control.ss(A, B, C, 0), 2),
    "norm(ss(A, B, C, D, 1), 2)": lambda A, B, C, D, **_: control.norm(control.ss(A, B, C, D, 1)),
    "norm(ss(A, B, C, D), Inf)": lambda A, B, C, D, **_: peak(control.ss(A, B, C, D)),
    "norm(ss(A, B, C, D, 1), Inf)": lambda A, B, C, D, **_: peak(control.ss(A, B, C, D, 1)),
    "norm(c2d(ss(A, B, C, D), 0.5, 'tustin'), 2)": lambda A, B, C, D, **_: control.norm(
        control.c2d(control.ss(A, B, C, D), 0.5, "tustin")
    ),
    "norm(tf([2 1 3], [2 1 4]), Inf)": lambda **_: peak(control.tf([2, 1, 3], [2, 1, 4])),
    "dcgain(ss(A, B, C, D, 1))": lambda A, B, C, D, **_: control.dcgain(control.ss(A, B, C, D, 1)),
}


def enclosure(term, matrices, mode):
    spelt = "".join(written(matrices[c]) if c in matrices else c for c in term)
    statement = sheet(f"{spelt} == 0").statement
    advisor = Advisor(statement, {}, Budget(), True, mode)
    value = advisor.matrix(statement.conclusion[1], advisor.top)
    return np.array([[list(map(float, bounds(x))) for x in row] for row in value])


def agrees(term, seed, n, mode):
    matrices = data(seed, n)
    found, true = enclosure(term, matrices, mode), np.atleast_2d(REFERENCES[term](**matrices))
    for end in (found[..., 0], found[..., 1]):
        assert end == pytest.approx(true, rel=1e-6, abs=1e-7 * abs(true).max())


@pytest.mark.parametrize("term", REFERENCES)
def test_an_enclosure_is_tight_round_the_reference_value(term):
    agrees(term, 0, 3, mode="")


@pytest.mark.parametrize("term", [t for t in REFERENCES if "lyap(" in t or "syl" in t])
def test_so_it_is_in_balls_and_beyond_the_kronecker_form(term):
    agrees(term, 1, 7, mode="balls")


ROUNDED = [t for t in REFERENCES if not t.startswith(("pinv", "norm(tf", "lqr(c2d"))]


def holds_the_corners(term, seed, n, mode):
    """With printed matrices, the enclosure holds the value at corners of their box. Returns its
    relative width.
    """
    matrices, random = data(seed, n), np.random.default_rng(seed)
    printed = {name: written(matrices[name]) for name in "UAB" if name in term}
    spelt = "".join(written(matrices[c]) if c in matrices.keys() - printed else c for c in term)
    statement = sheet(f"{spelt} == 0", **printed).statement
    advisor = Advisor(statement, {}, Budget(), True, mode)
    enter_box(advisor, rounding_box(statement))
    value = advisor.matrix(statement.conclusion[1], advisor.top)
    found = np.array([[list(map(float, bounds(x))) for x in row] for row in value])
    for _ in range(1 if "Inf" in term else 6):
        moves = {name: 5e-4 * random.choice([-1, 1], matrices[name].shape) for name in printed}
        true = REFERENCES[term](**{k: m + moves.get(k, 0) for k, m in matrices.items()})
        assert (found[..., 0] - 1e-12 <= true).all() and (true <= found[..., 1] + 1e-12).all()
    return (found[..., 1] - found[..., 0]).max() / abs(found).max()


@pytest.mark.parametrize("term", ROUNDED[::3] + ROUNDED[-4:-2])
def test_an_enclosure_holds_every_rounding(term):
    assert holds_the_corners(term, 0, 3, mode="balls") < 0.5


@pytest.mark.campaign
@pytest.mark.parametrize("term", ROUNDED)
@pytest.mark.parametrize("seed", range(1, 7))
def test_on_more_roundings(term, seed):
    with suppress(Unsure):  # an ill-conditioned problem may have no enclosure
        holds_the_corners(term, seed, 2 + seed // 2, mode=("", "balls", "affine")[seed % 3])


@pytest.mark.campaign
@pytest.mark.parametrize("term", REFERENCES)
@pytest.mark.parametrize("seed", range(2, 10))
def test_on_more_matrices(term, seed):
    agrees(term, seed, seed, mode=("", "balls", "affine")[seed % 3])


UNSTABLE, HIDDEN = "tf(1, [1 -1])", "[-0.5 0; 0 -2], [1 0]"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("expm([0 1; 0 0]/2) == [1 0.5; 0 1]", "proved"),
        ("expm([-1 2; 0 -3]) >= 0", "proved"),
        ("expm(-1e6*eye(2)) <= 1e-200", "proved"),
        ("hurwitz([0 1; -1 0])", "refuted"),
        ("max(real(eig([0 1; -2 0]))) == 0", "proved"),
        ("max(real(eig([-1 1; 0 -1]))) == -1", "proved"),
        ("real(eig([0 1; -2 -3])) <= -1", "proved"),
        ("eig([2 1; 1 2]) > 1", "refuted"),
        ("abs(roots([2 -1 0])) < 1", "proved"),
        ("eig([0 1; -2 -3]) == [-2 -1]", "proved"),
        ("eig([0 1; -1 -2]) == [-1; 0]", "refuted"),
        ("eig([0 1; -5 -2]) == [-1-2i; -1+2i]", "proved"),
        ("eig([0 1; -5 -2]) == [-1+2i; -1+2i]", "refuted"),
        ("pinv([0 0; 0 0]) == 0", "proved"),
        ("lyap([1 0; 0 -1], eye(2)) == 0", "ill-formed"),
        ("care([1 0; 0 -1], [0; 1], eye(2), 1) > 0", "ill-formed"),
        ("dare(1, 1, 0, 1) == 0", "ill-formed"),
        ("dare(2, 1, 0, 1) == 3", "proved"),
        (f"norm({UNSTABLE}, Inf) < 5", "refuted"),
        (f"5 <= norm({UNSTABLE}, 2)", "proved"),
        (f"norm({UNSTABLE}, Inf) == 1", "refuted"),
        (f"2*norm({UNSTABLE}, Inf) > 1", "ill-formed"),
        ("norm(tf([1 0], [1 1]), 2) < 100", "refuted"),
        ("norm(tf(1, [1 1]), Inf) == 1", "proved"),
        ("norm(tf([1 -1], [1 1]), Inf) == 1", "proved"),
        ("norm(tf([1 0], [1 1]), Inf) < 1", "refuted"),
        ("norm(tf(1, [1 -0.5], 1), Inf) == 2", "proved"),
        ("tf([1 1], [1 3 2]) == tf(2, [2 4])", "proved"),
        ("c2d(tf(1, [1 0 0]), 1) == tf([1 1]/2, [1 -2 1], 1)", "proved"),
        ("c2d(tf(1, [1 0 0]), 1) == tf([1 1]/2, [1 -2 1], 2)", "refuted"),
        ("c2d(tf(1, [1 0]), 2, 'tustin') == tf([1 1], [1 -1], 2)", "proved"),
        (f"observable({HIDDEN})", "refuted"),
        (f"detectable({HIDDEN}, 0)", "proved"),
        (f"detectable({HIDDEN}, 1)", "refuted"),
        ("stabilizable([1 1; 0 0.5], [1; 0], 1)", "proved"),
        ("stabilizable([1 1; 0 0.5], [1; 0], 0)", "refuted"),
        ("controllable([1 1; 0 0.5], [0; 1])", "proved"),
    ],
)
def test_edges(formula, expected):
    assert verdict(formula) == expected


PLANT = "[0 1; 19.62 -8/3], [0; 80/3], eye(2), 1"


@pytest.mark.parametrize(
    ("formula", "printed", "expected"),
    [
        (f"lqr({PLANT}) == k", {"k": "[1.9773 0.9762]"}, "consistent"),
        (f"lqr({PLANT}) == k", {"k": "[1.9773 0.9764]"}, "refuted"),
        ("lqr(a, 1, 1, 1) == k", {"a": "1.0", "k": "2.4500"}, "consistent"),
        ("lqr(a, 1, 1, 1) == k", {"a": "1.0", "k": "2.7000"}, "refuted"),
        ("lqr([0 1; 0 0], [0; 1], q, 1) < 3", {"q": "[2.00 0.31; 0.31 1.00]"}, "proved"),
        ("min(eig(q)) > 0.9", {"q": "[2.00 0.31; 0.31 1.00]"}, "proved"),
        ("norm(tf(1, [1 a 1]), Inf) < 1.2", {"a": "1.000"}, "proved"),
        ("eig([0 1; -1 -3]) == p", {"p": "[-0.3820; -2.6180]"}, "consistent"),
        ("eig([0 1; -1 -3]) == p", {"p": "[-0.3822; -2.6178]"}, "refuted"),
        ("eig([0 1; 2 0] - [0; 1]*k) == [-2; -2]", {"k": "[6.00 4.00]"}, "consistent"),
        (
            "c2d(tf(1, [1 1]), 0.1) == tf(b, [1 a], 0.1)",
            {"b": "0.0952", "a": "-0.9048"},
            "consistent",
        ),
        ("c2d(tf(1, [1 1]), 0.1) == tf(b, [1 a], 0.1)", {"b": "0.1000", "a": "-0.9048"}, "refuted"),
    ],
)
def test_printed_answers(formula, printed, expected):
    assert verdict(formula, **printed) == expected


@pytest.mark.parametrize(
    ("poles", "expected"),
    [
        ("-0.2151+1.3071i; -0.5698; -0.2151-1.3071i", "consistent"),
        ("-0.2151+1.3073i; -0.5698; -0.2151-1.3073i", "refuted"),
        ("-0.2151+1.3071i; -0.5698; -0.2151+1.3071i", "refuted"),
    ],
)
def test_a_printed_list_of_complex_poles(tmp_path, poles, expected):
    path = tmp_path / "poles.iv"
    path.write_text(
        f"example e\n  given p [3]\n  printed p = [{poles}]\n"
        "  claim c\n    show pole(tf(1, [1 1 2 1])) == p\n"
    )
    assert decide(*paper.load(path)).verdict == expected


@pytest.mark.parametrize(("time", "expected"), [("t continuous", "proved"), ("k", "refuted")])
def test_the_kind_of_time_decides_detectability(tmp_path, time, expected):
    path = tmp_path / "hidden.iv"
    path.write_text(f"time {time}\nclaim c\n  show detectable({HIDDEN})\n")
    assert decide(*paper.load(path)).verdict == expected


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("max(eig([0 1; -1 0])) < 1", "not symmetric"),
        ("eig([0 1; -1 0]) < [1; 2]", "no order"),
        ("eig(eye(3)) == [1; 1]", "3 eigenvalues"),
        (f"detectable({HIDDEN})", "kind of time"),
        ("norm(tf([1 0 0], [1 1]), Inf) < 1", "degree"),
        ("norm(tf(1, [1 1]), 1) < 1", "norms of a system"),
        ("observable(tf(1, [1 1]))", "choice of state"),
        ("tf(1, [1 1]) == tf(1, [1 1], 1)", "discrete time"),
    ],
)
def test_what_has_two_readings_or_none_is_refused(formula, message):
    with pytest.raises(InputError, match=message):
        sheet(formula)


def test_a_norm_is_bracketed_to_eight_digits():
    found = decide(sheet("norm(tf(1, [1 1 1]), Inf) < 2"))
    low, high = map(Fraction, found.details["norms"][0])
    assert low**2 < Fraction(4, 3) < high**2 and high - low < 1e-8


@pytest.mark.parametrize("term", ["U*A*U", "inv(U*A)*B", "A*A' - A*A"])
def test_affine_products_hold_every_rounding(term, monkeypatch):
    def value(U, A, B, **_):
        return {"U": U @ A @ U, "i": np.linalg.inv(U @ A) @ B, "A": A @ A.T - A @ A}[term[0]]

    monkeypatch.setitem(REFERENCES, term, value)
    assert holds_the_corners(term, 0, 3, mode="affine") < 0.5


def test_python_has_the_same_words():
    def write(c):
        A = c.let("A", "[0 1; -5 -2]")
        lag = iv.c2d(iv.tf([1], [1, 1]), 0.1)
        c.show(iv.eig(A) == [-1 + 2j, -1 - 2j], iv.hurwitz(A), iv.norm(lag, 2) < 1)

    assert decide(build("claim", write)).verdict == "proved"
