"""From the multipliers of a problem on a face to those of the problem on the whole cone.

The sieve's steps are undone from the last. Each row has no room, so any multiple of it leaves the gap alone.
Where the dual optimum is not attained, the multiples grow as the gap shrinks.
"""

from libc.math cimport fabs, sqrt

from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.dense.square cimport Shape, cholesky
from iipm._core.linalg.threads.team cimport Team
from iipm._core.linalg.vectors cimport add_scaled, assign, inner, largest
from iipm._core.presolve.faces.sieve cimport Deduction, MatrixBlock, real_entry

# A block is factored with this share added to its diagonal, since it may be singular.
cdef double LIFTING_SLACK = 1e-11
cdef double MULTIPLE_GROWTH = 4
cdef int MOST_MULTIPLES = 60


cdef struct Border:
    # The Cholesky factor, by rows, of the real form of s on the vertices that are restored so far.
    int count
    int* vertex
    char* has
    double* rows


cdef double definite_multiple(int n, const double* matrix, const double* exposing, double slack) except -1:
    cdef Arena scratch = Arena.__new__(Arena)
    cdef Py_ssize_t area = <Py_ssize_t>n * n, k
    cdef double* trial = scratch.doubles(area)
    cdef double multiple = (largest(area, matrix) or 1) / largest(area, exposing)
    cdef Team team = Team(1)
    for _ in range(MOST_MULTIPLES):
        assign(area, matrix, trial)
        add_scaled(area, multiple, exposing, trial)
        for k in range(0, area, n + 1):
            trial[k] *= 1 + slack
        multiple *= 2
        if cholesky(team, Shape(n, 1), trial):
            break
        multiple *= MULTIPLE_GROWTH / 2
    return multiple


cdef void solve_border(const Border* border, Shape shape, const double* s, int u, double* row) noexcept:
    """The row that vertex u would have in the factor."""
    cdef Py_ssize_t k, stride = shape.order * shape.width
    cdef const double* other
    for k in range(border.count):
        other = border.rows + k * stride
        row[k] = (real_entry(shape, s, u, border.vertex[k]) - inner(k, row, other)) / other[k]


cdef int extend_border(
    Sieve sieve, Arena owner, Border* border, MatrixBlock block, const double* s, int step
) except -1:
    """To the vertices that this step leaves."""
    cdef int u, by, n = block.shape.order * block.shape.width
    cdef double* row
    cdef double own, least
    if border.rows == NULL:
        border[0] = Border(0, owner.ints(n), <char*>owner.allocate(n, 1), owner.doubles(<Py_ssize_t>n * n))
    for u in range(n):
        by = sieve.removed_by[block.first_vertex + u // block.shape.width]
        if border.has[u] or 0 < by <= step:
            continue
        row, own = border.rows + <Py_ssize_t>border.count * n, real_entry(block.shape, s, u, u)
        solve_border(border, block.shape, s, u, row)
        least = LIFTING_SLACK * (fabs(own) or 1)
        row[border.count] = sqrt(max(own - inner(border.count, row, row), 0.0) + least)
        border.vertex[border.count], border.has[u] = u, True
        border.count += 1
    return 0


cdef double block_multiple(
    Sieve sieve, Arena owner, Border* borders, const double* s, int p, int end, int step
) except -1:
    """What the run of a step's row from p to `end` needs."""
    cdef Arena scratch = Arena.__new__(Arena)
    cdef int n, u, v, k = sieve.block_of[sieve.cell[sieve.by_rows.index[p]].row]
    cdef MatrixBlock block = sieve.block[k]
    cdef const double* exposing = sieve.matrix_of(scratch, p, end, sieve.step[step].sign, step, &n)
    if n == 0 or sieve.removed_by[block.first_vertex + sieve.support[0] // block.shape.width] != step:
        return 0
    s += block.first_column
    extend_border(sieve, owner, borders + k, block, s, step)
    cdef Py_ssize_t count = borders[k].count
    cdef double* rows = scratch.doubles(n * count)
    cdef double* rest = scratch.doubles(<Py_ssize_t>n * n)
    for u in range(n):
        solve_border(borders + k, block.shape, s, sieve.support[u], rows + u * count)
        for v in range(u + 1):
            rest[u + <Py_ssize_t>n * v] = real_entry(block.shape, s, sieve.support[u], sieve.support[v])
            rest[u + <Py_ssize_t>n * v] -= inner(count, rows + u * count, rows + v * count)
    return definite_multiple(n, rest, exposing, 0)


cdef int lift_multipliers(Sieve sieve, double* y, double* s) except -1:
    cdef Arena scratch = Arena.__new__(Arena)
    cdef Border* borders = <Border*>scratch.allocate(sieve.blocks + 1, sizeof(Border))
    cdef double* pushed = scratch.doubles(sieve.system.columns)  # what s has gained
    cdef const int* index = sieve.by_rows.index
    cdef const double* value = sieve.by_rows.value
    cdef Deduction row
    cdef double multiple
    cdef int step, p, end, last
    for step in range(sieve.steps, 0, -1):
        row, multiple = sieve.step[step], 0
        p, last = sieve.by_rows.start[row.row], sieve.by_rows.start[row.row + 1]
        while p < last:
            end = p + 1
            if sieve.cell[index[p]].row:
                end = sieve.run_end(p, last)
                multiple = max(multiple, block_multiple(sieve, scratch, borders, s, p, end, step))
            elif sieve.bounded_by[2 * index[p] + (row.sign * value[p] > 0)] == step:
                # The column has no such bound of its own, so the row takes over its multiplier.
                multiple = max(multiple, -pushed[index[p]] / (row.sign * value[p]))
            p = end
        y[row.row] -= row.sign * multiple
        for p in range(sieve.by_rows.start[row.row], last):
            s[index[p]] += row.sign * multiple * value[p]
            pushed[index[p]] += row.sign * multiple * value[p]
    return 0
