"""Searching runs that never end, and checking what is found against plain simulation."""

import json
from fractions import Fraction
from functools import cache
from pathlib import Path
from random import Random

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from search.confirming import confirmed

import ivverify as iv
from ivverify.checker.numbers.cases import check_instance
from ivverify.checker.numbers.intervals import bounds
from ivverify.language.paper import load
from ivverify.search import sampling, smt
from ivverify.search.advice import Advisor
from ivverify.search.engine import Budget
from ivverify.search.runs.solutions import solutions
from ivverify.search.smt.probes import long_runs

FILES = Path(__file__).parent / "files"
# The rest take longer, and belong to the campaign.
QUICK = {
    *("discrete/f-delay-positive", "discrete/x-unvisited-mode", "discrete/y-bounded-doubling"),
    *("discrete/f-ultimate-upper-bound", "discrete/f-zonotope-correction"),
    *("continuous/x-escaping-gain", "continuous/f-gronwall", "continuous/f-sylvester-framer"),
    *("further/f-iss-marginal", "further/f-delay-stable", "further/f-l2-gain"),
    *("further/f-lmi-unstable", "further/f-lmi-hurwitz", "further/f-ct-exponential"),
    *("further/t-reduction", "nonlinear/t-decomposition-framer"),
}


@cache
def claims(stem):
    return {claim.id: claim for claim in load(FILES / f"{stem}.iv")}


def listed(letters):
    for stem in ("discrete", "continuous", "nonlinear", "further"):
        lines = (FILES / f"{stem}.iv").read_text(encoding="utf-8").split("\n")
        for id in (line.split()[1] for line in lines if line.startswith("claim ")):
            marks = [] if f"{stem}/{id}" in QUICK else [pytest.mark.campaign]
            if id[0] in letters:
                yield pytest.param(stem, id, id=f"{stem}/{id}", marks=marks)


def written(tmp_path, text):
    (tmp_path / "claim.iv").write_text(text)
    return load(tmp_path / "claim.iv")[0]


@pytest.mark.parametrize(("stem", "id"), list(listed("fx")))
def test_a_false_claim_is_refuted(stem, id):
    claim = claims(stem)[id]
    assert confirmed(claim, sampling.search(claim, Budget())) == "refuted"


@pytest.mark.parametrize(("stem", "id"), list(listed("ty")))
def test_a_true_claim_has_an_instance_and_no_counterexample(stem, id):
    claim = claims(stem)[id]
    instance = sampling.find_instance(claim.statement, Budget())
    check_instance(claim.statement, json.loads(json.dumps(instance)))
    finding = sampling.search(claim, Budget(effort=0.05 if f"{stem}/{id}" in QUICK else 0.5))
    assert finding.evidence is None and not finding.details.get("doubt")


@pytest.mark.parametrize(
    "stem", ["printed_steps", pytest.param("printed_flows", marks=pytest.mark.campaign)]
)
@pytest.mark.parametrize("theorem", ["encloses", "ultimate"])
def test_an_example_is_refuted_under_every_rounding(stem, theorem):
    claim = claims(stem)[f"five/{theorem}/conclusion"]
    assert claim.statement.printed
    assert confirmed(claim, sampling.search(claim, Budget())) == "refuted"


def test_z3_refutes_a_claim_about_the_long_run():
    claim = claims("further")["f-iss-marginal"]
    assert smt.suits(claim)
    assert confirmed(claim, smt.search(claim, Budget())) == "refuted"


def test_z3_is_no_pass_and_no_doubt_on_a_run_that_is_cut_short():
    finding = smt.search(claims("discrete")["y-bounded-doubling"], Budget(effort=0.2))
    assert (finding.verdict, finding.details) == ("undecided", {})


def test_z3_finds_the_inputs_that_fail_deep_in_time():
    @iv.claim("resonance")
    def claim(c):
        w, x = c.scalar("w", per=iv.step), c.state("x", iv.zeros(2))
        x.next = iv.const("[0.8 0.6; -0.6 0.8]") @ x + iv.const([0, 1]) @ w
        c.assume(iv.always(abs(w) <= 1))
        c.show(iv.always(x <= 12))

    finding = long_runs(claim.statement, Budget())
    assert confirmed(claim, finding) == "refuted" and finding.details["sizes"]["K"] > 12


def test_a_counterexample_keeps_only_the_switches_that_it_needs():
    @iv.claim("counter")
    def claim(c):
        sigma, x = c.switching("sigma", modes=3), c.state("x", 0)
        x.next = x + iv.table(sigma, [1, 1, 1])
        c.show(iv.always(x < 7))

    values = sampling.search(claim, Budget()).evidence["cases"]["values"]
    assert values["K"] == 7 and len(set(values["sigma"][:7])) == 1


