"""Presolve: each rule on a small model that needs it, then all of them together on seeded ones."""

import numpy as np
import pytest
import scipy.sparse as sp

import iipm
from iipm._core.presolve import presolve
from iipm._reformulation import stages as reformulation

inf = np.inf
linear = iipm.Problem.linear


@pytest.fixture
def solve(monkeypatch):
    """Gives the verified result and the presolve stage, and fails if the solver had to do without that."""
    stages = []
    answer = reformulation.Pipeline.answer

    def recording_presolve(model):
        stages.append(presolve(model))
        return stages[-1]

    def guarded_answer(pipeline, solution):
        assert stages[-1] is None or stages[-1] in pipeline.stages, "the solver fell back on the whole model"
        return answer(pipeline, solution)

    def run(problem):
        stages.clear()
        result = iipm.solve(problem, callback=lambda _: False)  # which keeps it from the dense methods
        report = iipm.verify(problem, result)
        assert report.passed, report
        return result, stages[0]

    monkeypatch.setattr(reformulation, "presolve", recording_presolve)
    monkeypatch.setattr(reformulation.Pipeline, "answer", guarded_answer)
    return run


class Core:
    """A dense LP of 3 rows and 5 columns that no rule can reduce, to plant reductions beside."""

    def __init__(self):
        rng = np.random.default_rng(1)
        self.A = rng.uniform(1, 2, (3, 5)) * rng.choice([-1, 1], (3, 5))
        self.c = rng.uniform(1, 2, 5)
        self.row_lower = self.row_upper = self.A @ np.ones(5)
        self.lower, self.upper = np.zeros(5), np.full(5, inf)

    def column(self, entries, cost, lower=0, upper=inf):
        self.A = np.column_stack([self.A, np.pad(entries, (0, len(self.A) - len(entries)))])
        self.c = np.append(self.c, cost)
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        return self

    def row(self, entries, lower, upper):
        self.A = np.vstack([self.A, np.pad(entries, (0, len(self.c) - len(entries)))])
        self.row_lower, self.row_upper = np.append(self.row_lower, lower), np.append(self.row_upper, upper)
        return self

    def problem(self):
        return linear(self.c, self.A, self.row_lower, self.row_upper, self.lower, self.upper)


A, C = Core().A, Core().c
DENSE, OTHER = [1, -2, 3], [2, 1, -1]
MIXED = np.array([1, -1, 2, -1, 1])

# The planted model, and the rows and columns that must remain of it.
PLANTED = {
    "empty row": (Core().row([0], -1, 1), (3, 5)),
    "singleton row": (Core().row([0, -2], -inf, -1.5), (3, 5)),
    "redundant row": (Core().row([1, 1, 1], -1, inf), (3, 5)),
    "forcing row": (Core().column(DENSE, -9).column(OTHER, -9).row([0] * 5 + [1, 2], -inf, 0), (3, 5)),
    "parallel rows": (Core().row(MIXED, 2, inf).row(-3 * MIXED, -7, inf), (4, 5)),
    "repeated equation": (Core().row(0.1 * A[0], 0.1 * A[0].sum(), 0.1 * A[0].sum()), (3, 5)),
    "implied row": (Core().row([1, 2], -inf, 4).row([3, -1], -inf, 20), (4, 5)),
    "empty column": (Core().column([0], -1, 0, 4), (3, 5)),
    "fixed column": (Core().column(DENSE, 1, 0.1, 0.1), (3, 5)),
    "unlocked column": (Core().row(MIXED, -inf, 2).column([0, 0, 0, 1], 1, -1), (4, 5)),
    "releasing column": (
        Core().row(MIXED, 9, inf).row([1, -1, 1], 9, inf).column([0, 0, 0, 1, 2], 0),
        (3, 5),
    ),
    "dominated column": (Core().column([1], 1).column([0, 1], 1).column([1, 2], 5), (3, 7)),
    "parallel columns": (Core().column(2 * A[:, 0], 2 * C[0], 0, 1), (3, 5)),
    "dearer parallel column": (Core().column(2 * A[:, 0], 3 * C[0]), (3, 5)),
    "split free column": (Core().column(DENSE, 0.1).column(-np.array(DENSE), -0.1), (2, 5)),
    "free singleton": (Core().row(MIXED, 1, 1).column([0, 0, 0, 2], 0.1, -inf), (3, 5)),
    "free singleton in an inequality": (Core().row(MIXED, 1, 5).column([0, 0, 0, 2], 0.1, -inf), (3, 5)),
    "implied free singleton": (Core().row([1, 1, 1], -1, -1).column([0, 0, 0, -1], 1), (3, 5)),
    "free column in inequalities": (
        Core().row(MIXED, 1, inf).row(-(A[0] ** 2), -inf, 1).column([0, 0, 0, 2, 1], 0.1, -inf),
        (4, 6),
    ),
    "tight inequality": (
        Core().row(MIXED, -inf, 9).column([0, 0, 0, 1], 1, 0, 2).row([1, 0, 0, 0, 0, -1], -inf, 0),
        (4, 5),
    ),
    "slack": (Core().row(MIXED, 3, 3).column([0, 0, 0, 2], 0, 0, 1), (4, 5)),
    "doubleton equation": (Core().column(DENSE, -1, 0, 0.5).row([1, 0, 0, 0, 0, 2], 1, 1), (3, 5)),
}


