from libc.stdint cimport uint64_t

# A bound of this size is no bound.
cdef double INFINITE


cdef struct Token:
    # A stretch of the scanned text; not terminated.
    const char* text
    Py_ssize_t size


cdef struct Slot:
    # The name itself if it has at most 8 bytes, which spares a look-up two cache misses; else its hash.
    uint64_t key
    int number      # plus one; 0 in an empty slot


cdef class Records:
    # A growing array of C structs, handed to Python as a NumPy array of the matching dtype.
    cdef bytearray storage
    cdef object dtype
    cdef Py_ssize_t width, count
    cdef char* base      # moves when a record is appended

    cdef void* append(self) except NULL   # the new record, zeroed
    cdef object array(self)               # ends the appending


cdef class NameTable:
    # Numbers names in order of arrival. The scanned text must outlive it.
    cdef Records tokens
    cdef int count
    cdef Slot* slots     # open addressing
    cdef size_t mask

    cdef Slot* slot(self, uint64_t key, Token name) noexcept
    cdef int grow(self) except -1
    cdef int find(self, Token name) noexcept      # -1 if absent
    cdef int add(self, Token name) except -1      # the name's number, new or old
    cdef list names(self)


cdef class Scanner:
    # Walks UTF-8 text by lines and tokens. `at` lies between `line_start` and `line_end`.
    cdef bytes data
    cdef readonly str name
    cdef readonly Py_ssize_t line
    cdef const char* line_start
    cdef const char* line_end
    cdef const char* at
    cdef const char* following        # start of the next line
    cdef const char* end
    cdef unsigned char[256] separates
    cdef unsigned char[256] starts_comment
    cdef bint long_number             # the last number had more digits than any double needs
    # The first (line, message) of each kind of warning.
    cdef readonly dict doubts

    cdef int next_line(self) except -1               # skips blank and comment lines; 0 at the end
    cdef bint next_token(self, Token* token) noexcept   # within the line
    cdef bint parse(self, Token token, double* value) noexcept   # False unless a number or an infinity
    cdef double number(self, Token token, bint may_be_infinite) except? -1
    cdef int warn(self, str message, Token name) except -1   # the name goes in its braces
    cpdef object error(self, str cause)


cdef inline bint is_digit(char letter) noexcept:
    return c'0' <= letter <= c'9'


cdef inline bint same(Token a, Token b) noexcept:
    cdef Py_ssize_t k
    if a.size != b.size:
        return False
    for k in range(a.size):
        if a.text[k] != b.text[k]:
            return False
    return True


# Whether the token is `word`, which is given in capitals, in any case.
cdef bint spells(Token token, const char* word) noexcept
cdef str decoded(Token token)
cdef str quoted(Token token)
