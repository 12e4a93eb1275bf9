"""Solver.derivative, against central differences and known values."""

import numpy as np
import pytest
import scipy.sparse as sp
from differentiable import CONES, central_difference, random_change, strictly_convex

import iipm

CASES = [("linear", "nonnegative"), *((form, cone) for form in ("inequality", "standard") for cone in CONES)]


def derivative_of(problem):
    solver = iipm.Solver(problem)
    assert solver.solve().status == "optimal"
    return solver.derivative()


@pytest.mark.parametrize(("form", "cone"), CASES)
@pytest.mark.parametrize("seed", [1, 3])
def test_forward_is_the_central_difference_and_backward_its_transpose(form, cone, seed):
    data = strictly_convex(form, CONES[cone], seed, maximize=seed == 1)
    derivative, change = derivative_of(getattr(iipm.Problem, form)(**data)), random_change(data, seed + 9)
    found, expected = derivative.forward(**change), central_difference(form, data, change)
    assert derivative.differentiable
    assert abs(np.concatenate(found) - expected).max() < 1e-5 * (1 + abs(expected).max())
    weights = [np.random.default_rng(seed).normal(size=len(vector)) for vector in found]
    gradient = derivative.backward(*weights)
    backward = sum((getattr(gradient, name) * item).sum() for name, item in change.items())
    assert backward == pytest.approx(np.concatenate(weights) @ np.concatenate(found))


@pytest.mark.parametrize("unit", [1e-5, 1, 1e5])
def test_a_large_sparse_lp_stays_sparse_in_any_units(unit):
    n = 5000
    derivative = derivative_of(iipm.Problem.linear(np.ones(n), 2 * sp.eye_array(n), np.full(n, unit), None))
    gradient = derivative.backward(x=np.ones(n))
    assert derivative.differentiable and gradient.A.nnz == n
    np.testing.assert_allclose(gradient.row_lower, 0.5, rtol=1e-6)
    np.testing.assert_allclose(gradient.A.data, -unit / 4, rtol=1e-6)


@pytest.mark.parametrize("upper", [None, 1])
def test_an_optimum_at_the_origin_follows_its_bounds(upper):
    derivative = derivative_of(iipm.Problem.linear([1, 3], None, None, None, upper=upper))
    assert derivative.differentiable
    np.testing.assert_allclose(derivative.forward(lower=[1, 2]).x, [1, 2])


def test_a_repeated_equation_is_flagged_and_gets_the_least_norm():
    derivative = derivative_of(
        iipm.Problem.standard([0, 0], [[1, 1], [1, 1]], [1, 1], [iipm.Free(2)], P=np.eye(2))
    )
    assert not derivative.differentiable
    np.testing.assert_allclose(derivative.forward(b=[1, 1]).x, [0.5, 0.5], atol=1e-5)
    np.testing.assert_allclose(derivative.backward(x=[1, 1]).b, [0.5, 0.5], atol=1e-5)


def test_a_kink_is_flagged_and_gets_one_of_its_slopes():
    derivative = derivative_of(iipm.Problem.linear([0, -1], None, None, None, P=np.eye(2)))
    assert not derivative.differentiable
    assert derivative.forward(c=[1, 1]).x.tolist() in ([0, -1], [-1, -1])


@pytest.mark.parametrize("cone", ["nonnegative", "second-order", "psd"])
@pytest.mark.parametrize("layout", [np.array, lambda stack: list(map(sp.csc_array, stack))])
def test_a_batch_has_the_derivatives_of_its_members(cone, layout):
    data = strictly_convex("inequality", CONES[cone], 0)
    As = np.array([data["A"], np.nan * data["A"], 1.1 * data["A"]])
    solver = iipm.Solver(iipm.Problem.inequality(**data))
    batch = solver.solve_batch(A=layout(As))
    derivative, ones = solver.derivative(), np.ones(batch.s.shape[1])
    gradient, change = derivative.backward(x=np.ones_like(batch.x), s=ones), derivative.forward(b=ones)
    assert derivative.differentiable.tolist() == [True, False, True] and not change.s[1].any()
    by_c = 0
    for k in 0, 2:
        alone = derivative_of(iipm.Problem.inequality(**data | {"A": As[k]}))
        own = alone.backward(x=np.ones(batch.x.shape[1]), s=ones)
        by_c += own.c
        assert abs(gradient.A[k] - own.A).max() < 1e-5
        np.testing.assert_allclose(change.s[k], alone.forward(b=ones).s, atol=1e-5)
    np.testing.assert_allclose(gradient.c, by_c, atol=1e-5)


def test_what_has_no_derivative_is_refused():
    solver = iipm.Solver(iipm.Problem.linear([1], [[1]], 1, None, upper=2))
    with pytest.raises(iipm.InputError, match="nothing to differentiate"):
        solver.derivative()
    solver.solve()
    for change, cause in (
        ({"b": [1]}, "no derivative by b"),
        ({"c": [1, 2]}, "shape"),
        ({"c": [np.nan]}, "finite"),
    ):
        with pytest.raises(iipm.InputError, match=cause):
            solver.derivative().forward(**change)
    solver.update(row_lower=3)
    solver.solve()
    with pytest.raises(iipm.InputError, match="primal_infeasible"):
        solver.derivative()
