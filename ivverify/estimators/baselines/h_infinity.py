"""The two-step interval method (Tang, Wang, Wang, Raïssi and Shen, IEEE TAC 64, 2019)."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from ivverify.estimators.design import bounded_real
from ivverify.estimators.luenberger import Hull
from ivverify.estimators.system import System

_designed = lru_cache(maxsize=4)(bounded_real)  # one system is often run many times


class HInfinityInterval(Hull):
    """An H-infinity observer, and around it the interval hull of its error's reachable set.

    `gains` has a matrix for each mode, and comes from `design.bounded_real` if it is left out.
    """

    def __init__(self, system: System, gains: Any = None, *, exact: bool = False) -> None:
        gains = _designed(system).gains if gains is None else gains
        super().__init__(system.replace(L=gains), exact=exact)
        self.gains = self.system.L

    def outline(self) -> None:
        """The method gives intervals only."""
