from iipm._core.methods.progress cimport Progress
from iipm._core.newton.system cimport Newton
from iipm._core.presolve.program cimport Point


# Moves a measured point, the optimum of similar data, into the interior by as much as its residuals call for.
cdef void make_room(Newton newton, Progress progress, Point point, double* scratch) noexcept nogil
