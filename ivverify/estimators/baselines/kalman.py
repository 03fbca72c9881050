"""The zonotopic Kalman filter (Combastel, Automatica 55, 2015)."""

from __future__ import annotations

from ivverify.estimators.base import Sample
from ivverify.estimators.baselines.filtering import ZonotopicFilter, kalman_gain


class ZonotopicKalman(ZonotopicFilter):
    """The observer whose gain gives the next zonotope the least F-radius.

    With R the reduced generators, V those of v and P = R R', the gain is A K with
    K = P C' (C P C' + V V')^-1. As published it is a predictor: step k uses y up to k - 1.
    """

    def _advance(self, before: Sample, now: Sample) -> None:
        region, output = self._set.reduced(self.generators), self._output(before)
        region = self._corrected(region, kalman_gain(region, output), output, before.y)
        self._set = region.apply(self._motion(before), before.u)
