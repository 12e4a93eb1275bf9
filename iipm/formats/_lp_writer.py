"""Writes the LP format, in the part of it that other programs agree on. A cone becomes a quadratic row."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array, triu

from .._core.formats import HEADINGS
from ..cones import SecondOrder
from ..errors import InputError
from ..problem import Problem
from . import _forms, _names
from ._linear_part import Cones, as_linear
from ._lp import RANGE_PREFIX
from ._output import encoded

# Gurobi's subscripts stay legible in parentheses; HiGHS and CPLEX would split a name at a bracket.
_REPLACEMENTS = str.maketrans("[] +-*^<>=:\\", "()" + "_" * 10)
_BAD_START = re.compile(rf"[0-9./\u2212\u2013]|\([^)]*$|{RANGE_PREFIX}")
_RESERVED_NAMES = ("", "INF", "INFINITY", "NAN", "FREE")
# CPLEX documents 560 characters for a line, and 255 for a name.
_LINE_WIDTH = 200


def write(problem: Problem, warn: Callable[[str], None]) -> Iterator[bytes]:
    _forms.refuse(problem, "LP")
    linear, cones = as_linear(problem)
    if (P := linear.P) is not None and np.abs(P.data).max(initial=0) > np.finfo(float).max / 2:
        raise InputError("LP cannot hold an entry of P that overflows when it is doubled; MPS can")
    rows = _names.to_write(linear.row_names, ("R", linear.shape[0]), _legal_names, "LP", warn)
    columns = _names.to_write(linear.column_names, ("C", linear.shape[1]), _legal_names, "LP", warn)
    return encoded(_lines(linear, cones, rows, columns))


def _legal_names(given: Sequence[str]) -> list[str]:
    names = (_names.printable(name).translate(_REPLACEMENTS) for name in given)
    mended = (
        "_" + name if _BAD_START.match(name) or HEADINGS.match(name.encode()) else name for name in names
    )
    return _names.distinct(given, mended, _RESERVED_NAMES)


def _number(value: float) -> str:
    return f"{value:+}" if math.isinf(value) else repr(value).removesuffix(".0")


def _terms(values: Iterable[float], names: Iterable[str]) -> list[str]:
    return [f"{value:+}".removesuffix(".0") + " " + name for value, name in zip(values, names, strict=True)]


def _statement(label: str, pieces: list[str]) -> Iterator[str]:
    line = f" {label}:"
    for piece in pieces:
        if len(line) + len(piece) >= _LINE_WIDTH:
            yield line + "\n"
            line = "  "
        line += " " + piece
    yield line + "\n"


def _lines(problem: Problem, cones: Cones, rows: list[str], columns: list[str]) -> Iterator[str]:
    taken = set(rows)
    bounds = dict(zip(columns, zip(problem.lower.tolist(), problem.upper.tolist(), strict=True), strict=True))
    yield "Maximize\n" if problem.maximize else "Minimize\n"
    yield from _statement(_names.unused("OBJ", taken), _objective(problem, columns))
    yield "Subject To\n"
    yield from _rows(problem, rows, columns, bounds)
    for number, (kind, members) in enumerate(cones, 1):
        names = [columns[column] for column in members.tolist()]
        heads = names[: 1 if kind is SecondOrder else 2]
        bounds |= {head: (0.0, bounds[head][1]) for head in heads if bounds[head][0] < 0}
        if squares := [f"+1 {name} ^ 2" for name in names[len(heads) :]]:
            head = "-1 {} ^ 2" if kind is SecondOrder else "-2 {} * {}"
            pieces = ["[", *squares, head.format(*heads), "] <= 0"]
            yield from _statement(_names.unused(f"K{number}_", taken), pieces)
    yield "Bounds\n"
    for name, (lower, upper) in bounds.items():
        if lower == upper:
            yield f" {name} = {_number(lower)}\n"
        elif (lower, upper) == (-math.inf, math.inf):
            yield f" {name} free\n"
        elif (lower, upper) != (0, math.inf):
            yield f" {_number(lower)} <= {name} <= {_number(upper)}\n"
    yield "End\n"


def _objective(problem: Problem, columns: list[str]) -> list[str]:
    # Readers number the columns as they appear, so each appears here, with or without a cost.
    pieces = _terms(problem.c.tolist(), columns)
    if (P := problem.P) is not None:
        upper = triu(P, format="coo")
        pairs = zip(upper.row.tolist(), upper.col.tolist(), strict=True)
        products = (f"{columns[i]} ^ 2" if i == j else f"{columns[i]} * {columns[j]}" for i, j in pairs)
        values = upper.data * np.where(upper.row == upper.col, 1, 2)
        pieces += ["+ [", *_terms(values.tolist(), products), "] / 2"]
    return [*pieces, f"{problem.offset:+}"] if problem.offset else pieces


def _rows(
    problem: Problem, rows: list[str], columns: list[str], bounds: dict[str, tuple[float, float]]
) -> Iterator[str]:
    """Adds the column of each range to `bounds`."""
    A, names = csr_array(problem.A), np.array(columns, object)
    sides = zip(rows, problem.row_lower.tolist(), problem.row_upper.tolist(), strict=True)
    for row, ((name, lower, upper), (start, end)) in enumerate(zip(sides, pairwise(A.indptr), strict=True)):
        terms = _terms(A.data[start:end].tolist(), names[A.indices[start:end]])
        if not terms and columns:
            terms = [f"0 {columns[0]}"]
        if lower == upper:
            side = f"= {_number(lower)}"
        elif upper == math.inf:
            side = f">= {_number(max(lower, -1e30))}"  # not every reader takes -inf here
        elif lower == -math.inf:
            side = f"<= {_number(upper)}"
        else:
            bounds[f"{RANGE_PREFIX}{row + 1}"] = lower, upper
            side = f"-1 {RANGE_PREFIX}{row + 1} = 0"
        yield from _statement(name, [*terms, side])
