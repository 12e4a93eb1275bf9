from iipm._core.linalg.arena cimport Arena


ctypedef int Outcome
cpdef enum:
    RUNNING
    CONVERGED        # these three are claims for the Python layer to check on the user's data
    INFEASIBLE
    UNBOUNDED
    STALLED
    OUT_OF_ITERATIONS
    OUT_OF_TIME
    INTERRUPTED
    OUT_OF_BOUNDS    # a published method left its neighbourhood


cdef struct Row:
    # The fields of iipm.result.Iteration. `record` fills the first and the last.
    long long iteration
    double objective
    double dual_objective
    double primal_error
    double dual_error
    double gap
    double mu
    double step
    double nu
    double theta
    double proximity
    double seconds


cdef class Monitor(Arena):
    # Counts Newton steps, keeps their history, and watches the limits and Ctrl-C, across restarts.
    cdef public long long limit
    cdef public double sign         # multiplies the objectives of the rows: -1 when the model's is negated
    cdef public bint swapped        # the model is the dual of the user's problem
    cdef readonly long long iterations
    cdef readonly object exception  # raised by the listener or a signal handler, to raise again at the end
    cdef object listener            # called with each row as a tuple; a true result stops the run
    cdef double started, deadline, next_signal_check
    cdef Outcome stop
    cdef Row* rows
    cdef long long room

    # Call after each Newton step. Takes the GIL only for a listener, and now and then for signals.
    cdef void record(self, const Row* row) noexcept nogil
    # RUNNING while another step may be taken.
    cdef Outcome outcome(self) noexcept nogil
    # Whether the time is up or Ctrl-C has come, for long work that has no Newton steps.
    cdef bint is_over(self) noexcept nogil
    cdef void notify(self, const Row* row) noexcept
