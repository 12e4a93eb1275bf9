"""Problems whose last steps need more digits than their matrices have, or fewer than the factor is given."""

import numpy as np
import pytest
import scipy.sparse as sp

import iipm
from iipm import PSD, HermitianPSD, Problem, SecondOrder, svec


@pytest.mark.parametrize("cone", [PSD, HermitianPSD])
@pytest.mark.parametrize("seed", range(4))
def test_an_optimum_whose_eigenvalues_span_more_than_a_matrix_holds(cone, seed):
    """X and S each have one eigenvalue of 1e3 and others of 1, in a frame that no scaling reveals."""
    rng, order = np.random.default_rng(seed), 8

    def hermitian():
        M = rng.normal(size=(order, order)) + (
            1j * rng.normal(size=(order, order)) if cone is HermitianPSD else 0
        )
        return M + M.conj().T

    frame = np.linalg.eigh(hermitian())[1]
    x = svec((frame * [1e3, 1, 1, 0, 0, 0, 0, 0]) @ frame.conj().T)
    s = svec((frame * [0, 0, 0, 1e3, 1, 1, 1, 1]) @ frame.conj().T)
    A = np.array([svec(hermitian()) for _ in range(20)])
    problem = Problem.standard(s, A, A @ x, [cone(order)])
    result = iipm.solve(problem, tol=1e-9)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(0, abs=1e-8)
    assert iipm.verify(problem, result, tol=1e-9)


@pytest.mark.parametrize("size", [3, 7])
def test_second_order_cones_far_along_their_boundary(size):
    rng, count = np.random.default_rng(size), 10
    tails = rng.normal(size=(count, size - 1))
    tails /= np.linalg.norm(tails, axis=1)[:, None]
    x, s = (1e2 * np.c_[np.ones(count), sign * tails].ravel() for sign in (1, -1))
    A = rng.normal(size=(count + 2, count * size))
    problem = Problem.standard(s, A, A @ x, [SecondOrder(size)] * count)
    result = iipm.solve(problem, tol=1e-9)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(0, abs=1e-8)


def test_a_solver_can_go_on_from_a_point_that_was_in_a_frame(data):
    problem = iipm.read(data / "sdplib" / "control3.dat-s.gz")
    solver = iipm.Solver(problem)
    first = solver.solve()
    solver.update(c=2 * problem.c)
    second = solver.solve()
    assert (first.status, second.status) == ("optimal", "optimal")
    assert second.objective == pytest.approx(2 * 13.63327, rel=1e-6)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("repeated", [0, 40])
def test_a_factor_that_starts_in_single_precision_ends_accurate(threads, repeated):
    rng, rows, columns = np.random.default_rng(0), 1100, 2200
    A = sp.random_array((rows, columns), density=0.02, rng=rng, format="csr")
    A = sp.vstack([A, A[:repeated] + A[1 : repeated + 1]])
    basic = np.arange(columns) < rows
    x, s, y = basic * rng.random(columns), ~basic * rng.random(columns), rng.normal(size=A.shape[0])
    problem = Problem.linear(A.T @ y + s, A, A @ x, A @ x)
    result = iipm.solve(problem, threads=threads)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(problem.c @ x, rel=1e-7)


def test_an_attempt_ends_once_complementarity_has_nothing_to_give():
    # The minimum of X00 with X10 = 1 is approached and never reached.
    result = iipm.solve(Problem.standard([1, 0, 0], [[0, 1, 0]], [np.sqrt(2)], [PSD(2)]), tol=1e-14)
    assert result.objective == pytest.approx(0, abs=1e-6)
    assert result.history["mu"].min() > 1e-60


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "value", "steps"),
    [
        ("libraries/pfba_iJO1366.mps.gz", 699.0222752, 60),
        ("libraries/pfba_salmonella.mps.gz", 400.8323629, 60),
        ("lp-hard/miplib-irish-electricity.mps.gz", 2546254.563, 60),
        ("socp-large/opf-2383wp_k.cbf.gz", 1848910.64, 45),
        ("sdp-apps/vibra3.dat-s.gz", 172.613, 45),
    ],
)
def test_public_problems_need_no_restart(data, name, value, steps):
    result = iipm.solve(iipm.read(data / name, relax_integers=True), threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(value, rel=1e-6))
    assert result.iterations <= steps
