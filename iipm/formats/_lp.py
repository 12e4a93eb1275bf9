"""Files in CPLEX's LP format."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from .._core.formats import LpParser, compress, quote
from ..errors import InputError
from ..problem import Problem
from ._mps_cones import ConicPart, renumber
from ._names import distinct
from ._source import Source

# Not all programs read a row with two sides. We write it as an equation with a bounded column of this prefix.
RANGE_PREFIX = "Rg~"


def read(source: Source) -> Problem:
    parser = LpParser(source.data, source.name)
    rows, labels, columns, column_names, entries, products = parser.run()
    if parser.first_integer:
        name, line = parser.first_integer
        source.check_integers(f"the first is {quote(name)}", line)
    row_names = _row_names(source, labels)
    source.report(parser.doubts, row_names, column_names)
    if count := _count_ranges(column_names, products):
        entries, count = _restore_ranges(rows, columns, entries, count)
        columns, column_names = columns[: len(columns) - count], column_names[: len(columns) - count]
    P, objective_line, quadratic_rows = None, None, []
    for row, line, start, end in parser.blocks:
        terms = products[start:end]
        if row < 0:
            # As a SciPy matrix, so that Problem tests it for convexity.
            H = compress(terms, len(columns), len(columns), mirror=True)[0]
            P, objective_line = csc_array(H.arrays(), H.shape), line
        else:
            used = renumber(terms)
            H = compress(terms, len(used), len(used), mirror=True)[0]
            quadratic_rows.append(("", row_names[row], line, (used, H)))
    A = compress(entries, len(rows), len(columns))[0]
    bounds = [part[side].copy() for part in (rows, columns) for side in ("lower", "upper")]
    parts: dict[str, Any] = {"P": P, "row_names": row_names, "column_names": column_names}
    try:
        problem = Problem.linear(
            columns["cost"].copy(), A, *bounds, offset=parser.offset, maximize=parser.maximize, **parts
        )
    except InputError as error:
        raise source.error(str(error), objective_line) from None
    return ConicPart(source, problem).add(quadratic_rows) if quadratic_rows else problem


def _row_names(source: Source, labels: list[Any]) -> list[str]:
    """A solution file tells rows apart by name, so each gets its own."""
    if len(unique := set(labels)) == len(labels) and None not in unique:
        return labels
    names = distinct(labels, (label or f"R{place}" for place, label in enumerate(labels, 1)))
    for label, name in zip(labels, names, strict=True):
        if label and label != name:
            source.warn(f"row {quote(label)} is declared twice; such rows get names like {quote(name)}")
            break
    return names


def _count_ranges(names: list[str], products: NDArray[Any]) -> int:
    """How many of the last columns have the prefix, and no part in a product."""
    first = len(names)
    while first and names[first - 1].startswith(RANGE_PREFIX):
        first -= 1
    if first < len(names) and len(products) and max(products["row"].max(), products["column"].max()) >= first:
        return 0
    return len(names) - first


def _restore_ranges(
    rows: NDArray[Any], columns: NDArray[Any], entries: NDArray[Any], count: int
) -> tuple[NDArray[Any], int]:
    """Give the last columns' bounds to their rows, unless the file was changed so that they are no ranges.

    Returns the other entries, and the number of columns that are no longer needed.
    """
    first = len(columns) - count
    in_ranges = entries["column"] >= first
    own, ranges = entries[in_ranges], columns[first:]
    places = own["row"]
    if not (
        np.array_equal(own["column"], np.arange(first, len(columns)))
        and (places[1:] > places[:-1]).all()
        and not np.any([own["value"] + 1, ranges["cost"], rows["lower"][places], rows["upper"][places]])
    ):
        return entries, 0
    rows["lower"][places], rows["upper"][places] = ranges["lower"], ranges["upper"]
    return entries[~in_ranges], count
