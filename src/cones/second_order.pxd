from iipm._core.cones.cone cimport SymmetricCone


cdef class SecondOrder(SymmetricCone):
    # All second-order blocks, head first. u o v = (u'v, u0 v1 + v0 u1), the unit is (1, 0), the eigenvalues
    # are u0 + |u1| and u0 - |u1| in that order, and det u is their product. With J = diag(1, -I),
    #     Theta = theta (2 w w' - J),   D = sqrt(theta) [w0, w1'; w1, I + w1 w1' / (1 + w0)],   det w = 1.
    cdef int count
    cdef int* start  # count + 1 offsets
    # Valid after `scale`.
    cdef const double* x
    cdef const double* s
    cdef double* w
    cdef double* theta
    cdef double* center     # lambda, divided by the root of its determinant
    cdef double* root_x     # sqrt(det x)
    cdef double* root_s
    cdef double* scaled_dx  # scratch for one block
    cdef double* scaled_ds


cdef SecondOrder second_order_cone(int count, const int* order)
