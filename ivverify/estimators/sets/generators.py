"""Generator matrices: their reduction, and the facets and vertices of their zonotopes."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from ivverify.numerics.arrays import Array, echelon, null_space, signs


def generators_kept(generators: int, dimension: int) -> int:
    """How many of the old generators survive a reduction to `generators` columns."""
    if generators < dimension:
        raise ValueError(
            f"a zonotope of dimension {dimension} cannot be reduced to {generators} generators: "
            f"ask for at least {dimension}"
        )
    return generators - dimension


def box_shortest(generators: Array, kept: int) -> Array:
    """The `kept` longest columns, then the box around the rest. Ties go to the earlier column."""
    order = np.argsort(-(generators * generators).sum(axis=0), kind="stable") if kept else None
    ranked = generators if order is None else generators[:, order]
    return np.hstack([ranked[:, :kept], np.diag(abs(ranked[:, kept:]).sum(axis=1))])


def facet_normals(generators: Array) -> Iterator[Array]:
    """The normals of the facets, inside the span of the generators and up to sign."""
    across = null_space(generators.T)
    rank = len(generators) - len(across)
    if rank == 0:
        return
    directions = {tuple(echelon(column[None])[0][0]) for column in generators.T if column.any()}
    for chosen in itertools.combinations(sorted(directions), rank - 1):
        normals = null_space(np.vstack([across, *chosen]))
        if len(normals) == 1:
            yield normals[0]


def corners(center: Array, generators: Array) -> Iterator[Array]:
    """Every vertex, at least once: a vertex of the set is a vertex of one of its facets."""
    if not generators.any():
        yield center
    for normal in facet_normals(generators):
        weights = signs(normal @ generators)
        for side in (weights, -weights):
            yield from corners(center + generators @ side, generators[:, weights == 0])
