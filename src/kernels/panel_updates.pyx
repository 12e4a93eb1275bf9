"""Factoring and updating panels. Work goes by strips of up to LANES columns, and down a strip by tiles of up
to three vectors: twelve sums, which with their operands fill AVX2's sixteen registers.
"""

from iipm._core.kernels.interface cimport LANES, WIDEST_ALONE, WIDEST_PANEL, Panel, PivotRule, padded
from iipm._core.kernels.lanes cimport Lanes, less_product, load, plus, spread, store, times
from iipm._core.kernels.pivots cimport regularised_pivot


cdef inline void scale_rows(const Panel* panel, int row, int first, int end, double* scaled) noexcept nogil:
    """LANES rows of L D, for columns first to end."""
    cdef const double* entries = panel.values + row
    cdef const double* pivots = panel.pivots
    cdef Py_ssize_t k, stride = panel.stride
    for k in range(first, end):
        store(scaled + LANES * (k - first), times(load(entries + k * stride), spread(pivots[k])))


cdef inline void subtract_products(
    Lanes* tile, const double* rows, Py_ssize_t stride, const double* scaled, int depth, int vectors,
    int width
) noexcept nogil:
    cdef Lanes left[3]
    cdef Lanes right
    cdef int v, c
    for _ in range(depth):
        for v in range(vectors):
            left[v] = load(rows + LANES * v)
        for c in range(width):
            right = spread(scaled[c])
            for v in range(vectors):
                tile[LANES * v + c] = less_product(tile[LANES * v + c], left[v], right)
        rows += stride
        scaled += LANES


cdef inline void factor_corner(
    const Panel* panel, int column, int depth, const double* scaled, PivotRule* rule, int width
) noexcept nogil:
    """The square at the top of a strip."""
    cdef Py_ssize_t stride = panel.stride
    cdef double* corner = panel.values + column * (stride + 1)
    cdef Lanes tile[LANES]
    cdef double square[LANES * LANES]
    cdef double pivot, inverse, entry
    cdef int c, i, j
    for c in range(width):
        tile[c] = load(corner + c * stride)
    subtract_products(tile, corner - depth * stride, stride, scaled, depth, 1, width)
    for c in range(width):
        store(square + LANES * c, tile[c])
    for c in range(width):
        pivot = regularised_pivot(square[LANES * c + c], panel.rows[column + c], rule)
        panel.pivots[column + c] = pivot
        panel.inverses[column + c] = inverse = 1 / pivot
        for i in range(c + 1, LANES):
            corner[i + c * stride] = entry = square[LANES * c + i] * inverse
            for j in range(c + 1, min(i + 1, width)):
                square[LANES * j + i] -= entry * square[LANES * c + j]


cdef inline void factor_tile(
    double* entries, Py_ssize_t stride, int depth, const double* scaled, const double* corner,
    Py_ssize_t corner_stride, const double* inverses, int vectors, int width
) noexcept nogil:
    cdef Lanes tile[3 * LANES]
    cdef Lanes factor
    cdef int v, c, j
    for c in range(width):
        for v in range(vectors):
            tile[LANES * v + c] = load(entries + LANES * v + c * stride)
    subtract_products(tile, entries - depth * stride, stride, scaled, depth, vectors, width)
    for c in range(width):
        for j in range(c + 1, width):
            factor = spread(corner[j + c * corner_stride])
            for v in range(vectors):
                tile[LANES * v + j] = less_product(tile[LANES * v + j], tile[LANES * v + c], factor)
        factor = spread(inverses[c])
        for v in range(vectors):
            store(entries + LANES * v + c * stride, times(tile[LANES * v + c], factor))


cdef inline void factor_strip(
    const Panel* panel, int column, int depth, const double* scaled, PivotRule* rule, double* entries,
    Py_ssize_t stride, int count, int width
) noexcept nogil:
    cdef const double* corner = panel.values + column * (panel.stride + 1)
    cdef const double* inverses = panel.inverses + column
    if rule:
        factor_corner(panel, column, depth, scaled, rule, width)
    while count >= 3 * LANES:
        factor_tile(entries, stride, depth, scaled, corner, panel.stride, inverses, 3, width)
        entries += 3 * LANES
        count -= 3 * LANES
    if count == 2 * LANES:
        factor_tile(entries, stride, depth, scaled, corner, panel.stride, inverses, 2, width)
    elif count == LANES:
        factor_tile(entries, stride, depth, scaled, corner, panel.stride, inverses, 1, width)


cdef void finish_strip(
    const Panel* panel, int column, int first, int end, PivotRule* rule, double* entries, Py_ssize_t stride,
    int count
) noexcept nogil:
    """Divides `count` rows by the strip's corner. With a rule, it factors that corner first."""
    cdef double scaled[LANES * WIDEST_ALONE]
    scale_rows(panel, column, first, column, scaled)
    if end - column >= 4:
        factor_strip(panel, column, column - first, scaled, rule, entries, stride, count, 4)
    elif end - column == 3:
        factor_strip(panel, column, column - first, scaled, rule, entries, stride, count, 3)
    elif end - column == 2:
        factor_strip(panel, column, column - first, scaled, rule, entries, stride, count, 2)
    else:
        factor_strip(panel, column, column - first, scaled, rule, entries, stride, count, 1)


