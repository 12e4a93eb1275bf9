"""The test that a quadratic objective is symmetric and convex."""

from libc.math cimport fabs, sqrt

from iipm._core.kernels.interface cimport WIDEST_ALONE
from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.factorisation.factor cimport Factor
from iipm._core.linalg.factorisation.factorise cimport dense_factor, sparse_factor
from iipm._core.linalg.factorisation.small_ldl cimport SmallLdl, small_ldl
from iipm._core.linalg.sparse cimport Csc, allocate_csc, entry_count, transpose
from iipm._core.linalg.threads.team cimport Team

from iipm._core.errors import InputError

# Both are relative to the diagonal, and admit a matrix computed in single precision or printed to six digits.
cdef double ASYMMETRY = 1e-6
cdef double INDEFINITENESS = 2e-5
# Entries this far below the largest diagonal entry are rounding noise.
cdef double NOISE = 1e-14
# A triangle that fills this share of the square is cheaper to factor densely than to order.
cdef double DENSE_SHARE = 0.15


cdef Matrix convex_quadratic(Matrix P, double sign):
    if keeps_factor(P, sign):
        return P
    cdef Arena scratch = Arena.__new__(Arena)
    cdef int j, p, n = P.csc.columns
    cdef double* diagonal = scratch.doubles(n)
    cdef double largest = 0
    for j in range(n):
        for p in range(P.csc.start[j], P.csc.start[j + 1]):
            if P.csc.index[p] == j:
                diagonal[j] = sign * P.csc.value[p]
                largest = max(largest, diagonal[j])
    for j in range(n):
        if diagonal[j] < -NOISE * largest:
            raise nonconvex(sign, f"P[{j}, {j}] is {sign * diagonal[j]:g}")
        diagonal[j] = max(diagonal[j], 0) + NOISE / INDEFINITENESS * largest
    P = symmetric_part(P, diagonal)
    if not is_dominant(&P.csc, diagonal) and not is_definite(&P.csc, sign, diagonal):
        raise nonconvex(sign, f"P has a {'negative' if sign > 0 else 'positive'} eigenvalue")
    return P


cdef bint keeps_factor(Matrix P, double sign) except -1:
    """The quick way, if P is small, dense and definite. The active-set method can use the same factor."""
    cdef int n = P.csc.columns
    if n > WIDEST_ALONE or entry_count(&P.csc) <= DENSE_SHARE * n * n:
        return False
    cdef SmallLdl factor = small_ldl(n)
    factor.load(&P.csc, sign)
    if factor.is_symmetric() and factor.factor():
        P.factor = factor
    return P.factor is not None


cdef object nonconvex(double sign, str evidence):
    need = "minimise, P must be positive" if sign > 0 else "maximise, P must be negative"
    return InputError(f"the problem is nonconvex: {evidence}; to {need} semidefinite")


cdef Matrix symmetric_part(Matrix given, const double* diagonal):
    cdef Arena scratch = Arena.__new__(Arena)
    cdef const Csc* P = &given.csc
    cdef Csc turned
    cdef int i, j, p, q, in_P, in_turned, n = P.columns, count = 0
    cdef double below, above
    if is_symmetric(P, scratch.ints(n)):
        return given
    cdef Matrix out = Matrix.__new__(Matrix)
    transpose(scratch, P, &turned)
    allocate_csc(out, &out.csc, n, n, 2 * <Py_ssize_t>entry_count(P))
    for j in range(n):
        p, q = P.start[j], turned.start[j]
        while p < P.start[j + 1] or q < turned.start[j + 1]:
            in_P = P.index[p] if p < P.start[j + 1] else n
            in_turned = turned.index[q] if q < turned.start[j + 1] else n
            i = min(in_P, in_turned)
            below = P.value[p] if in_P == i else 0
            above = turned.value[q] if in_turned == i else 0
            p += in_P == i
            q += in_turned == i
            if fabs(below - above) > ASYMMETRY * max(sqrt(diagonal[i]) * sqrt(diagonal[j]), fabs(below)):
                raise InputError(
                    f"P is not symmetric: P[{i}, {j}] is {below:g} but P[{j}, {i}] is {above:g}; "
                    "give the whole matrix, not one triangle"
                )
            out.csc.index[count] = i
            out.csc.value[count] = below / 2 + above / 2
            count += out.csc.value[count] != 0
        out.csc.start[j + 1] = count
    return out


cdef bint is_symmetric(const Csc* P, int* matched) noexcept nogil:
    cdef int i, j, p, mirror
    for j in range(P.columns):
        for p in range(P.start[j], P.start[j + 1]):
            i = P.index[p]
            mirror = P.start[i] + matched[i]
            if mirror == P.start[i + 1] or P.index[mirror] != j or P.value[mirror] != P.value[p]:
                return False
            matched[i] += 1
    return True


cdef bint is_dominant(const Csc* P, const double* diagonal) noexcept nogil:
    cdef int j, p
    cdef double total
    for j in range(P.columns):
        total = 0
        for p in range(P.start[j], P.start[j + 1]):
            if P.index[p] != j:
                total += fabs(P.value[p])
        if total > diagonal[j] * (1 + INDEFINITENESS):
            return False
    return True


cdef bint is_definite(const Csc* P, double sign, const double* diagonal) except -1:
    """Whether sign * P, with its diagonal raised a little, has a Cholesky factor."""
    cdef Arena scratch = Arena.__new__(Arena)
    cdef Csc half
    cdef Factor factor
    cdef int i, j, p, replaced, n = 0, count = 0
    # A column with no entry off the diagonal cannot spoil definiteness.
    cdef int* node = scratch.ints(P.columns)
    for j in range(P.columns):
        p = P.start[j]
        if P.start[j + 1] > p + 1 or P.start[j + 1] == p + 1 and P.index[p] != j:
            n += 1
            node[j] = n
    allocate_csc(scratch, &half, n, n, entry_count(P) // 2 + n)
    for j in range(P.columns):
        if node[j]:
            half.index[count] = node[j] - 1
            half.value[count] = diagonal[j] * (1 + INDEFINITENESS)
            count += 1
            for p in range(P.start[j], P.start[j + 1]):
                if P.index[p] > j:
                    half.index[count] = node[P.index[p]] - 1
                    half.value[count] = sign * P.value[p]
                    count += 1
            half.start[node[j]] = count
    cdef bint dense = count > DENSE_SHARE * n * n
    factor = dense_factor(n, n) if dense else sparse_factor(n, n, half.start, half.index)
    factor.reorder()
    factor.reserve(Team(1))
    for j in range(n):
        for p in range(half.start[j], half.start[j + 1]):
            factor.values[<Py_ssize_t>j * n + half.index[p] if dense else p] = half.value[p]
    cdef double* floor = scratch.doubles(n)
    cdef double* substitute = scratch.doubles(n)
    for i in range(n):
        substitute[i] = half.value[half.start[i]]
    with nogil:
        replaced = factor.factor(floor, substitute)
    return replaced == 0
