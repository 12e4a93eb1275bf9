from iipm._core.formats.scanner cimport Scanner, Token

cdef enum:
    # The five of the longest line, and one to show that there are more.
    MOST_FIELDS = 6

cdef enum Section:
    NO_SECTION, NAME, OBJSENSE, OBJNAME, ROWS, USERCUTS, COLUMNS, RHS, RANGES, BOUNDS, QUADRATIC, CSECTION,
    ENDATA, UNSUPPORTED


cdef class MpsLines(Scanner):
    # Splits an MPS file into headers and data lines, and those into fields.
    cdef bint fixed                   # data fields lie in fixed columns, and may hold spaces
    cdef Section section
    cdef str keyword                  # of the latest header, in capitals
    cdef bint is_header
    cdef Token[MOST_FIELDS] fields    # blank ones left out
    cdef int count

    cdef int advance(self) except -1  # to the next line; 0 at the end
    cdef int read_header(self) except -1
    cdef int split_fixed(self) except -1
    cdef bint ends_at(self, int field) noexcept   # nothing but a comment from this field on
    cdef Token rest(self, int field) noexcept     # from this field to the end of the line
