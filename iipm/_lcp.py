"""Monotone linear complementarity problems."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._core.lcp import Complementarity, ComplementarityLoop, ComplementarityNewton, ComplementarityPath, Judge
from ._core.methods import CONVERGED, STALLED
from ._core.model import loose_tolerance
from ._published.following import PathFollower, uses_own_units
from ._runtime import log
from ._runtime.blas_threads import serial_blas_for
from ._runtime.bookkeeping import ITERATE, LIMITS, PRESOLVE, SETUP, Run, Vectors
from ._strategy.restarts import DEFAULT_ITERATIONS
from .cones import Cone
from .errors import InputError
from .methods import OneStep
from .result import Result, Status, _finish
from .settings import check_settings

__all__ = ["solve_lcp"]

_METHOD = "predictor-corrector"
# Multiples of the cones' unit to start from after 1, when the scaled q is about 1, and whether each part is
# first brought to that size. A small start is fastest, but one far below the solution's size can stall.
_RESTARTS = ((1e4, False), (1e8, False), (1.0, True), (1e4, True), (1e8, True))
# A run that stalls within this residual would stall there from any start.
_NEAR_ROUNDING = 1e-11

_NO_MULTIPLIERS = np.empty(0)
_NO_MULTIPLIERS.flags.writeable = False


def solve_lcp(M: Any, q: ArrayLike, cones: Iterable[Cone] | None = None, **settings: Any) -> Result:
    """Solve a monotone linear complementarity problem, or prove that it has no solution.

    A solution is an x in the cones, with s = Mx + q in their duals and x's = 0.
    :doc:`/guide/complementarity` defines the errors, and the fields of the result.

    Parameters
    ----------
    M : array_like or sparse matrix, shape (n, n)
        A matrix with x'Mx ≥ 0 for all x. It may be unsymmetric or singular.
    q : array_like, shape (n,)
        The constant vector.
    cones : iterable of :class:`~iipm.cones.Cone`, optional
        The cones of x; by default x ≥ 0. Where x is `Free`, s is zero; where x is `Zero`, s is free.
    **settings
        Those of :func:`solve`. `method` is "auto" or the one-step method. `tol` bounds the natural
        residual, which is the result's `primal_error`.

    Returns
    -------
    :class:`Result`
        With `x` and `s`. If it is `primal_infeasible`, then `y` is in the cones, -M'y is in their duals,
        and q'y < 0.

    Raises
    ------
    InputError
        If the data or a setting is invalid, M is not monotone, or the problem cannot fit in memory.
    KeyboardInterrupt
        On Ctrl-C. Its `result` attribute holds the best iterate.

    Examples
    --------
    >>> result = iipm.solve_lcp([[2, 1], [1, 2]], [-5, 6])
    >>> print(result.status, result.x.round(4))
    optimal [2.5 0. ]
    """
    run = Run(check_settings(**settings), DEFAULT_ITERATIONS)
    method = run.settings.method
    if run.settings.vertex:
        raise InputError("vertex is for linear programs, not for solve_lcp")
    if not isinstance(method, OneStep | None):
        raise InputError(f'method "{method.name}" is for optimisation; solve_lcp takes "auto" or "one-step"')
    problem = Complementarity(M, q, cones, method is None or not uses_own_units(method), run.team)
    run.lap(PRESOLVE)
    with serial_blas_for(problem.size):
        return _solve(problem, run)


def _solve(problem: Complementarity, run: Run) -> Result:
    tol = run.settings.tol
    newton = ComplementarityNewton(problem, run.monitor.cut_short)
    run.linear_algebra = newton.matrix.describe()
    if run.settings.verbose:
        log.note(f"complementarity problem: {problem.size} unknowns, {problem.given_M.entries} nonzeros")
        log.note(run.linear_algebra)
    if run.settings.method is not None:
        return _follow_path(newton, PathFollower(run))
    loop = ComplementarityLoop(newton, run.monitor, tol)
    run.lap(SETUP)
    outcome = loop.run(1.0)
    if outcome == STALLED:
        outcome = _restart(loop, run)
    run.lap(ITERATE)
    return _conclude(loop.judge, outcome, run)


def _restart(loop: ComplementarityLoop, run: Run) -> int:
    """Larger starts until the largest parts are solved; then starts that give each part its own size."""
    judge, tol, outcome = loop.judge, run.settings.tol, STALLED
    for size, weighted in _RESTARTS:
        if outcome != STALLED or judge.error <= _NEAR_ROUNDING or _is_refuted(judge, tol):
            break
        part_lags = judge.error > judge.residual
        if weighted and part_lags:
            loop.weigh_parts()
        elif weighted or (part_lags and judge.residual <= loose_tolerance(tol)):
            continue
        if run.settings.verbose:
            log.note(f"restarting from {size:g} times the size of {'each part' if weighted else 'q'}")
        outcome = loop.run(size)
    return outcome


def _is_refuted(judge: Judge, tol: float) -> bool:
    """A certificate that is not conclusive counts only when no point has come near being a solution."""
    return judge.proof is not None and judge.error > (tol if judge.conclusive else loose_tolerance(tol))


def _conclude(judge: Judge, outcome: int, run: Run) -> Result:
    tol = run.settings.tol
    if outcome not in LIMITS and _is_refuted(judge, tol) and (y := judge.proof) is not None:
        unused = np.broadcast_to(math.nan, y.shape)
        answer = Vectors(unused, y, unused, math.nan, math.nan, math.nan, judge.proof_error, math.nan)
        return _finish(
            run, Status.PRIMAL_INFEASIBLE, "there is no solution; y is the certificate", answer, _METHOD
        )
    return _finish(run, *_explain(judge, outcome, tol), _best_answer(judge), _METHOD)


def _explain(judge: Judge, outcome: int, tol: float) -> tuple[Status, str]:
    if judge.error <= tol:
        return Status.OPTIMAL, "the natural residual is within the tolerance"
    if outcome in LIMITS:
        return LIMITS[outcome]
    stopped = f"progress stopped at a residual of {judge.residual:.1e}"
    if judge.error <= (loose := loose_tolerance(tol)):
        return Status.INACCURATE, f"{stopped}, with every part within the looser tolerance {loose:.0e}"
    if judge.residual <= loose:
        stopped += ", with a part unsolved in its own size"
    return Status.NUMERICAL_ERROR, f"{stopped}; this is the best iterate"


def _best_answer(judge: Judge) -> Vectors:
    x, s, product, outside, gap = judge.solution()
    return Vectors(x, _NO_MULTIPLIERS, s, product, 0, judge.residual, outside, gap)


def _follow_path(newton: ComplementarityNewton, follower: PathFollower) -> Result:
    """The one-step method."""
    run, tol, eps = follower.run, follower.run.settings.tol, follower.method.eps
    path = ComplementarityPath(newton, run.monitor, tol)
    run.lap(SETUP)
    for loop in follower.starts(path):
        outcome = follower.follow(loop)
        if not follower.blames_start(path, path.judge.residual):
            break
    run.lap(ITERATE)
    # The judge's best may be x = 0, which it tries first; the paper's rule and a limit speak of the iterate.
    if (outcome == CONVERGED and eps is not None) or outcome in LIMITS:
        path.prefer_latest()
    answer = _best_answer(path.judge)
    if eps is not None and outcome == CONVERGED:
        # The paper's rule speaks of the iterate's own s, which is within eps of Mx + q.
        s = answer.s + path.latest_excess()
        s.flags.writeable = False
        answer = answer._replace(s=s, objective=float(answer.x @ s))
        status, message = Status.OPTIMAL, follower.success()
    elif follower.start_too_small:
        status, message = Status.BOUND_EXCEEDED, follower.failure()
    else:
        status, message = _explain(path.judge, outcome, tol)
    return _finish(run, status, message, answer, follower.method.name, **follower.counts())
