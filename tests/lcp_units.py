"""Complementarity problems whose parts are in very different units, and a judge that goes row by row."""

import numpy as np
from cone_geometry import (
    ALL_KINDS,
    LINEAR_KINDS,
    dual_cones,
    project_block,
    random_cones,
    random_pair,
    slices,
)
from lcp_cases import SHAPES, monotone_parts, refuted_by
from scipy.linalg import block_diag

import iipm


def random_part(rng, curved, solvable):
    """M, q, cones and a planted solution or certificate, all of size about 1."""
    cones = random_cones(rng, ALL_KINDS if curved else [iipm.Nonnegative], rng.integers(1, 4), largest=5)
    cones.append(iipm.Nonnegative(2))
    root, half = monotone_parts(rng, sum(cone.size for cone in cones), rng.choice(SHAPES))
    skew = half - half.T
    x, s = random_pair(rng, cones)
    while not x.any():
        x, s = random_pair(rng, cones)
    if not solvable:
        return *refuted_by(rng, x, s * skew.any(), root, skew), cones, x
    M = root.T @ root + skew
    return M, s - M @ x, cones, x


def mixed_lcp(seed, solvable):
    """Two parts, of which only the second may lack a solution. Their q, M or both differ by 1e6 to 1e12."""
    rng = np.random.default_rng(seed)
    curved, coupled, kind = seed % 2, seed // 2 % 2, seed // 4 % 4
    M1, q1, cones1, x1 = random_part(rng, curved, True)
    M2, q2, cones2, x2 = random_part(rng, curved, solvable)
    ratio = 10 ** rng.uniform(6, 12)
    # Of each part: the unit of x, and that of s.
    (a1, b1), (a2, b2) = [
        [(ratio, ratio), (1, 1)],
        [(1, ratio), (1, 1)],
        [(1, 1), (ratio, 1)],
        [(ratio, 1), (1, 1)],
    ][kind]
    M, q = block_diag(M1 * b1 / a1, M2 * b2 / a2), np.r_[b1 * q1, b2 * q2]
    if coupled:
        link = rng.normal(size=(len(q1), len(q2))) * min(b1 / a2, b2 / a1)
        if not solvable:
            link[:, x2 != 0] = 0
        skew = np.block([[0 * M1, link], [-link.T, 0 * M2]])
        M, q = M + skew, q - skew @ np.r_[a1 * x1, a2 * x2]
    return M, q, cones1 + cones2


def growth_chain(periods, rate):
    """The optimality conditions of min x[-1] with x[0] >= 1 and x[i + 1] >= rate x[i]."""
    A = np.eye(periods + 1) - rate * np.eye(periods + 1, k=-1)
    q = np.zeros(2 * periods + 2)
    q[periods], q[periods + 1] = 1, -1
    return np.block([[0 * A, -A.T], [A, 0 * A]]), q


def pieces(cones):
    """Each curved cone, and each coordinate of the others."""
    return slices([p for c in cones for p in ([type(c)(1)] * c.size if isinstance(c, LINEAR_KINDS) else [c])])


def row_error(M, q, cones, x):
    """The largest natural residual of a piece, with s over its terms and x over what its rows can feel."""
    s, size, worst = M @ x + q, 1 + abs(q) + abs(M) @ abs(x), 0.0
    for _, part in pieces(cones):
        size[part] = size[part].max()
    for cone, part in pieces(cones):
        felt = (abs(M[:, part]) / size[:, None]).max() or 1
        u = x[part] / max(1 / felt, abs(x[part]).max())
        worst = max(worst, abs(u - project_block(cone, u - s[part] / size[part])).max())
    return worst


def certificate_error(M, q, cones, y):
    """The largest violation of y in K and -M'y in K*, each piece over its own terms."""
    worst = 0.0 if q @ y < -1e-13 * (abs(q) @ abs(y)) else np.inf
    for within, v, terms in [(cones, y, abs(y)), (dual_cones(cones), -M.T @ y, abs(M.T) @ abs(y))]:
        for cone, part in pieces(within):
            worst = max(worst, abs(v[part] - project_block(cone, v[part])).max() / (terms[part].max() or 1))
    return worst


def verdict(M, q, cones, solvable):
    """Either "right", "wrong", or a status that claims less."""
    result = iipm.solve_lcp(M, q, cones)
    if result.status == "primal_infeasible":
        return "right" if not solvable and certificate_error(M, q, cones, result.y) <= 1e-8 else "wrong"
    # Rotating a cone can double the measure.
    limit = {"optimal": 2e-8, "inaccurate": 2e-4}.get(result.status)
    if limit and not (solvable and row_error(M, q, cones, result.x) <= limit):
        return "wrong"
    return "right" if result.status == "optimal" else str(result.status)
