"""Set-valued state estimators for switched linear systems, exact or safe against rounding."""

from ivverify.estimators import design
from ivverify.estimators.arithmetic import Bounds
from ivverify.estimators.base import Estimator, Inconsistent, NotApplicable
from ivverify.estimators.baselines.consistent import ConsistentSet
from ivverify.estimators.baselines.constrained import ConstrainedZonotopic
from ivverify.estimators.baselines.ellipsoid import EllipsoidalFilter
from ivverify.estimators.baselines.h_infinity import HInfinityInterval
from ivverify.estimators.baselines.kalman import ZonotopicKalman
from ivverify.estimators.baselines.p_radius import PRadius
from ivverify.estimators.baselines.strips import SegmentStrips, VolumeStrips
from ivverify.estimators.continuous import ContinuousSystem, MetzlerObserver
from ivverify.estimators.ellipsoidal import Ellipsoidal
from ivverify.estimators.functional import MonotoneFunctional, ZonotopeFunctional
from ivverify.estimators.luenberger import Hull, OneStep, ReducedZonotope, Truncated
from ivverify.estimators.outline import Outline
from ivverify.estimators.parameter import ParameterInterval
from ivverify.estimators.realisations import ConstantRadius, Hankel
from ivverify.estimators.sets import (
    Box,
    ConstrainedZonotope,
    ConvexSet,
    Ellipsoid,
    Inclusion,
    Polytope,
    Zonotope,
)
from ivverify.estimators.system import System
from ivverify.estimators.trajectory import Trajectory, random_trajectory, simulate, worst_case
from ivverify.estimators.transformation import Transformed, find_transformation
from ivverify.estimators.unknown_input import UnknownInput, decoupling_gains

__all__ = [
    "Bounds",
    "Box",
    "ConsistentSet",
    "ConstantRadius",
    "ConstrainedZonotope",
    "ConstrainedZonotopic",
    "ContinuousSystem",
    "ConvexSet",
    "Ellipsoid",
    "Ellipsoidal",
    "EllipsoidalFilter",
    "Estimator",
    "HInfinityInterval",
    "Hankel",
    "Hull",
    "Inclusion",
    "Inconsistent",
    "MetzlerObserver",
    "MonotoneFunctional",
    "NotApplicable",
    "OneStep",
    "Outline",
    "PRadius",
    "ParameterInterval",
    "Polytope",
    "ReducedZonotope",
    "SegmentStrips",
    "System",
    "Trajectory",
    "Transformed",
    "Truncated",
    "UnknownInput",
    "VolumeStrips",
    "Zonotope",
    "ZonotopeFunctional",
    "ZonotopicKalman",
    "decoupling_gains",
    "design",
    "find_transformation",
    "random_trajectory",
    "simulate",
    "worst_case",
]
