"""Users' vectors and matrices, checked and copied. Nothing else in the core sees foreign memory."""

cimport numpy as cnp
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, fabs, isfinite, isnan

from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sparse cimport Csc, allocate_csc, copy_canonical, transpose

import numpy as np
from scipy.sparse import csc_array, csc_matrix, issparse

from iipm._core.errors import InputError

cnp.import_array()

# Modelling tools write a missing bound as 1e20 or 1e30.
cdef double INFINITE_BOUND = 1e20
# Leaves room in 32-bit indices for the slacks and bound rows that lowering adds.
cdef Py_ssize_t LARGEST_DIMENSION = INT_MAX // 8


cdef inline bint is_plain(object value, int element):
    return (
        cnp.PyArray_CheckExact(value)
        and cnp.PyArray_TYPE(<cnp.ndarray>value) == element
        and cnp.PyArray_ISCARRAY_RO(<cnp.ndarray>value)
    )


cdef cnp.ndarray as_doubles(object value, str name):
    if is_plain(value, cnp.NPY_DOUBLE):
        return value
    if type(value) is float or type(value) is int and -INT_MAX < value < INT_MAX:
        return cnp.PyArray_FROM_OT(value, cnp.NPY_DOUBLE)
    if value is None:
        raise InputError(f"{name} is None; it must hold numbers")
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries; fill them first")
    if issparse(value):
        value = expand(value, name)
    try:
        array = np.asarray(value)
        if array.dtype.kind in "biufO":
            return np.require(array, np.float64, ["C", "A", "E"])
        cause = f"its values are of type {array.dtype}"
    except (TypeError, ValueError, OverflowError) as error:
        cause = str(error)
    raise InputError(f"{name} must be a regular array of real numbers: {cause}")


def real_array(value, str name):
    """Contiguous, of any shape. It may be the value itself."""
    return as_doubles(value, name)


cdef object expand(object sparse, str name):
    """A sparse vector as a dense one. SciPy's `toarray` would write wherever a corrupt index points."""
    if sparse.ndim == 1:
        try:
            sparse = sparse.reshape(-1, 1)
        except ValueError as error:
            raise corrupt(name, str(error)) from None
    matrix = Matrix()
    copy_sparse(sparse, name, matrix)
    return csc_array(matrix.arrays(), shape=matrix.shape).toarray()


cdef cnp.ndarray as_indices(object value, str name):
    if not is_plain(value, cnp.NPY_INT32):
        array = np.asarray(value)
        if array.size and (array.dtype.kind not in "iu" or array.min() < 0 or array.max() > INT_MAX):
            raise corrupt(name, "an index is negative, too large or not an integer")
        value = np.require(array, np.int32, ["C", "A", "E"])
    if cnp.PyArray_NDIM(value) != 1:
        raise corrupt(name, "an index array is not a vector")
    return value


cdef object corrupt(str name, str cause):
    return InputError(f"{name} is a corrupt sparse matrix: {cause}")


cdef object not_finite(str place, double value):
    return InputError(f"{place} is {'NaN' if isnan(value) else value}; it must be a finite number")


cdef object take_vector(object value, str name, Py_ssize_t length, Values allowed):
    cdef cnp.ndarray source = as_doubles(value, name)
    cdef cnp.npy_intp i, size = cnp.PyArray_SIZE(source), stride = 1
    cdef int dimensions = cnp.PyArray_NDIM(source)
    if dimensions > 2 or dimensions == 2 and size > 0 and min(source.shape[0], source.shape[1]) != 1:
        raise InputError(f"{name} must be a vector, but has shape {(<object>source).shape}")
    if dimensions == 0 and allowed == BOUNDS and length >= 0:
        size, stride = length, 0
    if length >= 0 and size != length:
        raise InputError(f"{name} has length {size}, but the matrix's shape calls for {length}")
    cdef cnp.ndarray copy = cnp.PyArray_EMPTY(1, &size, cnp.NPY_DOUBLE, 0)
    cdef const double* given = <const double*>cnp.PyArray_DATA(source)
    cdef double* out = <double*>cnp.PyArray_DATA(copy)
    for i in range(size):
        out[i] = given[i * stride]
        if fabs(out[i]) < INFINITE_BOUND:
            continue
        if allowed == BOUNDS and not isnan(out[i]):
            out[i] *= INFINITY
        elif not isfinite(out[i]):
            raise not_finite(f"{name}[{i}]", out[i])
    cnp.PyArray_CLEARFLAGS(copy, cnp.NPY_ARRAY_WRITEABLE)
    return copy


cdef Matrix take_matrix(object value, str name, Py_ssize_t columns):
    if type(value) is Matrix:
        return value
    cdef Matrix matrix = Matrix.__new__(Matrix)
    if value is None and columns >= 0:
        allocate_csc(matrix, &matrix.csc, 0, columns, 0)
    elif type(value) is csc_array or type(value) is csc_matrix or issparse(value):
        if copy_sparse(value, name, matrix):
            return matrix
    else:
        copy_dense(as_doubles(value, name), name, columns, matrix)
    merge_entries(&matrix.csc, name)
    return matrix


cdef int check_shape(Py_ssize_t rows, Py_ssize_t columns, str name) except -1:
    if min(rows, columns) < 0 or max(rows, columns) > LARGEST_DIMENSION:
        raise InputError(f"{name} has shape ({rows}, {columns}); the limit is {LARGEST_DIMENSION} each way")
    return 0


