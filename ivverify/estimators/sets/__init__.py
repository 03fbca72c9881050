"""Convex sets with rational data, flat ones included."""

from ivverify.estimators.sets.constrained import ConstrainedZonotope, Polytope
from ivverify.estimators.sets.convex import Box, ConvexSet, Inclusion, Zonotope
from ivverify.estimators.sets.ellipsoid import Ellipsoid

__all__ = [
    "Box",
    "ConstrainedZonotope",
    "ConvexSet",
    "Ellipsoid",
    "Inclusion",
    "Polytope",
    "Zonotope",
]
