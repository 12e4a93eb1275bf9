"""The layout of an MPS file: sections, and fields in free or fixed format."""

from iipm._core.formats.scanner cimport Scanner, Token, decoded, quoted

# For each keyword, its section and the most words that its header has. A line with more is data: in
# free format that may begin in the first column too, and "RHS" is a common name.
cdef dict HEADERS = {
    "NAME": (NAME, MOST_FIELDS),
    "OBJSENSE": (OBJSENSE, 2),
    "OBJSENS": (OBJSENSE, 2),
    "OBJNAME": (OBJNAME, 2),
    "ROWS": (ROWS, 1),
    "LAZYCONS": (ROWS, 2),  # Gurobi adds how lazy they are
    "USERCUTS": (USERCUTS, 1),
    "COLUMNS": (COLUMNS, 1),
    "RHS": (RHS, 2),
    "RANGES": (RANGES, 2),
    "BOUNDS": (BOUNDS, 2),
    "QUADOBJ": (QUADRATIC, 2),
    "QUADS": (QUADRATIC, 2),
    "HESSIAN": (QUADRATIC, 2),
    "QMATRIX": (QUADRATIC, 2),
    "QSECTION": (QUADRATIC, MOST_FIELDS),
    "QCMATRIX": (QUADRATIC, MOST_FIELDS),
    "CSECTION": (CSECTION, MOST_FIELDS),
    "ENDATA": (ENDATA, 1),
}
cdef dict REFUSED = {
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
    "PWLNAM": "piecewise-linear constraints",
    "PWLCON": "piecewise-linear constraints",
    "SCENARIOS": "multiple scenarios",
}
HEADERS.update(dict.fromkeys(REFUSED, (UNSUPPORTED, 1)))

# The columns, from 0, at which the six fixed fields begin, and the end of the last. A number may run on
# into the gap after its field; a name may not.
cdef int[7] FIXED_START = [1, 4, 14, 24, 39, 49, 72]
cdef int[6] FIXED_WIDTH = [2, 8, 8, 15, 8, 23]


cdef Token trimmed(const char* start, const char* end) noexcept:
    while start < end and start[0] in b" \t\r":
        start += 1
    while start < end and (end - 1)[0] in b" \t\r":
        end -= 1
    return Token(start, end - start)


cdef const char* skip_characters(const char* at, const char* end, int count) noexcept:
    while count > 0 and at < end:
        at += 1
        count -= 1
        while at < end and (at[0] & 0xC0) == 0x80:
            at += 1
    return at


cdef class MpsLines(Scanner):
    def __init__(self, bytes data not None, str name not None, bint fixed):
        # A name may begin with "*", so only the first column marks a comment.
        Scanner.__init__(self, data, name, b"")
        self.fixed = fixed

    cdef int advance(self) except -1:
        while self.next_line():
            if self.line_start[0] == c'*':
                continue
            self.count = 0
            while self.count < MOST_FIELDS and self.next_token(&self.fields[self.count]):
                self.count += 1
            if self.fields[0].size == 1 and self.ends_at(0):
                continue
            self.is_header = False
            if self.fields[0].text == self.line_start or self.count == 1 or self.section < ROWS:
                self.is_header = self.read_header()
            if self.fixed and not self.is_header and ROWS <= self.section < ENDATA:
                self.split_fixed()
            return 1
        return 0

    cdef int read_header(self) except -1:
        """Enter the section that the line opens, if it does."""
        cdef bint indented = self.fields[0].text != self.line_start
        cdef int words
        keyword = decoded(self.fields[0]).upper()
        if keyword not in HEADERS:
            if self.count == 1 and not indented and self.section not in (OBJSENSE, OBJNAME, CSECTION, ENDATA):
                raise self.error(f"{quoted(self.fields[0])} is not a section of an MPS file")
            return False
        section, words = HEADERS[keyword]
        if not self.ends_at(words) or (indented and self.section in (OBJNAME, CSECTION)):
            return False
        if section == NAME and ROWS <= self.section < ENDATA and self.count > 2:
            return False
        if section == UNSUPPORTED:
            raise self.error(f"{REFUSED[keyword]} (section {keyword}) are not supported")
        self.section = section
        self.keyword = keyword
        return True

    cdef int split_fixed(self) except -1:
        cdef const char* start = skip_characters(self.line_start, self.line_end, FIXED_START[0])
        cdef const char* stop
        cdef const char* following
        cdef bint aligned = self.line_start[0] == c' '
        cdef Token field
        cdef int k
        self.count = 0
        for k in range(6):
            stop = skip_characters(start, self.line_end, FIXED_WIDTH[k])
            following = skip_characters(start, self.line_end, FIXED_START[k + 1] - FIXED_START[k])
            field = trimmed(start, stop)
            if field.size and field.text[0] == c'$' and k in (2, 4):
                break
            aligned = aligned and trimmed(stop, following).size == 0
            if field.size:
                self.fields[self.count] = field
                self.count += 1
            start = following
        if not aligned or self.count == 0:
            raise self.error("names with spaces need fixed format, but the fields are not in its columns")
        return 0

    cdef bint ends_at(self, int field) noexcept:
        return self.count <= field or self.fields[field].text[0] in b"$*"

    cdef Token rest(self, int field) noexcept:
        return trimmed(self.fields[field].text, self.line_end)
