"""From a semidefinite programme's floats to rational vectors whose squares may solve it exactly.

Such programmes rarely have an interior. The solver's answer shows the face that the solutions
lie in; on that face a rounded Cholesky factor, and its neighbours, span a cone around the answer.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

Vector = Mapping[Hashable, Fraction]
Gram = dict[tuple[int, int], Vector]  # what entry (a, b), with a <= b, adds to the goal
Proposal = list[tuple[int, dict[int, Fraction]]]  # which Gram matrix, and a vector for it
Array = Any

MOST_NEIGHBOURS = 900
_TOLERANCES = ((4, 2e-2), (20, 2e-3), (1000, 1e-5))  # a largest denominator, and its error


def propose(
    grams: Sequence[Gram], plain: Sequence[Vector], goal: Vector, seconds: float
) -> Iterator[Proposal]:
    import numpy as np

    kept = _prune(grams, plain, goal)
    if kept is None or not any(kept[0]):
        return
    programme = _Programme(grams, kept[0], [plain[n] for n in kept[1]], goal)
    faces = [np.eye(len(alive), dtype=object) * Fraction(1) for alive in kept[0]]
    for _ in range(4):
        if (solved := programme.solve(faces, seconds)) is None:
            return
        top = max(1e-3, min(1.0, max(np.abs(w).max(initial=0) for w in solved)))
        smaller = [_range(face, w, 2e-5 * top) for face, w in zip(faces, solved, strict=True)]
        settled = all(a.shape == b.shape for a, b in zip(faces, smaller, strict=True))
        if settled:
            smaller = faces
        yield _spread(kept[0], [face.T for face in smaller])
        if settled:
            factors = [(face @ _cholesky(w)).T for face, w in zip(faces, solved, strict=True)]
            yield _spread(kept[0], factors)
            return
        faces = smaller


def _prune(
    grams: Sequence[Gram], plain: Sequence[Vector], goal: Vector
) -> tuple[list[list[int]], list[int]] | None:
    """Drop each basis word whose square has a monomial that nothing can balance."""
    alive = [{a for a, b in gram if a == b} for gram in grams]
    others = set(range(len(plain)))
    while True:
        signs = {(row, w > 0) for n in others for row, w in plain[n].items()}
        for gram, words in zip(grams, alive, strict=True):
            for (a, b), adds in gram.items():
                if a in words and b in words:
                    signs.update((row, w > 0) for row, w in adds.items())
                    signs.update((row, w < 0) for row, w in adds.items() if a != b)
        if any((row, w > 0) not in signs for row, w in goal.items()):
            return None
        signs |= {(row, w < 0) for row, w in goal.items()}

        def balanced(adds: Vector, signs: set[tuple[Hashable, bool]] = signs) -> bool:
            return all((row, w < 0) in signs for row, w in adds.items())

        fewer = [
            {a for a in words if balanced(g[a, a])} for g, words in zip(grams, alive, strict=True)
        ]
        remaining = {n for n in others if balanced(plain[n])}
        if (fewer, remaining) == (alive, others):
            return [sorted(words) for words in alive], sorted(others)
        alive, others = fewer, remaining


class _Programme:
    def __init__(
        self, grams: Sequence[Gram], alive: list[list[int]], plain: Sequence[Vector], goal: Vector
    ) -> None:
        import numpy as np
        from scipy.sparse import csr_array

        rows: dict[Hashable, int] = {row: n for n, row in enumerate(goal)}

        def triples(columns: Any) -> list[tuple[int, int, float]]:
            return [
                (rows.setdefault(row, len(rows)), j, float(weight) * share)
                for j, (adds, share) in enumerate(columns)
                for row, weight in adds.items()
            ]

        listed = [triples((adds, 1.0) for adds in plain)]
        for gram, words in zip(grams, alive, strict=True):
            pairs = ((min(a, b), max(a, b)) for a in words for b in words)
            listed.append(triples((gram[a, b], 1.0 if a == b else 0.5) for a, b in pairs))
        widths = [len(plain), *(len(words) ** 2 for words in alive)]
        self.plain, *self.maps = (
            csr_array(
                ([t[2] for t in ts], ([t[0] for t in ts], [t[1] for t in ts])), (len(rows), width)
            )
            for ts, width in zip(listed, widths, strict=True)
        )
        self.goal = np.zeros(len(rows))
        self.goal[: len(goal)] = [float(weight) for weight in goal.values()]
        self.goal /= np.abs(self.goal).max(initial=0) or 1

    def solve(self, faces: list[Array], seconds: float) -> list[Array] | None:
        """For each face V, a W such that the Gram matrices V W V' give the goal."""
        import numpy as np
        from scipy import sparse

        from ivverify.numerics.conic import minimize, unpacking

        blocks, sizes = [self.plain], [1] * self.plain.shape[1]
        for matrix, face in zip(self.maps, faces, strict=True):
            if size := face.shape[1]:
                basis = sparse.csr_array(face.astype(float))
                blocks.append(matrix @ sparse.kron(basis, basis) @ unpacking(size))
                sizes.append(size)
        equations = sparse.hstack(blocks)
        height, width = equations.shape
        if not width:
            return None
        offset = np.concatenate([self.goal, np.zeros(width)])
        data = sparse.vstack([-equations, sparse.eye(width)])
        limits: dict[str, Any] = {"equalities": height, "iterations": 80, "tolerance": 1e-8}
        answer = minimize(np.zeros(width), offset, data, sizes, seconds=seconds, **limits)
        if answer is None or not answer.has_point:
            return None
        x = answer.point
        if np.abs(equations @ x - self.goal).max(initial=0) >= 1e-4:
            return None
        found, at = [], self.plain.shape[1]
        for size in (face.shape[1] for face in faces):
            count = size * (size + 1) // 2
            found.append((unpacking(size) @ x[at : at + count]).reshape(size, size))
            at += count
        return found


