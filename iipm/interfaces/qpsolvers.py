"""iipm as a solver of qpsolvers: after this import, `solve_qp(..., solver="iipm", **settings)`."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..problem import Problem
from ..result import Status
from ._linear import has_point, one_above, refusing_as, solve_priced

try:
    import qpsolvers
except ImportError as error:
    raise ImportError("this interface needs qpsolvers: install iipm's `qpsolvers` extra") from error

__all__: list[str] = []


class _RefusedError(InputError, qpsolvers.ProblemError):
    pass


def _solve(problem: Any, initvals: Any = None, **settings: Any) -> Any:
    """An interior-point method has no use for `initvals`."""
    with refusing_as(_RefusedError):
        result, duals, reduced_costs, _ = solve_priced(_translate(problem), settings)
    solution = qpsolvers.Solution(problem, {"result": result}, found=result.status == Status.OPTIMAL)
    solution.solve_time = result.timings.total
    if has_point(result):
        solution.x, solution.obj = result.x.copy(), result.objective
        solution.y, solution.z = np.split(-duals, [0 if problem.b is None else np.size(problem.b)])
        solution.z_box = np.empty(0) if problem.lb is None and problem.ub is None else -reduced_costs
    return solution


def _translate(problem: Any) -> Problem:
    P, q, G, h, A, b, lb, ub = problem.unpack()
    b, h = (np.empty(0) if side is None else np.ravel(side) for side in (b, h))
    for name, matrix, side in ("A", A, b), ("G", G, h):
        if matrix is not None and matrix.shape != (expected := (len(side), np.size(q))):
            raise InputError(f"{name} has the shape {matrix.shape}, but the vectors call for {expected}")
    lower = np.concatenate([b, np.full(len(h), -np.inf)])
    return Problem.linear(q, one_above(A, G), lower, np.concatenate([b, h]), lb, ub, P)


try:
    qpsolvers.solvers.solve_function["iipm"] = _solve
    # The table is not public, so only a solve shows that qpsolvers still reads it.
    qpsolvers.solve_qp(np.eye(1), np.zeros(1), solver="iipm")
except (AttributeError, TypeError, qpsolvers.SolverNotFound) as error:
    raise ImportError(
        f"qpsolvers {qpsolvers.__version__} no longer takes solvers from `solvers.solve_function`, so iipm "
        "cannot be added to it; version 4.13 works"
    ) from error
for _names in qpsolvers.available_solvers, qpsolvers.dense_solvers, qpsolvers.sparse_solvers:
    _names.append("iipm")
