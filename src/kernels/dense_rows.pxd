# See Kernels in interface.pxd.
cdef void row_products(
    int count, int length, const double* rows, Py_ssize_t stride, const int* which, const double* x,
    double* out
) noexcept nogil
cdef void subtract_rows(
    int count, int length, const double* rows, Py_ssize_t stride, const int* which, const double* weights,
    double* out
) noexcept nogil