FIELDS = {
    "[0 1; -2 -0.3]*x(t) + [0; 1]*w(t)": lambda x, w: [x[1], -2 * x[0] - 0.3 * x[1] + w],
    "[x(t)(2); -sin(x(t)(1)) + w(t)]": lambda x, w: [x[1], -np.sin(x[0]) + w],
    "[neg(x(t)(2)) - x(t)(1)*x(t)(2); w(t) - pos(x(t)(1))]": lambda x, w: [
        max(-x[1], 0) - x[0] * x[1],
        w - max(x[0], 0),
    ],
}


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.campaign) for seed in range(1, 8))]
)
def test_an_enclosed_solution_holds_scipys(tmp_path, field, seed):
    text = "claim c\n time t continuous\n signal w [scalar]\n state x [2]\n"
    statement = written(tmp_path, f"{text} dot(x) = {field}\n show x(t) <= 9").statement
    a, b, before, after = (Random(10 * seed + i).randint(-9, 9) / 10 for i in range(4))
    values = {name: [[str(Fraction(str(x)))] for x in (a, b)] for name, _ in statement.variables}
    values["w"] = {"until": ["1/4"], "pieces": [[[str(Fraction(str(x)))]] for x in (before, after)]}
    advisor = Advisor(statement, {}, Budget())
    advisor.top = advisor.read(statement.variables, values, advisor.top)
    advisor.solve(next(solutions(advisor, Fraction(1, 2))))
    x, last = [a, b], min([Fraction(1, 2), *advisor.solution["x"].until[-2:-1]])
    for start, end, w in ((0, min(0.25, last), before), (0.25, last, after)):
        if start < end:
            run = solve_ivp(
                lambda _, x, w=w: FIELDS[field](x, w),
                (start, float(end)),
                x,
                rtol=1e-11,
                atol=1e-12,
            )
            x = run.y[:, -1]
    assert last >= Fraction(1, 4)
    for (enclosure,), expected in zip(advisor.flow("x", last), x, strict=True):
        low, high = bounds(enclosure)
        assert low - 1e-8 <= expected <= high + 1e-8 and high - low < 0.1


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.campaign) for seed in range(1, 10))]
)
def test_what_is_said_of_all_steps_is_seen_on_the_first_300(tmp_path, seed):
    random, decided = Random(seed), 0
    formulas = {
        "x(k) <= b": lambda x, w, k, b: x[k] <= b,
        "abs(x(k+1) - x(k)) > b/9": lambda x, w, k, b: abs(x[k + 1] - x[k]) > b / 9,
        "sum(j in 0..k: w(j)) - x(k) <= b + k": lambda x, w, k, b: sum(w[: k + 1]) - x[k] <= b + k,
        "x(k)*w(k) <= b/(k + 1) + a^k": lambda x, w, k, b: x[k] * w[k] <= b / (k + 1) + a**k,
    }
    text = "claim c\n time k\n given a, b [scalar]\n signal w [scalar]\n state x [scalar]\n"
    for formula, holds in formulas.items():
        statement = written(tmp_path, f"{text} x(k+1) = a*x(k) + w(k)\n show {formula}").statement
        for _ in range(6):
            a = Fraction(random.choice([-2, -1, 0, 1, 1, 2, 3]), 2)
            b, x = Fraction(random.randint(-2, 30)), [Fraction(random.randint(-3, 3))]
            first, cycle = (
                [random.randint(-2, 2) for _ in range(random.randint(n, 2))] for n in (0, 1)
            )
            w = first + cycle * 302
            for k in range(301):
                x.append(a * x[k] + w[k])
            values = {"a": [[str(a)]], "b": [[str(b)]], "x0": [[str(x[0])]]}
            values["w"] = {
                "first": [[[str(v)]] for v in first],
                "cycle": [[[str(v)]] for v in cycle],
            }
            advisor = Advisor(statement, {}, Budget())
            advisor.top = advisor.read(statement.variables, values, advisor.top)
            status = advisor.truth(statement.conclusion, advisor.top).status
            seen = all(holds(x, w, k, b) for k in range(300))
            assert status in ("unknown", "true" if seen else "false")
            decided += status != "unknown"
    assert decided >= 20


def test_an_update_that_may_have_no_value_is_ill_formed(tmp_path):
    text = "claim c\n time k\n sizes n\n given F [n x n]\n signal w [n]\n state x [n]\n"
    claim = written(tmp_path, f"{text} x(k+1) = F*inv(F)*x(k)\n show x(k) == x(0)")
    assert confirmed(claim, sampling.search(claim, Budget())) == "ill-formed"


def test_an_input_that_is_irrational_after_step_0_is_no_obstacle(tmp_path):
    text = "claim c\n time k\n state x [scalar]\n x(0) = 0\n x(k+1) = x(k)/2 + sin(k)\n"
    claim = written(tmp_path, f"{text} show x(k) <= 1")
    assert confirmed(claim, sampling.search(claim, Budget())) == "refuted"
