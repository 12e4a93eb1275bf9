"""Crossover: for a user who asks for a vertex, and for an LP that the interior-point method cannot finish."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from .._core.model import OPTIMUM, Answer, ProblemData
from .._records import Basis
from .._reformulation.units import Units
from .._runtime import log
from .._runtime.bookkeeping import POSTSOLVE, Run
from ..problem import Vector
from .best_answer import Best, shortfall

if TYPE_CHECKING:
    from .._core.simplex import Crossover

# Scaled sizes below which a vertex's values are taken for rounding errors. The check tells which is right.
_NOISES = (1e-12, 1e-10, 0.0)
# The simplex method's own tolerances are tightened by this factor, so many times, until the check is content.
_TIGHTER, _MOST_TIGHTENINGS = 1e-2, 2
# Violations that no step can mend, and that give no certificate either.
_MOST_EXCUSES = 20
# Work is counted in entries touched, at about 2 ns each. A step of the interior-point method does at least
# this much for each entry, row and column.
_STEP_WORK = 25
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

    def attempt(row_units: Vector | None) -> Vertex | None:
        crossover = Crossover(data, run.monitor, start.x, start.y, row_units)
        vertex, found = None, Best(run.settings.tol)
        for answer in _answers(crossover, most_work, interior_work(data, run)):
            if (judge := found if answer.claim == OPTIMUM else best) is None:
                continue
            judge.offer(answer)
            # A good optimum is not given up for one that is worse in some small part.
            if found.within(found.tol) is answer and (found.good or shortfall(answer) <= shortfall(start)):
                positions, n = crossover.positions(), data.columns
                vertex = Vertex(answer, Basis(positions[:n], positions[n:], crossover.pivots))
            if judge.settled:
                break
        return vertex

    vertex = None
    with suppress(MemoryError):
        vertex = attempt(None)
        # Where values grow along a chain of rows, the true basis looks singular in the matrix's own units.
        if vertex is None and best is None and not run.monitor.cut_short():
            units = Units(data)
            vertex = attempt(units.balancing(units.of_iterate(start))[: data.rows])
    run.lap(POSTSOLVE)
    if run.settings.verbose:
        log.note(
            f"crossover: a vertex after {vertex.basis.pivots} pivots" if vertex else "crossover: no vertex"
        )
    return vertex


def _answers(crossover: "Crossover", most_work: float, earlier_work: float) -> Iterator[Answer]:
    if not crossover.push(most_work):
        return
    most_work = min(most_work, _CLEANING_MULTIPLE * (earlier_work + crossover.work) + _CLEANING_WORK)
    tightenings = excuses = 0
    while tightenings <= _MOST_TIGHTENINGS and excuses <= _MOST_EXCUSES:
        if (claim := crossover.clean_up(most_work)) is None:
            return
        if claim == OPTIMUM:
            yield from (crossover.answer(claim, noise) for noise in _NOISES)
            crossover.tighten(_TIGHTER)
            tightenings += 1
        else:
            yield crossover.answer(claim)
            excuses += 1
