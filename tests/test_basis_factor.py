"""The simplex method's LU factor and its updates, against NumPy."""

import numpy as np
import pytest
import scipy.sparse as sp
from compiled_probes import probes


def with_logicals(rng, rows, columns, density):
    A = sp.random(rows, columns, density, random_state=rng, data_rvs=lambda k: rng.choice([-1.0, 1, 2], k))
    return np.hstack([A.toarray(), -np.eye(rows)])


@pytest.mark.parametrize(("rows", "density"), [(1, 1), (9, 0.3), (70, 0.03), (70, 0.1), (70, 1), (150, 0.02)])
@pytest.mark.parametrize("share", [0.5, 1, 2])
def test_it_picks_as_many_candidates_as_are_independent(rows, density, share):
    count = int(share * rows) + 1
    matrix = with_logicals(np.random.default_rng(rows), rows, count, density)
    matrix[:, 0] = matrix[:, count // 2] - matrix[:, count - 1]
    basic = probes.BasisLu(matrix, range(count), 1e-9).basic()
    assert len(basic) == rows == np.linalg.matrix_rank(matrix[:, basic])
    assert sum(j < count for j in basic) == np.linalg.matrix_rank(matrix[:, :count])


@pytest.mark.parametrize(("rows", "density"), [(3, 1), (20, 0.2), (60, 1), (150, 0.02)])
def test_solves_stay_right_through_updates(rows, density):
    rng = np.random.default_rng(rows)
    matrix = with_logicals(rng, rows, 2 * rows, density)
    factor = probes.BasisLu(matrix, range(rows), 1e-3)
    for _ in range(rows + 15):
        basic = factor.basic()
        inverse = np.linalg.inv(matrix[:, basic])
        entering = rng.choice(np.setdiff1d(np.flatnonzero(matrix.any(0)), basic))
        column, k = inverse @ matrix[:, entering], rng.integers(rows)
        assert factor.column(entering)[basic] == pytest.approx(column, abs=1e-8)
        assert factor.inverse_row(basic[k]) == pytest.approx(inverse[k], abs=1e-8)
        k = abs(column).argmax()
        assert factor.exchange(basic[k], entering) == pytest.approx(column[k], rel=1e-8)
