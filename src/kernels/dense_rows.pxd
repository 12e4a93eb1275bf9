from iipm._core.kernels.interface cimport Terms


# See Kernels in interface.pxd.
cdef void row_products(
    int count, int length, const double* rows, Py_ssize_t stride, const int* which, const double* x,
    double* out
) noexcept nogil
cdef void subtract_rows(
    int count, int length, const double* rows, Py_ssize_t stride, const int* which, const double* weights,
    double* out
) noexcept nogil
cdef Terms dense_terms(int count, const double* a, const double* x) noexcept nogil
cdef double raise_to_terms(int count, const double* a, double x, double* largest) noexcept nogil
