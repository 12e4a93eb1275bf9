"""Application models through CVXPY: iipm's solver time beside Clarabel's, on one thread.

Both are timed round CVXPY's call of the solver, so compiling the model is left out for both.
"""

from __future__ import annotations

import one_thread  # noqa: F401

# isort: split
import argparse
import math
import re
from collections.abc import Callable
from statistics import geometric_mean

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from families import control, maxcut, portfolio
from racing.isolate import best_time

from iipm.interfaces.cvxpy import IIPM

Size = Callable[[int], int]  # turns a model's full size into the one asked for
SAME_OBJECTIVE = 1e-6


def regression_data(samples: int, features: int, density: float) -> tuple[sp.csc_array, np.ndarray]:
    random = np.random.default_rng(0)
    X = sp.random_array((samples, features), density=density, rng=random, data_sampler=random.standard_normal)
    weights = random.standard_normal(features) * (random.random(features) < 0.3)
    return X.tocsc(), X @ weights + 0.5 * random.standard_normal(samples)


def lasso(size: Size) -> cp.Problem:
    X, y = regression_data(size(500), size(1500), 0.1)
    w = cp.Variable(X.shape[1])
    return cp.Problem(cp.Minimize(cp.sum_squares(X @ w - y) + 0.1 * np.abs(X.T @ y).max() * cp.norm1(w)))


def svm(size: Size) -> cp.Problem:
    X, y = regression_data(size(3000), size(150), 0.3)
    w, bias = cp.Variable(X.shape[1]), cp.Variable()
    hinge = cp.sum(cp.pos(1 - cp.multiply(np.sign(y), X @ w + bias)))
    return cp.Problem(cp.Minimize(cp.sum_squares(w) / 2 + hinge))


def huber_fit(size: Size) -> cp.Problem:
    X, y = regression_data(size(3000), size(150), 0.3)
    y[::20] += 25
    return cp.Problem(cp.Minimize(cp.sum(cp.huber(X @ cp.Variable(X.shape[1]) - y))))


def quantile_fit(size: Size) -> cp.Problem:
    X, y = regression_data(size(3000), size(50), 1.0)
    error = y - X @ cp.Variable(X.shape[1]) - cp.Variable()
    return cp.Problem(cp.Minimize(cp.sum(cp.maximum(0.9 * error, -0.1 * error))))


