from iipm._core.simplex.side cimport Block
from iipm._core.simplex.tableau cimport Tableau


# Each follows the exchange that `block` calls for, and keeps its own side within bounds.
# A variable that was nonbasic moves along the tableau's column, towards `goal`.
cdef void take_primal_step(Tableau tableau, int variable, Block block, double goal) noexcept nogil
# The reduced cost of one that was basic falls by `step`, along the tableau's row.
cdef void take_dual_step(Tableau tableau, int variable, Block block, double step) noexcept nogil
