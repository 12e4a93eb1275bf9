from iipm._core.methods.progress cimport Progress
from iipm._core.newton.system cimport Accuracy


# How accurate a step from the measured point must be.
cdef Accuracy step_accuracy(Progress progress, int effort) noexcept nogil
