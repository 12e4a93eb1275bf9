"""Scaling of rows and columns.

Balancing the logarithms of the entries (Curtis and Reid) undoes whatever units the model was written in, which
balancing their maxima does not. One pass over the maxima then bounds the entries by about 1.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sparse cimport Csc, entry_count
from iipm._core.model.model cimport block_size

include "../knob.pxi"
cdef int MOST_PASSES = <int>knob(b"PASSES", 8)
# In binary orders of magnitude: the mean change below which passes stop, and the largest scale factor.
cdef double SETTLED = knob(b"SETTLED", 0.25)
cdef double WIDEST = 40
cdef int MAXPASS = <int>knob(b"MAXPASS", 2)

cdef union Bits:
    double real
    int64_t integer

cdef int64_t BITS_OF_ONE = 0x3FF0000000000000
cdef double MANTISSA = 2.0 ** 52


cdef inline double rough_log2(double value) noexcept nogil:
    """Of the magnitude, to within 0.09: a float's bits, read as an integer, are nearly its logarithm."""
    cdef Bits bits
    bits.real = abs(value)
    return (bits.integer - BITS_OF_ONE) * (1 / MANTISSA)


cdef inline double power_of_two(double exponent) noexcept nogil:
    cdef Bits bits
    bits.integer = <int64_t>(exponent + 1023.5) << 52
    return bits.real


cdef double nearest_power(double value) noexcept nogil:
    return power_of_two(min(max(rough_log2(value), -300.0), 300.0))


cdef class Balance(Arena):
    """The scale factors as logarithms. A group is a linear column, or all the columns of a cone."""

    cdef const Csc* A
    cdef int groups
    cdef int* first  # column of each group
    cdef float* entry
    cdef double* row
    cdef double* group
    cdef double* gathered
    cdef int* row_length

    def __init__(self, Model model):
        cdef int g, k, p
        self.A = &model.A
        self.groups = model.linear + model.cone_count
        self.first = self.ints(self.groups + 1)
        for g in range(model.linear + 1):
            self.first[g] = g
        for k in range(model.cone_count):
            g = model.linear + k
            self.first[g + 1] = self.first[g] + block_size(model.cone_kind[k], model.cone_order[k])
        self.entry = <float*>self.allocate(entry_count(self.A), sizeof(float))
        self.row = self.doubles(model.rows)
        self.group = self.doubles(self.groups)
        self.gathered = self.doubles(model.rows)
        self.row_length = self.ints(model.rows)
        for p in range(entry_count(self.A)):
            self.entry[p] = rough_log2(self.A.value[p])
            self.row_length[self.A.index[p]] += 1
            self.gathered[self.A.index[p]] += self.entry[p]

    cdef double balance_means(self) noexcept nogil:
        """One pass over the rows, then the groups. Returns the mean change of a row."""
        cdef const int* index = self.A.index
        cdef int g, i, p, begin, end
        cdef double total, change = 0
        for i in range(self.A.rows):
            total = -self.gathered[i] / max(self.row_length[i], 1)
            change += abs(total - self.row[i])
            self.row[i] = total
            self.gathered[i] = 0
        for g in range(self.groups):
            begin, end = self.A.start[self.first[g]], self.A.start[self.first[g + 1]]
            total = 0
            for p in range(begin, end):
                total -= self.entry[p] + self.row[index[p]]
            total /= max(end - begin, 1)
            self.group[g] = total
            for p in range(begin, end):
                self.gathered[index[p]] += self.entry[p] + total
        return change / max(self.A.rows, 1)

    cdef void balance_maxima(self) noexcept nogil:
        cdef const int* index = self.A.index
        cdef int g, i, p
        cdef double most
        for i in range(self.A.rows):
            self.gathered[i] = -INFINITY
        for g in range(self.groups):
            for p in range(self.A.start[self.first[g]], self.A.start[self.first[g + 1]]):
                self.gathered[index[p]] = max(self.gathered[index[p]], self.entry[p] + self.group[g])
        for i in range(self.A.rows):
            self.row[i] = -self.gathered[i] if self.row_length[i] else 0
        if MAXPASS < 2:
            return
        for g in range(self.groups):
            most = -INFINITY
            for p in range(self.A.start[self.first[g]], self.A.start[self.first[g + 1]]):
                most = max(most, self.entry[p] + self.row[index[p]])
            self.group[g] = -most if most > -INFINITY else 0


cdef int equilibrate(Model model, double* row, double* column) except -1:
    cdef Balance balance = Balance(model)
    cdef int g, i, passes
    for passes in range(MOST_PASSES):
        if balance.balance_means() < SETTLED and passes > 0:
            break
    if MAXPASS:
        balance.balance_maxima()
    for i in range(model.rows):
        row[i] = power_of_two(min(max(balance.row[i], -WIDEST), WIDEST))
    for g in range(balance.groups):
        for i in range(balance.first[g], balance.first[g + 1]):
            column[i] = power_of_two(min(max(balance.group[g], -WIDEST), WIDEST))
    return 0
