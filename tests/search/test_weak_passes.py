"""A pass must say as much as it seems to."""

import pytest
from search.confirming import confirmed

import ivverify as iv
from ivverify.audit.tasks import Outcome
from ivverify.audit.verdicts import conclude
from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.cases import check_instance
from ivverify.checker.statement import Statement
from ivverify.language.claims import Claim
from ivverify.report.results import Attempt
from ivverify.search import sampling, smt
from ivverify.search.engine import Budget
from ivverify.search.ground.sizes import Extent


@iv.claim("two-sizes")
def two_sizes(c):
    n, m = c.dims("n m")
    x = c.scalar("x")
    c.assume(x * x == 2)
    c.show(x * n == x * m)


@iv.claim("no-step-possible")
def no_step_possible(c):
    x0 = c.scalar("x0")
    x = c.state("x", x0)
    x.next = 2 * x + 1
    c.assume(x0 == 0, iv.always(x <= 0))
    c.show(iv.always(abs(x) <= 0))


@iv.claim("running")
def running(c):
    n, m = c.dims("n m")
    w = c.matrix("w", n, m, per=iv.step)
    c.show(iv.always(abs(w) >= 0))


def test_z3_is_asked_about_sizes_that_differ():
    finding = smt.search(two_sizes, Budget())
    assert (finding.verdict, finding.details["sizes"]) == ("undecided", {"n": 2, "m": 1})


@pytest.mark.parametrize(
    ("covered", "narrow"),
    [
        ([(1, 1, 3)], True),
        ([(1, 1, 1), (2, 2, 1)], True),
        ([(1, 1, 1), (2, 1, 0), (1, 2, 0)], True),
        ([(2, 1, 1)], True),
        ([(2, 1, 1), (1, 2, 1)], False),
    ],
)
def test_trivial_sizes_are_narrow(covered, narrow):
    sizes = [dict(zip("nmK", row, strict=True)) for row in covered]
    assert Extent(running.statement).is_narrow(sizes) == narrow


@pytest.mark.parametrize(("narrow", "verdict"), [(True, "tested"), (False, "bounded")])
def test_narrow_sizes_do_not_outrank_samples(narrow, verdict):
    attempts = [Attempt("sampling", "tested"), Attempt("smt", "bounded", "", {"narrow": narrow})]
    assert conclude(running, None, Outcome(attempts)).verdict == verdict


def test_a_pass_says_what_it_covered():
    finding = smt.search(running, Budget(effort=0.1))
    assert not finding.details["narrow"] and "n = 2, m = 2, K = 3" in finding.details["covered"]
    assert "n = 1 to" in sampling.search(running, Budget(effort=0.02)).details["covered"]


def test_a_proof_says_when_its_instance_has_no_steps():
    result = iv.verify(no_step_possible, jobs=1)["no-step-possible"]
    assert result.verdict == "proved"
    assert "No instance of the hypotheses was found with K >= 1" in result.reason


def test_an_instance_has_two_rows_and_some_steps():
    values = sampling.find_instance(running.statement, Budget())["values"]
    assert not Extent(running.statement).lacking(values)


def test_a_conclusion_that_often_cannot_be_evaluated_is_no_pass():
    @iv.claim("powers-get-small")
    def claim(c):
        q, eps = c.integer("q"), c.scalar("eps")
        c.assume(eps > 0)
        c.show(iv.exists(q, iv.const(2) ** q < eps))

    finding = sampling.search(claim, Budget(effort=0.1))
    assert finding.verdict in ("undecided", "refuted")
    quick = Attempt("quick sampling", "tested")
    full = Attempt("sampling", "undecided", "Not evaluated.", {"unevaluated": True})
    assert conclude(claim, None, Outcome([quick, full])).verdict == "undecided"


def test_an_empty_constant_range_is_no_instance_and_no_pass():
    def up_to(last):
        body = ("ge", ("var", "x"), ("number", 10))
        always = ("always", (("k", ("step",)),), body, 10, last)
        return Statement((("x", ("matrix", 1, 1, "full")),), (), always)

    case = {"values": {"x": [["0"]]}, "advice": []}
    check_instance(up_to(10), case)
    with pytest.raises(Rejected, match="too short"):
        check_instance(up_to(9), case)
    result = conclude(Claim("empty", up_to(9)), None, Outcome([Attempt("smt", "bounded")]))
    assert result.verdict == "undecided" and "no step at all" in result.reason


def test_the_zero_run_is_tried():
    @iv.claim("strict-bound")
    def claim(c):
        n = c.dims("n")
        A, w = c.matrix("A", n, n), c.vector("w", n, per=iv.step)
        x, peak, gain = c.state("x", c.vector("x0", n)), c.scalar("peak"), c.scalar("gain")
        x.next = A @ x + w
        c.assume(iv.always(w.T @ w <= peak))
        c.show(iv.exists(gain, iv.always(x.T @ x < gain * (peak + iv.initial(x.T @ x)))))

    assert confirmed(claim, sampling.search(claim, Budget(effort=0.1))) == "refuted"


def test_runs_of_no_steps_alone_are_no_pass():
    finding = sampling.search(no_step_possible, Budget(effort=0.15))
    assert finding.verdict == "undecided"


def test_a_strict_bound_with_a_division_fails_on_the_zero_run():
    @iv.claim("geometric-bound")
    def claim(c):
        w, x = c.scalar("w", per=iv.step), c.state("x", c.scalar("x0"))
        x.next = x / 2 + w
        peak, a, b = c.scalar("peak"), c.scalar("a"), c.scalar("b")
        c.assume(iv.always(w * w <= peak))
        bound = b * (a**iv.step * iv.initial(x * x) + peak / (1 - a))
        c.show(iv.exists([a, b], a > 0, a < 1, b > 0, iv.always(x * x < bound)))

    assert confirmed(claim, sampling.search(claim, Budget())) == "refuted"
