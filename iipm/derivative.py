"""How an optimum moves with the data."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ._core.model import real_array
from ._derivative.conditions import Conditions
from ._members import BOUNDS, Members, holds_sparse
from ._runtime.blas_threads import serial_blas
from .cones import _LinearCone
from .errors import InputError
from .settings import Settings

__all__ = ["Change", "Derivative", "Gradient"]

_Array = NDArray[np.float64]
# A longer step than this, relative to the optimum, is no mere correction.
_LONGEST_SETTLING = 1e-2


class Change(NamedTuple):
    """What :meth:`Derivative.forward` returns.

    Attributes
    ----------
    x, y, s : ndarray
        The first-order change in each vector of the result or batch.

    Examples
    --------
    >>> solver = iipm.Solver(iipm.Problem.linear([1], [[2]], 4, None))
    >>> _ = solver.solve()
    >>> solver.derivative().forward(row_lower=[1]).x.round(4)
    array([0.5])
    """

    x: _Array
    y: _Array
    s: _Array


class Derivative:
    """The derivative of x, y and s by the data, from :meth:`iipm.Solver.derivative`.

    :doc:`/guide/derivatives` says what it gives where the optimum is not differentiable.

    Examples
    --------
    >>> solver = iipm.Solver(iipm.Problem.linear([-1], None, None, None, P=[[4]]))
    >>> _ = solver.solve()
    >>> solver.derivative().differentiable
    True
    """

    def __init__(
        self, members: Members, vectors: tuple[_Array, ...], status: NDArray[Any], settings: Settings
    ) -> None:
        self._members, self._settings, self._optimal = members, settings, status == "optimal"
        self._usable = self._optimal | (status == "inaccurate")
        self._vectors = [np.where(self._usable[:, None], vector, 0.0) for vector in vectors]
        self._x, self._y, self._s = self._vectors
        self._slack_form = members.problem.form == "inequality"
        lines = (-self._y, np.zeros_like(self._x)) if self._slack_form else (self._y, self._s)
        self._multipliers = np.hstack(lines)
        self._conditions: dict[int, Conditions] = {}
        self._stacks: list[Any] = []
        self._regular: NDArray[np.bool_] | None = None
        cones = getattr(members.problem, "cones", ())
        if "cones" in members.items or not all(isinstance(cone, _LinearCone) for cone in cones):
            self._settle()

    def _settle(self) -> None:
        """Along a curved boundary, an optimum has half the digits of its gap. A Newton step restores them."""
        m = self._y.shape[1]
        dx, dl = self._solve(np.zeros_like(self._x), np.zeros_like(self._multipliers), settle=True)
        for step, own in (dx, self._x), (dl, self._multipliers):
            doubtful = ~(abs(step).max(1, initial=0) <= _LONGEST_SETTLING * abs(own).max(1, initial=0))
            dx[doubtful] = dl[doubtful] = 0
        self._x += dx
        self._multipliers += dl
        self._y += -dl[:, :m] if self._slack_form else dl[:, :m]
        self._s += -_times(self._rows, dx) if self._slack_form else dl[:, m:]
        self._conditions, self._regular = {}, None

    @property
    def differentiable(self) -> Any:
        """Whether the optimum is unique and strictly complementary. For a batch, an array of booleans."""
        if self._regular is None:
            self._solve(np.zeros_like(self._x), np.zeros_like(self._multipliers))
        flags = np.logical_and(self._optimal, np.asarray(self._regular))
        return flags if self._members.items else bool(flags[0])

    def forward(self, **changes: Any) -> Change:
        """The change in x, y and s for a change in the data, to first order.

        Parameters
        ----------
        **changes
            Any numerical items of :meth:`iipm.Solver.update`, each with that item's shape. For a batch, a
            change may also have a leading axis. Only the symmetric part of a change in `P` counts.

        Returns
        -------
        :class:`Change`
            With the shapes of the result or batch.

        Raises
        ------
        InputError
            If the form has no such item, or a change has the wrong shape or is not finite.

        Examples
        --------
        >>> solver = iipm.Solver(iipm.Problem.linear([-1], None, None, None, P=[[4]]))
        >>> _ = solver.solve()
        >>> solver.derivative().forward(c=[1]).x
        array([-0.25])
        """
        m, sign = self._y.shape[1], self._members.problem._data.sign
        a, g = np.zeros_like(self._x), np.zeros_like(self._multipliers)
        for name, value in changes.items():
            if value is None:
                continue
            if name not in self._members.shapes:
                raise InputError(f"there is no derivative by {name}; try {', '.join(self._members.shapes)}")
            change = self._taken(value, name, self._members.shapes[name])
            if name == "c":
                a -= sign * change
            elif name == "P":
                a -= sign * (_times(change, self._x) + _times(change, self._x, True)) / 2
            elif name == "A":
                a += _times(change, self._multipliers[:, :m], True)
                g[:, :m] += _times(change, self._x)
            elif name != "offset":
                lines, share = self._share_of(name)
                g[:, lines] -= share * change
        moved = g[:, :m].copy()
        self._solve(a, g)
        if self._slack_form:
            change = -g[:, :m], -(_times(self._rows, a) + moved) * self._usable[:, None]
        else:
            change = g[:, :m], g[:, m:]
        return Change(*(vector if self._members.items else vector[0] for vector in (a, *change)))

    def backward(
        self, x: ArrayLike | None = None, y: ArrayLike | None = None, s: ArrayLike | None = None
    ) -> "Gradient":
        """The gradient by the data of a function of x, y and s.

        Parameters
        ----------
        x, y, s : array_like, optional
            The function's gradient by each vector, with that vector's shape. The default is zero.

        Returns
        -------
        :class:`Gradient`
            With an attribute for each item of the data.

        Raises
        ------
        InputError
            If a gradient has the wrong shape or is not finite.

        Examples
        --------
        >>> solver = iipm.Solver(iipm.Problem.linear([-1], None, None, None, P=[[4]]))
        >>> _ = solver.solve()
        >>> solver.derivative().backward(x=[2]).c
        array([-0.5])
        """
        by_x, by_y, by_s = (
            np.zeros_like(own) + (0 if given is None else self._taken(given, name, own.shape[1:]))
            for name, given, own in (("x", x, self._x), ("y", y, self._y), ("s", s, self._s))
        )
        if not self._slack_form:
            return Gradient(self, *self._solve(by_x, np.hstack([by_y, by_s])))
        if s is not None:
            by_x -= _times(self._rows, by_s, True)
        p, q = self._solve(by_x, np.hstack([-by_y, np.zeros_like(by_x)]))
        q[:, : by_s.shape[1]] -= by_s * self._usable[:, None]
        return Gradient(self, p, q)

    @cached_property
    def _rows(self) -> Any:
        """A, for all members or for each; zero where a member's is not valid."""
        A = self._members.items.get("A", self._members.problem.A)
        if isinstance(A, list):
            return [
                one if ok else sparse.csc_array(one.shape) for one, ok in zip(A, self._usable, strict=True)
            ]
        return A if sparse.issparse(A) else np.where(self._usable[:, None, None], A, 0)

    def _taken(self, value: Any, name: str, shape: tuple[int, ...]) -> Any:
        shapes = [shape, (self._members.count, *shape)] if self._members.items else [shape]
        if len(shape) == 2 and holds_sparse(value) and len(value) == self._members.count:
            return [self._taken(one, name, shape) for one in value]
        is_sparse = len(shape) == 2 and sparse.issparse(value)
        taken = sparse.csr_array(value) if is_sparse else real_array(value, name)
        if taken.shape not in shapes and not (name in BOUNDS and taken.ndim == 0):
            raise InputError(f"{name} has shape {taken.shape}, not {' or '.join(map(str, shapes))}")
        if taken.dtype.kind == "c" or not np.isfinite(taken.data if is_sparse else taken).all():
            raise InputError(f"{name} must hold finite real numbers")
        return taken

    def _share_of(self, name: str) -> tuple[slice, Any]:
        """The lines of a side or bound, and for each 1 if it is the one that may be active."""
        m = self._y.shape[1]
        lines = slice(m, None) if name in ("lower", "upper") else slice(m)
        if name == "b":
            return lines, 1
        return lines, (self._multipliers[:, lines] > 0) == name.endswith("lower")

    def _solve(self, a: _Array, g: _Array, settle: bool = False) -> tuple[_Array, _Array]:
        """The linearised conditions of every member, in place."""
        members, done = self._members, np.zeros(self._members.count)
        given = a.copy(), g.copy()
        # Taken out while in use, so that a concurrent call makes its own.
        try:
            compiled = self._stacks.pop()
        except IndexError:
            compiled = members.stack(self._x, self._y, self._s, self._settings)
        with serial_blas:
            for first, end in members.shares() if compiled else ():
                compiled[0].differentiate(first, end, compiled[1] & self._usable, a, g, done, settle)
            self._stacks[:] = [compiled]
            for k in np.flatnonzero(self._usable & (done == 0)).tolist():
                if k not in self._conditions:
                    vectors = self._x[k], self._y[k], self._s[k]
                    self._conditions[k] = Conditions(members[k], *vectors, self._settings.tol)
                own = self._conditions[k]
                done[k] = own.regular
                if settle and own.regular:
                    a[k], g[k] = own.settling_step()
                else:
                    a[k], g[k] = own.solve(given[0][k], given[1][k])
        a[~self._usable] = g[~self._usable] = 0
        self._regular = done > 0
        return a, g


