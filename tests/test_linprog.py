"""`iipm.linprog` against SciPy's."""

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp

import iipm


def assert_like_scipy(*arguments, **keywords):
    ours, theirs = iipm.linprog(*arguments, **keywords), scipy.optimize.linprog(*arguments, **keywords)
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    pairs = [(ours[name], theirs[name]) for name in ("x", "fun", "slack", "con")]
    for side in "ineqlin", "eqlin", "lower", "upper":
        pairs += [(ours[side][name], theirs[side][name]) for name in ("residual", "marginals")]
    for our_value, their_value in pairs:
        if their_value is None:
            assert our_value is None
        else:
            np.testing.assert_allclose(our_value, their_value, atol=1e-5, rtol=1e-5)
    return ours


@pytest.mark.parametrize("seed", range(12))
def test_random_problems(seed):
    random = np.random.default_rng(seed)
    inside, A_ub, A_eq = random.random(8), random.standard_normal((6, 8)), random.standard_normal((2, 8))
    bounds = [(0, None), (None, 2), (None, None), *[(-1, 1.5)] * 4, (inside[-1], inside[-1])]
    b_ub, b_eq = A_ub @ inside + random.random(6), A_eq @ inside
    A_ub = sp.csr_matrix(A_ub) if seed % 2 else A_ub
    A_eq = sp.coo_array(A_eq) if seed % 3 else A_eq
    assert_like_scipy(random.standard_normal(8), A_ub, b_ub, A_eq, b_eq, bounds)


@pytest.mark.parametrize(
    "bounds",
    [None, (), (-1, 1), [(-1, None)], [[-2], [3]], [(None, 1), (-3, np.inf)], np.array([[1, 2], [-1, 4]])],
)
def test_bounds(bounds):
    assert assert_like_scipy([-1, 4], [[-3, 1], [1, 2]], [6, 4], bounds=bounds).status == 0


def test_a_bounds_object():
    result = iipm.linprog([1, -1], bounds=scipy.optimize.Bounds(-1, [2, 3]))
    np.testing.assert_allclose(result.x, [-1, 3], atol=1e-7)


def test_scalars_columns_and_no_rows():
    assert_like_scipy(-1, [[2]], 3)
    assert_like_scipy([[1], [2]], A_eq=[[1, 1]], b_eq=[[3]], method="highs")
    assert_like_scipy([1, -1], bounds=(2, 5))


@pytest.mark.parametrize(
    ("keywords", "status"),
    [
        ({"A_ub": [[1, 1]], "b_ub": [-1]}, 2),
        ({"bounds": (2, 1)}, 2),
        ({"bounds": (np.inf, None)}, 2),
        ({"A_ub": [[1, -1]], "b_ub": [1]}, 3),
    ],
)
def test_no_solution(keywords, status):
    assert assert_like_scipy([-1, 0], **keywords).status == status


def test_options(capsys):
    A = np.random.default_rng(0).random((10, 20))
    model = -np.ones(20), A, np.ones(10)
    stopped = iipm.linprog(*model, options={"maxiter": 1, "disp": True})
    assert (stopped.status, stopped.success, stopped.nit, len(stopped.x)) == (1, False, 1, 20)
    assert capsys.readouterr().out
    assert iipm.linprog(*model, options={"tol": 1e-2}).nit < iipm.linprog(*model).nit
    assert iipm.linprog(*model, callback=lambda iteration: True).status == 1
    with pytest.warns(scipy.optimize.OptimizeWarning, match="pivot"):
        assert iipm.linprog(*model, options={"pivot": "bland"}).success


@pytest.mark.parametrize(
    ("keywords", "named"),
    [
        ({"A_ub": [[1, 1, 1]], "b_ub": [1]}, "A_ub"),
        ({"A_eq": [[1, 1]]}, "b_eq"),
        ({"b_ub": [1]}, "A_ub"),
        ({"A_eq": [[1, None]], "b_eq": [1]}, "A_eq"),
        ({"A_eq": [[1, 1]], "b_eq": [np.nan]}, r"b_eq\[0\]"),
        ({"A_ub": [[1, 1], [1]], "b_ub": [1, 1]}, "A_ub"),
        ({"bounds": [(0, 1)] * 3}, "bounds"),
        ({"bounds": ("low", 1)}, "bounds"),
        ({"integrality": [0, 1]}, "integrality"),
        ({"method": "newton"}, "method"),
    ],
)
def test_bad_input_is_named(keywords, named):
    with pytest.raises(iipm.InputError, match=named):
        iipm.linprog([1, 1], **keywords)
