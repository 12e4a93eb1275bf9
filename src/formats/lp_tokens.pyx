"""Splits an LP file into tokens. The format reserves no word, so it is here that names and headings part."""

from libc.math cimport INFINITY
from libc.string cimport memchr, memcmp

from iipm._core.formats.scanner cimport Scanner, Token, decoded, is_digit, quoted, spells

import re

HEADINGS = re.compile(
    rb"""(?: (?P<objectives> (min|max)[a-z]* \s+ multi-objectives? )
    | (?P<minimize> min(imi[sz]e|imum)? ) | (?P<maximize> max(imi[sz]e|imum)? )
    | (?P<rows> subject(\s*to)? | such\s*that | s\.t\.? | st\.? )
    | (?P<lazy> lazy\s+constraints([ ]+-?\d(?=\s*$))? | delayed\s+rows )
    | (?P<cuts> (user|model)\s+cuts )
    | (?P<bounds> bounds? )
    | (?P<functions> gen(eral)?\s*cons(tr(aint)?s?)? )
    | (?P<integers> gen(eral)?s? | int(eger)?s? ) | (?P<binaries> bins? | binary | binaries )
    | (?P<semi_integers> semi[-\s]*integers? | s\.i\. | partial\s+integers? | p\.i\. )
    | (?P<semicontinuous> semi[-\s]*continuous | semis? | s\.c\. )
    | (?P<sos> sos[12]? ) | (?P<piecewise> pwl(obj)? ) | (?P<scenarios> scenario ) | (?P<end> end )
    ) (?= [\s:+\\\x1a-] | $ )""",
    re.IGNORECASE | re.VERBOSE,
)
cdef const char* HEADING_STARTS = b"bi bo de en ge in la ma mi mo p. pa pw s. sc se so st su us "
# After a heading's word, these show that it is a name here.
cdef object USE_AS_NAME = re.compile(rb"\s*([-+<>=*^\]]|:\s*[^\s\\]|free\b)", re.IGNORECASE)
# The first comments of Gurobi and SCIP, which put a space before every sign and leave those in names alone.
cdef object SPACED_WRITER = re.compile(rb"\s*(\\.*\n\s*)?\\ (LP format - for model browsing|SCIP STATISTICS)")
# What a line that cannot be parsed most likely holds.
cdef dict SYMPTOMS = {
    "->": "indicator constraints are not supported",
    r"=\s*[sS][12]\s*$|[sS][12]\s*::": "special ordered sets (SOS) are not supported",
    r";\s*$|^\s*/[*/]": "this looks like lp_solve's own LP format, which is not supported; save it as MPS",
    r"[\u2212\u2013\u2264\u2265]": "write signs and senses in ASCII, as -, <= and >=",
}
# How far a name's closing bracket is sought. Unbounded, the search could take quadratic time.
cdef int LONGEST_SUBSCRIPT = 1000
cdef int HEAD_BYTES = 1024

cdef enum:
    LETTER = 0
    GAP = 1           # or the start of a comment
    OPERATOR = 2
    OPENER = 3
    CLOSER = 4

cdef unsigned char[256] ROLES
for role, members in enumerate([b"", b" \t\r\v\f\x1a\\", b"+-*^<>=:", b"([{", b")]}"]):
    for member in members:
        ROLES[member] = role


cdef inline int role_of(const char* at) noexcept:
    return ROLES[<unsigned char>at[0]]


cdef const char* subscript_end(const char* at, const char* end) noexcept:
    """Just past the bracket that closes the one at `at`, or NULL if a gap comes first."""
    cdef int depth = 0
    if end - at > LONGEST_SUBSCRIPT:
        end = at + LONGEST_SUBSCRIPT
    while at < end and role_of(at) != GAP:
        depth += (role_of(at) == OPENER) - (role_of(at) == CLOSER)
        at += 1
        if depth == 0:
            return at
    return NULL


cdef bint may_be_heading(Token word) noexcept:
    """Spares most names the regular expression."""
    cdef const char* start = HEADING_STARTS
    while start[0]:
        if start[0] == word.text[0] | 32 and start[1] == word.text[1] | 32:
            return True
        start += 3
    return False