def test_the_core_is_irreducible(solve):
    assert solve(Core().problem())[1] is None


@pytest.mark.parametrize("name", PLANTED)
def test_planted_reduction(solve, name):
    planted, shape = PLANTED[name]
    result, stage = solve(planted.problem())
    assert result.status == "optimal"
    assert stage.model.rows <= shape[0] and stage.model.columns <= shape[1]


PROOFS = {
    "empty row": (Core().row([0], 3, 3), "primal_infeasible"),
    "singleton rows": (Core().row([2], 4, inf).row([-1], -1, inf), "primal_infeasible"),
    "unreachable side": (Core().row([1, 1, 1], -inf, -1), "primal_infeasible"),
    "parallel rows": (Core().row(MIXED, 2, inf).row(-2 * MIXED, -3, inf), "primal_infeasible"),
    "both sides": (Core().column([0], -1).row(MIXED, 2, inf).row(MIXED, -inf, 1), "primal_infeasible"),
    "empty column": (Core().column([0], -1), "dual_infeasible"),
    "unlocked column": (Core().row(MIXED, 0, inf).column([0, 0, 0, 1], -1), "dual_infeasible"),
    "parallel columns": (Core().column(-A[:, 0], -2 * C[0]), "dual_infeasible"),
}


@pytest.mark.parametrize("name", PROOFS)
def test_presolve_proves_it_alone(solve, name):
    planted, status = PROOFS[name]
    result, stage = solve(planted.problem())
    assert result.status == status
    assert stage.proof is not None


def test_rounding_is_not_infeasibility(solve):
    values = [0.1, 0.2, 1e7, 1e7]
    result, stage = solve(linear([1, 1, 1, -1], [[1, 1, 1, -1]], [0.3], [0.3], values, values))
    assert result.status == "optimal" and stage.proof is None


def test_sides_that_meet_by_rounding_keep_their_owners(solve):
    rows = [[0.1, -0.7, 0.3], [-0.03, 0.21, -0.09], [1, 1, 1]]
    for sign in (1, -1):
        problem = linear(sign * np.array([1, -7, 3.5]), rows, [-inf, -inf, 2], [0.7, -0.21, 9], -9, 9)
        assert solve(problem)[0].status == "optimal"


def test_fixed_columns_pass_their_curvature_on(solve):
    P = [[2, 1, 0, 0], [1, 2, 1, 0], [0, 1, 2, 0], [0, 0, 0, 4]]
    problem = linear([1, -9, 1, -2], [[1, 1, 1, 0]], [4], [4], [2, 0, -5, 0], [2, 9, 9, 9], P=P)
    result, stage = solve(problem)
    assert stage.model.columns == 2
    np.testing.assert_allclose(result.x, [2, 5, -3, 0.5], atol=1e-6)


def test_copies_of_cone_coordinates_go(solve):
    # min t with u = v = z, t >= 0 a copy of the head, and u fixed only in sum.
    eye = np.eye(3)
    copies = np.block([[eye, -eye, 0 * eye], [0 * eye, eye, -eye]])
    problem = iipm.Problem.standard(
        np.eye(9)[0],
        np.vstack([copies, [0, 1, 1] + [0] * 6]),
        [0] * 6 + [2],
        [iipm.Nonnegative(1), iipm.Free(5), iipm.SecondOrder(3)],
    )
    result, stage = solve(problem)
    assert stage.model.linear == 0
    assert result.objective == pytest.approx(np.sqrt(2))


def test_a_chain_of_copies_makes_no_dense_column(solve):
    count = 300
    rng = np.random.default_rng(0)
    chain = sp.eye_array(count - 1, count) - sp.eye_array(count - 1, count, k=1)
    local = [sp.vstack([sp.diags_array(rng.uniform(1, 2, count)) for _ in range(2)]) for _ in range(4)]
    matrix = sp.block_array([[chain, None, None, None], local])
    sides = matrix @ np.ones(4 * count)
    result, stage = solve(linear(rng.uniform(1, 2, 4 * count), matrix, sides, sides))
    assert result.status == "optimal"
    assert stage.model.columns > 3 * count + 10


def test_substitution_does_not_compound_an_unstable_recurrence(solve):
    # x[t + 1] = 3 x[t] + u[t]: eliminating every state would give entries of 3^60.
    steps = 60
    dynamics = sp.eye_array(steps, steps + 1, k=1) - 3 * sp.eye_array(steps, steps + 1)
    matrix = sp.hstack([dynamics, -sp.eye_array(steps)])
    lower = np.r_[0.1, np.full(steps - 1, -inf), 0, -np.ones(steps)]
    upper = np.r_[0.1, np.full(steps - 1, inf), 0, np.ones(steps)]
    cost = np.r_[np.zeros(steps + 1), np.cos(np.arange(steps))]
    assert solve(linear(cost, matrix, np.zeros(steps), np.zeros(steps), lower, upper))[0].status == "optimal"