cdef int copy_dense(cnp.ndarray array, str name, Py_ssize_t columns, Matrix out) except -1:
    cdef Py_ssize_t i, j, rows = 0, count = 0
    cdef const double* value = <const double*>cnp.PyArray_DATA(array)
    if cnp.PyArray_NDIM(array) == 2:
        rows, columns = array.shape[0], array.shape[1]
    elif cnp.PyArray_SIZE(array) > 0 or columns < 0:
        raise InputError(f"{name} must be a matrix, but has shape {(<object>array).shape}")
    check_shape(rows, columns, name)
    for i in range(rows * columns):
        count += value[i] != 0
    allocate_csc(out, &out.csc, rows, columns, count)
    count = 0
    for j in range(columns):
        for i in range(rows):
            if value[i * columns + j] != 0:
                out.csc.index[count] = i
                out.csc.value[count] = value[i * columns + j]
                count += 1
        out.csc.start[j + 1] = count
    return 0


cdef bint copy_sparse(object sparse, str name, Matrix out) except -1:
    """True if the copy is known to need no `merge_entries`."""
    cdef Csc given, turned
    cdef Py_ssize_t rows, columns
    cdef tuple shape = sparse.shape
    if len(shape) != 2:
        raise InputError(f"{name} must be a matrix, but has shape {shape}")
    rows, columns = shape
    check_shape(rows, columns, name)
    layout = "csc" if type(sparse) is csc_array or type(sparse) is csc_matrix else sparse.format
    cdef bint by_columns = layout == "csc"
    if by_columns or layout == "csr":
        data, indices, starts = sparse.data, sparse.indices, sparse.indptr
    else:
        data, indices, starts = compress_rows(sparse, name)
    cdef cnp.ndarray value = as_doubles(data, name)
    cdef cnp.ndarray index = as_indices(indices, name), start = as_indices(starts, name)
    given.rows = rows if by_columns else columns
    given.columns = columns if by_columns else rows
    given.start = <int*>cnp.PyArray_DATA(start)
    given.index = <int*>cnp.PyArray_DATA(index)
    given.value = <double*>cnp.PyArray_DATA(value)
    if start.shape[0] != given.columns + 1:
        raise corrupt(name, f"indptr has length {start.shape[0]}, not {given.columns + 1}")
    cdef Py_ssize_t stored = min(index.shape[0], cnp.PyArray_SIZE(value))
    if by_columns and copy_canonical(out, &given, stored, &out.csc):
        return True
    if out.csc.start:  # only its values were at fault
        return False
    check_indices(&given, stored, name)
    if by_columns:
        scratch = Arena()
        transpose(scratch, &given, &turned)
        given = turned
    transpose(out, &given, &out.csc)
    return False


cdef tuple compress_rows(object sparse, str name):
    """Any other SciPy format as CSR arrays. SciPy's own conversions trust the indices, so check first."""
    try:
        if sparse.format == "bsr":
            sparse = sparse.copy()
            sparse.check_format(full_check=True)
        elif sparse.format == "dia":
            sparse = type(sparse)((sparse.data, sparse.offsets), shape=sparse.shape)
        elif sparse.format == "lil":
            lengths = list(map(len, sparse.rows))
            if len(lengths) != sparse.shape[0] or lengths != list(map(len, sparse.data)):
                raise ValueError("its rows and data differ in length")
        sparse = sparse.tocoo()
    except (ValueError, TypeError, IndexError, OverflowError) as error:
        raise corrupt(name, str(error)) from None
    row, column, data = as_indices(sparse.row, name), as_indices(sparse.col, name), np.ravel(sparse.data)
    if not len(row) == len(column) == len(data):
        raise corrupt(name, "its coordinates and data differ in length")
    if len(row) and (row.min() < 0 or row.max() >= sparse.shape[0]):
        raise corrupt(name, "a row index is out of range")
    order = np.argsort(row, kind="stable")
    return data[order], column[order], np.append(0, np.bincount(row, minlength=sparse.shape[0]).cumsum())


cdef int check_indices(const Csc* matrix, Py_ssize_t stored, str name) except -1:
    """Raise unless the arrays describe a matrix."""
    cdef int j, p
    if matrix.start[0] != 0:
        raise corrupt(name, "indptr does not begin at 0")
    for j in range(matrix.columns):
        if not matrix.start[j] <= matrix.start[j + 1] <= stored:
            raise corrupt(name, f"indptr[{j + 1}] decreases, or lies beyond the {stored} stored entries")
        for p in range(matrix.start[j], matrix.start[j + 1]):
            if not 0 <= matrix.index[p] < matrix.rows:
                raise corrupt(name, f"indices[{p}] is {matrix.index[p]}, outside 0 to {matrix.rows - 1}")
    return 0


cdef int merge_entries(Csc* matrix, str name) except -1:
    """Sum repeated entries, drop zeros, and refuse what is not finite."""
    cdef int i, j, end, p = 0, kept = 0
    cdef double total
    for j in range(matrix.columns):
        end = matrix.start[j + 1]
        while p < end:
            i, total = matrix.index[p], matrix.value[p]
            p += 1
            while p < end and matrix.index[p] == i:
                total += matrix.value[p]
                p += 1
            if not isfinite(total):
                raise not_finite(f"{name}[{i}, {j}]", total)
            matrix.index[kept] = i
            matrix.value[kept] = total
            kept += total != 0
        matrix.start[j + 1] = kept
    return 0
