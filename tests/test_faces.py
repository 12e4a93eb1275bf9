"""Facial reduction: semidefinite programs with no interior point, in every form."""

import numpy as np
import pytest
import scipy.sparse as sp
from verdicts import SOLVED, judge

import iipm
from iipm import PSD, HermitianPSD, Nonnegative, Problem, Zero, svec
from iipm._core.presolve import reduce_face
from iipm._reformulation.stages import Pipeline


def hermitian(rng, order, complex_):
    M = rng.normal(size=(order, order)) + (1j * rng.normal(size=(order, order)) if complex_ else 0)
    return M + M.conj().T


def faced(seed, complex_):
    """c, A, b, the cones and the optimal value, where a chain of rows confines X to a leading block.

    The first scalar is forced to zero by that chain, and the second is the slack of the trace.
    """
    rng = np.random.default_rng(seed)
    kept, groups = rng.integers(2, 6), rng.integers(1, 3, size=rng.integers(1, 4))
    order = kept + groups.sum()
    shuffle = rng.permutation(order)

    def row(M, first=0.0, second=0.0):
        return np.r_[first, second, svec(M[np.ix_(shuffle, shuffle)].astype(complex if complex_ else float))]

    frame = np.linalg.eigh(hermitian(rng, kept, complex_))[1]
    X, S = np.zeros((order, order), frame.dtype), hermitian(rng, order, complex_)
    X[:kept, :kept] = np.outer(frame[:, 0], frame[:, 0].conj())
    S[:kept, :kept] = frame[:, 1:] @ frame[:, 1:].conj().T
    rows, end = [], order
    for size in groups:
        M = hermitian(rng, order, complex_)
        M[:end, :end] = 0
        root = hermitian(rng, size, complex_)
        M[end - size : end, end - size : end] = root @ root + np.eye(size)
        rows.append(rng.choice([-1, 1]) * row(M, first=1.0 if end == order else -1.0))
        end -= size
    general = np.array([row(hermitian(rng, order, complex_)) for _ in range(kept - 1)])
    A = np.vstack([rows, general, row(np.eye(order), second=1.0)])
    x, c = row(X, second=5.0), row(S, first=-1.0) + general.T @ rng.normal(size=len(general))
    b = A @ x
    b[: len(groups)] = 0
    return c, A, b, [Nonnegative(2), (HermitianPSD if complex_ else PSD)(order)], c @ x, order - kept


def as_standard(c, A, b, cones):
    return Problem.standard(c, A, b, cones), 1


def as_copies(c, A, b, cones):
    """As a modelling tool states it: free variables, and their copies in the cones."""
    n = len(c)
    rows = sp.vstack([sp.csr_array(A), -sp.eye_array(n)])
    return Problem.inequality(c, rows, np.r_[b, np.zeros(n)], [Zero(len(b)), *cones]), 1


def as_dual(c, A, b, cones):
    return Problem.inequality(-b, A.T, c, cones), -1


@pytest.mark.parametrize("form", [as_standard, as_copies, as_dual])
@pytest.mark.parametrize("complex_", [False, True])
def test_a_chain_of_faces_gives_the_true_value(form, complex_):
    for seed in range(25):
        *data, value, _ = faced(seed, complex_)
        problem, sign = form(*data)
        result = iipm.solve(problem)
        assert result.status == "optimal", seed
        assert result.objective == pytest.approx(sign * value, abs=2e-7 * (1 + abs(value))), seed
        assert iipm.verify(problem, result), seed


def coordinates_left(problem, dual):
    model = reduce_face(Pipeline(problem._data).model, dual).model
    return model.columns - model.linear


def test_x_loses_the_vertices_that_are_zero():
    for seed in range(10):
        c, A, b, cones, _, removed = faced(seed, False)
        kept = cones[1].order - removed
        assert coordinates_left(Problem.standard(c, A, b, cones), False) == kept * (kept + 1) // 2


def test_a_matrix_inequality_loses_them_through_bounds_on_its_variables():
    # u <= 0 and u on the diagonal make it 0. Then v = 0 beside it, and so the next diagonal entry is 0 too.
    u, v, w = entry(4, 0, 0), entry(4, 0, 3) + entry(4, 1, 1), entry(4, 2, 3)
    A = np.vstack([[1, 0, 0], -np.array([u, v, w]).T])
    b = np.r_[0, entry(4, 2, 2) + entry(4, 3, 3)]
    problem = Problem.inequality([-1, -1, -1], A, b, [Nonnegative(1), PSD(4)])
    assert coordinates_left(problem, True) == 3
    result = iipm.solve(problem)
    assert result.x == pytest.approx([0, 0, 2], abs=1e-7)
    assert iipm.verify(problem, result)


