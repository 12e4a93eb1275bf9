"""An active-set method's working set, and the inverse of the Cholesky factor of its Gram matrix.

With the inverse, a solve is two products, which unlike substitutions never wait for their own results.
"""

from libc.math cimport sqrt
from libc.string cimport memmove

from iipm._core.kernels.interface cimport LANES, padded
from iipm._core.linalg.factorisation.dispatch cimport kernel
from iipm._core.linalg.vectors cimport assign, assign_scaled, clear, inner

# A row depends on the others if the square of its distance from their span is below this.
cdef double DEPENDENT = 1e-13

cdef enum:
    # Rows of T that are multiplied at once, as a rectangle.
    STRIP = 32


cdef class WorkingSet(Arena):
    cdef int shape(self, int length) except -1:
        cdef int k
        self.length, self.stride = length, padded(length)
        self.rows = <double*>self.allocate_raw((length + 1) * self.stride, sizeof(double))
        self.T = <double*>self.allocate_raw(length * self.stride, sizeof(double))
        self.slot, self.inner = self.ints(length + 1), self.doubles(length + LANES)
        for k in range(length + 1):
            self.slot[k] = k
        return 0

    cdef double* candidate(self) noexcept nogil:
        return self.rows + self.slot[self.count] * self.stride

    cdef bint project(self, double* weights) noexcept nogil:
        self.multiply(self.candidate(), weights)
        self.solve(weights)
        cdef double square = 1 - inner(self.count, self.inner, self.inner)
        if square > DEPENDENT and self.count < self.length:
            self.distance = sqrt(square)
            return True
        return False

    cdef void add(self, const double* weights) noexcept nogil:
        cdef double* row = self.T + self.count * self.stride
        assign_scaled(self.count, -1 / self.distance, weights, row)
        clear(min(STRIP, self.stride - self.count), row + self.count)
        row[self.count] = 1 / self.distance
        self.count += 1

    cdef void remove(self, int member) noexcept nogil:
        """Rotations gather its column of T in the last row, which then goes."""
        cdef double* lost = self.inner
        cdef double* row = self.T + member * self.stride
        cdef double cosine, sine, size, gathered = row[member]
        cdef int k, freed = self.slot[member]
        assign(member, row, lost)
        clear(self.count - member, lost + member)
        self.count -= 1
        for k in range(member, self.count):
            size = sqrt(gathered * gathered + row[self.stride + member] ** 2)
            cosine, sine, gathered = gathered / size, row[self.stride + member] / size, size
            rotate_out(member, cosine, sine, row + self.stride, lost, row)
            rotate_out(
                k + 1 - member, cosine, sine, row + self.stride + member + 1, lost + member, row + member
            )
            row += self.stride
        memmove(self.slot + member, self.slot + member + 1, (self.count + 1 - member) * sizeof(int))
        self.slot[self.count + 1] = freed

    cdef void multiply(self, const double* v, double* out) noexcept nogil:
        kernel.row_products(self.count, self.length, self.rows, self.stride, self.slot, v, out)

    cdef void subtract(self, const double* weights, double* out) noexcept nogil:
        kernel.subtract_rows(self.count, self.length, self.rows, self.stride, self.slot, weights, out)

    cdef void solve(self, double* v) noexcept nogil:
        cdef int first, end
        clear(LANES, v + self.count)
        for first from 0 <= first < self.count by STRIP:
            end = min(first + STRIP, self.count)
            kernel.row_products(
                end - first, end, self.T + first * self.stride, self.stride, NULL, v, self.inner + first
            )
        clear(self.count, v)
        for first from 0 <= first < self.count by STRIP:
            end = min(first + STRIP, self.count)
            kernel.subtract_rows(
                end - first, end, self.T + first * self.stride, self.stride, NULL, self.inner + first, v
            )
        assign_scaled(self.count, -1, v, v)


cdef inline void rotate_out(
    Py_ssize_t count, double cosine, double sine, const double* row, double* lost, double* out
) noexcept nogil:
    cdef double entry
    cdef Py_ssize_t j
    for j in range(count):
        entry = row[j]
        out[j], lost[j] = cosine * entry - sine * lost[j], cosine * lost[j] + sine * entry
