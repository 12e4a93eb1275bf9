"""The kernels, compiled for AVX2 with FMA."""

include "kernel_table.pxi"
