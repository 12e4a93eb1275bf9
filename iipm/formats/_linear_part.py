"""A problem as MPS and LP files state it: bounded rows and columns, with second-order cones on columns."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, hstack

from ..cones import Free, Nonnegative, RotatedSecondOrder, SecondOrder, Zero
from ..problem import Problem
from . import _forms

_KINDS = SecondOrder, RotatedSecondOrder

# For each cone, its type and its columns.
Cones = list[tuple[type, Any]]


def as_linear(problem: Problem) -> tuple[Problem, Cones]:
    """The linear part of a problem, and the columns that its second-order cones hold."""
    if problem.form == "linear":
        return problem, []
    in_cones = _forms.coordinates(problem.cones, *_KINDS)
    linear, members = (_from_standard if problem.form == "standard" else _from_inequality)(problem, in_cones)
    cones = [cone for cone in problem.cones if type(cone) in _KINDS and cone.size]
    parts = np.split(members, np.cumsum([cone.size for cone in cones], dtype=int))
    return linear, [(type(cone), part) for cone, part in zip(cones, parts, strict=False)]


def _from_standard(problem: Problem, in_cones: Any) -> tuple[Problem, Any]:
    lower, upper = np.full(len(problem.c), -np.inf), np.full(len(problem.c), np.inf)
    lower[_forms.coordinates(problem.cones, Zero, Nonnegative)] = 0
    upper[_forms.coordinates(problem.cones, Zero)] = 0
    names: dict[str, Any] = {"row_names": problem.row_names, "column_names": problem.column_names}
    return Problem.linear(
        problem.c, problem.A, problem.b, problem.b, lower, upper, **names, **_forms.objective(problem)
    ), in_cones


def _from_inequality(problem: Problem, in_cones: Any) -> tuple[Problem, Any]:
    """A cone's row that is just a variable gives way to it, once for each; other rows get a slack column."""
    A, b, (rows, columns) = csr_array(problem.A), problem.b, problem.shape
    single = in_cones[(np.diff(A.indptr)[in_cones] == 1) & (b[in_cones] == 0)]
    single = single[A.data[A.indptr[single]] == -1]
    variables, first_use = np.unique(A.indices[A.indptr[single]], return_index=True)
    member = np.full(rows, -1)
    member[single[first_use]] = variables
    kept, slack = np.flatnonzero(member < 0), in_cones[member[in_cones] < 0]
    member[slack] = columns + np.arange(len(slack))
    lower, upper = b.copy(), b.copy()
    lower[_forms.coordinates(problem.cones, Free, Nonnegative)] = -np.inf
    upper[_forms.coordinates(problem.cones, Free)] = np.inf
    linear = Problem.linear(
        np.concatenate([problem.c, np.zeros(len(slack))]),
        _forms.selection(kept, rows) @ hstack([A, _forms.selection(slack, rows).T]),
        lower[kept],
        upper[kept],
        lower=None,
        row_names=problem.row_names and [problem.row_names[row] for row in kept.tolist()],
        column_names=problem.column_names and [*problem.column_names, *(f"S{row + 1}" for row in slack)],
        **_forms.objective(problem, columns + len(slack)),
    )
    return linear, member[in_cones]
