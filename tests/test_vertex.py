"""Crossover: vertices and their bases, judged by NumPy and by HiGHS."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp
from mixed_units import mixed_case
from vertex_cases import assert_basic, highs_pivots, random_lp

import iipm
from iipm.interfaces.cvxpy import IIPM


def assignment(n, seed=0):
    """Its rows are dependent, and its many vertices are the permutations."""
    costs = np.random.default_rng(seed).integers(3, size=n * n)
    A = sp.vstack([sp.kron(sp.eye(n), np.ones(n)), sp.kron(np.ones(n), sp.eye(n))])
    return iipm.Problem.linear(costs, A, 1, 1)


def vertex_of(problem, **settings):
    result = iipm.solve(problem, vertex=True, **settings)
    assert result.status == "optimal" and iipm.verify(problem, result).passed
    assert_basic(problem, result)
    return result


@pytest.mark.parametrize(("size", "count"), [(5, 150), (25, 150), (300, 10)])
def test_a_degenerate_lp_gets_a_basis_that_highs_accepts(size, count):
    for seed in range(count):
        problem, value = random_lp(seed, size=size)
        result = vertex_of(problem)
        assert result.objective == pytest.approx(value, abs=1e-9)
        assert highs_pivots(problem, result.basis) == 0


@pytest.mark.parametrize("seeds", [range(150), [634, 1386]])
def test_units_do_not_matter(seeds):
    for seed in seeds:
        problem, value = random_lp(seed, spread=6)
        result = vertex_of(problem)
        assert abs(result.objective - value) <= 1e-8 * abs(problem.c) @ (abs(result.x) + 1e-9)


@pytest.mark.parametrize("seed", [1103, 1473, 4833, 7843])
def test_values_that_grow_by_ten_digits(seed):
    problem = mixed_case(seed).problem
    result = iipm.solve(problem, vertex=True)
    assert result.basis and iipm.verify(problem, result).passed
    assert result.objective == pytest.approx(iipm.solve(problem).objective, rel=1e-7)


def test_huge_bounds_that_stand_for_none_are_avoided():
    for seed in range(100):
        given, value = random_lp(seed)
        solver = iipm.Solver(given)
        solver.update(lower=given.lower.clip(min=-1e9), upper=given.upper.clip(max=1e9))
        assert vertex_of(solver.problem).objective == pytest.approx(value, abs=1e-6)


def test_the_interior_optimum_is_kept_when_memory_runs_out(monkeypatch):
    def refuse(*_):
        raise MemoryError

    monkeypatch.setattr("iipm._core.simplex.Crossover", refuse)
    result = iipm.solve(assignment(5), vertex=True)
    assert result.status == "optimal" and result.basis is None and "found no vertex" in result.message


def test_a_dense_basis_with_dependent_columns():
    rng = np.random.default_rng(0)
    A = rng.normal(size=(90, 60)) @ rng.normal(size=(60, 150))
    b = A @ rng.uniform(1, 2, 150)
    result = vertex_of(iipm.Problem.linear(np.zeros(150), A, b, b))
    assert np.count_nonzero(result.x) == 60


def test_a_long_chain_whose_inverse_is_huge():
    n = 120
    A = sp.eye(n, n + 1) - 3 * sp.eye(n, n + 1, 1)
    result = vertex_of(iipm.Problem.linear(np.eye(n + 1)[0], A, 0, 0, 0, 1, maximize=True))
    assert result.x[:3] == pytest.approx([1, 1 / 3, 1 / 9], abs=1e-15)


def test_an_assignment_is_a_permutation_to_the_last_bit():
    problem = assignment(30)
    assert 0 < iipm.solve(problem).x.max() < 0.9
    assert sorted(vertex_of(problem).x) == [0] * 870 + [1] * 30


@pytest.mark.parametrize("rows", [0, 2])
def test_columns_in_no_row(rows):
    lower, upper = [0, -np.inf, -np.inf, 2], [5, 3, np.inf, 2]
    result = vertex_of(iipm.Problem.linear([1, -1, 0, -4], np.zeros((rows, 4)), -1, None, lower, upper))
    assert result.x.tolist() == [0, 3, 0, 2]
    assert result.basis.columns.tolist() == [-1, 1, 2, 1] and result.basis.rows.tolist() == [0] * rows


def test_a_problem_with_no_columns():
    basis = iipm.solve(iipm.Problem.linear([], np.zeros((2, 0)), -1, 1), vertex=True).basis
    assert basis.columns.tolist() == [] and basis.rows.tolist() == [0, 0]


def test_the_conic_forms():
    cones = [iipm.Zero(1), iipm.Nonnegative(4), iipm.Free(1)]
    A, b = [[1, 1], [1, 0], [-1, 0], [0, -1], [1, 1], [1, 5]], [3, 1, 0, 0, np.inf, 7]
    problem = iipm.Problem.inequality([1, 2], A, b, cones)
    result = iipm.solve(problem, vertex=True)
    assert iipm.verify(problem, result).passed and result.basis.rows.tolist() == [-1, 1, 0, 0, 0, 0]
    assert result.y.tolist() == [-2, 1, 0, 0, 0, 0] and result.s.tolist() == [0, 0, 1, 2, np.inf, -4]
    problem = iipm.Problem.standard([1, 1, 0], [[1, 1, 1]], [2], [iipm.Nonnegative(2), iipm.Zero(1)])
    result = iipm.solve(problem, vertex=True)
    assert iipm.verify(problem, result).passed and sorted(result.x) == [0, 0, 2]


@pytest.mark.parametrize("settings", [{"method": "darvay"}, {"tol": 1e-2}, {"tol": 1e-13}])
def test_from_any_interior_answer(settings):
    assert set(vertex_of(assignment(5), **settings).x) == {0, 1}


def test_every_way_in_takes_the_setting():
    problem = assignment(6)
    solver = pickle.loads(pickle.dumps(iipm.Solver(problem, vertex=True)))
    x = cp.Variable((6, 6), nonneg=True)
    cp.Problem(cp.Minimize(0 * x[0, 0]), [x.sum(0) == 1, x.sum(1) == 1]).solve(solver=IIPM(), vertex=True)
    found = [
        *(solver.solve().x for _ in range(2)),
        solver.solve_batch(c=[problem.c, -problem.c]).x.ravel(),
        iipm.solve_many([problem], vertex=True)[0].x,
        iipm.linprog(problem.c, A_eq=problem.A, b_eq=np.ones(12)).x,
        x.value.ravel(),
    ]
    assert all(set(vector) == {0, 1} for vector in found)


def test_linprog_can_skip_crossover():
    result = iipm.linprog(np.zeros(16), A_eq=assignment(4).A, b_eq=np.ones(8), options={"vertex": False})
    assert result.x == pytest.approx(np.full(16, 0.25)) and result.crossover_nit == 0


def test_threads_of_a_host_get_the_same_vertex():
    problem = assignment(25)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: iipm.solve(problem, vertex=True, threads=1), range(8)))
    assert len({result.x.tobytes() for result in results}) == 1


def test_a_basis_is_read_only_and_pickles():
    basis = vertex_of(assignment(4)).basis
    copy = pickle.loads(pickle.dumps(basis))
    assert (copy.columns == basis.columns).all() and copy.pivots == basis.pivots
    assert not (copy.rows.flags.writeable or basis.columns.flags.writeable)


def test_a_solver_pickled_before_the_setting_existed():
    solver = iipm.Solver(assignment(3))
    state = solver.__getstate__()
    del state["settings"]["vertex"]
    solver.__setstate__(state)
    assert solver.solve().status == "optimal" and solver.solve().basis is None


def test_the_interior_optimum_is_kept_when_crossover_is_cut_short():
    problem = assignment(20)
    interior = iipm.solve(problem)
    result = iipm.solve(problem, vertex=True, callback=lambda state: state.iteration == interior.iterations)
    assert result.status == "optimal" and result.basis is None and "Crossover was cut short" in result.message
    assert result.x == pytest.approx(interior.x, abs=1e-7)


@pytest.mark.parametrize(
    ("problem", "settings", "status"),
    [
        (iipm.Problem.linear([1], [[1]], 2, None, upper=1), {}, "primal_infeasible"),
        (iipm.Problem.linear([-1], [[1]], 2, None), {}, "dual_infeasible"),
        (assignment(10), {"max_iterations": 1}, "iteration_limit"),
    ],
)
def test_only_an_optimum_has_a_basis(problem, settings, status):
    result = iipm.solve(problem, vertex=True, **settings)
    assert result.status == status and result.basis is None


@pytest.mark.parametrize(
    "call",
    [
        lambda: iipm.solve(iipm.Problem.linear([1], None, None, None, P=[[1]]), vertex=True),
        lambda: iipm.solve(iipm.Problem.standard([1, 0, 0], None, None, [iipm.SecondOrder(3)]), vertex=True),
        lambda: iipm.solve_lcp([[1]], [1], vertex=True),
        lambda: iipm.solve(assignment(2), vertex="no"),
    ],
)
def test_what_has_no_vertex_is_refused(call):
    with pytest.raises(iipm.InputError, match="vertex is"):
        call()


def test_crossover_finishes_what_the_interior_point_method_cannot():
    problem, value = random_lp(1386, spread=6)
    result = iipm.solve(problem)
    assert result.status == "optimal" and result.message.endswith("at a vertex") and result.basis is None
    assert iipm.verify(problem, result).passed and result.objective == pytest.approx(value, rel=1e-12)


def test_infeasibility_by_a_hair_is_decided_without_restarts(data):
    problem = iipm.read(data / "netlib-infeasible" / "cplex2.mps.gz")
    result = iipm.solve(problem)
    assert result.status == "primal_infeasible" and iipm.verify(problem, result).passed
    assert result.iterations < 80


@pytest.mark.parametrize("name", ["cycle", "degen3", "greenbea", "grow22", "perold", "pilot", "qap8"])
def test_netlib(data, name):
    problem = iipm.read(data / "netlib" / f"{name}.mps.gz")
    assert highs_pivots(problem, vertex_of(problem).basis) <= 2
