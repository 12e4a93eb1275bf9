"""Finds Hermitian blocks that were written as real ones of twice the order, as modelling tools do.

If the cost and every constraint of a block have the form [[R, -I], [I, R]], then so has S, and X can be
averaged until it has too. The block is then the Hermitian R + iI, with half the coordinates.
"""

from libc.math cimport fabs

from iipm._core.cones.cone_list cimport ConeList, new_cone_list
from iipm._core.cones.family cimport ConeBlock
from iipm._core.cones.semidefinite.family cimport HERMITIAN, SYMMETRIC
from iipm._core.cones.semidefinite.packing cimport coordinate
from iipm._core.linalg.dense.square cimport Shape
from iipm._core.linalg.sparse cimport Csc
from iipm._core.linalg.vectors cimport assign
from iipm._core.model.model cimport Model, Solution, Stage, new_solution
from iipm._core.model.selection cimport select_columns

# Two copies of an entry may differ by this share, if they were computed apart.
cdef double COPY_ROUNDING = 1e-15


cdef class HermitianBlocks(Stage):
    cdef Model original
    # For each column: the original one, and unless the second is 0, that one's copy and the sign of that.
    cdef int* origin
    cdef int* copy
    cdef int* sign

    cpdef Solution undo(self, Solution solution):
        cdef Solution out = new_solution(solution.claim, self.original.rows, self.original.columns)
        cdef double x, s
        cdef int j
        assign(out.rows, solution.y, out.y)
        for j in range(self.model.columns):
            x, s = solution.x[j] / (2 if self.sign[j] else 1), solution.s[j]
            out.x[self.origin[j]], out.s[self.origin[j]] = x, s
            if self.sign[j]:
                out.x[self.copy[j]], out.s[self.copy[j]] = self.sign[j] * x, self.sign[j] * s
        return out

    cdef bint pair(self, int column, int origin, int copy, int sign) noexcept:
        """Notes them, and says whether their data agree."""
        cdef const Csc* A = &self.original.A
        cdef int p, shift = A.start[copy] - A.start[origin]
        self.origin[column], self.copy[column], self.sign[column] = origin, copy, sign
        if A.start[copy + 1] - A.start[origin + 1] != shift:
            return False
        for p in range(A.start[origin], A.start[origin + 1]):
            if A.index[p] != A.index[p + shift] or not is_copy(A.value[p], sign * A.value[p + shift]):
                return False
        return is_copy(self.original.c[origin], sign * self.original.c[copy])

    cdef bint pair_block(self, int order, int first, int column) noexcept:
        """For the real block whose columns start at `first`, and the Hermitian one's at `column`."""
        cdef Shape shape = Shape(order, 1)
        cdef int i, j, one, other, n = order // 2
        for j in range(n):
            for i in range(j, n):
                one, other = first + coordinate(shape, i, j), first + coordinate(shape, i + n, j + n)
                if not self.pair(column, one, other, 1):
                    return False
                # On the diagonal this pairs an entry with itself: it must be zero, and gets no column.
                one, other = first + coordinate(shape, i + n, j), first + coordinate(shape, j + n, i)
                if not self.pair(column + 1, one, other, -1):
                    return False
                column += 2 if i > j else 1
        return True


cdef inline bint is_copy(double one, double other) noexcept:
    return fabs(one - other) <= COPY_ROUNDING * fabs(one)


def find_hermitian(Model model not None):
    """The stage that turns such blocks into Hermitian ones, or None if there are none."""
    cdef HermitianBlocks stage = HermitianBlocks.__new__(HermitianBlocks)
    cdef ConeList cones = new_cone_list(model.cones.count, model.cones)
    cdef ConeBlock block
    cdef int j, k, first, end = model.linear, columns = model.linear
    stage.original = model
    stage.origin, stage.copy = stage.ints(model.columns), stage.ints(model.columns)
    stage.sign = stage.ints(model.columns)
    for j in range(model.linear):
        stage.origin[j] = j
    for k in range(model.cones.count):
        block, first, end = model.cones.block[k], end, end + model.cones.block[k].size
        if (
            block.family == <void*>SYMMETRIC and block.order >= 4 and block.order % 2 == 0
            and stage.pair_block(block.order, first, columns)
        ):
            block.family, block.order = <void*>HERMITIAN, block.order // 2
            block.size = block.order * block.order
        else:
            for j in range(block.size):
                stage.origin[columns + j], stage.sign[columns + j] = first + j, 0
        cones.append(&block)
        columns += block.size
    if columns == model.columns:
        return None
    stage.model = select_columns(model, columns, stage.origin, model.linear, cones)
    return stage