def _range(face: Array, w: Array, negligible: float) -> Array:
    """A basis with simple entries for the range of V W V', in echelon form."""
    import numpy as np

    from ivverify.numerics.rounding import simplest

    values, vectors = np.linalg.eigh(w)
    lines = (face.astype(float) @ vectors[:, values > negligible]).T
    for n in range(len(lines)):
        sizes = np.abs(lines[n:]).max(axis=0)
        pivot = int(np.argmax(sizes > 0.2 * sizes.max()))
        best = n + int(np.argmax(np.abs(lines[n:, pivot])))
        lines[[n, best]] = lines[[best, n]]
        lines[n] /= lines[n, pivot]
        lines -= np.outer(lines[:, pivot] - (np.arange(len(lines)) == n), lines[n])
    simple = [[simplest(x, _TOLERANCES, 10**4) for x in line] for line in lines]
    return np.array(simple, dtype=object).reshape(len(lines), len(face)).T


def _cholesky(w: Array) -> Array:
    import numpy as np

    factor = np.linalg.cholesky(w + 1e-12 * np.eye(len(w)))
    rounded = [[Fraction(round(1024 * x), 1024) for x in row] for row in factor / np.diag(factor)]
    return np.array(rounded, dtype=object).reshape(w.shape)


def _spread(alive: list[list[int]], vectors: list[Array]) -> Proposal:
    """The vectors, and the sums and differences of their pairs."""
    found = [(n, line) for n, lines in enumerate(vectors) for line in lines]
    pairs = [(n, a, b) for n, lines in enumerate(vectors) for a, b in combinations(lines, 2)]
    if 2 * len(pairs) <= MOST_NEIGHBOURS:
        found += [(n, a + sign * b) for n, a, b in pairs for sign in (1, -1)]
    return [(n, {a: x for a, x in zip(alive[n], line, strict=True) if x}) for n, line in found]