cdef class LpTokens(Scanner):
    def __init__(self, bytes data not None, str name not None):
        Scanner.__init__(self, data, name, b"\\")
        self.signs_in_names = SPACED_WRITER.match(data, 0, HEAD_BYTES) is not None

    cdef int advance(self) except -1:
        self.at = next_letter(self, self.at)
        self.begins_line = self.at == self.line_end
        if self.begins_line and not self.next_line():
            self.kind = NO_MORE
            return 0
        cdef const char* at = self.at
        self.token = Token(at, 1)
        # The text ends with a zero byte, so the letter after any other may be read.
        if is_digit(at[0]) or (at[0] == c'.' and is_digit(at[1])):
            if not (self.begins_line and self.take_label()):
                self.take_numeral()
        elif role_of(at) == OPERATOR or at[0] in b"[]/":
            self.take_operator()
        else:
            self.take_word()
        return 0

    cdef bint ends_line(self) noexcept:
        return next_letter(self, self.at) == self.line_end

    cdef bint take_label(self) noexcept:
        """Up to a colon that follows `at`. A label that begins a line may hold anything but a gap."""
        cdef const char* end = self.at
        if self.begins_line:
            while end < self.line_end and role_of(end) != GAP:
                end += 1
            while end > self.at and (end - 1)[0] == c':':
                end -= 1
        cdef const char* colon = next_letter(self, end)
        if colon[0] != c':':
            end, colon = self.at, next_letter(self, self.at)
            if colon[0] != c':':
                return False
        self.kind, self.token.size = LABEL, end - self.token.text
        self.at = colon + 1 + (colon[1] == c':')   # MOSEK doubles it before a range
        return True

    cdef int take_heading(self) except -1:
        cdef const char* start = self.data
        found = HEADINGS.match(self.data, self.token.text - start, self.line_end - start)
        if found is None:
            return False
        cdef Py_ssize_t end = found.end()
        cdef const char* colon = next_letter(self, start + end)
        cdef bint is_due = self.heading is None or (
            found.lastgroup == "rows" and self.heading in ("minimize", "maximize")
        )
        if not is_due and USE_AS_NAME.match(self.data, end, self.line_end - start):
            return False
        if found.lastgroup == "end" and colon[0] == c':':
            return False
        if start + end == self.at and self.is_column(self.token):
            return False
        self.kind, self.heading, self.heading_initial = HEADING, found.lastgroup, self.token.text[0]
        self.token.size = start + end - self.token.text
        self.at = colon + (colon[0] == c':')
        return True

    cdef int take_numeral(self) except -1:
        """It may touch the name that follows, so only E and digits make an exponent."""
        cdef const char* at = self.at
        while is_digit(at[0]) or at[0] == c'.' or (at[0] == c',' and is_digit(at[1])):
            at += 1
        if at[0] in b"eE" and is_digit(at[1 + (at[1] in b"+-")]):
            at += 2
            while is_digit(at[0]):
                at += 1
        self.kind, self.token.size, self.at = NUMERAL, at - self.at, at
        self.value = self.number(self.token, True)
        return 0

    cdef int take_word(self) except -1:
        """A subscript, as in x[a-b], is part of the name whatever it holds."""
        cdef const char* at = self.at + 1
        cdef const char* closed
        cdef bint has_sign = False
        while at < self.line_end:
            if role_of(at) == OPENER:
                closed = subscript_end(at, self.line_end)
                if closed != NULL:
                    at = closed
                    continue
            if self.signs_in_names and at[0] in b"+-":
                has_sign = True
            elif role_of(at) == GAP or role_of(at) == OPERATOR or at[0] == c']':
                break
            at += 1
        self.kind, self.token.size, self.at = WORD, at - self.at, at
        if (self.begins_line and may_be_heading(self.token) and self.take_heading()) or self.take_label():
            return 0
        if has_sign:
            self.warn("{} is one name, as Gurobi and SCIP mean it; for a sum, put in spaces", self.token)
        if self.token.text[0] not in b"iInN(\xe2":
            return 0
        if spells(self.token, "INF") or spells(self.token, "INFINITY"):
            self.kind, self.value = NUMERAL, INFINITY
        elif spells(self.token, "NAN"):
            raise self.error(f"{quoted(self.token)} is not a number")
        elif self.token.text[0] == c'(' and memchr(self.token.text, c')', self.token.size) == NULL:
            raise self.error("parentheses do not group terms in an LP file; multiply them out")
        elif self.token.size >= 3 and not (
            memcmp(self.token.text, b"\xe2\x88\x92", 3) and memcmp(self.token.text, b"\xe2\x80\x93", 3)
        ):
            raise self.unexpected("a name")   # it begins with a typographer's minus
        return 0

    cdef void take_operator(self) noexcept:
        cdef char second = self.at[1]
        self.kind = self.at[0]
        if self.kind == c'=' and second in b"<>":
            self.kind, self.token.size = second, 2
        elif self.kind in b"<>=" and second == c'=':
            self.token.size = 2
        self.at += self.token.size

    cdef int is_column(self, Token word) except -1:
        """Whether a word that could be a heading is meant as a column. The parser knows."""
        return False

    cdef object unexpected(self, str expected):
        if self.kind == NO_MORE:
            return self.error(f"expected {expected}, but the file ends: is it cut off?")
        line = decoded(Token(self.line_start, self.line_end - self.line_start)).partition("\\")[0]
        for symptom, cause in SYMPTOMS.items():
            if re.search(symptom, line):
                return self.error(cause)
        hint = "; if it is a name, it must not begin with a digit" if self.kind == NUMERAL else ""
        return self.error(f"expected {expected}, but found {quoted(self.token)}{hint}")
