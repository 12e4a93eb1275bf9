from iipm._core.kernels.interface cimport Panel, PivotRule


# See Kernels in interface.pxd.
cdef void factor_columns(const Panel* panel, int first, int end, PivotRule* rule) noexcept nogil
cdef void divide_rows(
    const Panel* panel, double* rows, Py_ssize_t stride, int count, int first
) noexcept nogil
cdef void update(
    const Panel* source, int offset, int count, const Panel* target, const int* places
) noexcept nogil
cdef void scatter(
    const double* block, int height, int width, bint lower, const Panel* target, const int* rows,
    const int* columns
) noexcept nogil
