"""Checks runs against one property, and keeps count."""

from __future__ import annotations

from ivverify.estimators import NotApplicable, Trajectory
from ivverify.testing.coverage import Passed
from ivverify.testing.failures import Violation
from ivverify.testing.properties import Property

PLAIN = 1e-3
"""A gap of this share of the numbers involved cannot be mistaken for rounding."""


class Judge:
    """`faint` is the largest real gap passed over, and `rounding` one of rounding size."""

    def __init__(self, claim: Property) -> None:
        self.claim, self.tally = claim, Passed()
        self.faint: Violation | None = None
        self.rounding: Violation | None = None

    def violation(self, run: Trajectory, least: float | None) -> Violation | None:
        """The earliest gap of at least that share. With None, even one of rounding size."""
        small = None
        try:
            for found in self.claim.violations(run):
                if found.rounding_only:
                    small = small or found
                elif least is None or found.share >= least:
                    return found
                elif self.faint is None or found.share > self.faint.share:
                    self.faint = found
        except NotApplicable as error:
            self.tally.skipped += 1
            self.tally.reason = str(error)
            return None
        self.tally._record(run)
        self.tally.rounding += small is not None
        self.rounding = self.rounding or small
        return small if least is None else None
