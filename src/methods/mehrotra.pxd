from iipm._core.cones.cone cimport StepPolicy
from iipm._core.methods.embedding cimport Embedding
from iipm._core.methods.progress cimport Progress
from iipm._core.methods.residuals cimport Residuals
from iipm._core.methods.stepper cimport Stepper, Steps
from iipm._core.model.point cimport Point
from iipm._core.model.standard_form cimport StandardForm
from iipm._core.newton.system cimport Accuracy, Newton


cdef class Mehrotra(Stepper):
    # One step of the default method: Mehrotra(newton, correctors).
    cdef readonly Newton newton
    cdef readonly Progress progress
    cdef Residuals residuals
    cdef StandardForm form
    cdef StepPolicy policy
    cdef Embedding embedding  # None outside it
    cdef readonly Point latest  # `point` itself; or if that is in a frame, its image outside
    cdef Point spare
    cdef double sigma, kappa_target
    cdef Accuracy allowed
    cdef bint refining        # the next solve is to be measured and refined
    cdef bint interior        # the cones are scaled at `point`

    # From the measured and scaled `point`. Afterwards `direction` holds the point that it left. False if
    # no step can be taken.
    cdef bint step(self) noexcept nogil
    # Scales the cones at `point`, and sets `interior`.
    cdef bint rescale(self) noexcept nogil

    cdef void factor(self) noexcept nogil
    cdef void predict(self) noexcept nogil
    cdef Steps correct(self) noexcept nogil
    cdef Steps improve(self, Steps steps) noexcept nogil
    cdef bint advance(self, Steps steps) noexcept nogil
