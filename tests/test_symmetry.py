"""Reductions by symmetry: folding an LP, and Hermitian blocks that were written as real ones."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linprog

import iipm
from iipm import PSD, Nonnegative, Problem, svec
from iipm._core.presolve import find_hermitian, fold
from iipm._reformulation.stages import Pipeline

COPIES = 400


def symmetric_lp(seed, demand=1.0, upper=3.0):
    """Copies of one small LP in a ring, with one row over them all, and in a random order."""
    rng = np.random.default_rng(seed)
    own, next_one = rng.integers(1, 5, size=(2, 4, 6)) * (rng.random((2, 4, 6)) < 0.8)
    own[0, 0], next_one[0, 0] = 2, -2  # these cancel in the fold
    ring = sp.eye_array(COPIES, k=1) + sp.eye_array(COPIES, k=1 - COPIES)
    A = sp.csr_array(
        sp.vstack([sp.kron(sp.eye_array(COPIES), own) + sp.kron(ring, next_one), np.ones((1, 6 * COPIES))])
    )
    c, lower = np.tile(rng.normal(size=6), COPIES), np.r_[np.tile(demand * rng.random(4), COPIES), 1]
    rows, columns = rng.permutation(A.shape[0]), rng.permutation(A.shape[1])
    return Problem.linear(c[columns], A[rows][:, columns], lower[rows], None, upper=upper)


def folded(problem):
    return fold(Pipeline(problem._data).model)


@pytest.mark.parametrize("seed", range(3))
def test_a_folded_lp_has_the_same_optimum(seed):
    problem = symmetric_lp(seed)
    assert (folded(problem).model.rows, folded(problem).model.columns) == (5, 6)
    result = iipm.solve(problem)
    expected = linprog(problem.c, -problem.A, -problem.row_lower, bounds=(0, 3)).fun
    assert result.status == "optimal"
    assert result.objective == pytest.approx(expected, rel=1e-7)
    assert iipm.verify(problem, result)


@pytest.mark.parametrize(
    ("changes", "status"), [({"demand": 1e3}, "primal_infeasible"), ({"upper": np.inf}, "dual_infeasible")]
)
def test_certificates_unfold(changes, status):
    problem = symmetric_lp(0, **changes)
    result = iipm.solve(problem)
    assert folded(problem) is not None
    assert result.status == status
    assert iipm.verify(problem, result)


def test_one_changed_cost_spoils_the_symmetry():
    problem = symmetric_lp(0)
    c = problem.c.copy()
    c[0] = np.nextafter(c[0], 9)
    assert folded(Problem.linear(c, problem.A, problem.row_lower, None, upper=3)) is None


def embedded(M):
    return svec(np.block([[M.real, -M.imag], [M.imag, M.real]]))


def largest_eigenvalue(M, cap=100.0):
    """The least t <= cap with tI - M semidefinite."""
    order = len(M)
    A = np.r_[1, -embedded(np.eye(order))][:, None]
    return Problem.inequality([1], A, np.r_[cap, -embedded(M)], [Nonnegative(1), PSD(2 * order)])


@pytest.mark.parametrize("order", [2, 3, 9])
def test_an_embedded_hermitian_block_is_solved_at_its_own_order(order):
    rng = np.random.default_rng(order)
    M = rng.normal(size=(order, order)) + 1j * rng.normal(size=(order, order))
    M += M.conj().T
    problem = largest_eigenvalue(M)
    assert find_hermitian(Pipeline(problem._data).model).model.columns == 1 + order * order
    result = iipm.solve(problem)
    assert result.objective == pytest.approx(np.linalg.eigvalsh(M)[-1], rel=1e-7)
    assert iipm.verify(problem, result)
    capped = largest_eigenvalue(M, cap=-50)
    result = iipm.solve(capped)
    assert result.status == "primal_infeasible"
    assert iipm.verify(capped, result)


@pytest.mark.parametrize("place", range(1, 11))
def test_a_block_with_one_entry_out_of_place_stays_real(place):
    problem = largest_eigenvalue(np.array([[1, 2j], [-2j, 3]]))
    b = problem.b.copy()
    b[place] += 1e-9
    changed = Problem.inequality(problem.c, problem.A, b, problem.cones)
    assert find_hermitian(Pipeline(changed._data).model) is None
