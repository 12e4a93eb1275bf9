"""The default method on problems with known answers."""

import dataclasses

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

import iipm
from iipm import PSD, Free, HermitianPSD, Nonnegative, Problem, RotatedSecondOrder, SecondOrder, Zero, svec

inf = np.inf


def solved(problem, status="optimal"):
    result = iipm.solve(problem)
    assert result.status == status
    assert iipm.verify(problem, result)
    return result


def test_signs_in_standard_form():
    result = solved(Problem.standard([1, 2], [[1, 1]], [3], [Nonnegative(2)], offset=10))
    assert_allclose([*result.x, *result.y, *result.s, result.objective], [3, 0, 1, 0, 1, 13], atol=1e-6)


def test_signs_in_inequality_form():
    result = solved(Problem.inequality([1], [[-1], [1]], [-2, 5], [Nonnegative(2)], P=[[1]]))
    assert_allclose([*result.x, *result.y, *result.s, result.objective], [2, 3, 0, 0, 3, 4], atol=1e-6)


def test_signs_in_linear_form():
    result = solved(Problem.linear([1, -3, 2], [[1, 1, 0]], 4, inf, [-inf, 0, 1], [inf, 1, 5]))
    assert_allclose([*result.x, *result.y, *result.s], [3, 1, 1, 1, 0, -4, 2], atol=1e-6)


def test_maximising_keeps_the_multipliers_in_their_cone():
    problem = Problem.inequality([4], [[1]], [1], [Nonnegative(1)], P=[[-2]], offset=1, maximize=True)
    result = solved(problem)
    assert_allclose([*result.x, *result.y, result.objective, result.dual_objective], [1, 2, 4, 4], atol=1e-6)
    assert result.iterations == len(result.history)


def test_cones_in_any_order():
    # Five separate problems: a least eigenvalue, a norm, a fixed zero, a square, and a free variable.
    C = np.array([[2.0, 1], [1, 2]])
    cones = [PSD(2), SecondOrder(3), Zero(1), RotatedSecondOrder(3), Free(1)]
    A = np.zeros((6, 11))
    A[0, :3] = svec(np.eye(2))
    A[range(1, 6), [4, 5, 8, 9, 10]] = 1
    c = np.r_[svec(C), 1, 0, 0, -7, 1, 0, 0, 1]
    result = solved(Problem.standard(c, A, [1, 3, 4, 0.5, 3, -2], cones))
    assert result.objective == pytest.approx(1 + 5 + 9 - 2, abs=1e-6)


@pytest.mark.parametrize("hermitian", [False, True])
def test_largest_eigenvalue_in_both_forms(hermitian):
    rng, cone = np.random.default_rng(0), HermitianPSD(6) if hermitian else PSD(6)
    C = rng.normal(size=cone.size)
    identity, largest = svec(np.eye(6), hermitian), np.linalg.eigvalsh(iipm.smat(C, hermitian))[-1]
    variable = Problem.standard(C, [identity], [1], [cone], maximize=True)
    inequality = Problem.inequality([1], -identity[:, None], -C, [cone])
    assert_allclose([solved(variable).objective, solved(inequality).objective], largest, rtol=1e-7)


def test_a_matrix_variable_written_as_a_copy_costs_no_more():
    order = 30
    cone, identity = PSD(order), svec(np.eye(order))
    A = sp.vstack([identity[None], -sp.eye(cone.size)])
    c = np.random.default_rng(0).normal(size=cone.size)
    result = solved(Problem.inequality(c, A, np.r_[1, np.zeros(cone.size)], [Zero(1), cone]))
    assert "order 1 " in result.linear_algebra


@pytest.mark.parametrize("form", ["standard", "inequality"])
def test_projection_on_the_semidefinite_cone(form):
    point = np.random.default_rng(0).normal(size=15)
    values, vectors = np.linalg.eigh(iipm.smat(point))
    rest = (None, None) if form == "standard" else (-np.eye(15), np.zeros(15))
    result = solved(getattr(Problem, form)(-point, *rest, [PSD(5)], P=np.eye(15)))
    assert_allclose(result.x, svec(vectors * values.clip(0) @ vectors.T), atol=1e-4)


