"""`linprog`, with the arguments and the result of `scipy.optimize.linprog`."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ..errors import InputError
from ..problem import Problem, Vector
from ..result import Iteration, Result, Status
from ..solver import solve
from ._linear import has_point, one_above

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

__all__ = ["linprog"]

_CODES = {
    Status.OPTIMAL: 0,
    Status.ITERATION_LIMIT: 1,
    Status.TIME_LIMIT: 1,
    Status.INTERRUPTED: 1,
    Status.PRIMAL_INFEASIBLE: 2,
    Status.DUAL_INFEASIBLE: 3,
}
_NUMERICAL_DIFFICULTIES = 4
_SCIPY_METHODS = ("highs", "highs-ds", "highs-ipm", "interior-point", "revised simplex", "simplex")
_OPTIONS = {
    "maxiter": "max_iterations",
    "disp": "verbose",
    **{name: name for name in ("max_iterations", "verbose", "time_limit", "threads", "vertex")},
}
# iipm has one tolerance, so the tightest of these is used.
_TOLERANCES = (
    "tol",
    "ipm_optimality_tolerance",
    "primal_feasibility_tolerance",
    "dual_feasibility_tolerance",
)


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: Any = "auto",
    callback: Callable[[Iteration], bool | None] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> OptimizeResult:
    """Minimise c'x subject to A_ub x ≤ b_ub, A_eq x = b_eq and bounds, like `scipy.optimize.linprog`.

    As in SciPy, x is a vertex. If crossover finds none, the message says so, and x is still optimal.

    Parameters
    ----------
    c : array_like, shape (n,)
        The costs.
    A_ub, b_ub : array_like, optional
        The inequalities. The matrix may be sparse.
    A_eq, b_eq : array_like, optional
        The equations. The matrix may be sparse.
    bounds : pair, sequence of pairs or scipy.optimize.Bounds, default (0, None)
        One (lower, upper) pair for all variables, or a pair for each. None in a pair means no bound.
    method : str or method instance, default "auto"
        As for :func:`solve`. SciPy's names, such as "highs", all select the default.
    callback : callable, optional
        As for :func:`solve`.
    options : dict, optional
        `maxiter`, `disp`, `time_limit`, `threads`, `tol` and `vertex` (False skips crossover). SciPy's
        `ipm_optimality_tolerance`, `primal_feasibility_tolerance` and `dual_feasibility_tolerance` also set
        `tol`; the tightest wins.
    x0 : array_like, optional
        Ignored.
    integrality : array_like, optional
        Must be all zeros, since iipm has no integer variables.

    Returns
    -------
    scipy.optimize.OptimizeResult
        It has `x`, `fun`, `slack`, `con`, `success`, `status`, `message`, `nit` and `crossover_nit`. Each of
        `ineqlin`, `eqlin`, `lower` and `upper` has a `residual`, and `marginals`: the derivatives of `fun` by
        those right-hand sides or bounds.

        ========  ===============================================  ================
        `status`  Meaning                                          `x`
        ========  ===============================================  ================
        0         optimal                                          the solution
        1         a limit or the callback stopped the run          the best iterate
        2         infeasible                                       None
        3         unbounded                                        None
        4         numerical difficulties, `inaccurate` included    the best iterate
        ========  ===============================================  ================

    Raises
    ------
    InputError
        If the data or a setting is invalid, or `integrality` is not zero.

    Warns
    -----
    OptimizeWarning
        If an option is unknown. It is ignored.

    Examples
    --------
    >>> result = iipm.linprog([-3, -2], A_ub=[[1, 1]], b_ub=[4], bounds=(0, 3))
    >>> print(result.status, result.x.round(4), result.ineqlin.marginals.round(4))
    0 [3. 1.] [-2.]
    """
    if integrality is not None and np.any(integrality):
        raise InputError("integrality: iipm has no integer variables; leave it out to solve the relaxation")
    c = _vector(c, "c")
    A_ub, b_ub = _rows(A_ub, b_ub, len(c), "ub")
    A_eq, b_eq = _rows(A_eq, b_eq, len(c), "eq")
    problem = Problem.linear(
        c,
        one_above(A_ub, A_eq),
        np.concatenate([np.full(len(b_ub), -np.inf), b_eq]),
        np.concatenate([b_ub, b_eq]),
        *_bounds(bounds, len(c)),
    )
    if isinstance(method, str) and method.lower() in _SCIPY_METHODS:
        method = "auto"
    result = solve(problem, method=method, callback=callback, **_settings(options or {}))
    return _report(problem, result, b_ub - A_ub @ result.x, b_eq - A_eq @ result.x)


def _floats(value: Any, name: str) -> Vector:
    try:
        array = np.asarray(value)
        if array.dtype.kind == "c":
            raise TypeError("it is complex")
        return array.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from None


def _vector(value: Any, name: str) -> Vector:
    array = _floats([] if value is None else value, name)
    if array.squeeze().ndim > 1:
        raise InputError(f"{name} must be a vector, not an array of shape {array.shape}")
    if np.isnan(array).any():
        raise InputError(f"{name}[{np.isnan(array).argmax()}] is NaN or None")
    return array.ravel()


def _rows(A: Any, b: Any, columns: int, suffix: str) -> tuple[Any, Vector]:
    b = _vector(b, f"b_{suffix}")
    if not sp.issparse(A):
        A = np.empty((0, columns)) if A is None else _floats(A, f"A_{suffix}")
    if A.shape != (len(b), columns):
        raise InputError(f"A_{suffix} has shape {A.shape}, but b_{suffix} and c call for {(len(b), columns)}")
    if not np.isfinite(A.tocoo().data if sp.issparse(A) else A).all():
        raise InputError(f"A_{suffix} has an entry that is infinite, NaN or None")
    return A, b


def _bounds(bounds: Any, columns: int) -> tuple[Vector, Vector]:
    if hasattr(bounds, "lb"):  # scipy.optimize.Bounds
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    pairs = _floats(() if bounds is None else bounds, "bounds")  # None becomes NaN
    if pairs.shape != (columns, 2):
        if pairs.size not in (0, 2):
            raise InputError(
                f"bounds must be one (lower, upper) pair or {columns}, not of shape {pairs.shape}"
            )
        pairs = np.tile(pairs.ravel() if pairs.size else (0.0, np.inf), (columns, 1))
    lower, upper = np.where(np.isnan(pairs), (-np.inf, np.inf), pairs).T
    # To SciPy an infinite bound on the wrong side is infeasible, not an error; so are bounds that cross.
    impossible = (lower == np.inf) | (upper == -np.inf)
    return np.where(impossible, 1.0, lower), np.where(impossible, 0.0, upper)


def _settings(options: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value is not None}
    if unknown := [name for name in given if name not in _OPTIONS and name not in _TOLERANCES]:
        from scipy.optimize import OptimizeWarning

        warnings.warn(f"iipm.linprog ignores the options {unknown}", OptimizeWarning, stacklevel=3)
    settings = {_OPTIONS[name]: value for name, value in given.items() if name in _OPTIONS}
    settings.setdefault("vertex", True)
    if tolerances := [given[name] for name in _TOLERANCES if name in given]:
        settings["tol"] = min(tolerances)
    return settings


def _report(problem: Problem, result: Result, slack: Vector, con: Vector) -> OptimizeResult:
    # Imported late, since it takes longer than the rest of `import iipm`.
    from scipy.optimize import OptimizeResult

    x, y, s = result.x, result.y.copy(), result.s
    sides = {
        "ineqlin": (slack, y[: len(slack)]),
        "eqlin": (con, y[len(slack) :]),
        "lower": (x - problem.lower, np.where(np.isfinite(problem.lower), s.clip(min=0), 0.0)),
        "upper": (problem.upper - x, np.where(np.isfinite(problem.upper), s.clip(max=0), 0.0)),
    }

    def fields(**values: Any) -> dict[str, Any]:
        return values if has_point(result) else dict.fromkeys(values)

    return OptimizeResult(
        **fields(x=x.copy(), fun=result.objective, slack=slack, con=con),
        **{
            name: OptimizeResult(fields(residual=gap, marginals=price))
            for name, (gap, price) in sides.items()
        },
        status=_CODES.get(result.status, _NUMERICAL_DIFFICULTIES),
        success=result.status == Status.OPTIMAL,
        message=f"{result.status}: {result.message}",
        nit=result.iterations,
        crossover_nit=result.basis.pivots if result.basis else 0,
    )
