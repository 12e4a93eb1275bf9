"""Crossover: for a user who asks for a vertex, and for an LP that the interior-point method cannot finish."""

import math
from typing import NamedTuple

from .._core.model import OPTIMUM, Answer, ProblemData
from .._records import Basis
from .._runtime import log
from .._runtime.bookkeeping import POSTSOLVE, Run
from .best_answer import Best, shortfall

# The simplex method's own tolerances are tightened by this factor, so many times, until the check is content.
_TIGHTER, _MOST_TIGHTENINGS = 1e-2, 2
# Violations that no step can mend, and that give no certificate either.
_MOST_EXCUSES = 20
# Work is counted in entries touched, at about 2 ns each. A step of the interior-point method does at least
# this much for each entry, row and column.
_STEP_WORK = 50
# The simplex method is given up after this many times the work of all before it, and this much besides.
_CLEANING_MULTIPLE, _CLEANING_WORK = 20, 2e9


class Vertex(NamedTuple):
    answer: Answer
    basis: Basis


def is_linear_program(data: ProblemData) -> bool:
    return data.P is None and (data.cones is None or data.cones.all_linear)


def interior_work(data: ProblemData, run: Run) -> float:
    return _STEP_WORK * (data.A.entries + data.rows + data.columns) * max(run.monitor.iterations, 10)


def find_vertex(
    data: ProblemData, run: Run, start: Answer, most_work: float = math.inf, best: Best | None = None
) -> Vertex | None:
    """One that passes the check. With `best`, certificates are offered to that, and may end the search."""
    from .._core.simplex import Crossover

    crossover, found = Crossover(data, run.monitor, start.x, start.y), Best(run.settings.tol)
    tightenings = excuses = 0
    if crossover.push(most_work):
        before = crossover.work + interior_work(data, run)
        most_work = min(most_work, _CLEANING_MULTIPLE * before + _CLEANING_WORK)
        while tightenings <= _MOST_TIGHTENINGS and excuses <= _MOST_EXCUSES and not found.settled:
            if (answer := crossover.clean_up(most_work)) is None:
                break
            if answer.claim == OPTIMUM:
                found.offer(answer)
                if found.optimum is answer:
                    positions = crossover.positions()
                crossover.tighten(_TIGHTER)
                tightenings += 1
                continue
            excuses += 1
            if best is not None:
                best.offer(answer)
                if best.settled:
                    break
    run.lap(POSTSOLVE)
    # An optimum that is already good is not exchanged for one with a worse small part.
    answer = found.within(found.tol)
    if answer is not None and not (found.good or shortfall(answer) <= shortfall(start)):
        answer = None
    if run.settings.verbose:
        log.note(f"crossover: {crossover.pivots} pivots, {'a' if answer else 'no'} vertex")
    if answer is None:
        return None
    return Vertex(answer, Basis(positions[: data.columns], positions[data.columns :], crossover.pivots))
