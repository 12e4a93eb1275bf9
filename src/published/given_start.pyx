"""A user's strictly feasible point, carried to the standard form that the method iterates on."""

from iipm._core.linalg.sparse cimport add_product
from iipm._core.linalg.vectors cimport assign
from iipm._core.model.intake cimport FINITE, take_vector
from iipm._core.model.model cimport OPTIMUM, Model, Solution, Stage, new_solution
from iipm._core.model.point cimport Point
from iipm._core.model.problem_data cimport ProblemData, data
from iipm._core.model.standard_form cimport StandardForm, shift_of
from iipm._core.model.statement cimport INEQUALITY, LINEAR
from iipm._core.published.conic_path cimport ConicPath

from iipm._core.errors import InputError

# A start may miss its equations by this relative error; the steps remove it along with the gap.
cdef double FEASIBILITY = 1e-6


def start_at(ConicPath path, ProblemData problem, Stage lowering, x, y, s):
    """The path's form must be the lowering's model, unscaled."""
    cdef Solution start = lowered(problem, lowering, x, y, s)
    if path.form.rotation is not None:
        start = path.form.rotation.undo(start)  # the rotation is its own inverse
    place(path.form, start, path.point)
    path.mu, path.nu = 1, 0
    if not path.begin():
        raise InputError(
            "LargeUpdate: the start is not strictly feasible: its slacks and multipliers must be in the "
            "interior of their cones or bounds"
        )
    for side, error in (("primal", path.row.primal_error), ("dual", path.row.dual_error)):
        if not error <= FEASIBILITY:
            if problem.form == INEQUALITY:
                side = "dual" if side == "primal" else "primal"
            raise InputError(
                f"LargeUpdate: the start is not feasible: it misses the {side} equations by a relative "
                f"{error:.1e}. Leave start unset to begin in the self-dual embedding"
            )


cdef Solution lowered(ProblemData problem, Stage lowering, x, y, s):
    cdef bint transposed = problem.form == INEQUALITY
    cdef Solution out = new_solution(OPTIMUM, lowering.model.rows, lowering.model.columns)
    cdef int j
    x = take_vector(x, "the start's x", problem.columns, FINITE)
    y = take_vector(y, "the start's y", problem.rows, FINITE)
    s = take_vector(s, "the start's s", out.columns, FINITE)
    # Lowering only reorders the columns, so undoing their numbers tells where each went.
    for j in range(out.columns):
        out.s[j] = j
    cdef Solution numbered = out if problem.form == LINEAR else lowering.undo(out)
    cdef const double* primal = data(y if transposed else x)
    for j in range(out.columns):
        out.x[<int>numbered.s[j]] = primal[j]
        out.s[<int>numbered.s[j]] = data(s)[j]
    assign(out.rows, data(x if transposed else y), out.y)
    return out


cdef int place(StandardForm form, Solution start, Point point) except -1:
    cdef Model model = form.model
    cdef double* values = start.doubles(model.columns + model.rows)
    cdef int i, j, column
    assign(model.columns, start.x, values)
    add_product(&model.A, 1, start.x, values + model.columns)
    for i in range(model.rows):
        if form.row_of[i] >= 0:
            point.y[form.row_of[i]] = start.y[i]
    for j in range(model.columns + model.rows):
        column = form.column_of[j]
        if column >= 0:
            point.x[column] = (values[j] - shift_of(form, j)) / form.column_unit[column]
        if column >= form.free:
            point.s[column] = start.s[j] if j < model.columns else start.y[j - model.columns]
            point.s[column] *= form.column_unit[column]
    for j in range(form.boxed):
        split_multiplier(form, j, point)
    point.tau = 1
    return 0


cdef void split_multiplier(StandardForm form, int box, Point point) noexcept:
    """The user gives the difference of a box's two multipliers. The smaller is chosen to be central."""
    cdef int near = form.free + box, far = form.linear + box
    cdef double difference = point.s[near]
    point.x[far] = form.width[box] - point.x[near]
    point.s[far] = 1 / point.x[far] if difference > 0 else 1 / point.x[near] - difference
    point.s[near] = difference + point.s[far]
