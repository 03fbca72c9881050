"""Observer gains from each paper's LMI, with a certificate that the checker accepts."""

from ivverify.estimators.design.methods import (
    bounded_real,
    functional,
    h_infinity,
    l_infinity,
    one_step,
    p_radius,
    unknown_input,
)
from ivverify.estimators.design.tuning import Design

__all__ = [
    "Design",
    "bounded_real",
    "functional",
    "h_infinity",
    "l_infinity",
    "one_step",
    "p_radius",
    "unknown_input",
]
