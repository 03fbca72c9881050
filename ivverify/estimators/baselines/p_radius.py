"""The P-radius observer (Le, Stoica, Alamo, Camacho and Dumur, Automatica 49, 2013)."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from ivverify.estimators.base import Sample
from ivverify.estimators.baselines.filtering import ZonotopicFilter
from ivverify.estimators.design import p_radius
from ivverify.estimators.system import System, per_mode
from ivverify.numerics.arrays import floats

_designed = lru_cache(maxsize=4)(p_radius)  # one system is often run many times


class PRadius(ZonotopicFilter):
    """Predicts, then corrects by a fixed gain under which the P-radius contracts.

    `gains` has a matrix for each mode, and comes from `design.p_radius` if it is left out. Step 0
    gives the initial set, and each later step k uses y up to k.
    """

    def __init__(
        self,
        system: System,
        gains: Any = None,
        *,
        generators: int | None = None,
        exact: bool = False,
    ) -> None:
        super().__init__(system, generators, exact=exact)
        gains = _designed(system).gains if gains is None else gains
        self.gains = per_mode(gains, "the gain", system.modes, system.states, system.outputs)
        self._gains = [floats(gain) for gain in self.gains]

    def _advance(self, before: Sample, now: Sample) -> None:
        predicted = self._set.reduced(self.generators).apply(self._motion(before), before.u)
        self._set = self._corrected(predicted, self._gains[now.mode], self._output(now), now.y)
