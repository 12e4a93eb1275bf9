"""Seeded problems with a planted solution, for the tests of the published methods."""

from typing import NamedTuple

import numpy as np

from iipm import PSD, Free, HermitianPSD, Nonnegative, Problem, RotatedSecondOrder, SecondOrder
from iipm.reference.algebra import Algebra

CONES = {
    "orthant": [Nonnegative(6)],
    "second-order": [SecondOrder(3), SecondOrder(4)],
    "psd": [PSD(3)],
    "hermitian": [HermitianPSD(2), Nonnegative(1)],
    "mix": [SecondOrder(3), Nonnegative(1), PSD(2), Free(1), RotatedSecondOrder(3)],
}

# Planted eigenvalues lie between 0.5 and 2, so this dominates x* + s*.
XI = 4.0


class Planted(NamedTuple):
    problem: Problem
    x: np.ndarray
    y: np.ndarray
    s: np.ndarray


def complementary_pair(cones, rng):
    algebra = Algebra(cones)
    element = rng.standard_normal(algebra.unit.size)
    x = algebra.map(lambda t: np.where(t > 0, np.clip(t, 0.5, 2), 0), element)
    s = algebra.map(lambda t: np.where(t > 0, 0, np.clip(-t, 0.5, 2)), element)
    return np.where(algebra.free, element, x), s


def interior_pair(cones, rng):
    algebra = Algebra(cones)
    x, s = (algebra.map(np.exp, rng.standard_normal(algebra.unit.size) / 5) for _ in range(2))
    return x + algebra.free, s


def planted(cones, seed, pair=complementary_pair, quadratic=False):
    """A problem in standard form for which (x, y, s) is feasible: optimal, or interior."""
    rng = np.random.default_rng(seed)
    x, s = pair(cones, rng)
    A = rng.standard_normal((x.size // 2, x.size))
    y = rng.standard_normal(len(A))
    root = rng.standard_normal((2, x.size)) * quadratic
    P = root.T @ root
    problem = Problem.standard(A.T @ y + s - P @ x, A, A @ x, cones, P=P if quadratic else None)
    return Planted(problem, x, y, s)


def planted_lcp(cones, seed):
    """An unsymmetric monotone M, q, and a rho_d that meets the theorem's condition when rho_p is XI."""
    rng = np.random.default_rng(seed)
    x, s = complementary_pair(cones, rng)
    root, skew = rng.standard_normal((2, x.size, x.size)) / np.sqrt(x.size)
    M = root @ root.T + skew - skew.T
    q = s - M @ x
    return M, q, x, XI + np.sqrt(2) * np.linalg.norm(XI * M @ Algebra(cones).centre + q)
