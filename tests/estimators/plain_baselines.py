"""The baselines in bare NumPy and SciPy, straight from their formulas, with no care for rounding.

Each takes a `testing.Problem`, and shares no code with `ivverify.estimators`.
"""

import itertools

import numpy as np
from scipy import linalg, optimize


def box(c, G):
    return c - abs(G).sum(axis=1), c + abs(G).sum(axis=1)


def reduce(G, most):
    if G.shape[1] <= most:
        return G
    G, kept = G[:, np.argsort(-np.linalg.norm(G, axis=0), kind="stable")], most - len(G)
    return np.hstack([G[:, :kept], np.diag(abs(G[:, kept:]).sum(axis=1))])


def predict(p, i, u, c, G):
    c = p.A[i] @ c + p.B[i] @ u + p.E[i] @ p.w.center
    return c, np.hstack([p.A[i] @ G, p.E[i] @ p.w.generators])


def kalman(p, most):
    c, R, V = p.x0.center, p.x0.generators, p.v.generators
    for y, i, u in zip(p.y, p.modes, p.u, strict=True):
        yield box(c, R)
        A, C, R = p.A[i], p.C[i], reduce(R, most)
        G = A @ R @ R.T @ C.T @ np.linalg.inv(C @ R @ R.T @ C.T + V @ V.T)
        c = (A - G @ C) @ c + p.B[i] @ u + p.E[i] @ p.w.center + G @ (y - p.v.center)
        R = np.hstack([(A - G @ C) @ R, -G @ V, p.E[i] @ p.w.generators])


def by_segments(H, c, sigma):
    return H @ H.T @ c / (c @ H @ H.T @ c + sigma**2)


def by_volume(H, c, sigma):
    """Each determinant of the cut zonotope is affine in the gain, so the least sum is an LP."""
    n = len(H)

    def determinants(gain):
        cut = np.column_stack([H - np.outer(gain, c @ H), sigma * gain])
        choices = list(itertools.combinations(range(cut.shape[1]), n))
        return np.linalg.det(cut.T[choices]) / np.linalg.det(H @ H.T) ** 0.5

    constant = determinants(np.zeros(n))
    slope = np.column_stack([determinants(axis) - constant for axis in np.eye(n)])
    spare = -np.eye(len(constant))
    return optimize.linprog(
        [0] * n + [1] * len(constant),
        np.block([[slope, spare], [-slope, spare]]),
        np.concatenate([-constant, constant]),
        bounds=(None, None),
    ).x[:n]


def strips(p, most, criterion):
    c, H = p.x0.center, p.x0.generators
    for y, i, u in zip(p.y, p.modes, p.u, strict=True):
        for row, value, sigma in zip(p.C[i], y - p.v.center, p.v.radius, strict=True):
            gain = criterion(H, row, sigma)
            if abs(gain).max() > 1e-9:
                c = c + gain * (value - row @ c)
                H = np.column_stack([H - np.outer(gain, row @ H), sigma * gain])
        yield box(c, H)
        c, H = predict(p, i, u, c, reduce(H, most))


def fixed_correction(p, most, gains):
    c, H = p.x0.center, p.x0.generators
    for k, (y, i, u) in enumerate(zip(p.y, p.modes, p.u, strict=True)):
        if k:
            c = c + gains[i] @ (y - p.v.center - p.C[i] @ c)
            H = np.hstack([H - gains[i] @ p.C[i] @ H, gains[i] @ p.v.generators])
        yield box(c, H)
        c, H = predict(p, i, u, c, reduce(H, most))


def two_step(p, gains):
    c, terms = p.x0.center, [p.x0.generators]
    for y, i, u in zip(p.y, p.modes, p.u, strict=True):
        yield box(c, np.hstack(terms))
        L = gains[i]
        c = p.A[i] @ c + p.B[i] @ u + p.E[i] @ p.w.center + L @ (y - p.v.center - p.C[i] @ c)
        terms = [(p.A[i] - L @ p.C[i]) @ term for term in terms]
        terms += [p.E[i] @ p.w.generators, L @ p.v.generators]


