"""What the tests of the plug-ins share: a model to state in each library, and ways to stop a solve."""

from typing import NamedTuple

import numpy as np
import pytest

# Settings, by the status in which they leave `random_model`.
STOPS = {
    "iteration_limit": {"max_iterations": 1},
    "time_limit": {"time_limit": 0},
    "interrupted": {"callback": lambda step: True},
    "inaccurate": {"tol": 1e-30},
}


class Model(NamedTuple):
    """Minimise c'x, with low ≤ Ax ≤ high and lower ≤ x ≤ upper."""

    c: np.ndarray
    A: np.ndarray
    low: np.ndarray
    high: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


def random_model(seed=0):
    """An LP with every kind of row and bound, whose optimum and duals are unique."""
    random = np.random.default_rng(seed)
    A, x = random.normal(size=(12, 16)), random.normal(size=16)

    def around(centre, below, above):
        kinds = np.resize([below, above], (2, 4)).repeat(len(centre) // 4, axis=1)
        gaps = kinds * random.uniform(0.1, 1, kinds.shape)
        # Multipliers with these signs make the model bounded.
        multipliers = random.uniform(0.1, 1, len(centre)) * (1.0 * (gaps[0] < np.inf) - (gaps[1] < np.inf))
        return centre - gaps[0], centre + gaps[1], multipliers

    low, high, y = around(A @ x, [0, 1, np.inf, 1], [0, np.inf, 1, 1])
    lower, upper, s = around(x, [np.inf, 1, np.inf, 1], [np.inf, np.inf, 1, 1])
    return Model(A.T @ y + s, A, low, high, lower, upper)


def finite(limit):
    return float(limit) if np.isfinite(limit) else None


def close(expected, tolerance=1e-6):
    return pytest.approx(expected, rel=tolerance, abs=tolerance)
