"""A PICOS problem as one of iipm's, and the way back for its values and duals."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import cvxopt
import numpy as np
import scipy.sparse as sp
from picos import constraints, expressions

from .. import cones
from ..problem import Problem
from ..result import Result
from ._bounds import BoundRows, Vector
from ._linear import stacked

_EMPTY = sp.coo_array((0, 0))
_REVERSAL = sp.coo_array(np.eye(3)[::-1])


class _Block(NamedTuple):
    """With the entries of `parts` stacked as e, the real part of `to_cone @ e` must be in `cone`.

    So the adjoint of `to_cone` takes the cone's multipliers to the constraint's dual.
    """

    parts: list[Any]
    to_cone: sp.coo_array
    cone: cones.Cone


class Translation:
    def __init__(self, problem: Any) -> None:
        variables = list(problem.variables.values())
        ends = np.cumsum([0, *(variable.dim for variable in variables)])
        self._columns = {one: np.arange(*ends[k : k + 2]) for k, one in enumerate(variables)}
        self._width = ends[-1]
        blocks = ((constraint, _block(constraint)) for constraint in problem.constraints.values())
        # BoundRows wants the equations first.
        self._blocks = dict(sorted(blocks, key=lambda pair: not isinstance(pair[1].cone, cones.Zero)))
        self._to_cones = sp.block_diag([_EMPTY, *(one.to_cone for one in self._blocks.values())], "csr")

        linear, constant = self._affine([part for one in self._blocks.values() for part in one.parts])
        bounds, limits = self._bound_rows()
        A = sp.csc_array(sp.vstack([-(self._to_cones @ linear).real, bounds]))
        A.eliminate_zeros()
        b = np.concatenate([(self._to_cones @ constant).real, limits])
        listed = [*(one.cone for one in self._blocks.values()), cones.Nonnegative(len(limits))]
        objective = self._objective(*problem.objective.normalized)
        self._bounds = None
        if all(isinstance(cone, cones.Zero | cones.Nonnegative) for cone in listed):
            self._bounds = BoundRows(A, b, sum(cone.size for cone in listed if isinstance(cone, cones.Zero)))
            self.problem = Problem.linear(**self._bounds.constraints(b), **objective)
        else:
            self.problem = Problem.inequality(A=A, b=b, cones=listed, **objective)

    def primals(self, result: Result) -> dict[Any, Any]:
        return {variable: cvxopt.matrix(result.x[columns]) for variable, columns in self._columns.items()}

    def duals(self, result: Result) -> dict[Any, Any]:
        y = self._bounds.multipliers(result.y, result.s) if self._bounds else result.y
        entries = self._to_cones.conj().T @ y[: self._to_cones.shape[0]]
        start, duals = 0, {}
        for constraint, block in self._blocks.items():
            dual = entries[start : (start := start + block.to_cone.shape[1])]
            dual = dual if np.iscomplexobj(block.to_cone) else dual.real.copy()
            duals[constraint] = cvxopt.matrix(dual, constraint.size)
        return duals

    def _affine(self, parts: list[Any]) -> tuple[sp.csr_array, Vector]:
        """The coefficients and the constants of the entries of these expressions."""
        pieces, constants, height = [(_EMPTY.data, _EMPTY.row, _EMPTY.col)], [np.zeros(0)], 0
        for part in parts:
            # Naming only its own variables keeps the work in proportion to the expression.
            variables = {variable: k for k, variable in enumerate(part.variables)}
            linear, constant = part.sparse_matrix_form(variables, dense_b=True)
            if len(linear.V):
                columns = np.concatenate([self._columns[variable] for variable in variables])
                pieces.append((np.ravel(linear.V), height + np.ravel(linear.I), columns[np.ravel(linear.J)]))
            constants.append(np.ravel(constant))
            height += len(part)
        values, rows, columns = map(np.concatenate, zip(*pieces, strict=True))
        return sp.csr_array((values, (rows, columns)), shape=(height, self._width)), np.concatenate(constants)

    def _bound_rows(self) -> tuple[sp.csr_array, list[float]]:
        """Not from `bound_constraint`, which fails if only some entries of a variable have a bound."""
        rows, limits = [], []
        for variable, columns in self._columns.items():
            for sign, bounds in zip((-1.0, 1.0), variable.bound_dicts, strict=True):
                rows += [([columns[entry]], [sign]) for entry in bounds]
                limits += [sign * bound for bound in bounds.values()]
        return stacked(rows, self._width), limits

    def _objective(self, direction: str, function: Any) -> dict[str, Any]:
        P = None
        if isinstance(function, expressions.QuadraticExpression):
            if function.num_quad_terms:
                Q, chosen = function.Q, self._affine([function.x])[0]
                form = sp.csr_array((np.ravel(Q.V), (np.ravel(Q.I), np.ravel(Q.J))), shape=Q.size)
                P = (chosen.T @ (form + form.T) @ chosen).real
            function = function.aff
        c, offset = self._affine([function])
        return {"c": c.toarray()[0], "P": P, "offset": offset[0], "maximize": direction == "max"}


def _block(constraint: Any) -> _Block:
    size = math.prod(constraint.size)
    match constraint:
        case constraints.DummyConstraint():
            return _Block([constraint.x], sp.coo_array((0, size)), cones.Zero(0))
        case constraints.ComplexLMIConstraint(size=(order, _)):
            return _Block([constraint.psd], _svec(order, hermitian=True), cones.HermitianPSD(order))
        case constraints.LMIConstraint(size=(order, _)):
            return _Block([constraint.psd], _svec(order, hermitian=False), cones.PSD(order))
        case constraints.SOCConstraint():
            return _Block([constraint.ub, constraint.ne], _identity(size), cones.SecondOrder(size))
        case constraints.RSOCConstraint():
            parts = [constraint.ub1, constraint.ub2, constraint.ne]
            return _Block(parts, _identity(size, first=0.5), cones.RotatedSecondOrder(size))
        case constraints.ExpConeConstraint():
            return _Block([constraint.element], _REVERSAL, cones.Exponential())
        case constraints.ComplexAffineConstraint():
            return _equation(constraint.lhs - constraint.rhs, is_complex=True)
    if constraint.is_equality():
        return _equation(constraint.lmr, is_complex=False)
    return _Block([constraint.ge0], _identity(size), cones.Nonnegative(size))


def _equation(difference: Any, is_complex: bool) -> _Block:
    to_cone = _identity(len(difference))
    if len(difference) > 1 and difference.square and difference.hermitian:
        # One triangle says it all, and so the dual is Hermitian too.
        to_cone = _svec(difference.shape[0], is_complex)
    elif is_complex:
        to_cone = sp.vstack([to_cone, -1j * to_cone])
    return _Block([difference], to_cone, cones.Zero(to_cone.shape[0]))


@lru_cache(maxsize=16)
def _identity(size: int, first: float = 1.0) -> sp.coo_array:
    return sp.diags_array(np.r_[first, np.ones(size - 1)], format="coo")


def _svec(order: int, hermitian: bool) -> sp.coo_array:
    """`svec` of the mean of a matrix and its adjoint, from the entries by columns. Its adjoint is `smat`."""
    rows, columns, weights = cones._triangle(order)
    entry, imaginary = np.nonzero(cones._stored_parts(rows, columns) & [True, hermitian])
    values = weights[entry] / 2 * (np.where(imaginary, -1j, 1) if hermitian else 1)
    below, above = (rows + order * columns)[entry], (columns + order * rows)[entry]
    places = np.tile(np.arange(len(entry)), 2), np.r_[below, above]
    return sp.coo_array((np.r_[values, values.conj()], places), shape=(len(entry), order * order))
