"""Writes MPS, with QUADOBJ for a quadratic objective and CSECTION for second-order cones."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal, localcontext

import numpy as np
from scipy.sparse import csc_array, tril, vstack

from ..cones import RotatedSecondOrder, SecondOrder
from ..errors import InputError
from ..problem import Problem
from . import _forms, _names
from ._linear_part import Cones, as_linear
from ._output import encoded, table
from .mps import EXACT_SUM_DIGITS

_CONE_LABELS: dict[type, str] = {SecondOrder: "QUAD", RotatedSecondOrder: "RQUAD"}
# Every reader takes this for infinity; not all take "inf".
_INFINITY = 1e30
_FIXED_NAME_WIDTH, _FIXED_NUMBER_WIDTH = 8, 12
# Readers would take these for a comment or a marker.
_RESERVED_NAMES = ("", "*", "$", "'MARKER'")


class _DoesNotFit(Exception):
    """A name or a number is too long for fixed format."""


def write(problem: Problem, warn: Callable[[str], None]) -> Iterator[bytes]:
    _forms.refuse(problem, "MPS")
    linear, cones = as_linear(problem)
    if (crossed := np.flatnonzero(linear.row_lower > linear.row_upper)).size:
        raise InputError(f"MPS cannot hold row {crossed[0]}, whose lower bound exceeds its upper; CBF can")
    return encoded(_written(linear, cones, warn)[1])


def names_in_file(problem: Problem, warn: Callable[[str], None]) -> tuple[list[str], list[str]]:
    """Of the rows and the columns of a linear program."""
    writer = _written(*as_linear(problem), warn)[0]
    return writer.rows, writer.columns


def _written(linear: Problem, cones: Cones, warn: Callable[[str], None]) -> tuple["_Writer", Iterable[str]]:
    """The writer that suits the problem, and its lines."""
    given = [*(linear.row_names or ()), *(linear.column_names or ())]
    # Only fixed format keeps spaces in names, and it has room for few digits.
    if any(" " in name for name in given) and all(map(_fits_fixed, given)):
        with suppress(_DoesNotFit):
            writer = _Writer(linear, cones, warn, fixed=True)
            return writer, list(writer.lines())
    writer = _Writer(linear, cones, warn, fixed=False)
    return writer, writer.lines()


def _fits_fixed(name: str) -> bool:
    return len(name.encode(errors="replace")) <= _FIXED_NAME_WIDTH and not name.startswith("$")


def _spell_range(lower: float, upper: float) -> tuple[str, str]:
    """The row's type, and the shortest range that gives its other side exactly."""
    width = upper - lower
    rounded = float(f"{width:.12g}")
    for candidate in rounded, width, math.nextafter(width, 0), math.nextafter(width, math.inf):
        if lower + candidate == upper:
            return "G", repr(candidate)
        if upper - candidate == lower:
            return "L", repr(candidate)
    # No double does. The reader adds a longer number before it rounds.
    with localcontext(prec=EXACT_SUM_DIGITS):
        return "G" if abs(lower) < abs(upper) else "L", f"{Decimal(upper) - Decimal(lower):.29e}"


