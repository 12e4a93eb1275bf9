"""The factor of an active-set method's working set, updated as members come and go."""

from libc.string cimport memmove

from iipm._core.kernels.interface cimport padded
from iipm._core.linalg.factorisation.dispatch cimport kernel
from iipm._core.linalg.vectors cimport add_scaled, inner

# A row depends on the others if the square of its distance from their span is below this.
cdef double DEPENDENT = 1e-13


cdef class WorkingSet(Arena):
    cdef int shape(self, const double* rows, int length, Py_ssize_t stride) except -1:
        self.rows, self.length, self.stride, self.room = rows, length, stride, padded(length + 1)
        self.line, self.L = self.ints(self.room), self.doubles(self.room * self.room)
        self.pivot, self.scratch = self.doubles(self.room), self.doubles(self.room)
        return 0

    cdef void add(self, int line) noexcept nogil:
        cdef int k, count = self.count
        cdef double* row = self.L + count * self.room
        cdef double* v = self.scratch
        cdef double pivot = 1
        self.multiply(self.rows + line * self.stride, v)
        solve_lower(self, v)
        for k in range(count):
            row[k] = v[k] / self.pivot[k]
            pivot -= row[k] * v[k]
        self.line[count], self.count = line, count + 1
        self.pivot[count] = pivot if pivot > DEPENDENT and count < self.length else 0

    cdef void remove(self, int member) noexcept nogil:
        """The later rows' factor takes an update of rank one (Gill, Golub, Murray and Saunders)."""
        cdef double* lost = self.scratch
        cdef double* row
        cdef double weight = self.pivot[member], pivot, gain
        cdef int i, k
        self.count -= 1
        for k in range(member, self.count):
            row = self.L + k * self.room
            lost[k] = row[self.room + member]
            self.line[k], self.pivot[k] = self.line[k + 1], self.pivot[k + 1]
            memmove(row, row + self.room, member * sizeof(double))
            memmove(row + member, row + self.room + member + 1, (k - member) * sizeof(double))
        for k in range(member, self.count):
            pivot = self.pivot[k] + weight * lost[k] * lost[k]
            if not pivot > DEPENDENT:
                self.pivot[k] = 0
                break
            gain, weight, self.pivot[k] = weight * lost[k] / pivot, weight * self.pivot[k] / pivot, pivot
            for i in range(k + 1, self.count):
                lost[i] -= lost[k] * self.L[i * self.room + k]
                self.L[i * self.room + k] += gain * lost[i]

    cdef void multiply(self, const double* v, double* out) noexcept nogil:
        kernel.row_products(self.count, self.length, self.rows, self.stride, self.line, v, out)

    cdef void subtract(self, const double* weights, double* out) noexcept nogil:
        kernel.subtract_rows(self.count, self.length, self.rows, self.stride, self.line, weights, out)

    cdef void solve(self, double* v) noexcept nogil:
        cdef int k
        solve_lower(self, v)
        for k in range(self.count):
            v[k] /= self.pivot[k]
        self.solve_transposed(v)

    cdef void solve_transposed(self, double* v) noexcept nogil:
        cdef int k
        for k in range(self.count - 1, 0, -1):
            add_scaled(k, -v[k], self.L + k * self.room, v)


cdef inline void solve_lower(WorkingSet self, double* v) noexcept nogil:
    cdef int k
    for k in range(1, self.count):
        v[k] -= inner(k, self.L + k * self.room, v)
