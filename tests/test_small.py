"""The compiled methods for small problems, alone and in batches. `verify` recomputes the residuals."""

import numpy as np
import pytest
from differentiable import CONES, strictly_convex

import iipm


def dense_qp(rng, n, rank):
    root, A, x = rng.normal(size=(n, rank)), rng.normal(size=(2 * n, n)), rng.uniform(-1, 1, n)
    room = np.where(np.arange(2 * n) < n // 4, 0, rng.uniform(0.1, 1, 2 * n))
    return iipm.Problem.linear(3 * rng.normal(size=n), A, A @ x - room, A @ x + room, -1, 1, P=root @ root.T)


@pytest.mark.parametrize("n", [9, 22, 47])
@pytest.mark.parametrize(("rank", "method"), [(60, "active-set"), (3, "predictor-corrector")])
def test_a_dense_qp_agrees_with_the_general_method(n, rank, method):
    problem = dense_qp(np.random.default_rng(n), n, rank)
    result, general = iipm.solve(problem), iipm.solve(problem, callback=lambda _: False)
    assert (result.status, result.method) == ("optimal", method)
    assert iipm.verify(problem, result) and len(result.history) == result.iterations
    assert result.objective == pytest.approx(general.objective, rel=1e-7)


def test_the_active_set_method_gives_exact_zeros():
    result = iipm.solve(iipm.Problem.linear([1, -1], [[1, 1]], None, 5, P=np.eye(2)))
    assert (result.x.tolist(), result.y.tolist(), result.s.tolist()) == ([0, 1], [0], [1, 0])


def test_warm_starts_follow_any_change():
    rng = np.random.default_rng(0)
    solver = iipm.Solver(first := dense_qp(rng, 12, 20))
    for step in range(60):
        other = dense_qp(rng, 12, rng.choice([3, 20]))
        name = ["c", "P", "upper", "row_upper", "c", "lower"][step % 6]
        freed = rng.random(24) < 0.3
        sides = {"row_upper": np.where(freed, np.inf, first.row_upper), "upper": rng.choice([0.1, 1, np.inf])}
        solver.update(**{name: sides.get(name, getattr(other, name))})
        result = solver.solve()
        assert result.status == iipm.solve(solver.problem, callback=lambda _: False).status
        assert iipm.verify(solver.problem, result)


@pytest.mark.parametrize("seed", range(12))
def test_dependent_rows_and_bounds_that_come_later(seed):
    rng, n = np.random.default_rng(seed), 6 * seed + 1
    root, A, x = rng.normal(size=(n, 2 * n)), rng.normal(size=(2 * n, n)), rng.normal(size=n)
    A[: n // 2] = A[n : n + n // 2] + A[-1]
    below, above = rng.random((2, 2 * n)) * (rng.random((2, 2 * n)) < 0.8)
    sides = A @ x - below, A @ x + above
    solver = iipm.Solver(iipm.Problem.linear(n * rng.normal(size=n), A, *sides, None, P=root @ root.T))
    for change in {}, {"lower": x - 0.01}, {"c": n * rng.normal(size=n)}, {"lower": -np.inf}:
        solver.update(**change)
        result = solver.solve()
        assert (result.status, result.method) == ("optimal", "active-set")
        assert iipm.verify(solver.problem, result)


def test_a_batch_keeps_its_own_copy_of_the_data():
    solver, P = (
        iipm.Solver(iipm.Problem.linear([-1], None, None, None, P=[[1]])),
        np.array([[[2.0]], [[4.0]]]),
    )
    solver.solve_batch(P=P)
    P[:] = 1
    assert solver.derivative().forward(c=[1]).x.ravel() == pytest.approx([-1 / 2, -1 / 4])


@pytest.mark.parametrize("cone", ["nonnegative", "second-order", "psd", "exponential"])
@pytest.mark.parametrize("form", ["inequality", "standard"])
@pytest.mark.parametrize("names", [("c", "b"), ("A", "P")])
def test_each_member_of_a_batch_is_solved(form, cone, names):
    members = [strictly_convex(form, CONES[cone], seed) for seed in range(40)]
    make = getattr(iipm.Problem, form)
    batch = iipm.Solver(make(**members[0]), threads=2).solve_batch(
        **{name: [data[name] for data in members] for name in names}
    )
    assert len(batch) == 40 and (batch.status == "optimal").all()
    for k, (data, result) in enumerate(zip(members, batch, strict=True)):
        assert iipm.verify(make(**members[0] | {name: data[name] for name in names}), result)
        assert result.objective == batch.objective[k] and (result.x == batch.x[k]).all()


def test_a_bad_member_spoils_no_other():
    eye = np.eye(2)
    batch = iipm.Solver(iipm.Problem.linear([0, 0], [[1, 1]], 1, None, P=eye)).solve_batch(
        c=[[0, 0], [np.nan, 0], [0, 0], [0, 0], [0, 0], [-1, 0], [0, 0]],
        P=[eye, eye, [[1, 3], [3, 1]], [[1, 0.5], [0, 1]], eye, 0 * eye, 2 * eye],
        upper=[1, 1, 1, 1, 0.2, 1e30, 1],
    )
    ends = ["optimal", *["numerical_error"] * 3, "primal_infeasible", "dual_infeasible", "optimal"]
    assert batch.status.tolist() == ends and batch.objective[[0, 6]] == pytest.approx([0.25, 0.5])
    assert "NaN" in batch[1].message and "nonconvex" in batch[2].message and "symmetric" in batch[3].message


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({}, "at least one"),
        ({"b": [[1]]}, "has no b"),
        ({"c": [1, 2]}, "c has shape"),
        ({"c": [["a", "b"]]}, "real numbers"),
        ({"c": [[1, 2]], "upper": [1, 2]}, "same number"),
    ],
)
def test_a_misshapen_batch_is_refused(data, cause):
    with pytest.raises(iipm.InputError, match=cause):
        iipm.Solver(iipm.Problem.linear([1, 1], [[1, 1]], 1, None)).solve_batch(**data)


def test_an_empty_batch_is_empty():
    batch = iipm.Solver(iipm.Problem.linear([1, 1], [[1, 1]], 1, None)).solve_batch(c=np.zeros((0, 2)))
    assert batch.x.shape == (0, 2) and list(batch) == []
