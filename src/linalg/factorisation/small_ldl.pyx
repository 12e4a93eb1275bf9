"""The LDL' of a small definite matrix, in a single panel."""

from libc.math cimport fabs

from iipm._core.kernels.interface cimport LANES, PivotRule, flush_subnormals, padded, restore_subnormals
from iipm._core.linalg.factorisation.dispatch cimport kernel
from iipm._core.linalg.sparse cimport spread_column
from iipm._core.linalg.vectors cimport clear, is_mirrored

# The matrix is taken for singular if a pivot falls below this share of its diagonal entry.
cdef double LEAST_PIVOT_SHARE = 1e-11


cdef SmallLdl small_ldl(int order):
    cdef SmallLdl self = SmallLdl.__new__(SmallLdl)
    cdef int i, stride = padded(order)
    cdef int* rows = self.ints(order)
    cdef double* values = <double*>self.allocate_raw(order * stride + LANES, sizeof(double))
    for i in range(order):
        rows[i] = i
    clear(LANES, values + order * stride)
    self.panel = Panel(order, order, stride, values, rows, self.doubles(stride), self.doubles(stride))
    self.floor = self.doubles(order)
    return self


cdef class SmallLdl(Arena):
    cdef void load(self, const Csc* matrix, double sign) noexcept nogil:
        cdef Py_ssize_t j, order = self.panel.width, stride = self.panel.stride
        cdef double* column = self.panel.values
        for j in range(order):
            spread_column(matrix, j, sign, stride, column)
            self.floor[j] = LEAST_PIVOT_SHARE * fabs(column[j])
            column += stride

    cdef bint is_symmetric(self) noexcept nogil:
        return is_mirrored(self.panel.width, self.panel.values, self.panel.stride)

    cdef bint factor(self) noexcept nogil:
        cdef PivotRule rule = PivotRule(self.floor, self.floor, self.panel.width, 0)
        cdef unsigned mode = flush_subnormals()
        kernel.factor_columns(&self.panel, 0, self.panel.width, &rule)
        restore_subnormals(mode)
        return rule.replaced == 0

    cdef void solve(self, double* v, double* work) noexcept nogil:
        kernel.forward(&self.panel, 1, v, self.panel.width, 1, work)
        self.backward(v, work)

    cdef void backward(self, double* v, double* work) noexcept nogil:
        kernel.backward(&self.panel, 1, v, self.panel.width, 1, work)
