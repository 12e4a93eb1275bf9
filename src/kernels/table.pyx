"""The kernels of one build, for the module that chooses between the builds."""

from cpython.pycapsule cimport PyCapsule_New

from iipm._core.kernels.dense_rows cimport dense_terms, raise_to_terms, row_products, subtract_rows
from iipm._core.kernels.interface cimport Kernels
from iipm._core.kernels.panel_solves cimport backward, forward
from iipm._core.kernels.panel_updates cimport divide_rows, factor_columns, scatter, update
from iipm._core.kernels.short_columns cimport backward_short, factor_short, forward_short

cdef Kernels functions = Kernels(
    factor_short, forward_short, backward_short, factor_columns, divide_rows, update, scatter, forward,
    backward, row_products, subtract_rows, dense_terms, raise_to_terms,
)
table = PyCapsule_New(&functions, NULL, NULL)
