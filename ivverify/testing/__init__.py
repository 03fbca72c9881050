"""Property-based tests for state estimators, your own included."""

from ivverify.estimators import Outline
from ivverify.testing.assertions import (
    assert_encloses,
    assert_tighter,
    assert_tightest,
    assert_within,
    replay,
)
from ivverify.testing.candidates import Ode, bounds_of, reference
from ivverify.testing.coverage import Passed
from ivverify.testing.failures import Counterexample
from ivverify.testing.octave import matlab
from ivverify.testing.problem import Problem
from ivverify.testing.strategies import (
    continuous_systems,
    degenerate_systems,
    detectable_systems,
    dwell_time_systems,
    parameter_systems,
    positive_systems,
    slow_systems,
    stable_systems,
    switched_systems,
    switching_signals,
    systems,
    trajectories,
    worst_case_trajectories,
)

__all__ = [
    "Counterexample",
    "Ode",
    "Outline",
    "Passed",
    "Problem",
    "assert_encloses",
    "assert_tighter",
    "assert_tightest",
    "assert_within",
    "bounds_of",
    "continuous_systems",
    "degenerate_systems",
    "detectable_systems",
    "dwell_time_systems",
    "matlab",
    "parameter_systems",
    "positive_systems",
    "reference",
    "replay",
    "slow_systems",
    "stable_systems",
    "switched_systems",
    "switching_signals",
    "systems",
    "trajectories",
    "worst_case_trajectories",
]