def test_dependent_rows():
    A = np.array([[1.0, 1, 1], [1, -1, 0]])
    problem = Problem.standard([1, 2, 4], np.vstack([A, A, A.sum(0)]), [2, 0, 2, 0, 2], [Nonnegative(3)])
    assert_allclose(solved(problem).x, [1, 1, 0], atol=1e-6)


@pytest.mark.parametrize("bound", [1e7, 1e10, 1e15])
def test_a_far_bound_costs_no_digits(bound):
    problem = Problem.linear([1, 2], [[1, 1], [1, -1]], [1, -1], [inf, 2.3], -bound, bound)
    assert_allclose(solved(problem).x, [1.65, -0.65], atol=1e-7)


def test_a_far_bound_that_binds_is_kept():
    assert solved(Problem.linear([1, 1], [[1, -1]], 0, 0, -1e9, 1e9)).objective == pytest.approx(-2e9)


def test_smallest_singular_values_are_not_regularised_away():
    # The best concave fit to a convex curve is a line; its multipliers are of order n².
    n = 3000
    t = np.linspace(0, 1, n)
    second_differences = sp.diags([1.0, -2, 1], [0, 1, 2], shape=(n - 2, n))
    result = solved(Problem.linear(-(t**2), second_differences, -inf, 0, -inf, P=sp.eye(n)))
    assert_allclose(result.x, np.polyval(np.polyfit(t, t**2, 1), t), atol=1e-4)


def test_certificates():
    empty = solved(Problem.standard([0, 0, 0], np.eye(3), [1, 1, 1], [SecondOrder(3)]), "primal_infeasible")
    assert empty.y.sum() == pytest.approx(1)
    assert empty.objective == inf
    endless = solved(Problem.standard([0, -1, 0], [[0, 0, 1]], [1], [SecondOrder(3)]), "dual_infeasible")
    assert endless.x[1] == pytest.approx(1)
    assert endless.objective == -inf


def test_infeasible_on_both_sides_is_primal_infeasible():
    solved(Problem.linear([-1, -1], [[1, -1], [1, -1]], [1, -inf], [inf, -1]), "primal_infeasible")


@pytest.mark.parametrize("vector", "xys")
def test_verify_rejects_a_changed_vector(vector):
    problem = Problem.standard([1, 2], [[1, 1]], [3], [Nonnegative(2)])
    result = iipm.solve(problem)
    for change in 1e-4, np.nan:
        assert not iipm.verify(
            problem, dataclasses.replace(result, **{vector: getattr(result, vector) + change})
        )


@pytest.mark.parametrize("status", ["primal_infeasible", "dual_infeasible"])
def test_verify_rejects_a_false_certificate(status):
    problem = Problem.standard([1, 2], [[1, 1]], [3], [Nonnegative(2)])
    assert not iipm.verify(problem, dataclasses.replace(iipm.solve(problem), status=iipm.Status(status)))


def test_reported_errors_are_those_of_verify():
    rng = np.random.default_rng(0)
    A = rng.random((5, 9))
    problem = Problem.standard(
        np.r_[1:4, 5, 0, 0, 3, 0, 3], A, A.sum(1), [Nonnegative(3), SecondOrder(3), PSD(2)]
    )
    result = iipm.solve(problem, max_iterations=1)
    report = iipm.verify(problem, result)
    for name in "objective", "dual_objective", "primal_error", "dual_error", "gap":
        assert getattr(result, name) == pytest.approx(getattr(report, name), abs=1e-12)


def test_large_multipliers_are_no_certificate():
    # At the optimum b'y is 1e9 times the largest cost, which the usual test takes for a proof of
    # infeasibility.
    n = 50_000
    A = sp.eye(n) - sp.eye(n, k=-1)
    result = solved(Problem.linear(np.ones(n), A, 1, inf, P=1e-9 * sp.eye(n)))
    assert_allclose(result.x, np.arange(1, n + 1), rtol=1e-5)


def test_a_tiny_objective_is_still_minimised():
    assert_allclose(
        solved(Problem.standard([1e-12, 2e-12, 3e-12], [[1, 1, 1]], [1], [Nonnegative(3)])).x[0], 1, 1e-4
    )
