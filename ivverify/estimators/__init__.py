"""Set-valued state estimators for switched linear systems, exact or safe against rounding."""

from ivverify.estimators import design
from ivverify.estimators.arithmetic import Bounds
from ivverify.estimators.base import Estimator, NotApplicable
from ivverify.estimators.ellipsoidal import Ellipsoidal
from ivverify.estimators.functional import MonotoneFunctional, ZonotopeFunctional
from ivverify.estimators.luenberger import Hull, OneStep, ReducedZonotope, Truncated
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
    "ConstantRadius",
    "ConstrainedZonotope",
    "ConvexSet",
    "Ellipsoid",
    "Ellipsoidal",
    "Estimator",
    "Hankel",
    "Hull",
    "Inclusion",
    "MonotoneFunctional",
    "NotApplicable",
    "OneStep",
    "Polytope",
    "ReducedZonotope",
    "System",
    "Trajectory",
    "Transformed",
    "Truncated",
    "UnknownInput",
    "Zonotope",
    "ZonotopeFunctional",
    "decoupling_gains",
    "design",
    "find_transformation",
    "random_trajectory",
    "simulate",
    "worst_case",
]
