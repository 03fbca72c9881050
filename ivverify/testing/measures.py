"""The senses in which one estimate can be tighter than another."""

from __future__ import annotations

import numpy as np

from ivverify.estimators import NotApplicable, Outline
from ivverify.numerics.arrays import Array
from ivverify.testing.candidates import Estimate

MEASURES = ("width", "total width", "F-radius", "volume", "inclusion")
_PROBES = 64


@np.errstate(all="ignore")
def sizes(estimate: Estimate, by: str) -> Array:
    """A row for each step: one number, or with "width" one for each entry."""
    width = estimate.bounds.width
    if by == "width":
        return width
    if by == "total width":
        return np.asarray(width.sum(axis=1, keepdims=True))
    outlines = map(estimate.outline, range(len(width)))
    try:
        return np.array([[s.volume if by == "volume" else s.f_radius] for s in outlines])
    except OverflowError as error:
        raise NotApplicable(str(error)) from None


@np.errstate(all="ignore")
def overhang(inner: Outline, outer: Outline) -> tuple[float, Array]:
    """How far `inner` is seen to reach beyond `outer`, and the point that does. Below 0 is inside.

    This decides inclusion in a zonotope with few enough facets, and of a point in an ellipsoid.
    Otherwise it tries the directions of some extreme points.
    """
    probes = np.random.default_rng(0).normal(size=(_PROBES, len(inner.center)))
    normals = outer.normals(inner.extreme_points(probes))
    normals = np.vstack([normals, -normals])
    beyond = normals @ (inner.center - outer.center) + inner.reach(normals) - outer.reach(normals)
    worst = int(np.argmax(beyond))
    return float(beyond[worst]), inner.extreme_points(normals[[worst]])[0]
