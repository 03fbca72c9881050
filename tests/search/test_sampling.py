"""Sampling: what it must find, how small that must be, and what it says when it finds nothing."""

import subprocess
import sys
import time
from fractions import Fraction

import pytest
from search import known_claims as known
from search.confirming import confirmed, name

import ivverify as iv
from ivverify.checker.numbers.cases import check_instance
from ivverify.search import asymmetry, sampling
from ivverify.search.advice import Advisor
from ivverify.search.engine import Budget

QUICK = Budget(effort=0.05)


@pytest.mark.parametrize("claim", known.FALSE, ids=name)
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.campaign) for seed in range(1, 5))]
)
def test_a_wrong_claim_is_found(claim, seed):
    assert confirmed(claim, sampling.search(claim, Budget(seed))) == claim.expect


@pytest.mark.parametrize(
    ("claim", "least"),
    [
        (known.radius_without_abs, {"n": 1, "m": 1, "N": 1, "K": 1}),
        (known.nilpotent_is_zero, {"n": 2}),
        (known.needs_three_rows, {"n": 3}),
        (known.left_inverse_is_right, {"n": 1, "m": 2}),
        (known.needs_six_steps, {"K": 6}),
    ],
)
def test_a_counterexample_has_the_least_sizes(claim, least):
    assert sampling.search(claim, Budget(7)).details["sizes"] == least


def test_a_counterexample_has_simple_numbers():
    values = sampling.search(known.nilpotent_is_zero, Budget()).evidence["cases"]["values"]
    assert sorted(abs(Fraction(x)) for row in values["A"] for x in row) == [0, 0, 0, 1]


@pytest.mark.parametrize("claim", known.TRUE, ids=name)
def test_a_true_claim_is_tested_and_has_an_instance(claim):
    finding = sampling.search(claim, QUICK)
    assert finding.verdict == "tested"
    assert f"among {finding.details['cases']} exact cases" in finding.reason
    assert "seed 0" in finding.reason
    case = sampling.find_instance(claim.statement, Budget())
    check_instance(claim.statement, case)
    assert not asymmetry.suits(claim) or asymmetry.search(claim, QUICK).verdict == "undecided"


def test_an_instance_is_not_all_zeros():
    values = sampling.find_instance(known.sylvester_error.statement, Budget())["values"]
    assert all(any(x != "0" for row in values[key] for x in row) for key in ("Pi", "A", "C"))


def test_an_instance_has_a_run_long_enough_for_the_conclusion():
    assert sampling.find_instance(known.switched_lyapunov.statement, Budget())["values"]["K"] >= 1


def test_contradictory_hypotheses_are_named():
    finding = sampling.search(known.contradictory, Budget(effort=0.1))
    assert finding.verdict == "undecided"
    assert finding.details["unmet"] == ["posdef(P)", "trace(P) < 0"]
    assert "never met together: posdef(P); trace(P) < 0" in finding.reason


def test_hypotheses_that_hold_only_on_an_empty_run_are_no_pass():
    @iv.claim("no-step")
    def no_step(c):
        x = c.scalar("x", per=iv.step)
        c.assume(iv.always(iv.next(x) > x, iv.next(x) < x))
        c.show(iv.always(iv.next(x) == 7))

    assert sampling.search(no_step, QUICK).verdict == "undecided"


def test_a_conclusion_that_cannot_be_evaluated_is_no_pass():
    @iv.claim("every-power")
    def every_power(c):
        a, q = c.scalar("a"), c.integer("q")
        c.assume(a > 0, a < 1)
        c.show(iv.forall(q, iv.sin(a * q) + iv.cos(a * q + 1) <= 1.5))

    finding = sampling.search(every_power, QUICK)
    assert (finding.verdict, finding.details["cases"]) == ("undecided", 0)
    assert "could not be evaluated" in finding.reason


@pytest.mark.parametrize("claim", [known.asymmetric_hypothesis, known.asymmetric_conclusion])
def test_the_quick_look_finds_an_asymmetric_test(claim):
    assert asymmetry.suits(claim)
    assert confirmed(claim, asymmetry.search(claim, Budget())) == "ill-formed"


def test_a_failure_that_cannot_be_certified_is_a_doubt(monkeypatch):
    @iv.claim("small-entries-are-stable")
    def claim(c):
        A = c.matrix("A", 2, 2)
        c.assume(abs(A) <= 0.9)
        c.show(iv.rho(A) < 1)

    monkeypatch.setattr(Advisor, "advice", lambda advisor, *question: advisor.given.append(None))
    finding = sampling.search(claim, QUICK)
    assert (finding.verdict, finding.details["doubt"]) == ("undecided", True)


def printed_gain(bound):
    @iv.claim("printed")
    def claim(c):
        x, gain = c.vector("x", c.dims("n")), c.printed("g", "0.5")
        c.show(gain * abs(x) <= bound * abs(x))

    return claim


def test_a_printed_number_is_refuted_only_under_every_rounding():
    clear, narrow = printed_gain(0.4), printed_gain(0.48)
    assert confirmed(clear, sampling.search(clear, QUICK)) == "refuted"
    finding = sampling.search(narrow, QUICK)
    assert (finding.verdict, finding.details) == ("undecided", {"doubt": True})


def test_a_statement_that_is_too_large_is_undecided():
    @iv.claim("large")
    def large(c):
        A = c.matrix("A", 100, 100)
        c.show(A.T @ A == (A.T @ A).T)

    assert "too large" in sampling.search(large, QUICK).reason


def test_nothing_is_claimed_after_the_deadline():
    late = Budget(deadline=time.monotonic())
    assert "Time ran out" in sampling.search(known.box_image, late).reason
    assert sampling.find_instance(known.box_image.statement, late) is None


def test_one_seed_gives_one_result_in_any_process_and_leaves_no_files(tmp_path):
    script = (
        "import sys; sys.path[:0] = sys.argv[1:]\n"
        "from search.known_claims import square_is_monotone as claim\n"
        "from ivverify.search import sampling, engine\n"
        "print(sampling.search(claim, engine.Budget(3)))"
    )
    command = [sys.executable, "-c", script, *sys.path]
    elsewhere = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert elsewhere.stdout.strip() == str(sampling.search(known.square_is_monotone, Budget(3)))
    assert not list(tmp_path.iterdir())