def entry(order, i, j):
    M = np.zeros((order, order))
    M[i, j] += 0.5
    M[j, i] += 0.5
    return svec(M)


def solve_once(problem):
    return iipm.Solver(problem).solve()


@pytest.mark.parametrize("form", [as_standard, as_copies])
@pytest.mark.parametrize("solve", [iipm.solve, solve_once])
def test_weak_infeasibility_is_named_and_never_optimal(form, solve):
    A = np.array([entry(2, 0, 0), entry(2, 1, 0)])
    result = solve(form(np.zeros(3), A, np.array([0.0, 1.0]), [PSD(2)])[0])
    assert result.status == "numerical_error"
    assert "weakly infeasible" in result.message
    assert result.iterations < 100


def test_a_clash_that_has_a_certificate_gets_it():
    A = np.array([entry(3, 0, 0), entry(3, 1, 1) + entry(3, 0, 2)])
    weak_too = Problem.standard(np.zeros(6), np.vstack([A, entry(3, 2, 2)]), [0, -1, -1], [PSD(3)])
    direct = Problem.standard(
        np.zeros(3), [entry(2, 0, 0), entry(2, 1, 1) - entry(2, 0, 0)], [0, -1], [PSD(2)]
    )
    for problem in (weak_too, direct):
        result = iipm.solve(problem)
        assert result.status == "primal_infeasible"
        assert iipm.verify(problem, result)


@pytest.mark.parametrize("solve", [iipm.solve, solve_once])
def test_with_a_duality_gap_each_form_gets_its_own_value(solve):
    # X00 = 0 leaves X11 = 1, so the minimum of X11 is 1. The dual's slack has a zero that makes its value 0.
    c, A, b = (
        entry(3, 1, 1),
        np.array([entry(3, 0, 0), entry(3, 1, 1) + 2 * entry(3, 0, 2)]),
        np.array([0.0, 1.0]),
    )
    for (problem, _), value in ((as_standard(c, A, b, [PSD(3)]), 1), (as_dual(c, A, b, [PSD(3)]), 0)):
        result = solve(problem)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(value, abs=1e-7)


def test_a_tiny_diagonal_entry_is_not_zero():
    problem = Problem.standard(entry(2, 1, 1), [entry(2, 0, 0), entry(2, 1, 0)], [1e-12, 1e-6], [PSD(2)])
    assert reduce_face(Pipeline(problem._data).model, False) is None
    assert iipm.solve(problem).objective == pytest.approx(1, rel=1e-6)


def test_multipliers_out_of_range_do_not_cost_the_answer():
    # Each zero on the diagonal squares the multiplier of the one before.
    order = 14
    A = [entry(order, 0, 0)] + [
        entry(order, k, k) + entry(order, k - 1, order - 1) for k in range(1, order - 1)
    ]
    c = entry(order, order - 1, order - 1) + svec(np.diag(np.r_[np.ones(order - 1), 0]))
    problem = Problem.standard(
        c, [*A, entry(order, order - 1, order - 1)], np.r_[np.zeros(order - 1), 2], [PSD(order)]
    )
    result = iipm.solve(problem)
    assert judge(problem, result, "optimal", 2.0)[0] == SOLVED


@pytest.mark.parametrize("weights", [np.ones(30), np.r_[np.arange(1.0, 21), np.zeros(10)]])
def test_a_null_vector_is_removed(weights):
    rng = np.random.default_rng(0)
    order = len(weights)
    C = hermitian(rng, order, False)
    diagonal = [entry(order, k, k) for k in range(order)]
    problem = Problem.standard(
        svec(C), [svec(np.outer(weights, weights)), *diagonal], np.r_[0, np.ones(order)], [PSD(order)]
    )
    V = np.linalg.svd(weights[None])[2][1:].T
    by_hand = Problem.standard(
        svec(V.T @ C @ V), [svec(np.outer(v, v)) for v in V], np.ones(order), [PSD(order - 1)]
    )
    result = iipm.solve(problem)
    assert (
        judge(problem, result, "optimal", iipm.solve(by_hand).objective, objective_tolerance=1e-7)[0]
        == SOLVED
    )
    assert np.abs(iipm.smat(result.x) @ weights).max() < 1e-11


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("CompactDim2R2", None),
        ("CompactDim2R5", None),
        ("Example9size20", None),
        ("Example2", 1),
        ("unboundDim1R5", 0),
    ],
)
def test_the_ill_posed_files(data, name, value):
    result = iipm.solve(iipm.read(data / "sdp-apps" / f"{name}.mat"))
    if value is None:
        assert "weakly infeasible" in result.message
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(value, abs=1e-7))
