"""Linear programs with many optima, and two judges of a basis: NumPy and HiGHS."""

import numpy as np
import scipy.sparse as sp

import iipm


def random_lp(seed, degenerate=True, size=25, spread=0):
    """Built around an optimum. Rows and columns are in units that differ by up to `spread` digits."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, size, 2)
    values = rng.integers(-3, 4, (m, n)) if degenerate else rng.normal(size=(m, n))
    A = values * (rng.random((m, n)) < max(rng.choice([0.2, 0.5, 1]) * min(25 / size, 1), not degenerate))
    A = A.astype(float)
    if degenerate:  # dependent rows and columns
        for lines in A, A.T:
            for _ in range(len(lines) // 5):
                first, second, third = rng.integers(len(lines), size=3)
                lines[first] = lines[second] - rng.integers(2) * lines[third]
    x = rng.integers(-2, 5, n).astype(float)
    value = np.concatenate([x, A @ x])
    if degenerate:
        held = rng.random(n + m) < rng.uniform(0.2, 0.9)
        price = held * rng.integers(-2, 3, n + m) * (rng.random(n + m) < rng.uniform(0.2, 1))
    else:
        held = rng.permutation(n + m) < n
        price = held * rng.choice([-1, 1], n + m) * rng.uniform(0.5, 2, n + m)
    below, above = np.where(rng.random((2, n + m)) < 0.5, np.inf, rng.uniform(1, 4, (2, n + m)))
    fixed = held & (rng.random(n + m) < 0.3)
    lower = np.where(fixed | held & (price >= 0), value, value - below)
    upper = np.where(fixed | (price < 0), value, value + above)
    c, sign = A.T @ price[n:] + price[:n], rng.choice([-1, 1])
    unit = 10 ** rng.uniform(-spread / 2, spread / 2, n + m) * 10 ** rng.uniform(-spread, spread)
    money = 10 ** rng.uniform(-spread, spread)
    lower, upper = lower * unit, upper * unit
    problem = iipm.Problem.linear(
        sign * money * c / unit[:n],
        sp.csc_array(unit[n:, None] * A / unit[:n]),
        *(lower[n:], upper[n:], lower[:n], upper[:n]),
        maximize=bool(sign < 0),
    )
    return problem, sign * money * (c @ x)


def assert_basic(problem, result):
    """Of the linear form."""
    position = np.concatenate([result.basis.columns, result.basis.rows])
    lower = np.concatenate([problem.lower, problem.row_lower])
    upper = np.concatenate([problem.upper, problem.row_upper])
    price, (m, n) = np.concatenate([result.s, result.y]), problem.shape
    assert set(position) <= {-1, 0, 1, 2} and np.sum(position == 0) == m
    rest = np.select([position == -1, position == 1], [lower, upper], 0)
    assert np.isfinite(rest).all() and np.isinf([lower, upper])[:, position == 2].all()
    assert (result.x == rest[:n])[position[:n] != 0].all()
    terms = abs(problem.A) @ (abs(result.x) + 1e-3 * abs(result.x).max(initial=0))
    assert (abs(problem.A @ result.x - rest[n:]) <= 1e-8 * terms)[position[n:] != 0].all()
    assert not price[(position == 0) | (position == 2)].any()
    assert (price * position <= 0).all()
    inner = problem.A.toarray()[position[n:] != 0][:, position[:n] == 0]
    if inner.size:
        for axis in (0, 1) * 3:
            inner = inner / abs(inner).max(axis, keepdims=True)
        assert np.linalg.matrix_rank(inner) == len(inner)


def highs_with(problem, **options):
    import highspy

    highs, A, (m, n) = highspy.Highs(), problem.A, problem.shape
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    highs.passModel(
        *(n, m, A.nnz, 1, -1 if problem.maximize else 1, problem.offset, problem.c),
        *(problem.lower, problem.upper, problem.row_lower, problem.row_upper),
        *(A.indptr, A.indices, A.data, np.zeros(n, np.int32)),
    )
    return highs


def highs_from(problem, basis, **options):
    """After its simplex method has run from that basis."""
    import highspy

    kinds, start = highspy.HighsBasisStatus, highspy.HighsBasis()
    named = {0: kinds.kBasic, -1: kinds.kLower, 1: kinds.kUpper, 2: kinds.kZero}
    start.col_status, start.row_status = ([named[k] for k in p.tolist()] for p in (basis.columns, basis.rows))
    start.alien = False
    highs = highs_with(problem, solver="simplex", **options)
    assert highs.setBasis(start) == highspy.HighsStatus.kOk
    highs.run()
    return highs


def highs_pivots(problem, basis, **options):
    """That it needs from there; infinite if it reaches no optimum."""
    highs = highs_from(problem, basis, **options)
    return highs.getInfo().simplex_iteration_count if highs.getModelStatus().name == "kOptimal" else np.inf
