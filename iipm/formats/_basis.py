"""Writes a basis in the MPS basis format, which docs/guide/vertices.md describes."""

from collections.abc import Callable, Iterator

import numpy as np

from .._core.simplex import AT_UPPER, BASIC
from ..problem import Problem
from ..result import Result, _positions_of
from ._mps_writer import names_in_file


def lines(problem: Problem, result: Result, warn: Callable[[str], None]) -> Iterator[str]:
    """Each basic column is paired with a row that is not basic. Columns at a lower bound go unsaid."""
    of_columns, of_rows = np.split(_positions_of(problem, result), [problem.shape[1]])
    rows, columns = names_in_file(problem, warn)
    yield "NAME          PROBLEM\n"
    pairs = zip(np.flatnonzero(of_columns == BASIC), np.flatnonzero(of_rows != BASIC), strict=True)
    for j, i in pairs:
        yield f" {'XU' if of_rows[i] == AT_UPPER else 'XL'} {columns[j]:8}  {rows[i]}\n"
    # Clp skips a line that has only one name.
    yield from (f" UL {columns[j]:8}  _dummy_\n" for j in np.flatnonzero(of_columns == AT_UPPER))
    yield "ENDATA\n"