def tied_matrix(rng, rows, columns):
    """Sparse, with few distinct values and some parallel lines, so that every rule finds work."""
    values = rng.choice([-2, -1, -1, 0.5, 1, 1, 3], (rows, columns))
    matrix = values * (rng.random((rows, columns)) < rng.uniform(0.1, 0.45))
    for lines in (matrix, matrix.T):
        for _ in range(rng.integers(3)):
            lines[rng.integers(len(lines))] = rng.choice([-1, -0.3, 2]) * lines[rng.integers(len(lines))]
    return matrix


def bounds_around(rng, values):
    """Bounds that hold at `values`, and multipliers that are complementary to them."""
    lower = values - rng.choice([0, 0, 1, 3, inf, inf], len(values))
    upper = values + rng.choice([0, 0, 1, 3, inf, inf], len(values))
    sizes = rng.integers(0, 3, (2, len(values)))
    return lower, upper, (lower == values) * sizes[0] - (upper == values) * sizes[1]


def seeded_linear(seed, status):
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(2, 14, 2)
    matrix = tied_matrix(rng, rows, columns)
    root = rng.integers(-1, 2, (2, columns)) * (rng.random(columns) < 0.4) * (seed % 3 == 0)
    ray = rng.integers(-1, 2, columns) * ~root.any(axis=0)
    ray[0], root[:, 0] = 1, 0
    if status == "dual_infeasible":
        matrix[1:, 0] -= matrix[1:] @ ray
    x = rng.integers(-2, 3, columns).astype(float)
    row_lower, row_upper, y = bounds_around(rng, matrix @ x)
    lower, upper, s = bounds_around(rng, x)
    cost = matrix.T @ y + s - root.T @ root @ x
    if status == "primal_infeasible":
        # y and s prove that this new row is at least its value at x.
        row = matrix.T @ y + s
        matrix = np.vstack([matrix, row])
        row_lower, row_upper = np.append(row_lower, -inf), np.append(row_upper, row @ x - 1)
    elif status == "dual_infeasible":
        lower[ray < 0], upper[ray > 0] = -inf, inf
        row_lower[matrix @ ray < 0], row_upper[matrix @ ray > 0] = -inf, inf
        cost[0] -= cost @ ray + 1
    return linear(cost, matrix, row_lower, row_upper, lower, upper, P=root.T @ root)


@pytest.mark.parametrize("status", ["optimal", "primal_infeasible", "dual_infeasible"])
def test_seeded_linear_and_quadratic_problems(solve, status):
    outcomes = [solve(seeded_linear(seed, status)) for seed in range(200)]
    assert {result.status for result, _ in outcomes} == {status}
    assert sum(stage is not None and stage.proof is None for _, stage in outcomes) > 10


def test_an_infeasible_qp_with_a_costless_ray_is_proved_without_its_objective():
    problem = seeded_linear(231, "primal_infeasible")
    result = iipm.solve(problem)
    assert result.status == "primal_infeasible" and iipm.verify(problem, result)


def seeded_conic(seed):
    rng = np.random.default_rng(seed)
    free, signed, rows = rng.integers(1, 7), rng.integers(1, 7), rng.integers(2, 12)
    cones = [iipm.SecondOrder(3), iipm.RotatedSecondOrder(3), iipm.PSD(2), iipm.HermitianPSD(2)]
    interior = [2, 1, -1, 1, 2, 1, 2, -1, 1, 2, 1, -1, 2]
    active = rng.random(signed) < 0.5
    x = np.r_[rng.integers(-2, 3, free), ~active, interior]
    s = np.r_[np.zeros(free), rng.integers(1, 3, signed), interior]
    matrix = tied_matrix(rng, rows, len(x))
    cost = matrix.T @ rng.integers(-2, 3, rows) + s
    return iipm.Problem.standard(
        cost, matrix, matrix @ x, [iipm.Free(free), iipm.Nonnegative(signed), *cones]
    )


def test_seeded_conic_problems(solve):
    outcomes = [solve(seeded_conic(seed)) for seed in range(150)]
    assert {result.status for result, _ in outcomes} == {"optimal"}
    assert sum(stage is not None for _, stage in outcomes) > 100


@pytest.mark.parametrize("name", ["bgdbg1", "bgprtr", "ceria3d", "forest6", "gran", "pilot4i", "mondou2"])
def test_netlib_certificates(solve, data, name):
    result, stage = solve(iipm.read(data / "netlib-infeasible" / f"{name}.mps.gz"))
    assert result.status == "primal_infeasible" and stage is not None


@pytest.mark.parametrize("name", ["bore3d", "ganges", "scrs8", "seba", "ship12s", "vtp-base"])
def test_netlib_loses_half_its_rows(solve, data, name):
    problem = iipm.read(data / "netlib" / f"{name}.mps.gz")
    result, stage = solve(problem)
    assert result.status == "optimal"
    assert stage.model.rows < problem.A.shape[0] / 2
