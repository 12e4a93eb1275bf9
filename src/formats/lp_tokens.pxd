from iipm._core.formats.scanner cimport Scanner, Token

# A token's kind is one of these, or else its own character: + - * ^ / [ ] : and < > = for the three senses.
cdef enum:
    NO_MORE = 0
    WORD = 1
    NUMERAL = 2       # unsigned, and perhaps infinite
    LABEL = 3         # a name with its colon; the token is the name alone
    HEADING = 4


cdef class LpTokens(Scanner):
    # Holds the token that the parser is about to use.
    cdef Token token
    cdef char kind
    cdef bint begins_line
    cdef double value         # of a NUMERAL
    cdef str heading          # of the last HEADING: its group in HEADINGS
    cdef char heading_initial
    cdef bint signs_in_names

    cdef int advance(self) except -1
    cdef bint ends_line(self) noexcept
    cdef bint take_label(self) noexcept
    cdef int take_heading(self) except -1
    cdef int take_numeral(self) except -1
    cdef int take_word(self) except -1
    cdef void take_operator(self) noexcept
    cdef int is_column(self, Token word) except -1
    cdef object unexpected(self, str expected)


cdef inline const char* next_letter(Scanner scanner, const char* at) noexcept:
    """The next one that counts, or the end of the line."""
    while at < scanner.line_end and scanner.separates[<unsigned char>at[0]]:
        at += 1
    return scanner.line_end if at[0] == c'\\' else at
