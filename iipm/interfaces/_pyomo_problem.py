"""The active part of a Pyomo model, in the linear form with quadratic rows beside it."""

from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.common import util
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ActiveComponent
from pyomo.repn import generate_standard_repn

from ..errors import InputError
from ._linear import limits, refuse_integers, stacked
from ._quadratic_rows import Products, QuadraticRow

# Of the components that can be active. Any other, such as a disjunction, would be left out in silence.
_UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)
# Variables fixed at an earlier optimum meet their rows only to the default tolerance.
_ROUNDING = 1e-8


class Translation:
    """Fixed variables are constants, and unused ones left out."""

    def __init__(self, model: Any) -> None:
        if not (isinstance(model, BlockData) and model.parent_component().is_constructed()):
            raise InputError("iipm takes a ConcreteModel, an instance of an AbstractModel, or a block of one")
        for kind in model.collect_ctypes(active=True):
            if issubclass(kind, ActiveComponent) and kind not in _UNDERSTOOD:
                raise InputError(f"the model has an active {kind.__name__}, which iipm cannot take")
        self.model, self.objective = model, util.get_objective(model)
        self.variables: list[Any] = []
        self._columns: dict[int, int] = {}
        self.constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        self.quadratic_rows: list[QuadraticRow] = []
        rows, sides = [], []
        for row, constraint in enumerate(self.constraints):
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
            constant, terms, products = self._expand(body, constraint)
            rows.append(terms)
            sides.append(_sides(low, high, constant, is_constant=not (terms[0] or products)))
            if products and (low, high) != (None, None):
                self.quadratic_rows.append(QuadraticRow(row, constraint.name, products))
        absent = self.objective is None
        offset, costs, products = self._expand(0 if absent else self.objective.expr, self.objective)

        lower, upper = limits([variable.bounds for variable in self.variables])
        integers = [not variable.is_continuous() for variable in self.variables]
        advice = "fix it, or apply the transformation core.relax_integer_vars"
        refuse_integers(integers, lower, upper, lambda place: self.variables[place].name, advice)
        n, (row_lower, row_upper) = len(self.variables), limits(sides)
        self.parts = {
            "c": stacked([costs], n).toarray()[0],
            "A": stacked(rows, n),
            "row_lower": row_lower,
            "row_upper": row_upper,
            "lower": lower,
            "upper": upper,
            "P": products and products.hessian(n),
            "offset": offset,
            "maximize": not absent and self.objective.sense == pyo.maximize,
        }

    def _expand(self, expression: Any, owner: Any) -> tuple[float, Any, Products | None]:
        """The constant, the columns and values of the linear terms, and the quadratic terms."""
        form = generate_standard_repn(expression)
        if form.nonlinear_expr is not None:
            raise InputError(f"{owner.name} is neither linear nor quadratic, so iipm cannot take it")
        terms, products = (self._places(form.linear_vars), form.linear_coefs), None
        if form.quadratic_vars:
            left, right = map(self._places, zip(*form.quadratic_vars, strict=True))
            products = Products(left, right, form.quadratic_coefs)
        return form.constant, terms, products

    def _places(self, variables: Iterable[Any]) -> list[int]:
        places = []
        for variable in variables:
            places.append(self._columns.setdefault(id(variable), len(self.variables)))
            if places[-1] == len(self.variables):
                self.variables.append(variable)
        return places


def _sides(low: Any, high: Any, constant: float, is_constant: bool) -> tuple[float | None, float | None]:
    """A row's limits once its constant is taken out."""
    slack = _ROUNDING * (1 + abs(constant)) if is_constant else 0
    return None if low is None else low - constant - slack, None if high is None else high - constant + slack
