"""Results made in compiled code: Python would take longer over one than a tiny problem takes to solve."""

cimport numpy as cnp
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.object cimport PyTypeObject
from cpython.ref cimport Py_INCREF

from iipm._core.methods.monitor cimport Row

cdef extern from "Python.h":
    object PyType_GenericAlloc(PyTypeObject* kind, Py_ssize_t items)
    int PyObject_GenericSetDict(object instance, object fields, void* unused) except -1

cdef extern from "numpy/arrayobject.h":
    object PyArray_NewFromDescr(
        void* kind, void* stolen_type, int dimensions, cnp.npy_intp* shape, void* strides, void* entries,
        int flags, void* parent
    )

cnp.import_array()


cdef class Results:
    def __init__(self, result_type, timings_type, history_type, dict fields, serial_blas_for):
        self.result_type, self.timings_type, self.history_type = result_type, timings_type, history_type
        self.fields, self.serial_blas_for = fields, serial_blas_for

    def of_member(self, x, y, s, list figures, double seconds):
        """Of a batch, from its row of the FIGURES."""
        cdef Errors errors
        way, steps, errors.objective, errors.dual_objective, errors.primal, errors.dual, errors.gap = figures
        return self.make(int(way), x, y, s, &errors, int(steps), self.new_history(0), seconds)

    cdef object new_history(self, Py_ssize_t steps):
        cdef cnp.npy_intp size = steps
        cdef bytes rows = PyBytes_FromStringAndSize(NULL, steps * sizeof(Row))
        Py_INCREF(self.history_type)
        history = PyArray_NewFromDescr(
            <void*>cnp.ndarray, <void*>self.history_type, 1, &size, NULL, <char*>rows, 0, NULL
        )
        cnp.set_array_base(history, rows)
        return history

    cdef object make(self, int way, x, y, s, const Errors* errors, int steps, history, double seconds):
        cdef dict fields = (<dict>self.fields[way]).copy()
        fields["x"], fields["y"], fields["s"] = x, y, s
        fields["objective"], fields["dual_objective"] = errors.objective, errors.dual_objective
        fields["primal_error"], fields["dual_error"], fields["gap"] = errors.primal, errors.dual, errors.gap
        fields["iterations"], fields["history"] = steps, history
        cdef object spent = seconds
        cdef tuple phases = (0.0, 0.0, spent, 0.0, spent)
        fields["timings"] = tuple.__new__(self.timings_type, phases)
        result = PyType_GenericAlloc(<PyTypeObject*>self.result_type, 0)
        PyObject_GenericSetDict(result, fields, NULL)
        return result


cdef object new_vector(Py_ssize_t size):
    cdef cnp.npy_intp length = size
    cdef cnp.ndarray vector = cnp.PyArray_EMPTY(1, &length, cnp.NPY_DOUBLE, 0)
    cnp.PyArray_CLEARFLAGS(vector, cnp.NPY_ARRAY_WRITEABLE)
    return vector
