"""The history of a run, and what may cut it short."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from libc.stdlib cimport free, realloc

from iipm._core.linalg.arena cimport clock

# Seconds between looks at Ctrl-C. Each takes the GIL, for which a busy thread can keep us waiting 5 ms.
cdef double SIGNAL_INTERVAL = 0.05


cdef class Monitor(Arena):
    def __init__(self, long long limit, double seconds, listener):
        self.limit = limit
        self.sign = 1
        self.listener = listener
        self.started = clock()
        self.deadline = self.started + seconds
        self.next_signal_check = self.started + SIGNAL_INTERVAL

    def __dealloc__(self):
        free(self.rows)

    cdef void record(self, const Row* row) noexcept nogil:
        cdef double now = clock()
        cdef Row* rows = self.rows
        if self.iterations == self.room:
            rows = <Row*>realloc(rows, (2 * self.room + 32) * sizeof(Row))
            if rows == NULL:
                self.stop = OUT_OF_ITERATIONS
                return
            self.rows = rows
            self.room = 2 * self.room + 32
        rows += self.iterations
        self.iterations += 1
        rows[0] = row[0]
        rows.iteration = self.iterations
        rows.seconds = now - self.started
        rows.objective = self.sign * (row.dual_objective if self.swapped else row.objective)
        rows.dual_objective = self.sign * (row.objective if self.swapped else row.dual_objective)
        if self.swapped:
            rows.primal_error, rows.dual_error = row.dual_error, row.primal_error
        if self.listener is not None or now > self.next_signal_check:
            self.next_signal_check = now + SIGNAL_INTERVAL
            with gil:
                self.notify(rows)

    cdef void notify(self, const Row* row) noexcept:
        try:
            PyErr_CheckSignals()
            if row != NULL and self.listener is not None and self.listener((
                row.iteration, row.objective, row.dual_objective, row.primal_error, row.dual_error, row.gap,
                row.mu, row.step, row.nu, row.theta, row.proximity, row.seconds,
            )):
                self.stop = INTERRUPTED
        except BaseException as exception:
            self.exception = exception
            self.stop = INTERRUPTED

    cdef Outcome outcome(self) noexcept nogil:
        if self.stop != RUNNING:
            return self.stop
        if self.iterations >= self.limit:
            return OUT_OF_ITERATIONS
        return OUT_OF_TIME if clock() > self.deadline else RUNNING

    cdef bint is_over(self) noexcept nogil:
        cdef double now = clock()
        if now > self.next_signal_check:
            self.next_signal_check = now + SIGNAL_INTERVAL
            with gil:
                self.notify(NULL)
        return self.stop != RUNNING or now > self.deadline

    def state(self):
        """RUNNING, or the limit that has been reached."""
        return self.outcome()

    def cut_short(self):
        """Whether the time is up or Ctrl-C has come, for long work between steps."""
        self.notify(NULL)
        return self.is_over()

    def history(self):
        """The rows, as bytes."""
        return PyBytes_FromStringAndSize(<const char*>self.rows, self.iterations * sizeof(Row))
