"""Sensitivity analysis of a linear program's vertex."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._core.model import OPTIMUM, check, loose_tolerance
from ._core.simplex import find_ranges
from ._entry import checked
from .errors import InputError
from .problem import Problem
from .result import Result, _positions_of

__all__ = ["Ranges", "ranging"]

_Pairs = NDArray[np.float64]


class _Entry(NamedTuple):
    name: str
    item: str
    value: float
    least: float
    greatest: float


class Ranges:
    """What :func:`iipm.ranging` returns. `print` gives a table, with the problem's names.

    Each attribute is named after an item of the problem, and has a row for each of its entries: the least
    and the greatest value at which the basis stays optimal, if nothing else changes. Equal lower and upper
    bounds move together, and have the same range.

    Attributes
    ----------
    c : ndarray, shape (n, 2)
        Within these, x does not change.
    lower, upper : ndarray, shape (n, 2)
        Only in the linear form. Within these and the rest, the multipliers do not change.
    row_lower, row_upper : ndarray, shape (m, 2)
        Only in the linear form.
    b : ndarray, shape (m, 2)
        Only in the inequality and standard forms.

    Examples
    --------
    >>> problem = iipm.Problem.linear([1, 2], [[1, 1]], 3, None, upper=2, row_names=["demand"])
    >>> print(iipm.ranging(problem, iipm.solve(problem, vertex=True)))
    name    item       value  least  greatest
    0       c              1   -inf         2
    1       c              2      1       inf
    0       lower          0   -inf         2
    1       lower          0   -inf         1
    0       upper          2      1         3
    1       upper          2      1       inf
    demand  row_lower      3      2         4
    """

    c: _Pairs
    lower: _Pairs
    upper: _Pairs
    row_lower: _Pairs
    row_upper: _Pairs
    b: _Pairs
    _problem: Problem

    def _entries(self) -> list[_Entry]:
        """Of each finite number in the problem."""
        entries = []
        for item in (item for item in vars(self) if not item.startswith("_")):
            of_rows = item.startswith("row") or item == "b"
            names = self._problem.row_names if of_rows else self._problem.column_names
            values, pairs = getattr(self._problem, item), getattr(self, item).tolist()
            for k in np.flatnonzero(np.isfinite(values)).tolist():
                entries.append(_Entry(names[k] if names else str(k), item, float(values[k]), *pairs[k]))
        return entries

    def __repr__(self) -> str:
        return "<Ranges: {} rows, {} variables>".format(*self._problem.shape)

    def __str__(self) -> str:
        lines: list[tuple[str, ...]] = [_Entry._fields]
        for name, item, *numbers in self._entries():
            shown = name if name.isprintable() else ascii(name)
            lines.append((shown, item, *(f"{number + 0.0:.10g}" for number in numbers)))
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        pattern = "{{:<{}}}  {{:<{}}}  {{:>{}}}  {{:>{}}}  {{:>{}}}".format(*widths)
        return "\n".join(pattern.format(*line) for line in lines)


def ranging(problem: Problem, result: Result) -> Ranges:
    """Find how far each cost and bound of a linear program can move before the basis changes.

    :doc:`/guide/vertices` says how to read the ranges.

    Parameters
    ----------
    problem : :class:`Problem`
        The problem that was solved.
    result : :class:`Result`
        From a solve with `vertex=True`.

    Returns
    -------
    :class:`~iipm.ranges.Ranges`
        With an attribute for the costs, and for each kind of bound.

    Raises
    ------
    InputError
        If the result has no basis, or is not an optimum of this problem.

    Examples
    --------
    >>> problem = iipm.Problem.linear([1, 2], [[1, 1]], 3, None, upper=2)
    >>> iipm.ranging(problem, iipm.solve(problem, vertex=True)).row_lower
    array([[2., 4.]])
    """
    data, positions = checked(problem)._data, _positions_of(problem, result)
    fits = len(result.s) == (data.rows if problem.form == "inequality" else data.columns)
    if not (fits and check(data, OPTIMUM, result.x, result.y, result.s).error <= loose_tolerance(0)):
        raise InputError("the result is not an optimum of this problem; solve it again with vertex=True")
    cost, lower, upper = find_ranges(data, np.ascontiguousarray(result.x, float), positions)
    ranges, n = object.__new__(Ranges), data.columns
    ranges._problem, ranges.c = problem, cost
    if problem.form == "linear":
        ranges.lower, ranges.upper = lower[:n], upper[:n]
        ranges.row_lower, ranges.row_upper = lower[n:], upper[n:]
    else:
        ranges.b = upper[n:]
    return ranges
