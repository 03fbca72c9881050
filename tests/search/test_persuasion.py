"""Beside the smallest counterexample: a generic one, and one on a paper's own numbers."""

import json
from fractions import Fraction

import numpy as np
import pytest

import ivverify as iv
from ivverify.checker.folder import check_path
from ivverify.search import persuasion, sampling
from ivverify.search.engine import Budget
from ivverify.search.margins import shortfall


def write(c):
    n = c.dims("n")
    A, d, w = c.matrix("A", n, n), c.vector("d", n), c.vector("w", n, per=iv.step)
    x, r = c.state("x", iv.zeros(n)), c.state("r", iv.zeros(n))
    x.next, r.next = A @ x + w, A @ r + d
    c.assume(iv.always(abs(w) <= d))
    c.show(iv.always(abs(x) <= r))


radius = iv.claim("radius")(write)


def numbers(value):
    return np.vectorize(lambda text: float(Fraction(text)))(np.array(value))


def worst_ratio(values):
    A, d, w = (numbers(values[name]) for name in "Adw")
    x, r, worst = 0 * d, 0 * d, 0
    for k in range(values["K"]):
        x, r = A @ x + w[k], A @ r + d
        worst = max(worst, ((abs(x) - r) / np.maximum(abs(x), abs(r))).max())
    return worst


def test_a_refuted_claim_gets_a_generic_counterexample_and_one_on_its_example(tmp_path):
    claim = iv.claim("radius", example={"A": "[0.5 -0.2; 0.1 0.7]", "d": [0.1, 0.1]})(write)
    result = iv.verify(claim, jobs=1, out=tmp_path)["radius"]
    assert result.certificate["evidence"]["cases"]["values"]["n"] == 1
    found = {e.kind: e.certificate["evidence"]["cases"]["values"] for e in result.examples}
    assert [e.checked.verdict for e in result.examples] == ["refuted"] * 2
    assert np.linalg.matrix_rank(numbers(found["generic"]["A"])) == 2
    assert worst_ratio(found["generic"]) >= 0.2
    assert found["paper-example"]["A"] == [["1/2", "-1/5"], ["1/10", "7/10"]]
    assert worst_ratio(found["paper-example"]) >= 0.5
    assert "with A and d from the paper" in (tmp_path / "report.md").read_text(encoding="utf-8")

    said = []
    assert check_path(tmp_path, said.append)
    other = result.examples[0].certificate
    other["statement"]["hypotheses"] = []
    (tmp_path / result.example_path(result.examples[0])).write_text(json.dumps(other))
    assert not check_path(tmp_path, said.append)
    assert "is no counterexample to this claim" in said[-2]


def test_an_example_on_which_the_claim_holds_gives_nothing():
    claim = iv.claim("radius", example={"A": 0.5})(write)
    smallest = sampling.search(claim, Budget(effort=0.1)).evidence["cases"]
    assert list(dict(persuasion.further(claim, smallest, Budget(effort=0.1)))) == ["generic"]


@pytest.mark.parametrize(
    ("example", "message"),
    [({"B": 1}, "gives B"), ({"w": [1]}, "gives w"), ({"A": 1, "d": [1, 2]}, "d has the wrong")],
)
def test_an_example_must_fit_its_claim(example, message):
    with pytest.raises(iv.ClaimError, match=message):
        iv.claim("radius", example=example)(write)


def test_the_margin_is_the_widest_gap_of_the_run():
    values = {"n": 1, "K": 3, "A": [["-1/4"]], "d": [["1"]], "w": [[["1"]], [["-1"]], [["1"]]]}
    found = shortfall(radius.statement, {"values": values}, Budget())
    assert abs(found - worst_ratio(values)) < 1e-12 and found == 0.4