class Gradient:
    """What :meth:`Derivative.backward` returns. Each attribute is computed when it is first read.

    A gradient has the shape in which its item was given. So for a batch, an item with a leading axis has a
    gradient for each member, and a shared item has their sum.

    Attributes
    ----------
    c, offset : ndarray
        In every form.
    b : ndarray
        In the standard and inequality forms.
    row_lower, row_upper, lower, upper : ndarray
        In the linear form. Of an equation's two sides, the one that its multiplier belongs to gets it all.
    A, P : sparse array, or ndarray
        Sparse, on the nonzeros of the problem's matrix. A stack of dense matrices gets a dense stack, and a
        list of sparse ones a list. That of `P` is symmetric.

    Examples
    --------
    >>> solver = iipm.Solver(iipm.Problem.linear([1], [[2]], 4, None))
    >>> _ = solver.solve()
    >>> solver.derivative().backward(x=[1]).A.toarray().round(4)
    array([[-1.]])
    """

    def __init__(self, derivative: Derivative, p: _Array, q: _Array) -> None:
        self._of, self._p, self._q = derivative, p, q

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._of._members.shapes:
            raise AttributeError(f"this problem has no gradient by {name!r}")
        self.__dict__[name] = self._by(name)
        return self.__dict__[name]

    def _by(self, name: str, dense: bool = False) -> Any:
        members = self._of._members
        if name in ("A", "P"):
            return self._by_matrix(name, dense)
        if name == "c":
            each = -members.problem._data.sign * self._p
        elif name == "offset":
            each = np.zeros(members.count)
        else:
            lines, share = self._of._share_of(name)
            each = -self._q[:, lines] * share
        return each if name in members.items else each.sum(0)

    def _by_matrix(self, name: str, dense: bool) -> Any:
        """Each member's is left.T @ right, of rank 2."""
        members, x, m = self._of._members, self._of._x, self._of._y.shape[1]
        right = np.stack([self._p, x], 1)
        if name == "A":
            left = np.stack([self._of._multipliers[:, :m], self._q[:, :m]], 1)
        else:
            left = -members.problem._data.sign / 2 * right[:, ::-1]
        given = members.items.get(name)
        if isinstance(given, list):
            return list(map(_on_pattern, given, left, right))
        if given is not None:
            return left.transpose(0, 2, 1) @ right
        left, right = (side.reshape(2 * members.count, side.shape[2]) for side in (left, right))
        if dense:
            return left.T @ right
        pattern = getattr(members.problem, name)
        return _on_pattern(
            sparse.csc_array(members.shapes[name]) if pattern is None else pattern, left, right
        )


def _on_pattern(pattern: Any, left: _Array, right: _Array) -> Any:
    found = sparse.csc_array(pattern, dtype=float, copy=True)
    found.sum_duplicates()
    columns = np.repeat(np.arange(found.shape[1]), np.diff(found.indptr))
    found.data[:] = 0
    for one, other in zip(left, right, strict=True):
        found.data += one[found.indices] * other[columns]
    return found


def _times(matrices: Any, vectors: _Array, transposed: bool = False) -> Any:
    """Each member's matrix times its vector. There may be one matrix for all."""
    if isinstance(matrices, list):
        return np.array([_times(one, v, transposed) for one, v in zip(matrices, vectors, strict=True)])
    if matrices.ndim == 3:
        return np.einsum("kji,kj->ki" if transposed else "kij,kj->ki", matrices, vectors)
    return ((matrices.T if transposed else matrices) @ vectors.T).T
