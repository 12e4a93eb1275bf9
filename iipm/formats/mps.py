"""MPS and QPS files, in free or fixed format."""

from dataclasses import dataclass
from decimal import Decimal, localcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from .._core.formats.mps_parser import MpsParser
from .._core.formats.scanner import quote
from ..errors import InputError
from ..problem import Problem
from ._assembly import sparse
from ._mps_cones import ConicPart
from ._source import Source
from ._triangles import Floats, exact_value

# Enough to add any two doubles without rounding.
EXACT_SUM_DIGITS = 1500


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
    for line, doubt in file.parser.doubts.values():
        source.warn(doubt, line)
    if source.legacy_encoding and not "".join(file.row_names + file.column_names).isascii():
        source.warn("the file is not UTF-8, so its names are read as Windows-1252")
    if (integer := np.flatnonzero(file.columns["integer"])).size:
        source.check_integers(f"{integer.size}, the first {quote(file.column_names[integer[0]])}")
    constraint = file.rows["place"] >= 0
    row_names = [name for name, kept in zip(file.row_names, constraint.tolist(), strict=True) if kept]
    A = _matrix(source, file, row_names)
    row_bounds = _row_bounds(file.rows[constraint], file.parser.long_ranges)
    bounds = _column_bounds(source, file)
    P, conic_blocks = _read_blocks(source, file)
    # The right-hand side of the objective row is the constant, moved across the equals sign.
    constant = file.rows["rhs"][file.parser.objective] if file.parser.objective >= 0 else 0.0
    problem = Problem.linear(
        file.columns["cost"],
        A,
        *row_bounds,
        *bounds,
        P=P,
        offset=0.0 if np.isnan(constant) else 0.0 - constant,
        maximize=file.parser.maximize,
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
            return _Contents(parser, *parser.run())
        except InputError as error:
            failures.append((parser.line, error))
    raise max(failures, key=lambda failure: failure[0])[1]


def _matrix(source: Source, file: _Contents, row_names: list[str]) -> csc_array:
    rows, columns = file.entries["row"], file.entries["column"]
    A = sparse(rows, columns, file.entries["value"], (len(row_names), len(file.columns)))
    if A.nnz < len(rows):
        keys = np.sort(columns.astype(np.int64) * len(row_names) + rows)
        column, row = divmod(keys[1:][keys[1:] == keys[:-1]][0], len(row_names))
        place = f"column {quote(file.column_names[column])} has more than one entry in row {quote(row_names[row])}"
        source.warn(f"{place}; they are added")
    return A


def _row_bounds(rows: NDArray[Any], long_ranges: dict[int, str]) -> tuple[Floats, Floats]:
    kind, given = rows["kind"], rows["range"]
    rhs = np.where(np.isnan(rows["rhs"]), 0.0, rows["rhs"])
    # The side that the range, or without one the row's type, puts at a distance from the rhs.
    downward = (kind == ord("L")) | ((kind == ord("E")) & (given < 0))
    width = np.where(np.isnan(given), np.where(kind == ord("E"), 0.0, np.inf), abs(given))
    direction = np.where(downward, -1.0, 1.0)
    other = np.where(np.isinf(width), 0.0, rhs) + direction * width
    for row, text in long_ranges.items():
        if 0 < width[row] < np.inf:
            with localcontext(prec=EXACT_SUM_DIGITS):
                other[row] = float(Decimal(rhs[row]) + int(direction[row]) * abs(exact_value(text)))
    return np.where(downward, other, rhs), np.where(downward, rhs, other)


def _column_bounds(source: Source, file: _Contents) -> tuple[Floats, Floats]:
    lower, upper = file.columns["lower"], file.columns["upper"]
    no_lower, no_upper = np.isnan(lower), np.isnan(upper)
    binary = no_lower & no_upper & (file.columns["integer"] != 0)
    negative = no_lower & (upper < 0)
    for chosen, doubt in [
        (binary, "integer column {} has no bounds; such columns lie between 0 and 1"),
        (negative, "column {} has a negative upper bound and no lower one; such columns are unbounded below"),
    ]:
        if chosen.any():
            source.warn(doubt.format(quote(file.column_names[chosen.argmax()])))
    return (
        np.where(no_lower, np.where(negative, -np.inf, 0.0), lower),
        np.where(no_upper, np.where(binary, 1.0, np.inf), upper),
    )


def _read_blocks(source: Source, file: _Contents) -> tuple[csc_array | None, list[tuple[Any, ...]]]:
    """The objective's matrix; and (keyword, argument, line, entries) for each cone or quadratic row."""
    blocks, size = file.parser.blocks, len(file.columns)
    objective = file.row_names[file.parser.objective] if file.parser.objective >= 0 else None
    ends = [block[3] for block in blocks[1:]] + [len(file.listed)]
    P, conic = None, []
    for (keyword, argument, line, first), end in zip(blocks, ends, strict=False):
        entries = file.listed[first:end]
        if keyword != "CSECTION":
            entries = _whole_hessian(source, keyword, line, entries)
        if keyword == "CSECTION" or (keyword in ("QSECTION", "QCMATRIX") and argument not in ("", objective)):
            conic.append((keyword, argument, line, entries))
        elif P is not None:
            raise source.error("the quadratic part of the objective is given twice", line)
        else:
            P = sparse(entries["row"], entries["column"], entries["value"], (size, size))
    return P if P is not None and P.nnz else None, conic


def _whole_hessian(source: Source, keyword: str, line: int, entries: NDArray[Any]) -> NDArray[Any]:
    """The entries of the symmetric H for which the section means ½x'Hx. Repeats are to be added."""
    mirrored = entries.copy()
    mirrored["row"], mirrored["column"] = entries["column"], entries["row"]
    off_diagonal = entries["row"] != entries["column"]
    keys, mirrored_keys = (
        part["row"].astype(np.int64) << 32 | part["column"] for part in (entries, mirrored)
    )
    if keyword not in ("QMATRIX", "QCMATRIX"):
        if len(np.unique(np.minimum(keys, mirrored_keys))) < len(keys):
            source.warn(
                f"{keyword} holds one triangle, but a pair of columns is repeated; the values are added", line
            )
        return np.concatenate([entries, mirrored[off_diagonal]])
    values, mirrored_values = entries["value"][np.argsort(keys)], entries["value"][np.argsort(mirrored_keys)]
    if (np.sort(keys) != np.sort(mirrored_keys)).any() or (values != mirrored_values).any():
        source.warn(
            f"{keyword} holds a whole matrix, but it is not symmetric; its symmetric part is used", line
        )
    whole = np.concatenate([entries, mirrored])
    # QMATRIX means ½x'Qx, but QCMATRIX x'Qx.
    whole["value"] *= 0.5 if keyword == "QMATRIX" else 1.0
    return whole
