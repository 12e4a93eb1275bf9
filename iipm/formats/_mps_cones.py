"""The cones and quadratic rows of an MPS or LP file, as rows of the inequality form."""

from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

from .._core.formats import quote
from .._core.linalg import Matrix
from ..cones import Cone, RotatedSecondOrder, SecondOrder, Zero
from ..problem import Problem
from . import _forms
from ._assembly import dense, sparse
from ._source import Source
from ._square_root import Entries, square_root

_CONES = {"QUAD": SecondOrder, "RQUAD": RotatedSecondOrder, "ZERO": Zero}
_REFUSED = {"PEXP": "exponential", "DEXP": "exponential", "PPOW": "power", "DPOW": "power"}
# A square that was multiplied out and printed to 15 digits is no longer quite one.
_SQUARE_ROUNDING = 1e-12

# Coordinates of a cone, as affine functions: the rows, columns and values of their terms, and the constants.
_Affine = tuple[Any, Any, Any, Any]


def _single(columns: Any, values: Any, constant: float = 0.0) -> _Affine:
    return np.zeros(len(columns), int), columns, values, [constant]


def renumber(entries: Any) -> Any:
    """Number a row's products among their own columns, and return those.

    Many small rows then cost no more than their entries.
    """
    used, local = np.unique(np.concatenate([entries["row"], entries["column"]]), return_inverse=True)
    entries["row"], entries["column"] = local.reshape(2, -1)
    return used


