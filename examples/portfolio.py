"""Portfolio selection: trace the efficient frontier of a factor model, re-solving one QP.

With returns mu and covariance FF' + D, maximise  appetite * mu'w - w'(FF' + D)w / 2  over weights
w >= 0 that add up to 1, none above a cap. The exposures f = F'w are variables too, which keeps P diagonal.
"""

import numpy as np
import scipy.sparse as sp

import iipm


def market(assets: int, factors: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Made-up yearly expected returns, factor loadings and specific variances."""
    random = np.random.default_rng(0)
    loadings = random.normal(0, 0.1 / np.sqrt(factors), (assets, factors))
    loadings[:, 0] = random.uniform(0.05, 0.25, assets)  # the market as a whole
    returns = 0.4 * loadings[:, 0] + random.normal(0, 0.02, assets)
    return returns, loadings, random.uniform(0.1, 0.3, assets) ** 2


def portfolio_problem(loadings: np.ndarray, variances: np.ndarray, cap: float) -> iipm.Problem:
    """The portfolio of least variance. The variables are (w, f)."""
    assets, factors = loadings.shape
    A = sp.block_array([[np.ones((1, assets)), None], [loadings.T, -sp.eye_array(factors)]])
    b = np.r_[1, np.zeros(factors)]
    lower = np.r_[np.zeros(assets), np.full(factors, -np.inf)]
    upper = np.r_[np.full(assets, cap), np.full(factors, np.inf)]
    P = sp.diags_array(np.r_[variances, np.ones(factors)])
    return iipm.Problem.linear(np.zeros(assets + factors), A, b, b, lower, upper, P)


def main() -> list[tuple[float, float]]:
    assets, factors = 300, 10
    returns, loadings, variances = market(assets, factors)
    solver = iipm.Solver(portfolio_problem(loadings, variances, cap=0.05))
    frontier = []
    print("appetite  return   risk  assets held  steps")
    for appetite in np.geomspace(0.01, 3, 8):
        solver.update(c=np.r_[-appetite * returns, np.zeros(factors)])
        result = solver.solve(warm_start=True)
        assert result.status == "optimal", result.message
        weights, exposures = np.split(result.x, [assets])
        gain, risk = returns @ weights, np.sqrt(variances @ weights**2 + exposures @ exposures)
        print(f"{appetite:8.3f}{gain:8.1%}{risk:7.1%}{np.sum(weights > 1e-4):13}{result.iterations:7}")
        frontier.append((gain, risk))
    return frontier


if __name__ == "__main__":
    main()
