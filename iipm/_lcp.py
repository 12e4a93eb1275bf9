"""Monotone linear complementarity problems."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _log
from ._core.methods.lcp_judge import Judge
from ._core.methods.lcp_loop import ComplementarityLoop
from ._core.methods.monitor import Outcome
from ._core.newton.complementarity import Complementarity
from ._core.newton.lcp_system import ComplementarityNewton
from ._default import DEFAULT_ITERATIONS, loose_tolerance
from ._machine import serial_blas
from ._run import ITERATE, LIMITS, PRESOLVE, SETUP, Run
from .cones import Cone
from .errors import InputError
from .result import Result, Status
from .settings import check_settings

__all__ = ["solve_lcp"]

_METHOD = "predictor-corrector"
# With fewer unknowns than this, no matrix is large enough for BLAS to start threads.
_BLAS_FROM = 48
# Multiples of the cones' unit to start from, in turn, when the scaled q is about 1. A small start is fastest,
# but one far below the solution's size can stall.
_STARTS = (1.0, 1e4, 1e8)
# A run that stalls within this residual would stall there from any start.
_NEAR_ROUNDING = 1e-11
# A looser tolerance does not loosen a claim that there is no solution.
_LARGEST_DEFECT = 1e-8
_STALLED = int(Outcome.STALLED)

_NO_MULTIPLIERS = np.empty(0)
_NO_MULTIPLIERS.flags.writeable = False


class _Answer(NamedTuple):
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    s: NDArray[np.float64]
    objective: float
    dual_objective: float
    primal_error: float
    dual_error: float
    gap: float


def solve_lcp(M: Any, q: ArrayLike, cones: Iterable[Cone] | None = None, **settings: Any) -> Result:
    """Find x in the cones, with s = Mx + q in their duals and x's = 0; or prove that there is none.

    Args:
        M: A square matrix, dense or sparse, with x'Mx ≥ 0 for all x. It may be unsymmetric or singular.
        cones: The orthant when None. Where x is `Free`, s is zero; where x is `Zero`, s is free.
        settings: Those of `solve`. `tol` bounds the natural residual, which is the result's `primal_error`:
            ‖wx - Π(wx - s)‖ / ‖q‖, where Π projects on the cones and w is M's largest entry in size.

    Returns:
        A result with `x` and `s`. If it is `primal_infeasible`, then `y` is in the cones, -M'y is in their
        duals, and q'y < 0.

    Raises:
        InputError: The data or a setting is invalid, M is not monotone, or the problem cannot fit in memory.
        KeyboardInterrupt: On Ctrl-C; its `result` attribute holds the best iterate.
    """
    run = Run(check_settings(**settings), DEFAULT_ITERATIONS)
    if run.settings.method is not None:
        raise InputError('solve_lcp takes only method="auto"')
    problem = Complementarity(M, q, cones, True, run.team)
    run.lap(PRESOLVE)
    if problem.size < _BLAS_FROM:
        return _solve(problem, run)
    with serial_blas:
        return _solve(problem, run)


def _solve(problem: Complementarity, run: Run) -> Result:
    tol = run.settings.tol
    newton = ComplementarityNewton(problem)
    loop = ComplementarityLoop(newton, run.monitor, tol)
    run.linear_algebra = newton.matrix.describe()
    if run.settings.verbose:
        _log.note(f"complementarity problem: {problem.size} unknowns, {problem.given_M.entries} nonzeros")
        _log.note(run.linear_algebra)
    run.lap(SETUP)
    for size in _STARTS:
        if run.settings.verbose and size != _STARTS[0]:
            _log.note(f"restarting from a point {size:g} times as large")
        outcome = loop.run(size)
        if outcome != _STALLED or loop.judge.residual <= _NEAR_ROUNDING or _is_refuted(loop.judge, tol):
            break
    run.lap(ITERATE)
    return _conclude(loop.judge, outcome, run)


def _is_refuted(judge: Judge, tol: float) -> bool:
    """A certificate that is not conclusive counts only when no point has come near being a solution."""
    if judge.conclusive:
        return judge.residual > tol
    return judge.defect <= _LARGEST_DEFECT and judge.residual > loose_tolerance(tol)


def _conclude(judge: Judge, outcome: int, run: Run) -> Result:
    tol, residual = run.settings.tol, judge.residual
    if outcome not in LIMITS and _is_refuted(judge, tol):
        y = judge.proof()
        unused = np.broadcast_to(math.nan, y.shape)
        answer = _Answer(unused, y, unused, math.nan, math.nan, math.nan, judge.defect, math.nan)
        return run.finish(
            Status.PRIMAL_INFEASIBLE, "there is no solution; y is the certificate", answer, _METHOD
        )
    if residual <= tol:
        status, message = Status.OPTIMAL, "the natural residual is within the tolerance"
    elif outcome in LIMITS:
        status, message = LIMITS[outcome]
    elif residual <= (loose := loose_tolerance(tol)):
        status = Status.INACCURATE
        message = f"progress stopped at a residual of {residual:.1e}, within the looser tolerance {loose:.0e}"
    else:
        status = Status.NUMERICAL_ERROR
        message = f"progress stopped at a residual of {residual:.1e}; this is the best iterate"
    x, s, product, outside, gap = judge.solution()
    return run.finish(
        status, message, _Answer(x, _NO_MULTIPLIERS, s, product, 0, residual, outside, gap), _METHOD
    )
