from iipm._core.newton.system cimport Newton, Residual
from iipm._core.presolve.program cimport Point


# An interior point to start from. The other arguments are scratch.
cdef void cold_start(Newton newton, Point point, Point unit, Residual side) noexcept nogil
