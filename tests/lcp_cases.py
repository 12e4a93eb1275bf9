"""Monotone complementarity problems with a known answer."""

import numpy as np
from cone_geometry import ALL_KINDS, LINEAR_KINDS, VECTOR_KINDS, random_cones, random_pair, random_units
from planted import solve_for_column
from scipy import sparse

import iipm

SHAPES = ("symmetric", "slightly skew", "general", "skew", "saddle")


def monotone_parts(rng, n, shape):
    """R and K for M = R'R + K - K'. R has any rank, and both have any density."""

    def draw(rows):
        return rng.normal(size=(rows, n)) * (rng.random((rows, n)) < density)

    density = rng.choice([1, min(2.5 / n, 1)])
    root = draw(0 if shape == "skew" else rng.integers(1, 2 * n))
    half = draw(n) * {"symmetric": 0, "slightly skew": 1e-4}.get(shape, 1)
    if shape == "saddle":
        cut = rng.integers(n + 1)
        root[:, cut:] = half[:cut] = half[:, cut:] = 0
    return root, half


def random_lcp(seed, solvable=True):
    """M, q and cones: any cones and shape, sometimes degenerate or badly scaled."""
    rng = np.random.default_rng(seed)
    kinds = [[iipm.Nonnegative], LINEAR_KINDS, VECTOR_KINDS, ALL_KINDS][rng.integers(4)]
    cones = [*random_cones(rng, kinds, rng.integers(12), largest=9), iipm.Nonnegative(2)]
    rng.shuffle(cones)
    n = sum(cone.size for cone in cones)
    root, half = monotone_parts(rng, n, SHAPES[seed % len(SHAPES)])
    skew = half - half.T
    x, s = random_pair(rng, cones, degeneracy=rng.choice([0, 0.3]))
    if solvable:
        M = root.T @ root + skew
        q = s - M @ x
    else:
        while not x.any():
            x, s = random_pair(rng, cones)
        M, q = refuted_by(rng, x, s * skew.any(), root, skew)
    q[abs(q) < 1e-12] = 0
    units = random_units(rng, cones, rng.choice([0, 0, 2]))
    return units[:, None] * M * units * 10 ** rng.uniform(-3, 3), units * q, cones


def refuted_by(rng, y, image, root, skew):
    """M and q with -M'y = My = image and q'y < 0. `image` is orthogonal to y."""
    k = np.argmax(abs(y))
    solve_for_column(root, y, 0)
    solve_for_column(skew, y, image)
    skew[k] = -skew[:, k]
    skew[k, k] = 0
    q = rng.normal(size=len(y))
    solve_for_column(q[None], y, -rng.uniform(0.1, 1) * np.linalg.norm(y))
    return root.T @ root + skew, q


def obstacle_problem(side, wind=0.0):
    """A membrane on the unit square, fixed at its edge and pressed onto two bumps: x is its clearance.

    `wind` adds convection, which makes M unsymmetric.
    """
    spacing = 1 / (side + 1)
    drift = wind * spacing / 2
    line = sparse.diags_array([-1 - drift, 2.0, drift - 1], offsets=[-1, 0, 1], shape=(side, side))
    M = sparse.csc_array(sparse.kronsum(line, line)) / spacing**2
    u, v = np.meshgrid(*2 * [spacing * np.arange(1, side + 1)])
    bumps = 0.4 * np.exp(-40 * ((u - 0.3) ** 2 + (v - 0.35) ** 2)) + 0.3 * np.exp(
        -25 * ((u - 0.7) ** 2 + (v - 0.65) ** 2)
    )
    return M, M @ (bumps.ravel() - 0.1) + 2


def load_lcp(path):
    with np.load(path) as arrays:
        q, size = arrays["q"], int(arrays["cone_size"])
        M = sparse.csc_array((arrays["data"], arrays["indices"], arrays["indptr"]), shape=(len(q), len(q)))
    return M, q, [iipm.Nonnegative(len(q))] if size == 1 else [iipm.SecondOrder(size)] * (len(q) // size)
