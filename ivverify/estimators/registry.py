"""The estimators that `ivverify compare` runs. A new one needs its file and one line here."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ivverify.estimators.base import Estimator, NotApplicable, require_one_mode
from ivverify.estimators.baselines.consistent import ConsistentSet
from ivverify.estimators.baselines.constrained import ConstrainedZonotopic
from ivverify.estimators.baselines.ellipsoid import EllipsoidalFilter
from ivverify.estimators.baselines.h_infinity import HInfinityInterval
from ivverify.estimators.baselines.kalman import ZonotopicKalman
from ivverify.estimators.baselines.p_radius import PRadius
from ivverify.estimators.baselines.strips import SegmentStrips, VolumeStrips
from ivverify.estimators.continuous import MetzlerObserver
from ivverify.estimators.ellipsoidal import Ellipsoidal
from ivverify.estimators.functional import MonotoneFunctional, ZonotopeFunctional
from ivverify.estimators.luenberger import Hull, OneStep, ReducedZonotope, Truncated
from ivverify.estimators.parameter import ParameterInterval
from ivverify.estimators.realisations import ConstantRadius, Hankel
from ivverify.estimators.system import System
from ivverify.estimators.transformation import Transformed
from ivverify.estimators.unknown_input import UnknownInput
from ivverify.numerics.arrays import eye

LEAST_POSSIBLE = "consistent-set"
MOST_DESIGNED_STATES = 12


@dataclass(frozen=True)
class Entry:
    """`shares_gain` means that it has the observer's centre, and radii that no measurement moves.

    A comparison leaves it out beyond `most_states`, or `most_work` steps times states.
    """

    build: Callable[..., Any]
    method: str
    shares_gain: bool = False
    most_states: float = math.inf
    most_work: float = math.inf


def _unknown_input(system: System, *, exact: bool) -> Estimator:
    if not system.unknown_inputs:
        raise NotApplicable("the system has no unknown input; with T = I and N = 0 it is one-step")
    return UnknownInput(system, exact=exact)


def _parameter(system: System, *, exact: bool) -> Estimator:
    if not system.parameters:
        raise NotApplicable("the system has no unmeasured parameter, and then it is one-step")
    return ParameterInterval(system, exact=exact)


def _monotone(system: System, *, exact: bool) -> Estimator:
    require_one_mode(system)
    if (system.F[0] < 0).any():
        raise NotApplicable("it needs a nonnegative A - LC, but this has a negative entry")
    return MonotoneFunctional(system, system.F[0], system.L[0], Pi=eye(system.states), exact=exact)


_shared = partial(Entry, shares_gain=True)
_designed = partial(Entry, most_states=MOST_DESIGNED_STATES)
_solving = partial(Entry, most_states=12, most_work=2000)

ESTIMATORS = {
    "hull": _shared(Hull, "the tightest bounds for the gain L (Bako and Andrieu)"),
    "constant-radius": _shared(ConstantRadius, "the hull in constant memory (Bako and Andrieu)"),
    "hankel": _shared(Hankel, "the hull from a minimal realisation (Bako and Andrieu)"),
    "zonotope": _shared(ReducedZonotope, "a zonotope of order 5 (Che et al.)"),
    "truncated-4": _shared(partial(Truncated, q=4), "the hull over 4 steps (Bako and Andrieu)"),
    "truncated-2": _shared(partial(Truncated, q=2), "the hull over 2 steps (Bako and Andrieu)"),
    "one-step": _shared(OneStep, "the classical interval observer"),
    "transformed": _shared(Transformed, "a box in other coordinates (Zhang et al.)"),
    "ellipsoid": _shared(Ellipsoidal, "an ellipsoid around the error (Dkhil et al.)"),
    "zonotope-functional": _shared(ZonotopeFunctional, "a functional zonotope (Che et al.)"),
    "monotone-functional": _shared(_monotone, "a monotone functional observer (Che et al.)"),
    "unknown-input": Entry(_unknown_input, "the T-N-L observer (Marouani et al.)"),
    "parameter-interval": Entry(_parameter, "the LPV interval observer (Efimov et al.)"),
    "metzler": Entry(MetzlerObserver, "the Metzler interval observer (Gouzé et al.)"),
    "zonotopic-kalman": Entry(ZonotopicKalman, "the zonotopic Kalman filter (Combastel)"),
    "h-infinity": _designed(HInfinityInterval, "the hull for an H-infinity gain (Tang et al.)"),
    "strips-segment": Entry(
        SegmentStrips, "strips, by segments; uses y(k) (Alamo et al.)", most_states=50
    ),
    "strips-volume": _solving(VolumeStrips, "strips, by volume; uses y(k) (Alamo et al.)"),
    "p-radius": _designed(PRadius, "a gain of least P-radius; uses y(k) (Le et al.)"),
    "ellipsoid-filter": Entry(EllipsoidalFilter, "ellipsoids cut by strips; uses y(k) (Schweppe)"),
    "constrained-zonotope": _solving(
        ConstrainedZonotopic, "3 constraints; uses y(k) (Scott et al.)"
    ),
    LEAST_POSSIBLE: _solving(ConsistentSet, "all states that fit y(0), ..., y(k), by LP"),
}
