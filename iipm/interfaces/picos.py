"""iipm as a PICOS solver: `problem.solve(ad_hoc_solver=IIPM)`."""

from __future__ import annotations

from typing import Any, ClassVar

from ..result import Status
from ..settings import check_settings
from ..solver import solve
from ._linear import has_point

try:
    from picos import constraints, expressions, solvers
    from picos.modeling import solution as states
    from picos.modeling.footprint import Specification

    from ._picos_problem import Translation
except ImportError as error:
    raise ImportError("this interface needs PICOS 2.6 or later: install iipm's `picos` extra") from error

__all__ = ["IIPM"]

_SUPPORTED = Specification(
    objectives=[expressions.AffineExpression, expressions.QuadraticExpression],
    constraints=[
        constraints.DummyConstraint,
        constraints.AffineConstraint,
        constraints.ComplexAffineConstraint,
        constraints.SOCConstraint,
        constraints.RSOCConstraint,
        constraints.LMIConstraint,
        constraints.ComplexLMIConstraint,
        constraints.ExpConeConstraint,
    ],
)
_UNSUPPORTED_OPTIONS = "lp_root_method", "lp_node_method", "treememory", "max_fsb_nodes", "hotstart"
# Of the primal solution, of the dual solution, and of the problem.
_STOPPED = states.SS_PREMATURE, states.SS_PREMATURE, states.PS_UNKNOWN
_FAILED = states.SS_FAILURE, states.SS_FAILURE, states.PS_UNKNOWN
_STATES = {
    Status.OPTIMAL: (states.SS_OPTIMAL, states.SS_OPTIMAL, states.PS_FEASIBLE),
    Status.PRIMAL_INFEASIBLE: (states.SS_INFEASIBLE, states.SS_UNKNOWN, states.PS_INFEASIBLE),
    Status.DUAL_INFEASIBLE: (states.SS_UNKNOWN, states.SS_INFEASIBLE, states.PS_UNBOUNDED),
    Status.INACCURATE: (states.SS_UNKNOWN, states.SS_UNKNOWN, states.PS_UNSTABLE),
    Status.ITERATION_LIMIT: _STOPPED,
    Status.TIME_LIMIT: _STOPPED,
    Status.INTERRUPTED: _STOPPED,
}


class IIPM(solvers.Solver):
    """A solver for PICOS's continuous convex models. Pass the class itself as `ad_hoc_solver=`.

    The solution's `info["result"]` is the :class:`iipm.Result`. All methods but `with_settings` are for
    PICOS to call.
    """

    _settings: ClassVar[dict[str, Any]] = {}

    @classmethod
    def with_settings(cls, **settings: Any) -> type[IIPM]:
        """A solver with these settings of :func:`iipm.solve`. They take precedence over PICOS's options."""
        check_settings(**settings)
        return type(cls.__name__, (cls,), {"_settings": cls._settings | settings})

    @classmethod
    def supports(cls, footprint: Any, explain: bool = False) -> Any:
        supported, reason = super().supports(footprint, explain=True)
        if footprint.integer:
            supported, reason = False, "Integer variables."
        elif footprint.nonconvex_quadratic_objective:
            supported, reason = False, "A nonconvex quadratic objective."
        elif footprint not in _SUPPORTED:
            supported, reason = False, _SUPPORTED.mismatch_reason(footprint)
        return (supported, reason) if explain else supported

    @classmethod
    def names(cls) -> tuple[str, str, str, None]:
        return "iipm", "iipm", "iipm interior-point solver", None

    @classmethod
    def default_penalty(cls) -> float:
        """So high that, when no solver is named, PICOS turns to iipm only if none of its own will do."""
        return 100.0

    @classmethod
    def penalty(cls, options: Any) -> float:
        """PICOS has an option for this only for its own solvers."""
        return cls.default_penalty()

    @classmethod
    def test_availability(cls) -> None:
        """Nothing is left to import."""

    @classmethod
    def is_free(cls) -> bool:
        return True

    def reset_problem(self) -> None:
        self.int: Any = None

    def _import_problem(self) -> None:
        self.int = Translation(self.ext)

    _update_problem = _import_problem

    def _solve(self) -> Any:
        options, translation = self.ext.options, self.int
        self._handle_unsupported_options(*_UNSUPPORTED_OPTIONS)
        tolerances = options.rel_prim_fsb_tol, options.rel_dual_fsb_tol, options.rel_ipm_opt_tol
        settings = {
            "verbose": options.verbosity > 0,
            "max_iterations": options.max_iterations,
            "time_limit": options.timelimit,
        }
        if given := [tol for tol in tolerances if tol is not None]:
            settings["tol"] = min(given)
        with self._header(), self._stopwatch():
            result = solve(translation.problem, **settings | self._settings)
        primals = dict.fromkeys(self.ext.variables.values())
        duals = dict.fromkeys(self.ext.constraints.values())
        if has_point(result):
            primals, duals = translation.primals(result), translation.duals(result)
        # Not `_make_solution`, which depends on PICOS's private table of solvers.
        return states.Solution(
            None if options.primals is False else primals,
            None if options.duals is False else duals,
            self.ext,
            self.name,
            *_STATES.get(result.status, _FAILED),
            searchTime=self.timer,
            info={"result": result},
            vectorizedPrimals=True,
            reportedValue=float(result.objective),
        )


# Unless it is in that table, a problem that iipm has solved raises LookupError when given another `solver=`.
getattr(solvers, "_solvers", {})["iipm"] = IIPM
