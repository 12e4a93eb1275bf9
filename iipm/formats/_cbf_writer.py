"""Writes CBF."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ..cones import PSD, Cone, Free, HermitianPSD, Zero
from ..problem import Problem
from . import _forms, _triangles
from ._assembly import Note
from ._output import encoded, table
from .cbf import CONES

_LABELS = {kind: label for label, kind in CONES.items() if label != "L-"}


class _Side:
    """Where the coordinates of some cones go in the file, which keeps scalars and matrices apart."""

    def __init__(self, cones: Sequence[Cone]) -> None:
        self.scalar_cones = [cone for cone in cones if cone.size and type(cone) is not PSD]
        self.orders = np.array([cone.order for cone in cones if cone.size and type(cone) is PSD], np.int64)
        self.in_matrix = np.zeros(sum(cone.size for cone in cones), bool)
        self.in_matrix[_forms.coordinates(cones, PSD)] = True
        self.place = np.where(self.in_matrix, np.cumsum(self.in_matrix), np.cumsum(~self.in_matrix)) - 1

    def declarations(self, keyword: str) -> Iterator[str]:
        if len(self.orders):
            yield from _section(f"PSD{keyword}", self.orders)
        if self.scalar_cones:
            yield f"\n{keyword}\n{(~self.in_matrix).sum()} {len(self.scalar_cones)}\n"
            yield from (f"{_LABELS[type(cone)]} {cone.size}\n" for cone in self.scalar_cones)

    def scalars(self, keyword: str, at: Any, values: Any, before: Any = (), after: Any = ()) -> Iterator[str]:
        """The table of the entries whose coordinates `at` are scalars, with any other index around that."""
        chosen = ~self.in_matrix[at]
        columns = [*before, self.place[at], *after, values]
        return _section(keyword, *(column[chosen] for column in columns))

    def matrices(
        self, keyword: str, at: Any, values: Any, before: Any = (), after: Any = ()
    ) -> Iterator[str]:
        chosen = self.in_matrix[at]
        block, i, j = _triangles.locate(self.orders, self.place[at[chosen]])
        indices = [*(index[chosen] for index in before), block, *(index[chosen] for index in after)]
        return _section(keyword, *indices, i, j, _triangles.unscale(values[chosen], i != j))


def _section(keyword: str, *columns: Any) -> Iterator[str]:
    if len(columns[0]):
        yield f"\n{keyword}\n{len(columns[0])}\n"
        yield from table(*columns)


def write(problem: Problem, warn: Callable[[str], None]) -> Iterator[bytes]:
    _forms.refuse(problem, "CBF", HermitianPSD)
    if problem.form != "standard":
        problem = _forms.as_inequality(problem)
        problem = problem if np.isfinite(problem.b).all() else _forms.binding(problem)
    return encoded(_lines(problem))


def _lines(problem: Problem) -> Iterator[str]:
    standard, (rows, columns) = problem.form == "standard", problem.shape
    variables = _Side(problem.cones if standard else [Free(columns)])
    constraints = _Side([Zero(rows)] if standard else problem.cones)
    if not standard and len(_forms.coordinates(problem.cones, Zero)) == rows:
        yield Note("inequality").comment("#")
    yield f"VER\n3\n\nOBJSENSE\n{'MAX' if problem.maximize else 'MIN'}\n"
    yield from variables.declarations("VAR")
    yield from constraints.declarations("CON")
    costs, sides = np.flatnonzero(problem.c), np.flatnonzero(problem.b)
    yield from variables.matrices("OBJFCOORD", costs, problem.c[costs])
    yield from variables.scalars("OBJACOORD", costs, problem.c[costs])
    if problem.offset:
        yield f"\nOBJBCOORD\n{problem.offset!r}\n"
    # The file says that Ax + b lies in the cones.
    A = problem.A.tocoo()
    if standard:
        yield from variables.matrices("FCOORD", A.col, A.data, before=[A.row])
        yield from variables.scalars("ACOORD", A.col, A.data, before=[A.row])
        yield from constraints.scalars("BCOORD", sides, -problem.b[sides])
    else:
        yield from constraints.scalars("ACOORD", A.row, -A.data, after=[A.col])
        yield from constraints.scalars("BCOORD", sides, problem.b[sides])
        yield from constraints.matrices("HCOORD", A.row, -A.data, after=[A.col])
        yield from constraints.matrices("DCOORD", sides, problem.b[sides])