class ConicPart:
    """Turns a linear problem and the file's conic sections into one problem."""

    def __init__(self, source: Source, linear: Problem) -> None:
        self.source = source
        self.linear = linear
        self.by_rows = csr_array(linear.A)
        self.row_lower, self.row_upper = linear.row_lower.copy(), linear.row_upper.copy()
        self.row_of = {name: row for row, name in enumerate(linear.row_names or ())}
        self.quadratic_rows: set[int] = set()
        self.pieces: list[_Affine] = []
        self.cones: list[Cone] = []
        self.names: list[str] = []

    def add(self, blocks: list[tuple[str, str, int, Any]]) -> Problem:
        for keyword, argument, line, content in blocks:
            if keyword == "CSECTION":
                self._add_cone(argument.split(), line, content)
            elif content[1].entries:
                self._add_quadratic_row(argument, line, *content)
        return self._assemble()

    def _append(self, name: str, kind: Any, *pieces: _Affine) -> None:
        first = len(self.names)
        for rows, columns, values, constants in pieces:
            self.pieces.append((rows + len(self.names), columns, values, constants))
            self.names += [f"{name}[{len(self.names) - first + k}]" for k in range(len(constants))]
        self.cones.append(kind(len(self.names) - first))

    def _add_cone(self, words: list[str], line: int, members: Any) -> None:
        label = words[-1].upper() if len(words) > 1 else ""
        if label in _REFUSED:
            cause = f"{_REFUSED[label]} cones ({label}) are not read from MPS; save the model as CBF"
            raise self.source.error(cause, line)
        if label not in _CONES:
            raise self.source.error("CSECTION is followed by a name, a number and QUAD, RQUAD or ZERO", line)
        if label == "RQUAD" and len(members) == 1:
            raise self.source.error("a rotated cone needs at least 2 members", line)
        count = len(members)
        self._append(words[0], _CONES[label], (np.arange(count), members, np.ones(count), np.zeros(count)))

    def _add_quadratic_row(self, name: str, line: int, used: Any, hessian: Matrix) -> None:
        """Replace the row by a cone. With the sign applied it reads ½x'Hx + a'x ≤ bound."""
        if (row := self.row_of.get(name)) is None:
            raise self.source.error(f"row {quote(name)} is not declared in ROWS as a constraint", line)
        if row in self.quadratic_rows:
            raise self.source.error(f"the quadratic part of row {quote(name)} is given twice", line)
        self.quadratic_rows.add(row)
        lower, upper = self.row_lower[row], self.row_upper[row]
        self.row_lower[row], self.row_upper[row] = -np.inf, np.inf
        if lower == -np.inf and upper == np.inf:
            return
        if lower > -np.inf and upper < np.inf:
            raise self.source.error(
                f"quadratic row {quote(name)} is bounded on both sides, so not convex", line
            )
        sign, bound = (1.0, upper) if upper < np.inf else (-1.0, -lower)
        values, rows, starts = hessian.arrays()
        H = Entries(rows, np.repeat(np.arange(len(used)), np.diff(starts)), sign * values, len(used))
        span = slice(*self.by_rows.indptr[row : row + 2])
        linear = _single(self.by_rows.indices[span], -sign * self.by_rows.data[span], bound)
        if (root := square_root(H)) is not None:
            self._append(name, RotatedSecondOrder, linear, _single(used[:0], [], 1.0), _tail(root, used))
        elif not self._add_hidden_cone(name, H, used, linear):
            raise self.source.error(f"quadratic row {quote(name)} is not convex", line)

    def _add_hidden_cone(self, name: str, H: Entries, used: Any, linear: _Affine) -> bool:
        """Many tools write a cone as a convex part below t² or y·z, with bounds that fix their signs."""
        diagonal = H.diagonal()
        in_head = diagonal[H.row] <= 0
        heads = np.unique(H.row[in_head])
        is_square = len(heads) == 1 and diagonal[heads[0]] < 0
        is_product = len(heads) == 2 and not diagonal[heads].any()
        separate = in_head.sum() == len(heads) and (in_head == (diagonal[H.column] <= 0)).all()
        if not (separate and (is_square or is_product)):
            return False
        columns = used[heads]
        signs = np.where(self.linear.lower[columns] >= 0, 1.0, -1.0 * (self.linear.upper[columns] <= 0))
        weight = -H.value[in_head][0] * (signs.prod() if is_product else abs(signs[0]))
        root = square_root(Entries(H.row[~in_head], H.column[~in_head], H.value[~in_head], H.rows))
        if root is None or weight <= 0 or (square := _complete_square(root, used, linear)) is None:
            return False
        shift, rest = square
        head = np.arange(len(heads)), columns, signs * np.sqrt(weight), np.zeros(len(heads))
        constant = [_single(used[:0], [], np.sqrt(2 * rest))] if rest else []
        self._append(
            name, SecondOrder if is_square else RotatedSecondOrder, head, _tail(root, used, shift), *constant
        )
        return True

    def _assemble(self) -> Problem:
        linear = self.linear
        base = _forms.as_inequality(linear._replace(row_lower=self.row_lower, row_upper=self.row_upper))
        A = base.A.tocoo()
        pieces = [(A.row, A.col, A.data, base.b)]
        pieces += [(rows + len(base.b), at, np.negative(values), b) for rows, at, values, b in self.pieces]
        rows, columns, values, b = map(np.concatenate, zip(*pieces, strict=True))
        return Problem.inequality(
            linear.c,
            sparse(rows, columns, values, (len(b), linear.shape[1])),
            b,
            [cone for cone in (*base.cones, *self.cones) if cone.size],
            row_names=[*(base.row_names or ()), *self.names],
            column_names=linear.column_names,
            **_forms.objective(linear),
        )


def _tail(root: Entries, used: Any, shift: Any = 0.0) -> _Affine:
    return root.row, used[root.column], root.value, np.zeros(root.rows) + shift


def _complete_square(root: Entries, used: Any, linear: _Affine) -> tuple[Any, float] | None:
    """The g and the r ≥ 0 with ½‖Fx‖² − linear(x) = ½‖Fx + g‖² + r, if there are such."""
    _, columns, values, (bound,) = linear
    shift = np.zeros(root.rows)
    if len(columns):
        if not (root.rows and np.isin(columns, used).all()):
            return None
        F = csr_array((root.value, (root.row, root.column)), shape=(root.rows, len(used)))
        slope = dense(np.searchsorted(used, columns), -values, len(used))
        try:
            shift = splu(csc_array(F @ F.T)).solve(F @ slope)
        except RuntimeError:
            return None
        if not (abs(F.T @ shift - slope) <= _SQUARE_ROUNDING * (abs(F.T) @ abs(shift))).all():
            return None
    rest = -bound - shift @ shift / 2
    return (shift, max(rest, 0.0)) if rest >= -_SQUARE_ROUNDING * abs(bound) else None
