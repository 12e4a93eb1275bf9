# The routines of SciPy's BLAS that the core calls, so that the build need not install SciPy or read
# all its declarations. Importing the core checks them against SciPy's own, the names of these three types
# included.

ctypedef float s
ctypedef double d
ctypedef double complex z

cdef void dgemm(char*, char*, int*, int*, int*, d*, d*, int*, d*, int*, d*, d*, int*) noexcept nogil
cdef void dgemv(char*, int*, int*, d*, d*, int*, d*, int*, d*, d*, int*) noexcept nogil
cdef void dsymv(char*, int*, d*, d*, int*, d*, int*, d*, d*, int*) noexcept nogil
cdef void dsyrk(char*, char*, int*, int*, d*, d*, int*, d*, d*, int*) noexcept nogil
cdef void dtrmm(char*, char*, char*, char*, int*, int*, d*, d*, int*, d*, int*) noexcept nogil
cdef void dtrsm(char*, char*, char*, char*, int*, int*, d*, d*, int*, d*, int*) noexcept nogil
cdef void dtrsv(char*, char*, char*, int*, d*, int*, d*, int*) noexcept nogil
cdef void sgemm(char*, char*, int*, int*, int*, s*, s*, int*, s*, int*, s*, s*, int*) noexcept nogil
cdef void zgemm(char*, char*, int*, int*, int*, z*, z*, int*, z*, int*, z*, z*, int*) noexcept nogil
cdef void zhemv(char*, int*, z*, z*, int*, z*, int*, z*, z*, int*) noexcept nogil
cdef void ztrmm(char*, char*, char*, char*, int*, int*, z*, z*, int*, z*, int*) noexcept nogil
cdef void ztrsm(char*, char*, char*, char*, int*, int*, z*, z*, int*, z*, int*) noexcept nogil
cdef void ztrsv(char*, char*, char*, int*, z*, int*, z*, int*) noexcept nogil