cdef void factor_columns(const Panel* panel, int first, int end, PivotRule* rule) noexcept nogil:
    cdef int column, below
    for column in range(first, end, 4):
        below = column + LANES
        finish_strip(
            panel, column, first, end, rule, panel.values + column * panel.stride + below, panel.stride,
            padded(panel.height) - below,
        )


cdef void divide_rows(
    const Panel* panel, double* rows, Py_ssize_t stride, int count, int first
) noexcept nogil:
    cdef int column
    for column in range(first, panel.width, 4):
        finish_strip(panel, column, first, panel.width, NULL, rows + column * stride, stride, padded(count))


cdef inline void add_vectors(
    const Lanes* vectors, double** columns, const int* places, int rows, int width
) noexcept nogil:
    """Adds one vector to each column, of which the first `rows` lanes count."""
    cdef double lanes[LANES * LANES]
    cdef Py_ssize_t place = places[0]
    cdef int c, i
    if rows >= LANES and places[LANES - 1] - place == LANES - 1:
        for c in range(width):
            store(columns[c] + place, plus(load(columns[c] + place), vectors[c]))
        return
    for c in range(width):
        store(lanes + LANES * c, vectors[c])
    for i in range(LANES):
        if i < rows:
            place = places[i]
            for c in range(width):
                columns[c][place] += lanes[LANES * c + i]


cdef inline void update_tile(
    const double* entries, Py_ssize_t stride, int depth, const double* scaled, double** columns,
    const int* places, int rows, int vectors, int width
) noexcept nogil:
    cdef Lanes tile[3 * LANES]
    cdef int v, c
    for v in range(vectors):
        for c in range(width):
            tile[LANES * v + c] = spread(0)
    subtract_products(tile, entries, stride, scaled, depth, vectors, width)
    if vectors == 3:
        add_vectors(tile, columns, places, LANES, width)
        add_vectors(tile + LANES, columns, places + LANES, LANES, width)
        add_vectors(tile + 2 * LANES, columns, places + 2 * LANES, rows - 2 * LANES, width)
    elif vectors == 2:
        add_vectors(tile, columns, places, LANES, width)
        add_vectors(tile + LANES, columns, places + LANES, rows - LANES, width)
    else:
        add_vectors(tile, columns, places, rows, width)


cdef inline void update_strip(
    const Panel* source, int row, const double* scaled, const Panel* target, const int* places, int width
) noexcept nogil:
    cdef double* columns[LANES]
    cdef const double* entries = source.values + row
    cdef Py_ssize_t stride = source.stride
    cdef int c, rows = source.height - row, depth = source.width
    for c in range(width):
        columns[c] = target.values + places[c] * target.stride
    while rows > 2 * LANES:
        update_tile(entries, stride, depth, scaled, columns, places, rows, 3, width)
        entries += 3 * LANES
        places += 3 * LANES
        rows -= 3 * LANES
    if rows > LANES:
        update_tile(entries, stride, depth, scaled, columns, places, rows, 2, width)
    elif rows > 0:
        update_tile(entries, stride, depth, scaled, columns, places, rows, 1, width)


cdef void update(
    const Panel* source, int offset, int count, const Panel* target, const int* places
) noexcept nogil:
    cdef double scaled[LANES * WIDEST_PANEL]
    cdef int j = 0
    while j < count:
        scale_rows(source, offset + j, 0, source.width, scaled)
        if count - j >= 4:
            update_strip(source, offset + j, scaled, target, places + j, 4)
        elif count - j == 3:
            update_strip(source, offset + j, scaled, target, places + j, 3)
        elif count - j == 2:
            update_strip(source, offset + j, scaled, target, places + j, 2)
        else:
            update_strip(source, offset + j, scaled, target, places + j, 1)
        j += LANES


cdef inline void scatter_strip(
    const double* block, Py_ssize_t height, int row, const Panel* target, const int* rows, const int* columns,
    int width
) noexcept nogil:
    cdef double* starts[LANES]
    cdef Lanes vectors[LANES]
    cdef int c
    for c in range(width):
        starts[c] = target.values + columns[c] * target.stride
    while row < height:
        for c in range(width):
            vectors[c] = load(block + row + c * height)
        add_vectors(vectors, starts, rows + row, height - row, width)
        row += LANES


cdef void scatter(
    const double* block, int height, int width, bint lower, const Panel* target, const int* rows,
    const int* columns
) noexcept nogil:
    cdef int j = 0
    while j + LANES <= width:
        scatter_strip(block + j * height, height, j if lower else 0, target, rows, columns + j, LANES)
        j += LANES
    while j < width:
        scatter_strip(block + j * height, height, j if lower else 0, target, rows, columns + j, 1)
        j += 1
