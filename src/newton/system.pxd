from iipm._core.cones.product cimport Product
from iipm._core.linalg.arena cimport Arena
from iipm._core.model.point cimport Point
from iipm._core.model.standard_form cimport StandardForm
from iipm._core.newton.right_side cimport RightSide


cpdef enum:
    # Storage that only saves time, as flags.
    POINTS = 1  # for the method's trial directions and early iterates
    TABLES = 2  # for the assembly and the factor
    SLICES = 4  # for products with the matrices
    ALL_EXTRAS = 7


cdef struct Accuracy:
    # The 2-norms of the errors that a solve may leave in its first two equations.
    double primal, dual
    # An error that takes no more than this dx' inverse(Theta) dx to mend does the iteration no harm.
    double energy
    int effort  # the most corrections to spend on that


cdef class Newton(Arena):
    # All that a method knows of its linear algebra. A back end's constructor sets it up, and it solves
    #     A dx + Q dy = weight * primal,   A'dy + ds - P dx = weight * dual,   dx + Theta ds = target,
    # and the boxes' equations, with ds = 0 on the free columns.
    cdef readonly StandardForm form
    cdef readonly Product cones  # over the columns from form.free on
    cdef readonly int extras     # that memory allows
    # Of the latest solve that was given an accuracy, before and after refinement, as multiples of that.
    cdef double first_error, last_error
    cdef bint rough       # its factor was made in less than full precision
    cdef int corrections  # that its refinement took

    # Before a first iteration: forgets what earlier factors taught about regularisation.
    cdef void reset(self) noexcept nogil
    # After `cones.scale`.
    cdef void factor(self) noexcept nogil
    # After `factor` and `side.fold`. `target` has an entry for every column, of which the free ones are not
    # read; NULL means zeros. With no `allowed`, the direction is neither measured nor refined.
    cdef void solve(
        self, RightSide side, double weight, const double* target, const Accuracy* allowed, Point out
    ) noexcept nogil
    # If rounding has spoilt the latest refined solve, regularises more and returns True: factor again.
    cdef bint stabilise(self) noexcept nogil
    # Gives the factor's memory back to the system, until the next `factor`.
    cdef void release(self) noexcept nogil
