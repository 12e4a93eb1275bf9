"""From an optimal interior point to a basis, by the pushes of Megiddo (1991), Bixby and Saltzman (1994).

The point's small errors stay in it as a perturbation of the problem, which the simplex method then removes.
"""

from libc.math cimport copysign, fabs, frexp, isinf

from iipm._core.linalg.sorting cimport sort_by
from iipm._core.simplex.conditioning cimport improve_conditioning
from iipm._core.simplex.side cimport Block, Side, clamped, find_block
from iipm._core.simplex.steps cimport take_dual_step, take_primal_step
from iipm._core.simplex.tableau cimport is_basic, note_position

# The first basis takes only columns that are independent by this much. The pushes can bring in the others.
cdef double FIRST_PIVOT = 1e-3
# A push overlooks smaller entries, and may overstep bounds by this many tolerances.
cdef double PUSH_PIVOT = 1e-7, PUSH_LEEWAY = 10
# Before a longer push the other way is tried, since huge bounds that stand for none would cost digits.
cdef double LONG_PUSH = 1e3
# The dual pushes can spoil the conditioning, and its repair calls for more of them.
cdef int MOST_REPAIRS = 3

cdef enum:
    # Variables are sorted into this many classes, by powers of two.
    CLASSES = 200


cdef inline int class_of(double size) noexcept nogil:
    cdef int exponent
    frexp(min(max(size, 1e-30), 1e29), &exponent)
    return exponent + CLASSES // 2


cdef const int* in_order(Tableau tableau, int count) noexcept nogil:
    """Sorts that many `listed` variables by their `key`."""
    cdef int tally[CLASSES + 2]
    sort_by(tableau.key, CLASSES, tableau.listed, count, tableau.sorted, tally)
    return tableau.sorted


cdef inline double nearest_rest(const Side* primal, int j) noexcept nogil:
    """Where a nonbasic variable may stay."""
    cdef double x = primal.value[j], lower = primal.lower[j], upper = primal.upper[j]
    return 0 if isinf(lower) and isinf(upper) else lower if x - lower <= upper - x else upper


cdef bint cross_over(Tableau tableau) except -1 nogil:
    choose_basis(tableau)
    for repair in range(MOST_REPAIRS):
        if not improve_conditioning(tableau) and repair:
            break
        if not push_dual(tableau):
            return False
    return push_primal(tableau)


cdef int choose_basis(Tableau tableau) except -1 nogil:
    """Makes the point complementary, and prefers the variables that are farthest from their bounds."""
    cdef Side* primal = &tableau.primal
    cdef double* x = primal.value
    cdef double* z = tableau.dual.value
    cdef double bound
    cdef int j, count = 0
    for j in range(primal.count):
        x[j] = clamped(primal, j, x[j])
        bound = primal.lower[j] if z[j] > 0 else primal.upper[j] if z[j] < 0 else nearest_rest(primal, j)
        if fabs(x[j] - bound) <= fabs(z[j]):
            x[j] = bound
        else:
            z[j] = 0
        if z[j] == 0 and primal.lower[j] < primal.upper[j]:
            tableau.key[j] = CLASSES - class_of(min(x[j] - primal.lower[j], primal.upper[j] - x[j]))
            tableau.listed[count] = j
            count += 1
    tableau.factor.choose(in_order(tableau, count), min(count, tableau.factor.most_candidates), FIRST_PIVOT)
    for j in range(primal.count):
        note_position(tableau, j)
    return 0


cdef bint push_dual(Tableau tableau) except -1 nogil:
    """Brings each basic reduced cost to zero."""
    cdef double* z = tableau.dual.value
    cdef Block block
    cdef int j, k, count = 0
    for j in range(tableau.dual.count):
        if is_basic(tableau, j) and z[j]:
            tableau.listed[count], tableau.key[j] = j, class_of(fabs(z[j]))
            count += 1
    cdef const int* order = in_order(tableau, count)
    for k in range(count):
        j = order[k]
        while z[j] and is_basic(tableau, j):
            if not tableau.may_step():
                return False
            tableau.find_row(j)
            block = find_block(
                &tableau.dual, &tableau.row, copysign(1, z[j]), fabs(z[j]), PUSH_PIVOT, PUSH_LEEWAY
            )
            if block.variable < 0 or tableau.exchange(j, block.variable, block.entry):
                take_dual_step(tableau, j, block, copysign(block.length, z[j]))
    return True


cdef bint push_primal(Tableau tableau) except -1 nogil:
    cdef Side* primal = &tableau.primal
    cdef double* x = primal.value
    cdef double rest, opposite
    cdef Block block, other
    cdef int j, k, count = 0
    for j in range(primal.count):
        if not is_basic(tableau, j) and x[j] != nearest_rest(primal, j):
            tableau.listed[count], tableau.key[j] = j, class_of(fabs(x[j] - nearest_rest(primal, j)))
            count += 1
    cdef const int* order = in_order(tableau, count)
    for k in range(count):
        j = order[k]
        while x[j] != nearest_rest(primal, j) and not is_basic(tableau, j):
            if not tableau.may_step():
                return False
            tableau.find_column(j)
            rest = nearest_rest(primal, j)
            block = block_towards(tableau, j, rest)
            if block.length > LONG_PUSH:
                opposite = primal.upper[j] if rest < x[j] else primal.lower[j]
                other = block_towards(tableau, j, opposite)
                if other.length < block.length:
                    rest, block = opposite, other
            if block.variable < 0 or tableau.exchange(block.variable, j, block.entry):
                take_primal_step(tableau, j, block, rest)
    return True


cdef inline Block block_towards(Tableau tableau, int j, double goal) noexcept nogil:
    cdef double move = goal - tableau.primal.value[j]
    cdef double sign = copysign(1, move)
    return find_block(&tableau.primal, &tableau.column, sign, fabs(move), PUSH_PIVOT, PUSH_LEEWAY)
