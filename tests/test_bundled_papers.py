"""The sections of the bundled papers are modules, with the names that programs import."""

from importlib import import_module

import pytest
from ivverify.theorems.zhang import s3_boxes

import ivverify as iv

NAMES = {
    "zhang.s2_observer": "proposition_1",
    "zhang.s3_boxes": "property_1 lemma_1 lemma_1_tight lemma_2 lemma_3_hull lemma_3_image",
    "zhang.s3_hull": """theorem_1 theorem_1_repaired eq_13 algorithm_1 algorithm_1_one_mode
        algorithm_1_repaired""",
    "zhang.s4a_method_1": """proposition_2 proposition_2_repaired theorem_2 theorem_2_no_e
        theorem_2_negative_p theorem_2_switching_r theorem_2_asymmetric_v theorem_2_repaired""",
    "zhang.s4b_method_2": "proposition_3 theorem_3 theorem_3_algorithm",
    "che.s2_lemmas": "lemma_1 lemma_2 lemma_3 lemma_4 lemma_6 lemma_7",
    "che.s2_monotone": "theorem_1 theorem_1_repaired corollary_1 corollary_1_repaired",
    "che.s2_sylvester": """lemma_5 lemma_5_zero_eigenvalue algorithm_1_solvable
        algorithm_1_solvable_repaired""",
    "che.s3_h_infinity": "theorem_2 theorem_2_strict corollary_2",
    "che.s3_zonotopes": """lemma_8 lemma_9 theorem_3 corollary_3 algorithm_2_bounded
        algorithm_2_growth algorithm_2_bounded_repaired""",
    "che.s4_example_2_run": "example_4_2_enclosure",
    "bako.s2_preliminaries": "lemma_1 lemma_1_tight remark_2 lemma_2 lemma_3 lemma_4",
    "bako.s3_open_loop": """theorem_1 theorem_1_tight theorem_1_bounded proposition_1
        proposition_1_stability proposition_1_expansion larger_q larger_q_repaired remark_3
        proposition_2""",
    "bako.s3_realisation": "theorem_2 theorem_2_realisation theorem_2_necessary",
    "bako.s4_closed_loop": """theorem_3 theorem_4 theorem_4_one_step theorem_4_test
        theorem_4_test_powers theorem_4_test_repaired first_q lemma_5""",
    "bako.s5_switched": """eq_38 eq_38_tightest eq_38_tightest_repaired eq_40 eq_40_repaired
        remark_5""",
    "bako.s5_switched_stability": """theorem_5 lemma_6 theorem_6_a_b theorem_6_b_c
        theorem_6_repaired theorem_6_pair_gains""",
    "dkhil.s2_sets": "definition_1 property_1 property_2 lemma_1",
    "dkhil.s4_observer": "theorem_1 eq_18 eq_18_repaired eq_24_line_2 eq_24_line_2_repaired",
    "dkhil.s5_bounds": """theorem_2 theorem_2_delta theorem_2_delta_repaired trace_criterion eq_32
        eq_32_repaired theorem_3 theorem_3_strict""",
    "dkhil.s6_disturbance": "example_disturbance",
    "marouani.s2_preliminaries": "lemma_1 lemma_2 lemma_3 lemma_4 lemma_4_repaired",
    "marouani.s3a_framer": """assumption_3 assumption_3_repaired theorem_1 theorem_1_repaired
        remark_2 eq_21_width eq_21_width_repaired""",
    "marouani.s3b_design": "eq_43 eq_47 eq_47_repaired theorem_2 theorem_2_repaired",
    "marouani.s4_simulation": "example_enclosure",
}


@pytest.mark.parametrize("section", NAMES)
def test_each_claim_is_in_its_module(section):
    module, paper = import_module(f"ivverify.theorems.{section}"), section.partition(".")[0]
    for name in NAMES[section].split():
        assert getattr(module, name).id == f"{paper}/{name.replace('_', '-')}"


def test_a_module_holds_only_its_own_section():
    assert not hasattr(s3_boxes, "theorem_1")
    with pytest.raises(ModuleNotFoundError):
        import_module("ivverify.theorems.zhang.s9_nothing")


def test_an_imported_claim_serves_as_a_lemma(tmp_path):
    (tmp_path / "mine.py").write_text("""
import ivverify as iv
from ivverify.theorems.zhang import s3_boxes

@iv.claim("mine")
def mine(c):
    n = c.dims("n")
    A, x, top = c.matrix("A", n, n), c.vector("x", n), c.vector("top", n)
    c.assume(x >= 0, x <= top)
    c.show(A @ x <= iv.pos(A) @ top)
    with c.proof() as p:
        p.use(s3_boxes.lemma_2, H=A, chi=x, chi_under=iv.zeros(n), chi_bar=top)
""")
    (result,) = iv.verify(tmp_path / "mine.py", jobs=1)
    assert (result.id, result.verdict) == ("mine", "proved")


def test_a_system_built_for_a_finding_is_not_taken_for_the_papers_example():
    theorem = import_module("ivverify.theorems.marouani.s3a_framer").theorem_1
    names = [numbers.name for numbers in theorem.examples]
    assert "section-4" in names and "growth" not in names