def ellipsoid_filter(p):
    def around(G):
        lengths = np.linalg.norm(G, axis=0)
        return G / lengths @ G.T * lengths.sum()

    def fused(weight, c, P, h, y, sigma):
        """The convex combination of the two quadratic inequalities, in information form."""
        first, second = (1 - weight) * np.linalg.inv(P), weight / sigma**2
        information = first + second * np.outer(h, h)
        middle = np.linalg.solve(information, first @ c + second * y * h)
        level = 1 - c @ first @ c - second * y**2 + middle @ information @ middle
        return middle, level * np.linalg.inv(information)

    c, P = p.x0.center, around(p.x0.generators)
    for y, i, u in zip(p.y, p.modes, p.u, strict=True):
        for strip in zip(p.C[i], y - p.v.center, p.v.radius, strict=True):
            best = optimize.minimize_scalar(
                lambda weight, *given: fused(weight, *given)[1].trace(),
                args=(c, P, *strip),
                bounds=(0, 1),
                options={"xatol": 1e-11},
            )
            c, P = fused(best.x, c, P, *strip)
        yield c - P.diagonal() ** 0.5, c + P.diagonal() ** 0.5
        c = p.A[i] @ c + p.B[i] @ u + p.E[i] @ p.w.center
        P, Q = p.A[i] @ P @ p.A[i].T, p.E[i] @ around(p.w.generators) @ p.E[i].T
        a, b = P.trace() ** 0.5, Q.trace() ** 0.5
        P = (a + b) * (P / a + Q / b)


def constrained(p, most=None, constraints=None):
    """With no limits, this is the set of all states that fit the measurements."""
    c, G, V = p.x0.center, p.x0.generators, p.v.generators
    A, b = np.zeros((0, G.shape[1])), np.zeros(0)
    for y, i, u in zip(p.y, p.modes, p.u, strict=True):
        A = np.block([[A, np.zeros((len(A), V.shape[1]))], [p.C[i] @ G, V]])
        b = np.append(b, y - p.v.center - p.C[i] @ c)
        G = np.hstack([G, np.zeros((len(G), V.shape[1]))])
        least = [optimize.linprog(g, A_eq=A, b_eq=b, bounds=(-1, 1)).fun for g in [*G, *-G]]
        yield c + least[: len(c)], c - least[len(c) :]
        while most and len(A) > constraints:
            c, G, A, b = eliminate(c, G, A, b)
        if most and G.shape[1] > most + len(A):
            G, A = np.vsplit(lift_and_reduce(np.vstack([G, A]), most + len(A)), [len(G)])
        c, G = predict(p, i, u, c, G)
        A = np.hstack([A, np.zeros((len(A), G.shape[1] - A.shape[1]))])


def pivots(M):
    """The columns that elimination picks, each pivot being the largest relative to its row."""
    chosen = []
    while len(M):
        shares = abs(M) / abs(M).sum(axis=1, keepdims=True)
        i, j = np.unravel_index(shares.round(9).argmax(), M.shape)
        M = np.delete(M - np.outer(M[:, j], M[i] / M[i, j]), i, axis=0)
        chosen.append(j)
    return chosen


def implied(A, b):
    low, high = np.full(A.shape[1], -np.inf), np.full(A.shape[1], np.inf)
    for i, j in np.argwhere(abs(A) > 1e-12):
        others = abs(A[i]).sum() - abs(A[i, j])
        ends = sorted([(b[i] - others) / A[i, j], (b[i] + others) / A[i, j]])
        low[j], high[j] = max(low[j], ends[0]), min(high[j], ends[1])
    return np.array([low, high])


def eliminate(c, G, A, b):
    A, b = (np.linalg.solve(A[:, pivots(A)], M) for M in (A, b))
    low, high = implied(A, b).clip(-1, 1)
    middle, half = (low + high) / 2, ((high - low) / 2).clip(1e-6)
    c, G, A, b = c + G @ middle, G * half, A * half, b - A @ middle
    excess = (abs(implied(A, b)).max(axis=0) - 1 - 1e-6).clip(0)
    N = linalg.null_space(A)
    compliance = N @ np.linalg.solve(N.T @ G.T @ G @ N + np.eye(N.shape[1]), N.T)
    j = np.argmin(excess**2 / (abs(compliance.diagonal()) + 1e-100))
    i = np.argmax((abs(A[:, j]) / abs(A).sum(axis=1)).round(12))
    row, value = A[i] / A[i, j], b[i] / A[i, j]
    c, G = c + G[:, j] * value, G - np.outer(G[:, j], row)
    b, A = b - A[:, j] * value, A - np.outer(A[:, j], row)
    return c, np.delete(G, j, 1), np.delete(np.delete(A, i, 0), j, 1), np.delete(b, i)


def lift_and_reduce(M, most):
    T, rest = M[:, pivots(M)], np.delete(M, pivots(M), axis=1)
    while len(T) + rest.shape[1] > most:
        R = abs(np.linalg.solve(T, rest))
        j = np.argmin((1 + R).prod(axis=0) - 1 - R.sum(axis=0))
        T, rest = T * (1 + R[:, j]), np.delete(rest, j, axis=1)
    return np.hstack([T, rest])
