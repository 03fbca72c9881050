"""The strategy: every tactic, in the order in which a goal meets them."""

from ivverify.search.prover import atoms, backward, connectives, induction, invariants, scalars
from ivverify.search.prover.analysis import comparison, hinted_functions, long_run, polytopes
from ivverify.search.prover.goals import Move
from ivverify.search.prover.hinted import follow_hints
from ivverify.search.prover.witnesses import by_witness

STRATEGY = (
    Move(connectives.known),
    Move(hinted_functions.hints_first, kind="final"),
    Move(long_run.in_the_long_run, kind="final"),
    Move(comparison.for_all_times, kind="final"),
    Move(comparison.by_rules),
    Move(connectives.assume, kind="final"),
    Move(follow_hints, kind="final"),
    Move(atoms.candidate_inverse),
    Move(connectives.each_part, kind="direct"),
    Move(induction.jointly),
    # For all steps
    Move(induction.briefly_for_all_steps, kind="direct"),
    Move(invariants.by_guesses, depth=1, cost=1),
    Move(invariants.by_storage, depth=1),
    Move(induction.deeply_for_all_steps),
    Move(induction.two_steps, depth=2, cost=1),
    # For some value
    Move(backward.existence_by_lemma, cost=1),
    Move(by_witness, kind="direct"),
    # Atoms
    Move(atoms.at_a_glance),
    Move(polytopes.term_by_term),
    Move(induction.signs_of_folds),
    Move(atoms.cell_by_cell),
    Move(atoms.few_products),
    Move(backward.by_definition),
    Move(atoms.by_monotonicity),
    Move(induction.term_by_term, depth=1),
    Move(induction.on_a_free_step, depth=1),
    Move(atoms.both_ways),
    Move(atoms.products_and_squares),
    Move(atoms.definite_inverse),
    Move(atoms.as_definiteness, depth=1),
    Move(atoms.without_denominators, depth=1),
    Move(atoms.more_widely),
    Move(atoms.times_a_gain, depth=1),
    # Indirect ways
    Move(backward.by_known_rule),
    Move(backward.row_by_row),
    Move(connectives.by_known_implication, depth=1, cost=1),
    Move(connectives.by_denial, depth=1),
    Move(backward.by_lemma, depth=1, cost=1),
    Move(connectives.mode_by_mode, depth=1),
    Move(scalars.by_guided_cases, depth=1),
    Move(scalars.by_factors, depth=2, cost=1),
    Move(backward.with_earlier_claims, depth=2),
)
