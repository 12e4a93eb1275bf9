"""Max-cut: bound the largest cut of a graph by an SDP, then round its solution to a cut.

The relaxation of Goemans and Williamson maximises <L, X> / 4 over PSD matrices X with a unit diagonal,
where L is the graph's Laplacian. Random hyperplanes cut, on average, at least 0.878 of that bound.
"""

import numpy as np
import scipy.sparse as sp

import iipm


def random_laplacian(nodes: int, degree: float) -> np.ndarray:
    edges = np.triu(np.random.default_rng(0).random((nodes, nodes)) < degree / nodes, 1).astype(float)
    edges += edges.T
    return np.diag(edges.sum(axis=1)) - edges


def relaxation(laplacian: np.ndarray) -> iipm.Problem:
    nodes = len(laplacian)
    cone = iipm.PSD(nodes)
    diagonal = np.flatnonzero(iipm.svec(np.eye(nodes)))
    A = sp.csc_array((np.ones(nodes), (np.arange(nodes), diagonal)), shape=(nodes, cone.size))
    return iipm.Problem.standard(iipm.svec(laplacian / 4), A, np.ones(nodes), [cone], maximize=True)


def main() -> tuple[float, float]:
    laplacian = random_laplacian(nodes=100, degree=8)
    result = iipm.solve(relaxation(laplacian))
    assert result.status == "optimal", result.message

    values, vectors = np.linalg.eigh(iipm.smat(result.x))
    points = vectors * np.sqrt(values.clip(min=0))  # a unit vector for each node
    sides = np.sign(points @ np.random.default_rng(1).standard_normal((len(points), 200)))
    cut = np.sum(sides * (laplacian @ sides), axis=0).max() / 4
    print(f"Of {np.trace(laplacian) / 2:.0f} edges, no cut has more than {result.objective:.2f}.")
    print(f"The best of 200 roundings cuts {cut:.0f}, which is {cut / result.objective:.1%} of that.")
    return cut, result.objective


if __name__ == "__main__":
    main()
