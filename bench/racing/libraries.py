"""The peers that are Python libraries, each given the form that it handles natively."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from .sets import Cones, Kind, psd_order
from .task import Answer, Entry, Task


@dataclass(frozen=True)
class ConicForm:
    """h - Gx in the cones: equations, inequalities, then second-order, PSD, exponential and power cones."""

    G: sp.csr_array
    h: np.ndarray
    equations: int
    inequalities: int
    second_order: list[int]
    psd_orders: list[int]
    exponential: int
    power: list[np.ndarray]  # the exponent of each coordinate of each cone
    to_multipliers: sp.csr_array  # from the peer's dual vector to the task's y

    @classmethod
    def of(cls, task: Task) -> ConicForm:
        row_map, row_h, row_cones = task.rows.conic_rows()
        variable_map, variable_h, variable_cones = task.variables.conic_rows()
        cones = Cones(
            np.concatenate([row_cones.kinds, variable_cones.kinds]),
            np.concatenate([row_cones.sizes, variable_cones.sizes]),
            np.concatenate([row_cones.exponents, variable_cones.exponents]),
        )
        order = _peer_order(cones)
        padding = sp.csr_array((len(variable_h), task.A.shape[0]))
        return cls(
            sp.vstack([row_map @ task.A, variable_map], format="csr")[order],
            np.concatenate([row_h, variable_h])[order],
            int(cones.sizes[cones.kinds == Kind.Zero].sum()),
            int(cones.sizes[cones.kinds == Kind.Nonnegative].sum()),
            cones.sizes[cones.kinds == Kind.SecondOrder].tolist(),
            [psd_order(size) for size in cones.sizes[cones.kinds == Kind.PSD]],
            np.count_nonzero(cones.kinds == Kind.Exponential),
            [cones.exponents[block] for block in cones.blocks(Kind.Power)],
            -sp.vstack([row_map, padding], format="csr")[order].T,
        )

    def split(self) -> tuple[Any, Any, Any, Any]:
        """A, b of the equations and G, h of the rest; None for a part without rows."""
        parts = []
        for rows in (slice(self.equations), slice(self.equations, None)):
            parts += [_csc(self.G[rows]), self.h[rows]] if len(self.h[rows]) else [None, None]
        return tuple(parts)


def _peer_order(cones: Cones) -> np.ndarray:
    """The coordinates sorted by kind, without the free ones, and PSD triangles by rows as Clarabel has it."""
    order = np.arange(cones.sizes.sum())
    for block in cones.blocks(Kind.PSD):
        columns, rows = np.triu_indices(psd_order(block.stop - block.start))
        order[block] = block.start + np.lexsort((columns, rows))
    kinds = cones.coordinate_kinds
    return order[np.argsort(kinds, kind="stable")][: np.count_nonzero(kinds != Kind.Free)]


def _csc(matrix: Any) -> sp.csc_matrix:
    matrix = sp.csc_matrix(matrix)
    matrix.sum_duplicates()
    parts = matrix.data, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return sp.csc_matrix(parts, shape=matrix.shape)


CLARABEL_STATUS = {
    "Solved": "optimal",
    "AlmostSolved": "inaccurate",
    "PrimalInfeasible": "primal_infeasible",
    "DualInfeasible": "dual_infeasible",
}


def _clarabel_power_cone(exponents: np.ndarray) -> Any:
    import clarabel

    alphas = exponents[exponents > 0].tolist()
    if (len(alphas), len(exponents)) == (2, 3):
        return clarabel.PowerConeT(alphas[0])
    # Clarabel wants the sum to be 1 to within rounding.
    return clarabel.GenPowerConeT([*alphas[:-1], 1 - sum(alphas[:-1])], len(exponents) - len(alphas))


def clarabel_arguments(form: ConicForm, task: Task) -> tuple[Any, ...]:
    import clarabel

    cones = [clarabel.ZeroConeT(form.equations), clarabel.NonnegativeConeT(form.inequalities)]
    cones += [clarabel.SecondOrderConeT(size) for size in form.second_order]
    cones += [clarabel.PSDTriangleConeT(order) for order in form.psd_orders]
    cones += [clarabel.ExponentialConeT() for _ in range(form.exponential)]
    cones += map(_clarabel_power_cone, form.power)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    return _csc(sp.triu(task.P)), task.c.copy(), _csc(form.G), form.h, cones, settings


def enter_clarabel(task: Task) -> Entry:
    import clarabel

    form = ConicForm.of(task)
    arguments = clarabel_arguments(form, task)

    def answer(found: Any) -> Answer:
        status = CLARABEL_STATUS.get(str(found.status), str(found.status))
        return Answer(status, np.array(found.x), form.to_multipliers @ np.array(found.z), found.iterations)

    return Entry(lambda: clarabel.DefaultSolver(*arguments).solve(), answer)


QOCO_STATUS = {"QOCO_SOLVED": "optimal", "QOCO_SOLVED_INACCURATE": "inaccurate"}


def enter_qoco(task: Task) -> Entry:
    import qoco

    form = ConicForm.of(task)
    sizes = len(task.c), len(form.h) - form.equations, form.equations
    data = _csc(task.P) if task.P.nnz else None, task.c, *form.split()
    cones = form.inequalities, len(form.second_order), np.array(form.second_order, dtype=np.int32)

    def run() -> Any:
        solver = qoco.QOCO()
        solver.setup(*sizes, *data, *cones, verbose=0)
        return solver, solver.solve()  # the solver owns the vectors

    def answer(raw: Any) -> Answer:
        found = raw[1]
        y = form.to_multipliers @ np.concatenate([found.y, found.z])
        return Answer(QOCO_STATUS.get(found.status, found.status), np.array(found.x), y, found.iters)

    return Entry(run, answer)


ECOS_STATUS = {0: "optimal", 10: "inaccurate", 1: "primal_infeasible", 2: "dual_infeasible"}


def enter_ecos(task: Task) -> Entry:
    import ecos

    form = ConicForm.of(task)
    # Its exponential cone has the order (x, z, y).
    order = np.arange(len(form.h))
    triples = order[len(order) - 3 * form.exponential :].reshape(-1, 3)
    triples[:] = triples[:, [0, 2, 1]]
    form = replace(form, G=form.G[order], h=form.h[order], to_multipliers=form.to_multipliers[:, order])
    A, b, G, h = form.split()
    c, cones = task.c.copy(), {"l": form.inequalities, "q": form.second_order, "e": int(form.exponential)}

    def answer(found: Any) -> Answer:
        flag, iterations = found["info"]["exitFlag"], found["info"]["iter"]
        y = form.to_multipliers @ np.concatenate([found["y"], found["z"]])
        return Answer(ECOS_STATUS.get(flag, f"exit flag {flag}"), found["x"], y, iterations)

    return Entry(lambda: ecos.solve(c, G, h, cones, A, b, verbose=False), answer)


PIQP_STATUS = {
    "PIQP_SOLVED": "optimal",
    "PIQP_PRIMAL_INFEASIBLE": "primal_infeasible",
    "PIQP_DUAL_INFEASIBLE": "dual_infeasible",
}


def piqp_rows(task: Task) -> tuple[np.ndarray, np.ndarray]:
    """Which rows are equations, and which are inequalities with a finite side."""
    equal = task.rows.lower == task.rows.upper
    return equal, ~equal & (np.isfinite(task.rows.lower) | np.isfinite(task.rows.upper))


def piqp_arguments(task: Task) -> dict[str, Any]:
    equal, sided = piqp_rows(task)
    A = sp.csr_array(task.A)
    return {
        "P": _csc(sp.triu(task.P)),
        "c": task.c,
        "A": _csc(A[equal]),
        "b": task.rows.upper[equal],
        "G": _csc(A[sided]),
        "h_l": task.rows.lower[sided],
        "h_u": task.rows.upper[sided],
        "x_l": task.variables.lower,
        "x_u": task.variables.upper,
    }


def enter_piqp(task: Task, dense: bool = False) -> Entry:
    import piqp

    arguments = tuple(piqp_arguments(task).values())
    if dense:
        arguments = tuple(one.toarray("F") if sp.issparse(one) else one for one in arguments)

    def run() -> Any:
        solver = piqp.DenseSolver() if dense else piqp.SparseSolver()
        solver.setup(*arguments)
        solver.solve()
        return solver

    def answer(solver: Any) -> Answer:
        found, (equal, sided) = solver.result, piqp_rows(task)
        y = np.zeros(len(equal))
        y[equal], y[sided] = -found.y, found.z_l - found.z_u
        status = found.info.status.name
        return Answer(PIQP_STATUS.get(status, status), np.array(found.x), y, found.info.iter)

    return Entry(run, answer)


DAQP_STATUS = {1: "optimal", -1: "primal_infeasible", -3: "dual_infeasible"}
DAQP_EQUATION, DAQP_INFINITY = 5, 1e30


def daqp_arguments(task: Task) -> tuple[np.ndarray, ...]:
    """The bounds come first among its limits, if there are any."""
    bounded = np.isfinite([task.variables.lower, task.variables.upper]).any()
    limited = [task.variables, task.rows] if bounded else [task.rows]
    lower, upper = np.concatenate([[one.lower, one.upper] for one in limited], axis=1)
    sense = np.where(lower == upper, DAQP_EQUATION, 0).astype(np.intc)
    limits = np.clip([upper, lower], -DAQP_INFINITY, DAQP_INFINITY)
    return task.P.toarray("C"), task.c.copy(), task.A.toarray("C"), *limits, sense


def enter_daqp(task: Task) -> Entry:
    import daqp

    arguments = daqp_arguments(task)

    def answer(found: Any) -> Answer:
        x, _, flag, details = found
        y = -details["lam"][len(details["lam"]) - task.A.shape[0] :]
        return Answer(DAQP_STATUS.get(flag, f"exit flag {flag}"), x, y, details["iterations"])

    return Entry(lambda: daqp.solve(*arguments), answer)


HIGHS_STATUS = {
    "kOptimal": "optimal",
    "kUnknown": "inaccurate",  # what an interior point without crossover is called when it misses a tolerance
    "kInfeasible": "primal_infeasible",
    "kUnboundedOrInfeasible": "primal_infeasible",
    "kUnbounded": "dual_infeasible",
}


def has_hipo() -> bool:
    """HiPO needs highspy-extras, at the very version of highspy."""
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs.setOptionValue("solver", "hipo") == highspy.HighsStatus.kOk


def enter_highs(algorithm: str, task: Task) -> Entry:
    import highspy

    (m, n), A, P = task.A.shape, _csc(task.A), _csc(sp.tril(task.P))
    by_columns, triangular, minimise = 1, 1, 1
    model = (
        *(n, m, A.nnz, P.nnz, by_columns, triangular, minimise, 0.0, task.c),
        *(task.variables.lower, task.variables.upper, task.rows.lower, task.rows.upper),
        *(A.indptr, A.indices, A.data, P.indptr, P.indices, P.data, np.zeros(n, dtype=np.int32)),
    )
    options = {"output_flag": False, "threads": 1, "solver": algorithm, "run_crossover": "off"}

    def run() -> Any:
        highs = highspy.Highs()
        for name, value in options.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise RuntimeError(f"HiGHS refused {name}={value}")
        highs.passModel(*model)
        highs.run()
        return highs

    def answer(highs: Any) -> Answer:
        found, counts, status = highs.getSolution(), highs.getInfo(), highs.getModelStatus().name
        x = np.array(found.col_value) if found.value_valid else np.full(n, np.nan)
        y = np.array(found.row_dual) if found.dual_valid else np.zeros(m)
        iterations = max(counts.simplex_iteration_count, counts.ipm_iteration_count)
        return Answer(HIGHS_STATUS.get(status, status), x, y, iterations)

    return Entry(run, answer)