class _Writer:
    def __init__(self, problem: Problem, cones: Cones, warn: Callable[[str], None], fixed: bool) -> None:
        self.problem, self.cones, self.fixed = problem, cones, fixed
        rows, columns = problem.shape
        self.rows = _names.to_write(problem.row_names, ("R", rows), self._legal_names, "MPS", warn)
        self.columns = _names.to_write(problem.column_names, ("C", columns), self._legal_names, "MPS", warn)
        # Some readers decide whether a set is named by looking the name up, so these must be no one else's.
        taken = {*self.rows, *self.columns}
        self.objective, self.set = _names.unused("OBJ", taken), _names.unused("SET", taken)
        lower, upper = problem.row_lower, problem.row_upper
        self.kinds = np.where(lower == upper, "E", np.where(upper < np.inf, "L", "G"))
        self.ranges = {}
        for row in np.flatnonzero(np.isfinite(lower) & np.isfinite(upper) & (lower < upper)).tolist():
            self.kinds[row], self.ranges[row] = _spell_range(float(lower[row]), float(upper[row]))

    def _legal_names(self, given: Sequence[str]) -> list[str]:
        """The names themselves, but for those that a reader would split, skip or confuse."""
        shown = map(_names.printable, given)
        wanted = (name.strip() if self.fixed else name.replace(" ", "_") for name in shown)
        names = _names.distinct(given, wanted, _RESERVED_NAMES)
        if self.fixed and names != list(given):
            raise _DoesNotFit
        return names

    def _line(self, first: str, second: str, number: float | str, kind: str = "") -> str:
        text = str(number).removesuffix(".0")
        if self.fixed and len(text) > _FIXED_NUMBER_WIDTH:
            text = text.replace("0.", ".", 1) if text.lstrip("-").startswith("0.") else text
            if len(text) > _FIXED_NUMBER_WIDTH:
                raise _DoesNotFit
        return f" {kind:2} {first:8}  {second:8}  {text}".rstrip() + "\n"

    def lines(self) -> Iterator[str]:
        yield "NAME          PROBLEM\n"
        if self.problem.maximize:
            yield "OBJSENSE\n    MAX\n"
        yield f"ROWS\n N  {self.objective}\n"
        yield from map(" {}  {}\n".format, self.kinds.tolist(), self.rows)
        yield "COLUMNS\n"
        yield from self._columns()
        yield "RHS\n"
        yield from self._sides()
        if self.ranges:
            yield "RANGES\n"
            yield from (self._line(self.set, self.rows[row], text) for row, text in self.ranges.items())
        yield from self._bounds()
        if (P := self.problem.P) is not None:
            yield "QUADOBJ\n"
            yield from self._entries(csc_array(tril(P)), self.columns)
        for number, (kind, members) in enumerate(self.cones, 1):
            yield f"CSECTION      K{number:<7}  0.0            {_CONE_LABELS[kind]}\n"
            yield from (f"    {self.columns[column]}\n" for column in members.tolist())
        yield "ENDATA\n"

    def _entries(self, matrix: csc_array, row_names: list[str]) -> Iterator[str]:
        entries = matrix.tocoo()
        first = np.array([f"    {name:8} " for name in self.columns], object)[entries.col]
        second = np.array([f"{name:8} " for name in row_names], object)[entries.row]
        if self.fixed:
            return map(self._line, map(str.strip, first), map(str.strip, second), entries.data.tolist())
        return table(first, second, entries.data)

    def _columns(self) -> Iterator[str]:
        A, c = self.problem.A, self.problem.c
        # A column exists only by its entries, so an empty one states its cost of zero.
        stated = np.flatnonzero((c != 0) | (np.diff(A.indptr) == 0))
        costs = csc_array((c[stated], (np.zeros(len(stated), int), stated)), shape=(1, len(c)))
        return self._entries(vstack([costs, A], format="csc"), [self.objective, *self.rows])

    def _sides(self) -> Iterator[str]:
        if self.problem.offset:
            yield self._line(self.set, self.objective, -self.problem.offset)
        # Readers drop further N rows, so a free row is a G row with an infinite side.
        sides = np.where(self.kinds == "G", self.problem.row_lower, self.problem.row_upper).clip(-_INFINITY)
        for row in np.flatnonzero(sides).tolist():
            yield self._line(self.set, self.rows[row], float(sides[row]))

    def _bounds(self) -> Iterator[str]:
        lowers, uppers = self.problem.lower, self.problem.upper
        bounded = np.flatnonzero((lowers != 0) | (uppers < np.inf))
        if len(bounded):
            yield "BOUNDS\n"
        for column in bounded.tolist():
            for kind, value in _bound_lines(float(lowers[column]), float(uppers[column])):
                yield self._line(self.set, self.columns[column], value, kind)


def _bound_lines(lower: float, upper: float) -> Iterator[tuple[str, float | str]]:
    if lower == upper:
        yield "FX", lower
        return
    if lower == -math.inf:
        yield "FR" if upper == math.inf else "MI", ""
    elif lower != 0 or upper < 0:  # alone, a negative upper bound would remove the lower
        yield "LO", lower
    if upper < math.inf:
        yield "UP", upper