def group_lasso(size: Size) -> cp.Problem:
    X, y = regression_data(size(400), 10 * size(100), 0.1)
    W = cp.Variable((10, X.shape[1] // 10))
    return cp.Problem(cp.Minimize(cp.norm(X @ cp.vec(W, "F") - y) + 0.5 * cp.sum(cp.norm(W, axis=0))))


def factor_portfolio(size: Size) -> cp.Problem:
    returns, loadings, variances = portfolio.market(size(3000), size(50))
    w = cp.Variable(len(returns), nonneg=True)
    risk = cp.sum_squares(loadings.T @ w) + variances @ cp.square(w)
    return cp.Problem(cp.Maximize(returns @ w - 2 * risk), [cp.sum(w) == 1])


def predictive_control(size: Size) -> cp.Problem:
    F, G = control.dynamics(size(15))
    x, u = cp.Variable((len(F), size(60) + 1)), cp.Variable((G.shape[1], size(60)))
    motion = [x[:, 0] == np.linspace(-1, 1, len(F)), x[:, 1:] == F @ x[:, :-1] + G @ u]
    limits = [cp.abs(u) <= control.MAX_FORCE, cp.abs(x) <= control.MAX_STATE]
    return cp.Problem(cp.Minimize(cp.sum_squares(x) + cp.sum_squares(u)), motion + limits)


def robust_lp(size: Size) -> cp.Problem:
    """Each row may err within an ellipsoid."""
    random, x = np.random.default_rng(0), cp.Variable(size(200), nonneg=True)
    rows = random.random((size(150), x.size))
    errors = [0.2 * sp.random_array((10, x.size), density=0.2, rng=random) for _ in rows]
    limits = [row @ x + cp.norm(error @ x) <= 1 for row, error in zip(rows, errors, strict=True)]
    return cp.Problem(cp.Maximize(random.uniform(1, 2, x.size) @ x), limits)


def total_variation(size: Size) -> cp.Problem:
    across, down = np.meshgrid(*[np.linspace(-1, 1, size(100))] * 2)
    noisy = (across**2 + down**2 < 0.4) + np.random.default_rng(0).normal(0, 0.2, across.shape)
    image = cp.Variable(noisy.shape)
    return cp.Problem(cp.Minimize(cp.sum_squares(image - noisy) + 0.3 * cp.tv(image)))


def transport(size: Size) -> cp.Problem:
    sources, sinks = np.random.default_rng(0).random((2, size(200), 2))
    distances = np.linalg.norm(sources[:, None] - sinks, axis=2)
    plan = cp.Variable(distances.shape, nonneg=True)
    margins = [cp.sum(plan, axis=axis) == 1 for axis in (0, 1)]
    return cp.Problem(cp.Minimize(cp.sum(cp.multiply(distances, plan))), margins)


def matrix_completion(size: Size) -> cp.Problem:
    random, order = np.random.default_rng(0), size(30)
    truth = random.standard_normal((order, 3)) @ random.standard_normal((3, order))
    X, seen = cp.Variable(truth.shape), np.nonzero(random.random(truth.shape) < 0.5)
    return cp.Problem(cp.Minimize(cp.normNuc(X)), [X[seen] == truth[seen]])


def nearest_correlation(size: Size) -> cp.Problem:
    guess = np.random.default_rng(0).uniform(-1, 1, (size(50),) * 2)
    X = cp.Variable(guess.shape, PSD=True)
    return cp.Problem(cp.Minimize(cp.sum_squares(X - (guess + guess.T) / 2)), [cp.diag(X) == 1])


def max_cut(size: Size) -> cp.Problem:
    laplacian = maxcut.random_laplacian(size(60), degree=8)
    X = cp.Variable(laplacian.shape, PSD=True)
    return cp.Problem(cp.Maximize(cp.trace(laplacian @ X) / 4), [cp.diag(X) == 1])


def lyapunov(size: Size) -> cp.Problem:
    """One quadratic Lyapunov function for four linear systems."""
    random, identity = np.random.default_rng(0), np.eye(size(25))
    systems = random.normal(0, 0.4 / np.sqrt(len(identity)), (4, *identity.shape)) - identity
    P = cp.Variable(identity.shape, symmetric=True)
    return cp.Problem(cp.Minimize(cp.trace(P)), [A.T @ P + P @ A << -identity for A in systems])


MODELS = (
    *(lasso, svm, huber_fit, quantile_fit, group_lasso, factor_portfolio, predictive_control, robust_lp),
    *(total_variation, transport, matrix_completion, nearest_correlation, max_cut, lyapunov),
)


def solver_time(problem: cp.Problem, solver: object, **options: int) -> tuple[float, float, int]:
    """Seconds, objective (NaN unless optimal) and steps."""
    data, chain, inverse = problem.get_problem_data(solver, solver_opts=options)
    seconds, raw = best_time(lambda: chain.solver.solve_via_data(data, False, False, dict(options)))
    solution = chain.invert(raw, inverse)
    return (
        seconds,
        solution.opt_val if solution.status == cp.OPTIMAL else math.nan,
        solution.attr["num_iters"],
    )


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every dimension")
    parser.add_argument("--match", default="", metavar="REGEX", help="only the models whose name matches")
    options = parser.parse_args(arguments)
    ratios, differences = [], []
    print("model                    iipm, s  steps  Clarabel, s  steps   ratio  objectives differ by")
    for model in MODELS:
        if re.search(options.match, model.__name__):
            problem = model(lambda full: max(4, round(full * options.scale)))
            ours, value, steps = solver_time(problem, IIPM(), threads=1)
            theirs, their_value, their_steps = solver_time(problem, cp.CLARABEL, max_threads=1)
            ratios.append(ours / theirs)
            differences.append(abs(value - their_value) / (1 + abs(their_value)))
            times = f"{ours:10.4f}{steps:7}{theirs:13.4f}{their_steps:7}{ratios[-1]:8.2f}"
            print(f"{model.__name__:<22}{times}{differences[-1]:22.1e}", flush=True)
    if not ratios:
        parser.error(f"no model matches {options.match!r}")
    same = sum(difference <= SAME_OBJECTIVE for difference in differences)
    print(f"Geometric mean of the ratios: {geometric_mean(ratios):.2f}.")
    print(f"{same} of {len(ratios)} objectives agree.")
    return int(same < len(ratios))


if __name__ == "__main__":
    raise SystemExit(main())
