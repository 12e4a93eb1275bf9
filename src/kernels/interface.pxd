# The inner loops of the factorisations. They are compiled once for any processor and once for AVX2 with FMA.
# An inline function among them is called with constant sizes, so that the compiler unrolls its loops and
# keeps its small arrays in registers.

cdef enum:
    LANES = 4
    # Wide enough for BLAS to reach its rate; narrow enough that a team has panels to share.
    WIDEST_PANEL = 192
    # Of a matrix that is a single panel.
    WIDEST_ALONE = 400
    # Entries under the diagonal. A longer column's table would be ten times the size of the column.
    LONGEST_SHORT = 16


cdef struct PivotRule:
    # The arguments of Factor.factor, and the count that it returns.
    const double* floor
    const double* substitute
    int positive
    int replaced


cdef struct Run:
    int length   # entries under the diagonal
    int columns


cdef struct ShortColumns:
    # The leading columns of L, too short for dense kernels, in runs of equal length.
    int run_count
    Run* runs
    Py_ssize_t size
    double* values     # each column's inverse pivot, then its entries; the panels' storage follows
    int* rows          # parallel to values, in the caller's numbering
    unsigned* targets  # for each column, row by row, the places in values of its outer product's lower half


cdef struct Panel:
    # Adjacent columns of L with the same rows, column-major. The diagonal and what lies above it are
    # scratch. Rows from `height` up to a multiple of LANES are zero, and LANES more places can be read.
    int width
    int height
    Py_ssize_t stride
    double* values
    const int* rows    # in the caller's numbering; the first `width` are the panel's own columns
    double* pivots
    double* inverses


cdef struct Terms:
    double total, largest  # of some products; the second in size


cdef struct Kernels:
    void (*factor_short)(const ShortColumns* part, PivotRule* rule) noexcept nogil
    # x holds `count` right-hand sides, `order` apart. Forward is L^-1, and backward is L^-T D^-1.
    void (*forward_short)(const ShortColumns* part, double* x, Py_ssize_t order, int count) noexcept nogil
    void (*backward_short)(const ShortColumns* part, double* x, Py_ssize_t order, int count) noexcept nogil
    # Factors columns first to end, which have had the updates of all before them. LANES divides `first`.
    void (*factor_columns)(const Panel* panel, int first, int end, PivotRule* rule) noexcept nogil
    # `count` rows, stored by columns and padded, become themselves times L^-T D^-1. They are zero before the
    # column `first`, which LANES divides.
    void (*divide_rows)(
        const Panel* panel, double* rows, Py_ssize_t stride, int count, int first
    ) noexcept nogil
    # Subtracts from `target` the source's L D L', from its row `offset` on and for `count` columns. The
    # source's row offset + i is the target's places[i].
    void (*update)(
        const Panel* source, int offset, int count, const Panel* target, const int* places
    ) noexcept nogil
    # target[rows[i], columns[j]] += block[i, j]; with `lower`, only where i >= j.
    void (*scatter)(
        const double* block, int height, int width, bint lower, const Panel* target, const int* rows,
        const int* columns
    ) noexcept nogil
    # `work` has room for `count` padded columns of any panel.
    void (*forward)(
        const Panel* panels, int panel_count, double* x, Py_ssize_t order, int count, double* work
    ) noexcept nogil
    void (*backward)(
        const Panel* panels, int panel_count, double* x, Py_ssize_t order, int count, double* work
    ) noexcept nogil
    # Row k starts at rows + stride * k, or with `which`, at rows + stride * which[k]. Both work on to the
    # next multiple of LANES past `length`. out[k] = row k times x;
    void (*row_products)(
        int count, int length, const double* rows, Py_ssize_t stride, const int* which, const double* x,
        double* out
    ) noexcept nogil
    # out -= the sum of weights[k] times row k.
    void (*subtract_rows)(
        int count, int length, const double* rows, Py_ssize_t stride, const int* which, const double* weights,
        double* out
    ) noexcept nogil
    # Of a[i] * x[i], with no padding.
    Terms (*dense_terms)(int count, const double* a, const double* x) noexcept nogil
    # Raises largest[i] to the size of a[i] * x, likewise. Returns the largest size in a.
    double (*raise_to_terms)(int count, const double* a, double x, double* largest) noexcept nogil


cdef inline int padded(int rows) noexcept nogil:
    return (rows + LANES - 1) & -LANES


cdef extern from * nogil:
    """
    #if defined(__x86_64__) || defined(_M_X64)
    #include <xmmintrin.h>
    static CYTHON_INLINE unsigned iipm_flush_subnormals(void) {
        unsigned mode = _mm_getcsr();
        _mm_setcsr(mode | _MM_FLUSH_ZERO_ON);
        return mode;
    }
    #define iipm_restore_subnormals _mm_setcsr
    #else
    #define iipm_flush_subnormals() 0u
    #define iipm_restore_subnormals(mode) ((void)(mode))
    #endif
    """
    # Fill decays along chains of pivots, and x86 takes a hundred times longer over a subnormal number. These
    # round such results to zero in the calling thread, and put its former mode back.
    unsigned flush_subnormals "iipm_flush_subnormals"() noexcept
    void restore_subnormals "iipm_restore_subnormals"(unsigned mode) noexcept
