"""MPS and QPS files, in free or fixed format."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal, localcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from .._core.formats import MpsParser, column_bounds, compress, quote, row_bounds
from .._core.linalg import Matrix
from ..errors import InputError
from ..problem import Problem
from ._mps_cones import ConicPart, renumber
from ._source import Source
from ._triangles import Floats, exact_value

# Enough to add any two doubles without rounding.
EXACT_SUM_DIGITS = 1500

# PuLP states the sense only in this comment, on the first line. People may put other lines above it.
_MAXIMIZE_COMMENT = re.compile(rb"^\*[ \t]*SENSE[ \t]*:[ \t]*MAX(IMI[SZ]E)?[ \t\r]*$", re.I | re.M)
_HEAD_BYTES = 4096

_BOUND_DOUBTS = {
    "binary": "integer column {} has no bounds; such columns lie between 0 and 1",
    "negative": "column {} has a negative upper bound and no lower one; such columns are unbounded below",
}


@dataclass
class _Contents:
    parser: MpsParser
    rows: NDArray[Any]
    row_names: list[str]
    columns: NDArray[Any]
    column_names: list[str]
    entries: NDArray[Any]
    listed: NDArray[Any]


def read(source: Source) -> Problem:
    file = _parse(source)
    source.report(file.parser.doubts, file.row_names, file.column_names)
    lower, upper = _column_bounds(source, file)
    row_lower, row_upper, row_names = _row_bounds(file)
    A, repeat = compress(file.entries, len(row_names), len(file.columns))
    if repeat:
        row, column = quote(row_names[repeat[0]]), quote(file.column_names[repeat[1]])
        source.warn(f"column {column} has more than one entry in row {row}; they are added")
    P, conic_blocks = _read_blocks(source, file)
    # The right-hand side of the objective row is the constant, moved across the equals sign.
    constant = file.rows["rhs"][file.parser.objective] if file.parser.objective >= 0 else 0.0
    problem = Problem.linear(
        file.columns["cost"].copy(),
        A,
        row_lower,
        row_upper,
        lower,
        upper,
        P,
        offset=0.0 if math.isnan(constant) else 0.0 - constant,
        maximize=_maximizes(source, file.parser.maximize),
        row_names=row_names,
        column_names=file.column_names,
    )
    return ConicPart(source, problem).add(conic_blocks) if conic_blocks else problem


def _parse(source: Source) -> _Contents:
    """Free format reads a fixed file rightly too, unless its names hold spaces; then it fails."""
    failures = []
    for fixed in False, True:
        parser = MpsParser(source.data, source.name, fixed)
        try:
            parts = parser.run()
            # Sets that overlap are alternatives. Otherwise the names are mere labels.
            if overlapping := parser.several_sets & parser.repeating:
                parser = MpsParser(source.data, source.name, fixed)
                parser.alternatives = overlapping
                parts = parser.run()
            return _Contents(parser, *parts)
        except InputError as error:
            failures.append((parser.line, error))
    raise max(failures, key=lambda failure: failure[0])[1]


def _maximizes(source: Source, by_section: bool | None) -> bool:
    if by_section or not (comment := _MAXIMIZE_COMMENT.search(source.data, 0, _HEAD_BYTES)):
        return bool(by_section)
    line = source.data.count(b"\n", 0, comment.start()) + 1
    if by_section is None:
        source.warn("the objective is maximised, as PuLP's comment *SENSE says; most readers minimise", line)
    else:
        source.warn("the objective is minimised, as OBJSENSE says, though the comment *SENSE differs", line)
    return by_section is None


def _row_bounds(file: _Contents) -> tuple[Floats, Floats, list[str]]:
    lower, upper, names = row_bounds(file.rows, file.row_names)
    for row, text in file.parser.long_ranges.items():
        _, width, kind, place = file.rows[row].item()
        if 0 < abs(width) < math.inf:
            with localcontext(prec=EXACT_SUM_DIGITS):
                if chr(kind) == "L" or (chr(kind) == "E" and width < 0):
                    lower[place] = float(Decimal(upper[place]) - abs(exact_value(text)))
                else:
                    upper[place] = float(Decimal(lower[place]) + abs(exact_value(text)))
    return lower, upper, names


def _column_bounds(source: Source, file: _Contents) -> tuple[Floats, Floats]:
    lower, upper, first = column_bounds(file.columns)
    for reason, column in first.items():
        if reason == "integer":
            source.check_integers(f"the first is {quote(file.column_names[column])}")
        else:
            source.warn(_BOUND_DOUBTS[reason].format(quote(file.column_names[column])))
    return lower, upper


def _read_blocks(source: Source, file: _Contents) -> tuple[csc_array | None, list[tuple[str, str, int, Any]]]:
    """The objective's matrix; and (keyword, argument, line, content) for each cone or quadratic row."""
    blocks = file.parser.blocks
    objective = file.row_names[file.parser.objective] if file.parser.objective >= 0 else None
    ends = [block[3] for block in blocks[1:]] + [len(file.listed)]
    P = None
    conic: list[tuple[str, str, int, Any]] = []
    for (keyword, argument, line, first), end in zip(blocks, ends, strict=False):
        entries = file.listed[first:end]
        if keyword == "CSECTION":
            conic.append((keyword, argument, line, entries["column"]))
        elif keyword in ("QSECTION", "QCMATRIX") and argument not in ("", objective):
            used = renumber(entries)
            conic.append(
                (keyword, argument, line, (used, _hessian(source, keyword, line, entries, len(used))))
            )
        elif P is not None:
            raise source.error("the quadratic part of the objective is given twice", line)
        else:
            # As a SciPy matrix, so that Problem tests it for convexity.
            H = _hessian(source, keyword, line, entries, len(file.columns))
            P = csc_array(H.arrays(), H.shape)
    return P, conic


def _hessian(source: Source, keyword: str, line: int, entries: NDArray[Any], size: int) -> Matrix:
    """The symmetric H for which the section means ½x'Hx."""
    if keyword not in ("QMATRIX", "QCMATRIX"):
        H, repeat = compress(entries, size, size, mirror=True)
        if repeat:
            source.warn(f"{keyword} holds one triangle, but repeats a pair of columns; they are added", line)
        return H
    # QMATRIX means ½x'Qx, but QCMATRIX x'Qx.
    entries["value"] *= 1.0 if keyword == "QMATRIX" else 2.0
    given = compress(entries, size, size)[0]
    entries["value"][entries["row"] != entries["column"]] /= 2
    H = compress(entries, size, size, mirror=True)[0]
    pairs: Any = zip(given.arrays(), H.arrays(), strict=True)
    if not all(np.array_equal(*pair) for pair in pairs):
        source.warn(
            f"{keyword} holds a whole matrix, but it is not symmetric; its symmetric part is used", line
        )
    return H
