"""An optimisation problem, in one of three forms."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csc_array

from ._core.linalg import Matrix
from ._core.model import INEQUALITY, LINEAR, STANDARD, ProblemData
from .cones import Cone
from .errors import InputError

__all__ = ["Problem"]

Vector = NDArray[np.float64]
Names = Sequence[str] | None

_FORM_NAMES: tuple[Literal["standard", "inequality", "linear"], ...] = ("standard", "inequality", "linear")


class Problem:
    """Minimise (or maximise) ½x'Px + c'x + offset over a convex set.

    Make one with :meth:`linear`, :meth:`inequality`, :meth:`standard` or :func:`iipm.read`. It holds a
    checked copy of its data and never changes. The three constructors share the parameters below, and
    differ in how they state the constraints. A vector or a matrix may be anything that NumPy or SciPy
    takes for one; :doc:`/guide/problems` has the details.

    Parameters
    ----------
    c : array_like, shape (n,)
        The linear costs.
    A : array_like or sparse matrix, shape (m, n), or None
        The constraint matrix. None means no rows.
    P : array_like or sparse matrix, shape (n, n), optional
        The quadratic term, as the whole symmetric matrix. It must be positive semidefinite to minimise,
        and negative semidefinite to maximise.
    offset : float, default 0
        A constant in the objective.
    maximize : bool, default False
        Whether to maximise the objective.
    row_names, column_names : sequence of str, optional
        Names for the m rows and the n variables, which explanations and files use.

    Attributes
    ----------
    form : str
        "linear", "inequality" or "standard".
    shape : tuple of int
        The numbers of rows and of variables, (m, n).
    A, P : scipy.sparse.csc_array
        A fresh copy on each access. `P` is None for a linear objective.
    c, offset, maximize, row_names, column_names
        As given. Vectors are read-only arrays.
    row_lower, row_upper, lower, upper : ndarray
        Only in the linear form.
    b, cones
        Only in the inequality and standard forms.

    Raises
    ------
    InputError
        If the sizes disagree, an entry is not a valid number, or `P` is unsymmetric or not convex.

    Examples
    --------
    >>> problem = iipm.Problem.linear([1, 2], [[1, 1]], 1, None)
    >>> problem.form, problem.shape
    ('linear', (1, 2))
    >>> problem.row_upper
    array([inf])
    """

    __slots__ = ("_column_names", "_data", "_row_names")
    _data: ProblemData
    _row_names: Names
    _column_names: Names

    def __init__(self, *_: Any, **__: Any) -> None:
        raise TypeError("make a Problem with Problem.standard, Problem.inequality or Problem.linear")

    @staticmethod
    def standard(
        c: ArrayLike,
        A: Any,
        b: ArrayLike,
        cones: Iterable[Cone],
        P: Any = None,
        *,
        offset: float = 0.0,
        maximize: bool = False,
        row_names: Names = None,
        column_names: Names = None,
    ) -> Problem:
        """Make a problem with the constraints Ax = b, with x in the cones.

        :class:`Problem` describes the parameters that all forms share, and the errors.

        Parameters
        ----------
        b : array_like, shape (m,)
            The right-hand side.
        cones : iterable of :class:`~iipm.cones.Cone`
            The cones of consecutive parts of x. Their sizes add up to n.

        Returns
        -------
        :class:`Problem`
            The checked problem.

        Examples
        --------
        Minimise t subject to t ≥ ‖(u, v)‖, u = 3 and v = 4:

        >>> A = [[0, 1, 0], [0, 0, 1]]
        >>> problem = iipm.Problem.standard([1, 0, 0], A, [3, 4], [iipm.SecondOrder(3)])
        >>> iipm.solve(problem).x.round(4)
        array([5., 3., 4.])
        """
        return _wrap(ProblemData(STANDARD, c, A, P, (b, cones), offset, maximize), row_names, column_names)

    @staticmethod
    def inequality(
        c: ArrayLike,
        A: Any,
        b: ArrayLike,
        cones: Iterable[Cone],
        P: Any = None,
        *,
        offset: float = 0.0,
        maximize: bool = False,
        row_names: Names = None,
        column_names: Names = None,
    ) -> Problem:
        """Make a problem with the constraints Ax + s = b, with s in the cones and x free.

        :class:`Problem` describes the parameters that all forms share, and the errors.

        Parameters
        ----------
        b : array_like, shape (m,)
            The right-hand side. In a `Nonnegative` cone an entry may be +inf, which drops its row.
        cones : iterable of :class:`~iipm.cones.Cone`
            The cones of consecutive rows. Their sizes add up to m. A row in `Zero` is an equation, and
            one in `Nonnegative` is an inequality Ax ≤ b.

        Returns
        -------
        :class:`Problem`
            The checked problem.

        Examples
        --------
        Minimise x₁ + 2x₂ subject to x₁ + x₂ = 3 and x₁ ≤ 1:

        >>> cones = [iipm.Zero(1), iipm.Nonnegative(1)]
        >>> problem = iipm.Problem.inequality([1, 2], [[1, 1], [1, 0]], [3, 1], cones)
        >>> iipm.solve(problem).x.round(4)
        array([1., 2.])
        """
        return _wrap(ProblemData(INEQUALITY, c, A, P, (b, cones), offset, maximize), row_names, column_names)

    @staticmethod
    def linear(
        c: ArrayLike,
        A: Any,
        row_lower: ArrayLike | None,
        row_upper: ArrayLike | None,
        lower: ArrayLike | None = 0.0,
        upper: ArrayLike | None = math.inf,
        P: Any = None,
        *,
        offset: float = 0.0,
        maximize: bool = False,
        row_names: Names = None,
        column_names: Names = None,
    ) -> Problem:
        """Make a problem with the constraints row_lower ≤ Ax ≤ row_upper and lower ≤ x ≤ upper.

        A scalar bound holds for every entry. None, or a magnitude of 1e20 or more, means no bound.
        :class:`Problem` describes the parameters that all forms share, and the errors.

        Parameters
        ----------
        row_lower, row_upper : array_like of shape (m,), float or None
            The limits on the rows. Equal limits make an equation.
        lower, upper : array_like of shape (n,), float or None
            The bounds on the variables. **By default x ≥ 0**; pass `lower=None` for free variables.

        Returns
        -------
        :class:`Problem`
            The checked problem.

        Examples
        --------
        Maximise 3x₁ + 2x₂ subject to x₁ + x₂ ≤ 4 and 0 ≤ x ≤ 3:

        >>> problem = iipm.Problem.linear([3, 2], [[1, 1]], None, 4, upper=3, maximize=True)
        >>> iipm.solve(problem).x.round(4)
        array([3., 1.])
        """
        bounds = (row_lower, row_upper, lower, upper)
        return _wrap(ProblemData(LINEAR, c, A, P, bounds, offset, maximize), row_names, column_names)

    @property
    def form(self) -> Literal["standard", "inequality", "linear"]:
        """Which constructor's constraints the problem has."""
        return _FORM_NAMES[self._data.form]

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of variables."""
        return self._data.rows, self._data.columns

    @property
    def c(self) -> Vector:
        """The linear costs."""
        return self._data.c

    @property
    def A(self) -> csc_array:
        """The constraint matrix: a fresh copy on each access."""
        return _to_scipy(self._data.A)

    @property
    def P(self) -> csc_array | None:
        """The quadratic term: a fresh copy on each access, or None for a linear objective."""
        return None if self._data.P is None else _to_scipy(self._data.P)

    @property
    def b(self) -> Vector:
        """The right-hand side, in the inequality and standard forms."""
        return self._part("b")

    @property
    def cones(self) -> tuple[Cone, ...]:
        """The cones, in the inequality and standard forms."""
        return self._part("cones").given

    @property
    def row_lower(self) -> Vector:
        """The rows' lower limits, in the linear form."""
        return self._part("row_lower")

    @property
    def row_upper(self) -> Vector:
        """The rows' upper limits, in the linear form."""
        return self._part("row_upper")

    @property
    def lower(self) -> Vector:
        """The variables' lower bounds, in the linear form."""
        return self._part("lower")

    @property
    def upper(self) -> Vector:
        """The variables' upper bounds, in the linear form."""
        return self._part("upper")

    @property
    def offset(self) -> float:
        """The constant in the objective."""
        return self._data.offset

    @property
    def maximize(self) -> bool:
        """Whether the objective is maximised."""
        return self._data.sign < 0

    @property
    def row_names(self) -> Names:
        """The rows' names, or None."""
        return self._row_names

    @property
    def column_names(self) -> Names:
        """The variables' names, or None."""
        return self._column_names

    def _part(self, field: str) -> Any:
        if (part := getattr(self._data, field)) is None:
            raise AttributeError(f"a problem in {self.form} form has no {field}")
        return part

    def _constraints(self) -> dict[str, Any]:
        names = ("row_lower", "row_upper", "lower", "upper") if self.form == "linear" else ("b", "cones")
        return {name: getattr(self, name) for name in names}

    def _with_data(self, data: ProblemData) -> Problem:
        """Of the same shape."""
        if data is self._data:
            return self
        problem = object.__new__(Problem)
        problem._data, problem._row_names, problem._column_names = data, self._row_names, self._column_names
        return problem

    def _replace(self, **changes: Any) -> Problem:
        """A problem of the same form with some data changed; the rest is not checked again."""
        old = self._data
        constraints = self._constraints()
        parts = {"c": old.c, "A": old.A, "P": old.P, "offset": old.offset} | constraints
        if unknown := changes.keys() - parts.keys():
            raise InputError(
                f"a problem in {self.form} form has no {min(unknown)}; it has {', '.join(parts)}"
            )
        parts |= changes
        given = tuple(parts[name] for name in constraints)
        new = ProblemData(old.form, parts["c"], parts["A"], parts["P"], given, parts["offset"], old.sign < 0)
        problem = _wrap(new, None, None)
        problem._row_names = self._row_names if new.rows == old.rows else None
        problem._column_names = self._column_names if new.columns == old.columns else None
        return problem

    def __reduce__(self) -> tuple[Any, ...]:
        parts = {"c": self.c, "A": self.A, "P": self.P, "offset": self.offset, "maximize": self.maximize}
        names = {"row_names": self._row_names, "column_names": self._column_names}
        return _restore, (self.form, parts | self._constraints() | names)

    def __repr__(self) -> str:
        rows, columns = self.shape
        quadratic = "" if self._data.P is None else ", quadratic objective"
        nonzeros = self._data.A.entries
        return (
            f"<Problem, {self.form} form: {rows} rows, {columns} variables, {nonzeros} nonzeros{quadratic}>"
        )


def _wrap(data: ProblemData, row_names: Names, column_names: Names) -> Problem:
    problem = object.__new__(Problem)
    problem._data = data
    problem._row_names = None if row_names is None else _names(row_names, data.rows, "row_names")
    problem._column_names = (
        None if column_names is None else _names(column_names, data.columns, "column_names")
    )
    return problem


def _names(names: Any, count: int, argument: str) -> Sequence[str]:
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        raise InputError(f"{argument} must be a sequence of strings")
    names = tuple(map(str, names))
    if len(names) != count:
        raise InputError(f"{argument} has length {len(names)}, but A's shape calls for {count}")
    return names


def _to_scipy(matrix: Matrix) -> csc_array:
    return csc_array(matrix.arrays(), shape=matrix.shape)


def _restore(form: str, parts: dict[str, Any]) -> Problem:
    """Pickles name this function, so it keeps its name and arguments."""
    return getattr(Problem, form)(**parts)
