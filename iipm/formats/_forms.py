"""One problem in another form. The objective is kept, and the variables are kept and come first."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from ..cones import (
    PSD,
    Cone,
    DualExponential,
    DualGeneralizedPower,
    DualPower,
    Exponential,
    Free,
    GeneralizedPower,
    HermitianPSD,
    Nonnegative,
    Power,
    RotatedSecondOrder,
    SecondOrder,
    Zero,
)
from ..errors import InputError
from ..problem import Problem
from ._triangles import Integers

_LINEAR, _SECOND_ORDER = {Free, Zero, Nonnegative}, {SecondOrder, RotatedSecondOrder}
_NONSYMMETRIC = {Exponential, DualExponential, Power, DualPower, GeneralizedPower, DualGeneralizedPower}
# The cones that each writer knows. A refusal recommends the first format that can hold the whole problem.
_HELD: dict[str, set[Any]] = {
    "CBF": {*_LINEAR, *_SECOND_ORDER, PSD, *_NONSYMMETRIC},
    "MPS": {*_LINEAR, *_SECOND_ORDER},
    "LP": {*_LINEAR, *_SECOND_ORDER},
    "SeDuMi's .mat": {*_LINEAR, *_SECOND_ORDER, PSD, HermitianPSD},
    "SDPA": {*_LINEAR, PSD},
}
_QUADRATIC = {"MPS", "LP"}


def selection(places: Any, size: int, signs: Any = 1.0) -> csr_array:
    """The rows of the identity that `places` names, times the signs."""
    values = np.broadcast_to(signs, len(places)).astype(float)
    return csr_array((values, places, np.arange(len(places) + 1)), shape=(len(places), size))


def coordinates(cones: Sequence[Cone], *kinds: type) -> Integers:
    """Those that lie in cones of the given kinds."""
    chosen = np.array([type(cone) in kinds for cone in cones], bool)
    return np.flatnonzero(np.repeat(chosen, np.array([cone.size for cone in cones], np.int64)))


def objective(problem: Problem, columns: int | None = None) -> dict[str, Any]:
    """All but c, for the problem itself or for one with so many columns."""
    if (P := problem.P) is not None and columns is not None:
        P.resize((columns, columns))
    return {"P": P, "offset": problem.offset, "maximize": problem.maximize}


def as_inequality(problem: Problem) -> Problem:
    if problem.form == "linear":
        return _linear_as_inequality(problem)
    if problem.form == "inequality":
        return problem
    rows, columns = problem.shape
    held = np.setdiff1d(np.arange(columns), coordinates(problem.cones, Free))
    A = vstack([problem.A, selection(held, columns, -1.0)])
    cones = [Zero(rows), *(cone for cone in problem.cones if type(cone) is not Free)]
    b = np.concatenate([problem.b, np.zeros(len(held))])
    return Problem.inequality(problem.c, A, b, cones, column_names=problem.column_names, **objective(problem))


def _linear_as_inequality(problem: Problem) -> Problem:
    """The equations, then the upper bounds, then the lower; in each group the rows before the variables."""
    columns = problem.shape[1]
    lower = np.concatenate([problem.row_lower, problem.lower])
    upper = np.concatenate([problem.row_upper, problem.upper])
    fixed = lower == upper
    groups = [np.flatnonzero(mask) for mask in (fixed, ~fixed & (upper < np.inf), ~fixed & (lower > -np.inf))]
    picked = np.concatenate(groups)
    signs = np.repeat([1.0, 1.0, -1.0], list(map(len, groups)))
    A = selection(picked, len(lower), signs) @ vstack([problem.A, selection(np.arange(columns), columns)])
    b = np.where(signs > 0, upper[picked], 0.0 - lower[picked])
    cones = [Zero(len(groups[0])), Nonnegative(len(picked) - len(groups[0]))]
    names = None
    if problem.row_names is not None and problem.column_names is not None:
        # A variable's bound, or one side of a range, says which it is.
        every_name = [*problem.row_names, *problem.column_names]
        marked = (np.arange(len(lower)) >= len(problem.row_names)) | (np.isfinite(upper - lower) & ~fixed)
        names = [
            f"{every_name[place]}.{side}" if marked[place] else every_name[place]
            for side, group in zip(("fixed", "upper", "lower"), groups, strict=True)
            for place in group.tolist()
        ]
    return Problem.inequality(
        problem.c, A, b, cones, row_names=names, column_names=problem.column_names, **objective(problem)
    )


def binding(problem: Problem) -> Problem:
    """An inequality problem without the rows that say nothing: those in Free cones or with b infinite."""
    kept = np.isfinite(problem.b)
    kept[coordinates(problem.cones, Free)] = False
    if kept.all():
        return problem
    cones, start = [], 0
    for cone in problem.cones:
        if type(cone) is not Free:
            count = int(kept[start : start + cone.size].sum())
            cones.append(cone if count == cone.size else Nonnegative(count))
        start += cone.size
    A = selection(np.flatnonzero(kept), len(kept)) @ problem.A
    return Problem.inequality(
        problem.c, A, problem.b[kept], cones, column_names=problem.column_names, **objective(problem)
    )


def as_standard(problem: Problem) -> Problem:
    """A slack variable follows for each row that is not an equation."""
    if problem.form == "standard":
        return problem
    problem = binding(as_inequality(problem))
    rows, columns = problem.shape
    slack = np.setdiff1d(np.arange(rows), coordinates(problem.cones, Zero))
    A = hstack([problem.A, selection(slack, rows).T])
    cones = [Free(columns), *(cone for cone in problem.cones if type(cone) is not Zero)]
    parts = objective(problem, A.shape[1])
    return Problem.standard(np.concatenate([problem.c, np.zeros(len(slack))]), A, problem.b, cones, **parts)


def refuse(problem: Problem, format_: str) -> None:
    """Raise if the problem has a cone, or a quadratic objective, that the format cannot hold."""
    cones = [] if problem.form == "linear" else [cone for cone in problem.cones if cone.size]
    kinds, quadratic = set(map(type, cones)), problem.P is not None
    able = [name for name, held in _HELD.items() if kinds <= held and (name in _QUADRATIC or not quadratic)]
    if format_ in able:
        return
    found = next((f"the cone {cone}" for cone in cones if type(cone) not in _HELD[format_]), None)
    advice = f"{able[0]} can" if able else "no format can hold all of this problem, but it can be pickled"
    raise InputError(f"{format_} cannot hold {found or 'a quadratic objective'}; {advice}")


def objective_difference(negated: bool, offset: float, format_: str) -> str:
    """A warning, if other programs will report another value for the file than we do."""
    seen = " and ".join(["negated"] * negated + [f"without its constant, {offset:g}"] * bool(offset))
    if not seen:
        return ""
    return f"{format_} cannot state this objective: iipm reads it back, but other programs will see it {seen}"
