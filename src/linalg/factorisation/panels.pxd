from iipm._core.kernels.interface cimport Panel, PivotRule
from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.factorisation.schedule cimport Schedule
from iipm._core.linalg.factorisation.shared_solve cimport SharedSolve
from iipm._core.linalg.threads.team cimport JobTiming, Team


cdef struct PanelScratch:
    # One team member's.
    int* place_of    # the place in the current panel of each of its rows
    int* places      # those of one update's rows
    double* scaled   # rows of L D
    double* block    # a product on its way to the panel
    double* vectors  # a panel's part of the right-hand sides
    float* singles   # both of those, and the rows of L between them, in single precision
    PivotRule rule


cdef class Panels(Arena):
    # The part of a factor that dense kernels work on: supernodes, cut into panels of bounded width.
    cdef int order
    cdef int count
    cdef Panel* panels
    cdef Py_ssize_t size       # doubles that the panels take
    cdef Schedule schedule
    cdef int workspace_count
    cdef PanelScratch* workspaces
    cdef Team team             # None if the work is too little to share
    cdef SharedSolve shared    # None, likewise
    cdef JobTiming factor_timing, solve_timing
    cdef bint single           # large updates are computed in single precision
    cdef long next_job
    cdef long* finished        # for each panel, whether the current factorisation is done with it

    # Setting up: add the supernodes in postorder, call `place`, fill in the rows, and call `connect`.
    cdef void add_supernode(self, int width, int height, const int* rows) noexcept nogil
    # `storage` has `size` + SLACK doubles. Returns where the first panel begins.
    cdef double* place(self, double* storage) except NULL nogil
    cdef int connect(self, Team team) except -1

    cdef void factor(self, PivotRule* rule) noexcept nogil
    cdef void solve(self, double* x, int count) noexcept nogil


cdef enum:
    # Room to align the panels with cache lines, and for the kernels to read past the last.
    SLACK = 16


# Room for `supernodes` supernodes in a matrix of this order.
cdef Panels new_panels(int order, int supernodes)
