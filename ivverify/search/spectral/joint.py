"""Products that grow fast, and norms in which a set of matrices grows slowly."""

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from itertools import product
from operator import mul
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from ivverify.numerics.exact import Exact, Floats, column, exact, floats, identity, rational, stack
from ivverify.numerics.rounding import rounded
from ivverify.numerics.simplex import simplex
from ivverify.search.engine import Budget
from ivverify.search.sdp.blocks import Block
from ivverify.search.sdp.cone import Allowance, Point, alternative
from ivverify.search.spectral.forms import Proof

MAX_PRODUCTS = 32  # in one multi-step quadratic bound


def best_word(members: list[Floats], length: int, beam: int) -> list[int]:
    """The product with the largest radius for its length, following those of largest norm."""
    scale = max(np.linalg.norm(a, 2) for a in members) or 1.0
    factors = np.array(members) / scale
    words, products = [[i] for i in range(len(members))], factors
    best, word = -1.0, [0]
    for k in range(1, length + 1):
        radii = abs(np.linalg.eigvals(products)).max(axis=1) ** (1 / k)
        if radii.max() > best * (1 + 1e-9):
            best, word = radii.max(), words[radii.argmax()]
        kept = np.argsort(-np.linalg.norm(products, axis=(1, 2)), kind="stable")[:beam]
        words = [[*words[i], j] for i in kept for j in range(len(members))]
        products = (products[kept][:, None] @ factors).reshape(-1, *factors.shape[1:])
    return word


def weighted_norms(members: list[Floats]) -> Iterator[tuple[float, Proof]]:
    """For Metzler matrices, positive v with each A v, or A' v, at most a factor times v."""
    for transposed in (False, True):
        sizes = np.array([a.T if transposed else a for a in members])
        v = np.ones(len(members[0]))
        for _ in range(8):  # policy iteration: the Perron vector of the rows that grow most
            rows = sizes[(sizes @ v).argmax(axis=0), np.arange(len(v))]
            values, vectors = np.linalg.eig(rows + 1e-14 * abs(sizes).max())
            v, before = np.maximum(abs(vectors[:, values.real.argmax()]), 1e-20), v
            if (v == before).all():
                break
        proof = {"vector": rounded(exact((v / v.max())[:, None]), 12)}
        yield float((sizes @ v / v).max()), {"transposed": proof} if transposed else proof


def polytope(
    members: list[Exact], bound: Fraction, word: list[int], limit: int, budget: Budget
) -> Proof | None:
    """A symmetric polytope that each member maps into `bound` times itself.

    It starts from the best product's leading eigenvector, as in Guglielmi and Protasov's method,
    and takes in each image that falls outside.
    """
    n, factor = members[0].nrows(), rational(bound)
    values, vectors = np.linalg.eig(floats(reduce(mul, (members[i] for i in word))))
    leading = vectors[:, abs(values).argmax()]
    leading = leading / leading[abs(leading).argmax()]
    vertices = [rounded(column(leading.real.round(12).tolist()), 8)]
    vertices += [column(row) / 16 for row in identity(n).tolist()]
    images: list[list[dict[int, Any]]] = [[] for _ in members]
    for vertex in vertices:  # which grows meanwhile
        for a, found in zip(members, images, strict=True):
            image = a * vertex / factor
            weights = _combination(vertices, image)
            if weights is None:
                short = rounded(image * (1 + fmpq(1, 10**8)), 12)
                is_long = max(x.height_bits() for x in image.entries()) > 64
                weights = _combination([*vertices, short], image) if is_long else None
                vertices.append(short if weights else image)
                weights = weights or {len(vertices) - 1: fmpq(1)}
            found.append(weights)
        if len(vertices) > limit or budget.expired():
            return None
    count = len(vertices)
    lifted = [
        fmpq_mat(count, count, [w.get(i, 0) * factor for i in range(count) for w in found])
        for found in images
    ]
    columns = {"transposed": {"vector": column([1] * count)}}
    spanning = stack([v.transpose() for v in vertices], n).transpose()
    return {"vertices": spanning, "weights": lifted, "then": columns}


def _combination(vertices: list[Exact], point: Exact) -> dict[int, Any] | None:
    """Weights of total size at most 1 that make the point from the vertices."""
    rows = [list(row) for row in zip(*(v.entries() for v in vertices), strict=True)]
    signed = [[*row, *(-x for x in row)] for row in rows]
    found = simplex(signed, point.entries(), [fmpq(1)] * (2 * len(vertices)))
    if sum(found.values) > 1:
        return None
    pairs = zip(found.values, found.values[len(vertices) :], strict=False)
    return {i: plus - minus for i, (plus, minus) in enumerate(pairs) if plus != minus}


def products(members: list[Floats], steps: int) -> list[Floats]:
    """All products of this many members, unless they are too many."""
    few = len(members) ** steps <= MAX_PRODUCTS
    return [reduce(np.matmul, word) for word in product(members, repeat=steps)] if few else []


def quadratic(members: list[Exact], bound: Fraction, steps: int, budget: Budget) -> Proof | None:
    """A quadratic form that every product of this many members shrinks."""
    if len(members) ** steps > MAX_PRODUCTS:
        return None
    n = members[0].nrows()
    places = [(i, j) for i in range(n) for j in range(i + 1)]
    entries = [int({k, l} == {i, j}) for k in range(n) for l in range(n) for i, j in places]
    form = Block(">", n, fmpq_mat(n * n, len(places), entries))
    blocks = [form]
    for word in product(members, repeat=steps):
        grown = form.restricted(reduce(mul, word) / rational(bound**steps))
        blocks.append(Block(">", n, form.data - grown.data))
    found = alternative(blocks, Allowance(budget, 2))
    if not isinstance(found, Point):
        return None
    proof = {"form": form.at(found.w)}
    return {"steps": steps, "then": proof} if steps > 1 else proof
