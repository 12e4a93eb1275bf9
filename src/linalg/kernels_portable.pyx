"""The kernels, compiled for any processor."""

include "kernel_table.pxi"
