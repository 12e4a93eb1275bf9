from iipm._core.linalg.arena cimport Arena
from iipm._core.methods.certificates cimport CertificateErrors
from iipm._core.methods.monitor cimport Outcome, Row
from iipm._core.methods.residuals cimport Residuals
from iipm._core.model.point cimport Point
from iipm._core.model.standard_form cimport StandardForm


cdef class Progress(Arena):
    # Progress(form, degree). Its errors estimate those of the check on the user's data, which has the last
    # word.
    cdef StandardForm form
    cdef int degree
    cdef double primal_scale, dual_scale
    cdef double tolerance, certificate_tolerance

    # Set by `measure`.
    cdef Residuals residuals
    cdef Row row                        # objectives and errors, of the point divided by tau, and mu
    cdef double error                   # the largest error
    cdef CertificateErrors certificates
    cdef double complementarity         # x's + tau kappa
    cdef double from_primal, from_dual  # the gap is x's - from_primal + from_dual
    cdef double own_gap                 # the relative gap that x's alone would make
    cdef double open_gap                # the relative gap, but at least the tolerance and at most 1

    # `framed` is the same point in the cones' frame, where x's keeps its digits.
    cdef void measure(self, Point point, Point framed=*) noexcept nogil
    # CONVERGED, INFEASIBLE or UNBOUNDED if the measured point is within the tolerances, else RUNNING.
    cdef Outcome verdict(self) noexcept nogil
